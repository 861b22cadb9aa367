//! Merges the faces and the edges that the kernel leaves split.
//!
//! Patches that meet on one surface count as one face. On a plane, a cylinder or a cone they also
//! become one: they are laid side by side with the surface unrolled, and the edges that they then
//! share are dropped. An edge whose sides lie a full turn apart stays, as a seam.

use std::f64::consts::TAU;

use arris::topo::FaceId;
use sketch_base::collections::{Map, Partition, least};
use sketch_geometry::brep::{Bound, Brep, Face};
use sketch_geometry::space::{Frame, SpaceCurve, Xyz};
use sketch_geometry::surface::Surface;

use super::TOLERANCE;
use super::export::Export;
use crate::rim::SAME_ANGLE;

/// Patches may overlap by this many radians when they are unrolled, since fitted edges are inexact.
const ANGLE_SLACK: f64 = 1e-6;

pub(super) struct Merged {
    pub brep: Brep,
    /// For each edge, whether its faces meet at an angle.
    pub creases: Vec<bool>,
    /// For each of the kernel's faces, a number that it shares with those that count as one with it.
    pub face_of: Map<FaceId, usize>,
}

/// Where a patch lies when the surface is unrolled: at `sense * angle + shift`.
#[derive(Clone, Copy)]
struct Unrolled {
    /// The first of the patches that it becomes one with.
    first: usize,
    sense: f64,
    shift: f64,
}

impl Unrolled {
    fn at(&self, angle: f64) -> f64 {
        self.sense * angle + self.shift
    }
}

/// Whether two faces that share an edge lie on one surface, and face the same way.
fn are_one_surface(own: &Face, other: &Face) -> bool {
    let is_near = |a: f64, b: f64| (a - b).abs() <= TOLERANCE;
    let are_parallel = |a: &Frame, b: &Frame| a.normal.cross(&b.normal).norm() <= SAME_ANGLE;
    let are_coaxial = |a: &Frame, b: &Frame| {
        are_parallel(a, b) && a.flat(b.origin - a.origin).norm() <= TOLERANCE
    };
    let are_concentric = |a: &Frame, b: &Frame| (b.origin - a.origin).norm() <= TOLERANCE;
    let is_same_sense = own.same_sense == other.same_sense;
    match (&own.surface, &other.surface) {
        (Surface::Plane(a), Surface::Plane(b)) => {
            are_parallel(a, b) && (a.normal.dot(&b.normal) > 0.0) == is_same_sense
        }
        (Surface::Cylinder { frame: a, .. }, Surface::Cylinder { frame: b, .. }) => {
            is_same_sense && are_coaxial(a, b)
        }
        (
            Surface::Cone {
                frame: a,
                half_angle,
                ..
            },
            Surface::Cone {
                frame: b,
                half_angle: other,
                ..
            },
        ) => {
            is_same_sense
                && are_coaxial(a, b)
                && a.normal.dot(&b.normal) > 0.0
                && (half_angle - other).abs() <= SAME_ANGLE
        }
        (Surface::Sphere { frame: a, .. }, Surface::Sphere { frame: b, .. }) => {
            is_same_sense && are_concentric(a, b)
        }
        (
            Surface::Torus {
                frame: a, major, ..
            },
            Surface::Torus {
                frame: b,
                major: other,
                ..
            },
        ) => is_same_sense && are_parallel(a, b) && are_concentric(a, b) && is_near(*major, *other),
        (own, other) => is_same_sense && own == other,
    }
}

/// The axis of a cylinder or a cone.
fn axis_of(surface: &Surface) -> Option<Xyz> {
    match surface {
        Surface::Cylinder { frame, .. } | Surface::Cone { frame, .. } => Some(frame.normal),
        _ => None,
    }
}

impl Export {
    pub fn merged(mut self) -> Merged {
        let is_flush = |[a, b]: [usize; 2]| {
            a == b || are_one_surface(&self.patches[a].face, &self.patches[b].face)
        };
        let is_flush: Vec<bool> = self
            .sides
            .iter()
            .map(|sides| is_flush(sides.map(|side| side.patch)))
            .collect();
        let mut faces = Partition::new(self.patches.len());
        for ([a, b], _) in self
            .sides
            .iter()
            .zip(&is_flush)
            .filter(|(_, is_flush)| **is_flush)
        {
            faces.join(a.patch, b.patch);
        }
        let face_of = self
            .patches
            .iter()
            .enumerate()
            .map(|(index, patch)| (patch.id, faces.root(index)))
            .collect();
        let unrolled = self.unrolled(&is_flush);
        self.brep.bodies = self.bodies(&unrolled);
        let creases = (0..self.sides.len())
            .map(|edge| !is_flush[edge] && self.is_crease(edge))
            .collect();
        let mut merged = Merged {
            brep: self.brep,
            creases,
            face_of,
        };
        merged.join_edges();
        merged.drop_unused();
        merged
    }

    /// Lays each patch beside a neighbour, as long as they all stay within one turn.
    fn unrolled(&self, is_flush: &[bool]) -> Vec<Unrolled> {
        let mut laid: Vec<Option<Unrolled>> = vec![None; self.patches.len()];
        for first in 0..laid.len() {
            if laid[first].is_some() {
                continue;
            }
            let surface = &self.patches[first].face.surface;
            let can_merge = matches!(surface, Surface::Plane(_)) || axis_of(surface).is_some();
            let mut angles = self.patches[first].angles;
            let mut pending = vec![(
                first,
                *laid[first].insert(Unrolled {
                    first,
                    sense: 1.0,
                    shift: 0.0,
                }),
            )];
            while let Some((patch, own)) = pending.pop().filter(|_| can_merge) {
                for &(edge, is_forward) in self.patches[patch]
                    .face
                    .bounds
                    .iter()
                    .flatten()
                    .filter(|(edge, _)| is_flush[*edge])
                {
                    let [near, far] =
                        [is_forward, !is_forward].map(|side| self.sides[edge][usize::from(side)]);
                    let other = &self.patches[far.patch];
                    let axes = axis_of(surface).zip(axis_of(&other.face.surface));
                    let sense = axes.map_or(1.0, |(a, b)| a.dot(&b).signum());
                    let beside = Unrolled {
                        first,
                        sense,
                        shift: own.at(near.angle) - sense * far.angle,
                    };
                    let [a, b] = other.angles.map(|angle| beside.at(angle));
                    let wider = [angles[0].min(a).min(b), angles[1].max(a).max(b)];
                    if laid[far.patch].is_none()
                        && (axes.is_none() || wider[1] - wider[0] <= TAU + ANGLE_SLACK)
                    {
                        angles = wider;
                        pending.push((far.patch, *laid[far.patch].insert(beside)));
                    }
                }
            }
        }
        laid.into_iter().flatten().collect()
    }

    /// Whether `edge` lies inside a face once its patches are one.
    fn is_inner(&self, edge: usize, unrolled: &[Unrolled]) -> bool {
        let [a, b] = self.sides[edge];
        let is_flat = matches!(self.patches[a.patch].face.surface, Surface::Plane(_));
        let apart = unrolled[a.patch].at(a.angle) - unrolled[b.patch].at(b.angle);
        a.patch != b.patch
            && unrolled[a.patch].first == unrolled[b.patch].first
            && (is_flat || apart.abs() < TAU / 2.0)
    }

    /// The bounds of the merged faces, each at its first patch.
    fn bounds(&self, unrolled: &[Unrolled]) -> Vec<Vec<Bound>> {
        let mut next: Map<(usize, bool), (usize, bool)> = Map::default();
        for bound in self.patches.iter().flat_map(|patch| &patch.face.bounds) {
            next.extend(
                bound
                    .iter()
                    .copied()
                    .zip(bound.iter().copied().cycle().skip(1)),
            );
        }
        let mut is_done: Vec<[bool; 2]> = (0..self.sides.len())
            .map(|edge| [self.is_inner(edge, unrolled); 2])
            .collect();
        let mut bounds = vec![Vec::new(); self.patches.len()];
        for (patch, laid) in self.patches.iter().zip(unrolled) {
            for &first in patch.face.bounds.iter().flatten() {
                let mut bound = Vec::new();
                let mut pass = first;
                while !std::mem::replace(&mut is_done[pass.0][usize::from(pass.1)], true) {
                    bound.push(pass);
                    pass = next[&pass];
                    while self.is_inner(pass.0, unrolled) {
                        pass = next[&(pass.0, !pass.1)];
                    }
                }
                bounds[laid.first].extend((!bound.is_empty()).then_some(bound));
            }
        }
        bounds
    }

    /// The size of the box round a bound. On these surfaces the outer bound has the largest.
    fn extent(&self, bound: &Bound) -> f64 {
        let points: Vec<Xyz> = bound
            .iter()
            .flat_map(|&(edge, _)| self.brep.edges[edge].0.track().extremes())
            .collect();
        let [low, high] = points.iter().fold([points[0]; 2], |[low, high], point| {
            [low.inf(point), high.sup(point)]
        });
        (high - low).norm()
    }

    fn bodies(&self, unrolled: &[Unrolled]) -> Vec<Vec<Vec<Face>>> {
        let grown: sketch_base::collections::Set<usize> = (0..unrolled.len())
            .filter(|&patch| unrolled[patch].first != patch)
            .map(|patch| unrolled[patch].first)
            .collect();
        let mut bodies: Vec<Vec<Vec<Face>>> = Vec::new();
        for (index, (patch, mut bounds)) in
            self.patches.iter().zip(self.bounds(unrolled)).enumerate()
        {
            if bounds.len() > 1 && grown.contains(&index) {
                let outer = least(0..bounds.len(), |&bound| -self.extent(&bounds[bound]));
                bounds.swap(0, outer.unwrap_or(0));
            }
            let [body, shell] = patch.shell;
            bodies.resize(body + 1, Vec::new());
            bodies[body].resize(shell + 1, Vec::new());
            if !bounds.is_empty() {
                let face = Face {
                    bounds,
                    ..patch.face.clone()
                };
                bodies[body][shell].push(if shell > 0 { face.turned_over() } else { face });
            }
        }
        bodies
    }
}

/// `own`, which `next` follows at its start or at its end, with `next` added. `None` unless both
/// lie on one line or ellipse. `far` is the other end of `next`.
fn extended(
    own: &SpaceCurve,
    at_end: bool,
    next: &SpaceCurve,
    far: [f64; 3],
) -> Option<SpaceCurve> {
    match (own, next) {
        (&SpaceCurve::Line(start, end), SpaceCurve::Line(..)) => {
            let (line, joint) = if at_end {
                ([start, far], end)
            } else {
                ([far, end], start)
            };
            let [from, to] = line.map(|point| Xyz::from(point) - Xyz::from(joint));
            let is_straight =
                from.cross(&to).norm() <= TOLERANCE * (to - from).norm() && from.dot(&to) < 0.0;
            is_straight.then_some(SpaceCurve::Line(line[0], line[1]))
        }
        (
            &SpaceCurve::Conic { from, to, .. },
            &SpaceCurve::Conic {
                from: low,
                to: high,
                ..
            },
        ) => {
            let (joint, step) = if at_end {
                (to, high - low)
            } else {
                (from, low - high)
            };
            let whole = own.between(from.min(joint + step), to.max(joint + step));
            let track = whole.track();
            let misses = [
                track.point(joint + step) - Xyz::from(far),
                track.point(joint + step / 2.0) - next.track().point(low.midpoint(high)),
            ];
            misses
                .iter()
                .all(|miss| miss.norm() <= TOLERANCE)
                .then_some(whole)
        }
        _ => None,
    }
}

impl Merged {
    fn is_used(&self) -> Vec<bool> {
        let mut is_used = vec![false; self.brep.edges.len()];
        self.brep
            .faces()
            .flat_map(|face| &face.bounds)
            .flatten()
            .for_each(|&(edge, _)| is_used[edge] = true);
        is_used
    }

    /// Joins two edges wherever they alone meet at a vertex, and lie on one curve.
    fn join_edges(&mut self) {
        let mut is_used = self.is_used();
        let brep = &mut self.brep;
        // For each vertex, the edges at it, each with whether it ends there.
        let mut tips: Vec<Vec<(usize, bool)>> = vec![Vec::new(); brep.vertices.len()];
        for (edge, (_, [start, end])) in brep
            .edges
            .iter()
            .enumerate()
            .filter(|&(edge, _)| is_used[edge])
        {
            tips[*start].push((edge, false));
            tips[*end].push((edge, true));
        }
        for vertex in 0..tips.len() {
            let [(own, at_end), (next, next_ends)] = tips[vertex][..] else {
                continue;
            };
            let far = brep.edges[next].1[usize::from(!next_ends)];
            let whole = extended(
                &brep.edges[own].0,
                at_end,
                &brep.edges[next].0,
                brep.vertices[far],
            );
            if let Some(whole) = whole.filter(|_| own != next) {
                brep.edges[own].0 = whole;
                brep.edges[own].1[usize::from(at_end)] = far;
                tips[far]
                    .iter_mut()
                    .filter(|tip| **tip == (next, !next_ends))
                    .for_each(|tip| *tip = (own, at_end));
                is_used[next] = false;
            }
        }
        for bound in brep
            .bodies
            .iter_mut()
            .flatten()
            .flatten()
            .flat_map(|face| &mut face.bounds)
        {
            bound.retain(|&(edge, _)| is_used[edge]);
        }
    }

    fn drop_unused(&mut self) {
        let old = std::mem::take(&mut self.brep.edges);
        let (old_vertices, old_creases) = (
            std::mem::take(&mut self.brep.vertices),
            std::mem::take(&mut self.creases),
        );
        let mut edge_of = vec![None; old.len()];
        let mut vertex_of = vec![None; old_vertices.len()];
        for (edge, _) in self
            .brep
            .bodies
            .iter_mut()
            .flatten()
            .flatten()
            .flat_map(|face| &mut face.bounds)
            .flatten()
        {
            *edge = *edge_of[*edge].get_or_insert_with(|| {
                let (curve, ends) = &old[*edge];
                let ends = ends.map(|end| {
                    *vertex_of[end].get_or_insert_with(|| {
                        self.brep.vertices.push(old_vertices[end]);
                        self.brep.vertices.len() - 1
                    })
                });
                self.creases.push(old_creases[*edge]);
                self.brep.edges.push((curve.clone(), ends));
                self.brep.edges.len() - 1
            });
        }
    }
}
