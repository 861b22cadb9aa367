//! A model's equations, recorded at some values of its guesses.

use super::equations;
use super::measures::Branches;
use super::residuals::Meaning;
use super::rules::{RELATIVE_TOLERANCE, ROUNDING};
use super::{Fault, Replay, Scale, Setting};
use crate::model::{Condition, Element, Model, Relation};
use sketch_geometry::Xy;
use sketch_solver::{Analysis, Outcome, Problem, Role, Solver, Tape, Traced};
use std::sync::Arc;

/// The solver counts multiplications, and this many take about as long as one unit of
/// `Limits::work`.
pub(super) const STEPS_PER_WORK: usize = 1_000;

/// After a solve, the residuals must be within this share of what is allowed.
pub(super) const SOLVED: f64 = 0.1;

/// One tape of the history and its constraints, ready to be solved.
pub(super) struct Trace {
    pub solver: Solver,
    pub guesses: Vec<f64>,
    pub meanings: Vec<Meaning>,
    pub faults: Vec<Fault>,
    pub incomplete: bool,
    /// Whether it is true only near where it was recorded.
    pub local: bool,
    /// The replay that was recorded.
    record: Replay<Traced>,
    /// Spans of distance constraints.
    struts: Vec<Xy<Traced>>,
    /// A plain replay at `guesses`, if one has been made.
    pub plain: Option<Replay>,
    /// What a thorough solve from here gave, if it failed.
    pub failure: Option<Outcome>,
}

/// How a constraint adds nothing.
#[derive(Clone, Copy, Debug)]
pub(super) enum Repeat {
    Whole,
    Part,
    /// It holds whatever the guesses are.
    Idle,
}

/// A solution and its diagnosis.
#[derive(Clone, Debug)]
pub(super) struct Answer {
    pub guesses: Vec<f64>,
    pub dof: usize,
    /// Whether each guess can still move.
    pub free: Vec<bool>,
    /// Rising by constraint.
    pub repeats: Vec<(usize, Repeat)>,
}

/// The size of a sketch for the solver, and how far its unknowns may be from a solution.
fn size_and_tolerance(scale: Scale, guesses: &[f64], is_angle: &[bool]) -> (f64, f64) {
    // Guesses need not be drawn, so they count towards the size too.
    let lengths = guesses
        .iter()
        .zip(is_angle)
        .filter(|(_, is_angle)| !**is_angle)
        .map(|(value, _)| value.abs());
    let reach = lengths.fold(0.0, f64::max);
    let size = [scale.size(), reach, 1.0]
        .into_iter()
        .find(|&size| size > 0.0)
        .unwrap_or(1.0);
    (
        size,
        scale
            .tolerance()
            .max(RELATIVE_TOLERANCE * size + 2.0 * ROUNDING * reach),
    )
}

impl Trace {
    /// `varies` marks the parameters that the tape may be run at other values of.
    /// `drawn` gives the sketch as its guesses draw it. `None` if that takes more work than
    /// `budget` has left.
    pub fn new<'a>(
        model: &'a Model,
        setting: Setting,
        varies: &[bool],
        drawn: &dyn Fn() -> &'a Replay,
        branches: &mut [Branches],
        earlier: Option<Arc<Analysis>>,
        budget: &mut usize,
    ) -> Option<Self> {
        // About how long the tape will be, so that it seldom has to grow.
        let room =
            2 * model.expressions.len() + 12 * model.history.len() + 6 * model.constraints.len();
        let ((mut record, stated), tape) = Tape::record(room, varies, || {
            let record = Replay::<Traced>::of(model, setting);
            let stated = equations::state(model, &record, &|| drawn(), branches);
            (record, stated)
        });
        let (size, tolerance) = size_and_tolerance(
            record.scale,
            &record.values.guesses,
            &record.values.is_angle,
        );
        record
            .for_solver
            .extents
            .retain(|extent| !extent.parts().iter().all(|part| part.is_constant()));
        let scales = record
            .values
            .is_angle
            .iter()
            .map(|&is_angle| if is_angle { 1.0 / size } else { 1.0 })
            .collect();
        let problem = Problem {
            equations: stated.equations,
            extents: &record.for_solver.extents,
            scales,
            size,
            tolerance,
        };
        *budget = budget.checked_sub(record.effort.work.saturating_mul(STEPS_PER_WORK))?;
        Some(Self {
            local: tape.local,
            solver: Solver::new(tape, problem, earlier, budget)?,
            guesses: std::mem::take(&mut record.values.guesses),
            meanings: stated.meanings,
            faults: stated.faults,
            incomplete: stated.incomplete || record.incomplete,
            record,
            struts: stated.struts,
            plain: None,
            failure: None,
        })
    }

    /// Whether everything was stated, and nothing stood in the way.
    pub fn is_clean(&self) -> bool {
        !self.incomplete && self.faults.is_empty()
    }

    /// Moves to a solution without recording again. `plain` is a replay there. The record is true
    /// there, and so its equations speak of the finished geometry, if it gives every number of
    /// `plain` to the last bit.
    pub fn moved_to(mut self, outcome: Outcome, plain: Replay) -> Option<Self> {
        self.solver.move_to(
            outcome,
            size_and_tolerance(plain.scale, &plain.values.guesses, &plain.values.is_angle).1,
        );
        let same = |recorded: Traced, plain: f64| self.solver.value(recorded) == plain;
        let [recorded, made] = [self.record.store.versions.len(), plain.store.versions.len()];
        let mut versions = self.record.store.versions.iter().zip(&plain.store.versions);
        let is_true = plain.faults.is_empty()
            && (recorded, self.record.values.numbers.len()) == (made, plain.values.numbers.len())
            && self
                .record
                .values
                .numbers
                .iter()
                .zip(&plain.values.numbers)
                .all(|(&recorded, &plain)| same(recorded, plain))
            && versions.all(|(a, b)| {
                (a.slot, a.state) == (b.slot, b.state) && a.curve.matches(&b.curve, &same)
            });
        (is_true && self.solver.holds(SOLVED)).then(|| Self {
            guesses: plain.values.guesses.clone(),
            plain: Some(plain),
            ..self
        })
    }

    /// Vectors whose directions tell one shape from a flipped one.
    pub fn bearings(&self) -> Vec<Xy> {
        let parts = self
            .record
            .for_solver
            .extents
            .iter()
            .map(|extent| extent.parts());
        let all = parts.chain(self.struts.iter().map(|strut| [strut.x, strut.y]));
        all.map(|[x, y]| Xy::new(self.solver.value(x), self.solver.value(y)))
            .collect()
    }

    pub fn answer(&self, model: &Model, budget: usize) -> Option<Answer> {
        let diagnosis = self.solver.diagnose(budget)?;
        let roles = self
            .solver
            .equations
            .iter()
            .zip(diagnosis.roles)
            .filter(|(equation, _)| !equation.implied);
        let stated: Vec<(usize, Role)> = roles
            .map(|(equation, role)| (equation.group as usize, role))
            .collect();
        let repeat = |equations: &[(usize, Role)]| {
            let (group, has) = (equations[0].0, |role| {
                equations.iter().any(|equation| equation.1 == role)
            });
            // These restate their own equations where their curves share points.
            let overlaps_itself = || {
                matches!(&model.constraints[group].condition, Condition::Geometric(geometric)
                if geometric.relation == Relation::Fixed
                    || geometric.relation == Relation::Symmetric && matches!(geometric.elements[0], Element::Curve(_)))
            };
            match (has(Role::Needed), has(Role::Dependent)) {
                (false, true) => Some((group, Repeat::Whole)),
                (true, true) if !overlaps_itself() => Some((group, Repeat::Part)),
                (false, false) if !overlaps_itself() => Some((group, Repeat::Idle)),
                _ => None,
            }
        };
        let repeats = stated
            .chunk_by(|a, b| a.0 == b.0)
            .filter_map(repeat)
            .collect();
        Some(Answer {
            guesses: self.guesses.clone(),
            dof: diagnosis.dof,
            free: diagnosis.free,
            repeats,
        })
    }
}
