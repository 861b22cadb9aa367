//! The seven rules of ISO 10303-510.

use super::Findings;
use crate::entity::Entity;
use sketch_base::collections::Set;

const WIREFRAME: &str = "geometrically_bounded_wireframe_shape_representation";

/// Whether a curve is bounded and of an allowed kind, or a point lies on such a curve or copies an
/// allowed point.
///
/// It follows what each item is made from, and every such chain must end on an item that is allowed
/// as it stands.
fn is_allowed(start: Entity) -> bool {
    let mut pending = vec![start];
    let mut seen = Set::default();
    // Items that are made only from each other reach no such end.
    let mut has_ground = false;
    while let Some(item) = pending.pop() {
        if !seen.insert(item.id()) {
            continue;
        }
        if is_ground(item) {
            has_ground = true;
            continue;
        }
        let parts = made_from(item);
        if parts.is_empty() {
            return false;
        }
        pending.extend(parts);
    }
    has_ground
}

fn is_ground(item: Entity) -> bool {
    let is_unbounded = |basis: Entity| basis.is_any(&["line", "parabola", "hyperbola"]);
    item.is_any(&[
        "polyline",
        "b_spline_curve",
        "ellipse",
        "circle",
        "cartesian_point",
    ]) || item.is("trimmed_curve") && item.link("basis_curve").is_some_and(is_unbounded)
}

fn made_from(item: Entity) -> Vec<Entity> {
    if item.is_any(&["trimmed_curve", "offset_curve_3d", "point_on_curve"]) {
        Vec::from_iter(item.link("basis_curve"))
    } else if item.is_any(&["curve_replica", "point_replica"]) {
        Vec::from_iter(item.link("parent_curve").or(item.link("parent_pt")))
    } else {
        let segments = item.members("segments").into_iter();
        segments
            .filter_map(|segment| segment.link("parent_curve"))
            .collect()
    }
}

fn distinct_points(polyline: Entity) -> usize {
    // Adding zero gives -0 the bits of 0.
    let bits = |coordinate: f64| (coordinate + 0.0).to_bits();
    let points = polyline.members("points").into_iter();
    let places = points.filter_map(|point| point.reals("coordinates").ok());
    let distinct: Set<Vec<u64>> = places
        .map(|place| place.into_iter().map(bits).collect())
        .collect();
    distinct.len()
}

pub(super) fn check(findings: &mut Findings) {
    if !findings.entity.is(WIREFRAME) {
        return;
    }
    let items = findings.entity.members("items");
    let mut demand = |holds: bool, rule: &str, item: Entity, message: &str| {
        if !holds {
            findings.demand(
                false,
                WIREFRAME,
                rule,
                format!("{item}, a {}, {message}", item.kind()),
            );
        }
    };
    for &item in &items {
        let holds = item.is_any(&["geometric_curve_set", "axis2_placement_3d", "mapped_item"]);
        demand(
            holds,
            "WR1",
            item,
            "is no curve set, 3D placement or mapped item",
        );
        if item.is("geometric_curve_set") {
            for element in item.members("elements") {
                let holds = !element.is("curve") || is_allowed(element);
                demand(
                    holds,
                    "WR3",
                    element,
                    "is unbounded, or rests on a curve that is not allowed",
                );
                let holds = !element.is("point") || is_allowed(element);
                demand(
                    holds,
                    "WR4",
                    element,
                    "is no cartesian point, copy of one, or point on an allowed curve",
                );
                let is_spatial = |position: Entity| position.is("axis2_placement_3d");
                let holds =
                    !element.is("conic") || element.link("position").is_some_and(is_spatial);
                demand(holds, "WR5", element, "has no 3D placement");
                let holds = !element.is("polyline") || distinct_points(element) > 2;
                demand(
                    holds,
                    "WR6",
                    element,
                    "has fewer than three distinct points",
                );
            }
        }
        if item.is("mapped_item") {
            let map = item.link("mapping_source");
            let source = map.and_then(|map| map.link("mapped_representation"));
            let holds = source.is_some_and(|source| source.is(WIREFRAME));
            demand(holds, "WR7", item, "maps something that is no wireframe");
        }
    }
    let holds = items
        .iter()
        .any(|item| item.is_any(&["geometric_curve_set", "mapped_item"]));
    findings.demand(
        holds,
        WIREFRAME,
        "WR2",
        "it has no curve set and no mapped item",
    );
}
