//! Arithmetic, comparisons and guesses, on numbers and on points.

use super::Lower;
use super::value::{Spanned, Value};
use crate::lang::ast::{Infix, Prefix};
use crate::lang::dimension::Dimension;
use crate::model::{Comparison, Point, Scalar};
use sketch_base::diagnostic::{Code, Diagnostic, Span};
use sketch_base::number::{Binary, Unary};
use smallvec::{SmallVec, smallvec};

type Quantity = (Scalar, Dimension);

/// One item for a number, and two or three for a point.
pub(super) type Parts<T> = SmallVec<[T; 3]>;

impl Lower<'_> {
    /// A number as one quantity, and a point as two or three.
    pub(super) fn quantities(&mut self, value: &Value) -> Option<Parts<Quantity>> {
        match value {
            Value::Number(scalar, dimension) => Some(smallvec![(*scalar, *dimension)]),
            Value::List(items, _) if value.is_triple() => {
                let part = |item: &Value| match *item {
                    Value::Number(scalar, dimension) => (scalar, dimension),
                    _ => (self.draft.unknown(), Dimension::BARE),
                };
                Some(items.iter().map(part).collect())
            }
            _ => self
                .as_pair(value)
                .map(|(Point { x, y }, [dx, dy])| smallvec![(x, dx), (y, dy)]),
        }
    }

    fn gather(quantities: Option<Parts<Quantity>>) -> Value {
        match quantities.as_deref() {
            Some(&[(scalar, dimension)]) => Value::Number(scalar, dimension),
            Some(&[x, y]) => Value::Pair([x.0, y.0].into(), [x.1, y.1]),
            Some(parts @ [_, _, _]) => Value::list(
                parts
                    .iter()
                    .map(|&(scalar, dimension)| Value::Number(scalar, dimension)),
            ),
            _ => Value::Unknown,
        }
    }

    pub(super) fn prefix(&mut self, op: Prefix, operand: &Spanned, span: Span) -> Value {
        self.locate(span);
        if op == Prefix::Not {
            let condition = self.switch(operand);
            return Value::Switch(self.draft.unary(Unary::Not, condition));
        }
        let apply = |this: &mut Self, (scalar, dimension): Quantity| match op {
            Prefix::Guess => this.draft.guess(scalar, dimension.is_angle()),
            _ => this.draft.unary(Unary::Neg, scalar),
        };
        match operand.0 {
            Value::Number(scalar, dimension) => {
                Value::Number(apply(self, (scalar, dimension)), dimension)
            }
            Value::Pair(Point { x, y }, [of_x, of_y]) => {
                let point = [apply(self, (x, of_x)), apply(self, (y, of_y))];
                Value::Pair(point.into(), [of_x, of_y])
            }
            _ => match self.quantities(&operand.0) {
                Some(mut parts) => {
                    parts
                        .iter_mut()
                        .for_each(|part| part.0 = apply(self, *part));
                    Self::gather(Some(parts))
                }
                None => self.mismatch(operand, "a number or a point"),
            },
        }
    }

    /// Two numbers that are added or compared, in one unit, and their dimension.
    pub(super) fn matched(
        &mut self,
        a: Quantity,
        b: Quantity,
        span: Span,
    ) -> Option<([Scalar; 2], Dimension)> {
        let dimension = self.alike(a.1, b.1, span)?;
        Some((
            [a, b].map(|(scalar, own)| self.rescaled(scalar, own, dimension.nominal)),
            dimension,
        ))
    }

    fn alike(&mut self, a: Dimension, b: Dimension, span: Span) -> Option<Dimension> {
        a.plus(b).or_else(|| {
            let fault = Diagnostic::new(Code::Unit, format!("{} and {} do not go together", a.noun(), b.noun()));
            let lacks_unit = [a, b].contains(&Dimension::BARE) && (a.is_angle() || b.is_angle());
            self.fault(
                span,
                fault.help(if lacks_unit {
                    "write `deg` or `rad` after the number"
                } else {
                    "only like quantities are added or compared; dividing by `1rad` or `1mm` gives a bare number"
                }),
            );
            None
        })
    }

    /// The two sides of an operator, number beside number. Only with `scaling` may a number go with
    /// a point.
    pub(super) fn sides(
        &mut self,
        left: &Spanned,
        right: &Spanned,
        scaling: Option<Binary>,
        span: Span,
    ) -> Option<Parts<(Quantity, Quantity)>> {
        let [a, b] = [left, right].map(|side| self.quantities(&side.0));
        let is_wrong = |(side, found): &(&Spanned, &Option<_>)| {
            found.is_none() && !matches!(side.0, Value::Unknown)
        };
        if let Some((side, _)) = [(left, &a), (right, &b)].into_iter().find(is_wrong) {
            self.mismatch(side, "a number or a point");
        }
        let (a, b) = a.zip(b)?;
        let help = match (scaling, a.len(), b.len()) {
            (None, m, n) if m != n => "use `.x` or `.y`, or write both coordinates",
            (Some(_), 2.., 2..) | (Some(Binary::Div), _, 2..) => {
                "a point can be multiplied or divided by a number"
            }
            _ => {
                return Some(
                    (0..a.len().max(b.len()))
                        .map(|i| (a[i % a.len()], b[i % b.len()]))
                        .collect(),
                );
            }
        };
        let message = format!(
            "this cannot be done with {} and {}",
            self.noun(&left.0),
            self.noun(&right.0)
        );
        self.fault(span, Diagnostic::new(Code::Type, message).help(help));
        None
    }

    pub(super) fn infix(
        &mut self,
        left: &Spanned,
        op: Infix,
        right: &Spanned,
        span: Span,
    ) -> Value {
        self.locate(span);
        let is_numeric = |value: &Value| matches!(value, Value::Number(..) | Value::Pair(..));
        let has_solid = (left.0.is_solid() || right.0.is_solid())
            && !is_numeric(&left.0)
            && !is_numeric(&right.0);
        match op {
            Infix::Intersect if has_solid => self.boolean_of_solids(left, None, right),
            Infix::Binary(op @ (Binary::Add | Binary::Sub)) if has_solid => {
                self.boolean_of_solids(left, Some(op), right)
            }
            Infix::Intersect => self.intersection(left, right, span),
            Infix::Binary(op @ (Binary::Add | Binary::Sub))
                if self.are_areas(&left.0, &right.0) =>
            {
                self.sum_of_areas(left, op, right)
            }
            Infix::Binary(op @ (Binary::And | Binary::Or)) => {
                let [a, b] = [left, right].map(|side| self.switch(side));
                Value::Switch(self.draft.binary(op, a, b))
            }
            Infix::Binary(op) => {
                let scaling = matches!(op, Binary::Mul | Binary::Div).then_some(op);
                let apply = |this: &mut Self, (a, b): (Quantity, Quantity)| {
                    let ([a, b], dimension) = match scaling {
                        Some(op) => (
                            [a.0, b.0],
                            a.1.times(b.1, if op == Binary::Mul { 1 } else { -1 }),
                        ),
                        None => this.matched(a, b, span)?,
                    };
                    Some((this.draft.binary(op, a, b), dimension))
                };
                // Two numbers are the commonest case, and need no lists.
                if let (&Value::Number(a, of_a), &Value::Number(b, of_b)) = (&left.0, &right.0) {
                    let result = apply(self, ((a, of_a), (b, of_b)));
                    return result.map_or(Value::Unknown, |(scalar, dimension)| {
                        Value::Number(scalar, dimension)
                    });
                }
                let sides = self.sides(left, right, scaling, span);
                Self::gather(
                    sides.and_then(|sides| {
                        sides.into_iter().map(|pair| apply(self, pair)).collect()
                    }),
                )
            }
            Infix::Remainder => {
                let (&Value::Number(a, of_a), &Value::Number(b, of_b)) = (&left.0, &right.0) else {
                    [left, right]
                        .into_iter()
                        .for_each(|side| _ = self.number_as_it_is(side));
                    return Value::Unknown;
                };
                let matched = self.matched((a, of_a), (b, of_b), span);
                matched.map_or(Value::Unknown, |([a, b], dimension)| {
                    Value::Number(self.draft.remainder(a, b), dimension)
                })
            }
            Infix::Compare(comparison) => {
                let condition = self.comparison(left, comparison, right, span);
                Value::Switch(condition.unwrap_or_else(|| self.draft.unknown()))
            }
        }
    }

    /// One of the two is a string. `None` if the other is not.
    fn are_same_strings(&mut self, left: &Value, right: &Value, span: Span) -> Option<bool> {
        match (left, right) {
            (Value::Text(a), Value::Text(b)) => return Some(a == b),
            (Value::Unknown, _) | (_, Value::Unknown) => return None,
            _ => {}
        }
        let message = format!(
            "{} cannot be compared with {}",
            self.noun(left),
            self.noun(right)
        );
        self.fault(span, Diagnostic::new(Code::Type, message).help("a number is written without quotes or letters, as in `3`, and a string with quotes"));
        None
    }

    fn comparison(
        &mut self,
        left: &Spanned,
        comparison: Comparison,
        right: &Spanned,
        span: Span,
    ) -> Option<Scalar> {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        if is_equality
            && [left, right]
                .iter()
                .any(|side| matches!(side.0, Value::Text(_)))
        {
            return self
                .are_same_strings(&left.0, &right.0, span)
                .map(|same| self.draft.flag(same == (comparison == Comparison::Equal)));
        }
        if is_equality
            && [left, right]
                .iter()
                .any(|side| matches!(side.0, Value::Switch(_)))
        {
            let [a, b] = [left, right].map(|side| self.switch(side));
            return Some(self.draft.compare(comparison, a, b));
        }
        if let (&Value::Number(a, of_a), &Value::Number(b, of_b)) = (&left.0, &right.0) {
            let ([a, b], _) = self.matched((a, of_a), (b, of_b), span)?;
            // A message may show the sides of any other comparison, so those are kept.
            return Some(match self.frame.is_choosing {
                true => self.draft.compare_or_fold(comparison, a, b),
                false => self.draft.compare(comparison, a, b),
            });
        }
        let sides = self.sides(left, right, None, span)?;
        if sides.len() > 1 && !is_equality {
            self.fault(
                span,
                Diagnostic::new(Code::Type, "points have no order")
                    .help("compare their `.x` or their `.y`"),
            );
            return None;
        }
        let mut parts = Parts::new();
        for (a, b) in sides {
            let ([a, b], _) = self.matched(a, b, span)?;
            parts.push(self.draft.compare(comparison, a, b));
        }
        parts.into_iter().reduce(|x, y| {
            self.draft.binary(
                if comparison == Comparison::Equal {
                    Binary::And
                } else {
                    Binary::Or
                },
                x,
                y,
            )
        })
    }
}
