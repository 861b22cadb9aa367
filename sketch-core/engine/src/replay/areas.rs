//! The commands that make areas, and those that trim or discard curves.

use super::construction::Construction;
use super::measures::direction;
use super::operands::size_of;
use super::rules::no_solution;
use super::{Blame, ListKind, Output, ReplayResult};
use crate::model::*;
use sketch_base::collections::{Map, least};
use sketch_base::diagnostic::Diagnostic;
use sketch_base::number::{Real, short};
use sketch_geometry::Curve;
use sketch_geometry::area::{self, Area, Edge};

/// Two areas whose sizes differ by less than this share are equal but for rounding.
const SAME_SIZE: f64 = 1e-12;

/// The size of the smallest of some areas, which their tolerance is taken from.
fn smallest<'a, T: Real + 'a>(areas: impl IntoIterator<Item = &'a Area<T>>) -> f64 {
    let sizes = areas
        .into_iter()
        .map(|area| size_of(area.edges()))
        .filter(|&size| size > 0.0);
    sizes.fold(f64::MAX, f64::min)
}

/// Whether `rest`, which is part of `area`, is all of it.
fn is_all_left<T: Real>(area: &Area<T>, rest: &Area<T>) -> bool {
    let size = |area: &Area<T>| {
        area.loops
            .iter()
            .map(|edges| area::enclosed(edges))
            .sum::<f64>()
    };
    rest.loops.len() == area.loops.len()
        && rest.edges().count() <= area.edges().count()
        && size(rest) >= size(area) * (1.0 - SAME_SIZE)
}

fn nothing_left(why: impl std::fmt::Display, help: &str) -> Diagnostic {
    no_solution(format!("the result has no area: {why}"), help)
}

impl<T: Real> Construction<'_, T> {
    fn area(&mut self, selection: &Selection) -> ReplayResult<Area<T>> {
        self.replay.area(selection, self.replay.store.now())
    }

    fn edges(&self, selection: &Selection) -> ReplayResult<Vec<Edge<T>>> {
        self.replay.edges_of(selection, self.replay.store.now())
    }

    /// Draws new curves that are pieces of others, or lie beside them.
    fn draw_pieces(
        &mut self,
        edges: impl IntoIterator<Item = Edge<T>>,
        kind: ListKind,
    ) -> ReplayResult<Output> {
        let mut counts: Map<Option<usize>, u32> = Map::default();
        let mut items = Vec::new();
        for Edge { curve, source } in edges {
            // The spans of a piece of a spline are shared with the whole.
            self.replay.reserve(1.0)?;
            self.admit(&curve)?;
            let count = counts.entry(source).or_default();
            let slot = self
                .replay
                .store
                .add(curve, Role::Piece(*count), self.guessed);
            *count += 1;
            self.replay.store.slots[slot].source = source;
            items.push(Output::Curve(slot));
        }
        Ok(self.replay.store.new_list(kind, items))
    }

    /// Draws `area` in place of `operands`. If it is empty, `empty` says why.
    fn replace(
        &mut self,
        operands: &[&Selection],
        area: Area<T>,
        empty: impl FnOnce() -> Diagnostic,
    ) -> ReplayResult<Output> {
        if area.loops.is_empty() {
            return Err(empty().into());
        }
        self.replay.store.record().loops = area.loops.iter().map(Vec::len).collect();
        let output = self.draw_pieces(area.loops.into_iter().flatten(), ListKind::Boundary)?;
        self.use_up(operands);
        Ok(output)
    }

    fn use_up(&mut self, operands: &[&Selection]) {
        let replay = &mut *self.replay;
        operands
            .iter()
            .for_each(|operand| replay.store.use_up(operand));
        replay.scale.shrink(&replay.store, &replay.setting.scale);
    }

    pub(super) fn discard(&mut self, curves: &Selection) -> ReplayResult<Output> {
        let output = self.replay.store.selection(curves)?;
        self.use_up(&[curves]);
        Ok(output)
    }

    pub(super) fn union(&mut self, c: &AreaUnion) -> ReplayResult<Output> {
        let items = self.replay.store.united(&c.areas);
        let areas = items
            .iter()
            .map(|item| self.area(item))
            .collect::<ReplayResult<Vec<_>>>()?;
        let union = self
            .replay
            .with_overlay(smallest(&areas), |_, overlay| Ok(overlay.union(&areas)?))?;
        self.replace(&[&c.areas], union, || {
            nothing_left(
                "there is nothing to unite",
                "give it at least one closed outline",
            )
        })
    }

    pub(super) fn difference(&mut self, c: &AreaDifference) -> ReplayResult<Output> {
        let areas @ [area, cutter] = &[self.area(&c.area)?, self.area(&c.cutter)?];
        let rest = self.replay.with_overlay(smallest(areas), |_, overlay| {
            Ok(overlay.difference(area, cutter)?)
        })?;
        self.replay.store.record().is_idle_cut =
            !cutter.loops.is_empty() && is_all_left(area, &rest);
        let empty = || {
            nothing_left(
                "what is taken away covers all of it",
                "make that smaller, or swap the two",
            )
        };
        self.replace(&[&c.area, &c.cutter], rest, empty)
    }

    pub(super) fn intersection(&mut self, c: &AreaIntersection) -> ReplayResult<Output> {
        let areas @ [first, second] = &[self.area(&c.first_area)?, self.area(&c.second_area)?];
        let common = self.replay.with_overlay(smallest(areas), |_, overlay| {
            Ok(overlay.intersection(first, second)?)
        })?;
        let empty = || {
            nothing_left(
                "the two do not overlap",
                "move them onto each other; `+` gives both together",
            )
        };
        self.replace(&[&c.first_area, &c.second_area], common, empty)
    }

    /// Moves the edge of an area outwards by `distance` times `side`.
    fn offset_area(
        &mut self,
        selection: &Selection,
        distance: Scalar,
        side: f64,
        join: Join,
    ) -> ReplayResult<Output> {
        if !self.is_provisional() {
            let help = if side > 0.0 {
                "to go inwards, use `inset`"
            } else {
                "to go outwards, use `outset`"
            };
            self.non_negative(distance, "the distance", help, &["by"])?;
        }
        let distance = self.number(distance);
        let join = match join {
            Join::Round => area::Join::Round,
            Join::Sharp => area::Join::Sharp,
        };
        let area = self.area(selection)?;
        let size = size_of(area.edges());
        let moved = self.replay.with_overlay(size, |_, overlay| {
            Ok(overlay.outset(&area, distance * side, join)?)
        })?;
        let empty = || {
            nothing_left(
                format!(
                    "no point is more than {} from its edge",
                    short(distance.value())
                ),
                "inset it by less",
            )
        };
        self.replace(&[selection], moved, empty)
    }

    pub(super) fn outset(&mut self, c: &AreaOutset) -> ReplayResult<Output> {
        self.offset_area(&c.area, c.distance, 1.0, c.join)
    }

    pub(super) fn inset(&mut self, c: &AreaInset) -> ReplayResult<Output> {
        self.offset_area(&c.area, c.distance, -1.0, c.join)
    }

    pub(super) fn stroke(&mut self, c: &AreaStroke) -> ReplayResult<Output> {
        let width = self.positive(c.width, "the width", &["width"])?;
        let ends = match c.ends {
            Ends::Round => area::Ends::Round,
            Ends::Flat => area::Ends::Flat,
        };
        let edges = self.edges(&c.curves)?;
        let size = size_of(&edges) + width.value();
        let stroke = self
            .replay
            .with_overlay(size, |_, overlay| Ok(overlay.stroke(&edges, width, ends)?))?;
        self.replace(&[&c.curves], stroke, || {
            nothing_left("there is no curve to stroke", "give it at least one")
        })
    }

    pub(super) fn split(&mut self, c: &AreaSplit) -> ReplayResult<Output> {
        let (_, line) = self.input(&c.line)?;
        let along = direction("split", &line).map_err(|fault| {
            fault
                .help("to cut along other curves, use `&` or `-`")
                .blame(&["by"])
        })?;
        let point = self.xy(c.point);
        let side = line.side(point).value();
        if side.abs() <= self.tolerance() {
            let fault = no_solution(
                format!("{point} lies on the line, so it shows no side"),
                "move it into the part to keep",
            );
            return Err(fault.blame(&["keep"]));
        }
        let area = self.area(&c.area)?;
        let along = along.times(side.signum());
        let part = self
            .replay
            .with_overlay(size_of(area.edges()), |_, overlay| {
                Ok(overlay.left_part(&area, line.start, along)?)
            })?;
        let empty = || {
            nothing_left(
                format!("none of it is on the side of {point}"),
                "move the line, or keep the other side",
            )
        };
        self.replace(&[&c.area, &c.line.clone().into()], part, empty)
    }

    pub(super) fn hull(&mut self, c: &AreaHull) -> ReplayResult<Output> {
        let mut edges = self.edges(&c.curves)?;
        for &point in &c.points {
            let curve = Curve::lone_point(self.xy(point));
            self.admit(&curve)?;
            edges.push(Edge {
                curve,
                source: None,
            });
        }
        let hull = self
            .replay
            .with_overlay(size_of(&edges), |_, overlay| Ok(overlay.hull(&edges)?))?;
        self.replace(&[&c.curves], hull, || {
            nothing_left(
                "all of it lies on one line",
                "add a point off that line, or use `stroke`",
            )
        })
    }

    pub(super) fn trim(&mut self, c: &TrimCurve) -> ReplayResult<Output> {
        let (slot, curve) = self.input(&c.curve)?;
        let keeps = self.flag(c.keep)?;
        let point = self.xy(c.point).plain();
        let cutters = self.edges(&c.cutters)?;
        let cutters = cutters
            .iter()
            .filter(|edge| edge.source != Some(slot) && !edge.curve.is_point());
        let cutters: Vec<&Curve<T>> = cutters.map(|edge| &edge.curve).collect();
        let size = curve.plain().bounds().size();
        let mut stretches = self
            .replay
            .with_overlay(size, |_, overlay| Ok(overlay.parted(&curve, &cutters)?))?;
        if stretches.len() < 2 {
            let how_often = if curve.closed {
                "in two places"
            } else {
                "between its ends"
            };
            let fault = no_solution(
                format!("nothing crosses the curve {how_often}, so it has no pieces"),
                "move the curves so that they cross",
            );
            return Err(fault.blame(&["by"]));
        }
        let distance = |&index: &usize| {
            stretches[index]
                .iter()
                .map(|piece| piece.plain().distance(point))
                .fold(f64::MAX, f64::min)
        };
        let nearest = least(0..stretches.len(), distance).unwrap_or(0);
        let left: Vec<Vec<Curve<T>>> = if keeps {
            vec![stretches.swap_remove(nearest)]
        } else {
            let after = stretches.split_off(nearest + 1);
            stretches.truncate(nearest);
            if curve.closed {
                vec![[after, stretches].concat().concat()]
            } else {
                vec![stretches.concat(), after.concat()]
            }
        };
        let pieces = left.into_iter().flat_map(rejoined).map(|curve| Edge {
            curve,
            source: Some(slot),
        });
        let output = self.draw_pieces(pieces, ListKind::Pieces)?;
        for piece in output.curves() {
            self.replay.store.slots[piece].construction =
                self.replay.store.slots[slot].construction;
        }
        self.use_up(&[&c.curve.clone().into()]);
        Ok(output)
    }
}

/// Successive pieces of one curve as one, or as two if they pass the seam of a spline.
fn rejoined<T: Real>(pieces: Vec<Curve<T>>) -> Vec<Curve<T>> {
    let mut joined: Vec<Curve<T>> = Vec::new();
    for piece in pieces {
        match joined.last_mut() {
            Some(last) if last.to.value() == piece.from.value() => {
                *last = last.trimmed(true, piece.to, piece.end)
            }
            Some(last) if last.conic().is_some() => {
                *last = last.trimmed(true, last.to + (piece.to - piece.from), piece.end)
            }
            _ => joined.push(piece),
        }
    }
    joined
}
