//! Solves a model, replays it strictly, and says what is wrong with it.

use super::equations::Dimension;
use super::settle::{Settler, Stop, Trace};
use super::{Replay, Setting};
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::model::{Comparison, Condition, Constraint, Element, Model, Node, Relation, Scalar};
use crate::number::{Binary, apart, short};
use crate::solver::{Care, Failure, Role};

/// Solver work that one macro call may take: about two seconds of unoptimised code.
const COMPILE_TIME_WORK: usize = 30_000_000;

#[derive(Clone, Debug)]
pub(crate) struct Solved {
    pub replay: Replay,
    pub dof: usize,
    /// Whether each guess can still move.
    pub free: Vec<bool>,
    /// The constraints that are in conflict.
    pub conflicting: Vec<usize>,
    /// Whether every constraint was stated and holds, so that what depends on guesses can be judged.
    pub settled: bool,
    /// Whether something was left for later: a `#` value, work past the compile-time budget, or an error in the text.
    deferred: bool,
    pub diagnostics: Vec<Diagnostic>,
}

/// `first` is a lenient replay of `model` as it stands.
pub(crate) fn solve(model: &Model, first: Replay) -> Solved {
    let curve_budget = first.setting.curve_budget;
    let states = |constraint: &Constraint| {
        !matches!(constraint.condition, Condition::Require(_) | Condition::Closed | Condition::FullyConstrained)
    };
    let deferred = first.over_budget || model.expressions.contains(&Node::Unknown);
    let mut solved = Solved {
        replay: first,
        deferred,
        dof: 0,
        free: Vec::new(),
        conflicting: Vec::new(),
        settled: true,
        diagnostics: Vec::new(),
    };
    let in_domain = model.parameters.iter().all(|p| p.refuse(p.value).or(p.refuse(p.default)).is_none());
    let mut guesses = solved.replay.guesses.clone();
    if !in_domain {
        solved.settled = false;
    } else if !guesses.is_empty() || model.constraints.iter().any(states) {
        let mut settler =
            Settler::new(model, curve_budget, if curve_budget.is_some() { COMPILE_TIME_WORK } else { usize::MAX });
        match settler.solve(Some(guesses.clone())) {
            Ok(trace) => guesses = solved.diagnose(model, trace),
            Err(Stop::Failed(trace)) => guesses = solved.explain(model, *trace, &mut settler.budget),
            Err(Stop::Spent) => (solved.settled, solved.deferred) = (false, true),
        }
    }
    solved.finish(model, guesses);
    solved
}

/// The place of a group of equations: a constraint, or the step that implies them.
fn place(model: &Model, group: u32) -> Option<Place> {
    let constraint = model.constraints.get(group as usize).map(|constraint| constraint.origin);
    model.sources.place(constraint.unwrap_or_else(|| model.history[group as usize - model.constraints.len()].origin))
}

impl Solved {
    fn diagnose(&mut self, model: &Model, trace: Trace) -> Vec<f64> {
        let diagnosis = trace.solver.diagnose();
        (self.dof, self.free, self.settled) = (diagnosis.dof, diagnosis.free, !trace.incomplete);
        self.diagnostics.extend(trace.faults.into_iter().map(|fault| fault.diagnostic));
        let stated: Vec<_> = trace.owners.iter().zip(diagnosis.roles).filter(|((_, implied), _)| !implied).collect();
        for equations in stated.chunk_by(|a, b| a.0.0 == b.0.0).filter(|_| !model.allow_redundant) {
            let (group, has) = (equations[0].0.0, |role| equations.iter().any(|equation| equation.1 == role));
            // These restate their own equations where their curves share points.
            let overlaps_itself = matches!(&model.constraints[group as usize].condition, Condition::Geometric(geometric)
                if geometric.relation == Relation::Fixed
                    || geometric.relation == Relation::Symmetric && matches!(geometric.elements[0], Element::Curve(_)));
            let (message, help) = match (has(Role::Needed), has(Role::Dependent)) {
                (false, true) => ("this constraint follows from the others", "remove it"),
                (true, true) if !overlaps_itself => {
                    ("part of this constraint follows from the others", "state only what it adds")
                }
                (false, false) if !overlaps_itself => {
                    ("this holds whatever the guesses are", "remove it, or check it with `require`")
                }
                _ => continue,
            };
            let help = format!("{help}; `allow redundant;` silences this warning");
            self.diagnostics.push(Diagnostic::new(Code::Redundant, message).help(help).at(place(model, group)));
        }
        trace.guesses
    }

    fn explain(&mut self, model: &Model, trace: Trace, budget: &mut usize) -> Vec<f64> {
        self.settled = false;
        self.diagnostics.extend(trace.faults.iter().filter(|fault| !fault.loose).map(|fault| fault.diagnostic.clone()));
        let Some(outcome) = trace.solver.solve(Some(&trace.guesses), Care::Thorough, true, budget) else {
            self.deferred = true;
            return trace.guesses;
        };
        for failure in &outcome.failures {
            self.conflicting.extend(failure.groups.iter().map(|&group| group as usize));
            let places = failure.groups.iter().filter_map(|&group| place(model, group));
            self.diagnostics.push(describe(model, &trace, failure).at(places));
        }
        if outcome.failures.is_empty() {
            let places =
                trace.solver.unsatisfied().into_iter().filter_map(|equation| place(model, trace.owners[equation].0));
            self.diagnostics.push(unsolved().at(places));
        }
        outcome.x
    }

    /// Replays with every rule in force, then checks the requirements.
    fn finish(&mut self, model: &Model, guesses: Vec<f64>) {
        let mut setting = Setting { guesses, curve_budget: self.replay.setting.curve_budget, ..Setting::default() };
        if !setting.guesses.is_empty() {
            self.replay = Replay::of(model, setting.clone());
        }
        // Each command was judged by the size of what came before it, and the whole sketch may be larger.
        let tolerance = self.replay.tolerance();
        let is_speck = |curve: &crate::geometry::Curve| {
            !curve.is_point() && curve.start.gap(curve.end).max(curve.start.gap(curve.halfway())) <= tolerance
        };
        let breaks_rule = self.replay.faults.iter().any(|fault| fault.diagnostic.code == Code::Rule);
        if breaks_rule
            || self
                .replay
                .store
                .live()
                .any(|version| version.curve.start.gap(version.curve.end) <= tolerance && is_speck(&version.curve))
        {
            setting.bounds = self.replay.bounds;
            self.replay = Replay::of(model, setting);
        }
        // If nothing else kept a constraint from being stated, a command that the guesses cannot build did.
        let excused = self.deferred
            || self.diagnostics.iter().any(Diagnostic::is_error)
            || self.replay.faults.iter().any(|fault| !fault.loose);
        let judged = self.settled || !excused;
        if !self.settled && !excused && self.replay.faults.is_empty() {
            self.diagnostics.push(unsolved());
        }
        let faults = self.replay.faults.iter().filter(|fault| judged || !fault.loose);
        self.diagnostics.extend(faults.map(|fault| fault.diagnostic.clone()));
        for constraint in &model.constraints {
            let fault = match constraint.condition {
                Condition::Require(condition) if self.settled || !self.replay.is_loose(condition) => {
                    self.unmet(model, condition)
                }
                Condition::FullyConstrained if self.settled && self.dof > 0 => Some(self.leftover_freedom(model)),
                _ => None,
            };
            self.diagnostics.extend(fault.map(|fault| fault.at(model.sources.place(constraint.origin))));
        }
    }

    fn unmet(&self, model: &Model, mut condition: Scalar) -> Option<Diagnostic> {
        if self.replay.value(condition) != 0.0 {
            return None;
        }
        while let Node::Binary(Binary::And, a, b) = *model.node(condition) {
            condition = if self.replay.value(a) == 0.0 { a } else { b };
        }
        let mut message = String::from("this requirement fails");
        if let Node::Compare(comparison, a, b) = *model.node(condition) {
            let angles = model.angles();
            let (factor, unit) =
                if angles[a.index()] || angles[b.index()] { (1f64.to_degrees(), "deg") } else { (1.0, "") };
            let [a, b] = [a, b].map(|side| self.replay.value(side) * factor);
            let [a, b] = if comparison == Comparison::Equal { apart(a, b) } else { [short(a), short(b)] };
            message += &format!(": {a}{unit} {} {b}{unit} is false", comparison.symbol());
        }
        Some(Diagnostic::new(Code::Require, message))
    }

    fn leftover_freedom(&self, model: &Model) -> Diagnostic {
        let free = model.guesses().zip(&self.free).filter(|(_, free)| **free);
        let mut places: Vec<Place> = free.filter_map(|((guess, _), _)| model.sources.expression(guess)).collect();
        places.dedup();
        let ways = if self.dof == 1 { "1 way".into() } else { format!("{} independent ways", self.dof) };
        Diagnostic::new(
            Code::Require,
            format!("the sketch is not fully constrained: its guesses can still move in {ways}"),
        )
        .help("add constraints, or remove the `~` from values that are already right")
        .at(places)
    }
}

fn unsolved() -> Diagnostic {
    Diagnostic::new(Code::Unsolved, "the solver found no solution, and no conflict that rules one out")
        .help("bring the guesses nearer the shape that is meant")
}

fn describe(model: &Model, trace: &Trace, failure: &Failure) -> Diagnostic {
    if !failure.is_conflict {
        return unsolved();
    }
    let count = failure.groups.len();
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
        let line = place(model, trace.owners[equation].0).map(|place| place.line);
        let who = if count == 1 { "it".into() } else { line.map_or("one".into(), |line| format!("line {line}")) };
        let others = ["the exact geometry allows", "the other allows", "the others allow"][count.min(3) - 1];
        message += &match meaning.target {
            Some((what, asked)) => {
                // What is left of a value that reaches zero is only the solver's rounding.
                let allowed =
                    Some(asked + residual).filter(|allowed| allowed.abs() > 1e-7 * residual.abs()).unwrap_or(0.0);
                let [asked, allowed] = apart(asked * factor, allowed * factor);
                let article = if what == "angle" { "an" } else { "a" };
                format!(
                    ": {who} needs {article} {what} of {asked}{unit}, and the nearest that {others} is {allowed}{unit}"
                )
            }
            None => format!(": as near as {others}, {who} misses by {}{unit}", short(residual.abs() * factor)),
        };
    }
    let help = if count == 1 {
        "change it, or mark more of its values as guesses with `~`"
    } else {
        "change or remove one of them"
    };
    Diagnostic::new(Code::Conflict, message).help(help)
}
