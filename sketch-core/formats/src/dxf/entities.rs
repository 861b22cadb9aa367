//! The curves of each kind of DXF entity, in the coordinates of its block.

use super::object_frame;
use super::tags::Object;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::space::{Frame, SpaceCurve, Xyz, common_plane, unit};
use sketch_geometry::{Basis, ConicKind, Curve, Spline, Xy};
use std::f64::consts::TAU;

type Curves = Result<Vec<SpaceCurve>, Diagnostic>;

/// The entity's own plane, at `elevation` along its normal.
pub(super) fn plane(entity: Object, elevation: f64) -> Result<Frame, Diagnostic> {
    let frame = object_frame(entity.point(210)?);
    Ok(Frame { origin: frame.normal * elevation, ..frame })
}

/// The rising range from `from` to `to`. Ends a whole turn apart give that turn, and equal ends nothing.
fn sweep(from: f64, to: f64) -> Option<f64> {
    let sweep = (to - from).rem_euclid(TAU);
    // Writers round a whole turn, up as well as down, to as few as five decimals.
    let is_whole = (to - from).abs() > 1.0 && sweep.min(TAU - sweep) < 1e-5;
    if is_whole { Some(TAU) } else { (sweep.min(TAU - sweep) > 1e-9).then_some(sweep) }
}

/// `None` for an entity that is no curve. `vertices` are those that follow a POLYLINE.
pub(super) fn curves(entity: Object, vertices: &[Object]) -> Result<Option<Vec<SpaceCurve>>, Diagnostic> {
    let mut curves = match entity.kind().to_ascii_uppercase().as_str() {
        "POINT" => vec![SpaceCurve::Point(entity.point(10)?.into())],
        "LINE" => vec![SpaceCurve::Line(entity.point(10)?.into(), entity.point(11)?.into())],
        "CIRCLE" | "ARC" => {
            let (centre, radius) = (entity.point(10)?, entity.number(40, 0.0)?.abs());
            let [from, to] = [entity.number(50, 0.0)?, entity.number(51, 360.0)?].map(f64::to_radians);
            let basis =
                Basis::Circle { centre: Xy::new(centre.x, centre.y), radius, axis: Xy::new(1.0, 0.0), turn: 1.0 };
            let plane = plane(entity, centre.z)?;
            Vec::from_iter(
                sweep(from, to)
                    .filter(|_| radius > 0.0)
                    .map(|sweep| SpaceCurve::lifted(&Curve::on(basis, from, from + sweep), &plane)),
            )
        }
        "ELLIPSE" => {
            let (major, from, origin) = (entity.point(11)?, entity.number(41, 0.0)?, entity.point(10)?.into());
            let minor = unit(object_frame(entity.point(210)?).normal.cross(&major)).unwrap_or_default()
                * major.norm()
                * entity.number(40, 1.0)?;
            let to = from + sweep(from, entity.number(42, TAU)?).unwrap_or(TAU);
            vec![SpaceCurve::Conic { kind: ConicKind::Ellipse, origin, u: major.into(), v: minor.into(), from, to }]
        }
        "LWPOLYLINE" => {
            polyline(entity.points(10, 42)?, entity.has_flag(1)?, Some(plane(entity, entity.number(38, 0.0)?)?))
        }
        // The two flags are those of meshes.
        "POLYLINE" if !entity.has_flag(16 | 64)? => {
            let mut points = Vec::new();
            for vertex in vertices {
                // The frame of a fitted polyline is not part of it.
                points.extend((!vertex.has_flag(16)?).then_some((vertex.point(10)?, vertex.number(42, 0.0)?)));
            }
            polyline(points, entity.has_flag(1)?, (!entity.has_flag(8)?).then_some(plane(entity, entity.point(10)?.z)?))
        }
        "SPLINE" => spline(entity)?,
        _ => return Ok(None),
    };
    curves.retain(|curve| !matches!(curve, SpaceCurve::Line(p, q) if p == q));
    curves.iter().try_for_each(SpaceCurve::validate).map_err(|problem| entity.fault(Code::Geometry, problem))?;
    Ok(Some(curves))
}

/// Each vertex has the bulge of the segment after it: the tangent of a quarter of its sweep.
fn polyline(mut vertices: Vec<(Xyz, f64)>, closed: bool, plane: Option<Frame>) -> Vec<SpaceCurve> {
    vertices.extend(vertices.first().copied().filter(|_| closed));
    let segment = |pair: &[(Xyz, f64)]| {
        let ([p, q], bulge) = ([pair[0].0, pair[1].0], pair[0].1);
        let Some(plane) = plane else { return SpaceCurve::Line(p.into(), q.into()) };
        let (p, q) = (Xy::new(p.x, p.y), Xy::new(q.x, q.y));
        // Flatter than this, an arc strays from its chord by less than its own rounding.
        if bulge.abs() < 1e-7 || p == q {
            return SpaceCurve::Line(plane.point(p).into(), plane.point(q).into());
        }
        let centre = p.midway(q) + (q - p).left() * ((1.0 / bulge - bulge) / 4.0);
        SpaceCurve::lifted(&Curve::arc(centre, p.gap(centre), p, q, bulge.signum()), &plane)
    };
    vertices.windows(2).map(segment).collect()
}

fn spline(entity: Object) -> Curves {
    let [points, fit] = [10, 11]
        .map(|code| Ok::<Vec<Xyz>, Diagnostic>(entity.points(code, -1)?.into_iter().map(|(point, _)| point).collect()));
    let (points, mut fit) = (points?, fit?);
    if points.is_empty() {
        fit.dedup();
        return through(entity, fit);
    }
    let (degree, mut knots) = (entity.number(71, 3.0)?.clamp(0.0, 1e3) as usize, entity.numbers(40)?);
    if knots.is_empty() {
        knots = (0..points.len() + degree + 1).map(|i| i.min(points.len()).saturating_sub(degree) as f64).collect();
    }
    let weights = Some(entity.numbers(41)?).filter(|weights| weights.iter().any(|&weight| weight != 1.0));
    let curve = SpaceCurve::Spline { degree, knots, points: points.into_iter().map(Into::into).collect(), weights };
    curve.validate().map_err(|problem| entity.fault(Code::Geometry, problem))?;
    Ok(vec![curve.between(curve.range().0, curve.range().1)])
}

/// A spline given only by the points that it passes through, and perhaps its directions at the ends.
fn through(entity: Object, mut fit: Vec<Xyz>) -> Curves {
    let closed = entity.has_flag(1)? && fit.len() > 2;
    fit.pop_if(|last| closed && entity.point(11).is_ok_and(|first| first == *last));
    let dots: Vec<SpaceCurve> = fit.iter().map(|&point| SpaceCurve::Point(point.into())).collect();
    let plane = common_plane(dots.iter(), 1e-7).filter(|_| fit.len() > 1);
    let plane = plane.ok_or_else(|| {
        entity.fault(Code::Skipped, "it has no control points, and its fit points span no single plane")
    })?;
    let points: Vec<Xy> = fit.iter().map(|point| plane.flat(point - plane.origin)).collect();
    let headings =
        [entity.point(12)?, entity.point(13)?].map(|tangent| unit(tangent).map(|tangent| plane.flat(tangent)));
    let spline = match headings {
        [Some(start), Some(end)] if !closed => Spline::with_headings(&points, [start, end]),
        _ => Spline::through(&points, closed && points.len() > 2),
    };
    Ok(vec![SpaceCurve::lifted(&Curve::spline(spline), &plane)])
}
