//! What follows from a tape's operations alone: its independent blocks, and a program for each. It
//! serves every tape that differs only in its values.
//!
//! Each residual is sliced out of the tape, by walking back to the unknowns that it depends on.
//! Unknowns that share a slice are joined into a block. The block's operations are then renumbered
//! into a compact program, so that evaluating it touches nothing of the other blocks.

use crate::layout::Layout;
use crate::op::{Op, OpKind};
use sketch_base::collections::{Lists, Partition};
use std::sync::{Arc, OnceLock};

/// The work charged for each pair of unknowns that one equation couples.
const COUPLING_COST: f64 = 8.0;

/// The slot of an operation that has none yet.
const NONE: u32 = u32::MAX;

/// The operations of a tape, and those among them that the solver asks about.
#[derive(Debug, PartialEq)]
pub(super) struct Structure {
    pub ops: Vec<Op>,
    pub unknowns: Vec<u32>,
    pub residuals: Vec<u32>,
    pub extents: Vec<[u32; 2]>,
    /// For each equation, the numbers that it may not change.
    pub held: Lists<u32>,
}

/// The independent blocks of a tape, each compiled into a program.
///
/// A block's values stand in slots: first its unknowns, then one for each other operation.
#[derive(Debug)]
pub struct Analysis {
    pub(super) structure: Structure,
    pub(super) blocks: Blocks,
    /// The slots of each equation's operations, in order and without constants, and then of each
    /// extent's.
    pub(super) steps: Lists<u32>,
    /// The slots of the unknowns in the same.
    pub(super) inputs: Lists<u32>,
    /// The slot of each equation's residual.
    pub(super) results: Vec<u32>,
    pub(super) extents: Vec<[u32; 2]>,
    /// For each equation, the slots of the unknowns that it may not move.
    pub(super) held: Lists<u32>,
    /// Whether each equation is linear in at most two unknowns, and so may merge them.
    pub(super) is_mergeable: Vec<bool>,
}

/// Each field has an entry for each block.
#[derive(Debug, Default)]
pub(super) struct Blocks {
    pub unknowns: Lists<u32>,
    pub equations: Lists<usize>,
    pub extents: Lists<usize>,
    /// The operation of each slot.
    pub programs: Lists<Op>,
    /// Where each of those stands in the tape.
    pub sources: Vec<u32>,
    /// How many of the slots the equations that are not mergeable need.
    pub cores: Vec<usize>,
    /// Work that its longest equations are sure to make, since each couples all its unknowns.
    pub least_costs: Vec<usize>,
    /// The layouts of the first systems that were set up to be solved, and to be followed.
    pub layouts: Vec<[OnceLock<Arc<Layout>>; 2]>,
}

/// Lists what some operations depend on.
struct Slicer<'a> {
    ops: &'a [Op],
    /// For each operation, the last slice that met it.
    met: Vec<u32>,
    slices: u32,
    most: usize,
    steps: Lists<u32>,
    inputs: Lists<u32>,
}

impl Slicer<'_> {
    #[inline]
    fn meet(&mut self, op: u32) {
        if std::mem::replace(&mut self.met[op as usize], self.slices) != self.slices {
            let kind = self.ops[op as usize].kind;
            if kind == OpKind::Unknown {
                self.inputs.items.push(op);
            } else if !matches!(kind, OpKind::Constant | OpKind::Given) {
                self.steps.items.push(op);
            }
        }
    }

    /// Lists the operations and the unknowns that `roots` depend on, in no particular order. `None`
    /// once the lists are too long.
    fn slice(&mut self, roots: &[u32]) -> Option<()> {
        let ops = self.ops;
        let mut next = self.steps.items.len();
        self.slices += 1;
        roots.iter().for_each(|&root| self.meet(root));
        while let Some(&step) = self.steps.items.get(next) {
            ops[step as usize]
                .operands()
                .iter()
                .for_each(|&operand| self.meet(operand));
            next += 1;
        }
        self.steps.close();
        self.inputs.close();
        (next + self.inputs.items.len() <= self.most).then_some(())
    }
}

impl Analysis {
    /// `None` if the equations depend on more than `most` operations, each counted once for each
    /// equation.
    pub(super) fn new(structure: Structure, most: usize) -> Option<Self> {
        let Structure {
            ops,
            unknowns,
            residuals,
            extents,
            held,
        } = &structure;
        let lists = || Lists::with_capacity(residuals.len() + extents.len(), ops.len());
        let mut slicer = Slicer {
            ops,
            most,
            met: vec![0; ops.len()],
            slices: 0,
            steps: lists(),
            inputs: lists(),
        };
        residuals
            .iter()
            .try_for_each(|&residual| slicer.slice(&[residual]))?;
        extents.iter().try_for_each(|extent| slicer.slice(extent))?;
        let mut steps = std::mem::take(&mut slicer.steps);
        let mut inputs = std::mem::take(&mut slicer.inputs);
        let mut held = if held.items.is_empty() {
            held.clone()
        } else {
            held.iter().try_for_each(|numbers| slicer.slice(numbers))?;
            slicer.inputs
        };
        let mut slots = slicer.met;

        let is_linear = |equation: usize| {
            steps[equation]
                .iter()
                .all(|&step| ops[step as usize].is_linear(ops))
        };
        let is_mergeable: Vec<bool> = (0..residuals.len())
            .map(|e| inputs[e].len() <= 2 && is_linear(e))
            .collect();
        for (number, &op) in (0..).zip(unknowns) {
            slots[op as usize] = number;
        }
        let mut blocks = Blocks::new(unknowns.len(), &inputs, &held, &slots);
        let least_cost = |equations: &[usize]| {
            let lengths = equations
                .iter()
                .map(|&equation| inputs[equation].len() as f64);
            let (squares, longest) = lengths.fold((0.0, 0.0), |(sum, most), length| {
                (sum + length * length, length.max(most))
            });
            let dense_factorisation = longest * longest * longest / 6.0;
            (COUPLING_COST * squares + dense_factorisation) as usize
        };
        blocks.least_costs = blocks.equations.iter().map(least_cost).collect();
        slots.fill(NONE);
        blocks.compile(&structure, &mut steps, &is_mergeable, &mut slots);

        let slot = |op: u32| slots[op as usize];
        for op in inputs.items.iter_mut().chain(&mut held.items) {
            *op = slot(*op);
        }
        let results = residuals.iter().map(|&residual| slot(residual)).collect();
        let extents = extents.iter().map(|&[x, y]| [slot(x), slot(y)]).collect();
        Some(Self {
            structure,
            blocks,
            steps,
            inputs,
            results,
            extents,
            held,
            is_mergeable,
        })
    }
}

impl Blocks {
    /// Groups the unknowns that share an equation or an extent. `numbers` gives the number of each
    /// one's operation.
    fn new(count: usize, inputs: &Lists<u32>, held: &Lists<u32>, numbers: &[u32]) -> Self {
        let equations = held.len();
        let mut partition = Partition::new(count);
        let number = |op: &u32| numbers[*op as usize] as usize;
        let mut members: Vec<Option<usize>> = Vec::with_capacity(inputs.len());
        for own in inputs.iter() {
            members.push(own.first().map(number));
            own.iter()
                .skip(1)
                .for_each(|other| partition.join(number(&own[0]), number(other)));
        }
        if !held.items.is_empty() {
            for (member, own) in members.iter_mut().zip(held.iter()) {
                for other in own.iter().map(number) {
                    partition.join(*member.get_or_insert(other), other);
                }
            }
        }
        let roots: Vec<usize> = (0..count).map(|unknown| partition.root(unknown)).collect();

        // An equation without unknowns is a block by itself.
        let mut of_roots = vec![None; count];
        let mut blocks = 0;
        let mut next = || {
            blocks += 1;
            blocks - 1
        };
        let of_equations: Vec<usize> = members[..equations]
            .iter()
            .map(|member| match member {
                Some(member) => *of_roots[roots[*member]].get_or_insert_with(&mut next),
                None => next(),
            })
            .collect();
        let block_of = |unknown: usize| of_roots[roots[unknown]];
        let extents = members[equations..].iter().enumerate();
        Self {
            unknowns: Lists::grouped(
                blocks,
                (0..count).filter_map(|unknown| Some((block_of(unknown)?, unknown as u32))),
            ),
            equations: Lists::grouped(blocks, of_equations.iter().copied().zip(0..)),
            extents: Lists::grouped(
                blocks,
                extents.filter_map(|(extent, member)| Some((block_of((*member)?)?, extent))),
            ),
            layouts: (0..blocks).map(|_| Default::default()).collect(),
            ..Self::default()
        }
    }

    /// Gives each block's operations their `slots`, and turns `steps` into those.
    fn compile(
        &mut self,
        structure: &Structure,
        steps: &mut Lists<u32>,
        is_mergeable: &[bool],
        slots: &mut [u32],
    ) {
        let mut programs = Programs {
            ops: &structure.ops,
            slots,
            first: 0,
            lists: Lists::with_capacity(self.len(), structure.ops.len()),
            sources: Vec::with_capacity(structure.ops.len()),
        };
        for block in 0..self.len() {
            programs.first = programs.sources.len();
            for &unknown in &self.unknowns[block] {
                programs.place(structure.unknowns[unknown as usize]);
            }
            for are_mergeable in [false, true] {
                for &equation in self.equations[block]
                    .iter()
                    .filter(|&&equation| is_mergeable[equation] == are_mergeable)
                {
                    programs.add(steps.list_mut(equation), &[structure.residuals[equation]]);
                }
                if !are_mergeable {
                    self.cores.push(programs.sources.len() - programs.first);
                }
            }
            for &extent in &self.extents[block] {
                programs.add(
                    steps.list_mut(is_mergeable.len() + extent),
                    &structure.extents[extent],
                );
            }
            programs.lists.close();
        }
        self.programs = programs.lists;
        self.sources = programs.sources;
    }

    pub fn len(&self) -> usize {
        self.equations.len()
    }
}

/// The blocks' programs as they are written.
struct Programs<'a> {
    ops: &'a [Op],
    slots: &'a mut [u32],
    /// Where the present block's program starts.
    first: usize,
    lists: Lists<Op>,
    sources: Vec<u32>,
}

impl Programs<'_> {
    #[inline]
    fn slot(&mut self, index: u32) -> u32 {
        match self.slots[index as usize] {
            NONE => self.place(index),
            slot => slot,
        }
    }

    /// Only constants among its operands may still lack a slot.
    fn place(&mut self, index: u32) -> u32 {
        let Op {
            kind,
            operands: [a, b, c, d],
        } = self.ops[index as usize];
        let operands =
            (a != index).then(|| [self.slot(a), self.slot(b), self.slot(c), self.slot(d)]);
        let slot = (self.sources.len() - self.first) as u32;
        self.lists.items.push(Op {
            kind,
            operands: operands.unwrap_or([slot; 4]),
        });
        self.sources.push(index);
        self.slots[index as usize] = slot;
        slot
    }

    /// Turns the `steps` of a slice into slots, each after its operands.
    #[inline]
    fn add(&mut self, steps: &mut [u32], roots: &[u32]) {
        if steps.len() > 1 {
            // A slice lists most operations before their operands.
            steps.reverse();
            steps.sort_unstable();
        }
        steps.iter_mut().for_each(|step| *step = self.slot(*step));
        roots.iter().for_each(|&root| _ = self.slot(root));
    }
}
