//! Parallel projections of curves, and the outlines of swept solids.

use super::levels::{Level, annulus, merged, wall};
use super::{PARALLEL, broken, inexact};
use sketch_base::collections::least;
use sketch_base::diagnostic::Diagnostic;
use sketch_geometry::space::{Frame, SpaceCurve, SpaceMap, Xyz};
use sketch_geometry::{Affine, Curve, Xy};
use sketch_geometry::solid::{Motion, Solid};
use std::f64::consts::TAU;

/// The shadow of `curve` on `plane`, cast along the unit vector `along`.
pub(super) fn project(curve: &SpaceCurve, plane: &Frame, along: Xyz) -> Result<Curve, Diagnostic> {
    if along.dot(&plane.normal).abs() <= PARALLEL {
        return Err(broken(
            "the direction lies in the sketch's plane, so nothing is cast onto it",
            "projected_curve",
            "IP2",
        ));
    }
    let (onto, hull) = (SpaceMap::onto(plane, along), curve.hull());
    let size = hull.iter().map(|p| (p - hull[0]).norm()).fold(0.0, f64::max);
    if matches!(curve, SpaceCurve::Offset { .. }) {
        let is_parallel = hull.iter().all(|p| (p - hull[0]).dot(&plane.normal).abs() <= PARALLEL * size);
        let moved = curve.mapped(&SpaceMap { shift: onto.point(hull[0]) - hull[0], ..SpaceMap::scaling(1.0) });
        return moved
            .flattened(plane)
            .filter(|_| is_parallel)
            .ok_or_else(|| inexact("the slanting shadow of an offset curve", "project it onto a parallel plane"));
    }
    let shadow = curve.mapped(&onto);
    let flat: Vec<Xy> = shadow.hull().into_iter().map(|p| plane.flat(p - plane.origin)).collect();
    let span = least(&flat, |p| -p.gap(flat[0])).map_or(Xy::default(), |&far| far - flat[0]);
    if span.norm() <= PARALLEL * size {
        return Ok(Curve::lone_point(flat[0]));
    }
    if matches!(curve, SpaceCurve::Line(..))
        || flat.iter().any(|&p| span.unit().cross(p - flat[0]).abs() > PARALLEL * size)
    {
        return shadow.flattened(plane).ok_or_else(|| inexact("this shadow", "project another curve"));
    }
    // Seen edge on, a plane curve is the line between its extremes.
    let (track, heading) = (shadow.track(), plane.vector(span));
    let turns = track.zeros(|[_, velocity]| velocity.dot(&heading)).into_iter().map(|t| track.point(t));
    let extremes: Vec<Xy> = turns.chain(track.ends()).map(|p| plane.flat(p - plane.origin)).collect();
    let [low, high] = [1.0, -1.0].map(|side| least(&extremes, |p| side * p.dot(span)).map_or(flat[0], |p| *p));
    Ok(Curve::line(low, high))
}

/// The range of each body's outline in the direction `towards`, joined where they overlap.
fn ranges(solid: &Solid, towards: Xy) -> Vec<[f64; 2]> {
    let range = |outline: &[Curve]| {
        let extremes = outline
            .iter()
            .flat_map(|curve| curve.turning_points(towards).into_iter().map(|t| curve.point(t)).chain([curve.start]));
        extremes
            .map(|p| p.dot(towards))
            .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], at| [low.min(at), high.max(at)])
    };
    merged(solid.faces.iter().map(|face| range(&face[0])).collect(), solid.tolerance)
}

/// Curves in space whose shadow along `view` bounds that of the solid.
pub(super) fn outline(solid: &Solid, view: Xyz) -> Result<Vec<SpaceCurve>, Diagnostic> {
    let (frame, flat, rise) = (&solid.frame, solid.frame.flat(view), solid.frame.normal.dot(&view));
    match solid.motion {
        Motion::Extrude(_) if flat.norm() <= PARALLEL => {
            Ok(solid.faces.iter().flatten().flatten().map(|curve| SpaceCurve::lifted(curve, frame)).collect())
        }
        Motion::Extrude(depth) if rise.abs() <= PARALLEL => Ok(ranges(solid, flat.left())
            .into_iter()
            .flat_map(|range| wall(solid, Level { across: flat, level: 0.0 }, range, depth))
            .collect()),
        Motion::Revolve(angle) if flat.y.hypot(rise) <= PARALLEL => Ok(ranges(solid, Xy::new(0.0, 1.0))
            .into_iter()
            .flat_map(|radii| annulus(solid, 0.0, radii, angle))
            .collect()),
        Motion::Revolve(TAU) if flat.x.abs() <= PARALLEL => {
            let facing = solid.frame_at(libm::atan2(-flat.y, rise));
            Ok(side_view(solid).iter().map(|curve| SpaceCurve::lifted(curve, &facing)).collect())
        }
        Motion::Extrude(_) => {
            Err(inexact("a slanting silhouette of an extrusion", "look along its direction, or square to that"))
        }
        Motion::Revolve(_) => Err(inexact(
            "this silhouette of a revolved solid",
            "look along its axis, or for a whole turn square to that",
        )),
    }
}

/// The outline of a full turn seen from the side: the profile's skyline, and its mirror image.
fn side_view(solid: &Solid) -> Vec<Curve> {
    let (tolerance, x) = (solid.tolerance, Xy::new(1.0, 0.0));
    let outlines = solid.faces.iter().flat_map(|face| &face[0]);
    // An outline runs counter-clockwise, so the stretches that face up run towards -x.
    let mut roofs: Vec<Curve> = outlines
        .flat_map(|curve| curve.parted(curve.turning_points(x), tolerance))
        .map(|piece| piece.reversed())
        .collect();
    roofs.retain(|roof| roof.end.x - roof.start.x > tolerance);
    let mut stops: Vec<f64> = roofs.iter().flat_map(|roof| [roof.start.x, roof.end.x]).collect();
    stops.sort_by(f64::total_cmp);
    stops.dedup_by(|a, b| *a - *b <= tolerance);
    let foot = |roof: &Curve, at: f64| match at {
        _ if at <= roof.start.x + tolerance => roof.from,
        _ if at >= roof.end.x - tolerance => roof.to,
        _ => roof.zeros(&|t| roof.point(t).x - at).first().copied().unwrap_or(roof.from),
    };
    let mut tops: Vec<(usize, [f64; 2])> = Vec::new();
    for pair in stops.windows(2) {
        let middle = (pair[0] + pair[1]) / 2.0;
        let spanning = (0..roofs.len()).filter(|&i| roofs[i].start.x < middle && middle < roofs[i].end.x);
        match (least(spanning, |&i| -roofs[i].point(foot(&roofs[i], middle)).y), tops.last_mut()) {
            (Some(top), Some((last, range))) if top == *last => range[1] = pair[1],
            (Some(top), _) => tops.push((top, [pair[0], pair[1]])),
            (None, _) => {}
        }
    }
    let skyline: Vec<Curve> = tops
        .into_iter()
        .map(|(i, [from, to])| Curve::on(roofs[i].basis.clone(), foot(&roofs[i], from), foot(&roofs[i], to)))
        .collect();
    let (mut upper, mut ends) = (skyline.clone(), Vec::new());
    for run in skyline.chunk_by(|a, b| b.start.x - a.end.x <= 2.0 * tolerance) {
        upper.extend(
            run.windows(2)
                .filter(|pair| pair[0].end.gap(pair[1].start) > 2.0 * tolerance)
                .map(|pair| Curve::line(pair[0].end, pair[1].start)),
        );
        ends.extend(
            [run[0].start, run[run.len() - 1].end]
                .into_iter()
                .filter(|end| end.y > tolerance)
                .map(|end| Curve::line(Xy::new(end.x, -end.y), end)),
        );
    }
    let lower: Vec<Curve> =
        upper.iter().filter_map(|curve| curve.transformed(&Affine::reflection(Xy::default(), x))).collect();
    [upper, lower, ends].concat()
}
