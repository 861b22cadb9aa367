//! Constraints, after ISO 10303-108, and requirements.

use super::command::Inputs;
use super::{CurveRef, Element, Input, Origin, Point, Scalar, Selection};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Constraint {
    pub condition: Condition,
    /// It speaks of the curves as they stand once this many steps have run.
    pub after: u32,
    #[serde(skip)]
    pub origin: Origin,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Condition {
    Geometric(Geometric),
    /// A side that is a whole measure makes this a dimension.
    Equation(Scalar, Scalar),
    Subsketch {
        selection: Selection,
        rigid: bool,
    },
    Require(Scalar),
    /// A condition on parameters alone, which narrows their domain.
    Assume(Scalar),
    Closed,
    FullyConstrained,
}

impl Condition {
    /// Whether the solver sees to it. Otherwise it is only checked.
    pub fn is_solved_for(&self) -> bool {
        !matches!(
            self,
            Self::Require(_) | Self::Assume(_) | Self::Closed | Self::FullyConstrained
        )
    }

    pub fn each_input<'a>(&'a self, visit: &mut dyn FnMut(Input<'a>)) {
        match self {
            Self::Geometric(geometric) => {
                geometric.all().for_each(|element| element.each(visit));
                geometric.near.each(visit);
            }
            Self::Equation(left, right) => {
                [left, right].into_iter().for_each(|side| side.each(visit))
            }
            Self::Subsketch { selection, .. } => selection.each(visit),
            Self::Require(condition) | Self::Assume(condition) => condition.each(visit),
            Self::Closed | Self::FullyConstrained => {}
        }
    }

    pub fn scalars(&self) -> Vec<Scalar> {
        let mut scalars = Vec::new();
        self.each_input(&mut |input| scalars.extend(input.scalar()));
        scalars
    }

    pub fn curves(&self) -> Vec<&CurveRef> {
        let mut curves = Vec::new();
        self.each_input(&mut |input| curves.extend(input.curves()));
        curves
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Geometric {
    pub relation: Relation,
    pub elements: Vec<Element>,
    /// What follows the relation's keyword, such as `to:`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub references: Vec<Element>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub near: Option<Point>,
}

impl Geometric {
    pub fn new(relation: Relation, elements: Vec<Element>, references: Vec<Element>) -> Self {
        Self {
            relation,
            elements,
            references,
            near: None,
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &Element> + Clone {
        self.elements.iter().chain(&self.references)
    }

    pub fn is_in_space(&self) -> bool {
        self.elements
            .first()
            .is_some_and(|first| first.spatial().is_some())
    }

    /// Whether the references may not be moved for its sake.
    pub fn is_directed(&self) -> bool {
        !self.references.is_empty() && self.relation.shape().keyword == "to"
    }

    /// Whether it has as many elements and references as its relation takes.
    pub fn is_complete(&self) -> bool {
        let Shape {
            counts, keyword, ..
        } = self.relation.shape();
        let elements = self.elements.len();
        let references = self.references.len();
        match (self.relation, keyword) {
            _ if !super::spatial::are_alike(self.all()) => false,
            (Relation::Swept | Relation::SweptAbout, _) => {
                self.is_in_space() && (elements, references) == (1, 2)
            }
            (Relation::Equidistant, _) => {
                elements >= 1 && (1..=4).contains(&references) && elements + references > 2
            }
            (Relation::Symmetric | Relation::EqualAngle, _) => {
                counts.contains(&elements) && references == 1
            }
            (_, "to") if references == 1 => elements >= 1,
            _ => counts.contains(&elements) && references == 0,
        }
    }
}

/// How a relation is written.
pub struct Shape {
    pub name: &'static str,
    pub usage: &'static str,
    /// The entity of ISO 10303-108, less its `_geometric_constraint`.
    pub entity: &'static str,
    /// How many elements it takes when it is not directed.
    pub counts: std::ops::RangeInclusive<usize>,
    /// The argument that holds its references, or nothing.
    pub keyword: &'static str,
}

impl Relation {
    /// Its name in the language, where an argument tells the two kinds of `smooth` and of `swept`.
    pub fn written_name(self) -> &'static str {
        match self {
            Self::SmoothCurvature => "smooth",
            Self::SweptAbout => "swept",
            _ => self.shape().name,
        }
    }
}

const MANY: usize = usize::MAX;

macro_rules! relations {
    ($($name:ident $usage:literal $entity:ident $counts:expr, $keyword:literal;)*) => { paste::paste! {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub enum Relation {
            $([<$name:camel>],)*
        }

        impl Relation {
            pub const ALL: &[Self] = &[$(Self::[<$name:camel>],)*];

            pub fn shape(self) -> Shape {
                match self {
                    $(Self::[<$name:camel>] => Shape {
                        name: stringify!($name),
                        usage: $usage,
                        entity: stringify!($entity),
                        counts: $counts,
                        keyword: $keyword,
                    },)*
                }
            }
        }
    }};
}

relations! {
    fixed "fixed(e, …)" fixed_element 1..=MANY, "";
    coincident "coincident(p, q)" incidence 2..=2, "to";
    on "on(p, curve)" incidence 2..=2, "to";
    collinear "collinear(a, b)" incidence 2..=2, "to";
    parallel "parallel(a, b, …)" parallel 2..=MANY, "to";
    horizontal "horizontal(a, …)" parallel 1..=MANY, "";
    vertical "vertical(a, …)" parallel 1..=MANY, "";
    perpendicular "perpendicular(a, b)" perpendicular 2..=2, "to";
    tangent "tangent(a, b, near: p)" tangent 2..=2, "to";
    concentric "concentric(a, b, …)" coaxial 2..=MANY, "to";
    symmetric "symmetric(a, b, about: line)" symmetry 2..=2, "about";
    equal_length "equal_length(a, b, …)" curve_length 2..=MANY, "";
    equal_radius "equal_radius(a, b, …)" radius 2..=MANY, "";
    equidistant "equidistant(e, from: [a, b, …])" point_distance 1..=MANY, "from";
    midpoint "midpoint(p, line)" point_distance 2..=2, "";
    equal_angle "equal_angle(a, b, …, to: line)" angle 2..=MANY, "to";
    parallel_offset "parallel_offset(a, b)" parallel_offset 2..=2, "to";
    smooth "smooth(a, b, curvature: false)" curve_smoothness 2..=2, "";
    smooth_curvature "smooth(a, b, curvature: true)" curve_smoothness 2..=2, "";
    swept "swept(thing, from: profile, along: line)" swept_curve_surface 1..=1, "from";
    swept_about "swept(thing, from: profile, about: line)" swept_curve_surface 1..=1, "from";
}
