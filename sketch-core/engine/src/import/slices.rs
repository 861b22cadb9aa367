//! Sections of swept solids.
//!
//! Every section is worked out on the profile. A plane that holds the direction of the sweep cuts
//! the profile in stretches of a line, which sweep rectangles or rings. A plane across the sweep
//! gives a copy of the profile, which for a slanting plane is clipped to the ends of the extrusion
//! and stretched.

use super::levels::{Level, annulus, wall};
use super::{PARALLEL, inexact};
use sketch_base::diagnostic::Diagnostic;
use sketch_geometry::solid::{Motion, Solid};
use sketch_geometry::space::{Frame, SpaceCurve, SpaceMap};
use sketch_geometry::{Basis, Curve, Xy};
use std::f64::consts::PI;

pub(super) fn section(solid: &Solid, plane: &Frame) -> Result<Vec<SpaceCurve>, Diagnostic> {
    let frame = &solid.frame;
    let tolerance = solid.tolerance;
    let mut profile: Vec<Curve> = solid.faces.iter().flatten().flatten().cloned().collect();
    // In the solid's own coordinates the plane is `slope · (x, y) + rise z + height = 0`.
    let slope = frame.flat(plane.normal);
    let rise = frame.normal.dot(&plane.normal);
    let height = plane.height(frame.origin);
    match solid.motion {
        // Along an extrusion.
        Motion::Extrude(depth) if rise.abs() <= PARALLEL => {
            let line = Level {
                across: slope,
                level: -height,
            };
            let stretches = line.within(&profile, tolerance).into_iter();
            Ok(stretches
                .flat_map(|stretch| wall(solid, line, stretch, depth))
                .collect())
        }
        // Square to an extrusion.
        Motion::Extrude(depth) if slope.norm() <= PARALLEL => {
            let z = -height / rise;
            let misses = z < -tolerance || z - depth > tolerance;
            Ok(if misses {
                Vec::new()
            } else {
                lifted(&profile, &solid.frame_at(z))
            })
        }
        Motion::Extrude(depth) => {
            let clipped = between_ends(profile, -slope / rise, -height / rise, depth, tolerance);
            if clipped
                .iter()
                .any(|curve| matches!(curve.basis, Basis::Offset(..)))
            {
                return Err(inexact(
                    "a slanting section of an offset curve",
                    "cut square to the extrusion",
                ));
            }
            let onto = SpaceMap::onto(plane, frame.normal);
            let curves = lifted(&clipped, frame);
            Ok(curves.iter().map(|curve| curve.mapped(&onto)).collect())
        }
        // Square to the axis.
        Motion::Revolve(angle) if slope.y.hypot(rise) <= PARALLEL => {
            let x = -height / slope.x;
            let line = Level {
                across: Xy::new(1.0, 0.0),
                level: x,
            };
            let stretches = line.within(&profile, tolerance).into_iter();
            Ok(stretches
                .flat_map(|radii| annulus(solid, x, radii, angle))
                .collect())
        }
        // Through the axis: the profile passes the plane once in each half turn.
        Motion::Revolve(angle) if slope.x.abs() <= PARALLEL && height.abs() <= tolerance => {
            // The margin keeps a plane that rounding puts just before the start from counting as
            // half a turn later.
            let first = (libm::atan2(-slope.y, rise) + PARALLEL).rem_euclid(PI) - PARALLEL;
            let turns: Vec<f64> = [first, first + PI]
                .into_iter()
                .filter(|&turn| turn <= angle + PARALLEL)
                .collect();
            // Where both halves are cut, the axis runs through the material.
            profile.retain(|curve| turns.len() < 2 || !solid.is_axis(curve));
            let half = |turn| lifted(&profile, &solid.frame_at(turn));
            Ok(turns.into_iter().flat_map(half).collect())
        }
        Motion::Revolve(_) => Err(inexact(
            "this section of a revolved solid",
            "the plane must hold its axis, or be square to it",
        )),
    }
}

fn lifted(curves: &[Curve], frame: &Frame) -> Vec<SpaceCurve> {
    curves
        .iter()
        .map(|curve| SpaceCurve::lifted(curve, frame))
        .collect()
}

/// The part of a profile over which the plane `z = gradient · (x, y) + base` is from 0 to `depth`.
fn between_ends(
    mut profile: Vec<Curve>,
    gradient: Xy,
    base: f64,
    depth: f64,
    tolerance: f64,
) -> Vec<Curve> {
    for (side, end) in [(1.0, 0.0), (-1.0, depth)] {
        let line = Level {
            across: gradient.unit() * side,
            level: side * (end - base) / gradient.norm(),
        };
        let (kept, stretches) = line.keep_above(&profile, tolerance);
        let edge = |[low, high]: [f64; 2]| Curve::line(line.point(low), line.point(high));
        profile = kept;
        profile.extend(stretches.into_iter().map(edge));
    }
    profile
}
