//! The lines of a mesh that can be seen from one side.
//!
//! The lines are the edges between faces, and those where the surface turns away from the eye. Each
//! triangle that faces the eye hides one stretch of a line: where the line is within its three
//! sides and behind its plane. All four conditions are linear along the line.

use super::Mesh;
use crate::space::{Frame, Xyz};
use crate::{Bounds, BoxIndex, Budget, Flaw, Xy};
use sketch_base::collections::Map;

/// A line must be this share of the picture's size behind a triangle to be hidden by it, since it
/// may lie on that triangle.
const BIAS: f64 = 1e-7;

/// What shows of a line is left out if it is shorter than this share of the picture's size.
const SPECK: f64 = 1e-5;

fn flat(point: Xyz) -> Xy {
    Xy::new(point.x, point.y)
}

/// The shares of the way from `start` to `end` between which `triangle` hides that line.
fn hidden_by(
    triangle @ [a, b, c]: [Xyz; 3],
    [start, end]: [Xyz; 2],
    bias: f64,
) -> Option<[f64; 2]> {
    let normal = (b - a).cross(&(c - a)).normalize();
    let inside = |side: usize| {
        let [from, to] = [side, (side + 1) % 3].map(|corner| flat(triangle[corner]));
        [start, end].map(|point| (to - from).unit().cross(flat(point) - from) + bias)
    };
    let behind = [start, end].map(|point| (a - point).dot(&normal) - 2.0 * bias);
    let [mut low, mut high] = [0.0f64, 1.0];
    for [at_start, at_end] in [behind, inside(0), inside(1), inside(2)] {
        let crossing = at_start / (at_start - at_end);
        match (at_start > 0.0, at_end > 0.0) {
            (true, true) => {}
            (true, false) => high = high.min(crossing),
            (false, true) => low = low.max(crossing),
            (false, false) => return None,
        }
    }
    (low < high).then_some([low, high])
}

/// Joins lines that share their ends into polylines.
fn chained(lines: &[[Xy; 2]]) -> Vec<Vec<Xy>> {
    let key = |point: Xy| (point.x.to_bits(), point.y.to_bits());
    let mut at: Map<(u64, u64), Vec<usize>> = Map::default();
    for (index, line) in lines.iter().enumerate() {
        line.iter()
            .for_each(|&end| at.entry(key(end)).or_default().push(index));
    }
    let mut is_used = vec![false; lines.len()];
    let mut polylines = Vec::new();
    for (first, line) in lines.iter().enumerate() {
        if std::mem::replace(&mut is_used[first], true) {
            continue;
        }
        let mut polyline = line.to_vec();
        for _ in ["forwards", "backwards"] {
            let mut end = polyline[polyline.len() - 1];
            while let Some(&next) = at[&key(end)].iter().find(|&&line| !is_used[line]) {
                is_used[next] = true;
                end = lines[next][usize::from(key(lines[next][0]) == key(end))];
                polyline.push(end);
            }
            polyline.reverse();
        }
        polylines.push(polyline);
    }
    polylines
}

impl Mesh {
    /// The polylines that are seen from far along the normal of `eye`, in that plane's coordinates.
    #[doc(hidden)]
    pub fn visible_lines(&self, eye: &Frame, budget: &mut Budget) -> Result<Vec<Vec<Xy>>, Flaw> {
        let to_eye = eye.to_map().undone();
        let points: Vec<Xyz> = self
            .vertices
            .iter()
            .map(|vertex| to_eye.point(vertex.coords))
            .collect();
        let size = Bounds::around(points.iter().copied().map(flat)).size();
        let corners =
            |triangle: usize| self.triangles[triangle].map(|vertex| points[vertex as usize]);
        let faces_eye = |triangle: usize| {
            let [a, b, c] = corners(triangle);
            let normal = (b - a).cross(&(c - a));
            normal.z > BIAS * normal.norm()
        };
        let is_front: Vec<bool> = (0..self.triangles.len()).map(faces_eye).collect();
        let fronts: Vec<[Xyz; 3]> = (0..is_front.len())
            .filter(|&triangle| is_front[triangle])
            .map(corners)
            .collect();
        let index = BoxIndex::new(
            fronts
                .iter()
                .map(|triangle| Bounds::around(triangle.map(flat))),
        );

        let is_drawn = |a: usize, b: usize| {
            is_front[a] != is_front[b] || is_front[a] && self.faces[a] != self.faces[b]
        };
        let mut shown = Vec::new();
        for ends in self.lines_between(is_drawn) {
            let line = ends.map(|vertex| points[vertex as usize]);
            let [start, end] = line.map(flat);
            let near = Vec::from_iter(index.meeting(Bounds::around([start, end])));
            budget.spend(near.len())?;
            let mut hidden: Vec<[f64; 2]> = near
                .into_iter()
                .filter_map(|front| hidden_by(fronts[front], line, BIAS * size))
                .collect();
            hidden.sort_by(|a, b| a[0].total_cmp(&b[0]));

            let at = |share: f64| {
                if share == 1.0 {
                    end
                } else {
                    start + (end - start) * share
                }
            };
            let mut from = 0.0;
            for [low, high] in hidden.into_iter().chain([[1.0, 1.0]]) {
                if (low - from) * start.gap(end) > SPECK * size {
                    shown.push([at(from), at(low)]);
                }
                from = high.max(from);
            }
        }
        Ok(chained(&shown))
    }
}
