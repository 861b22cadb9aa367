//! The functions of numbers.

use super::Lower;
use super::value::{Spanned, Value};
use sketch_base::diagnostic::{Code, Diagnostic, Span};
use crate::lang::ast::Call;
use crate::lang::dimension::Dimension;
use sketch_base::number::{Binary, Unary};

pub(super) const FUNCTIONS: [&str; 14] =
    ["sqrt", "abs", "min", "max", "pow", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "exp", "ln"];

impl Lower<'_> {
    pub(super) fn function(&mut self, Call(name, _, arguments): &Call, span: Span) -> Value {
        let values: Vec<Spanned> = arguments.iter().map(|argument| self.spanned(argument.1)).collect();
        let (fits, usage) = match name.as_str() {
            "min" | "max" => (values.len() >= 2, "a, b, …"),
            "pow" => (values.len() == 2, "base, exponent"),
            "atan2" => (values.len() == 2, "y, x"),
            _ => (values.len() == 1, "x"),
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
        let (x, dimension) = numbers[0];
        let (op, operand, result) = match name.as_str() {
            "abs" => (Unary::Abs, x, Some(dimension)),
            "sqrt" => (Unary::Sqrt, x, self.raised(dimension, Some(0.5), span)),
            "sin" => (Unary::Sin, self.angle(&values[0]), Some(Dimension::BARE)),
            "cos" => (Unary::Cos, self.angle(&values[0]), Some(Dimension::BARE)),
            "tan" => (Unary::Tan, self.angle(&values[0]), Some(Dimension::BARE)),
            "asin" => (Unary::Asin, self.factor(&values[0]), Some(Dimension::ANGLE)),
            "acos" => (Unary::Acos, self.factor(&values[0]), Some(Dimension::ANGLE)),
            "exp" => (Unary::Exp, self.factor(&values[0]), Some(Dimension::BARE)),
            "ln" => (Unary::Ln, self.factor(&values[0]), Some(Dimension::BARE)),
            "atan" => {
                let slope = self.factor(&values[0]);
                return Value::Number(self.draft.with(slope, Binary::Atan2, 1.0), Dimension::ANGLE);
            }
            "pow" => {
                let exponent = self.factor(&values[1]);
                let result = self.raised(dimension, self.draft.model.constant(exponent), span);
                return result.map_or(Value::Unknown, |result| {
                    Value::Number(self.draft.binary(Binary::Pow, x, exponent), result)
                });
            }
            _ => {
                let op = [("min", Binary::Min), ("max", Binary::Max)]
                    .into_iter()
                    .find(|row| row.0 == name)
                    .map_or(Binary::Atan2, |row| row.1);
                let folded = numbers[1..]
                    .iter()
                    .try_fold(numbers[0], |a, b| Some((self.draft.binary(op, a.0, b.0), self.alike(a.1, b.1, span)?)));
                return folded.map_or(Value::Unknown, |(scalar, dimension)| {
                    Value::Number(scalar, if op == Binary::Atan2 { Dimension::ANGLE } else { dimension })
                });
            }
        };
        result.map_or(Value::Unknown, |result| Value::Number(self.draft.unary(op, operand), result))
    }

    fn raised(&mut self, base: Dimension, exponent: Option<f64>, span: Span) -> Option<Dimension> {
        let result = exponent.map_or(base.is_factor().then_some(Dimension::BARE), |exponent| base.raised(exponent));
        if result.is_none() {
            let fault = Diagnostic::new(Code::Unit, format!("this power of {} has no unit", base.noun()));
            self.fault(span, fault.help("divide it by `1mm` or `1rad` first"));
        }
        result
    }
}
