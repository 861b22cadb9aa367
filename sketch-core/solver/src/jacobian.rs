//! The Jacobian as a dense matrix, so that other crates can check their equations' derivatives.

use super::block::Block;
use super::{Equation, Problem, Solver, Tape};

/// The derivative of each equation by each unknown, as the solver finds it.
pub fn dense_jacobian(tape: Tape, equations: Vec<Equation>) -> Vec<Vec<f64>> {
    let scales = vec![1.0; tape.unknowns.len()];
    let mut dense = vec![vec![0.0; scales.len()]; equations.len()];
    let solver = Solver::new(
        tape,
        Problem {
            equations,
            extents: &[],
            scales,
            size: 1.0,
            tolerance: 1e-9,
        },
        None,
        &mut { usize::MAX },
    )
    .expect("the budget has no end");
    for block @ Block {
        unknowns,
        equations,
        ..
    } in solver.blocks()
    {
        for &row in equations {
            block.each_slope(row, &block.start, |input, slope| {
                dense[row][unknowns[input] as usize] = slope
            });
        }
    }
    dense
}
