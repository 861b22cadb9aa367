//! The measures and the mesh of a solid that the kernel holds.

use arris::Control;
use arris::check::domain::FaceDomain;
use arris::geom::Surface;
use arris::math::{Point2, Vec2};
use arris::mesh::{MeshError, TriMesh};
use sketch_base::collections::Set;
use sketch_geometry::mesh::{Mesh, watertight, without_short_edges};
use sketch_geometry::space::Xyz;
use sketch_geometry::stack::Measures;
use sketch_geometry::{Budget, Flaw as PlanFlaw};

use super::effort;
use super::guard::{guarded, guarded_at};
use super::{REFUSED, SIZES, Solid, TOLERANCE, refused};
use crate::fault::Fault;

/// The highest point of a face is searched for from a grid of this many steps each way.
const GRID: usize = 6;

/// Newton's method has reached rounding well before this many steps.
const NEWTON_STEPS: usize = 20;

/// A chord of this share of its radius spans 7.5 degrees, as the widest chord of a stack does.
const CHORD_PER_RADIUS: f64 = 2.1e-3;

/// Small circles make the whole mesh at most this much finer.
const MOST_REFINEMENT: f64 = 4.0;

/// Chords may cross near a tangency, so these shares of the chord error are tried in turn.
const CHORD_SHARES: [f64; 4] = [1.0, 0.61, 0.23, 0.07];

/// A result is meshed on trial within this share of its size.
const TRIAL_CHORD: f64 = 1e-3;

/// The work that meshing may do for each vertex that is allowed.
const WORK_PER_VERTEX: usize = 50;

/// The point near `start` at which `surface` stands square to `towards`.
fn summit(surface: &Surface, start: Point2, towards: Xyz) -> Point2 {
    let mut at = start;
    for _ in 0..NEWTON_STEPS {
        let jet = surface.eval(at.x, at.y);
        let [u, v, uu, uv, vv] =
            [jet.du, jet.dv, jet.duu, jet.duv, jet.dvv].map(|part| part.dot(&towards));
        // Where the summit is a whole curve the matrix is singular, and this keeps the step short.
        let damping = 1e-9 * (uu.abs() + vv.abs());
        let [uu, vv] = [uu - damping, vv - damping];
        let step = Vec2::new(vv * u - uv * v, uu * v - uv * u) / (uu * vv - uv * uv);
        if !step.norm().is_finite() {
            break;
        }
        at -= step;
    }
    at
}

impl Solid {
    /// How far it reaches along a unit vector.
    pub fn reach(&self, towards: Xyz) -> f64 {
        let mut points = Vec::new();
        for (curve, _) in &self.merged.brep.edges {
            let track = curve.track();
            points.extend(track.ends());
            points.extend(
                track
                    .zeros(|[_, velocity]| velocity.dot(&towards))
                    .into_iter()
                    .map(|t| track.point(t)),
            );
        }
        for &face in self.merged.face_of.keys() {
            points.extend(self.summits(face, towards).into_iter().flatten());
        }
        points
            .iter()
            .map(|point| point.dot(&towards))
            .fold(f64::MIN, f64::max)
    }

    /// The points inside a face at which it may reach furthest. A ruled face has none.
    fn summits(&self, face: arris::topo::FaceId, towards: Xyz) -> Option<Vec<Xyz>> {
        let surface = self
            .model
            .surface(self.model.face(face).ok()?.surface())
            .ok()?;
        if !matches!(
            surface,
            Surface::Sphere { .. } | Surface::Torus { .. } | Surface::Nurbs(_)
        ) {
            return None;
        }
        let domain = FaceDomain::of(&self.model, face, TOLERANCE).ok()?;
        let [us, vs] = domain.uv_box()?.map(|range| range.samples(GRID));
        let starts = us
            .iter()
            .flat_map(|&u| vs.iter().map(move |&v| Point2::new(u, v)));
        let inside = starts
            .map(|start| summit(surface, start, towards))
            .filter(|&at| domain.side(at).0 != arris::geom::region2::Side::Outside);
        Some(
            inside
                .map(|at| surface.point(at.x, at.y).coords / self.scale)
                .collect(),
        )
    }

    pub fn measures(&self, budget: &mut Budget) -> Result<Measures, Fault> {
        effort::charge_measuring(self.brep(), budget)?;
        guarded(budget, |control| {
            let mass = arris::ops::measure::mass_properties(&self.model, self.body, control)
                .map_err(refused)?;
            let corner =
                |side: f64| Xyz::from_fn(|axis, _| side * self.reach(Xyz::ith(axis, side)) + 0.0);
            Ok(Measures {
                volume: mass.volume / self.scale.powi(3),
                surface: mass.area / self.scale.powi(2),
                centroid: mass.centroid.coords / self.scale,
                bounds: [corner(-1.0), corner(1.0)],
                bodies: self.merged.brep.bodies.len(),
                faces: self.merged.face_of.values().collect::<Set<_>>().len(),
            })
        })
    }

    /// A watertight mesh within `chord` of its faces, which has at most `most` vertices.
    pub fn mesh(&self, chord: f64, most: usize) -> Result<Mesh, Fault> {
        let radii = self
            .merged
            .brep
            .edges
            .iter()
            .filter_map(|(curve, _)| curve.radius(&curve.own_plane()?));
        let chord = radii
            .fold(chord, |finest, radius| {
                finest.min(CHORD_PER_RADIUS * radius)
            })
            .max(chord / MOST_REFINEMENT);
        let mut outcome = Err(REFUSED.into());
        for share in CHORD_SHARES {
            outcome = guarded_at(
                effort::of_meshing,
                &mut Budget::new(most.saturating_mul(WORK_PER_VERTEX)),
                |control| match arris::mesh::tessellate(
                    &self.model,
                    self.body,
                    chord * share * self.scale,
                    control,
                ) {
                    Ok(mesh) if mesh.positions().len() <= most => {
                        self.checked(&mesh).ok_or(REFUSED.into())
                    }
                    Ok(_) | Err(MeshError::GridTooLarge { .. }) => {
                        Err(PlanFlaw::TooIntricate.into())
                    }
                    Err(error) => Err(refused(error)),
                },
            );
            if outcome.as_ref().err().is_none_or(Fault::is_final) {
                break;
            }
        }
        outcome
    }

    /// Refuses a solid that has no mesh, as happens where a seam passes through a tangency. Another
    /// way of making it may have one.
    pub(super) fn if_meshed(self, control: &Control) -> Result<Self, Fault> {
        let size = self
            .merged
            .brep
            .vertices
            .iter()
            .map(|&vertex| (Xyz::from(vertex) - Xyz::from(self.merged.brep.vertices[0])).norm())
            .fold(0.0, f64::max);
        let chord = TRIAL_CHORD * (size * self.scale).max(SIZES.start);
        let has_mesh = |share: &f64| {
            arris::mesh::tessellate(&self.model, self.body, chord * share, control)
                .is_ok_and(|mesh| self.checked(&mesh).is_some())
        };
        if CHORD_SHARES.iter().any(has_mesh) {
            Ok(self)
        } else {
            Err(REFUSED.into())
        }
    }

    fn checked(&self, mesh: &TriMesh) -> Option<Mesh> {
        let vertices = mesh
            .positions()
            .iter()
            .map(|position| position.map(|part| part / self.scale).into());
        let faces = mesh.faces().iter().flat_map(|range| {
            range
                .triangles
                .clone()
                .map(|_| self.merged.face_of[&range.face])
        });
        let mesh = watertight(
            vertices.collect(),
            mesh.triangles().to_vec(),
            faces.collect(),
        )?;
        Some(without_short_edges(mesh, TOLERANCE / self.scale))
    }
}
