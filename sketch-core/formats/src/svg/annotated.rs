//! The picture for people: what is fixed, free or in conflict, with its constraints.
//!
//! The notes are laid out first, since the frame must hold them too. They are drawn last, over the
//! area and the curves.

use super::dimensions::{Sheet, closest};
use super::path::{Pen, view_of_wireframe};
use super::{escaped, screen_opening};
use sketch_base::collections::Set;
use sketch_base::diagnostic::Code;
use sketch_base::number::Random;
use sketch_engine::built::Built;
use sketch_engine::model::{Condition, Element, Quantity, Relation};
use sketch_engine::replay::{Output, Replay, Setting};
use sketch_geometry::{Bounds, Curve, Xy};
use std::fmt::Write;

const INK: &str = "#1f2933";
const FREE: &str = "#1c7ed6";
const CONFLICT: &str = "#e03131";
const HELPER: &str = "#8a97a6";
const NOTE: &str = "#b25c00";

/// The longer side of the sketch in the picture, in pixels.
const PIXELS: f64 = 560.0;
/// More constraints than this would hide the sketch, so only those in conflict are then drawn.
const MAX_MARKS: usize = 800;

// These lengths are in pixels.
const MARGIN: f64 = 14.0;
const CURVE_WIDTH: f64 = 1.8;
const NOTE_WIDTH: f64 = 0.9;
const DOT_RADIUS: f64 = 2.0;
/// The radius of the ring round a gap or a crossing.
const RING_RADIUS: f64 = 9.0;
/// The dash and the gap of construction geometry.
const DASHES: [f64; 2] = [7.0, 4.0];

/// The least move of a free guess, in radians or as a share of the sketch's size: too small to
/// change a branch.
const NUDGE: f64 = 1e-6;
/// A curve has moved if it goes this share of the sketch's size, which is far less than a nudge and
/// more than rounding.
const MOVED: f64 = 1e-9;
/// An end within this many tolerances of another curve is where the two touch.
const TOUCHING: f64 = 1e3;

/// The slots whose curves move when the guesses that are still free do.
///
/// The model is replayed with each free guess nudged. The nudges differ, so that they do not
/// cancel.
fn free_slots(built: &Built, size: f64) -> Set<usize> {
    let solved = &built.solved;
    let mut random = Random(3);
    if !solved.free.contains(&true) {
        return Set::default();
    }
    let guesses = built
        .model
        .guesses()
        .zip(solved.replay.guesses())
        .zip(&solved.free);
    let guesses = guesses
        .map(|(((_, is_angle), value), &is_free)| {
            let scale = if is_angle { 1.0 } else { size };
            value + f64::from(is_free) * random.between(NUDGE, 2.0 * NUDGE) * scale
        })
        .collect();
    let nudged = Replay::plain(
        &built.model,
        Setting {
            guesses,
            provisional: true,
            ..Setting::default()
        },
    );
    let marks = |curve: &Curve| [curve.start, curve.halfway(), curve.end];
    let has_moved = |&slot: &usize| {
        slot >= nudged.store.slots.len()
            || marks(&nudged.store.latest(slot).curve)
                .into_iter()
                .zip(marks(&solved.replay.store.latest(slot).curve))
                .any(|(a, b)| a.gap(b) > MOVED * size)
    };
    built
        .sketched()
        .map(|curve| curve.slot)
        .filter(has_moved)
        .collect()
}

fn symbol(relation: Relation) -> &'static str {
    use Relation::*;
    match relation {
        Fixed => "F",
        Swept | SweptAbout => "S",
        Coincident | On => "•",
        Collinear => "≡",
        Parallel | ParallelOffset => "∥",
        Horizontal => "H",
        Vertical => "V",
        Perpendicular => "⊥",
        Tangent => "T",
        Concentric => "◎",
        Symmetric => "⋈",
        EqualLength | EqualRadius | Equidistant | EqualAngle => "=",
        Midpoint => "M",
        Smooth | SmoothCurvature => "S",
    }
}

/// Where the symbols of a relation between `curves` stand, each with the outward direction there.
fn symbol_places(
    relation: Relation,
    curves: &[Curve],
    sheet: &Sheet,
    tolerance: f64,
) -> Vec<(Xy, Xy)> {
    use Relation::*;
    let on_each = || {
        let halfway = |curve: &Curve| (curve.halfway(), sheet.normal(curve, curve.halfway()));
        curves.iter().map(halfway).collect()
    };
    match relation {
        Coincident | On | Midpoint => {
            let point = curves.first().map(|point| point.start);
            Vec::from_iter(point.map(|at| (at, sheet.outward(at))))
        }
        Tangent | Smooth | SmoothCurvature => {
            let [a, b] = curves else { return on_each() };
            let touches = |&end: &Xy| !a.closed && b.distance(end) <= TOUCHING * tolerance;
            let joint = [a.start, a.end].into_iter().find(touches);
            let at = joint.unwrap_or_else(|| closest(a, b)[0]);
            vec![(at, sheet.normal(a, at))]
        }
        Fixed | Collinear | Parallel | ParallelOffset | Horizontal | Vertical | Perpendicular
        | Concentric | Symmetric | EqualLength | EqualRadius | Equidistant | EqualAngle | Swept
        | SweptAbout => on_each(),
    }
}

/// How a constraint is shown.
enum Note {
    Symbol(Relation),
    Dimension(Quantity, f64),
}

/// About how many notes a constraint gives.
fn mark_count(condition: &Condition) -> usize {
    match condition {
        Condition::Geometric(geometric) => geometric.elements.len(),
        Condition::Equation(..)
        | Condition::Subsketch { .. }
        | Condition::Require(_)
        | Condition::Assume(_)
        | Condition::Closed
        | Condition::FullyConstrained => 1,
    }
}

/// The attribute by which the preview finds a line of the source.
fn line_attribute(line: Option<u32>) -> String {
    line.map_or(String::new(), |line| format!(" data-line=\"{line}\""))
}

/// Draws the constraints, and gives the slots of those in conflict.
fn constraints(built: &Built, sheet: &mut Sheet) -> Set<usize> {
    let model = &built.model;
    let replay = &built.solved.replay;
    let mut troubled = Set::default();
    let conflicting: Set<usize> = built.solved.conflicting.iter().copied().collect();
    let marks: usize = model
        .constraints
        .iter()
        .map(|constraint| mark_count(&constraint.condition))
        .sum();
    for (index, constraint) in model.constraints.iter().enumerate() {
        let is_conflicting = conflicting.contains(&index);
        if marks > MAX_MARKS && !is_conflicting {
            continue;
        }
        let (elements, after, note) = match &constraint.condition {
            Condition::Geometric(geometric) => (
                geometric.elements.clone(),
                constraint.after,
                Note::Symbol(geometric.relation),
            ),
            Condition::Equation(left, right) => match model.measure(*left) {
                // A coordinate has no dimension line.
                Some(measure) if measure.quantity.is_dimension() => {
                    let note = Note::Dimension(measure.quantity, replay.value(*right));
                    (measure.of.clone(), measure.after, note)
                }
                _ => continue,
            },
            Condition::Subsketch { .. }
            | Condition::Require(_)
            | Condition::Assume(_)
            | Condition::Closed
            | Condition::FullyConstrained => continue,
        };
        let Ok(curves) = elements
            .iter()
            .map(|element| replay.element(element, after))
            .collect::<Result<Vec<_>, _>>()
        else {
            continue;
        };
        if is_conflicting {
            let outputs = elements
                .iter()
                .filter_map(Element::curve)
                .filter_map(|made| replay.store.output(made).ok());
            troubled.extend(outputs.flat_map(Output::curves));
        }
        let place = model.sources.place(constraint.origin);
        let line = line_attribute(place.map(|place| place.line));
        let colour = if is_conflicting { CONFLICT } else { NOTE };
        let _ = write!(sheet.text, "<g color=\"{colour}\"{line}>");
        match note {
            Note::Dimension(quantity, value) if value.is_finite() => {
                sheet.dimension(quantity, &curves, value)
            }
            Note::Dimension(..) => {}
            Note::Symbol(relation) => {
                let _ = write!(sheet.text, "<title>{}</title>", relation.shape().name);
                // Symbols stand on the inner side, and leave the outer to the dimensions.
                for (at, away) in symbol_places(relation, &curves, sheet, replay.tolerance()) {
                    sheet.mark(at, -away, symbol(relation));
                }
            }
        }
        sheet.text += "</g>\n";
    }
    troubled
}

/// Rings round the place that keeps the curves from bounding an area, if they are meant to bound one.
fn flaw_marks(built: &Built, pen: Pen, pixel: f64) -> String {
    let is_meant = built
        .solved
        .diagnostics
        .iter()
        .any(|fault| matches!(fault.code, Code::Open | Code::Geometry | Code::Require));
    let (true, Err(flaw), Some(why)) = (
        is_meant && built.solved.settled,
        built.region(),
        built.no_area(),
    ) else {
        return String::new();
    };
    let ring = |&at: &Xy| {
        format!(
            "{} stroke=\"{CONFLICT}\"><title>{}</title></circle>\n",
            pen.circle(at, RING_RADIUS * pixel),
            escaped(&why.message)
        )
    };
    flaw.places().iter().map(ring).collect()
}

/// A picture for a screen, with dimensions, constraints and construction geometry.
pub fn annotated(built: &Built) -> String {
    let view = view_of_wireframe(built);
    let holes = built.hole_circles();
    let shape: Bounds = built
        .sketched()
        .filter(|curve| !curve.is_construction())
        .map(|curve| curve.geometry().bounds())
        .collect();
    let all: Bounds = built
        .sketched()
        .map(|curve| curve.geometry())
        .chain(&view)
        .chain(holes.iter().map(|(circle, _)| circle))
        .map(Curve::bounds)
        .collect();
    let all = if all.size() > 0.0 {
        all
    } else {
        all.with(Xy::default()).grown(1.0)
    };
    let pen = Pen::new(all.size());
    let extent = all.high - all.low;
    let pixel = extent.x.max(extent.y) / PIXELS;
    let mut sheet = Sheet::new(pen, pixel, all);
    let troubled = constraints(built, &mut sheet);
    let free = free_slots(built, all.size());
    if !sheet.has_dimensions && !shape.is_empty() {
        let _ = write!(sheet.text, "<g color=\"{HELPER}\">");
        sheet.overall(shape);
        sheet.text += "</g>\n";
    }

    let mut text = screen_opening(built, pen, sheet.covered.grown(MARGIN * pixel), pixel);
    if let Some(region) = built
        .region()
        .as_ref()
        .ok()
        .filter(|_| built.solved.settled)
    {
        let outlines: String = region
            .faces
            .iter()
            .flatten()
            .map(|curves| pen.outline(curves))
            .collect();
        let _ = writeln!(
            text,
            "<path d=\"{outlines}\" fill=\"#e9eff6\" fill-rule=\"evenodd\"/>"
        );
    }
    let _ = writeln!(
        text,
        "<g fill=\"none\" stroke-width=\"{}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">",
        pen.number(CURVE_WIDTH * pixel)
    );
    for curve in built.sketched() {
        let colour = if troubled.contains(&curve.slot) {
            CONFLICT
        } else if free.contains(&curve.slot) {
            FREE
        } else if curve.is_construction() {
            HELPER
        } else {
            INK
        };
        let geometry = curve.geometry();
        let mut element = if geometry.is_point() {
            let dot = pen.circle(geometry.start, DOT_RADIUS * pixel);
            format!("{dot} fill=\"{colour}\"")
        } else {
            pen.element(std::slice::from_ref(geometry), false)
        };
        if curve.is_construction() {
            let width = pen.number(pixel);
            let [dash, gap] = DASHES.map(|length| pen.number(length * pixel));
            let _ = write!(
                element,
                " stroke-width=\"{width}\" stroke-dasharray=\"{dash} {gap}\""
            );
        }
        let line = line_attribute(curve.line());
        let tag = if element.starts_with("<circle") {
            "circle"
        } else {
            "path"
        };
        let _ = writeln!(
            text,
            "{element} stroke=\"{colour}\"{line}><title>{}</title></{tag}>",
            escaped(curve.name().unwrap_or(geometry.noun()))
        );
    }
    for (circle, origin) in &holes {
        let line = line_attribute(built.model.sources.place(*origin).map(|place| place.line));
        let element = pen.element(std::slice::from_ref(circle), false);
        let _ = writeln!(
            text,
            "{element} stroke=\"{INK}\"{line}><title>a hole</title></circle>"
        );
    }
    text += &flaw_marks(built, pen, pixel);
    for curve in &view {
        let _ = writeln!(
            text,
            "{} stroke=\"{INK}\"/>",
            pen.element(std::slice::from_ref(curve), false)
        );
    }
    let _ = write!(
        text,
        "</g>\n<g fill=\"none\" stroke-width=\"{}\" font-family=\"sans-serif\" text-anchor=\"middle\">\n{}</g>\n</svg>\n",
        pen.number(NOTE_WIDTH * pixel),
        sheet.text
    );
    text
}
