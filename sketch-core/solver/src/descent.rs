//! Damped least-norm steps to a solution.
//!
//! The method is Levenberg-Marquardt with damping in proportion to the residual. Near a solution it
//! so becomes Gauss-Newton and converges quickly, even if equations are redundant or unknowns free.
//! While convergence is quick, the last factors serve again, as in the chord method.

use crate::factors::Factors;
use crate::problem::NEGLIGIBLE;
use crate::sparse::LEAST_DAMPING;
use crate::system::{SOLVE_COST, System};
use sketch_base::number::dot;

/// Bounds a descent that keeps gaining a little.
const MAX_STEPS: usize = 200;
/// Enough steps from a start that is near a solution already.
pub(super) const CORRECTOR_STEPS: usize = 12;
/// Far from any solution the steps zigzag, and never become small. So progress is checked after
/// this many.
const PROGRESS_STEPS: usize = 12;
/// The share of the cost that must go between two such checks.
const LEAST_PROGRESS: f64 = 2e-3;
/// The share of the tolerance that a descent aims for, so that its error does not show in results.
const GOAL: f64 = 1e-7;
/// Within this multiple of the goal a failed step is put down to rounding, even on old factors.
const NEAR_GOAL: f64 = 16.0;

/// A step that removes less than this share of the cost has stalled.
const STALLED_GAIN: f64 = 1e-7;
/// So many stalls in a row end a descent.
const MAX_STALLS: usize = 3;
/// A step near a solution removes more than this share of the cost, unless only rounding is left.
const POOR_GAIN: f64 = 0.5;
/// A step that removes this share of the cost shows that the linear model is good.
const EXCELLENT_GAIN: f64 = 0.99;
/// Factors serve again only while a step leaves less than this share of the residual.
const REUSE_RATE: f64 = 0.1;

// Rows have length one, so damping is measured against a diagonal of about one.

/// The damping of the step that merges unknowns: light, since that step is never tried again.
const ENTRY_DAMPING: f64 = 1e-4;
/// The first damping, for a residual as large as the whole problem.
const FIRST_DAMPING: f64 = 1e-3;
/// Past this, steps are too short to matter, and one that fails marks a minimum.
const MOST_DAMPING: f64 = 1e4;
/// What divides the damping after a step that helps.
const RELAX: f64 = 5.0;
/// What divides it after an excellent step.
const RELAX_FAST: f64 = 100.0;
/// What multiplies it after a step that fails.
const TIGHTEN: f64 = 8.0;
/// Up to this many columns, a system has full [stiffness](System::stiffness).
const STIFF_COLUMNS: f64 = 100.0;
/// The least stiffness for the step that merges unknowns, which nothing checks.
const LEAST_ENTRY_STIFFNESS: f64 = 0.1;
/// The most steps that one factorisation is expected to serve.
const MOST_REUSES: usize = 6;

/// Where a descent ended.
pub(super) struct Descent {
    /// Column values.
    pub values: Vec<f64>,
    /// The slots that the rows need there.
    pub at: Vec<f64>,
    pub weights: Vec<f64>,
    /// The factors of the last step.
    pub factors: Option<Factors>,
    /// The scaled residuals there.
    pub residuals: Vec<f64>,
    /// Whether it stopped because no step helps, and not because it ran out of steps.
    pub settled: bool,
}

/// What a descent aims at, where that is not simply zero in every row.
#[derive(Default)]
pub(super) struct Aim {
    /// The scale of each row, if it is not to be found at the start.
    pub weights: Option<Vec<f64>>,
    /// The scaled residual to reach in each row; zero if absent.
    pub targets: Vec<f64>,
    /// A fixed number of steps, in place of the check on progress.
    pub steps: Option<usize>,
    /// Whether Newton's method is known to converge from the start, so that it needs no damping.
    pub is_undamped: bool,
}

impl Aim {
    /// Zero in every row, from a start at which that is near and nothing is free.
    pub fn near_solution() -> Self {
        Self {
            is_undamped: true,
            ..Self::within(CORRECTOR_STEPS)
        }
    }

    /// Zero in every row, within so many steps.
    pub fn within(steps: usize) -> Self {
        Self {
            steps: Some(steps),
            ..Self::default()
        }
    }
}

/// The infinity norm. A NaN counts as infinite, so that it never passes for small.
pub(super) fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| {
        if value.is_nan() {
            f64::INFINITY
        } else {
            value.abs().max(largest)
        }
    })
}

impl System<'_> {
    /// Merges the unknowns of `at`, and takes one step that is linearised at `at` itself. Merging
    /// alone would move one end of a line and leave the other, which can turn the line round.
    pub fn enter(&self, at: &[f64]) -> Vec<f64> {
        let values = self.gather(at);
        let pattern = &self.layout.pattern;
        let merged: Vec<f64> = self.scatter(&values).collect();
        let mut predicted: Vec<f64> = self
            .layout
            .rows
            .iter()
            .map(|&row| self.block.residual(row, at))
            .collect();
        let model = self.linearise_with(at, None, |row, input, slope| {
            predicted[row] += slope * (merged[input] - at[input])
        });
        for (residual, weight) in predicted.iter_mut().zip(&model.weights) {
            *residual *= weight;
        }
        if self.block.is_spent() {
            return values;
        }
        let damping = ENTRY_DAMPING * self.stiffness().max(LEAST_ENTRY_STIFFNESS);
        let factors = pattern.factor(&model.jacobian, damping);
        let step = pattern.least_squares(&factors, &model.jacobian, &predicted);
        if largest(&step).is_finite() {
            self.stepped(&values, step, -1.0)
        } else {
            values
        }
    }

    /// Levenberg-Marquardt, with damping that falls with the residual so that redundant equations
    /// do no harm.
    pub fn descend(&self, mut values: Vec<f64>, aim: Aim) -> Descent {
        let tolerance = self.block.context.tolerance;
        let size = self.block.context.size;
        let pattern = &self.layout.pattern;
        let aimed = |at: &[f64], weights: &[f64]| {
            let mut residuals = self.residuals(at, weights);
            for (residual, target) in residuals.iter_mut().zip(&aim.targets) {
                *residual -= target;
            }
            residuals
        };
        let mut at = self.block.start.clone();
        self.evaluate(&values, &mut at);
        let mut model = self.linearise(&at, aim.weights.clone());
        let mut residuals = aimed(&at, &model.weights);
        let mut tried = at.clone();
        let goal = self.goal(&at);
        let mut cost = dot(&residuals, &residuals);
        let mut worst = largest(&residuals);
        let mut damping_scale = if aim.is_undamped {
            0.0
        } else {
            FIRST_DAMPING * self.stiffness().powi(2)
        };
        let mut stalls = 0;
        let mut checked_cost = f64::INFINITY;
        let mut factors = None;
        // Whether `model` is of an earlier point.
        let mut is_stale = false;
        // Whether `factors` serve for another step.
        let mut reuse = false;
        for count in 0..aim.steps.unwrap_or(MAX_STEPS) {
            if aim.steps.is_none() && count % PROGRESS_STEPS == 0 {
                if cost > (1.0 - LEAST_PROGRESS) * checked_cost {
                    stalls = MAX_STALLS;
                }
                checked_cost = cost;
            }
            if worst <= goal || !worst.is_finite() || self.block.is_spent() {
                stalls = MAX_STALLS;
            }
            if stalls >= MAX_STALLS {
                break;
            }

            if is_stale && !reuse {
                model = self.linearise(&at, Some(model.weights));
                is_stale = false;
            }
            let damping = (damping_scale * (worst / size).min(1.0)).max(LEAST_DAMPING);
            if !reuse {
                factors = None;
            }
            let used = factors.get_or_insert_with(|| pattern.factor(&model.jacobian, damping));
            let step = pattern.least_squares(used, &model.jacobian, &residuals);
            let is_tiny = step.iter().all(|part| part.abs() <= GOAL * tolerance);

            let trial = self.stepped(&values, step, -1.0);
            self.evaluate(&trial, &mut tried);
            let reached = aimed(&tried, &model.weights);
            let new_cost = dot(&reached, &reached);
            let new_worst = largest(&reached);
            let gain = 1.0 - new_cost / cost;
            // A step on old factors that fails says nothing about the damping, or about the floor.
            let was_fresh = !reuse || worst <= NEAR_GOAL * goal;
            let is_close = worst <= NEGLIGIBLE * tolerance;
            if gain > 0.0 {
                stalls = if was_fresh && is_close && gain < POOR_GAIN {
                    MAX_STALLS
                } else if was_fresh && gain < STALLED_GAIN {
                    stalls + 1
                } else {
                    0
                };
                // Factors converge about half as fast once they are old.
                let rate = new_worst / worst * if reuse { 1.0 } else { 2.0 };
                reuse = rate < REUSE_RATE && new_worst * rate.powi(self.steps_per_factor()) <= goal;
                values = trial;
                residuals = reached;
                cost = new_cost;
                worst = new_worst;
                is_stale = true;
                std::mem::swap(&mut at, &mut tried);
                damping_scale /= if gain > EXCELLENT_GAIN {
                    RELAX_FAST
                } else {
                    RELAX
                };
            } else {
                if was_fresh {
                    // The floor on damping may have made it more than the scale asked for.
                    let scale_used = damping * size / worst.min(size);
                    damping_scale = damping_scale.max(scale_used) * TIGHTEN;
                    if is_close || damping > MOST_DAMPING || is_tiny {
                        stalls = MAX_STALLS;
                    }
                }
                reuse = false;
            }
        }
        Descent {
            values,
            at,
            weights: model.weights,
            factors,
            residuals,
            settled: stalls > 0,
        }
    }

    /// The residual at which a descent from `at` stops. It is no less than what rounding the
    /// unknowns leaves.
    fn goal(&self, at: &[f64]) -> f64 {
        let context = &self.block.context;
        let scaled = at.iter().zip(&self.block.scales);
        let lengths = scaled.map(|(x, scale)| (x / scale).abs());
        let reach = lengths.fold(0.0, f64::max).min(2.0 * context.size);
        (GOAL * context.tolerance).max(f64::EPSILON * reach)
    }

    /// A long system bends easily, and damping that suits a small one would hold its weakest ways
    /// back for many steps.
    fn stiffness(&self) -> f64 {
        (STIFF_COLUMNS / self.layout.pattern.columns as f64).min(1.0)
    }

    /// How many steps on old factors are cheaper than one on new ones.
    fn steps_per_factor(&self) -> i32 {
        let pattern = &self.layout.pattern;
        let solve_cost = SOLVE_COST * pattern.below.items.len() + 1;
        (2 + pattern.cost / solve_cost).min(MOST_REUSES) as i32
    }
}
