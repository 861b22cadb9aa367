//! Moves the guesses until the constraints hold, at one set of values for the parameters.
//!
//! Each round records the history on a tape and solves that. A tape is true only while every
//! construction keeps its branch, so the history is replayed at the solution, and recorded again if
//! it differs from what the tape gives.

use super::measures::Branches;
use super::trace::{SOLVED, STEPS_PER_WORK, Trace};
use super::{Replay, Setting};
use crate::model::Model;
use sketch_base::limits::Limits;
use sketch_solver::{Analysis, Care};
use std::cell::OnceCell;
use std::sync::Arc;

/// A record is true only while the constructions keep their branches. Where a solve ends outside
/// them the history is recorded again, at most this often.
const MAX_ROUNDS: usize = 40;

/// A solve that keeps failing after so many fresh tapes has failed.
const MAX_MISSES: usize = 4;

/// Guesses are left as they are only if their residuals are within this share of what is allowed.
pub(super) const ALREADY_SOLVED: f64 = 1e-3;

pub(super) enum Stop {
    /// The equations of this trace could not be solved.
    Failed(Box<Trace>),
    /// The budget is used up.
    Spent,
}

pub(super) struct Settler<'a> {
    pub model: &'a Model,
    /// The guesses as they were written.
    pub drawn: Vec<f64>,
    /// A replay with those and the model's own values, if the caller has one.
    pub as_drawn: Option<&'a Replay>,
    /// The parameters that its traces can be followed by.
    pub varies: &'a [bool],
    pub branches: Vec<Branches>,
    pub curve_budget: Option<usize>,
    /// The solver's work that is left.
    pub budget: usize,
    /// That of the last trace.
    pub analysis: Option<Arc<Analysis>>,
}

impl<'a> Settler<'a> {
    pub fn new(model: &'a Model, drawn: Vec<f64>) -> Self {
        let branches = vec![Branches::default(); model.constraints.len()];
        let budget = Limits::current().work.saturating_mul(STEPS_PER_WORK);
        Self {
            model,
            drawn,
            as_drawn: None,
            varies: &[],
            branches,
            curve_budget: None,
            budget,
            analysis: None,
        }
    }

    pub fn setting(&self, values: &[f64], guesses: &[f64]) -> Setting {
        Setting {
            values: Some(values.into()),
            guesses: guesses.into(),
            provisional: true,
            curve_budget: self.curve_budget,
            ..Setting::default()
        }
    }

    fn are_own(&self, values: &[f64]) -> bool {
        self.model
            .parameters
            .iter()
            .map(|parameter| &parameter.value)
            .eq(values)
    }

    pub fn trace(&mut self, values: &[f64], guesses: &[f64]) -> Result<Trace, Stop> {
        let mut branches = std::mem::take(&mut self.branches);
        let earlier = self.analysis.take();
        let made = OnceCell::new();
        let make =
            || made.get_or_init(|| Replay::of(self.model, self.setting(values, &self.drawn)));
        let drawn = || {
            self.as_drawn
                .filter(|_| self.are_own(values))
                .unwrap_or_else(make)
        };
        let mut budget = self.budget;
        let trace = Trace::new(
            self.model,
            self.setting(values, guesses),
            self.varies,
            &drawn,
            &mut branches,
            earlier,
            &mut budget,
        );
        (self.branches, self.budget) = (branches, budget);
        trace
            .inspect(|trace| self.analysis = Some(trace.solver.analysis.clone()))
            .ok_or(Stop::Spent)
    }

    /// The trace at a solution near `guesses`, where what is free is as near as it can be to
    /// `home`.
    pub fn settle(
        &mut self,
        values: &[f64],
        guesses: &[f64],
        home: Option<&[f64]>,
        care: Care,
    ) -> Result<Trace, Stop> {
        let mut trace = self.trace(values, guesses)?;
        let mut at_home = home.is_none_or(|home| home == trace.guesses);
        let mut first_failure = None;
        let mut misses = 0;
        for round in 0..MAX_ROUNDS {
            if (at_home || round > MAX_ROUNDS / 2)
                && trace
                    .solver
                    .holds(if round == 0 { ALREADY_SOLVED } else { SOLVED })
            {
                return Ok(trace);
            }
            let home = home.filter(|_| round < MAX_ROUNDS / 2);
            let outcome = trace
                .solver
                .solve(home, care, &mut self.budget)
                .ok_or(Stop::Spent)?;
            let x = outcome.x.clone();
            let is_sure = !trace.local && !trace.incomplete;
            let moved = (!is_sure || !outcome.is_solved()) && trace.solver.moved(&x) > 1.0;
            at_home = !trace.local || !moved;
            if !outcome.is_solved() {
                (misses, trace.failure) = (misses + 1, Some(outcome));
                if care == Care::Step || !moved || misses > MAX_MISSES || is_sure {
                    break;
                }
                first_failure.get_or_insert(trace);
            } else if is_sure && trace.is_clean() {
                // With the model's own values this replay is the last one, so it has every rule in
                // force.
                let setting = Setting {
                    provisional: !self.are_own(values),
                    ..self.setting(values, &x)
                };
                if let Some(trace) = trace.moved_to(outcome, Replay::of(self.model, setting)) {
                    return Ok(trace);
                }
            }
            trace = self.trace(values, &x)?;
        }
        Err(Stop::Failed(Box::new(first_failure.unwrap_or(trace))))
    }

    /// Keeps the sides that the guesses show if it can, and takes any if it must.
    pub fn settle_anyhow(
        &mut self,
        values: &[f64],
        guesses: &[f64],
        home: &[f64],
    ) -> Result<Trace, Stop> {
        match self.settle(values, guesses, Some(home), Care::Thorough) {
            Err(Stop::Failed(_)) if !self.branches.iter().all(Branches::is_empty) => {
                let shown = std::mem::replace(
                    &mut self.branches,
                    vec![Branches::free(); self.model.constraints.len()],
                );
                let outcome = self.settle(values, guesses, Some(home), Care::Thorough);
                self.branches = shown;
                let solution = outcome?.guesses;
                self.branches.fill(Branches::default());
                self.settle(values, &solution, None, Care::Thorough)
            }
            outcome => outcome,
        }
    }
}
