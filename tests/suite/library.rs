//! The built-in library, against the standards' tables and the gear's formulas.

use crate::support::{assert_near, built, refused, through};
use sketch_dsl::nalgebra::{Point2, Rotation2};
use sketch_dsl::{Code, Format, Sketch};
use std::f64::consts::PI;

fn with(file: &str, source: &str) -> Sketch {
    built(&format!("use \"std/{file}\"; {source}"))
}

fn width(sketch: &Sketch) -> [f64; 2] {
    let [low, high] = sketch.bounds().unwrap();
    (high - low).into()
}

const SIZES: [f64; 9] = [2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 12.0];

#[track_caller]
fn assert_column(formula: &str, expected: [f64; 9]) {
    for (size, expected) in SIZES.into_iter().zip(expected) {
        assert_near(
            with("holes", &format!("let m = {size}; let x = {formula};"))
                .number("x")
                .unwrap(),
            expected,
        );
    }
}

#[test]
fn holes_have_the_sizes_of_iso_273_4762_and_4032() {
    assert_column(
        "diameter(clearance_hole((0, 0), m, fit: \"fine\"))",
        [2.2, 2.7, 3.2, 4.3, 5.3, 6.4, 8.4, 10.5, 13.0],
    );
    assert_column(
        "diameter(counterbored_hole((0, 0), m))",
        [2.4, 2.9, 3.4, 4.5, 5.5, 6.6, 9.0, 11.0, 13.5],
    );
    assert_column(
        "clearance_diameter(m, \"coarse\")",
        [2.6, 3.1, 3.6, 4.8, 5.8, 7.0, 10.0, 12.0, 14.5],
    );
    assert_column(
        "diameter(counterbore((0, 0), m, play: 0))",
        [3.8, 4.5, 5.5, 7.0, 8.5, 10.0, 13.0, 16.0, 18.0],
    );
    assert_column("head_height(m)", SIZES);
    assert_column(
        "2 * nut_trap((0, 0), m, play: 0).max.y",
        [4.0, 5.0, 5.5, 7.0, 8.0, 10.0, 13.0, 16.0, 18.0],
    );
    assert_column(
        "nut_height(m)",
        [1.6, 2.0, 2.4, 3.2, 4.7, 5.2, 6.8, 8.4, 10.8],
    );
}

#[test]
fn a_tapping_drill_is_the_size_less_the_coarse_pitch() {
    for (size, pitch) in SIZES
        .into_iter()
        .zip([0.4, 0.45, 0.5, 0.7, 0.8, 1.0, 1.25, 1.5, 1.75])
    {
        let [found, _] = width(&with("holes", &format!("tapping_hole((0, 0), {size});")));
        assert!((found - (size - pitch)).abs() < 0.051, "M{size}: {found}");
    }
}

#[test]
fn the_library_takes_the_unit_of_its_caller_and_refuses_what_it_lacks() {
    let hole = with("holes", "units inch; counterbore((1, 1), 6, play: 0.1);");
    assert_near(width(&hole)[0], 10.0 / 25.4 + 0.1);
    let error = refused(
        "use \"std/holes\";\nclearance_hole((0, 0), 7);",
        Code::Require,
    );
    assert!(
        error.diagnostics().len() == 1 && error.to_string().contains("2.5, 3, 4"),
        "{error}"
    );
}

#[test]
fn a_gear_tooth_has_the_thickness_of_an_involute_at_every_radius() {
    for (teeth, degrees, backlash) in [
        (8, 20.0, 0.0),
        (20, 20.0, 0.1),
        (33, 25.0, 0.0),
        (90, 14.5, 0.0),
    ] {
        let gear = with(
            "gears",
            &format!(
                "spur_gear((0, 0), 2, {teeth}, pressure_angle: {degrees}deg, backlash: {backlash});"
            ),
        );
        let pitch = f64::from(teeth);
        let pressure = f64::to_radians(degrees);
        let base = pitch * pressure.cos();
        let involute = |angle: f64| angle.tan() - angle;
        let lowest = base.max(pitch - 2.5);
        for share in [0.02, 0.2, 0.5, 0.8, 0.97] {
            let radius = lowest + share * (pitch + 2.0 - lowest);
            let half = (PI - backlash) / (2.0 * pitch) + involute(pressure)
                - involute((base / radius).acos());
            let on_flank = Rotation2::new(2.0 * PI / pitch - half) * Point2::new(radius, 0.0);
            let miss = gear
                .curves()
                .map(|curve| (curve.nearest(on_flank) - on_flank).norm())
                .fold(f64::MAX, f64::min);
            assert!(miss < 2e-3, "{teeth} teeth, at {radius}: {miss}");
        }
        let radii: Vec<f64> = gear.curves().filter_map(|curve| curve.radius()).collect();
        assert_eq!(radii.len(), 2 * teeth as usize);
        assert!(radii.iter().all(|radius| {
            [pitch + 2.0, pitch - 2.5]
                .iter()
                .any(|own| (radius - own).abs() < 1e-6)
        }));
    }
}

#[test]
fn gears_mesh_with_each_other_and_with_a_rack() {
    for turn in [0.0, 3.0, 7.0] {
        let pinion =
            format!("let pinion = spur_gear((0, 0), 1, 20, backlash: 0.01, angle: {turn}deg);");
        let wheel = format!("spur_gear((25, 0), 1, 30, angle: 186deg - {turn}deg * 20 / 30)");
        let rack = format!("rack((10 * {turn}deg / 1rad - 2 * pi, -10), 1, 4)");
        let pair = with(
            "gears",
            &format!(
                "{pinion} let others = [{wheel}, {rack}]; let apart = area(pinion) + area(others); pinion + others;"
            ),
        );
        assert_near(pair.area().unwrap(), pair.number("apart").unwrap());
    }
}

#[test]
fn a_gear_that_cannot_be_says_first_which_argument_is_at_fault() {
    for (arguments, said) in [
        ("2, 3", "teeth >= 6"),
        ("-2, 20", "module > 0"),
        ("2, 20, backlash: 2", "Less backlash"),
    ] {
        let error = refused(
            &format!("use \"std/gears\"; spur_gear((0, 0), {arguments});"),
            Code::Require,
        );
        assert!(error.diagnostics()[0].message.contains(said), "{error}");
    }
}

#[test]
fn a_rack_has_trapezoids_on_its_back_and_step_follows_a_count_of_teeth() {
    let tooth = 2.25 * (PI / 2.0 + 0.25 * 20f64.to_radians().tan());
    let rack = with("gears", "param n: int = 3; rack((0, 0), 1, n);");
    assert_near(
        through(Format::Step, &rack)
            .with([("n", 5)])
            .unwrap()
            .area()
            .unwrap(),
        5.0 * (1.75 * PI + tooth),
    );
    let gear = through(
        Format::Step,
        &with("gears", "param n: int = 12; spur_gear((0, 0), 1, n);"),
    );
    assert_near(gear.with([("n", 50)]).unwrap().bounds().unwrap()[1].x, 26.0);
}

#[test]
fn bores_and_mounts_have_their_catalogue_sizes() {
    for (shaft, key, reach) in [
        (8.0, 2.0, 9.0),
        (12.0, 4.0, 13.8),
        (14.0, 5.0, 16.3),
        (20.0, 6.0, 22.8),
        (25.0, 8.0, 28.3),
        (40.0, 12.0, 43.3),
    ] {
        let bore = with(
            "shafts",
            &format!("keyway((0, 0), {shaft}); let key = key_width({shaft});"),
        );
        assert_near(width(&bore)[1], reach);
        assert_near(bore.number("key").unwrap(), key);
    }
    assert_near(width(&with("shafts", "d_shaft((1, 2), 5);"))[1], 4.5);
    for (size, side) in [
        (11, 23.0 + 2.9),
        (14, 26.0 + 3.4),
        (17, 31.0 + 3.4),
        (23, 47.14 + 5.5),
        (34, 69.6 + 6.6),
    ] {
        assert_near(
            width(&with("motors", &format!("nema_mount((0, 0), {size});")))[0],
            side,
        );
    }
}

#[test]
fn the_two_sides_of_a_finger_joint_fill_their_strip() {
    let sketch = with(
        "joints",
        "let a = finger_joint((0, 0), (30, 40), 3, 4); let b = finger_joint((0, 0), (30, 40), 3, 4, mating: true); let own = area(a); a + b;",
    );
    assert_near(sketch.number("own").unwrap(), 80.0);
    assert_near(sketch.area().unwrap(), 200.0);
    assert_eq!(sketch.curves().count(), 4);
}

#[test]
fn dog_bones_let_the_tool_reach_each_convex_corner() {
    // Each adds two segments of a quarter circle.
    let sketch = with(
        "joints",
        "dog_bones(polyline([(0, 0), (40, 0), (40, 20), (20, 20), (20, 40), (0, 40)], closed: true), 6);",
    );
    assert_near(
        sketch.area().unwrap(),
        1200.0 + 5.0 * 9.0 * (PI / 2.0 - 1.0),
    );
}
