//! Sparse factorisations of a Jacobian `J`: LDLᵀ of `JᵀJ + λI` for steps, and a Givens QR for rank.

use crate::collections::Lists;
use crate::number::Random;

/// A row that is left shorter than this, having been of length one, depends on those before it.
const RANK_THRESHOLD: f64 = 1e-8;

/// Up to this many columns, saving work costs more than it saves.
const SMALL: usize = 24;

/// An order of the columns that keeps the factors sparse: the new number of each column.
pub(super) fn ordering(columns: usize, rows: &Lists<u32>) -> Vec<u32> {
    let natural = || (0..columns as u32).collect();
    if columns <= SMALL {
        return natural();
    }
    let holders = Lists::grouped(columns, (0..rows.len()).flat_map(|r| rows[r].iter().map(move |&c| (c as usize, r))));
    let (mut starts, mut neighbours, mut seen) = (vec![0], Vec::new(), vec![usize::MAX; columns]);
    for column in 0..columns {
        let others = holders[column].iter().flat_map(|&row| &rows[row]).map(|&other| other as usize).chain([column]);
        neighbours.extend(others.filter(|&other| std::mem::replace(&mut seen[other], column) != column));
        neighbours[starts[column]..].sort_unstable();
        starts.push(neighbours.len());
    }
    match amd::order(columns, &starts, &neighbours, &amd::Control::default()) {
        Ok((_, places, _)) => places.into_iter().map(|place| place as u32).collect(),
        Err(_) => natural(),
    }
}

/// Where a Jacobian and its factors have entries.
pub(super) struct Pattern {
    pub columns: usize,
    /// The columns of each row, rising.
    pub rows: Lists<u32>,
    /// For each column, each row that holds it and the index of that entry.
    holders: Lists<(u32, u32)>,
    /// For each column of L, its rows below the diagonal, rising.
    below: Lists<u32>,
    /// For each row of L, its columns left of the diagonal, each after those that it depends on.
    left: Lists<u32>,
    /// Multiplications in one factorisation.
    pub cost: usize,
}

pub(super) struct Rank {
    pub dependent_rows: Vec<usize>,
    /// A random direction in which no row changes.
    pub free_direction: Vec<f64>,
    pub nullity: usize,
}

impl Pattern {
    pub fn new(columns: usize, rows: Lists<u32>) -> Self {
        let entries = (0..rows.len()).flat_map(|r| rows.range(r).map(move |entry| (r as u32, entry as u32)));
        let holders = Lists::grouped(columns, entries.map(|held| (rows.items[held.1 as usize] as usize, held)));
        let (mut parent, mut seen) = (vec![u32::MAX; columns], vec![u32::MAX; columns]);
        let mut left = Lists::default();
        for k in 0..columns as u32 {
            seen[k as usize] = k;
            let first = left.items.len();
            // A row's columns all lie on the path from its first one up the elimination tree.
            for &(row, _) in &holders[k as usize] {
                let (mut column, path) = (rows[row as usize][0], left.items.len());
                while std::mem::replace(&mut seen[column as usize], k) != k {
                    left.items.push(column);
                    parent[column as usize] = parent[column as usize].min(k);
                    column = parent[column as usize];
                }
                left.items[path..].reverse();
            }
            left.items[first..].reverse();
            left.close();
        }
        let below =
            Lists::grouped(columns, (0..columns).flat_map(|k| left[k].iter().map(move |&c| (c as usize, k as u32))));
        let cost = (0..columns).map(|column| (below[column].len() + 1).pow(2) / 2).sum();
        Self { columns, rows, holders, below, left, cost }
    }

    /// `Jᵀ r`
    pub fn pull_back(&self, jacobian: &[f64], r: &[f64]) -> Vec<f64> {
        let sum =
            |column| self.holders[column].iter().map(|&(row, entry)| jacobian[entry as usize] * r[row as usize]).sum();
        (0..self.columns).map(sum).collect()
    }

    /// `J v`
    pub fn push_forward(&self, jacobian: &[f64], v: &[f64]) -> Vec<f64> {
        let sum = |row| self.rows.range(row).map(|entry| jacobian[entry] * v[self.rows.items[entry] as usize]).sum();
        (0..self.rows.len()).map(sum).collect()
    }

    /// Factorises `JᵀJ + damping I`, one row of L at a time.
    pub fn factor(&self, jacobian: &[f64], damping: f64) -> Factors<'_> {
        let (mut lower, mut diagonal) = (vec![0.0; self.below.items.len()], vec![0.0; self.columns]);
        let mut filled: Vec<usize> = (0..self.columns).map(|column| self.below.range(column).start).collect();
        let mut work = vec![0.0; self.columns];
        for k in 0..self.columns {
            for &(row, entry) in &self.holders[k] {
                for other in self.rows.range(row as usize).start..=entry as usize {
                    work[self.rows.items[other] as usize] += jacobian[other] * jacobian[entry as usize];
                }
            }
            let mut pivot = std::mem::take(&mut work[k]) + damping;
            for &column in &self.left[k] {
                let column = column as usize;
                let (value, done) = (std::mem::take(&mut work[column]), self.below.range(column).start..filled[column]);
                for (&row, &factor) in self.below.items[done.clone()].iter().zip(&lower[done]) {
                    work[row as usize] -= factor * value;
                }
                lower[filled[column]] = value / diagonal[column];
                pivot -= lower[filled[column]] * value;
                filled[column] += 1;
            }
            diagonal[k] = pivot.max(damping);
        }
        Factors { pattern: self, lower, diagonal }
    }

    /// Whether `J` is square and reaches a random right-hand side, which a singular one does about once in a million.
    /// The damping hides any direction that is weak enough for [`rank`](Self::rank) to drop.
    fn is_regular(&self, jacobian: &[f64]) -> bool {
        if self.rows.len() != self.columns {
            return false;
        }
        let (factors, mut random) = (self.factor(jacobian, 1e-14), Random(3));
        let mut left: Vec<f64> = (0..self.columns).map(|_| random.between(-1.0, 1.0)).collect();
        (0..4).any(|_| {
            let reached = self.push_forward(jacobian, &factors.least_squares(jacobian, &left));
            left.iter_mut().zip(reached).for_each(|(left, reached)| *left -= reached);
            left.iter().map(|left| left * left).sum::<f64>() < 1e-12
        })
    }

    /// Rotates the rows, in `order`, into a triangle. The pivots of LDLᵀ cannot tell rank: on a long chain the
    /// true zeros among them grow larger than small true pivots elsewhere.
    pub fn rank(&self, jacobian: &[f64], order: impl Iterator<Item = usize>) -> Rank {
        if self.columns > SMALL && self.is_regular(jacobian) {
            return Rank { dependent_rows: Vec::new(), free_direction: vec![0.0; self.columns], nullity: 0 };
        }
        let (mut upper, mut diagonal) = (vec![0.0; self.below.items.len()], vec![0.0; self.columns]);
        let (mut work, mut dependent_rows) = (vec![0.0; self.columns], Vec::new());
        'rows: for row in order {
            self.rows.range(row).for_each(|entry| work[self.rows.items[entry] as usize] = jacobian[entry]);
            let mut next = self.rows[row].first();
            while let Some(&k) = next {
                let k = k as usize;
                let (lead, pivot) = (std::mem::take(&mut work[k]), diagonal[k]);
                let entries = upper[self.below.range(k)].iter_mut().zip(&self.below[k]);
                if pivot == 0.0 && lead.abs() > RANK_THRESHOLD {
                    diagonal[k] = lead;
                    entries.for_each(|(value, &column)| *value = std::mem::take(&mut work[column as usize]));
                    continue 'rows;
                }
                if pivot != 0.0 && lead != 0.0 {
                    diagonal[k] = (pivot * pivot + lead * lead).sqrt();
                    let (cos, sin) = (pivot / diagonal[k], lead / diagonal[k]);
                    for (value, &column) in entries {
                        let other = &mut work[column as usize];
                        (*value, *other) = (cos * *value + sin * *other, cos * *other - sin * *value);
                    }
                }
                next = self.below[k].first();
            }
            dependent_rows.push(row);
        }
        let mut random = Random(2);
        for k in (0..self.columns).rev() {
            let rest: f64 =
                upper[self.below.range(k)].iter().zip(&self.below[k]).map(|(value, &c)| value * work[c as usize]).sum();
            work[k] = if diagonal[k] == 0.0 { random.between(1.0, 2.0) } else { -rest / diagonal[k] };
        }
        Rank { dependent_rows, free_direction: work, nullity: diagonal.iter().filter(|&&pivot| pivot == 0.0).count() }
    }
}

pub(super) struct Factors<'a> {
    pattern: &'a Pattern,
    lower: Vec<f64>,
    diagonal: Vec<f64>,
}

impl Factors<'_> {
    /// The damped least-norm `v` with `J v` nearest `r`.
    pub fn least_squares(&self, jacobian: &[f64], r: &[f64]) -> Vec<f64> {
        let below = &self.pattern.below;
        let mut v = self.pattern.pull_back(jacobian, r);
        for k in 0..v.len() {
            let value = v[k];
            below[k]
                .iter()
                .zip(&self.lower[below.range(k)])
                .for_each(|(&row, factor)| v[row as usize] -= factor * value);
        }
        for k in (0..v.len()).rev() {
            let rest: f64 =
                below[k].iter().zip(&self.lower[below.range(k)]).map(|(&row, factor)| factor * v[row as usize]).sum();
            v[k] = v[k] / self.diagonal[k] - rest;
        }
        v
    }
}
