//! Tracing transversal loops gives what their arrangement gives, to the last bit. `SEEDS=20000`
//! looks further.

use super::tests::{overlay, seeds};
use super::*;
use crate::region::Region;
use crate::testing::{rectangle, xy};
use sketch_base::number::Random;
use std::f64::consts::TAU;

/// A loop of lines and arcs, which may cross itself. On a grid, loops often touch or overlap.
fn random_loop(random: &mut Random, is_on_grid: bool) -> Vec<Curve> {
    let snapped = |value: f64| if is_on_grid { value.round() } else { value };
    let mut between = |low, high| snapped(random.between(low, high));
    let centre = xy(between(0.0, 16.0), between(0.0, 16.0));
    let [size, height] = [between(1.0, 9.0), between(1.0, 9.0)];
    let count = 2 + random.below(11);
    let turns = if random.below(6) == 0 { 2.0 } else { 1.0 };
    let mut corner = |index: usize| {
        let heading = Xy::at_angle(turns * TAU * index as f64 / count as f64);
        let at = centre + heading * (size * random.between(0.6, 1.4));
        xy(snapped(at.x), snapped(at.y))
    };
    let corners: Vec<Xy> = (0..count).map(&mut corner).collect();
    let side = |index: usize, bulge: f64| {
        let [start, end] = [corners[index], corners[(index + 1) % count]];
        if bulge == 0.0 {
            return Curve::line(start, end);
        }
        let centre = start.midway(end) + (end - start).left() * ((1.0 / bulge - bulge) / 4.0);
        Curve::arc(centre, centre.gap(start), start, end, bulge.signum())
    };
    let curves = match random.below(4) {
        0 => vec![Curve::circle(centre, size)],
        1 => rectangle(centre, centre + xy(size, height)),
        _ => (0..count)
            .filter(|&index| corners[index] != corners[(index + 1) % count])
            .map(|index| side(index, [0.0, 0.0, 0.0, 0.3, -0.2, 1.0, 1.7][random.below(7)]))
            .collect(),
    };
    match random.below(4) {
        0 => curves.iter().rev().map(Curve::reversed).collect(),
        _ => curves,
    }
}

fn assert_same_loops(traced: &[Ring], arranged: &[Ring], seed: u64) {
    let runs = |ring: &Ring| format!("{:?}", Vec::from_iter(ring.iter()));
    let [traced, arranged] = [traced, arranged].map(|rings| Vec::from_iter(rings.iter().map(runs)));
    assert_eq!(traced, arranged, "seed {seed}");
}

#[test]
fn every_rule_keeps_the_same_boundary() {
    let (mut tried, mut traced) = (0, 0);
    for (seed, mut random) in seeds() {
        let loops = Vec::from_iter((0..4).map(|_| random_loop(&mut random, seed % 2 == 0)));
        let curves = Vec::from_iter(loops.iter().flatten());
        let second = loops[0].len() + loops[1].len();
        for rule in [
            Rule::Positive,
            Rule::Difference(second),
            Rule::Intersection(second),
            Rule::NonZero,
            Rule::Odd,
            Rule::EvenOdd,
        ] {
            tried += 1;
            if let Some(boundary) = overlay().traced(&curves, rule).unwrap() {
                traced += 1;
                assert_same_loops(&boundary, &overlay().arranged(&curves, rule).unwrap(), seed);
            }
        }
    }
    assert!(5 * traced > tried, "only {traced} of {tried} were traced");
}

#[test]
fn loops_in_any_order_nest_in_the_same_way() {
    let (mut tried, mut traced) = (0, 0);
    for (seed, mut random) in seeds() {
        // Insets give loops with smooth joints, inside one another.
        let first = Vec::from_iter(random_loop(&mut random, false).into_iter().map(Edge::from));
        let area = overlay().filled(&first).unwrap();
        let mut curves = Vec::new();
        for distance in [1.1, 0.4, -0.3, -0.7] {
            let moved = overlay().outset(&area, distance, Join::Round).unwrap();
            for edge in moved.edges() {
                let curve = match random.below(2) {
                    0 => edge.curve.clone(),
                    _ => edge.curve.reversed(),
                };
                curves.insert(random.below(curves.len() + 1), curve);
            }
        }
        let curves = Vec::from_iter(&curves);
        tried += 1;
        let Some(boundary) = overlay().traced(&curves, Rule::EvenOdd).unwrap() else {
            continue;
        };
        traced += 1;
        let arranged = overlay().arranged(&curves, Rule::EvenOdd).unwrap();
        assert_same_loops(&boundary, &arranged, seed);
        let [quick, slow] = [Region::new, Region::arranged].map(|find| {
            let region = find(&curves, overlay().tolerance, usize::MAX).unwrap();
            format!("{:?}", (region.faces, region.touch, region.moments))
        });
        assert_eq!(quick, slow, "seed {seed}");
    }
    assert!(2 * traced > tried, "only {traced} of {tried} were traced");
}

#[test]
fn what_touches_or_overlaps_is_left_to_the_arrangement() {
    let square = rectangle(xy(0.0, 0.0), xy(4.0, 4.0));
    let is_traced = |other: Vec<Curve>| {
        let curves = Vec::from_iter(square.iter().chain(&other));
        overlay().traced(&curves, Rule::Positive).unwrap().is_some()
    };
    assert!(is_traced(rectangle(xy(3.0, 3.0), xy(6.0, 6.0))));
    assert!(!is_traced(rectangle(xy(4.0, 1.0), xy(6.0, 3.0))));
    assert!(!is_traced(rectangle(xy(4.0, 4.0), xy(6.0, 6.0))));
    assert!(!is_traced(vec![Curve::circle(xy(2.0, 5.0), 1.0)]));
    assert!(!is_traced(vec![Curve::circle(xy(2.0, 5.0 + 1e-8), 1.0)]));
    assert!(!is_traced(square.clone()));
}

#[test]
fn tracing_keeps_no_more_crossings_than_the_budget_pays_for() {
    let circle = |index| Curve::circle(xy(0.1 * f64::from(index), 0.0), 5.0);
    let circles = Vec::from_iter((0..20).map(circle));
    let is_traced = |work| {
        let (curves, budget) = (Vec::from_iter(&circles), Budget::new(work));
        Loops::new(&curves, Order::Directed, 20, 1e-8, &budget).is_some()
    };
    // Each two cross twice.
    let needed = 20 * 19 * crate::arrangement::VERTEX_COST / 10;
    assert!(is_traced(2 * needed));
    assert!(!is_traced(needed / 2));
}
