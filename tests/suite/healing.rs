//! Small faults of a drawing are mended and told, and large ones are shown.

use crate::support::{Random, assert_near, built, dxf, read_with, warned};
use sketch_dsl::{Code, Format, ReadOptions, Sketch, Unit, WriteOptions};
use std::f64::consts::{PI, TAU};

fn line([x, y]: [f64; 2], [to_x, to_y]: [f64; 2]) -> String {
    format!(" 0 LINE 10 {x} 20 {y} 11 {to_x} 21 {to_y}")
}

/// A plate of 40 by 20, whose lower side stops short by `gap`.
fn plate(gap: f64) -> String {
    let rest = " 0 LWPOLYLINE 10 40 20 0 10 40 20 20 10 0 20 20 10 0 20 0";
    line([0.0, 0.0], [40.0 - gap, 0.0]) + rest
}

fn read(entities: &str, options: ReadOptions) -> Sketch {
    read_with(Format::Dxf, &dxf("", entities), options).unwrap()
}

#[test]
fn a_wide_gap_is_told_with_the_option_that_closes_it() {
    let stray = line([50.0, 0.0], [50.1, 0.0]);
    for drawing in [plate(0.25), stray + &plate(0.25)] {
        let open = read(&drawing, ReadOptions::new());
        let warning = warned(&open, Code::Open);
        assert!(
            warning.contains("0.25 mm from (39.75, 0) to (40, 0)")
                && warning.contains("--gap 0.25mm"),
            "{warning}"
        );
        assert!(
            open.report()
                .to_json()
                .contains(r#""no_area":"the outline is open"#)
        );
        assert_near(
            read(&drawing, ReadOptions::new().gap(0.25, Unit::Mm))
                .area()
                .unwrap(),
            800.0,
        );
    }
}

#[test]
fn the_annotated_picture_marks_a_gap_that_is_too_small_to_see() {
    let marks = |gap: f64| {
        let mut picture = Vec::new();
        let options = WriteOptions::new().annotated(true);
        read(&plate(gap), ReadOptions::new())
            .write(Format::Svg, &mut picture, &options)
            .unwrap();
        String::from_utf8(picture)
            .unwrap()
            .matches("<title>the outline is open")
            .count()
    };
    assert!(marks(0.02) > 0);
    assert_eq!(marks(0.002), 0);
}

#[test]
fn a_wall_across_the_part_is_a_branch_and_no_gap() {
    let sketch = read(
        &(plate(0.0) + &line([9.0, 0.0], [9.0, 20.0])),
        ReadOptions::new(),
    );
    assert!(
        warned(&sketch, Code::Open).contains("branches at (9, "),
        "{:?}",
        sketch.warnings()
    );
}

#[test]
fn a_gap_of_zero_turns_healing_off() {
    for drawing in [plate(0.001), plate(0.0).repeat(2)] {
        assert_near(read(&drawing, ReadOptions::new()).area().unwrap(), 800.0);
        let raw = read(&drawing, ReadOptions::new().gap(0.0, Unit::Mm));
        assert_eq!(
            (raw.area(), warned(&raw, Code::Healed).as_str()),
            (None, "")
        );
    }
}

#[test]
fn our_own_dxf_is_healed_only_on_request() {
    let sketch = built("polyline([(0, 0), (9, 0), (9, 9), (0, 0.005)]); line((0, 0), (4, 0));");
    let text = sketch.to_text(Format::Dxf).unwrap();
    assert_near(
        read_with(Format::Dxf, &text, ReadOptions::new())
            .unwrap()
            .length(),
        sketch.length(),
    );
    let healed = read_with(Format::Dxf, &text, ReadOptions::new().gap(0.01, Unit::Mm)).unwrap();
    assert!((healed.area().unwrap() - 40.5).abs() < 0.03);
}

#[test]
fn detail_that_is_finer_than_the_gap_is_kept() {
    let pinhole = " 0 CIRCLE 10 9 20 9 40 0.1";
    let step =
        " 0 LWPOLYLINE 70 1 10 20 20 5 10 30 20 5 10 30 20 9 10 25 20 9 10 25 20 9.2 10 20 20 9.2";
    let sketch = read(
        &(plate(0.4) + pinhole + step),
        ReadOptions::new().gap(0.5, Unit::Mm),
    );
    assert_near(sketch.area().unwrap(), 800.0 - 0.01 * PI - 41.0);
}

#[test]
fn the_gap_that_is_suggested_closes_every_gap() {
    let hole = " 0 ARC 10 9 20 9 40 5 50 0 51 353";
    let warning = warned(&read(&(plate(0.25) + hole), ReadOptions::new()), Code::Open);
    assert!(
        warning.contains("`--gap 0.62mm` closes them all"),
        "{warning}"
    );
    assert!(
        read(
            &(plate(0.25) + hole),
            ReadOptions::new().gap(0.62, Unit::Mm)
        )
        .area()
        .is_some()
    );
    let mark = line([8.0, 9.0], [10.0, 9.0]) + &line([9.0, 8.0], [9.0, 10.0]);
    assert!(
        warned(&read(&(plate(0.0) + &mark), ReadOptions::new()), Code::Open)
            .contains("gives no area")
    );
}

#[test]
fn a_loop_just_inside_another_is_a_double() {
    let holes = " 0 CIRCLE 10 9 20 9 40 3 0 CIRCLE 10 9 20 9 40 3.005";
    let inner = " 0 LWPOLYLINE 70 1 10 0.003 20 0.003 10 39.997 20 0.003 10 39.997 20 19.997 10 0.003 20 19.997";
    for (twins, area) in [(holes, 800.0 - 9.0 * PI), (inner, 800.0)] {
        let sketch = read(&(plate(0.0) + twins), ReadOptions::new());
        assert_near(sketch.area().unwrap(), area);
        assert!(warned(&sketch, Code::Healed).contains("drawn twice"));
    }
}

#[test]
fn an_overshoot_into_a_tangent_arc_is_no_double() {
    let ends = " 0 ARC 10 30 20 0 40 5 50 270 51 90 0 ARC 10 0 20 0 40 5 50 90 51 270";
    for over in [0.1, 0.3] {
        let slot = line([0.0, -5.0], [30.0 + over, -5.0]) + &line([0.0, 5.0], [30.0, 5.0]) + ends;
        assert_eq!(read(&slot, ReadOptions::new()).area(), None);
        assert_near(
            read(&slot, ReadOptions::new().gap(0.4, Unit::Mm))
                .area()
                .unwrap(),
            300.0 + 25.0 * PI,
        );
    }
}

/// The sides of a star are shuffled, turned round, doubled, and moved a little at their ends.
#[test]
fn untidy_polygons_keep_their_area() {
    for seed in 0..std::env::var("SEEDS").map_or(200, |count| count.parse().unwrap()) {
        let mut random = Random(seed);
        let mut share = move || random.below(1000) as f64 / 1000.0;
        let count = 4 + seed as usize % 9;
        let corner = |index: usize| {
            let (sin, cos) = (TAU * index as f64 / count as f64).sin_cos();
            let radius = 10.0 + 10.0 * share();
            [radius * cos, radius * sin]
        };
        let corners: Vec<[f64; 2]> = (0..count).map(corner).collect();
        let (mut area, mut sides) = (0.0, Vec::new());
        for (&p, &q) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            area += (p[0] * q[1] - p[1] * q[0]) / 2.0;
            for _ in 0..1 + usize::from(share() < 0.3) {
                let [p, q] = if share() < 0.5 { [p, q] } else { [q, p] }
                    .map(|end| end.map(|part| part + 0.004 * (share() - 0.5)));
                sides.push((share(), line(p, q)));
            }
        }
        sides.sort_by(|a, b| a.0.total_cmp(&b.0));
        let sketch = read(
            &String::from_iter(sides.into_iter().map(|side| side.1)),
            ReadOptions::new(),
        );
        let healed = sketch
            .area()
            .unwrap_or_else(|| panic!("seed {seed}: {:#?}", sketch.warnings()));
        assert!(
            (healed - area).abs() < 0.003 * sketch.length(),
            "seed {seed}"
        );
        assert_eq!(sketch.curves().count(), count, "seed {seed}");
        assert_ne!(warned(&sketch, Code::Healed), "");
    }
}

#[test]
fn an_overshoot_that_makes_a_branch_is_told_with_the_option_that_mends_it() {
    let slot = " 0 LWPOLYLINE 10 0 20 0 10 40 20 0 42 1 10 40 20 20 10 0 20 20 42 1 10 0.03 20 0";
    let warning = warned(&read(slot, ReadOptions::new()), Code::Open);
    let gap = warning.split_once("`--gap ").unwrap().1.split_once("mm`");
    let gap: f64 = gap.unwrap().0.parse().unwrap();
    assert!((0.03..0.1).contains(&gap), "{warning}");
    let area = read(slot, ReadOptions::new().gap(gap, Unit::Mm)).area();
    assert!((area.unwrap() - 800.0 - 100.0 * PI).abs() < 0.5);
}
