//! The rules of histories and commands that speak of instances. Those that speak of geometry are
//! the replay's.

use super::{Findings, Usage};
use crate::entity::Entity;
use sketch_base::collections::Set;

const SEQUENCE: &str = "procedural_representation_sequence";
const HISTORY_LINK: &str = "explicit_procedural_representation_relationship";
const PATTERN: &str = "sketch_create_pattern_element";
const TRANSFORM: &str = "sketch_operate_transform";

pub(super) fn check(findings: &mut Findings, usage: &Usage) {
    let entity = findings.entity;
    if entity.is(SEQUENCE) {
        sequence(findings);
    }
    if entity.is(HISTORY_LINK) {
        history_link(findings);
    }
    if entity.is("sketch_command") {
        flatness(findings, usage);
        curves_and_near_points(findings);
        other_arguments(findings);
    }
}

fn sequence(findings: &mut Findings) {
    let entity = findings.entity;
    let suppressed = entity.members("suppressed_items");
    if suppressed.is_empty() {
        return;
    }
    let elements: Set<u64> = entity
        .members("elements")
        .into_iter()
        .map(Entity::id)
        .collect();
    let holds = suppressed.iter().all(|item| elements.contains(&item.id()));
    findings.demand(
        holds,
        SEQUENCE,
        "WR1",
        "it suppresses an item that is none of its elements",
    );
}

fn history_link(findings: &mut Findings) {
    let entity = findings.entity;
    let (Some(history), Some(result)) = (entity.link("rep_1"), entity.link("rep_2")) else {
        return;
    };
    let is_plain = !result.is_any(&["procedural_representation", "variational_representation"]);
    findings.demand(
        is_plain,
        HISTORY_LINK,
        "WR1",
        "the result must be neither procedural nor variational",
    );
    let shares_context = history.link("context_of_items") == result.link("context_of_items");
    findings.demand(
        shares_context,
        HISTORY_LINK,
        "WR2",
        "the history and its result have different contexts",
    );
}

fn flatness(findings: &mut Findings, usage: &Usage) {
    let entity = findings.entity;
    let (family, rule) = if entity.is(PATTERN) {
        (PATTERN, "WR2")
    } else if entity.is(TRANSFORM) {
        (TRANSFORM, "WR1")
    } else {
        ("sketch_create_curve_element", "WR1")
    };
    let owners = usage.representations(entity);
    let is_flat = owners.iter().all(|owner| owner.dimension() == Some(2.0))
        && entity
            .uses()
            .all(|used| used.list("coordinates").count() <= 2);
    findings.demand(is_flat, family, rule, "a command must be two-dimensional");
}

/// A command's first rules want each pair of its curves different. The next want each near point on
/// its own curve.
fn curves_and_near_points(findings: &mut Findings) {
    const CURVES: [&str; 6] = [
        "tangent_curve",
        "first_curve",
        "second_curve",
        "third_curve",
        "first_line",
        "second_line",
    ];
    const NEAR_POINTS: [&str; 4] = [
        "tangent_curve_near_point",
        "first_near_point",
        "second_near_point",
        "third_near_point",
    ];
    let entity = findings.entity;
    let kind = entity.kind();
    let curves: Vec<Entity> = CURVES.iter().filter_map(|name| entity.link(name)).collect();
    let pairs = match curves.len() {
        0 | 1 => 0,
        2 => 1,
        _ => 3,
    };
    for index in 0..pairs {
        let differ = curves[index] != curves[(index + 1) % curves.len()];
        let rule = format!("WR{}", index + 1);
        findings.demand(differ, &kind, &rule, "the same curve is given twice");
    }
    let near_points = NEAR_POINTS.iter().filter_map(|name| entity.link(name));
    for (index, (near, &curve)) in near_points.zip(&curves).enumerate() {
        let is_on_curve = near.link("relating_representation_item") == Some(curve);
        let rule = format!("WR{}", pairs + index + 1);
        let message = format!("{near} is not a near point of {curve}");
        findings.demand(is_on_curve, &kind, &rule, message);
    }
}

fn other_arguments(findings: &mut Findings) {
    let entity = findings.entity;
    let kind = entity.kind();
    for (attribute, basis, select) in [
        ("reference_curve", "circle", "circle_or_circular_arc"),
        ("reference_element", "circle", "circle_or_circular_arc"),
        ("reference_axis", "line", "line_or_trimmed_line"),
    ] {
        let Some(curve) = entity.link(attribute) else {
            continue;
        };
        let untrimmed = curve.link("basis_curve").unwrap_or(curve);
        let message = format!("`{attribute}` must lie on a {basis}");
        findings.demand(
            untrimmed.is(basis),
            &kind,
            &format!("{select} WR1"),
            message,
        );
    }
    for count in ["row_number", "column_number", "number_of_replicates"] {
        let holds = entity.get(count).as_f64().is_none_or(|count| count > 0.0);
        findings.demand(holds, &kind, "WR1", format!("`{count}` must be positive"));
    }
    if let Some(point) = entity.link("division_point") {
        let holds = point.link("basis_curve") == entity.link("selected_curve");
        findings.demand(
            holds,
            &kind,
            "WR1",
            "the division point lies on another curve",
        );
    }
    if entity.is(PATTERN)
        && let Some(set) = entity.link("selected_objects")
    {
        let mut selected = set.members("elements").into_iter().chain([set]);
        let holds = !selected.any(|item| item.is(PATTERN));
        findings.demand(
            holds,
            PATTERN,
            "WR1",
            "a pattern cannot be made of a pattern",
        );
    }
}
