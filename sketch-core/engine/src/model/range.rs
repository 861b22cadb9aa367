//! Bounds on an expression's value over the parameters' domains, by interval arithmetic. They spare
//! a file the guards that can never fail, so they may be wide but never too narrow.

use super::{Model, Node, Scalar};
use sketch_base::number::{Binary, Unary};

/// Operations that lie deeper than this count as unbounded, since expressions that share their
/// parts can be vast.
const DEPTH: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    const ALL: Self = Self {
        low: f64::NEG_INFINITY,
        high: f64::INFINITY,
    };

    /// The range of `op`, which must take its extremes where its operands do.
    fn at_corners(self, op: Binary, other: Self) -> Self {
        let corners =
            [self.low, self.high].map(|a| [other.low, other.high].map(|b| op.apply(a, b)));
        let corners = corners.as_flattened().iter().copied();
        if corners.clone().any(f64::is_nan) {
            return Self::ALL;
        }
        Self {
            low: corners.clone().fold(f64::INFINITY, f64::min),
            high: corners.fold(f64::NEG_INFINITY, f64::max),
        }
    }
}

impl Model {
    /// Bounds that `scalar` keeps to at every value of the parameters.
    pub fn range_of(&self, scalar: Scalar) -> Range {
        self.range_within(scalar, DEPTH)
    }

    fn range_within(&self, scalar: Scalar, depth: usize) -> Range {
        let operand = |scalar| {
            depth
                .checked_sub(1)
                .map_or(Range::ALL, |depth| self.range_within(scalar, depth))
        };
        match *self.node(scalar) {
            Node::Constant(value) => Range {
                low: value,
                high: value,
            },
            Node::Parameter(index) => {
                let [low, high] = self.parameters[index as usize].domain.ends();
                Range {
                    low: low.unwrap_or(Range::ALL.low),
                    high: high.unwrap_or(Range::ALL.high),
                }
            }
            Node::Unary(Unary::Neg, a) => {
                let Range { low, high } = operand(a);
                Range {
                    low: -high,
                    high: -low,
                }
            }
            Node::Binary(
                op @ (Binary::Add | Binary::Sub | Binary::Mul | Binary::Min | Binary::Max),
                a,
                b,
            ) => operand(a).at_corners(op, operand(b)),
            Node::Binary(Binary::Div, a, b) => match operand(b) {
                divisor if divisor.low > 0.0 || divisor.high < 0.0 => {
                    operand(a).at_corners(Binary::Div, divisor)
                }
                _ => Range::ALL,
            },
            Node::Unary(..)
            | Node::Binary(..)
            | Node::Compare(..)
            | Node::Guess { .. }
            | Node::Measure(_)
            | Node::Solid(_)
            | Node::Unknown => Range::ALL,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Domain, Parameter, ValueKind};

    /// The range of `a op b`, for two parameters with these domains.
    fn range_of(a: impl Into<Domain>, op: Binary, b: impl Into<Domain>) -> [f64; 2] {
        let parameter = |domain| Parameter {
            domain,
            ..Parameter::new("", ValueKind::Bare, 0.0)
        };
        let model = Model {
            parameters: vec![parameter(a.into()), parameter(b.into())],
            expressions: FromIterator::from_iter([
                Node::Parameter(0),
                Node::Parameter(1),
                Node::Binary(op, Scalar::at(0), Scalar::at(1)),
            ]),
            ..Model::default()
        };
        let Range { low, high } = model.range_of(Scalar::at(2));
        [low, high]
    }

    #[test]
    fn a_range_holds_every_value_of_its_expression() {
        assert_eq!(range_of(2..=5, Binary::Sub, -1..=4), [-2.0, 6.0]);
        assert_eq!(range_of(2..=5, Binary::Mul, -1..=4), [-5.0, 20.0]);
        assert_eq!(range_of(-4..=1, Binary::Div, [2, 5]), [-2.0, 0.5]);
        assert_eq!(range_of(.., Binary::Max, 2..=5), [2.0, f64::INFINITY]);
    }

    #[test]
    fn a_divisor_that_can_be_zero_gives_no_bounds() {
        assert_eq!(
            range_of(2..=5, Binary::Div, -1..=4),
            [f64::NEG_INFINITY, f64::INFINITY]
        );
        assert_eq!(
            range_of(0..=3, Binary::Mul, ..),
            [f64::NEG_INFINITY, f64::INFINITY]
        );
    }
}
