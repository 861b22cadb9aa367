//! Planes and affine maps in space.

use crate::Xy;
use nalgebra::{Matrix3, Vector3};
use serde::{Deserialize, Serialize};

/// How far rounding leaves a unit vector from length one, or from square to another.
const UNIT_ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Unit vectors whose dot product is within this of one are too nearly parallel to span a plane.
const PARALLEL: f64 = 1e-12;

/// A point or a vector in space.
pub type Xyz = Vector3<f64>;

/// An origin and right-handed unit axes. A sketch lies in the plane of `x` and `y`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "[[f64; 3]; 3]", into = "[[f64; 3]; 3]")]
pub struct Frame {
    /// Where the plane's (0, 0) is.
    pub origin: Xyz,
    /// The plane's first axis.
    pub x: Xyz,
    /// The plane's second axis.
    pub y: Xyz,
    /// The cross product of `x` and `y`.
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

/// The same direction with length one; `None` if the length is zero or not finite.
///
/// A vector that is already of unit length keeps its bits, so that it survives being written and
/// read.
#[inline]
pub fn unit(vector: Xyz) -> Option<Xyz> {
    let length = vector.norm();
    (length > 0.0 && length.is_finite()).then(|| {
        if (length - 1.0).abs() <= UNIT_ROUNDING {
            vector
        } else {
            vector / length
        }
    })
}

impl Frame {
    /// `None` if a vector has no length or the two are parallel. Only the part of `x` square to
    /// `normal` counts.
    pub fn new(origin: Xyz, normal: Xyz, x: Xyz) -> Option<Self> {
        let normal = unit(normal)?;
        let x = unit(x)?;
        let lean = x.dot(&normal);
        let x = if lean.abs() <= UNIT_ROUNDING {
            x
        } else {
            unit(x - normal * lean).filter(|_| lean.abs() < 1.0 - PARALLEL)?
        };
        Some(Self {
            origin,
            x,
            y: normal.cross(&x),
            normal,
        })
    }

    /// As [`Self::new`], with the axes of ISO 10303-42 in place of those that are missing or
    /// unusable.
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

    /// A displacement in the plane, as one in space.
    #[inline]
    pub fn vector(&self, v: Xy) -> Xyz {
        self.x * v.x + self.y * v.y
    }

    /// A point of the plane, as one in space.
    #[inline]
    pub fn point(&self, p: Xy) -> Xyz {
        self.origin + self.vector(p)
    }

    /// The part of a vector that lies in the plane.
    #[inline]
    pub fn flat(&self, v: Xyz) -> Xy {
        Xy::new(v.dot(&self.x), v.dot(&self.y))
    }

    /// How far `p` is from the plane, along the normal.
    #[inline]
    pub fn height(&self, p: Xyz) -> f64 {
        (p - self.origin).dot(&self.normal)
    }

    /// The map from this frame's coordinates to the world's.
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
    /// What it does to displacements.
    pub linear: Matrix3<f64>,
    /// The image of the origin.
    pub shift: Xyz,
}

impl SpaceMap {
    /// The uniform scaling about the origin.
    pub fn scaling(factor: f64) -> Self {
        Self {
            linear: Matrix3::identity() * factor,
            shift: Xyz::zeros(),
        }
    }

    /// The image of a position.
    #[inline]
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

#[cfg(test)]
mod tests {
    use super::*;

    fn tilted() -> Frame {
        Frame::new(Xyz::new(1.0, 2.0, 3.0), Xyz::new(1.0, 2.0, 2.0), Xyz::x()).unwrap()
    }

    #[test]
    fn a_frame_is_orthonormal_and_right_handed() {
        let axes = tilted().to_map().linear;
        assert!((axes.transpose() * axes - Matrix3::identity()).norm() < 1e-15);
        assert!((tilted().x.cross(&tilted().y) - tilted().normal).norm() < 1e-15);
    }

    #[test]
    fn parallel_vectors_make_no_frame() {
        assert_eq!(Frame::new(Xyz::zeros(), Xyz::z(), Xyz::z() * -2.0), None);
    }

    #[test]
    fn a_similarity_is_undone() {
        let map = tilted().to_map().after(&SpaceMap::scaling(2.5));
        let p = Xyz::new(4.0, -5.0, 6.0);
        assert!((map.undone().point(map.point(p)) - p).norm() < 1e-14);
    }

    #[test]
    fn a_projection_slides_a_point_into_the_plane() {
        let p = Xyz::new(4.0, -5.0, 6.0);
        let image = SpaceMap::onto(&tilted(), Xyz::z()).point(p);
        assert!(tilted().height(image).abs() < 1e-14);
        assert_eq!(image.xy(), p.xy());
    }
}
