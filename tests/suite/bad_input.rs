//! Limits, damaged files and failed writes.

use crate::damage::{damaged, exercise, small_limits};
use crate::support::{Random, built, refused, wireframe};
use sketch_dsl::fixtures::random_sketch;
use sketch_dsl::{Code, Format, Sketch, WriteOptions};

#[test]
fn every_route_to_too_much_is_a_limit() {
    let dot = "circle((0, 0), radius: 1)";
    let sources = [
        format!("grid({dot}, rows: 1e6, columns: 1e6, spacing: (3, 3));"),
        format!("ring({dot}, about: (9, 9), count: 4000000000);"),
        "polygon(sides: 1e9, centre: (0, 0), radius: 1);".into(),
        "for i in 0..1e15 { let x = i; }".into(),
        "for i in 0..999 { for j in 0..999 { for k in 0..999 { } } }".into(),
        format!("let a = {dot}; {}", "let a = [a, translate(a, by: (3, 0), copy: true)];".repeat(30)),
        format!("let x = {}1{};", "(".repeat(100_000), ")".repeat(100_000)),
        format!("let x = {}1;", "-".repeat(100_000)),
        format!("param one = 1; let x = one{};", " + one".repeat(10_000)),
        "if true {".repeat(100_000),
    ];
    for source in sources {
        let error = small_limits().apply(|| source.parse::<Sketch>()).map(drop).unwrap_err();
        assert_eq!(error.code(), Code::Limit, "{}", &source[..source.len().min(80)]);
    }
}

#[test]
fn numbers_that_are_not_finite_are_refused_where_they_arise() {
    for number in ["1 / 0", "sqrt(-1)", "1e308 * 10", "1e999", "asin(2) / 1rad", "pow(-1, 0.5)"] {
        let error =
            format!("point((0, 0));\nlet r = {number};\ncircle((0, 0), radius: r);").parse::<Sketch>().unwrap_err();
        assert_eq!(error.diagnostics().iter().map(|fault| fault.lines()).collect::<Vec<_>>(), [[2]], "{error}");
    }
    refused("circle((1e200, 0), radius: 1e200);", Code::Geometry);
}

#[test]
fn cycles_and_doublings_in_files_are_refused() {
    let cycle = wireframe(
        "#1=TRIMMED_CURVE('',#1,(PARAMETER_VALUE(0.)),(PARAMETER_VALUE(1.)),.T.,.PARAMETER.);#99=GEOMETRIC_CURVE_SET('',(#1));",
    );
    assert!(Sketch::read(Format::Step, cycle.as_bytes()).is_err());
    let insert = |name: usize| format!("0\nINSERT\n2\nB{name}\n");
    let block = |i: usize| format!("0\nBLOCK\n2\nB{i}\n0\nCIRCLE\n40\n1\n{0}{0}0\nENDBLK\n", insert((i + 1).min(60)));
    let blocks: String = (0..60).map(block).chain(["0\nBLOCK\n2\nB60\n0\nENDBLK\n".into()]).collect();
    let dxf =
        format!("0\nSECTION\n2\nBLOCKS\n{blocks}0\nENDSEC\n0\nSECTION\n2\nENTITIES\n{}0\nENDSEC\n0\nEOF\n", insert(0));
    assert_eq!(small_limits().apply(|| Sketch::read(Format::Dxf, dxf.as_bytes())).unwrap_err().code(), Code::Limit);
}

#[test]
fn damaged_files_never_panic_or_give_nan() {
    let seeds = std::env::var("SEEDS").map_or(32, |count| count.parse().unwrap());
    let mut built = 0;
    for (seed, format) in
        (0..seeds).flat_map(|seed| [Format::Source, Format::Step, Format::Json, Format::Dxf].map(|f| (seed, f)))
    {
        let (text, mut random) = (random_sketch(seed).unwrap().to_text(format).unwrap(), Random(seed));
        built += (0..6).filter(|_| exercise(format, damaged(&text, &mut random).as_bytes())).count();
    }
    assert!(built > 20, "the damage is too great to reach the evaluator");
}

#[test]
fn a_failed_write_is_an_error_and_leaves_the_old_file() {
    let (sketch, folder) = (built("circle((0, 0), radius: 1);"), tempfile::tempdir().unwrap());
    let mut full = [0; 100];
    assert_eq!(sketch.write(Format::Step, &mut full[..], &WriteOptions::new()).unwrap_err().code(), Code::File);
    let path = folder.path().join("part.rs");
    std::fs::write(&path, "old").unwrap();
    assert!(sketch.save(&path).is_err());
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
