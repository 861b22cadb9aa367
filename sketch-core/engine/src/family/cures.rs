//! Finds the bound or the assumption that would keep a fault out of a family.

use super::axis::Axis;

use super::hill::Hill;
use super::members::{Family, Log, Outcome};
use super::rounding::round_values;
use super::search::Search;
use super::walk::Walker;
use crate::model::{Condition, Domain, Parameter, ValueKind};
use sketch_base::collections::least;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::dot;
use sketch_base::number::exact;
use std::ops::Bound;

/// The edge of a fault is found to this share of each range.
const PRECISION: f64 = 1e-6;

/// A bound may give away this share of its range to be round.
const ROUNDING: f64 = 1e-3;

/// A domain is narrowed again so many times, if a search finds that the last bound was not enough.
const NARROWINGS: usize = 4;

/// An assumption leaves out a parameter that has less than this share of the greatest effect.
const NEGLIGIBLE: f64 = 5e-3;

/// A margin that is further from zero than this share of the ranges is not the one at fault.
const NEAR_ZERO: f64 = 1e-2;

/// `number` with four digits.
fn four_digits(number: f64) -> f64 {
    format!("{number:.3e}").parse().unwrap_or(number)
}

/// `parameter`'s domain as the language writes it, with the ends of `axis`. `open_end` is an upper one
/// that is left out.
fn domain_text(
    parameter: &Parameter,
    axis: &Axis,
    is_upper: bool,
    open_end: Option<f64>,
) -> String {
    let tidy = |value: f64| super::rounding::rounded(parameter, axis, value, f64::EPSILON.sqrt());
    let domain = match (&parameter.domain, axis.count()) {
        (Domain::Listed(_), Some(count)) => {
            Domain::Listed((0..count).map(|index| axis.item(index)).collect())
        }
        (&Domain::Stepped { step, .. }, Some(count)) => {
            Domain::with_steps(axis.low, step, count as u32 - 1)
        }
        (&Domain::Interval(low, _), _) if is_upper => Domain::Interval(
            low,
            open_end.map_or(Bound::Included(axis.high), Bound::Excluded),
        ),
        (&Domain::Interval(_, high), _) => Domain::Interval(Bound::Included(axis.low), high),
        _ => Domain::Any,
    };
    domain.text(|value| {
        parameter
            .show(if (axis.low..=axis.high).contains(&value) {
                tidy(value)
            } else {
                value
            })
            .to_string()
    })
}

/// The terms as a sum that has `constant` added.
fn sum(terms: &[(f64, String)], constant: f64) -> String {
    let term = |(factor, name): &(f64, String)| {
        if factor.abs() == 1.0 {
            name.clone()
        } else {
            format!("{} * {name}", exact(factor.abs()))
        }
    };
    let mut parts = Vec::from_iter(terms.iter().map(term));
    parts.extend((constant > 0.0 || parts.is_empty()).then(|| exact(constant)));
    parts.join(" + ")
}

pub(super) struct Doctor<'a> {
    pub family: &'a Family<'a>,
    pub axes: &'a [Axis],
    /// Values that fail.
    pub values: &'a [f64],
    /// That of the search.
    pub budget: usize,
}

impl Doctor<'_> {
    fn parameters(&self) -> &[Parameter] {
        &self.family.model().parameters
    }

    fn away(&self) -> impl Iterator<Item = usize> {
        (0..self.axes.len()).filter(|&index| self.values[index] != self.axes[index].home)
    }

    /// The axis that ends just before the edge of the fault at `bad`, and its open end if it has one.
    fn narrowed(
        &self,
        index: usize,
        axis: &Axis,
        bad: Vec<f64>,
        log: &mut Log,
    ) -> Option<(Axis, Option<f64>)> {
        let is_upper = self.values[index] > axis.home;
        let with = |value: f64| {
            let mut own = bad.clone();
            own[index] = value;
            own
        };
        if (bad[index] > axis.home) != is_upper || self.family.fails(&with(axis.home), log) {
            return None;
        }
        let allowance = log.work + self.budget;
        let [good, first_bad] = self
            .family
            .bisected(
                self.axes,
                [with(axis.home), bad.clone()],
                PRECISION,
                allowance,
                log,
            )
            .map(|values| values[index]);
        let parameter = &self.parameters()[index];
        if axis.count().is_some() {
            return Some((axis.ending_at(good, is_upper), None));
        }
        let inwards = |value: f64| if is_upper { good - value } else { value - good };
        let reach = -inwards(first_bad);
        for value in round_values(parameter, axis, good) {
            if inwards(value) < -reach
                || inwards(value) > (ROUNDING * axis.width()).max(reach).min(inwards(axis.home))
            {
                continue;
            }
            match self.family.outcome(&with(value), log) {
                Outcome::Faulty(_)
                    if is_upper && reach <= PRECISION * axis.width() && inwards(value) <= 0.0 =>
                {
                    return Some((
                        axis.ending_at(value - PRECISION * (value - axis.low), true),
                        Some(value),
                    ));
                }
                Outcome::Faulty(_) => {}
                Outcome::Sound | Outcome::Outside => {
                    return Some((axis.ending_at(value, is_upper), None));
                }
            }
        }
        None
    }

    /// The domain of one parameter in which a search finds no fault at all, and the share of its
    /// range that is left.
    fn bound_for(&self, index: usize, log: &mut Log) -> Option<(String, f64)> {
        let parameter = &self.parameters()[index];
        let (mut axes, mut bad) = (self.axes.to_vec(), self.values.to_vec());
        for _ in (0..NARROWINGS).filter(|_| parameter.kind != ValueKind::Switch) {
            let open_end;
            (axes[index], open_end) = self.narrowed(index, &axes[index], bad, log)?;
            let search = Search::new(self.family, &axes, self.budget, false);
            log.work += search.log.work;
            let Some(failure) = search.log.first_failure() else {
                let text = domain_text(
                    parameter,
                    &axes[index],
                    self.values[index] > axes[index].home,
                    open_end,
                );
                return Some((
                    format!("narrow the domain of `{}` to `{text}`", parameter.name),
                    axes[index].width() / self.axes[index].width(),
                ));
            };
            bad = failure.values.clone();
        }
        None
    }

    /// Of the bounds that would do, that which gives up least.
    fn bound(&self) -> Option<String> {
        let mut log = Log::default();
        let bounds = self.away().filter_map(|index| {
            (log.work < 2 * self.budget).then(|| self.bound_for(index, &mut log))?
        });
        least(bounds, |(_, left)| -left).map(|(text, _)| text)
    }

    /// The margin that comes to zero at the edge of the fault, and a member beside that edge.
    fn margin_at_fault(&self) -> Option<(Hill, Vec<f64>)> {
        let mut walker = Walker {
            family: self.family,
            axes: self.axes,
            log: Log::default(),
            allowance: self.budget,
        };
        let towards_home =
            |(axis, &value): (&Axis, &f64)| if axis.is_fine() { axis.home } else { value };
        let inside = Vec::from_iter(self.axes.iter().zip(self.values).map(towards_home));
        walker.station(inside.clone(), &self.family.base)?;
        let [good, bad] = self.family.bisected(
            self.axes,
            [inside.clone(), self.values.into()],
            PRECISION,
            self.budget,
            &mut walker.log,
        );
        // A little way back from the edge there is room to take slopes.
        let back = |(axis, (&good, home)): (&Axis, (&f64, &f64))| {
            if good == *home {
                good
            } else {
                axis.nearest(good + ROUNDING * ROUNDING.sqrt() * (home - good))
            }
        };
        let station = walker.station(
            self.axes
                .iter()
                .zip(good.iter().zip(&inside))
                .map(back)
                .collect(),
            &self.family.base,
        )?;

        let way = Vec::from_iter(self.axes.iter().zip(bad.iter().zip(&inside)).map(
            |(axis, (to, from))| {
                if to == from {
                    0.0
                } else {
                    (to - from) / axis.width()
                }
            },
        ));
        let hills = walker.all_hills(&station).into_iter();
        let falling =
            hills.filter(|hill| hill.distance() < NEAR_ZERO && dot(&hill.slopes, &way) < 0.0);
        Some((least(falling, Hill::distance)?, station.values))
    }

    /// The tangent plane of that margin as a comparison, if that parts the fault from home. One that
    /// `must_be_exact` has round factors, as that of a linear margin mostly does.
    fn comparison(&self, must_be_exact: bool) -> Option<String> {
        let (hill, at) = self.margin_at_fault()?;
        let shown = |index: usize, value: f64| self.parameters()[index].show(value).as_f64();
        let greatest = hill
            .slopes
            .iter()
            .fold(0.0, |most: f64, slope| most.max(slope.abs()));
        let used = (0..at.len()).filter(|&index| hill.slopes[index].abs() > NEGLIGIBLE * greatest);
        let falls = Vec::from_iter(used.map(|index| {
            (
                index,
                -hill.slopes[index] / shown(index, self.axes[index].width()),
            )
        }));
        let unit = falls
            .iter()
            .map(|(_, fall)| fall.abs())
            .fold(f64::MAX, f64::min);
        let factors = Vec::from_iter(
            falls
                .iter()
                .map(|&(index, fall)| (index, four_digits(fall / unit))),
        );
        let is_round = |(&(_, fall), &(_, factor)): (&(usize, f64), &(usize, f64))| {
            (fall / unit / factor - 1.0).abs() <= PRECISION
        };
        if must_be_exact && !falls.iter().zip(&factors).all(is_round) {
            return None;
        }
        let total = |value: &dyn Fn(usize) -> f64| {
            factors
                .iter()
                .map(|&(index, factor)| factor * shown(index, value(index)))
                .sum::<f64>()
        };
        let edge = total(&|index| at[index]) + hill.height / unit;
        // It is rounded towards home, unless that would only take away noise.
        let size = libm::pow(10.0, libm::log10(greatest / unit).floor() - 3.0);
        let limit: f64 = format!("{:.9e}", (edge / size + ROUNDING).floor() * size)
            .parse()
            .ok()?;
        if total(&|index| self.axes[index].home) >= limit
            || total(&|index| self.values[index]) < limit
        {
            return None;
        }
        let term = |&(index, factor): &(usize, f64)| match &self.parameters()[index] {
            own if own.kind == ValueKind::Angle => (factor, format!("{} / 1deg", own.name)),
            own => (factor, own.name.clone()),
        };
        let (left, right): (Vec<_>, Vec<_>) = factors
            .iter()
            .map(term)
            .partition(|(factor, _)| *factor > 0.0);
        Some(match left[..] {
            [] => format!(
                "{} > {}",
                sum(&right, limit.max(0.0)),
                exact((-limit).max(0.0))
            ),
            _ => format!(
                "{} < {}",
                sum(&left, (-limit).max(0.0)),
                sum(&right, limit.max(0.0))
            ),
        })
    }

    /// A condition that home meets, and that the values which fail do not.
    fn assumption(&self, must_be_exact: bool) -> Option<String> {
        let differs = |index: usize| match (&self.parameters()[index], self.values[index]) {
            (own, 0.0) if own.kind == ValueKind::Switch => own.name.clone(),
            (own, _) if own.kind == ValueKind::Switch => format!("!{}", own.name),
            (own, value) => format!("{} != {}", own.name, own.show(value)),
        };
        let mut choices = Vec::from_iter(
            self.away()
                .filter(|&index| !self.axes[index].is_fine())
                .map(differs),
        );
        if self.away().any(|index| self.axes[index].is_fine()) {
            choices.push(self.comparison(must_be_exact)?);
        }
        Some(format!("`assume {};`", choices.join(" || "))).filter(|_| !choices.is_empty())
    }

    /// Whether `fault` is that of a `require` which could be an `assume`.
    fn is_about_parameters(&self, fault: &Diagnostic) -> bool {
        let model = self.family.model();
        fault.code == Code::Require && fault.places.len() == 1 && model.constraints.iter().any(|constraint| {
            let is_here = || model.sources.place(constraint.origin).is_some_and(|place| place.bytes == fault.places[0].bytes && place.line == fault.places[0].line);
            matches!(constraint.condition, Condition::Require(condition) if is_here() && !model.looks_at_geometry(condition))
        })
    }

    /// What to do about `fault`.
    pub fn advice(&self, fault: &Diagnostic) -> String {
        if self.away().next().is_none() {
            return "mend the part, or give it other defaults".into();
        }
        let bound = self.bound();
        let assumption = match self.is_about_parameters(fault) {
            true => Some(format!(
                "write `assume` for the `require` on line {}",
                fault.places[0].line
            )),
            false if bound.is_some() && self.away().count() == 1 => None,
            false => self
                .assumption(bound.is_some())
                .map(|statement| format!("add {statement}")),
        };
        match (bound, assumption) {
            (Some(bound), Some(assumption)) => {
                format!("{bound}, or {assumption} to leave such members out")
            }
            (Some(bound), None) => bound,
            (None, Some(assumption)) => format!("{assumption} to leave such members out"),
            (None, None) => "mend the part, or leave such members out with `assume`".into(),
        }
    }
}
