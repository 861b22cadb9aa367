//! Finds out early that a loop will pass a limit, before it has taken the memory for that.
//!
//! A body without `for` or `if` takes as much at every turn, so its first one tells what all will
//! take. Any other loop may do less later. If its pace would take it past a limit, its remaining turns
//! are *counted ahead*: they run in a copy of the draft, which is thrown away again and again. No turn
//! can name what another has made, so the count is true, and no loop within the limits is refused.

use super::Lower;
use crate::draft::Draft;
use crate::replay::{COMPILE_TIME_CURVES, WORK_PER_CURVE};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;

/// A constraint takes about as much memory as this many expressions.
const CONSTRAINT_WORK: usize = 8;

/// A loop shows its pace once it has taken one part in so many of the limit on work.
const SHOWS_PACE: usize = 500;

/// A draft that has taken more than one part in so many of a limit is too large to copy.
const LARGEST_COPY: usize = 20;

/// What has been done so far.
#[derive(Clone, Copy)]
struct Tally {
    steps: usize,
    /// The work that does not depend on the sizes of lists.
    sure_work: usize,
    work: usize,
    branchings: usize,
}

/// What is known of a running loop.
pub(super) struct Outlook {
    turns: f64,
    before: Tally,
    has_shown_pace: bool,
}

impl Outlook {
    pub fn new(lower: &Lower, turns: f64) -> Self {
        Self {
            turns,
            before: lower.tally(),
            has_shown_pace: false,
        }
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
    fn tally(&self) -> Tally {
        let model = &self.draft.model;
        let sure_work = self.effort.evaluated + CONSTRAINT_WORK * model.constraints.len();
        Tally {
            steps: model.history.len(),
            sure_work,
            work: sure_work + self.effort.work,
            branchings: self.effort.branchings,
        }
    }

    /// What lowering has taken, in the units of the limit `work`.
    pub(super) fn work_so_far(&self) -> usize {
        self.tally().work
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
        let (now, before) = (self.tally(), outlook.before);
        let left = outlook.turns - done as f64;
        let is_steady = done == 1 && now.branchings == before.branchings;
        let foreseen = |was: usize, is: usize| {
            if is_steady {
                (is - was) as f64 * left
            } else {
                0.0
            }
        };
        let load = Load {
            curves: now.steps as f64 + foreseen(before.steps, now.steps),
            ..Load::default()
        };
        if let Some(fault) =
            load.excess(now.work as f64 + left.max(foreseen(before.sure_work, now.sure_work)))
        {
            return Some(fault);
        }
        if self.inputs.compile_time {
            self.effort.exhausted = now.work > WORK_PER_CURVE * COMPILE_TIME_CURVES;
            return None;
        }

        let most = Limits::current().work;
        if outlook.has_shown_pace || now.work - before.work <= most / SHOWS_PACE {
            return None;
        }
        outlook.has_shown_pace = true;
        if now.work > most / LARGEST_COPY {
            return None;
        }
        let mut copy = self.draft.clone();
        let load = Load::of(&mut copy);
        self.effort.exhausted = copy.has_passed_limit();
        if self.effort.exhausted || load.curves > (Limits::current().curves / LARGEST_COPY) as f64 {
            return None;
        }
        let growth = outlook.turns / done as f64;
        Load::default()
            .plus(load, growth)
            .excess(now.work as f64 * growth)?;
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
        let batch = self.work_so_far();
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
                .changes_curves_before(outlook.before.steps as u32)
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
            let excess = total.excess((self.effort.evaluated + self.effort.work) as f64);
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
