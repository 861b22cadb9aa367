//! Takes curves from a plane into space and back, and finds the plane that holds them.

use super::curve::SpaceCurve;
use super::frame::{Frame, Xyz, unit};
use crate::bounds::ROUNDING;
use crate::{Basis, Conic, ConicKind, Curve, Spline};
use sketch_base::collections::least;

/// An ellipse whose axes agree within this share of their length is a circle but for rounding.
const CIRCULAR: f64 = 1e-12;

/// Unit vectors whose dot product is within this of one are parallel.
const PARALLEL: f64 = 1e-12;

/// A shadow is closed if its ends are within this share of its size.
const CLOSED: f64 = 1e-9;

/// A part of a normal below this share of its length may be rounding, so its sign decides nothing.
const SIGNIFICANT: f64 = 1e-9;

impl SpaceCurve {
    /// A curve of the plane `frame`.
    pub fn lifted(curve: &Curve, frame: &Frame) -> Self {
        let point = |p| frame.point(p).into();
        let vector = |v| frame.vector(v).into();
        match (&curve.basis, curve.conic()) {
            (Basis::Point, _) => Self::Point(point(curve.start)),
            (Basis::Line { .. }, _) => Self::Line(point(curve.start), point(curve.end)),
            (_, Some(c)) => Self::Conic {
                kind: c.kind,
                origin: point(c.origin),
                u: vector(c.u),
                v: vector(c.v),
                from: curve.from,
                to: curve.to,
            },
            (Basis::Offset(inner, distance), _) => {
                let basis =
                    Self::lifted(&Curve::on(inner.basis.clone(), curve.from, curve.to), frame);
                Self::Offset {
                    basis: Box::new(basis),
                    distance: *distance,
                    direction: frame.normal.into(),
                }
            }
            (Basis::Circle { .. } | Basis::Conic(_) | Basis::Spline(_), None) => {
                let Spline {
                    degree,
                    knots,
                    points,
                    weights,
                } = curve.to_spline();
                Self::Spline {
                    degree,
                    knots,
                    points: points.into_iter().map(point).collect(),
                    weights,
                }
            }
        }
    }

    /// The radius of its shadow on `frame`, if that is a circle or an arc.
    pub fn radius(&self, frame: &Frame) -> Option<f64> {
        let &Self::Conic {
            kind: ConicKind::Ellipse,
            u,
            v,
            ..
        } = self
        else {
            return None;
        };
        let u = frame.flat(u.into());
        let v = frame.flat(v.into());
        let radius = u.norm();
        let v_of_circle = u.left().times(u.cross(v).signum());
        (v_of_circle.gap(v) <= CIRCULAR * radius).then_some(radius)
    }

    /// Its shadow on `frame`, cast along the normal. `None` for an offset curve that is not
    /// parallel to the plane.
    pub fn flattened(&self, frame: &Frame) -> Option<Curve> {
        let point = |p: &[f64; 3]| frame.flat(Xyz::from(*p) - frame.origin);
        let vector = |v: &[f64; 3]| frame.flat((*v).into());
        let curve = match self {
            Self::Point(p) => return Some(Curve::lone_point(point(p))),
            Self::Line(p, q) => return Some(Curve::line(point(p), point(q))),
            Self::Conic {
                kind,
                origin,
                u,
                v,
                from,
                to,
            } => {
                let centre = point(origin);
                let u = vector(u);
                let v = vector(v);
                let basis = match self.radius(frame) {
                    Some(radius) => Basis::Circle {
                        centre,
                        radius,
                        axis: u / radius,
                        turn: u.cross(v).signum(),
                    },
                    None => Basis::Conic(Conic {
                        kind: *kind,
                        origin: centre,
                        u,
                        v,
                    }),
                };
                Curve::on(basis, *from, *to)
            }
            Self::Spline {
                degree,
                knots,
                points,
                weights,
            } => Curve::spline(Spline {
                degree: *degree,
                knots: knots.clone(),
                points: points.iter().map(point).collect(),
                weights: weights.clone(),
            }),
            Self::Offset {
                basis,
                distance,
                direction,
            } => {
                let upright = unit((*direction).into())?.dot(&frame.normal);
                return (upright.abs() > 1.0 - PARALLEL)
                    .then_some(basis.flattened(frame)?.offset(distance * upright.signum()));
            }
        };
        let closes = curve.start.gap(curve.end) <= CLOSED * curve.start.gap(curve.halfway());
        Some(if closes { curve.into_closed() } else { curve })
    }

    /// A plane that holds the curve, if it is a conic.
    pub fn own_plane(&self) -> Option<Frame> {
        let Self::Conic { origin, u, v, .. } = self else {
            return None;
        };
        Frame::new(
            (*origin).into(),
            unit((*u).into())?.cross(&unit((*v).into())?),
            (*u).into(),
        )
    }
}

/// The plane that holds all of `curves` within `share` of their size. One that is level or
/// upright keeps the world's origin and axes as far as it can.
pub fn common_plane<'a>(curves: impl Iterator<Item = &'a SpaceCurve>, share: f64) -> Option<Frame> {
    let points: Vec<Xyz> = curves.flat_map(SpaceCurve::hull).collect();
    let first = *points.first()?;
    let furthest =
        |from: &dyn Fn(Xyz) -> f64| least(&points, |&&p| -from(p - first)).map(|p| p - first);
    // Three points that are far apart give the best-conditioned normal.
    let span = furthest(&|away| away.norm())?;
    let normal = span.cross(&furthest(&|away| away.cross(&span).norm())?);
    let tolerance = share * span.norm() + ROUNDING * first.norm();
    let parts = [normal.z, -normal.y, normal.x];
    let leading = parts
        .into_iter()
        .find(|part| part.abs() > SIGNIFICANT * normal.norm());
    let points_down = leading.is_some_and(|part| part < 0.0);
    let upward = if points_down { -normal } else { normal };
    let normals = [Xyz::z(), -Xyz::y(), Xyz::x(), upward, span.cross(&Xyz::z())]
        .into_iter()
        .filter_map(unit);
    let mut frames = normals.map(|normal| Frame::facing(normal * normal.dot(&first), normal, None));
    frames.find(|frame| points.iter().all(|&p| frame.height(p).abs() <= tolerance))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, assert_near, curves, xy};

    fn tilted() -> Frame {
        Frame::facing(Xyz::new(1.0, 2.0, 3.0), Xyz::new(1.0, 2.0, 2.0), None)
    }

    #[test]
    fn lifting_keeps_the_length() {
        for curve in curves() {
            let track = SpaceCurve::lifted(&curve, &tilted()).track();
            assert_close(track.length(), curve.length(), 1e-10);
        }
    }

    #[test]
    fn flattening_undoes_lifting() {
        for curve in curves() {
            let lifted = SpaceCurve::lifted(&curve, &tilted());
            let flat = lifted.flattened(&tilted()).unwrap();
            assert_eq!(flat.noun(), curve.noun());
            assert_near(flat.halfway(), curve.halfway(), 1e-12);
        }
    }

    #[test]
    fn the_shadow_of_a_tilted_circle_is_foreshortened_by_the_cosine() {
        let circle = SpaceCurve::lifted(&Curve::circle(xy(0.0, 0.0), 3.0), &tilted());
        let shadow = circle.flattened(&Frame::default()).unwrap();
        let Conic { u, v, .. } = shadow.conic().unwrap();
        assert_eq!(shadow.noun(), "an ellipse");
        assert_close(u.cross(v), 9.0 * tilted().normal.z, 1e-13);
    }

    #[test]
    fn the_plane_of_lifted_curves_is_found_again() {
        let lifted = Vec::from_iter(
            curves()
                .iter()
                .map(|curve| SpaceCurve::lifted(curve, &tilted())),
        );
        let plane = common_plane(lifted.iter(), 1e-9).unwrap();
        assert_close((plane.normal - tilted().normal).norm(), 0.0, 1e-13);
    }

    #[test]
    fn skew_lines_share_no_plane() {
        let lines = [
            SpaceCurve::Line([0.0; 3], [1.0, 0.0, 0.0]),
            SpaceCurve::Line([0.0, 0.0, 1.0], [0.0, 1.0, 1.0]),
        ];
        assert_eq!(common_plane(lines.iter(), 1e-9), None);
    }
}
