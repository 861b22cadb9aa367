//! The other files that a program names: fonts, libraries, and sketches to insert.
//!
//! They are read and parsed once, before the program runs, and are kept with it. Each is known by
//! its *key*, which is its path from the program's own folder.

use super::ast::{Purpose, Syntax};
use super::source::Block;
use super::{Compiled, RustValue, library};
use crate::draft::drawing::Reading;
use crate::model::Model;
use serde::{Deserialize, Serialize};
use sketch_base::diagnostic::{Code, Diagnostic, Error, OtherFile, Place};
use sketch_base::encoding;
use sketch_base::limits::Limits;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

/// Folders that link to themselves give endless paths, so there is a limit.
const MOST_FILES: usize = 10_000;
/// Parsing takes about a unit of work for so many bytes of source.
const BYTES_PER_WORK: u64 = 2;

/// No path holds this.
const OPTIONS_FOLLOW: char = '\0';

/// The bytes of a file, which a compiled program has built in.
pub type Bytes = Cow<'static, [u8]>;

/// Builds a file that is not source text, given its name and its bytes.
pub type Reader = fn(&str, &[u8], &Reading) -> Result<Compiled, Error>;

/// Where a program's files come from.
#[derive(Clone, Copy)]
pub enum Folder<'a> {
    /// The program is in no file, and has only the library.
    None,
    /// The folder that holds this file.
    Beside(&'a Path),
    /// They were saved with it, under their keys.
    Saved(&'a BTreeMap<String, Vec<u8>>),
}

/// What a file gives.
#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Content {
    Source(Arc<Syntax>),
    Saved(Box<Saved>),
    /// Why it gives nothing. It has no place, since that is wherever the file is named.
    #[serde(skip)]
    Faulty(Diagnostic),
}

/// A sketch from a file that is not source text.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Saved {
    pub model: Model,
    pub program: Option<SavedProgram>,
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct SavedProgram {
    pub syntax: Arc<Syntax>,
    /// What follows each `#`. In a saved program that is always a sketch.
    pub sketches: Vec<Model>,
    pub files: Files,
}

/// The files of one program, by their keys. It is cheap to clone.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Files {
    pub(super) bytes: Arc<BTreeMap<String, Bytes>>,
    pub(super) contents: Arc<BTreeMap<String, Content>>,
}

/// The key of `path`, as it is written in the file that has the key `within`.
pub(super) fn key(within: &str, path: &str) -> String {
    if path.starts_with(library::FOLDER) {
        return path.trim_end_matches(".sketch").into();
    }
    let path = path.replace('\\', "/");
    if Path::new(&path).is_absolute() {
        return path;
    }
    let mut parts: Vec<&str> = within.split('/').collect();
    parts.pop();
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." if parts
                .last()
                .is_some_and(|last| !matches!(*last, ".." | "" | ".")) =>
            {
                _ = parts.pop()
            }
            _ => parts.push(part),
        }
    }
    let key = if parts.is_empty() {
        ".".into()
    } else {
        parts.join("/")
    };
    // A folder of the user's may have the library's name.
    if key.starts_with(library::FOLDER) {
        format!("./{key}")
    } else {
        key
    }
}

/// What the content of the file `key` is kept under, when it is read in this way.
pub(super) fn content_key(key: &str, reading: &Reading) -> String {
    let Reading {
        layers,
        unit,
        gap,
        wants_face,
    } = reading;
    // The gap is rounded, since it comes by other conversions when the program runs.
    let gap = gap.map(|gap| format!("{gap:.9e}"));
    match *reading == Reading::default() {
        true => key.into(),
        false => format!("{key}{OPTIONS_FOLLOW}{layers:?} {unit:?} {gap:?} {wants_face}"),
    }
}

fn has_ending(key: &str, ending: &str) -> bool {
    Path::new(key)
        .extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

fn is_source(key: &str) -> bool {
    has_ending(key, "sketch") || has_ending(key, "rs")
}

fn unreadable(key: &str, why: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(Code::File, format!("cannot read `{key}`: {why}"))
}

impl Folder<'_> {
    /// The bytes of a file. `room` is how many more may be read.
    fn read(self, key: &str, room: u64) -> Result<Vec<u8>, Diagnostic> {
        let path = match self {
            Self::Beside(source) => source.with_file_name("").join(key),
            Self::Saved(files) => {
                return files
                    .get(key)
                    .cloned()
                    .ok_or_else(|| unreadable(key, "it was not saved with the sketch"));
            }
            Self::None => {
                return Err(unreadable(
                    key,
                    "only a sketch that is in a file can use another file",
                )
                .help("open the sketch by its path"));
            }
        };
        let help = match path.extension() {
            Some(_) => "a path is relative to the file that holds it".into(),
            None => format!("write its ending too, as in `{key}.sketch`"),
        };
        let failed = |error| unreadable(key, error).help(&help);
        let metadata = std::fs::metadata(&path).map_err(failed)?;
        // A device or a pipe may never end.
        if !metadata.is_file() {
            return Err(unreadable(key, "it is not a file"));
        }
        let limits = Limits::current();
        if metadata.len() > room {
            return Err(Limits::passed(
                &format!("with `{key}`, the sketch's files have too many bytes"),
                "file_bytes",
                limits.file_bytes,
            ));
        }
        if is_source(key) && metadata.len() / BYTES_PER_WORK > limits.work as u64 {
            return Err(limits.too_much_work(&format!("reading `{key}`")));
        }
        std::fs::read(&path).map_err(failed)
    }
}

/// `fault`, which is in the file `key`, with its line in its message and no place.
fn quoted(mut fault: Diagnostic, key: &str, text: String) -> Diagnostic {
    let line = std::mem::take(&mut fault.places)
        .first()
        .map_or(0, |place| place.line);
    let file = Arc::new(OtherFile {
        name: key.into(),
        text: if line == 0 { String::new() } else { text },
    });
    let mut fault = fault.at([Place::default().leading_to(file, line)]);
    fault.places.clear();
    fault
}

fn parsed(key: &str, bytes: &[u8]) -> Content {
    let text = encoding::text(bytes);
    let block = match has_ending(key, "rs") {
        true => Block::all_in_rust(&text).and_then(Block::only),
        false => Block::whole(&text),
    };
    match block
        .map_err(|error| error.into_diagnostics().remove(0))
        .and_then(Block::into_syntax)
    {
        Ok(syntax) => Content::Source(syntax),
        Err(fault) => Content::Faulty(quoted(fault, key, text)),
    }
}

fn built(key: &str, bytes: &[u8], reader: Reader, reading: &Reading) -> Content {
    let Compiled { mut built, program } = match reader(key, bytes, reading) {
        Ok(compiled) => compiled,
        Err(error) => {
            return Content::Faulty(quoted(
                error.into_diagnostics().remove(0),
                key,
                encoding::text(bytes),
            ));
        }
    };
    if let Err(error) = built.check() {
        return Content::Faulty(quoted(
            error.into_diagnostics().remove(0),
            key,
            encoding::text(bytes),
        ));
    }
    let sketch = |value: &RustValue| match value {
        RustValue::Sketch(sketch) => Some(sketch.model.clone()),
        _ => None,
    };
    let program = program.map(|program| SavedProgram {
        sketches: program.rust_values.iter().filter_map(sketch).collect(),
        syntax: program.syntax,
        files: program.files,
    });
    // Open curves may be just what is wanted of a file, but a narrow gap never is.
    let has_slip = built
        .solved
        .diagnostics
        .iter()
        .any(|warning| warning.code == Code::Open)
        && built.slip().is_some();
    // Of a flat drawing, the warning `bodies` speaks of a frame.
    let is_flat = !built.has_solid();
    let is_told = |warning: &Diagnostic| {
        matches!(warning.code, Code::Dialect | Code::Skipped | Code::Healed)
            || warning.code == Code::Open && has_slip
            || warning.code == Code::Bodies && is_flat
    };
    let warnings = built.solved.diagnostics.into_iter().filter(is_told);
    let warnings = warnings
        .map(|warning| quoted(warning, key, String::new()))
        .collect();
    Content::Saved(Box::new(Saved {
        model: built.model,
        program,
        warnings,
    }))
}

impl Files {
    /// Reads the files that `syntax` names, and those that they name.
    pub(super) fn gather(syntax: &Syntax, folder: Folder, reader: Reader) -> Self {
        let named = |syntax: &Syntax, within: &str| {
            Vec::from_iter(
                syntax
                    .paths()
                    .into_iter()
                    .map(|(path, purpose)| (key(within, path), purpose)),
            )
        };
        let mut pending = named(syntax, "");
        let mut bytes = BTreeMap::new();
        let mut contents = BTreeMap::new();
        let mut room = Limits::current().file_bytes;
        while let Some((key, purpose)) = pending.pop() {
            let content_key = match &purpose {
                Purpose::Sketch(reading) if !is_source(&key) => content_key(&key, reading),
                _ => key.clone(),
            };
            if contents.contains_key(&content_key)
                || purpose == Purpose::Font && bytes.contains_key(&key)
            {
                continue;
            }
            let content = if key.starts_with(library::FOLDER) {
                library::source(&key)
                    .map_or_else(Content::Faulty, |text| parsed(&key, text.as_bytes()))
            } else if contents.len() >= MOST_FILES {
                Content::Faulty(unreadable(
                    &key,
                    format!("the sketch uses more than {MOST_FILES} files"),
                ))
            } else {
                match folder.read(&key, room) {
                    Ok(own) => {
                        room = room.saturating_sub(own.len() as u64);
                        let own = bytes.entry(key.clone()).or_insert(Bytes::Owned(own));
                        match purpose {
                            Purpose::Font => continue,
                            Purpose::Sketch(_) if is_source(&key) => parsed(&key, own),
                            Purpose::Sketch(reading) => built(&key, own, reader, &reading),
                        }
                    }
                    Err(fault) => Content::Faulty(fault),
                }
            };
            if let Content::Source(syntax) = &content {
                pending.extend(named(syntax, &key));
            }
            contents.insert(content_key, content);
        }
        Self {
            bytes: Arc::new(bytes),
            contents: Arc::new(contents),
        }
    }

    /// What the file `key` gives when it is read in this way, or why it gives nothing.
    pub(super) fn content(&self, key: &str, reading: &Reading) -> Result<&Content, Diagnostic> {
        let has_options = *reading != Reading::default();
        let unread = || unreadable(key, "files are read before the sketch runs");
        match self.contents.get(&content_key(key, reading)) {
            Some(Content::Faulty(fault)) => Err(fault.clone()),
            Some(content) => Ok(content),
            None if has_options && is_source(key) => Err(Diagnostic::new(Code::Type, format!("`{key}` is a sketch, and no drawing"))
                .help("`layer:`, `unit:`, `gap:` and `face:` are for DXF, SVG and STEP files; `with:` sets a sketch's parameters")),
            None if has_options => Err(unread().help("write the path and the options themselves in the call, as in `insert(\"a.dxf\", layer: \"CUT\", gap: 0.1)`")),
            None => Err(unread().help("write the path itself in the call, in double quotes")),
        }
    }

    pub(super) fn font(&self, key: &str) -> Result<&[u8], Diagnostic> {
        let missing = || {
            self.content(key, &Reading::default())
                .err()
                .unwrap_or_else(|| unreadable(key, "it is no font"))
        };
        self.bytes
            .get(key)
            .map(|bytes| &**bytes)
            .ok_or_else(missing)
    }

    /// The source file `key`, as messages show it.
    pub(super) fn shown(&self, key: &str) -> Arc<OtherFile> {
        let text = match self.bytes.get(key) {
            Some(bytes) if is_source(key) => encoding::text(bytes),
            _ => library::source(key).unwrap_or_default().into(),
        };
        Arc::new(OtherFile {
            name: key.into(),
            text,
        })
    }

    /// Each file that was read, by its key.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.bytes
            .iter()
            .map(|(key, bytes)| (key.as_str(), &**bytes))
    }

    /// The key of each file that is named, but for the library's, whether or not it could be read.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        let keys = self.bytes.keys().chain(self.contents.keys());
        keys.filter_map(|key| key.split(OPTIONS_FOLLOW).next())
            .filter(|key| !key.starts_with(library::FOLDER))
    }
}
