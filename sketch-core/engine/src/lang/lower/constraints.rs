//! Geometric constraints and equations.

use super::Lower;
use super::operators::Parts;
use super::value::{Spanned, Value};
use crate::draft::CurveType;
use crate::lang::ast::{Argument, Call, Id};
use crate::model::{Element, Geometric, Relation, Spatial};
use sketch_base::diagnostic::{Code, Diagnostic, Span};
use sketch_base::limits::Limits;

pub(super) fn relation_named(name: &str) -> Option<Relation> {
    Relation::ALL
        .iter()
        .copied()
        .find(|relation| relation.written_name() == name)
}

impl Lower<'_> {
    /// Adds the points and curves of `value`, however its lists nest.
    fn elements(&mut self, value: &Spanned, elements: &mut Vec<Element>, known: &mut bool) {
        match &value.0 {
            _ if !self.may_go_on() => {
                self.fault(
                    value.1,
                    Limits::current().too_much_work("going through this list"),
                );
                *known = false;
            }
            Value::List(items, _) => {
                for item in items.iter() {
                    if *known {
                        self.elements(&Spanned(item.clone(), value.1), elements, known);
                    }
                }
            }
            // One curve is the commonest case, and needs no lists.
            Value::Curves(made)
                if !matches!(
                    self.draft.type_of(made),
                    CurveType::List | CurveType::Unknown
                ) =>
            {
                elements.push(Element::Curve(made.clone()));
            }
            Value::Curves(_) | Value::Path(_) => {
                let selection = self.selection(value);
                let curves = self.draft.each_curve(&selection);
                *known &= curves
                    .iter()
                    .all(|made| self.draft.type_of(made) != CurveType::Unknown)
                    || selection
                        .parts()
                        .iter()
                        .all(|made| self.draft.waits_for_solver(made));
                elements.extend(curves.into_iter().map(Element::Curve));
            }
            other => {
                *known &= matches!(other, Value::Pair(..));
                elements.push(self.element(value));
            }
        }
    }

    pub(super) fn relation(&mut self, Call(name, _, arguments): &Call, span: Span) -> Value {
        let Some(relation) = relation_named(name) else {
            return Value::Unknown;
        };
        let shape = relation.shape();
        let mut known = true;
        let mut keyword_span = None;
        let mut geometric = Geometric::new(relation, Vec::new(), Vec::new());
        let mut has_curvature = false;
        let values: Vec<Spanned> = arguments
            .iter()
            .map(|argument| self.spanned(argument.1))
            .collect();
        let is_in_space =
            relation == Relation::Swept || values.iter().any(|value| value.0.is_in_space());
        let add = |this: &mut Self,
                   value: &Spanned,
                   elements: &mut Vec<Element>,
                   known: &mut bool| match is_in_space {
            true => *known &= this.spatials(value, elements),
            false => this.elements(value, elements, known),
        };
        let mut line = Vec::new();
        for (Argument(key, _, span), value) in arguments.iter().zip(values) {
            match key.as_deref() {
                None => add(self, &value, &mut geometric.elements, &mut known),
                Some(key) if key == shape.keyword && keyword_span.replace(*span).is_none() => {
                    add(self, &value, &mut geometric.references, &mut known)
                }
                Some(key @ ("along" | "about"))
                    if relation == Relation::Swept && line.is_empty() =>
                {
                    geometric.relation = if key == "about" {
                        Relation::SweptAbout
                    } else {
                        relation
                    };
                    add(self, &value, &mut line, &mut known)
                }
                Some("near")
                    if relation == Relation::Tangent
                        && !is_in_space
                        && geometric.near.is_none() =>
                {
                    geometric.near = Some(self.point(&value))
                }
                Some("curvature")
                    if relation == Relation::Smooth
                        && !std::mem::replace(&mut has_curvature, true) =>
                {
                    match self.decided(&value, Self::switch) {
                        Some(on) => {
                            geometric.relation = if on != 0.0 {
                                Relation::SmoothCurvature
                            } else {
                                relation
                            }
                        }
                        None => known = false,
                    }
                }
                Some(key) => {
                    let fault = match key {
                        "to" if shape.keyword != "to" => Diagnostic::new(
                            Code::Rule,
                            format!(
                                "`{name}` cannot be directed (ISO 10303-108, {}_geometric_constraint)",
                                shape.entity
                            ),
                        ),
                        _ if arguments
                            .iter()
                            .filter(|argument| argument.0.as_deref() == Some(key))
                            .count()
                            > 1 =>
                        {
                            Diagnostic::new(Code::Type, format!("`{key}:` is given twice"))
                        }
                        _ => {
                            Diagnostic::new(Code::Type, format!("`{name}` takes no `{key}:` here"))
                        }
                    };
                    self.fault(*span, fault.help(format!("write `{}`", shape.usage)));
                    known = false;
                }
            }
        }
        geometric.references.append(&mut line);
        self.locate(span);
        if let Some(span) = keyword_span {
            self.draft.locate_argument(shape.keyword, span);
        }
        if known {
            self.draft.relate(geometric)
        } else {
            self.draft.unknown_constraint()
        }
        Value::Nothing
    }

    pub(super) fn equation(&mut self, left: Id, right: Id, span: Span) -> Value {
        let left = self.spanned(left);
        let right = self.spanned(right);
        let sides = self.sides(&left, &right, None, span);
        let sides: Option<Parts<_>> = sides.and_then(|sides| {
            sides
                .into_iter()
                .map(|(a, b)| self.matched(a, b, span))
                .collect()
        });
        self.locate(span);
        match sides.as_deref() {
            Some(&[([a, b], _)]) => self.draft.equate(a, b),
            Some(&[([ax, bx], _), ([ay, by], _)]) => {
                let points = [[ax, ay], [bx, by]].map(|point| Element::Point(point.into()));
                self.draft.relate(Geometric::new(
                    Relation::Coincident,
                    points.into(),
                    Vec::new(),
                ));
            }
            Some(&[([ax, bx], _), ([ay, by], _), ([az, bz], _)]) => {
                let points = [[ax, ay, az], [bx, by, bz]]
                    .map(|point| Element::Space(Box::new(Spatial::point(point))));
                self.draft.relate(Geometric::new(
                    Relation::Coincident,
                    points.into(),
                    Vec::new(),
                ));
            }
            _ => self.draft.unknown_constraint(),
        }
        Value::Nothing
    }
}
