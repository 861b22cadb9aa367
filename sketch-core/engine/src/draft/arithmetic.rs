//! Makes expressions, folding what is constant and cancelling what undoes itself.

use super::Draft;
use crate::model::{
    Comparison, CurveRef, Element, Feature, Measure, Node, Point, Quantity, Scalar,
};
use crate::replay::widest_slack_between;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;
use sketch_base::number::{Binary, Unary};

impl Draft {
    pub(super) fn depth_of(&self, node: &Node) -> usize {
        let mut deepest = 0;
        node.each_input(&mut |input| {
            deepest = deepest.max(
                input
                    .scalar()
                    .map_or(0, |scalar| self.depths[scalar.index()]),
            )
        });
        deepest + 1
    }

    pub fn node(&mut self, node: Node) -> Scalar {
        if let Node::Constant(value) = node {
            return self.constant(value);
        }
        // Each guess is an unknown of its own.
        let is_shared = !matches!(node, Node::Guess { .. });
        if is_shared && let Some(&known) = self.interned.get(&node) {
            return known;
        }
        let depth = self.depth_of(&node);
        let limits = Limits::current();
        if depth > limits.expression_depth() {
            self.fault(Limits::passed(
                "this expression stacks up too many operations",
                "nesting",
                limits.expression_depth(),
            ));
            return self.unknown();
        }
        let scalar = Scalar::at(self.model.expressions.len());
        if is_shared {
            self.interned.insert(node.clone(), scalar);
        }
        self.append(node, depth);
        scalar
    }

    #[inline]
    fn append(&mut self, node: Node, depth: usize) {
        self.depths.push(depth);
        self.model.expressions.push(node);
        self.model.sources.expressions.push(self.origin);
    }

    pub fn unknown(&mut self) -> Scalar {
        self.node(Node::Unknown)
    }

    pub fn constant(&mut self, value: f64) -> Scalar {
        let value = value + 0.0;
        match self.constants.get(&value.to_bits()) {
            Some(&known) => known,
            None => self.new_constant(value),
        }
    }

    fn new_constant(&mut self, value: f64) -> Scalar {
        if !value.is_finite() {
            let fault = Diagnostic::new(Code::Geometry, format!("{value} is not a finite number"));
            self.fault(fault.help("look at how it was computed"));
            return self.unknown();
        }
        let scalar = Scalar::at(self.model.expressions.len());
        self.constants.insert(value.to_bits(), scalar);
        self.append(Node::Constant(value), 1);
        scalar
    }

    pub fn flag(&mut self, on: bool) -> Scalar {
        self.constant(f64::from(on))
    }

    pub fn guess(&mut self, start: Scalar, angle: bool) -> Scalar {
        self.node(Node::Guess { start, angle })
    }

    /// A result that is not finite stays unfolded, for the replay to report.
    fn folded(&mut self, value: Option<f64>, node: Node) -> Scalar {
        match value.filter(|value| value.is_finite()) {
            Some(value) => self.constant(value),
            None => self.node(node),
        }
    }

    pub fn unary(&mut self, op: Unary, a: Scalar) -> Scalar {
        match (op, self.model.node(a)) {
            (_, Node::Unknown) => a,
            (Unary::Neg | Unary::Not, &Node::Unary(inner, operand)) if inner == op => operand,
            _ => self.folded(
                self.model.constant(a).map(|a| op.apply(a)),
                Node::Unary(op, a),
            ),
        }
    }

    pub fn binary(&mut self, op: Binary, a: Scalar, b: Scalar) -> Scalar {
        use Binary::*;
        let left = self.model.constant(a);
        let right = self.model.constant(b);
        let is = |scalar: &Scalar, value: Option<f64>| {
            value.is_some() && self.model.constant(*scalar) == value
        };
        match (op, self.model.node(a), self.model.node(b)) {
            (_, Node::Unknown, _) => a,
            (_, _, Node::Unknown) => b,
            (Add | Sub, ..) if right == Some(0.0) => a,
            (Mul | Div, ..) if right == Some(1.0) => a,
            (Add, ..) if left == Some(0.0) => b,
            (Mul, ..) if left == Some(1.0) => b,
            (Sub, ..) if left == Some(0.0) => self.unary(Unary::Neg, b),
            (Add, Node::Binary(Sub, inner, c), _) | (Sub, Node::Binary(Add, inner, c), _)
                if is(c, right) =>
            {
                *inner
            }
            (Mul, Node::Binary(Div, inner, c), _) | (Div, Node::Binary(Mul, inner, c), _)
                if is(c, right) && right != Some(0.0) =>
            {
                *inner
            }
            (Sub, _, Node::Binary(Sub, c, inner)) if is(c, left) => *inner,
            (Hypot, ..) => {
                let squares = [a, b].map(|side| self.binary(Mul, side, side));
                let sum = self.binary(Add, squares[0], squares[1]);
                self.unary(Unary::Sqrt, sum)
            }
            _ => self.folded(
                left.zip(right).map(|(a, b)| op.apply(a, b)),
                Node::Binary(op, a, b),
            ),
        }
    }

    /// `a op value`
    pub fn with(&mut self, a: Scalar, op: Binary, value: f64) -> Scalar {
        let b = self.constant(value);
        self.binary(op, a, b)
    }

    pub fn ceiling(&mut self, a: Scalar) -> Scalar {
        let negated = self.unary(Unary::Neg, a);
        let floor = self.unary(Unary::Floor, negated);
        self.unary(Unary::Neg, floor)
    }

    /// `a` as a whole number that is nearer zero, once its size has been increased by `slack`.
    pub fn towards_zero(&mut self, a: Scalar, slack: f64) -> Scalar {
        let negated = self.unary(Unary::Neg, a);
        let [above, below] = [a, negated].map(|side| {
            let size = self.with(side, Binary::Max, 0.0);
            let increased = self.with(size, Binary::Add, slack);
            self.unary(Unary::Floor, increased)
        });
        self.binary(Binary::Sub, above, below)
    }

    /// What is left of `a` after the most multiples of `b`. It has the sign of `b`.
    pub fn remainder(&mut self, a: Scalar, b: Scalar) -> Scalar {
        let quotient = self.binary(Binary::Div, a, b);
        let times = self.unary(Unary::Floor, quotient);
        let multiple = self.binary(Binary::Mul, times, b);
        let rest = self.binary(Binary::Sub, a, multiple);
        // Rounding may have left a trace of the other sign.
        let [low, high] = [Binary::Min, Binary::Max].map(|op| self.with(b, op, 0.0));
        let above = self.binary(Binary::Max, rest, low);
        self.binary(Binary::Min, above, high)
    }

    pub fn halved(&mut self, a: Scalar) -> Scalar {
        self.with(a, Binary::Div, 2.0)
    }

    pub fn compare(&mut self, comparison: Comparison, a: Scalar, b: Scalar) -> Scalar {
        self.node(Node::Compare(comparison, a, b))
    }

    /// As [`Self::compare`], but a constant if no value and no size of the sketch can change it.
    pub fn compare_or_fold(&mut self, comparison: Comparison, a: Scalar, b: Scalar) -> Scalar {
        match self.model.constant(a).zip(self.model.constant(b)) {
            Some((a, b)) if a == b || (a - b).abs() > widest_slack_between(a, b) => {
                self.flag(comparison.holds(a, b, 0.0))
            }
            _ => self.compare(comparison, a, b),
        }
    }

    /// A measure of the geometry as it stands now.
    pub fn measure(&mut self, quantity: Quantity, mut of: Vec<Element>, directed: bool) -> Scalar {
        if quantity.is_dimension() {
            of.iter_mut()
                .for_each(|element| self.as_point_if_drawn(element));
        }
        if quantity == Quantity::Angle {
            of.iter_mut().for_each(super::space::make_linear);
        }
        // The earliest place that sees the same curves, so that taking a measure twice gives one
        // node.
        let made = of
            .iter()
            .filter_map(Element::curve)
            .map(|made| made.step + 1)
            .max();
        let after = made.map_or(0, |made| made.max(self.last_change));
        self.measure_at(Measure {
            quantity,
            of,
            after,
            directed,
        })
    }

    pub fn measure_at(&mut self, measure: Measure) -> Scalar {
        self.node(Node::Measure(Box::new(measure)))
    }

    pub fn feature(&mut self, curve: &CurveRef, feature: Feature) -> Point {
        [Quantity::X(feature), Quantity::Y(feature)]
            .map(|quantity| self.measure(quantity, vec![Element::Curve(curve.clone())], false))
            .into()
    }

    pub fn point(&mut self, x: f64, y: f64) -> Point {
        [x, y].map(|coordinate| self.constant(coordinate)).into()
    }

    /// `op` on the two x and on the two y coordinates.
    pub fn pairwise(&mut self, op: Binary, p: Point, q: Point) -> Point {
        [self.binary(op, p.x, q.x), self.binary(op, p.y, q.y)].into()
    }

    pub fn polar(&mut self, radius: Scalar, angle: Scalar) -> Point {
        let direction = self.direction(angle);
        self.pairwise(Binary::Mul, [radius; 2].into(), direction)
    }

    /// `vector` with a length of one.
    pub fn unit(&mut self, vector: Point) -> Point {
        if let (Node::Unary(Unary::Cos, a), Node::Unary(Unary::Sin, b)) =
            (self.model.node(vector.x), self.model.node(vector.y))
            && a == b
        {
            return vector;
        }
        let length = self.binary(Binary::Hypot, vector.x, vector.y);
        self.pairwise(Binary::Div, vector, [length; 2].into())
    }

    /// `vector`, turned by the angle of the unit vector `turn`.
    pub fn turned(&mut self, vector: Point, turn: Point) -> Point {
        let mut times = |a: Scalar, b: Scalar| {
            let zero = [a, b]
                .into_iter()
                .find(|&factor| self.model.constant(factor) == Some(0.0));
            zero.unwrap_or_else(|| self.binary(Binary::Mul, a, b))
        };
        let [xx, yy, xy, yx] = [
            times(vector.x, turn.x),
            times(vector.y, turn.y),
            times(vector.x, turn.y),
            times(vector.y, turn.x),
        ];
        [
            self.binary(Binary::Sub, xx, yy),
            self.binary(Binary::Add, xy, yx),
        ]
        .into()
    }

    /// The unit vector at `angle`.
    pub fn direction(&mut self, angle: Scalar) -> Point {
        [Unary::Cos, Unary::Sin]
            .map(|op| self.unary(op, angle))
            .into()
    }
}
