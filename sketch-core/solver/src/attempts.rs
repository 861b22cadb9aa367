//! The ways in which a block is solved, from the quickest to the most patient.
//!
//! A descent finds only a solution near its start. So one that fails is followed by a continuation,
//! which shrinks the residuals in stages, and then by descents from random starts. Those are
//! seeded, so a block always gives the same result.

use crate::block::{Block, Shape, furthest_move};
use crate::descent::{Aim, CORRECTOR_STEPS, Descent, largest};
use crate::problem::{ACCEPTED, Care};
use crate::system::{Freedom, Merge, System};
use sketch_base::collections::Set;
use sketch_base::number::Random;

/// Blocks with more unknowns are not retried from random starts, which would cost much and seldom
/// help.
pub(super) const SMALL: usize = 300;

/// The tries that need no random start: a plain descent, and a continuation.
const PLANNED_TRIES: usize = 2;

/// How far each random start is from the guesses, as a share of the problem's size. Near ones come
/// first, since they keep more of the shape.
const PERTURBATIONS: [f64; 7] = [0.003, 0.03, 0.1, 0.3, 1.0, 1.0, 1.0];

/// The stages of a continuation.
const STAGES: usize = 12;

/// The steps in each stage, which need only stay near the path.
const STAGE_STEPS: usize = 4;

/// An extent whose square falls below this share on the way home is shrinking to nothing.
const WITHERED_SQUARE: f64 = 1e-3;

/// An equation takes part in a miss if it keeps this share of the worst residual.
const STRAINED: f64 = 1e-3;

/// A move of this many times the problem's size and its first residuals is on its way to infinity.
const DIVERGED: f64 = 1e6;

/// The unknowns of a block where its equations hold.
pub(super) struct Solution {
    pub x: Vec<f64>,
    /// The diagnosis there, if the solve had to make it.
    pub freedom: Option<Freedom>,
}

/// The nearest that a solve came.
#[derive(Clone, Debug)]
pub(super) struct Miss {
    pub x: Vec<f64>,
    /// The scaled residual of each equation that was not merged.
    pub residuals: Vec<(usize, f64)>,
    /// Whether some descent ended at a minimum, and not for want of steps.
    pub settled: bool,
    /// The equations hold, but only because a curve shrank to a point.
    pub collapsed: bool,
}

impl Block<'_> {
    /// Solves `equations` together from the slots `start`, and slides the solution towards `home`.
    pub fn solve_from(
        &self,
        start: &[f64],
        equations: &[usize],
        pins: &[(usize, f64)],
        home: Option<&[f64]>,
        care: Care,
    ) -> Result<Solution, Miss> {
        let system = System::new(self, equations, pins, Merge::All);
        let Descent {
            values,
            at,
            factors,
            weights,
            ..
        } = self.attempt(&system, start, equations, pins, care)?;
        let here = |freedom| Solution {
            x: self.x(&at).into(),
            freedom,
        };
        let Some(home) = home else {
            return Ok(here(None));
        };
        if system.layout.rows.len() >= values.len() {
            let freedom = system.freedom(&at, factors.as_ref().zip(Some(&weights[..])));
            if freedom.count == 0 {
                return Ok(here(Some(freedom)));
            }
        }
        let shape = self.shape(&at);
        let slid = system.slide_home(values, at.clone(), home, |at| self.shape(at) <= shape);
        // Where the nearest solution is one with a curve shrunk to nothing, the first one found is
        // better.
        let withers = self
            .extents(&slid)
            .zip(self.extents(&at))
            .any(|(now, before)| now.0 < WITHERED_SQUARE * before.0.min(1.0));
        Ok(if withers {
            here(None)
        } else {
            Solution {
                x: self.x(&slid).into(),
                freedom: None,
            }
        })
    }

    /// The first descent that solves `system` and flips nothing, or else the first that solves it.
    fn attempt(
        &self,
        system: &System,
        start: &[f64],
        equations: &[usize],
        pins: &[(usize, f64)],
        care: Care,
    ) -> Result<Descent, Miss> {
        let mut flipped: Option<Descent> = None;
        let mut miss: Option<Miss> = None;
        let tries = match care {
            Care::Step => 1,
            Care::Thorough if self.unknowns.len() > SMALL => PLANNED_TRIES,
            Care::Thorough => PLANNED_TRIES + PERTURBATIONS.len(),
        };
        for attempt in 0..tries {
            let entry = match attempt {
                0 => system.enter(start),
                1 => system.gather(&self.by_continuation(start, equations, pins)),
                _ => system.gather(&self.perturbed(self.x(start), attempt)),
            };
            let aim = match care {
                Care::Step => Aim::within(CORRECTOR_STEPS),
                Care::Thorough => Aim::default(),
            };
            let mut descent = system.descend(entry, aim);
            system.complete(&mut descent.at);
            let holds = self.holds(&system.layout.rows, &descent.at, ACCEPTED)
                && !self.has_diverged(start, &descent.at);
            match (holds, self.shape(&descent.at)) {
                (true, Shape::Kept) => return Ok(descent),
                (true, Shape::Flipped) if care == Care::Thorough => {
                    flipped = flipped.or(Some(descent))
                }
                (true, Shape::Flipped | Shape::Collapsed) | (false, _) => {
                    let rows = system.layout.rows.iter().copied();
                    let first = miss.get_or_insert_with(|| Miss {
                        x: self.x(&descent.at).into(),
                        residuals: rows.zip(descent.residuals).collect(),
                        settled: false,
                        collapsed: holds,
                    });
                    first.settled |= descent.settled;
                }
            }
            let is_hopeless = || {
                attempt + 1 < tries
                    && miss
                        .as_ref()
                        .is_some_and(|miss| self.fails_locally(miss, start, equations, pins))
            };
            if flipped.is_some() && attempt > 0 || self.is_spent() || is_hopeless() {
                break;
            }
        }
        flipped.ok_or_else(|| miss.expect("every attempt finds a solution or misses"))
    }

    /// Whether the few equations that a miss in a large block strains fail by themselves too. That
    /// is much quicker to find out than trying the whole block again.
    fn fails_locally(
        &self,
        miss: &Miss,
        start: &[f64],
        equations: &[usize],
        pins: &[(usize, f64)],
    ) -> bool {
        if self.unknowns.len() <= SMALL
            || miss.residuals.len() <= SMALL
            || !miss.settled
            || miss.collapsed
        {
            return false;
        }
        let floor = STRAINED * worst_residual(&miss.residuals);
        let strained: Set<usize> = miss
            .residuals
            .iter()
            .filter(|row| row.1.abs() >= floor)
            .map(|row| row.0)
            .collect();
        let is_kept =
            |equation: &usize| strained.contains(equation) || self.analysis.is_mergeable[*equation];
        let kept: Vec<usize> = equations.iter().copied().filter(is_kept).collect();
        kept.len() < equations.len()
            && strained.len() <= SMALL
            && self
                .solve_from(start, &kept, pins, None, Care::Thorough)
                .is_err_and(|miss| miss.settled && !miss.collapsed)
    }

    /// Lines that can only meet at infinity satisfy their equations ever better on the way there.
    fn has_diverged(&self, start: &[f64], at: &[f64]) -> bool {
        let moved = furthest_move(start, at, &self.scales);
        let is_far = moved > DIVERGED * self.context.size;
        is_far && {
            let all = System::new(self, self.equations, &[], Merge::None);
            let weights = all.linearise(start, None).weights;
            moved > DIVERGED * largest(&all.residuals(start, &weights))
        }
    }

    /// Where `start` goes when every residual is shrunk to zero together, in stages.
    fn by_continuation(
        &self,
        start: &[f64],
        equations: &[usize],
        pins: &[(usize, f64)],
    ) -> Vec<f64> {
        let system = System::new(self, equations, pins, Merge::None);
        let weights = system.linearise(start, None).weights;
        let residuals = system.residuals(start, &weights);
        let mut values = system.gather(start);
        for left in (0..STAGES).rev() {
            let targets = residuals
                .iter()
                .map(|residual| residual * left as f64 / STAGES as f64)
                .collect();
            let aim = Aim {
                weights: Some(weights.clone()),
                targets,
                ..Aim::within(STAGE_STEPS)
            };
            values = system.descend(values, aim).values;
        }
        system.scatter(&values).collect()
    }

    /// `x` moved at random, further with each attempt: this frees guesses that lie in a line or on
    /// top of each other.
    fn perturbed(&self, x: &[f64], attempt: usize) -> Vec<f64> {
        let reach = self.context.size * PERTURBATIONS[attempt - PLANNED_TRIES];
        let mut random = Random(attempt as u64);
        x.iter()
            .zip(&self.scales)
            .map(|(value, scale)| value + random.between(-reach, reach) * scale)
            .collect()
    }
}

/// The largest magnitude among the residuals of some equations.
pub(super) fn worst_residual(residuals: &[(usize, f64)]) -> f64 {
    residuals
        .iter()
        .fold(0.0, |worst, (_, residual)| residual.abs().max(worst))
}
