//! Checks anyone's file against the rules of ISO 10303-112, -108 and -510, as `docs/conformance.md`
//! reads them.
//!
//! Each instance is checked on its own: first its attributes against the schema, then the rules of
//! its entity. Rules that ask who uses an instance look that up in [`Usage`], which is built once.
//! A rule goes by its label in the standard: `WR` is a where rule, `UR` a uniqueness rule and `IP`
//! an informal proposition.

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

/// The parts of ISO 10303 whose entities the checks tell apart.
mod part {
    /// Stands for an entity that the schema lacks.
    pub const UNKNOWN: u32 = 0;
    pub const GEOMETRY: u32 = 42;
    pub const REPRESENTATIONS: u32 = 43;
    pub const MATHEMATICS: u32 = 50;
    pub const HISTORIES: u32 = 55;
    pub const CONSTRAINTS: u32 = 108;
    pub const COMMANDS: u32 = 112;
    pub const WIREFRAMES: u32 = 510;
}

/// Whether one of `parts` defines an entity that this is an instance of.
fn is_from(entity: Entity, parts: &[u32]) -> bool {
    entity.types().iter().any(|kind| parts.contains(&kind.part))
}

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
            self.found.push(self.entity.fault(
                Code::Rule,
                format!("{message} (ISO 10303-{part}, {owner}: {rule})"),
            ));
        }
    }
}

/// Who refers to whom.
struct Usage<'d> {
    /// The instances that refer to each instance, of the parts whose rules ask about that.
    users: Map<u64, Vec<Entity<'d>>>,
    /// The representations that use each item, directly or through other items.
    representations: Map<u64, Vec<Entity<'d>>>,
    /// Each representation and an item that it lists.
    listed: Set<(u64, u64)>,
}

impl<'d> Usage<'d> {
    fn new(document: &'d Document<'d>) -> Self {
        let mut usage = Self {
            users: Map::default(),
            representations: Map::default(),
            listed: Set::default(),
        };
        let parts = [
            part::REPRESENTATIONS,
            part::MATHEMATICS,
            part::HISTORIES,
            part::CONSTRAINTS,
        ];
        for user in document.entities().filter(|&user| is_from(user, &parts)) {
            for id in user.instance.references() {
                usage.users.entry(id).or_default().push(user);
            }
        }
        for representation in document.all("representation") {
            let mut pending = representation.members("items");
            let mut seen = Set::default();
            usage
                .listed
                .extend(pending.iter().map(|item| (representation.id(), item.id())));
            while let Some(item) = pending.pop() {
                if seen.insert(item.id()) {
                    usage
                        .representations
                        .entry(item.id())
                        .or_default()
                        .push(representation);
                    let is_item =
                        |used: &Entity| used.is_any(&["representation_item", "founded_item"]);
                    pending.extend(item.uses().filter(is_item));
                }
            }
        }
        usage
    }

    fn users(&self, entity: Entity, kind: &str) -> Vec<Entity<'d>> {
        let mut users: Vec<Entity> = self
            .users
            .get(&entity.id())
            .into_iter()
            .flatten()
            .copied()
            .filter(|user| user.is(kind))
            .collect();
        users.dedup();
        users
    }

    fn representations(&self, item: Entity) -> &[Entity<'d>] {
        self.representations
            .get(&item.id())
            .map_or(&[], Vec::as_slice)
    }

    /// Whether `representation` uses `item`, or the history of its current result does.
    fn is_in_model(&self, representation: Entity<'d>, item: Entity) -> bool {
        let wrapped = self
            .users(
                representation,
                "variational_current_representation_relationship",
            )
            .into_iter()
            .filter_map(|link| link.link("rep_2"));
        let histories = wrapped.chain([representation]).flat_map(|result| {
            self.users(result, "explicit_procedural_representation_relationship")
        });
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
    let sketch_parts = [part::HISTORIES, part::CONSTRAINTS, part::COMMANDS];
    let has_sketch = document
        .entities()
        .any(|entity| is_from(entity, &sketch_parts));
    let usage = has_sketch.then(|| Usage::new(&document));
    let mut found = Vec::new();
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
                let owner = usage.representations(entity).first();
                constraints::check(&mut findings, owner.and_then(|owner| owner.dimension()));
            }
        }
        found = findings.found;
    }
    Ok(found)
}
