//! Looks up curves and values by name.

use super::Sketch;
use nalgebra::Point2;
use sketch_base::units::Angle;
use sketch_engine::built::{Curve, label, walk};
use sketch_engine::model::{Named, Value};
use sketch_engine::replay::State;

impl Sketch {
    fn named(&self, name: &str) -> Option<&Named> {
        self.model()
            .names
            .iter()
            .find(|(own, _)| own == name)
            .map(|(_, named)| named)
    }

    /// The curves that `name` stands for: a top-level `let`, or an item of one such as `holes[2]`.
    pub fn curves_named(&self, name: &str) -> Vec<Curve<'_>> {
        let store = &self.built.solved.replay.store;
        let mut slots = Vec::new();
        let covers = |short: &str, long: &str| {
            long.strip_prefix(short)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
        };
        for (own, named) in self
            .model()
            .names
            .iter()
            .filter(|(own, _)| covers(own, name) || covers(name, own))
        {
            if let Named::Curves(selection) = named {
                walk(store, selection, &mut Vec::new(), &mut |slot, path| {
                    slots.extend(covers(name, &label(own, path)).then_some(slot))
                });
            }
        }
        slots.retain(|&slot| {
            store.latest(slot).state == State::Live && !store.latest(slot).curve.is_point()
        });
        slots
            .into_iter()
            .map(|slot| Curve {
                built: &self.built,
                slot,
            })
            .collect()
    }

    /// The curve that `name` stands for, if it is just one.
    pub fn curve(&self, name: &str) -> Option<Curve<'_>> {
        <[Curve; 1]>::try_from(self.curves_named(name))
            .ok()
            .map(|[curve]| curve)
    }

    /// The value of a parameter, or of a number named by a top-level `let`.
    pub fn value(&self, name: &str) -> Option<Value> {
        let replay = &self.built.solved.replay;
        match self.named(name) {
            Some(&Named::Number(scalar)) => Some(Value::Number(replay.value(scalar))),
            Some(&Named::Angle(scalar)) => Some(Value::Angle(Angle::radians(replay.value(scalar)))),
            _ => self
                .parameters()
                .iter()
                .find(|parameter| parameter.name == name)
                .map(|parameter| parameter.value()),
        }
    }

    /// As [`value`](Self::value), as a plain number: degrees for an angle.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.value(name).map(Value::as_f64)
    }

    /// A point named by a top-level `let`.
    pub fn point(&self, name: &str) -> Option<Point2<f64>> {
        self.built
            .named_point(self.named(name)?)
            .map(sketch_geometry::Xy::to_point)
    }
}
