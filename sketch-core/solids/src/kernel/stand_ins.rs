//! Splines that stand for the surfaces of revolution which the kernel lacks.
//!
//! It has no torus whose tube reaches past the axis. Its own spline for a revolution has many spans,
//! and kinks in its parameter over which it takes very long to trace a circle. A stand-in covers
//! little more than its face, in as few spans as will do. The faces get their own surfaces back when
//! they leave the kernel.

use std::f64::consts::TAU;

use sketch_geometry::brep::{Brep, Face};
use sketch_geometry::space::{Frame, SpaceCurve, Xyz};
use sketch_geometry::surface::Surface;
use sketch_geometry::{Curve, Spline, Xy};

/// That of a long arc. The kernel's time grows with the number of spans, so they are few.
const DEGREE: usize = 11;

/// Over a span of this many radians, such a spline is within 3e-10 of its circle's radius.
const WIDEST_SPAN: f64 = 1.7;

/// A stand-in reaches this many radians past its face.
const SPARE: f64 = 0.05;

/// Each stand-in, with the surface that it stands for. Both have the same normal.
pub(super) type StandIns = Vec<(Surface, Surface)>;

/// The control points of one span that its derivatives at `angle` give, from that end inwards.
/// `step` leads to the other end.
fn leading_points(angle: f64, step: f64) -> Vec<Xy> {
    // The differences of the control points, of each order.
    let mut differences = vec![Xy::at_angle(angle)];
    for order in 0..DEGREE / 2 {
        differences.push(differences[order].left() * (step / (DEGREE - order) as f64));
    }
    let mut points = Vec::new();
    while let Some(&point) = differences.first() {
        points.push(point);
        differences = differences
            .array_windows()
            .map(|&[own, next]| own + next)
            .collect();
    }
    points
}

/// The unit circle between two angles. A short arc is one exact span, and a longer one a Hermite
/// interpolation, which follows it at an even pace.
fn unit_arc([from, to]: [f64; 2]) -> Spline {
    if to - from <= WIDEST_SPAN {
        return Curve::on(Curve::circle(Xy::default(), 1.0).basis, from, to).as_one_span();
    }
    let spans = ((to - from) / WIDEST_SPAN).ceil().max(1.0) as usize;
    let step = (to - from) / spans as f64;
    let (mut knots, mut points) = (vec![from; DEGREE + 1], vec![Xy::at_angle(from)]);
    for span in 0..spans {
        let [start, end] = [span, span + 1].map(|stop| from + step * stop as f64);
        points.extend(&leading_points(start, step)[1..]);
        points.extend(leading_points(end, -step).into_iter().rev());
        knots.extend(vec![end; DEGREE + usize::from(span + 1 == spans)]);
    }
    Spline {
        degree: DEGREE,
        knots,
        points,
        weights: None,
    }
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
    let Spline {
        degree,
        knots,
        points,
        weights,
    } = unit_arc([(low - SPARE).max(-pole), (high + SPARE).min(pole)]);
    let points = points
        .into_iter()
        .map(|point| meridian.point(centre + point * minor).into());
    SpaceCurve::Spline {
        degree,
        knots,
        points: points.collect(),
        weights,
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
    angles.dedup_by(|next, kept| *next - *kept < 1e-6);
    // Meridians alone do not say on which side of them the face lies.
    let has_parallel = angles.len() > 3;
    angles.extend(angles.first().map(|first| first + TAU));
    let gap = angles
        .array_windows()
        .find(|[before, after]| has_parallel && after - before > TAU / 2.0 + SPARE);
    gap.map_or([0.0, TAU], |&[before, after]| {
        [after - SPARE, before + TAU + SPARE]
    })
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
    let turn = unit_arc(turn_of(&points, &frame));
    let across = weights.unwrap_or_else(|| vec![1.0; profile.len()]);
    let round = turn.weights.unwrap_or_else(|| vec![1.0; turn.points.len()]);
    let turned = |spoke: Xy, point: [f64; 3]| {
        let point = Xyz::from(point);
        let flat = frame.flat(point - frame.origin).turned(spoke);
        (frame.point(flat) + frame.normal * frame.height(point)).into()
    };
    Some(Surface::Spline {
        degrees: [turn.degree, degree],
        knots: [turn.knots, knots],
        points: turn
            .points
            .iter()
            .map(|&spoke| profile.iter().map(|&point| turned(spoke, point)).collect())
            .collect(),
        weights: Some(
            round
                .iter()
                .map(|round| across.iter().map(|across| round * across).collect())
                .collect(),
        ),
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
    fn a_long_arc_keeps_pace_with_its_circle() {
        for range in [[0.0, TAU], [-0.3, 1.9]] {
            let spline = unit_arc(range);
            for angle in
                (0..=50).map(|step| range[0] + (range[1] - range[0]) * f64::from(step) / 50.0)
            {
                assert!(spline.jet(angle)[0].gap(Xy::at_angle(angle)) < 3e-10);
            }
        }
    }
}
