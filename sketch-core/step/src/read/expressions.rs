//! Reads the expressions of ISO 13584-20, and the parameters in them.

use super::Reader;
use super::values::{Free, kind_of};
use crate::entity::{Entity, Read, number};
use crate::{BINARY_ENTITIES, COMPARISON_ENTITIES, UNARY_ENTITIES};
use sketch_base::diagnostic::Code;
use sketch_base::limits::Limits;
use sketch_base::number::{Binary, Unary};
use sketch_engine::model::{Comparison, Scalar};
use sketch_part21::Value;

/// `x`, if `entity` is `(x + n) div 1 - n` with `n = abs(x) div 1 + 1`, which is its floor.
fn floor_operand<'d>(entity: Entity<'d>) -> Option<Entity<'d>> {
    let pair = |entity: Entity<'d>, kind: &str| {
        <[Entity; 2]>::try_from(Vec::from_iter(entity.uses()))
            .ok()
            .filter(|_| entity.kind() == kind)
    };
    let with_one = |entity, kind| {
        pair(entity, kind)
            .filter(|[_, one]| number(one.get("the_value")) == Some(1.0))
            .map(|[first, _]| first)
    };
    let [cut, lift] = pair(entity, "minus_expression")?;
    let [x, same_lift] = pair(with_one(cut, "div_expression")?, "plus_expression")?;
    let size = with_one(with_one(lift, "plus_expression")?, "div_expression")?;
    (same_lift == lift && size.kind() == "abs_function" && size.uses().eq([x])).then_some(x)
}

impl<'d> Reader<'d> {
    /// A parameter as an operand. `None` if it belongs to a curve that the history has not made
    /// yet.
    fn variable(&mut self, parameter: Entity<'d>) -> Read<Option<Scalar>> {
        let Some(&key) = self.values.attribute_of.get(&parameter.id()) else {
            let unbound = || {
                parameter.fault(Code::Rule, "it has no environment that binds it to an attribute (ISO 10303-108, bound_variational_parameter: WR1)")
            };
            return self.expression(
                *self
                    .values
                    .assigned
                    .get(&parameter.id())
                    .ok_or_else(unbound)?,
            );
        };
        let Some(owner) = self.document.entity(key.0) else {
            return Ok(None);
        };
        let is_given = self.values.assigned.contains_key(&parameter.id())
            || !parameter.name().is_empty()
            || self.values.scalars.contains_key(&key);
        let scalar = match self.derived(key).filter(|_| !is_given) {
            Some(derived) => Some(derived),
            None if self.in_space.contains(&owner.id())
                && owner.is("explicit_constraint")
                && !is_given =>
            {
                self.driven_in_space(owner)?
            }
            None if owner.is("explicit_constraint") && !is_given => self.driven(owner)?,
            None if owner.is("circle") && !is_given && self.history.is_running => None,
            None => Some(self.scalar(owner, key.1, key.2, Free::Guess)?),
        };
        let factor = self.factor(kind_of(owner, key.1));
        Ok(scalar.map(|scalar| self.draft.with(scalar, Binary::Div, factor)))
    }

    /// An expression, in the file's units. `None` if it cannot be told yet.
    pub(super) fn expression(&mut self, entity: Entity<'d>) -> Read<Option<Scalar>> {
        if let Some(&known) = self.values.expressions.get(&entity.id()) {
            return Ok(Some(known));
        }
        if self.values.open.contains(&entity.id()) {
            return Err(entity.fault(
                Code::Rule,
                "it is defined by way of itself (ISO 13584-20, generic_expression: WR1)",
            ));
        }
        if self.values.open.len() > Limits::current().expression_depth() {
            return Err(Limits::current()
                .too_deep("expressions nest")
                .at([entity.place()]));
        }
        self.values.open.push(entity.id());
        let scalar = if entity.is("variational_parameter") {
            self.variable(entity)?
        } else {
            self.operation(entity)?
        };
        self.values.open.pop();
        self.values
            .expressions
            .extend(scalar.map(|scalar| (entity.id(), scalar)));
        Ok(scalar)
    }

    fn operation(&mut self, entity: Entity<'d>) -> Read<Option<Scalar>> {
        if entity.is("literal") {
            let value = number(entity.get("the_value")).ok_or_else(|| {
                entity.fault(Code::Rule, "`the_value` must be a number or a truth value")
            })?;
            return Ok(Some(self.draft.constant(value)));
        }
        if let Some(operand) = floor_operand(entity) {
            return Ok(self
                .expression(operand)?
                .map(|x| self.draft.unary(Unary::Floor, x)));
        }
        let mut operands = Vec::new();
        for id in entity.instance.references() {
            let Some(operand) = entity
                .resolve(Value::Reference(id))?
                .map(|operand| self.expression(operand))
                .transpose()?
                .flatten()
            else {
                return Ok(None);
            };
            operands.push(operand);
        }
        self.combine(entity, &operands).map(Some)
    }

    fn combine(&mut self, entity: Entity<'d>, operands: &[Scalar]) -> Read<Scalar> {
        fn find<T: Copy>(table: &[(T, &str)], name: &str) -> Option<T> {
            table.iter().find(|row| row.1 == name).map(|row| row.0)
        }
        let name = entity.kind();
        let draft = &mut self.draft;
        let outer = draft.origin;
        draft.locate(entity.place());
        let scalar = match (name.as_str(), operands) {
            ("log2_function" | "log10_function", &[a]) => {
                let natural = draft.unary(Unary::Ln, a);
                Some(draft.with(
                    natural,
                    Binary::Div,
                    if name == "log2_function" {
                        std::f64::consts::LN_2
                    } else {
                        std::f64::consts::LN_10
                    },
                ))
            }
            ("div_expression", &[a, b]) => {
                let [a, b] = [a, b].map(|side| draft.towards_zero(side, 0.0));
                let quotient = draft.binary(Binary::Div, a, b);
                Some(draft.towards_zero(quotient, 0.0))
            }
            ("equals_expression", &[a, b]) => Some(draft.compare(Comparison::Equal, a, b)),
            ("xor_expression", &[a, b]) => Some(draft.compare(Comparison::NotEqual, a, b)),
            ("interval_expression", &[low, item, high]) => {
                let [above, below] = [(low, item), (item, high)]
                    .map(|(a, b)| draft.compare(Comparison::LessEqual, a, b));
                Some(draft.binary(Binary::And, above, below))
            }
            (_, &[a]) => find(&UNARY_ENTITIES, &name).map(|op| draft.unary(op, a)),
            (_, &[a, b]) if name.starts_with("comparison") => {
                find(&COMPARISON_ENTITIES, &name).map(|op| draft.compare(op, a, b))
            }
            _ => find(&BINARY_ENTITIES, &name).and_then(|op| {
                operands
                    .iter()
                    .copied()
                    .reduce(|a, b| draft.binary(op, a, b))
            }),
        };
        draft.origin = outer;
        scalar.ok_or_else(|| {
            entity
                .fault(Code::Type, "this kind of expression cannot be evaluated")
                .help("arithmetic, comparisons, logic and the usual functions can")
        })
    }
}
