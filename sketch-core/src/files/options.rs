//! What a caller may choose about a file that is written.

use sketch_base::units::Unit;
use sketch_engine::built::named_planes;
use sketch_formats::svg::{Stroke, View};
use sketch_geometry::space::Frame;
use sketch_step::Schema;

/// The chord error of a mesh, in millimetres: well below what a printer can show.
const USUAL_CHORD: f64 = 0.01;

/// A plane through two axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Plane {
    /// It is drawn with x to the right and y up.
    Xy,
    /// It is drawn with x to the right and z up.
    Xz,
    /// It is drawn with y to the right and z up.
    Yz,
}

/// How a sketch is written.
///
/// ```
/// # use sketch_core::{Format, Sketch, Unit, WriteOptions};
/// let disc: Sketch = "circle((0, 0), diameter: 20);".parse()?;
/// let mut drawing = Vec::new();
/// disc.write(Format::Dxf, &mut drawing, &WriteOptions::new().kerf(0.5, Unit::Mm))?;
///
/// let cut = Sketch::read(Format::Dxf, &drawing)?;
/// assert_eq!(cut.curves().next().and_then(|circle| circle.radius()), Some(10.25));
/// # Ok::<(), sketch_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    pub(super) schema: Schema,
    pub(super) annotated: bool,
    pub(super) timestamp: Option<u64>,
    pub(super) view: Option<View>,
    chord: Option<(f64, Unit)>,
    section: Option<(Plane, f64)>,
    /// That of a drawing for a cutter.
    kerf: Option<(f64, Unit)>,
    /// The names of the curves that a cutter only marks.
    pub(super) engraved: Vec<String>,
    pub(super) stroke: Stroke,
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

    /// How far a mesh may be from the true faces, or the path of a cutter from the true curves.
    /// Without it that is 0.01 mm.
    #[must_use]
    pub fn chord(self, error: f64, unit: Unit) -> Self {
        Self {
            chord: Some((error, unit)),
            ..self
        }
    }

    /// Makes a DXF or an SVG show the section of the solid by a plane parallel to `plane`. `at` is
    /// the third coordinate of that plane, in the sketch's unit: z for [`Plane::Xy`], and so on.
    #[must_use]
    pub fn section(self, plane: Plane, at: f64) -> Self {
        Self {
            section: Some((plane, at)),
            ..self
        }
    }

    /// Makes an SVG show the solid from one side, with its hidden edges removed.
    #[must_use]
    pub fn view(self, view: View) -> Self {
        Self {
            view: Some(view),
            ..self
        }
    }

    /// Whether a DXF or an SVG is for a cutter. It then has each loop as one run of lines and arcs,
    /// holes before their parts, and no points or construction geometry.
    #[must_use]
    pub fn cut(self, cut: bool) -> Self {
        Self {
            kerf: cut.then(|| self.kerf.unwrap_or_default()),
            ..self
        }
    }

    /// As [`cut`](Self::cut), for a cutter that takes away this `width`. The area is outset by half
    /// of it, so that the part keeps its size.
    #[must_use]
    pub fn kerf(self, width: f64, unit: Unit) -> Self {
        Self {
            kerf: Some((width, unit)),
            ..self
        }
    }

    /// As [`cut`](Self::cut), and has the cutter engrave the construction geometry that a top-level
    /// `let` gives this `name`. Those curves come first, in blue, on the layer `ENGRAVE`, and the kerf does
    /// not move them. Call it again for more names.
    ///
    /// ```
    /// use sketch_core::{Format, Sketch, Unit, WriteOptions};
    ///
    /// let tag: Sketch = r#"
    ///     rectangle((0, 0), (40, 20));
    ///     let label = construction(text("A1", at: (5, 5), height: 10));
    /// "#.parse()?;
    /// let mut drawing = Vec::new();
    /// tag.write(Format::Dxf, &mut drawing, &WriteOptions::new().kerf(0.2, Unit::Mm).engrave("label"))?;
    /// assert!(String::from_utf8_lossy(&drawing).contains("ENGRAVE"));
    /// # Ok::<(), sketch_core::Error>(())
    /// ```
    #[must_use]
    pub fn engrave(mut self, name: impl Into<String>) -> Self {
        self.engraved.push(name.into());
        self.cut(true)
    }

    /// The colour of the lines of a plain SVG, as CSS writes it. Without it they are black.
    #[must_use]
    pub fn stroke_colour(mut self, colour: impl Into<String>) -> Self {
        self.stroke.colour = Some(colour.into());
        self
    }

    /// The width of the lines of a plain SVG. Without it that is 0.1 mm.
    #[must_use]
    pub fn stroke_width(mut self, width: f64, unit: Unit) -> Self {
        self.stroke.width = Some(width * unit.in_mm());
        self
    }

    pub(super) fn kerf_in(&self, unit: Unit) -> Option<f64> {
        self.kerf.map(|(width, own)| unit.convert(width, own))
    }

    pub(super) fn chord_in(&self, unit: Unit) -> f64 {
        let (error, own) = self.chord.unwrap_or((USUAL_CHORD, Unit::Mm));
        unit.convert(error, own)
    }

    pub(super) fn section_plane(&self) -> Option<Frame> {
        let (plane, at) = self.section?;
        let frame = named_planes()[plane as usize];
        Some(Frame {
            origin: frame.normal.abs() * at,
            ..frame
        })
    }
}
