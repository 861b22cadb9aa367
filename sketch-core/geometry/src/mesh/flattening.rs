//! Replaces curves that do not cross by chords that do not cross either.
//!
//! Each curve is first cut until it keeps close to its chords. Where curves come closer to each
//! other than that, as at a tangency, chords could still cross. They cannot once no chord has
//! another's end between itself and its curve, so each one that has is halved.

use crate::{Bounds, BoxIndex, Curve, Flaw, Xy};
use std::f64::consts::TAU;

/// No chord spans a larger angle, so that small circles look round and keep their area.
pub(crate) const WIDEST_ANGLE: f64 = TAU / 48.0;

/// A free-form curve is measured at a few points, so it is held to this share of the error.
const MARGIN: f64 = 0.8;

/// A piece is halved at most this often for its angle alone, since a cusp never becomes flat.
const HALVINGS_FOR_ANGLE: u32 = 6;

/// The most rounds of halving. Chords are then below a billionth of their curves.
const MOST_HALVINGS: u32 = 30;

/// How many chords keep within `error` of an arc.
pub(crate) fn chords_of_arc(radius: f64, angle: f64, error: f64) -> f64 {
    let step = (8.0 * error / radius).sqrt().min(WIDEST_ANGLE);
    // A whole number of steps must not become one more by rounding.
    (angle / step * (1.0 - 1e-12)).ceil().max(1.0)
}

/// How far `curve` strays from its chord between two parameters, and that chord's length.
fn sag(curve: &Curve, [from, to]: [f64; 2]) -> (f64, f64) {
    let [start, end] = [from, to].map(|t| curve.point(t));
    let length = start.gap(end);
    let distance = |share: f64| {
        let point = curve.point(from + share * (to - from));
        let along = ((point - start).dot(end - start) / (length * length)).clamp(0.0, 1.0);
        point.gap(if length > 0.0 {
            start + (end - start) * along
        } else {
            start
        })
    };
    (
        [0.2, 0.4, 0.5, 0.6, 0.8]
            .map(distance)
            .into_iter()
            .fold(0.0, f64::max),
        length,
    )
}

/// The rising parameters of the ends of a curve's chords. `room` is how many more there may be.
fn stops(curve: &Curve, error: f64, room: usize) -> Result<Vec<f64>, Flaw> {
    if curve.along().is_some() {
        return Ok(vec![curve.from, curve.to]);
    }
    if let Some(radius) = curve.radius() {
        // One chord could be the same as a line between the same ends.
        let count = chords_of_arc(radius, curve.to - curve.from, error).max(2.0);
        if count > room as f64 {
            return Err(Flaw::TooIntricate);
        }
        return Ok((0..=count as usize)
            .map(|step| curve.at_share(step as f64 / count))
            .collect());
    }
    let mut stops = vec![curve.from];
    let breaks = curve.breaks();
    let mut pending: Vec<([f64; 2], u32)> = breaks
        .array_windows()
        .rev()
        .map(|&piece| (piece, 0))
        .collect();
    while let Some(([from, to], depth)) = pending.pop() {
        let (sag, length) = sag(curve, [from, to]);
        let is_bent = sag > length * WIDEST_ANGLE / 8.0 && depth < HALVINGS_FOR_ANGLE;
        let is_whole = [from, to] == [curve.from, curve.to];
        if (sag > MARGIN * error || is_bent || is_whole) && depth < MOST_HALVINGS {
            let middle = from.midpoint(to);
            pending.extend([([middle, to], depth + 1), ([from, middle], depth + 1)]);
        } else if stops.len() > room {
            return Err(Flaw::TooIntricate);
        } else if length > 0.0 || to == curve.to {
            stops.push(to);
        }
    }
    Ok(stops)
}

fn point_at(curve: &Curve, t: f64) -> Xy {
    match t {
        _ if t == curve.from => curve.start,
        _ if t == curve.to => curve.end,
        _ => curve.point(t),
    }
}

/// Whether one of `points` lies between a piece of `curve` and its chord, or on that chord.
fn is_encroached(
    curve: &Curve,
    piece @ [from, to]: [f64; 2],
    points: &[Xy],
    index: &BoxIndex,
) -> bool {
    let [start, end] = piece.map(|t| point_at(curve, t));
    let chord = end - start;
    let sag = sag(curve, piece).0;
    let is_between = |point: Xy| {
        let share = (point - start).dot(chord) / chord.dot(chord);
        let aside = chord.unit().cross(point - start);
        if !(0.0 < share && share < 1.0) || aside.abs() > 2.0 * sag || point == end {
            return false;
        }
        let foot = curve.foot_from(point, from + share * (to - from));
        aside * curve.heading(foot).cross(point - curve.point(foot)) <= 0.0
    };
    let near = index.meeting(Bounds::around([start, end]).grown(2.0 * sag));
    near.map(|point| points[point]).any(is_between)
}

/// The ends of the chords of each curve, in order. There may be `most` in all.
pub(crate) fn flattened(curves: &[&Curve], error: f64, most: usize) -> Result<Vec<Vec<Xy>>, Flaw> {
    let mut all: Vec<Vec<f64>> = Vec::with_capacity(curves.len());
    let mut count = 0;
    for curve in curves {
        count += all
            .push_mut(stops(curve, error, most.saturating_sub(count))?)
            .len();
    }
    let polylines = |all: &[Vec<f64>]| {
        let polyline = |(curve, stops): (&&Curve, &Vec<f64>)| {
            Vec::from_iter(stops.iter().map(|&t| point_at(curve, t)))
        };
        Vec::from_iter(curves.iter().zip(all).map(polyline))
    };
    for _ in 0..MOST_HALVINGS {
        let points = polylines(&all).concat();
        if points.len() > most {
            return Err(Flaw::TooIntricate);
        }
        let index = BoxIndex::new(points.iter().map(|&point| Bounds::around([point])));
        let mut is_final = true;
        for (curve, stops) in curves
            .iter()
            .zip(&mut all)
            .filter(|(curve, _)| curve.along().is_none())
        {
            let encroached = stops
                .array_windows()
                .filter(|&&piece| is_encroached(curve, piece, &points, &index));
            let middles: Vec<f64> = encroached.map(|&[from, to]| from.midpoint(to)).collect();
            is_final &= middles.is_empty();
            stops.extend(middles);
            stops.sort_by(f64::total_cmp);
        }
        if is_final {
            break;
        }
    }
    Ok(polylines(&all))
}
