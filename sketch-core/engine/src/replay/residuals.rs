//! Collects residuals: the numbers that are zero where the constraints hold. Each becomes an
//! equation for the solver.

use super::joints::Joints;
use super::measures::Branches;
use super::rules::ANGLE_TOLERANCE;
use super::{Fault, Replay};
use crate::model::{Model, Triple};
use sketch_base::collections::Map;
use sketch_base::number::Real;
use sketch_geometry::{Basis, Curve, Xy};
use sketch_solver::{Equation, Traced};
use std::cell::OnceCell;

/// What the solver can move, it takes to this share of the tolerance, so that errors do not add up
/// past it.
const SOLVED_SHARE: f64 = 0.25;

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
pub(super) struct Equations {
    pub equations: Vec<Equation>,
    pub meanings: Vec<Meaning>,
    pub faults: Vec<Fault>,
    /// Whether a constraint could not be stated.
    pub incomplete: bool,
    /// Spans of distance constraints, which show whether a step along a path kept the shape.
    pub struts: Vec<Xy<Traced>>,
}

pub(super) struct EquationBuilder<'a> {
    pub model: &'a Model,
    pub replay: &'a Replay<Traced>,
    /// The sketch as its guesses draw it, which `fixed` and `rigid` hold to.
    pub drawn: &'a dyn Fn() -> &'a Replay,
    pub joints: OnceCell<Joints>,
    /// For each direction of a line in space, the constraints that make it parallel to others.
    pub parallels: OnceCell<Map<Triple, Vec<usize>>>,
    /// The replay's, or a wider one for a constraint in space.
    pub tolerance: f64,
    pub branches: Branches,
    pub stated: Equations,
    /// What the equations of the constraint at hand share.
    pub group: u32,
    pub held: Vec<Traced>,
    pub implied: bool,
}

impl EquationBuilder<'_> {
    pub fn joints(&self) -> &Joints {
        self.joints
            .get_or_init(|| Joints::new(self.model, self.replay))
    }

    pub fn push(&mut self, residual: Traced, slack: f64, meaning: Meaning) {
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

    pub fn zero(
        &mut self,
        residual: Traced,
        dimension: Dimension,
        target: Option<(&'static str, f64)>,
    ) {
        let tolerance = if dimension == Dimension::Angle {
            ANGLE_TOLERANCE
        } else {
            self.tolerance
        };
        self.push(
            residual,
            if residual.is_constant() {
                tolerance
            } else {
                SOLVED_SHARE * tolerance
            },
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
        let (points, numbers) = defining_values(reference);
        let parts = points
            .into_iter()
            .chain([reference.end])
            .flat_map(|point| [point.x, point.y])
            .chain(numbers.into_iter().map(|(number, _)| number));
        self.held.extend(parts.filter(|part| !part.is_constant()));
    }
}

/// The points and the numbers that fix a curve and move rigidly with it. A number's flag says that
/// it is a length.
pub(super) fn defining_values<T: Real>(curve: &Curve<T>) -> (Vec<Xy<T>>, Vec<(T, bool)>) {
    let range = vec![(curve.from, false), (curve.to, false)];
    match &curve.basis {
        Basis::Point => (vec![curve.start], Vec::new()),
        Basis::Line { .. } => (vec![curve.start, curve.end], Vec::new()),
        &Basis::Circle { centre, radius, .. } if curve.closed => {
            (vec![centre], vec![(radius, true)])
        }
        &Basis::Circle { centre, .. } => (
            vec![centre, curve.start],
            vec![(curve.to - curve.from, false)],
        ),
        Basis::Conic(conic) => (
            vec![conic.origin, conic.origin + conic.u, conic.origin + conic.v],
            range,
        ),
        Basis::Spline(spline) => (
            spline
                .points
                .iter()
                .copied()
                .chain([curve.start, curve.end])
                .collect(),
            Vec::new(),
        ),
        Basis::Offset(inner, distance) => (
            defining_values(inner).0,
            [range, vec![(*distance, true)]].concat(),
        ),
    }
}
