//! Random sketches, written and read again.

use crate::support::{built, through};
use sketch_dsl::fixtures::{differences, random_sketch, random_source};
use sketch_dsl::{Angle, Format, Sketch, Value};

/// `SEEDS=2000 cargo test --release round_trips` looks further.
fn for_each_sketch(check: impl Fn(&Sketch) -> Result<(), String>) {
    let seeds = std::env::var("SEEDS").map_or(48, |count| count.parse().unwrap());
    let fault = |seed| {
        let why = random_sketch(seed).map_err(|error| error.to_string()).and_then(|sketch| check(&sketch)).err()?;
        Some(format!("seed {seed}: {why}\n{}", random_source(seed)))
    };
    let faults: Vec<String> = (0..seeds).filter_map(fault).collect();
    assert!(
        faults.is_empty(),
        "{} fail; the shortest is {}",
        faults.len(),
        faults.iter().min_by_key(|f| f.len()).unwrap()
    );
}

fn same_shape(a: &Sketch, b: &Sketch) -> Result<(), String> {
    let size = a.bounds().map_or(1.0, |[low, high]| (high - low).norm());
    differences(a, b, 1e-6 * size).into_iter().next().map_or(Ok(()), Err)
}

fn read(format: Format, text: &str) -> Result<Sketch, String> {
    Sketch::read(format, text.as_bytes()).map_err(|error| format!("{format:?}: {error}"))
}

fn same_bytes(format: Format, sketch: &Sketch) -> Result<(), String> {
    let first = sketch.to_text(format).unwrap();
    let second = read(format, &first)?.to_text(format).unwrap();
    match first.lines().zip(second.lines()).find(|(a, b)| a != b) {
        Some((a, b)) => Err(format!("{a} came back as {b}")),
        None => (first == second).then_some(()).ok_or("the lengths differ".into()),
    }
}

fn changed(sketch: &Sketch) -> Result<Sketch, String> {
    let values: [(&str, Value); 4] =
        [("share", 1.07.into()), ("turn_by", Angle::degrees(27.0).into()), ("count", 7.into()), ("flag", false.into())];
    sketch.with(values).map_err(|error| error.to_string())
}

#[test]
fn step_comes_back_as_the_same_bytes() {
    for_each_sketch(|sketch| same_bytes(Format::Step, sketch));
}

#[test]
fn json_comes_back_as_the_same_bytes() {
    for_each_sketch(|sketch| same_bytes(Format::Json, sketch));
}

#[test]
fn a_parameter_can_be_changed_before_or_after_the_trip() {
    for_each_sketch(|sketch| {
        let before = changed(sketch)?;
        [Format::Step, Format::Json, Format::Source].into_iter().try_for_each(|format| {
            let after = changed(&read(format, &sketch.to_text(format).unwrap())?)?;
            same_shape(&before, &after).map_err(|why| format!("{format:?}: {why}"))?;
            same_shape(&before, &read(format, &before.to_text(format).unwrap())?)
        })
    });
}

#[test]
fn step_prints_as_source_for_the_same_sketch() {
    for_each_sketch(|sketch| {
        let printed = through(Format::Step, sketch).to_text(Format::Source).unwrap();
        same_shape(&changed(sketch)?, &changed(&read(Format::Source, &printed)?)?)
    });
}

#[test]
fn a_frozen_parameter_cannot_change_in_any_format() {
    let sketch = built(
        "param n: int = 3; param dot = false; for i in 0..n { circle((i * 30 / n, 0), radius: 1); } if dot { point((0, 0)); }",
    );
    for format in [Format::Step, Format::Json, Format::Source] {
        let back = through(format, &sketch);
        assert!(back.with([("n", 5)]).is_err() && back.with([("dot", true)]).is_err(), "{format:?}");
    }
}

#[test]
fn source_comes_back_from_step_as_it_was_written() {
    let source = "param span = 30mm in 10mm..=90mm;

let seed = circle((0, 0), radius: 1);
let holes = grid(seed, rows: 2, columns: 3, spacing: (5, 5));
let circle1 = circle((20, 0), radius: 1);
let bolts = ring(circle1, about: (0, 0), count: 4);
let groove = slot((0, 9), (span, 9), width: 2);
translate(groove, by: (0, 5), copy: true);
";
    let inline = source
        .replace("let circle1 = circle((20, 0), radius: 1);\n", "")
        .replace("circle1", "circle((20, 0), radius: 1)");
    assert_eq!(through(Format::Step, &built(&inline)).to_text(Format::Source).unwrap(), source);
}

#[test]
fn dxf_keeps_the_length() {
    for_each_sketch(|sketch| {
        let length = read(Format::Dxf, &sketch.to_text(Format::Dxf).unwrap())?.length();
        ((length - sketch.length()).abs() <= 1e-8 * length)
            .then_some(())
            .ok_or(format!("{length} is not {}", sketch.length()))
    });
}
