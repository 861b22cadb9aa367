//! What a sketch is made of, as plain data.
//!
//! The commands are named as ISO 10303-112 names them. Their arguments are [`Scalar`]s and
//! [`Point`]s, which stand for expressions over parameters, guesses and earlier geometry.

mod choice;
#[macro_use]
mod command;
mod command_form;
mod constraint;
mod effects;
mod expression;
mod external;
mod guard;
pub mod parameter;
mod placement;
mod range;
mod selection;
mod slice;
mod solids;
mod sources;
mod spatial;
mod validate;

pub use choice::{Align, Corners, Ends, Join, words_of};
pub use command::*;
pub use constraint::{Condition, Constraint, Geometric, Relation};
pub use expression::{Comparison, Element, Feature, Landmark, Measure, Node, Quantity};
pub use expression::{Point, Scalar};
pub use external::{External, Fragment, Import, ImportKind, Piece, SpaceConstraints};
pub use external::{SpaceConstraint, SpaceRelation};
pub use guard::{Fact, Guard};
pub use parameter::{Domain, Parameter, Value, ValueKind};
pub use placement::{Plane, Sweep};
pub use selection::{Birth, CurveRef, Lineage, Role, Selection};
pub use slice::Reach;
pub use solids::{
    Blend, Edges, Holes, Mouth, Profile, SolidFeature, SolidMeasure, SolidQuantity, SolidRef,
    SolidStep,
};
pub use sources::{Origin, Sources};

use serde::{Deserialize, Serialize};
use sketch_base::collections::{Set, Shared};
use sketch_base::diagnostic::Code;
pub use sketch_base::units::Turn;
use sketch_base::units::Unit;
use sketch_geometry::space::SpaceCurve;
pub use spatial::{Spatial, SpatialKind, Triple};

/// Products of a few numbers of this size still have a finite value.
pub const LARGEST_COORDINATE: f64 = 1e60;

/// A whole parametric sketch. The JSON format stores this for a sketch that has no program.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    pub name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub description: String,
    pub unit: Unit,
    /// How far apart points may be and still be the same, where that is more than the sketch's size
    /// gives.
    #[serde(default)]
    pub uncertainty: f64,
    pub parameters: Vec<Parameter>,
    /// Each refers only to those before it.
    pub expressions: Shared<Vec<Node>>,
    pub history: Shared<Vec<Step>>,
    pub constraints: Shared<Vec<Constraint>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub guards: Shared<Vec<Guard>>,
    /// Rising by their place in the history.
    pub construction: Shared<Vec<Mark>>,
    pub names: Shared<Vec<(String, Named)>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub plane: Option<Plane>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sweep: Option<Sweep>,
    #[serde(skip)]
    pub sweep_origin: Origin,
    /// A model that has these has no sweep.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub solids: Shared<Vec<SolidStep>>,
    /// In g/cm³.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub density: Option<Scalar>,
    #[serde(skip)]
    pub density_origin: Origin,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub imports: Vec<Import>,
    #[serde(default, skip_serializing_if = "SpaceConstraints::is_empty")]
    pub space_constraints: SpaceConstraints,
    /// Curves that share no plane, from a file. A model that has these has no history.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub wireframe: Vec<(String, SpaceCurve)>,
    /// The author has said that constraints repeat others on purpose.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub allow_redundant: bool,
    /// The other warnings that the author has silenced. Only a program keeps these.
    #[serde(skip)]
    pub allowed: Vec<Code>,
    /// Where `require buildable` stands. Only a program keeps that.
    #[serde(skip)]
    pub buildable: Option<Origin>,
    #[serde(skip)]
    pub sources: Shared<Sources>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Step {
    pub command: Command,
    #[serde(skip)]
    pub origin: Origin,
}

/// Makes curves construction geometry once `after` steps have run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mark {
    pub selection: Selection,
    pub after: u32,
}

/// What a top-level `let` names.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Named {
    Number(Scalar),
    Angle(Scalar),
    Point(Point),
    /// A point in space.
    Triple(Triple),
    Curves(Selection),
}

impl Model {
    /// Lets its clones share all that a change of the parameters leaves as it is.
    pub fn freeze(&mut self) {
        self.expressions.freeze();
        self.history.freeze();
        self.constraints.freeze();
        self.guards.freeze();
        self.construction.freeze();
        self.names.freeze();
        self.solids.freeze();
        self.sources.freeze();
    }

    pub fn node(&self, scalar: Scalar) -> &Node {
        &self.expressions[scalar.index()]
    }

    pub fn constant(&self, scalar: Scalar) -> Option<f64> {
        if let Node::Constant(value) = self.node(scalar) {
            Some(*value)
        } else {
            None
        }
    }

    pub fn measure(&self, scalar: Scalar) -> Option<&Measure> {
        if let Node::Measure(measure) = self.node(scalar) {
            Some(measure)
        } else {
            None
        }
    }

    pub fn command(&self, step: u32) -> &Command {
        &self.history[step as usize].command
    }

    /// Whether a parameter can change how many items the list has that `step` makes.
    pub fn has_varying_count(&self, step: u32) -> bool {
        self.command(step)
            .counts()
            .into_iter()
            .any(|count| self.constant(count).is_none())
    }

    pub fn values(&self) -> Vec<f64> {
        self.parameters
            .iter()
            .map(|parameter| parameter.value)
            .collect()
    }

    /// The parameters that are not at their defaults, with their values as a program would write
    /// them.
    pub fn settings(&self) -> Vec<(&str, Value)> {
        let changed = self
            .parameters
            .iter()
            .filter(|parameter| parameter.value != parameter.default);
        let written = |parameter: &Parameter| match parameter.kind {
            ValueKind::Length => Value::Length(parameter.value, self.unit),
            ValueKind::Bare | ValueKind::Angle | ValueKind::Count | ValueKind::Switch => {
                parameter.value()
            }
        };
        changed
            .map(|parameter| (parameter.name(), written(parameter)))
            .collect()
    }

    /// The values that the guesses belong to. Counts and switches jump, so they have their own.
    pub fn defaults(&self) -> Vec<f64> {
        self.parameters
            .iter()
            .map(|p| {
                if p.kind.is_discrete() {
                    p.value
                } else {
                    p.default
                }
            })
            .collect()
    }

    /// For each expression, whether a command, a constraint, a condition, a name or the placement
    /// uses its value. Where a guess starts does not count.
    pub fn kept_expressions(&self) -> Vec<bool> {
        let mut is_kept = vec![false; self.expressions.len()];
        let mut keep = |scalar: Scalar| is_kept[scalar.index()] = true;
        let mut keep_input = |input: Input| input.scalar().into_iter().for_each(&mut keep);
        self.each_step_input(&mut keep_input);
        self.constraints
            .iter()
            .for_each(|constraint| constraint.condition.each_input(&mut keep_input));
        // A value that has decided something has frozen its parameters too.
        self.guards
            .iter()
            .for_each(|guard| guard.fact.each_input(&mut keep_input));
        for (_, named) in &self.names {
            match *named {
                Named::Number(scalar) | Named::Angle(scalar) => keep(scalar),
                Named::Point(point) => [point.x, point.y].into_iter().for_each(&mut keep),
                Named::Triple(parts) => parts.into_iter().for_each(&mut keep),
                Named::Curves(_) => {}
            }
        }
        self.plane
            .iter()
            .flat_map(Plane::scalars)
            .chain(self.sweep.as_ref().map(Sweep::amount))
            .chain(self.density)
            .for_each(keep);
        for (index, node) in self.expressions.iter().enumerate().rev() {
            if is_kept[index] && !matches!(node, Node::Guess { .. }) {
                node.operands()
                    .into_iter()
                    .for_each(|operand| is_kept[operand.index()] = true);
            }
        }
        is_kept
    }

    /// The condition of each `require`.
    pub fn requirements(&self) -> impl Iterator<Item = Scalar> {
        self.constraints
            .iter()
            .filter_map(|constraint| match constraint.condition {
                Condition::Require(condition) => Some(condition),
                _ => None,
            })
    }

    /// Whether a guess, a curve or a solid goes into `scalar`.
    pub fn looks_at_geometry(&self, scalar: Scalar) -> bool {
        let (mut pending, mut seen) = (vec![scalar], Set::default());
        while let Some(next) = pending.pop() {
            match self.node(next) {
                Node::Guess { .. } | Node::Measure(_) | Node::Solid(_) => return true,
                node if seen.insert(next) => pending.extend(node.operands()),
                _ => {}
            }
        }
        false
    }

    /// Each guess, and whether it is an angle.
    pub fn guesses(&self) -> impl Iterator<Item = (Scalar, bool)> {
        self.expressions
            .iter()
            .enumerate()
            .filter_map(|(index, node)| match node {
                Node::Guess { angle, .. } => Some((Scalar::at(index), *angle)),
                _ => None,
            })
    }

    /// For each expression, whether it is an angle by its own make-up. A constant never is.
    pub fn angles(&self) -> Vec<bool> {
        use sketch_base::number::{Binary, Unary};
        let mut angles: Vec<bool> = Vec::with_capacity(self.expressions.len());
        for node in &self.expressions {
            let of = |scalar: &Scalar| angles[scalar.index()];
            angles.push(match node {
                Node::Parameter(index) => self.parameters[*index as usize].kind == ValueKind::Angle,
                Node::Guess { angle, .. } => *angle,
                Node::Unary(Unary::Asin | Unary::Acos, _) | Node::Binary(Binary::Atan2, ..) => true,
                Node::Unary(Unary::Neg | Unary::Abs, a) => of(a),
                Node::Binary(Binary::Add | Binary::Sub | Binary::Min | Binary::Max, a, b) => {
                    of(a) || of(b)
                }
                Node::Binary(Binary::Mul, a, b) => of(a) != of(b),
                Node::Binary(Binary::Div, a, b) => of(a) && !of(b),
                Node::Measure(measure) => measure.quantity == Quantity::Angle,
                _ => false,
            });
        }
        angles
    }
}
