//! Properties of the constructions, on seeded random curves.

use crate::support::{Random, built, refused};
use nalgebra::{Point2, Similarity2, Vector2};
use sketch_dsl::{Code, Curve, Sketch};

const KINDS: [&str; 5] = ["line", "arc", "elliptical", "parabola", "spline"];

/// Writes points and lengths after a rigid motion and a scaling.
struct Pen(Similarity2<f64>);

impl Pen {
    fn at(&self, x: f64, y: f64) -> String {
        let point = self.0 * Point2::new(x, y);
        format!("({:?}, {:?})", point.x, point.y)
    }

    /// A curve through the origin that runs roughly along x, or along y if `upright`.
    fn curve(&self, kind: &str, bend: f64, upright: bool) -> String {
        let at = |u, v| {
            if upright {
                self.at(v, u)
            } else {
                self.at(u, v)
            }
        };
        match kind {
            "line" => format!("line({}, {})", at(-10.0, -bend), at(10.0, bend)),
            "arc" => format!(
                "arc(through: [{}, {}, {}])",
                at(-10.0, bend),
                at(0.0, 0.0),
                at(10.0, bend)
            ),
            "elliptical" => {
                format!(
                    "ellipse(centre: {}, axis: {}, side: {})",
                    at(0.0, -20.0),
                    at(30.0, -20.0),
                    at(0.0, 0.0)
                )
            }
            "parabola" => {
                format!(
                    "parabola(start: {}, shoulder: {}, end: {})",
                    at(-10.0, bend),
                    at(0.0, 0.0),
                    at(10.0, bend)
                )
            }
            _ => {
                format!(
                    "spline([{}, {}, {}, {}])",
                    at(-10.0, bend),
                    at(0.0, 0.0),
                    at(5.0, bend / 4.0),
                    at(10.0, -bend)
                )
            }
        }
    }

    fn filleted(&self, kinds: [&str; 2], bends: [f64; 2], radius: f64) -> Sketch {
        let a = self.curve(kinds[0], bends[0], false);
        let b = self.curve(kinds[1], bends[1], true);
        let radius = radius * self.0.scaling();
        let near = self.at(1.5, 1.5);
        built(&format!(
            "let a = {a}; let b = {b}; let f = fillet(a, b, radius: {radius:?}, near: {near}, trim: false);"
        ))
    }
}

fn pairs() -> impl Iterator<Item = [&'static str; 2]> {
    KINDS.into_iter().flat_map(|a| KINDS.map(|b| [a, b]))
}

fn bends(random: &mut Random) -> [f64; 2] {
    [(); 2].map(|()| random.between(0.3, 2.0) * [-1.0, 1.0][random.below(2)])
}

/// A circle touches a curve at `point` if that is on the curve, and no point of the curve is nearer
/// its centre.
#[track_caller]
fn assert_touches(circle: Curve, point: Point2<f64>, curve: Curve) {
    let centre = circle.centre().unwrap();
    let radius = circle.radius().unwrap();
    assert!((curve.nearest(point) - point).norm() < 1e-7);
    let nearest = (0..=2000)
        .map(|i| (curve.point_at(f64::from(i) / 2000.0) - centre).norm())
        .fold(f64::MAX, f64::min);
    assert!(
        nearest > radius - 1e-9 && nearest < radius + 2e-3,
        "{nearest} from the centre, for a radius of {radius}"
    );
}

#[test]
fn a_fillet_is_tangent_to_both_curves() {
    let mut random = Random(1);
    for kinds in pairs() {
        let radius = random.between(0.5, 2.5);
        let sketch = Pen(Similarity2::identity()).filleted(kinds, bends(&mut random), radius);
        let [a, b, fillet] = ["a", "b", "f"].map(|name| sketch.curve(name).unwrap());
        assert!((fillet.radius().unwrap() - radius).abs() < 1e-12);
        assert_touches(fillet, fillet.start(), a);
        assert_touches(fillet, fillet.end(), b);
    }
}

#[test]
fn a_fillet_does_not_depend_on_place_or_scale() {
    let mut random = Random(2);
    for kinds in pairs().chain(pairs()) {
        let bends = bends(&mut random);
        let scale = 10f64.powf(random.between(-4.0, 6.0));
        let shift = Vector2::new(random.between(-1e3, 1e3), random.between(-1e3, 1e3)) * scale;
        let motion = Similarity2::new(shift, random.between(0.0, 7.0), scale);
        let [plain, moved] =
            [Similarity2::identity(), motion].map(|by| Pen(by).filleted(kinds, bends, 1.5));
        let plain = plain.curve("f").unwrap();
        let moved = moved.curve("f").unwrap();
        for share in [0.0, 0.5, 1.0] {
            assert!(
                (motion * plain.point_at(share) - moved.point_at(share)).norm() < 1e-7 * scale,
                "{kinds:?}"
            );
        }
    }
}

#[test]
fn a_circle_touches_three_curves_of_any_kinds() {
    let mut random = Random(3);
    for (index, [first, second]) in pairs().enumerate() {
        let pen = Pen(Similarity2::identity());
        let third = Pen(Similarity2::new(Vector2::new(4.0, 4.0), 2.356, 1.0)).curve(
            KINDS[index % 5],
            0.4,
            false,
        );
        let [a, b] = bends(&mut random).map(|bend| bend / 2.0);
        let sketch = built(&format!(
            "let a = {}; let b = {}; let c = {third}; let k = circle(tangent: [a, b, c], near: [(2.3, 0), (0, 2.3), (4, 4)]);",
            pen.curve(first, a, false),
            pen.curve(second, b, true)
        ));
        let circle = sketch.curve("k").unwrap();
        for curve in ["a", "b", "c"].map(|name| sketch.curve(name).unwrap()) {
            assert_touches(circle, curve.nearest(circle.centre().unwrap()), curve);
        }
    }
}

#[test]
fn the_largest_radius_that_an_error_offers_fits() {
    let mut random = Random(4);
    for _ in 0..40 {
        let x = random.between(-8.0, 8.0);
        let y = random.between(2.0, 9.0);
        let source = |radius: &str| {
            format!("fillet(line((10, 0), (0, 0)), line((0, 0), ({x}, {y})), radius: {radius});")
        };
        let help = refused(&source("500"), Code::Geometry).diagnostics()[0]
            .help
            .clone()
            .unwrap();
        let offered = help
            .split(' ')
            .find(|word| word.parse::<f64>().is_ok())
            .expect(&help);
        let largest = x.hypot(y).min(10.0) * (y.atan2(x) / 2.0).tan();
        assert!(
            (offered.parse::<f64>().unwrap() / largest - 1.0).abs() < 1e-3,
            "{help}, not {largest}"
        );
        built(&source(offered));
    }
}
