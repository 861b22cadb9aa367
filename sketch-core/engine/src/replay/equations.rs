//! Turns a model's constraints into the solver's equations.

use super::joints::Joints;
use super::measures::{self, Branches};
use super::relations::unscaled;
use super::{Fault, Halt, Replay, Run, State};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::{Curve, Xy};
use crate::model::{Condition, Constraint, Measure, Model, Quantity, Relation, Scalar, Selection};
use sketch_base::number::{Real, short};
use sketch_solver::{Equation, Traced};
use std::cell::OnceCell;

/// What a residual measures, for its tolerance and for messages.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Dimension {
    Length,
    Angle,
    Other,
}

/// How to speak of an equation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Meaning {
    pub dimension: Dimension,
    /// The name of the measure that it sets, and the value asked for.
    pub target: Option<(&'static str, f64)>,
}

#[derive(Default)]
pub(super) struct Stated {
    pub equations: Vec<Equation>,
    pub meanings: Vec<Meaning>,
    pub faults: Vec<Fault>,
    /// Whether a constraint could not be stated.
    pub incomplete: bool,
    /// Spans of distance constraints, which show whether a step along a path kept the shape.
    pub struts: Vec<Xy<Traced>>,
}

pub(super) struct Stating<'a> {
    pub model: &'a Model,
    pub replay: &'a Replay<Traced>,
    /// The sketch as its guesses draw it, which `fixed` and `rigid` hold to.
    pub drawn: &'a dyn Fn() -> &'a Replay,
    pub joints: OnceCell<Joints>,
    /// The replay's.
    pub tolerance: f64,
    pub branches: Branches,
    pub stated: Stated,
    /// What the equations of the constraint at hand share.
    pub group: u32,
    pub held: Vec<Traced>,
    pub implied: bool,
}

/// Each constraint is a group of equations; then comes one for each step that implies any.
pub(super) fn state<'a>(
    model: &'a Model,
    replay: &'a Replay<Traced>,
    drawn: &'a dyn Fn() -> &'a Replay,
    branches: &mut [Branches],
) -> Stated {
    let room = 3 * model.constraints.len() / 2 + replay.implied.len();
    let stated =
        Stated { equations: Vec::with_capacity(room), meanings: Vec::with_capacity(room), ..Stated::default() };
    let mut stating = Stating {
        model,
        replay,
        drawn,
        joints: OnceCell::new(),
        tolerance: replay.tolerance(),
        branches: Branches::default(),
        stated,
        group: 0,
        held: Vec::new(),
        implied: false,
    };
    for (index, (constraint, branches)) in model.constraints.iter().zip(branches).enumerate() {
        (stating.group, stating.implied, stating.branches) = (index as u32, false, std::mem::take(branches));
        stating.branches.rewind();
        stating.held.clear();
        let before = stating.stated.equations.len();
        if let Err(halt) = stating.constraint(constraint) {
            stating.stated.equations.truncate(before);
            stating.stated.meanings.truncate(before);
            stating.stated.incomplete = true;
            if let Halt::Fault(diagnostic, arguments) = halt {
                let loose = diagnostic.code == Code::Geometry;
                let diagnostic = diagnostic.at(model.sources.argument(constraint.origin, arguments));
                stating.stated.faults.push(Fault { diagnostic, loose });
            }
        }
        *branches = std::mem::take(&mut stating.branches);
    }
    stating.held.clear();
    stating.implied = true;
    for &(step, residual) in &replay.implied {
        stating.group = model.constraints.len() as u32 + step;
        stating.length(residual);
    }
    stating.stated
}

impl Stating<'_> {
    pub fn joints(&self) -> &Joints {
        self.joints.get_or_init(|| Joints::new(self.model, self.replay))
    }

    fn push(&mut self, residual: Traced, slack: f64, meaning: Meaning) {
        self.stated.meanings.push(meaning);
        self.stated.equations.push(Equation {
            residual,
            group: self.group,
            slack,
            implied: self.implied,
            background: self.group as usize >= self.model.constraints.len(),
            measured: meaning.target.is_some(),
            held: self.held.clone(),
        });
    }

    fn zero(&mut self, residual: Traced, dimension: Dimension, target: Option<(&'static str, f64)>) {
        let tolerance = if dimension == Dimension::Angle { 1e-9 } else { self.tolerance };
        // What the solver can move, it takes well inside the tolerance.
        self.push(
            residual,
            if residual.is_constant() { tolerance } else { 0.25 * tolerance },
            Meaning { dimension, target },
        );
    }

    pub fn length(&mut self, residual: Traced) {
        self.zero(residual, Dimension::Length, None);
    }

    pub fn angle(&mut self, residual: Traced) {
        self.zero(residual, Dimension::Angle, None);
    }

    pub fn coincide(&mut self, p: Xy<Traced>, q: Xy<Traced>) {
        self.length(q.x - p.x);
        self.length(q.y - p.y);
    }

    /// Lets the equations that follow leave `reference` alone.
    pub fn hold(&mut self, reference: &Curve<Traced>) {
        let (points, numbers) = super::relations::anatomy(reference);
        let parts = points
            .into_iter()
            .chain([reference.end])
            .flat_map(|point| [point.x, point.y])
            .chain(numbers.into_iter().map(|(number, _)| number));
        self.held.extend(parts.filter(|part| !part.is_constant()));
    }

    fn constraint(&mut self, constraint: &Constraint) -> Run<()> {
        match &constraint.condition {
            Condition::Geometric(geometric) => self.geometric(geometric, constraint.after),
            Condition::Equation(left, right) => self.equation(*left, *right),
            Condition::Subsketch { selection, rigid } => self.subsketch(selection, *rigid, constraint.after),
            Condition::Require(_) | Condition::Closed | Condition::FullyConstrained => Ok(()),
        }
    }

    fn subsketch(&mut self, selection: &Selection, rigid: bool, after: u32) -> Run<()> {
        let now = members(self.replay, selection, after)?;
        if !rigid {
            return Ok(());
        }
        let drawn = members((self.drawn)(), selection, after).ok().filter(|drawn| drawn.len() == now.len());
        self.rigid(&now, &drawn.ok_or_else(super::relations::not_drawn)?);
        Ok(())
    }

    fn equation(&mut self, left: Scalar, right: Scalar) -> Run<()> {
        if self.replay.value(left).is_nan() || self.replay.value(right).is_nan() {
            return Err(Halt::Silent);
        }
        let dimension = |side| self.model.measure(side).filter(|measure| measure.quantity.feature().is_none());
        let measures = [dimension(left), dimension(right)];
        let mut sides = [left, right].map(|side| self.replay.number(side));
        if let (Some(measure), false) = (measures[0], self.replay.is_loose(right)) {
            check_dimension(measure.quantity, sides[1].value(), self.tolerance)?;
        }
        for (side, measure) in sides.iter_mut().zip(measures) {
            if let Some(measure) = measure {
                *side = self.whole_side(measure, *side)?;
            }
        }
        let residual = sides[0] - sides[1];
        let Some(measure) = measures[0].or(measures[1]) else {
            let rounding = 8.0 * f64::EPSILON * (sides[0].value().abs() + sides[1].value().abs());
            let slack = if residual.is_constant() {
                self.replay.slack_between(sides[0].value(), sides[1].value())
            } else {
                rounding
            };
            let target = sides[1].is_constant().then(|| ("value", sides[1].value()));
            self.push(residual, slack, Meaning { dimension: Dimension::Other, target });
            return Ok(());
        };
        let target = sides[1].is_constant().then(|| (measure.quantity.name(), sides[1].value()));
        match (measure.quantity, &measure.of[..]) {
            (Quantity::Angle, _) => self.zero(residual.within_half_turn(), Dimension::Angle, target),
            // A distance of zero has no derivative, and takes away two freedoms.
            (Quantity::Distance, [p, q]) if target.is_some_and(|(_, d)| d == 0.0) => {
                match [self.replay.element(p, measure.after)?, self.replay.element(q, measure.after)?] {
                    [p, q] if p.is_point() && q.is_point() => self.coincide(p.start, q.start),
                    _ => self.zero(residual, Dimension::Length, target),
                }
            }
            _ => self.zero(residual, Dimension::Length, target),
        }
        Ok(())
    }

    /// The value of a measure that is a whole side of an equation, after stating what that implies. `plain` is its
    /// value as an expression, which keeps to no side.
    fn whole_side(&mut self, measure: &Measure, plain: Traced) -> Run<Traced> {
        if measure.of.len() == 1 {
            return Ok(plain);
        }
        self.distinct(&measure.of)?;
        let replay = self.replay;
        replay.with_elements([&measure.of, &[]], measure.after, |of| {
            let (a, b) = (of[0], of[1]);
            if measure.directed {
                self.hold(b);
            }
            match (measure.quantity, a.along().zip(b.along())) {
                (Quantity::Angle, Some((u, v))) => return Ok(unscaled(u).angle_to(unscaled(v))),
                (Quantity::Offset, _) | (Quantity::Distance, Some(_)) => {
                    self.implied = true;
                    self.pair(Relation::ParallelOffset, [a, b], [None; 2], None)?;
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
fn members<T: Real>(replay: &Replay<T>, selection: &Selection, after: u32) -> Run<Vec<Curve<T>>> {
    let store = &replay.store;
    let slots = store.with_cuts(store.selection(selection)?.leaves(), after);
    let versions =
        slots.into_iter().map(|slot| store.usable(store.version_at(slot, after), true)).collect::<Run<Vec<_>>>()?;
    let live =
        versions.into_iter().map(|version| &store.versions[version]).filter(|version| version.state == State::Live);
    let curves: Vec<_> = live.map(|version| version.curve.clone()).collect();
    if curves.is_empty() {
        return Err(
            Diagnostic::new(Code::Rule, "the selection holds no curve (ISO 10303-108, subsketch: SET [1:?])").into()
        );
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
    let message = format!("a {} {demand}, but this asks for {} (ISO 10303-108, {rule})", quantity.name(), short(value));
    Err(Diagnostic::new(Code::Rule, message).help("give the size, and let the guesses show the side"))
}
