//! Text, against the figures in the font's own tables.

use crate::support::{assert_near, built, refused, through};
use sketch_dsl::builder::Align;
use sketch_dsl::{Builder, Code, Format, Sketch};

/// DejaVu Sans gives its `H` this height, in the units of its outlines.
const CAPITAL: f64 = 1493.0;

#[test]
fn a_straight_letter_has_the_area_of_its_bars() {
    // Its `L` has a stem 202 wide, and a foot 170 high that reaches 929 from the stem's left.
    let letter = built(&format!("text(\"L\", at: (0, 0), height: {CAPITAL});"));
    assert_near(
        letter.area().unwrap(),
        202.0 * CAPITAL + (929.0 - 202.0) * 170.0,
    );
}

#[test]
fn text_is_aligned_by_its_advance() {
    let left = |align: &str| {
        built(&format!(
            "text(\"HH\", at: (0, 0), height: {CAPITAL}, align: {align});"
        ))
        .bounds()
        .unwrap()[0]
            .x
    };
    // An `H` advances by 1540.
    assert_near(left("left") - left("centre"), 1540.0);
    assert_near(left("left") - left("right"), 3080.0);
}

#[test]
fn a_stencil_keeps_the_islands_of_its_letters() {
    let sketch = built(
        "let mark = text(\"80\", at: (2, 2), height: 6); let ink = area(mark); let plate = rectangle((0, 0), (20, 10)) - mark; let n = len(plate.loops);",
    );
    assert_near(
        sketch.area().unwrap() + sketch.number("ink").unwrap(),
        200.0,
    );
    assert_eq!(sketch.number("n"), Some(6.0));
}

#[test]
fn step_follows_the_height_and_the_place_without_the_font() {
    let sketch = built("param h = 5; param x = 0; text(\"a\", at: (x, 0), height: h);");
    let changed = through(Format::Step, &sketch)
        .with([("h", 15.0), ("x", 3.0)])
        .unwrap();
    assert_near(changed.area().unwrap(), 9.0 * sketch.area().unwrap());
    assert_near(
        changed.bounds().unwrap()[0].x,
        3.0 + 3.0 * sketch.bounds().unwrap()[0].x,
    );
}

#[test]
fn what_cannot_be_set_is_refused() {
    assert!(
        refused("text(\"a\u{4e00}\", height: 5);", Code::Geometry)
            .to_string()
            .contains('\u{4e00}')
    );
    refused("text(\" \", height: 5);", Code::Geometry);
    refused("text(\"a\", height: 0);", Code::Rule);
    refused("text(\"a\", height: 5, font: \"other.ttf\");", Code::File);
    let b = Builder::new("Label");
    b.text_in_font("a", (0, 0), 5, Align::Left, b"no font");
    assert_eq!(b.build().unwrap_err().code(), Code::File);
}

#[test]
fn a_font_is_found_beside_the_sketch_and_kept_in_its_json() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("mono.ttf"), dejavu::sans_mono::regular()).unwrap();
    let source = "param n: int = 1; for i in 0..n { text(\"il\", at: (0, 9 * i), height: 5, font: \"mono.ttf\"); }";
    std::fs::write(folder.path().join("label.sketch"), source).unwrap();
    let sketch = Sketch::open(folder.path().join("label.sketch")).unwrap();
    folder.close().unwrap();

    let area = sketch.area().unwrap();
    assert!(
        area > 1.1 * built("text(\"il\", height: 5);").area().unwrap(),
        "its letters have serifs"
    );
    assert_near(
        through(Format::Json, &sketch)
            .with([("n", 3)])
            .unwrap()
            .area()
            .unwrap(),
        3.0 * area,
    );
}

#[test]
fn an_accent_that_is_stored_apart_gives_the_same_letter() {
    let [whole, apart] =
        ["\u{c4}", "A\u{308}"].map(|letter| built(&format!("text(\"{letter}\", height: 5);")));
    sketch_dsl::fixtures::assert_same_shape(&whole, &apart, 1e-9);
}
