//! The parts of a model that some parameters can change, each as a model of its own.

use super::{
    Condition, Constraint, CurveRef, Element, Field, Input, Measure, Model, Node, Point, Scalar,
    Selection, Step,
};
use sketch_base::collections::{Lists, Partition, Set};

/// Things that share guesses or curves, and all the changed parameters that they use. Each list
/// holds rising indices.
#[derive(Clone, Debug, Default)]
pub struct Reach {
    pub parameters: Vec<usize>,
    pub expressions: Vec<usize>,
    pub steps: Vec<usize>,
    pub constraints: Vec<usize>,
}

impl Model {
    /// What the parameters that `is_changed` marks can reach. Nothing in one reach affects another,
    /// or the rest.
    pub fn reaches(&self, is_changed: &[bool]) -> Vec<Reach> {
        // Parameters, expressions, steps and constraints are numbered one after the other.
        let expressions = self.parameters.len();
        let steps = expressions + self.expressions.len();
        let constraints = steps + self.history.len();
        let count = constraints + self.constraints.len();
        let mut partition = Partition::new(count);
        let mut varies = Vec::with_capacity(self.expressions.len());
        let mut link = |user: usize, input: Input, varies: &[bool]| {
            let used = match input {
                Input::Scalar(scalar) if !varies[scalar.index()] => return false,
                Input::Scalar(scalar) => expressions + scalar.index(),
                Input::Curves(made) => steps + made.step as usize,
            };
            partition.join(user, used);
            true
        };
        let mut uses = Vec::new();
        for (node, own) in self.expressions.iter().zip(expressions..) {
            let mut is_linked = false;
            match *node {
                // Where a guess starts matters only at the defaults.
                Node::Guess { .. } => is_linked = true,
                Node::Parameter(index) if is_changed[index as usize] => {
                    uses.push((own, index as usize));
                    is_linked = true;
                }
                _ => node.each_input(&mut |input| is_linked |= link(own, input, &varies)),
            }
            varies.push(is_linked);
        }
        for (step, own) in self.history.iter().zip(steps..) {
            step.command
                .each_input(&mut |input| _ = link(own, input, &varies));
        }
        for (constraint, own) in self
            .constraints
            .iter()
            .zip(constraints..)
            .filter(|(c, _)| c.condition.is_solved_for())
        {
            constraint
                .condition
                .each_input(&mut |input| _ = link(own, input, &varies));
        }
        uses.into_iter()
            .for_each(|(node, parameter)| partition.join(node, parameter));

        // A set's root is its least member, and so is a parameter if it has one.
        let roots: Vec<usize> = (0..count).map(|member| partition.root(member)).collect();
        let members = Lists::grouped(
            expressions,
            roots
                .iter()
                .copied()
                .zip(0..)
                .filter(|&(root, _)| root < expressions),
        );
        let reach = |members: &[usize]| {
            let between = |from: usize, to: usize| {
                members
                    .iter()
                    .filter(|member| (from..to).contains(member))
                    .map(|member| member - from)
                    .collect()
            };
            Reach {
                parameters: between(0, expressions),
                expressions: between(expressions, steps),
                steps: between(steps, constraints),
                constraints: between(constraints, count),
            }
        };
        members
            .iter()
            .filter(|members| members.len() > 1)
            .map(reach)
            .collect()
    }

    /// A model of `reach` alone, and the place here of each of its parameters. Its guesses have no starts of their own, and it has no sources.
    pub fn slice(&self, reach: &Reach) -> (Self, Vec<usize>) {
        let mut kept = Set::default();
        let mut pending = reach.expressions.clone();
        let mut need = |input: Input| pending.extend(input.scalar().map(Scalar::index));
        reach
            .steps
            .iter()
            .for_each(|&step| self.history[step].command.each_input(&mut need));
        reach
            .constraints
            .iter()
            .for_each(|&index| self.constraints[index].condition.each_input(&mut need));
        while let Some(index) = pending.pop() {
            if kept.insert(index) && !matches!(self.expressions[index], Node::Guess { .. }) {
                self.expressions[index]
                    .each_input(&mut |input| pending.extend(input.scalar().map(Scalar::index)));
            }
        }
        let mut kept: Vec<usize> = kept.into_iter().collect();
        kept.sort_unstable();

        let numbering = Numbering {
            expressions: &kept,
            steps: &reach.steps,
        };
        let mut slice = Self {
            unit: self.unit,
            uncertainty: self.uncertainty,
            ..Self::default()
        };
        let mut parameters = Vec::new();
        slice.expressions.push(Node::Constant(0.0));
        for &index in &kept {
            slice.expressions.push(match self.expressions[index] {
                Node::Parameter(parameter) => {
                    parameters.push(parameter as usize);
                    slice
                        .parameters
                        .push(self.parameters[parameter as usize].clone());
                    Node::Parameter(slice.parameters.len() as u32 - 1)
                }
                ref node => numbering.node(node),
            });
        }
        slice.history = reach
            .steps
            .iter()
            .map(|&step| numbering.step(&self.history[step]))
            .collect();
        slice.constraints = reach
            .constraints
            .iter()
            .map(|&index| numbering.constraint(&self.constraints[index]))
            .collect();
        (slice, parameters)
    }
}

/// The indices that a slice keeps. Its first expression is a zero of its own.
struct Numbering<'a> {
    expressions: &'a [usize],
    steps: &'a [usize],
}

impl Numbering<'_> {
    fn scalar(&self, scalar: Scalar) -> Scalar {
        Scalar::at(
            1 + self
                .expressions
                .partition_point(|&kept| kept < scalar.index()),
        )
    }

    /// How many of the first `count` steps are kept.
    fn steps(&self, count: u32) -> u32 {
        self.steps.partition_point(|&kept| kept < count as usize) as u32
    }

    fn point(&self, point: Point) -> Point {
        [self.scalar(point.x), self.scalar(point.y)].into()
    }

    fn made(&self, made: &CurveRef) -> CurveRef {
        let mut made = CurveRef {
            step: self.steps(made.step),
            ..made.clone()
        };
        for birth in made.lineage.iter_mut().flat_map(|lineage| &mut lineage.0) {
            birth.step = self.steps(birth.step);
        }
        made
    }

    fn selection(&self, selection: &Selection) -> Selection {
        match selection {
            Selection::Made(made) => self.made(made).into(),
            Selection::List(items) => {
                Selection::List(items.iter().map(|item| self.selection(item)).collect())
            }
        }
    }

    fn elements(&self, elements: &[Element]) -> Vec<Element> {
        let element = |element: &Element| match element {
            Element::Point(point) => Element::Point(self.point(*point)),
            Element::Curve(made) => Element::Curve(self.made(made)),
            Element::Curves(selection) => Element::Curves(self.selection(selection)),
            Element::Space(spatial) => {
                Element::Space(Box::new(spatial.map(|scalar| self.scalar(scalar))))
            }
        };
        elements.iter().map(element).collect()
    }

    fn node(&self, node: &Node) -> Node {
        match *node {
            Node::Guess { angle, .. } => Node::Guess {
                start: Scalar::at(0),
                angle,
            },
            Node::Unary(op, a) => Node::Unary(op, self.scalar(a)),
            Node::Binary(op, a, b) => Node::Binary(op, self.scalar(a), self.scalar(b)),
            Node::Compare(op, a, b) => Node::Compare(op, self.scalar(a), self.scalar(b)),
            Node::Measure(ref measure) => {
                let of = self.elements(&measure.of);
                let after = self.steps(measure.after);
                Node::Measure(Box::new(Measure {
                    of,
                    after,
                    ..**measure
                }))
            }
            Node::Constant(_) | Node::Parameter(_) | Node::Unknown => node.clone(),
            // A slice has no solids.
            Node::Solid(_) => Node::Unknown,
        }
    }

    fn step(&self, step: &Step) -> Step {
        let (scalar, point) = (|scalar| self.scalar(scalar), |point| self.point(point));
        let command = step.command.map_fields(|field| match field {
            Field::Point(own) => Field::Point(point(own)),
            Field::OptionalPoint(own) => Field::OptionalPoint(own.map(point)),
            Field::Points(own) => Field::Points(own.into_iter().map(point).collect()),
            Field::Scalar(own) => Field::Scalar(scalar(own)),
            Field::OptionalScalar(own) => Field::OptionalScalar(own.map(scalar)),
            Field::Scalars(own) => Field::Scalars(own.into_iter().map(scalar).collect()),
            Field::Curve(made) => Field::Curve(self.made(&made)),
            Field::Selection(selection) => Field::Selection(self.selection(&selection)),
            Field::Turn(_) | Field::Side(_) | Field::Word(_) => field,
        });
        Step {
            command,
            origin: step.origin,
        }
    }

    fn constraint(&self, constraint: &Constraint) -> Constraint {
        let condition = match &constraint.condition {
            Condition::Geometric(geometric) => Condition::Geometric(super::Geometric {
                relation: geometric.relation,
                elements: self.elements(&geometric.elements),
                references: self.elements(&geometric.references),
                near: geometric.near.map(|near| self.point(near)),
            }),
            &Condition::Equation(left, right) => {
                Condition::Equation(self.scalar(left), self.scalar(right))
            }
            Condition::Subsketch { selection, rigid } => Condition::Subsketch {
                selection: self.selection(selection),
                rigid: *rigid,
            },
            &Condition::Require(condition) => Condition::Require(self.scalar(condition)),
            &Condition::Assume(condition) => Condition::Assume(self.scalar(condition)),
            Condition::Closed | Condition::FullyConstrained => constraint.condition.clone(),
        };
        Constraint {
            condition,
            after: self.steps(constraint.after),
            origin: constraint.origin,
        }
    }
}
