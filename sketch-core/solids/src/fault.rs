//! Why there is no solid, and what an operation is allowed to do.

use sketch_geometry::space::Xyz;
use sketch_geometry::stack::StackFlaw;
use sketch_geometry::{Budget, Flaw as PlanFlaw};

/// What an operation may do.
#[derive(Clone, Copy, Debug)]
pub struct Work {
    /// The work that is left.
    pub budget: Budget,
    /// Whether it may run the kernel.
    pub runs_kernel: bool,
    /// The caller's number for it. A boolean that is put off keeps this, for its faults.
    pub step: Option<u32>,
}

/// A fillet or a chamfer of edges.
#[derive(Clone, Copy, Debug)]
pub struct Blend {
    /// The radius of a fillet, or how far a chamfer reaches along each face.
    pub size: f64,
    /// Whether it is a fillet.
    pub is_round: bool,
}

/// Why there is no solid.
#[derive(Clone, Debug)]
pub enum Flaw {
    /// One that stacks can have too.
    Stack(StackFlaw),
    /// It takes the kernel, which may not be run.
    NeedsKernel,
    /// No material is left.
    Empty,
    /// The kernel gave no sound result, whichever way it was asked.
    Refused {
        /// A point near the trouble, if one is known.
        near: Option<Xyz>,
    },
    /// The kernel cannot find where the hole at this point starts.
    UnknownStart(Xyz),
    /// The curve at this point is neither a line nor an arc, and so cannot be tapered.
    FreeForm(Xyz),
    /// The leaning walls of a taper run into each other near a point.
    WallsMeet(Xyz),
    /// There is no sharp edge to blend.
    NoEdges,
    /// Two edges are equally near this point.
    AmbiguousEdge(Xyz),
    /// A blend runs off its faces near this point.
    BlendTooLarge(Xyz),
    /// The edges that end near this point cannot be blended together.
    BlendCorner(Xyz),
}

/// A refusal that has no place.
pub(crate) const REFUSED: Flaw = Flaw::Refused { near: None };

/// A flaw, and where it arose.
#[derive(Clone, Debug)]
pub struct Fault {
    /// What is wrong.
    pub flaw: Flaw,
    /// The [`Work::step`] of a boolean that was put off. `None` if the operation itself failed.
    pub step: Option<u32>,
}

impl Fault {
    /// Whether it is no use to try another way.
    pub(crate) fn is_final(&self) -> bool {
        matches!(
            self.flaw,
            Flaw::NeedsKernel | Flaw::Stack(StackFlaw::Plan(PlanFlaw::TooIntricate))
        )
    }
}

impl From<Flaw> for Fault {
    fn from(flaw: Flaw) -> Self {
        Self { flaw, step: None }
    }
}

impl From<StackFlaw> for Fault {
    fn from(flaw: StackFlaw) -> Self {
        Flaw::Stack(flaw).into()
    }
}

impl From<PlanFlaw> for Fault {
    fn from(flaw: PlanFlaw) -> Self {
        StackFlaw::Plan(flaw).into()
    }
}

impl Work {
    pub(crate) fn need_kernel(&self) -> Result<(), Fault> {
        if self.runs_kernel {
            Ok(())
        } else {
            Err(Flaw::NeedsKernel.into())
        }
    }
}
