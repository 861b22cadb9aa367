//! What the sketch relies on, in the forms that a file has for it, so that a reader refuses what it
//! cannot follow.

use super::terms::Term;
use super::{Contexts, Export};
use sketch_base::collections::Set;
use sketch_base::number::{Binary, Unary};
use sketch_engine::model::{Command, Comparison, Condition, CurveRef, Fact, Node, Scalar};
use sketch_engine::replay::ListKind;
use sketch_part21::writer::{Id, Typed, Unset};
use std::collections::{BTreeMap, BTreeSet};

/// A condition, and what completes "the sketch cannot follow other values, because …".
type Guard = (Term, String);

impl Export<'_> {
    /// Writes each guard as a relation, or as the selection of an outline or an area whose items
    /// must stay as they are.
    pub(super) fn guards(&mut self) {
        let mut guards = Vec::new();
        let mut outlines = BTreeSet::new();
        // The highest index that is picked from each list whose length is a count.
        let mut highest: BTreeMap<u32, usize> = BTreeMap::new();
        for guard in &self.model.guards {
            let (list, index) = match &guard.fact {
                Fact::Holds { condition, reason } => {
                    // Where a guess is drawn is not kept, so neither is what is said of that.
                    if !self.built.solved.replay.depends_on_guess(*condition) {
                        guards.push((self.terms.of(*condition), reason.clone()));
                    }
                    continue;
                }
                Fact::Count { list, .. } => (list.clone(), 0),
                Fact::Place(item) => item.in_list().unwrap_or((CurveRef::whole(item.step), 0)),
                // These freeze their parameters, have a condition of their own, or state the same
                // equations either way.
                Fact::Value(..) | Fact::Coincide { .. } | Fact::Circular { .. } => continue,
            };
            match self.store.list(&list).map(|list| (list.kind, list.step)) {
                Some((ListKind::Outline | ListKind::Boundary | ListKind::Pieces, step)) => {
                    _ = outlines.insert(step)
                }
                Some((ListKind::Sides | ListKind::Instances, step)) => {
                    let known = highest.entry(step).or_default();
                    *known = index.max(*known);
                }
                Some((ListKind::Parts | ListKind::Members, _)) | None => {}
            }
        }
        guards.extend(
            highest
                .into_iter()
                .filter_map(|(step, index)| self.has_item(step, index)),
        );
        guards.extend(self.unused_spacings());
        guards.extend(self.unused_expressions());
        let mut seen = Set::default();
        for (condition, reason) in guards {
            if !self.terms.is_constant(condition) && seen.insert(condition) {
                let condition = self.terms.without_equality(condition);
                let expression = self.expression(condition);
                self.described_relation(crate::GUARD, Some(&reason), expression);
            }
        }
        for step in outlines {
            if let Some(&held) = self
                .copies
                .outlines
                .get(&step)
                .or(self.copies.areas.get(&step))
            {
                let selection = self.selection(&[held], &[]);
                self.copies.tail.push(selection);
            }
        }
    }

    /// The condition that the list which `step` makes has an item at `index`. `None` if its rules
    /// see to that.
    fn has_item(&mut self, step: u32, index: usize) -> Option<Guard> {
        let (length, least) = match self.model.command(step) {
            Command::CreatePolygon(c) => (self.terms.of(c.polygon_sides), 3),
            Command::CreatePatternRectangular(c) => {
                let [rows, columns] =
                    [c.row_number, c.column_number].map(|count| self.terms.of(count));
                (self.terms.binary(Binary::Mul, rows, columns), 1)
            }
            Command::CreatePatternCircular(c) => (
                self.terms
                    .with(self.terms.of(c.number_of_replicates), Binary::Add, 1.0),
                1,
            ),
            _ => return None,
        };
        let place = (index >= least).then(|| self.terms.constant(index as f64))?;
        Some((
            self.terms.compare(length, Comparison::Greater, place),
            format!("item {index} of a list is picked"),
        ))
    }

    /// A grid may have a spacing of zero for its only row or column. The file must give a positive
    /// one, so that count may not grow.
    fn unused_spacings(&mut self) -> Vec<Guard> {
        let mut guards = Vec::new();
        for step in &self.model.history {
            let Command::CreatePatternRectangular(c) = &step.command else {
                continue;
            };
            for (count, spacing) in [
                (c.row_number, c.row_spacing),
                (c.column_number, c.column_spacing),
            ] {
                let [count, spacing] = [count, spacing].map(|scalar| self.terms.of(scalar));
                if self.terms.is_constant(spacing)
                    && self.terms.value(spacing) <= 0.0
                    && !self.terms.is_constant(count)
                {
                    let one = self.terms.constant(1.0);
                    let reason = "a grid has no spacing for a second row or column".into();
                    guards.push((
                        self.terms.compare(count, Comparison::LessEqual, one),
                        reason,
                    ));
                }
            }
        }
        guards
    }

    /// An expression that nothing in the file uses must still have a value, as it must in the
    /// source.
    fn unused_expressions(&mut self) -> Vec<Guard> {
        let model = self.model;
        let mut guards = Vec::new();
        for (index, is_kept) in model.kept_expressions().into_iter().enumerate() {
            let scalar = Scalar::at(index);
            let can_fail = match *model.node(scalar) {
                Node::Unary(op, _) => matches!(
                    op,
                    Unary::Sqrt | Unary::Tan | Unary::Asin | Unary::Acos | Unary::Ln
                ),
                Node::Binary(Binary::Div, _, divisor) => model.constant(divisor).is_none(),
                Node::Binary(op, ..) => op == Binary::Pow,
                _ => false,
            };
            if can_fail && !is_kept {
                let term = self.terms.of(scalar);
                guards.push((
                    self.terms.compare(term, Comparison::LessEqual, term),
                    "an expression must have a value".into(),
                ));
            }
        }
        guards
    }

    /// `require fully_constrained` is a representation of the sketch's degrees of freedom, whose
    /// one item is a count of 0.
    pub(super) fn freedom(&mut self, neutral: Id, contexts: Contexts) {
        if self
            .model
            .constraints
            .iter()
            .any(|constraint| matches!(constraint.condition, Condition::FullyConstrained))
        {
            let count = self.out.add(
                "value_representation_item",
                ("degrees of freedom", Typed("count_measure", 0.0)),
            );
            let freedom = self.out.add(
                "representation",
                ("required freedom", [count], contexts.flat),
            );
            self.out.add(
                "representation_relationship",
                ("fully constrained", Unset, neutral, freedom),
            );
        }
    }
}
