//! Limits, damaged files and failed writes.

use crate::damage::{damaged, exercise, small_limits};
use crate::support::{Random, built, in_project, refused, through, wireframe};
use sketch_dsl::fixtures::random_sketch;
use sketch_dsl::{Code, Format, Sketch, WriteOptions};

#[test]
fn every_route_to_too_much_is_a_limit() {
    let dot = "circle((0, 0), radius: 1)";
    let many = format!("grid({dot}, rows: 30, columns: 30, spacing: (3, 3))");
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
        "let x = ~1; for i in 0..1e4 { x == 1; }".into(),
        "for i in 0..1e4 { if true { point((i, 0)); } }".into(),
        format!("let c = {many}; for i in 0..99 {{ construction(c); }}"),
        format!("let c = {many}; for i in 0..9 {{ rigid(c); }}"),
        "let c = polygon(sides: 400, centre: (0, 0), radius: 1e3); for i in 0..200 { fillet(c, radius: 1); }".into(),
        "let s = spline(for i in 0..50 { (i, sin(i * 1rad)) }); for i in 0..99 { let d = distance((i, 3), s); }".into(),
        "let a = point((0, 0)); for i in 0..800 { translate(a, by: (~1, 0)); a.x == i; }".into(),
        "let s = spline(for i in 0..400 { ~(i, sin(i * 1rad)) }); length(s) == 600;".into(),
        "for i in 1..1500 { circle((0, 0), radius: i); } require closed;".into(),
"fn f(n) { if n == 0 { 1 } else { f(n - 1) + f(n - 1) } } let x = f(60);".into(),
"fn d(l, n) { if n == 0 { l } else { d(concat(l, l), n - 1) } } let x = len(d([1], 60));".into(),
"fn d(l, n) { if n == 0 { l } else { d([l, l], n - 1) } } let x = len(flatten(d([1], 30)));".into(),
"union(for i in 0..400 { circle((i / 1000, 0), radius: 10) });".into(),
    ];
    for source in sources {
        let error = small_limits()
            .apply(|| source.parse::<Sketch>())
            .map(drop)
            .unwrap_err();
        assert_eq!(
            error.code(),
            Code::Limit,
            "{}",
            &source[..source.len().min(80)]
        );
    }
}

#[test]
fn a_loop_that_seldom_does_much_is_within_the_limits() {
    let source = "for i in 0..999 { if i == 0 { for j in 0..999 { point((j, 0)); } } }";
    assert_eq!(small_limits().apply(|| built(source)).points().count(), 999);
}

#[test]
fn a_loop_that_starts_at_too_quick_a_pace_may_still_end_within_the_limits() {
    for (source, points) in [
        ("for i in 0..3000 { if i < 1500 { point((i, 0)); } }", 1500),
        // Counted from a copy, every turn would see the curve where it began.
        (
            "let a = circle((0, 0), radius: 1); for i in 0..3000 { if a.centre.x < 499.5 { translate(a, by: (1, 0)); point((i, 9)); } }",
            500,
        ),
    ] {
        assert_eq!(
            small_limits().apply(|| built(source)).points().count(),
            points
        );
    }
}

/// With no limit on work to speak of, only foresight ends these.
#[test]
fn a_loop_that_is_sure_to_pass_a_limit_is_refused_after_its_second_turn() {
    let mut limits = small_limits();
    limits.work = 1 << 40;
    for (source, range) in [
        ("for i in 0..1e12 { if i < 0 { } }", "0..1e12"),
        ("let l = for i in 0..1e12 if i < 0 { i };", "0..1e12"),
        (
            "let n = 100; for i in 0..1e9 { for j in 0..n { for k in 0..2 * n step 2 { } } }",
            "0..1e9",
        ),
        (
            "fn row(n) { for i in 0..1e10 { for j in 0..n { } } } row(1000);",
            "0..1e10",
        ),
    ] {
        let error = limits.apply(|| refused(source, Code::Limit));
        let place = error.diagnostics()[0].places[0].bytes.clone();
        assert_eq!(&source[place], range);
    }
}

#[test]
fn work_that_only_early_turns_do_is_not_held_against_a_loop() {
    for source in [
        "for i in 0..999 { for j in 0..999 - 333 * i { point((j, i)); } }",
        "for i in 0..999 { let n = 999 - 333 * i; for j in 0..n { point((j, i)); } }",
        "let n = 0; for i in 0..999 { let n = 999 - 333 * i; for j in 0..n { point((j, i)); } }",
        "fn row(n, y) { for j in 0..n { point((j, y)); } } for i in 0..999 { row(999 - 333 * i, i); }",
        "for i in 0..999 if i < 2 { for j in 0..999 { point((j, i)); } }",
    ] {
        let points = small_limits().apply(|| built(source)).points().count();
        assert_eq!(points, 1998, "{source}");
    }
}

#[test]
fn a_loop_that_is_counted_ahead_is_refused_at_its_range() {
    let source = "for i in\n0..5000 {\nif i % 2 == 0 { rectangle((3 * i, 0), (3 * i + 1, 1)); } }";
    let error = small_limits()
        .apply(|| source.parse::<Sketch>())
        .unwrap_err();
    assert_eq!(error.code(), Code::Limit);
    assert_eq!(
        &source[error.diagnostics()[0].places[0].bytes.clone()],
        "0..5000"
    );
}

#[test]
fn a_loop_whose_first_turns_pass_a_limit_is_refused_once_at_that_statement() {
    let source =
        "let dots = grid(circle((0, 0), radius: 1), rows: 20, columns: 20, spacing: (3, 3));
        for i in 0..500 {
            translate(dots, by: (1, 0));
        }";
    let error = small_limits()
        .apply(|| source.parse::<Sketch>())
        .unwrap_err();
    let [fault] = error.diagnostics() else {
        panic!("{error}");
    };
    assert_eq!((fault.code, fault.lines()), (Code::Limit, vec![3]));
}

#[test]
fn a_program_of_no_statements_can_be_saved() {
    assert_eq!(through(Format::Json, &built(";")).curves().count(), 0);
}

#[test]
fn a_file_that_is_too_large_is_not_read() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("large.dxf");
    let mut limits = small_limits();
    std::fs::write(&path, [b' '; 1001]).unwrap();
    limits.file_bytes = 1000;
    assert_eq!(
        limits.apply(|| Sketch::open(&path)).unwrap_err().code(),
        Code::Limit
    );
}

#[test]
fn shapes_placed_in_shapes_are_counted_before_they_are_made() {
    let doubling = |levels: usize| {
        let level = |i: usize| {
            let own = 100 + 10 * i;
            let inner = if i == 1 { 93 } else { 90 + 10 * i };
            let [map, a, b] = [1, 2, 3].map(|offset| own + offset);
            format!(
                "#{map}=REPRESENTATION_MAP(#83,#{inner});#{a}=MAPPED_ITEM('',#{map},#83);
                #{b}=MAPPED_ITEM('',#{map},#83);#{own}=SHAPE_REPRESENTATION('',(#{a},#{b}),#92);"
            )
        };
        let levels: String = (1..=levels).map(level).collect();
        let text = wireframe(&format!(
            "#1=CIRCLE('',#83,1.);#99=GEOMETRIC_CURVE_SET('',(#1));{levels}"
        ));
        Sketch::read(Format::Step, text.as_bytes())
    };
    assert_eq!(doubling(4).unwrap().curves().count(), 16);
    assert_eq!(doubling(60).unwrap_err().code(), Code::Limit);
}

#[test]
fn numbers_that_are_not_finite_are_refused_where_they_arise() {
    for (number, code) in [
        ("1 / 0", Code::Geometry),
        ("sqrt(-1)", Code::Geometry),
        ("1e308 * 10", Code::Geometry),
        ("1e999", Code::Syntax),
        ("asin(2) / 1rad", Code::Geometry),
        ("pow(-1, 0.5)", Code::Geometry),
    ] {
        let error = refused(
            &format!("point((0, 0));\nlet r = {number};\ncircle((0, 0), radius: r);"),
            code,
        );
        assert_eq!(
            error
                .diagnostics()
                .iter()
                .map(|fault| fault.lines())
                .collect::<Vec<_>>(),
            [[2]],
            "{error}"
        );
    }
    refused("circle((1e200, 0), radius: 1e200);", Code::Geometry);
}

#[test]
fn cycles_and_doublings_in_files_are_refused() {
    let cycle = wireframe(
        "#1=TRIMMED_CURVE('',#1,(PARAMETER_VALUE(0.)),(PARAMETER_VALUE(1.)),.T.,.PARAMETER.);#99=GEOMETRIC_CURVE_SET('',(#1));",
    );
    let error = Sketch::read(Format::Step, cycle.as_bytes()).unwrap_err();
    assert_eq!(error.code(), Code::Rule);
    assert!(error.to_string().contains("by way of itself"), "{error}");
    let insert = |name: usize| format!("0\nINSERT\n2\nB{name}\n");
    let block = |i: usize| {
        format!(
            "0\nBLOCK\n2\nB{i}\n0\nCIRCLE\n40\n1\n{0}{0}0\nENDBLK\n",
            insert((i + 1).min(60))
        )
    };
    let blocks: String = (0..60)
        .map(block)
        .chain(["0\nBLOCK\n2\nB60\n0\nENDBLK\n".into()])
        .collect();
    let dxf = format!(
        "0\nSECTION\n2\nBLOCKS\n{blocks}0\nENDSEC\n0\nSECTION\n2\nENTITIES\n{}0\nENDSEC\n0\nEOF\n",
        insert(0)
    );
    assert_eq!(
        small_limits()
            .apply(|| Sketch::read(Format::Dxf, dxf.as_bytes()))
            .unwrap_err()
            .code(),
        Code::Limit
    );
}

/// Damage may leave a file that still means something, so `exercise` says what must hold of each
/// outcome.
#[test]
fn damaged_files_never_panic_or_give_nan() {
    const COUNTED_SEEDS: u64 = 32;
    const FORMATS: [Format; 5] = [
        Format::Source,
        Format::Step,
        Format::Json,
        Format::Dxf,
        Format::Svg,
    ];
    let more = std::env::var("SEEDS").map_or(0, |count| count.parse().unwrap());
    let mut built = [0; FORMATS.len()];
    let mut refused = [0; FORMATS.len()];
    let mut unreadable = Vec::new();
    for seed in 0..COUNTED_SEEDS.max(more) {
        let sketch = random_sketch(seed).unwrap();
        let count = usize::from(seed < COUNTED_SEEDS);
        for (index, format) in FORMATS.into_iter().enumerate() {
            let text = sketch.to_text(format).unwrap();
            let mut random = Random(seed);
            for _ in 0..6 {
                let Some(faults) = exercise(format, damaged(&text, &mut random).as_bytes()) else {
                    refused[index] += count;
                    continue;
                };
                built[index] += count;
                unreadable.extend(
                    faults
                        .iter()
                        .map(|fault| format!("seed {seed}, from {format:?} to {fault}")),
                );
            }
        }
    }
    // Damage that every reader refused would test nothing behind the parsers.
    assert!(built.iter().all(|&count| count >= 8), "{built:?}");
    assert!(refused.iter().all(|&count| count >= 50), "{refused:?}");
    assert_eq!(unreadable.join("\n"), "");
}

#[test]
fn damaged_drawings_of_other_programs_never_panic() {
    let tries = std::env::var("SEEDS").map_or(300, |count| count.parse().unwrap());
    for name in ["untidy.dxf", "untidy.svg"] {
        let text = std::fs::read_to_string(in_project("tests/suite/parts").join(name)).unwrap();
        let outcome = |seed| {
            exercise(
                Format::of(name).unwrap(),
                damaged(&text, &mut Random(seed)).as_bytes(),
            )
        };
        let taken = (0..tries).filter_map(outcome).count();
        assert!(taken >= 30, "{name}: {taken}");
    }
}

#[test]
fn damaged_solids_never_panic_or_leak() {
    let page = std::fs::read_to_string(in_project("docs/solids.md")).unwrap();
    let sources = page
        .split("```sketch\n")
        .skip(1)
        .filter_map(|rest| Some(rest.split_once("```")?.0));
    let tries = std::env::var("SEEDS").map_or(24, |count| count.parse().unwrap());
    let mut taken = 0;
    for source in sources {
        let step = built(source).to_text(Format::Step).unwrap();
        for (format, text) in [(Format::Source, source), (Format::Step, &step)] {
            for seed in 0..tries {
                let text = damaged(text, &mut Random(seed));
                let faults = exercise(format, text.as_bytes());
                taken += usize::from(faults.is_some());
                assert_eq!(
                    faults.unwrap_or_default().join("\n"),
                    "",
                    "{format:?}, seed {seed}"
                );
            }
        }
    }
    assert!(taken >= 16, "{taken}");
}

#[test]
fn a_failed_write_is_an_error_and_leaves_the_old_file() {
    let (sketch, folder) = (
        built("circle((0, 0), radius: 1);"),
        tempfile::tempdir().unwrap(),
    );
    let mut full = [0; 100];
    assert_eq!(
        sketch
            .write(Format::Step, &mut full[..], &WriteOptions::new())
            .unwrap_err()
            .code(),
        Code::File
    );
    let path = folder.path().join("part.rs");
    std::fs::write(&path, "old").unwrap();
    assert_eq!(sketch.save(&path).unwrap_err().code(), Code::File);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}
