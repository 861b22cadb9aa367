//! What a DXF from another program is read as.

use crate::support::{assert_near, dxf, in_project, read_with, warned};
use sketch_dsl::{Code, Format, ReadOptions, Sketch, Unit};
use std::f64::consts::PI;

const PLATE: &str = "0 LWPOLYLINE 8 Plate 70 1 10 0 20 0 10 40 20 0 10 40 20 20 10 0 20 20";

const LAYERS: &str = "0 SECTION 2 TABLES 0 TABLE 2 LAYER
    0 LAYER 2 Frozen 70 1 62 7  0 LAYER 2 Off 70 0 62 -7  0 LAYER 2 Locked 70 4 62 7
    0 LAYER 2 Axes 70 0 62 1 6 CENTER2 0 ENDTAB 0 ENDSEC";

const HOLE_BLOCK: &str = "0 SECTION 2 BLOCKS
    0 BLOCK 2 hole 0 CIRCLE 8 0 10 0 20 0 40 2 0 ENDBLK
    0 BLOCK 2 own 0 CIRCLE 8 Locked 10 0 20 0 40 2 0 ENDBLK
    0 BLOCK 2 far 70 4 1 other.dwg 0 ENDBLK 0 ENDSEC";

fn read(sections: &str, entities: &str) -> Sketch {
    Sketch::read(Format::Dxf, dxf(sections, entities).as_bytes()).unwrap()
}

#[test]
fn what_the_author_could_not_see_is_left_out_and_named() {
    for (entity, named) in [
        ("CIRCLE 8 FROZEN 40 2", "`FROZEN`, which is frozen"),
        ("CIRCLE 8 Off 40 2", "`Off`, which is off"),
        ("CIRCLE 8 Defpoints 40 2", "never plotted"),
        ("CIRCLE 60 1 40 2", "invisible"),
        ("CIRCLE 67 1 40 2", "paper space"),
        ("INSERT 8 Off 2 hole", "`Off`, which is off"),
        ("INSERT 8 Frozen 2 own", "`Frozen`, which is frozen"),
        ("INSERT 2 far", "`far`, which is in another file"),
        ("INSERT 2 none", "`none`, which the file does not define"),
    ] {
        let sketch = read(
            &format!("{LAYERS} {HOLE_BLOCK}"),
            &format!("{PLATE} 0 {entity} 10 9 20 9"),
        );
        assert_near(sketch.area().unwrap(), 800.0);
        assert!(
            warned(&sketch, Code::Skipped).contains(named),
            "{entity}: {:?}",
            sketch.warnings()
        );
    }
}

#[test]
fn what_the_author_could_see_is_read() {
    // An insert on a layer that is off still shows those of its entities that have other layers.
    for entity in [
        "CIRCLE 8 Locked 40 2",
        "INSERT 8 Locked 2 hole",
        "INSERT 8 Off 2 own",
    ] {
        let sketch = read(
            &format!("{LAYERS} {HOLE_BLOCK}"),
            &format!("{PLATE} 0 {entity} 10 9 20 9"),
        );
        assert_near(sketch.area().unwrap(), 800.0 - 4.0 * PI);
        assert_eq!(sketch.warnings().len(), 0, "{entity}");
    }
}

#[test]
fn centre_lines_are_construction_geometry() {
    for kind in ["8 Axes", "6 PHANTOM", "6 ACAD_ISO04W100"] {
        let sketch = read(
            LAYERS,
            &format!("{PLATE} 0 LINE {kind} 10 -5 20 10 11 45 21 10"),
        );
        assert_near(sketch.area().unwrap(), 800.0);
        assert_eq!(
            sketch
                .curves()
                .filter(|curve| curve.is_construction())
                .count(),
            1
        );
    }
}

#[test]
fn layers_are_picked_by_name_even_if_hidden() {
    let text = dxf(
        LAYERS,
        &format!("{PLATE} 0 CIRCLE 8 Off 10 9 20 9 40 2 0 LINE 8 Notes 10 -9 20 5 11 99 21 5"),
    );
    let picked = |options| read_with(Format::Dxf, &text, options);
    assert_eq!(picked(ReadOptions::new()).unwrap().area(), None);
    assert_near(
        picked(ReadOptions::new().layer("plate").layer("Off"))
            .unwrap()
            .area()
            .unwrap(),
        800.0 - 4.0 * PI,
    );
    let error = picked(ReadOptions::new().layer("Plat")).unwrap_err();
    assert_eq!(error.code(), Code::Name);
    assert!(
        error.to_string().contains("`Notes`, `Off`, `Plate`"),
        "{error}"
    );
}

#[test]
fn a_unit_is_taken_only_where_the_file_names_none() {
    let named = dxf("", PLATE);
    let unnamed = named.replacen("70\n4\n", "70\n0\n", 1);
    for (text, given, unit, is_warned) in [
        (&unnamed, None, Unit::Mm, true),
        (&unnamed, Some(Unit::Inch), Unit::Inch, false),
        (&named, Some(Unit::Inch), Unit::Mm, true),
        (&named, None, Unit::Mm, false),
    ] {
        let options = given
            .into_iter()
            .fold(ReadOptions::new(), ReadOptions::unit);
        let sketch = read_with(Format::Dxf, text, options).unwrap();
        assert_near(sketch.area().unwrap(), 800.0);
        assert_eq!(
            (sketch.unit(), !warned(&sketch, Code::Dialect).is_empty()),
            (unit, is_warned)
        );
    }
}

#[test]
fn a_hatch_gives_its_boundary_once() {
    let hatch = "0 HATCH 10 0 20 0 30 0 2 SOLID 70 1 71 0 91 2
        92 3 72 0 73 1 93 4 10 0 20 0 10 40 20 0 10 40 20 20 10 0 20 20 97 0
        92 0 93 2 72 2 10 9 20 9 40 2 50 0 51 180 73 1 72 1 10 7 20 9 11 11 21 9 97 0 75 0 76 1 98 0";
    for drawn in ["", PLATE] {
        let sketch = read("", &format!("{hatch} {drawn}"));
        assert_near(sketch.area().unwrap(), 800.0 - 2.0 * PI);
        assert_eq!(warned(&sketch, Code::Healed), "");
    }
}

#[test]
fn a_polygon_that_hatches_a_circle_gives_way_to_it() {
    let hatch = "0 HATCH 10 0 20 0 30 0 2 SOLID 70 1 71 0 91 1 92 3 72 0 73 1 93 4 10 7 20 9 10 9 20 7 10 11 20 9 10 9 20 11 97 0 75 0 76 1 98 0";
    assert_near(
        read("", &format!("{PLATE} {hatch} 0 CIRCLE 10 9 20 9 40 2"))
            .area()
            .unwrap(),
        800.0 - 4.0 * PI,
    );
    assert!(
        warned(&read("", &format!("{PLATE} {hatch}")), Code::Dialect)
            .contains("only bound a hatch")
    );
}

#[test]
fn a_periodic_spline_may_list_only_one_period_of_its_knots() {
    let knots = "40 0 40 1 40 2 40 3 40 4";
    let square = "10 0 20 0 10 6 20 0 10 6 20 6 10 0 20 6";
    let sketch = read("", &format!("0 SPLINE 70 11 71 2 {knots} {square}"));
    // Each corner of the square loses a third of the triangle between the middles of its sides.
    assert_near(sketch.area().unwrap(), 36.0 - 4.0 * 4.5 / 3.0);
}

#[test]
fn a_speck_among_curves_in_space_is_left_out() {
    let sketch = read(
        "",
        &format!(
            "{PLATE} 0 LINE 10 0 20 0 30 3 11 1e-300 21 0 31 3 0 LINE 10 0 20 0 11 0 21 0 31 9"
        ),
    );
    assert!(warned(&sketch, Code::Skipped).contains("no length"));
    assert!(!sketch.to_text(Format::Step).unwrap().contains("NaN"));
}

#[test]
fn many_troubles_at_once_are_each_told() {
    let sketch = Sketch::open(in_project("tests/suite/parts/untidy.dxf")).unwrap();
    assert!((sketch.area().unwrap() - (800.0 - 2.0 * 6.25 * PI - 2.0 * PI)).abs() < 1e-6);
    for (code, told) in [
        (Code::Dialect, "decimal commas"),
        (Code::Dialect, "`ENDSEC`"),
        (Code::Skipped, "`Old`, which is frozen"),
        (Code::Skipped, "1 TEXT"),
        (Code::Healed, "drawn twice"),
        (Code::Healed, "a gap is closed: 0.004 mm at (40, 0)"),
        (Code::Healed, "an overshoot is trimmed"),
        (Code::Healed, "off the drawing's plane"),
    ] {
        assert!(
            warned(&sketch, code).contains(told),
            "{told}: {:#?}",
            sketch.warnings()
        );
    }
}

#[test]
fn a_dashed_curve_is_read_and_pointed_out() {
    for (linetype, is_dashed) in [("HIDDEN2", true), ("Dashed", true), ("CONTINUOUS", false)] {
        let entities = format!("{PLATE} 0 CIRCLE 8 Back 6 {linetype} 10 9 20 9 40 5");
        let sketch = read("", &entities);
        assert_near(sketch.area().unwrap(), 800.0 - 25.0 * PI);
        let mut messages = sketch.warnings().iter().map(|warning| &warning.message);
        let is_told = messages.any(|message| message.contains("this one on the layer `Back`"));
        assert_eq!(is_told, is_dashed, "{linetype}");
    }
}
