//! Any curve as a B-spline, for formats that lack its kind.

use super::{Basis, Conic, ConicKind, Curve, Spline};

impl Curve {
    /// The curve as a clamped B-spline: exact, but for an offset curve, which is fitted within 1e-9 of its size.
    pub fn to_spline(&self) -> Spline {
        let degree = 2;
        let mut points = vec![self.start];
        let mut weights = vec![1.0];
        let breaks = match &self.basis {
            Basis::Spline(spline) => return spline.between(self.from, self.to),
            Basis::Offset(..) => return self.fitted(1e-9 * self.bounds().size()),
            Basis::Conic(Conic {
                kind: ConicKind::Parabola,
                ..
            }) => vec![self.from, self.to],
            _ => self.breaks(),
        };
        for pair in breaks.windows(2) {
            let half = (pair[1] - pair[0]) / 2.0;
            let (reach, weight) = match self.conic().map(|conic| conic.kind) {
                Some(ConicKind::Ellipse) => (libm::tan(half), libm::cos(half)),
                Some(ConicKind::Hyperbola) => (libm::tanh(half), libm::cosh(half)),
                _ => (half, 1.0),
            };
            let [point, velocity, _] = self.jet(pair[0]);
            points.extend([
                point + velocity * reach,
                if pair[1] == self.to {
                    self.end
                } else {
                    self.point(pair[1])
                },
            ]);
            weights.extend([weight, 1.0]);
        }
        let doubled = breaks.iter().flat_map(|&t| [t, t]);
        let knots = [self.from]
            .into_iter()
            .chain(doubled)
            .chain([self.to])
            .collect();
        Spline {
            degree,
            knots,
            points,
            weights: weights.iter().any(|&w| w != 1.0).then_some(weights),
        }
    }

    /// Cubic Bézier pieces, as one B-spline, that stay within `error` of the curve.
    pub fn fitted(&self, error: f64) -> Spline {
        let mut knots = vec![self.from; 4];
        let mut points = vec![self.start];
        let mut pending: Vec<_> = self
            .breaks()
            .windows(2)
            .rev()
            .map(|pair| (pair[0], pair[1], 0))
            .collect();
        let mut spare = 1_000 + 100 * pending.len();
        while let Some((from, to, depth)) = pending.pop() {
            // The far end is read from just inside the piece, since the curve may have a kink there.
            let [p, v, _] = self.jet(from);
            let [_, w, _] = self.jet((to - 1e-13 * (to - from)).min(to.next_down()));
            let q = if to == self.to {
                self.end
            } else {
                self.point(to)
            };
            let b = p + v * ((to - from) / 3.0);
            let c = q - w * ((to - from) / 3.0);
            let miss = |s: f64| {
                let r = 1.0 - s;
                let cubic = p * (r * r * r)
                    + b * (3.0 * r * r * s)
                    + c * (3.0 * r * s * s)
                    + q * (s * s * s);
                cubic.gap(self.point(from + s * (to - from)))
            };
            let miss = miss(0.25).max(miss(0.5)).max(miss(0.75));
            // Past 256 pieces only one that is far off, as where a weight is huge, is halved again.
            let is_far_off = depth >= 8 && miss > 100.0 * error;
            let may_halve = depth < 8 || is_far_off && depth < 50 && spare > 0;
            spare -= usize::from(is_far_off && may_halve);
            if miss <= error || !may_halve {
                let is_wild = miss > error && p.gap(b).max(c.gap(q)) > p.gap(q);
                points.extend(if is_wild { [p, q, q] } else { [b, c, q] });
                knots.extend([to; 3]);
            } else {
                pending.extend([
                    ((from + to) / 2.0, to, depth + 1),
                    (from, (from + to) / 2.0, depth + 1),
                ]);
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
}
