//! Solids that need the kernel, against their formulas.

use crate::step_files::{findings, step};
use crate::support::{assert_near, built, refused, through};
use sketch_dsl::{Code, Format, Limits, Plane, Schema, Sketch, WriteOptions, sketch};
use std::f64::consts::PI;

const BLOCK: &str = "let block = extrude(rectangle((0, 0), (30, 20)), depth: 10);";

/// Checks the volume, that the mesh encloses about as much, and how many faces there are.
fn assert_solid(source: &str, volume: f64, faces: usize) -> Sketch {
    let sketch = built(source);
    assert!(
        (sketch.volume().unwrap() - volume).abs() < 1e-7 * volume,
        "{source}: {:?} is not {volume}",
        sketch.volume()
    );
    assert_eq!(sketch.faces(), Some(faces), "{source}");
    let mesh = sketch.mesh(0.05).unwrap();
    let cone = |corners: &[u32; 3]| {
        let [a, b, c] = corners.map(|corner| mesh.vertices()[corner as usize].coords);
        a.dot(&b.cross(&c)) / 6.0
    };
    let enclosed: f64 = mesh.triangles().iter().map(cone).sum();
    assert!(
        (enclosed - volume).abs() < 0.05 * sketch.surface().unwrap(),
        "{source}"
    );
    sketch
}

#[test]
fn extrusions_on_two_planes_are_united_with_their_faces_merged() {
    let rib =
        "extrude(polyline([(0, 10), (12, 10), (0, 19)], closed: true), from: -20, to: 0, on: xz)";
    let disc = "extrude(circle((20, 10), radius: 4), depth: 15)";
    let part = assert_solid(
        &format!("{BLOCK} block + {disc} + {rib};"),
        6000.0 + 80.0 * PI + 1080.0,
        9,
    );
    assert_eq!(part.solid_bounds().unwrap()[1], [30.0, 20.0, 19.0].into());
    assert_eq!(
        step(&part, Schema::Ap214).matches("ADVANCED_FACE").count(),
        9
    );
}

#[test]
fn equal_cylinders_cross() {
    let rods = |sign| {
        format!(
            "extrude(circle((0, 0), radius: 3), from: -5, to: 5) {sign} extrude(circle((0, 0), radius: 3), from: -5, to: 5, on: yz);"
        )
    };
    assert_near(built(&rods("&")).volume().unwrap(), 144.0);
    let tee = "extrude(circle((0, 0), radius: 3), from: -5, to: 5, on: yz) + extrude(circle((0, 0), radius: 3), depth: 5);";
    assert_solid(tee, 135.0 * PI - 72.0, 5);
}

#[test]
fn a_taper_is_a_frustum_until_its_walls_meet() {
    for (area, extent, volume, faces) in [
        (
            "circle((0, 0), radius: 10)",
            "depth: 5, taper: 45deg",
            PI * 875.0 / 3.0,
            3,
        ),
        (
            "circle((0, 0), radius: 10)",
            "depth: 15, taper: 45deg",
            PI * 1000.0 / 3.0,
            2,
        ),
        (
            "rectangle((0, 0), (30, 20))",
            "depth: 12, taper: 45deg",
            7000.0 / 3.0,
            5,
        ),
        (
            "rectangle((0, 0), (20, 20))",
            "from: 3, to: -2, taper: -45deg, on: xz",
            9500.0 / 3.0,
            6,
        ),
        (
            "slot((0, 0), (20, 0), width: 10)",
            "depth: 8, taper: 45deg",
            PI * 125.0 / 3.0 + 500.0,
            5,
        ),
        (
            "fillet(rectangle((0, 0), (30, 20)), radius: 2)",
            "depth: 5, taper: 45deg",
            1750.0 + 500.0 / 3.0 - (4.0 - PI) * 8.0 / 3.0,
            10,
        ),
        (
            "circle((0, 0), radius: 10) - circle((0, 0), radius: 4)",
            "depth: 5, taper: 45deg",
            126.0 * PI,
            3,
        ),
        (
            "circle((0, 0), radius: 10)",
            "depth: 5, taper: 0deg",
            500.0 * PI,
            3,
        ),
    ] {
        assert_solid(&format!("extrude({area}, {extent});"), volume, faces);
    }
}

/// Simpson's rule over the areas of insets, which are made by other code.
#[test]
fn each_section_of_a_taper_is_an_inset_with_sharp_joins() {
    for area in [
        "circle((0, 0), radius: 10) & rectangle((-20, 0), (20, 20))",
        "circle((0, 0), radius: 10) + circle((12, 0), radius: 6)",
    ] {
        let inset = |step: i32| {
            built(&format!("inset({area}, by: {step} / 16, join: sharp);"))
                .area()
                .unwrap()
        };
        let weight = |step: i32| {
            if step % 32 == 0 {
                1.0
            } else {
                f64::from(2 + 2 * (step % 2))
            }
        };
        let volume = (0..=32).map(|step| weight(step) * inset(step)).sum::<f64>() / 48.0;
        assert_near(
            built(&format!("extrude({area}, depth: 2, taper: 45deg);"))
                .volume()
                .unwrap(),
            volume,
        );
    }
}

#[test]
fn edges_are_blended() {
    // What a fillet of radius 1 takes from a square corner, and how far its centroid is from that.
    let (corner, reach) = (1.0 - PI / 4.0, (10.0 - 3.0 * PI) / (12.0 - 3.0 * PI));
    let rounded = "extrude(fillet(rectangle((0, 0), (30, 20)), radius: 5), depth: 10)";
    let boss = "block + extrude(circle((15, 10), radius: 4), depth: 20)";
    for (source, volume, faces) in [
        ("fillet(block, radius: 2, at: (15, 0, 10))".to_string(), 6000.0 - 120.0 * corner, 7),
        ("chamfer(block, length: 2, only: bottom)".into(), 6000.0 - 200.0 + 32.0 / 3.0, 10),
        ("fillet(block, radius: 2)".into(), 2496.0 + 4.0 * 668.0 + 192.0 * PI + 32.0 * PI / 3.0, 26),
        ("fillet(block, radius: 0)".into(), 6000.0, 6),
        (format!("fillet({boss}, radius: 3, at: [(19, 10, 10)])"), 6000.0 + 160.0 * PI + 18.0 * PI * corner * (4.0 + 3.0 * reach), 9),
        // One point picks the whole rim, whose corners are parts of a torus that crosses its axis.
        (format!("discard(block); fillet({rounded}, radius: 3, at: [(15, 0, 10)])"), 6000.0 - 1000.0 * corner - 9.0 * corner * (60.0 + 2.0 * PI * (5.0 - 3.0 * reach)), 18),
        ("discard(block); fillet(extrude(circle((0, 0), radius: 5), depth: 10), radius: 5, only: top)".into(), 625.0 * PI / 3.0, 3),
    ] {
        assert_solid(&format!("{BLOCK} {source};"), volume, faces);
    }
}

#[test]
fn a_hole_starts_at_the_material_that_it_meets() {
    let wedge = "let wedge = extrude(polyline([(0, 0), (20, 0), (20, 20)], closed: true), from: -10, to: 10, on: xz);";
    // The slope rises to 12 within the hole, whose bottom so lies 5 below the slope's middle.
    assert_solid(
        &format!("{wedge} hole(wedge, at: (10, 0), diameter: 4, depth: 7);"),
        4000.0 - 20.0 * PI,
        7,
    );
    assert_solid(
        &format!("{wedge} hole(wedge, at: (10, 0), diameter: 4, depth: 3, reversed: true);"),
        4000.0 - 12.0 * PI,
        7,
    );
    assert_solid(
        &format!("{wedge} hole(wedge, at: (10, 0), diameter: 4);"),
        4000.0 - 40.0 * PI,
        6,
    );
    let shaft = "revolve(polyline([(0, 0), (20, 0), (20, 4), (19, 5), (0, 5)], closed: true), about: x_axis)";
    assert_solid(
        &format!("hole({shaft}, at: (0, 0), diameter: 2, depth: 6, on: yz);"),
        PI * (475.0 + 61.0 / 3.0 - 6.0),
        6,
    );
}

/// The upper edge of the rib only touches the boss, and the kernel makes no vertex there.
#[test]
fn a_rib_may_start_at_the_radius_of_its_boss() {
    let rib = "extrude(polyline([(0, 0), (15, 0), (5, 8), (0, 8)], closed: true), from: -3, to: 3, on: xz)";
    let beside_boss = 30.0 - 12.0 - 25.0 * 0.6f64.asin();
    let part = built(&format!(
        "extrude(circle((0, 0), radius: 5), depth: 12) + {rib};"
    ));
    assert_near(
        part.volume().unwrap(),
        300.0 * PI + 240.0 + 8.0 * beside_boss,
    );
}

/// The groove's circles lie wholly inside the top face. Its volume is by Pappus's theorem.
#[test]
fn a_turned_groove_may_lie_flush_with_a_face() {
    let groove =
        "revolve(polyline([(4, 10), (6, 7), (8, 10)], closed: true), about: y_axis, on: xz)";
    assert_solid(
        &format!("{BLOCK} block - translate({groove}, by: (15, 10, 0));"),
        6000.0 - 72.0 * PI,
        9,
    );
}

#[test]
fn a_countersink_may_be_halved() {
    let sunk = "hole(block, at: (15, 0), diameter: 4, countersink: (10, 90deg))";
    assert_solid(
        &format!("{BLOCK} {sunk};"),
        6000.0 - PI * (28.0 + 39.0) / 2.0,
        9,
    );
}

#[test]
fn a_slanting_plane_splits_and_draws() {
    let cut = assert_solid(
        "split(extrude(circle((0, 0), radius: 5), depth: 20), by: flat((0, 0, 10), normal: (1, 0, 1)), keep: (0, 0, 0));",
        250.0 * PI,
        3,
    );
    let drawn = |options: &WriteOptions| {
        let mut bytes = Vec::new();
        cut.write(Format::Dxf, &mut bytes, options).unwrap();
        Sketch::read(Format::Dxf, &bytes[..])
            .unwrap()
            .area()
            .unwrap()
    };
    assert_near(drawn(&WriteOptions::new()), 25.0 * PI);
    assert_near(
        drawn(&WriteOptions::new().section(Plane::Xy, 10.0)),
        12.5 * PI,
    );
    assert_near(drawn(&WriteOptions::new().section(Plane::Xz, 0.0)), 100.0);
}

#[test]
fn the_size_of_a_part_does_not_matter() {
    for size in [1e-4, 1e5] {
        let source = format!(
            "let s = {size}; extrude(circle((0, 0), radius: s), depth: 3 * s, taper: 10deg) - extrude(rectangle((0, 0), (9 * s, 9 * s)), from: -9 * s, to: 9 * s, on: xz);"
        );
        let top = 1.0 - 3.0 * 10f64.to_radians().tan();
        assert_near(
            built(&source).volume().unwrap() / f64::powi(size, 3),
            PI * (1.0 + top + top * top) / 2.0,
        );
    }
}

#[test]
fn features_come_back_from_step() {
    for (source, volume) in [
        (
            "param k = 1; fillet(block, radius: k, at: [(15, 0, 10)])",
            6000.0 - 120.0 + 30.0 * PI,
        ),
        (
            "param k = 1; chamfer(block, length: 2, at: [(15, 20 * k - 25, 10), (k * 30, 10, 0)])",
            6000.0 - 100.0,
        ),
        (
            "param k = 1; chamfer(block, length: k, only: top)",
            5800.0 + 32.0 / 3.0,
        ),
        (
            "param k = 1; chamfer(block, length: k)",
            6000.0 - 480.0 + 128.0 / 3.0,
        ),
        (
            "param k = 1; block + extrude(rectangle((5, 5), (15, 15)), from: 10, to: 13, taper: k * 22.5deg)",
            6000.0 + 156.0,
        ),
        (
            "param k = 1; discard(block); extrude(rectangle((5, 5), (15, 15)), depth: 1 + k, taper: 45deg)",
            156.0,
        ),
    ] {
        let sketch = built(&format!("{BLOCK} {source};"));
        assert_eq!(findings(&step(&sketch, Schema::Full)), [""; 0], "{source}");
        let read = through(Format::Step, &sketch);
        for saved in [
            through(Format::Json, &read),
            through(Format::Source, &read),
            read,
        ] {
            assert_near(saved.with([("k", 2.0)]).unwrap().volume().unwrap(), volume);
        }
    }
}

#[test]
fn faults_are_told_at_their_statements() {
    let rod = "extrude(circle((10, 5), radius: 2), depth: 30, on: yz)";
    for (source, words) in [
        ("fillet(block, radius: 12, only: top)".to_string(), "does not fit"),
        ("fillet(block, radius: 1, at: [(0, 0, 0)])".into(), "equally near"),
        ("chamfer(revolve(circle((0, 9), radius: 2), about: x_axis), length: 1)".into(), "no sharp edge"),
        ("extrude(ellipse(centre: (0, 0), radii: (5, 3)), depth: 1, taper: 3deg)".into(), "neither a line nor an arc"),
        ("extrude(circle((0, 0), radius: 5), depth: 1, taper: 90deg)".into(), "between -89deg"),
        ("extrude(union([rectangle((0, 0), (9, 9)), rectangle((9, 4), (19, 5)), rectangle((19, 0), (29, 9))]), depth: 2, taper: 45deg)".into(), "run into each other"),
        (format!("{rod} & extrude(circle((50, 50), radius: 2), depth: 9)"), "do not overlap"),
        (format!("hole({rod}, at: (5, 15), diameter: 2)"), "meets no material"),
        (format!("hole({rod}, at: (5, 10), diameter: 2, from: 2)"), "meets no material"),
        ("extrude(circle((0, 0), radius: 9), depth: 7) - extrude(circle((0, 5), radius: 2), from: -9, to: 9, on: yz)".into(), "no thickness at"),
    ] {
        let error = refused(&format!("{BLOCK}\nlet faulty = {source};\nblock + faulty;"), Code::Geometry);
        assert!(error.to_string().contains(words), "{source}: {error}");
        assert_eq!(error.diagnostics()[0].places[0].line, 2, "{source}");
    }
}

#[test]
fn the_limit_on_work_stops_the_kernel() {
    let mut limits = Limits::default();
    limits.work = 5_000;
    limits.apply(|| refused("extrude(circle((0, 0), radius: 9), depth: 20) - extrude(circle((1, 9), radius: 2), from: -20, to: 20, on: yz);", Code::Limit));
}

#[test]
fn a_solid_with_too_many_curved_edges_is_refused_before_the_kernel_takes_memory_for_them() {
    let pins_with_a_cross_hole = |rows: usize| {
        format!(
            "extrude(grid(circle((0, 0), radius: 1), rows: {rows}, columns: 1, spacing: (3, 3)), depth: 9)
            - extrude(polygon(sides: 4, centre: (0, 4), radius: 0.5), from: -9, to: 9, on: yz);"
        )
    };
    let mut limits = Limits::default();
    limits.work = 500_000;
    // The hole meets only the first pin, so the kernel counts few more steps for the others.
    limits.apply(|| built(&pins_with_a_cross_hole(2)));
    limits.apply(|| refused(&pins_with_a_cross_hole(20), Code::Limit));
}

#[test]
fn the_macro_leaves_the_kernel_to_the_program() {
    let too_round =
        sketch! { fillet(extrude(rectangle((0, 0), (9, 9)), depth: 2), radius: 3, only: top); };
    assert_eq!(too_round.unwrap_err().code(), Code::Geometry);
}
