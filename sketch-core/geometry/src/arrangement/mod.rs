//! The planar arrangement of some curves: the vertices, edges and faces into which they divide the
//! plane. Closedness, nesting, booleans and the clean-up of offsets are all read from it.
//!
//! The [`Graph`] has the vertices and the edges. Turning as far left as one can at every vertex
//! walks round a *cycle*, with a face on its left. Each connected component has one cycle that runs
//! round its outside, and that belongs to the smallest face of another component which encloses it.
//!
//! Every decision is made within one tolerance, and Euler's formula checks that they agree with
//! each other. Box trees keep the cost at n log n in edges and crossings, as long as each curve's
//! box meets few others.

mod contacts;
mod fence;
mod graph;
mod rotation;
mod vertices;

pub(crate) use contacts::of_simple as simple_contacts;
pub(crate) use fence::{rays_from, winding_step};
pub(crate) use graph::Graph;
pub(crate) use vertices::{CURVE_COST, OBLIQUE, SETUP_COST, VERTEX_COST};

use crate::flaw::{Budget, Flaw};
use crate::{Bounds, BoxIndex, Curve, Xy};
use fence::Fence;
use sketch_base::collections::{Lists, Partition, least};
use sketch_base::number::sign;
use std::cell::OnceCell;
use vertices::WIDEST_VERTEX;

/// The multiples of the tolerance that are tried in turn. Details that lie just at one tolerance,
/// and so contradict each other, are clearly below or above the next.
const RETRIES: [f64; 4] = [1.0, 5.0, 25.0, 125.0];

/// The work charged for trying whether a cycle encloses a point.
const ENCLOSING_COST: usize = 4;

/// The face that reaches to infinity.
const OUTSIDE: usize = 0;

#[derive(Debug)]
pub(crate) struct Arrangement<'a> {
    pub graph: Graph<'a>,
    /// The half-edges that leave each vertex, counter-clockwise.
    pub rotations: Lists<usize>,
    /// The half-edge that comes before each one in its rotation.
    clockwise: Vec<usize>,
    /// The half-edges of each cycle, in order.
    pub cycles: Lists<usize>,
    /// The cycles of each face. That round a bounded face comes first, and then those of its holes.
    pub faces: Lists<usize>,
    /// The face to the left of each half-edge.
    left: Vec<usize>,
    /// The area between each edge and its chord.
    bulges: Vec<f64>,
}

impl<'a> Arrangement<'a> {
    pub fn new(curves: &'a [&'a Curve], tolerance: f64, budget: &mut Budget) -> Result<Self, Flaw> {
        let mut outcome = Err(Flaw::NoCurves);
        for factor in RETRIES {
            outcome = Self::of(Graph::new(curves, factor * tolerance, budget)?, budget);
            if !matches!(outcome, Err(Flaw::Tangled(_))) {
                break;
            }
        }
        outcome
    }

    fn of(graph: Graph<'a>, budget: &mut Budget) -> Result<Self, Flaw> {
        let rotations = rotation::rotations(&graph);
        let mut clockwise = vec![0; graph.origins.len()];
        for halves in rotations.iter() {
            let mut before = halves.last().copied().unwrap_or(0);
            for &half in halves {
                clockwise[half] = std::mem::replace(&mut before, half);
            }
        }
        let mut arrangement = Self {
            left: vec![OUTSIDE; graph.origins.len()],
            bulges: (0..graph.by_edge.len())
                .map(|edge| graph.bulge(edge))
                .collect(),
            graph,
            rotations,
            clockwise,
            cycles: Lists::default(),
            faces: Lists::default(),
        };
        arrangement.cycles = arrangement.walks(|_| true);
        arrangement.find_faces(budget)?;
        Ok(arrangement)
    }

    /// The closed walks along the half-edges that `is_taken` accepts, turning as far left as they
    /// can.
    fn walks(&self, is_taken: impl Fn(usize) -> bool) -> Lists<usize> {
        let mut walks = Lists::with_capacity(16, self.clockwise.len());
        let mut is_walked = vec![false; self.clockwise.len()];
        for first in (0..is_walked.len()).filter(|&half| is_taken(half)) {
            if is_walked[first] {
                continue;
            }
            let mut half = first;
            while !std::mem::replace(&mut is_walked[half], true) {
                walks.items.push(half);
                let back = half ^ 1;
                half = self.clockwise[back];
                while !is_taken(half) && half != back {
                    half = self.clockwise[half];
                }
                if !is_taken(half) {
                    break;
                }
            }
            walks.close();
        }
        walks
    }

    /// The point that a half-edge leaves.
    fn origin(&self, half: usize) -> Xy {
        self.graph.vertices[self.graph.origins[half]]
    }

    /// The area to the left of a closed walk; negative if it runs clockwise.
    pub fn area(&self, walk: &[usize]) -> f64 {
        let about = self.origin(walk[0]);
        let swept = |&half: &usize| {
            let start = self.origin(half) - about;
            let end = self.origin(half ^ 1) - about;
            start.cross(end) / 2.0 + self.bulges[half / 2] * sign(half % 2 == 0)
        };
        walk.iter().map(swept).sum()
    }

    /// For each connected component, the cycle round its outside.
    fn outer_cycles(&self, partition: &mut Partition, areas: &[f64]) -> Result<Vec<usize>, Flaw> {
        let graph = &self.graph;

        // By each component's first vertex: twice its vertices less its edges plus its cycles.
        let mut characteristics = vec![0; graph.vertices.len()];
        let mut outer: Vec<Option<usize>> = vec![None; graph.vertices.len()];
        for (vertex, halves) in self.rotations.iter().enumerate() {
            characteristics[partition.root(vertex)] += 2 - halves.len() as i64;
        }
        for (cycle, halves) in self.cycles.iter().enumerate() {
            let component = partition.root(graph.origins[halves[0]]);
            characteristics[component] += 2;
            if outer[component].is_none_or(|known| areas[cycle] < areas[known]) {
                outer[component] = Some(cycle);
            }
        }
        match (0..outer.len()).find(|&first| outer[first].is_some() && characteristics[first] != 4)
        {
            Some(first) => Err(Flaw::Tangled(graph.vertices[first])),
            None => Ok(outer.into_iter().flatten().collect()),
        }
    }

    /// Each of the `outer` cycles that another component encloses, with the smallest of the `inner`
    /// cycles that does.
    fn holders(
        &self,
        [outer, inner]: [&[usize]; 2],
        areas: &[f64],
        components: &mut Partition,
        budget: &mut Budget,
    ) -> Result<Vec<(usize, usize)>, Flaw> {
        let graph = &self.graph;
        // Only a larger cycle can enclose a component, which leaves out the holes of a pattern.
        let smallest = outer
            .iter()
            .map(|&cycle| -areas[cycle])
            .fold(f64::MAX, f64::min);
        let holders: Vec<usize> = inner
            .iter()
            .copied()
            .filter(|&cycle| areas[cycle] > smallest)
            .collect();
        let bounds = |&cycle: &usize| {
            self.cycles[cycle]
                .iter()
                .map(|&half| graph.bounds[graph.piece(half).curve])
                .collect::<Bounds>()
        };
        let index = BoxIndex::new(holders.iter().map(bounds));
        let fences: Vec<OnceCell<Fence>> = holders.iter().map(|_| OnceCell::new()).collect();
        // Nothing encloses the largest component.
        let largest = least(outer, |&&cycle| areas[cycle]);
        let smaller = outer.iter().filter(|&cycle| Some(cycle) != largest);
        let probes = smaller
            .clone()
            .map(|&cycle| self.origin(self.cycles[cycle][0]));
        let rays = rays_from(Bounds::around(probes)).grown(WIDEST_VERTEX * graph.tolerance);
        let fence = |cycle: usize| {
            let is_met = |&&half: &&usize| graph.bounds[graph.piece(half).curve].meets(rays);
            Fence::new(
                self.cycles[cycle]
                    .iter()
                    .filter(is_met)
                    .map(|&half| graph.edge(half)),
            )
        };
        let mut held = Vec::with_capacity(outer.len());
        let mut around = Vec::new();

        for &cycle in smaller {
            // Every other component keeps clear of a vertex, or it would have been cut there.
            let vertex_of = |cycle: usize| graph.origins[self.cycles[cycle][0]];
            let probe = graph.vertices[vertex_of(cycle)];
            let own = components.root(vertex_of(cycle));
            around.clear();
            around.extend(index.meeting(Bounds::around([probe])));
            budget.spend(ENCLOSING_COST * around.len())?;
            around.retain(|&holder| {
                areas[holders[holder]] > -areas[cycle]
                    && components.root(vertex_of(holders[holder])) != own
            });
            // The smallest mostly does, so the rest are seldom worth sorting.
            let area = |&holder: &usize| areas[holders[holder]];
            let encloses = |&holder: &usize| {
                fences[holder]
                    .get_or_init(|| fence(holders[holder]))
                    .encloses(probe)
            };
            let holder = least(around.iter().copied(), area)
                .filter(encloses)
                .or_else(|| {
                    around.sort_by(|a, b| area(a).total_cmp(&area(b)));
                    around.iter().copied().skip(1).find(encloses)
                });
            held.extend(holder.map(|holder| (cycle, holders[holder])));
        }
        Ok(held)
    }

    fn find_faces(&mut self, budget: &mut Budget) -> Result<(), Flaw> {
        let graph = &self.graph;
        let areas: Vec<f64> = self.cycles.iter().map(|cycle| self.area(cycle)).collect();
        let mut components = Partition::new(graph.vertices.len());
        for &[a, b] in graph.origins.as_chunks().0 {
            components.join(a, b);
        }
        let outer = self.outer_cycles(&mut components, &areas)?;
        let mut is_inner = vec![true; areas.len()];
        outer.iter().for_each(|&cycle| is_inner[cycle] = false);
        let inner: Vec<usize> = (0..areas.len()).filter(|&cycle| is_inner[cycle]).collect();
        let mut face_of = vec![OUTSIDE; areas.len()];
        inner
            .iter()
            .zip(1..)
            .for_each(|(&cycle, face)| face_of[cycle] = face);

        if outer.len() > 1 {
            for (cycle, holder) in
                self.holders([&outer, &inner], &areas, &mut components, budget)?
            {
                face_of[cycle] = face_of[holder];
            }
        }

        let members = inner
            .iter()
            .chain(&outer)
            .map(|&cycle| (face_of[cycle], cycle));
        self.faces = Lists::grouped(inner.len() + 1, members);
        for (halves, face) in self.cycles.iter().zip(face_of) {
            halves.iter().for_each(|&half| self.left[half] = face);
        }
        Ok(())
    }

    /// The face to the left of a half-edge.
    pub fn left_of(&self, half: usize) -> usize {
        self.left[half]
    }

    /// For each face, how often the curves wind round it counter-clockwise. Each curve counts with
    /// its `weight`, and those of one weight must form closed loops. If they do so only when their
    /// directions are ignored, it is still true whether the number is odd.
    pub fn windings(&self, weight: impl Fn(usize) -> i64) -> Vec<i64> {
        let mut windings = vec![None; self.faces.len()];
        windings[OUTSIDE] = Some(0);
        let mut pending = vec![(OUTSIDE, 0)];
        while let Some((face, winding)) = pending.pop() {
            for &half in self.faces[face]
                .iter()
                .flat_map(|&cycle| &self.cycles[cycle])
            {
                let beyond = self.left[half ^ 1];
                if windings[beyond].is_some() {
                    continue;
                }
                let pieces = self.graph.by_edge[half / 2].iter();
                let step: i64 = pieces
                    .map(|piece| {
                        if piece.half == half {
                            -weight(piece.curve)
                        } else {
                            weight(piece.curve)
                        }
                    })
                    .sum();
                windings[beyond] = Some(winding + step);
                pending.push((beyond, winding + step));
            }
        }
        windings
            .into_iter()
            .map(|winding| winding.unwrap_or(0))
            .collect()
    }

    /// The loops round the faces that are `inside`, with those on their left. No loop comes to a
    /// vertex twice: where the boundary touches itself, it is parted into two.
    pub fn boundary(&self, inside: &[bool]) -> Lists<usize> {
        let walks = self.walks(|half| inside[self.left[half]] && !inside[self.left[half ^ 1]]);
        let mut loops = Lists::with_capacity(walks.len(), walks.items.len());
        let mut open: Vec<usize> = Vec::new();
        // The place in `open` of the half-edge that leaves each vertex.
        let mut places = vec![None; self.graph.vertices.len()];
        for &half in &walks.items {
            places[self.graph.origins[half]] = Some(open.len() as u32);
            open.push(half);
            if let Some(first) = places[self.graph.origins[half ^ 1]] {
                for half in open.drain(first as usize..) {
                    places[self.graph.origins[half]] = None;
                    loops.items.push(half);
                }
                loops.close();
            }
        }
        loops
    }
}
