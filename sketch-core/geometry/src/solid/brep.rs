//! The faces, edges and vertices of a swept solid.

use super::{Motion, Solid, revolve};
use crate::region::{Loop, reversed};
use crate::space::{Frame, SpaceCurve};
use crate::surface::{Bound, Brep, Face, Surface};
use crate::{Basis, ConicKind, Curve, Xy};
use std::f64::consts::{PI, TAU};

/// A run of curves at one place along the sweep.
#[derive(Clone)]
struct Station {
    /// The start of each curve, then the end of the last.
    vertices: Vec<usize>,
    edges: Vec<usize>,
}

/// Parabolas and hyperbolas go as B-splines, and offsets too: more readers take those, and as exactly.
fn edge_curve(curve: &Curve, frame: &Frame) -> SpaceCurve {
    let as_is = curve.along().is_some()
        || curve
            .conic()
            .is_some_and(|conic| conic.kind == ConicKind::Ellipse);
    SpaceCurve::lifted(
        &if as_is {
            curve.clone()
        } else {
            Curve::spline(curve.to_spline())
        },
        frame,
    )
}

impl Solid {
    pub fn brep(&self) -> Brep {
        let mut brep = Brep::default();
        for face in &self.faces {
            let shells = match self.motion {
                Motion::Revolve(TAU) => self.closed_shells(face, &mut brep),
                _ => vec![self.capped_shell(face, &mut brep)],
            };
            brep.bodies.push(shells);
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
        for (index, point) in curves
            .iter()
            .map(|curve| curve.start)
            .chain((!closes).then_some(last))
            .enumerate()
        {
            vertices.push(
                first
                    .filter(|_| self.stays_put(point))
                    .map_or(brep.vertices.len(), |first| first.vertices[index]),
            );
            if vertices[index] == brep.vertices.len() {
                brep.vertices.push(frame.point(point).into());
            }
        }
        vertices.extend(closes.then_some(vertices[0]));
        let mut edge = |(index, curve): (usize, &Curve)| match first.filter(|_| self.is_axis(curve))
        {
            Some(first) => first.edges[index],
            None => {
                brep.edges.push((
                    edge_curve(curve, &frame),
                    [vertices[index], vertices[index + 1]],
                ));
                brep.edges.len() - 1
            }
        };
        Station {
            edges: curves.iter().enumerate().map(&mut edge).collect(),
            vertices,
        }
    }

    pub fn is_axis(&self, curve: &Curve) -> bool {
        matches!(self.motion, Motion::Revolve(_)) && revolve::lies_on_axis(curve, self.tolerance)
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
        let end_frame = self.frame_at(to);
        let mut rails: Vec<Option<usize>> = Vec::new();
        for (index, point) in curves
            .iter()
            .map(|curve| curve.start)
            .chain([curves[curves.len() - 1].end])
            .enumerate()
        {
            if index > 0 && near.vertices[index] == near.vertices[0] || self.stays_put(point) {
                rails.push(
                    rails
                        .first()
                        .copied()
                        .flatten()
                        .filter(|_| !self.stays_put(point)),
                );
                continue;
            }
            let path = match self.motion {
                Motion::Extrude(_) => {
                    SpaceCurve::Line(frame.point(point).into(), end_frame.point(point).into())
                }
                Motion::Revolve(_) => {
                    let origin = frame.point(Xy::new(point.x, 0.0)).into();
                    let u = (frame.y * point.y).into();
                    let v = (frame.normal * point.y).into();
                    SpaceCurve::Conic {
                        kind: ConicKind::Ellipse,
                        origin,
                        u,
                        v,
                        from: 0.0,
                        to: to - from,
                    }
                }
            };
            rails.push(Some(brep.edges.len()));
            brep.edges
                .push((path, [near.vertices[index], far.vertices[index]]));
        }
        let wall = |(index, curve): (usize, &Curve)| {
            let (surface, same_sense) = match (self.motion, &curve.basis) {
                (Motion::Revolve(_), _) => revolve::surface(curve, &frame, self.tolerance),
                (_, &Basis::Line { along, .. }) => (
                    Surface::Plane(Frame::facing(
                        frame.point(curve.start),
                        frame.vector(-along.left()),
                        Some(frame.vector(along)),
                    )),
                    true,
                ),
                (
                    _,
                    &Basis::Circle {
                        centre,
                        radius,
                        turn,
                        ..
                    },
                ) => {
                    let x = frame.vector((curve.start - centre).unit());
                    (
                        Surface::Cylinder {
                            frame: Frame::facing(frame.point(centre), frame.normal, Some(x)),
                            radius,
                        },
                        turn > 0.0,
                    )
                }
                _ => (
                    Surface::Extrusion {
                        curve: SpaceCurve::lifted(&Curve::spline(curve.to_spline()), &frame),
                        direction: frame.normal.into(),
                    },
                    true,
                ),
            };
            let sides = [
                (Some(near.edges[index]), true),
                (rails[index + 1], true),
                (Some(far.edges[index]), false),
                (rails[index], false),
            ];
            Face {
                surface,
                same_sense,
                bounds: vec![
                    sides
                        .into_iter()
                        .filter_map(|(edge, way)| Some((edge?, way)))
                        .collect(),
                ],
            }
        };
        curves
            .iter()
            .enumerate()
            .filter(|(_, curve)| !self.is_axis(curve))
            .map(wall)
            .collect()
    }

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
