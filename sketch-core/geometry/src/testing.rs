//! Seeded curves and comparisons for the tests.

use crate::{Basis, Conic, ConicKind, Curve, Spline, Xy};
use sketch_base::number::Random;

pub const TOLERANCE: f64 = 1e-9;

pub fn xy(x: f64, y: f64) -> Xy {
    Xy::new(x, y)
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, within: f64) {
    assert!(
        (found - expected).abs() <= within,
        "{found} is not {expected}"
    );
}

#[track_caller]
pub fn assert_near(found: Xy, expected: Xy, within: f64) {
    assert!(
        found.gap(expected) <= within,
        "{found:?} is not {expected:?}"
    );
}

/// A point within five of the origin on each axis.
pub fn random_point(random: &mut Random) -> Xy {
    xy(random.between(-5.0, 5.0), random.between(-5.0, 5.0))
}

/// A conic whose axes are neither perpendicular nor nearly parallel.
pub fn random_conic(kind: ConicKind, random: &mut Random) -> Conic {
    let angle = random.between(-3.0, 3.0);
    let u = Xy::at_angle(angle) * random.between(2.0, 3.0);
    let v = Xy::at_angle(angle + random.between(1.0, 1.4)) * random.between(2.0, 3.0);
    let origin = random_point(random);
    Conic { kind, origin, u, v }
}

/// Six points that wave gently along x.
pub fn wave(random: &mut Random) -> Vec<Xy> {
    (0..6)
        .map(|i| xy(3.0 * f64::from(i), random.between(-1.0, 1.0)))
        .collect()
}

/// Open curves of every basis but the point, none with a tight bend.
pub fn curves() -> Vec<Curve> {
    let random = &mut Random(1);
    let mut curves = Vec::new();
    for turn in [1.0, -1.0] {
        curves.push(Curve::line(random_point(random), random_point(random)));
        let centre = random_point(random);
        let [start, end] = [0.5, 2.5].map(|angle| centre + Xy::at_angle(angle) * 2.0);
        curves.push(Curve::arc(centre, 2.0, start, end, turn));
        for kind in [
            ConicKind::Ellipse,
            ConicKind::Parabola,
            ConicKind::Hyperbola,
        ] {
            curves.push(Curve::on(
                Basis::Conic(random_conic(kind, random)),
                -1.0,
                1.5,
            ));
        }
        let mut spline = Spline::through(&wave(random), false);
        curves.push(Curve::spline(spline.clone()));
        curves.push(Curve::spline(spline.clone()).offset(0.1 * turn));
        spline.weights = Some(
            spline
                .points
                .iter()
                .map(|_| random.between(0.8, 1.2))
                .collect(),
        );
        curves.push(Curve::spline(spline));
    }
    curves
}

/// The middles of `count` equal steps of a curve's parameter.
pub fn along(curve: &Curve, count: u32) -> impl Iterator<Item = f64> {
    let step = (curve.to - curve.from) / f64::from(count);
    (0..count).map(move |i| curve.from + step * (f64::from(i) + 0.5))
}

/// The ends of a curve, with a thousand points between them.
pub fn polyline(curve: &Curve) -> Vec<Xy> {
    let inner = along(curve, 1000).map(|t| curve.point(t));
    [curve.start]
        .into_iter()
        .chain(inner)
        .chain([curve.end])
        .collect()
}

/// The derivative of `f` at `t` by a central difference, good to about 1e-8.
pub fn derivative(f: impl Fn(f64) -> Xy, t: f64) -> Xy {
    const STEP: f64 = 1e-5;
    (f(t + STEP) - f(t - STEP)) / (2.0 * STEP)
}

/// The sides of a rectangle, counter-clockwise.
pub fn rectangle(low: Xy, high: Xy) -> Vec<Curve> {
    let corners = [low, xy(high.x, low.y), high, xy(low.x, high.y), low];
    corners
        .array_windows()
        .map(|&[start, end]| Curve::line(start, end))
        .collect()
}
