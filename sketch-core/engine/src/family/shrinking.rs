//! Makes a counterexample as short to write as will do.

use super::axis::Axis;
use super::conditions::Assumptions;
use super::members::{Family, Log};
use super::rounding::round_values;
use super::surroundings::drawn_inside;

/// Every subset is tried of at most this many parameters that have left home.
const MOST_COMBINED: usize = 6;

impl Family<'_> {
    /// Sends home each parameter that the fault does not need.
    fn with_fewest(
        &self,
        axes: &[Axis],
        mut values: Vec<f64>,
        allowance: usize,
        log: &mut Log,
    ) -> Vec<f64> {
        let away = |values: &[f64]| {
            Vec::from_iter((0..axes.len()).filter(|&index| values[index] != axes[index].home))
        };
        let first = values.clone();
        for index in away(&first) {
            let own = std::mem::replace(&mut values[index], axes[index].home);
            if log.work >= allowance || !self.fails(&values, log) {
                values[index] = own;
            }
        }
        // None of these can go home alone, and yet fewer of the first ones may do.
        let (candidates, needed) = (away(&first), away(&values).len());
        if candidates.len() > MOST_COMBINED {
            return values;
        }
        let mut subsets = Vec::from_iter(
            (1..1u32 << candidates.len())
                .filter(|subset| (2..needed).contains(&(subset.count_ones() as usize))),
        );
        subsets.sort_by_key(|subset| subset.count_ones());
        let only = |subset: u32| {
            let mut own = first.clone();
            for (_, &index) in candidates
                .iter()
                .enumerate()
                .filter(|(bit, _)| subset >> bit & 1 == 0)
            {
                own[index] = axes[index].home;
            }
            own
        };
        subsets
            .into_iter()
            .map(only)
            .find(|own| log.work < allowance && self.fails(own, log))
            .unwrap_or(values)
    }

    /// `values` with one changed. If an assumption is an equation, the later ones follow.
    fn with_value(&self, axes: &[Axis], values: &[f64], index: usize, value: f64) -> Vec<f64> {
        let mut changed = values.to_vec();
        changed[index] = value;
        let assumptions = Assumptions::of(self.model());
        if value == values[index]
            || !assumptions
                .first_broken(&changed)
                .is_some_and(|part| assumptions.miss(part, &changed).1)
        {
            return changed;
        }
        let follows =
            |(other, axis): (usize, &Axis)| match other > index && values[other] != axis.home {
                true => axis.clone(),
                false => Axis::pinned(changed[other]),
            };
        let axes = Vec::from_iter(axes.iter().enumerate().map(follows));
        drawn_inside(&axes, changed, self.model())
    }

    /// Values that fail as `values` do, with few of them away from home and those round. It starts
    /// nothing new once the log has `allowance` of work.
    pub(super) fn shrunk(
        &self,
        axes: &[Axis],
        values: Vec<f64>,
        allowance: usize,
        log: &mut Log,
    ) -> Vec<f64> {
        let mut values = self.with_fewest(axes, values, allowance, log);
        // A value that has become round may leave room for an earlier one to.
        for _ in 0..2 {
            let before = values.clone();
            for (index, (axis, parameter)) in axes.iter().zip(&self.model().parameters).enumerate()
            {
                let own = values[index];
                let is_written = own == axis.home || parameter.domain.ends().contains(&Some(own));
                let mut candidates = round_values(parameter, axis, own)
                    .into_iter()
                    .filter(|_| !is_written);
                let found = candidates.find_map(|value| {
                    let trial = self.with_value(axes, &values, index, value);
                    (value == own || log.work < allowance && self.fails(&trial, log))
                        .then_some(trial)
                });
                values = found.unwrap_or(values);
            }
            if (0..axes.len())
                .filter(|&index| before[index] != values[index])
                .count()
                < 2
            {
                break;
            }
        }
        values
    }
}
