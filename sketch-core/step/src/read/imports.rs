//! Reads the geometry that a sketch took from space, and where it came from.

use super::Reader;
use super::space::Keeper;
use crate::entity::{Entity, Read};
use crate::shapes::direction;
use sketch_base::diagnostic::Code;
use sketch_engine::draft::Inspect;
use sketch_engine::model::*;
use sketch_geometry::space::{Frame, SpaceMap};

impl<'d> Reader<'d> {
    /// Takes each implicit item's computed representation as fixed construction geometry, and notes
    /// its source.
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
            let scaling = SpaceMap::scaling(self.length);
            for curve in curves
                .iter()
                .filter_map(|curve| curve.mapped(&scaling).flattened(plane))
            {
                // The history has it already if this project wrote the file.
                let store = &self.draft.replay().store;
                let is_made_so = |version: usize| {
                    Some(&store.versions[version]).is_some_and(|v| {
                        v.previous.is_none() && !v.guessed && !self.ties.imported.contains(&v.slot)
                    })
                };
                let slot = self
                    .ties
                    .matcher
                    .find_among(store, &curve, is_made_so)
                    .first()
                    .map(|&version| store.versions[version].slot);
                let known = slot.and_then(|slot| self.addresses.of(store, slot));
                let made = known.unwrap_or_else(|| {
                    let made = self.exact_curve(&curve);
                    self.draft.construction(made.clone().into());
                    made
                });
                if let Some(slot) = self.draft.slot_of(&made) {
                    let version = self.store().version_at(slot, 0);
                    self.ties.imported.insert(slot);
                    self.ties.versions.insert(item.id(), version);
                    self.ties.features.extend(
                        curve
                            .is_point()
                            .then_some((item.id(), (version, Feature::Start))),
                    );
                    results.push(made);
                }
            }
            let source = [
                "external_point",
                "external_curve",
                "external_surface",
                "intersected_model",
                "silhouetted_model",
            ]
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

    fn import(
        &mut self,
        item: Entity<'d>,
        source: Entity<'d>,
        results: Vec<CurveRef>,
        plane: &Frame,
    ) -> Read<bool> {
        if self.length != 1.0 || self.shapes.radians != 1.0 {
            self.warn_once(item.fault(
                Code::Skipped,
                "its source is in other units than the sketch, so only its computed form is kept",
            ));
            return Ok(false);
        }
        let external = match (
            self.shapes.curves(source).map(<[_; 1]>::try_from),
            self.shapes.surface(source)?,
        ) {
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
        let (attribute, kind) = kinds
            .into_iter()
            .find(|(attribute, _)| item.has(attribute))
            .unwrap_or(("", ImportKind::Intersection));
        let direction = item
            .link(attribute)
            .filter(|_| kind != ImportKind::Section)
            .map_or(Ok(plane.normal), direction)?
            .into();
        self.draft.model.imports.push(Import {
            kind,
            external,
            direction,
            results,
        });
        Ok(true)
    }
}
