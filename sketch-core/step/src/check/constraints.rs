//! The rules of each kind of constraint in ISO 10303-108.

use super::Findings;
use sketch_base::collections::Set;
use crate::entity::Entity;

/// The parameters in an expression.
fn variables(expression: Entity) -> Set<u64> {
    let (mut pending, mut seen, mut found) = (vec![expression], Set::default(), Set::default());
    while let Some(part) = pending.pop() {
        if part.is("variational_parameter") {
            found.insert(part.id());
        } else if seen.insert(part.id()) {
            pending.extend(part.uses());
        }
    }
    found
}

/// `dimension` is that of the constraint's representation.
pub(super) fn check(findings: &mut Findings, dimension: Option<f64>) {
    let entity = findings.entity;
    if !entity.is("explicit_constraint") {
        return;
    }
    let [constrained, references, near] =
        ["constrained_elements", "reference_elements", "near_points"].map(|name| entity.members(name));
    let all = [&constrained[..], &references[..]].concat();
    let any_is = |elements: &[Entity], kinds: &[&str]| elements.iter().any(|element| element.is_any(kinds));
    let all_are = |kind: &str| all.iter().all(|element| element.is(kind));
    let is_pair = !references.is_empty() || constrained.len() == 2;
    let is_dimension = entity.kind().ends_with("_with_dimension");
    let are_near_references =
        near.iter().all(|near| near.link("relating_representation_item").is_some_and(|on| references.contains(&on)));
    let used = entity.link("constraining_expression").map(variables).unwrap_or_default();
    let is_used = |elements: &[Entity]| elements.iter().all(|element| used.contains(&element.id()));
    let is_boolean = |condition: Entity| {
        let names: Vec<String> = condition.instance.records().map(|record| record.name.to_lowercase()).collect();
        names.iter().any(|name| {
            ["comparison", "boolean", "and_", "or_", "not_", "xor_", "equals_", "interval_", "odd_", "like_"]
                .iter()
                .any(|start| name.starts_with(start))
        })
    };
    let is_flat_offset = entity.says("offset_type", "curve_2d_offset") || entity.says("offset_type", "surface_offset");
    let referenced: Set<u64> = references.iter().map(|reference| reference.id()).collect();

    const NO_REFERENCE: &str = "it can have no reference element";
    const PAIR: &str = "without a reference it needs exactly two elements";
    const MEASURED_PAIR: &str = "it needs a reference, or a dimension and exactly two elements";
    const TOO_MANY_NEAR: &str = "it has more near points than references";
    const STRAY_NEAR: &str = "a near point lies on none of its references";
    let is_measured_pair = !references.is_empty() || is_dimension && constrained.len() == 2;
    let rules = [
        (
            "explicit_constraint",
            "WR1",
            !constrained.iter().any(|element| referenced.contains(&element.id())),
            "an element is both constrained and a reference",
        ),
        ("equal_parameter_constraint", "WR1", all.len() >= 2, "it needs two parameters"),
        (
            "free_form_assignment",
            "WR1",
            !constrained.iter().any(|element| used.contains(&element.id())),
            "an assigned parameter is in the expression",
        ),
        ("free_form_assignment", "WR2", is_used(&references), "a reference parameter is not in the expression"),
        ("free_form_assignment", "WR3", !references.is_empty(), "it needs a reference parameter"),
        (
            "free_form_relation",
            "WR1",
            entity.link("constraining_expression").is_some_and(is_boolean),
            "its expression is not boolean",
        ),
        ("free_form_relation", "WR2", is_used(&all), "one of its parameters is not in the expression"),
        ("fixed_element", "WR1", references.is_empty(), NO_REFERENCE),
        ("pgc_with_dimension", "WR1", is_pair, PAIR),
        ("pgc_with_dimension", "WR2", !any_is(&all, &["direction", "vector"]), "a direction has no distance"),
        ("point_distance", "WR1", is_measured_pair, MEASURED_PAIR),
        ("skew_line_distance", "WR1", all.len() == 2, "it needs exactly two lines"),
        ("curve_distance", "WR1", is_measured_pair, MEASURED_PAIR),
        ("curve_distance", "WR2", near.len() <= references.len(), TOO_MANY_NEAR),
        ("curve_distance", "WR3", are_near_references, STRAY_NEAR),
        ("surface_distance", "WR1", is_measured_pair, MEASURED_PAIR),
        ("surface_distance", "WR2", near.len() <= references.len(), TOO_MANY_NEAR),
        ("surface_distance", "WR3", are_near_references, STRAY_NEAR),
        ("radius", "WR1", references.is_empty(), NO_REFERENCE),
        ("curve_length", "WR1", references.is_empty(), NO_REFERENCE),
        (
            "parallel_offset",
            "WR1",
            entity.says("offset_type", "surface_offset") || !any_is(&all, &["surface"]),
            "an offset of curves has a surface",
        ),
        (
            "parallel_offset",
            "WR2",
            !entity.says("offset_type", "surface_offset") || !any_is(&all, &["curve"]),
            "an offset of surfaces has a curve",
        ),
        ("pogc_with_dimension", "WR1", is_pair, PAIR),
        (
            "pogc_with_dimension",
            "WR2",
            !(is_flat_offset && entity.says("offset_direction_constrained", "t")),
            "only an offset in space can have its direction constrained",
        ),
        ("angle", "WR1", is_measured_pair, MEASURED_PAIR),
        (
            "perpendicular",
            "WR1",
            references.len() != 2 || all_are("line") || all_are("plane"),
            "with two references it needs only lines or only planes",
        ),
        (
            "perpendicular",
            "WR2",
            is_pair || constrained.len() == 3,
            "without a reference it needs two or three elements",
        ),
        (
            "perpendicular",
            "WR3",
            !references.is_empty() || constrained.len() != 3 || all_are("line") || all_are("plane"),
            "three elements must be all lines or all planes",
        ),
        ("incidence", "WR1", is_pair, PAIR),
        ("incidence", "WR2", near.len() <= references.len(), TOO_MANY_NEAR),
        ("incidence", "WR3", are_near_references, STRAY_NEAR),
        ("coaxial", "WR1", !any_is(&references, &["point", "plane", "spherical_surface"]), "its reference has no axis"),
        ("tangent", "WR1", is_pair, PAIR),
        (
            "tangent",
            "WR2",
            dimension != Some(2.0) || !entity.says("tangent_contact", "surface_contact"),
            "a plane has no surface contact",
        ),
        ("tangent", "WR3", are_near_references, STRAY_NEAR),
        ("symmetry", "WR1", references.is_empty(), NO_REFERENCE),
        (
            "symmetry",
            "WR2",
            !any_is(entity.link("mirror_element").as_slice(), &["direction", "vector"]),
            "a direction cannot be a mirror",
        ),
        (
            "symmetry",
            "WR3",
            dimension != Some(2.0) || !any_is(entity.link("mirror_element").as_slice(), &["plane"]),
            "in two dimensions the mirror must be a line",
        ),
        ("curve_smoothness", "WR1", references.is_empty(), NO_REFERENCE),
        ("surface_smoothness", "WR1", references.is_empty(), NO_REFERENCE),
    ];
    for (name, rule, _, message) in rules.into_iter().filter(|rule| !rule.2) {
        if let Some(owner) =
            [name.to_string(), format!("{name}_geometric_constraint")].into_iter().find(|owner| entity.is(owner))
        {
            findings.demand(false, &owner, rule, message);
        }
    }
}
