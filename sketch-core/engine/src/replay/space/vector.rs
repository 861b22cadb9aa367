//! Vectors in space, generic over the number type.

use std::ops::{Add, Mul, Sub};

use sketch_base::number::{Binary, Real};

#[derive(Clone, Copy, Debug)]
pub(super) struct Vector<T>(pub [T; 3]);

impl<T: Real> Vector<T> {
    pub fn dot(self, other: Self) -> T {
        self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]
    }

    pub fn cross(self, other: Self) -> Self {
        Self([(1, 2), (2, 0), (0, 1)].map(|(i, j)| self.0[i] * other.0[j] - self.0[j] * other.0[i]))
    }

    /// Its length. At zero that still has a derivative, which leads the solver away.
    pub fn norm(self) -> T {
        self.0[0]
            .binary(Binary::Hypot, self.0[1])
            .binary(Binary::Hypot, self.0[2])
    }

    pub fn unit(self) -> Self {
        let length = self.norm();
        Self(self.0.map(|part| part / length))
    }

    /// Two unit vectors that are square to this unit vector and to each other.
    pub fn across(self) -> [Self; 2] {
        let least =
            (0..3).min_by(|&a, &b| self.0[a].value().abs().total_cmp(&self.0[b].value().abs()));
        let first = self
            .cross(Self(
                [0, 1, 2].map(|axis| T::of(f64::from(Some(axis) == least))),
            ))
            .unit();
        [first, self.cross(first)]
    }
}

impl<T: Real> Add for Vector<T> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self([0, 1, 2].map(|axis| self.0[axis] + other.0[axis]))
    }
}

impl<T: Real> Sub for Vector<T> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self([0, 1, 2].map(|axis| self.0[axis] - other.0[axis]))
    }
}

impl<T: Real> Mul<T> for Vector<T> {
    type Output = Self;

    fn mul(self, factor: T) -> Self {
        Self(self.0.map(|part| part * factor))
    }
}
