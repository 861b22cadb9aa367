//! Mends the curves of a drawing that was meant to bound an area, and nearly does.
//!
//! `doubles` first takes out what is drawn twice, and `joints` then brings loose ends together.
//! Ends that meet already are never moved, so fine detail is kept however wide the gap may be.

mod doubles;
mod joints;
#[cfg(test)]
mod tests;

pub use doubles::{has_twin_loops, lie_on};

use crate::{Budget, Curve, Flaw, Xy};

/// What was wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// A curve, or a part of one, lay on another.
    Double,
    /// A curve that was shorter than the gap led nowhere.
    Scrap,
    /// Two ends fell short of each other.
    Gap,
    /// An end ran past its corner.
    Overshoot,
}

/// One change to a drawing.
#[derive(Clone, Copy, Debug)]
pub struct Repair {
    /// What it mended.
    pub trouble: Trouble,
    /// Where that was.
    pub at: Xy,
    /// How long what it took out was, or how far apart the ends were.
    pub size: f64,
}

/// A drawing that has been mended.
#[derive(Clone, Debug)]
pub struct Healed {
    /// Its curves in their order, each with the index of the one that it comes from.
    pub curves: Vec<(usize, Curve)>,
    /// What was changed.
    pub repairs: Vec<Repair>,
}

/// Mends what is wrong by at most `gap`. Ends within `tolerance` of each other meet already.
pub fn healed(
    curves: &[&Curve],
    gap: f64,
    tolerance: f64,
    budget: &mut Budget,
) -> Result<Healed, Flaw> {
    let mut healed = doubles::without_doubles(curves, gap, budget)?;
    joints::drop_scraps(&mut healed, gap, tolerance, budget)?;
    joints::join(&mut healed, gap, tolerance, budget)?;
    Ok(healed)
}

/// The work of finding the point of `curve` that is nearest another.
fn search_cost(curve: &Curve) -> usize {
    if curve.is_simple() {
        4
    } else {
        100 * curve.weight()
    }
}
