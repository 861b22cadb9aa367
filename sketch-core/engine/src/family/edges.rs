//! The edges between members that build and those that do not.

use super::axis::Axis;
use super::members::{Family, Log, Outcome, Trial};
use super::rounding::round_values;
use super::search::Search;
use sketch_base::collections::{Set, least};

/// The members on either side of an edge are at most this share of each range apart.
const NARROW: f64 = 1e-6;

/// The same for an edge that is only drawn.
const VISIBLE: f64 = 2e-3;

/// A range is looked at in so many places, beside those that a search tries.
const SLIDER_STOPS: usize = 24;

/// Of the failures that are alike, so many are followed to their edges.
const TRIES_PER_FAULT: usize = 4;

/// The work that closing in on edges may take, as a multiple of the search's budget.
const CLOSING_IN: usize = 3;

fn distance(axes: &[Axis], a: &[f64], b: &[f64]) -> f64 {
    let parts = axes
        .iter()
        .zip(a.iter().zip(b))
        .filter(|(_, (a, b))| a != b);
    parts
        .map(|(axis, (a, b))| (a - b).abs() / axis.width())
        .fold(0.0, f64::max)
}

impl Family<'_> {
    /// Bisects between a member that builds and values that do not, until they are `share` of each
    /// range apart or the log has `allowance` of work.
    pub(super) fn bisected(
        &self,
        axes: &[Axis],
        [mut good, mut bad]: [Vec<f64>; 2],
        share: f64,
        allowance: usize,
        log: &mut Log,
    ) -> [Vec<f64>; 2] {
        while distance(axes, &good, &bad) > share && log.work < allowance {
            let halfway = |(axis, (&a, &b)): (&Axis, (&f64, &f64))| {
                if a == b {
                    a
                } else {
                    axis.nearest(a.midpoint(b))
                }
            };
            let mut middle = Vec::from_iter(axes.iter().zip(good.iter().zip(&bad)).map(halfway));
            // A parameter that is down to two neighbouring values changes on its own.
            if middle == good || middle == bad {
                let differing =
                    Vec::from_iter((0..axes.len()).filter(|&index| good[index] != bad[index]));
                let [first, _, ..] = differing[..] else { break };
                middle.clone_from(&good);
                middle[first] = bad[first];
            } else if let Some(index) = (0..axes.len()).find(|&index| {
                axes[index].count().is_some()
                    && good[index] != bad[index]
                    && [good[index], bad[index]].contains(&middle[index])
            }) {
                middle.clone_from(&good);
                middle[index] = bad[index];
            }
            match self.outcome(&middle, log) {
                Outcome::Sound => good = middle,
                Outcome::Faulty(_) | Outcome::Outside => bad = middle,
            }
        }
        [good, bad]
    }

    /// The same values with fewer digits, if they then build or fail just as well.
    fn shortened(
        &self,
        axes: &[Axis],
        mut values: Vec<f64>,
        is_sound: bool,
        log: &mut Log,
    ) -> Vec<f64> {
        for (index, (axis, parameter)) in axes.iter().zip(&self.model().parameters).enumerate() {
            let own = values[index];
            let near = round_values(parameter, axis, own)
                .into_iter()
                .filter(|value| (value - own).abs() <= 10.0 * NARROW * axis.width());
            values[index] = near
                .take(TRIES_PER_FAULT)
                .find(|&value| {
                    let mut trial = values.clone();
                    trial[index] = value;
                    value == own || matches!(self.outcome(&trial, log), Outcome::Sound) == is_sound
                })
                .unwrap_or(own);
        }
        values
    }

    /// What tells one way of not building from another: the statements at fault.
    fn cause(&self, trial: &Trial) -> Option<String> {
        match &trial.outcome {
            Outcome::Sound => None,
            Outcome::Faulty(fault) => Some(format!(
                "{} {:?} {}",
                fault.code,
                fault.places,
                fault.message.replace(|c: char| !c.is_alphabetic(), "")
            )),
            Outcome::Outside => {
                let slacks = super::conditions::Assumptions::of(self.model()).slacks(&trial.values);
                Some(format!(
                    "{:?}",
                    least(0..slacks.len(), |&index| slacks[index])
                ))
            }
        }
    }

    /// For each fault and each assumption that a search meets: a member that just builds, and
    /// values beside it that just do not. Only the parameters that are `varied` change.
    pub fn edges(&self, varied: &[bool], budget: usize) -> Vec<[Vec<f64>; 2]> {
        let mut axes = self.axes();
        for ((axis, parameter), _) in axes
            .iter_mut()
            .zip(&self.model().parameters)
            .zip(varied)
            .filter(|(_, varied)| !**varied)
        {
            *axis = Axis::pinned(parameter.value);
        }
        let trials = Search::new(self, &axes, budget, true).log.trials;
        let sound = Vec::from_iter(
            trials
                .iter()
                .filter(|trial| matches!(trial.outcome, Outcome::Sound)),
        );
        let (mut log, mut followed, mut found, mut edges) =
            (Log::default(), Vec::new(), Set::default(), Vec::new());
        for trial in &trials {
            let Some(cause) = self.cause(trial).filter(|cause| !found.contains(cause)) else {
                continue;
            };
            if followed.iter().filter(|own| **own == cause).count() >= TRIES_PER_FAULT
                || log.work >= CLOSING_IN * budget
            {
                continue;
            }
            followed.push(cause);
            let Some(near) = least(&sound, |good| distance(&axes, &good.values, &trial.values))
            else {
                break;
            };
            let [good, bad] = self.bisected(
                &axes,
                [near.values.clone(), trial.values.clone()],
                NARROW,
                usize::MAX,
                &mut log,
            );
            let [good, values] = [(good, true), (bad, false)]
                .map(|(values, is_sound)| self.shortened(&axes, values, is_sound, &mut log));
            let beyond = Trial {
                outcome: self.outcome(&values, &mut log),
                values,
            };
            if self.cause(&beyond).is_some_and(|cause| found.insert(cause)) {
                edges.push([good, beyond.values]);
            }
        }
        edges
    }

    /// The stretches of one parameter's range in which the part does not build, while the others
    /// have these `values`.
    pub fn failing_stretches(&self, values: &[f64], index: usize, budget: usize) -> Vec<[f64; 2]> {
        let mut axes = Vec::from_iter(values.iter().map(|&value| Axis::pinned(value)));
        axes[index] = self.axes().swap_remove(index);
        let mut log = Search::new(self, &axes, budget, true).log;
        let with = |value: f64| {
            let mut own = values.to_vec();
            own[index] = value;
            own
        };
        // In this order the stops are evenly spread wherever the budget ends.
        for stop in (0..SLIDER_STOPS).map(|stop| stop * 7 % SLIDER_STOPS) {
            if log.work < 2 * budget {
                self.outcome(
                    &with(axes[index].at((stop as f64 + 0.5) / SLIDER_STOPS as f64)),
                    &mut log,
                );
            }
        }
        let in_order = |log: &Log| {
            let mut stops = Vec::from_iter(
                log.trials
                    .iter()
                    .map(|trial| (trial.values[index], matches!(trial.outcome, Outcome::Sound))),
            );
            stops.sort_by(|a, b| a.0.total_cmp(&b.0));
            stops
        };
        for &[a, b] in in_order(&log).array_windows().filter(|[a, b]| a.1 != b.1) {
            let ends = if a.1 { [a.0, b.0] } else { [b.0, a.0] };
            self.bisected(
                &axes,
                ends.map(with),
                VISIBLE,
                CLOSING_IN * budget,
                &mut log,
            );
        }
        let stops = in_order(&log);
        let runs = stops.chunk_by(|a, b| a.1 == b.1).filter(|run| !run[0].1);
        runs.map(|run| [run[0].0, run[run.len() - 1].0]).collect()
    }
}
