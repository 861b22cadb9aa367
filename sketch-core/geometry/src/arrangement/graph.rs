//! Cuts curves wherever they meet, into edges that meet only at their vertices.
//!
//! 1. The ends and the kinks of the curves are the first vertices.
//! 2. Every pair of stretches whose boxes overlap gives its contacts, which are more vertices.
//! 3. Points within the tolerance of each other are one vertex, and each vertex cuts every curve
//!    that passes within the tolerance of it. So curves that overlap are cut in the same places.
//! 4. Pieces that join the same vertices by the same way are one edge.

use super::contacts::{self, Contact, Other};
use crate::flaw::{Budget, Flaw};
use crate::span::Span;
use crate::{Bounds, BoxIndex, Curve, Xy};
use sketch_base::collections::{Lists, Map, Partition, map_for};

/// The work charged for trying two lines or circles, for a search along a span, and for each vertex
/// that a contact adds.
const SIMPLE_COST: usize = 4;
const SEARCH_COST: usize = 400;
const VERTEX_COST: usize = 200;

/// Contacts that are up to this many tolerances apart are one touch, if the curves stay together
/// between them.
const LONGEST_TOUCH: f64 = 1e6;

/// Curves that were each brought to a vertex may be this many tolerances apart, and still be one.
const TOGETHER: f64 = 3.0;

/// A vertex that gathers points further apart than this many tolerances would change the shape.
const WIDEST_VERTEX: f64 = 16.0;

/// A unit vector at an odd angle, along which the points of a regular drawing seldom coincide.
pub(crate) const OBLIQUE: Xy = Xy {
    x: 0.921_060_994_002_885,
    y: 0.389_418_342_308_650_5,
};

/// A vertex on a curve.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cut {
    pub t: f64,
    pub vertex: usize,
}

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

/// A whole line or circle, or one span of another curve.
struct Stretch {
    curve: usize,
    span: Option<Box<Span>>,
    bounds: Bounds,
}

/// The search for the vertices.
struct Search<'a> {
    curves: &'a [&'a Curve],
    tolerance: f64,
    stretches: Vec<Stretch>,
    index: BoxIndex,
    points: Vec<Xy>,
    /// Each cut with its curve. Until the points are gathered, its vertex is one of them.
    cuts: Vec<(usize, Cut)>,
}

impl<'a> Search<'a> {
    fn new(curves: &'a [&'a Curve], tolerance: f64, budget: &mut Budget) -> Result<Self, Flaw> {
        let mut stretches = Vec::with_capacity(curves.len());
        let mut points = Vec::with_capacity(2 * curves.len());
        let mut cuts = Vec::with_capacity(2 * curves.len());
        for (index, curve) in curves.iter().enumerate() {
            let before = stretches.len();
            if curve.is_simple() {
                stretches.push(Stretch {
                    curve: index,
                    span: None,
                    bounds: curve.bounds(),
                });
            } else {
                let stretch = |span: Span| Stretch {
                    curve: index,
                    bounds: span.bounds(),
                    span: Some(Box::new(span)),
                };
                stretches.extend(curve.spans(tolerance).into_iter().map(stretch));
            }
            let cost = if curve.is_simple() {
                SIMPLE_COST
            } else {
                SEARCH_COST / 4
            };
            budget.spend(cost * (stretches.len() - before))?;
            let kinks = curve.kinks().into_iter().map(|t| (t, curve.point(t)));
            for (t, at) in [curve.tip(false), curve.tip(true)].into_iter().chain(kinks) {
                cuts.push((
                    index,
                    Cut {
                        t,
                        vertex: points.len(),
                    },
                ));
                points.push(at);
            }
        }
        let index = BoxIndex::new(stretches.iter().map(|stretch| stretch.bounds));
        Ok(Self {
            curves,
            tolerance,
            stretches,
            index,
            points,
            cuts,
        })
    }

    /// Makes one vertex of points that are within the tolerance of each other, by a sweep. The
    /// earliest gives the place, so an end that was drawn is never moved for a computed crossing.
    fn gather(&mut self, budget: &mut Budget) -> Result<(), Flaw> {
        let points = &self.points;
        let mut order: Vec<(f64, usize)> = points
            .iter()
            .map(|point| point.dot(OBLIQUE))
            .zip(0..)
            .collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let mut partition = Partition::new(points.len());
        for (place, &(key, own)) in order.iter().enumerate() {
            let near = order[place + 1..]
                .iter()
                .take_while(|next| next.0 - key <= self.tolerance);
            for &(_, other) in near {
                budget.spend(1)?;
                let gap = points[own].gap(points[other]);
                if gap <= self.tolerance {
                    partition.join(own, other);
                }
                // That one finds the rest, which keeps a crowd of equal points from taking long.
                if gap <= self.tolerance / WIDEST_VERTEX {
                    break;
                }
            }
        }
        let mut vertices = Vec::new();
        let mut numbers = Vec::with_capacity(points.len());
        for (index, &point) in points.iter().enumerate() {
            let root = partition.root(index);
            if point.gap(points[root]) > WIDEST_VERTEX * self.tolerance {
                return Err(Flaw::Tangled(point));
            }
            numbers.push(if root == index {
                vertices.len()
            } else {
                numbers[root]
            });
            vertices.extend((root == index).then_some(point));
        }
        self.cuts
            .iter_mut()
            .for_each(|(_, cut)| cut.vertex = numbers[cut.vertex]);
        self.points = vertices;
        Ok(())
    }

    /// Cuts every curve that passes one of the vertices from `first` on.
    fn cut_at_vertices(&mut self, first: usize, budget: &mut Budget) -> Result<(), Flaw> {
        let mut near = Vec::new();
        let mut stack = Vec::new();
        for (vertex, &at) in self.points.iter().enumerate().skip(first) {
            self.index.find(
                Bounds::around([at]).grown(self.tolerance),
                &mut near,
                &mut stack,
            );
            budget.spend(SIMPLE_COST * near.len())?;
            for stretch in near.iter().map(|&index| &self.stretches[index]) {
                let curve = self.curves[stretch.curve];
                let t = match &stretch.span {
                    None if at == curve.start || at == curve.end => continue,
                    None if curve.side(at).abs() > self.tolerance => continue,
                    None => curve.foot(at),
                    Some(span) => span.abreast(at),
                };
                if curve.covers(t, 0.0) && curve.point(t).gap(at) <= self.tolerance {
                    self.cuts.push((stretch.curve, Cut { t, vertex }));
                }
            }
        }
        Ok(())
    }

    /// The cuts of each curve in order. Of several that are one visit to a vertex, one is kept.
    fn sorted_cuts(&self) -> Lists<Cut> {
        let mut all = Lists::grouped(self.curves.len(), self.cuts.iter().copied());
        let mut sorted = Lists::with_capacity(self.curves.len(), self.cuts.len());
        for (index, curve) in self.curves.iter().enumerate() {
            let cuts = all.list_mut(index);
            cuts.sort_by(|a, b| a.t.total_cmp(&b.t));
            let is_one_visit = |a: &Cut, b: &Cut| {
                let strays = |share: f64| {
                    curve
                        .point(a.t + share * (b.t - a.t))
                        .gap(self.points[a.vertex])
                        > WIDEST_VERTEX * self.tolerance
                };
                a.vertex == b.vertex && (a.t == b.t || !(strays(0.5) || strays(0.25)))
            };
            for visit in cuts.chunk_by(is_one_visit) {
                let last = visit[visit.len() - 1];
                sorted
                    .items
                    .push(if last.t == curve.to { last } else { visit[0] });
            }
            sorted.close();
        }
        sorted
    }

    /// Whether two stretches are neighbours on one curve, and so meet only where they join.
    fn follow_on(&self, a: &Stretch, b: &Stretch) -> bool {
        let Some((first, second)) = a.span.as_ref().zip(b.span.as_ref()) else {
            return false;
        };
        let (first, second) = (&first.curve, &second.curve);
        a.curve == b.curve
            && first.to == second.from
            && first.heading(first.to).dot(second.heading(second.from)) > 0.9
    }

    /// The contacts of two stretches, with their feet in that order.
    fn contacts(
        &self,
        a: &Stretch,
        b: &Stretch,
        found: &mut Vec<Contact>,
        budget: &mut Budget,
    ) -> Result<(), Flaw> {
        let other = |stretch: &'_ Stretch| self.curves[stretch.curve];
        let (span, other, is_swapped) = match (&a.span, &b.span) {
            (None, None) => {
                found.extend(contacts::of_simple(other(a), other(b), self.tolerance));
                return Ok(());
            }
            (Some(span), None) => (span, Other::Simple(other(b)), false),
            (None, Some(span)) => (span, Other::Simple(other(a)), true),
            // The shorter is the one that is sampled.
            (Some(first), Some(second)) if first.length <= second.length => {
                (first, Other::Span(second), false)
            }
            (Some(first), Some(second)) => (second, Other::Span(first), true),
        };
        if other.is_clear_of(span, self.tolerance) || self.follow_on(a, b) {
            return Ok(());
        }
        budget.spend(SEARCH_COST)?;
        for mut contact in contacts::of_span(span, other, self.tolerance) {
            if is_swapped {
                contact.feet.reverse();
            }
            found.push(contact);
        }
        Ok(())
    }

    /// Whether two curves stay together between two of their contacts, which are then one touch.
    fn is_one_touch(&self, pair: [usize; 2], one: Contact, other: Contact) -> bool {
        if one.at.gap(other.at) > LONGEST_TOUCH * self.tolerance {
            return false;
        }
        let [a, b] = pair.map(|index| self.curves[index]);
        let [s, t] = [0, 1].map(|i| (one.feet[i] + other.feet[i]) / 2.0);
        let between = a.point(s);
        let is_short = between.gap(one.at).max(b.point(t).gap(one.at))
            <= one.at.gap(other.at) + WIDEST_VERTEX * self.tolerance;
        let foot = b.foot_step(between, b.foot_step(between, t));
        is_short
            && b.point(t).gap(between).min(b.point(foot).gap(between)) <= TOGETHER * self.tolerance
    }

    /// Whether a contact is only the blur round a vertex that both curves have already.
    fn is_known(&self, known: &Lists<Cut>, pair: [usize; 2], contact: Contact) -> bool {
        let [first, second] = [0, 1].map(|i| {
            let cuts = &known[pair[i]];
            let next = cuts.partition_point(|cut| cut.t < contact.feet[i]);
            &cuts[next.saturating_sub(1)..cuts.len().min(next + 1)]
        });
        first.iter().any(|a| {
            let at = self.points[a.vertex];
            second.iter().any(|b| {
                a.vertex == b.vertex
                    && self.is_one_touch(
                        pair,
                        Contact {
                            at,
                            feet: [a.t, b.t],
                        },
                        contact,
                    )
            })
        })
    }

    /// Adds a point, and a cut on both curves, for each new contact.
    fn cut_at_contacts(&mut self, budget: &mut Budget) -> Result<(), Flaw> {
        let known = self.sorted_cuts();
        let mut all: Vec<([usize; 2], Contact)> = Vec::new();
        let mut near = Vec::new();
        let mut stack = Vec::new();
        let mut found = Vec::new();
        for (own, a) in self.stretches.iter().enumerate() {
            self.index
                .find(a.bounds.grown(self.tolerance), &mut near, &mut stack);
            budget.spend(SIMPLE_COST * near.len() / 2)?;
            for b in near
                .iter()
                .filter(|&&other| other > own)
                .map(|&other| &self.stretches[other])
            {
                self.contacts(a, b, &mut found, budget)?;
                let pair = [a.curve, b.curve];
                for contact in found
                    .drain(..)
                    .filter(|&contact| !self.is_known(&known, pair, contact))
                {
                    budget.spend(VERTEX_COST)?;
                    all.push((pair, contact));
                }
            }
        }
        all.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.feet[0].total_cmp(&b.1.feet[0])));
        all.dedup_by(|next, kept| next.0 == kept.0 && self.is_one_touch(kept.0, kept.1, next.1));
        for (pair, Contact { at, feet }) in all {
            let vertex = self.points.len();
            self.points.push(at);
            self.cuts
                .extend([0, 1].map(|i| (pair[i], Cut { t: feet[i], vertex })));
        }
        Ok(())
    }
}

impl<'a> Graph<'a> {
    pub fn new(curves: &'a [&'a Curve], tolerance: f64, budget: &mut Budget) -> Result<Self, Flaw> {
        let mut search = Search::new(curves, tolerance, budget)?;
        search.gather(budget)?;
        search.cut_at_vertices(0, budget)?;
        let ends = search.points.len();
        search.cut_at_contacts(budget)?;
        if search.points.len() > ends {
            let known = search.points[..ends].to_vec();
            search.gather(budget)?;
            // A contact between two ends joins them, and the new vertices then start earlier.
            let kept = known
                .iter()
                .zip(&search.points)
                .take_while(|(was, is)| was == is)
                .count();
            search.cut_at_vertices(kept, budget)?;
        }
        let mut bounds = vec![Bounds::default(); curves.len()];
        for stretch in &search.stretches {
            bounds[stretch.curve] = bounds[stretch.curve].union(stretch.bounds);
        }
        let mut graph = Self {
            curves,
            tolerance,
            cuts: search.sorted_cuts(),
            vertices: search.points,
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
        // Lines and circles go first, so that they stand for the edges that they share.
        let mut order: Vec<usize> = (0..self.curves.len()).collect();
        order.sort_by_key(|&curve| !self.curves[curve].is_simple());
        // The latest edge between each two vertices. Each edge has its first piece, and the edge
        // before it between the same vertices.
        let mut latest: Map<[usize; 2], usize> = map_for(pieces.items.len());
        let mut edges: Vec<(Piece, Option<usize>)> = Vec::with_capacity(pieces.items.len());
        let mut placed = Vec::with_capacity(pieces.items.len());
        for curve in order {
            for (piece, [a, b]) in pieces
                .list_mut(curve)
                .iter_mut()
                .zip(self.cuts[curve].array_windows())
            {
                let key = [a.vertex.min(b.vertex), a.vertex.max(b.vertex)];
                let previous = latest.get(&key).copied();
                let mut shared = None;
                for edge in std::iter::successors(previous, |&edge| edges[edge].1) {
                    budget.spend(if self.curves[curve].is_simple() {
                        SIMPLE_COST
                    } else {
                        SEARCH_COST
                    })?;
                    shared = self.half_under(piece, a.vertex, &edges[edge].0);
                    if shared.is_some() {
                        break;
                    }
                }
                piece.half = shared.unwrap_or(2 * edges.len());
                if shared.is_none() {
                    latest.insert(key, edges.len());
                    edges.push((*piece, previous));
                    self.origins.extend([a.vertex, b.vertex]);
                }
                placed.push((piece.half / 2, *piece));
            }
        }
        self.by_edge = Lists::grouped(edges.len(), placed.into_iter());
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
    pub fn piece(&self, half: usize) -> &Piece {
        &self.by_edge[half / 2][0]
    }

    /// The curve of the edge of `half`, as its piece runs, with its ends on its vertices.
    pub fn edge(&self, half: usize) -> Curve {
        let piece = self.piece(half);
        Curve {
            basis: self.curves[piece.curve].basis.clone(),
            from: piece.from,
            to: piece.to,
            start: self.vertices[self.origins[piece.half]],
            end: self.vertices[self.origins[piece.half ^ 1]],
            closed: false,
        }
    }
}
