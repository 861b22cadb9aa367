//! STEP as other programs read and write it.

use crate::gallery::{constrained_profile, plate, pulley, spur_gear};
use crate::support::{assert_near, built, gallery, through, wireframe};
use sketch_dsl::fixtures::{assert_same_shape, broken_files};
use sketch_dsl::prelude::*;
use sketch_dsl::{Code, Input, ReadOptions};
use std::f64::consts::PI;

pub fn step(sketch: &Sketch, schema: Schema) -> String {
    let mut bytes = Vec::new();
    sketch
        .write(
            Format::Step,
            &mut bytes,
            &WriteOptions::new().schema(schema),
        )
        .unwrap();
    String::from_utf8(bytes).unwrap()
}

pub fn findings(text: &str) -> Vec<String> {
    let found = Input::new(Format::Step, text.as_bytes()).check(&ReadOptions::new());
    found
        .into_iter()
        .filter(|finding| finding.is_error() && finding.code != Code::Empty)
        .map(|finding| finding.message)
        .collect()
}

pub fn read(text: &str) -> Sketch {
    Sketch::read(Format::Step, text.as_bytes()).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn ruststep_parses_every_example_and_our_rules_hold() {
    for (_, sketch) in gallery() {
        for schema in [Schema::Full, Schema::Ap242, Schema::Ap214] {
            let text = step(&sketch, schema);
            // ruststep 0.4 cannot parse an empty list, which Part 21 allows.
            let parsed =
                ruststep::parser::parse(&text.replace(",()", ",($)").replace("'',()", "'',($)"));
            let parsed = parsed.unwrap_or_else(|error| panic!("{}: {error}", sketch.name()));
            assert_eq!(
                parsed.data[0].entities.len(),
                text.lines().filter(|line| line.starts_with('#')).count()
            );
            assert_eq!(findings(&text), [""; 0], "{} as {schema:?}", sketch.name());
        }
    }
}

#[test]
fn every_example_comes_back_as_the_same_bytes() {
    for (_, sketch) in gallery() {
        let text = step(&sketch, Schema::Full);
        let back = through(Format::Step, &sketch);
        assert_same_shape(&sketch, &back, 1e-9);
        let again = step(&back, Schema::Full);
        let difference = again.lines().zip(text.lines()).find(|(a, b)| a != b);
        assert_eq!(difference, None, "{}", sketch.name());
        assert_eq!(again.len(), text.len(), "{}", sketch.name());
    }
}

#[test]
fn examples_stay_editable_through_step() -> Result<(), Error> {
    let gear = spur_gear::SpurGear {
        teeth: 32,
        module: 1.5,
    }
    .build()?;
    let back = through(Format::Step, &spur_gear::SpurGear::default().build()?);
    assert_same_shape(&gear, &back.with([("teeth", 32.0), ("module", 1.5)])?, 1e-9);
    let wheel = pulley::Pulley {
        outside: 150.0,
        ..Default::default()
    }
    .build()?;
    let back =
        through(Format::Step, &pulley::Pulley::default().build()?).with([("outside", 150.0)])?;
    assert_near(back.volume().unwrap(), wheel.volume().unwrap());
    Ok(())
}

#[test]
fn constraints_without_history_are_editable() -> Result<(), Error> {
    let text = step(
        &constrained_profile::ConstrainedProfile::default().build()?,
        Schema::Ap242,
    );
    assert!(!text.contains("CREATE_"));
    let taller = constrained_profile::ConstrainedProfile {
        height: 6.0,
        ..Default::default()
    }
    .build()?;
    let dimension = text
        .lines()
        .find(|line| line.contains("PGC_WITH_DIMENSION"))
        .unwrap();
    let edited = read(&text.replace(dimension, &dimension.replace(",4.,", ",6.,")));
    assert_near(edited.section()?.area, taller.section()?.area);
    Ok(())
}

#[test]
fn each_broken_file_is_refused_for_its_rule_alone() {
    let files = broken_files();
    assert_eq!(files.iter().filter(|file| file.part == 510).count(), 7);
    let wrong = files.iter().filter_map(|file| {
        let found = findings(&file.text);
        let is_right =
            |finding: &String| finding.contains(file.entity) && finding.contains(file.rule);
        (found.is_empty() || !found.iter().all(is_right))
            .then(|| format!("{} {}: {found:#?}", file.entity, file.rule))
    });
    assert_eq!(wrong.collect::<Vec<_>>().join("\n"), "");
}

#[test]
fn a_result_that_differs_from_its_history_is_reported() {
    let text = step(&built("circle((0, 0), radius: 3.25);"), Schema::Full);
    let command = text
        .lines()
        .find(|line| line.contains("CREATE_CIRCLE"))
        .unwrap();
    let found = Input::new(
        Format::Step,
        text.replace(command, &command.replace("3.25", "4."))
            .as_bytes(),
    )
    .check(&ReadOptions::new());
    let [finding] = &found[..] else {
        panic!("{found:?}")
    };
    assert_eq!(finding.code, Code::Dialect);
    assert!(finding.message.contains("result"), "{finding:?}");
}

#[test]
fn short_names_and_those_of_2005_are_read() -> Result<(), Error> {
    let sketch = plate::Plate::default().build()?;
    let text = step(&sketch, Schema::Full);
    let older = text.replace("VARIATIONAL_PARAMETER", "MODEL_PARAMETER");
    let short = text
        .replace("=CARTESIAN_POINT(", "=CRTPNT(")
        .replace("=TRIMMED_CURVE(", "=trmcrv(");
    for text in [older, short] {
        assert_same_shape(
            &sketch.with([("width", 200.0)])?,
            &read(&text).with([("width", 200.0)])?,
            1e-9,
        );
    }
    Ok(())
}

#[test]
fn a_suppressed_command_is_passed_over() {
    let text = step(
        &built("let r = rectangle((0, 0), (9, 5)); fillet(r.top, r.left, radius: 1);"),
        Schema::Full,
    );
    let line = |entity: &str| text.lines().find(|line| line.contains(entity)).unwrap();
    let fillet = line("=CREATE_FILLET").split('=').next().unwrap();
    let sequence = line("_SEQUENCE(");
    let sketch = read(&text.replace(
        sequence,
        &sequence.replace(",(),", &format!(",({fillet}),")),
    ));
    assert_near(sketch.length(), 28.0);
}

#[test]
fn a_history_with_no_representation_is_read_with_dialect_warnings() {
    let sketch = read(
        "ISO-10303-21;HEADER;ENDSEC;DATA;
        #1=CARTESIAN_POINT('',(0.,0.,0.));#2=CARTESIAN_POINT('',(6.,0.,0.));#3=CARTESIAN_POINT('',(6.,4.,0.));
        #4=CREATE_LINE_SEGMENT_2_POINTS('a',#1,#2);#5=CREATE_LINE_SEGMENT_2_POINTS('b',#2,#3);
        #6=POLYLINE('',(#1,#2));#7=POLYLINE('',(#2,#3));#8=USER_SELECTED_SHAPE_ELEMENTS('',(#6,#7));
        #9=CREATE_FILLET('round',#6,#7,1.,.T.);
        #10=PROCEDURAL_SHAPE_REPRESENTATION_SEQUENCE('',(#4,#5,#8,#9),$,'');ENDSEC;END-ISO-10303-21;",
    );
    assert_near(sketch.length(), 8.0 + PI / 2.0);
    // The points have three coordinates, the fillet has five attributes, no representation holds
    // the history, and its suppressed items are unset.
    let codes: Vec<Code> = sketch
        .warnings()
        .iter()
        .map(|warning| warning.code)
        .collect();
    assert_eq!(codes, [Code::Dialect; 4], "{:?}", sketch.warnings());
}

#[test]
fn a_timestamp_is_written_only_on_request() -> Result<(), Error> {
    let mut bytes = Vec::new();
    plate::Plate::default().build()?.write(
        Format::Step,
        &mut bytes,
        &WriteOptions::new().timestamp(1_709_210_096),
    )?;
    assert!(String::from_utf8_lossy(&bytes).contains("2024-02-29T12:34:56"));
    Ok(())
}

#[test]
fn wireframe_curves_have_their_lengths() {
    let points =
        "#1=CARTESIAN_POINT('',(2.,0.,0.));#2=CARTESIAN_POINT('',(2.,2.,0.));#3=CARTESIAN_POINT('',(0.,2.,0.));
        #4=CIRCLE('',#83,2.);#5=TRIMMED_CURVE('',#4,(#1),(#3),.F.,.CARTESIAN.);#6=POLYLINE('',(#3,#2,#1));";
    let trimmed = |to: &str| {
        format!(
            "#9=TRIMMED_CURVE('',#8,(PARAMETER_VALUE(0.)),(PARAMETER_VALUE({to})),.T.,.PARAMETER.);"
        )
    };
    let cases = [
        ("#9=OFFSET_CURVE_3D('',#4,1.,.F.,#81);".into(), 2.0 * PI),
        (format!("#8=PARABOLA('',#83,1.);{}", trimmed("1.")), 2f64.sqrt() + 1f64.asinh()),
        // The parameters are Open CASCADE's, and the points are right.
        ("#7=CARTESIAN_POINT('',(1.,2.,0.));#8=PARABOLA('',#83,1.);
            #9=TRIMMED_CURVE('',#8,(#80,PARAMETER_VALUE(0.)),(#7,PARAMETER_VALUE(2.)),.T.,.PARAMETER.);".into(), 2f64.sqrt() + 1f64.asinh()),
        (format!("#7=VECTOR('',#82,3.);#8=LINE('',#80,#7);{}", trimmed("2.")), 6.0),
        (
            "#7=COMPOSITE_CURVE_SEGMENT(.CONTINUOUS.,.T.,#5);#8=COMPOSITE_CURVE_SEGMENT(.CONTINUOUS.,.T.,#6);
            #9=COMPOSITE_CURVE('',(#7,#8),.F.);"
                .into(),
            3.0 * PI + 4.0,
        ),
        ("#8=CARTESIAN_TRANSFORMATION_OPERATOR_3D('','',$,$,$,#2,3.,$);#9=CURVE_REPLICA('',#6,#8);".into(), 12.0),
        (
            "#9=(BEZIER_CURVE()BOUNDED_CURVE()B_SPLINE_CURVE(2,(#1,#2,#3),.UNSPECIFIED.,.F.,.F.)CURVE()
            GEOMETRIC_REPRESENTATION_ITEM()RATIONAL_B_SPLINE_CURVE((1.,0.7071067811865476,1.))REPRESENTATION_ITEM(''));"
                .into(),
            PI,
        ),
    ];
    for (curve, expected) in cases {
        let sketch = read(&wireframe(&format!(
            "{points}{curve}#99=GEOMETRIC_CURVE_SET('',(#9));"
        )));
        for sketch in [
            through(Format::Step, &sketch),
            through(Format::Source, &sketch),
            sketch,
        ] {
            assert!(
                (sketch.length() - expected).abs() < 1e-8,
                "{curve} is {} long",
                sketch.length()
            );
        }
    }
}

#[test]
fn curves_out_of_a_plane_stay_a_wireframe() {
    let sketch = read(&wireframe(
        "#1=CARTESIAN_POINT('',(3.,0.,0.));#2=CARTESIAN_POINT('',(3.,4.,0.));#3=CARTESIAN_POINT('',(3.,4.,5.));
        #4=POLYLINE('',(#80,#1,#2,#3));#99=GEOMETRIC_CURVE_SET('',(#4));",
    ));
    assert!(!sketch.is_planar());
    assert_near(through(Format::Step, &sketch).length(), 12.0);
}

#[test]
fn a_file_with_nothing_to_draw_says_what_it_holds() {
    let text = wireframe("#99=SHELL_BASED_SURFACE_MODEL('',());");
    assert_eq!(
        Sketch::read(Format::Step, text.as_bytes())
            .unwrap_err()
            .code(),
        Code::Empty
    );
}

#[test]
fn construction_geometry_on_top_of_a_side_is_told_from_it() -> Result<(), Error> {
    let twins = [
        "construction(line((0, 0), (20, 0)));",
        "rectangle((0, 0), (w, 9));",
    ];
    for [first, second] in [twins, [twins[1], twins[0]]] {
        let sketch = built(&format!("param w = 20; {first} {second}"));
        let wider = through(Format::Step, &sketch).with([("w", 30.0)])?;
        assert_near(wider.section()?.area, 270.0);
    }
    Ok(())
}
