//! Evaluates literals, names, lists, fields and indices.

use super::Lower;
use super::value::{Spanned, Value};
use sketch_base::diagnostic::{Code, Diagnostic, Span, nearest_name};
use crate::lang::RustValue;
use crate::lang::ast::{Expression, Id};
use crate::lang::dimension::Dimension;
use sketch_base::limits::Limits;
use crate::model::{self, Feature};
use sketch_base::number::exact;
use crate::replay::{Tree, out_of_range};

const SIDES: [&str; 4] = ["bottom", "right", "top", "left"];

impl Lower<'_> {
    pub(super) fn spanned(&mut self, id: Id) -> Spanned {
        Spanned(self.evaluate(id), self.expression(id).1)
    }

    pub(super) fn evaluate(&mut self, mut id: Id) -> Value {
        // Chains of operators and methods lean left, and may be long, so they are walked in a loop.
        let mut chain = Vec::new();
        while let Expression::Infix(left, ..)
        | Expression::Method(left, _)
        | Expression::Field(left, _)
        | Expression::Index(left, _) = self.expression(id).0
        {
            chain.push(id);
            id = left;
        }
        self.evaluated += 1 + chain.len();
        let mut left = Spanned(self.operand(id), self.expression(id).1);
        for (expression, span) in chain.into_iter().rev().map(|id| &self.program.expressions[id as usize]) {
            let value = match expression {
                Expression::Infix(_, op, right) => {
                    let right = self.spanned(*right);
                    self.infix(&left, *op, &right, *span)
                }
                Expression::Method(_, call) => self.method(left, call, *span),
                Expression::Field(_, name) => self.field(&left, name, *span),
                Expression::Index(_, index) => {
                    let index = self.spanned(*index);
                    self.whole(&index).map_or(Value::Unknown, |index| self.item(&left, index, *span))
                }
                _ => Value::Unknown,
            };
            left = Spanned(value, *span);
        }
        left.0
    }

    fn operand(&mut self, id: Id) -> Value {
        let (expression, span) = self.expression(id);
        match expression {
            Expression::Number(number, suffix) => self.literal(*number, suffix, *span),
            Expression::Name(name) => self.look_up(name, *span),
            Expression::Rust(index, _) => {
                self.locate(*span);
                match self.inputs.rust_values.and_then(|values| values.get(*index as usize)) {
                    Some(value) => self.rust_value(value, *span),
                    None => {
                        self.draft.unknown();
                        Value::Unknown
                    }
                }
            }
            Expression::Tuple(items) | Expression::List(items) => {
                let items = items.iter().map(|&item| self.evaluate(item)).collect();
                if matches!(expression, Expression::Tuple(_)) {
                    self.tuple(items, *span)
                } else {
                    self.list(items, *span)
                }
            }
            Expression::Prefix(op, operand) => {
                let operand = self.spanned(*operand);
                self.prefix(*op, &operand, *span)
            }
            Expression::Call(call) => self.call(call, *span),
            Expression::For(..) | Expression::If(..) => self.control(id, true),
            _ => self.fault(*span, Diagnostic::new(Code::Syntax, "a range belongs after `in`")),
        }
    }

    fn literal(&mut self, number: f64, suffix: &str, span: Span) -> Value {
        if let Some(value) = model::Value::with_suffix(number, suffix) {
            if number.abs() > 1e300 {
                self.locate(span);
            }
            return self.plain(value);
        }
        let units = ["mm", "cm", "m", "inch", "deg", "rad"];
        let meant = units
            .into_iter()
            .rev()
            .find(|unit| unit.len() > 1 && (unit.starts_with(suffix) || suffix.starts_with(unit)));
        let help = match meant.or_else(|| nearest_name(suffix, units).filter(|unit| unit.eq_ignore_ascii_case(suffix)))
        {
            Some(unit) => format!("write `{}{unit}`", exact(number)),
            None => "the units are mm, cm, m, inch, deg and rad".into(),
        };
        self.fault(span, Diagnostic::new(Code::Unit, format!("`{suffix}` is not a unit")).help(help))
    }

    fn rust_value(&mut self, value: &RustValue, span: Span) -> Value {
        match value {
            RustValue::Plain(value) => self.plain(*value),
            RustValue::Sketch(sketch) => Value::Sketch(sketch.clone()),
            RustValue::Tuple(items) | RustValue::List(items) => {
                let items = items.iter().map(|item| self.rust_value(item, span)).collect();
                if matches!(value, RustValue::Tuple(_)) { self.tuple(items, span) } else { self.list(items, span) }
            }
        }
    }

    /// Two numbers are a point; anything else is a list.
    fn tuple(&mut self, items: Vec<Value>, span: Span) -> Value {
        let mut number = |item: &Value| match *item {
            Value::Number(scalar, dimension) => Some((scalar, dimension)),
            Value::Unknown => Some((self.draft.unknown(), Dimension::BARE)),
            _ => None,
        };
        match &items[..] {
            [Value::Unknown, Value::Unknown] => Value::Unknown,
            [x, y] => match number(x).zip(number(y)) {
                Some((x, y)) => Value::Pair([x.0, y.0].into(), [x.1, y.1]),
                None => self.list(items, span),
            },
            _ => self.list(items, span),
        }
    }

    pub(super) fn list(&mut self, items: Vec<Value>, span: Span) -> Value {
        // A quarter of the limit, so that the JSON form of a selection stays within what its reader takes.
        match Value::list(items) {
            Value::List(_, depth) if 4 * depth > Limits::current().nesting => {
                self.fault(span, Limits::passed("lists nest too deeply", "nesting", Limits::current().nesting / 4))
            }
            list => list,
        }
    }

    /// The length of a list, without freezing it.
    fn count(&mut self, value: &Value) -> Option<usize> {
        match value {
            Value::List(items, _) => Some(items.len()),
            Value::Path(path) => Some(path.curves.len()),
            Value::Pair(..) => Some(2),
            Value::Curves(made) => self
                .draft
                .tree(made)
                .and_then(|tree| if let Tree::List(items) = tree { Some(items.len()) } else { None }),
            _ => None,
        }
    }

    fn item(&mut self, list: &Spanned, index: f64, span: Span) -> Value {
        if index < 0.0 {
            return self.fault(
                span,
                Diagnostic::new(Code::Name, format!("there is no item {index}"))
                    .help("indices count from 0; the last is `len(list) - 1`"),
            );
        }
        match (&list.0, self.count(&list.0), index as usize) {
            (_, Some(count), index) if index >= count => self.fault(span, out_of_range(index, count)),
            (Value::List(items, _), _, index) => items[index].clone(),
            (Value::Path(path), _, index) => Value::Curves(path.curves[index].clone()),
            (Value::Pair(point, dimensions), _, index) => Value::Number([point.x, point.y][index], dimensions[index]),
            (Value::Curves(made), count, index) if count.is_some() || self.draft.tree(made).is_none() => {
                Value::Curves(made.item(index))
            }
            _ => self.mismatch(list, "a list"),
        }
    }

    fn field(&mut self, of: &Spanned, name: &str, span: Span) -> Value {
        self.locate(span);
        let name = if name == "center" { "centre" } else { name };
        let (feature, count) = (Feature::ALL.into_iter().find(|feature| feature.name() == name), self.count(&of.0));
        let is_curves = matches!(of.0, Value::Curves(_) | Value::List(..) | Value::Path(_));
        if let Some(axis) = ["x", "y"].into_iter().position(|axis| axis == name)
            && let Some((point, dimensions)) = self.as_pair(&of.0)
        {
            return Value::Number([point.x, point.y][axis], dimensions[axis]);
        }
        match (&of.0, feature, count) {
            (Value::Unknown, ..) => return Value::Unknown,
            (Value::Curves(made), Some(feature), None) => {
                let dimension = if feature.is_direction() { Dimension::BARE } else { Dimension::LENGTH };
                return Value::Pair(self.draft.feature(made, feature), [dimension; 2]);
            }
            (
                _,
                Some(feature @ (Feature::Start | Feature::End | Feature::StartDirection | Feature::EndDirection)),
                Some(1..),
            ) if is_curves => {
                let is_last = matches!(feature, Feature::End | Feature::EndDirection);
                let index = if is_last { self.items(of, "a list").map_or(0, |items| items.len() - 1) } else { 0 };
                let item = Spanned(self.item(of, index as f64, span), of.1);
                return self.field(&item, name, span);
            }
            (Value::Curves(made), None, None) if SIDES.contains(&name) && self.draft.tree(made).is_none() => {}
            (_, None, Some(4)) if SIDES.contains(&name) => {}
            _ => return self.no_field(of, name, span),
        }
        self.item(of, SIDES.into_iter().position(|side| side == name).unwrap_or(0) as f64, span)
    }

    fn no_field(&mut self, of: &Spanned, name: &str, span: Span) -> Value {
        let noun = self.noun(&of.0);
        let is_line =
            matches!(&of.0, Value::Curves(made) if self.draft.curve(made).is_some_and(|curve| curve.along().is_some()));
        let fields: &[&str] = match (&of.0, self.count(&of.0)) {
            (Value::Pair(..), _) => &["x", "y"],
            (_, Some(4)) => &["bottom", "right", "top", "left", "start", "end"],
            (_, Some(_)) => &["start", "end"],
            (Value::Curves(_), _) if is_line => &["start", "end", "mid"],
            (Value::Curves(_), _) => &["start", "end", "mid", "centre"],
            _ => &[],
        };
        let help = match (nearest_name(name, fields.iter().copied()), &of.0) {
            (Some(nearest), _) => format!("did you mean `.{nearest}`?"),
            (_, Value::Curves(_)) if matches!(name, "length" | "radius" | "diameter") => format!("write `{name}(…)`"),
            (_, Value::Number(..)) if model::Value::with_suffix(0.0, name).is_some() => {
                format!("a unit follows the digits, as in `1{name}` or `1.0{name}`")
            }
            _ if fields.is_empty() => "only points, curves and lists have fields".into(),
            _ => format!("it has {}", fields.iter().map(|field| format!("`.{field}`")).collect::<Vec<_>>().join(", ")),
        };
        self.fault(span, Diagnostic::new(Code::Type, format!("{noun} has no `.{name}`")).help(help))
    }
}
