//! Planes and affine maps in space.

use super::Xy;
use nalgebra::{Matrix3, Vector3};
use serde::{Deserialize, Serialize};

pub type Xyz = Vector3<f64>;

/// An origin and right-handed unit axes. A sketch lies in the plane of `x` and `y`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "[[f64; 3]; 3]", into = "[[f64; 3]; 3]")]
pub struct Frame {
    pub origin: Xyz,
    pub x: Xyz,
    pub y: Xyz,
    pub normal: Xyz,
}

impl Default for Frame {
    fn default() -> Self {
        Self {
            origin: Xyz::zeros(),
            x: Xyz::x(),
            y: Xyz::y(),
            normal: Xyz::z(),
        }
    }
}

impl From<[[f64; 3]; 3]> for Frame {
    fn from([origin, normal, x]: [[f64; 3]; 3]) -> Self {
        Self::facing(origin.into(), normal.into(), Some(x.into()))
    }
}

impl From<Frame> for [[f64; 3]; 3] {
    fn from(frame: Frame) -> Self {
        [frame.origin, frame.normal, frame.x].map(Into::into)
    }
}

/// A vector that is already of unit length keeps its bits, so that it survives being written and read.
pub fn unit(vector: Xyz) -> Option<Xyz> {
    let length = vector.norm();
    (length > 0.0 && length.is_finite()).then(|| {
        if (length - 1.0).abs() <= 4.0 * f64::EPSILON {
            vector
        } else {
            vector / length
        }
    })
}

impl Frame {
    /// `None` if a vector has no length or the two are parallel. Only the part of `x` square to `normal` counts.
    pub fn new(origin: Xyz, normal: Xyz, x: Xyz) -> Option<Self> {
        let normal = unit(normal)?;
        let x = unit(x)?;
        let lean = x.dot(&normal);
        let x = if lean.abs() <= 4.0 * f64::EPSILON {
            x
        } else {
            unit(x - normal * lean).filter(|_| lean.abs() < 1.0 - 1e-12)?
        };
        Some(Self {
            origin,
            x,
            y: normal.cross(&x),
            normal,
        })
    }

    /// As [`Self::new`], with the axes of ISO 10303-42 in place of those that are missing or unusable.
    pub fn facing(origin: Xyz, normal: Xyz, x: Option<Xyz>) -> Self {
        let candidates = x.into_iter().chain([Xyz::x(), Xyz::y()]);
        candidates
            .filter_map(|x| Self::new(origin, normal, x))
            .next()
            .unwrap_or(Self {
                origin,
                ..Self::default()
            })
    }

    pub fn vector(&self, v: Xy) -> Xyz {
        self.x * v.x + self.y * v.y
    }

    pub fn point(&self, p: Xy) -> Xyz {
        self.origin + self.vector(p)
    }

    /// The part of a vector that lies in the plane.
    pub fn flat(&self, v: Xyz) -> Xy {
        Xy::new(v.dot(&self.x), v.dot(&self.y))
    }

    pub fn height(&self, p: Xyz) -> f64 {
        (p - self.origin).dot(&self.normal)
    }

    pub fn to_map(self) -> SpaceMap {
        SpaceMap {
            linear: Matrix3::from_columns(&[self.x, self.y, self.normal]),
            shift: self.origin,
        }
    }
}

/// An affine map of space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpaceMap {
    pub linear: Matrix3<f64>,
    pub shift: Xyz,
}

impl SpaceMap {
    pub fn scaling(factor: f64) -> Self {
        Self {
            linear: Matrix3::identity() * factor,
            shift: Xyz::zeros(),
        }
    }

    pub fn point(&self, p: Xyz) -> Xyz {
        self.linear * p + self.shift
    }

    /// The projection onto `plane` along a direction that is not in it.
    pub fn onto(plane: &Frame, along: Xyz) -> Self {
        let slide = along / along.dot(&plane.normal);
        Self {
            linear: Matrix3::identity() - slide * plane.normal.transpose(),
            shift: slide * plane.origin.dot(&plane.normal),
        }
    }

    /// This map after `first`.
    pub fn after(&self, first: &Self) -> Self {
        Self {
            linear: self.linear * first.linear,
            shift: self.point(first.shift),
        }
    }

    /// The inverse of a map that keeps angles.
    pub fn undone(&self) -> Self {
        let linear = self.linear.transpose() / self.linear.column(0).norm_squared();
        Self {
            linear,
            shift: -(linear * self.shift),
        }
    }
}
