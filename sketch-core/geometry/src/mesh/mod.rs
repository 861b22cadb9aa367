//! Meshes of triangles, what they are made with, and their views.

pub(crate) mod flattening;
pub(crate) mod polygons;
mod view;

use nalgebra::Point3;
use sketch_base::collections::{Map, map_for};

/// The surface of a solid as triangles. It is watertight: each edge has one triangle on either
/// side. Lengths are in the sketch's unit.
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
