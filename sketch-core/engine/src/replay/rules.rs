//! The propositions of ISO 10303-112 that many commands share.

use super::construction::Construction;
use super::{Blame, ReplayError, ReplayResult};
use crate::model::{CurveRef, Point, Scalar};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Real, short};
use sketch_geometry::{Curve, Xy};

/// Lengths within this share of the sketch's size count as equal.
pub(super) const RELATIVE_TOLERANCE: f64 = 1e-9;

/// Angles within this many radians count as equal.
pub(super) const ANGLE_TOLERANCE: f64 = 1e-9;

/// The share of a number that a few operations may have rounded away.
pub(super) const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A number this close to a whole one is taken for it, since a count may be the result of a
/// division.
pub const WHOLE_TOLERANCE: f64 = 1e-9;

pub(super) fn no_solution(message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::Geometry, message).help(help)
}

impl<T: Real> Construction<'_, T> {
    /// The error for breaking `rule` of the running command's entity.
    pub(super) fn broken(&self, rule: &str, message: impl std::fmt::Display) -> Diagnostic {
        let entity = match self.entity {
            "fillet_corners" | "fillet_some_corners" => "create_fillet",
            "chamfer_corners" | "chamfer_some_corners" => "create_chamfer",
            entity if entity.starts_with("explicit") || entity.starts_with("area") => {
                return Diagnostic::new(Code::Rule, format!("{message} (ISO 10303-42, {rule})"));
            }
            entity => entity,
        };
        Diagnostic::new(
            Code::Rule,
            format!("{message} (ISO 10303-112, {entity}: {rule})"),
        )
    }

    pub(super) fn apart(&self, rule: &str, what: &str, a: Xy<T>, b: Xy<T>) -> ReplayResult<()> {
        if a.gap(b) > self.tolerance() {
            return Ok(());
        }
        let help = if self.guessed {
            "move the guesses apart, and see that no constraint joins them"
        } else {
            "move one of them"
        };
        Err(self
            .broken(rule, format!("{what} are both at {a}"))
            .help(help)
            .into())
    }

    /// Two points that WR1 wants distinct.
    pub(super) fn two_points(
        &mut self,
        what: &str,
        a: Point,
        b: Point,
    ) -> ReplayResult<[Xy<T>; 2]> {
        let a = self.place(a);
        let b = self.place(b);
        self.apart("WR1", what, a, b).map(|()| [a, b])
    }

    /// Three points that WR1 wants off one line.
    pub(super) fn triangle(&mut self, points: [Point; 3]) -> ReplayResult<[Xy<T>; 3]> {
        let points = points.map(|point| self.place(point));
        if self.in_line(points) {
            let [a, b, c] = points;
            return Err(self
                .broken("WR1", format!("{a}, {b} and {c} lie on one line"))
                .help("move one of them off it")
                .into());
        }
        Ok(points)
    }

    pub(super) fn in_line(&self, points: [Xy<T>; 3]) -> bool {
        let [a, b, c] = points.map(Xy::plain);
        (b - a).cross(c - a).abs() <= self.tolerance() * a.gap(b).max(b.gap(c)).max(c.gap(a))
    }

    /// At least `least` points, of which WR1 wants each apart from the next.
    pub(super) fn chain(
        &mut self,
        points: &[Point],
        least: usize,
        what: &str,
    ) -> ReplayResult<Vec<Xy<T>>> {
        if points.len() < least {
            let message = format!(
                "{what} needs at least {least} points, but has {}",
                points.len()
            );
            let help = if least == 3 {
                "for two points, use `line`"
            } else {
                "add a point, or use `parabola` or `arc`"
            };
            return Err(self
                .broken(&format!("LIST [{least}:?]"), message)
                .help(help)
                .into());
        }
        let points: Vec<_> = points.iter().map(|&point| self.place(point)).collect();
        match points
            .windows(2)
            .position(|pair| pair[0].gap(pair[1]) <= self.tolerance())
        {
            Some(at)
                if at + 2 == points.len()
                    && at > 0
                    && points[0].gap(points[at]) <= self.tolerance() =>
            {
                let message = format!("{what} comes back to its first point, {}, twice", points[0]);
                Err(self
                    .broken("WR1", message)
                    .help("drop the last point: `closed: true` adds it")
                    .into())
            }
            Some(at) => self
                .apart(
                    "WR1",
                    &format!("points {at} and {}", at + 1),
                    points[at],
                    points[at + 1],
                )
                .map(|()| points),
            None => Ok(points),
        }
    }

    pub(super) fn positive(
        &self,
        length: Scalar,
        what: &str,
        arguments: &'static [&'static str],
    ) -> ReplayResult<T> {
        let value = self.value(length);
        if value > self.tolerance() {
            return Ok(self.number(length));
        }
        let fault = self.broken(
            "positive_length_measure",
            format!("{what} must be positive, but is {}", short(value)),
        );
        Err(match value > 0.0 {
            true => fault.help(format!(
                "in a sketch of this size, lengths below {} count as zero",
                short(self.tolerance())
            )),
            false => fault.help("give it a value above zero"),
        }
        .blame(arguments))
    }

    /// A length that may be zero. One within the tolerance of that gives `None`.
    pub(super) fn non_negative(
        &self,
        length: Scalar,
        what: &str,
        help: &str,
        arguments: &'static [&'static str],
    ) -> ReplayResult<Option<T>> {
        let value = self.value(length);
        if value < -self.tolerance() {
            let message = format!("{what} cannot be negative, but is {}", short(value));
            return Err(self
                .broken("non_negative_length_measure", message)
                .help(help)
                .blame(arguments));
        }
        Ok((value > self.tolerance()).then(|| self.number(length)))
    }

    pub(super) fn radius(&self, radius: Scalar) -> ReplayResult<T> {
        self.positive(radius, "the radius", &["radius", "diameter", "width"])
    }

    /// A whole number of at least `least`. `given` is what the author wrote, where that is not the
    /// attribute itself.
    pub(super) fn count(
        &mut self,
        given: f64,
        least: f64,
        what: &str,
        arguments: &'static [&'static str],
    ) -> ReplayResult<f64> {
        if (given - given.round()).abs() > WHOLE_TOLERANCE {
            let message = format!("{what} must be a whole number, but is {}", short(given));
            return Err(Diagnostic::new(Code::Type, message).blame(arguments));
        }
        if given.round() < least {
            let rule = if least > 1.0 { "count_measure" } else { "WR1" };
            return Err(self
                .broken(
                    rule,
                    format!("{what} must be at least {least}, but is {}", short(given)),
                )
                .help(format!("give {least} or more"))
                .blame(arguments));
        }
        Ok(given.round())
    }

    /// Refuses a count or a switch that the solver could change.
    pub(super) fn exact(&mut self, scalar: Scalar) -> ReplayResult<f64> {
        if self.replay.depends_on_guess(scalar) {
            self.guessed = false;
            let fault = Diagnostic::new(Code::Type, "a count or a switch cannot depend on a guess");
            return Err(fault.help("use a `param` or an exact number").into());
        }
        Ok(self.value(scalar))
    }

    pub(super) fn flag(&mut self, flag: Scalar) -> ReplayResult<bool> {
        Ok(self.exact(flag)? != 0.0)
    }

    /// A direction as a unit vector.
    pub(super) fn direction(&self, direction: Point) -> ReplayResult<Xy<T>> {
        let vector = self.xy(direction);
        if vector.plain().norm() > 0.0 {
            return Ok(vector.unit());
        }
        let fault = Diagnostic::new(
            Code::Rule,
            "a direction cannot be (0, 0) (ISO 10303-42, direction: WR1)",
        );
        Err(fault
            .help("give a vector of some length, or an angle")
            .blame(&["direction"]))
    }

    /// Curves that the rules from WR1 on want different from each other.
    pub(super) fn different<const N: usize>(
        &mut self,
        curves: [&CurveRef; N],
    ) -> ReplayResult<[(usize, Curve<T>); N]> {
        let found = curves
            .into_iter()
            .map(|made| self.input(made))
            .collect::<ReplayResult<Vec<_>>>()?;
        if let Some(first) = (0..N).find(|&i| found[i].0 == found[(i + 1) % N].0) {
            let fault = self.broken(&format!("WR{}", first + 1), "the same curve is given twice");
            return Err(fault.help("choose different curves").blame(&["tangent"]));
        }
        found.try_into().map_err(|_| ReplayError::Skipped)
    }

    /// The centre of the circle or arc that a concentric command refers to.
    pub(super) fn centre_of(&mut self, reference: &CurveRef) -> ReplayResult<Xy<T>> {
        let (_, curve) = self.input(reference)?;
        curve.radius().and(curve.centre()).ok_or_else(|| {
            let message = format!(
                "`concentric:` needs a circle or an arc, but was given {} (ISO 10303-112, circle_or_circular_arc: WR1)",
                curve.noun()
            );
            Diagnostic::new(Code::Type, message).help("give the centre as a point instead").blame(&["concentric"])
        })
    }
}
