//! The parsed form of a sketch. It is flat, so that neither dropping nor serialising it recurses.

use crate::draft::drawing::Reading;
use crate::model::Comparison;
use serde::{Deserialize, Serialize};
use sketch_base::diagnostic::{Code, Span};
use sketch_base::number::Binary;
use sketch_base::units::Unit;

/// An index into [`Syntax::expressions`].
pub(super) type Id = u32;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Syntax {
    pub part: Option<(String, Span)>,
    pub description: String,
    pub expressions: Vec<(Expression, Span)>,
    pub statements: Vec<Statement>,
}

impl Syntax {
    /// The paths of the files that it names, each with what it is named for.
    pub fn paths(&self) -> Vec<(&str, Purpose)> {
        let mut paths = Vec::new();
        for statement in &self.statements {
            if let Action::Use(path) = &statement.action {
                paths.push((path.as_str(), Purpose::Sketch(Reading::default())));
            }
        }
        let hides_insert = self.function("insert").is_some();
        for (expression, _) in &self.expressions {
            let Expression::Call(Call(name, _, arguments)) = expression else {
                continue;
            };
            for Argument(key, value, _) in arguments {
                match (key.as_deref(), &self.expressions[*value as usize].0) {
                    (Some("font"), Expression::Text(path)) => paths.push((path, Purpose::Font)),
                    (None, Expression::Text(path)) if name == "insert" && !hides_insert => {
                        paths.push((path, Purpose::Sketch(self.reading(arguments))))
                    }
                    _ => {}
                }
            }
        }
        paths
    }

    /// How an `insert` asks for its file to be read, as far as that is written out in `arguments`.
    fn reading(&self, arguments: &[Argument]) -> Reading {
        let expression = |id: Id| &self.expressions[id as usize].0;
        let text = |&id: &Id| match expression(id) {
            Expression::Text(text) => Some(text.clone()),
            _ => None,
        };
        let mut reading = Reading::default();
        for Argument(key, value, _) in arguments {
            match (key.as_deref(), expression(*value)) {
                (Some("layer"), Expression::List(items)) => {
                    reading.layers = items.iter().filter_map(text).collect()
                }
                (Some("layer"), _) => reading.layers.extend(text(value)),
                (Some("unit"), Expression::Name(name)) => reading.unit = Unit::named(name),
                (Some("gap"), Expression::Number(gap, suffix)) => {
                    reading.gap = Some(gap * Unit::named(suffix).unwrap_or(self.unit()).in_mm())
                }
                (Some("face"), _) => reading.wants_face = true,
                _ => {}
            }
        }
        reading
    }

    /// Its function of this name, wherever that stands.
    pub fn function(&self, name: &str) -> Option<&Function> {
        self.statements
            .iter()
            .find_map(|statement| match &statement.action {
                Action::Function(function) if function.name == name => Some(&**function),
                _ => None,
            })
    }

    /// Whether a loop, a function, or a `let` in a block gives `name`.
    pub fn gives_within_a_block(&self, name: &str) -> bool {
        let is_given_by = |statement: &Statement| matches!(&statement.action, Action::Let(pattern, _) if pattern.gives(name));
        let in_blocks = self
            .expressions
            .iter()
            .any(|(expression, _)| match expression {
                Expression::For(head) => head.pattern.gives(name),
                Expression::Block(statements, _) => statements.iter().any(is_given_by),
                _ => false,
            });
        in_blocks
            || self
                .statements
                .iter()
                .any(|statement| match &statement.action {
                    Action::Function(function) => {
                        function.arguments.iter().any(|own| own.0 == name)
                    }
                    _ => false,
                })
    }

    /// The unit of its bare lengths.
    pub fn unit(&self) -> Unit {
        let stated = self
            .statements
            .iter()
            .find_map(|statement| match &statement.action {
                Action::Units(name) => Unit::named(name),
                _ => None,
            });
        stated.unwrap_or_default()
    }
}

/// Why a program names a file.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Purpose {
    Font,
    Sketch(Reading),
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Statement {
    pub action: Action,
    /// Its first line.
    pub line: u32,
    pub span: Span,
    /// Whether a blank line or a comment sets it off from what is before it.
    pub starts_paragraph: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Action {
    Units(String),
    Tolerance(Id),
    Density(Id),
    AllowRedundant,
    /// Silences the warnings that have this code.
    Allow(String),
    Param(Box<Param>),
    Function(Box<Function>),
    Use(String),
    Let(Pattern, Id),
    Require(Id),
    Assume(Id),
    Do(Id),
    /// It could not be parsed, but may have been meant to give these names.
    Broken(Vec<String>),
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Param {
    pub name: (String, Span),
    pub description: String,
    pub annotation: Option<(String, Span)>,
    pub default: Id,
    pub domain: Option<Id>,
    pub step: Option<Id>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Function {
    pub name: String,
    pub description: String,
    /// The name of each argument, and its default.
    pub arguments: Vec<(String, Option<Id>)>,
    /// A block. `None` if the function could not be parsed.
    pub body: Option<Id>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Loop {
    pub pattern: Pattern,
    /// A range or a list.
    pub over: Id,
    pub step: Option<Id>,
    pub filter: Option<Id>,
    pub body: Id,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Pattern {
    One(String),
    Several(Vec<String>),
}

impl Pattern {
    fn gives(&self, name: &str) -> bool {
        match self {
            Self::One(own) => own == name,
            Self::Several(names) => names.iter().any(|own| own == name),
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Expression {
    Number(f64, String),
    Name(String),
    Text(String),
    /// The index of a `#` value, and its text.
    Rust(u32, String),
    Tuple(Vec<Id>),
    List(Vec<Id>),
    Prefix(Prefix, Id),
    Infix(Id, Infix, Id),
    /// The ends, and whether the second is included.
    Range(Option<Id>, Option<Id>, bool),
    Call(Call),
    Method(Id, Call),
    Field(Id, String),
    Index(Id, Id),
    For(Box<Loop>),
    /// The values after `with:`.
    Settings(Vec<(String, Id)>),
    If(Id, Id, Option<Id>),
    /// The flag says that the last statement has no semicolon.
    Block(Vec<Statement>, bool),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Prefix {
    Minus,
    Not,
    Guess,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Infix {
    Binary(Binary),
    Compare(Comparison),
    /// The common part of two areas.
    Intersect,
    Remainder,
}

impl Prefix {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Minus => "-",
            Self::Not => "!",
            Self::Guess => "~",
        }
    }
}

/// The operators on two values other than comparisons, each with how tightly it binds.
const OPERATORS: [(Binary, &str, u8); 6] = [
    (Binary::Or, "||", 1),
    (Binary::And, "&&", 2),
    (Binary::Add, "+", 4),
    (Binary::Sub, "-", 4),
    (Binary::Mul, "*", 6),
    (Binary::Div, "/", 6),
];

const COMPARISON_PRECEDENCE: u8 = 3;
const INTERSECTION_PRECEDENCE: u8 = 5;

impl Infix {
    pub fn all() -> impl Iterator<Item = Self> {
        let binary = OPERATORS.into_iter().map(|(op, ..)| Self::Binary(op));
        binary
            .chain(Comparison::ALL.map(Self::Compare))
            .chain([Self::Intersect, Self::Remainder])
    }

    fn row(self) -> (&'static str, u8) {
        match self {
            Self::Compare(comparison) => (comparison.symbol(), COMPARISON_PRECEDENCE),
            Self::Intersect => ("&", INTERSECTION_PRECEDENCE),
            Self::Remainder => ("%", Self::Binary(Binary::Mul).precedence()),
            Self::Binary(op) => {
                let row = OPERATORS.into_iter().find(|row| row.0 == op);
                row.map(|(_, symbol, precedence)| (symbol, precedence))
                    .expect("the parser makes no other operator")
            }
        }
    }

    pub fn symbol(self) -> &'static str {
        self.row().0
    }

    /// How tightly it binds, from 1.
    pub fn precedence(self) -> u8 {
        self.row().1
    }
}

/// The name, its extent, and the arguments.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Call(pub String, pub Span, pub Vec<Argument>);

/// The key if it has one, the value, and the extent of both.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Argument(pub Option<String>, pub Id, pub Span);

/// The warnings that `allow` can silence, besides `redundant`.
pub(super) const ALLOWABLE: [Code; 5] = [
    Code::Bodies,
    Code::Dialect,
    Code::Healed,
    Code::Skipped,
    Code::Unused,
];
