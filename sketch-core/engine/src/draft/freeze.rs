//! Freezes the parameters that decide a model's structure.

use super::Draft;
use sketch_base::collections::Set;
use crate::model::{Element, Field, Input, Kind, Made, Node, Scalar, Selection};
use crate::replay::Tree;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Cause {
    Scalar(Scalar),
    /// Where a step's curves lie.
    Geometry(u32),
    /// How many curves a step makes.
    Shape(u32),
}

#[derive(Debug, Default)]
pub(super) struct Visited(Set<Cause>);

impl Draft {
    /// The value of `scalar`, which from now on may not change.
    pub fn freeze(&mut self, scalar: Scalar) -> f64 {
        if self.model.constant(scalar).is_none() {
            self.freeze_causes(Cause::Scalar(scalar));
        }
        self.value(scalar)
    }

    /// The items of `made` if it is a list, whose length from now on may not change.
    pub fn items(&mut self, made: &Made) -> Option<Vec<Made>> {
        let Tree::List(items) = self.tree(made)? else { return None };
        let items = (0..items.len()).map(|index| made.item(index)).collect();
        self.freeze_causes(Cause::Shape(made.step));
        Some(items)
    }

    /// Each curve of `selection`.
    pub fn each_curve(&mut self, selection: &Selection) -> Vec<Made> {
        let mut pending: Vec<Made> = selection.parts().into_iter().rev().cloned().collect();
        let mut curves = Vec::new();
        while let Some(made) = pending.pop() {
            match self.items(&made) {
                Some(items) => pending.extend(items.into_iter().rev()),
                None => curves.push(made),
            }
        }
        curves
    }

    fn freeze_causes(&mut self, first: Cause) {
        self.replay();
        let (mut pending, mut parameters) = (vec![first], Vec::new());
        while let Some(cause) = pending.pop() {
            if !self.frozen.0.insert(cause) {
                continue;
            }
            let store = &self.replay.store;
            let history_of = |made: &Made, after: u32, pending: &mut Vec<Cause>| {
                for slot in store.slots_of(&made.clone().into(), after) {
                    let versions = std::iter::successors(Some(store.version_at(slot, after)), |&version| {
                        store.versions[version].previous
                    });
                    pending.extend(versions.map(|version| Cause::Geometry(store.versions[version].step)));
                }
            };
            match cause {
                Cause::Scalar(scalar) => {
                    let node = self.model.node(scalar);
                    pending.extend(node.operands().into_iter().map(Cause::Scalar));
                    match node {
                        Node::Parameter(index) => parameters.push(*index as usize),
                        Node::Measure(measure) => measure
                            .of
                            .iter()
                            .filter_map(Element::curve)
                            .for_each(|made| history_of(made, measure.after, &mut pending)),
                        _ => {}
                    }
                }
                Cause::Geometry(step) => self.model.command(step).each_input(&mut |input| match input {
                    Input::Scalar(scalar) => pending.push(Cause::Scalar(scalar)),
                    Input::Curves(made) => history_of(made, step, &mut pending),
                }),
                Cause::Shape(step) => {
                    let command = self.model.command(step);
                    for (field, (_, kind)) in command.fields().into_iter().zip(command.signature().attributes) {
                        match field {
                            Field::Scalar(count) if *kind == Kind::Count => pending.push(Cause::Scalar(count)),
                            Field::Selection(selection) => {
                                pending.extend(selection.parts().iter().map(|made| Cause::Shape(made.step)))
                            }
                            _ => {}
                        }
                    }
                }
            }
        }
        parameters.into_iter().for_each(|index| self.model.parameters[index].frozen = true);
    }
}
