//! What a solve leaves behind, so that a change of parameters redoes only what they reach.
//!
//! A first build takes the same steps, so a sketch is the same to the last bit however it came by
//! its values.

use super::measures::Branches;
use super::plan::Plan;
use super::trace::Answer;
use crate::model::{Model, Node, Reach};
use sketch_base::collections::Map;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// The plans are kept for so many different sets of changed parameters.
const MOST_EDITS: usize = 16;

/// The solution at the parameters' defaults.
#[derive(Debug)]
pub(super) struct Base {
    pub defaults: Vec<f64>,
    /// The guesses as they were written.
    pub drawn: Vec<f64>,
    pub branches: Vec<Branches>,
    pub answer: Answer,
}

/// A reach that has something to solve.
#[derive(Debug)]
struct Reached {
    reach: Reach,
    /// The numbers of its guesses.
    guesses: Vec<usize>,
    plan: OnceLock<Plan>,
}

/// What one set of changed parameters reaches.
#[derive(Debug)]
struct Edit {
    is_changed: Vec<bool>,
    reached: Vec<Reached>,
}

/// What all the members of a family share.
#[derive(Debug)]
struct Shared {
    base: Base,
    /// The latest comes last.
    edits: Mutex<Vec<Arc<Edit>>>,
}

/// The solution of one reach, in the numbering of its slice.
#[derive(Debug)]
struct Moved {
    /// The values of its parameters.
    values: Vec<f64>,
    answer: Answer,
    /// Its freedom at the defaults.
    former_dof: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Memory {
    shared: Arc<Shared>,
    /// By the parameters that are not at their defaults in each.
    moved: Map<Vec<usize>, Arc<Moved>>,
}

impl Edit {
    fn new(model: &Model, is_changed: Vec<bool>) -> Self {
        let guesses: Vec<usize> = model.guesses().map(|(guess, _)| guess.index()).collect();
        let is_guess = |&&index: &&usize| matches!(model.expressions[index], Node::Guess { .. });
        let number = |index: &usize| guesses.partition_point(|guess| guess < index);
        let mut reached = Vec::new();
        for reach in model.reaches(&is_changed) {
            let guesses: Vec<usize> = reach
                .expressions
                .iter()
                .filter(is_guess)
                .map(number)
                .collect();
            if !guesses.is_empty() || !reach.constraints.is_empty() {
                reached.push(Reached {
                    reach,
                    guesses,
                    plan: OnceLock::new(),
                });
            }
        }
        Self {
            is_changed,
            reached,
        }
    }
}

impl Shared {
    fn edit(&self, model: &Model, values: &[f64]) -> Arc<Edit> {
        let is_changed = || {
            values
                .iter()
                .zip(&self.base.defaults)
                .map(|(value, default)| value != default)
        };
        let mut edits = self.edits.lock().unwrap_or_else(PoisonError::into_inner);
        let known = edits
            .iter()
            .rposition(|edit| is_changed().eq(edit.is_changed.iter().copied()));
        let edit = match known {
            Some(place) => edits.remove(place),
            None => Arc::new(Edit::new(model, is_changed().collect())),
        };
        if edits.len() == MOST_EDITS {
            edits.remove(0);
        }
        edits.push(edit.clone());
        edit
    }
}

impl Memory {
    pub(super) fn new(base: Base) -> Self {
        Self {
            shared: Arc::new(Shared {
                base,
                edits: Mutex::default(),
            }),
            moved: Map::default(),
        }
    }

    /// The answer for the values that `model` has now. `None` if anything is amiss: a solve of the
    /// whole says what.
    pub(super) fn recall(&self, model: &Model, budget: &mut usize) -> Option<(Self, Answer)> {
        let base = &self.shared.base;
        // A reach does not see what a parameter changes by way of a solid.
        if model.defaults() != base.defaults || model.measures_solids() {
            return None;
        }
        let (all_values, whole_budget) = (model.values(), *budget);
        let mut memory = Self {
            shared: self.shared.clone(),
            moved: Map::default(),
        };
        let mut answer = base.answer.clone();
        let mut is_redone = vec![false; model.constraints.len()];
        answer.repeats.clear();
        for Reached {
            reach,
            guesses,
            plan,
        } in &self.shared.edit(model, &all_values).reached
        {
            let values: Vec<f64> = reach
                .parameters
                .iter()
                .map(|&index| all_values[index])
                .collect();
            let moved = match self.moved.get(&reach.parameters) {
                Some(earlier) if earlier.values == values => earlier.clone(),
                _ => {
                    if plan.get().is_none() {
                        _ = plan.set(Plan::new(model, base, reach, guesses, whole_budget)?);
                    }
                    let plan = plan.get()?;
                    Arc::new(Moved {
                        values,
                        answer: plan.solve(&all_values, budget)?,
                        former_dof: plan.dof,
                    })
                }
            };
            for (index, &guess) in guesses.iter().enumerate() {
                answer.guesses[guess] = moved.answer.guesses[index];
                answer.free[guess] = moved.answer.free[index];
            }
            answer.dof = (answer.dof + moved.answer.dof).checked_sub(moved.former_dof)?;
            for &constraint in &reach.constraints {
                is_redone[constraint] = true;
            }
            let renumbered = |&(index, repeat): &(usize, _)| (reach.constraints[index], repeat);
            answer
                .repeats
                .extend(moved.answer.repeats.iter().map(renumbered));
            memory.moved.insert(reach.parameters.clone(), moved);
        }
        let kept = base
            .answer
            .repeats
            .iter()
            .filter(|&&(constraint, _)| !is_redone[constraint]);
        answer.repeats.extend(kept);
        answer.repeats.sort_by_key(|&(constraint, _)| constraint);
        Some((memory, answer))
    }
}
