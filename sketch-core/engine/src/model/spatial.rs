//! Points, curves and surfaces in space whose values are expressions.

use serde::{Deserialize, Serialize};

use super::Scalar;

/// A point or a vector in space.
pub type Triple = [Scalar; 3];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SpatialKind {
    Point,
    Line,
    Circle,
    Plane,
    Cylinder,
    Cone,
    Sphere,
    Torus,
}

/// An element of space. Lines and surfaces have no ends.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spatial {
    pub kind: SpatialKind,
    /// A point of a line, a plane or an axis. Otherwise the centre, or the apex of a cone.
    pub origin: Triple,
    /// Its direction, its normal or its axis, of any length. A point and a sphere have none.
    pub direction: Option<Triple>,
    /// Its radius, the half angle of a cone, or the major and the minor radius of a torus.
    pub sizes: Vec<Scalar>,
}

impl SpatialKind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Point => "a point in space",
            Self::Line => "a line in space",
            Self::Circle => "a circle in space",
            Self::Plane => "a plane",
            Self::Cylinder => "a cylinder",
            Self::Cone => "a cone",
            Self::Sphere => "a sphere",
            Self::Torus => "a torus",
        }
    }

    /// 0 for a point, 1 for a curve and 2 for a surface.
    pub fn dimension(self) -> usize {
        match self {
            Self::Point => 0,
            Self::Line | Self::Circle => 1,
            Self::Plane | Self::Cylinder | Self::Cone | Self::Sphere | Self::Torus => 2,
        }
    }

    pub fn has_direction(self) -> bool {
        !matches!(self, Self::Point | Self::Sphere)
    }

    pub fn size_count(self) -> usize {
        match self {
            Self::Point | Self::Line | Self::Plane => 0,
            Self::Circle | Self::Cylinder | Self::Cone | Self::Sphere => 1,
            Self::Torus => 2,
        }
    }
}

impl Spatial {
    pub fn point(origin: Triple) -> Self {
        Self {
            kind: SpatialKind::Point,
            origin,
            direction: None,
            sizes: Vec::new(),
        }
    }

    /// A line or a plane.
    pub fn linear(kind: SpatialKind, origin: Triple, direction: Triple) -> Self {
        Self {
            kind,
            origin,
            direction: Some(direction),
            sizes: Vec::new(),
        }
    }

    pub fn scalars(&self) -> impl Iterator<Item = Scalar> {
        self.origin
            .into_iter()
            .chain(self.direction.into_iter().flatten())
            .chain(self.sizes.iter().copied())
    }

    /// The same element, with other expressions.
    pub fn map(&self, mut scalar: impl FnMut(Scalar) -> Scalar) -> Self {
        Self {
            kind: self.kind,
            origin: self.origin.map(&mut scalar),
            direction: self.direction.map(|direction| direction.map(&mut scalar)),
            sizes: self.sizes.iter().copied().map(scalar).collect(),
        }
    }

    /// Whether it has the values that its kind takes.
    pub fn is_complete(&self) -> bool {
        self.direction.is_some() == self.kind.has_direction()
            && self.sizes.len() == self.kind.size_count()
    }

    /// What stands for it where only a direction matters: the plane of a circle, and the axis of a
    /// surface that has one.
    pub fn as_linear(&self) -> Self {
        match (self.kind, self.direction) {
            (SpatialKind::Circle | SpatialKind::Plane, Some(normal)) => {
                Self::linear(SpatialKind::Plane, self.origin, normal)
            }
            (_, Some(axis)) => Self::linear(SpatialKind::Line, self.origin, axis),
            (_, None) => self.clone(),
        }
    }
}

/// Whether either all of `elements` are in space and complete, or none is in space.
pub(super) fn are_alike<'a>(
    mut elements: impl Iterator<Item = &'a super::Element> + Clone,
) -> bool {
    elements.clone().all(|element| element.spatial().is_none())
        || elements.all(|element| element.spatial().is_some_and(Spatial::is_complete))
}
