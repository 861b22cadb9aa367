//! One operation on the tape: its value, and its partial derivative by each operand.

use sketch_base::number::{Binary, Unary};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The commonest operations have variants of their own, so that one jump reaches them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum OpKind {
    Unknown,
    Constant,
    /// A constant that follows the parameters. Its third operand is its place among the givens.
    Given,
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

/// Operands index the values before it, and unused ones repeat the first. An unknown or a constant
/// names itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Op {
    pub kind: OpKind,
    pub operands: [u32; 4],
}

/// What [`OpKind::Slant`] gives.
pub(super) fn slant(rise: f64, run: f64) -> f64 {
    match run {
        0.0 if rise == 0.0 => 0.0,
        0.0 => FRAC_PI_2,
        _ => libm::atan(rise / run),
    }
}

/// What [`OpKind::Wrap`] gives.
pub(super) fn wrap(angle: f64) -> f64 {
    if angle.abs() <= PI {
        angle
    } else {
        angle - TAU * (angle / TAU).round()
    }
}

impl Op {
    /// The operands that it uses.
    #[inline]
    pub fn operands(&self) -> &[u32] {
        let count = match self.kind {
            OpKind::Unknown | OpKind::Constant | OpKind::Given => 0,
            OpKind::Wrap | OpKind::Unary(_) => 1,
            OpKind::Add
            | OpKind::Sub
            | OpKind::Mul
            | OpKind::Hypot
            | OpKind::Slant
            | OpKind::Binary(_) => 2,
            OpKind::Dot | OpKind::Cross => 4,
        };
        &self.operands[..count]
    }

    /// Its value, where the operations before it gave `values`.
    #[inline(always)]
    pub fn apply(&self, values: &[f64]) -> f64 {
        let [a, b, c, d] = self.operands;
        let a = values[a as usize];
        let b = values[b as usize];
        match self.kind {
            OpKind::Unknown | OpKind::Constant | OpKind::Given => a,
            OpKind::Add => a + b,
            OpKind::Sub => a - b,
            OpKind::Mul => a * b,
            OpKind::Hypot => Binary::Hypot.apply(a, b),
            OpKind::Dot => a * b + values[c as usize] * values[d as usize],
            OpKind::Cross => a * b - values[c as usize] * values[d as usize],
            OpKind::Slant => slant(a, b),
            OpKind::Wrap => wrap(a),
            OpKind::Unary(op) => op.apply(a),
            OpKind::Binary(op) => op.apply(a, b),
        }
    }

    /// Calls `visit` with each operand and the slope by it, where the operation gives `result`.
    #[inline(always)]
    pub fn each_partial(&self, values: &[f64], result: f64, mut visit: impl FnMut(usize, f64)) {
        let a = self.operands[0] as usize;
        let b = self.operands[1] as usize;
        let [by_a, by_b] = match self.kind {
            OpKind::Unknown | OpKind::Constant | OpKind::Given => return,
            OpKind::Wrap => return visit(a, 1.0),
            OpKind::Unary(op) => return visit(a, op.slope(values[a], result)),
            OpKind::Add => [1.0, 1.0],
            OpKind::Sub => [1.0, -1.0],
            OpKind::Mul => [values[b], values[a]],
            OpKind::Dot | OpKind::Cross => {
                let c = self.operands[2] as usize;
                let d = self.operands[3] as usize;
                let sign = if matches!(self.kind, OpKind::Dot) {
                    1.0
                } else {
                    -1.0
                };
                visit(c, sign * values[d]);
                visit(d, sign * values[c]);
                [values[b], values[a]]
            }
            OpKind::Hypot => Binary::Hypot.slopes(values[a], values[b], result),
            OpKind::Slant => Binary::Atan2.slopes(values[a], values[b], result),
            OpKind::Binary(op) => op.slopes(values[a], values[b], result),
        };
        visit(a, by_a);
        visit(b, by_b);
    }

    /// Its operand, if that is an angle whose whole turns make no difference to it.
    pub fn periodic_operand(&self) -> Option<usize> {
        let is_periodic = matches!(
            self.kind,
            OpKind::Wrap | OpKind::Unary(Unary::Sin | Unary::Cos | Unary::Tan)
        );
        is_periodic.then_some(self.operands[0] as usize)
    }

    /// Whether it is linear in the unknowns if its operands are. `ops` holds those.
    pub fn is_linear(&self, ops: &[Self]) -> bool {
        let is_constant = |operand: usize| {
            matches!(
                ops[self.operands[operand] as usize].kind,
                OpKind::Constant | OpKind::Given
            )
        };
        match self.kind {
            OpKind::Unknown
            | OpKind::Constant
            | OpKind::Given
            | OpKind::Add
            | OpKind::Sub
            | OpKind::Unary(Unary::Neg) => true,
            OpKind::Mul => is_constant(0) || is_constant(1),
            OpKind::Binary(Binary::Div) => is_constant(1),
            OpKind::Hypot
            | OpKind::Dot
            | OpKind::Cross
            | OpKind::Slant
            | OpKind::Wrap
            | OpKind::Unary(_)
            | OpKind::Binary(_) => false,
        }
    }
}
