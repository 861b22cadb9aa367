//! Guards: what lowering saw when it made a decision from a value.
//!
//! A model holds only the outcome of such a decision, so it is true for other values of the
//! parameters only while every guard still holds. Where one fails, a sketch that has its program is
//! lowered again, and any other is refused.

use super::command::Inputs;
use super::{CurveRef, Input, Origin, Point, Scalar};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Guard {
    pub fact: Fact,
    #[serde(skip)]
    pub origin: Origin,
}

/// Something that was true of the sketch as its guesses draw it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fact {
    /// One expression has the value of another, which is a constant. The parameters in it are
    /// frozen as well.
    Value(Scalar, Scalar),
    /// A condition holds. The reason completes "because …".
    Holds { condition: Scalar, reason: String },
    /// Whether two points are the same, by the sketch's tolerance once so many steps have run.
    Coincide {
        points: [Point; 2],
        after: u32,
        holds: bool,
    },
    /// Whether a curve is a circle or an arc once so many steps have run. An uneven scale makes it
    /// an ellipse.
    Circular {
        curve: CurveRef,
        after: u32,
        holds: bool,
    },
    /// A list has so many items.
    Count { list: CurveRef, count: usize },
    /// An item of a list is at the place where it was picked.
    Place(CurveRef),
}

impl Fact {
    /// The reason of the guard for an `if` that only calls `error`.
    pub const REFUSAL: &str = "its source stops with an error there";

    pub fn each_input<'a>(&'a self, visit: &mut dyn FnMut(Input<'a>)) {
        match self {
            Self::Value(a, b) => [a, b].into_iter().for_each(|side| side.each(visit)),
            Self::Holds { condition, .. } => condition.each(visit),
            Self::Coincide { points, .. } => points.iter().for_each(|point| point.each(visit)),
            Self::Circular { curve: made, .. }
            | Self::Count { list: made, .. }
            | Self::Place(made) => made.each(visit),
        }
    }

    /// Why a sketch cannot follow values at which this is false. It completes "because …".
    pub fn reason(&self) -> String {
        match self {
            Self::Value(..) => "a value that decided its structure changes".into(),
            Self::Holds { reason, .. } => reason.clone(),
            Self::Coincide { holds: true, .. } => {
                "a path was closed without a line, and its ends part".into()
            }
            Self::Coincide { holds: false, .. } => {
                "a path was closed with a line, and its ends meet".into()
            }
            Self::Circular { .. } => {
                "a constraint was chosen for a circle or an ellipse, which becomes the other".into()
            }
            Self::Count { count, .. } => format!("it relies on a list having {count} items"),
            Self::Place(_) => "an item that was picked from a list leaves its place".into(),
        }
    }
}
