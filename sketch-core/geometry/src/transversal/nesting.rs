//! How each loop lies among the others.
//!
//! At a loop's rightmost point, one of its sides is surely outside it. A ray from there tells how
//! often each of the other loops winds round that side.

use super::{Link, Patience};
use crate::arrangement::{rays_from, winding_step};
use crate::{Bounds, BoxIndex, Xy};
use sketch_base::collections::Lists;

/// What holds at the rightmost point of a loop.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    at: Xy,
    /// The link that the point is on, and its parameter there. `None` for the link's start.
    pub(super) link: (usize, Option<f64>),
    /// Whether the loop's outside is on its right there, so that it runs counter-clockwise.
    pub is_counter_clockwise: bool,
    /// How often the other loops of each operand wind round the point.
    pub(super) windings: [i32; 2],
    /// How many other loops wind round it.
    pub depth: usize,
    /// The one among those that reaches least far to the right. Of nested loops that is the innermost.
    pub holder: Option<usize>,
}

impl Place {
    fn new(loops: &Lists<Link>, own: usize) -> Self {
        let links = &loops.items;
        let reach = |link: usize| links[link].bounds.high.x;
        let range = loops.range(own);
        let further = |best, link| {
            if reach(link) > reach(best) {
                link
            } else {
                best
            }
        };
        let furthest = range.clone().fold(range.start, further);
        let (link, next) = (&links[furthest], &links[links[furthest].next]);
        let place = |at, link, is_counter_clockwise| Self {
            at,
            link,
            is_counter_clockwise,
            windings: [0; 2],
            depth: 0,
            holder: None,
        };

        let curve = link.curve;
        if let Some((centre, radius)) = curve.centre().zip(curve.radius())
            && curve.bounds().high.x > curve.start.x.max(curve.end.x)
        {
            let at = centre + Xy::new(radius, 0.0);
            let foot = Some(curve.foot(at));
            return place(at, (furthest, foot), link.heading(at).y > 0.0);
        }
        let (before, after) = match (next.start.x > link.start.x, furthest == range.start) {
            (true, _) => (furthest, link.next),
            (false, true) => (range.end - 1, furthest),
            (false, false) => (furthest - 1, furthest),
        };
        let at = links[after].start;
        let (arriving, leaving) = (links[before].heading(at), links[after].heading(at));
        // A joint that is smooth has no sure turn, but then the loop clearly rises or falls there.
        let is_counter_clockwise = match arriving.y * leaving.y > 0.0 {
            true => leaving.y > 0.0,
            false => arriving.cross(leaving) > 0.0,
        };
        place(at, (after, None), is_counter_clockwise)
    }
}

/// How often the loop `own` winds round `point`. `None` if it passes within `margin` of that.
fn winding(loops: &Lists<Link>, own: usize, point: Xy, margin: f64) -> Option<i32> {
    let ray = rays_from(Bounds::around([point]));
    let mut total = 0;
    for link in loops[own].iter().filter(|link| link.bounds.meets(ray)) {
        if link.is_near(point, margin) {
            return None;
        }
        let (start, end) = (link.start, loops.items[link.next].start);
        total += match link.is_forward {
            true => winding_step(link.curve, [start, end], point),
            false => -winding_step(link.curve, [end, start], point),
        };
    }
    Some(total)
}

/// The place of each loop.
pub(super) fn places(
    loops: &Lists<Link>,
    margin: f64,
    patience: &mut Patience,
) -> Option<Vec<Place>> {
    let mut places: Vec<Place> = (0..loops.len()).map(|own| Place::new(loops, own)).collect();
    if places.len() == 1 {
        return Some(places);
    }
    let bounds_of = |links: &[Link]| links.iter().map(|link| link.bounds).collect();
    let boxes: Vec<Bounds> = loops.iter().map(bounds_of).collect();
    let reach = |own: usize| boxes[own].high.x;
    let mut try_against = |own: usize, other: usize| {
        let place = &mut places[own];
        if !boxes[other].holds(place.at) {
            return patience.spend(1);
        }
        patience.spend(1 + loops[other].len() / 2)?;
        let turns = winding(loops, other, place.at, margin)?;
        if turns != 0 {
            place.windings[loops[other][0].operand] += turns;
            place.depth += 1;
            if place.holder.is_none_or(|known| reach(other) < reach(known)) {
                place.holder = Some(other);
            }
        }
        Some(())
    };
    BoxIndex::new(boxes.iter().copied())
        .each_pair(&mut |a, b| try_against(a, b).and(try_against(b, a)).ok_or(()))
        .ok()?;
    Some(places)
}
