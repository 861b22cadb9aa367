//! The least distance between whole outlines.

use crate::support::{assert_near, built, refused, through};
use sketch_dsl::{Code, Format};

#[test]
fn it_is_taken_between_the_curves_as_they_are_drawn() {
    for (first, second, expected) in [
        (
            "rectangle((0, 0), (20, 10))",
            "circle((6, 4), radius: 1)",
            3.0,
        ),
        (
            "rectangle((0, 0), (1, 1))",
            "rectangle((4, 5), (9, 9))",
            5.0,
        ),
        (
            "circle((0, 0), radius: 10)",
            "circle((3, 4), radius: 2)",
            3.0,
        ),
        (
            "circle((0, 0), radius: 10)",
            "circle((0, 0), radius: 6)",
            4.0,
        ),
        (
            "arc(through: [(5, 0), (0, 5), (-5, 0)])",
            "point((5, -2))",
            2.0,
        ),
        (
            "ellipse(centre: (0, 0), radii: (9, 4))",
            "line((-3, 6), (5, 6))",
            2.0,
        ),
        (
            "ellipse(centre: (0, 0), radii: (9, 4))",
            "ellipse(centre: (0, 9), radii: (7, 2))",
            3.0,
        ),
        (
            "parabola(start: (-4, 16), shoulder: (0, 0), end: (4, 16))",
            "point((0, 2.5))",
            1.5,
        ),
        ("circle((0, 0), radius: 5)", "line((0, 0), (9, 1))", 0.0),
    ] {
        for [a, b] in [[first, second], [second, first]] {
            let sketch = built(&format!("let gap = clearance({a}, {b});"));
            assert_near(sketch.number("gap").unwrap(), expected);
            assert_eq!(sketch.curves().count(), 0);
        }
    }
    refused(
        "let gap = clearance(circle((30, 1), radius: 3), x_axis);",
        Code::Type,
    );
    refused(
        "let gap = clearance([], circle((0, 0), radius: 1));",
        Code::Geometry,
    );
}

#[test]
fn the_solver_meets_it_and_every_file_keeps_it() {
    let source = "units inch; param wall = 2 in 1..=4;
        let plate = fillet(polyline([(0, 0), (40, 0), (0, 30)], closed: true), radius: 3);
        let bore = circle((12, 12), radius: ~1);
        clearance(plate, bore) == wall;
        require clearance(bore, point((12, 12))) > 4;";
    // The hypotenuse is 3x + 4y = 120, which is 7.2 from the centre.
    for format in [Format::Source, Format::Json, Format::Step] {
        let back = through(format, &built(source));
        let printed = through(Format::Source, &back);
        for sketch in [back, printed] {
            let changed = sketch.with([("wall", 3.0)]).unwrap();
            assert_near(changed.curve("bore").unwrap().radius().unwrap(), 4.2);
            assert_eq!(
                sketch.with([("wall", 3.5)]).unwrap_err().code(),
                Code::Require
            );
        }
    }
}
