//! Parameters with their domains, and named values.

use super::Export;
use super::expressions::Expression;
use super::terms::Term;
use sketch_engine::model::{Domain, Named, Node, Parameter, ValueKind};
use sketch_part21::writer::{Derived, Encode, Enum, Id, Typed};
use std::ops::Bound;

fn typed(kind: ValueKind, value: f64) -> Box<dyn Encode> {
    match kind {
        ValueKind::Switch => Box::new(Typed("maths_boolean", value != 0.0)),
        ValueKind::Count if value.fract() == 0.0 => Box::new(Typed("maths_integer", value as i64)),
        _ => Box::new(Typed("maths_real", value)),
    }
}

impl Export<'_> {
    /// A parameter that is an expression too. `own` holds its description and its value.
    pub(super) fn operand(
        &mut self,
        entity: &str,
        kind: ValueKind,
        name: &str,
        space: Id,
        own: &dyn Encode,
    ) -> Id {
        let specific: &[&str] = match kind {
            ValueKind::Switch => &[
                "boolean_expression",
                "boolean_variable",
                "simple_boolean_expression",
            ],
            ValueKind::Count => &[
                "int_numeric_variable",
                "numeric_expression",
                "numeric_variable",
                "simple_numeric_expression",
            ],
            _ => &[
                "numeric_expression",
                "numeric_variable",
                "real_numeric_variable",
                "simple_numeric_expression",
            ],
        };
        let common = [
            entity,
            "expression",
            "generic_expression",
            "generic_variable",
            "simple_generic_expression",
            "variable",
            "variational_representation_item",
        ];
        let variable = (space, name);
        let item = (name,);
        let mut records: Vec<(&str, &dyn Encode)> = vec![
            ("maths_variable", &variable),
            ("representation_item", &item),
            ("variational_parameter", own),
        ];
        records.extend(
            common
                .iter()
                .chain(specific)
                .map(|&entity| (entity, &() as &dyn Encode)),
        );
        self.out.complex(&mut records)
    }

    fn unbound_parameter(&mut self, parameter: &Parameter) -> Id {
        let space = self.space_of(parameter);
        let own = (
            Some(&parameter.description).filter(|text| !text.is_empty()),
            typed(parameter.kind, parameter.value),
        );
        let id = self.operand(
            "unbound_variational_parameter",
            parameter.kind,
            &parameter.name,
            space,
            &own,
        );
        let semantics = self.out.add("unbound_variational_parameter_semantics", ());
        self.out
            .add("unbound_parameter_environment", (id, semantics));
        id
    }

    fn space_of(&mut self, Parameter { kind, domain, .. }: &Parameter) -> Id {
        let end = |bound: &Bound<f64>| match *bound {
            Bound::Included(end) => Some((end, Enum("closed"))),
            Bound::Excluded(end) => Some((end, Enum("open"))),
            Bound::Unbounded => None,
        };
        let mut members = match *domain {
            Domain::Listed(ref members) => members.clone(),
            Domain::Stepped {
                start: only,
                steps: 0,
                ..
            } => vec![only],
            Domain::Interval(Bound::Included(only), Bound::Included(same)) if only == same => {
                vec![only]
            }
            _ => Vec::new(),
        };
        let mut seen = sketch_base::collections::Set::default();
        members.retain(|member| seen.insert(member.to_bits()));
        match domain {
            _ if !members.is_empty() => self.out.add(
                "finite_space",
                (members
                    .into_iter()
                    .map(|member| typed(*kind, member))
                    .collect::<Vec<_>>(),),
            ),
            Domain::Stepped {
                start, step, steps, ..
            } => self.out.add(
                "generated_finite_numeric_space",
                (Derived, start, step, i64::from(*steps)),
            ),
            Domain::Interval(low, high) if *kind == ValueKind::Count => {
                let least = end(low)
                    .map(|(end, closure)| if closure.0 == "open" { end.floor() + 1.0 } else { end.ceil() } as i64);
                let most = end(high)
                    .map(|(end, closure)| if closure.0 == "open" { end.ceil() - 1.0 } else { end.floor() } as i64);
                match most {
                    Some(most) => self
                        .out
                        .add("finite_integer_interval", (least.unwrap_or(0), most)),
                    None => self
                        .out
                        .add("integer_interval_from_min", (least.unwrap_or(0),)),
                }
            }
            Domain::Interval(low, high) if domain.ends() != [None; 2] => {
                match (end(low), end(high)) {
                    (Some(low), Some(high)) => self
                        .out
                        .add("finite_real_interval", (low.0, low.1, high.0, high.1)),
                    (Some(low), None) => self.out.add("real_interval_from_min", low),
                    (None, high) => self.out.add("real_interval_to_max", high),
                }
            }
            _ => {
                let discrete = [
                    (ValueKind::Count, "es_integers"),
                    (ValueKind::Switch, "es_booleans"),
                ]
                .into_iter()
                .find(|row| row.0 == *kind);
                self.out.add(
                    "elementary_space",
                    (Enum(discrete.map_or("es_reals", |row| row.1)),),
                )
            }
        }
    }

    pub(super) fn parameters(&mut self) {
        let model = self.model;
        for (name, named) in model.names.iter().rev() {
            if let Named::Point(point) = named {
                self.variational
                    .point_names
                    .insert(self.terms.point(*point), name.clone());
            }
        }
        let mut is_frozen: Vec<bool> = model
            .parameters
            .iter()
            .map(|parameter| parameter.frozen)
            .collect();
        for (index, why) in super::freezing::frozen_parameters(self.built) {
            if !std::mem::replace(&mut is_frozen[index], true) {
                self.skip(format!(
                    "`{}` is frozen in the file: STEP cannot vary {why}",
                    model.parameters[index].name
                ));
            }
        }
        for (index, parameter) in model.parameters.iter().enumerate() {
            let id = self.unbound_parameter(parameter);
            self.variational.parameters.push(id);
            self.variational.items.push(id);
            if is_frozen[index] {
                self.variational.fixed.push((
                    id,
                    "PARAMETERIZATION_SCHEMA.UNBOUND_VARIATIONAL_PARAMETER.PARAMETER_CURRENT_VALUE"
                        .into(),
                ));
            }
            // Every parameter must occur in a free-form constraint, used or not, and only a measure
            // can tell its kind.
            if parameter.kind == ValueKind::Switch {
                let always = self.compose(
                    "comparison_equal",
                    &[Expression::variable(id), Expression::variable(id)],
                );
                self.relation(always);
            } else {
                let term = self.terms.parameter(index, parameter.value);
                self.value_item(&parameter.name, parameter.kind, term);
            }
        }
    }

    /// A parameter without a name, which an assignment is to give its `value`.
    pub(super) fn derived_parameter(&mut self, value: f64) -> Id {
        self.unbound_parameter(&Parameter::new("", ValueKind::Bare, value))
    }

    /// A parameter of the sketch that stands for `term`, for use by another representation.
    pub(super) fn exported(&mut self, term: Term) -> Id {
        if let Node::Parameter(index) = *self.terms.arena().node(term) {
            return self.variational.parameters[index as usize];
        }
        let expression = self.expression(term);
        let derived = self.derived_parameter(self.terms.value(term));
        self.assign_to(derived, expression);
        derived
    }

    pub(super) fn relation(&mut self, condition: Expression) -> Option<Id> {
        self.described_relation("", None, condition)
    }

    pub(super) fn described_relation(
        &mut self,
        name: &str,
        description: Option<&str>,
        condition: Expression,
    ) -> Option<Id> {
        if condition.variables.is_empty() {
            return None;
        }
        let id = self.out.add(
            "free_form_relation",
            (name, description, &*condition.variables, (), condition.id),
        );
        self.variational.items.push(id);
        Some(id)
    }

    /// Selects, at the end of the history, the named numbers and points, and the guesses that
    /// nothing else holds.
    pub(super) fn named_values(&mut self) {
        let model = self.model;
        for (name, named) in &model.names {
            match *named {
                Named::Number(scalar) => {
                    _ = self.value_item(name, ValueKind::Bare, self.terms.of(scalar))
                }
                Named::Angle(scalar) => {
                    _ = self.value_item(name, ValueKind::Angle, self.terms.of(scalar))
                }
                Named::Point(point) => {
                    let point = self.named_point(name, self.terms.point(point));
                    self.variational.values.push(point);
                }
                Named::Triple(parts) => self.named_triple(name, parts),
                Named::Curves(_) => {}
            }
        }
        while self.assign_in_space() {}
        for (guess, _) in model.guesses() {
            self.expression(self.terms.of(guess));
        }
        if !self.variational.values.is_empty() {
            let values = std::mem::take(&mut self.variational.values);
            let selection = self.selection_with_values(&values, &[]);
            self.copies.tail.push(selection);
        }
    }
}
