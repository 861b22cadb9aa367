//! The entities that the reader and the checker know: their supertypes and attributes, from
//! `schema.txt`.

use sketch_engine::model::{Kind, SIGNATURES, Signature};
use std::collections::HashMap;
use std::sync::LazyLock;

#[derive(Clone, Debug)]
pub(super) struct Attribute {
    /// The entity that declares it.
    pub owner: &'static str,
    pub name: &'static str,
    pub spec: &'static str,
}

#[derive(Debug, Default)]
pub(super) struct Type {
    pub name: &'static str,
    /// The part of ISO 10303 that defines it; zero if the entity is not known.
    pub part: u32,
    pub is_abstract: bool,
    /// It and all its supertypes.
    pub lineage: Vec<&'static str>,
    /// Those of a simple instance, in order.
    pub attributes: Vec<Attribute>,
}

pub(super) struct Schema {
    pub types: Vec<Type>,
    /// By long, short and former names, in upper case.
    index: HashMap<String, usize>,
}

/// The row of a command, in the notation of `schema.txt`.
fn command_row(signature: &Signature) -> String {
    let families = [
        "create_line_segment",
        "create_circular_arc",
        "create_circle",
        "create_ellipse",
    ];
    let (parent, inherited) = match signature.entity {
        name if name.starts_with("sketch_transform") => ("sketch_operate_transform", 2),
        name if name.starts_with("create_pattern") => ("sketch_create_pattern_element", 1),
        name => (
            families
                .into_iter()
                .find(|family| name.starts_with(family))
                .unwrap_or("sketch_create_curve_element"),
            0,
        ),
    };
    let own = signature.attributes[inherited..]
        .iter()
        .filter(|(_, kind)| *kind != Kind::Hint)
        .map(|&(name, kind)| {
            let spec = match (kind, name) {
                (_, "circumscribed") => return "circle_type .inscribed|circumscribed.".into(),
                (_, "division_point") => "point_on_curve",
                (_, "first_line" | "second_line") => "line",
                (_, "reference_curve" | "reference_element") => "circle|trimmed_curve",
                (_, "reference_axis") => "line|trimmed_curve",
                (_, "objects_rotation_direction" | "column_augmentation_direction") => "?.cw|ccw.",
                (_, "polygon_sides") => "real",
                (Kind::Angle, _) if signature.entity.contains("_start_") => ">0",
                (Kind::Points, _) if signature.entity == "create_spline" => "[4..]cartesian_point",
                (Kind::Points, _) => "[3..]cartesian_point",
                (Kind::Point | Kind::Derived, _) => "cartesian_point",
                (Kind::Direction, _) => "direction",
                (Kind::Near, _) => "near_point_relationship",
                (Kind::Length | Kind::Factor, _) => ">0",
                (Kind::OptionalLength, _) => "?>0",
                (Kind::Count, _) => "int",
                (Kind::Flag | Kind::Side, _) => "bool",
                (Kind::Turn, _) => ".cw|ccw.",
                (Kind::Curve, _) => "curve",
                _ => "real",
            };
            format!("{name} {spec}")
        });
    format!(
        "{} {} < {parent} : {}\n",
        signature.entity,
        signature.short_name,
        own.collect::<Vec<_>>().join(", ")
    )
}

static ROWS: LazyLock<String> = LazyLock::new(|| {
    let commands: String = SIGNATURES
        .iter()
        .filter(|signature| signature.is_standard())
        .map(command_row)
        .collect();
    format!("{}= 112\n{commands}", include_str!("schema.txt"))
});

/// A row's supertypes, and its attributes.
type Rows = HashMap<&'static str, (&'static str, &'static str)>;

fn inherit(name: &'static str, rows: &Rows, into: &mut Type) {
    if into.lineage.contains(&name) {
        return;
    }
    let (supertypes, attributes) = rows[name];
    supertypes
        .split_whitespace()
        .for_each(|supertype| inherit(supertype, rows, into));
    into.lineage.push(name);
    for (attribute, spec) in attributes
        .split(", ")
        .filter_map(|text| text.split_once(' '))
    {
        match into
            .attributes
            .iter_mut()
            .find(|known| attribute.strip_prefix('^') == Some(known.name))
        {
            Some(narrowed) => narrowed.spec = spec,
            None => into.attributes.push(Attribute {
                owner: name,
                name: attribute,
                spec,
            }),
        }
    }
}

impl Schema {
    pub fn get() -> &'static Self {
        static SCHEMA: LazyLock<Schema> = LazyLock::new(|| {
            let mut schema = Schema {
                types: vec![Type::default()],
                index: HashMap::new(),
            };
            let mut rows = Rows::new();
            let mut part = 0;
            for line in ROWS
                .lines()
                .filter(|line| !line.is_empty() && !line.starts_with('#'))
            {
                if let Some(number) = line.strip_prefix("= ") {
                    part = number.parse().unwrap_or(0);
                    continue;
                }
                let (head, attributes) = line.split_once(" : ").unwrap_or((line, ""));
                let (names, supertypes) = head.split_once(" < ").unwrap_or((head, ""));
                let name = names.split(' ').next().unwrap_or_default();
                schema.index.extend(
                    names
                        .split(' ')
                        .filter(|&name| name != "abstract")
                        .map(|name| (name.to_uppercase(), schema.types.len())),
                );
                schema.types.push(Type {
                    name,
                    part,
                    is_abstract: names.ends_with(" abstract"),
                    ..Type::default()
                });
                rows.insert(name, (supertypes, attributes));
            }
            schema.types[1..]
                .iter_mut()
                .for_each(|entity| inherit(entity.name, &rows, entity));
            schema
        });
        &SCHEMA
    }

    /// The type of a record. A kind of representation that is not listed is still taken for one.
    pub fn type_of(&self, written: &str) -> &Type {
        let name = written.to_ascii_uppercase();
        let general = || {
            ["SHAPE_REPRESENTATION", "REPRESENTATION"]
                .into_iter()
                .find(|ending| {
                    name.ends_with(&format!("_{ending}")) && !name.contains("DEFINITION_")
                })
        };
        &self.types[self
            .index
            .get(&name)
            .or_else(|| self.index.get(general()?))
            .copied()
            .unwrap_or(0)]
    }
}
