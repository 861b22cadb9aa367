//! A flat area as polygons and as triangles.

use super::flattening::flattened;
use super::polygons::triangulated;
use crate::region::Region;
use crate::{Bounds, BoxIndex, Flaw, Xy};

impl Region {
    /// A polygon for each loop, face by face. They do not cross, are within `chord` of the loops, and
    /// have at most `most` corners in all.
    pub fn polygons(&self, chord: f64, most: usize) -> Result<Vec<Vec<Xy>>, Flaw> {
        let mut polylines = flattened(&Vec::from_iter(self.curves()), chord, most)?.into_iter();
        let polygon = |curves: &Vec<_>| {
            let own = polylines.by_ref().take(curves.len());
            own.flat_map(|mut points| {
                points.pop();
                points
            })
            .collect()
        };
        Ok(self.faces.iter().flatten().map(polygon).collect())
    }

    /// The corners of those polygons, and counter-clockwise triangles that fill the area.
    pub fn triangles(&self, chord: f64, most: usize) -> Result<(Vec<Xy>, Vec<[usize; 3]>), Flaw> {
        let polygons = self.polygons(chord, most)?;
        let corners = polygons.concat();
        // Loops that touch must share that corner.
        let index = BoxIndex::new(corners.iter().map(|&corner| Bounds::around([corner])));
        let mut points = Vec::new();
        let mut numbers: Vec<usize> = Vec::with_capacity(corners.len());
        for (own, &corner) in corners.iter().enumerate() {
            let twin = index
                .meeting(Bounds::around([corner]).grown(self.tolerance))
                .min();
            numbers.push(match twin.filter(|&twin| twin < own) {
                Some(twin) => numbers[twin],
                None => {
                    points.push(corner);
                    points.len() - 1
                }
            });
        }

        let mut sides = Vec::with_capacity(corners.len());
        let mut rest = &numbers[..];
        for polygon in &polygons {
            let own;
            (own, rest) = rest.split_at(polygon.len());
            let ends = own.iter().zip(own.iter().cycle().skip(1));
            sides.extend(
                ends.filter(|(start, end)| start != end)
                    .map(|(&start, &end)| [start, end]),
            );
        }
        let triangles = triangulated(&points, &sides)?;
        Ok((points, triangles))
    }
}
