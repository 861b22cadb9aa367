//! The forms that are more than one plain command.

use super::Lower;
use super::calls::Arguments;
use super::value::Value;
use crate::draft::PathEnd;
use crate::lang::dimension::Dimension;
use crate::model::*;
use sketch_base::number::Binary;
use std::rc::Rc;

impl Lower<'_> {
    pub(super) fn shorthand(&mut self, name: &str, a: &Arguments) -> Value {
        let made = match name {
            "polyline" => {
                let points = self.list_of(&a["points"], "a list of points", Self::point);
                match self.decided(&a["closed"], Self::switch) {
                    Some(0.0) => self.draft.command(CreatePolyline { points }),
                    Some(_) => self.draft.closed_polyline(points),
                    None => self.draft.unknown_curve(),
                }
            }
            "rectangle" if a.get("c").is_some() => {
                let (centre, size) = (self.point(&a["c"]), self.point(&a["wh"]));
                self.draft.centred_rectangle(centre, size)
            }
            "rectangle" => {
                let (corner, opposite) = (self.point(&a["corner"]), self.point(&a["opposite"]));
                self.draft.rectangle(corner, opposite)
            }
            "circle" => {
                let diameter = self.length(&a["d"]);
                let radius = self.draft.halved(diameter);
                let command: Command = match a.get("k") {
                    Some(other) => CreateCircleConcentric { reference_element: self.curve(other), radius }.into(),
                    None => CreateCircleCentrePoint { centre_point: self.point(&a["c"]), radius }.into(),
                };
                self.draft.command(command)
            }
            "ellipse" => {
                let (centre, radii) = (self.point(&a["c"]), self.point(&a["ab"]));
                self.draft.upright_ellipse(centre, radii)
            }
            "ring" => self.ring(a),
            "path" => return Value::Path(Rc::new(PathEnd::new(self.point(&a["p"])))),
            "slot" => {
                let (p, q, width) = (self.point(&a["p"]), self.point(&a["q"]), self.length(&a["w"]));
                return Value::from_selection(self.draft.slot(p, q, width));
            }
            "construction" | "subsketch" | "rigid" => {
                let selection = self.selection(&a["sel"]);
                match name {
                    "construction" => self.draft.construction(selection),
                    _ => self.draft.constrain(Condition::Subsketch { selection, rigid: name == "rigid" }),
                }
                return a["sel"].0.clone();
            }
            "polar" => {
                let (radius, angle) = (self.length(&a["r"]), self.angle(&a["angle"]));
                let dimension = if let Value::Number(_, dimension) = a["r"].0 { dimension } else { Dimension::BARE };
                return Value::Pair(self.draft.polar(radius, angle), [dimension; 2]);
            }
            "len" => {
                // Whatever has no length is reported as it would be for a loop.
                let count = self.count(&a["list"].0).or_else(|| Some(self.items(&a["list"], "a list")?.len()));
                return count.map_or(Value::Unknown, |count| self.plain((count as f64).into()));
            }
            "length" | "radius" | "diameter" | "distance" | "angle" | "parallel_offset" => {
                return self.measure(name, a);
            }
            _ => return self.in_space(name, a),
        };
        Value::Curves(made)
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

    fn measure(&mut self, name: &str, a: &Arguments) -> Value {
        let of = ["a", "b", "ref"]
            .into_iter()
            .filter_map(|placeholder| a.get(placeholder))
            .map(|value| self.element(value))
            .collect();
        let quantities = [Quantity::Length, Quantity::Distance, Quantity::Angle, Quantity::Offset];
        let quantity = quantities.into_iter().find(|quantity| quantity.name() == name).unwrap_or(Quantity::Radius);
        let mut scalar = self.draft.measure(quantity, of, a.get("ref").is_some());
        if name == "diameter" {
            scalar = self.draft.with(scalar, Binary::Mul, 2.0);
        }
        Value::Number(scalar, if quantity == Quantity::Angle { Dimension::ANGLE } else { Dimension::LENGTH })
    }

    pub(super) fn extend_path(&mut self, mut path: Rc<PathEnd>, method: &str, a: &Arguments) -> Value {
        let (point, end) = (a.get("q").or(a.get("step")).map(|point| self.point(point)), Rc::make_mut(&mut path));
        match (method, point, a.get("r")) {
            (".to", Some(to), _) => end.line_to(&mut self.draft, to),
            (".by", Some(step), _) => end.line_by(&mut self.draft, step),
            (_, Some(to), Some(radius)) => {
                let (radius, turn) = (self.length(radius), self.turn(&a["turn"]));
                end.arc_to(&mut self.draft, to, radius, turn);
            }
            (_, Some(to), None) => end.tangent_arc_to(&mut self.draft, to),
            (_, None, _) => end.close(&mut self.draft),
        }
        Value::Path(path)
    }
}
