//! Lifts a boundary that was found on plain numbers into the generic number type.
//!
//! Every value stays the plain one, to the bit. It takes its derivatives from one Newton step on
//! the operands' own curves: a vertex moves as the tangents of its two curves meet.

use super::Edge;
use super::merging::{Anchor, Ring, Run};
use crate::crossing::lines_meet;
use crate::{Basis, Curve, Xy};
use sketch_base::collections::Map;
use sketch_base::number::Real;

/// Curves whose angle has a smaller sine touch, and their tangents say nothing of how they move.
const GRAZING: f64 = 1e-6;

/// `value`, with the derivatives of `moving`.
pub(super) fn moving_as<T: Real>(value: f64, moving: T) -> T {
    if moving.value() == value {
        moving.iterated()
    } else if moving.value().is_finite() {
        (moving - moving.value() + value).iterated()
    } else {
        T::of(value)
    }
}

/// The point `at`, where two curves meet at the parameters `feet`.
pub(super) fn vertex<T: Real>(curves: [&Curve<T>; 2], feet: [f64; 2], at: Xy) -> Xy<T> {
    if T::IS_PLAIN {
        return at.lift();
    }
    let ends = [0, 1].map(|i| {
        let tips = [curves[i].tip(false), curves[i].tip(true)];
        let tip = tips.into_iter().find(|(t, _)| t.value() == feet[i]);
        // The seam of a circle or an ellipse is no place of its own.
        tip.filter(|_| !curves[i].closed || curves[i].conic().is_none())
            .map(|(_, point)| point)
    });
    let [(p, u), (q, v)] = [0, 1].map(|i| {
        (
            curves[i].point(T::of(feet[i])),
            curves[i].heading(T::of(feet[i])),
        )
    });
    let moving = match ends {
        [Some(_), Some(joint)] => joint,
        _ if u.plain().cross(v.plain()).abs() > GRAZING => lines_meet(p, u, q, v),
        [first, second] => first.or(second).unwrap_or(q),
    };
    Xy::new(moving_as(at.x, moving.x), moving_as(at.y, moving.y))
}

/// The parameter `t`, at which `curve` passes through `vertex`.
pub(super) fn parameter<T: Real>(curve: &Curve<T>, t: f64, vertex: Xy<T>) -> T {
    if T::IS_PLAIN {
        return T::of(t);
    }
    moving_as(t, curve.foot_step(vertex, T::of(t)))
}

pub(super) struct Lifter<'a, T> {
    edges: &'a [&'a Edge<T>],
    /// The reversed bases that have been needed so far.
    reversed: Map<usize, Basis<T>>,
}

impl<'a, T: Real> Lifter<'a, T> {
    pub fn new(edges: &'a [&'a Edge<T>]) -> Self {
        Self {
            edges,
            reversed: Map::default(),
        }
    }

    fn basis(&mut self, run: &Run) -> Basis<T> {
        let index = run.ends[0].curve;
        let curve = &self.edges[index].curve;
        if !run.is_reversed {
            return curve.basis.clone();
        }
        if curve.is_simple() {
            return curve.reversed().basis;
        }
        self.reversed
            .entry(index)
            .or_insert_with(|| curve.reversed().basis)
            .clone()
    }

    #[inline]
    fn joint(&self, anchors: [Anchor; 2], at: Xy) -> Xy<T> {
        if T::IS_PLAIN {
            return at.lift();
        }
        vertex(
            anchors.map(|anchor| &self.edges[anchor.curve].curve),
            anchors.map(|anchor| anchor.t),
            at,
        )
    }

    #[inline(always)]
    fn curve(&mut self, run: &Run, start: Xy<T>, end: Xy<T>) -> Curve<T> {
        let plain = &run.curve;
        if plain.along().is_some() {
            return Curve::line(start, end);
        }
        if T::IS_PLAIN && !plain.closed && !run.is_reversed {
            return Curve {
                basis: self.edges[run.ends[0].curve].curve.basis.clone(),
                from: T::of(plain.from),
                to: T::of(plain.to),
                start,
                end,
                closed: false,
            };
        }
        match self.basis(run) {
            Basis::Circle {
                centre,
                radius,
                turn,
                ..
            } if plain.closed => {
                let circle = Curve::circle(centre, radius);
                if turn > 0.0 {
                    circle
                } else {
                    circle.reversed()
                }
            }
            basis @ Basis::Conic(_) if plain.closed => {
                Curve::on(basis, T::of(plain.from), T::of(plain.to)).into_closed()
            }
            basis => {
                let [from, to] = [plain.from, plain.to].map(T::of);
                let still = Curve {
                    basis,
                    from,
                    to,
                    start,
                    end,
                    closed: false,
                };
                let from = parameter(&still, plain.from, start);
                let to = parameter(&still, plain.to, end);
                Curve {
                    from,
                    to,
                    closed: plain.closed,
                    ..still
                }
            }
        }
    }

    pub fn lift(&mut self, ring: &Ring) -> Vec<Edge<T>> {
        let start_of = |this: &Self, before: &Run, run: &Run| {
            this.joint([before.ends[1], run.ends[0]], run.curve.start)
        };
        let [mut run, last] = ring.ends();
        let first = start_of(self, last, run);
        let mut start = first;
        let mut edges = Vec::with_capacity(ring.len());
        let mut add = |this: &mut Self, run: &Run, end: Xy<T>| {
            edges.push(Edge {
                curve: this.curve(run, std::mem::replace(&mut start, end), end),
                source: this.edges[run.ends[0].curve].source,
            })
        };
        for next in ring.iter().skip(1) {
            let end = start_of(self, run, next);
            add(self, run, end);
            run = next;
        }
        add(self, last, first);
        edges
    }
}
