//! One group of unknowns that share equations, and the ways in which it is solved.

use super::descent::{Aim, largest};
use super::formula::Scratch;
use super::system::System;
use super::{Care, Solver};
use crate::collections::{Map, Set};
use crate::number::Random;
use std::cell::Cell;

/// Blocks with more unknowns are not retried from random starts, which would cost much and seldom help.
const SMALL: usize = 300;

pub(super) struct Block<'a> {
    pub solver: &'a Solver,
    pub unknowns: &'a [u32],
    pub equations: &'a [usize],
    extents: &'a [usize],
    pub scales: Vec<f64>,
    pub start: Vec<f64>,
    /// Work done so far, in units of about one multiplication.
    pub spent: Cell<usize>,
    pub budget: Cell<usize>,
}

/// The nearest that a solve came.
pub(super) struct Miss {
    pub x: Vec<f64>,
    /// The scaled residual of each equation that was not merged.
    pub residuals: Vec<(usize, f64)>,
    pub settled: bool,
    /// The equations hold, but only because a curve shrank to a point.
    pub collapsed: bool,
}

/// What a move did to the curves, from best to worst.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Shape {
    Kept,
    Flipped,
    Collapsed,
}

impl<'a> Block<'a> {
    pub fn new(solver: &'a Solver, index: usize) -> Self {
        let unknowns = &solver.block_unknowns[index];
        let pick = |all: &[f64]| unknowns.iter().map(|&unknown| all[unknown as usize]).collect();
        Self {
            solver,
            unknowns,
            equations: &solver.block_equations[index],
            extents: &solver.block_extents[index],
            scales: pick(&solver.scales),
            start: pick(&solver.start),
            spent: Cell::new(0),
            budget: Cell::new(usize::MAX),
        }
    }

    pub fn spend(&self, work: usize) {
        self.spent.set(self.spent.get().saturating_add(work));
    }

    pub fn is_spent(&self) -> bool {
        self.spent.get() > self.budget.get()
    }

    /// How much an equation changes when its unknowns move one unit of length.
    pub fn slope(&self, equation: usize, gradient: &[f64]) -> f64 {
        let inputs = self.solver.formulas.inputs[equation].iter();
        inputs.zip(gradient).map(|(&input, slope)| (slope * self.scales[input as usize]).powi(2)).sum::<f64>().sqrt()
    }

    /// Whether each equation holds within `share` of the tolerance.
    pub fn holds(&self, equations: &[usize], x: &[f64], share: f64) -> bool {
        let mut scratch = Scratch::default();
        equations.iter().all(|&equation| {
            let residual = self.solver.formulas.value(equation, x, &mut scratch).abs();
            let slack = self.solver.equations[equation].slack;
            residual <= slack || {
                self.solver.formulas.differentiate(equation, x, &mut scratch);
                residual <= slack + share * self.solver.tolerance * self.slope(equation, &scratch.gradient)
            }
        })
    }

    /// The square of each extent at `x`, and its product with the same extent at the start, over its square there.
    fn extents_at(&self, x: &[f64]) -> impl Iterator<Item = (f64, f64)> {
        let mut scratch = Scratch::default();
        self.extents.iter().map(move |&extent| {
            let (formula, [was_x, was_y]) = self.solver.extents[extent];
            let [now_x, now_y] = [formula, formula + 1].map(|part| self.solver.formulas.value(part, x, &mut scratch));
            let was = was_x * was_x + was_y * was_y;
            ((now_x * now_x + now_y * now_y) / was, (was_x * now_x + was_y * now_y) / was)
        })
    }

    pub fn shape(&self, x: &[f64]) -> Shape {
        let mut worst = Shape::Kept;
        for (&extent, (square, along)) in self.extents.iter().zip(self.extents_at(x)) {
            if square.is_nan() || square <= 1e-14 || along < 0.0 && self.solver.is_radius[extent] {
                return Shape::Collapsed;
            }
            if along < 0.0 {
                worst = Shape::Flipped;
            }
        }
        worst
    }

    /// Solves `equations`. A directed one joins only after what it refers to has settled, and then may not move that.
    pub fn solve(&self, equations: &[usize], home: Option<&[f64]>, care: Care) -> Result<Vec<f64>, Miss> {
        let held = |equation: usize| &self.solver.held[equation];
        let (mut waiting, mut active): (Vec<usize>, Vec<usize>) = equations.iter().partition(|&&e| !held(e).is_empty());
        let (mut x, mut pins) = (self.start.clone(), Vec::new());
        loop {
            x = self.solve_from(&x, &active, &pins, home, care)?;
            if waiting.is_empty() {
                return Ok(x);
            }
            let mut movers: Map<u32, Set<u32>> = Map::default();
            for &equation in &waiting {
                for input in
                    self.solver.formulas.inputs[equation].iter().filter(|input| !held(equation).contains(input))
                {
                    movers.entry(*input).or_default().insert(self.solver.equations[equation].group);
                }
            }
            let is_ready = |&equation: &usize| held(equation).iter().all(|unknown| !movers.contains_key(unknown));
            let any_ready = waiting.iter().any(is_ready);
            let ready: Vec<usize> = waiting.extract_if(.., |equation| !any_ready || is_ready(equation)).collect();
            pins.extend(
                ready
                    .iter()
                    .flat_map(|&equation| held(equation))
                    .map(|&unknown| (unknown as usize, x[unknown as usize])),
            );
            active.extend(ready);
        }
    }

    fn solve_from(
        &self,
        start: &[f64],
        equations: &[usize],
        pins: &[(usize, f64)],
        home: Option<&[f64]>,
        care: Care,
    ) -> Result<Vec<f64>, Miss> {
        let system = System::new(self, equations, pins, true);
        let (mut flipped, mut miss): (Option<Vec<f64>>, Option<Miss>) = (None, None);
        let mut found = None;
        let tries = match care {
            Care::Step => 1,
            Care::Thorough if self.unknowns.len() > SMALL => 2,
            Care::Thorough => 9,
        };
        for attempt in 0..tries {
            let entry = match attempt {
                0 => system.enter(start),
                1 => system.gather(&self.eased(start, equations, pins)),
                _ => system.gather(&self.jolted(start, attempt)),
            };
            let steps = (care == Care::Step).then_some(12);
            let descent = system.descend(entry, Aim { steps, ..Aim::default() });
            let x = system.spread(&descent.values);
            let holds = self.holds(&system.rows, &x, 0.1) && !self.ran_away(&system, start, &x);
            match (holds, self.shape(&x)) {
                (true, Shape::Kept) => found = Some(descent.values),
                (true, Shape::Flipped) if care == Care::Thorough => flipped = flipped.or(Some(descent.values)),
                _ => {
                    let residuals = system.rows.iter().copied().zip(descent.residuals).collect();
                    let earlier = miss.get_or_insert(Miss { x, residuals, settled: false, collapsed: holds });
                    earlier.settled |= descent.settled;
                }
            }
            if found.is_some() || flipped.is_some() && attempt > 0 || self.is_spent() {
                break;
            }
        }
        let (values, x) = match (found.or(flipped), miss) {
            (Some(values), _) => (values.clone(), system.spread(&values)),
            (None, Some(miss)) => return Err(miss),
            (None, None) => unreachable!("every attempt finds a solution or misses"),
        };
        match home {
            Some(home) if system.rows.len() < system.pattern.columns || system.rank(&x).nullity > 0 => {
                let shape = self.shape(&x);
                let slid = system.spread(&system.slide_home(values, home, |x| self.shape(x) <= shape));
                // Where the nearest solution is one with a curve shrunk to nothing, the first one found is better.
                let withers = self
                    .extents_at(&slid)
                    .zip(self.extents_at(&x))
                    .any(|(now, before)| now.0 < 1e-3 * before.0.min(1.0));
                Ok(if withers { x } else { slid })
            }
            _ => Ok(x),
        }
    }

    /// Lines that can only meet at infinity satisfy their equations ever better on the way there.
    fn ran_away(&self, system: &System, start: &[f64], x: &[f64]) -> bool {
        let moves = start.iter().zip(x).zip(&self.scales).map(|((start, x), scale)| ((x - start) / scale).abs());
        let moved = moves.fold(0.0, f64::max);
        moved > 1e6 * self.solver.size && {
            let all = System::new(system.block, self.equations, &[], false);
            moved > 1e6 * largest(&all.linearise(start, start, None).residuals)
        }
    }

    /// Where `start` goes when every residual is shrunk to zero together, in stages.
    fn eased(&self, start: &[f64], equations: &[usize], pins: &[(usize, f64)]) -> Vec<f64> {
        const STAGES: usize = 12;
        let system = System::new(self, equations, pins, false);
        let model = system.linearise(start, start, None);
        let mut values = system.gather(start);
        for left in (0..STAGES).rev() {
            let targets = model.residuals.iter().map(|residual| residual * left as f64 / STAGES as f64).collect();
            values =
                system.descend(values, Aim { weights: Some(model.weights.clone()), targets, steps: Some(4) }).values;
        }
        system.spread(&values)
    }

    /// `start` moved at random, further with each attempt: this frees guesses that lie in a line or on top of each other.
    fn jolted(&self, start: &[f64], attempt: usize) -> Vec<f64> {
        let reach = self.solver.size * [0.003, 0.03, 0.1, 0.3, 1.0][(attempt - 2).min(4)];
        let mut random = Random(attempt as u64);
        start.iter().zip(&self.scales).map(|(value, scale)| value + random.between(-reach, reach) * scale).collect()
    }
}
