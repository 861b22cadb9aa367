//! Functions, rounding, and the functions of lists.

use crate::support::{assert_near, built, refused, through};
use sketch_dsl::{Code, Format, sketch};
use std::f64::consts::PI;

#[track_caller]
fn value(source: &str) -> f64 {
    built(source).number("x").unwrap()
}

#[test]
fn arguments_go_by_place_or_by_name_and_defaults_see_earlier_ones() {
    let f = "fn f(a, b = 2 * a, center = 100) { a + 10 * b + center }";
    assert_eq!(value(&format!("{f} let x = f(1);")), 121.0);
    assert_eq!(
        value(&format!("{f} let x = f(centre: 0, a: 3, b: 1);")),
        13.0
    );
    for call in ["f()", "f(1, 2, 3, 4)", "f(1, a: 2)", "f(1, c: 2)"] {
        refused(&format!("{f} let x = {call};"), Code::Type);
    }
}

#[test]
fn a_function_sees_the_names_before_it_and_not_its_callers() {
    assert_eq!(
        value("let k = 1; fn f() { k } let k = 2; let x = f();"),
        1.0
    );
    refused(
        "fn inner() { own } fn outer(own) { inner() } let x = outer(1);",
        Code::Name,
    );
    // A later function hides a built-in only from what follows it.
    assert_eq!(
        value("fn f() { abs(-2) } fn abs(a) { 7 } let x = 10 * f() + abs(0);"),
        27.0
    );
}

#[test]
fn functions_call_themselves_and_each_other() {
    assert_eq!(
        value("fn total(n) { if n == 0 { 0 } else { n + total(n - 1) } } let x = total(120);"),
        7260.0
    );
    assert_eq!(
        value(
            "fn even(n) { if n == 0 { 1 } else { odd(n - 1) } } fn odd(n) { if n == 0 { 0 } else { even(n - 1) } } let x = even(7);"
        ),
        0.0
    );
}

#[test]
fn endless_calls_are_refused_at_once() {
    let deep = format!(
        "fn f(n) {{ {}f(n + 1){} }} f(0);",
        "abs(".repeat(50),
        ")".repeat(50)
    );
    for source in [
        "fn f(n) { f(n + 1) } f(0);",
        "fn f(n) { [f(n), f(n)] } f(0);",
        "fn f(n = f()) { n } f();",
        &deep,
    ] {
        let error = refused(source, Code::Limit);
        assert!(error.diagnostics()[0].places.len() <= 5, "{error}");
    }
}

#[test]
fn a_call_that_stands_alone_may_end_with_an_equation() {
    let sketch = built("fn level(p, y) { p.y == y } let p = (0, ~1); level(p, 4); point(p);");
    assert_near(sketch.point("p").unwrap().y, 4.0);
    refused("fn twice(a) { 2 * a } twice(1);", Code::Type);
}

#[test]
fn a_fault_names_its_statement_and_each_call() {
    let source = "fn dot(r) {\ncircle((0, 0), radius: r)\n}\nfn pair(r) {\ndot(r);\ndot(r - 2);\n}\npair(5);\npair(1);";
    assert_eq!(
        refused(source, Code::Rule).diagnostics()[0].lines(),
        [2, 6, 9]
    );
    assert_eq!(
        refused("fn unused() {\ncircel((0, 0), radius: 1)\n}", Code::Name).diagnostics()[0].lines(),
        [2]
    );
}

#[test]
fn json_prints_back_with_its_functions() {
    let source = "use \"std/holes\";\n/// A row of holes.\nfn row(n, gap = 9 % 5) {\n    for x in 0..n * gap step gap if x >= 0 { clearance_hole((x, 0), 3) }\n}\nparam n: int = 2;\nrow(n);\n";
    let saved = through(Format::Json, &built(source));
    assert_eq!(saved.to_text(Format::Source).unwrap(), source);
    assert_eq!(saved.with([("n", 5)]).unwrap().curves().count(), 5);
}

#[test]
fn the_macro_takes_functions_and_rust_values() {
    let radius = 2.0;
    let pads = sketch! {
        fn pad(at, r = #radius) { circle(at, radius: r) }
        for x in 0mm..=20mm step 10mm { pad((x, 0)); }
    };
    assert_near(pads.unwrap().area().unwrap(), 12.0 * PI);
}

#[test]
fn whole_numbers_and_remainders_follow_their_definitions() {
    for tenths in -35..=35 {
        let a = f64::from(tenths) / 10.0;
        for (formula, expected) in [
            ("floor(a)", a.floor()),
            ("ceil(a)", a.ceil()),
            ("round(a)", a.round()),
            ("a % 2", a.rem_euclid(2.0)),
            ("a % -2", -(-a).rem_euclid(2.0)),
        ] {
            assert_near(value(&format!("let a = {a}; let x = {formula};")), expected);
        }
    }
    assert_eq!(value("let x = floor(0.3 / 0.1) + ceil(0.1 * 3 * 10);"), 6.0);
    assert_eq!(value("let x = 0.3 % 0.1;"), 0.0);
    refused("let x = 1 % 0;", Code::Geometry);
}

#[test]
fn step_follows_a_count_that_is_rounded() {
    let source = "param w = 50; param a = 1; grid(circle((round(a) + a % 2, ceil(a)), radius: 1), rows: 1, columns: floor(w / 12), spacing: (12, 0));";
    let saved = through(Format::Step, &built(source));
    for sketch in [
        through(Format::Source, &saved),
        through(Format::Step, &saved),
        saved,
    ] {
        let changed = sketch.with([("w", 100.0), ("a", -2.5)]).unwrap();
        assert_eq!(changed.curves().count(), 8);
        assert_eq!(changed.bounds().unwrap()[0], [-2.5, -3.0].into());
    }
}

#[test]
fn lists_are_joined_flattened_and_summed() {
    assert_eq!(
        value("let x = sum(flatten([[1, [2]], concat([3], [], [4])]));"),
        10.0
    );
    assert_eq!(
        value("let x = reverse([1, 2, 3])[0] + min([7]) + max(for i in 0..2000 { i }) + sum([]);"),
        2009.0
    );
    assert_eq!(
        value("let x = sum(for i in 1..=2000 { (i, 0) }).x;"),
        2_001_000.0
    );
    assert_eq!(
        value("let x = len(flatten([rectangle((0, 0), (1, 1)), circle((5, 0), radius: 1)]));"),
        5.0
    );
    assert_eq!(
        value(
            "let step = 3; let x = sum(for i in 0..step { i }) + sum(for i in 9..0 step -step { i });"
        ),
        21.0
    );
    refused("for i in 0..1 step 0 {}", Code::Type);
    refused("for i in 0..1 step 1e-12 { let a = i; }", Code::Limit);
}
