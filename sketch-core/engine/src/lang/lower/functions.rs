//! The functions of numbers.

use super::Lower;
use super::value::{Spanned, Value};
use crate::lang::ast::Call;
use crate::lang::dimension::Dimension;
use crate::model::Scalar;
use sketch_base::diagnostic::{Code, Diagnostic, Span};
use sketch_base::number::{Binary, Unary};

#[derive(Clone, Copy)]
pub(super) enum Function {
    Abs,
    Sqrt,
    /// It takes an angle and gives a bare number.
    OfAngle(Unary),
    /// It takes a bare number and gives an angle.
    ToAngle(Unary),
    /// It takes a bare number and gives one.
    Bare(Unary),
    Atan,
    Atan2,
    Pow,
    /// The least or the greatest of any number of like quantities.
    Extreme(Binary),
    Floor,
    Ceil,
    Round,
}

pub(super) const FUNCTIONS: [(&str, Function); 17] = [
    ("floor", Function::Floor),
    ("ceil", Function::Ceil),
    ("round", Function::Round),
    ("sqrt", Function::Sqrt),
    ("abs", Function::Abs),
    ("min", Function::Extreme(Binary::Min)),
    ("max", Function::Extreme(Binary::Max)),
    ("pow", Function::Pow),
    ("sin", Function::OfAngle(Unary::Sin)),
    ("cos", Function::OfAngle(Unary::Cos)),
    ("tan", Function::OfAngle(Unary::Tan)),
    ("asin", Function::ToAngle(Unary::Asin)),
    ("acos", Function::ToAngle(Unary::Acos)),
    ("atan", Function::Atan),
    ("atan2", Function::Atan2),
    ("exp", Function::Bare(Unary::Exp)),
    ("ln", Function::Bare(Unary::Ln)),
];

impl Function {
    pub fn named(name: &str) -> Option<Self> {
        FUNCTIONS.iter().find(|row| row.0 == name).map(|row| row.1)
    }
}

impl Lower<'_> {
    pub(super) fn function(
        &mut self,
        function: Function,
        Call(name, _, arguments): &Call,
        span: Span,
    ) -> Value {
        let mut values: Vec<Spanned> = arguments
            .iter()
            .map(|argument| self.spanned(argument.1))
            .collect();
        let mut least = 2;
        if let (Function::Extreme(_), [list @ Spanned(Value::List(..) | Value::Unknown, _)]) =
            (function, &values[..])
        {
            let Some(items) = self.list_items(list) else {
                return Value::Unknown;
            };
            if items.is_empty() {
                return self.fault(
                    span,
                    Diagnostic::new(Code::Type, format!("an empty list has no `{name}`"))
                        .help("give it at least one number"),
                );
            }
            (values, least) = (items, 1);
        }
        let (fits, usage) = match function {
            Function::Extreme(_) => (values.len() >= least, "a, b, …"),
            Function::Pow => (values.len() == 2, "base, exponent"),
            Function::Atan2 => (values.len() == 2, "y, x"),
            Function::Abs
            | Function::Sqrt
            | Function::OfAngle(_)
            | Function::ToAngle(_)
            | Function::Bare(_)
            | Function::Floor
            | Function::Ceil
            | Function::Round
            | Function::Atan => (values.len() == 1, "x"),
        };
        if !fits || arguments.iter().any(|argument| argument.0.is_some()) {
            return self.fault(
                span,
                Diagnostic::new(Code::Type, format!("`{name}` has no such form"))
                    .help(format!("write `{name}({usage})`")),
            );
        }
        let mut numbers = Vec::new();
        for value in &values {
            match value.0 {
                Value::Number(scalar, dimension) => numbers.push((scalar, dimension)),
                _ => _ = self.mismatch(value, "a number"),
            }
        }
        if numbers.len() < values.len() {
            return Value::Unknown;
        }
        self.locate(span);
        self.apply(function, &values, &numbers, span)
            .map_or(Value::Unknown, |(scalar, dimension)| {
                Value::Number(scalar, dimension)
            })
    }

    /// `numbers` are the `values`, each with its dimension. `None` if their units do not fit.
    fn apply(
        &mut self,
        function: Function,
        values: &[Spanned],
        numbers: &[(Scalar, Dimension)],
        span: Span,
    ) -> Option<(Scalar, Dimension)> {
        let (x, dimension) = numbers[0];
        let (op, operand, result) = match function {
            Function::Abs => (Unary::Abs, x, dimension),
            Function::Sqrt => (Unary::Sqrt, x, self.raised(dimension, Some(0.5), span)?),
            Function::OfAngle(op) => (op, self.angle(&values[0]), Dimension::BARE),
            Function::ToAngle(op) => (op, self.factor(&values[0]), Dimension::ANGLE),
            Function::Bare(op) => (op, self.factor(&values[0]), Dimension::BARE),
            Function::Floor | Function::Ceil | Function::Round => {
                return self.rounded(function, x, dimension, span);
            }
            Function::Atan => {
                let slope = self.factor(&values[0]);
                return Some((self.draft.with(slope, Binary::Atan2, 1.0), Dimension::ANGLE));
            }
            Function::Atan2 => {
                return Some((self.fold(Binary::Atan2, numbers, span)?.0, Dimension::ANGLE));
            }
            Function::Extreme(op) => return self.fold(op, numbers, span),
            Function::Pow => {
                let exponent = self.factor(&values[1]);
                let known = self.draft.model.constant(exponent);
                let result = self.raised(dimension, known, span)?;
                let x = if known.is_some() {
                    x
                } else {
                    self.rescaled(x, dimension, 0.0)
                };
                return Some((self.draft.binary(Binary::Pow, x, exponent), result));
            }
        };
        Some((self.draft.unary(op, operand), result))
    }

    /// A length is rounded in the unit of the file.
    fn rounded(
        &mut self,
        function: Function,
        x: Scalar,
        dimension: Dimension,
        span: Span,
    ) -> Option<(Scalar, Dimension)> {
        if !dimension.is_factor() && !dimension.is_length() {
            let fault = Diagnostic::new(
                Code::Unit,
                format!("it is unclear in which unit to round {}", dimension.noun()),
            );
            self.fault(
                span,
                fault.help("divide it by a step first, as in `round(a / 5deg) * 5deg`"),
            );
            return None;
        }
        let x = self.rescaled(x, dimension, 0.0);
        let whole = match function {
            Function::Ceil => self.draft.ceiling(x),
            Function::Round => self.draft.towards_zero(x, 0.5),
            _ => self.draft.unary(Unary::Floor, x),
        };
        Some((
            self.rescaled(whole, Dimension::BARE, dimension.nominal),
            dimension,
        ))
    }

    /// `op` across one or more numbers that must be alike. A long list is halved, so that the
    /// expression is not deep.
    fn fold(
        &mut self,
        op: Binary,
        numbers: &[(Scalar, Dimension)],
        span: Span,
    ) -> Option<(Scalar, Dimension)> {
        if let [only] = numbers {
            return Some(*only);
        }
        let (first, second) = numbers.split_at(numbers.len().div_ceil(2));
        let [first, second] = [self.fold(op, first, span)?, self.fold(op, second, span)?];
        let ([a, b], dimension) = self.matched(first, second, span)?;
        Some((self.draft.binary(op, a, b), dimension))
    }

    fn raised(&mut self, base: Dimension, exponent: Option<f64>, span: Span) -> Option<Dimension> {
        let result = exponent.map_or(base.is_factor().then_some(Dimension::BARE), |exponent| {
            base.raised(exponent)
        });
        if result.is_none() {
            let fault = Diagnostic::new(
                Code::Unit,
                format!("this power of {} has no unit", base.noun()),
            );
            self.fault(span, fault.help("divide it by `1mm` or `1rad` first"));
        }
        result
    }
}
