//! `use` and `insert`.

use crate::support::{assert_near, built, through};
use sketch_dsl::{Code, Error, Format, Input, Limits, Sketch, sketch};
use std::f64::consts::PI;

/// Opens the first of `files`, which are gone afterwards.
fn open(files: &[(&str, &str)]) -> Result<Sketch, Error> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    Sketch::open(folder.path().join(files[0].0))
}

#[test]
fn a_used_file_gives_its_functions_and_draws_nothing() {
    let sketch = open(&[
("main.sketch", "use \"lib/pads.sketch\"; param n: int = 1; for i in 0..n { pad((9 * i, 0)); }"),
("lib/pads.sketch", "use \"../sizes.sketch\"; param extra = 1; let r = size() + extra; fn pad(at) { circle(at, radius: r) } pad((50, 50)); extrude(3);"),
("sizes.sketch", "fn size() { 2 }"),
]).unwrap();
    assert_near(sketch.area().unwrap(), 9.0 * PI);
    assert_eq!((sketch.volume(), sketch.parameters().len()), (None, 1));
    assert_near(
        through(Format::Json, &sketch)
            .with([("n", 3)])
            .unwrap()
            .area()
            .unwrap(),
        27.0 * PI,
    );
}

#[test]
fn a_function_in_inches_does_what_it_does_in_its_own_file() {
    let function = "fn tab(at, d) {
let r = (2 * d / 10mm + floor(d * 3)) / 10;
let tip = ~(at + (1, 0.1));
distance(tip, at) == d + 0.5;
tip.y == at.y;
let disc = circle(tip + polar(0.25, 90deg), radius: max(r, d / 8));
for x in 0..=d step 0.25 { circle(at + (x, -1), radius: sqrt(area(disc)) / 10); }
tip + (0, 1)
}";
    let own = built(&format!(
        "units inch; {function} point(tab((10mm, 20mm), 15mm));"
    ));
    let used = open(&[
        (
            "main.sketch",
            "use \"tab.sketch\"; point(tab((10, 20), 15mm));",
        ),
        ("tab.sketch", &format!("units inch; {function}")),
    ]);
    sketch_dsl::fixtures::assert_same_shape(&own, &used.unwrap(), 1e-9);
}

#[test]
fn what_is_measured_or_has_a_unit_keeps_its_size_in_a_file_of_another_unit() {
    let library = (
        "lib.sketch",
        "units inch; fn square(w) { rectangle((0, 0), (w, w)) } fn size(c) { area(c) }",
    );
    for side in [
        "round(10.2mm)",
        "floor(21mm / 2)",
        "p.x",
        "sqrt(area(r))",
        "sqrt(size(r))",
        "25mm % 15",
        "max([10mm, 3])",
    ] {
        let main = format!(
            "use \"lib.sketch\"; let p = (10, 0); let r = discard(rectangle((0, 0), (20, 5))); square({side});"
        );
        let area = open(&[("main.sketch", &main), library])
            .unwrap()
            .area()
            .unwrap();
        assert!((area - 100.0).abs() < 1e-9, "{side}: {area}");
    }
}

#[test]
fn a_fault_in_another_file_is_at_the_call_and_quotes_its_line() {
    let library = (
        "pads.sketch",
        "// Pads\nfn pad(r) {\n    circle((0, 0), radius: r)\n}\nlet hub = circle((0, 0), radius: 1);\nfn rim() { hub }",
    );
    for (main, code, line, quote) in [
        (
            "use \"pads.sketch\";\npad(1);\npad(-1);",
            Code::Rule,
            3,
            "pads.sketch:3: circle((0, 0), radius: r)",
        ),
        (
            "use \"pads.sketch\";\nrim();",
            Code::Name,
            2,
            "pads.sketch:6",
        ),
        (
            "\nuse \"broken.sketch\";\nanything();",
            Code::Syntax,
            2,
            "broken.sketch:2: let = 3;",
        ),
        (
            "\ninsert(\"part.sketch\", with: { r: -1 });",
            Code::Rule,
            2,
            "part.sketch:2",
        ),
        (
            "\ninsert(\"part.sketch\", with: { q: 1 });",
            Code::Name,
            2,
            "`q`",
        ),
        ("\ninsert(\"broken.dxf\");", Code::Syntax, 2, "broken.dxf"),
        (
            "\nif false { insert(\"none.dxf\"); }",
            Code::File,
            2,
            "none.dxf",
        ),
    ] {
        let others = [
            ("broken.sketch", "\nlet = 3;"),
            ("part.sketch", "param r = 1;\ncircle((0, 0), radius: r);"),
            ("broken.dxf", "0\nSECTION\nx\n"),
        ];
        let error = open(&[&[("main.sketch", main), library], &others[..]].concat()).unwrap_err();
        let [fault] = error.diagnostics() else {
            panic!("{error}")
        };
        assert_eq!((fault.code, fault.lines()), (code, vec![line]), "{error}");
        assert!(fault.message.contains(quote), "{error}");
    }
}

#[test]
fn every_format_is_inserted_in_its_true_size_and_with_its_parameters() {
    let disc =
        built("units cm; param r = 1; centreline((0, 0), (9, 0)); circle((0, 0), radius: r);");
    for (name, format, with, radius) in [
        ("a.sketch", Format::Source, "r: 2", 20.0),
        ("a.json", Format::Json, "r: 15mm", 15.0),
        ("a.step", Format::Step, "r: 3", 30.0),
        ("a.dxf", Format::Dxf, "", 10.0),
    ] {
        let main = format!(
            "param k = 1; rectangle((0, 0), (200, 200)) - insert({name:?}, at: (99, 99), scale: k, with: {{ {with} }});"
        );
        let sketch = open(&[
            ("main.sketch", &main),
            (name, &disc.to_text(format).unwrap()),
        ])
        .unwrap();
        for saved in [Format::Json, Format::Step] {
            let area = through(saved, &sketch)
                .with([("k", 2)])
                .unwrap()
                .area()
                .unwrap();
            assert_near(area, 4e4 - 4.0 * PI * radius * radius);
        }
    }
}

#[test]
fn the_overlapping_shapes_of_a_logo_can_be_united() {
    let logo = r#"<svg width="9mm" height="9mm" viewBox="0 0 9 9"><rect width="4" height="4"/><rect x="2" y="2" width="4" height="4"/></svg>"#;
    let sketch = open(&[
        ("a.sketch", "union(insert(\"logo.svg\", scale: 2));"),
        ("logo.svg", logo),
    ]);
    assert_near(sketch.unwrap().area().unwrap(), 4.0 * 28.0);
}

#[test]
fn a_circle_of_files_is_named() {
    let error = open(&[
        ("a.sketch", "use \"b.sketch\";"),
        ("b.sketch", "insert(\"./a.sketch\");"),
    ])
    .unwrap_err();
    assert_eq!(error.code(), Code::File);
    assert!(
        error.to_string().contains("b.sketch → a.sketch → b.sketch"),
        "{error}"
    );
}

#[test]
fn too_much_is_refused_before_it_is_read() {
    let mut limits = Limits::default();
    limits.file_bytes = 100;
    let long = "circle((0, 0), radius: 1);".repeat(9);
    let error = limits
        .apply(|| open(&[("a.sketch", "insert(\"b.sketch\");"), ("b.sketch", &long)]))
        .unwrap_err();
    assert_eq!(error.code(), Code::Limit);
}

#[test]
fn text_in_memory_opens_no_file() {
    let source = format!(
        "use {:?};",
        crate::support::in_project("tests/suite/parts/pads.sketch")
    );
    crate::support::refused(&source, Code::File);
}

#[test]
fn the_macro_builds_its_files_in() {
    let plate = sketch! {
        use "parts/pads.sketch";
        rectangle((0, 0), (90, 90)) - pad((20, 20)) - insert("parts/window.dxf", at: (50, 50), unit: mm);
    }
    .unwrap();
    assert_near(
        through(Format::Json, &plate).area().unwrap(),
        8100.0 - PI * 12.7 * 12.7 - 16.0 * PI,
    );
    let named = Input::open(crate::support::in_project("tests/suite/other_files.rs"))
        .unwrap()
        .dependencies();
    assert_eq!(
        named,
        ["pads.sketch", "window.dxf"]
            .map(|name| crate::support::in_project("tests/suite/parts").join(name))
    );
}
