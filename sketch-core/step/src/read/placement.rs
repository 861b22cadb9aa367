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
        let Some(item) = self
            .document
            .all("repositioned_neutral_sketch")
            .find(maps_it)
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
        let [mut origin, mut normal, x_axis] = <[[f64; 3]; 3]>::from(placed)
            .map(|vector| vector.map(|component| self.draft.constant(component)));
        let mut x_axis = Some(x_axis);
        if let (true, Some(location), Some(axis)) = (
            source == Frame::default(),
            target.link("location"),
            target.link("axis"),
        ) {
            origin = self.vector(location, "coordinates")?;
            normal = self.vector(axis, "direction_ratios")?;
            x_axis = target
                .link("ref_direction")
                .map(|x_axis| self.vector(x_axis, "direction_ratios"))
                .transpose()?;
        }
        self.draft.locate(item.place());
        self.draft.plane(origin, normal, x_axis);
        Ok(placed)
    }

    fn vector(&mut self, owner: Entity<'d>, attribute: &'static str) -> Read<[Scalar; 3]> {
        let [x, y, z] =
            [0, 1, 2].map(|index| self.scalar(owner, attribute, Some(index), Free::Exact));
        Ok([x?, y?, z?])
    }
}
