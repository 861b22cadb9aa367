//! Brings loose ends together.
//!
//! An end is loose where an odd number of them meet. Loose ends are paired, the nearest first. Two
//! curves that cross near their ends, or would if they went on, end there, and so stay on their
//! lines and circles. Otherwise the end of one is moved onto that of the other.

use super::{Healed, Repair, Trouble};
use crate::{Basis, Bounds, BoxIndex, Budget, Curve, Flaw, Xy};
use sketch_base::collections::{Lists, Partition};

/// Curves whose headings differ by less than this many radians make no corner.
const LEAST_CORNER: f64 = 0.02;

/// Newton's method starts within the gap of a corner, and so needs few steps.
const NEWTON_STEPS: usize = 8;

/// A gap that was drawn as wide as the allowed one may come out wider by this share.
const ROUNDING: f64 = 1e-6;

/// End `2 i` is the start of curve `i`, and `2 i + 1` its end.
type End = usize;

fn tip(healed: &Healed, end: End) -> (f64, Xy) {
    healed.curves[end / 2].1.tip(end % 2 == 1)
}

/// For each end, all those that it meets, itself included.
struct Meetings {
    place_of: Vec<usize>,
    places: Lists<End>,
}

impl Meetings {
    fn new(healed: &Healed, tolerance: f64, budget: &mut Budget) -> Result<Self, Flaw> {
        let count = 2 * healed.curves.len();
        let spot = |end: End| Bounds::around([tip(healed, end).1]);
        let index = BoxIndex::new((0..count).map(spot));
        let mut partition = Partition::new(count);
        for end in 0..count {
            for other in index.meeting(spot(end).grown(tolerance)) {
                budget.spend(1)?;
                partition.join(end, other);
            }
        }
        let place_of: Vec<usize> = (0..count).map(|end| partition.root(end)).collect();
        let places = Lists::grouped(count, place_of.iter().copied().zip(0..count));
        Ok(Self { place_of, places })
    }

    fn at(&self, end: End) -> &[End] {
        &self.places[self.place_of[end]]
    }
}

/// Takes out each curve that is no longer than `gap`, and has a free end and no one neighbour.
pub(super) fn drop_scraps(
    healed: &mut Healed,
    gap: f64,
    tolerance: f64,
    budget: &mut Budget,
) -> Result<(), Flaw> {
    let meetings = Meetings::new(healed, tolerance, budget)?;
    let mut kept = Vec::with_capacity(healed.curves.len());
    for (index, (source, curve)) in std::mem::take(&mut healed.curves).into_iter().enumerate() {
        let crowds = [0, 1].map(|end| meetings.at(2 * index + end).len());
        if crowds.contains(&1) && !crowds.contains(&2) && curve.length() <= gap {
            healed.repairs.push(Repair {
                trouble: Trouble::Scrap,
                at: curve.start,
                size: curve.length(),
            });
        } else {
            kept.push((source, curve));
        }
    }
    healed.curves = kept;
    Ok(())
}

/// The parameters at which the curves of two ends cross, within `gap` of both ends.
fn corner(healed: &Healed, ends: [End; 2], gap: f64) -> Option<[f64; 2]> {
    let [a, b] = ends.map(|end| &healed.curves[end / 2].1);
    let [mut s, mut t] = ends.map(|end| tip(healed, end).0);
    if ends[0] / 2 == ends[1] / 2 || a.heading(s).cross(b.heading(t)).abs() < LEAST_CORNER {
        return None;
    }
    for _ in 0..NEWTON_STEPS {
        let ([p, u, _], [q, v, _]) = (a.jet(s), b.jet(t));
        s += (q - p).cross(v) / u.cross(v);
        t += (q - p).cross(u) / u.cross(v);
        if !(s + t).is_finite() {
            return None;
        }
    }
    let at = a.point(s);
    let can_end_at = |end: End, curve: &Curve, t: f64| {
        let keeps_some = if end % 2 == 1 {
            t > curve.from
        } else {
            t < curve.to
        };
        let is_on_basis =
            curve.along().is_some() || curve.conic().is_some() || curve.covers(t, 0.0);
        keeps_some && is_on_basis && tip(healed, end).1.gap(at) <= gap
    };
    let is_met = at.gap(b.point(t)) <= Bounds::around([a.start, at, b.start]).tolerance();
    (is_met && can_end_at(ends[0], a, s) && can_end_at(ends[1], b, t)).then_some([s, t])
}

/// How much of its nature a curve loses when an end is moved.
fn stiffness(curve: &Curve) -> u8 {
    match curve.basis {
        Basis::Point | Basis::Line { .. } => 0,
        Basis::Spline(_) => 1,
        Basis::Circle { .. } => 2,
        Basis::Conic(_) | Basis::Offset(..) => 3,
    }
}

/// Makes two ends meet, and says what was wrong with them. `None` if they cannot.
fn mend(healed: &mut Healed, ends: [End; 2], gap: f64) -> Option<Trouble> {
    let curve = |end: End| &healed.curves[end / 2].1;
    if let Some(feet) = corner(healed, ends, gap) {
        let at = curve(ends[0]).point(feet[0]);
        let is_long = |side: usize| {
            curve(ends[side]).covers(feet[side], 0.0)
                && tip(healed, ends[side]).1.gap(at) > ROUNDING * gap
        };
        let trouble = if is_long(0) || is_long(1) {
            Trouble::Overshoot
        } else {
            Trouble::Gap
        };
        for (end, t) in ends.into_iter().zip(feet) {
            let own = &mut healed.curves[end / 2].1;
            *own = own.trimmed(end % 2 == 1, t, at);
        }
        return Some(trouble);
    }
    let [moved, fixed] = if stiffness(curve(ends[1])) <= stiffness(curve(ends[0])) {
        [ends[1], ends[0]]
    } else {
        ends
    };
    let target = tip(healed, fixed).1;
    if tip(healed, moved).1.gap(target) > gap {
        return None;
    }
    let own = curve(moved);
    let mended = match moved / 2 == fixed / 2 {
        true if own.halfway().gap(target) <= gap => return None,
        true => own.closed_up(),
        false if tip(healed, moved ^ 1).1.gap(target) <= ROUNDING * gap => return None,
        false => own.with_tip(moved % 2 == 1, target),
    };
    healed.curves[moved / 2].1 = mended;
    Some(Trouble::Gap)
}

/// Joins the loose ends that are within `gap` of each other, or of the corner that they miss.
pub(super) fn join(
    healed: &mut Healed,
    gap: f64,
    tolerance: f64,
    budget: &mut Budget,
) -> Result<(), Flaw> {
    let gap = gap * (1.0 + ROUNDING);
    let meetings = Meetings::new(healed, tolerance, budget)?;
    let odd = meetings.places.iter().filter(|ends| ends.len() % 2 == 1);
    let loose: Vec<(End, Xy)> = odd
        .filter_map(|ends| ends.iter().rfind(|&&end| !healed.curves[end / 2].1.closed))
        .map(|&end| (end, tip(healed, end).1))
        .collect();
    let index = BoxIndex::new(loose.iter().map(|&(_, at)| Bounds::around([at])));
    let mut pairs = Vec::new();
    for (own, &(_, at)) in loose.iter().enumerate() {
        for other in index.meeting(Bounds::around([at]).grown(2.0 * gap)) {
            budget.spend(NEWTON_STEPS)?;
            pairs.extend((own < other).then(|| (at.gap(loose[other].1), [own, other])));
        }
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut is_joined = vec![false; loose.len()];
    for (size, pair) in pairs {
        if pair.iter().any(|&own| is_joined[own]) {
            continue;
        }
        if let Some(trouble) = mend(healed, pair.map(|own| loose[own].0), gap) {
            pair.iter().for_each(|&own| is_joined[own] = true);
            healed.repairs.push(Repair {
                trouble,
                at: tip(healed, loose[pair[0]].0).1,
                size,
            });
        }
    }
    Ok(())
}
