//! Booleans and offsets, beside cavalier_contours and i_overlay.
//!
//! Each side starts from an outline in its own types and ends with one, and the areas of the two
//! results must agree.

use crate::measure::{duel, faster, once, within};
use cavalier_contours::polyline::{
    BooleanOp, PlineCreation, PlineSource, PlineSourceMut, Polyline,
};
use i_overlay::core::{fill_rule::FillRule, overlay_rule::OverlayRule};
use i_overlay::float::single::SingleFloatOverlay;
use sketch_geometry::area::{Area, Edge, Join, Overlay};
use sketch_geometry::{Budget, Curve, Xy};
use std::f64::consts::TAU;

/// The tangent of a quarter of each arc's sweep.
const BULGE: f64 = 0.3;

/// The corners of a wheel with saw teeth, whose edges are about 10 long whatever their number.
fn wheel(edges: usize, centre: Xy) -> Vec<Xy> {
    let radius = 10.0 * edges as f64 / TAU;
    let corner = |index: usize| {
        let reach = radius + if index % 4 < 2 { 0.0 } else { 6.0 };
        centre + Xy::at_angle(TAU * index as f64 / edges as f64) * reach
    };
    (0..edges).map(corner).collect()
}

/// Every second edge is an arc, if `has_arcs`.
fn area(corners: &[Xy], has_arcs: bool) -> Area {
    let edge = |index: usize| {
        let [start, end] = [corners[index], corners[(index + 1) % corners.len()]];
        if !has_arcs || index % 2 == 1 {
            return Edge::from(Curve::line(start, end));
        }
        let centre = start.midway(end) + (end - start).left() * ((1.0 / BULGE - BULGE) / 4.0);
        Edge::from(Curve::arc(centre, centre.gap(start), start, end, 1.0))
    };
    Area {
        loops: vec![(0..corners.len()).map(edge).collect()],
    }
}

fn polyline(corners: &[Xy]) -> Polyline {
    let mut polyline = Polyline::with_capacity(corners.len(), true);
    for (index, corner) in corners.iter().enumerate() {
        polyline.add(corner.x, corner.y, if index % 2 == 0 { BULGE } else { 0.0 });
    }
    polyline
}

fn overlay(edges: usize) -> Overlay {
    Overlay {
        tolerance: 1e-9 * 5.0 * edges as f64,
        budget: Budget::new(usize::MAX),
    }
}

/// Two wheels that cross where they lie furthest apart, and tooth by tooth where they run together.
fn wheels(edges: usize) -> [Vec<Xy>; 2] {
    [Xy::new(0.0, 0.0), Xy::new(41.3, 7.7)].map(|centre| wheel(edges, centre))
}

/// Our seconds and the peer's. `size` gives the area of the peer's result.
fn race<T>(ours: impl Fn() -> Area, theirs: impl Fn() -> T, size: impl Fn(T) -> f64) -> [f64; 2] {
    let [own, other] = [ours().size_and_centroid().0, size(theirs())];
    assert!(
        (own - other).abs() < 1e-6 * own,
        "the areas are {own} and {other}"
    );
    duel(1.0, || once(&ours), || once(&theirs))
}

pub fn arcs() {
    for edges in [100, 1_000, 10_000, 100_000] {
        let corners = wheels(edges / 2 / 4 * 4);
        let areas = corners.each_ref().map(|corners| area(corners, true));
        let [a, b] = corners.each_ref().map(|corners| polyline(corners));
        let [ours, theirs] = race(
            || overlay(edges).union(&areas).unwrap(),
            || a.boolean(&b, BooleanOp::Or),
            |union| {
                let [outlines, holes] = [union.pos_plines, union.neg_plines]
                    .map(|loops| loops.iter().map(|own| own.pline.area().abs()).sum::<f64>());
                outlines - holes
            },
        );
        faster(
            &format!("Unite {edges} lines and arcs; cavalier_contours"),
            ours,
            theirs,
            1.0,
        );

        let corners = wheel(edges, Xy::new(0.0, 0.0));
        let (own, other) = (area(&corners, true), polyline(&corners));
        let [ours, theirs] = race(
            || overlay(edges).outset(&own, 2.0, Join::Round).unwrap(),
            || other.parallel_offset(-2.0),
            |loops| loops.iter().map(PlineSource::area).sum(),
        );
        faster(
            &format!("Outset {edges} lines and arcs; cavalier_contours"),
            ours,
            theirs,
            1.0,
        );
    }
}

fn shoelace(corners: &[[f64; 2]]) -> f64 {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    sides.map(|(p, q)| (p[0] * q[1] - p[1] * q[0]) / 2.0).sum()
}

pub fn polygons() {
    let edges = 100_000;
    let corners = wheels(edges / 2);
    let areas = corners.each_ref().map(|corners| area(corners, false));
    let [a, b] =
        corners.map(|corners| Vec::from_iter(corners.iter().map(|corner| [corner.x, corner.y])));
    let times = race(
        || overlay(edges).union(&areas).unwrap(),
        || a.overlay(&b, OverlayRule::Union, FillRule::NonZero),
        |shapes| {
            shapes
                .iter()
                .flatten()
                .map(|contour| shoelace(contour))
                .sum()
        },
    );
    within(
        "Unite polygons with 100000 edges; i_overlay",
        times.map(|time| time * 1e3),
        "ms",
        3.0,
    );
}
