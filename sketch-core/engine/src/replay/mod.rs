//! Runs a model's history, checks the standards' rules, and solves its constraints.
//!
//! A replay is generic over the number type. In `f64` it gives the curves. In the solver's `Traced`
//! numbers it also records a tape, from which every residual's derivatives follow.

mod arcs;
mod areas;
mod causes;
mod construction;
mod corners;
mod curves;
mod cuts;
mod effort;
mod equations;
mod explain;
mod follow;
mod guards;
mod joints;
mod lines;
mod measures;
mod memory;
mod operands;
mod outline;
mod output;
mod plan;
mod relations;
mod requirements;
mod residuals;
mod rules;
mod scalars;
mod scale;
mod settle;
mod solid_faults;
mod solid_features;
mod solids;
mod space;
mod store;
mod surveys;
#[cfg(test)]
mod tests;
mod trace;
mod transforms;
mod verdict;

pub use causes::{Cause, Causes};
pub use effort::{COMPILE_TIME_CURVES, WORK_PER_CURVE};
pub use measures::feature;
pub use operands::describe;
pub use output::{List, ListKind, Output, out_of_range};
pub use rules::WHOLE_TOLERANCE;
pub(crate) use scalars::widest_slack_between;
pub use scale::Scale;
pub use solid_faults::describe_solid;
pub use solid_features::{reflection, rotation};
pub use solids::{MadeSolid, sound_boundary};
pub use store::{CutRecord, State, Store};
pub use verdict::Solved;

use crate::model::{Command, Input, Model, Point, Scalar, Step};
use construction::Construction;
use effort::{CORNER_WORK, Effort};
use scalars::Values;
use sketch_base::diagnostic::Diagnostic;
use sketch_base::number::Real;
use sketch_geometry::Xy;
use sketch_solver::Extent;
use std::time::{Duration, Instant};

/// Room for so many curves spares most parts from growing their lists.
const CURVES_AT_FIRST: usize = 32;

/// Why a command, a measure or a constraint gave nothing.
pub enum ReplayError {
    /// It depends on something unknown, or on a fault that has been reported.
    Skipped,
    /// A fault, and the named arguments that may be to blame.
    Fault(Box<Diagnostic>, &'static [&'static str]),
}

impl From<Diagnostic> for ReplayError {
    #[cold]
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Fault(Box::new(diagnostic), &[])
    }
}

/// Names the arguments that a fault may be due to.
trait Blame {
    fn blame(self, arguments: &'static [&'static str]) -> ReplayError;
}

impl Blame for Diagnostic {
    #[cold]
    fn blame(self, arguments: &'static [&'static str]) -> ReplayError {
        ReplayError::Fault(Box::new(self), arguments)
    }
}

type ReplayResult<T> = Result<T, ReplayError>;

#[derive(Clone, Debug)]
pub struct Fault {
    pub diagnostic: Diagnostic,
    /// It depends on a guess, so it means something only once the sketch is solved.
    pub guessed: bool,
}

/// What a replay is given.
#[derive(Clone, Debug, Default)]
pub struct Setting {
    /// Values in place of the parameters' own. These are not held to their domains.
    pub values: Option<Vec<f64>>,
    /// Values for the guesses. One that is missing or NaN takes its start.
    pub guesses: Vec<f64>,
    /// The guesses are not final, so what depends on them is built even where it does not fit yet.
    pub provisional: bool,
    /// What is known beforehand of the sketch's size.
    pub scale: Scale,
    /// Past this many curves the rest is passed over. Compile-time checks set it.
    pub curve_budget: Option<usize>,
}

/// What `work` gives, and how long it takes.
pub fn timed<R>(work: impl FnOnce() -> R) -> (R, Duration) {
    // There is no clock on the web.
    let began = (!cfg!(target_family = "wasm")).then(Instant::now);
    let result = work();
    (
        result,
        began.map_or(Duration::ZERO, |began| began.elapsed()),
    )
}

/// What the solver needs of the history besides its curves.
#[derive(Clone, Debug)]
struct SolverNotes<T> {
    /// The residuals of the equations that commands imply, each with its step.
    implied: Vec<(u32, T)>,
    /// The lengths and radii that may not shrink to nothing.
    extents: Vec<Extent<T>>,
}

/// A model's history, run as far as the model goes so far.
#[derive(Clone, Debug)]
pub struct Replay<T = f64> {
    setting: Setting,
    pub store: Store<T>,
    values: Values<T>,
    /// The solids that have been made so far.
    pub solids: Vec<MadeSolid>,
    pub faults: Vec<Fault>,
    /// In a check inside the compiler: the error that the program has unless it has the kernel.
    pub kernel_need: Option<Diagnostic>,
    /// Whether a command was passed over or failed.
    pub incomplete: bool,
    pub scale: Scale,
    /// How far apart the model's file says that points may be and still be the same.
    uncertainty: f64,
    for_solver: SolverNotes<T>,
    /// How many of the model's construction marks have been applied.
    marks_done: usize,
    effort: Effort,
    /// How long it has run, where that has been measured.
    pub time: Duration,
}

impl Replay {
    /// The replay of `model`. It is not generic, or each crate that calls it would compile every
    /// command again.
    #[inline(never)]
    pub fn plain(model: &Model, setting: Setting) -> Self {
        Self::of(model, setting)
    }
}

impl<T: Real> Replay<T> {
    pub fn new(setting: Setting) -> Self {
        Self {
            scale: setting.scale,
            setting,
            store: Store::new(),
            values: Values::new(),
            solids: Vec::new(),
            faults: Vec::new(),
            kernel_need: None,
            incomplete: false,
            uncertainty: 0.0,
            for_solver: SolverNotes {
                implied: Vec::new(),
                extents: Vec::new(),
            },
            marks_done: 0,
            effort: Effort::default(),
            time: Duration::ZERO,
        }
    }

    pub(crate) fn of(model: &Model, setting: Setting) -> Self {
        let guesses = setting.guesses.len();
        let extents = if setting.provisional { guesses / 2 } else { 0 };
        let mut replay = Self::new(setting);
        replay.values.reserve(model.expressions.len(), guesses);
        replay.store.reserve(model.history.len(), CURVES_AT_FIRST);
        replay.for_solver.extents.reserve(extents);
        replay.catch_up(model);
        replay
    }

    /// Runs what has been added to `model` since the last call.
    pub(crate) fn catch_up(&mut self, model: &Model) {
        self.uncertainty = model.uncertainty;
        loop {
            self.evaluate_ready(model);
            self.apply_marks(model);
            match model.history.get(self.store.records.len()) {
                Some(step) => self.run_step(model, step),
                None => return,
            }
        }
    }

    /// As [`Self::catch_up`], and adds to its [time](Self::time).
    pub(crate) fn catch_up_timed(&mut self, model: &Model) {
        let done = [
            self.values.numbers.len(),
            self.store.records.len(),
            self.marks_done,
        ];
        self.uncertainty = model.uncertainty;
        if done
            != [
                model.expressions.len(),
                model.history.len(),
                model.construction.len(),
            ]
        {
            let time = timed(|| self.catch_up(model)).1;
            self.time += time;
        }
    }

    /// Marks as construction geometry what is due after the steps that have run.
    fn apply_marks(&mut self, model: &Model) {
        let done = self.store.records.len();
        while let Some(mark) = model
            .construction
            .get(self.marks_done)
            .filter(|mark| mark.after as usize <= done)
        {
            match mark
                .selection
                .parts()
                .into_iter()
                .try_for_each(|made| self.charge(made, 1))
            {
                Ok(()) => {
                    self.store.mark_construction(&mark.selection);
                    self.scale.shrink(&self.store, &self.setting.scale);
                }
                Err(ReplayError::Fault(fault, _)) => {
                    let step = &model.history[done.saturating_sub(1)];
                    self.report(fault.at(model.sources.place(step.origin)), false);
                }
                Err(ReplayError::Skipped) => {}
            }
            self.incomplete |= self.effort.is_spent;
            self.marks_done += 1;
        }
    }

    fn run_step(&mut self, model: &Model, step: &Step) {
        self.store.begin_step();
        let (guessed, inputs) = self.read_inputs(&step.command);
        let entity = step.command.signature().entity;
        let mut construction = Construction {
            replay: self,
            entity,
            guessed,
        };
        let shape = construction.replay.scale.shape;
        let result = inputs.and_then(|()| construction.run(&step.command));
        let guessed = construction.guessed;
        if matches!(
            step.command,
            Command::CreateCentreline(_) | Command::ExplicitPoint(_)
        ) {
            self.scale.shape = shape;
        }
        let tolerance = self.tolerance();
        self.store.record().tolerance = tolerance;
        match result {
            Ok(output) => self.store.record().result = Some(output),
            Err(error) => {
                self.incomplete = true;
                if !self.effort.is_spent {
                    self.forget_changed(&step.command);
                }
                if let ReplayError::Fault(diagnostic, arguments) = error {
                    self.report(
                        diagnostic.at(model.sources.argument(step.origin, arguments)),
                        guessed,
                    );
                }
            }
        }
    }

    /// Whether the command depends on a guess, and whether it can run.
    fn read_inputs(&mut self, command: &Command) -> (bool, ReplayResult<()>) {
        let times = if command.outline().is_some() {
            CORNER_WORK
        } else {
            1
        };
        let mut guessed = false;
        let mut known = !self.effort.is_spent;
        let mut allowed = Ok(());
        command.each_input(&mut |input| match input {
            Input::Scalar(scalar) => {
                guessed |= self.depends_on_guess(scalar);
                known &= !self.value(scalar).is_nan();
            }
            Input::Curves(made) if allowed.is_ok() => {
                allowed = self.charge(made, times);
                guessed |= allowed.is_ok() && self.store.depends_on_guess(made, self.store.now());
            }
            Input::Curves(_) => {}
        });
        (
            guessed,
            allowed.and(if known {
                Ok(())
            } else {
                Err(ReplayError::Skipped)
            }),
        )
    }

    /// Marks as unknown the curves that a command which did not run would have changed.
    fn forget_changed(&mut self, command: &Command) {
        for made in command.changes(&|flag| Some(self.value(flag))) {
            self.store.forget(made);
        }
    }

    /// How far apart two points may be and still be the same.
    pub fn tolerance(&self) -> f64 {
        self.scale.tolerance()
    }

    /// How far apart two points that should be the same may be. A wide uncertainty never makes a
    /// short edge vanish.
    pub fn allowance(&self) -> f64 {
        self.tolerance().max(self.uncertainty)
    }

    pub fn number(&self, scalar: Scalar) -> T {
        self.values.numbers[scalar.index()]
    }

    pub fn value(&self, scalar: Scalar) -> f64 {
        self.number(scalar).value()
    }

    /// Whether a guess is involved in it.
    pub fn depends_on_guess(&self, scalar: Scalar) -> bool {
        self.values.guessed[scalar.index()]
    }

    /// The value of each guess, in the order of the model's expressions.
    pub fn guesses(&self) -> &[f64] {
        &self.values.guesses
    }

    pub fn xy(&self, point: Point) -> Xy<T> {
        Xy::new(self.number(point.x), self.number(point.y))
    }
}
