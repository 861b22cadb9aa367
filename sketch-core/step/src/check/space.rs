//! Verifies the constraints that exist only in space, where their elements are lines and elementary surfaces.

use super::Findings;
use sketch_base::diagnostic::Diagnostic;
use crate::entity::Entity;
use crate::shapes::Units;
use crate::shapes::{Shapes, direction, frame};
use sketch_geometry::space::Xyz;
use sketch_geometry::surface::Surface;
use sketch_base::number::apart;

/// Directions within this many radians count as parallel.
const PARALLEL: f64 = 1e-7;

/// The points at `radius` from a point, a line or a plane: so also a sphere or a cylinder.
#[derive(Clone, Copy)]
struct Body {
    origin: Xyz,
    core: Core,
    radius: f64,
}

#[derive(Clone, Copy)]
enum Core {
    Point,
    Line(Xyz),
    /// By its normal.
    Plane(Xyz),
}

fn untrimmed(entity: Entity) -> Entity {
    entity.link("basis_curve").filter(|_| entity.is("trimmed_curve")).or(entity.link("basis_surface")).unwrap_or(entity)
}

fn body(entity: Entity, shapes: &mut Shapes) -> Option<Body> {
    let entity = untrimmed(entity);
    let (origin, core, radius) = match shapes.surface(entity).ok()? {
        Some(Surface::Plane(frame)) => (frame.origin, Core::Plane(frame.normal), 0.0),
        Some(Surface::Cylinder { frame, radius }) => (frame.origin, Core::Line(frame.normal), radius),
        Some(Surface::Sphere { frame, radius }) => (frame.origin, Core::Point, radius),
        Some(_) => return None,
        None if entity.is("line") => {
            (shapes.point(entity.link("pnt")?).ok()?, Core::Line(direction(entity.link("dir")?).ok()?), 0.0)
        }
        None => (shapes.point(entity).ok()?, Core::Point, 0.0),
    };
    Some(Body { origin, core, radius })
}

/// The least distance between two bodies; zero where they cross.
fn gap(a: Body, b: Body) -> f64 {
    let between = b.origin - a.origin;
    // The distance between the cores, and whether all of `a`'s is that far from `b`'s, so that `a` can lie inside `b`.
    let (distance, can_enclose) = match (a.core, b.core) {
        (Core::Point, Core::Point) => (between.norm(), [true, true]),
        (Core::Point, Core::Line(along)) => (between.cross(&along).norm(), [false, true]),
        (Core::Line(u), Core::Line(v)) if u.cross(&v).norm() <= PARALLEL => (between.cross(&u).norm(), [true, true]),
        (Core::Line(u), Core::Line(v)) => (between.dot(&u.cross(&v).normalize()).abs(), [false; 2]),
        (Core::Line(along), Core::Plane(normal)) if along.dot(&normal).abs() > PARALLEL => (0.0, [false; 2]),
        (Core::Plane(own), Core::Plane(normal)) if own.cross(&normal).norm() > PARALLEL => (0.0, [false; 2]),
        (_, Core::Plane(normal)) => (between.dot(&normal).abs(), [false; 2]),
        _ => return gap(b, a),
    };
    let inside = [(can_enclose[0], a.radius - b.radius), (can_enclose[1], b.radius - a.radius)]
        .map(|(can, room)| if can { room - distance } else { 0.0 });
    (distance - a.radius - b.radius).max(inside[0]).max(inside[1]).max(0.0)
}

/// Whether a sweep's motion leaves a line, a circle or an elementary surface as it is. `None` for other kinds.
fn is_traced(element: Entity, sweep: Entity, tolerance: f64, shapes: &mut Shapes) -> Option<bool> {
    let element = untrimmed(element);
    let placement = element
        .link("position")
        .filter(|_| element.is_any(&["circle", "elementary_surface"]))
        .and_then(|position| frame(position).ok());
    let core = body(element, shapes).map(|body| body.core);
    if placement.is_none() && core.is_none() {
        return None;
    }
    if let Some(along) =
        ["extruded_direction", "extrusion_axis"].into_iter().find_map(|name| direction(sweep.link(name)?).ok())
    {
        return Some(match core {
            Some(Core::Line(own)) => own.cross(&along).norm() <= PARALLEL,
            Some(Core::Plane(normal)) => normal.dot(&along).abs() <= PARALLEL,
            _ => false,
        });
    }
    let axis = ["axis", "axis_position"].into_iter().find_map(|name| frame(sweep.link(name)?).ok())?;
    Some(placement.is_some_and(|own| {
        let is_on_axis = element.is("plane") || (own.origin - axis.origin).cross(&axis.normal).norm() <= tolerance;
        is_on_axis && (element.is("spherical_surface") || own.normal.cross(&axis.normal).norm() <= PARALLEL)
    }))
}

/// What is wrong with one constraint: by its rules, or else by its geometry.
pub(crate) fn space_constraint(entity: Entity, units: Units) -> Vec<Diagnostic> {
    let (mut findings, mut shapes, kind) =
        (Findings { entity, found: Vec::new() }, Shapes::new(units.radians), entity.kind());
    super::attributes::check(&mut findings, false);
    super::constraints::check(&mut findings, Some(3.0));
    if !findings.found.is_empty() {
        return findings.found;
    }
    let [constrained, references] = ["constrained_elements", "reference_elements"].map(|name| entity.members(name));
    let slack = |size: f64| (units.uncertainty / units.mm).max(1e-9 * size).max(1e-12);
    if kind.starts_with("swept") {
        for (&element, &sweep) in constrained.iter().zip(references.iter().cycle()) {
            let holds = is_traced(element, sweep, slack(1e3), &mut shapes) != Some(false);
            findings.demand(holds, &kind, "IP1", format!("the motion of {sweep} cannot trace {element}"));
        }
    } else if entity.is("surface_smoothness_geometric_constraint") {
        // Which edges of other patches meet would take their boundaries; planes that join smoothly are one plane.
        let is_smooth = ["u_smoothness", "v_smoothness"]
            .iter()
            .all(|name| !entity.says(name, "discontinuous") && !entity.says(name, "continuous"));
        let patches = constrained
            .iter()
            .flat_map(|set| set.members("patches"))
            .map(|patch| body(patch.link("parent_surface")?, &mut shapes));
        let planes: Option<Vec<(Xyz, Xyz)>> = patches
            .map(|body| {
                body.and_then(
                    |body| if let Core::Plane(normal) = body.core { Some((body.origin, normal)) } else { None },
                )
            })
            .collect();
        let are_level =
            planes.is_none_or(|planes| planes.windows(2).all(|pair| pair[0].1.cross(&pair[1].1).norm() <= PARALLEL));
        findings.demand(!is_smooth || are_level, &kind, "IP1", "its planar patches meet at an angle");
    } else {
        if let Err(fault) = shapes.count_pairs(entity, constrained.len(), references.len()) {
            return vec![fault];
        }
        let pairs: Vec<[Entity; 2]> = match &constrained[..] {
            &[a, b] if references.is_empty() => vec![[a, b]],
            _ => constrained.iter().flat_map(|&a| references.iter().map(move |&b| [a, b])).collect(),
        };
        let mut asked = entity.get("distance_value").as_f64();
        for [a, b] in pairs {
            let Some((first, second)) = body(a, &mut shapes).zip(body(b, &mut shapes)) else { continue };
            let (distance, size) =
                (gap(first, second), first.origin.norm() + second.origin.norm() + first.radius + second.radius);
            let asked = *asked.get_or_insert(distance);
            let [is, should] = apart(distance, asked);
            findings.demand(
                (distance - asked).abs() <= slack(size),
                &kind,
                "distance",
                format!("{a} and {b} are {is} apart, not {should}"),
            );
        }
    }
    findings.found
}
