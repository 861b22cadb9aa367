//! Each example, against a figure that is tabulated or worked out by formula.

use crate::support::assert_near;
use sketch_dsl::prelude::*;
use std::f64::consts::PI;

macro_rules! examples {
    ($($name:ident = $path:literal),*) => {$(
        #[path = $path]
        #[allow(dead_code, reason = "its `main` is not called here")]
        pub mod $name;
    )*};
}

examples!(
    belt_drive = "../../examples/belt_drive.rs",
    constrained_profile = "../../examples/constrained_profile.rs",
    enclosure = "../../examples/enclosure.rs",
    finger_box = "../../examples/finger_box.rs",
    flange = "../../examples/flange.rs",
    four_bar = "../../examples/four_bar.rs",
    gasket = "../../examples/gasket.rs",
    hex_nut = "../../examples/hex_nut.rs",
    hub = "../../examples/hub.rs",
    ipe_beam = "../../examples/ipe_beam.rs",
    nema17_bracket = "../../examples/nema17_bracket.rs",
    plate = "../../examples/plate.rs",
    pulley = "../../examples/pulley.rs",
    rocker_arm = "../../examples/rocker_arm.rs",
    spur_gear = "../../examples/spur_gear.rs",
    supplier_plate = "../../examples/supplier_plate.rs"
);
#[cfg(feature = "kernel")]
examples!(sensor_case = "../../examples/sensor_case.rs");

fn disc(diameter: f64) -> f64 {
    PI * diameter * diameter / 4.0
}

/// What rounding four square corners takes away.
fn corners(radius: f64) -> f64 {
    (4.0 - PI) * radius * radius
}

#[test]
fn plate_has_twelve_holes() -> Result<(), Error> {
    let sketch = plate::Plate {
        width: 150.0,
        ..Default::default()
    }
    .build()?;
    assert_near(
        sketch.section()?.area,
        150.0 * 80.0 - corners(8.0) - 12.0 * disc(6.0),
    );
    Ok(())
}

#[test]
fn bracket_has_the_nema_17_screw_square() -> Result<(), Error> {
    let sketch = nema17_bracket::Nema17Bracket::default().build()?;
    let screws: Vec<_> = sketch
        .curves_named("screws")
        .iter()
        .map(|screw| screw.centre().unwrap())
        .collect();
    assert_eq!(screws.len(), 4);
    (0..4).for_each(|i| assert_near((screws[i] - screws[(i + 1) % 4]).norm(), 31.0));
    let holes = disc(22.5) + 4.0 * disc(3.4) + 2.0 * (disc(5.5) + 14.0 * 5.5);
    assert_near(
        sketch.volume().unwrap(),
        4.0 * (50.0 * 75.0 - corners(5.0) - holes),
    );
    Ok(())
}

#[test]
fn flange_follows_its_bolt_count() -> Result<(), Error> {
    let sketch = flange::Flange::default().build()?.with([("bolts", 12)])?;
    assert_near(
        sketch.volume().unwrap(),
        22.0 * (disc(220.0) - disc(116.0) - 12.0 * disc(18.0)),
    );
    Ok(())
}

#[test]
fn gear_tooth_is_half_a_pitch_thick() -> Result<(), Error> {
    let sketch = spur_gear::SpurGear::default().build()?;
    let on_pitch_circle = nalgebra::Rotation2::new(-PI / 40.0) * nalgebra::Point2::new(20.0, 0.0);
    let flank = sketch.curve("flank").unwrap();
    assert!((flank.nearest(on_pitch_circle) - on_pitch_circle).norm() < 2e-3);
    assert_near(sketch.curve("tip").unwrap().radius().unwrap(), 22.0);
    Ok(())
}

#[test]
fn belt_has_the_open_belt_length() -> Result<(), Error> {
    for belt in [300.0, 400.0, 1000.0] {
        let centres = belt_drive::BeltDrive {
            belt,
            ..Default::default()
        }
        .build()?
        .number("centres")
        .unwrap();
        let slant = (20.0 / centres).asin();
        assert_near(2.0 * centres * slant.cos() + 50.0 * PI + 40.0 * slant, belt);
    }
    Ok(())
}

#[test]
fn linkage_keeps_its_branch_through_a_whole_turn() -> Result<(), Error> {
    for degrees in (0..=360).step_by(30).map(f64::from) {
        let joint = four_bar::FourBar {
            crank_angle: Angle::degrees(degrees),
        }
        .build()?
        .point("joint")
        .unwrap();
        let x = 30.0 * degrees.to_radians().cos() - 100.0;
        let y = 30.0 * degrees.to_radians().sin();
        let spread =
            ((70.0 * 70.0 + x * x + y * y - 90.0 * 90.0) / (2.0 * 70.0 * x.hypot(y))).acos();
        assert_near(joint.x, 100.0 + 70.0 * (y.atan2(x) - spread).cos());
        assert_near(joint.y, 70.0 * (y.atan2(x) - spread).sin());
    }
    Ok(())
}

#[test]
fn pulley_has_the_volume_that_pappus_gives() -> Result<(), Error> {
    let mouth = 13.0;
    let floor = 13.0 - 24.0 * 19f64.to_radians().tan();
    let centroid = 40.0 - 4.0 * (mouth + 2.0 * floor) / (mouth + floor);
    let groove = 2.0 * PI * centroid * 6.0 * (mouth + floor);
    let blank = 20.0 * disc(80.0) + 12.0 * disc(30.0) - 32.0 * disc(12.0);
    assert_near(
        pulley::Pulley::default().build()?.volume().unwrap(),
        blank - groove,
    );
    Ok(())
}

#[test]
fn beam_has_the_tabulated_properties_of_an_ipe_200() -> Result<(), Error> {
    let section = ipe_beam::IpeBeam::default().build()?.section()?;
    assert_eq!(
        format!(
            "{:.1} {:.0} {:.0}",
            section.area / 1e2,
            section.ixx / 1e4,
            section.iyy / 1e4
        ),
        "28.5 1943 142"
    );
    Ok(())
}

#[test]
fn profile_reaches_the_coordinates_of_the_annex() -> Result<(), Error> {
    let sketch = constrained_profile::ConstrainedProfile::default().build()?;
    for (name, ends) in [
        ("l1", [1, 0, 4, 0]),
        ("l2", [1, 4, 8, 4]),
        ("l3", [0, 1, 0, 3]),
        ("l4", [4, 0, 8, 4]),
    ] {
        let line = sketch.curve(name).unwrap();
        let found = [line.start().x, line.start().y, line.end().x, line.end().y];
        found
            .into_iter()
            .zip(ends)
            .for_each(|(found, expected)| assert_near(found, expected.into()));
    }
    assert!(sketch.warnings().is_empty());
    Ok(())
}

#[test]
fn nut_is_measured_across_its_flats() -> Result<(), Error> {
    assert_near(
        hex_nut::HexNut::default().build()?.section()?.area,
        3f64.sqrt() / 2.0 * 256.0 - disc(10.0),
    );
    Ok(())
}

#[test]
fn arm_loses_its_window_when_lightened() -> Result<(), Error> {
    let area = |lightened| {
        rocker_arm::RockerArm {
            lightened,
            ..Default::default()
        }
        .build()?
        .section()
    };
    let slant = (8.0f64 / 90.0).asin();
    let hull = 24.0 * 90.0 * slant.cos() + 256.0 * (PI / 2.0 + slant) + 64.0 * (PI / 2.0 - slant);
    assert_near(area(false)?.area, hull - disc(16.0) - disc(8.0));
    assert_near(area(false)?.area - area(true)?.area, 48.0 * 8.0 + disc(8.0));
    Ok(())
}

#[test]
fn gasket_has_an_elliptical_port() -> Result<(), Error> {
    assert_near(
        gasket::gasket()?.section()?.area,
        60.0 * 36.0 + disc(36.0) - PI * 18.0 * 11.0 - 2.0 * disc(8.0),
    );
    Ok(())
}

#[test]
fn enclosure_has_the_volume_of_its_features() -> Result<(), Error> {
    let sketch = enclosure::Enclosure::default().build()?;
    let outside = 16.0 * (80.0 * 56.0 - corners(6.0));
    let pocket = 14.0 * (76.0 * 52.0 - corners(4.0));
    let port = 2.0 * 14.0 * 8.0;
    let post = 5.0 * (disc(7.0) - disc(2.5));
    // The countersink is the frustum of a cone, 1 mm high, over 1 mm of plain hole.
    let screw_hole = (disc(5.4) * 2.7 - disc(3.4) * 1.7) / 3.0 + disc(3.4);
    assert_near(
        sketch.volume().unwrap(),
        outside - pocket - port + 4.0 * post - 2.0 * screw_hole,
    );
    Ok(())
}

#[test]
fn hub_has_the_mass_of_its_features() -> Result<(), Error> {
    let sketch = hub::Hub {
        bolts: 4,
        ..Default::default()
    }
    .build()?;
    // A keyway 6 mm wide reaches 2.8 mm past the bore.
    let chord = 91.0_f64.sqrt();
    let segment = 100.0 * 0.3_f64.asin() - 3.0 * chord;
    let bore = disc(20.0) + 6.0 * (12.8 - chord) - segment;
    let bolt_hole = 6.0 * disc(11.0) + 4.0 * disc(6.6);
    let volume = 10.0 * disc(80.0) + 20.0 * disc(40.0) - 30.0 * bore - 4.0 * bolt_hole;
    assert_near(sketch.mass().unwrap(), volume * 7.85e-3);
    Ok(())
}

#[test]
fn the_panels_of_the_box_fold_into_its_shell() -> Result<(), Error> {
    for (length, width, height, sheet) in [(120.0, 80.0, 50.0, 3.0), (81.0, 50.0, 40.0, 6.0)] {
        let panels = finger_box::FingerBox {
            length,
            width,
            height,
            sheet,
        }
        .build()?;
        let b = panels.edit();
        let [lid, front, side] = ["lid", "front", "side"].map(|name| b.find(name).unwrap());
        let home = |panel, x: f64, y: f64| b.translate(panel, true, -x, -y);
        let mut walls = Vec::new();
        for (panel, plane, far) in [
            (home(lid, 0.0, 0.0), b.xy(), height - sheet),
            (
                home(front, 0.0, width + 5.0),
                b.flat((0, sheet, 0), (0, -1, 0)),
                sheet - width,
            ),
            (
                home(side, length + 5.0, width + 5.0),
                b.yz(),
                length - sheet,
            ),
        ] {
            walls.extend([0.0, far].map(|from| {
                b.profile(&panel)
                    .on(&plane)
                    .extrude_between(from, from + sheet)
            }));
        }
        // They have the volume of the shell, so if they fill it they do not overlap.
        let shell = length * width * height
            - [length, width, height]
                .map(|size| size - 2.0 * sheet)
                .iter()
                .product::<f64>();
        assert_near(panels.area().unwrap() * sheet, shell);
        if cfg!(feature = "kernel") {
            let folded = b.build()?;
            assert_near(folded.volume().unwrap(), shell);
            assert_eq!(folded.faces(), Some(12));
        }
    }
    Ok(())
}

#[cfg(feature = "kernel")]
#[test]
fn the_case_has_the_volume_of_its_features() -> Result<(), Error> {
    let case = sensor_case::SensorCase::default().build()?;
    let shell = 18.0 * (80.0 * 56.0 - corners(6.0)) - 16.0 * (76.0 * 52.0 - corners(4.0));
    let port = 2.0 * (6.0 * 4.0 + disc(4.0));
    let countersink = (disc(6.3) * 3.15 - disc(3.4) * 1.7) / 3.0;
    let post = 5.0 * disc(8.0) - countersink - (7.0 - 1.45) * disc(3.4);
    assert!((case.volume().unwrap() - (shell - port + 4.0 * post)).abs() < 1e-5);
    Ok(())
}

#[test]
fn the_suppliers_plate_is_healed_to_its_true_size() -> Result<(), Error> {
    let plate = supplier_plate::SupplierPlate::default().build()?;
    let outline = 120.0 * 60.0 - corners(15.0) / 4.0;
    let holes = 2.0 * disc(8.0) + disc(24.0) + 2.0 * disc(6.0);
    assert_near(plate.volume().unwrap(), 5.0 * (outline - holes));
    assert_eq!(plate.warnings().len(), 0);
    Ok(())
}
