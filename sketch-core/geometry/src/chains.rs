//! Follows curves from end to end, in whatever order and direction they were drawn.

use crate::neighbours::Neighbours;
use crate::{Curve, Xy};
use sketch_base::number::sign;

/// More ends than this in one place are a hub, and no loops that touch.
const LARGEST_CROWD: usize = 16;

/// Curves that follow each other.
#[derive(Clone, Debug)]
pub struct Chain {
    /// Each curve's index, and whether the chain runs its way.
    pub links: Vec<(usize, bool)>,
    /// Whether it comes back to its start.
    pub closed: bool,
}

impl Chain {
    /// The size of the area that it encloses, if it is closed.
    pub fn area(&self, curves: &[&Curve]) -> f64 {
        let about = curves[self.links[0].0].start;
        let swept = |&(index, is_forward): &(usize, bool)| {
            curves[index].swept_area(about) * sign(is_forward)
        };
        self.links.iter().map(swept).sum::<f64>().abs()
    }

    /// Its curves, each running its way.
    pub fn follow(&self, curves: &[&Curve]) -> Vec<Curve> {
        let directed = |&(index, is_forward): &(usize, bool)| {
            let curve = curves[index];
            if is_forward {
                curve.clone()
            } else {
                curve.reversed()
            }
        };
        self.links.iter().map(directed).collect()
    }
}

/// For each end, the one that it is joined to. End `2 i` is the start of curve `i`, and `2 i + 1`
/// its end. Where an even number meet, as where loops touch, they pair off in the order of their
/// curves.
pub fn partners(curves: &[&Curve], tolerance: f64) -> Vec<Option<usize>> {
    let at = |end: usize| -> Xy { curves[end / 2].tip(end % 2 == 1).1 };
    let ends = (0..2 * curves.len()).filter(|&end| !curves[end / 2].closed);
    let mut ends = Neighbours::new(ends.map(|end| (end, at(end))), tolerance);
    let mut partners = vec![None; 2 * curves.len()];
    for place in 0..ends.len() {
        let end = ends.number(place);
        // An end that is just where its partner is has the same crowd.
        if partners[end].is_some() {
            continue;
        }
        let crowd = ends.crowd(place, LARGEST_CROWD + 1);
        let rank = crowd
            .binary_search(&end)
            .ok()
            .filter(|_| crowd.len().is_multiple_of(2));
        partners[end] = rank.map(|rank| crowd[rank ^ 1]);
        if let Some(other) = partners[end]
            && at(other) == at(end)
        {
            partners[other] = Some(end);
        }
    }
    let is_mutual = |end: usize| partners[end].is_some_and(|other| partners[other] == Some(end));
    (0..partners.len())
        .map(|end| partners[end].filter(|_| is_mutual(end)))
        .collect()
}

/// Every curve in one chain. A chain stops at a loose end, and where an odd number of ends meet.
/// The closed ones come first, each from its earliest curve.
pub fn chains(curves: &[&Curve], tolerance: f64) -> Vec<Chain> {
    let partners = partners(curves, tolerance);
    let mut is_used = vec![false; curves.len()];
    let mut walk = |first: usize, closed: bool| {
        let mut links = Vec::new();
        let mut entry = Some(first);
        while let Some(end) = entry.filter(|&end| !std::mem::replace(&mut is_used[end / 2], true)) {
            links.push((end / 2, end % 2 == 0));
            entry = partners[end ^ 1];
        }
        (!links.is_empty()).then_some(Chain { links, closed })
    };
    let is_loose = |&end: &usize| partners[end].is_none() && !curves[end / 2].closed;
    let open: Vec<Chain> = (0..partners.len())
        .filter(is_loose)
        .filter_map(|end| walk(end, false))
        .collect();
    let closed = (0..curves.len()).filter_map(|curve| walk(2 * curve, true));
    closed.chain(open).collect()
}
