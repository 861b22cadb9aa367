//! Decides which members to try, within a budget of work.
//!
//! 1. It tries each end of each range with the other parameters at home, and then the corners.
//! 2. A finite domain is built whole if the budget allows that.
//! 3. Otherwise each parameter that has few values gets them all in turn.
//! 4. It tries members at random, some of whose values are at their ends.
//! 5. From home, from corners and from evenly spread starts, it walks down the margins that would
//!    reach zero soonest. Those that have been walked least come first.
//!
//! The size of each batch follows from the work so far, so threads change nothing.

use super::axis::Axis;
use super::hill::Hill;
use super::margins::Margin;
use super::members::{Family, Log, Outcome};
use super::places::Places;
use super::surroundings::{Surroundings, drawn_inside};
use super::walk::{Station, Walker};
use sketch_base::collections::{Map, Set};

use sketch_base::threads;

/// The most members, and the most starts, that are handed to the threads at once.
const MEMBER_BATCH: usize = 32;
const START_BATCH: usize = 8;

/// The corners may take this share of the budget, and with the single values this one.
const CORNER_SHARE: f64 = 0.6;
const SWEEP_SHARE: f64 = 0.8;

/// Random members may take this share of the budget, and there is at most one for so much of it.
const SAMPLE_SHARE: f64 = 0.2;
const WORK_PER_SAMPLE: usize = 500;

/// A search has this many starts, and one more for so much of its budget.
const LEAST_STARTS: usize = 16;
const WORK_PER_START: usize = 50_000;

/// So many margins are walked from home, and from any other start.
const HOME_WALKS: usize = 12;
const WALKS: usize = 4;

/// A start and its walks take about this many members for each parameter.
const MEMBERS_PER_START: usize = 20;

/// A spread start that breaks an assumption is drawn again, at most this often.
const REDRAWS: usize = 40;

/// It then takes the place so much later in the sequence, which no other start is likely to have.
const REDRAW_STRIDE: usize = 1009;

/// A margin is walked only if its slopes promise to take at least this share off it.
const PROMISE: f64 = 0.5;

/// Margins whose distances from zero agree to this share are taken for copies of each other.
const SAME_MARGIN: f64 = 1e-5;

pub(super) struct Search<'a> {
    family: &'a Family<'a>,
    axes: &'a [Axis],
    places: Places<'a>,
    budget: usize,
    /// Whether it goes on after a member has failed.
    wants_all: bool,
    seen: Set<Vec<u64>>,
    pub log: Log,
    /// Whether every member was tried.
    pub is_exhausted: bool,
    /// How many corners were tried, and from how many starts it walked.
    pub corners: usize,
    pub starts: usize,
    /// Whether the budget ended it before its last start, and whether even before its first.
    pub is_cut_short: bool,
    pub is_shallow: bool,
    /// Whether nearly all the values that it tried broke an assumption.
    pub is_starved: bool,
}

impl<'a> Search<'a> {
    pub fn new(family: &'a Family<'a>, axes: &'a [Axis], budget: usize, wants_all: bool) -> Self {
        let mut search = Self {
            family,
            axes,
            places: Places { axes },
            budget,
            wants_all,
            seen: Set::default(),
            log: Log::default(),
            is_exhausted: false,
            corners: 0,
            starts: 0,
            is_cut_short: false,
            is_shallow: false,
            is_starved: false,
        };
        search.run();
        search
    }

    fn is_answered(&self) -> bool {
        self.log.failures > 0 && !self.wants_all
    }

    /// How many more members would bring the work to `share` of the budget.
    fn affordable(&self, share: f64) -> usize {
        let each = (self.log.work / self.log.trials.len().max(1))
            .max(self.family.base.work())
            .max(1);
        ((share * self.budget as f64) as usize)
            .saturating_sub(self.log.work)
            .div_ceil(each)
    }

    /// Tries those of `members` that are new, and says whether `share` of the budget was enough.
    fn try_each(&mut self, members: impl IntoIterator<Item = Vec<f64>>, share: f64) -> bool {
        let mut members = members.into_iter().peekable();
        while members.peek().is_some() {
            // Until some have been built, it is not known what they cost.
            let size = self
                .affordable(share)
                .min(self.log.tried + 2)
                .min(MEMBER_BATCH)
                .next_multiple_of(2);
            if size == 0 || self.is_answered() {
                return members.all(|values| self.seen.contains(&bits(&values)));
            }
            let new = members
                .by_ref()
                .filter(|values| self.seen.insert(bits(values)));
            let batch = Vec::from_iter(new.take(size));
            let logs = threads::map(batch.len(), |index| {
                let mut log = Log::default();
                self.family
                    .build(&batch[index], &self.family.base, &mut log);
                log
            });
            logs.into_iter().for_each(|log| self.log.append(log));
        }
        true
    }

    fn run(&mut self) {
        let ends = Vec::from_iter(self.places.varied().flat_map(|(index, axis)| {
            [axis.low, axis.high].map(|end| self.places.with_one(index, end))
        }));
        let mut is_thorough =
            self.try_each([self.places.home()].into_iter().chain(ends), CORNER_SHARE);
        let corners = Vec::from_iter(
            (0..self.places.corner_count()).map(|number| self.places.corner(number)),
        );
        is_thorough &= self.try_each(corners.clone(), CORNER_SHARE);
        self.corners = corners
            .iter()
            .filter(|corner| self.seen.contains(&bits(corner)))
            .count();

        let count = self
            .axes
            .iter()
            .try_fold(1usize, |count, axis| count.checked_mul(axis.count()?));
        let has_slopes = self.axes.iter().any(Axis::is_fine);
        if count.is_none_or(|count| count > self.affordable(1.0)) {
            let coarse = self.places.varied().filter(|(_, axis)| !axis.is_fine());
            let singles = coarse.flat_map(|(index, axis)| {
                (0..axis.count().unwrap_or(0)).map(move |item| (index, axis.item(item)))
            });
            let singles =
                Vec::from_iter(singles.map(|(index, value)| self.places.with_one(index, value)));
            is_thorough &= self.try_each(singles, SWEEP_SHARE);
        }
        if !has_slopes || count.is_some_and(|count| count <= self.affordable(1.0)) {
            self.is_exhausted =
                self.try_each(self.places.all_members(count.unwrap_or(usize::MAX)), 1.0);
            (self.is_cut_short, is_thorough) = (!self.is_exhausted, self.is_exhausted);
        } else {
            let share =
                (self.log.work as f64 / self.budget as f64 + SAMPLE_SHARE).min(2.0 * SAMPLE_SHARE);
            let samples = Vec::from_iter(
                (0..self.affordable(share).min(self.budget / WORK_PER_SAMPLE)).map(|number| {
                    drawn_inside(self.axes, self.places.sample(number), self.family.model())
                }),
            );
            self.try_each(samples, share);
            self.walk();
            is_thorough &= self.starts > 0;
            self.is_starved = self.log.tried < self.starts && !self.is_answered();
        }
        self.is_shallow = !is_thorough && !self.is_answered();
        self.is_cut_short = (self.is_cut_short || !is_thorough) && !self.is_answered();
    }

    /// Home comes first, and every fourth start is a corner.
    fn start(&self, number: usize, walker: &mut Walker) -> Option<Station> {
        for redraw in 0..REDRAWS {
            let mut values = match (number, redraw) {
                (0, 0) => self.places.home(),
                (_, 0) if number % 4 == 3 => self.places.corner(number / 4),
                _ => self.places.spread(number + REDRAW_STRIDE * redraw),
            };
            // The last tries would be as hopeless as the first if an assumption is an equation.
            if redraw >= REDRAWS / 2 {
                values = drawn_inside(self.axes, values, self.family.model());
            }
            let station = walker.station(values, &self.family.base);
            if !matches!(walker.log.trials.last()?.outcome, Outcome::Outside)
                || walker.log.work > walker.allowance
            {
                return station;
            }
        }
        None
    }

    /// The margins that are worth a walk from `start`, the best first.
    fn promising(
        &self,
        start: &Station,
        mut hills: Vec<Hill>,
        walked: &Map<Margin, usize>,
    ) -> Vec<Hill> {
        let around = Surroundings::new(self.axes, &start.values, &start.built.model);
        hills.retain(|hill| {
            hill.height
                > start
                    .built
                    .solved
                    .replay
                    .tolerance()
                    .min(SAME_MARGIN * hill.steepness())
                && hill.greatest_fall(&around) >= PROMISE * hill.height
        });
        hills.sort_by(|a, b| a.distance().total_cmp(&b.distance()));
        hills.dedup_by(|a, b| {
            a.slopes.iter().zip(&b.slopes).all(|(own, other)| {
                (own / a.height - other / b.height).abs() * b.distance() <= SAME_MARGIN
            })
        });
        hills.sort_by_cached_key(|hill| {
            (
                walked.get(&hill.gauge.margin).copied().unwrap_or(0),
                hill.greatest_fall(&around) < hill.height,
            )
        });
        hills
    }

    /// Walks from one start, and gives the margins that it took.
    fn explore(
        &self,
        number: usize,
        allowance: usize,
        walked: &Map<Margin, usize>,
    ) -> (Log, Vec<Margin>) {
        let mut walker = Walker {
            family: self.family,
            axes: self.axes,
            log: Log::default(),
            allowance,
        };
        let mut taken = Vec::new();
        if let Some(start) = self.start(number, &mut walker) {
            let hills = walker.all_hills(&start);
            for hill in self
                .promising(&start, hills, walked)
                .into_iter()
                .take(if number == 0 { HOME_WALKS } else { WALKS })
            {
                if walker.log.work >= allowance || walker.log.failures > 0 && !self.wants_all {
                    break;
                }
                taken.push(hill.gauge.margin);
                walker.descend(&start, hill);
            }
        }
        (walker.log, taken)
    }

    fn walk(&mut self) {
        let most = LEAST_STARTS + self.budget / WORK_PER_START;
        let members_per_start = MEMBERS_PER_START * self.places.varied().count();
        let mut walked = Map::default();
        while self.starts < most && !self.is_answered() {
            if self.log.work >= self.budget {
                self.is_cut_short = true;
                return;
            }
            let size = (self.affordable(1.0) / members_per_start)
                .min(self.starts)
                .clamp(2, START_BATCH)
                / 2
                * 2;
            let allowance = (self.budget - self.log.work) / size;
            for (log, taken) in threads::map(size, |index| {
                self.explore(self.starts + index, allowance, &walked)
            }) {
                self.log.append(log);
                taken
                    .into_iter()
                    .for_each(|margin| *walked.entry(margin).or_default() += 1);
            }
            self.starts += size;
        }
    }
}

fn bits(values: &[f64]) -> Vec<u64> {
    values.iter().map(|value| value.to_bits()).collect()
}
