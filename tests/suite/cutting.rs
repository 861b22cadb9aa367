//! Files for cutters, and the face of a solid that is cut.

use crate::support::{assert_near, built, read_with};
use sketch_dsl::{
    Code, Diagnostic, Error, Face, Format, ReadOptions, Schema, Sketch, Unit, WriteOptions,
};
use std::f64::consts::PI;

fn written(
    sketch: &Sketch,
    format: Format,
    options: &WriteOptions,
) -> Result<(String, Vec<Diagnostic>), Error> {
    let mut bytes = Vec::new();
    let warnings = sketch.write(format, &mut bytes, options)?;
    Ok((String::from_utf8(bytes).unwrap(), warnings))
}

fn cut(source: &str, format: Format, options: &WriteOptions) -> Sketch {
    Sketch::read(
        format,
        written(&built(source), format, options)
            .unwrap()
            .0
            .as_bytes(),
    )
    .unwrap()
}

fn kerf(width: f64) -> WriteOptions {
    WriteOptions::new().kerf(width, Unit::Mm)
}

#[test]
fn a_kerf_grows_the_outline_and_shrinks_the_holes() {
    let source = "rectangle((0, 0), (40, 20)); circle((9, 9), radius: 3); centreline((-5, 9), (45, 9)); point((1, 1));";
    for format in [Format::Dxf, Format::Svg] {
        let path = cut(source, format, &kerf(0.4));
        assert!(
            (path.area().unwrap() - (800.0 + 120.0 * 0.2 + PI * (0.04 - 2.8 * 2.8))).abs() < 1e-4
        );
        assert_eq!((path.curves().count(), path.points().count()), (9, 0));
    }
    let inches = cut(
        "units inch; circle((0, 0), radius: 1);",
        Format::Dxf,
        &kerf(2.54),
    );
    assert_near(inches.area().unwrap(), PI * 1.05 * 1.05);
}

#[test]
fn each_loop_is_cut_before_those_round_it() {
    let source = "for r in [5, 20, 1, 10] { circle((0, 0), radius: r); }";
    for format in [Format::Dxf, Format::Svg] {
        let path = cut(source, format, &WriteOptions::new().cut(true));
        let radii: Vec<f64> = path
            .curves()
            .map(|curve| curve.radius().unwrap().round())
            .collect();
        assert_eq!(radii, [1.0, 5.0, 10.0, 20.0]);
    }
}

#[test]
fn free_curves_become_one_polyline_within_the_chord() {
    let sketch = built(
        "let s = spline([(0, 0), (10, 9), (20, 4), (30, 0)]); polyline([s.end, (30, -9), (0, -9), s.start]);",
    );
    for chord in [0.1, 1e-4] {
        let options = WriteOptions::new().cut(true).chord(chord, Unit::Mm);
        let (text, _) = written(&sketch, Format::Dxf, &options).unwrap();
        assert_eq!(
            (
                text.matches("\nLWPOLYLINE").count(),
                text.matches("\nSPLINE").count()
            ),
            (1, 0)
        );
        let path = Sketch::read(Format::Dxf, text.as_bytes()).unwrap();
        assert!((path.area().unwrap() - sketch.area().unwrap()).abs() < chord * sketch.length());
    }
}

#[test]
fn what_cannot_be_cut_as_drawn_is_told() {
    let pierced = built("rectangle((0, 0), (40, 20)); circle((9, 9), diameter: 0.1);");
    let (_, warnings) = written(&pierced, Format::Dxf, &kerf(0.2)).unwrap();
    assert!(
        warnings[0].message.contains("2 loops become 1"),
        "{warnings:?}"
    );
    let open = built("polyline([(0, 0), (9, 0), (9, 9)]);");
    let (_, warnings) = written(&open, Format::Dxf, &WriteOptions::new().cut(true)).unwrap();
    assert_eq!(warnings[0].code, Code::Open);
    assert_eq!(
        written(&open, Format::Dxf, &kerf(0.2)).unwrap_err().code(),
        Code::Geometry
    );
    for width in [-1.0, f64::NAN] {
        assert_eq!(
            written(&pierced, Format::Svg, &kerf(width))
                .unwrap_err()
                .code(),
            Code::Rule
        );
    }
}

#[test]
fn a_stroke_is_a_colour_and_a_width_and_nothing_else() {
    let disc = built("units inch; circle((0, 0), radius: 1);");
    let options = WriteOptions::new()
        .stroke_colour("red")
        .stroke_width(0.0254, Unit::Mm);
    let (text, _) = written(&disc, Format::Svg, &options).unwrap();
    assert!(
        text.contains(r##"stroke="#ff0000" stroke-width="0.001""##),
        "{text}"
    );
    let markup = WriteOptions::new().stroke_colour("red\" onload=\"x");
    assert_eq!(
        written(&disc, Format::Svg, &markup).unwrap_err().code(),
        Code::Type
    );
}

#[test]
fn the_largest_flat_face_of_a_solid_is_a_sketch() {
    let sheet = built(
        "let sheet = extrude(rectangle((0, 0), (40, 20)), depth: 2);
        let bored = hole(sheet, at: (9, 9), diameter: 4, counterbore: (8, 1));
        rotate(bored, about: x_axis, by: 30deg);",
    );
    let (text, _) = written(
        &sheet,
        Format::Step,
        &WriteOptions::new().schema(Schema::Ap214),
    )
    .unwrap();
    let error = read_with(Format::Step, &text, ReadOptions::new()).unwrap_err();
    assert!(
        error.code() == Code::Empty && error.to_string().contains("--face largest"),
        "{error}"
    );
    let face = read_with(Format::Step, &text, ReadOptions::new().face(Face::Largest)).unwrap();
    assert_near(face.area().unwrap(), 800.0 - 4.0 * PI);
    assert_near(
        (face.placement() * sketch_dsl::nalgebra::Vector3::z())
            .z
            .abs(),
        0.75f64.sqrt(),
    );
}

#[test]
fn what_is_engraved_comes_first_and_keeps_its_size() {
    let source = "rectangle((0, 0), (40, 20)); construction(line((0, 0), (40, 20)));
        let mark = construction([circle((9, 9), radius: 3), polyline([(20, 5), (25, 5), (25, 9)])]);";
    let options = kerf(0.4).engrave("mark").engrave("mark[0]");
    for format in [Format::Dxf, Format::Svg] {
        let (text, _) = written(&built(source), format, &options).unwrap();
        let marks = read_with(format, &text, ReadOptions::new().layer("ENGRAVE")).unwrap();
        let length: f64 = marks.curves().map(|curve| curve.length()).sum();
        assert!((length - 9.0 - 6.0 * PI).abs() < 1e-6);

        let whole = cut(source, format, &options);
        assert!((whole.area().unwrap() - (800.0 + 120.0 * 0.2 + PI * 0.04)).abs() < 1e-4);
        let roles = Vec::from_iter(whole.curves().map(|curve| curve.is_construction()));
        assert_eq!(roles, [vec![true; 3], vec![false; 8]].concat());
    }
    for (source, code) in [
        ("circle((0, 0), radius: 9);", Code::Name),
        (
            "circle((0, 0), radius: 9); let mark = circle((0, 0), radius: 3);",
            Code::Type,
        ),
        (
            "extrude(circle((0, 0), radius: 9), depth: 1); let mark = construction(circle((0, 0), radius: 3));",
            Code::Type,
        ),
    ] {
        let error = written(
            &built(source),
            Format::Dxf,
            &WriteOptions::new().engrave("mark"),
        )
        .unwrap_err();
        assert_eq!(error.code(), code, "{source}");
    }
}

#[test]
fn a_gap_that_is_narrower_than_the_kerf_is_pointed_out() {
    let warning = |source: &str| {
        let (_, warnings) = written(&built(source), Format::Dxf, &kerf(0.2)).unwrap();
        String::from_iter(warnings.iter().map(|warning| warning.message.as_str()))
    };
    let slit = |width: f64| {
        format!("rectangle((0, 0), (60, 30)) - rectangle((20, 10), (20 + {width}, 30));")
    };
    assert_eq!(
        warning(&slit(0.15)),
        "the gap beside (20.15, 20) is narrower than the kerf"
    );
    assert_eq!(warning(&slit(0.2)), "");
    // No tool reaches the tip of a notch, and that is no news.
    assert_eq!(
        warning(
            "rectangle((0, 0), (60, 30)) - polyline([(20, 30), (21, 10), (22, 30)], closed: true);"
        ),
        ""
    );
    let panels = warning("rectangle((0, 0), (60, 30)); rectangle((60.1, 0), (90, 30));");
    assert!(
        panels.ends_with("become 1; the gap beside (60, 15) is narrower than the kerf"),
        "{panels}"
    );
}
