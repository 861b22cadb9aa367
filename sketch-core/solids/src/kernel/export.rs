//! Takes a body from the kernel, face for face.

use std::f64::consts::TAU;

use arris::geom::integrate::{Grid, region_integral};
use arris::geom::{self, Curve};
use arris::math::Interval;
use arris::topo::{self, EdgeId, FaceId, Model, VertexId};
use sketch_base::collections::Map;
use sketch_geometry::ConicKind;
use sketch_geometry::brep::{Brep, Face};
use sketch_geometry::space::{Frame, SpaceCurve, Xyz};
use sketch_geometry::surface::Surface;

/// Faces whose unit normals are further apart than this meet in a sharp edge.
const CREASE: f64 = 1e-5;

/// A face as the kernel has it.
pub(super) struct Patch {
    pub id: FaceId,
    pub face: Face,
    /// Its body, and its shell in that.
    pub shell: [usize; 2],
    /// The least and the greatest first parameter on it, which on a cylinder or a cone is an angle.
    pub angles: [f64; 2],
}

/// One side of an edge, at that edge's middle.
#[derive(Clone, Copy, Default)]
pub(super) struct Side {
    pub patch: usize,
    /// The first parameter of the patch's surface.
    pub angle: f64,
    normal: Xyz,
}

#[derive(Default)]
pub(super) struct Export {
    /// The vertices and the edges alone.
    pub brep: Brep,
    pub patches: Vec<Patch>,
    /// For each edge, the side that passes it backwards, and the one that passes it forwards.
    pub sides: Vec<[Side; 2]>,
    vertices: Map<VertexId, usize>,
    edges: Map<EdgeId, usize>,
}

fn frame(frame: &arris::math::Frame) -> Frame {
    Frame::facing(frame.origin().coords, *frame.z(), Some(*frame.x()))
}

fn ellipse(frame: &arris::math::Frame, [major, minor]: [f64; 2], range: Interval) -> SpaceCurve {
    SpaceCurve::Conic {
        kind: ConicKind::Ellipse,
        origin: frame.origin().into(),
        u: (*frame.x() * major).into(),
        v: (*frame.y() * minor).into(),
        from: range.lo(),
        to: range.hi().min(range.lo() + TAU),
    }
}

fn is_rational(weights: &[f64]) -> bool {
    weights.iter().any(|&weight| weight != 1.0)
}

fn curve(curve: &Curve, range: Interval, [start, end]: [[f64; 3]; 2]) -> Option<SpaceCurve> {
    Some(match curve {
        Curve::Line { .. } => SpaceCurve::Line(start, end),
        Curve::Circle { frame, radius } => ellipse(frame, [*radius; 2], range),
        Curve::Ellipse {
            frame,
            major_radius,
            minor_radius,
        } => ellipse(frame, [*major_radius, *minor_radius], range),
        Curve::Nurbs(whole) => {
            let part = whole.segment(range).ok()?;
            SpaceCurve::Spline {
                degree: part.degree(),
                knots: part.knots().to_vec(),
                points: part
                    .control_points()
                    .iter()
                    .map(|&point| point.into())
                    .collect(),
                weights: is_rational(part.weights()).then(|| part.weights().to_vec()),
            }
        }
    })
}

fn surface(surface: &geom::Surface) -> Surface {
    match *surface {
        geom::Surface::Plane { frame: ref own } => Surface::Plane(frame(own)),
        geom::Surface::Cylinder {
            frame: ref own,
            radius,
        } => Surface::Cylinder {
            frame: frame(own),
            radius,
        },
        geom::Surface::Cone {
            frame: ref own,
            radius,
            half_angle,
        } => Surface::Cone {
            frame: frame(own),
            radius,
            half_angle,
        },
        geom::Surface::Sphere {
            frame: ref own,
            radius,
        } => Surface::Sphere {
            frame: frame(own),
            radius,
        },
        geom::Surface::Torus {
            frame: ref own,
            major_radius,
            minor_radius,
        } => Surface::Torus {
            frame: frame(own),
            major: major_radius,
            minor: minor_radius,
        },
        geom::Surface::EllipticCylinder {
            ref frame,
            major_radius,
            minor_radius,
        } => Surface::Extrusion {
            curve: ellipse(frame, [major_radius, minor_radius], Interval::TURN),
            direction: (*frame.z()).into(),
        },
        geom::Surface::Nurbs(ref spline) => {
            let [_, columns] = spline.counts();
            let row =
                |points: &[arris::math::Point3]| points.iter().map(|&point| point.into()).collect();
            Surface::Spline {
                degrees: spline.degree(),
                knots: spline.knots().map(<[f64]>::to_vec),
                points: spline.control_points().chunks(columns).map(row).collect(),
                weights: is_rational(spline.weights()).then(|| {
                    spline
                        .weights()
                        .chunks(columns)
                        .map(<[f64]>::to_vec)
                        .collect()
                }),
            }
        }
    }
}

impl Export {
    /// `None` if the body is not one that the kernel's own check would pass.
    pub fn new(model: &Model, body: topo::Body) -> Option<Self> {
        let mut export = Self::default();
        for (place, lump) in arris::check::lumps(model, body)
            .ok()?
            .into_iter()
            .enumerate()
        {
            for (index, shell) in [lump.outer].into_iter().chain(lump.voids).enumerate() {
                for face in model.shell(shell.id).ok()?.faces() {
                    export.add_patch(model, face.oriented_by(shell.orientation), [place, index])?;
                }
            }
        }
        Some(export)
    }

    pub fn is_crease(&self, edge: usize) -> bool {
        let [one, other] = self.sides[edge];
        (one.normal - other.normal).norm() > CREASE
    }

    fn vertex(&mut self, model: &Model, id: VertexId) -> Option<usize> {
        let point = model.vertex(id).ok()?.point();
        Some(*self.vertices.entry(id).or_insert_with(|| {
            self.brep.vertices.push(point.into());
            self.brep.vertices.len() - 1
        }))
    }

    fn edge(&mut self, model: &Model, id: EdgeId) -> Option<usize> {
        if let Some(&known) = self.edges.get(&id) {
            return Some(known);
        }
        let edge = model.edge(id).ok()?;
        let (basis, range) = edge.curve()?;
        let ends = [
            self.vertex(model, edge.start())?,
            self.vertex(model, edge.end())?,
        ];
        self.brep.edges.push((
            curve(
                model.curve(basis).ok()?,
                range,
                ends.map(|end| self.brep.vertices[end]),
            )?,
            ends,
        ));
        self.sides.push(Default::default());
        self.edges.insert(id, self.sides.len() - 1);
        Some(self.sides.len() - 1)
    }

    fn add_patch(&mut self, model: &Model, handle: topo::Face, shell: [usize; 2]) -> Option<()> {
        let face = model.face(handle.id).ok()?;
        let basis = model.surface(face.surface()).ok()?;
        let is_turned = handle.orientation.is_reversed();
        let mut angles = [f64::INFINITY, f64::NEG_INFINITY];
        let mut bounds = Vec::new();
        for ring in face.loops() {
            let mut bound = Vec::new();
            for pass in ring.coedges() {
                let own = model.edge(pass.edge()).ok()?;
                let path = model.curve2(pass.pcurve()).ok()?;
                for angle in own.range().samples(8).into_iter().map(|t| path.point(t).x) {
                    angles = [angles[0].min(angle), angles[1].max(angle)];
                }
                // STEP has no edges of no length at the poles.
                if own.is_degenerate() {
                    continue;
                }
                let edge = self.edge(model, pass.edge())?;
                let is_forward = !pass.orientation().is_reversed();
                let middle = path.point(own.range().midpoint());
                let normal = basis
                    .normal(middle.x, middle.y)
                    .map_or(Xyz::zeros(), |normal| *normal * handle.orientation.sign());
                self.sides[edge][usize::from(is_forward != is_turned)] = Side {
                    patch: self.patches.len(),
                    angle: middle.x,
                    normal,
                };
                bound.push((edge, is_forward));
            }
            // The outer loop is the one that runs counter-clockwise.
            let is_outer = face.loops().len() == 1
                || region_integral(&model.loop_pieces(ring).ok()?, &Grid::NONE, |_, _| 1.0) > 0.0;
            if !bound.is_empty() {
                bounds.insert(if is_outer { 0 } else { bounds.len() }, bound);
            }
        }
        let face = Face {
            surface: surface(basis),
            same_sense: true,
            bounds,
        };
        self.patches.push(Patch {
            id: handle.id,
            face: if is_turned { face.turned_over() } else { face },
            shell,
            angles,
        });
        Some(())
    }
}
