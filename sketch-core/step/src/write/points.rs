//! Points and directions whose coordinates are expressions.

use super::Export;
use super::expressions::{COORDINATES, RATIOS, component};
use sketch_engine::model::{Element, Feature, Point, Quantity};
use sketch_engine::replay;
use sketch_geometry::Xy;
use sketch_part21::writer::Id;

impl Export<'_> {
    /// A point or a direction of a curve, reached by way of the curve's copy.
    pub(super) fn feature(&mut self, version: usize, feature: Feature) -> Id {
        if let Some(&known) = self.variational.features.get(&(version, feature)) {
            return known;
        }
        // The ends of a whole turn are in one place, and a reader takes the first that it meets for
        // the start.
        let start = match feature {
            Feature::End => Some(Feature::Start),
            Feature::EndDirection => Some(Feature::StartDirection),
            Feature::Start | Feature::StartDirection | Feature::Centre | Feature::Mid => None,
        };
        if let Some(start) = start.filter(|_| self.store.versions[version].curve.closed) {
            self.feature(version, start);
        }
        let copy = self.copy(version);
        let at = replay::feature(&self.store.versions[version].curve, feature).unwrap_or_default();
        let own = [
            (Feature::Start, copy.start),
            (Feature::End, copy.end),
            (Feature::Centre, copy.centre),
        ]
        .into_iter()
        .find(|own| own.0 == feature);
        let id = own.and_then(|own| own.1).unwrap_or_else(|| {
            self.out.add(
                if feature.is_direction() {
                    "direction"
                } else {
                    "cartesian_point"
                },
                ("", [at.x, at.y]),
            )
        });
        let selection = self.selection(&[copy.id], &[id]);
        self.copies
            .follow_ups
            .entry(version)
            .or_default()
            .push(selection);
        self.variational.features.insert((version, feature), id);
        id
    }

    /// The feature that a point is, if it is just that.
    fn as_feature(&self, point: Point) -> Option<(usize, Feature)> {
        let [x, y] = [point.x, point.y].map(|term| self.terms.arena().measure(term));
        match (x?.quantity, y?.quantity, &x?.of[0]) {
            (Quantity::X(feature), Quantity::Y(other), Element::Curve(made))
                if feature == other && x?.of == y?.of =>
            {
                Some((made.step as usize, feature))
            }
            _ => None,
        }
    }

    pub(super) fn xy(&self, point: Point) -> Xy {
        Xy::new(self.terms.value(point.x), self.terms.value(point.y))
    }

    /// The instance of a point or a direction whose coordinates are terms.
    pub(super) fn located(&mut self, point: Point, is_direction: bool) -> Id {
        if let Some((version, feature)) = self
            .as_feature(point)
            .filter(|(_, feature)| feature.is_direction() == is_direction)
        {
            return self.feature(version, feature);
        }
        self.variational
            .points
            .get(&(point, is_direction))
            .copied()
            .unwrap_or_else(|| {
                let name = self
                    .variational
                    .point_names
                    .get(&point)
                    .filter(|_| !is_direction)
                    .cloned()
                    .unwrap_or_default();
                let id = self.newly_located(&name, point, is_direction);
                self.variational.points.insert((point, is_direction), id);
                id
            })
    }

    pub(super) fn newly_located(&mut self, name: &str, point: Point, is_direction: bool) -> Id {
        let at = self.xy(point);
        let id = self.out.add(
            if is_direction {
                "direction"
            } else {
                "cartesian_point"
            },
            (name, [at.x, at.y]),
        );
        if self.terms.is_constant(point.x) && self.terms.is_constant(point.y) {
            let whole = if is_direction {
                RATIOS[0]
            } else {
                COORDINATES[0]
            };
            self.variational
                .fixed
                .push((id, whole[..whole.len() - 3].into()));
        } else {
            self.bind(component(id, is_direction, 0), point.x);
            self.bind(component(id, is_direction, 1), point.y);
        }
        id
    }

    /// The instance of a named point, which carries the name if no other one does.
    pub(super) fn named_point(&mut self, name: &str, point: Point) -> Id {
        let owns = self.as_feature(point).is_none()
            && self
                .variational
                .point_names
                .get(&point)
                .is_some_and(|first| first == name);
        if owns {
            self.located(point, false)
        } else {
            self.newly_located(name, point, false)
        }
    }
}
