//! The commands that make ellipses, parabolas and splines, and those that divide or offset a curve.

use super::construction::Construction;
use super::rules::{ANGLE_TOLERANCE, no_solution};
use super::{Blame, ListKind, Output, ReplayResult, State};
use crate::model::*;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Real, short};
use sketch_geometry::{Basis, Conic, ConicKind, Curve, Spline, Xy};
use std::f64::consts::TAU;

/// The sine of the angle below which a conic's two axes count as parallel.
const PARALLEL_AXES: f64 = 1e-12;

/// An offset folds over where it is the whole radius of curvature, or this share of it after
/// rounding.
const FOLDING: f64 = 1.0 - 1e-9;

fn ellipse_about<T: Real>(centre: Xy<T>, axis_end: Xy<T>, side: Xy<T>) -> Curve<T> {
    let along = (axis_end - centre).unit();
    Curve::ellipse(
        centre,
        axis_end - centre,
        along.left() * along.cross(side - centre).magnitude(),
    )
}

impl<T: Real> Construction<'_, T> {
    pub(super) fn ellipse(&mut self, c: &CreateEllipseCentrePoint) -> ReplayResult<Curve<T>> {
        let [centre, axis_end, side] =
            self.triangle([c.centre_point, c.first_point, c.second_point])?;
        Ok(ellipse_about(centre, axis_end, side))
    }

    pub(super) fn ellipse_by_axis(&mut self, c: &CreateEllipse3Points) -> ReplayResult<Curve<T>> {
        let [first, second, side] =
            self.triangle([c.first_point, c.second_point, c.third_point])?;
        Ok(ellipse_about(first.midway(second), second, side))
    }

    pub(super) fn spline(&mut self, c: &CreateSpline) -> ReplayResult<Curve<T>> {
        let points = self.chain(&c.points, 4, "a spline")?;
        let closed = self.flag(c.closed)?;
        let start = points[0];
        let last = points[points.len() - 1];
        if closed && start.gap(last) <= self.tolerance() {
            let fault = self.broken(
                "WR1",
                format!("the last point and the first are both at {start}"),
            );
            return Err(fault
                .help("`closed: true` joins them, so leave the last one out")
                .into());
        }
        let curve = Curve {
            start,
            end: last,
            ..Curve::spline(Spline::through(&points, closed))
        };
        Ok(if closed { curve.into_closed() } else { curve })
    }

    pub(super) fn spline_with(&mut self, c: &ExplicitSpline) -> ReplayResult<Curve<T>> {
        let directions = [c.start_direction, c.end_direction];
        let least = if directions == [None; 2] { 4 } else { 2 };
        let points = self.chain(&c.points, least, "a spline")?;
        let [start, end] = directions.map(|direction| {
            direction
                .map(|direction| self.direction(direction))
                .transpose()
        });
        let spline = Spline::with_headings(&points, [start?, end?]);
        Ok(Curve {
            start: points[0],
            end: points[points.len() - 1],
            ..Curve::spline(spline)
        })
    }

    pub(super) fn parabola(&mut self, c: &CreateParabolicArc) -> ReplayResult<Curve<T>> {
        let points = [c.first_end_point, c.intermediate_point, c.second_end_point]
            .map(|point| self.place(point));
        let [start, shoulder, end] = points;
        self.apart("WR1", "the ends of the parabola", start, end)?;
        self.apart("WR1", "the start and the shoulder", start, shoulder)?;
        self.apart("WR1", "the shoulder and the end", shoulder, end)?;
        if self.in_line(points) {
            let message = format!("the shoulder {shoulder} lies on the line through the ends");
            return Err(
                no_solution(message, "move it to one side, or use `line`").blame(&["shoulder"])
            );
        }
        Ok(Curve::parabola(start, shoulder, end))
    }

    fn conic_arc(
        &mut self,
        kind: ConicKind,
        [origin, u, v]: [Point; 3],
        from: T,
        to: T,
    ) -> ReplayResult<Curve<T>> {
        let conic = Conic {
            kind,
            origin: self.xy(origin),
            u: self.xy(u),
            v: self.xy(v),
        };
        if conic.u.cross(conic.v).value().abs()
            <= PARALLEL_AXES * conic.u.plain().norm() * conic.v.plain().norm()
        {
            return Err(self
                .broken(
                    "conic",
                    "`u` and `v` must have length, and differ in direction",
                )
                .into());
        }
        if to.value() <= from.value()
            || kind == ConicKind::Ellipse && (to - from).value() > TAU + ANGLE_TOLERANCE
        {
            return Err(self
                .broken(
                    "trimmed_curve",
                    "`to` must be above `from`, and by no more than a whole turn",
                )
                .into());
        }
        Ok(Curve::on(Basis::Conic(conic), from, to))
    }

    pub(super) fn elliptical_arc(&mut self, c: &ExplicitEllipticalArc) -> ReplayResult<Curve<T>> {
        let curve = self.conic_arc(
            ConicKind::Ellipse,
            [c.centre, c.u, c.v],
            self.number(c.start),
            self.number(c.end),
        )?;
        Ok(
            if (curve.to - curve.from).value() >= TAU - ANGLE_TOLERANCE {
                curve.into_closed()
            } else {
                curve
            },
        )
    }

    pub(super) fn hyperbola(&mut self, c: &ExplicitHyperbola) -> ReplayResult<Curve<T>> {
        self.conic_arc(
            ConicKind::Hyperbola,
            [c.centre, c.u, c.v],
            self.number(c.start),
            self.number(c.end),
        )
    }

    pub(super) fn b_spline(&mut self, c: &ExplicitBSpline) -> ReplayResult<Curve<T>> {
        let points: Vec<_> = c
            .control_points
            .iter()
            .map(|&point| self.xy(point))
            .collect();
        let degree = self.exact(c.degree)?;
        let degree = self.count(degree, 1.0, "the degree", &["degree"])? as usize;
        let mut numbers = |scalars: &[Scalar]| {
            scalars
                .iter()
                .map(|&scalar| self.exact(scalar))
                .collect::<ReplayResult<Vec<_>>>()
        };
        let knots = numbers(&c.knots)?;
        let weights = Some(numbers(&c.weights)?).filter(|weights| !weights.is_empty());
        let spline = Spline::checked(
            degree,
            knots,
            points.iter().map(|point| point.plain()).collect(),
            weights,
        )
        .map_err(|message| self.broken("b_spline_curve_with_knots", message))?;
        let bounds = sketch_geometry::Bounds::around(spline.points.iter().copied());
        if bounds.size() <= bounds.tolerance() {
            return Err(self
                .broken("b_spline_curve", "the control points are all in one place")
                .into());
        }
        let curve = Curve::spline(Spline {
            points,
            ..spline.map(T::of, Xy::lift)
        });
        Ok(if curve.start.gap(curve.end) <= bounds.tolerance() {
            curve.into_closed()
        } else {
            curve
        })
    }

    pub(super) fn offset(&mut self, c: &ExplicitOffset) -> ReplayResult<Output> {
        let ((slot, curve), distance) = (self.input(&c.basis_curve)?, self.number(c.distance));
        let plain = curve.plain();
        if let Some(&kink) = plain.kinks().first() {
            let message = format!(
                "this spline has a corner at {}, where its offset would break",
                plain.point(kink)
            );
            return Err(no_solution(
                message,
                "use `outset`, `inset` or `stroke`, or `divide` it there",
            )
            .into());
        }
        let tightest = plain
            .samples()
            .into_iter()
            .map(|t| plain.curvature(t) * distance.value().signum())
            .fold(0.0, f64::max);
        if tightest * distance.value().abs() >= FOLDING && !self.is_provisional() {
            let message = format!(
                "an offset of {} folds the curve over where it bends most",
                short(distance.value())
            );
            return Err(no_solution(
                message,
                format!("on this side, keep it below {}", short(1.0 / tightest)),
            )
            .blame(&["by"]));
        }
        let moved = curve.offset(distance);
        self.replay.reserve(moved.weight() as f64)?;
        self.admit(&moved)?;
        self.replay
            .store
            .change(slot, moved, State::Live, self.guessed);
        Ok(Output::Curve(slot))
    }

    pub(super) fn divide(&mut self, c: &CreateDividedCurve) -> ReplayResult<Output> {
        let ((slot, curve), near) = (self.input(&c.selected_curve)?, self.xy(c.division_point));
        let plain = curve.plain();
        let nearest = plain.nearest(near.plain());
        if plain
            .radius()
            .and(plain.centre())
            .is_some_and(|centre| centre.gap(near.plain()) <= self.tolerance())
        {
            let message = "every point of a circle is equally near its centre";
            return Err(
                no_solution(message, "move `at` towards the place to divide").blame(&["at"]),
            );
        }
        let at_an_end = [plain.start, plain.end]
            .iter()
            .any(|end| end.gap(plain.point(nearest)) <= self.tolerance());
        if at_an_end && !self.is_provisional() {
            let message = format!(
                "the point nearest {near} is an end of the curve, {}, so one part would be empty",
                plain.point(nearest)
            );
            return Err(Diagnostic::new(Code::Geometry, message)
                .help("move `at` along the curve")
                .blame(&["at"]));
        }
        let t = if curve.is_simple() {
            curve.foot(near)
        } else {
            curve.foot_step(near, T::of(nearest)).iterated()
        };
        let point = curve.point(t);
        self.replay.reserve(2.0 * curve.weight() as f64)?;
        let parts = [0, 1].map(|index| {
            let part = curve.trimmed(index == 0, t, point);
            self.replay
                .store
                .add_from(slot, part, Role::Part(index), self.guessed)
        });
        if let Some(joins) = self.replay.store.slots[slot].joins {
            parts
                .into_iter()
                .for_each(|part| self.replay.store.join(part, joins));
        }
        for part in parts {
            self.replay.store.slots[part].used_up = self.replay.store.slots[slot].used_up;
        }
        self.replay.store.change(slot, curve, State::Divided, false);
        Ok(self
            .replay
            .store
            .new_list(ListKind::Parts, parts.map(Output::Curve).into()))
    }
}
