//! What the sections of a file say: its unit, its layers, its blocks and its entities.

use super::codes::{self, COLOUR, DESCRIPTION, HANDLE, LINETYPE, NAME, POINT, VARIABLE};
use super::tags::{self, Object};
use super::{CONSTRUCTION_LAYER, HEADER_VARIABLES, UNITS_IN_MM};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::space::Xyz;
use std::collections::{HashMap, HashSet};

type Read<T> = Result<T, Diagnostic>;

/// A line type whose name or description has one of these words draws no edge.
const GUIDE_WORDS: [&str; 3] = ["CENTER", "CENTRE", "PHANTOM"];

/// The line types of ISO 128 for the same, which have long dashes and dots.
const ISO_GUIDES: [&str; 4] = [
    "ACAD_ISO04W100",
    "ACAD_ISO05W100",
    "ACAD_ISO08W100",
    "ACAD_ISO09W100",
];

/// A line type whose name has one of these words is dashed, as hidden edges and bends mostly are.
const DASHED_WORDS: [&str; 4] = ["HIDDEN", "DASH", "ACAD_ISO02W100", "ACAD_ISO03W100"];

/// The entry of an insert's extension that clips it.
const CLIP: &str = "ACAD_FILTER";

#[derive(Clone, Copy, Default)]
pub(super) struct Layer<'a> {
    pub is_off: bool,
    pub is_frozen: bool,
    pub linetype: &'a str,
}

#[derive(Clone, Copy)]
pub(super) struct Block<'a> {
    pub base: Xyz,
    pub objects: &'a [Object<'a>],
    /// Whether its entities are in another file.
    pub is_external: bool,
}

/// Names are in upper case.
#[derive(Default)]
pub(super) struct Sections<'a> {
    /// The millimetres in the unit that the header names.
    pub mm: Option<f64>,
    /// Whether the header has just the variables that ours has.
    has_our_header: bool,
    pub layers: HashMap<String, Layer<'a>>,
    /// The line types that their descriptions show to be guides.
    guides: HashSet<String>,
    pub blocks: HashMap<String, Block<'a>>,
    /// The objects of each `ENTITIES` section.
    pub model_space: Vec<&'a [Object<'a>]>,
    /// The handles of the extensions that clip their inserts.
    pub clips: HashSet<&'a str>,
    pub warnings: Vec<Diagnostic>,
}

fn has_guide_word(text: &str) -> bool {
    GUIDE_WORDS.iter().any(|word| text.contains(word))
}

impl<'a> Sections<'a> {
    pub fn new(objects: &'a [Object<'a>]) -> Read<Self> {
        let mut this = Self::default();
        for section in objects.split_inclusive(|object| object.is("ENDSEC")) {
            match section {
                [end] if end.is("ENDSEC") => {
                    let warning = Diagnostic::new(
                        Code::Dialect,
                        "this `ENDSEC` ends no section, and is passed over",
                    );
                    this.warnings.extend(
                        this.warnings
                            .is_empty()
                            .then(|| warning.on_line(end.line())),
                    );
                }
                [head, content @ .., end] if head.is("SECTION") && end.is("ENDSEC") => {
                    this.add(*head, content)?
                }
                _ => return Err(cut_short(section)),
            }
        }
        Ok(this)
    }

    fn add(&mut self, head: Object, content: &'a [Object<'a>]) -> Read<()> {
        let name = |object: &Object| object.text(NAME).to_uppercase();
        match name(&head).as_str() {
            "HEADER" => {
                self.mm = unit_in_mm(head)?.or(self.mm);
                self.has_our_header = head.all(VARIABLE).map(|tag| tag.value).eq(HEADER_VARIABLES);
            }
            "TABLES" => {
                for entry in content {
                    if entry.is("LAYER") {
                        let layer = Layer {
                            is_off: entry.number(COLOUR, 0.0)? < 0.0,
                            is_frozen: entry.has_flag(codes::layer::IS_FROZEN)?,
                            linetype: entry.text(LINETYPE),
                        };
                        self.layers.insert(name(entry), layer);
                    } else if entry.is("LTYPE")
                        && has_guide_word(&entry.text(DESCRIPTION).to_uppercase())
                    {
                        self.guides.insert(name(entry));
                    }
                }
            }
            "BLOCKS" => {
                for block in content.split(|object| object.is("ENDBLK")) {
                    let [start, objects @ ..] = block else {
                        continue;
                    };
                    let is_external = start.has_flag(codes::block::IS_EXTERNAL)?;
                    self.blocks.insert(
                        name(start),
                        Block {
                            base: start.point(POINT)?,
                            objects,
                            is_external,
                        },
                    );
                }
            }
            "ENTITIES" => self.model_space.push(content),
            "OBJECTS" => {
                let clips =
                    |object: &&Object| object.all(DESCRIPTION).any(|entry| entry.value == CLIP);
                self.clips.extend(
                    content
                        .iter()
                        .filter(clips)
                        .map(|object| object.text(HANDLE)),
                );
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether some release of this crate wrote the file. A CAD program that saves it again adds
    /// variables to its header.
    pub fn is_ours(&self) -> bool {
        self.has_our_header && self.layers.contains_key(CONSTRUCTION_LAYER)
    }

    /// Whether `linetype` is that of a centre line or a phantom line.
    pub fn is_guide(&self, linetype: &str) -> bool {
        let name = linetype.to_uppercase();
        has_guide_word(&name) || ISO_GUIDES.contains(&name.as_str()) || self.guides.contains(&name)
    }
}

/// The millimetres in the unit that the header names, if it names one.
fn unit_in_mm(header: Object) -> Read<Option<f64>> {
    let Some([_, unit]) = header
        .0
        .windows(2)
        .find(|pair| pair[0].value == "$INSUNITS")
    else {
        return Ok(None);
    };
    let number = unit.number()? as usize;
    match UNITS_IN_MM.get(number) {
        Some(&mm) if !unit.value.starts_with('-') => Ok((number > 0).then_some(mm)),
        _ => {
            let message = format!("`$INSUNITS` is {}, which is no unit", unit.value);
            Err(Diagnostic::new(Code::Unit, message).on_line(unit.line))
        }
    }
}

pub(super) fn is_dashed(linetype: &str) -> bool {
    let name = linetype.to_uppercase();
    DASHED_WORDS.iter().any(|word| name.contains(word))
}

fn cut_short(section: &[Object]) -> Diagnostic {
    let fault = match section {
        [head, ..] if !head.is("SECTION") => {
            let found = tags::excerpt(head.kind());
            Diagnostic::new(Code::Syntax, format!("expected `SECTION`, found `{found}`"))
        }
        _ => Diagnostic::new(Code::Syntax, "this section has no `ENDSEC`")
            .help("the file may have been cut short"),
    };
    fault.on_line(section.first().map_or(1, |head| head.line()))
}
