//! Stretches of a curve that are nearly straight, and the kinks at which a curve is not smooth.
//!
//! A span of a free-form curve keeps within 20 degrees of its chord. So it is the graph of a
//! function over that chord, it cannot cross itself, and a tight box holds it.

use crate::{Basis, Bounds, Conic, ConicKind, Curve, Xy, roots};

/// The cosine of 20 degrees.
const FLAT: f64 = 0.94;

/// The shares of a stretch at which its heading is compared with its chord.
const HEADING_PROBES: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];

/// A cusp never becomes flat, so halving stops here.
const MOST_HALVINGS: u32 = 24;

/// A spline's span is first cut into one piece for each so many degrees, since a high degree can
/// turn between the probes.
const DEGREES_PER_PIECE: usize = 3;

/// The steps between the points that a span keeps.
pub(crate) const STEPS: usize = 4;

/// Headings whose unit vectors are further apart than this make a kink.
const KINK: f64 = 1e-9;

/// A spline stands still where it moves by less than this share of its size, over at least the
/// share `SHORTEST_STOP` of its range.
const STILL: f64 = 1e-10;
const SHORTEST_STOP: f64 = 1e-7;

/// A discriminant below this share of its first term has lost digits.
const WELL_CONDITIONED: f64 = 0.01;

/// A stretch of a free-form curve that is nearly straight.
#[derive(Clone, Debug)]
pub(crate) struct Span {
    pub curve: Curve,
    /// Its points at equal steps of the parameter, ends included.
    pub points: [Xy; STEPS + 1],
    /// How far it may stray from the polyline through them.
    pub stray: f64,
    /// The unit vector along its chord, and that chord's length.
    pub along: Xy,
    pub length: f64,
}

impl Span {
    fn new(curve: Curve) -> Self {
        let at = |step: usize| curve.point(curve.at_share(step as f64 / STEPS as f64));
        let points: [Xy; STEPS + 1] = std::array::from_fn(at);
        let chord = points[STEPS] - points[0];
        let length = chord.norm();
        let along = if length > 0.0 {
            chord / length
        } else {
            Xy::new(1.0, 0.0)
        };
        // Between two points it sags by about a sixteenth of its whole sag. Half leaves a margin.
        let height = |point: &Xy| along.cross(*point - points[0]).abs();
        let stray = points.iter().map(height).fold(0.0, f64::max) / 2.0;
        Self {
            curve,
            points,
            stray,
            along,
            length,
        }
    }

    fn is_flat(&self) -> bool {
        let is_aligned = |share| {
            self.curve
                .heading(self.curve.at_share(share))
                .dot(self.along)
                >= FLAT
        };
        HEADING_PROBES.into_iter().all(is_aligned)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.points).grown(self.stray)
    }

    /// How far along the chord `point` lies.
    pub fn advance(&self, point: Xy) -> f64 {
        (point - self.points[0]).dot(self.along)
    }

    /// The parameter at which the span is as far along its chord as `point`, or else its nearer
    /// end.
    pub fn abreast(&self, point: Xy) -> f64 {
        let goal = self.advance(point);
        if goal <= 0.0 {
            return self.curve.from;
        }
        if goal >= self.length {
            return self.curve.to;
        }
        if let Basis::Conic(conic) = &self.curve.basis
            && conic.kind == ConicKind::Ellipse
            && let Some(t) = self.abreast_on_ellipse(conic, goal)
        {
            return t;
        }
        let excess = |t| self.advance(self.curve.point(t)) - goal;
        roots::between(
            &excess,
            (self.curve.from, -goal),
            (self.curve.to, self.length - goal),
        )
    }

    /// The parameter at which an ellipse has advanced by `goal`. From the span's start, the advance
    /// is `a sin d + b (1 - cos d)`, which is a quadratic equation in `tan(d / 2)`. `None` where its
    /// root is ill-conditioned.
    fn abreast_on_ellipse(&self, ellipse: &Conic, goal: f64) -> Option<f64> {
        let [_, velocity, acceleration] = ellipse.jet(self.curve.from);
        let (a, b) = (velocity.dot(self.along), acceleration.dot(self.along));
        let discriminant = a * a + goal * (2.0 * b - goal);
        let half_tangent = goal / (a + discriminant.sqrt());
        let t = self.curve.from + 2.0 * libm::atan(half_tangent);
        (a > 0.0 && discriminant >= WELL_CONDITIONED * a * a).then(|| t.min(self.curve.to))
    }
}

impl Curve {
    /// The parameter at `share` of its range. The ends are exact.
    pub(crate) fn at_share(&self, share: f64) -> f64 {
        if share == 1.0 {
            self.to
        } else {
            self.from + share * (self.to - self.from)
        }
    }

    /// The parameters of a span's points, but for its end.
    pub(crate) fn even_steps(&self) -> impl Iterator<Item = f64> {
        (0..STEPS).map(|step| self.at_share(step as f64 / STEPS as f64))
    }

    /// The stretch between two rising parameters.
    pub(crate) fn between(&self, from: f64, to: f64) -> Self {
        Self::on(self.basis.clone(), from, to)
    }

    /// Its spans in order. One that is no longer than `tolerance` need not be flat.
    pub(crate) fn spans(&self, tolerance: f64) -> Vec<Span> {
        let pieces = match &self.basis {
            Basis::Spline(spline) => spline.degree.div_ceil(DEGREES_PER_PIECE),
            Basis::Point
            | Basis::Line { .. }
            | Basis::Circle { .. }
            | Basis::Conic(_)
            | Basis::Offset(..) => 1,
        };
        let mut pending = Vec::new();
        for &[from, to] in self.breaks().array_windows() {
            let stop = |i| {
                if i == pieces {
                    to
                } else {
                    from + (to - from) * i as f64 / pieces as f64
                }
            };
            pending.extend((0..pieces).map(|i| (stop(i), stop(i + 1), 0)));
        }
        pending.reverse();
        let mut spans = Vec::with_capacity(pending.len());
        while let Some((from, to, depth)) = pending.pop() {
            let span = Span::new(self.between(from, to));
            let is_large = span.bounds().size() > tolerance;
            if depth < MOST_HALVINGS && is_large && !span.is_flat() {
                let middle = (from + to) / 2.0;
                pending.extend([(middle, to, depth + 1), (from, middle, depth + 1)]);
            } else {
                spans.push(span);
            }
        }
        spans
    }

    /// The stretches of a spline in which it stands still, rising. It does at a cusp and at a
    /// repeated control point, and its curvature has no bound there.
    pub(crate) fn standstills(&self) -> Vec<[f64; 2]> {
        let Basis::Spline(_) = self.basis else {
            return Vec::new();
        };
        let mut slowest = self.zeros(&|t| {
            let [_, velocity, acceleration] = self.jet(t);
            velocity.dot(acceleration)
        });
        slowest.extend(self.breaks());
        slowest.sort_by(f64::total_cmp);
        let room = STILL * Bounds::around([self.start, self.halfway(), self.end]).size();
        let reach = |t: f64, way: f64| {
            let shares = std::iter::successors(Some(SHORTEST_STOP), |share| Some(2.0 * share))
                .take_while(|&share| share < 1.0);
            let further = shares
                .map(|share| (t + way * share * (self.to - self.from)).clamp(self.from, self.to));
            further
                .take_while(|&other| self.point(other).gap(self.point(t)) <= room)
                .last()
                .unwrap_or(t)
        };
        let mut stretches: Vec<[f64; 2]> = Vec::new();
        for t in slowest.into_iter().map(|t| t.clamp(self.from, self.to)) {
            let [low, high] = [reach(t, -1.0), reach(t, 1.0)];
            match stretches.last_mut() {
                Some(last) if low <= last[1] => last[1] = last[1].max(high),
                _ if low < high => stretches.push([low, high]),
                _ => {}
            }
        }
        stretches
    }

    /// The parameters inside a spline at which its heading jumps, rising.
    pub fn kinks(&self) -> Vec<f64> {
        let Basis::Spline(spline) = &self.basis else {
            return Vec::new();
        };
        let mut knots = self.breaks();
        knots.retain(|&t| self.from < t && t < self.to);
        knots.retain(|&t| spline.heading(t, true).gap(spline.heading(t, false)) > KINK);
        knots
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{TOLERANCE, along, assert_near, curves, xy};
    use crate::{Bounds, Curve, Spline};

    #[test]
    fn the_box_of_a_span_holds_it() {
        for curve in curves().iter().filter(|curve| !curve.is_simple()) {
            for span in curve.spans(TOLERANCE) {
                let bounds = span.bounds();
                let points = along(&span.curve, 50).map(|t| span.curve.point(t));
                assert_eq!(bounds.union(Bounds::around(points)), bounds);
            }
        }
    }

    #[test]
    fn a_point_of_an_ellipse_is_abreast_of_itself() {
        for flatness in [1.0, 0.3, 1e-3] {
            let ellipse = Curve::ellipse(xy(7.0, -2.0), xy(4.0, 3.0), xy(-2.0, 5.0) * flatness);
            for span in ellipse.spans(TOLERANCE) {
                for point in along(&span.curve, 20).map(|t| span.curve.point(t)) {
                    assert_near(span.curve.point(span.abreast(point)), point, 1e-13);
                }
            }
        }
    }

    #[test]
    fn a_threefold_control_point_is_a_kink_with_a_heading_on_each_side() {
        let tip = xy(0.3, 0.7);
        let points = vec![
            xy(0.0, 0.0),
            xy(0.15, 0.35),
            tip,
            tip,
            tip,
            xy(0.6, 0.4),
            xy(0.9, 0.1),
        ];
        let knots = vec![0.0, 0.0, 0.0, 0.0, 1.0, 2.0, 3.0, 4.0, 4.0, 4.0, 4.0];
        let roof = Curve::spline(Spline::checked(3, knots, points, None).unwrap());
        assert_eq!(roof.kinks(), [2.0]);
        assert_near(roof.between(0.0, 2.0).heading(2.0), tip.unit(), 1e-12);
        assert_near(
            roof.between(2.0, 4.0).heading(2.0),
            xy(1.0, -1.0).unit(),
            1e-12,
        );
    }
}
