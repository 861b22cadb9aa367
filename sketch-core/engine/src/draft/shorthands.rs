//! Forms that are lowered to the standard's commands.

use super::Draft;
use crate::model::*;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Binary, Unary, short};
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

    /// Where the path has got to. Going on from its last curve's end keeps the expressions of a
    /// long path shallow.
    fn shallow_end(&self, draft: &mut Draft) -> Point {
        let is_deep = [self.last.x, self.last.y]
            .iter()
            .any(|scalar| draft.depths[scalar.index()] > SHALLOW);
        self.curves
            .last()
            .filter(|_| is_deep)
            .map_or(self.last, |last| draft.feature(last, Feature::End))
    }

    pub fn line_by(&mut self, draft: &mut Draft, step: Point) {
        let from = self.shallow_end(draft);
        let end = draft.pairwise(Binary::Add, from, step);
        self.line_to(draft, end);
    }

    /// A line of `length` along a vector.
    pub fn line_along(&mut self, draft: &mut Draft, length: Scalar, direction: Point) {
        let unit = draft.unit(direction);
        let step = draft.pairwise(Binary::Mul, [length; 2].into(), unit);
        self.line_by(draft, step);
    }

    /// The direction in which it arrives. Without a curve that is a fault, which `help` cures.
    fn heading(&self, draft: &mut Draft, help: &str) -> Point {
        if let Some(last) = self.curves.last() {
            return draft.feature(last, Feature::EndDirection);
        }
        draft.fault(
            Diagnostic::new(
                Code::Geometry,
                "the path has no curve yet for this arc to be tangent to",
            )
            .help(help),
        );
        [draft.unknown(); 2].into()
    }

    /// A tangent arc that turns left by `angle`.
    pub fn arc_by(&mut self, draft: &mut Draft, angle: Scalar, radius: Scalar) {
        let heading = self.heading(draft, "start it with a line");
        let radius = draft.positive(radius, "the radius");
        let size = draft.unary(Unary::Abs, angle);
        let turn = draft.constant(TAU);
        let rest = draft.binary(Binary::Sub, turn, size);
        let margin = draft.binary(Binary::Min, size, rest);
        let mut half = draft.halved(angle);
        if draft
            .refuse_unless_positive(margin, "an arc must turn, and by less than 360deg")
            .is_some()
        {
            draft.fault(
                Diagnostic::new(
                    Code::Geometry,
                    "an arc of a path must turn, and by less than 360deg",
                )
                .help("for a whole turn, use `circle`"),
            );
            half = draft.unknown();
        }
        // The chord leaves at half the angle.
        let lean = draft.direction(half);
        let sine = draft.unary(Unary::Abs, lean.y);
        let diameter = draft.with(radius, Binary::Mul, 2.0);
        let chord = draft.binary(Binary::Mul, diameter, sine);
        let along = draft.turned(heading, lean);
        let step = draft.pairwise(Binary::Mul, [chord; 2].into(), along);
        let from = self.shallow_end(draft);
        let end = draft.pairwise(Binary::Add, from, step);
        self.add(
            draft,
            CreateCircularArcStartEndDirection {
                start_point: self.last,
                end_point: end,
                start_direction: heading,
            },
            end,
        );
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
        let start_direction = self.heading(draft, "give it a `radius:`");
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

    /// The same, for one length.
    fn positive(&mut self, length: Scalar, what: &str) -> Scalar {
        let Some(value) = self.refuse_unless_positive(length, &format!("{what} must be positive"))
        else {
            return length;
        };
        let message = format!(
            "{what} must be positive, but is {} (ISO 10303-41, positive_length_measure)",
            short(value)
        );
        self.fault(Diagnostic::new(Code::Rule, message).help("give it a value above zero"));
        self.unknown()
    }

    /// An arc between two directions from its centre. The standard's own runs only
    /// counter-clockwise.
    pub fn arc_by_angles(
        &mut self,
        centre_point: Point,
        radius: Scalar,
        [start_angle, end_angle]: [Scalar; 2],
        turn: Turn,
    ) -> CurveRef {
        if turn == Turn::Ccw {
            return self.command(CreateCircularArcAngles {
                centre_point,
                radius,
                start_angle,
                end_angle,
            });
        }
        let radius = self.positive(radius, "the radius");
        let spoke = self.polar(radius, start_angle);
        let start_point = self.pairwise(Binary::Add, centre_point, spoke);
        self.command(CreateCircularArcStartCentreAngle {
            centre_point,
            start_point,
            end_angle,
            arc_rotation_direction: turn,
        })
    }

    /// The Bézier curve of `control_points`.
    pub fn bezier(&mut self, control_points: Vec<Point>) -> CurveRef {
        let count = control_points.len();
        let is_known = control_points
            .iter()
            .all(|point| *self.model.node(point.x) != Node::Unknown);
        if count < 2 && is_known {
            let message =
                format!("a Bézier curve needs at least 2 control points, but has {count}");
            self.fault(
                Diagnostic::new(Code::Rule, message)
                    .help("give its ends, and the points that pull it between them"),
            );
            return self.unknown_curve();
        }
        let degree = self.constant(count.saturating_sub(1) as f64);
        let knots = [0.0, 1.0]
            .into_iter()
            .flat_map(|knot| vec![self.constant(knot); count])
            .collect();
        self.command(ExplicitBSpline {
            degree,
            control_points,
            knots,
            weights: Vec::new(),
        })
    }

    /// Adds `grid`, moved so that the place of its original is its middle.
    pub fn centred_grid(&mut self, grid: CreatePatternRectangular) -> CurveRef {
        let mut back = |count, spacing, side: f64| {
            let steps = self.with(count, Binary::Sub, 1.0);
            let reach = self.binary(Binary::Mul, steps, spacing);
            self.with(reach, Binary::Div, -2.0 * side)
        };
        let shift = [
            back(grid.column_number, grid.column_spacing, 1.0),
            back(
                grid.row_number,
                grid.row_spacing,
                grid.column_augmentation_direction.sign(),
            ),
        ];
        let heading = self.unit(grid.row_direction);
        let shift = self.turned(shift.into(), heading);
        let preserve_selected_objects = self.flag(false);
        self.command(SketchTransformTranslate {
            selected_objects: grid.selected_objects.clone(),
            preserve_selected_objects,
            displacement_x: shift.x,
            displacement_y: shift.y,
        });
        self.command(grid)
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
