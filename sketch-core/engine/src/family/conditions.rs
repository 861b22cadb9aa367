//! How far conditions are from changing, and the assumptions of a model without building it.

use crate::model::{Comparison, Condition, Fact, Model, Node, Scalar};
use sketch_base::number::{Binary, Unary};

/// Numbers that differ by more than this share are unequal in any sketch, and by less than this one
/// equal in any.
const UNEQUAL: f64 = 1e-9;
const EQUAL: f64 = 4.0 * f64::EPSILON;

/// For each expression that is a condition, its slack: positive if it holds, and negative if not.
/// It is infinite where no small change can matter. `value` gives that of any expression.
pub(super) fn slacks(model: &Model, value: impl Fn(Scalar) -> f64) -> Vec<f64> {
    let mut slacks: Vec<f64> = Vec::with_capacity(model.expressions.len());
    for (index, node) in model.expressions.iter().enumerate() {
        let holds = value(Scalar::at(index)) != 0.0;
        slacks.push(match *node {
            Node::Compare(Comparison::Less | Comparison::LessEqual, a, b) => value(b) - value(a),
            Node::Compare(Comparison::Greater | Comparison::GreaterEqual, a, b) => {
                value(a) - value(b)
            }
            Node::Compare(Comparison::NotEqual, a, b) if holds => (value(a) - value(b)).abs(),
            Node::Compare(Comparison::Equal, a, b) if !holds => -(value(a) - value(b)).abs(),
            Node::Unary(Unary::Not, a) => -slacks[a.index()],
            Node::Binary(op @ (Binary::And | Binary::Or), a, b) => {
                op.apply(slacks[a.index()], slacks[b.index()])
            }
            _ if holds => f64::INFINITY,
            _ => f64::NEG_INFINITY,
        });
    }
    slacks
}

/// The parts of `conditions` that `&&` joins.
pub(super) fn conjuncts(
    model: &Model,
    conditions: impl IntoIterator<Item = Scalar>,
) -> Vec<Scalar> {
    let mut pending = std::collections::BTreeSet::from_iter(conditions);
    let mut parts = Vec::new();
    while let Some(condition) = pending.pop_last() {
        match *model.node(condition) {
            Node::Binary(Binary::And, a, b) => pending.extend([a, b]),
            _ => parts.push(condition),
        }
    }
    parts
}

/// Each expression at these `values` of the parameters. One that needs geometry is NaN. Numbers
/// that differ by at most the share `slack` compare as equal.
fn evaluated(model: &Model, values: &[f64], slack: f64) -> Vec<f64> {
    let mut numbers: Vec<f64> = Vec::with_capacity(model.expressions.len());
    for node in &model.expressions {
        numbers.push(match *node {
            Node::Constant(value) => value,
            Node::Parameter(index) => values[index as usize],
            Node::Unary(op, a) => op.apply(numbers[a.index()]),
            Node::Binary(op, a, b) => op.apply(numbers[a.index()], numbers[b.index()]),
            Node::Compare(comparison, a, b) => match [numbers[a.index()], numbers[b.index()]] {
                [a, b] if (a + b).is_nan() => f64::NAN,
                [a, b] => f64::from(comparison.holds(a, b, slack * a.abs().max(b.abs()))),
            },
            Node::Guess { .. } | Node::Measure(_) | Node::Solid(_) | Node::Unknown => f64::NAN,
        });
    }
    numbers
}

/// The `assume` statements of one model.
pub(super) struct Assumptions<'a> {
    pub model: &'a Model,
    parts: Vec<Scalar>,
}

impl<'a> Assumptions<'a> {
    pub fn of(model: &'a Model) -> Self {
        let assumed =
            model
                .constraints
                .iter()
                .filter_map(|constraint| match constraint.condition {
                    Condition::Assume(condition) => Some(condition),
                    _ => None,
                });
        Self {
            model,
            parts: conjuncts(model, assumed),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    /// The slack of each at `values`.
    pub fn slacks(&self, values: &[f64]) -> Vec<f64> {
        if self.is_empty() {
            return Vec::new();
        }
        let numbers = evaluated(self.model, values, UNEQUAL);
        let slacks = slacks(self.model, |scalar| numbers[scalar.index()]);
        self.parts.iter().map(|part| slacks[part.index()]).collect()
    }

    /// The first that `values` break, if they break one.
    pub fn first_broken(&self, values: &[f64]) -> Option<Scalar> {
        let numbers = evaluated(self.model, values, EQUAL);
        self.parts
            .iter()
            .copied()
            .find(|part| numbers[part.index()] == 0.0)
    }

    /// The slack of one of them, or for an equation the difference of its sides, and whether it is an
    /// equation.
    pub fn miss(&self, part: Scalar, values: &[f64]) -> (f64, bool) {
        let numbers = evaluated(self.model, values, UNEQUAL);
        match *self.model.node(part) {
            Node::Compare(Comparison::Equal, a, b) => {
                (numbers[a.index()] - numbers[b.index()], true)
            }
            _ => (
                slacks(self.model, |scalar| numbers[scalar.index()])[part.index()],
                false,
            ),
        }
    }

    /// Whether `values` are sure to break one.
    pub fn rule_out(&self, values: &[f64]) -> bool {
        !self.is_empty() && self.hold_at(values) == Some(false)
    }

    /// `None` where the program might decide otherwise than it did for this model, and so assume
    /// something else.
    pub fn hold_at(&self, values: &[f64]) -> Option<bool> {
        let numbers = evaluated(self.model, values, UNEQUAL);
        let decides_alike = self.model.guards.iter().all(|guard| match guard.fact {
            Fact::Value(scalar, seen) => numbers[scalar.index()] == numbers[seen.index()],
            Fact::Count { .. } => false,
            _ => true,
        });
        decides_alike.then(|| self.parts.iter().all(|part| numbers[part.index()] != 0.0))
    }
}
