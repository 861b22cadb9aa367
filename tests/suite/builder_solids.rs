//! The builder's solids and elements of space are those of the language.

use crate::support::{assert_near, built, through};
use sketch_dsl::Code;
use sketch_dsl::prelude::*;

fn degrees(size: i32) -> Angle {
    Angle::degrees(size.into())
}

/// The builder's part is that of `source`, and stays so through each file when `size` changes.
#[track_caller]
fn assert_same_part(builder: &Builder, source: &str) {
    let own = builder.build().unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(own.warnings().len(), 0, "{:?}", own.warnings());
    let expected = built(source).with([("size", 11.0)]).unwrap();
    let stored = [Format::Json, Format::Step, Format::Source].map(|format| through(format, &own));
    for sketch in stored.iter().chain([&own]) {
        let changed = sketch.with([("size", 11.0)]).unwrap();
        assert_near(changed.volume().unwrap(), expected.volume().unwrap());
        assert!(
            (changed.centre_of_mass().unwrap() - expected.centre_of_mass().unwrap()).norm() < 1e-7
        );
        assert_eq!(changed.faces(), expected.faces());
        assert_eq!(changed.mass().is_some(), expected.mass().is_some());
    }
}

#[test]
fn stacks_with_holes_and_patterns() {
    let b = Builder::new("Hub");
    let size = b.length_param("size", 10.0, 8.0..=12.0);
    b.density(7.85);
    let disc = b.profile(b.circle((0, 0), 30)).extrude(size);
    let fin = b
        .profile(b.rectangle((25, -1), (40, 1)))
        .extrude_between(2, size - 2);
    let pin = b.profile(b.circle((-4, 12), 1)).extrude(size + 3);
    let hub = (disc + fin.ring(b.space_z(), 5) + pin.grid(2, 3, (4, 3)))
        .drill(&b.hole(4).counterbore(7, 2), [(0, -20), (0, 0)])
        .drill(
            &b.hole(3).countersink(6, degrees(90)).reversed(),
            [(-20, 0)],
        )
        .drill(&b.hole(2).from_height(6).depth(3).reversed(), [(10, 5)]);
    let hub = hub & b.profile(b.rectangle((-50, -26), (50, 50))).extrude(50);
    b.require(hub.bodies().equals(1) & hub.volume().above(1000));
    hub.translate((size, 2, 3)).rotate(b.space_z(), degrees(30));
    assert_same_part(&b, "param size = 10; density 7.85;
        let fin = extrude(rectangle((25, -1), (40, 1)), from: 2, to: size - 2);
        let pins = grid(extrude(circle((-4, 12), radius: 1), depth: size + 3), rows: 2, columns: 3, spacing: (4, 3));
        let s = extrude(circle((0, 0), radius: 30), depth: size) + ring(fin, about: z_axis, count: 5) + pins;
        let s = hole(s, at: [(0, -20), (0, 0)], diameter: 4, counterbore: (7, 2));
        let s = hole(s, at: (-20, 0), diameter: 3, countersink: (6, 90deg), reversed: true);
        let s = hole(s, at: (10, 5), diameter: 2, from: 6, depth: 3, reversed: true);
        let s = s & extrude(rectangle((-50, -26), (50, 50)), depth: 50);
        rotate(translate(s, by: (size, 2, 3)), about: z_axis, by: 30deg);");
}

#[test]
fn revolutions_on_a_plane_with_their_mirror_image() {
    let b = Builder::new("Spool");
    let size = b.length_param("size", 10.0, 8.0..=12.0);
    let half = b
        .profile(b.closed_polyline([(0, 2), (9, 2), (9, 8), (0, 4)]))
        .on(b.xz())
        .revolve(b.x_axis(), degrees(270));
    (half + half.mirror(b.yz())).split(b.flat((size - 5, 0, 0), (1, 0, 0)), (0, 0, 0));
    assert_same_part(&b, "param size = 10;
        let half = revolve(polyline([(0, 2), (9, 2), (9, 8), (0, 4)], closed: true), about: x_axis, by: 270deg, on: xz);
        split(half + mirror(half, about: yz, copy: true), by: flat((size - 5, 0, 0), normal: (1, 0, 0)), keep: (0, 0, 0));");
}

#[cfg(feature = "kernel")]
#[test]
fn tapers_blends_and_holes_from_the_side() {
    use sketch_dsl::builder::Edges;

    let b = Builder::new("Block");
    let size = b.length_param("size", 10.0, 8.0..=12.0);
    let block = b.profile(b.rectangle((0, 0), (30, 20))).extrude(size);
    let pocket = b
        .profile(b.rectangle((5, 5), (15, 15)))
        .extrude_tapered(0, 2, degrees(20));
    (block.fillet_at(3, [(30, 0, 4)]).chamfer(1, Edges::Top) - pocket)
        .drill(&b.hole(2).on(b.yz()), [(10, 5)]);
    assert_same_part(&b, "param size = 10;
        let s = fillet(extrude(rectangle((0, 0), (30, 20)), depth: size), radius: 3, at: [(30, 0, 4)]);
        let s = chamfer(s, length: 1, only: top) - extrude(rectangle((5, 5), (15, 15)), depth: 2, taper: 20deg);
        hole(s, at: (10, 5), diameter: 2, on: yz);");
}

#[test]
fn constraints_in_space_move_what_follows() -> Result<(), Error> {
    let b = Builder::new("Ball");
    let size = b.length_param("size", 10.0, 8.0..=12.0);
    let centre = b.space_position((0, 0, b.guess(3))).named("centre");
    let ball = b.sphere(centre, size);
    b.tangent(&ball, b.flat((0, 0, -4), (0, 0, 1)));
    let drum = b.cylinder((0, 0, 0), (0, 0, 1), b.guess(4));
    b.swept_about(&drum, b.space_line((5, 0, 0), (5, 0, 9)), b.space_z());
    let shadow = b
        .space_point(centre * 2 + (1, 2, 0))
        .projected_along((1, 0, -1));
    b.circle(
        shadow.start(),
        ball.intersected(100).radius() + drum.radius(),
    )
    .named("result");
    b.require_fully_constrained();

    for sketch in [b.build()?, through(Format::Step, &b.build()?)] {
        let changed = sketch.with([("size", 11.0)])?;
        let result = changed.curve("result").unwrap();
        assert_near(result.radius().unwrap(), f64::sqrt(121.0 - 49.0) + 5.0);
        assert_near(result.centre().unwrap().x, 15.0);
    }
    Ok(())
}

#[test]
fn rounding_is_that_of_the_language() -> Result<(), Error> {
    let b = Builder::new("Numbers");
    let x = b.factor_param("x", -2.5, ..);
    for (name, number) in [
        ("floor", x.floor()),
        ("ceil", x.ceil()),
        ("round", x.round()),
        ("rest", x % 2),
        ("same", x.exp().ln()),
    ] {
        number.named(name);
    }
    let sketch = b.build()?;
    for (name, expected) in [
        ("floor", -3.0),
        ("ceil", -2.0),
        ("round", -3.0),
        ("rest", 1.5),
        ("same", -2.5),
    ] {
        assert_near(sketch.number(name).unwrap(), expected);
    }
    Ok(())
}

#[test]
fn misuse_is_a_fault_at_its_call() {
    fn block(b: &Builder) -> sketch_dsl::builder::Solid<'_> {
        b.profile(b.rectangle((0, 0), (9, 9))).extrude(2)
    }
    type Misuse = fn(&Builder, &Builder);
    let misuses: [(Misuse, Code); 12] = [
        (|b, other| _ = block(b) - block(other), Code::Name),
        (
            |b, other| _ = block(b).drill(&other.hole(1), [(3, 3)]),
            Code::Name,
        ),
        (|b, other| _ = block(b).mirror(other.xy()), Code::Name),
        (|b, _| _ = block(b).mirror(b.space_z()), Code::Type),
        (
            |b, _| _ = block(b).rotate(b.sphere((0, 0, 0), 1), degrees(9)),
            Code::Type,
        ),
        (|b, _| _ = block(b).ring(b.space_z(), 0), Code::Rule),
        (
            |b, _| _ = block(b).grid(u32::MAX, u32::MAX, (10, 10)),
            Code::Limit,
        ),
        (|b, _| _ = block(b).split(b.xy(), (1, 1, 0)), Code::Geometry),
        (
            |b, _| _ = block(b).mirror(b.flat((0, 0, 0), (0, 0, 0))),
            Code::Rule,
        ),
        (|b, _| _ = b.unite([]), Code::Type),
        (|b, _| _ = b.distance((0, 0), b.xy()), Code::Type),
        (|b, _| _ = b.xy().radius(), Code::Type),
    ];
    for (index, (misuse, code)) in misuses.into_iter().enumerate() {
        let b = Builder::new("Faulty");
        misuse(&b, &Builder::new("Other"));
        let error = b.build().expect_err(&index.to_string());
        assert_eq!(error.code(), code, "{index}: {error}");
        assert!(error.to_string().contains(file!()), "{index}: {error}");
    }
}
