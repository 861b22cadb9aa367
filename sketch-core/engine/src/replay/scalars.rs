//! The values of expressions.

use super::measures::{Branches, measure};
use super::rules::{RELATIVE_TOLERANCE, ROUNDING};
use super::store::Version;
use super::{Replay, ReplayError, ReplayResult};
use crate::model::{Element, Feature, Measure, Model, Node, Scalar};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Binary, Real, Unary, short};
use sketch_geometry::{Curve, Xy};

/// How far past 1 rounding may push the argument of `asin` or `acos`.
const DOMAIN_ROUNDING: f64 = 1e-14;

/// The most that a sketch's size widens a comparison, so that a large sketch does not blur counts
/// and angles.
const WIDEST_SLACK: f64 = 1e-6;

/// How far apart two numbers may be and still compare as equal, in a sketch of this `tolerance` and
/// `size`.
fn slack(a: f64, b: f64, tolerance: f64, size: f64) -> f64 {
    let of_sketch = tolerance.min(WIDEST_SLACK);
    let of_numbers = RELATIVE_TOLERANCE * a.abs().max(b.abs()).min(size);
    of_sketch + of_numbers + ROUNDING * a.abs()
}

/// The most that [`Replay::slack_between`] gives in any sketch.
pub(crate) fn widest_slack_between(a: f64, b: f64) -> f64 {
    slack(a, b, f64::INFINITY, f64::INFINITY)
}

/// The expressions that have been evaluated so far.
#[derive(Clone, Debug)]
pub(super) struct Values<T> {
    /// The value of each; NaN where it is not known.
    pub numbers: Vec<T>,
    /// Whether each depends on a guess.
    pub guessed: Vec<bool>,
    /// The value of each guess, and whether it is an angle.
    pub guesses: Vec<f64>,
    pub is_angle: Vec<bool>,
    /// The latest survey of a point, whose other coordinate is mostly asked for next.
    pub surveyed: Option<(Measure, Xy<T>)>,
}

impl<T> Values<T> {
    pub fn new() -> Self {
        Self {
            numbers: Vec::new(),
            guessed: Vec::new(),
            guesses: Vec::new(),
            is_angle: Vec::new(),
            surveyed: None,
        }
    }

    pub fn reserve(&mut self, expressions: usize, guesses: usize) {
        self.numbers.reserve(expressions);
        self.guessed.reserve(expressions);
        self.guesses.reserve(guesses);
        self.is_angle.reserve(guesses);
    }
}

impl<T: Real> Replay<T> {
    /// Evaluates expressions in order, up to the first that needs a step which has not run.
    pub(super) fn evaluate_ready(&mut self, model: &Model) {
        let now = self.store.now();
        let is_ready = |node: &&Node| node.after() <= now;
        while let Some(node) = model
            .expressions
            .get(self.values.numbers.len())
            .filter(is_ready)
        {
            // Constants are the commonest, and cannot fail.
            if let Node::Constant(value) = *node
                && value.is_finite()
            {
                self.values.numbers.push(T::of(value));
                self.values.guessed.push(false);
                continue;
            }
            let guessed = match node {
                Node::Constant(_) | Node::Parameter(_) | Node::Unknown => false,
                Node::Guess { .. } => true,
                Node::Solid(measure) => {
                    self.make_solids(model, measure.solid.index() + 1);
                    self.solids[measure.solid.index()].guessed
                }
                Node::Unary(_, a) => self.depends_on_guess(*a),
                Node::Binary(_, a, b) | Node::Compare(_, a, b) => {
                    self.depends_on_guess(*a) || self.depends_on_guess(*b)
                }
                Node::Measure(measure) => {
                    !self.effort.is_spent
                        && measure
                            .of
                            .iter()
                            .any(|element| self.element_depends_on_guess(element, measure.after))
                }
            };
            let value = self.evaluate(model, node).unwrap_or_else(|error| {
                if let ReplayError::Fault(diagnostic, _) = error {
                    let place = model
                        .sources
                        .expression(Scalar::at(self.values.numbers.len()));
                    self.report(diagnostic.at(place), guessed);
                }
                T::of(f64::NAN)
            });
            self.values.numbers.push(value);
            self.values.guessed.push(guessed);
        }
    }

    pub(super) fn known(&self, scalar: Scalar) -> ReplayResult<T> {
        if self.value(scalar).is_nan() {
            Err(ReplayError::Skipped)
        } else {
            Ok(self.number(scalar))
        }
    }

    fn evaluate(&mut self, model: &Model, node: &Node) -> ReplayResult<T> {
        let value = match *node {
            Node::Constant(value) => T::of(value),
            Node::Unknown => return Err(ReplayError::Skipped),
            Node::Parameter(index) => {
                let parameter = &model.parameters[index as usize];
                match &self.setting.values {
                    Some(values) => T::parameter(index as usize, values[index as usize]),
                    None => match parameter
                        .refuse(parameter.value)
                        .or_else(|| parameter.refuse(parameter.default))
                    {
                        Some(fault) => return Err(fault.into()),
                        None => T::of(parameter.value),
                    },
                }
            }
            Node::Guess { start, angle } => {
                let given = self
                    .setting
                    .guesses
                    .get(self.values.guesses.len())
                    .copied()
                    .filter(|value| !value.is_nan());
                let value = given.unwrap_or(self.value(start));
                self.values.guesses.push(value);
                self.values.is_angle.push(angle);
                let unknown = T::unknown(value);
                return if value.is_nan() {
                    Err(ReplayError::Skipped)
                } else {
                    Ok(unknown)
                };
            }
            Node::Unary(op, a) => {
                let a = self.known(a)?;
                let result = a.unary(op);
                match op {
                    _ if result.value().is_finite() => result,
                    // Rounding can push an argument just past the edge of the function's domain.
                    Unary::Asin | Unary::Acos if a.value().abs() < 1.0 + DOMAIN_ROUNDING => {
                        T::of(op.apply(a.value().signum()))
                    }
                    _ => {
                        return Err(undefined(
                            &format!("{op:?}({})", short(a.value())).to_lowercase(),
                        )
                        .into());
                    }
                }
            }
            Node::Binary(op, a, b) => {
                let a = self.known(a)?;
                let b = self.known(b)?;
                if op == Binary::Div && b.value() == 0.0 {
                    return Err(undefined(&format!("{} / 0", short(a.value()))).into());
                }
                a.binary(op, b)
            }
            Node::Compare(comparison, a, b) => {
                let a = self.known(a)?.value();
                let b = self.known(b)?.value();
                T::of(f64::from(comparison.holds(a, b, self.slack_between(a, b))))
            }
            Node::Solid(measure) => self.measure_solid(model, measure)?,
            Node::Measure(ref taken) if taken.is_in_space() => super::space::measure(self, taken)?,
            Node::Measure(ref taken) if taken.quantity.is_survey() => self.survey(taken)?,
            Node::Measure(ref taken) => {
                // A curve's ends and centre are there for the taking; all else may need a search
                // along it.
                let is_quick = matches!(
                    taken.quantity.feature(),
                    Some(Feature::Start | Feature::End | Feature::Centre)
                );
                for made in taken.of.iter().filter_map(Element::curve) {
                    self.charge(made, usize::from(!is_quick))?;
                }
                self.measure(taken, &mut Branches::free())?
            }
        };
        if value.value().is_finite() {
            Ok(value)
        } else {
            Err(undefined("this expression").into())
        }
    }

    /// How far apart two numbers may be and still compare as equal.
    pub fn slack_between(&self, a: f64, b: f64) -> f64 {
        slack(a, b, self.tolerance(), self.scale.size())
    }

    /// Whether a comparison was made while the sketch was smaller, and would come out otherwise at
    /// its whole size.
    pub fn has_marginal_comparison(&self, model: &Model) -> bool {
        model
            .expressions
            .iter()
            .zip(&self.values.numbers)
            .any(|(node, outcome)| match *node {
                Node::Compare(comparison, a, b) if !outcome.value().is_nan() => {
                    let a = self.value(a);
                    let b = self.value(b);
                    f64::from(comparison.holds(a, b, self.slack_between(a, b))) != outcome.value()
                }
                _ => false,
            })
    }

    pub(super) fn element_depends_on_guess(&self, element: &Element, after: u32) -> bool {
        match element {
            Element::Point(point) => {
                self.depends_on_guess(point.x) || self.depends_on_guess(point.y)
            }
            Element::Space(spatial) => spatial
                .scalars()
                .any(|scalar| self.depends_on_guess(scalar)),
            Element::Curve(made) => self.store.depends_on_guess(made, after),
            Element::Curves(selection) => selection
                .parts()
                .into_iter()
                .any(|made| self.store.depends_on_guess(made, after)),
        }
    }

    /// An element as it stands once `after` steps have run. A point is a curve of no length, which
    /// is made in `room`.
    #[inline]
    fn element_in<'a>(
        &'a self,
        room: &'a mut Option<Curve<T>>,
        element: &Element,
        after: u32,
    ) -> ReplayResult<&'a Curve<T>> {
        match element {
            Element::Point(point) => Ok(room.insert(Curve::lone_point(Xy::new(
                self.known(point.x)?,
                self.known(point.y)?,
            )))),
            Element::Curve(made) => {
                let provisional =
                    |version: &Version<T>| self.setting.provisional && version.guessed;
                Ok(&self.store.versions[self.store.single(made, after, provisional)?].curve)
            }
            Element::Space(_) => Err(Diagnostic::new(
                Code::Type,
                "this needs an element of the sketch's plane",
            )
            .into()),
            Element::Curves(_) => Err(Diagnostic::new(
                Code::Type,
                "this needs one curve, but was given several",
            )
            .into()),
        }
    }

    pub fn element(&self, element: &Element, after: u32) -> ReplayResult<Curve<T>> {
        self.element_in(&mut None, element, after).cloned()
    }

    /// Lends `work` the curves of two runs of elements, as one. Most constraints have one or two,
    /// and then nothing is allocated or copied.
    #[inline]
    pub(super) fn with_elements<R>(
        &self,
        elements: [&[Element]; 2],
        after: u32,
        work: impl FnOnce(&[&Curve<T>]) -> ReplayResult<R>,
    ) -> ReplayResult<R> {
        let (mut first, mut second, owned, many, two, one);
        let curves: &[&Curve<T>] = match elements {
            [[a], []] => {
                first = None;
                one = [self.element_in(&mut first, a, after)?];
                &one
            }
            [[a, b], []] | [[a], [b]] => {
                (first, second) = (None, None);
                two = [
                    self.element_in(&mut first, a, after)?,
                    self.element_in(&mut second, b, after)?,
                ];
                &two
            }
            _ => {
                let all = elements.into_iter().flatten();
                owned = all
                    .map(|element| self.element(element, after))
                    .collect::<ReplayResult<Vec<_>>>()?;
                many = owned.iter().collect::<Vec<_>>();
                &many
            }
        };
        work(curves)
    }

    fn measure(&self, taken: &Measure, branches: &mut Branches) -> ReplayResult<T> {
        self.with_elements([&taken.of, &[]], taken.after, |of| {
            Ok(measure(taken.quantity, of, branches)?)
        })
    }
}

fn undefined(what: &str) -> Diagnostic {
    Diagnostic::new(Code::Geometry, format!("{what} has no finite value"))
        .help("change the numbers that go into it, or narrow their domains")
}
