//! A sketch without its program, from STEP or the builder, follows a change or refuses it.

use crate::support::{assert_near, built, in_project, through};
use sketch_dsl::{Angle, Builder, Code, CurveKind, Format, Sketch, Value, WriteOptions};
use std::f64::consts::PI;

fn saved(source: &str) -> Sketch {
    through(Format::Step, &built(source))
}

#[track_caller]
fn assert_frozen(sketch: &Sketch, name: &str, value: impl Into<Value>) {
    let error = sketch.with([(name, value.into())]).unwrap_err();
    assert_eq!(error.code(), Code::Domain, "{error}");
    assert!(error.to_string().contains("frozen"), "{error}");
}

#[test]
fn a_revolution_keeps_its_own_axis() {
    let tube = saved(
        "param bore = 0; rectangle((0, bore), (20, 6)); revolve(about: centreline((0, 0), (1, 0)));",
    );
    assert_near(
        tube.with([("bore", 4)]).unwrap().volume().unwrap(),
        PI * (36.0 - 16.0) * 20.0,
    );
}

#[test]
fn curves_that_differ_only_by_rounding_are_told_apart() {
    let source = "param x = 0.3; let a = line((0.1 + 0.2 - 0.3, 0), (0, 5)); let b = line((x - 0.3, 0), (0, 5));
        circle(a.start, radius: 1);";
    let text = built(source)
        .to_text(Format::Step)
        .unwrap()
        .replace("('a'", "(''")
        .replace("('b'", "(''");
    let moved = Sketch::read(Format::Step, text.as_bytes())
        .unwrap()
        .with([("x", 9)])
        .unwrap();
    assert_near(moved.curves().last().unwrap().centre().unwrap().x, 0.0);
}

#[test]
fn an_outline_gains_and_loses_corners_as_in_its_source() {
    let bend = saved("param h = 20; fillet(polyline([(0, 0), (20, 0), (40, h)]), radius: 2);");
    assert_near(bend.with([("h", 0)]).unwrap().length(), 40.0);
    let polygon =
        saved("param n: int = 3; fillet(polygon(sides: n, centre: (0, 0), radius: 9), radius: 1);");
    assert_eq!(polygon.with([("n", 7)]).unwrap().curves().count(), 14);
}

#[test]
fn single_fillets_do_not_become_an_outline() {
    let corners = saved(
        "param h = 0; let p = polyline([(0, 9), (0, 0), (9, 0), (9, 9), (9 + h, 18)]);
        fillet(p[0], p[1], radius: 1); fillet(p[1], p[2], radius: 1);",
    );
    assert_eq!(corners.with([("h", 9)]).unwrap().curves().count(), 6);
}

#[test]
fn an_index_into_an_outline_follows_until_the_outline_changes() {
    let plate = saved(
        "param r = 2; let o = fillet(rectangle((0, 0), (20, 10)), radius: r); point(o[3].centre);",
    );
    let centre = plate.with([("r", 4)]).unwrap().points().next().unwrap();
    assert_eq!([centre.x, centre.y], [16.0, 6.0]);
    assert_frozen(&plate, "r", 5);
}

#[test]
fn a_builder_s_item_keeps_to_its_curve_or_is_gone() {
    let rounded = |index| {
        let b = Builder::new("");
        let outline = b.fillet_corners(
            b.rectangle((0, 0), (20, 10)),
            b.length_param("r", 2.0, ..),
            true,
        );
        b.point(outline.item(index).mid());
        b.build().unwrap()
    };
    // With the short sides used up, the top is item 3, and item 2 is a fillet.
    for top in [rounded(4), through(Format::Json, &rounded(4))] {
        let stadium = top.with([("r", 5)]).unwrap();
        let middle = stadium.points().next().unwrap();
        assert_eq!([middle.x, middle.y], [10.0, 10.0]);
        assert_eq!(
            through(Format::Source, &stadium).points().next(),
            Some(middle)
        );
    }
    assert_eq!(rounded(2).with([("r", 5)]).unwrap_err().code(), Code::Name);
}

#[test]
fn a_path_that_was_closed_without_a_line_may_not_open() {
    let square =
        saved("param h = 0; param w = 9; path((0, 0)).to((w, 0)).to((w, 9)).to((0, h)).close();");
    assert_near(square.with([("w", 4)]).unwrap().area().unwrap(), 18.0);
    assert_frozen(&square, "h", 2);
}

#[test]
fn a_guard_that_the_domains_make_needless_is_left_out() {
    let guards = |domain: &str| {
        let source = format!("param w = 9{domain}; rectangle(centre: (0, 0), size: (w - 4, 5));");
        built(&source)
            .to_text(Format::Step)
            .unwrap()
            .matches("FREE_FORM_RELATION")
            .count()
    };
    assert_eq!(
        [guards(""), guards(" in 4..=20"), guards(" in 5..=20")],
        [1, 1, 0]
    );
}

#[test]
fn the_end_of_a_whole_turn_is_still_its_end() {
    let dial = saved(
        "param a = 360deg; point(arc(centre: (0, 0), radius: 2, start_angle: 0deg, end_angle: a).end);",
    );
    let end = dial
        .with([("a", Angle::degrees(90.0))])
        .unwrap()
        .points()
        .next()
        .unwrap();
    assert_eq!([end.x, end.y], [0.0, 2.0]);
}

#[test]
fn full_constraint_is_still_required() {
    let source = "param k = 1; let a = line((0, 0), ~(10, 1)); a.end.y * k == 0; a.end.x == 10;";
    assert_eq!(saved(source).with([("k", 0)]).unwrap().dof(), 1);
    let required = saved(&format!("{source} require fully_constrained;"));
    assert_eq!(required.with([("k", 2)]).unwrap().dof(), 0);
    assert_eq!(required.with([("k", 0)]).unwrap_err().code(), Code::Require);
}

#[test]
fn a_tangency_touches_near_its_point() {
    let touching = saved(
        "param y = -5; let e = ellipse(centre: (0, 0), radii: (10, 5)); let l = line((-20, ~1), (20, ~1));
        horizontal(l); tangent(e, l, near: (0, y));",
    );
    assert_near(
        touching
            .with([("y", 5)])
            .unwrap()
            .curve("l")
            .unwrap()
            .start()
            .y,
        5.0,
    );
}

#[test]
fn construction_marks_cover_what_they_cover_in_the_source() {
    let helpers = |marked: &str| {
        let source = format!("param n: int = 2; let g = grid(circle((0, 0), radius: 1), rows: n, columns: 1, spacing: (5, 5));
            circle((9, 9), radius: 1); construction({marked});");
        saved(&source).with([("n", 4)]).map(|grown| {
            grown
                .curves()
                .filter(|curve| curve.is_construction())
                .count()
        })
    };
    assert_eq!([helpers("g").unwrap(), helpers("g[0]").unwrap()], [4, 1]);
    assert_eq!(helpers("[g[0], g[1]]").unwrap_err().code(), Code::Domain);
}

#[test]
fn a_transform_s_originals_stay_its_originals_once_it_copies() {
    let source = "param keep = false; let a = rectangle((0, 0), (2, 2)); translate(a, by: (10, 0), copy: keep);
        scale(a, about: (0, 0), by: 2);";
    let bounds = saved(source)
        .with([("keep", true)])
        .unwrap()
        .bounds()
        .unwrap();
    assert_eq!(
        bounds.map(|corner| [corner.x, corner.y]),
        [[0.0, 0.0], [12.0, 4.0]]
    );
}

#[test]
fn what_a_file_cannot_follow_is_frozen_with_a_warning() {
    let cases: [(&str, Value); 6] = [
        (
            "param p = 0; fillet(polyline([(0, 0), (20, 0), (40, p)]), radius: 2);",
            9.into(),
        ),
        (
            "param p: int = 1; translate(grid(circle((0, 0), radius: 1), rows: 1, columns: p, spacing: (5, 5)), by: (0, 9));",
            3.into(),
        ),
        (
            "param p = false; circle(concentric: translate(circle((0, 0), radius: 2), by: (9, 0), copy: p), radius: 1);",
            true.into(),
        ),
        (
            "param p = 4; elliptical_arc(centre: line((0, 0), (p, 0)).end, u: (2, 0), v: (0, 1), from: 0deg, to: 90deg);",
            5.into(),
        ),
        ("param p: int = 2; circle(~(p, 0), radius: 1);", 3.into()),
        (
            "param p: int = 2; let c = circle(~(3, 1), radius: 1); c.centre.x * c.centre.y == p;",
            9.into(),
        ),
    ];
    for (source, value) in cases {
        let mut bytes = Vec::new();
        let warnings = built(source)
            .write(Format::Step, &mut bytes, &WriteOptions::new())
            .unwrap();
        assert!(
            matches!(&warnings[..], [only] if only.message.starts_with("`p` is frozen")),
            "{source}: {warnings:?}"
        );
        assert_frozen(&Sketch::read(Format::Step, &bytes).unwrap(), "p", value);
    }
}

#[test]
fn a_switch_that_spares_a_measured_curve_is_frozen_too() {
    let source = "param keep = true; let a = line((0, 0), (5, 0)); scale(a, about: (0, 0), by: 3, copy: keep);
        if length(a) > 9 { circle((0, 0), radius: 1); }";
    assert_frozen(&saved(source), "keep", false);
    assert_eq!(
        built(source)
            .with([("keep", false)])
            .unwrap()
            .curves()
            .last()
            .unwrap()
            .kind(),
        CurveKind::Circle
    );
}

/// The file of two extruded discs, with the last number of some of its swept faces changed.
fn with_edited_depths(depth: &str, edit: impl Fn(usize) -> Option<&'static str>) -> Sketch {
    let source = format!(
        "param d = 5; circle((0, 0), radius: 1); circle((9, 0), radius: 1); extrude({depth});"
    );
    let mut face = 0;
    let edited = |line: &str| {
        face += usize::from(line.contains("=EXTRUDED_FACE_SOLID("));
        match edit(face).filter(|_| line.contains("=EXTRUDED_FACE_SOLID(")) {
            Some(depth) => format!("{},{depth});\n", line.rsplit_once(',').unwrap().0),
            None => format!("{line}\n"),
        }
    };
    let text: String = built(&source)
        .to_text(Format::Step)
        .unwrap()
        .lines()
        .map(edited)
        .collect();
    Sketch::read(Format::Step, text.as_bytes()).unwrap()
}

#[test]
fn an_edited_depth_is_followed_or_reported() {
    let both = with_edited_depths("5", |_| Some("7."));
    assert_near(both.volume().unwrap(), 14.0 * PI);
    assert_eq!(
        Vec::from_iter(both.warnings().iter().map(|warning| warning.code)),
        [Code::Bodies]
    );
    for (depth, face, volume) in [
        ("5", 1, 14.0),
        ("5", 2, 10.0),
        ("d", 1, 10.0),
        ("d", 2, 10.0),
    ] {
        let one = with_edited_depths(depth, |own| (own == face).then_some("7."));
        assert_near(one.volume().unwrap(), volume * PI);
        let warnings = one
            .warnings()
            .iter()
            .filter(|warning| warning.code != Code::Bodies);
        let [warning] = Vec::from_iter(warnings)[..] else {
            panic!("{depth}, face {face}: {:?}", one.warnings())
        };
        assert!(
            warning.message.contains("depth") && warning.message.contains('7'),
            "{warning}"
        );
    }
}

#[test]
fn one_edited_fillet_of_an_outline_is_followed() {
    let text = built("fillet(rectangle((0, 0), (20, 10)), radius: 2);")
        .to_text(Format::Step)
        .unwrap();
    let fillet = text
        .lines()
        .find(|line| line.contains("=CREATE_FILLET("))
        .unwrap();
    let edited = Sketch::read(
        Format::Step,
        text.replace(fillet, &fillet.replace(",2.,", ",3.,"))
            .as_bytes(),
    )
    .unwrap();
    assert_near(
        edited.area().unwrap(),
        200.0 - (1.0 - PI / 4.0) * (9.0 + 3.0 * 4.0),
    );
}

#[test]
fn an_if_that_only_refuses_leaves_its_parameters_free() {
    let source = r#"use "std/joints"; param w = 60;
        rectangle((0, 0), (w, 30)) - finger_joint((0, 0), (w, 0), fingers: 3, depth: 3);"#;
    let panel = saved(source);
    // Two notches, each a fifth of the edge wide.
    assert_near(
        panel.with([("w", 100)]).unwrap().area().unwrap(),
        3000.0 - 2.0 * 20.0 * 3.0,
    );
    assert_frozen(&panel, "w", 14);
    let error = built(source).with([("w", 14)]).unwrap_err();
    assert!(error.to_string().contains("use fewer fingers"), "{error}");
}

#[test]
fn the_report_names_what_is_frozen() {
    let source = "param n: int = 2; param r = 1; for i in 0..n { circle((3 * i, 0), radius: r); }";
    assert!(built(source).report().to_json().contains(r#""frozen":[]"#));
    assert!(
        saved(source)
            .report()
            .to_json()
            .contains(r#""frozen":["n"]"#)
    );
}

#[test]
fn every_parameter_of_the_first_page_can_be_changed_in_its_file() {
    let page = std::fs::read_to_string(in_project("README.md")).unwrap();
    let (_, rest) = page.split_once("sketch! {").unwrap();
    let source = rest.split_once("\n}\n").unwrap().0;
    let changed = saved(source).with([("shaft", 16), ("bolts", 4)]).unwrap();
    let keyway = 6.0 * (8.0 + 2.8) - 3.0 * 55f64.sqrt() - 64.0 * (3f64 / 8.0).asin();
    let bolt = 3.3 * 3.3 * 4.0 + 5.5 * 5.5 * 6.0;
    let round = 1600.0 * 10.0 + 400.0 * 20.0 - 64.0 * 30.0 - 4.0 * bolt;
    assert_near(changed.volume().unwrap(), PI * round - 30.0 * keyway);
}
