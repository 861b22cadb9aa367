//! From a model to a sketch: solves it, places it, and makes its solid.

mod curve;
mod cutting;
mod drawing;
mod flaws;
mod names;
mod part;
mod warnings;

pub use curve::{Curve, CurveKind};
pub use cutting::Toolpath;
pub use names::{label, walk};
pub use part::{Part, check_chord, full_allowance, named_planes};

use crate::draft::Draft;
use crate::model::{Condition, Element, Model, Sweep};
use crate::replay::{Replay, ReplayError, Setting, Solved, timed};
use sketch_base::diagnostic::{Code, Diagnostic, Error, Result};
use sketch_base::limits::Limits;
use sketch_geometry::Bounds;
use sketch_geometry::region::{Flaw, Region};
use sketch_geometry::solid::Solid;
use sketch_geometry::space::{Frame, SpaceCurve};
use std::sync::OnceLock;
use std::time::Duration;

/// What one macro call may spend on checking its outline: about two seconds of unoptimised code.
const COMPILE_TIME_WORK: usize = 400_000;

/// Making a curve takes about as long as evaluating this many expressions.
const CURVE_WORK: usize = 5;

/// All that building a model gave, whether or not it has errors.
#[derive(Debug)]
pub struct Built {
    pub model: Model,
    pub solved: Solved,
    pub frame: Frame,
    /// The sweep of the whole sketch.
    pub solid: Option<Solid>,
    part: OnceLock<std::result::Result<Part, Diagnostic>>,
    pub solve_time: Duration,
    /// What finding the faces of the part took.
    assembly_work: usize,
    region: OnceLock<std::result::Result<Region, Flaw>>,
    pub(super) labels: OnceLock<Vec<Option<String>>>,
}

/// The sketch as its guesses draw it, which is what lowering sees.
fn as_drawn(model: &Model, curve_budget: Option<usize>) -> Replay {
    let setting = Setting {
        provisional: true,
        curve_budget,
        ..Setting::default()
    };
    let (mut replay, time) = timed(|| Replay::of(model, setting));
    replay.time = time;
    replay
}

/// The error if the parameters' values break a guard. `drawn` is the model [`as_drawn`].
fn broken_guard(model: &Model, drawn: &Replay) -> Option<Diagnostic> {
    let fault = drawn.broken_guard(model)?;
    if !drawn.has_marginal_comparison(model) {
        return Some(fault);
    }
    Replay::of(
        model,
        Setting {
            provisional: true,
            scale: drawn.scale,
            curve_budget: drawn.curve_budget(),
            ..Setting::default()
        },
    )
    .broken_guard(model)
}

impl Built {
    /// Builds what has just been lowered or read, and so needs no check of its guards.
    pub fn from_draft(draft: Draft) -> Self {
        let (model, replay, diagnostics) = draft.finish();
        Self::solved_by(model, diagnostics, replay.time, |model| {
            Solved::new(model, replay)
        })
    }

    /// `earlier` has the faults that were found in making `model`.
    pub fn new(model: Model, earlier: Vec<Diagnostic>) -> Self {
        Self::within(model, earlier, None)
    }

    /// As [`Self::new`]. With a budget it is built as the compiler would check it.
    pub fn within(model: Model, earlier: Vec<Diagnostic>, curve_budget: Option<usize>) -> Self {
        let drawn = as_drawn(&model, curve_budget);
        let refusal = broken_guard(&model, &drawn);
        Self::solved_by(model, earlier, drawn.time, |model| {
            Solved::new(model, drawn)
        })
        .refused_for(refusal)
    }

    /// `model` is this one's, with other values for its parameters. A guard that they break is an
    /// error.
    pub fn changed(&self, model: Model, earlier: Vec<Diagnostic>) -> Self {
        let drawn =
            (!model.guards.is_empty()).then(|| as_drawn(&model, self.solved.replay.curve_budget()));
        let refusal = drawn.as_ref().and_then(|drawn| broken_guard(&model, drawn));
        self.solved_again(model, drawn, earlier)
            .refused_for(refusal)
    }

    /// Past a broken guard or assumption the model is no longer the sketch, so its other faults would
    /// only mislead.
    fn refused_for(mut self, refusal: Option<Diagnostic>) -> Self {
        if let Some(refusal) = refusal {
            self.solved.diagnostics = vec![refusal];
        }
        self
    }

    /// As [`Self::changed`], if lowering would give this same model for those values.
    pub fn reused(&self, model: Model, earlier: Vec<Diagnostic>) -> Option<Self> {
        // Where the guesses cannot build a command, lowering goes on without knowing its result.
        if !self.solved.is_whole_as_drawn {
            return None;
        }
        let drawn = (!model.guards.is_empty() || model.guesses().next().is_some())
            .then(|| as_drawn(&model, self.solved.replay.curve_budget()));
        if drawn
            .as_ref()
            .is_some_and(|drawn| drawn.incomplete || !drawn.keeps_decisions(&model))
        {
            return None;
        }
        Some(self.solved_again(model, drawn, earlier))
    }

    fn solved_again(&self, model: Model, drawn: Option<Replay>, earlier: Vec<Diagnostic>) -> Self {
        let replay_time = drawn.as_ref().map_or(Duration::ZERO, |drawn| drawn.time);
        Self::solved_by(model, earlier, replay_time, |model| {
            self.solved.again(model).unwrap_or_else(|| {
                Solved::new(
                    model,
                    drawn.unwrap_or_else(|| as_drawn(model, self.solved.replay.curve_budget())),
                )
            })
        })
    }

    /// `replay_time` is what the replay at the guesses has taken.
    fn solved_by(
        mut model: Model,
        earlier: Vec<Diagnostic>,
        replay_time: Duration,
        solve: impl FnOnce(&Model) -> Solved,
    ) -> Self {
        model.freeze();
        let (solved, time) = timed(|| solve(&model));
        let solve_time = replay_time + time;
        let mut built = Self {
            model,
            solved,
            frame: Frame::default(),
            solid: None,
            part: OnceLock::new(),
            solve_time,
            assembly_work: 0,
            region: OnceLock::new(),
            labels: OnceLock::new(),
        };
        let placing = built.place().err();
        let sweeping = built.sweep().and_then(|()| built.assemble()).err();
        let closing = built.check_closed();
        built.solved.diagnostics.extend(
            earlier
                .into_iter()
                .chain(placing)
                .chain(sweeping)
                .chain(closing),
        );
        if !built.has_errors() {
            let findings = built
                .check_density()
                .into_iter()
                .chain(built.part_warnings());
            built.solved.diagnostics.extend(findings);
        }
        let allowed = &built.model.allowed;
        built
            .solved
            .diagnostics
            .retain(|found| !allowed.contains(&found.code));
        let refusal = built.solved.broken_assumption(&built.model);
        built.refused_for(refusal)
    }

    /// About what building it took, in the units of `Limits::work`.
    pub fn work(&self) -> usize {
        let replay = &self.solved.replay;
        let outline = self.region.get().and_then(|region| region.as_ref().ok());
        let curves: usize = replay
            .store
            .versions
            .iter()
            .map(|version| version.curve.weight())
            .sum();

        self.model.expressions.len()
            + CURVE_WORK * curves
            + replay.work()
            + self.solved.work
            + outline.map_or(0, |region| region.work)
            + self.assembly_work
    }

    /// Whether some of it was left for later, so that a fault there would not have been found.
    pub fn is_partial(&self) -> bool {
        let is_too_intricate = matches!(self.region.get(), Some(Err(Flaw::TooIntricate)));
        let lacks_part = self.model.solids_left().next().is_some()
            && self.part.get().is_none_or(|part| part.is_err());
        self.solved.is_partial() || is_too_intricate || lacks_part
    }

    /// Sorts the diagnostics, and takes them out as an error if any is one.
    pub fn check(&mut self) -> Result<()> {
        self.solved.diagnostics = Error::check(std::mem::take(&mut self.solved.diagnostics))?;
        Ok(())
    }

    pub fn has_errors(&self) -> bool {
        self.solved.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Whether its curves lie in one plane, as all do but some wireframes from files.
    pub fn is_planar(&self) -> bool {
        self.model.wireframe.is_empty()
    }

    /// The curves that are not construction geometry.
    pub fn shape(&self) -> impl Iterator<Item = &sketch_geometry::Curve> {
        self.boundary().map(|curve| curve.geometry())
    }

    /// The named curves and points of the shape, placed in space.
    pub fn in_space(&self) -> impl Iterator<Item = (&str, SpaceCurve)> {
        let drawn = self.elements().filter(|curve| !curve.is_construction());
        let lifted = drawn.map(|curve| {
            (
                curve.name().unwrap_or_default(),
                SpaceCurve::lifted(curve.geometry(), &self.frame),
            )
        });
        lifted.chain(
            self.model
                .wireframe
                .iter()
                .map(|(name, curve)| (name.as_str(), curve.clone())),
        )
    }

    /// Every curve and drawn point that the history leaves.
    pub fn elements(&self) -> impl Iterator<Item = Curve<'_>> + Clone {
        self.solved.replay.store.live().map(|version| Curve {
            built: self,
            slot: version.slot,
        })
    }

    /// The elements, and the curves that are used up as profiles, if its shape is made of solids.
    pub fn sketched(&self) -> impl Iterator<Item = Curve<'_>> + Clone {
        let store = &self.solved.replay.store;
        let profiles = self.profile_slots();
        let is_shown = move |&slot: &usize| {
            (store.slots[slot].used_up.is_none() || profiles.contains(&slot))
                && store.is_live(slot, store.now())
        };
        (0..store.slots.len())
            .filter(is_shown)
            .map(|slot| Curve { built: self, slot })
    }

    pub(super) fn boundary(&self) -> impl Iterator<Item = Curve<'_>> {
        self.elements()
            .filter(|curve| !curve.is_construction() && !curve.geometry().is_point())
    }

    pub fn region(&self) -> &std::result::Result<Region, Flaw> {
        self.region.get_or_init(|| {
            let curves: Vec<_> = self.boundary().map(|curve| curve.geometry()).collect();
            let size = curves
                .iter()
                .map(|curve| Bounds::around([curve.start, curve.halfway(), curve.end]))
                .collect::<Bounds>()
                .size();
            let tight = self
                .solved
                .replay
                .scale
                .tolerance_for(size)
                .min(self.solved.replay.tolerance());
            let wide = self.solved.replay.allowance();
            let work = if self.solved.replay.is_at_compile_time() {
                COMPILE_TIME_WORK
            } else {
                Limits::current().work
            };
            Region::new(&curves, tight, work).or_else(|flaw| match flaw {
                Flaw::TooIntricate => Err(flaw),
                _ if wide > tight => Region::new(&curves, wide, work),
                _ => Err(flaw),
            })
        })
    }

    fn leaves_region_for_later(&self) -> bool {
        self.solved.replay.is_at_compile_time() && matches!(self.region(), Err(Flaw::TooIntricate))
    }

    /// Whether every curve is there and final, so that the whole shape can be judged.
    pub(crate) fn is_whole(&self) -> bool {
        self.solved.settled && !self.solved.replay.incomplete
    }

    fn place(&mut self) -> std::result::Result<(), Diagnostic> {
        let Some(plane) = &self.model.plane else {
            return Ok(());
        };
        let frame = self.solved.replay.frame(plane);
        self.frame = frame
            .map_err(|fault| fault.at(self.model.sources.place(plane.source)))?
            .unwrap_or_default();
        Ok(())
    }

    fn sweep(&mut self) -> std::result::Result<(), Diagnostic> {
        let Some(sweep) = self.model.sweep.as_ref().filter(|_| self.is_whole()) else {
            return Ok(());
        };
        let replay = &self.solved.replay;
        let place = self.model.sources.place(self.model.sweep_origin);
        let amount = replay.value(sweep.amount());
        let region = match self.region() {
            _ if amount.is_nan() || self.leaves_region_for_later() => return Ok(()),
            Err(_)
                if self
                    .model
                    .constraints
                    .iter()
                    .any(|c| matches!(c.condition, Condition::Closed)) =>
            {
                return Ok(());
            }
            Err(flaw) => return Err(self.describe(flaw, Code::Geometry).at(place)),
            Ok(region) => region,
        };
        sketch_geometry::solid::check_untouched(region).map_err(|fault| fault.at(place.clone()))?;
        let solid = match sweep {
            Sweep::Extrude { .. } => Solid::extruded(region, self.frame, amount),
            Sweep::Revolve { axis, .. } => {
                match replay.element(&Element::Curve(axis.clone()), replay.store.now()) {
                    Ok(axis) => Solid::revolved(region, self.frame, &axis, amount),
                    Err(ReplayError::Fault(fault, _)) => Err(*fault),
                    Err(ReplayError::Skipped) => return Ok(()),
                }
            }
        };
        self.solid = Some(solid.map_err(|fault| fault.at(place))?);
        Ok(())
    }

    fn check_closed(&self) -> Option<Diagnostic> {
        let demand = self
            .model
            .constraints
            .iter()
            .find(|c| matches!(c.condition, Condition::Closed))
            .filter(|_| self.is_whole())?;
        // Each profile of a solid has been found closed, and no other curve is in the part.
        if !self.model.solids.is_empty() {
            return None;
        }
        let flaw = self
            .region()
            .as_ref()
            .err()
            .filter(|_| !self.leaves_region_for_later())?;
        Some(
            self.describe(flaw, Code::Require)
                .at(self.model.sources.place(demand.origin)),
        )
    }
}
