//! Any curve as a B-spline, for formats that lack its kind.
//!
//! Each piece of a line or a conic is exactly a rational quadratic Bézier curve. An offset has no
//! such form, so it is fitted with cubic Hermite pieces, whose error falls sixteenfold with each
//! halving.

use crate::{Basis, ConicKind, Curve, Spline, Xy};

/// The share of its size within which an offset is fitted: that at which points count as the same.
const OFFSET_ACCURACY: f64 = 1e-9;

/// The share of a piece by which its far end is read from inside, since the curve may have a kink
/// there.
const INSIDE: f64 = 1e-13;

/// A smooth piece is halved at most this often, into 256, unless it is far off.
const USUAL_DEPTH: u32 = 8;

/// A fit is far off, as where a weight is huge, if it misses by this many times what is allowed.
const FAR_OFF: f64 = 100.0;

/// Much deeper than this, the ends of a piece would be the same number.
const MOST_DEPTH: u32 = 50;

/// The halvings past the usual depth that any curve may have, which bounds the size of the result.
const SPARE_HALVINGS: usize = 1_000;

/// And so many more for each of its smooth pieces.
const SPARE_HALVINGS_PER_PIECE: usize = 100;

impl Curve {
    /// The curve as a clamped B-spline: exact, but for an offset curve, which is fitted within 1e-9
    /// of its size.
    pub fn to_spline(&self) -> Spline {
        match &self.basis {
            Basis::Spline(spline) => spline.between(self.from, self.to),
            Basis::Offset(..) => self.fitted(OFFSET_ACCURACY * self.bounds().size()),
            Basis::Conic(conic) if conic.kind == ConicKind::Parabola => {
                self.quadratic(&[self.from, self.to])
            }
            Basis::Point | Basis::Line { .. } | Basis::Circle { .. } | Basis::Conic(_) => {
                self.quadratic(&self.breaks())
            }
        }
    }

    /// An arc of less than a half turn as one rational quadratic piece.
    pub fn as_one_span(&self) -> Spline {
        self.quadratic(&[self.from, self.to])
    }

    /// A line or a conic as one quadratic Bézier piece between each two `breaks`.
    fn quadratic(&self, breaks: &[f64]) -> Spline {
        let mut points = vec![self.start];
        let mut weights = vec![1.0];
        for &[from, to] in breaks.array_windows() {
            let half = (to - from) / 2.0;
            // The middle control point is where the tangents at the ends meet.
            let (reach, weight) = match self.conic().map(|conic| conic.kind) {
                Some(ConicKind::Ellipse) => (libm::tan(half), libm::cos(half)),
                Some(ConicKind::Hyperbola) => (libm::tanh(half), libm::cosh(half)),
                Some(ConicKind::Parabola) | None => (half, 1.0),
            };
            let [start, velocity, _] = self.jet(from);
            points.extend([start + velocity * reach, self.end_of_piece(to)]);
            weights.extend([weight, 1.0]);
        }
        let mut knots = vec![self.from];
        knots.extend(breaks.iter().flat_map(|&t| [t, t]));
        knots.push(self.to);
        let is_rational = weights.iter().any(|&weight| weight != 1.0);
        Spline {
            degree: 2,
            knots,
            points,
            weights: is_rational.then_some(weights),
        }
    }

    /// The point at `t`, which at the curve's end is exactly that end.
    fn end_of_piece(&self, t: f64) -> Xy {
        if t == self.to {
            self.end
        } else {
            self.point(t)
        }
    }

    /// Cubic Bézier pieces, as one B-spline, that stay within `error` of the curve.
    ///
    /// The error is measured at three places on each piece. A piece that has been halved 256-fold
    /// is accepted with up to 100 times the error.
    pub fn fitted(&self, error: f64) -> Spline {
        let mut knots = vec![self.from; 4];
        let mut points = vec![self.start];
        let breaks = self.breaks();
        let pieces = breaks.array_windows().map(|&[from, to]| (from, to, 0));
        let mut pending: Vec<_> = pieces.rev().collect();
        let mut spare = SPARE_HALVINGS + SPARE_HALVINGS_PER_PIECE * pending.len();
        while let Some((from, to, depth)) = pending.pop() {
            let controls = self.hermite(from, to);
            let miss = |s: f64| bezier(controls, s).gap(self.point(from + s * (to - from)));
            let miss = miss(0.25).max(miss(0.5)).max(miss(0.75));
            let is_far_off = depth >= USUAL_DEPTH && miss > FAR_OFF * error;
            let may_halve = depth < USUAL_DEPTH || is_far_off && depth < MOST_DEPTH && spare > 0;
            spare -= usize::from(is_far_off && may_halve);
            if miss <= error || !may_halve {
                // A failed fit whose handles outreach its chord gives way to that chord.
                let [p, b, c, q] = controls;
                let is_wild = miss > error && p.gap(b).max(c.gap(q)) > p.gap(q);
                points.extend(if is_wild { [p, q, q] } else { [b, c, q] });
                knots.extend([to; 3]);
            } else {
                let middle = (from + to) / 2.0;
                pending.extend([(middle, to, depth + 1), (from, middle, depth + 1)]);
            }
        }
        knots.push(self.to);
        Spline {
            degree: 3,
            knots,
            points,
            weights: None,
        }
    }

    /// The control points of the cubic that has the curve's points and velocities at two
    /// parameters.
    fn hermite(&self, from: f64, to: f64) -> [Xy; 4] {
        let just_inside = (to - INSIDE * (to - from)).min(to.next_down());
        let [start, leaving, _] = self.jet(from);
        let [_, arriving, _] = self.jet(just_inside);
        let end = self.end_of_piece(to);
        let third = (to - from) / 3.0;
        [start, start + leaving * third, end - arriving * third, end]
    }
}

/// The point of a cubic Bézier curve at `s`, from 0 to 1.
fn bezier([p, b, c, q]: [Xy; 4], s: f64) -> Xy {
    let r = 1.0 - s;
    p * (r * r * r) + b * (3.0 * r * r * s) + c * (3.0 * r * s * s) + q * (s * s * s)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{along, assert_close, curves};

    #[test]
    fn a_spline_lies_on_the_curve_that_it_was_made_from() {
        for curve in curves() {
            let spline = Curve::spline(curve.to_spline());
            let is_exact = !matches!(curve.basis, Basis::Offset(..));
            let within = if is_exact {
                1e-12
            } else {
                OFFSET_ACCURACY * curve.bounds().size()
            };
            assert_close(
                spline.start.gap(curve.start) + spline.end.gap(curve.end),
                0.0,
                1e-12,
            );
            for t in along(&spline, 9) {
                assert_close(curve.distance(spline.point(t)), 0.0, within);
            }
        }
    }
}
