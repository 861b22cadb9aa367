//! References to what commands made.

use serde::{Deserialize, Serialize};

/// What a command made, or a part of that. It follows its curves through later trims and moves.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CurveRef {
    /// The command's index in the history.
    pub step: u32,
    /// Indices into the command's result, outermost first. Empty for the whole result, however many
    /// curves it has.
    ///
    /// An item of a rounded outline can change its place. Its last index is the place that it had
    /// when it was picked.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub path: Vec<u32>,
    /// Names an item of a rounded outline or of an area, wherever it stands.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lineage: Option<Box<Lineage>>,
}

/// Where a curve came from: its own birth, then those of the curves that it was made from.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Lineage(pub Vec<Birth>);

/// The command that first made a curve, and what the curve is to that command.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Birth {
    pub step: u32,
    pub role: Role,
}

/// What a curve is to the command that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    /// The only curve that it made.
    Whole,
    /// This side of a polyline, a rectangle or a polygon.
    Side(u32),
    /// This part of a divided curve.
    Part(u32),
    /// A copy: the one of a transform, or that in this instance of a pattern.
    Copy(u32),
    /// The fillet or chamfer between two curves.
    Cut,
    /// This one of the pieces that an operation on areas, or a trim, made of one curve.
    Piece(u32),
}

impl CurveRef {
    #[doc(hidden)]
    pub fn whole(step: u32) -> Self {
        Self::at(step, &[])
    }

    #[doc(hidden)]
    pub fn at(step: u32, path: &[u32]) -> Self {
        Self {
            step,
            path: path.into(),
            lineage: None,
        }
    }

    /// The item at a place in this list, whichever curve that is.
    #[doc(hidden)]
    pub fn place(&self, index: usize) -> Self {
        let index = u32::try_from(index).unwrap_or(u32::MAX);
        Self {
            step: self.step,
            path: [&self.path[..], &[index]].concat(),
            lineage: self.lineage.clone(),
        }
    }

    /// The list that this is an item of, and its place there.
    #[doc(hidden)]
    pub fn in_list(&self) -> Option<(Self, usize)> {
        let (&index, path) = self.path.split_last()?;
        Some((Self::at(self.step, path), index as usize))
    }
}

/// A curve, or any nesting of lists of curves.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Selection {
    /// The result of one command, or a part of it.
    Made(CurveRef),
    /// Several selections.
    List(Vec<Selection>),
}

impl Selection {
    /// The selections that it lists; none if it is one reference.
    #[doc(hidden)]
    pub fn items(&self) -> &[Self] {
        match self {
            Self::Made(_) => &[],
            Self::List(items) => items,
        }
    }

    /// Every reference in it, in order.
    #[doc(hidden)]
    pub fn parts(&self) -> Vec<&CurveRef> {
        match self {
            Self::Made(made) => vec![made],
            Self::List(items) => items.iter().flat_map(Self::parts).collect(),
        }
    }
}

impl From<CurveRef> for Selection {
    fn from(made: CurveRef) -> Self {
        Self::Made(made)
    }
}
