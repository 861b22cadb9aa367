//! The product's shape: a wireframe, or a boundary representation.

use super::geometry::Geometry;
use super::{Contexts, Export};
use sketch_base::collections::Map;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::short_point;
use sketch_engine::built::Built;
use sketch_geometry::brep::{Brep, Face};
use sketch_geometry::space::Frame;
use sketch_geometry::surface::Surface;
use sketch_part21::writer::{Derived, Id};

/// Writes vertices and edges as faces ask for them.
pub(super) struct Topology {
    brep: Brep,
    vertices: Vec<Option<Id>>,
    edges: Vec<Option<Id>>,
    /// The surfaces on which an edge gets a curve of its own.
    beds: Map<usize, Vec<(Surface, Id)>>,
}

pub(super) struct WrittenSolid {
    pub representation: Id,
    pub items: Vec<Id>,
    pub topology: Topology,
}

impl Topology {
    pub fn new(brep: Brep) -> Self {
        Self {
            vertices: vec![None; brep.vertices.len()],
            edges: vec![None; brep.edges.len()],
            beds: Map::default(),
            brep,
        }
    }

    fn edge(&mut self, index: usize, out: &mut Geometry) -> Id {
        *self.edges[index].get_or_insert_with(|| {
            let (curve, ends) = &self.brep.edges[index];
            let [start, end] = ends.map(|vertex| {
                *self.vertices[vertex].get_or_insert_with(|| {
                    let point = out.space_point(self.brep.vertices[vertex]);
                    out.add("vertex_point", ("", point))
                })
            });
            let geometry = out.edge_geometry(curve);
            let geometry = out.on_surfaces(
                geometry,
                curve,
                self.beds.get(&index).map_or(&[], Vec::as_slice),
            );
            out.add("edge_curve", ("", start, end, geometry, true))
        })
    }

    /// Writes the surface of `face` ahead of it, if one of its edges needs that.
    fn bed(&mut self, face: &Face, out: &mut Geometry) -> Option<Id> {
        let mut written = None;
        for &(edge, _) in face.bounds.iter().flatten() {
            if super::pcurves::is_slanting(&self.brep.edges[edge].0, &face.surface) {
                let id = *written.get_or_insert_with(|| out.surface(&face.surface));
                self.beds
                    .entry(edge)
                    .or_default()
                    .push((face.surface.clone(), id));
            }
        }
        written
    }

    fn face(&mut self, face: &Face, bed: Option<Id>, out: &mut Geometry) -> Id {
        let mut bounds = Vec::with_capacity(face.bounds.len());
        for bound in &face.bounds {
            let mut oriented = |&(edge, forward): &(usize, bool)| {
                let edge = self.edge(edge, out);
                out.add("oriented_edge", ("", Derived, Derived, edge, forward))
            };
            let edges: Vec<Id> = bound.iter().map(&mut oriented).collect();
            let ring = out.add("edge_loop", ("", edges));
            bounds.push(out.add(
                if bounds.is_empty() {
                    "face_outer_bound"
                } else {
                    "face_bound"
                },
                ("", ring, true),
            ));
        }
        let surface = bed.unwrap_or_else(|| out.surface(&face.surface));
        out.add("advanced_face", ("", bounds, surface, face.same_sense))
    }

    /// The shells of each body, the outer one first.
    pub fn shells(&mut self, out: &mut Geometry) -> Vec<Vec<Id>> {
        let mut bodies = Vec::new();
        for body in std::mem::take(&mut self.brep.bodies) {
            let mut shell = |faces: &Vec<Face>| {
                let beds: Vec<Option<Id>> = faces.iter().map(|face| self.bed(face, out)).collect();
                let faces: Vec<Id> = faces
                    .iter()
                    .zip(beds)
                    .map(|(face, bed)| self.face(face, bed, out))
                    .collect();
                out.add("closed_shell", ("", faces))
            };
            bodies.push(body.iter().map(&mut shell).collect());
        }
        bodies
    }

    /// The face that each body is swept from.
    pub fn profiles(&mut self, out: &mut Geometry) -> Vec<Id> {
        std::mem::take(&mut self.brep.profiles)
            .iter()
            .map(|face| self.face(face, None, out))
            .collect()
    }
}

/// The B-rep of the sketch's solid, if it has one. One that is not closed is never written.
pub(super) fn checked(sketch: &Built) -> Result<Option<Brep>, Diagnostic> {
    let brep = match &sketch.solid {
        Some(solid) => solid.brep(),
        None if sketch.is_made_of_solids() => sketch.part()?.boundary.brep(),
        None => return Ok(None),
    };
    let Some(at) = brep.leak() else {
        return Ok(Some(brep));
    };
    let message = format!(
        "the faces of the solid do not close near {}",
        short_point(at)
    );
    Err(Diagnostic::new(Code::Geometry, message)
        .help("move the curves there onto each other, or further apart"))
}

pub(super) fn body(name: &str, shells: &[Id], out: &mut Geometry) -> Id {
    let voids: Vec<Id> = shells[1..]
        .iter()
        .map(|shell| out.add("oriented_closed_shell", ("", Derived, shell, false)))
        .collect();
    if voids.is_empty() {
        out.add("manifold_solid_brep", (name, shells[0]))
    } else {
        out.add("brep_with_voids", (name, shells[0], voids))
    }
}

impl Export<'_> {
    pub(super) fn wireframe(&mut self, sketch: &Built, contexts: Contexts) -> Id {
        // Some readers move the curves by this placement, so it is always the identity.
        let origin = self.out.axes(&Frame::default());
        let drawn = self
            .built
            .elements()
            .filter(|curve| !curve.is_construction());
        let mut curves: Vec<Id> = drawn
            .map(|curve| {
                self.out
                    .curve(
                        curve.name().unwrap_or_default(),
                        curve.geometry(),
                        Some(&self.built.frame),
                    )
                    .id
            })
            .collect();
        curves.extend(
            self.model
                .wireframe
                .iter()
                .map(|(name, curve)| self.out.space_curve(name, curve).id),
        );
        let set = self
            .out
            .add("geometric_curve_set", (sketch.model.name.as_str(), curves));
        self.out.add(
            "geometrically_bounded_wireframe_shape_representation",
            (sketch.model.name.as_str(), [origin, set], contexts.space),
        )
    }

    pub(super) fn solid(&mut self, brep: Brep, contexts: Contexts) -> WrittenSolid {
        let mut topology = Topology::new(brep);
        let mut items = vec![self.out.axes(&Frame::default())];
        items.extend(
            topology
                .shells(&mut self.out)
                .iter()
                .map(|shells| body(&self.model.name, shells, &mut self.out)),
        );
        WrittenSolid {
            representation: self.out.add(
                "advanced_brep_shape_representation",
                (&self.model.name, &items, contexts.space),
            ),
            items,
            topology,
        }
    }
}
