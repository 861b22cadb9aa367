//! The Jacobian as a dense matrix, so that other crates can check their equations' derivatives.

use crate::problem::{Equation, Problem};
use crate::solver::Solver;
use crate::tape::Tape;

/// The derivative of each equation by each unknown, as the solver finds it.
pub fn dense_jacobian(tape: Tape, equations: Vec<Equation>) -> Vec<Vec<f64>> {
    let scales = vec![1.0; tape.unknowns.len()];
    let mut dense = vec![vec![0.0; scales.len()]; equations.len()];
    // Nothing is solved, so the size and the tolerance play no part.
    let problem = Problem {
        equations,
        extents: &[],
        scales,
        size: 1.0,
        tolerance: 1e-9,
    };
    let mut budget = usize::MAX;
    let solver = Solver::new(tape, problem, None, &mut budget).expect("the budget has no end");
    for block in solver.blocks() {
        for &row in block.equations {
            block.each_partial(row, &block.start, |input, slope| {
                dense[row][block.unknowns[input] as usize] = slope
            });
        }
    }
    dense
}
