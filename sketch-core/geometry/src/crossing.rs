//! Where two curves, or curves parallel to them, meet.

use super::{Basis, Bounds, BoxIndex, Curve, Xy};
use sketch_base::collections::least;
use sketch_base::number::Real;

/// A point at given distances to the left of two curves, and the parameters of its feet on them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meeting<T> {
    pub at: Xy<T>,
    pub feet: [T; 2],
}

/// The points that lie `offsets` to the left of `curves`. Lines count as unbounded and arcs as whole circles.
pub(crate) fn meetings<T: Real>(
    curves: [&Curve<T>; 2],
    offsets: [T; 2],
    tolerance: f64,
) -> Vec<Meeting<T>> {
    if curves.iter().all(|curve| curve.is_simple()) {
        let points = simple(curves, offsets, tolerance).unwrap_or_default();
        return points
            .into_iter()
            .map(|at| Meeting {
                at,
                feet: curves.map(|curve| curve.foot(at)),
            })
            .collect();
    }
    let plain = curves.map(Curve::plain);
    let found = searched([&plain[0], &plain[1]], offsets.map(Real::value), tolerance);
    let refined = |feet: [f64; 2]| {
        let Meeting { at, feet } = newton_step(curves, offsets, feet.map(T::of));
        Meeting {
            at,
            feet: [0, 1].map(|i| curves[i].wrapped(feet[i]).iterated()),
        }
    };
    found
        .into_iter()
        .map(refined)
        .filter(|meeting| meeting.at.plain().is_finite())
        .collect()
}

/// The points that two bounded curves share, touching included.
pub(crate) fn crossings(a: &Curve, b: &Curve, tolerance: f64) -> Vec<Meeting<f64>> {
    let holds = |curve: &Curve, t: f64, at: Xy| {
        curve.covers(t, 0.0) || at.gap(curve.start).min(at.gap(curve.end)) <= tolerance
    };
    // The ends come first: they are exact, and a search can miss a touch there.
    let mut found: Vec<Meeting<f64>> = Vec::new();
    for (curve, other, swapped) in [(a, b, false), (b, a, true)] {
        for (t, at) in [curve.tip(false), curve.tip(true)] {
            let foot = other.nearest(at);
            if !curve.closed && other.point(foot).gap(at) <= tolerance {
                found.push(Meeting {
                    at,
                    feet: if swapped { [foot, t] } else { [t, foot] },
                });
            }
        }
    }
    let inner = meetings([a, b], [0.0; 2], tolerance).into_iter();
    found.extend(inner.filter(|m| holds(a, m.feet[0], m.at) && holds(b, m.feet[1], m.at)));
    let mut distinct: Vec<Meeting<f64>> = Vec::new();
    for meeting in found {
        // Where curves touch, rounding spreads one meeting along the stretch in which they stay within the tolerance.
        let same = |known: &Meeting<f64>| {
            let between = known.at.midway(meeting.at);
            known.at.gap(meeting.at) <= 1e6 * tolerance
                && a.distance(between).max(b.distance(between)) <= 2.0 * tolerance
        };
        if !distinct.iter().any(same) {
            distinct.push(meeting);
        }
    }
    distinct
}

/// Where the line through `p` along `u` meets that through `q` along `v`.
pub fn lines_meet<T: Real>(p: Xy<T>, u: Xy<T>, q: Xy<T>, v: Xy<T>) -> Xy<T> {
    p + u * ((q - p).cross(v) / u.cross(v))
}

fn simple<T: Real>(curves: [&Curve<T>; 2], offsets: [T; 2], tolerance: f64) -> Option<Vec<Xy<T>>> {
    let parallel = |i: usize| match curves[i].basis {
        Basis::Line { origin, along } => Some(Ok((origin + along.left() * offsets[i], along))),
        Basis::Circle {
            centre,
            radius,
            turn,
            ..
        } => {
            let radius = radius - offsets[i] * turn;
            (radius.value() > tolerance).then_some(Err((centre, radius)))
        }
        _ => None,
    };
    let (middle, along, radius, distance) = match (parallel(0)?, parallel(1)?) {
        (Ok((p, u)), Ok((q, v))) => {
            return (u.cross(v).value().abs() > 1e-12).then(|| vec![lines_meet(p, u, q, v)]);
        }
        (Ok((p, u)), Err((centre, radius))) | (Err((centre, radius)), Ok((p, u))) => {
            (p + u * (centre - p).dot(u), u, radius, u.cross(centre - p))
        }
        (Err((c, r)), Err((d, s))) => {
            let span = (d - c).norm();
            if span.value() <= tolerance {
                return None;
            }
            let towards = (d - c) / span;
            let distance = (span + (r - s) * (r + s) / span) * 0.5;
            (c + towards * distance, towards.left(), r, distance)
        }
    };
    if distance.value().abs() > radius.value() + tolerance {
        return None;
    }
    let half_chord = along * ((radius - distance) * (radius + distance)).root();
    Some(vec![middle + half_chord, middle - half_chord])
}

/// Replaces both curves by their tangents at `feet`. From a solution this changes nothing, but gives its derivatives.
fn newton_step<T: Real>(curves: [&Curve<T>; 2], offsets: [T; 2], feet: [T; 2]) -> Meeting<T> {
    let [(p, u), (q, v)] = [0, 1].map(|i| {
        let heading = curves[i].heading(feet[i]);
        (
            curves[i].point(feet[i]) + heading.left() * offsets[i],
            heading,
        )
    });
    let at = lines_meet(p, u, q, v);
    Meeting {
        at,
        feet: [0, 1].map(|i| curves[i].foot_step(at, feet[i])),
    }
}

fn searched(curves: [&Curve; 2], offsets: [f64; 2], tolerance: f64) -> Vec<[f64; 2]> {
    let beside = |i: usize, t: f64| curves[i].point(t) + curves[i].heading(t).left() * offsets[i];
    if let Some(simple) = curves.iter().position(|curve| curve.is_simple()) {
        let other = 1 - simple;
        let zeros =
            curves[other].zeros(&|t| curves[simple].side(beside(other, t)) - offsets[simple]);
        let feet = |t| {
            [0, 1].map(|i| {
                if i == other {
                    t
                } else {
                    curves[simple].foot(beside(other, t))
                }
            })
        };
        return zeros.into_iter().map(feet).collect();
    }
    let [first, second] = [0, 1].map(|i| chords(curves[i], |t| beside(i, t)));
    let index = BoxIndex::new(second.iter().map(|chord| chord.1));
    let mut found: Vec<[f64; 2]> = Vec::new();
    for (s, bounds) in first {
        for other in index.meeting(bounds) {
            let Some(feet) = converged(curves, offsets, [s, second[other].0], tolerance) else {
                continue;
            };
            let apart = |known: &[f64; 2]| {
                (0..2).any(|i| {
                    curves[i].point(known[i]).gap(curves[i].point(feet[i])) > 100.0 * tolerance
                })
            };
            if found.iter().all(apart) {
                found.push(feet);
            }
        }
    }
    found
}

/// Short stretches of `curve`: the parameter of each one's middle, and a box that holds what `at` makes of it.
pub fn chords(curve: &Curve, at: impl Fn(f64) -> Xy) -> Vec<(f64, Bounds)> {
    let chord = |w: &[f64]| {
        let middle = (w[0] + w[1]) / 2.0;
        let [p, m, q] = [w[0], middle, w[1]].map(&at);
        (
            middle,
            Bounds::around([p, m, q]).grown(2.0 * m.gap(p.midway(q)) + 1e-6 * p.gap(q)),
        )
    };
    curve
        .samples()
        .windows(2)
        .map(chord)
        .filter(|(_, bounds)| !bounds.is_empty())
        .collect()
}

/// The feet of the meeting that Newton's method reaches from `feet`, if it lies on both curves.
pub(crate) fn converged(
    curves: [&Curve; 2],
    offsets: [f64; 2],
    mut feet: [f64; 2],
    tolerance: f64,
) -> Option<[f64; 2]> {
    for _ in 0..20 {
        let next = newton_step(curves, offsets, feet).feet;
        let moved: f64 = (0..2)
            .map(|i| curves[i].point(next[i]).gap(curves[i].point(feet[i])))
            .sum();
        feet = [0, 1].map(|i| curves[i].wrapped(next[i]));
        if !moved.is_finite() {
            return None;
        }
        if moved <= tolerance {
            let inside =
                (0..2).all(|i| curves[i].covers(feet[i], 1e-9 * (curves[i].to - curves[i].from)));
            return inside.then_some(feet);
        }
    }
    None
}

/// The feet of a line square to both curves: the shortest one, or that nearest `near`. One curve is not simple.
pub fn common_normal(a: &Curve, b: &Curve, near: Option<Xy>) -> [f64; 2] {
    if a.is_simple() {
        let [t, s] = common_normal(b, a, near);
        return [s, t];
    }
    let a = a.whole();
    let foot = |t: f64| b.foot(a.point(t));
    let level = a.zeros(&|t| a.heading(t).cross(b.heading(foot(t))));
    let cost = |&t: &f64| {
        near.map_or_else(
            || b.point(foot(t)).gap(a.point(t)),
            |near| near.gap(a.point(t)),
        )
    };
    let t = least(level, cost)
        .or_else(|| least([a.from, a.to], cost))
        .unwrap_or(a.from);
    [t, foot(t)]
}
