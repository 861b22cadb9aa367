//! A file to be built or checked.

use super::Format;
use crate::sketch::Sketch;
use sketch_base::diagnostic::{Code, Diagnostic, Error, Result};
use sketch_base::encoding;
use sketch_base::limits::Limits;
use sketch_base::units::Unit;
use sketch_engine::draft::drawing::Reading;
use sketch_engine::lang::source::Block;
use sketch_engine::lang::{Compiled, Folder};
use sketch_engine::model::Value;
use sketch_formats::{dxf, gzip, json, svg};
use sketch_step as step;
use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const ENDINGS: &str =
    "the endings are .sketch, .rs, .step, .stp, .p21, .stpz, .json, .dxf, .svg and .svgz";

/// Which face of a solid is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Face {
    /// The flat one that has the most area. Of the two sides of a sheet it is the lower.
    Largest,
}

/// How an [`Input`] is built.
///
/// ```
/// # use sketch_core::{Format, Input, ReadOptions, Unit};
/// let drawing = br#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9">
///     <g id="cut"><rect width="4" height="2"/></g> <g id="notes"><circle r="1"/></g>
/// </svg>"#;
/// let options = ReadOptions::new().layer("cut").unit(Unit::Mm);
/// let plate = Input::new(Format::Svg, &drawing[..]).build(&options)?;
/// assert!((plate.area().unwrap() - 8.0).abs() < 1e-9);
/// # Ok::<(), sketch_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    part: Option<String>,
    settings: Vec<(String, Value)>,
    reading: Reading,
    domain: bool,
}

impl ReadOptions {
    /// The only sketch in the file, at its defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Picks a part from a `.rs` file that has several.
    #[must_use]
    pub fn part(self, name: impl Into<String>) -> Self {
        Self {
            part: Some(name.into()),
            ..self
        }
    }

    /// Changes a parameter. In source and in its JSON this also works for one that decides a `for`
    /// or an `if`, and in source for a `#name`.
    #[must_use]
    pub fn set(mut self, name: impl Into<String>, value: impl Into<Value>) -> Self {
        self.settings.push((name.into(), value.into()));
        self
    }

    /// Reads only this layer of a DXF, or this group of an SVG, even if it is hidden. Each call adds
    /// one.
    #[must_use]
    pub fn layer(mut self, name: impl Into<String>) -> Self {
        self.reading.layers.push(name.into());
        self
    }

    /// The unit of a DXF or an SVG that names none.
    #[must_use]
    pub fn unit(mut self, unit: Unit) -> Self {
        self.reading.unit = Some(unit);
        self
    }

    /// The widest gap or overshoot of a drawing that is mended. Without it that is 0.01 mm, and zero
    /// turns all healing off.
    #[must_use]
    pub fn gap(mut self, width: f64, unit: Unit) -> Self {
        self.reading.gap = Some(width * unit.in_mm());
        self
    }

    /// Reads a face of the solids in a STEP file, as a sketch on that face's plane.
    #[must_use]
    pub fn face(mut self, face: Face) -> Self {
        self.reading.wants_face = face == Face::Largest;
        self
    }

    /// Whether [`Input::check`] searches the family of a sketch that has no `require buildable`.
    #[must_use]
    pub fn domain(self, domain: bool) -> Self {
        Self { domain, ..self }
    }

    fn settings(&self) -> Vec<(&str, Value)> {
        self.settings
            .iter()
            .map(|(name, value)| (name.as_str(), *value))
            .collect()
    }
}

/// Refuses an option that would do nothing for a file of this format.
fn check_reading(format: Format, reading: &Reading) -> Result<()> {
    let is_drawing = matches!(format, Format::Dxf | Format::Svg);
    let is_step = format == Format::Step;
    let misplaced = [
        (
            "layer",
            !reading.layers.is_empty() && !is_drawing,
            "a DXF or an SVG",
        ),
        (
            "unit",
            reading.unit.is_some() && !is_drawing,
            "a DXF or an SVG",
        ),
        (
            "gap",
            reading.gap.is_some() && !is_drawing && !is_step,
            "a DXF, an SVG or a STEP file",
        ),
        ("face", reading.wants_face && !is_step, "a STEP file"),
    ];
    if let Some((option, _, formats)) = misplaced.into_iter().find(|row| row.1) {
        let fault = Diagnostic::new(
            Code::Type,
            format!("the option `{option}` is for {formats}, and this file is none"),
        );
        return Err(fault.help(format!("leave it out; a sketch gives it to a file that it brings in, as in `insert(\"…\", {option}: …)`")).into());
    }
    if reading
        .gap
        .is_some_and(|gap| !(gap >= 0.0 && gap.is_finite()))
    {
        return Err(Diagnostic::new(Code::Rule, "the gap must be zero or more")
            .help("zero turns all healing off")
            .into());
    }
    Ok(())
}

/// Builds a file that is not source text.
fn read_saved(format: Format, bytes: &[u8], reading: &Reading) -> Result<Compiled> {
    check_reading(format, reading)?;
    let bytes = &*gzip::unpacked(bytes)?;
    match format {
        Format::Step => step::read(&encoding::narrowed(bytes), reading).map(Compiled::from),
        Format::Dxf => dxf::read(&encoding::narrowed(bytes), reading).map(Compiled::from),
        Format::Svg => svg::read(&encoding::text(bytes), reading).map(Compiled::from),
        Format::Json => json::read(&encoding::text(bytes), read_named),
        Format::Source | Format::Rust => unreachable!("source is parsed, and not built alone"),
        Format::Stl | Format::ThreeMf => Err(Diagnostic::new(Code::File, "a mesh cannot be read")
            .help(ENDINGS)
            .into()),
    }
}

/// Builds a file that a sketch inserts, in the format that the ending of its `name` gives.
///
/// # Errors
/// If it cannot be read.
pub fn read_named(name: &str, bytes: &[u8], reading: &Reading) -> Result<Compiled> {
    let unknown = || Diagnostic::new(Code::File, "its ending names no input format").help(ENDINGS);
    read_saved(
        Format::of(name)
            .filter(|format| !matches!(format, Format::Source | Format::Rust))
            .ok_or_else(unknown)?,
        bytes,
        reading,
    )
}

/// The content of a file, in any encoding and with any line ends.
///
/// ```
/// # use sketch_core::{Code, Format, Input, ReadOptions};
/// let input = Input::new(Format::Source, &b"param r = 3; fillet(rectangle((0, 0), (40, 10)), radius: r);"[..]);
/// assert!(input.check(&ReadOptions::new()).is_empty());
/// assert_eq!(input.check(&ReadOptions::new().set("r", 6.0))[0].code, Code::Geometry);
/// ```
#[derive(Clone, Debug)]
pub struct Input<'a> {
    format: Format,
    bytes: Cow<'a, [u8]>,
    name: Option<Arc<str>>,
    /// Where it was opened, if it was. The files that a source uses lie beside it.
    path: Option<PathBuf>,
}

impl<'a> Input<'a> {
    /// Bytes that are already in memory.
    pub fn new(format: Format, bytes: &'a [u8]) -> Self {
        Self {
            format,
            bytes: bytes.into(),
            name: None,
            path: None,
        }
    }

    /// Reads a file, whose ending must name its format.
    ///
    /// # Errors
    /// If it cannot be read, or is larger than [`Limits::file_bytes`].
    pub fn open(path: impl AsRef<Path>) -> std::result::Result<Self, Error> {
        let path = path.as_ref();
        let limit = Limits::current().file_bytes;
        let unreadable = |why: &dyn std::fmt::Display| {
            Diagnostic::new(
                Code::File,
                format!("cannot read `{}`: {why}", path.display()),
            )
        };
        let file = std::fs::File::open(path).map_err(|error| unreadable(&error))?;
        let format = Format::of(path).filter(|&format| !format.is_only_written());
        let format =
            format.ok_or_else(|| unreadable(&"its ending names no input format").help(ENDINGS))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        let mut bytes = Vec::new();
        if size <= limit {
            bytes.reserve(size as usize);
            file.take(limit.saturating_add(1))
                .read_to_end(&mut bytes)
                .map_err(|error| unreadable(&error))?;
        }
        if size.max(bytes.len() as u64) > limit {
            return Err(Limits::passed(
                &format!("`{}` has too many bytes", path.display()),
                "file_bytes",
                limit,
            )
            .into());
        }
        Ok(Self {
            format,
            bytes: bytes.into(),
            name: Some(path.display().to_string().into()),
            path: Some(path.into()),
        })
    }

    /// The path that it was opened by.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Its format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The decoded text, with `\n` for every line end. [`Place::bytes`](crate::Place::bytes) index
    /// into it.
    pub fn text(&self) -> String {
        encoding::text(&self.content())
    }

    /// Its bytes, unpacked if they can be.
    fn content(&self) -> Cow<'_, [u8]> {
        gzip::unpacked(&self.bytes).unwrap_or(Cow::Borrowed(&self.bytes))
    }

    /// Builds the sketch.
    ///
    /// # Errors
    /// Every fault that was found, at its line.
    pub fn build(&self, options: &ReadOptions) -> std::result::Result<Sketch, Error> {
        let built = self.unnamed(options);
        let Some(name) = &self.name else { return built };
        let mut sketch = built.map_err(|error| error.in_file(name))?;
        if let Some(program) = &mut sketch.program {
            program.file = Some(name.clone());
        }
        if let Some(built) = Arc::get_mut(&mut sketch.built) {
            built.model.sources.set_file(name);
            built
                .solved
                .diagnostics
                .iter_mut()
                .for_each(|warning| warning.set_file(name));
        }
        Ok(sketch)
    }

    fn unnamed(&self, options: &ReadOptions) -> Result<Sketch> {
        let bytes = encoding::narrowed(&self.bytes);
        if bytes
            .iter()
            .all(|byte| byte.is_ascii_whitespace() || *byte == 0)
        {
            return Err(Diagnostic::new(Code::Empty, "the file is empty").into());
        }
        if matches!(self.format, Format::Source | Format::Rust) {
            let block = Block::only(self.blocks(options)?)?;
            return Sketch::checked(block.build(&options.settings(), false));
        }
        let built = read_saved(self.format, &self.bytes, &options.reading)?;
        let sketch = Sketch::checked(built)?;
        if let Some(part) = options.part.as_ref().filter(|&part| part != sketch.name()) {
            return Err(
                Diagnostic::new(Code::Name, format!("the file has no part `{part}`"))
                    .help("leave `--part` out: it holds one sketch")
                    .into(),
            );
        }
        if options.settings.is_empty() {
            Ok(sketch)
        } else {
            sketch.with(options.settings())
        }
    }

    fn blocks(&self, options: &ReadOptions) -> Result<Vec<Block>> {
        check_reading(self.format, &options.reading)?;
        let mut blocks = Block::pick(
            if self.format == Format::Rust {
                Block::all_in_rust(&self.text())?
            } else {
                vec![Block::whole(&self.text())?]
            },
            options.part.as_deref(),
        )?;
        blocks
            .iter_mut()
            .for_each(|block| block.read_files(self.folder(), read_named));
        Ok(blocks)
    }

    fn folder(&self) -> Folder<'_> {
        self.path.as_deref().map_or(Folder::None, Folder::Beside)
    }

    /// The other files that its source names with `use`, `insert` or `font:`, and that those name,
    /// whether or not they exist.
    #[doc(hidden)]
    pub fn dependencies(&self) -> Vec<PathBuf> {
        let Some(path) = self
            .path
            .as_ref()
            .filter(|_| matches!(self.format, Format::Source | Format::Rust))
        else {
            return Vec::new();
        };
        let blocks = self.blocks(&ReadOptions::new()).unwrap_or_default();
        let keys: std::collections::BTreeSet<&str> = blocks
            .iter()
            .flat_map(|block| block.files().keys())
            .collect();
        keys.into_iter()
            .map(|key| path.with_file_name("").join(key))
            .collect()
    }

    /// Every error and warning, those of `require buildable` too. A `.rs` file has all its sketches checked, as far as they do not
    /// depend on `#` values; a STEP file is also held to the rules of ISO 10303-112, -108 and -510.
    pub fn check(&self, options: &ReadOptions) -> Vec<Diagnostic> {
        let built = || {
            self.unnamed(options)
                .map_or_else(Error::into_diagnostics, |sketch| {
                    let coverage = (options.domain || sketch.requires_buildable())
                        .then(|| sketch.search_family());
                    let finding = coverage.and_then(|coverage| coverage.diagnostic);
                    finding
                        .into_iter()
                        .chain(sketch.warnings().iter().cloned())
                        .collect()
                })
        };
        let mut found = match self.format {
            Format::Step => match step::check(&encoding::narrowed(&self.content())) {
                Ok(mut broken) => {
                    // The build stumbles over the same instances, and would only repeat that.
                    let is_new = |fault: &Diagnostic| {
                        !fault.is_error() && fault.places.is_empty()
                            || !broken.iter().any(|rule| {
                                fault.code == Code::Empty || rule.places == fault.places
                            })
                    };
                    broken.extend(built().into_iter().filter(is_new).collect::<Vec<_>>());
                    broken
                }
                Err(_) => built(),
            },
            Format::Rust => self
                .blocks(options)
                .map_or_else(Error::into_diagnostics, |blocks| {
                    Block::check_all(blocks, &options.settings(), options.domain)
                }),
            _ => built(),
        };
        self.name.iter().for_each(|name| {
            found
                .iter_mut()
                .for_each(|diagnostic| diagnostic.set_file(name))
        });
        found
    }
}
