//! Runs a parsed program, and writes what it says into a [`Draft`].
//!
//! Nothing here stops at a mistake: it is reported, and an unknown value takes its place.

mod areas;
mod calls;
mod constraints;
mod control;
mod convert;
mod expressions;
mod functions;
mod operators;
mod parameters;
mod shorthands;
mod space;
mod value;

pub use parameters::{Declared, FieldDefault, FieldType};

use super::ast::{Action, Expression, Id, Infix, Pattern, Statement, Syntax};
use super::{Files, RustValue};
use crate::draft::Draft;
use crate::model::{self, Comparison, Condition, Named, Selection};
use sketch_base::collections::Set;
use sketch_base::diagnostic::{Code, Diagnostic, Place, Span, nearest_name};
use sketch_base::units::Unit;
use std::collections::HashMap;
use value::{Spanned, Value};

/// One macro call builds at most this many curves, and evaluates at most ten times as many
/// expressions. The rest is checked when the program runs.
const COMPILE_TIME_CURVES: usize = 20_000;

/// More mistakes than this add nothing.
const MAX_FAULTS: usize = 200;

/// How many of the latest mistakes a new one is compared with, to see whether a loop repeats it.
const RECENT_FAULTS: usize = 16;

/// A suggestion compares up to so many names, so only the first few mistakes get one.
const NAMES_COMPARED: usize = 10_000;
const FAULTS_WITH_SUGGESTIONS: usize = 20;

/// Just below the largest coordinate, so that a model with this tolerance is still valid.
const WIDEST_TOLERANCE: f64 = 1e59;

#[derive(Clone, Copy, Default)]
pub(super) struct Inputs<'a> {
    /// `None` where the `#` values are not known.
    pub rust_values: Option<&'a [RustValue]>,
    pub settings: &'a [(&'a str, model::Value)],
    /// Whether the settings take the place of the defaults, as if they had been written there.
    pub settings_are_defaults: bool,
    pub compile_time: bool,
    pub files: Option<&'a Files>,
}

pub(super) struct Lowered {
    pub draft: Draft,
    pub declared: Vec<Declared>,
}

struct Lower<'a> {
    syntax: &'a Syntax,
    inputs: Inputs<'a>,
    draft: Draft,
    scope: Scope<'a>,
    declared: Vec<Declared>,
    /// The first line of the innermost statement.
    line: u32,
    effort: Effort,
    rehearsal: Rehearsal,
}

/// The names that are in force.
#[derive(Default)]
struct Scope<'a> {
    /// The values of each name, innermost last, each with the depth of rehearsal at which it was
    /// given.
    names: HashMap<&'a str, Vec<(Value, usize)>>,
    /// Every name, in order, so that a block's can be taken back.
    given: Vec<&'a str>,
}

/// What lowering has taken so far.
#[derive(Default)]
struct Effort {
    /// Expressions evaluated, and `for`s and `if`s among them.
    evaluated: usize,
    branchings: usize,
    /// List items visited.
    work: usize,
    /// Whether a limit or the budget has stopped the unrolling of loops.
    exhausted: bool,
}

/// A block that does not run is rehearsed, to find its mistakes; see [`Lower::rehearse`].
#[derive(Default)]
struct Rehearsal {
    /// How many blocks round this one are only being rehearsed.
    depth: usize,
    done: Set<Id>,
    /// The curves from outside that a rehearsal has named.
    touched: Vec<Value>,
}

pub(super) fn lower(syntax: &Syntax, inputs: Inputs) -> Lowered {
    let mut lower = Lower {
        syntax,
        inputs,
        draft: Draft::new(inputs.compile_time.then_some(COMPILE_TIME_CURVES)),
        scope: Scope::default(),
        declared: Vec::new(),
        line: 1,
        effort: Effort::default(),
        rehearsal: Rehearsal::default(),
    };
    lower.draft.model.name = syntax
        .part
        .as_ref()
        .map(|(name, _)| name.clone())
        .unwrap_or_default();
    lower.draft.model.description = syntax.description.clone();
    lower.units();
    for statement in &syntax.statements {
        let first_name = lower.scope.given.len();
        let value = lower.statement(statement, false);
        lower.check_used(statement, &value);
        if matches!(statement.action, Action::Let(..)) {
            (first_name..lower.scope.given.len())
                .for_each(|index| lower.publish(lower.scope.given[index]));
        }
    }
    lower.check_settings();
    Lowered {
        draft: lower.draft,
        declared: lower.declared,
    }
}

impl<'a> Lower<'a> {
    fn expression(&self, id: Id) -> &'a (Expression, Span) {
        &self.syntax.expressions[id as usize]
    }

    fn locate(&mut self, span: Span) {
        self.draft.locate(Place::new(self.line, span));
    }

    fn located(&mut self, span: Span) -> &mut Self {
        self.locate(span);
        self
    }

    /// Reports a mistake, and gives the value that stands for its result.
    fn fault(&mut self, span: Span, diagnostic: Diagnostic) -> Value {
        // A loop repeats its mistakes.
        let diagnostic = diagnostic.at([Place::new(self.line, span)]);
        let is_repeat = self
            .draft
            .diagnostics
            .iter()
            .rev()
            .take(RECENT_FAULTS)
            .any(|earlier| earlier.places == diagnostic.places);
        if !is_repeat && self.draft.diagnostics.len() < MAX_FAULTS {
            self.draft.diagnostics.push(diagnostic);
        }
        self.draft.unknown();
        Value::Unknown
    }

    /// Stands for a statement that might have drawn or constrained anything.
    fn lose_track(&mut self) {
        self.draft.unknown_curve();
        self.draft.unknown_constraint();
    }

    /// The unit holds for the whole sketch, wherever it is stated.
    fn units(&mut self) {
        let stated = self.syntax.statements.iter().filter_map(
            |Statement {
                 action, line, span, ..
             }| match action {
                Action::Units(name) => Some((name, *line, *span)),
                _ => None,
            },
        );
        for (index, (name, line, span)) in stated.enumerate() {
            self.line = line;
            match Unit::named(name) {
                Some(unit) if index == 0 => self.draft.model.unit = unit,
                Some(_) => {
                    _ = self.fault(
                        span,
                        Diagnostic::new(Code::Unit, "the sketch already has a unit")
                            .help("keep one `units` statement"),
                    )
                }
                None => {
                    _ = self.fault(
                        span,
                        Diagnostic::new(Code::Unit, format!("`{name}` is not a unit of length"))
                            .help("write mm, cm, m or inch"),
                    )
                }
            }
        }
    }

    /// Runs a statement. If its value is `wanted`, a comparison gives that value and is no
    /// equation.
    fn statement(
        &mut self,
        Statement {
            action, line, span, ..
        }: &'a Statement,
        wanted: bool,
    ) -> Value {
        self.line = *line;
        match action {
            Action::Units(_) => {}
            Action::AllowRedundant => self.draft.model.allow_redundant = true,
            Action::Tolerance(id) => {
                let length = self.spanned(*id);
                self.draft.model.uncertainty = self
                    .constant(&length, Self::length)
                    .unwrap_or(0.0)
                    .clamp(0.0, WIDEST_TOLERANCE);
            }
            Action::Param(param) => self.parameter(param),
            Action::Let(pattern, id) => {
                let value = self.spanned(*id);
                self.bind_pattern(pattern, value);
            }
            Action::Require(id) => self.require(*id, *span),
            Action::Do(id) if wanted => return self.evaluate(*id),
            Action::Do(id) => return self.perform(*id),
            Action::Broken(names) => {
                names
                    .iter()
                    .for_each(|name| self.bind(name, Value::Unknown));
                self.lose_track();
                return Value::Unknown;
            }
        }
        Value::Nothing
    }

    /// Runs an expression that stands as a statement.
    fn perform(&mut self, id: Id) -> Value {
        match self.expression(id) {
            &(Expression::Infix(left, Infix::Compare(Comparison::Equal), right), span) => {
                self.equation(left, right, span)
            }
            (Expression::Call(call), span) if call.0 == "parallel_offset" => {
                self.relation(call, *span)
            }
            (Expression::For(..) | Expression::If(..), _) => self.control(id, false),
            _ => self.evaluate(id),
        }
    }

    fn require(&mut self, id: Id, span: Span) {
        let condition = match &self.expression(id).0 {
            Expression::Name(name)
                if name == "closed" && !self.scope.names.contains_key("closed") =>
            {
                Condition::Closed
            }
            Expression::Name(name) if name == "fully_constrained" => Condition::FullyConstrained,
            _ => {
                let value = self.spanned(id);
                Condition::Require(self.switch(&value))
            }
        };
        self.locate(span);
        self.draft.constrain(condition);
    }

    fn bind(&mut self, name: &'a str, value: Value) {
        if name != "_" {
            self.scope
                .names
                .entry(name)
                .or_default()
                .push((value, self.rehearsal.depth));
            self.scope.given.push(name);
        }
    }

    fn bind_pattern(&mut self, pattern: &'a Pattern, value: Spanned) {
        match pattern {
            Pattern::One(name) => self.bind(name, value.0),
            Pattern::Several(names) => {
                let items = self.exactly(&value, names.len());
                names
                    .iter()
                    .zip(items)
                    .for_each(|(name, item)| self.bind(name, item.0));
            }
        }
    }

    /// Takes back the names given after the first `count`.
    fn unbind(&mut self, count: usize) {
        for name in self.scope.given.drain(count..) {
            if self
                .scope
                .names
                .get_mut(name)
                .is_some_and(|values| values.pop().is_some() && values.is_empty())
            {
                self.scope.names.remove(name);
            }
        }
    }

    /// Makes a top-level name known to the built sketch.
    fn publish(&mut self, name: &str) {
        let value = self.scope.names[name]
            .last()
            .map_or(Value::Unknown, |(value, _)| value.clone());
        let named = match value {
            Value::Number(scalar, dimension) if dimension.is_angle() => Some(Named::Angle(scalar)),
            Value::Number(scalar, _) => Some(Named::Number(scalar)),
            Value::Pair(point, _) => Some(Named::Point(point)),
            _ => self.as_selection(&value).map(Named::Curves),
        };
        if let Some(named) = named.filter(
            |named| !matches!(named, Named::Curves(Selection::List(items)) if items.is_empty()),
        ) {
            self.draft.name(name, named);
        }
    }

    fn look_up(&mut self, name: &str, span: Span) -> Value {
        match self.scope.names.get(name).and_then(|values| values.last()) {
            Some((value, depth)) if *depth == self.rehearsal.depth => value.clone(),
            Some((Value::Number(_, dimension), _)) => Value::Number(self.draft.unknown(), *dimension),
            Some((value, depth)) => {
                self.rehearsal.touched.extend((*depth == 0).then(|| value.clone()));
                Value::Unknown
            }
            None => self.located(span).built_in(name).unwrap_or_else(|| {
                let looked_at = if self.draft.diagnostics.len() < FAULTS_WITH_SUGGESTIONS { NAMES_COMPARED } else { 0 };
                let known = self.scope.given.iter().rev().take(looked_at).copied().chain([
                    "pi",
                    "ccw",
                    "x_axis",
                    "y_axis",
                    "closed",
                    "fully_constrained",
                ]);
                let help = match nearest_name(name, known) {
                    Some(nearest) if nearest != name => format!("did you mean `{nearest}`?"),
                    _ => format!(
                        "give it a value with `let` or `param` before this; for a Rust variable, write `#{name}`"
                    ),
                };
                self.fault(span, Diagnostic::new(Code::Name, format!("there is nothing named `{name}`")).help(help))
            }),
        }
    }

    fn built_in(&mut self, name: &str) -> Option<Value> {
        Some(match name {
            "pi" => self.plain(model::Value::Number(std::f64::consts::PI)),
            "true" | "false" => self.plain(model::Value::Switch(name == "true")),
            "ccw" => Value::Turn(model::Turn::Ccw),
            "cw" => Value::Turn(model::Turn::Cw),
            "xy" => Value::Plane([[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]),
            "xz" => Value::Plane([[0.0, -1.0, 0.0], [1.0, 0.0, 0.0]]),
            "yz" => Value::Plane([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]),
            "x_axis" => Value::Curves(self.draft.axis(1.0, 0.0)),
            "y_axis" => Value::Curves(self.draft.axis(0.0, 1.0)),
            _ => {
                let mut words = ["join", "ends", "only", "align"]
                    .into_iter()
                    .flat_map(model::words_of);
                Value::Word(words.find(|word| **word == name)?)
            }
        })
    }
}
