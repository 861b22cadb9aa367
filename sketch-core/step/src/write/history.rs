//! The commands, and the selections that give them their curves.

use super::explicit::{is_written_as_curves, keeps_its_cut};
use super::expressions::Attribute;
use super::geometry::Written;
use super::terms::Term;
use super::{Contexts, Export};
use crate::written_sense;
use sketch_base::collections::Set;
use sketch_base::number::Binary;
use sketch_engine::model::*;
use sketch_engine::replay::{CutRecord, State};
use sketch_geometry::{Curve, Xy};
use sketch_part21::writer::{Encode, Enum, Id, Unset};
use std::f64::consts::TAU;
use std::ops::Range;

/// Stands for a spacing of zero that may change. A grid that comes to use it fails, as it does in
/// the source.
const BARELY_POSITIVE: f64 = 1e-300;

/// The elements of the history for one step.
pub(super) struct Entry {
    own: Vec<Id>,
    /// The versions that it made, whose selections follow it.
    versions: Range<usize>,
    /// The construction marks and the surveys that are due after it.
    due: Vec<Id>,
}

/// A command's attributes as they are collected.
#[derive(Default)]
struct Attributes {
    values: Vec<Box<dyn Encode>>,
    /// What the command's selection lists.
    picked: Vec<Id>,
    /// Attributes to bind once the command has its number, and whether one that is constant must be
    /// called fixed.
    terms: Vec<(&'static str, Term, bool)>,
}

impl Attributes {
    fn push(&mut self, value: impl Encode + 'static) {
        self.values.push(Box::new(value));
    }
}

impl<'a> Export<'a> {
    pub(super) fn label(&self, version: usize) -> &'a str {
        self.built.labels()[self.store.versions[version].slot]
            .as_deref()
            .unwrap_or_default()
    }

    /// The explicit copy of a version.
    pub(super) fn copy(&mut self, version: usize) -> Written {
        if let Some(&copy) = self.copies.written.get(&version) {
            return copy;
        }
        let copy = self.plain_copy(version);
        if self.twin(version, 0..self.store.versions.len()).is_some() {
            // A reader gives twins from one command to their selections in order, so no earlier one
            // may be left out.
            let first = self
                .store
                .made_by(self.store.versions[version].step as usize)
                .start;
            let mut next = Some(version);
            while let Some(twin) = next.filter(|twin| !self.copies.introduced.contains(twin)) {
                self.select_after_command(twin);
                next = self.twin(twin, first..twin);
            }
        }
        copy
    }

    fn twin(&mut self, version: usize, among: Range<usize>) -> Option<usize> {
        self.copies
            .matcher
            .as_mut()?
            .twin(self.store, version, among)
    }

    fn plain_copy(&mut self, version: usize) -> Written {
        let name = self.label(version);
        let curve = &self.store.versions[version].curve;
        *self
            .copies
            .written
            .entry(version)
            .or_insert_with(|| self.out.curve(name, curve, None))
    }

    /// The copy of a version, selected right after the command that made it, so that a reader knows
    /// what it is.
    pub(super) fn introduce(&mut self, version: usize) -> Written {
        let copy = self.copy(version);
        if self.schema == crate::Schema::Full {
            self.select_after_command(version);
        }
        copy
    }

    fn select_after_command(&mut self, version: usize) {
        if self.copies.introduced.insert(version) {
            let copy = self.plain_copy(version);
            let selection = self.selection(&[copy.id], &[]);
            self.copies
                .follow_ups
                .entry(version)
                .or_default()
                .insert(0, selection);
        }
    }

    pub(super) fn selection(&mut self, picked: &[Id], indirect: &[Id]) -> Id {
        self.selection_of_kind(picked, indirect, true)
    }

    /// A selection in which not every item is geometry.
    pub(super) fn selection_with_values(&mut self, picked: &[Id], indirect: &[Id]) -> Id {
        self.selection_of_kind(picked, indirect, false)
    }

    fn selection_of_kind(&mut self, picked: &[Id], indirect: &[Id], is_of_shapes: bool) -> Id {
        let mut seen = Set::default();
        let picked = (Vec::from_iter(picked.iter().filter(|&&id| seen.insert(id))),);
        let reached = (indirect,);
        let mut records: Vec<(&str, &dyn Encode)> = vec![
            ("geometric_representation_item", &()),
            ("representation_item", &("",)),
            ("user_selected_elements", &picked),
        ];
        if !indirect.is_empty() {
            records.push(("indirectly_selected_elements", &reached));
        }
        if is_of_shapes {
            records.push(("user_selected_shape_elements", &()));
        }
        if is_of_shapes && !indirect.is_empty() {
            records.push(("indirectly_selected_shape_elements", &()));
        }
        self.out.complex(&mut records)
    }

    /// The history's elements in order.
    pub(super) fn sequence(&mut self, steps: Vec<Entry>) -> Vec<Id> {
        let mut elements = Vec::new();
        for Entry { own, versions, due } in steps {
            elements.extend(own);
            elements.extend(
                self.copies
                    .follow_ups
                    .range(versions)
                    .flat_map(|(_, follow_ups)| follow_ups),
            );
            elements.extend(due);
        }
        elements.append(&mut self.copies.tail);
        elements
    }

    pub(super) fn commands(&mut self, contexts: Contexts) -> Vec<Entry> {
        let has_marks = super::freezing::needs_marks(self.model, self.store);
        let mut marks = self
            .model
            .construction
            .iter()
            .filter(|_| has_marks)
            .peekable();
        let mut surveys = super::surveys::surveys(self.model).into_iter().peekable();
        let mut entries = Vec::with_capacity(self.model.history.len());
        for step in 0..self.model.history.len() {
            let own = self.step(step, contexts);
            let mut due = Vec::new();
            while let Some(mark) = marks.next_if(|mark| mark.after as usize <= step + 1) {
                due.extend(self.mark(mark));
            }
            while let Some((scalar, survey)) =
                surveys.next_if(|(_, survey)| survey.after as usize <= step + 1)
            {
                self.survey(scalar, survey, &mut due);
            }
            entries.push(Entry {
                own,
                versions: self.store.made_by(step),
                due,
            });
        }
        entries
    }

    /// A construction mark is the selection of a curve set that no command takes.
    fn mark(&mut self, mark: &Mark) -> Option<Id> {
        let versions = super::freezing::live_versions(self.store, &mark.selection, mark.after);
        let (set, implied) =
            (!versions.is_empty()).then(|| self.curve_set(&mark.selection, &versions))?;
        Some(self.selection(&[set], &implied))
    }

    /// The curve set of `selection` once `after` steps have run, unless that is empty. If it holds
    /// cuts that only came with their curves, a selection that says so is added to `elements`.
    pub(super) fn operand_set(
        &mut self,
        selection: &Selection,
        after: u32,
        elements: &mut Vec<Id>,
    ) -> Option<Id> {
        let versions = super::freezing::live_versions(self.store, selection, after);
        let (set, implied) =
            (!versions.is_empty()).then(|| self.curve_set(selection, &versions))?;
        if !implied.is_empty() {
            elements.push(self.selection(&[set], &implied));
        }
        Some(set)
    }

    /// The versions that `step` rounds, with each earlier cut among them that a reader would not
    /// find by itself.
    fn rounded(&self, outline: &Selection, step: usize) -> Vec<usize> {
        let store = self.store;
        let listed = &store.records[step].selected;
        let mut unlisted: Set<usize> = super::freezing::live_versions(store, outline, step as u32)
            .into_iter()
            .collect();
        listed
            .iter()
            .for_each(|version| _ = unlisted.remove(version));
        let mut versions = Vec::new();
        for &version in listed {
            let cuts = store.slots[store.versions[version].slot].cuts.iter();
            let unknown = cuts
                .filter(|&&cut| !keeps_its_cut(self.model, store, cut))
                .map(|&cut| store.version_at(cut, step as u32));
            versions.push(version);
            versions.extend(unknown.filter(|cut| unlisted.remove(cut)));
        }
        versions
    }

    /// A command like `single` for each corner that `step` cuts.
    fn cuts(&mut self, single: &Command, step: usize) -> Vec<Id> {
        let cuts = &self.store.records[step].cuts;
        cuts.iter()
            .flat_map(|cut| self.command(single, step, Some(cut)))
            .collect()
    }

    /// The points that pick the corners which `step` cuts; none if it cuts all. A rule such as
    /// `only: convex` has no entity, so its corners are picked where they are.
    fn picked_corners(&mut self, step: usize) -> Vec<Id> {
        match self.model.command(step as u32).chosen_corners() {
            Some((Corners::All, points)) => points
                .iter()
                .map(|&point| self.located(self.terms.point(point), false))
                .collect(),
            Some(_) => self.store.records[step]
                .cuts
                .iter()
                .map(|cut| self.out.new_point("", &[cut.corner.x, cut.corner.y]))
                .collect(),
            None => Vec::new(),
        }
    }

    fn step(&mut self, step: usize, contexts: Contexts) -> Vec<Id> {
        let store = self.store;
        let command = &self.model.history[step].command;
        let record = &store.records[step];
        let versions = store.made_by(step);
        if is_written_as_curves(self.model, store, step as u32) {
            return self.as_curves(step);
        }
        if let Some(outline) = command.outline().filter(|_| !record.cuts.is_empty()) {
            let (set, _) = self.curve_set(outline, &self.rounded(outline, step));
            self.copies.outlines.insert(step as u32, set);
        }
        // Each cut has curves of its own in place of this one.
        let curve = || CurveRef::whole(0);
        match *command {
            Command::CreateFillet(_) | Command::CreateChamfer(_) => self.cuts(command, step),
            Command::FilletCorners(FilletCorners {
                radius,
                trim_option,
                ..
            })
            | Command::FilletSomeCorners(FilletSomeCorners {
                radius,
                trim_option,
                ..
            }) => {
                let single =
                    CreateFillet::new(curve(), None, curve(), None, radius, trim_option, None);
                self.cuts(&single.into(), step)
            }
            Command::ChamferCorners(ChamferCorners {
                length,
                trim_option,
                ..
            })
            | Command::ChamferSomeCorners(ChamferSomeCorners {
                length,
                trim_option,
                ..
            }) => {
                let single = CreateChamfer::new(
                    curve(),
                    None,
                    curve(),
                    None,
                    length,
                    None,
                    trim_option,
                    None,
                );
                self.cuts(&single.into(), step)
            }
            Command::DiscardCurves(ref discard) => self.discard(&discard.curves, step as u32),
            Command::ExplicitBSpline(ref spline) => vec![self.b_spline(spline, versions.start)],
            _ if command.gives_area() => self.area_command(step as u32, contexts),
            Command::ExplicitPoint(ExplicitPoint { position, .. }) => {
                vec![self.located(self.terms.point(position), false)]
            }
            Command::ExplicitOffset(ExplicitOffset { distance, .. }) => {
                let basis = self.copy(record.inputs[0]).id;
                let input = &store.versions[record.inputs[0]].curve;
                let distance = match written_sense(input) {
                    1.0 => self.terms.of(distance),
                    _ => self.terms.folded(
                        self.terms.of(distance),
                        crate::Fold {
                            negated: true,
                            shift: 0.0,
                        },
                    ),
                };
                let name = self.label(versions.start);
                let selection = self.selection(&[basis], &[]);
                let offset = self.out.add(
                    "offset_curve_2d",
                    (name, basis, self.terms.value(distance), Enum("u")),
                );
                self.bind(
                    (offset, "GEOMETRY_SCHEMA.OFFSET_CURVE_2D.DISTANCE".into()),
                    distance,
                );
                vec![selection, offset]
            }
            // The standard's circular pattern needs a copy, but its rectangular one does not.
            Command::CreatePatternCircular(ref ring) if versions.is_empty() => {
                let zero = self.terms.constant_scalar(0.0);
                let one = self.terms.constant_scalar(1.0);
                let seed = ring.selected_objects.clone();
                let grid = CreatePatternRectangular::new(
                    seed,
                    [one, zero].into(),
                    one,
                    one,
                    one,
                    one,
                    Turn::Ccw,
                );
                self.command(&grid.into(), step, None)
            }
            _ => self.command(command, step, None),
        }
    }

    /// The set of `versions`, and the fillets and chamfers in it that `selection` does not pick
    /// itself.
    fn curve_set(&mut self, selection: &Selection, versions: &[usize]) -> (Id, Vec<Id>) {
        let store = self.store;
        let picked: Set<usize> = store
            .selection(selection)
            .iter()
            .flat_map(|output| output.curves())
            .collect();
        let elements: Vec<Id> = versions
            .iter()
            .map(|&version| self.copy(version).id)
            .collect();
        let is_implied = |&(&version, _): &(&usize, &Id)| {
            let slot = store.versions[version].slot;
            !picked.contains(&slot) && keeps_its_cut(self.model, store, slot)
        };
        let implied = versions
            .iter()
            .zip(&elements)
            .filter(is_implied)
            .map(|(_, &id)| id)
            .collect();
        (
            self.out.add("geometric_curve_set", ("", &elements)),
            implied,
        )
    }

    /// What the names of `versions` have in common, up to a whole index.
    pub(super) fn common_name(&self, versions: Range<usize>) -> &'a str {
        let is_new = |version: &usize| self.store.versions[*version].previous.is_none();
        let mut labels = versions
            .filter(is_new)
            .map(|version| self.label(version))
            .filter(|label| !label.is_empty());
        let first = labels.next().unwrap_or_default();
        labels.fold(first, |common, label| {
            let mut ends = common
                .match_indices('[')
                .map(|(at, _)| at)
                .chain([common.len()]);
            ends.rfind(|&end| {
                label
                    .strip_prefix(&common[..end])
                    .is_some_and(|rest| rest.starts_with('['))
            })
            .map_or("", |end| &common[..end])
        })
    }

    /// A selection if the command needs one, and the command.
    fn command(&mut self, command: &Command, step: usize, cut: Option<&CutRecord>) -> Vec<Id> {
        let store = self.store;
        let signature = command.signature();
        let record = &store.records[step];
        let versions = cut.map_or(store.made_by(step), |cut| cut.versions.clone());
        let mut inputs = cut
            .map_or(&record.inputs[..], |cut| &cut.inputs)
            .iter()
            .copied();
        let mut attributes = Attributes::default();
        let mut implied = Vec::new();
        let mut sides = cut.into_iter().flat_map(|cut| cut.to_right);
        let mut curve: Option<(Id, &Curve)> = None;
        attributes.push(self.common_name(versions.clone()).to_string());
        for (field, &(name, kind)) in command.fields().into_iter().zip(signature.attributes) {
            match field {
                Field::Curve(_) => {
                    let version = inputs.next().expect("the replay noted each input");
                    let copy = self.copy(version);
                    curve = Some((copy.id, &store.versions[version].curve));
                    attributes.picked.push(copy.id);
                    attributes.push(if matches!(command, Command::CreateChamfer(_)) {
                        copy.basis
                    } else {
                        copy.id
                    });
                }
                Field::Selection(selection) => {
                    let set;
                    (set, implied) = self.curve_set(&selection, &record.selected);
                    if record.pattern_size.is_some() {
                        let copies = versions
                            .clone()
                            .filter(|&version| store.versions[version].state == State::Live);
                        attributes.push(
                            record
                                .selected
                                .iter()
                                .copied()
                                .chain(copies)
                                .map(|version| self.copy(version).id)
                                .collect::<Vec<_>>(),
                        );
                    }
                    attributes.picked.push(set);
                    attributes.push(set);
                }
                Field::Point(point) => self.point_attribute(
                    self.terms.point(point),
                    (name, kind),
                    curve,
                    &mut attributes,
                ),
                Field::OptionalPoint(point) => {
                    let derived = cut
                        .map(|cut| cut.corner)
                        .or(record.derived)
                        .unwrap_or_default();
                    self.optional_point(
                        point.map(|point| self.terms.point(point)),
                        (name, kind),
                        derived,
                        &mut attributes,
                    );
                }
                Field::Points(points) => attributes.push(
                    points
                        .into_iter()
                        .map(|point| self.located(self.terms.point(point), false))
                        .collect::<Vec<_>>(),
                ),
                Field::Scalar(scalar) | Field::OptionalScalar(Some(scalar)) => self
                    .number_attribute(
                        self.terms.of(scalar),
                        (name, kind),
                        command,
                        &mut attributes,
                    ),
                Field::Turn(turn) => {
                    attributes.push(Enum(if turn == Turn::Ccw { "ccw" } else { "cw" }))
                }
                Field::Side(_) => attributes.push(sides.next()),
                Field::OptionalScalar(None) | Field::Scalars(_) | Field::Word(_) => {
                    attributes.push(Unset)
                }
            }
        }
        let selection = match self.copies.outlines.get(&(step as u32)) {
            // The outline was picked, and the two curves of this corner were reached by way of it.
            Some(&outline) => {
                let mut picked = vec![outline];
                if versions.start == record.first_version {
                    picked.extend(self.picked_corners(step));
                }
                Some(self.selection(&picked, &attributes.picked))
            }
            None => (!attributes.picked.is_empty())
                .then(|| self.selection(&attributes.picked, &implied)),
        };
        let id = self.out.add(signature.entity, &attributes.values);
        for (name, term, can_vary) in attributes.terms {
            let attribute: Attribute = (
                id,
                format!("PROCEDURAL_SKETCH_SCHEMA.{}.{name}", signature.entity)
                    .to_uppercase()
                    .into(),
            );
            if can_vary {
                self.bind(attribute, term)
            } else {
                _ = self.assign(&attribute, term)
            }
        }
        selection.into_iter().chain([id]).collect()
    }

    fn point_attribute(
        &mut self,
        point: Point,
        (name, kind): (&str, Kind),
        curve: Option<(Id, &Curve)>,
        attributes: &mut Attributes,
    ) {
        let id = self.located(point, kind == Kind::Direction);
        let value = match (curve, kind, name) {
            (Some((curve, _)), Kind::Near, _) => self
                .out
                .add("near_point_relationship", ("", Unset, curve, id)),
            (Some((copy, curve)), _, "division_point") => {
                let parameter = super::geometry::written_parameter(curve, self.xy(point));
                self.out.add("point_on_curve", ("", copy, parameter))
            }
            _ => return attributes.push(id),
        };
        attributes.picked.push(id);
        attributes.push(value);
    }

    /// A point that was not given is written where it came out, neither fixed nor bound. One that
    /// was given, but is not what the attribute must hold, goes into the selection.
    fn optional_point(
        &mut self,
        point: Option<Point>,
        (name, kind): (&str, Kind),
        derived: Xy,
        attributes: &mut Attributes,
    ) {
        let fits = |point: Point| {
            kind == Kind::Derived
                && (name != "start_point"
                    || self.xy(point).gap(derived) <= self.built.solved.replay.tolerance())
        };
        match point.map(|point| (fits(point), point)) {
            Some((true, point)) => return attributes.push(self.located(point, false)),
            Some((false, point)) => attributes.picked.push(self.located(point, false)),
            None => {}
        }
        if kind == Kind::Derived {
            attributes.push(self.out.new_point("", &[derived.x, derived.y]));
        }
    }

    fn number_attribute(
        &mut self,
        mut term: Term,
        (name, kind): (&'static str, Kind),
        command: &Command,
        attributes: &mut Attributes,
    ) {
        let value = self.terms.value(term);
        match (kind, command) {
            (Kind::Flag, Command::CreatePolygon(_)) => {
                return attributes.push(Enum(if value != 0.0 {
                    "circumscribed"
                } else {
                    "inscribed"
                }));
            }
            // These must be positive in the file, even where the spacing is not used or the angle
            // is only a direction.
            (Kind::Length, _) if value <= 0.0 => {
                term = self.terms.with(
                    term,
                    Binary::Max,
                    if self.terms.is_constant(term) {
                        1.0
                    } else {
                        BARELY_POSITIVE
                    },
                )
            }
            (Kind::Angle, Command::CreateCircularArcStartCentreAngle(_)) if value <= 0.0 => {
                term = self
                    .terms
                    .with(term, Binary::Add, TAU * (1.0 - value / TAU).floor());
            }
            _ => {}
        }
        match kind {
            Kind::Flag => attributes.push(value != 0.0),
            Kind::Count => attributes.push(value.round() as i64),
            _ => attributes.push(self.terms.value(term)),
        }
        attributes
            .terms
            .push((name, term, !matches!(kind, Kind::Flag | Kind::Count)));
    }
}
