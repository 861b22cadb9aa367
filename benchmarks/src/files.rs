//! Building parts, and reading and writing files.

use crate::measure::{best, faster, once, output, peak, seconds, within};
use sketch_dsl::{Format, Sketch, part21, sketch};
use std::path::Path;
use std::process::Command;

sketch! {
    part Plate;
    param width = 120;
    fillet(rectangle((0, 0), (width, 80)), radius: 8);
    grid(circle((15, 15), radius: 3), rows: 3, columns: 4, spacing: (30, 25));
    require closed;
}

pub fn perforated(rows: usize, columns: usize) -> String {
    format!(
        "rectangle((0, 0), ({columns} * 10 + 10, {rows} * 10 + 10));
        grid(circle((10, 10), radius: 3), rows: {rows}, columns: {columns}, spacing: (10, 10)); extrude(5);"
    )
}

/// `python` has build123d.
pub fn plates(python: &Path, scratch: &Path) {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("plates.py");
    let source = scratch.join("holes.sketch");
    std::fs::write(&source, perforated(50, 50)).unwrap();
    let width = std::cell::Cell::new(120.0);
    let plate = || {
        let path = scratch.join("plate.step");
        _ = std::fs::remove_file(&path);
        // Each run builds another member than the one before.
        width.set(241.0 - width.get());
        once(|| {
            Plate { width: width.get() }
                .build()
                .unwrap()
                .save(&path)
                .unwrap()
        })
    };
    plate();
    let bytes = std::fs::read(scratch.join("plate.step")).unwrap();
    let file_alone = || {
        let [beside, path] = ["alone.tmp", "alone.step"].map(|name| scratch.join(name));
        _ = std::fs::remove_file(&path);
        once(|| {
            std::fs::write(&beside, &bytes).unwrap();
            std::fs::rename(&beside, &path).unwrap()
        })
    };
    let save = || once(|| peak(&["save", source.to_str().unwrap()]));
    let save_anew = || {
        _ = std::fs::remove_file(source.with_extension("step"));
        save()
    };
    // The two sides take turns, so that a slow spell of the machine falls on both.
    let mut least = [f64::MAX; 6];
    for _ in 0..4 {
        let printed = output(
            Command::new(python)
                .arg(&script)
                .arg(scratch)
                .args(["plate", "perforated"]),
        );
        let theirs = printed
            .lines()
            .filter_map(|line| line.split(' ').next()?.parse().ok());
        let ours = [
            best(0.5, plate),
            best(0.5, file_alone),
            best(0.5, save_anew),
            best(0.5, save),
        ];
        least
            .iter_mut()
            .zip(theirs.chain(ours))
            .for_each(|(least, time)| *least = least.min(time));
    }
    let [their_plate, their_face, plate, alone, anew, over] = least;
    faster(
        "The plate with 12 holes, to STEP; build123d",
        plate,
        their_plate,
        500.0,
    );
    faster(
        "Only writing its bytes to a file; the same",
        alone,
        their_plate,
        500.0,
    );
    faster(
        "2,500 holes, extruded and written, as a process; build123d's face",
        anew,
        their_face,
        100.0,
    );
    faster(
        "The same over an older file, which waits for the disk",
        over,
        their_face,
        100.0,
    );
}

/// A plate with 21 rows of 21 holes, of which the outermost lie across its edge, in three ways.
pub fn holes_across_the_edge(python: &Path, scratch: &Path) {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("plates.py");
    let shapes = "let plate = rectangle((0, 0), (202, 202));
        let holes = grid(circle((1, 1), radius: 3), rows: 21, columns: 21, spacing: (10, 10));";
    for (way, solid) in [
        ("cut", "extrude(plate - holes, depth: 5);"),
        ("inset", "extrude(inset(plate - holes, by: 1), depth: 5);"),
        (
            "pockets",
            "extrude(plate, depth: 5) - extrude(holes, from: 2, to: 5);",
        ),
    ] {
        let source = scratch.join("across.sketch");
        std::fs::write(&source, format!("{shapes}{solid}")).unwrap();
        let save = || {
            _ = std::fs::remove_file(source.with_extension("step"));
            once(|| peak(&["save", source.to_str().unwrap()]))
        };
        let mut ours = f64::MAX;
        let theirs = best(0.0, || {
            ours = ours.min(best(0.3, save));
            let printed = output(Command::new(python).arg(&script).arg(scratch).arg(way));
            let mut figures = printed
                .split_whitespace()
                .rev()
                .map(|word| word.parse::<f64>().unwrap());
            let [volume, time] = [(); 2].map(|()| figures.next().unwrap());
            let own = Sketch::open(&source).unwrap().volume().unwrap();
            assert!(
                (own - volume).abs() < 1e-6 * own,
                "the volumes are {own} and {volume}"
            );
            time
        });
        faster(
            &format!("441 holes, {way}, to STEP as a process; build123d"),
            ours,
            theirs,
            50.0,
        );
    }
}

pub fn parsing(scratch: &Path) {
    let mut text = Vec::new();
    let options = sketch_dsl::WriteOptions::new().schema(sketch_dsl::Schema::Ap214);
    perforated(92, 92)
        .parse::<Sketch>()
        .unwrap()
        .write(Format::Step, &mut text, &options)
        .unwrap();
    let text = String::from_utf8(text).unwrap();
    let path = scratch.join("large.step");
    let megabytes = text.len() as f64 / 1e6;
    let ours = seconds(|| part21::File::parse(text.as_bytes()).unwrap());
    faster(
        &format!("Parse {megabytes:.1} MB of Part 21; ruststep"),
        ours,
        seconds(|| ruststep::parser::parse(&text).unwrap()),
        20.0,
    );
    std::fs::write(&path, text).unwrap();
    within(
        "Memory for that; the file",
        [peak(&["parse", path.to_str().unwrap()]), megabytes],
        "MB",
        4.0,
    );
}
