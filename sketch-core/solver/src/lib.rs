//! Solves and diagnoses sparse equations. It knows no geometry.
//!
//! Programs depend on `sketch-dsl`. This crate's interface may change in any release.
//!
//! # Method
//!
//! 1. The caller computes each residual once in [`Traced`] numbers, which records it on a [`Tape`].
//!    Values and derivatives at any other point come from running the tape.
//! 2. An [`Analysis`] splits the unknowns into blocks that share no equation.
//! 3. In each block, unknowns that differ only by a constant are merged, and the equations that are
//!    left go to Levenberg-Marquardt on a sparse LDLᵀ factorisation. Whatever stays free then moves
//!    to the solution nearest the caller's guesses.
//! 4. A sparse QR of the Jacobian gives the degrees of freedom and the redundant equations. A block
//!    that fails is solved again with constraints left out, to find those that conflict.
//!
//! A solution can also be [followed](Path) to other values of the tape's parameters.
//!
//! Work is counted and never timed, so a result does not depend on the machine's speed or cores.

// Each module uses only those listed before it.

// The tape.
mod op;
mod tape;

// Sparse linear algebra.
mod factors;
mod fronts;
mod ordering;
mod sparse;

mod layout;
mod rank;

// What is to be solved, and its blocks.
mod analysis;
mod problem;

mod block;
mod system;

// Solving one block.
mod descent;
mod nearest;

mod attempts;
mod window;

mod stages;

mod conflict;

// Solving them all.
mod solver;

mod independence;
mod jacobian;
mod path;
#[cfg(test)]
mod tests;

pub use analysis::Analysis;
pub use conflict::Failure;
pub use jacobian::dense_jacobian;
pub use path::Path;
pub use problem::{Care, Equation, Extent, Problem};
pub use solver::{Diagnosis, Outcome, Role, Solver};
pub use tape::{Probe, Tape, Traced};
