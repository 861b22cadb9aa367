//! Matches a call to its form, and lowers the forms that are plain commands.

use super::Lower;
use super::convert::one_of;
use super::functions::Function;
use super::lists::ListFunction;
use super::value::{Spanned, Value};
use crate::draft::PathEnd;
use crate::lang::ast::{Argument, Call, Expression};
use crate::lang::dimension::Dimension;
use crate::lang::forms::{AreaForm, Brackets, Form, Lowering, Slot, SolidForm};
use crate::model::{Condition, Corners, Ends, Field, Join, Kind, Quantity, Signature, words_of};
use sketch_base::diagnostic::{Code, Diagnostic, Span};
use sketch_base::number::Binary;
use smallvec::SmallVec;
use std::rc::Rc;

/// A call's values, by the placeholders of its form.
pub(super) struct Arguments {
    values: Vec<(&'static str, Spanned)>,
    pub span: Span,
}

impl Arguments {
    pub fn get(&self, placeholder: &str) -> Option<&Spanned> {
        self.values
            .iter()
            .find(|(own, _)| *own == placeholder)
            .map(|(_, value)| value)
    }
}

impl std::ops::Index<&str> for Arguments {
    type Output = Spanned;
    fn index(&self, placeholder: &str) -> &Spanned {
        self.get(placeholder)
            .expect("the form requires this argument")
    }
}

/// The index of the argument that fills each slot of a form.
type Assignment = SmallVec<[Option<u32>; 8]>;

/// `None` unless the keys and the count are the form's.
fn assign(form: &Form, arguments: &[Argument]) -> Option<Assignment> {
    let mut positional = (0..arguments.len()).filter(|&index| arguments[index].0.is_none());
    let mut assignment = Assignment::new();
    for slot in &form.slots {
        let found = match slot.key {
            Some(key) => arguments
                .iter()
                .position(|argument| argument.0.as_deref() == Some(key)),
            None => positional.next(),
        };
        if found.is_none() && !slot.optional {
            return None;
        }
        assignment.push(found.map(|index| index as u32));
    }
    (assignment.iter().flatten().count() == arguments.len()).then_some(assignment)
}

/// Tells apart forms that differ only in the shape of an argument.
fn has_shape(slot: &Slot, value: &Value) -> bool {
    match (slot.brackets, value) {
        (Brackets::List, Value::List(items, _)) => items.len() == slot.placeholders.len(),
        (Brackets::None, Value::Pair(..)) => slot.placeholders != ["k"],
        _ => true,
    }
}

/// Whether the language itself has a call of this name.
pub(super) fn is_built_in(name: &str) -> bool {
    !Form::named(name).is_empty()
        || Function::named(name).is_some()
        || ListFunction::named(name).is_some()
        || super::constraints::relation_named(name).is_some()
}

impl Lower<'_> {
    pub(super) fn call(&mut self, call: &Call, span: Span) -> Value {
        if let Some(function) = self.user_function(&call.0) {
            return self.call_function(&function, call, span, true);
        }
        if let Some(function) = ListFunction::named(&call.0) {
            return self.list_function(function, call, span);
        }
        let name = if call.0 == "centerline" {
            "centreline"
        } else {
            &call.0
        };
        let forms = Form::named(name);
        if let Some(function) = forms.is_empty().then(|| Function::named(name)).flatten() {
            return self.function(function, call, span);
        }
        if forms.is_empty() && super::constraints::relation_named(name).is_some() {
            return self.relation(call, span);
        }
        let is_measure = matches!(
            forms,
            [Form {
                lowering: Lowering::Area(AreaForm::Size | AreaForm::Centroid | AreaForm::Clearance)
                    | Lowering::Solid(SolidForm::Measure(_)),
                ..
            }]
        );
        let outer = is_measure.then(|| self.draft.begin_measure());
        let found = self.arguments(forms, call, span);
        let value = found.map_or(Value::Unknown, |(form, arguments)| {
            self.lower_form(form, &arguments)
        });
        outer
            .into_iter()
            .for_each(|outer| self.draft.end_measure(outer));
        value
    }

    fn lower_form(&mut self, form: &Form, a: &Arguments) -> Value {
        match form.lowering {
            // A command takes no points for every corner, but here they were chosen and none was
            // left.
            Lowering::Command(..) if matches!(a.get("corners"), Some(Spanned(Value::List(items, _), _)) if items.is_empty()) => {
                a["list"].0.clone()
            }
            Lowering::Command("explicit_offset", _) if self.count(&a["c"].0).is_some() => {
                let fault =
                    Diagnostic::new(Code::Type, "`offset` moves one curve, but this is a list");
                self.lose_track();
                self.fault(
                    a["c"].1,
                    fault.help("for an area, write `outset(a, by: d)` or `inset(a, by: d)`"),
                )
            }
            Lowering::Area(form) => self.area_form(form, a),
            Lowering::Solid(form) => self.solid_form(form, a),
            Lowering::Command(..) => self.command(
                form,
                form.signature
                    .expect("the table names only its own entities"),
                a,
            ),
            Lowering::Shape(shorthand) => self.shorthand(shorthand, a),
            Lowering::Path => Value::Path(Rc::new(PathEnd::new(self.point(&a["p"])))),
            Lowering::Step(_) => unreachable!("no call has a method's name"),
            Lowering::Construction => {
                let selection = self.selection(&a["sel"]);
                self.draft.construction(selection);
                a["sel"].0.clone()
            }
            Lowering::Subsketch { rigid } => {
                let selection = self.selection(&a["sel"]);
                self.draft
                    .constrain(Condition::Subsketch { selection, rigid });
                a["sel"].0.clone()
            }
            Lowering::Insert => self.insert(a).unwrap_or_else(|| self.unknown_curves()),
            Lowering::Import(kind) => self
                .import(kind, a)
                .unwrap_or_else(|| self.unknown_curves()),
            Lowering::Space(kind) => self.in_space(kind, a),
            Lowering::Plane => {
                self.note_order(a.span, |order| &mut order.plane);
                let plane = self.plane(a);
                self.draft.place(plane);
                Value::Nothing
            }
            Lowering::Extrude => {
                self.note_order(a.span, |order| &mut order.sweep);
                self.extrude(a)
            }
            Lowering::Revolve => {
                self.note_order(a.span, |order| &mut order.sweep);
                self.revolve(a)
            }
            Lowering::Measure(Quantity::Angle) => {
                Value::Number(self.measure(Quantity::Angle, a), Dimension::ANGLE)
            }
            Lowering::Measure(quantity) => {
                Value::Number(self.measure(quantity, a), Dimension::LENGTH)
            }
            Lowering::Diameter => {
                let radius = self.measure(Quantity::Radius, a);
                Value::Number(self.draft.with(radius, Binary::Mul, 2.0), Dimension::LENGTH)
            }
            Lowering::Polar => self.polar(a),
            Lowering::Len => self.len(&a["list"]),
            Lowering::Refusal => {
                let message = self.string(&a["message"]);
                self.lose_track();
                message.map_or(Value::Unknown, |message| {
                    self.fault(a.span, Diagnostic::new(Code::Require, &*message))
                })
            }
        }
    }

    /// Stands for curves that could not be made, of which there might have been any number.
    fn unknown_curves(&mut self) -> Value {
        self.lose_track();
        Value::Unknown
    }

    pub(super) fn method(&mut self, receiver: Spanned, call: &Call, span: Span) -> Value {
        let forms = Form::named(&format!(".{}", call.0));
        let own_span = Span(call.1.0, span.1);
        if forms.is_empty() {
            return self.no_method(&receiver, call);
        }
        match (self.arguments(forms, call, own_span), receiver) {
            (
                Some((
                    &Form {
                        lowering: Lowering::Step(step),
                        ..
                    },
                    arguments,
                )),
                Spanned(Value::Path(path), _),
            ) => self.extend_path(path, step, &arguments),
            (_, Spanned(Value::Path(_), _)) => Value::Unknown,
            (_, receiver) => self.mismatch(&receiver, "a path"),
        }
    }

    /// The value of an argument. As the choice of a key such as `join:`, a word is not hidden by a
    /// name.
    pub(super) fn argument(&mut self, Argument(key, id, _): &Argument) -> Spanned {
        let words = key.as_deref().map_or(&[][..], words_of);
        let (Expression::Name(name), span) = self.expression(*id) else {
            return self.spanned(*id);
        };
        let spelt = if name == "center" { "centre" } else { name };
        match words.iter().find(|word| **word == spelt) {
            Some(word) => Spanned(Value::Word(word), *span),
            None if words.is_empty() || self.is_named(name) => self.spanned(*id),
            None => {
                let fault = Diagnostic::new(Code::Name, format!("`{name}` is no choice here"))
                    .help(format!("write {}", one_of(words)));
                Spanned(self.fault(*span, fault), *span)
            }
        }
    }

    /// The value of `on: plane(…)` in a call that `lays` something there. It places nothing else.
    fn plane_after_on(&mut self, Argument(key, id, _): &Argument, lays: bool) -> Option<Spanned> {
        let (Expression::Call(call), span) = self.expression(*id) else {
            return None;
        };
        if !lays
            || key.as_deref() != Some("on")
            || call.0 != "plane"
            || self.user_function("plane").is_some()
        {
            return None;
        }
        let found = self.arguments(Form::named("plane"), call, *span);
        Some(Spanned(
            found.map_or(Value::Unknown, |(_, a)| {
                Value::Placed(self.plane(&a).into())
            }),
            *span,
        ))
    }

    /// Of the `forms` of a call that takes curves or solids, those for what it is given. If that is
    /// not known, the other arguments tell.
    fn forms_for(
        &mut self,
        forms: &'static [Form],
        call: &Call,
        values: &[Spanned],
    ) -> &'static [Form] {
        let (Some((twin, for_curves)), Some(subject)) = (forms.split_last(), values.first()) else {
            return forms;
        };
        if !twin.is_twin_for_solids() {
            return forms;
        }
        let is_in_space = |this: &Self, value: &Value| match value {
            Value::List(items, _) => match items.first() {
                Some(Value::List(first, _)) => matches!(first[..], [Value::Number(..), _, _]),
                first => items.len() == 3 && !matches!(first, Some(Value::Pair(..))),
            },
            Value::Word(word) => matches!(*word, "top" | "bottom"),
            Value::Plane(_) | Value::Space(_) => true,
            _ => matches!(call.0.as_str(), "rotate" | "ring") && this.named_axis(value).is_some(),
        };
        let has_space = values[1..].iter().any(|value| is_in_space(self, &value.0));
        if subject.0.is_solid() || has_space && self.is_unknown(&subject.0) {
            std::slice::from_ref(twin)
        } else {
            for_curves
        }
    }

    /// Evaluates the arguments and finds their form. The draft is left located at the call.
    fn arguments(
        &mut self,
        forms: &'static [Form],
        call: &Call,
        span: Span,
    ) -> Option<(&'static Form, Arguments)> {
        let faults = self.draft.diagnostics.len();
        let lays = matches!(
            forms.last(),
            Some(Form {
                lowering: Lowering::Solid(_),
                ..
            })
        );
        let value = |argument: &Argument| {
            self.plane_after_on(argument, lays)
                .unwrap_or_else(|| self.argument(argument))
        };
        let mut values: Vec<Spanned> = call.2.iter().map(value).collect();
        if forms.is_empty() && !self.effort.exhausted {
            // The arguments of another language's call are in that language too.
            self.draft.diagnostics.truncate(faults);
        }
        let forms = self.forms_for(forms, call, &values);
        let matching = forms
            .iter()
            .filter_map(|form| Some((form, assign(form, &call.2)?)));
        let fits = |(form, found): &(&Form, Assignment)| {
            form.slots
                .iter()
                .zip(found)
                .all(|(slot, found)| found.is_none_or(|i| has_shape(slot, &values[i as usize].0)))
        };
        // `rectangle(40, 20)` has the two arguments of a form, but means another thing.
        let has_sizes = call.0 == "rectangle"
            && matches!(values[..], [Spanned(Value::Number(..), _), ..])
            && call.2[0].0.is_none();
        let best = matching
            .clone()
            .find(fits)
            .or_else(|| matching.into_iter().next_back());
        let Some((form, found)) = best.filter(|_| !has_sizes) else {
            self.no_form(forms, call, &values, span);
            self.abandon(&values.into_iter().map(|value| value.0).collect::<Vec<_>>());
            return None;
        };
        let mut arguments = Arguments {
            values: Vec::with_capacity(form.slots.len() + 2),
            span,
        };
        for (slot, found) in form.slots.iter().zip(&found) {
            let value = match found.map(|index| &mut values[index as usize]) {
                Some(value) if slot.brackets != Brackets::None => {
                    let items = self.exactly(value, slot.placeholders.len());
                    let placeholders = slot.placeholders.iter().copied();
                    arguments.values.extend(placeholders.zip(items));
                    continue;
                }
                // Each argument fills one slot only.
                Some(Spanned(value, span)) => {
                    Spanned(std::mem::replace(value, Value::Nothing), *span)
                }
                None => match slot.default.and_then(|default| self.built_in(default)) {
                    Some(default) => Spanned(default, span),
                    None => continue,
                },
            };
            arguments.values.push((slot.placeholders[0], value));
        }
        self.locate(span);
        for (key, index) in form
            .slots
            .iter()
            .zip(found)
            .filter_map(|(slot, found)| slot.key.zip(found))
        {
            self.draft.locate_argument(key, call.2[index as usize].2);
        }
        Some((form, arguments))
    }

    fn command(&mut self, form: &Form, signature: &Signature, arguments: &Arguments) -> Value {
        let mut known = true;
        let attributes = signature.attributes.iter().zip(&form.order);
        let mut fields: Vec<Field> = attributes
            .map(|(&(_, kind), placeholder)| {
                self.attribute(kind, arguments.get(placeholder), &mut known)
            })
            .collect();
        // A turn, a side or a word has no unknown value of its own, so another attribute carries
        // that.
        if let Some(field) = fields
            .iter_mut()
            .find(|field| !known && matches!(field, Field::Point(_) | Field::Scalar(_)))
        {
            let unknown = self.draft.unknown();
            *field = if matches!(field, Field::Point(_)) {
                Field::Point([unknown; 2].into())
            } else {
                Field::Scalar(unknown)
            };
        }
        (signature.make)(&mut fields.into_iter()).map_or(Value::Unknown, |command| {
            Value::Curves(self.draft.command(command))
        })
    }

    fn choice(
        &mut self,
        value: Option<&Spanned>,
        words: &[&'static str],
        known: &mut bool,
    ) -> Field {
        let word = value.and_then(|value| self.word(value, words));
        *known &= word.is_some();
        Field::Word(word.unwrap_or(words[0]))
    }

    fn attribute(&mut self, kind: Kind, value: Option<&Spanned>, known: &mut bool) -> Field {
        match (kind, value) {
            (Kind::Derived | Kind::Hint, _) => {
                Field::OptionalPoint(value.map(|value| self.point(value)))
            }
            (Kind::OptionalLength, _) => {
                Field::OptionalScalar(value.map(|value| self.length(value)))
            }
            (Kind::Numbers, _) => Field::Scalars(value.map_or(Vec::new(), |value| {
                self.list_of(value, "a list of numbers", Self::factor)
            })),
            (Kind::Side, _) => {
                let side = value.map(|value| self.decided(value, Self::switch));
                *known &= side != Some(None);
                Field::Side(side.flatten().map(|right| right != 0.0))
            }
            (Kind::OptionalDirection, _) => {
                Field::OptionalPoint(value.map(|value| self.direction(value)))
            }
            (Kind::Join, _) => self.choice(value, Join::WORDS, known),
            (Kind::Ends, _) => self.choice(value, Ends::WORDS, known),
            (Kind::Corners, _) => self.choice(value, Corners::WORDS, known),
            (Kind::Points, None) => Field::Points(Vec::new()),
            (_, None) => Field::Point(self.draft.point(1.0, 0.0)),
            (Kind::Point | Kind::Near, Some(value)) => Field::Point(self.point(value)),
            (Kind::Direction, Some(value)) => Field::Point(self.direction(value)),
            (Kind::Points, Some(value)) => {
                Field::Points(self.list_of(value, "a list of points", Self::point))
            }
            (Kind::Length | Kind::Shift, Some(value)) => Field::Scalar(self.length(value)),
            (Kind::Angle, Some(value)) => Field::Scalar(self.angle(value)),
            (Kind::Factor | Kind::Count, Some(value)) => Field::Scalar(self.factor(value)),
            (Kind::Flag, Some(value)) => Field::Scalar(self.switch(value)),
            (Kind::Turn, Some(value)) => {
                *known &= matches!(value.0, Value::Turn(_));
                Field::Turn(self.turn(value))
            }
            (Kind::Curve, Some(value)) => Field::Curve(self.curve(value)),
            (Kind::Selection, Some(value)) => Field::Selection(self.selection(value)),
        }
    }
}
