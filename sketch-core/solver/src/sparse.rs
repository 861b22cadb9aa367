//! The LDLᵀ factorisation of `JᵀJ + λI` for a sparse Jacobian `J`, which gives the solver its
//! steps.
//!
//! The symbolic part, which finds where L has entries, is done once in a [`Pattern`]. The numeric
//! part is up-looking, a row of L at a time, unless L is dense enough for [`Fronts`]. The matrix is
//! positive definite, so neither needs to pivot; a pivot that rounding takes below `λ` is raised to
//! it. Forming `JᵀJ` squares the condition number, which the steps that follow make up for.

use crate::factors::{Factors, sparse_dot};
use crate::fronts::Fronts;
use sketch_base::collections::Lists;

/// Below this, rounding outweighs the damping.
pub(super) const LEAST_DAMPING: f64 = 1e-14;

/// Past this many multiplications a column, dense fronts are quicker than a row at a time.
const MULTIFRONTAL_COST: usize = 200;

/// Where a Jacobian and its factors have entries.
#[derive(Debug)]
pub(super) struct Pattern {
    pub columns: usize,
    /// The columns of each row, rising.
    pub rows: Lists<u32>,
    /// For each column of L, its rows below the diagonal, rising.
    pub below: Lists<u32>,
    /// Multiplications in one factorisation.
    pub cost: usize,
    method: Method,
}

#[derive(Debug)]
enum Method {
    UpLooking {
        /// For each column of `J`, and each row that holds it: the row's first entry, and the
        /// column's.
        holders: Lists<(u32, u32)>,
        /// For each row of L, its columns left of the diagonal, each after those that it depends
        /// on.
        left: Lists<u32>,
    },
    Multifrontal(Fronts),
}

impl Pattern {
    /// `None` if the factors would have more than `most` entries.
    pub fn new(columns: usize, rows: Lists<u32>, most: usize) -> Option<Self> {
        let mut firsts = Vec::with_capacity(rows.items.len());
        for range in rows.ranges() {
            firsts.resize(range.end, range.start as u32);
        }
        let entries = rows
            .items
            .iter()
            .map(|&column| column as usize)
            .zip(firsts.iter().copied().zip(0..));
        let holders: Lists<(u32, u32)> = Lists::grouped(columns, entries);
        let mut parent = vec![u32::MAX; columns];
        let mut seen = vec![u32::MAX; columns];
        let mut left = Lists::with_capacity(columns, 2 * rows.items.len());
        for k in 0..columns as u32 {
            seen[k as usize] = k;
            let first = left.items.len();
            // A row's columns all lie on the path from its first one up the elimination tree.
            for &(row_start, _) in &holders[k as usize] {
                let mut column = rows.items[row_start as usize];
                let path = left.items.len();
                while std::mem::replace(&mut seen[column as usize], k) != k {
                    left.items.push(column);
                    parent[column as usize] = parent[column as usize].min(k);
                    column = parent[column as usize];
                }
                left.items[path..].reverse();
            }
            left.items[first..].reverse();
            left.close();
            if left.items.len() > most {
                return None;
            }
        }
        let transposed = left
            .iter()
            .zip(0..)
            .flat_map(|(own, k)| own.iter().map(move |&column| (column as usize, k)));
        let below = Lists::grouped(columns, transposed);
        let cost = below
            .iter()
            .map(|column| (column.len() + 1).pow(2) / 2)
            .sum();
        let method = if cost > MULTIFRONTAL_COST * columns {
            Method::Multifrontal(Fronts::new(&rows, &below))
        } else {
            Method::UpLooking { holders, left }
        };
        Some(Self {
            columns,
            rows,
            below,
            cost,
            method,
        })
    }

    /// `Jᵀ r`
    fn transpose_times(&self, jacobian: &[f64], r: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.columns];
        for (range, r) in self.rows.ranges().zip(r) {
            let entries = self.rows.items[range.clone()].iter().zip(&jacobian[range]);
            entries.for_each(|(&column, value)| sums[column as usize] += value * r);
        }
        sums
    }

    /// `J v`
    pub fn times(&self, jacobian: &[f64], v: &[f64]) -> Vec<f64> {
        self.rows
            .ranges()
            .map(|range| sparse_dot(&self.rows.items[range.clone()], &jacobian[range], v))
            .collect()
    }

    /// Factorises `JᵀJ + damping I`.
    pub fn factor(&self, jacobian: &[f64], damping: f64) -> Factors {
        let (holders, left) = match &self.method {
            Method::Multifrontal(fronts) => {
                return fronts.factor(&self.rows, &self.below, jacobian, damping);
            }
            Method::UpLooking { holders, left } => (holders, left),
        };
        let mut lower = vec![0.0; self.below.items.len()];
        let mut inverse_pivots = vec![0.0; self.columns];
        let mut filled: Vec<_> = self
            .below
            .ranges()
            .map(|range| range.start..range.start)
            .collect();
        let mut work = vec![0.0; self.columns];
        for (k, (holders, left)) in holders.iter().zip(left.iter()).enumerate() {
            // Row `k` of `JᵀJ`, as far as the diagonal.
            for &(first, entry) in holders {
                let range = first as usize..entry as usize + 1;
                let value = jacobian[entry as usize];
                let before = self.rows.items[range.clone()].iter().zip(&jacobian[range]);
                before.for_each(|(&column, other)| work[column as usize] += other * value);
            }
            // A triangular solve with the rows above turns that into row `k` of L.
            let mut pivot = std::mem::take(&mut work[k]) + damping;
            for &column in left {
                let value = std::mem::take(&mut work[column as usize]);
                let done = &mut filled[column as usize];
                for (&row, &factor) in self.below.items[done.clone()]
                    .iter()
                    .zip(&lower[done.clone()])
                {
                    work[row as usize] -= factor * value;
                }
                let factor = value * inverse_pivots[column as usize];
                lower[done.end] = factor;
                pivot -= factor * value;
                done.end += 1;
            }
            inverse_pivots[k] = 1.0 / pivot.max(damping);
        }
        Factors {
            lower,
            inverse_pivots,
        }
    }

    /// The damped least-norm `v` with `J v` nearest `r`.
    pub fn least_squares(&self, factors: &Factors, jacobian: &[f64], r: &[f64]) -> Vec<f64> {
        let mut v = self.transpose_times(jacobian, r);
        match &self.method {
            Method::Multifrontal(fronts) => fronts.solve(factors, &self.below, &mut v),
            Method::UpLooking { .. } => factors.solve(&self.below, &mut v),
        }
        v
    }
}
