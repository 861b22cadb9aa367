//! Finds where links cross, and makes sure that they meet in no other way.
//!
//! Links that follow each other lie close together. So the box index holds runs of them, and is
//! that many times smaller.

use super::{Crossing, Link, Patience, SHALLOW};
use crate::arrangement::simple_contacts;
use crate::{Basis, Bounds, BoxIndex, Xy};
use sketch_base::collections::Lists;
use std::ops::Range;

/// The most links in a run.
const RUN: usize = 8;

struct Search<'a> {
    links: &'a [Link<'a>],
    margin: f64,
    most: usize,
    crossings: Vec<Crossing>,
}

/// `None` if two links come within `margin` of each other and do not clearly cross there, or if
/// there are more than `most` crossings.
pub(super) fn find(
    loops: &Lists<Link>,
    margin: f64,
    most: usize,
    patience: &mut Patience,
) -> Option<Vec<Crossing>> {
    let links = &loops.items[..];
    let mut runs: Vec<(Range<usize>, Bounds)> = Vec::with_capacity(loops.len() + links.len() / RUN);
    for whole in loops.ranges() {
        for first in whole.clone().step_by(RUN) {
            let run = first..whole.end.min(first + RUN);
            let bounds = links[run.clone()].iter().map(|link| link.bounds).collect();
            runs.push((run, bounds));
        }
    }
    let mut search = Search {
        links,
        margin,
        most,
        crossings: Vec::new(),
    };
    let index = BoxIndex::new(runs.iter().map(|run| run.1));
    let mut try_runs = |first: usize, second: usize| {
        let (others, bounds) = &runs[second];
        patience.spend(1)?;
        for a in runs[first].0.clone() {
            if links[a].bounds.meets(*bounds) {
                patience.spend(others.len())?;
                search.try_against(a, others.clone())?;
            }
        }
        Some(())
    };
    index
        .each_pair(&mut |first, second| try_runs(first, second).ok_or(()))
        .ok()?;
    // These come last, since a reason to give up is seldom found within one run.
    for (run, _) in &runs {
        for a in run.clone() {
            search.try_against(a, a + 1..run.end)?;
        }
    }
    Some(search.crossings)
}

/// A quick test that two links meet only where the second follows the first. It passes most corners
/// that have a line.
#[inline(always)]
fn only_join(first: &Link, second: &Link) -> bool {
    let vertex = second.start;
    let (along, centre) = match (&first.curve.basis, &second.curve.basis) {
        (Basis::Line { .. }, Basis::Line { .. }) => return !second.bounds.holds(first.start),
        (Basis::Line { along, .. }, Basis::Circle { centre, .. })
        | (Basis::Circle { centre, .. }, Basis::Line { along, .. }) => (*along, *centre),
        _ => return false,
    };
    let other_crossing = vertex + along * (2.0 * (centre - vertex).dot(along));
    let is_in_both = first.bounds.holds(other_crossing) & second.bounds.holds(other_crossing);
    !(is_in_both | second.bounds.holds(first.start))
}

impl Search<'_> {
    #[inline(always)]
    fn try_against(&mut self, a: usize, others: Range<usize>) -> Option<()> {
        let own = &self.links[a];
        for (b, other) in others.clone().zip(&self.links[others]) {
            let is_clear = match own.next == b && other.next != a {
                true => only_join(own, other),
                false => !other.bounds.meets(own.bounds),
            };
            if !is_clear {
                self.try_pair(a, b)?;
            }
        }
        Some(())
    }

    /// Adds the crossings of two links.
    fn try_pair(&mut self, a: usize, b: usize) -> Option<()> {
        let (first, second) = (&self.links[a], &self.links[b]);
        // Each vertex is the start of one link, so this tries every vertex against every curve.
        let mut shared = [None; 2];
        for (joint, (own, other, is_joint)) in shared.iter_mut().zip([
            (first, second, second.next == a),
            (second, first, first.next == b),
        ]) {
            if is_joint {
                *joint = Some(own.start);
            } else if other.is_near(own.start, self.margin) {
                return None;
            }
        }
        let joint = shared[0].or(shared[1]);
        let are_lines = first.curve.along().is_some() && second.curve.along().is_some();
        if are_lines && joint.is_some() {
            return Some(());
        }

        let contacts = simple_contacts(first.curve, second.curve, self.margin);
        let is_in_both = |at: Xy| first.bounds.holds(at) && second.bounds.holds(at);
        let mut cross_at = |at: Xy| match is_in_both(at) {
            true => self.add(a, b, at),
            false => Some(()),
        };
        match (contacts, joint) {
            ([None, _], _) => Some(()),
            ([Some(at), None], _) if are_lines => cross_at(at),
            // Curves that touch where they join must go on smoothly.
            ([Some(_), None], Some(at)) => {
                (first.heading(at).dot(second.heading(at)) > 0.0).then_some(())
            }
            ([Some(touch), None], None) => (!is_in_both(touch)).then_some(()),
            ([Some(p), Some(q)], None) => cross_at(p).and(cross_at(q)),
            // Two vertices account for both points, and one for the nearer.
            ([Some(_), Some(_)], Some(_)) if !shared.contains(&None) => Some(()),
            ([Some(p), Some(q)], Some(at)) => {
                let square = |point: Xy| (point - at).dot(point - at);
                cross_at(if square(p) < square(q) { q } else { p })
            }
        }
    }

    /// Adds the crossing at a point of the whole lines or circles, if both links reach that.
    fn add(&mut self, a: usize, b: usize, at: Xy) -> Option<()> {
        let (first, second) = (&self.links[a], &self.links[b]);
        let feet = [first.curve.foot(at), second.curve.foot(at)];
        if !(first.curve.covers(feet[0], 0.0) && second.curve.covers(feet[1], 0.0)) {
            return Some(());
        }
        let sine = second.heading(at).cross(first.heading(at));
        self.crossings.push(Crossing {
            at,
            links: [a, b],
            feet,
            goes_left: sine > 0.0,
        });
        (sine.abs() >= SHALLOW && self.crossings.len() <= self.most).then_some(())
    }
}
