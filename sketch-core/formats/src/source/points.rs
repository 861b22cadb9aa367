//! Prints points and directions.

use super::expressions::Printed;
use super::printer::Printer;
use sketch_base::number::{Binary, Unary};
use sketch_engine::lang::dimension::Dimension;
use sketch_engine::model::{Element, Feature, Node, Point, Quantity, Scalar};

impl Printer<'_> {
    pub(super) fn element(&mut self, element: &Element) -> String {
        match element {
            Element::Point(point) => self.point(*point),
            Element::Curve(made) => self.made(made),
            Element::Curves(selection) => self.selection(selection),
            Element::Space(spatial) => self.spatial(spatial),
        }
    }

    /// The curve and the feature that a point is, if it is just that.
    pub(super) fn as_feature(
        &self,
        point: Point,
    ) -> Option<(&sketch_engine::model::CurveRef, Feature)> {
        let x = self.model.measure(point.x)?;
        let y = self.model.measure(point.y)?;
        let feature = x.quantity.feature().filter(|&feature| {
            (x.quantity, y.quantity) == (Quantity::X(feature), Quantity::Y(feature))
        })?;
        Some((x.of[0].curve()?, feature)).filter(|_| (&x.of, x.after) == (&y.of, y.after))
    }

    /// Names a measure before its curve changes, if it is used after that.
    pub(super) fn keep(&mut self, measure: Scalar) {
        if !self.is_counting
            && !self.scalars.contains_key(&measure)
            && self.uses.last_use.get(&measure) > Some(&self.now)
        {
            // The two coordinates of a feature are made one after the other.
            let point: Point = [
                measure,
                Scalar::at((measure.index() + 1).min(self.model.expressions.len() - 1)),
            ]
            .into();
            if self.as_feature(point).is_some() {
                let text = self.point_written_out(point);
                self.name_point(point, &text);
            } else {
                let printed = self.written_out(measure, false);
                self.name_scalar(measure, printed);
            }
        }
    }

    fn name_point(&mut self, point: Point, text: &str) -> String {
        let name = self
            .names
            .of_points
            .get(&point)
            .cloned()
            .unwrap_or_else(|| self.names.fresh("p"));
        self.line(format!("let {name} = {text}"));
        if let Some((_, feature)) = self.as_feature(point) {
            let dimension = if feature.is_direction() {
                Dimension::BARE
            } else {
                Dimension::LENGTH
            };
            for (scalar, axis) in [(point.x, "x"), (point.y, "y")] {
                self.scalars
                    .entry(scalar)
                    .or_insert(Printed::atom(format!("{name}.{axis}"), dimension));
            }
        }
        self.points.insert(point, name.clone());
        name
    }

    pub(super) fn point(&mut self, point: Point) -> String {
        if self.is_counting {
            *self.uses.points.entry(point).or_default() += 1;
        }
        if let Some(name) = self.points.get(&point) {
            return name.clone();
        }
        let is_feature = self.as_feature(point).is_some();
        let is_shared = (self.is_counting || self.uses.points.get(&point) > Some(&1))
            && !is_feature
            && !(self.is_small(point.x) && self.is_small(point.y));
        let text = self.point_written_out(point);
        if is_shared || self.names.of_points.contains_key(&point) {
            self.name_point(point, &text)
        } else {
            text
        }
    }

    fn point_written_out(&mut self, point: Point) -> String {
        let model = self.model;
        if let Some((made, feature)) = self.as_feature(point).filter(|_| {
            !self.scalars.contains_key(&point.x) && !self.scalars.contains_key(&point.y)
        }) {
            let made = made.clone();
            if self.is_counting {
                self.uses
                    .last_use
                    .extend([(point.x, self.now), (point.y, self.now)]);
            }
            return format!("{}.{}", self.made(&made), feature.name());
        }
        let is_plain = |scalar: Scalar| {
            matches!(
                model.node(scalar),
                Node::Constant(_) | Node::Parameter(_) | Node::Guess { angle: false, .. }
            )
        };
        if self.is_counting && point.x != point.y && is_plain(point.x) && is_plain(point.y) {
            let is_new = |guess: &Scalar| {
                matches!(model.node(*guess), Node::Guess { .. })
                    && !self.uses.scalars.contains_key(guess)
                    && !self.names.of_scalars.contains_key(guess)
            };
            [point.x, point.y]
                .into_iter()
                .filter(is_new)
                .for_each(|guess| _ = self.uses.homes.entry(guess).or_insert(point));
        }
        if let (&Node::Binary(Binary::Mul, r, cos), &Node::Binary(Binary::Mul, same, sin)) =
            (model.node(point.x), model.node(point.y))
            && let Some(angle) = self.as_angle([cos, sin].into()).filter(|_| r == same)
        {
            return format!("polar({}, {})", self.length(r), self.angle(angle));
        }
        let is_home = [point.x, point.y].map(|scalar| self.uses.homes.get(&scalar) == Some(&point));
        let [x, y] = [(point.x, is_home[0]), (point.y, is_home[1])].map(|(scalar, is_home)| {
            if is_home {
                self.written_out(scalar, false).text
            } else {
                self.length(scalar)
            }
        });
        if is_home == [true; 2] {
            format!("~({}, {})", &x[1..], &y[1..])
        } else {
            format!("({x}, {y})")
        }
    }

    /// The angle whose unit vector `direction` is.
    pub(super) fn as_angle(&self, direction: Point) -> Option<Scalar> {
        match (self.model.node(direction.x), self.model.node(direction.y)) {
            (&Node::Unary(Unary::Cos, angle), &Node::Unary(Unary::Sin, same)) if angle == same => {
                Some(angle)
            }
            _ => None,
        }
    }
}
