//! Expressions: the arguments of commands and the sides of equations.

use super::command::Inputs;
use super::{CurveRef, Input, Selection};
use serde::{Deserialize, Serialize};
use sketch_base::number::{Binary, Unary};

/// One of a sketch's expressions: a length in its unit, an angle in radians, a count, a factor or a
/// switch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Scalar(u32);

impl Scalar {
    #[doc(hidden)]
    pub fn at(index: usize) -> Self {
        Self(index as u32)
    }

    #[doc(hidden)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A point or a vector whose coordinates are expressions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "[Scalar; 2]", into = "[Scalar; 2]")]
#[non_exhaustive]
pub struct Point {
    /// The first coordinate.
    pub x: Scalar,
    /// The second coordinate.
    pub y: Scalar,
}

impl From<[Scalar; 2]> for Point {
    fn from([x, y]: [Scalar; 2]) -> Self {
        Self { x, y }
    }
}

impl From<Point> for [Scalar; 2] {
    fn from(point: Point) -> Self {
        [point.x, point.y]
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Node {
    Constant(f64),
    Parameter(u32),
    /// An unknown of the solver, and where it starts when the parameters have their defaults.
    Guess {
        start: Scalar,
        angle: bool,
    },
    Unary(Unary, Scalar),
    Binary(Binary, Scalar, Scalar),
    Compare(Comparison, Scalar, Scalar),
    Measure(Box<Measure>),
    Solid(super::SolidMeasure),
    /// A `#` value at compile time, or the result of an error. Whatever uses it is passed over in
    /// silence.
    #[serde(skip)]
    Unknown,
}

// A constant is always finite and never a negative zero, so its bits tell it apart as its value
// does.
impl Eq for Node {}

impl std::hash::Hash for Node {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        match self {
            Self::Constant(value) => value.to_bits().hash(state),
            Self::Parameter(index) => index.hash(state),
            Self::Unary(op, a) => (op, a).hash(state),
            Self::Binary(op, a, b) => (op, a, b).hash(state),
            Self::Compare(op, a, b) => (op, a, b).hash(state),
            Self::Measure(measure) => measure.hash(state),
            Self::Solid(measure) => measure.hash(state),
            Self::Guess { .. } | Self::Unknown => {}
        }
    }
}

impl Node {
    /// Whether it is a truth value by its own make-up. A constant never is.
    pub fn is_condition(&self, parameters: &[super::Parameter]) -> bool {
        match self {
            Self::Parameter(index) => parameters[*index as usize].kind == super::ValueKind::Switch,
            _ => matches!(
                self,
                Self::Compare(..)
                    | Self::Unary(Unary::Not, _)
                    | Self::Binary(Binary::And | Binary::Or, ..)
            ),
        }
    }

    pub fn each_input<'a>(&'a self, visit: &mut dyn FnMut(Input<'a>)) {
        match self {
            Self::Constant(_) | Self::Parameter(_) | Self::Solid(_) | Self::Unknown => {}
            Self::Guess { start: a, .. } | Self::Unary(_, a) => a.each(visit),
            Self::Binary(_, a, b) | Self::Compare(_, a, b) => {
                [a, b].into_iter().for_each(|side| side.each(visit))
            }
            Self::Measure(measure) => measure.of.each(visit),
        }
    }

    /// How many steps must have run before it can be evaluated.
    pub fn after(&self) -> u32 {
        match self {
            Self::Measure(measure) => measure.after,
            Self::Solid(measure) => measure.after,
            _ => 0,
        }
    }

    pub fn operands(&self) -> Vec<Scalar> {
        let mut operands = Vec::new();
        self.each_input(&mut |input| operands.extend(input.scalar()));
        operands
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

impl Comparison {
    pub const ALL: [Self; 6] = [
        Self::Equal,
        Self::NotEqual,
        Self::Less,
        Self::LessEqual,
        Self::Greater,
        Self::GreaterEqual,
    ];

    pub fn symbol(self) -> &'static str {
        ["==", "!=", "<", "<=", ">", ">="][self as usize]
    }

    /// Numbers within `slack` of each other count as equal.
    pub fn holds(self, a: f64, b: f64, slack: f64) -> bool {
        let same = (a - b).abs() <= slack;
        match self {
            Self::Equal => same,
            Self::NotEqual => !same,
            Self::Less => a < b && !same,
            Self::LessEqual => a < b || same,
            Self::Greater => a > b && !same,
            Self::GreaterEqual => a > b || same,
        }
    }
}

/// What a constraint or a measure speaks of.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Element {
    Point(Point),
    Curve(CurveRef),
    /// Any number of curves, of which a [survey](Quantity::is_survey) is taken.
    Curves(Selection),
    Space(Box<super::Spatial>),
}

impl Element {
    /// Every reference in it.
    pub fn parts(&self) -> Vec<&CurveRef> {
        match self {
            Self::Point(_) | Self::Space(_) => Vec::new(),
            Self::Curve(made) => vec![made],
            Self::Curves(selection) => selection.parts(),
        }
    }

    pub fn selection(&self) -> Option<&Selection> {
        if let Self::Curves(selection) = self {
            Some(selection)
        } else {
            None
        }
    }

    pub fn spatial(&self) -> Option<&super::Spatial> {
        if let Self::Space(spatial) = self {
            Some(spatial)
        } else {
            None
        }
    }

    pub fn curve(&self) -> Option<&CurveRef> {
        if let Self::Curve(made) = self {
            Some(made)
        } else {
            None
        }
    }
}

/// A number taken from the geometry as it stands once `after` steps have run.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Measure {
    pub quantity: Quantity,
    pub of: Vec<Element>,
    pub after: u32,
    /// As a whole side of an equation, it may not move its second element.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub directed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    X(Feature),
    Y(Feature),
    Length,
    Radius,
    Distance,
    Angle,
    /// The distance between curves that keep it all along.
    Offset,
    Area,
    /// The least distance between two selections.
    Clearance,
    LandmarkX(Landmark),
    LandmarkY(Landmark),
}

/// A point that a whole selection gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Landmark {
    Centroid,
    /// The corners of its bounds.
    Min,
    Max,
    /// Where it crosses a second selection; of several such places, that nearest a third element.
    Crossing,
}

impl Landmark {
    pub fn name(self) -> &'static str {
        ["centroid", "min", "max", "crossing"][self as usize]
    }
}

impl Measure {
    pub fn is_in_space(&self) -> bool {
        self.of
            .first()
            .is_some_and(|first| first.spatial().is_some())
    }

    /// Whether it has the elements that its quantity takes.
    pub fn is_complete(&self) -> bool {
        use Element::{Curves, Point};
        match (self.quantity.landmark(), &self.of[..]) {
            (Some(Landmark::Crossing), of) => matches!(
                of,
                [Curves(_), Curves(_)] | [Curves(_), Curves(_), Point(_)]
            ),
            (_, of) if self.quantity == Quantity::Clearance => matches!(of, [Curves(_), Curves(_)]),
            (_, of) if self.quantity.is_survey() => matches!(of, [Curves(_)]),
            (_, of) => {
                of.len() == self.quantity.element_count()
                    && super::spatial::are_alike(of.iter())
                    && (!self.is_in_space() || self.quantity.is_dimension())
                    && of.iter().all(|element| element.selection().is_none())
            }
        }
    }

    /// Every reference in it.
    pub fn parts(&self) -> impl Iterator<Item = &CurveRef> {
        self.of.iter().flat_map(Element::parts)
    }
}

impl Quantity {
    pub fn name(self) -> &'static str {
        match self {
            Self::X(feature) | Self::Y(feature) => feature.name(),
            Self::Length => "length",
            Self::Radius => "radius",
            Self::Distance => "distance",
            Self::Angle => "angle",
            Self::Offset => "parallel_offset",
            Self::Area => "area",
            Self::Clearance => "clearance",
            Self::LandmarkX(landmark) | Self::LandmarkY(landmark) => landmark.name(),
        }
    }

    /// Whether ISO 10303-108 has a dimension for it.
    pub fn is_dimension(self) -> bool {
        matches!(
            self,
            Self::Length | Self::Radius | Self::Distance | Self::Angle | Self::Offset
        )
    }

    /// How many points and curves it takes, unless it is a survey.
    pub fn element_count(self) -> usize {
        if matches!(self, Self::Distance | Self::Angle | Self::Offset) {
            2
        } else {
            1
        }
    }

    /// Whether it is taken of whole selections, and not of single curves and points.
    pub fn is_survey(self) -> bool {
        matches!(self, Self::Area | Self::Clearance) || self.landmark().is_some()
    }

    pub fn landmark(self) -> Option<Landmark> {
        if let Self::LandmarkX(landmark) | Self::LandmarkY(landmark) = self {
            Some(landmark)
        } else {
            None
        }
    }

    pub fn feature(self) -> Option<Feature> {
        if let Self::X(feature) | Self::Y(feature) = self {
            Some(feature)
        } else {
            None
        }
    }
}

/// A point or a direction of a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Feature {
    Start,
    End,
    Centre,
    Mid,
    /// The unit tangent at the start.
    StartDirection,
    EndDirection,
}

impl Feature {
    pub const ALL: [Self; 6] = [
        Self::Start,
        Self::End,
        Self::Centre,
        Self::Mid,
        Self::StartDirection,
        Self::EndDirection,
    ];

    pub fn is_direction(self) -> bool {
        matches!(self, Self::StartDirection | Self::EndDirection)
    }

    pub fn name(self) -> &'static str {
        [
            "start",
            "end",
            "centre",
            "mid",
            "start_direction",
            "end_direction",
        ][self as usize]
    }
}
