//! Random sketches, written and read again.

use crate::support::{built, through};
use sketch_dsl::fixtures::{assert_same_shape, differences, random_sketch, random_source};
use sketch_dsl::model::Command;
use sketch_dsl::{Angle, Code, Format, Sketch, Value};

/// `SEEDS=2000 cargo test --release round_trips` looks further.
fn for_each_sketch(check: impl Fn(&Sketch) -> Result<(), String>) {
    let seeds = std::env::var("SEEDS").map_or(48, |count| count.parse().unwrap());
    let fault = |seed| {
        let why = random_sketch(seed)
            .map_err(|error| error.to_string())
            .and_then(|sketch| check(&sketch))
            .err()?;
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
    differences(a, b, 1e-6 * size)
        .into_iter()
        .next()
        .map_or(Ok(()), |first| Err(first.to_string()))
}

fn read(format: Format, text: &str) -> Result<Sketch, String> {
    Sketch::read(format, text.as_bytes()).map_err(|error| format!("{format:?}: {error}"))
}

fn same_bytes(format: Format, sketch: &Sketch) -> Result<(), String> {
    let first = sketch.to_text(format).unwrap();
    let second = read(format, &first)?.to_text(format).unwrap();
    match first.lines().zip(second.lines()).find(|(a, b)| a != b) {
        Some((a, b)) => Err(format!("{a} came back as {b}")),
        None => (first == second)
            .then_some(())
            .ok_or("the lengths differ".into()),
    }
}

fn changed(sketch: &Sketch) -> Result<Sketch, String> {
    let values: [(&str, Value); 4] = [
        ("share", 1.07.into()),
        ("turn_by", Angle::degrees(27.0).into()),
        ("count", 7.into()),
        ("flag", false.into()),
    ];
    sketch.with(values).map_err(|error| error.to_string())
}

#[test]
fn step_comes_back_as_the_same_bytes() {
    for_each_sketch(|sketch| {
        // A hull is written as plain curves, which come back as the commands that draw them.
        let has_hull = sketch
            .commands()
            .any(|command| matches!(command, Command::AreaHull(_)));
        let saved = if has_hull {
            &through(Format::Step, sketch)
        } else {
            sketch
        };
        same_bytes(Format::Step, saved)
    });
}

#[test]
fn json_comes_back_as_the_same_bytes() {
    for_each_sketch(|sketch| same_bytes(Format::Json, sketch));
    for_each_sketch(|sketch| same_bytes(Format::Json, &sketch.edit().build().unwrap()));
}

#[test]
fn a_parameter_can_be_changed_before_or_after_the_trip() {
    for_each_sketch(|sketch| {
        let before = changed(sketch)?;
        [Format::Step, Format::Json, Format::Source]
            .into_iter()
            .try_for_each(|format| {
                let after = changed(&read(format, &sketch.to_text(format).unwrap())?)?;
                same_shape(&before, &after).map_err(|why| format!("{format:?}: {why}"))?;
                same_shape(&before, &read(format, &before.to_text(format).unwrap())?)
            })
    });
}

#[test]
fn step_prints_as_source_for_the_same_sketch() {
    for_each_sketch(|sketch| {
        let printed = through(Format::Step, sketch)
            .to_text(Format::Source)
            .unwrap();
        same_shape(
            &changed(sketch)?,
            &changed(&read(Format::Source, &printed)?)?,
        )
    });
}

#[test]
fn a_frozen_parameter_cannot_change_without_its_program() {
    let sketch = built(
        "param n: int = 3; param dot = false; for i in 0..n { circle((i * 30 / n, 0), radius: 1); } if dot { point((0, 0)); }",
    );
    let step = through(Format::Step, &sketch);
    for (format, code) in [
        (Format::Step, Code::Domain),
        (Format::Json, Code::Domain),
        (Format::Source, Code::Require),
    ] {
        let back = through(format, &step);
        assert_eq!(
            back.with([("n", 5)]).unwrap_err().code(),
            code,
            "{format:?}"
        );
        assert_eq!(
            back.with([("dot", true)]).unwrap_err().code(),
            code,
            "{format:?}"
        );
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
    assert_eq!(
        through(Format::Step, &built(&inline))
            .to_text(Format::Source)
            .unwrap(),
        source
    );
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

#[test]
fn arcs_that_only_look_like_a_slot_keep_their_parameter_in_print() {
    let sketch = built(
        "param a = 90deg;
        let f = [arc(centre: (40, 0), radius: 5, start_angle: -90deg, end_angle: a), arc(centre: (0, 0), radius: 5, start_angle: a, end_angle: -90deg)];
        line(f[1].end, f[0].start); line(f[0].end, f[1].start);",
    );
    let [changed, printed] = [
        sketch.clone(),
        through(Format::Source, &sketch.edit().build().unwrap()),
    ]
    .map(|own| own.with([("a", Angle::degrees(60.0))]).unwrap());
    assert_same_shape(&changed, &printed, 1e-9);
}

#[test]
fn a_nearly_flat_arc_does_not_blur_the_rest_of_a_drawing() {
    for bulge in [1e-7, -3e-7, 1e-5, -1e-3f64] {
        let outline = format!(
            "0\nLWPOLYLINE\n70\n1\n10\n0\n20\n0\n42\n{bulge}\n10\n100\n20\n0\n10\n100\n20\n50\n10\n0\n20\n50\n"
        );
        let text = format!(
            "0\nSECTION\n2\nENTITIES\n{outline}0\nCIRCLE\n10\n9\n20\n9\n40\n0.4\n0\nENDSEC\n0\nEOF\n"
        );
        let area = Sketch::read(Format::Dxf, text.as_bytes())
            .unwrap()
            .area()
            .unwrap();
        // A flat segment is two thirds of its chord times its rise.
        let expected = 5000.0 - 0.16 * std::f64::consts::PI + 2.0 / 3.0 * 100.0 * 50.0 * bulge;
        assert!((area - expected).abs() < 1e-4, "{bulge}: {area}");
    }
}

#[test]
fn a_picture_of_a_heavy_or_kinked_spline_stays_within_its_control_points() {
    for form in [
        "degree: 2, knots: [0, 0, 0, 1, 1, 1], weights: [1, 1e5, 1]",
        "degree: 1, knots: [5000, 5000, 5001, 5002, 5002]",
    ] {
        let picture = built(&format!("b_spline([(0, 0), (10, 10), (20, 0)], {form});"))
            .to_text(Format::Svg)
            .unwrap();
        let path = picture
            .split(" d=\"")
            .nth(1)
            .unwrap()
            .split('"')
            .next()
            .unwrap();
        let numbers: Vec<f64> = path
            .split(['M', 'C', 'L', ' '])
            .filter_map(|word| word.parse().ok())
            .collect();
        assert!(
            numbers.len() >= 6
                && numbers
                    .chunks(2)
                    .all(|at| at[0].abs() < 20.002 && at[1].abs() < 10.002),
            "{path}"
        );
    }
}
