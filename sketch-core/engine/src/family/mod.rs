//! Looks for a member of a part's family that cannot be built.
//!
//! `search` chooses members, and `walk` follows `margins` down from them. `shrinking` and `cures` make
//! a failure easy to read and to mend. `edges` finds where failures start, for fixtures and sliders.
//! Members are built as the compiler builds them, and so without the kernel's steps.

mod axis;
mod conditions;
mod cures;
mod edges;
mod gaps;
mod hill;
mod margins;
mod members;
mod places;
mod rounding;
mod search;
mod shrinking;
mod surroundings;
mod walk;

pub use members::{Family, Lowering, quickly_admitted};

use crate::model::Value;
use axis::Axis;
use cures::Doctor;
use members::Log;
use search::Search;
use serde::Serialize;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;

/// What the search may do in the compiler: about a second of unoptimised code on two cores.
pub const COMPILE_TIME_BUDGET: usize = 400_000;

/// Anywhere else it may take one part in so many of `Limits::work`.
const WORK_SHARE: usize = 5;

/// What a search may do outside the compiler.
pub fn budget() -> usize {
    Limits::current().work / WORK_SHARE
}

/// What is known of a family.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// A member cannot be built.
    Refuted,
    /// The domain is finite, and every member was built.
    Exhausted,
    /// A search found no fault. That is no proof.
    Searched,
}

/// What the search of a family covered, and what it found.
///
/// `Sketch::search_family` gives it.
///
/// ```
/// # use sketch_engine::family::{Coverage, Verdict};
/// fn summary(coverage: &Coverage) -> String {
///     match coverage.verdict {
///         Verdict::Refuted => format!("it fails with {:?}", coverage.counterexample),
///         Verdict::Exhausted => "every member builds".into(),
///         _ => format!("{} members build, which is no proof", coverage.tried),
///     }
/// }
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use = "it may say that a member cannot be built"]
pub struct Coverage {
    /// What is now known.
    pub verdict: Verdict,
    /// How many members were built.
    pub tried: usize,
    /// How many corners of the domain were looked at.
    pub corners: usize,
    /// From how many starts it walked down the margins.
    pub starts: usize,
    /// Whether the budget ran out before the search had done all that it would have.
    pub out_of_budget: bool,
    /// Whether members were built only in part: without the kernel's steps, what depends on a `#`
    /// value, or what is too large for a quick check.
    pub partial: bool,
    /// The parameters that a member which fails does not have at their defaults.
    pub counterexample: Option<Vec<(String, Value)>>,
    /// The error for that member, or a warning that the budget was too small for a fair search.
    pub diagnostic: Option<Diagnostic>,
}

/// `items` with commas, and "and" before the last.
fn in_words(mut items: Vec<String>) -> String {
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_else(|| "its defaults".into()),
    }
}

fn refutation(settings: &[(String, Value)], fault: &Diagnostic, advice: &str) -> Diagnostic {
    let values = in_words(
        settings
            .iter()
            .map(|(name, value)| format!("{name} = {value}"))
            .collect(),
    );
    let place = match Vec::from_iter(fault.lines().iter().map(u32::to_string)) {
        none if none.is_empty() => String::new(),
        one if one.len() == 1 => format!("line {}: ", one[0]),
        lines => format!("lines {}: ", in_words(lines)),
    };
    let message = format!(
        "this part cannot be built with {values}\n{place}{}",
        fault.message
    );
    let options = Vec::from_iter(
        settings
            .iter()
            .map(|(name, value)| format!("--set {name}={value}")),
    );
    let help = match options[..] {
        [] => advice.into(),
        _ => format!(
            "{advice}\nto see that member's own error, run `sketch check` with `{}`",
            options.join(" ")
        ),
    };
    Diagnostic::new(Code::Require, message).help(help)
}

impl Family<'_> {
    fn axes(&self) -> Vec<Axis> {
        let parameters = self.model().parameters.iter();
        let is_stuck = |frozen: bool| frozen && self.lowering.is_none();
        parameters
            .map(|own| {
                if is_stuck(own.frozen) {
                    Axis::pinned(own.value)
                } else {
                    Axis::of(own)
                }
            })
            .collect()
    }

    /// The warning for a search that has not had a fair look at the family.
    fn shortfall(&self, search: &Search) -> Option<Diagnostic> {
        if self.model().allowed.contains(&Code::Skipped) {
            return None;
        }
        let tried = search.log.tried;
        let (message, help) = if search.is_shallow {
            let left = match search.starts {
                0 => "the rest of the domain was not looked at",
                _ => {
                    "some corners of the domain, or some values of a count or a list, were not tried"
                }
            };
            (
                format!(
                    "the search of this family ran out of its budget after {tried} members; {left}"
                ),
                match self.is_in_compiler {
                    true => {
                        "the `sketch` command and `fixtures::assert_buildable` look further than the compiler, and `--limit work=N` or `Limits::work` raises their budget"
                    }
                    false => {
                        "raise the budget with `--limit work=N` or `Limits::work`, or narrow the domains"
                    }
                },
            )
        } else if search.is_starved {
            (
                format!(
                    "the search of this family found only {tried} members that meet its assumptions"
                ),
                "narrow the domains themselves, or work one parameter out from the others with `let`",
            )
        } else if self.base.solved.replay.kernel_need.is_some() && !self.is_in_compiler {
            (
                "the search of this family leaves out the kernel's steps".into(),
                "`sketch fixtures --corners` and `fixtures::assert_buildable` build the corners of the domain with them",
            )
        } else {
            return None;
        };
        Some(Diagnostic::new(Code::Skipped, message).help(help))
    }

    /// Looks for a member that fails, with about `budget` of work. Explaining one may take a few
    /// times as much.
    pub fn search(&self, budget: usize) -> Coverage {
        let (model, axes) = (self.model(), self.axes());
        let search = Search::new(self, &axes, budget, false);
        let has_stuck = self.lowering.is_none() && model.parameters.iter().any(|own| own.frozen);
        let partial = search.log.is_partial || has_stuck;
        let mut coverage = Coverage {
            verdict: if search.is_exhausted && !partial {
                Verdict::Exhausted
            } else {
                Verdict::Searched
            },
            tried: search.log.tried,
            corners: search.corners,
            starts: search.starts,
            out_of_budget: search.is_cut_short,
            partial,
            counterexample: None,
            diagnostic: self.shortfall(&search),
        };
        if let Some(failure) = search.log.first_failure()
            && let Some(first_fault) = failure.fault()
        {
            let mut log = Log::default();
            let values = self.shrunk(&axes, failure.values.clone(), 2 * budget, &mut log);
            let last = log
                .trials
                .iter()
                .rfind(|trial| trial.values == values)
                .unwrap_or(failure);
            let fault = last.fault().unwrap_or(first_fault);
            let away = model
                .parameters
                .iter()
                .zip(&values)
                .filter(|(own, value)| own.default != **value);
            let settings =
                Vec::from_iter(away.map(|(own, &value)| (own.name.clone(), own.show(value))));
            let advice = Doctor {
                family: self,
                axes: &axes,
                values: &values,
                budget,
            }
            .advice(fault);
            coverage.diagnostic = Some(refutation(&settings, fault, &advice));
            (coverage.verdict, coverage.counterexample) = (Verdict::Refuted, Some(settings));
        }
        let place = model
            .buildable
            .and_then(|origin| model.sources.place(origin));
        coverage.diagnostic = coverage.diagnostic.map(|diagnostic| diagnostic.at(place));
        coverage
    }
}
