//! The current result: as the curves of a sketch that has no history, as the source of names and of
//! what is construction geometry, and as a check on the replay.

use super::Reader;
use super::selections::own_points;
use super::values::Free;
use super::wireframe::Collector;
use crate::addresses::Addresses;
use crate::entity::{Entity, Read};
use crate::matching::Matcher;
use sketch_base::collections::{Map, Set};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_engine::built::{Built, label};
use sketch_engine::draft::Draft;
use sketch_engine::draft::Inspect;
use sketch_engine::model::{CurveRef, Mark, Named, Point, Selection};
use sketch_engine::replay::State;
use sketch_geometry::space::Frame;
use sketch_geometry::{Basis, Curve, Xy};

impl<'d> Reader<'d> {
    /// Makes an item of a sketch that has no history into a command. Curves that share a point keep
    /// sharing it.
    pub(super) fn editable(&mut self, item: Entity<'d>) -> Read<()> {
        let curves = self.flat_curves(item)?;
        let mut instances: Vec<Entity> = own_points(item)
            .into_iter()
            .map(|(_, point)| point)
            .collect();
        instances.extend(
            ["points", "control_points_list"]
                .into_iter()
                .flat_map(|name| item.members(name))
                .chain(item.is("cartesian_point").then_some(item)),
        );
        // An arc of an ellipse or a hyperbola is not made from its ends, so it stays exact.
        let is_rigid = |curve: &Curve| {
            matches!(curve.basis, Basis::Offset(..))
                || !curve.is_simple() && !curve.closed && curve.centre().is_some()
        };
        let is_free = self.values.is_variational && !curves.iter().any(is_rigid);
        let mut known: Vec<(Xy, Point)> = Vec::new();
        for point in instances.into_iter().filter(|_| is_free) {
            let point = self.located(point, Free::Guess)?;
            known.push((self.draft.replay().xy(point), point));
        }
        let radius = (item.is("circle") && is_free)
            .then(|| self.scalar(item, "radius", None, Free::Guess))
            .transpose()?;
        let tolerance = self.ties.matcher.tolerance;
        let mut next = 0;
        let mut point = |draft: &mut Draft, at: Xy| {
            // The points come in order, so the search starts where the last one ended.
            let found = (next..known.len())
                .chain(0..next)
                .find(|&index| known[index].0.gap(at) <= tolerance);
            next = found.unwrap_or(next);
            found.map(|index| known[index].1).unwrap_or_else(|| {
                let exact = draft.point(at.x, at.y);
                if is_free {
                    [exact.x, exact.y]
                        .map(|start| draft.guess(start, false))
                        .into()
                } else {
                    exact
                }
            })
        };
        self.draft.locate(item.place());
        for curve in &curves {
            let made = self
                .draft
                .explicit_with(curve, &mut point, &mut |draft, length| {
                    radius.unwrap_or_else(|| draft.constant(length))
                });
            self.note_results(&made);
            if let (1, Some(slot)) = (curves.len(), self.draft.slot_of(&made)) {
                let version = self.store().slots[slot].latest;
                self.tie(item, version);
            }
        }
        Ok(())
    }

    /// Ties the items of the current result to the curves that the history leaves, and gives their
    /// geometry.
    pub(super) fn tie_result(&mut self, items: &[Entity<'d>]) -> Read<Vec<Curve>> {
        let mut curves = Vec::new();
        for &item in items {
            curves.extend(self.flat_curves(item).unwrap_or_default());
            if self.version_of(item)?.is_none() && !item.name().is_empty() {
                let warnings = self.warnings.len();
                self.likeliest(item)?;
                self.warnings.truncate(warnings);
            }
        }
        Ok(curves)
    }

    /// Marks as construction geometry the curves of the current result that its wireframe does not
    /// show, or those that a file without a wireframe lists as such.
    pub(super) fn mark_construction(
        &mut self,
        neutral: Entity<'d>,
        items: &[Entity<'d>],
        frame: &Frame,
    ) -> Read<()> {
        let links = self
            .document
            .all("representation_relationship")
            .filter(|link| link.link("rep_1") == Some(neutral));
        let mut related = links.filter_map(|link| link.link("rep_2"));
        let wireframe = related
            .clone()
            .find(|shape| shape.is("geometrically_bounded_wireframe_shape_representation"));
        let is_list =
            |list: &Entity| !list.is("shape_representation") && !super::items_of(*list).is_empty();
        let hidden = match (wireframe, related.find(is_list)) {
            (Some(wireframe), _) => self.not_shown(wireframe, items, frame)?,
            (None, Some(list)) => Some(self.slots_of(&super::items_of(list))),
            (None, None) => None,
        };
        let Some(hidden) = hidden else { return Ok(()) };
        let store = &self.draft.replay().store;
        // The history's own marks stand where they give the same.
        let is_marked_so = self.history.has_marks
            && store.live().all(|version| {
                store.slots[version.slot].construction == hidden.contains(&version.slot)
            });
        if !is_marked_so {
            *self.draft.model.construction = marks(store, &hidden, &self.addresses);
        }
        Ok(())
    }

    /// The slots of the curves that `items` are copies of.
    fn slots_of(&mut self, items: &[Entity<'d>]) -> Set<usize> {
        let store = &self.draft.replay().store;
        let versions = items
            .iter()
            .filter_map(|item| self.ties.versions.get(&item.id()));
        versions
            .map(|&version| store.versions[version].slot)
            .collect()
    }

    /// The slots of those `items` that `wireframe` lacks. `None` if that cannot be told.
    fn not_shown(
        &mut self,
        wireframe: Entity<'d>,
        items: &[Entity<'d>],
        frame: &Frame,
    ) -> Read<Option<Set<usize>>> {
        let shown = Collector::new(self.document, self.draft.model.unit.in_mm())?
            .only(wireframe)?
            .curves;
        let mut hidden = self.slots_of(items);
        let store = &self.draft.replay().store;
        let listed = hidden.len();
        let mut last = None;
        let mut missed = 0;
        for (name, curve) in shown
            .iter()
            .filter_map(|(name, curve)| Some((name, curve.flattened(frame)?)))
        {
            let slots = self
                .ties
                .matcher
                .find(store, &curve)
                .into_iter()
                .map(|version| store.versions[version].slot)
                .filter(|slot| hidden.contains(slot));
            // The wireframe lists its curves in the order of the history.
            let slot = slots.min_by_key(|&slot| {
                (
                    store.slots[slot].construction,
                    self.names.labels.get(&slot).map_or("", String::as_str) != name,
                    Some(slot) < last,
                    slot,
                )
            });
            missed += usize::from(slot.is_none());
            last = slot.filter(|slot| hidden.remove(slot)).or(last);
        }

        // Where the two disagree, a curve that is missing from the wireframe may only have moved.
        Ok((hidden.len() < listed && missed == 0).then_some(hidden))
    }

    /// Names whole results where that gives their curves the names that they have in the file, and
    /// the rest one by one.
    pub(super) fn name_curves(&mut self) {
        let mut left = std::mem::take(&mut self.names.labels);
        let mut names = Vec::new();
        let patterns: Vec<bool> = self
            .draft
            .model
            .history
            .iter()
            .map(|step| {
                step.command
                    .signature()
                    .entity
                    .starts_with("create_pattern")
            })
            .collect();
        let store = &self.draft.replay().store;
        let mut named = Set::default();
        let command_names: Map<u32, String> = std::mem::take(&mut self.names.command_names)
            .into_iter()
            .map(|(made, name)| (made.step, name))
            .collect();
        let results = store
            .records
            .iter()
            .enumerate()
            .filter_map(|(step, record)| Some((step as u32, record.result.as_ref()?)));
        // A pattern goes first: `holes[0]` is its name for the original, not the original's own.
        let early = results
            .clone()
            .filter(|result| patterns[result.0 as usize])
            .map(|result| (true, result));
        for (is_early, (step, output)) in early.chain(results.map(|result| (false, result))) {
            let mut leaves: Vec<(usize, Vec<u32>)> = Vec::new();
            output.walk(&mut Vec::new(), &mut |slot, path| {
                leaves.extend((!named.contains(&slot)).then(|| (slot, path.into())))
            });
            let from_label = leaves.iter().find_map(|(slot, path)| {
                left.get(slot)
                    .map(|own| own.strip_suffix(&label("", path)).map(String::from))
            });
            let is_unlabelled = from_label.is_none();
            let Some(base) = from_label
                .unwrap_or_else(|| command_names.get(&step).cloned())
                .filter(|base| {
                    !(base.is_empty() || leaves.is_empty() || is_early && is_unlabelled)
                })
            else {
                continue;
            };
            let fits = |(slot, path): &(usize, Vec<u32>)| {
                left.get(slot).map_or(
                    is_unlabelled || store.latest(*slot).state != State::Live,
                    |own| *own == label(&base, path),
                )
            };
            if leaves.iter().all(fits) {
                leaves
                    .iter()
                    .for_each(|(slot, _)| _ = (left.remove(slot), named.insert(*slot)));
                names.push((base, CurveRef::whole(step)));
            }
        }
        names.sort_by_key(|(_, made)| made.step);
        let mut singles: Vec<(usize, String)> = left.into_iter().collect();
        singles.sort();
        let singles = singles
            .into_iter()
            .filter_map(|(slot, name)| Some((name, self.addresses.of(store, slot)?)));
        let singles: Vec<_> = singles.collect();
        let mut taken: Set<String> = self
            .draft
            .model
            .names
            .iter()
            .map(|(name, _)| name.clone())
            .collect();
        for (name, made) in names.into_iter().chain(singles) {
            if taken.insert(name.clone()) {
                self.draft.name(&name, Named::Curves(made.into()));
            }
        }
    }
}

/// Marks each curve as soon as it is made if all that comes of it is construction geometry too, so
/// that more copies would be. The rest are marked at the end.
fn marks(
    store: &sketch_engine::replay::Store,
    hidden: &Set<usize>,
    addresses: &Addresses,
) -> Vec<Mark> {
    let is_live = |slot: usize| store.latest(slot).state == State::Live;
    // Whether any, and whether all, of the live curves that come of each slot are hidden.
    let mut fates: Vec<(bool, bool)> = (0..store.slots.len())
        .map(|slot| {
            (
                hidden.contains(&slot),
                hidden.contains(&slot) || !is_live(slot),
            )
        })
        .collect();
    for (slot, own) in store.slots.iter().enumerate().rev() {
        if let Some(parent) = own.parent {
            fates[parent] = (
                fates[parent].0 || fates[slot].0,
                fates[parent].1 && fates[slot].1,
            );
        } else if let Some([a, _]) = own
            .joins
            .filter(|joins| joins.iter().all(|slot| hidden.contains(slot)))
        {
            fates[a].1 &= fates[slot].1;
        }
    }
    let (mut marked, mut marks) = (vec![false; store.slots.len()], Vec::new());
    for (step, record) in store.records.iter().enumerate() {
        let new: Vec<usize> = store.versions[store.made_by(step)]
            .iter()
            .filter(|version| version.previous.is_none())
            .map(|version| version.slot)
            .collect();
        for &slot in &new {
            let own = &store.slots[slot];
            marked[slot] = own.construction
                || own.parent.map_or(
                    own.joins
                        .is_some_and(|joins| joins.iter().all(|&slot| marked[slot])),
                    |parent| marked[parent],
                );
        }
        let wanted: Vec<usize> = new
            .into_iter()
            .filter(|&slot| fates[slot] == (true, true) && !marked[slot])
            .collect();
        let all = record
            .result
            .as_ref()
            .filter(|_| !wanted.is_empty())
            .map_or(Vec::new(), |output| {
                store.with_cuts(output.curves(), step as u32 + 1)
            });
        let is_whole = !all.is_empty() && all.iter().all(|&slot| fates[slot].1);
        let selections: Vec<CurveRef> = if is_whole {
            vec![CurveRef::whole(step as u32)]
        } else {
            wanted
                .iter()
                .filter_map(|&slot| addresses.of(store, slot))
                .collect()
        };
        marks.extend(selections.into_iter().map(|made| Mark {
            selection: made.into(),
            after: step as u32 + 1,
        }));
        if is_whole { all } else { wanted }
            .into_iter()
            .for_each(|slot| marked[slot] = true);
    }
    let late = (0..store.slots.len())
        .filter(|slot| hidden.contains(slot) && !marked[*slot])
        .filter_map(|slot| addresses.of(store, slot));
    marks.extend(late.map(|made| Mark {
        selection: Selection::Made(made),
        after: store.now(),
    }));
    marks
}

/// A warning if the replayed sketch is not the file's current result.
pub(super) fn difference(sketch: &Built, stated: &[Curve], tolerance: f64) -> Option<Diagnostic> {
    let store = &sketch.solved.replay.store;
    let sketched: Set<usize> = sketch.sketched().map(|curve| curve.slot).collect();
    let mut matcher = Matcher::new(tolerance);
    let mut found = Set::default();
    let missing: Vec<&Curve> = stated
        .iter()
        .filter(|curve| {
            let is_drawn = |version: usize| {
                let slot = &store.slots[store.versions[version].slot];
                slot.latest == version && sketched.contains(&store.versions[version].slot)
            };
            !matcher
                .find_among(store, curve, is_drawn)
                .into_iter()
                .any(|version| found.insert(version))
        })
        .collect();
    let extra: Vec<_> = sketch
        .elements()
        .filter(|curve| {
            !curve.is_construction() && !found.contains(&store.slots[curve.slot].latest)
        })
        .collect();
    let example = missing
        .first()
        .copied()
        .or(extra.first().map(|curve| curve.geometry()))?;
    let message = format!(
        "the replayed sketch differs from the file's current result: {} of the file's curves are not in it, and {} of its own are not in the file, such as {} from {} to {}",
        missing.len(),
        extra.len(),
        example.noun(),
        example.start,
        example.end
    );
    Some(
        Diagnostic::new(Code::Dialect, message).help("the replayed sketch is the one that is used"),
    )
}
