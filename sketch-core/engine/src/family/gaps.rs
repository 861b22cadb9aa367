//! The gaps between curves that may not cross or touch.

use crate::built::Built;
use crate::model::{Condition, Input};
use sketch_base::collections::least;
use sketch_geometry::area::nearest_places;
use sketch_geometry::{Bounds, Curve, Xy};
use std::collections::BTreeSet;

/// Each curve that moves is paired with those whose boxes are nearest its own. All of them together
/// get about so many pairs, and each at least so many.
const PAIRS: usize = 256;
const LEAST_NEIGHBOURS: usize = 8;

/// Of more curves that move only so many, evenly spread, look for their neighbours.
const MOST_SEEKERS: usize = 64;

/// A free-form curve is first taken for a polygon of this many sides.
const SIDES: usize = 12;

/// How often the nearest points of free-form curves are then projected onto each other.
const PROJECTIONS: usize = 2;

/// The work of finding a gap between lines and arcs, and between other curves.
const SIMPLE_WORK: usize = 8;
const FREE_FORM_WORK: usize = 150;

/// Comparing this many boxes is one unit of work.
const BOXES_PER_WORK: usize = 10;

/// The curves of one member: each version of its replay, and then the circles of its holes.
pub(super) struct Curves<'a> {
    built: &'a Built,
    holes: Vec<Curve>,
}

/// Where two curves are nearest each other, each as a share of its range.
pub(super) type Feet = [f64; 2];

fn at(curve: &Curve, share: f64) -> Xy {
    curve.point(curve.from + share * (curve.to - curve.from))
}

fn share_nearest(curve: &Curve, point: Xy) -> f64 {
    (curve.nearest(point) - curve.from) / (curve.to - curve.from)
}

fn between_boxes(a: &Bounds, b: &Bounds) -> f64 {
    let across = (a.low.x - b.high.x).max(b.low.x - a.high.x).max(0.0);
    let along = (a.low.y - b.high.y).max(b.low.y - a.high.y).max(0.0);
    across * across + along * along
}

fn simple_feet(a: &Curve, b: &Curve) -> Feet {
    let [s, t] = nearest_places(a, b);
    [
        (s - a.from) / (a.to - a.from),
        (t - b.from) / (b.to - b.from),
    ]
}

fn free_form_feet(a: &Curve, b: &Curve) -> Option<Feet> {
    let share = |index: usize| index as f64 / SIDES as f64;
    let [on_a, on_b] =
        [a, b].map(|curve| Vec::from_iter((0..=SIDES).map(|index| at(curve, share(index)))));
    let pairs = (0..=SIDES).flat_map(|i| (0..=SIDES).map(move |j| [i, j]));
    let [mut s, mut t] = least(pairs, |&[i, j]| on_a[i].gap(on_b[j]))?.map(share);
    for _ in 0..PROJECTIONS {
        s = share_nearest(a, at(b, t));
        t = share_nearest(b, at(a, s));
    }
    Some([s, t])
}

impl<'a> Curves<'a> {
    pub fn of(built: &'a Built) -> Self {
        let holes = built
            .hole_circles()
            .into_iter()
            .map(|(circle, _)| circle)
            .collect();
        Self { built, holes }
    }

    fn get(&self, index: usize) -> Option<&Curve> {
        let versions = &self.built.solved.replay.store.versions;
        match versions.get(index) {
            Some(version) => Some(&version.curve),
            None => self.holes.get(index - versions.len()),
        }
    }

    /// The sets of curves that must bound an area, or that make one solid together.
    fn groups(&self) -> Vec<Vec<usize>> {
        let (model, store) = (&self.built.model, &self.built.solved.replay.store);
        let mut groups = Vec::new();
        let is_closed = model
            .constraints
            .iter()
            .any(|constraint| matches!(constraint.condition, Condition::Closed));
        if is_closed || model.sweep.is_some() || !model.solids.is_empty() {
            let shape = self
                .built
                .sketched()
                .filter(|curve| !curve.is_construction());
            let holes = (0..self.holes.len()).map(|index| store.versions.len() + index);
            groups.push(
                shape
                    .map(|curve| store.slots[curve.slot].latest)
                    .chain(holes)
                    .collect(),
            );
        }
        for (step, record) in (0..)
            .zip(&store.records)
            .filter(|(_, record)| !record.loops.is_empty())
        {
            let mut operands = Vec::with_capacity(record.selected.len());
            model.command(step).each_input(&mut |input| {
                if let Input::Curves(made) = input {
                    operands.extend(store.slots_of(&made.clone().into(), step));
                }
            });
            groups.push(
                operands
                    .into_iter()
                    .map(|slot| store.version_at(slot, step))
                    .collect(),
            );
        }
        groups
    }

    /// Whether a curve lies otherwise in any of some other members.
    fn moves(&self, index: usize, others: &[Self]) -> bool {
        let marks = |curves: &Self| {
            curves
                .get(index)
                .map(|curve| [curve.start, curve.halfway(), curve.end])
        };
        let own = marks(self);
        others.iter().any(|other| marks(other) != own)
    }

    /// Pairs of curves that are near each other and share no end, of which one lies otherwise in some
    /// `others`. The nearest come first.
    pub fn neighbours(&self, others: &[Self], work: &mut usize) -> Vec<[usize; 2]> {
        let tolerance = self.built.solved.replay.allowance();
        let mut pairs = Vec::new();
        for group in self.groups() {
            let curves = group
                .into_iter()
                .filter_map(|index| Some((index, self.get(index)?)));
            let boxed = |(index, curve): (usize, &'_ Curve)| {
                let points = (0..=SIDES).map(|side| at(curve, side as f64 / SIDES as f64));
                (
                    index,
                    [curve.start, curve.end],
                    if curve.is_simple() {
                        curve.bounds()
                    } else {
                        Bounds::around(points)
                    },
                )
            };
            let curves = Vec::from_iter(curves.filter(|(_, curve)| !curve.is_point()).map(boxed));
            let seekers = Vec::from_iter(
                curves
                    .iter()
                    .filter(|(index, ..)| self.moves(*index, others)),
            );
            let wanted = (PAIRS / seekers.len().max(1)).max(LEAST_NEIGHBOURS);
            *work += curves.len();
            for (own, ends, bounds) in seekers
                .iter()
                .step_by(seekers.len().div_ceil(MOST_SEEKERS).max(1))
            {
                *work += SIMPLE_WORK + curves.len() / BOXES_PER_WORK;
                let mut others = Vec::from_iter(
                    curves
                        .iter()
                        .map(|other| (between_boxes(bounds, &other.2), other)),
                );
                if others.len() > 2 * wanted {
                    others.select_nth_unstable_by(2 * wanted, |a, b| {
                        a.0.total_cmp(&b.0).then(a.1.0.cmp(&b.1.0))
                    });
                    others.truncate(2 * wanted);
                }
                others.retain(|(_, other)| {
                    ends.iter()
                        .all(|end| other.1.iter().all(|its| end.gap(*its) > tolerance))
                });
                others.sort_by(|a, b| a.0.total_cmp(&b.0));
                pairs.extend(
                    others
                        .into_iter()
                        .take(wanted)
                        .map(|(gap, other)| (gap, [*own.min(&other.0), *own.max(&other.0)])),
                );
            }
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut seen = BTreeSet::new();
        pairs
            .into_iter()
            .map(|(_, pair)| pair)
            .filter(|&pair| seen.insert(pair))
            .collect()
    }

    pub fn feet(&self, [a, b]: [usize; 2], work: &mut usize) -> Option<Feet> {
        let (a, b) = (self.get(a)?, self.get(b)?);
        if a.is_point() || b.is_point() {
            None
        } else if a.is_simple() && b.is_simple() {
            *work += SIMPLE_WORK;
            Some(simple_feet(a, b))
        } else {
            *work += FREE_FORM_WORK;
            free_form_feet(a, b)
        }
    }

    /// The sum of the radii of two circles that lie outside each other.
    pub fn roundness(&self, [a, b]: [usize; 2]) -> Option<f64> {
        let (a, b) = (self.get(a)?, self.get(b)?);
        let radii = a.radius()? + b.radius()?;
        (a.closed && b.closed && a.centre()?.gap(b.centre()?) > radii).then_some(radii)
    }

    /// The vector across the gap at `feet`. To first order its length is the true gap in any member near
    /// that which gave them.
    pub fn gap(&self, [a, b]: [usize; 2], [s, t]: Feet) -> Option<Xy> {
        Some(at(self.get(a)?, s) - at(self.get(b)?, t))
    }
}
