//! The values that a search gives one parameter.

use crate::model::{Domain, Parameter, ValueKind};
use sketch_base::collections::least;
use std::ops::Bound;

/// An open end is approached to within this share of the range.
const OPEN_END: f64 = 1e-6;

/// A parameter that has at most this many values gets each of them, and no slope is taken along it.
const FEW: usize = 48;

#[derive(Clone, Debug)]
enum Spacing {
    Continuous,
    /// From the low end.
    Step(f64),
    /// Rising.
    Listed(Vec<f64>),
}

#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub low: f64,
    pub high: f64,
    /// The value that it has while others vary.
    pub home: f64,
    spacing: Spacing,
}

impl Axis {
    pub fn pinned(value: f64) -> Self {
        Self::listed(vec![value], value)
    }

    fn listed(mut values: Vec<f64>, home: f64) -> Self {
        values.sort_by(f64::total_cmp);
        values.dedup();
        Self {
            low: values[0],
            high: values[values.len() - 1],
            home,
            spacing: Spacing::Listed(values),
        }
    }

    /// A bound that the parameter lacks is its default.
    pub fn of(parameter: &Parameter) -> Self {
        let home = parameter.default;
        let [mut low, mut high] = parameter.domain.ends().map(|end| end.unwrap_or(home));
        let spacing = match parameter.domain {
            Domain::Listed(ref values) => return Self::listed(values.clone(), home),
            Domain::Any if parameter.kind == ValueKind::Switch => {
                return Self::listed(vec![0.0, 1.0], home);
            }
            Domain::Stepped { step, .. } => Spacing::Step(step),
            _ if parameter.kind.is_discrete() => {
                let inwards = |end: f64, step: f64| {
                    if parameter.refuse(end).is_some() {
                        end + step
                    } else {
                        end
                    }
                };
                (low, high) = (
                    inwards(low.max(0.0).ceil(), 1.0),
                    inwards(high.min(u32::MAX.into()).floor(), -1.0),
                );
                Spacing::Step(1.0)
            }
            Domain::Interval(from, to) => {
                let inset = |bound| {
                    if matches!(bound, Bound::Excluded(_)) {
                        OPEN_END * (high - low)
                    } else {
                        0.0
                    }
                };
                (low, high) = (low + inset(from), high - inset(to));
                Spacing::Continuous
            }
            Domain::Any => Spacing::Continuous,
        };
        match low < high {
            true => Self {
                low,
                high,
                home,
                spacing,
            },
            false => Self::pinned(home),
        }
    }

    /// The same, without the values beyond `bound` as seen from home.
    pub fn ending_at(&self, bound: f64, is_upper: bool) -> Self {
        let (low, high) = if is_upper {
            (self.low, bound)
        } else {
            (bound, self.high)
        };
        match &self.spacing {
            _ if low >= high => Self::pinned(self.home),
            Spacing::Listed(values) => Self::listed(
                values
                    .iter()
                    .copied()
                    .filter(|value| (low..=high).contains(value))
                    .collect(),
                self.home,
            ),
            _ => Self {
                low,
                high,
                ..self.clone()
            },
        }
    }

    pub fn width(&self) -> f64 {
        self.high - self.low
    }

    /// How many values it has, unless they have no end.
    pub fn count(&self) -> Option<usize> {
        match &self.spacing {
            Spacing::Continuous => None,
            Spacing::Step(step) => Some((self.width() / step).round() as usize + 1),
            Spacing::Listed(values) => Some(values.len()),
        }
    }

    /// Whether its values lie close enough together for a margin to have a slope along it.
    pub fn is_fine(&self) -> bool {
        self.count().is_none_or(|count| count > FEW)
    }

    /// The value of this index, of an axis that has a count.
    pub fn item(&self, index: usize) -> f64 {
        match &self.spacing {
            Spacing::Continuous => self.low,
            Spacing::Step(step) => (self.low + step * index as f64).min(self.high),
            Spacing::Listed(values) => values[index],
        }
    }

    /// The value that has this share of them all below it.
    pub fn at(&self, share: f64) -> f64 {
        match self.count() {
            None => self.nearest(self.low + share * self.width()),
            Some(count) => self.item(((share * count as f64) as usize).min(count - 1)),
        }
    }

    pub fn nearest(&self, value: f64) -> f64 {
        let value = value.clamp(self.low, self.high);
        match &self.spacing {
            Spacing::Continuous => value,
            Spacing::Step(step) => self.item(((value - self.low) / step).round() as usize),
            Spacing::Listed(values) => {
                least(values, |own| (*own - value).abs()).map_or(value, |own| *own)
            }
        }
    }

    /// The value that is `share` of the range from `value`, or the next one that way if that is further.
    pub fn beside(&self, value: f64, share: f64) -> f64 {
        let least_share = self
            .count()
            .map_or(0.0, |count| 1.0 / (count - 1).max(1) as f64);
        self.nearest(value + share.abs().max(least_share).copysign(share) * self.width())
    }
}
