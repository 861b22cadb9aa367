//! Counts the curves that a replay makes and the work that it does, and stops it at their limits.

use super::{Fault, Halt, Replay, Run, Tree};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;
use crate::model::{Condition, Input, Made, Model};
use sketch_base::number::Real;

/// Searching one span of a free-form curve takes about as long as evaluating this many expressions.
const SPAN: usize = 30;

/// Grouping a curve takes about as much memory as this many expressions.
const MEMBER: usize = 10;

impl<T: Real> Replay<T> {
    /// Whether this is a check inside the compiler, which leaves long work for the program.
    pub fn is_at_compile_time(&self) -> bool {
        self.setting.curve_budget.is_some()
    }

    /// Makes sure that `count` more curves are allowed, before the memory for them is taken.
    pub(super) fn reserve(&mut self, count: f64) -> Run<()> {
        let (limits, total) = (Limits::current(), self.weight as f64 + count);
        if total > limits.curves as f64 {
            self.halted = true;
            return Err(limits.too_many_curves(total).into());
        }
        if self.setting.curve_budget.is_some_and(|budget| total > budget as f64) {
            self.over_budget = true;
            return Err(Halt::Silent);
        }
        self.weight += count as usize;
        Ok(())
    }

    /// About what it takes to use the curves of `made` once.
    pub(super) fn effort(&self, made: &Made) -> usize {
        match self.store.tree(made) {
            Ok(&Tree::Leaf(slot)) => match &self.store.latest(slot).curve {
                curve if curve.is_simple() || curve.is_point() => 1,
                curve => SPAN * curve.weight(),
            },
            Ok(list) => list.size(),
            Err(_) => 0,
        }
    }

    /// Counts the use of `input`. Past the limit nothing more is run.
    #[inline]
    pub(super) fn charge(&mut self, input: Input, times: usize) -> Run<()> {
        let Input::Curves(made) = input else { return Ok(()) };
        if self.halted {
            return Err(Halt::Silent);
        }
        self.work = self.work.saturating_add(times * self.effort(made));
        let limits = Limits::current();
        if self.work > limits.work {
            self.halted = true;
            return Err(limits.too_much_work("using curves this often").into());
        }
        if self.setting.curve_budget.is_some_and(|budget| self.work > 10 * budget) {
            (self.halted, self.over_budget) = (true, true);
            return Err(Halt::Silent);
        }
        Ok(())
    }

    /// Counts the curves that the constraints speak of, before any equation is stated.
    pub(super) fn charge_constraints(&mut self, model: &Model) {
        for constraint in &model.constraints {
            let times = if matches!(constraint.condition, Condition::Subsketch { .. }) { MEMBER } else { 1 };
            constraint.condition.each_input(&mut |input| {
                if let Err(Halt::Fault(fault, _)) = self.charge(input, times) {
                    self.report(fault.at(model.sources.place(constraint.origin)), false);
                }
            });
        }
        self.incomplete |= self.halted;
    }

    /// `loose` says that a guess is involved.
    pub(super) fn report(&mut self, diagnostic: Diagnostic, loose: bool) {
        let loose = loose && diagnostic.code != Code::Limit;
        // A statement in a loop would otherwise keep its fault once for each turn.
        let is_repeat = |earlier: &Fault| {
            (earlier.loose, earlier.diagnostic.code, &earlier.diagnostic.places)
                == (loose, diagnostic.code, &diagnostic.places)
        };
        let has_span = diagnostic.places.iter().any(|place| !place.bytes.is_empty());
        if !(has_span && self.faults.iter().rev().take(16).any(is_repeat)) {
            self.faults.push(Fault { diagnostic, loose });
        }
    }
}
