//! Every state that each curve has been in, and what each step made.

use super::{Output, ReplayError, ReplayResult};
use crate::model::{Birth, CurveRef, Role, Selection};
use sketch_base::collections::Set;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::{Curve, Xy};
use std::ops::Range;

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
    /// The version that it is in now.
    pub latest: usize,
    /// Its versions before the last two, rising.
    older: Vec<usize>,
    pub birth: Birth,
    pub construction: bool,
    /// For a fillet or chamfer, the two curves that it joins.
    pub joins: Option<[usize; 2]>,
    /// The fillets and chamfers that have this curve as their first.
    pub cuts: Vec<usize>,
    /// The curve that it was copied or divided from.
    pub parent: Option<usize>,
    /// For a piece of an area or of a trim, the curve that it lies on or beside.
    pub source: Option<usize>,
    /// The step that used it up. It is no longer drawn, but can be used as before.
    pub used_up: Option<u32>,
}

/// A curve as one step left it.
#[derive(Clone, Debug)]
pub struct Version<T> {
    pub curve: Curve<T>,
    pub slot: usize,
    pub step: u32,
    pub previous: Option<usize>,
    pub state: State,
    pub guessed: bool,
}

/// One corner that a step cut.
#[derive(Clone, Debug)]
pub struct CutRecord {
    /// The versions that it was cut from.
    pub inputs: [usize; 2],
    pub to_right: [bool; 2],
    pub corner: Xy,
    /// How much longer each of its curves was than it needed.
    pub room: [f64; 2],
    /// The fillet or chamfer, then the trimmed curves.
    pub versions: Range<usize>,
}

/// What one step did.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub result: Option<Output>,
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
    /// For an operation on areas, how many curves each loop of its result has.
    pub loops: Vec<usize>,
    /// Whether it is a difference of areas that took nothing away.
    pub is_idle_cut: bool,
    /// The sketch's tolerance once it had run.
    pub tolerance: f64,
}

#[derive(Clone, Debug)]
pub struct Store<T = f64> {
    pub slots: Vec<Slot>,
    pub versions: Vec<Version<T>>,
    pub records: Vec<Record>,
    /// Whether any version depends on a guess.
    has_guessed: bool,
}

impl<T: Clone> Store<T> {
    pub(super) fn new() -> Self {
        Self {
            slots: Vec::new(),
            versions: Vec::new(),
            records: Vec::new(),
            has_guessed: false,
        }
    }

    /// Makes room for so many steps, and for at least so many curves.
    pub(super) fn reserve(&mut self, steps: usize, curves: usize) {
        self.slots.reserve(steps.max(curves));
        self.versions.reserve(steps.max(curves));
        self.records.reserve(steps);
    }

    pub(super) fn begin_step(&mut self) {
        self.records.push(Record {
            first_version: self.versions.len(),
            ..Record::default()
        });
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
            ..self
                .records
                .get(step + 1)
                .map_or(self.versions.len(), |next| next.first_version)
    }

    pub(super) fn add(&mut self, curve: Curve<T>, role: Role, guessed: bool) -> usize {
        self.has_guessed |= guessed;
        let slot = self.slots.len();
        self.slots.push(Slot {
            latest: self.versions.len(),
            older: Vec::new(),
            birth: Birth {
                step: self.now() - 1,
                role,
            },
            construction: false,
            joins: None,
            cuts: Vec::new(),
            parent: None,
            source: None,
            used_up: None,
        });
        self.versions.push(Version {
            curve,
            slot,
            step: self.now() - 1,
            previous: None,
            state: State::Live,
            guessed,
        });
        slot
    }

    /// Adds a curve that takes after the one in `parent`.
    pub(super) fn add_from(
        &mut self,
        parent: usize,
        curve: Curve<T>,
        role: Role,
        guessed: bool,
    ) -> usize {
        let slot = self.add(curve, role, guessed);
        self.versions[self.slots[slot].latest].state = self.latest(parent).state;
        self.slots[slot].construction = self.slots[parent].construction;
        self.slots[slot].parent = Some(parent);
        slot
    }

    pub(super) fn change(&mut self, slot: usize, curve: Curve<T>, state: State, guessed: bool) {
        self.has_guessed |= guessed;
        let before_last = self.latest(slot).previous;
        self.slots[slot].older.extend(before_last);
        let previous = Some(std::mem::replace(
            &mut self.slots[slot].latest,
            self.versions.len(),
        ));
        self.versions.push(Version {
            curve,
            slot,
            step: self.now() - 1,
            previous,
            state,
            guessed,
        });
    }

    pub(super) fn join(&mut self, cut: usize, curves: [usize; 2]) {
        self.slots[cut].joins = Some(curves);
        self.slots[curves[0]].cuts.push(cut);
    }

    pub fn latest(&self, slot: usize) -> &Version<T> {
        &self.versions[self.slots[slot].latest]
    }

    /// The version of `slot` once `after` steps have run.
    #[inline]
    pub fn version_at(&self, slot: usize, after: u32) -> usize {
        let Slot { latest, older, .. } = &self.slots[slot];
        let is_made = |&version: &usize| self.versions[version].step < after;
        match self.versions[*latest].previous {
            Some(previous) if !is_made(latest) => match is_made(&previous) || older.is_empty() {
                true => previous,
                false => older[older.partition_point(is_made).saturating_sub(1)],
            },
            _ => *latest,
        }
    }

    /// The first step from `after` on that makes or changes the curve in `slot`.
    pub fn next_change(&self, slot: usize, after: u32) -> Option<u32> {
        let Slot { latest, older, .. } = &self.slots[slot];
        let step = |version: usize| self.versions[version].step;
        let first = older.get(older.partition_point(|&version| step(version) < after));
        let candidates = [
            first.copied(),
            self.versions[*latest].previous,
            Some(*latest),
        ];
        candidates
            .into_iter()
            .flatten()
            .map(step)
            .find(|&step| step >= after)
    }

    /// The versions of `slot`, from the one that it has once `after` steps have run back to its
    /// first.
    pub fn history(&self, slot: usize, after: u32) -> impl Iterator<Item = &Version<T>> {
        let last = &self.versions[self.version_at(slot, after)];
        std::iter::successors(Some(last), |version| {
            Some(&self.versions[version.previous?])
        })
    }

    /// Whether `slot` is part of the sketch once `after` steps have run.
    pub fn is_live(&self, slot: usize, after: u32) -> bool {
        self.versions[self.version_at(slot, after)].state == State::Live
    }

    /// The curves and points that the history leaves drawn, in the order in which they were first
    /// made.
    pub fn live(&self) -> impl Iterator<Item = &Version<T>> + Clone {
        self.slots
            .iter()
            .filter(|slot| slot.used_up.is_none())
            .map(|slot| &self.versions[slot.latest])
            .filter(|version| version.state == State::Live)
    }

    pub(super) fn depends_on_guess(&self, made: &CurveRef, after: u32) -> bool {
        let guessed = |slot| self.versions[self.version_at(slot, after)].guessed;
        self.has_guessed
            && match self.output(made) {
                Ok(&Output::Curve(slot)) => guessed(slot),
                Ok(output) => self
                    .with_cuts(output.curves(), after)
                    .into_iter()
                    .any(guessed),
                Err(_) => false,
            }
    }

    /// The version of the one curve that `made` stands for.
    #[inline]
    pub fn single(
        &self,
        made: &CurveRef,
        after: u32,
        even_vanished: impl Fn(&Version<T>) -> bool,
    ) -> ReplayResult<usize> {
        let slot = match self.output(made)? {
            Output::Curve(slot) => *slot,
            Output::List(list) => {
                let message = format!(
                    "this needs one curve, but was given a list of {}",
                    list.items.len()
                );
                return Err(Diagnostic::new(Code::Type, message)
                    .help("pick one with an index, as in `[0]`")
                    .into());
            }
        };
        let version = self.version_at(slot, after);
        self.usable(version, even_vanished(&self.versions[version]))
    }

    pub(super) fn usable(&self, version: usize, even_vanished: bool) -> ReplayResult<usize> {
        let gone =
            |message: &str, help: &str| Err(Diagnostic::new(Code::Name, message).help(help).into());
        match self.versions[version].state {
            State::Vanished if !even_vanished => gone(
                "this curve is gone: a fillet or chamfer used up all of it",
                "use the fillet or chamfer, or make it smaller",
            ),
            State::Divided => gone(
                "this curve is gone: it was divided",
                "use its parts, as in `let (first, second) = divide(…)`",
            ),
            State::Unknown => Err(ReplayError::Skipped),
            State::Live | State::Vanished => Ok(version),
        }
    }

    /// `slots` once each, then the fillets and chamfers that join two of them once `after` steps
    /// have run.
    pub fn with_cuts(&self, mut slots: Vec<usize>, after: u32) -> Vec<usize> {
        let has_cuts = slots.iter().any(|&slot| !self.slots[slot].cuts.is_empty());
        if !has_cuts && slots.is_sorted_by(|a, b| a < b) {
            return slots;
        }
        let mut held = Set::default();
        held.reserve(slots.len());
        slots.retain(|&slot| held.insert(slot));
        loop {
            let exists = |cut: usize| {
                let version = &self.versions[self.version_at(cut, after)];
                version.step < after && version.state != State::Divided
            };
            let joins_two = |&cut: &usize| {
                !held.contains(&cut)
                    && self.slots[cut]
                        .joins
                        .is_some_and(|[_, b]| held.contains(&b))
                    && exists(cut)
            };
            let mut more: Vec<usize> = slots
                .iter()
                .flat_map(|&slot| &self.slots[slot].cuts)
                .copied()
                .filter(joins_two)
                .collect();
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
        let outputs = selection
            .parts()
            .into_iter()
            .filter_map(|made| self.output(made).ok());
        self.with_cuts(outputs.flat_map(Output::curves).collect(), after)
    }

    pub(super) fn mark_construction(&mut self, selection: &Selection) {
        for slot in self.slots_of(selection, self.now()) {
            self.slots[slot].construction = true;
        }
    }

    pub(super) fn use_up(&mut self, selection: &Selection) {
        let step = self.now() - 1;
        for slot in self.slots_of(selection, self.now()) {
            self.slots[slot].used_up.get_or_insert(step);
        }
    }

    /// The live curves and points of `slots` and of the cuts between them, once `after` steps have
    /// run.
    pub(super) fn usable_versions(
        &self,
        slots: Vec<usize>,
        after: u32,
    ) -> ReplayResult<Vec<&Version<T>>> {
        let mut versions = Vec::new();
        for slot in self.with_cuts(slots, after) {
            let version = &self.versions[self.usable(self.version_at(slot, after), true)?];
            versions.extend((version.state == State::Live).then_some(version));
        }
        Ok(versions)
    }

    pub(super) fn forget(&mut self, made: &CurveRef) {
        for slot in self.slots_of(&made.clone().into(), self.now()) {
            let Version {
                curve,
                state,
                guessed,
                ..
            } = self.latest(slot).clone();
            if state == State::Live {
                self.change(slot, curve, State::Unknown, guessed);
            }
        }
    }
}
