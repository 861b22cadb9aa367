//! The solver as its callers see it: it shares the blocks among threads and gathers their results.

use crate::analysis::{Analysis, Structure};
use crate::attempts::{Miss, Solution};
use crate::block::{Block, Context, OPERATION, furthest_move};
use crate::conflict::Failure;
use crate::problem::{ACCEPTED, Care, Equation, Extent, NEGLIGIBLE, Problem};
use crate::system::{Freedom, Merge, System};
use crate::tape::{Givens, Tape, Traced};
use sketch_base::collections::Lists;
use sketch_base::threads;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Below this many operations, a second thread takes about as long to start as it saves.
const WORTH_A_THREAD: usize = 4_000;

/// The work charged for recording and analysing one operation.
const SETUP_COST: usize = 4 * OPERATION;

/// The effort of explaining is divided among at most this many blocks, so that each share stays
/// large enough to be of use.
const MOST_SHARES: usize = 20;

/// Explaining gives up at this multiple of its effort. Each block may spend its share twice: to
/// shrink its conflict, and to measure it.
const EFFORT_OVERRUN: usize = 4;

/// Where a solve ended.
#[derive(Debug)]
pub struct Outcome {
    /// The solution; in a block that failed, the nearest miss.
    pub x: Vec<f64>,
    /// The blocks that failed.
    misses: Vec<(usize, Miss)>,
    /// The diagnosis of each block, where the solve made one.
    freedoms: Vec<Option<Freedom>>,
}

impl Outcome {
    /// Whether every block was solved.
    pub fn is_solved(&self) -> bool {
        self.misses.is_empty()
    }
}

/// What the rank of the Jacobian says about a solution.
#[derive(Debug)]
pub struct Diagnosis {
    /// The degrees of freedom that are left.
    pub dof: usize,
    /// Whether each unknown can still move.
    pub free: Vec<bool>,
    /// What each equation adds to those before it.
    pub roles: Vec<Role>,
}

/// What an equation adds to those before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// It takes away a degree of freedom.
    Needed,
    /// It follows from other equations.
    Dependent,
    /// No unknown changes it.
    Idle,
}

/// Equations, at the point where they were recorded or to which they have been moved.
#[derive(Debug)]
pub struct Solver {
    /// The equations of the [`Problem`].
    pub equations: Vec<Equation>,
    /// The blocks, which a later solver of the same operations can use again.
    pub analysis: Arc<Analysis>,
    /// What each operation of the tape gives here.
    values: Vec<f64>,
    pub(crate) givens: Givens,
    /// What is known of the blocks' diagnoses here.
    freedoms: Vec<Option<Freedom>>,
    is_radius: Vec<bool>,
    scales: Vec<f64>,
    size: f64,
    tolerance: f64,
}

impl Solver {
    /// `earlier` is used again if it is of the same operations. Here and below, `None` says that
    /// the work is more than `budget` has left.
    pub fn new(
        mut tape: Tape,
        problem: Problem,
        earlier: Option<Arc<Analysis>>,
        budget: &mut usize,
    ) -> Option<Self> {
        *budget = budget.checked_sub(tape.ops.len().saturating_mul(SETUP_COST))?;
        let Problem {
            equations,
            extents,
            scales,
            size,
            tolerance,
        } = problem;
        let residuals = equations
            .iter()
            .map(|equation| tape.index(equation.residual))
            .collect();
        let mut held = Lists::with_capacity(equations.len(), 0);
        for equation in &equations {
            held.items
                .extend(equation.held.iter().map(|&number| tape.index(number)));
            held.close();
        }
        let is_radius = extents
            .iter()
            .map(|extent| matches!(extent, Extent::Radius(_)))
            .collect();
        let extents = extents
            .iter()
            .map(Extent::parts)
            .map(|[x, y]| [tape.index(x), tape.index(y)])
            .collect();
        let structure = Structure {
            ops: tape.ops,
            unknowns: tape.unknowns,
            residuals,
            extents,
            held,
        };
        let analysis = match earlier.filter(|earlier| earlier.structure == structure) {
            Some(earlier) => earlier,
            None => Arc::new(Analysis::new(structure, *budget / SETUP_COST)?),
        };
        Some(Self {
            equations,
            analysis,
            values: tape.values,
            givens: tape.givens,
            freedoms: Vec::new(),
            is_radius,
            scales,
            size,
            tolerance,
        })
    }

    fn context(&self) -> Context<'_> {
        Context {
            equations: &self.equations,
            analysis: &self.analysis,
            values: &self.values,
            is_radius: &self.is_radius,
            scales: &self.scales,
            size: self.size,
            tolerance: self.tolerance,
        }
    }

    pub(crate) fn blocks(&self) -> impl Iterator<Item = Block<'_>> {
        self.blocks_within(usize::MAX)
    }

    pub(crate) fn blocks_within(&self, budget: usize) -> impl Iterator<Item = Block<'_>> {
        (0..self.analysis.blocks.len()).map(move |index| Block::new(self.context(), index, budget))
    }

    /// What `work` gives for each of some blocks, in order. No block knows of another, and each may
    /// spend the whole budget, so threads change nothing.
    fn for_blocks<R: Send>(
        &self,
        indices: &[usize],
        budget: &mut usize,
        work: impl Fn(&Block) -> R + Sync,
    ) -> Option<Vec<R>> {
        let spent = AtomicUsize::new(0);
        let allowed = *budget;
        let run = |place: usize| {
            let block = (spent.load(Ordering::Relaxed) <= allowed)
                .then(|| Block::new(self.context(), indices[place], allowed))?;
            let result = (!block.is_spent()).then(|| work(&block));
            spent.update(Ordering::Relaxed, Ordering::Relaxed, |spent| {
                spent.saturating_add(block.spent.get())
            });
            result
        };
        let sizes = indices
            .iter()
            .map(|&index| self.analysis.blocks.programs[index].len());
        // The largest block occupies one thread, so only the rest can gain from more.
        let shareable = sizes.clone().sum::<usize>() - sizes.max().unwrap_or(0);
        let results = if shareable >= WORTH_A_THREAD {
            threads::map(indices.len(), run).into_iter().collect()
        } else {
            (0..indices.len()).map(run).collect()
        };
        *budget = allowed.checked_sub(spent.into_inner())?;
        results
    }

    /// The unknowns.
    pub fn x(&self) -> Vec<f64> {
        self.analysis
            .structure
            .unknowns
            .iter()
            .map(|&op| self.values[op as usize])
            .collect()
    }

    /// The value here of a number that was recorded.
    #[inline]
    pub fn value(&self, number: Traced) -> f64 {
        number.among(&self.values)
    }

    /// Runs the tape again at a solution. A `tolerance` that is tighter than before is taken over.
    pub fn move_to(&mut self, outcome: Outcome, tolerance: f64) {
        let Structure { ops, unknowns, .. } = &self.analysis.structure;
        for (&op, value) in unknowns.iter().zip(outcome.x) {
            self.values[op as usize] = value;
        }
        for (index, op) in ops.iter().enumerate() {
            self.values[index] = op.apply(&self.values);
        }
        self.freedoms = outcome.freedoms;
        let share = (tolerance / self.tolerance).min(1.0);
        for equation in &mut self.equations {
            equation.slack *= share;
        }
        self.tolerance *= share;
    }

    fn block_holds(&self, index: usize, share: f64) -> bool {
        let equations = &self.analysis.blocks.equations[index];
        let residuals = &self.analysis.structure.residuals;
        // Most residuals are settled without a slope, which would take the block's own slots.
        let is_within_slack =
            |&e: &usize| self.values[residuals[e] as usize].abs() <= self.equations[e].slack;
        equations.iter().all(is_within_slack) || {
            let block = Block::new(self.context(), index, usize::MAX);
            block.holds(equations, &block.start, share)
        }
    }

    /// Whether every equation holds, within `share` of the tolerance.
    pub fn holds(&self, share: f64) -> bool {
        (0..self.analysis.blocks.len()).all(|index| self.block_holds(index, share))
    }

    /// The direction in which each equation changes fastest. It turns round where a solution
    /// changes branch.
    pub fn normals(&self) -> Lists<f64> {
        let mut normals = Lists::default();
        for block in self.blocks() {
            for &equation in block.equations {
                let first = normals.items.len();
                block.each_partial(equation, &block.start, |input, slope| {
                    normals.items.push(slope * block.scales[input])
                });
                let squares = normals.items[first..].iter().map(|part| part * part);
                let norm = squares.sum::<f64>().sqrt();
                if block.is_idle(equation, norm) {
                    normals.items.truncate(first);
                }
                for part in &mut normals.items[first..] {
                    *part /= norm;
                }
                normals.close();
            }
        }
        normals
    }

    /// The equations that do not hold.
    pub fn unsatisfied(&self) -> Vec<usize> {
        let failing = |block: Block| {
            block
                .equations
                .iter()
                .copied()
                .filter(|&e| !block.holds(&[e], &block.start, ACCEPTED))
                .collect::<Vec<_>>()
        };
        self.blocks().flat_map(failing).collect()
    }

    /// The furthest that an unknown is from `x`, as a share of the tolerance.
    pub fn moved(&self, x: &[f64]) -> f64 {
        furthest_move(&self.x(), x, &self.scales) / self.tolerance
    }

    /// Solves each block, and moves what stays free towards `home`. `None` if `budget` runs out.
    pub fn solve(&self, home: Option<&[f64]>, care: Care, budget: &mut usize) -> Option<Outcome> {
        let blocks = &self.analysis.blocks;
        let all = Vec::from_iter(0..blocks.len());
        let results = self.for_blocks(&all, budget, |block| solve_block(block, home, care))?;

        let mut outcome = Outcome {
            x: self.x(),
            misses: Vec::new(),
            freedoms: Vec::with_capacity(results.len()),
        };
        for (index, result) in results.into_iter().enumerate() {
            let mut put = |x: &[f64]| {
                for (&unknown, &value) in blocks.unknowns[index].iter().zip(x) {
                    outcome.x[unknown as usize] = value;
                }
            };
            match result {
                Ok(Solution { x, freedom }) => {
                    put(&x);
                    outcome.freedoms.push(freedom);
                }
                Err(miss) => {
                    if !miss.collapsed && miss.x.iter().all(|x| x.is_finite()) {
                        put(&miss.x);
                    }
                    outcome.misses.push((index, miss));
                    outcome.freedoms.push(None);
                }
            }
        }
        Some(outcome)
    }

    /// Says why each block of `outcome` failed, which takes many solves. The blocks share about
    /// `effort`.
    pub fn explain(&self, outcome: Outcome, effort: usize) -> Option<Vec<Failure>> {
        let (indices, misses): (Vec<usize>, Vec<Miss>) = outcome.misses.into_iter().unzip();
        let mut budget = effort.saturating_mul(EFFORT_OVERRUN);
        let share = effort / indices.len().clamp(1, MOST_SHARES);
        self.for_blocks(&indices, &mut budget, |block| {
            let place = indices.partition_point(|&index| index < block.index);
            block.explain(misses[place].clone(), share)
        })
    }

    /// Finds what is free and what is redundant. `None` if `budget` runs out.
    pub fn diagnose(&self, mut budget: usize) -> Option<Diagnosis> {
        let is_missing = |&index: &usize| self.freedoms.get(index).is_none_or(Option::is_none);
        let missing: Vec<usize> = (0..self.analysis.blocks.len()).filter(is_missing).collect();
        let freedoms = self.for_blocks(&missing, &mut budget, |block| {
            System::new(block, block.equations, &[], Merge::All).freedom(&block.start, None)
        })?;
        let count = self.scales.len();
        let bound = &self.analysis.blocks.unknowns.items;
        let mut dof = count - bound.len();
        let mut free = vec![true; count];
        let mut roles = vec![Role::Needed; self.equations.len()];
        for &unknown in bound {
            free[unknown as usize] = false;
        }
        for freedom in freedoms.iter().chain(self.freedoms.iter().flatten()) {
            dof += freedom.count;
            for &unknown in &freedom.unknowns {
                free[unknown as usize] = true;
            }
            for &equation in &freedom.dependent {
                roles[equation] = Role::Dependent;
            }
            for &equation in &freedom.idle {
                roles[equation] = Role::Idle;
            }
        }
        Some(Diagnosis { dof, free, roles })
    }
}

/// Solves one block, unless it holds already and is where `home` wants it.
fn solve_block(block: &Block, home: Option<&[f64]>, care: Care) -> Result<Solution, Miss> {
    let own_part =
        |all: &[f64]| -> Vec<f64> { block.unknowns.iter().map(|&u| all[u as usize]).collect() };
    let home = home.map(own_part);
    let x = block.x(&block.start);
    let is_home = home.as_ref().is_none_or(|home| home == x);
    if is_home && block.holds(block.equations, &block.start, NEGLIGIBLE) {
        return Ok(Solution {
            x: x.into(),
            freedom: None,
        });
    }
    block.solve(block.equations, home.as_deref(), care)
}
