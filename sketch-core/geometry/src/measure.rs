//! Lengths, bounds and nearest points of curves.

use super::{Basis, Bounds, Curve, Xy, roots};
use sketch_base::collections::least;
use sketch_base::number::Real;
use std::f64::consts::TAU;

/// Half of the 8-point Gauss-Legendre rule on [-1, 1]: exact up to degree 15.
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_47),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_26),
];

/// The rule's places and weights on an interval.
pub(super) fn gauss(low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
    let middle = (low + high) / 2.0;
    let half = (high - low) / 2.0;
    GAUSS
        .into_iter()
        .flat_map(move |(x, weight)| [-x, x].map(|x| (middle + half * x, half * weight)))
}

impl Curve {
    /// Places and weights, as shares of the smooth piece `low..high`, that integrate its speed to 1e-13.
    fn rule(&self, low: f64, high: f64) -> Vec<(f64, f64)> {
        if self.is_simple() {
            return gauss(0.0, 1.0).collect();
        }
        let integral = |a, b| {
            gauss(a, b)
                .map(|(s, w)| w * self.jet(low + s * (high - low))[1].norm())
                .sum::<f64>()
        };
        let whole = integral(0.0, 1.0);
        let allowed =
            1e-13 * whole + 8.0 * f64::EPSILON * self.point(low).norm() / (high - low).abs();
        let mut rule = Vec::new();
        let mut pending = vec![(0.0, 1.0, whole)];
        while let Some((a, b, coarse)) = pending.pop() {
            let middle = (a + b) / 2.0;
            let left = integral(a, middle);
            let right = integral(middle, b);
            if (left + right - coarse).abs() > allowed && b - a > 1e-6 && rule.len() < 2048 {
                pending.extend([(middle, b, right), (a, middle, left)]);
            } else {
                rule.extend(gauss(a, b));
            }
        }
        rule
    }

    /// Calls `add` with points and their weighted velocities, whose sums are integrals along the curve.
    pub fn integrate(&self, mut add: impl FnMut(Xy, Xy)) {
        for piece in self.breaks().windows(2) {
            let width = piece[1] - piece[0];
            for (share, weight) in self.rule(piece[0], piece[1]) {
                let [point, velocity, _] = self.jet(piece[0] + share * width);
                add(point, velocity * (weight * width));
            }
        }
    }

    /// Parameters close enough together to bracket each turn of the curve.
    pub fn samples(&self) -> Vec<f64> {
        let each = match &self.basis {
            Basis::Spline(spline) => 4 * spline.degree,
            _ => 12,
        };
        let breaks = self.breaks();
        let inner = breaks
            .windows(2)
            .flat_map(|w| (0..each).map(move |i| w[0] + (w[1] - w[0]) * i as f64 / each as f64));
        inner.chain([self.to]).collect()
    }

    /// The parameters at which `f` is zero.
    pub fn zeros(&self, f: &dyn Fn(f64) -> f64) -> Vec<f64> {
        let mut samples = self.samples();
        // Reach a little past the ends, so that rounding cannot hide a zero that lies on one.
        let last = samples.len() - 1;
        let margin = 1e-9 * (self.to - self.from);
        samples[0] -= margin;
        samples[last] += margin;
        roots::all(f, &samples)
    }

    /// The parameters inside the curve at which it runs square to `direction`.
    pub fn turning_points(&self, direction: Xy) -> Vec<f64> {
        let found = match self.basis {
            Basis::Point | Basis::Line { .. } => Vec::new(),
            Basis::Circle { axis, turn, .. } => [direction, -direction]
                .map(|towards| self.wrapped(axis.angle_to(towards) * turn))
                .into(),
            _ => self.zeros(&|t| self.jet(t)[1].dot(direction)),
        };
        found.into_iter().filter(|&t| self.covers(t, 0.0)).collect()
    }

    pub fn bounds(&self) -> Bounds {
        let ends = Bounds::around([self.start, self.end]);
        match self.basis {
            Basis::Point | Basis::Line { .. } => ends,
            Basis::Circle {
                centre,
                radius,
                axis,
                turn,
            } => {
                let sides = [
                    Xy::new(1.0, 0.0),
                    Xy::new(0.0, 1.0),
                    Xy::new(-1.0, 0.0),
                    Xy::new(0.0, -1.0),
                ];
                let reached = |side: &Xy| {
                    self.closed || self.covers(self.wrapped(axis.angle_to(*side) * turn), 0.0)
                };
                sides
                    .into_iter()
                    .filter(reached)
                    .map(|side| centre + side * radius)
                    .fold(ends, Bounds::with)
            }
            _ => {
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
            _ if self.is_simple() => vec![self.foot(p)],
            _ => self.zeros(&|t| {
                let [point, velocity, _] = self.jet(t);
                (point - p).dot(velocity)
            }),
        };
        let inner = feet.into_iter().filter(|&t| self.covers(t, 0.0));
        least([self.from, self.to].into_iter().chain(inner), |&t| {
            self.point(t).gap(p)
        })
        .unwrap_or(self.from)
    }

    /// How far `p` is from the curve, ends included.
    pub fn distance(&self, p: Xy) -> f64 {
        self.point(self.nearest(p)).gap(p)
    }

    /// The foot of the perpendicular from `p` that Newton's method reaches from `t`.
    pub fn foot_from(&self, p: Xy, mut t: f64) -> f64 {
        let stride = (self.to - self.from).abs() / 8.0;
        for _ in 0..30 {
            let step = self.foot_step(p, t) - t;
            if !step.is_finite() {
                break;
            }
            t += step.clamp(-stride, stride);
            if step.abs() <= 1e-14 * stride {
                break;
            }
        }
        t
    }

    /// An ellipse's arc as the whole ellipse; any other curve as it is.
    pub fn whole(&self) -> Self {
        match self.period() {
            Some(TAU) if !self.closed => {
                Self::on(self.basis.clone(), self.from, self.from + TAU).into_closed()
            }
            _ => self.clone(),
        }
    }
}

impl<T: Real> Curve<T> {
    /// Negative for a line or an arc that was trimmed past its other end, which lets the solver bring it back.
    pub fn length(&self) -> T {
        match self.basis {
            Basis::Point | Basis::Line { .. } => self.to - self.from,
            Basis::Circle { radius, .. } => radius * (self.to - self.from),
            _ => {
                let plain = self.plain();
                let mut total = T::of(0.0);
                for piece in self.breaks().windows(2) {
                    let width = piece[1] - piece[0];
                    for (share, weight) in plain.rule(piece[0].value(), piece[1].value()) {
                        total =
                            total + self.jet(piece[0] + width * share)[1].norm() * width * weight;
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
            _ => {
                let plain = self.plain();
                let half = self.length() * 0.5;
                let excess = |t| plain.trimmed(true, t, plain.end).length() - half.value();
                let t = T::of(roots::between(
                    &excess,
                    (plain.from, -half.value()),
                    (plain.to, half.value()),
                ));
                let missing = half - self.trimmed(true, t, self.end).length();
                self.point((t + missing / self.jet(t)[1].norm()).iterated())
            }
        }
    }

    /// One Newton step from `t` towards the foot of the perpendicular from `p`.
    pub fn foot_step(&self, p: Xy<T>, t: T) -> T {
        let [point, velocity, bend] = self.jet(t);
        let slope = velocity.dot(velocity) + (point - p).dot(bend);
        if slope.value() == 0.0 {
            t
        } else {
            t - (point - p).dot(velocity) / slope
        }
    }

    /// The parameter of the point nearest `p`, with a line taken as unbounded and an arc as its whole circle or ellipse.
    pub fn foot(&self, p: Xy<T>) -> T {
        match self.basis {
            Basis::Point => self.from,
            Basis::Line { origin, along } => (p - origin).dot(along),
            Basis::Circle {
                centre, axis, turn, ..
            } => self.wrapped(axis.angle_to(p - centre) * turn),
            _ => {
                let plain = self.plain().whole();
                let t = plain.nearest(p.plain());
                if !plain.closed && (t == plain.from || t == plain.to) {
                    let end = plain.tip(t == plain.to).1;
                    if (p.plain() - end).dot(plain.heading(t)).abs()
                        > 1e-9 * plain.start.gap(plain.halfway())
                    {
                        return self.tip(t == plain.to).0.iterated();
                    }
                }
                self.wrapped(self.foot_step(p, T::of(t)).iterated())
            }
        }
    }

    /// How far `p` is to the left of the curve, taken as [`Self::foot`] takes it.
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
            _ => {
                let t = self.foot(p);
                let away = p - self.point(t);
                let heading = self.heading(t);
                let across = heading.cross(away);
                let past_an_end = self.period().is_none()
                    && [self.from, self.to]
                        .iter()
                        .any(|end| end.value() == t.value());
                if past_an_end && away.plain().norm() > 0.0 {
                    away.norm() * across.value().signum()
                } else {
                    across
                }
            }
        }
    }
}
