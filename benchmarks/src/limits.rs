//! What it takes to refuse input that is past a limit.

use crate::measure::{once, peak, within};
use std::path::Path;

/// A sketch to each line, each of which passes a default limit by another route.
const REFUSALS: &str = include_str!("refusals.txt");

pub fn run(scratch: &Path) {
    let path = scratch.join("too_much.sketch");
    let mut worst = [(0.0, 0); 2];
    for (source, line) in REFUSALS.lines().zip(1..) {
        std::fs::write(&path, source).unwrap();
        let mut megabytes = 0.0;
        let seconds = once(|| megabytes = peak(&["refuse", path.to_str().unwrap()]));
        for (worst, figure) in worst.iter_mut().zip([seconds, megabytes]) {
            if figure > worst.0 {
                *worst = (figure, line);
            }
        }
    }
    for ((figure, line), (unit, allowance)) in worst.into_iter().zip([("s", 2.0), ("MB", 500.0)]) {
        let work = format!("Refuse the worst of `refusals.txt`, line {line}; the allowance");
        within(&work, [figure, allowance], unit, 1.0);
    }
}
