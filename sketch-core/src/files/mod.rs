//! Reading and writing files.

mod atomic;
mod input;

pub use input::{Input, ReadOptions, read_named};

use crate::sketch::Sketch;
use serde::{Deserialize, Serialize};
use sketch_base::diagnostic::{Code, Diagnostic, Error};
use sketch_formats::{dxf, json, svg};
use sketch_step::Schema;
use std::io::Write;
use std::path::Path;

/// A kind of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// ISO 10303-21: `.step`, `.stp` or `.p21`.
    Step,
    /// `.svg`, which is only written.
    Svg,
    /// `.dxf`
    Dxf,
    /// `.json`: the whole parametric sketch.
    Json,
    /// `.sketch`: the sketch language.
    Source,
    /// `.rs`, whose `sketch!` blocks are only read.
    Rust,
}

impl Format {
    /// The format that the ending of `path` names, in any letter case.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        Some(
            match path
                .as_ref()
                .extension()?
                .to_str()?
                .to_ascii_lowercase()
                .as_str()
            {
                "step" | "stp" | "p21" => Self::Step,
                "svg" => Self::Svg,
                "dxf" => Self::Dxf,
                "json" => Self::Json,
                "sketch" => Self::Source,
                "rs" => Self::Rust,
                _ => return None,
            },
        )
    }
}

/// How a sketch is written.
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    schema: Schema,
    annotated: bool,
    timestamp: Option<u64>,
}

impl WriteOptions {
    /// The full schema, a plain SVG, and no time.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses what a STEP file holds.
    #[must_use]
    pub fn schema(self, schema: Schema) -> Self {
        Self { schema, ..self }
    }

    /// Whether an SVG shows dimensions, constraints and construction geometry, and colours what is
    /// free.
    #[must_use]
    pub fn annotated(self, annotated: bool) -> Self {
        Self { annotated, ..self }
    }

    /// The time in a STEP file's header, in seconds since 1970. Without it `SOURCE_DATE_EPOCH` is
    /// used, or else 1970.
    #[must_use]
    pub fn timestamp(self, seconds: u64) -> Self {
        Self {
            timestamp: Some(seconds),
            ..self
        }
    }
}

fn unwritable(what: impl std::fmt::Display) -> Error {
    Diagnostic::new(Code::File, format!("{what} cannot be written"))
        .help("end the name in .step, .stp, .p21, .svg, .dxf, .json or .sketch")
        .into()
}

impl Sketch {
    /// Reads a file in the format that its ending names.
    ///
    /// # Errors
    /// If the file cannot be read, holds no sketch, or cannot be built.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Input::open(path)?.build(&ReadOptions::new())
    }

    /// Reads the bytes of a file.
    ///
    /// # Errors
    /// If they hold no sketch, or it cannot be built.
    pub fn read(format: Format, bytes: &[u8]) -> Result<Self, Error> {
        Input::new(format, bytes).build(&ReadOptions::new())
    }

    /// Writes a file in the format that its ending names. The file is replaced whole or not at all.
    ///
    /// # Errors
    /// If the ending names no format that can be written, or writing fails.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        self.save_with(path, &WriteOptions::new()).map(drop)
    }

    /// As [`save`](Self::save), and gives a warning for each thing that the file leaves out.
    ///
    /// # Errors
    /// As for [`save`](Self::save).
    pub fn save_with(
        &self,
        path: impl AsRef<Path>,
        options: &WriteOptions,
    ) -> Result<Vec<Diagnostic>, Error> {
        let path = path.as_ref();
        let format = Format::of(path)
            .filter(|&format| format != Format::Rust)
            .ok_or_else(|| unwritable(format!("`{}`", path.display())))?;
        atomic::replace(path, |sink| self.write(format, sink, options))
    }

    /// Streams the sketch to `sink`, and gives a warning for each thing that the format leaves out.
    /// The same sketch always gives the same bytes.
    ///
    /// # Errors
    /// If the format cannot hold the sketch, or writing fails.
    pub fn write(
        &self,
        format: Format,
        mut sink: impl Write,
        options: &WriteOptions,
    ) -> Result<Vec<Diagnostic>, Error> {
        let step = sketch_step::Options {
            schema: options.schema,
            timestamp: options.timestamp,
        };
        let (text, warnings) = match format {
            Format::Step => (
                String::new(),
                sketch_step::write(&self.built, &mut sink, &step)?,
            ),
            Format::Svg if options.annotated => (svg::annotated(&self.built), Vec::new()),
            Format::Svg => (svg::plain(&self.built), Vec::new()),
            Format::Dxf => dxf::write(&self.built),
            Format::Json => (json::write(&self.built, self.program.as_ref()), Vec::new()),
            Format::Source => sketch_formats::source::print(&self.built, self.program.as_ref())?,
            Format::Rust => return Err(unwritable("Rust source")),
        };
        sink.write_all(text.as_bytes())?;
        sink.flush()?;
        Ok(warnings)
    }

    /// The text of the sketch in `format`, with the default options.
    ///
    /// # Errors
    /// If the format cannot hold the sketch.
    pub fn to_text(&self, format: Format) -> Result<String, Error> {
        let mut bytes = Vec::new();
        self.write(format, &mut bytes, &WriteOptions::new())?;
        Ok(String::from_utf8(bytes).expect("every format is written as UTF-8"))
    }
}

/// Writes `bytes` to `path`, which is replaced whole or not at all.
///
/// # Errors
/// If writing fails.
pub fn save_bytes(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    atomic::replace(path, |sink| Ok(sink.write_all(bytes)?))
}

/// Builds the text of a `.sketch` file.
impl std::str::FromStr for Sketch {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::read(Format::Source, text.as_bytes())
    }
}

/// The whole parametric sketch, as the JSON format holds it.
impl Serialize for Sketch {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        json::stored(&self.built, self.program.as_ref()).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Sketch {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::checked(json::deserialize(deserializer, read_named)?)
            .map_err(serde::de::Error::custom)
    }
}
