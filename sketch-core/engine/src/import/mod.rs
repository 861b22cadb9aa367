//! Brings other sketches, and geometry from space, into a draft. All of it is exact, or refused.

mod levels;
mod shadows;
mod slices;
mod surfaces;

use crate::built::Built;
use crate::draft::Draft;
use crate::model::{Condition, External, Import, ImportKind, Point, Scalar, Selection};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::solid::Solid;
use sketch_geometry::space::{Frame, SpaceCurve, SpaceMap, Xyz};
use sketch_geometry::stack::StackFlaw;
use sketch_geometry::{Curve, Xy};
use sketch_solids::{Fault, Material};
use std::sync::Arc;

/// How far an unbounded curve of intersection is drawn, each way, in the sketch's unit.
pub(crate) const DEFAULT_REACH: f64 = 100.0;

/// Directions within this many radians count as parallel.
const PARALLEL: f64 = 1e-9;

#[derive(Clone, Copy)]
pub enum Request {
    /// Along a direction, or along the plane's normal.
    Project(Option<Xyz>),
    /// With the reach of unbounded results.
    Intersect(f64),
    Section,
    Silhouette(Option<Xyz>),
}

#[derive(Clone, Debug)]
pub enum Source {
    External(External),
    Sketch(Arc<Built>),
}

type Computed = Result<Vec<Curve>, Diagnostic>;

fn inexact(what: &str, help: &str) -> Diagnostic {
    Diagnostic::new(Code::Geometry, format!("{what} has no exact form here")).help(help)
}

fn broken(message: &str, entity: &str, rule: &str) -> Diagnostic {
    Diagnostic::new(
        Code::Rule,
        format!("{message} (ISO 10303-108, implicit_{entity}: {rule})"),
    )
}

/// Adds the curves of `other` as one rigid list.
pub fn insert(draft: &mut Draft, other: &Built, at: Point, angle: Scalar) -> Selection {
    let selection = place_curves(draft, other, other.elements(), at, angle, None);
    draft.constrain(Condition::Subsketch {
        selection: selection.clone(),
        rigid: true,
    });
    selection
}

/// Adds some `curves` of `other`, in their true size unless they are given a `scale`.
pub(crate) fn place_curves<'a>(
    draft: &mut Draft,
    other: &Built,
    curves: impl Iterator<Item = crate::built::Curve<'a>>,
    at: Point,
    angle: Scalar,
    scale: Option<Scalar>,
) -> Selection {
    let mut curves = curves
        .map(|curve| (curve.geometry(), curve.is_construction()))
        .peekable();
    if curves.peek().is_none() {
        draft.fault(
            Diagnostic::new(Code::Empty, "the sketch to insert has no curves in a plane")
                .help("insert one that draws something; a file's functions come with `use`"),
        );
        return draft.unknown_curve().into();
    }
    let factor = draft.model.unit.convert(1.0, other.model.unit);
    draft.insert(curves, factor, at, angle, scale)
}

/// Adds the result as fixed construction geometry: one item for the projection of one thing, else a
/// list. `None` after a fault, or if the plane is not known.
pub fn import(draft: &mut Draft, request: Request, source: Source) -> Option<Selection> {
    let frame = match draft.model.plane.clone() {
        Some(plane) => {
            let [origin, normal, x] = plane
                .vectors(|component| draft.decide_as_drawn(component))
                .map(Xyz::from);
            Frame::new(origin, normal, x).filter(|frame| frame.origin.norm().is_finite())?
        }
        None => Frame::default(),
    };
    let is_single = matches!(
        (&source, request),
        (Source::External(_), Request::Project(_))
    );
    let mut all = Vec::new();
    for (external, curves) in compute(request, source, &frame, draft)
        .map_err(|fault| draft.fault(fault))
        .ok()?
    {
        let results: Vec<_> = curves.iter().map(|curve| draft.explicit(curve)).collect();
        all.extend(results.iter().cloned().map(Selection::Made));
        let (kind, direction) = match request {
            Request::Project(along) => (ImportKind::Projection, along),
            Request::Intersect(_) => (ImportKind::Intersection, None),
            Request::Section => (ImportKind::Section, None),
            Request::Silhouette(along) => (ImportKind::Silhouette, along),
        };
        draft.model.imports.push(Import {
            kind,
            external,
            direction: direction.unwrap_or(frame.normal).into(),
            results,
        });
    }
    let selection = if is_single {
        all.swap_remove(0)
    } else {
        Selection::List(all)
    };
    draft.construction(selection.clone());
    Some(selection)
}

fn compute(
    request: Request,
    source: Source,
    frame: &Frame,
    draft: &Draft,
) -> Result<Vec<(External, Vec<Curve>)>, Diagnostic> {
    let externals = match (source, request) {
        (Source::Sketch(other), Request::Section | Request::Silhouette(_))
            if other.is_made_of_solids() =>
        {
            let material = other
                .part()?
                .material
                .scaled(draft.model.unit.convert(1.0, other.model.unit));
            return Ok(vec![of_material(&material, request, frame)?]);
        }
        (Source::Sketch(other), Request::Section | Request::Silhouette(_)) => {
            let solid = other
                .solid
                .as_ref()
                .map(|solid| solid.scaled(draft.model.unit.convert(1.0, other.model.unit)));
            let solid = solid.ok_or_else(|| {
                Diagnostic::new(Code::Type, "that sketch has no solid")
                    .help("give it an `extrude` or a `revolve`")
            })?;
            return Ok(vec![(
                External::Solid(solid.brep()),
                of_solid(&solid, request, frame)?,
            )]);
        }
        (Source::Sketch(other), _) => {
            let scaling = SpaceMap::scaling(draft.model.unit.convert(1.0, other.model.unit));
            other
                .in_space()
                .map(|(_, curve)| External::Curve(curve.mapped(&scaling)))
                .collect()
        }
        (Source::External(external), _) => vec![external],
    };
    let mut found = Vec::new();
    for external in externals {
        let curves = match (&external, request) {
            (External::Curve(curve), Request::Project(along)) => {
                vec![shadows::project(
                    curve,
                    frame,
                    along.unwrap_or(frame.normal),
                )?]
            }
            (External::Curve(curve), Request::Intersect(_)) => piercings(curve, frame)?,
            (External::Surface(surface), Request::Intersect(reach)) => {
                surfaces::intersect(surface, frame, reach)?
            }
            _ => {
                return Err(Diagnostic::new(Code::Type, "a surface cannot be projected")
                    .help("`intersect` gives the curve where it meets the plane"));
            }
        };
        found.extend((!curves.is_empty()).then_some((external, curves)));
    }
    if found.is_empty() {
        return Err(broken(
            "it does not meet the sketch's plane",
            "planar_intersection_point or implicit_intersection_curve",
            "IP1",
        ));
    }
    Ok(found)
}

fn of_solid(solid: &Solid, request: Request, frame: &Frame) -> Computed {
    let curves = match request {
        Request::Silhouette(along) => {
            let along = along.unwrap_or(frame.normal);
            shadows::outline(solid, along)?
                .iter()
                .map(|curve| shadows::project(curve, frame, along))
                .collect::<Computed>()?
        }
        _ => slices::section(solid, frame)?
            .iter()
            .map(|curve| shadows::project(curve, frame, frame.normal))
            .collect::<Computed>()?,
    };
    unless_missed(curves)
}

fn unless_missed(curves: Vec<Curve>) -> Computed {
    if curves.is_empty() {
        Err(broken(
            "the sketch's plane misses the solid",
            "model_intersection_curve",
            "IP1",
        ))
    } else {
        Ok(curves)
    }
}

fn of_material(
    material: &Material,
    request: Request,
    frame: &Frame,
) -> Result<(External, Vec<Curve>), Diagnostic> {
    let work = &mut crate::built::full_allowance();
    let fault =
        |fault: Fault| crate::replay::describe_solid(&fault.flaw, None, "cutting the solid");
    let curves = match request {
        Request::Silhouette(along) => {
            let along = along.unwrap_or(frame.normal);
            let shadow = material.stack().map_or(Err(StackFlaw::Askew), |stack| {
                stack.shadow(along, &mut work.budget)
            });
            let (outline, plane) = shadow.map_err(|flaw| match flaw {
                StackFlaw::Askew => inexact(
                    "this silhouette of a part that is made of solids",
                    "its extrusions must all run one way, and be seen along that",
                ),
                flaw => fault(flaw.into()),
            })?;
            outline
                .iter()
                .map(|curve| shadows::project(&SpaceCurve::lifted(curve, &plane), frame, along))
                .collect::<Computed>()?
        }
        _ => material.section(frame, work).map_err(fault)?,
    };
    Ok((
        External::Solid(material.boundary(work).map_err(fault)?.brep()),
        unless_missed(curves)?,
    ))
}

/// The points at which a curve passes through the plane, or ends on it.
fn piercings(curve: &SpaceCurve, frame: &Frame) -> Computed {
    let hull = curve.hull();
    let track = curve.track();
    let tolerance = 1e-9
        * hull
            .iter()
            .map(|p| (p - hull[0]).norm())
            .fold(0.0, f64::max)
        + 16.0 * f64::EPSILON * hull[0].norm();
    let is_on_plane = |p: &Xyz| frame.height(*p).abs() <= tolerance;
    if matches!(curve, SpaceCurve::Point(_)) && !is_on_plane(&hull[0]) {
        return Ok(Vec::new());
    }
    if hull.iter().all(is_on_plane) {
        return Err(broken(
            "it lies in the sketch's plane",
            "planar_intersection_point",
            "IP2",
        )
        .help("`project` brings it in as it is"));
    }
    let mut feet = track.zeros(|[point, _]| frame.height(point));
    feet.extend(
        track
            .zeros(|[_, velocity]| velocity.dot(&frame.normal))
            .into_iter()
            .chain(<[f64; 2]>::from(track.range())),
    );
    feet.sort_by(f64::total_cmp);
    let mut points: Vec<Xy> = Vec::new();
    for point in feet
        .into_iter()
        .map(|t| track.point(t))
        .filter(is_on_plane)
        .map(|point| frame.flat(point - frame.origin))
    {
        if points
            .iter()
            .all(|known| known.gap(point) > 1e3 * tolerance)
        {
            points.push(point);
        }
    }
    Ok(points.into_iter().map(Curve::lone_point).collect())
}
