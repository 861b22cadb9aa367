//! Reads a sketch's plane, its solid, its imported geometry, and the constraints that exist only in space.

use super::Reader;
use super::geometry::{direction, frame};
use super::values::Free;
use crate::collections::{Map, Set};
use crate::diagnostic::Code;
use crate::formats::step::check;
use crate::formats::step::entity::{Document, Entity, Read};
use crate::geometry::space::{Frame, Xyz};
use crate::geometry::{Curve, Xy};
use crate::model::*;
use crate::part21::Value;
use crate::replay::Tree;

pub(in crate::formats::step) const SPACE_RELATIONS: [(&str, SpaceRelation); 5] = [
    ("skew_line_distance_geometric_constraint", SpaceRelation::SkewLineDistance),
    ("surface_distance_geometric_constraint", SpaceRelation::SurfaceDistance),
    ("swept_point_curve_geometric_constraint", SpaceRelation::SweptPointCurve),
    ("swept_curve_surface_geometric_constraint", SpaceRelation::SweptCurveSurface),
    ("surface_smoothness_geometric_constraint", SpaceRelation::SurfaceSmoothness),
];

/// Instances copied token by token, with all that they refer to, each after what it refers to.
#[derive(Default)]
struct Keeper<'d> {
    order: Vec<Entity<'d>>,
    places: Map<u64, usize>,
}

impl<'d> Keeper<'d> {
    fn keep(&mut self, root: Entity<'d>) -> usize {
        let (mut pending, mut opened) = (vec![(root, false)], Set::default());
        while let Some((entity, is_ready)) = pending.pop() {
            if is_ready {
                self.places.insert(entity.id(), self.order.len());
                self.order.push(entity);
            } else if !self.places.contains_key(&entity.id()) && opened.insert(entity.id()) {
                pending.push((entity, true));
                pending.extend(entity.uses().collect::<Vec<_>>().into_iter().rev().map(|used| (used, false)));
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
                    Value::Reference(id) => owner.resolve(value).map(|_| Piece::Reference(self.places[&id]))?,
                    Value::Derived => Piece::Derived,
                    _ => Piece::Unset,
                });
                return Ok(());
            }
        };
        pieces.push(Piece::Open(name.trim_start_matches('!').to_uppercase()));
        list.iter().try_for_each(|item| self.pieces(owner, item, pieces))?;
        pieces.push(Piece::Close);
        Ok(())
    }

    fn fragment(&self) -> Read<Fragment> {
        let instance = |&entity: &Entity| {
            let mut pieces = Vec::from_iter(entity.instance.is_complex().then(|| Piece::Open(String::new())));
            entity.instance.records().try_for_each(|record| self.pieces(entity, Value::Typed(record), &mut pieces))?;
            pieces.extend(entity.instance.is_complex().then_some(Piece::Close));
            Ok(pieces)
        };
        self.order.iter().map(instance).collect::<Read<_>>().map(Fragment)
    }
}

/// The file's constraints in space, after checking them. `mm` is the size of the sketch's unit.
pub(super) fn space_constraints<'d>(
    document: &'d Document<'d>,
    mm: f64,
    faults: &mut Vec<crate::diagnostic::Diagnostic>,
) -> Read<SpaceConstraints> {
    let (mut keeper, mut kept, mut listed) = (Keeper::default(), SpaceConstraints::default(), Set::default());
    let found = document
        .all("explicit_geometric_constraint")
        .filter_map(|entity| Some((entity, SPACE_RELATIONS.into_iter().find(|row| entity.is(row.0))?.1)));
    let mut owner = None;
    for (entity, relation) in found {
        if owner.is_none() {
            owner =
                document.all("representation").find(|representation| representation.members("items").contains(&entity));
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
        let near =
            entity.members("near_points").into_iter().filter_map(|near| near.link("related_representation_item"));
        for element in
            entity.members("constrained_elements").into_iter().chain(entity.members("reference_elements")).chain(near)
        {
            kept.elements.extend(listed.insert(element.id()).then(|| keeper.keep(element)));
        }
        let distance = entity.get("distance_value").as_f64().map(|distance| distance * units.mm / mm);
        kept.constraints.push(SpaceConstraint {
            relation,
            name: entity.text("name"),
            distance,
            instance: keeper.keep(entity),
        });
    }
    Ok(SpaceConstraints { instances: keeper.fragment()?, ..kept })
}

impl<'d> Reader<'d> {
    /// Places the sketch as a `repositioned_neutral_sketch` does.
    pub(super) fn plane(&mut self, neutral: Option<Entity<'d>>) -> Read<Frame> {
        let maps_it = |item: &Entity| {
            neutral.is_some()
                && item.link("mapping_source").and_then(|map| map.link("mapped_representation")) == neutral
        };
        let Some(item) = self.document.all("repositioned_neutral_sketch").find(maps_it) else {
            return Ok(Frame::default());
        };
        let (source, target) =
            (frame(item.entity("mapping_source")?.entity("mapping_origin")?)?, item.entity("mapping_target")?);
        let map = frame(target)?.to_map().after(&source.to_map().undone());
        let placed = Frame::facing(map.shift * self.length, map.linear * Xyz::z(), Some(map.linear * Xyz::x()));
        let mut vectors =
            <[[f64; 3]; 3]>::from(placed).map(|vector| vector.map(|component| self.draft.constant(component)));
        if let (true, [Some(origin), Some(axis), Some(x)]) =
            (source == Frame::default(), ["location", "axis", "ref_direction"].map(|name| target.link(name)))
        {
            for (vector, (owner, attribute)) in
                vectors.iter_mut().zip([(origin, "coordinates"), (axis, "direction_ratios"), (x, "direction_ratios")])
            {
                for (index, component) in vector.iter_mut().enumerate() {
                    *component = self.scalar(owner, attribute, Some(index), Free::Exact)?;
                }
            }
        }
        self.draft.locate(item.place());
        self.draft.plane(vectors);
        Ok(placed)
    }

    /// The sweep of the solid's history, if the file has one.
    pub(super) fn sweep(&mut self, plane: &Frame) -> Read<()> {
        let mut sequences = self.document.all("procedural_representation_sequence");
        let Some(solid) = sequences.find_map(|sequence| {
            sequence.members("elements").into_iter().find(|element| element.is("swept_face_solid"))
        }) else {
            return Ok(());
        };
        let sweep = if solid.is("extruded_face_solid") {
            if direction(solid.entity("extruded_direction")?)?.dot(&plane.normal) < 1.0 - 1e-9 {
                return Err(
                    solid.fault(Code::Skipped, "the solid is left out: it is not swept along its sketch's normal")
                );
            }
            Sweep::Extrude { depth: self.scalar(solid, "depth", None, Free::Exact)? }
        } else {
            let placement = frame(solid.entity("axis")?)?;
            let (start, along, tolerance) = (
                plane.flat(placement.origin * self.length - plane.origin),
                plane.flat(placement.normal),
                self.matcher.tolerance,
            );
            let is_axis = |curve: &Curve| {
                curve.along().is_some_and(|own| own.gap(along) < 1e-9) && curve.side(start).abs() <= tolerance
            };
            let lines = self.draft.replay().store.live().filter(|version| is_axis(&version.curve));
            let slot =
                crate::collections::least(lines, |version| version.curve.start.gap(start)).map(|version| version.slot);
            let axis = slot.and_then(|slot| self.addresses[slot].clone()).unwrap_or_else(|| {
                let [first_ref_point, second_ref_point] =
                    [start, start + along].map(|at: Xy| self.draft.point(at.x, at.y));
                self.add(CreateCentreline { first_ref_point, second_ref_point }, solid)
            });
            Sweep::Revolve { axis, angle: self.scalar(solid, "angle", None, Free::Exact)? }
        };
        self.draft.locate(solid.place());
        self.draft.sweep(sweep);
        Ok(())
    }

    /// Takes each implicit item's computed representation as fixed construction geometry, and notes its source.
    pub(super) fn imports(&mut self, plane: &Frame) -> Read<()> {
        let mut last = None;
        for item in self
            .document
            .all("auxiliary_geometric_representation_item")
            .filter(|item| item.has("computed_representation"))
        {
            self.draft.locate(item.place());
            let mut results = Vec::new();
            let curves = match self.shapes.curves(item) {
                Err(fault) if !fault.is_error() => {
                    self.warnings.push(fault);
                    continue;
                }
                curves => curves?,
            };
            let scaling = self.scaling;
            for curve in curves.iter().filter_map(|curve| curve.mapped(&scaling).flattened(plane)) {
                // The history has it already if this project wrote the file.
                let store = &self.draft.replay().store;
                let is_made_so = |version: usize| {
                    Some(&store.versions[version])
                        .is_some_and(|v| v.previous.is_none() && !v.loose && !self.imported.contains(&v.slot))
                };
                let slot = self
                    .matcher
                    .find_among(store, &curve, is_made_so)
                    .first()
                    .map(|&version| store.versions[version].slot);
                let known = slot.and_then(|slot| self.addresses[slot].clone());
                let made = known.unwrap_or_else(|| {
                    let made = self.exact_curve(&curve);
                    self.draft.construction(made.clone().into());
                    made
                });
                if let Some(&Tree::Leaf(slot)) = self.draft.tree(&made) {
                    let version = self.store().version_at(slot, 0);
                    self.imported.insert(slot);
                    self.versions.insert(item.id(), version);
                    self.features.extend(curve.is_point().then_some((item.id(), (version, Feature::Start))));
                    results.push(made);
                }
            }
            let source =
                ["external_point", "external_curve", "external_surface", "intersected_model", "silhouetted_model"]
                    .into_iter()
                    .find_map(|name| item.link(name));
            match (source, self.draft.model.imports.last_mut()) {
                (Some(_), Some(import)) if source == last => import.results.extend(results),
                (Some(source), _) if !results.is_empty() => {
                    last = self.import(item, source, results, plane)?.then_some(source);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn import(&mut self, item: Entity<'d>, source: Entity<'d>, results: Vec<Made>, plane: &Frame) -> Read<bool> {
        if self.length != 1.0 || self.shapes.radians != 1.0 {
            self.warn_once(item.fault(
                Code::Skipped,
                "its source is in other units than the sketch, so only its computed form is kept",
            ));
            return Ok(false);
        }
        let external = match (self.shapes.curves(source).map(<[_; 1]>::try_from), self.shapes.surface(source)?) {
            (Ok(Ok([curve])), _) => External::Curve(curve),
            (_, Some(surface)) => External::Surface(surface),
            _ => {
                let mut keeper = Keeper::default();
                keeper.keep(source);
                External::Foreign(keeper.fragment()?)
            }
        };
        let kinds = [
            ("projection_direction", ImportKind::Projection),
            ("view_direction", ImportKind::Silhouette),
            ("intersected_model", ImportKind::Section),
        ];
        let (attribute, kind) =
            kinds.into_iter().find(|(attribute, _)| item.has(attribute)).unwrap_or(("", ImportKind::Intersection));
        let direction =
            item.link(attribute).filter(|_| kind != ImportKind::Section).map_or(Ok(plane.normal), direction)?.into();
        self.draft.model.imports.push(Import { kind, external, direction, results });
        Ok(true)
    }
}
