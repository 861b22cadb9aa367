//! Turns a model's constraints into the solver's equations.

use super::measures::{self, Branches};
use super::relations::{not_drawn, unscaled};
use super::residuals::{Dimension, EquationBuilder, Equations, Meaning};
use super::rules::ROUNDING;
use super::{Fault, Replay, ReplayError, ReplayResult};
use crate::model::{Condition, Constraint, Measure, Model, Quantity, Scalar, Selection};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Real, short};
use sketch_geometry::Curve;
use sketch_solver::Traced;
use std::cell::OnceCell;

/// Each constraint is a group of equations; then comes one for each step that implies any.
pub(super) fn state<'a>(
    model: &'a Model,
    replay: &'a Replay<Traced>,
    drawn: &'a dyn Fn() -> &'a Replay,
    branches: &mut [Branches],
) -> Equations {
    let room = 3 * model.constraints.len() / 2 + replay.for_solver.implied.len();
    let stated = Equations {
        equations: Vec::with_capacity(room),
        meanings: Vec::with_capacity(room),
        ..Equations::default()
    };
    let tolerance = replay.tolerance();
    let mut builder = EquationBuilder {
        model,
        replay,
        drawn,
        joints: OnceCell::new(),
        parallels: OnceCell::new(),
        tolerance,
        branches: Branches::default(),
        stated,
        group: 0,
        held: Vec::new(),
        implied: false,
    };
    for (index, (constraint, branches)) in model.constraints.iter().zip(branches).enumerate() {
        (builder.group, builder.implied, builder.branches) =
            (index as u32, false, std::mem::take(branches));
        builder.branches.rewind();
        builder.held.clear();
        let before = builder.stated.equations.len();
        if let Err(error) = builder.constraint(constraint) {
            builder.stated.equations.truncate(before);
            builder.stated.meanings.truncate(before);
            builder.stated.incomplete = true;
            if let ReplayError::Fault(diagnostic, arguments) = error {
                let guessed = diagnostic.code == Code::Geometry;
                let diagnostic =
                    diagnostic.at(model.sources.argument(constraint.origin, arguments));
                builder.stated.faults.push(Fault {
                    diagnostic,
                    guessed,
                });
            }
        }
        builder.tolerance = tolerance;
        *branches = std::mem::take(&mut builder.branches);
    }
    builder.held.clear();
    builder.implied = true;
    for &(step, residual) in &replay.for_solver.implied {
        builder.group = model.constraints.len() as u32 + step;
        builder.length(residual);
    }
    builder.stated
}

impl EquationBuilder<'_> {
    fn constraint(&mut self, constraint: &Constraint) -> ReplayResult<()> {
        match &constraint.condition {
            Condition::Geometric(geometric) if geometric.is_in_space() => {
                self.relate_in_space(geometric)
            }
            Condition::Geometric(geometric) => self.geometric(geometric, constraint.after),
            Condition::Equation(left, right) => self.equation(*left, *right),
            Condition::Subsketch { selection, rigid } => {
                self.subsketch(selection, *rigid, constraint.after)
            }
            Condition::Require(_)
            | Condition::Assume(_)
            | Condition::Closed
            | Condition::FullyConstrained => Ok(()),
        }
    }

    fn subsketch(&mut self, selection: &Selection, rigid: bool, after: u32) -> ReplayResult<()> {
        let now = members(self.replay, selection, after)?;
        if !rigid {
            return Ok(());
        }
        let drawn = members((self.drawn)(), selection, after)
            .ok()
            .filter(|drawn| drawn.len() == now.len());
        self.rigid(&now, &drawn.ok_or_else(not_drawn)?);
        Ok(())
    }

    fn equation(&mut self, left: Scalar, right: Scalar) -> ReplayResult<()> {
        if self.replay.value(left).is_nan() || self.replay.value(right).is_nan() {
            return Err(ReplayError::Skipped);
        }
        let dimension = |side| {
            self.model
                .measure(side)
                .filter(|measure| measure.quantity.is_dimension())
        };
        let measures = [dimension(left), dimension(right)];
        let mut sides = [left, right].map(|side| self.replay.number(side));
        if let (Some(measure), false) = (measures[0], self.replay.depends_on_guess(right)) {
            check_dimension(measure.quantity, sides[1].value(), self.tolerance)?;
            if measure.is_in_space() && self.is_at_limit(measure, sides[1].value())? {
                return Ok(());
            }
        }
        for (side, measure) in sides.iter_mut().zip(measures) {
            if let Some(measure) = measure {
                *side = self.whole_side(measure, *side)?;
            }
        }
        let residual = sides[0] - sides[1];
        let Some(measure) = measures[0].or(measures[1]) else {
            let rounding = ROUNDING * (sides[0].value().abs() + sides[1].value().abs());
            let slack = if residual.is_constant() {
                self.replay
                    .slack_between(sides[0].value(), sides[1].value())
            } else {
                rounding
            };
            let target = sides[1].is_constant().then(|| ("value", sides[1].value()));
            self.push(
                residual,
                slack,
                Meaning {
                    dimension: Dimension::Other,
                    target,
                },
            );
            return Ok(());
        };
        let target = sides[1]
            .is_constant()
            .then(|| (measure.quantity.name(), sides[1].value()));
        match (measure.quantity, &measure.of[..]) {
            (Quantity::Angle, _) => {
                self.zero(residual.within_half_turn(), Dimension::Angle, target)
            }
            // A distance of zero has no derivative, and takes away two freedoms.
            (Quantity::Distance, [p, q])
                if !measure.is_in_space() && target.is_some_and(|(_, d)| d == 0.0) =>
            {
                match [
                    self.replay.element(p, measure.after)?,
                    self.replay.element(q, measure.after)?,
                ] {
                    [p, q] if p.is_point() && q.is_point() => self.coincide(p.start, q.start),
                    _ => self.zero(residual, Dimension::Length, target),
                }
            }
            _ => self.zero(residual, Dimension::Length, target),
        }
        Ok(())
    }

    /// The value of a measure that is a whole side of an equation, after stating what that implies.
    /// `plain` is its value as an expression, which keeps to no side.
    fn whole_side(&mut self, measure: &Measure, plain: Traced) -> ReplayResult<Traced> {
        if measure.is_in_space() {
            return self.whole_side_in_space(measure, plain);
        }
        if measure.of.len() == 1 {
            return Ok(plain);
        }
        self.distinct(&measure.of)?;
        let replay = self.replay;
        replay.with_elements([&measure.of, &[]], measure.after, |of| {
            let a = of[0];
            let b = of[1];
            if measure.directed {
                self.hold(b);
            }
            match (measure.quantity, a.along().zip(b.along())) {
                (Quantity::Angle, Some((u, v))) => return Ok(unscaled(u).angle_to(unscaled(v))),
                (Quantity::Offset, _) | (Quantity::Distance, Some(_)) => {
                    self.implied = true;
                    self.parallel_offset(a, b)?;
                    self.implied = false;
                }
                (Quantity::Distance, _) if a.is_point() && b.is_point() => {
                    self.stated.struts.push(b.start - a.start);
                    return Ok(plain);
                }
                _ => {}
            }
            Ok(measures::measure(measure.quantity, of, &mut self.branches)?)
        })
    }
}

/// The live curves of a selection.
fn members<T: Real>(
    replay: &Replay<T>,
    selection: &Selection,
    after: u32,
) -> ReplayResult<Vec<Curve<T>>> {
    let store = &replay.store;
    let versions = store.usable_versions(store.selection(selection)?.curves(), after)?;
    let curves: Vec<_> = versions
        .iter()
        .map(|version| version.curve.clone())
        .collect();
    if curves.is_empty() {
        return Err(Diagnostic::new(
            Code::Rule,
            "the selection holds no curve (ISO 10303-108, subsketch: SET [1:?])",
        )
        .into());
    }
    Ok(curves)
}

fn check_dimension(quantity: Quantity, value: f64, tolerance: f64) -> Result<(), Diagnostic> {
    let (rule, demand) = match quantity {
        Quantity::Length | Quantity::Radius | Quantity::Offset if value <= 0.0 => {
            ("positive_length_measure", "must be positive")
        }
        Quantity::Distance if value < -tolerance => ("non_negative_length_measure", "has no sign"),
        _ => return Ok(()),
    };
    let message = format!(
        "a {} {demand}, but this asks for {} (ISO 10303-108, {rule})",
        quantity.name(),
        short(value)
    );
    Err(Diagnostic::new(Code::Rule, message)
        .help("give the size, and let the guesses show the side"))
}
