//! Geometry from outside the sketch's plane: what is imported into it, and the constraints that
//! exist only in space.

use super::CurveRef;
use serde::{Deserialize, Serialize};
use sketch_geometry::brep::Brep;
use sketch_geometry::space::SpaceCurve;
use sketch_geometry::surface::Surface;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum External {
    /// A point or a curve.
    Curve(SpaceCurve),
    Surface(Surface),
    Solid(Brep),
    /// From a file, and of a kind that is kept but not understood. The last instance is the item
    /// itself.
    Foreign(Fragment),
}

impl External {
    pub fn validate(&self) -> Result<(), String> {
        match self {
            Self::Curve(curve) => curve.validate(),
            Self::Surface(surface) => surface.validate(),
            Self::Solid(brep) => brep.validate(),
            Self::Foreign(fragment) => fragment.validate(),
        }
    }

    pub fn checked(self) -> Result<Self, String> {
        self.validate().map(|()| self)
    }
}

/// Part 21 instances that refer only to each other.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Fragment(pub Vec<Vec<Piece>>);

/// One token of an instance. Keeping tokens, and not text, means that nothing in a file can break
/// out of its instance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Piece {
    /// An entity or a type and its opening bracket; with no name, the bracket of a list.
    Open(String),
    Close,
    /// An index into the fragment.
    Reference(usize),
    Real(f64),
    Integer(i64),
    Text(String),
    Enumeration(String),
    Unset,
    Derived,
}

impl Fragment {
    pub fn validate(&self) -> Result<(), String> {
        let is_keyword = |name: &str| {
            name.bytes()
                .all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b'_')
        };
        let is_sound = |instance: &Vec<Piece>| {
            let mut depth = 0usize;
            let pieces_fit = instance.iter().enumerate().all(|(index, piece)| {
                let inside = depth > 0 || index == 0 && matches!(piece, Piece::Open(_));
                inside
                    && match piece {
                        Piece::Open(name) => {
                            depth += 1;
                            is_keyword(name)
                        }
                        Piece::Close => {
                            depth -= 1;
                            true
                        }
                        Piece::Enumeration(name) => !name.is_empty() && is_keyword(name),
                        Piece::Reference(index) => *index < self.0.len(),
                        _ => true,
                    }
            });
            pieces_fit && depth == 0 && !instance.is_empty()
        };
        if self.0.iter().all(is_sound) && !self.0.is_empty() {
            Ok(())
        } else {
            Err("kept STEP instances are malformed".into())
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ImportKind {
    Projection,
    Intersection,
    Section,
    Silhouette,
}

/// Says where some fixed construction geometry of the history came from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Import {
    pub kind: ImportKind,
    pub external: External,
    /// The direction of a projection or of a view.
    pub direction: [f64; 3],
    pub results: Vec<CurveRef>,
}

/// The constraints of ISO 10303-108 that cannot be stated in a plane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SpaceRelation {
    /// Two lines that do not meet are a given distance apart.
    SkewLineDistance,
    /// Surfaces are equally far, or a given distance, from their references or from each other.
    SurfaceDistance,
    /// Curves are those that the vertices of a swept face trace.
    SweptPointCurve,
    /// Surfaces are those that a sweep's curves trace.
    SweptCurveSurface,
    /// Surface patches join smoothly.
    SurfaceSmoothness,
}

/// A constraint on geometry in space, from a STEP file. It is kept and checked, but never solved
/// for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SpaceConstraint {
    #[doc(hidden)]
    pub relation: SpaceRelation,
    #[doc(hidden)]
    pub name: String,
    #[doc(hidden)]
    pub distance: Option<f64>,
    /// Its own instance among [`SpaceConstraints::instances`].
    #[doc(hidden)]
    pub instance: usize,
}

impl SpaceConstraint {
    /// What it says.
    pub fn relation(&self) -> SpaceRelation {
        self.relation
    }

    /// Its name in the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its dimension, in the sketch's unit, if it has one.
    pub fn distance(&self) -> Option<f64> {
        self.distance
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct SpaceConstraints {
    pub constraints: Vec<SpaceConstraint>,
    /// The constraints and all that they refer to, so that elements which they share stay shared.
    pub instances: Fragment,
    /// The instances that the current result lists.
    pub elements: Vec<usize>,
    /// The instance of their context, whose units they keep.
    pub context: usize,
}

impl SpaceConstraints {
    pub fn is_empty(&self) -> bool {
        self.constraints.is_empty()
    }

    pub fn validate(&self) -> Result<(), String> {
        let mut indices = self
            .constraints
            .iter()
            .map(|constraint| &constraint.instance)
            .chain(&self.elements)
            .chain([&self.context]);
        if !self.is_empty() && indices.any(|&index| index >= self.instances.0.len()) {
            return Err("a constraint in space refers to an instance that is not kept".into());
        }
        if self.is_empty() {
            Ok(())
        } else {
            self.instances.validate()
        }
    }
}
