//! What each attribute is: exact, a guess, a parameter, or an expression over those.

use super::Reader;
use crate::entity::{Document, Entity, Key, Read, number, referenced};
use sketch_base::collections::{Map, Set};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Binary, apart};
use sketch_engine::built::Built;
use sketch_engine::model::{Condition, Point, Quantity, Scalar, ValueKind};
use sketch_part21::Value;

/// The share of a stated value that its writer may have rounded away.
const STATED_DIGITS: f64 = 1e-6;

/// What an attribute is if the file neither fixes it nor binds a parameter to it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Free {
    Guess,
    Exact,
}

#[derive(Default)]
pub(super) struct Values<'d> {
    /// Whether the file has any parameter, constraint or fixed attribute.
    pub is_variational: bool,
    pub fixed: Set<Key>,
    /// The parameter bound to each attribute, and the reverse.
    pub bound: Map<Key, Entity<'d>>,
    pub attribute_of: Map<u64, Key>,
    /// The expression assigned to each parameter.
    pub assigned: Map<u64, Entity<'d>>,
    /// Attributes that have been read, and the points and directions that they belong to.
    pub scalars: Map<Key, Scalar>,
    /// The attributes that hold a measure of whole selections.
    pub surveys: Map<Key, Scalar>,

    read_owners: Set<u64>,
    /// Expressions and parameters that have been read, in the file's units.
    pub expressions: Map<u64, Scalar>,
    /// Guesses that stand in for an assignment which could not be read when it was needed.
    postponed: Vec<(Scalar, Entity<'d>, f64)>,
    /// The expressions that are being read, outermost first.
    pub open: Vec<u64>,
    /// The attributes whose stated values an expression takes the place of.
    replaced: Vec<Replaced<'d>>,
}

struct Replaced<'d> {
    owner: Entity<'d>,
    attribute: &'static str,
    stated: f64,
    expression: Scalar,
}

impl<'d> Values<'d> {
    pub fn new(document: &'d Document<'d>) -> Read<Self> {
        let mut values = Self {
            is_variational: document
                .all("variational_representation_item")
                .next()
                .is_some(),
            ..Self::default()
        };
        let key = |reference: Entity<'d>| {
            referenced(reference).ok_or_else(|| {
                reference.fault(
                    Code::Rule,
                    format!(
                        "its instance has no `{}` (ISO 10303-108, instance_attribute_reference: IP1)",
                        reference.text("attribute_name")
                    ),
                )
            })
        };
        for environment in document.all("bound_parameter_environment") {
            let (parameter, (key, _)) = (
                environment.entity("syntactic_representation")?,
                key(environment.entity("semantics")?)?,
            );
            values.bound.insert(key, parameter);
            values.attribute_of.insert(parameter.id(), key);
        }
        for reference in document
            .all("fixed_instance_attribute_set")
            .flat_map(|set| set.members("fixed_attributes"))
        {
            let (key, value) = key(reference)?;
            values.fixed.insert(key);
            // A fixed point or placement has all its numbers fixed.
            let inner = reference
                .resolve(value)?
                .into_iter()
                .flat_map(|inner| inner.uses().chain([inner]));
            values.fixed.extend(inner.flat_map(|inner| {
                [
                    (inner.id(), "coordinates", None),
                    (inner.id(), "direction_ratios", None),
                ]
            }));
        }
        for assignment in document.all("free_form_assignment") {
            let expression = assignment.entity("constraining_expression")?;
            values.assigned.extend(
                assignment
                    .entities("constrained_elements")?
                    .into_iter()
                    .map(|target| (target.id(), expression)),
            );
        }
        Ok(values)
    }

    /// A warning for the first attribute that states another value than the expression assigned to
    /// it gives.
    pub fn overridden(&self, sketch: &Built, tolerance: f64) -> Option<Diagnostic> {
        self.replaced.iter().find_map(|&Replaced { owner, attribute, stated, expression }| {
            let value = sketch.solved.replay.value(expression);
            if (value - stated).abs() <= tolerance + STATED_DIGITS * stated.abs() {
                return None;
            }
            let [stated, value] = apart(stated, value);
            let message = format!("`{attribute}` is stated as {stated}, but the expression assigned to it gives {value}, which is used");
            Some(owner.fault(Code::Dialect, message).help("to change it, change the parameters in that expression"))
        })
    }

    pub fn is_read(&self, owner: u64) -> bool {
        self.read_owners.contains(&owner)
    }

    pub fn is_fixed(&self, key: Key) -> bool {
        self.fixed.contains(&key) || self.fixed.contains(&(key.0, key.1, None))
    }

    /// Whether the file says anything of a point's coordinates.
    pub fn speaks_of(&self, point: Entity) -> bool {
        [0, 1]
            .map(|axis| (point.id(), "coordinates", Some(axis)))
            .iter()
            .any(|&key| self.is_fixed(key) || self.bound.contains_key(&key))
    }
}

/// What an attribute measures, by its name.
pub(super) fn kind_of(owner: Entity, attribute: &str) -> ValueKind {
    match owner.get(attribute) {
        Value::Enumeration(_) => ValueKind::Switch,
        Value::Typed(measure) if measure.name.to_lowercase().contains("angle") => ValueKind::Angle,
        Value::Typed(measure) if measure.name.to_lowercase().contains("length") => {
            ValueKind::Length
        }
        Value::Typed(measure) if measure.name.eq_ignore_ascii_case("count_measure") => {
            ValueKind::Count
        }
        _ if attribute.contains("angle") => ValueKind::Angle,
        _ if attribute.contains("number") || attribute == "polygon_sides" => ValueKind::Count,
        _ if attribute.starts_with("scale")
            || matches!(attribute, "direction_ratios" | "value_component") =>
        {
            ValueKind::Bare
        }
        _ => ValueKind::Length,
    }
}

impl<'d> Reader<'d> {
    /// What takes a value in the file's units to the sketch's.
    pub(super) fn factor(&self, kind: ValueKind) -> f64 {
        match kind {
            ValueKind::Length => self.length,
            ValueKind::Angle => self.shapes.radians,
            _ => 1.0,
        }
    }

    /// An attribute's value as the file states it, in the sketch's units.
    pub(super) fn stated(&self, owner: Entity, attribute: &str, item: Option<usize>) -> Read<f64> {
        let value = item
            .map_or(Some(owner.get(attribute)), |item| {
                owner.list(attribute).nth(item)
            })
            .and_then(number);
        Ok(
            value.ok_or_else(|| owner.fault(Code::Rule, format!("`{attribute}` lacks a value")))?
                * self.factor(kind_of(owner, attribute)),
        )
    }

    /// An attribute, in the sketch's units.
    pub(super) fn scalar(
        &mut self,
        owner: Entity<'d>,
        attribute: &'static str,
        item: Option<usize>,
        free: Free,
    ) -> Read<Scalar> {
        let key = (owner.id(), attribute, item);
        if let Some(&known) = self.values.scalars.get(&key) {
            return Ok(known);
        }
        let kind = kind_of(owner, attribute);
        let stated = self.stated(owner, attribute, item)?;
        let parameter = self.values.bound.get(&key).copied();
        let factor = self.factor(kind);
        let is_exact = self.values.is_fixed(key)
            || kind.is_discrete()
            || parameter.is_none() && (free == Free::Exact || !self.values.is_variational);
        let scalar = match parameter.map(|parameter| {
            (
                parameter,
                self.values.assigned.get(&parameter.id()).copied(),
            )
        }) {
            Some((_, Some(assigned))) => match self.expression(assigned)? {
                Some(expression) => {
                    let expression = self.draft.with(expression, Binary::Mul, factor);
                    self.values.replaced.push(Replaced {
                        owner,
                        attribute,
                        stated,
                        expression,
                    });
                    expression
                }
                None => {
                    let guess = self.guess(stated, kind);
                    self.values.postponed.push((guess, assigned, factor));
                    guess
                }
            },
            Some((parameter, None)) if !parameter.name().is_empty() => {
                self.declare(parameter, kind, stated)?
            }
            _ if is_exact => self.draft.constant(stated),
            _ => self.guess(stated, kind),
        };
        self.values.read_owners.insert(owner.id());
        Ok(*self.values.scalars.entry(key).or_insert(scalar))
    }

    pub(super) fn guess(&mut self, value: f64, kind: ValueKind) -> Scalar {
        let start = self.draft.constant(value);
        self.draft.guess(start, kind == ValueKind::Angle)
    }

    /// One coordinate of a point or a direction that belongs to a curve.
    pub(super) fn feature_coordinate(&mut self, owner: u64, axis: usize) -> Option<Scalar> {
        let (version, feature) = *self.ties.features.get(&owner).filter(|_| axis < 2)?;
        self.measure_of(version, [Quantity::X, Quantity::Y][axis](feature))
    }

    /// A point or a direction.
    pub(super) fn located(&mut self, entity: Entity<'d>, free: Free) -> Read<Point> {
        if let [Some(x), Some(y)] = [0, 1].map(|axis| self.feature_coordinate(entity.id(), axis)) {
            return Ok([x, y].into());
        }
        let attribute = if entity.is("direction") {
            "direction_ratios"
        } else {
            "coordinates"
        };
        if !entity.has(attribute) {
            let at = self.shapes.point(entity)? * self.length;
            return Ok(self.draft.point(at.x, at.y));
        }
        match entity.list(attribute).nth(2).and_then(number) {
            Some(0.0) => self.warn_once(entity.fault(
                Code::Dialect,
                "a sketch's points and directions have two coordinates; the third was dropped",
            )),
            Some(_) => {
                return Err(entity.fault(
                    Code::Rule,
                    "this lies outside the sketch's plane (ISO 10303-112, sketch_create_curve_element: WR1)",
                ));
            }
            None => {}
        }
        self.names.named_points.extend(
            (!self.values.is_read(entity.id()) && entity.is("point") && !entity.name().is_empty())
                .then_some(entity),
        );
        Ok([
            self.scalar(entity, attribute, Some(0), free)?,
            self.scalar(entity, attribute, Some(1), free)?,
        ]
        .into())
    }

    /// What the geometry gives for an attribute of a copy, in the sketch's units.
    pub(super) fn derived(&mut self, key @ (owner, attribute, item): Key) -> Option<Scalar> {
        match (attribute, item) {
            _ if let Some(&survey) = self.values.surveys.get(&key) => Some(survey),
            ("coordinates" | "direction_ratios", Some(axis)) => {
                self.feature_coordinate(owner, axis)
            }
            ("radius", None) => self.measure_of(*self.ties.versions.get(&owner)?, Quantity::Radius),
            _ => None,
        }
    }

    /// States as equations what the file says of attributes that follow from the history.
    pub(super) fn equate_the_rest(&mut self) -> Read<()> {
        for (guess, assigned, factor) in std::mem::take(&mut self.values.postponed) {
            let value = self.expression(assigned)?.ok_or_else(|| {
                assigned.fault(Code::Name, "it uses a curve that the history does not make")
            })?;
            let value = self.draft.with(value, Binary::Mul, factor);
            self.draft.locate(assigned.place());
            self.draft.equate(guess, value);
        }
        let whole = |&key: &Key| {
            if key.1 == "coordinates" && key.2.is_none() {
                vec![(key.0, key.1, Some(0)), (key.0, key.1, Some(1))]
            } else {
                vec![key]
            }
        };
        let is_given = |parameter: &Entity| {
            self.values.assigned.contains_key(&parameter.id()) || !parameter.name().is_empty()
        };
        let given = self
            .values
            .bound
            .iter()
            .filter(|(_, parameter)| is_given(parameter))
            .map(|(&key, _)| key);
        let mut keys: Vec<Key> = self
            .values
            .fixed
            .iter()
            .flat_map(whole)
            .chain(given)
            .filter(|key| !self.values.scalars.contains_key(key))
            .collect();
        keys.sort_unstable();
        keys.dedup();
        for key in keys {
            if let Some((derived, owner)) = self.derived(key).zip(self.document.entity(key.0)) {
                self.draft.locate(owner.place());
                let value = self.scalar(owner, key.1, key.2, Free::Exact)?;
                self.draft.constrain(Condition::Equation(derived, value));
            }
        }
        Ok(())
    }
}
