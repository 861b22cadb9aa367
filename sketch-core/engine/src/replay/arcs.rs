//! The commands that make circles and circular arcs.

use super::construction::Construction;
use super::rules::{ANGLE_TOLERANCE, no_solution};
use super::{Blame, ReplayResult};
use crate::model::*;
use sketch_base::number::{Real, apart, short};
use sketch_geometry::tangent::{self, Touching};
use sketch_geometry::{Basis, Curve, Xy};
use std::f64::consts::TAU;

const ENDS: &str = "the ends of the arc";

/// The share of the tolerance below which a hypotenuse counts as no longer than its leg.
const NEGLIGIBLE_EXCESS: f64 = 1e-5;

fn circumcentre<T: Real>([a, b, c]: [Xy<T>; 3]) -> Xy<T> {
    let u = b - a;
    let v = c - a;
    a + (u.left() * v.dot(v) - v.left() * u.dot(u)) / (u.cross(v) * 2.0)
}

fn turn_through<T: Real>([a, b, c]: [Xy<T>; 3]) -> f64 {
    (b - a).cross(c - a).value().signum()
}

fn arc_about<T: Real>(centre: Xy<T>, start: Xy<T>, end: Xy<T>, turn: f64) -> Curve<T> {
    Curve::arc(centre, (start - centre).norm(), start, end, turn)
}

impl<T: Real> Construction<'_, T> {
    /// The arc whose ends WR2 wants equally far from the centre. With a guess involved, the solver
    /// sees to that.
    fn arc_with_ends(
        &mut self,
        centre: Xy<T>,
        start: Xy<T>,
        end: Xy<T>,
        turn: Turn,
    ) -> ReplayResult<Curve<T>> {
        self.apart("WR1", "the centre and the start", centre, start)?;
        self.apart("WR1", "the centre and the end", centre, end)?;
        let first = (start - centre).norm();
        let second = (end - centre).norm();
        if self.is_provisional() {
            self.replay
                .for_solver
                .implied
                .push((self.replay.store.now() - 1, second - first));
        } else if (second - first).value().abs() > self.allowance() {
            let ([a, b], on_circle) = (
                apart(first.value(), second.value()),
                centre + (end - centre) * (first / second),
            );
            let fault = self.broken(
                "WR2",
                format!("the start is {a} from the centre, but the end is {b}"),
            );
            return Err(fault
                .help(format!(
                    "end at {on_circle}, mark a point as a guess with `~`, or give `end_angle:`"
                ))
                .blame(&["end"]));
        }
        Ok(Curve::arc(centre, first, start, end, turn.sign()))
    }

    pub(super) fn arc_by_centre(
        &mut self,
        c: &CreateCircularArcCentreEnds,
    ) -> ReplayResult<Curve<T>> {
        let (centre, [start, end]) = (
            self.place(c.centre_point),
            self.two_points(ENDS, c.start_point, c.end_point)?,
        );
        self.arc_with_ends(centre, start, end, c.arc_rotation_direction)
    }

    pub(super) fn arc_concentric(
        &mut self,
        c: &CreateCircularArcConcentric,
    ) -> ReplayResult<Curve<T>> {
        let (centre, [start, end]) = (
            self.centre_of(&c.reference_curve)?,
            self.two_points(ENDS, c.start_point, c.end_point)?,
        );
        self.arc_with_ends(centre, start, end, c.arc_rotation_direction)
    }

    pub(super) fn arc_to_angle(
        &mut self,
        c: &CreateCircularArcStartCentreAngle,
    ) -> ReplayResult<Curve<T>> {
        let [centre, start] =
            self.two_points("the centre and the start", c.centre_point, c.start_point)?;
        let end = centre + Xy::at_angle(self.number(c.end_angle)) * (start - centre).norm();
        if end.gap(start) <= self.tolerance() {
            let help =
                "`end_angle` is a direction from +x, not a sweep; for a whole turn use `circle`";
            return Err(
                no_solution(format!("the arc ends where it starts, at {start}"), help)
                    .blame(&["end_angle"]),
            );
        }
        Ok(arc_about(
            centre,
            start,
            end,
            c.arc_rotation_direction.sign(),
        ))
    }

    pub(super) fn arc_by_chord(
        &mut self,
        c: &CreateCircularArcStartCentreLength,
    ) -> ReplayResult<Curve<T>> {
        let [centre, start] =
            self.two_points("the centre and the start", c.centre_point, c.start_point)?;
        let chord = self.positive(c.chord_length, "the chord", &["chord"])?;
        let diameter = (start - centre).norm() * 2.0;
        if chord.value() > diameter.value() + self.tolerance() && !self.is_provisional() {
            let [chord, diameter] = apart(chord.value(), diameter.value());
            let message =
                format!("a chord of {chord} does not fit a circle of diameter {diameter}");
            return Err(
                no_solution(message, format!("the longest chord is {diameter}")).blame(&["chord"]),
            );
        }
        let turn = c.arc_rotation_direction.sign();
        let half = Xy::new(self.leg(diameter, chord), chord * turn).unit();
        Ok(arc_about(
            centre,
            start,
            centre + (start - centre).turned(half.turned(half)),
            turn,
        ))
    }

    /// The other leg of a right triangle. Where it is next to nothing the root would magnify
    /// rounding, so it is nothing.
    fn leg(&self, hypotenuse: T, leg: T) -> T {
        let excess = hypotenuse - leg;
        if excess.value() <= NEGLIGIBLE_EXCESS * self.tolerance() {
            T::of(0.0)
        } else {
            (excess * (hypotenuse + leg)).root()
        }
    }

    pub(super) fn arc_by_sweep(
        &mut self,
        c: &CreateCircularArcStartEndAngle,
    ) -> ReplayResult<Curve<T>> {
        let ([start, end], sweep) = (
            self.two_points(ENDS, c.start_point, c.end_point)?,
            self.number(c.arc_angle),
        );
        let degrees = || short(sweep.value().to_degrees());
        if sweep.value() <= 0.0 {
            let fault = self.broken(
                "positive_plane_angle_measure",
                format!("the sweep must be positive, but is {}deg", degrees()),
            );
            return Err(fault
                .help("to go the other way round, add `turn: cw`")
                .blame(&["sweep"]));
        }
        if sweep.value() >= TAU - ANGLE_TOLERANCE {
            let message = format!("an arc between two points cannot sweep {}deg", degrees());
            return Err(no_solution(message, "keep the sweep below 360deg").blame(&["sweep"]));
        }
        let turn = c.arc_rotation_direction.sign();
        let half = Xy::at_angle(sweep * 0.5);
        let centre = start.midway(end) + (end - start).left() * (half.x / half.y * (0.5 * turn));
        Ok(arc_about(centre, start, end, turn))
    }

    pub(super) fn arc_by_direction(
        &mut self,
        c: &CreateCircularArcStartEndDirection,
    ) -> ReplayResult<Curve<T>> {
        let ([start, end], heading) = (
            self.two_points(ENDS, c.start_point, c.end_point)?,
            self.direction(c.start_direction)?,
        );
        let chord = end - start;
        let aside = heading.cross(end - start);
        if aside.value().abs() <= self.tolerance() {
            let message =
                format!("the arc's end {end} lies straight along the direction in which it starts");
            return Err(no_solution(message, "use a line, or move the end to one side").into());
        }
        Ok(arc_about(
            start + heading.left() * (chord.dot(chord) / (aside * 2.0)),
            start,
            end,
            aside.value().signum(),
        ))
    }

    pub(super) fn arc_by_radius(
        &mut self,
        c: &CreateCircularArcStartEndRadius,
    ) -> ReplayResult<Curve<T>> {
        let ([start, end], radius) = (
            self.two_points(ENDS, c.start_point, c.end_point)?,
            self.radius(c.radius)?,
        );
        let half = (end - start).norm() * 0.5;
        if radius.value() < half.value() - self.allowance() && !self.is_provisional() {
            let ([radius, least], chord) = (
                apart(radius.value(), half.value()),
                short(2.0 * half.value()),
            );
            let message =
                format!("an arc of radius {radius} cannot join ends that are {chord} apart");
            return Err(no_solution(
                message,
                format!("the smallest radius that reaches is {least}"),
            )
            .blame(&["radius"]));
        }
        let turn = c.arc_rotation_direction.sign();
        let centre =
            start.midway(end) + (end - start).unit().left() * (self.leg(radius, half) * turn);
        Ok(Curve::arc(centre, radius, start, end, turn))
    }

    pub(super) fn arc_through(&mut self, c: &CreateCircularArc3Points) -> ReplayResult<Curve<T>> {
        let points = self.triangle([c.first_point, c.second_point, c.third_point])?;
        Ok(arc_about(
            circumcentre(points),
            points[0],
            points[2],
            turn_through(points),
        ))
    }

    pub(super) fn arc_by_angles(&mut self, c: &CreateCircularArcAngles) -> ReplayResult<Curve<T>> {
        let centre = self.place(c.centre_point);
        let radius = self.radius(c.radius)?;
        let from = self.number(c.start_angle);
        let to = self.number(c.end_angle);
        if (to - from).value().abs() <= ANGLE_TOLERANCE {
            let fault = self.broken(
                "WR1",
                format!(
                    "the arc starts and ends at {}deg",
                    short(from.value().to_degrees())
                ),
            );
            return Err(fault
                .help("for a whole turn use `circle`")
                .blame(&["end_angle"]));
        }
        let [start, end] = [from, to].map(|angle| centre + Xy::at_angle(angle) * radius);
        if start.gap(end) > ANGLE_TOLERANCE * radius.value() {
            return Ok(Curve::arc(centre, radius, start, end, 1.0));
        }
        let basis = Basis::Circle {
            centre,
            radius,
            axis: Xy::at_angle(from),
            turn: 1.0,
        };
        Ok(Curve::on(basis, T::of(0.0), T::of(TAU)).into_closed())
    }

    fn touching(&mut self, curves: [&CurveRef; 3], near: [Point; 3]) -> ReplayResult<Touching<T>> {
        let [(_, a), (_, b), (_, c)] = self.different(curves)?;
        tangent::circle([&a, &b, &c], near.map(|near| self.xy(near).plain()), self.tolerance()).ok_or_else(|| {
            let help = "put each `near` point where the circle should touch; three parallel lines have no such circle";
            no_solution("no circle touches all three curves there", help).blame(&["tangent"])
        })
    }

    pub(super) fn arc_tangent_to(
        &mut self,
        c: &CreateCircularArc3Tangents,
    ) -> ReplayResult<Curve<T>> {
        let near = [c.first_near_point, c.second_near_point, c.third_near_point];
        let Touching {
            centre,
            radius,
            touches,
        } = self.touching([&c.first_curve, &c.second_curve, &c.third_curve], near)?;
        if self.in_line(touches) {
            return Err(no_solution(
                "the arc touches two of the curves at one point",
                "move the `near` points apart",
            )
            .into());
        }
        Ok(Curve::arc(
            centre,
            radius,
            touches[0],
            touches[2],
            turn_through(touches),
        ))
    }

    pub(super) fn circle_tangent_to(
        &mut self,
        c: &CreateCircle3Tangents,
    ) -> ReplayResult<Curve<T>> {
        let near = [c.first_near_point, c.second_near_point, c.third_near_point];
        let circle = self.touching([&c.first_curve, &c.second_curve, &c.third_curve], near)?;
        Ok(Curve::circle(circle.centre, circle.radius))
    }

    pub(super) fn circle(&mut self, c: &CreateCircleCentrePoint) -> ReplayResult<Curve<T>> {
        Ok(Curve::circle(
            self.place(c.centre_point),
            self.radius(c.radius)?,
        ))
    }

    pub(super) fn circle_concentric(
        &mut self,
        c: &CreateCircleConcentric,
    ) -> ReplayResult<Curve<T>> {
        Ok(Curve::circle(
            self.centre_of(&c.reference_element)?,
            self.radius(c.radius)?,
        ))
    }

    pub(super) fn circle_across(&mut self, c: &CreateCircle2Points) -> ReplayResult<Curve<T>> {
        let [a, b] = self.two_points("the ends of the diameter", c.first_point, c.second_point)?;
        Ok(Curve::circle(a.midway(b), (b - a).norm() * 0.5))
    }

    pub(super) fn circle_through(&mut self, c: &CreateCircle3Points) -> ReplayResult<Curve<T>> {
        let points = self.triangle([c.first_point, c.second_point, c.third_point])?;
        let centre = circumcentre(points);
        Ok(Curve::circle(centre, (points[0] - centre).norm()))
    }
}
