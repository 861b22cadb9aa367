//! The table in `docs/conformance.md`, against what the project really writes and reads.

use crate::space_constraints::{CASES, scene};
use crate::step_files::read;
use crate::support::{built, in_project};
use sketch_dsl::fixtures::random_sketch;
use sketch_dsl::part21::File;
use sketch_dsl::{Format, Sketch, sketch};
use std::collections::BTreeSet;

/// The entities in the files of `sketches`.
fn entities<'a>(sketches: impl IntoIterator<Item = &'a Sketch>) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for text in sketches
        .into_iter()
        .map(|sketch| sketch.to_text(Format::Step).unwrap())
    {
        let file = File::parse(text.as_bytes()).unwrap();
        names.extend(
            file.instances()
                .flat_map(|instance| instance.records())
                .map(|record| record.name.to_lowercase()),
        );
    }
    names
}

fn authored() -> Vec<Sketch> {
    let rod = built("circle((0, 0), radius: 1); extrude(3);");
    let rest = [
        built(
            "param r = 2 in 1..=3 step 0.5; let a = ~1; let b = ~2; a == b; circle((a, b), radius: r);",
        ),
        built("point((0, 0)); project((1, 2, 3)); project(space_line((0, 0, 1), (1, 0, 2)));"),
        built(
            "point((0, 0)); intersect(space_line((1, 1, -1), (1, 1, 1))); intersect(sphere((0, 0, 0), radius: 1));",
        ),
        sketch! { plane(xz); point((0, 0)); section(#(rod.clone())); }.unwrap(),
        sketch! { plane(xz); point((0, 0)); silhouette(#(rod.clone())); }.unwrap(),
    ];
    (0..32)
        .map(|seed| random_sketch(seed).unwrap())
        .chain(rest)
        .chain(
            crate::space_solving::CASES
                .iter()
                .map(|case| built(case.source)),
        )
        .collect()
}

#[test]
fn the_table_is_true() {
    let page = std::fs::read_to_string(in_project("docs/conformance.md")).unwrap();
    let rows = page.lines().filter(|line| line.starts_with("| `"));
    let rows: Vec<Vec<&str>> = rows
        .map(|row| {
            row.split('|')
                .skip(1)
                .map(|cell| cell.trim_matches([' ', '`']))
                .collect()
        })
        .collect();
    let count = |part| {
        rows.iter()
            .filter(|row| row[1] == part)
            .map(|row| row[0])
            .collect::<BTreeSet<_>>()
            .len()
    };
    assert_eq!(["112", "108", "510"].map(count), [43, 65, 1]);

    let own = authored();
    let foreign = CASES.map(|(entity, holds, _)| read(&scene(entity, holds)));
    let again: Vec<Sketch> = own
        .iter()
        .chain(&foreign)
        .map(|sketch| read(&sketch.to_text(Format::Step).unwrap()))
        .collect();
    let authored = entities(&own);
    let written = entities(own.iter().chain(&foreign));
    let read = entities(&again);
    let wrong = rows
        .iter()
        .filter(|row| row[2] != "supertype")
        .filter_map(|row| {
            let claimed = [row[2], row[4], row[5]].map(|cell| cell == "yes");
            let found = [&authored, &written, &read].map(|names| names.contains(row[0]));
            (claimed != found).then(|| format!("{}: {found:?}", row[0]))
        });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);

    let schema = std::fs::read_to_string(in_project("sketch-core/step/src/schema.txt")).unwrap();
    for name in rows
        .iter()
        .filter(|row| row[2] == "supertype")
        .map(|row| row[0])
    {
        assert!(
            schema
                .lines()
                .any(|line| line.starts_with(&format!("{name} "))),
            "{name} is not known"
        );
    }
}
