//! Arcs by their *bulge*, which is the tangent of a quarter of their sweep, and runs of them that
//! stand for other curves.
//!
//! A stretch of a curve is replaced by a biarc: two arcs that have its headings at its ends, and
//! one heading where they meet. A stretch that its biarc strays from is halved.

use crate::{Basis, Budget, Curve, Flaw, Xy};
use std::f64::consts::{FRAC_PI_2, TAU};

/// With less of a bulge than this, an arc strays from its chord by less than its own rounding.
const LEAST_BULGE: f64 = 1e-7;

/// A stretch is held to its biarc at this many even steps, and at the curve's own samples.
const STEPS: usize = 16;

/// The share of the allowed error that those points may have, since others lie between them.
const SAFETY: f64 = 0.9;

/// An arc that rises from its chord by less than this share of the allowed error is a line.
const FLAT: f64 = 0.02;

/// The work of trying one point.
const SAMPLE_COST: usize = 4;

impl Curve {
    /// The arc or the line from `start` to `end`. A positive `bulge` turns left.
    pub fn bulged(start: Xy, end: Xy, bulge: f64) -> Self {
        if bulge.abs() < LEAST_BULGE || start == end {
            return Self::line(start, end);
        }
        // The centre is cot(sweep / 2) / 2 chords to the left of the chord's middle.
        let chords_to_centre = (1.0 / bulge - bulge) / 4.0;
        let centre = start.midway(end) + (end - start).left() * chords_to_centre;
        Self::arc(centre, start.gap(centre), start, end, bulge.signum())
    }

    /// The bulge of an arc. Any other curve has none.
    pub fn bulge(&self) -> Option<f64> {
        let Basis::Circle { turn, .. } = self.basis else {
            return None;
        };
        Some(turn * libm::tan((self.to - self.from) / 4.0))
    }

    /// The curve, bent a little so that it starts or ends at `point`.
    pub fn with_tip(&self, at_end: bool, point: Xy) -> Self {
        let (start, end) = if at_end {
            (self.start, point)
        } else {
            (point, self.end)
        };
        match self.basis {
            Basis::Line { .. } => Self::line(start, end),
            // Its middle stays, since a bulge would magnify the move of a nearly closed arc.
            Basis::Circle { .. } => {
                let middle = self.halfway();
                Self::bulged(
                    start,
                    end,
                    libm::tan((middle - start).angle_to(end - middle) / 2.0),
                )
            }
            Basis::Point | Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => {
                let mut spline = self.to_spline();
                let last = spline.points.len() - 1;
                (spline.points[0], spline.points[last]) = (start, end);
                Self::spline(spline)
            }
        }
    }

    /// The loop that a curve is meant to be if its ends are close together.
    pub fn closed_up(&self) -> Self {
        match self.period() {
            Some(_) if self.conic().is_some() => {
                Self::on(self.basis.clone(), 0.0, TAU).into_closed()
            }
            _ => self.with_tip(true, self.start).into_closed(),
        }
    }

    /// Lines and arcs that follow each other from its start to its end, within `error` of it.
    pub fn as_arcs(&self, error: f64, budget: &mut Budget) -> Result<Vec<Self>, Flaw> {
        if self.is_simple() {
            return Ok(vec![self.clone()]);
        }
        let samples = self.samples();
        let mut stops = self.kinks();
        stops.push(self.to);
        stops.reverse();
        let mut arcs = Vec::new();
        let (mut from, mut start) = (self.from, self.start);
        while let Some(&to) = stops.last() {
            let end = if to == self.to {
                self.end
            } else {
                self.point(to)
            };
            let stretch = self.trimmed(false, from, start).trimmed(true, to, end);
            let inner = &samples
                [samples.partition_point(|&t| t < from)..samples.partition_point(|&t| t < to)];
            let even = (1..STEPS).map(|step| from + (to - from) * step as f64 / STEPS as f64);
            budget.spend(SAMPLE_COST * (STEPS + inner.len()))?;
            let points: Vec<Xy> = even
                .chain(inner.iter().copied())
                .map(|t| self.point(t))
                .collect();
            let is_near = |run: &Vec<Self>| {
                points
                    .iter()
                    .all(|&point| run.iter().any(|arc| arc.distance(point) <= SAFETY * error))
            };
            // At a cusp no biarc fits, and a short enough stretch is its chord.
            let is_tiny = points
                .iter()
                .all(|point| point.gap(start) <= SAFETY * error);
            let chord = || Vec::from_iter((start != end).then(|| Self::line(start, end)));
            match stretch.biarc(error).filter(is_near).or(is_tiny.then(chord)) {
                Some(run) => {
                    arcs.extend(run);
                    (from, start) = (to, end);
                    stops.pop();
                }
                None => stops.push(from.midpoint(to)),
            }
        }
        Ok(arcs)
    }

    /// The biarc whose joint is equally far from both ends. `None` if the curve turns too far.
    fn biarc(&self, error: f64) -> Option<Vec<Self>> {
        let (start, end) = (self.start, self.end);
        let [first, last] = [self.from, self.to].map(|t| self.heading(t));
        let chord = end - start;
        let (leaving, arriving) = (chord.angle_to(first), last.angle_to(chord));
        if !(start != end && leaving.abs() < FRAC_PI_2 && arriving.abs() < FRAC_PI_2) {
            return None;
        }
        if (leaving.abs() + arriving.abs()) * chord.norm() <= FLAT * error {
            return Some(vec![Self::line(start, end)]);
        }
        let joint =
            start.midway(end) + chord.left() * (libm::tan((leaving + arriving) / 4.0) / 2.0);
        let arc = |p: Xy, q: Xy, half_sweep: f64| {
            let bulge = libm::tan(half_sweep / 2.0);
            let is_flat = bulge.abs() * p.gap(q) / 2.0 <= FLAT * error;
            Self::bulged(p, q, if is_flat { 0.0 } else { bulge })
        };
        Some(vec![
            arc(start, joint, first.angle_to(joint - start)),
            arc(joint, end, (end - joint).angle_to(last)),
        ])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{along, assert_close, assert_near, curves, xy};

    #[test]
    fn a_bulge_of_one_is_a_half_circle() {
        let arc = Curve::bulged(xy(0.0, 0.0), xy(2.0, 0.0), 1.0);
        assert_near(arc.halfway(), xy(1.0, -1.0), 1e-15);
        assert_close(arc.bulge().unwrap(), 1.0, 1e-15);
        assert_near(
            arc.with_tip(true, xy(2.0, 0.0)).halfway(),
            xy(1.0, -1.0),
            1e-15,
        );
    }

    #[test]
    fn arcs_and_their_curve_stay_near_each_other() {
        for curve in curves() {
            for error in [1e-2, 1e-5] {
                let arcs = curve.as_arcs(error, &mut Budget::new(usize::MAX)).unwrap();
                assert!(
                    arcs.array_windows()
                        .all(|[own, next]| own.end == next.start)
                );
                for t in along(&curve, 301) {
                    assert!(arcs.iter().any(|arc| arc.distance(curve.point(t)) <= error));
                }
                assert!(
                    arcs.iter()
                        .all(|arc| arc.is_simple() && curve.distance(arc.halfway()) <= error)
                );
            }
        }
    }
}
