//! Prints numbers, with the units that make them what their places need.

use super::printer::Printer;
use sketch_base::number::{Binary, Unary, exact};
use sketch_base::units::Angle;
use sketch_engine::lang::dimension::Dimension;
use sketch_engine::lang::literal;
use sketch_engine::model::{Landmark, Measure, Node, Quantity, Scalar};

/// How tightly each kind of expression binds.
const SUM: u8 = 4;
const PRODUCT: u8 = 5;
const PREFIX: u8 = 6;
const ATOM: u8 = 7;

#[derive(Clone)]
pub(super) struct Printed {
    pub text: String,
    power: u8,
    dimension: Dimension,
}

impl Printed {
    pub(super) fn atom(text: impl Into<String>, dimension: Dimension) -> Self {
        let text = text.into();
        Self {
            power: if text.starts_with(['-', '~']) {
                PREFIX
            } else {
                ATOM
            },
            text,
            dimension,
        }
    }

    fn at_least(&self, power: u8) -> String {
        if self.power >= power {
            self.text.clone()
        } else {
            format!("({})", self.text)
        }
    }

    fn infix(&self, symbol: &str, power: u8, right: &Self, dimension: Dimension) -> Self {
        Self {
            text: format!(
                "{} {symbol} {}",
                self.at_least(power + u8::from(power == 3)),
                right.at_least(power + 1)
            ),
            power,
            dimension,
        }
    }
}

impl Printer<'_> {
    /// `printed`, times or over the units that make it `wanted`.
    fn coerced(&self, mut printed: Printed, wanted: Dimension) -> Printed {
        for _ in 0..8 {
            let Some((unit, power)) = printed.dimension.step_towards(wanted) else {
                break;
            };
            let one = Printed::atom(
                if unit == Dimension::ANGLE {
                    "1rad".into()
                } else {
                    format!("1{}", self.model.unit)
                },
                unit,
            );
            printed = printed.infix(
                if power > 0 { "*" } else { "/" },
                PRODUCT,
                &one,
                printed.dimension.times(unit, power),
            );
        }
        printed
    }

    fn wanting(&mut self, scalar: Scalar, wanted: Dimension) -> Printed {
        let printed = self.scalar(scalar, wanted == Dimension::ANGLE);
        self.coerced(printed, wanted)
    }

    pub(super) fn length(&mut self, scalar: Scalar) -> String {
        self.wanting(scalar, Dimension::LENGTH).text
    }

    pub(super) fn angle(&mut self, scalar: Scalar) -> String {
        self.wanting(scalar, Dimension::ANGLE).text
    }

    pub(super) fn factor(&mut self, scalar: Scalar) -> String {
        self.wanting(scalar, Dimension::BARE).text
    }

    /// Anything but an angle.
    pub(super) fn number(&mut self, scalar: Scalar) -> String {
        let printed = self.scalar(scalar, false);
        if printed.dimension.is_angle() {
            self.coerced(printed, Dimension::BARE).text
        } else {
            printed.text
        }
    }

    fn truth(&mut self, scalar: Scalar) -> Printed {
        match self.model.constant(scalar) {
            Some(value) => Printed::atom((value != 0.0).to_string(), Dimension::BARE),
            None => self.scalar(scalar, false),
        }
    }

    pub(super) fn condition(&mut self, scalar: Scalar) -> String {
        self.truth(scalar).text
    }

    /// Two numbers that can be added or compared.
    pub(super) fn alike(&mut self, sides: [Scalar; 2], as_angle: bool) -> [Printed; 2] {
        let as_angle = as_angle || sides.iter().any(|side| self.angles[side.index()]);
        let [a, b] = sides.map(|side| {
            if as_angle {
                self.wanting(side, Dimension::ANGLE)
            } else {
                self.scalar(side, false)
            }
        });
        let b = if a.dimension.plus(b.dimension).is_some() {
            b
        } else {
            self.coerced(b, a.dimension)
        };
        [a, b]
    }

    /// Whether it reads better written out again than named.
    pub(super) fn is_small(&self, scalar: Scalar) -> bool {
        let is_leaf = |scalar: &Scalar| {
            matches!(
                self.model.node(*scalar),
                Node::Constant(_) | Node::Parameter(_)
            )
        };
        match self.model.node(scalar) {
            Node::Guess { .. } => false,
            node => node.operands().iter().all(is_leaf),
        }
    }

    /// `as_angle` asks that its constants be written as angles where that makes it one.
    fn scalar(&mut self, scalar: Scalar, as_angle: bool) -> Printed {
        if let Node::Constant(_) | Node::Parameter(_) = self.model.node(scalar) {
            return self.written_out(scalar, as_angle);
        }
        if self.is_counting {
            *self.uses.scalars.entry(scalar).or_default() += 1;
            self.uses.last_use.insert(scalar, self.now);
        }
        if let Some(known) = self.scalars.get(&scalar) {
            return known.clone();
        }
        if let Some(&home) = self.uses.homes.get(&scalar) {
            return Printed::atom(
                format!(
                    "{}.{}",
                    self.point(home),
                    if home.x == scalar { "x" } else { "y" }
                ),
                Dimension::BARE,
            );
        }
        let is_named = self.names.of_scalars.contains_key(&scalar);
        let is_shared = (self.is_counting || self.uses.scalars.get(&scalar) > Some(&1))
            && !self.is_small(scalar);
        let printed = self.written_out(scalar, as_angle);
        // A long one is named too, which keeps brackets from nesting too deeply.
        if is_named || is_shared || printed.text.len() > 2 * super::printer::WIDTH {
            self.name_scalar(scalar, printed)
        } else {
            printed
        }
    }

    pub(super) fn name_scalar(&mut self, scalar: Scalar, printed: Printed) -> Printed {
        let name = self
            .names
            .of_scalars
            .get(&scalar)
            .cloned()
            .unwrap_or_else(|| {
                self.names.fresh(if printed.dimension.is_angle() {
                    "a"
                } else {
                    "v"
                })
            });
        self.line(format!("let {name} = {}", printed.text));
        self.scalars
            .entry(scalar)
            .or_insert(Printed::atom(name, printed.dimension))
            .clone()
    }

    pub(super) fn written_out(&mut self, scalar: Scalar, as_angle: bool) -> Printed {
        let literal = |value: f64, as_angle| {
            if as_angle {
                (literal(Angle::radians(value).into()), Dimension::ANGLE)
            } else {
                (exact(value), Dimension::BARE)
            }
        };
        let call = |name: &str, arguments: &[&Printed], dimension| {
            Printed::atom(
                format!(
                    "{name}({})",
                    arguments
                        .iter()
                        .map(|argument| argument.text.as_str())
                        .collect::<Vec<_>>()
                        .join(", ")
                ),
                dimension,
            )
        };
        match *self.model.node(scalar) {
            Node::Constant(value) => {
                let (text, dimension) = literal(value, as_angle);
                Printed::atom(text, dimension)
            }
            Node::Parameter(index) => Printed::atom(
                &self.names.parameters[index as usize],
                Dimension::of(self.model.parameters[index as usize].kind),
            ),
            Node::Guess { angle, .. } => {
                let (text, dimension) = literal(self.guesses[&scalar], angle);
                Printed::atom(format!("~{text}"), dimension)
            }
            Node::Unary(Unary::Not, a) => Printed {
                text: format!("!{}", self.truth(a).at_least(PREFIX)),
                power: PREFIX,
                dimension: Dimension::BARE,
            },
            Node::Unary(Unary::Floor, a) => {
                let a = self.wanting(a, Dimension::BARE);
                call("floor", &[&a], a.dimension)
            }
            Node::Unary(op @ (Unary::Neg | Unary::Abs), a) => match self.scalar(a, as_angle) {
                a if op == Unary::Abs => call("abs", &[&a], a.dimension),
                a => Printed::atom(format!("-{}", a.at_least(ATOM)), a.dimension),
            },
            Node::Unary(Unary::Sqrt, a) => {
                let a = self.scalar(a, false);
                let a = if a.dimension.raised(0.5).is_some() {
                    a
                } else {
                    self.coerced(a, Dimension::BARE)
                };
                call(
                    "sqrt",
                    &[&a],
                    a.dimension.raised(0.5).unwrap_or(Dimension::BARE),
                )
            }
            Node::Unary(op, a) => {
                let takes = if matches!(op, Unary::Sin | Unary::Cos | Unary::Tan) {
                    Dimension::ANGLE
                } else {
                    Dimension::BARE
                };
                call(
                    &format!("{op:?}").to_lowercase(),
                    &[&self.wanting(a, takes)],
                    if self.angles[scalar.index()] {
                        Dimension::ANGLE
                    } else {
                        Dimension::BARE
                    },
                )
            }
            Node::Binary(op @ (Binary::And | Binary::Or), a, b) => {
                let (symbol, power) = if op == Binary::And {
                    ("&&", 2)
                } else {
                    ("||", 1)
                };
                self.truth(a)
                    .infix(symbol, power, &self.truth(b), Dimension::BARE)
            }
            Node::Binary(op @ (Binary::Mul | Binary::Div), a, b) => {
                // One factor is enough to make the product an angle, and a constant does that most
                // neatly.
                let needs_angle = as_angle && !self.angles[scalar.index()];
                let by_second = op == Binary::Mul && self.model.constant(b).is_some();
                let is_ratio = op == Binary::Div
                    && !as_angle
                    && self.angles[a.index()]
                    && self.model.constant(b).is_some();
                let a = self.scalar(a, needs_angle && !by_second);
                let b = self.scalar(b, needs_angle && by_second || is_ratio);
                a.infix(
                    if op == Binary::Mul { "*" } else { "/" },
                    PRODUCT,
                    &b,
                    a.dimension
                        .times(b.dimension, if op == Binary::Mul { 1 } else { -1 }),
                )
            }
            Node::Binary(Binary::Pow, a, b) => {
                let base = self.scalar(a, false);
                let exponent = self.wanting(b, Dimension::BARE);
                match self
                    .model
                    .constant(b)
                    .and_then(|exponent| base.dimension.raised(exponent))
                {
                    Some(dimension) => call("pow", &[&base, &exponent], dimension),
                    None => call(
                        "pow",
                        &[&self.coerced(base, Dimension::BARE), &exponent],
                        Dimension::BARE,
                    ),
                }
            }
            Node::Binary(op, a, b) => {
                let [a, b] = self.alike([a, b], as_angle && op != Binary::Atan2);
                let dimension = a.dimension.plus(b.dimension).unwrap_or(a.dimension);
                match op {
                    Binary::Add if b.power == PREFIX && b.text.starts_with('-') => a.infix(
                        "-",
                        SUM,
                        &Printed::atom(&b.text[1..], b.dimension),
                        dimension,
                    ),
                    Binary::Add | Binary::Sub => a.infix(
                        if op == Binary::Add { "+" } else { "-" },
                        SUM,
                        &b,
                        dimension,
                    ),
                    Binary::Hypot => Printed::atom(
                        format!("distance((0, 0), ({}, {}))", a.text, b.text),
                        Dimension::LENGTH,
                    ),
                    _ => call(
                        &format!("{op:?}").to_lowercase(),
                        &[&a, &b],
                        if op == Binary::Atan2 {
                            Dimension::ANGLE
                        } else {
                            dimension
                        },
                    ),
                }
            }
            Node::Compare(comparison, a, b) => {
                let is_logical = [a, b]
                    .iter()
                    .any(|&side| self.model.node(side).is_condition(&self.model.parameters));
                let [a, b] = if is_logical {
                    [a, b].map(|side| self.truth(side))
                } else {
                    self.alike([a, b], false)
                };
                a.infix(comparison.symbol(), 3, &b, Dimension::BARE)
            }
            Node::Measure(ref measure) => self.measure(measure),
            Node::Solid(measure) => Printed::atom(
                format!("{}({})", measure.quantity.name(), self.solid(measure.solid)),
                Dimension::BARE,
            ),
            Node::Unknown => Printed::atom("0", Dimension::BARE),
        }
    }

    fn measure(&mut self, measure: &Measure) -> Printed {
        let mut of: Vec<String> = measure
            .of
            .iter()
            .map(|element| self.element(element))
            .collect();
        match measure.quantity {
            Quantity::X(feature) | Quantity::Y(feature) => {
                let axis = if measure.quantity == Quantity::X(feature) {
                    "x"
                } else {
                    "y"
                };
                Printed::atom(
                    format!("{}.{}.{axis}", of[0], feature.name()),
                    if feature.is_direction() {
                        Dimension::BARE
                    } else {
                        Dimension::LENGTH
                    },
                )
            }
            Quantity::LandmarkX(landmark) | Quantity::LandmarkY(landmark) => {
                let axis = if measure.quantity == Quantity::LandmarkX(landmark) {
                    "x"
                } else {
                    "y"
                };
                let name = landmark.name();
                if let Some(near) = of.get_mut(2) {
                    near.insert_str(0, "near: ");
                }
                let point = match landmark {
                    Landmark::Min | Landmark::Max => format!("{}.{name}", of[0]),
                    Landmark::Centroid | Landmark::Crossing => format!("{name}({})", of.join(", ")),
                };
                Printed::atom(format!("{point}.{axis}"), Dimension::LENGTH)
            }
            Quantity::Area => Printed::atom(format!("area({})", of[0]), Dimension::BARE),
            quantity => {
                of.last_mut()
                    .filter(|_| measure.directed)
                    .into_iter()
                    .for_each(|reference| reference.insert_str(0, "to: "));
                Printed::atom(
                    format!("{}({})", quantity.name(), of.join(", ")),
                    if quantity == Quantity::Angle {
                        Dimension::ANGLE
                    } else {
                        Dimension::LENGTH
                    },
                )
            }
        }
    }
}
