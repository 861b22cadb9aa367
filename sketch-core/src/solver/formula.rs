//! Recorded numbers cut out of the tape, each as a program that gives its value and its gradient.

use super::tape::{Op, Tape, Traced};
use crate::collections::Lists;
use crate::number::{Binary, Real, Unary};

#[derive(Debug, Default)]
pub(super) struct Formulas {
    /// Operands count from the start of the program, and unknowns from the start of its `inputs`.
    programs: Lists<Op>,
    pub inputs: Lists<u32>,
    /// For each operation of the tape: the last program that used it, and its place there.
    placed: Vec<(u32, u32)>,
}

/// Working space for [`Formulas`].
#[derive(Default)]
pub(super) struct Scratch {
    values: Vec<f64>,
    adjoints: Vec<f64>,
    pub gradient: Vec<f64>,
}

impl Formulas {
    pub fn add(&mut self, tape: &Tape, number: Traced, stack: &mut Vec<u32>) {
        self.placed.resize(tape.ops.len(), (u32::MAX, 0));
        let (program, first_op) = (self.programs.len() as u32, self.programs.items.len());
        let first_input = self.inputs.items.len();
        if number.is_constant() {
            self.programs.items.push(Op::Constant(number.value()));
        } else {
            stack.push(number.identity().0);
        }
        while let Some(&index) = stack.last() {
            let place = |operand: u32| match self.placed[operand as usize] {
                (user, place) if user == program => Ok(place),
                _ => Err(operand),
            };
            if place(index).is_ok() {
                stack.pop();
                continue;
            }
            let op = match tape.ops[index as usize] {
                Op::Unknown(unknown) => {
                    self.inputs.items.push(unknown);
                    Ok(Op::Unknown((self.inputs.items.len() - first_input - 1) as u32))
                }
                Op::Constant(value) => Ok(Op::Constant(value)),
                Op::Unary(op, a) => place(a).map(|a| Op::Unary(op, a)),
                Op::Binary(op, a, b) => place(a).and_then(|a| Ok(Op::Binary(op, a, place(b)?))),
            };
            match op {
                Ok(op) => {
                    self.placed[index as usize] = (program, (self.programs.items.len() - first_op) as u32);
                    self.programs.items.push(op);
                    stack.pop();
                }
                Err(operand) => stack.push(operand),
            }
        }
        self.programs.close();
        self.inputs.close();
    }

    pub fn cost(&self, formula: usize) -> usize {
        self.programs.range(formula).len()
    }

    pub fn value(&self, formula: usize, x: &[f64], scratch: &mut Scratch) -> f64 {
        let inputs = &self.inputs[formula];
        self.run(formula, |input| x[inputs[input] as usize], &mut scratch.values)
    }

    fn run(&self, formula: usize, input: impl Fn(usize) -> f64, values: &mut Vec<f64>) -> f64 {
        values.clear();
        for &op in &self.programs[formula] {
            values.push(match op {
                Op::Unknown(index) => input(index as usize),
                Op::Constant(value) => value,
                Op::Unary(op, a) => op.apply(values[a as usize]),
                Op::Binary(op, a, b) => op.apply(values[a as usize], values[b as usize]),
            });
        }
        values[values.len() - 1]
    }

    /// The value; the derivative by each input is left in `scratch.gradient`.
    pub fn differentiate(&self, formula: usize, x: &[f64], scratch: &mut Scratch) -> f64 {
        let value = self.value(formula, x, scratch);
        self.sweep_back(formula, scratch);
        value
    }

    fn sweep_back(&self, formula: usize, Scratch { values, adjoints, gradient }: &mut Scratch) {
        adjoints.clear();
        adjoints.resize(values.len() - 1, 0.0);
        adjoints.push(1.0);
        gradient.resize(self.inputs[formula].len(), 0.0);
        for (index, &op) in self.programs[formula].iter().enumerate().rev() {
            let adjoint = adjoints[index];
            match op {
                Op::Unknown(input) => gradient[input as usize] = if adjoint.is_finite() { adjoint } else { 0.0 },
                Op::Constant(_) => {}
                Op::Unary(op, a) => adjoints[a as usize] += adjoint * op.slope(values[a as usize], values[index]),
                Op::Binary(op, a, b) => {
                    let [by_a, by_b] = op.slopes(values[a as usize], values[b as usize], values[index]);
                    adjoints[a as usize] += adjoint * by_a;
                    adjoints[b as usize] += adjoint * by_b;
                }
            }
        }
    }

    /// If the formula is zero just where `x[a] = x[b] + shift`, or where `x[a] = shift`: `a`, `b` and `shift`.
    pub fn as_shift(&self, formula: usize, scratch: &mut Scratch) -> Option<(usize, Option<usize>, f64)> {
        let (program, inputs) = (&self.programs[formula], &self.inputs[formula]);
        let constant = |index: u32| matches!(program[index as usize], Op::Constant(_));
        let linear = |op: &Op| match *op {
            Op::Unknown(_) | Op::Constant(_) | Op::Unary(Unary::Neg, _) | Op::Binary(Binary::Add | Binary::Sub, ..) => {
                true
            }
            Op::Binary(Binary::Mul, a, b) => constant(a) || constant(b),
            Op::Binary(Binary::Div, _, b) => constant(b),
            _ => false,
        };
        if inputs.len() > 2 || !program.iter().all(linear) {
            return None;
        }
        let at_zero = self.run(formula, |_| 0.0, &mut scratch.values);
        self.sweep_back(formula, scratch);
        match (inputs, scratch.gradient.as_slice()) {
            (&[a], &[slope]) if slope != 0.0 => Some((a as usize, None, -at_zero / slope)),
            (&[a, b], &[slope, other]) if slope != 0.0 && other == -slope => {
                Some((a as usize, Some(b as usize), -at_zero / slope))
            }
            _ => None,
        }
    }
}
