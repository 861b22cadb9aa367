//! SVG: a plain one at true size for cutters, and an annotated one for people.

mod annotated;
mod dimensions;
mod path;

pub use annotated::annotated;

use sketch_geometry::{Bounds, Curve};
use sketch_base::number::exact;
use sketch_engine::built::Built;
use path::{Pen, view_of_wireframe};
use std::fmt::Write;

/// The width of a plain line, in millimetres: thin enough for cutters to take it as a cut.
const HAIRLINE: f64 = 0.1;

/// `text` as character data. What XML cannot hold at all is replaced.
fn escaped(text: &str) -> String {
    text.chars().fold(String::new(), |mut out, c| {
        match c {
            '&' | '<' | '>' | '"' | '\'' => _ = write!(out, "&#{};", u32::from(c)),
            '\0'..='\u{8}' | '\u{b}'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => out.push(char::REPLACEMENT_CHARACTER),
            _ => out.push(c),
        }
        out
    })
}

/// The opening tag, the title and the description. `size` is the width and the height with their units.
fn opening(built: &Built, view: Bounds, size: [String; 2]) -> String {
    let corners = [view.low.x, -view.high.y, view.high.x - view.low.x, view.high.y - view.low.y].map(exact).join(" ");
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" height=\"{}\" viewBox=\"{corners}\">\n",
        size[0], size[1]
    );
    for (tag, content) in [("title", &built.model.name), ("desc", &built.model.description)]
        .into_iter()
        .filter(|(_, content)| !content.is_empty())
    {
        let _ = writeln!(text, "<{tag}>{}</{tag}>", escaped(content));
    }
    text
}

/// Each closed outline is one closed path. Construction geometry is left out.
pub fn plain(built: &Built) -> String {
    let (mm, view) = (built.model.unit.in_mm(), view_of_wireframe(built));
    let drawn = built.elements().filter(|curve| !curve.is_construction()).map(|curve| curve.geometry());
    let (points, curves): (Vec<&Curve>, Vec<&Curve>) = drawn.chain(&view).partition(|curve| curve.is_point());
    let bounds = points.iter().chain(&curves).map(|curve| curve.bounds()).collect::<Bounds>();
    let bounds = if bounds.is_empty() { Bounds::around([Default::default()]) } else { bounds };
    let (pen, width) = (
        Pen::new(bounds.size()),
        Some(bounds.size() / 100.0)
            .filter(|&width| width > 0.0)
            .map_or(HAIRLINE / mm, |width| width.min(HAIRLINE / mm)),
    );
    let frame = pen.rounded(bounds.grown(3.0 * width));
    let size =
        [frame.high.x - frame.low.x, frame.high.y - frame.low.y].map(|length| format!("{}mm", pen.number(length * mm)));
    let mut text = opening(built, frame, size);
    let _ = writeln!(
        text,
        "<g fill=\"none\" stroke=\"#000\" stroke-width=\"{}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">",
        pen.number(width)
    );
    for (stroke, is_closed) in sketch_geometry::region::strokes(&curves, built.solved.replay.allowance()) {
        let _ = writeln!(text, "{}/>", pen.element(&stroke, is_closed));
    }
    for point in points {
        let _ = writeln!(text, "{} fill=\"#000\" stroke=\"none\"/>", pen.circle(point.start, 2.0 * width));
    }
    text + "</g>\n</svg>\n"
}
