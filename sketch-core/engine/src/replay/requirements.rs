//! Checks what a sketch's `require` and `assume` statements ask of its solution.

use super::Solved;
use crate::model::{Comparison, Condition, Model, Node, Scalar};
use sketch_base::diagnostic::{Code, Diagnostic, Place};
use sketch_base::number::{Binary, apart, short};

/// More failures than this add nothing, and each takes a pass over the model.
const MAX_FAILURES: usize = 100;

impl Solved {
    pub(super) fn failed_requirements(&self, model: &Model) -> Vec<Diagnostic> {
        let mut last = None;
        let failures = model.constraints.iter().filter_map(|constraint| {
            let place = || model.sources.place(constraint.origin);
            // A statement in a loop is reported once.
            let is_new =
                || last.is_none() || place().filter(|place| !place.bytes.is_empty()) != last;
            let fault = match constraint.condition {
                Condition::Require(condition)
                    if (self.settled || !self.replay.depends_on_guess(condition)) && is_new() =>
                {
                    self.unmet(model, condition, Code::Require)?
                }
                Condition::FullyConstrained if self.settled && self.dof > 0 => {
                    self.leftover_freedom(model)
                }
                _ => return None,
            };
            last = place();
            Some(fault.at(place()))
        });
        failures.take(MAX_FAILURES).collect()
    }

    /// The error for the first assumption that the parameters' values break.
    pub fn broken_assumption(&self, model: &Model) -> Option<Diagnostic> {
        model.constraints.iter().find_map(|constraint| {
            let Condition::Assume(condition) = constraint.condition else {
                return None;
            };
            let fault = self.unmet(model, condition, Code::Domain)?;
            let help = if model.settings().is_empty() {
                "give the parameters defaults that meet it"
            } else {
                "choose values that meet it"
            };
            Some(fault.help(help).at(model.sources.place(constraint.origin)))
        })
    }

    /// The error for the first element of space whose size is impossible at the solution.
    pub(super) fn misfit_in_space(&self, model: &Model) -> Option<Diagnostic> {
        let related =
            model
                .constraints
                .iter()
                .filter_map(|constraint| match &constraint.condition {
                    Condition::Geometric(geometric) if geometric.is_in_space() => Some((
                        Vec::from_iter(geometric.all()),
                        model.sources.place(constraint.origin),
                    )),
                    _ => None,
                });
        let measured = (0..model.expressions.len())
            .map(Scalar::at)
            .filter_map(|scalar| {
                let measure = model
                    .measure(scalar)
                    .filter(|measure| measure.is_in_space())?;
                Some((
                    Vec::from_iter(&measure.of),
                    model.sources.expression(scalar),
                ))
            });
        related
            .chain(measured)
            .filter(|_| self.settled)
            .find_map(|(elements, place)| {
                let fault = elements
                    .into_iter()
                    .find_map(|element| self.replay.misfit(element.spatial()?))?;
                Some(fault.at(place))
            })
    }

    fn unmet(&self, model: &Model, mut condition: Scalar, code: Code) -> Option<Diagnostic> {
        if self.replay.value(condition) != 0.0 {
            return None;
        }
        while let Node::Binary(Binary::And, a, b) = *model.node(condition) {
            condition = if self.replay.value(a) == 0.0 { a } else { b };
        }
        let mut message = String::from(match code {
            Code::Domain => {
                "these values are outside the part's domain, since this assumption fails"
            }
            _ => "this requirement fails",
        });
        if let Node::Compare(comparison, a, b) = *model.node(condition) {
            let angles = model.angles();
            let (factor, unit) = if angles[a.index()] || angles[b.index()] {
                (1f64.to_degrees(), "deg")
            } else {
                (1.0, "")
            };
            let [a, b] = [a, b].map(|side| self.replay.value(side) * factor);
            let [a, b] = if comparison == Comparison::Equal {
                apart(a, b)
            } else {
                [short(a), short(b)]
            };
            message += &format!(": {a}{unit} {} {b}{unit} is false", comparison.symbol());
        }
        Some(Diagnostic::new(code, message))
    }

    fn leftover_freedom(&self, model: &Model) -> Diagnostic {
        let free = model.guesses().zip(&self.free).filter(|(_, free)| **free);
        let mut places: Vec<Place> = free
            .filter_map(|((guess, _), _)| model.sources.expression(guess))
            .collect();
        places.dedup();
        let ways = if self.dof == 1 {
            "1 way".into()
        } else {
            format!("{} independent ways", self.dof)
        };
        Diagnostic::new(
            Code::Require,
            format!("the sketch is not fully constrained: its guesses can still move in {ways}"),
        )
        .help("add constraints, or remove the `~` from values that are already right")
        .at(places)
    }
}
