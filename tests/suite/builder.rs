//! The builder reaches the same sketches, and the same faults, as the language.

use crate::support::{assert_near, built, through};
use sketch_dsl::Code;
use sketch_dsl::fixtures::assert_same_shape;
use sketch_dsl::prelude::*;

#[test]
fn calls_give_what_the_language_gives() -> Result<(), Error> {
    let b = Builder::new("Link");
    let span = b.length_param("span", 30.0, 10.0..=90.0);
    let top = b.line((0, 0), b.guess_point((28, 3)));
    let side = b.line(top.end(), (10, 20));
    b.horizontal(&top);
    b.equate(top.length(), span);
    b.mirror([&top, &side], true, b.centreline((0, -1), (1, -1)));
    b.require_fully_constrained();
    let text = built(
        "param span = 30; let top = line((0, 0), ~(28, 3)); let side = line(top.end, (10, 20));
        horizontal(top); length(top) == span; mirror([top, side], about: centreline((0, -1), (1, -1)), copy: true);",
    );
    assert_same_shape(
        &text.with([("span", 70.0)])?,
        &through(Format::Step, &b.build()?).with([("span", 70.0)])?,
        1e-9,
    );
    Ok(())
}

#[test]
fn every_fault_has_the_line_of_its_call() {
    let b = Builder::new("Faulty");
    let first = line!() + 1;
    b.circle((0, 0), -1);
    b.line((1, 1), (1, 1));
    let found: Vec<_> = b
        .build()
        .unwrap_err()
        .diagnostics()
        .iter()
        .map(|fault| (fault.code, fault.lines()))
        .collect();
    assert_eq!(
        found,
        [(Code::Rule, vec![first]), (Code::Rule, vec![first + 1])]
    );
}

#[test]
fn an_outline_from_dxf_takes_more_commands() -> Result<(), Error> {
    let b = through(Format::Dxf, &built("rectangle((0, 0), (10, 6));")).edit();
    b.circle((5, 3), 1);
    b.extrude(2);
    assert_near(
        b.build()?.volume().unwrap(),
        2.0 * (60.0 - std::f64::consts::PI),
    );
    Ok(())
}

#[test]
fn areas_give_what_the_language_gives() -> Result<(), Error> {
    use sketch_dsl::builder::{Align, Corners, Ends, Join};

    let b = Builder::new("Tag");
    let body = b
        .path((0, 0))
        .x_to(30)
        .arc_by(Angle::degrees(180.0), 6)
        .along(30, Angle::degrees(180.0))
        .close();
    let holes = b.centred_grid(b.circle((30, 6), b.guess(1)), 2, 1, (0, 5));
    let tag =
        b.outset(&body, 1, Join::Sharp) - &holes - b.text("7", body.centroid(), 4, Align::Centre);
    b.equate(holes.area(), 8);
    let bar = b.stroke(b.line(body.min(), (-5, -5)), 2, Ends::Flat) & b.circle((0, 0), 6);
    b.chamfer_some(
        b.split(tag + bar, b.x_axis(), (0, 1)),
        0.1,
        true,
        Corners::All,
        [(-1, 13)],
    );

    let text = built(
"let body = path((0, 0)).x_to(30).arc_by(180deg, radius: 6).by(30, at: 180deg).close();
let holes = grid(circle((30, 6), radius: ~1), rows: 2, columns: 1, spacing: (0, 5), centred: true);
let tag = outset(body, by: 1, join: sharp) - holes - text(\"7\", at: centroid(body), height: 4, align: centre);
area(holes) == 8;
let bar = stroke(line(body.min, (-5, -5)), width: 2, ends: flat) & circle((0, 0), radius: 6);
chamfer(split(tag + bar, by: x_axis, keep: (0, 1)), length: 0.1, at: [(-1, 13)]);");
    assert_same_shape(&text, &b.build()?, 1e-9);
    Ok(())
}
