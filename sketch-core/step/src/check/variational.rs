//! The rules of parameters and variational representations in ISO 10303-108.
//!
//! A variational representation is a plain one, its current result, with parameters and constraints
//! added. A parameter is bound if it stands for an attribute of some instance, and an environment
//! joins the two.

use super::{Findings, Usage, is_from, part};
use crate::entity::{Entity, number, referenced};
use crate::shapes::domain;
use sketch_base::collections::Set;

const REPRESENTATION: &str = "variational_representation";
const ITEM: &str = "variational_representation_item";
/// What joins a variational representation to its current result.
const RESULT_LINK: &str = "variational_current_representation_relationship";
const GROUP: &str = "simultaneous_constraint_group";

/// Each kind of parameter, the kind of its environment, and that of the meaning which the
/// environment gives it.
const BINDINGS: [[&str; 3]; 2] = [
    [
        "bound_variational_parameter",
        "bound_parameter_environment",
        "instance_attribute_reference",
    ],
    [
        "unbound_variational_parameter",
        "unbound_parameter_environment",
        "unbound_variational_parameter_semantics",
    ],
];

pub(super) fn check<'d>(findings: &mut Findings<'d>, usage: &Usage<'d>) {
    let entity = findings.entity;
    if !is_from(entity, &[part::CONSTRAINTS]) {
        return;
    }
    parameters(findings, usage);
    items(findings, usage);
    if entity.is(REPRESENTATION) {
        representation(findings, usage);
    }
    result_link(findings, usage);
    if entity.is(GROUP) {
        group(findings, usage);
    }
    super::sketches::check(findings, usage);
}

fn parameters<'d>(findings: &mut Findings<'d>, usage: &Usage<'d>) {
    let entity = findings.entity;
    for [kind, environment, meaning] in BINDINGS {
        if entity.is(environment) {
            let links = |name, kind| entity.link(name).is_some_and(|own| own.is(kind));
            let joins = links("syntactic_representation", kind) && links("semantics", meaning);
            let message = format!("it must join a {kind} to its {meaning}");
            findings.demand(joins, environment, "WR1", message);
        }
        if entity.is(kind) {
            parameter(findings, usage, kind, environment);
        }
    }
    if entity.is("unbound_variational_parameter") {
        let is_used = !usage.users(entity, "free_form_constraint").is_empty();
        findings.demand(
            is_used,
            REPRESENTATION,
            "WR2",
            "an unbound parameter must occur in a free-form constraint",
        );
    }
    if entity.is("instance_attribute_reference") {
        let instance = entity.link("owning_instance");
        let holds = referenced(entity).is_some() || instance.is_some_and(Entity::is_partly_unknown);
        let message = format!("its instance has no `{}`", entity.text("attribute_name"));
        findings.demand(holds, "instance_attribute_reference", "IP1", message);
    }
    for reference in entity.members("fixed_attributes") {
        in_model(findings, usage, reference);
    }
    if entity.is("generated_finite_numeric_space") {
        let holds = entity.get("increment_value").as_f64() != Some(0.0);
        findings.demand(
            holds,
            "generated_finite_numeric_space",
            "WR1",
            "its increment is zero",
        );
    }
}

fn parameter<'d>(findings: &mut Findings<'d>, usage: &Usage<'d>, kind: &str, environment: &str) {
    let entity = findings.entity;
    let environments = usage.users(entity, "environment");
    let has_one = matches!(environments[..], [only] if only.is(environment));
    findings.demand(
        has_one,
        kind,
        "WR1",
        format!("it needs exactly one {environment}"),
    );

    // A bound parameter has the value of its attribute.
    let meaning = environments.first().and_then(|only| only.link("semantics"));
    let reference = meaning.filter(|meaning| meaning.has("owning_instance"));
    let value = match reference.and_then(referenced) {
        Some((_, value)) => value,
        None => entity.get("parameter_current_value"),
    };
    if let Some(value) = number(value)
        && let Some(space) = entity.link("values_space")
    {
        let is_member = domain(space, 1.0).contains(value);
        findings.demand(
            is_member,
            "variational_parameter",
            "WR1",
            "its value is outside its space",
        );
    }
    if let Some(reference) = reference {
        in_model(findings, usage, reference);
    }
}

/// The instance whose attribute `reference` names must be in each model that uses the instance
/// being checked.
fn in_model<'d>(findings: &mut Findings<'d>, usage: &Usage<'d>, reference: Entity<'d>) {
    if let Some(instance) = reference.link("owning_instance") {
        let mut models = usage.representations(findings.entity).iter();
        let holds = models.all(|&model| usage.is_in_model(model, instance));
        let message = format!("{instance} is in neither its representation nor that one's history");
        findings.demand(holds, REPRESENTATION, "WR2", message);
    }
}

fn items(findings: &mut Findings, usage: &Usage) {
    let entity = findings.entity;
    if entity.is(ITEM) {
        let users = usage.representations(entity);
        let is_variational = |user: &Entity| user.is(REPRESENTATION);
        let holds = users.iter().all(is_variational);
        findings.demand(
            holds,
            ITEM,
            "WR1",
            "a representation that is not variational uses it",
        );
        let lists_it = |user: Entity| usage.listed.contains(&(user.id(), entity.id()));
        let holds = !users.is_empty() && users.iter().copied().filter(is_variational).all(lists_it);
        findings.demand(holds, ITEM, "WR2", "it must be listed by each variational representation that uses it, and by one at least");
    }
    if entity.is("auxiliary_geometric_representation_item") {
        let refers = |user: &Entity| user.members("reference_elements").contains(&entity);
        let constraints = usage.users(entity, "explicit_geometric_constraint");
        let holds = constraints.iter().any(refers);
        findings.demand(
            holds,
            REPRESENTATION,
            "WR2",
            "an auxiliary item must be the reference of a constraint",
        );
    }
}

fn representation(findings: &mut Findings, usage: &Usage) {
    let entity = findings.entity;
    let links = usage.users(entity, RESULT_LINK);
    let results = links
        .iter()
        .filter(|link| link.link("rep_1") == Some(entity));
    findings.demand(
        results.count() == 1,
        REPRESENTATION,
        "cm_link",
        "it needs exactly one current result",
    );

    let items = entity.members("items");
    let count = |kind: &str| items.iter().filter(|item| item.is(kind)).count();
    findings.demand(
        count(ITEM) > 0,
        REPRESENTATION,
        "WR1",
        "it has no variational item",
    );
    let fixed_set = "fixed_instance_attribute_set";
    findings.demand(
        count(fixed_set) < 2,
        fixed_set,
        "WR1",
        "it has more than one set of fixed attributes",
    );
}

fn result_link(findings: &mut Findings, usage: &Usage) {
    let entity = findings.entity;
    let Some(current) = entity.link("current_result") else {
        return;
    };
    let (Some(wrapper), Some(result)) = (entity.link("rep_1"), entity.link("rep_2")) else {
        return;
    };
    let mut demand =
        |holds, rule, message: &str| findings.demand(holds, RESULT_LINK, rule, message);

    let plain_items = |representation: Entity| -> Set<u64> {
        let items = representation.members("items").into_iter();
        items
            .filter(|item| !item.is(ITEM))
            .map(Entity::id)
            .collect()
    };
    let message = format!("{wrapper} and {result} differ in their items that are not variational");
    demand(plain_items(wrapper) == plain_items(result), "WR1", &message);

    let holds = wrapper.link("context_of_items") == result.link("context_of_items");
    demand(holds, "WR2", "the two have different contexts");

    let holds = !result.members("items").iter().any(|item| item.is(ITEM));
    demand(holds, "WR3", "the current result has a variational item");

    let mut kinds = wrapper.types().iter().flat_map(|kind| &kind.lineage);
    let adds_more = kinds.any(|kind| *kind != REPRESENTATION && !result.is(kind));
    let holds = !adds_more && !result.is(REPRESENTATION);
    demand(
        holds,
        "WR4",
        "the first must differ from the second only in being variational",
    );

    demand(current == result, "WR5", "`current_result` is not `rep_2`");

    let links = usage.users(current, RESULT_LINK);
    let sharing = links
        .iter()
        .filter(|link| link.link("current_result") == Some(current));
    demand(
        sharing.count() == 1,
        "UR1",
        "another relationship has the same current result",
    );
}

/// Constraints that are solved together.
fn group<'d>(findings: &mut Findings<'d>, usage: &Usage<'d>) {
    let members = findings.entity.members("constraint_group");
    let holds = members
        .iter()
        .all(|&member| usage.users(member, GROUP).len() == 1);
    findings.demand(
        holds,
        GROUP,
        "WR1",
        "one of its members is in another group too",
    );

    let contexts = |item: Entity<'d>| -> Vec<Entity<'d>> {
        let users = usage.representations(item).iter();
        users
            .filter_map(|user| user.link("context_of_items"))
            .collect()
    };
    let is_shared = |context: &Entity<'d>| {
        members
            .iter()
            .all(|&member| contexts(member).contains(context))
    };
    let holds = members
        .first()
        .is_none_or(|&first| contexts(first).iter().any(is_shared));
    findings.demand(holds, GROUP, "WR2", "its members share no context");

    let all = |attribute: &str| -> Set<u64> {
        let elements = members.iter().flat_map(|member| member.members(attribute));
        elements.map(Entity::id).collect()
    };
    let holds = all("constrained_elements").is_disjoint(&all("reference_elements"));
    findings.demand(
        holds,
        GROUP,
        "WR3",
        "an element is constrained by one member and a reference of another",
    );
}
