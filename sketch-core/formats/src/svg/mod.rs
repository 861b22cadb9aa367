//! SVG: a plain one at true size for cutters, an annotated one for people, and views of a solid.
//! `read` takes in those of other programs.

mod annotated;
mod dimensions;
mod path;
mod read;
mod view;

pub use annotated::annotated;
pub use read::read;
pub use view::{View, solid};

use crate::dxf::ENGRAVING_LAYER;
use path::{Pen, view_of_wireframe};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::exact;
use sketch_engine::built::{Built, Toolpath};
use sketch_engine::draft::drawing::quoted;
use sketch_geometry::{Bounds, Curve};
use std::fmt::Write;

/// The width of a plain line, in millimetres: thin enough for cutters to take it as a cut.
const HAIRLINE: f64 = 0.1;
/// A drawing is at least this many line widths across, so that the lines of a tiny one do not fill
/// it.
const LEAST_WIDTHS_ACROSS: f64 = 100.0;
/// The radius of a drawn point, in line widths.
const DOT_RADIUS: f64 = 2.0;
/// The margin, in line widths: enough for a point at the edge.
const MARGIN: f64 = 3.0;
/// A smaller share of the drawing would be rounded away, and leave a flat one no height.
const LEAST_MARGIN: f64 = 1e-6;

/// What is engraved is blue, unless what is cut is.
const BLUE: &str = "#0000ff";
const RED: &str = "#ff0000";
/// The attribute by which the reader knows that a group is engraved, and no part of the shape.
const ENGRAVED: &str = "data-engraved";

/// `text` as character data. What XML cannot hold at all is replaced.
pub(crate) fn escaped(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '&' | '<' | '>' | '"' | '\'' => _ = write!(out, "&#{};", u32::from(c)),
            '\0'..='\u{8}' | '\u{b}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => {
                out.push(char::REPLACEMENT_CHARACTER)
            }
            _ => out.push(c),
        }
    }
    out
}

/// The opening tag, the title and the description. `size` is the width and the height with their
/// units.
fn opening(built: &Built, view: Bounds, size: [String; 2]) -> String {
    let [width, height] = size;
    let extent = view.high - view.low;
    let view_box = [view.low.x, -view.high.y, extent.x, extent.y]
        .map(exact)
        .join(" ");
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"{view_box}\">\n"
    );
    let model = &built.model;
    for (tag, content) in [("title", &model.name), ("desc", &model.description)] {
        if !content.is_empty() {
            let _ = writeln!(text, "<{tag}>{}</{tag}>", escaped(content));
        }
    }
    text
}

/// The opening of a picture for a screen, which shows `view` on white. A pixel is so many units.
fn screen_opening(built: &Built, pen: Pen, view: Bounds, pixel: f64) -> String {
    let view = pen.rounded(view);
    let extent = view.high - view.low;
    let size = [extent.x, extent.y].map(|length| format!("{:.0}", length / pixel));
    opening(built, view, size) + &pen.background(view)
}

/// How the lines of a plain drawing look. Many cutters tell from that what to do with them.
#[derive(Clone, Debug, Default)]
pub struct Stroke {
    /// As CSS writes it. Without one they are black.
    pub colour: Option<String>,
    /// In millimetres.
    pub width: Option<f64>,
}

impl Stroke {
    /// Its colour as `#rrggbb`, which every cutter knows.
    fn checked_colour(&self) -> Result<String, Diagnostic> {
        if self
            .width
            .is_some_and(|width| !(width > 0.0 && width.is_finite()))
        {
            return Err(
                Diagnostic::new(Code::Rule, "the width of a stroke must be positive")
                    .help("many cutters want 0.025mm"),
            );
        }
        let Some(name) = &self.colour else {
            return Ok("#000".into());
        };
        let unknown = |_| {
            Diagnostic::new(Code::Type, format!("{} is no colour", quoted(name)))
                .help("write it as CSS does, such as `red` or `#ff0000`")
        };
        let svgtypes::Color {
            red, green, blue, ..
        } = name.parse().map_err(unknown)?;
        Ok(format!("#{red:02x}{green:02x}{blue:02x}"))
    }
}

/// Each closed outline is one closed path. Construction geometry is left out.
pub fn plain(built: &Built, stroke: &Stroke) -> Result<String, Diagnostic> {
    let view = view_of_wireframe(built);
    let drawn = built
        .elements()
        .filter(|curve| !curve.is_construction())
        .map(|curve| curve.geometry());
    let (points, curves): (Vec<&Curve>, Vec<&Curve>) =
        drawn.chain(&view).partition(|curve| curve.is_point());
    let strokes = sketch_geometry::region::strokes(&curves, built.solved.replay.allowance());
    let paths: Vec<Toolpath> = strokes
        .into_iter()
        .map(|(curves, is_closed)| Toolpath {
            curves,
            is_closed,
            is_engraved: false,
        })
        .collect();
    at_true_size(built, &paths, &points, stroke)
}

/// A drawing that has one element for each of `paths`, and nothing else.
pub fn for_cutter(
    built: &Built,
    paths: &[Toolpath],
    stroke: &Stroke,
) -> Result<String, Diagnostic> {
    at_true_size(built, paths, &[], stroke)
}

fn at_true_size(
    built: &Built,
    paths: &[Toolpath],
    points: &[&Curve],
    stroke: &Stroke,
) -> Result<String, Diagnostic> {
    let mm = built.model.unit.in_mm();
    let colour = stroke.checked_colour()?;
    let curves = paths.iter().flat_map(|path| &path.curves);
    let bounds: Bounds = curves
        .chain(points.iter().copied())
        .map(Curve::bounds)
        .collect();
    let bounds = if bounds.is_empty() {
        Bounds::around([Default::default()])
    } else {
        bounds
    };
    let pen = Pen::new(bounds.size());
    let widest = bounds.size() / LEAST_WIDTHS_ACROSS;
    let hairline = HAIRLINE / mm;
    let usual = if widest > 0.0 {
        widest.min(hairline)
    } else {
        hairline
    };
    let width = stroke.width.map_or(usual, |width| width / mm);
    let frame = pen.rounded(bounds.grown((MARGIN * width).max(LEAST_MARGIN * bounds.size())));
    let extent = frame.high - frame.low;
    let size = [extent.x, extent.y].map(|length| format!("{}mm", pen.number(length * mm)));
    let mut text = opening(built, frame, size);
    let _ = writeln!(
        text,
        "<g fill=\"none\" stroke=\"{colour}\" stroke-width=\"{}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">",
        pen.number(width)
    );
    let elements = |is_engraved: bool| {
        let own = paths.iter().filter(|path| path.is_engraved == is_engraved);
        String::from_iter(own.map(|path| pen.element(&path.curves, path.is_closed) + "/>\n"))
    };
    if paths.iter().any(|path| path.is_engraved) {
        let colour = if colour == BLUE { RED } else { BLUE };
        let _ = writeln!(
            text,
            "<g id=\"{ENGRAVING_LAYER}\" {ENGRAVED}=\"true\" stroke=\"{colour}\">\n{}</g>",
            elements(true)
        );
    }
    text += &elements(false);
    for point in points {
        let dot = pen.circle(point.start, DOT_RADIUS * width);
        let _ = writeln!(text, "{dot} fill=\"{colour}\" stroke=\"none\"/>");
    }
    Ok(text + "</g>\n</svg>\n")
}
