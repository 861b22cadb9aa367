//! Splines that stand for the surfaces of revolution which the kernel lacks.
//!
//! It has no torus whose tube reaches past the axis, and turns a spline into a rational surface, on
//! which it takes long to trace the circles. A uniform B-spline follows a circle at an even pace, so
//! those circles are straight lines in its parameters. The kernel's faces get their own surfaces
//! back when they leave it.

use std::f64::consts::TAU;

use sketch_geometry::brep::{Brep, Face};
use sketch_geometry::space::{Frame, SpaceCurve, Xyz};
use sketch_geometry::surface::Surface;
use sketch_geometry::{Curve, Xy};

const DEGREE: usize = 7;

/// With so many spans to a turn, a spline of that degree is within 1e-10 of its circle's radius.
const SPANS_PER_TURN: f64 = 20.0;

/// A stand-in reaches this many radians past its face.
const SPARE: f64 = 0.05;

/// Each stand-in, with the surface that it stands for. Both have the same normal.
pub(super) type StandIns = Vec<(Surface, Surface)>;

/// The knots and the control points of the unit circle between two angles.
fn even_arc([from, to]: [f64; 2]) -> (Vec<f64>, Vec<Xy>) {
    let spans = (SPANS_PER_TURN * (to - from) / TAU).ceil().max(1.0) as usize;
    let step = (to - from) / spans as f64;
    let angle = |index: f64| from + step * index;
    // Such a spline shrinks a circle by this factor.
    let shrinking = (libm::sin(step / 2.0) / (step / 2.0)).powi(DEGREE as i32 + 1);
    let is_closed = to - from == TAU;
    let point = |index: usize| {
        let index = if is_closed { index % spans } else { index };
        Xy::at_angle(angle(index as f64 - (DEGREE - 1) as f64 / 2.0)) / shrinking
    };
    let knots = (0..=spans + 2 * DEGREE).map(|index| angle(index as f64 - DEGREE as f64));
    (knots.collect(), (0..spans + DEGREE).map(point).collect())
}

/// Points along the edges of a face.
fn outline(face: &Face, brep: &Brep) -> Vec<Xyz> {
    let along = |&(edge, _): &(usize, bool)| {
        let track = brep.edges[edge].0.track();
        Vec::from_iter(track.samples().into_iter().map(|t| track.point(t)))
    };
    face.bounds.iter().flatten().flat_map(along).collect()
}

/// The stretch of a torus's tube that a face lies on, with a little to spare.
fn tube(points: &[Xyz], frame: &Frame, major: f64, minor: f64) -> SpaceCurve {
    let latitude = |point: &Xyz| {
        libm::atan2(
            frame.height(*point),
            frame.flat(point - frame.origin).norm() - major,
        )
    };
    let pole = libm::acos(-major / minor);
    let low = points.iter().map(latitude).fold(pole, f64::min);
    let high = points.iter().map(latitude).fold(-pole, f64::max);
    let meridian = Frame::facing(frame.origin, -frame.y, Some(frame.x));
    let centre = Xy::new(major, 0.0);
    if low - SPARE <= -pole || high + SPARE >= pole {
        // A pole must be a control point, for the kernel to see it.
        let whole = Curve::on(Curve::circle(centre, minor).basis, -pole, pole);
        return SpaceCurve::lifted(&Curve::spline(whole.to_spline()), &meridian);
    }
    let (knots, points) = even_arc([low - SPARE, high + SPARE]);
    let points = points
        .into_iter()
        .map(|point| meridian.point(centre + point * minor).into());
    SpaceCurve::Spline {
        degree: DEGREE,
        knots,
        points: points.collect(),
        weights: None,
    }
}

/// The angles about the axis of `frame` between which `points` lie: a full turn, unless they leave
/// out a good part of that.
fn turn_of(points: &[Xyz], frame: &Frame) -> [f64; 2] {
    let spokes = points
        .iter()
        .map(|point| frame.flat(point - frame.origin))
        .filter(|spoke| spoke.norm() > super::TOLERANCE);
    let mut angles: Vec<f64> = spokes.map(|spoke| libm::atan2(spoke.y, spoke.x)).collect();
    angles.sort_by(f64::total_cmp);
    angles.extend(angles.first().map(|first| first + TAU));
    let gaps = angles
        .array_windows()
        .filter(|[before, after]| after - before > TAU / 2.0 + SPARE);
    let has_pole = points
        .iter()
        .any(|point| frame.flat(point - frame.origin).norm() <= super::TOLERANCE);
    gaps.map(|&[before, after]| [after - SPARE, before + TAU + SPARE])
        .next()
        .filter(|_| !has_pole)
        .unwrap_or([0.0, TAU])
}

/// The spline that stands for the surface of `face`, if that needs one.
pub(super) fn stand_in(face: &Face, brep: &Brep) -> Option<Surface> {
    let (profile, frame, points) = match face.surface {
        Surface::Torus {
            frame,
            major,
            minor,
        } if major < minor => {
            let points = outline(face, brep);
            (tube(&points, &frame, major, minor), frame, points)
        }
        Surface::Revolution { ref curve, frame } => (curve.clone(), frame, outline(face, brep)),
        _ => return None,
    };
    let SpaceCurve::Spline {
        degree,
        knots,
        points: profile,
        weights,
    } = profile
    else {
        return None;
    };
    let (turn_knots, spokes) = even_arc(turn_of(&points, &frame));
    let turned = |spoke: Xy, point: [f64; 3]| {
        let point = Xyz::from(point);
        let flat = frame.flat(point - frame.origin).turned(spoke);
        (frame.point(flat) + frame.normal * frame.height(point)).into()
    };
    Some(Surface::Spline {
        degrees: [DEGREE, degree],
        knots: [turn_knots, knots],
        points: spokes
            .iter()
            .map(|&spoke| profile.iter().map(|&point| turned(spoke, point)).collect())
            .collect(),
        weights: weights.map(|row| vec![row; spokes.len()]),
    })
}

/// The surface that `surface` stands for, if it is one of `stand_ins`.
pub(super) fn original<'a>(surface: &Surface, stand_ins: &'a StandIns) -> Option<&'a Surface> {
    let is_it = |own: &Surface| matches!((own, surface), (Surface::Spline { points: a, .. }, Surface::Spline { points: b, .. }) if a == b);
    stand_ins
        .iter()
        .find(|(own, _)| is_it(own))
        .map(|(_, original)| original)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_even_arc_keeps_pace_with_its_circle() {
        for range in [[0.0, TAU], [-0.3, 1.9]] {
            let (knots, points) = even_arc(range);
            let spline = sketch_geometry::Spline {
                degree: DEGREE,
                knots,
                points,
                weights: None,
            };
            for angle in
                (0..=50).map(|step| range[0] + (range[1] - range[0]) * f64::from(step) / 50.0)
            {
                assert!(spline.jet(angle)[0].gap(Xy::at_angle(angle)) < 1e-10);
            }
        }
    }
}
