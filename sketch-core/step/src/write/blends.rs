//! Fillets and chamfers of a solid's edges, after ISO 10303-111.
//!
//! A blend lists copies of the edges that it had. It is selected by way of what picked them: the
//! points, the direction in which their faces lie furthest, or for every edge the solid itself.

use sketch_engine::model::{Blend, Edges, SolidRef};
use sketch_part21::writer::Id;

use super::Export;
use super::solids::History;

const RADIUS: &str = "SOLID_SHAPE_ELEMENT_SCHEMA.SOLID_WITH_CONSTANT_RADIUS_EDGE_BLEND.RADIUS";
const OFFSET: &str = "SOLID_SHAPE_ELEMENT_SCHEMA.SOLID_WITH_SINGLE_OFFSET_CHAMFER.OFFSET_DISTANCE";

impl Export<'_> {
    pub(super) fn blend(
        &mut self,
        solid: SolidRef,
        base: Id,
        blend: &Blend,
        history: &mut History,
    ) -> Id {
        let replay = &self.built.solved.replay;
        let mut edges = Vec::new();
        for curve in &replay.solids[solid.index()].edges {
            let [start, end] = curve.track().ends().map(|end| {
                let point = self.out.space_point(end);
                self.out.add("vertex_point", ("", point))
            });
            let geometry = self.out.edge_geometry(curve);
            edges.push(self.out.add("edge_curve", ("", start, end, geometry, true)));
        }
        let (entity, attribute) = match blend.is_round {
            true => ("solid_with_constant_radius_edge_blend", RADIUS),
            false => ("solid_with_single_offset_chamfer", OFFSET),
        };
        let blended = self.out.add(
            entity,
            (
                &self.model.solid(solid).name,
                "",
                base,
                edges,
                replay.value(blend.size),
            ),
        );
        history
            .bindings
            .push(((blended, attribute.into()), self.terms.of(blend.size)));
        let mut given = Vec::new();
        match &blend.edges {
            Edges::All => given.push(base),
            Edges::Top => given.push(self.out.add("direction", ("", [0.0, 0.0, 1.0]))),
            Edges::Bottom => given.push(self.out.add("direction", ("", [0.0, 0.0, -1.0]))),
            Edges::Near(points) => given.extend(
                points
                    .iter()
                    .map(|&parts| self.vector_in_space(parts, false, &mut history.bindings)),
            ),
        }
        history
            .elements
            .extend([self.selection(&given, &[blended]), blended]);
        blended
    }
}
