//! Forms that are lowered to the standard's commands.

use super::Draft;
use crate::model::*;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Binary, short};
use std::f64::consts::{FRAC_PI_2, TAU};

/// How many operations a path's coordinates may stack up before it goes on from its last curve's
/// end.
const SHALLOW: usize = 8;

/// A path so far: its curves, and where it starts and has got to.
#[derive(Clone, Debug)]
pub struct PathEnd {
    pub curves: Vec<CurveRef>,
    pub first: Point,
    pub last: Point,
}

impl PathEnd {
    pub fn new(start: Point) -> Self {
        Self {
            curves: Vec::new(),
            first: start,
            last: start,
        }
    }

    pub fn selection(&self) -> Selection {
        Selection::List(self.curves.iter().cloned().map(Selection::Made).collect())
    }

    fn add(&mut self, draft: &mut Draft, command: impl Into<Command>, end: Point) {
        self.curves.push(draft.command(command));
        self.last = end;
    }

    pub fn line_to(&mut self, draft: &mut Draft, end_point: Point) {
        self.add(
            draft,
            CreateLineSegment2Points {
                start_point: self.last,
                end_point,
            },
            end_point,
        );
    }

    pub fn line_by(&mut self, draft: &mut Draft, step: Point) {
        // Going on from the last curve's end keeps a long path's expressions shallow.
        let is_deep = [self.last.x, self.last.y]
            .iter()
            .any(|scalar| draft.depths[scalar.index()] > SHALLOW);
        let from = self
            .curves
            .last()
            .filter(|_| is_deep)
            .map_or(self.last, |last| draft.feature(last, Feature::End));
        let end = draft.pairwise(Binary::Add, from, step);
        self.line_to(draft, end);
    }

    pub fn arc_to(
        &mut self,
        draft: &mut Draft,
        end_point: Point,
        radius: Scalar,
        arc_rotation_direction: Turn,
    ) {
        self.add(
            draft,
            CreateCircularArcStartEndRadius {
                start_point: self.last,
                end_point,
                radius,
                arc_rotation_direction,
            },
            end_point,
        );
    }

    pub fn tangent_arc_to(&mut self, draft: &mut Draft, end_point: Point) {
        let start_direction = match self.curves.last() {
            Some(last) => draft.feature(last, Feature::EndDirection),
            None => {
                let fault = Diagnostic::new(
                    Code::Geometry,
                    "the path has no curve yet for this arc to be tangent to",
                );
                draft.fault(fault.help("give it a `radius:`"));
                [draft.unknown(); 2].into()
            }
        };
        self.add(
            draft,
            CreateCircularArcStartEndDirection {
                start_point: self.last,
                end_point,
                start_direction,
            },
            end_point,
        );
    }

    /// Draws a line back to the start, unless the path is there already.
    pub fn close(&mut self, draft: &mut Draft) {
        if self.curves.is_empty() || !draft.are_same(self.first, self.last) {
            self.line_to(draft, self.first);
        }
    }
}

impl Draft {
    /// Sizes that the command would take for their magnitudes are refused here if they are not
    /// positive.
    fn sizes(&mut self, sizes: Point, what: &str) -> Point {
        let reason = format!("{what} must be positive");
        match [sizes.x, sizes.y]
            .into_iter()
            .find_map(|size| self.refuse_unless_positive(size, &reason))
        {
            Some(size) => {
                let message = format!(
                    "{what} must be positive, but one is {} (ISO 10303-41, positive_length_measure)",
                    short(size)
                );
                self.fault(
                    Diagnostic::new(Code::Rule, message).help("give both a value above zero"),
                );
                [self.unknown(); 2].into()
            }
            None => sizes,
        }
    }

    fn upright_rectangle(&mut self, low: Point, high: Point) -> CurveRef {
        self.command(CreateRectangle {
            first_point: low,
            second_point: [high.x, low.y].into(),
            third_point: high,
        })
    }

    pub fn rectangle(&mut self, corner: Point, opposite: Point) -> CurveRef {
        let [low, high] = [Binary::Min, Binary::Max].map(|op| self.pairwise(op, corner, opposite));
        self.upright_rectangle(low, high)
    }

    pub fn centred_rectangle(&mut self, centre: Point, size: Point) -> CurveRef {
        let size = self.sizes(size, "the width and the height");
        let half = [self.halved(size.x), self.halved(size.y)].into();
        let [low, high] = [Binary::Sub, Binary::Add].map(|op| self.pairwise(op, centre, half));
        self.upright_rectangle(low, high)
    }

    pub fn upright_ellipse(&mut self, centre: Point, radii: Point) -> CurveRef {
        let radii = self.sizes(radii, "the radii");
        let far = self.pairwise(Binary::Add, centre, radii);
        self.command(CreateEllipseCentrePoint {
            centre_point: centre,
            first_point: [far.x, centre.y].into(),
            second_point: [centre.x, far.y].into(),
        })
    }

    pub fn closed_polyline(&mut self, mut points: Vec<Point>) -> CurveRef {
        if points.len() >= 3 {
            points.push(points[0]);
        }
        self.command(CreatePolyline { points })
    }

    /// Counter-clockwise from the line on the right of the way from `p` to `q`.
    pub fn slot(&mut self, p: Point, q: Point, width: Scalar) -> Selection {
        let way = self.pairwise(Binary::Sub, q, p);
        let radius = self.halved(width);
        let heading = self.binary(Binary::Atan2, way.y, way.x);
        let [right, left] = [Binary::Sub, Binary::Add].map(|op| self.with(heading, op, FRAC_PI_2));
        let far = self.command(CreateCircularArcAngles {
            centre_point: q,
            radius,
            start_angle: right,
            end_angle: left,
        });
        let near = self.command(CreateCircularArcAngles {
            centre_point: p,
            radius,
            start_angle: left,
            end_angle: right,
        });
        let [out, back] = [(&near, &far), (&far, &near)].map(|(from, to)| {
            let start_point = self.feature(from, Feature::End);
            let end_point = self.feature(to, Feature::Start);
            self.command(CreateLineSegment2Points {
                start_point,
                end_point,
            })
        });
        Selection::List([out, far, back, near].map(Selection::Made).into())
    }

    /// The number of replicates for `count` instances, and the step that spreads them evenly.
    pub fn even_ring(&mut self, count: Scalar) -> (Scalar, Scalar) {
        // A count of zero is for the pattern's own rule to refuse.
        let turn = self.constant(TAU);
        let divisor = self.with(count, Binary::Max, 1.0);
        (
            self.with(count, Binary::Sub, 1.0),
            self.binary(Binary::Div, turn, divisor),
        )
    }
}
