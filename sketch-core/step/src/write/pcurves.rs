//! The curves that slanting edges have in the parameters of their faces.
//!
//! A reader that finds none fits its own, and Open CASCADE's for an ellipse on a cylinder is good to
//! only about 1e-5. These are cubic splines through points of the edge, at its own parameter.

use std::f64::consts::TAU;

use sketch_geometry::Xy;
use sketch_geometry::space::{Frame, SpaceCurve, Xyz};
use sketch_geometry::surface::Surface;
use sketch_part21::writer::{Enum, Id};

use super::geometry::Geometry;

/// A whole conic is fitted in this many pieces, and then keeps within about 1e-7 of its size.
const PIECES_PER_TURN: f64 = 96.0;

/// The step in the edge's parameter over which derivatives are taken.
const NUDGE: f64 = 1e-5;

/// An edge whose plane is within this many radians of square to the axis is a rim.
const SQUARE: f64 = 1e-7;

/// Near an apex the angle about the axis changes faster than this in one piece, and no fit holds.
const WIDEST_STEP: f64 = 0.5;

/// The parameters of a point of a cylinder or a cone about `frame`: its angle and its height.
fn parameters(frame: &Frame, point: Xyz) -> Xy {
    let flat = frame.flat(point - frame.origin);
    Xy::new(libm::atan2(flat.y, flat.x), frame.height(point))
}

/// The knots and the control points of the curve that a conic has on `surface`. `None` if it needs
/// none, or has none.
fn fitted(curve: &SpaceCurve, surface: &Surface) -> Option<(Vec<f64>, Vec<Xy>)> {
    let &SpaceCurve::Conic { u, v, from, to, .. } = curve else {
        return None;
    };
    let (Surface::Cylinder { frame, .. } | Surface::Cone { frame, .. }) = surface else {
        return None;
    };
    if frame
        .flat(Xyz::from(u).cross(&Xyz::from(v)).normalize())
        .norm()
        <= SQUARE
    {
        return None;
    }
    let track = curve.track();
    // The angle is taken within a half turn of `near`.
    let at = |t: f64, near: Xy| {
        let own = parameters(frame, track.point(t));
        Xy::new(own.x - TAU * ((own.x - near.x) / TAU).round(), own.y)
    };
    let pieces = (PIECES_PER_TURN * (to - from) / TAU).ceil() as usize;
    let step = (to - from) / pieces as f64;
    let mut last = at(from, Xy::new(TAU / 2.0, 0.0));
    let (mut knots, mut points) = (vec![from; 2], vec![last]);
    for piece in 0..=pieces {
        let t = if piece == pieces {
            to
        } else {
            from + step * piece as f64
        };
        let here = Some(at(t, last)).filter(|here| (here.x - last.x).abs() < WIDEST_STEP)?;
        let handle = (at(t + NUDGE, here) - at(t - NUDGE, here)) * (step / (6.0 * NUDGE));
        points.extend((piece > 0).then_some(here - handle));
        points.push(if piece < pieces { here + handle } else { here });
        knots.extend([t; 2]);
        last = here;
    }
    knots.extend([to; 2]);
    Some((knots, points))
}

/// Whether an edge gets a curve on `surface`.
pub(super) fn is_slanting(curve: &SpaceCurve, surface: &Surface) -> bool {
    fitted(curve, surface).is_some()
}

impl Geometry<'_> {
    /// `geometry`, which is that of `curve`, with its curves on the `surfaces` that are written.
    pub(super) fn on_surfaces(
        &mut self,
        geometry: Id,
        curve: &SpaceCurve,
        surfaces: &[(Surface, Id)],
    ) -> Id {
        let mut pcurves = Vec::new();
        for (surface, id) in surfaces {
            let Some((knots, points)) = fitted(curve, surface) else {
                continue;
            };
            let points: Vec<Id> = points
                .iter()
                .map(|point| self.new_point("", &[point.x, point.y]))
                .collect();
            let spline = self.spline("", 3, &knots, &points, None, false);
            let context = self.complex(&mut [
                ("geometric_representation_context", &(2i64,)),
                ("parametric_representation_context", &()),
                ("representation_context", &("", "")),
            ]);
            let definition = self.add("definitional_representation", ("", [spline], context));
            pcurves.push(self.add("pcurve", ("", id, definition)));
        }
        if pcurves.is_empty() {
            geometry
        } else {
            self.add("surface_curve", ("", geometry, pcurves, Enum("curve_3d")))
        }
    }
}
