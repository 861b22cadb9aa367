//! The faces, edges and vertices of a swept solid.
//!
//! The profile is copied to a *station* at each end of the sweep. Each of its vertices sweeps an
//! edge, a *rail*, and each of its curves sweeps a face, a *wall*, bounded by two stations and two
//! rails. What lies on the axis of a revolution sweeps nothing.

use super::{Motion, Solid, revolve};
use crate::brep::{Bound, Brep, Face};
use crate::region::{Loop, reversed};
use crate::space::{Frame, SpaceCurve};
use crate::surface::Surface;
use crate::{Basis, ConicKind, Curve, Xy};
use std::f64::consts::{PI, TAU};

/// A run of curves at one place along the sweep.
#[derive(Clone)]
struct Station {
    /// The start of each curve, then the end of the last.
    vertices: Vec<usize>,
    edges: Vec<usize>,
}

/// Parabolas and hyperbolas go as B-splines, and offsets too: more readers take those, and as
/// exactly.
pub(crate) fn edge_curve(curve: &Curve, frame: &Frame) -> SpaceCurve {
    let as_is = curve.along().is_some()
        || curve
            .conic()
            .is_some_and(|conic| conic.kind == ConicKind::Ellipse);
    if as_is {
        SpaceCurve::lifted(curve, frame)
    } else {
        SpaceCurve::lifted(&Curve::spline(curve.to_spline()), frame)
    }
}

impl Solid {
    /// Its boundary representation, with exact planes, cylinders, cones, spheres and tori where it
    /// has them.
    pub fn brep(&self) -> Brep {
        let mut brep = Brep::default();
        for face in &self.faces {
            let shells = match self.motion {
                Motion::Revolve(TAU) => self.closed_shells(face, &mut brep),
                Motion::Revolve(_) | Motion::Extrude(_) => vec![self.capped_shell(face, &mut brep)],
            };
            brep.bodies.push(shells);
        }
        brep
    }

    /// The faces that are swept, without the bodies that they sweep.
    pub fn profiles(&self) -> Brep {
        let mut brep = Brep::default();
        for face in &self.faces {
            let loops: Vec<_> = face
                .iter()
                .map(|curves| self.station(curves, 0.0, None, &mut brep))
                .collect();
            brep.profiles.push(self.cap(&loops, 0.0, true));
        }
        brep
    }

    /// The profile's plane, so far along the sweep.
    pub fn frame_at(&self, amount: f64) -> Frame {
        match self.motion {
            Motion::Extrude(_) => Frame {
                origin: self.frame.origin + self.frame.normal * amount,
                ..self.frame
            },
            Motion::Revolve(_) => revolve::turned(&self.frame, amount),
        }
    }

    fn stays_put(&self, point: Xy) -> bool {
        matches!(self.motion, Motion::Revolve(_)) && point.y <= self.tolerance
    }

    /// Adds the vertices and edges of `curves`. What lies on the axis is shared with `first`.
    fn station(
        &self,
        curves: &[Curve],
        amount: f64,
        first: Option<&Station>,
        brep: &mut Brep,
    ) -> Station {
        let frame = self.frame_at(amount);
        let last = curves[curves.len() - 1].end;
        let closes = last.gap(curves[0].start) <= self.tolerance;
        let mut vertices = Vec::new();
        let starts = curves.iter().map(|curve| curve.start);
        for (index, point) in starts.chain((!closes).then_some(last)).enumerate() {
            if let Some(first) = first
                && self.stays_put(point)
            {
                vertices.push(first.vertices[index]);
            } else {
                vertices.push(brep.vertices.len());
                brep.vertices.push(frame.point(point).into());
            }
        }
        vertices.extend(closes.then_some(vertices[0]));
        let mut edges = Vec::with_capacity(curves.len());
        for (index, curve) in curves.iter().enumerate() {
            if let Some(first) = first
                && self.is_axis(curve)
            {
                edges.push(first.edges[index]);
            } else {
                let ends = [vertices[index], vertices[index + 1]];
                edges.push(brep.edges.len());
                brep.edges.push((edge_curve(curve, &frame), ends));
            }
        }
        Station { vertices, edges }
    }

    /// Whether `curve` lies on the axis of a revolution, and so sweeps no face.
    pub fn is_axis(&self, curve: &Curve) -> bool {
        matches!(self.motion, Motion::Revolve(_)) && revolve::lies_on_axis(curve, self.tolerance)
    }

    /// Adds the edge that each vertex sweeps between two stations. One on the axis sweeps none.
    fn rails(
        &self,
        curves: &[Curve],
        [near, far]: [&Station; 2],
        [from, to]: [f64; 2],
        brep: &mut Brep,
    ) -> Vec<Option<usize>> {
        let frame = self.frame_at(from);
        let end_frame = self.frame_at(to);
        let starts = curves.iter().map(|curve| curve.start);
        let last = curves[curves.len() - 1].end;
        let mut rails = Vec::new();
        for (index, point) in starts.chain([last]).enumerate() {
            if self.stays_put(point) {
                rails.push(None);
                continue;
            }
            let closes_loop = index > 0 && near.vertices[index] == near.vertices[0];
            if closes_loop {
                rails.push(rails[0]);
                continue;
            }
            let path = match self.motion {
                Motion::Extrude(_) => {
                    SpaceCurve::Line(frame.point(point).into(), end_frame.point(point).into())
                }
                Motion::Revolve(_) => SpaceCurve::Conic {
                    kind: ConicKind::Ellipse,
                    origin: frame.point(Xy::new(point.x, 0.0)).into(),
                    u: (frame.y * point.y).into(),
                    v: (frame.normal * point.y).into(),
                    from: 0.0,
                    to: to - from,
                },
            };
            let ends = [near.vertices[index], far.vertices[index]];
            rails.push(Some(brep.edges.len()));
            brep.edges.push((path, ends));
        }
        rails
    }

    /// The faces that `curves` sweep between two stations.
    fn walls(
        &self,
        curves: &[Curve],
        [near, far]: [&Station; 2],
        [from, to]: [f64; 2],
        brep: &mut Brep,
    ) -> Vec<Face> {
        let frame = self.frame_at(from);
        let rails = self.rails(curves, [near, far], [from, to], brep);
        let mut walls = Vec::new();
        for (index, curve) in curves.iter().enumerate() {
            if self.is_axis(curve) {
                continue;
            }
            let (surface, same_sense) = match self.motion {
                Motion::Extrude(_) => extruded_surface(curve, &frame),
                Motion::Revolve(_) => revolve::surface(curve, &frame, self.tolerance),
            };
            let sides = [
                (Some(near.edges[index]), true),
                (rails[index + 1], true),
                (Some(far.edges[index]), false),
                (rails[index], false),
            ];
            let present = |(edge, forward): (Option<usize>, bool)| Some((edge?, forward));
            let bound = sides.into_iter().filter_map(present).collect();
            walls.push(Face {
                surface,
                same_sense,
                bounds: vec![bound],
            });
        }
        walls
    }

    /// The flat face that the loops of `stations` bound. If `forward`, it faces the way of the
    /// sweep.
    fn cap(&self, stations: &[Station], amount: f64, forward: bool) -> Face {
        let bound = |station: &Station| {
            let mut bound: Bound = station.edges.iter().map(|&edge| (edge, forward)).collect();
            if !forward {
                bound.reverse();
            }
            bound
        };
        Face {
            surface: Surface::Plane(self.frame_at(amount)),
            same_sense: forward,
            bounds: stations.iter().map(bound).collect(),
        }
    }

    /// The walls of a sweep that has two ends, and a cap on each.
    fn capped_shell(&self, face: &[Loop], brep: &mut Brep) -> Vec<Face> {
        let (Motion::Extrude(amount) | Motion::Revolve(amount)) = self.motion;
        let near: Vec<_> = face
            .iter()
            .map(|curves| self.station(curves, 0.0, None, brep))
            .collect();
        let far: Vec<_> = face
            .iter()
            .zip(&near)
            .map(|(curves, near)| self.station(curves, amount, Some(near), brep))
            .collect();
        brep.profiles.push(self.cap(&near, 0.0, true));
        let mut faces = vec![self.cap(&near, 0.0, false), self.cap(&far, amount, true)];
        for (index, curves) in face.iter().enumerate() {
            faces.extend(self.walls(curves, [&near[index], &far[index]], [0.0, amount], brep));
        }
        faces
    }

    /// A full turn is swept in two halves, so that no face needs a seam.
    fn closed_shells(&self, face: &[Loop], brep: &mut Brep) -> Vec<Vec<Face>> {
        let profile: Vec<_> = face
            .iter()
            .map(|curves| self.station(curves, 0.0, None, brep))
            .collect();
        brep.profiles.push(self.cap(&profile, 0.0, true));
        let mut shells = Vec::new();
        for curves in face
            .iter()
            .flat_map(|curves| revolve::shells(curves, self.tolerance))
        {
            let is_outer = revolve::encloses_material(&curves);
            let curves = if is_outer { curves } else { reversed(&curves) };
            let near = self.station(&curves, 0.0, None, brep);
            let far = self.station(&curves, PI, Some(&near), brep);
            let mut faces = self.walls(&curves, [&near, &far], [0.0, PI], brep);
            faces.extend(self.walls(&curves, [&far, &near], [PI, TAU], brep));
            shells.insert(if is_outer { 0 } else { shells.len() }, faces);
        }
        shells
    }
}

/// The surface that `curve` sweeps along the normal of `frame`, and whether its own normal points
/// to the curve's right.
pub fn extruded_surface(curve: &Curve, frame: &Frame) -> (Surface, bool) {
    match curve.basis {
        Basis::Line { along, .. } => {
            let outward = frame.vector(-along.left());
            let x = frame.vector(along);
            let plane = Frame::facing(frame.point(curve.start), outward, Some(x));
            (Surface::Plane(plane), true)
        }
        Basis::Circle {
            centre,
            radius,
            turn,
            ..
        } => {
            let x = frame.vector((curve.start - centre).unit());
            let frame = Frame::facing(frame.point(centre), frame.normal, Some(x));
            (Surface::Cylinder { frame, radius }, turn > 0.0)
        }
        Basis::Point | Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => {
            let curve = SpaceCurve::lifted(&Curve::spline(curve.to_spline()), frame);
            let direction = frame.normal.into();
            (Surface::Extrusion { curve, direction }, true)
        }
    }
}
