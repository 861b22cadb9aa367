//! A sketch and its JSON keep the program.

use crate::support::{assert_near, built, through};
use sketch_dsl::fixtures::assert_same_shape;
use sketch_dsl::{Angle, Code, Format, Sketch, Unit, Value, WriteOptions, sketch};
use std::f64::consts::PI;

const COMB: &str = "/// A comb.
part Comb;

/// How many teeth it has.
param teeth: int = 3 in 1..=9;
param pitch = 4mm in 2mm..=8mm step 0.5mm;
param hole = false;

let tips = for i in 0..teeth { circle((i * pitch, 0), radius: 1) };
if hole {
    let middle = (tips[0].centre + tips[teeth - 1].centre) / 2;
    circle(middle - (0, 5), radius: -(1 - 3));
} else if teeth > 8 && !(pitch < 3 || hole) {
    point((0, 0));
}
require closed;
";

#[test]
fn json_prints_back_as_the_program() {
    assert_eq!(
        through(Format::Json, &built(COMB))
            .to_text(Format::Source)
            .unwrap(),
        COMB
    );
}

#[test]
fn json_follows_what_decides_a_loop_or_a_branch() {
    let saved = through(Format::Json, &built(COMB));
    let changed = saved
        .with([("teeth", Value::from(7)), ("hole", true.into())])
        .unwrap();
    assert_near(changed.area().unwrap(), 7.0 * PI + 4.0 * PI);
    assert_eq!(
        changed.bounds().unwrap().map(|corner| [corner.x, corner.y]),
        [[-1.0, -7.0], [25.0, 1.0]]
    );
    assert_eq!(
        through(Format::Json, &changed).report().to_json(),
        changed.report().to_json()
    );
}

#[test]
fn a_changed_program_prints_with_its_values_as_defaults() {
    let changed = built(COMB).with([("teeth", 5.0), ("pitch", 2.5)]).unwrap();
    let expected = COMB
        .replace("int = 3", "int = 5")
        .replace("= 4mm", "= 2.5mm");
    assert_eq!(changed.to_text(Format::Source).unwrap(), expected);
}

#[test]
fn printing_keeps_the_meaning_of_every_form() {
    for source in [
        "let v = 8 - (4 - 2) - 1;",
        "let v = 8 / (4 * 2) * (1 + 2);",
        "let v = -(1 + 2) * --3;",
        "let v = (-(1, 2)).y + [4, 5][1];",
        "let v = if (1 < 2) == (3 < 2) { 1 } else { 2 };",
        "let step = 2;\nlet v = len(for i in 0..(step + 1) { i });",
        "let r#for = 1e-7;\nlet v = r#for * 1e20;",
        "let v = len(for i in 0..2 {\n    (if i == 0 { 1 } else { 2 }) + 1;\n});",
        "let (a, v) = (1, 2);",
        "units inch;\ntolerance 0.01;\nallow redundant;\nlet v = ~3;\nv == 3;",
    ] {
        let source = format!("{source}\ncircle((0, 0), radius: 1);\n");
        assert_eq!(built(&source).to_text(Format::Source).unwrap(), source);
    }
}

#[test]
fn long_lists_and_chains_are_broken_into_lines() {
    let steps: String = (1..3000)
        .map(|i| format!(".to(({i}, {}))", i % 2))
        .collect();
    let points: Vec<String> = (0..200).map(|i| format!("({i}, {})", 5 + i % 2)).collect();
    let sketch = built(&format!(
        "path((0, 0)){steps}; polyline([{}]);",
        points.join(", ")
    ));
    let printed = sketch.to_text(Format::Source).unwrap();
    assert_eq!(printed.lines().filter(|line| line.len() > 100).count(), 0);
    assert_same_shape(&built(&printed), &sketch, 1e-9);
}

#[test]
fn rust_values_are_written_out() {
    let corners = vec![(0.0, 0.0), (4.0, 0.0), (0.0, 3.0)];
    let turn = Angle::radians(1.0);
    let drop = -2;
    let size = Value::Length(1.0, Unit::Inch);
    let sketch = sketch! {
        param n: int = 1;
        for i in 0..n { rotate(polyline(#corners, closed: true), about: (5 - #drop * i, #size), by: #turn); }
    };
    let saved = through(Format::Json, &sketch.unwrap());
    let printed = saved.to_text(Format::Source).unwrap();
    assert!(
        printed.contains(
            "polyline([(0, 0), (4, 0), (0, 3)], closed: true), about: (5 - -2 * i, 1inch), by: 1rad"
        ),
        "{printed}"
    );
    assert_near(saved.with([("n", 3)]).unwrap().length(), 36.0);
}

#[test]
fn json_holds_the_sketches_that_its_program_inserts() {
    let washer = built("units cm; param d = 1; circle((0, 0), diameter: d);")
        .with([("d", 2)])
        .unwrap();
    let row =
        sketch! { param n: int = 1; for i in 0..n { insert(#washer, at: (30 * i, 0)); } }.unwrap();
    assert_near(
        through(Format::Json, &row)
            .with([("n", 3)])
            .unwrap()
            .area()
            .unwrap(),
        300.0 * PI,
    );

    let mut printed = Vec::new();
    let warnings = row
        .write(Format::Source, &mut printed, &WriteOptions::new())
        .unwrap();
    assert_eq!(
        warnings
            .iter()
            .map(|warning| warning.code)
            .collect::<Vec<_>>(),
        [Code::Skipped]
    );
    assert_same_shape(&Sketch::read(Format::Source, &printed).unwrap(), &row, 1e-9);
}

/// The guess is on the left of the arm at 0deg, and would be on its right at 180deg.
#[test]
fn a_program_whose_guesses_would_flip_at_its_values_prints_its_solution() {
    let elbow = built(
        "param a = 0deg; let tip = polar(8, a); let p = ~(4, 3); line((0, 0), p); line(p, tip);
        distance(p, (0, 0)) == 5; distance(p, tip) == 5;",
    );
    let turned = elbow.with([("a", Angle::degrees(180.0))]).unwrap();
    let p = through(Format::Source, &turned).point("p").unwrap();
    assert_near(p.x, -4.0);
    assert_near(p.y, -3.0);
}

#[test]
fn an_error_in_a_stored_program_is_shown_in_the_json() {
    let text = built("param r = 1;\nfillet(rectangle((0, 0), (9, 9)), radius: r);")
        .to_text(Format::Json)
        .unwrap();
    let error = Sketch::read(Format::Json, text.as_bytes())
        .unwrap()
        .with([("r", 5)])
        .unwrap_err();
    let place = &error.diagnostics()[0].places[0];
    assert_eq!(&text[place.bytes.clone()], "radius: r");
    assert!(
        text.lines()
            .nth(place.line as usize - 1)
            .unwrap()
            .contains("fillet(")
    );
}

#[test]
fn serde_keeps_the_program_too() {
    let value = serde_json::to_value(built(COMB)).unwrap();
    assert_eq!(value["version"], 2);
    let back: Sketch = serde_json::from_value(value).unwrap();
    assert_eq!(back.with([("teeth", 2)]).unwrap().curves().count(), 2);
}

#[test]
fn json_with_no_single_meaning_is_refused() {
    let read = |keys: &str| {
        let text = format!(r#"{{"format": "sketch-dsl", "version": 2{keys}}}"#);
        Sketch::read(Format::Json, text.as_bytes())
            .unwrap_err()
            .code()
    };
    let model =
        serde_json::to_value(built(COMB).edit().build().unwrap()).unwrap()["sketch"].to_string();
    assert_eq!(read(""), Code::Empty);
    assert_eq!(read(r#", "program": {"source": []}"#), Code::Empty);
    assert_eq!(
        read(&format!(
            r#", "program": {{"source": ["point((0, 0));"]}}, "sketch": {model}"#
        )),
        Code::File
    );
    assert_eq!(
        read(r#", "program": {"source": ["point((0, 0));"], "set": {"w": "1"}}"#),
        Code::Name
    );
    assert_eq!(
        read(r#", "program": {"source": ["insert(#gone);"]}"#),
        Code::Name
    );
}

/// The sum is not quite 0.3, and a comparison's slack grows with the sketch.
#[test]
fn a_comparison_has_one_outcome_however_the_sketch_came_by_its_values() {
    let sketch = built(
        "param k = 2; circle((0, 0), radius: 5); require 0.1 * k + 0.1 * k + 0.1 * k - 0.3 * k == 0;",
    );
    for saved in [
        through(Format::Json, &sketch),
        through(Format::Step, &sketch),
        sketch,
    ] {
        assert_eq!(saved.with([("k", 1)]).unwrap().number("k"), Some(1.0));
    }
}
