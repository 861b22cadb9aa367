//! Fillets and chamfers of a *rim*: a whole loop of lines and arcs, between a flat face and walls
//! that stand square to it.
//!
//! The loop slides down its walls, or up them at the foot of a boss. A band then leads from there
//! back to the face. This is exact, and covers corners that the kernel refuses.

use sketch_geometry::brep::{Bound, Brep, Face};
use sketch_geometry::space::{Frame, SpaceCurve, SpaceMap, Xyz};
use sketch_geometry::surface::Surface;
use sketch_geometry::{Budget, Curve, Flaw as PlanFlaw};

use crate::band;
use crate::fault::{Blend, Fault, Flaw};
use crate::ramp::Ramp;

/// Directions within this many radians are the same.
pub(crate) const SAME_ANGLE: f64 = 1e-9;

/// A face, by its body, its shell and its place in that.
type Address = [usize; 3];

/// One bound of a flat face.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rim {
    face: Address,
    bound: usize,
    /// The face's plane, with the normal pointing out of the material.
    pub plane: Frame,
}

/// The plane of a flat face, with the normal pointing the way that the face does.
pub(crate) fn plane_of(face: &Face) -> Option<Frame> {
    let Surface::Plane(frame) = face.surface else {
        return None;
    };
    Some(if face.same_sense {
        frame
    } else {
        Frame {
            y: -frame.y,
            normal: -frame.normal,
            ..frame
        }
    })
}

/// The curves of a bound of a flat face, in the coordinates of `plane`.
pub(crate) fn flat_curves(brep: &Brep, bound: &Bound, plane: &Frame) -> Vec<Curve> {
    let curve = |&(edge, is_forward): &(usize, bool)| {
        let curve = brep.edges[edge].0.flattened(plane)?;
        Some(if is_forward { curve } else { curve.reversed() })
    };
    bound.iter().filter_map(curve).collect()
}

/// The bounds of the flat faces. Those of voids are left out, since their faces are turned over.
pub(crate) fn rims(brep: &Brep) -> Vec<Rim> {
    let mut rims = Vec::new();
    for (body, shells) in brep.bodies.iter().enumerate() {
        for (place, face) in shells[0].iter().enumerate() {
            if let Some(plane) = plane_of(face) {
                rims.extend((0..face.bounds.len()).map(|bound| Rim {
                    face: [body, 0, place],
                    bound,
                    plane,
                }));
            }
        }
    }
    rims
}

impl Rim {
    fn face<'a>(&self, brep: &'a Brep) -> &'a Face {
        let [body, shell, place] = self.face;
        &brep.bodies[body][shell][place]
    }

    pub fn edges<'a>(&self, brep: &'a Brep) -> impl Iterator<Item = usize> + use<'a> {
        self.face(brep).bounds[self.bound]
            .iter()
            .map(|&(edge, _)| edge)
    }

    /// The upright edges that leave it, and how far its walls reach before anything else is on
    /// them: below the face if that is negative. `None` if it has other neighbours than such walls.
    fn walls(&self, brep: &Brep) -> Option<(Vec<usize>, f64)> {
        let own: sketch_base::collections::Set<usize> = self.edges(brep).collect();
        let vertices: sketch_base::collections::Set<usize> =
            own.iter().flat_map(|&edge| brep.edges[edge].1).collect();
        let is_upright =
            |direction: Xyz| self.plane.flat(direction.normalize()).norm() <= SAME_ANGLE;
        let mut rails = Vec::new();
        let mut heights = Vec::new();
        let is_wall = |face: &&Face| {
            !std::ptr::eq(*face, self.face(brep))
                && face
                    .bounds
                    .iter()
                    .flatten()
                    .any(|(edge, _)| own.contains(edge))
        };
        for wall in brep.faces().filter(is_wall) {
            match wall.surface {
                Surface::Plane(frame)
                    if frame.normal.dot(&self.plane.normal).abs() <= SAME_ANGLE => {}
                Surface::Cylinder { frame, .. } if is_upright(frame.normal) => {}
                _ => return None,
            }
            for &(edge, _) in wall
                .bounds
                .iter()
                .flatten()
                .filter(|(edge, _)| !own.contains(edge))
            {
                let (curve, ends) = &brep.edges[edge];
                if ends.iter().any(|end| vertices.contains(end)) {
                    let &SpaceCurve::Line(start, end) = curve else {
                        return None;
                    };
                    rails.push(is_upright(Xyz::from(end) - Xyz::from(start)).then_some(edge)?);
                } else {
                    let level = curve.mapped(&self.plane.to_map().undone());
                    heights.extend(level.track().extremes().iter().map(|point| point.z));
                }
            }
        }
        let nearest =
            sketch_base::collections::least(heights.iter().copied(), |height| height.abs())?;
        heights
            .iter()
            .all(|height| height * nearest > 0.0)
            .then_some((rails, nearest))
    }

    /// Blends it. The bound is left empty if it closes up. `None` if this is not a case for a band.
    fn blend(
        &self,
        brep: &mut Brep,
        blend: Blend,
        tolerance: f64,
        budget: &mut Budget,
    ) -> Option<Result<(), PlanFlaw>> {
        let (rails, room) = self.walls(brep)?;
        let bound = self.face(brep).bounds[self.bound].clone();
        let curves = flat_curves(brep, &bound, &self.plane);
        if !curves.iter().all(Curve::is_simple) {
            return None;
        }
        if room.abs() <= blend.size + tolerance {
            return Some(Err(PlanFlaw::Tangled(curves[0].start)));
        }
        let height = blend.size.copysign(room);
        let slide = SpaceMap {
            shift: self.plane.normal * height,
            ..SpaceMap::scaling(1.0)
        };
        for &pass in &bound {
            let vertex = brep.ends(pass)[0];
            brep.vertices[vertex] = slide.point(brep.vertices[vertex].into()).into();
            brep.edges[pass.0].0 = brep.edges[pass.0].0.mapped(&slide);
        }
        for rail in rails {
            let [start, end] = brep.edges[rail].1.map(|vertex| brep.vertices[vertex]);
            brep.edges[rail].0 = SpaceCurve::Line(start, end);
        }
        let ramp = Ramp {
            reach: blend.size,
            heights: [height, 0.0],
            is_round: blend.is_round,
        };
        Some(self.add_band(
            brep,
            &Vec::from_iter(bound.into_iter().zip(curves)),
            ramp,
            tolerance,
            budget,
        ))
    }

    /// The band is swept in the plane's coordinates, and what it adds is then put in place.
    fn add_band(
        &self,
        brep: &mut Brep,
        base: &[((usize, bool), Curve)],
        ramp: Ramp,
        tolerance: f64,
        budget: &mut Budget,
    ) -> Result<(), PlanFlaw> {
        let map = self.plane.to_map();
        let (vertices, edges) = (brep.vertices.len(), brep.edges.len());
        let mut local = Brep {
            vertices: brep.vertices.clone(),
            edges: brep.edges.clone(),
            ..Brep::default()
        }
        .mapped(&map.undone());
        budget.spend(edges)?;
        let band = band::sweep(base, ramp, tolerance, &mut local, budget)?;
        if band.ends_early {
            return Err(PlanFlaw::Tangled(base[0].1.start));
        }
        local.bodies = vec![vec![band.faces]];
        let mut placed = local.mapped(&map);
        brep.vertices.extend(placed.vertices.drain(vertices..));
        brep.edges.extend(placed.edges.drain(edges..));
        let [body, shell, place] = self.face;
        brep.bodies[body][shell][place].bounds[self.bound] =
            band.top.into_iter().map(|(edge, _)| edge).collect();
        brep.bodies[body][shell].append(&mut placed.bodies[0][0]);
        Ok(())
    }
}

/// `brep` with `rims` blended. `None` if one of them is not a case for a band.
pub(crate) fn blended(
    brep: &Brep,
    rims: &[Rim],
    blend: Blend,
    tolerance: f64,
    budget: &mut Budget,
) -> Option<Result<Brep, Fault>> {
    let fault = |rim: &Rim, flaw| match flaw {
        PlanFlaw::Tangled(at) => Some(Err(Flaw::BlendTooLarge(rim.plane.point(at)).into())),
        other => Some(Err(other.into())),
    };
    let mut brep = brep.clone();
    for rim in rims {
        if let Err(flaw) = rim.blend(&mut brep, blend, tolerance, budget)? {
            return fault(rim, flaw);
        }
    }
    for rim in rims.chunk_by(|a, b| a.face == b.face).map(|rims| &rims[0]) {
        let curves = rim
            .face(&brep)
            .bounds
            .iter()
            .flat_map(|bound| flat_curves(&brep, bound, &rim.plane));
        if let Err(flaw) = band::check_apart(&Vec::from_iter(curves), tolerance, budget) {
            return fault(rim, flaw);
        }
    }
    for shell in brep.bodies.iter_mut().flatten() {
        shell
            .iter_mut()
            .for_each(|face| face.bounds.retain(|bound| !bound.is_empty()));
        shell.retain(|face| !face.bounds.is_empty());
    }
    Some(Ok(brep))
}
