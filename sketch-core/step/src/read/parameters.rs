//! Declares the file's parameters, with their kinds and domains.

use super::Reader;
use super::values::{Free, kind_of};
use crate::entity::{Entity, Read, number, truth};
use crate::shapes::domain;
use sketch_base::collections::{Map, Set};
use sketch_base::diagnostic::Code;
use sketch_base::number::Binary;
use sketch_engine::model::{Domain, Named, Parameter, Scalar, ValueKind};

impl<'d> Reader<'d> {
    /// Makes `entity` a parameter of the sketch. `value` is in the sketch's units.
    pub(super) fn declare(
        &mut self,
        entity: Entity<'d>,
        kind: ValueKind,
        value: f64,
    ) -> Read<Scalar> {
        let mut name = Some(entity.name())
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| "parameter".into());
        if name == "parameter" || self.draft.parameter_names.contains(&name) {
            name = format!("{name}_{}", entity.id());
        }
        let parameter = Parameter {
            description: entity.text("parameter_description"),
            domain: entity
                .optional("values_space")?
                .map_or(Domain::Any, |space| domain(space, self.factor(kind))),
            frozen: self
                .values
                .is_fixed((entity.id(), "parameter_current_value", None)),
            ..Parameter::new(&name, kind, value)
        };
        let outer = self.draft.origin;
        self.draft.locate(entity.place());
        let scalar = self.draft.parameter(parameter);
        self.draft.origin = outer;
        Ok(scalar)
    }

    /// A parameter has no unit, so it takes the kind of the first attribute that it is assigned to,
    /// scaled or not.
    fn kinds(&mut self) -> Map<u64, ValueKind> {
        let mut targets: Vec<_> = self
            .values
            .assigned
            .iter()
            .filter_map(|(target, &expression)| {
                Some((*self.values.attribute_of.get(target)?, expression))
            })
            .collect();
        targets.sort_by_key(|(key, _)| (key.1 != "value_component", *key));
        let mut kinds = Map::default();
        for ((owner, attribute, _), expression) in targets {
            let Some(owner) = self.document.entity(owner) else {
                continue;
            };
            let is_direct = expression.is("unbound_variational_parameter");
            // One that is itself assigned is no parameter of the sketch, and needs no kind.
            if self.values.assigned.contains_key(&expression.id()) {
                continue;
            }
            let operands: Vec<Entity> = if is_direct {
                vec![expression]
            } else {
                expression
                    .uses()
                    .filter(|operand| !operand.is("literal"))
                    .collect()
            };
            let keeps_kind = is_direct
                || ["plus", "minus", "mult", "slash"]
                    .iter()
                    .any(|op| expression.kind().starts_with(op));
            if let ([parameter], true) = (
                &operands[..],
                keeps_kind && (is_direct || attribute != "value_component"),
            ) && !kinds.contains_key(&parameter.id())
            {
                kinds.insert(parameter.id(), kind_of(owner, attribute));
                self.names
                    .kind_markers
                    .extend((is_direct && attribute == "value_component").then_some(owner.id()));
            }
        }
        kinds
    }

    pub(super) fn parameters(&mut self) -> Read<()> {
        let kinds = self.kinds();
        let document = self.document;
        let is_equation = |constraint: &Entity| {
            constraint
                .link("constraining_expression")
                .is_none_or(|condition| condition.kind() == "comparison_equal")
        };
        let equations = document
            .all("free_form_relation")
            .chain(document.all("equal_parameter_constraint"))
            .filter(is_equation);
        let solved_for: Set<u64> = equations
            .flat_map(|equation| equation.members("constrained_elements"))
            .map(Entity::id)
            .collect();
        let marked: Set<u64> = self
            .names
            .kind_markers
            .iter()
            .filter_map(|&item| {
                self.values.assigned.get(
                    &self
                        .values
                        .bound
                        .get(&(item, "value_component", None))?
                        .id(),
                )
            })
            .map(|parameter| parameter.id())
            .collect();
        for entity in document
            .all("unbound_variational_parameter")
            .filter(|entity| !self.values.assigned.contains_key(&entity.id()))
            .collect::<Vec<_>>()
        {
            let stated = entity.get("parameter_current_value");
            let is_whole = entity
                .instance
                .records()
                .any(|record| record.name.eq_ignore_ascii_case("int_numeric_variable"))
                || entity
                    .link("values_space")
                    .is_some_and(|space| space.kind().contains("integer"));
            let kind = match kinds.get(&entity.id()) {
                _ if truth(stated).is_some() => ValueKind::Switch,
                _ if is_whole => ValueKind::Count,
                Some(ValueKind::Count | ValueKind::Switch) | None => ValueKind::Bare,
                Some(&kind) => kind,
            };
            let value = number(stated).ok_or_else(|| {
                entity.fault(
                    Code::Type,
                    "only a number or a truth value can be a parameter",
                )
            })? * self.factor(kind);
            let scalar = if solved_for.contains(&entity.id())
                && !marked.contains(&entity.id())
                && !kind.is_discrete()
            {
                let guess = self.guess(value, kind);
                self.name_number(&entity.name(), guess, kind);
                guess
            } else {
                self.declare(entity, kind, value)?
            };
            let operand = self.draft.with(scalar, Binary::Div, self.factor(kind));
            self.values.expressions.insert(entity.id(), operand);
        }
        Ok(())
    }

    fn name_number(&mut self, name: &str, scalar: Scalar, kind: ValueKind) {
        if !name.is_empty() {
            self.draft.name(
                name,
                if kind == ValueKind::Angle {
                    Named::Angle(scalar)
                } else {
                    Named::Number(scalar)
                },
            );
        }
    }

    /// The numbers and points that the history selects only to name them, then the other points
    /// that have names.
    pub(super) fn named_values(&mut self) -> Read<()> {
        let mut named = Set::default();
        for item in std::mem::take(&mut self.names.listed_values)
            .into_iter()
            .chain(self.names.named_points.clone())
        {
            self.draft.locate(item.place());
            if item.is("cartesian_point") {
                let point = self.located(item, Free::Guess)?;
                let name = item.name();
                if !name.is_empty() && named.insert(name.clone()) {
                    self.draft.name(&name, Named::Point(point));
                }
            } else if item.is("value_representation_item")
                && item.get("value_component").as_f64().is_some()
                && !self.names.kind_markers.contains(&item.id())
            {
                let scalar = self.scalar(item, "value_component", None, Free::Exact)?;
                self.name_number(&item.name(), scalar, kind_of(item, "value_component"));
            }
        }
        Ok(())
    }
}
