//! The only way for lowering to look at a value.
//!
//! The draft's replay is private to this file. Each method that tells something which a parameter
//! could change leaves a guard in the model, so no decision can be baked in unnoticed. The rest
//! tell only what holds at every value.

use super::Draft;
use crate::model::{
    Comparison, CurveRef, Fact, Guard, Model, Node, Parameter, Point, Scalar, Selection,
};
use crate::replay::{Cause, Causes, ListKind, Output, Replay, Setting, State, out_of_range};
use sketch_base::collections::{Map, Set};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Binary, Unary};
use sketch_geometry::Curve;

/// The draft as its guesses draw it, and what has been decided from that.
#[derive(Clone, Debug)]
pub(super) struct Observer {
    replay: Replay,
    guarded: Set<Fact>,
    frozen: Causes,
}

impl Observer {
    pub fn new(curve_budget: Option<usize>) -> Self {
        let replay = Replay::new(Setting {
            provisional: true,
            curve_budget,
            ..Setting::default()
        });
        Self {
            replay,
            guarded: Set::default(),
            frozen: Causes::default(),
        }
    }

    pub fn finish(mut self, model: &Model) -> Replay {
        self.replay.catch_up_timed(model);
        self.replay
    }
}

/// What a reference stands for, as far as no value can change that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CurveType {
    /// Its command has no result: because of a fault, a `#` value, or guesses that cannot build it
    /// yet.
    Unknown,
    Point,
    Line,
    OtherCurve,
    List,
}

/// A curve as it is drawn.
pub(super) struct Seen {
    /// `None` for a fillet or a chamfer that only came with its two curves.
    pub made: Option<CurveRef>,
    pub curve: Curve,
}

/// Why a number cannot decide anything.
pub enum Undecided {
    /// It has no value, and that has been reported or waits for a `#` value.
    Unknown,
    DependsOnGuess,
}

/// What holds at every value of the parameters, and what only a message shows.
impl Draft {
    fn observed(&mut self) -> &Replay {
        if self.is_for_counting {
            self.observer.replay.catch_up(&self.model);
        } else {
            self.observer.replay.catch_up_timed(&self.model);
        }
        &self.observer.replay
    }

    pub fn type_of(&mut self, made: &CurveRef) -> CurveType {
        // No later step changes a type, and the replay is quicker in long runs.
        if made.step >= self.observer.replay.store.now() {
            self.observed();
        }
        let store = &self.observer.replay.store;
        match store.output(made) {
            Err(_) => CurveType::Unknown,
            Ok(Output::List(_)) => CurveType::List,
            Ok(&Output::Curve(slot)) => match &store.latest(slot).curve {
                curve if curve.is_point() => CurveType::Point,
                curve if curve.along().is_some() => CurveType::Line,
                _ => CurveType::OtherCurve,
            },
        }
    }

    /// How a message speaks of `made`.
    pub fn noun(&mut self, made: &CurveRef) -> String {
        let store = &self.observed().store;
        match store.output(made) {
            Err(_) => "a curve".into(),
            Ok(Output::List(list)) => format!("a list of {} curves", list.items.len()),
            Ok(&Output::Curve(slot)) => store.latest(slot).curve.noun().into(),
        }
    }

    /// Whether a guess is involved in it, which no parameter can change.
    pub fn holds_guess(&mut self, scalar: Scalar) -> bool {
        self.observed().depends_on_guess(scalar)
    }

    /// Whether `scalar` has a value, so that a mistake in its use is worth reporting.
    pub fn is_known(&mut self, scalar: Scalar) -> bool {
        !self.observed().value(scalar).is_nan()
    }

    /// Whether this is a check inside the compiler, which leaves long work for the program.
    pub fn is_at_compile_time(&self) -> bool {
        self.observer.replay.is_at_compile_time()
    }

    /// The curves and the work that its replay has counted against the limits.
    pub fn effort(&mut self) -> [usize; 2] {
        let replay = self.observed();
        [replay.curves_made(), replay.work()]
    }

    /// Whether its replay has stopped at a limit, which it then reports.
    pub fn has_passed_limit(&mut self) -> bool {
        let mut faults = self.observed().faults.iter();
        faults.any(|fault| fault.diagnostic.code == Code::Limit)
    }

    /// Whether a later step has changed a curve that one of the first `steps` made.
    pub fn changes_curves_before(&mut self, steps: u32) -> bool {
        let store = &self.observed().store;
        let mut earlier = store
            .slots
            .iter()
            .take_while(|slot| slot.birth.step < steps);
        earlier.any(|slot| store.versions[slot.latest].step >= steps)
    }

    pub fn has_faults(&mut self) -> bool {
        !self.diagnostics.is_empty() || !self.observed().faults.is_empty()
    }

    /// Whether `made` has a result, or lacks one only because the guesses cannot build it yet.
    pub fn waits_for_solver(&mut self, made: &CurveRef) -> bool {
        self.type_of(made) != CurveType::Unknown || self.waits_for_guesses(made)
    }

    /// Whether `made` lacks a result, and the guesses are to blame.
    pub fn waits_for_guesses(&mut self, made: &CurveRef) -> bool {
        self.type_of(made) == CurveType::Unknown
            && self.observed().faults.iter().any(|fault| fault.guessed)
    }

    /// A reference to the curve that is now at `index` of a list. It keeps to that curve, wherever
    /// it goes.
    pub fn follow_item(&mut self, list: &CurveRef, index: usize) -> CurveRef {
        self.observed().store.item(list, index)
    }
}

/// What a parameter could change.
impl Draft {
    fn guard(&mut self, fact: Fact) {
        // With no parameter declared yet, nothing that has been made so far can ever change.
        let is_needed = !self.model.parameters.is_empty() && !self.is_for_counting;
        if is_needed && self.observer.guarded.insert(fact.clone()) {
            self.model.guards.push(Guard {
                fact,
                origin: self.origin,
            });
        }
    }

    fn freeze(&mut self, cause: Cause) {
        let is_frozen = |parameter: &Parameter| parameter.frozen;
        if self.model.parameters.is_empty() || self.is_for_counting {
            return;
        }
        self.observed();
        if self.model.parameters.iter().all(is_frozen) {
            return;
        }
        let Observer { replay, frozen, .. } = &mut self.observer;
        for index in frozen.parameters(&self.model, &replay.store, cause) {
            self.model.parameters[index].frozen = true;
        }
    }

    /// The value of a number that decides the sketch's structure. The parameters in it are frozen.
    pub fn decide(&mut self, scalar: Scalar) -> Result<f64, Undecided> {
        if let Some(value) = self.model.constant(scalar) {
            return Ok(value);
        }
        if self.observed().depends_on_guess(scalar) {
            return Err(Undecided::DependsOnGuess);
        }
        Some(self.decide_as_drawn(scalar))
            .filter(|value| !value.is_nan())
            .ok_or(Undecided::Unknown)
    }

    /// As [`Self::decide`], with any guess in it where it is drawn. NaN if it has no value.
    pub fn decide_as_drawn(&mut self, scalar: Scalar) -> f64 {
        let value = self.observed().value(scalar);
        if !value.is_nan() && self.model.constant(scalar).is_none() {
            let seen = self.constant(value);
            self.guard(Fact::Value(scalar, seen));
            self.freeze(Cause::Scalar(scalar));
        }
        value
    }

    /// The value of `size` if it is not positive. Otherwise it must stay so, for the `reason` that
    /// completes "because …".
    pub fn refuse_unless_positive(&mut self, mut size: Scalar, reason: &str) -> Option<f64> {
        let value = self
            .model
            .constant(size)
            .unwrap_or_else(|| self.observed().value(size));
        if value <= 0.0 {
            return Some(value);
        }
        if let Node::Guess { start, .. } = *self.model.node(size) {
            size = start;
        }
        if self.model.range_of(size).low <= 0.0
            && self.model.constant(size).is_none()
            && !value.is_nan()
        {
            let zero = self.constant(0.0);
            let condition = self.compare(Comparison::Greater, size, zero);
            self.rely_on(condition, reason);
        }
        None
    }

    /// Guards `condition`, for the `reason` that completes "because …".
    pub fn rely_on(&mut self, condition: Scalar, reason: &str) {
        self.guard(Fact::Holds {
            condition,
            reason: reason.into(),
        });
    }

    /// Whether `condition` is false, and follows no guess. It must then stay false.
    pub fn rule_out(&mut self, condition: Scalar) -> bool {
        let replay = self.observed();
        if replay.value(condition) != 0.0 || replay.depends_on_guess(condition) {
            return false;
        }
        if self.model.constant(condition).is_none() {
            let opposite = self.unary(Unary::Not, condition);
            self.rely_on(opposite, Fact::REFUSAL);
        }
        true
    }

    /// Whether two points are the same. Those that the solver may move never are.
    pub fn are_same(&mut self, p: Point, q: Point) -> bool {
        if p == q {
            return true;
        }
        let after = self.now();
        let scalars = [p.x, p.y, q.x, q.y];
        if scalars
            .into_iter()
            .any(|scalar| self.observed().depends_on_guess(scalar))
        {
            return false;
        }
        let holds = self.observed().coincide([p, q], after);
        if scalars
            .into_iter()
            .all(|scalar| self.model.constant(scalar).is_some())
        {
            return holds;
        }
        let fact = Fact::Coincide {
            points: [p, q],
            after,
            holds,
        };
        if let Some(condition) = self.as_condition(p, q, holds) {
            // A comparison has a slack of its own, which may not agree with the tolerance.
            if self.observed().value(condition) == 1.0 {
                self.rely_on(condition, &fact.reason());
            } else {
                self.freeze(Cause::Scalar(condition));
            }
        }
        self.guard(fact);
        holds
    }

    /// Says that two points are the same, or that they are not, in the form that a file can hold.
    /// `None` if the parameters' domains keep them apart.
    fn as_condition(&mut self, p: Point, q: Point, are_same: bool) -> Option<Scalar> {
        let pairs = [[q.x, p.x], [q.y, p.y]].into_iter().filter(|[a, b]| a != b);
        let stay_apart = |pair: [Scalar; 2]| {
            let [a, b] = pair.map(|scalar| self.model.range_of(scalar));
            a.high < b.low || b.high < a.low
        };
        if !are_same && pairs.clone().any(stay_apart) {
            return None;
        }
        let (comparison, both) = if are_same {
            (Comparison::Equal, Binary::And)
        } else {
            (Comparison::NotEqual, Binary::Or)
        };
        let conditions: Vec<Scalar> = pairs.map(|[a, b]| self.compare(comparison, a, b)).collect();
        conditions
            .into_iter()
            .reduce(|x, y| self.binary(both, x, y))
    }

    /// Whether `made` is a circle or an arc. `None` if that is not known.
    pub fn is_circular(&mut self, made: &CurveRef) -> Option<bool> {
        let after = self.now();
        let holds = self.observed().is_circular(made, after)?;
        if self.has_scale {
            self.guard(Fact::Circular {
                curve: made.clone(),
                after,
                holds,
            });
        }
        Some(holds)
    }

    /// Whether the length or the order of `list` can change.
    fn may_vary(&mut self, list: &CurveRef) -> bool {
        let Some((kind, step)) = self
            .observed()
            .store
            .list(list)
            .map(|list| (list.kind, list.step))
        else {
            return false;
        };
        match kind {
            ListKind::Outline | ListKind::Boundary | ListKind::Pieces => true,
            ListKind::Sides | ListKind::Instances => self.model.has_varying_count(step),
            ListKind::Parts | ListKind::Members => false,
        }
    }

    /// The length of `list`, if it is one. The counts that decide it are frozen.
    pub fn count(&mut self, list: &CurveRef) -> Option<usize> {
        let (count, step) = self
            .observed()
            .store
            .list(list)
            .map(|list| (list.items.len(), list.step))?;
        if self.may_vary(list) {
            self.guard(Fact::Count {
                list: list.clone(),
                count,
            });
            self.freeze(Cause::Counts(step));
        }
        Some(count)
    }

    /// The item at `index` of `list`, which must keep that place.
    pub fn pick(&mut self, list: &CurveRef, index: usize) -> Result<CurveRef, Diagnostic> {
        let count = self
            .observed()
            .store
            .list(list)
            .map(|list| list.items.len());
        if let Some(count) = count.filter(|&count| index >= count) {
            return Err(out_of_range(index, count));
        }
        let item = self.follow_item(list, index);
        if self.may_vary(list) {
            self.guard(Fact::Place(item.clone()));
        }
        Ok(item)
    }

    /// The items of `list`, if it is one. It must keep them all, and gain none.
    pub fn items(&mut self, list: &CurveRef) -> Option<Vec<CurveRef>> {
        let items: Vec<CurveRef> = (0..self.count(list)?)
            .map(|index| self.follow_item(list, index))
            .collect();
        // In other lists than outlines, the count vouches for every place.
        for item in items.iter().filter(|item| item.lineage.is_some()) {
            self.guard(Fact::Place(item.clone()));
        }
        Some(items)
    }

    /// The curves of `selection` as they are drawn, with the cuts between them, and the tolerance
    /// within which they join. `None` if they are not known. Every parameter that shapes them is
    /// frozen.
    pub(super) fn decide_by_shape(&mut self, selection: &Selection) -> Option<(Vec<Seen>, f64)> {
        let listed = self.each_curve(selection);
        self.observed();
        let replay = &self.observer.replay;
        let store = &replay.store;
        let slots: Vec<usize> = listed
            .iter()
            .map(|made| store.slot(made))
            .collect::<Option<_>>()?;
        let mut names: Map<usize, CurveRef> = slots.iter().copied().zip(listed).collect();
        let mut seen = Vec::new();
        for version in store
            .with_cuts(slots, store.now())
            .into_iter()
            .map(|slot| store.latest(slot))
        {
            match version.state {
                State::Unknown => return None,
                State::Live if !version.curve.is_point() => seen.push(Seen {
                    made: names.remove(&version.slot),
                    curve: version.curve.clone(),
                }),
                State::Live | State::Vanished | State::Divided => {}
            }
        }
        let allowance = replay.allowance();
        for index in
            Causes::default().parameters_of_curves(&self.model, store, selection, store.now())
        {
            let parameter = self.node(Node::Parameter(index as u32));
            self.decide_as_drawn(parameter);
        }
        Some((seen, allowance))
    }

    /// Each curve of `selection`.
    pub fn each_curve(&mut self, selection: &Selection) -> Vec<CurveRef> {
        let mut pending: Vec<CurveRef> = selection.parts().into_iter().rev().cloned().collect();
        let mut curves = Vec::new();
        while let Some(made) = pending.pop() {
            match self.items(&made) {
                Some(items) => pending.extend(items.into_iter().rev()),
                None => curves.push(made),
            }
        }
        curves
    }
}

/// Looks that leave no guard, for the readers of files alone. A file's current result is how it
/// says which curve it means, so a reader has to match it.
pub trait Inspect {
    /// Everything so far, and its replay at the guesses.
    fn model_and_replay(&mut self) -> (&Model, &Replay);

    fn replay(&mut self) -> &Replay {
        self.model_and_replay().1
    }

    fn value(&mut self, scalar: Scalar) -> f64 {
        self.replay().value(scalar)
    }

    /// The slot of `made`, if it is one curve.
    fn slot_of(&mut self, made: &CurveRef) -> Option<usize> {
        self.replay().store.slot(made)
    }

    /// The curve that `made` stands for now, if it is one.
    fn curve(&mut self, made: &CurveRef) -> Option<&Curve> {
        let store = &self.replay().store;
        Some(&store.latest(store.slot(made)?).curve)
    }

    /// Makes the sketch rely on the curves of a rounded outline or of an area staying as they are.
    /// Unlike [`Draft::items`], it freezes nothing.
    fn hold_outline(&mut self, outline: &CurveRef);
}

impl Inspect for Draft {
    fn model_and_replay(&mut self) -> (&Model, &Replay) {
        self.observed();
        (&self.model, &self.observer.replay)
    }

    fn hold_outline(&mut self, outline: &CurveRef) {
        let count = self
            .observed()
            .store
            .list(outline)
            .map_or(0, |list| list.items.len());
        self.guard(Fact::Count {
            list: outline.clone(),
            count,
        });
        for index in 0..count {
            let item = self.follow_item(outline, index);
            self.guard(Fact::Place(item));
        }
    }
}
