//! Loops, section properties and volumes, against formulas.

use crate::support::{Random, assert_near, built, refused};
use sketch_dsl::Code;
use std::f64::consts::PI;

#[test]
fn a_turned_rectangle_has_its_principal_moments() {
    let section =
        built("rotate(rectangle(centre: (7, -3), size: (12, 4)), about: (7, -3), by: 30deg);")
            .section()
            .unwrap();
    let least = 12.0 * 64.0 / 12.0;
    let most = 4.0 * 1728.0 / 12.0;
    assert_near(section.principal_moments[0], most);
    assert_near(section.principal_moments[1], least);
    assert_near(section.ixx, 0.75 * least + 0.25 * most);
    assert_near(section.ixy, (most - least) * 3f64.sqrt() / 4.0);
    assert_near(section.centroid.x, 7.0);
    assert_near(section.perimeter, 32.0);
}

#[test]
fn conics_have_exact_properties() {
    let ellipse = built("ellipse(centre: (1, 2), radii: (5, 3));")
        .section()
        .unwrap();
    assert_near(ellipse.area, 15.0 * PI);
    assert_near(ellipse.ixx, PI * 5.0 * 27.0 / 4.0);
    let segment =
        built("parabola(start: (0, 0), shoulder: (3, 5), end: (6, 0)); line((0, 0), (6, 0));")
            .section()
            .unwrap();
    assert_near(segment.area, 20.0);
    assert_near(segment.centroid.y, 2.0);
}

#[test]
fn loops_nest_even_odd() {
    assert_near(
        built("for r in [2, 5, 1, 4, 3] { circle((0, 0), radius: r); }")
            .area()
            .unwrap(),
        15.0 * PI,
    );
}

#[test]
fn curves_may_come_in_any_order_and_direction() {
    let mut random = Random(1);
    for _ in 0..30 {
        let corner = |i: i32| {
            let radius = random.between(2.0, 9.0);
            let angle = f64::from(i) * PI / 4.0;
            (radius * angle.cos(), radius * angle.sin())
        };
        let corners: Vec<(f64, f64)> = (0..8).map(corner).collect();
        let mut sides: Vec<_> = (0..8).map(|i| [corners[i], corners[(i + 1) % 8]]).collect();
        let shoelace: f64 = sides
            .iter()
            .map(|[p, q]| (p.0 * q.1 - p.1 * q.0) / 2.0)
            .sum();
        for i in 0..8 {
            sides[i].rotate_left(random.below(2));
            sides.swap(i, random.below(i + 1));
        }
        let source: String = sides
            .iter()
            .map(|[p, q]| format!("line({p:?}, {q:?});"))
            .collect();
        assert_near(built(&source).area().unwrap(), shoelace);
    }
}

#[test]
fn a_gap_or_a_crossing_is_placed_and_measured() {
    let gap = refused(
        "polyline([(0, 0), (4, 0), (4, 3), (0, 0.25)]); require closed;",
        Code::Require,
    )
    .to_string();
    assert!(gap.contains("gap of 0.25 mm"), "{gap}");
    let cross = refused(
        "polyline([(0, 0), (4, 4), (4, 0), (0, 4)], closed: true); require closed;",
        Code::Require,
    );
    assert!(cross.to_string().contains("(2, 2)"), "{cross}");
}

#[test]
fn ten_thousand_holes_are_subtracted() {
    let plate = built(
        "rectangle((0, 0), (303, 303)); grid(circle((3, 3), radius: 1), rows: 100, columns: 100, spacing: (3, 3));",
    );
    assert_near(plate.area().unwrap(), 303.0 * 303.0 - 1e4 * PI);
}

#[test]
fn revolved_volumes_follow_pappus() {
    let axis = "revolve(about: centreline((0, 0), (0, 1))";
    assert_near(
        built(&format!("circle((5, 0), radius: 2); {axis}, by: 90deg);"))
            .volume()
            .unwrap(),
        10.0 * PI * PI,
    );
    let ball = built(&format!(
        "arc(through: [(0, -3), (3, 0), (0, 3)]); line((0, -3), (0, 3)); {axis});"
    ));
    assert_near(ball.volume().unwrap(), 36.0 * PI);
    refused(
        &format!("circle((1, 0), radius: 2); {axis});"),
        Code::Geometry,
    );
}
