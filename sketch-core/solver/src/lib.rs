//! Solves and diagnoses sparse equations. It knows no geometry.
//!
//! Equations are computed once in [`Traced`] numbers; their values and derivatives then come from that record.

#![allow(
    missing_docs,
    missing_debug_implementations,
    reason = "most of what is public here is so only for the other crates"
)]

mod analysis;
mod attempts;
mod block;
mod conflict;
mod descent;
mod fronts;
mod jacobian;
mod layout;
mod op;
mod ordering;
mod rank;
mod sparse;
mod system;
mod tape;
#[cfg(test)]
mod tests;

pub use analysis::Analysis;
pub use conflict::Failure;
pub use jacobian::dense_jacobian;
pub use tape::{Probe, Tape, Traced};

use analysis::Outline;
use attempts::{Miss, Solution};
use block::Block;
use sketch_base::collections::Lists;
use sketch_base::number::Real;
use sketch_base::threads;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use system::{Freedom, System};

/// Work is counted in the multiplications of a dense factorisation. Running one recorded operation takes about this many.
const OPERATION: usize = 64;

/// Below this many operations, a second thread takes about as long to start as it saves.
const WORTH_A_THREAD: usize = 4_000;

#[derive(Clone, Debug)]
pub struct Equation {
    /// Zero where the equation holds.
    pub residual: Traced,
    /// The constraint that it belongs to.
    pub group: u32,
    /// A residual that is allowed even if no unknown can change it.
    pub slack: f64,
    /// Never called redundant.
    pub implied: bool,
    /// Part of what a curve is: in force in every conflict, and blamed only if nothing else can be.
    pub background: bool,
    /// Says what a measure must be, so a disagreement is best told in its terms.
    pub measured: bool,
    /// Numbers that this equation may not change.
    pub held: Vec<Traced>,
}

/// Something that may not shrink to nothing, and had better not turn round.
#[derive(Clone, Copy, Debug)]
pub enum Extent<T = Traced> {
    Vector(T, T),
    /// This may not turn round at all.
    Radius(T),
}

impl<T: Real> Extent<T> {
    pub fn parts(&self) -> [T; 2] {
        match *self {
            Self::Vector(x, y) => [x, y],
            Self::Radius(radius) => [radius, T::of(0.0)],
        }
    }
}

pub struct Problem<'a> {
    pub equations: Vec<Equation>,
    pub extents: &'a [Extent],
    /// For each unknown, the change that counts as a move of one unit of length.
    pub scales: Vec<f64>,
    pub size: f64,
    /// How far an unknown may be from where an equation holds.
    pub tolerance: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Care {
    /// One quick try that may flip nothing: a step along a path.
    Step,
    Thorough,
}

pub struct Outcome {
    /// The solution; in a block that failed, the nearest miss.
    pub x: Vec<f64>,
    /// The blocks that failed.
    misses: Vec<(usize, Miss)>,
    /// The diagnosis of each block, where the solve made one.
    freedoms: Vec<Option<Freedom>>,
}

impl Outcome {
    pub fn is_solved(&self) -> bool {
        self.misses.is_empty()
    }
}

pub struct Diagnosis {
    pub dof: usize,
    /// Whether each unknown can still move.
    pub free: Vec<bool>,
    /// What each equation adds to those before it.
    pub roles: Vec<Role>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Needed,
    /// It follows from other equations.
    Dependent,
    /// No unknown changes it.
    Idle,
}

/// The furthest that an unknown moves, in lengths.
fn furthest_move(from: &[f64], to: &[f64], scales: &[f64]) -> f64 {
    from.iter()
        .zip(to)
        .zip(scales)
        .map(|((from, to), scale)| ((to - from) / scale).abs())
        .fold(0.0, f64::max)
}

/// Equations, at the point where they were recorded or to which they have been moved.
pub struct Solver {
    pub equations: Vec<Equation>,
    pub analysis: Arc<Analysis>,
    /// What each operation of the record gives here.
    values: Vec<f64>,
    /// What is known of the blocks' diagnoses here.
    freedoms: Vec<Option<Freedom>>,
    is_radius: Vec<bool>,
    scales: Vec<f64>,
    size: f64,
    tolerance: f64,
}

impl Solver {
    /// `earlier` is used again if it is of the same operations. Here and below, `None` says that the work is more than
    /// `budget` has left.
    pub fn new(
        mut tape: Tape,
        problem: Problem,
        earlier: Option<Arc<Analysis>>,
        budget: &mut usize,
    ) -> Option<Self> {
        *budget = budget.checked_sub(tape.ops.len().saturating_mul(4 * OPERATION))?;
        let Problem {
            equations,
            extents,
            scales,
            size,
            tolerance,
        } = problem;
        let residuals = equations
            .iter()
            .map(|equation| tape.index(equation.residual))
            .collect();
        let mut held = Lists::with_capacity(equations.len(), 0);
        for equation in &equations {
            held.items
                .extend(equation.held.iter().map(|&number| tape.index(number)));
            held.close();
        }
        let is_radius = extents
            .iter()
            .map(|extent| matches!(extent, Extent::Radius(_)))
            .collect();
        let extents = extents
            .iter()
            .map(Extent::parts)
            .map(|[x, y]| [tape.index(x), tape.index(y)])
            .collect();
        let outline = Outline {
            ops: tape.ops,
            unknowns: tape.unknowns,
            residuals,
            extents,
            held,
        };
        let analysis = match earlier.filter(|earlier| earlier.outline == outline) {
            Some(earlier) => earlier,
            None => Arc::new(Analysis::new(outline, *budget / (4 * OPERATION))?),
        };
        Some(Self {
            equations,
            analysis,
            values: tape.values,
            freedoms: Vec::new(),
            is_radius,
            scales,
            size,
            tolerance,
        })
    }

    fn blocks(&self) -> impl Iterator<Item = Block<'_>> {
        (0..self.analysis.blocks.len()).map(|index| Block::new(self, index, usize::MAX))
    }

    /// What `work` gives for each of some blocks, in order. No block knows of another, and each may spend the whole
    /// budget, so threads change nothing.
    fn for_blocks<R: Send>(
        &self,
        indices: &[usize],
        budget: &mut usize,
        work: impl Fn(&Block) -> R + Sync,
    ) -> Option<Vec<R>> {
        let spent = AtomicUsize::new(0);
        let allowed = *budget;
        let run = |place: usize| {
            let block = (spent.load(Ordering::Relaxed) <= allowed)
                .then(|| Block::new(self, indices[place], allowed))?;
            let result = (!block.is_spent()).then(|| work(&block));
            spent.update(Ordering::Relaxed, Ordering::Relaxed, |spent| {
                spent.saturating_add(block.spent.get())
            });
            result
        };
        let sizes = indices
            .iter()
            .map(|&index| self.analysis.blocks.programs[index].len());
        let results =
            match sizes.clone().sum::<usize>() - sizes.max().unwrap_or(0) >= WORTH_A_THREAD {
                true => threads::map(indices.len(), run).into_iter().collect(),
                false => (0..indices.len()).map(run).collect(),
            };
        *budget = allowed.checked_sub(spent.into_inner())?;
        results
    }

    /// The unknowns.
    pub fn x(&self) -> Vec<f64> {
        self.analysis
            .outline
            .unknowns
            .iter()
            .map(|&op| self.values[op as usize])
            .collect()
    }

    /// The value here of a number that was recorded.
    #[inline]
    pub fn value(&self, number: Traced) -> f64 {
        number.among(&self.values)
    }

    /// Runs the record again at a solution. A `tolerance` that is tighter than before is taken over.
    pub fn move_to(&mut self, outcome: Outcome, tolerance: f64) {
        let Outline { ops, unknowns, .. } = &self.analysis.outline;
        unknowns
            .iter()
            .zip(outcome.x)
            .for_each(|(&op, value)| self.values[op as usize] = value);
        ops.iter()
            .enumerate()
            .for_each(|(index, op)| self.values[index] = op.apply(&self.values));
        self.freedoms = outcome.freedoms;
        let share = (tolerance / self.tolerance).min(1.0);
        self.equations
            .iter_mut()
            .for_each(|equation| equation.slack *= share);
        self.tolerance *= share;
    }

    fn block_holds(&self, index: usize, share: f64) -> bool {
        let equations = &self.analysis.blocks.equations[index];
        let residuals = &self.analysis.outline.residuals;
        // Most residuals are settled without a slope, which would take the block's own slots.
        let is_within_slack =
            |&e: &usize| self.values[residuals[e] as usize].abs() <= self.equations[e].slack;
        equations.iter().all(is_within_slack) || {
            let block = Block::new(self, index, usize::MAX);
            block.holds(equations, &block.start, share)
        }
    }

    /// Whether every equation holds, within `share` of the tolerance.
    pub fn holds(&self, share: f64) -> bool {
        (0..self.analysis.blocks.len()).all(|index| self.block_holds(index, share))
    }

    /// The direction in which each equation changes fastest. It turns round where a solution changes branch.
    pub fn normals(&self) -> Lists<f64> {
        let mut normals = Lists::default();
        for block in self.blocks() {
            for &equation in block.equations {
                let first = normals.items.len();
                block.each_slope(equation, &block.start, |input, slope| {
                    normals.items.push(slope * block.scales[input])
                });
                let slope = normals.items[first..]
                    .iter()
                    .map(|part| part * part)
                    .sum::<f64>()
                    .sqrt();
                if block.is_idle(equation, slope) {
                    normals.items.truncate(first);
                }
                normals.items[first..]
                    .iter_mut()
                    .for_each(|part| *part /= slope);
                normals.close();
            }
        }
        normals
    }

    /// The equations that do not hold.
    pub fn unsatisfied(&self) -> Vec<usize> {
        let failing = |block: Block| {
            block
                .equations
                .iter()
                .copied()
                .filter(|&e| !block.holds(&[e], &block.start, 0.1))
                .collect::<Vec<_>>()
        };
        self.blocks().flat_map(failing).collect()
    }

    /// The furthest that an unknown is from `x`, as a share of the tolerance.
    pub fn moved(&self, x: &[f64]) -> f64 {
        furthest_move(&self.x(), x, &self.scales) / self.tolerance
    }

    /// Solves each block, and moves what stays free towards `home`.
    pub fn solve(&self, home: Option<&[f64]>, care: Care, budget: &mut usize) -> Option<Outcome> {
        let results = self.for_blocks(
            &Vec::from_iter(0..self.analysis.blocks.len()),
            budget,
            |block| {
                let home: Option<Vec<f64>> =
                    home.map(|home| block.unknowns.iter().map(|&u| home[u as usize]).collect());
                let x = block.x(&block.start);
                if home.as_ref().is_none_or(|home| home == x)
                    && block.holds(block.equations, &block.start, 1e-3)
                {
                    return Ok(Solution {
                        x: x.into(),
                        freedom: None,
                    });
                }
                block.solve(block.equations, home.as_deref(), care)
            },
        )?;

        let mut outcome = Outcome {
            x: self.x(),
            misses: Vec::new(),
            freedoms: Vec::with_capacity(results.len()),
        };
        for (index, (result, unknowns)) in results
            .into_iter()
            .zip(self.analysis.blocks.unknowns.iter())
            .enumerate()
        {
            let mut put = |x: &[f64]| {
                unknowns
                    .iter()
                    .zip(x)
                    .for_each(|(&u, &value)| outcome.x[u as usize] = value)
            };
            outcome.freedoms.push(match result {
                Ok(Solution { x, freedom }) => {
                    put(&x);
                    freedom
                }
                Err(miss) => {
                    if !miss.collapsed && miss.x.iter().all(|x| x.is_finite()) {
                        put(&miss.x);
                    }
                    outcome.misses.push((index, miss));
                    None
                }
            });
        }
        Some(outcome)
    }

    /// Says why each block of `outcome` failed, which takes many solves. The blocks share about `effort`.
    pub fn explain(&self, outcome: Outcome, effort: usize) -> Option<Vec<Failure>> {
        let (indices, misses): (Vec<usize>, Vec<Miss>) = outcome.misses.into_iter().unzip();
        let mut budget = effort.saturating_mul(4);
        let effort = effort / indices.len().clamp(1, 20);
        self.for_blocks(&indices, &mut budget, |block| {
            block.explain(
                misses[indices.partition_point(|&index| index < block.index)].clone(),
                effort,
            )
        })
    }

    /// Freedom and redundancy.
    pub fn diagnose(&self, mut budget: usize) -> Option<Diagnosis> {
        let is_missing = |&index: &usize| self.freedoms.get(index).is_none_or(Option::is_none);
        let missing: Vec<usize> = (0..self.analysis.blocks.len()).filter(is_missing).collect();
        let freedoms = self.for_blocks(&missing, &mut budget, |block| {
            System::new(block, block.equations, &[], true).freedom(&block.start, None)
        })?;
        let count = self.scales.len();
        let bound = &self.analysis.blocks.unknowns.items;
        let mut dof = count - bound.len();
        let mut free = vec![true; count];
        let mut roles = vec![Role::Needed; self.equations.len()];
        bound
            .iter()
            .for_each(|&unknown| free[unknown as usize] = false);
        for freedom in freedoms.iter().chain(self.freedoms.iter().flatten()) {
            dof += freedom.count;
            freedom
                .unknowns
                .iter()
                .for_each(|&unknown| free[unknown as usize] = true);
            freedom
                .dependent
                .iter()
                .for_each(|&equation| roles[equation] = Role::Dependent);
            freedom
                .idle
                .iter()
                .for_each(|&equation| roles[equation] = Role::Idle);
        }
        Some(Diagnosis { dof, free, roles })
    }
}
