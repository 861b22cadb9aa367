//! Some of a block's equations, reduced by merging the unknowns that differ only by a constant.

use super::OPERATION;
use super::block::Block;
use super::layout::{Layout, PINNED};
use super::sparse::Factors;
use std::sync::Arc;

pub(super) struct System<'a> {
    pub block: &'a Block<'a>,
    pub layout: Arc<Layout>,
    /// For each unknown: its column, and how far it stands from that column's value, or from zero if it is pinned.
    places: Vec<(u32, f64)>,
    /// For each column: the change of its value that moves its unknowns one unit of length, taken together.
    strides: Vec<f64>,
    /// The slots that the rows need end here, or are so few that each row is best worked out alone.
    needed: Option<usize>,
    /// Operations in all the rows.
    cost: usize,
}

/// The equations at one point, each scaled so that its residual is about the distance to where it holds.
pub(super) struct Linearised {
    pub jacobian: Vec<f64>,
    pub weights: Vec<f64>,
    /// The rows that no unknown changes, if the weights were found here.
    idle: Vec<usize>,
}

/// What is left free in a block, and which of its equations add nothing.
#[derive(Clone, Debug)]
pub(super) struct Freedom {
    pub count: usize,
    /// The unknowns that can still move.
    pub unknowns: Vec<u32>,
    pub dependent: Vec<usize>,
    pub idle: Vec<usize>,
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
        let (a, from_a) = self.root(a);
        let (b, from_b) = self.root(b);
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
    pub fn new(
        block: &'a Block<'a>,
        equations: &[usize],
        pins: &[(usize, f64)],
        merge: bool,
    ) -> Self {
        let count = block.unknowns.len();
        let analysis = block.analysis;
        let mut shifts = Shifts((0..=count).map(|member| (member, 0.0)).collect());
        for &(unknown, value) in pins {
            shifts.join(unknown, count, value);
        }
        let mut rows = Vec::with_capacity(equations.len());
        let mut origin = Vec::new();
        for &equation in equations {
            let may_merge =
                merge && analysis.is_plain[equation] && !block.solver.equations[equation].implied;
            let merges = may_merge
                && block
                    .as_shift(equation, &mut origin)
                    .is_some_and(|(a, b, shift)| {
                        b.is_none_or(|b| block.scales[a] == block.scales[b])
                            && shifts.join(a, b.unwrap_or(count), shift)
                    });
            if !merges {
                rows.push(equation);
            }
        }

        let mut set_of_root = vec![PINNED; count + 1];
        let mut columns = 0;
        let mut places = Vec::with_capacity(count);
        for unknown in 0..count {
            let (root, shift) = shifts.root(unknown);
            if root < count && set_of_root[root] == PINNED {
                set_of_root[root] = columns as u32;
                columns += 1;
            }
            places.push((set_of_root[root], shift));
        }
        let known = &analysis.blocks.layouts[block.index];
        let sets = places.iter().map(|place| place.0);
        let layout = match known
            .get()
            .filter(|known| known.rows == rows && sets.clone().eq(known.sets.iter().copied()))
        {
            Some(known) => known.clone(),
            None => {
                let layout = |rows, most| {
                    Layout::new(
                        rows,
                        sets.clone().collect(),
                        columns,
                        &analysis.inputs,
                        most,
                    )
                };
                // What is too large is left without rows, and the spent budget discards whatever comes of that.
                let most = block.most_entries;
                Arc::new(layout(rows, most).unwrap_or_else(|| {
                    block.spend(usize::MAX / 2);
                    layout(Vec::new(), 0).expect("no rows make no entries")
                }))
            }
        };
        known.get_or_init(|| layout.clone());
        block.spend(OPERATION * (count + equations.len()));

        let mut strides = vec![0.0; columns];
        for ((column, _), scale) in places
            .iter_mut()
            .zip(&block.scales)
            .filter(|((column, _), _)| *column != PINNED)
        {
            *column = layout.columns[*column as usize];
            strides[*column as usize] += 1.0 / (scale * scale);
        }
        strides
            .iter_mut()
            .for_each(|stride| *stride = 1.0 / stride.sqrt());
        let cost = layout
            .rows
            .iter()
            .map(|&row| analysis.steps[row].len() + 1)
            .sum();
        let has_plain_row = layout.rows.iter().any(|&row| analysis.is_plain[row]);
        let end = if has_plain_row {
            block.start.len()
        } else {
            analysis.blocks.cores[block.index]
        };
        Self {
            block,
            layout,
            places,
            strides,
            needed: (end - count <= 2 * cost).then_some(end),
            cost,
        }
    }

    /// The column values that put the unknowns nearest `x`.
    pub fn gather(&self, x: &[f64]) -> Vec<f64> {
        // A running mean leaves a value untouched when its unknowns already agree.
        let mut means = vec![(0.0, 0.0); self.strides.len()];
        for (&(column, shift), value) in self
            .places
            .iter()
            .zip(x)
            .filter(|((column, _), _)| *column != PINNED)
        {
            let (mean, count) = &mut means[column as usize];
            *count += 1.0;
            *mean += (value - shift - *mean) / *count;
        }
        means.into_iter().map(|(mean, _)| mean).collect()
    }

    /// The unknowns that column values give.
    pub fn spread(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        self.places
            .iter()
            .map(|&(column, shift)| values.get(column as usize).unwrap_or(&0.0) + shift)
    }

    /// Sets the slots of `at` that the rows need to what `values` give.
    pub fn evaluate(&self, values: &[f64], at: &mut [f64]) {
        at.iter_mut()
            .zip(self.spread(values))
            .for_each(|(slot, value)| *slot = value);
        match self.needed {
            Some(end) => self.block.run(self.places.len()..end, at),
            None => self
                .layout
                .rows
                .iter()
                .for_each(|&row| self.block.run_equation(row, at)),
        }
        self.block.spend(
            OPERATION / 4 * (self.places.len() + self.cost)
                + 8 * self.layout.pattern.below.items.len(),
        );
    }

    /// Sets the slots that [`evaluate`](Self::evaluate) left out.
    pub fn complete(&self, at: &mut [f64]) {
        self.block
            .run(self.needed.unwrap_or(self.places.len())..at.len(), at);
    }

    /// `values` after `factor` times a `step` measured in lengths.
    pub fn stepped(&self, values: &[f64], mut step: Vec<f64>, factor: f64) -> Vec<f64> {
        let parts = step.iter_mut().zip(values).zip(&self.strides);
        parts.for_each(|((step, value), stride)| *step = value + factor * *step * stride);
        step
    }

    /// The step that leads from `from` to `to`.
    pub fn step_between(&self, from: &[f64], to: &[f64]) -> Vec<f64> {
        from.iter()
            .zip(to)
            .zip(&self.strides)
            .map(|((from, to), stride)| (to - from) / stride)
            .collect()
    }

    /// Without `weights`, finds them.
    pub fn linearise(&self, at: &[f64], weights: Option<Vec<f64>>) -> Linearised {
        self.linearise_with(at, weights, |_, _, _| {})
    }

    /// Also calls `visit` with each row, unknown and unscaled slope.
    pub fn linearise_with(
        &self,
        at: &[f64],
        weights: Option<Vec<f64>>,
        mut visit: impl FnMut(usize, usize, f64),
    ) -> Linearised {
        let block = self.block;
        let Layout {
            rows,
            pattern,
            entries,
            ..
        } = &*self.layout;
        let mut weights = weights.unwrap_or_else(|| Vec::with_capacity(rows.len()));
        let mut idle = Vec::new();
        let mut jacobian = vec![0.0; pattern.rows.items.len()];
        for (index, ((&row, entries), range)) in rows
            .iter()
            .zip(entries.iter())
            .zip(pattern.rows.ranges())
            .enumerate()
        {
            let mut entries = entries.iter();
            let mut square = 0.0;
            block.each_slope(row, at, |input, slope| {
                visit(index, input, slope);
                square += (slope * block.scales[input]).powi(2);
                entries
                    .next()
                    .and_then(|&entry| jacobian.get_mut(entry as usize))
                    .into_iter()
                    .for_each(|entry| *entry += slope);
            });
            if weights.len() == index {
                // The floor keeps an equation that holds by construction from magnifying its rounding.
                let slope = square
                    .sqrt()
                    .max(1e-2 * block.solver.equations[row].slack / block.solver.tolerance);
                weights.push(if slope > 0.0 { 1.0 / slope } else { 1.0 });
                idle.extend(block.is_idle(row, square.sqrt()).then_some(index));
            }
            let own = jacobian[range.clone()]
                .iter_mut()
                .zip(&pattern.rows.items[range]);
            own.for_each(|(entry, &column)| {
                *entry *= weights[index] * self.strides[column as usize]
            });
        }
        block.spend(pattern.cost + OPERATION * self.cost);
        Linearised {
            jacobian,
            weights,
            idle,
        }
    }

    pub fn residuals(&self, at: &[f64], weights: &[f64]) -> Vec<f64> {
        self.layout
            .rows
            .iter()
            .zip(weights)
            .map(|(&row, weight)| self.block.residual(row, at) * weight)
            .collect()
    }

    /// `nearby` are the factors of a recent step, if there was one.
    pub fn freedom(&self, at: &[f64], nearby: Option<(&Factors, &[f64])>) -> Freedom {
        let Layout { rows, pattern, .. } = &*self.layout;
        let Linearised {
            mut jacobian,
            idle,
            weights,
        } = self.linearise(at, None);
        idle.iter()
            .for_each(|&index| jacobian[pattern.rows.range(index)].fill(0.0));
        // Implied equations go last, so that they never make another one look dependent.
        let live = (0..rows.len()).filter(|index| idle.binary_search(index).is_err());
        let is_implied = |index: &usize| self.block.solver.equations[rows[*index]].implied;
        let mut order = Vec::with_capacity(rows.len());
        order.extend(
            live.clone()
                .filter(|index| !is_implied(index))
                .chain(live.filter(is_implied)),
        );

        let is_regular = order.len() == pattern.columns && !self.block.is_spent() && {
            // Factors suit only rows that are scaled as theirs were.
            let with_nearby = nearby.is_some_and(|(factors, theirs)| {
                let mut rescaled = jacobian.clone();
                for (range, (own, theirs)) in pattern.rows.ranges().zip(weights.iter().zip(theirs))
                {
                    // A row that grew much could pass for one that is not weak.
                    let ratio = (theirs / own).min(2.0);
                    rescaled[range].iter_mut().for_each(|entry| *entry *= ratio);
                }
                pattern.is_regular(&rescaled, &order, Some(factors))
            });
            with_nearby || pattern.is_regular(&jacobian, &order, None)
        };
        let rank = if is_regular {
            Default::default()
        } else {
            pattern.rank(&jacobian, &order, self.block.budget.get())
        };
        self.block.spend(rank.work);
        let moves = |place: &(u32, f64)| {
            rank.free_direction
                .get(place.0 as usize)
                .is_some_and(|step| step.abs() > 1e-7)
        };
        let free = self
            .places
            .iter()
            .zip(self.block.unknowns)
            .filter(|(place, _)| moves(place));
        Freedom {
            count: rank.nullity,
            unknowns: free.map(|(_, &unknown)| unknown).collect(),
            dependent: rank
                .dependent_rows
                .iter()
                .map(|&index| rows[index])
                .collect(),
            idle: idle.iter().map(|&index| rows[index]).collect(),
        }
    }
}
