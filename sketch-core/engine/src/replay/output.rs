//! What each command gives, and how a reference finds its curve there.
//!
//! In most lists an item's place says what it is: side 2, instance 5. In a rounded outline it does
//! not, since an edge may be used up and a joint may become a corner, nor in the result of a
//! boolean. So a reference to such an item carries the item's lineage, and finds that curve or
//! none.

use super::{ReplayError, ReplayResult, Store};
use crate::model::{Birth, CurveRef, Lineage, Role, Selection};
use sketch_base::diagnostic::{Code, Diagnostic};

/// A command's result.
#[derive(Clone, Debug, PartialEq)]
pub enum Output {
    /// One curve, by its slot.
    Curve(usize),
    List(List),
}

#[derive(Clone, Debug, PartialEq)]
pub struct List {
    pub kind: ListKind,
    /// The step that decided its items. A transform or a pattern of it keeps that step.
    pub step: u32,
    pub items: Vec<Output>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListKind {
    /// The lines of a polyline, a rectangle or a polygon.
    Sides,
    /// The two parts of a divided curve.
    Parts,
    /// The instances of a pattern, the original first.
    Instances,
    /// The edges that are left of a rounded outline, each followed by its fillet or chamfer.
    Outline,
    /// The curves round the result of an operation on areas, loop by loop, with the area on their
    /// left.
    Boundary,
    /// What a trim left.
    Pieces,
    /// What a selection listed.
    Members,
}

impl ListKind {
    /// Whether geometry decides its items, so that their places do not say what they are.
    pub fn follows_geometry(self) -> bool {
        matches!(self, Self::Outline | Self::Boundary | Self::Pieces)
    }
}

impl Output {
    pub fn slot(&self) -> Option<usize> {
        match self {
            Self::Curve(slot) => Some(*slot),
            Self::List(_) => None,
        }
    }

    pub fn list(&self) -> Option<&List> {
        match self {
            Self::Curve(_) => None,
            Self::List(list) => Some(list),
        }
    }

    /// Calls `visit` with each slot, and the indices that lead to it.
    pub fn walk(&self, path: &mut Vec<u32>, visit: &mut dyn FnMut(usize, &[u32])) {
        match self {
            Self::Curve(slot) => visit(*slot, path),
            Self::List(list) => {
                for (item, index) in list.items.iter().zip(0..) {
                    path.push(index);
                    item.walk(path, visit);
                    path.pop();
                }
            }
        }
    }

    /// Every slot in it, in order.
    pub fn curves(&self) -> Vec<usize> {
        let mut slots = Vec::with_capacity(self.list().map_or(1, |list| list.items.len()));
        self.add_curves(&mut slots);
        slots
    }

    fn add_curves(&self, slots: &mut Vec<usize>) {
        match self {
            Self::Curve(slot) => slots.push(*slot),
            Self::List(list) => list.items.iter().for_each(|item| item.add_curves(slots)),
        }
    }

    /// How many slots it holds.
    pub fn size(&self) -> usize {
        self.list()
            .map_or(1, |list| list.items.iter().map(Self::size).sum())
    }

    /// How deeply lists nest in it.
    pub fn depth(&self) -> usize {
        self.list().map_or(0, |list| {
            1 + list.items.iter().map(Self::depth).max().unwrap_or(0)
        })
    }

    /// The same lists, of other slots.
    pub fn map(&self, slot: &impl Fn(usize) -> usize) -> Self {
        match self {
            Self::Curve(old) => Self::Curve(slot(*old)),
            Self::List(list) => {
                let items = list.items.iter().map(|item| item.map(slot)).collect();
                Self::List(List { items, ..*list })
            }
        }
    }
}

impl<T: Clone> Store<T> {
    /// A list that the running step makes.
    pub(super) fn new_list(&self, kind: ListKind, items: Vec<Output>) -> Output {
        Output::List(List {
            kind,
            step: self.now().saturating_sub(1),
            items,
        })
    }

    /// The birth of `slot`, then those of its ancestors. A cut has two parents: the birth of the
    /// second tells which corner it is, and the line goes on through the first.
    pub fn lineage(&self, slot: usize) -> impl Iterator<Item = Birth> {
        let parent = |&slot: &usize| {
            self.slots[slot]
                .parent
                .or(self.slots[slot].source)
                .or(self.slots[slot].joins.map(|[first, _]| first))
        };
        std::iter::successors(Some(slot), parent).flat_map(|slot| {
            let own = &self.slots[slot];
            let second = own
                .joins
                .filter(|_| own.birth.role == Role::Cut)
                .map(|[_, second]| self.slots[second].birth);
            [own.birth].into_iter().chain(second)
        })
    }

    /// What `made` stands for.
    #[inline]
    pub fn output(&self, made: &CurveRef) -> ReplayResult<&Output> {
        match &self.records[made.step as usize].result {
            Some(whole) if made.path.is_empty() => Ok(whole),
            _ => self.output_by_path(made),
        }
    }

    fn output_by_path(&self, made: &CurveRef) -> ReplayResult<&Output> {
        let mut output = self.records[made.step as usize]
            .result
            .as_ref()
            .ok_or(ReplayError::Skipped)?;
        for &index in &made.path {
            let list = output.list().ok_or_else(|| {
                Diagnostic::new(Code::Type, "this is one curve, and cannot be indexed")
            })?;
            output = &list.items[self.find(list, index as usize, made.lineage.as_deref())?];
        }
        Ok(output)
    }

    /// The place in `list` of the item that was picked at `index`.
    pub fn find(
        &self,
        list: &List,
        index: usize,
        lineage: Option<&Lineage>,
    ) -> Result<usize, Diagnostic> {
        let count = list.items.len();
        let Some(lineage) = lineage.filter(|_| list.kind.follows_geometry()) else {
            return if index < count {
                Ok(index)
            } else {
                Err(out_of_range(index, count))
            };
        };
        let is_meant = |&place: &usize| {
            let slot = list.items.get(place).and_then(Output::slot);
            slot.is_some_and(|slot| self.lineage(slot).eq(lineage.0.iter().copied()))
        };
        [index].into_iter().chain(0..count).find(is_meant).ok_or_else(|| {
            Diagnostic::new(Code::Name, format!("the curve that was item {index} of this outline is gone"))
                .help("an edge was used up, or a corner became smooth; keep to values at which it is there")
        })
    }

    /// The slot of `made`, if it is one curve.
    pub fn slot(&self, made: &CurveRef) -> Option<usize> {
        self.output(made).ok()?.slot()
    }

    /// The list that `made` is, if it is one.
    pub fn list(&self, made: &CurveRef) -> Option<&List> {
        self.output(made).ok()?.list()
    }

    /// A reference that keeps to the curve which is now at `index` of the list `made`.
    pub fn item(&self, made: &CurveRef, index: usize) -> CurveRef {
        let mut item = made.place(index);
        let outline = self.list(made).filter(|list| list.kind.follows_geometry());
        if let Some(slot) = outline.and_then(|list| list.items.get(index)?.slot()) {
            item.lineage = Some(Box::new(Lineage(self.lineage(slot).collect())));
        }
        item
    }

    /// The areas of which `selection` is the union: its items if it was written as a list, and
    /// otherwise itself.
    pub fn united(&self, selection: &Selection) -> Vec<Selection> {
        match selection {
            Selection::List(items) => items.clone(),
            Selection::Made(made) => match self
                .list(made)
                .filter(|list| list.kind == ListKind::Members)
            {
                Some(list) => (0..list.items.len())
                    .map(|index| made.place(index).into())
                    .collect(),
                None => vec![selection.clone()],
            },
        }
    }

    /// The results in `selection`, in its own lists.
    pub fn selection(&self, selection: &Selection) -> ReplayResult<Output> {
        match selection {
            Selection::Made(made) => self.output(made).cloned(),
            Selection::List(items) => {
                let items = items
                    .iter()
                    .map(|item| self.selection(item))
                    .collect::<ReplayResult<_>>()?;
                Ok(self.new_list(ListKind::Members, items))
            }
        }
    }
}

pub fn out_of_range(index: usize, count: usize) -> Diagnostic {
    let fault = Diagnostic::new(
        Code::Name,
        format!("there is no item {index} in a list of {count}"),
    );
    if count == 0 {
        fault
    } else {
        fault.help(format!("indices run from 0 to {}", count - 1))
    }
}
