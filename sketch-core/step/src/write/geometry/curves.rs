//! Writes curves.
//!
//! A line or a conic is written whole, as its carrier, and then trimmed by both points and
//! parameters, since readers differ in which they use. A conic's carrier always runs
//! counter-clockwise from a principal axis, so its parameter is not that of the curve.

use super::{Coordinates, Geometry, Space, coordinates};
use crate::written_sense;
use sketch_geometry::space::{SpaceCurve, Xyz, unit};
use sketch_geometry::{Basis, ConicKind, Curve, Xy};
use sketch_part21::writer::{Enum, Id, Typed, knot_runs};
use std::f64::consts::{FRAC_PI_2, TAU};

/// STEP's third truth value. It is given for whether a curve crosses itself.
const UNKNOWN: Enum = Enum("u");

/// The instances of a written curve.
#[derive(Clone, Copy)]
pub(in crate::write) struct Written {
    pub id: Id,
    /// The untrimmed curve.
    pub basis: Id,
    pub start: Option<Id>,
    pub end: Option<Id>,
    pub centre: Option<Id>,
}

impl Written {
    fn whole(id: Id) -> Self {
        Self {
            id,
            basis: id,
            start: None,
            end: None,
            centre: None,
        }
    }
}

/// An untrimmed curve, the parameters of a stretch of it, and whether that runs its way.
struct Carrier {
    id: Id,
    centre: Option<Id>,
    trims: Option<[f64; 2]>,
    forward: bool,
}

/// The parameter, on the flat copy of `curve`, of its point nearest `p`.
pub(in crate::write) fn written_parameter(curve: &Curve, p: Xy) -> f64 {
    let t = curve.nearest(p);
    match &curve.basis {
        Basis::Offset(inner, _) => {
            let under = Curve::on(inner.basis.clone(), curve.from, curve.to);
            written_parameter(&under, inner.point(t))
        }
        Basis::Line { .. } => t - curve.from,
        Basis::Circle { .. } | Basis::Conic(_) => {
            let (conic, shift) = curve.conic().expect("its basis is a conic").principal();
            let t = (t - shift) * conic.u.cross(conic.v).signum();
            match conic.kind {
                ConicKind::Ellipse => t.rem_euclid(TAU),
                ConicKind::Hyperbola => t,
                ConicKind::Parabola => t * 2.0 * conic.u.norm() / conic.v.norm(),
            }
        }
        Basis::Point | Basis::Spline(_) => t,
    }
}

impl Geometry<'_> {
    /// An unbounded line through `start`.
    pub fn line_through(&mut self, start: Id, along: [f64; 3], dimension: usize) -> Id {
        let vector = self.vector(along, dimension);
        self.add("line", ("", start, vector))
    }

    fn segment(&mut self, name: &str, ends: [Coordinates; 2]) -> Written {
        let [(from, dimension), (to, _)] = ends;
        let [start, end] = ends.map(|end| self.point_at(end));
        let step = Xyz::from(to) - Xyz::from(from);
        let length = step.norm();
        let line = self.line_through(start, (step / length).into(), dimension);
        let carrier = Carrier {
            id: line,
            centre: None,
            trims: Some([0.0, length]),
            forward: true,
        };
        self.trimmed(name, carrier, [start, end])
    }

    fn trimmed(&mut self, name: &str, carrier: Carrier, [start, end]: [Id; 2]) -> Written {
        let Carrier {
            id: basis,
            centre,
            trims,
            forward,
        } = carrier;
        let master = Enum("cartesian");
        let id = match trims {
            Some(trims) => {
                let [from, to] = trims.map(|t| Typed("parameter_value", t));
                let attributes = (name, basis, (start, from), (end, to), forward, master);
                self.add("trimmed_curve", attributes)
            }
            None => {
                let attributes = (name, basis, (start,), (end,), forward, master);
                self.add("trimmed_curve", attributes)
            }
        };
        Written {
            id,
            basis,
            start: Some(start),
            end: Some(end),
            centre,
        }
    }

    /// STEP has no entity for a rational spline with knots, so that is a complex instance.
    pub fn spline(
        &mut self,
        name: &str,
        degree: usize,
        knots: &[f64],
        points: &[Id],
        weights: Option<&[f64]>,
        closed: bool,
    ) -> Id {
        let (multiplicities, knots) = knot_runs(knots);
        let degree = degree as i64;
        let unspecified = Enum("unspecified");
        let Some(weights) = weights else {
            return self.add(
                "b_spline_curve_with_knots",
                (
                    name,
                    degree,
                    points,
                    &unspecified,
                    closed,
                    UNKNOWN,
                    multiplicities,
                    knots,
                    &unspecified,
                ),
            );
        };
        self.complex(&mut [
            ("bounded_curve", &()),
            (
                "b_spline_curve",
                &(degree, points, &unspecified, closed, UNKNOWN),
            ),
            (
                "b_spline_curve_with_knots",
                &(multiplicities, knots, &unspecified),
            ),
            ("curve", &()),
            ("geometric_representation_item", &()),
            ("rational_b_spline_curve", &(weights,)),
            ("representation_item", &(name,)),
        ])
    }

    /// The whole circle or conic that `curve` lies on.
    fn conic(&mut self, name: &str, curve: &Curve, space: Space) -> Option<Carrier> {
        let (conic, shift) = curve.conic()?.principal();
        let sense = conic.u.cross(conic.v).signum();
        let mut x = conic.u.unit();
        // How far the written x axis is turned from `conic.u`.
        let mut turned = 0.0;
        let mut a = conic.u.norm();
        let mut b = conic.v.norm();
        let (entity, size, second_size) = match (&curve.basis, conic.kind) {
            (&Basis::Circle { radius, axis, .. }, _) => {
                x = axis;
                ("circle", radius, None)
            }
            (_, ConicKind::Ellipse) => {
                // CAD kernels want the longer axis first.
                if a < b && space.is_some() {
                    std::mem::swap(&mut a, &mut b);
                    x = x.left();
                    turned = FRAC_PI_2;
                }
                ("ellipse", a, Some(b))
            }
            (_, ConicKind::Hyperbola) => ("hyperbola", a, Some(b)),
            (_, ConicKind::Parabola) => ("parabola", b * b / (4.0 * a), None),
        };
        let (position, centre) = self.placement(conic.origin, x, space);

        let trims = [curve.from, curve.to].map(|t| sense * (t - shift) - turned);
        let trims = match conic.kind {
            ConicKind::Ellipse if curve.closed => None,
            ConicKind::Ellipse => Some(trims.map(|t| t.rem_euclid(TAU))),
            ConicKind::Hyperbola => Some(trims),
            // Open CASCADE misreads a parabola's parameters.
            ConicKind::Parabola => None,
        };
        Some(Carrier {
            id: self.placed(entity, name, position, [Some(size), second_size]),
            centre: curve.centre().map(|_| centre),
            trims,
            forward: sense > 0.0,
        })
    }

    pub fn curve(&mut self, name: &str, curve: &Curve, space: Space) -> Written {
        match &curve.basis {
            Basis::Point if self.shares_flat_points && space.is_none() => {
                Written::whole(self.point(curve.start, space))
            }
            Basis::Point => {
                let (at, count) = coordinates(curve.start, space);
                Written::whole(self.new_point(name, &at[..count]))
            }
            Basis::Line { .. } => self.segment(
                name,
                [curve.start, curve.end].map(|end| coordinates(end, space)),
            ),
            Basis::Offset(inner, distance) => {
                let mut under = Curve::on(inner.basis.clone(), curve.from, curve.to);
                under.closed = curve.closed;
                let basis = self.curve("", &under, space).id;
                let normal = space.map(|frame| frame.normal.into());
                Written::whole(self.offset(name, basis, distance * written_sense(curve), normal))
            }
            Basis::Circle { .. } | Basis::Conic(_) => self.conic_curve(name, curve, space),
            Basis::Spline(_) => self.spline_curve(name, curve, space),
        }
    }

    /// A closed conic is its own carrier, and that takes its name.
    fn conic_curve(&mut self, name: &str, curve: &Curve, space: Space) -> Written {
        let carrier = self.conic(if curve.closed { name } else { "" }, curve, space);
        let carrier = carrier.expect("its basis is a conic");
        if curve.closed {
            return Written {
                centre: carrier.centre,
                ..Written::whole(carrier.id)
            };
        }
        let ends = [curve.start, curve.end].map(|end| self.point(end, space));
        self.trimmed(name, carrier, ends)
    }

    fn spline_curve(&mut self, name: &str, curve: &Curve, space: Space) -> Written {
        let mut spline = curve.to_spline();
        // The curve's own ends are those that its neighbours share.
        let last = spline.points.len() - 1;
        spline.points[0] = curve.start;
        spline.points[last] = curve.end;
        let points: Vec<Id> = spline
            .points
            .iter()
            .map(|&p| self.point(p, space))
            .collect();
        let weights = spline.weights.as_deref();
        let id = self.spline(
            name,
            spline.degree,
            &spline.knots,
            &points,
            weights,
            curve.closed,
        );
        Written {
            start: Some(points[0]),
            end: Some(points[last]),
            ..Written::whole(id)
        }
    }

    /// `copy` if it is a `bounded_curve`, and otherwise one that is all of it.
    pub fn bounded(&mut self, copy: Written, curve: &Curve) -> Id {
        if copy.start.is_some() {
            return copy.id;
        }
        let trims = if curve.conic().is_some() {
            [0.0, TAU]
        } else {
            [curve.start, curve.end].map(|end| written_parameter(curve, end))
        };
        let [from, to] = trims.map(|t| [Typed("parameter_value", t)]);
        self.add(
            "trimmed_curve",
            ("", copy.id, from, to, true, Enum("parameter")),
        )
    }

    fn offset(&mut self, name: &str, basis: Id, distance: f64, direction: Option<[f64; 3]>) -> Id {
        match direction.map(|direction| self.direction(direction, 3)) {
            Some(direction) => self.add(
                "offset_curve_3d",
                (name, basis, distance, UNKNOWN, direction),
            ),
            None => self.add("offset_curve_2d", (name, basis, distance, UNKNOWN)),
        }
    }

    /// A bounded curve. Its `basis` runs the same way as it does.
    pub fn space_curve(&mut self, name: &str, curve: &SpaceCurve) -> Written {
        match curve {
            SpaceCurve::Point(p) => Written::whole(self.new_point(name, p)),
            SpaceCurve::Line(p, q) => self.segment(name, [(*p, 3), (*q, 3)]),
            SpaceCurve::Conic { .. } => {
                let plane = curve.own_plane().unwrap_or_default();
                let flat = curve
                    .flattened(&plane)
                    .expect("a conic has a shadow on any plane");
                self.curve(name, &flat, Some(&plane))
            }
            SpaceCurve::Spline {
                degree,
                knots,
                points,
                weights,
            } => {
                let ids: Vec<Id> = points.iter().map(|&p| self.space_point(p)).collect();
                let closed = ids.first() == ids.last();
                Written::whole(self.spline(name, *degree, knots, &ids, weights.as_deref(), closed))
            }
            SpaceCurve::Offset {
                basis,
                distance,
                direction,
            } => {
                let basis = self.space_curve("", basis).id;
                Written::whole(self.offset(name, basis, *distance, Some(*direction)))
            }
        }
    }

    /// The untrimmed curve of an edge.
    pub fn edge_geometry(&mut self, curve: &SpaceCurve) -> Id {
        match (curve, curve.own_plane()) {
            (SpaceCurve::Line(p, q), _) => {
                let start = self.space_point(*p);
                let along = unit(Xyz::from(*q) - Xyz::from(*p)).unwrap_or(Xyz::x());
                self.line_through(start, along.into(), 3)
            }
            (_, Some(plane)) if let Some(radius) = curve.radius(&plane) => {
                let position = self.shared_axes(&plane).0;
                self.add("circle", ("", position, radius))
            }
            (_, Some(plane)) => {
                let carrier = curve
                    .flattened(&plane)
                    .and_then(|flat| self.conic("", &flat, Some(&plane)));
                carrier.expect("a conic is one in its own plane").id
            }
            (_, None) => self.space_curve("", curve).id,
        }
    }
}
