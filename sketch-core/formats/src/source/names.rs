//! Gives everything a name that the language and Rust both accept, and no two things the same.

use sketch_base::collections::Map;
use sketch_engine::lang::forms::KEYWORDS;
use sketch_engine::model::{CurveRef, Model, Named, Point, Scalar, Selection, Triple};
use std::collections::{BTreeMap, HashMap, HashSet};

/// Names with a meaning of their own, and those that a Rust field cannot have.
const RESERVED: [&str; 19] = [
    "z_axis",
    "pi",
    "cw",
    "ccw",
    "xy",
    "xz",
    "yz",
    "closed",
    "fully_constrained",
    "part",
    "pub",
    "mut",
    "step",
    "self",
    "Self",
    "crate",
    "super",
    "_",
    "param",
];

pub(super) fn identifier(name: &str, fallback: &str) -> String {
    let words: Vec<&str> = name
        .split(|c: char| !(c.is_ascii_digit() || c.is_alphabetic() || c == '_'))
        .filter(|word| !word.is_empty())
        .collect();
    match words.join("_") {
        name if name.is_empty() => fallback.into(),
        name if name.starts_with(|c: char| c.is_ascii_digit()) => format!("{fallback}_{name}"),
        name if KEYWORDS.contains(&name.as_str()) || RESERVED.contains(&name.as_str()) => {
            name + "_"
        }
        name => name,
    }
}

#[derive(Default)]
pub(super) struct Names {
    taken: HashSet<String>,
    /// The next number to try after each stem.
    counts: HashMap<String, usize>,
    pub parameters: Vec<String>,
    /// Named numbers and points, and the first name of each.
    pub values: Vec<(String, Named)>,
    pub of_scalars: Map<Scalar, String>,
    pub of_points: Map<Point, String>,
    pub of_triples: Map<Triple, String>,
    /// Named curves, by the number of steps after which they all exist.
    pub selections: BTreeMap<u32, Vec<(String, Selection)>>,
}

/// Names such as `spokes[0]`, `spokes[1]`… as one named list, up to `levels` deep.
fn regrouped(names: &[(String, Named)], levels: usize) -> Vec<(String, Named)> {
    let mut items: HashMap<&str, BTreeMap<usize, &Selection>> = HashMap::new();
    let split = |name: &'_ str| {
        name.strip_suffix(']')
            .and_then(|name| name.rsplit_once('['))
            .and_then(|(base, index)| Some((base.len(), index.parse::<usize>().ok()?)))
    };
    for (name, named) in names {
        if let (Some((base, index)), Named::Curves(selection)) = (split(name), named) {
            items
                .entry(&name[..base])
                .or_default()
                .insert(index, selection);
        }
    }
    items.retain(|_, items| items.keys().copied().eq(0..items.len()));
    if items.is_empty() || levels == 0 {
        return names.into();
    }
    let each = names.iter().filter_map(|(name, named)| {
        match split(name)
            .and_then(|(base, index)| Some((&name[..base], index, items.get(&name[..base])?)))
        {
            Some((base, 0, items)) => Some((
                base.into(),
                Named::Curves(Selection::List(
                    items.values().map(|&item| item.clone()).collect(),
                )),
            )),
            Some(_) => None,
            None => Some((name.clone(), named.clone())),
        }
    });
    regrouped(&each.collect::<Vec<_>>(), levels - 1)
}

impl Names {
    pub fn new(model: &Model) -> Self {
        let mut names = Self::default();
        names.parameters = model
            .parameters
            .iter()
            .map(|parameter| names.unique(&parameter.name))
            .collect();
        for (name, named) in regrouped(&model.names, 8) {
            let name = names.unique(&name);
            match named {
                Named::Curves(selection) => {
                    let ready = selection
                        .parts()
                        .iter()
                        .map(|made| made.step + 1)
                        .max()
                        .unwrap_or(0);
                    names
                        .selections
                        .entry(ready)
                        .or_default()
                        .push((name, selection));
                    continue;
                }
                Named::Triple(parts) => _ = names.of_triples.entry(parts).or_insert(name.clone()),
                Named::Point(point) => _ = names.of_points.entry(point).or_insert(name.clone()),
                Named::Number(scalar) | Named::Angle(scalar) => {
                    _ = names.of_scalars.entry(scalar).or_insert(name.clone())
                }
            }
            names.values.push((name, named));
        }
        names
    }

    pub fn unique(&mut self, name: &str) -> String {
        let name = identifier(name, "item");
        if self.taken.insert(name.clone()) {
            name
        } else {
            self.fresh(&format!("{name}_"))
        }
    }

    /// `stem` and the first number that makes it new.
    pub fn fresh(&mut self, stem: &str) -> String {
        let count = self.counts.entry(stem.into()).or_default();
        loop {
            *count += 1;
            let name = format!("{stem}{count}");
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }

    /// Takes the name of just this selection, if it has one. It is complete once `ready` steps have
    /// run.
    pub fn take(&mut self, ready: u32, selection: &Selection) -> Option<String> {
        let named = self.selections.get_mut(&ready)?;
        Some(
            named
                .remove(named.iter().position(|(_, own)| own == selection)?)
                .0,
        )
    }

    pub fn is_named(&self, step: u32) -> bool {
        self.selections.get(&(step + 1)).is_some_and(|named| {
            named
                .iter()
                .any(|(_, own)| *own == Selection::Made(CurveRef::whole(step)))
        })
    }
}
