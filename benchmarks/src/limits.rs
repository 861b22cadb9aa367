//! What it takes to refuse input that is past a limit.

use crate::measure::{once, output, peak, within};
use std::path::Path;

/// A sketch to each line, each of which passes a default limit by another route. The loops pass it
/// only narrowly and under a condition, since any other is refused at its second turn.
const REFUSALS: &str = include_str!("refusals.txt");

/// The same, by the kernel's work.
const KERNEL_REFUSALS: &str = include_str!("kernel_refusals.txt");

/// Prints the most seconds and megabytes that `refuse` takes for a line of `sources`.
fn worst_of(name: &str, sources: &str, scratch: &Path, refuse: impl Fn(&str) -> f64) {
    let path = scratch.join("too_much.sketch");
    let mut worst = [(0.0, 0); 2];
    for (source, line) in sources.lines().zip(1..) {
        std::fs::write(&path, source).unwrap();
        let mut megabytes = 0.0;
        let seconds = once(|| megabytes = refuse(path.to_str().unwrap()));
        for (worst, figure) in worst.iter_mut().zip([seconds, megabytes]) {
            if figure > worst.0 {
                *worst = (figure, line);
            }
        }
    }
    for ((figure, line), (unit, allowance)) in worst.into_iter().zip([("s", 2.0), ("MB", 500.0)]) {
        let work = format!("Refuse the worst of `{name}`, line {line}; the allowance");
        within(&work, [figure, allowance], unit, 1.0);
    }
}

pub fn run(scratch: &Path) {
    worst_of("refusals.txt", REFUSALS, scratch, |path| {
        peak(&["refuse", path])
    });
}

/// The jobs are done by a second build of this program, which has the kernel.
pub fn in_the_kernel(scratch: &Path) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let options = [
        "--release",
        "--features",
        "sketch-dsl/kernel",
        "--bin",
        "sketch-benchmarks",
    ];
    let target = folder.join("target/kernel");
    output(
        crate::compiling::cargo(folder)
            .arg("build")
            .args(options)
            .arg("--target-dir")
            .arg(&target),
    );
    let program = target.join("release/sketch-benchmarks");
    worst_of("kernel_refusals.txt", KERNEL_REFUSALS, scratch, |path| {
        crate::measure::peak_of(&program, &["refuse", path])
    });
}
