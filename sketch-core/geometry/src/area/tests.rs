//! Areas against mathematics, on seeded shapes. Their sizes are whole numbers, so that shared edges
//! and tangencies are common. `SEEDS=20000` looks further.

use super::*;
use crate::testing::{along, rectangle, xy};
use crate::{Affine, Spline};
use sketch_base::number::Random;
use std::f64::consts::PI;

pub(super) fn seeds() -> impl Iterator<Item = (u64, Random)> {
    let count = std::env::var("SEEDS").map_or(60, |count| count.parse().unwrap());
    (0..count).map(|seed| (seed, Random::for_item(seed, 0)))
}

pub(super) fn overlay() -> Overlay {
    Overlay {
        tolerance: 2e-8,
        budget: Budget::new(usize::MAX),
    }
}

fn edges(curves: impl IntoIterator<Item = Curve>) -> Vec<Edge> {
    curves
        .into_iter()
        .map(|curve| Edge {
            curve,
            source: None,
        })
        .collect()
}

fn size(area: &Area) -> f64 {
    area.size_and_centroid().0
}

fn perimeter(area: &Area) -> f64 {
    area.edges().map(|edge| edge.curve.length()).sum()
}

#[track_caller]
fn assert_same(found: f64, expected: f64, seed: u64) {
    assert!(
        (found - expected).abs() <= 1e-6,
        "seed {seed}: {found} is not {expected}"
    );
}

/// The curves of a convex shape, or of a closed spline.
fn primitive(random: &mut Random) -> Vec<Curve> {
    let mut whole = |low: usize, high: usize| (low + random.below(high - low + 1)) as f64;
    let at = xy(whole(0, 6), whole(0, 6));
    let [w, h, r] = [whole(2, 6), whole(2, 6), whole(1, 4)];
    let [right, up] = [xy(w, 0.0), xy(0.0, r)];
    match whole(0, 8) as u32 {
        0 | 1 => rectangle(at, at + xy(w, h)),
        2 | 3 => vec![Curve::circle(at, r)],
        4 => vec![
            Curve::line(at - up, at + right - up),
            Curve::arc(at + right, r, at + right - up, at + right + up, 1.0),
            Curve::line(at + right + up, at + up),
            Curve::arc(at, r, at + up, at - up, 1.0),
        ],
        5 => [at, at + right, at + xy(r, h), at]
            .array_windows()
            .map(|&[p, q]| Curve::line(p, q))
            .collect(),
        6 => vec![Curve::ellipse(at, right, up)],
        7 => vec![
            Curve::parabola(at, at + xy(w, h), at + right * 2.0),
            Curve::line(at, at + right * 2.0),
        ],
        _ => vec![
            Curve::spline(Spline::through(
                &[at - right, at - up, at + right, at + xy(0.0, h)],
                true,
            ))
            .into_closed(),
        ],
    }
}

/// Two to four primitives, joined by booleans, under `map`.
fn shape(random: &mut Random, map: &Affine, overlay: &mut Overlay) -> Area {
    let mut next = |random: &mut Random| {
        let curves = primitive(random)
            .into_iter()
            .filter_map(|curve| curve.transformed(map));
        overlay.bounded_by(&edges(curves)).unwrap()
    };
    let parts: Vec<Area> = (0..2 + random.below(3)).map(|_| next(random)).collect();
    let combine = |a: Area, b: Area| match random.below(3) {
        0 => overlay.difference(&a, &b).unwrap(),
        _ => overlay.union(&[a, b]).unwrap(),
    };
    parts.into_iter().reduce(combine).unwrap()
}

fn plain_shape(random: &mut Random) -> Area {
    shape(random, &Affine::translation(xy(0.0, 0.0)), &mut overlay())
}

/// Whether a fine polygon on the area's curves winds round `point`.
fn holds(area: &Area, point: Xy) -> bool {
    let turned = |edge: &Edge| {
        let curve = &edge.curve;
        let points: Vec<Xy> = [curve.start]
            .into_iter()
            .chain(along(curve, 100).map(|t| curve.point(t)))
            .chain([curve.end])
            .collect();
        points
            .array_windows()
            .map(|&[p, q]| (p - point).angle_to(q - point))
            .sum::<f64>()
    };
    area.edges().map(turned).sum::<f64>() > PI
}

fn distance(edges: &[Edge], point: Xy) -> f64 {
    edges
        .iter()
        .map(|edge| edge.curve.distance(point))
        .fold(f64::MAX, f64::min)
}

#[test]
fn the_union_and_the_common_part_are_as_large_as_the_operands() {
    for (seed, mut random) in seeds() {
        let [a, b] = [0; 2].map(|_| plain_shape(&mut random));
        let common = size(&overlay().intersection(&a, &b).unwrap());
        let union = overlay().union(&[a.clone(), b.clone()]).unwrap();
        assert_same(size(&union) + common, size(&a) + size(&b), seed);
        assert_same(
            size(&overlay().difference(&a, &b).unwrap()),
            size(&a) - common,
            seed,
        );
        let swapped = overlay().union(&[b, a]).unwrap();
        assert_same(size(&swapped), size(&union), seed);
        assert_eq!(
            swapped.edges().count(),
            union.edges().count(),
            "seed {seed}"
        );
    }
}

#[test]
fn a_result_is_a_sound_area_and_its_own_union() {
    for (seed, mut random) in seeds() {
        let area = plain_shape(&mut random);
        let again = overlay()
            .bounded_by(&Vec::from_iter(area.edges().cloned()))
            .unwrap_or_else(|flaw| panic!("seed {seed}: {flaw:?}"));
        assert_same(size(&again), size(&area), seed);
        let doubled = overlay().union(&[area.clone(), area.clone()]).unwrap();
        assert_same(size(&doubled), size(&area), seed);
        assert_eq!(doubled.edges().count(), area.edges().count(), "seed {seed}");
        assert!(
            overlay().difference(&area, &area).unwrap().loops.is_empty(),
            "seed {seed}"
        );
    }
}

#[test]
fn a_result_is_the_same_when_turned_scaled_or_far_away() {
    for (seed, mut random) in seeds() {
        let scale = 10f64.powf(random.between(-6.0, 6.0));
        let x = Xy::at_angle(random.between(0.0, 7.0)) * scale;
        let origin = xy(1e4, -3e4) * (scale * random.below(2) as f64);
        let mut moved_overlay = Overlay {
            tolerance: overlay().tolerance * scale,
            ..overlay()
        };
        let moved = shape(
            &mut random.clone(),
            &Affine::new(x, x.left(), origin),
            &mut moved_overlay,
        );
        let area = plain_shape(&mut random);
        assert_same(size(&moved) / (scale * scale), size(&area), seed);
        assert_eq!(moved.edges().count(), area.edges().count(), "seed {seed}");
    }
}

#[test]
fn a_hull_grows_by_steiners_formula() {
    for (seed, mut random) in seeds() {
        let curves = edges((0..3).flat_map(|_| primitive(&mut random)));
        let hull = overlay().hull(&curves).unwrap();
        let by = random.between(0.1, 3.0);
        let grown = overlay().outset(&hull, by, Join::Round).unwrap();
        assert_same(
            size(&grown),
            size(&hull) + perimeter(&hull) * by + PI * by * by,
            seed,
        );
        assert_same(
            size(&overlay().outset(&grown, -by, Join::Round).unwrap()),
            size(&hull),
            seed,
        );
    }
}

#[test]
fn a_hull_reaches_as_far_as_its_curves_in_every_direction() {
    for (seed, mut random) in seeds() {
        let curves = edges((0..3).flat_map(|_| primitive(&mut random)));
        let hull = overlay().hull(&curves).unwrap();
        for _ in 0..20 {
            let direction = Xy::at_angle(random.between(0.0, 7.0));
            let reach = |edges: &[Edge]| {
                let points = edges.iter().flat_map(|Edge { curve, .. }| {
                    curve
                        .turning_points(direction)
                        .into_iter()
                        .map(|t| curve.point(t))
                        .chain([curve.start, curve.end])
                });
                points
                    .map(|point| point.dot(direction))
                    .fold(f64::MIN, f64::max)
            };
            assert_same(reach(&hull.loops[0]), reach(&curves), seed);
        }
    }
}

#[test]
fn an_offset_or_a_stroke_holds_the_points_within_its_distance() {
    for (seed, mut random) in seeds() {
        let area = plain_shape(&mut random);
        let boundary = Vec::from_iter(area.edges().cloned());
        let by = [0.5, 1.0, 2.0][random.below(3)];
        let some = &boundary[..boundary.len().div_ceil(2)];
        let [grown, shrunk] = [by, -by].map(|by| {
            overlay()
                .outset(&area, by, Join::Round)
                .unwrap_or_else(|flaw| panic!("seed {seed}: {flaw:?}"))
        });
        let stroke = overlay()
            .stroke(some, 2.0 * by, Ends::Round)
            .unwrap_or_else(|flaw| panic!("seed {seed}: {flaw:?}"));
        for (result, curves) in [
            (&grown, &boundary[..]),
            (&shrunk, &boundary),
            (&stroke, some),
        ] {
            for Edge { curve, .. } in result.edges() {
                assert_same(distance(curves, curve.halfway()), by, seed);
            }
        }
        for _ in 0..12 {
            let point = xy(random.between(-4.0, 12.0), random.between(-4.0, 12.0));
            let [gap, gap_to_some] = [&boundary[..], some].map(|edges| distance(edges, point));
            // The polygons that tell inside from outside are not exact.
            if [gap, gap - by, gap_to_some - by]
                .iter()
                .all(|margin| margin.abs() > 0.05)
            {
                let expected = [
                    holds(&area, point) || gap < by,
                    holds(&area, point) && gap > by,
                    gap_to_some < by,
                ];
                assert_eq!(
                    [&grown, &shrunk, &stroke].map(|result| holds(result, point)),
                    expected,
                    "seed {seed}: {point}"
                );
            }
        }
    }
}

#[test]
fn work_grows_little_faster_than_the_edges() {
    let spent = |side: u32| {
        let discs = (0..side * side)
            .map(|i| Curve::circle(xy(f64::from(i % side), f64::from(i / side)), 0.6));
        let mut overlay = overlay();
        let union = overlay.filled(&edges(discs)).unwrap();
        assert_eq!(union.loops.len() as u32, 1 + (side - 1) * (side - 1));
        overlay.budget.spent() as f64
    };
    assert!(spent(40) < 20.0 * spent(10));
}

#[test]
fn trimmed_corners_leave_what_a_stroke_along_the_edge_does() {
    // A stroke trims no corner.
    for (seed, mut random) in seeds() {
        let count = 3 + random.below(12);
        let corner = |index: usize| {
            Xy::at_angle(2.0 * PI * index as f64 / count as f64) * random.between(6.0, 10.0)
        };
        let corners: Vec<Xy> = (0..count).map(corner).collect();
        let side = |index: usize| {
            let (start, end) = (corners[index], corners[(index + 1) % count]);
            let turn = [0.0, 1.0, -1.0][random.below(3)];
            let centre =
                start.midway(end) + (end - start).left() * (turn * random.between(2.0, 20.0));
            if turn == 0.0 {
                Curve::line(start, end)
            } else {
                Curve::arc(centre, centre.gap(start), start, end, turn)
            }
        };
        let outline = edges((0..count).map(side));
        let area = overlay().filled(&outline).unwrap();
        let distance = random.between(0.05, 5.0);
        let edge: Vec<Edge> = area.edges().cloned().collect();
        let band = overlay()
            .stroke(&edge, 2.0 * distance, Ends::Round)
            .unwrap();
        let inset = overlay().outset(&area, -distance, Join::Round).unwrap();
        assert_same(
            size(&inset),
            size(&overlay().difference(&area, &band).unwrap()),
            seed,
        );
        let outset = overlay().outset(&area, distance, Join::Round).unwrap();
        assert_same(
            size(&outset),
            size(&overlay().union(&[area, band]).unwrap()),
            seed,
        );
    }
}
