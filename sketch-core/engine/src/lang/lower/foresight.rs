//! Finds out early that a loop will pass a limit, before it has taken the memory for that.
//!
//! What a turn does outside any block that a condition chooses, every turn does. So one turn tells
//! the least that all will take. If that is within the limits, but the loop's pace would take it past
//! one, its remaining turns are *counted ahead*: they run in a copy of the draft, which is thrown away
//! again and again. No turn can name what another has made, so the count is true.

use super::Lower;
use super::value::Value;
use crate::draft::Draft;
use crate::lang::ast::{Expression, Id};
use crate::replay::{COMPILE_TIME_CURVES, WORK_PER_CURVE};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;

/// A constraint takes about as much memory as this many expressions.
const CONSTRAINT_WORK: usize = 8;

/// A loop shows its pace once it has taken one part in so many of the limit on work.
const SHOWS_PACE: usize = 500;

/// A loop of very many turns is also looked at so many times sooner, while its draft is quick to copy.
const SOONER_IF_LONG: usize = 100;

/// A loop is that long if it has a turn for every so many units of the limit on work.
const LONG_LOOP: usize = 2_000;

/// Each copy of a draft does so many times the work that made it, which pays for the copying.
const WORK_PER_COPY: usize = 2;

/// A draft that has taken more than one part in so many of a limit is too large to copy.
const LARGEST_COPY: usize = 20;

/// Steps, and the work that does not depend on the sizes of lists.
#[derive(Clone, Copy, Default)]
pub(super) struct Yield {
    steps: usize,
    work: usize,
}

impl Yield {
    fn less(self, other: Self) -> Self {
        Self {
            steps: self.steps.saturating_sub(other.steps),
            work: self.work.saturating_sub(other.work),
        }
    }
}

/// What is known of a running loop.
pub(super) struct Outlook {
    turns: f64,
    steps_before: usize,
    work_before: usize,
    /// What had been done unconditionally after the first turn.
    unconditional: Yield,
    /// The least that each turn does.
    each_turn: Yield,
    /// The work of its own after which its pace is looked at next.
    next_look: usize,
}

impl Outlook {
    pub fn new(lower: &Lower, turns: f64) -> Self {
        let most = Limits::current().work;
        let mut next_look = most / SHOWS_PACE;
        if turns > (most / LONG_LOOP) as f64 && lower.work_so_far() < next_look {
            next_look /= SOONER_IF_LONG;
        }
        Self {
            turns,
            steps_before: lower.done().steps,
            work_before: lower.work_so_far(),
            unconditional: Yield::default(),
            each_turn: Yield { steps: 0, work: 1 },
            next_look,
        }
    }

    /// The error if the least that the turns from `done` on do takes `load` and `work` past a limit.
    fn sure_excess(&self, mut load: Load, work: usize, done: usize) -> Option<Diagnostic> {
        let left = self.turns - done as f64;
        load.curves += left * self.each_turn.steps as f64;
        load.excess(work as f64 + left * self.each_turn.work as f64)
    }
}

/// What a draft holds, and what its replay has taken.
#[derive(Clone, Copy, Default)]
struct Load {
    curves: f64,
    constraints: f64,
    replay_work: f64,
}

impl Load {
    fn of(draft: &mut Draft) -> Self {
        let [curves, replay_work] = draft.effort();
        Self {
            curves: curves.max(draft.model.history.len()) as f64,
            constraints: draft.model.constraints.len() as f64,
            replay_work: replay_work as f64,
        }
    }

    fn plus(self, other: Self, factor: f64) -> Self {
        Self {
            curves: self.curves + factor * other.curves,
            constraints: self.constraints + factor * other.constraints,
            replay_work: self.replay_work + factor * other.replay_work,
        }
    }

    /// The error if this, and `work` of lowering besides its constraints, are past a limit.
    #[inline]
    fn excess(self, work: f64) -> Option<Diagnostic> {
        let limits = Limits::current();
        let most_work = self
            .replay_work
            .max(work + CONSTRAINT_WORK as f64 * self.constraints);
        if self.curves > limits.curves as f64 {
            return Some(limits.too_many_curves(self.curves));
        }
        (most_work > limits.work as f64).then(|| limits.too_much_work("this loop"))
    }
}

impl<'a> Lower<'a> {
    fn done(&self) -> Yield {
        let model = &self.draft.model;
        Yield {
            steps: model.history.len(),
            work: self.effort.evaluated + CONSTRAINT_WORK * model.constraints.len(),
        }
    }

    fn unconditional(&self) -> Yield {
        self.done().less(self.effort.conditional)
    }

    /// What lowering has taken, in the units of the limit `work`.
    pub(super) fn work_so_far(&self) -> usize {
        self.done().work + self.effort.work
    }

    /// Does `work`, which another turn of a running loop may not do.
    pub(super) fn conditionally<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let unconditional = self.unconditional();
        let result = work(self);
        self.effort.conditional = self.done().less(unconditional);
        result
    }

    /// Whether an expression is sure to have the same value at every turn of the running loops.
    pub(super) fn is_invariant(&self, id: Id) -> bool {
        let mut pending = vec![id];
        while let Some(id) = pending.pop() {
            match self.expression(id).0 {
                Expression::Number(..) => {}
                Expression::Name(ref name) => {
                    let value = self.value_before_loops(name);
                    if !matches!(value, Some(Value::Number(..))) {
                        return false;
                    }
                }
                Expression::Prefix(_, operand) => pending.push(operand),
                Expression::Infix(left, _, right) => pending.extend([left, right]),
                Expression::Range(from, to, _) => pending.extend(from.into_iter().chain(to)),
                _ => return false,
            }
        }
        true
    }

    /// The error if a loop that has made `done` turns is sure to pass a limit. `turn` runs the one
    /// of an index. In the compiler, a loop that is past the budget is stopped without an error.
    pub(super) fn foresee(
        &mut self,
        outlook: &mut Outlook,
        done: usize,
        turn: &dyn Fn(&mut Self, usize),
    ) -> Option<Diagnostic> {
        if self.effort.exhausted {
            return None;
        }
        let work = self.work_so_far();
        // The first turn is no guide, since it also makes what later ones use again, such as an axis.
        match done {
            1 => outlook.unconditional = self.unconditional(),
            2 => outlook.each_turn = self.unconditional().less(outlook.unconditional),
            _ => {}
        }
        let load = Load {
            curves: self.done().steps as f64,
            ..Load::default()
        };
        if let Some(fault) = outlook.sure_excess(load, work, done) {
            return Some(fault);
        }
        if self.inputs.compile_time {
            self.effort.exhausted = work > WORK_PER_CURVE * COMPILE_TIME_CURVES;
            return None;
        }

        let most = Limits::current().work;
        let own_work = work - outlook.work_before;
        if own_work <= outlook.next_look {
            return None;
        }
        let last_look = most / SHOWS_PACE;
        outlook.next_look = if own_work > last_look {
            usize::MAX
        } else {
            last_look
        };
        if work > most / LARGEST_COPY {
            return None;
        }
        let mut copy = self.draft.copy_for_counting();
        let load = Load::of(&mut copy);
        self.effort.exhausted = copy.has_passed_limit();
        if self.effort.exhausted || load.curves > (Limits::current().curves / LARGEST_COPY) as f64 {
            return None;
        }
        let growth = outlook.turns / done as f64;
        Load::default()
            .plus(load, growth)
            .excess(work as f64 * growth)?;
        outlook.next_look = usize::MAX;
        self.count_ahead(copy, outlook, done, turn)
    }

    /// Runs the turns from `done` on, in copies of `start`, and then puts everything back.
    fn count_ahead(
        &mut self,
        mut start: Draft,
        outlook: &Outlook,
        done: usize,
        turn: &dyn Fn(&mut Self, usize),
    ) -> Option<Diagnostic> {
        let draft = std::mem::replace(&mut self.draft, start.clone());
        let kept = (
            self.effort.clone(),
            self.rehearsal.clone(),
            self.order.clone(),
            self.inserted.clone(),
        );
        let first = Load::of(&mut start);
        let batch = (WORK_PER_COPY * self.work_so_far()).min(Limits::current().work / LARGEST_COPY);
        let mut total = first;
        let mut turns = done..outlook.turns as usize;
        let fault = loop {
            let until = self.work_so_far() + batch;
            while self.work_so_far() < until
                && !self.effort.exhausted
                && let Some(index) = turns.next()
            {
                turn(self, index);
            }
            // What a turn does to an earlier curve, the next can see.
            if self
                .draft
                .changes_curves_before(outlook.steps_before as u32)
            {
                break None;
            }
            if self.effort.exhausted {
                break self
                    .draft
                    .diagnostics
                    .iter()
                    .rfind(|fault| fault.code == Code::Limit)
                    .cloned();
            }
            total = total.plus(Load::of(&mut self.draft), 1.0).plus(first, -1.0);
            let work = self.effort.evaluated + self.effort.work;
            let excess = outlook.sure_excess(total, work, turns.start);
            if excess.is_some() || turns.is_empty() {
                break excess;
            }
            self.draft = start.clone();
        };
        self.draft = draft;
        (self.effort, self.rehearsal, self.order, self.inserted) = kept;
        fault.map(|mut fault| {
            fault.places.clear();
            fault
        })
    }
}
