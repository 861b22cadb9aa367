//! The number type that constructions and equations are generic over, and its operations.

use serde::{Deserialize, Serialize};
use std::fmt::Debug;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// An operation on one number. Truth is 1 and falsehood 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Unary {
    Neg,
    Abs,
    Sqrt,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Exp,
    Ln,
    Not,
}

/// An operation on two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Min,
    Max,
    Atan2,
    Hypot,
    And,
    Or,
}

impl Unary {
    // `libm` gives the same bits on every platform, and in the compiler as in the program.
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Neg => -x,
            Self::Abs => x.abs(),
            Self::Sqrt => x.sqrt(),
            Self::Sin => without_dust(libm::sin(x), x),
            Self::Cos => without_dust(libm::cos(x), x),
            Self::Tan => Self::Sin.apply(x) / Self::Cos.apply(x),
            Self::Asin => libm::asin(x),
            Self::Acos => libm::acos(x),
            Self::Exp => libm::exp(x),
            Self::Ln => libm::log(x),
            Self::Not => 1.0 - x,
        }
    }

    /// The derivative at `x`, where the operation gives `y`.
    pub fn slope(self, x: f64, y: f64) -> f64 {
        match self {
            Self::Neg => -1.0,
            Self::Abs => 1f64.copysign(x),
            Self::Sqrt => ratio(0.5, y),
            Self::Sin => libm::cos(x),
            Self::Cos => -libm::sin(x),
            Self::Tan => 1.0 + y * y,
            Self::Asin => ratio(1.0, (1.0 - x * x).sqrt()),
            Self::Acos => ratio(-1.0, (1.0 - x * x).sqrt()),
            Self::Exp => y,
            Self::Ln => ratio(1.0, x),
            Self::Not => 0.0,
        }
    }
}

impl Binary {
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Hypot => (a * a + b * b).sqrt(),
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Pow => libm::pow(a, b),
            Self::Min | Self::And => a.min(b),
            Self::Max | Self::Or => a.max(b),
            Self::Atan2 => libm::atan2(a + 0.0, b),
        }
    }

    /// The derivatives by `a` and by `b`, where the operation gives `y`.
    #[inline]
    pub fn slopes(self, a: f64, b: f64, y: f64) -> [f64; 2] {
        match self {
            Self::Add => [1.0, 1.0],
            Self::Sub => [1.0, -1.0],
            Self::Mul => [b, a],
            Self::Div => [1.0 / b, -y / b],
            Self::Pow => [
                b * libm::pow(a, b - 1.0),
                if a > 0.0 { y * libm::log(a) } else { 0.0 },
            ],
            Self::Min | Self::Max if y == a => [1.0, 0.0],
            Self::Min | Self::Max => [0.0, 1.0],
            Self::Atan2 => {
                let inverse = ratio(1.0, a * a + b * b);
                [b * inverse, -a * inverse]
            }
            // Any direction leads out of a zero distance; the solver needs one.
            Self::Hypot if y == 0.0 => [1.0, 0.0],
            Self::Hypot => [a / y, b / y],
            Self::And | Self::Or => [0.0, 0.0],
        }
    }
}

fn ratio(top: f64, bottom: f64) -> f64 {
    if bottom == 0.0 { 0.0 } else { top / bottom }
}

/// A sine or cosine smaller than the rounding of its angle is zero, so quarter turns are exact.
fn without_dust(value: f64, angle: f64) -> f64 {
    if value.abs() < f64::EPSILON * angle.abs().min(1e3) {
        0.0
    } else {
        value
    }
}

/// A plain number, or one that also records how it depends on the unknowns.
pub trait Real:
    Copy
    + Debug
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    fn of(value: f64) -> Self;
    /// The solver's next unknown, at `value`.
    fn unknown(value: f64) -> Self;
    fn value(self) -> f64;
    fn unary(self, op: Unary) -> Self;
    fn binary(self, op: Binary, other: Self) -> Self;

    /// `a b + c d`, or `a b - c d`.
    #[inline]
    fn products([a, b, c, d]: [Self; 4], subtract: bool) -> Self {
        if subtract {
            a * b - c * d
        } else {
            a * b + c * d
        }
    }

    /// Notes that this number came from an iteration, so its derivatives hold only nearby.
    fn iterated(self) -> Self {
        self
    }
    /// The square root, with a radicand that rounding made negative read as zero.
    fn root(self) -> Self {
        if self.value() <= 0.0 {
            Self::of(0.0)
        } else {
            self.unary(Unary::Sqrt)
        }
    }
    fn magnitude(self) -> Self {
        self.unary(Unary::Abs)
    }
    fn sine(self) -> Self {
        self.unary(Unary::Sin)
    }
    fn cosine(self) -> Self {
        self.unary(Unary::Cos)
    }
    /// The angle of the vector (`x`, `self`).
    fn angle_over(self, x: Self) -> Self {
        self.binary(Binary::Atan2, x)
    }
}

impl Real for f64 {
    #[inline]
    fn of(value: f64) -> Self {
        value
    }
    #[inline]
    fn unknown(value: f64) -> Self {
        value
    }
    #[inline]
    fn value(self) -> f64 {
        self
    }
    #[inline]
    fn unary(self, op: Unary) -> Self {
        op.apply(self)
    }
    #[inline]
    fn binary(self, op: Binary, other: Self) -> Self {
        op.apply(self, other)
    }
}

/// 1 for true and -1 for false.
pub fn sign(positive: bool) -> f64 {
    if positive { 1.0 } else { -1.0 }
}

/// A number for a message: six significant digits, and no more than it needs.
pub fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    exact(rounded)
}

/// The shortest text that reads back as `value`.
pub fn exact(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if (1e-5..1e15).contains(&size) => format!("{value}"),
        _ => format!("{value:e}"),
    }
}

/// Two numbers for a message, with as many digits as it takes to tell them apart.
pub fn apart(a: f64, b: f64) -> [String; 2] {
    if short(a) == short(b) {
        [exact(a), exact(b)]
    } else {
        [short(a), short(b)]
    }
}

/// SplitMix64: a small generator whose sequence never changes.
#[derive(Clone, Debug)]
pub struct Random(pub u64);

impl Random {
    /// A generator of its own for item `index` of what `seed` makes, so that items can be made in any order.
    pub fn for_item(seed: u64, index: u64) -> Self {
        Self(Self(Self(seed).bits() ^ index).bits())
    }

    /// A whole number below `count`.
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.bits()) * count as u128) >> 64) as usize
    }

    /// The next 64 bits.
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    /// A number from `low` up to `high`.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * ((self.bits() >> 11) as f64 / (1u64 << 53) as f64)
    }
}
