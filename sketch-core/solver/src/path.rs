//! Follows a solution that has no freedom to other values of the tape's parameters, so that it stays
//! on its branch.
//!
//! The method is Euler-Newton continuation along the straight line between the two sets of values.
//! The factors at the last station predict each step, and Newton's method corrects it. Each step is
//! as long as the way that the solution moves allows:
//!
//! - The corrections must shrink quickly, and no extent, equation or angle may turn far.
//! - The Jacobians J and K at its ends must be so alike that no mean of them is singular, which holds
//!   if the spectral radius of I - J⁺K is below one. A flat triangle can flip while its sides hardly
//!   turn, but that changes the sign of an eigenvalue.
//! - That radius is only estimated. So in a small block, the determinant of JᵀK must be positive too.

use crate::block::{Block, OPERATION};
use crate::descent::{Aim, largest};
use crate::factors::Factors;
use crate::op::{Op, OpKind};

use crate::solver::Solver;
use crate::sparse::LEAST_DAMPING;
use crate::system::{Linearised, Merge, System};
use crate::tape::Givens;
use sketch_base::collections::least;
use sketch_base::number::{Random, dot};

/// The most that an extent, an equation's gradient or an angle turns in one step: 30 degrees.
const LONGEST_TURN: f64 = 0.52;

/// Each correction may be at most this share of the move before it.
const CONTRACTION: f64 = 0.3;

/// The largest spectral radius that a step may have. It lets a shape turn as far as an extent may.
const MOST_CHANGE: f64 = 0.6;

/// The power method estimates it. Its first few steps bring out a direction that the start all but
/// lacks. After them it goes on only while the estimate rises by this much.
const FEWEST_POWER_STEPS: usize = 4;
const MOST_POWER_STEPS: usize = 10;
const RISING: f64 = 0.03;

/// A block of at most so many unknowns also has the sign of a determinant checked.
const LARGEST_DENSE: usize = 32;

/// A station is reached when the next correction would be below this share of the prediction. Beside
/// a nearly singular solution, so rough a station may lead nowhere, and the way is walked again with
/// the second share.
const REACHED: [f64; 2] = [0.03, 1e-4];

/// A step aims at this share of what is allowed, so that few are refused.
const AIM: f64 = 0.85;

/// The most that a stride grows after a success.
const MOST_GROWTH: f64 = 4.0;

/// The strain of a step that gives no measure of how much too long it was.
const FAR_TOO_LONG: f64 = 4.0;

/// A way that takes more tries, or shorter steps, has a kink or passes a singular solution.
const MOST_TRIES: usize = 400;
const SHORTEST_STRIDE: f64 = 1e-8;

/// A row whose square is below this has no direction to speak of. Rows have length one, before
/// their pinned unknowns are left out.
const FAINT: f64 = 1e-6;

/// A solution that has no freedom, ready to be followed.
#[derive(Debug)]
pub struct Path {
    solver: Solver,
    /// That of each block that has unknowns.
    starts: Vec<Station>,
}

/// One block's solution on the way.
#[derive(Debug)]
struct Station {
    /// Column values.
    values: Vec<f64>,
    /// Every slot.
    at: Vec<f64>,
    model: Linearised,
    factors: Factors,
}

/// How far the angles that `ops` use have turned between two sets of values, as a share of what is
/// allowed. A whole turn would otherwise pass for none.
fn strain_of_angles(ops: &[Op], before: &[f64], after: &[f64]) -> f64 {
    let angles = ops.iter().filter_map(Op::periodic_operand);
    let turns = angles.map(|angle| (after[angle] - before[angle]).abs());
    turns.fold(0.0, f64::max) / LONGEST_TURN
}

/// The same for the angle between two vectors, by its chord.
fn strain_between(before: &[f64], after: &[f64]) -> f64 {
    let cosine = dot(before, after) / (dot(before, before) * dot(after, after)).sqrt();
    match cosine.is_nan() {
        true => FAR_TOO_LONG,
        false => (2.0 - 2.0 * cosine).max(0.0).sqrt() / LONGEST_TURN,
    }
}

/// Whether the determinant of a square matrix is negative, by Gaussian elimination with pivoting.
fn has_negative_determinant(mut rows: Vec<Vec<f64>>) -> bool {
    let mut is_negative = false;
    for column in 0..rows.len() {
        let largest = least(column..rows.len(), |&row| -rows[row][column].abs()).unwrap_or(column);
        rows.swap(column, largest);
        let (above, below) = rows.split_at_mut(column + 1);
        let pivot = &above[column];
        is_negative ^= (largest != column) != (pivot[column] < 0.0);
        for row in below.iter_mut().filter(|row| row[column] != 0.0) {
            let factor = row[column] / pivot[column];
            row.iter_mut()
                .zip(pivot)
                .for_each(|(own, pivot)| *own -= factor * pivot);
        }
    }
    is_negative
}

impl Givens {
    /// The value of each operation, at this `share` of the way to `parameters`.
    fn on_the_way(&self, parameters: &[f64], share: f64) -> Vec<f64> {
        let mut values = self.values.clone();
        for &(index, op) in &self.parameters {
            let (from, to) = (values[op as usize], parameters[index]);
            values[op as usize] = if share == 1.0 {
                to
            } else {
                from + (to - from) * share
            };
        }
        for (index, op) in self.ops.iter().enumerate() {
            values[index] = op.apply(&values);
        }
        values
    }
}

impl System<'_> {
    fn station(&self, values: Vec<f64>, at: Vec<f64>) -> Station {
        let model = self.linearise(&at, None);
        let factors = self.layout.pattern.factor(&model.jacobian, LEAST_DAMPING);
        Station {
            values,
            at,
            model,
            factors,
        }
    }

    /// The move from `at` to the solution, as the factors of `station` have it.
    fn newton_step(&self, station: &Station, at: &[f64]) -> Vec<f64> {
        let Station { model, factors, .. } = station;
        let residuals = self.residuals(at, &model.weights);
        self.layout
            .pattern
            .least_squares(factors, &model.jacobian, &residuals)
    }

    /// The slots of `at`, with other values of the givens.
    fn with_givens(&self, at: &[f64], givens: &[f64]) -> Vec<f64> {
        let analysis = self.block.analysis;
        let sources = &analysis.blocks.sources[analysis.blocks.programs.range(self.block.index)];
        let mut at = at.to_vec();
        for (slot, op) in self.block.program.iter().enumerate() {
            if op.kind == OpKind::Given {
                let recorded = analysis.structure.ops[sources[slot] as usize];
                at[slot] = givens[recorded.operands[2] as usize];
            }
        }
        at
    }

    /// The most that an extent or an equation has turned between two stations.
    fn strain_of_shape(&self, here: &Station, there: &Station) -> f64 {
        let analysis = self.block.analysis;
        let mut strain = strain_of_angles(self.block.program, &here.at, &there.at);
        for &extent in &analysis.blocks.extents[self.block.index] {
            let [x, y] = analysis.extents[extent];
            let vector = |at: &[f64]| [at[x as usize], at[y as usize]];
            strain = strain.max(strain_between(&vector(&here.at), &vector(&there.at)));
        }
        for range in self.layout.pattern.rows.ranges() {
            let (before, after) = (
                &here.model.jacobian[range.clone()],
                &there.model.jacobian[range],
            );
            if dot(before, before).min(dot(after, after)) > FAINT {
                strain = strain.max(strain_between(before, after));
            }
        }
        strain
    }

    /// Whether a small block has surely passed a singular solution between two stations.
    fn has_flipped(&self, here: &Station, there: &Station) -> bool {
        let (rows, size) = (&self.layout.pattern.rows, here.values.len());
        if size > LARGEST_DENSE {
            return false;
        }
        let mut product = vec![vec![0.0; size]; size];
        for range in rows.ranges() {
            for (i, j) in range
                .clone()
                .flat_map(|i| range.clone().map(move |j| (i, j)))
            {
                product[rows.items[i] as usize][rows.items[j] as usize] +=
                    here.model.jacobian[i] * there.model.jacobian[j];
            }
        }
        has_negative_determinant(product)
    }

    /// How much the Jacobian has changed between two stations, by the power method.
    fn strain_of_jacobian(&self, here: &Station, there: &Station) -> f64 {
        let pattern = &self.layout.pattern;
        let undo = |rows: &[f64]| pattern.least_squares(&here.factors, &here.model.jacobian, rows);
        // A random right-hand side gives mostly the weakest directions, in which alone a sign can change.
        let random = &mut Random(4);
        let mut vector = undo(&Vec::from_iter(
            self.layout.rows.iter().map(|_| random.between(-1.0, 1.0)),
        ));
        let (mut growth, mut earlier) = (0.0, 0.0);
        for step in 1..=MOST_POWER_STEPS {
            let before = largest(&vector);
            let image = undo(&pattern.times(&there.model.jacobian, &vector));
            vector
                .iter_mut()
                .zip(image)
                .for_each(|(own, image)| *own -= image);
            earlier = growth;
            growth = if before > 0.0 {
                largest(&vector) / before
            } else {
                0.0
            };
            if step >= FEWEST_POWER_STEPS && growth < earlier + RISING {
                break;
            }
        }
        // The matrix is far from normal, so one estimate alone may dip.
        (growth.max(earlier) / MOST_CHANGE).min(FAR_TOO_LONG)
    }

    /// The station at other values of the givens, and the step's *strain*: its length as a share of
    /// the longest that is safe. If that is over one, only the strain.
    fn advance(&self, here: &Station, givens: &[f64], reached: f64) -> Result<(Station, f64), f64> {
        let allowed = |strain: f64| match strain {
            ..=1.0 => Ok(strain),
            _ if strain.is_finite() => Err(strain),
            _ => Err(FAR_TOO_LONG),
        };
        let mut at = self.with_givens(&here.at, givens);
        self.evaluate(&here.values, &mut at);
        let mut strain = allowed(strain_of_angles(self.block.program, &here.at, &at))?;

        let mut step = self.newton_step(here, &at);
        let mut values = here.values.clone();
        let reached = (reached * largest(&step)).max(self.block.context.tolerance);
        if !reached.is_finite() {
            return Err(FAR_TOO_LONG);
        }
        loop {
            let length = largest(&step);
            values = self.stepped(&values, step, -1.0);
            self.evaluate(&values, &mut at);
            let mut there = self.station(values, at);
            step = self.newton_step(&there, &there.at);
            let correction = largest(&step);
            if correction <= reached {
                self.complete(&mut there.at);
                let strain = allowed(strain.max(self.strain_of_shape(here, &there)))?;
                if self.has_flipped(here, &there) {
                    return Err(FAR_TOO_LONG);
                }
                let strain = allowed(strain.max(self.strain_of_jacobian(here, &there)))?;
                return Ok((there, strain));
            }
            strain = strain.max(
                allowed(correction / length / CONTRACTION)
                    .map_err(|strain| strain.min(FAR_TOO_LONG))?,
            );
            (values, at) = (there.values, there.at);
        }
    }
}

fn moving_blocks(solver: &Solver, budget: usize) -> Vec<Block<'_>> {
    solver
        .blocks_within(budget)
        .filter(|block| !block.unknowns.is_empty())
        .collect()
}

impl Path {
    /// `solver` must be at a solution that has no freedom. `None` if an equation holds numbers fixed, or
    /// if a factorisation takes more than `budget`.
    pub fn new(solver: Solver, budget: usize) -> Option<Self> {
        if !solver.analysis.held.items.is_empty() {
            return None;
        }
        let start = |block: &Block| {
            let system = System::new(block, block.equations, &[], Merge::Steady);
            block.spend(system.layout.pattern.cost);
            (!block.is_spent())
                .then(|| system.station(system.gather(&block.start), block.start.clone()))
        };
        let starts = moving_blocks(&solver, budget)
            .iter()
            .map(start)
            .collect::<Option<_>>()?;
        Some(Self { solver, starts })
    }

    /// The unknowns at other values of the tape's parameters. `None` if the way there is not smooth, or takes more than `budget`.
    ///
    /// The tape is true only while what made it takes the same branches, so the caller must check
    /// the result.
    pub fn follow(&self, parameters: &[f64], budget: &mut usize) -> Option<Vec<f64>> {
        let mut blocks = moving_blocks(&self.solver, *budget);
        let ends = REACHED
            .into_iter()
            .find_map(|reached| self.walk(&blocks, parameters, reached, *budget));
        let x = ends.map(|ends| self.arrive(&mut blocks, ends));
        *budget = budget.saturating_sub(spent_by(&blocks));
        x
    }

    /// The stations at the end of the way. The blocks take each step together, so that the givens are worked out once.
    fn walk(
        &self,
        blocks: &[Block],
        parameters: &[f64],
        reached: f64,
        budget: usize,
    ) -> Option<Vec<Station>> {
        let systems: Vec<System> = blocks
            .iter()
            .map(|block| System::new(block, block.equations, &[], Merge::Steady))
            .collect();
        let mut latest: Option<Vec<Station>> = None;
        let mut givens = self.solver.givens.values.clone();
        let (mut done, mut stride) = (0.0, 1.0);
        for _ in 0..MOST_TRIES {
            if stride < SHORTEST_STRIDE || spent_by(blocks) > budget {
                break;
            }
            blocks.first()?.spend(OPERATION * givens.len());
            let next = f64::min(done + stride, 1.0);
            let ahead = self.solver.givens.on_the_way(parameters, next);
            let mut strain = strain_of_angles(&self.solver.givens.ops, &givens, &ahead);
            let mut stations = Vec::with_capacity(systems.len());
            for (system, here) in systems.iter().zip(latest.as_ref().unwrap_or(&self.starts)) {
                if strain > 1.0 {
                    break;
                }
                match system.advance(here, &ahead, reached) {
                    Ok((there, own)) => {
                        stations.push(there);
                        strain = strain.max(own);
                    }
                    Err(own) => strain = own,
                }
            }
            stride = (next - done) * (AIM / strain).min(MOST_GROWTH);
            if strain <= 1.0 {
                (latest, givens, done) = (Some(stations), ahead, next);
            }
            if done == 1.0 {
                return latest;
            }
        }
        None
    }

    /// Solves each block from where its walk has ended. Merging makes exact what can be.
    fn arrive(&self, blocks: &mut [Block], ends: Vec<Station>) -> Vec<f64> {
        let mut x = self.solver.x();
        for (block, end) in blocks.iter_mut().zip(ends) {
            block.start = end.at;
            let system = System::new(block, block.equations, &[], Merge::All);
            let descent = system.descend(system.gather(&block.start), Aim::near_solution());
            for (&unknown, &value) in block.unknowns.iter().zip(&descent.at) {
                x[unknown as usize] = value;
            }
        }
        x
    }
}

fn spent_by(blocks: &[Block]) -> usize {
    blocks
        .iter()
        .fold(0, |total, block| total.saturating_add(block.spent.get()))
}
