//! The JSON format. Under a version number it holds either a program or a model, never both, so
//! that it has one meaning.
//!
//! A program is stored as its text, since the language never changes its meaning and a syntax tree
//! may change its form. Version 1 always holds a model, and version 2 only adds to that: commands,
//! measures, guards, and the lineage of a curve.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};
use sketch_base::diagnostic::{Code, Diagnostic, Place, Result, Span};
use sketch_engine::built::Built;
use sketch_engine::lang::source::Block;
use sketch_engine::lang::{Compiled, Embedded, Folder, Program, Reader, RustValue, literal};
use sketch_engine::model::{Model, Value};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

const FORMAT: &str = "sketch-dsl";
const VERSION: u32 = 2;

/// Lists and objects down to this depth have a line for each item, so that files compare well.
const DEEPEST_BROKEN: usize = 3;

/// The keys that say how to read the rest.
#[derive(Deserialize)]
struct Head {
    format: String,
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct Envelope<'a> {
    format: String,
    version: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    program: Option<StoredProgram>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sketch: Option<Cow<'a, Model>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredProgram {
    /// Its lines.
    source: Vec<String>,
    /// The parameters that are not at their defaults, with their values as `--set` takes them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    set: BTreeMap<String, String>,
    /// The sketches that it brings in, by the names after their `#`. It cannot change them, so they
    /// need no programs.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    sketches: BTreeMap<String, Model>,
    /// The other files that it uses, in Base64, by their paths from its own folder.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    files: BTreeMap<String, String>,
}

fn check_head(format: &str, version: u32) -> Result<()> {
    let fault = match (format, version) {
        (FORMAT, 1..=VERSION) => return Ok(()),
        (FORMAT, _) => {
            let message = format!(
                "the file has version {version} of the format, and this program reads up to version {VERSION}"
            );
            Diagnostic::new(Code::File, message).help("use a newer sketch-dsl")
        }
        _ => Diagnostic::new(
            Code::Empty,
            format!("the file holds JSON in the format `{format}`, not a sketch"),
        ),
    };
    Err(fault.into())
}

fn damaged(problem: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(
        Code::File,
        format!("the sketch in this file is damaged: {problem}"),
    )
}

fn build_model(model: Model) -> Result<Built> {
    model.validate().map_err(damaged)?;
    Ok(Built::new(model, Vec::new()))
}

impl Envelope<'_> {
    /// `text` is the file that it was read from, if there is one.
    fn build(self, text: Option<&str>, reader: Reader) -> Result<Compiled> {
        check_head(&self.format, self.version)?;
        match (self.program, self.sketch) {
            (Some(program), None) => program.build(text, reader),
            (None, Some(model)) => build_model(model.into_owned()).map(Compiled::from),
            (Some(_), Some(_)) => Err(damaged("it has both a `program` and a `sketch`")
                .help("keep one of the two")
                .into()),
            (None, None) => Err(Diagnostic::new(
                Code::Empty,
                "the file has neither a `program` nor a `sketch`",
            )
            .into()),
        }
    }
}

impl StoredProgram {
    fn new(program: &Program, model: &Model) -> Self {
        let listing = program.listing(&[]);
        Self {
            source: listing
                .text
                .split_terminator('\n')
                .map(String::from)
                .collect(),
            set: model
                .settings()
                .into_iter()
                .map(|(name, value)| (name.into(), literal(value)))
                .collect(),
            sketches: listing
                .sketches
                .into_iter()
                .map(|(name, other)| (name, other.model.clone()))
                .collect(),
            files: program
                .files
                .iter()
                .map(|(path, bytes)| (path.into(), BASE64_STANDARD.encode(bytes)))
                .collect(),
        }
    }

    fn is_blank(&self) -> bool {
        self.source.iter().all(|line| line.trim().is_empty())
    }

    fn build(self, text: Option<&str>, reader: Reader) -> Result<Compiled> {
        if self.is_blank() {
            return Err(Diagnostic::new(Code::Empty, "the file's program is empty").into());
        }
        let mut sketches = BTreeMap::new();
        for (name, model) in self.sketches {
            let mut built = build_model(model)?;
            built.check()?;
            sketches.insert(name, Arc::new(built));
        }
        let settings = self
            .set
            .iter()
            .map(|(name, value)| Ok((name.as_str(), value.parse::<Value>()?)));
        let settings = settings.collect::<Result<Vec<_>>>()?;
        let mut files = BTreeMap::new();
        for (path, coded) in self.files {
            let bytes = BASE64_STANDARD
                .decode(coded)
                .map_err(|error| damaged(format!("`{path}` is not in Base64: {error}")))?;
            files.insert(path, bytes);
        }
        let places = places(&self.source, text);
        let mut block = Block::from_lines(self.source.iter().map(String::as_str).zip(places));
        block.read_files(Folder::Saved(&files), reader);
        Ok(block.build_with(
            &settings,
            |name| sketches.get(name).cloned().map(RustValue::Sketch),
            false,
        ))
    }
}

/// Where each line of a program stands in the JSON `text`, so that an error can show it there. From
/// the first line that is not found, because there is no file or it spells its strings otherwise,
/// they are only numbered.
fn places(lines: &[String], text: Option<&str>) -> Vec<Place> {
    let mut places = Vec::with_capacity(lines.len());
    let text = text.unwrap_or_default();
    let mut at = text.find("\"source\"").unwrap_or(text.len());
    let mut line = 1 + text[..at].matches('\n').count() as u32;
    for own in lines {
        let quoted = serde_json::to_string(own).expect("a string can be written");
        let Some(skipped) = text[at..].find(&quoted) else {
            break;
        };
        line += text[at..at + skipped].matches('\n').count() as u32;
        let start = at + skipped + 1;
        at += skipped + quoted.len();
        places.push(Place::new(line, Span(start as u32, at as u32 - 1)));
    }
    let first = places.last().map_or(line, |last| last.line + 1);
    places.extend((first..).map(Place::line).take(lines.len() - places.len()));
    places
}

/// The whole parametric sketch, as the JSON format holds it.
pub fn stored<'a>(built: &'a Built, program: Option<&Program>) -> impl Serialize + use<'a> {
    // A program of no statements would be taken for a damaged one.
    let program = program
        .map(|program| StoredProgram::new(program, &built.model))
        .filter(|program| !program.is_blank());
    Envelope {
        format: FORMAT.into(),
        version: VERSION,
        sketch: program.is_none().then_some(Cow::Borrowed(&built.model)),
        program,
    }
}

/// Builds what [`stored`] gave.
pub fn deserialize<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
    reader: Reader,
) -> std::result::Result<Compiled, D::Error> {
    Envelope::deserialize(deserializer)?
        .build(None, reader)
        .map_err(serde::de::Error::custom)
}

/// The text of the file.
pub fn write(built: &Built, program: Option<&Program>) -> String {
    broken_into_lines(
        &serde_json::to_string(&stored(built, program)).expect("a sketch has only string keys"),
    )
}

/// Gives each statement, parameter, expression, command and constraint a line of its own.
fn broken_into_lines(compact: &str) -> String {
    let mut text = String::with_capacity(compact.len() * 5 / 4);
    let new_line = |text: &mut String, depth: usize| *text += &format!("\n{}", "  ".repeat(depth));
    let mut depth = 0usize;
    let mut chars = compact.chars().peekable();
    while let Some(c) = chars.next() {
        if matches!(c, ']' | '}') {
            if depth <= DEEPEST_BROKEN && !text.ends_with(['[', '{']) {
                new_line(&mut text, depth - 1);
            }
            depth -= 1;
        }
        text.push(c);
        match c {
            '"' => copy_string(&mut chars, &mut text),
            '[' | '{' | ',' => {
                depth += usize::from(c != ',');
                if depth <= DEEPEST_BROKEN && !matches!(chars.peek(), Some(']' | '}')) {
                    new_line(&mut text, depth);
                }
            }
            _ => {}
        }
    }
    text + "\n"
}

/// Copies the rest of a string, up to its closing quote.
fn copy_string(chars: &mut impl Iterator<Item = char>, text: &mut String) {
    while let Some(c) = chars.next() {
        text.push(c);
        match c {
            '"' => return,
            '\\' => text.extend(chars.next()),
            _ => {}
        }
    }
}

/// Reads a file of any version, and builds its sketch. `reader` is for the files that are saved in
/// it.
pub fn read(text: &str, reader: Reader) -> Result<Compiled> {
    let text = text.trim_end_matches(['\0', '\u{1a}', ' ', '\n', '\t']);
    let unreadable = |error: serde_json::Error| {
        Diagnostic::new(Code::Syntax, format!("the JSON cannot be read: {error}"))
            .on_line(error.line().max(1) as u32)
    };
    // The version is read first, since it says how to read the rest.
    let head: Head = serde_json::from_str(text).map_err(|error| match error.is_data() {
        true => Diagnostic::new(
            Code::Empty,
            format!("the file holds JSON, but not a sketch: {error}"),
        )
        .help("`sketch build -o part.json` writes one; a report cannot be read"),
        false => unreadable(error),
    })?;
    check_head(&head.format, head.version)?;
    serde_json::from_str::<Envelope>(text)
        .map_err(unreadable)?
        .build(Some(text), reader)
}

/// The text that the macro puts into a program. It is no stored format: only the same version reads
/// it. It is made here so that the code for the JSON of a model is compiled once.
pub fn embed(program: &Embedded) -> String {
    serde_json::to_string(program).expect("a program has only string keys")
}

/// Reads what [`embed`] gave.
pub fn embedded(text: &str) -> Result<Embedded> {
    let unreadable = |error| {
        Diagnostic::new(
            Code::File,
            format!("the embedded sketch cannot be read: {error}"),
        )
    };
    Ok(serde_json::from_str(text).map_err(unreadable)?)
}
