//! Follows a solution from the parameters' defaults to their values, so that no shape flips.
//!
//! This is the patient way, which records the history anew at each step. It serves where the
//! [plan](super::plan) does not: with freedom left, across a kink, or where a construction changes.
//!
//! The method is predictor-corrector continuation along the straight line between the two sets of
//! values. Each step predicts the guesses from the last step's velocity, and the solver corrects
//! them. A step is taken only if no extent and no equation has turned far. Otherwise it is cut to a
//! quarter, and after a success it doubles.

use super::settle::{Settler, Stop};
use super::trace::Trace;
use crate::model::ValueKind;
use sketch_base::collections::Lists;
use sketch_geometry::Xy;
use sketch_solver::Care;

/// The most that an angle parameter turns in one step, in radians.
const LONGEST_TURN: f64 = 0.25;

/// An equation that turns sharply within so short a step has a kink, such as `abs` makes.
const KINK: f64 = 1e-6;

/// The longest and the shortest step, as shares of the way. Below the shortest the way counts as
/// blocked.
const LONGEST_STRIDE: f64 = 0.125;
const SHORTEST_STRIDE: f64 = 1e-8;

/// However far an angle turns, the way is not cut into longest steps smaller than this.
const FINEST_DIVISION: f64 = 1e-3;

/// Tries that are allowed besides two for each longest step.
const SPARE_TRIES: usize = 200;

/// A step that ends this close to the end goes all the way, so that rounding leaves no last sliver.
const LAST_SLIVER: f64 = 1e-12;

/// The cosines of about 30 and 45 degrees: how far an extent, and an equation's gradient, may turn
/// in one step.
const SAME_SHAPE: f64 = 0.87;
const SAME_BRANCH: f64 = 0.7;

/// A solution on the way, and what tells its shape and its branch.
struct Station {
    guesses: Vec<f64>,
    bearings: Vec<Xy>,
    normals: Lists<f64>,
}

impl Station {
    fn new(trace: Trace) -> Self {
        Self {
            bearings: trace.bearings(),
            normals: trace.solver.normals(),
            guesses: trace.guesses,
        }
    }

    /// Whether no vector turned by more than about 30 degrees.
    fn keeps_shape(&self, next: &Self) -> bool {
        let agree = |(a, b): (&Xy, &Xy)| a.dot(*b) >= SAME_SHAPE * a.norm() * b.norm();
        self.bearings.len() != next.bearings.len()
            || self.bearings.iter().zip(&next.bearings).all(agree)
    }

    /// Whether no equation turned by more than about 45 degrees, as one does when a point passes to
    /// a circle's other side.
    fn keeps_branch(&self, next: &Self) -> bool {
        let agree = |(a, b): (&[f64], &[f64])| {
            a.is_empty()
                || a.len() != b.len()
                || a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() >= SAME_BRANCH
        };
        self.normals.len() != next.normals.len()
            || self.normals.iter().zip(next.normals.iter()).all(agree)
    }
}

impl Settler<'_> {
    /// The trace at the model's own values. `start` is the one at its defaults.
    pub fn travel(&mut self, start: Trace) -> Result<Trace, Stop> {
        let values = self.model.values();
        let home = start.guesses.clone();
        let is_unbound = start.solver.equations.is_empty() && !start.incomplete;
        let arrived = if is_unbound {
            None
        } else {
            self.follow(Station::new(start), &self.model.defaults(), &values)?
        };
        self.settle_anyhow(&values, arrived.as_ref().unwrap_or(&home), &home)
    }

    /// The guesses at the end of a straight line through the parameters. `None` if the way is
    /// blocked.
    fn follow(
        &mut self,
        mut here: Station,
        from: &[f64],
        to: &[f64],
    ) -> Result<Option<Vec<f64>>, Stop> {
        let angles = self
            .model
            .parameters
            .iter()
            .zip(from.iter().zip(to))
            .filter(|(p, _)| p.kind == ValueKind::Angle);
        let longest = angles
            .map(|(_, (from, to))| LONGEST_TURN / (to - from).abs())
            .fold(LONGEST_STRIDE, f64::min)
            .max(FINEST_DIVISION);
        let mut done = 0.0;
        let mut stride = longest;
        let (mut velocity, mut last_stride) = (vec![0.0; here.guesses.len()], longest);
        for _ in 0..SPARE_TRIES + (2.0 / longest) as usize {
            let next = if done + stride > 1.0 - LAST_SLIVER {
                1.0
            } else {
                done + stride
            };
            let between = |(from, &to): (&f64, &f64)| {
                if next == 1.0 {
                    to
                } else {
                    from + (to - from) * next
                }
            };
            let values: Vec<f64> = from.iter().zip(to).map(between).collect();
            let ahead = |share: f64| {
                Vec::from_iter(
                    here.guesses
                        .iter()
                        .zip(&velocity)
                        .map(|(x, v)| x + v * (next - done) * share),
                )
            };
            // What is free would gather speed from the prediction, and shrink if it were drawn back
            // to where it was. The anchor of the two-step backward formula does neither.
            let anchor = ahead((next - done) / (last_stride + 2.0 * (next - done)));
            match self
                .settle(&values, &ahead(1.0), Some(&anchor), Care::Step)
                .map(Station::new)
            {
                Ok(there)
                    if here.keeps_shape(&there) && (stride < KINK || here.keeps_branch(&there)) =>
                {
                    if next == 1.0 {
                        return Ok(Some(there.guesses));
                    }
                    velocity = there
                        .guesses
                        .iter()
                        .zip(&here.guesses)
                        .map(|(x, was)| (x - was) / (next - done))
                        .collect();
                    (here, last_stride, done, stride) =
                        (there, next - done, next, (2.0 * stride).min(longest));
                }
                Err(Stop::Spent) => return Err(Stop::Spent),
                _ if stride < SHORTEST_STRIDE => break,
                _ => stride /= 4.0,
            }
        }
        Ok(None)
    }
}
