//! Solids that need no kernel: extrusions along one direction, or revolutions about one axis.
//!
//! A stack is a *plan*, which is a map of the plane, and a *column* over each cell of that map. The
//! column lists the ranges of height that hold material. For revolutions the plan is the half plane
//! beside the axis, and a height is an angle.
//!
//! A boolean arranges the plans of its operands together, and combines their columns cell by cell.
//! The faces of the result lie where a column starts or stops, and where two neighbours differ. So
//! flush faces leave no skin, and every curve stays exact.

// Each module uses only those listed before it.
mod placing;

mod layers;

mod booleans;

mod holes;

mod recasting;
mod section;

mod facets;

mod faces;

mod body;

mod brep;

mod measures;

mod triangles;

#[cfg(test)]
mod tests;

pub use body::Body;
pub use booleans::Boolean;
pub use holes::{Drill, Mouth};
pub use measures::Measures;

use crate::solid::{Motion, Solid, turned};
use crate::space::{Frame, Xyz};
use crate::{Bounds, Curve, Flaw, Xy};
use std::sync::{Arc, OnceLock};

/// Angles and directions within this many radians are the same.
const SAME_ANGLE: f64 = 1e-9;

/// Why there is no solid.
#[derive(Clone, Debug)]
pub enum StackFlaw {
    /// The curves of the plan cannot be arranged.
    Plan(Flaw),
    /// The operands are swept neither along one direction nor about one axis.
    Askew,
    /// Near this point a countersink meets a wall or another countersink.
    Countersink(Xyz),
    /// The solid has no thickness at this point.
    Pinched(Xyz),
    /// The hole at this centre meets no material.
    Missed(Xy),
}

impl From<Flaw> for StackFlaw {
    fn from(flaw: Flaw) -> Self {
        Self::Plan(flaw)
    }
}

/// How the points of a plan travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Course {
    /// Along the frame's normal.
    Straight,
    /// About the frame's x axis, from 0 to a full turn. The plan lies on the side of +y.
    Round,
}

/// Where a plan lies, and how it travels.
#[derive(Clone, Copy, Debug)]
struct Sweep {
    frame: Frame,
    course: Course,
}

impl Sweep {
    fn is_round(&self) -> bool {
        self.course == Course::Round
    }

    /// The plane of the plan at a height.
    fn frame_at(&self, height: f64) -> Frame {
        match self.course {
            Course::Straight => Frame {
                origin: self.frame.origin + self.frame.normal * height,
                ..self.frame
            },
            Course::Round => turned(&self.frame, height),
        }
    }

    fn point(&self, at: Xy, height: f64) -> Xyz {
        self.frame_at(height).point(at)
    }
}

/// The face of a countersink.
#[derive(Clone, Copy, Debug)]
struct Cone {
    centre: Xy,
    /// The radius of its narrow rim, and that of its wide one.
    radii: [f64; 2],
    /// The height of each rim.
    heights: [f64; 2],
}

impl Cone {
    /// The height that it gains with each unit of radius.
    fn slope(&self) -> f64 {
        (self.heights[1] - self.heights[0]) / (self.radii[1] - self.radii[0])
    }

    fn height_at(&self, radius: f64) -> f64 {
        self.heights[0] + (radius - self.radii[0]) * self.slope()
    }

    fn radius_at(&self, height: f64) -> f64 {
        self.radii[0] + (height - self.heights[0]) / self.slope()
    }
}

/// Where material starts or stops.
#[derive(Clone, Copy, Debug)]
enum Limit {
    Flat(f64),
    /// On one of the stack's cones.
    Cone(usize),
}

/// The lower and the upper limit of each range of material over a cell.
type Column = Vec<[Limit; 2]>;

/// A curve of the plan.
#[derive(Clone, Debug)]
struct Border {
    curve: Curve,
    /// The columns to its left and to its right. `None` where there is no material.
    sides: [Option<usize>; 2],
}

/// A solid, as a plan and its columns.
#[derive(Clone, Debug)]
pub struct Stack {
    sweep: Sweep,
    borders: Vec<Border>,
    columns: Vec<Column>,
    cones: Vec<Cone>,
    tolerance: f64,
    body: KnownBody,
}

/// The boundary of a stack once it has been found, and the work of that.
#[derive(Debug, Default)]
struct KnownBody(OnceLock<(Arc<Body>, usize)>);

/// A stack is copied to be changed, so the copy starts without it.
impl Clone for KnownBody {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Stack {
    /// One column over the area to the left of `outline`.
    fn uniform(
        sweep: Sweep,
        outline: impl IntoIterator<Item = Curve>,
        column: Column,
        tolerance: f64,
    ) -> Self {
        let border = |curve| Border {
            curve,
            sides: [Some(0), None],
        };
        Self {
            sweep,
            borders: outline.into_iter().map(border).collect(),
            columns: vec![column],
            cones: Vec::new(),
            tolerance,
            body: KnownBody::default(),
        }
    }

    /// The area to the left of `outline`, between two rising heights above `frame`.
    pub fn prism(
        outline: impl IntoIterator<Item = Curve>,
        frame: Frame,
        heights: [f64; 2],
        tolerance: f64,
    ) -> Self {
        let sweep = Sweep {
            frame,
            course: Course::Straight,
        };
        Self::uniform(sweep, outline, vec![heights.map(Limit::Flat)], tolerance)
    }

    /// The same material as one swept profile.
    pub fn of(solid: &Solid) -> Self {
        let outline = solid.faces.iter().flatten().flatten().cloned();
        match solid.motion {
            Motion::Extrude(depth) => {
                Self::prism(outline, solid.frame, [0.0, depth], solid.tolerance)
            }
            Motion::Revolve(angle) => {
                let sweep = Sweep {
                    frame: solid.frame,
                    course: Course::Round,
                };
                Self::uniform(
                    sweep,
                    outline,
                    placing::within_one_turn([0.0, angle]),
                    solid.tolerance,
                )
            }
        }
    }

    /// Whether it has no material.
    pub fn is_empty(&self) -> bool {
        self.borders.is_empty()
    }

    /// How many curves its plan has.
    pub fn weight(&self) -> usize {
        self.borders.len()
    }

    /// How far apart two points of it may be and still count as the same.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// Whether it has a countersink. Only then can it have a shape whose faces cannot be found.
    pub fn has_cones(&self) -> bool {
        !self.cones.is_empty()
    }

    /// The corners of a box that holds it.
    pub fn corners(&self) -> [Xyz; 8] {
        let Bounds { low, high } = self.plan_bounds();
        let [bottom, top] = self.span();
        let ends = match self.sweep.course {
            Course::Straight => [[low.x, low.y, bottom], [high.x, high.y, top]],
            Course::Round => [[low.x, -high.y, -high.y], [high.x, high.y, high.y]],
        };
        let map = self.sweep.frame.to_map();
        std::array::from_fn(|corner| {
            map.point(Xyz::from_fn(|axis, _| ends[corner >> axis & 1][axis]))
        })
    }

    fn plan_bounds(&self) -> Bounds {
        self.borders
            .iter()
            .map(|border| border.curve.bounds())
            .collect()
    }

    /// The height of each flat limit, and of each rim of a cone.
    fn heights(&self) -> impl Iterator<Item = f64> {
        let flat = self
            .columns
            .iter()
            .flatten()
            .flatten()
            .filter_map(|limit| match limit {
                Limit::Flat(height) => Some(*height),
                Limit::Cone(_) => None,
            });
        flat.chain(self.cones.iter().flat_map(|cone| cone.heights))
    }

    /// Two heights between which all of it lies.
    fn span(&self) -> [f64; 2] {
        let widened = |[low, high]: [f64; 2], height: f64| [low.min(height), high.max(height)];
        self.heights()
            .fold([f64::INFINITY, f64::NEG_INFINITY], widened)
    }
}
