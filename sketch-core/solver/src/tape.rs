//! A number that records the operations made on it, from which every derivative follows.
//!
//! This is the recording half of reverse-mode automatic differentiation. The tape belongs to the
//! thread, so a [`Traced`] is a small `Copy` value with ordinary operators. Constants are folded,
//! and adding zero or multiplying by one records nothing.
//!
//! A tape may also have *parameters*. What depends on them and on no unknown counts as a constant,
//! but its operations are kept on a second tape. So the record can be run at other values of them.

use crate::op::{self, Op, OpKind};
use sketch_base::number::{Binary, Real, Unary};
use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// What a constant has in place of the index of an operation.
const UNRECORDED: u32 = u32::MAX;

/// From here on, an index is that of an operation among the [`Givens`].
const FIRST_GIVEN: u32 = 1 << 31;

/// The operations that were made on parameters alone, in order.
#[derive(Debug, Default)]
pub(super) struct Givens {
    pub ops: Vec<Op>,
    pub values: Vec<f64>,
    /// The number of each parameter that was used, and its operation.
    pub parameters: Vec<(usize, u32)>,
}

impl Givens {
    fn push(&mut self, kind: OpKind, operands: [u32; 4], value: f64) -> Traced {
        self.ops.push(Op { kind, operands });
        self.values.push(value);
        Traced {
            value,
            op: FIRST_GIVEN + self.ops.len() as u32 - 1,
        }
    }

    fn leaf(&mut self, value: f64) -> Traced {
        self.push(OpKind::Constant, [self.ops.len() as u32; 4], value)
    }

    #[cold]
    fn record(&mut self, kind: OpKind, operands: [Traced; 2], value: f64) -> Traced {
        let [a, b] = operands.map(|number| match number.op {
            UNRECORDED => self.leaf(number.value).op - FIRST_GIVEN,
            op => op - FIRST_GIVEN,
        });
        self.push(kind, [a, b, a, a], value)
    }
}

/// The operations that were made on unknowns, in order.
#[derive(Debug, Default)]
pub struct Tape {
    pub(super) ops: Vec<Op>,
    /// What each operation gave.
    pub(super) values: Vec<f64>,
    /// The operation of each unknown.
    pub(super) unknowns: Vec<u32>,
    /// Whether the tape is true only near where it was made, because an iteration took part in it.
    pub local: bool,
    /// Whether each parameter may take other values.
    varies: Vec<bool>,
    pub(super) givens: Givens,
}

thread_local!(static TAPE: RefCell<Tape> = const { RefCell::new(Tape::EMPTY) });

impl Tape {
    const EMPTY: Self = Self {
        ops: Vec::new(),
        values: Vec::new(),
        unknowns: Vec::new(),
        local: false,
        varies: Vec::new(),
        givens: Givens {
            ops: Vec::new(),
            values: Vec::new(),
            parameters: Vec::new(),
        },
    };

    /// Runs `work`, and gives the tape of all that it computed from unknowns. `room` is about how
    /// long that is, and `varies` marks the parameters that may take other values.
    pub fn record<R>(room: usize, varies: &[bool], work: impl FnOnce() -> R) -> (R, Self) {
        let ops = Vec::with_capacity(room);
        let values = Vec::with_capacity(room);
        let outer = TAPE.replace(Self {
            ops,
            values,
            unknowns: Vec::with_capacity(room / 8),
            varies: varies.into(),
            ..Self::EMPTY
        });
        let result = work();
        (result, TAPE.replace(outer))
    }

    #[inline]
    fn push(&mut self, kind: OpKind, operands: [u32; 4], value: f64) -> Traced {
        self.ops.push(Op { kind, operands });
        self.values.push(value);
        Traced {
            value,
            op: self.ops.len() as u32 - 1,
        }
    }

    fn leaf(&mut self, kind: OpKind, value: f64) -> Traced {
        self.push(kind, [self.ops.len() as u32; 4], value)
    }

    /// The operation that gives `number`. Each use of a constant gets one of its own, so it ties no
    /// equations together.
    #[inline]
    pub(super) fn index(&mut self, number: Traced) -> u32 {
        match number.op {
            ..FIRST_GIVEN => number.op,
            UNRECORDED => self.leaf(OpKind::Constant, number.value).op,
            given => {
                let own = self.ops.len() as u32;
                self.push(
                    OpKind::Given,
                    [own, own, given - FIRST_GIVEN, own],
                    number.value,
                )
                .op
            }
        }
    }
}

/// Tells whether two numbers are the same function of the unknowns, by their slopes in one
/// arbitrary direction.
#[derive(Debug)]
pub struct Probe(Vec<f64>);

impl Probe {
    /// Covers what has been recorded so far.
    #[expect(clippy::new_without_default, reason = "it reads the thread's tape")]
    pub fn new() -> Self {
        let mut random = sketch_base::number::Random(1);
        TAPE.with_borrow(|tape| {
            let mut slopes: Vec<f64> = Vec::with_capacity(tape.ops.len());
            for (op, &value) in tape.ops.iter().zip(&tape.values) {
                let mut slope = if op.kind == OpKind::Unknown {
                    random.between(1.0, 2.0)
                } else {
                    0.0
                };
                op.each_partial(&tape.values, value, |operand, by| {
                    slope += by * slopes[operand]
                });
                slopes.push(slope);
            }
            Self(slopes)
        })
    }

    /// The derivative of `number` in the probe's direction; zero for a constant.
    #[inline]
    pub fn slope(&self, number: Traced) -> f64 {
        self.0.get(number.op as usize).copied().unwrap_or(0.0)
    }
}

/// A value, and the operation on the tape that gave it. What no unknown touches is never recorded.
#[derive(Clone, Copy, Debug)]
pub struct Traced {
    value: f64,
    op: u32,
}

impl Traced {
    /// Whether no unknown changes it.
    #[inline]
    pub fn is_constant(self) -> bool {
        self.op >= FIRST_GIVEN
    }

    /// Equal for two numbers that came from one operation, or are the same constant.
    #[inline]
    pub fn identity(self) -> u64 {
        // No constant is a NaN with these bits.
        if self.is_constant() {
            (self.value + 0.0).to_bits()
        } else {
            !u64::from(self.op)
        }
    }

    /// Its value where the tape's operations give `values`.
    #[inline]
    pub(super) fn among(self, values: &[f64]) -> f64 {
        if self.is_constant() {
            self.value
        } else {
            values[self.op as usize]
        }
    }

    #[inline]
    fn is(self, value: f64) -> bool {
        self.op == UNRECORDED && self.value == value
    }

    #[inline]
    fn recorded(kind: OpKind, a: Self, b: Self, value: f64) -> Self {
        if a.op & b.op == UNRECORDED {
            return Self::of(value);
        }
        Self::taped(kind, a, b, value)
    }

    fn taped(kind: OpKind, a: Self, b: Self, value: f64) -> Self {
        TAPE.with_borrow_mut(|tape| {
            if a.is_constant() && b.is_constant() {
                return tape.givens.record(kind, [a, b], value);
            }

            let a = tape.index(a);
            let b = tape.index(b);
            tape.push(kind, [a, b, a, a], value)
        })
    }

    #[inline(always)]
    fn folded_or_recorded(self, op: Binary, other: Self) -> Self {
        let value = op.apply(self.value, other.value);
        let kind = match op {
            Binary::Add | Binary::Sub if other.is(0.0) => return self,
            Binary::Add if self.is(0.0) => return other,
            Binary::Sub if self.op == other.op => return Self::of(value),
            Binary::Mul if self.is(0.0) || other.is(0.0) => return Self::of(value),
            Binary::Mul | Binary::Div if other.is(1.0) => return self,
            Binary::Mul if self.is(1.0) => return other,
            Binary::Add => OpKind::Add,
            Binary::Sub => OpKind::Sub,
            Binary::Mul => OpKind::Mul,
            Binary::Hypot => OpKind::Hypot,
            Binary::Div
            | Binary::Pow
            | Binary::Min
            | Binary::Max
            | Binary::Atan2
            | Binary::And
            | Binary::Or => OpKind::Binary(op),
        };
        Self::recorded(kind, self, other, value)
    }

    /// The angle of the undirected line along (`run`, `self`), in (-π/2, π/2].
    pub fn slant_over(self, run: Self) -> Self {
        Self::recorded(OpKind::Slant, self, run, op::slant(self.value, run.value))
    }

    /// This angle less its whole turns.
    pub fn within_half_turn(self) -> Self {
        Self::recorded(OpKind::Wrap, self, self, op::wrap(self.value))
    }

    /// The vector that a unit vector was made from, if it was. Angles between those are cheaper to
    /// work out.
    pub fn unscaled(unit: [Self; 2]) -> [Self; 2] {
        TAPE.with_borrow(|tape| {
            let quotient = |part: Self| {
                tape.ops
                    .get(part.op as usize)
                    .filter(|op| op.kind == OpKind::Binary(Binary::Div))
                    .map(|op| op.operands)
            };
            match (quotient(unit[0]), quotient(unit[1])) {
                (Some([x, by, ..]), Some([y, also_by, ..]))
                    if by == also_by && tape.ops[by as usize].kind == OpKind::Hypot =>
                {
                    [x, y].map(|op| Self {
                        value: tape.values[op as usize],
                        op,
                    })
                }
                _ => unit,
            }
        })
    }
}

impl Real for Traced {
    #[inline]
    fn of(value: f64) -> Self {
        Self {
            value,
            op: UNRECORDED,
        }
    }

    fn unknown(value: f64) -> Self {
        TAPE.with_borrow_mut(|tape| {
            tape.unknowns.push(tape.ops.len() as u32);
            tape.leaf(OpKind::Unknown, value)
        })
    }

    fn parameter(index: usize, value: f64) -> Self {
        TAPE.with_borrow_mut(|tape| {
            if tape.varies.get(index) != Some(&true) {
                return Self::of(value);
            }
            let givens = &mut tape.givens;
            givens.parameters.push((index, givens.ops.len() as u32));
            givens.leaf(value)
        })
    }

    #[inline]
    fn value(self) -> f64 {
        self.value
    }

    fn unary(self, op: Unary) -> Self {
        Self::recorded(OpKind::Unary(op), self, self, op.apply(self.value))
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        self.folded_or_recorded(op, other)
    }

    fn products([a, b, c, d]: [Self; 4], subtract: bool) -> Self {
        if a.is_constant() || b.is_constant() || c.is_constant() || d.is_constant() {
            return if subtract {
                a * b - c * d
            } else {
                a * b + c * d
            };
        }
        let value = f64::products([a.value, b.value, c.value, d.value], subtract);
        let kind = if subtract { OpKind::Cross } else { OpKind::Dot };
        TAPE.with_borrow_mut(|tape| tape.push(kind, [a.op, b.op, c.op, d.op], value))
    }

    fn iterated(self) -> Self {
        if !self.is_constant() {
            TAPE.with_borrow_mut(|tape| tape.local = true);
        }
        self
    }
}

// Each is one call, since a copy at every place of use makes the constructions several times as long.
macro_rules! operators {
    ($($name:ident)*) => { paste::paste! {$(
        impl $name for Traced {
            type Output = Self;
            fn [<$name:lower>](self, other: Self) -> Self {
                self.folded_or_recorded(Binary::$name, other)
            }
        }

        impl $name<f64> for Traced {
            type Output = Self;
            #[inline]
            fn [<$name:lower>](self, other: f64) -> Self {
                $name::[<$name:lower>](self, Self::of(other))
            }
        }
    )*}};
}

operators!(Add Sub Mul Div);

impl Neg for Traced {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        self.unary(Unary::Neg)
    }
}
