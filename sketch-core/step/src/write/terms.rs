//! The model's expressions as the file tells them apart. Two measures of one state of a curve are
//! one term, however the model reached them, so a sketch that is read back writes the same bytes.

use sketch_base::number::{Binary, Unary};
use sketch_engine::built::Built;
use sketch_engine::draft::Draft;
use sketch_engine::model::{
    Comparison, CurveRef, Element, Measure, Model, Node, Point, Quantity, Scalar,
};
use sketch_engine::replay::Store;

/// An expression of [`Terms`], not of the model.
pub(super) type Term = Scalar;

pub(super) struct Terms {
    /// Holds the terms. In its measures, a curve's `step` is the index of a version, but a survey
    /// keeps the model's selections.
    draft: Draft,
    values: Vec<f64>,
    /// Whether each term is free of parameters, guesses and measures.
    constant: Vec<bool>,
    of_scalars: Vec<Term>,
}

/// The version that `made` stands for once `after` steps have run.
pub(super) fn version(store: &Store, made: &CurveRef, after: u32) -> Option<usize> {
    store.slot(made).map(|slot| store.version_at(slot, after))
}

impl Terms {
    pub fn empty() -> Self {
        Self {
            draft: Draft::new(None),
            values: Vec::new(),
            constant: Vec::new(),
            of_scalars: Vec::new(),
        }
    }

    /// With `pins_guesses`, each guess that the constraints decide is the constant that they give.
    pub fn new(built: &Built, pins_guesses: bool) -> Self {
        let mut terms = Self::empty();
        let pins_solids = super::freezing::pins_solid_measures(built);
        let mut are_free = built.solved.free.iter();
        let replay = &built.solved.replay;
        for (index, node) in built.model.expressions.iter().enumerate() {
            let (of, value) = (
                |scalar: &Scalar| terms.of_scalars[scalar.index()],
                replay.value(Scalar::at(index)),
            );
            let node = match node {
                Node::Unary(op, a) => Node::Unary(*op, of(a)),
                Node::Binary(op, a, b) => Node::Binary(*op, of(a), of(b)),
                Node::Compare(op, a, b) => Node::Compare(*op, of(a), of(b)),
                Node::Guess { .. } if pins_guesses && are_free.next() == Some(&false) => {
                    Node::Constant(value + 0.0)
                }
                Node::Solid(_) if pins_solids => Node::Constant(value + 0.0),
                &Node::Solid(measure) => Node::Solid(sketch_engine::model::SolidMeasure {
                    after: 0,
                    ..measure
                }),
                Node::Guess { start, angle } => Node::Guess {
                    start: of(start),
                    angle: *angle,
                },
                Node::Measure(measure) => {
                    let of = measure
                        .of
                        .iter()
                        .map(|element| terms.element(element, &replay.store, measure.after))
                        .collect();
                    let after = if measure.quantity.is_survey() {
                        measure.after
                    } else {
                        0
                    };
                    Node::Measure(Box::new(Measure {
                        of,
                        after,
                        ..**measure
                    }))
                }
                other => other.clone(),
            };
            let term = terms.draft.node(node);
            if term.index() == terms.values.len() {
                terms.note(value);
            }
            terms.of_scalars.push(term);
        }
        terms
    }

    pub fn of(&self, scalar: Scalar) -> Term {
        self.of_scalars[scalar.index()]
    }

    pub fn point(&self, point: Point) -> Point {
        [self.of(point.x), self.of(point.y)].into()
    }

    pub fn element(&self, element: &Element, store: &Store, after: u32) -> Element {
        match element {
            Element::Point(point) => Element::Point(self.point(*point)),
            Element::Curves(_) => element.clone(),
            Element::Space(spatial) => {
                Element::Space(Box::new(spatial.map(|scalar| self.of(scalar))))
            }
            Element::Curve(made) => Element::Curve(CurveRef::whole(
                version(store, made, after)
                    .expect("a built sketch has every curve that it measures")
                    as u32,
            )),
        }
    }

    /// The term that measures another quantity of the same things as `term` does, if there is one.
    pub fn alike(&self, term: Term, quantity: Quantity) -> Option<Term> {
        let measure = Measure {
            quantity,
            ..self.arena().measure(term)?.clone()
        };
        self.draft.known(&Node::Measure(Box::new(measure)))
    }

    pub fn arena(&self) -> &Model {
        &self.draft.model
    }

    pub fn value(&self, term: Term) -> f64 {
        self.values[term.index()]
    }

    pub fn is_constant(&self, term: Term) -> bool {
        self.constant[term.index()]
    }

    /// Whether a term is a truth value by its own make-up.
    pub fn is_condition(&self, term: Term, model: &Model) -> bool {
        self.arena().node(term).is_condition(&model.parameters)
    }

    /// Takes note of the first term that has no value yet.
    fn note(&mut self, value: f64) {
        self.constant
            .push(match self.draft.model.expressions[self.values.len()] {
                Node::Constant(_) | Node::Unknown => true,
                Node::Unary(_, a) => self.is_constant(a),
                Node::Binary(_, a, b) | Node::Compare(_, a, b) => {
                    self.is_constant(a) && self.is_constant(b)
                }
                _ => false,
            });
        self.values.push(value);
    }

    fn note_values(&mut self) {
        while let Some(node) = self.draft.model.expressions.get(self.values.len()) {
            self.note(match *node {
                Node::Constant(value) => value,
                Node::Unary(op, a) => op.apply(self.value(a)),
                Node::Binary(op, a, b) => op.apply(self.value(a), self.value(b)),
                _ => f64::NAN,
            });
        }
    }

    pub fn parameter(&mut self, index: usize, value: f64) -> Term {
        let term = self.draft.node(Node::Parameter(index as u32));
        if term.index() == self.values.len() {
            self.note(value);
        }
        term
    }

    /// A constant that can stand beside the model's own expressions in a command.
    pub fn constant_scalar(&mut self, value: f64) -> Scalar {
        self.of_scalars.push(self.draft.constant(value));
        self.note_values();
        Scalar::at(self.of_scalars.len() - 1)
    }

    /// `a == b` as `!(a != b)`; any other condition as it is.
    pub fn without_equality(&mut self, condition: Term) -> Term {
        let Node::Compare(Comparison::Equal, a, b) = *self.arena().node(condition) else {
            return condition;
        };
        let unequal = self.draft.compare(Comparison::NotEqual, a, b);
        let equal = self.draft.unary(Unary::Not, unequal);
        self.note_values();
        equal
    }

    /// `a op b`
    pub fn binary(&mut self, op: Binary, a: Term, b: Term) -> Term {
        let result = self.draft.binary(op, a, b);
        self.note_values();
        result
    }

    /// The condition that compares `a` with `b`.
    pub fn compare(&mut self, a: Term, comparison: Comparison, b: Term) -> Term {
        let result = self.draft.compare(comparison, a, b);
        self.note_values();
        result
    }

    pub fn constant(&mut self, value: f64) -> Term {
        let result = self.draft.constant(value);
        self.note_values();
        result
    }

    /// `term op value`
    pub fn with(&mut self, term: Term, op: Binary, value: f64) -> Term {
        let result = self.draft.with(term, op, value);
        self.note_values();
        result
    }

    pub fn folded(&mut self, term: Term, fold: crate::Fold) -> Term {
        let result = fold.apply(&mut self.draft, term);
        self.note_values();
        result
    }
}
