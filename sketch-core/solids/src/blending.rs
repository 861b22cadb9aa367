//! Fillets and chamfers of a solid's edges.
//!
//! Whole rims are blended as bands, and other edges by the kernel. Where the kernel refuses the
//! corners of a choice that has both, its other edges are blended first and the rims after them.

use std::sync::Arc;

use sketch_base::collections::{Lists, Set, least};
use sketch_geometry::Budget;
use sketch_geometry::brep::Brep;
use sketch_geometry::space::{SpaceCurve, Xyz};

use crate::attempts::first_success;
use crate::boundary::FITTING;
use crate::fault::{Blend, Fault, Flaw, REFUSED, Work};
use crate::kernel::Solid;
use crate::material::{Made, Material};
use crate::rim::{self, Rim, SAME_ANGLE, plane_of};

/// An edge goes on smoothly in another if their unit tangents are closer than this.
const SMOOTH: f64 = 1e-5;

/// Which edges are blended. Only sharp ones ever are.
#[derive(Clone, Debug)]
pub enum Picks {
    /// Every one.
    All,
    /// Those of the flat faces that face this way, and lie furthest that way.
    Furthest(Xyz),
    /// The one nearest each point, and those that continue it smoothly.
    Near(Vec<Xyz>),
}

fn middle(curve: &SpaceCurve) -> Xyz {
    let (from, to) = curve.range();
    curve.track().point(from.midpoint(to))
}

fn distance(curve: &SpaceCurve, point: Xyz) -> f64 {
    let track = curve.track();
    (track.point(track.nearest(point)) - point).norm()
}

struct Blender {
    blend: Blend,
    size: f64,
    tolerance: f64,
}

/// `first`, and the sharp edges that continue it smoothly.
fn chain(solid: &Solid, first: usize) -> Vec<usize> {
    let brep = solid.brep();
    let tips = (0..brep.edges.len())
        .filter(|&edge| solid.creases()[edge])
        .flat_map(|edge| [0, 1].map(|end| (brep.edges[edge].1[end], (edge, end))));
    let tips = Lists::grouped(brep.vertices.len(), tips);
    let leaving = |(edge, end): (usize, usize)| {
        let track = brep.edges[edge].0.track();
        let (t, way) = if end == 0 {
            (track.range().0, 1.0)
        } else {
            (track.range().1, -1.0)
        };
        track.jet(t)[1].normalize() * way
    };
    let mut chain = vec![first];
    let mut pending = vec![(first, 0), (first, 1)];
    while let Some(tip @ (edge, end)) = pending.pop() {
        for &other in &tips[brep.edges[edge].1[end]] {
            if (leaving(tip) + leaving(other)).norm() <= SMOOTH && !chain.contains(&other.0) {
                chain.push(other.0);
                pending.push((other.0, 1 - other.1));
            }
        }
    }
    chain
}

/// The rims of which every edge is among `edges`.
fn whole_rims(brep: &Brep, edges: &[usize]) -> Vec<Rim> {
    let picked: Set<usize> = edges.iter().copied().collect();
    rim::rims(brep)
        .into_iter()
        .filter(|rim| rim.edges(brep).all(|edge| picked.contains(&edge)))
        .collect()
}

/// Those of `edges` that are in none of `rims`.
fn beside(rims: &[Rim], brep: &Brep, edges: &[usize]) -> Vec<usize> {
    let taken: Set<usize> = rims.iter().flat_map(|rim| rim.edges(brep)).collect();
    edges
        .iter()
        .copied()
        .filter(|edge| !taken.contains(edge))
        .collect()
}

impl Blender {
    fn picked(
        &self,
        solid: &Solid,
        picks: &Picks,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Fault> {
        let brep = solid.brep();
        let sharp = || (0..brep.edges.len()).filter(|&edge| solid.creases()[edge]);
        let mut edges = Vec::new();
        match picks {
            Picks::All => edges.extend(sharp()),
            Picks::Furthest(towards) => {
                let outer = || brep.bodies.iter().flat_map(|shells| &shells[0]);
                let height = |face| {
                    plane_of(face)
                        .filter(|plane| (plane.normal - towards).norm() <= SAME_ANGLE)
                        .map(|plane| plane.origin.dot(towards))
                };
                let furthest = outer().filter_map(height).fold(f64::MIN, f64::max);
                let faces = outer().filter(|face| {
                    height(face).is_some_and(|own| own >= furthest - self.tolerance)
                });
                edges.extend(
                    faces
                        .flat_map(|face| &face.bounds)
                        .flatten()
                        .map(|&(edge, _)| edge)
                        .filter(|&edge| solid.creases()[edge]),
                );
            }
            Picks::Near(points) => {
                for &point in points {
                    budget.spend(FITTING as usize * brep.edges.len())?;
                    let distances: Vec<(usize, f64)> = sharp()
                        .map(|edge| (edge, distance(&brep.edges[edge].0, point)))
                        .collect();
                    let &(nearest, least) =
                        least(&distances, |(_, distance)| *distance).ok_or(Flaw::NoEdges)?;
                    let chain = chain(solid, nearest);
                    if distances.iter().any(|(edge, distance)| {
                        distance - least <= self.tolerance && !chain.contains(edge)
                    }) {
                        return Err(Flaw::AmbiguousEdge(point).into());
                    }
                    edges.extend(chain);
                }
            }
        }
        edges.sort_unstable();
        edges.dedup();
        if edges.is_empty() {
            Err(Flaw::NoEdges.into())
        } else {
            Ok(edges)
        }
    }

    /// A blend must not run into faces that it does not end on.
    fn checked(&self, solid: Solid, near: Xyz, budget: &mut Budget) -> Result<Solid, Fault> {
        match solid.check_fully(budget) {
            Err(fault) if !fault.is_final() => Err(Flaw::BlendTooLarge(near).into()),
            outcome => outcome.map(|()| solid),
        }
    }

    fn as_bands(&self, solid: &Solid, rims: &[Rim], budget: &mut Budget) -> Result<Solid, Fault> {
        let brep = rim::blended(solid.brep(), rims, self.blend, self.tolerance, budget)
            .unwrap_or(Err(REFUSED.into()))?;
        Solid::new(&brep, self.size, budget)
    }

    /// Blends the edges that are in none of `rims`, and then what has become of those rims.
    fn in_two_steps(
        &self,
        solid: &Solid,
        edges: &[usize],
        rims: &[Rim],
        budget: &mut Budget,
    ) -> Result<Solid, Fault> {
        let brep = solid.brep();
        let first = solid.blended(&beside(rims, brep, edges), self.blend, budget)?;
        let old: Vec<&SpaceCurve> = rims
            .iter()
            .flat_map(|rim| rim.edges(brep))
            .map(|edge| &brep.edges[edge].0)
            .collect();
        let new = first.brep();
        budget.spend(old.len() * new.edges.len())?;
        let was_picked = |edge: usize| {
            old.iter().any(|curve| {
                distance(curve, middle(&new.edges[edge].0)) <= FITTING * self.tolerance
            })
        };
        let is_heir = |heir: &Rim| {
            rims.iter()
                .any(|rim| (rim.plane.normal - heir.plane.normal).norm() <= SAME_ANGLE)
                && heir.edges(new).any(was_picked)
        };
        let heirs: Vec<Rim> = rim::rims(new).into_iter().filter(is_heir).collect();
        if heirs.len() != rims.len() {
            return Err(REFUSED.into());
        }
        self.as_bands(&first, &heirs, budget)
    }

    fn blended(&self, solid: &Solid, edges: &[usize], budget: &mut Budget) -> Result<Solid, Fault> {
        let brep = solid.brep();
        let rims = whole_rims(brep, edges);
        let along =
            |rim: &Rim| {
                Vec::from_iter(rims.iter().copied().filter(|other| {
                    other.plane.normal.cross(&rim.plane.normal).norm() <= SAME_ANGLE
                }))
            };
        // A way is the rims that are bands. Without any, all is left to the kernel.
        let mut ways = vec![Vec::new()];
        if rims.iter().flat_map(|rim| rim.edges(brep)).count() == edges.len()
            && beside(&rims, brep, edges).is_empty()
        {
            ways.insert(0, rims.clone());
        } else {
            let mut directions: Vec<&Rim> = Vec::new();
            for rim in &rims {
                if directions
                    .iter()
                    .all(|known| known.plane.normal.cross(&rim.plane.normal).norm() > SAME_ANGLE)
                {
                    directions.push(rim);
                }
            }
            // The direction of an extrusion has the longest rims.
            ways.extend(directions.into_iter().map(along));
            ways[1..].sort_by_key(|rims| beside(rims, brep, edges).len());
            // A box has three such directions.
            ways.truncate(4);
        }
        first_success(ways, |rims| {
            let blended = match (rims.is_empty(), beside(&rims, brep, edges).is_empty()) {
                (true, _) => solid.blended(edges, self.blend, budget),
                (false, true) => self.as_bands(solid, &rims, budget),
                (false, false) => self.in_two_steps(solid, edges, &rims, budget),
            };
            self.checked(blended?, middle(&brep.edges[edges[0]].0), budget)
        })
    }
}

impl Material {
    /// The solid with some edges blended, and the curves that those had.
    pub fn blended(
        &self,
        picks: &Picks,
        blend: Blend,
        work: &mut Work,
    ) -> Result<(Self, Vec<SpaceCurve>), Fault> {
        work.need_kernel()?;
        let blender = Blender {
            blend,
            size: self.extent().size(),
            tolerance: self.tolerance(),
        };
        let made = self.made(work)?;
        let budget = &mut work.budget;
        // The kernel is given the merged faces, since a blend cannot pass from one patch to the next.
        let patched = made.for_kernel(0.0, blender.size, budget)?;
        let solid = Solid::new(patched.brep(), blender.size, budget)?;
        let edges = blender.picked(&solid, picks, budget)?;
        let curves = edges
            .iter()
            .map(|&edge| solid.brep().edges[edge].0.clone())
            .collect();
        let blended = blender.blended(&solid, &edges, budget)?;
        Ok((
            Self::of_made(Made::Solid(Arc::new(blended)), blender.tolerance),
            curves,
        ))
    }
}
