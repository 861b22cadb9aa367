//! References to what commands made.

use serde::{Deserialize, Serialize};

/// What a command made, or a part of that. It follows its curves through later trims and moves.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Made {
    /// The command's index in the history.
    pub step: u32,
    /// Indices into the command's result, outermost first. Empty for the whole result, however many curves it has.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub path: Vec<u32>,
}

impl Made {
    #[doc(hidden)]
    pub fn at(step: u32, path: &[u32]) -> Self {
        Self { step, path: path.into() }
    }

    #[doc(hidden)]
    pub fn whole(step: u32) -> Self {
        Self { step, path: Vec::new() }
    }

    #[doc(hidden)]
    pub fn item(&self, index: usize) -> Self {
        Self { step: self.step, path: [&self.path[..], &[index.min(u32::MAX as usize) as u32]].concat() }
    }
}

/// A curve, or any nesting of lists of curves.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Selection {
    /// The result of one command, or a part of it.
    Made(Made),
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
    pub fn parts(&self) -> Vec<&Made> {
        match self {
            Self::Made(made) => vec![made],
            Self::List(items) => items.iter().flat_map(Self::parts).collect(),
        }
    }

    #[doc(hidden)]
    pub fn item(&self, index: usize) -> Option<Self> {
        match self {
            Self::Made(made) => Some(Self::Made(made.item(index))),
            Self::List(items) => items.get(index).cloned(),
        }
    }
}

impl From<Made> for Selection {
    fn from(made: Made) -> Self {
        Self::Made(made)
    }
}
