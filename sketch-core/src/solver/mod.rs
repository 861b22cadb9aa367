//! Solves and diagnoses sparse equations. It knows no geometry.
//!
//! Equations are computed once in [`Traced`] numbers; their values and derivatives then come from that record.

mod block;
mod conflict;
mod descent;
mod formula;
mod sparse;
mod system;
mod tape;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use conflict::Failure;
pub(crate) use tape::{Probe, Tape, Traced};

use crate::collections::{Lists, Partition};
use crate::number::Real;
use block::Block;
use formula::{Formulas, Scratch};
use system::System;

#[derive(Clone, Debug)]
pub(crate) struct Equation {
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
pub(crate) enum Extent<T = Traced> {
    Vector(T, T),
    /// This may not turn round at all.
    Radius(T),
}

pub(crate) struct Problem {
    pub equations: Vec<Equation>,
    pub extents: Vec<Extent>,
    /// For each unknown, the change that counts as a move of one unit of length.
    pub scales: Vec<f64>,
    pub size: f64,
    /// How far an unknown may be from where an equation holds.
    pub tolerance: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Care {
    /// One quick try that may flip nothing: a step along a path.
    Step,
    Thorough,
}

pub(crate) struct Outcome {
    /// The solution; in a block that failed, the nearest miss.
    pub x: Vec<f64>,
    pub solved: bool,
    /// Filled only on request, since it takes many solves.
    pub failures: Vec<Failure>,
}

pub(crate) struct Diagnosis {
    pub dof: usize,
    /// Whether each unknown can still move.
    pub free: Vec<bool>,
    /// What each equation adds to those before it.
    pub roles: Vec<Role>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Needed,
    /// It follows from other equations.
    Dependent,
    /// No unknown changes it.
    Idle,
}

pub(crate) struct Solver {
    equations: Vec<Equation>,
    /// One for each equation, then two for each extent. Inputs are numbered within their block.
    formulas: Formulas,
    shifts: Vec<Option<(usize, Option<usize>, f64)>>,
    held: Lists<u32>,
    /// The first formula of each extent, and its value at the start.
    extents: Vec<(usize, [f64; 2])>,
    is_radius: Vec<bool>,
    block_unknowns: Lists<u32>,
    block_equations: Lists<usize>,
    block_extents: Lists<usize>,
    start: Vec<f64>,
    scales: Vec<f64>,
    size: f64,
    tolerance: f64,
}

impl Solver {
    pub fn new(tape: &Tape, Problem { equations, extents: given, scales, size, tolerance }: Problem) -> Self {
        let (count, mut formulas, mut stack) = (tape.start.len(), Formulas::default(), Vec::new());
        equations.iter().for_each(|equation| formulas.add(tape, equation.residual, &mut stack));
        let mut extents = Vec::with_capacity(given.len());
        for extent in &given {
            let parts = match *extent {
                Extent::Vector(x, y) => [x, y],
                Extent::Radius(radius) => [radius, Traced::of(0.0)],
            };
            extents.push((formulas.inputs.len(), parts.map(Real::value)));
            parts.into_iter().for_each(|part| formulas.add(tape, part, &mut stack));
        }
        let mut references = Formulas::default();
        let mut held = Lists::default();
        for equation in &equations {
            let first = references.inputs.items.len();
            equation.held.iter().for_each(|&number| references.add(tape, number, &mut stack));
            held.items.extend(&references.inputs.items[first..]);
            held.close();
        }

        // An equation without unknowns is a block by itself, numbered after the unknowns.
        let mut partition = Partition::new(count + equations.len());
        let mut connect = |inputs: &mut dyn Iterator<Item = &u32>| {
            let first = *inputs.next()? as usize;
            inputs.for_each(|&input| partition.join(first, input as usize));
            Some(first)
        };
        let inputs = &formulas.inputs;
        let of_equations: Vec<usize> =
            (0..equations.len()).map(|e| connect(&mut inputs[e].iter().chain(&held[e])).unwrap_or(count + e)).collect();
        let of_extents: Vec<_> =
            extents.iter().map(|&(f, _)| connect(&mut inputs[f].iter().chain(&inputs[f + 1]))).collect();
        let (mut numbers, mut blocks) = (vec![usize::MAX; count + equations.len()], 0);
        for &member in &of_equations {
            let number = &mut numbers[partition.root(member)];
            if *number == usize::MAX {
                (*number, blocks) = (blocks, blocks + 1);
            }
        }
        let numbers: Vec<usize> = (0..numbers.len()).map(|member| numbers[partition.root(member)]).collect();
        let used = |pair: &(usize, _)| pair.0 != usize::MAX;
        let block_unknowns =
            Lists::grouped(blocks, (0..count).map(|u| (numbers[u], u as u32)).filter(|pair| pair.0 != usize::MAX));
        let block_equations =
            Lists::grouped(blocks, of_equations.iter().enumerate().map(|(e, &member)| (numbers[member], e)));
        let placed = of_extents.iter().enumerate().filter_map(|(extent, member)| Some((numbers[(*member)?], extent)));
        let block_extents = Lists::grouped(blocks, placed.filter(used));

        let mut local = vec![0; count];
        for block in 0..blocks {
            block_unknowns[block]
                .iter()
                .enumerate()
                .for_each(|(index, &unknown)| local[unknown as usize] = index as u32);
        }
        formulas.inputs.items.iter_mut().chain(&mut held.items).for_each(|input| *input = local[*input as usize]);
        let mut scratch = Scratch::default();
        let shifts = (0..equations.len())
            .map(|e| formulas.as_shift(e, &mut scratch).filter(|_| !equations[e].implied))
            .collect();
        Self {
            equations,
            formulas,
            shifts,
            held,
            extents,
            is_radius: given.iter().map(|extent| matches!(extent, Extent::Radius(_))).collect(),
            block_unknowns,
            block_equations,
            block_extents,
            start: tape.start.clone(),
            scales,
            size,
            tolerance,
        }
    }

    fn blocks(&self) -> impl Iterator<Item = Block<'_>> {
        (0..self.block_equations.len()).map(|index| Block::new(self, index))
    }

    /// Whether every equation holds at the start, within `share` of the tolerance.
    pub fn holds(&self, share: f64) -> bool {
        self.blocks().all(|block| block.holds(block.equations, &block.start, share))
    }

    /// The direction in which each equation changes fastest at the start. It turns round where a solution changes branch.
    pub fn normals(&self) -> Lists<f64> {
        let (mut normals, mut scratch) = (Lists::default(), Scratch::default());
        for block in self.blocks() {
            for &equation in block.equations {
                self.formulas.differentiate(equation, &block.start, &mut scratch);
                let slope = block.slope(equation, &scratch.gradient);
                if slope * self.size > 1e-2 * self.equations[equation].slack {
                    let inputs = self.formulas.inputs[equation].iter().zip(&scratch.gradient);
                    normals.items.extend(inputs.map(|(&input, part)| part * block.scales[input as usize] / slope));
                }
                normals.close();
            }
        }
        normals
    }

    /// The equations that do not hold at the start.
    pub fn unsatisfied(&self) -> Vec<usize> {
        let failing = |block: Block| {
            block.equations.iter().copied().filter(|&e| !block.holds(&[e], &block.start, 0.1)).collect::<Vec<_>>()
        };
        self.blocks().flat_map(failing).collect()
    }

    /// The furthest that an unknown is from its start in `x`, as a share of the tolerance.
    pub fn moved(&self, x: &[f64]) -> f64 {
        let moves = self.start.iter().zip(x).zip(&self.scales).map(|((start, x), scale)| ((x - start) / scale).abs());
        moves.fold(0.0, f64::max) / self.tolerance
    }

    /// Solves each block, and moves what stays free towards `home`. `None` if that takes more work than `budget` has left.
    pub fn solve(&self, home: Option<&[f64]>, care: Care, explain: bool, budget: &mut usize) -> Option<Outcome> {
        let mut outcome = Outcome { x: self.start.clone(), solved: true, failures: Vec::new() };
        for block in self.blocks() {
            let home: Option<Vec<f64>> =
                home.map(|home| block.unknowns.iter().map(|&unknown| home[unknown as usize]).collect());
            if home.as_ref().is_none_or(|home| *home == block.start) && block.holds(block.equations, &block.start, 1e-3)
            {
                continue;
            }
            block.budget.set(*budget);
            let x = block.solve(block.equations, home.as_deref(), care).unwrap_or_else(|miss| {
                outcome.solved = false;
                let x = if miss.collapsed || !miss.x.iter().all(|x| x.is_finite()) {
                    block.start.clone()
                } else {
                    miss.x.clone()
                };
                outcome.failures.extend(explain.then(|| block.explain(miss)));
                x
            });
            *budget = budget.checked_sub(block.spent.get())?;
            block.unknowns.iter().zip(x).for_each(|(&unknown, value)| outcome.x[unknown as usize] = value);
        }
        Some(outcome)
    }

    /// Freedom and redundancy at the start.
    pub fn diagnose(&self) -> Diagnosis {
        let dof = self.start.len() - self.block_unknowns.items.len();
        let mut diagnosis =
            Diagnosis { dof, free: vec![true; self.start.len()], roles: vec![Role::Needed; self.equations.len()] };
        let mut scratch = Scratch::default();
        for block in self.blocks() {
            // An equation that holds by construction has a gradient of mere rounding, which scaling would blow up.
            let is_live = |&equation: &usize| {
                self.formulas.differentiate(equation, &block.start, &mut scratch);
                block.slope(equation, &scratch.gradient) * self.size > 1e-2 * self.equations[equation].slack
            };
            let (live, idle): (Vec<usize>, Vec<usize>) = block.equations.iter().copied().partition(is_live);
            idle.into_iter().for_each(|equation| diagnosis.roles[equation] = Role::Idle);
            let system = System::new(&block, &live, &[], true);
            let rank = system.rank(&block.start);
            diagnosis.dof += rank.nullity;
            rank.dependent_rows.iter().for_each(|&row| diagnosis.roles[system.rows[row]] = Role::Dependent);
            for (&unknown, moved) in block.unknowns.iter().zip(system.moved_by(&rank.free_direction)) {
                diagnosis.free[unknown as usize] = moved;
            }
        }
        diagnosis
    }
}
