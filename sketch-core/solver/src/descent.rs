//! Damped least-norm steps to a solution, and from there to the solution nearest the guesses.

use super::sparse::{Factors, LEAST_DAMPING};
use super::system::System;

const MAX_STEPS: usize = 200;
/// Far from any solution the steps zigzag, and never become small. So this many must gain at least this share.
const PROGRESS: (usize, f64) = (12, 2e-3);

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
    pub steps: Option<usize>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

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
    /// Merges the unknowns of `at`, and takes one step that is linearised at `at` itself. Merging alone would move one
    /// end of a line and leave the other, which can turn the line round.
    pub fn enter(&self, at: &[f64]) -> Vec<f64> {
        let values = self.gather(at);
        let pattern = &self.layout.pattern;
        let merged: Vec<f64> = self.spread(&values).collect();
        let mut predicted: Vec<f64> = self
            .layout
            .rows
            .iter()
            .map(|&row| self.block.residual(row, at))
            .collect();
        let model = self.linearise_with(at, None, |row, input, slope| {
            predicted[row] += slope * (merged[input] - at[input])
        });
        predicted
            .iter_mut()
            .zip(&model.weights)
            .for_each(|(residual, weight)| *residual *= weight);
        if self.block.is_spent() {
            return values;
        }
        let factors = pattern.factor(&model.jacobian, 1e-4 * self.stiffness().max(0.1));
        let step = pattern.least_squares(&factors, &model.jacobian, &predicted);
        if largest(&step).is_finite() {
            self.stepped(&values, step, -1.0)
        } else {
            values
        }
    }

    /// Levenberg-Marquardt, with damping that falls with the residual so that redundant equations do no harm.
    pub fn descend(&self, mut values: Vec<f64>, aim: Aim) -> Descent {
        let tolerance = self.block.solver.tolerance;
        let size = self.block.solver.size;
        let pattern = &self.layout.pattern;
        let aimed = |at: &[f64], weights: &[f64]| {
            let mut residuals = self.residuals(at, weights);
            residuals
                .iter_mut()
                .zip(&aim.targets)
                .for_each(|(residual, target)| *residual -= target);
            residuals
        };
        let mut at = self.block.start.clone();
        self.evaluate(&values, &mut at);
        let mut model = self.linearise(&at, aim.weights.clone());
        let mut residuals = aimed(&at, &model.weights);
        let mut tried = at.clone();
        // Rounding the unknowns leaves this much, whatever the step.
        let lengths = at
            .iter()
            .zip(&self.block.scales)
            .map(|(x, scale)| (x / scale).abs());
        let goal =
            (1e-7 * tolerance).max(f64::EPSILON * lengths.fold(0.0, f64::max).min(2.0 * size));
        let mut cost = dot(&residuals, &residuals);
        let mut worst = largest(&residuals);
        let mut caution = 1e-3 * self.stiffness().powi(2);
        let mut idle = 0;
        let mut earlier_cost = f64::INFINITY;
        // `is_stale` says that `model` is of an earlier point, and `reuse` that `factors` serve for another step.
        let mut factors = None;
        let mut is_stale = false;
        let mut reuse = false;
        for count in 0..aim.steps.unwrap_or(MAX_STEPS) {
            if aim.steps.is_none()
                && count % PROGRESS.0 == 0
                && cost > (1.0 - PROGRESS.1) * std::mem::replace(&mut earlier_cost, cost)
            {
                idle = 3;
            }
            if worst <= goal || !worst.is_finite() || idle >= 3 || self.block.is_spent() {
                idle = 3;
                break;
            }
            if is_stale && !reuse {
                model = self.linearise(&at, Some(model.weights));
                is_stale = false;
            }
            let damping = (caution * (worst / size).min(1.0)).max(LEAST_DAMPING);
            let kept = factors.take().filter(|_| reuse);
            let used =
                factors.insert(kept.unwrap_or_else(|| pattern.factor(&model.jacobian, damping)));
            let step = pattern.least_squares(used, &model.jacobian, &residuals);
            let is_tiny = step.iter().all(|part| part.abs() <= 1e-7 * tolerance);
            let trial = self.stepped(&values, step, -1.0);
            self.evaluate(&trial, &mut tried);
            let reached = aimed(&tried, &model.weights);
            let new_cost = dot(&reached, &reached);
            let new_worst = largest(&reached);
            let gain = 1.0 - new_cost / cost;
            // A step on old factors that fails says nothing about the damping, or about the floor.
            let was_fresh = !reuse || worst <= 16.0 * goal;
            if gain > 0.0 {
                let at_floor = gain < 0.5 && worst <= 1e-3 * tolerance;
                idle = match was_fresh {
                    true if at_floor => 3,
                    true if gain < 1e-7 => idle + 1,
                    _ => 0,
                };
                let rate = new_worst / worst * if reuse { 1.0 } else { 2.0 };
                reuse = rate < 0.1 && new_worst * rate.powi(self.steps_per_factor()) <= goal;
                values = trial;
                residuals = reached;
                cost = new_cost;
                worst = new_worst;
                is_stale = true;
                std::mem::swap(&mut at, &mut tried);
                caution /= if gain > 0.99 { 100.0 } else { 5.0 };
            } else {
                if was_fresh {
                    caution = caution.max(damping * size / worst.min(size)) * 8.0;
                    idle = if worst <= 1e-3 * tolerance || damping > 1e4 || is_tiny {
                        3
                    } else {
                        idle
                    };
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
            settled: idle > 0,
        }
    }

    /// A long system bends easily, and damping that suits a small one would hold its weakest ways back for many steps.
    fn stiffness(&self) -> f64 {
        (100.0 / self.layout.pattern.columns as f64).min(1.0)
    }

    /// How many steps on old factors are cheaper than one on new ones.
    fn steps_per_factor(&self) -> i32 {
        let pattern = &self.layout.pattern;
        (2 + pattern.cost / (8 * pattern.below.items.len() + 1)).min(6) as i32
    }

    /// The part of the step from `values` to `home` that no equation resists.
    fn free_pull(&self, values: &[f64], at: &[f64], home: &[f64]) -> Vec<f64> {
        let jacobian = self.linearise(at, None).jacobian;
        let pattern = &self.layout.pattern;
        if self.block.is_spent() {
            return vec![0.0; values.len()];
        }
        let factors = pattern.factor(&jacobian, 1e-6);
        let mut pull = self.step_between(values, home);
        // Each pass takes away more of what the damping let through.
        for _ in 0..4 {
            let resisted =
                pattern.least_squares(&factors, &jacobian, &pattern.push_forward(&jacobian, &pull));
            pull.iter_mut()
                .zip(&resisted)
                .for_each(|(pull, resisted)| *pull -= resisted);
            if largest(&resisted) <= 1e-3 * self.block.solver.tolerance {
                break;
            }
        }
        pull
    }

    /// Slides a solution along its freedom until it is nearest `home`, through solutions that `allowed` accepts.
    /// Gives every slot there.
    pub fn slide_home(
        &self,
        mut values: Vec<f64>,
        mut at: Vec<f64>,
        home: &[f64],
        allowed: impl Fn(&[f64]) -> bool,
    ) -> Vec<f64> {
        let home = self.gather(home);
        let tolerance = self.block.solver.tolerance;
        let distance = |values: &[f64]| {
            let step = self.step_between(values, &home);
            dot(&step, &step).sqrt()
        };
        let mut pull = self.free_pull(&values, &at, &home);
        let mut stride = 1.0;
        for _ in 0..40 {
            if largest(&pull) <= 0.05 * tolerance || stride < 0.01 || self.block.is_spent() {
                break;
            }
            let pulled = self.stepped(&values, pull.clone(), stride);
            let mut trial = self.descend(
                pulled,
                Aim {
                    steps: Some(12),
                    ..Aim::default()
                },
            );
            self.complete(&mut trial.at);
            let sound = largest(&trial.residuals) <= 1e-3 * tolerance && allowed(&trial.at);
            if !sound || distance(&trial.values) > distance(&values) + 1e-4 * tolerance {
                stride /= 4.0;
                continue;
            }
            let next = self.free_pull(&trial.values, &trial.at, &home);
            // The secant estimate of the stride at which the pull would have vanished.
            let eased = dot(&pull, &pull) - dot(&pull, &next);
            stride = if eased > 0.0 {
                (stride * dot(&pull, &pull) / eased).min(4.0)
            } else {
                0.5 * stride
            };
            values = trial.values;
            at = trial.at;
            pull = next;
        }
        at
    }
}
