//! Fills a polygon with triangles, by a constrained Delaunay triangulation.

use crate::{Flaw, Xy};
use sketch_base::collections::Map;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, Triangulation};

/// A point, and the caller's number for it.
struct Vertex(Xy, usize);

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        spade::mitigate_underflow(Point2::new(self.0.x, self.0.y))
    }
}

/// The triangles that lie to the left of `sides`, which form loops of indices into `points`. They
/// run counter-clockwise, and have no corners but those of the sides.
pub(crate) fn triangulated(points: &[Xy], sides: &[[usize; 2]]) -> Result<Vec<[usize; 3]>, Flaw> {
    let mut vertices = Vec::new();
    let mut places: Map<usize, usize> = Map::default();
    let mut place = |point: usize| {
        *places.entry(point).or_insert_with(|| {
            vertices.push(Vertex(points[point], point));
            vertices.len() - 1
        })
    };
    let constraints: Vec<[usize; 2]> = sides.iter().map(|side| side.map(&mut place)).collect();
    let tangled = |side: usize| Flaw::Tangled(points[sides[side][0]]);

    let count = vertices.len();
    let mesh = ConstrainedDelaunayTriangulation::<Vertex>::try_bulk_load_cdt(
        vertices,
        constraints.clone(),
        |_| {},
    );
    let mesh = mesh
        .ok()
        .filter(|mesh| mesh.num_vertices() == count)
        .ok_or_else(|| tangled(0))?;

    // The inside spreads from the left of each side, and stops at the others.
    let mut pending = Vec::new();
    for (side, ends) in constraints.iter().enumerate() {
        let [start, end] = ends.map(FixedVertexHandle::from_index);
        let edge = mesh
            .get_edge_from_neighbors(start, end)
            .filter(|edge| edge.is_constraint_edge());
        pending.push(edge.ok_or_else(|| tangled(side))?.face());
    }
    let mut is_filled = vec![false; mesh.num_all_faces()];
    let mut triangles = Vec::new();
    while let Some(face) = pending.pop() {
        let face = face.as_inner().ok_or_else(|| tangled(0))?;
        if !std::mem::replace(&mut is_filled[face.index()], true) {
            triangles.push(face.vertices().map(|vertex| vertex.data().1));
            let open = face
                .adjacent_edges()
                .into_iter()
                .filter(|edge| !edge.is_constraint_edge());
            pending.extend(open.map(|edge| edge.rev().face()));
        }
    }
    Ok(triangles)
}
