//! Points, curves and surfaces, in a sketch's plane or in space.

use sketch_base::collections::{Map, map_for};
use crate::written_sense;
use sketch_geometry::space::{Frame, SpaceCurve, Xyz, unit};
use sketch_geometry::surface::Surface;
use sketch_geometry::{Basis, ConicKind, Curve, Xy};
use sketch_part21::writer::{Enum, Id, Typed, Writer};
use std::f64::consts::{FRAC_PI_2, TAU};

pub(super) struct Geometry<'w> {
    pub writer: Writer<'w>,
    /// Whether equal points in the plane are one instance, as equal points in space always are.
    pub shares_flat_points: bool,
    points: Map<Key, Id>,
    directions: Map<Key, Id>,
    /// The unit vector along each direction.
    vectors: Map<Id, Id>,
    /// The placements of circles and cylinders, by their point and directions.
    round_axes: Map<(Id, Id, Id), Id>,
}

/// The bits of two or three coordinates.
type Key = (u64, u64, u64);

fn key([x, y, z]: [f64; 3], count: usize) -> Key {
    ((x + 0.0).to_bits(), (y + 0.0).to_bits(), if count == 3 { (z + 0.0).to_bits() } else { u64::MAX })
}

/// The instances of a written curve.
#[derive(Clone, Copy)]
pub(super) struct Written {
    pub id: Id,
    /// The untrimmed curve.
    pub basis: Id,
    pub start: Option<Id>,
    pub end: Option<Id>,
    pub centre: Option<Id>,
}

impl Written {
    fn whole(id: Id) -> Self {
        Self { id, basis: id, start: None, end: None, centre: None }
    }
}

/// Where plane coordinates go: `None` leaves them as they are.
pub(super) type Space<'f> = Option<&'f Frame>;

/// An untrimmed curve, the parameters of a stretch of it, and whether that runs its way.
struct Carrier {
    id: Id,
    centre: Option<Id>,
    trims: Option<[f64; 2]>,
    forward: bool,
}

/// The parameter, on the flat copy of `curve`, of its point nearest `p`.
pub(super) fn written_parameter(curve: &Curve, p: Xy) -> f64 {
    let t = curve.nearest(p);
    match (&curve.basis, curve.conic().map(|conic| conic.principal())) {
        (Basis::Offset(inner, _), _) => {
            written_parameter(&Curve::on(inner.basis.clone(), curve.from, curve.to), inner.point(t))
        }
        (Basis::Line { .. }, _) => t - curve.from,
        (_, Some((conic, shift))) => {
            let t = (t - shift) * conic.u.cross(conic.v).signum();
            match conic.kind {
                ConicKind::Ellipse => t.rem_euclid(TAU),
                ConicKind::Hyperbola => t,
                ConicKind::Parabola => t * 2.0 * conic.u.norm() / conic.v.norm(),
            }
        }
        _ => t,
    }
}

fn coordinates(p: Xy, space: Space) -> ([f64; 3], usize) {
    space.map_or(([p.x, p.y, 0.0], 2), |frame| (frame.point(p).into(), 3))
}

impl<'w> Geometry<'w> {
    /// `curves` is about how many will be written.
    pub fn new(writer: Writer<'w>, curves: usize) -> Self {
        let (points, round_axes) = (map_for(4 * curves), map_for(2 * curves));
        Self { writer, shares_flat_points: false, points, directions: map_for(8), vectors: map_for(4), round_axes }
    }

    pub fn new_point(&mut self, name: &str, coordinates: &[f64]) -> Id {
        self.add("cartesian_point", (name, coordinates))
    }

    fn point_at(&mut self, (at, count): ([f64; 3], usize)) -> Id {
        if count == 2 && !self.shares_flat_points {
            return self.new_point("", &at[..count]);
        }
        *self.points.entry(key(at, count)).or_insert_with(|| self.writer.add("cartesian_point", ("", &at[..count])))
    }

    pub fn point(&mut self, p: Xy, space: Space) -> Id {
        self.point_at(coordinates(p, space))
    }

    pub fn space_point(&mut self, p: impl Into<[f64; 3]>) -> Id {
        self.point_at((p.into(), 3))
    }

    /// The instance of a point of the plane, if a curve has one there to share.
    pub fn shared_point(&self, p: Xy) -> Option<Id> {
        self.points.get(&key([p.x, p.y, 0.0], 2)).copied()
    }

    pub fn direction(&mut self, v: [f64; 3], count: usize) -> Id {
        *self.directions.entry(key(v, count)).or_insert_with(|| self.writer.add("direction", ("", &v[..count])))
    }

    fn vector(&mut self, v: [f64; 3], count: usize) -> Id {
        let direction = self.direction(v, count);
        *self.vectors.entry(direction).or_insert_with(|| self.writer.add("vector", ("", direction, 1.0)))
    }

    fn parts_of(&mut self, frame: &Frame) -> (Id, Id, Id) {
        (self.space_point(frame.origin), self.direction(frame.normal.into(), 3), self.direction(frame.x.into(), 3))
    }

    pub fn axes(&mut self, frame: &Frame) -> Id {
        let (origin, normal, x) = self.parts_of(frame);
        self.add("axis2_placement_3d", ("", origin, normal, x))
    }

    /// Axes that nothing is bound to, so that a hole's circles and its cylinder can share them; and their point.
    fn shared_axes(&mut self, frame: &Frame) -> (Id, Id) {
        let parts @ (origin, normal, x) = self.parts_of(frame);
        let write = || self.writer.add("axis2_placement_3d", ("", origin, normal, x));
        (*self.round_axes.entry(parts).or_insert_with(write), origin)
    }

    pub fn axis(&mut self, origin: Xyz, along: Xyz) -> Id {
        let (origin, along) = (self.space_point(origin), self.direction(along.into(), 3));
        self.add("axis1_placement", ("", origin, along))
    }

    /// A placement, and its point.
    pub fn placement(&mut self, origin: Xy, x: Xy, space: Space) -> (Id, Id) {
        let Some(frame) = space else {
            let (point, x) = (self.point(origin, space), self.direction([x.x, x.y, 0.0], 2));
            return (self.add("axis2_placement_2d", ("", point, x)), point);
        };
        self.shared_axes(&Frame { origin: frame.point(origin), x: frame.vector(x), ..*frame })
    }

    /// An unbounded line through `start`.
    pub fn line_through(&mut self, start: Id, along: [f64; 3], count: usize) -> Id {
        let vector = self.vector(along, count);
        self.add("line", ("", start, vector))
    }

    fn segment(&mut self, name: &str, ends: [([f64; 3], usize); 2]) -> Written {
        let [start, end] = ends.map(|end| self.point_at(end));
        let step = Xyz::from(ends[1].0) - Xyz::from(ends[0].0);
        let basis = self.line_through(start, (step / step.norm()).into(), ends[0].1);
        self.trimmed(
            name,
            Carrier { id: basis, centre: None, trims: Some([0.0, step.norm()]), forward: true },
            [start, end],
        )
    }

    fn trimmed(&mut self, name: &str, carrier: Carrier, [start, end]: [Id; 2]) -> Written {
        let id = match carrier.trims.map(|trims| trims.map(|t| Typed("parameter_value", t))) {
            Some([from, to]) => self
                .add("trimmed_curve", (name, carrier.id, (start, from), (end, to), carrier.forward, Enum("cartesian"))),
            None => self.add("trimmed_curve", (name, carrier.id, (start,), (end,), carrier.forward, Enum("cartesian"))),
        };
        Written { id, basis: carrier.id, start: Some(start), end: Some(end), centre: carrier.centre }
    }

    fn spline(
        &mut self,
        name: &str,
        degree: usize,
        knots: &[f64],
        points: &[Id],
        weights: Option<&[f64]>,
        closed: bool,
    ) -> Id {
        let (counts, knots): (Vec<i64>, Vec<f64>) =
            knots.chunk_by(|a, b| a == b).map(|run| (run.len() as i64, run[0])).unzip();
        let (degree, open) = (degree as i64, Enum("unspecified"));
        let Some(weights) = weights else {
            return self.add(
                "b_spline_curve_with_knots",
                (name, degree, points, &open, closed, Enum("u"), counts, knots, &open),
            );
        };
        self.complex(&mut [
            ("bounded_curve", &()),
            ("b_spline_curve", &(degree, points, &open, closed, Enum("u"))),
            ("b_spline_curve_with_knots", &(counts, knots, &open)),
            ("curve", &()),
            ("geometric_representation_item", &()),
            ("rational_b_spline_curve", &(weights,)),
            ("representation_item", &(name,)),
        ])
    }

    /// An entity that is a placement and up to two sizes.
    fn placed(&mut self, entity: &str, name: &str, position: Id, sizes: [Option<f64>; 2]) -> Id {
        match sizes {
            [Some(first), Some(second)] => self.add(entity, (name, position, first, second)),
            [Some(size), None] => self.add(entity, (name, position, size)),
            _ => self.add(entity, (name, position)),
        }
    }

    /// The whole circle or conic that `curve` lies on.
    fn conic(&mut self, name: &str, curve: &Curve, space: Space) -> Option<Carrier> {
        let (conic, shift) = curve.conic()?.principal();
        let (sense, mut x, mut offset) = (conic.u.cross(conic.v).signum(), conic.u.unit(), 0.0);
        let (mut a, mut b) = (conic.u.norm(), conic.v.norm());
        let (entity, size, second_size) = match (&curve.basis, conic.kind) {
            (&Basis::Circle { radius, axis, .. }, _) => {
                x = axis;
                ("circle", radius, None)
            }
            (_, ConicKind::Ellipse) => {
                // CAD kernels want the longer axis first.
                if a < b && space.is_some() {
                    (a, b, x, offset) = (b, a, x.left(), FRAC_PI_2);
                }
                ("ellipse", a, Some(b))
            }
            (_, ConicKind::Hyperbola) => ("hyperbola", a, Some(b)),
            (_, ConicKind::Parabola) => ("parabola", b * b / (4.0 * a), None),
        };
        let (position, centre) = self.placement(conic.origin, x, space);

        let trims = [curve.from, curve.to].map(|t| sense * (t - shift) - offset);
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
            Basis::Line { .. } => self.segment(name, [curve.start, curve.end].map(|end| coordinates(end, space))),
            Basis::Offset(inner, distance) => {
                let basis = self
                    .curve(
                        "",
                        &Curve { closed: curve.closed, ..Curve::on(inner.basis.clone(), curve.from, curve.to) },
                        space,
                    )
                    .id;
                Written::whole(self.offset(
                    name,
                    basis,
                    distance * written_sense(curve),
                    space.map(|frame| frame.normal.into()),
                ))
            }
            _ => match self.conic(if curve.closed { name } else { "" }, curve, space) {
                Some(carrier) if curve.closed => Written { centre: carrier.centre, ..Written::whole(carrier.id) },
                Some(carrier) => {
                    let ends = [curve.start, curve.end].map(|end| self.point(end, space));
                    self.trimmed(name, carrier, ends)
                }
                None => {
                    let mut spline = curve.to_spline();
                    let last = spline.points.len() - 1;
                    (spline.points[0], spline.points[last]) = (curve.start, curve.end);
                    let points: Vec<Id> = spline.points.iter().map(|&p| self.point(p, space)).collect();
                    let id = self.spline(
                        name,
                        spline.degree,
                        &spline.knots,
                        &points,
                        spline.weights.as_deref(),
                        curve.closed,
                    );
                    Written { start: Some(points[0]), end: Some(points[last]), ..Written::whole(id) }
                }
            },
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
        self.add("trimmed_curve", ("", copy.id, from, to, true, Enum("parameter")))
    }

    fn offset(&mut self, name: &str, basis: Id, distance: f64, direction: Option<[f64; 3]>) -> Id {
        match direction.map(|direction| self.direction(direction, 3)) {
            Some(direction) => self.add("offset_curve_3d", (name, basis, distance, Enum("u"), direction)),
            None => self.add("offset_curve_2d", (name, basis, distance, Enum("u"))),
        }
    }

    /// A bounded curve. Its `basis` runs the same way as it does.
    pub fn space_curve(&mut self, name: &str, curve: &SpaceCurve) -> Written {
        match curve {
            SpaceCurve::Point(p) => Written::whole(self.new_point(name, p)),
            SpaceCurve::Line(p, q) => self.segment(name, [(*p, 3), (*q, 3)]),
            SpaceCurve::Conic { .. } => {
                let plane = curve.own_plane().unwrap_or_default();
                self.curve(name, &curve.flattened(&plane).expect("a conic has a shadow on any plane"), Some(&plane))
            }
            SpaceCurve::Spline { degree, knots, points, weights } => {
                let ids: Vec<Id> = points.iter().map(|&p| self.space_point(p)).collect();
                Written::whole(self.spline(name, *degree, knots, &ids, weights.as_deref(), ids.first() == ids.last()))
            }
            SpaceCurve::Offset { basis, distance, direction } => {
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
                self.line_through(start, unit(Xyz::from(*q) - Xyz::from(*p)).unwrap_or(Xyz::x()).into(), 3)
            }
            (_, Some(plane)) if let Some(radius) = curve.radius(&plane) => {
                let position = self.shared_axes(&plane).0;
                self.add("circle", ("", position, radius))
            }
            (_, Some(plane)) => {
                let carrier = curve.flattened(&plane).and_then(|flat| self.conic("", &flat, Some(&plane)));
                carrier.expect("a conic is one in its own plane").id
            }
            _ => self.space_curve("", curve).id,
        }
    }

    pub fn surface(&mut self, surface: &Surface) -> Id {
        let (entity, frame, sizes) = match *surface {
            Surface::Plane(frame) => ("plane", frame, [None; 2]),
            Surface::Cylinder { frame, radius } => ("cylindrical_surface", frame, [Some(radius), None]),
            Surface::Cone { frame, radius, half_angle } => ("conical_surface", frame, [radius, half_angle].map(Some)),
            Surface::Sphere { frame, radius } => ("spherical_surface", frame, [Some(radius), None]),
            Surface::Torus { frame, major, minor } => ("toroidal_surface", frame, [major, minor].map(Some)),
            Surface::Extrusion { ref curve, direction } => {
                let (curve, vector) = (self.edge_geometry(curve), self.vector(direction, 3));
                return self.add("surface_of_linear_extrusion", ("", curve, vector));
            }
            Surface::Revolution { ref curve, frame } => {
                let (curve, axis) = (self.edge_geometry(curve), self.axis(frame.origin, frame.normal));
                return self.add("surface_of_revolution", ("", curve, axis));
            }
        };
        let position =
            if matches!(surface, Surface::Cylinder { .. }) { self.shared_axes(&frame).0 } else { self.axes(&frame) };
        self.placed(entity, "", position, sizes)
    }
}
