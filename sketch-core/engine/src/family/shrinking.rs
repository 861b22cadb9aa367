//! Makes a counterexample as short to write as will do.

use super::axis::Axis;
use super::members::{Family, Log};
use super::rounding::round_values;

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
                values[index] = candidates
                    .find(|&value| {
                        let mut trial = values.clone();
                        trial[index] = value;
                        value == own || log.work < allowance && self.fails(&trial, log)
                    })
                    .unwrap_or(own);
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
