//! Where a plane meets an elementary surface.

use super::{Computed, PARALLEL, broken, inexact};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::space::Frame;
use sketch_geometry::surface::Surface;
use sketch_geometry::{Basis, Conic, ConicKind, Curve, Xy};

pub(super) fn intersect(surface: &Surface, plane: &Frame, reach: f64) -> Computed {
    let (Surface::Plane(own)
    | Surface::Cylinder { frame: own, .. }
    | Surface::Cone { frame: own, .. }
    | Surface::Sphere { frame: own, .. }
    | Surface::Torus { frame: own, .. }) = surface
    else {
        return Err(inexact(
            "the intersection with a swept surface",
            "use a plane, a cylinder, a cone, a sphere or a torus",
        ));
    };
    if reach <= 0.0 {
        return Err(Diagnostic::new(Code::Rule, "`reach` must be positive (ISO 10303-41, positive_length_measure)"));
    }
    // The surface's origin is `height` above `foot`; its axis rises by `rise` for each `lean` that it goes `along`.
    let (foot, height) = (plane.flat(own.origin - plane.origin), plane.height(own.origin));
    let (slope, rise) = (plane.flat(own.normal), own.normal.dot(&plane.normal));
    let (lean, along) = (slope.norm(), if slope.norm() > PARALLEL { slope.unit() } else { Xy::new(1.0, 0.0) });
    let line = |through: Xy, heading: Xy| Curve::line(through - heading * reach, through + heading * reach);
    // The half chords of a circle at the plane's distance from its centre: none, one or two.
    let chords = |radius: f64| match (radius - height.abs()) / radius {
        share if share < -PARALLEL => vec![],
        share if share <= PARALLEL => vec![0.0],
        _ => [1.0, -1.0].map(|side| side * ((radius - height) * (radius + height)).sqrt()).into(),
    };
    let round = |radius: f64| if radius > 0.0 { Curve::circle(foot, radius) } else { Curve::lone_point(foot) };
    Ok(match *surface {
        Surface::Plane(_) if lean <= PARALLEL => {
            return Err(broken("the planes are parallel", "intersection_curve", "IP2"));
        }
        Surface::Plane(_) => vec![line(foot + along * (height * rise / lean), along.left())],
        Surface::Sphere { radius, .. } => chords(radius).into_iter().take(1).map(round).collect(),
        Surface::Cylinder { radius, .. } if lean <= PARALLEL => vec![round(radius)],
        Surface::Cylinder { radius, .. } if rise.abs() <= PARALLEL => {
            chords(radius).into_iter().map(|half| line(foot + along.left() * half, along)).collect()
        }
        Surface::Cylinder { radius, .. } => {
            vec![Curve::ellipse(foot - slope * (height / rise), along * (radius / rise.abs()), along.left() * radius)]
        }
        Surface::Torus { major, minor, .. } if lean <= PARALLEL => {
            chords(minor).into_iter().map(|half| round((major + half).abs())).collect()
        }
        Surface::Torus { major, minor, .. } if rise.abs() <= PARALLEL && height.abs() <= PARALLEL * major => {
            [1.0, -1.0].map(|side| Curve::circle(foot + along.left() * (side * major), minor)).into()
        }
        Surface::Cone { radius, half_angle, .. } => {
            let apex = own.origin - own.normal * (radius / libm::tan(half_angle));
            let height = Some(plane.height(apex))
                .filter(|height| height.abs() > 4.0 * f64::EPSILON * apex.norm())
                .unwrap_or(0.0);
            cone(plane.flat(apex - plane.origin), height, along, lean, rise, half_angle, reach)
        }
        _ => return Err(inexact("this section of a torus", "the plane must hold its axis, or be square to it")),
    })
}

/// The section of the half of a cone that its axis points into.
fn cone(foot: Xy, height: f64, along: Xy, lean: f64, rise: f64, half_angle: f64, reach: f64) -> Vec<Curve> {
    // With x `along` and y across, from `foot`: (x lean - height rise)² = cos² (x² + y² + height²).
    let cos2 = libm::cos(half_angle).powi(2);
    let (square, linear, rest) = (cos2 - lean * lean, lean * height * rise, height * height * (cos2 - rise * rise));
    let is_ahead = |x: f64| x * lean - height * rise > 0.0;
    let arc = |kind, x: f64, u: f64, v: f64, end: f64| {
        Curve::on(Basis::Conic(Conic { kind, origin: foot + along * x, u: along * u, v: along.left() * v }), -end, end)
    };
    if height == 0.0 {
        let spread = (-square / cos2).max(0.0).sqrt();
        let ray = |side: f64| Curve::line(foot, foot + (along + along.left() * (side * spread)).unit() * reach);
        return match square {
            _ if square > PARALLEL => vec![Curve::lone_point(foot)],
            _ if square > -PARALLEL => vec![ray(0.0)],
            _ => vec![ray(1.0), ray(-1.0)],
        };
    }
    if square.abs() <= PARALLEL {
        let vertex = -rest / (2.0 * linear);
        return is_ahead(vertex)
            .then(|| arc(ConicKind::Parabola, vertex, -cos2 / (2.0 * linear), 1.0, reach))
            .into_iter()
            .collect();
    }
    let (centre, level) = (-linear / square, linear * linear / square - rest);
    let (a, b) = ((level / square).abs().sqrt(), (level / cos2).abs().sqrt());
    match square > 0.0 {
        true if !is_ahead(centre) => vec![],
        true if lean <= PARALLEL => vec![Curve::circle(foot, b)],
        true => vec![Curve::ellipse(foot + along * centre, along * a, along.left() * b)],
        false => vec![arc(ConicKind::Hyperbola, centre, a, b, libm::asinh(reach / b))],
    }
}
