//! The mesh of a body.
//!
//! Each edge of the plan is flattened once, and every facet over it uses those same points. A
//! vertex of the mesh is such a point at a *station*: a level, or one of the steps into which the
//! turn between two levels is cut. So neighbours always agree, and the mesh is watertight.

use super::Body;
use super::faces::Joint;
use super::facets::{Facet, Facets, Track};
use crate::mesh::Mesh;
use crate::mesh::flattening::{chords_of_arc, flattened};
use crate::mesh::polygons::triangulated;
use crate::{Curve, Flaw, Xy};
use sketch_base::collections::Map;
use std::f64::consts::TAU;

/// A point of the flattened plan, and a station.
type Node = (usize, usize);

struct Mesher<'a> {
    body: &'a Body,
    facets: &'a Facets,
    /// The plan's own vertices come first.
    points: Vec<Xy>,
    /// The points along each edge, as its even half-edge runs.
    polylines: Map<usize, Vec<usize>>,
    /// The height of each station, and the station of each level.
    stations: Vec<f64>,
    station_of: Vec<usize>,
    vertices: Map<Node, u32>,
    mesh: Mesh,
    most: usize,
}

impl Body {
    /// A mesh that is nowhere further than `chord` from the true faces. It may have `most`
    /// vertices.
    pub fn mesh(&self, chord: f64, most: usize) -> Result<Mesh, Flaw> {
        let facets = &self.facets;
        // On a face that bends two ways, or that tapers, two errors add up.
        let is_prism = !facets.sweep.is_round() && facets.cones.is_empty();
        let error = if is_prism { chord } else { chord / 2.0 };
        let mut mesher = Mesher {
            body: self,
            facets,
            points: facets.vertices.clone(),
            polylines: Map::default(),
            stations: Vec::new(),
            station_of: Vec::new(),
            vertices: Map::default(),
            mesh: Mesh::default(),
            most,
        };
        mesher.flatten(error)?;
        mesher.place_stations(error)?;
        mesher.walls()?;
        for loops in &self.faces.patches {
            mesher.cap(loops)?;
        }
        Ok(mesher.mesh)
    }
}

impl Mesher<'_> {
    fn flatten(&mut self, error: f64) -> Result<(), Flaw> {
        let facets = self.facets;
        let mut edges = Vec::new();
        for (side, &joint) in facets.sides.iter().zip(&self.body.faces.joints) {
            if let Track::Rim { half, .. } = side.track
                && joint != Joint::Inner
            {
                edges.push(half / 2);
            }
        }
        edges.sort_unstable();
        edges.dedup();
        let curves: Vec<&Curve> = edges.iter().map(|&edge| &facets.curves[2 * edge]).collect();
        for (edge, polyline) in edges.into_iter().zip(flattened(&curves, error, self.most)?) {
            let first = self.points.len();
            self.points.extend(&polyline[1..polyline.len() - 1]);
            let [start, end] = [2 * edge, 2 * edge + 1].map(|half| facets.origins[half]);
            self.polylines.insert(
                edge,
                [start]
                    .into_iter()
                    .chain(first..self.points.len())
                    .chain([end])
                    .collect(),
            );
        }
        Ok(())
    }

    fn place_stations(&mut self, error: f64) -> Result<(), Flaw> {
        let levels = &self.facets.levels;
        let widest = self.points.iter().map(|point| point.y).fold(0.0, f64::max) + error;
        for &[low, high] in levels.array_windows() {
            let steps = if self.facets.sweep.is_round() {
                chords_of_arc(widest, high - low, error)
            } else {
                1.0
            };
            if self.stations.len() as f64 + steps > self.most as f64 {
                return Err(Flaw::TooIntricate);
            }
            self.station_of.push(self.stations.len());
            self.stations
                .extend((0..steps as usize).map(|step| low + (high - low) * step as f64 / steps));
        }
        self.station_of.push(self.stations.len());
        self.stations.extend(levels.last());
        Ok(())
    }

    fn station(&self, rank: usize) -> usize {
        self.station_of[rank / 2]
    }

    /// The points along a half-edge.
    fn polyline(&self, half: usize) -> Vec<usize> {
        let mut points = self.polylines[&(half / 2)].clone();
        if half % 2 == 1 {
            points.reverse();
        }
        points
    }

    fn vertex(&mut self, (point, station): Node) -> u32 {
        let sweep = &self.facets.sweep;
        let is_at_start = self.facets.is_on_axis(self.points[point])
            || sweep.is_round() && self.stations[station] == TAU;
        let station = if is_at_start { 0 } else { station };
        *self.vertices.entry((point, station)).or_insert_with(|| {
            self.mesh.vertices.push(
                sweep
                    .point(self.points[point], self.stations[station])
                    .into(),
            );
            self.mesh.vertices.len() as u32 - 1
        })
    }

    /// Adds a triangle of `facet`, unless it has two corners on the axis.
    fn triangle(&mut self, facet: usize, nodes: [Node; 3]) {
        let corners @ [a, b, c] = nodes.map(|node| self.vertex(node));
        if a != b && b != c && c != a {
            self.mesh.triangles.push(corners);
            self.mesh.faces.push(self.body.faces.face_of[facet]);
        }
    }

    /// Fills the strip between two rows of nodes, each with how far along its row it is. Seen from
    /// outside, the rows run upwards and `left` is on the left.
    fn strip(
        &mut self,
        facet: usize,
        left: &[(Node, f64)],
        right: &[(Node, f64)],
    ) -> Result<(), Flaw> {
        let (mut left, mut right) = (left, right);
        loop {
            let base = [left[0].0, right[0].0];
            let climbs_left = match (left.get(1), right.get(1)) {
                (None, None) => break,
                // The shorter diagonal keeps closer to the face.
                (Some(on_left), Some(on_right)) => on_left.1 - right[0].1 < on_right.1 - left[0].1,
                (on_left, _) => on_left.is_some(),
            };
            let row = if climbs_left { &mut left } else { &mut right };
            *row = &row[1..];
            let apex = row[0].0;
            self.triangle(facet, [base[0], base[1], apex]);
        }
        if self.mesh.vertices.len() > self.most {
            Err(Flaw::TooIntricate)
        } else {
            Ok(())
        }
    }

    fn walls(&mut self) -> Result<(), Flaw> {
        let facets = self.facets;
        for sides in facets.sides.chunk_by(|a, b| a.facet == b.facet) {
            let facet = sides[0].facet;
            let Facet::Wall { half, ranks } = facets.facets[facet] else {
                continue;
            };
            let [low, high] = ranks.map(|rank| self.station(rank));
            // At its ends a wall has a vertex wherever its rails have.
            let stations_over = |point: usize| {
                if facets.sweep.is_round() {
                    return Vec::from_iter(low..=high);
                }
                let corners = sides.iter().filter(|side| side.start.0 == point);
                let mut stations: Vec<usize> = corners
                    .map(|side| self.station(side.start.1))
                    .chain([low, high])
                    .collect();
                stations.sort_unstable();
                stations.dedup();
                stations
            };
            let polyline = self.polyline(half);
            if polyline.len().saturating_mul(if facets.sweep.is_round() {
                high - low
            } else {
                1
            }) > self.most
            {
                return Err(Flaw::TooIntricate);
            }
            let row = |point: usize| {
                Vec::from_iter(
                    stations_over(point)
                        .into_iter()
                        .map(|station| ((point, station), self.stations[station])),
                )
            };
            let rows: Vec<_> = polyline.into_iter().map(row).collect();
            for [left, right] in rows.array_windows() {
                self.strip(facet, left, right)?;
            }
        }
        Ok(())
    }

    /// The nodes round a loop of rims.
    fn nodes(&self, sides: &[usize]) -> Vec<Node> {
        let mut nodes = Vec::new();
        for &side in sides {
            if let Track::Rim { half, rank } = self.facets.sides[side].track {
                nodes.extend(
                    self.polyline(half)[1..]
                        .iter()
                        .map(|&point| (point, self.station(rank))),
                );
            }
        }
        nodes
    }

    /// Fills a patch, if it is one of caps.
    fn cap(&mut self, loops: &[Vec<usize>]) -> Result<(), Flaw> {
        let facet = self.facets.sides[loops[0][0]].facet;
        let Facet::Cap { height, is_top } = self.facets.facets[facet] else {
            return Ok(());
        };
        let mut loops: Vec<Vec<Node>> = loops.iter().map(|sides| self.nodes(sides)).collect();
        if let Some(cone) = height.cone {
            return self.ring(facet, self.facets.cones[cone].centre, loops);
        }
        if !is_top {
            loops.iter_mut().for_each(|nodes| nodes.reverse());
        }
        let round = |nodes: &[Node]| {
            Vec::from_iter((0..nodes.len()).map(|i| [nodes[i].0, nodes[(i + 1) % nodes.len()].0]))
        };
        let sides: Vec<[usize; 2]> = loops.iter().flat_map(|nodes| round(nodes)).collect();
        let station = self.station(height.rank);
        for [a, b, c] in triangulated(&self.points, &sides)? {
            self.triangle(
                facet,
                if is_top { [a, b, c] } else { [a, c, b] }.map(|point| (point, station)),
            );
        }
        Ok(())
    }

    /// Fills the face of a countersink, between its two circles.
    fn ring(&mut self, facet: usize, centre: Xy, loops: Vec<Vec<Node>>) -> Result<(), Flaw> {
        let [right, mut left] = <[_; 2]>::try_from(loops).map_err(|_| Flaw::Tangled(centre))?;
        // The face is on the left of both, so one is turned round to run beside the other.
        left.reverse();
        let spoke = |node: &Node| self.points[node.0] - centre;
        let zero = spoke(&right[0]);
        let turn = zero.cross(spoke(&right[1])).signum();
        let nearest = sketch_base::collections::least(0..left.len(), |&place| {
            zero.angle_to(spoke(&left[place])).abs()
        });
        left.rotate_left(nearest.unwrap_or(0));
        let [left, right] = [left, right].map(|nodes| {
            let mut angle = turn * zero.angle_to(spoke(&nodes[0]));
            let mut row = vec![(nodes[0], angle)];
            for (before, node) in nodes.iter().zip(nodes.iter().cycle().skip(1)) {
                angle += turn * spoke(before).angle_to(spoke(node));
                row.push((*node, angle));
            }
            row
        });
        self.strip(facet, &left, &right)
    }
}
