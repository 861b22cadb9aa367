//! Joins lines and arcs into loops.

use super::{MARGIN, SHALLOW};
use crate::chains::chains;
use crate::{Basis, Bounds, Curve, Xy};
use sketch_base::collections::Lists;
use sketch_base::number::sign;

/// A curve must be longer than so many tolerances, and so must its radius.
const SHORTEST: f64 = 64.0;

/// How the curves are listed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Order {
    /// Loop by loop, each starting where the one before ends.
    Directed,
    /// In any order and direction. Their loops may then not cross.
    Any,
}

/// A curve as a part of its loop.
#[derive(Debug)]
pub(crate) struct Link<'a> {
    pub curve: &'a Curve,
    /// The place of its curve in the caller's list.
    pub index: usize,
    /// Whether the loop runs the way of the curve.
    pub is_forward: bool,
    /// 0 or 1: which winding number it counts towards.
    pub operand: usize,
    /// The vertex at which the loop enters it.
    pub start: Xy,
    /// The link that follows, among those of all the loops.
    pub next: usize,
    /// The curve's bounds, and a margin.
    pub bounds: Bounds,
}

impl Link<'_> {
    /// The unit vector along which the loop passes through its point `at`.
    #[inline]
    pub fn heading(&self, at: Xy) -> Xy {
        let way = sign(self.is_forward);
        match self.curve.basis {
            Basis::Circle {
                centre,
                radius,
                turn,
                ..
            } => (at - centre).left() * (way * turn / radius),
            Basis::Line { along, .. } => along * way,
            Basis::Point | Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => {
                unreachable!("a link is a line or an arc")
            }
        }
    }

    /// Whether `point` may be within `margin` of it.
    #[inline]
    pub fn is_near(&self, point: Xy, margin: f64) -> bool {
        self.bounds.holds(point) && self.curve.side(point).abs() <= margin
    }

    /// Where the loop enters its curve, or leaves it.
    fn tip(&self, is_exit: bool) -> Xy {
        self.curve.tip(is_exit == self.is_forward).1
    }

    /// How early that end comes among the ends of all the curves.
    fn rank(&self, is_exit: bool) -> usize {
        2 * self.index + usize::from(is_exit == self.is_forward)
    }
}

#[inline]
fn are_joined(a: Xy, b: Xy, tolerance: f64) -> bool {
    a == b || a.gap(b) <= tolerance
}

fn is_long_line_or_arc(curve: &Curve, tolerance: f64) -> bool {
    let range = curve.to - curve.from;
    let size = match curve.basis {
        Basis::Line { .. } => range,
        Basis::Circle { radius, .. } => radius * range.min(1.0),
        Basis::Point | Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => 0.0,
    };
    size > SHORTEST * tolerance
}

/// The loops of `curves`. `None` if they leave a gap, or have a cusp.
pub(super) fn linked<'a>(
    curves: &[&'a Curve],
    order: Order,
    second_operand: usize,
    tolerance: f64,
) -> Option<Lists<Link<'a>>> {
    let is_usable = |curve: &&Curve| is_long_line_or_arc(curve, tolerance);
    if curves.is_empty() || !curves.iter().all(is_usable) {
        return None;
    }
    let link = |index: usize, is_forward: bool| Link {
        curve: curves[index],
        index,
        is_forward,
        operand: usize::from(index >= second_operand),
        start: curves[index].tip(!is_forward).1,
        next: 0,
        bounds: curves[index].bounds().grown(MARGIN * tolerance),
    };
    let mut links = Lists::with_capacity(8, curves.len());
    if let Some(ends) = ends_of_listed_loops(curves, tolerance) {
        for end in ends {
            let own = links.items.len()..end;
            links.items.extend(own.map(|index| link(index, true)));
            links.close();
        }
    } else if order == Order::Any {
        for chain in chains(curves, tolerance) {
            let own = chain.closed.then_some(chain.links)?.into_iter();
            links.items.extend(own.map(|(index, way)| link(index, way)));
            links.close();
        }
    } else {
        return None;
    }
    for list in 0..links.len() {
        let first = links.range(list).start;
        join(links.list_mut(list), first, tolerance)?;
    }
    Some(links)
}

/// Where each loop ends in the list, if each curve starts where the one before has ended.
fn ends_of_listed_loops(curves: &[&Curve], tolerance: f64) -> Option<Vec<usize>> {
    let mut ends = Vec::new();
    let mut first = 0;
    for (index, curve) in curves.iter().enumerate() {
        let goes_on = |next: &&Curve| are_joined(curve.end, next.start, tolerance);
        let closes = are_joined(curve.end, curves[first].start, tolerance);
        if closes {
            first = index + 1;
            ends.push(first);
        } else if !curves.get(index + 1).is_some_and(goes_on) {
            return None;
        }
    }
    Some(ends)
}

/// Gives the links of one loop their vertices. `first` is the place of the first among all links.
fn join(links: &mut [Link], first: usize, tolerance: f64) -> Option<()> {
    let mut before = links.len() - 1;
    for own in 0..links.len() {
        let (arriving, leaving) = (&links[before], &links[own]);
        let (exit, entry) = (arriving.tip(true), leaving.tip(false));
        let (u, v) = (arriving.heading(exit), leaving.heading(entry));
        let is_cusp = u.dot(v) < 0.0 && u.cross(v).abs() < SHALLOW;
        if is_cusp || !are_joined(exit, entry, tolerance) || arriving.operand != leaving.operand {
            return None;
        }
        // As in an arrangement, the end that is listed first gives the vertex its place.
        if arriving.rank(true) < leaving.rank(false) {
            links[own].start = exit;
        }
        links[before].next = first + own;
        before = own;
    }
    Some(())
}
