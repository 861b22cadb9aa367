//! The forms that are more than one plain command.

use super::Lower;
use super::calls::Arguments;
use super::value::{Spanned, Value};
use crate::draft::PathEnd;
use crate::lang::dimension::Dimension;
use crate::lang::forms::{PathStep, Shorthand};
use crate::model::*;

use std::rc::Rc;

impl Lower<'_> {
    pub(super) fn shorthand(&mut self, shorthand: Shorthand, a: &Arguments) -> Value {
        let made = match shorthand {
            Shorthand::Polyline => {
                let points = self.list_of(&a["points"], "a list of points", Self::point);
                match self.decided(&a["closed"], Self::switch) {
                    Some(0.0) => self.draft.command(CreatePolyline { points }),
                    Some(_) => self.draft.closed_polyline(points),
                    None => self.draft.unknown_curve(),
                }
            }
            Shorthand::CentredRectangle => {
                let centre = self.point(&a["c"]);
                let size = self.point(&a["wh"]);
                self.draft.centred_rectangle(centre, size)
            }
            Shorthand::RectangleByCorners => {
                let corner = self.point(&a["corner"]);
                let opposite = self.point(&a["opposite"]);
                self.draft.rectangle(corner, opposite)
            }
            Shorthand::CircleByDiameter => {
                let radius = self.half_length(&a["d"]);
                let centre_point = self.point(&a["c"]);
                self.draft.command(CreateCircleCentrePoint {
                    centre_point,
                    radius,
                })
            }
            Shorthand::ConcentricByDiameter => {
                let radius = self.half_length(&a["d"]);
                let reference_element = self.curve(&a["k"]);
                self.draft.command(CreateCircleConcentric {
                    reference_element,
                    radius,
                })
            }
            Shorthand::UprightEllipse => {
                let centre = self.point(&a["c"]);
                let radii = self.point(&a["ab"]);
                self.draft.upright_ellipse(centre, radii)
            }
            Shorthand::Ring => self.ring(a),
            Shorthand::CentredGrid => self.centred_grid(a),
            Shorthand::Bezier => {
                let points = self.list_of(&a["points"], "a list of points", Self::point);
                self.draft.bezier(points)
            }
            Shorthand::TurningArc => {
                let centre = self.point(&a["c"]);
                let radius = self.length(&a["r"]);
                let angles = ["a", "b"].map(|angle| self.angle(&a[angle]));
                match (self.turn(&a["t"]), &a["t"].0) {
                    (turn, Value::Turn(_)) => {
                        self.draft.arc_by_angles(centre, radius, angles, turn)
                    }
                    _ => self.draft.unknown_curve(),
                }
            }
            Shorthand::Slot => {
                let [p, q] = ["p", "q"].map(|centre| self.point(&a[centre]));
                let width = self.length(&a["w"]);
                return Value::from_selection(self.draft.slot(p, q, width));
            }
        };
        Value::Curves(made)
    }

    pub(super) fn half_length(&mut self, value: &Spanned) -> Scalar {
        let whole = self.length(value);
        self.draft.halved(whole)
    }

    pub(super) fn polar(&mut self, a: &Arguments) -> Value {
        let length = self.length(&a["r"]);
        let angle = self.angle(&a["angle"]);
        let (radius, dimension) = match a["r"].0 {
            Value::Number(radius, dimension) if dimension.is_length() => (radius, dimension),
            _ => (length, Dimension::BARE),
        };
        Value::Pair(self.draft.polar(radius, angle), [dimension; 2])
    }

    pub(super) fn len(&mut self, list: &Spanned) -> Value {
        // Whatever has no length is reported as it would be for a loop.
        let count = self
            .count(&list.0)
            .or_else(|| Some(self.items(list, "a list")?.len()));
        count.map_or(Value::Unknown, |count| self.plain((count as f64).into()))
    }

    fn ring(&mut self, a: &Arguments) -> CurveRef {
        let count = self.factor(&a["n"]);
        let (number_of_replicates, even_step) = self.draft.even_ring(count);
        let command = CreatePatternCircular {
            selected_objects: self.selection(&a["sel"]),
            number_of_replicates,
            angle_increment: a.get("a").map_or(even_step, |step| self.angle(step)),
            centre_point: self.point(&a["c"]),
            radial_alignment: self.switch(&a["aligned"]),
            reference_point: a.get("p").map(|reference| self.point(reference)),
        };
        self.draft.command(command)
    }

    fn centred_grid(&mut self, a: &Arguments) -> CurveRef {
        let grid = CreatePatternRectangular {
            selected_objects: self.selection(&a["sel"]),
            row_direction: a
                .get("d")
                .map(|direction| self.direction(direction))
                .unwrap_or_else(|| self.draft.point(1.0, 0.0)),
            row_number: self.factor(&a["m"]),
            column_number: self.factor(&a["n"]),
            row_spacing: self.length(&a["across"]),
            column_spacing: self.length(&a["along"]),
            column_augmentation_direction: self.turn(&a["turn"]),
        };
        match self
            .decided(&a["centred"], Self::switch)
            .filter(|_| matches!(a["turn"].0, Value::Turn(_)))
        {
            Some(0.0) => self.draft.command(grid),
            Some(_) => self.draft.centred_grid(grid),
            None => {
                self.abandon(std::slice::from_ref(&a["sel"].0));
                self.draft.unknown_curve()
            }
        }
    }

    pub(super) fn measure(&mut self, quantity: Quantity, a: &Arguments) -> Scalar {
        let given = ["a", "b", "ref"]
            .into_iter()
            .filter_map(|placeholder| a.get(placeholder));
        if given.clone().any(|value| value.0.is_in_space()) {
            return self.measure_in_space(quantity, &Vec::from_iter(given), a.get("ref").is_some());
        }
        let of = given.map(|value| self.element(value)).collect();
        self.draft.measure(quantity, of, a.get("ref").is_some())
    }

    pub(super) fn extend_path(
        &mut self,
        mut path: Rc<PathEnd>,
        step: PathStep,
        a: &Arguments,
    ) -> Value {
        let end = Rc::make_mut(&mut path);
        match step {
            PathStep::To => {
                let to = self.point(&a["q"]);
                end.line_to(&mut self.draft, to);
            }
            PathStep::By => {
                let by = self.point(&a["step"]);
                end.line_by(&mut self.draft, by);
            }
            PathStep::XTo => {
                let x = self.length(&a["x"]);
                end.line_to(&mut self.draft, [x, end.last.y].into());
            }
            PathStep::YTo => {
                let y = self.length(&a["y"]);
                end.line_to(&mut self.draft, [end.last.x, y].into());
            }
            PathStep::Along => {
                let length = self.length(&a["length"]);
                let direction = self.direction(&a["direction"]);
                end.line_along(&mut self.draft, length, direction);
            }
            PathStep::ArcBy => {
                let angle = self.angle(&a["angle"]);
                let radius = self.length(&a["r"]);
                end.arc_by(&mut self.draft, angle, radius);
            }
            PathStep::TangentArc => {
                let to = self.point(&a["q"]);
                end.tangent_arc_to(&mut self.draft, to);
            }
            PathStep::Arc => {
                let to = self.point(&a["q"]);
                let radius = self.length(&a["r"]);
                let turn = self.turn(&a["turn"]);
                end.arc_to(&mut self.draft, to, radius, turn);
            }
            PathStep::Close => end.close(&mut self.draft),
        }
        Value::Path(path)
    }
}
