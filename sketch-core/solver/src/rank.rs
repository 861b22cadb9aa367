//! The rank of a sparse Jacobian, by a Givens QR.
//!
//! R has the pattern of the LDLᵀ factors, so it needs no analysis of its own. Rotations do not
//! square the condition number, which lets a row count as independent down to [`THRESHOLD`]. A
//! square system that a quicker randomised test finds to be nonsingular is spared the QR.

use crate::factors::Factors;
use crate::sparse::{LEAST_DAMPING, Pattern};
use sketch_base::number::{Random, dot};

/// A row that is left shorter than this, having been of length one, depends on those before it.
const THRESHOLD: f64 = 1e-8;

/// Up to this many columns, the QR is as quick as the test that would spare it.
const SMALL: usize = 12;

/// Steps of iterative refinement in which a nonsingular system must reach its right-hand side.
const REFINEMENTS: usize = 4;

/// The squared residual at which a right-hand side, with entries up to one, counts as reached.
const REACHED: f64 = 1e-12;

/// The work charged for rotating one entry.
const ROTATION_COST: usize = 8;

/// What the QR found.
#[derive(Default)]
pub(super) struct Rank {
    pub dependent_rows: Vec<usize>,
    /// A random direction in which no row changes; empty if there is none.
    pub free_direction: Vec<f64>,
    pub nullity: usize,
    pub work: usize,
}

impl Pattern {
    /// Whether `rows`, one for each column, reach a random right-hand side, which singular ones do
    /// about once in a million. The other rows must be zero. `nearby` factors may serve: the
    /// damping in any factors hides each direction that is weak enough for [`rank`](Self::rank) to
    /// drop.
    pub fn is_nonsingular(
        &self,
        jacobian: &[f64],
        rows: &[usize],
        nearby: Option<&Factors>,
    ) -> bool {
        if self.columns <= SMALL {
            return false;
        }
        let Some(factors) = nearby else {
            return self.is_nonsingular(
                jacobian,
                rows,
                Some(&self.factor(jacobian, LEAST_DAMPING)),
            );
        };
        let mut residual = vec![0.0; self.rows.len()];
        let mut random = Random(3);
        for &row in rows {
            residual[row] = random.between(-1.0, 1.0);
        }
        let mut square = dot(&residual, &residual);
        for left in (0..REFINEMENTS as i32).rev() {
            let step = self.least_squares(factors, jacobian, &residual);
            for (own, reached) in residual.iter_mut().zip(self.times(jacobian, &step)) {
                *own -= reached;
            }
            let before = std::mem::replace(&mut square, dot(&residual, &residual));
            if square < REACHED {
                return true;
            }
            // Refinement only ever slows down.
            if square * (square / before).powi(left) >= REACHED {
                break;
            }
        }
        false
    }

    /// Rotates `rows`, in order, into a triangle. The pivots of LDLᵀ cannot tell rank: on a long
    /// chain the true zeros among them grow larger than small true pivots elsewhere. It gives up
    /// once its work is past `budget`.
    pub fn rank(&self, jacobian: &[f64], rows: &[usize], budget: usize) -> Rank {
        let mut spent = 0;
        let mut upper = vec![0.0; self.below.items.len()];
        let mut diagonal = vec![0.0; self.columns];
        let mut work = vec![0.0; self.columns];
        let mut dependent_rows = Vec::new();
        'rows: for &row in rows {
            if spent > budget {
                break;
            }
            for entry in self.rows.range(row) {
                work[self.rows.items[entry] as usize] = jacobian[entry];
            }
            let mut next = self.rows[row].first();
            while let Some(&k) = next {
                let k = k as usize;
                spent += ROTATION_COST * (1 + self.below[k].len());
                let lead = std::mem::take(&mut work[k]);
                let pivot = diagonal[k];
                let entries = upper[self.below.range(k)].iter_mut().zip(&self.below[k]);
                if pivot == 0.0 && lead.abs() > THRESHOLD {
                    diagonal[k] = lead;
                    entries.for_each(|(value, &column)| {
                        *value = std::mem::take(&mut work[column as usize])
                    });
                    continue 'rows;
                }
                if pivot != 0.0 && lead != 0.0 {
                    diagonal[k] = (pivot * pivot + lead * lead).sqrt();
                    let cos = pivot / diagonal[k];
                    let sin = lead / diagonal[k];
                    for (value, &column) in entries {
                        let other = &mut work[column as usize];
                        (*value, *other) =
                            (cos * *value + sin * *other, cos * *other - sin * *value);
                    }
                }
                next = self.below[k].first();
            }
            dependent_rows.push(row);
        }
        let nullity = diagonal.iter().filter(|&&pivot| pivot == 0.0).count();
        if nullity == 0 {
            return Rank {
                dependent_rows,
                work: spent,
                ..Rank::default()
            };
        }
        // Back substitution, with a random value in each column that has no pivot.
        let mut random = Random(2);
        for k in (0..self.columns).rev() {
            let rest: f64 = upper[self.below.range(k)]
                .iter()
                .zip(&self.below[k])
                .map(|(value, &c)| value * work[c as usize])
                .sum();
            work[k] = if diagonal[k] == 0.0 {
                random.between(1.0, 2.0)
            } else {
                -rest / diagonal[k]
            };
        }
        Rank {
            dependent_rows,
            free_direction: work,
            nullity,
            work: spent,
        }
    }
}
