//! Named parameters, their values and their domains.

use super::Origin;
use serde::{Deserialize, Serialize};
use sketch_base::diagnostic::{Code, Diagnostic, nearest_name};
use sketch_base::number::exact;
use sketch_base::units::{Angle, Unit};
use std::fmt;
use std::ops::{Bound, RangeBounds};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ValueKind {
    /// A factor, or a length in the sketch's unit.
    Bare,
    Length,
    Angle,
    Count,
    Switch,
}

impl ValueKind {
    /// A count or a switch.
    pub fn is_discrete(self) -> bool {
        matches!(self, Self::Count | Self::Switch)
    }
}

/// The value of a parameter, or of a name.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A factor, a count, or a length in the sketch's unit.
    Number(f64),
    /// A length in a stated unit.
    Length(f64, Unit),
    /// An angle.
    Angle(Angle),
    /// A switch.
    Switch(bool),
}

macro_rules! values_from {
    ($($type:ty => $make:expr;)*) => {$(
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                $make(value)
            }
        }
    )*};
}

values_from! {
    f64 => Self::Number;
    i32 => |value| Self::Number(f64::from(value));
    u32 => |value| Self::Number(f64::from(value));
    Angle => Self::Angle;
    bool => Self::Switch;
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Number(number) => f.write_str(&exact(number)),
            Self::Length(length, unit) => write!(f, "{}{unit}", exact(length)),
            Self::Angle(angle) => angle.fmt(f),
            Self::Switch(on) => on.fmt(f),
        }
    }
}

/// Reads what `--set` takes: `150`, `2inch`, `30deg`, `true`.
impl std::str::FromStr for Value {
    type Err = sketch_base::diagnostic::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        if let Ok(on) = text.parse() {
            return Ok(Self::Switch(on));
        }
        let digits = text.trim_end_matches(|c: char| c.is_alphabetic() || c == '°');
        let number = digits
            .trim()
            .replace('_', "")
            .parse::<f64>()
            .ok()
            .filter(|number| number.is_finite());
        number.and_then(|number| Self::with_suffix(number, &text[digits.len()..])).ok_or_else(|| {
            let help = match text {
                _ if text.contains(',') => format!("write decimals with a point: `{}`", text.replace(',', ".")),
                _ if text.ends_with('°') => format!("write `{}deg`", digits.trim()),
                _ => {
                    "write a finite number, with mm, cm, m, inch, deg or rad if it has a unit; or true or false".into()
                }
            };
            Diagnostic::new(
                if number.is_some() { Code::Unit } else { Code::Syntax },
                format!("`{text}` is not a value"),
            )
            .help(help)
            .into()
        })
    }
}

impl Value {
    pub(crate) fn with_suffix(number: f64, suffix: &str) -> Option<Self> {
        Some(match suffix {
            "" => Self::Number(number),
            "deg" => Self::Angle(Angle::degrees(number)),
            "rad" => Self::Angle(Angle::radians(number)),
            _ => Self::Length(number, Unit::named(suffix)?),
        })
    }

    /// The number that a model holds for it, and its kind.
    #[doc(hidden)]
    pub fn stored(self, unit: Unit) -> (f64, ValueKind) {
        match self {
            Self::Number(number) => (number, ValueKind::Bare),
            Self::Length(length, from) => (unit.convert(length, from), ValueKind::Length),
            Self::Angle(angle) => (angle.to_radians(), ValueKind::Angle),
            Self::Switch(on) => (f64::from(on), ValueKind::Switch),
        }
    }

    /// The number that a report shows: degrees for an angle, 1 or 0 for a switch.
    pub fn as_f64(self) -> f64 {
        match self {
            Self::Number(number) | Self::Length(number, _) => number,
            Self::Angle(angle) => angle.to_degrees(),
            Self::Switch(on) => f64::from(on),
        }
    }
}

/// The share of a step by which rounding may have missed the end of a stepped domain.
const STEP_ROUNDING: f64 = 1e-9;

/// A domain's steps are counted in 32 bits.
const MAX_STEPS: f64 = 2e9;

/// The share of a value that a change of unit may have rounded away.
const UNIT_ROUNDING: f64 = 1e-12;

/// The values that a parameter may take: lengths in the sketch's unit, angles in radians.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Domain {
    /// Every value of the parameter's kind.
    #[default]
    Any,
    /// The values between two bounds.
    Interval(Bound<f64>, Bound<f64>),
    /// Evenly spaced values.
    #[non_exhaustive]
    Stepped {
        /// The lowest value.
        start: f64,
        /// The positive distance to the next.
        step: f64,
        /// How many steps may be taken.
        steps: u32,
    },
    /// These values and no others.
    Listed(Vec<f64>),
}

macro_rules! domains_of {
    ($($type:ty: $number:expr;)*) => {$(
        domains_of!(@ranges $type, $number, Range RangeInclusive RangeFrom RangeTo RangeToInclusive);

        impl<const N: usize> From<[$type; N]> for Domain {
            fn from(members: [$type; N]) -> Self {
                Self::Listed(members.map($number).into())
            }
        }
    )*};
    (@ranges $type:ty, $number:expr, $($range:ident)*) => {$(
        impl From<std::ops::$range<$type>> for Domain {
            fn from(range: std::ops::$range<$type>) -> Self {
                Self::Interval(range.start_bound().cloned().map($number), range.end_bound().cloned().map($number))
            }
        }
    )*};
}

domains_of! {
    f64: f64::from;
    i32: f64::from;
    Angle: Angle::to_radians;
}

impl From<std::ops::RangeFull> for Domain {
    fn from(_: std::ops::RangeFull) -> Self {
        Self::Any
    }
}

impl Domain {
    #[doc(hidden)]
    pub fn with_steps(start: f64, step: f64, steps: u32) -> Self {
        Self::Stepped { start, step, steps }
    }

    /// The values from `start` to `end` in steps. `None` if there are none, or too many to count.
    pub(crate) fn stepped(start: f64, end: Bound<f64>, step: f64) -> Option<Self> {
        let steps = match end {
            Bound::Included(end) => ((end - start) / step + STEP_ROUNDING).floor(),
            Bound::Excluded(end) => ((end - start) / step - STEP_ROUNDING).floor(),
            Bound::Unbounded => return None,
        };
        (step > 0.0 && (0.0..MAX_STEPS).contains(&steps)).then_some(Self::Stepped {
            start,
            step,
            steps: steps as u32,
        })
    }

    /// The member nearest `value`, or the bound that it is beyond.
    #[doc(hidden)]
    pub fn nearest(&self, value: f64) -> f64 {
        let [low, high] = self.ends();
        match self {
            Self::Stepped { start, step, steps } => {
                start
                    + step
                        * ((value - start) / step)
                            .round()
                            .clamp(0.0, f64::from(*steps))
            }
            Self::Listed(members) => {
                sketch_base::collections::least(members, |member| (*member - value).abs())
                    .map_or(f64::NAN, |m| *m)
            }
            _ => value.max(low.unwrap_or(value)).min(high.unwrap_or(value)),
        }
    }

    /// `value`, without any rounding that keeps it from being exactly a member.
    pub(crate) fn snapped(&self, value: f64) -> f64 {
        if self.contains(value) && !matches!(self, Self::Stepped { .. }) {
            self.nearest(value)
        } else {
            value
        }
    }

    /// The lowest and the highest value, open bounds included.
    pub fn ends(&self) -> [Option<f64>; 2] {
        match self {
            Self::Any => [None; 2],
            Self::Interval(low, high) => [low, high].map(|bound| match *bound {
                Bound::Included(end) | Bound::Excluded(end) => Some(end),
                Bound::Unbounded => None,
            }),
            Self::Stepped { start, step, steps } => {
                [Some(*start), Some(start + step * f64::from(*steps))]
            }
            Self::Listed(members) => {
                [f64::min, f64::max].map(|pick| members.iter().copied().reduce(pick))
            }
        }
    }

    /// As the language writes it, with each number written by `show`.
    #[doc(hidden)]
    pub fn text(&self, show: impl Fn(f64) -> String) -> String {
        let [low, high] = self.ends().map(|end| end.map(&show).unwrap_or_default());
        match self {
            Self::Any => String::new(),
            Self::Interval(_, Bound::Included(_)) => format!("{low}..={high}"),
            Self::Interval(..) => format!("{low}..{high}"),
            Self::Stepped { step, .. } => format!("{low}..={high} step {}", show(*step)),
            Self::Listed(members) => format!(
                "[{}]",
                members
                    .iter()
                    .copied()
                    .map(show)
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
        }
    }

    /// Whether `value` is a member, up to the rounding of a change of unit.
    pub fn contains(&self, value: f64) -> bool {
        let scale = if let Self::Stepped { step, .. } = self {
            value.abs().max(*step)
        } else {
            value.abs()
        };
        let open = matches!(self, Self::Interval(low, high) if [low, high].contains(&&Bound::Excluded(value)));
        (self.nearest(value) - value).abs() <= UNIT_ROUNDING * scale && !open
    }
}

/// A named input of a sketch.
///
/// `Sketch::parameters` lists them.
///
/// ```
/// # use sketch_engine::model::Parameter;
/// fn can_take(parameter: &Parameter, value: f64) -> bool {
///     parameter.domain().contains(value) && !parameter.is_frozen()
/// }
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Parameter {
    #[doc(hidden)]
    pub name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    #[doc(hidden)]
    pub description: String,
    #[doc(hidden)]
    pub kind: ValueKind,
    #[doc(hidden)]
    pub default: f64,
    #[doc(hidden)]
    pub value: f64,
    #[doc(hidden)]
    pub domain: Domain,
    #[doc(hidden)]
    pub frozen: bool,
    #[serde(skip)]
    #[doc(hidden)]
    pub origin: Origin,
}

impl Parameter {
    #[doc(hidden)]
    pub fn new(name: &str, kind: ValueKind, default: f64) -> Self {
        let name = name.into();
        let description = String::new();
        let origin = Origin::default();
        Self {
            name,
            description,
            kind,
            default,
            value: default,
            domain: Domain::Any,
            frozen: false,
            origin,
        }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its doc comment.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Its value in this sketch. A length is a [`Value::Number`] in the sketch's unit.
    pub fn value(&self) -> Value {
        self.show(self.value)
    }

    /// The value that the sketch's guesses belong to.
    pub fn default_value(&self) -> Value {
        self.show(self.default)
    }

    /// The values that it may take.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// Whether it takes only whole numbers.
    pub fn is_count(&self) -> bool {
        self.kind == ValueKind::Count
    }

    /// Whether it decides the sketch's structure, as one does that a `for` or an `if` looks at.
    /// Only a sketch that has its program can change such a parameter, and in a STEP file it is
    /// fixed.
    pub fn is_frozen(&self) -> bool {
        self.frozen
    }

    #[doc(hidden)]
    pub fn show(&self, value: f64) -> Value {
        match self.kind {
            ValueKind::Angle => Value::Angle(Angle::radians(value)),
            ValueKind::Switch => Value::Switch(value != 0.0),
            _ => Value::Number(value),
        }
    }

    /// The domain as the language writes it.
    pub(crate) fn domain_text(&self) -> String {
        self.domain.text(|value| self.show(value).to_string())
    }

    /// The number that `value` gives this parameter, if it is of the right kind.
    #[doc(hidden)]
    pub fn accept(&self, value: Value, unit: Unit) -> Result<f64, Diagnostic> {
        let (number, kind) = value.stored(unit);
        let name = &self.name;
        let wrong = |code, what: &str| {
            Diagnostic::new(code, format!("`{name}` is {what}, and cannot be {value}"))
        };
        match (self.kind, kind) {
            (ValueKind::Bare | ValueKind::Length, ValueKind::Bare | ValueKind::Length)
            | (ValueKind::Count, ValueKind::Bare) => Ok(self.domain.snapped(number)),
            (own, given) if own == given => Ok(self.domain.snapped(number)),
            (ValueKind::Angle, ValueKind::Bare) => {
                Err(wrong(Code::Unit, "an angle").help(format!("write `{value}deg`")))
            }
            (ValueKind::Angle, _) => Err(wrong(Code::Unit, "an angle")),
            (ValueKind::Switch, _) => {
                Err(wrong(Code::Type, "a switch").help("write `true` or `false`"))
            }
            (ValueKind::Count, _) => Err(wrong(Code::Type, "a count")),
            (_, ValueKind::Switch) => Err(wrong(Code::Type, "a number")),
            _ => Err(wrong(Code::Unit, "a length or a factor")),
        }
    }

    /// The error if `value` is not one that the parameter may take.
    pub(crate) fn refuse(&self, value: f64) -> Option<Diagnostic> {
        let name = &self.name;
        let fault = |why: String| {
            Diagnostic::new(
                Code::Domain,
                format!("`{name}` is {}, {why}", self.show(value)),
            )
        };
        if !value.is_finite() {
            return Some(fault("which is not a finite number".into()));
        }
        if self.kind.is_discrete()
            && (value.fract() != 0.0 || !(0.0..=f64::from(u32::MAX)).contains(&value))
        {
            return Some(fault(
                "but a count is a whole number from 0 to 4294967295".into(),
            ));
        }
        (!self.domain.contains(value)).then(|| {
            let nearest = self.domain.nearest(value);
            let fault = fault(format!("outside its domain {}", self.domain_text()));
            if self.domain.contains(nearest) {
                fault.help(format!(
                    "the nearest value allowed is {}",
                    self.show(nearest)
                ))
            } else {
                fault
            }
        })
    }
}

pub fn no_such_parameter<'a>(
    name: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> Diagnostic {
    let list = known
        .clone()
        .map(|name| format!("`{name}`"))
        .collect::<Vec<_>>()
        .join(", ");
    let help = match nearest_name(name, known) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None if list.is_empty() => "this sketch has no parameters".into(),
        None => format!("the parameters are {list}"),
    };
    Diagnostic::new(Code::Name, format!("there is no parameter `{name}`")).help(help)
}
