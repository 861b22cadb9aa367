//! Meshes of triangles, what they are made with, and their views.

mod flat;
pub(crate) mod flattening;
pub(crate) mod polygons;
mod view;

use nalgebra::Point3;
use sketch_base::collections::{Map, Partition, map_for};

/// The surface of a solid as triangles. It is watertight: each edge has one triangle on either
/// side. Lengths are in the sketch's unit.
///
/// `Sketch::mesh` gives it.
///
/// ```
/// # use sketch_geometry::mesh::Mesh;
/// fn volume(mesh: &Mesh) -> f64 {
///     let corners = |triangle: &[u32; 3]| triangle.map(|index| mesh.vertices()[index as usize].coords);
///     mesh.triangles().iter().map(corners).map(|[a, b, c]| a.dot(&b.cross(&c)) / 6.0).sum()
/// }
/// ```
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub(crate) vertices: Vec<Point3<f64>>,
    pub(crate) triangles: Vec<[u32; 3]>,
    /// For each triangle, a number that it shares with the others on its face.
    pub(crate) faces: Vec<usize>,
}

/// The mesh of these triangles, each with the number of its face. `None` unless it is watertight.
pub fn watertight(
    vertices: Vec<Point3<f64>>,
    triangles: Vec<[u32; 3]>,
    faces: Vec<usize>,
) -> Option<Mesh> {
    let mut sides: Vec<[u32; 2]> = triangles
        .iter()
        .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
        .collect();
    sides.sort_unstable();
    let is_repeated = sides.array_windows().any(|[own, next]| own == next);
    let is_closed = sides
        .iter()
        .all(|&[start, end]| start != end && sides.binary_search(&[end, start]).is_ok());
    (is_closed && !is_repeated).then_some(Mesh {
        vertices,
        triangles,
        faces,
    })
}

/// `mesh` with each edge that is shorter than `length` drawn to a point, if it stays watertight. A
/// program that welds near vertices would find such an edge's triangles flat, and the mesh open.
pub fn without_short_edges(mesh: Mesh, length: f64) -> Mesh {
    let mut welded = Partition::new(mesh.vertices.len());
    for &[a, b, c] in &mesh.triangles {
        for [start, end] in [[a, b], [b, c], [c, a]].map(|ends| ends.map(|end| end as usize)) {
            if (mesh.vertices[start] - mesh.vertices[end]).norm() < length {
                welded.join(start, end);
            }
        }
    }
    let mut places = vec![None; mesh.vertices.len()];
    let mut kept = Mesh::default();
    for (triangle, &face) in mesh.triangles.iter().zip(&mesh.faces) {
        let corners @ [a, b, c] = triangle.map(|corner| welded.root(corner as usize));
        if a == b || b == c || c == a {
            continue;
        }
        let mut add = |corner: usize| {
            kept.vertices.push(mesh.vertices[corner]);
            kept.vertices.len() as u32 - 1
        };
        let corners = corners.map(|corner| *places[corner].get_or_insert_with(|| add(corner)));
        kept.triangles.push(corners);
        kept.faces.push(face);
    }
    if kept.triangles.len() == mesh.triangles.len() {
        return mesh;
    }
    watertight(kept.vertices, kept.triangles, kept.faces).unwrap_or(mesh)
}

impl Mesh {
    /// The corners of the triangles, which lie on the true faces.
    pub fn vertices(&self) -> &[Point3<f64>] {
        &self.vertices
    }

    /// The indices of each triangle's corners, counter-clockwise as seen from outside.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// The indices of the ends of each line that lies between two faces of the solid.
    #[doc(hidden)]
    pub fn edges(&self) -> Vec<[u32; 2]> {
        self.lines_between(|a, b| self.faces[a] != self.faces[b])
    }

    /// The lines between those pairs of triangles that `differ`.
    fn lines_between(&self, differ: impl Fn(usize, usize) -> bool) -> Vec<[u32; 2]> {
        let mut unmatched: Map<[u32; 2], usize> = map_for(self.triangles.len());
        let mut lines = Vec::new();
        for (own, &[a, b, c]) in self.triangles.iter().enumerate() {
            for [start, end] in [[a, b], [b, c], [c, a]] {
                match unmatched.remove(&[end, start]) {
                    Some(other) => lines.extend(differ(own, other).then_some([start, end])),
                    None => _ = unmatched.insert([start, end], own),
                }
            }
        }
        lines
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tetrahedron_loses_a_vertex_that_doubles_its_apex() {
        let vertices = [
            [0.0; 3],
            [1.0, 0.0, 0.0],
            [0.0, 1.0, 0.0],
            [0.0, 0.0, 1.0],
            [1e-9, 1e-9, 1.0],
        ];
        let triangles = vec![
            [0, 2, 1],
            [0, 1, 3],
            [2, 0, 3],
            [1, 2, 4],
            [2, 3, 4],
            [3, 1, 4],
        ];
        let mesh = watertight(
            vertices.map(Point3::from).into(),
            triangles,
            vec![0, 1, 2, 3, 3, 3],
        )
        .unwrap();
        assert_eq!(without_short_edges(mesh.clone(), 1e-10).triangles.len(), 6);
        let welded = without_short_edges(mesh, 1e-7);
        assert_eq!((welded.vertices.len(), welded.faces), (4, vec![0, 1, 2, 3]));
    }
}
