//! Checks anyone's file against the rules of ISO 10303-112, -108 and -510, as `docs/conformance.md` reads them.

mod attributes;
mod commands;
mod constraints;
mod sketches;
mod space;
mod variational;
mod wireframe;

pub(super) use space::space_constraint;

use super::entity::{Document, Entity};
use sketch_base::collections::{Map, Set};
use sketch_base::diagnostic::{Code, Diagnostic, Result};
use sketch_part21::File;

/// More findings than this add nothing.
const MAX_FINDINGS: usize = 200;

/// Collects the rules that one instance breaks.
struct Findings<'d> {
    entity: Entity<'d>,
    found: Vec<Diagnostic>,
}

impl Findings<'_> {
    /// Reports `rule` of the entity `owner` unless it `holds`.
    fn demand(&mut self, holds: bool, owner: &str, rule: &str, message: impl std::fmt::Display) {
        if !holds && self.found.len() < MAX_FINDINGS {
            let part = super::schema::Schema::get().type_of(owner).part;
            self.found.push(self.entity.fault(Code::Rule, format!("{message} (ISO 10303-{part}, {owner}: {rule})")));
        }
    }
}

/// Who refers to whom.
struct Usage<'d> {
    users: Map<u64, Vec<Entity<'d>>>,
    /// The representations that use each item, directly or through other items.
    representations: Map<u64, Vec<Entity<'d>>>,
    /// Each representation and an item that it lists.
    listed: Set<(u64, u64)>,
}

impl<'d> Usage<'d> {
    fn new(document: &'d Document<'d>) -> Self {
        let mut usage = Self { users: Map::default(), representations: Map::default(), listed: Set::default() };
        for entity in document
            .entities()
            .filter(|entity| entity.types().iter().any(|kind| matches!(kind.part, 43 | 50 | 55 | 108)))
        {
            entity.instance.references().for_each(|id| usage.users.entry(id).or_default().push(entity));
        }
        for representation in document.all("representation") {
            let (mut pending, mut seen) = (representation.members("items"), Set::default());
            usage.listed.extend(pending.iter().map(|item| (representation.id(), item.id())));
            while let Some(item) = pending.pop() {
                if seen.insert(item.id()) {
                    usage.representations.entry(item.id()).or_default().push(representation);
                    pending.extend(item.uses().filter(|used| used.is_any(&["representation_item", "founded_item"])));
                }
            }
        }
        usage
    }

    fn users(&self, entity: Entity, kind: &str) -> Vec<Entity<'d>> {
        let mut users: Vec<Entity> =
            self.users.get(&entity.id()).into_iter().flatten().copied().filter(|user| user.is(kind)).collect();
        users.dedup();
        users
    }

    fn representations(&self, item: Entity) -> &[Entity<'d>] {
        self.representations.get(&item.id()).map_or(&[], Vec::as_slice)
    }

    /// Whether `representation` uses `item`, or the history of its current result does.
    fn is_in_model(&self, representation: Entity<'d>, item: Entity) -> bool {
        let wrapped = self
            .users(representation, "variational_current_representation_relationship")
            .into_iter()
            .filter_map(|link| link.link("rep_2"));
        let histories = wrapped
            .chain([representation])
            .flat_map(|result| self.users(result, "explicit_procedural_representation_relationship"));
        histories
            .filter_map(|link| link.link("rep_1"))
            .chain([representation])
            .any(|scope| self.representations(item).contains(&scope))
    }
}

/// Every broken rule. An instance whose attributes are wrong is not held to its other rules.
pub fn check(bytes: &[u8]) -> Result<Vec<Diagnostic>> {
    let file = File::parse(bytes)?;
    let document = Document::new(&file);
    let has_sketch =
        document.entities().any(|entity| entity.types().iter().any(|kind| matches!(kind.part, 55 | 108 | 112)));
    let (usage, mut found) = (has_sketch.then(|| Usage::new(&document)), Vec::new());
    for entity in document.entities() {
        if found.len() >= MAX_FINDINGS {
            let message = format!("checking stops here, after {MAX_FINDINGS} findings");
            found.push(entity.fault(Code::Skipped, message));
            break;
        }
        let before = found.len();
        let mut findings = Findings { entity, found };
        attributes::check(&mut findings, has_sketch);
        if findings.found.len() == before {
            wireframe::check(&mut findings);
            if let Some(usage) = &usage {
                commands::check(&mut findings, usage);
                variational::check(&mut findings, usage);
                constraints::check(
                    &mut findings,
                    usage.representations(entity).first().and_then(|owner| owner.dimension()),
                );
            }
        }
        found = findings.found;
    }
    Ok(found)
}
