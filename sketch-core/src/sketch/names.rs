//! Looks up curves and values by name.

use super::{Built, Curve, Sketch};
use crate::model::{Named, Selection, Value};
use crate::replay::{State, Store};
use crate::units::Angle;
use nalgebra::Point2;
use std::fmt::Write;

/// Calls `visit` with each slot of `selection`, and the indices that lead to it.
pub(crate) fn walk(store: &Store, selection: &Selection, path: &mut Vec<u32>, visit: &mut dyn FnMut(usize, &[u32])) {
    match selection {
        Selection::Made(made) => store.tree(made).into_iter().for_each(|tree| tree.walk(path, visit)),
        Selection::List(items) => items.iter().enumerate().for_each(|(index, item)| {
            path.push(index as u32);
            walk(store, item, path, visit);
            path.pop();
        }),
    }
}

/// `base[i][j]`
pub(crate) fn label(base: &str, path: &[u32]) -> String {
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

impl Sketch {
    fn named(&self, name: &str) -> Option<&Named> {
        self.model().names.iter().find(|(own, _)| own == name).map(|(_, named)| named)
    }

    /// The curves that `name` stands for: a top-level `let`, or an item of one such as `holes[2]`.
    pub fn curves_named(&self, name: &str) -> Vec<Curve<'_>> {
        let (store, mut slots) = (&self.0.solved.replay.store, Vec::new());
        let covers = |short: &str, long: &str| {
            long.strip_prefix(short).is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
        };
        for (own, named) in self.model().names.iter().filter(|(own, _)| covers(own, name) || covers(name, own)) {
            if let Named::Curves(selection) = named {
                walk(store, selection, &mut Vec::new(), &mut |slot, path| {
                    slots.extend(covers(name, &label(own, path)).then_some(slot))
                });
            }
        }
        slots.retain(|&slot| store.latest(slot).state == State::Live && !store.latest(slot).curve.is_point());
        slots.into_iter().map(|slot| Curve { built: &self.0, slot }).collect()
    }

    /// The curve that `name` stands for, if it is just one.
    pub fn curve(&self, name: &str) -> Option<Curve<'_>> {
        <[Curve; 1]>::try_from(self.curves_named(name)).ok().map(|[curve]| curve)
    }

    /// The value of a parameter, or of a number named by a top-level `let`.
    pub fn value(&self, name: &str) -> Option<Value> {
        let replay = &self.0.solved.replay;
        match self.named(name) {
            Some(&Named::Number(scalar)) => Some(Value::Number(replay.value(scalar))),
            Some(&Named::Angle(scalar)) => Some(Value::Angle(Angle::radians(replay.value(scalar)))),
            _ => self.parameters().iter().find(|parameter| parameter.name == name).map(|parameter| parameter.value()),
        }
    }

    /// As [`value`](Self::value), as a plain number: degrees for an angle.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.value(name).map(Value::as_f64)
    }

    /// A point named by a top-level `let`.
    pub fn point(&self, name: &str) -> Option<Point2<f64>> {
        self.0.named_point(self.named(name)?).map(crate::geometry::Xy::to_point)
    }
}

impl Built {
    /// Where a named point is, be it an expression or a drawn one.
    pub(super) fn named_point(&self, named: &Named) -> Option<crate::geometry::Xy> {
        let replay = &self.solved.replay;
        match named {
            Named::Point(point) => Some(replay.xy(*point)),
            Named::Curves(Selection::Made(made)) => match replay.store.tree(made) {
                Ok(&crate::replay::Tree::Leaf(slot)) => {
                    Some(&replay.store.latest(slot).curve).filter(|curve| curve.is_point()).map(|point| point.start)
                }
                _ => None,
            },
            _ => None,
        }
    }
}
