//! Cuts curves wherever they meet, into edges that meet only at their vertices.
//!
//! Each curve is cut into pieces at the [vertices] that it passes. Pieces that join the
//! same vertices by the same way are one edge.

use super::vertices::{self, Cut, SEARCH_COST, SIMPLE_COST, TOGETHER, Vertices};
use crate::flaw::{Budget, Flaw};
use crate::green::segment_area;
use crate::{Basis, Bounds, Curve, Xy};
use sketch_base::collections::Lists;

/// The piece of a curve that lies on an edge.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Piece {
    pub curve: usize,
    pub from: f64,
    pub to: f64,
    /// The half-edge that runs its way.
    pub half: usize,
}

/// Half-edge `2 e` runs along edge `e` as the first of its pieces does, and `2 e + 1` runs back.
#[derive(Debug)]
pub(crate) struct Graph<'a> {
    pub curves: &'a [&'a Curve],
    pub tolerance: f64,
    pub vertices: Vec<Xy>,
    /// The vertex that each half-edge leaves.
    pub origins: Vec<usize>,
    /// The cuts of each curve in order, its ends included.
    pub cuts: Lists<Cut>,
    /// The pieces of each curve, in order.
    pub by_curve: Lists<Piece>,
    /// The pieces on each edge. That of a line or a circle comes first.
    pub by_edge: Lists<Piece>,
    /// A box that holds each curve.
    pub bounds: Vec<Bounds>,
}

impl<'a> Graph<'a> {
    pub fn new(curves: &'a [&'a Curve], tolerance: f64, budget: &mut Budget) -> Result<Self, Flaw> {
        let Vertices {
            places,
            cuts,
            bounds,
        } = vertices::find(curves, tolerance, budget)?;
        let mut graph = Self {
            curves,
            tolerance,
            cuts,
            vertices: places,
            origins: Vec::new(),
            by_curve: Lists::default(),
            by_edge: Lists::default(),
            bounds,
        };
        graph.make_edges(budget)?;
        Ok(graph)
    }

    fn make_edges(&mut self, budget: &mut Budget) -> Result<(), Flaw> {
        let mut pieces = Lists::with_capacity(self.curves.len(), self.cuts.items.len());
        for (curve, cuts) in self.cuts.iter().enumerate() {
            let piece = |[a, b]: &[Cut; 2]| Piece {
                curve,
                from: a.t,
                to: b.t,
                half: 0,
            };
            pieces.items.extend(cuts.array_windows().map(piece));
            pieces.close();
        }
        // Each vertex has a chain of the edges whose lower vertex it is: its latest, and for each edge
        // the one before.
        let mut latest: Vec<Option<u32>> = vec![None; self.vertices.len()];
        let mut earlier: Vec<Option<u32>> = Vec::with_capacity(pieces.items.len());
        let mut firsts = Lists::with_capacity(pieces.items.len(), pieces.items.len());
        let mut others = Vec::new();
        self.origins.reserve(2 * pieces.items.len());
        // Lines and circles go first, so that they stand for the edges that they share.
        for (are_simple, cost) in [(true, SIMPLE_COST), (false, SEARCH_COST)] {
            for curve in
                (0..self.curves.len()).filter(|&curve| self.curves[curve].is_simple() == are_simple)
            {
                for (piece, [a, b]) in pieces
                    .list_mut(curve)
                    .iter_mut()
                    .zip(self.cuts[curve].array_windows())
                {
                    let (low, high) = (a.vertex.min(b.vertex), a.vertex.max(b.vertex));
                    let mut shared = None;
                    let mut next = latest[low];
                    while let (Some(edge), None) = (next, shared) {
                        let edge = edge as usize;
                        let is_twin =
                            self.origins[2 * edge].max(self.origins[2 * edge + 1]) == high;
                        budget.spend(if is_twin { cost } else { 1 })?;
                        if is_twin {
                            shared = self.half_under(piece, a.vertex, &firsts.items[edge]);
                        }
                        next = earlier[edge];
                    }
                    piece.half = shared.unwrap_or(self.origins.len());
                    if shared.is_some() {
                        others.push(*piece);
                        continue;
                    }
                    earlier.push(latest[low].replace(earlier.len() as u32));
                    firsts.items.push(*piece);
                    firsts.close();
                    self.origins.extend([a.vertex, b.vertex]);
                }
            }
        }
        self.by_edge = if others.is_empty() {
            firsts
        } else {
            let all = firsts.items.iter().chain(&others);
            Lists::grouped(firsts.len(), all.map(|piece| (piece.half / 2, *piece)))
        };
        self.by_curve = pieces;
        Ok(())
    }

    /// If `piece`, which leaves `origin`, lies on an earlier one between the same vertices, the
    /// half-edge that runs its way.
    fn half_under(&self, piece: &Piece, origin: usize, earlier: &Piece) -> Option<usize> {
        let own = self.curves[piece.curve];
        let other = self.curves[earlier.curve].between(earlier.from, earlier.to);
        let at = |share: f64| piece.from + share * (piece.to - piece.from);
        let lies_on = |share| other.distance(own.point(at(share))) <= TOGETHER * self.tolerance;
        if !(lies_on(0.5) && lies_on(0.25)) {
            return None;
        }
        let is_loop = self.origins[earlier.half] == self.origins[earlier.half ^ 1];
        let is_forward = if is_loop {
            let [early, late] = [0.25, 0.75].map(|share| other.nearest(own.point(at(share))));
            early < late
        } else {
            self.origins[earlier.half] == origin
        };
        Some(earlier.half + usize::from(!is_forward))
    }

    /// The piece that stands for the edge of `half`.
    #[inline]
    pub fn piece(&self, half: usize) -> &Piece {
        &self.by_edge[half / 2][0]
    }

    /// The signed area between an edge and its chord, as its piece runs.
    pub fn bulge(&self, edge: usize) -> f64 {
        let piece = self.piece(2 * edge);
        match self.curves[piece.curve].basis {
            Basis::Point | Basis::Line { .. } => 0.0,
            Basis::Circle { radius, turn, .. } => segment_area(radius, piece.to - piece.from, turn),
            Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => {
                let curve = self.edge(2 * edge);
                curve.swept_area(curve.start)
            }
        }
    }

    /// The curve of the edge of `half`, as its piece runs, with its ends on its vertices.
    #[inline]
    pub fn edge(&self, half: usize) -> Curve {
        let piece = self.piece(half);
        let start = self.vertices[self.origins[piece.half]];
        let end = self.vertices[self.origins[piece.half ^ 1]];
        // Two vertices on either side of a curve can cut it at one parameter.
        if piece.from == piece.to {
            return Curve::line(start, end);
        }
        Curve {
            basis: self.curves[piece.curve].basis.clone(),
            from: piece.from,
            to: piece.to,
            start,
            end,
            closed: false,
        }
    }
}
