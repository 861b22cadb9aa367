//! Prints constraints and the placement, each at the latest place where its curves are still as it
//! means them.

use super::printer::Printer;
use sketch_base::number::Binary;
use sketch_engine::model::*;

impl Printer<'_> {
    /// The first step from `after` on that changes one of `curves`, or may at other values.
    fn next_change<'m>(
        &self,
        curves: impl IntoIterator<Item = &'m CurveRef>,
        after: u32,
    ) -> Option<u32> {
        let store = self.store;
        let slots = curves
            .into_iter()
            .flat_map(|made| store.slots_of(&made.clone().into(), after));
        let changes = slots.flat_map(|slot| {
            let possible = self.causes.possible_changes(slot);
            let first = possible.get(possible.partition_point(|&(step, _)| step < after));
            [store.next_change(slot, after), first.map(|&(step, _)| step)]
        });
        changes.flatten().min()
    }

    fn measure_change(&self, measure: &Measure) -> Option<u32> {
        self.next_change(measure.parts(), measure.after)
    }

    /// Each measure whose curve changes later, by the step that changes it.
    pub(super) fn deadlines(&self) -> Vec<(u32, Scalar)> {
        let scalars = (0..self.model.expressions.len()).map(Scalar::at);
        let mut deadlines: Vec<_> = scalars
            .filter_map(|scalar| Some((self.measure_change(self.model.measure(scalar)?)?, scalar)))
            .collect();
        deadlines.sort();
        deadlines
    }

    /// Each constraint's index, by the number of steps after which it is printed.
    pub(super) fn schedule(&self) -> Vec<(u32, usize)> {
        let model = self.model;
        let end = self.model.history.len() as u32;
        // For each expression: the steps that must have run, and the first that changes what it
        // measures.
        let mut spans: Vec<(u32, u32)> = Vec::with_capacity(model.expressions.len());
        let merged = |a: (u32, u32), b: (u32, u32)| (a.0.max(b.0), a.1.min(b.1));
        for node in &model.expressions {
            let own = if let Node::Measure(measure) = node {
                (measure.after, self.measure_change(measure).unwrap_or(end))
            } else {
                (node.after(), end)
            };
            spans.push(
                node.operands()
                    .iter()
                    .filter(|_| !matches!(node, Node::Guess { .. }))
                    .map(|operand| spans[operand.index()])
                    .fold(own, merged),
            );
        }
        let due = |constraint: &Constraint| {
            let curves = constraint.condition.curves();
            let own = if curves.is_empty() {
                (0, end)
            } else {
                (
                    constraint.after,
                    self.next_change(curves, constraint.after).unwrap_or(end),
                )
            };
            let (ready, changed) = constraint
                .condition
                .scalars()
                .iter()
                .map(|scalar| spans[scalar.index()])
                .fold(own, merged);
            ready.max(changed)
        };
        let mut schedule: Vec<_> = model.constraints.iter().map(due).zip(0..).collect();
        schedule.sort();
        schedule
    }

    pub(super) fn constraint(&mut self, condition: &Condition) {
        let text =
            match condition {
                Condition::Geometric(geometric) => {
                    let shape = geometric.relation.shape();
                    let [mut arguments, references] = [&geometric.elements, &geometric.references]
                        .map(|elements| {
                            elements
                                .iter()
                                .map(|element| self.element(element))
                                .collect::<Vec<_>>()
                        });
                    match (shape.keyword, references.join(", ")) {
                        (_, text) if text.is_empty() => {}
                        _ if geometric.relation == Relation::Swept => arguments
                            .push(format!("from: {}, along: {}", references[0], references[1])),
                        _ if geometric.relation == Relation::SweptAbout => arguments
                            .push(format!("from: {}, about: {}", references[0], references[1])),
                        ("from", text) => arguments.push(format!("from: [{text}]")),
                        (keyword, text) => arguments.push(format!("{keyword}: {text}")),
                    }
                    arguments.extend(
                        geometric
                            .near
                            .map(|near| format!("near: {}", self.point(near))),
                    );
                    arguments.extend(
                        (geometric.relation == Relation::SmoothCurvature)
                            .then(|| "curvature: true".into()),
                    );
                    format!(
                        "{}{}",
                        geometric.relation.written_name(),
                        super::printer::listed(&arguments, ['(', ')'])
                    )
                }
                Condition::Equation(left, right) => {
                    let circle = self.model.measure(*left).filter(|measure| {
                        measure.quantity == Quantity::Radius && measure.after <= self.now
                    });
                    match circle
                        .filter(|measure| {
                            self.measure_change(measure)
                                .is_none_or(|step| step >= self.now)
                        })
                        .zip(self.before(*right, Binary::Div, 2.0))
                    {
                        Some((circle, diameter)) => {
                            format!(
                                "diameter({}) == {}",
                                self.element(&circle.of[0]),
                                self.length(diameter)
                            )
                        }
                        None => self
                            .alike([*left, *right], false)
                            .map(|side| side.text)
                            .join(" == "),
                    }
                }
                Condition::Subsketch { selection, rigid } => {
                    format!(
                        "{}({})",
                        if *rigid { "rigid" } else { "subsketch" },
                        self.selection(selection)
                    )
                }
                Condition::Require(condition) => format!("require {}", self.condition(*condition)),
                Condition::Assume(condition) => format!("assume {}", self.condition(*condition)),
                Condition::Closed => "require closed".into(),
                Condition::FullyConstrained => "require fully_constrained".into(),
            };
        self.line(text);
    }

    /// Writes as requirements what the model relies on, so that the text refuses what the model
    /// refuses.
    pub(super) fn guards(&mut self) {
        let mut lists = std::mem::take(&mut self.uses.outlines);
        for guard in &self.model.guards {
            match &guard.fact {
                Fact::Holds { condition, reason }
                    if !self.built.solved.replay.depends_on_guess(*condition) =>
                {
                    let condition = self.condition(*condition);
                    self.text += &format!(
                        "require {condition}; // The sketch cannot follow other values, because {}.\n",
                        super::without_controls(reason)
                    );
                }
                Fact::Count { list, .. } => lists.push(list.clone()),
                Fact::Place(item) => lists.extend(item.in_list().map(|(list, _)| list)),
                // These freeze their parameters, have a condition of their own, or state the same
                // equations either way.
                Fact::Holds { .. }
                | Fact::Value(..)
                | Fact::Coincide { .. }
                | Fact::Circular { .. } => {}
            }
        }
        let mut seen = sketch_base::collections::Set::default();
        lists.retain(|_| !self.model.parameters.is_empty());
        for made in &lists {
            let outline = self
                .store
                .list(made)
                .filter(|list| list.kind.follows_geometry() && seen.insert(list.step));
            if let Some(outline) = outline {
                let name = self.made(&CurveRef::whole(outline.step));
                self.text += &format!(
                    "require len({name}) == {}; // Its items are picked by their places.\n",
                    outline.items.len()
                );
                self.same_items(&CurveRef::whole(outline.step));
            }
        }
    }

    /// Requires that each curve which is written by another name keeps its place in `list` too.
    fn same_items(&mut self, list: &CurveRef) {
        let store = self.store;
        for (index, item) in store
            .list(list)
            .iter()
            .flat_map(|list| &list.items)
            .enumerate()
        {
            let slot = item.slot().filter(|&slot| store.is_live(slot, store.now()));
            let written = slot.and_then(|slot| self.uses.curves.get(&slot));
            let Some(other) = written.filter(|other| other.step != list.step).cloned() else {
                continue;
            };
            let [own, other] = [list.place(index), other].map(|made| self.made(&made));
            self.line(format!("require distance({own}.mid, {other}.mid) == 0"));
        }
    }

    pub(super) fn sketch_plane(&mut self) {
        if let Some(plane) = &self.model.plane {
            let arguments = self.plane_arguments(plane);
            self.line(format!("plane({arguments})"));
        }
    }

    pub(super) fn sweep(&mut self) {
        let model = self.model;
        let text = match &model.sweep {
            Some(Sweep::Extrude { depth }) => format!("extrude({})", self.length(*depth)),
            Some(Sweep::Revolve { axis, angle }) => {
                format!(
                    "revolve(about: {}, by: {})",
                    self.made(axis),
                    self.angle(*angle)
                )
            }
            None => return,
        };
        self.line(text);
    }
}
