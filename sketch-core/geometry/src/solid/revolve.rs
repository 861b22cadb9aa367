//! What is particular to turning a profile about the x axis.

use crate::region::{Loop, Region, reversed};
use crate::space::{Frame, SpaceCurve};
use crate::surface::Surface;
use crate::{Affine, Basis, Curve, Xy};

/// A curve is not parted within this many tolerances of an end, which would leave a sliver of an
/// edge.
const SHORTEST_PART: f64 = 1e3;

/// The region's faces with the axis as +x and their side as +y. Curves are parted where they touch
/// the axis, and closed ones in two, so that no face needs a seam.
pub(super) fn profiles(region: &Region, origin: Xy, along: Xy, outward: Xy) -> Vec<Vec<Loop>> {
    let x = Xy::new(along.x, outward.x);
    let y = Xy::new(along.y, outward.y);
    let map = Affine::new(x, y, -(x * origin.x + y * origin.y));
    let parted = |curve: Curve| {
        let mut touches = curve.turning_points(Xy::new(0.0, 1.0));
        touches.retain(|&t| curve.point(t).y <= region.tolerance);
        match curve.parted(touches, SHORTEST_PART * region.tolerance) {
            parts if parts[0].closed => curve.parted(vec![(curve.from + curve.to) / 2.0], 0.0),
            parts => parts,
        }
    };
    let turned = |curves: &Loop| {
        let moved: Loop = curves
            .iter()
            .filter_map(|curve| curve.transformed(&map))
            .flat_map(parted)
            .collect();
        if map.sense() > 0.0 {
            moved
        } else {
            reversed(&moved)
        }
    };
    region
        .faces
        .iter()
        .map(|face| face.iter().map(turned).collect())
        .collect()
}

/// `frame` turned about its own x axis.
pub(crate) fn turned(frame: &Frame, angle: f64) -> Frame {
    let Xy { x: cos, y: sin } = Xy::at_angle(angle);
    Frame {
        y: frame.y * cos + frame.normal * sin,
        normal: frame.normal * cos - frame.y * sin,
        ..*frame
    }
}

/// The surface that `curve` sweeps from `frame`, and whether its own normal points to the curve's
/// right.
pub fn surface(curve: &Curve, frame: &Frame, tolerance: f64) -> (Surface, bool) {
    let axes = |at: f64, way: f64| {
        Frame::facing(frame.point(Xy::new(at, 0.0)), frame.x * way, Some(frame.y))
    };
    let step = curve.end - curve.start;
    let middle = curve.start.midway(curve.end);
    match curve.basis {
        Basis::Line { .. } if step.x.abs() <= tolerance => {
            (Surface::Plane(axes(middle.x, step.y.signum())), true)
        }
        Basis::Line { .. } if step.y.abs() <= tolerance => (
            Surface::Cylinder {
                frame: axes(middle.x, 1.0),
                radius: middle.y,
            },
            step.x < 0.0,
        ),
        Basis::Line { .. } => {
            let half_angle = libm::atan2(step.y.abs(), step.x.abs());
            (
                Surface::Cone {
                    frame: axes(middle.x, (step.x * step.y).signum()),
                    radius: middle.y,
                    half_angle,
                },
                step.x < 0.0,
            )
        }
        Basis::Circle {
            centre,
            radius,
            turn,
            ..
        } if centre.y.abs() <= tolerance => (
            Surface::Sphere {
                frame: axes(centre.x, 1.0),
                radius,
            },
            turn > 0.0,
        ),
        // Where its circle reaches past the axis, the arc is on the outer part of that torus.
        Basis::Circle {
            centre,
            radius,
            turn,
            ..
        } if centre.y > tolerance && (centre.y - radius).abs() > tolerance => (
            Surface::Torus {
                frame: axes(centre.x, 1.0),
                major: centre.y,
                minor: radius,
            },
            turn > 0.0,
        ),
        // As a spline it is bounded, so the surface stops short of where the rest of a circle would
        // cross the axis.
        Basis::Point
        | Basis::Circle { .. }
        | Basis::Conic(_)
        | Basis::Spline(_)
        | Basis::Offset(..) => (
            Surface::Revolution {
                curve: SpaceCurve::lifted(&Curve::spline(curve.to_spline()), frame),
                frame: axes(0.0, 1.0),
            },
            false,
        ),
    }
}

/// The stretches of a loop between its points on the axis. After a full turn each is a closed
/// shell.
pub(super) fn shells(curves: &[Curve], tolerance: f64) -> Vec<Loop> {
    let first = curves
        .iter()
        .position(|curve| curve.start.y <= tolerance)
        .unwrap_or(0);
    let in_order: Loop = curves[first..]
        .iter()
        .chain(&curves[..first])
        .cloned()
        .collect();
    let stretches = in_order.split_inclusive(|curve| curve.end.y <= tolerance);
    stretches
        .filter(|stretch| !lies_on_axis(&stretch[0], tolerance))
        .map(<[Curve]>::to_vec)
        .collect()
}

pub(super) fn lies_on_axis(curve: &Curve, tolerance: f64) -> bool {
    curve.along().is_some() && curve.start.y.max(curve.end.y) <= tolerance
}

/// Whether the shell that these curves sweep has the material inside it.
pub(super) fn encloses_material(curves: &[Curve]) -> bool {
    let mut volume = 0.0;
    // The signed volume, but for a factor of π, as a sum of discs.
    for curve in curves {
        curve.integrate(|point, step| volume -= point.y * point.y * step.x);
    }
    volume > 0.0
}
