//! Members of a family: they stay on their branch, and are the same however they are come by.

use crate::support::{Random, assert_near, built};
use nalgebra::{Point2, Vector2};
use sketch_dsl::{Angle, Code, Format, Limits, Sketch, sketch};

/// The point at these distances from `a` and `b`, on their left if `side` is 1.
fn apex(a: Point2<f64>, b: Point2<f64>, [r, s]: [f64; 2], side: f64) -> Point2<f64> {
    let span = (b - a).norm();
    let along = (span * span + r * r - s * s) / (2.0 * span);
    let unit = (b - a) / span;
    a + unit * along + Vector2::new(-unit.y, unit.x) * side * (r * r - along * along).sqrt()
}

#[test]
fn a_strip_of_triangles_keeps_every_side_through_any_change() {
    // Two sets of lengths that make triangles do so all the way between them. Some are nearly flat.
    let random = &mut Random(19);
    for _ in 0..std::env::var("SEEDS").map_or(200, |count| count.parse().unwrap()) {
        let lengths = |random: &mut Random| {
            let mut base = 10.0;
            [(); 4].map(|()| {
                let flatness = [1e-3, 0.05, 1.0, 4.0][random.below(4)];
                let (sum, difference) = (base * (1.0 + flatness), base * random.between(-0.8, 0.8));
                base = (sum - difference) / 2.0;
                [(sum + difference) / 2.0, base]
            })
        };
        let sides = [(); 4].map(|()| [1.0, -1.0][random.below(2)]);
        let places = |lengths: [[f64; 2]; 4]| {
            let mut points = vec![Point2::origin(), Point2::new(10.0, 0.0)];
            (0..4).for_each(|i| points.push(apex(points[i], points[i + 1], lengths[i], sides[i])));
            points
        };
        let (first, second) = (lengths(random), lengths(random));
        let mut source = String::from("let p0 = (0, 0); let p1 = (10, 0);");
        let mut settings = Vec::new();
        for (i, at) in places(first)[2..].iter().enumerate() {
            source += &format!("let p{} = ~({:?}, {:?}); point(p{0});", i + 2, at.x, at.y);
            for end in 0..2 {
                let name = format!("d{i}_{end}");
                source += &format!(
                    "param {name} = {:?}; distance(p{}, p{}) == {name};",
                    first[i][end],
                    i + end,
                    i + 2
                );
                settings.push((name, second[i][end]));
            }
        }
        let changed = built(&source).with(settings.clone()).unwrap();
        for (i, expected) in places(second).iter().enumerate() {
            let found = changed.point(&format!("p{i}")).unwrap();
            assert!(
                (found - expected).norm() < 1e-5,
                "p{i} of {source} with {settings:?}"
            );
        }
    }
}

#[test]
fn whole_turns_of_a_parameter_are_followed_and_not_skipped() {
    // The half angle has two solutions, which change places with each turn.
    let sketch = built(
        "param t = 20deg; let a = ~10deg; point(polar(1, a));
        sin(2 * a) == sin(t); cos(2 * a) == cos(t); allow redundant;",
    );
    for degrees in [380.0, 740.0, -340.0, 200.0_f64] {
        let changed = sketch.with([("t", Angle::degrees(degrees))]).unwrap();
        assert_near(
            changed.points().next().unwrap().x,
            (degrees / 2.0).to_radians().cos(),
        );
    }
}

#[test]
fn a_fixed_curve_that_a_parameter_draws_follows_it() {
    // What `fixed` holds to is worked out beside the tape, which so does not know of the change.
    let sketch = built(
        "param w = 4; let l = line((0, 0), (w + ~1, 0)); fixed(l); let p = ~(2, 3);
        point(p); distance(p, l.start) == 5; distance(p, l.end) == 5;",
    );
    assert_near(sketch.with([("w", 7)]).unwrap().point("p").unwrap().y, 3.0);
}

#[test]
fn a_dimension_that_turns_negative_is_an_error() {
    let sketch = built(
        "param h = 2; let l = line((0, 0), (9, 0)); let p = ~(1, 2); point(p); p.x == 1; distance(p, l) == h;",
    );
    assert_eq!(sketch.with([("h", -2)]).unwrap_err().code(), Code::Rule);
}

sketch! {
    part Lever;
    param reach = 30;
    param holes: int = 2;
    let tip = ~(20, 20);
    let arm = line((0, 0), tip);
    length(arm) == reach;
    tip.y == 20;
    for i in 0..holes { circle((5 * i, -5), radius: 1); }
}

#[test]
fn a_part_builds_the_same_whatever_it_built_before() {
    let text = |part: Lever| {
        let built = part.build().map_err(|error| error.to_string());
        built.map(|sketch: Sketch| {
            [Format::Step, Format::Json].map(|format| sketch.to_text(format).unwrap())
        })
    };
    let parts = [
        (30.0, 2),
        (52.0, 2),
        (25.0, 5),
        (10.0, 5),
        (52.0, 2),
        (f64::NAN, 2),
        (30.0, 2),
    ]
    .map(|(reach, holes)| Lever { reach, holes });
    let in_turn = parts.map(text);
    // Under other limits than the last member's, a part is built from the start.
    for ((part, expected), extra) in parts.into_iter().zip(&in_turn).zip(1..) {
        let mut limits = Limits::default();
        limits.work += extra;
        assert_eq!(&limits.apply(|| text(part)), expected);
    }
    assert_eq!(
        in_turn.each_ref().map(Result::is_ok),
        [true, true, true, false, true, false, true]
    );
    assert_near(parts[1].build().unwrap().point("tip").unwrap().x, 48.0);

    let mut limits = Limits::default();
    limits.curves = 2;
    assert_eq!(
        limits.apply(|| parts[1].build()).unwrap_err().code(),
        Code::Limit
    );
}
