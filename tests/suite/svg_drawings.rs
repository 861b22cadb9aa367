//! What an SVG from another program is read as.

use crate::damage::small_limits;
use crate::support::{assert_near, built, gallery, in_project, read_with, through, warned};
use sketch_dsl::{Code, Error, Format, ReadOptions, Sketch, Unit, sketch};
use std::f64::consts::PI;

const PLATE: &str = r#"<rect width="40" height="20"/>"#;

/// A page of 100 mm by 100 mm.
fn page(content: &str) -> String {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="100mm" height="100mm" viewBox="0 0 100 100">{content}</svg>"#
    )
}

fn read(text: &str) -> Result<Sketch, Error> {
    Sketch::read(Format::Svg, text.as_bytes())
}

#[test]
fn each_element_has_its_true_area() {
    for (content, area) in [
        (
            r#"<rect width="40" height="20" rx="4"/>"#,
            800.0 - 16.0 * (4.0 - PI),
        ),
        (
            r#"<rect width="40" height="20" rx="99" ry="99"/>"#,
            200.0 * PI,
        ),
        (
            r#"<circle r="5" transform="scale(2 3) skewX(30)"/>"#,
            150.0 * PI,
        ),
        (r#"<ellipse rx="10%" ry="2"/>"#, 20.0 * PI),
        (r#"<polyline points="0,0 8,0 0,6"/>"#, 24.0),
        (r#"<path d="M0 0h6Q3 9 0 0"/>"#, 18.0),
        (r#"<path d="M0 0C0 10 10 10 10 0z"/>"#, 60.0),
        // Radii that are too small grow until they reach.
        (r#"<path d="M0 0A1 1 0 0 0 10 0z"/>"#, 12.5 * PI),
        (r#"<path d="M0 0h5a5 5 0 11-5-5z"/>"#, 18.75 * PI),
        (
            r#"<svg x="9" width="20" height="10" viewBox="0 0 1 1"><rect width="1" height="1"/></svg>"#,
            100.0,
        ),
        (
            r#"<switch><g requiredExtensions="x"/><circle r="1"/><circle r="2"/></switch>"#,
            PI,
        ),
    ] {
        let sketch = read(&page(content)).unwrap();
        assert!(
            (sketch.area().unwrap() - area).abs() < 1e-8,
            "{content}: {:?}",
            sketch.area()
        );
        assert_eq!(sketch.warnings().len(), 0, "{content}");
    }
}

#[test]
fn the_lower_left_of_the_page_is_the_origin_and_circles_stay_circles() {
    let sketch = read(&page(
        r#"<circle cx="10" cy="20" r="3" transform="rotate(90 50 50)"/>"#,
    ))
    .unwrap();
    let circle = sketch.curves().next().unwrap();
    assert_near(circle.radius().unwrap(), 3.0);
    assert_near(circle.centre().unwrap().x, 80.0);
    assert_near(circle.centre().unwrap().y, 90.0);
}

#[test]
fn elements_nest_and_subpaths_follow_their_fill_rule() {
    let (outer, inner, against) = ("M0 0h10v10h-10z", "M2 2h4v4h-4z", "M2 2v4h4v-4z");
    for (content, area) in [
        (format!(r#"<path d="{outer}"/><path d="{inner}"/>"#), 84.0),
        (format!(r#"<path d="{outer}{inner}"/>"#), 100.0),
        (format!(r#"<path d="{outer}{against}"/>"#), 84.0),
        (
            format!(r#"<g fill-rule="evenodd"><path d="{outer}{inner}"/></g>"#),
            84.0,
        ),
        (
            format!(r#"<path fill="none" stroke="red" d="{outer}{inner}"/>"#),
            84.0,
        ),
        (format!(r#"<path d="{outer}M5 5h10v10h-10z"/>"#), 175.0),
    ] {
        assert_near(read(&page(&content)).unwrap().area().unwrap(), area);
    }
}

#[test]
fn what_the_author_could_not_see_is_left_out_and_named() {
    let hole = r#"circle cx="9" cy="9" r="2""#;
    for (content, named) in [
        (
            format!(r#"<g id="Old" style="display:none"><{hole}/></g>"#),
            "hidden g `Old`",
        ),
        (
            format!(
                r#"<style>.a{{display:none!important}}</style><{hole} class="a" style="display:inline"/>"#
            ),
            "hidden circle",
        ),
        (format!(r#"<{hole} opacity="0"/>"#), "hidden circle"),
        (
            format!(r#"<g visibility="hidden"><{hole}/></g>"#),
            "neither fill nor stroke",
        ),
        (
            format!(r#"<{hole} fill="none"/>"#),
            "neither fill nor stroke",
        ),
        (r#"<use href="other.svg#hole"/>"#.into(), "in another file"),
        (
            r#"<image href="photo.png"/><text>A</text>"#.into(),
            "1 image, 1 text",
        ),
    ] {
        let sketch = read(&page(&format!("{PLATE}{content}"))).unwrap();
        assert_near(sketch.area().unwrap(), 800.0);
        assert!(
            warned(&sketch, Code::Skipped).contains(named),
            "{content}: {:?}",
            sketch.warnings()
        );
    }
}

#[test]
fn only_a_plain_white_rectangle_is_the_paper() {
    for (background, area) in [
        (r##"<path d="M0 0h100v100H0z" fill="#fefefe"/>"##, PI),
        (
            r#"<polygon points="0,0 100,0 100,100 0,100" fill="white"/>"#,
            PI,
        ),
        (
            r#"<polygon points="0,0 100,0 0,100" fill="white"/>"#,
            5e3 - PI,
        ),
        (
            r#"<rect width="100" height="100" rx="1" fill="white"/>"#,
            1e4 - 4.0,
        ),
    ] {
        assert_near(
            read(&page(&format!(
                r#"{background}<circle cx="9" cy="9" r="1"/>"#
            )))
            .unwrap()
            .area()
            .unwrap(),
            area,
        );
    }
}

#[test]
fn a_page_without_a_unit_has_96_to_the_inch_unless_one_is_given() {
    let text = r#"<svg viewBox="0 0 96 96"><rect width="96" height="48"/></svg>"#;
    let usual = read(text).unwrap();
    assert_near(usual.area().unwrap(), 25.4 * 12.7);
    assert!(warned(&usual, Code::Dialect).contains("--unit"));
    let given = read_with(Format::Svg, text, ReadOptions::new().unit(Unit::Cm)).unwrap();
    assert_near(given.area().unwrap(), 96.0 * 48.0);
    assert_eq!((given.unit(), given.warnings().len()), (Unit::Cm, 0));
}

#[test]
#[expect(deprecated, reason = "the macro tells what it heals and leaves out")]
fn the_macro_inserts_a_layer_of_an_untidy_drawing() {
    let sketch = sketch! { insert("parts/untidy.svg", layer: "Outline", gap: 0.005mm); }.unwrap();
    let outline = 6000.0 - 100.0 + 25.0 * PI;
    let holes = 16.0 * PI + 32.0 * PI + (64.0 + 16.0 * PI) + 48.0 + 60.0 + 12.0 * PI;
    assert_near(sketch.area().unwrap(), (outline - holes) / 4.0);
    assert_near(
        through(Format::Json, &sketch).area().unwrap(),
        (outline - holes) / 4.0,
    );
    let whole = Sketch::open(in_project("tests/suite/parts/untidy.svg")).unwrap();
    assert_near(whole.area().unwrap(), (outline - holes) / 4.0);
    assert!(warned(&whole, Code::Skipped).contains("covers the page"));
}

#[test]
fn our_own_drawings_come_back_at_their_size() {
    for (name, part) in gallery()
        .into_iter()
        .filter(|(_, part)| part.volume().is_none())
    {
        let Some(area) = part.area() else { continue };
        let back = through(Format::Svg, &part).area().unwrap() / part.unit().in_mm().powi(2);
        assert!(
            (back / area - 1.0).abs() < 1e-5,
            "{name}: {back} for {area}"
        );
    }
}

#[test]
fn a_vast_flat_drawing_still_has_a_page() {
    assert_near(
        through(Format::Svg, &built("line((0, 0), (1e20, 0));")).length(),
        1e20,
    );
}

#[test]
fn a_fault_is_at_its_line() {
    for (content, code) in [
        (r#"<path d="M0 0 L5 5 L9 x"/>"#, Code::Syntax),
        (r#"<circle r="wide"/>"#, Code::Syntax),
        (r#"<circle r="1" transform="turn(3)"/>"#, Code::Syntax),
        (
            r#"<circle r="1e200" transform="scale(1e200)"/>"#,
            Code::Geometry,
        ),
        (r##"<g id="a"><use href="#a"/></g>"##, Code::Rule),
        ("<g></a>", Code::Syntax),
    ] {
        let error = read(&format!("\n{}", page(&format!("\n{content}")))).unwrap_err();
        assert_eq!(
            (error.code(), error.diagnostics()[0].lines()),
            (code, vec![3]),
            "{error}"
        );
    }
}

#[test]
fn a_small_file_cannot_ask_for_too_much() {
    let doubling = |first: &str| {
        let level = |i: usize| {
            format!(
                r##"<g id="g{}"><use href="#g{i}"/><use href="#g{i}" x="3"/></g>"##,
                i + 1
            )
        };
        page(&format!(
            r##"<defs><g id="g0">{first}</g>{}</defs><use href="#g50"/>"##,
            String::from_iter((0..50).map(level))
        ))
    };
    let entities =
        |definitions: &str, uses: &str| format!("<!DOCTYPE svg [{definitions}]>{}", page(uses));
    for text in [
        doubling(r#"<circle r="1"/>"#),
        doubling(""),
        page(&"<g>".repeat(100_000)),
        entities(
            r#"<!ENTITY a "aa"><!ENTITY b "&a;&a;">"#,
            "<desc>&b;</desc>",
        ),
        entities(
            &format!(r#"<!ENTITY a "{}">"#, "a".repeat(9999)),
            &"&a;".repeat(9999),
        ),
    ] {
        let error = small_limits().apply(|| read(&text)).unwrap_err();
        assert_eq!(error.code(), Code::Limit, "{error}");
    }
}

#[test]
fn no_other_file_is_opened() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("hole.xml"),
        r#"<circle cx="9" cy="9" r="2"/>"#,
    )
    .unwrap();
    let text = format!(
        r#"<!DOCTYPE svg [<!ENTITY hole SYSTEM "hole.xml">]>{}"#,
        page(&format!("{PLATE}&hole;"))
    );
    std::fs::write(folder.path().join("a.svg"), text).unwrap();
    assert_eq!(
        Sketch::open(folder.path().join("a.svg"))
            .unwrap_err()
            .code(),
        Code::Syntax
    );
}

#[test]
fn packed_files_are_read_within_the_limit_on_their_unpacked_size() {
    let sketch = built("grid(circle((0, 0), radius: 1), rows: 20, columns: 20, spacing: (3, 3));");
    let folder = tempfile::tempdir().unwrap();
    for name in ["a.svgz", "a.stpz"] {
        let path = folder.path().join(name);
        sketch.save(&path).unwrap();
        assert!((Sketch::open(&path).unwrap().area().unwrap() - 400.0 * PI).abs() < 1e-3);
        let mut limits = sketch_dsl::Limits::default();
        limits.file_bytes = 2 * path.metadata().unwrap().len();
        assert_eq!(
            limits.apply(|| Sketch::open(&path)).unwrap_err().code(),
            Code::Limit
        );
        let bytes = std::fs::read(&path).unwrap();
        std::fs::write(&path, &bytes[..bytes.len() / 2]).unwrap();
        assert_eq!(Sketch::open(&path).unwrap_err().code(), Code::File);
    }
}

#[test]
fn a_piece_of_a_path_that_has_no_range_gives_no_broken_spline() {
    // The far control point makes the tolerance as large as the other curves.
    let text = r#"<svg viewBox="-12.3 -11.02935085 73.91700922 15.71718922" width="73.91700922mm" height="15.71718922mm">
        <path d="M25.4 4.4C24.4 3.6 24.2 3.4 24 3.2C23.2 2.5 23 2.3 22.8 2.1C20.3 -3.3 4294967295 -3.4 20.4 -3.5
        C21 -4.2 21.1 -4.3 21.2 4.5C21.3 -4.6 21.4 -4.7 21.5 -4.8C23.6 -6.8 23.8 -7 24 -7.2"/></svg>"#;
    let lengths = Vec::from_iter(read(text).unwrap().curves().map(|curve| curve.length()));
    assert!(!lengths.is_empty());
    assert!(
        lengths.iter().all(|length| length.is_normal()),
        "{lengths:?}"
    );
}
