//! A parsed file seen through the schema: instances with types, and attributes by name.

use super::schema::{Schema, Type};
use sketch_base::collections::{Lists, Map};
use sketch_base::diagnostic::{Code, Diagnostic, Place};
use sketch_part21::{File, Instance, Record, Value};

pub(super) type Read<T> = Result<T, Diagnostic>;

pub(super) struct Document<'f> {
    pub file: &'f File<'f>,
    /// The type of each record of each instance.
    types: Lists<&'static Type>,
}

impl<'f> Document<'f> {
    pub fn new(file: &'f File<'f>) -> Self {
        let (mut types, mut known): (Lists<_>, Map<&str, &Type>) = Default::default();
        for instance in file.instances() {
            types.items.extend(instance.records().map(|record| {
                *known
                    .entry(record.name)
                    .or_insert_with(|| Schema::get().type_of(record.name))
            }));
            types.close();
        }
        Self { file, types }
    }

    pub fn entities(&self) -> impl Iterator<Item = Entity<'_>> + Clone {
        self.file.instances().map(|instance| Entity {
            document: self,
            instance,
        })
    }

    pub fn all<'d>(&'d self, name: &'static str) -> impl Iterator<Item = Entity<'d>> + Clone {
        let kinds: Vec<&Type> = Schema::get()
            .types
            .iter()
            .filter(|kind| kind.lineage.contains(&name))
            .collect();
        self.entities().filter(move |entity| {
            entity
                .types()
                .iter()
                .any(|&own| kinds.iter().any(|&kind| std::ptr::eq(own, kind)))
        })
    }

    pub fn entity(&self, id: u64) -> Option<Entity<'_>> {
        Some(Entity {
            document: self,
            instance: self.file.instance(id)?,
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Entity<'d> {
    pub document: &'d Document<'d>,
    pub instance: Instance<'d>,
}

impl PartialEq for Entity<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.instance.index == other.instance.index
    }
}

impl std::fmt::Display for Entity<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "#{}", self.id())
    }
}

impl<'d> Entity<'d> {
    pub fn id(self) -> u64 {
        self.instance.id()
    }

    pub fn types(self) -> &'d [&'static Type] {
        &self.document.types[self.instance.index]
    }

    pub fn is(self, name: &str) -> bool {
        self.types().iter().any(|kind| kind.lineage.contains(&name))
    }

    pub fn is_any(self, names: &[&str]) -> bool {
        names.iter().any(|name| self.is(name))
    }

    /// Whether it has a record of a type that the schema lacks, so that it may be more than it
    /// seems.
    pub fn is_partly_unknown(self) -> bool {
        self.types().iter().any(|kind| kind.part == 0)
    }

    pub fn records(self) -> impl Iterator<Item = (&'static Type, Record<'d>)> {
        self.types().iter().copied().zip(self.instance.records())
    }

    /// Its most specific entity, in lower case.
    pub fn kind(self) -> String {
        let specific = self.records().max_by_key(|(kind, _)| kind.lineage.len());
        specific.map_or(String::new(), |(kind, record)| {
            if kind.part == 0 || kind.name.ends_with("representation") {
                record.name.to_lowercase()
            } else {
                kind.name.into()
            }
        })
    }

    /// An attribute by name; unset if there is none.
    pub fn get(self, name: &str) -> Value<'d> {
        let is_complex = self.instance.is_complex();
        let mut found = self.records().filter_map(|(kind, record)| {
            let index = kind
                .attributes
                .iter()
                .filter(|attribute| !is_complex || attribute.owner == kind.name)
                .position(|attribute| attribute.name == name)?;
            record.values.get(index)
        });
        found
            .find(|value| !matches!(value, Value::Derived))
            .unwrap_or(Value::Unset)
    }

    pub fn has(self, name: &str) -> bool {
        !matches!(self.get(name), Value::Unset)
    }

    pub fn place(self) -> Place {
        Place::line(self.instance.line()).of_instance(self.id())
    }

    pub fn fault(self, code: Code, message: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::new(code, format!("{self} {}: {message}", self.kind())).at([self.place()])
    }

    fn wrong(self, attribute: &str, needed: &str) -> Diagnostic {
        self.fault(Code::Rule, format!("`{attribute}` must be {needed}"))
    }

    pub fn resolve(self, value: Value) -> Read<Option<Self>> {
        let Value::Reference(id) = value.untyped() else {
            return Ok(None);
        };
        self.document.entity(id).map(Some).ok_or_else(|| {
            self.fault(
                Code::Name,
                format!("it refers to #{id}, which the file does not have"),
            )
        })
    }

    pub fn optional(self, name: &str) -> Read<Option<Self>> {
        self.resolve(self.get(name))
    }

    pub fn entity(self, name: &str) -> Read<Self> {
        self.optional(name)?
            .ok_or_else(|| self.wrong(name, "an instance"))
    }

    /// The items of a list; none if it is not one.
    pub fn list(self, name: &str) -> impl Iterator<Item = Value<'d>> + use<'d> {
        (if let Value::List(list) = self.get(name).untyped() {
            Some(list)
        } else {
            None
        })
        .into_iter()
        .flat_map(|list| list.iter())
    }

    pub fn entities(self, name: &str) -> Read<Vec<Self>> {
        self.list(name)
            .map(|value| {
                self.resolve(value)?
                    .ok_or_else(|| self.wrong(name, "a list of instances"))
            })
            .collect()
    }

    /// The instances of a list that the file has.
    pub fn members(self, name: &str) -> Vec<Self> {
        self.list(name)
            .filter_map(|value| self.resolve(value).ok()?)
            .collect()
    }

    /// The instance in an attribute, if there is one.
    pub fn link(self, name: &str) -> Option<Self> {
        self.optional(name).ok()?
    }

    /// Every instance that it refers to.
    pub fn uses(self) -> impl Iterator<Item = Self> + use<'d> {
        self.instance
            .references()
            .filter_map(move |id| self.document.entity(id))
    }

    pub fn real(self, name: &str) -> Read<f64> {
        self.get(name)
            .as_f64()
            .ok_or_else(|| self.wrong(name, "a number"))
    }

    pub fn positive(self, name: &str) -> Read<f64> {
        self.get(name)
            .as_f64()
            .filter(|&value| value > 0.0)
            .ok_or_else(|| self.wrong(name, "a positive number"))
    }

    pub fn reals(self, name: &str) -> Read<Vec<f64>> {
        self.list(name)
            .map(|value| {
                value
                    .as_f64()
                    .ok_or_else(|| self.wrong(name, "a list of numbers"))
            })
            .collect()
    }

    /// Whether an enumeration has this value.
    pub fn says(self, name: &str, expected: &str) -> bool {
        matches!(self.get(name).untyped(), Value::Enumeration(value) if value.eq_ignore_ascii_case(expected))
    }

    pub fn flag(self, name: &str) -> Read<bool> {
        truth(self.get(name)).ok_or_else(|| self.wrong(name, "`.T.` or `.F.`"))
    }

    /// A string; empty if there is none.
    pub fn text(self, name: &str) -> String {
        if let Value::String(text) = self.get(name).untyped() {
            text.decode().into_owned()
        } else {
            String::new()
        }
    }

    /// Its name, without the words that systems write for none.
    pub fn name(self) -> String {
        Some(self.text("name"))
            .filter(|name| !name.trim().is_empty() && !name.eq_ignore_ascii_case("none"))
            .unwrap_or_default()
    }

    /// The dimension of a representation's context.
    pub fn dimension(self) -> Option<f64> {
        self.link("context_of_items")?
            .get("coordinate_space_dimension")
            .as_f64()
    }
}

pub(super) fn truth(value: Value) -> Option<bool> {
    let Value::Enumeration(name) = value.untyped() else {
        return None;
    };
    [("T", true), ("F", false)]
        .into_iter()
        .find(|(letter, _)| name.eq_ignore_ascii_case(letter))
        .map(|(_, truth)| truth)
}

/// A number, or a truth value as 1 or 0.
pub(super) fn number(value: Value) -> Option<f64> {
    value.as_f64().or_else(|| truth(value).map(f64::from))
}

/// An attribute of an instance, or one item of it, counted from 0.
pub(super) type Key = (u64, &'static str, Option<usize>);

/// The attribute that an `instance_attribute_reference` names, after following its path to the last
/// instance.
pub(super) fn referenced<'d>(reference: Entity<'d>) -> Option<(Key, Value<'d>)> {
    let path = reference.text("attribute_name").to_lowercase();
    let mut owner = reference.link("owning_instance")?;
    let mut found: Option<(Key, Value)> = None;
    for step in path.split('.').skip(2) {
        if let Some((_, value)) = found {
            owner = owner.resolve(value).ok()??;
        }
        let mut parts = step.split(['[', ']']).filter(|part| !part.is_empty());
        let name = parts.next()?;
        let name = owner
            .types()
            .iter()
            .flat_map(|kind| &kind.attributes)
            .find(|attribute| attribute.name == name)?
            .name;
        let mut value = owner.get(name);
        let mut item = None;
        for index in parts {
            let Value::List(list) = value else {
                return None;
            };
            item = Some(index.parse::<usize>().ok()?.checked_sub(1)?);
            value = list.get(item?)?;
        }
        found = Some(((owner.id(), name, item), value));
    }
    found
}
