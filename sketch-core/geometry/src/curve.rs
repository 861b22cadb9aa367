//! One type for every bounded curve.

use super::{Affine, Conic, ConicKind, Spline, Xy};
use sketch_base::number::Real;
use std::f64::consts::{FRAC_PI_4, TAU};
use std::sync::Arc;

/// The whole curve that a [`Curve`] is a stretch of.
#[derive(Clone, Debug)]
pub enum Basis<T = f64> {
    /// A drawn point, which selections and patterns treat as they do curves.
    Point,
    /// `along` is a unit vector, so the parameter is a length.
    Line {
        origin: Xy<T>,
        along: Xy<T>,
    },
    /// The parameter is the angle from the unit vector `axis`, in the sense `turn` (1 or -1).
    Circle {
        centre: Xy<T>,
        radius: T,
        axis: Xy<T>,
        turn: f64,
    },
    Conic(Conic<T>),
    Spline(Arc<Spline<T>>),
    /// At a distance to the left of a conic or a spline.
    Offset(Arc<Curve<T>>, T),
}

/// The stretch of a basis between two rising parameters. The ends are kept as they were given, so that curves which
/// share a point meet exactly.
#[derive(Clone, Debug)]
pub struct Curve<T = f64> {
    pub basis: Basis<T>,
    pub from: T,
    pub to: T,
    pub start: Xy<T>,
    pub end: Xy<T>,
    pub closed: bool,
}

impl<T: Real> Curve<T> {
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

    pub fn spline(spline: Spline<T>) -> Self {
        let (from, to) = spline.domain();
        Self::on(Basis::Spline(Arc::new(spline)), from, to)
    }

    pub fn into_closed(self) -> Self {
        Self {
            end: self.start,
            closed: true,
            ..self
        }
    }

    /// The curve at `distance` to the left.
    pub fn offset(&self, distance: T) -> Self {
        let basis = match self.basis {
            Basis::Point => return self.clone(),
            Basis::Line { origin, along } => Basis::Line {
                origin: origin + along.left() * distance,
                along,
            },
            Basis::Circle {
                centre,
                radius,
                axis,
                turn,
            } => {
                let radius = radius - distance * turn;
                Basis::Circle {
                    centre,
                    radius: radius.magnitude(),
                    axis: axis.times(radius.value().signum()),
                    turn,
                }
            }
            Basis::Offset(ref inner, earlier) => Basis::Offset(inner.clone(), earlier + distance),
            _ => Basis::Offset(Arc::new(self.clone()), distance),
        };
        let curve = Self::on(basis, self.from, self.to);
        if self.closed {
            curve.into_closed()
        } else {
            curve
        }
    }

    /// The point at `t`, and its first two derivatives. An offset's second derivative is right only across the curve.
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
                spline.jet(t - period * ((t.value() - self.from.value()) / period.value()).floor())
            }
            Basis::Spline(spline) => spline.jet(t),
            Basis::Offset(inner, distance) => {
                let [point, velocity, bend] = inner.jet(t);
                let speed = velocity.norm();
                let stretch = -*distance * velocity.cross(bend) / (speed * speed * speed) + 1.0;
                [
                    point + velocity.left() * (*distance / speed),
                    velocity * stretch,
                    bend * stretch,
                ]
            }
        }
    }

    pub fn point(&self, t: T) -> Xy<T> {
        self.jet(t)[0]
    }

    /// The unit tangent at `t`.
    pub fn heading(&self, t: T) -> Xy<T> {
        if let Basis::Line { along, .. } = self.basis {
            return along;
        }
        let [_, velocity, bend] = self.jet(t);
        if velocity.plain().norm() > 0.0 {
            return velocity.unit();
        }
        // A spline with a doubled control point stands still there, and leaves along its acceleration.
        bend.unit().times(if t.value() >= self.to.value() {
            -1.0
        } else {
            1.0
        })
    }

    /// Positive where the curve turns left.
    pub fn curvature(&self, t: T) -> T {
        let [_, velocity, bend] = self.jet(t);
        let speed = velocity.norm();
        velocity.cross(bend) / (speed * speed * speed)
    }

    /// The parameter and the point of the start, or of the end.
    pub fn tip(&self, at_end: bool) -> (T, Xy<T>) {
        if at_end {
            (self.to, self.end)
        } else {
            (self.from, self.start)
        }
    }

    pub fn centre(&self) -> Option<Xy<T>> {
        match self.basis {
            Basis::Circle { centre, .. } => Some(centre),
            Basis::Conic(conic) if conic.kind != ConicKind::Parabola => Some(conic.origin),
            _ => None,
        }
    }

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

    pub fn is_point(&self) -> bool {
        matches!(self.basis, Basis::Point)
    }

    /// Whether it is a line or a circle, for which constructions have closed forms.
    pub fn is_simple(&self) -> bool {
        matches!(self.basis, Basis::Line { .. } | Basis::Circle { .. })
    }

    /// The step of the parameter after which the basis repeats.
    pub fn period(&self) -> Option<f64> {
        match self.basis {
            Basis::Circle { .. }
            | Basis::Conic(Conic {
                kind: ConicKind::Ellipse,
                ..
            }) => Some(TAU),
            _ => self.closed.then(|| self.to.value() - self.from.value()),
        }
    }

    /// `t`, moved by whole periods to lie within the curve or as near to it as it can.
    pub fn wrapped(&self, t: T) -> T {
        let middle = (self.from.value() + self.to.value()) / 2.0;
        match self
            .period()
            .map(|period| period * ((t.value() - middle) / period).round())
        {
            Some(shift) if shift != 0.0 && !self.covers(t.value(), 0.0) => t - shift,
            _ => t,
        }
    }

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

    /// The curve with one end moved along the basis to `t`, where it is at `point`.
    pub fn trimmed(&self, at_end: bool, t: T, point: Xy<T>) -> Self {
        let open = Self {
            closed: false,
            ..self.clone()
        };
        if at_end {
            Self {
                to: t,
                end: point,
                ..open
            }
        } else {
            Self {
                from: t,
                start: point,
                ..open
            }
        }
    }

    /// `None` for an offset curve under a map that changes angles, which has no exact form.
    pub fn transformed(&self, map: &Affine<T>) -> Option<Self> {
        let mut from = self.from;
        let mut to = self.to;
        let basis = match (&self.basis, map.similarity) {
            (Basis::Point, _) => Basis::Point,
            (&Basis::Line { origin, along }, similarity) => {
                let along = map.vector(along);
                let stretch = similarity.unwrap_or_else(|| along.norm());
                (from, to) = (from * stretch, to * stretch);
                Basis::Line {
                    origin: map.point(origin),
                    along: along / stretch,
                }
            }
            (
                &Basis::Circle {
                    centre,
                    radius,
                    axis,
                    turn,
                },
                Some(factor),
            ) => Basis::Circle {
                centre: map.point(centre),
                radius: radius * factor,
                axis: map.vector(axis) / factor,
                turn: turn * map.sense(),
            },
            (Basis::Circle { .. } | Basis::Conic(_), _) => {
                Basis::Conic(self.conic()?.transformed(map))
            }
            (Basis::Spline(spline), _) => {
                Basis::Spline(Arc::new(spline.map(|t| t, |p| map.point(p))))
            }
            (Basis::Offset(inner, distance), similarity) => Basis::Offset(
                Arc::new(inner.transformed(map)?),
                *distance * similarity? * map.sense(),
            ),
        };
        Some(Self {
            basis,
            from,
            to,
            start: map.point(self.start),
            end: map.point(self.end),
            closed: self.closed,
        })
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
            _ => None,
        }
    }

    /// The same curve in another number type.
    pub fn map<U: Real>(&self, number: fn(T) -> U) -> Curve<U> {
        let point = |p: Xy<T>| Xy::new(number(p.x), number(p.y));
        let basis = match &self.basis {
            Basis::Point => Basis::Point,
            &Basis::Line { origin, along } => Basis::Line {
                origin: point(origin),
                along: point(along),
            },
            &Basis::Circle {
                centre,
                radius,
                axis,
                turn,
            } => Basis::Circle {
                centre: point(centre),
                radius: number(radius),
                axis: point(axis),
                turn,
            },
            Basis::Conic(conic) => Basis::Conic(conic.map(point)),
            Basis::Spline(spline) => Basis::Spline(Arc::new(spline.map(number, point))),
            Basis::Offset(inner, distance) => {
                Basis::Offset(Arc::new(inner.map(number)), number(*distance))
            }
        };
        let start = point(self.start);
        let end = point(self.end);
        Curve {
            basis,
            from: number(self.from),
            to: number(self.to),
            start,
            end,
            closed: self.closed,
        }
    }

    /// Whether `other` is made in the same way, of numbers that `same` accepts.
    pub fn matches(&self, other: &Curve, same: &impl Fn(T, f64) -> bool) -> bool {
        let at = |p: &Xy<T>, q: &Xy| same(p.x, q.x) && same(p.y, q.y);
        let has_same_basis = match (&self.basis, &other.basis) {
            (Basis::Point, Basis::Point) => true,
            (
                Basis::Line { origin, along },
                Basis::Line {
                    origin: p,
                    along: u,
                },
            ) => at(origin, p) && at(along, u),
            (
                Basis::Circle {
                    centre,
                    radius,
                    axis,
                    turn,
                },
                Basis::Circle {
                    centre: c,
                    radius: r,
                    axis: u,
                    turn: t,
                },
            ) => at(centre, c) && same(*radius, *r) && at(axis, u) && turn == t,
            (Basis::Conic(a), Basis::Conic(b)) => {
                a.kind == b.kind && at(&a.origin, &b.origin) && at(&a.u, &b.u) && at(&a.v, &b.v)
            }
            (Basis::Spline(a), Basis::Spline(b)) => {
                (a.degree, a.points.len(), &a.weights) == (b.degree, b.points.len(), &b.weights)
                    && a.points.iter().zip(&b.points).all(|(p, q)| at(p, q))
                    && a.knots.iter().zip(&b.knots).all(|(&s, &t)| same(s, t))
            }
            (Basis::Offset(a, distance), Basis::Offset(b, d)) => {
                a.matches(b, same) && same(*distance, *d)
            }
            _ => false,
        };
        let has_same_range =
            self.closed == other.closed && same(self.from, other.from) && same(self.to, other.to);
        has_same_basis
            && has_same_range
            && at(&self.start, &other.start)
            && at(&self.end, &other.end)
    }

    pub fn plain(&self) -> Curve {
        self.map(Real::value)
    }

    /// Parameters from end to end, between which the curve is smooth and turns little.
    pub fn breaks(&self) -> Vec<T> {
        let from = self.from.value();
        let to = self.to.value();
        let even = |count: f64| {
            let count = count.ceil().clamp(1.0, 1024.0) as usize;
            (1..count)
                .map(|i| self.from + (self.to - self.from) * (i as f64 / count as f64))
                .collect()
        };
        let mut breaks: Vec<T> = match &self.basis {
            Basis::Point | Basis::Line { .. } => Vec::new(),
            Basis::Conic(Conic {
                kind: ConicKind::Parabola,
                ..
            }) => even(4.0),
            Basis::Circle { .. } | Basis::Conic(_) => even((to - from) / FRAC_PI_4 - 1e-9),
            Basis::Spline(spline) => spline.knots.clone(),
            Basis::Offset(inner, _) => inner.breaks(),
        };
        breaks.retain(|t| from < t.value() && t.value() < to);
        breaks.dedup_by_key(|t| t.value());
        breaks.insert(0, self.from);
        breaks.push(self.to);
        breaks
    }

    /// Whether its numbers are finite, and small enough to be squared and summed.
    pub fn is_sound(&self) -> bool {
        let sound = |p: Xy<T>| p.x.value().abs() < 1e60 && p.y.value().abs() < 1e60;
        let basis = match &self.basis {
            Basis::Point => true,
            Basis::Line { along, .. } => sound(*along),
            &Basis::Circle {
                centre,
                radius,
                axis,
                ..
            } => sound(centre) && sound(axis) && radius.value().abs() < 1e60,
            Basis::Conic(conic) => [conic.origin, conic.u, conic.v].into_iter().all(sound),
            Basis::Spline(spline) => spline.points.iter().copied().all(sound),
            Basis::Offset(inner, _) => {
                let plain = self.plain();
                inner.is_sound()
                    && plain
                        .samples()
                        .into_iter()
                        .all(|t| sound(plain.point(t).lift()))
            }
        };
        basis && sound(self.start) && sound(self.end) && sound(Xy::new(self.from, self.to))
    }

    /// What the curve counts for against the limit on curves.
    pub fn weight(&self) -> usize {
        match &self.basis {
            Basis::Spline(spline) => spline.points.len() - spline.degree,
            Basis::Offset(inner, _) => inner.weight(),
            _ => 1,
        }
    }
}

impl Curve {
    /// The same points, run through the other way. The parameter changes its sign.
    pub fn reversed(&self) -> Self {
        let basis = match &self.basis {
            Basis::Point => Basis::Point,
            &Basis::Line { origin, along } => Basis::Line {
                origin,
                along: -along,
            },
            &Basis::Circle {
                centre,
                radius,
                axis,
                turn,
            } => Basis::Circle {
                centre,
                radius,
                axis,
                turn: -turn,
            },
            &Basis::Conic(conic) => Basis::Conic(Conic {
                v: -conic.v,
                ..conic
            }),
            Basis::Spline(spline) => Basis::Spline(Arc::new(spline.reversed())),
            Basis::Offset(inner, distance) => Basis::Offset(Arc::new(inner.reversed()), -distance),
        };
        Self {
            basis,
            from: -self.to,
            to: -self.from,
            start: self.end,
            end: self.start,
            closed: self.closed,
        }
    }

    /// The point half way along the parameter.
    pub fn halfway(&self) -> Xy {
        match self.basis {
            Basis::Circle {
                centre,
                radius,
                axis,
                ..
            } if (self.from, self.to) == (0.0, TAU) => centre - axis * radius,
            _ => self.point((self.from + self.to) / 2.0),
        }
    }

    /// Whether it is a curve, but lies within `tolerance` of its start.
    pub fn is_speck(&self, tolerance: f64) -> bool {
        !self.is_point()
            && self.start.gap(self.end) <= tolerance
            && self.start.gap(self.halfway()) <= tolerance
    }

    /// The pieces between `cuts`, passing over those within `tolerance` of an end or of each other.
    pub fn parted(&self, mut cuts: Vec<f64>, tolerance: f64) -> Vec<Self> {
        cuts.sort_by(f64::total_cmp);
        let mut pieces = Vec::new();
        let mut rest = self.clone();
        for t in cuts.into_iter().filter(|&t| self.covers(t, 0.0)) {
            let at = self.point(t);
            if at.gap(rest.start).min(at.gap(rest.end)) > tolerance {
                pieces.push(rest.trimmed(true, t, at));
                rest = rest.trimmed(false, t, at);
            }
        }
        pieces.push(rest);
        pieces
    }
}
