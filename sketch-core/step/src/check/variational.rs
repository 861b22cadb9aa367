//! The rules of parameters and variational representations in ISO 10303-108.

use super::{Findings, Usage};
use sketch_base::collections::Set;
use crate::entity::{Entity, number, referenced};
use crate::shapes::domain;

pub(super) fn check<'d>(findings: &mut Findings<'d>, usage: &Usage<'d>) {
    if findings.entity.types().iter().any(|kind| kind.part == 108) {
        parameters(findings, usage);
        representations(findings, usage);
        super::sketches::check(findings, usage);
    }
}

fn parameters<'d>(findings: &mut Findings<'d>, usage: &Usage<'d>) {
    let entity = findings.entity;
    for (parameter, environment, meaning) in [
        ("bound_variational_parameter", "bound_parameter_environment", "instance_attribute_reference"),
        ("unbound_variational_parameter", "unbound_parameter_environment", "unbound_variational_parameter_semantics"),
    ] {
        if entity.is(environment) {
            let joins = entity.link("syntactic_representation").is_some_and(|own| own.is(parameter))
                && entity.link("semantics").is_some_and(|own| own.is(meaning));
            findings.demand(joins, environment, "WR1", format!("it must join a {parameter} to its {meaning}"));
        }
        if entity.is(parameter) {
            let environments = usage.users(entity, "environment");
            findings.demand(
                matches!(environments[..], [only] if only.is(environment)),
                parameter,
                "WR1",
                format!("it needs exactly one {environment}"),
            );
            let reference = environments
                .first()
                .and_then(|only| only.link("semantics"))
                .filter(|meaning| meaning.has("owning_instance"));
            let value =
                reference.and_then(referenced).map_or(entity.get("parameter_current_value"), |(_, value)| value);
            let is_member = number(value)
                .zip(entity.link("values_space"))
                .is_none_or(|(value, space)| domain(space, 1.0).contains(value));
            findings.demand(is_member, "variational_parameter", "WR1", "its value is outside its space");
            reference.into_iter().for_each(|reference| in_model(findings, usage, reference));
        }
    }
    if entity.is("unbound_variational_parameter") {
        findings.demand(
            !usage.users(entity, "free_form_constraint").is_empty(),
            "variational_representation",
            "WR2",
            "an unbound parameter must occur in a free-form constraint",
        );
    }
    if entity.is("instance_attribute_reference") {
        let holds =
            referenced(entity).is_some() || entity.link("owning_instance").is_some_and(Entity::is_partly_unknown);
        findings.demand(
            holds,
            "instance_attribute_reference",
            "IP1",
            format!("its instance has no `{}`", entity.text("attribute_name")),
        );
    }
    entity.members("fixed_attributes").into_iter().for_each(|reference| in_model(findings, usage, reference));
    if entity.is("generated_finite_numeric_space") {
        findings.demand(
            entity.get("increment_value").as_f64() != Some(0.0),
            "generated_finite_numeric_space",
            "WR1",
            "its increment is zero",
        );
    }
}

fn in_model<'d>(findings: &mut Findings<'d>, usage: &Usage<'d>, reference: Entity<'d>) {
    if let Some(owner) = reference.link("owning_instance") {
        let holds = usage
            .representations(findings.entity)
            .iter()
            .all(|&representation| usage.is_in_model(representation, owner));
        findings.demand(
            holds,
            "variational_representation",
            "WR2",
            format!("{owner} is in neither its representation nor that one's history"),
        );
    }
}

fn representations<'d>(findings: &mut Findings<'d>, usage: &Usage<'d>) {
    let entity = findings.entity;
    if entity.is("variational_representation_item") {
        let owners = usage.representations(entity);
        let (owner, is_listed) =
            ("variational_representation_item", |owner: &Entity| usage.listed.contains(&(owner.id(), entity.id())));
        findings.demand(
            owners.iter().all(|owner| owner.is("variational_representation")),
            owner,
            "WR1",
            "a representation that is not variational uses it",
        );
        findings.demand(
            !owners.is_empty() && owners.iter().filter(|owner| owner.is("variational_representation")).all(is_listed),
            owner,
            "WR2",
            "it must be listed by each variational representation that uses it, and by one at least",
        );
    }
    if entity.is("auxiliary_geometric_representation_item") {
        let is_reference = usage
            .users(entity, "explicit_geometric_constraint")
            .iter()
            .any(|constraint| constraint.members("reference_elements").contains(&entity));
        findings.demand(
            is_reference,
            "variational_representation",
            "WR2",
            "an auxiliary item must be the reference of a constraint",
        );
    }
    if entity.is("variational_representation") {
        let (items, links) =
            (entity.members("items"), usage.users(entity, "variational_current_representation_relationship"));
        let count = |kind: &str| items.iter().filter(|item| item.is(kind)).count();
        findings.demand(
            links.iter().filter(|link| link.link("rep_1") == Some(entity)).count() == 1,
            "variational_representation",
            "cm_link",
            "it needs exactly one current result",
        );
        findings.demand(
            count("variational_representation_item") > 0,
            "variational_representation",
            "WR1",
            "it has no variational item",
        );
        findings.demand(
            count("fixed_instance_attribute_set") < 2,
            "fixed_instance_attribute_set",
            "WR1",
            "it has more than one set of fixed attributes",
        );
    }
    if let (Some(current), Some(wrapper), Some(result)) =
        (entity.link("current_result"), entity.link("rep_1"), entity.link("rep_2"))
    {
        let owner = "variational_current_representation_relationship";
        let plain = |representation: Entity| {
            representation
                .members("items")
                .into_iter()
                .filter(|item| !item.is("variational_representation_item"))
                .map(Entity::id)
                .collect::<Set<_>>()
        };
        findings.demand(
            plain(wrapper) == plain(result),
            owner,
            "WR1",
            format!("{wrapper} and {result} differ in their items that are not variational"),
        );
        findings.demand(
            wrapper.link("context_of_items") == result.link("context_of_items"),
            owner,
            "WR2",
            "the two have different contexts",
        );
        findings.demand(
            !result.members("items").iter().any(|item| item.is("variational_representation_item")),
            owner,
            "WR3",
            "the current result has a variational item",
        );
        let adds_more = wrapper
            .types()
            .iter()
            .flat_map(|kind| &kind.lineage)
            .any(|kind| *kind != "variational_representation" && !result.is(kind));
        findings.demand(
            !adds_more && !result.is("variational_representation"),
            owner,
            "WR4",
            "the first must differ from the second only in being variational",
        );
        findings.demand(current == result, owner, "WR5", "`current_result` is not `rep_2`");
        findings.demand(
            usage.users(current, owner).iter().filter(|link| link.link("current_result") == Some(current)).count() == 1,
            owner,
            "UR1",
            "another relationship has the same current result",
        );
    }
    if entity.is("simultaneous_constraint_group") {
        let (owner, members) = ("simultaneous_constraint_group", entity.members("constraint_group"));
        let all =
            |name: &str| members.iter().flat_map(|member| member.members(name)).map(Entity::id).collect::<Set<_>>();
        findings.demand(
            members.iter().all(|&member| usage.users(member, owner).len() == 1),
            owner,
            "WR1",
            "one of its members is in another group too",
        );
        let contexts = |item: Entity<'d>| {
            usage.representations(item).iter().filter_map(|owner| owner.link("context_of_items")).collect::<Vec<_>>()
        };
        let shares = members.first().is_none_or(|&first| {
            contexts(first).iter().any(|context| members.iter().all(|&member| contexts(member).contains(context)))
        });
        findings.demand(shares, owner, "WR2", "its members share no context");
        findings.demand(
            all("constrained_elements").is_disjoint(&all("reference_elements")),
            owner,
            "WR3",
            "an element is constrained by one member and a reference of another",
        );
    }
}
