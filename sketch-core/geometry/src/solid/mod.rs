//! The solids that an area sweeps, and their boundary representations.
//!
//! A volume is the area times the distance that its centroid travels, by Pappus's theorem, so it is
//! as accurate as the area's moments.

mod brep;
mod revolve;

pub use brep::extruded_surface;
pub use revolve::surface as revolved_surface;

pub(crate) use brep::edge_curve;
pub(crate) use revolve::turned;

use crate::region::{Loop, Region};
use crate::space::Frame;
use crate::xy::LARGEST;
use crate::{Affine, Curve, Xy};
use sketch_base::collections::least;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::short;
use std::f64::consts::TAU;

/// An angle within this many radians of zero, or this share of a full turn, is taken to be that.
const ANGLE_SLACK: f64 = 1e-9;

/// How a profile is swept.
#[derive(Clone, Copy, Debug)]
pub enum Motion {
    /// So far along the frame's normal.
    Extrude(f64),
    /// So many radians about the frame's x axis. The faces lie on the side of +y.
    Revolve(f64),
}

/// One or more bodies, as a profile and its sweep.
#[derive(Clone, Debug)]
pub struct Solid {
    /// For each body, its outline and then its holes, in the coordinates of `frame`.
    pub faces: Vec<Vec<Loop>>,
    /// The plane of the profile where the sweep starts.
    pub frame: Frame,
    /// The sweep.
    pub motion: Motion,
    /// The volume of all the bodies.
    pub volume: f64,
    /// How far apart two points may be and still count as the same.
    pub tolerance: f64,
}

/// Refuses an area whose loops touch, since all of it is to be swept alike.
pub fn check_untouched(region: &Region) -> Result<(), Diagnostic> {
    region.touch.map_or(Ok(()), |at| {
        Err(Diagnostic::new(
            Code::Geometry,
            format!("two loops touch at {at}, so the solid would have no thickness there"),
        )
        .help("leave some material between them"))
    })
}

impl Solid {
    /// The same solid in a unit that is `factor` times smaller.
    pub fn scaled(&self, factor: f64) -> Self {
        let map = Affine::scaling(Xy::default(), factor, factor);
        let scaled = |curves: &Loop| {
            curves
                .iter()
                .filter_map(|curve| curve.transformed(&map))
                .collect()
        };
        Self {
            faces: self
                .faces
                .iter()
                .map(|face| face.iter().map(scaled).collect())
                .collect(),
            frame: Frame {
                origin: self.frame.origin * factor,
                ..self.frame
            },
            motion: match self.motion {
                Motion::Extrude(depth) => Motion::Extrude(depth * factor),
                Motion::Revolve(angle) => Motion::Revolve(angle),
            },
            volume: self.volume * factor.powi(3),
            tolerance: self.tolerance * factor,
        }
    }

    /// Slides `region` by `depth` along the normal of its plane, `frame`.
    pub fn extruded(region: &Region, frame: Frame, depth: f64) -> Result<Self, Diagnostic> {
        if depth <= region.tolerance || depth > LARGEST {
            let message = format!(
                "the depth must be positive, but is {} (ISO 10303-42, extruded_face_solid: positive_length_measure)",
                short(depth)
            );
            return Err(Diagnostic::new(Code::Rule, message)
                .help("to go the other way, turn the plane's normal round"));
        }
        let motion = Motion::Extrude(depth);
        let volume = region.moments.area() * depth;
        Ok(Self {
            faces: region.faces.clone(),
            frame,
            motion,
            volume,
            tolerance: region.tolerance,
        })
    }

    /// Turns `region` about the line `axis` by the right-hand rule.
    pub fn revolved(
        region: &Region,
        frame: Frame,
        axis: &Curve,
        angle: f64,
    ) -> Result<Self, Diagnostic> {
        let along = axis.along().ok_or_else(|| {
            Diagnostic::new(
                Code::Type,
                format!(
                    "`revolve` needs a line to turn about, but was given {}",
                    axis.noun()
                ),
            )
        })?;
        if angle <= ANGLE_SLACK || angle > TAU * (1.0 + ANGLE_SLACK) {
            let message = format!(
                "the angle must be above 0deg and at most 360deg, but is {}deg",
                short(angle.to_degrees())
            );
            return Err(Diagnostic::new(
                Code::Rule,
                message + " (ISO 10303-42, revolved_face_solid)",
            )
            .help("to turn the other way, reverse the axis"));
        }
        let reach = axis.side(region.moments.centroid());
        let outward = along.left().times(reach.signum());
        let extremes = region.curves().flat_map(|curve| {
            curve
                .turning_points(outward)
                .into_iter()
                .map(|t| curve.point(t))
                .chain([curve.start])
        });
        let depth = |p: &Xy| (*p - axis.start).dot(outward);
        if let Some(at) = least(extremes, depth)
            && depth(&at) < -region.tolerance
        {
            let message = format!(
                "the area crosses its axis: it reaches {} past it, at {at}",
                short(-depth(&at))
            );
            return Err(Diagnostic::new(Code::Geometry, message)
                .help("keep the area on one side of the axis; it may touch it"));
        }
        let angle = if angle > TAU * (1.0 - ANGLE_SLACK) {
            TAU
        } else {
            angle
        };
        let x = frame.vector(along);
        let y = frame.vector(outward);
        Ok(Self {
            faces: revolve::profiles(region, axis.start, along, outward),
            frame: Frame {
                origin: frame.point(axis.start),
                x,
                y,
                normal: x.cross(&y),
            },
            motion: Motion::Revolve(angle),
            volume: region.moments.area() * reach.abs() * angle,
            tolerance: region.tolerance,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::surface::Surface;
    use crate::testing::{TOLERANCE, assert_close, rectangle, xy};
    use std::f64::consts::PI;

    fn region(curves: &[Curve]) -> Region {
        Region::new(&Vec::from_iter(curves), TOLERANCE, usize::MAX).unwrap()
    }

    fn revolved(curves: &[Curve], angle: f64) -> Result<Solid, Diagnostic> {
        let axis = Curve::line(xy(0.0, 0.0), xy(1.0, 0.0));
        Solid::revolved(&region(curves), Frame::default(), &axis, angle)
    }

    fn half_disc() -> [Curve; 2] {
        let [right, left] = [xy(3.0, 0.0), xy(-3.0, 0.0)];
        [
            Curve::arc(xy(0.0, 0.0), 3.0, right, left, 1.0),
            Curve::line(left, right),
        ]
    }

    fn drilled_plate() -> Solid {
        let mut curves = rectangle(xy(0.0, 0.0), xy(6.0, 4.0));
        curves.push(Curve::circle(xy(2.0, 2.0), 1.0));
        Solid::extruded(&region(&curves), Frame::default(), 2.0).unwrap()
    }

    /// The genus of a solid of one shell, by the Euler-Poincaré formula. Each edge must be used
    /// once each way.
    fn genus(solid: &Solid) -> usize {
        let brep = solid.brep();
        let faces = &brep.bodies[0][0];
        let bounds = Vec::from_iter(faces.iter().flat_map(|face| &face.bounds));
        let mut uses = Vec::from_iter(bounds.iter().copied().flatten().copied());
        uses.sort_unstable();
        let mut edges = Vec::from_iter(uses.iter().map(|&(edge, _)| edge));
        edges.dedup();
        let each_way = edges.iter().flat_map(|&edge| [(edge, false), (edge, true)]);
        assert_eq!(uses, Vec::from_iter(each_way));
        let mut vertices = Vec::from_iter(edges.iter().flat_map(|&edge| brep.edges[edge].1));
        vertices.sort_unstable();
        vertices.dedup();
        (2 + edges.len() + bounds.len() - vertices.len() - 2 * faces.len()) / 2
    }

    #[test]
    fn a_drilled_plate_has_its_volume_and_one_handle() {
        assert_close(drilled_plate().volume, 2.0 * (24.0 - PI), 1e-12);
        assert_eq!(genus(&drilled_plate()), 1);
    }

    #[test]
    fn a_half_disc_sweeps_a_sphere() {
        let ball = revolved(&half_disc(), TAU).unwrap();
        assert_close(ball.volume, 4.0 / 3.0 * PI * 27.0, 1e-11);
        assert_eq!(genus(&ball), 0);
        for face in &ball.brep().bodies[0][0] {
            assert!(matches!(face.surface, Surface::Sphere { radius: 3.0, .. }));
        }
    }

    #[test]
    fn a_circle_on_either_side_of_the_axis_sweeps_a_torus() {
        for y in [5.0, -5.0] {
            let ring = revolved(&[Curve::circle(xy(0.0, y), 2.0)], TAU).unwrap();
            assert_close(ring.volume, 2.0 * PI * PI * 5.0 * 4.0, 1e-11);
            assert_eq!(genus(&ring), 1);
        }
    }

    #[test]
    fn a_part_turn_about_a_side_is_closed_by_its_caps() {
        let sector = revolved(&rectangle(xy(0.0, 0.0), xy(4.0, 3.0)), 1.0).unwrap();
        assert_close(sector.volume, 4.0 * 9.0 / 2.0, 1e-12);
        assert_eq!(genus(&sector), 0);
    }

    #[test]
    fn an_area_across_its_axis_is_refused() {
        let refusal = revolved(&[Curve::circle(xy(0.0, 1.0), 2.0)], TAU).unwrap_err();
        assert_eq!(
            refusal.message,
            "the area crosses its axis: it reaches 1 past it, at (0, -1)"
        );
    }
}
