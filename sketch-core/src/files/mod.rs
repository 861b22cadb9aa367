//! Reading and writing files.

mod atomic;
mod input;
mod options;

pub use input::{Face, Input, ReadOptions, read_named};
pub use options::{Plane, WriteOptions};

use crate::sketch::Sketch;
use serde::{Deserialize, Serialize};
use sketch_base::diagnostic::{Code, Diagnostic, Error};
use sketch_engine::built::Built;
use sketch_formats::{dxf, gzip, json, svg};
use std::io::Write;
use std::path::Path;

/// A kind of file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// ISO 10303-21: `.step`, `.stp` or `.p21`, and `.stpz` when it is packed with gzip.
    Step,
    /// `.svg`, and `.svgz` when it is packed with gzip.
    Svg,
    /// `.dxf`
    Dxf,
    /// `.json`: the whole parametric sketch.
    Json,
    /// `.sketch`: the sketch language.
    Source,
    /// `.rs`, whose `sketch!` blocks are only read.
    Rust,
    /// `.stl`: the solid as a binary mesh in millimetres, which is only written.
    Stl,
    /// `.3mf`: the solid as a mesh in millimetres, which is only written.
    ThreeMf,
}

impl Format {
    fn is_only_written(self) -> bool {
        matches!(self, Self::Stl | Self::ThreeMf)
    }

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
                "step" | "stp" | "p21" | "stpz" => Self::Step,
                "svg" | "svgz" => Self::Svg,
                "dxf" => Self::Dxf,
                "json" => Self::Json,
                "sketch" => Self::Source,
                "rs" => Self::Rust,
                "stl" => Self::Stl,
                "3mf" => Self::ThreeMf,
                _ => return None,
            },
        )
    }
}

fn unwritable(what: impl std::fmt::Display) -> Error {
    Diagnostic::new(Code::File, format!("{what} cannot be written"))
        .help("end the name in .step, .stp, .p21, .stpz, .svg, .svgz, .dxf, .stl, .3mf, .json or .sketch")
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
        let is_packed = path.extension().is_some_and(|ending| {
            ending.eq_ignore_ascii_case("stpz") || ending.eq_ignore_ascii_case("svgz")
        });
        atomic::replace(path, |sink| match is_packed {
            true => gzip::packing(sink, |sink| self.write(format, sink, options)),
            false => self.write(format, sink, options),
        })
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
        let built = &*self.built;
        let chord = options.chord_in(self.unit());
        let text = |(text, warnings): (String, Vec<Diagnostic>)| (text.into_bytes(), warnings);
        let (bytes, warnings) = match format {
            Format::Dxf | Format::Svg if options.kerf_in(self.unit()).is_some() => {
                text(self.for_cutter(format, options)?)
            }
            Format::Step => (Vec::new(), sketch_step::write(built, &mut sink, &step)?),
            Format::Svg => (self.picture(options)?.into_bytes(), Vec::new()),
            Format::Dxf => text(dxf::write(
                self.drawn_section(options)?.as_ref().unwrap_or(built),
            )),
            Format::Json => (
                json::write(built, self.program.as_ref()).into_bytes(),
                Vec::new(),
            ),
            Format::Source => text(sketch_formats::source::print(built, self.program.as_ref())?),
            Format::Stl => sketch_formats::mesh::stl(built, chord)?,
            Format::ThreeMf => (sketch_formats::mesh::three_mf(built, chord)?, Vec::new()),
            Format::Rust => return Err(unwritable("Rust source")),
        };
        sink.write_all(&bytes)?;
        sink.flush()?;
        Ok(warnings)
    }

    /// The section that a drawing shows, unless it shows the sketch's own curves.
    fn drawn_section(&self, options: &WriteOptions) -> Result<Option<Built>, Diagnostic> {
        let plane = options.section_plane();
        (plane.is_some() || self.built.is_made_of_solids())
            .then(|| self.built.section(plane))
            .transpose()
    }

    fn picture(&self, options: &WriteOptions) -> Result<String, Diagnostic> {
        match options.view {
            Some(view) => svg::solid(&self.built, view),
            // It is for people, who want to see the profiles that the solids are made from.
            None if options.annotated && options.section_plane().is_none() => {
                Ok(svg::annotated(&self.built))
            }
            None => {
                let section = self.drawn_section(options)?;
                let drawn = section.as_ref().unwrap_or(&self.built);
                match options.annotated {
                    true => Ok(svg::annotated(drawn)),
                    false => svg::plain(drawn, &options.stroke),
                }
            }
        }
    }

    /// The curves that `options` ask a cutter to engrave.
    fn engraved(&self, options: &WriteOptions) -> Result<Vec<&sketch_geometry::Curve>, Diagnostic> {
        let mut curves = std::collections::BTreeMap::new();
        for name in &options.engraved {
            let named = self.curves_named(name);
            if named.is_empty() {
                let fault = Diagnostic::new(
                    Code::Name,
                    format!("the sketch has no curves named `{name}` to engrave"),
                );
                return Err(fault.help(format!(
                    "name them at the top level, as in `let {name} = construction(text(…));`"
                )));
            }
            if named.iter().any(|curve| !curve.is_construction()) {
                let fault = Diagnostic::new(
                    Code::Type,
                    format!("`{name}` is part of the shape, so it would be cut out"),
                );
                return Err(fault.help("to engrave it, mark it with `construction(…)`"));
            }
            curves.extend(named.iter().map(|curve| (curve.slot, curve.geometry())));
        }
        if !curves.is_empty()
            && (self.built.is_made_of_solids() || options.section_plane().is_some())
        {
            let fault = Diagnostic::new(Code::Type, "the section of a solid cannot be engraved");
            return Err(
                fault.help("draw the flat outline, and give it a thickness with `extrude(depth)`")
            );
        }
        Ok(curves.into_values().collect())
    }

    fn for_cutter(
        &self,
        format: Format,
        options: &WriteOptions,
    ) -> Result<(String, Vec<Diagnostic>), Diagnostic> {
        if format == Format::Svg && (options.annotated || options.view.is_some()) {
            let fault = Diagnostic::new(
                Code::Type,
                "a drawing for a cutter can have no notes, and is no view of a solid",
            );
            return Err(fault.help("write the picture to a file of its own"));
        }
        let section = self.drawn_section(options)?;
        let drawn = section.as_ref().unwrap_or(&self.built);
        let kerf = options.kerf_in(self.unit()).unwrap_or(0.0);
        let (paths, warnings) = drawn.toolpaths(
            &self.engraved(options)?,
            kerf,
            options.chord_in(self.unit()),
        )?;
        let text = match format {
            Format::Svg => svg::for_cutter(drawn, &paths, &options.stroke)?,
            _ => dxf::for_cutter(&paths, self.unit()),
        };
        Ok((text, warnings))
    }

    /// The text of the sketch in `format`, with the default options.
    ///
    /// # Errors
    /// If the format cannot hold the sketch, or is not text.
    pub fn to_text(&self, format: Format) -> Result<String, Error> {
        if matches!(format, Format::Stl | Format::ThreeMf) {
            return Err(Diagnostic::new(Code::File, "a mesh is not text")
                .help("use `save`, or `write` to a `Vec<u8>`")
                .into());
        }

        let mut bytes = Vec::new();
        self.write(format, &mut bytes, &WriteOptions::new())?;
        Ok(String::from_utf8(bytes).expect("every other format is written as UTF-8"))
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
