//! Finds what is drawn twice.
//!
//! Where two curves lie on each other, the stretch that they share ends at an end of one of them.
//! So the shorter is parted beside the ends of the longer, and each part is sampled.

use super::{Healed, Repair, Trouble, search_cost};
use crate::region::Region;
use crate::{Bounds, BoxIndex, Budget, Curve, Flaw};

/// The shares of a part at which it is sampled. The middle comes first, since it tells most.
const SAMPLES: [f64; 7] = [0.5, 0.0, 1.0, 0.23, 0.77, 0.11, 0.63];

/// A curve must be this many times as long as its distance from another to lie on that. Otherwise
/// each short piece of a fine polyline would lie on its neighbours.
const SLENDERNESS: f64 = 8.0;

/// A loop is compared with at most this many others whose boxes start where its own does.
const MOST_TWINS: usize = 16;

/// A part of a free-form curve that is less than this share of it only touches another.
const LEAST_SHARE: f64 = 0.05;

/// Whether a `range` of `curve` that is near `other` is a copy of it. A line that overshoots into a
/// tangent arc is near that for a while, and is none.
fn is_copy(curve: &Curve, other: &Curve, [from, to]: [f64; 2], reach: f64) -> bool {
    let covers = |own: &Curve| {
        curve
            .point(from)
            .gap(own.start)
            .max(curve.point(to).gap(own.end))
            <= reach
            || curve
                .point(from)
                .gap(own.end)
                .max(curve.point(to).gap(own.start))
                <= reach
    };
    match (curve.radius(), other.radius()) {
        _ if covers(curve) || covers(other) => true,
        _ if !(curve.is_simple() && other.is_simple()) => {
            to - from >= LEAST_SHARE * (curve.to - curve.from)
        }
        (Some(own), Some(its)) => (own - its).abs() <= LEAST_SHARE * own,
        (own, its) => own == its,
    }
}

/// The ranges of `curve` that are within `reach` of `other`.
fn shared(curve: &Curve, other: &Curve, reach: f64) -> Vec<[f64; 2]> {
    let mut stops = vec![curve.from, curve.to];
    for end in [other.start, other.end]
        .into_iter()
        .filter(|_| !other.closed)
    {
        let t = curve.nearest(end);
        stops.extend((curve.point(t).gap(end) <= reach).then_some(t));
    }
    stops.sort_by(f64::total_cmp);
    let is_shared = |&[from, to]: &[f64; 2]| {
        let at = |share: f64| curve.point(from + share * (to - from));
        at(0.0).gap(at(0.5)) > reach
            && is_copy(curve, other, [from, to], reach)
            && SAMPLES
                .iter()
                .all(|&share| other.distance(at(share)) <= reach)
    };
    stops.array_windows().copied().filter(is_shared).collect()
}

/// Curves, and a way to find those near another.
struct Drawn<'a> {
    curves: &'a [&'a Curve],
    index: BoxIndex,
    gap: f64,
}

impl<'a> Drawn<'a> {
    fn new(curves: &'a [&'a Curve], gap: f64) -> Self {
        let index = BoxIndex::new(curves.iter().map(|curve| curve.bounds()));
        Self { curves, index, gap }
    }

    fn reach(&self, length: f64) -> f64 {
        self.gap.min(length / SLENDERNESS)
    }

    /// The ranges of `curve` that lie on those of its curves which `counts` accepts, by their starts.
    fn under(
        &self,
        curve: &Curve,
        reach: f64,
        counts: impl Fn(usize) -> bool,
        budget: &mut Budget,
    ) -> Result<Vec<[f64; 2]>, Flaw> {
        let mut ranges = Vec::new();
        for other in self.index.meeting(curve.bounds().grown(reach)) {
            budget.spend(1)?;
            if !counts(other) {
                continue;
            }
            let other = self.curves[other];
            budget.spend(2 * search_cost(curve) + 2 * search_cost(other))?;
            ranges.extend(shared(curve, other, reach));
            if ranges.last() == Some(&[curve.from, curve.to]) {
                break;
            }
        }
        ranges.sort_by(|a, b| a[0].total_cmp(&b[0]));
        Ok(ranges)
    }
}

/// For each of `curves`, whether some of it lies on one of `drawn`, and whether its start does.
pub fn lie_on(
    curves: &[&Curve],
    drawn: &[&Curve],
    gap: f64,
    budget: &mut Budget,
) -> Result<Vec<[bool; 2]>, Flaw> {
    let drawn = Drawn::new(drawn, gap);
    let lies_on = |curve: &&Curve| {
        let ranges = drawn.under(curve, drawn.reach(curve.length()), |_| true, budget)?;
        let mut near = drawn
            .index
            .meeting(Bounds::around([curve.start]).grown(gap));
        Ok([
            !ranges.is_empty(),
            near.any(|other| drawn.curves[other].distance(curve.start) <= gap),
        ])
    };
    curves.iter().map(lies_on).collect()
}

/// Whether two loops of `region` have the same box and the same area, as far as `gap` can tell.
pub fn has_twin_loops(region: &Region, gap: f64) -> bool {
    let loops = Vec::from_iter(region.faces.iter().flatten());
    let boxes: Vec<Bounds> = loops
        .iter()
        .map(|curves| curves.iter().map(Curve::bounds).collect())
        .collect();
    let corners = BoxIndex::new(boxes.iter().map(|bounds| Bounds::around([bounds.low])));
    let area = |index: usize| {
        loops[index]
            .iter()
            .map(|curve| curve.swept_area(boxes[index].low))
            .sum::<f64>()
            .abs()
    };
    let are_twins = |a: usize, b: usize| {
        let length = || loops[a].iter().map(Curve::length).sum::<f64>();
        a < b
            && boxes[a].high.gap(boxes[b].high) <= 2.0 * gap
            && (area(a) - area(b)).abs() <= gap * length()
    };
    let is_slender = |&index: &usize| boxes[index].size() > SLENDERNESS * gap;
    (0..loops.len()).filter(is_slender).any(|own| {
        corners
            .meeting(Bounds::around([boxes[own].low]).grown(gap))
            .take(MOST_TWINS)
            .any(|other| are_twins(own, other))
    })
}

/// What is left of `curve` beside `ranges`, but for pieces that are within `reach` of them.
fn beside(curve: &Curve, ranges: &[[f64; 2]], reach: f64) -> Vec<Curve> {
    let mut pieces = Vec::new();
    let mut from = curve.from;
    for &[low, high] in ranges.iter().chain([&[curve.to; 2]]) {
        if low > from {
            let mut piece = curve.clone();
            if from > curve.from {
                piece = piece.trimmed(false, from, curve.point(from));
            }
            if low < curve.to {
                piece = piece.trimmed(true, low, curve.point(low));
            }
            let is_crumb =
                Bounds::around([piece.start, piece.halfway(), piece.end]).size() <= 2.0 * reach;
            pieces.extend((!is_crumb).then_some(piece));
        }
        from = from.max(high);
    }
    pieces
}

/// Of two curves that lie on each other the longer is kept whole, or else the earlier.
pub(super) fn without_doubles(
    curves: &[&Curve],
    gap: f64,
    budget: &mut Budget,
) -> Result<Healed, Flaw> {
    let drawn = Drawn::new(curves, gap);
    let lengths: Vec<f64> = curves.iter().map(|curve| curve.length()).collect();
    // Lengths are compared coarsely, so that of an outline which is drawn twice one copy is kept.
    let rank = |index: usize| (-(lengths[index] / (SLENDERNESS * gap)).round(), index);
    let mut healed = Healed {
        curves: Vec::with_capacity(curves.len()),
        repairs: Vec::new(),
    };
    for (index, &curve) in curves.iter().enumerate() {
        let reach = drawn.reach(lengths[index]);
        let ranges = drawn.under(curve, reach, |other| rank(other) < rank(index), budget)?;
        let Some(&[from, to]) = ranges.first() else {
            healed.curves.push((index, curve.clone()));
            continue;
        };
        let pieces = beside(curve, &ranges, reach);
        healed.repairs.push(Repair {
            trouble: Trouble::Double,
            at: curve.point(from.midpoint(to)),
            size: lengths[index] - pieces.iter().map(Curve::length).sum::<f64>(),
        });
        healed
            .curves
            .extend(pieces.into_iter().map(|piece| (index, piece)));
    }
    Ok(healed)
}
