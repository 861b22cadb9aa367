//! Checks that attributes are as many, and of the types, that the schema says.
//!
//! A `spec` is the type of an attribute, in the notation that the head of `schema.txt` explains.

use super::{Findings, MAX_FINDINGS, part};
use crate::entity::{Entity, truth};
use crate::schema::Type;
use sketch_base::diagnostic::Code;
use sketch_part21::{Record, Value};

/// The bounds and the members' type of a list, as in `[2..3]real`.
fn as_list(spec: &str) -> Option<(&str, &str)> {
    spec.strip_prefix('[')?.split_once(']')
}

fn fits(owner: Entity, value: Value, spec: &str) -> bool {
    if let Some(spec) = spec.strip_prefix('?') {
        return matches!(value, Value::Unset) || fits(owner, value, spec);
    }
    if let Some((bounds, item)) = as_list(spec) {
        let (least, most) = bounds.split_once("..").unwrap_or_default();
        let counts = least.parse().unwrap_or(0)..=most.parse().unwrap_or(usize::MAX);
        let Value::List(list) = value else {
            return false;
        };
        return counts.contains(&list.len()) && list.iter().all(|member| fits(owner, member, item));
    }
    let is_enumeration = spec.starts_with('.');
    match (spec, value) {
        ("any", _)
        | ("*", Value::Derived)
        | ("text", Value::String(_))
        | ("int", Value::Integer(_)) => true,
        ("real", _) => value.as_f64().is_some(),
        (">0", _) => value.as_f64().is_some_and(|number| number > 0.0),
        (">=0", _) => value.as_f64().is_some_and(|number| number >= 0.0),
        ("bool", _) => truth(value).is_some(),
        (_, Value::Enumeration(name)) if is_enumeration => {
            let mut members = spec.trim_matches('.').split('|');
            members.any(|member| member.eq_ignore_ascii_case(name))
        }
        (_, Value::Reference(id)) if !matches!(spec, "*" | "text" | "int") && !is_enumeration => {
            // A missing instance has a finding of its own.
            let Some(target) = owner.document.entity(id) else {
                return true;
            };
            // An entity that the schema lacks may be a subtype of any.
            target.is_partly_unknown() || spec.split('|').any(|kind| target.is(kind))
        }
        _ => false,
    }
}

fn describe(spec: &str) -> String {
    if let Some((bounds, item)) = as_list(spec) {
        let count = match bounds.strip_suffix("..") {
            Some(least) => format!("{least} or more"),
            None => bounds.replace("..", " to "),
        };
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
    let is_missing = |&id: &u64| entity.document.entity(id).is_none();
    if let Some(id) = entity.instance.references().find(is_missing)
        && findings.found.len() < MAX_FINDINGS
    {
        let message = format!("it refers to #{id}, which the file does not have");
        findings.found.push(entity.fault(Code::Name, message));
    }
    let is_ours = |kind: &&Type| match kind.part {
        part::HISTORIES | part::CONSTRAINTS | part::COMMANDS | part::WIREFRAMES => true,
        // Writers disagree on how many names a transformation operator has.
        part::GEOMETRY => has_sketch && !kind.name.starts_with("cartesian_tr"),
        _ => false,
    };
    if !entity.types().iter().any(is_ours) {
        return;
    }
    for (kind, record) in entity.records() {
        if kind.part != part::UNKNOWN {
            check_record(findings, kind, record);
        }
    }
}

/// A simple instance is one record. A complex one has a record for each entity, with the attributes
/// that it declares.
fn check_record(findings: &mut Findings, kind: &Type, record: Record) {
    let entity = findings.entity;
    let is_subtype = |other: &&Type| other.name != kind.name && other.lineage.contains(&kind.name);
    let holds = !kind.is_abstract || entity.types().iter().any(is_subtype);
    findings.demand(
        holds,
        kind.name,
        "ABSTRACT",
        "only its subtypes can be instantiated",
    );

    let is_complex = entity.instance.is_complex();
    let attributes: Vec<_> = kind
        .attributes
        .iter()
        .filter(|attribute| !is_complex || attribute.owner == kind.name)
        .collect();
    if attributes.len() != record.values.len() {
        // A complex instance of kinds that the schema tells apart less finely spreads its
        // attributes otherwise.
        let is_excused = is_complex && kind.part == part::GEOMETRY;
        let message = format!(
            "it needs {} attributes, but has {}",
            attributes.len(),
            record.values.len()
        );
        findings.demand(is_excused, kind.name, "attributes", message);
        return;
    }
    for (attribute, value) in attributes.into_iter().zip(record.values.iter()) {
        // A subtype may narrow the type of an attribute that it inherits.
        let mut declarations = entity
            .types()
            .iter()
            .flat_map(|kind| &kind.attributes)
            .filter(|other| other.owner == attribute.owner && other.name == attribute.name);
        if let Some(broken) = declarations.find(|other| !fits(entity, value, other.spec)) {
            let message = format!("`{}` must be {}", attribute.name, describe(broken.spec));
            findings.demand(false, kind.name, attribute.name, message);
        }
    }
}
