//! What a solve leaves behind, so that a change of parameters redoes only what they reach.
//!
//! A first build takes the same steps, so a sketch is the same to the last bit however it came by
//! its values.

use super::measures::Branches;
use super::settle::Settler;
use super::trace::Answer;
use crate::model::{Model, Node, Reach};
use sketch_base::collections::Map;
use sketch_solver::{Analysis, Care};
use std::sync::Arc;

/// The solution at the parameters' defaults.
#[derive(Debug)]
pub(super) struct Base {
    pub defaults: Vec<f64>,
    /// The guesses as they were written.
    pub drawn: Vec<f64>,
    pub branches: Vec<Branches>,
    pub answer: Answer,
}

/// The solution of one reach, in the numbering of its slice.
#[derive(Debug)]
struct Moved {
    /// The values of its parameters.
    values: Vec<f64>,
    answer: Answer,
    /// Its freedom at the defaults.
    former_dof: usize,
    analysis: Option<Arc<Analysis>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Memory {
    base: Arc<Base>,
    /// By the parameters that are not at their defaults in each.
    moved: Map<Vec<usize>, Arc<Moved>>,
}

impl Memory {
    pub(super) fn new(base: Base) -> Self {
        Self {
            base: Arc::new(base),
            moved: Map::default(),
        }
    }

    /// The answer for the values that `model` has now. `None` if anything is amiss: a solve of the
    /// whole says what.
    pub(super) fn recall(&self, model: &Model, budget: &mut usize) -> Option<(Self, Answer)> {
        let base = &self.base;
        let values = model.values();
        // A reach does not see what a parameter changes by way of a solid.
        if model.defaults() != base.defaults || model.measures_solids() {
            return None;
        }
        let is_changed: Vec<bool> = values
            .iter()
            .zip(&base.defaults)
            .map(|(value, default)| value != default)
            .collect();
        let mut memory = Self {
            base: base.clone(),
            moved: Map::default(),
        };
        let mut answer = base.answer.clone();
        let guesses: Vec<usize> = model.guesses().map(|(guess, _)| guess.index()).collect();
        let (mut is_redone, mut repeats) = (vec![false; model.constraints.len()], Vec::new());
        for reach in model.reaches(&is_changed) {
            let is_guess =
                |&&index: &&usize| matches!(model.expressions[index], Node::Guess { .. });
            let number = |index: &usize| guesses.partition_point(|guess| guess < index);
            let own: Vec<usize> = reach
                .expressions
                .iter()
                .filter(is_guess)
                .map(number)
                .collect();
            if own.is_empty() && reach.constraints.is_empty() {
                continue;
            }
            let values: Vec<f64> = reach
                .parameters
                .iter()
                .map(|&index| values[index])
                .collect();
            let moved = match self.moved.get(&reach.parameters) {
                Some(earlier) if earlier.values == values => earlier.clone(),
                earlier => {
                    let analysis = earlier.and_then(|earlier| earlier.analysis.clone());
                    Arc::new(base.solve(model, &reach, &own, values, analysis, budget)?)
                }
            };
            for (index, &guess) in own.iter().enumerate() {
                (answer.guesses[guess], answer.free[guess]) =
                    (moved.answer.guesses[index], moved.answer.free[index]);
            }
            answer.dof = (answer.dof + moved.answer.dof).checked_sub(moved.former_dof)?;
            reach
                .constraints
                .iter()
                .for_each(|&constraint| is_redone[constraint] = true);
            repeats.extend(
                moved
                    .answer
                    .repeats
                    .iter()
                    .map(|&(index, repeat)| (reach.constraints[index], repeat)),
            );
            memory.moved.insert(reach.parameters, moved);
        }
        answer
            .repeats
            .retain(|&(constraint, _)| !is_redone[constraint]);
        answer.repeats.extend(repeats);
        answer.repeats.sort_by_key(|&(constraint, _)| constraint);
        Some((memory, answer))
    }
}

impl Base {
    /// `guesses` are the numbers of those in `reach`.
    fn solve(
        &self,
        model: &Model,
        reach: &Reach,
        guesses: &[usize],
        values: Vec<f64>,
        analysis: Option<Arc<Analysis>>,
        budget: &mut usize,
    ) -> Option<Moved> {
        let (slice, pick) = (model.slice(reach), |all: &[f64]| {
            guesses.iter().map(|&guess| all[guess]).collect::<Vec<_>>()
        });
        let branches = reach
            .constraints
            .iter()
            .map(|&constraint| self.branches[constraint].clone())
            .collect();
        let mut settler = Settler {
            branches,
            analysis,
            budget: *budget,
            ..Settler::new(&slice, pick(&self.drawn))
        };
        let start = settler
            .settle(
                &slice.defaults(),
                &pick(&self.answer.guesses),
                None,
                Care::Thorough,
            )
            .ok()?;
        let former_dof = start.solver.diagnose(settler.budget)?.dof;
        let end = settler.travel(start);
        *budget = settler.budget;
        let end = end.ok().filter(|end| end.is_clean())?;
        Some(Moved {
            values,
            answer: end.answer(&slice, settler.budget)?,
            former_dof,
            analysis: settler.analysis,
        })
    }
}
