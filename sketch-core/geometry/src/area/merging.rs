//! Merges the pieces of a boundary that lie on one line, circle or other curve.
//!
//! The loops are then put in an order that depends on their shapes alone, and not on the operands
//! that they came from: the largest first, each from its lower left corner.

use crate::arrangement::{Arrangement, Graph, OBLIQUE};
use crate::{Basis, Curve};
use sketch_base::collections::{Lists, Map};
use std::f64::consts::TAU;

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

impl Run {
    /// `reversed` has the reversed curves that have been needed so far, since many pieces may share
    /// one long spline.
    fn new(graph: &Graph, half: usize, reversed: &mut Map<usize, Basis>) -> Self {
        let piece = graph.piece(half);
        let edge = graph.edge(half);
        let [first, last] = [piece.from, piece.to].map(|t| Anchor {
            curve: piece.curve,
            t,
        });
        if half == piece.half {
            return Self {
                curve: edge,
                ends: [first, last],
                is_reversed: false,
            };
        }
        let basis = match edge.basis {
            Basis::Spline(_) | Basis::Offset(..) => reversed
                .entry(piece.curve)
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
    fn absorb(&mut self, next: &Self, tolerance: f64) -> bool {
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
    Run::new(graph, half, reversed).curve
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

fn merged(pieces: impl Iterator<Item = Run>, tolerance: f64) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for piece in pieces {
        if !runs
            .last_mut()
            .is_some_and(|last| last.absorb(&piece, tolerance))
        {
            runs.push(piece);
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
    let place = |index: &usize| runs[*index].curve.start.dot(OBLIQUE);
    let first = (0..runs.len()).min_by(|a, b| place(a).total_cmp(&place(b)));
    runs.rotate_left(first.unwrap_or(0));
    runs
}

/// The loops of `boundary`, merged and in order.
pub(super) fn loops(arrangement: &Arrangement, boundary: &Lists<usize>) -> Vec<Vec<Run>> {
    let graph = &arrangement.graph;
    let mut reversed = Map::default();
    let mut loops: Vec<(f64, Vec<Run>)> = Vec::with_capacity(boundary.len());
    for halves in boundary.iter() {
        let pieces = halves
            .iter()
            .map(|&half| Run::new(graph, half, &mut reversed));
        let runs = merged(pieces, graph.tolerance);
        // Lines that merge into fewer than three enclosed no more than the tolerance.
        if runs.len() > 2 || runs.iter().any(|run| run.curve.along().is_none()) {
            loops.push((arrangement.area(halves).abs(), runs));
        }
    }
    loops.sort_by(|a, b| b.0.total_cmp(&a.0));
    let place = |runs: &[Run]| runs[0].curve.start.dot(OBLIQUE);
    for equal in loops.chunk_by_mut(|a, b| a.0 - b.0 <= SAME_SIZE * a.0) {
        equal.sort_by(|a, b| place(&a.1).total_cmp(&place(&b.1)));
    }
    loops.into_iter().map(|(_, runs)| runs).collect()
}
