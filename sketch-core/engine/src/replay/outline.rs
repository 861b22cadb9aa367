//! Finds the corners of a list of curves that follow each other.
//!
//! The list is walked once. Curves that meet end to end make a chain, whichever way each of them
//! runs. A chain ends where it comes back to its own start, or at a closed curve, and the next
//! curve starts another.

use super::{Replay, ReplayError, State};
use crate::model::Selection;
use sketch_base::collections::Set;
use sketch_base::number::Real;
use sketch_geometry::corner::Corner;
use sketch_geometry::{Curve, Xy};

pub(super) struct Outline {
    /// The live versions that the selection lists itself.
    pub listed: Vec<usize>,
    /// Its live curves in order, each followed by any cut that already joins it to the next.
    pub slots: Vec<usize>,
    /// Each corner, with the indices of its two curves in `slots`.
    pub corners: Vec<([usize; 2], Corner)>,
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

/// The chain that is being followed. An end of a curve is `true` for its end and `false` for its
/// start.
#[derive(Clone, Copy)]
struct Chain {
    /// Its first curve, and the end of it that nothing joins yet.
    first: usize,
    free_end: bool,
    /// The end by which it has entered its latest curve.
    entry: bool,
}

impl<T: Real> Replay<T> {
    /// The two slots and the place of each corner of `outline`, in the order in which they would be
    /// cut.
    pub fn corners_of(&self, outline: &Selection) -> Vec<([usize; 2], Xy)> {
        let Ok(Outline { slots, corners, .. }) = self.outline(outline, false) else {
            return Vec::new();
        };
        corners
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
        let listed = self
            .store
            .selection(selection)
            .map_err(NoOutline::Unusable)?
            .curves();
        let slots = self
            .with_cuts_in_order(&listed)
            .map_err(NoOutline::Unusable)?;
        if slots.len() < 2 {
            return Err(NoOutline::TooFewCurves);
        }
        let curves: Vec<Curve> = slots
            .iter()
            .map(|&slot| self.store.latest(slot).curve.plain())
            .collect();
        let corners = corners(&curves, self.allowance(), may_be_apart)?;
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
            corners,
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
        slots.retain(|&slot| {
            store.latest(slot).state == State::Live && !store.latest(slot).curve.is_point()
        });
        Ok(slots)
    }
}

/// Smooth joints are passed over.
fn corners(
    curves: &[Curve],
    allowance: f64,
    may_be_apart: bool,
) -> Result<Vec<([usize; 2], Corner)>, NoOutline> {
    let mut corners = Vec::new();
    let mut chain: Option<Chain> = None;
    for (index, curve) in curves.iter().enumerate().filter(|(_, curve)| !curve.closed) {
        let closes = |chain: &Chain| {
            curve
                .tip(!chain.entry)
                .1
                .gap(curves[chain.first].tip(chain.free_end).1)
                <= allowance
        };
        let (pair, ends) = if let Some(closed) = chain.take_if(|chain| closes(chain)) {
            ([index, closed.first], [!closed.entry, closed.free_end])
        } else if let Some(next) = curves.get(index + 1).filter(|next| !next.closed) {
            let (ends, width) = joint(curve, next, chain);
            if width > allowance && !may_be_apart {
                return Err(NoOutline::Gap {
                    after: index,
                    width,
                });
            }
            let begun = chain.unwrap_or(Chain {
                first: index,
                free_end: !ends[0],
                entry: ends[1],
            });
            chain = Some(Chain {
                entry: ends[1],
                ..begun
            });
            ([index, index + 1], ends)
        } else {
            chain = None;
            continue;
        };
        if let Ok(corner) = Corner::at_ends(pair.map(|index| &curves[index]), ends) {
            corners.push((pair, corner));
        }
    }
    Ok(corners)
}

/// The ends by which `curve` meets `next`, and their distance. Within a chain, `curve` has only one
/// end left.
fn joint(curve: &Curve, next: &Curve, chain: Option<Chain>) -> ([bool; 2], f64) {
    let Some(chain) = chain else {
        return Corner::closest_ends([curve, next]);
    };
    let exit = !chain.entry;
    let [to_start, to_end] = [false, true].map(|end| curve.tip(exit).1.gap(next.tip(end).1));
    ([exit, to_end < to_start], to_start.min(to_end))
}
