//! Merges the pieces of a boundary that lie on one line, circle or other curve.
//!
//! The loops are then put in an order that depends on their shapes alone, and not on the operands
//! that they came from: the largest first, each from its lower left corner.

use crate::arrangement::{Arrangement, Graph, OBLIQUE};
use crate::transversal::{Loops, Piece};
use crate::{Basis, Curve};
use sketch_base::collections::{Lists, Map};
use std::f64::consts::TAU;
use std::mem::discriminant;

/// Loops whose areas differ by less than this share are equally large.
const SAME_SIZE: f64 = 1e-7;

/// A place on one of the arrangement's curves.
#[derive(Clone, Copy, Debug)]
pub(super) struct Anchor {
    pub curve: usize,
    pub t: f64,
}

/// Pieces that follow each other on one basis, which is that of the first.
#[derive(Clone, Debug)]
pub(super) struct Run {
    pub curve: Curve,
    /// Where its first piece starts and its last piece ends.
    pub ends: [Anchor; 2],
    /// Whether it runs against the curve of its first piece.
    pub is_reversed: bool,
}

/// The runs of one loop.
#[derive(Debug)]
pub(super) struct Ring {
    runs: Vec<Run>,
    /// The one that starts at its lower left corner.
    first: usize,
}

impl Ring {
    /// Its runs in order, from the first.
    pub fn iter(&self) -> impl Iterator<Item = &Run> {
        let (earlier, later) = self.runs.split_at(self.first);
        later.iter().chain(earlier)
    }

    pub fn len(&self) -> usize {
        self.runs.len()
    }

    /// Its first run and its last.
    pub fn ends(&self) -> [&Run; 2] {
        let last = (self.first + self.len() - 1) % self.len();
        [&self.runs[self.first], &self.runs[last]]
    }
}

impl Run {
    /// `reversed` has the reversed curves that have been needed so far, since many pieces may share
    /// one long spline.
    #[inline(always)]
    fn new(piece: Piece, reversed: &mut Map<usize, Basis>) -> Self {
        let Piece {
            index,
            edge,
            is_forward,
        } = piece;
        let anchor = |t| Anchor { curve: index, t };
        let ends = [anchor(edge.from), anchor(edge.to)];
        let run = Self {
            curve: edge,
            ends,
            is_reversed: false,
        };
        if is_forward {
            run
        } else {
            run.turned_round(reversed)
        }
    }

    fn turned_round(self, reversed: &mut Map<usize, Basis>) -> Self {
        let (edge, [first, last]) = (self.curve, self.ends);
        let basis = match edge.basis {
            Basis::Spline(_) | Basis::Offset(..) => reversed
                .entry(first.curve)
                .or_insert_with(|| edge.reversed().basis)
                .clone(),
            Basis::Point | Basis::Line { .. } | Basis::Circle { .. } | Basis::Conic(_) => {
                edge.reversed().basis
            }
        };
        let curve = Curve {
            basis,
            from: -edge.to,
            to: -edge.from,
            start: edge.end,
            end: edge.start,
            closed: false,
        };
        Self {
            curve,
            ends: [last, first],
            is_reversed: true,
        }
    }

    /// Adds `next` if it goes on along the same basis, and says whether it did.
    #[inline(always)]
    fn absorb(&mut self, next: &Self, tolerance: f64) -> bool {
        if discriminant(&self.curve.basis) != discriminant(&next.curve.basis) {
            return false;
        }
        let Some(to) = continuation(&self.curve, &next.curve, tolerance) else {
            return false;
        };
        self.curve.to = to;
        self.curve.end = next.curve.end;
        self.ends[1] = next.ends[1];
        true
    }
}

/// The parameter at which `own` would end with `next` added, if that goes on along its basis.
pub(crate) fn continuation(own: &Curve, next: &Curve, tolerance: f64) -> Option<f64> {
    let further = own.to + (next.to - next.from);
    let goes_on = |to: f64| {
        let ends = own.point(to).gap(next.end) <= tolerance;
        ends && own.point((own.to + to) / 2.0).gap(next.halfway()) <= tolerance
    };
    match (&own.basis, &next.basis) {
        (Basis::Line { along, .. }, Basis::Line { along: other, .. }) => {
            let is_on_line = own.side(next.start).abs().max(own.side(next.end).abs()) <= tolerance;
            (is_on_line && along.dot(*other) > 0.0).then(|| own.foot(next.end))
        }
        (
            &Basis::Circle {
                centre,
                radius,
                turn,
                ..
            },
            &Basis::Circle {
                centre: c,
                radius: r,
                turn: t,
                ..
            },
        ) => (turn == t && centre.gap(c) + (radius - r).abs() <= tolerance).then_some(further),
        // Turning an ellipse's axes only shifts its parameter.
        (Basis::Conic(a), Basis::Conic(b)) => {
            (a.kind == b.kind && a.origin.gap(b.origin) <= tolerance && goes_on(further))
                .then_some(further)
        }
        (Basis::Spline(_), Basis::Spline(_)) | (Basis::Offset(..), Basis::Offset(..)) => {
            (have_one_basis(own, next)
                && own.point(next.from).gap(own.end) <= tolerance
                && is_next_parameter(own, next))
            .then_some(next.to)
        }
        (
            Basis::Point
            | Basis::Line { .. }
            | Basis::Circle { .. }
            | Basis::Conic(_)
            | Basis::Spline(_)
            | Basis::Offset(..),
            _,
        ) => None,
    }
}

/// The curve of a half-edge, running its way. `reversed` keeps the bases that have been reversed.
pub(crate) fn directed_edge(graph: &Graph, half: usize, reversed: &mut Map<usize, Basis>) -> Curve {
    Run::new(piece_of(graph, half), reversed).curve
}

fn piece_of(graph: &Graph, half: usize) -> Piece {
    let piece = graph.piece(half);
    Piece {
        index: piece.curve,
        edge: graph.edge(half),
        is_forward: half == piece.half,
    }
}

fn have_one_basis(a: &Curve, b: &Curve) -> bool {
    match (&a.basis, &b.basis) {
        (Basis::Spline(a), Basis::Spline(b)) => {
            std::sync::Arc::ptr_eq(a, b)
                || (&a.points, &a.knots, &a.weights) == (&b.points, &b.knots, &b.weights)
        }
        (Basis::Conic(a), Basis::Conic(b)) => {
            (a.kind, a.origin, a.u, a.v) == (b.kind, b.origin, b.u, b.v)
        }
        (Basis::Offset(a, distance), Basis::Offset(b, other)) => {
            distance == other && have_one_basis(a, b)
        }
        _ => false,
    }
}

/// Whether `next` starts at the parameter where `own` ends, and not across a seam or a crossing.
fn is_next_parameter(own: &Curve, next: &Curve) -> bool {
    (next.from - own.to).abs() <= SAME_SIZE * (next.to - own.from).abs()
}

/// A run that is a loop by itself, as a closed curve. A circle starts at +x, as a drawn one does,
/// and an ellipse at the end of its first axis.
fn close(run: &mut Run) {
    let curve = &run.curve;
    run.curve = match curve.basis {
        Basis::Circle {
            centre,
            radius,
            turn,
            ..
        } => {
            let circle = Curve::circle(centre, radius);
            if turn > 0.0 {
                circle
            } else {
                circle.reversed()
            }
        }
        Basis::Conic(_) => curve.between(0.0, TAU).into_closed(),
        Basis::Point | Basis::Line { .. } | Basis::Spline(_) | Basis::Offset(..) => {
            curve.clone().into_closed()
        }
    };
}

/// Merges the pieces of one loop. `reversed` keeps the bases that have been reversed.
fn merged(
    pieces: impl ExactSizeIterator<Item = Piece>,
    reversed: &mut Map<usize, Basis>,
    tolerance: f64,
) -> Ring {
    let mut runs: Vec<Run> = Vec::with_capacity(pieces.len());
    for piece in pieces {
        runs.push(Run::new(piece, reversed));
        if let [.., before, latest] = &mut runs[..]
            && before.absorb(latest, tolerance)
        {
            runs.pop();
        }
    }
    if let [first, .., last] = &mut runs[..]
        && last.absorb(first, tolerance)
    {
        runs.remove(0);
    }
    if let [only] = &mut runs[..] {
        close(only);
    }
    let mut first = (0, f64::INFINITY);
    for (index, run) in runs.iter().enumerate() {
        let place = run.curve.start.dot(OBLIQUE);
        if place < first.1 {
            first = (index, place);
        }
    }
    Ring {
        runs,
        first: first.0,
    }
}

/// Puts loops in order, each of which comes with its size.
fn in_order(mut loops: Vec<(f64, Ring)>) -> Vec<Ring> {
    // Lines that merge into fewer than three enclosed no more than the tolerance.
    loops.retain(|(_, ring)| ring.len() > 2 || ring.iter().any(|run| run.curve.along().is_none()));
    loops.sort_by(|a, b| b.0.total_cmp(&a.0));
    let place = |ring: &Ring| ring.ends()[0].curve.start.dot(OBLIQUE);
    for equal in loops.chunk_by_mut(|a, b| a.0 - b.0 <= SAME_SIZE * a.0) {
        equal.sort_by(|a, b| place(&a.1).total_cmp(&place(&b.1)));
    }
    loops.into_iter().map(|(_, ring)| ring).collect()
}

/// The loops of `boundary`, merged and in order.
pub(super) fn of_arrangement(arrangement: &Arrangement, boundary: &Lists<usize>) -> Vec<Ring> {
    let graph = &arrangement.graph;
    let mut reversed = Map::default();
    let sized = |halves: &[usize]| {
        let pieces = halves.iter().map(|&half| piece_of(graph, half));
        let ring = merged(pieces, &mut reversed, graph.tolerance);
        (arrangement.area(halves).abs(), ring)
    };
    in_order(boundary.iter().map(sized).collect())
}

/// The same for the boundary of what `keeps` accepts. `None` if that needs an arrangement.
pub(super) fn of_loops(
    loops: &Loops,
    keeps: impl Fn([i32; 2]) -> bool,
    tolerance: f64,
) -> Option<Vec<Ring>> {
    let mut reversed = Map::default();
    let walks = loops.boundary(keeps)?;
    let runs_of = |pieces| merged(pieces, &mut reversed, tolerance);
    let boundary: Vec<Ring> = walks.loops().map(runs_of).collect();
    let is_alone = boundary.len() == 1;
    let sized = |ring: Ring| {
        let about = ring.runs[0].curve.start;
        let measured = if is_alone { &[] } else { &ring.runs[..] };
        let size: f64 = measured.iter().map(|run| run.curve.swept_area(about)).sum();
        (size.abs(), ring)
    };
    Some(in_order(boundary.into_iter().map(sized).collect()))
}
