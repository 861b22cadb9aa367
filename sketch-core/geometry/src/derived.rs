//! Curves that are made from another, exactly: offset, trimmed, transformed or reversed.

use crate::{Affine, Basis, Conic, Curve, Xy};
use sketch_base::number::Real;
use std::any::Any;
use std::borrow::Cow;
use std::sync::Arc;

impl<T: Real> Curve<T> {
    /// The curve at `distance` to the left.
    pub fn offset(&self, distance: T) -> Self {
        if self.is_point() {
            return self.clone();
        }
        let curve = Self::on(self.offset_basis(distance), self.from, self.to);
        if self.closed {
            curve.into_closed()
        } else {
            curve
        }
    }

    /// The basis of [`Self::offset`].
    pub(crate) fn offset_basis(&self, distance: T) -> Basis<T> {
        match self.basis {
            Basis::Point => Basis::Point,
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
            Basis::Conic(_) | Basis::Spline(_) => Basis::Offset(Arc::new(self.clone()), distance),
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
            Basis::Offset(inner, distance) => Basis::Offset(Arc::new(inner.reversed()), -*distance),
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

    /// Its values, without their dependence on any unknowns.
    pub fn plain(&self) -> Curve {
        self.as_plain().into_owned()
    }

    /// As [`Self::plain`], without a copy if it is plain already.
    #[inline]
    pub fn as_plain(&self) -> Cow<'_, Curve> {
        match self.if_plain() {
            Some(plain) => Cow::Borrowed(plain),
            None => Cow::Owned(self.map(Real::value)),
        }
    }

    /// Itself, if its numbers are plain.
    #[inline]
    pub(crate) fn if_plain(&self) -> Option<&Curve> {
        (self as &dyn Any).downcast_ref()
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
            (
                Basis::Point
                | Basis::Line { .. }
                | Basis::Circle { .. }
                | Basis::Conic(_)
                | Basis::Spline(_)
                | Basis::Offset(..),
                _,
            ) => false,
        };
        let has_same_range =
            self.closed == other.closed && same(self.from, other.from) && same(self.to, other.to);
        has_same_basis
            && has_same_range
            && at(&self.start, &other.start)
            && at(&self.end, &other.end)
    }
}

impl Curve {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{TOLERANCE, along, assert_close, assert_near, curves, xy};

    #[test]
    fn an_offset_lies_its_distance_to_the_left() {
        for curve in curves() {
            let offset = curve.offset(0.2);
            for t in along(&curve, 5) {
                assert_near(
                    offset.point(t),
                    curve.point(t) + curve.heading(t).left() * 0.2,
                    1e-13,
                );
            }
        }
    }

    #[test]
    fn a_reversed_curve_has_the_same_points_at_negated_parameters() {
        for curve in curves() {
            let reversed = curve.reversed();
            for t in along(&curve, 5) {
                assert_near(reversed.point(-t), curve.point(t), 1e-13);
            }
        }
    }

    #[test]
    fn a_transformed_curve_holds_the_images_of_its_points() {
        let mirror = Affine::reflection(xy(1.0, 2.0), xy(0.6, 0.8));
        let stretch = Affine::scaling(xy(1.0, 2.0), 2.0, 0.5);
        for curve in curves() {
            let is_offset = matches!(curve.basis, Basis::Offset(..));
            let maps: &[Affine] = if is_offset {
                &[mirror]
            } else {
                &[mirror, stretch]
            };
            for map in maps {
                let image = curve.transformed(map).unwrap();
                for (s, t) in along(&image, 5).zip(along(&curve, 5)) {
                    assert_near(image.point(s), map.point(curve.point(t)), 1e-12);
                }
            }
        }
    }

    #[test]
    fn an_offset_cannot_be_stretched() {
        let offset = Curve::ellipse(xy(0.0, 0.0), xy(3.0, 0.0), xy(0.0, 2.0)).offset(0.5);
        assert!(
            offset
                .transformed(&Affine::scaling(xy(0.0, 0.0), 2.0, 1.0))
                .is_none()
        );
    }

    #[test]
    fn parting_passes_over_repeated_cuts_and_keeps_the_length() {
        for curve in curves() {
            let cuts = along(&curve, 2)
                .chain(along(&curve, 2))
                .chain([curve.to])
                .collect();
            let parts = curve.parted(cuts, TOLERANCE);
            assert_eq!(parts.len(), 3);
            assert_close(parts.iter().map(Curve::length).sum(), curve.length(), 1e-11);
        }
    }
}
