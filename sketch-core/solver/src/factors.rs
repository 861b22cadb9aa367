//! The numbers of an LDLᵀ factorisation, and the triangular solves that use them.

use sketch_base::collections::Lists;

/// The values of L and D. Where L has its entries is kept apart, since that never changes.
#[derive(Debug)]
pub(super) struct Factors {
    /// The entries of L below its unit diagonal, column by column.
    pub lower: Vec<f64>,
    /// One over each pivot.
    pub inverse_pivots: Vec<f64>,
}

impl Factors {
    /// Replaces `v` by the solution of `L D Lᵀ x = v`. `below` has the rows of each column of L.
    #[inline]
    pub fn solve(&self, below: &Lists<u32>, v: &mut [f64]) {
        let Self {
            lower,
            inverse_pivots,
        } = self;
        for (k, range) in below.ranges().enumerate() {
            let value = v[k];
            let entries = below.items[range.clone()].iter().zip(&lower[range]);
            entries.for_each(|(&row, factor)| v[row as usize] -= factor * value);
        }
        for (k, range) in below.ranges().enumerate().rev() {
            let known = sparse_dot(&below.items[range.clone()], &lower[range], v);
            v[k] = v[k] * inverse_pivots[k] - known;
        }
    }
}

/// The dot product of a sparse vector and a dense one.
///
/// It starts from the far end, whose values were settled longest ago, so the processor need not
/// wait for the last one.
#[inline]
pub(super) fn sparse_dot(places: &[u32], values: &[f64], dense: &[f64]) -> f64 {
    let (first_place, places) = places.as_rchunks::<2>();
    let (first_value, values) = values.as_rchunks::<2>();
    let mut sums = [0.0; 2];
    for (places, values) in places.iter().zip(values).rev() {
        sums = [
            sums[0] + values[0] * dense[places[0] as usize],
            sums[1] + values[1] * dense[places[1] as usize],
        ];
    }
    first_place
        .iter()
        .zip(first_value)
        .fold(sums[0] + sums[1], |sum, (&place, value)| {
            sum + value * dense[place as usize]
        })
}
