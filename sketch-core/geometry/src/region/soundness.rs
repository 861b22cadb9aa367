//! Checks that curves form closed loops which may touch, but neither cross nor overlap.
//!
//! A loop passes through a vertex by two half-edges. Two loops cross there if their half-edges
//! alternate round it, whatever their angles are.

use crate::Xy;
use crate::arrangement::{Arrangement, Graph, OBLIQUE};
use crate::flaw::Flaw;
use sketch_base::collections::{Lists, Partition, Set};

/// The search for a gap compares each loose end with at most this many others.
const MOST_NEIGHBOURS: usize = 1000;

/// One end of a curve.
#[derive(Clone, Copy, Default)]
struct End {
    curve: usize,
    /// The half-edge by which the curve leaves it.
    half: usize,
}

/// The ends at each vertex. A curve that is shorter than the tolerance has none.
fn ends(graph: &Graph) -> Lists<End> {
    let mut ends = Vec::with_capacity(2 * graph.curves.len());
    for (curve, pieces) in graph.by_curve.iter().enumerate() {
        if let Some((first, last)) = pieces.first().zip(pieces.last()) {
            ends.extend(
                [first.half, last.half ^ 1].map(|half| (graph.origins[half], End { curve, half })),
            );
        }
    }
    Lists::grouped(graph.vertices.len(), ends.into_iter())
}

fn check_closed(arrangement: &Arrangement, ends: &Lists<End>) -> Result<(), Flaw> {
    let graph = &arrangement.graph;
    let odd = || (0..graph.vertices.len()).filter(|&vertex| ends[vertex].len() % 2 == 1);
    if let Some(vertex) = odd().find(|&vertex| ends[vertex].len() > 1) {
        return Err(Flaw::Branch {
            at: graph.vertices[vertex],
            curves: ends[vertex].iter().map(|end| end.curve).collect(),
        });
    }
    let vertices: Vec<usize> = odd().collect();
    let loose: Vec<(usize, Xy)> = vertices
        .iter()
        .map(|&vertex| (ends[vertex][0].curve, graph.vertices[vertex]))
        .collect();
    let Some(pair) = narrowest_gap(&loose) else {
        return Ok(());
    };
    // A curve that runs from one wall to another has two loose ends, and yet leaves no gap.
    let rotations = pair.map(|end| &arrangement.rotations[vertices[end]]);
    if rotations.iter().all(|halves| halves.len() > 2) {
        let mut curves: Vec<usize> = rotations[0]
            .iter()
            .map(|&half| graph.piece(half).curve)
            .collect();
        curves.sort_unstable();
        curves.dedup();
        return Err(Flaw::Branch {
            at: loose[pair[0]].1,
            curves,
        });
    }
    Err(Flaw::Gap {
        ends: pair.map(|end| loose[end].1),
        curves: pair.map(|end| loose[end].0),
    })
}

/// Which two loose ends are nearest each other, by a sweep. Each has the index of its curve. The
/// two ends of one stray curve are taken only if there are no others.
fn narrowest_gap(loose: &[(usize, Xy)]) -> Option<[usize; 2]> {
    let mut order: Vec<(f64, usize)> = loose
        .iter()
        .map(|end| end.1.dot(OBLIQUE))
        .zip(0..)
        .collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut best = (f64::INFINITY, [0, loose.len().checked_sub(1)?]);
    for (place, &(key, own)) in order.iter().enumerate() {
        for &(next, other) in order[place + 1..].iter().take(MOST_NEIGHBOURS) {
            if next - key > best.0 {
                break;
            }
            let pair = (
                loose[own].1.gap(loose[other].1),
                [own.min(other), own.max(other)],
            );
            if loose[own].0 != loose[other].0 && pair < best {
                best = pair;
            }
        }
    }
    Some(best.1)
}

/// For each curve, the number of the loop that it was drawn in.
///
/// Where four ends meet, geometry cannot tell which two belong together. But loops are mostly drawn
/// one after the other, so a loop ends where the curves so far leave no end loose.
fn drawn_loops(graph: &Graph, ends: &Lists<End>) -> Vec<usize> {
    let count = graph.curves.len();
    let mut chains = Partition::new(count);
    for ends in ends.iter() {
        if let [a, b] = ends {
            chains.join(a.curve, b.curve);
        }
    }
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_cached_key(|&curve| chains.root(curve));
    let mut numbers = vec![0; count];
    let mut number = 0;
    let mut loose = Set::default();
    for curve in order {
        let cuts = &graph.cuts[curve];
        for vertex in [cuts[0].vertex, cuts[cuts.len() - 1].vertex] {
            if !loose.remove(&vertex) {
                loose.insert(vertex);
            }
        }
        numbers[curve] = number;
        number += usize::from(loose.is_empty());
    }
    numbers
}

/// For each half-edge, the other one by which its loop passes through its vertex, if that is known.
fn passages(graph: &Graph, ends: &Lists<End>) -> Vec<Option<usize>> {
    let mut passages = vec![None; graph.origins.len()];
    let mut join = |a: usize, b: usize| {
        passages[a] = Some(b);
        passages[b] = Some(a);
    };
    for pieces in graph.by_curve.iter() {
        pieces
            .array_windows()
            .for_each(|[before, after]| join(before.half ^ 1, after.half));
    }
    let numbers = drawn_loops(graph, ends);
    for ends in ends.iter() {
        let mut ends = ends.to_vec();
        ends.sort_by_key(|end| numbers[end.curve]);
        for own in ends.chunk_by(|a, b| numbers[a.curve] == numbers[b.curve]) {
            if let [a, b] = own {
                join(a.half, b.half);
            }
        }
    }
    passages
}

/// Two half-edges of a rotation whose loops cross, if there are any. Passages that do not cross
/// nest as brackets do, and leave an even number of other half-edges between them.
fn crossing(rotation: &[usize], passages: &[Option<usize>]) -> Option<[usize; 2]> {
    let mut open: Vec<usize> = Vec::new();
    let mut seen = Set::default();
    for &half in rotation {
        let partner = passages[half];
        match open.last() {
            Some(&last) if partner == Some(last) || partner.or(passages[last]).is_none() => {
                _ = open.pop()
            }
            Some(&last) if partner.is_some_and(|partner| seen.contains(&partner)) => {
                return Some([half, last]);
            }
            _ => open.push(half),
        }
        seen.insert(half);
    }
    None
}

/// Gives a place where loops touch, if there is one.
pub(crate) fn check(arrangement: &Arrangement) -> Result<Option<Xy>, Flaw> {
    let graph = &arrangement.graph;
    if graph.origins.is_empty() {
        return Err(Flaw::NoCurves);
    }
    let ends = ends(graph);
    check_closed(arrangement, &ends)?;
    if let Some([a, b, ..]) = graph.by_edge.iter().find(|pieces| pieces.len() > 1) {
        let at = graph.curves[a.curve].point((a.from + a.to) / 2.0);
        return Err(Flaw::Overlap {
            at,
            curves: [a.curve, b.curve],
        });
    }
    let crowded = || {
        arrangement
            .rotations
            .iter()
            .zip(&graph.vertices)
            .filter(|(halves, _)| halves.len() > 2)
    };
    let Some((_, &touch)) = crowded().next() else {
        return Ok(None);
    };
    let passages = passages(graph, &ends);
    for (rotation, &at) in crowded() {
        if let Some(halves) = crossing(rotation, &passages) {
            let mut curves = halves.map(|half| graph.piece(half).curve);
            curves.sort_unstable();
            return Err(Flaw::Crossing { at, curves });
        }
    }
    Ok(Some(touch))
}
