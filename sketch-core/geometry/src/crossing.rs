//! Where two curves, or curves parallel to them, meet.
//!
//! - Lines and circles meet in closed form.
//! - Against a line or a circle, another curve meets at the zeros of its signed distance.
//! - Two other curves are cut into short boxed stretches, and Newton's method starts from each pair
//!   of boxes that overlap. It stops within the tolerance, and converges poorly where the curves
//!   only touch.

use crate::sampling::END_MARGIN;
use crate::{Basis, Bounds, BoxIndex, Curve, Xy};
use sketch_base::collections::least;
use sketch_base::number::Real;

/// Lines whose angle has a sine below this are parallel but for rounding.
const PARALLEL: f64 = 1e-12;

/// Two meetings that are up to this many tolerances apart are one touch, if the curves stay
/// together between them.
const LONGEST_TOUCH: f64 = 1e6;

/// Two runs of Newton's method that end within this many tolerances have found the same meeting.
const SAME_MEETING: f64 = 100.0;

/// From boxes that overlap, Newton's method needs only a few steps to reach a crossing.
const NEWTON_STEPS: usize = 20;

/// The share of its length by which a stretch's box is grown, so that a straight one has some
/// width.
const CHORD_MARGIN: f64 = 1e-6;

/// A point at given distances to the left of two curves, and the parameters of its feet on them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meeting<T> {
    pub at: Xy<T>,
    pub feet: [T; 2],
}

/// The points that lie `offsets` to the left of `curves`. Lines count as unbounded and arcs as
/// whole circles. `likely` holds parameters near a meeting that must not be missed.
pub(crate) fn meetings<T: Real>(
    curves: [&Curve<T>; 2],
    offsets: [T; 2],
    likely: Option<[f64; 2]>,
    tolerance: f64,
) -> Vec<Meeting<T>> {
    if curves.iter().all(|curve| curve.is_simple()) {
        let meeting = |at| Meeting {
            at,
            feet: curves.map(|curve| curve.foot(at)),
        };
        return match intersect_simple(curves, offsets, tolerance) {
            Intersection::Apart | Intersection::Parallel => Vec::new(),
            Intersection::One(at) => vec![meeting(at)],
            Intersection::Two(points) => points.map(meeting).into(),
        };
    }
    let plain = curves.map(Curve::plain);
    let plain = [&plain[0], &plain[1]];
    let distances = offsets.map(Real::value);
    let mut found = searched(plain, distances, tolerance);
    // Beside a very blunt corner two meetings can be closer together than the search looks.
    found.extend(likely.and_then(|feet| converged(plain, distances, feet, tolerance)));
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

/// The crossing of two lines or circles, taken whole, that is nearest `near`.
#[inline]
pub(crate) fn nearest_meeting<T: Real>(
    curves: [&Curve<T>; 2],
    near: Xy,
    tolerance: f64,
) -> Option<Meeting<T>> {
    let at = match intersect_simple(curves, [T::of(0.0); 2], tolerance) {
        Intersection::Apart | Intersection::Parallel => return None,
        Intersection::One(at) => at,
        Intersection::Two([a, b]) if a.gap(b) <= SAME_MEETING * tolerance => return None,
        Intersection::Two([a, b]) if a.plain().gap(near) <= b.plain().gap(near) => a,
        Intersection::Two([_, b]) => b,
    };
    Some(Meeting {
        at,
        feet: [curves[0].foot(at), curves[1].foot(at)],
    })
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
    let inner = meetings([a, b], [0.0; 2], None, tolerance).into_iter();
    found.extend(inner.filter(|m| holds(a, m.feet[0], m.at) && holds(b, m.feet[1], m.at)));
    let mut distinct: Vec<Meeting<f64>> = Vec::new();
    for meeting in found {
        // Where curves touch, rounding spreads one meeting along the stretch in which they stay
        // within the tolerance.
        let same = |known: &Meeting<f64>| {
            let between = known.at.midway(meeting.at);
            known.at.gap(meeting.at) <= LONGEST_TOUCH * tolerance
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

/// An unbounded line or a whole circle.
enum Simple<T> {
    Line { origin: Xy<T>, along: Xy<T> },
    Circle { centre: Xy<T>, radius: T },
}

impl<T: Real> Simple<T> {
    /// What lies `offset` to the left of a line or an arc. `None` if that leaves nothing of a
    /// circle.
    fn beside(curve: &Curve<T>, offset: T, tolerance: f64) -> Option<Self> {
        match curve.basis {
            Basis::Line { origin, along } => {
                let origin = origin + along.left() * offset;
                Some(Self::Line { origin, along })
            }
            Basis::Circle {
                centre,
                radius,
                turn,
                ..
            } => {
                let radius = radius - offset * turn;
                (radius.value() > tolerance).then_some(Self::Circle { centre, radius })
            }
            Basis::Point | Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => None,
        }
    }
}

/// How two lines or circles meet.
enum Intersection<T> {
    /// They have no point in common.
    Apart,
    /// They are parallel lines or concentric circles, which share no point or all.
    Parallel,
    One(Xy<T>),
    /// Where they touch, the two are the same.
    Two([Xy<T>; 2]),
}

fn intersect_simple<T: Real>(
    curves: [&Curve<T>; 2],
    offsets: [T; 2],
    tolerance: f64,
) -> Intersection<T> {
    use Simple::{Circle, Line};
    let beside = |i: usize| Simple::beside(curves[i], offsets[i], tolerance);
    let Some(first) = beside(0) else {
        return Intersection::Apart;
    };
    let Some(second) = beside(1) else {
        return Intersection::Apart;
    };
    // Each case with a circle comes down to a chord: its middle, its direction, and its distance
    // from the centre.
    let (middle, along, radius, distance) = match (first, second) {
        (
            Line {
                origin: p,
                along: u,
            },
            Line {
                origin: q,
                along: v,
            },
        ) => {
            let is_oblique = u.cross(v).value().abs() > PARALLEL;
            return if is_oblique {
                Intersection::One(lines_meet(p, u, q, v))
            } else {
                Intersection::Parallel
            };
        }
        (Line { origin, along }, Circle { centre, radius })
        | (Circle { centre, radius }, Line { origin, along }) => {
            let middle = origin + along * (centre - origin).dot(along);
            (middle, along, radius, along.cross(centre - origin))
        }
        (
            Circle {
                centre: c,
                radius: r,
            },
            Circle {
                centre: d,
                radius: s,
            },
        ) => {
            let span = (d - c).norm();
            if span.value() <= tolerance {
                return Intersection::Parallel;
            }
            let towards = (d - c) / span;
            let distance = (span + (r - s) * (r + s) / span) * 0.5;
            (c + towards * distance, towards.left(), r, distance)
        }
    };
    if distance.value().abs() > radius.value() + tolerance {
        return Intersection::Apart;
    }
    // The difference of squares is factored, since it would cancel near a touch.
    let half_chord = along * ((radius - distance) * (radius + distance)).root();
    Intersection::Two([middle + half_chord, middle - half_chord])
}

/// Replaces both curves by their tangents at `feet`. From a solution this changes nothing, but
/// gives its derivatives.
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

/// The feet of each meeting of two curves that are not both simple.
fn searched(curves: [&Curve; 2], offsets: [f64; 2], tolerance: f64) -> Vec<[f64; 2]> {
    let beside = |i: usize, t: f64| curves[i].point(t) + curves[i].heading(t).left() * offsets[i];
    if let Some(simple) = curves.iter().position(|curve| curve.is_simple()) {
        let other = 1 - simple;
        let zeros =
            curves[other].zeros(&|t| curves[simple].side(beside(other, t)) - offsets[simple]);
        let feet = |t| {
            let mut feet = [t; 2];
            feet[simple] = curves[simple].foot(beside(other, t));
            feet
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
                    curves[i].point(known[i]).gap(curves[i].point(feet[i]))
                        > SAME_MEETING * tolerance
                })
            };
            if found.iter().all(apart) {
                found.push(feet);
            }
        }
    }
    found
}

/// Short stretches of `curve`: the parameter of each one's middle, and a box that holds what `at`
/// makes of it.
fn chords(curve: &Curve, at: impl Fn(f64) -> Xy) -> Vec<(f64, Bounds)> {
    let chord = |w: &[f64]| {
        let middle = (w[0] + w[1]) / 2.0;
        let [p, m, q] = [w[0], middle, w[1]].map(&at);
        // Twice the sag at the middle covers a stretch that bulges most elsewhere.
        let sag = m.gap(p.midway(q));
        let margin = 2.0 * sag + CHORD_MARGIN * p.gap(q);
        (middle, Bounds::around([p, m, q]).grown(margin))
    };
    curve
        .samples()
        .windows(2)
        .map(chord)
        .filter(|(_, bounds)| !bounds.is_empty())
        .collect()
}

/// The feet of the meeting that Newton's method reaches from `feet`, if it lies on both curves.
fn converged(
    curves: [&Curve; 2],
    offsets: [f64; 2],
    mut feet: [f64; 2],
    tolerance: f64,
) -> Option<[f64; 2]> {
    for _ in 0..NEWTON_STEPS {
        let next = newton_step(curves, offsets, feet).feet;
        let moved: f64 = (0..2)
            .map(|i| curves[i].point(next[i]).gap(curves[i].point(feet[i])))
            .sum();
        feet = [0, 1].map(|i| curves[i].wrapped(next[i]));
        if !moved.is_finite() {
            return None;
        }
        if moved <= tolerance {
            let margins = curves.map(|curve| END_MARGIN * (curve.to - curve.from));
            let inside = (0..2).all(|i| curves[i].covers(feet[i], margins[i]));
            return inside.then_some(feet);
        }
    }
    None
}

/// The feet of a line square to both curves: the shortest one, or that nearest `near`. One curve is
/// not simple.
pub fn common_normal(a: &Curve, b: &Curve, near: Option<Xy>) -> [f64; 2] {
    if a.is_simple() {
        let [t, s] = common_normal(b, a, near);
        return [s, t];
    }
    let a = a.whole();
    let foot = |t: f64| b.foot(a.point(t));
    let parallel = a.zeros(&|t| a.heading(t).cross(b.heading(foot(t))));
    let cost = |&t: &f64| match near {
        Some(near) => near.gap(a.point(t)),
        None => b.point(foot(t)).gap(a.point(t)),
    };
    let t = least(parallel, cost)
        .or_else(|| least([a.from, a.to], cost))
        .unwrap_or(a.from);
    [t, foot(t)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{TOLERANCE, assert_close, assert_near, curves, xy};

    #[track_caller]
    fn assert_crossings(a: &Curve, b: &Curve, expected: &[Xy]) {
        let found = crossings(a, b, TOLERANCE);
        assert_eq!(found.len(), expected.len(), "{found:?}");
        for &point in expected {
            let meeting = least(&found, |meeting| meeting.at.gap(point)).unwrap();
            assert_near(meeting.at, point, 1e-9);
            assert_near(a.point(meeting.feet[0]), point, 1e-9);
            assert_near(b.point(meeting.feet[1]), point, 1e-9);
        }
    }

    #[test]
    fn lines_cross_only_within_their_ends() {
        let diagonal = Curve::line(xy(0.0, 0.0), xy(4.0, 4.0));
        let long = Curve::line(xy(0.0, 3.0), xy(6.0, 0.0));
        let short = Curve::line(xy(4.0, 1.0), xy(6.0, 0.0));
        assert_crossings(&diagonal, &long, &[xy(2.0, 2.0)]);
        assert_crossings(&diagonal, &short, &[]);
    }

    #[test]
    fn circles_cross_at_the_apexes_of_their_triangle() {
        let [a, b] = [0.0, 6.0].map(|x| Curve::circle(xy(x, 0.0), 5.0));
        assert_crossings(&a, &b, &[xy(3.0, 4.0), xy(3.0, -4.0)]);
    }

    #[test]
    fn a_tangent_meets_its_circle_once() {
        let line = Curve::line(xy(-9.0, 5.0), xy(9.0, 5.0));
        assert_crossings(&line, &Curve::circle(xy(0.0, 0.0), 5.0), &[xy(0.0, 5.0)]);
    }

    #[test]
    fn concentric_circles_are_told_from_distant_ones() {
        let circle = Curve::circle(xy(0.0, 0.0), 1.0);
        let with = |x| {
            intersect_simple(
                [&circle, &Curve::circle(xy(x, 0.0), 2.0)],
                [0.0; 2],
                TOLERANCE,
            )
        };
        assert!(matches!(with(0.0), Intersection::Parallel));
        assert!(matches!(with(9.0), Intersection::Apart));
    }

    #[test]
    fn a_line_crosses_a_parabola_at_the_roots_of_its_quadratic() {
        let parabola = Curve::parabola(xy(-3.0, 9.0), xy(0.0, 0.0), xy(3.0, 9.0));
        let line = Curve::line(xy(-4.0, -2.0), xy(4.0, 6.0));
        assert_crossings(&line, &parabola, &[xy(-1.0, 1.0), xy(2.0, 4.0)]);
    }

    #[test]
    fn crossed_ellipses_meet_on_the_diagonals() {
        let ellipse = |a, b| Curve::ellipse(xy(0.0, 0.0), xy(a, 0.0), xy(0.0, b));
        let expected = [xy(2.4, 2.4), xy(-2.4, 2.4), xy(-2.4, -2.4), xy(2.4, -2.4)];
        assert_crossings(&ellipse(4.0, 3.0), &ellipse(3.0, 4.0), &expected);
    }

    #[test]
    fn any_two_curves_cross_where_they_are_put_together() {
        let curves = curves();
        for (a, b) in curves.iter().zip(curves.iter().cycle().skip(3)) {
            let [s, t] = [a, b].map(|curve| 0.6 * curve.from + 0.4 * curve.to);
            let at = a.point(s);
            let angle = b.heading(t).angle_to(a.heading(s)) + 1.0;
            let b = b
                .transformed(&crate::Affine::translation(at - b.point(t)))
                .unwrap();
            let b = b.transformed(&crate::Affine::rotation(at, angle)).unwrap();
            let found = crossings(a, &b, TOLERANCE);
            assert_eq!(
                found
                    .iter()
                    .filter(|meeting| meeting.at.gap(at) < 1e-8)
                    .count(),
                1
            );
        }
    }

    #[test]
    fn the_shortest_common_normal_leaves_an_ellipse_at_its_vertex() {
        let ellipse = Curve::ellipse(xy(0.0, 0.0), xy(4.0, 0.0), xy(0.0, 2.0));
        let line = Curve::line(xy(-9.0, 5.0), xy(9.0, 5.0));
        let [s, t] = common_normal(&line, &ellipse, None);
        assert_close(s, 9.0, 1e-12);
        assert_near(ellipse.point(t), xy(0.0, 2.0), 1e-12);
    }
}
