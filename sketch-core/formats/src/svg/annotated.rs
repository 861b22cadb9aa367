//! The picture for people: what is fixed, free or in conflict, with its constraints.

use super::dimensions::{Sheet, closest};
use super::path::{Pen, view_of_wireframe};
use super::{escaped, opening};
use sketch_base::collections::Set;
use sketch_geometry::{Bounds, Curve, Xy};
use sketch_engine::model::{Condition, Element, Relation};
use sketch_base::number::Random;
use sketch_engine::replay::{Replay, Setting, Output};
use sketch_engine::built::Built;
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

/// The slots whose curves move when the guesses that are still free do.
fn free_slots(built: &Built, size: f64) -> Set<usize> {
    let (solved, mut random) = (&built.solved, Random(3));
    if !solved.free.contains(&true) {
        return Set::default();
    }
    let guesses = built.model.guesses().zip(solved.replay.guesses()).zip(&solved.free);
    let guesses = guesses
        .map(|(((_, angle), value), &free)| {
            value + f64::from(free) * random.between(1e-6, 2e-6) * if angle { 1.0 } else { size }
        })
        .collect();
    let nudged: Replay = Replay::of(&built.model, Setting { guesses, provisional: true, ..Setting::default() });
    let marks = |curve: &Curve| [curve.start, curve.halfway(), curve.end];
    let has_moved = |&slot: &usize| {
        slot >= nudged.store.slots.len()
            || marks(&nudged.store.latest(slot).curve)
                .into_iter()
                .zip(marks(&solved.replay.store.latest(slot).curve))
                .any(|(a, b)| a.gap(b) > 1e-9 * size)
    };
    built.elements().map(|curve| curve.slot).filter(has_moved).collect()
}

fn symbol(relation: Relation) -> &'static str {
    use Relation::*;
    match relation {
        Fixed => "F",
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

/// Draws the constraints, and gives the slots of those in conflict.
fn constraints(built: &Built, sheet: &mut Sheet) -> Set<usize> {
    let (model, replay, mut troubled) = (&built.model, &built.solved.replay, Set::default());
    let conflicting: Set<usize> = built.solved.conflicting.iter().copied().collect();
    let marks = |condition: &Condition| if let Condition::Geometric(own) = condition { own.elements.len() } else { 1 };
    let are_few = model.constraints.iter().map(|constraint| marks(&constraint.condition)).sum::<usize>() <= MAX_MARKS;
    for (index, constraint) in
        model.constraints.iter().enumerate().filter(|(index, _)| are_few || conflicting.contains(index))
    {
        let (elements, after, measure) = match &constraint.condition {
            Condition::Geometric(geometric) => (geometric.elements.clone(), constraint.after, None),
            Condition::Equation(left, right) => match model
                .measure(*left)
                .filter(|measure| measure.quantity.feature().is_none())
            {
                Some(measure) => (measure.of.clone(), measure.after, Some((measure.quantity, replay.value(*right)))),
                None => continue,
            },
            _ => continue,
        };
        let Ok(curves) = elements.iter().map(|element| replay.element(element, after)).collect::<Result<Vec<_>, _>>()
        else {
            continue;
        };
        if conflicting.contains(&index) {
            let outputs = elements.iter().filter_map(Element::curve).filter_map(|made| replay.store.output(made).ok());
            troubled.extend(outputs.flat_map(Output::curves));
        }
        let line = model
            .sources
            .place(constraint.origin)
            .map_or(String::new(), |place| format!(" data-line=\"{}\"", place.line));
        let _ =
            write!(sheet.text, "<g color=\"{}\"{line}>", if conflicting.contains(&index) { CONFLICT } else { NOTE });
        match (&constraint.condition, measure) {
            (_, Some((quantity, value))) if value.is_finite() => sheet.dimension(quantity, &curves, value),
            (Condition::Geometric(geometric), _) => {
                let _ = write!(sheet.text, "<title>{}</title>", geometric.relation.shape().name);
                let places: Vec<(Xy, Xy)> = match (geometric.relation, &curves[..]) {
                    (Relation::Coincident | Relation::On | Relation::Midpoint, [point, ..]) => {
                        vec![(point.start, sheet.outward(point.start))]
                    }
                    (Relation::Tangent | Relation::Smooth | Relation::SmoothCurvature, [a, b]) => {
                        let tips = [a.start, a.end]
                            .into_iter()
                            .filter(|_| !a.closed)
                            .find(|&tip| b.distance(tip) <= 1e3 * replay.tolerance());
                        let at = tips.unwrap_or_else(|| closest(a, b)[0]);
                        vec![(at, sheet.normal(a, at))]
                    }
                    _ => curves.iter().map(|curve| (curve.halfway(), sheet.normal(curve, curve.halfway()))).collect(),
                };
                places.into_iter().for_each(|(at, away)| sheet.mark(at, -away, symbol(geometric.relation)));
            }
            _ => {}
        }
        sheet.text += "</g>\n";
    }
    troubled
}

/// A picture for a screen, with dimensions, constraints and construction geometry.
pub fn annotated(built: &Built) -> String {
    let view = view_of_wireframe(built);
    let shape: Bounds =
        built.elements().filter(|curve| !curve.is_construction()).map(|curve| curve.geometry().bounds()).collect();
    let all: Bounds = built.elements().map(|curve| curve.geometry()).chain(&view).map(Curve::bounds).collect();
    let all = if all.size() > 0.0 { all } else { all.with(Xy::default()).grown(1.0) };
    let (pen, pixel) = (Pen::new(all.size()), (all.high.x - all.low.x).max(all.high.y - all.low.y) / PIXELS);
    let mut sheet = Sheet::new(pen, pixel, all);
    let (troubled, free) = (constraints(built, &mut sheet), free_slots(built, all.size()));
    if !sheet.has_dimensions && !shape.is_empty() {
        let _ = write!(sheet.text, "<g color=\"{HELPER}\">");
        sheet.overall(shape);
        sheet.text += "</g>\n";
    }

    let frame = pen.rounded(sheet.covered.grown(14.0 * pixel));
    let size = [frame.high.x - frame.low.x, frame.high.y - frame.low.y];
    let mut text = opening(built, frame, size.map(|length| format!("{:.0}", length / pixel)));
    let [x, y, width, height] = [frame.low.x, -frame.high.y, size[0], size[1]].map(|number| pen.number(number));
    let _ = writeln!(text, "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>");
    if let Some(region) = built.region().as_ref().ok().filter(|_| built.solved.settled) {
        let outlines: String = region.faces.iter().flatten().map(|curves| pen.outline(curves)).collect();
        let _ = writeln!(text, "<path d=\"{outlines}\" fill=\"#e9eff6\" fill-rule=\"evenodd\"/>");
    }
    let _ = writeln!(
        text,
        "<g fill=\"none\" stroke-width=\"{}\" stroke-linecap=\"round\" stroke-linejoin=\"round\">",
        pen.number(1.8 * pixel)
    );
    for curve in built.elements() {
        let colours = [
            (troubled.contains(&curve.slot), CONFLICT),
            (free.contains(&curve.slot), FREE),
            (curve.is_construction(), HELPER),
        ];
        let (colour, geometry) = (colours.into_iter().find(|row| row.0).map_or(INK, |row| row.1), curve.geometry());
        let mut element = match geometry.is_point() {
            true => format!("{} fill=\"{colour}\"", pen.circle(geometry.start, 2.0 * pixel)),
            false => pen.element(std::slice::from_ref(geometry), false),
        };
        if curve.is_construction() {
            let _ = write!(
                element,
                " stroke-width=\"{}\" stroke-dasharray=\"{} {}\"",
                pen.number(pixel),
                pen.number(7.0 * pixel),
                pen.number(4.0 * pixel)
            );
        }
        let line = curve.line().map_or(String::new(), |line| format!(" data-line=\"{line}\""));
        let tag = if element.starts_with("<circle") { "circle" } else { "path" };
        let _ = writeln!(
            text,
            "{element} stroke=\"{colour}\"{line}><title>{}</title></{tag}>",
            escaped(curve.name().unwrap_or(geometry.noun()))
        );
    }
    for curve in &view {
        let _ = writeln!(text, "{} stroke=\"{INK}\"/>", pen.element(std::slice::from_ref(curve), false));
    }
    let _ = write!(
        text,
        "</g>\n<g fill=\"none\" stroke-width=\"{}\" font-family=\"sans-serif\" text-anchor=\"middle\">\n{}</g>\n</svg>\n",
        pen.number(0.9 * pixel),
        sheet.text
    );
    text
}
