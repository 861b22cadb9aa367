//! Finds the parameters that something depends on, so that they can be frozen.
//!
//! It walks back from expressions to the curves that they measure, and from curves to the commands
//! that made or changed them. A command that left a curve alone only because of a switch, or
//! because a joint was smooth, counts too.

use super::Store;
use crate::model::{Command, Input, Model, Node, Scalar, Selection};
use sketch_base::collections::{Map, Set};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    /// The value of an expression.
    Scalar(Scalar),
    /// Where a step's curves lie.
    Geometry(u32),
    /// The counts that decide how many curves a step gives.
    Counts(u32),
    /// The shape of a solid.
    Solid(crate::model::SolidRef),
    /// Where the solver takes the guesses.
    Solution,
}

/// A search that remembers what it has seen, so that each parameter is found once.
#[derive(Clone, Debug, Default)]
pub struct Causes {
    seen: Set<Cause>,
    /// For each slot, the steps that could change it at other values, each with what decides that.
    might_change: Map<usize, Vec<(u32, Cause)>>,
    /// How many steps have been entered there.
    entered: usize,
}

impl Causes {
    /// A search of a whole history.
    pub fn new(model: &Model, store: &Store) -> Self {
        let mut causes = Self::default();
        causes.enter_steps(model, store);
        causes
    }

    /// The steps so far that could change `slot` at other values, each with what decides that.
    pub fn possible_changes(&self, slot: usize) -> &[(u32, Cause)] {
        self.might_change.get(&slot).map_or(&[], Vec::as_slice)
    }

    /// The indices of the parameters that `start` depends on, but for those that an earlier call
    /// gave.
    pub fn parameters(&mut self, model: &Model, store: &Store, start: Cause) -> Vec<usize> {
        self.enter_steps(model, store);
        self.search(model, store, vec![start])
    }

    /// The same, for where the curves of `selection` lie once `after` steps have run.
    pub fn parameters_of_curves(
        &mut self,
        model: &Model,
        store: &Store,
        selection: &Selection,
        after: u32,
    ) -> Vec<usize> {
        self.enter_steps(model, store);
        let mut causes = Vec::from_iter(
            selection
                .parts()
                .into_iter()
                .map(|made| Cause::Geometry(made.step)),
        );
        self.of_curves(store, selection, after, &mut causes);
        self.search(model, store, causes)
    }

    /// Whether a search so far has come by `cause`.
    pub fn has_reached(&self, cause: Cause) -> bool {
        self.seen.contains(&cause)
    }

    fn search(&mut self, model: &Model, store: &Store, mut pending: Vec<Cause>) -> Vec<usize> {
        let mut parameters = Vec::new();
        while let Some(cause) = pending.pop() {
            if !self.seen.insert(cause) {
                continue;
            }
            let mut depends_on = |input: Input, after: u32| match input {
                Input::Scalar(scalar) => pending.push(Cause::Scalar(scalar)),
                Input::Curves(made) => {
                    self.of_curves(store, &made.clone().into(), after, &mut pending)
                }
            };
            match cause {
                Cause::Scalar(scalar) => match model.node(scalar) {
                    Node::Parameter(index) => parameters.push(*index as usize),
                    Node::Guess { .. } => pending.push(Cause::Solution),
                    Node::Solid(measure) => pending.push(Cause::Solid(measure.solid)),
                    node @ Node::Measure(measure) => {
                        node.each_input(&mut |input| depends_on(input, measure.after))
                    }
                    node => node.each_input(&mut |input| depends_on(input, 0)),
                },
                Cause::Geometry(step) => model
                    .command(step)
                    .each_input(&mut |input| depends_on(input, step)),
                Cause::Solid(solid) => {
                    let feature = &model.solid(solid).feature;
                    let profile = feature.profile().map(|profile| profile.step);
                    feature.each_input(&mut |input| depends_on(input, profile.unwrap_or(0)));
                    pending.extend(profile.map(Cause::Geometry));
                    pending.extend(feature.operands().iter().copied().map(Cause::Solid));
                    pending.extend(
                        model
                            .plane
                            .iter()
                            .flat_map(|plane| plane.scalars())
                            .map(Cause::Scalar),
                    );
                }
                Cause::Counts(step) => {
                    let command = model.command(step);
                    pending.extend(command.counts().into_iter().map(Cause::Scalar));
                    let parts = command.selection().map_or(Vec::new(), Selection::parts);
                    pending.extend(parts.iter().map(|made| Cause::Counts(made.step)));
                }
                Cause::Solution => {
                    for constraint in model
                        .constraints
                        .iter()
                        .filter(|own| own.condition.is_solved_for())
                    {
                        constraint
                            .condition
                            .each_input(&mut |input| depends_on(input, constraint.after));
                    }
                    pending.extend(implying_steps(model).map(Cause::Geometry));
                }
            }
        }
        parameters
    }

    /// Adds what decides where the curves of `selection` lie once `after` steps have run.
    fn of_curves(&self, store: &Store, selection: &Selection, after: u32, causes: &mut Vec<Cause>) {
        for slot in store.slots_of(selection, after) {
            causes.extend(
                store
                    .history(slot, after)
                    .map(|version| Cause::Geometry(version.step)),
            );
            let conditional = self.possible_changes(slot).iter();
            causes.extend(
                conditional
                    .filter(|(step, _)| *step < after)
                    .map(|&(_, cause)| cause),
            );
        }
        for made in selection.parts() {
            // How many curves a pattern has is decided by it, though none may be its own yet.
            causes.extend(store.list(made).map(|_| Cause::Counts(made.step)));
            // Which curve an index finds in an outline depends on all of it.
            let list = made.in_list().and_then(|(list, _)| store.list(&list));
            causes.extend(
                list.filter(|list| list.kind.follows_geometry())
                    .map(|list| Cause::Geometry(list.step)),
            );
        }
    }

    fn enter_steps(&mut self, model: &Model, store: &Store) {
        for step in self.entered as u32..store.now() {
            let command = model.command(step);
            let switch = command
                .change_switch()
                .filter(|&switch| model.constant(switch).is_none());
            let cause = if command.outline().is_some() {
                Some(Cause::Geometry(step))
            } else {
                switch.map(Cause::Scalar)
            };
            let Some(cause) = cause else { continue };
            let parts = command
                .changes(&|switch| model.constant(switch))
                .into_iter()
                .cloned();
            for slot in store.slots_of(&Selection::List(parts.map(Selection::Made).collect()), step)
            {
                self.might_change
                    .entry(slot)
                    .or_default()
                    .push((step, cause));
            }
        }
        self.entered = store.records.len();
    }
}

/// The steps that may give the solver an equation of their own: an arc's ends are equally far from
/// its centre.
fn implying_steps(model: &Model) -> impl Iterator<Item = u32> {
    let implies = |command: &Command| {
        matches!(
            command,
            Command::CreateCircularArcCentreEnds(_) | Command::CreateCircularArcConcentric(_)
        )
    };
    model
        .history
        .iter()
        .zip(0..)
        .filter(move |(step, _)| implies(&step.command))
        .map(|(_, index)| index)
}
