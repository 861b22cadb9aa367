//! Finds the corners of some curves, in whatever order and direction they are listed.

use super::{Replay, ReplayError, State};
use crate::model::Selection;
use sketch_base::collections::{Set, least};
use sketch_base::number::Real;
use sketch_geometry::corner::Corner;
use sketch_geometry::region::partners;
use sketch_geometry::{Curve, Xy};

pub(super) struct Outline {
    /// The live versions that the selection lists itself.
    pub listed: Vec<usize>,
    /// Its live curves in order, each followed by any cut that already joins it to the next.
    pub slots: Vec<usize>,
    /// How they are joined, by their indices in `slots`.
    pub joints: Joints,
}

pub(super) enum NoOutline {
    Unusable(ReplayError),
    TooFewCurves,
    /// The curve at this index does not meet the next.
    Gap {
        after: usize,
        width: f64,
    },
}

/// Ends that miss each other by less than this share of their curves were meant to meet.
const NEAR_MISS: f64 = 0.05;

#[derive(Clone)]
pub(super) struct Joints {
    /// For each end, the one that it is joined to. End `2 i` is the start of curve `i`.
    pub partners: Vec<Option<usize>>,
    /// Each corner, with the indices of its two curves. Smooth joints are passed over.
    pub corners: Vec<([usize; 2], Corner)>,
}

impl<T: Real> Replay<T> {
    /// The two slots and the place of each corner of `outline`, in the order in which they would be
    /// cut.
    pub fn corners_of(&self, outline: &Selection) -> Vec<([usize; 2], Xy)> {
        let Ok(Outline { slots, joints, .. }) = self.outline(outline, false) else {
            return Vec::new();
        };
        joints
            .corners
            .iter()
            .map(|(pair, corner)| (pair.map(|index| slots[index]), corner.at))
            .collect()
    }

    /// With `may_be_apart`, the nearest ends count as joined, since a constraint may yet join them.
    pub(super) fn outline(
        &self,
        selection: &Selection,
        may_be_apart: bool,
    ) -> Result<Outline, NoOutline> {
        let output = self
            .store
            .selection(selection)
            .map_err(NoOutline::Unusable)?;
        let listed = output.curves();
        let slots = self
            .with_cuts_in_order(&listed)
            .map_err(NoOutline::Unusable)?;
        let is_one_loop = output.list().is_some()
            && slots
                .iter()
                .any(|&slot| self.store.latest(slot).curve.closed);
        if slots.len() < 2 && !is_one_loop {
            return Err(NoOutline::TooFewCurves);
        }
        let curves: Vec<Curve> = slots
            .iter()
            .map(|&slot| self.store.latest(slot).curve.plain())
            .collect();
        let joints = joints(&curves, self.allowance(), may_be_apart)?;
        let mut seen = Set::default();
        let is_new_and_live =
            |&slot: &usize| seen.insert(slot) && self.store.latest(slot).state == State::Live;
        let listed = listed
            .into_iter()
            .filter(is_new_and_live)
            .map(|slot| self.store.slots[slot].latest)
            .collect();
        Ok(Outline {
            listed,
            slots,
            joints,
        })
    }

    fn with_cuts_in_order(&self, listed: &[usize]) -> Result<Vec<usize>, ReplayError> {
        let store = &self.store;
        let held: Set<usize> = listed.iter().copied().collect();
        let between = |first: usize, second: usize| {
            let cuts = store.slots[first].cuts.iter().copied();
            cuts.filter(move |&cut| store.slots[cut].joins == Some([first, second]))
        };
        let mut seen = Set::default();
        let mut slots = Vec::new();
        for (index, &slot) in listed.iter().enumerate() {
            store.usable(store.slots[slot].latest, true)?;
            let next = listed[(index + 1) % listed.len()];
            let unlisted = between(slot, next)
                .chain(between(next, slot))
                .find(|cut| !held.contains(cut));
            slots.extend(
                [slot]
                    .into_iter()
                    .chain(unlisted)
                    .filter(|&slot| seen.insert(slot)),
            );
        }
        let mut slots = store.with_cuts(slots, store.now());
        slots.retain(|&slot| {
            store.latest(slot).state == State::Live && !store.latest(slot).curve.is_point()
        });
        Ok(slots)
    }
}

/// The ends that are joined, and the corners among those joints.
fn joints(curves: &[Curve], allowance: f64, may_be_apart: bool) -> Result<Joints, NoOutline> {
    let mut partners = partners(&Vec::from_iter(curves), allowance);
    let place = |end: usize| curves[end / 2].tip(end % 2 == 1).1;
    for (index, [curve, next]) in curves.array_windows().enumerate() {
        let [own, others] = [index, index + 1].map(|curve| [2 * curve + 1, 2 * curve]);
        let are_joined = own
            .iter()
            .any(|&end| partners[end].is_some_and(|other| other / 2 == index + 1));
        let pairs = own
            .into_iter()
            .flat_map(|end| others.into_iter().rev().map(move |other| [end, other]));
        let free = pairs.filter(|pair| pair.iter().all(|&end| partners[end].is_none()));
        let nearest = least(free, |&[a, b]| place(a).gap(place(b)));
        let Some([a, b]) = nearest.filter(|_| !are_joined && !curve.closed && !next.closed) else {
            continue;
        };
        let width = place(a).gap(place(b));
        let is_alone = [own, others]
            .iter()
            .any(|ends| ends.iter().all(|&end| partners[end].is_none()));
        if width <= allowance || may_be_apart {
            partners[a] = Some(b);
            partners[b] = Some(a);
        } else if is_alone || width < NEAR_MISS * curve.length().min(next.length()) {
            return Err(NoOutline::Gap {
                after: index,
                width,
            });
        }
    }

    // A cut runs from a curve to the next in the list, and from the last of a loop to its first.
    let mut corners = Vec::new();
    for index in 0..curves.len() {
        let [start, end] = [2 * index, 2 * index + 1];
        let leads_on = |curve: usize| {
            [2 * curve + 1, 2 * curve]
                .into_iter()
                .find(|&end| partners[end].is_some_and(|other| other / 2 == curve + 1))
        };
        for own in [end, start] {
            let is_first = |&other: &usize| {
                leads_on(index) == Some(own)
                    || other / 2 < index && leads_on(other / 2) != Some(other)
            };
            let Some(other) = partners[own].filter(is_first) else {
                continue;
            };
            let pair = [index, other / 2];
            let corner = Corner::at_ends(
                pair.map(|index| &curves[index]),
                [own, other].map(|end| end % 2 == 1),
            );
            corners.extend(corner.ok().map(|corner| (pair, corner)));
        }
    }
    Ok(Joints { partners, corners })
}
