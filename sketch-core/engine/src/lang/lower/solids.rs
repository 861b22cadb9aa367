//! The forms that make, combine, drill and measure solids.

use super::Lower;
use super::calls::Arguments;
use super::value::{Spanned, Value};
use crate::draft::CurveType;
use crate::lang::dimension::Dimension;
use crate::lang::forms::SolidForm;
use crate::model::{
    Blend, DiscardCurves, Edges, Holes, Mouth, Plane, Point, Scalar, SolidFeature, SolidQuantity,
    SolidRef,
};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::Binary;
use std::f64::consts::TAU;

impl Value {
    /// Whether it is a solid, or a list that has one.
    pub(super) fn is_solid(&self) -> bool {
        match self {
            Self::Solid(_) => true,
            Self::List(items, _) => {
                let says_something = |item: &&Self| match item {
                    Self::Nothing | Self::Unknown => false,
                    Self::List(items, _) => !items.is_empty(),
                    _ => true,
                };
                items
                    .iter()
                    .find(says_something)
                    .is_some_and(Self::is_solid)
            }
            _ => false,
        }
    }
}

impl Lower<'_> {
    /// Whether `value` may stand for anything, since it comes of a mistake or of a `#` value.
    pub(super) fn is_unknown(&mut self, value: &Value) -> bool {
        match value {
            Value::Unknown => true,
            Value::Curves(made) => {
                self.draft.type_of(made) == CurveType::Unknown
                    && !self.draft.waits_for_guesses(made)
            }
            Value::List(items, _) => items.first().is_some_and(|first| self.is_unknown(first)),
            _ => false,
        }
    }

    /// Adds the solids that `value` lists, however deeply, as they were first made.
    pub(super) fn listed_solids(&mut self, value: &Spanned, solids: &mut Vec<SolidRef>) {
        match &value.0 {
            Value::Nothing => {}
            Value::Solid(solid) => solids.push(*solid),
            Value::List(items, _) if self.may_go_on() => {
                items
                    .iter()
                    .for_each(|item| self.listed_solids(&Spanned(item.clone(), value.1), solids));
            }
            Value::List(..) => {
                self.fault(
                    value.1,
                    sketch_base::limits::Limits::current().too_much_work("going through this list"),
                );
                solids.push(self.draft.unknown_solid());
            }
            other => {
                if !self.is_unknown(other) {
                    self.mismatch(value, "a solid");
                }
                solids.push(self.draft.unknown_solid());
            }
        }
    }

    /// The union of all that `values` list. `None` if that is nothing.
    fn united(&mut self, values: &[&Spanned]) -> Option<SolidRef> {
        let mut solids = Vec::new();
        values
            .iter()
            .for_each(|value| self.listed_solids(value, &mut solids));
        solids
            .iter_mut()
            .for_each(|solid| *solid = self.draft.latest(*solid));
        match solids[..] {
            [] => None,
            [only] => Some(only),
            _ => Some(self.draft.solid(SolidFeature::Union(solids))),
        }
    }

    pub(super) fn solid(&mut self, value: &Spanned) -> SolidRef {
        self.united(&[value]).unwrap_or_else(|| {
            self.mismatch(value, "a solid");
            self.draft.unknown_solid()
        })
    }

    /// A union that is a solid of its own, even of one operand.
    fn union_of(&mut self, values: &[&Spanned]) -> Value {
        let first_new = SolidRef(self.draft.model.solids.len() as u32);
        let union = self.united(values).unwrap_or_else(|| self.solid(values[0]));
        Value::Solid(if union >= first_new {
            union
        } else {
            self.draft.solid(SolidFeature::Union(vec![union]))
        })
    }

    /// `+` or `-`, or without an operator `&`.
    pub(super) fn boolean_of_solids(
        &mut self,
        left: &Spanned,
        op: Option<Binary>,
        right: &Spanned,
    ) -> Value {
        if op == Some(Binary::Add) {
            return self.union_of(&[left, right]);
        }
        let first = self.solid(left);
        let feature = match op.map(|_| self.united(&[right])) {
            Some(Some(cutter)) => SolidFeature::Difference([first, cutter]),
            Some(None) => SolidFeature::Union(vec![first]),
            None => SolidFeature::Intersection([first, self.solid(right)]),
        };
        Value::Solid(self.draft.solid(feature))
    }

    pub(super) fn solid_form(&mut self, form: SolidForm, a: &Arguments) -> Value {
        let feature = match form {
            SolidForm::Extrude => self.extrusion(a),
            SolidForm::Revolve => {
                let angle = a
                    .get("angle")
                    .map(|angle| self.angle(angle))
                    .unwrap_or_else(|| self.draft.constant(TAU));
                let axis = self.curve(&a["line"]);
                let curves = self.selection(&a["a"]);
                let on = self.laid_on(a);
                self.draft.command(DiscardCurves {
                    curves: axis.clone().into(),
                });
                SolidFeature::Revolve {
                    profile: self.draft.profile(curves, on),
                    axis,
                    angle,
                }
            }
            SolidForm::Hole => self.holes(a),
            SolidForm::Blend { is_round } => self.blend(is_round, a),
            SolidForm::Union => return self.union_of(&[&a["s"]]),
            SolidForm::Discard => {
                let mut solids = Vec::new();
                self.listed_solids(&a["s"], &mut solids);
                solids
                    .into_iter()
                    .for_each(|solid| self.draft.use_up(self.draft.latest(solid)));
                return a["s"].0.clone();
            }
            SolidForm::Measure(quantity) => {
                let solid = self.solid(&a["s"]);
                let power = if quantity == SolidQuantity::Volume {
                    3.0
                } else {
                    0.0
                };
                return Value::Number(
                    self.draft.measure_solid(quantity, solid),
                    Dimension::BARE.held_in(power),
                );
            }
            SolidForm::Split => {
                let solid = self.solid(&a["s"]);
                SolidFeature::Split(solid, self.facing(&a["plane"], &a["p"]))
            }
            SolidForm::Move(motion) => return self.move_solids(motion, a),
        };
        Value::Solid(self.draft.solid(feature))
    }

    fn laid_on(&mut self, a: &Arguments) -> Option<Plane> {
        a.get("plane").map(|plane| self.as_plane(plane))
    }

    fn extrusion(&mut self, a: &Arguments) -> SolidFeature {
        let from = a.get("s").map(|from| self.length(from));
        let (from, to) = match a.get("d").map(|depth| self.length(depth)) {
            Some(depth) => (
                from,
                from.map_or(depth, |from| self.draft.binary(Binary::Add, from, depth)),
            ),
            None => (
                from.or_else(|| Some(self.draft.constant(0.0))),
                self.length(&a["e"]),
            ),
        };
        let curves = self.selection(&a["a"]);
        let on = self.laid_on(a);
        SolidFeature::Extrude {
            profile: self.draft.profile(curves, on),
            from,
            to,
            taper: a.get("t").map(|taper| self.angle(taper)),
        }
    }

    fn blend(&mut self, is_round: bool, a: &Arguments) -> SolidFeature {
        let size = self.length(&a["size"]);
        let word = self.word(&a["only"], &["all", "top", "bottom"]);
        let edges = match (a.get("edges"), word) {
            (None, Some("top")) => Edges::Top,
            (None, Some("bottom")) => Edges::Bottom,
            (None, _) => Edges::All,
            (Some(at), Some("top" | "bottom")) => {
                let fault = Diagnostic::new(
                    Code::Type,
                    "edges are picked by `at:` or by `only:`, and not by both",
                );
                self.fault(at.1, fault.help("leave one out, or blend the solid twice"));
                Edges::Near(vec![[self.draft.unknown(); 3]])
            }
            (Some(at), _) => {
                let mut points = Vec::new();
                self.points_in_space(at, &mut points);
                Edges::Near(points)
            }
        };
        let size = if word.is_some() {
            size
        } else {
            self.draft.unknown()
        };
        match self.solid(&a["s"]) {
            solid if matches!(&edges, Edges::Near(points) if points.is_empty()) => {
                SolidFeature::Union(vec![solid])
            }
            solid => SolidFeature::Blend(
                solid,
                Blend {
                    size,
                    is_round,
                    edges,
                },
            ),
        }
    }

    /// Adds the points in space that `value` is or lists, however deeply.
    fn points_in_space(&mut self, value: &Spanned, points: &mut Vec<[Scalar; 3]>) {
        match &value.0 {
            Value::List(items, _)
                if !matches!(items.first(), Some(Value::Number(..))) && self.may_go_on() =>
            {
                items
                    .iter()
                    .for_each(|item| self.points_in_space(&Spanned(item.clone(), value.1), points));
            }
            _ => {
                let parts = self.exactly(value, 3);
                points.push([0, 1, 2].map(|axis| self.length(&parts[axis])));
            }
        }
    }

    /// Adds the points that `value` is or lists, however deeply.
    fn centres(&mut self, value: &Spanned, centres: &mut Vec<Point>) {
        let is_list = match &value.0 {
            Value::List(items, _) => !matches!(items.first(), Some(Value::Number(..))),
            Value::Curves(made) => self.draft.type_of(made) == CurveType::List,
            _ => false,
        };
        if !is_list {
            return centres.push(self.point(value));
        }
        let items = self
            .list_items(value)
            .unwrap_or_else(|| vec![Spanned(Value::Unknown, value.1)]);
        items.iter().for_each(|item| self.centres(item, centres));
    }

    fn mouth(&mut self, a: &Arguments) -> Option<Mouth> {
        if let Some(countersink) = a.get("wide").and(a.get("wider")) {
            let fault = Diagnostic::new(
                Code::Type,
                "a hole has a counterbore or a countersink, and not both",
            );
            self.fault(
                countersink.1,
                fault.help("drill the counterbore as a hole of its own first"),
            );
        }
        if let Some(diameter) = a.get("wide") {
            return Some(Mouth::Counterbore {
                radius: self.half_length(diameter),
                depth: self.length(&a["deep"]),
            });
        }
        Some(Mouth::Countersink {
            radius: self.half_length(a.get("wider")?),
            angle: self.angle(&a["angle"]),
        })
    }

    fn holes(&mut self, a: &Arguments) -> SolidFeature {
        let mut centres = Vec::new();
        self.centres(&a["points"], &mut centres);
        let mut seen = sketch_base::collections::Set::default();
        centres.retain(|&centre| seen.insert(centre));
        let is_reversed = self.decided(&a["reversed"], Self::switch);
        let radius = self.half_length(&a["d"]);
        let holes = Holes {
            centres,
            on: self.laid_on(a),
            radius: if is_reversed.is_some() {
                radius
            } else {
                self.draft.unknown()
            },
            depth: a.get("h").map(|depth| self.length(depth)),
            from: a.get("z").map(|from| self.length(from)),
            mouth: self.mouth(a),
            is_reversed: is_reversed == Some(1.0),
        };
        match self.solid(&a["s"]) {
            solid if holes.centres.is_empty() => SolidFeature::Union(vec![solid]),
            solid => SolidFeature::Holes(solid, Box::new(holes)),
        }
    }
}
