//! The union, the difference and the common part of stacks.

use super::layers::{Height, Layers, with_layers};
use super::{Border, Limit, Stack, StackFlaw};
use crate::{Budget, Curve};
use sketch_base::collections::Map;

/// How the first of some stacks is combined with the union of the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boolean {
    /// What lies in either.
    Union,
    /// What lies in the first alone.
    Difference,
    /// What lies in both.
    Intersection,
}

impl Boolean {
    fn keeps(self, is_in_first: bool, is_in_other: bool) -> bool {
        match self {
            Self::Union => is_in_first || is_in_other,
            Self::Difference => is_in_first && !is_in_other,
            Self::Intersection => is_in_first && is_in_other,
        }
    }
}

impl Layers<'_> {
    /// Its stacks as one, whose plan has a curve only where two columns differ.
    pub(super) fn combined(&self, boolean: Boolean) -> Result<Stack, StackFlaw> {
        let graph = &self.arrangement.graph;
        let mut stack = Stack {
            sweep: self.sweep,
            borders: Vec::new(),
            columns: Vec::new(),
            cones: Vec::new(),
            tolerance: graph.tolerance,
            body: Default::default(),
        };

        let mut known_cones: Map<usize, usize> = Map::default();
        let mut limit = |height: &Height| match height.cone {
            None => Limit::Flat(self.levels[height.rank / 2]),
            Some(cone) => Limit::Cone(*known_cones.entry(cone).or_insert_with(|| {
                stack.cones.push(self.cones()[cone]);
                stack.cones.len() - 1
            })),
        };
        let mut known_columns: Map<Vec<Height>, usize> = Map::default();
        let mut columns = Vec::with_capacity(self.cells().len());
        for cell in self.cells() {
            let mut heights = self.column(cell, |first, other| boolean.keeps(first, other))?;
            // The bands of a cone are one cell again.
            for height in heights.iter_mut().filter(|height| height.cone.is_some()) {
                height.rank = 0;
            }
            columns.push((!heights.is_empty()).then(|| {
                *known_columns.entry(heights).or_insert_with_key(|heights| {
                    let ranges = heights.as_chunks::<2>().0.iter();
                    stack.columns.push(
                        ranges
                            .map(|range| range.each_ref().map(&mut limit))
                            .collect(),
                    );
                    stack.columns.len() - 1
                })
            }));
        }

        for half in (0..graph.origins.len()).step_by(2) {
            let sides = [half, half ^ 1].map(|half| columns[self.arrangement.left_of(half)]);
            if sides[0] != sides[1] {
                let source = graph.piece(half).curve;
                let closed = graph.curves[source].closed && graph.by_curve[source].len() == 1;
                stack.borders.push(Border {
                    curve: Curve {
                        closed,
                        ..graph.edge(half)
                    },
                    sides,
                });
            }
        }
        Ok(stack)
    }
}

impl Stack {
    /// Combines it with the union of `others`, in one arrangement.
    pub fn combined(
        &self,
        boolean: Boolean,
        others: &[&Self],
        budget: &mut Budget,
    ) -> Result<Self, StackFlaw> {
        let others = others
            .iter()
            .map(|other| other.along(self.sweep))
            .collect::<Result<Vec<_>, _>>()?;
        let all: Vec<&Self> = [self]
            .into_iter()
            .chain(others.iter().map(AsRef::as_ref))
            .collect();
        with_layers(&all, budget, |layers, _| layers.combined(boolean))
    }

    /// What is left when `tool` is taken away, and whether that took any material.
    pub fn cut(&self, tool: &Self, budget: &mut Budget) -> Result<(Self, bool), StackFlaw> {
        let tool = tool.along(self.sweep)?;
        with_layers(&[self, &tool], budget, |layers, _| {
            let is_shared = |cell| {
                layers
                    .column(cell, |own, other| own && other)
                    .is_ok_and(|common| !common.is_empty())
            };
            Ok((
                layers.combined(Boolean::Difference)?,
                layers.cells().any(is_shared),
            ))
        })
    }
}
