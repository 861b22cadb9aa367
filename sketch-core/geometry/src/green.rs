//! The area that a curve sweeps as seen from a point, and its first moment, in any number type.
//!
//! By Green's theorem these add up, round a loop, to those of the area on its left. A line sweeps a
//! triangle, an arc adds its segment, and other curves are integrated as their lengths are.

use crate::{Basis, Curve, Xy};
use sketch_base::number::Real;
use std::f64::consts::TAU;

/// The signed area between an arc and its chord.
#[inline]
pub(crate) fn segment_area<T: Real>(radius: T, sweep: T, turn: f64) -> T {
    let is_whole = T::IS_PLAIN && sweep.value() == TAU;
    let excess = if is_whole {
        sweep
    } else {
        sweep - sweep.sine()
    };
    radius * radius * excess * (turn / 2.0)
}

impl<T: Real> Curve<T> {
    /// The signed area between `about` and the curve, and its first moment about that point.
    #[inline]
    pub(crate) fn swept(&self, about: Xy<T>) -> (T, Xy<T>) {
        let triangle = |p: Xy<T>, q: Xy<T>| {
            let area = p.cross(q) * 0.5;
            (area, (p + q) * (area / 3.0))
        };
        let [start, end] = [self.start - about, self.end - about];
        match self.basis {
            Basis::Point | Basis::Line { .. } => triangle(start, end),
            Basis::Circle {
                centre,
                radius,
                turn,
                ..
            } => {
                let segment = segment_area(radius, self.to - self.from, turn);
                // A segment's moment about its centre is its chord cubed over twelve, along the
                // radius.
                let chord = end - start;
                let bulge = -chord.left() * (chord.dot(chord) / 12.0);
                let (area, moment) = triangle(start, end);
                (area + segment, moment + (centre - about) * segment + bulge)
            }
            Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => {
                // The ends may have been moved off the basis to meet their neighbours.
                let (before, moment_before) = triangle(start, self.point(self.from) - about);
                let (after, moment_after) = triangle(self.point(self.to) - about, end);
                let mut area = before + after;
                let mut moment = moment_before + moment_after;
                let plain = self.plain();
                for &[low, high] in self.breaks().array_windows() {
                    for (share, weight) in plain.area_rule(low.value(), high.value()) {
                        let [point, velocity, _] = self.jet(low + (high - low) * share);
                        let sliver =
                            (point - about).cross(velocity) * (high - low) * (weight / 2.0);
                        area = area + sliver;
                        moment = moment + (point - about) * (sliver * (2.0 / 3.0));
                    }
                }
                (area, moment)
            }
        }
    }

    /// The signed area between `about` and the curve.
    pub fn swept_area(&self, about: Xy<T>) -> T {
        self.swept(about).0
    }
}

#[cfg(test)]
mod tests {
    use crate::Curve;
    use crate::testing::{assert_close, assert_near, curves, polyline, xy};

    #[test]
    fn a_curve_sweeps_what_a_fine_polyline_on_it_does() {
        let about = xy(1.0, -2.0);
        for curve in curves() {
            let chords = polyline(&curve)
                .array_windows()
                .map(|&[p, q]| Curve::line(p, q).swept(about))
                .collect::<Vec<_>>();
            let (area, moment) = curve.swept(about);
            assert_close(area, chords.iter().map(|chord| chord.0).sum(), 1e-3);
            assert_near(
                moment,
                chords.iter().fold(xy(0.0, 0.0), |sum, chord| sum + chord.1),
                1e-2,
            );
        }
    }
}
