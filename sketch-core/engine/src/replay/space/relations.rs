//! Turns the constraints and the dimensions in space into equations.

use std::f64::consts::{FRAC_PI_2, PI};

use sketch_base::collections::{Map, Set};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Real, short};
use sketch_geometry::{Bounds, Xy};
use sketch_solver::Traced;

use super::contacts::Shape;
use super::figure::no_form;
use super::vector::Vector;
use crate::model::{
    Condition, Element, Geometric, Measure, Quantity, Relation, SpatialKind as Kind,
};
use crate::replay::ReplayResult;
use crate::replay::residuals::{Dimension, EquationBuilder};
use crate::replay::rules::ANGLE_TOLERANCE;

/// The image of `figure` in a plane, or after a half turn about a line.
fn mirrored(figure: &Shape, mirror: &Shape) -> Option<Shape> {
    let sense = match mirror.kind {
        Kind::Plane => 1.0,
        Kind::Line => -1.0,
        _ => return None,
    };
    let image = |vector: Vector<Traced>| {
        (vector - mirror.axis * (mirror.axis.dot(vector) * 2.0)) * Traced::of(sense)
    };
    Some(Shape {
        origin: mirror.origin + image(figure.origin - mirror.origin),
        axis: image(figure.axis),
        ..*figure
    })
}

impl EquationBuilder<'_> {
    /// The figures of `elements`. Those from `held` on are left alone by the equations that follow.
    fn shapes<'e>(
        &mut self,
        elements: impl Iterator<Item = &'e Element> + Clone,
        held: usize,
    ) -> ReplayResult<Vec<Shape>> {
        let mut seen = Set::default();
        if !elements.clone().all(|element| seen.insert(element)) {
            let fault = Diagnostic::new(
                Code::Rule,
                "the same element is given twice (ISO 10303-108, explicit_constraint: WR1)",
            );
            return Err(fault.help("give two different ones").into());
        }
        let scalars = elements
            .clone()
            .skip(held)
            .filter_map(Element::spatial)
            .flat_map(|spatial| spatial.scalars());
        self.held.extend(
            scalars
                .map(|scalar| self.replay.number(scalar))
                .filter(|part| !part.is_constant()),
        );
        let shapes = self.replay.figures(elements)?;
        // They may be far larger than the sketch, whose size gives its tolerance.
        let lengths = shapes
            .iter()
            .flat_map(|shape| shape.origin.0.into_iter().chain(shape.sizes));
        let reach = lengths.fold(0.0, |reach, length| length.value().abs().max(reach));
        self.tolerance = self
            .tolerance
            .max(Bounds::around([Xy::default(), Xy::new(reach, 0.0)]).tolerance());
        Ok(shapes)
    }

    /// Whether a constraint makes the directions of two elements parallel.
    fn are_made_parallel(&self, [a, b]: [&Element; 2]) -> bool {
        let groups = self.parallels.get_or_init(|| {
            let mut groups: Map<_, Vec<usize>> = Map::default();
            for (index, constraint) in self.model.constraints.iter().enumerate() {
                if let Condition::Geometric(geometric) = &constraint.condition
                    && geometric.relation == Relation::Parallel
                {
                    let lines = geometric
                        .all()
                        .filter_map(Element::spatial)
                        .filter(|spatial| spatial.kind == Kind::Line);
                    lines
                        .filter_map(|line| line.direction)
                        .for_each(|direction| groups.entry(direction).or_default().push(index));
                }
            }
            groups
        });
        let [a, b] = [a, b].map(|element| groups.get(&element.spatial()?.direction?));
        a.zip(b)
            .is_some_and(|(a, b)| a.iter().any(|group| b.contains(group)))
    }

    /// The value of a measure that is a whole side of an equation, after stating what that implies.
    pub(in crate::replay) fn whole_side_in_space(
        &mut self,
        measure: &Measure,
        plain: Traced,
    ) -> ReplayResult<Traced> {
        let shapes = self.shapes(measure.of.iter(), if measure.directed { 1 } else { 2 })?;
        let value = match (measure.quantity, &shapes[..]) {
            (Quantity::Angle, [a, b]) => a.angle(b, &mut self.branches),
            (Quantity::Distance, [a, b]) => self.gap(
                a,
                b,
                self.are_made_parallel([&measure.of[0], &measure.of[1]]),
            ),
            _ => Some(plain),
        };
        Ok(value.ok_or_else(|| no_form(measure.quantity.name(), &shapes))?)
    }

    /// States that a measure is `target`, if it has no derivative there and takes away several
    /// freedoms. Says whether it has.
    pub(in crate::replay) fn is_at_limit(
        &mut self,
        measure: &Measure,
        target: f64,
    ) -> ReplayResult<bool> {
        let shapes = self.shapes(measure.of.iter(), if measure.directed { 1 } else { 2 })?;
        let [a, b] = &shapes[..] else {
            return Ok(false);
        };
        let is_at = |angle: f64| (target - angle).abs() <= ANGLE_TOLERANCE;
        match measure.quantity {
            Quantity::Distance if target == 0.0 && [a.kind, b.kind].contains(&Kind::Point) => {
                _ = self.incident(a, b)
            }
            Quantity::Angle if !(-ANGLE_TOLERANCE..=PI + ANGLE_TOLERANCE).contains(&target) => {
                let message = format!(
                    "an angle in space is from 0deg to 180deg, but this asks for {}deg",
                    short(target.to_degrees())
                );
                return Err(Diagnostic::new(Code::Rule, message)
                    .help("it has no sign; let the guesses show the side")
                    .into());
            }
            Quantity::Angle if a.kind != b.kind && is_at(FRAC_PI_2) => {
                self.same_direction(a.axis, b.axis)
            }
            // The halves of these angles are zero only in the right sense.
            Quantity::Angle if a.kind == b.kind && (is_at(0.0) || is_at(PI)) => {
                let other = b.axis * Traced::of(target.cosine());
                let cosine = a.axis.dot(other) + 1.0;
                let halves = a.axis.across().map(|across| {
                    if cosine.value() == 0.0 {
                        Traced::of(1.0)
                    } else {
                        across.dot(other) / cosine
                    }
                });
                halves.into_iter().for_each(|half| self.angle(half * 2.0));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(in crate::replay) fn relate_in_space(
        &mut self,
        constraint: &Geometric,
    ) -> ReplayResult<()> {
        let count = constraint.elements.len();
        let all = self.shapes(
            constraint.all(),
            if constraint.is_directed() {
                count
            } else {
                usize::MAX
            },
        )?;
        let (shapes, references) = all.split_at(count);
        let name = constraint.relation.written_name();
        let stated = match (constraint.relation, references) {
            (Relation::Fixed, _) => return self.fixed_in_space(&constraint.elements),
            (Relation::Symmetric, [mirror]) => {
                let image =
                    mirrored(&shapes[0], mirror).filter(|image| image.kind == shapes[1].kind);
                image.and_then(|image| self.incident(&image, &shapes[1]))
            }
            (Relation::Swept, [profile, line]) if line.kind == Kind::Line => {
                self.swept_along(&shapes[0], profile, line)
            }
            (Relation::SweptAbout, [profile, line]) if line.kind == Kind::Line => {
                self.swept_about(&shapes[0], profile, line)
            }
            (Relation::Equidistant, _) => {
                let pairs = shapes
                    .iter()
                    .flat_map(|shape| references.iter().map(move |reference| (shape, reference)));
                let gaps: Option<Vec<Traced>> = pairs
                    .map(|(shape, reference)| self.gap(shape, reference, false))
                    .collect();
                gaps.map(|gaps| self.all_equal(&gaps, Dimension::Length))
            }
            (Relation::EqualAngle, [reference]) => {
                let angles: Option<Vec<Traced>> = shapes
                    .iter()
                    .map(|shape| shape.angle(reference, &mut self.branches))
                    .collect();
                // As in the standard, the senses of the directions do not count.
                let folded = |angle: Traced| self.branches.unsigned(angle - FRAC_PI_2);
                let folded: Option<Vec<Traced>> =
                    angles.map(|angles| angles.into_iter().map(folded).collect());
                folded.map(|angles| self.all_equal(&angles, Dimension::Angle))
            }
            _ => return self.relate_pairs(constraint, &all),
        };
        Ok(stated.ok_or_else(|| no_form(name, &all))?)
    }

    fn all_equal(&mut self, values: &[Traced], dimension: Dimension) {
        values[1..]
            .iter()
            .for_each(|&value| self.zero(value - values[0], dimension, None));
    }

    /// Ties each element to the reference, or else to the first element that can serve as one.
    fn relate_pairs(&mut self, constraint: &Geometric, all: &[Shape]) -> ReplayResult<()> {
        let elements: Vec<&Element> = constraint.all().collect();
        let has_axis = |shape: &Shape| !shape.is_centred() && shape.kind != Kind::Plane;
        let hub = match constraint.references.is_empty() {
            true => all.iter().position(has_axis).unwrap_or(0),
            false => all.len() - 1,
        };
        let (relation, b) = (constraint.relation, &all[hub]);
        let mut last_plane = None;
        for (index, a) in all.iter().enumerate().filter(|&(index, _)| index != hub) {
            let are_linear = [a, b]
                .iter()
                .all(|shape| matches!(shape.kind, Kind::Line | Kind::Plane));
            let stated = match relation {
                Relation::Coincident | Relation::On | Relation::Collinear => self.incident(a, b),
                // Beside a line, the planes of one constraint are parallel to each other too.
                Relation::Parallel => are_linear.then(|| {
                    let plane = if a.kind == Kind::Plane {
                        last_plane.replace(a)
                    } else {
                        None
                    };
                    self.side_by_side(a, plane.unwrap_or(b))
                }),
                Relation::Perpendicular if are_linear && a.kind == b.kind => {
                    Some(a.axis.dot(b.axis)).map(|cosine| self.angle(cosine))
                }
                Relation::Perpendicular => are_linear.then(|| self.same_direction(a.axis, b.axis)),
                Relation::Tangent => self.touching(
                    a,
                    b,
                    self.are_made_parallel([elements[index], elements[hub]]),
                ),
                Relation::Concentric if constraint.is_directed() && !has_axis(b) => None,
                Relation::Concentric => self.coaxial(a, b),
                Relation::EqualRadius => {
                    (a.is_round() && b.is_round()).then(|| self.length(a.sizes[0] - b.sizes[0]))
                }
                Relation::Smooth => self.smooth_surfaces(a, b),
                // Two of these surfaces that have one curvature along a curve are the same.
                Relation::SmoothCurvature if a.kind == b.kind && a.kind.dimension() == 2 => {
                    self.incident(a, b)
                }
                _ => None,
            };
            let pair = if index < hub { [*a, *b] } else { [*b, *a] };
            stated.ok_or_else(|| no_form(relation.written_name(), &pair))?;
        }
        if all.len() == 1 {
            return Err(no_form(relation.written_name(), all).into());
        }
        Ok(())
    }

    /// Keeps each value of `elements` where the guesses have it.
    fn fixed_in_space(&mut self, elements: &[Element]) -> ReplayResult<()> {
        let drawn = (self.drawn)();
        for scalar in elements
            .iter()
            .filter_map(Element::spatial)
            .flat_map(|spatial| spatial.scalars())
        {
            self.length(self.replay.number(scalar) - drawn.known(scalar)?);
        }
        Ok(())
    }
}
