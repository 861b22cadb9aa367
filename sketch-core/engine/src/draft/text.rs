//! Adds text as lines and splines.
//!
//! Its letters are united at once, since no parameter can change them. A height or a place that can
//! change is a transform of those curves, so a saved file follows it and needs no font.

use super::Draft;
use super::font::Font;
use crate::model::*;
use crate::replay::describe;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;
use sketch_base::number::short;
use sketch_geometry::area::{Edge, Overlay};
use sketch_geometry::{Affine, Bounds, Budget, Curve, Flaw, Xy};
use unicode_normalization::UnicodeNormalization;

/// The work that one text may take in the compiler. It is enough for about fifty letters.
const COMPILE_TIME_WORK: usize = 100_000;

/// About what it takes to unite one curve of a letter with the rest.
const CURVE_WORK: usize = 50;

/// The curves round `text`, at a height of one. `None` if that takes more than `work`.
fn letters(
    text: &str,
    font: Option<&[u8]>,
    align: Align,
    work: usize,
) -> Result<Option<Vec<Curve>>, Diagnostic> {
    let font = Font::new(font)?;
    let share = match align {
        Align::Left => 0.0,
        Align::Centre => 0.5,
        Align::Right => 1.0,
    };
    // Some systems store an accent apart from its letter, and a font draws them best as one.
    let text: String = text.nfc().collect();
    let mut curves = Vec::new();
    for (row, line) in text.lines().enumerate() {
        let (glyphs, advance) = font.place(line)?;
        for (glyph, x) in glyphs {
            font.outline(
                glyph,
                Xy::new(x - share * advance, -(row as f64) * font.line_spacing()),
                &mut curves,
            );
            if curves.len().saturating_mul(CURVE_WORK) > work {
                return Ok(None);
            }
        }
    }
    let tolerance = Bounds::around(curves.iter().map(|curve| curve.start)).tolerance();
    let edges: Vec<Edge> = curves.into_iter().map(Edge::from).collect();
    let area = match (Overlay {
        tolerance,
        budget: Budget::new(work),
    })
    .filled(&edges)
    {
        Err(Flaw::TooIntricate) => return Ok(None),
        area => area.map_err(|flaw| describe(&flaw))?,
    };
    if area.loops.is_empty() {
        return Err(
            Diagnostic::new(Code::Geometry, "this text has no letters, and so no area")
                .help("give it at least one"),
        );
    }
    let scale = 1.0 / font.capital_height();
    let scaling = Affine::scaling(Xy::default(), scale, scale);
    Ok(Some(
        area.edges()
            .filter_map(|edge| edge.curve.transformed(&scaling))
            .collect(),
    ))
}

impl Draft {
    /// The curves round `text`, in the given font or else in the built-in one.
    pub fn text(
        &mut self,
        text: &str,
        font: Option<&[u8]>,
        at: Point,
        height: Scalar,
        align: Align,
    ) -> Selection {
        let limits = Limits::current();
        let is_at_compile_time = self.is_at_compile_time();
        let found = match self
            .refuse_unless_positive(height, "the height of a text must be positive")
        {
            Some(height) => {
                let message = format!(
                    "the height must be positive, but is {} (ISO 10303-41, positive_length_measure)",
                    short(height)
                );
                Err(Diagnostic::new(Code::Rule, message).help("give it a value above zero"))
            }
            None => letters(
                text,
                font,
                align,
                if is_at_compile_time {
                    COMPILE_TIME_WORK
                } else {
                    limits.work
                },
            ),
        };
        match found {
            Ok(Some(curves)) => return self.place_letters(&curves, at, height),
            Ok(None) if is_at_compile_time => {}
            Ok(None) => self.fault(limits.too_much_work("a text of this length")),
            Err(fault) => self.fault(fault),
        }
        self.unknown_curve().into()
    }

    fn place_letters(&mut self, curves: &[Curve], at: Point, height: Scalar) -> Selection {
        let scale = self.model.constant(height);
        let shift = scale
            .and(self.model.constant(at.x))
            .zip(self.model.constant(at.y))
            .map(|(x, y)| Xy::new(x, y));
        let unit = Xy::new(scale.unwrap_or(1.0), 0.0);
        let map = Affine::new(unit, unit.left(), shift.unwrap_or_default());
        let placed = curves.iter().filter_map(|curve| curve.transformed(&map));
        let selection = Selection::List(placed.map(|curve| self.explicit(&curve).into()).collect());
        let origin = self.point(0.0, 0.0);
        let preserve_selected_objects = self.flag(false);
        if scale.is_none() {
            self.command(SketchTransformScale {
                selected_objects: selection.clone(),
                preserve_selected_objects,
                scale_x: height,
                scale_y: height,
                fixed_point: origin,
            });
        }
        if shift.is_none() && at != origin {
            self.command(SketchTransformTranslate {
                selected_objects: selection.clone(),
                preserve_selected_objects,
                displacement_x: at.x,
                displacement_y: at.y,
            });
        }
        selection
    }
}
