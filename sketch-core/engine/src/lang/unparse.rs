//! Writes a syntax tree as text that parses to the same tree, with its loops and names.
//!
//! Brackets go only where precedence needs them. Chains of operators and methods lean left and may
//! be long, so they are walked in a loop; everything else nests no deeper than the parser allowed.

use super::ast::{
    Action, Call, Expression, Function, Id, Infix, Loop, Param, Pattern, Statement, Syntax,
};
use super::forms::KEYWORDS;
use super::{Listing, RustValue};
use crate::built::Built;
use crate::model::Value;
use sketch_base::number::exact;
use sketch_base::units::Angle;
use std::fmt::Write;
use std::sync::Arc;

/// A list, a call or a chain of methods that is longer than this is spread over several lines.
const WIDTH: usize = 88;

const INDENT: &str = "    ";

/// How tightly things bind, beside the infix operators' 1 to 6.
const LOOSEST: u8 = 0;
const PREFIX: u8 = 7;
const POSTFIX: u8 = 8;

/// Text, and how tightly its outermost operator binds.
struct Printed(String, u8);

impl Printed {
    /// The text, in brackets unless it binds at least as tightly as `needed`.
    fn at_least(self, needed: u8) -> String {
        if self.1 >= needed {
            self.0
        } else {
            format!("({})", self.0)
        }
    }
}

struct Unparser<'a> {
    syntax: &'a Syntax,
    rust_values: &'a [RustValue],
    defaults: &'a [(&'a str, Value)],
    sketches: Vec<(String, Arc<Built>)>,
}

pub(super) fn listing(
    syntax: &Syntax,
    rust_values: &[RustValue],
    defaults: &[(&str, Value)],
) -> Listing {
    let mut unparser = Unparser {
        syntax,
        rust_values,
        defaults,
        sketches: Vec::new(),
    };
    let mut text = String::new();
    if let Some((part, _)) = &syntax.part {
        let gap = if syntax
            .statements
            .first()
            .is_some_and(|first| first.starts_paragraph)
        {
            "\n"
        } else {
            ""
        };
        text = format!(
            "{}part {};\n{gap}",
            doc_comment(&syntax.description),
            name(part)
        );
    }
    let ends_in_block = syntax
        .statements
        .last()
        .is_some_and(|last| unparser.is_block_statement(last));
    text += &unparser.statements(&syntax.statements, ends_in_block);
    Listing {
        text,
        sketches: unparser.sketches,
    }
}

/// A value as the language writes it, to the last bit.
pub fn literal(value: Value) -> String {
    match value {
        Value::Angle(angle) => {
            let [degrees, radians] = [angle.to_degrees(), angle.to_radians()].map(exact);
            let degrees_will_do =
                Angle::degrees(angle.to_degrees()) == angle && degrees.len() <= radians.len();
            if degrees_will_do {
                degrees + "deg"
            } else {
                radians + "rad"
            }
        }
        Value::Number(_) | Value::Length(..) | Value::Switch(_) => value.to_string(),
    }
}

fn plain(value: Value) -> Printed {
    match value.as_f64() {
        // Only a block that does not run can hold such a number.
        number if !number.is_finite() => Printed(
            format!("({} / 0)", literal(with_number(value, 0.0))),
            POSTFIX,
        ),
        number => Printed(literal(value), if number < 0.0 { PREFIX } else { POSTFIX }),
    }
}

/// `number` in the unit of `value`.
fn with_number(value: Value, number: f64) -> Value {
    match value {
        Value::Length(_, unit) => Value::Length(number, unit),
        Value::Angle(_) => Value::Angle(Angle::radians(number)),
        Value::Number(_) | Value::Switch(_) => Value::Number(number),
    }
}

fn name(name: &str) -> String {
    let is_reserved = KEYWORDS.contains(&name) || name == "mut";
    format!("{}{name}", if is_reserved { "r#" } else { "" })
}

fn pattern(pattern: &Pattern) -> String {
    match pattern {
        Pattern::One(only) => name(only),
        Pattern::Several(names) => bracketed('(', names.iter().map(|own| name(own)).collect(), ')'),
    }
}

fn doc_comment(description: &str) -> String {
    let lines = description.split('\n').filter(|_| !description.is_empty());
    lines
        .map(|line| format!("/// {line}").trim_end().to_string() + "\n")
        .collect()
}

fn indented(text: &str) -> String {
    let indent = |line: &str| {
        if line.is_empty() {
            "\n".into()
        } else {
            format!("{INDENT}{line}\n")
        }
    };
    text.lines().map(indent).collect()
}

/// `items` between brackets, with as many to a line as fit.
fn bracketed(open: char, items: Vec<String>, close: char) -> String {
    let first_line = |item: &String| item.find('\n').unwrap_or(item.len());
    let is_block = |item: &&String| item.contains('\n');
    let width: usize = items.iter().map(|item| first_line(item) + 2).sum();
    if width <= WIDTH && items.iter().filter(is_block).count() <= 1 || items.len() == 1 {
        return format!("{open}{}{close}", items.join(", "));
    }
    let mut lines = String::new();
    let mut column = 0;
    for item in items {
        if column > 0 {
            let fits = column + item.len() < WIDTH && !item.contains('\n');
            lines.push(if fits { ' ' } else { '\n' });
            column = if fits { column } else { 0 };
        }
        column += item.len() + 2;
        let _ = write!(lines, "{item},");
    }
    format!("{open}\n{}{close}", indented(&lines))
}

impl<'a> Unparser<'a> {
    fn node(&self, id: Id) -> &'a Expression {
        &self.syntax.expressions[id as usize].0
    }

    /// With `is_open`, the last statement has no semicolon.
    fn statements(&mut self, statements: &[Statement], is_open: bool) -> String {
        let mut text = String::new();
        for (index, statement) in statements.iter().enumerate() {
            let is_last = index + 1 == statements.len();
            let is_block = self.is_block_statement(statement);
            let gap = if index > 0 && statement.starts_paragraph {
                "\n"
            } else {
                ""
            };
            // Only at the end of a block does a semicolon after `for` or `if` mean anything.
            let is_closed = match statement.action {
                Action::Function(_) => false,
                _ if is_last => !is_open,
                _ => !is_block,
            };
            let ending = if is_closed { ";" } else { "" };
            let _ = writeln!(text, "{gap}{}{ending}", self.action(&statement.action));
        }
        text
    }

    fn is_block_statement(&self, statement: &Statement) -> bool {
        matches!(statement.action, Action::Do(id) if self.is_block(id))
    }

    fn is_block(&self, id: Id) -> bool {
        matches!(self.node(id), Expression::For(..) | Expression::If(..))
    }

    fn action(&mut self, action: &Action) -> String {
        match action {
            Action::Units(unit) => format!("units {unit}"),
            Action::Tolerance(length) => format!("tolerance {}", self.text(*length)),
            Action::Density(density) => format!("density {}", self.text(*density)),
            Action::AllowRedundant => "allow redundant".into(),
            Action::Allow(code) => format!("allow {code}"),
            Action::Param(param) => self.param(param),
            Action::Function(function) => self.function(function),
            Action::Use(path) => format!("use {path:?}"),
            Action::Let(names, value) => format!("let {} = {}", pattern(names), self.text(*value)),
            Action::Require(condition) => format!("require {}", self.text(*condition)),
            Action::Assume(condition) => format!("assume {}", self.text(*condition)),
            Action::Do(id) => self.text(*id),
            Action::Broken(_) => String::new(),
        }
    }

    fn function(&mut self, function: &Function) -> String {
        let argument = |(own, default): &(String, Option<Id>)| match default {
            Some(default) => format!("{} = {}", name(own), self.text(*default)),
            None => name(own),
        };
        let arguments = bracketed('(', function.arguments.iter().map(argument).collect(), ')');
        let body = function.body.map_or(String::new(), |body| self.text(body));
        format!(
            "{}fn {}{arguments} {body}",
            doc_comment(&function.description),
            name(&function.name)
        )
    }

    fn param(&mut self, param: &Param) -> String {
        let mut text = format!(
            "{}param {}",
            doc_comment(&param.description),
            name(&param.name.0)
        );
        if let Some((kind, _)) = &param.annotation {
            let _ = write!(text, ": {kind}");
        }
        let given = self.defaults.iter().find(|(own, _)| *own == param.name.0);
        let default = given.map_or_else(|| self.text(param.default), |&(_, value)| literal(value));
        let _ = write!(text, " = {default}");
        for (keyword, id) in [("in", param.domain), ("step", param.step)] {
            if let Some(id) = id {
                let _ = write!(text, " {keyword} {}", self.text(id));
            }
        }
        text
    }

    fn text(&mut self, id: Id) -> String {
        self.expression(id).0
    }

    fn each(&mut self, ids: &[Id]) -> Vec<String> {
        ids.iter().map(|&id| self.text(id)).collect()
    }

    fn expression(&mut self, mut id: Id) -> Printed {
        let mut chain = Vec::new();
        while let Expression::Infix(left, ..)
        | Expression::Method(left, _)
        | Expression::Field(left, _)
        | Expression::Index(left, _) = *self.node(id)
        {
            chain.push(id);
            id = left;
        }
        let first = self.operand(id);
        let links: Vec<(String, u8, u8)> = chain.iter().rev().map(|&id| self.link(id)).collect();
        let methods = || {
            links
                .iter()
                .zip(chain.iter().rev())
                .filter(|(_, id)| matches!(self.node(**id), Expression::Method(..)))
        };
        let is_long = methods().map(|((text, ..), _)| text.len()).sum::<usize>() > WIDTH
            && methods().count() > 1;
        links
            .iter()
            .zip(chain.iter().rev())
            .fold(first, |left, ((link, needed, binding), &id)| {
                let mut text = left.at_least(*needed);
                if is_long && matches!(self.node(id), Expression::Method(..)) {
                    text.push('\n');
                    text += indented(link).trim_end();
                } else {
                    text += link;
                }
                Printed(text, *binding)
            })
    }

    /// What follows the left side of a chain, how tightly that side must bind, and how tightly the
    /// whole does.
    fn link(&mut self, id: Id) -> (String, u8, u8) {
        let postfix = match self.node(id) {
            &Expression::Infix(_, op, right) => {
                let binding = op.precedence();
                let right = self.expression(right).at_least(binding + 1);
                // Comparisons cannot be chained.
                let needed = binding + u8::from(matches!(op, Infix::Compare(_)));
                return (format!(" {} {right}", op.symbol()), needed, binding);
            }
            Expression::Method(_, call) => format!(".{}", self.call(call)),
            Expression::Field(_, field) => format!(".{}", name(field)),
            Expression::Index(_, index) => format!("[{}]", self.text(*index)),
            _ => unreachable!("only these make a chain"),
        };
        (postfix, POSTFIX, POSTFIX)
    }

    fn operand(&mut self, id: Id) -> Printed {
        let text = match self.node(id) {
            Expression::Number(number, suffix) => format!("{}{suffix}", exact(*number)),
            Expression::Name(own) if own == "true" || own == "false" => own.clone(),
            Expression::Name(own) => name(own),
            Expression::Rust(index, text) => match self.rust_values.get(*index as usize) {
                Some(value) => return self.rust_value(value),
                None => text.clone(),
            },
            Expression::Tuple(items) => bracketed('(', self.each(items), ')'),
            Expression::List(items) => bracketed('[', self.each(items), ']'),
            &Expression::Prefix(op, operand) => {
                return Printed(
                    format!(
                        "{}{}",
                        op.symbol(),
                        self.expression(operand).at_least(PREFIX)
                    ),
                    PREFIX,
                );
            }
            &Expression::Range(from, to, inclusive) => {
                return Printed(self.range(from, to, inclusive), LOOSEST);
            }
            Expression::Call(call) => self.call(call),
            Expression::Text(text) => format!("{text:?}"),
            Expression::For(head) => {
                let Loop {
                    pattern: names,
                    over,
                    step,
                    filter,
                    body,
                } = &**head;
                let mut text = format!("for {} in {}", pattern(names), self.text(*over));
                for (keyword, id) in [("step", step), ("if", filter)] {
                    if let Some(id) = id {
                        let _ = write!(text, " {keyword} {}", self.text(*id));
                    }
                }
                format!("{text} {}", self.text(*body))
            }
            Expression::Settings(settings) => {
                let each = settings
                    .iter()
                    .map(|(key, id)| format!("{}: {}", name(key), self.text(*id)));
                format!("{{ {} }}", Vec::from_iter(each).join(", "))
            }
            &Expression::If(condition, then, otherwise) => {
                let otherwise =
                    otherwise.map_or(String::new(), |block| format!(" else {}", self.text(block)));
                format!("if {} {}{otherwise}", self.text(condition), self.text(then))
            }
            Expression::Block(statements, is_open) => self.block(statements, *is_open),
            Expression::Infix(..)
            | Expression::Method(..)
            | Expression::Field(..)
            | Expression::Index(..) => return self.expression(id),
        };
        // As an operand a block stands in brackets, since at the start of a statement it would end
        // that.
        Printed(text, if self.is_block(id) { LOOSEST } else { POSTFIX })
    }

    fn range(&mut self, from: Option<Id>, to: Option<Id>, inclusive: bool) -> String {
        let [from, mut to] = [from, to].map(|end| {
            end.map_or(String::new(), |end| {
                self.expression(end).at_least(LOOSEST + 1)
            })
        });
        // A name that is also the keyword would leave the range open.
        if to.split(|c: char| !c.is_alphanumeric() && c != '_').next() == Some("step") {
            to = format!("({to})");
        }
        format!("{from}{}{to}", if inclusive { "..=" } else { ".." })
    }

    fn block(&mut self, statements: &[Statement], is_open: bool) -> String {
        let inner = self.statements(statements, is_open);
        let line = inner.trim_end();
        match statements.len() {
            0 => "{}".into(),
            1 if is_open && line.len() <= WIDTH / 2 && !line.contains('\n') => {
                format!("{{ {line} }}")
            }
            _ => format!("{{\n{}}}", indented(&inner)),
        }
    }

    fn call(&mut self, Call(callee, _, arguments): &Call) -> String {
        let arguments = arguments.iter().map(|argument| match &argument.0 {
            Some(key) => format!("{key}: {}", self.text(argument.1)),
            None => self.text(argument.1),
        });
        name(callee) + &bracketed('(', arguments.collect(), ')')
    }

    fn rust_value(&mut self, value: &RustValue) -> Printed {
        let mut each =
            |items: &[RustValue]| items.iter().map(|item| self.rust_value(item).0).collect();
        let text = match value {
            RustValue::Plain(value) => return plain(*value),
            RustValue::Text(text) => format!("{text:?}"),
            // Brackets round one value would only group it.
            RustValue::Tuple(items) if items.len() > 1 => bracketed('(', each(items), ')'),
            RustValue::Tuple(items) | RustValue::List(items) => bracketed('[', each(items), ']'),
            RustValue::Sketch(sketch) => {
                let known = self
                    .sketches
                    .iter()
                    .position(|(_, other)| Arc::ptr_eq(other, sketch));
                let index = known.unwrap_or_else(|| {
                    self.sketches
                        .push((format!("sketch{}", self.sketches.len() + 1), sketch.clone()));
                    self.sketches.len() - 1
                });
                format!("#{}", self.sketches[index].0)
            }
        };
        Printed(text, POSTFIX)
    }
}
