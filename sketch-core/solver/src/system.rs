//! Some of a block's equations, reduced by merging the unknowns that differ only by a constant.
//!
//! An equation `a = b + c` or `a = c` is solved exactly by substitution, in a union-find that keeps
//! offsets. Each set of merged unknowns is then one column of the Jacobian, and each other equation
//! one row. Rows and columns are scaled so that residuals and steps are both lengths.

use crate::block::{Block, IDLE_SHARE, OPERATION};
use crate::factors::Factors;
use crate::layout::{Layout, PINNED};
use crate::rank::Rank;
use std::sync::Arc;

/// The work charged for each entry of the factors, for the triangular solves of one step.
pub(super) const SOLVE_COST: usize = 8;

/// To suit earlier factors a row grows by at most this factor, or a weak one could pass for strong.
const MOST_RESCALING: f64 = 2.0;

/// A part of a null vector below this is rounding. The vector's free parts are from one to two.
const STILL: f64 = 1e-7;

/// Which of the equations that can merge unknowns do so.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Merge {
    None,
    /// Those that are the same at all values of the parameters.
    Steady,
    All,
}

/// The reduced equations. Its points are column values, which [`Self::scatter`] turns back into
/// unknowns.
pub(super) struct System<'a> {
    pub block: &'a Block<'a>,
    pub layout: Arc<Layout>,
    /// For each unknown: its column, and how far it stands from that column's value, or from zero
    /// if it is pinned.
    places: Vec<(u32, f64)>,
    /// For each column: the change of its value that moves its unknowns one unit of length, taken
    /// together.
    strides: Vec<f64>,
    /// The slots that the rows need end here, or are so few that each row is best worked out alone.
    needed: Option<usize>,
    /// Operations in all the rows.
    cost: usize,
}

/// The equations at one point, each scaled so that its residual is about the distance to where it
/// holds.
#[derive(Debug)]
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
struct OffsetSets(Vec<(usize, f64)>);

impl OffsetSets {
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
        merge: Merge,
    ) -> Self {
        let count = block.unknowns.len();
        let analysis = block.analysis;
        let (mut shifts, rows) = substitute(block, equations, pins, merge);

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
        let layout = layout_for(block, rows, &places, columns, merge);
        block.spend(OPERATION * (count + equations.len()));

        let mut strides = vec![0.0; columns];
        for ((column, _), scale) in places.iter_mut().zip(&block.scales) {
            if *column != PINNED {
                *column = layout.columns[*column as usize];
                strides[*column as usize] += 1.0 / (scale * scale);
            }
        }
        for stride in &mut strides {
            *stride = 1.0 / stride.sqrt();
        }
        let cost = layout
            .rows
            .iter()
            .map(|&row| analysis.steps[row].len() + 1)
            .sum();
        let has_mergeable_row = layout.rows.iter().any(|&row| analysis.is_mergeable[row]);
        let end = if has_mergeable_row {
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
        for (&(column, shift), value) in self.places.iter().zip(x) {
            if column == PINNED {
                continue;
            }
            let (mean, count) = &mut means[column as usize];
            *count += 1.0;
            *mean += (value - shift - *mean) / *count;
        }
        means.into_iter().map(|(mean, _)| mean).collect()
    }

    /// The unknowns that column values give.
    pub fn scatter(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        self.places
            .iter()
            .map(|&(column, shift)| values.get(column as usize).unwrap_or(&0.0) + shift)
    }

    /// Sets the slots of `at` that the rows need to what `values` give.
    pub fn evaluate(&self, values: &[f64], at: &mut [f64]) {
        at.iter_mut()
            .zip(self.scatter(values))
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
                + SOLVE_COST * self.layout.pattern.below.items.len(),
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

    /// The scaled Jacobian at `at`. Without `weights`, it scales each row to length one.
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
        let each_row = rows.iter().zip(entries.iter()).zip(pattern.rows.ranges());
        for (index, ((&row, entries), range)) in each_row.enumerate() {
            let mut entries = entries.iter();
            let mut square = 0.0;
            block.each_partial(row, at, |input, slope| {
                visit(index, input, slope);
                square += (slope * block.scales[input]).powi(2);
                // A pinned unknown's entry lies past the end.
                if let Some(&entry) = entries.next()
                    && let Some(entry) = jacobian.get_mut(entry as usize)
                {
                    *entry += slope;
                }
            });
            if weights.len() == index {
                // The floor keeps an equation that holds by construction from magnifying its
                // rounding.
                let slack = block.context.equations[row].slack;
                let floor = IDLE_SHARE * slack / block.context.tolerance;
                let slope = square.sqrt().max(floor);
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

    /// The residual of each row, times its weight.
    pub fn residuals(&self, at: &[f64], weights: &[f64]) -> Vec<f64> {
        self.layout
            .rows
            .iter()
            .zip(weights)
            .map(|(&row, weight)| self.block.residual(row, at) * weight)
            .collect()
    }

    /// What the rank of the Jacobian at `at` says. `nearby` are the factors and the weights of a
    /// recent step, if there was one.
    pub fn freedom(&self, at: &[f64], nearby: Option<(&Factors, &[f64])>) -> Freedom {
        let Layout { rows, pattern, .. } = &*self.layout;
        let Linearised {
            mut jacobian,
            idle,
            weights,
        } = self.linearise(at, None);
        for &index in &idle {
            jacobian[pattern.rows.range(index)].fill(0.0);
        }
        // Implied equations go last, so that they never make another one look dependent.
        let live = (0..rows.len()).filter(|index| idle.binary_search(index).is_err());
        let is_implied = |index: &usize| self.block.context.equations[rows[*index]].implied;
        let mut order = Vec::with_capacity(rows.len());
        order.extend(
            live.clone()
                .filter(|index| !is_implied(index))
                .chain(live.filter(is_implied)),
        );

        let is_nonsingular = order.len() == pattern.columns && !self.block.is_spent() && {
            // Factors suit only rows that are scaled as theirs were.
            let with_nearby = nearby.is_some_and(|(factors, theirs)| {
                let mut rescaled = jacobian.clone();
                for (range, (own, theirs)) in pattern.rows.ranges().zip(weights.iter().zip(theirs))
                {
                    let ratio = (theirs / own).min(MOST_RESCALING);
                    rescaled[range].iter_mut().for_each(|entry| *entry *= ratio);
                }
                pattern.is_nonsingular(&rescaled, &order, Some(factors))
            });
            with_nearby || pattern.is_nonsingular(&jacobian, &order, None)
        };
        let rank = if is_nonsingular {
            Rank::default()
        } else {
            pattern.rank(&jacobian, &order, self.block.budget.get())
        };
        self.block.spend(rank.work);
        let moves = |place: &(u32, f64)| {
            rank.free_direction
                .get(place.0 as usize)
                .is_some_and(|step| step.abs() > STILL)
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

/// Applies `pins`, and as far as `merge` allows, each equation that only relates two unknowns by a
/// constant. Gives the sets that result and the equations that are left.
fn substitute(
    block: &Block,
    equations: &[usize],
    pins: &[(usize, f64)],
    merge: Merge,
) -> (OffsetSets, Vec<usize>) {
    let zero = block.unknowns.len();
    let mut sets = OffsetSets((0..=zero).map(|member| (member, 0.0)).collect());
    for &(unknown, value) in pins {
        sets.join(unknown, zero, value);
    }
    let mut rows = Vec::with_capacity(equations.len());
    let mut origin = Vec::new();
    for &equation in equations {
        if block.analysis.is_mergeable[equation]
            && (merge == Merge::All
                || merge == Merge::Steady && !block.follows_parameters(equation))
            && !block.context.equations[equation].implied
            && let Some((a, b, shift)) = block.as_shift(equation, &mut origin)
            && b.is_none_or(|b| block.scales[a] == block.scales[b])
            && sets.join(a, b.unwrap_or(zero), shift)
        {
            continue;
        }
        rows.push(equation);
    }
    (sets, rows)
}

/// The block's first layout if it has these rows and sets, or else a new one.
fn layout_for(
    block: &Block,
    rows: Vec<usize>,
    places: &[(u32, f64)],
    columns: usize,
    merge: Merge,
) -> Arc<Layout> {
    let first = &block.analysis.blocks.layouts[block.index][usize::from(merge == Merge::Steady)];
    let sets = || places.iter().map(|place| place.0);
    if let Some(first) = first.get()
        && first.rows == rows
        && sets().eq(first.sets.iter().copied())
    {
        return first.clone();
    }
    let inputs = &block.analysis.inputs;
    let lay_out = |rows, most| Layout::new(rows, sets().collect(), columns, inputs, most);
    // What is too large is left without rows, and the spent budget discards whatever comes of that.
    let layout = Arc::new(lay_out(rows, block.most_entries).unwrap_or_else(|| {
        block.spend(usize::MAX / 2);
        lay_out(Vec::new(), 0).expect("no rows make no entries")
    }));
    first.get_or_init(|| layout.clone());
    layout
}
