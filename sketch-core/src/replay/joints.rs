//! Which curves are joined, by construction or by constraints. Tangency at a joint must be stated as an angle: stated
//! as a distance, its equation loses rank exactly where it holds.

use super::Replay;
use crate::collections::{Map, Partition};
use crate::geometry::{Curve, Xy};
use crate::model::{Condition, Element, Model, Relation};
use crate::number::Real;
use crate::solver::{Probe, Traced};

type Key = [(u32, u64); 2];

fn key(point: Xy<Traced>) -> Key {
    [point.x.identity(), point.y.identity()]
}

/// A point of a curve, and whether it is the curve's end (`Some(true)`), its start, or somewhere on it.
#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub at: Xy<Traced>,
    pub end: Option<bool>,
}

pub(super) struct Joints {
    /// The class of each point that is constrained to coincide with another.
    classes: Map<Key, usize>,
    /// The points constrained to lie on each slot's curve.
    riders: Map<usize, Vec<Xy<Traced>>>,
    probe: Probe,
    tolerance: f64,
}

impl Joints {
    pub fn new(model: &Model, replay: &Replay<Traced>) -> Self {
        let (mut classes, mut riders): (Map<Key, usize>, Map<usize, Vec<_>>) = Default::default();
        let mut links = Vec::new();
        for constraint in &model.constraints {
            let Condition::Geometric(geometric) = &constraint.condition else { continue };
            let point = |element| {
                replay.element(element, constraint.after).ok().filter(Curve::is_point).map(|point| point.start)
            };
            match geometric.relation {
                Relation::Coincident => {
                    let mut class = |point| {
                        let next = classes.len();
                        *classes.entry(key(point)).or_insert(next)
                    };
                    let members: Vec<usize> = geometric.all().filter_map(point).map(&mut class).collect();
                    links.extend(members.windows(2).map(|pair| (pair[0], pair[1])));
                }
                Relation::On | Relation::Midpoint => {
                    if let Some(slot) = geometric.all().last().and_then(|curve| slot_of(replay, curve)) {
                        riders.entry(slot).or_default().extend(geometric.all().filter_map(point));
                    }
                }
                _ => {}
            }
        }
        let mut partition = Partition::new(classes.len());
        links.into_iter().for_each(|(a, b)| partition.join(a, b));
        classes.values_mut().for_each(|class| *class = partition.root(*class));
        Self { classes, riders, probe: Probe::new(), tolerance: replay.tolerance() }
    }

    /// Whether two points stay together however the guesses move.
    pub fn same(&self, p: Xy<Traced>, q: Xy<Traced>) -> bool {
        let slopes = |point: Xy<Traced>| Xy::new(self.probe.slope(point.x), self.probe.slope(point.y));
        self.classes.get(&key(p)).is_some_and(|class| self.classes.get(&key(q)) == Some(class))
            || p.gap(q) <= self.tolerance && slopes(p).gap(slopes(q)) <= 1e-7 * slopes(p).norm()
    }

    fn holds(&self, curve: &Curve<Traced>, slot: Option<usize>) -> Vec<Hold> {
        let ends = [true, false].into_iter().filter(|_| !(curve.closed && curve.is_simple()));
        let riders = slot.and_then(|slot| self.riders.get(&slot)).into_iter().flatten();
        ends.map(|end| Hold { at: curve.tip(end).1, end: Some(end) })
            .chain(riders.map(|&at| Hold { at, end: None }))
            .collect()
    }

    /// Each place where two curves are joined.
    pub fn between(&self, curves: [&Curve<Traced>; 2], slots: [Option<usize>; 2]) -> Vec<[Hold; 2]> {
        let [first, second] = [0, 1].map(|i| self.holds(curves[i], slots[i]));
        let pairs = first.iter().flat_map(|&a| second.iter().rev().map(move |&b| [a, b]));
        pairs.filter(|[a, b]| self.same(a.at, b.at)).collect()
    }
}

pub(super) fn slot_of<T: Real>(replay: &Replay<T>, element: &Element) -> Option<usize> {
    match replay.store.tree(element.curve()?) {
        Ok(&super::Tree::Leaf(slot)) => Some(slot),
        _ => None,
    }
}
