//! Every state that each curve has been in, and what each step made.

use super::{Halt, Run};
use sketch_base::collections::Set;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::{Curve, Xy};
use crate::model::{Made, Selection};
use std::ops::Range;

/// A command's result: a curve's slot, or a list.
#[derive(Clone, Debug, PartialEq)]
pub enum Tree {
    Leaf(usize),
    List(Vec<Tree>),
}

impl Tree {
    /// Calls `visit` with each slot, and the indices that lead to it.
    pub fn walk(&self, path: &mut Vec<u32>, visit: &mut dyn FnMut(usize, &[u32])) {
        match self {
            Self::Leaf(slot) => visit(*slot, path),
            Self::List(items) => items.iter().enumerate().for_each(|(index, item)| {
                path.push(index as u32);
                item.walk(path, visit);
                path.pop();
            }),
        }
    }

    pub fn leaves(&self) -> Vec<usize> {
        let mut leaves = Vec::new();
        self.walk(&mut Vec::new(), &mut |slot, _| leaves.push(slot));
        leaves
    }

    /// How many slots it holds.
    pub fn size(&self) -> usize {
        if let Self::List(items) = self { items.iter().map(Self::size).sum() } else { 1 }
    }

    pub fn depth(&self) -> usize {
        if let Self::List(items) = self { 1 + items.iter().map(Self::depth).max().unwrap_or(0) } else { 0 }
    }

    pub fn map(&self, slot: &impl Fn(usize) -> usize) -> Self {
        match self {
            Self::Leaf(old) => Self::Leaf(slot(*old)),
            Self::List(items) => Self::List(items.iter().map(|item| item.map(slot)).collect()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Live,
    /// A fillet or chamfer used it up.
    Vanished,
    Divided,
    /// A command that would have changed it did not run.
    Unknown,
}

/// One curve through all its changes.
#[derive(Clone, Debug)]
pub struct Slot {
    pub latest: usize,
    pub construction: bool,
    /// For a fillet or chamfer, the two curves that it joins.
    pub joins: Option<[usize; 2]>,
    /// The fillets and chamfers that have this curve as their first.
    pub cuts: Vec<usize>,
    /// The curve that it was copied or divided from.
    pub parent: Option<usize>,
}

/// A curve as one step left it.
#[derive(Clone, Debug)]
pub struct Version<T> {
    pub curve: Curve<T>,
    pub slot: usize,
    pub step: u32,
    pub previous: Option<usize>,
    pub state: State,
    pub loose: bool,
}

/// One corner that a step cut.
#[derive(Clone, Debug)]
pub struct CutRecord {
    /// The versions that it was cut from.
    pub inputs: [usize; 2],
    pub to_right: [bool; 2],
    pub corner: Xy,
    /// The fillet or chamfer, then the trimmed curves.
    pub versions: Range<usize>,
}

/// What one step did.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub result: Option<Tree>,
    /// The versions of its single curves, in the order of its attributes.
    pub inputs: Vec<usize>,
    /// The live versions in its selection.
    pub selected: Vec<usize>,
    pub first_version: usize,
    pub cuts: Vec<CutRecord>,
    /// The value of a point that follows from its other attributes.
    pub derived: Option<Xy>,
    /// For a pattern, how many slots its result holds.
    pub pattern_size: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Store<T = f64> {
    pub slots: Vec<Slot>,
    pub versions: Vec<Version<T>>,
    pub records: Vec<Record>,
}

impl<T: Clone> Store<T> {
    pub(super) fn new() -> Self {
        Self { slots: Vec::new(), versions: Vec::new(), records: Vec::new() }
    }

    pub(super) fn reserve(&mut self, steps: usize) {
        self.slots.reserve(steps);
        self.versions.reserve(steps);
        self.records.reserve(steps);
    }

    pub(super) fn begin_step(&mut self) {
        self.records.push(Record { first_version: self.versions.len(), ..Record::default() });
    }

    pub(super) fn record(&mut self) -> &mut Record {
        self.records.last_mut().expect("a step has begun")
    }

    /// How many steps have begun.
    pub fn now(&self) -> u32 {
        self.records.len() as u32
    }

    /// The versions that `step` made.
    pub fn made_by(&self, step: usize) -> Range<usize> {
        self.records[step].first_version
            ..self.records.get(step + 1).map_or(self.versions.len(), |next| next.first_version)
    }

    pub(super) fn add(&mut self, curve: Curve<T>, loose: bool) -> usize {
        let slot = self.slots.len();
        self.slots.push(Slot {
            latest: self.versions.len(),
            construction: false,
            joins: None,
            cuts: Vec::new(),
            parent: None,
        });
        self.versions.push(Version { curve, slot, step: self.now() - 1, previous: None, state: State::Live, loose });
        slot
    }

    /// Adds a curve that takes after the one in `parent`.
    pub(super) fn add_from(&mut self, parent: usize, curve: Curve<T>, loose: bool) -> usize {
        let slot = self.add(curve, loose);
        self.versions[self.slots[slot].latest].state = self.latest(parent).state;
        self.slots[slot].construction = self.slots[parent].construction;
        self.slots[slot].parent = Some(parent);
        slot
    }

    pub(super) fn change(&mut self, slot: usize, curve: Curve<T>, state: State, loose: bool) {
        let previous = Some(std::mem::replace(&mut self.slots[slot].latest, self.versions.len()));
        self.versions.push(Version { curve, slot, step: self.now() - 1, previous, state, loose });
    }

    pub(super) fn join(&mut self, cut: usize, curves: [usize; 2]) {
        self.slots[cut].joins = Some(curves);
        self.slots[curves[0]].cuts.push(cut);
    }

    pub fn latest(&self, slot: usize) -> &Version<T> {
        &self.versions[self.slots[slot].latest]
    }

    /// The version of `slot` once `after` steps have run.
    pub fn version_at(&self, slot: usize, after: u32) -> usize {
        let mut version = self.slots[slot].latest;
        while let Some(previous) = self.versions[version].previous.filter(|_| self.versions[version].step >= after) {
            version = previous;
        }
        version
    }

    /// The curves and points that the history leaves, in the order in which they were first made.
    pub fn live(&self) -> impl Iterator<Item = &Version<T>> + Clone {
        self.slots.iter().map(|slot| &self.versions[slot.latest]).filter(|version| version.state == State::Live)
    }

    pub fn tree(&self, made: &Made) -> Run<&Tree> {
        let mut tree = self.records[made.step as usize].result.as_ref().ok_or(Halt::Silent)?;
        for &index in &made.path {
            tree = match tree {
                Tree::List(items) => {
                    items.get(index as usize).ok_or_else(|| out_of_range(index as usize, items.len()))?
                }
                Tree::Leaf(_) => {
                    return Err(Diagnostic::new(Code::Type, "this is one curve, and cannot be indexed").into());
                }
            };
        }
        Ok(tree)
    }

    pub fn selection(&self, selection: &Selection) -> Run<Tree> {
        match selection {
            Selection::Made(made) => self.tree(made).cloned(),
            Selection::List(items) => items.iter().map(|item| self.selection(item)).collect::<Run<_>>().map(Tree::List),
        }
    }

    pub(super) fn is_loose(&self, made: &Made, after: u32) -> bool {
        let loose = |slot| self.versions[self.version_at(slot, after)].loose;
        match self.tree(made) {
            Ok(&Tree::Leaf(slot)) => loose(slot),
            Ok(tree) => self.with_cuts(tree.leaves(), after).into_iter().any(loose),
            Err(_) => false,
        }
    }

    /// The version of the one curve that `made` stands for.
    #[inline]
    pub fn single(&self, made: &Made, after: u32, even_vanished: impl Fn(&Version<T>) -> bool) -> Run<usize> {
        let slot = match self.tree(made)? {
            Tree::Leaf(slot) => *slot,
            Tree::List(items) => {
                let message = format!("this needs one curve, but was given a list of {}", items.len());
                return Err(Diagnostic::new(Code::Type, message).help("pick one with an index, as in `[0]`").into());
            }
        };
        let version = self.version_at(slot, after);
        self.usable(version, even_vanished(&self.versions[version]))
    }

    pub(super) fn usable(&self, version: usize, even_vanished: bool) -> Run<usize> {
        let gone = |message: &str, help: &str| Err(Diagnostic::new(Code::Name, message).help(help).into());
        match self.versions[version].state {
            State::Vanished if !even_vanished => gone(
                "this curve is gone: a fillet or chamfer used up all of it",
                "use the fillet or chamfer, or make it smaller",
            ),
            State::Divided => {
                gone("this curve is gone: it was divided", "use its parts, as in `let (first, second) = divide(…)`")
            }
            State::Unknown => Err(Halt::Silent),
            State::Live | State::Vanished => Ok(version),
        }
    }

    /// `slots` once each, then the fillets and chamfers that join two of them once `after` steps have run.
    pub fn with_cuts(&self, mut slots: Vec<usize>, after: u32) -> Vec<usize> {
        let mut held = Set::default();
        slots.retain(|&slot| held.insert(slot));
        loop {
            let exists = |cut: usize| {
                let version = &self.versions[self.version_at(cut, after)];
                version.step < after && version.state != State::Divided
            };
            let joins_two = |&cut: &usize| {
                !held.contains(&cut) && self.slots[cut].joins.is_some_and(|[_, b]| held.contains(&b)) && exists(cut)
            };
            let mut more: Vec<usize> =
                slots.iter().flat_map(|&slot| &self.slots[slot].cuts).copied().filter(joins_two).collect();
            if more.is_empty() {
                return slots;
            }
            more.sort_unstable();
            held.extend(&more);
            slots.extend(more);
        }
    }

    /// Every slot of `selection` that can be told, with the cuts between them.
    pub fn slots_of(&self, selection: &Selection, after: u32) -> Vec<usize> {
        let trees = selection.parts().into_iter().filter_map(|made| self.tree(made).ok());
        self.with_cuts(trees.flat_map(Tree::leaves).collect(), after)
    }

    pub(super) fn mark_construction(&mut self, selection: &Selection) {
        for slot in self.slots_of(selection, self.now()) {
            self.slots[slot].construction = true;
        }
    }

    pub(super) fn forget(&mut self, made: &Made) {
        for slot in self.slots_of(&made.clone().into(), self.now()) {
            let Version { curve, state, loose, .. } = self.latest(slot).clone();
            if state == State::Live {
                self.change(slot, curve, State::Unknown, loose);
            }
        }
    }
}

pub fn out_of_range(index: usize, count: usize) -> Diagnostic {
    let fault = Diagnostic::new(Code::Name, format!("there is no item {index} in a list of {count}"));
    if count == 0 { fault } else { fault.help(format!("indices run from 0 to {}", count - 1)) }
}
