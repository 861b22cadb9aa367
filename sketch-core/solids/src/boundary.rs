//! The faces of a material, and what follows from them: measures, meshes and sections.

use std::sync::Arc;

use sketch_geometry::area::{Edge, Overlay};
use sketch_geometry::brep::Brep;
use sketch_geometry::mesh::Mesh;
use sketch_geometry::space::{Frame, Xyz};
use sketch_geometry::stack::{Body, Measures, StackFlaw};
use sketch_geometry::{Budget, Curve};

use crate::fault::{Fault, REFUSED, Work};
use crate::kernel::Solid;
use crate::material::{Made, Material};
use crate::rim::{SAME_ANGLE, flat_curves, plane_of};

/// The kernel fits curves within about this many of our tolerances.
pub(crate) const FITTING: f64 = 100.0;

/// The faces of a solid. They are closed.
#[derive(Debug)]
pub struct Boundary {
    faces: Faces,
    /// Its volume and its other measures.
    pub measures: Measures,
    /// A point at which it touches itself, if there is one.
    pub pinch: Option<Xyz>,
}

#[derive(Debug)]
enum Faces {
    Stack(Arc<Body>),
    Solid(Arc<Solid>),
}

impl Boundary {
    /// Its boundary representation.
    pub fn brep(&self) -> Brep {
        match &self.faces {
            Faces::Stack(body) => body.brep(),
            Faces::Solid(solid) => solid.brep().clone(),
        }
    }

    /// Triangles that are within `chord` of the faces, and have at most `most` vertices.
    pub fn mesh(&self, chord: f64, most: usize) -> Result<Mesh, Fault> {
        match &self.faces {
            Faces::Stack(body) => Ok(body.mesh(chord, most)?),
            Faces::Solid(solid) => solid.mesh(chord, most),
        }
    }
}

impl Made {
    pub(crate) fn brep(&self, budget: &mut Budget) -> Result<Brep, Fault> {
        match self {
            Self::Stack(stack) => Ok(stack.body(budget)?.brep()),
            Self::Solid(solid) => Ok(solid.brep().clone()),
        }
    }

    pub(crate) fn mesh(&self, chord: f64, budget: &mut Budget) -> Result<Mesh, Fault> {
        let mesh = match self {
            Self::Stack(stack) => stack.body(budget)?.mesh(chord, budget.left())?,
            Self::Solid(solid) => solid.mesh(chord, budget.left())?,
        };
        budget.spend(mesh.triangles().len())?;
        Ok(mesh)
    }

    /// The least and the greatest height that it has above `plane`.
    pub(crate) fn heights(&self, plane: &Frame, budget: &mut Budget) -> Result<[f64; 2], Fault> {
        Ok(match self {
            Self::Stack(stack) => stack
                .moved(&plane.to_map().undone())
                .body(budget)?
                .measures
                .bounds
                .map(|corner| corner.z),
            Self::Solid(solid) => [-1.0, 1.0].map(|side| {
                side * solid.reach(plane.normal * side) - plane.origin.dot(&plane.normal)
            }),
        })
    }
}

impl Material {
    /// Its faces. For a general material this runs the kernel, unless that has been done.
    pub fn boundary(&self, work: &mut Work) -> Result<Boundary, Fault> {
        let boundary = match self.made(work)? {
            Made::Stack(stack) => {
                let body = stack.body(&mut work.budget)?;
                Boundary {
                    measures: body.measures,
                    pinch: body.pinch,
                    faces: Faces::Stack(body),
                }
            }
            Made::Solid(solid) => Boundary {
                measures: solid.measures(&mut work.budget)?,
                pinch: None,
                faces: Faces::Solid(solid),
            },
        };
        let is_sound =
            boundary.measures.volume > 0.0 && boundary.measures.centroid.norm().is_finite();
        if is_sound {
            Ok(boundary)
        } else {
            Err(REFUSED.into())
        }
    }

    /// The outline of its section by `plane`, in that plane's coordinates. Where a face lies in the
    /// plane, the material just above it counts, and if there is none, that just below.
    pub fn section(&self, plane: &Frame, work: &mut Work) -> Result<Vec<Curve>, Fault> {
        let made = self.made(work)?;
        if let Made::Stack(stack) = &made {
            match stack.section(plane, &mut work.budget) {
                Err(StackFlaw::Askew) => {}
                outcome => return Ok(outcome?),
            }
        }
        let tolerance = FITTING * self.tolerance();
        for side in [
            *plane,
            Frame {
                y: -plane.y,
                normal: -plane.normal,
                ..*plane
            },
        ] {
            let kept = match made.heights(&side, &mut work.budget)? {
                [_, high] if high <= tolerance => continue,
                [low, _] if low >= -tolerance => made.clone(),
                _ => self.beyond(&side, work)?.made(work)?,
            };
            let brep = kept.brep(&mut work.budget)?;
            let is_cap = |own: Frame| {
                (own.normal + side.normal).norm() <= SAME_ANGLE
                    && side.height(own.origin).abs() <= tolerance
            };
            let caps = brep
                .faces()
                .filter(|face| plane_of(face).is_some_and(is_cap));
            let curves = caps
                .flat_map(|face| &face.bounds)
                .flat_map(|bound| flat_curves(&brep, bound, plane));
            let edges: Vec<Edge> = curves.map(Edge::from).collect();
            if !edges.is_empty() {
                let area = Overlay {
                    tolerance,
                    budget: work.budget,
                }
                .filled(&edges)?;
                return Ok(area
                    .loops
                    .into_iter()
                    .flatten()
                    .map(|edge| edge.curve)
                    .collect());
            }
        }
        Ok(Vec::new())
    }
}
