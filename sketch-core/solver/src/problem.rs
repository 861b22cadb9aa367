//! What the caller asks to have solved, and the accuracies that the solver works to.

use crate::tape::Traced;
use sketch_base::number::Real;

/// A solution is accepted within this share of the tolerance, which leaves the rest as a margin.
pub(crate) const ACCEPTED: f64 = 0.1;

/// A residual within this share of the tolerance is not worth another solve.
pub(crate) const NEGLIGIBLE: f64 = 1e-3;

/// One scalar equation of a constraint.
#[derive(Clone, Debug)]
pub struct Equation {
    /// Zero where the equation holds.
    pub residual: Traced,
    /// The constraint that it belongs to.
    pub group: u32,
    /// A residual that is allowed even if no unknown can change it.
    pub slack: f64,
    /// Never called redundant.
    pub implied: bool,
    /// Part of what a curve is: in force in every conflict, and blamed only if nothing else can be.
    pub background: bool,
    /// Says what a measure must be, so a disagreement is best told in its terms.
    pub measured: bool,
    /// Numbers that this equation may not change.
    pub held: Vec<Traced>,
}

/// Something that may not shrink to nothing, and had better not turn round.
#[derive(Clone, Copy, Debug)]
pub enum Extent<T = Traced> {
    /// The components of a vector, such as that from one end of a line to the other.
    Vector(T, T),
    /// A radius, which may not turn round at all.
    Radius(T),
}

impl<T: Real> Extent<T> {
    /// Its components. A radius counts as a vector along x.
    pub fn parts(&self) -> [T; 2] {
        match *self {
            Self::Vector(x, y) => [x, y],
            Self::Radius(radius) => [radius, T::of(0.0)],
        }
    }
}

/// Equations in the unknowns of a tape, and the scale on which to judge them.
#[derive(Debug)]
pub struct Problem<'a> {
    /// What must hold.
    pub equations: Vec<Equation>,
    /// What may not collapse on the way.
    pub extents: &'a [Extent],
    /// For each unknown, the change that counts as a move of one unit of length.
    pub scales: Vec<f64>,
    /// A length typical of the whole problem.
    pub size: f64,
    /// How far an unknown may be from where an equation holds.
    pub tolerance: f64,
}

/// How hard a solve tries.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Care {
    /// One quick try that may flip nothing: a step along a path.
    Step,
    /// Tries from several starts, and accepts a flipped extent if nothing better is found.
    Thorough,
}
