//! Counts the curves that a replay makes and the work that it does, and stops it at their limits.

use super::{Fault, Output, Replay, ReplayError, ReplayResult};
use crate::model::{Condition, CurveRef, Input, Model};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;
use sketch_base::number::Real;

/// Searching one span of a free-form curve takes about as long as evaluating this many expressions.
const SPAN: usize = 30;

/// Grouping a curve takes about as much memory as this many expressions.
const MEMBER: usize = 10;

/// Finding a corner takes about as long as moving this many curves.
pub(super) const CORNER_WORK: usize = 10;

/// One macro call builds at most this many curves, and evaluates at most ten times as many
/// expressions. The rest is checked when the program runs.
pub const COMPILE_TIME_CURVES: usize = 20_000;

/// The work that a compile-time check may do for each curve of its budget.
pub const WORK_PER_CURVE: usize = 10;

/// How many of the latest faults a new one is compared with, to see whether a loop repeats it.
const RECENT_FAULTS: usize = 16;

/// What a replay has taken so far.
#[derive(Clone, Debug, Default)]
pub(super) struct Effort {
    /// The curves that it has made, as the limit counts them.
    pub curves: usize,
    pub work: usize,
    /// Whether a limit or the compile-time budget has stopped it.
    pub is_spent: bool,
    /// Whether the compile-time budget has left something for the program to do.
    pub is_deferred: bool,
}

impl<T: Real> Replay<T> {
    /// Whether this is a check inside the compiler, which leaves long work for the program.
    pub fn is_at_compile_time(&self) -> bool {
        self.setting.curve_budget.is_some()
    }

    /// The most curves that it may make, if it is a check that leaves long work for later.
    pub fn curve_budget(&self) -> Option<usize> {
        self.setting.curve_budget
    }

    /// The work that using curves and making solids has taken.
    pub fn work(&self) -> usize {
        self.effort.work
    }

    /// The curves that it has made, as the limit counts them.
    pub fn curves_made(&self) -> usize {
        self.effort.curves
    }

    /// A copy that has done no work yet.
    pub fn with_fresh_budget(&self) -> Self {
        Self {
            effort: Effort::default(),
            ..self.clone()
        }
    }

    /// Makes sure that `count` more curves are allowed, before the memory for them is taken.
    pub(super) fn reserve(&mut self, count: f64) -> ReplayResult<()> {
        let limits = Limits::current();
        let total = self.effort.curves as f64 + count;
        if total > limits.curves as f64 {
            self.effort.is_spent = true;
            return Err(limits.too_many_curves(total).into());
        }
        if self
            .setting
            .curve_budget
            .is_some_and(|budget| total > budget as f64)
        {
            self.effort.is_deferred = true;
            return Err(ReplayError::Skipped);
        }
        self.effort.curves += count as usize;
        Ok(())
    }

    /// About what it takes to use the curves of `made` once.
    pub(super) fn work_of(&self, made: &CurveRef) -> usize {
        match self.store.output(made) {
            Ok(&Output::Curve(slot)) => match &self.store.latest(slot).curve {
                curve if curve.is_simple() || curve.is_point() => 1,
                curve => SPAN * curve.weight(),
            },
            Ok(list) => list.size(),
            Err(_) => 0,
        }
    }

    /// Counts so many uses of `made`. Past the limit nothing more is run.
    #[inline]
    pub(super) fn charge(&mut self, made: &CurveRef, times: usize) -> ReplayResult<()> {
        if self.effort.is_spent {
            return Err(ReplayError::Skipped);
        }
        self.spend(times * self.work_of(made), "using curves this often")
    }

    /// The work that may still be done.
    pub(super) fn work_left(&self) -> usize {
        let budget = self
            .setting
            .curve_budget
            .map_or(usize::MAX, |budget| WORK_PER_CURVE * budget);
        budget
            .min(Limits::current().work)
            .saturating_sub(self.effort.work)
    }

    /// Counts `work`, which was done for `what`.
    #[inline]
    pub(super) fn spend(&mut self, work: usize, what: &str) -> ReplayResult<()> {
        self.effort.work = self.effort.work.saturating_add(work);
        let limits = Limits::current();
        if self.effort.work > limits.work {
            self.effort.is_spent = true;
            return Err(limits.too_much_work(what).into());
        }
        if self
            .setting
            .curve_budget
            .is_some_and(|budget| self.effort.work > WORK_PER_CURVE * budget)
        {
            (self.effort.is_spent, self.effort.is_deferred) = (true, true);
            return Err(ReplayError::Skipped);
        }
        Ok(())
    }

    /// Counts the curves that the constraints speak of, before any equation is stated.
    pub(super) fn charge_constraints(&mut self, model: &Model) {
        for constraint in &model.constraints {
            let times = if matches!(constraint.condition, Condition::Subsketch { .. }) {
                MEMBER
            } else {
                1
            };
            constraint.condition.each_input(&mut |input| {
                if let Input::Curves(made) = input
                    && let Err(ReplayError::Fault(fault, _)) = self.charge(made, times)
                {
                    self.report(fault.at(model.sources.place(constraint.origin)), false);
                }
            });
        }
        self.incomplete |= self.effort.is_spent;
    }

    /// `guessed` says that a guess is involved.
    pub(super) fn report(&mut self, diagnostic: Diagnostic, guessed: bool) {
        let guessed = guessed && diagnostic.code != Code::Limit;
        // A statement in a loop would otherwise keep its fault once for each turn.
        let is_repeat = |earlier: &Fault| {
            (
                earlier.guessed,
                earlier.diagnostic.code,
                &earlier.diagnostic.places,
            ) == (guessed, diagnostic.code, &diagnostic.places)
        };
        let has_span = diagnostic
            .places
            .iter()
            .any(|place| !place.bytes.is_empty());
        if !(has_span && self.faults.iter().rev().take(RECENT_FAULTS).any(is_repeat)) {
            self.faults.push(Fault {
                diagnostic,
                guessed,
            });
        }
    }
}
