//! Members of the gallery's families, beside the same program built against an earlier commit.

use crate::measure::{faster, output};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The last commit that solved and lowered every member from the start.
const BASELINE: &str = "6020efe";

/// The parts that have guesses.
const CONSTRAINED: [&str; 3] = ["belt_drive", "constrained_profile", "four_bar"];

/// Builds `bin/members.rs` in `folder` against the crates at `root`.
fn program(root: &Path, folder: &Path) -> PathBuf {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/bin/members.rs");
    let manifest = format!(
        "[package]\nname = \"members\"\nedition = \"2024\"\n[[bin]]\nname = \"members\"\npath = {source:?}
        [dependencies]\nsketch-dsl = {{ path = {:?} }}\n[workspace]\n",
        root.join("sketch-dsl")
    );
    std::fs::create_dir_all(folder).unwrap();
    std::fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    output(crate::compiling::cargo(folder).args(["build", "--release"]));
    folder.join("target/release/members")
}

/// The program as the baseline builds it. It is kept under `target`, since it takes minutes.
fn baseline() -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let checkout = root.join("target").join(BASELINE);
    if !checkout.exists() {
        let git = || Command::new("git");
        output(git().args(["clone", "--quiet"]).arg(&root).arg(&checkout));
        output(
            git()
                .current_dir(&checkout)
                .args(["checkout", "--quiet", BASELINE]),
        );
    }
    program(&checkout, &checkout.join("members"))
}

/// For each part, the least seconds so far of `build()` and of `Sketch::with`.
type Times = BTreeMap<String, [f64; 2]>;

fn measure(program: &Path, times: &mut Times) {
    for line in output(&mut Command::new(program)).lines() {
        let mut words = line.split(' ');
        let least = times
            .entry(words.next().unwrap().into())
            .or_insert([f64::MAX; 2]);
        for (least, word) in least.iter_mut().zip(words) {
            *least = least.min(word.parse().unwrap());
        }
    }
}

fn geometric_mean(values: impl Iterator<Item = f64>) -> f64 {
    let logarithms: Vec<f64> = values.map(f64::ln).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}

pub fn run() {
    let today = std::env::current_exe().unwrap().with_file_name("members");
    assert!(
        today.exists(),
        "build every program of the benchmarks first"
    );
    let programs = [today, baseline()];
    let mut times = [Times::new(), Times::new()];
    for _ in 0..3 {
        for (program, times) in programs.iter().zip(&mut times) {
            measure(program, times);
        }
    }
    let [ours, theirs] = &times;
    for (way, name) in ["`build()`", "`Sketch::with`"].into_iter().enumerate() {
        for (part, own) in ours {
            let work = format!("A member of {part} by {name}; {BASELINE}");
            faster(&work, own[way], theirs[part][way], 10.0);
        }
        for (kind, is_constrained) in [("constrained", true), ("other", false)] {
            let [ours, theirs] = times.each_ref().map(|times| {
                let parts = times
                    .iter()
                    .filter(|(part, _)| CONSTRAINED.contains(&part.as_str()) == is_constrained);
                geometric_mean(parts.map(|(_, times)| times[way]))
            });
            let work = format!("The {kind} parts by {name}, geometric mean; {BASELINE}");
            faster(&work, ours, theirs, 10.0);
        }
    }
}
