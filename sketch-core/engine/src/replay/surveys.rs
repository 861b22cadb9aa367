//! The measures of whole selections: areas, centroids, bounds, crossings and clearances.

use super::operands::size_of;
use super::rules::no_solution;
use super::{Replay, ReplayError, ReplayResult};
use crate::model::{Element, Landmark, Measure, Quantity, Selection};
use sketch_base::collections::least;
use sketch_base::diagnostic::Diagnostic;
use sketch_base::number::Real;
use sketch_geometry::area::{Edge, extremes};
use sketch_geometry::{Curve, Xy};

fn no_curves(what: &str) -> Diagnostic {
    no_solution(
        format!("there is no curve here, so there is no {what}"),
        "give it at least one",
    )
}

fn curves<T: Real>(edges: &[Edge<T>]) -> Vec<&Curve<T>> {
    edges
        .iter()
        .map(|edge| &edge.curve)
        .filter(|curve| !curve.is_point())
        .collect()
}

impl<T: Real> Replay<T> {
    pub(super) fn survey(&mut self, measure: &Measure) -> ReplayResult<T> {
        measure.parts().try_for_each(|made| self.charge(made, 1))?;
        let selection = measure.of[0].selection().ok_or(ReplayError::Skipped)?;
        if measure.quantity == Quantity::Clearance {
            return self.clearance(selection, measure);
        }
        let Some(landmark) = measure.quantity.landmark() else {
            return Ok(self.area(selection, measure.after)?.size_and_centroid().0);
        };
        let is_same = |(known, _): &(Measure, Xy<T>)| {
            known.quantity.landmark() == Some(landmark)
                && (&known.of, known.after) == (&measure.of, measure.after)
        };
        let point = match self.values.surveyed.take().filter(is_same) {
            Some((_, point)) => point,
            None => self.landmark(landmark, selection, measure)?,
        };
        self.values.surveyed = Some((measure.clone(), point));
        Ok(if measure.quantity == Quantity::LandmarkX(landmark) {
            point.x
        } else {
            point.y
        })
    }

    fn landmark(
        &mut self,
        landmark: Landmark,
        selection: &Selection,
        measure: &Measure,
    ) -> ReplayResult<Xy<T>> {
        match landmark {
            Landmark::Centroid => {
                let area = self.area(selection, measure.after)?;
                if area.loops.is_empty() {
                    return Err(no_curves("centroid").into());
                }
                Ok(area.size_and_centroid().1)
            }
            Landmark::Min | Landmark::Max => {
                let edges = self.edges_of(selection, measure.after)?;
                let corners = extremes(edges.iter().map(|edge| &edge.curve))
                    .ok_or_else(|| no_curves("bound"))?;
                Ok(corners[usize::from(landmark == Landmark::Max)])
            }
            Landmark::Crossing => self.crossing(selection, measure),
        }
    }

    fn clearance(&mut self, first: &Selection, measure: &Measure) -> ReplayResult<T> {
        let second = measure.of[1].selection().ok_or(ReplayError::Skipped)?;
        let edges = [
            self.edges_of(first, measure.after)?,
            self.edges_of(second, measure.after)?,
        ];
        let size = size_of(edges.iter().flatten());
        let [own, others] = edges
            .each_ref()
            .map(|edges| Vec::from_iter(edges.iter().map(|edge| &edge.curve)));
        let gap = self.with_overlay(size, |_, overlay| Ok(overlay.clearance(&own, &others)?))?;
        Ok(gap.ok_or_else(|| no_curves("clearance"))?)
    }

    fn crossing(&mut self, first: &Selection, measure: &Measure) -> ReplayResult<Xy<T>> {
        let second = measure.of[1].selection().ok_or(ReplayError::Skipped)?;
        let near = match measure.of.get(2) {
            Some(Element::Point(near)) => Some(Xy::new(self.known(near.x)?, self.known(near.y)?)),
            _ => None,
        };
        let [first, second] = [
            self.edges_of(first, measure.after)?,
            self.edges_of(second, measure.after)?,
        ];
        let size = size_of(&first).min(size_of(&second));
        let found = self.with_overlay(size, |_, overlay| {
            Ok(overlay.crossings(&curves(&first), &curves(&second))?)
        })?;
        let points: Vec<Xy<T>> = found.into_iter().map(|(_, point)| point).collect();
        match (near, &points[..]) {
            (_, []) => Err(no_solution(
                "these curves do not cross",
                "make them longer, or move them onto each other",
            )
            .into()),
            (Some(near), _) => Ok(*least(&points, |point| point.gap(near)).unwrap_or(&points[0])),
            (None, [only]) => Ok(*only),
            (None, [first, second, ..]) => {
                let message = format!(
                    "these curves meet in {} places, such as {first} and {second}",
                    points.len()
                );
                Err(no_solution(
                    message,
                    format!("say which with `near:`, as in `near: {first}`"),
                )
                .into())
            }
        }
    }
}
