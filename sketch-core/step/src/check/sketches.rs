//! The rules of sketches and subsketches in ISO 10303-108.

use super::{Findings, Usage};
use crate::entity::Entity;
use crate::shapes::{Shapes, frame};
use sketch_geometry::space::Frame;

/// How far a point may be from its plane, as a share of their distances from the origin, which
/// rounding grows with.
const OFF_PLANE: f64 = 1e-7;

pub(super) fn check<'d>(findings: &mut Findings<'d>, usage: &Usage<'d>) {
    neutral_sketch(findings);
    repositioned_sketch(findings);
    positioned_sketch(findings, usage);
    imported_geometry(findings);
    implicit_and_explicit_sketch(findings, usage);
    subsketch(findings, usage);
}

/// A sketch in two dimensions, which has no place in space.
fn neutral_sketch(findings: &mut Findings) {
    let owner = "neutral_sketch_representation";
    if findings.entity.is(owner) {
        let is_flat = findings.entity.dimension() == Some(2.0);
        findings.demand(
            is_flat,
            owner,
            "WR1",
            "a neutral sketch must be two-dimensional",
        );
    }
}

/// A neutral sketch that is mapped into space.
fn repositioned_sketch(findings: &mut Findings) {
    let entity = findings.entity;
    let owner = "repositioned_neutral_sketch";
    let Some(map) = entity.link("mapping_source").filter(|_| entity.is(owner)) else {
        return;
    };
    for (rule, part, kind) in [
        (
            "WR1",
            map.link("mapped_representation"),
            "neutral_sketch_representation",
        ),
        ("WR2", map.link("mapping_origin"), "axis2_placement_2d"),
        ("WR3", entity.link("mapping_target"), "axis2_placement_3d"),
    ] {
        let holds = part.is_some_and(|part| part.is(kind));
        findings.demand(
            holds,
            owner,
            rule,
            format!("it must map by way of a {kind}"),
        );
    }
}

/// A sketch that is drawn in space, on a plane.
fn positioned_sketch(findings: &mut Findings, usage: &Usage) {
    let entity = findings.entity;
    let owner = "positioned_sketch";
    let Some(basis) = entity.link("sketch_basis") else {
        return;
    };
    for (rule, attribute) in [("WR1", "basis_surface"), ("WR2", "face_geometry")] {
        let surface = basis.link(attribute);
        let holds = basis.is("curve") || surface.is_none_or(|surface| surface.is("plane"));
        findings.demand(holds, owner, rule, "its basis does not lie on a plane");
    }
    let auxiliary = entity.members("auxiliary_elements");
    let holds = auxiliary
        .iter()
        .all(|item| item.is_any(&["point", "curve"]));
    findings.demand(
        holds,
        owner,
        "WR3",
        "an auxiliary element is no point and no curve",
    );
    let mut users = auxiliary
        .iter()
        .flat_map(|&item| usage.representations(item));
    let holds = users.all(|user| user.dimension() == Some(3.0));
    findings.demand(
        holds,
        owner,
        "WR4",
        "an auxiliary element is not three-dimensional",
    );
}

/// A point or a curve that a sketch takes from space, which the standard calls implicit.
fn imported_geometry(findings: &mut Findings) {
    let entity = findings.entity;
    let Some(computed) = entity.link("computed_representation") else {
        return;
    };
    let is_explicit = !computed.is_any(&["implicit_planar_curve", "curve_replica"]);
    findings.demand(
        is_explicit,
        "implicit_planar_curve",
        "WR1",
        "its computed representation must be explicit",
    );
    if let Some(plane) = entity.link("using_sketch").and_then(plane_of)
        && let Ok(point) = Shapes::new(1.0).point(computed)
    {
        let size = point.norm() + plane.origin.norm();
        let holds = plane.height(point).abs() <= OFF_PLANE * size;
        findings.demand(
            holds,
            "implicit_point_on_plane",
            "WR1",
            "its computed point is off the sketch's plane",
        );
    }
}

fn plane_of(sketch: Entity) -> Option<Frame> {
    let basis = sketch.link("sketch_basis")?;
    let carrier = ["basis_surface", "face_geometry", "basis_curve"]
        .into_iter()
        .find_map(|name| basis.link(name));
    frame(carrier.unwrap_or(basis).link("position")?).ok()
}

fn implicit_and_explicit_sketch(findings: &mut Findings, usage: &Usage) {
    let entity = findings.entity;
    let owner = "implicit_explicit_positioned_sketch_relationship";
    if entity.is(owner)
        && let Some(first) = entity.link("relating_representation_item")
        && let Some(second) = entity.link("related_representation_item")
    {
        let shares = usage.representations(first).iter().any(|own| {
            let context = own.link("context_of_items");
            let mut others = usage.representations(second).iter();
            others.any(|other| other.link("context_of_items") == context)
        });
        findings.demand(shares, owner, "WR1", "the two sketches share no context");
    }
}

fn subsketch<'d>(findings: &mut Findings<'d>, usage: &Usage<'d>) {
    let entity = findings.entity;
    if let Some(sketch) = entity.link("owning_sketch")
        && sketch.is("representation")
    {
        let mut elements = entity.members("subsketch_elements").into_iter();
        let holds = elements.all(|element| usage.is_in_model(sketch, element));
        findings.demand(
            holds,
            "subsketch",
            "WR1",
            "an element is in neither its sketch nor that one's history",
        );
    }
}
