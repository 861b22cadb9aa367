//! Writes tags and objects, and the parts of a file that are the same for every drawing.
//!
//! Each object has a handle, a number that is its own, and names its owner by that one's handle.

use super::codes::{
    COLOUR, FLAGS, GroupCode, HANDLE, INTEGER, KIND, LAYER, LINETYPE, NAME, OWNER, POINT, SUBCLASS,
    TEXT, TO_Y, TO_Z,
};
use super::{CONSTRUCTION_LAYER, ENGRAVING_LAYER};
use sketch_base::number::exact;
use std::fmt::{Display, Write};

/// The handle of the block record of model space, which owns every entity.
const MODEL_SPACE: u32 = 1;
/// The names and handles of the block records that every file must have.
const SPACES: [(&str, u32); 2] = [("*Model_Space", MODEL_SPACE), ("*Paper_Space", 2)];
/// The handle of the one plot style, which every layer has.
const NORMAL_STYLE: &str = "3";
/// The code of a dimension style's handle, since 5 has another meaning there.
const DIMSTYLE_HANDLE: GroupCode = 105;
/// Handles up to this one are kept for objects that are named before they are written.
const RESERVED_HANDLES: u32 = 0x10;
const NO_OWNER: u32 = 0;

type Tags<'a> = &'a [(GroupCode, &'a str)];

/// The kinds of object that hold plot styles, and their classes, which a file must declare.
const STYLE_CLASSES: [(&str, &str); 2] = [
    ("ACDBDICTIONARYWDFLT", "AcDbDictionaryWithDefault"),
    ("ACDBPLACEHOLDER", "AcDbPlaceHolder"),
];
/// A class of objects that are no entities, and were never proxies.
const BUILT_IN_CLASS: Tags = &[(3, "ObjectDBX Classes"), (90, "0"), (280, "0"), (281, "0")];
/// A line type with no description and no dashes.
const SOLID_LINE: Tags = &[(FLAGS, "0"), (3, ""), (72, "65"), (73, "0"), (40, "0")];
const IS_PLOTTED: GroupCode = 290;
const PLOT_STYLE: GroupCode = 390;
/// Black on a white ground, and white on a black one.
const DRAWN_LAYER: Tags = &[
    (FLAGS, "0"),
    (COLOUR, "7"),
    (LINETYPE, "Continuous"),
    (PLOT_STYLE, NORMAL_STYLE),
];
/// Blue, since cutters tell their passes apart by colour.
const ENGRAVED_LAYER: Tags = &[
    (FLAGS, "0"),
    (COLOUR, "5"),
    (LINETYPE, "Continuous"),
    (PLOT_STYLE, NORMAL_STYLE),
];
/// Grey, and left off plots.
const HELPER_LAYER: Tags = &[
    (FLAGS, "0"),
    (COLOUR, "8"),
    (LINETYPE, "Continuous"),
    (IS_PLOTTED, "0"),
    (PLOT_STYLE, NORMAL_STYLE),
];
/// Upright text of no fixed height in the font `txt`. No entity uses it, but a file must have a
/// style.
const PLAIN_TEXT: Tags = &[
    (FLAGS, "0"),
    (40, "0"),
    (41, "1"),
    (50, "0"),
    (71, "0"),
    (42, "2.5"),
    (3, "txt"),
    (4, ""),
];

pub(super) struct Dxf {
    pub text: String,
    /// The layer of the entities that follow.
    pub layer: &'static str,
    last_handle: u32,
}

impl Dxf {
    pub fn new() -> Self {
        Self {
            text: String::new(),
            layer: "0",
            last_handle: RESERVED_HANDLES,
        }
    }

    pub fn tag(&mut self, code: GroupCode, value: impl Display) -> &mut Self {
        let _ = writeln!(self.text, "{code:>3}\n{value}");
        self
    }

    pub fn real(&mut self, code: GroupCode, value: f64) -> &mut Self {
        self.tag(code, exact(value))
    }

    pub fn point(&mut self, code: GroupCode, p: impl Into<[f64; 3]>) -> &mut Self {
        let [x, y, z] = p.into();
        self.real(code, x).real(code + TO_Y, y).real(code + TO_Z, z)
    }

    pub fn handle(&mut self, code: GroupCode, handle: u32) -> &mut Self {
        self.tag(code, format_args!("{handle:X}"))
    }

    pub fn next_handle(&self) -> u32 {
        self.last_handle + 1
    }

    fn new_handle(&mut self) -> u32 {
        self.last_handle += 1;
        self.last_handle
    }

    pub fn section(&mut self, name: &str) {
        self.tag(KIND, "SECTION").tag(NAME, name);
    }

    pub fn end_section(&mut self) {
        self.tag(KIND, "ENDSEC");
    }

    /// Starts an object, and gives its handle.
    fn object(&mut self, kind: &str, owner: u32) -> u32 {
        let handle = self.new_handle();
        self.tag(KIND, kind)
            .handle(HANDLE, handle)
            .handle(OWNER, owner);
        handle
    }

    /// Starts an entity of model space.
    pub fn entity(&mut self, kind: &str, class: &str) -> &mut Self {
        let layer = self.layer;
        self.object(kind, MODEL_SPACE);
        self.tag(SUBCLASS, "AcDbEntity")
            .tag(LAYER, layer)
            .tag(SUBCLASS, class)
    }

    /// `entries` are names, and the tags that follow them.
    fn table(&mut self, kind: &str, class: &str, entries: &[(&str, Tags)]) {
        let table = self.new_handle();
        self.tag(KIND, "TABLE")
            .tag(NAME, kind)
            .handle(HANDLE, table)
            .handle(OWNER, NO_OWNER)
            .tag(SUBCLASS, "AcDbSymbolTable")
            .tag(INTEGER, entries.len());
        if kind == "DIMSTYLE" {
            self.tag(SUBCLASS, "AcDbDimStyleTable");
        }
        for &(name, tags) in entries {
            let handle = match SPACES.iter().find(|&&(space, _)| space == name) {
                Some(&(_, reserved)) => reserved,
                None => self.new_handle(),
            };
            self.tag(KIND, kind)
                .handle(
                    if kind == "DIMSTYLE" {
                        DIMSTYLE_HANDLE
                    } else {
                        HANDLE
                    },
                    handle,
                )
                .handle(OWNER, table)
                .tag(SUBCLASS, "AcDbSymbolTableRecord")
                .tag(SUBCLASS, format_args!("AcDb{class}TableRecord"))
                .tag(NAME, name);
            for &(code, value) in tags {
                self.tag(code, value);
            }
        }
        self.tag(KIND, "ENDTAB");
    }

    /// Strict readers want every table, even those that are empty.
    pub fn tables(&mut self, has_engraving: bool) {
        self.section("CLASSES");
        for (kind, class) in STYLE_CLASSES {
            self.tag(KIND, "CLASS").tag(TEXT, kind).tag(NAME, class);
            BUILT_IN_CLASS
                .iter()
                .for_each(|&(code, value)| _ = self.tag(code, value));
        }
        self.end_section();

        let line_types = ["ByBlock", "ByLayer", "Continuous"].map(|name| (name, SOLID_LINE));
        let mut layers = vec![("0", DRAWN_LAYER), (CONSTRUCTION_LAYER, HELPER_LAYER)];
        layers.extend(has_engraving.then_some((ENGRAVING_LAYER, ENGRAVED_LAYER)));
        self.section("TABLES");
        self.table("VPORT", "", &[]);
        self.table("LTYPE", "Linetype", &line_types);
        self.table("LAYER", "Layer", &layers);
        self.table("STYLE", "TextStyle", &[("Standard", PLAIN_TEXT)]);
        self.table("VIEW", "", &[]);
        self.table("UCS", "", &[]);
        self.table("APPID", "RegApp", &[("ACAD", &[(FLAGS, "0")])]);
        self.table("DIMSTYLE", "DimStyle", &[("STANDARD", &[(FLAGS, "0")])]);
        self.table(
            "BLOCK_RECORD",
            "Block",
            &SPACES.map(|(name, _)| (name, &[][..])),
        );
        self.end_section();
    }

    /// An empty block for each space.
    pub fn blocks(&mut self) {
        const NAME_AGAIN: GroupCode = 3;
        self.section("BLOCKS");
        for (name, record) in SPACES {
            self.object("BLOCK", record);
            self.tag(SUBCLASS, "AcDbEntity")
                .tag(LAYER, 0)
                .tag(SUBCLASS, "AcDbBlockBegin")
                .tag(NAME, name)
                .tag(FLAGS, 0)
                .point(POINT, [0.0; 3])
                .tag(NAME_AGAIN, name)
                .tag(TEXT, "");
            self.object("ENDBLK", record);
            self.tag(SUBCLASS, "AcDbEntity")
                .tag(LAYER, 0)
                .tag(SUBCLASS, "AcDbBlockEnd");
        }
        self.end_section();
    }

    /// The root dictionary, with an empty dictionary of groups and one of plot styles.
    pub fn objects(&mut self) {
        const ENTRY_NAME: GroupCode = 3;
        const ENTRY_HANDLE: GroupCode = 350;
        const DEFAULT_ENTRY: GroupCode = 340;
        let [(dictionary, dictionary_class), (placeholder, _)] = STYLE_CLASSES;
        self.section("OBJECTS");
        let root = self.object("DICTIONARY", NO_OWNER);
        let groups = self.next_handle();
        self.tag(SUBCLASS, "AcDbDictionary")
            .tag(ENTRY_NAME, "ACAD_GROUP")
            .handle(ENTRY_HANDLE, groups)
            .tag(ENTRY_NAME, "ACAD_PLOTSTYLENAME")
            .handle(ENTRY_HANDLE, groups + 1);
        self.object("DICTIONARY", root);
        self.tag(SUBCLASS, "AcDbDictionary");
        let styles = self.object(dictionary, root);
        self.tag(SUBCLASS, "AcDbDictionary")
            .tag(ENTRY_NAME, "Normal")
            .tag(ENTRY_HANDLE, NORMAL_STYLE)
            .tag(SUBCLASS, dictionary_class)
            .tag(DEFAULT_ENTRY, NORMAL_STYLE);
        self.tag(KIND, placeholder)
            .tag(HANDLE, NORMAL_STYLE)
            .handle(OWNER, styles);
        self.end_section();
    }
}
