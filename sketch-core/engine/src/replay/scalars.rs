//! The values of expressions.

use super::measures::{Branches, measure};
use super::store::Version;
use super::{Halt, Replay, Run};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::{Curve, Xy};
use crate::model::{Element, Feature, Input, Measure, Model, Node, Scalar};
use sketch_base::number::{Binary, Real, Unary, short};

impl<T: Real> Replay<T> {
    /// Evaluates expressions in order, up to the first that needs a step which has not run.
    pub(super) fn evaluate_ready(&mut self, model: &Model) {
        let now = self.store.now();
        let is_ready = |node: &&Node| !matches!(node, Node::Measure(measure) if measure.after > now);
        while let Some(node) = model.expressions.get(self.scalars.len()).filter(is_ready) {
            let loose = match node {
                Node::Constant(_) | Node::Parameter(_) | Node::Unknown => false,
                Node::Guess { .. } => true,
                Node::Unary(_, a) => self.is_loose(*a),
                Node::Binary(_, a, b) | Node::Compare(_, a, b) => self.is_loose(*a) || self.is_loose(*b),
                Node::Measure(measure) => {
                    !self.halted && measure.of.iter().any(|element| self.is_loose_element(element, measure.after))
                }
            };
            let value = self.evaluate(model, node).unwrap_or_else(|halt| {
                if let Halt::Fault(diagnostic, _) = halt {
                    let place = model.sources.expression(Scalar::at(self.scalars.len()));
                    self.report(diagnostic.at(place), loose);
                }
                T::of(f64::NAN)
            });
            self.scalars.push(value);
            self.loose_scalars.push(loose);
        }
    }

    fn known(&self, scalar: Scalar) -> Run<T> {
        if self.value(scalar).is_nan() { Err(Halt::Silent) } else { Ok(self.number(scalar)) }
    }

    fn evaluate(&mut self, model: &Model, node: &Node) -> Run<T> {
        let value = match *node {
            Node::Constant(value) => T::of(value),
            Node::Unknown => return Err(Halt::Silent),
            Node::Parameter(index) => {
                let parameter = &model.parameters[index as usize];
                match &self.setting.values {
                    Some(values) => T::of(values[index as usize]),
                    None => match parameter.refuse(parameter.value).or_else(|| parameter.refuse(parameter.default)) {
                        Some(fault) => return Err(fault.into()),
                        None => T::of(parameter.value),
                    },
                }
            }
            Node::Guess { start, angle } => {
                let given = self.setting.guesses.get(self.guesses.len()).copied().filter(|value| !value.is_nan());
                let value = given.unwrap_or(self.value(start));
                self.guesses.push(value);
                self.is_angle.push(angle);
                let unknown = T::unknown(value);
                return if value.is_nan() { Err(Halt::Silent) } else { Ok(unknown) };
            }
            Node::Unary(op, a) => {
                let a = self.known(a)?;
                let result = a.unary(op);
                match op {
                    _ if result.value().is_finite() => result,
                    // Rounding can push an argument just past the edge of the function's domain.
                    Unary::Asin | Unary::Acos if a.value().abs() < 1.0 + 1e-14 => T::of(op.apply(a.value().signum())),
                    _ => return Err(undefined(&format!("{op:?}({})", short(a.value())).to_lowercase()).into()),
                }
            }
            Node::Binary(op, a, b) => {
                let (a, b) = (self.known(a)?, self.known(b)?);
                if op == Binary::Div && b.value() == 0.0 {
                    return Err(undefined(&format!("{} / 0", short(a.value()))).into());
                }
                a.binary(op, b)
            }
            Node::Compare(comparison, a, b) => {
                let (a, b) = (self.known(a)?.value(), self.known(b)?.value());
                T::of(f64::from(comparison.holds(a, b, self.slack_between(a, b))))
            }
            Node::Measure(ref taken) => {
                // A curve's ends and centre are there for the taking; all else may need a search along it.
                let is_quick =
                    matches!(taken.quantity.feature(), Some(Feature::Start | Feature::End | Feature::Centre));
                for made in taken.of.iter().filter_map(Element::curve) {
                    self.charge(Input::Curves(made), usize::from(!is_quick))?;
                }
                self.measure(taken, &mut Branches::free())?
            }
        };
        if value.value().is_finite() { Ok(value) } else { Err(undefined("this expression").into()) }
    }

    /// How far apart two numbers may be and still compare as equal. A large sketch must not blur counts and angles.
    pub fn slack_between(&self, a: f64, b: f64) -> f64 {
        self.tolerance().min(1e-6) + 1e-9 * a.abs().max(b.abs()).min(self.bounds.size()) + 8.0 * f64::EPSILON * a.abs()
    }

    pub(super) fn is_loose_element(&self, element: &Element, after: u32) -> bool {
        match element {
            Element::Point(point) => self.is_loose(point.x) || self.is_loose(point.y),
            Element::Curve(made) => self.store.is_loose(made, after),
        }
    }

    /// An element as it stands once `after` steps have run. A point is a curve of no length, which is made in `room`.
    #[inline]
    fn element_in<'a>(&'a self, room: &'a mut Option<Curve<T>>, element: &Element, after: u32) -> Run<&'a Curve<T>> {
        match element {
            Element::Point(point) => {
                Ok(room.insert(Curve::lone_point(Xy::new(self.known(point.x)?, self.known(point.y)?))))
            }
            Element::Curve(made) => {
                let lenient = |version: &Version<T>| self.setting.lenient && version.loose;
                Ok(&self.store.versions[self.store.single(made, after, lenient)?].curve)
            }
        }
    }

    pub fn element(&self, element: &Element, after: u32) -> Run<Curve<T>> {
        self.element_in(&mut None, element, after).cloned()
    }

    /// Lends `work` the curves of two runs of elements, as one. Most constraints have one or two, and then nothing is
    /// allocated or copied.
    #[inline]
    pub(super) fn with_elements<R>(
        &self,
        elements: [&[Element]; 2],
        after: u32,
        work: impl FnOnce(&[&Curve<T>]) -> Run<R>,
    ) -> Run<R> {
        let (mut first, mut second, owned, many, two, one);
        let curves: &[&Curve<T>] = match elements {
            [[a], []] => {
                first = None;
                one = [self.element_in(&mut first, a, after)?];
                &one
            }
            [[a, b], []] | [[a], [b]] => {
                (first, second) = (None, None);
                two = [self.element_in(&mut first, a, after)?, self.element_in(&mut second, b, after)?];
                &two
            }
            _ => {
                let all = elements.into_iter().flatten();
                owned = all.map(|element| self.element(element, after)).collect::<Run<Vec<_>>>()?;
                many = owned.iter().collect::<Vec<_>>();
                &many
            }
        };
        work(curves)
    }

    fn measure(&self, taken: &Measure, branches: &mut Branches) -> Run<T> {
        self.with_elements([&taken.of, &[]], taken.after, |of| Ok(measure(taken.quantity, of, branches)?))
    }
}

fn undefined(what: &str) -> Diagnostic {
    Diagnostic::new(Code::Geometry, format!("{what} has no finite value"))
        .help("change the numbers that go into it, or narrow their domains")
}
