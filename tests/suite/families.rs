//! `assume`, `require buildable`, and the search of a family.

use crate::support::{Random, built, gallery, refused, through};
use sketch_dsl::fixtures::{Family, assert_buildable};
use sketch_dsl::{Code, Coverage, Format, Limits, Sketch, Value, Verdict, sketch};

const BEAM: &str =
    "param b = 100 in 46..=220; param web = 5.6 in 3..=12; param root = 12 in 5..=24;
let corner = polyline([(web / 2, 0), (web / 2, 90), (b / 2, 90)]);
fillet(corner[0], corner[1], radius: root);";

/// With the budget that the compiler has.
fn searched(sketch: &Sketch) -> Coverage {
    let mut limits = Limits::default();
    limits.work = 2_000_000;
    limits.apply(|| sketch.search_family())
}

/// The text of the error, whose values do fail.
#[track_caller]
fn refutation(source: &str) -> String {
    let sketch = built(source);
    let coverage = searched(&sketch);
    let values = coverage
        .counterexample
        .unwrap_or_else(|| panic!("no fault was found in\n{source}"));
    let as_typed = values
        .iter()
        .map(|(name, value)| (name, value.to_string().parse::<Value>().unwrap()));
    assert_ne!(
        sketch.with(as_typed).expect_err(source).code(),
        Code::Domain,
        "{source}"
    );
    coverage.diagnostic.unwrap().to_string()
}

#[track_caller]
fn assert_says(source: &str, words: &str) {
    let error = refutation(source);
    assert!(error.contains(words), "{error}\nin\n{source}");
}

#[test]
fn an_assumption_narrows_the_domain_and_step_keeps_it_as_a_requirement() {
    let sketch = built(&format!("assume true;\n{BEAM}\nassume web + 2 * root < b;"));
    let values = [("b", 46), ("root", 24)];
    let unprogrammed = through(Format::Json, &sketch.edit().build().unwrap());
    for (own, code) in [
        (through(Format::Json, &sketch), Code::Domain),
        (through(Format::Source, &unprogrammed), Code::Domain),
        (unprogrammed, Code::Domain),
        (through(Format::Step, &sketch), Code::Require),
    ] {
        assert!(
            own.with(values)
                .unwrap_err()
                .diagnostics()
                .iter()
                .any(|fault| fault.code == code)
        );
        assert_eq!(
            searched(&own).verdict == Verdict::Searched,
            code == Code::Domain
        );
    }
    let error = sketch.with(values).unwrap_err();
    assert_eq!(
        Vec::from_iter(error.diagnostics().iter().map(|fault| fault.lines())),
        [[5]]
    );
}

#[test]
fn the_new_words_are_still_names_and_have_their_places() {
    built("let assume = ~1; assume - 1 == 2; let buildable = true; require buildable;");
    assert!(!built("let buildable = true; require buildable;").requires_buildable());
    built("param a = 1; assume (a + 1) * 2 > 0; assume -a < 0; assume !(a > 2);");
    refused(
        "let c = circle((0, 0), radius: 2); let x = ~3; assume x > 1;",
        Code::Type,
    );
    refused(
        "param a = 1; assume length(line((0, 0), (a, 1))) > 1;",
        Code::Type,
    );
    refused("param a = true; if a { require buildable; }", Code::Syntax);
}

#[test]
fn a_running_program_never_searches() {
    let sketch = built(&format!("{BEAM} require buildable;"));
    assert!(sketch.requires_buildable() && through(Format::Json, &sketch).requires_buildable());
    assert!(!through(Format::Step, &sketch).requires_buildable());
    // The compiler cannot know this width, so it is left to a test.
    let width = 13.0;
    let tab = sketch! { param r = 3 in 1..=9; require buildable; fillet(rectangle((0, 0), (40, #width)), radius: r); };
    assert_eq!(searched(&tab.unwrap()).verdict, Verdict::Refuted);
}

#[test]
fn the_error_has_the_fewest_values_the_fault_and_its_cures() {
    let error = refutation(BEAM);
    for words in [
        "with b = 46 and root = 24\nline 3: a fillet of radius 24 does not fit",
        "`b` to `60..=220`",
        "`assume web + 2 * root < b;`",
        "`--set b=46 --set root=24`",
    ] {
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_new_bound_is_the_true_one_in_the_form_of_its_domain() {
    let tab = "fillet(rectangle((0, 0), (40, 13)), radius: r);";
    for (source, bound) in [
        (format!("param r = 3 in 1..=9; {tab}"), "`1..=6.5`"),
        (format!("param r = 3 in ..9; {tab}"), "`..=6.5`"),
        (
            format!("param r = 3 in 1..=9 step 0.1; {tab}"),
            "`1..=6.5 step 0.1`",
        ),
        (format!("param r = 3 in [3, 6, 9]; {tab}"), "`[3, 6]`"),
        (format!("param r: int = 3 in 1..10; {tab}"), "`1..=6`"),
        (
            "param w = 20 in 1..=40; fillet(rectangle((0, 0), (40, w)), radius: 4);".into(),
            "`8..=40`",
        ),
        ("param x = 3 in 1..=9; require x < 5;".into(), "`1..5`"),
        (
            "param a = 30deg in 10deg..=80deg; require sin(a) <= 0.5 * sqrt(3);".into(),
            "`10deg..=60deg`",
        ),
    ] {
        assert_says(&source, bound);
    }
}

#[test]
fn an_assumption_that_is_suggested_compiles_and_cures_the_fault() {
    for source in [
        BEAM,
        "param w = 20 in 9..=40; param a = 10deg in 0deg..=40deg; fillet(rectangle((0, 0), (99, w - a / 5deg)), radius: 2);",
        "param w = 20 in 9..=40; param big = false; fillet(rectangle((0, 0), (99, w)), radius: if big { 6 } else { 2 });",
        "units inch; param w = 50mm in 1..=4; param n: int = 2 in 1..=100; circle((0, 0), radius: w - n / 64);",
    ] {
        let error = refutation(source);
        let statement = error
            .split('`')
            .find(|part| part.starts_with("assume "))
            .expect(&error);
        assert_eq!(
            searched(&built(&format!("{source} {statement}"))).verdict,
            Verdict::Searched,
            "{error}"
        );
    }
}

#[test]
fn each_kind_of_margin_leads_to_a_fault_that_sampling_would_miss() {
    let parameters = "param u = 2 in 0..=10; param v = 2 in 0..=1000; param w = 1 in 0..=1;";
    let dip = "(pow(u - 6.283, 2) + pow(v / 100 - 7.107, 2) - 0.00001)";
    for fault in [
        format!("require {dip} > 0;"),
        "require abs(u - 6.283) > 0.01 || abs(v - 710.7) > 1 || abs(w - 0.3) > 0.001;".into(),
        format!("circle((0, 0), radius: 1 + sqrt({dip}));"),
        format!("circle((0, 0), radius: {dip});"),
        format!("fillet(rectangle((0, 0), (40, 10 + {dip})), radius: 5);"),
        format!("arc(start: (0, 0), end: (10, 0), radius: 5 + {dip});"),
        format!("if {dip} < 0 {{ error(\"no stock of this size\"); }}"),
        format!("extrude(circle((0, 0), radius: 1), depth: {dip});"),
        format!("hole(extrude(circle((0, 0), radius: 99), depth: 9), at: (0, 0), diameter: 2, counterbore: (2 + {dip}, 1));"),
        format!("let p = ~(5, 9); distance(p, (0, 0)) == 60; distance(p, (120 - {dip}, 0)) == 60;"),
        format!("let x = ~1; x * x == {dip};"),
        "line((u, v), (6.283, 710.7));".into(),
        "circle((0, 0), radius: 1 + abs(1 / (u - 6.25)));".into(),
        "circle((u, v), radius: 0.01); scale(circle((6.283, 710.7), radius: 0.01), about: (6.283, 710.7), by: (2, 1)); require closed;".into(),
        format!("rectangle((-99, -99), (99, 0)); circle((0, -1 - {dip}), radius: 1); extrude(1);"),
        format!("outset([rectangle((-99, -99), (99, 0)), circle((0, -1 - {dip}), radius: 1)], by: 0.1);"),
    ] {
        refutation(&format!("{parameters} {fault}"));
    }
}

#[test]
fn a_fault_is_found_along_the_edge_of_an_assumption() {
    for loose in [
        "web + 2 * root < b + 0.01",
        "pow(web + 2 * root, 2) < b * b + 0.5 * (12 - web) * (web - 3) - 9",
    ] {
        refutation(&format!("{BEAM} assume {loose};"));
    }
    for tight in ["web + 2 * root <= b", "pow(web + 2 * root, 2) < b * b"] {
        assert_eq!(
            searched(&built(&format!("{BEAM} assume {tight};"))).verdict,
            Verdict::Searched
        );
    }
}

#[test]
fn the_one_hole_that_can_be_reached_is_found_among_many() {
    refutation(
        "param x = 12 in 11..=89; param y = 12 in 11..=19; require closed;
        grid(circle((10, 22), radius: 1.9), rows: 7, columns: 9, spacing: (10, 10));
        circle((65, 20.999), radius: 1); circle((x, y), radius: 1);",
    );
}

#[test]
fn an_assumption_may_be_an_equation() {
    let sides = "param w = 40 in 20..=90; param h = 20 in 5..=60;";
    for (assumed, fault) in [
        ("w == 2 * h", "circle((0, 0), radius: h - 19);"),
        ("w * h == 800", "require abs(h - 13.37) > 0.0001;"),
        ("w % 5 == 0", "require abs(w - 65) > 1;"),
    ] {
        refutation(&format!("{sides} assume {assumed}; {fault}"));
    }
    assert_says(
        &format!("{sides} assume w == 2 * h; require h > 13.37;"),
        "w = 20 and h = 10",
    );
    let starved = searched(&built(&format!(
        "{sides} assume floor(w * 1000) == 40000 && floor(h * 1000) == 20000;"
    )));
    assert!(
        starved
            .diagnostic
            .unwrap()
            .message
            .contains("members that meet")
    );
}

#[test]
fn a_fault_at_one_round_value_or_one_count_is_found() {
    refutation(
        "param y = 5 in 0..=47; let p = ~(120, 6); on(p, line((0, 0), (100, y))); on(p, line((0, 10), (100, 40)));",
    );
    refutation(
        "param n: int = 3 in 1..=30; param w = 5 in 1..=9; if n == 17 { circle((0, 0), radius: 9 - w); }",
    );
}

/// A tilted ellipsoid in up to five parameters, which fills less than a millionth of the domain.
#[test]
fn tiny_faults_are_found_wherever_they_lie() {
    for seed in 0..std::env::var("SEEDS").map_or(20, |count| count.parse().unwrap()) {
        let mut random = Random(seed);
        let count = 2 + random.below(4);
        let centre = Vec::from_iter((0..count).map(|_| random.between(0.1, 0.9)));
        let mut term = |own: usize| {
            let (other, tilt, weight) = (
                (own + 1) % count,
                random.between(-0.7, 0.7),
                random.between(1.0, 30.0),
            );
            format!(
                "{weight} * pow(p{own} - {} + ({tilt}) * (p{other} - {}), 2)",
                centre[own], centre[other]
            )
        };
        let sum = Vec::from_iter((0..count).map(&mut term)).join(" + ");
        let parameters =
            String::from_iter((0..count).map(|own| format!("param p{own} = 0 in 0..=1;")));
        refutation(&format!("{parameters} require 100 * ({sum}) > 0.00001;"));
    }
}

#[test]
fn only_a_finite_domain_that_was_built_whole_is_exhausted() {
    let lists =
        "param a = 1 in [1, 2, 3]; param n: int = 2 in 1..5; param on = true; param free = 7;";
    let whole = searched(&built(&format!(
        "{lists} assume a <= n; circle((0, 0), radius: a);"
    )));
    assert_eq!(
        (whole.verdict, whole.tried, whole.out_of_budget),
        (Verdict::Exhausted, 2 * (4 + 3 + 2), false)
    );
    assert_says(
        &format!("{lists} require a != 2 || n != 3 || on;"),
        "a = 2, n = 3 and on = false",
    );

    let vast = String::from_iter((0..9).map(|own| format!("param n{own}: int = 1 in 1..=9;")));
    let part = searched(&built(&format!("{vast} circle((0, 0), radius: n0);")));
    assert_eq!(
        (part.verdict, part.out_of_budget),
        (Verdict::Searched, true)
    );
    assert_eq!(part.diagnostic.unwrap().code, Code::Skipped);

    // A STEP file cannot follow a change of `n`.
    let row = built("param n: int = 2 in 1..=3; for i in 0..n { circle((3 * i, 0), radius: 1); }");
    assert_eq!(searched(&row).verdict, Verdict::Exhausted);
    let frozen = searched(&through(Format::Step, &row));
    assert_eq!((frozen.verdict, frozen.partial), (Verdict::Searched, true));
}

#[cfg(feature = "kernel")]
#[test]
fn the_kernels_steps_are_left_out_and_that_is_said() {
    let cone = searched(&built(
        "param a = 5deg in [5deg, 9deg]; extrude(circle((0, 0), radius: 9), depth: 2, taper: a) - extrude(circle((0, 1), radius: 0.5), depth: 20, on: yz);",
    ));
    assert_eq!((cone.verdict, cone.partial), (Verdict::Searched, true));
    assert!(cone.diagnostic.unwrap().message.contains("kernel"));
}

#[cfg(feature = "kernel")]
#[test]
#[should_panic(expected = "cannot be built with r = 40")]
fn a_test_builds_the_corners_with_the_kernel() {
    assert_buildable(&built(
        "param r = 1 in 1..=40; fillet(extrude(rectangle((0, 0), (20, 20)), depth: 20), radius: r);",
    ));
}

#[test]
fn threads_change_nothing() {
    for source in [BEAM.into(), format!("{BEAM} assume web + 2 * root < b;")] {
        let mut limits = Limits::default();
        limits.threads = 1;
        let sketch = built(&source);
        assert_eq!(
            format!("{:?}", limits.apply(|| sketch.search_family())),
            format!("{:?}", sketch.search_family())
        );
    }
}

#[test]
fn every_part_of_the_gallery_is_buildable() {
    for (name, part) in gallery() {
        assert!(part.requires_buildable() || !part.has_program(), "{name}");
        let mut limits = Limits::default();
        limits.work = 4_000_000;
        limits.apply(|| assert_buildable(&part));
    }
}

#[test]
#[should_panic(expected = "cannot be built with b = 46")]
fn a_test_can_assert_it() {
    assert_buildable(&built(BEAM));
}

#[test]
fn fixtures_keep_to_the_assumptions() {
    let beam =
        built(&format!("{BEAM} assume web + 2 * root < b / 4;").replace("b = 100", "b = 200"));
    let samples = Family::samples(beam.parameters(), 30, 1).assumed_by(&beam);
    assert_eq!(
        samples
            .members()
            .filter(|member| member.build(&beam).is_ok())
            .count(),
        30
    );
    let corners = Family::corners(beam.parameters()).assumed_by(&beam);
    assert_eq!(
        Vec::from_iter(corners.members().map(|member| member.build(&beam).is_ok())),
        [true; 3]
    );
}

#[test]
fn fixtures_lie_on_either_side_of_each_margin() {
    let tab = built(
        "param r = 3 in 1..=9; param w = 40 in 20..=60; assume w < 55;\nfillet(rectangle((0, 0), (w, 13)), radius: r);\nrequire w > 25;",
    );
    let members = Vec::from_iter(Family::margins(&tab, tab.parameters()).members());
    let mut edges = Vec::new();
    for [inside, outside] in members.as_chunks().0 {
        inside.build(&tab).unwrap();
        let code = outside.build(&tab).unwrap_err().code();
        let (index, edge) = match code {
            Code::Geometry => (0, 6.5),
            Code::Require => (1, 25.0),
            _ => (1, 55.0),
        };
        assert!(
            [inside, outside]
                .iter()
                .all(|member| (member.values[index].1.as_f64() - edge).abs() < 1e-3)
        );
        edges.push(code.as_str());
    }
    edges.sort_unstable();
    assert_eq!(edges, ["domain", "geometry", "require"]);
}
