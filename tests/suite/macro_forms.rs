//! Both forms of the macro, as programs use them.

use crate::support::assert_near;
use sketch_dsl::Code;
use sketch_dsl::prelude::*;

sketch! {
    /// Has a parameter of each kind.
    part Fan;
    param radius = 2cm in 1cm..=9cm;
    param blades: int = 3 in 2..=9;
    param twist = 10deg;
    param hub = true;
    ring(line((5, 0), polar(radius, twist)), about: (0, 0), count: blades);
    if hub { circle((0, 0), radius: 5); }
}

#[test]
fn a_part_has_typed_fields_and_serde() {
    let Fan {
        radius,
        blades,
        twist,
        hub,
    } = Fan::default();
    assert_eq!(
        (radius, blades, twist, hub),
        (20.0_f64, 3_u32, Angle::degrees(10.0), true)
    );
    let fan: Fan = serde_json::from_str(r#"{"blades": 5, "hub": false}"#).unwrap();
    assert_eq!(fan.build().unwrap().curves().count(), 5);
    assert_eq!(
        serde_json::from_str::<Fan>(&serde_json::to_string(&fan).unwrap())
            .unwrap()
            .blades,
        5
    );
}

#[test]
fn a_value_outside_its_domain_is_an_error() {
    assert_eq!(
        Fan {
            blades: 10,
            ..Fan::default()
        }
        .build()
        .unwrap_err()
        .code(),
        Code::Domain
    );
}

#[test]
fn a_built_part_can_change_a_parameter_that_decides_an_if() {
    let mut fan = Fan::default().build().unwrap();
    fan.set("blades", 4).unwrap();
    assert_eq!(fan.curves().count(), 5);
    fan.set("hub", false).unwrap();
    assert_eq!(fan.curves().count(), 4);
    assert_eq!(
        fan.report().to_json(),
        Fan {
            blades: 4,
            hub: false,
            ..Fan::default()
        }
        .build()
        .unwrap()
        .report()
        .to_json()
    );
}

#[test]
fn rust_values_come_in_and_are_evaluated_once() -> Result<(), Error> {
    let corners = vec![[0.0, 0.0], [4.0, 0.0], [0.0, 3.0]];
    let turn = Angle::degrees(90.0);
    let mut calls = 0;
    let mut next = || {
        calls += 1;
        nalgebra::Point2::new(1.0, 1.0)
    };
    let sketch = sketch! {
        let t = polyline(#corners, closed: #(1 < 2));
        for i in 0..2 { rotate(t, about: #(next()), by: #turn); }
    }?;
    assert_near(sketch.section()?.centroid.x, 2.0 - 4.0 / 3.0);
    assert_eq!(calls, 1);
    Ok(())
}

#[test]
fn a_fault_that_needs_a_rust_value_has_its_file_and_line() {
    let radius = 9.0;
    let error = sketch! { fillet(rectangle((0, 0), (10, 10)), radius: #radius); }.unwrap_err();
    let place = &error.diagnostics()[0].places[0];
    assert_eq!((error.code(), place.line), (Code::Geometry, line!() - 2));
    assert!(place.file.as_deref().unwrap().ends_with("macro_forms.rs"));
}

#[test]
fn work_past_the_compiler_s_budget_is_checked_at_run_time() {
    let crowded = sketch! {
        let holes = grid(circle((0, 0), radius: 1), rows: 150, columns: 150, spacing: (3, 3));
        require holes[22_499].centre.x < 100;
    };
    assert_eq!(crowded.unwrap_err().code(), Code::Require);
}

#[test]
fn both_forms_work_inside_macro_rules() -> Result<(), Error> {
    macro_rules! washer {
        ($visibility:vis $name:ident, $bore:literal) => {
            sketch! { $visibility part $name; param bore = $bore; circle((0, 0), diameter: bore); }
        };
    }
    macro_rules! square {
        ($side:expr, $outside:expr) => {
            sketch! { rectangle((0, 0), (2 * $side, #($outside))); }
        };
    }
    washer!(pub Small, 3);
    assert_near(
        Small::default().build()?.length(),
        3.0 * std::f64::consts::PI,
    );
    let height = 5;
    assert_near(square!(1 + 2, height)?.section()?.area, 30.0);
    Ok(())
}

sketch! {
    #[cfg(any())]
    part Absent;
    circle((0, 0), radius: 1);
}

#[test]
fn sketches_and_errors_cross_threads() {
    fn is_shareable<T: Send + Sync + 'static>() {}
    let _ = (is_shareable::<Sketch>, is_shareable::<Error>);
    let [good, bad] = [3, 99].map(|blades| {
        std::sync::Arc::new(
            Fan {
                blades,
                ..Fan::default()
            }
            .build(),
        )
    });
    assert!(
        std::thread::spawn(move || good.is_ok() && bad.is_err())
            .join()
            .unwrap()
    );
}
