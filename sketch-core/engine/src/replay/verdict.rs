//! Solves a model, replays it strictly, and says what is wrong with it.

use super::explain::{describe, place, redundant, unsolved};
use super::memory::{Base, Memory};
use super::settle::{Settler, Stop};
use super::trace::{Answer, STEPS_PER_WORK, Trace};
use super::{Replay, Setting};
use crate::model::{Model, Node};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;
use sketch_solver::Care;

/// Solver work that one macro call may take: about two seconds of unoptimised code.
const COMPILE_TIME_WORK: usize = 300_000_000;

/// Shrinking a conflict may take one part in so many of the solver's budget.
const CONFLICT_SHARE: usize = 5;

/// A model's curves at its solution, and what the solver found out about it.
#[derive(Clone, Debug)]
pub struct Solved {
    pub replay: Replay,
    pub dof: usize,
    /// Whether each guess can still move.
    pub free: Vec<bool>,
    /// The constraints that are in conflict.
    pub conflicting: Vec<usize>,
    /// Whether every constraint was stated and holds, so that what depends on guesses can be
    /// judged.
    pub settled: bool,
    /// Whether every command had a result where the guesses were drawn.
    pub is_whole_as_drawn: bool,
    /// Whether something was left for later: a `#` value, work past the compile-time budget, or an
    /// error in the text.
    deferred: bool,
    pub diagnostics: Vec<Diagnostic>,
    /// What solving took, in the units of `Limits::work`.
    pub work: usize,
    memory: Option<Memory>,
}

/// What the solver may do. A check that has a budget of curves must be quick.
fn solver_budget(curve_budget: Option<usize>) -> usize {
    match curve_budget {
        Some(_) => COMPILE_TIME_WORK,
        None => Limits::current().work.saturating_mul(STEPS_PER_WORK),
    }
}

fn is_in_domain(model: &Model) -> bool {
    model
        .parameters
        .iter()
        .all(|p| p.refuse(p.value).or_else(|| p.refuse(p.default)).is_none())
}

impl Solved {
    fn blank() -> Self {
        let (free, conflicting, diagnostics) = Default::default();
        let replay = Replay::new(Setting::default());
        Self {
            replay,
            dof: 0,
            free,
            conflicting,
            settled: true,
            is_whole_as_drawn: true,
            deferred: false,
            diagnostics,
            memory: None,
            work: 0,
        }
    }

    /// `first` is a provisional replay of `model` as it stands.
    pub fn new(model: &Model, mut first: Replay) -> Self {
        first.charge_constraints(model);
        let deferred = first.effort.is_deferred
            || model
                .expressions
                .iter()
                .any(|node| matches!(node, Node::Unknown));
        let mut solved = Self {
            deferred,
            is_whole_as_drawn: !first.incomplete,
            settled: !first.effort.is_spent && is_in_domain(model),
            ..Self::blank()
        };
        let has_work = !first.values.guesses.is_empty()
            || model
                .constraints
                .iter()
                .any(|c| c.condition.is_solved_for());
        let (guesses, last) = if solved.settled && has_work {
            solved.solve(model, &first)
        } else {
            (first.values.guesses.clone(), None)
        };
        let setting = Setting {
            guesses,
            curve_budget: first.setting.curve_budget,
            ..Setting::default()
        };
        solved.replay = match last {
            Some(last) => last,
            None if setting.guesses.is_empty() || first.effort.is_spent => first,
            None => Replay::of(model, setting),
        };
        solved.finish(model);
        solved
    }

    /// The same model with other values for its parameters, if what is known from this solve is of
    /// use.
    pub fn again(&self, model: &Model) -> Option<Self> {
        let memory = self.memory.as_ref().filter(|_| is_in_domain(model))?;
        let curve_budget = self.replay.curve_budget();
        let mut solved = Self {
            is_whole_as_drawn: self.is_whole_as_drawn,
            deferred: self.deferred,
            ..Self::blank()
        };
        let answer = solved.recall(memory, model, solver_budget(curve_budget))?;
        let setting = Setting {
            guesses: solved.adopt(model, answer),
            curve_budget,
            ..Setting::default()
        };
        solved.replay = Replay::of(model, setting);
        solved.replay.charge_constraints(model);
        solved.finish(model);
        Some(solved)
    }

    /// Whether some of it was left for later, so that a fault there would not have been found.
    pub fn is_partial(&self) -> bool {
        self.deferred || self.replay.effort.is_deferred || self.replay.kernel_need.is_some()
    }

    /// How far each equation is from following from the others, and the work of finding that out.
    /// Where one comes to do so the solution is singular, and beyond that there may be none.
    pub fn independence(&self, model: &Model) -> (Vec<(usize, f64)>, usize) {
        let guesses = self.replay.guesses();
        if guesses.is_empty() || !self.settled {
            return (Vec::new(), 0);
        }
        let mut settler = Settler::new(model, guesses.into());
        let allowed = settler.budget;
        let trace = settler.trace(&model.values(), guesses).ok();
        let distances = trace.map_or(Vec::new(), |trace| {
            trace.solver.independence(&mut settler.budget)
        });
        (distances, (allowed - settler.budget) / STEPS_PER_WORK)
    }

    /// Gives the guesses, and a strict replay with them if one was made.
    fn solve(&mut self, model: &Model, first: &Replay) -> (Vec<f64>, Option<Replay>) {
        let curve_budget = first.setting.curve_budget;
        let budget = solver_budget(curve_budget);
        let mut settler = Settler {
            curve_budget,
            budget,
            ..Settler::new(model, first.values.guesses.clone())
        };
        let outcome = self.try_to_solve(&mut settler, first);
        self.work += (budget - settler.budget) / STEPS_PER_WORK;
        outcome.unwrap_or_else(|| {
            (self.settled, self.deferred) = (false, first.is_at_compile_time());
            let last = model
                .constraints
                .iter()
                .rfind(|constraint| constraint.condition.is_solved_for());
            let origin = last
                .map(|last| last.origin)
                .or(model.history.last().map(|step| step.origin));
            let fault = Limits::current().too_much_work("solving these constraints");
            self.diagnostics.extend(
                (!self.deferred)
                    .then(|| fault.at(origin.and_then(|origin| model.sources.place(origin)))),
            );
            (first.values.guesses.clone(), None)
        })
    }

    /// Solves at the defaults, where the guesses belong, and goes on from there to the model's own
    /// values. `None` if the budget runs out.
    fn try_to_solve<'a>(
        &mut self,
        settler: &mut Settler<'a>,
        first: &'a Replay,
    ) -> Option<(Vec<f64>, Option<Replay>)> {
        let model = settler.model;
        let values = model.values();
        let defaults = model.defaults();
        let is_at_defaults = values == defaults;
        if is_at_defaults {
            settler.as_drawn = Some(first);
        } else {
            settler.drawn = Replay::<f64>::of(model, settler.setting(&defaults, &[]))
                .values
                .guesses;
        }
        let effort = (settler.budget / CONFLICT_SHARE).max(COMPILE_TIME_WORK);
        let drawn = settler.drawn.clone();
        let end = match settler.settle_anyhow(&defaults, &drawn, &drawn) {
            Ok(start) if start.is_clean() => {
                let answer = start.answer(model, settler.budget)?;
                let base = Base {
                    defaults,
                    drawn,
                    branches: settler.branches.clone(),
                    answer: answer.clone(),
                };
                let memory = Memory::new(base);
                self.memory = Some(memory.clone());
                if is_at_defaults {
                    return Some((self.adopt(model, answer), start.plain));
                }
                if let Some(answer) =
                    self.recall(&memory, model, solver_budget(settler.curve_budget))
                {
                    return Some((self.adopt(model, answer), None));
                }
                settler.travel(start)
            }
            end if is_at_defaults => end,
            Ok(start) => settler.travel(start),
            Err(Stop::Failed(_)) => {
                settler.branches.fill(Default::default());
                settler.settle_anyhow(&values, first.guesses(), first.guesses())
            }
            Err(Stop::Spent) => Err(Stop::Spent),
        };
        match end {
            Ok(end) => {
                self.settled = !end.incomplete;
                self.diagnostics
                    .extend(end.faults.iter().map(|fault| fault.diagnostic.clone()));
                Some((
                    self.adopt(model, end.answer(model, settler.budget)?),
                    end.plain,
                ))
            }
            Err(Stop::Failed(trace)) => {
                Some((self.explain(model, *trace, settler.budget, effort)?, None))
            }
            Err(Stop::Spent) => None,
        }
    }

    /// The answer at the model's own values, from solving only what the changed parameters reach.
    fn recall(&mut self, memory: &Memory, model: &Model, budget: usize) -> Option<Answer> {
        let mut left = budget;
        let recalled = memory.recall(model, &mut left);
        self.work += (budget - left) / STEPS_PER_WORK;
        let (memory, answer) = recalled?;
        self.memory = Some(memory);
        Some(answer)
    }

    /// Takes over a diagnosis, and gives its guesses.
    fn adopt(&mut self, model: &Model, answer: Answer) -> Vec<f64> {
        (self.dof, self.free) = (answer.dof, answer.free);
        let repeats = answer
            .repeats
            .into_iter()
            .filter(|_| !model.allow_redundant);
        self.diagnostics
            .extend(repeats.map(|(group, repeat)| redundant(model, group, repeat)));
        answer.guesses
    }

    /// Names the conflicts, and gives the nearest miss.
    fn explain(
        &mut self,
        model: &Model,
        mut trace: Trace,
        mut budget: usize,
        effort: usize,
    ) -> Option<Vec<f64>> {
        self.settled = false;
        self.diagnostics.extend(
            trace
                .faults
                .iter()
                .filter(|fault| !fault.guessed)
                .map(|fault| fault.diagnostic.clone()),
        );
        let failure = trace.failure.take();
        let solver = &trace.solver;
        let outcome =
            failure.or_else(|| solver.solve(Some(&trace.guesses), Care::Thorough, &mut budget))?;
        let x = outcome.x.clone();
        let failures = solver.explain(outcome, effort)?;
        for failure in &failures {
            self.conflicting
                .extend(failure.groups.iter().map(|&group| group as usize));
            let places = failure
                .groups
                .iter()
                .filter_map(|&group| place(model, group));
            self.diagnostics
                .push(describe(model, &trace, failure).at(places));
        }
        if failures.is_empty() {
            let groups = solver
                .unsatisfied()
                .into_iter()
                .map(|equation| solver.equations[equation].group);
            self.diagnostics
                .push(unsolved().at(groups.filter_map(|group| place(model, group))));
        }
        Some(x)
    }

    /// Reports the faults of the last replay, then checks the requirements.
    fn finish(&mut self, model: &Model) {
        // Each command and comparison was judged by the size of what came before it, and the whole
        // sketch may be larger.
        let tolerance = self.replay.tolerance();
        let breaks_rule = self
            .replay
            .faults
            .iter()
            .any(|fault| fault.diagnostic.code == Code::Rule);
        if !self.replay.effort.is_spent
            && (breaks_rule
                || self.replay.has_marginal_comparison(model)
                || self
                    .replay
                    .store
                    .live()
                    .any(|version| version.curve.is_speck(tolerance)))
        {
            let setting = Setting {
                scale: self.replay.scale,
                provisional: false,
                ..self.replay.setting.clone()
            };
            self.replay = Replay::of(model, setting);
        }
        self.replay.make_solids(model, model.solids.len());

        // If nothing else kept a constraint from being stated, a command that the guesses cannot
        // build did.
        let excused = self.deferred
            || self.diagnostics.iter().any(Diagnostic::is_error)
            || self.replay.faults.iter().any(|fault| !fault.guessed);
        let judged = self.settled || !excused;
        if !self.settled && !excused && self.replay.faults.is_empty() {
            self.diagnostics.push(unsolved());
        }
        let faults = self
            .replay
            .faults
            .iter()
            .filter(|fault| judged || !fault.guessed);
        self.diagnostics
            .extend(faults.map(|fault| fault.diagnostic.clone()));
        self.diagnostics.extend(self.failed_requirements(model));
        self.diagnostics.extend(self.misfit_in_space(model));
    }
}
