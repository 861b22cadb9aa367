//! The names of curves and points.

use super::Built;
use crate::model::{Named, Selection};
use crate::replay::Store;

use std::fmt::Write;

/// Calls `visit` with each slot of `selection`, and the indices that lead to it.
pub fn walk(
    store: &Store,
    selection: &Selection,
    path: &mut Vec<u32>,
    visit: &mut dyn FnMut(usize, &[u32]),
) {
    match selection {
        Selection::Made(made) => store
            .output(made)
            .into_iter()
            .for_each(|output| output.walk(path, visit)),
        Selection::List(items) => items.iter().enumerate().for_each(|(index, item)| {
            path.push(index as u32);
            walk(store, item, path, visit);
            path.pop();
        }),
    }
}

/// `base[i][j]`
pub fn label(base: &str, path: &[u32]) -> String {
    path.iter().fold(base.to_string(), |mut label, index| {
        let _ = write!(label, "[{index}]");
        label
    })
}

impl Built {
    /// The first name that covers each slot.
    pub fn labels(&self) -> &[Option<String>] {
        self.labels.get_or_init(|| {
            let store = &self.solved.replay.store;
            let mut labels = vec![None; store.slots.len()];
            for (name, named) in &self.model.names {
                if let Named::Curves(selection) = named {
                    walk(store, selection, &mut Vec::new(), &mut |slot, path| {
                        _ = labels[slot].get_or_insert_with(|| label(name, path))
                    });
                }
            }
            labels
        })
    }
}

impl Built {
    /// Where a named point is, be it an expression or a drawn one.
    pub fn named_point(&self, named: &Named) -> Option<sketch_geometry::Xy> {
        let replay = &self.solved.replay;
        match named {
            Named::Point(point) => Some(replay.xy(*point)),
            Named::Curves(Selection::Made(made)) => {
                let curve = &replay.store.latest(replay.store.slot(made)?).curve;
                curve.is_point().then_some(curve.start)
            }
            _ => None,
        }
    }
}
