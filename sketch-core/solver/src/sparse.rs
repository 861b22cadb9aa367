//! The LDLᵀ factorisation of `JᵀJ + λI` for a sparse Jacobian `J`, which gives the solver its steps.

use super::fronts::Fronts;
use sketch_base::collections::Lists;

/// Below this, rounding outweighs the damping.
pub(super) const LEAST_DAMPING: f64 = 1e-14;

/// Past this many multiplications a column, dense fronts are quicker than a row at a time.
const MESH: usize = 200;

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
    Rows {
        /// For each column of `J`, and each row that holds it: the row's first entry, and the column's.
        holders: Lists<(u32, u32)>,
        /// For each row of L, its columns left of the diagonal, each after those that it depends on.
        left: Lists<u32>,
    },
    Fronts(Fronts),
}

pub(super) struct Factors {
    pub lower: Vec<f64>,
    /// One over each pivot.
    pub inverses: Vec<f64>,
}

impl Pattern {
    /// `None` if the factors would have more than `most` entries.
    pub fn new(columns: usize, rows: Lists<u32>, most: usize) -> Option<Self> {
        let mut firsts = Vec::with_capacity(rows.items.len());
        (0..rows.len())
            .for_each(|row| firsts.resize(rows.range(row).end, rows.range(row).start as u32));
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
        let below = Lists::grouped(
            columns,
            left.iter()
                .zip(0..)
                .flat_map(|(own, k)| own.iter().map(move |&c| (c as usize, k))),
        );
        let cost = below
            .iter()
            .map(|column| (column.len() + 1).pow(2) / 2)
            .sum();
        let method = if cost > MESH * columns {
            Method::Fronts(Fronts::new(&rows, &below))
        } else {
            Method::Rows { holders, left }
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
    fn pull_back(&self, jacobian: &[f64], r: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.columns];
        for (range, r) in self.rows.ranges().zip(r) {
            let entries = self.rows.items[range.clone()].iter().zip(&jacobian[range]);
            entries.for_each(|(&column, value)| sums[column as usize] += value * r);
        }
        sums
    }

    /// `J v`
    pub fn push_forward(&self, jacobian: &[f64], v: &[f64]) -> Vec<f64> {
        self.rows
            .ranges()
            .map(|range| sparse_dot(&self.rows.items[range.clone()], &jacobian[range], v))
            .collect()
    }

    /// Factorises `JᵀJ + damping I`.
    pub fn factor(&self, jacobian: &[f64], damping: f64) -> Factors {
        let (holders, left) = match &self.method {
            Method::Fronts(fronts) => return fronts.factor(self, jacobian, damping),
            Method::Rows { holders, left } => (holders, left),
        };
        let mut lower = vec![0.0; self.below.items.len()];
        let mut inverses = vec![0.0; self.columns];
        let mut filled: Vec<_> = self
            .below
            .ranges()
            .map(|range| range.start..range.start)
            .collect();
        let mut work = vec![0.0; self.columns];
        for (k, (holders, left)) in holders.iter().zip(left.iter()).enumerate() {
            for &(first, entry) in holders {
                let range = first as usize..entry as usize + 1;
                let value = jacobian[entry as usize];
                let before = self.rows.items[range.clone()].iter().zip(&jacobian[range]);
                before.for_each(|(&column, other)| work[column as usize] += other * value);
            }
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
                let factor = value * inverses[column as usize];
                lower[done.end] = factor;
                pivot -= factor * value;
                done.end += 1;
            }
            inverses[k] = 1.0 / pivot.max(damping);
        }
        Factors { lower, inverses }
    }

    /// The damped least-norm `v` with `J v` nearest `r`.
    pub fn least_squares(
        &self,
        Factors { lower, inverses }: &Factors,
        jacobian: &[f64],
        r: &[f64],
    ) -> Vec<f64> {
        let mut v = self.pull_back(jacobian, r);
        for (k, range) in self.below.ranges().enumerate() {
            let value = v[k];
            let entries = self.below.items[range.clone()].iter().zip(&lower[range]);
            entries.for_each(|(&row, factor)| v[row as usize] -= factor * value);
        }
        for (k, range) in self.below.ranges().enumerate().rev() {
            v[k] = v[k] * inverses[k]
                - sparse_dot(&self.below.items[range.clone()], &lower[range], &v);
        }
        v
    }
}

/// It starts from the far end, whose values were settled longest ago, so the processor need not wait for the last one.
#[inline]
fn sparse_dot(places: &[u32], values: &[f64], dense: &[f64]) -> f64 {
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
