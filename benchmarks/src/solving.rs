//! The solver, beside ezpz.

use crate::families;
use crate::measure::{duel, faster, once, peak, within};
use crate::neutral::{Constraint, Problem, Values};
use crate::peer::Peer;
use sketch_dsl::{Code, Sketch};
use std::path::Path;

/// The report's `solve`: setting up the equations, solving, diagnosis and every replay.
pub fn solve_time(source: &str) -> f64 {
    let report = source
        .parse::<Sketch>()
        .unwrap()
        .report()
        .with_timings(Default::default())
        .to_json();
    let timings = &report[report.rfind("\"solve\":").unwrap() + 8..];
    timings.split(['}', ',']).next().unwrap().parse().unwrap()
}

/// An answer is right if solving again from it moves nothing.
fn is_right(problem: &Problem, answer: &Values) -> bool {
    problem
        .source(answer)
        .parse::<Sketch>()
        .is_ok_and(|sketch| {
            let report: serde_json::Value =
                serde_json::from_str(&sketch.report().to_json()).unwrap();
            let stays = |name: &String, axis: usize, at: f64| {
                (report["values"][name][axis].as_f64().unwrap() - at).abs() < 1e-6 * problem.size
            };
            answer
                .points
                .iter()
                .all(|(name, at)| stays(name, 0, at[0]) && stays(name, 1, at[1]))
        })
}

/// Our seconds and ezpz's, if both are right.
fn race(problem: &Problem, patience: f64) -> Option<[f64; 2]> {
    let source = problem.source(&problem.guess);
    let peer = Peer::new(problem);
    source.parse::<Sketch>().ok()?;
    peer.solve().1.filter(|answer| is_right(problem, answer))?;
    Some(duel(patience, || solve_time(&source), || peer.solve().0))
}

pub fn corpus(path: &Path) {
    let text = std::fs::read_to_string(path).unwrap();
    let races: Vec<[f64; 2]> = text
        .lines()
        .filter_map(|line| race(&serde_json::from_str(line).unwrap(), 0.02))
        .collect();
    let [ours, theirs] = [0, 1].map(|side| {
        let mut times: Vec<f64> = races.iter().map(|race| race[side]).collect();
        times.sort_by(f64::total_cmp);
        (times[times.len() / 2], times.iter().sum::<f64>())
    });
    let work = format!(
        "Solve real sketches ({} of {} that both get right)",
        races.len(),
        text.lines().count()
    );
    faster(&format!("{work}, median; ezpz"), ours.0, theirs.0, 2.5);
    faster("The same in total; ezpz", ours.1, theirs.1, 1.0);
}

pub fn families(sizes: &[usize], scratch: &Path) {
    for (name, family) in families::ALL {
        for &size in sizes {
            let (problem, work) = (family(size), format!("Solve {name}, {size} unknowns; ezpz"));
            let target = match (name, size) {
                ("truss", _) => 2.5,
                (_, ..=1_000) => 3.0,
                (_, ..=10_000) => 6.0,
                _ => 15.0,
            };
            match race(&problem, 3.0) {
                Some([ours, theirs]) => faster(&work, ours, theirs, target),
                None => println!("| {work} | | | one of the two is wrong | | |"),
            }
            if size == 100_000 {
                let path = scratch.join("large.sketch");
                std::fs::write(&path, problem.source(&problem.guess)).unwrap();
                within(
                    &format!("Memory for that {name}; the allowance"),
                    [peak(&["open", path.to_str().unwrap()]), 500.0],
                    "MB",
                    1.0,
                );
            }
        }
    }
}

pub fn conflicts() {
    for (name, family) in families::ALL {
        let mut problem = family(10_000);
        let sound = problem.source(&problem.guess);
        let dimension = problem
            .constraints
            .iter()
            .skip(problem.constraints.len() / 2)
            .find(|c| c.value.is_some())
            .unwrap();
        problem.constraints.push(Constraint {
            value: dimension.value.map(|value| value + 1.0),
            ..dimension.clone()
        });
        let planted = problem.source(&problem.guess);
        let refuse = || {
            once(|| {
                assert_eq!(
                    planted.parse::<Sketch>().unwrap_err().code(),
                    Code::Conflict
                )
            })
        };
        let (mut solve, parse_and_solve) = (f64::MAX, || once(|| sound.parse::<Sketch>().unwrap()));
        let [refused, built] = duel(2.0, refuse, || {
            solve = solve.min(solve_time(&sound));
            parse_and_solve()
        });
        // An error has no timings, and reading takes as long with the conflict as without.
        let [with, without] = [refused - (built - solve), solve];
        within(
            &format!("Name a conflict in {name} of 10000; solving without it"),
            [with * 1e3, without * 1e3],
            "ms",
            10.0,
        );
    }
}

pub fn edit() {
    let problem = families::islands(10_000);
    let source = format!(
        "param r = 5;\n{}",
        problem.source(&problem.guess).replacen(
            "radius(a000000) == ",
            "radius(a000000) == r / 5 * ",
            1
        )
    );
    let sketch: Sketch = source.parse().unwrap();
    let [again, anew] = duel(
        1.0,
        || once(|| sketch.with([("r", 5.5)]).unwrap()),
        || solve_time(&source),
    );
    faster(
        "Change one parameter of islands of 10000; solving anew",
        again,
        anew,
        1.0,
    );
}
