//! The surfaces that sweeps make, and solids bounded by them.

use crate::space::{Frame, SpaceCurve};
use crate::xy::LARGEST;
use serde::{Deserialize, Serialize};

/// An unbounded surface. A frame's normal is its axis.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Surface {
    /// The plane of the frame.
    Plane(Frame),
    /// A circular cylinder.
    Cylinder {
        /// Its origin is on the axis.
        frame: Frame,
        /// The distance from the axis.
        radius: f64,
    },
    /// A circular cone that widens along its axis.
    Cone {
        /// Its origin is on the axis.
        frame: Frame,
        /// The radius at the frame's origin.
        radius: f64,
        /// The angle between the axis and the surface, in radians.
        half_angle: f64,
    },
    /// A sphere.
    Sphere {
        /// Its origin is the centre.
        frame: Frame,
        /// The distance from the centre.
        radius: f64,
    },
    /// A torus.
    Torus {
        /// Its origin is the centre.
        frame: Frame,
        /// The distance from the axis to the middle of the tube.
        major: f64,
        /// The radius of the tube.
        minor: f64,
    },
    /// What a curve sweeps as it slides.
    Extrusion {
        /// The curve that is swept.
        curve: SpaceCurve,
        /// The way that it slides.
        direction: [f64; 3],
    },
    /// What a curve sweeps as it turns.
    Revolution {
        /// The curve that is swept.
        curve: SpaceCurve,
        /// Its origin is on the axis.
        frame: Frame,
    },
}

impl Surface {
    /// Says what is wrong with data from outside.
    pub fn validate(&self) -> Result<(), String> {
        let is_length = |length: f64| length > 0.0 && length < LARGEST;
        let (frame, sound, demand) = match self {
            Self::Plane(frame) => (frame, true, ""),
            Self::Cylinder { frame, radius } | Self::Sphere { frame, radius } => {
                (frame, is_length(*radius), "a radius must be positive")
            }
            Self::Cone {
                frame,
                radius,
                half_angle,
            } => {
                let is_acute = 0.0 < *half_angle && *half_angle < std::f64::consts::FRAC_PI_2;
                (
                    frame,
                    is_acute && (0.0..LARGEST).contains(radius),
                    "a cone's half angle must be between 0deg and 90deg",
                )
            }
            Self::Torus {
                frame,
                major,
                minor,
            } => (
                frame,
                is_length(*major) && is_length(*minor),
                "a torus's radii must be positive",
            ),
            Self::Extrusion { curve, .. } | Self::Revolution { curve, .. } => {
                return curve.validate();
            }
        };
        if sound {
            SpaceCurve::Point(frame.origin.into()).validate()
        } else {
            Err(demand.into())
        }
    }
}

/// Edges in order, each with whether the bound runs its way.
pub type Bound = Vec<(usize, bool)>;

/// The part of a surface within some loops of edges.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Face {
    /// The surface that it lies on.
    pub surface: Surface,
    /// Whether the surface's normal points out of the shell.
    pub same_sense: bool,
    /// The outer bound first.
    pub bounds: Vec<Bound>,
}

impl Face {
    /// The same face, with the material on its other side.
    pub(crate) fn turned_over(mut self) -> Self {
        for bound in &mut self.bounds {
            bound.reverse();
            bound
                .iter_mut()
                .for_each(|(_, is_forward)| *is_forward ^= true);
        }
        Self {
            same_sense: !self.same_sense,
            ..self
        }
    }
}

/// The boundary representation of some bodies. Faces name edges, and edges vertices, by their
/// index.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Brep {
    /// The points where edges end.
    pub vertices: Vec<[f64; 3]>,
    /// Each edge's curve, and the vertices at its start and its end.
    pub edges: Vec<(SpaceCurve, [usize; 2])>,
    /// For each body its outer shell, then those of its voids, which face away from the void.
    pub bodies: Vec<Vec<Vec<Face>>>,
    /// For each body, the face that is swept.
    pub profiles: Vec<Face>,
}

impl Brep {
    /// A vertex near which a shell is not closed, if there is one. In a closed shell each bound is
    /// a loop, and each edge is passed once either way.
    pub fn leak(&self) -> Option<[f64; 3]> {
        let ends = |&(edge, is_forward): &(usize, bool)| {
            let [start, end] = self.edges[edge].1;
            if is_forward {
                [start, end]
            } else {
                [end, start]
            }
        };
        // For each edge and each way along it: the shell that passes it, and how often any does.
        let mut passes = vec![[(0, 0); 2]; self.edges.len()];
        for (shell, faces) in self.bodies.iter().flatten().enumerate() {
            for bound in faces.iter().flat_map(|face| &face.bounds) {
                for (own, next) in bound.iter().zip(bound.iter().cycle().skip(1)) {
                    if ends(own)[1] != ends(next)[0] {
                        return Some(self.vertices[ends(own)[1]]);
                    }
                    let pass = &mut passes[own.0][usize::from(own.1)];
                    *pass = (shell, pass.1 + 1);
                }
            }
        }
        let leaks = |[one, other]: &[(usize, usize); 2]| one != other || one.1 > 1;
        passes
            .iter()
            .position(leaks)
            .map(|edge| self.vertices[self.edges[edge].1[0]])
    }

    /// Says what is wrong with data from outside.
    pub fn validate(&self) -> Result<(), String> {
        let faces = || self.bodies.iter().flatten().flatten().chain(&self.profiles);
        let has_edges = faces()
            .flat_map(|face| &face.bounds)
            .flatten()
            .all(|&(edge, _)| edge < self.edges.len());
        let has_vertices = self
            .edges
            .iter()
            .flat_map(|(_, ends)| ends)
            .all(|&vertex| vertex < self.vertices.len());
        if !has_edges
            || !has_vertices
            || self.bodies.is_empty()
            || self.bodies.iter().any(Vec::is_empty)
        {
            return Err(
                "a solid refers to a shell, an edge or a vertex that it does not have".into(),
            );
        }
        self.edges
            .iter()
            .try_for_each(|(curve, _)| curve.validate())?;
        faces().try_for_each(|face| face.surface.validate())
    }
}
