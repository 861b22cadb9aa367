//! Evaluates literals, names, lists, fields and indices.

use super::Lower;
use super::value::{Spanned, Value};
use crate::draft::CurveType;
use crate::lang::RustValue;
use crate::lang::ast::{Expression, Id};
use crate::lang::dimension::Dimension;
use crate::model::{self, Feature};
use crate::replay::out_of_range;
use sketch_base::diagnostic::{Code, Diagnostic, Span, nearest_name};
use sketch_base::limits::Limits;
use sketch_base::number::exact;
use smallvec::SmallVec;

/// A literal this large may overflow as its unit is converted, so the error needs its place.
const MAY_OVERFLOW: f64 = 1e300;

const SIDES: [&str; 4] = ["bottom", "right", "top", "left"];

impl Lower<'_> {
    pub(super) fn spanned(&mut self, id: Id) -> Spanned {
        Spanned(self.evaluate(id), self.expression(id).1)
    }

    pub(super) fn evaluate(&mut self, id: Id) -> Value {
        // Half of all expressions are these, and nothing nests in them.
        match self.expression(id) {
            (Expression::Number(number, suffix), span) => {
                self.effort.evaluated += 1;
                self.literal(*number, suffix, *span)
            }
            (Expression::Name(name), span) => {
                self.effort.evaluated += 1;
                self.look_up(name, *span)
            }
            _ => self.chain(id),
        }
    }

    fn chain(&mut self, mut id: Id) -> Value {
        self.effort.depth += 1;
        // Chains of operators and methods lean left, and may be long, so they are walked in a loop.
        let mut chain = SmallVec::<[Id; 4]>::new();
        while let Expression::Infix(left, ..)
        | Expression::Method(left, _)
        | Expression::Field(left, _)
        | Expression::Index(left, _) = self.expression(id).0
        {
            chain.push(id);
            id = left;
        }
        self.effort.evaluated += 1 + chain.len();
        let mut left = Spanned(self.operand(id), self.expression(id).1);
        for &id in chain.iter().rev() {
            let (expression, span) = self.expression(id);
            left.0 = match expression {
                Expression::Infix(_, op, right) => {
                    let right = self.spanned(*right);
                    self.infix(&left, *op, &right, *span)
                }
                Expression::Method(_, call) => {
                    // A path grows in place while nothing else holds it.
                    let receiver = std::mem::replace(&mut left.0, Value::Nothing);
                    self.method(Spanned(receiver, left.1), call, *span)
                }
                Expression::Field(_, name) => self.field(&left, name, *span),
                Expression::Index(_, index) => {
                    let index = self.spanned(*index);
                    self.whole(&index)
                        .map_or(Value::Unknown, |index| self.item(&left, index, *span))
                }
                _ => Value::Unknown,
            };
            left.1 = *span;
        }
        self.effort.depth -= 1;
        left.0
    }

    fn operand(&mut self, id: Id) -> Value {
        let (expression, span) = self.expression(id);
        match expression {
            Expression::Number(number, suffix) => self.literal(*number, suffix, *span),
            Expression::Name(name) => self.look_up(name, *span),
            Expression::Text(text) => Value::Text(text.as_str().into()),
            Expression::Rust(index, _) => {
                self.locate(*span);
                match self
                    .inputs
                    .rust_values
                    .and_then(|values| values.get(*index as usize))
                {
                    Some(value) => self.rust_value(value, *span),
                    None => {
                        self.draft.unknown();
                        Value::Unknown
                    }
                }
            }
            Expression::Tuple(items) if let [x, y] = items[..] => {
                let (x, y) = (self.evaluate(x), self.evaluate(y));
                self.couple(x, y, *span)
            }
            Expression::Tuple(items) | Expression::List(items) => {
                let items = items.iter().map(|&item| self.evaluate(item)).collect();
                self.list(items, *span)
            }
            Expression::Prefix(op, operand) => {
                let operand = self.spanned(*operand);
                self.prefix(*op, &operand, *span)
            }
            Expression::Settings(settings) => Value::Settings(
                settings
                    .iter()
                    .map(|(name, id)| (name.clone(), self.spanned(*id)))
                    .collect(),
            ),
            Expression::Call(call) => self.call(call, *span),
            Expression::For(..) | Expression::If(..) => self.control(id, true),
            _ => self.fault(
                *span,
                Diagnostic::new(Code::Syntax, "a range belongs after `in`")
                    .help("for a list of its numbers, write `for i in 0..n { i }`"),
            ),
        }
    }

    fn literal(&mut self, number: f64, suffix: &str, span: Span) -> Value {
        if number.abs() > MAY_OVERFLOW {
            self.locate(span);
        }
        if suffix.is_empty() {
            return Value::Number(self.draft.constant(number), Dimension::BARE);
        }
        match model::Value::with_suffix(number, suffix) {
            Some(value) => self.plain(value),
            None => self.no_unit(number, suffix, span),
        }
    }

    #[cold]
    fn no_unit(&mut self, number: f64, suffix: &str, span: Span) -> Value {
        let units = ["mm", "cm", "m", "inch", "deg", "rad"];
        let meant = units
            .into_iter()
            .rev()
            .find(|unit| unit.len() > 1 && (unit.starts_with(suffix) || suffix.starts_with(unit)));
        let help = match meant.or_else(|| {
            nearest_name(suffix, units).filter(|unit| unit.eq_ignore_ascii_case(suffix))
        }) {
            _ if self.is_named(suffix) || suffix == "pi" => {
                format!("to multiply, write `{} * {suffix}`", exact(number))
            }
            Some(unit) => format!("write `{}{unit}`", exact(number)),
            None => "the units are mm, cm, m, inch, deg and rad".into(),
        };
        self.fault(
            span,
            Diagnostic::new(Code::Unit, format!("`{suffix}` is not a unit")).help(help),
        )
    }

    fn rust_value(&mut self, value: &RustValue, span: Span) -> Value {
        match value {
            RustValue::Plain(value) => self.plain(*value),
            RustValue::Text(text) => Value::Text(text.as_str().into()),
            RustValue::Sketch(sketch) => Value::Sketch(sketch.clone()),
            RustValue::Tuple(items) if let [x, y] = &items[..] => {
                let (x, y) = (self.rust_value(x, span), self.rust_value(y, span));
                self.couple(x, y, span)
            }
            RustValue::Tuple(items) | RustValue::List(items) => {
                let items = items
                    .iter()
                    .map(|item| self.rust_value(item, span))
                    .collect();
                self.list(items, span)
            }
        }
    }

    /// Two numbers are a point; anything else is a list.
    fn couple(&mut self, x: Value, y: Value, span: Span) -> Value {
        if matches!((&x, &y), (Value::Unknown, Value::Unknown)) {
            return Value::Unknown;
        }
        let mut number = |item: &Value| match *item {
            Value::Number(scalar, dimension) => Some((scalar, dimension)),
            Value::Unknown => Some((self.draft.unknown(), Dimension::BARE)),
            _ => None,
        };
        match number(&x).zip(number(&y)) {
            Some((x, y)) => Value::Pair([x.0, y.0].into(), [x.1, y.1]),
            None => self.list(vec![x, y], span),
        }
    }

    pub(super) fn list(&mut self, items: Vec<Value>, span: Span) -> Value {
        // A quarter of the limit, so that the JSON form of a selection stays within what its reader
        // takes.
        match Value::list(items) {
            Value::List(_, depth) if 4 * depth > Limits::current().nesting => self.fault(
                span,
                Limits::passed(
                    "lists nest too deeply",
                    "nesting",
                    Limits::current().nesting / 4,
                ),
            ),
            list => list,
        }
    }

    /// The length of a list. The sketch then relies on it.
    pub(super) fn count(&mut self, value: &Value) -> Option<usize> {
        match value {
            Value::List(items, _) => Some(items.len()),
            Value::Path(path) => Some(path.curves.len()),
            Value::Pair(..) => Some(2),
            Value::Curves(made) => self.draft.count(made),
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
        let index = index as usize;
        if let Value::Curves(made) = &list.0
            && matches!(
                self.draft.type_of(made),
                CurveType::List | CurveType::Unknown
            )
        {
            return match self.draft.pick(made, index) {
                Ok(item) => Value::Curves(item),
                Err(fault) => self.fault(span, fault),
            };
        }
        match (&list.0, self.count(&list.0)) {
            (_, Some(count)) if index >= count => self.fault(span, out_of_range(index, count)),
            (Value::List(items, _), _) => items[index].clone(),
            (Value::Path(path), _) => Value::Curves(path.curves[index].clone()),
            (Value::Pair(point, dimensions), _) => {
                Value::Number([point.x, point.y][index], dimensions[index])
            }
            _ => self.mismatch(list, "a list"),
        }
    }

    fn field(&mut self, of: &Spanned, name: &str, span: Span) -> Value {
        self.locate(span);
        let name = if name == "center" { "centre" } else { name };
        if matches!(of.0, Value::Unknown) {
            return Value::Unknown;
        }
        let value = if let Value::Space(thing) = &of.0 {
            Self::point_of(thing, name)
        } else if of.0.is_triple() {
            ["x", "y", "z"]
                .into_iter()
                .position(|axis| axis == name)
                .map(|axis| self.item(of, axis as f64, span))
        } else if let Some(axis) = ["x", "y"].into_iter().position(|axis| axis == name) {
            self.as_pair(&of.0).map(|(point, dimensions)| {
                // A coordinate keeps its true size, as its point does.
                let power = if dimensions[axis].is_length() {
                    1.0
                } else {
                    dimensions[axis].nominal
                };
                let coordinate = self.rescaled([point.x, point.y][axis], dimensions[axis], power);
                Value::Number(coordinate, dimensions[axis].held_in(power))
            })
        } else if let Some(feature) = Feature::ALL
            .into_iter()
            .find(|feature| feature.name() == name)
        {
            self.feature(of, feature, span)
        } else if let Some(value) = self.field_of_area(&of.0, name) {
            Some(value)
        } else {
            let side = SIDES.into_iter().position(|side| side == name);
            side.filter(|_| self.may_have_sides(&of.0))
                .map(|side| self.item(of, side as f64, span))
        };
        value.unwrap_or_else(|| self.no_field(of, name, span))
    }

    fn may_have_sides(&mut self, value: &Value) -> bool {
        let is_unknown =
            matches!(value, Value::Curves(made) if self.draft.type_of(made) == CurveType::Unknown);
        is_unknown || self.count(value) == Some(SIDES.len())
    }

    /// A point or a direction of a curve. A list starts where its first item does, and ends where
    /// its last does.
    fn feature(&mut self, of: &Spanned, feature: Feature, span: Span) -> Option<Value> {
        match &of.0 {
            Value::Curves(made) if self.draft.type_of(made) != CurveType::List => {
                let dimension = if feature.is_direction() {
                    Dimension::BARE
                } else {
                    Dimension::LENGTH
                };
                return Some(Value::Pair(
                    self.draft.feature(made, feature),
                    [dimension; 2],
                ));
            }
            Value::Curves(_) => {}
            Value::List(..) | Value::Path(_) if self.count(&of.0) != Some(0) => {}
            _ => return None,
        }
        let index = match feature {
            Feature::Start | Feature::StartDirection => 0,
            Feature::End | Feature::EndDirection => self.count(&of.0)?.checked_sub(1)?,
            Feature::Centre | Feature::Mid => return None,
        };
        let item = Spanned(self.item(of, index as f64, span), of.1);
        Some(self.field(&item, feature.name(), span))
    }

    #[cold]
    fn no_field(&mut self, of: &Spanned, name: &str, span: Span) -> Value {
        let noun = self.noun(&of.0);
        let is_line =
            matches!(&of.0, Value::Curves(made) if self.draft.type_of(made) == CurveType::Line);
        let fields: &[&str] = match (&of.0, self.count(&of.0)) {
            (Value::Pair(..), _) => &["x", "y"],
            (point, _) if point.is_triple() => &["x", "y", "z"],
            (Value::Space(thing), _) if thing.spatial.kind == model::SpatialKind::Line => {
                &["start", "end"]
            }
            (_, Some(4)) => &[
                "bottom", "right", "top", "left", "start", "end", "corners", "loops", "min", "max",
            ],
            (_, Some(_)) => &["start", "end", "corners", "loops", "min", "max"],
            (Value::Curves(_), _) if is_line => &["start", "end", "mid"],
            (Value::Curves(_), _) => &["start", "end", "mid", "centre"],
            _ => &[],
        };
        let help = match (nearest_name(name, fields.iter().copied()), &of.0) {
            (Some(nearest), _) => format!("did you mean `.{nearest}`?"),
            (_, Value::Curves(_) | Value::List(..) | Value::Path(_))
                if matches!(name, "length" | "radius" | "diameter" | "area" | "centroid") =>
            {
                format!("write `{name}(…)`")
            }
            (_, Value::Solid(_)) => {
                "a solid has no fields; it is measured with `volume(…)` and `bodies(…)`".into()
            }
            (_, Value::Number(..)) if model::Value::with_suffix(0.0, name).is_some() => {
                format!("a unit follows the digits, as in `1{name}` or `1.0{name}`")
            }
            (_, Value::Curves(_) | Value::List(..) | Value::Path(_))
                if matches!(name, "width" | "height" | "size") =>
            {
                "its size is `a.max - a.min`".into()
            }
            _ if fields.is_empty() => "only points, curves and lists have fields".into(),
            _ => format!(
                "it has {}",
                fields
                    .iter()
                    .map(|field| format!("`.{field}`"))
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
        };
        self.fault(
            span,
            Diagnostic::new(Code::Type, format!("{noun} has no `.{name}`")).help(help),
        )
    }
}
