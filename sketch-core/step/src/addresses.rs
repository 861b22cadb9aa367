//! How a set of curves becomes a selection of the model.
//!
//! A file lists the curves that a command takes, and cannot say "the whole result of that command,
//! however many curves it has". The reader takes a run of curves for the longest result that it
//! matches. The writer applies the same rule beforehand, and freezes the counts wherever that would
//! differ from what the sketch means.

use sketch_base::collections::{Map, Set};
use sketch_engine::model::{CurveRef, Model, Selection};
use sketch_engine::replay::{ListKind, Output, State, Store};

/// How many of the results that start with a curve are tried, the latest first.
const LISTS_TRIED: usize = 8;

#[derive(Default)]
pub(crate) struct Addresses {
    /// The step whose result first held each slot, and the indices that lead to it there.
    places: Vec<Option<CurveRef>>,
    /// The steps whose results start with each slot.
    lists_from: Map<usize, Vec<u32>>,
}

impl Addresses {
    /// Takes note of the result of `step`. Steps come in order.
    pub fn note(&mut self, model: &Model, store: &Store, step: u32) {
        self.places.resize(store.slots.len(), None);
        let Ok(output) = store.output(&CurveRef::whole(step)) else {
            return;
        };
        let mut first = None;
        output.walk(&mut Vec::new(), &mut |slot, path| {
            self.places[slot].get_or_insert_with(|| CurveRef::at(step, path));
            first = first.or(Some(slot));
        });
        // A transform that only a switch keeps from copying gives its originals now, and other
        // curves later.
        let may_start_copying = |slot: &usize| {
            let switch = model.command(step).transform().map(|(_, copies)| copies);
            switch.is_some_and(|switch| model.constant(switch).is_none())
                && store.slots[*slot].birth.step < step
        };
        if let Some(slot) = first.filter(|slot| !may_start_copying(slot)) {
            self.lists_from.entry(slot).or_default().push(step);
        }
    }

    /// The reference to `slot`. `None` for a fillet or chamfer that was only copied along with its
    /// two curves.
    pub fn of(&self, store: &Store, slot: usize) -> Option<CurveRef> {
        let place = self.places.get(slot)?.as_ref()?;
        Some(
            place
                .in_list()
                .map_or_else(|| place.clone(), |(list, index)| store.item(&list, index)),
        )
    }

    /// The lists that `slot` may be the first live curve of, the larger ones first.
    pub fn lists_round(&self, slot: usize) -> Vec<CurveRef> {
        let steps = self
            .lists_from
            .get(&slot)
            .into_iter()
            .flatten()
            .rev()
            .take(LISTS_TRIED);
        let own = self.places[slot].iter().flat_map(|made| {
            (0..made.path.len()).map(|depth| CurveRef::at(made.step, &made.path[..depth]))
        });
        steps
            .map(|&step| CurveRef::whole(step))
            .chain(own)
            .collect()
    }

    /// The selection of `slots` once `after` steps have run, in whole results where it can be.
    fn selection_of(&self, store: &Store, slots: &[usize], after: u32) -> Selection {
        let mut items = Vec::new();
        let mut rest = slots;
        let mut tried = Set::default();
        while let Some(&first) = rest.first() {
            let mut length = 1;
            let mut best = self.of(store, first);
            for list in self
                .lists_round(first)
                .into_iter()
                .filter(|list| tried.insert(list.clone()))
            {
                let mut live = store.output(&list).map_or(Vec::new(), Output::curves);
                live.retain(|&slot| store.is_live(slot, after));
                // An area that is one circle now may be more curves at other values.
                let may_grow = store
                    .list(&list)
                    .is_some_and(|list| list.kind == ListKind::Boundary);
                let is_longer = live.len() > length || may_grow && live.len() == 1 && length == 1;
                if is_longer && rest.starts_with(&live) {
                    length = live.len();
                    best = Some(list);
                }
            }
            items.extend(best.map(Selection::Made));
            rest = &rest[length..];
        }
        if items.len() == 1 {
            items.remove(0)
        } else {
            Selection::List(items)
        }
    }

    /// The selection of the slots `picked`, which bring the cuts `implied` with them.
    pub fn selection(
        &self,
        store: &Store,
        mut picked: Vec<usize>,
        implied: &[usize],
        after: u32,
    ) -> Selection {
        let selection = self.selection_of(store, &picked, after);
        let mut held: Set<usize> = store.slots_of(&selection, after).into_iter().collect();
        // A cut is implied by its two curves, and one of those may have been used up.
        let joined = implied
            .iter()
            .filter_map(|&cut| store.slots[cut].joins)
            .flatten();
        let is_used_up =
            |slot: usize| store.versions[store.version_at(slot, after)].state == State::Vanished;
        let missing: Vec<usize> = joined
            .filter(|&slot| is_used_up(slot) && held.insert(slot))
            .collect();
        if missing.is_empty() {
            return selection;
        }
        picked.extend(missing);
        self.selection_of(store, &picked, after)
    }
}
