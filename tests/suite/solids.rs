//! Parts that are made of solids, against formulas, and in every file that they are saved as.

use crate::support::{assert_near, built, refused, through};
use sketch_dsl::fixtures::{assert_same_shape, differences};
use sketch_dsl::prelude::*;
use sketch_dsl::{Code, Plane, View};
use std::f64::consts::PI;

const PLATE: &str = "let plate = extrude(rectangle((0, 0), (40, 20)), depth: 5);\n";

fn on_plate(rest: &str) -> Sketch {
    built(&format!("{PLATE}{rest}"))
}

#[track_caller]
fn assert_part(sketch: &Sketch, volume: f64, faces: usize) {
    assert_near(sketch.volume().unwrap(), volume);
    assert_eq!(sketch.faces(), Some(faces));
    for saved in [through(Format::Json, sketch), through(Format::Step, sketch)] {
        assert_same_shape(sketch, &saved, 1e-8);
        assert_same_shape(sketch, &through(Format::Source, &saved), 1e-8);
        assert_eq!(
            saved.warnings().len(),
            sketch.warnings().len(),
            "{:?}",
            saved.warnings()
        );
    }
}

fn frustum(narrow: f64, wide: f64, height: f64) -> f64 {
    PI * height * (narrow * narrow + narrow * wide + wide * wide) / 3.0
}

fn written(sketch: &Sketch, format: Format, options: &WriteOptions) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    sketch.write(format, &mut bytes, options).map(|_| bytes)
}

fn drawn_area(sketch: &Sketch, options: &WriteOptions) -> f64 {
    Sketch::read(Format::Dxf, &written(sketch, Format::Dxf, options).unwrap())
        .unwrap()
        .area()
        .unwrap()
}

#[test]
fn a_hole_starts_at_the_highest_material_within_its_widest_diameter() {
    let boss = "plate + extrude(rectangle((0, 0), (10, 20)), depth: 9)";
    let apart = on_plate(&format!(
        "hole({boss}, at: [(5, 10), (30, 10)], diameter: 2, depth: 3);"
    ));
    assert_part(&apart, 4800.0 - 6.0 * PI, 12);
    // The counterbore starts on the boss, and takes only the segment of its circle that is there.
    let beside = on_plate(&format!(
        "hole({boss}, at: (12, 10), diameter: 2, counterbore: (8, 3));"
    ));
    assert_part(
        &beside,
        4800.0 - 5.0 * PI - 3.0 * (16.0 * PI / 3.0 - 2.0 * 12f64.sqrt()),
        11,
    );
}

#[test]
fn a_countersink_may_be_cut_by_planes_and_by_bores() {
    let sunk = "hole(plate, at: (10, 10), diameter: 2, countersink: (8, 90deg))";
    assert_part(
        &on_plate(sunk),
        4000.0 - 2.0 * PI - frustum(1.0, 4.0, 3.0),
        8,
    );
    let bored = on_plate(&format!("hole({sunk}, at: (10, 10), diameter: 4);"));
    assert_part(&bored, 4000.0 - 12.0 * PI - frustum(2.0, 4.0, 2.0), 8);
    let planed = on_plate(&format!(
        "split({sunk}, by: flat((0, 0, 4), normal: (0, 0, 1)), keep: (0, 0, 0));"
    ));
    assert_part(&planed, 3200.0 - 2.0 * PI - frustum(1.0, 3.0, 2.0), 8);
    let through = on_plate(
        "hole(plate, at: (10, 10), diameter: 2, countersink: (16, 90deg), reversed: true);",
    );
    assert_part(&through, 4000.0 - frustum(3.0, 8.0, 5.0), 7);
    assert_near(
        through.surface().unwrap(),
        2200.0 - 73.0 * PI + 55.0 * PI * 2f64.sqrt(),
    );
}

#[test]
fn a_move_takes_a_solid_along_unless_it_copies() {
    let moved = on_plate(
        "translate(plate, by: (0, 0, 2)); plate - extrude(rectangle((0, 0), (40, 20)), depth: 3);",
    );
    assert_part(&moved, 3200.0, 6);
    assert_near(moved.solid_bounds().unwrap()[0].z, 3.0);
    assert_part(
        &on_plate("mirror(plate, about: xy, copy: true);"),
        8000.0,
        6,
    );
    assert_part(
        &on_plate(
            "rotate(plate, about: space_line((20, 10, 0), (20, 10, 1)), by: 90deg, copy: true);",
        ),
        6000.0,
        14,
    );
    let turned = on_plate("rotate(plate, about: x_axis, by: 90deg, turn: cw);");
    assert_near(
        (turned.centre_of_mass().unwrap() - sketch_dsl::nalgebra::Point3::new(20.0, 2.5, -10.0))
            .norm(),
        0.0,
    );
}

#[test]
fn patterns_of_solids_follow_their_counts() {
    let source = "param n: int = 3;
        let pin = extrude(circle((6, 0), radius: 1), depth: 4);
        extrude(circle((0, 0), radius: 9), depth: 1) + ring(pin, about: z_axis, count: n);";
    assert_part(&built(source), 90.0 * PI, 9);
    assert_near(
        built(source).with([("n", 5)]).unwrap().volume().unwrap(),
        96.0 * PI,
    );
    let vent = "extrude(circle((20, 10), radius: 1), depth: 5)";
    let vents = on_plate(&format!(
        "plate - grid({vent}, rows: 2, columns: 3, spacing: (10, 5), centred: true);"
    ));
    assert_part(&vents, 4000.0 - 30.0 * PI, 12);
    assert_near(vents.centre_of_mass().unwrap().x, 20.0);
}

#[test]
fn a_plane_after_on_places_one_solid_and_follows_its_parameters() {
    let sketch = built(
        "param y = 3; extrude(circle((0, 0), radius: 1), depth: 2, on: plane(origin: (0, y, 0), normal: (0, 1, 0)));",
    );
    assert_eq!(
        sketch.placement(),
        sketch_dsl::nalgebra::Isometry3::identity()
    );
    let saved = through(Format::Step, &sketch).with([("y", 7.0)]).unwrap();
    assert_near(saved.centre_of_mass().unwrap().y, 8.0);
    let own = through(
        Format::Step,
        &built(
            "param z = 3; extrude(circle((0, 0), radius: 1), depth: 2); plane(origin: (0, 0, z), normal: (0, 0, 1));",
        ),
    );
    assert_near(
        own.with([("z", 7.0)]).unwrap().centre_of_mass().unwrap().z,
        8.0,
    );
}

#[test]
fn revolutions_may_have_any_angles_about_one_axis() {
    let shaft = "revolve(rectangle((0, 0), (10, 4)), about: x_axis)";
    let notched = built(&format!(
        "{shaft} - revolve(rectangle((2, 3), (5, 4)), about: x_axis, by: 90deg, on: xz);"
    ));
    assert_part(&notched, 160.0 * PI - 3.0 * 7.0 * PI / 4.0, 8);
    let hollow = built(&format!(
        "{shaft} - revolve(circle((5, 2), radius: 1), about: x_axis);"
    ));
    assert_part(&hollow, 160.0 * PI - 4.0 * PI * PI, 4);
    assert_eq!(hollow.bodies(), Some(1));
    assert_part(
        &built(&format!("split({shaft}, by: xz, keep: (0, 1, 0));")),
        80.0 * PI,
        4,
    );
}

#[test]
fn measures_use_nothing_up_and_hold_in_saved_files() {
    let sketch = on_plate(
        "param d = 2;
        let tool = extrude(rectangle((10, -1), (12, d)), depth: 5);
        let taken = volume(plate & tool);
        let rest = plate - tool;
        require bodies(rest) == 1 && volume(rest) > 3850;",
    );
    assert_near(sketch.number("taken").unwrap(), 20.0);
    assert_part(&sketch, 3980.0, 10);
    let saved = through(Format::Step, &sketch);
    assert_near(
        saved.with([("d", 10.0)]).unwrap().number("taken").unwrap(),
        100.0,
    );
    assert_eq!(saved.with([("d", 19.0)]).unwrap_err().code(), Code::Require);
}

#[test]
fn a_flat_sketch_that_measures_a_solid_freezes_what_shapes_that() {
    let sketch = built("param d = 2; param r = 1; let a = rectangle((0, 0), (4, 5)); circle((2, 2), radius: r);
        require volume(extrude(a, depth: d)) < 50; discard(extrude(circle((0, 0), radius: 9), depth: 1));");
    let saved = through(Format::Step, &sketch);
    assert_eq!((saved.warnings().len(), saved.volume()), (0, None));
    assert_eq!(saved.with([("d", 3.0)]).unwrap_err().code(), Code::Domain);
    assert_near(
        saved.with([("r", 1.5)]).unwrap().area().unwrap(),
        20.0 - 2.25 * PI,
    );
}

#[test]
fn a_solid_follows_the_solver() {
    let sketch = built(
        "param a = 50; let r = rectangle((0, 0), (~3, 10)); area(r) == a; require volume(extrude(r, depth: 1)) > 20; extrude(r, depth: 2);",
    );
    assert_part(&sketch, 100.0, 6);
    assert_near(sketch.with([("a", 80.0)]).unwrap().volume().unwrap(), 160.0);
    assert_eq!(
        sketch.with([("a", 15.0)]).unwrap_err().code(),
        Code::Require
    );
}

#[test]
fn mass_is_in_grams_in_any_unit() {
    let sketch = built(
        "units inch; param steel = 7.85; density steel; circle((0, 0), radius: 1); extrude(2);",
    );
    assert_near(sketch.mass().unwrap(), 7.85 * 2.0 * PI * 2.54f64.powi(3));
    let saved = through(Format::Source, &through(Format::Step, &sketch));
    assert_near(
        saved.with([("steel", 1.0)]).unwrap().mass().unwrap(),
        2.0 * PI * 2.54f64.powi(3),
    );
    assert_eq!(on_plate("").mass(), None);
    assert_near(built("let density = 2; let hole = density * 2; let volume = hole; circle((0, 0), radius: volume);").length(), 8.0 * PI);
}

#[test]
fn each_fault_is_told_at_its_statement() {
    for (rest, code, words) in [
        (
            "plate - extrude(circle((20, 10), radius: 99), depth: 5);",
            Code::Geometry,
            "is empty",
        ),
        (
            "let s = hole(plate, at: (5, 2), diameter: 4);\nhole(s, at: (30, 9), diameter: 1);",
            Code::Geometry,
            "no thickness at (5, 0, 2.5)",
        ),
        (
            "plate + extrude(rectangle((40, 20), (50, 30)), from: 5, to: 6);",
            Code::Geometry,
            "no thickness at (40, 20, 5)",
        ),
        (
            "hole(plate, at: (5, 5), diameter: 2, from: -1);",
            Code::Geometry,
            "meets no material",
        ),
        (
            "hole(plate, at: (5, 5), diameter: 4, counterbore: (3, 1));",
            Code::Geometry,
            "no wider",
        ),
        (
            "hole(plate, at: (5, 5), diameter: 2, depth: 1, counterbore: (3, 2));",
            Code::Geometry,
            "only 1",
        ),
        (
            "extrude(circle((5, 5), radius: 1), depth: -2);",
            Code::Rule,
            "`to: -2`",
        ),
        (
            "extrude(circle((5, 5), radius: 1), from: 2, to: 2);",
            Code::Rule,
            "must be positive",
        ),
        (
            "translate(plate, by: (1e200, 0, 0));",
            Code::Geometry,
            "too large",
        ),
        (
            "ring(plate, about: z_axis, count: 1e9);",
            Code::Limit,
            "curves",
        ),
        ("volume(plate) == 5;", Code::Type, "not solved for"),
        ("density 0;", Code::Rule, "g/cm³"),
    ] {
        let error = refused(&format!("{PLATE}{rest}"), code);
        assert!(error.to_string().contains(words), "{error}");
        assert_eq!(
            Vec::from_iter(error.diagnostics().iter().map(|fault| fault.lines())),
            [[2]],
            "{error}"
        );
    }
}

#[test]
fn warnings_come_and_go_with_the_values() {
    let codes =
        |sketch: &Sketch| Vec::from_iter(sketch.warnings().iter().map(|warning| warning.code));
    let whole = on_plate("param d = 2; plate - extrude(rectangle((10, 0), (12, 20)), depth: d);");
    let parted = whole.with([("d", 5.0)]).unwrap();
    assert_eq!(
        [
            codes(&whole),
            codes(&parted),
            codes(&parted.with([("d", 1.0)]).unwrap())
        ],
        [vec![], vec![Code::Bodies], vec![]]
    );
    assert_eq!(
        codes(&on_plate(
            "require bodies([plate, translate(plate, by: (0, 0, 9), copy: true)]) == 2; translate(plate, by: (0, 0, 9), copy: true);"
        )),
        []
    );
    assert_eq!(
        codes(&on_plate(
            "for i in 0..3 { circle((i, 0), radius: 9); } centreline((0, 0), (1, 1));"
        )),
        [Code::Unused]
    );
}

#[test]
fn a_statement_that_has_no_effect_draws_a_warning() {
    let drill = |x: u32| format!("hole(plate, at: ({x}, 5), diameter: 3)");
    let [first, second] = [drill(5), drill(15)];
    let warned =
        |rest: &str| Vec::from_iter(on_plate(rest).warnings().iter().map(ToString::to_string));
    for (rest, cure) in [
        (format!("{first}; {second};"), "go on from that"),
        (format!("{first} + {second};"), "go on from that"),
        (
            "for x in [5, 15] { hole(plate, at: (x, 5), diameter: 3); }".into(),
            "list of points",
        ),
        (
            format!("{first}; translate(plate, by: (0, 0, 50));"),
            "used up",
        ),
        ("plate + mirror(plate, about: yz);".into(), "`copy: true`"),
        (
            "plate - extrude(circle((5, 5), radius: 2), from: 5, to: 8);".into(),
            "takes nothing away",
        ),
        ("sphere((0, 0, 0), radius: 4);".into(), "`revolve("),
    ] {
        let warnings = warned(&rest);
        assert!(
            warnings
                .first()
                .is_some_and(|warning| warning.contains(cure)),
            "{rest}: {warnings:?}"
        );
    }
    for rest in [
        format!("hole({first}, at: (15, 5), diameter: 3);"),
        format!("{first}; translate(plate, by: (0, 0, 5), copy: true);"),
        format!("{first}; require volume(translate(plate, by: (1, 0, 0))) > 1;"),
        "plate + mirror(plate, about: yz, copy: true);".into(),
        "union([mirror(plate, about: yz)]);".into(),
    ] {
        assert_eq!(warned(&rest), [""; 0], "{rest}");
        assert_eq!(
            through(Format::Step, &on_plate(&rest)).warnings().len(),
            0,
            "{rest}"
        );
    }
}

#[test]
#[deny(deprecated)]
fn a_sketch_that_is_swept_whole_gets_no_warning_from_the_compiler() -> Result<(), Error> {
    let two = sketch! { circle((0, 0), radius: 1); circle((5, 0), radius: 1); extrude(1); }?;
    assert_eq!(two.bodies(), Some(2));
    Ok(())
}

#[test]
fn rust_values_may_stand_anywhere_in_a_solid() -> Result<(), Error> {
    let (depth, count, is_moved, centres) = (4.0, 2, true, [(1.0, 1.0), (3.0, 1.0)]);
    let sketch = sketch! {
        fn lifted(s, z) { translate(s, by: (0, 0, z)) }
        let block = extrude(rectangle((0, 0), (4, 2)), depth: #depth);
        if #is_moved { lifted(block, 1); }
        let both = grid(block, rows: #count, columns: 1, spacing: (0, 2));
        hole(both, at: #centres, diameter: 1) - extrude(rectangle((0, 0), (4, 4)), depth: 2);
    }?;
    assert_near(sketch.volume().unwrap(), 3.0 * (16.0 - PI / 2.0));
    Ok(())
}

#[test]
fn a_drawing_is_a_section() {
    let sketch = on_plate(
        "hole(translate(plate, by: (5, 0, 1)), at: (15, 10), diameter: 2, countersink: (8, 90deg));",
    );
    let cut = |plane, at| drawn_area(&sketch, &WriteOptions::new().section(plane, at));
    assert_near(drawn_area(&sketch, &WriteOptions::new()), 800.0 - PI);
    assert_near(cut(Plane::Xy, 5.0), 800.0 - 9.0 * PI);
    assert_near(cut(Plane::Xy, 6.0), 800.0 - 16.0 * PI);
    assert_near(cut(Plane::Xz, 10.0), 200.0 - 4.0 - 15.0);
    // Two from the axis, the cone is cut in a hyperbola.
    assert_near(
        cut(Plane::Yz, 17.0),
        100.0 - (4.0 * 12f64.sqrt() - 4.0 * 3f64.sqrt().asinh()),
    );
    assert_eq!(
        written(
            &sketch,
            Format::Svg,
            &WriteOptions::new().section(Plane::Xy, 7.0)
        )
        .unwrap_err()
        .code(),
        Code::Geometry
    );

    let tube = built("revolve(rectangle((0, 1), (10, 4)), about: x_axis, by: 270deg);");
    assert_near(drawn_area(&tube, &WriteOptions::new()), 60.0);
    assert_near(
        drawn_area(&tube, &WriteOptions::new().section(Plane::Yz, 3.0)),
        0.75 * 15.0 * PI,
    );
}

#[test]
fn another_sketch_can_take_a_section_and_a_silhouette() -> Result<(), Error> {
    let part = on_plate("plate - extrude(rectangle((5, 5), (15, 15)), from: 2, to: 5);");
    let total = |sketch: Sketch| sketch.curves().map(|curve| curve.length()).sum::<f64>();
    assert_near(
        total(
            sketch! { units cm; plane(origin: (0, 0, 0.3), normal: (0, 0, 1)); section(#part); }?,
        ),
        16.0,
    );
    assert_near(total(sketch! { silhouette(#part); }?), 120.0);
    Ok(())
}

#[test]
fn meshes_are_in_millimetres_and_need_a_solid() {
    let cube = built("units inch; rectangle((0, 0), (1, 1)); extrude(1);");
    let stl = written(&cube, Format::Stl, &WriteOptions::new()).unwrap();
    assert_eq!(
        (stl.len(), &stl[80..84]),
        (84 + 12 * 50, &12u32.to_le_bytes()[..])
    );
    let numbers = stl[84..]
        .chunks(50)
        .flat_map(|triangle| triangle[12..48].as_chunks().0)
        .map(|&bytes| f32::from_le_bytes(bytes));
    assert_eq!(numbers.fold(0.0, f32::max), 25.4);

    let flat = built("circle((0, 0), radius: 1);");
    for (format, options) in [
        (Format::ThreeMf, WriteOptions::new()),
        (Format::Svg, WriteOptions::new().view(View::Iso)),
    ] {
        assert_eq!(
            written(&flat, format, &options).unwrap_err().code(),
            Code::Type
        );
    }
    assert_eq!(cube.to_text(Format::Stl).unwrap_err().code(), Code::File);
    assert_eq!(cube.mesh(f64::NAN).unwrap_err().code(), Code::Rule);
    assert_eq!(
        built("circle((0, 0), radius: 1); extrude(1);")
            .mesh(1e-300)
            .unwrap_err()
            .code(),
        Code::Limit
    );
}

#[test]
fn parts_of_equal_volume_differ_where_their_material_does() {
    let drilled = |x| on_plate(&format!("hole(plate, at: ({x}, 10), diameter: 4);"));
    assert_eq!(differences(&drilled(10), &drilled(10), 1e-6), []);
    assert_ne!(differences(&drilled(10), &drilled(11), 1e-6), []);
}

#[test]
fn step_has_no_stray_wireframe_and_no_unused_context() {
    let sketch =
        built("circle((0, 0), radius: 1); construction(circle((0, 0), radius: 2)); extrude(1);");
    let text = |schema| {
        String::from_utf8(
            written(&sketch, Format::Step, &WriteOptions::new().schema(schema)).unwrap(),
        )
        .unwrap()
    };
    for schema in [Schema::Full, Schema::Ap242] {
        assert!(!text(schema).contains("WIREFRAME"));
        assert_near(
            Sketch::read(Format::Step, text(schema).as_bytes())
                .unwrap()
                .length(),
            2.0 * PI,
        );
    }
    assert_eq!(text(Schema::Full).matches("=POSITIONED_SKETCH(").count(), 1);
    assert_eq!(
        text(Schema::Ap214)
            .matches("GEOMETRIC_REPRESENTATION_CONTEXT")
            .count(),
        1
    );
    let apple = built(
        "split(circle((0, 1), radius: 2), by: x_axis, keep: (0, 1)); revolve(about: x_axis);",
    );
    assert!(
        apple
            .to_text(Format::Step)
            .unwrap()
            .contains("DEGENERATE_TOROIDAL_SURFACE")
    );
}

#[test]
fn a_feature_that_is_edited_in_step_is_followed_or_reported() {
    let text = on_plate("hole(plate, at: [(10, 10), (30, 10)], diameter: 3, depth: 2);")
        .to_text(Format::Step)
        .unwrap();
    let read = |text: String| Sketch::read(Format::Step, text.as_bytes()).unwrap();
    let both = read(text.replace("(1.5),(2.)", "(1.5),(4.)"));
    assert_near(both.volume().unwrap(), 4000.0 - 18.0 * PI);
    assert_eq!(both.warnings(), []);
    assert_eq!(
        read(text.replacen("(1.5),(2.)", "(1.5),(4.)", 1)).warnings()[0].code,
        Code::Skipped
    );

    let (hole, _) = text
        .lines()
        .find(|line| line.contains("FLAT_BOTTOM"))
        .unwrap()
        .split_once('=')
        .unwrap();
    let sequence = text
        .lines()
        .find(|own| own.contains("SEQUENCE(") && own.contains(&format!(",{hole},")))
        .unwrap();
    let suppressed = read(text.replace(
        sequence,
        &sequence.replace("(),''", &format!("({hole}),''")),
    ));
    assert_near(suppressed.volume().unwrap(), 4000.0 - 4.5 * PI);
}
