//! The loops that bound a hatch. Each is a polyline, or a list of edges.

use super::codes::hatch::{
    DEGREE, EDGE, IS_FORWARD, IS_PERIODIC, IS_POLYLINE, IS_TEXT_BOX, LOOP, STYLE, WEIGHT,
};
use super::codes::{self, POINT};
use super::entities::{self, SplineForm};
use super::tags::Object;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::space::{Frame, SpaceCurve, Xyz};
use sketch_geometry::{Basis, Conic, ConicKind, Curve, Xy};
use std::f64::consts::{PI, TAU};

type Read<T> = Result<T, Diagnostic>;

/// The curves of each loop, in the coordinates of the hatch's block.
pub(super) fn loops(hatch: Object) -> Read<Vec<Vec<SpaceCurve>>> {
    let place = entities::plane(hatch, hatch.point(POINT)?.z)?.to_map();
    let boundary = hatch
        .0
        .split(|tag| tag.code == STYLE)
        .next()
        .unwrap_or(hatch.0);
    let mut loops = Vec::new();
    for path in Object(boundary).parts(LOOP) {
        let flags = path.0[0].number()? as u32;
        let curves = if flags & IS_TEXT_BOX != 0 {
            continue;
        } else if flags & IS_POLYLINE != 0 {
            let vertices = path.points(POINT, Some(codes::polyline::BULGE))?;
            entities::segments(vertices, true, Some(Frame::default()))
        } else {
            let edges: Read<Vec<_>> = path.parts(EDGE).map(|own| edge(hatch, own)).collect();
            edges?.concat()
        };
        loops.push(entities::checked(
            hatch,
            curves.iter().map(|curve| curve.mapped(&place)).collect(),
        )?);
    }
    Ok(loops)
}

fn edge(hatch: Object, edge: Object) -> Read<Vec<SpaceCurve>> {
    use codes::ellipse::{MAJOR_AXIS, RATIO};
    let flat = |point: Xyz| Xy::new(point.x, point.y);
    let at = edge.point(POINT)?;
    Ok(match edge.0[0].number()? as i32 {
        1 => vec![SpaceCurve::Line(
            at.into(),
            edge.point(codes::line::END)?.into(),
        )],
        2 => arc(
            edge,
            Curve::circle(flat(at), edge.number(codes::arc::RADIUS, 0.0)?.abs()).basis,
            1.0,
        )?,
        3 => {
            let (u, ratio) = (flat(edge.point(MAJOR_AXIS)?), edge.number(RATIO, 1.0)?);
            let ellipse = Conic {
                kind: ConicKind::Ellipse,
                origin: flat(at),
                u,
                v: u.left() * ratio,
            };
            arc(edge, Basis::Conic(ellipse), ratio)?
        }
        4 => {
            let is_periodic = edge.number(IS_PERIODIC, 0.0)? != 0.0;
            let form = SplineForm {
                degree: edge.number(DEGREE, 3.0)?,
                weights: edge.numbers(WEIGHT)?,
                is_closed: is_periodic,
                is_periodic,
            };
            entities::spline_of(edge, form).map_err(|fault| {
                hatch.fault(fault.code, format!("its edge of kind {}", fault.message))
            })?
        }
        kind => return Err(hatch.fault(Code::Syntax, format!("{kind} is no kind of edge"))),
    })
}

/// A stretch of a circle, or of an ellipse whose axes have this `ratio`.
fn arc(edge: Object, basis: Basis, ratio: f64) -> Read<Vec<SpaceCurve>> {
    use codes::arc::{END_ANGLE, START_ANGLE};
    let angles = [
        edge.number(START_ANGLE, 0.0)?,
        edge.number(END_ANGLE, 360.0)?,
    ];
    // The file has the angle of each end from the centre, which on an ellipse is not its parameter.
    let parameter = |degrees: f64| {
        let spoke = Xy::at_angle(degrees.to_radians());
        let lead = libm::atan2(spoke.y / ratio, spoke.x) - degrees.to_radians();
        degrees.to_radians() + (lead + PI).rem_euclid(TAU) - PI
    };
    let [start, end] = angles.map(parameter);
    // The angles of an arc that runs clockwise are measured that way too.
    let [from, to] = if edge.number(IS_FORWARD, 1.0)? != 0.0 {
        [start, end]
    } else {
        [-end, -start]
    };
    let curve = entities::sweep(from, to).map(|sweep| Curve::on(basis, from, from + sweep));
    Ok(Vec::from_iter(curve.map(|curve| {
        SpaceCurve::lifted(&curve, &Frame::default())
    })))
}
