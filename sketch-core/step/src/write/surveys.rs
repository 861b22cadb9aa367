//! The measures of whole selections. Each is an item that is reached by way of the curves measured,
//! at its place in the history, and expressions use that item's attributes.

use super::Export;
use super::expressions::{VALUE, component};
use sketch_engine::model::{Element, Landmark, Measure, Model, Quantity, Scalar};
use sketch_geometry::Xy;
use sketch_geometry::area::extremes;
use sketch_part21::writer::{Id, Typed};

/// The surveys of `model`, in the order in which they are taken.
pub(super) fn surveys(model: &Model) -> Vec<(Scalar, &Measure)> {
    let scalars = (0..model.expressions.len()).map(Scalar::at);
    let measures = scalars.filter_map(|scalar| Some((scalar, model.measure(scalar)?)));
    let mut surveys: Vec<_> = measures
        .filter(|(_, measure)| measure.quantity.is_survey())
        .collect();
    surveys.sort_by_key(|(_, measure)| measure.after);
    surveys
}

impl Export<'_> {
    /// Adds to `elements` the selections that say what `scalar` is.
    pub(super) fn survey(&mut self, scalar: Scalar, measure: &Measure, elements: &mut Vec<Id>) {
        let term = self.terms.of(scalar);
        if self.variational.surveys.contains_key(&term) {
            return;
        }
        let mut picked = Vec::new();
        for element in &measure.of {
            picked.extend(match element {
                Element::Curves(selection) => self.operand_set(selection, measure.after, elements),
                Element::Point(near) => Some(self.located(self.terms.point(*near), false)),
                Element::Curve(_) | Element::Space(_) => None,
            });
        }
        if picked.is_empty() {
            return;
        }
        let Some(landmark) = measure.quantity.landmark() else {
            let kind = if measure.quantity == Quantity::Area {
                "area_measure"
            } else {
                "length_measure"
            };
            let value = Typed(kind, self.terms.value(term));
            let item = self.out.add("value_representation_item", ("", value));
            self.variational.surveys.insert(term, (item, VALUE.into()));
            return elements.push(self.selection_with_values(&picked, &[item]));
        };
        // The bounds have two corners, which tells them from the centroid.
        let places = match landmark {
            Landmark::Min | Landmark::Max => [Landmark::Min, Landmark::Max]
                .into_iter()
                .zip(self.bounds(measure))
                .collect(),
            Landmark::Centroid | Landmark::Crossing => {
                let [x, y] = [Quantity::LandmarkX, Quantity::LandmarkY].map(|axis| {
                    self.terms
                        .alike(term, axis(landmark))
                        .map_or(0.0, |own| self.terms.value(own))
                });
                vec![(landmark, Xy::new(x, y))]
            }
        };
        let mut reached = Vec::new();
        for (landmark, at) in places {
            let point = self.out.new_point("", &[at.x, at.y]);
            let quantities = [Quantity::LandmarkX(landmark), Quantity::LandmarkY(landmark)];
            for (axis, quantity) in quantities.into_iter().enumerate() {
                let own = self.terms.alike(term, quantity);
                self.variational
                    .surveys
                    .extend(own.map(|own| (own, component(point, false, axis))));
            }
            reached.push(point);
        }
        elements.push(self.selection(&picked, &reached));
    }

    /// The lower and the upper corner of the curves that `measure` takes.
    fn bounds(&self, measure: &Measure) -> [Xy; 2] {
        let selections = measure.of.iter().filter_map(Element::selection);
        let versions = selections.flat_map(|selection| {
            super::freezing::live_versions(self.store, selection, measure.after)
        });
        extremes(versions.map(|version| &self.store.versions[version].curve)).unwrap_or_default()
    }
}
