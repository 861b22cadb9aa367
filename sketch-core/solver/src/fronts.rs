//! The multifrontal factorisation, for a matrix whose factors are fairly dense.
//!
//! Neighbouring columns of L with the same rows form a supernode. Each supernode is eliminated in a
//! small dense matrix, its front, and what is left of that is added into the front of its parent in
//! the elimination tree. Separate branches of the tree can go to separate threads.

use crate::factors::Factors;
use multiversion::multiversion;
use sketch_base::collections::{Lists, Map};
use sketch_base::threads;
use std::ops::Range;

/// No branch has more than one part in this many of the work, so that the threads end together.
const LARGEST_BRANCH: usize = 6;

/// Small subtrees are bundled into one branch, up to one part in this many of the work.
const LARGEST_BUNDLE: usize = 24;

/// Setting a front up costs about as much as eliminating this many more columns.
const SETUP_COLUMNS: usize = 8;

/// Below this many multiplications, a second thread takes about as long to start as it saves.
const WORTH_A_THREAD: usize = 5_000_000;

/// Four rows of one column. Tiles of four by four fit a processor's registers.
type Quad = [f64; 4];

/// The lower triangle of a symmetric matrix, as strips of four rows.
struct Front(Vec<Quad>);

/// Where the strip with this number starts.
fn strip(number: usize) -> usize {
    2 * number * (number + 1)
}

impl Front {
    fn new(size: usize) -> Self {
        Self(vec![[0.0; 4]; strip(size.div_ceil(4))])
    }

    #[inline]
    fn at(&mut self, row: usize, column: usize) -> &mut f64 {
        &mut self.0[strip(row / 4) + column][row % 4]
    }

    /// Adds the product of each two of `values`, whose rows here are `places`.
    fn add_outer_product(&mut self, values: &[f64], places: &[usize]) {
        for (index, (&row, value)) in places.iter().zip(values).enumerate() {
            places[..=index]
                .iter()
                .zip(values)
                .for_each(|(&column, other)| *self.at(row, column) += value * other);
        }
    }

    /// Adds the part of `child` past its first `done` columns, whose rows here are `places`.
    #[inline(never)]
    fn extend_add(&mut self, child: &Self, done: usize, places: &[usize]) {
        let mut index = 0;
        while let Some(&row) = places.get(index) {
            let from = &child.0[strip((done + index) / 4) + done..];
            let lane = (done + index) % 4;
            let to = &mut self.0[strip(row / 4)..];
            let own = row % 4;
            // A point's two rows mostly stay side by side. What lands above the diagonal is never
            // used.
            let is_pair = lane < 3 && own < 3 && places.get(index + 1) == Some(&(row + 1));
            index += 1 + usize::from(is_pair);
            let entries = from[..index].iter().zip(places);
            match is_pair {
                true => entries.for_each(|(quad, &column)| {
                    let target = &mut to[column];
                    (target[own], target[own + 1]) =
                        (target[own] + quad[lane], target[own + 1] + quad[lane + 1]);
                }),
                false => entries.for_each(|(quad, &column)| to[column][own] += quad[lane]),
            }
        }
    }

    /// Appends what is below the diagonal in a column, times `factor`.
    fn append_column(&self, column: usize, size: usize, factor: f64, out: &mut Vec<f64>) {
        let end = out.len() + size - column - 1;
        out.extend(
            self.0[strip(column / 4) + column][column % 4 + 1..]
                .iter()
                .map(|value| value * factor),
        );
        for number in column / 4 + 1..size.div_ceil(4) {
            out.extend_from_slice(&self.0[strip(number) + column].map(|value| value * factor));
        }
        out.truncate(end);
    }

    /// Cholesky's method on the first columns, one for each of `inverse_pivots`, which gets one
    /// over the diagonal.
    #[inline(always)]
    fn eliminate(&mut self, size: usize, least_pivot: f64, inverse_pivots: &mut [f64]) {
        let width = inverse_pivots.len();
        for number in 0..size.div_ceil(4) {
            let (above, own) = self.0.split_at_mut(strip(number));
            for first in (0..=4 * number).step_by(4) {
                let is_diagonal = first == 4 * number;
                let (left, tile) = own.split_at_mut(first);
                let tile: &mut [Quad; 4] = tile
                    .first_chunk_mut()
                    .expect("a strip reaches its diagonal");
                let other = if is_diagonal {
                    &*left
                } else {
                    &above[strip(first / 4)..]
                };
                let done = first.min(width);
                subtract_products(tile, &left[..done], &other[..done]);
                for column in 0..(width - done).min(4) {
                    if is_diagonal {
                        inverse_pivots[first + column] =
                            1.0 / tile[column][column].max(least_pivot).sqrt();
                    }
                    let inverse = inverse_pivots[first + column];
                    let scaled = tile[column].map(|value| value * inverse);
                    let factors = if is_diagonal {
                        scaled
                    } else {
                        other[first + column]
                    };
                    tile[column] = scaled;
                    for later in column + 1..4 {
                        (0..4).for_each(|row| tile[later][row] -= scaled[row] * factors[later]);
                    }
                }
            }
        }
    }
}

/// [`Front::eliminate`] in the widest instructions that the processor has. None of them fuses a
/// multiplication with an addition or reorders a sum, so the result is the same to the bit.
#[multiversion(targets("x86_64+avx2"))]
fn eliminate(front: &mut Front, size: usize, least_pivot: f64, inverse_pivots: &mut [f64]) {
    front.eliminate(size, least_pivot, inverse_pivots);
}

/// Subtracts from `tile` the outer product of each of `rows` with its partner in `columns`.
#[inline(always)]
fn subtract_products(tile: &mut [Quad; 4], rows: &[Quad], columns: &[Quad]) {
    let mut sums = *tile;
    for (rows, columns) in rows.iter().zip(columns) {
        for column in 0..4 {
            for row in 0..4 {
                sums[column][row] -= rows[row] * columns[column];
            }
        }
    }
    *tile = sums;
}

/// A dot product in four running sums, whose order does not depend on the instructions.
#[inline(always)]
fn dense_dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    let rest = a_rest.iter().zip(b_rest);
    rest.fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| {
        sum + a * b
    })
}

#[multiversion(targets("x86_64+avx2"))]
fn solve_by_supernodes(
    supernodes: &[Range<usize>],
    factors: &Factors,
    below: &Lists<u32>,
    v: &mut [f64],
) {
    let mut dense = Vec::new();
    let gather = |dense: &mut Vec<f64>, first: usize, v: &[f64]| {
        dense.clear();
        dense.push(v[first]);
        dense.extend(below[first].iter().map(|&row| v[row as usize]));
    };
    for columns in supernodes {
        gather(&mut dense, columns.start, v);
        for (place, column) in columns.clone().enumerate() {
            let value = dense[place];
            for (own, factor) in dense[place + 1..]
                .iter_mut()
                .zip(&factors.lower[below.range(column)])
            {
                *own -= factor * value;
            }
        }
        for (&row, &value) in below[columns.start].iter().zip(&dense[1..]) {
            v[row as usize] = value;
        }
    }
    for columns in supernodes.iter().rev() {
        gather(&mut dense, columns.start, v);
        for (place, column) in columns.clone().enumerate().rev() {
            let known = dense_dot(&factors.lower[below.range(column)], &dense[place + 1..]);
            dense[place] = dense[place] * factors.inverse_pivots[column] - known;
            v[column] = dense[place];
        }
    }
}

/// The tree of fronts. Each list but the last has an entry for each front.
#[derive(Debug)]
pub(super) struct Fronts {
    /// The columns that each eliminates.
    supernodes: Vec<Range<usize>>,
    /// The fronts that hand their remainder to each.
    children: Lists<u32>,
    /// The rows of the Jacobian that start in each.
    rows: Lists<u32>,
    /// Branches of the tree of fronts that need nothing from each other, and last its trunk.
    branches: Lists<u32>,
}

/// The columns of the factors that one branch makes, and the fronts that it hands on.
#[derive(Default)]
struct BranchFactors {
    lower: Vec<f64>,
    inverse_pivots: Vec<f64>,
    waiting: Map<u32, Front>,
}

/// The branch of each front, and how many there are. The last is the trunk: the fronts whose
/// subtrees are too large for a branch.
fn branches(parents: &[Option<usize>], mut work: Vec<usize>) -> (Vec<usize>, usize) {
    const TRUNK: usize = usize::MAX;
    let total: usize = work.iter().sum();
    // Children come before their parents, so one pass gives the work of each whole subtree.
    for (front, &parent) in parents.iter().enumerate() {
        if let Some(parent) = parent {
            work[parent] += work[front];
        }
    }
    let mut branch_of = vec![TRUNK; parents.len()];
    let mut loads = Vec::new();
    for front in (0..parents.len()).rev() {
        if total < WORTH_A_THREAD || work[front] > total / LARGEST_BRANCH {
            continue;
        }
        if let Some(parent) = parents[front]
            && branch_of[parent] != TRUNK
        {
            branch_of[front] = branch_of[parent];
            continue;
        }
        match loads.last_mut() {
            Some(load) if *load + work[front] <= total / LARGEST_BUNDLE => *load += work[front],
            _ => loads.push(work[front]),
        }
        branch_of[front] = loads.len() - 1;
    }
    let trunk = loads.len();
    for branch in &mut branch_of {
        *branch = trunk.min(*branch);
    }
    (branch_of, trunk + 1)
}

impl Fronts {
    /// `rows` has the columns of each row of the Jacobian, and `below` the rows of each column of
    /// L.
    pub fn new(rows: &Lists<u32>, below: &Lists<u32>) -> Self {
        let mut supernodes: Vec<Range<usize>> = Vec::new();
        let mut front_of = Vec::with_capacity(below.len());
        for column in 0..below.len() {
            let continues = |last: &&mut Range<usize>| {
                let before = &below[last.end - 1];
                before.first() == Some(&(column as u32)) && before.len() == below[column].len() + 1
            };
            match supernodes.last_mut().filter(continues) {
                Some(last) => last.end += 1,
                None => supernodes.push(column..column + 1),
            }
            front_of.push(supernodes.len() - 1);
        }
        let front_for = |held: &[u32]| held.first().map(|&column| front_of[column as usize]);
        let parent = |own: &Range<usize>| front_for(&below[own.end - 1]);
        let parents: Vec<_> = supernodes.iter().map(parent).collect();
        let cost = |own: &Range<usize>| {
            let padded_size = below[own.start].len() + 4;
            (own.len() + SETUP_COLUMNS) * padded_size.pow(2) / 2
        };
        let (branch_of, count) = branches(&parents, supernodes.iter().map(cost).collect());
        let known = |(front, number): (Option<usize>, u32)| Some((front?, number));
        let children = parents.iter().copied().zip(0..).filter_map(known);
        let starting_rows = rows.iter().map(front_for).zip(0..).filter_map(known);
        Self {
            children: Lists::grouped(supernodes.len(), children),
            rows: Lists::grouped(supernodes.len(), starting_rows),
            branches: Lists::grouped(count, branch_of.iter().copied().zip(0..)),
            supernodes,
        }
    }

    /// Factorises `JᵀJ + damping I`. Each front sums the same terms in the same order whichever
    /// thread takes it.
    pub fn factor(
        &self,
        rows: &Lists<u32>,
        below: &Lists<u32>,
        jacobian: &[f64],
        damping: f64,
    ) -> Factors {
        let trunk = self.branches.len() - 1;
        let work = |branch: usize, waiting| {
            self.factor_branch(branch, waiting, rows, below, jacobian, damping)
        };
        let mut shares = threads::map(trunk, |branch| work(branch, Map::default()));
        let handed = shares
            .iter_mut()
            .flat_map(|share| std::mem::take(&mut share.waiting))
            .collect();
        let BranchFactors {
            lower,
            inverse_pivots,
            ..
        } = shares.push_mut(work(trunk, handed));
        if trunk == 0 {
            return Factors {
                lower: std::mem::take(lower),
                inverse_pivots: std::mem::take(inverse_pivots),
            };
        }
        let mut all = Factors {
            lower: vec![0.0; below.items.len()],
            inverse_pivots: vec![0.0; below.len()],
        };
        for (share, fronts) in shares.iter().zip(self.branches.iter()) {
            let mut lower = &share.lower[..];
            let mut inverse_pivots = &share.inverse_pivots[..];
            for columns in fronts
                .iter()
                .map(|&front| self.supernodes[front as usize].clone())
            {
                let entries = below.range(columns.start).start..below.range(columns.end - 1).end;
                all.lower[entries.clone()].copy_from_slice(&lower[..entries.len()]);
                all.inverse_pivots[columns.clone()]
                    .copy_from_slice(&inverse_pivots[..columns.len()]);
                lower = &lower[entries.len()..];
                inverse_pivots = &inverse_pivots[columns.len()..];
            }
        }
        all
    }

    /// As [`Factors::solve`]. The columns of a wide supernode share their rows, which are gathered once.
    pub fn solve(&self, factors: &Factors, below: &Lists<u32>, v: &mut [f64]) {
        solve_by_supernodes(&self.supernodes, factors, below, v);
    }

    /// Eliminates the fronts of one branch. `waiting` holds those that other branches hand to it.
    fn factor_branch(
        &self,
        branch: usize,
        waiting: Map<u32, Front>,
        rows: &Lists<u32>,
        below: &Lists<u32>,
        jacobian: &[f64],
        damping: f64,
    ) -> BranchFactors {
        let mut share = BranchFactors {
            waiting,
            ..BranchFactors::default()
        };
        let mut place_of = vec![0u32; below.len()];
        let mut places = Vec::new();
        let own = self.branches[branch]
            .iter()
            .flat_map(|&number| self.supernodes[number as usize].clone());
        share
            .lower
            .reserve(own.map(|column| below[column].len()).sum::<usize>() + 4);
        for &number in &self.branches[branch] {
            let columns = &self.supernodes[number as usize];
            let size = 1 + below[columns.start].len();
            let mut front = Front::new(size);
            place_of[columns.start] = 0;
            below[columns.start]
                .iter()
                .zip(1..)
                .for_each(|(&column, place)| place_of[column as usize] = place);
            let place = |column: &u32| place_of[*column as usize] as usize;

            // Assemble the front from the damping, its rows of the Jacobian and its children.
            for column in 0..columns.len() {
                *front.at(column, column) = damping;
            }
            for &row in &self.rows[number as usize] {
                places.clear();
                places.extend(rows[row as usize].iter().map(place));
                front.add_outer_product(&jacobian[rows.range(row as usize)], &places);
            }
            for child in &self.children[number as usize] {
                let done = &self.supernodes[*child as usize];
                places.clear();
                places.extend(below[done.end - 1].iter().map(place));
                let update = share.waiting.remove(child).expect("children come first");
                front.extend_add(&update, done.len(), &places);
            }

            // Eliminate its own columns, and turn them from Cholesky's form into that of LDLᵀ.
            let first = share.inverse_pivots.len();
            share.inverse_pivots.resize(first + columns.len(), 0.0);
            eliminate(
                &mut front,
                size,
                damping,
                &mut share.inverse_pivots[first..],
            );
            for (column, inverse) in share.inverse_pivots[first..].iter_mut().enumerate() {
                front.append_column(column, size, *inverse, &mut share.lower);
                *inverse *= *inverse;
            }
            share.waiting.insert(number, front);
        }
        share
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use sketch_base::number::Random;

    #[test]
    fn wider_instructions_change_no_bit() {
        let (size, width) = (37, 22);
        let random = &mut Random(5);
        let mut chosen = Front::new(size);
        for _ in 0..2 * size {
            let values = Vec::from_iter((0..size).map(|_| random.between(-1.0, 1.0)));
            chosen.add_outer_product(&values, &Vec::from_iter(0..size));
        }
        let mut plain = Front(chosen.0.clone());
        let mut pivots = [vec![0.0; width], vec![0.0; width]];
        eliminate(&mut chosen, size, 1e-9, &mut pivots[0]);
        plain.eliminate(size, 1e-9, &mut pivots[1]);
        assert_eq!((chosen.0, &pivots[0]), (plain.0, &pivots[1]));
    }
}
