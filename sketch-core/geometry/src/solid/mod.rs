//! The solids that an area sweeps, and their boundary representations.

mod brep;
mod revolve;

use crate::region::{Loop, Region};
use crate::space::Frame;
use crate::{Affine, Curve, Xy};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::short;
use std::f64::consts::TAU;

#[derive(Clone, Copy, Debug)]
pub enum Motion {
    /// So far along the frame's normal.
    Extrude(f64),
    /// So many radians about the frame's x axis. The faces lie on the side of +y.
    Revolve(f64),
}

#[derive(Clone, Debug)]
pub struct Solid {
    /// For each body, its outline and then its holes, in the coordinates of `frame`.
    pub faces: Vec<Vec<Loop>>,
    pub frame: Frame,
    pub motion: Motion,
    pub volume: f64,
    pub tolerance: f64,
}

fn check_untouched(region: &Region) -> Result<(), Diagnostic> {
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
            motion: if let Motion::Extrude(depth) = self.motion {
                Motion::Extrude(depth * factor)
            } else {
                self.motion
            },
            volume: self.volume * factor.powi(3),
            tolerance: self.tolerance * factor,
        }
    }

    pub fn extruded(region: &Region, frame: Frame, depth: f64) -> Result<Self, Diagnostic> {
        check_untouched(region)?;
        if depth <= region.tolerance || depth > 1e60 {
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
        check_untouched(region)?;
        let along = axis.along().ok_or_else(|| {
            Diagnostic::new(
                Code::Type,
                format!(
                    "`revolve` needs a line to turn about, but was given {}",
                    axis.noun()
                ),
            )
        })?;
        if angle <= 1e-9 || angle > TAU * (1.0 + 1e-9) {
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
        if let Some(at) = sketch_base::collections::least(extremes, depth)
            .filter(|at| depth(at) < -region.tolerance)
        {
            let message = format!(
                "the area crosses its axis: it reaches {} past it, at {at}",
                short(-depth(&at))
            );
            return Err(Diagnostic::new(Code::Geometry, message)
                .help("keep the area on one side of the axis; it may touch it"));
        }
        let angle = if angle > TAU * (1.0 - 1e-9) {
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
