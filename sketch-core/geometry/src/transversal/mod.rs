//! Loops of lines and arcs that are *transversal*: wherever two curves meet, they either follow each
//! other or clearly cross.
//!
//! Most outlines are like that, and then no [arrangement](crate::arrangement) is needed. The winding
//! numbers beside a loop change only at its crossings, and by one. So one ray from each loop settles
//! them all, and a boundary is traced from crossing to crossing.
//!
//! A touch, an overlap, a gap or any other kind of curve makes this module give up, and the caller
//! then arranges the curves. Where it does not give up, its loops are those of the arrangement to
//! the last bit.

mod crossings;
mod links;
mod nesting;
mod tracing;

pub(crate) use links::{Link, Order};
pub(crate) use tracing::Piece;

use crate::arrangement::{CURVE_COST, SETUP_COST, VERTEX_COST};
use crate::flaw::{Budget, Flaw};
use crate::{Curve, Xy};
use sketch_base::collections::Lists;

/// What comes within so many tolerances of a touch is left to the arrangement.
const MARGIN: f64 = 4.0;

/// So are curves that meet at an angle whose sine is smaller than this.
const SHALLOW: f64 = 1e-4;

/// The search gives up after so many steps for each curve, so a vain attempt costs little.
const STEPS_PER_CURVE: usize = 40;

/// The steps that a search may still take.
struct Patience(usize);

impl Patience {
    #[inline]
    fn spend(&mut self, steps: usize) -> Option<()> {
        self.0 = self.0.checked_sub(steps)?;
        Some(())
    }
}

/// Where two links cross.
#[derive(Clone, Copy, Debug)]
struct Crossing {
    at: Xy,
    links: [usize; 2],
    /// Its parameter on the curve of each.
    feet: [f64; 2],
    /// Whether the first passes from the right of the second to its left.
    goes_left: bool,
}

/// Transversal loops, and where they cross.
pub(crate) struct Loops<'a> {
    /// The links of each loop, in order.
    pub links: Lists<Link<'a>>,
    crossings: Vec<Crossing>,
    /// For each loop, how it lies among the others.
    pub places: Vec<nesting::Place>,
    margin: f64,
}

impl<'a> Loops<'a> {
    /// The curves from `second_operand` on count apart in the winding numbers. `None` unless the
    /// curves form transversal loops in the `order` that is asked for, and `budget` can pay for them.
    pub fn new(
        curves: &[&'a Curve],
        order: Order,
        second_operand: usize,
        tolerance: f64,
        budget: &Budget,
    ) -> Option<Self> {
        let spare = budget.left().checked_sub(CURVE_COST * curves.len())?;
        let most_crossings = match order {
            Order::Directed => spare / VERTEX_COST,
            Order::Any => 0,
        };
        let margin = MARGIN * tolerance;
        let patience = &mut Patience(STEPS_PER_CURVE * curves.len());
        let links = links::linked(curves, order, second_operand, tolerance)?;
        let crossings = crossings::find(&links, margin, most_crossings, patience)?;
        let places = nesting::places(&links, margin, patience)?;
        Some(Self {
            links,
            crossings,
            places,
            margin,
        })
    }

    /// Counts its work, which is never more than the arrangement would have counted.
    pub fn charge(&self, budget: &mut Budget) -> Result<(), Flaw> {
        let of_curves = CURVE_COST * self.links.items.len();
        budget.spend(SETUP_COST + of_curves + VERTEX_COST * self.crossings.len())
    }
}
