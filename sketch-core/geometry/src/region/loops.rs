//! Chains curves into closed loops, and finds where they fail to be such.

use crate::crossing::{chords, converged, crossings};
use crate::{Basis, Bounds, BoxIndex, Curve, Xy};
use sketch_base::collections::least;
use sketch_base::number::sign;

/// The work charged for crossing two lines or circles.
const SIMPLE_CROSSING_COST: usize = 40;

/// The work charged for each span of two curves whose crossings must be searched for.
const SEARCH_COST: usize = 1_000;

/// Curves that meet at an angle with a smaller sine touch, and do not cross.
const GRAZING: f64 = 1e-6;

/// A joint is tangent if its two unit headings are this close.
const TANGENT: f64 = 1e-9;

/// An arc of more radians than this is nearly whole.
const NEARLY_WHOLE: f64 = 6.0;

/// Two feet within this share of the range are one place on a curve, and so no crossing.
const SAME_PLACE: f64 = 1e-4;

/// Why curves bound no area.
#[derive(Clone, Debug)]
pub enum Flaw {
    /// There are no curves.
    NoCurves,
    /// So many curves lie close together that checking them would pass the limit on work.
    TooIntricate,
    /// A loose end, and the nearest other one.
    Gap {
        /// Where the two ends are.
        ends: [Xy; 2],
        /// The curve of each.
        curves: [usize; 2],
    },
    /// Three or more ends meet.
    Branch {
        /// Where they meet.
        at: Xy,
        /// The curve of each.
        curves: Vec<usize>,
    },
    /// Two curves cross, or one crosses itself.
    Crossing {
        /// Where they cross.
        at: Xy,
        /// The two curves.
        curves: [usize; 2],
    },
    /// Two curves run along each other.
    Overlap {
        /// A point that they share.
        at: Xy,
        /// The two curves.
        curves: [usize; 2],
    },
}

/// Work that is left, in units of about one box looked at.
pub(super) struct Budget(pub usize);

impl Budget {
    pub fn spend(&mut self, work: usize) -> Result<(), Flaw> {
        self.0 = self.0.checked_sub(work).ok_or(Flaw::TooIntricate)?;
        Ok(())
    }
}

/// Each curve's index, and whether the loop runs its way.
pub(crate) type Chain = Vec<(usize, bool)>;

/// The closed loops among `curves`, and the first reason why some curves are in none.
pub fn chains(curves: &[&Curve], tolerance: f64) -> (Vec<Chain>, Option<Flaw>) {
    let open: Vec<usize> = (0..curves.len())
        .filter(|&index| !curves[index].closed)
        .collect();
    // End `2 i` is the start of open curve `i`, and end `2 i + 1` its end.
    let ends: Vec<Xy> = open
        .iter()
        .flat_map(|&index| [curves[index].start, curves[index].end])
        .collect();
    let index = BoxIndex::new(ends.iter().map(|&end| Bounds::around([end])));
    let mut partners = Vec::with_capacity(ends.len());
    let mut loose = Vec::new();
    let mut flaw = curves.is_empty().then_some(Flaw::NoCurves);
    for (end, &at) in ends.iter().enumerate() {
        let near = index.each_meeting(Bounds::around([at]).grown(tolerance));
        let others: Vec<usize> = near
            .filter(|&other| other != end && ends[other].gap(at) <= tolerance)
            .take(3)
            .collect();
        partners.push(if let [only] = others[..] {
            Some(only)
        } else {
            None
        });
        match others.len() {
            0 => loose.push(end),
            1 => {}
            _ => {
                _ = flaw.get_or_insert_with(|| Flaw::Branch {
                    at,
                    curves: [end]
                        .iter()
                        .chain(&others)
                        .map(|end| open[end / 2])
                        .collect(),
                })
            }
        }
    }
    let gap = loose.first().map(|&first| {
        let nearest = least(&loose[1..], |&&other| ends[other].gap(ends[first]))
            .copied()
            .unwrap_or(first);
        Flaw::Gap {
            ends: [ends[first], ends[nearest]],
            curves: [open[first / 2], open[nearest / 2]],
        }
    });
    let mut used = vec![false; open.len()];
    let mut chains = Vec::new();
    for (index, curve) in curves.iter().enumerate() {
        let Ok(first) = open.binary_search(&index) else {
            chains.extend(curve.closed.then(|| vec![(index, true)]));
            continue;
        };
        let mut chain = Chain::new();
        let mut entry = Some(2 * first);
        while let Some(end) = entry.filter(|&end| !std::mem::replace(&mut used[end / 2], true)) {
            chain.push((open[end / 2], end % 2 == 0));
            entry = partners[end ^ 1];
        }
        chains.extend((entry == Some(2 * first) && !chain.is_empty()).then_some(chain));
    }
    (chains, flaw.or(gap))
}

/// The curves of a chain, each running its way.
pub fn follow(chain: &Chain, curves: &[&Curve]) -> Vec<Curve> {
    chain
        .iter()
        .map(|&(index, forward)| {
            if forward {
                curves[index].clone()
            } else {
                curves[index].reversed()
            }
        })
        .collect()
}

/// Checks that curves meet only at the joints of their loops. Gives a place where two loops touch,
/// if there is one.
pub(super) fn check_apart(
    curves: &[&Curve],
    bounds: &[Bounds],
    chains: &[Chain],
    tolerance: f64,
    budget: &mut Budget,
) -> Result<Option<Xy>, Flaw> {
    let mut owners = vec![0; curves.len()];
    for (owner, chain) in chains.iter().enumerate() {
        chain.iter().for_each(|&(index, _)| owners[index] = owner);
    }
    let index = BoxIndex::new(bounds.iter().copied());
    let mut touch = None;
    let mut near = Vec::new();
    let mut stack = Vec::new();
    for (i, a) in curves.iter().enumerate() {
        if let Some(at) = self_crossing(a, tolerance) {
            return Err(Flaw::Crossing { at, curves: [i, i] });
        }
        index.find(bounds[i].grown(tolerance), &mut near, &mut stack);
        budget.spend(near.len())?;
        near.retain(|&j| {
            j > i
                && !are_plainly_apart(a, curves[j], tolerance)
                && !meet_only_at_a_joint(a, curves[j], tolerance)
        });
        for &j in &near {
            let b = curves[j];
            budget.spend(if a.is_simple() && b.is_simple() {
                SIMPLE_CROSSING_COST
            } else {
                SEARCH_COST * (a.weight() + b.weight())
            })?;
            let is_end = |curve: &Curve, at: Xy| {
                !curve.closed && curve.start.gap(at).min(curve.end.gap(at)) <= tolerance
            };
            let lies_on = |curve: &Curve, other: &Curve| {
                Some(curve.halfway())
                    .filter(|&at| !is_end(other, at) && other.distance(at) <= tolerance)
            };
            let along = |curve: &Curve, other: &Curve| {
                lies_on(curve, other).filter(|_| {
                    other.distance(curve.point(0.25 * curve.from + 0.75 * curve.to)) <= tolerance
                })
            };
            if let Some(at) = along(a, b).or_else(|| along(b, a)) {
                return Err(Flaw::Overlap { at, curves: [i, j] });
            }
            for meeting in crossings(a, b, tolerance)
                .into_iter()
                .filter(|m| !(is_end(a, m.at) && is_end(b, m.at)))
            {
                let grazes = a
                    .heading(meeting.feet[0])
                    .cross(b.heading(meeting.feet[1]))
                    .abs()
                    < GRAZING;
                if !grazes || owners[i] == owners[j] || a.along().is_some() && b.along().is_some() {
                    return Err(Flaw::Crossing {
                        at: meeting.at,
                        curves: [i, j],
                    });
                }
                touch = Some(meeting.at);
            }
        }
    }
    Ok(touch)
}

/// Whether a line lies wholly to one side of another, or two circles have no point in common.
fn are_plainly_apart(a: &Curve, b: &Curve, tolerance: f64) -> bool {
    let is_beside = |line: &Curve, other: &Curve| {
        let sides = [line.side(other.start), line.side(other.end)];
        sides[0] * sides[1] > 0.0 && sides[0].abs().min(sides[1].abs()) > 2.0 * tolerance
    };
    match (&a.basis, &b.basis) {
        (Basis::Line { .. }, Basis::Line { .. }) => is_beside(a, b) || is_beside(b, a),
        (
            &Basis::Circle {
                centre: c,
                radius: r,
                ..
            },
            &Basis::Circle {
                centre: d,
                radius: s,
                ..
            },
        ) => (c.gap(d) - r - s).max((r - s).abs() - c.gap(d)) > 2.0 * tolerance,
        _ => false,
    }
}

/// Whether one is a line that runs on from an end of the other, an arc, along its tangent. It never
/// comes back to it.
fn meet_only_at_a_joint(a: &Curve, b: &Curve, tolerance: f64) -> bool {
    let (line, arc) = if a.along().is_some() { (a, b) } else { (b, a) };
    let (
        Some(along),
        &Basis::Circle {
            centre,
            radius,
            turn,
            ..
        },
        false,
    ) = (line.along(), &arc.basis, arc.closed)
    else {
        return false;
    };
    let runs_on = |[own, other]: [bool; 2]| {
        let joint = arc.tip(own).1;
        let leaving = along.times(sign(!other));
        let onward = (joint - centre).left().times(turn * sign(own)) / radius;
        joint.gap(line.tip(other).1) <= tolerance && onward.gap(leaving) <= TANGENT
    };
    // An arc that is nearly whole comes back to the line's start.
    arc.to - arc.from < NEARLY_WHOLE
        && [[true, false], [true, true], [false, false], [false, true]]
            .into_iter()
            .any(runs_on)
}

fn self_crossing(curve: &Curve, tolerance: f64) -> Option<Xy> {
    if !matches!(curve.basis, Basis::Spline(_) | Basis::Offset(..)) {
        return None;
    }
    let chords = chords(curve, |t| curve.point(t));
    let index = BoxIndex::new(chords.iter().map(|chord| chord.1));
    let range = curve.to - curve.from;
    chords.iter().enumerate().find_map(|(i, &(s, bounds))| {
        let distant = index
            .meeting(bounds)
            .into_iter()
            .filter(|&j| j > i + 1 && !(curve.closed && i == 0 && j + 1 == chords.len()));
        let mut found =
            distant.filter_map(|j| converged([curve; 2], [0.0; 2], [s, chords[j].0], tolerance));
        found
            .find(|[s, t]| (SAME_PLACE..1.0 - SAME_PLACE).contains(&((s - t).abs() / range)))
            .map(|[s, _]| curve.point(s))
    })
}
