//! Dimensions, equations and requirements.

use super::Export;
use super::constraints::{Subject, Take};
use super::expressions::Attribute;
use crate::Fold;
use crate::Schema;
use sketch_engine::model::*;
use sketch_part21::writer::{Encode, Enum};

impl Export<'_> {
    /// A dimension, and the attribute that holds its value. One that is not `driving` only
    /// measures.
    pub(super) fn dimension(&mut self, measure: &Measure, value: f64, driving: bool) -> Attribute {
        let subjects: Vec<Subject> = measure
            .of
            .iter()
            .map(|element| self.termed(element))
            .collect();
        self.dimension_of(measure, subjects, value, driving)
    }

    fn dimension_of(
        &mut self,
        measure: &Measure,
        mut subjects: Vec<Subject>,
        value: f64,
        driving: bool,
    ) -> Attribute {
        let is_point = |subject: &Subject| matches!(subject, Subject::Point(..));
        let are_lines = subjects.iter().all(|&subject| {
            self.curve_of(subject)
                .is_some_and(|curve| curve.along().is_some())
        });
        let is_mixed = subjects.iter().any(is_point) && !subjects.iter().all(is_point);
        if is_mixed && !measure.directed && !is_point(&subjects[0]) {
            subjects.swap(0, 1);
        }
        let value = value.max(
            if matches!(measure.quantity, Quantity::Distance | Quantity::Angle) {
                0.0
            } else {
                f64::MIN_POSITIVE
            },
        );
        let offset_kind = Enum("curve_2d_offset");
        let (entity, attribute, take, own): (_, _, _, Vec<&dyn Encode>) = match measure.quantity {
            Quantity::Length => ("clgc", "length", Take::Bounded, vec![&value]),
            Quantity::Radius => ("rgc", "radius", Take::Basis, vec![&value]),
            Quantity::Angle => ("agc", "angle", Take::Basis, vec![&value]),
            Quantity::Offset => (
                "pogc",
                "offset",
                Take::Carrier,
                vec![&offset_kind, &value, &false],
            ),
            _ if is_point(&subjects[0]) => ("pdgc", "distance", Take::Carrier, vec![&value]),
            _ if are_lines && driving => ("pgc", "distance", Take::Basis, vec![&value, &false]),
            _ => ("cdgc", "distance", Take::Carrier, vec![&(), &value]),
        };
        let ids = self.instances(&subjects, take);
        let entity = format!("{entity}_with_dimension");
        let (constrained, references) = ids.split_at(if is_mixed || measure.directed {
            1
        } else {
            ids.len()
        });
        // A curve can only be a reference of a point's distance, so that alone does not say that it
        // may not move.
        if is_mixed && measure.directed && is_point(&subjects[0]) && self.schema == Schema::Full {
            let selection = self.selection(constrained, references);
            self.copies.tail.push(selection);
        }
        let id = if driving {
            self.solved_constraint(&entity, constrained, references, &own)
        } else {
            self.constraint(&entity, constrained, references, &own)
        };
        (
            id,
            format!("EXPLICIT_GEOMETRIC_CONSTRAINT_SCHEMA.{entity}.{attribute}_VALUE")
                .to_uppercase()
                .into(),
        )
    }

    /// A dimension on the current result, with the value that it has now.
    pub(super) fn plain_dimension(&mut self, side: Scalar, value: f64) -> Option<()> {
        let measure = self
            .model
            .measure(side)
            .filter(|measure| measure.quantity.is_dimension())?;
        let take = if measure.quantity == Quantity::Length {
            Take::Stretch
        } else {
            Take::Carrier
        };
        let subjects = measure
            .of
            .iter()
            .map(|element| self.subject(element, measure.after, take))
            .collect::<Option<_>>()?;
        self.dimension_of(
            measure,
            subjects,
            if measure.quantity == Quantity::Angle {
                Fold::of(value).value(value)
            } else {
                value
            },
            true,
        );
        Some(())
    }

    pub(super) fn equation(&mut self, left: Scalar, mut right: Scalar) {
        if let Some(measure) = self
            .terms
            .arena()
            .measure(left)
            .filter(|measure| measure.quantity.is_dimension())
            .cloned()
        {
            if measure.quantity == Quantity::Angle {
                right = self.terms.folded(right, Fold::of(self.terms.value(right)));
            }
            if measure.is_in_space() {
                return self.driving_in_space(&measure, right);
            }
            let attribute = self.dimension(&measure, self.terms.value(right), true);
            self.assign(&attribute, right);
        } else if left != right && !(self.terms.is_constant(left) && self.terms.is_constant(right))
        {
            let sides = [left, right].map(|side| self.expression(side));
            if sides.iter().all(|side| *side.variables == [side.id]) {
                self.solved_constraint(
                    "equal_parameter_constraint",
                    &sides.map(|side| side.id),
                    &[],
                    &[],
                );
            } else {
                let equal = self.compose("comparison_equal", &sides);
                let relation = self.relation(equal);
                self.variational.simultaneous.extend(relation);
            }
        }
    }

    /// A relation that is a plain equality would be solved for, so one that is only checked is
    /// written as "not unequal".
    pub(super) fn requirement(&mut self, condition: Scalar) {
        if !self.terms.is_constant(condition) {
            let condition = self.terms.without_equality(condition);
            let expression = self.expression(condition);
            self.relation(expression);
        }
    }
}
