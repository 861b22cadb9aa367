//! From one solution to the solution nearest the guesses.
//!
//! The method is gradient projection. The way home is projected onto the null space of the
//! Jacobian, a step is taken along that, and a short descent returns to the equations. It finds a
//! local minimum of the distance, and every point on the way is a solution, so it may stop
//! anywhere.

use crate::descent::{Aim, CORRECTOR_STEPS, largest};
use crate::problem::NEGLIGIBLE;
use crate::system::System;
use sketch_base::number::dot;

/// The damping of a projection. A direction whose singular value is well below its root counts as
/// free.
const PROJECTION_DAMPING: f64 = 1e-6;
/// The most passes of iterative refinement in a projection.
const PROJECTION_PASSES: usize = 4;
/// Bounds a slide that converges slowly.
const MAX_SLIDES: usize = 40;
/// The slide has arrived when the pull is below this share of the tolerance.
const ARRIVED: f64 = 0.05;
/// A step may lead away by this share of the tolerance, since its descent ends only near the
/// equations.
const SETBACK: f64 = 1e-4;
/// A stride is a multiple of the pull. One shorter than this gains too little to go on.
const LEAST_STRIDE: f64 = 0.01;
/// Bounds the secant estimate, which is huge where the pull hardly changes.
const MOST_STRIDE: f64 = 4.0;
/// What divides the stride after a step that fails.
const BACKTRACK: f64 = 4.0;

impl System<'_> {
    /// The part of the step from `values` to `home` that no equation resists.
    fn projected_pull(&self, values: &[f64], at: &[f64], home: &[f64]) -> Vec<f64> {
        let jacobian = self.linearise(at, None).jacobian;
        let pattern = &self.layout.pattern;
        if self.block.is_spent() {
            return vec![0.0; values.len()];
        }
        let factors = pattern.factor(&jacobian, PROJECTION_DAMPING);
        let mut pull = self.step_between(values, home);
        // Each pass takes away more of what the damping let through.
        for _ in 0..PROJECTION_PASSES {
            let change = pattern.times(&jacobian, &pull);
            let resisted = pattern.least_squares(&factors, &jacobian, &change);
            for (pull, resisted) in pull.iter_mut().zip(&resisted) {
                *pull -= resisted;
            }
            if largest(&resisted) <= NEGLIGIBLE * self.block.context.tolerance {
                break;
            }
        }
        pull
    }

    /// Slides a solution along its freedom until it is nearest `home`, through solutions that
    /// `allowed` accepts. Gives every slot there.
    pub fn slide_home(
        &self,
        mut values: Vec<f64>,
        mut at: Vec<f64>,
        home: &[f64],
        allowed: impl Fn(&[f64]) -> bool,
    ) -> Vec<f64> {
        let home = self.gather(home);
        let tolerance = self.block.context.tolerance;
        let distance = |values: &[f64]| {
            let step = self.step_between(values, &home);
            dot(&step, &step).sqrt()
        };
        let mut pull = self.projected_pull(&values, &at, &home);
        let mut stride = 1.0;
        for _ in 0..MAX_SLIDES {
            if largest(&pull) <= ARRIVED * tolerance
                || stride < LEAST_STRIDE
                || self.block.is_spent()
            {
                break;
            }
            let pulled = self.stepped(&values, pull.clone(), stride);
            let mut trial = self.descend(pulled, Aim::within(CORRECTOR_STEPS));
            self.complete(&mut trial.at);
            let sound = largest(&trial.residuals) <= NEGLIGIBLE * tolerance && allowed(&trial.at);
            if !sound || distance(&trial.values) > distance(&values) + SETBACK * tolerance {
                stride /= BACKTRACK;
                continue;
            }
            let next = self.projected_pull(&trial.values, &trial.at, &home);
            // The secant estimate of the stride at which the pull would have vanished.
            let decrease = dot(&pull, &pull) - dot(&pull, &next);
            stride = if decrease > 0.0 {
                (stride * dot(&pull, &pull) / decrease).min(MOST_STRIDE)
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
