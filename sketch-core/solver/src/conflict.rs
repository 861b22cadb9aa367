//! Finds a set of constraints that cannot hold together and has none to spare, and by how much they
//! disagree.
//!
//! The residuals at the least-squares point name the suspects. A deletion filter then drops each
//! constraint without which the rest still fail. A failed solve is evidence and not proof, so the
//! set is only as sure as the solver's search.

use crate::attempts::{Miss, worst_residual};
use crate::block::Block;
use crate::descent::Aim;
use crate::problem::Care;
use crate::system::{Merge, System};
use sketch_base::collections::Set;

/// The steps allowed for reaching a least-squares point from one that is near it.
const SETTLING_STEPS: usize = 30;

/// An equation is a suspect if it keeps this share of the worst residual. It is small, since a
/// suspect too many costs only time.
const SUSPECT: f64 = 1e-5;

/// The weights of the equations that give way. They fall by stages, so that each descent starts
/// near its end.
const YIELDING_WEIGHTS: [f64; 4] = [1e-1, 1e-2, 1e-3, 1e-4];

/// Why a block could not be solved.
#[derive(Debug)]
pub struct Failure {
    /// The groups at fault, rising.
    pub groups: Vec<u32>,
    /// False if the solver gave up while it was still making progress.
    pub is_conflict: bool,
    /// Whether the equations hold only if an extent collapses.
    pub collapses: bool,
    /// An equation of the set, and the residual nearest zero that the others allow it.
    pub disagreement: Option<(usize, f64)>,
}

impl Block<'_> {
    /// The groups that `equations` belong to, rising.
    fn groups(&self, equations: impl Iterator<Item = usize>) -> Vec<u32> {
        let mut groups: Vec<u32> = equations
            .map(|equation| self.context.equations[equation].group)
            .collect();
        groups.sort_unstable();
        groups.dedup();
        groups
    }

    /// The equations of `groups`, and those that are part of what the curves are.
    fn equations_of(&self, groups: &[u32]) -> Vec<usize> {
        let groups: Set<u32> = groups.iter().copied().collect();
        let chosen = |&equation: &usize| {
            let equation = &self.context.equations[equation];
            equation.background || groups.contains(&equation.group)
        };
        self.equations.iter().copied().filter(chosen).collect()
    }

    /// The miss, if `groups` fail by themselves within the budget.
    fn fails(&self, groups: &[u32]) -> Option<Miss> {
        self.solve(&self.equations_of(groups), None, Care::Thorough)
            .err()
            .filter(|_| !self.is_spent())
    }

    /// Says why the block failed. Shrinking the set stops after `effort`, and it may then have some
    /// to spare.
    pub fn explain(&self, mut miss: Miss, effort: usize) -> Failure {
        let stated = self
            .equations
            .iter()
            .copied()
            .filter(|&equation| !self.context.equations[equation].background);
        let mut groups = self.groups(stated);
        if !miss.settled {
            return Failure {
                groups: self.suspects(&miss),
                is_conflict: false,
                collapses: false,
                disagreement: None,
            };
        }
        self.budget.set(self.spent.get().saturating_add(effort));
        let suspects = self.suspects(&miss);
        if suspects.len() < groups.len()
            && let Some(smaller) = self.fails(&suspects)
        {
            groups = suspects;
            miss = smaller;
        }
        // Delete runs that halve in length; the last pass, of single groups, makes the set minimal.
        let mut run = groups.len().div_ceil(2).max(1);
        let mut is_minimal = false;
        while !is_minimal && !self.is_spent() {
            let mut end = groups.len();
            while end > 0 && !self.is_spent() {
                let start = end.saturating_sub(run);
                let rest = [&groups[..start], &groups[end..]].concat();
                if let Some(smaller) = self.fails(&rest) {
                    groups = rest;
                    miss = smaller;
                }
                end = start;
            }
            is_minimal = run == 1;
            run = run.div_ceil(2);
        }
        self.budget.set(self.spent.get().saturating_add(effort));
        let disagreement = if miss.collapsed {
            None
        } else {
            self.disagreement(&groups, &miss)
        };
        if groups.is_empty() {
            groups = self.suspects(&miss);
        }
        Failure {
            groups,
            is_conflict: true,
            collapses: miss.collapsed,
            disagreement,
        }
    }

    /// The groups that keep a residual at the least-squares point: only the members of a conflict
    /// do.
    fn suspects(&self, miss: &Miss) -> Vec<u32> {
        if miss.collapsed {
            return self.groups(self.equations.iter().copied());
        }
        let system = System::new(self, self.equations, &[], Merge::None);
        let start = system.gather(&miss.x);
        let strained = system.descend(start, Aim::within(SETTLING_STEPS)).residuals;
        let strained: Vec<(usize, f64)> =
            system.layout.rows.iter().copied().zip(strained).collect();

        // Without its pins a constraint that holds numbers fixed may hold after all.
        let residuals = if worst_residual(&strained) > self.context.tolerance {
            &strained
        } else {
            &miss.residuals
        };
        let floor = SUSPECT * worst_residual(residuals);
        self.groups(
            residuals
                .iter()
                .filter(|(_, r)| r.is_nan() || r.abs() >= floor)
                .map(|&(equation, _)| equation),
        )
    }

    /// Lets the last measured equation of the set give way, and sees how near it can come.
    fn disagreement(&self, groups: &[u32], miss: &Miss) -> Option<(usize, f64)> {
        let mut equations = self.equations_of(groups);
        let candidates = equations
            .iter()
            .copied()
            .filter(|&e| groups.is_empty() || !self.context.equations[e].background);
        let preference = |&e: &usize| (self.context.equations[e].measured, e);
        let chosen = candidates.clone().max_by_key(preference)?;
        let group = self.context.equations[chosen].group;
        let yielding: Vec<usize> = candidates
            .filter(|&e| self.context.equations[e].group == group)
            .collect();
        equations.retain(|equation| !yielding.contains(equation));
        let others = System::new(self, &equations, &[], Merge::All);
        equations.extend(&yielding);
        let system = System::new(self, &equations, &[], Merge::None);
        let slots = |system: &System, values: &[f64]| {
            self.evaluate(&system.scatter(values).collect::<Vec<_>>())
        };
        let mut values = system.gather(&miss.x);
        for share in YIELDING_WEIGHTS {
            let mut weights = system.linearise(&slots(&system, &values), None).weights;
            for weight in weights.iter_mut().rev().take(yielding.len()) {
                *weight *= share;
            }
            let aim = Aim {
                weights: Some(weights),
                ..Aim::within(SETTLING_STEPS)
            };
            values = system.descend(values, aim).values;
        }
        // The others must hold exactly, so the last descent leaves the yielding equations out.
        let start = others.gather(&slots(&system, &values));
        let at = slots(&others, &others.descend(start, Aim::default()).values);
        let misses = yielding.iter().filter(|&&e| !self.holds(&[e], &at, 1.0));
        let misses = misses
            .map(|&e| (e, self.residual(e, &at)))
            .filter(|miss| miss.1.is_finite());
        misses.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }
}
