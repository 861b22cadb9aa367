//! Some of a block's equations, reduced by merging the unknowns that differ only by a constant.

use super::block::Block;
use super::formula::Scratch;
use super::sparse::{self, Pattern, Rank};
use crate::collections::Lists;

const PINNED: u32 = u32::MAX;

pub(super) struct System<'a> {
    pub block: &'a Block<'a>,
    /// The equations that merging did not use up.
    pub rows: Vec<usize>,
    pub pattern: Pattern,
    /// For each unknown: its column, and how far it stands from that column's value, or from zero if it is pinned.
    places: Vec<(u32, f64)>,
    /// For each column: the change of its value that moves its unknowns one unit of length, taken together.
    strides: Vec<f64>,
    /// For each row and input, the entry of the Jacobian that it adds to.
    entries: Lists<u32>,
}

/// The equations at one point, each scaled so that its residual is about the distance to where it holds.
#[derive(Default)]
pub(super) struct Linearised {
    pub residuals: Vec<f64>,
    pub jacobian: Vec<f64>,
    pub weights: Vec<f64>,
}

/// Disjoint sets whose members know their distance from the root. The last member stands for zero.
struct Shifts(Vec<(usize, f64)>);

impl Shifts {
    fn root(&mut self, mut member: usize) -> (usize, f64) {
        let mut total = 0.0;
        while self.0[member].0 != member {
            let (parent, shift) = self.0[member];
            self.0[member] = (self.0[parent].0, shift + self.0[parent].1);
            total += self.0[member].1;
            member = self.0[member].0;
        }
        (member, total)
    }

    /// Makes `a = b + shift`, unless the two are already related.
    fn join(&mut self, a: usize, b: usize, shift: f64) -> bool {
        let ((a, from_a), (b, from_b)) = (self.root(a), self.root(b));
        match a.cmp(&b) {
            std::cmp::Ordering::Less => self.0[a] = (b, from_b + shift - from_a),
            std::cmp::Ordering::Greater => self.0[b] = (a, from_a - shift - from_b),
            std::cmp::Ordering::Equal => {}
        }
        a != b
    }
}

impl<'a> System<'a> {
    /// `pins` are unknowns and the values that they must keep.
    pub fn new(block: &'a Block<'a>, equations: &[usize], pins: &[(usize, f64)], merge: bool) -> Self {
        let (count, solver) = (block.scales.len(), block.solver);
        let mut shifts = Shifts((0..=count).map(|member| (member, 0.0)).collect());
        for &(unknown, value) in pins {
            shifts.join(unknown, count, value);
        }
        let mut merges = |&row: &usize| match solver.shifts[row] {
            Some((a, b, shift)) if merge => {
                b.is_none_or(|b| block.scales[a] == block.scales[b]) && shifts.join(a, b.unwrap_or(count), shift)
            }
            _ => false,
        };
        let rows: Vec<usize> = equations.iter().copied().filter(|row| !merges(row)).collect();

        let (mut column_of_root, mut columns) = (vec![PINNED; count + 1], 0);
        let mut places = Vec::with_capacity(count);
        for unknown in 0..count {
            let (root, shift) = shifts.root(unknown);
            if root < count && column_of_root[root] == PINNED {
                column_of_root[root] = columns as u32;
                columns += 1;
            }
            places.push((column_of_root[root], shift));
        }
        let inputs = &solver.formulas.inputs;
        let structure = |places: &[(u32, f64)]| {
            let (mut structure, mut held) = (Lists::default(), Vec::new());
            for &row in &rows {
                held.extend(
                    inputs[row].iter().map(|&input| places[input as usize].0).filter(|&column| column != PINNED),
                );
                held.sort_unstable();
                held.dedup();
                structure.items.append(&mut held);
                structure.close();
            }
            structure
        };
        let order = sparse::ordering(columns, &structure(&places));
        let mut strides = vec![0.0; columns];
        for ((column, _), scale) in places.iter_mut().zip(&block.scales).filter(|((column, _), _)| *column != PINNED) {
            *column = order[*column as usize];
            strides[*column as usize] += 1.0 / (scale * scale);
        }
        strides.iter_mut().for_each(|stride| *stride = 1.0 / stride.sqrt());

        let structure = structure(&places);
        let mut entries = Lists::default();
        for (index, &row) in rows.iter().enumerate() {
            let entry = |&input: &u32| match structure[index].binary_search(&places[input as usize].0) {
                Ok(offset) => (structure.range(index).start + offset) as u32,
                Err(_) => PINNED,
            };
            entries.items.extend(inputs[row].iter().map(entry));
            entries.close();
        }
        Self { block, rows, pattern: Pattern::new(columns, structure), places, strides, entries }
    }

    /// The column values that put the unknowns nearest `x`.
    pub fn gather(&self, x: &[f64]) -> Vec<f64> {
        // A running mean leaves a value untouched when its unknowns already agree.
        let mut means = vec![(0.0, 0.0); self.pattern.columns];
        for (&(column, shift), value) in self.places.iter().zip(x).filter(|((column, _), _)| *column != PINNED) {
            let (mean, count) = &mut means[column as usize];
            *count += 1.0;
            *mean += (value - shift - *mean) / *count;
        }
        means.into_iter().map(|(mean, _)| mean).collect()
    }

    pub fn spread(&self, values: &[f64]) -> Vec<f64> {
        self.places
            .iter()
            .map(|&(column, shift)| values.get(column as usize).map_or(shift + 0.0, |value| value + shift))
            .collect()
    }

    /// `values` after `factor` times a `step` measured in lengths.
    pub fn stepped(&self, values: &[f64], step: &[f64], factor: f64) -> Vec<f64> {
        values
            .iter()
            .zip(step)
            .zip(&self.strides)
            .map(|((value, step), stride)| value + factor * step * stride)
            .collect()
    }

    /// The step that leads from `from` to `to`.
    pub fn step_between(&self, from: &[f64], to: &[f64]) -> Vec<f64> {
        from.iter().zip(to).zip(&self.strides).map(|((from, to), stride)| (to - from) / stride).collect()
    }

    /// Linearises at `x`, and gives the residuals that this predicts at `towards`. Without `weights`, finds them.
    pub fn linearise(&self, x: &[f64], towards: &[f64], weights: Option<Vec<f64>>) -> Linearised {
        let (solver, mut scratch) = (self.block.solver, Scratch::default());
        let mut weights = weights.unwrap_or_default();
        let mut jacobian = vec![0.0; self.pattern.rows.items.len()];
        let mut residuals = Vec::with_capacity(self.rows.len());
        for (index, &row) in self.rows.iter().enumerate() {
            let mut residual = solver.formulas.differentiate(row, x, &mut scratch);
            if weights.len() == index {
                // The floor keeps an equation that holds by construction from magnifying its rounding.
                let floor = 1e-2 * solver.equations[row].slack / solver.tolerance;
                let slope = self.block.slope(row, &scratch.gradient).max(floor);
                weights.push(if slope > 0.0 { 1.0 / slope } else { 1.0 });
            }
            for ((&input, &entry), slope) in
                solver.formulas.inputs[row].iter().zip(&self.entries[index]).zip(&scratch.gradient)
            {
                let input = input as usize;
                residual += slope * (towards[input] - x[input]);
                if entry != PINNED {
                    jacobian[entry as usize] += slope * weights[index] * self.strides[self.places[input].0 as usize];
                }
            }
            residuals.push(residual * weights[index]);
        }
        self.block.spend(self.pattern.cost + self.rows.iter().map(|&row| 4 * solver.formulas.cost(row)).sum::<usize>());
        Linearised { residuals, jacobian, weights }
    }

    pub fn residuals(&self, x: &[f64], weights: &[f64]) -> Vec<f64> {
        let (formulas, mut scratch) = (&self.block.solver.formulas, Scratch::default());
        self.rows.iter().zip(weights).map(|(&row, weight)| formulas.value(row, x, &mut scratch) * weight).collect()
    }

    /// The rank at `x`. Implied equations go last, so that they never make another one look dependent.
    pub fn rank(&self, x: &[f64]) -> Rank {
        let implied = |index: &usize| self.block.solver.equations[self.rows[*index]].implied;
        let order = (0..self.rows.len()).filter(|index| !implied(index)).chain((0..self.rows.len()).filter(implied));
        self.pattern.rank(&self.linearise(x, x, None).jacobian, order)
    }

    /// Whether `direction`, a step, moves each unknown.
    pub fn moved_by(&self, direction: &[f64]) -> impl Iterator<Item = bool> {
        self.places.iter().map(|&(column, _)| direction.get(column as usize).is_some_and(|step| step.abs() > 1e-7))
    }
}
