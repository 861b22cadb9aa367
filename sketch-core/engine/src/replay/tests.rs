//! Each equation's derivatives, against finite differences of the whole history.

use super::measures::Branches;
use super::{Replay, Setting, equations};
use crate::built::Built;
use crate::lang::source::Block;
use sketch_base::number::{Random, Real};
use sketch_solver::dense_jacobian;
use sketch_solver::{Equation, Tape, Traced};

const SCENE: &str = "
    let a = line(~(0, 0), ~(10, 1));
    let b = line(~(1, 5), ~(9, 7));
    let m = line(~(4, -9), ~(5, 12));
    let c = circle(~(20, 4), radius: ~3);
    let d = circle(~(28, 5), radius: ~2);
    let e = ellipse(centre: ~(4, 20), axis: ~(9, 21), side: ~(4, 23));
    let s = spline([a.end, ~(13, 3), ~(14, 8), ~(12, 12)]);
    let k = arc(centre: ~(8, 10), start: b.end, end: ~(11, 11));
    let w = parabola(start: ~(-9, -1), shoulder: ~(-4, -1.5), end: a.start);
    let p = ~(6, 3);
    // The size of the sketch scales some equations, and these keep it still.
    point((-50, -50));
    point((50, 50));";

const CONSTRAINTS: &[&str] = &[
    "fixed(c)",
    "coincident(p, a.mid)",
    "on(p, a)",
    "on(p, c)",
    "on(~(8, 23), e)",
    "on(~(13, 5), s)",
    "on(~(-3, -2), w)",
    "collinear(a, b)",
    "parallel(a, b)",
    "horizontal(a)",
    "vertical(m.start, m.end)",
    "perpendicular(a, m)",
    "tangent(a, c)",
    "tangent(c, d)",
    "tangent(b, k)",
    "tangent(line(~(0, 24), ~(9, 25)), e)",
    "tangent(circle(~(17, 6), radius: ~2), s)",
    "concentric(c, k)",
    "symmetric(p, a.start, about: m)",
    "symmetric(c, d, about: m)",
    "equal_length(a, k)",
    "length(s) == 14",
    "length(e) == 26",
    "equal_radius(c, k)",
    "equidistant(p, from: [a, b])",
    "equidistant(d, from: [c, a])",
    "distance(p, c) == 10",
    "distance(a, b) == 5",
    "distance(c, d) == 3",
    "distance(b, e) == 11",
    "midpoint(p, a)",
    "angle(a, m) == 80deg",
    "equal_angle(a, b, to: m)",
    "parallel_offset(c, k) == 0.5",
    "smooth(w, a)",
    "smooth(b, k); smooth(a, s)",
    "smooth(k, parabola(start: k.end, shoulder: ~(10, 12.5), end: ~(8, 13.5)), curvature: true)",
    "sqrt(p.x * p.y) + atan2(p.y, p.x) / 1rad == 5",
    "rigid([a, b]); length(m) == 20",
    "fillet(a, m, radius: ~1, near: (6, 2)).centre == p",
    "fillet(a, s, radius: ~1).centre.x == 9",
    "line(tangent: [c, e], near: [(22, 7), (8, 23)]).end.x == 8",
    "circle(tangent: [a, b, c], near: [(13, 1), (13, 8), (17, 4)]).centre.x == 14",
    "ring(mirror(d, about: m, copy: true), about: p, count: 5)[3].centre.x == 20",
    "area(c + circle(~(23, 5), radius: ~2)) == 36",
    "area(e - circle(~(8, 22), radius: ~2)) == 40",
    "centroid(e & ellipse(centre: ~(5, 22), radii: (~2, ~4))).x == 5",
    "area(polyline([a.start, a.end, b.end, p], closed: true) & spline([~(5, -2), ~(12, 2), ~(7, 2.5), ~(4, 1)], closed: true)) == 8",
    "area(outset(polyline([a.start, a.end, b.end, p], closed: true), by: ~1)) == 55",
    "area(inset(e - circle(~(8, 22), radius: ~2), by: ~0.5, join: sharp)) == 27",
    "area(stroke([a, s], width: ~1)) == 24",
    "area(stroke([b, k], width: ~1, ends: flat)) == 15",
    "area(split(e, by: m, keep: (0, 20))) == 30",
    "area(hull([c, e, p])) == 250",
    "hull([c, d]).max.y == 7",
    "crossing(m, a).x == 4.5",
    "crossing(s, line(c.centre, ~(11, 7))).x == 14",
    "length(trim(a, by: m, keep: (0, 0))[0]) == 4.5",
    "area(fillet(c + circle(~(23, 5), radius: ~2), radius: ~0.5, only: concave)) == 36",
    "length(chamfer(a, s, length: ~1)) == 2",
    "spline([p, ~(9, 9), ~(3, 12)], start_direction: ~40deg).mid.x == 9",
];

/// The residuals at `guesses`, which are as drawn where it is empty.
fn residuals(sketch: &Built, guesses: &[f64], branches: &mut [Branches]) -> (Vec<Equation>, Tape) {
    let setting = |guesses: &[f64]| Setting {
        guesses: guesses.into(),
        provisional: true,
        ..Setting::default()
    };
    let drawn = Replay::of(&sketch.model, setting(&[]));
    Tape::record(0, &[], || {
        let replay = Replay::<Traced>::of(&sketch.model, setting(guesses));
        equations::state(&sketch.model, &replay, &|| &drawn, branches).equations
    })
}

#[test]
fn jacobians_match_finite_differences() {
    const STEP: f64 = 1e-6;
    let mut random = Random(3);
    for &constraint in CONSTRAINTS {
        let mut sketch = Block::whole(&format!("{SCENE} {constraint};"))
            .unwrap()
            .build(&[], false)
            .built;
        sketch
            .check()
            .unwrap_or_else(|error| panic!("{constraint}: {error}"));
        let branches = &mut vec![Branches::default(); sketch.model.constraints.len()];
        let drawn = Replay::<f64>::of(
            &sketch.model,
            Setting {
                provisional: true,
                ..Setting::default()
            },
        )
        .values
        .guesses;
        let at: Vec<f64> = drawn
            .iter()
            .map(|guess| guess + random.between(-0.05, 0.05))
            .collect();
        let (values, tape) = residuals(&sketch, &at, branches);
        // The scene's own arc gives one equation.
        assert!(values.len() > 1, "{constraint} states nothing");
        let gradients = dense_jacobian(tape, values);
        for unknown in 0..at.len() {
            let [below, above] = [-STEP, STEP].map(|step| {
                let mut moved = at.clone();
                moved[unknown] += step;
                residuals(&sketch, &moved, branches).0
            });
            for (row, gradient) in gradients.iter().enumerate() {
                let found = gradient[unknown];
                let expected =
                    (above[row].residual.value() - below[row].residual.value()) / (2.0 * STEP);
                assert!(
                    (found - expected).abs() <= 1e-5 * (1.0 + expected.abs()),
                    "{constraint}: equation {row} by guess {unknown} is {found}, not {expected}"
                );
            }
        }
    }
}
