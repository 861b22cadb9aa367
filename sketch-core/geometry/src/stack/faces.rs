//! Merges the facets that meet on one surface into faces.
//!
//! Readers of STEP want no face to close on itself. So one that goes all the way round keeps a
//! *seam*, which may part it into several *patches*. Each patch is written as a face of its own.

use super::facets::{Facet, Facets, Track};
use super::{SAME_ANGLE, StackFlaw};
use crate::area::continuation;
use crate::{Curve, Flaw};
use sketch_base::collections::{Lists, Map, Partition, Set};
use std::f64::consts::PI;

/// Headings whose unit vectors are further apart than this meet in an edge.
const CREASE: f64 = 1e-6;

/// What lies between a side's facet and its neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Joint {
    /// They are on different surfaces.
    Edge,
    /// They are one patch.
    Inner,
    Seam,
}

#[derive(Clone, Debug)]
pub(super) struct Faces {
    /// For each side.
    pub joints: Vec<Joint>,
    /// For each facet, the first facet of its face.
    pub face_of: Vec<usize>,
    /// The curve of the plan that each face of walls stands on.
    pub footprints: Map<usize, Curve>,
    /// The loops of each patch, as the sides that are not inner joints.
    pub patches: Vec<Vec<Vec<usize>>>,
}

impl Facets {
    /// `own` and `next` as one curve, if `next` goes on smoothly along the same basis.
    pub(super) fn joined(&self, own: &Curve, next: &Curve) -> Option<Curve> {
        let to = continuation(own, next, self.tolerance)?;
        let is_smooth =
            own.is_simple() || own.heading(own.to).gap(next.heading(next.from)) <= CREASE;
        is_smooth.then(|| own.trimmed(true, to, next.end))
    }

    /// The half-edges of the walls before and after a rising rail.
    fn walls_at(&self, side: usize) -> Option<[usize; 2]> {
        let own = &self.sides[side];
        match (
            own.track,
            self.facets[own.facet],
            self.facets[self.sides[own.twin].facet],
        ) {
            (
                Track::Rail {
                    ranks: [from, to], ..
                },
                Facet::Wall { half, .. },
                Facet::Wall { half: next, .. },
            ) if from < to => Some([half, next]),
            _ => None,
        }
    }

    fn joint(&self, side: usize) -> Joint {
        let own = &self.sides[side];
        let inner_if = |is_one_surface| {
            if is_one_surface {
                Joint::Inner
            } else {
                Joint::Edge
            }
        };
        match (
            own.track,
            self.facets[own.facet],
            self.facets[self.sides[own.twin].facet],
        ) {
            (Track::Rail { .. }, ..) => {
                let walls = self.walls_at(side).or(self.walls_at(own.twin));
                inner_if(walls.is_some_and(|[before, after]| {
                    self.joined(&self.curves[before], &self.curves[after])
                        .is_some()
                }))
            }
            // The two ends of a half turn lie in one plane.
            (
                Track::Rim { half, .. },
                Facet::Cap { height, .. },
                Facet::Cap { height: other, .. },
            ) if self.is_axis(half) => {
                let apart = (self.level(height.rank) - self.level(other.rank)).abs();
                if (apart - PI).abs() <= SAME_ANGLE {
                    Joint::Seam
                } else {
                    Joint::Edge
                }
            }
            (
                _,
                Facet::Cap { height, is_top },
                Facet::Cap {
                    height: other,
                    is_top: other_is_top,
                },
            ) => inner_if(height.cone == other.cone && is_top == other_is_top),
            (_, Facet::Wall { half, .. }, Facet::Wall { half: other, .. }) => {
                inner_if(half == other)
            }
            (_, Facet::Cap { .. }, Facet::Wall { .. })
            | (_, Facet::Wall { .. }, Facet::Cap { .. }) => Joint::Edge,
        }
    }

    /// The sets of facets that meet across the sides which `joins` accepts.
    pub(super) fn connected(&self, joins: impl Fn(usize) -> bool) -> Partition {
        let mut partition = Partition::new(self.facets.len());
        for (_, side) in self
            .sides
            .iter()
            .enumerate()
            .filter(|&(index, _)| joins(index))
        {
            partition.join(side.facet, self.sides[side.twin].facet);
        }
        partition
    }
}

impl Faces {
    pub fn new(facets: &Facets) -> Result<Self, StackFlaw> {
        let joints: Vec<Joint> = (0..facets.sides.len())
            .map(|side| facets.joint(side))
            .collect();
        let slants = |&side: &usize| matches!(facets.sides[side].track, Track::Rim { rank, .. } if rank % 2 == 1);
        if let Some(side) = (0..joints.len())
            .filter(slants)
            .find(|&side| joints[side] != Joint::Inner)
        {
            return Err(StackFlaw::Countersink(facets.middle(side)));
        }

        let mut partition = facets.connected(|side| joints[side] != Joint::Edge);
        let face_of: Vec<usize> = (0..facets.facets.len())
            .map(|facet| partition.root(facet))
            .collect();
        let inner = facets
            .sides
            .iter()
            .enumerate()
            .filter(|&(index, _)| joints[index] == Joint::Inner);
        let inner = Lists::grouped(
            face_of.len(),
            inner.map(|(index, side)| (face_of[side.facet], index)),
        );

        let mut faces = Self {
            joints,
            face_of,
            footprints: Map::default(),
            patches: Vec::new(),
        };
        for (face, facet) in facets.facets.iter().enumerate() {
            if let Facet::Wall { half, .. } = *facet
                && faces.face_of[face] == face
            {
                let footprint = faces.unroll(facets, half, &inner[face])?;
                faces.footprints.insert(face, footprint);
            }
        }
        faces.find_patches(facets);
        Ok(faces)
    }

    pub fn count(&self) -> usize {
        self.face_of
            .iter()
            .enumerate()
            .filter(|&(facet, &face)| facet == face)
            .count()
    }

    fn make_seam(&mut self, facets: &Facets, side: usize) {
        self.joints[side] = Joint::Seam;
        self.joints[facets.sides[side].twin] = Joint::Seam;
    }

    /// Gives a face of walls the seams that it needs, and finds its footprint. `half` is that of
    /// one of the walls, and `inner` has the sides between them.
    fn unroll(&mut self, facets: &Facets, half: usize, inner: &[usize]) -> Result<Curve, Flaw> {
        let rims = inner
            .iter()
            .filter_map(|&side| match facets.sides[side].track {
                Track::Rim { rank, .. } => Some((side, rank)),
                Track::Rail { .. } => None,
            });
        // A revolved face that passes the start of the turn is parted there and opposite, since a
        // single seam could end at a pole.
        if rims.clone().any(|(_, rank)| rank == 0) {
            rims.for_each(|(side, _)| self.make_seam(facets, side));
        }

        let rails: Vec<(usize, [usize; 2])> = inner
            .iter()
            .filter_map(|&side| Some((side, facets.walls_at(side)?)))
            .collect();
        let next: Map<usize, usize> = rails
            .iter()
            .map(|&(_, [before, after])| (before, after))
            .collect();
        let followers: Set<usize> = next.values().copied().collect();
        let open_end = rails
            .iter()
            .map(|&(_, [before, _])| before)
            .find(|before| !followers.contains(before));
        let first = open_end.unwrap_or(half);
        for &(side, _) in rails.iter().filter(|&&(_, [_, after])| after == first) {
            self.make_seam(facets, side);
        }

        let mut footprint = facets.curves[first].clone();
        let rest = std::iter::successors(next.get(&first), |half| next.get(half)).take(next.len());
        for &half in rest.take_while(|&&half| half != first) {
            let curve = &facets.curves[half];
            footprint = facets
                .joined(&footprint, curve)
                .ok_or(Flaw::Tangled(curve.start))?;
        }
        // A face that leaves a pole and comes back to it is parted on the way, or a reader could
        // not tell its two ends apart.
        let is_horn = facets.is_on_axis(footprint.start)
            && footprint.start.gap(footprint.end) <= facets.tolerance;
        for &(side, _) in rails
            .iter()
            .filter(|&&(_, [before, _])| is_horn && before == first)
        {
            self.make_seam(facets, side);
        }
        Ok(footprint)
    }

    /// The side that follows `side` round its patch.
    pub fn after(&self, facets: &Facets, side: usize) -> usize {
        let mut next = facets.sides[side].next;
        while self.joints[next] == Joint::Inner {
            next = facets.sides[facets.sides[next].twin].next;
        }
        next
    }

    fn find_patches(&mut self, facets: &Facets) {
        let mut partition = facets.connected(|side| self.joints[side] == Joint::Inner);
        let mut patches = vec![Vec::new(); facets.facets.len()];
        let mut is_done: Vec<bool> = self
            .joints
            .iter()
            .map(|&joint| joint == Joint::Inner)
            .collect();
        for first in 0..is_done.len() {
            let mut sides = Vec::new();
            let mut side = first;
            while !std::mem::replace(&mut is_done[side], true) {
                sides.push(side);
                side = self.after(facets, side);
            }
            if !sides.is_empty() {
                patches[partition.root(facets.sides[first].facet)].push(sides);
            }
        }
        patches.retain(|loops| !loops.is_empty());
        self.patches = patches;
    }
}
