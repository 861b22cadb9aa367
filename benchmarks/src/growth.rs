//! Ten times the size, beside the size.

use crate::families;
use crate::files::perforated;
use crate::measure::{duel, once, peak, within};
use crate::solving::solve_time;
use sketch_dsl::{Format, Sketch, fixtures};
use std::path::Path;

/// The large size and the small. A `run` below is given the index of one.
const SIZES: [usize; 2] = [20_000, 2_000];

fn time_row(work: &str, times: [f64; 2]) {
    within(
        &format!("{work}, ten times the size"),
        times.map(|time| time * 1e3),
        "ms",
        15.0,
    );
}

fn grow<T>(work: &str, run: impl Fn(usize) -> T) {
    time_row(work, duel(1.0, || once(|| run(0)), || once(|| run(1))));
}

/// The memory of a `job` on each of two files.
fn grow_memory(work: &str, job: &str, path: &Path, texts: &[String; 2]) {
    let memory = texts.each_ref().map(|text| {
        std::fs::write(path, text).unwrap();
        peak(&[job, path.to_str().unwrap()])
    });
    within(
        &format!("{work}, memory for ten times the size"),
        memory,
        "MB",
        12.0,
    );
}

/// The time and the memory of reading two files.
fn grow_reading(work: &str, path: &Path, texts: &[String; 2]) {
    let format = Format::of(path).unwrap();
    grow(work, |size| {
        Sketch::read(format, texts[size].as_bytes()).unwrap()
    });
    grow_memory(work, "open", path, texts);
}

fn built(sources: &[String; 2]) -> [Sketch; 2] {
    sources.each_ref().map(|source| source.parse().unwrap())
}

/// A plate and about so many holes, of which the outermost lie across its edge.
fn across(count: usize) -> String {
    let side = count.isqrt();
    format!("let plate = rectangle((0, 0), ({side} * 10 - 8, {side} * 10 - 8));
        let holes = grid(circle((1, 1), radius: 3), rows: {side}, columns: {side}, spacing: (10, 10));")
}

/// A DXF of triangles, each with a gap at every corner and one side drawn twice.
fn untidy(lines: usize) -> String {
    let triangle = |index: usize| {
        let [x, y] = [index % 100, index / 100].map(|step| 10.0 * step as f64);
        let corners = [[x, y], [x + 6.0, y], [x, y + 6.0], [x, y], [x + 6.0, y]];
        let side = |[[x, y], [to_x, to_y]]: &[[f64; 2]; 2]| {
            format!(
                "0\nLINE\n10\n{}\n20\n{y}\n11\n{to_x}\n21\n{to_y}\n",
                x + 0.002
            )
        };
        corners.array_windows().map(side).collect::<String>()
    };
    let entities: String = (0..lines / 4).map(triangle).collect();
    format!("0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n")
}

fn shapes(scratch: &Path) {
    let path = scratch.join("grown.sketch");
    grow_reading(
        "A pattern, its area and its solid",
        &path,
        &SIZES.map(|count| perforated(count / 100, 100)),
    );
    grow_reading(
        "A difference and its inset",
        &path,
        &SIZES.map(|count| across(count) + "inset(plate - holes, by: 1);"),
    );
    let pockets = SIZES
        .map(|count| across(count) + "extrude(plate, depth: 5) - extrude(holes, from: 2, to: 5);");
    grow_reading("A stack with pockets", &path, &pockets);
    let stacks = built(&pockets);
    grow("Its mesh", |size| stacks[size].mesh(0.1).unwrap());
    grow_memory("Its mesh", "mesh", &path, &pockets);
    let drawings = SIZES.map(untidy);
    assert!(
        Sketch::read(Format::Dxf, drawings[1].as_bytes())
            .unwrap()
            .area()
            .is_some()
    );
    grow_reading("Heal a drawing", &path.with_extension("dxf"), &drawings);
}

fn files(scratch: &Path) {
    let circle = |i| format!("circle(({}, {}), radius: 3);\n", i % 100 * 10, i / 100 * 10);
    let sketches = built(&SIZES.map(|count| (0..count).map(circle).collect()));
    for ending in ["step", "dxf", "svg", "json", "sketch"] {
        let path = scratch.join("grown").with_extension(ending);
        let write = |size: usize| sketches[size].to_text(Format::of(&path).unwrap()).unwrap();
        grow(&format!("Write .{ending}"), write);
        grow_reading(&format!("Read .{ending}"), &path, &[0, 1].map(write));
    }
    grow("Compare equal circles", |size| {
        assert!(fixtures::differences(&sketches[size], &sketches[size], 1e-9).is_empty())
    });

    let moves = |count| {
        format!(
            "let a = line((0, 0), (1, 0)); for i in 0..{count} {{ translate(a, by: (0, 1)); point(a.end); }}"
        )
    };
    let without_program = |sketch: Sketch| {
        Sketch::read(
            Format::Step,
            sketch.to_text(Format::Step).unwrap().as_bytes(),
        )
        .unwrap()
    };
    let moved = built(&SIZES.map(moves)).map(without_program);
    grow("Print the moves of one curve", |size| {
        moved[size].to_text(Format::Source).unwrap()
    });
}

/// Lines from end to end, each square to the one before it, which it may not move.
fn directed_chain(lines: usize) -> String {
    let line = |i: usize| {
        let end = format!("~({}.3, {}.2)", 10 * (i / 2 + 1), 10 * i.div_ceil(2));
        format!(
            "let l{i} = line(l{0}.end, {end}); length(l{i}) == 10; perpendicular(l{i}, to: l{0});\n",
            i - 1
        )
    };
    format!(
        "let l0 = line((0, 0), (10, 0));\n{}",
        (1..lines).map(line).collect::<String>()
    )
}

fn solves() {
    let sources = families::ALL[..2].iter().map(|(name, family)| {
        (
            *name,
            [100_000, 10_000]
                .map(family)
                .map(|problem| problem.source(&problem.guess)),
        )
    });
    for (name, [large, small]) in
        sources.chain([("a chain of `to:`", [5_000, 500].map(directed_chain))])
    {
        time_row(
            &format!("Solve {name}"),
            duel(5.0, || solve_time(&large), || solve_time(&small)),
        );
    }
}

pub fn run(scratch: &Path) {
    solves();
    shapes(scratch);
    files(scratch);
}
