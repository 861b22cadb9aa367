//! Loops, areas and triangles as plain data, and kurbo's paths.

use crate::support::{assert_near, built};
use sketch_dsl::{Code, Loop};

const CHORD: f64 = 1e-3;

/// Sketches, with how many holes each of their pieces has.
const SHAPES: [(&str, &[usize]); 6] = [
    (
        "fillet(rectangle((0, 0), (40, 20)), radius: 4); slot((9, 9), (20, 9), width: 4); circle((30, 9), radius: 3);",
        &[2],
    ),
    (
        "for r in [20, 15, 10] { circle((0, 0), radius: r); }",
        &[1, 0],
    ),
    (
        "ellipse(centre: (0, 0), radii: (20, 9)) - spline([(-5, 0), (0, 4), (6, 1), (0, -3)], closed: true);",
        &[1],
    ),
    (
        "rectangle((0, 0), (9, 9)); rectangle((9, 9), (12, 12));",
        &[0, 0],
    ),
    ("text(\"B\", height: 10);", &[2]),
    (
        "hole(extrude(rectangle((0, 0), (9, 9)), depth: 2), at: (4, 4), diameter: 3);",
        &[1],
    ),
];

fn polygon_area(corners: &[[f64; 2]]) -> f64 {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    sides
        .map(|([x, y], [next_x, next_y])| (x * next_y - y * next_x) / 2.0)
        .sum()
}

/// The polygon of the ends, and the segment of a circle on each chord.
fn area_of_segments(boundary: &Loop) -> f64 {
    let arcs = boundary
        .segments
        .iter()
        .filter(|segment| segment.bulge != 0.0);
    let caps = arcs.map(|arc| {
        let chord = (arc.end[0] - arc.start[0]).hypot(arc.end[1] - arc.start[1]);
        let sweep = 4.0 * arc.bulge.atan();
        (chord / 2.0 / (sweep / 2.0).sin()).powi(2) * (sweep - sweep.sin()) / 2.0
    });
    polygon_area(&Vec::from_iter(
        boundary.segments.iter().map(|segment| segment.start),
    )) + caps.sum::<f64>()
}

/// The area of a flat sketch, or of a solid that is 2 thick.
fn true_area(sketch: &sketch_dsl::Sketch) -> f64 {
    sketch
        .area()
        .or(sketch.volume().map(|volume| volume / 2.0))
        .unwrap()
}

#[test]
fn loops_and_triangles_cover_the_area() {
    for (source, holes) in SHAPES {
        let sketch = built(source);
        let areas = sketch.areas(CHORD).unwrap();
        assert_eq!(
            Vec::from_iter(areas.iter().map(|area| area.holes.len())),
            holes,
            "{source}"
        );

        let loops = sketch.loops(CHORD).unwrap();
        assert!(
            loops
                .iter()
                .all(|own| own.is_hole == (polygon_area(&own.polygon) < 0.0))
        );
        let of_polygons: f64 = loops.iter().map(|own| polygon_area(&own.polygon)).sum();
        let of_segments: f64 = loops.iter().map(area_of_segments).sum();
        for area in [of_polygons, of_segments] {
            assert!(
                (area - true_area(&sketch)).abs() < 300.0 * CHORD,
                "{source}: {area}"
            );
        }

        let filling = sketch.triangles(CHORD).unwrap();
        let size = |corners: &[u32; 3]| {
            polygon_area(&corners.map(|corner| filling.vertices[corner as usize]))
        };
        assert!(filling.triangles.iter().all(|corners| size(corners) > 0.0));
        assert_near(filling.triangles.iter().map(size).sum(), of_polygons);
    }
    let exact = built(SHAPES[0].0);
    assert_near(
        exact.loops(1.0).unwrap().iter().map(area_of_segments).sum(),
        true_area(&exact),
    );
}

#[test]
fn a_hole_that_touches_the_outline_is_still_filled_round() {
    let sketch = built("rectangle((0, 0), (20, 10)); circle((8, 3), radius: 3);");
    let filling = sketch.triangles(CHORD).unwrap();
    let sizes = filling
        .triangles
        .iter()
        .map(|corners| polygon_area(&corners.map(|corner| filling.vertices[corner as usize])));
    assert!((sizes.sum::<f64>() - true_area(&sketch)).abs() < 20.0 * CHORD);
}

#[test]
fn what_has_no_area_or_no_sound_chord_is_refused() {
    let code = |source, chord| built(source).triangles(chord).unwrap_err().code();
    assert_eq!(code("line((0, 0), (1, 1));", CHORD), Code::Geometry);
    assert_eq!(code(SHAPES[1].0, f64::NAN), Code::Rule);
    assert_eq!(code(SHAPES[1].0, 1e-300), Code::Limit);
}

#[cfg(feature = "kurbo")]
#[test]
fn kurbo_measures_the_same_and_gives_it_back() {
    use sketch_dsl::Sketch;
    use sketch_dsl::kurbo::{BezPath, Circle, Point, RoundedRect, Shape};

    for (source, _) in SHAPES {
        let sketch = built(source);
        let path = sketch.to_bez_path(1e-7).unwrap();
        assert!((path.area() - true_area(&sketch)).abs() < 1e-4, "{source}");
        assert_near(
            Sketch::from_bez_path(&path).unwrap().area().unwrap(),
            path.area(),
        );
    }
    let open = built("polyline([(0, 0), (3, 4), (3, 9)]);")
        .to_bez_path(0.1)
        .unwrap();
    assert_near(open.perimeter(1e-9), 10.0);

    let pill = RoundedRect::new(0.0, 0.0, 40.0, 10.0, 5.0).to_path(1e-3);
    for path in [pill, Circle::new((3.0, 4.0), 7.0).to_path(1e-3)] {
        assert_near(
            Sketch::from_bez_path(&path).unwrap().area().unwrap(),
            path.area().abs(),
        );
    }

    let mut unsound = BezPath::new();
    unsound.move_to(Point::ZERO);
    unsound.line_to(Point::new(f64::NAN, 1.0));
    assert!(Sketch::from_bez_path(&unsound).is_err());
}
