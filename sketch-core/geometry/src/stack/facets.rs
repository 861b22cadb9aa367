//! The boundary of a stack as facets that are joined side to side, and the check of its topology.
//!
//! A *cap* is a cell at a height where its column starts or stops. A *wall* is an edge of the plan,
//! over a range in which just one of its two cells has material. Their sides are *rims*, which lie
//! over an edge, and *rails*, which lie over a vertex.
//!
//! In a sound solid each rim and each rail has two sides, which run opposite ways, and the facets
//! at each corner form one fan. Anything else is a place where the solid is pinched.

use super::layers::{Height, Layers};
use super::{Cone, StackFlaw, Sweep};
use crate::area::directed_edge;
use crate::space::Xyz;
use crate::{Budget, Curve, Flaw, Xy};
use sketch_base::collections::{Map, Set};
use std::f64::consts::PI;

/// The work charged for each side of a facet.
const SIDE_COST: usize = 25;

/// A vertex on two curves may be this many tolerances off either.
const ON_CURVE: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub(super) enum Facet {
    Cap {
        height: Height,
        is_top: bool,
    },
    /// It has the material on the left of its half-edge, between two ranks.
    Wall {
        half: usize,
        ranks: [usize; 2],
    },
}

/// Where a side lies, and which way it runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Track {
    Rim {
        half: usize,
        rank: usize,
    },
    /// From the first rank to the second.
    Rail {
        vertex: usize,
        ranks: [usize; 2],
    },
}

/// A vertex of the plan, and a rank.
pub(super) type Corner = (usize, usize);

/// One side of a facet, which is on its left as seen from outside the material.
#[derive(Clone, Copy, Debug)]
pub(super) struct Side {
    pub facet: usize,
    pub track: Track,
    pub start: Corner,
    /// The side that follows it round its facet.
    pub next: usize,
    /// The neighbouring facet's side, which runs the other way.
    pub twin: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Facets {
    pub sweep: Sweep,
    pub tolerance: f64,
    pub levels: Vec<f64>,
    pub cones: Vec<Cone>,
    pub vertices: Vec<Xy>,
    /// The vertex that each half-edge leaves, and its curve.
    pub origins: Vec<usize>,
    pub curves: Vec<Curve>,
    pub facets: Vec<Facet>,
    pub sides: Vec<Side>,
    /// Pairs of caps with nothing but material between them.
    pub pillars: Vec<[usize; 2]>,
}

impl Track {
    fn reversed(self) -> Self {
        match self {
            Self::Rim { half, rank } => Self::Rim {
                half: half ^ 1,
                rank,
            },
            Self::Rail {
                vertex,
                ranks: [from, to],
            } => Self::Rail {
                vertex,
                ranks: [to, from],
            },
        }
    }
}

impl Facets {
    /// The facets of the union of the stacks in `layers`.
    pub fn new(layers: &Layers, budget: &mut Budget) -> Result<Self, StackFlaw> {
        let graph = &layers.arrangement.graph;
        let mut reversed = Map::default();
        let mut facets = Self {
            sweep: layers.sweep,
            tolerance: graph.tolerance,
            levels: layers.levels.clone(),
            cones: layers.cones().to_vec(),
            vertices: graph.vertices.clone(),
            origins: graph.origins.clone(),
            curves: (0..graph.origins.len())
                .map(|half| directed_edge(graph, half, &mut reversed))
                .collect(),
            facets: Vec::with_capacity(graph.origins.len()),
            sides: Vec::with_capacity(3 * graph.origins.len()),
            pillars: Vec::new(),
        };
        let column = |cell| layers.column(cell, |first, other| first || other);
        let columns = layers.cells().map(column).collect::<Result<Vec<_>, _>>()?;
        facets.add_walls(layers, &columns, budget)?;
        for (cell, column) in columns.iter().enumerate() {
            facets.add_caps(layers, cell, column, budget)?;
        }
        facets.pair_sides()?;
        Ok(facets)
    }

    /// The height of an even rank.
    pub fn level(&self, rank: usize) -> f64 {
        self.levels[rank / 2]
    }

    pub fn position(&self, (vertex, rank): Corner) -> Xyz {
        self.sweep.point(self.vertices[vertex], self.level(rank))
    }

    /// A point of a side, for messages.
    pub fn middle(&self, side: usize) -> Xyz {
        match self.sides[side].track {
            Track::Rim { half, rank } => self
                .sweep
                .point(self.curves[half].halfway(), self.level(rank)),
            Track::Rail {
                vertex,
                ranks: [from, to],
            } => self.sweep.point(
                self.vertices[vertex],
                self.level(from).midpoint(self.level(to)),
            ),
        }
    }

    /// Whether a point of the plan stays where it is.
    pub fn is_on_axis(&self, point: Xy) -> bool {
        self.sweep.is_round() && point.y <= self.tolerance
    }

    pub fn is_axis(&self, half: usize) -> bool {
        let curve = &self.curves[half];
        curve.along().is_some() && self.is_on_axis(curve.start) && self.is_on_axis(curve.end)
    }

    /// The rank of a full turn, which is that of its start again.
    fn full_turn(&self) -> Option<usize> {
        self.sweep.is_round().then(|| 2 * (self.levels.len() - 1))
    }

    fn corner(&self, vertex: usize, rank: usize) -> Corner {
        let is_at_start = self.is_on_axis(self.vertices[vertex]) || Some(rank) == self.full_turn();
        (vertex, if is_at_start { 0 } else { rank })
    }

    fn rim(&self, half: usize, rank: usize) -> Track {
        let is_at_start = self.is_axis(half) || Some(rank) == self.full_turn();
        Track::Rim {
            half,
            rank: if is_at_start { 0 } else { rank },
        }
    }

    /// The rank of `height` over a point. At the edge of its band, a cone is on a level.
    fn rank_at(&self, height: Height, point: Xy) -> usize {
        let Some(cone) = height.cone.map(|cone| &self.cones[cone]) else {
            return height.rank;
        };
        // A level may be a tolerance off the height that it stands for.
        let slack = self.tolerance * (ON_CURVE + 1.0 / cone.slope().abs());
        let is_there = |&rank: &usize| {
            (cone.radius_at(self.level(rank)) - point.gap(cone.centre)).abs() <= slack
        };
        [height.rank - 1, height.rank + 1]
            .into_iter()
            .find(is_there)
            .unwrap_or(height.rank)
    }

    /// The rank of `height` all along a half-edge. It is odd if that rises or falls with a cone.
    fn rank_along(&self, height: Height, half: usize) -> usize {
        let curve = &self.curves[half];
        let is_concentric = |cone: usize| {
            let centre = curve.radius().and(curve.centre());
            centre.is_some_and(|centre| {
                centre.gap(self.cones[cone].centre) <= ON_CURVE * self.tolerance
            })
        };
        if height.cone.is_some_and(is_concentric) {
            self.rank_at(height, curve.start)
        } else {
            height.rank
        }
    }

    /// The walls over the edge of an even half-edge, each with its own half-edge and its ranks.
    fn walls_over(
        &self,
        half: usize,
        columns: [&[Height]; 2],
    ) -> Result<Vec<(usize, [usize; 2])>, StackFlaw> {
        let mut events = Vec::with_capacity(columns[0].len() + columns[1].len() + 1);
        for (side, column) in columns.into_iter().enumerate() {
            events.extend(
                column
                    .iter()
                    .map(|&height| (self.rank_along(height, half), Some(side))),
            );
        }
        // No wall goes more than half way round, so that a face can be parted there.
        if self.sweep.is_round() {
            events.push((2 * self.levels.partition_point(|&level| level < PI), None));
        }
        events.sort_unstable();

        let mut walls = Vec::new();
        let mut has_material = [false; 2];
        let mut open: Option<(usize, usize)> = None;
        for level in events.chunk_by(|a, b| a.0 == b.0) {
            let rank = level[0].0;
            for side in level.iter().filter_map(|event| event.1) {
                has_material[side] ^= true;
            }
            let wall =
                (has_material[0] != has_material[1]).then(|| half + usize::from(has_material[1]));
            let is_half_turn = level[0].1.is_none();
            if wall == open.map(|open| open.0) && !is_half_turn {
                continue;
            }
            if rank % 2 == 1 {
                return Err(StackFlaw::Countersink(
                    self.sweep
                        .point(self.curves[half].halfway(), self.level(rank)),
                ));
            }
            walls.extend(open.map(|(half, from)| (half, [from, rank])));
            open = wall.map(|half| (half, rank));
        }
        Ok(walls)
    }

    fn add_walls(
        &mut self,
        layers: &Layers,
        columns: &[Vec<Height>],
        budget: &mut Budget,
    ) -> Result<(), StackFlaw> {
        let mut walls = Vec::new();
        for half in (0..self.origins.len())
            .step_by(2)
            .filter(|&half| !self.is_axis(half))
        {
            let sides = [half, half ^ 1].map(|half| &columns[layers.arrangement.left_of(half)][..]);
            budget.spend(sides[0].len() + sides[1].len())?;
            walls.extend(self.walls_over(half, sides)?);
        }

        // The rails over a vertex are parted wherever any wall there starts or stops.
        let mut stops = vec![Vec::new(); self.vertices.len()];
        for &(half, ranks) in &walls {
            stops[self.origins[half]].extend(ranks);
            stops[self.origins[half ^ 1]].extend(ranks);
        }
        for (ranks, &vertex) in stops.iter_mut().zip(&self.vertices) {
            ranks.sort_unstable();
            ranks.dedup();
            ranks.retain(|_| !self.is_on_axis(vertex));
        }

        for (half, [low, high]) in walls {
            let [start, end] = [half, half ^ 1].map(|half| self.origins[half]);
            let steps = |vertex: usize| {
                let ranks = &stops[vertex];
                let within = ranks.partition_point(|&rank| rank < low)
                    ..ranks.partition_point(|&rank| rank <= high);
                ranks[within].array_windows::<2>()
            };
            let rail = |vertex, ranks: [usize; 2]| {
                (Track::Rail { vertex, ranks }, self.corner(vertex, ranks[0]))
            };
            let mut sides = Vec::with_capacity(4);
            sides.push((self.rim(half, low), self.corner(start, low)));
            sides.extend(steps(end).map(|&rising| rail(end, rising)));
            sides.push((self.rim(half ^ 1, high), self.corner(end, high)));
            sides.extend(
                steps(start)
                    .rev()
                    .map(|&[below, above]| rail(start, [above, below])),
            );
            self.facets.push(Facet::Wall {
                half,
                ranks: [low, high],
            });
            self.add_loop(sides, budget)?;
        }
        Ok(())
    }

    fn add_caps(
        &mut self,
        layers: &Layers,
        cell: usize,
        column: &[Height],
        budget: &mut Budget,
    ) -> Result<(), Flaw> {
        let arrangement = &layers.arrangement;
        let goes_round = column.first().is_some_and(|first| first.rank == 0)
            && column.last().map(|last| last.rank) == self.full_turn();
        // Material that passes the start of the turn has no caps there.
        let skipped = usize::from(goes_round);
        for (place, &height) in column
            .iter()
            .enumerate()
            .take(column.len() - skipped)
            .skip(skipped)
        {
            let is_top = place % 2 == 1;
            if is_top && place > skipped {
                self.pillars
                    .push([self.facets.len() - 1, self.facets.len()]);
            }
            self.facets.push(Facet::Cap { height, is_top });
            for &cycle in &arrangement.faces[cell] {
                let halves = &arrangement.cycles[cycle];
                let half = |place: usize| {
                    if is_top {
                        halves[place]
                    } else {
                        halves[halves.len() - 1 - place] ^ 1
                    }
                };
                let side = |half: usize| {
                    let vertex = self.origins[half];
                    let start = self.corner(vertex, self.rank_at(height, self.vertices[vertex]));
                    (self.rim(half, self.rank_along(height, half)), start)
                };
                self.add_loop((0..halves.len()).map(half).map(side).collect(), budget)?;
            }
        }
        Ok(())
    }

    /// Adds a loop of sides to the latest facet.
    fn add_loop(&mut self, sides: Vec<(Track, Corner)>, budget: &mut Budget) -> Result<(), Flaw> {
        budget.spend(SIDE_COST * sides.len())?;
        let (first, count) = (self.sides.len(), sides.len());
        for (place, (track, start)) in sides.into_iter().enumerate() {
            let next = first + (place + 1) % count;
            self.sides.push(Side {
                facet: self.facets.len() - 1,
                track,
                start,
                next,
                twin: 0,
            });
        }
        Ok(())
    }

    fn pair_sides(&mut self) -> Result<(), StackFlaw> {
        let mut on_track: Map<Track, usize> = sketch_base::collections::map_for(self.sides.len());
        for (index, side) in self.sides.iter().enumerate() {
            if on_track.insert(side.track, index).is_some() {
                return Err(StackFlaw::Pinched(self.middle(index)));
            }
        }
        for side in &mut self.sides {
            let twin = on_track.get(&side.track.reversed());
            side.twin = *twin.ok_or(Flaw::Tangled(self.vertices[side.start.0]))?;
        }
        Ok(())
    }

    /// A corner at which two fans of facets meet, if there is one.
    pub fn pinch(&self) -> Option<Xyz> {
        let mut is_in_fan = vec![false; self.sides.len()];
        let mut corners = Set::default();
        corners.reserve(self.sides.len() / 3);
        for (first, side) in self.sides.iter().enumerate() {
            if !is_in_fan[first] && !corners.insert(side.start) {
                return Some(self.position(side.start));
            }
            let mut leaving = first;
            while !std::mem::replace(&mut is_in_fan[leaving], true) {
                leaving = self.sides[self.sides[leaving].twin].next;
            }
        }
        None
    }
}
