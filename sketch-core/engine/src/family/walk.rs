//! Walks down one margin, until a member fails or the margin falls no further.
//!
//! Each step goes as far as would bring a linear margin just below zero. Where the margin bends, a
//! parabola through what was found gives a better length, and BFGS updates give better directions.
//! Slopes are differences between members, since solids and the solver's margin have no derivatives
//! on the tape. One member for each parameter gives the slopes of all the margins at once.

use super::axis::Axis;
use super::hill::{Curvature, Hill, better_length};
use super::margins::Gauge;
use super::members::{Family, Log};
use super::rounding::rounded;
use super::surroundings::{Surroundings, drawn_inside, scaled};
use crate::built::Built;

use sketch_base::number::dot;
use std::sync::Arc;

/// The share of a range over which a slope is taken: of exact numbers, and of solved ones.
const NUDGE: f64 = 1e-7;
const SOLVED_NUDGE: f64 = 1e-6;

/// A step aims this far past zero. That is well beyond the tolerance, and well within a fault that
/// fills a millionth of a range.
const OVERSHOOT: f64 = 2e-7;

/// A margin that is this near zero has been reached. If nothing fails there, one last step goes on by
/// `DEEP`.
const REACHED: f64 = 1e-6;
const DEEP: f64 = 1e-4;

/// A walk that leaves this share of its margin is followed by the round values this near its end.
const NEARLY: f64 = 1e-2;

/// A walk ends after so many steps, or after two that each take less than this share off the margin.
const MOST_STEPS: usize = 30;
const LEAST_GAIN: f64 = 0.02;

/// A step is tried again with a better length at most this often.
const RETRIES: usize = 3;

/// A member that builds.
#[derive(Clone)]
pub(super) struct Station {
    pub values: Vec<f64>,
    pub built: Arc<Built>,
}

/// The index of a parameter, the share of its range by which it was nudged, and the member there.
type Beside = (usize, f64, Arc<Built>);

pub(super) struct Walker<'a> {
    pub family: &'a Family<'a>,
    pub axes: &'a [Axis],
    pub log: Log,
    /// It starts nothing new once its log has this much work.
    pub allowance: usize,
}

impl Walker<'_> {
    pub fn station(&mut self, values: Vec<f64>, near: &Built) -> Option<Station> {
        let built = self.family.build(&values, near, &mut self.log)?;
        Some(Station { values, built })
    }

    /// A member beside `here` for each parameter that has a slope.
    fn beside(&mut self, here: &Station) -> Vec<Beside> {
        let nudge = if here.built.solved.replay.guesses().is_empty() {
            NUDGE
        } else {
            SOLVED_NUDGE
        };
        let mut members = Vec::new();
        for (index, axis) in self
            .axes
            .iter()
            .enumerate()
            .filter(|(_, axis)| axis.is_fine())
        {
            let own = here.values[index];
            let nudged = |share: f64| {
                let mut values = here.values.clone();
                values[index] = axis.beside(own, share);
                ((values[index] - own) / axis.width(), values)
            };
            // On an equation no single parameter can change, and the slope is that along the equation.
            let drawn = |share: f64| {
                (
                    nudged(share).0,
                    drawn_inside(self.axes, nudged(share).1, &here.built.model),
                )
            };
            let tries = [nudge, -nudge]
                .map(nudged)
                .into_iter()
                .chain([nudge, -nudge].into_iter().map(drawn));
            let mut tries = tries.filter(|(run, _)| *run != 0.0);
            let (family, log) = (self.family, &mut self.log);
            members.extend(tries.find_map(|(run, values)| {
                Some((index, run, family.build(&values, &here.built, log)?))
            }));
        }
        members
    }

    /// Every margin at `here` that has a slope.
    pub fn all_hills(&mut self, here: &Station) -> Vec<Hill> {
        let beside = self.beside(here);
        let members = Vec::from_iter(beside.iter().map(|(.., built)| &**built));
        let gauges = Gauge::all(&here.built, &members, &mut self.log.work);
        self.hills(gauges, &beside)
    }

    fn hills(&mut self, gauges: Vec<(Gauge, f64)>, beside: &[Beside]) -> Vec<Hill> {
        let level = vec![0.0; self.axes.len()];
        let flat = |(gauge, height)| Hill {
            gauge,
            height,
            slopes: level.clone(),
            slides: level.clone(),
        };
        let mut hills = Vec::from_iter(gauges.into_iter().map(flat));
        let gauges = Vec::from_iter(hills.iter().map(|hill| hill.gauge));
        for &(index, run, ref built) in beside {
            for (hill, reading) in
                hills
                    .iter_mut()
                    .zip(Gauge::read(&gauges, built, &mut self.log.work))
            {
                let Some(reading) = reading else { continue };
                (hill.slopes[index], hill.slides[index]) =
                    ((reading.x - hill.height) / run, reading.y / run);
            }
        }
        hills.retain(|hill| hill.steepness().is_finite() && hill.distance().is_finite());
        hills
    }

    /// The member that `step` leads to, and the margin there.
    fn visit(
        &mut self,
        here: &Station,
        around: &Surroundings,
        gauge: Gauge,
        step: &[f64],
    ) -> Option<(Station, Gauge, f64)> {
        let values = Some(around.arrival(step)).filter(|values| *values != here.values)?;
        let there = self.station(values, &here.built)?;
        let (gauge, height) = gauge.moved_to(&there.built, &mut self.log.work)?;
        Some((there, gauge, height))
    }

    /// People write round numbers, so a fault at a single point mostly lies at those.
    fn round(&self, values: &[f64], share: f64) -> Vec<f64> {
        let parameters = self
            .family
            .model()
            .parameters
            .iter()
            .zip(self.axes)
            .zip(values);
        parameters
            .map(|((parameter, axis), &value)| rounded(parameter, axis, value, share))
            .collect()
    }

    /// Some faults lie only at zero itself, such as a line of no length, and some well beyond it.
    fn probe_zero(&mut self, here: &Station, around: &Surroundings, hill: &Hill, way: &[f64]) {
        let failures = self.log.failures;
        let [exact, deep] = [0.0, DEEP].map(|past| {
            around.arrival(&around.step_down(
                way,
                &hill.slopes,
                hill.height + past * hill.steepness(),
            ))
        });
        let mut tries = vec![
            self.round(&exact, DEEP),
            self.round(&exact, REACHED),
            exact,
            deep,
        ];
        tries.dedup();
        for values in tries {
            if self.log.failures == failures && values != here.values {
                self.station(values, &here.built);
            }
        }
    }

    /// The lowest member that is found along `way`, if it is lower than `here`. `None` too once the
    /// walk has nothing more to find.
    fn step(
        &mut self,
        here: &Station,
        around: &Surroundings,
        hill: &Hill,
        way: &[f64],
    ) -> Option<(Station, Gauge, f64)> {
        let failures = self.log.failures;
        let mut step = around.step_down(
            way,
            &hill.slopes,
            hill.height + OVERSHOOT * hill.steepness(),
        );
        let mut best: Option<(Station, Gauge, f64)> = None;
        for retry in 0..=RETRIES {
            let found = self.visit(here, around, hill.gauge, &step);
            if self.log.failures > failures {
                return None;
            }
            let Some(found) = found else {
                step = scaled(&step, 0.5);
                match best {
                    Some(_) => break,
                    None => continue,
                }
            };
            let height = found.2;
            if height <= REACHED * hill.steepness() {
                self.probe_zero(here, around, hill, way);
                // Where it is far steeper one way than another, it may still have some way to go.
                let is_falling =
                    height > here.built.solved.replay.tolerance() && height < hill.height / 2.0;
                if self.log.failures > failures || !is_falling {
                    return None;
                }
            }
            step = around.step_to(&found.0.values);
            let length = better_length(hill.height, -dot(&step, &hill.slopes), height);
            if height < best.as_ref().map_or(hill.height, |best| best.2) {
                best = Some(found);
            }
            step = scaled(&step, length);
            let is_at_edge = length > 1.0
                && around.step_to(&around.arrival(&step))
                    == around.step_to(&around.arrival(&scaled(&step, 1.0 / length)));
            if best.is_some() && (retry > 0 || is_at_edge) || !length.is_finite() {
                break;
            }
        }
        best
    }

    pub fn descend(&mut self, start: &Station, hill: Hill) {
        let (failures, first) = (self.log.failures, hill.height);
        let mut lowest = (start.clone(), first);
        self.follow(hill, &mut lowest);
        // A margin that only touches zero is never quite reached.
        let (end, height) = lowest;
        if self.log.failures == failures && height < NEARLY * first {
            self.station(self.round(&end.values, NEARLY), &end.built);
        }
    }

    /// Walks on from `lowest`, which is a station and the margin there.
    fn follow(&mut self, mut hill: Hill, lowest: &mut (Station, f64)) {
        let mut here = lowest.0.clone();
        let mut curvature = Curvature::default();
        let mut slow_steps = 0;
        for _ in 0..MOST_STEPS {
            let around = Surroundings::new(self.axes, &here.values, &here.built.model);
            let unblocked = |way: Vec<f64>| {
                Vec::from_iter(way.into_iter().enumerate().map(|(index, part)| {
                    if around.is_blocked(index, part) {
                        0.0
                    } else {
                        part
                    }
                }))
            };
            let steepest = unblocked(scaled(&hill.slopes, -1.0));
            let learnt = unblocked(curvature.downhill(&scaled(&steepest, -1.0)));
            let falls = |way: &[f64]| {
                dot(way, &hill.slopes) < 0.0
                    && dot(
                        &around.step_down(way, &hill.slopes, hill.height),
                        &hill.slopes,
                    ) <= -LEAST_GAIN * hill.height
            };
            let way = [learnt, steepest].into_iter().find(|way| falls(way));
            let Some((there, gauge, height)) =
                way.and_then(|way| self.step(&here, &around, &hill, &way))
            else {
                return;
            };
            *lowest = (there.clone(), height);
            slow_steps = if height > (1.0 - LEAST_GAIN) * hill.height {
                slow_steps + 1
            } else {
                0
            };
            if slow_steps == 2 || self.log.work >= self.allowance {
                break;
            }
            let beside = self.beside(&there);
            let Some(next) = self.hills(vec![(gauge, height)], &beside).pop() else {
                return;
            };
            curvature.learn(around.step_to(&there.values), &hill.slopes, &next.slopes);
            (here, hill) = (there, next);
        }
    }
}
