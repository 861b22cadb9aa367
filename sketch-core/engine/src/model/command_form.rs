//! The serde form of the commands: an enum of structs, as `derive` would give it.
//!
//! One reader and one writer go by the table of signatures. Derived ones, for each of the many
//! commands, take a large share of the time that it takes to build this project.

use super::command::*;
use serde::de::{self, DeserializeSeed, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;

const ENUM_NAME: &str = "Command";

/// The names that serde knows the struct of one command by.
struct Names {
    of_struct: &'static str,
    of_attributes: &'static [&'static str],
}

macro_rules! define_forms {
    ($($(#[$doc:meta])* $method:ident = $entity:ident $short:literal { $($field:ident: $kind:ident),* })*) => { paste::paste! {
        static ENTITIES: &[&str] = &[$(stringify!($entity)),*];

        static NAMES: &[Names] = &[$(Names {
            of_struct: stringify!([<$entity:camel>]),
            of_attributes: &[$(stringify!($field)),*],
        }),*];

        $(
            impl Serialize for [<$entity:camel>] {
                fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                    Attributes(&self.clone().into()).serialize(serializer)
                }
            }

            impl<'de> Deserialize<'de> for [<$entity:camel>] {
                fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                    match OfRow(Row::[<$entity:camel>] as usize).deserialize(deserializer)? {
                        Command::[<$entity:camel>](command) => Ok(command),
                        _ => unreachable!("a row makes its own command"),
                    }
                }
            }
        )*
    }};
}

with_commands!(define_forms);

impl Serialize for Command {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let row = self.row();
        serializer.serialize_newtype_variant(
            ENUM_NAME,
            row as u32,
            ENTITIES[row],
            &Attributes(self),
        )
    }
}

/// Writes a command as the struct of its attributes.
struct Attributes<'a>(&'a Command);

impl Serialize for Attributes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let attributes = self.0.signature().attributes;
        let name = NAMES[self.0.row()].of_struct;
        let mut written = serializer.serialize_struct(name, attributes.len())?;
        for (&(name, kind), field) in attributes.iter().zip(self.0.fields()) {
            written.serialize_field(name, &OfKind(kind, field))?;
        }
        written.end()
    }
}

impl<'de> Deserialize<'de> for Command {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_enum(ENUM_NAME, ENTITIES, AnyCommand)
    }
}

struct AnyCommand;

impl<'de> Visitor<'de> for AnyCommand {
    type Value = Command;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "enum {ENUM_NAME}")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, access: A) -> Result<Command, A::Error> {
        let (row, attributes) = access.variant_seed(Key::Entity)?;
        attributes.newtype_variant_seed(OfRow(row))
    }
}

/// Reads the attributes of the command in this row of the table.
struct OfRow(usize);

impl OfRow {
    fn make(&self, fields: Vec<Field>) -> Command {
        (SIGNATURES[self.0].make)(&mut fields.into_iter()).expect("each was read by its kind")
    }
}

impl<'de> DeserializeSeed<'de> for OfRow {
    type Value = Command;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Command, D::Error> {
        let names = &NAMES[self.0];
        deserializer.deserialize_struct(names.of_struct, names.of_attributes, self)
    }
}

impl<'de> Visitor<'de> for OfRow {
    type Value = Command;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "struct {}", NAMES[self.0].of_struct)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Command, A::Error> {
        let mut fields = Vec::new();
        for &(_, kind) in SIGNATURES[self.0].attributes {
            let field = access.next_element_seed(kind)?;
            fields.push(field.ok_or_else(|| de::Error::invalid_length(fields.len(), &self))?);
        }
        Ok(self.make(fields))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Command, A::Error> {
        let attributes = SIGNATURES[self.0].attributes;
        let mut given = vec![None; attributes.len()];
        while let Some(index) = access.next_key_seed(Key::Attribute(self.0))? {
            let (name, kind) = attributes[index];
            if given[index].is_some() {
                return Err(de::Error::duplicate_field(name));
            }
            given[index] = Some(access.next_value_seed(kind)?);
        }

        let mut fields = Vec::with_capacity(attributes.len());
        for (&(name, kind), field) in attributes.iter().zip(given) {
            let field = field.or_else(|| left_out(kind));
            fields.push(field.ok_or_else(|| de::Error::missing_field(name))?);
        }
        Ok(self.make(fields))
    }
}

/// What an attribute is if it is left out, where it may be.
fn left_out(kind: Kind) -> Option<Field> {
    match kind {
        Kind::OptionalDirection | Kind::Derived | Kind::Hint => Some(Field::OptionalPoint(None)),
        Kind::OptionalLength => Some(Field::OptionalScalar(None)),
        Kind::Side => Some(Field::Side(None)),
        _ => None,
    }
}

/// Reads a name or its number, and gives its place among those that are allowed.
#[derive(Clone, Copy)]
enum Key {
    Entity,
    /// One of the command in this row.
    Attribute(usize),
}

impl Key {
    fn allowed(self) -> &'static [&'static str] {
        match self {
            Self::Entity => ENTITIES,
            Self::Attribute(row) => NAMES[row].of_attributes,
        }
    }
}

impl<'de> DeserializeSeed<'de> for Key {
    type Value = usize;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for Key {
    type Value = usize;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "a name, or a number below {}", self.allowed().len())
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<usize, E> {
        if number < self.allowed().len() as u64 {
            return Ok(number as usize);
        }
        Err(E::invalid_value(de::Unexpected::Unsigned(number), &self))
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<usize, E> {
        let allowed = self.allowed();
        let place = allowed.iter().position(|&own| own == name);
        place.ok_or_else(|| match self {
            Self::Entity => E::unknown_variant(name, allowed),
            Self::Attribute(_) => E::unknown_field(name, allowed),
        })
    }

    fn visit_bytes<E: de::Error>(self, name: &[u8]) -> Result<usize, E> {
        self.visit_str(&String::from_utf8_lossy(name))
    }
}
