//! The seven rules of ISO 10303-510.

use super::Findings;
use sketch_base::collections::Set;
use crate::entity::Entity;

const WIREFRAME: &str = "geometrically_bounded_wireframe_shape_representation";

/// Whether a curve is bounded and of an allowed kind, or a point lies on such a curve or copies an allowed point.
fn is_allowed(start: Entity) -> bool {
    let (mut pending, mut seen, mut has_ground) = (vec![start], Set::default(), false);
    while let Some(item) = pending.pop() {
        let basis = item.link("basis_curve");
        let parts = match item {
            _ if !seen.insert(item.id()) => continue,
            _ if item.is_any(&["polyline", "b_spline_curve", "ellipse", "circle", "cartesian_point"])
                || item.is("trimmed_curve")
                    && basis.is_some_and(|basis| basis.is_any(&["line", "parabola", "hyperbola"])) =>
            {
                has_ground = true;
                continue;
            }
            _ if item.is_any(&["trimmed_curve", "offset_curve_3d", "point_on_curve"]) => Vec::from_iter(basis),
            _ if item.is_any(&["curve_replica", "point_replica"]) => {
                Vec::from_iter(item.link("parent_curve").or(item.link("parent_pt")))
            }
            _ => item.members("segments").into_iter().filter_map(|segment| segment.link("parent_curve")).collect(),
        };
        if parts.is_empty() {
            return false;
        }
        pending.extend(parts);
    }
    has_ground
}

fn distinct_points(polyline: Entity) -> usize {
    let places = polyline.members("points").into_iter().filter_map(|point| point.reals("coordinates").ok());
    places
        .map(|at| at.into_iter().map(|coordinate| (coordinate + 0.0).to_bits()).collect::<Vec<_>>())
        .collect::<Set<_>>()
        .len()
}

pub(super) fn check(findings: &mut Findings) {
    if !findings.entity.is(WIREFRAME) {
        return;
    }
    let items = findings.entity.members("items");
    let mut demand = |holds: bool, rule: &str, item: Entity, message: &str| {
        if !holds {
            findings.demand(false, WIREFRAME, rule, format!("{item}, a {}, {message}", item.kind()));
        }
    };
    for &item in &items {
        demand(
            item.is_any(&["geometric_curve_set", "axis2_placement_3d", "mapped_item"]),
            "WR1",
            item,
            "is no curve set, 3D placement or mapped item",
        );
        for element in item.members("elements").into_iter().filter(|_| item.is("geometric_curve_set")) {
            demand(
                !element.is("curve") || is_allowed(element),
                "WR3",
                element,
                "is unbounded, or rests on a curve that is not allowed",
            );
            demand(
                !element.is("point") || is_allowed(element),
                "WR4",
                element,
                "is no cartesian point, copy of one, or point on an allowed curve",
            );
            demand(
                !element.is("conic")
                    || element.link("position").is_some_and(|position| position.is("axis2_placement_3d")),
                "WR5",
                element,
                "has no 3D placement",
            );
            demand(
                !element.is("polyline") || distinct_points(element) > 2,
                "WR6",
                element,
                "has fewer than three distinct points",
            );
        }
        let source = item.link("mapping_source").and_then(|map| map.link("mapped_representation"));
        demand(
            !item.is("mapped_item") || source.is_some_and(|source| source.is(WIREFRAME)),
            "WR7",
            item,
            "maps something that is no wireframe",
        );
    }
    findings.demand(
        items.iter().any(|item| item.is_any(&["geometric_curve_set", "mapped_item"])),
        WIREFRAME,
        "WR2",
        "it has no curve set and no mapped item",
    );
}
