//! Areas in STEP files: what they follow, what they freeze, and edits by hand.

use crate::support::{assert_near, built, through};
use sketch_dsl::{Code, Format, Sketch, WriteOptions};
use std::f64::consts::PI;

fn edited(source: &str, edit: impl Fn(&str) -> String) -> Sketch {
    let text = built(source).to_text(Format::Step).unwrap();
    let changed = edit(&text);
    assert_ne!(changed, text);
    Sketch::read(Format::Step, changed.as_bytes()).unwrap()
}

#[test]
fn a_hole_becomes_a_notch_and_is_rounded_as_one() {
    let source = "param x = 10; fillet(rectangle((0, 0), (30, 20)) - rectangle((x, 5), (x + 10, 15)), radius: 1);";
    let saved = through(Format::Step, &built(source));
    assert_near(saved.area().unwrap(), 500.0);
    // Six corners are convex now, and two concave.
    assert_near(
        saved.with([("x", 25.0)]).unwrap().area().unwrap(),
        550.0 - (4.0 - PI),
    );
}

#[test]
fn an_area_that_is_asked_for_is_solved_for_again() {
    let source = "param want = 30; let d = ~1; area(outset(circle((0, 0), radius: 2), by: d)) == want; circle((0, 0), radius: d);";
    let saved = through(Format::Step, &built(source))
        .with([("want", 49.0 * PI)])
        .unwrap();
    assert_near(saved.number("d").unwrap(), 5.0);
    assert_eq!(saved.dof(), 0);
}

#[test]
fn control_points_follow_their_parameters() {
    let saved = through(
        Format::Step,
        &built("param h = 6; bezier([(0, 0), (3, h), (6, 0)]); line((0, 0), (6, 0));"),
    );
    assert_near(saved.with([("h", 9.0)]).unwrap().area().unwrap(), 18.0);
}

#[test]
fn what_has_no_entity_freezes_only_what_decides_it() {
    for (form, said) in [
        ("hull([circle((0, 0), radius: 3), (a, 0)])", "a hull"),
        (
            "outset(rectangle((0, 0), (a, 5)), by: 1, join: sharp)",
            "sharp joins",
        ),
        (
            "stroke(line((0, 0), (a, 0)), width: 4, ends: flat)",
            "flat ends",
        ),
        (
            "fillet(rectangle((0, 0), (a, 5)), radius: b, only: convex)",
            "`only:`",
        ),
    ] {
        let sketch = built(&format!(
            "param a = 9; param b = 1; {form} - circle((2.5, 0), radius: b / 2);"
        ));
        let mut bytes = Vec::new();
        let warnings = sketch
            .write(Format::Step, &mut bytes, &WriteOptions::new())
            .unwrap();
        assert!(
            warnings.len() == 1 && warnings[0].message.contains(said),
            "{warnings:?}"
        );
        let saved = Sketch::read(Format::Step, &bytes).unwrap();
        assert_eq!(saved.with([("a", 10.0)]).unwrap_err().code(), Code::Domain);
        let [found, meant] =
            [&saved, &sketch].map(|own| own.with([("b", 1.5)]).unwrap().area().unwrap());
        assert_near(found, meant);
    }
}

#[test]
fn a_guess_that_is_solved_through_a_hull_stays_decided() {
    let source = "let x = ~5; area(hull([(0, 0), (0, 2), (x, 0)])) == 7; line((0, 0), (x, 0)); require fully_constrained;";
    assert_near(through(Format::Step, &built(source)).length(), 7.0);
}

const BITTEN: &str = "rectangle((0, 0), (9, 9)) - circle((0, 0), radius: 4);";

#[test]
fn an_operator_that_is_edited_is_followed() {
    let sketch = edited(BITTEN, |text| {
        text.replace(".DIFFERENCE.", ".INTERSECTION.")
    });
    assert_near(sketch.area().unwrap(), 4.0 * PI);
    assert_eq!(sketch.warnings()[0].code, Code::Dialect);
}

#[test]
fn areas_that_no_selection_explains_are_read_as_they_are_stated() {
    let sketch = edited(BITTEN, |text| {
        let unexplained = |line: &str| match line.split_once('=') {
            Some((id, rest)) if rest.contains("INDIRECTLY") => {
                format!("{id}=USER_SELECTED_SHAPE_ELEMENTS('',(#1));\n")
            }
            _ => format!("{line}\n"),
        };
        text.lines().map(unexplained).collect()
    });
    assert_near(sketch.area().unwrap(), 81.0 - 4.0 * PI);
}
