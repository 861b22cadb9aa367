//! Coordinate pairs and affine maps over any [`Real`].

use sketch_base::number::{Binary, Real, short};
use std::f64::consts::PI;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The working form of a point or a vector inside constructions. They run unoptimised in the compiler, where
/// nalgebra's layers of generics are slow; results leave the crate as nalgebra's types.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Xy<T = f64> {
    pub x: T,
    pub y: T,
}

impl<T: Real> Xy<T> {
    pub fn new(x: T, y: T) -> Self {
        Self { x, y }
    }
    pub fn of(x: f64, y: f64) -> Self {
        Self::new(T::of(x), T::of(y))
    }
    pub fn at_angle(angle: T) -> Self {
        Self::new(angle.cosine(), angle.sine())
    }
    pub fn plain(self) -> Xy {
        Xy::new(self.x.value(), self.y.value())
    }
    pub fn dot(self, other: Self) -> T {
        T::products([self.x, other.x, self.y, other.y], false)
    }
    pub fn cross(self, other: Self) -> T {
        T::products([self.x, other.y, self.y, other.x], true)
    }
    pub fn norm(self) -> T {
        self.x.binary(Binary::Hypot, self.y)
    }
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
    pub fn times(self, factor: f64) -> Self {
        if factor == 1.0 {
            self
        } else {
            Self::new(self.x * factor, self.y * factor)
        }
    }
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
    /// The angle to `other` in the sense `turn` (1 or -1), in [0, 2π] and smooth across a half turn.
    pub fn sweep_to(self, other: Self, turn: f64) -> T {
        (self.cross(other) * -turn).angle_over(-self.dot(other)) + PI
    }
}

impl Xy {
    pub fn lift<T: Real>(self) -> Xy<T> {
        Xy::of(self.x, self.y)
    }
    pub fn is_finite(self) -> bool {
        self.x.is_finite() && self.y.is_finite()
    }
    pub fn to_point(self) -> nalgebra::Point2<f64> {
        nalgebra::Point2::new(self.x + 0.0, self.y + 0.0)
    }
}

impl<T: Real> fmt::Display for Xy<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}, {})", short(self.x.value()), short(self.y.value()))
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

/// A map of the plane that takes `from` to `to`, and the unit vectors to `columns`.
#[derive(Clone, Copy, Debug)]
pub struct Affine<T = f64> {
    from: Xy<T>,
    to: Xy<T>,
    /// `None` for a translation.
    columns: Option<[Xy<T>; 2]>,
    /// The factor on lengths, if the map keeps angles.
    pub similarity: Option<T>,
}

impl<T: Real> Affine<T> {
    pub fn translation(by: Xy<T>) -> Self {
        Self {
            from: Xy::of(0.0, 0.0),
            to: by,
            columns: None,
            similarity: Some(T::of(1.0)),
        }
    }

    pub fn rotation(about: Xy<T>, angle: T) -> Self {
        let x = Xy::at_angle(angle);
        Self {
            from: about,
            to: about,
            columns: Some([x, x.left()]),
            similarity: Some(T::of(1.0)),
        }
    }

    /// The reflection in the line through `on` along the unit vector `along`.
    pub fn reflection(on: Xy<T>, along: Xy<T>) -> Self {
        let x = along.turned(along);
        Self {
            from: on,
            to: on,
            columns: Some([x, -x.left()]),
            similarity: Some(T::of(1.0)),
        }
    }

    pub fn scaling(about: Xy<T>, x: T, y: T) -> Self {
        let columns = Some([Xy::new(x, T::of(0.0)), Xy::new(T::of(0.0), y)]);
        Self {
            from: about,
            to: about,
            columns,
            similarity: (x.value() == y.value()).then_some(x),
        }
    }

    pub fn vector(&self, v: Xy<T>) -> Xy<T> {
        self.columns.map_or(v, |[x, y]| x * v.x + y * v.y)
    }

    pub fn point(&self, p: Xy<T>) -> Xy<T> {
        if self.columns.is_none() {
            p + self.to
        } else {
            self.to + self.vector(p - self.from)
        }
    }

    /// 1 if the map keeps the sense of turning, else -1.
    pub fn sense(&self) -> f64 {
        self.columns
            .map_or(1.0, |[x, y]| x.plain().cross(y.plain()).signum())
    }
}

impl Affine {
    pub fn new(x: Xy, y: Xy, origin: Xy) -> Self {
        let keeps_angles = (x.left().gap(y)).min(x.left().gap(-y)) <= 1e-12 * x.norm();
        Self {
            from: Xy::default(),
            to: origin,
            columns: Some([x, y]),
            similarity: keeps_angles.then(|| x.norm()),
        }
    }
}
