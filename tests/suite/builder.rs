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
