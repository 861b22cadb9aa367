//! Finds the parameters that a file could not follow, so that it fixes them and a change is
//! refused.
//!
//! The standards have no form for some things, and a reader fills in others by rules of its own.
//! Each rule here names one such case, and freezes whatever reaches it.

use super::history::is_written_as_curves;
use crate::addresses::Addresses;
use sketch_base::collections::Set;
use sketch_base::number::sign;
use sketch_engine::built::Built;
use sketch_engine::model::{
    Command, Condition, CurveRef, Input, Model, Node, Point, Scalar, Selection, Sweep,
};
use sketch_engine::replay::{Cause, Causes, ListKind, Output, State, Store};
use sketch_geometry::Curve;
use sketch_geometry::corner::{Corner, Hint, NoCorner};

/// The index of a parameter, and what completes "STEP cannot vary …".
type Frozen = (usize, &'static str);

struct Search<'a> {
    built: &'a Built,
    model: &'a Model,
    store: &'a Store,
    causes: Causes,
    found: Vec<Frozen>,
}

/// The parameters to fix besides those that the sketch itself has frozen.
pub(super) fn frozen_parameters(built: &Built) -> Vec<Frozen> {
    let model = &built.model;
    let store = &built.solved.replay.store;
    if model.parameters.iter().all(|parameter| parameter.frozen) {
        return Vec::new();
    }
    let mut search = Search {
        built,
        model,
        store,
        causes: Causes::default(),
        found: Vec::new(),
    };
    (0..store.now()).for_each(|step| search.command(step));
    search.switched_results();
    search.selections();
    search.jumps();
    search.found.sort_unstable();
    search.found
}

/// Whether a count or a switch can add curves to those that the file lists.
pub(super) fn has_varying_structure(model: &Model, store: &Store) -> bool {
    (0..store.now()).any(|step| {
        let command = model.command(step);
        let may_copy = command
            .transform()
            .is_some_and(|(_, copies)| model.constant(copies).is_none());
        may_copy || model.has_varying_count(step) && !is_ring_of_one(command, store, step)
    })
}

fn is_ring_of_one(command: &Command, store: &Store, step: u32) -> bool {
    matches!(command, Command::CreatePatternCircular(_)) && store.made_by(step as usize).is_empty()
}

/// The curves that a file lists for `selection`, as they are once `after` steps have run.
pub(super) fn live_versions(store: &Store, selection: &Selection, after: u32) -> Vec<usize> {
    let versions = store
        .slots_of(selection, after)
        .into_iter()
        .map(|slot| store.version_at(slot, after));
    versions
        .filter(|&version| store.versions[version].state == State::Live)
        .collect()
}

impl Search<'_> {
    fn freeze(&mut self, cause: Cause, why: &'static str) {
        let parameters = self.causes.parameters(self.model, self.store, cause);
        self.found
            .extend(parameters.into_iter().map(|index| (index, why)));
    }

    /// What a command has that its entity lacks.
    fn command(&mut self, step: u32) {
        let command = self.model.command(step);
        match command {
            Command::CreatePolygon(c) => self.freeze(
                Cause::Scalar(c.circumscribed),
                "whether a polygon is circumscribed",
            ),
            Command::CreatePatternCircular(c) if is_ring_of_one(command, self.store, step) => {
                for scalar in [c.number_of_replicates, c.angle_increment] {
                    self.freeze(
                        Cause::Scalar(scalar),
                        "a circular pattern that has no copies",
                    );
                }
            }
            Command::CreateFillet(c) => {
                self.corner_sides(
                    step,
                    [c.to_right_of_first_curve, c.to_right_of_second_curve],
                    c.near_point,
                    Corner::find,
                );
            }
            Command::CreateChamfer(c) => {
                self.corner_sides(
                    step,
                    [c.to_right_of_first_line, c.to_right_of_second_line],
                    c.near_point,
                    Corner::of_lines,
                );
            }
            _ if command.outline().is_some()
                && self.store.records[step as usize].cuts.is_empty() =>
            {
                self.freeze(
                    Cause::Geometry(step),
                    "a rounded outline that has no corner yet",
                );
            }
            _ if is_written_as_curves(command) => {
                self.freeze(
                    Cause::Geometry(step),
                    "a curve that no command of ISO 10303-112 makes",
                );
            }
            _ => {}
        }
    }

    /// Every fillet in a file states its sides, so a reader keeps them only where they matter now.
    /// Beside a `near` point they may come to matter later.
    fn corner_sides(
        &mut self,
        step: u32,
        to_right: [Option<bool>; 2],
        near: Option<Point>,
        find: fn([&Curve; 2], Hint, f64) -> Result<Corner, NoCorner>,
    ) {
        let replay = &self.built.solved.replay;
        let (Some(near), Some(cut), true) = (
            near,
            self.store.records[step as usize].cuts.first(),
            to_right != [None; 2],
        ) else {
            return;
        };
        let curves = cut
            .inputs
            .map(|version| &self.store.versions[version].curve);
        let legs = |sides| {
            find(
                curves,
                Hint {
                    near: Some(replay.xy(near)),
                    sides,
                },
                replay.allowance(),
            )
            .ok()
            .map(|corner| corner.legs)
        };
        if legs([None; 2]) == legs(to_right.map(|side| side.map(|right| sign(!right)))) {
            self.freeze(
                Cause::Geometry(step),
                "a corner whose `right_of` only repeats its `near`",
            );
        }
    }

    /// While a transform does not copy, its result is its originals, and a file cannot say which of
    /// the two is meant.
    fn switched_results(&mut self) {
        let model = self.model;
        let mut used = Set::default();
        let mut note = |input: Input| used.extend(input.curves().map(|made| made.step));
        model
            .history
            .iter()
            .for_each(|step| step.command.each_input(&mut note));
        model
            .constraints
            .iter()
            .for_each(|constraint| constraint.condition.each_input(&mut note));
        model
            .expressions
            .iter()
            .for_each(|node| node.each_input(&mut note));
        used.extend(
            model
                .construction
                .iter()
                .flat_map(|mark| mark.selection.parts())
                .map(|made| made.step),
        );
        if let Some(Sweep::Revolve { axis, .. }) = &model.sweep {
            used.insert(axis.step);
        }
        for step in (0..self.store.now()).filter(|step| used.contains(step)) {
            let switch = model.command(step).transform().map(|(_, copies)| copies);
            if let Some(switch) =
                switch.filter(|&switch| self.built.solved.replay.value(switch) == 0.0)
            {
                self.freeze(
                    Cause::Scalar(switch),
                    "whether the result of a transform is a copy",
                );
            }
        }
    }

    /// Goes through the history as a reader will, and compares each selection with the one that it
    /// will make.
    fn selections(&mut self) {
        let model = self.model;
        let store = self.store;
        let has_marks = has_varying_structure(model, store);
        if !has_marks
            && store
                .versions
                .iter()
                .all(|version| version.state != State::Vanished)
        {
            return;
        }
        let marks = model
            .construction
            .iter()
            .filter(|_| has_marks)
            .map(|mark| (mark.after, &mark.selection));
        let subsketches =
            model
                .constraints
                .iter()
                .filter_map(|constraint| match &constraint.condition {
                    Condition::Subsketch {
                        selection,
                        rigid: true,
                    } => Some((constraint.after, selection)),
                    _ => None,
                });
        let taken =
            (0..store.now()).filter_map(|step| Some((step, model.command(step).selection()?)));
        let mut selections: Vec<(u32, &Selection)> =
            marks.chain(subsketches).chain(taken).collect();
        selections.sort_by_key(|&(after, _)| after);
        let mut addresses = Addresses::default();
        let mut noted = 0;
        for (after, selection) in selections {
            (noted..after).for_each(|step| addresses.note(model, store, step));
            noted = after;
            self.compare(
                selection,
                &as_read(store, &addresses, selection, after),
                after,
            );
        }
    }

    /// Both selections hold the same live curves now. They go on doing so if they hold the same
    /// lists whole, and the same used-up edges.
    fn compare(&mut self, meant: &Selection, read: &Selection, after: u32) {
        let [ours, theirs] = [meant, read].map(|selection| self.growing_lists(selection));
        for &(step, _) in ours.symmetric_difference(&theirs) {
            self.freeze(
                Cause::Counts(step),
                "the length of a list where it is unclear whether all of it is picked",
            );
        }
        let [ours, theirs] = [meant, read].map(|selection| {
            self.store
                .slots_of(selection, after)
                .into_iter()
                .collect::<Set<_>>()
        });
        for &slot in ours.symmetric_difference(&theirs) {
            let used_up = self
                .store
                .history(slot, after)
                .filter(|version| version.state == State::Vanished)
                .last();
            if let Some(step) = used_up.map(|version| version.step) {
                self.freeze(
                    Cause::Geometry(step),
                    "a selection of an edge that a fillet or chamfer has used up",
                );
            }
        }
    }

    /// The lists in `selection` whose length a count can change: each by the step that decides it,
    /// and its first curve.
    fn growing_lists(&self, selection: &Selection) -> Set<(u32, usize)> {
        let outputs = |selection: &Selection| {
            Vec::from_iter(
                selection
                    .parts()
                    .into_iter()
                    .filter_map(|made| self.store.output(made).ok()),
            )
        };
        let mut pending: Vec<&Output> = outputs(selection);
        let mut seen = Set::default();
        let mut found = Set::default();
        while let Some(output) = pending.pop() {
            let Some((list, first)) = output.list().zip(first_curve(output)) else {
                continue;
            };
            match list.kind {
                ListKind::Sides | ListKind::Instances
                    if self.model.has_varying_count(list.step) =>
                {
                    _ = found.insert((list.step, first))
                }
                ListKind::Outline
                    if self.store.output(&CurveRef::whole(list.step)).ok() != Some(output) =>
                {
                    _ = found.insert((list.step, first))
                }
                // The outline itself, unlike a copy of it, is the curves that were rounded and the
                // cuts that they bring.
                ListKind::Outline => {
                    let rounded = self
                        .model
                        .command(list.step)
                        .outline()
                        .filter(|_| seen.insert(list.step));
                    pending.extend(rounded.into_iter().flat_map(outputs));
                }
                ListKind::Sides | ListKind::Instances | ListKind::Parts | ListKind::Members => {
                    pending.extend(&list.items)
                }
            }
        }
        found
    }

    /// A count or a switch jumps, and the source then solves again from its guesses. A file has
    /// only their solution, so it would start elsewhere if they depend on that value, and end
    /// elsewhere if they are left any freedom.
    fn jumps(&mut self) {
        let model = self.model;
        let solved = &self.built.solved;
        let is_discrete = |index: &usize| model.parameters[*index].kind.is_discrete();
        if !(0..model.parameters.len()).any(|index| is_discrete(&index)) {
            return;
        }
        let mut causes = Causes::default();
        let mut reaching = |cause| {
            causes
                .parameters(model, self.store, cause)
                .into_iter()
                .filter(is_discrete)
        };
        let mut is_constrained = vec![false; model.parameters.len()];
        if solved.dof > 0 {
            reaching(Cause::Solution).for_each(|index| is_constrained[index] = true);
        }
        let free: Set<Scalar> = model
            .guesses()
            .zip(&solved.free)
            .filter(|(_, is_free)| **is_free)
            .map(|((guess, _), _)| guess)
            .collect();
        for reach in model.reaches(&is_constrained) {
            if reach
                .expressions
                .iter()
                .any(|&index| free.contains(&Scalar::at(index)))
            {
                self.found.extend(reach.parameters.iter().map(|&index| {
                    (
                        index,
                        "a count or a switch that moves guesses which are left free",
                    )
                }));
            }
        }
        let mut causes = Causes::default();
        for node in &model.expressions {
            if let Node::Guess { start, .. } = *node {
                let reached = causes
                    .parameters(model, self.store, Cause::Scalar(start))
                    .into_iter()
                    .filter(is_discrete);
                self.found
                    .extend(reached.map(|index| (index, "where a guess starts")));
            }
        }
    }
}

/// The selection that a reader makes of the curves which the file lists for `selection`.
fn as_read(store: &Store, addresses: &Addresses, selection: &Selection, after: u32) -> Selection {
    let listed: Set<usize> = store
        .selection(selection)
        .iter()
        .flat_map(Output::curves)
        .collect();
    let slots = live_versions(store, selection, after)
        .into_iter()
        .map(|version| store.versions[version].slot);
    let (picked, implied): (Vec<usize>, Vec<usize>) = slots.partition(|slot| listed.contains(slot));
    addresses.selection(store, picked, &implied, after)
}

fn first_curve(output: &Output) -> Option<usize> {
    output
        .slot()
        .or_else(|| output.list()?.items.iter().find_map(first_curve))
}
