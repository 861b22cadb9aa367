//! One type for every bounded curve.

use crate::{Bounds, Conic, ConicKind, Spline, Xy};
use sketch_base::number::{Real, sign};
use std::f64::consts::TAU;
use std::sync::Arc;

/// The whole curve that a [`Curve`] is a stretch of.
#[derive(Clone, Debug)]
pub enum Basis<T = f64> {
    /// A drawn point, which selections and patterns treat as they do curves.
    Point,
    /// A straight line.
    Line {
        /// The point at the parameter zero.
        origin: Xy<T>,
        /// A unit vector, so the parameter is a length.
        along: Xy<T>,
    },
    /// A circle, whose parameter is an angle in radians.
    Circle {
        /// The centre.
        centre: Xy<T>,
        /// The radius.
        radius: T,
        /// The unit vector from the centre towards the parameter zero.
        axis: Xy<T>,
        /// 1 if the parameter runs counter-clockwise, else -1.
        turn: f64,
    },
    /// An ellipse, a parabola or a hyperbola.
    Conic(Conic<T>),
    /// A B-spline, which its trimmed copies share.
    Spline(Arc<Spline<T>>),
    /// At a distance to the left of a conic or a spline.
    Offset(Arc<Curve<T>>, T),
}

/// The stretch of a basis between two rising parameters. The ends are kept as they were given, so
/// that curves which share a point meet exactly.
#[derive(Clone, Debug)]
pub struct Curve<T = f64> {
    /// The whole curve.
    pub basis: Basis<T>,
    /// The parameter of the start.
    pub from: T,
    /// The parameter of the end.
    pub to: T,
    /// The point at `from`.
    pub start: Xy<T>,
    /// The point at `to`.
    pub end: Xy<T>,
    /// Whether it is a loop with no ends, as a whole circle is.
    pub closed: bool,
}

impl<T: Real> Curve<T> {
    /// A drawn point.
    pub fn lone_point(at: Xy<T>) -> Self {
        Self {
            basis: Basis::Point,
            from: T::of(0.0),
            to: T::of(0.0),
            start: at,
            end: at,
            closed: false,
        }
    }

    /// The straight line between two points.
    pub fn line(start: Xy<T>, end: Xy<T>) -> Self {
        let length = (end - start).norm();
        let basis = Basis::Line {
            origin: start,
            along: (end - start) / length,
        };
        Self {
            basis,
            from: T::of(0.0),
            to: length,
            start,
            end,
            closed: false,
        }
    }

    /// The whole circle, counter-clockwise from +x.
    pub fn circle(centre: Xy<T>, radius: T) -> Self {
        let basis = Basis::Circle {
            centre,
            radius,
            axis: Xy::of(1.0, 0.0),
            turn: 1.0,
        };
        let start = Xy::new(centre.x + radius, centre.y);
        Self {
            basis,
            from: T::of(0.0),
            to: T::of(TAU),
            start,
            end: start,
            closed: true,
        }
    }

    /// The arc about `centre` from `start` to `end`, in the sense `turn`.
    pub fn arc(centre: Xy<T>, radius: T, start: Xy<T>, end: Xy<T>, turn: f64) -> Self {
        let basis = Basis::Circle {
            centre,
            radius,
            axis: (start - centre).unit(),
            turn,
        };
        Self {
            basis,
            from: T::of(0.0),
            to: (start - centre).sweep_to(end - centre, turn),
            start,
            end,
            closed: false,
        }
    }

    /// The stretch of `basis` between two rising parameters.
    pub fn on(basis: Basis<T>, from: T, to: T) -> Self {
        let origin = Xy::of(0.0, 0.0);
        let mut curve = Self {
            basis,
            from,
            to,
            start: origin,
            end: origin,
            closed: false,
        };
        (curve.start, curve.end) = (curve.point(from), curve.point(to));
        curve
    }

    /// The whole ellipse with the conjugate radii `u` and `v`.
    pub fn ellipse(centre: Xy<T>, u: Xy<T>, v: Xy<T>) -> Self {
        let conic = Conic {
            kind: ConicKind::Ellipse,
            origin: centre,
            u,
            v,
        };
        Self::on(Basis::Conic(conic), T::of(0.0), T::of(TAU)).into_closed()
    }

    /// The parabolic arc whose tangent at `shoulder` is parallel to its chord.
    pub fn parabola(start: Xy<T>, shoulder: Xy<T>, end: Xy<T>) -> Self {
        let u = start.midway(end) - shoulder;
        let v = (end - start).times(0.5);
        let basis = Basis::Conic(Conic {
            kind: ConicKind::Parabola,
            origin: shoulder,
            u,
            v,
        });
        Self {
            basis,
            from: T::of(-1.0),
            to: T::of(1.0),
            start,
            end,
            closed: false,
        }
    }

    /// The whole of a spline's domain.
    pub fn spline(spline: Spline<T>) -> Self {
        let (from, to) = spline.domain();
        Self::on(Basis::Spline(Arc::new(spline)), from, to)
    }

    /// The curve as a loop, with its end put exactly on its start.
    pub fn into_closed(self) -> Self {
        Self {
            end: self.start,
            closed: true,
            ..self
        }
    }

    /// The point at `t`, and its first two derivatives. An offset's second derivative is right only
    /// across the curve.
    pub fn jet(&self, t: T) -> [Xy<T>; 3] {
        let zero = Xy::of(0.0, 0.0);
        match &self.basis {
            Basis::Point => [self.start, zero, zero],
            &Basis::Line { origin, along } => [origin + along * t, along, zero],
            &Basis::Circle {
                centre,
                radius,
                axis,
                turn,
            } => {
                let radial = axis.turned(Xy::at_angle(t * turn)) * radius;
                [centre + radial, radial.left().times(turn), -radial]
            }
            Basis::Conic(conic) => conic.jet(t),
            Basis::Spline(spline) if self.closed && !self.covers(t.value(), 0.0) => {
                let period = self.to - self.from;
                let laps = ((t.value() - self.from.value()) / period.value()).floor();
                spline.jet(t - period * laps)
            }
            Basis::Spline(spline) => spline.one_sided_jet(t, t.value() == self.to.value()),
            Basis::Offset(inner, distance) => {
                let [point, velocity, acceleration] = inner.jet(t);
                let speed = velocity.norm();
                if inner.stands_still(velocity) {
                    // Its basis stands still here, and only the heading tells the side.
                    return [point + inner.heading(t).left() * *distance, zero, zero];
                }
                // An offset is slower than its basis by the distance times the curvature.
                let stretch =
                    -*distance * velocity.cross(acceleration) / (speed * speed * speed) + 1.0;
                [
                    point + velocity.left() * (*distance / speed),
                    velocity * stretch,
                    acceleration * stretch,
                ]
            }
        }
    }

    /// The point at `t`.
    pub fn point(&self, t: T) -> Xy<T> {
        match &self.basis {
            Basis::Spline(spline) if !self.closed => spline.point(t, t.value() == self.to.value()),
            _ => self.jet(t)[0],
        }
    }

    /// The unit tangent at `t`.
    pub fn heading(&self, t: T) -> Xy<T> {
        match &self.basis {
            Basis::Line { along, .. } => *along,
            Basis::Spline(spline) => {
                let t = self.wrapped(t);
                spline.heading(t, t.value() >= self.to.value())
            }
            Basis::Offset(inner, _) => {
                // Where an offset has folded over, it runs against its basis.
                let heading = inner.heading(t);
                heading.times(sign(self.jet(t)[1].plain().dot(heading.plain()) >= 0.0))
            }
            Basis::Point | Basis::Circle { .. } | Basis::Conic(_) => self.jet(t)[1].unit(),
        }
    }

    /// Whether it is a spline, and its `velocity` is nothing but rounding.
    pub(crate) fn stands_still(&self, velocity: Xy<T>) -> bool {
        let reach = || velocity.plain().norm() * (self.to - self.from).value();
        matches!(self.basis, Basis::Spline(_))
            && reach() <= Bounds::around([self.start.plain(), self.end.plain()]).tolerance()
    }

    /// Positive where the curve turns left.
    pub fn curvature(&self, t: T) -> T {
        let [_, velocity, acceleration] = self.jet(t);
        let speed = velocity.norm();
        velocity.cross(acceleration) / (speed * speed * speed)
    }

    /// The parameter and the point of the start, or of the end.
    pub fn tip(&self, at_end: bool) -> (T, Xy<T>) {
        if at_end {
            (self.to, self.end)
        } else {
            (self.from, self.start)
        }
    }

    /// The centre of a circle, an ellipse or a hyperbola.
    pub fn centre(&self) -> Option<Xy<T>> {
        match self.basis {
            Basis::Circle { centre, .. } => Some(centre),
            Basis::Conic(conic) if conic.kind != ConicKind::Parabola => Some(conic.origin),
            Basis::Point
            | Basis::Line { .. }
            | Basis::Conic(_)
            | Basis::Spline(_)
            | Basis::Offset(..) => None,
        }
    }

    /// The radius of a circle or an arc.
    pub fn radius(&self) -> Option<T> {
        if let Basis::Circle { radius, .. } = self.basis {
            Some(radius)
        } else {
            None
        }
    }

    /// The direction of a line.
    pub fn along(&self) -> Option<Xy<T>> {
        if let Basis::Line { along, .. } = self.basis {
            Some(along)
        } else {
            None
        }
    }

    /// Whether it is a drawn point.
    pub fn is_point(&self) -> bool {
        matches!(self.basis, Basis::Point)
    }

    /// Whether it is a line or a circle, for which constructions have closed forms.
    pub fn is_simple(&self) -> bool {
        matches!(self.basis, Basis::Line { .. } | Basis::Circle { .. })
    }

    /// The step of the parameter after which the basis repeats.
    pub(crate) fn period(&self) -> Option<f64> {
        let is_elliptic = match &self.basis {
            Basis::Circle { .. } => true,
            Basis::Conic(conic) => conic.kind == ConicKind::Ellipse,
            Basis::Point | Basis::Line { .. } | Basis::Spline(_) | Basis::Offset(..) => false,
        };
        if is_elliptic {
            return Some(TAU);
        }
        self.closed.then(|| self.to.value() - self.from.value())
    }

    /// `t`, moved by whole periods to lie within the curve or as near to it as it can.
    pub fn wrapped(&self, t: T) -> T {
        let Some(period) = self.period() else {
            return t;
        };
        let middle = (self.from.value() + self.to.value()) / 2.0;
        let shift = period * ((t.value() - middle) / period).round();
        if shift == 0.0 || self.covers(t.value(), 0.0) {
            t
        } else {
            t - shift
        }
    }

    /// Whether `t` is in its range, or within `margin` of it.
    pub fn covers(&self, t: f64, margin: f64) -> bool {
        self.from.value() - margin <= t && t <= self.to.value() + margin
    }

    /// The kind of curve, as messages name it.
    pub fn noun(&self) -> &'static str {
        match &self.basis {
            Basis::Point => "a point",
            Basis::Line { .. } => "a line",
            Basis::Circle { .. } if self.closed => "a circle",
            Basis::Circle { .. } => "an arc",
            Basis::Conic(conic) => match conic.kind {
                ConicKind::Ellipse if self.closed => "an ellipse",
                ConicKind::Ellipse => "an elliptical arc",
                ConicKind::Parabola => "a parabola",
                ConicKind::Hyperbola => "a hyperbola",
            },
            Basis::Spline(_) => "a spline",
            Basis::Offset(..) => "an offset curve",
        }
    }

    /// The basis as a conic, if it is one or a circle.
    pub fn conic(&self) -> Option<Conic<T>> {
        match self.basis {
            Basis::Circle {
                centre,
                radius,
                axis,
                turn,
            } => {
                let u = axis * radius;
                Some(Conic {
                    kind: ConicKind::Ellipse,
                    origin: centre,
                    u,
                    v: u.left().times(turn),
                })
            }
            Basis::Conic(conic) => Some(conic),
            Basis::Point | Basis::Line { .. } | Basis::Spline(_) | Basis::Offset(..) => None,
        }
    }

    /// What the curve counts for against the limit on curves.
    pub fn weight(&self) -> usize {
        match &self.basis {
            Basis::Spline(spline) => spline.points.len() - spline.degree,
            Basis::Offset(inner, _) => inner.weight(),
            Basis::Point | Basis::Line { .. } | Basis::Circle { .. } | Basis::Conic(_) => 1,
        }
    }
}

impl Curve {
    /// The point half way along the parameter.
    pub fn halfway(&self) -> Xy {
        // A whole circle needs no sine or cosine.
        if let Basis::Circle {
            centre,
            radius,
            axis,
            ..
        } = self.basis
            && (self.from, self.to) == (0.0, TAU)
        {
            return centre - axis * radius;
        }
        self.point((self.from + self.to) / 2.0)
    }

    /// Whether it is a curve, but lies within `tolerance` of its start.
    pub fn is_speck(&self, tolerance: f64) -> bool {
        !self.is_point()
            && self.start.gap(self.end) <= tolerance
            && self.start.gap(self.halfway()) <= tolerance
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{along, assert_close, assert_near, curves, derivative, xy};
    use std::f64::consts::PI;

    #[test]
    fn the_velocity_agrees_with_a_finite_difference() {
        for curve in curves() {
            for t in along(&curve, 7) {
                assert_near(curve.jet(t)[1], derivative(|t| curve.point(t), t), 1e-7);
            }
        }
    }

    #[test]
    fn the_curvature_is_the_rate_at_which_the_heading_turns() {
        for curve in curves() {
            for t in along(&curve, 7) {
                let turning = curve.heading(t).cross(derivative(|t| curve.heading(t), t));
                assert_close(curve.curvature(t), turning / curve.jet(t)[1].norm(), 1e-7);
            }
        }
    }

    #[test]
    fn the_ends_are_at_the_ends_of_the_range() {
        for curve in curves() {
            assert_near(curve.point(curve.from), curve.start, 1e-13);
            assert_near(curve.point(curve.to), curve.end, 1e-13);
        }
    }

    #[test]
    fn a_parabola_runs_parallel_to_its_chord_at_its_shoulder() {
        let parabola = Curve::parabola(xy(0.0, 0.0), xy(1.0, 3.0), xy(4.0, 0.0));
        assert_eq!(parabola.halfway(), xy(1.0, 3.0));
        assert_eq!(parabola.heading(0.0), xy(1.0, 0.0));
    }

    #[test]
    fn a_parameter_wraps_to_the_nearer_end_of_an_arc() {
        let arc = Curve::arc(xy(0.0, 0.0), 1.0, xy(1.0, 0.0), xy(-1.0, 0.0), 1.0);
        assert_close(arc.wrapped(1.0 + 2.0 * TAU), 1.0, 1e-14);
        assert_close(arc.wrapped(1.9 * PI), -0.1 * PI, 1e-14);
    }
}
