//! Random sketches, written and read again.

use crate::support::through;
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
fn dxf_keeps_the_length() {
    for_each_sketch(|sketch| {
        let length = read(Format::Dxf, &sketch.to_text(Format::Dxf).unwrap())?.length();
        ((length - sketch.length()).abs() <= 1e-8 * length)
            .then_some(())
            .ok_or(format!("{length} is not {}", sketch.length()))
    });
}
