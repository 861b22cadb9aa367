//! Ties attributes to expressions: an exact value is a fixed attribute, a guess a free one, and
//! anything else is assigned.

use super::Export;
use super::terms::Term;
use crate::{BINARY_ENTITIES, COMPARISON_ENTITIES, Fold, UNARY_ENTITIES};
use sketch_base::collections::Map;
use sketch_engine::model::{Feature, Measure, Node, Point, Quantity, ValueKind};
use sketch_part21::writer::{Derived, Enum, Id, Typed, Unset};
use std::rc::Rc;

/// An attribute of an instance: the instance, and `SCHEMA.ENTITY.ATTRIBUTE`.
pub(super) type Attribute = (Id, std::borrow::Cow<'static, str>);

pub(super) const COORDINATES: [&str; 3] = [
    "GEOMETRY_SCHEMA.CARTESIAN_POINT.COORDINATES[1]",
    "GEOMETRY_SCHEMA.CARTESIAN_POINT.COORDINATES[2]",
    "GEOMETRY_SCHEMA.CARTESIAN_POINT.COORDINATES[3]",
];
pub(super) const RATIOS: [&str; 3] = [
    "GEOMETRY_SCHEMA.DIRECTION.DIRECTION_RATIOS[1]",
    "GEOMETRY_SCHEMA.DIRECTION.DIRECTION_RATIOS[2]",
    "GEOMETRY_SCHEMA.DIRECTION.DIRECTION_RATIOS[3]",
];

pub(super) const VALUE: &str = "REPRESENTATION_SCHEMA.VALUE_REPRESENTATION_ITEM.VALUE_COMPONENT";

pub(super) fn component(owner: Id, is_direction: bool, axis: usize) -> Attribute {
    (
        owner,
        if is_direction {
            RATIOS[axis]
        } else {
            COORDINATES[axis]
        }
        .into(),
    )
}

/// A written expression, and the parameters in it.
#[derive(Clone)]
pub(super) struct Expression {
    pub id: Id,
    pub variables: Rc<[Id]>,
}

impl Expression {
    pub fn variable(id: Id) -> Self {
        Self {
            id,
            variables: [id].into(),
        }
    }
}

/// What goes into the sketch's variational representation.
#[derive(Default)]
pub(super) struct Variational {
    pub items: Vec<Id>,
    /// The constraints that are solved together.
    pub simultaneous: Vec<Id>,
    pub fixed: Vec<Attribute>,
    pub parameters: Vec<Id>,
    /// Items that carry a parameter's kind, a named value, or a guess that no command takes
    /// directly.
    pub values: Vec<Id>,
    /// Each assigned expression and its targets, and the index of each in that list.
    assignments: Vec<(Expression, Vec<Id>)>,
    assigned: Map<Id, usize>,
    pub expressions: Map<Term, Expression>,
    /// By their terms, and whether they are directions.
    pub points: Map<(Point, bool), Id>,
    pub features: Map<(usize, Feature), Id>,
    /// The attribute that holds each survey.
    pub surveys: Map<Term, Attribute>,
    pub point_names: Map<Point, String>,
    any_value: Option<Id>,
}

impl Export<'_> {
    /// A parameter bound to `attribute`. Only one that is an operand needs to be an expression too.
    pub(super) fn bound_parameter(&mut self, (owner, name): &Attribute, is_operand: bool) -> Id {
        let space = *self
            .variational
            .any_value
            .get_or_insert_with(|| self.out.add("elementary_space", (Enum("es_generics"),)));
        let parameter = match is_operand {
            true => self.operand(
                "bound_variational_parameter",
                ValueKind::Bare,
                "",
                space,
                &(Unset, Derived),
            ),
            false => self.out.add(
                "bound_variational_parameter",
                ("", space, "", Unset, Derived),
            ),
        };
        let reference = self
            .out
            .add("instance_attribute_reference", (name.as_ref(), owner));
        self.out
            .add("bound_parameter_environment", (parameter, reference));
        parameter
    }

    pub(super) fn variable_at(&mut self, attribute: &Attribute) -> Expression {
        let parameter = self.bound_parameter(attribute, true);
        self.variational.items.push(parameter);
        Expression::variable(parameter)
    }

    fn is_new_guess(&self, term: Term) -> bool {
        matches!(self.terms.arena().node(term), Node::Guess { .. })
            && !self.variational.expressions.contains_key(&term)
    }

    /// Says what `attribute` is.
    pub(super) fn bind(&mut self, attribute: Attribute, term: Term) {
        if self.is_new_guess(term) {
            let variable = self.variable_at(&attribute);
            self.variational.expressions.insert(term, variable);
        } else if !self.assign(&attribute, term) {
            self.variational.fixed.push(attribute);
        }
    }

    /// Assigns `term` to `attribute`, unless it is constant.
    pub(super) fn assign(&mut self, attribute: &Attribute, term: Term) -> bool {
        if self.terms.is_constant(term) {
            return false;
        }
        let expression = self.expression(term);
        let target = self.bound_parameter(attribute, false);
        self.assign_to(target, expression);
        true
    }

    pub(super) fn assign_to(&mut self, target: Id, expression: Expression) {
        let variational = &mut self.variational;
        variational.items.push(target);
        let index = *variational
            .assigned
            .entry(expression.id)
            .or_insert(variational.assignments.len());
        if index == variational.assignments.len() {
            variational.assignments.push((expression, Vec::new()));
        }
        variational.assignments[index].1.push(target);
    }

    /// An item that holds `term` and nothing else.
    pub(super) fn value_item(&mut self, name: &str, kind: ValueKind, term: Term) -> Id {
        let measure = match kind {
            ValueKind::Length => "length_measure",
            ValueKind::Angle => "plane_angle_measure",
            ValueKind::Count => "count_measure",
            ValueKind::Bare | ValueKind::Switch => "numeric_measure",
        };
        let item = self.out.add(
            "value_representation_item",
            (name, Typed(measure, self.terms.value(term))),
        );
        self.bind((item, VALUE.into()), term);
        self.variational.values.push(item);
        item
    }

    pub(super) fn compose(&mut self, entity: &str, operands: &[Expression]) -> Expression {
        let id = match operands {
            [only] => self.out.add(entity, (only.id,)),
            _ => self.out.add(
                entity,
                (operands
                    .iter()
                    .map(|operand| operand.id)
                    .collect::<Vec<_>>(),),
            ),
        };
        let mut variables: Vec<Id> = operands
            .iter()
            .flat_map(|operand| operand.variables.iter().copied())
            .collect();
        variables.sort_unstable();
        variables.dedup();
        Expression {
            id,
            variables: variables.into(),
        }
    }

    /// `term` where a truth value is needed.
    pub(super) fn condition(&mut self, term: Term) -> Expression {
        match self.terms.arena().constant(term) {
            Some(value) => Expression {
                id: self.out.add("boolean_literal", (value != 0.0,)),
                variables: [].into(),
            },
            None => self.expression(term),
        }
    }

    pub(super) fn expression(&mut self, term: Term) -> Expression {
        use sketch_base::number::{Binary, Unary};
        if let Some(known) = self.variational.expressions.get(&term) {
            return known.clone();
        }
        fn entity<T: PartialEq>(table: &[(T, &'static str)], op: T) -> &'static str {
            table.iter().find(|row| row.0 == op).map_or("", |row| row.1)
        }
        let expression = match self.terms.arena().node(term).clone() {
            Node::Parameter(index) => {
                Expression::variable(self.variational.parameters[index as usize])
            }
            Node::Guess { angle, .. } => {
                self.value_item(
                    "",
                    if angle {
                        ValueKind::Angle
                    } else {
                        ValueKind::Bare
                    },
                    term,
                );
                return self.expression(term);
            }
            Node::Unary(Unary::Floor, a) => {
                let operand = self.expression(a);
                self.floor(operand)
            }
            Node::Unary(op, a) => {
                let operand = if op == Unary::Not {
                    self.condition(a)
                } else {
                    self.expression(a)
                };
                self.compose(entity(&UNARY_ENTITIES, op), &[operand])
            }
            Node::Binary(op, a, b) => {
                let operands = [a, b].map(|side| {
                    if matches!(op, Binary::And | Binary::Or) {
                        self.condition(side)
                    } else {
                        self.expression(side)
                    }
                });
                self.compose(entity(&BINARY_ENTITIES, op), &operands)
            }
            Node::Compare(op, a, b) => {
                let is_logical = self.terms.is_condition(a, self.model)
                    || self.terms.is_condition(b, self.model);
                let operands = [a, b].map(|side| {
                    if is_logical {
                        self.condition(side)
                    } else {
                        self.expression(side)
                    }
                });
                self.compose(entity(&COMPARISON_ENTITIES, op), &operands)
            }
            Node::Measure(measure) if measure.quantity.is_survey() => {
                match self.variational.surveys.get(&term).cloned() {
                    Some(attribute) => self.variable_at(&attribute),
                    // No curves have an area of zero.
                    None => self.literal(0.0),
                }
            }
            Node::Measure(measure) => self.measured(&measure, self.terms.value(term)),
            Node::Constant(_) | Node::Solid(_) | Node::Unknown => {
                self.literal(self.terms.value(term))
            }
        };
        self.variational
            .expressions
            .insert(term, expression.clone());
        expression
    }

    /// The standard has only an integer division, which cuts towards zero. So `x` is first lifted
    /// above zero by a whole number.
    fn floor(&mut self, x: Expression) -> Expression {
        let one = self.literal(1.0);
        let size = self.compose("abs_function", std::slice::from_ref(&x));
        let whole = self.compose("div_expression", &[size, one.clone()]);
        let lift = self.compose("plus_expression", &[whole, one.clone()]);
        let lifted = self.compose("plus_expression", &[x, lift.clone()]);
        let cut = self.compose("div_expression", &[lifted, one]);
        self.compose("minus_expression", &[cut, lift])
    }

    fn literal(&mut self, value: f64) -> Expression {
        Expression {
            id: self.out.add("real_literal", (value,)),
            variables: [].into(),
        }
    }

    /// A measure as an operand: an attribute of the geometry, or a dimension that nothing assigns.
    fn measured(&mut self, measure: &Measure, value: f64) -> Expression {
        let version = measure.of[0].curve().map_or(0, |made| made.step as usize);
        let attribute = match measure.quantity {
            quantity if measure.is_in_space() && quantity != Quantity::Angle => {
                return self.driven_in_space(measure, value);
            }
            Quantity::X(feature) | Quantity::Y(feature) => component(
                self.feature(version, feature),
                feature.is_direction(),
                usize::from(measure.quantity == Quantity::Y(feature)),
            ),
            Quantity::Radius => (
                self.introduce(version).basis,
                "GEOMETRY_SCHEMA.CIRCLE.RADIUS".into(),
            ),
            Quantity::Angle => {
                let fold = Fold::of(value);
                let acute = if measure.is_in_space() {
                    self.driven_in_space(measure, value)
                } else {
                    let attribute = self.dimension(measure, fold.value(value), false);
                    self.variable_at(&attribute)
                };
                return match (fold.negated, fold.shift) {
                    (false, 0.0) => acute,
                    (true, 0.0) => self.compose("minus_function", &[acute]),
                    (negated, shift) => {
                        let shift = self.literal(shift);
                        self.compose(
                            "minus_expression",
                            &if negated {
                                [shift, acute]
                            } else {
                                [acute, shift]
                            },
                        )
                    }
                };
            }
            _ => self.dimension(measure, value, false),
        };
        self.variable_at(&attribute)
    }

    pub(super) fn fixed_set(&mut self, attributes: &[Attribute]) -> Id {
        let reference = |(owner, name): &Attribute| {
            self.out
                .add("instance_attribute_reference", (name.as_ref(), owner))
        };
        let references: Vec<Id> = attributes.iter().map(reference).collect();
        self.out
            .add("fixed_instance_attribute_set", ("", references))
    }

    /// Writes what was waiting, and gives every variational item.
    pub(super) fn close_variational(&mut self) -> Vec<Id> {
        let Variational {
            mut items,
            simultaneous,
            fixed,
            assignments,
            ..
        } = std::mem::take(&mut self.variational);
        for (expression, targets) in assignments {
            items.push(self.out.add(
                "free_form_assignment",
                ("", Unset, targets, &*expression.variables, expression.id),
            ));
        }
        if simultaneous.len() > 1 {
            items.push(
                self.out
                    .add("simultaneous_constraint_group", ("", simultaneous)),
            );
        }
        // Where nothing can vary, every value is exact without being called so.
        let varies_in_space = !(self.model.imports.is_empty()
            && self.model.space_constraints.is_empty()
            && self.in_space.is_empty());
        if (varies_in_space || !items.is_empty()) && !fixed.is_empty() {
            items.push(self.fixed_set(&fixed));
        }
        items
    }
}
