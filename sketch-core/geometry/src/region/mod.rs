//! The area that a sketch's own closed loops bound, with its curves as they were drawn.

mod chains;
mod section;
pub(crate) mod soundness;

pub use crate::flaw::Flaw;
pub use chains::{Chain, chains, partners};
pub use section::{Moments, Section};

use crate::arrangement::Arrangement;
use crate::flaw::Budget;
use crate::{Bounds, Curve, Xy};

/// Curves in order, each starting where the last one ends, with the area on their left.
/// Curves that follow each other and close.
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

/// The curves of a cycle, starting from the earliest one, and that one's index.
fn loop_of(arrangement: &Arrangement, cycle: &[usize]) -> (usize, Loop) {
    let graph = &arrangement.graph;
    let directed = |&half: &usize| {
        let index = graph.piece(half).curve;
        let is_whole = graph.by_curve[index].len() == 1;
        let curve = if is_whole {
            graph.curves[index].clone()
        } else {
            graph.edge(half)
        };
        if half % 2 == 0 {
            curve
        } else {
            curve.reversed()
        }
    };
    let mut curves: Loop = cycle.iter().map(directed).collect();
    let earliest = (0..cycle.len())
        .min_by_key(|&place| graph.piece(cycle[place]).curve)
        .unwrap_or(0);
    // Either way round, the loop starts where that curve was started.
    curves.rotate_left((earliest + cycle[earliest] % 2) % cycle.len());
    (graph.piece(cycle[earliest]).curve, curves)
}

impl Region {
    /// Ends within `tolerance` of each other are joined. A [`Flaw`] names curves by their index in
    /// `curves`. `work` is in the units of `Limits::work`.
    pub fn new(curves: &[&Curve], tolerance: f64, work: usize) -> Result<Self, Flaw> {
        let mut budget = Budget::new(work);
        let arrangement = Arrangement::new(curves, tolerance, &mut budget)?;
        let touch = soundness::check(&arrangement)?;
        let windings = arrangement.windings(|_| 1);
        let mut faces = Vec::new();
        for (cycles, _) in arrangement
            .faces
            .iter()
            .zip(windings)
            .filter(|(_, winding)| winding % 2 != 0)
        {
            let mut loops: Vec<_> = cycles
                .iter()
                .map(|&cycle| loop_of(&arrangement, &arrangement.cycles[cycle]))
                .collect();
            loops[1..].sort_by_key(|(earliest, _)| *earliest);
            faces.push(loops);
        }
        faces.sort_by_key(|loops| loops[0].0);
        let faces: Vec<Vec<Loop>> = faces
            .into_iter()
            .map(|loops| loops.into_iter().map(|(_, curves)| curves).collect())
            .collect();

        let about = arrangement
            .graph
            .bounds
            .iter()
            .copied()
            .collect::<Bounds>()
            .middle();
        let mut moments = Moments::of(&[], about);
        faces
            .iter()
            .flatten()
            .for_each(|curves| moments.add(&Moments::of(curves, curves[0].start)));
        Ok(Self {
            faces,
            touch,
            moments,
            tolerance,
            work: budget.spent(),
        })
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
