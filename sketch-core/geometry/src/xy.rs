//! Coordinate pairs over any [`Real`].

use sketch_base::number::{Binary, Real, short_coordinate};
use std::f64::consts::PI;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Coordinates stay below this, so that a product of several, as in a second moment, is still
/// finite.
pub(crate) const LARGEST: f64 = 1e60;

/// The working form of a point or a vector inside constructions. They run unoptimised in the
/// compiler, where nalgebra's layers of generics are slow; results leave the crate as nalgebra's
/// types.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Xy<T = f64> {
    /// The first coordinate.
    pub x: T,
    /// The second coordinate.
    pub y: T,
}

impl<T: Real> Xy<T> {
    /// The pair (`x`, `y`).
    pub fn new(x: T, y: T) -> Self {
        Self { x, y }
    }
    /// A constant pair.
    pub fn of(x: f64, y: f64) -> Self {
        Self::new(T::of(x), T::of(y))
    }
    /// The unit vector at `angle` radians from +x.
    pub fn at_angle(angle: T) -> Self {
        let [x, y] = angle.cosine_and_sine();
        Self { x, y }
    }
    /// Its values, without their dependence on any unknowns.
    pub fn plain(self) -> Xy {
        Xy::new(self.x.value(), self.y.value())
    }
    /// The dot product.
    pub fn dot(self, other: Self) -> T {
        T::products([self.x, other.x, self.y, other.y], false)
    }
    /// The cross product, which is positive if `other` points to the left.
    pub fn cross(self, other: Self) -> T {
        T::products([self.x, other.y, self.y, other.x], true)
    }
    /// The length.
    pub fn norm(self) -> T {
        self.x.binary(Binary::Hypot, self.y)
    }
    /// The same direction with length one; NaN for the zero vector.
    pub fn unit(self) -> Self {
        self / self.norm()
    }
    /// The plain distance, for decisions.
    pub fn gap(self, other: Self) -> f64 {
        (self.plain() - other.plain()).norm()
    }
    /// Turned a quarter turn counter-clockwise.
    pub fn left(self) -> Self {
        Self::new(-self.y, self.x)
    }
    /// Scaled by a constant.
    pub fn times(self, factor: f64) -> Self {
        if factor == 1.0 {
            self
        } else {
            Self::new(self.x * factor, self.y * factor)
        }
    }
    /// The point half way to `other`.
    pub fn midway(self, other: Self) -> Self {
        (self + other).times(0.5)
    }
    /// Turned by the angle of the unit vector `turn`.
    pub fn turned(self, turn: Self) -> Self {
        self * turn.x + self.left() * turn.y
    }
    /// The counter-clockwise angle to `other`, in (-π, π].
    pub fn angle_to(self, other: Self) -> T {
        self.cross(other).angle_over(self.dot(other))
    }
    /// The angle to `other` in the sense `turn` (1 or -1), in [0, 2π] and smooth across a half
    /// turn.
    pub(crate) fn sweep_to(self, other: Self, turn: f64) -> T {
        (self.cross(other) * -turn).angle_over(-self.dot(other)) + PI
    }
}

impl Xy {
    /// The same pair as a constant of another number type.
    pub fn lift<T: Real>(self) -> Xy<T> {
        Xy::of(self.x, self.y)
    }
    /// Whether both coordinates are finite.
    #[inline]
    pub fn is_finite(self) -> bool {
        self.x.is_finite() && self.y.is_finite()
    }
    /// The point as users see it, with any negative zero made positive.
    #[inline]
    pub fn to_point(self) -> nalgebra::Point2<f64> {
        nalgebra::Point2::new(self.x + 0.0, self.y + 0.0)
    }
}

impl<T: Real> fmt::Display for Xy<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "({}, {})",
            short_coordinate(self.x.value()),
            short_coordinate(self.y.value())
        )
    }
}

impl<T: Real> Add for Xy<T> {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            x: self.x + other.x,
            y: self.y + other.y,
        }
    }
}

impl<T: Real> Sub for Xy<T> {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self {
            x: self.x - other.x,
            y: self.y - other.y,
        }
    }
}

impl<T: Real> Mul<T> for Xy<T> {
    type Output = Self;
    #[inline]
    fn mul(self, factor: T) -> Self {
        Self {
            x: self.x * factor,
            y: self.y * factor,
        }
    }
}

impl<T: Real> Div<T> for Xy<T> {
    type Output = Self;
    #[inline]
    fn div(self, divisor: T) -> Self {
        Self {
            x: self.x / divisor,
            y: self.y / divisor,
        }
    }
}

impl<T: Real> Neg for Xy<T> {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self {
            x: -self.x,
            y: -self.y,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, assert_near, random_point, xy};
    use sketch_base::number::Random;

    #[test]
    fn turning_by_the_angle_between_two_vectors_aligns_them() {
        let random = &mut Random(1);
        for _ in 0..50 {
            let a = random_point(random);
            let b = random_point(random);
            let turned = a.turned(Xy::at_angle(a.angle_to(b)));
            assert_near(turned.unit(), b.unit(), 1e-14);
        }
    }

    #[test]
    fn a_sweep_goes_the_way_that_it_is_told() {
        assert_close(xy(2.0, 0.0).sweep_to(xy(0.0, 3.0), 1.0), 0.5 * PI, 1e-15);
        assert_close(xy(2.0, 0.0).sweep_to(xy(0.0, 3.0), -1.0), 1.5 * PI, 1e-15);
    }

    #[test]
    fn a_direction_has_the_very_cosine_and_sine_of_its_angle() {
        let random = &mut Random(4);
        for size in [1e-9, 1e-7, 1.0, 10.0, 1e3, 1e9] {
            for _ in 0..2000 {
                let angle = random.between(-size, size);
                assert_eq!(Xy::at_angle(angle), xy(angle.cosine(), angle.sine()));
            }
        }
    }

    #[test]
    fn a_quarter_turn_is_exact() {
        assert_eq!(Xy::at_angle(PI / 2.0), xy(0.0, 1.0));
    }
}
