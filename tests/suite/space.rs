//! Planes, inserted sketches, and geometry imported from space.

use crate::support::{assert_near, built, refused, through};
use nalgebra::Point3;
use sketch_dsl::fixtures::assert_same_shape;
use sketch_dsl::prelude::*;
use sketch_dsl::{Code, CurveKind};
use std::f64::consts::PI;

#[test]
fn a_plane_and_a_depth_stay_parametric_through_step() -> Result<(), Error> {
    let sketch = built(
        "param lift = 5; param depth = 2; plane(origin: (0, lift, 0), normal: (0, 1, 0)); circle((0, 0), radius: 1); extrude(depth);",
    );
    let back = through(Format::Step, &sketch).with([("lift", 7.0), ("depth", 3.0)])?;
    assert_near(back.volume().unwrap(), 3.0 * PI);
    assert_near((back.placement() * Point3::origin()).y, 7.0);
    Ok(())
}

#[test]
fn an_inserted_sketch_is_placed_by_constraints() -> Result<(), Error> {
    let key = sketch! { units cm; line((0, 0), (1, 0)); circle((1, 0), radius: 0.2); }?;
    let sketch = sketch! {
        let k = insert(#key, at: ~(3, 3), angle: ~80deg);
        coincident(k[0].start, (2, 2));
        vertical(k[0]);
        let eye = k[1].centre;
        require fully_constrained;
    }?;
    assert_near(sketch.point("eye").unwrap().y, 12.0);
    assert_same_shape(&sketch, &through(Format::Step, &sketch), 1e-9);
    Ok(())
}

/// Checks the total length of what was imported, and that it comes back from each format as the
/// given entity.
#[track_caller]
pub fn assert_imported(sketch: &Sketch, entity: &str, length: f64) {
    assert!(
        sketch.to_text(Format::Step).unwrap().contains(entity),
        "there is no {entity}"
    );
    for sketch in [
        sketch.clone(),
        through(Format::Step, sketch),
        through(Format::Json, sketch),
    ] {
        let imported = sketch.curves().filter(|curve| curve.is_construction());
        assert_near(imported.map(|curve| curve.length()).sum(), length);
        assert!(
            sketch.to_text(Format::Step).unwrap().contains(entity),
            "{entity} is lost"
        );
    }
}

#[test]
fn points_are_imported_and_can_be_constrained_to() {
    let sketch = built(
        "let p = project((1, 2, 3), along: (1, 0, 1)); let q = intersect(space_line((0, 0, -1), (4, 8, 3)));
        let a = line(~(0, 0), ~(1, 1)); coincident(a.start, p); coincident(a.end, q);",
    );
    assert_near(sketch.length(), 3.0);
    assert_imported(&sketch, "IMPLICIT_PLANAR_PROJECTION_POINT", 0.0);
    assert_imported(&sketch, "IMPLICIT_PLANAR_INTERSECTION_POINT", 0.0);
}

#[test]
fn curves_are_imported_exactly() {
    let with = |import: &str| built(&format!("point((0, 0)); let c = {import};"));
    assert_imported(
        &with("project(space_line((0, 0, 1), (3, 4, 9)))"),
        "IMPLICIT_PROJECTED_CURVE",
        5.0,
    );
    assert_imported(
        &with("intersect(sphere((0, 0, 3), radius: 5))"),
        "IMPLICIT_INTERSECTION_CURVE",
        8.0 * PI,
    );
    assert_imported(
        &with("intersect(torus((0, 0, 0), axis: (0, 0, 1), radii: (5, 1)))"),
        "IMPLICIT_INTERSECTION_CURVE",
        20.0 * PI,
    );
    let slanted = with("intersect(cylinder((0, 0, 0), axis: (3, 0, 4), radius: 2))");
    let ellipse = slanted.curves().next().unwrap();
    assert_eq!(ellipse.kind(), CurveKind::Ellipse);
    assert_near(
        ellipse.length(),
        built("ellipse(centre: (0, 0), radii: (2.5, 2));").length(),
    );
}

#[test]
fn a_solid_gives_its_section_and_its_silhouette() -> Result<(), Error> {
    let tube = sketch! { circle((0, 0), radius: 5); circle((0, 0), radius: 3); extrude(10); }?;
    assert_imported(
        &sketch! { plane(xz); point((0, 0)); section(#tube); }?,
        "IMPLICIT_MODEL_INTERSECTION_CURVE",
        48.0,
    );
    assert_imported(
        &sketch! { plane(xz); point((0, 0)); silhouette(#tube); }?,
        "IMPLICIT_SILHOUETTE_CURVE",
        40.0,
    );
    Ok(())
}

#[test]
fn a_case_with_no_exact_form_is_refused() {
    let error = refused(
        "intersect(torus((0, 0, 0), axis: (1, 0, 9), radii: (5, 1)));",
        Code::Geometry,
    );
    assert!(error.to_string().contains("exact"), "{error}");
}
