//! The values that a program computes with.

use crate::built::Built;
use crate::draft::PathEnd;
use crate::lang::dimension::Dimension;
use crate::model::{CurveRef, Point, Scalar, Spatial, Triple, Turn};
use sketch_base::diagnostic::Span;
use std::rc::Rc;
use std::sync::Arc;

#[derive(Clone)]
pub(super) enum Value {
    /// A `#` value at compile time, or the result of a mistake. It passes for anything.
    Unknown,
    Nothing,
    Number(Scalar, Dimension),
    Switch(Scalar),
    Pair(Point, [Dimension; 2]),
    /// What a command made, or a part of that.
    Curves(CurveRef),
    /// A solid as it was first made. It follows later moves.
    Solid(crate::model::SolidRef),
    /// The items, and how deeply lists nest in it.
    List(Rc<[Value]>, usize),
    Path(Rc<PathEnd>),
    Turn(Turn),
    /// One of the words that an argument such as `join:` chooses from.
    Word(&'static str),
    Text(Rc<str>),
    /// What follows `with:`.
    Settings(Rc<[(String, Spanned)]>),
    /// A named plane's normal and x axis.
    Plane([[f64; 3]; 2]),
    /// The `plane(…)` that follows `on:`.
    Placed(Rc<crate::model::Plane>),
    Sketch(Arc<Built>),
    Space(Rc<InSpace>),
}

/// A curve or a surface in space, as it was written.
#[derive(Clone)]
pub(super) struct InSpace {
    pub spatial: Spatial,
    /// The second point of a line, or the x axis of a plane.
    pub extra: Option<Triple>,
}

impl InSpace {
    /// The same, with other expressions.
    pub fn map(&self, mut scalar: impl FnMut(Scalar) -> Scalar) -> Self {
        Self {
            spatial: self.spatial.map(&mut scalar),
            extra: self.extra.map(|extra| extra.map(scalar)),
        }
    }

    pub fn scalars(&self) -> impl Iterator<Item = Scalar> {
        self.spatial
            .scalars()
            .chain(self.extra.into_iter().flatten())
    }
}

/// A value, and the text that gave it.
#[derive(Clone)]
pub(super) struct Spanned(pub Value, pub Span);

impl Value {
    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        let items: Rc<[Self]> = items.into_iter().collect();
        let depth = items
            .iter()
            .map(|item| {
                if let Self::List(_, depth) = item {
                    *depth
                } else {
                    0
                }
            })
            .max()
            .unwrap_or(0);
        Self::List(items, depth + 1)
    }

    /// Whether it is three numbers, and so a point in space.
    pub fn is_triple(&self) -> bool {
        let Self::List(items, _) = self else {
            return false;
        };
        let is_number = |item: &Self| matches!(item, Self::Number(..));
        items.len() == 3
            && items.iter().any(is_number)
            && items
                .iter()
                .all(|item| is_number(item) || matches!(item, Self::Unknown))
    }

    pub fn from_selection(selection: crate::model::Selection) -> Self {
        match selection {
            crate::model::Selection::Made(made) => Self::Curves(made),
            crate::model::Selection::List(items) => {
                Self::list(items.into_iter().map(Self::from_selection))
            }
        }
    }
}
