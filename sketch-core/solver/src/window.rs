//! Solves a few new equations in a large block whose other equations hold already.
//!
//! The unknowns nearest the new equations are cut out with the equations that touch them, as a
//! problem of their own in which the rest are constants. A move dies away with the distance from its
//! cause, or else it stops at a pin. So the window is wide enough if those at its rim stay where they
//! are, and otherwise it is widened.

use crate::analysis::{Analysis, Structure};
use crate::block::{Block, Context, OPERATION};
use crate::op::{Op, OpKind};
use crate::problem::{ACCEPTED, Care};
use sketch_base::collections::{Lists, Map, Set};

/// The unknowns in the first window, and the factor by which the next is wider.
const FIRST_WIDTH: usize = 64;
const WIDENING: usize = 2;

/// A window with more than one part in so many of its block's unknowns would save little.
const WIDEST: usize = 4;

/// The work charged for cutting out and analysing one operation.
const CUTTING_COST: usize = 8 * OPERATION;

pub(super) struct Windows<'a> {
    block: &'a Block<'a>,
    /// For each unknown, the equations that use it, and the extents.
    equations: Lists<usize>,
    extents: Lists<usize>,
    active: Set<usize>,
    is_pinned: Vec<bool>,
    /// The width that was enough last time.
    width: usize,
}

/// The unknowns that may move, the nearest first, and the equations that touch them.
#[derive(Default)]
struct Window {
    unknowns: Vec<usize>,
    equations: Vec<usize>,
    /// Whether its equations have other unknowns that could move.
    has_rim: bool,
}

/// A tape of some of a block's slots, as it is written.
struct Cutting<'a> {
    block: &'a Block<'a>,
    x: &'a [f64],
    ops: Vec<Op>,
    values: Vec<f64>,
    /// The new operation of each slot that depends on the window's unknowns.
    moving: Map<u32, u32>,
    /// The value of each other slot that has been worked out.
    still: Map<u32, f64>,
}

impl Cutting<'_> {
    fn leaf(&mut self, kind: OpKind, value: f64) -> u32 {
        let own = self.ops.len() as u32;
        self.ops.push(Op {
            kind,
            operands: [own; 4],
        });
        self.values.push(value);
        own
    }

    /// The value of a slot that does not move.
    fn constant(&self, slot: u32) -> f64 {
        let given = self.x.get(slot as usize).or(self.still.get(&slot));
        given.copied().unwrap_or(self.block.start[slot as usize])
    }

    /// As on any tape, each use of a constant gets an operation of its own.
    fn op_of(&mut self, slot: u32) -> u32 {
        match self.moving.get(&slot) {
            Some(&op) => op,
            None => self.leaf(OpKind::Constant, self.constant(slot)),
        }
    }

    /// Copies the operations of an equation or an extent.
    fn copy(&mut self, slice: usize) {
        for &slot in &self.block.analysis.steps[slice] {
            let op = self.block.program[slot as usize];
            if self.moving.contains_key(&slot) {
                continue;
            }
            if !op
                .operands()
                .iter()
                .any(|operand| self.moving.contains_key(operand))
            {
                let values = op.operands.map(|operand| self.constant(operand));
                self.still.insert(
                    slot,
                    Op {
                        operands: [0, 1, 2, 3],
                        ..op
                    }
                    .apply(&values),
                );
                continue;
            }
            let mut operands = [self.op_of(op.operands[0]); 4];
            for (own, &operand) in operands.iter_mut().zip(op.operands()).skip(1) {
                *own = self.op_of(operand);
            }
            let op = Op { operands, ..op };
            self.moving.insert(slot, self.ops.len() as u32);
            self.values.push(op.apply(&self.values));
            self.ops.push(op);
        }
    }
}

impl<'a> Windows<'a> {
    /// `active` are the equations that hold so far.
    pub fn new(block: &'a Block<'a>, active: &[usize]) -> Self {
        let analysis = block.analysis;
        let count = block.unknowns.len();
        let users = |items: &[usize], first_slice: usize| {
            let inputs = |&item: &usize| {
                analysis.inputs[first_slice + item]
                    .iter()
                    .map(move |&input| (input as usize, item))
            };
            Lists::grouped(count, items.iter().flat_map(inputs))
        };
        Self {
            block,
            equations: users(block.equations, 0),
            extents: users(
                &analysis.blocks.extents[block.index],
                analysis.results.len(),
            ),
            active: active.iter().copied().collect(),
            is_pinned: vec![false; count],
            width: FIRST_WIDTH,
        }
    }

    /// Makes `joining` active, pins what they hold, and moves `x` so that they hold too. Says whether
    /// it could; if not, `x` is as it was.
    pub fn solve(
        &mut self,
        joining: &[usize],
        x: &mut [f64],
        home: Option<&[f64]>,
        care: Care,
    ) -> bool {
        self.active.extend(joining);
        for &equation in joining {
            self.block.analysis.held[equation]
                .iter()
                .for_each(|&unknown| self.is_pinned[unknown as usize] = true);
        }
        while self.width <= x.len() / WIDEST {
            let window = self.round(joining);
            let moved = self.solved(&window, x, home, care);
            let rim = if window.has_rim {
                3 * window.unknowns.len() / 4
            } else {
                window.unknowns.len()
            };
            let stays = |(&unknown, value): (&usize, &f64)| {
                (value - x[unknown]).abs()
                    <= ACCEPTED * self.block.context.tolerance * self.block.scales[unknown]
            };
            match moved {
                Some(moved) if window.unknowns.iter().zip(&moved).skip(rim).all(stays) => {
                    window
                        .unknowns
                        .iter()
                        .zip(moved)
                        .for_each(|(&unknown, value)| x[unknown] = value);
                    return true;
                }
                None if !window.has_rim => return false,
                _ => self.width *= WIDENING,
            }
        }
        false
    }

    /// The window round some equations, by a breadth-first search.
    fn round(&self, joining: &[usize]) -> Window {
        let mut window = Window {
            equations: joining.into(),
            ..Window::default()
        };
        let mut has_equation: Set<usize> = joining.iter().copied().collect();
        let mut has_unknown = Set::default();
        let mut next = 0;
        while let Some(&equation) = window.equations.get(next) {
            next += 1;
            for unknown in self.block.analysis.inputs[equation]
                .iter()
                .map(|&input| input as usize)
            {
                if self.is_pinned[unknown] || has_unknown.contains(&unknown) {
                    continue;
                }
                if next > joining.len() && window.unknowns.len() >= self.width {
                    window.has_rim = true;
                    continue;
                }
                has_unknown.insert(unknown);
                window.unknowns.push(unknown);
                let touching = self.equations[unknown].iter();
                window.equations.extend(
                    touching.filter(|&&other| {
                        self.active.contains(&other) && has_equation.insert(other)
                    }),
                );
            }
        }
        window.equations.sort_unstable();
        window
    }

    /// The window's unknowns where its equations hold.
    fn solved(
        &self,
        window: &Window,
        x: &[f64],
        home: Option<&[f64]>,
        care: Care,
    ) -> Option<Vec<f64>> {
        let (whole, analysis) = (self.block, self.block.analysis);
        let mut cutting = Cutting {
            block: whole,
            x,
            ops: Vec::new(),
            values: Vec::new(),
            moving: Map::default(),
            still: Map::default(),
        };
        for &unknown in &window.unknowns {
            let op = cutting.leaf(OpKind::Unknown, x[unknown]);
            cutting.moving.insert(unknown as u32, op);
        }
        let mut residuals = Vec::with_capacity(window.equations.len());
        let mut held = Lists::default();
        for &equation in &window.equations {
            cutting.copy(equation);
            residuals.push(cutting.op_of(analysis.results[equation]));
            held.close();
        }
        let mut touched: Vec<usize> = window
            .unknowns
            .iter()
            .flat_map(|&unknown| &self.extents[unknown])
            .copied()
            .collect();
        touched.sort_unstable();
        touched.dedup();
        let mut extents = Vec::with_capacity(touched.len());
        for &extent in &touched {
            cutting.copy(analysis.results.len() + extent);
            extents.push(analysis.extents[extent].map(|slot| cutting.op_of(slot)));
        }
        whole.spend(CUTTING_COST * cutting.ops.len());

        let unknowns = (0..window.unknowns.len() as u32).collect();
        let own = Analysis::new(
            Structure {
                ops: cutting.ops,
                unknowns,
                residuals,
                extents,
                held,
            },
            usize::MAX,
        )?;
        let context = Context {
            equations: &Vec::from_iter(
                window
                    .equations
                    .iter()
                    .map(|&equation| whole.context.equations[equation].clone()),
            ),
            analysis: &own,
            values: &cutting.values,
            is_radius: &Vec::from_iter(
                touched
                    .iter()
                    .map(|&extent| whole.context.is_radius[extent]),
            ),
            scales: &Vec::from_iter(window.unknowns.iter().map(|&unknown| whole.scales[unknown])),
            ..whole.context
        };
        let mut moved = cutting.values[..window.unknowns.len()].to_vec();
        for index in 0..own.blocks.len() {
            let part = Block::new(
                context,
                index,
                whole.budget.get().saturating_sub(whole.spent.get()),
            );
            let at_home = |home: &[f64]| {
                Vec::from_iter(
                    part.unknowns
                        .iter()
                        .map(|&own| home[window.unknowns[own as usize]]),
                )
            };
            let solution = part.solve_from(
                &part.start,
                part.equations,
                &[],
                home.map(at_home).as_deref(),
                care,
            );
            whole.spend(part.spent.get());
            for (&own, value) in part.unknowns.iter().zip(solution.ok()?.x) {
                moved[own as usize] = value;
            }
        }
        Some(moved)
    }
}
