//! A number that records the operations made on it, from which every derivative follows.

use crate::number::{Binary, Real, Unary};
use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// One recorded operation. Operands are indices of earlier ones.
#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Unknown(u32),
    Constant(f64),
    Unary(Unary, u32),
    Binary(Binary, u32, u32),
}

#[derive(Debug, Default)]
pub(crate) struct Tape {
    pub(super) ops: Vec<Op>,
    /// The value at which each unknown was recorded.
    pub(super) start: Vec<f64>,
    /// Whether the record is true only near `start`, because an iteration took part in it.
    pub local: bool,
}

thread_local!(static TAPE: RefCell<Tape> = RefCell::default());

impl Tape {
    /// Runs `work`, and gives the record of all that it computed from unknowns.
    pub fn record<R>(work: impl FnOnce() -> R) -> (R, Self) {
        let outer = TAPE.take();
        let result = work();
        (result, TAPE.replace(outer))
    }

    fn push(&mut self, op: Op) -> u32 {
        self.ops.push(op);
        self.ops.len() as u32 - 1
    }

    pub(super) fn index(&mut self, number: Traced) -> u32 {
        if number.is_constant() { self.push(Op::Constant(number.value)) } else { number.op }
    }
}

/// Tells whether two numbers are the same function of the unknowns, by their slopes in one arbitrary direction.
pub(crate) struct Probe(Vec<(f64, f64)>);

impl Probe {
    /// Covers what has been recorded so far.
    pub fn new() -> Self {
        let mut random = crate::number::Random(1);
        TAPE.with_borrow(|tape| {
            let mut jets: Vec<(f64, f64)> = Vec::with_capacity(tape.ops.len());
            for &op in &tape.ops {
                jets.push(match op {
                    Op::Unknown(index) => (tape.start[index as usize], random.between(1.0, 2.0)),
                    Op::Constant(value) => (value, 0.0),
                    Op::Unary(op, a) => {
                        let (a, slope) = jets[a as usize];
                        let y = op.apply(a);
                        (y, op.slope(a, y) * slope)
                    }
                    Op::Binary(op, a, b) => {
                        let (a, b) = (jets[a as usize], jets[b as usize]);
                        let y = op.apply(a.0, b.0);
                        let [by_a, by_b] = op.slopes(a.0, b.0, y);
                        (y, by_a * a.1 + by_b * b.1)
                    }
                });
            }
            Self(jets)
        })
    }

    pub fn slope(&self, number: Traced) -> f64 {
        self.0.get(number.op as usize).map_or(0.0, |jet| jet.1)
    }
}

/// A value, and the operation on the tape that gave it. What no unknown touches is never recorded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Traced {
    value: f64,
    op: u32,
}

impl Traced {
    pub fn is_constant(self) -> bool {
        self.op == u32::MAX
    }

    /// Equal for two numbers that came from one operation, or are the same constant.
    pub fn identity(self) -> (u32, u64) {
        (self.op, (self.value + 0.0).to_bits())
    }

    fn is(self, value: f64) -> bool {
        self.is_constant() && self.value == value
    }
}

impl Real for Traced {
    fn of(value: f64) -> Self {
        Self { value, op: u32::MAX }
    }

    fn unknown(value: f64) -> Self {
        TAPE.with_borrow_mut(|tape| {
            tape.start.push(value);
            Self { value, op: tape.push(Op::Unknown(tape.start.len() as u32 - 1)) }
        })
    }

    fn value(self) -> f64 {
        self.value
    }

    fn unary(self, op: Unary) -> Self {
        let value = op.apply(self.value);
        if self.is_constant() {
            return Self::of(value);
        }
        Self { value, op: TAPE.with_borrow_mut(|tape| tape.push(Op::Unary(op, self.op))) }
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        let value = op.apply(self.value, other.value);
        match op {
            _ if self.is_constant() && other.is_constant() => Self::of(value),
            Binary::Add | Binary::Sub if other.is(0.0) => self,
            Binary::Add if self.is(0.0) => other,
            Binary::Sub if self.op == other.op => Self::of(value),
            Binary::Mul if self.is(0.0) || other.is(0.0) => Self::of(value),
            Binary::Mul | Binary::Div if other.is(1.0) => self,
            Binary::Mul if self.is(1.0) => other,
            _ => TAPE.with_borrow_mut(|tape| {
                let operands = Op::Binary(op, tape.index(self), tape.index(other));
                Self { value, op: tape.push(operands) }
            }),
        }
    }

    fn iterated(self) -> Self {
        if !self.is_constant() {
            TAPE.with_borrow_mut(|tape| tape.local = true);
        }
        self
    }
}

macro_rules! operators {
    ($($name:ident)*) => { paste::paste! {$(
        impl $name for Traced {
            type Output = Self;
            fn [<$name:lower>](self, other: Self) -> Self {
                self.binary(Binary::$name, other)
            }
        }

        impl $name<f64> for Traced {
            type Output = Self;
            fn [<$name:lower>](self, other: f64) -> Self {
                self.binary(Binary::$name, Self::of(other))
            }
        }
    )*}};
}

operators!(Add Sub Mul Div);

impl Neg for Traced {
    type Output = Self;
    fn neg(self) -> Self {
        self.unary(Unary::Neg)
    }
}
