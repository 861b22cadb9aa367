//! Reads a sketch's plane and its solid.

use super::Reader;
use super::values::Free;
use sketch_base::diagnostic::Code;
use crate::entity::{Entity, Read};
use crate::shapes::{direction, frame};
use sketch_geometry::space::{Frame, Xyz};
use sketch_geometry::{Curve, Xy};
use sketch_engine::model::*;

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
                sketch_base::collections::least(lines, |version| version.curve.start.gap(start)).map(|version| version.slot);
            let axis = slot.and_then(|slot| self.addresses[slot].clone()).unwrap_or_else(|| {
                let [first_ref_point, second_ref_point] =
                    [start, start + along].map(|at: Xy| self.draft.point(at.x, at.y));
                self.add(CreateCentreline::new(first_ref_point, second_ref_point), solid)
            });
            Sweep::Revolve { axis, angle: self.scalar(solid, "angle", None, Free::Exact)? }
        };
        self.draft.locate(solid.place());
        self.draft.sweep(sweep);
        Ok(())
    }
}
