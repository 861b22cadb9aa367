//! Where a plane meets an elementary surface.
//!
//! Each case has a closed form. The surface is described as the plane sees it: the height of its
//! origin, and how its axis leans. A torus gives conics only in the two cuts that are handled; its
//! other sections are quartic curves.

use super::{Computed, PARALLEL, broken, inexact};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::space::Frame;
use sketch_geometry::surface::Surface;
use sketch_geometry::{Basis, Conic, ConicKind, Curve, Xy};

/// An apex within this share of its distance from the origin is in the plane, but for the rounding
/// of finding it.
const APEX_ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Unbounded curves are drawn as far as `reach` each way.
pub(super) fn intersect(surface: &Surface, plane: &Frame, reach: f64) -> Computed {
    let (Surface::Plane(own)
    | Surface::Cylinder { frame: own, .. }
    | Surface::Cone { frame: own, .. }
    | Surface::Sphere { frame: own, .. }
    | Surface::Torus { frame: own, .. }) = surface
    else {
        return Err(swept());
    };
    if reach <= 0.0 {
        return Err(Diagnostic::new(
            Code::Rule,
            "`reach` must be positive (ISO 10303-41, positive_length_measure)",
        ));
    }
    // The surface's origin is `height` above `foot`; its axis rises by `rise` for each `lean` that
    // it goes `along`.
    let foot = plane.flat(own.origin - plane.origin);
    let height = plane.height(own.origin);
    let slope = plane.flat(own.normal);
    let rise = own.normal.dot(&plane.normal);
    let lean = slope.norm();
    let along = if lean > PARALLEL {
        slope.unit()
    } else {
        Xy::new(1.0, 0.0)
    };
    let line = |through: Xy, heading: Xy| {
        Curve::line(through - heading * reach, through + heading * reach)
    };
    // The half chords of a circle at the plane's distance from its centre: none, one or two.
    let chords = |radius: f64| match (radius - height.abs()) / radius {
        share if share < -PARALLEL => vec![],
        share if share <= PARALLEL => vec![0.0],
        _ => {
            let half = ((radius - height) * (radius + height)).sqrt();
            vec![half, -half]
        }
    };
    let round = |radius: f64| {
        if radius > 0.0 {
            Curve::circle(foot, radius)
        } else {
            Curve::lone_point(foot)
        }
    };
    Ok(match *surface {
        Surface::Plane(_) if lean <= PARALLEL => {
            return Err(broken(
                "the planes are parallel",
                "intersection_curve",
                "IP2",
            ));
        }
        Surface::Plane(_) => vec![line(foot + along * (height * rise / lean), along.left())],
        Surface::Sphere { radius, .. } => chords(radius).into_iter().take(1).map(round).collect(),
        Surface::Cylinder { radius, .. } if lean <= PARALLEL => vec![round(radius)],
        Surface::Cylinder { radius, .. } if rise.abs() <= PARALLEL => chords(radius)
            .into_iter()
            .map(|half| line(foot + along.left() * half, along))
            .collect(),
        Surface::Cylinder { radius, .. } => {
            let centre = foot - slope * (height / rise);
            let major = along * (radius / rise.abs());
            vec![Curve::ellipse(centre, major, along.left() * radius)]
        }
        Surface::Torus { major, minor, .. } if lean <= PARALLEL => chords(minor)
            .into_iter()
            .map(|half| round((major + half).abs()))
            .collect(),
        Surface::Torus { major, minor, .. }
            if rise.abs() <= PARALLEL && height.abs() <= PARALLEL * major =>
        {
            [1.0, -1.0]
                .map(|side| Curve::circle(foot + along.left() * (side * major), minor))
                .into()
        }
        Surface::Cone {
            radius, half_angle, ..
        } => {
            let apex = own.origin - own.normal * (radius / libm::tan(half_angle));
            let height = plane.height(apex);
            let is_clear = height.abs() > APEX_ROUNDING * apex.norm();
            let height = if is_clear { height } else { 0.0 };
            cone(
                plane.flat(apex - plane.origin),
                height,
                along,
                lean,
                rise,
                half_angle,
                reach,
            )
        }
        Surface::Torus { .. } => {
            return Err(inexact(
                "this section of a torus",
                "the plane must hold its axis, or be square to it",
            ));
        }
        Surface::Extrusion { .. } | Surface::Revolution { .. } | Surface::Spline { .. } => {
            return Err(swept());
        }
    })
}

fn swept() -> Diagnostic {
    inexact(
        "the intersection with a swept surface",
        "use a plane, a cylinder, a cone, a sphere or a torus",
    )
}

/// The section of the half of a cone that its axis points into. Its apex is `height` above `foot`.
fn cone(
    foot: Xy,
    height: f64,
    along: Xy,
    lean: f64,
    rise: f64,
    half_angle: f64,
    reach: f64,
) -> Vec<Curve> {
    // With x `along` and y across, from `foot`: (x lean - height rise)² = cos² (x² + y² + height²).
    // That is `square` x² + 2 `linear` x + `rest` + cos² y² = 0, and the sign of `square` gives the
    // kind of conic.
    let cos2 = libm::cos(half_angle).powi(2);
    let square = cos2 - lean * lean;
    let linear = lean * height * rise;
    let rest = height * height * (cos2 - rise * rise);
    let is_ahead = |x: f64| x * lean - height * rise > 0.0;
    let arc = |kind, x: f64, u: f64, v: f64, end: f64| {
        Curve::on(
            Basis::Conic(Conic {
                kind,
                origin: foot + along * x,
                u: along * u,
                v: along.left() * v,
            }),
            -end,
            end,
        )
    };
    // Through the apex: a point, or one or two of the cone's straight lines.
    if height == 0.0 {
        let spread = (-square / cos2).max(0.0).sqrt();
        let ray = |side: f64| {
            Curve::line(
                foot,
                foot + (along + along.left() * (side * spread)).unit() * reach,
            )
        };
        return match square {
            _ if square > PARALLEL => vec![Curve::lone_point(foot)],
            _ if square > -PARALLEL => vec![ray(0.0)],
            _ => vec![ray(1.0), ray(-1.0)],
        };
    }
    if square.abs() <= PARALLEL {
        let vertex = -rest / (2.0 * linear);
        let opening = -cos2 / (2.0 * linear);
        let parabola = || arc(ConicKind::Parabola, vertex, opening, 1.0, reach);
        return Vec::from_iter(is_ahead(vertex).then(parabola));
    }
    // With the square completed: `square` (x - centre)² + cos² y² = level.
    let centre = -linear / square;
    let level = linear * linear / square - rest;
    let a = (level / square).abs().sqrt();
    let b = (level / cos2).abs().sqrt();
    let is_ellipse = square > 0.0;
    if !is_ellipse {
        vec![arc(
            ConicKind::Hyperbola,
            centre,
            a,
            b,
            libm::asinh(reach / b),
        )]
    } else if !is_ahead(centre) {
        vec![]
    } else if lean <= PARALLEL {
        vec![Curve::circle(foot, b)]
    } else {
        vec![Curve::ellipse(
            foot + along * centre,
            along * a,
            along.left() * b,
        )]
    }
}
