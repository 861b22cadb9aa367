//! Evaluates and measures curves in space.
//!
//! Conics and splines are linear in their coordinates, so one in space is exactly two plane curves
//! over the same parameter: its plan, and its heights. The plane's code then does the work.

use super::frame::Xyz;
use crate::measure::gauss;
use crate::{Curve, Xy, roots};
use sketch_base::collections::least;

/// The share of its range by which a curve is read from inside, where it stands still.
const NEARBY: f64 = 1e-8;

/// A [`SpaceCurve`](super::SpaceCurve), made ready to be evaluated.
#[derive(Debug)]
pub struct Track {
    layers: [Curve; 2],
    offset: Option<(f64, Xyz)>,
}

impl Track {
    /// `offset` is the distance and the direction of an offset curve, whose basis `layers` then
    /// are.
    pub(super) fn new(layers: [Curve; 2], offset: Option<(f64, Xyz)>) -> Self {
        Self { layers, offset }
    }

    /// The first and the last parameter.
    pub fn range(&self) -> (f64, f64) {
        (self.layers[0].from, self.layers[0].to)
    }

    /// The point at `t`, and its velocity.
    pub fn jet(&self, t: f64) -> [Xyz; 2] {
        let plan = self.layers[0].jet(t);
        let height = self.layers[1].jet(t);
        let [point, velocity, acceleration] =
            [0, 1, 2].map(|order| stacked(plan[order], height[order]));
        let Some((distance, direction)) = self.offset else {
            return [point, velocity];
        };
        if self
            .layers
            .iter()
            .all(|layer| layer.stands_still(layer.jet(t)[1]))
        {
            // Only the velocity nearby tells the side.
            let (from, to) = self.range();
            let step = NEARBY * (to - from) * (from + to - 2.0 * t).signum();
            let [plan, height] = self.layers.each_ref().map(|layer| layer.jet(t + step)[1]);
            let outward = direction.cross(&stacked(plan, height)).normalize();
            return [point + outward * distance, Xyz::zeros()];
        }
        let aside = direction.cross(&velocity);
        let change = direction.cross(&acceleration);
        let outward = aside / aside.norm();
        // A unit vector changes only square to itself.
        let swing = change - outward * outward.dot(&change);
        [
            point + outward * distance,
            velocity + swing * (distance / aside.norm()),
        ]
    }

    /// The point at `t`.
    pub fn point(&self, t: f64) -> Xyz {
        self.jet(t)[0]
    }

    /// The start and the end.
    pub fn ends(&self) -> [Xyz; 2] {
        [self.point(self.range().0), self.point(self.range().1)]
    }

    /// Parameters close enough together to bracket each turn of the curve.
    pub fn samples(&self) -> Vec<f64> {
        self.layers[0].samples()
    }

    /// The parameters at which `f` of the point and the velocity is zero.
    pub fn zeros(&self, f: impl Fn([Xyz; 2]) -> f64) -> Vec<f64> {
        roots::all(&|t| f(self.jet(t)), &self.samples())
    }

    /// The length, by a fixed Gauss-Legendre rule between each two samples. It is less accurate
    /// near a cusp.
    pub fn length(&self) -> f64 {
        let samples = self.samples();
        samples
            .windows(2)
            .flat_map(|w| gauss(w[0], w[1]))
            .map(|(t, weight)| weight * self.jet(t)[1].norm())
            .sum()
    }

    /// The ends, and the points at which a coordinate turns: a tight box holds these.
    pub fn extremes(&self) -> Vec<Xyz> {
        let turns = (0..3).flat_map(|axis| self.zeros(move |[_, velocity]| velocity[axis]));
        turns.map(|t| self.point(t)).chain(self.ends()).collect()
    }

    /// The parameter of the point nearest `p`.
    pub fn nearest(&self, p: Xyz) -> f64 {
        let (from, to) = self.range();
        let feet = self.zeros(|[point, velocity]| (point - p).dot(&velocity));
        let candidates = [from, to].into_iter().chain(feet);
        least(candidates, |&t| (self.point(t) - p).norm()).unwrap_or(from)
    }
}

/// The point with this plan, and this point's x as its height.
pub(super) fn stacked(plan: Xy, height: Xy) -> Xyz {
    Xyz::new(plan.x, plan.y, height.x)
}
