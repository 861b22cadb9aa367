//! The operators on areas, the forms that make or measure one, and the fields of one.

use super::Lower;
use super::calls::Arguments;
use super::value::{Spanned, Value};
use crate::draft::CurveType;
use crate::lang::dimension::Dimension;
use crate::lang::forms::AreaForm;
use crate::model::{
    Align, AreaDifference, AreaHull, AreaIntersection, AreaUnion, Element, Landmark, Point,
    Selection, TrimCurve,
};
use sketch_base::diagnostic::{Code, Diagnostic, Span};
use sketch_base::number::Binary;

fn point(point: Point) -> Value {
    Value::Pair(point, [Dimension::LENGTH; 2])
}

impl Lower<'_> {
    /// Whether `value` is surely curves, and so cannot stand for a point.
    fn is_area(&mut self, value: &Value) -> bool {
        match value {
            Value::Path(_) => true,
            Value::List(items, _) => items
                .iter()
                .find(|item| !matches!(item, Value::Nothing))
                .is_some_and(|first| {
                    matches!(first, Value::Curves(_) | Value::Unknown) || self.is_area(first)
                }),
            Value::Curves(made) => match self.draft.type_of(made) {
                CurveType::Point => false,
                CurveType::Unknown => !self.draft.may_be_point(made),
                CurveType::Line | CurveType::OtherCurve | CurveType::List => true,
            },
            _ => false,
        }
    }

    /// Whether `+` or `-` between these is the operation on areas.
    pub(super) fn are_areas(&mut self, left: &Value, right: &Value) -> bool {
        let is_numeric = |value: &Value| {
            matches!(value, Value::Number(..) | Value::Pair(..)) || value.is_triple()
        };
        !is_numeric(left) && !is_numeric(right) && (self.is_area(left) || self.is_area(right))
    }

    /// An `if` that gave nothing is an empty area.
    fn operand_of_areas(&mut self, value: &Spanned) -> Selection {
        match value.0 {
            Value::Nothing => Selection::List(Vec::new()),
            _ => self.selection(value),
        }
    }

    pub(super) fn sum_of_areas(&mut self, left: &Spanned, op: Binary, right: &Spanned) -> Value {
        let [area, other] = [left, right].map(|side| self.operand_of_areas(side));
        Value::Curves(match op {
            Binary::Add => self.draft.command(AreaUnion {
                areas: Selection::List(vec![area, other]),
            }),
            _ => self.draft.command(AreaDifference {
                area,
                cutter: other,
            }),
        })
    }

    pub(super) fn intersection(&mut self, left: &Spanned, right: &Spanned, span: Span) -> Value {
        if [left, right]
            .iter()
            .any(|side| matches!(side.0, Value::Switch(_)))
        {
            let fault = Diagnostic::new(Code::Type, "`&` gives the common part of two areas");
            return self.fault(span, fault.help("for conditions, write `&&`"));
        }
        let [first_area, second_area] = [left, right].map(|side| self.operand_of_areas(side));
        Value::Curves(self.draft.command(AreaIntersection {
            first_area,
            second_area,
        }))
    }

    pub(super) fn area_form(&mut self, form: AreaForm, a: &Arguments) -> Value {
        match form {
            AreaForm::Hull => {
                let mut curves = Vec::new();
                let mut points = Vec::new();
                self.things(&a["things"], &mut curves, &mut points);
                Value::Curves(self.draft.command(AreaHull {
                    curves: Selection::List(curves),
                    points,
                }))
            }
            AreaForm::Text => self
                .text(a)
                .unwrap_or_else(|| Value::Curves(self.draft.unknown_curve())),
            AreaForm::Trim { keeps } => {
                let curve = self.curve(&a["c"]);
                let cutters = self.selection(&a["others"]);
                let point = self.point(&a["p"]);
                let keep = self.draft.flag(keeps);
                Value::Curves(self.draft.command(TrimCurve {
                    curve,
                    cutters,
                    point,
                    keep,
                }))
            }
            AreaForm::Size => {
                let area = self.selection(&a["a"]);
                Value::Number(self.draft.area(area), Dimension::BARE.held_in(2.0))
            }
            AreaForm::Centroid => {
                let of = vec![Element::Curves(self.selection(&a["a"]))];
                point(self.draft.landmark(Landmark::Centroid, of))
            }
            AreaForm::Clearance => {
                let selections = ["a", "b"].map(|curves| self.selection(&a[curves]));
                Value::Number(self.draft.clearance(selections), Dimension::LENGTH)
            }
            AreaForm::Crossing => {
                let mut of =
                    Vec::from(["a", "b"].map(|curves| Element::Curves(self.selection(&a[curves]))));
                of.extend(a.get("p").map(|near| Element::Point(self.point(near))));
                point(self.draft.landmark(Landmark::Crossing, of))
            }
        }
    }

    /// Sorts what `value` lists, however deeply, into curves and points.
    fn things(&mut self, value: &Spanned, curves: &mut Vec<Selection>, points: &mut Vec<Point>) {
        match &value.0 {
            Value::Nothing => {}
            Value::Pair(..) => points.push(self.point(value)),
            Value::List(items, _) if self.may_go_on() => {
                items
                    .iter()
                    .for_each(|item| self.things(&Spanned(item.clone(), value.1), curves, points));
            }
            _ => curves.push(self.selection(value)),
        }
    }

    pub(super) fn string(&mut self, value: &Spanned) -> Option<std::rc::Rc<str>> {
        if let Value::Text(text) = &value.0 {
            return Some(text.clone());
        }
        self.mismatch(value, "a string in double quotes");
        None
    }

    /// Every argument is looked at before one that is unknown ends this.
    fn text(&mut self, a: &Arguments) -> Option<Value> {
        let at = a
            .get("p")
            .map(|at| self.point(at))
            .unwrap_or_else(|| self.draft.point(0.0, 0.0));
        let height = self.length(&a["h"]);
        let align = self.word(&a["align"], Align::WORDS).and_then(Align::named);
        let string = self.string(&a["string"]);
        let font = match a.get("path") {
            Some(value) => {
                let path = self.string(value)?;
                let font = self
                    .inputs
                    .files
                    .font(&crate::lang::files::key(&self.module().key, &path));
                Some(font.map_err(|fault| self.fault(value.1, fault)).ok()?)
            }
            None => None,
        };
        Some(Value::from_selection(
            self.draft.text(&string?, font, at, height, align?),
        ))
    }

    /// `.min`, `.max`, `.corners` or `.loops` of curves. `None` for any other field or value.
    pub(super) fn field_of_area(&mut self, of: &Value, name: &str) -> Option<Value> {
        if !matches!(name, "min" | "max" | "corners" | "loops") {
            return None;
        }
        let selection = self.as_selection(of)?;
        let list = match name {
            "corners" => self
                .draft
                .corners(&selection)
                .map(|corners| Value::list(corners.into_iter().map(point))),
            "loops" => self
                .draft
                .loops(&selection)
                .map(|loops| Value::list(loops.into_iter().map(Value::from_selection))),
            _ => {
                let corner = if name == "min" {
                    Landmark::Min
                } else {
                    Landmark::Max
                };
                return Some(point(
                    self.draft
                        .landmark(corner, vec![Element::Curves(selection)]),
                ));
            }
        };
        if list.is_none()
            && selection
                .parts()
                .iter()
                .any(|made| self.draft.waits_for_guesses(made))
        {
            let fault = Diagnostic::new(
                Code::Geometry,
                format!(
                    "`.{name}` is read where the guesses are, and there these curves cannot be made"
                ),
            );
            self.draft
                .fault(fault.help("bring the guesses nearer their solution"));
        }
        self.effort.work += list.as_ref().and_then(|list| self.count(list)).unwrap_or(0);
        Some(list.unwrap_or_else(|| {
            self.lose_track();
            Value::Unknown
        }))
    }
}
