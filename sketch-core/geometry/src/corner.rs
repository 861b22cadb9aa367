//! The corner between two curves, and the fillet or chamfer that cuts it.
//!
//! Curves that cross make four corners. One is named by its *legs*: the way along each curve that
//! leads out of it. A fillet's centre is where the two curves meet once each is offset by the
//! radius towards the inside, so it is as accurate as a [crossing](crate::crossing).

use crate::crossing::{crossings, lines_meet, meetings};
use crate::{Curve, Xy};
use sketch_base::collections::least;
use sketch_base::number::{Real, sign};

/// Directions that differ by less than this many radians make no corner.
const SMOOTH: f64 = 1e-7;

/// A fillet may pass a half turn by this many radians, since rounding can take an exact one past
/// it.
const HALF_TURN_SLACK: f64 = 1e-9;

/// Where two curves meet, and which of the angles between them is meant.
#[derive(Clone, Copy, Debug)]
pub struct Corner {
    /// The point where they meet.
    pub at: Xy,
    /// The parameter of the corner on each curve.
    pub feet: [f64; 2],
    /// The way along each curve, 1 or -1, that leads out of the corner to the part that is kept.
    pub legs: [f64; 2],
    /// 1 where the corner's inside is to the left of the curve, else -1.
    pub sides: [f64; 2],
}

/// Why two curves have no single corner.
#[derive(Debug)]
pub enum NoCorner {
    /// The curves do not meet. If both have ends, the nearest are this far apart.
    Apart(Option<f64>),
    /// They meet here without an angle.
    Smooth(Xy),
    /// They make several corners, one of them here.
    Ambiguous(Xy),
}

/// What tells one corner from another.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hint {
    /// A point near the corner, or inside it.
    pub near: Option<Xy>,
    /// What is known of [`Corner::sides`].
    pub sides: [Option<f64>; 2],
}

impl Corner {
    fn new(curves: [&Curve; 2], at: Xy, feet: [f64; 2], legs: [f64; 2]) -> Result<Self, NoCorner> {
        let [a, b] = [0, 1].map(|i| curves[i].heading(feet[i]) * legs[i]);
        let mut opening = a.cross(b);
        if opening.abs() <= SMOOTH {
            // In a cusp both legs leave the same way, and their curvatures open the corner.
            opening =
                curves[1].curvature(feet[1]) * legs[1] - curves[0].curvature(feet[0]) * legs[0];
            if a.dot(b) < 0.0 || opening == 0.0 {
                return Err(NoCorner::Smooth(at));
            }
        }
        Ok(Self {
            at,
            feet,
            legs,
            sides: [opening.signum() * legs[0], -opening.signum() * legs[1]],
        })
    }

    /// The corner at one end of each curve.
    pub fn at_ends(curves: [&Curve; 2], at_end: [bool; 2]) -> Result<Self, NoCorner> {
        let [(s, at), (t, _)] = [0, 1].map(|i| curves[i].tip(at_end[i]));
        Self::new(curves, at, [s, t], at_end.map(|at_end| sign(!at_end)))
    }

    /// The pair of ends, one of each curve, that are closest together, and their distance.
    pub fn closest_ends([a, b]: [&Curve; 2]) -> ([bool; 2], f64) {
        let pairs = [[true, false], [false, true], [true, true], [false, false]];
        let gaps = pairs.map(|ends| (ends, a.tip(ends[0]).1.gap(b.tip(ends[1]).1)));
        least(gaps, |pair| pair.1).unwrap_or(gaps[0])
    }

    /// The corner that `hint` means, or without one the only corner that there is.
    pub fn find(curves: [&Curve; 2], hint: Hint, tolerance: f64) -> Result<Self, NoCorner> {
        let [a, b] = curves;
        let (ends, gap) = Self::closest_ends(curves);
        if !a.closed && !b.closed && gap <= tolerance {
            let at = a.tip(ends[0]).1;
            let twice = a.tip(!ends[0]).1.gap(b.tip(!ends[1]).1) <= tolerance;
            match hint.near {
                None if twice => return Err(NoCorner::Ambiguous(at)),
                Some(near) if near.gap(at) > tolerance => {}
                _ => return Self::at_ends(curves, ends),
            }
        }
        let found = crossings(a, b, tolerance);
        let meeting = match (hint.near, found.as_slice()) {
            (_, []) => return Err(NoCorner::Apart((!a.closed && !b.closed).then_some(gap))),
            (Some(near), _) => least(&found, |meeting| meeting.at.gap(near)).unwrap_or(&found[0]),
            (None, [only]) => only,
            (None, [first, ..]) => return Err(NoCorner::Ambiguous(first.at)),
        };
        Self::among_legs(curves, meeting.at, meeting.feet, hint, tolerance)
    }

    /// The corner where two lines that are not parallel meet, on their extensions if need be.
    pub fn of_lines(lines: [&Curve; 2], hint: Hint, tolerance: f64) -> Result<Self, NoCorner> {
        let [a, b] = lines;
        let at = lines_meet(a.start, a.heading(0.0), b.start, b.heading(0.0));
        Self::among_legs(lines, at, lines.map(|line| line.foot(at)), hint, tolerance)
    }

    /// The one corner, of up to four at a meeting, that the curves' ends and `hint` leave.
    fn among_legs(
        curves: [&Curve; 2],
        at: Xy,
        feet: [f64; 2],
        hint: Hint,
        tolerance: f64,
    ) -> Result<Self, NoCorner> {
        let leads_on = |i: usize, leg: f64| {
            let (t, end) = curves[i].tip(leg > 0.0);
            curves[i].closed || (t - feet[i]) * leg > 0.0 && end.gap(at) > tolerance
        };
        let legs = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].into_iter();
        let possible = legs.filter(|legs| leads_on(0, legs[0]) && leads_on(1, legs[1]));
        let mut corners: Vec<Self> = possible
            .filter_map(|legs| Self::new(curves, at, feet, legs).ok())
            .collect();
        for (i, curve) in curves.into_iter().enumerate() {
            let shown = hint
                .near
                .map(|near| curve.side(near))
                .filter(|side| side.abs() > tolerance)
                .map(f64::signum);
            if let Some(side) = hint.sides[i].or(shown)
                && corners.iter().any(|corner| corner.sides[i] == side)
            {
                corners.retain(|corner| corner.sides[i] == side);
            }
        }
        // The two cusps of curves that touch have the same sides.
        if let (Some(near), [first, second]) = (hint.near, corners.as_slice())
            && first.sides == second.sides
        {
            let leg = (near - at).dot(curves[0].heading(feet[0]));
            corners.retain(|corner| corner.legs[0] * leg > 0.0);
        }
        match corners.as_slice() {
            [] => Err(NoCorner::Smooth(at)),
            [only] => Ok(*only),
            _ => Err(NoCorner::Ambiguous(at)),
        }
    }

    /// The parameter `t` of curve `i`, moved by whole periods to lie on the leg.
    fn on_leg<T: Real>(&self, i: usize, curve: &Curve<T>, t: T) -> T {
        let Some(period) = curve.period() else {
            return t;
        };
        let turns = ((t.value() - self.feet[i]) * self.legs[i] / period).floor();
        if turns == 0.0 {
            t
        } else {
            t - turns * period * self.legs[i]
        }
    }

    /// The fillet of `radius`, which may lie beyond the ends of lines and arcs.
    pub fn fillet<T: Real>(
        &self,
        curves: [&Curve<T>; 2],
        radius: T,
        tolerance: f64,
    ) -> Option<Cut<T>> {
        let offsets = self.sides.map(|side| radius * side);
        let found = meetings(curves, offsets, Some(self.feet), tolerance).into_iter();
        let on_legs = found.map(|meeting| {
            (
                meeting.at,
                [0, 1].map(|i| self.on_leg(i, curves[i], meeting.feet[i])),
            )
        });
        let turn = -self.legs[0] * self.sides[0];
        let reach = |(centre, feet): &(Xy<T>, [T; 2])| {
            let [p, q] = [0, 1].map(|i| curves[i].point(feet[i]).plain() - centre.plain());
            let reaches = [0, 1].map(|i| {
                let speed = curves[i].jet(feet[i])[1].plain().norm();
                (feet[i].value() - self.feet[i]) * self.legs[i] * speed
            });
            let is_on_legs = reaches.iter().all(|&reach| reach > 0.0);
            // A circle that needs more than a half turn sits in another corner of the same curves.
            let sound = is_on_legs && p.cross(q) * turn >= -HALF_TURN_SLACK * p.dot(p);
            if sound {
                reaches[0] + reaches[1]
            } else {
                f64::NAN
            }
        };
        let (centre, feet) = least(on_legs, reach)?;
        let [start, end] = [0, 1].map(|i| curves[i].point(feet[i]));
        Some(Cut {
            curve: Curve::arc(centre, radius, start, end, turn),
            feet,
        })
    }

    /// The chamfer whose ends are `lengths` from the corner, in a straight line. It may lie beyond
    /// the ends of lines and arcs.
    pub fn chamfer<T: Real>(
        &self,
        curves: [&Curve<T>; 2],
        lengths: [T; 2],
        tolerance: f64,
    ) -> Option<Cut<T>> {
        let [(p, u), (q, v)] = [0, 1].map(|i| match curves[i].along() {
            Some(along) => (curves[i].start, along),
            None => (
                curves[i].point(T::of(self.feet[i]).iterated()),
                curves[i].heading(T::of(self.feet[i])),
            ),
        });
        let is_cusp = u.cross(v).value().abs() <= SMOOTH
            && curves.iter().any(|curve| curve.along().is_none());
        let at = match (is_cusp, curves[0].along()) {
            (false, _) => lines_meet(p, u, q, v),
            (true, Some(_)) => q,
            (true, None) => p,
        };
        let foot = |i: usize| {
            if curves[i].along().is_some() {
                return Some(curves[i].foot(at) + lengths[i] * self.legs[i]);
            }
            let found = meetings(
                [curves[i], &Curve::circle(at, lengths[i])],
                [T::of(0.0); 2],
                None,
                tolerance,
            );
            let feet = found
                .into_iter()
                .map(|meeting| self.on_leg(i, curves[i], meeting.feet[0]));
            let reach = |t: &T| (t.value() - self.feet[i]) * self.legs[i];
            least(feet.filter(|t| reach(t) > 0.0), reach)
        };
        let feet = [foot(0)?, foot(1)?];
        Some(Cut {
            curve: Curve::line(curves[0].point(feet[0]), curves[1].point(feet[1])),
            feet,
        })
    }

    /// The same corner, with `next` in place of curve `i`. It goes on along the same line or
    /// circle, away from the corner if its `leg` is 1.
    pub fn carried_on(mut self, i: usize, next: &Curve, leg: f64) -> Self {
        let (t, _) = next.tip(leg < 0.0);
        let behind = (t - next.foot(self.at)) * leg;
        self.feet[i] = t - leg
            * next
                .period()
                .map_or(behind, |period| behind.rem_euclid(period));
        self.sides[i] *= leg * self.legs[i];
        self.legs[i] = leg;
        self
    }

    /// How much of curve `i` is left beyond `foot`, roughly as a length; negative if the foot is
    /// past its end.
    pub fn left_over<T: Real>(&self, i: usize, curve: &Curve<T>, foot: T) -> f64 {
        if curve.closed {
            return f64::INFINITY;
        }
        let (end, _) = curve.tip(self.legs[i] > 0.0);
        let speed = curve.jet(foot)[1].plain().norm();
        (end.value() - foot.value()) * self.legs[i] * speed
    }
}

/// A fillet or a chamfer, and the parameters at which it leaves the two curves.
#[derive(Debug)]
pub struct Cut<T> {
    /// The arc or the line, from the first curve to the second.
    pub curve: Curve<T>,
    /// The parameter on each curve.
    pub feet: [T; 2],
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{TOLERANCE, assert_close, assert_near, xy};

    /// Two lines of length ten, into the origin along x and out of it at `angle`.
    fn wedge(angle: f64) -> [Curve; 2] {
        let origin = xy(0.0, 0.0);
        [
            Curve::line(xy(10.0, 0.0), origin),
            Curve::line(origin, Xy::at_angle(angle) * 10.0),
        ]
    }

    #[test]
    fn a_fillet_is_set_back_by_the_cotangent_of_half_the_angle() {
        for angle in [0.5, 1.5, 2.5, -1.0] {
            let [a, b] = &wedge(angle);
            let corner = Corner::find([a, b], Hint::default(), TOLERANCE).unwrap();
            let cut = corner.fillet([a, b], 2.0, TOLERANCE).unwrap();
            let setback = 2.0 / libm::tan(angle.abs() / 2.0);
            assert_near(cut.curve.start, xy(setback, 0.0), 1e-12);
            assert_close(
                cut.curve.length(),
                2.0 * (std::f64::consts::PI - angle.abs()),
                1e-12,
            );
            assert_close(corner.left_over(1, b, cut.feet[1]), 10.0 - setback, 1e-12);
        }
    }

    #[test]
    fn a_fillet_runs_on_smoothly_from_a_line_into_a_parabola() {
        let line = Curve::line(xy(10.0, 0.0), xy(0.0, 0.0));
        let parabola = Curve::parabola(xy(0.0, 0.0), xy(1.0, 4.0), xy(5.0, 8.0));
        let corner = Corner::find([&line, &parabola], Hint::default(), TOLERANCE).unwrap();
        let Cut { curve: arc, feet } = corner.fillet([&line, &parabola], 1.0, TOLERANCE).unwrap();
        assert_near(arc.heading(arc.from), line.heading(feet[0]), 1e-10);
        assert_near(arc.heading(arc.to), parabola.heading(feet[1]), 1e-10);
        assert_near(arc.point(arc.to), parabola.point(feet[1]), 1e-10);
    }

    #[test]
    fn a_chamfer_obeys_the_law_of_cosines() {
        let [a, b] = &wedge(1.0);
        let corner = Corner::of_lines([a, b], Hint::default(), TOLERANCE).unwrap();
        let length = corner
            .chamfer([a, b], [2.0, 3.0], 1e-9)
            .unwrap()
            .curve
            .length();
        assert_close(length * length, 13.0 - 12.0 * libm::cos(1.0), 1e-12);
    }

    #[test]
    fn lines_that_run_straight_on_make_no_corner() {
        let [a, b] = &wedge(std::f64::consts::PI);
        let found = Corner::find([a, b], Hint::default(), TOLERANCE);
        assert!(matches!(found, Err(NoCorner::Smooth(_))));
    }

    #[test]
    fn a_cross_needs_a_hint_to_choose_its_quadrant() {
        let a = Curve::line(xy(-5.0, 0.0), xy(5.0, 0.0));
        let b = Curve::line(xy(0.0, -5.0), xy(0.0, 5.0));
        let find = |near| {
            Corner::find(
                [&a, &b],
                Hint {
                    near,
                    sides: [None; 2],
                },
                TOLERANCE,
            )
        };
        assert!(matches!(find(None), Err(NoCorner::Ambiguous(_))));
        assert_eq!(find(Some(xy(-1.0, 2.0))).unwrap().legs, [-1.0, 1.0]);
    }
}
