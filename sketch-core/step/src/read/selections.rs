//! Ties the file's explicit copies to the curves of the history, and turns sets of them into selections.

use super::Reader;
use super::matching::mismatch;
use sketch_base::collections::{Set, least};
use sketch_base::diagnostic::Code;
use crate::entity::{Entity, Read};
use sketch_geometry::space::Frame;
use sketch_geometry::{Curve, Xy};
use sketch_engine::model::{Element, Feature, Made, Measure, Quantity, Scalar, Selection};
use sketch_engine::replay::{self, State, Store, Tree};

/// The points that a curve's own instances hold.
pub(super) fn own_points(curve: Entity) -> Vec<(Feature, Entity)> {
    let trim = |name| curve.members(name).first().copied();
    let controls = curve.members("control_points_list");
    let conic = curve.link("basis_curve").filter(|_| curve.is("trimmed_curve")).unwrap_or(curve);
    let centre =
        conic.link("position").filter(|_| !conic.is("parabola")).and_then(|position| position.link("location"));
    let points = [trim("trim_1").or(controls.first().copied()), trim("trim_2").or(controls.last().copied()), centre];
    Feature::ALL.into_iter().zip(points).filter_map(|(feature, point)| Some((feature, point?))).collect()
}

impl<'d> Reader<'d> {
    pub(super) fn store(&mut self) -> &Store {
        &self.draft.replay().store
    }

    /// The pieces of a curve or a point of the sketch's plane.
    pub(super) fn flat_curves(&mut self, entity: Entity) -> Read<Vec<Curve>> {
        let curves = self
            .shapes
            .curves(entity)?
            .into_iter()
            .map(|curve| curve.mapped(&self.scaling).flattened(&Frame::default()));
        curves
            .collect::<Option<_>>()
            .ok_or_else(|| entity.fault(Code::Skipped, "this curve does not lie in the sketch's plane"))
    }

    /// Notes how the results of the latest step can be referred to.
    pub(super) fn note_results(&mut self, made: &Made) {
        let store = &self.draft.replay().store;
        self.addresses.resize(store.slots.len(), None);
        let Ok(tree) = store.tree(made) else { return };
        let mut first = None;
        tree.walk(&mut Vec::new(), &mut |slot, path| {
            self.addresses[slot].get_or_insert_with(|| Made::at(made.step, path));
            first = first.or(Some(slot));
        });
        first.into_iter().for_each(|slot| self.lists_from.entry(slot).or_default().push(made.step));
    }

    pub(super) fn address(&mut self, version: usize) -> Option<Made> {
        let slot = self.store().versions[version].slot;
        self.addresses[slot].clone()
    }

    /// Says that `copy` is this version of a curve.
    pub(super) fn tie(&mut self, copy: Entity<'d>, version: usize) {
        self.versions.insert(copy.id(), version);
        self.claimed.insert(version);
        self.wholes.insert(copy.id());
        self.versions
            .extend(copy.link("basis_curve").filter(|_| copy.is("trimmed_curve")).map(|basis| (basis.id(), version)));
        let points = if copy.is("point") { vec![(Feature::Start, copy)] } else { own_points(copy) };
        for (feature, point) in
            points.into_iter().filter(|(_, point)| !self.values.is_read(point.id())).collect::<Vec<_>>()
        {
            self.features.entry(point.id()).or_insert((version, feature));
        }
        let (slot, name) = (self.store().versions[version].slot, copy.name());
        if !name.is_empty() {
            self.labels.insert(slot, name);
        }
    }

    /// The version that a copy stands for: the one that it was first taken for, or one that is live now.
    pub(super) fn version_of(&mut self, copy: Entity<'d>) -> Read<Option<usize>> {
        if let Some(&version) = self.versions.get(&copy.id()) {
            return Ok(Some(version));
        }
        let curves = match self.flat_curves(copy) {
            Err(fault) if !fault.is_error() => return Ok(None),
            curves => curves?,
        };
        let [curve] = &curves[..] else { return Ok(None) };
        let (store, name) = (&self.draft.replay().store, copy.name());
        let found = self.matcher.find(store, curve);
        // Of curves that lie on each other: the one of this name, else one not spoken for, else the newest step's first.
        let rank = |&&version: &&usize| {
            let is_named = !name.is_empty() && self.labels.get(&store.versions[version].slot) == Some(&name);
            (!is_named, self.claimed.contains(&version), std::cmp::Reverse(store.versions[version].step))
        };
        let version = found.iter().min_by_key(rank).copied();
        version.into_iter().for_each(|version| self.tie(copy, version));
        Ok(version)
    }

    /// As [`Self::version_of`], for a copy that no longer agrees with the history: because a command was suppressed, or
    /// a value was changed in the file.
    pub(super) fn likeliest(&mut self, copy: Entity<'d>) -> Read<Option<usize>> {
        if let Some(version) = self.version_of(copy)? {
            return Ok(Some(version));
        }
        let Some(curve) =
            self.flat_curves(copy).ok().and_then(|mut curves| curves.pop()).filter(|_| self.guesswork < 100)
        else {
            return Ok(None);
        };
        self.guesswork += 1;
        let (store, name, tolerance) = (&self.draft.replay().store, copy.name(), self.matcher.tolerance);
        let alike = store.live().filter(|version| version.curve.noun() == curve.noun());
        let is_named = |slot: usize| !name.is_empty() && self.labels.get(&slot) == Some(&name);
        let overlaps = |other: &Curve| {
            [curve.start, curve.halfway(), curve.end].iter().all(|&p| other.side(p).abs() <= tolerance)
                && other.distance(curve.halfway()) <= tolerance
        };
        let plausible =
            alike.filter(|version| is_named(version.slot) || !self.has_suppressed || overlaps(&version.curve));
        let slot =
            least(
                plausible,
                |version| if is_named(version.slot) { -1.0 } else { mismatch(&curve, &version.curve, tolerance) },
            )
            .map(|version| version.slot);
        let version = slot.map(|slot| store.slots[slot].latest);
        if let Some(version) = version {
            self.tie(copy, version);
            if !self.has_suppressed {
                self.warn_once(copy.fault(
                    Code::Dialect,
                    "the history makes no curve just like this one, so the most similar was taken",
                ));
            }
        }
        Ok(version)
    }

    /// Notes which feature of the picked curve an indirectly picked point or direction is.
    pub(super) fn tie_feature(&mut self, version: usize, item: Entity<'d>) -> Read<()> {
        let is_direction = item.is("direction");
        let at = match item.reals(if is_direction { "direction_ratios" } else { "coordinates" })?[..] {
            [x, y, ..] if !self.features.contains_key(&item.id()) => {
                Xy::new(x, y) * if is_direction { 1.0 } else { self.length }
            }
            _ => return Ok(()),
        };
        let curve = &self.store().versions[version].curve;
        let features = Feature::ALL.into_iter().filter(|feature| feature.is_direction() == is_direction);
        let found: Vec<_> =
            features.filter_map(|feature| Some((feature, replay::feature(curve, feature)?.gap(at)))).collect();
        // A closed curve starts where it ends, and a line keeps its direction: a second point is the other feature.
        let taken = |feature: Feature| self.taken_features.contains(&(version, feature));
        if let Some((feature, _)) =
            least(found, |&(feature, gap)| gap + if taken(feature) { 1e-3 * self.matcher.tolerance } else { 0.0 })
        {
            self.taken_features.insert((version, feature));
            self.features.insert(item.id(), (version, feature));
        }
        Ok(())
    }

    /// A version as an element, and how many steps must have run for it to be that version.
    pub(super) fn element_at(&mut self, version: usize) -> Option<(Element, u32)> {
        Some((Element::Curve(self.address(version)?), self.store().versions[version].step + 1))
    }

    pub(super) fn measure_of(&mut self, version: usize, quantity: Quantity) -> Option<Scalar> {
        let (element, after) = self.element_at(version)?;
        Some(self.draft.measure_at(Measure { quantity, of: vec![element], after, directed: false }))
    }

    /// The live slots of `made`.
    fn live_slots(&mut self, made: &Made) -> Vec<usize> {
        let store = self.store();
        let mut slots = store.tree(made).map_or(Vec::new(), Tree::leaves);
        slots.retain(|&slot| store.latest(slot).state == State::Live);
        slots
    }

    /// The lists that `slot` may be the first live curve of, the larger ones first.
    pub(super) fn lists_round(&self, slot: usize) -> Vec<Made> {
        let wholes = self.lists_from.get(&slot).into_iter().flatten().rev().take(8).map(|&step| Made::whole(step));
        let own = self.addresses[slot].iter().flat_map(|made| {
            (0..made.path.len()).map(|depth| Made::at(made.step, &made.path[..depth]))
        });
        wholes.chain(own).collect()
    }

    /// The selection of `slots`, in whole results where it can be, so that it follows a change of their counts.
    pub(super) fn selection_of(&mut self, slots: &[usize]) -> Selection {
        let (mut items, mut rest, mut tried) = (Vec::new(), slots, Set::default());
        while let Some(&first) = rest.first() {
            let mut best = (1, self.addresses[first].clone());
            for list in self.lists_round(first).into_iter().filter(|list| tried.insert(list.clone())) {
                let own = self.live_slots(&list);
                if own.len() > best.0 && rest.starts_with(&own) {
                    best = (own.len(), Some(list));
                }
            }
            items.extend(best.1.map(Selection::Made));
            rest = &rest[best.0..];
        }
        if items.len() == 1 { items.remove(0) } else { Selection::List(items) }
    }

    /// The selection for a set of versions, of which `implied` are the cuts that the others bring with them.
    pub(super) fn selection_with(&mut self, picked: &[usize], implied: &[usize]) -> Selection {
        let store = self.store();
        let [mut slots, implied] = [picked, implied]
            .map(|versions| versions.iter().map(|&version| store.versions[version].slot).collect::<Vec<_>>());
        let mut selection = self.selection_of(&slots);
        let (now, store) = (self.draft.now(), self.store());
        let mut held: Set<usize> = store.slots_of(&selection, now).into_iter().collect();
        // A cut is implied by its two curves, and one of those may have been used up.
        let joined = implied.iter().filter_map(|&cut| store.slots[cut].joins).flatten();
        let missing: Vec<usize> =
            joined.filter(|&slot| store.latest(slot).state == State::Vanished && held.insert(slot)).collect();
        if !missing.is_empty() {
            slots.extend(missing);
            selection = self.selection_of(&slots);
        }
        selection
    }
}
