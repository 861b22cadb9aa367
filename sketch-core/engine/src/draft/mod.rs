//! A model under construction. The language, the builder and the file readers all write through it,
//! and it replays as it grows, so that they can ask what a command made.

mod areas;
mod arithmetic;
mod decisions;
pub mod drawing;
mod explicit;

mod font;
mod shorthands;
mod solids;
mod space;
mod text;

pub use decisions::{CurveType, Inspect, Undecided};
pub use shorthands::PathEnd;

use crate::model::*;
use crate::replay::Replay;
use decisions::Observer;
use sketch_base::collections::Map;
use sketch_base::diagnostic::{Code, Diagnostic, Place, Span};
use std::collections::HashSet;

#[derive(Clone, Debug)]
pub struct Draft {
    pub model: Model,
    observer: Observer,
    /// Faults that are not the replay's to find.
    pub diagnostics: Vec<Diagnostic>,
    /// Where what is added now was written.
    pub origin: Origin,
    /// Equal expressions are one node.
    interned: Map<Node, Scalar>,
    /// The same for constants, by their bits. They are most expressions, and this table is quicker.
    constants: Map<u64, Scalar>,
    depths: Vec<usize>,
    /// How many steps had run when one last could have changed an earlier curve.
    last_change: u32,
    /// The index of each name in the model.
    named: Map<String, usize>,
    pub parameter_names: HashSet<String>,
    /// Whether anything has been scaled, which alone can make a circle an ellipse.
    has_scale: bool,
    /// Whether a curve follows an element of space, and so relies on the sketch's plane.
    has_followers: bool,
    /// The first step between the brackets of the measure that is being taken.
    measuring_from: Option<u32>,
    solids: solids::Solids,
    /// Whether it serves only to count work, and so needs no places, guards or times.
    is_for_counting: bool,
}

impl Draft {
    pub fn new(curve_budget: Option<usize>) -> Self {
        Self {
            model: Model::default(),
            observer: Observer::new(curve_budget),
            diagnostics: Vec::new(),
            origin: Origin::default(),
            interned: Map::default(),
            constants: Map::default(),
            depths: Vec::new(),
            last_change: 0,
            named: Map::default(),
            parameter_names: HashSet::new(),
            has_scale: false,
            has_followers: false,
            measuring_from: None,
            solids: solids::Solids::default(),
            is_for_counting: false,
        }
    }

    /// Goes on from a finished model.
    pub fn resume(mut model: Model) -> Self {
        model
            .sources
            .expressions
            .resize(model.expressions.len(), Origin::default());
        let mut draft = Self::new(None);
        for node in &model.expressions {
            draft.depths.push(draft.depth_of(node));
        }
        draft.has_scale = model
            .history
            .iter()
            .any(|step| matches!(step.command, Command::SketchTransformScale(_)));
        draft.solids = solids::Solids::of(&model);
        draft.last_change = model.history.len() as u32;
        draft.named = model
            .names
            .iter()
            .enumerate()
            .map(|(index, (name, _))| (name.clone(), index))
            .collect();
        draft.parameter_names = model
            .parameters
            .iter()
            .map(|parameter| parameter.name.clone())
            .collect();
        Self { model, ..draft }
    }

    /// A copy that takes the same work to go on with, and is thrown away after that.
    pub fn copy_for_counting(&self) -> Self {
        Self {
            is_for_counting: true,
            ..self.clone()
        }
    }

    pub fn is_for_counting(&self) -> bool {
        self.is_for_counting
    }

    /// The model, a provisional replay of it, and the faults found besides.
    pub fn finish(self) -> (Model, Replay, Vec<Diagnostic>) {
        let replay = self.observer.finish(&self.model);
        (self.model, replay, self.diagnostics)
    }

    pub fn locate(&mut self, place: Place) {
        self.origin = self.model.sources.add(place);
    }

    /// Notes where a named argument of the present call stands.
    pub fn locate_argument(&mut self, name: &'static str, span: Span) {
        if !self.is_for_counting {
            self.model.sources.add_argument(self.origin, name, span);
        }
    }

    /// Reports a fault at the present origin.
    pub fn fault(&mut self, diagnostic: Diagnostic) {
        let place = self
            .model
            .sources
            .place(self.origin)
            .filter(|_| diagnostic.places.is_empty());
        self.diagnostics.push(diagnostic.at(place));
    }

    /// The expression that is `node`, if there is one.
    pub fn known(&self, node: &Node) -> Option<Scalar> {
        match node {
            Node::Constant(value) => self.constants.get(&value.to_bits()).copied(),
            _ => self.interned.get(node).copied(),
        }
    }

    pub fn now(&self) -> u32 {
        self.model.history.len() as u32
    }

    pub fn parameter(&mut self, mut parameter: Parameter) -> Scalar {
        if !self.parameter_names.insert(parameter.name.clone()) {
            let message = format!("there is already a parameter `{}`", parameter.name);
            self.fault(Diagnostic::new(Code::Name, message).help("give this one another name"));
        }
        parameter.origin = self.origin;
        [parameter.default, parameter.value] =
            [parameter.default, parameter.value].map(|value| parameter.domain.snapped(value));
        self.model.parameters.push(parameter);
        self.node(Node::Parameter(self.model.parameters.len() as u32 - 1))
    }

    pub fn command(&mut self, command: impl Into<Command>) -> CurveRef {
        let command = self.sparing_what_is_measured(command.into());
        self.add_step(command)
    }

    fn add_step(&mut self, command: Command) -> CurveRef {
        self.has_scale |= matches!(command, Command::SketchTransformScale(_));
        let model = &self.model;
        if !command.changes(&|flag| model.constant(flag)).is_empty() {
            self.last_change = self.now() + 1;
        }
        self.model.history.push(Step {
            command,
            origin: self.origin,
        });
        CurveRef::whole(self.now() - 1)
    }

    /// A curve about which nothing is known.
    pub fn unknown_curve(&mut self) -> CurveRef {
        let unknown = self.unknown();
        self.command(ExplicitPoint {
            position: [unknown; 2].into(),
        })
    }

    pub fn constrain(&mut self, condition: Condition) {
        let after = self.now();
        self.model.constraints.push(Constraint {
            condition,
            after,
            origin: self.origin,
        });
    }

    pub fn assume(&mut self, condition: Scalar) {
        if self.model.looks_at_geometry(condition) {
            let fault = Diagnostic::new(
                Code::Type,
                "an assumption can speak only of parameters, and this one uses a guess or a curve",
            );
            return self
                .fault(fault.help("write it in terms of the parameters, or make it a `require`"));
        }
        self.constrain(Condition::Assume(condition));
    }

    /// Adds a geometric constraint, in the one form that it has.
    pub fn relate(&mut self, mut geometric: Geometric) {
        let shape = geometric.relation.shape();
        if !geometric.is_complete() {
            let name = geometric.relation.written_name();
            let count = geometric.all().count();
            let fault = Diagnostic::new(
                Code::Type,
                format!(
                    "`{name}` has no form with {count} element{}",
                    if count == 1 { "" } else { "s" }
                ),
            );
            self.fault(fault.help(format!("write `{}`", shape.usage)));
            return self.unknown_constraint();
        }
        if geometric.is_in_space() {
            return self.relate_in_space(geometric);
        }
        for element in geometric
            .elements
            .iter_mut()
            .chain(&mut geometric.references)
        {
            self.as_point_if_drawn(element);
        }
        // Only a line's middle is the point that is on it and equally far from its ends.
        if let (Relation::Midpoint, [_, Element::Curve(made)]) =
            (geometric.relation, &geometric.elements[..])
            && matches!(self.type_of(made), CurveType::Point | CurveType::OtherCurve)
        {
            geometric.elements[1] = Element::Point(self.feature(made, Feature::Mid));
            geometric.relation = Relation::Coincident;
        }
        // The coaxial constraint of ISO 10303-108 takes circles and points, and only a circle as
        // its reference.
        let is_circle = |draft: &mut Self, element: &Element| {
            element
                .curve()
                .is_some_and(|made| draft.is_circular(made).unwrap_or(true))
        };
        if geometric.relation == Relation::Concentric {
            if geometric
                .references
                .iter()
                .any(|reference| !is_circle(self, reference))
            {
                geometric.relation = Relation::Coincident;
            }
            for element in geometric
                .elements
                .iter_mut()
                .chain(&mut geometric.references)
            {
                if (geometric.relation == Relation::Coincident || !is_circle(self, element))
                    && let Element::Curve(made) = element
                {
                    *element = Element::Point(self.feature(made, Feature::Centre));
                }
            }
        }
        self.constrain(Condition::Geometric(geometric));
    }

    /// Turns a reference to a drawn point into that point.
    fn as_point_if_drawn(&mut self, element: &mut Element) {
        if let Element::Curve(made) = element
            && self.type_of(made) == CurveType::Point
        {
            *element = Element::Point(self.feature(made, Feature::Start));
        }
    }

    /// Notes that a constraint is missing, so that nothing which depends on guesses is judged.
    pub fn unknown_constraint(&mut self) {
        let unknown = self.unknown();
        self.constrain(Condition::Equation(unknown, unknown));
    }

    /// Adds `left == right`, with a measure first and a diameter told as a radius.
    pub fn equate(&mut self, mut left: Scalar, mut right: Scalar) {
        if self.refuse_solving_for_solids([left, right]) {
            return;
        }

        let radius_of = |model: &Model, side| match *model.node(side) {
            Node::Binary(sketch_base::number::Binary::Mul, radius, two)
                if model.constant(two) == Some(2.0) =>
            {
                model
                    .measure(radius)
                    .filter(|measure| measure.quantity == Quantity::Radius)
                    .map(|_| radius)
            }
            _ => None,
        };
        let is_dimension = |model: &Model, side| {
            model
                .measure(side)
                .is_some_and(|measure| measure.quantity.is_dimension())
        };
        let leads =
            |model: &Model, side| is_dimension(model, side) || radius_of(model, side).is_some();
        if !is_dimension(&self.model, left) && is_dimension(&self.model, right)
            || !leads(&self.model, left)
                && (leads(&self.model, right) || self.model.constant(left).is_some())
        {
            (left, right) = (right, left);
        }
        if let Some(radius) = radius_of(&self.model, left) {
            (left, right) = (radius, self.halved(right));
        }
        self.constrain(Condition::Equation(left, right));
    }

    pub fn construction(&mut self, selection: Selection) {
        let after = self.now();
        self.model.construction.push(Mark { selection, after });
    }

    /// Names a value. A name that is given again moves to the new value.
    pub fn name(&mut self, name: &str, value: Named) {
        match self.named.get(name) {
            Some(&index) => self.model.names[index].1 = value,
            None => {
                self.named.insert(name.into(), self.model.names.len());
                self.model.names.push((name.into(), value));
            }
        }
    }

    fn once(&mut self, given: bool, what: &str) {
        if given {
            self.fault(
                Diagnostic::new(Code::Type, format!("the sketch already has {what}"))
                    .help("keep one of the two"),
            );
        }
    }

    /// Without an x axis the plane takes +x, or +y if its normal is along x.
    pub fn make_plane(
        &mut self,
        origin: [Scalar; 3],
        normal: [Scalar; 3],
        mut x_axis: Option<[Scalar; 3]>,
    ) -> Plane {
        if let (None, [_, Some(y), Some(z)]) = (
            x_axis,
            normal.map(|component| self.model.constant(component)),
        ) {
            x_axis = Some(Plane::default_x_axis(y, z).map(|component| self.constant(component)));
        }
        Plane {
            origin,
            normal,
            x_axis,
            source: self.origin,
        }
    }

    /// Places the whole sketch.
    pub fn place(&mut self, plane: Plane) {
        if self.refuse_plane_after_measure() {
            return;
        }
        self.once(self.model.plane.is_some(), "a plane");
        if !self.model.imports.is_empty() || self.has_followers {
            self.fault(
                Diagnostic::new(
                    Code::Geometry,
                    "geometry has already been imported into the xy plane",
                )
                .help("move `plane` before it"),
            );
        }
        self.model.plane = Some(plane);
    }

    pub fn plane(&mut self, origin: [Scalar; 3], normal: [Scalar; 3], x_axis: Option<[Scalar; 3]>) {
        let plane = self.make_plane(origin, normal, x_axis);
        self.place(plane);
    }

    pub fn sweep(&mut self, sweep: Sweep) {
        if !self.model.solids.is_empty() {
            return self.refuse_both_kinds();
        }

        self.once(self.model.sweep.is_some(), "a solid");
        (self.model.sweep, self.model.sweep_origin) = (Some(sweep), self.origin);
    }
}
