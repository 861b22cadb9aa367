//! Moves the guesses until the constraints hold: at the parameters' defaults, then along the way to their values.

use super::equations::{self, Meaning};
use super::measures::Branches;
use super::{Fault, Replay, Setting};
use crate::geometry::Xy;
use crate::model::{Model, ValueKind};
use crate::number::Real;
use crate::solver::{Care, Extent, Problem, Solver, Tape, Traced};
use std::cell::OnceCell;

/// A record is true only while the constructions keep their branches, so the history is recorded again where each
/// solve ends, until the equations hold there.
const MAX_ROUNDS: usize = 40;

/// The model's equations, recorded at some values of the guesses.
pub(super) struct Trace {
    pub solver: Solver,
    pub guesses: Vec<f64>,
    /// The constraint or step of each equation, and whether it is only implied.
    pub owners: Vec<(u32, bool)>,
    pub meanings: Vec<Meaning>,
    pub faults: Vec<Fault>,
    pub incomplete: bool,
    local: bool,
    /// Vectors whose directions tell one shape from a flipped one.
    bearings: Vec<Xy>,
}

pub(super) enum Stop {
    /// The equations of this trace could not be solved.
    Failed(Box<Trace>),
    /// The budget for compile time is used up.
    Spent,
}

pub(super) struct Settler<'a> {
    model: &'a Model,
    /// The guesses as they were written.
    drawn: Vec<f64>,
    branches: Vec<Branches>,
    curve_budget: Option<usize>,
    pub budget: usize,
}

impl<'a> Settler<'a> {
    pub fn new(model: &'a Model, curve_budget: Option<usize>, budget: usize) -> Self {
        Self {
            model,
            drawn: Vec::new(),
            branches: vec![Branches::default(); model.constraints.len()],
            curve_budget,
            budget,
        }
    }

    fn setting(&self, values: &[f64], guesses: &[f64]) -> Setting {
        Setting {
            values: Some(values.into()),
            guesses: guesses.into(),
            lenient: true,
            curve_budget: self.curve_budget,
            ..Setting::default()
        }
    }

    fn trace(&mut self, values: &[f64], guesses: &[f64]) -> Trace {
        let (model, as_drawn, drawn) = (self.model, self.setting(values, &self.drawn), OnceCell::new());
        let ((replay, stated), tape) = Tape::record(|| {
            let replay = Replay::<Traced>::of(model, self.setting(values, guesses));
            let drawn = || drawn.get_or_init(|| Replay::of(model, as_drawn.clone()));
            let stated = equations::state(model, &replay, &drawn, &mut self.branches);
            (replay, stated)
        });
        // Guesses need not be drawn, so they count towards the size too.
        let lengths =
            model.guesses().zip(&replay.guesses).filter(|((_, angle), _)| !angle).map(|(_, value)| value.abs());
        let reach = lengths.fold(0.0, f64::max);
        let size = [replay.bounds.size(), reach, 1.0].into_iter().find(|&size| size > 0.0).unwrap_or(1.0);
        let tolerance = replay.tolerance().max(1e-9 * size + 16.0 * f64::EPSILON * reach);
        let vector = |extent: &Extent| match *extent {
            Extent::Vector(x, y) => Xy::new(x, y),
            Extent::Radius(radius) => Xy::new(radius, Traced::of(0.0)),
        };
        let mut extents = replay.extents;
        extents.retain(|extent| !(vector(extent).x.is_constant() && vector(extent).y.is_constant()));
        let bearings = extents.iter().map(|extent| vector(extent).plain()).chain(stated.struts).collect();
        let scales = model.guesses().map(|(_, angle)| if angle { 1.0 / size } else { 1.0 }).collect();
        Trace {
            owners: stated.equations.iter().map(|equation| (equation.group, equation.implied)).collect(),
            solver: Solver::new(&tape, Problem { equations: stated.equations, extents, scales, size, tolerance }),
            guesses: replay.guesses,
            meanings: stated.meanings,
            faults: stated.faults,
            incomplete: stated.incomplete || replay.incomplete,
            local: tape.local,
            bearings,
        }
    }

    /// The trace at a solution near `guesses`, where what is free is as near as it can be to `home`.
    fn settle(&mut self, values: &[f64], guesses: &[f64], home: Option<&[f64]>, care: Care) -> Result<Trace, Stop> {
        let mut trace = self.trace(values, guesses);
        let (mut at_home, mut first_failure, mut misses) = (home.is_none_or(|home| home == trace.guesses), None, 0);
        for round in 0..MAX_ROUNDS {
            if (at_home || round > MAX_ROUNDS / 2) && trace.solver.holds(if round == 0 { 1e-3 } else { 0.1 }) {
                return Ok(trace);
            }
            let home = home.filter(|_| round < MAX_ROUNDS / 2);
            let outcome = trace.solver.solve(home, care, false, &mut self.budget).ok_or(Stop::Spent)?;
            let moved = trace.solver.moved(&outcome.x) > 1.0;
            at_home = !trace.local || !moved;
            misses += usize::from(!outcome.solved);
            if !outcome.solved && (care == Care::Step || !moved || misses > 4 || !trace.local && !trace.incomplete) {
                break;
            }
            let next = self.trace(values, &outcome.x);
            let earlier = std::mem::replace(&mut trace, next);
            if !outcome.solved {
                first_failure.get_or_insert(earlier);
            }
        }
        Err(Stop::Failed(Box::new(first_failure.unwrap_or(trace))))
    }

    /// Keeps the sides that the guesses show if it can, and takes any if it must.
    fn settle_anyhow(&mut self, values: &[f64], guesses: &[f64], home: &[f64]) -> Result<Trace, Stop> {
        match self.settle(values, guesses, Some(home), Care::Thorough) {
            Err(Stop::Failed(_)) if !self.branches.iter().all(Branches::is_empty) => {
                let shown = std::mem::replace(&mut self.branches, vec![Branches::free(); self.model.constraints.len()]);
                let outcome = self.settle(values, guesses, Some(home), Care::Thorough);
                self.branches = shown;
                let solution = outcome?.guesses;
                self.branches.fill(Branches::default());
                self.settle(values, &solution, None, Care::Thorough)
            }
            outcome => outcome,
        }
    }

    /// The trace at the solution for the parameters' values. `drawn` is the guesses there, if the caller has them.
    pub fn solve(&mut self, drawn: Option<Vec<f64>>) -> Result<Trace, Stop> {
        let parameters = &self.model.parameters;
        let values: Vec<f64> = parameters.iter().map(|p| p.value).collect();
        let defaults: Vec<f64> =
            parameters.iter().map(|p| if p.kind.is_discrete() { p.value } else { p.default }).collect();
        let drawn_at = |this: &Self, values| Replay::<f64>::of(this.model, this.setting(values, &[])).guesses;
        self.drawn = drawn.filter(|_| values == defaults).unwrap_or_else(|| drawn_at(self, &defaults));
        let drawn = self.drawn.clone();
        let start = match self.settle_anyhow(&defaults, &drawn, &drawn) {
            Ok(start) if values != defaults => start,
            Err(Stop::Failed(_)) if values != defaults => {
                self.branches.fill(Branches::default());
                let drawn = drawn_at(self, &values);
                return self.settle_anyhow(&values, &drawn, &drawn);
            }
            outcome => return outcome,
        };
        let home = start.guesses.clone();
        let arrived =
            if start.owners.is_empty() && !start.incomplete { None } else { self.follow(start, &defaults, &values)? };
        self.settle_anyhow(&values, arrived.as_ref().unwrap_or(&home), &home)
    }

    /// Follows a solution as the parameters move in a straight line. `None` if the way is blocked.
    fn follow(&mut self, mut here: Trace, from: &[f64], to: &[f64]) -> Result<Option<Vec<f64>>, Stop> {
        const LONGEST_TURN: f64 = 0.25;
        // An equation that turns sharply within so short a step has a kink, such as `abs` makes.
        const KINK: f64 = 1e-6;
        let angles = self.model.parameters.iter().zip(from.iter().zip(to)).filter(|(p, _)| p.kind == ValueKind::Angle);
        let longest = angles.map(|(_, (from, to))| LONGEST_TURN / (to - from).abs()).fold(0.125, f64::min).max(1e-3);
        let (mut done, mut stride) = (0.0, longest);
        let mut velocity = vec![0.0; here.guesses.len()];
        for _ in 0..200 + (2.0 / longest) as usize {
            let next = if done + stride > 1.0 - 1e-12 { 1.0 } else { done + stride };
            let values: Vec<f64> = from
                .iter()
                .zip(to)
                .map(|(from, &to)| if next == 1.0 { to } else { from + (to - from) * next })
                .collect();
            let predicted: Vec<f64> = here.guesses.iter().zip(&velocity).map(|(x, v)| x + v * (next - done)).collect();
            match self.settle(&values, &predicted, None, Care::Step) {
                Ok(there)
                    if keeps_shape(&here.bearings, &there.bearings)
                        && (stride < KINK || keeps_branch(&here, &there)) =>
                {
                    if next == 1.0 {
                        return Ok(Some(there.guesses));
                    }
                    velocity =
                        there.guesses.iter().zip(&here.guesses).map(|(x, was)| (x - was) / (next - done)).collect();
                    (here, done, stride) = (there, next, (2.0 * stride).min(longest));
                }
                Err(Stop::Spent) => return Err(Stop::Spent),
                _ if stride < 1e-8 => break,
                _ => stride /= 4.0,
            }
        }
        Ok(None)
    }
}

/// Whether no equation turned by more than about 45 degrees, as one does when a point passes to a circle's other side.
fn keeps_branch(before: &Trace, after: &Trace) -> bool {
    let [before, after] = [before, after].map(|trace| trace.solver.normals());
    let agree = |a: &[f64], b: &[f64]| {
        a.is_empty() || a.len() != b.len() || a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() >= 0.7
    };
    before.len() != after.len() || (0..before.len()).all(|equation| agree(&before[equation], &after[equation]))
}

/// Whether no vector turned by more than about 30 degrees.
fn keeps_shape(before: &[Xy], after: &[Xy]) -> bool {
    before.len() != after.len() || before.iter().zip(after).all(|(a, b)| a.dot(*b) >= 0.87 * a.norm() * b.norm())
}
