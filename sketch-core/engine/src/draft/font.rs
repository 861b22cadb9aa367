//! The outlines of a line of text, from a TrueType or OpenType font.
//!
//! Each character is one glyph, so there are no ligatures. Pairs are kerned by the font's `kern`
//! feature, or if it has none, by its older `kern` table.

use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::{Curve, Spline, Xy};
use ttf_parser::gpos::{PairAdjustment, PositioningSubtable};
use ttf_parser::{Face, GlyphId, OutlineBuilder, Tag};

pub(super) struct Font<'a> {
    face: Face<'a>,
    /// The lookups of its `kern` feature.
    kerning: Vec<u16>,
}

/// Collects a glyph's contours, in the font's units.
struct Pen<'a> {
    origin: Xy,
    first: Xy,
    last: Xy,
    curves: &'a mut Vec<Curve>,
}

impl Pen<'_> {
    fn at(&self, x: f32, y: f32) -> Xy {
        self.origin + Xy::new(f64::from(x), f64::from(y))
    }

    /// Adds the Bézier curve from the last point that has these further control points.
    fn draw(&mut self, further: &[Xy]) {
        let start = self.last;
        let end = further[further.len() - 1];
        let is_straight = further
            .iter()
            .all(|&point| (point - start).cross(end - start) == 0.0);
        if !is_straight {
            self.curves.push(Curve {
                start,
                end,
                ..Curve::spline(Spline::bezier([&[start], further].concat()))
            });
        } else if start != end {
            self.curves.push(Curve::line(start, end));
        }
        self.last = end;
    }
}

impl OutlineBuilder for Pen<'_> {
    fn move_to(&mut self, x: f32, y: f32) {
        self.close();
        self.first = self.at(x, y);
        self.last = self.first;
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.draw(&[self.at(x, y)]);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.draw(&[self.at(x1, y1), self.at(x, y)]);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.draw(&[self.at(x1, y1), self.at(x2, y2), self.at(x, y)]);
    }

    fn close(&mut self) {
        self.draw(&[self.first]);
    }
}

/// How much nearer or further a table puts `second` after `first`, if it has that pair.
fn adjustment(table: PairAdjustment, first: GlyphId, second: GlyphId) -> Option<i16> {
    let index = table.coverage().get(first)?;
    let (own, _) = match table {
        PairAdjustment::Format1 { sets, .. } => sets.get(index)?.get(second)?,
        PairAdjustment::Format2 {
            classes, matrix, ..
        } => matrix.get((classes.0.get(first), classes.1.get(second)))?,
    };
    Some(own.x_advance)
}

impl<'a> Font<'a> {
    /// The font in `bytes`, or else DejaVu Sans.
    pub fn new(bytes: Option<&'a [u8]>) -> Result<Self, Diagnostic> {
        let face = Face::parse(bytes.unwrap_or(dejavu::sans::regular()), 0).map_err(|error| {
            Diagnostic::new(Code::File, format!("this font cannot be read: {error}"))
                .help("give a TrueType or OpenType file")
        })?;
        let mut kerning = Vec::new();
        if let Some(positions) = face.tables().gpos {
            // A font has the feature once for each script, mostly with the same pairs.
            let scripts = [b"latn", b"DFLT"]
                .into_iter()
                .filter_map(|tag| positions.scripts.find(Tag::from_bytes(tag)));
            let language = scripts
                .chain(positions.scripts)
                .find_map(|script| script.default_language);
            let features = language
                .into_iter()
                .flat_map(|language| language.feature_indices)
                .filter_map(|index| positions.features.get(index));
            kerning.extend(
                features
                    .filter(|feature| feature.tag == Tag::from_bytes(b"kern"))
                    .flat_map(|feature| feature.lookup_indices),
            );
        }
        kerning.sort_unstable();
        kerning.dedup();
        Ok(Self { face, kerning })
    }

    /// The height of `H`.
    pub fn capital_height(&self) -> f64 {
        let measured = self
            .face
            .glyph_index('H')
            .and_then(|glyph| self.face.glyph_bounding_box(glyph));
        let heights = [
            measured.map(|bounds| bounds.y_max),
            self.face.capital_height(),
            Some(self.face.ascender()),
        ];
        heights
            .into_iter()
            .flatten()
            .find(|&height| height > 0)
            .map_or(f64::from(self.face.units_per_em()), f64::from)
    }

    /// The distance from one baseline to the next.
    pub fn line_spacing(&self) -> f64 {
        f64::from(self.face.ascender()) - f64::from(self.face.descender())
            + f64::from(self.face.line_gap())
    }

    fn kerning(&self, first: GlyphId, second: GlyphId) -> f64 {
        let tables = self.face.tables();
        let Some(positions) = tables.gpos.filter(|_| !self.kerning.is_empty()) else {
            let level = tables
                .kern
                .into_iter()
                .flat_map(|kern| kern.subtables)
                .filter(|table| table.horizontal && !table.has_cross_stream);
            return level
                .filter_map(|table| table.glyphs_kerning(first, second))
                .map(f64::from)
                .sum();
        };
        let of_lookup = |&index: &u16| {
            positions
                .lookups
                .get(index)?
                .subtables
                .into_iter()
                .find_map(|table| match table {
                    PositioningSubtable::Pair(table) => adjustment(table, first, second),
                    _ => None,
                })
        };
        self.kerning
            .iter()
            .filter_map(of_lookup)
            .map(f64::from)
            .sum()
    }

    /// Each glyph of one line with where it starts, and the line's whole advance.
    pub fn place(&self, line: &str) -> Result<(Vec<(GlyphId, f64)>, f64), Diagnostic> {
        let mut placed: Vec<(GlyphId, f64)> = Vec::new();
        let mut advance = 0.0;
        for character in line.chars() {
            let glyph = self
                .face
                .glyph_index(character)
                .filter(|glyph| glyph.0 != 0)
                .ok_or_else(|| {
                    let message = format!(
                        "the font has no `{}` (U+{:04X})",
                        character.escape_debug(),
                        u32::from(character)
                    );
                    Diagnostic::new(Code::Geometry, message).help("give `font:` a file that has it")
                })?;
            advance += placed
                .last()
                .map_or(0.0, |&(before, _)| self.kerning(before, glyph));
            placed.push((glyph, advance));
            advance += f64::from(self.face.glyph_hor_advance(glyph).unwrap_or(0));
        }
        Ok((placed, advance))
    }

    /// Adds the closed contours of a glyph to `curves`.
    pub fn outline(&self, glyph: GlyphId, origin: Xy, curves: &mut Vec<Curve>) {
        let mut pen = Pen {
            origin,
            first: origin,
            last: origin,
            curves,
        };
        self.face.outline_glyph(glyph, &mut pen);
        pen.close();
    }
}
