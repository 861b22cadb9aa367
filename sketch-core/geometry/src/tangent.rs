//! Lines and circles that touch given curves.

use super::{Basis, Curve, Xy};
use sketch_base::collections::least;
use sketch_base::number::Real;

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
        _ => {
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
    (cos.value().abs() <= 1.0 + 1e-12)
        .then(|| [sin, -sin].map(|sin| (span / length).turned(Xy::new(cos, sin))))
}

fn touches(p: Xy, curve: &Curve) -> Vec<f64> {
    curve.zeros(&|t| {
        let [point, velocity, _] = curve.jet(t);
        (point - p).cross(velocity)
    })
}

/// One Newton step from `t` towards the place where a line from `p` touches.
fn touch_step<T: Real>(p: Xy<T>, curve: &Curve<T>, t: T) -> T {
    let [point, velocity, bend] = curve.jet(t);
    t - (point - p).cross(velocity) / (point - p).cross(bend)
}

/// The ends of the line that touches both curves nearest the `near` points.
pub fn common_line<T: Real>(
    curves: [&Curve<T>; 2],
    near: [Xy; 2],
    tolerance: f64,
) -> Option<[Xy<T>; 2]> {
    let miss = |ends: [Xy; 2]| ends[0].gap(near[0]) + ends[1].gap(near[1]);
    if curves
        .iter()
        .any(|curve| curve.is_point() || curve.along().is_some())
    {
        return None;
    }
    if let [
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
    ] = curves.map(|curve| &curve.basis)
    {
        let lines = [s, -s]
            .into_iter()
            .filter_map(|s| Some(normals(d - c, r - s)?.map(|n| [c + n * r, d + n * s])));
        return least(
            lines
                .flatten()
                .filter(|ends| ends[0].gap(ends[1]) > tolerance),
            |ends| miss(ends.map(Xy::plain)),
        );
    }
    let [a, b] = curves.map(|curve| curve.plain().whole());
    let starts = a.breaks().into_iter().chain([a.nearest(near[0])]);
    let seeds = starts.flat_map(|s| touches(a.point(s), &b).into_iter().map(move |t| [s, t]));
    let lines = seeds.filter_map(|[mut s, mut t]| {
        for _ in 0..40 {
            let before = a.point(s);
            s = a.wrapped(touch_step(b.point(t), &a, s));
            t = b.wrapped(touch_step(a.point(s), &b, t));
            if a.point(s).gap(before) <= 1e-3 * tolerance {
                let sound = a.covers(s, 1e-9)
                    && b.covers(t, 1e-9)
                    && a.point(s).gap(b.point(t)) > 1e3 * tolerance;
                return sound.then_some([s, t]);
            }
        }
        None
    });
    let feet = least(lines, |&[s, t]| miss([a.point(s), b.point(t)]))?.map(T::of);
    Some([0, 1].map(|i| {
        curves[i].point(touch_step(curves[1 - i].point(feet[1 - i]), curves[i], feet[i]).iterated())
    }))
}

/// A circle, and where it touches three curves.
pub struct Touching<T> {
    pub centre: Xy<T>,
    pub radius: T,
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
                    .is_none_or(|c| c.gap(circle.centre) > 1e3 * tolerance)
            });
            distinct && circle.radius > tolerance && circle.radius < 1e18 * tolerance
        });
        let (sides, root, _) = least(sound, |(.., circle)| miss(circle.touches))?;
        return apollonius(curves, sides, root);
    }
    let circles = sides.take(4).filter_map(|sides| {
        let mut feet = [0, 1, 2].map(|i| plain[i].foot(near[i]));
        for _ in 0..60 {
            let (centre, _) = between_tangents(plain, sides, feet)?;
            let next = [0, 1, 2].map(|i| {
                if plain[i].along().is_some() {
                    plain[i].foot(centre)
                } else {
                    plain[i].foot_from(centre, feet[i])
                }
            });
            let moved: f64 = (0..3)
                .map(|i| plain[i].point(next[i]).gap(plain[i].point(feet[i])))
                .sum();
            feet = [0, 1, 2].map(|i| plain[i].wrapped(next[i]));
            if moved <= tolerance {
                let inside = (0..3).all(|i| plain[i].is_simple() || plain[i].covers(feet[i], 1e-9));
                return (inside && centre.gap(plain[0].point(feet[0])) > 1e3 * tolerance)
                    .then_some((sides, feet));
            }
        }
        None
    });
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

fn solve<T: Real>([(a, p), (b, q), (c, r)]: [Linear<T>; 3]) -> Option<[T; 3]> {
    let bc = cross(b, c);
    let ca = cross(c, a);
    let ab = cross(a, b);
    let volume = dot(a, bc);
    let full = (dot(a, a) * dot(b, b) * dot(c, c)).value().sqrt();
    (volume.value().abs() > 1e-12 * full)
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

/// The circle on the given `sides` of three lines or circles. Where there are two, `root` picks one.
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
                _ => beside_line(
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
            if discriminant.value() < -1e-12 * (dot(along, along) * dot(shifted, shifted)).value() {
                return None;
            }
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
        _ => curves[i].point(curves[i].foot(centre)),
    });
    Some(Touching {
        centre,
        radius,
        touches,
    })
}
