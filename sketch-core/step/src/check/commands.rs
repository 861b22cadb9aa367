//! The rules of histories and commands that speak of instances. Those that speak of geometry are the replay's.

use super::{Findings, Usage};
use crate::entity::Entity;

pub(super) fn check(findings: &mut Findings, usage: &Usage) {
    let entity = findings.entity;
    if entity.is("procedural_representation_sequence") && entity.list("suppressed_items").next().is_some() {
        let elements: sketch_base::collections::Set<u64> = entity.members("elements").into_iter().map(Entity::id).collect();
        let holds = entity.members("suppressed_items").iter().all(|item| elements.contains(&item.id()));
        findings.demand(
            holds,
            "procedural_representation_sequence",
            "WR1",
            "it suppresses an item that is none of its elements",
        );
    }
    if let (true, Some(history), Some(result)) =
        (entity.is("explicit_procedural_representation_relationship"), entity.link("rep_1"), entity.link("rep_2"))
    {
        let owner = "explicit_procedural_representation_relationship";
        findings.demand(
            !result.is_any(&["procedural_representation", "variational_representation"]),
            owner,
            "WR1",
            "the result must be neither procedural nor variational",
        );
        findings.demand(
            history.link("context_of_items") == result.link("context_of_items"),
            owner,
            "WR2",
            "the history and its result have different contexts",
        );
    }
    if !entity.is("sketch_command") {
        return;
    }
    let kind = entity.kind();
    let (family, rule) = match entity {
        _ if entity.is("sketch_create_pattern_element") => ("sketch_create_pattern_element", "WR2"),
        _ if entity.is("sketch_operate_transform") => ("sketch_operate_transform", "WR1"),
        _ => ("sketch_create_curve_element", "WR1"),
    };
    let is_flat = usage.representations(entity).iter().all(|owner| owner.dimension() == Some(2.0))
        && entity.uses().all(|used| used.list("coordinates").count() <= 2);
    findings.demand(is_flat, family, rule, "a command must be two-dimensional");

    // The rules on near points follow those that want the curves different.
    let curves = ["tangent_curve", "first_curve", "second_curve", "third_curve", "first_line", "second_line"]
        .map(|name| entity.link(name));
    let curves: Vec<Entity> = curves.into_iter().flatten().collect();
    let pairs = [0, 0, 1, 3][curves.len().min(3)];
    for index in 0..pairs {
        findings.demand(
            curves[index] != curves[(index + 1) % curves.len()],
            &kind,
            &format!("WR{}", index + 1),
            "the same curve is given twice",
        );
    }
    let near_points = ["tangent_curve_near_point", "first_near_point", "second_near_point", "third_near_point"]
        .into_iter()
        .filter_map(|name| entity.link(name));
    for (index, (near, &curve)) in near_points.zip(&curves).enumerate() {
        findings.demand(
            near.link("relating_representation_item") == Some(curve),
            &kind,
            &format!("WR{}", pairs + index + 1),
            format!("{near} is not a near point of {curve}"),
        );
    }
    for (attribute, basis, select) in [
        ("reference_curve", "circle", "circle_or_circular_arc"),
        ("reference_element", "circle", "circle_or_circular_arc"),
        ("reference_axis", "line", "line_or_trimmed_line"),
    ] {
        let holds = entity.link(attribute).is_none_or(|curve| curve.link("basis_curve").unwrap_or(curve).is(basis));
        findings.demand(holds, &kind, &format!("{select} WR1"), format!("`{attribute}` must lie on a {basis}"));
    }
    for count in ["row_number", "column_number", "number_of_replicates"] {
        findings.demand(
            entity.get(count).as_f64().is_none_or(|count| count > 0.0),
            &kind,
            "WR1",
            format!("`{count}` must be positive"),
        );
    }
    if let Some(point) = entity.link("division_point") {
        findings.demand(
            point.link("basis_curve") == entity.link("selected_curve"),
            &kind,
            "WR1",
            "the division point lies on another curve",
        );
    }
    if let Some(set) = entity.link("selected_objects").filter(|_| entity.is("sketch_create_pattern_element")) {
        let holds =
            !set.members("elements").into_iter().chain([set]).any(|item| item.is("sketch_create_pattern_element"));
        findings.demand(holds, "sketch_create_pattern_element", "WR1", "a pattern cannot be made of a pattern");
    }
}
