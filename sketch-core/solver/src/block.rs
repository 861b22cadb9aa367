//! One group of unknowns that share equations: its residuals and gradients at any point.
//!
//! Residuals come from running the block's program forwards. A gradient comes from one reverse
//! sweep over the operations of its equation, so it is exact but for rounding.

use crate::analysis::Analysis;
use crate::op::{Op, OpKind};
use crate::problem::Equation;
use std::cell::{Cell, RefCell};

/// Work is counted in the multiplications of a dense factorisation. Running one recorded operation
/// takes about this many.
pub(super) const OPERATION: usize = 64;

/// Each entry of the factors needs this much budget, which so bounds their memory.
const ENTRY_COST: usize = 8 * OPERATION;

/// An equation is idle if a move across the whole problem changes it by only this share of its
/// slack.
pub(super) const IDLE_SHARE: f64 = 1e-2;

/// An extent has collapsed when its square falls to this share of what it was: 1e-7 of its length.
const COLLAPSED_SQUARE: f64 = 1e-14;

/// A slope steeper than this may be the wall of a pole, as in `1 / x`, and so does not show that a
/// solution is near.
const STEEP: f64 = 1e3;

/// One group of unknowns that share equations.
///
/// A point is given as `x`, the block's unknowns, or as `at`, the value of every slot, which starts
/// with those.
pub(super) struct Block<'a> {
    pub context: Context<'a>,
    pub analysis: &'a Analysis,
    pub index: usize,
    pub unknowns: &'a [u32],
    pub equations: &'a [usize],
    pub program: &'a [Op],
    pub scales: Vec<f64>,
    /// Every slot, where the tape was made.
    pub start: Vec<f64>,
    /// Zero between uses, but for the constants' slots, which nothing reads.
    adjoints: RefCell<Vec<f64>>,
    /// Work done so far.
    pub spent: Cell<usize>,
    pub budget: Cell<usize>,
    /// How large its factors may be, so that memory runs out no sooner than the budget.
    pub most_entries: usize,
}

/// What a move did to the curves, from best to worst.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Shape {
    Kept,
    Flipped,
    Collapsed,
}

impl<'a> Block<'a> {
    pub fn new(context: Context<'a>, index: usize, budget: usize) -> Self {
        let analysis = context.analysis;
        let blocks = &analysis.blocks;
        let unknowns = &blocks.unknowns[index];
        let sources = &blocks.sources[blocks.programs.range(index)];
        Self {
            context,
            analysis,
            index,
            unknowns,
            equations: &blocks.equations[index],
            program: &blocks.programs[index],
            scales: unknowns
                .iter()
                .map(|&unknown| context.scales[unknown as usize])
                .collect(),
            start: sources
                .iter()
                .map(|&op| context.values[op as usize])
                .collect(),
            adjoints: RefCell::new(vec![0.0; sources.len()]),
            spent: Cell::new(blocks.least_costs[index]),
            budget: Cell::new(budget),
            most_entries: budget / ENTRY_COST,
        }
    }

    pub fn spend(&self, work: usize) {
        self.spent.set(self.spent.get().saturating_add(work));
    }

    pub fn is_spent(&self) -> bool {
        self.spent.get() > self.budget.get()
    }

    /// The unknowns among the slots.
    pub fn x<'v>(&self, at: &'v [f64]) -> &'v [f64] {
        &at[..self.unknowns.len()]
    }

    /// Works out the slots in `range` from those before them.
    pub fn run(&self, range: std::ops::Range<usize>, at: &mut [f64]) {
        for (op, slot) in self.program[range.clone()].iter().zip(range) {
            at[slot] = op.apply(at);
        }
    }

    /// Works out the slots of one equation from the unknowns.
    pub fn run_equation(&self, equation: usize, at: &mut [f64]) {
        for &slot in &self.analysis.steps[equation] {
            at[slot as usize] = self.program[slot as usize].apply(at);
        }
    }

    /// Every slot, where the unknowns are `x`.
    pub fn evaluate(&self, x: &[f64]) -> Vec<f64> {
        let mut at = [x, &self.start[x.len()..]].concat();
        self.run(x.len()..at.len(), &mut at);
        at
    }

    #[inline]
    pub fn residual(&self, equation: usize, at: &[f64]) -> f64 {
        at[self.analysis.results[equation] as usize]
    }

    /// Calls `visit` with each unknown of an equation, in the order of its inputs, and the slope by
    /// it.
    #[inline]
    pub fn each_partial(&self, equation: usize, at: &[f64], mut visit: impl FnMut(usize, f64)) {
        let program = self.program;
        let at = &at[..self.program.len()];
        let adjoints = &mut self.adjoints.borrow_mut()[..program.len()];
        adjoints[self.analysis.results[equation] as usize] = 1.0;
        for &slot in self.analysis.steps[equation].iter().rev() {
            let slot = slot as usize;
            let adjoint = std::mem::take(&mut adjoints[slot]);
            program[slot].each_partial(at, at[slot], |operand, slope| {
                adjoints[operand] += adjoint * slope
            });
        }
        for &input in &self.analysis.inputs[equation] {
            let slope = std::mem::take(&mut adjoints[input as usize]);
            visit(input as usize, if slope.is_finite() { slope } else { 0.0 });
        }
    }

    /// How much an equation changes when its unknowns move one unit of length.
    pub fn gradient_norm(&self, equation: usize, at: &[f64]) -> f64 {
        let mut square = 0.0;
        self.each_partial(equation, at, |input, slope| {
            square += (slope * self.scales[input]).powi(2)
        });
        square.sqrt()
    }

    /// Whether an equation with this slope holds by construction. Its gradient is then mere
    /// rounding.
    pub fn is_idle(&self, equation: usize, slope: f64) -> bool {
        slope * self.context.size <= IDLE_SHARE * self.context.equations[equation].slack
    }

    /// Whether each equation holds within `share` of the tolerance.
    pub fn holds(&self, equations: &[usize], at: &[f64], share: f64) -> bool {
        let reach = share * self.context.tolerance;
        let mut room = Vec::new();
        equations.iter().all(|&equation| {
            let excess = self.residual(equation, at).abs() - self.context.equations[equation].slack;
            if excess <= 0.0 {
                return true;
            }
            let is_within_reach = excess <= reach * self.gradient_norm(equation, at);
            is_within_reach
                && (excess <= reach * STEEP || self.changes_sign(equation, at, &mut room))
        })
    }

    /// Whether an equation changes its sign within the tolerance, downhill from `at`. `room` is for
    /// a copy of that.
    fn changes_sign(&self, equation: usize, at: &[f64], room: &mut Vec<f64>) -> bool {
        if room.is_empty() {
            room.extend(at);
        }
        let residual = self.residual(equation, at);
        let stride = residual.signum() * self.context.tolerance / self.gradient_norm(equation, at);
        self.each_partial(equation, at, |input, slope| {
            room[input] = at[input] - stride * slope * self.scales[input].powi(2)
        });
        self.run_equation(equation, room);
        self.residual(equation, room) * residual <= 0.0
    }

    /// Whether a parameter has a part in an equation.
    pub fn follows_parameters(&self, equation: usize) -> bool {
        let steps = self.analysis.steps[equation].iter();
        let mut operands = steps.flat_map(|&step| self.program[step as usize].operands());
        operands.any(|&operand| self.program[operand as usize].kind == OpKind::Given)
    }

    /// If a mergeable equation holds just where `x[a] = x[b] + shift`, or where `x[a] = shift`:
    /// `a`, `b` and `shift`. `origin` is room for the slots where every unknown is zero.
    #[inline]
    pub fn as_shift(
        &self,
        equation: usize,
        origin: &mut Vec<f64>,
    ) -> Option<(usize, Option<usize>, f64)> {
        if let &[step] = &self.analysis.steps[equation]
            && let Op {
                kind: OpKind::Sub,
                operands: [a, b, ..],
            } = self.program[step as usize]
        {
            // Unknowns have the first slots, and a constant's comes after them.
            let (a, b) = (a.min(b) as usize, a.max(b) as usize);
            return Some(if b < self.unknowns.len() {
                (a, Some(b), 0.0)
            } else {
                (a, None, self.start[b])
            });
        }
        if origin.is_empty() {
            origin.clone_from(&self.start);
            origin[..self.unknowns.len()].fill(0.0);
        }
        self.run_equation(equation, origin);
        let mut first = None;
        let mut second = None;
        self.each_partial(equation, origin, |input, slope| {
            second = first.replace((input, slope))
        });
        let (a, slope) = first.filter(|&(_, slope)| slope != 0.0)?;
        let shift = -self.residual(equation, origin) / slope;
        let is_difference = second.is_none_or(|(_, other)| other == -slope);
        let b = second.map(|(b, _)| b);
        is_difference.then_some((a, b, shift))
    }

    /// The square of each extent, and its product with the same extent at the start, over its
    /// square there.
    pub fn extents(&self, at: &[f64]) -> impl Iterator<Item = (f64, f64)> {
        self.analysis.blocks.extents[self.index]
            .iter()
            .map(|&extent| {
                let [x, y] = self.analysis.extents[extent];
                let was_x = self.start[x as usize];
                let was_y = self.start[y as usize];
                let x = at[x as usize];
                let y = at[y as usize];
                let inverse = 1.0 / (was_x * was_x + was_y * was_y);
                ((x * x + y * y) * inverse, (was_x * x + was_y * y) * inverse)
            })
    }

    /// The worst that moving to `at` does to any extent.
    pub fn shape(&self, at: &[f64]) -> Shape {
        let mut worst = Shape::Kept;
        let extents = &self.analysis.blocks.extents[self.index];
        for (&extent, (square, along)) in extents.iter().zip(self.extents(at)) {
            if square.is_nan()
                || square <= COLLAPSED_SQUARE
                || along < 0.0 && self.context.is_radius[extent]
            {
                return Shape::Collapsed;
            }
            if along < 0.0 {
                worst = Shape::Flipped;
            }
        }
        worst
    }
}

/// What all the blocks of a solver share.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub equations: &'a [Equation],
    pub analysis: &'a Analysis,
    /// What each operation of the tape gives.
    pub values: &'a [f64],
    /// Whether each extent is a radius.
    pub is_radius: &'a [bool],
    pub scales: &'a [f64],
    pub size: f64,
    pub tolerance: f64,
}

/// The furthest that an unknown moves, in lengths.
pub(super) fn furthest_move(from: &[f64], to: &[f64], scales: &[f64]) -> f64 {
    let moves = from.iter().zip(to).zip(scales);
    moves
        .map(|((from, to), scale)| ((to - from) / scale).abs())
        .fold(0.0, f64::max)
}
