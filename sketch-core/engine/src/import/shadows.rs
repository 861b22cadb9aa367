//! Parallel projections of curves, and the outlines of swept solids.
//!
//! A parallel projection is an affine map, which takes lines, conics and splines to curves of the
//! same kinds. A silhouette is exact only for views along a sweep or square to it, where it follows
//! from the profile alone.

use super::levels::{Level, annulus, merged, wall};
use super::{PARALLEL, broken, inexact};
use sketch_base::collections::least;
use sketch_base::diagnostic::Diagnostic;
use sketch_geometry::solid::{Motion, Solid};
use sketch_geometry::space::{Frame, SpaceCurve, SpaceMap, Xyz};
use sketch_geometry::{Affine, Curve, Xy};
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
    let onto = SpaceMap::onto(plane, along);
    let hull = curve.hull();
    let size = hull
        .iter()
        .map(|p| (p - hull[0]).norm())
        .fold(0.0, f64::max);
    let slack = PARALLEL * size;
    // A slanting map does not keep distances, so an offset can only be moved.
    if matches!(curve, SpaceCurve::Offset { .. }) {
        let is_parallel = hull
            .iter()
            .all(|p| (p - hull[0]).dot(&plane.normal).abs() <= slack);
        let shift = onto.point(hull[0]) - hull[0];
        let moved = curve.mapped(&SpaceMap {
            shift,
            ..SpaceMap::scaling(1.0)
        });
        return moved
            .flattened(plane)
            .filter(|_| is_parallel)
            .ok_or_else(|| {
                inexact(
                    "the slanting shadow of an offset curve",
                    "project it onto a parallel plane",
                )
            });
    }
    let shadow = curve.mapped(&onto);
    let flat: Vec<Xy> = shadow
        .hull()
        .into_iter()
        .map(|p| plane.flat(p - plane.origin))
        .collect();
    let furthest = least(&flat, |p| -p.gap(flat[0]));
    let span = furthest.map_or(Xy::default(), |&far| far - flat[0]);
    if span.norm() <= slack {
        return Ok(Curve::lone_point(flat[0]));
    }
    let has_width = flat
        .iter()
        .any(|&p| span.unit().cross(p - flat[0]).abs() > slack);
    if has_width || matches!(curve, SpaceCurve::Line(..)) {
        return shadow
            .flattened(plane)
            .ok_or_else(|| inexact("this shadow", "project another curve"));
    }
    // Seen edge on, a plane curve is the line between its extremes.
    let track = shadow.track();
    let heading = plane.vector(span);
    let turns = track
        .zeros(|[_, velocity]| velocity.dot(&heading))
        .into_iter()
        .map(|t| track.point(t));
    let extremes: Vec<Xy> = turns
        .chain(track.ends())
        .map(|p| plane.flat(p - plane.origin))
        .collect();
    let [low, high] =
        [1.0, -1.0].map(|side| least(&extremes, |p| side * p.dot(span)).map_or(flat[0], |p| *p));
    Ok(Curve::line(low, high))
}

/// The range of each body's outline in the direction `towards`, joined where they overlap.
fn ranges(solid: &Solid, towards: Xy) -> Vec<[f64; 2]> {
    let range = |outline: &[Curve]| {
        let mut low = f64::INFINITY;
        let mut high = f64::NEG_INFINITY;
        for curve in outline {
            let turns = curve.turning_points(towards).into_iter();
            for extreme in turns.map(|t| curve.point(t)).chain([curve.start]) {
                low = low.min(extreme.dot(towards));
                high = high.max(extreme.dot(towards));
            }
        }
        [low, high]
    };
    merged(
        solid.faces.iter().map(|face| range(&face[0])).collect(),
        solid.tolerance,
    )
}

/// Curves in space whose shadow along `view` bounds that of the solid.
pub(super) fn outline(solid: &Solid, view: Xyz) -> Result<Vec<SpaceCurve>, Diagnostic> {
    let frame = &solid.frame;
    // The view's part in the plane of the profile, and its part along the normal.
    let flat = frame.flat(view);
    let rise = frame.normal.dot(&view);
    match solid.motion {
        // Along an extrusion: its profile.
        Motion::Extrude(_) if flat.norm() <= PARALLEL => {
            let profile = solid.faces.iter().flatten().flatten();
            Ok(profile
                .map(|curve| SpaceCurve::lifted(curve, frame))
                .collect())
        }
        // Square to an extrusion: a rectangle for each body.
        Motion::Extrude(depth) if rise.abs() <= PARALLEL => {
            let line = Level {
                across: flat,
                level: 0.0,
            };
            let widths = ranges(solid, flat.left()).into_iter();
            Ok(widths
                .flat_map(|range| wall(solid, line, range, depth))
                .collect())
        }
        // Along the axis: a ring for each body.
        Motion::Revolve(angle) if flat.y.hypot(rise) <= PARALLEL => {
            let rings = ranges(solid, Xy::new(0.0, 1.0)).into_iter();
            Ok(rings
                .flat_map(|radii| annulus(solid, 0.0, radii, angle))
                .collect())
        }
        // Square to the axis of a whole turn.
        Motion::Revolve(TAU) if flat.x.abs() <= PARALLEL => {
            let facing = solid.frame_at(libm::atan2(-flat.y, rise));
            Ok(side_view(solid)
                .iter()
                .map(|curve| SpaceCurve::lifted(curve, &facing))
                .collect())
        }
        Motion::Extrude(_) => Err(inexact(
            "a slanting silhouette of an extrusion",
            "look along its direction, or square to that",
        )),
        Motion::Revolve(_) => Err(inexact(
            "this silhouette of a revolved solid",
            "look along its axis, or for a whole turn square to that",
        )),
    }
}

/// The outline of a full turn seen from the side: the profile's skyline, and its mirror image.
fn side_view(solid: &Solid) -> Vec<Curve> {
    let tolerance = solid.tolerance;
    // Each of two ends that meet may be off by the tolerance.
    let gap = 2.0 * tolerance;
    let skyline = skyline(&roofs(solid), tolerance);
    let mut upper = skyline.clone();
    let mut ends = Vec::new();
    // Each run is one body as it is seen. Upright lines close its steps and its two ends.
    for run in skyline.chunk_by(|a, b| b.start.x - a.end.x <= gap) {
        for pair in run.windows(2) {
            if pair[0].end.gap(pair[1].start) > gap {
                upper.push(Curve::line(pair[0].end, pair[1].start));
            }
        }
        for end in [run[0].start, run[run.len() - 1].end] {
            if end.y > tolerance {
                ends.push(Curve::line(Xy::new(end.x, -end.y), end));
            }
        }
    }
    let mirror = Affine::reflection(Xy::default(), Xy::new(1.0, 0.0));
    let lower: Vec<Curve> = upper
        .iter()
        .filter_map(|curve| curve.transformed(&mirror))
        .collect();
    [upper, lower, ends].concat()
}

/// The stretches of the profile's outlines that face away from the axis, each running towards +x.
fn roofs(solid: &Solid) -> Vec<Curve> {
    let outlines = solid.faces.iter().flat_map(|face| &face[0]);
    let split =
        |curve: &Curve| curve.parted(curve.turning_points(Xy::new(1.0, 0.0)), solid.tolerance);
    // An outline runs counter-clockwise, so the stretches that face up run towards -x.
    let pieces = outlines.flat_map(split).map(|piece| piece.reversed());
    pieces
        .filter(|roof| roof.end.x - roof.start.x > solid.tolerance)
        .collect()
}

/// The upper envelope of `roofs`, in the order of x.
///
/// Roofs do not cross, so the highest can change only where one ends. It is found halfway between
/// each two such ends.
fn skyline(roofs: &[Curve], tolerance: f64) -> Vec<Curve> {
    let mut stops: Vec<f64> = roofs
        .iter()
        .flat_map(|roof| [roof.start.x, roof.end.x])
        .collect();
    stops.sort_by(f64::total_cmp);
    stops.dedup_by(|a, b| *a - *b <= tolerance);
    let parameter_at = |roof: &Curve, x: f64| {
        if x <= roof.start.x + tolerance {
            roof.from
        } else if x >= roof.end.x - tolerance {
            roof.to
        } else {
            let crossings = roof.zeros(&|t| roof.point(t).x - x);
            crossings.first().copied().unwrap_or(roof.from)
        }
    };
    // Each highest roof, with the range of x over which it is so.
    let mut tops: Vec<(usize, [f64; 2])> = Vec::new();
    for pair in stops.windows(2) {
        let middle = (pair[0] + pair[1]) / 2.0;
        let height = |roof: &Curve| roof.point(parameter_at(roof, middle)).y;
        let spanning =
            (0..roofs.len()).filter(|&i| roofs[i].start.x < middle && middle < roofs[i].end.x);
        let Some(top) = least(spanning, |&i| -height(&roofs[i])) else {
            continue;
        };
        match tops.last_mut() {
            Some((last, range)) if top == *last => range[1] = pair[1],
            _ => tops.push((top, [pair[0], pair[1]])),
        }
    }
    let stretch = |(top, range): (usize, [f64; 2])| {
        let roof = &roofs[top];
        let [from, to] = range.map(|x| parameter_at(roof, x));
        Curve::on(roof.basis.clone(), from, to)
    };
    tops.into_iter().map(stretch).collect()
}
