//! Lengths, bounds and nearest points of curves.
//!
//! Lines and circles have closed forms. On other curves, integrals use adaptive Gauss-Legendre
//! quadrature over each smooth piece, to about 1e-13 of the length. Extremes and nearest points are
//! the zeros of a derivative, bracketed by samples.

use crate::{Basis, Bounds, Curve, Xy, roots};
use sketch_base::collections::least;
use sketch_base::number::Real;
use std::f64::consts::{PI, TAU};

/// The share of a piece's length by which halving may change an integral that is accepted. It is
/// some hundreds of roundings, so that noise alone seldom causes a halving.
const ACCURACY: f64 = 1e-13;

/// The share of a coordinate that evaluation may lose, which limits the accuracy of a short piece
/// far from the origin.
const NOISE: f64 = 8.0 * f64::EPSILON;

/// No share of a piece narrower than this is halved. At a cusp the error falls too slowly to wait
/// for.
const NARROWEST: f64 = 1e-6;

/// Halving stops once a piece has this many nodes, which bounds the work.
const MOST_NODES: usize = 2048;

/// The steps that Newton's method has to reach a foot: enough to cross the curve, and then
/// converge.
const FOOT_STEPS: usize = 30;

/// The longest such step, as a share of the range, so that it does not leap to a distant foot.
const FOOT_STRIDE: f64 = 1.0 / 8.0;

/// A step below this share of the longest is rounding.
const FOOT_SETTLED: f64 = 1e-14;

/// A point that lies further than this share of a curve's size beyond its end has no foot on it.
const PAST_END: f64 = 1e-9;

/// Half of the 8-point Gauss-Legendre rule on [-1, 1]: exact up to degree 15.
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_47),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_26),
];

/// The second moments along a polynomial of this degree have an integrand of degree 15.
const EXACT_DEGREE: usize = 4;

/// The rule's places and weights on an interval.
pub(super) fn gauss(low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
    let middle = (low + high) / 2.0;
    let half = (high - low) / 2.0;
    GAUSS
        .into_iter()
        .flat_map(move |(x, weight)| [-x, x].map(|x| (middle + half * x, half * weight)))
}

impl Curve {
    /// Places and weights, as shares of the smooth piece `low..high`, that integrate its speed to
    /// 1e-13.
    pub(crate) fn quadrature(&self, low: f64, high: f64) -> Vec<(f64, f64)> {
        if self.is_simple() {
            return gauss(0.0, 1.0).collect();
        }
        let integral = |a, b| {
            gauss(a, b)
                .map(|(s, w)| w * self.jet(low + s * (high - low))[1].norm())
                .sum::<f64>()
        };
        let whole = integral(0.0, 1.0);
        let noise = NOISE * self.point(low).norm() / (high - low).abs();
        let allowed = ACCURACY * whole + noise;
        let mut rule = Vec::new();
        let mut pending = vec![(0.0, 1.0, whole)];
        while let Some((a, b, coarse)) = pending.pop() {
            let middle = (a + b) / 2.0;
            let left = integral(a, middle);
            let right = integral(middle, b);
            let error = (left + right - coarse).abs();
            if error > allowed && b - a > NARROWEST && rule.len() < MOST_NODES {
                pending.extend([(middle, b, right), (a, middle, left)]);
            } else {
                rule.extend(gauss(a, b));
            }
        }
        rule
    }

    /// As [`Self::quadrature`], for an area and its moments. On a polynomial of low degree one rule
    /// is exact for them.
    pub(crate) fn area_rule(&self, low: f64, high: f64) -> Vec<(f64, f64)> {
        match &self.basis {
            Basis::Spline(spline) if spline.weights.is_none() && spline.degree <= EXACT_DEGREE => {
                gauss(0.0, 1.0).collect()
            }
            _ => self.quadrature(low, high),
        }
    }

    /// Calls `add` with points and their weighted velocities, whose sums are integrals along the
    /// curve.
    pub(crate) fn integrate(&self, mut add: impl FnMut(Xy, Xy)) {
        for piece in self.breaks().windows(2) {
            let width = piece[1] - piece[0];
            for (share, weight) in self.quadrature(piece[0], piece[1]) {
                let [point, velocity, _] = self.jet(piece[0] + share * width);
                add(point, velocity * (weight * width));
            }
        }
    }

    /// The parameters inside the curve at which it runs square to `direction`.
    pub fn turning_points(&self, direction: Xy) -> Vec<f64> {
        let found = match self.basis {
            Basis::Point | Basis::Line { .. } => Vec::new(),
            Basis::Circle { axis, turn, .. } => [direction, -direction]
                .map(|towards| self.wrapped(axis.angle_to(towards) * turn))
                .into(),
            Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => {
                self.zeros(&|t| self.jet(t)[1].dot(direction))
            }
        };
        found.into_iter().filter(|&t| self.covers(t, 0.0)).collect()
    }

    /// Whether it is a circle or an arc that has a point in `direction` from its centre.
    #[inline]
    fn arc_faces(&self, direction: Xy) -> bool {
        let Basis::Circle { centre, turn, .. } = self.basis else {
            return false;
        };
        let (start, end) = (self.start - centre, self.end - centre);
        let is_after_start = start.cross(direction) * turn >= 0.0;
        let is_before_end = direction.cross(end) * turn >= 0.0;
        // Where the ends are close, rounding can put the far side of the circle between them.
        let is_far_side = start.dot(direction) < 0.0;
        match self.to - self.from {
            _ if self.closed => true,
            ..0.0 => false,
            ..1.0 => is_after_start && is_before_end && !is_far_side,
            ..PI => is_after_start && is_before_end,
            ..5.0 => is_after_start || is_before_end,
            ..TAU => is_after_start || is_before_end || is_far_side,
            _ => true,
        }
    }

    /// Its point that lies furthest in a direction.
    pub(crate) fn furthest(&self, direction: Xy) -> Xy {
        let further = |a: Xy, b: Xy| {
            if b.dot(direction) > a.dot(direction) {
                b
            } else {
                a
            }
        };
        let end = further(self.start, self.end);
        match self.basis {
            Basis::Circle { centre, radius, .. } if self.arc_faces(direction) => {
                further(end, centre + direction.unit() * radius)
            }
            Basis::Point | Basis::Line { .. } | Basis::Circle { .. } => end,
            Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => {
                let turns = self.turning_points(direction).into_iter();
                turns.map(|t| self.point(t)).fold(end, further)
            }
        }
    }

    /// The smallest box that holds the curve.
    #[inline]
    pub fn bounds(&self) -> Bounds {
        let ends = Bounds::default().with(self.start).with(self.end);
        let is_between_ends = match self.basis {
            Basis::Point | Basis::Line { .. } => true,
            // Most arcs stay within one quadrant.
            Basis::Circle { centre, .. } => {
                let (start, end) = (self.start - centre, self.end - centre);
                let is_short = !self.closed && self.to - self.from < PI;
                is_short && start.x * end.x > 0.0 && start.y * end.y > 0.0
            }
            Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => false,
        };
        match is_between_ends {
            true => ends,
            false => self.with_extremes(ends),
        }
    }

    /// The box of its `ends`, widened to hold the rest of it.
    fn with_extremes(&self, ends: Bounds) -> Bounds {
        match self.basis {
            Basis::Point | Basis::Line { .. } => ends,
            Basis::Circle { centre, radius, .. } => {
                let mut bounds = ends;
                for (x, y) in [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)] {
                    let side = Xy { x, y };
                    if self.arc_faces(side) {
                        bounds = bounds.with(centre + side * radius);
                    }
                }
                bounds
            }
            Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => {
                let turns = [Xy::new(1.0, 0.0), Xy::new(0.0, 1.0)]
                    .into_iter()
                    .flat_map(|d| self.turning_points(d));
                turns.map(|t| self.point(t)).fold(ends, Bounds::with)
            }
        }
    }

    /// The parameter of the curve's point nearest `p`.
    pub fn nearest(&self, p: Xy) -> f64 {
        let feet = match self.basis {
            Basis::Point => Vec::new(),
            Basis::Line { .. } | Basis::Circle { .. } => vec![self.foot(p)],
            Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => self.zeros(&|t| {
                let [point, velocity, _] = self.jet(t);
                (point - p).dot(velocity)
            }),
        };
        let inner = feet.into_iter().filter(|&t| self.covers(t, 0.0));
        let candidates = [self.from, self.to].into_iter().chain(inner);
        least(candidates, |&t| self.point(t).gap(p)).unwrap_or(self.from)
    }

    /// How far `p` is from the curve, ends included.
    pub fn distance(&self, p: Xy) -> f64 {
        self.point(self.nearest(p)).gap(p)
    }

    /// The foot of the perpendicular from `p` that Newton's method reaches from `t`.
    pub(crate) fn foot_from(&self, p: Xy, mut t: f64) -> f64 {
        let stride = (self.to - self.from).abs() * FOOT_STRIDE;
        for _ in 0..FOOT_STEPS {
            let step = self.foot_step(p, t) - t;
            if !step.is_finite() {
                break;
            }
            t += step.clamp(-stride, stride);
            if step.abs() <= FOOT_SETTLED * stride {
                break;
            }
        }
        t
    }

    /// An ellipse's arc as the whole ellipse; any other curve as it is.
    pub fn whole(&self) -> Self {
        if self.closed || self.period() != Some(TAU) {
            return self.clone();
        }
        Self::on(self.basis.clone(), self.from, self.from + TAU).into_closed()
    }
}

impl<T: Real> Curve<T> {
    /// The length along the curve.
    ///
    /// It is negative for a line or an arc that was trimmed past its other end, which lets the
    /// solver bring it back.
    pub fn length(&self) -> T {
        match self.basis {
            Basis::Point | Basis::Line { .. } => self.to - self.from,
            Basis::Circle { radius, .. } => radius * (self.to - self.from),
            Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => {
                let plain = self.plain();
                let mut total = T::of(0.0);
                for piece in self.breaks().windows(2) {
                    let width = piece[1] - piece[0];
                    for (share, weight) in plain.quadrature(piece[0].value(), piece[1].value()) {
                        let [_, velocity, _] = self.jet(piece[0] + width * share);
                        total = total + velocity.norm() * width * weight;
                    }
                }
                total
            }
        }
    }

    /// The point half way along the curve's length.
    pub fn mid(&self) -> Xy<T> {
        match self.basis {
            Basis::Point | Basis::Line { .. } => self.start.midway(self.end),
            Basis::Circle { .. } => self.point((self.from + self.to) * 0.5),
            Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => {
                let plain = self.plain();
                let half = self.length() * 0.5;
                let excess = |t| plain.trimmed(true, t, plain.end).length() - half.value();
                let at_start = (plain.from, -half.value());
                let at_end = (plain.to, half.value());
                let t = T::of(roots::between(&excess, at_start, at_end));
                // One Newton step gives the parameter its derivatives.
                let missing = half - self.trimmed(true, t, self.end).length();
                self.point((t + missing / self.jet(t)[1].norm()).iterated())
            }
        }
    }

    /// One Newton step from `t` towards the foot of the perpendicular from `p`.
    pub fn foot_step(&self, p: Xy<T>, t: T) -> T {
        let [point, velocity, acceleration] = self.jet(t);
        let slope = velocity.dot(velocity) + (point - p).dot(acceleration);
        if slope.value() == 0.0 {
            t
        } else {
            t - (point - p).dot(velocity) / slope
        }
    }

    /// The parameter of the point nearest `p`, with a line taken as unbounded and an arc as its
    /// whole circle or ellipse.
    pub fn foot(&self, p: Xy<T>) -> T {
        match self.basis {
            Basis::Point => self.from,
            Basis::Line { origin, along } => (p - origin).dot(along),
            Basis::Circle {
                centre, axis, turn, ..
            } => self.wrapped(axis.angle_to(p - centre) * turn),
            Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => {
                let plain = self.plain().whole();
                let t = plain.nearest(p.plain());
                if !plain.closed && (t == plain.from || t == plain.to) {
                    let at_end = t == plain.to;
                    let (_, end) = plain.tip(at_end);
                    let overshoot = (p.plain() - end).dot(plain.heading(t)).abs();
                    if overshoot > PAST_END * plain.start.gap(plain.halfway()) {
                        return self.tip(at_end).0.iterated();
                    }
                }
                self.wrapped(self.foot_step(p, T::of(t)).iterated())
            }
        }
    }

    /// How far `p` is to the left of the curve, taken as [`Self::foot`] takes it.
    #[inline]
    pub fn side(&self, p: Xy<T>) -> T {
        match self.basis {
            Basis::Point => (p - self.start).norm(),
            Basis::Line { origin, along } => along.cross(p - origin),
            Basis::Circle {
                centre,
                radius,
                turn,
                ..
            } => (radius - (p - centre).norm()) * turn,
            Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => self.side_by_search(p),
        }
    }

    fn side_by_search(&self, p: Xy<T>) -> T {
        let t = self.foot(p);
        let away = p - self.point(t);
        let heading = self.heading(t);
        let across = heading.cross(away);
        let is_at_an_end = t.value() == self.from.value() || t.value() == self.to.value();
        let past_an_end = self.period().is_none() && is_at_an_end;
        if past_an_end && away.plain().norm() > 0.0 {
            away.norm() * across.value().signum()
        } else {
            across
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, assert_near, curves, polyline, random_point, xy};
    use sketch_base::number::Random;

    #[test]
    fn the_gauss_rule_is_exact_at_degree_fifteen() {
        let integral = gauss(0.0, 1.0).map(|(x, weight)| weight * x.powi(15)).sum();
        assert_close(integral, 1.0 / 16.0, 1e-15);
    }

    #[test]
    fn a_parabola_has_the_length_of_its_formula() {
        let parabola = Curve::parabola(xy(-1.0, 1.0), xy(0.0, 0.0), xy(1.0, 1.0));
        assert_close(
            parabola.length(),
            5f64.sqrt() + libm::asinh(2.0) / 2.0,
            1e-13,
        );
    }

    #[test]
    fn an_outward_offset_lengthens_a_convex_loop_by_a_circle() {
        let ellipse = Curve::ellipse(xy(1.0, 2.0), xy(5.0, 0.0), xy(1.0, 2.0));
        assert_close(
            ellipse.offset(-0.5).length() - ellipse.length(),
            TAU * 0.5,
            1e-11,
        );
    }

    #[test]
    fn lengths_agree_with_a_fine_polyline() {
        for curve in curves() {
            let chords = polyline(&curve)
                .array_windows()
                .map(|[a, b]| a.gap(*b))
                .sum();
            assert_close(curve.length(), chords, 1e-4);
        }
    }

    #[test]
    fn the_mid_point_halves_the_length() {
        for curve in curves() {
            let mid = curve.mid();
            let half = curve.trimmed(true, curve.nearest(mid), mid);
            assert_close(half.length(), curve.length() / 2.0, 1e-11);
        }
    }

    #[test]
    fn bounds_agree_with_a_fine_polyline() {
        for curve in curves() {
            let expected = Bounds::around(polyline(&curve));
            assert_near(curve.bounds().low, expected.low, 1e-4);
            assert_near(curve.bounds().high, expected.high, 1e-4);
        }
    }

    #[test]
    fn no_sample_is_nearer_than_the_nearest_point() {
        let random = &mut Random(11);
        for curve in curves() {
            let samples = polyline(&curve);
            for _ in 0..10 {
                let p = random_point(random);
                let distance = curve.distance(p);
                assert!(
                    samples
                        .iter()
                        .all(|sample| sample.gap(p) >= distance - 1e-12)
                );
            }
        }
    }

    #[test]
    fn a_point_beside_a_curve_has_its_foot_and_its_side() {
        for curve in curves() {
            let t = 0.7 * curve.from + 0.3 * curve.to;
            for side in [-0.1, 0.1] {
                let p = curve.point(t) + curve.heading(t).left() * side;
                assert_close(curve.foot(p), t, 1e-12);
                assert_close(curve.side(p), side, 1e-12);
            }
        }
    }
}
