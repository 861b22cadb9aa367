//! The area that closed loops of curves bound.

mod loops;
mod nesting;
mod section;

pub use loops::{Flaw, chains};
pub use section::Moments;
pub use section::Section;

use crate::{Bounds, Curve, Xy};

/// One unit of `Limits::work` pays for looking at about this many boxes.
const BOXES_PER_WORK: usize = 10;

/// Curves in order, each starting where the last one ends, with the area on their left.
pub(crate) type Loop = Vec<Curve>;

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
}

impl Region {
    /// Ends within `tolerance` of each other are joined. A [`Flaw`] names curves by their index in
    /// `curves`. `work` is in the units of `Limits::work`.
    pub fn new(curves: &[&Curve], tolerance: f64, work: usize) -> Result<Self, Flaw> {
        let budget = &mut loops::Budget(work.saturating_mul(BOXES_PER_WORK));
        let (chains, flaw) = chains(curves, tolerance);
        flaw.map_or(Ok(()), Err)?;
        let bounds: Vec<Bounds> = curves.iter().map(|curve| curve.bounds()).collect();
        let touch = loops::check_apart(curves, &bounds, &chains, tolerance, budget)?;
        let about = bounds.iter().copied().collect::<Bounds>().middle();
        let mut rings = Vec::with_capacity(chains.len());
        for chain in &chains {
            let curves = loops::follow(chain, curves);
            let bounds = chain.iter().map(|&(index, _)| bounds[index]).collect();
            rings.push(nesting::Ring {
                moments: Moments::of(&curves, about),
                curves,
                bounds,
            });
        }
        let (faces, moments) = nesting::faces(rings, about, budget)?;
        Ok(Self {
            faces,
            touch,
            moments,
            tolerance,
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
    let chains = chains(curves, tolerance).0;
    let mut is_taken = vec![false; curves.len()];
    chains
        .iter()
        .flatten()
        .for_each(|&(index, _)| is_taken[index] = true);
    let rest = curves
        .iter()
        .zip(is_taken)
        .filter(|(_, is_taken)| !is_taken)
        .map(|(&curve, _)| (vec![curve.clone()], false));
    chains
        .iter()
        .map(|chain| (loops::follow(chain, curves), true))
        .chain(rest)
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
