//! Verifies the constraints that exist only in space, where their elements are lines and elementary
//! surfaces.
//!
//! Each element is taken as a core (a point, a line or a plane) and a radius, so that every
//! distance is that between two cores, less the radii. An element that has no such form is passed
//! over.

use super::Findings;
use crate::entity::Entity;
use crate::shapes::Units;
use crate::shapes::{Shapes, direction, frame};
use sketch_base::diagnostic::Diagnostic;
use sketch_base::number::apart;
use sketch_geometry::space::Xyz;
use sketch_geometry::surface::Surface;

/// Directions within this many radians count as parallel.
const PARALLEL: f64 = 1e-7;
/// Where a file states no larger uncertainty, lengths may differ by this share of the elements'
/// size.
const ROUNDING: f64 = 1e-9;
/// The slack of elements of no size at the origin.
const LEAST_SLACK: f64 = 1e-12;
/// The size that a sweep's slack is taken at, since its lines and planes have none.
const SWEEP_SIZE: f64 = 1e3;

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
    let curve = entity
        .link("basis_curve")
        .filter(|_| entity.is("trimmed_curve"));
    curve.or(entity.link("basis_surface")).unwrap_or(entity)
}

fn body(entity: Entity, shapes: &mut Shapes) -> Option<Body> {
    let entity = untrimmed(entity);
    let (origin, core, radius) = match shapes.surface(entity).ok()? {
        Some(Surface::Plane(frame)) => (frame.origin, Core::Plane(frame.normal), 0.0),
        Some(Surface::Cylinder { frame, radius }) => {
            (frame.origin, Core::Line(frame.normal), radius)
        }
        Some(Surface::Sphere { frame, radius }) => (frame.origin, Core::Point, radius),
        Some(
            Surface::Cone { .. }
            | Surface::Torus { .. }
            | Surface::Extrusion { .. }
            | Surface::Revolution { .. }
            | Surface::Spline { .. },
        ) => return None,
        None if entity.is("line") => {
            let origin = shapes.point(entity.link("pnt")?).ok()?;
            let along = direction(entity.link("dir")?).ok()?;
            (origin, Core::Line(along), 0.0)
        }
        None => (shapes.point(entity).ok()?, Core::Point, 0.0),
    };
    Some(Body {
        origin,
        core,
        radius,
    })
}

/// The least distance between two bodies; zero where they cross.
fn gap(a: Body, b: Body) -> f64 {
    let between = b.origin - a.origin;
    // The distance between the cores, and whether each body can enclose the other: it can if all of
    // the other's core is that far from its own.
    let (distance, can_enclose) = match (a.core, b.core) {
        (Core::Point, Core::Point) => (between.norm(), [true, true]),
        (Core::Point, Core::Line(along)) => (between.cross(&along).norm(), [false, true]),
        (Core::Line(u), Core::Line(v)) if u.cross(&v).norm() <= PARALLEL => {
            (between.cross(&u).norm(), [true, true])
        }
        (Core::Line(u), Core::Line(v)) => (between.dot(&u.cross(&v).normalize()).abs(), [false; 2]),
        (Core::Line(along), Core::Plane(normal)) if along.dot(&normal).abs() > PARALLEL => {
            (0.0, [false; 2])
        }
        (Core::Plane(own), Core::Plane(normal)) if own.cross(&normal).norm() > PARALLEL => {
            (0.0, [false; 2])
        }
        (_, Core::Plane(normal)) => (between.dot(&normal).abs(), [false; 2]),
        (Core::Line(_), Core::Point) | (Core::Plane(_), Core::Point | Core::Line(_)) => {
            return gap(b, a);
        }
    };
    let inside = |can_enclose: bool, room: f64| if can_enclose { room - distance } else { 0.0 };
    let inside_a = inside(can_enclose[0], a.radius - b.radius);
    let inside_b = inside(can_enclose[1], b.radius - a.radius);
    let outside = distance - a.radius - b.radius;
    outside.max(inside_a).max(inside_b).max(0.0)
}

/// Whether a sweep's motion leaves a line, a circle or an elementary surface as it is. `None` for
/// other kinds.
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
    if let Some(along) = ["extruded_direction", "extrusion_axis"]
        .into_iter()
        .find_map(|name| direction(sweep.link(name)?).ok())
    {
        return Some(match core {
            Some(Core::Line(own)) => own.cross(&along).norm() <= PARALLEL,
            Some(Core::Plane(normal)) => normal.dot(&along).abs() <= PARALLEL,
            Some(Core::Point) | None => false,
        });
    }
    let axis = ["axis", "axis_position"]
        .into_iter()
        .find_map(|name| frame(sweep.link(name)?).ok())?;
    Some(placement.is_some_and(|own| {
        let off_axis = (own.origin - axis.origin).cross(&axis.normal).norm();
        let tilt = own.normal.cross(&axis.normal).norm();
        let is_centred = element.is("plane") || off_axis <= tolerance;
        let is_upright = element.is("spherical_surface") || tilt <= PARALLEL;
        is_centred && is_upright
    }))
}

/// What is wrong with one constraint: by its rules, or else by its geometry.
pub(crate) fn space_constraint(entity: Entity, units: Units) -> Vec<Diagnostic> {
    let mut findings = Findings {
        entity,
        found: Vec::new(),
    };
    super::attributes::check(&mut findings, false);
    super::constraints::check(&mut findings, Some(3.0));
    if !findings.found.is_empty() {
        return findings.found;
    }
    let mut shapes = Shapes::new(units.radians);
    if entity.kind().starts_with("swept") {
        sweeps(&mut findings, &mut shapes, units);
    } else if entity.is("surface_smoothness_geometric_constraint") {
        smoothness(&mut findings, &mut shapes);
    } else {
        distances(&mut findings, &mut shapes, units);
    }
    findings.found
}

/// How far lengths may differ among elements of this size, in the file's unit.
fn slack(units: Units, size: f64) -> f64 {
    let stated = units.uncertainty / units.mm;
    stated.max(ROUNDING * size).max(LEAST_SLACK)
}

fn sweeps(findings: &mut Findings, shapes: &mut Shapes, units: Units) {
    let entity = findings.entity;
    let elements = entity.members("constrained_elements");
    let sweeps = entity.members("reference_elements");
    for (&element, &sweep) in elements.iter().zip(sweeps.iter().cycle()) {
        let holds = is_traced(element, sweep, slack(units, SWEEP_SIZE), shapes) != Some(false);
        let message = format!("the motion of {sweep} cannot trace {element}");
        findings.demand(holds, &entity.kind(), "IP1", message);
    }
}

/// Which edges of other patches meet would take their boundaries; planes that join smoothly are one
/// plane.
fn smoothness(findings: &mut Findings, shapes: &mut Shapes) {
    let entity = findings.entity;
    let allows_crease =
        |name| entity.says(name, "discontinuous") || entity.says(name, "continuous");
    let is_smooth = !allows_crease("u_smoothness") && !allows_crease("v_smoothness");
    let normal = |patch: Entity| match body(patch.link("parent_surface")?, shapes)?.core {
        Core::Plane(normal) => Some(normal),
        Core::Point | Core::Line(_) => None,
    };
    let sets = entity.members("constrained_elements");
    let patches = sets.iter().flat_map(|set| set.members("patches"));
    let normals: Option<Vec<Xyz>> = patches.map(normal).collect();
    let are_parallel = |pair: &[Xyz]| pair[0].cross(&pair[1]).norm() <= PARALLEL;
    let are_level = normals.is_none_or(|normals| normals.windows(2).all(are_parallel));
    findings.demand(
        !is_smooth || are_level,
        &entity.kind(),
        "IP1",
        "its planar patches meet at an angle",
    );
}

/// Each pair must be at the stated distance or, if none is stated, at that of the first pair.
fn distances(findings: &mut Findings, shapes: &mut Shapes, units: Units) {
    let entity = findings.entity;
    let kind = entity.kind();
    let constrained = entity.members("constrained_elements");
    let references = entity.members("reference_elements");
    if let Err(fault) = shapes.count_pairs(entity, constrained.len(), references.len()) {
        findings.found.push(fault);
        return;
    }
    let pairs: Vec<[Entity; 2]> = match &constrained[..] {
        &[a, b] if references.is_empty() => vec![[a, b]],
        _ => constrained
            .iter()
            .flat_map(|&a| references.iter().map(move |&b| [a, b]))
            .collect(),
    };
    let mut asked = entity.get("distance_value").as_f64();
    for [a, b] in pairs {
        let (Some(first), Some(second)) = (body(a, shapes), body(b, shapes)) else {
            continue;
        };
        let distance = gap(first, second);
        let size = first.origin.norm() + second.origin.norm() + first.radius + second.radius;
        let asked = *asked.get_or_insert(distance);
        let holds = (distance - asked).abs() <= slack(units, size);
        let [is, should] = apart(distance, asked);
        let message = format!("{a} and {b} are {is} apart, not {should}");
        findings.demand(holds, &kind, "distance", message);
    }
}
