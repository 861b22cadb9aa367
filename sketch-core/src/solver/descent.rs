//! Damped least-norm steps to a solution, and from there to the solution nearest the guesses.

use super::system::System;

const MAX_STEPS: usize = 200;
const LEAST_DAMPING: f64 = 1e-14;
/// Far from any solution the steps zigzag, and never become small. So this many must gain at least this share.
const PROGRESS: (usize, f64) = (12, 2e-3);

pub(super) struct Descent {
    /// Column values.
    pub values: Vec<f64>,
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
    values.iter().fold(0.0, |largest, value| if value.is_nan() { f64::INFINITY } else { value.abs().max(largest) })
}

impl System<'_> {
    /// Merges the unknowns of `x`, and takes one step that is linearised at `x` itself. Merging alone would move one
    /// end of a line and leave the other, which can turn the line round.
    pub fn enter(&self, x: &[f64]) -> Vec<f64> {
        let values = self.gather(x);
        let model = self.linearise(x, &self.spread(&values), None);
        let step = self.pattern.factor(&model.jacobian, 1e-4).least_squares(&model.jacobian, &model.residuals);
        if largest(&step).is_finite() { self.stepped(&values, &step, -1.0) } else { values }
    }

    /// Levenberg-Marquardt, with damping that falls with the residual so that redundant equations do no harm.
    pub fn descend(&self, mut values: Vec<f64>, aim: Aim) -> Descent {
        let (tolerance, size) = (self.block.solver.tolerance, self.block.solver.size);
        let aimed = |mut residuals: Vec<f64>| {
            residuals.iter_mut().zip(&aim.targets).for_each(|(residual, target)| *residual -= target);
            residuals
        };
        let mut x = self.spread(&values);
        let mut model = self.linearise(&x, &x, aim.weights.clone());
        let mut residuals = aimed(std::mem::take(&mut model.residuals));
        let (mut caution, mut idle, mut earlier_cost) = (1e-3, 0, f64::INFINITY);
        for count in 0..aim.steps.unwrap_or(MAX_STEPS) {
            let (cost, worst) = (dot(&residuals, &residuals), largest(&residuals));
            if aim.steps.is_none()
                && count % PROGRESS.0 == 0
                && cost > (1.0 - PROGRESS.1) * std::mem::replace(&mut earlier_cost, cost)
            {
                idle = 3;
            }
            if worst <= 1e-7 * tolerance || !worst.is_finite() || idle >= 3 || self.block.is_spent() {
                return Descent { values, residuals, settled: true };
            }
            let damping = (caution * (worst / size).min(1.0)).max(LEAST_DAMPING);
            let step = self.pattern.factor(&model.jacobian, damping).least_squares(&model.jacobian, &residuals);
            let trial = self.stepped(&values, &step, -1.0);
            x = self.spread(&trial);
            let reached = aimed(self.residuals(&x, &model.weights));
            let gain = 1.0 - dot(&reached, &reached) / cost;
            if gain > 0.0 {
                (values, residuals) = (trial, reached);
                let floor = gain < 0.5 && worst <= 1e-3 * tolerance || largest(&residuals) <= 1e-7 * tolerance;
                idle = if floor {
                    3
                } else if gain < 1e-7 {
                    idle + 1
                } else {
                    0
                };
                caution /= 5.0;
                if idle < 3 {
                    model = self.linearise(&x, &x, Some(model.weights));
                }
            } else {
                caution = caution.max(damping * size / worst.min(size)) * 8.0;
                if worst <= 1e-3 * tolerance || damping > 1e4 || largest(&step) <= 1e-7 * tolerance {
                    idle = 3;
                }
            }
        }
        Descent { values, residuals, settled: idle > 0 }
    }

    /// The part of the step from `values` to `home` that no equation resists.
    fn free_pull(&self, values: &[f64], home: &[f64]) -> Vec<f64> {
        let x = self.spread(values);
        let jacobian = self.linearise(&x, &x, None).jacobian;
        let factors = self.pattern.factor(&jacobian, 1e-6);
        let mut pull = self.step_between(values, home);
        // Each pass takes away more of what the damping let through.
        for _ in 0..4 {
            let resisted = factors.least_squares(&jacobian, &self.pattern.push_forward(&jacobian, &pull));
            pull.iter_mut().zip(resisted).for_each(|(pull, resisted)| *pull -= resisted);
        }
        pull
    }

    /// Slides a solution along its freedom until it is nearest `home`, through solutions that `allowed` accepts.
    pub fn slide_home(&self, mut values: Vec<f64>, home: &[f64], allowed: impl Fn(&[f64]) -> bool) -> Vec<f64> {
        let (home, tolerance) = (self.gather(home), self.block.solver.tolerance);
        let distance = |values: &[f64]| {
            let step = self.step_between(values, &home);
            dot(&step, &step).sqrt()
        };
        let (mut pull, mut stride) = (self.free_pull(&values, &home), 1.0);
        for _ in 0..40 {
            if largest(&pull) <= 0.05 * tolerance || stride < 0.01 {
                break;
            }
            let trial = self.descend(self.stepped(&values, &pull, stride), Aim { steps: Some(12), ..Aim::default() });
            let sound = largest(&trial.residuals) <= 1e-3 * tolerance && allowed(&self.spread(&trial.values));
            if !sound || distance(&trial.values) > distance(&values) + 1e-4 * tolerance {
                stride /= 4.0;
                continue;
            }
            let next = self.free_pull(&trial.values, &home);
            // The secant estimate of the stride at which the pull would have vanished.
            let eased = dot(&pull, &pull) - dot(&pull, &next);
            stride = if eased > 0.0 { (stride * dot(&pull, &pull) / eased).min(4.0) } else { 0.5 * stride };
            (values, pull) = (trial.values, next);
        }
        values
    }
}
