//! What is known of the shape of one margin: its slopes, and how it bends.

use super::margins::Gauge;
use super::surroundings::{Surroundings, scaled};
use sketch_base::number::dot;
use sketch_geometry::Xy;

/// A slope that changes by less than this share over a step has not changed.
const NOISE: f64 = 1e-4;

/// The parabola may change a step's length by a factor in this range.
const STRETCH: [f64; 2] = [0.02, 4.0];

/// A step that the parabola has lengthened ends at most this many times as far as its zero.
const PAST_ZERO: f64 = 1.25;

/// A margin at one station. Its slopes are by shares of the ranges.
#[derive(Clone)]
pub(super) struct Hill {
    pub gauge: Gauge,
    pub height: f64,
    pub slopes: Vec<f64>,
    /// How fast the two sides of a gap slide along each other.
    pub slides: Vec<f64>,
}

impl Hill {
    pub fn steepness(&self) -> f64 {
        dot(&self.slopes, &self.slopes).sqrt()
    }

    /// How much of it could be lost within the box, if everything moved in straight lines.
    pub fn greatest_fall(&self, around: &Surroundings) -> f64 {
        let Some(radii) = self.gauge.roundness else {
            return around.greatest_fall(&self.slopes);
        };
        // Two circles can pass each other, so the way between their centres is made least.
        let moves = Vec::from_iter(
            self.slopes
                .iter()
                .zip(&self.slides)
                .map(|(&x, &y)| Xy::new(x, y)),
        );
        self.height + radii - around.shortest(Xy::new(self.height + radii, 0.0), &moves)
    }

    /// How far away it would reach zero, if it were linear.
    pub fn distance(&self) -> f64 {
        self.height / self.steepness()
    }
}

/// The BFGS estimate of the inverse of a margin's second derivatives, as the steps that it has seen
/// and the change of slope over each.
#[derive(Default)]
pub(super) struct Curvature(Vec<[Vec<f64>; 2]>);

impl Curvature {
    pub fn learn(&mut self, step: Vec<f64>, before: &[f64], after: &[f64]) {
        let change = Vec::from_iter(
            after
                .iter()
                .zip(before)
                .map(|(after, before)| after - before),
        );
        // A change that is only noise would send the next step anywhere.
        if dot(&step, &change) > NOISE * dot(&step, before).abs() {
            self.0.push([step, change]);
        }
    }

    /// The two-loop recursion.
    pub fn downhill(&self, slopes: &[f64]) -> Vec<f64> {
        let add = |way: &mut [f64], share: f64, other: &[f64]| {
            way.iter_mut()
                .zip(other)
                .for_each(|(own, other)| *own += share * other)
        };
        let mut way = scaled(slopes, -1.0);
        let mut shares = Vec::new();
        for [step, change] in self.0.iter().rev() {
            shares.push(dot(step, &way) / dot(step, change));
            add(&mut way, -shares[shares.len() - 1], change);
        }
        if let Some([step, change]) = self.0.first() {
            way = scaled(&way, dot(step, change) / dot(change, change));
        }
        for ([step, change], share) in self.0.iter().zip(shares.into_iter().rev()) {
            let correction = share - dot(change, &way) / dot(step, change);
            add(&mut way, correction, step);
        }
        way
    }
}

/// Where a parabola first reaches zero, or else is lowest. It starts at `height` and falls at the
/// rate `fall`, and at 1 it has come to `there`.
pub(super) fn better_length(height: f64, fall: f64, there: f64) -> f64 {
    let bend = there - height + fall;
    let lowest = fall / (2.0 * bend);
    let discriminant = fall * fall - 4.0 * bend * height;
    let zero = 2.0 * height / (fall + discriminant.max(0.0).sqrt());
    let length = match (discriminant > 0.0, bend > 0.0) {
        // A little past its zero, the true margin is more surely below it.
        (true, true) => zero.midpoint(lowest).min(PAST_ZERO * zero),
        (true, false) => zero,
        (false, _) => lowest,
    };
    length.clamp(STRETCH[0], STRETCH[1])
}
