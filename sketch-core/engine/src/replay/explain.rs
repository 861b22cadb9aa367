//! Puts what the solver found into words.

use super::residuals::Dimension;
use super::trace::{Repeat, Trace};
use crate::model::{Model, Scalar};
use sketch_base::diagnostic::{Code, Diagnostic, Place};
use sketch_base::number::{apart, short};
use sketch_solver::{Equation, Failure};

/// The share of a miss that the solver may leave where the value that is allowed is zero.
const ONLY_ROUNDING: f64 = 1e-7;

/// The place of a group of equations: a constraint, or the step that implies them.
pub(super) fn place(model: &Model, group: u32) -> Option<Place> {
    let constraint = model
        .constraints
        .get(group as usize)
        .map(|constraint| constraint.origin);
    model.sources.place(
        constraint
            .unwrap_or_else(|| model.history[group as usize - model.constraints.len()].origin),
    )
}

pub(super) fn redundant(model: &Model, constraint: usize, repeat: Repeat) -> Diagnostic {
    let (message, help) = match repeat {
        Repeat::Whole => ("this constraint follows from the others", "remove it"),
        Repeat::Part => (
            "part of this constraint follows from the others",
            "state only what it adds",
        ),
        Repeat::Idle => (
            "this holds whatever the guesses are",
            "remove it, or check it with `require`",
        ),
    };
    let place = place(model, constraint as u32);
    // JSON keeps no lines.
    let which = if place.is_some() {
        String::new()
    } else {
        format!("constraint {constraint}: ")
    };
    Diagnostic::new(Code::Redundant, which + message)
        .help(format!("{help}; `allow redundant;` silences this warning"))
        .at(place)
}

pub(super) fn unsolved() -> Diagnostic {
    Diagnostic::new(
        Code::Unsolved,
        "the solver found no solution, and no conflict that rules one out",
    )
    .help("bring the guesses nearer the shape that is meant")
}

pub(super) fn describe(model: &Model, trace: &Trace, failure: &Failure) -> Diagnostic {
    if !failure.is_conflict {
        return unsolved();
    }
    let count = failure.groups.len();
    let is_survey = |scalar: &Scalar| {
        model
            .measure(*scalar)
            .is_some_and(|measure| measure.quantity.is_survey())
    };
    let constraints = failure
        .groups
        .iter()
        .filter_map(|&group| model.constraints.get(group as usize));
    let is_of_survey = constraints
        .flat_map(|constraint| constraint.condition.scalars())
        .any(|scalar| is_survey(&scalar));
    let mut message = match count {
        1 => "this constraint cannot hold".to_string(),
        2 => "these 2 constraints cannot both hold".to_string(),
        _ => format!("these {count} constraints cannot all hold"),
    };
    if failure.collapses {
        message += " unless a curve shrinks to a point";
    }
    if let Some((equation, residual)) = failure.disagreement {
        let meaning = trace.meanings[equation];
        let (factor, unit) = match meaning.dimension {
            Dimension::Length => (1.0, format!(" {}", model.unit)),
            Dimension::Angle => (1f64.to_degrees(), "deg".into()),
            Dimension::Other => (1.0, String::new()),
        };
        let line = place(model, trace.solver.equations[equation].group).map(|place| place.line);
        let who = if count == 1 {
            "it".into()
        } else {
            line.map_or("one".into(), |line| format!("line {line}"))
        };
        let others = [
            // An area changes by leaps of topology, beyond which the solver does not look.
            if is_of_survey {
                "the solver found from these guesses"
            } else {
                "the exact geometry allows"
            },
            "the other allows",
            "the others allow",
        ][count.min(3) - 1];
        message += &match meaning.target {
            Some((what, asked)) => {
                let allowed = Some(asked + residual)
                    .filter(|allowed| allowed.abs() > ONLY_ROUNDING * residual.abs())
                    .unwrap_or(0.0);
                let [asked, allowed] = apart(asked * factor, allowed * factor);
                let article = if what == "angle" { "an" } else { "a" };
                format!(
                    ": {who} needs {article} {what} of {asked}{unit}, and the nearest that {others} is {allowed}{unit}"
                )
            }
            None => format!(
                ": as near as {others}, {who} misses by {}{unit}",
                short(residual.abs() * factor)
            ),
        };
    }
    let is_directed = |equation: &Equation| {
        !equation.held.is_empty() && failure.groups.binary_search(&equation.group).is_ok()
    };
    let help = if count == 1 && is_of_survey {
        "change it, or start the guesses nearer; a cutter that misses an area has no effect on it"
    } else if count == 1 && trace.solver.equations.iter().any(is_directed) {
        "change it, or leave out `to:`, which keeps it from moving its reference"
    } else if count == 1 {
        "change it, or mark more of its values as guesses with `~`"
    } else {
        "change or remove one of them"
    };
    Diagnostic::new(Code::Conflict, message).help(help)
}
