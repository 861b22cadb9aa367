//! Solids as their faces, edges and vertices.

use serde::{Deserialize, Serialize};
use sketch_base::collections::Partition;

use crate::space::{SpaceCurve, SpaceMap, Xyz};
use crate::surface::Surface;

/// Edges in order, each with whether the bound runs its way.
pub type Bound = Vec<(usize, bool)>;

/// The part of a surface within some loops of edges.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Face {
    /// The surface that it lies on.
    pub surface: Surface,
    /// Whether the surface's normal points out of the shell.
    pub same_sense: bool,
    /// The outer bound first.
    pub bounds: Vec<Bound>,
}

impl Face {
    /// The same face, with the material on its other side.
    pub fn turned_over(mut self) -> Self {
        for bound in &mut self.bounds {
            bound.reverse();
            bound
                .iter_mut()
                .for_each(|(_, is_forward)| *is_forward ^= true);
        }
        Self {
            same_sense: !self.same_sense,
            ..self
        }
    }
}

/// The boundary representation of some bodies. Faces name edges, and edges vertices, by their
/// index.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Brep {
    /// The points where edges end.
    pub vertices: Vec<[f64; 3]>,
    /// Each edge's curve, and the vertices at its start and its end.
    pub edges: Vec<(SpaceCurve, [usize; 2])>,
    /// For each body its outer shell, then those of its voids, which face away from the void.
    pub bodies: Vec<Vec<Vec<Face>>>,
    /// For each body, the face that is swept.
    pub profiles: Vec<Face>,
}

impl Brep {
    /// The faces of all its shells.
    pub fn faces(&self) -> impl Iterator<Item = &Face> {
        self.bodies.iter().flatten().flatten()
    }

    /// The vertices at which a bound enters an edge and leaves it.
    pub fn ends(&self, (edge, is_forward): (usize, bool)) -> [usize; 2] {
        let [start, end] = self.edges[edge].1;
        if is_forward {
            [start, end]
        } else {
            [end, start]
        }
    }

    /// Its image under a map that keeps angles.
    pub fn mapped(&self, map: &SpaceMap) -> Self {
        let mut image = self.clone();
        image
            .vertices
            .iter_mut()
            .for_each(|vertex| *vertex = map.point((*vertex).into()).into());
        image
            .edges
            .iter_mut()
            .for_each(|(curve, _)| *curve = curve.mapped(map));
        for face in image
            .bodies
            .iter_mut()
            .flatten()
            .flatten()
            .chain(&mut image.profiles)
        {
            // In a mirror the bounds would run clockwise.
            if map.linear.determinant() < 0.0 {
                *face = Face {
                    same_sense: face.same_sense,
                    ..face.clone().turned_over()
                };
            }
            let keeps_side;
            (face.surface, keeps_side) = face.surface.mapped(map);
            face.same_sense = face.same_sense == keeps_side;
        }
        image
    }

    /// Parts each edge that passes within `tolerance` of `point`, unless it ends near there.
    pub fn add_vertex(&mut self, point: Xyz, tolerance: f64) {
        for edge in 0..self.edges.len() {
            let (curve, [start, end]) = self.edges[edge].clone();
            let track = curve.track();
            let t = track.nearest(point);
            let is_near = |other: Xyz| (other - point).norm() <= tolerance;
            if !is_near(track.point(t)) || track.ends().into_iter().any(is_near) {
                continue;
            }
            let (vertex, rest) = (self.vertices.len(), self.edges.len());
            self.vertices.push(track.point(t).into());
            self.edges[edge] = (curve.between(track.range().0, t), [start, vertex]);
            self.edges
                .push((curve.between(t, track.range().1), [vertex, end]));
            let parted = |&pass: &(usize, bool)| match pass {
                (own, true) if own == edge => vec![pass, (rest, true)],
                (own, false) if own == edge => vec![(rest, false), pass],
                _ => vec![pass],
            };
            for bound in self
                .bodies
                .iter_mut()
                .flatten()
                .flatten()
                .flat_map(|face| &mut face.bounds)
            {
                *bound = bound.iter().flat_map(parted).collect();
            }
        }
    }

    /// A vertex round which the faces form more than one fan, if there is one. The solid touches
    /// itself there.
    pub fn pinch(&self) -> Option<[f64; 3]> {
        // Each corner of a face joins the end of one edge to the start of the next.
        let mut fans = Partition::new(2 * self.edges.len());
        let mut corners = Vec::new();
        for bound in self.faces().flat_map(|face| &face.bounds) {
            for (own, next) in bound.iter().zip(bound.iter().cycle().skip(1)) {
                let tip = 2 * own.0 + usize::from(own.1);
                fans.join(tip, 2 * next.0 + usize::from(!next.1));
                corners.push((self.ends(*own)[1], tip));
            }
        }
        let mut fan_at = vec![None; self.vertices.len()];
        let is_second = |&(vertex, tip): &(usize, usize)| {
            *fan_at[vertex].get_or_insert(fans.root(tip)) != fans.root(tip)
        };
        corners
            .into_iter()
            .find(is_second)
            .map(|(vertex, _)| self.vertices[vertex])
    }

    /// A vertex near which a shell is not closed, if there is one. In a closed shell each bound is
    /// a loop, and each edge is passed once either way.
    pub fn leak(&self) -> Option<[f64; 3]> {
        let ends = |&pass: &(usize, bool)| self.ends(pass);
        // For each edge and each way along it: the shell that passes it, and how often any does.
        let mut passes = vec![[(0, 0); 2]; self.edges.len()];
        for (shell, faces) in self.bodies.iter().flatten().enumerate() {
            for bound in faces.iter().flat_map(|face| &face.bounds) {
                for (own, next) in bound.iter().zip(bound.iter().cycle().skip(1)) {
                    if ends(own)[1] != ends(next)[0] {
                        return Some(self.vertices[ends(own)[1]]);
                    }
                    let pass = &mut passes[own.0][usize::from(own.1)];
                    *pass = (shell, pass.1 + 1);
                }
            }
        }
        let leaks = |[one, other]: &[(usize, usize); 2]| one != other || one.1 > 1;
        passes
            .iter()
            .position(leaks)
            .map(|edge| self.vertices[self.edges[edge].1[0]])
    }

    /// Says what is wrong with data from outside.
    pub fn validate(&self) -> Result<(), String> {
        let faces = || self.faces().chain(&self.profiles);
        let has_edges = faces()
            .flat_map(|face| &face.bounds)
            .flatten()
            .all(|&(edge, _)| edge < self.edges.len());
        let has_vertices = self
            .edges
            .iter()
            .flat_map(|(_, ends)| ends)
            .all(|&vertex| vertex < self.vertices.len());
        if !has_edges
            || !has_vertices
            || self.bodies.is_empty()
            || self.bodies.iter().any(Vec::is_empty)
        {
            return Err(
                "a solid refers to a shell, an edge or a vertex that it does not have".into(),
            );
        }
        self.edges
            .iter()
            .try_for_each(|(curve, _)| curve.validate())?;
        faces().try_for_each(|face| face.surface.validate())
    }
}
