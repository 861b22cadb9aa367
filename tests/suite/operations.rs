//! The operations on areas and the curves that came with them, against formulas.

use crate::support::{Random, assert_near, built, refused};
use sketch_dsl::{Code, CurveKind, Format, Input, Limits, ReadOptions};
use std::f64::consts::PI;

#[track_caller]
fn assert_area(source: &str, area: f64, curves: usize) {
    let sketch = built(source);
    assert_near(sketch.section().unwrap().area, area);
    assert_eq!(
        sketch
            .curves()
            .filter(|curve| !curve.is_construction())
            .count(),
        curves,
        "{source}"
    );
}

/// The common part of two discs of one radius, whose centres are `apart`.
fn lens(radius: f64, apart: f64) -> f64 {
    2.0 * radius * radius * (apart / (2.0 * radius)).acos()
        - apart / 2.0 * (4.0 * radius * radius - apart * apart).sqrt()
}

#[test]
fn booleans_of_discs_have_the_area_of_their_lens() {
    let discs = "let a = circle((0, 0), radius: 7); let b = circle((3, 4), radius: 7);";
    assert_area(&format!("{discs} a & b;"), lens(7.0, 5.0), 2);
    assert_area(&format!("{discs} a + b;"), 98.0 * PI - lens(7.0, 5.0), 2);
    assert_area(&format!("{discs} a - b;"), 49.0 * PI - lens(7.0, 5.0), 2);
}

#[test]
fn shared_edges_and_touches_are_ordinary() {
    assert_area(
        "rectangle((0, 0), (6, 4)) + rectangle((6, 1), (9, 4));",
        33.0,
        6,
    );
    assert_area(
        "rectangle((0, 0), (3, 3)) + rectangle((3, 3), (5, 5));",
        13.0,
        8,
    );
    assert_area(
        "let a = ellipse(centre: (1, 1), radii: (5, 2)); a + a & a;",
        10.0 * PI,
        1,
    );
    assert_area(
        "rectangle((-3, -3), (3, 3)) & circle((0, 0), radius: 3);",
        9.0 * PI,
        1,
    );
}

/// Shapes on a coarse grid, so that they often touch and share edges.
fn random_shape(random: &mut Random) -> String {
    let [x, y] = [0; 2].map(|_| random.below(4));
    let [w, h] = [0; 2].map(|_| 3 + random.below(3));
    match random.below(5) {
        0 => format!("rectangle(centre: ({x}, {y}), size: (2 * {w}, 2 * {h}))"),
        1 => format!("circle(({x}, {y}), radius: {w})"),
        2 => format!("ellipse(centre: ({x}, {y}), radii: ({w}, {h}))"),
        3 => format!("slot(({x}, {y}), ({x} + {h}, {y}), width: 2 * {w})"),
        _ => format!(
            "spline([({x} - {w}, {y}), ({x}, {y} - {h}), ({x} + 5, {y}), ({x}, {y} + 4)], closed: true)"
        ),
    }
}

#[test]
fn a_union_and_a_common_part_add_up_wherever_they_lie() {
    let mut random = Random(13);
    for _ in 0..40 {
        let [a, b] = [0; 2].map(|_| random_shape(&mut random));
        let factor = [1.0, 1e-3, 1e3][random.below(3)];
        let far = [0.0, 1e4][random.below(2)] * factor;
        let source = format!(
"let a = {a}; let b = {b}; let sum = area(a) + area(b); let common = area(a & b);
rotate([a, b], about: (1, 2), by: {}deg); scale([a, b], about: (0, 0), by: {factor}); translate([a, b], by: ({far}, 0));
b + a;", random.below(360));
        let sketch = built(&source);
        let union = sketch.number("sum").unwrap() - sketch.number("common").unwrap();
        let found = sketch.area().unwrap() / (factor * factor);
        assert!(
            (found - union).abs() < 1e-7 * union,
            "{found} is not {union} in {source}"
        );
    }
}

#[test]
fn an_outset_of_a_convex_shape_follows_steiner() {
    let mut random = Random(14);
    for _ in 0..20 {
        let hull = format!(
            "hull([{}, {}])",
            random_shape(&mut random),
            random_shape(&mut random)
        );
        let section = built(&format!("{hull};")).section().unwrap();
        let by = random.between(0.1, 4.0);
        let grown = section.area + section.perimeter * by + PI * by * by;
        assert_near(
            built(&format!("outset({hull}, by: {by});")).area().unwrap(),
            grown,
        );
    }
}

#[test]
fn offsets_and_strokes_have_their_joins_and_ends() {
    assert_area(
        "outset(rectangle((0, 0), (8, 3)), by: 1, join: sharp);",
        50.0,
        4,
    );
    assert_area(
        "inset(circle((0, 0), radius: 9) - circle((0, 0), radius: 2), by: 3);",
        11.0 * PI,
        2,
    );
    assert_area("stroke(line((0, 0), (3, 4)), width: 2);", 10.0 + PI, 4);
    assert_area(
        "stroke(arc(centre: (0, 0), radius: 6, start_angle: 0deg, end_angle: 90deg), width: 2, ends: flat);",
        6.0 * PI,
        4,
    );
    assert_area(
        "split(circle((0, 0), radius: 4), by: x_axis, keep: (0, -1));",
        8.0 * PI,
        2,
    );
}

#[test]
fn operands_leave_the_drawing_but_can_be_used_again() {
    let start = "let a = rectangle((0, 0), (4, 4)); a - circle((0, 0), radius: 2);";
    assert_area(
        &format!("{start} translate(a, by: (9, 0), copy: true);"),
        32.0 - PI,
        9,
    );
    assert_near(
        built(&format!("{start} let side = length(a.top);"))
            .number("side")
            .unwrap(),
        4.0,
    );
    assert_area(
        "let a = circle((0, 0), radius: 1); let grown = area(outset(a, by: 1));",
        PI,
        1,
    );
}

#[test]
fn the_solver_sees_through_a_change_of_topology() {
    // The guess is a hole, and the solution bites into the edge.
    let sketch = built(
        "let x = ~6.5; let plate = rectangle((-9, -9), (9, 9)) - circle((x, 0), radius: 3); area(plate) == 324 - 4.5 * pi;",
    );
    assert_near(sketch.number("x").unwrap(), 9.0);
    let sketch =
        built("let d = ~1; area(outset(rectangle((0, 0), (3, 4)), by: d)) == 40 + 4 * pi;");
    assert_near(sketch.number("d").unwrap(), 2.0);
}

#[test]
fn what_is_no_area_is_refused_with_its_place_and_remedy() {
    for (source, said) in [
        (
            "circle((0, 0), radius: 1) & circle((5, 0), radius: 1);",
            "do not overlap",
        ),
        (
            "circle((0, 0), radius: 1) & circle((2, 0), radius: 1);",
            "do not overlap",
        ),
        (
            "inset(circle((0, 0), radius: 1), by: 1);",
            "inset it by less",
        ),
        (
            "outset(polyline([(0, 0), (4, 0), (4, 3)]), by: 1);",
            "a gap of 5 from",
        ),
        (
            "outset([circle((0, 0), radius: 5), circle((8, 0), radius: 5)], by: 1);",
            "union(",
        ),
        ("hull([(0, 0), (1, 1), (3, 3)]);", "one line"),
        (
            "split(circle((0, 0), radius: 1), by: x_axis, keep: (4, 0));",
            "lies on the line",
        ),
        (
            "trim(line((0, 0), (1, 0)), by: circle((0, 0), radius: 3), keep: (0, 0));",
            "nothing crosses",
        ),
    ] {
        let error = refused(source, Code::Geometry).to_string();
        assert!(error.contains(said), "{error}");
    }
}

#[test]
fn too_many_crossings_are_a_limit_error() {
    let source = "union([grid(rectangle((0, 0), (900, 1)), rows: 300, columns: 1, spacing: (0, 3)), grid(rectangle((0, 0), (1, 900)), rows: 1, columns: 300, spacing: (3, 0))]);";
    let mut limits = Limits::default();
    limits.work = 100_000;
    let built =
        limits.apply(|| Input::new(Format::Source, source.as_bytes()).build(&ReadOptions::new()));
    assert_eq!(built.unwrap_err().code(), Code::Limit);
}

#[test]
fn corners_are_chosen_as_seen_from_the_material() {
    let frame = "rectangle((0, 0), (20, 20)) - rectangle((5, 5), (15, 15))";
    let corner = 4.0 - PI;
    assert_area(
        &format!("fillet({frame}, radius: 2, only: convex);"),
        300.0 - 4.0 * corner,
        12,
    );
    assert_area(
        &format!("fillet({frame}, radius: 2, only: concave);"),
        300.0 + 4.0 * corner,
        12,
    );
    assert_area(
        &format!("chamfer({frame}, length: 2, at: [(6, 6)]);"),
        302.0,
        9,
    );
    assert_area(&format!("fillet({frame}, radius: 0);"), 300.0, 8);
    assert_area(
        "fillet([line((0, 0), (9, 0)), line((0, 9), (9, 9)), line((0, 9), (0, 0)), line((9, 0), (9, 9))], radius: 2);",
        81.0 - 4.0 * corner,
        8,
    );
}

#[test]
fn a_chamfer_of_a_half_disc_cuts_chords_of_its_length() {
    let sketch = built(
        "let half = split(circle((0, 0), radius: 5), by: x_axis, keep: (0, 1)); chamfer(half, length: 2);",
    );
    let arc = sketch
        .curves()
        .find(|curve| curve.kind() == CurveKind::Arc)
        .unwrap();
    assert_near(arc.length(), 5.0 * (PI - 4.0 * 0.2f64.asin()));
}

#[test]
fn a_very_blunt_corner_of_any_curves_is_rounded() {
    let curved = "spline([(-30, 9), (-20, 3), (-8, -1), (0, 0)])";
    for degrees in [0.02, 0.3, -0.05, -2.0] {
        let heading = format!("atan2(s.end_direction.y, s.end_direction.x) + {degrees}deg");
        for next in [
            format!("arc(start: (0, 0), end: (30, -4), direction: {heading})"),
            format!("spline([(0, 0), (12, -3), (30, 5)], start_direction: {heading})"),
        ] {
            let sketch = built(&format!(
                "let s = {curved}; let round = fillet(s, {next}, radius: 0.5);"
            ));
            let turned = sketch.curve("round").unwrap().length() / 0.5;
            assert!(
                (turned / f64::abs(degrees).to_radians() - 1.0).abs() < 0.2,
                "{degrees}: {turned}"
            );
        }
    }
}

#[test]
fn a_spline_with_a_corner_is_outset_but_not_offset() {
    let square = "b_spline([(0, 0), (10, 0), (10, 10), (0, 10), (0, 0)], degree: 1, knots: [0, 0, 1, 2, 3, 4, 4])";
    assert_near(
        built(&format!("outset({square}, by: 1);")).area().unwrap(),
        140.0 + PI,
    );
    assert!(
        refused(&format!("offset({square}, by: -1);"), Code::Geometry)
            .to_string()
            .contains("outset")
    );
}

#[test]
fn a_far_centreline_does_not_blur_the_shape() {
    let far = "centreline((0, 0), (0, 1e9));";
    refused(
        &format!("{far} polyline([(0, 0), (9, 0), (9, 9), (0.1, 0)]); require closed;"),
        Code::Require,
    );
    let sketch = built(&format!(
        "{far} rectangle((0, 0), (9, 9)) - circle((4, 4), radius: 0.1);"
    ));
    for format in [Format::Step, Format::Dxf] {
        assert_near(
            crate::support::through(format, &sketch).area().unwrap(),
            81.0 - 0.01 * PI,
        );
    }
}

#[test]
fn trims_crossings_and_steps_land_where_they_should() {
    let sketch = built(
        "let c = circle((0, 0), radius: 5); let cut = construction(line((-9, 3), (9, 3))); let p = crossing(c, cut, near: (9, 0)); trim(c, by: cut, remove: (0, 9));",
    );
    assert_near(sketch.point("p").unwrap().x, 4.0);
    assert_near(sketch.length(), 5.0 * (2.0 * PI - 2.0 * 0.6f64.acos()));
    assert_area(
        "path((0, 0)).x_to(8).arc_by(180deg, radius: 2).by(8, at: 180deg).close();",
        32.0 + 2.0 * PI,
        4,
    );
    assert_area(
        "bezier([(0, 0), (3, 6), (6, 0)]); line((0, 0), (6, 0));",
        12.0,
        2,
    );
    let grid = built(
        "grid(circle((1, 1), radius: 1), rows: 3, columns: 2, spacing: (4, 5), centred: true);",
    );
    assert_near(grid.section().unwrap().centroid.coords.norm(), 2f64.sqrt());
}

#[test]
fn a_spline_that_stands_still_is_stroked_as_a_fine_polyline_is() {
    for points in [
        [(0.0, 0.0), (20.0, 10.0), (0.0, 10.0), (20.0, 0.0)],
        [(0.0, 0.0), (0.0, 0.0), (5.0, 9.0), (12.0, 0.0)],
        [(0.0, 0.0), (5.0, 9.0), (12.0, 0.0), (12.0, 0.0)],
    ] {
        let at = |step: i32| {
            let t = f64::from(step) / 400.0;
            let weights = [
                (1.0 - t).powi(3),
                3.0 * t * (1.0 - t).powi(2),
                3.0 * t * t * (1.0 - t),
                t.powi(3),
            ];
            points
                .iter()
                .zip(weights)
                .fold((0.0, 0.0), |sum, (point, weight)| {
                    (sum.0 + weight * point.0, sum.1 + weight * point.1)
                })
        };
        let fine = built(&format!(
            "stroke(polyline({:?}), width: 2);",
            Vec::from_iter((0..=400).map(at))
        ));
        let exact = built(&format!("stroke(bezier({points:?}), width: 2);"));
        for format in [Format::Step, Format::Dxf] {
            let area = crate::support::through(format, &exact).area().unwrap();
            assert!(
                (area - fine.area().unwrap()).abs() < 1e-3,
                "{points:?}: {area}"
            );
        }
    }
}
