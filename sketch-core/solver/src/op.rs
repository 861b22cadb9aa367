//! One step of a recorded calculation: its value, and its slope by each operand.

use sketch_base::number::{Binary, Unary};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The commonest operations have variants of their own, so that one jump reaches them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    Unknown,
    Constant,
    Add,
    Sub,
    Mul,
    Hypot,
    /// `a b + c d`
    Dot,
    /// `a b - c d`
    Cross,
    /// The angle of the undirected line with rise `a` and run `b`, in (-π/2, π/2].
    Slant,
    /// An angle less its whole turns, in [-π, π].
    Wrap,
    Unary(Unary),
    Binary(Binary),
}

/// Operands index the values before it, and unused ones repeat the first. An unknown or a constant names itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Op {
    pub action: Action,
    pub operands: [u32; 4],
}

pub(super) fn slant(rise: f64, run: f64) -> f64 {
    match run {
        0.0 if rise == 0.0 => 0.0,
        0.0 => FRAC_PI_2,
        _ => libm::atan(rise / run),
    }
}

pub(super) fn wrap(angle: f64) -> f64 {
    if angle.abs() <= PI {
        angle
    } else {
        angle - TAU * (angle / TAU).round()
    }
}

impl Op {
    #[inline]
    pub fn operands(&self) -> &[u32] {
        &self.operands[..match self.action {
            Action::Unknown | Action::Constant => 0,
            Action::Wrap | Action::Unary(_) => 1,
            Action::Dot | Action::Cross => 4,
            _ => 2,
        }]
    }

    #[inline(always)]
    pub fn apply(&self, values: &[f64]) -> f64 {
        let [a, b, c, d] = self.operands;
        let a = values[a as usize];
        let b = values[b as usize];
        match self.action {
            Action::Unknown | Action::Constant => a,
            Action::Add => a + b,
            Action::Sub => a - b,
            Action::Mul => a * b,
            Action::Hypot => Binary::Hypot.apply(a, b),
            Action::Dot => a * b + values[c as usize] * values[d as usize],
            Action::Cross => a * b - values[c as usize] * values[d as usize],
            Action::Slant => slant(a, b),
            Action::Wrap => wrap(a),
            Action::Unary(op) => op.apply(a),
            Action::Binary(op) => op.apply(a, b),
        }
    }

    /// Calls `visit` with each operand and the slope by it, where the operation gives `result`.
    #[inline(always)]
    pub fn each_slope(&self, values: &[f64], result: f64, mut visit: impl FnMut(usize, f64)) {
        let a = self.operands[0] as usize;
        let b = self.operands[1] as usize;
        let [by_a, by_b] = match self.action {
            Action::Unknown | Action::Constant => return,
            Action::Wrap => return visit(a, 1.0),
            Action::Unary(op) => return visit(a, op.slope(values[a], result)),
            Action::Add => [1.0, 1.0],
            Action::Sub => [1.0, -1.0],
            Action::Mul => [values[b], values[a]],
            Action::Dot | Action::Cross => {
                let c = self.operands[2] as usize;
                let d = self.operands[3] as usize;
                let sign = if matches!(self.action, Action::Dot) {
                    1.0
                } else {
                    -1.0
                };
                visit(c, sign * values[d]);
                visit(d, sign * values[c]);
                [values[b], values[a]]
            }
            Action::Hypot => Binary::Hypot.slopes(values[a], values[b], result),
            Action::Slant => Binary::Atan2.slopes(values[a], values[b], result),
            Action::Binary(op) => op.slopes(values[a], values[b], result),
        };
        visit(a, by_a);
        visit(b, by_b);
    }

    /// Whether it is linear in the unknowns if its operands are. `ops` holds those.
    pub fn is_linear(&self, ops: &[Self]) -> bool {
        let is_constant =
            |operand: usize| ops[self.operands[operand] as usize].action == Action::Constant;
        match self.action {
            Action::Unknown
            | Action::Constant
            | Action::Add
            | Action::Sub
            | Action::Unary(Unary::Neg) => true,
            Action::Mul => is_constant(0) || is_constant(1),
            Action::Binary(Binary::Div) => is_constant(1),
            _ => false,
        }
    }
}
