//! Sections of swept solids.

use super::levels::{Level, annulus, wall};
use super::{PARALLEL, inexact};
use sketch_base::diagnostic::Diagnostic;
use sketch_geometry::space::{Frame, SpaceCurve, SpaceMap};
use sketch_geometry::{Basis, Curve, Xy};
use sketch_geometry::solid::{Motion, Solid};
use std::f64::consts::PI;

pub(super) fn section(solid: &Solid, plane: &Frame) -> Result<Vec<SpaceCurve>, Diagnostic> {
    let (frame, tolerance) = (&solid.frame, solid.tolerance);
    let mut curves: Vec<Curve> = solid.faces.iter().flatten().flatten().cloned().collect();
    // In the solid's own coordinates the plane is `slope · (x, y) + rise z + height = 0`.
    let (slope, rise, height) = (frame.flat(plane.normal), frame.normal.dot(&plane.normal), plane.height(frame.origin));
    match solid.motion {
        Motion::Extrude(depth) if rise.abs() <= PARALLEL => {
            let line = Level { across: slope, level: -height };
            Ok(line
                .within(&curves, tolerance)
                .into_iter()
                .flat_map(|stretch| wall(solid, line, stretch, depth))
                .collect())
        }
        Motion::Extrude(depth) => {
            // Over (x, y) the plane is at z = gradient · (x, y) + base, and the solid is where that is from 0 to `depth`.
            let (gradient, base) = (-slope / rise, -height / rise);
            for (side, limit) in [(1.0, 0.0), (-1.0, depth)] {
                if slope.norm() > PARALLEL {
                    let line = Level { across: gradient.unit() * side, level: side * (limit - base) / gradient.norm() };
                    let (above, stretches) = line.keep_above(&curves, tolerance);
                    curves = above
                        .into_iter()
                        .chain(stretches.into_iter().map(|[low, high]| Curve::line(line.point(low), line.point(high))))
                        .collect();
                } else if side * (base - limit) < -tolerance {
                    curves.clear();
                }
            }
            if slope.norm() > PARALLEL && curves.iter().any(|curve| matches!(curve.basis, Basis::Offset(..))) {
                return Err(inexact("a slanting section of an offset curve", "cut square to the extrusion"));
            }
            if slope.norm() <= PARALLEL {
                return Ok(curves.iter().map(|curve| SpaceCurve::lifted(curve, &solid.frame_at(base))).collect());
            }
            let onto = SpaceMap::onto(plane, frame.normal);
            Ok(curves.iter().map(|curve| SpaceCurve::lifted(curve, frame).mapped(&onto)).collect())
        }
        Motion::Revolve(angle) if slope.y.hypot(rise) <= PARALLEL => {
            let line = Level { across: Xy::new(1.0, 0.0), level: -height / slope.x };
            Ok(line
                .within(&curves, tolerance)
                .into_iter()
                .flat_map(|radii| annulus(solid, line.level, radii, angle))
                .collect())
        }
        Motion::Revolve(angle) if slope.x.abs() <= PARALLEL && height.abs() <= tolerance => {
            let first = (libm::atan2(-slope.y, rise) + PARALLEL).rem_euclid(PI) - PARALLEL;
            let halves: Vec<f64> = [first, first + PI].into_iter().filter(|&turn| turn <= angle + PARALLEL).collect();
            // Where both halves are cut, the axis runs through the material.
            curves.retain(|curve| halves.len() < 2 || !solid.is_axis(curve));
            Ok(halves
                .into_iter()
                .flat_map(|turn| curves.iter().map(move |curve| SpaceCurve::lifted(curve, &solid.frame_at(turn))))
                .collect())
        }
        Motion::Revolve(_) => {
            Err(inexact("this section of a revolved solid", "the plane must hold its axis, or be square to it"))
        }
    }
}
