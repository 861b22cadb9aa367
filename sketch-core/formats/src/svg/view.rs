//! A picture of a solid, with its hidden edges removed.

use super::path::Pen;
use super::screen_opening;
use sketch_base::diagnostic::Diagnostic;
use sketch_base::limits::Limits;
use sketch_engine::built::Built;
use sketch_geometry::space::{Frame, Xyz};
use sketch_geometry::{Bounds, Budget};
use std::fmt::Write;

/// The longer side of the solid in the picture, in pixels.
const PIXELS: f64 = 560.0;

// These lengths are in pixels.
const MARGIN: f64 = 14.0;
const LINE_WIDTH: f64 = 1.4;
const CHORD_ERROR: f64 = 0.1;

/// Where a solid is seen from. In every view but that from the top, z points up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum View {
    /// From above the front right corner, at the same angle to all three axes.
    Iso,
    /// From +z.
    Top,
    /// From -y.
    Front,
    /// From +x.
    Right,
}

impl View {
    /// The plane of the picture, whose normal points to the eye.
    pub(super) fn eye(self) -> Frame {
        let (towards_eye, right) = match self {
            Self::Iso => (Xyz::new(1.0, -1.0, 1.0), Xyz::new(1.0, 1.0, 0.0)),
            Self::Top => (Xyz::z(), Xyz::x()),
            Self::Front => (-Xyz::y(), Xyz::x()),
            Self::Right => (Xyz::x(), Xyz::y()),
        };
        Frame::facing(Xyz::zeros(), towards_eye, Some(right))
    }
}

/// The edges and the outlines of the solid that can be seen, sized for a screen.
pub fn solid(built: &Built, view: View) -> Result<String, Diagnostic> {
    let [low, high] = built.part()?.boundary.measures.bounds;
    let mesh = built.mesh((high - low).norm() * CHORD_ERROR / PIXELS)?;
    let limits = Limits::current();
    let lines = mesh.visible_lines(&view.eye(), &mut Budget::new(limits.work));
    let lines = lines.map_err(|_| limits.too_much_work("finding the hidden edges"))?;

    let bounds = Bounds::around(lines.iter().flatten().copied());
    let bounds = if bounds.is_empty() {
        bounds.with(Default::default()).grown(1.0)
    } else {
        bounds
    };
    let extent = bounds.high - bounds.low;
    let pixel = extent.x.max(extent.y) / PIXELS;
    let pen = Pen::for_screen(bounds.size());

    let mut text = screen_opening(built, pen, bounds.grown(MARGIN * pixel), pixel);
    let width = pen.number(LINE_WIDTH * pixel);
    let _ = writeln!(
        text,
        "<g fill=\"none\" stroke=\"#1f2933\" stroke-width=\"{width}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">"
    );
    for line in lines {
        let points: Vec<String> = line.into_iter().map(|point| pen.at(point)).collect();
        let _ = writeln!(text, "<path d=\"M{}\"/>", points.join("L"));
    }
    Ok(text + "</g>\n</svg>\n")
}
