//! Timing, memory, and the rows of the table.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

/// The least of the seconds that `run` gives, in at least three runs and about `patience` seconds.
pub fn best(patience: f64, mut run: impl FnMut() -> f64) -> f64 {
    let began = Instant::now();
    (0..)
        .take_while(|&runs| runs < 3 || began.elapsed().as_secs_f64() < patience)
        .map(|_| run())
        .fold(f64::MAX, f64::min)
}

/// As [`best`] for two, which take turns, so that a slow spell of the machine falls on both.
pub fn duel(
    patience: f64,
    mut first: impl FnMut() -> f64,
    mut second: impl FnMut() -> f64,
) -> [f64; 2] {
    let mut other = f64::MAX;
    let one = best(patience, || {
        other = other.min(second());
        first()
    });
    [one, other]
}

pub fn once<T>(work: impl FnOnce() -> T) -> f64 {
    let began = Instant::now();
    let _result = std::hint::black_box(work());
    began.elapsed().as_secs_f64()
}

pub fn seconds<T>(mut work: impl FnMut() -> T) -> f64 {
    best(0.3, || once(&mut work))
}

#[track_caller]
pub fn output(command: &mut Command) -> String {
    let done = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(
        done.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&done.stderr)
    );
    String::from_utf8(done.stdout).unwrap()
}

/// Runs a job of `main` in a process of its own, and gives its peak memory in megabytes.
pub fn peak(job: &[&str]) -> f64 {
    peak_of(&std::env::current_exe().unwrap(), job)
}

/// The same for another build of this program.
pub fn peak_of(program: &Path, job: &[&str]) -> f64 {
    let printed = output(Command::new(program).arg("--job").args(job));
    printed.trim().parse().unwrap()
}

/// This process's peak in megabytes; NaN where there is no `/proc`.
pub fn own_peak() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    });
    kilobytes.unwrap_or(f64::NAN) * 1024.0 / 1e6
}

fn row(
    work: &str,
    [ours, theirs]: [f64; 2],
    unit: &str,
    ratio: String,
    target: String,
    is_met: bool,
) {
    let short = |value: f64| {
        format!(
            "{:.*} {unit}",
            (2.0 - value.log10().floor()).max(0.0) as usize,
            value
        )
    };
    println!(
        "| {work} | {} | {} | {ratio} | {target} | {} |",
        short(ours),
        short(theirs),
        if is_met { "yes" } else { "**no**" }
    );
}

/// Our seconds and a peer's, where we aim to be `target` times as fast.
pub fn faster(work: &str, ours: f64, theirs: f64, target: f64) {
    let ratio = theirs / ours;
    row(
        work,
        [ours * 1e3, theirs * 1e3],
        "ms",
        format!("{ratio:.2} × as fast"),
        format!("≥ {target}"),
        ratio >= target,
    );
}

/// Two figures, where the first should be at most `target` times the second.
pub fn within(work: &str, figures: [f64; 2], unit: &str, target: f64) {
    let ratio = figures[0] / figures[1];
    row(
        work,
        figures,
        unit,
        format!("{ratio:.2} × as much"),
        format!("≤ {target}"),
        ratio <= target,
    );
}
