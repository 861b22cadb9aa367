//! Finds the parameters that a file could not follow, so that it fixes them and a change is
//! refused.
//!
//! The standards have no form for some things, and a reader fills in others by rules of its own.
//! Each rule here names one such case, and freezes whatever reaches it.

use super::explicit::is_written_as_curves;
use crate::addresses::Addresses;
use crate::matching::{Matcher, READING_SLACK};
use sketch_base::collections::Set;
use sketch_base::number::sign;
use sketch_engine::built::Built;
use sketch_engine::model::{
    Blend, Command, Condition, Corners, CurveRef, Element, Fact, Input, Model, Node, Point, Scalar,
    Selection, SolidFeature, Sweep,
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
        causes: Causes::new(model, store),
        found: Vec::new(),
    };
    (0..store.now()).for_each(|step| search.command(step));
    search.switched_results();
    search.unchanged_curves();
    search.selections();
    search.jumps();
    search.idle_features();
    if !built.is_made_of_solids() {
        for solid in model.solid_refs() {
            search.freeze(
                Cause::Solid(solid),
                "a solid that is only measured or discarded, in a sketch that has no other",
            );
        }
    } else if pins_solid_measures(built) {
        for solid in model.measured_solids() {
            search.freeze(
                Cause::Solid(solid),
                "the measure of a solid where one gives a size",
            );
        }
    }
    search.found.sort_unstable();
    search.found
}

/// Whether the file has each measure of a solid as a constant. One without a solid has no history
/// in space. In any other that history comes last, so no curve, plane or solid can be made from it.
pub(super) fn pins_solid_measures(built: &Built) -> bool {
    let model = &built.model;
    if !built.is_made_of_solids() {
        return true;
    }
    let mut scalars: Vec<Scalar> = model
        .plane
        .iter()
        .flat_map(|plane| plane.scalars())
        .collect();
    let mut note = |input: Input| scalars.extend(input.scalar());
    model.each_step_input(&mut note);
    super::surveys::surveys(model)
        .into_iter()
        .for_each(|(survey, _)| model.node(survey).each_input(&mut note));
    !model.solid_measures_in(scalars).is_empty()
}

/// Whether the history must say what is construction geometry. The current result shows that too, but
/// not what would be at other counts and switches, nor which of two twins is.
pub(super) fn needs_marks(model: &Model, store: &Store) -> bool {
    has_varying_structure(model, store) || !model.construction.is_empty() && has_hidden_twin(store)
}

/// Whether some construction geometry lies exactly on a curve of the shape.
fn has_hidden_twin(store: &Store) -> bool {
    let tolerance = store.records.last().map_or(0.0, |record| record.tolerance);
    let mut matcher = Matcher::new(READING_SLACK * tolerance);
    let is_hidden = |slot: usize| store.slots[slot].construction;
    let is_shown = |version: usize| {
        let slot = store.versions[version].slot;
        !is_hidden(slot) && store.slots[slot].latest == version
    };
    store
        .live()
        .filter(|version| is_hidden(version.slot))
        .any(|version| {
            !matcher
                .find_among(store, &version.curve, is_shown)
                .is_empty()
        })
}

/// Whether a count, a switch, a new corner or an operation on areas can add curves to those that
/// the file lists.
fn has_varying_structure(model: &Model, store: &Store) -> bool {
    (0..store.now()).any(|step| {
        let command = model.command(step);
        let may_copy = command
            .transform()
            .is_some_and(|(_, copies)| model.constant(copies).is_none());
        let follows_geometry = command.gives_area() || command.outline().is_some();
        may_copy
            || follows_geometry
            || model.has_varying_count(step) && !is_ring_of_one(command, store, step)
    })
}

/// How a warning speaks of a command that is written as its curves.
fn without_entity(command: &Command) -> &'static str {
    match command {
        Command::AreaHull(_) => "a hull",
        Command::TrimCurve(_) => "a trim",
        Command::AreaOutset(_) | Command::AreaInset(_) => "an outset or an inset with sharp joins",
        Command::AreaStroke(_) => "a stroke with flat ends",
        Command::CreateChamfer(_) | Command::ChamferCorners(_) | Command::ChamferSomeCorners(_) => {
            "a chamfer of other curves than lines"
        }
        _ => "a curve that no command of ISO 10303-112 makes",
    }
}

/// The selections that `step` takes as areas.
fn area_operands(model: &Model, store: &Store, step: u32) -> Vec<Selection> {
    match model.command(step) {
        Command::AreaUnion(c) => store.united(&c.areas),
        Command::AreaDifference(c) => vec![c.area.clone(), c.cutter.clone()],
        Command::AreaIntersection(c) => vec![c.first_area.clone(), c.second_area.clone()],
        Command::AreaOutset(c) => vec![c.area.clone()],
        Command::AreaInset(c) => vec![c.area.clone()],
        Command::AreaSplit(c) => vec![c.area.clone()],
        _ => Vec::new(),
    }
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

    /// Freezes what decides where the curves of `selection` lie once `after` steps have run.
    fn freeze_curves(&mut self, selection: &Selection, after: u32, why: &'static str) {
        let parameters = self
            .causes
            .parameters_of_curves(self.model, self.store, selection, after);
        self.found
            .extend(parameters.into_iter().map(|index| (index, why)));
    }

    /// The standard has no taper and no blend of size zero.
    fn idle_features(&mut self) {
        for step in &self.model.solids {
            if let SolidFeature::Extrude {
                taper: Some(size), ..
            }
            | SolidFeature::Blend(_, Blend { size, .. }) = step.feature
                && self.built.solved.replay.value(size) == 0.0
            {
                self.freeze(
                    Cause::Scalar(size),
                    "a taper, a fillet or a chamfer of a solid whose size is zero",
                );
            }
        }
    }

    /// What a command has that its entity lacks.
    fn command(&mut self, step: u32) {
        let command = self.model.command(step);
        match command {
            _ if is_written_as_curves(self.model, self.store, step) => {
                self.freeze(Cause::Geometry(step), without_entity(command))
            }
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
            _ if let Some((Corners::Convex | Corners::Concave, points)) =
                command.chosen_corners() =>
            {
                let why = "which corners `only:` picks";
                command
                    .outline()
                    .into_iter()
                    .for_each(|outline| self.freeze_curves(outline, step, why));
                points
                    .iter()
                    .flat_map(|point| [point.x, point.y])
                    .for_each(|scalar| self.freeze(Cause::Scalar(scalar), why));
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
        model.each_step_input(&mut note);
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
        // A curve that is picked from a copy of an outline is known as a copy.
        let picked = model.guards.iter().filter_map(|guard| match &guard.fact {
            Fact::Place(item) => item.lineage.as_ref(),
            _ => None,
        });
        let copying: Set<u32> = picked
            .flat_map(|lineage| &lineage.0)
            .map(|birth| birth.step)
            .collect();
        for step in (0..self.store.now()).filter(|step| used.contains(step)) {
            let Some((originals, switch)) = model.command(step).transform() else {
                continue;
            };
            let is_off = self.built.solved.replay.value(switch) == 0.0;
            // Without the copy, what changes one of the two would change both.
            let both = Selection::List(vec![originals.clone(), CurveRef::whole(step).into()]);
            let is_picked_from = copying.contains(&step)
                || originals.parts().iter().any(|made| made.lineage.is_some());
            if model.constant(switch).is_none()
                && (is_off || is_picked_from || self.may_change_after(&both, step))
            {
                self.freeze(
                    Cause::Scalar(switch),
                    "whether the result of a transform is a copy",
                );
            }
        }
    }

    /// Whether a step after `step` changes a curve of `selection`, or may at other values.
    fn may_change_after(&self, selection: &Selection, step: u32) -> bool {
        self.store
            .slots_of(selection, step + 1)
            .into_iter()
            .any(|slot| {
                let possible = self.causes.possible_changes(slot).last();
                self.store.latest(slot).step > step
                    || possible.is_some_and(|&(later, _)| later > step)
            })
    }

    /// A file says which state of a curve is measured or constrained, and not when. So it cannot
    /// say whether that was after a step which left the curve alone, but at other values would not.
    fn unchanged_curves(&mut self) {
        let model = self.model;
        let measures =
            (0..model.expressions.len()).filter_map(|index| model.measure(Scalar::at(index)));
        let measured = measures.flat_map(|measure| {
            measure
                .of
                .iter()
                .filter_map(Element::curve)
                .map(|made| (made, measure.after))
        });
        let related = model
            .constraints
            .iter()
            .filter(|constraint| matches!(constraint.condition, Condition::Geometric(_)));
        let related = related.flat_map(|constraint| {
            constraint
                .condition
                .curves()
                .into_iter()
                .map(|made| (made, constraint.after))
        });
        for (made, after) in measured.chain(related) {
            let Some(slot) = self.store.slot(made) else {
                continue;
            };
            let since = self.store.versions[self.store.version_at(slot, after)].step;
            for (step, cause) in self.causes.possible_changes(slot).to_vec() {
                if since < step && step < after {
                    self.freeze(
                        cause,
                        "whether a curve changes before it is measured or constrained",
                    );
                }
            }
        }
    }

    /// Goes through the history as a reader will, and compares each selection with the one that it
    /// will make.
    fn selections(&mut self) {
        let model = self.model;
        let store = self.store;
        let has_marks = needs_marks(model, store);
        let surveys = super::surveys::surveys(model)
            .into_iter()
            .flat_map(|(_, survey)| {
                let selections = survey.of.iter().filter_map(Element::selection);
                selections.map(|selection| (survey.after, selection.clone()))
            });
        let operands = (0..store.now()).flat_map(|step| {
            area_operands(model, store, step)
                .into_iter()
                .map(move |operand| (step, operand))
        });
        let profiles = model
            .profile_steps()
            .filter_map(|step| Some((step, model.command(step).selection()?.clone())));
        let areas: Vec<(u32, Selection)> = surveys.chain(operands).chain(profiles).collect();
        if !has_marks
            && areas.is_empty()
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
        let others = marks
            .chain(subsketches)
            .chain(taken)
            .map(|(after, selection)| (after, selection, false));
        let areas = areas
            .iter()
            .map(|(after, selection)| (*after, selection, true));
        let mut selections: Vec<(u32, &Selection, bool)> = others.chain(areas).collect();
        selections.sort_by_key(|&(after, ..)| after);
        let mut addresses = Addresses::default();
        let mut noted = 0;
        for (after, selection, is_area) in selections {
            (noted..after).for_each(|step| addresses.note(model, store, step));
            noted = after;
            let read = as_read(store, &addresses, selection, after);
            self.compare(selection, &read, after);
            // The instances of a pattern may overlap, but not the same loops in a plain list.
            if is_area && patterns(store, selection) != patterns(store, &read) {
                self.freeze_curves(
                    selection,
                    after,
                    "loops of which it is unclear whether they are a pattern",
                );
            }
        }
    }

    /// Both selections hold the same live curves now. They go on doing so if they hold the same
    /// lists whole, and the same used-up edges.
    fn compare(&mut self, meant: &Selection, read: &Selection, after: u32) {
        let [ours, theirs] = [meant, read].map(|selection| self.growing_lists(selection));
        for &(step, _) in ours.symmetric_difference(&theirs) {
            let cause = if self.model.command(step).gives_area() {
                Cause::Geometry(step)
            } else {
                Cause::Counts(step)
            };
            self.freeze(
                cause,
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

    /// The lists in `selection` whose length a parameter can change: each by the step that decides
    /// it, and its first curve.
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
                ListKind::Boundary => _ = found.insert((list.step, first)),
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
                ListKind::Sides
                | ListKind::Instances
                | ListKind::Parts
                | ListKind::Pieces
                | ListKind::Members => pending.extend(&list.items),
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

/// The patterns of several instances in `selection`: each by its step and its first curve.
fn patterns(store: &Store, selection: &Selection) -> Set<(u32, usize)> {
    let mut pending = Vec::from_iter(
        selection
            .parts()
            .into_iter()
            .filter_map(|made| store.output(made).ok()),
    );
    let mut found = Set::default();
    while let Some(output) = pending.pop() {
        let Some(list) = output.list() else { continue };
        if list.kind == ListKind::Instances && list.items.len() > 1 {
            found.extend(first_curve(output).map(|first| (list.step, first)));
        }
        pending.extend(&list.items);
    }
    found
}

fn first_curve(output: &Output) -> Option<usize> {
    output
        .slot()
        .or_else(|| output.list()?.items.iter().find_map(first_curve))
}
