//! Checks that attributes are as many, and of the types, that the schema says.

use super::Findings;
use sketch_base::diagnostic::Code;
use crate::entity::{Entity, truth};
use crate::schema::Type;
use sketch_part21::Value;

fn fits(owner: Entity, value: Value, spec: &str) -> bool {
    if let Some(spec) = spec.strip_prefix('?') {
        return matches!(value, Value::Unset) || fits(owner, value, spec);
    }
    if let Some((bounds, item)) = spec.strip_prefix('[').and_then(|spec| spec.split_once(']')) {
        let (least, most) = bounds.split_once("..").unwrap_or_default();
        let counts = least.parse().unwrap_or(0)..=most.parse().unwrap_or(usize::MAX);
        return matches!(value, Value::List(list) if counts.contains(&list.len()) && list.iter().all(|member| fits(owner, member, item)));
    }
    match (spec, value) {
        ("any", _) | ("*", Value::Derived) | ("text", Value::String(_)) | ("int", Value::Integer(_)) => true,
        ("real", _) => value.as_f64().is_some(),
        (">0", _) => value.as_f64().is_some_and(|number| number > 0.0),
        (">=0", _) => value.as_f64().is_some_and(|number| number >= 0.0),
        ("bool", _) => truth(value).is_some(),
        (_, Value::Enumeration(name)) => {
            spec.starts_with('.') && spec.trim_matches('.').split('|').any(|member| member.eq_ignore_ascii_case(name))
        }
        // An entity that the schema lacks may be a subtype of any.
        (_, Value::Reference(id)) if !matches!(spec, "*" | "text" | "int") && !spec.starts_with('.') => owner
            .document
            .entity(id)
            .is_none_or(|target| target.is_partly_unknown() || spec.split('|').any(|kind| target.is(kind))),
        _ => false,
    }
}

fn describe(spec: &str) -> String {
    if let Some((bounds, item)) = spec.strip_prefix('[').and_then(|spec| spec.split_once(']')) {
        let count =
            bounds.strip_suffix("..").map_or_else(|| bounds.replace("..", " to "), |least| format!("{least} or more"));
        return format!("a list of {count}, each {}", describe(item));
    }
    match spec.trim_start_matches('?') {
        "*" => "`*`".into(),
        "text" => "a string".into(),
        "int" => "an integer".into(),
        "real" => "a number".into(),
        ">0" => "a positive number".into(),
        ">=0" => "a number of zero or more".into(),
        "bool" => "`.T.` or `.F.`".into(),
        "any" => "a value".into(),
        other => other.trim_matches('.').replace('|', " or "),
    }
}

/// Geometry is checked too in a file that `has_sketch`; elsewhere it is other standards' business.
pub(super) fn check(findings: &mut Findings, has_sketch: bool) {
    let entity = findings.entity;
    if let Some(id) = entity
        .instance
        .references()
        .find(|&id| entity.document.entity(id).is_none())
        .filter(|_| findings.found.len() < super::MAX_FINDINGS)
    {
        findings.found.push(entity.fault(Code::Name, format!("it refers to #{id}, which the file does not have")));
    }
    let is_ours = |kind: &&Type| {
        matches!(kind.part, 55 | 108 | 112 | 510)
            || has_sketch && kind.part == 42 && !kind.name.starts_with("cartesian_tr")
    };
    if !entity.types().iter().any(is_ours) {
        return;
    }
    let is_complex = entity.instance.is_complex();
    for (kind, record) in entity.records().filter(|(kind, _)| kind.part != 0) {
        let has_subtype =
            entity.types().iter().any(|other| other.name != kind.name && other.lineage.contains(&kind.name));
        findings.demand(
            !kind.is_abstract || has_subtype,
            kind.name,
            "ABSTRACT",
            "only its subtypes can be instantiated",
        );
        let attributes: Vec<_> =
            kind.attributes.iter().filter(|attribute| !is_complex || attribute.owner == kind.name).collect();
        let message = format!("it needs {} attributes, but has {}", attributes.len(), record.values.len());
        // A complex instance of kinds that the schema tells apart less finely spreads its attributes otherwise.
        if attributes.len() != record.values.len() {
            findings.demand(is_complex && kind.part == 42, kind.name, "attributes", message);
            continue;
        }
        for (attribute, value) in attributes.into_iter().zip(record.values.iter()) {
            let narrowed = entity
                .types()
                .iter()
                .flat_map(|kind| &kind.attributes)
                .filter(|other| (other.owner, other.name) == (attribute.owner, attribute.name));
            if let Some(broken) = narrowed.into_iter().find(|other| !fits(entity, value, other.spec)) {
                findings.demand(
                    false,
                    kind.name,
                    attribute.name,
                    format!("`{}` must be {}", attribute.name, describe(broken.spec)),
                );
            }
        }
    }
}
