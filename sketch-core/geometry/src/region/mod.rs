//! The area that a sketch's own closed loops bound, with its curves as they were drawn.

mod section;
pub(crate) mod soundness;

pub use crate::chains::{Chain, chains, partners};
pub use crate::flaw::Flaw;
pub use section::{Moments, Section};

use crate::arrangement::Arrangement;
use crate::flaw::Budget;
use crate::transversal::{Link, Loops, Order};
use crate::{Bounds, Curve, Xy};

/// Curves in order, each starting where the last one ends, with the area on their left.
pub type Loop = Vec<Curve>;

/// The area inside an odd number of loops.
#[derive(Clone, Debug)]
pub struct Region {
    /// For each connected piece, its outline and then its holes.
    pub faces: Vec<Vec<Loop>>,
    /// A place where two loops touch without crossing.
    pub touch: Option<Xy>,
    /// The integrals over the whole area.
    pub moments: Moments,
    /// How far apart two points may be and still count as the same.
    pub tolerance: f64,
    /// What finding it took, in the units of `Limits::work`.
    pub work: usize,
}

/// A loop, and the index of the earliest curve in it.
type Numbered = (usize, Loop);

/// Each piece of a cycle, with the index of its curve and whether it runs that curve's way.
fn loop_of(pieces: impl ExactSizeIterator<Item = (usize, Curve, bool)>) -> Numbered {
    let mut curves = Loop::with_capacity(pieces.len());
    let (mut earliest, mut start) = (usize::MAX, 0);
    for (index, piece, is_forward) in pieces {
        // Either way round, the loop starts where its earliest curve was started.
        if index < earliest {
            (earliest, start) = (index, curves.len() + usize::from(!is_forward));
        }
        curves.push(if is_forward { piece } else { piece.reversed() });
    }
    if start < curves.len() {
        curves.rotate_left(start);
    }
    (earliest, curves)
}

/// The faces that the curves wind round an odd number of times.
fn faces_of_arrangement(arrangement: &Arrangement) -> Vec<Vec<Numbered>> {
    let graph = &arrangement.graph;
    let piece = |&half: &usize| {
        let index = graph.piece(half).curve;
        let curve = match graph.by_curve[index].len() {
            1 => graph.curves[index].clone(),
            _ => graph.edge(half),
        };
        (index, curve, half % 2 == 0)
    };
    let cycle = |&cycle: &usize| loop_of(arrangement.cycles[cycle].iter().map(piece));
    let faces = arrangement.faces.iter().zip(arrangement.windings(|_| 1));
    faces
        .filter(|(_, winding)| winding % 2 != 0)
        .map(|(cycles, _)| cycles.iter().map(cycle).collect())
        .collect()
}

/// The same, for loops that keep clear of each other.
fn faces_of_loops(loops: &Loops) -> Vec<Vec<Numbered>> {
    let is_hole = |own: usize| loops.places[own].depth % 2 == 1;
    let directed = |own: usize| {
        let is_kept = loops.places[own].is_counter_clockwise != is_hole(own);
        let piece = |link: &Link| (link.index, link.curve.clone(), link.is_forward == is_kept);
        match is_kept {
            true => loop_of(loops.links[own].iter().map(piece)),
            false => loop_of(loops.links[own].iter().rev().map(piece)),
        }
    };
    let outline = |own: usize| Vec::from_iter((!is_hole(own)).then(|| directed(own)));
    let mut faces: Vec<Vec<Numbered>> = (0..loops.places.len()).map(outline).collect();
    for (own, place) in loops.places.iter().enumerate() {
        if let Some(holder) = place.holder.filter(|_| is_hole(own)) {
            faces[holder].push(directed(own));
        }
    }
    faces.retain(|face| !face.is_empty());
    faces
}

impl Region {
    /// Ends within `tolerance` of each other are joined. A [`Flaw`] names curves by their index in
    /// `curves`. `work` is in the units of `Limits::work`.
    pub fn new(curves: &[&Curve], tolerance: f64, work: usize) -> Result<Self, Flaw> {
        let mut budget = Budget::new(work);
        let Some(loops) = Loops::new(curves, Order::Any, curves.len(), tolerance, &budget) else {
            return Self::arranged(curves, tolerance, work);
        };
        loops.charge(&mut budget)?;
        let bounds = curves.iter().map(|curve| curve.bounds()).collect();
        let faces = faces_of_loops(&loops);
        Ok(Self::of(faces, bounds, tolerance, budget))
    }

    /// As [`Self::new`], for curves of any kind that may meet in any way.
    pub(crate) fn arranged(curves: &[&Curve], tolerance: f64, work: usize) -> Result<Self, Flaw> {
        let mut budget = Budget::new(work);
        let arrangement = Arrangement::new(curves, tolerance, &mut budget)?;
        let touch = soundness::check(&arrangement)?;
        let bounds = arrangement.graph.bounds.iter().copied().collect();
        let faces = faces_of_arrangement(&arrangement);
        Ok(Self {
            touch,
            ..Self::of(faces, bounds, tolerance, budget)
        })
    }

    /// Puts faces and their holes in the order in which they were drawn, and measures them.
    fn of(mut faces: Vec<Vec<Numbered>>, bounds: Bounds, tolerance: f64, budget: Budget) -> Self {
        for loops in &mut faces {
            loops[1..].sort_by_key(|(earliest, _)| *earliest);
        }
        faces.sort_by_key(|loops| loops[0].0);
        let faces: Vec<Vec<Loop>> = faces
            .into_iter()
            .map(|loops| loops.into_iter().map(|(_, curves)| curves).collect())
            .collect();

        let mut moments = Moments::of(&[], bounds.middle());
        for curves in faces.iter().flatten() {
            moments.add(&Moments::of(curves, curves[0].start));
        }
        Self {
            faces,
            touch: None,
            moments,
            tolerance,
            work: budget.spent(),
        }
    }

    /// Every curve of the boundary, with the area on its left.
    pub fn curves(&self) -> impl Iterator<Item = &Curve> {
        self.faces.iter().flatten().flatten()
    }
}

/// The same run of curves, from its end to its start.
pub fn reversed(curves: &[Curve]) -> Loop {
    curves.iter().rev().map(Curve::reversed).collect()
}

/// `curves` as the closed loops among them, then the rest one by one; each with whether it is
/// closed.
pub fn strokes(curves: &[&Curve], tolerance: f64) -> Vec<(Vec<Curve>, bool)> {
    let (closed, open): (Vec<Chain>, Vec<Chain>) = chains(curves, tolerance)
        .into_iter()
        .partition(|chain| chain.closed);
    let mut rest: Vec<usize> = open
        .iter()
        .flat_map(|chain| &chain.links)
        .map(|link| link.0)
        .collect();
    rest.sort_unstable();
    let loops = closed.iter().map(|chain| (chain.follow(curves), true));
    loops
        .chain(
            rest.into_iter()
                .map(|index| (vec![curves[index].clone()], false)),
        )
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{TOLERANCE, assert_close, rectangle, xy};
    use std::f64::consts::PI;

    fn region(curves: &[Curve]) -> Result<Region, Flaw> {
        Region::new(&Vec::from_iter(curves), TOLERANCE, usize::MAX)
    }

    #[test]
    fn nested_loops_alternate_between_area_and_hole() {
        let circles = [1.0, 3.0, 2.0].map(|radius| Curve::circle(xy(0.0, 0.0), radius));
        let region = region(&circles).unwrap();
        assert_eq!(Vec::from_iter(region.faces.iter().map(Vec::len)), [1, 2]);
        assert_close(region.moments.area(), PI * (9.0 - 4.0 + 1.0), 1e-13);
    }

    #[test]
    fn the_order_and_direction_of_curves_do_not_matter() {
        let mut sides = rectangle(xy(0.0, 0.0), xy(4.0, 3.0));
        sides.swap(1, 2);
        sides[0] = sides[0].reversed();
        assert_close(region(&sides).unwrap().moments.area(), 12.0, 1e-13);
    }

    #[test]
    fn a_missing_side_is_a_gap() {
        let sides = rectangle(xy(0.0, 0.0), xy(4.0, 3.0));
        assert!(matches!(
            region(&sides[..3]),
            Err(Flaw::Gap { curves: [0, 2], .. })
        ));
    }

    #[test]
    fn loops_that_cross_are_refused() {
        let circles = [0.0, 1.0].map(|x| Curve::circle(xy(x, 0.0), 1.0));
        assert!(matches!(
            region(&circles),
            Err(Flaw::Crossing { curves: [0, 1], .. })
        ));
    }
}
