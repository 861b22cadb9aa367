//! The steps that no entity stands for. The file has the curves that they made, and takes away
//! those that they used up or replaced.

use super::Export;
use sketch_engine::built::Built;
use sketch_engine::model::*;
use sketch_engine::replay::{Cause, Causes, State, Store};
use sketch_part21::writer::Id;

/// Whether the file has only the curves that `step` made.
pub(super) fn is_written_as_curves(model: &Model, store: &Store, step: u32) -> bool {
    let is_constant = |&scalar: &Scalar| model.constant(scalar).is_some();
    match model.command(step) {
        Command::ExplicitEllipticalArc(_)
        | Command::ExplicitHyperbola(_)
        | Command::ExplicitSpline(_)
        | Command::TrimCurve(_)
        | Command::AreaHull(_) => true,
        // Control points can be bound. Where they are all constant there is no need.
        Command::ExplicitBSpline(c) => {
            let mut numbers = c.knots.iter().chain(&c.weights).chain([&c.degree]);
            !numbers.all(is_constant)
                || c.control_points
                    .iter()
                    .all(|point| is_constant(&point.x) && is_constant(&point.y))
        }
        Command::AreaOutset(AreaOutset { join, .. })
        | Command::AreaInset(AreaInset { join, .. }) => *join != Join::Round,
        Command::AreaStroke(c) => c.ends != Ends::Round,
        // The chamfer of ISO 10303-112 takes only lines.
        Command::CreateChamfer(_) | Command::ChamferCorners(_) | Command::ChamferSomeCorners(_) => {
            let mut inputs = store.records[step as usize]
                .cuts
                .iter()
                .flat_map(|cut| cut.inputs);
            inputs.any(|version| store.versions[version].curve.along().is_none())
        }
        _ => false,
    }
}

/// Whether a reader will know that the fillet or chamfer in `slot` goes with its two curves. It
/// will not if plain curves have taken the place of any of the three.
pub(super) fn keeps_its_cut(model: &Model, store: &Store, slot: usize) -> bool {
    let slots = store.slots[slot].joins.into_iter().flatten().chain([slot]);
    let with_originals =
        slots.flat_map(|own| std::iter::successors(Some(own), |&copy| store.slots[copy].parent));
    let versions = with_originals.flat_map(|own| store.history(own, store.now()));
    let mut changes = versions
        .filter(|version| version.previous.is_some() || store.slots[version.slot].joins.is_some());
    !changes.any(|version| is_written_as_curves(model, store, version.step))
}

/// Whether a constraint moves guesses by way of curves that the file has as constants.
pub(super) fn loses_constraints(built: &Built) -> bool {
    let model = &built.model;
    let store = &built.solved.replay.store;
    let is_guessed = |step: u32| {
        store.versions[store.made_by(step as usize)]
            .iter()
            .any(|version| version.guessed)
    };
    let steps: Vec<u32> = (0..store.now())
        .filter(|&step| is_guessed(step) && is_written_as_curves(model, store, step))
        .collect();
    if steps.is_empty() {
        return false;
    }
    let mut causes = Causes::default();
    causes.parameters(model, store, Cause::Solution);
    steps
        .into_iter()
        .any(|step| causes.has_reached(Cause::Geometry(step)))
}

impl Export<'_> {
    pub(super) fn as_curves(&mut self, step: usize) -> Vec<Id> {
        let store = self.store;
        let made = store.made_by(step);
        let used_up = self.model.history[step]
            .command
            .uses_up()
            .into_iter()
            .cloned();
        let mut elements = self.discard(
            &Selection::List(used_up.map(Selection::Made).collect()),
            step as u32,
        );

        let replaced = store.versions[made.clone()]
            .iter()
            .filter_map(|version| version.previous);
        let replaced: Vec<usize> = replaced.filter(|version| !made.contains(version)).collect();
        elements.extend(self.discard_versions(&replaced));

        let is_left = |&version: &usize| {
            let own = &store.versions[version];
            own.state == State::Live && store.version_at(own.slot, step as u32 + 1) == version
        };
        let mut left: Vec<usize> = made.filter(is_left).collect();
        for &version in &left {
            let curve = &store.versions[version].curve;
            elements.push(self.out.curve(self.label(version), curve, None).id);
        }

        // A chamfer of curves that were used up is not drawn either.
        left.retain(|&version| {
            store.slots[store.versions[version].slot]
                .used_up
                .is_some_and(|since| since as usize <= step)
        });
        elements.extend(self.discard_versions(&left));
        elements
    }

    /// Takes the curves of `selection` out of the drawing, once `after` steps have run.
    pub(super) fn discard(&mut self, selection: &Selection, after: u32) -> Vec<Id> {
        let mut elements = Vec::new();
        if let Some(set) = self.operand_set(selection, after, &mut elements) {
            elements.push(self.suppression(set));
            elements.extend(self.profile_selection(after, set));
        }
        elements
    }

    fn discard_versions(&mut self, versions: &[usize]) -> Option<Id> {
        let copies: Vec<Id> = versions
            .iter()
            .map(|&version| self.copy(version).id)
            .collect();
        let set =
            (!copies.is_empty()).then(|| self.out.add("geometric_curve_set", ("", copies)))?;
        Some(self.suppression(set))
    }

    /// No command deletes, but a sequence can list a curve set and suppress it.
    fn suppression(&mut self, set: Id) -> Id {
        self.out.add(
            "procedural_shape_representation_sequence",
            ("", [set], [set], "these curves leave the drawing"),
        )
    }

    /// A B-spline whose control points are bound to their expressions.
    pub(super) fn b_spline(&mut self, spline: &ExplicitBSpline, version: usize) -> Id {
        let replay = &self.built.solved.replay;
        let [knots, weights] = [&spline.knots, &spline.weights]
            .map(|numbers| Vec::from_iter(numbers.iter().map(|&number| replay.value(number))));
        let points: Vec<Id> = spline
            .control_points
            .iter()
            .map(|&point| self.located(self.terms.point(point), false))
            .collect();
        let weights = (!weights.is_empty()).then_some(&weights[..]);
        let degree = replay.value(spline.degree).round() as usize;
        let is_closed = self.store.versions[version].curve.closed;
        let name = self.label(version);
        self.out
            .spline(name, degree, &knots, &points, weights, is_closed)
    }
}
