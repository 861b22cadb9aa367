//! How far a solution is from a singular one.
//!
//! Modified Gram-Schmidt takes from each row of the Jacobian its part along the rows before it. The
//! square of what is left is a smooth function of the solution. Near a fold, such as the dead centre
//! of a linkage, it falls in proportion to the way that the parameters have left to go.

use crate::block::Block;
use crate::solver::Solver;
use sketch_base::number::dot;

/// The method is dense, so a block that has more unknowns than this is passed over.
const MOST_UNKNOWNS: usize = 120;

/// A row of which less than this share of the square is left repeats the others.
const REPEATED: f64 = 1e-16;

/// The work charged for each pair of entries that are multiplied.
const PRODUCT_COST: usize = 4;

fn remainders(block: &Block) -> Vec<(usize, f64)> {
    let mut basis: Vec<(Vec<f64>, f64)> = Vec::new();
    let mut remainders = Vec::new();
    for &equation in block.equations {
        let mut row = vec![0.0; block.unknowns.len()];
        block.each_partial(equation, &block.start, |input, slope| {
            row[input] += slope * block.scales[input]
        });
        let whole = dot(&row, &row);
        for (earlier, square) in &basis {
            let share = dot(&row, earlier) / square;
            row.iter_mut()
                .zip(earlier)
                .for_each(|(own, other)| *own -= share * other);
        }
        let left = dot(&row, &row);
        if left > REPEATED * whole && !block.is_idle(equation, whole.sqrt()) {
            remainders.push((equation, left));
            basis.push((row, left));
        }
    }
    remainders
}

impl Solver {
    /// Each equation that repeats no others, with a number that falls to zero as it comes to.
    pub fn independence(&self, budget: &mut usize) -> Vec<(usize, f64)> {
        let mut all = Vec::new();
        for block in self
            .blocks()
            .filter(|block| block.unknowns.len() <= MOST_UNKNOWNS)
        {
            *budget = budget
                .saturating_sub(PRODUCT_COST * block.equations.len() * block.unknowns.len().pow(2));
            all.extend(remainders(&block));
        }
        all
    }
}
