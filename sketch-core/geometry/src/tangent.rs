//! Lines and circles that touch given curves.
//!
//! Lines and circles have closed forms, and of their solutions the one nearest the caller's points
//! is taken. Other curves are iterated on from such points until they move less than the tolerance,
//! so a solution far from them may be missed.

use crate::{Basis, Curve, Xy};
use sketch_base::collections::least;
use sketch_base::number::Real;

/// A share of a quantity that is put down to rounding, where a touch or a singular system is
/// decided.
const ROUNDING: f64 = 1e-12;

/// Points within this many tolerances are too close to give a line a direction, or a circle a size.
const DISTINCT: f64 = 1e3;

/// A circle of more tolerances than this is a line but for rounding.
const HUGE_RADIUS: f64 = 1e18;

/// A parameter this far past an end is on the curve but for rounding.
const END_SLACK: f64 = 1e-9;

/// The rounds in which a line's two ends, moved in turn, must settle.
const LINE_ROUNDS: usize = 40;

/// They have settled when one moves less than this share of the tolerance. It is small, since the
/// other end is not watched.
const LINE_SETTLED: f64 = 1e-3;

/// The rounds in which a circle's three feet must settle.
const CIRCLE_ROUNDS: usize = 60;

/// Where a line from `p` touches `curve`: of several places, the one nearest `near`.
pub fn from_point<T: Real>(p: Xy<T>, curve: &Curve<T>, near: Xy) -> Option<Xy<T>> {
    match curve.basis {
        Basis::Point | Basis::Line { .. } => None,
        Basis::Circle { centre, radius, .. } => {
            let normals = normals(p - centre, radius)?;
            least(normals.map(|normal| centre + normal * radius), |touch| {
                touch.plain().gap(near)
            })
        }
        Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => {
            let plain = curve.plain().whole();
            let t = least(touches(p.plain(), &plain), |&t| plain.point(t).gap(near))?;
            Some(curve.point(touch_step(p, curve, T::of(t)).iterated()))
        }
    }
}

/// The two unit vectors whose product with `span` is `reach`.
fn normals<T: Real>(span: Xy<T>, reach: T) -> Option<[Xy<T>; 2]> {
    let length = span.norm();
    let cos = reach / length;
    let sin = (-cos * cos + 1.0).root();
    (cos.value().abs() <= 1.0 + ROUNDING)
        .then(|| [sin, -sin].map(|sin| (span / length).turned(Xy::new(cos, sin))))
}

/// The parameters at which a line from `p` touches `curve`.
fn touches(p: Xy, curve: &Curve) -> Vec<f64> {
    curve.zeros(&|t| {
        let [point, velocity, _] = curve.jet(t);
        (point - p).cross(velocity)
    })
}

/// One Newton step from `t` towards the place where a line from `p` touches.
fn touch_step<T: Real>(p: Xy<T>, curve: &Curve<T>, t: T) -> T {
    let [point, velocity, acceleration] = curve.jet(t);
    t - (point - p).cross(velocity) / (point - p).cross(acceleration)
}

/// The ends of the line that touches both curves nearest the `near` points.
pub fn common_line<T: Real>(
    curves: [&Curve<T>; 2],
    near: [Xy; 2],
    tolerance: f64,
) -> Option<[Xy<T>; 2]> {
    let miss = |ends: [Xy; 2]| ends[0].gap(near[0]) + ends[1].gap(near[1]);
    let is_straight = |curve: &&Curve<T>| curve.is_point() || curve.along().is_some();
    if curves.iter().any(is_straight) {
        return None;
    }
    let circles = curves.map(|curve| curve.centre().zip(curve.radius()));
    if let [Some((c, r)), Some((d, s))] = circles {
        // With one radius negative, the lines pass between the circles.
        let pair = |s: T| Some(normals(d - c, r - s)?.map(|n| [c + n * r, d + n * s]));
        let lines = [s, -s].into_iter().filter_map(pair).flatten();
        let lines = lines.filter(|ends| ends[0].gap(ends[1]) > tolerance);
        return least(lines, |ends| miss(ends.map(Xy::plain)));
    }
    let [a, b] = curves.map(|curve| curve.plain().whole());
    let starts = a.breaks().into_iter().chain([a.nearest(near[0])]);
    let seeds = starts.flat_map(|s| touches(a.point(s), &b).into_iter().map(move |t| [s, t]));
    let lines = seeds.filter_map(|seed| settle_line([&a, &b], seed, tolerance));
    let feet = least(lines, |&[s, t]| miss([a.point(s), b.point(t)]))?.map(T::of);
    Some([0, 1].map(|i| {
        let other_end = curves[1 - i].point(feet[1 - i]);
        let t = touch_step(other_end, curves[i], feet[i]);
        curves[i].point(t.iterated())
    }))
}

/// Moves each end of a line in turn towards where it touches its curve, and gives their parameters
/// once they settle.
fn settle_line([a, b]: [&Curve; 2], [mut s, mut t]: [f64; 2], tolerance: f64) -> Option<[f64; 2]> {
    for _ in 0..LINE_ROUNDS {
        let before = a.point(s);
        s = a.wrapped(touch_step(b.point(t), a, s));
        t = b.wrapped(touch_step(a.point(s), b, t));
        if a.point(s).gap(before) <= LINE_SETTLED * tolerance {
            let inside = a.covers(s, END_SLACK) && b.covers(t, END_SLACK);
            let has_length = a.point(s).gap(b.point(t)) > DISTINCT * tolerance;
            return (inside && has_length).then_some([s, t]);
        }
    }
    None
}

/// A circle, and where it touches three curves.
#[derive(Debug)]
pub struct Touching<T> {
    /// The centre.
    pub centre: Xy<T>,
    /// The radius.
    pub radius: T,
    /// The point of contact on each curve.
    pub touches: [Xy<T>; 3],
}

/// The circle that touches three curves nearest the `near` points.
pub fn circle<T: Real>(
    curves: [&Curve<T>; 3],
    near: [Xy; 3],
    tolerance: f64,
) -> Option<Touching<T>> {
    let plain = curves.map(|curve| curve.plain().whole());
    let plain = [&plain[0], &plain[1], &plain[2]];
    let miss = |touches: [Xy; 3]| (0..3).map(|i| touches[i].gap(near[i])).sum::<f64>();
    let sides = (0..8).map(|bits| [1, 2, 4].map(|bit| if bits & bit == 0 { 1.0 } else { -1.0 }));
    if curves.iter().all(|curve| curve.is_simple()) {
        let choices = sides.flat_map(|sides| [(sides, 1.0), (sides, -1.0)]);
        let circles = choices
            .filter_map(|(sides, root)| Some((sides, root, apollonius(plain, sides, root)?)));
        let sound = circles.filter(|(.., circle)| {
            // One of the given circles solves the equations too.
            let distinct = plain.iter().all(|curve| {
                curve
                    .centre()
                    .is_none_or(|c| c.gap(circle.centre) > DISTINCT * tolerance)
            });
            distinct && circle.radius > tolerance && circle.radius < HUGE_RADIUS * tolerance
        });
        let (sides, root, _) = least(sound, |(.., circle)| miss(circle.touches))?;
        return apollonius(curves, sides, root);
    }
    // The radius is signed here, so the other four choices of sides give the same circles.
    let circles = sides
        .take(4)
        .filter_map(|sides| Some((sides, settle_circle(plain, sides, near, tolerance)?)));
    let (sides, feet) = least(circles, |(_, feet)| {
        miss([0, 1, 2].map(|i| plain[i].point(feet[i])))
    })?;
    let feet = feet.map(T::of);
    let (centre, radius) = between_tangents(curves, sides, feet)?;
    let touches = [0, 1, 2].map(|i| curves[i].point(curves[i].foot_step(centre, feet[i])));
    Some(Touching {
        centre,
        radius: radius.magnitude().iterated(),
        touches,
    })
}

/// Fits a circle to the tangents at three feet and moves the feet to it, until they settle.
fn settle_circle(
    curves: [&Curve; 3],
    sides: [f64; 3],
    near: [Xy; 3],
    tolerance: f64,
) -> Option<[f64; 3]> {
    let mut feet = [0, 1, 2].map(|i| curves[i].foot(near[i]));
    for _ in 0..CIRCLE_ROUNDS {
        let (centre, _) = between_tangents(curves, sides, feet)?;
        let next = [0, 1, 2].map(|i| {
            if curves[i].along().is_some() {
                curves[i].foot(centre)
            } else {
                curves[i].foot_from(centre, feet[i])
            }
        });
        let step = |i: usize| curves[i].point(next[i]).gap(curves[i].point(feet[i]));
        let moved: f64 = (0..3).map(step).sum();
        feet = [0, 1, 2].map(|i| curves[i].wrapped(next[i]));
        if moved <= tolerance {
            let inside =
                (0..3).all(|i| curves[i].is_simple() || curves[i].covers(feet[i], END_SLACK));
            let radius = centre.gap(curves[0].point(feet[0]));
            return (inside && radius > DISTINCT * tolerance).then_some(feet);
        }
    }
    None
}

/// The equation `row · (x, y, r) = value` for a circle's centre and radius.
type Linear<T> = ([T; 3], T);

fn cross<T: Real>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [
        a[1] * b[2] - a[2] * b[1],
        a[2] * b[0] - a[0] * b[2],
        a[0] * b[1] - a[1] * b[0],
    ]
}

fn dot<T: Real>(a: [T; 3], b: [T; 3]) -> T {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// Solves three equations by Cramer's rule. `None` if they are singular but for rounding.
fn solve<T: Real>([(a, p), (b, q), (c, r)]: [Linear<T>; 3]) -> Option<[T; 3]> {
    let bc = cross(b, c);
    let ca = cross(c, a);
    let ab = cross(a, b);
    let volume = dot(a, bc);
    let full = (dot(a, a) * dot(b, b) * dot(c, c)).value().sqrt();
    (volume.value().abs() > ROUNDING * full)
        .then(|| [0, 1, 2].map(|i| (bc[i] * p + ca[i] * q + ab[i] * r) / volume))
}

/// The centre is `side` radii to the left of the line through `on`.
fn beside_line<T: Real>(on: Xy<T>, along: Xy<T>, side: f64) -> Linear<T> {
    ([-along.y, along.x, T::of(-side)], along.cross(on))
}

/// The centre and signed radius of the circle that touches the curves' tangents at `feet`.
fn between_tangents<T: Real>(
    curves: [&Curve<T>; 3],
    sides: [f64; 3],
    feet: [T; 3],
) -> Option<(Xy<T>, T)> {
    let origin = curves[0].point(feet[0]);
    let [x, y, r] = solve([0, 1, 2].map(|i| {
        beside_line(
            curves[i].point(feet[i]) - origin,
            curves[i].heading(feet[i]),
            sides[i],
        )
    }))?;
    Some((origin + Xy::new(x, y), r))
}

/// The circle on the given `sides` of three lines or circles. Where there are two, `root` picks
/// one.
fn apollonius<T: Real>(curves: [&Curve<T>; 3], sides: [f64; 3], root: f64) -> Option<Touching<T>> {
    let first = (0..3).find_map(|i| Some((i, curves[i].centre()?, curves[i].radius()? * sides[i])));
    let (centre, radius) = match first {
        None => between_tangents(curves, sides, curves.map(|curve| curve.from))?,
        Some((first, origin, reach)) => {
            // Each other circle's equation, less the first one's, is linear.
            let [a, b] = [(first + 1) % 3, (first + 2) % 3].map(|i| match curves[i].basis {
                Basis::Circle { centre, radius, .. } => {
                    let c = centre - origin;
                    let other = radius * sides[i];
                    (
                        [c.x, c.y, other - reach],
                        (c.dot(c) + (reach - other) * (reach + other)) * 0.5,
                    )
                }
                Basis::Point
                | Basis::Line { .. }
                | Basis::Conic(_)
                | Basis::Spline(_)
                | Basis::Offset(..) => beside_line(
                    curves[i].start - origin,
                    curves[i].heading(curves[i].from),
                    sides[i],
                ),
            });
            let along = cross(a.0, b.0);
            let base = solve([a, b, (along, T::of(0.0))])?;
            // On `base + s along`, solve x² + y² = (r + reach)².
            let cone = |p: [T; 3], q: [T; 3]| p[0] * q[0] + p[1] * q[1] - p[2] * q[2];
            let shifted = [base[0], base[1], base[2] + reach];
            let square = cone(along, along);
            let half = cone(along, shifted);
            let rest = cone(shifted, shifted);
            let discriminant = half * half - square * rest;
            if discriminant.value()
                < -ROUNDING * (dot(along, along) * dot(shifted, shifted)).value()
            {
                return None;
            }
            // This form of the quadratic formula never subtracts nearly equal numbers.
            let sum = -half - discriminant.root() * half.value().signum();
            let s = if root > 0.0 { sum / square } else { rest / sum };
            (
                origin + Xy::new(base[0] + along[0] * s, base[1] + along[1] * s),
                base[2] + along[2] * s,
            )
        }
    };
    let touches = [0, 1, 2].map(|i| match curves[i].basis {
        Basis::Circle {
            centre: own,
            radius: reach,
            ..
        } => own + (centre - own) * (reach * sides[i] / (radius + reach * sides[i])),
        Basis::Point
        | Basis::Line { .. }
        | Basis::Conic(_)
        | Basis::Spline(_)
        | Basis::Offset(..) => curves[i].point(curves[i].foot(centre)),
    });
    Some(Touching {
        centre,
        radius,
        touches,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{TOLERANCE, assert_close, assert_near, xy};

    fn ellipse_at(x: f64) -> Curve {
        Curve::ellipse(xy(x, 0.0), xy(4.0, 0.0), xy(0.0, 2.0))
    }

    #[test]
    fn a_tangent_to_a_circle_makes_a_right_triangle() {
        let circle = Curve::circle(xy(0.0, 0.0), 3.0);
        let touch = from_point(xy(5.0, 0.0), &circle, xy(0.0, 9.0)).unwrap();
        assert_near(touch, xy(1.8, 2.4), 1e-14);
    }

    #[test]
    fn no_tangent_leaves_a_point_inside() {
        for curve in [Curve::circle(xy(0.0, 0.0), 3.0), ellipse_at(0.0)] {
            assert_eq!(from_point(xy(1.0, 0.5), &curve, xy(0.0, 9.0)), None);
        }
    }

    #[test]
    fn a_tangent_touches_an_ellipse_on_the_polar_of_its_point() {
        let touch = from_point(xy(8.0, 0.0), &ellipse_at(0.0), xy(0.0, -9.0)).unwrap();
        assert_near(touch, xy(2.0, -3f64.sqrt()), 1e-12);
    }

    #[test]
    fn the_open_and_crossed_belts_of_two_circles_have_their_lengths() {
        let a = Curve::circle(xy(0.0, 0.0), 4.0);
        let b = Curve::circle(xy(10.0, 0.0), 2.0);
        for (y, expected) in [(2.0, 96f64.sqrt()), (-2.0, 8.0)] {
            let [p, q] = common_line([&a, &b], [xy(0.0, 4.0), xy(10.0, y)], TOLERANCE).unwrap();
            assert_close(p.gap(q), expected, 1e-13);
        }
    }

    #[test]
    fn a_line_rests_on_the_tops_of_equal_ellipses() {
        let near = [xy(1.0, 3.0), xy(11.0, 3.0)];
        let [p, q] = common_line([&ellipse_at(0.0), &ellipse_at(12.0)], near, TOLERANCE).unwrap();
        assert_near(p, xy(0.0, 2.0), 1e-10);
        assert_near(q, xy(12.0, 2.0), 1e-10);
    }

    #[test]
    fn the_incircle_of_a_3_4_5_triangle_has_radius_one() {
        let corners = [xy(0.0, 0.0), xy(4.0, 0.0), xy(0.0, 3.0)];
        let sides = [0, 1, 2].map(|i| Curve::line(corners[i], corners[(i + 1) % 3]));
        let near = sides.each_ref().map(Curve::halfway);
        let found = circle(sides.each_ref(), near, TOLERANCE).unwrap();
        assert_near(found.centre, xy(1.0, 1.0), 1e-13);
        assert_close(found.radius, 1.0, 1e-13);
    }

    #[test]
    fn the_circle_among_three_that_touch_obeys_descartes_theorem() {
        let circles = [(0.0, 0.0, 1.0), (3.0, 0.0, 2.0), (0.0, 4.0, 3.0)]
            .map(|(x, y, radius)| Curve::circle(xy(x, y), radius));
        let found = circle(circles.each_ref(), [xy(0.9, 0.9); 3], TOLERANCE).unwrap();
        assert_close(found.radius, 6.0 / 23.0, 1e-12);
    }

    #[test]
    fn a_circle_fits_between_two_lines_and_an_ellipse() {
        let [below, above] = [-1.0, 1.0].map(|y| Curve::line(xy(0.0, y), xy(9.0, y)));
        let near = [xy(5.5, -1.0), xy(5.5, 1.0), xy(4.2, 0.2)];
        let found = circle([&below, &above, &ellipse_at(0.0)], near, TOLERANCE).unwrap();
        assert_near(found.centre, xy(5.0, 0.0), 1e-9);
        assert_close(found.radius, 1.0, 1e-9);
    }
}
