//! The expressions that a builder hands out.

use super::{Arg, Builder};
use sketch_base::number::{Binary, Unary};
use sketch_engine::model::{Comparison, Named, Point, Scalar};
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Rem, Sub};

macro_rules! scalars {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<'b> {
            pub(super) builder: &'b Builder,
            pub(super) scalar: Scalar,
        }

        impl<'b> $name<'b> {
            pub(super) fn new(builder: &'b Builder, scalar: Scalar) -> Self {
                Self { builder, scalar }
            }
        }

        impl std::fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.scalar).finish()
            }
        }
    )*};
}

scalars! {
    /// A length in the sketch's unit, a factor or a count.
    Number;
    /// An angle.
    Rotation;
    /// A condition. Conditions combine with `&`, `|` and `!`.
    Switch;
}

/// A point or a vector.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Position<'b> {
    /// The first coordinate.
    pub x: Number<'b>,
    /// The second coordinate.
    pub y: Number<'b>,
}

/// Methods of one operand, then of two.
macro_rules! methods {
    ($own:ident { $($(#[$doc:meta])* $name:ident($($other:ident)?) -> $result:ident = $how:ident $op:expr;)* }) => {
        impl<'b> $own<'b> {$(
            $(#[$doc])*
            #[track_caller]
            #[must_use]
            pub fn $name(self $(, other: impl Arg<'b, $other<'b>>)?) -> $result<'b> {
                $(let other: $other = other.take(self.builder);)?
                $result::new(self.builder, self.builder.draft().$how($op, self.scalar $(, $other::scalar(other))?))
            }
        )*}
    };
}

macro_rules! measurable {
    ($($own:ident $named:ident;)*) => {$(
        methods! { $own {
            /// Its size.
            abs() -> $own = unary Unary::Abs;
            /// The smaller of the two.
            min($own) -> $own = binary Binary::Min;
            /// The larger of the two.
            max($own) -> $own = binary Binary::Max;
            /// Whether the two are the same, within the sketch's tolerance.
            equals($own) -> Switch = compare Comparison::Equal;
            /// Whether it is less than `other`.
            below($own) -> Switch = compare Comparison::Less;
            /// Whether it is more than `other`.
            above($own) -> Switch = compare Comparison::Greater;
            /// Whether it is no more than `other`.
            at_most($own) -> Switch = compare Comparison::LessEqual;
            /// Whether it is no less than `other`.
            at_least($own) -> Switch = compare Comparison::GreaterEqual;
        }}

        impl $own<'_> {
            fn scalar(self) -> Scalar {
                self.scalar
            }

            /// Gives it a name, by which the built sketch can be asked for it.
            pub fn named(self, name: &str) -> Self {
                self.builder.draft.borrow_mut().name(name, Named::$named(self.scalar));
                self
            }
        }
    )*};
}

measurable! {
    Number Number;
    Rotation Angle;
}

methods! { Number {
    /// Its square root.
    sqrt() -> Number = unary Unary::Sqrt;
    /// The largest whole number that is not above it.
    floor() -> Number = unary Unary::Floor;
    /// The number e, raised to its power.
    exp() -> Number = unary Unary::Exp;
    /// Its natural logarithm.
    ln() -> Number = unary Unary::Ln;
    /// It raised to a power.
    pow(Number) -> Number = binary Binary::Pow;
    /// The angle whose sine it is.
    asin() -> Rotation = unary Unary::Asin;
    /// The angle whose cosine it is.
    acos() -> Rotation = unary Unary::Acos;
    /// The direction of the vector (`other`, `self`).
    atan2(Number) -> Rotation = binary Binary::Atan2;
}}

methods! { Rotation {
    /// Its sine.
    sin() -> Number = unary Unary::Sin;
    /// Its cosine.
    cos() -> Number = unary Unary::Cos;
    /// Its tangent.
    tan() -> Number = unary Unary::Tan;
}}

impl Number<'_> {
    /// The smallest whole number that is not below it.
    #[track_caller]
    #[must_use]
    pub fn ceil(self) -> Self {
        Self::new(self.builder, self.builder.draft().ceiling(self.scalar))
    }

    /// The nearest whole number. Halves round away from zero.
    #[track_caller]
    #[must_use]
    pub fn round(self) -> Self {
        Self::new(
            self.builder,
            self.builder.draft().towards_zero(self.scalar, 0.5),
        )
    }
}

/// The remainder has the sign of the divisor, unlike that of Rust's own numbers.
impl<'b, T: Arg<'b, Number<'b>>> Rem<T> for Number<'b> {
    type Output = Self;

    #[track_caller]
    fn rem(self, divisor: T) -> Self {
        let divisor = divisor.take(self.builder).scalar;
        Self::new(
            self.builder,
            self.builder.draft().remainder(self.scalar, divisor),
        )
    }
}

impl<'b> Rotation<'b> {
    /// Its size in radians.
    pub fn radians(self) -> Number<'b> {
        Number::new(self.builder, self.scalar)
    }
}

impl<'b> Position<'b> {
    pub(super) fn new(builder: &'b Builder, point: Point) -> Self {
        Self {
            x: Number::new(builder, point.x),
            y: Number::new(builder, point.y),
        }
    }

    pub(super) fn point(self) -> Point {
        [self.x.scalar, self.y.scalar].into()
    }

    /// Gives it a name, by which the built sketch can be asked for it.
    pub fn named(self, name: &str) -> Self {
        self.x
            .builder
            .draft
            .borrow_mut()
            .name(name, Named::Point(self.point()));
        self
    }
}

macro_rules! operators {
    ($($own:ident $trait:ident $other:ident $op:ident;)*) => { paste::paste! {$(
        impl<'b, T: Arg<'b, $other<'b>>> $trait<T> for $own<'b> {
            type Output = Self;
            #[track_caller]
            fn [<$trait:lower>](self, other: T) -> Self {
                let other = other.take(self.builder).scalar;
                Self::new(self.builder, self.builder.draft().binary(Binary::$op, self.scalar, other))
            }
        }
    )*}};
}

operators! {
    Number Add Number Add;
    Number Sub Number Sub;
    Number Mul Number Mul;
    Number Div Number Div;
    Rotation Add Rotation Add;
    Rotation Sub Rotation Sub;
    Rotation Mul Number Mul;
    Rotation Div Number Div;
    Switch BitAnd Switch And;
    Switch BitOr Switch Or;
}

macro_rules! more_operators {
    ($($trait:ident $method:ident $other:ident $first:tt $second:tt;)*) => {$(
        impl<'b> $trait<Number<'b>> for f64 {
            type Output = Number<'b>;
            #[track_caller]
            fn $method(self, other: Number<'b>) -> Number<'b> {
                other.builder.number(self).$method(other)
            }
        }

        impl<'b, T: Arg<'b, $other<'b>>> $trait<T> for Position<'b> {
            type Output = Self;
            #[track_caller]
            fn $method(self, other: T) -> Self {
                let other = other.take(self.x.builder);
                Self { x: self.x.$method(more_operators!(@part other $first)), y: self.y.$method(more_operators!(@part other $second)) }
            }
        }
    )*};
    (@part $value:ident _) => { $value };
    (@part $value:ident $field:ident) => { $value.$field };
}

more_operators! {
    Add add Position x y;
    Sub sub Position x y;
    Mul mul Number _ _;
    Div div Number _ _;
}

macro_rules! prefixes {
    ($($own:ident $trait:ident;)*) => { paste::paste! {$(
        impl $trait for $own<'_> {
            type Output = Self;
            #[track_caller]
            fn [<$trait:lower>](self) -> Self {
                Self::new(self.builder, self.builder.draft().unary(Unary::$trait, self.scalar))
            }
        }
    )*}};
}

prefixes! {
    Number Neg;
    Rotation Neg;
    Switch Not;
}
