//! Where two stretches of curve cross or touch.
//!
//! Curves that come within the tolerance of each other without passing through touch at one point,
//! even if rounding has them cross twice there. Lines and circles meet in closed form. For a span,
//! the gap to the other curve is sampled and its extremes are added, so that it only rises or falls
//! between two probes. A change of sign is then a crossing, and a probe within the tolerance a
//! touch.
//!
//! A contact at the end of a curve need not be found here: the graph looks at every end anyway.
//! For the same reason, lines or circles that overlap have no contacts.

use crate::span::{STEPS, Span};
use crate::{Basis, Curve, Xy, roots};

/// The steps in which the gap between two spans is sampled.
const PROBES: usize = 6;

/// A point of two curves, and its parameter on each.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contact {
    pub at: Xy,
    pub feet: [f64; 2],
}

/// Where two lines, circles or arcs meet, if arcs are taken as whole circles and lines beside them
/// as unbounded.
#[inline]
pub(crate) fn of_simple(a: &Curve, b: &Curve, tolerance: f64) -> [Option<Xy>; 2] {
    let circle = |curve: &Curve| curve.centre().zip(curve.radius());
    match (circle(a), circle(b)) {
        (None, None) => [of_lines(a, b, tolerance), None],
        (None, Some(circle)) => of_line_and_circle(a, circle, tolerance),
        (Some(circle), None) => of_line_and_circle(b, circle, tolerance),
        (Some(first), Some(second)) => of_circles(first, second, tolerance),
    }
}

fn of_lines(a: &Curve, b: &Curve, tolerance: f64) -> Option<Xy> {
    // The share of `line` at which it passes from one side of `other` to the other side.
    let passes = |line: &Curve, other: &Curve| {
        let (before, after) = (other.side(line.start), other.side(line.end));
        let is_clear = before.abs().min(after.abs()) > tolerance;
        (is_clear && (before < 0.0) != (after < 0.0)).then(|| before / (before - after))
    };
    let share = passes(a, b)?;
    passes(b, a)?;
    let at = a.start + (a.end - a.start) * share;
    // A level or upright line gives one coordinate without rounding.
    Some(Xy::new(
        if b.start.x == b.end.x {
            b.start.x
        } else {
            at.x
        },
        if b.start.y == b.end.y {
            b.start.y
        } else {
            at.y
        },
    ))
}

/// The ends of the chord of a circle that lies `distance` from its centre.
fn chord(middle: Xy, along: Xy, radius: f64, distance: f64) -> [Option<Xy>; 2] {
    // The difference of squares is factored, since it would cancel near a touch.
    let half = along * ((radius - distance) * (radius + distance)).max(0.0).sqrt();
    [Some(middle + half), Some(middle - half)]
}

fn of_line_and_circle(
    line: &Curve,
    (centre, radius): (Xy, f64),
    tolerance: f64,
) -> [Option<Xy>; 2] {
    let distance = line.side(centre).abs();
    if distance > radius + tolerance {
        return [None; 2];
    }
    let Basis::Line { origin, along } = line.basis else {
        return [None; 2];
    };
    let middle = origin + along * (centre - origin).dot(along);
    if distance >= radius - tolerance {
        return [Some(middle), None];
    }
    chord(middle, along, radius, distance)
}

fn of_circles((c, r): (Xy, f64), (d, s): (Xy, f64), tolerance: f64) -> [Option<Xy>; 2] {
    let span = c.gap(d);
    let outer_gap = span - r - s;
    let inner_gap = (r - s).abs() - span;
    let are_the_same = span + (r - s).abs() <= tolerance;
    if are_the_same || outer_gap.max(inner_gap) > tolerance {
        return [None; 2];
    }
    let towards = (d - c) / span;
    if outer_gap >= -tolerance {
        return [Some(c + towards * r), None];
    }
    if inner_gap >= -tolerance {
        return [Some(c + towards * r.copysign(r - s)), None];
    }
    let distance = (span + (r - s) * (r + s) / span) / 2.0;
    chord(c + towards * distance, towards.left(), r, distance)
}

/// What a span is held against.
#[derive(Clone, Copy)]
pub(super) enum Other<'a> {
    Simple(&'a Curve),
    Span(&'a Span),
}

impl Other<'_> {
    fn curve(&self) -> &Curve {
        match self {
            Self::Simple(curve) => curve,
            Self::Span(span) => &span.curve,
        }
    }

    /// The parameter that is abreast of `point`.
    fn foot(&self, point: Xy) -> f64 {
        match self {
            Self::Simple(curve) => curve.foot(point),
            Self::Span(span) => span.abreast(point),
        }
    }

    /// About how far `point` is to its left.
    fn gap(&self, point: Xy) -> f64 {
        match self {
            Self::Simple(curve) => curve.side(point),
            Self::Span(span) => span
                .along
                .cross(point - span.curve.point(span.abreast(point))),
        }
    }

    /// Whether `span` lies wholly to one side of it, as can be told without evaluating either.
    pub fn is_clear_of(&self, span: &Span, tolerance: f64) -> bool {
        let (heights, room) = match self {
            Self::Simple(curve) => {
                // A polyline can come nearer a centre than its points do.
                let cut = match curve.basis {
                    Basis::Circle { .. } => span
                        .points
                        .array_windows()
                        .map(|&[p, q]| p.gap(q))
                        .fold(0.0, f64::max),
                    _ => 0.0,
                };
                (span.points.map(|point| curve.side(point)), cut)
            }
            Self::Span(own) => (
                span.points
                    .map(|point| own.along.cross(point - own.points[0])),
                3.0 * own.stray,
            ),
        };
        let margin = room + span.stray + tolerance;
        heights.iter().all(|&height| height > margin)
            || heights.iter().all(|&height| height < -margin)
    }
}

/// A parameter of the span, and the gap there.
#[derive(Clone, Copy)]
struct Probe {
    t: f64,
    gap: f64,
    is_extreme: bool,
}

/// The parameters of `span` at which to look: those abreast of `other`, from the first to the last.
fn probed(span: &Span, other: Other, tolerance: f64) -> Vec<f64> {
    let curve = &span.curve;
    let evenly = |from: f64, to: f64| {
        (0..PROBES)
            .map(move |i| from + (to - from) * i as f64 / PROBES as f64)
            .chain([to])
    };
    let Other::Span(other) = other else {
        return evenly(curve.from, curve.to).collect();
    };
    let stops: [f64; STEPS + 1] = std::array::from_fn(|i| curve.at_share(i as f64 / STEPS as f64));
    let advances = span.points.map(|point| other.advance(point));
    let is_abreast = |advance: f64| -tolerance <= advance && advance <= other.length + tolerance;
    let mut found: Vec<f64> = stops
        .into_iter()
        .zip(advances)
        .filter(|stop| is_abreast(stop.1))
        .map(|stop| stop.0)
        .collect();
    for end in [0.0, other.length] {
        let is_near = advances.iter().any(|advance| *advance < end + span.stray)
            && advances.iter().any(|advance| *advance > end - span.stray);
        if is_near {
            found.extend(roots::all(&|t| other.advance(curve.point(t)) - end, &stops));
        }
    }
    found.sort_by(f64::total_cmp);
    if let [first, .., last] = found[..]
        && curve.point(first).gap(curve.point(last)) > tolerance
    {
        found.extend(evenly(first, last));
        found.sort_by(f64::total_cmp);
    }
    found.dedup();
    found
}

/// The contacts of a span with a line, a circle or another span. Where they run along each other,
/// the two ends of that stretch.
pub(super) fn of_span(span: &Span, other: Other, tolerance: f64) -> Vec<Contact> {
    let curve = &span.curve;
    let gap = |t| other.gap(curve.point(t));
    let probe = |t, is_extreme| Probe {
        t,
        gap: gap(t),
        is_extreme,
    };
    let parameters = probed(span, other, tolerance);
    let mut probes: Vec<Probe> = parameters.iter().map(|&t| probe(t, false)).collect();
    let is_touching = |probe: &Probe| probe.gap.abs() <= tolerance;
    // Where they overlap the slope is only noise.
    if !probes.iter().all(is_touching) {
        let slope = |t| {
            curve
                .heading(t)
                .cross(other.curve().heading(other.foot(curve.point(t))))
        };
        probes.extend(
            roots::all(&slope, &parameters)
                .into_iter()
                .map(|t| probe(t, true)),
        );
        probes.sort_by(|a, b| a.t.total_cmp(&b.t));
    }

    let crossing = |a: &Probe, b: &Probe| {
        ((a.gap < 0.0) != (b.gap < 0.0)).then(|| roots::between(&gap, (a.t, a.gap), (b.t, b.gap)))
    };
    let runs: Vec<&[Probe]> = probes
        .chunk_by(|a, b| is_touching(a) == is_touching(b))
        .collect();
    let mut found = Vec::new();
    for (index, run) in runs.iter().enumerate() {
        if !is_touching(&run[0]) {
            found.extend(run.array_windows().filter_map(|[a, b]| crossing(a, b)));
            continue;
        }
        let before = index.checked_sub(1).and_then(|index| runs[index].last());
        let after = runs.get(index + 1).map(|run| &run[0]);
        let passing = before
            .zip(after)
            .and_then(|(before, after)| crossing(before, after));
        match passing.or(run
            .iter()
            .find(|probe| probe.is_extreme)
            .map(|probe| probe.t))
        {
            Some(t) if run.len() < PROBES => found.push(t),
            _ => found.extend([run[0].t, run[run.len() - 1].t]),
        }
    }
    found.dedup();

    let contact = |t| {
        let at = curve.point(t);
        let foot = other.foot(at);
        let is_on_other =
            other.curve().covers(foot, 0.0) && other.curve().point(foot).gap(at) <= 2.0 * tolerance;
        is_on_other.then_some(Contact {
            at,
            feet: [t, foot],
        })
    };
    found.into_iter().filter_map(contact).collect()
}
