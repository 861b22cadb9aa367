//! Reads a sketch's plane .

use super::Reader;
use super::values::Free;
use crate::entity::{Entity, Read};
use crate::shapes::frame;
use sketch_engine::model::Scalar;
use sketch_geometry::space::{Frame, Xyz};

impl<'d> Reader<'d> {
    /// Places the sketch as a `repositioned_neutral_sketch` does.
    pub(super) fn plane(&mut self, neutral: Option<Entity<'d>>) -> Read<Frame> {
        let maps_it = |item: &Entity| {
            neutral.is_some()
                && item
                    .link("mapping_source")
                    .and_then(|map| map.link("mapped_representation"))
                    == neutral
        };
        // The history of a solid lays the sketch on its plane even where the sketch names none.
        let selections = super::solids::solid_sequence(self.document)
            .into_iter()
            .flat_map(|sequence| sequence.members("elements"));
        let swept: Vec<u64> = selections
            .filter_map(|selection| Some(selection.members("picked_items").first()?.id()))
            .collect();
        let Some(item) = self
            .document
            .all("repositioned_neutral_sketch")
            .find(|item| maps_it(item) && !swept.contains(&item.id()))
        else {
            return Ok(Frame::default());
        };
        let source = frame(item.entity("mapping_source")?.entity("mapping_origin")?)?;
        let target = item.entity("mapping_target")?;
        let map = frame(target)?.to_map().after(&source.to_map().undone());
        let placed = Frame::facing(
            map.shift * self.length,
            map.linear * Xyz::z(),
            Some(map.linear * Xyz::x()),
        );
        self.draft.locate(item.place());
        self.solids.own_axes = Some(target.id());
        if source == Frame::default() && target.has("axis") {
            let plane = self.plane_of(target)?;
            self.draft.place(plane);
        } else {
            self.draft.place_on(&placed);
        }
        Ok(placed)
    }

    /// The plane of a placement, with the expressions that are bound to it.
    pub(super) fn plane_of(&mut self, axes: Entity<'d>) -> Read<sketch_engine::model::Plane> {
        let origin = self.vector(axes.entity("location")?, "coordinates")?;
        let normal = self.vector(axes.entity("axis")?, "direction_ratios")?;
        let x_axis = axes
            .link("ref_direction")
            .map(|x_axis| self.vector(x_axis, "direction_ratios"))
            .transpose()?;
        Ok(self.draft.make_plane(origin, normal, x_axis))
    }

    pub(super) fn vector(
        &mut self,
        owner: Entity<'d>,
        attribute: &'static str,
    ) -> Read<[Scalar; 3]> {
        let [x, y, z] =
            [0, 1, 2].map(|index| self.scalar(owner, attribute, Some(index), Free::Exact));
        Ok([x?, y?, z?])
    }
}
