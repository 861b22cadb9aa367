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
