//! Reads the constraints of ISO 10303-108.

use super::Reader;
use super::values::Free;
use crate::Fold;
use crate::entity::{Entity, Read};
use sketch_base::collections::Set;
use sketch_base::diagnostic::Code;
use sketch_base::number::Unary;
use sketch_engine::draft::Inspect;
use sketch_engine::model::*;
use sketch_geometry::{Curve, Xy};

/// An element, and how many steps must have run for it to be the one meant.
type Timed = (Element, u32);

/// An unbounded line joins the sketch as a helper of the sketch's size, and at least this long.
const SHORTEST_HELPER: f64 = 1e-3;

/// The dimensional subtypes, the attribute of each one's value, and what it measures.
const DIMENSIONS: [(&str, &str, Quantity); 7] = [
    ("clgc_with_dimension", "length_value", Quantity::Length),
    ("rgc_with_dimension", "radius_value", Quantity::Radius),
    ("agc_with_dimension", "angle_value", Quantity::Angle),
    ("pogc_with_dimension", "offset_value", Quantity::Offset),
    ("pgc_with_dimension", "distance_value", Quantity::Distance),
    ("pdgc_with_dimension", "distance_value", Quantity::Distance),
    ("cdgc_with_dimension", "distance_value", Quantity::Distance),
];

fn along(entity: Entity) -> Option<Xy> {
    let direction = crate::shapes::direction(entity)
        .ok()
        .filter(|_| entity.is_any(&["direction", "vector"]))?;
    Some(Xy::new(direction.x, direction.y))
}

impl<'d> Reader<'d> {
    /// A point or a curve that a constraint names. One that is not in the sketch joins it as
    /// construction geometry.
    fn element(&mut self, entity: Entity<'d>) -> Read<Timed> {
        if entity.is("point") {
            return Ok((Element::Point(self.located(entity, Free::Guess)?), 0));
        }
        let unusable = || {
            entity.fault(
                Code::Skipped,
                "a constraint on this is left out: it is no single curve of the sketch",
            )
        };
        // All of a circle, an ellipse or an offset, trimmed only because a length needs a bounded
        // curve.
        let is_whole = |basis: &Entity| {
            entity.members("trim_1").is_empty()
                && self.ties.wholes.contains(&basis.id())
                && !self.ties.versions.contains_key(&entity.id())
        };
        if let Some(version) = self.version_of(
            entity
                .link("basis_curve")
                .filter(is_whole)
                .unwrap_or(entity),
        )? {
            return self.element_at(version).ok_or_else(unusable);
        }
        if self.history.has_suppressed || self.history.is_running {
            return Err(unusable());
        }
        let curve = match (along(entity), entity.is("line")) {
            (Some(along), _) => Curve::line(
                Xy::default(),
                along * self.draft.replay().scale.size().max(SHORTEST_HELPER),
            ),
            (None, true) => {
                let start = self.shapes.point(entity.entity("pnt")?)? * self.length;
                let heading = along(entity.entity("dir")?).ok_or_else(unusable)?;
                let start = Xy::new(start.x, start.y);
                Curve::line(
                    start,
                    start + heading * self.draft.replay().scale.size().max(SHORTEST_HELPER),
                )
            }
            (None, false) => <[Curve; 1]>::try_from(self.flat_curves(entity)?)
                .map(|[curve]| curve)
                .map_err(|_| unusable())?,
        };
        let made = self.exact_curve(&curve);
        self.draft.construction(made.clone().into());
        let version = self.store().versions.len().saturating_sub(1);
        self.ties.versions.insert(entity.id(), version);
        Ok((Element::Curve(made), self.draft.now()))
    }

    fn elements(&mut self, entities: &[Entity<'d>]) -> Read<Vec<Timed>> {
        entities
            .iter()
            .map(|&entity| self.element(entity))
            .collect()
    }

    fn state(
        &mut self,
        entity: Entity<'d>,
        relation: Relation,
        elements: &[Timed],
        references: &[Timed],
    ) -> Read<()> {
        let bare = |timed: &[Timed]| timed.iter().map(|(element, _)| element.clone()).collect();
        let mut geometric = Geometric::new(relation, bare(elements), bare(references));
        if !geometric.is_complete() {
            return Err(entity.fault(
                Code::Skipped,
                format!(
                    "it is left out: a sketch has no such constraint with {} and {} elements",
                    elements.len(),
                    references.len()
                ),
            ));
        }
        if relation == Relation::Tangent {
            geometric.near = self
                .near_point(entity)?
                .map(|near| self.located(near, Free::Exact))
                .transpose()?;
        }
        self.draft.locate(entity.place());
        let after = elements
            .iter()
            .chain(references)
            .map(|timed| timed.1)
            .max()
            .unwrap_or(0);
        self.draft.model.constraints.push(Constraint {
            condition: Condition::Geometric(geometric),
            after,
            origin: self.draft.origin,
        });
        Ok(())
    }

    /// The point near which a tangency touches: its own, or one that was selected by way of its two
    /// curves.
    fn near_point(&mut self, tangency: Entity<'d>) -> Read<Option<Entity<'d>>> {
        if let Some(near) = tangency.members("near_points").first() {
            return near.entity("related_representation_item").map(Some);
        }
        let [a, b] = tangency.members("constrained_elements")[..] else {
            return Ok(None);
        };
        Ok(self
            .pending
            .near_points
            .get_mut(&[a.id(), b.id()])
            .and_then(|points| points.pop_front()))
    }

    /// Reads `require fully_constrained`: a representation of the sketch whose one item is a count
    /// of 0.
    pub(super) fn required_freedom(&mut self, neutral: Option<Entity<'d>>) {
        let is_none_left = |item: Entity| {
            item.is("value_representation_item")
                && super::values::kind_of(item, "value_component") == ValueKind::Count
                && item.get("value_component").as_f64() == Some(0.0)
        };
        let requires_it = |link: &Entity| {
            let items = link
                .link("rep_2")
                .map_or(Vec::new(), |freedom| freedom.members("items"));
            neutral.is_some()
                && link.link("rep_1") == neutral
                && matches!(items[..], [item] if is_none_left(item))
        };
        if let Some(link) = self
            .document
            .all("representation_relationship")
            .find(requires_it)
        {
            self.draft.locate(link.place());
            self.draft.constrain(Condition::FullyConstrained);
        }
    }

    /// The measures that a dimension sets.
    fn measures(&mut self, entity: Entity<'d>, quantity: Quantity) -> Read<Vec<Scalar>> {
        let [constrained, references] =
            ["constrained_elements", "reference_elements"].map(|name| entity.entities(name));
        let constrained = constrained?;
        let references = references?;
        self.shapes
            .count_pairs(entity, constrained.len(), references.len())?;
        let groups: Vec<Vec<Entity>> = match quantity.element_count() {
            1 => constrained.iter().map(|&element| vec![element]).collect(),
            _ if references.is_empty() => constrained.windows(2).map(<[Entity]>::to_vec).collect(),
            _ => constrained
                .iter()
                .flat_map(|&element| {
                    references
                        .iter()
                        .map(move |&reference| vec![element, reference])
                })
                .collect(),
        };
        let mut measures = Vec::new();
        for group in groups {
            let (of, times): (Vec<_>, Vec<_>) = self.elements(&group)?.into_iter().unzip();
            // A curve can only be a reference of a point's distance, so that alone does not make it
            // directed.
            let directed = !references.is_empty()
                && (!group[0].is("point")
                    || group[1].is("point")
                    || self.pending.held.contains(&(group[0].id(), group[1].id())));
            self.draft.locate(entity.place());
            measures.push(self.draft.measure_at(Measure {
                quantity,
                of,
                after: times.into_iter().max().unwrap_or(0),
                directed,
            }));
        }
        Ok(measures)
    }

    /// The value of a dimension that only measures. `None` if its curves have not been made yet.
    pub(super) fn driven(&mut self, entity: Entity<'d>) -> Read<Option<Scalar>> {
        let Some((.., quantity)) = DIMENSIONS.into_iter().find(|row| entity.is(row.0)) else {
            return Ok(None);
        };
        let measure = match self.measures(entity, quantity) {
            Err(fault) if !fault.is_error() => None,
            measures => measures?.first().copied(),
        };
        Ok(measure.map(|measure| {
            if quantity == Quantity::Angle {
                Fold::of(self.draft.value(measure)).apply(&mut self.draft, measure)
            } else {
                measure
            }
        }))
    }

    fn dimension(
        &mut self,
        entity: Entity<'d>,
        attribute: &'static str,
        quantity: Quantity,
    ) -> Read<()> {
        let parameter = self.values.bound.get(&(entity.id(), attribute, None));
        let is_driven = parameter.is_some_and(|parameter| {
            parameter.name().is_empty() && !self.values.assigned.contains_key(&parameter.id())
        });
        if is_driven && !self.values.is_fixed((entity.id(), attribute, None)) {
            return Ok(());
        }
        let value = self.scalar(entity, attribute, None, Free::Exact)?;
        for measure in self.measures(entity, quantity)? {
            let value = if quantity == Quantity::Angle {
                Fold::of(self.draft.value(measure)).undo(&mut self.draft, value)
            } else {
                value
            };
            self.draft.constrain(Condition::Equation(measure, value));
        }
        Ok(())
    }

    fn operand(&mut self, user: Entity<'d>, expression: Entity<'d>) -> Read<Scalar> {
        self.expression(expression)?.ok_or_else(|| {
            user.fault(
                Code::Skipped,
                "it is left out: it speaks of a curve that the sketch does not have",
            )
        })
    }

    fn free_form(&mut self, entity: Entity<'d>) -> Read<()> {
        let mut conditions = Vec::new();
        if entity.is("equal_parameter_constraint") {
            let sides = [
                entity.entities("constrained_elements")?,
                entity.entities("reference_elements")?,
            ]
            .concat();
            let sides = sides
                .into_iter()
                .map(|side| self.operand(entity, side))
                .collect::<Read<Vec<_>>>()?;
            conditions.extend(
                sides
                    .windows(2)
                    .map(|pair| Condition::Equation(pair[0], pair[1])),
            );
        } else {
            let condition = self.operand(entity, entity.entity("constraining_expression")?)?;
            conditions.push(match *self.draft.model.node(condition) {
                Node::Compare(Comparison::Equal, a, b) => Condition::Equation(a, b),
                Node::Unary(Unary::Not, inner) => match *self.draft.model.node(inner) {
                    Node::Compare(Comparison::NotEqual, a, b) => {
                        Condition::Require(self.draft.compare(Comparison::Equal, a, b))
                    }
                    _ => Condition::Require(condition),
                },
                _ => Condition::Require(condition),
            });
        }
        self.draft.locate(entity.place());
        for condition in conditions {
            match condition {
                Condition::Equation(a, b) if a == b => {}
                Condition::Require(condition)
                    if entity.name() == crate::GUARD
                        && !self.draft.replay().depends_on_guess(condition) =>
                {
                    self.draft.rely_on(condition, &entity.text("description"));
                }
                condition => self.draft.constrain(condition),
            }
        }
        Ok(())
    }

    pub(super) fn all_constraints(&mut self) -> Read<()> {
        let mut seen = Set::default();
        let mut constraints = std::mem::take(&mut self.pending.constraints);
        constraints.retain(|constraint| {
            seen.insert(constraint.id())
                && !self.history.suppressed.contains(&constraint.id())
                && !constraint.is("free_form_assignment")
        });
        let mut rest = &constraints[..];
        while let Some(&entity) = rest.first() {
            let outcome = match (
                DIMENSIONS.into_iter().find(|row| entity.is(row.0)),
                rest.get(1),
            ) {
                (Some((_, attribute, quantity)), _) => {
                    self.dimension(entity, attribute, quantity).map(|()| 1)
                }
                _ if !entity.is("explicit_geometric_constraint") => {
                    self.free_form(entity).map(|()| 1)
                }
                (_, next) => match next.map_or(Ok(false), |&next| self.twofold(entity, next)) {
                    Ok(false) => self.geometric(entity).map(|()| 1),
                    outcome => outcome.map(|_| 2),
                },
            };
            rest = &rest[match outcome {
                Err(fault) if !fault.is_error() => {
                    self.warnings.push(fault);
                    1
                }
                taken => taken?,
            }..];
        }
        Ok(())
    }

    /// Reads a constraint that takes an incidence beside it: a midpoint, or points that are level
    /// or plumb.
    fn twofold(&mut self, first: Entity<'d>, incidence: Entity<'d>) -> Read<bool> {
        let [constrained, references, on, carrier] = [
            (first, "constrained_elements"),
            (first, "reference_elements"),
            (incidence, "constrained_elements"),
            (incidence, "reference_elements"),
        ]
        .map(|(entity, name)| entity.members(name));
        let relation = match (&constrained[..], &references[..], &on[..]) {
            _ if !incidence.is("incidence_geometric_constraint") => None,
            (&[point], &[start, end], &[same, line])
                if first.is("point_distance_geometric_constraint")
                    && point == same
                    && carrier.is_empty() =>
            {
                (line.members("trim_1") == [start] && line.members("trim_2") == [end])
                    .then_some(Relation::Midpoint)
            }
            (&[line], &[direction], [_, _, ..])
                if carrier == [line]
                    && !self.ties.versions.contains_key(&line.id())
                    && first.is("parallel_geometric_constraint") =>
            {
                upright(direction)
            }
            _ => None,
        };
        let Some(relation) = relation else {
            return Ok(false);
        };
        let elements = self.elements(&on)?;
        self.state(first, relation, &elements, &[]).map(|()| true)
    }

    fn geometric(&mut self, entity: Entity<'d>) -> Read<()> {
        let mut constrained = entity.entities("constrained_elements")?;
        let mut references = entity.entities("reference_elements")?;
        let family = entity
            .types()
            .iter()
            .flat_map(|kind| &kind.lineage)
            .filter_map(|name| name.strip_suffix("_geometric_constraint"))
            .next_back()
            .unwrap_or_default();
        let relation = match (family, &references[..]) {
            ("parallel", &[direction]) if upright(direction).is_some() => {
                references.clear();
                upright(direction)
            }
            ("symmetry", _) => {
                references = vec![entity.entity("mirror_element")?];
                Some(Relation::Symmetric)
            }
            ("curve_smoothness", _) => return self.smoothness(entity, &constrained),
            ("curve_distance", _) => Some(Relation::Equidistant),
            ("incidence", _) => {
                // A curve through a point is the point on the curve.
                if !constrained[..1.min(constrained.len())]
                    .iter()
                    .all(|first| first.is("point"))
                    && constrained
                        .iter()
                        .chain(&references)
                        .any(|other| other.is("point"))
                {
                    constrained.append(&mut references);
                    constrained.sort_by_key(|element| !element.is("point"));
                }
                let points = constrained
                    .iter()
                    .chain(&references)
                    .map(|element| element.is("point"));
                Some(if points.clone().all(|is| is) {
                    Relation::Coincident
                } else if points.clone().any(|is| is) {
                    Relation::On
                } else {
                    Relation::Collinear
                })
            }
            _ => Relation::ALL
                .iter()
                .copied()
                .find(|relation| relation.shape().entity == family),
        };
        let relation = relation.ok_or_else(|| {
            entity.fault(
                Code::Skipped,
                "it is left out: a sketch has no such constraint",
            )
        })?;
        let elements = self.elements(&constrained)?;
        let references = self.elements(&references)?;
        let is_round = |this: &mut Self, (element, _): &Timed| {
            element.curve().is_some_and(|made| {
                this.draft
                    .curve(made)
                    .is_some_and(|curve| curve.radius().is_some())
            })
        };
        if relation == Relation::Collinear
            && elements
                .iter()
                .chain(&references)
                .all(|element| is_round(self, element))
        {
            self.state(entity, Relation::Concentric, &elements, &references)?;
            return self.state(
                entity,
                Relation::EqualRadius,
                &[elements, references].concat(),
                &[],
            );
        }
        if relation == Relation::Equidistant || references.is_empty() {
            return self.state(entity, relation, &elements, &references);
        }
        self.shapes
            .count_pairs(entity, elements.len(), references.len())?;
        references
            .chunks(1)
            .try_for_each(|reference| self.state(entity, relation, &elements, reference))
    }

    /// One constraint for each two segments of the set that follow each other.
    fn smoothness(&mut self, entity: Entity<'d>, sets: &[Entity<'d>]) -> Read<()> {
        let relation = match () {
            () if entity.says("smoothness", "cont_same_gradient") => Relation::Smooth,
            () if entity.says("smoothness", "cont_same_gradient_same_curvature") => {
                Relation::SmoothCurvature
            }
            () => {
                return Err(entity.fault(
                    Code::Skipped,
                    "it is left out: it asks for no more than that curves meet",
                ));
            }
        };
        let curves = sets
            .iter()
            .flat_map(|set| set.members("segments"))
            .map(|segment| segment.entity("parent_curve"))
            .collect::<Read<Vec<_>>>()?;
        self.elements(&curves)?
            .windows(2)
            .try_for_each(|pair| self.state(entity, relation, pair, &[]))
    }
}

/// The relation that being parallel to `direction` is, if that is an axis.
fn upright(direction: Entity) -> Option<Relation> {
    let along = along(direction)?;
    [
        (along.y, Relation::Horizontal),
        (along.x, Relation::Vertical),
    ]
    .into_iter()
    .find(|(across, _)| *across == 0.0)
    .map(|(_, relation)| relation)
}
