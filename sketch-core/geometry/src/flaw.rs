//! Why curves bound no area, and the budget that stops a search for it.

use crate::Xy;

/// One unit of `Limits::work` pays for looking at about this many boxes.
const BOXES_PER_WORK: usize = 10;

/// Why curves bound no area.
#[derive(Clone, Debug)]
pub enum Flaw {
    /// There are no curves.
    NoCurves,
    /// So many curves lie close together that checking them would pass the limit on work.
    TooIntricate,
    /// The two loose ends that are nearest each other.
    Gap {
        /// Where the two ends are.
        ends: [Xy; 2],
        /// The curve of each.
        curves: [usize; 2],
    },
    /// An odd number of ends meet, and more than one.
    Branch {
        /// Where they meet.
        at: Xy,
        /// The curve of each.
        curves: Vec<usize>,
    },
    /// Two curves cross, or one crosses itself.
    Crossing {
        /// Where they cross.
        at: Xy,
        /// The two curves.
        curves: [usize; 2],
    },
    /// Two curves run along each other.
    Overlap {
        /// A point that they share.
        at: Xy,
        /// The two curves.
        curves: [usize; 2],
    },
    /// Near this point there is so much detail below the tolerance that its order cannot be told.
    Tangled(Xy),
    /// The edges at this corner leave it in one direction, so a sharp join there has no end.
    Spike(Xy),
}

impl Flaw {
    /// Where it is.
    pub fn places(&self) -> &[Xy] {
        match self {
            Self::NoCurves | Self::TooIntricate => &[],
            Self::Gap { ends, .. } => ends,
            Self::Branch { at, .. }
            | Self::Crossing { at, .. }
            | Self::Overlap { at, .. }
            | Self::Tangled(at)
            | Self::Spike(at) => std::slice::from_ref(at),
        }
    }
}

/// Work that is left, in units of about one box looked at.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    allowed: usize,
    spent: usize,
}

impl Budget {
    /// A budget of so many units of `Limits::work`.
    pub fn new(work: usize) -> Self {
        Self {
            allowed: work.saturating_mul(BOXES_PER_WORK),
            spent: 0,
        }
    }

    /// What has been spent, in units of `Limits::work`.
    pub fn spent(&self) -> usize {
        self.spent.div_ceil(BOXES_PER_WORK)
    }

    /// What is left, in the units of [`Self::spend`].
    pub fn left(&self) -> usize {
        self.allowed.saturating_sub(self.spent)
    }

    /// Counts work that takes about as long as looking at so many boxes.
    pub fn spend(&mut self, boxes: usize) -> Result<(), Flaw> {
        self.spent = self.spent.saturating_add(boxes);
        if self.spent > self.allowed {
            return Err(Flaw::TooIntricate);
        }
        Ok(())
    }
}
