//! Constraints in space, against values that were worked out by hand.

use crate::step_files::{findings, step};
use crate::support::{assert_near, built, refused, through};
use sketch_dsl::{Code, Format, Schema, Sketch, sketch};

/// A sketch that has `param k`, and names `v`.
pub struct Case {
    pub source: &'static str,
    /// The value of `v` at the default, then another value of `k` and that of `v` there.
    values: [f64; 3],
    dof: usize,
}

macro_rules! case {
    ($source:literal, $values:expr, $dof:literal) => {
        Case {
            source: concat!($source, " circle((v, 0), radius: 1);"),
            values: $values,
            dof: $dof,
        }
    };
}

pub const CASES: &[Case] = &[
    case!(
        "param k = 3; let p = ~(3, 4, 1); let v = p.y; on(p, space_circle((0, 0, 2), radius: 5, normal: (0, 0, 1))); on(p, flat((k, 0, 0), normal: (1, 0, 0)));",
        [4.0, 4.0, 3.0],
        0
    ),
    case!(
        "param k = 13; let p = ~(3, 3, 9); let v = p.z; distance(p, (0, 0, 0)) == k; distance(p, to: yz) == 3; distance(xz, p) == 4;",
        [12.0, 5.05, 0.708872343937891],
        0
    ),
    case!(
        "param k = 135deg; let v = ~-2; angle(space_line((0, 0, 0), (v, 0, 1)), x_axis) == k;",
        [-1.0, 45.0, 1.0],
        0
    ),
    case!(
        "param k = 4; let v = ~1; angle(space_line((0, 0, 0), (k, 0, v)), xy) == 45deg;",
        [4.0, 9.0, 9.0],
        0
    ),
    case!(
        "param k = 7; let v = ~4; distance(space_line((0, 0, v), (0, 1, v)), space_line((0, 0, 1), (1, 1, 1))) == k;",
        [8.0, 2.0, 3.0],
        0
    ),
    case!(
        "param k = 5; let a = (0, ~3, 3); let b = (10, ~4, ~2); let v = b.y; let l = space_line(a, b); parallel(l, x_axis); distance(l, x_axis) == k;",
        [4.0, 3.75, 2.25],
        0
    ),
    case!(
        "param k = 1; let c = ~(2, 3, 2); let v = ~2; let s = sphere(c, radius: v); equidistant(s, from: [xy, xz, yz]); tangent(s, xy); distance(s, flat((9, 0, 0), normal: (1, 0, 0))) == k;",
        [4.0, 3.0, 3.0],
        0
    ),
    case!(
        "param k = 3; let r = ~2; let o = ~(1, 1, 0); let v = o.y + r; let c = cylinder(o, axis: (~0.1, ~0.1, 1), radius: r); concentric(c, cone((4, 5, 6), axis: (0, 0, 2), half_angle: 20deg)); radius(c) == k;",
        [8.0, 7.0, 12.0],
        1
    ),
    case!(
        "param k = 5; let p = ~(1, 1, 1); let q = ~(1, 1, 1); let v = q.z + q.y; symmetric(p, (1, 2, 3), about: flat((0, 0, k), normal: (0, 0, 1))); symmetric(q, p, about: z_axis);",
        [5.0, 6.0, 7.0],
        0
    ),
    case!(
        "param k = 3; let a = (~1, ~1, 0); let b = (~2, ~2, 5); let v = b.x; swept(space_line(a, b), from: (k, 4, 1), along: space_line((0, 0, 0), (1, 0, 1)));",
        [7.0, 5.0, 9.0],
        0
    ),
    case!(
        "param k = 4; let v = ~2; swept(space_circle(~(1, 1, 1), radius: v, normal: (0, 0, 1)), from: (3, k, 2), about: z_axis);",
        [5.0, 2.25, 3.75],
        0
    ),
    case!(
        "param k = 4; let v = ~1; swept(cone((0, 0, v), axis: (0, 0, 1), half_angle: ~20deg), from: space_line((1, 0, k), (2, 0, k + 2)), about: z_axis);",
        [2.0, 9.0, 7.0],
        0
    ),
    case!(
        "param k = 3; let v = ~1; swept(cylinder((~1, ~1, 0), axis: (0, 0, 1), radius: v), from: space_circle((4, 2, 7), radius: k, normal: (0, 0, 1)), along: z_axis);",
        [3.0, 6.0, 6.0],
        0
    ),
    case!(
        "param k = 8; let v = ~5; swept(torus((0, 0, ~0), axis: (0, 0, 1), radii: (v, ~1)), from: space_circle((k, 0, 2), radius: 3, normal: (0, 1, 0)), about: z_axis);",
        [8.0, 6.0, 6.0],
        0
    ),
    case!(
        "param k = 6; let v = ~4; smooth(flat((0, 0, v), normal: (0, 0, 1)), cylinder((0, 0, 0), axis: (1, 0, 0), radius: k));",
        [6.0, 2.0, 2.0],
        0
    ),
    case!(
        "param k = 5; let v = ~7; smooth(torus((0, 0, 0), axis: (0, 0, 1), radii: (v, 1)), cylinder((0, 0, 0), axis: (0, 0, 1), radius: k));",
        [6.0, 9.0, 10.0],
        0
    ),
    case!(
        "param k = 3; let v = ~4; smooth(sphere((~0.2, ~0.1, v), radius: k), cone((0, 0, 0), axis: (0, 0, 1), half_angle: 30deg));",
        [6.0, 1.0, 2.0],
        0
    ),
    case!(
        "param k = 2; let n = (~0.1, ~0.2, k); let v = n.y; perpendicular(flat((0, 0, 0), normal: n), space_line((0, 0, 0), (1, 3, 2)));",
        [3.0, 4.0, 6.0],
        0
    ),
    case!(
        "param k = 2; let p = ~(1, 2, 3); let q = ~(0, 0, 0); let v = q.z; fixed(p); q == p + (1, 1, 1) * k;",
        [5.0, 4.0, 7.0],
        0
    ),
    // A measure in space as a value, the sketch's own measure as a dimension, and projections.
    case!(
        "param k = 12; let v = distance((3, 4, k), (0, 0, 0)); require distance(sphere((0, 0, k), radius: 1), xy) > 2;",
        [13.0, 3.75, 6.25],
        0
    ),
    case!(
        "param k = 5; let c = circle((9, 9), radius: ~2); let z = ~3; let v = radius(c); distance((0, 0, z), xy) == v; distance((0, 0, z), (0, 3, 0)) == k;",
        [4.0, 3.75, 2.25],
        0
    ),
    case!(
        "param k = 9; let p = ~(2, 2, 2); on(p, space_line((0, 0, 0), (1, 2, 2))); distance(p, (0, 0, 0)) == k; let v = project(p, along: (0, 1, 1)).x + radius(intersect(sphere(p, radius: 10))[0]);",
        [11.0, 12.0, 10.0],
        0
    ),
];

fn value_at(sketch: &Sketch, k: f64) -> f64 {
    let changed = match sketch.parameters()[0].value() {
        sketch_dsl::Value::Angle(_) => sketch.with([("k", sketch_dsl::Angle::degrees(k))]),
        _ => sketch.with([("k", k)]),
    };
    changed.unwrap().number("v").unwrap()
}

#[test]
fn they_are_solved_and_follow_their_parameters() {
    for Case {
        source,
        values: [first, k, second],
        dof,
    } in CASES
    {
        let sketch = built(source);
        assert_eq!(
            (sketch.dof(), sketch.warnings().len()),
            (*dof, 0),
            "{source}"
        );
        assert_near(sketch.number("v").unwrap(), *first);
        assert_near(value_at(&sketch, *k), *second);
    }
}

#[test]
fn they_come_back_from_step_and_from_its_source() {
    for Case {
        source,
        values: [_, k, second],
        dof,
    } in CASES
    {
        let sketch = built(source);
        assert_eq!(findings(&step(&sketch, Schema::Full)), [""; 0], "{source}");
        let read = through(Format::Step, &sketch);
        for saved in [
            through(Format::Json, &read),
            through(Format::Source, &read),
            read,
        ] {
            assert_eq!((saved.dof(), saved.warnings().len()), (*dof, 0), "{source}");
            assert_near(value_at(&saved, *k), *second);
        }
    }
}

#[test]
fn a_conflict_names_its_constraints_and_a_repeat_is_told() {
    let lines = |error: sketch_dsl::Error| {
        Vec::from_iter(error.diagnostics()[0].places.iter().map(|place| place.line))
    };
    let apart = "let p = ~(1, 1, 1);\non(p, sphere((0, 0, 0), radius: 1));\np.x == 0;\non(p, flat((0, 0, 5), normal: (0, 0, 1)));";
    assert_eq!(lines(refused(apart, Code::Conflict)), [2, 4]);
    let twice = built(
        "let p = ~(1, 1, 1); on(p, xy); on(p, flat((5, 5, 0), normal: (0, 0, 2))); point((p.x, p.y));",
    );
    assert_eq!(
        (twice.dof(), twice.warnings()[0].code),
        (2, Code::Redundant)
    );
}

#[test]
fn mistakes_are_named() {
    for (source, code, words) in [
        (
            "on(~(1, 1, 1), circle((0, 0), radius: 1));",
            Code::Type,
            "not in both",
        ),
        (
            "tangent(~(1, 1, 1), xy);",
            Code::Type,
            "no form for a point in space and a plane",
        ),
        (
            "horizontal(space_line((0, 0, 0), ~(1, 1, 1)));",
            Code::Type,
            "no form",
        ),
        ("swept(xy, from: x_axis);", Code::Type, "along: line"),
        ("let p = ~(1, 1, 1); on(p, p);", Code::Rule, "twice"),
        (
            "angle(space_line((0, 0, 0), ~(1, 1, 1)), xy) == -5deg;",
            Code::Rule,
            "0deg to 180deg",
        ),
        (
            "param n = 0; on(~(1, 1, 1), flat((0, 0, 0), normal: (0, 0, n)));",
            Code::Rule,
            "(0, 0, 0)",
        ),
        (
            "let r = ~1; r == -2; concentric(sphere(~(1, 1, 1), radius: r), z_axis);",
            Code::Rule,
            "must be positive",
        ),
        (
            "intersect(cone((0, 0, ~1), axis: (0, 0, -1), half_angle: 30deg));",
            Code::Type,
            "holds a guess",
        ),
    ] {
        let error = refused(source, code).to_string();
        assert!(error.contains(words), "{source}: {error}");
    }
}

#[test]
fn a_solid_follows_the_plane_that_it_lies_on() -> Result<(), sketch_dsl::Error> {
    let stud = sketch! {
        param gap = 12;
        let lid = flat((0, 0, ~5), normal: (0, 0, 1));
        distance(xy, lid) == gap;
        extrude(circle((0, 0), radius: 3), depth: 1, on: lid);
    }?;
    let moved = through(Format::Step, &stud).with([("gap", 30.0)])?;
    assert_near(moved.solid_bounds().unwrap()[1].z, 31.0);
    Ok(())
}
