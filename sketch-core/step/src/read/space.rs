//! Keeps instances that are not understood as they are, among them the constraints that exist only
//! in space.

use crate::check;
use crate::entity::{Document, Entity, Read};
use sketch_base::collections::{Map, Set};
use sketch_base::diagnostic::Code;
use sketch_engine::model::*;
use sketch_part21::Value;

pub(crate) const SPACE_RELATIONS: [(&str, SpaceRelation); 5] = [
    (
        "skew_line_distance_geometric_constraint",
        SpaceRelation::SkewLineDistance,
    ),
    (
        "surface_distance_geometric_constraint",
        SpaceRelation::SurfaceDistance,
    ),
    (
        "swept_point_curve_geometric_constraint",
        SpaceRelation::SweptPointCurve,
    ),
    (
        "swept_curve_surface_geometric_constraint",
        SpaceRelation::SweptCurveSurface,
    ),
    (
        "surface_smoothness_geometric_constraint",
        SpaceRelation::SurfaceSmoothness,
    ),
];

/// Instances copied token by token, with all that they refer to, each after what it refers to.
#[derive(Default)]
pub(super) struct Keeper<'d> {
    order: Vec<Entity<'d>>,
    places: Map<u64, usize>,
}

impl<'d> Keeper<'d> {
    pub fn keep(&mut self, root: Entity<'d>) -> usize {
        let mut pending = vec![(root, false)];
        let mut opened = Set::default();
        while let Some((entity, is_ready)) = pending.pop() {
            if is_ready {
                self.places.insert(entity.id(), self.order.len());
                self.order.push(entity);
            } else if !self.places.contains_key(&entity.id()) && opened.insert(entity.id()) {
                pending.push((entity, true));
                pending.extend(
                    entity
                        .uses()
                        .collect::<Vec<_>>()
                        .into_iter()
                        .rev()
                        .map(|used| (used, false)),
                );
            }
        }
        self.places[&root.id()]
    }

    fn pieces(&self, owner: Entity, value: Value, pieces: &mut Vec<Piece>) -> Read<()> {
        let (name, list) = match value {
            Value::List(list) => ("", list),
            Value::Typed(record) => (record.name, record.values),
            _ => {
                pieces.push(match value {
                    Value::Integer(integer) => Piece::Integer(integer),
                    Value::Real(real) => Piece::Real(real),
                    Value::String(text) => Piece::Text(text.decode().into_owned()),
                    Value::Enumeration(name) => Piece::Enumeration(name.to_uppercase()),
                    Value::Reference(id) => owner
                        .resolve(value)
                        .map(|_| Piece::Reference(self.places[&id]))?,
                    Value::Derived => Piece::Derived,
                    _ => Piece::Unset,
                });
                return Ok(());
            }
        };
        pieces.push(Piece::Open(name.trim_start_matches('!').to_uppercase()));
        list.iter()
            .try_for_each(|item| self.pieces(owner, item, pieces))?;
        pieces.push(Piece::Close);
        Ok(())
    }

    pub fn fragment(&self) -> Read<Fragment> {
        let instance = |&entity: &Entity| {
            let mut pieces = Vec::from_iter(
                entity
                    .instance
                    .is_complex()
                    .then(|| Piece::Open(String::new())),
            );
            entity
                .instance
                .records()
                .try_for_each(|record| self.pieces(entity, Value::Typed(record), &mut pieces))?;
            pieces.extend(entity.instance.is_complex().then_some(Piece::Close));
            Ok(pieces)
        };
        self.order
            .iter()
            .map(instance)
            .collect::<Read<_>>()
            .map(Fragment)
    }
}

/// The constraints in space that are not the sketch's own, after checking them. `mm` is the size of the sketch's unit.
pub(super) fn space_constraints<'d>(
    document: &'d Document<'d>,
    mm: f64,
    faults: &mut Vec<sketch_base::diagnostic::Diagnostic>,
) -> Read<SpaceConstraints> {
    let mut keeper = Keeper::default();
    let mut kept = SpaceConstraints::default();
    let mut listed = Set::default();
    let solved: Set<u64> = super::spatial::own_items(document)
        .into_iter()
        .map(Entity::id)
        .collect();
    let found = document
        .all("explicit_geometric_constraint")
        .filter(|entity| !solved.contains(&entity.id()))
        .filter_map(|entity| {
            Some((
                entity,
                SPACE_RELATIONS.into_iter().find(|row| entity.is(row.0))?.1,
            ))
        });
    let mut owner = None;
    for (entity, relation) in found {
        if owner.is_none() {
            owner = document
                .all("representation")
                .find(|representation| representation.members("items").contains(&entity));
            let context = owner.and_then(|owner| owner.link("context_of_items"));
            kept.context = keeper.keep(context.ok_or_else(|| {
                entity.fault(
                    Code::Rule,
                    "no representation lists it (ISO 10303-108, variational_representation_item: WR2)",
                )
            })?);
        }
        let units = owner.map(super::Units::of).transpose()?.unwrap_or_default();
        faults.extend(check::space_constraint(entity, units));
        let near = entity
            .members("near_points")
            .into_iter()
            .filter_map(|near| near.link("related_representation_item"));
        for element in entity
            .members("constrained_elements")
            .into_iter()
            .chain(entity.members("reference_elements"))
            .chain(near)
        {
            kept.elements
                .extend(listed.insert(element.id()).then(|| keeper.keep(element)));
        }
        let distance = entity
            .get("distance_value")
            .as_f64()
            .map(|distance| distance * units.mm / mm);
        kept.constraints.push(SpaceConstraint {
            relation,
            name: entity.text("name"),
            distance,
            instance: keeper.keep(entity),
        });
    }
    Ok(SpaceConstraints {
        instances: keeper.fragment()?,
        ..kept
    })
}
