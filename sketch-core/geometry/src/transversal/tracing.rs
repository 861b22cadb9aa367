//! Traces the boundary of the area that a rule keeps.
//!
//! Each loop is cut at its *stops*, which are its vertices and its crossings. A piece between two
//! stops is on the boundary if the rule keeps one of its sides and not the other.

use super::{Link, Loops};
use crate::{Curve, Xy};
use sketch_base::collections::Lists;
use std::ops::Range;

/// A piece of a boundary.
pub(crate) struct Piece {
    /// The place of its curve in the caller's list.
    pub index: usize,
    /// The part of that curve, as the curve runs.
    pub edge: Curve,
    /// Whether the boundary runs that way too.
    pub is_forward: bool,
}

/// How a boundary runs along a piece, with the kept side on its left.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Not,
    WithLoop,
    AgainstLoop,
}

/// A vertex or a crossing, and the piece of its loop that starts there.
#[derive(Clone, Copy)]
struct Stop {
    at: Xy,
    link: usize,
    /// The parameter of a crossing.
    foot: f64,
    before: u32,
    after: u32,
    /// The same crossing on the other curve. A vertex names itself.
    twin: u32,
    /// By how much the winding number of the other curve's operand rises here.
    rise: i8,
    way: Way,
    is_traced: bool,
}

impl Loops<'_> {
    /// The stops of every loop, in order. `None` if two crossings are too close to be told apart.
    fn stops(&self) -> Option<Lists<Stop>> {
        let mut passes = Vec::with_capacity(2 * self.crossings.len());
        for (number, crossing) in self.crossings.iter().enumerate() {
            passes.extend([0, 1].map(|i| (crossing.links[i], crossing.feet[i], number, i)));
        }
        passes.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));

        let mut stops =
            Lists::with_capacity(self.links.len(), self.links.items.len() + passes.len());
        let mut passes = passes.into_iter().peekable();
        let mut first_passes = vec![None; self.crossings.len()];
        for links in self.links.ranges() {
            let first = stops.items.len();
            for link in links {
                let vertex = Stop::new(stops.items.len(), link, self.links.items[link].start);
                stops.items.push(vertex);
                while let Some((_, foot, number, i)) = passes.next_if(|pass| pass.0 == link) {
                    let crossing = &self.crossings[number];
                    let own = stops.items.len();
                    if stops.items[own - 1].at.gap(crossing.at) <= self.margin {
                        return None;
                    }
                    stops.items.push(Stop {
                        foot,
                        rise: if crossing.goes_left == (i == 0) {
                            1
                        } else {
                            -1
                        },
                        ..Stop::new(own, link, crossing.at)
                    });
                    if let Some(twin) = first_passes[number].replace(own) {
                        stops.items[own].twin = twin as u32;
                        stops.items[twin].twin = own as u32;
                    }
                }
            }
            let last = stops.items.len() - 1;
            stops.items[first].before = last as u32;
            stops.items[last].after = first as u32;
            stops.close();
        }
        Some(stops)
    }

    /// Finds the way of each piece of the loop `own`, whose stops are those in `range`.
    fn choose_ways(
        &self,
        own: usize,
        range: Range<usize>,
        stops: &mut [Stop],
        keeps: impl Fn([i32; 2]) -> bool,
    ) {
        let place = &self.places[own];
        let operand = self.links[own][0].operand;
        let (link, foot) = place.link;
        let is_passed = |stop: &Stop| {
            let is_vertex = stop.rise == 0;
            stop.link < link || stop.link == link && (is_vertex || Some(stop.foot) < foot)
        };
        let start = range.start + stops[range.clone()].partition_point(is_passed) - 1;

        let mut right = place.windings;
        right[operand] -= i32::from(!place.is_counter_clockwise);
        let way_of = |right: [i32; 2]| {
            let mut left = right;
            left[operand] += 1;
            match (keeps(left), keeps(right)) {
                (true, false) => Way::WithLoop,
                (false, true) => Way::AgainstLoop,
                (true, true) | (false, false) => Way::Not,
            }
        };
        let mut way = way_of(right);
        stops[start].way = way;
        for index in (start + 1..range.end).chain(range.start..start) {
            let Stop { twin, rise, .. } = stops[index];
            if rise != 0 {
                let crossed = &self.links.items[stops[twin as usize].link];
                right[crossed.operand] += i32::from(rise);
                way = way_of(right);
            }
            stops[index].way = way;
        }
    }

    /// The boundary of the area whose winding numbers `keeps` accepts. `None` if its loops would
    /// touch.
    pub fn boundary(&self, keeps: impl Fn([i32; 2]) -> bool) -> Option<Boundary<'_>> {
        let mut lists = self.stops()?;
        for own in 0..lists.len() {
            self.choose_ways(own, lists.range(own), &mut lists.items, &keeps);
        }
        let mut stops = lists.items;
        let mut walks = Lists::with_capacity(4, stops.len());
        for first in 0..stops.len() {
            if stops[first].way == Way::Not || stops[first].is_traced {
                continue;
            }
            let mut piece = first;
            while !std::mem::replace(&mut stops[piece].is_traced, true) {
                walks.items.push(piece as u32);
                piece = following(&stops, piece)?;
            }
            if piece != first {
                return None;
            }
            walks.close();
        }
        Some(Boundary {
            links: &self.links.items,
            stops,
            walks,
        })
    }
}

/// Loops that have an area on their left.
pub(crate) struct Boundary<'a> {
    links: &'a [Link<'a>],
    stops: Vec<Stop>,
    /// The pieces of each loop, by the stops at which they start.
    walks: Lists<u32>,
}

impl Boundary<'_> {
    /// The pieces of each loop, in order.
    pub fn loops(&self) -> impl Iterator<Item = impl ExactSizeIterator<Item = Piece>> {
        let piece = |&stop: &u32| self.piece(stop as usize);
        self.walks.iter().map(move |walk| walk.iter().map(piece))
    }

    #[inline(always)]
    fn piece(&self, index: usize) -> Piece {
        let stops = &self.stops;
        let (entry, exit) = (&stops[index], &stops[stops[index].after as usize]);
        let Link {
            curve,
            index,
            is_forward,
            ..
        } = self.links[entry.link];
        let (first, last) = if is_forward {
            (entry, exit)
        } else {
            (exit, entry)
        };
        let edge = Curve {
            basis: curve.basis.clone(),
            from: if first.rise == 0 {
                curve.from
            } else {
                first.foot
            },
            to: if last.rise == 0 { curve.to } else { last.foot },
            start: first.at,
            end: last.at,
            closed: false,
        };
        Piece {
            index,
            edge,
            is_forward: is_forward == (entry.way == Way::WithLoop),
        }
    }
}

impl Stop {
    /// The stop that will stand at `index`, as a vertex in the middle of its loop.
    fn new(index: usize, link: usize, at: Xy) -> Self {
        let index = index as u32;
        Self {
            at,
            link,
            foot: 0.0,
            before: index.saturating_sub(1),
            after: index + 1,
            twin: index,
            rise: 0,
            way: Way::Not,
            is_traced: false,
        }
    }
}

/// The piece by which the boundary goes on after `piece`, if there is just one.
#[inline]
fn following(stops: &[Stop], piece: usize) -> Option<usize> {
    let reached = match stops[piece].way {
        Way::WithLoop => stops[piece].after as usize,
        Way::AgainstLoop | Way::Not => piece,
    };
    let leaving = |stop: usize| {
        let before = stops[stop].before as usize;
        [
            (stops[stop].way == Way::WithLoop).then_some(stop),
            (stops[before].way == Way::AgainstLoop).then_some(before),
        ]
    };
    let twin = stops[reached].twin as usize;
    let [on, back] = leaving(reached);
    if twin == reached {
        return on.xor(back);
    }
    let mut ways = [on, back].into_iter().chain(leaving(twin)).flatten();
    ways.next().filter(|_| ways.next().is_none())
}
