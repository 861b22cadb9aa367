//! Which curves are joined, by construction or by constraints. Tangency at a joint must be stated
//! as an angle: stated as a distance, its equation loses rank exactly where it holds.

use super::Replay;
use crate::model::{Condition, Element, Model, Relation};
use sketch_base::collections::{Map, Partition};
use sketch_base::number::Real;
use sketch_geometry::{Curve, Xy};
use sketch_solver::{Probe, Traced};
use std::cell::OnceCell;

/// Two points move as one if their derivatives in a random direction differ by less than this
/// share.
const SAME_MOTION: f64 = 1e-7;

type Key = (u64, u64);

fn key(point: Xy<Traced>) -> Key {
    (point.x.identity(), point.y.identity())
}

/// A point of a curve, and whether it is the curve's end (`Some(true)`), its start, or somewhere on
/// it.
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
    probe: OnceCell<Probe>,
    tolerance: f64,
}

impl Joints {
    pub fn new(model: &Model, replay: &Replay<Traced>) -> Self {
        let (mut classes, mut riders): (Map<Key, usize>, Map<usize, Vec<_>>) = Default::default();
        let mut links = Vec::with_capacity(model.constraints.len());
        classes.reserve(model.constraints.len());
        for constraint in &model.constraints {
            let Condition::Geometric(geometric) = &constraint.condition else {
                continue;
            };
            let point = |element: &Element| match element {
                Element::Point(point) => Some(replay.xy(*point)),
                _ => replay
                    .element(element, constraint.after)
                    .ok()
                    .filter(Curve::is_point)
                    .map(|point| point.start),
            };
            match geometric.relation {
                Relation::Coincident => {
                    let mut class = |point| {
                        let next = classes.len();
                        *classes.entry(key(point)).or_insert(next)
                    };
                    let mut members = geometric.all().filter_map(point).map(&mut class);
                    if let Some(first) = members.next() {
                        links.extend(members.map(|other| (first, other)));
                    }
                }
                Relation::On | Relation::Midpoint => {
                    if let Some(slot) = geometric
                        .all()
                        .last()
                        .and_then(|curve| slot_of(replay, curve))
                    {
                        riders
                            .entry(slot)
                            .or_default()
                            .extend(geometric.all().filter_map(point));
                    }
                }
                _ => {}
            }
        }
        let mut partition = Partition::new(classes.len());
        links.into_iter().for_each(|(a, b)| partition.join(a, b));
        classes
            .values_mut()
            .for_each(|class| *class = partition.root(*class));
        Self {
            classes,
            riders,
            probe: OnceCell::new(),
            tolerance: replay.tolerance(),
        }
    }

    /// Whether two points that no constraint joins stay together however the guesses move.
    fn move_as_one(&self, p: Xy<Traced>, q: Xy<Traced>) -> bool {
        let slopes = |point: Xy<Traced>| {
            let probe = self.probe.get_or_init(Probe::new);
            Xy::new(probe.slope(point.x), probe.slope(point.y))
        };
        key(p) == key(q)
            || (p.x.value() - q.x.value()).abs() <= self.tolerance
                && p.gap(q) <= self.tolerance
                && slopes(p).gap(slopes(q)) <= SAME_MOTION * slopes(p).norm()
    }

    /// The ends of a curve and the points on it, each with its class.
    fn holds(
        &self,
        curve: &Curve<Traced>,
        slot: Option<usize>,
    ) -> impl Iterator<Item = (Hold, Option<usize>)> {
        let hold = |at: Xy<Traced>, end| (Hold { at, end }, self.classes.get(&key(at)).copied());
        let has_ends = !(curve.closed && curve.is_simple());
        let ends = has_ends.then(|| [hold(curve.end, Some(true)), hold(curve.start, Some(false))]);
        let riders = slot
            .and_then(|slot| self.riders.get(&slot))
            .map_or(&[][..], Vec::as_slice);
        ends.into_iter()
            .flatten()
            .chain(riders.iter().map(move |&at| hold(at, None)))
    }

    /// Each place where two curves are joined.
    pub fn between(
        &self,
        curves: [&Curve<Traced>; 2],
        slots: [Option<usize>; 2],
    ) -> Vec<[Hold; 2]> {
        let mut second = Vec::with_capacity(2);
        let mut joints = Vec::new();
        self.holds(curves[1], slots[1])
            .for_each(|hold| second.push(hold));
        self.holds(curves[0], slots[0]).for_each(|(a, class)| {
            second.iter().rev().for_each(|&(b, other)| {
                if class.is_some() && class == other || self.move_as_one(a.at, b.at) {
                    joints.push([a, b]);
                }
            });
        });
        joints
    }
}

pub(super) fn slot_of<T: Real>(replay: &Replay<T>, element: &Element) -> Option<usize> {
    replay.store.slot(element.curve()?)
}
