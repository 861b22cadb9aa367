//! Solves a model, replays it strictly, and says what is wrong with it.

use super::explain::{describe, place, redundant, unsolved};
use super::memory::{Base, Memory};
use super::settle::{Settler, Stop};
use super::trace::{Answer, Trace};
use super::{Replay, Setting};
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::model::{Comparison, Condition, Model, Node, Scalar};
use crate::number::{Binary, apart, short};
use crate::solver::Care;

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
    memory: Option<Memory>,
}

fn is_in_domain(model: &Model) -> bool {
    model.parameters.iter().all(|p| p.refuse(p.value).or_else(|| p.refuse(p.default)).is_none())
}

impl Solved {
    fn blank() -> Self {
        let (free, conflicting, diagnostics) = Default::default();
        let replay = Replay::new(Setting::default());
        Self { replay, dof: 0, free, conflicting, settled: true, deferred: false, diagnostics, memory: None }
    }

    /// `first` is a lenient replay of `model` as it stands.
    pub fn new(model: &Model, first: Replay) -> Self {
        let deferred = first.over_budget || model.expressions.iter().any(|node| matches!(node, Node::Unknown));
        let mut solved = Self { deferred, settled: is_in_domain(model), ..Self::blank() };
        let has_work = !first.guesses.is_empty() || model.constraints.iter().any(|c| c.condition.is_solved_for());
        let (guesses, last) =
            if solved.settled && has_work { solved.solve(model, &first) } else { (first.guesses.clone(), None) };
        let setting = Setting { guesses, curve_budget: first.setting.curve_budget, ..Setting::default() };
        solved.replay = match last {
            Some(last) => last,
            None if setting.guesses.is_empty() => first,
            None => Replay::of(model, setting),
        };
        solved.finish(model);
        solved
    }

    /// The same model with other values for its parameters, if what is known from this solve is of use.
    pub fn again(&self, model: &Model) -> Option<Self> {
        let (memory, answer) = self.memory.as_ref().filter(|_| is_in_domain(model))?.recall(model)?;
        let mut solved = Self { memory: Some(memory), ..Self::blank() };
        solved.replay = Replay::of(model, Setting { guesses: solved.adopt(model, answer), ..Setting::default() });
        solved.finish(model);
        Some(solved)
    }

    /// Gives the guesses, and a strict replay with them if one was made.
    fn solve(&mut self, model: &Model, first: &Replay) -> (Vec<f64>, Option<Replay>) {
        let (values, defaults, curve_budget) = (model.values(), model.defaults(), first.setting.curve_budget);
        let budget = curve_budget.map(|_| COMPILE_TIME_WORK);
        let mut settler = Settler { curve_budget, budget, ..Settler::new(model, first.guesses.clone()) };
        match values == defaults {
            true => settler.as_drawn = Some(first),
            false => settler.drawn = Replay::<f64>::of(model, settler.setting(&defaults, &[])).guesses,
        }
        let drawn = settler.drawn.clone();
        let end = match settler.settle_anyhow(&defaults, &drawn, &drawn) {
            Ok(start) if start.is_clean() => {
                let (answer, branches) = (start.answer(model), settler.branches.clone());
                let is_at_defaults = values == defaults;
                let memory = Memory::new(Base { defaults, drawn, branches, answer: answer.clone() });
                if is_at_defaults {
                    self.memory = Some(memory);
                    return (self.adopt(model, answer), start.plain);
                }
                let (memory, answer) =
                    memory.recall(model).map_or((memory, None), |(next, answer)| (next, Some(answer)));
                self.memory = Some(memory);
                match answer {
                    Some(answer) => return (self.adopt(model, answer), None),
                    None => settler.travel(start),
                }
            }
            Ok(start) if values != defaults => settler.travel(start),
            Err(Stop::Failed(_)) if values != defaults => {
                settler.branches.fill(Default::default());
                settler.settle_anyhow(&values, &first.guesses, &first.guesses)
            }
            end => end,
        };
        match end {
            Ok(end) => {
                self.settled = !end.incomplete;
                self.diagnostics.extend(end.faults.iter().map(|fault| fault.diagnostic.clone()));
                (self.adopt(model, end.answer(model)), end.plain)
            }
            Err(Stop::Failed(trace)) => (self.explain(model, *trace, settler.budget), None),
            Err(Stop::Spent) => {
                (self.settled, self.deferred) = (false, true);
                (first.guesses.clone(), None)
            }
        }
    }

    /// Takes over a diagnosis, and gives its guesses.
    fn adopt(&mut self, model: &Model, answer: Answer) -> Vec<f64> {
        (self.dof, self.free) = (answer.dof, answer.free);
        let repeats = answer.repeats.into_iter().filter(|_| !model.allow_redundant);
        self.diagnostics.extend(repeats.map(|(group, repeat)| redundant(repeat).at(place(model, group as u32))));
        answer.guesses
    }

    /// Names the conflicts, and gives the nearest miss.
    fn explain(&mut self, model: &Model, mut trace: Trace, mut budget: Option<usize>) -> Vec<f64> {
        self.settled = false;
        self.diagnostics.extend(trace.faults.iter().filter(|fault| !fault.loose).map(|fault| fault.diagnostic.clone()));
        let (failure, solver) = (trace.failure.take(), &trace.solver);
        let outcome = failure.or_else(|| solver.solve(Some(&trace.guesses), Care::Thorough, &mut budget));
        let Some((x, failures)) =
            outcome.and_then(|outcome| Some((outcome.x.clone(), solver.explain(outcome, budget)?)))
        else {
            self.deferred = true;
            return trace.guesses;
        };
        for failure in &failures {
            self.conflicting.extend(failure.groups.iter().map(|&group| group as usize));
            let places = failure.groups.iter().filter_map(|&group| place(model, group));
            self.diagnostics.push(describe(model, &trace, failure).at(places));
        }
        if failures.is_empty() {
            let groups = solver.unsatisfied().into_iter().map(|equation| solver.equations[equation].group);
            self.diagnostics.push(unsolved().at(groups.filter_map(|group| place(model, group))));
        }
        x
    }

    /// Reports the faults of the last replay, then checks the requirements.
    fn finish(&mut self, model: &Model) {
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
            let setting = Setting { bounds: self.replay.bounds, lenient: false, ..self.replay.setting.clone() };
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
