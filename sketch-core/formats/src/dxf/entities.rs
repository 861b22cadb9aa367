//! The curves of each kind of DXF entity, in the coordinates of its block.

use super::codes::{self, NORMAL, POINT};
use super::object_frame;
use super::tags::Object;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::space::{Frame, SpaceCurve, Xyz, common_plane, unit};
use sketch_geometry::{Basis, ConicKind, Curve, Spline, Xy};
use std::f64::consts::TAU;

type Curves = Result<Vec<SpaceCurve>, Diagnostic>;

/// Writers round a whole turn, up as well as down, to as few as five decimals.
const TURN_ROUNDING: f64 = 1e-5;
/// An arc of no more radians than this is only the rounding of two equal ends.
const LEAST_SWEEP: f64 = 1e-9;
/// How far fit points may be from one plane, which allows for rounded coordinates.
const FLATNESS: f64 = 1e-7;
/// Far above any real degree. It keeps a damaged one from asking for a vast list of knots.
const MAX_DEGREE: f64 = 1e3;

/// The entity's own plane, at `elevation` along its normal.
pub(super) fn plane(entity: Object, elevation: f64) -> Result<Frame, Diagnostic> {
    let frame = object_frame(entity.point(NORMAL)?);
    Ok(Frame {
        origin: frame.normal * elevation,
        ..frame
    })
}

/// The rising range from `from` to `to`. Ends a whole turn apart give that turn, and equal ends
/// nothing.
pub(super) fn sweep(from: f64, to: f64) -> Option<f64> {
    let sweep = (to - from).rem_euclid(TAU);
    let from_whole_turns = sweep.min(TAU - sweep);
    let are_apart = (to - from).abs() > 1.0;
    if are_apart && from_whole_turns < TURN_ROUNDING {
        return Some(TAU);
    }
    (from_whole_turns > LEAST_SWEEP).then_some(sweep)
}

/// `None` for an entity that is no curve. `vertices` are those that follow a POLYLINE.
pub(super) fn curves(
    entity: Object,
    vertices: &[Object],
) -> Result<Option<Vec<SpaceCurve>>, Diagnostic> {
    let curves = match entity.kind().to_ascii_uppercase().as_str() {
        "POINT" => vec![SpaceCurve::Point(entity.point(POINT)?.into())],
        "LINE" => {
            let start = entity.point(POINT)?;
            let end = entity.point(codes::line::END)?;
            vec![SpaceCurve::Line(start.into(), end.into())]
        }
        "CIRCLE" | "ARC" => Vec::from_iter(arc(entity)?),
        "ELLIPSE" => vec![ellipse(entity)?],
        "LWPOLYLINE" => lightweight_polyline(entity)?,
        "POLYLINE" if !entity.has_flag(codes::polyline::IS_MESH)? => polyline(entity, vertices)?,
        "SPLINE" => spline(entity)?,
        _ => return Ok(None),
    };
    checked(entity, curves).map(Some)
}

/// `curves` but for lines of no length, if they are all sound.
pub(super) fn checked(entity: Object, mut curves: Vec<SpaceCurve>) -> Curves {
    curves.retain(|curve| !matches!(curve, SpaceCurve::Line(p, q) if p == q));
    curves
        .iter()
        .try_for_each(SpaceCurve::validate)
        .map_err(|problem| entity.fault(Code::Geometry, problem))?;
    Ok(curves)
}

/// `None` if it has no radius or no sweep.
fn arc(entity: Object) -> Result<Option<SpaceCurve>, Diagnostic> {
    use codes::arc::{END_ANGLE, RADIUS, START_ANGLE};
    let centre = entity.point(POINT)?;
    let radius = entity.number(RADIUS, 0.0)?.abs();
    let from = entity.number(START_ANGLE, 0.0)?.to_radians();
    let to = entity.number(END_ANGLE, 360.0)?.to_radians();
    let plane = plane(entity, centre.z)?;
    let circle = Basis::Circle {
        centre: Xy::new(centre.x, centre.y),
        radius,
        axis: Xy::new(1.0, 0.0),
        turn: 1.0,
    };
    let sweep = sweep(from, to).filter(|_| radius > 0.0);
    Ok(sweep.map(|sweep| SpaceCurve::lifted(&Curve::on(circle, from, from + sweep), &plane)))
}

/// Unlike an arc's, its points are in the coordinates of the block, not of its own plane.
fn ellipse(entity: Object) -> Result<SpaceCurve, Diagnostic> {
    use codes::ellipse::{END, MAJOR_AXIS, RATIO, START};
    let major = entity.point(MAJOR_AXIS)?;
    let from = entity.number(START, 0.0)?;
    let centre = entity.point(POINT)?;
    let normal = object_frame(entity.point(NORMAL)?).normal;
    let across = unit(normal.cross(&major)).unwrap_or_default();
    let minor = across * major.norm() * entity.number(RATIO, 1.0)?;
    let sweep = sweep(from, entity.number(END, TAU)?).unwrap_or(TAU);
    Ok(SpaceCurve::Conic {
        kind: ConicKind::Ellipse,
        origin: centre.into(),
        u: major.into(),
        v: minor.into(),
        from,
        to: from + sweep,
    })
}

/// A polyline that holds its own vertices.
fn lightweight_polyline(entity: Object) -> Curves {
    use codes::polyline::{BULGE, ELEVATION, IS_CLOSED};
    let vertices = entity.points(POINT, Some(BULGE))?;
    let closed = entity.has_flag(IS_CLOSED)?;
    let plane = plane(entity, entity.number(ELEVATION, 0.0)?)?;
    Ok(segments(vertices, closed, Some(plane)))
}

/// A polyline whose vertices are entities of their own.
fn polyline(entity: Object, vertices: &[Object]) -> Curves {
    use codes::polyline::{BULGE, IS_3D, IS_CLOSED, IS_CONTROL_POINT};
    let mut points = Vec::new();
    for vertex in vertices {
        // The frame of a fitted polyline is not part of it.
        let is_drawn = !vertex.has_flag(IS_CONTROL_POINT)?;
        let point = vertex.point(POINT)?;
        let bulge = vertex.number(BULGE, 0.0)?;
        if is_drawn {
            points.push((point, bulge));
        }
    }
    let closed = entity.has_flag(IS_CLOSED)?;
    let is_planar = !entity.has_flag(IS_3D)?;
    let plane = plane(entity, entity.point(POINT)?.z)?;
    Ok(segments(points, closed, is_planar.then_some(plane)))
}

/// Each vertex has the bulge of the segment after it: the tangent of a quarter of its sweep.
pub(super) fn segments(
    mut vertices: Vec<(Xyz, f64)>,
    closed: bool,
    plane: Option<Frame>,
) -> Vec<SpaceCurve> {
    vertices.extend(vertices.first().copied().filter(|_| closed));
    let segment = |pair: &[(Xyz, f64)]| {
        let (start, bulge) = pair[0];
        let (end, _) = pair[1];
        let Some(plane) = plane else {
            return SpaceCurve::Line(start.into(), end.into());
        };
        let p = Xy::new(start.x, start.y);
        let q = Xy::new(end.x, end.y);
        let curve = Curve::bulged(p, q, bulge);
        match curve.along() {
            Some(_) => SpaceCurve::Line(plane.point(p).into(), plane.point(q).into()),
            None => SpaceCurve::lifted(&curve, &plane),
        }
    };
    vertices.windows(2).map(segment).collect()
}

fn spline(entity: Object) -> Curves {
    use codes::spline::{DEGREE, IS_CLOSED, IS_PERIODIC, WEIGHT};
    let form = SplineForm {
        degree: entity.number(DEGREE, 3.0)?,
        weights: entity.numbers(WEIGHT)?,
        is_closed: entity.has_flag(IS_CLOSED)?,
        is_periodic: entity.has_flag(IS_PERIODIC)?,
    };
    spline_of(entity, form)
}

/// What a SPLINE and the edge of a hatch say of a spline in different ways.
pub(super) struct SplineForm {
    pub degree: f64,
    pub weights: Vec<f64>,
    pub is_closed: bool,
    pub is_periodic: bool,
}

/// The knots of a periodic spline, from those of one period.
fn unrolled(period: &[f64], degree: usize) -> Vec<f64> {
    let spans = period.len() as i64 - 1;
    let length = period[period.len() - 1] - period[0];
    let knot = |index: i64| {
        period[index.rem_euclid(spans) as usize] + length * index.div_euclid(spans) as f64
    };
    (-(degree as i64)..=spans + degree as i64)
        .map(knot)
        .collect()
}

pub(super) fn spline_of(entity: Object, form: SplineForm) -> Curves {
    use codes::spline::{CONTROL_POINT, FIT_POINT, KNOT};
    let read = |code| -> Result<Vec<Xyz>, Diagnostic> {
        let points = entity.points(code, None)?;
        Ok(points.into_iter().map(|(point, _)| point).collect())
    };
    let mut points = read(CONTROL_POINT)?;
    let mut fit = read(FIT_POINT)?;
    if points.is_empty() {
        fit.dedup();
        return through(entity, fit, form.is_closed);
    }
    let degree = form.degree.clamp(0.0, MAX_DEGREE) as usize;
    let (count, mut weights) = (points.len(), form.weights);
    let mut knots = entity.numbers(KNOT)?;
    let is_open_frame = points.first() != points.last();
    if knots.is_empty() && form.is_periodic && is_open_frame {
        knots = (0..=count).map(|knot| knot as f64).collect();
    }
    if knots.is_empty() {
        // Uniform knots, clamped at both ends.
        let knot = |i: usize| i.min(count).saturating_sub(degree) as f64;
        knots = (0..count + degree + 1).map(knot).collect();
    } else if knots.len() == count + 1 && (form.is_closed || form.is_periodic) {
        // Each point is given once, with the knots of one period.
        knots = unrolled(&knots, degree);
        points = points
            .iter()
            .copied()
            .cycle()
            .take(count + degree)
            .collect();
        if weights.len() == count {
            weights = weights
                .iter()
                .copied()
                .cycle()
                .take(count + degree)
                .collect();
        }
    } else if knots.len() + 1 == count + degree {
        // The first and the last knot shape nothing, and some writers leave them out.
        knots = [&knots[..1], &knots, &knots[knots.len() - 1..]].concat();
    }
    let is_rational = weights.iter().any(|&weight| weight != 1.0);
    let curve = SpaceCurve::Spline {
        degree,
        knots,
        points: points.into_iter().map(Into::into).collect(),
        weights: is_rational.then_some(weights),
    };
    curve
        .validate()
        .map_err(|problem| entity.fault(Code::Geometry, problem))?;
    let (from, to) = curve.range();
    Ok(vec![curve.between(from, to)])
}

/// A spline given only by the points that it passes through, and perhaps its directions at the
/// ends.
fn through(entity: Object, mut fit: Vec<Xyz>, is_closed: bool) -> Curves {
    use codes::spline::{END_TANGENT, FIT_POINT, START_TANGENT};
    let closed = is_closed && fit.len() > 2;
    // Some writers end a closed spline by repeating its first point.
    fit.pop_if(|last| closed && entity.point(FIT_POINT).is_ok_and(|first| first == *last));
    let dots: Vec<SpaceCurve> = fit
        .iter()
        .map(|&point| SpaceCurve::Point(point.into()))
        .collect();
    let Some(plane) = common_plane(dots.iter(), FLATNESS).filter(|_| fit.len() > 1) else {
        let message = "it has no control points, and its fit points span no single plane";
        return Err(entity.fault(Code::Skipped, message));
    };
    let points: Vec<Xy> = fit
        .iter()
        .map(|point| plane.flat(point - plane.origin))
        .collect();
    let tangents = [entity.point(START_TANGENT)?, entity.point(END_TANGENT)?];
    let headings = tangents.map(|tangent| unit(tangent).map(|tangent| plane.flat(tangent)));
    let spline = match headings {
        headings @ [Some(_), Some(_)] if !closed => Spline::with_headings(&points, headings),
        _ => Spline::through(&points, closed && points.len() > 2),
    };
    Ok(vec![SpaceCurve::lifted(&Curve::spline(spline), &plane)])
}
