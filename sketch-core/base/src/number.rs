//! The number type that constructions and equations are generic over, and its operations.

use serde::{Deserialize, Serialize};
use std::fmt::Debug;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The rounding allowed to an angle stops growing at this many radians, or every sine of a huge
/// angle would be zero.
const MOST_SNAPPED_ANGLE: f64 = 1e3;

/// A number this near a whole one has missed it only by rounding, as 0.3 / 0.1 does.
const NEARLY_WHOLE: f64 = 1e-9;

/// The sizes of number that are written in full. Beyond them there would be too many zeros to
/// count.
const WITHOUT_EXPONENT: std::ops::Range<f64> = 1e-5..1e15;

/// An operation on one number. Truth is 1 and falsehood 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Unary {
    /// `-x`
    Neg,
    /// The absolute value.
    Abs,
    /// The square root.
    Sqrt,
    /// The sine of an angle in radians.
    Sin,
    /// The cosine of an angle in radians.
    Cos,
    /// The tangent of an angle in radians.
    Tan,
    /// The inverse sine, in radians.
    Asin,
    /// The inverse cosine, in radians.
    Acos,
    /// The exponential.
    Exp,
    /// The natural logarithm.
    Ln,
    /// The largest whole number that is not greater, allowing for rounding.
    Floor,
    /// Logical negation.
    Not,
}

/// An operation on two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Binary {
    /// `a + b`
    Add,
    /// `a - b`
    Sub,
    /// `a * b`
    Mul,
    /// `a / b`
    Div,
    /// `a` to the power `b`.
    Pow,
    /// The smaller.
    Min,
    /// The larger.
    Max,
    /// The angle of the vector (`b`, `a`), in radians.
    Atan2,
    /// The length of the vector (`a`, `b`).
    Hypot,
    /// Whether both are true.
    And,
    /// Whether either is true.
    Or,
}

impl Unary {
    /// The result for `x`. It comes from `libm`, which gives the same bits on every platform, and
    /// in the compiler as in the program.
    #[inline]
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Self::Neg => -x,
            Self::Abs => x.abs(),
            Self::Sqrt => x.sqrt(),
            Self::Sin => snap_to_zero(libm::sin(x), x),
            Self::Cos => snap_to_zero(libm::cos(x), x),
            Self::Tan => Self::Sin.apply(x) / Self::Cos.apply(x),
            Self::Asin => libm::asin(x),
            Self::Acos => libm::acos(x),
            Self::Exp => libm::exp(x),
            Self::Ln => libm::log(x),
            Self::Floor if (x - x.round()).abs() <= NEARLY_WHOLE => x.round(),
            Self::Floor => x.floor(),
            Self::Not => 1.0 - x,
        }
    }

    /// The derivative at `x`, where the operation gives `y`.
    #[inline]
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
            Self::Floor | Self::Not => 0.0,
        }
    }
}

impl Binary {
    /// The result for `a` and `b`. It is NaN if either is, even for `Min` and `Max`.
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
            // Adding zero makes a negative zero positive, so that a half turn is π and not -π.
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

/// A quotient that is zero at a pole, where an infinite derivative would spoil a whole step.
#[inline]
fn ratio(top: f64, bottom: f64) -> f64 {
    if bottom == 0.0 { 0.0 } else { top / bottom }
}

/// A sine or cosine smaller than the rounding of its angle is zero, so quarter turns are exact.
#[inline]
fn snap_to_zero(value: f64, angle: f64) -> f64 {
    if value.abs() < f64::EPSILON * angle.abs().min(MOST_SNAPPED_ANGLE) {
        0.0
    } else {
        value
    }
}

/// A plain number, or one that also records how it depends on the unknowns.
pub trait Real:
    'static
    + Copy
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
    /// Whether it is a bare number, so that work which only gives derivatives can be left out.
    const IS_PLAIN: bool = false;

    /// A constant.
    fn of(value: f64) -> Self;
    /// The solver's next unknown, at `value`.
    fn unknown(value: f64) -> Self;
    /// The parameter with this `index`, at `value`.
    #[inline]
    fn parameter(_index: usize, value: f64) -> Self {
        Self::of(value)
    }
    /// The plain number.
    fn value(self) -> f64;
    /// The result of `op` on this number.
    fn unary(self, op: Unary) -> Self;
    /// The result of `op` on this number and `other`.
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
    /// The absolute value.
    fn magnitude(self) -> Self {
        self.unary(Unary::Abs)
    }
    /// The sine, which is exactly zero at a half turn.
    fn sine(self) -> Self {
        self.unary(Unary::Sin)
    }
    /// The cosine, which is exactly zero at a quarter turn.
    fn cosine(self) -> Self {
        self.unary(Unary::Cos)
    }
    /// The cosine and the sine, to the same bits as each alone.
    #[inline]
    fn cosine_and_sine(self) -> [Self; 2] {
        [self.cosine(), self.sine()]
    }
    /// The angle of the vector (`x`, `self`).
    fn angle_over(self, x: Self) -> Self {
        self.binary(Binary::Atan2, x)
    }
}

impl Real for f64 {
    const IS_PLAIN: bool = true;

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
    #[inline]
    fn cosine_and_sine(self) -> [Self; 2] {
        let (sine, cosine) = libm::sincos(self);
        [snap_to_zero(cosine, self), snap_to_zero(sine, self)]
    }
}

/// 1 for true and -1 for false.
#[inline]
pub fn sign(positive: bool) -> f64 {
    if positive { 1.0 } else { -1.0 }
}

/// The dot product of two vectors of any length.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// A point in space, as messages show it.
pub fn short_point(point: impl Into<[f64; 3]>) -> String {
    format!("({})", point.into().map(short_coordinate).join(", "))
}

/// A number for a message: six significant digits, and no more than it needs.
pub fn short(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    exact(rounded)
}

/// A coordinate for a message. Drawings may lie far from their origin, so it keeps three decimals.
pub fn short_coordinate(value: f64) -> String {
    match value.abs() {
        1e3..1e12 => exact(format!("{value:.3}").parse().unwrap_or(value)),
        _ => short(value),
    }
}

/// The shortest text that reads back as `value`.
pub fn exact(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if WITHOUT_EXPONENT.contains(&size) => format!("{value}"),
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
    /// A generator of its own for item `index` of what `seed` makes, so that items can be made in
    /// any order.
    pub fn for_item(seed: u64, index: u64) -> Self {
        let mixed_seed = Self(seed).bits();
        Self(Self(mixed_seed ^ index).bits())
    }

    /// A whole number below `count`.
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.bits()) * count as u128) >> 64) as usize
    }

    /// The next 64 bits.
    #[inline]
    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    /// A number from `low` up to `high`.
    #[inline]
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        // A float holds 53 bits exactly.
        let share = (self.bits() >> 11) as f64 / (1u64 << 53) as f64;
        low + (high - low) * share
    }
}
