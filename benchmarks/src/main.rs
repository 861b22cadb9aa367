//! Runs the product beside its peers, and prints the table of `docs/performance.md`.

mod areas;
mod compiling;
mod families;
mod files;
mod growth;
mod limits;
mod measure;
mod members;
mod neutral;
mod peer;
mod solving;

use sketch_dsl::{Code, Sketch, part21};
use std::path::Path;

const USAGE: &str = "usage: [--corpus FILE.jsonl] [--python PYTHON] [GROUP…]
The groups are members, corpus, families, huge, conflicts, edit, plates, arcs, polygons, holes, parsing,
growth, limits, kernel, compiling and command; by default all.
`corpus` needs --corpus, and `plates` and `holes` a --python that has build123d.";

/// Work that is measured as a process of its own.
fn job(kind: &str, path: &Path) {
    match kind {
        "parse" => drop(part21::File::parse(&std::fs::read(path).unwrap()).unwrap()),
        "save" => Sketch::open(path)
            .unwrap()
            .save(path.with_extension("step"))
            .unwrap(),
        "mesh" => drop(Sketch::open(path).unwrap().mesh(0.1).unwrap()),
        "refuse" => assert_eq!(Sketch::open(path).unwrap_err().code(), Code::Limit),
        _ => drop(Sketch::open(path).unwrap()),
    }
    println!("{}", measure::own_peak());
}

fn main() {
    let mut arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, kind, path] = &arguments[..]
        && flag == "--job"
    {
        return job(kind, path.as_ref());
    }
    let [corpus, python] = ["--corpus", "--python"].map(|flag| {
        let at = arguments
            .iter()
            .position(|argument| argument == flag)
            .filter(|at| at + 1 < arguments.len())?;
        arguments.drain(at..at + 2).nth(1)
    });
    let scratch = tempfile::tempdir().unwrap();
    let scratch = scratch.path();
    let groups: [(&str, &dyn Fn()); 16] = [
        ("members", &members::run),
        ("corpus", &|| {
            corpus
                .iter()
                .for_each(|path| solving::corpus(path.as_ref()))
        }),
        ("families", &|| solving::families(&[1_000, 10_000], scratch)),
        ("huge", &|| solving::families(&[100_000], scratch)),
        ("conflicts", &solving::conflicts),
        ("edit", &solving::edit),
        ("plates", &|| {
            python
                .iter()
                .for_each(|python| files::plates(python.as_ref(), scratch))
        }),
        ("arcs", &areas::arcs),
        ("polygons", &areas::polygons),
        ("holes", &|| {
            python
                .iter()
                .for_each(|python| files::holes_across_the_edge(python.as_ref(), scratch))
        }),
        ("parsing", &|| files::parsing(scratch)),
        ("growth", &|| growth::run(scratch)),
        ("limits", &|| limits::run(scratch)),
        ("kernel", &|| limits::in_the_kernel(scratch)),
        ("compiling", &|| compiling::run(scratch)),
        ("command", &|| compiling::command(scratch)),
    ];
    if !arguments
        .iter()
        .all(|argument| groups.iter().any(|group| group.0 == argument))
    {
        eprintln!("{USAGE}");
        std::process::exit(2);
    }
    println!(
        "| Work; beside what | Ours | Beside | Ratio | Target | Met |\n|---|---|---|---|---|---|"
    );
    for (name, run) in groups {
        if arguments.is_empty() || arguments.iter().any(|argument| argument == name) {
            run();
        }
    }
}
