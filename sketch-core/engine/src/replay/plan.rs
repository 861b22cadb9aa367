//! What is kept of the solve of one reach, so that other values of its parameters are quick.
//!
//! The reach is recorded once at the defaults, with its changed parameters as inputs of the tape. The
//! solver follows that tape to new values, on the blocks, orderings and patterns that it has already.
//! A new record at the end then shows that the equations there are the true ones. If it does not,
//! or if anything is free, the solution is [followed](super::follow) record by record.

use super::measures::Branches;
use super::memory::Base;
use super::settle::{ALREADY_SOLVED, Settler};
use super::trace::Answer;
use crate::model::{Model, Reach};
use sketch_solver::{Analysis, Care, Path};
use std::sync::Arc;

#[derive(Debug)]
pub(super) struct Plan {
    slice: Model,
    /// The place among the whole model's parameters of each of the slice's.
    parameters: Vec<usize>,
    /// The guesses as they were written, and as they are solved at the defaults.
    drawn: Vec<f64>,
    start: Vec<f64>,
    branches: Vec<Branches>,
    /// Its freedom at the defaults.
    pub dof: usize,
    /// That of an ordinary record.
    analysis: Option<Arc<Analysis>>,
    /// The tape that has parameters, if it can be followed.
    path: Option<Path>,
}

impl Plan {
    /// `guesses` are the numbers of those in `reach`.
    ///
    /// It has a `budget` of its own and counts against no other, since which member comes first
    /// may depend on threads.
    pub fn new(
        model: &Model,
        base: &Base,
        reach: &Reach,
        guesses: &[usize],
        budget: usize,
    ) -> Option<Self> {
        let pick = |all: &[f64]| Vec::from_iter(guesses.iter().map(|&guess| all[guess]));
        let (slice, parameters) = model.slice(reach);
        let is_changed = |index| reach.parameters.binary_search(index).is_ok();
        let varies: Vec<bool> = parameters.iter().map(is_changed).collect();
        let branches = reach
            .constraints
            .iter()
            .map(|&constraint| base.branches[constraint].clone())
            .collect();
        let mut settler = Settler {
            branches,
            budget,
            ..Settler::new(&slice, pick(&base.drawn))
        };

        let defaults = slice.defaults();
        let start = settler
            .settle(&defaults, &pick(&base.answer.guesses), None, Care::Thorough)
            .ok()?;
        let dof = start.solver.diagnose(settler.budget)?.dof;
        let analysis = settler.analysis.take();
        settler.varies = &varies;
        let path = (dof == 0 && !start.local && start.is_clean())
            .then(|| settler.trace(&defaults, &start.guesses).ok())
            .flatten();
        let Settler {
            drawn, branches, ..
        } = settler;
        Some(Self {
            slice,
            parameters,
            drawn,
            start: start.guesses,
            branches,
            dof,
            analysis,
            path: path.and_then(|trace| Path::new(trace.solver, budget)),
        })
    }

    fn settler<'a>(&self, slice: &'a Model, budget: usize) -> Settler<'a> {
        Settler {
            branches: self.branches.clone(),
            analysis: self.analysis.clone(),
            budget,
            ..Settler::new(slice, self.drawn.clone())
        }
    }

    /// The answer, in the numbering of the slice, where the whole model's parameters have `values`.
    pub fn solve(&self, values: &[f64], budget: &mut usize) -> Option<Answer> {
        let values: Vec<f64> = self.parameters.iter().map(|&index| values[index]).collect();
        self.along_the_tape(&values, budget)
            .or_else(|| self.record_by_record(&values, budget))
    }

    fn along_the_tape(&self, values: &[f64], budget: &mut usize) -> Option<Answer> {
        let guesses = self.path.as_ref()?.follow(values, budget)?;
        let mut settler = self.settler(&self.slice, *budget);
        let end = settler.trace(values, &guesses);
        *budget = settler.budget;
        let end = end
            .ok()
            .filter(|end| end.is_clean() && end.solver.holds(ALREADY_SOLVED))?;
        end.answer(&self.slice, *budget)
            .filter(|answer| answer.dof == 0)
    }

    fn record_by_record(&self, values: &[f64], budget: &mut usize) -> Option<Answer> {
        let mut slice = self.slice.clone();
        for (parameter, &value) in slice.parameters.iter_mut().zip(values) {
            parameter.value = value;
        }
        let mut settler = self.settler(&slice, *budget);
        let start = settler.trace(&slice.defaults(), &self.start);
        let end = start.and_then(|start| settler.travel(start));
        *budget = settler.budget;
        end.ok()
            .filter(|end| end.is_clean())?
            .answer(&slice, *budget)
    }
}
