//! The rules of sketches and subsketches in ISO 10303-108.

use super::{Findings, Usage};
use crate::entity::Entity;
use crate::shapes::{Shapes, frame};

pub(super) fn check<'d>(findings: &mut Findings<'d>, usage: &Usage<'d>) {
    let entity = findings.entity;
    if entity.is("neutral_sketch_representation") {
        findings.demand(
            entity.dimension() == Some(2.0),
            "neutral_sketch_representation",
            "WR1",
            "a neutral sketch must be two-dimensional",
        );
    }
    if let (true, Some(map)) = (entity.is("repositioned_neutral_sketch"), entity.link("mapping_source")) {
        let parts = [
            (map.link("mapped_representation"), "neutral_sketch_representation"),
            (map.link("mapping_origin"), "axis2_placement_2d"),
            (entity.link("mapping_target"), "axis2_placement_3d"),
        ];
        for (index, (part, kind)) in parts.into_iter().enumerate() {
            findings.demand(
                part.is_some_and(|part| part.is(kind)),
                "repositioned_neutral_sketch",
                &format!("WR{}", index + 1),
                format!("it must map by way of a {kind}"),
            );
        }
    }
    if let Some(basis) = entity.link("sketch_basis") {
        for (rule, attribute) in [("WR1", "basis_surface"), ("WR2", "face_geometry")] {
            findings.demand(
                basis.is("curve") || basis.link(attribute).is_none_or(|surface| surface.is("plane")),
                "positioned_sketch",
                rule,
                "its basis does not lie on a plane",
            );
        }
        let auxiliary = entity.members("auxiliary_elements");
        findings.demand(
            auxiliary.iter().all(|item| item.is_any(&["point", "curve"])),
            "positioned_sketch",
            "WR3",
            "an auxiliary element is no point and no curve",
        );
        let is_spatial =
            |item: &Entity| usage.representations(*item).iter().all(|owner| owner.dimension() == Some(3.0));
        findings.demand(
            auxiliary.iter().all(is_spatial),
            "positioned_sketch",
            "WR4",
            "an auxiliary element is not three-dimensional",
        );
    }
    if let Some(computed) = entity.link("computed_representation") {
        findings.demand(
            !computed.is_any(&["implicit_planar_curve", "curve_replica"]),
            "implicit_planar_curve",
            "WR1",
            "its computed representation must be explicit",
        );
        let basis = entity.link("using_sketch").and_then(|sketch| sketch.link("sketch_basis"));
        let carrier = basis.map(|basis| {
            ["basis_surface", "face_geometry", "basis_curve"]
                .into_iter()
                .find_map(|name| basis.link(name))
                .unwrap_or(basis)
        });
        if let (Some(Ok(plane)), Ok(point)) =
            (carrier.and_then(|carrier| carrier.link("position")).map(frame), Shapes::new(1.0).point(computed))
        {
            findings.demand(
                plane.height(point).abs() <= 1e-7 * (point.norm() + plane.origin.norm()),
                "implicit_point_on_plane",
                "WR1",
                "its computed point is off the sketch's plane",
            );
        }
    }
    if let (true, Some(a), Some(b)) = (
        entity.is("implicit_explicit_positioned_sketch_relationship"),
        entity.link("relating_representation_item"),
        entity.link("related_representation_item"),
    ) {
        let shares = usage.representations(a).iter().any(|own| {
            usage.representations(b).iter().any(|other| own.link("context_of_items") == other.link("context_of_items"))
        });
        findings.demand(
            shares,
            "implicit_explicit_positioned_sketch_relationship",
            "WR1",
            "the two sketches share no context",
        );
    }
    if let Some(owner) = entity.link("owning_sketch").filter(|owner| owner.is("representation")) {
        findings.demand(
            entity.members("subsketch_elements").into_iter().all(|element| usage.is_in_model(owner, element)),
            "subsketch",
            "WR1",
            "an element is in neither its sketch nor that one's history",
        );
    }
}
