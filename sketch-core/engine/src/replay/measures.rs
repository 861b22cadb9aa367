//! Numbers taken from geometry, and the choices of side that some of them need.

use crate::model::{Feature, Quantity};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Binary, Real, sign};
use sketch_geometry::crossing::common_normal;
use sketch_geometry::{Curve, Xy};

/// How far, in radians, rounding may take a half turn past itself.
const HALF_TURN_ROUNDING: f64 = 1e-12;

/// The cosine above which two tangents count as parallel, so that a common normal has been found.
const ALIGNED: f64 = 1.0 - 1e-9;

/// Twice as many as a cubic span has freedoms, so that it cannot weave between them.
const GAPS_PER_SPAN: usize = 4;

/// The choices that one constraint made from the guesses: which side, inside or outside. Keeping
/// them stops a shape from flipping when a parameter changes.
#[derive(Clone, Debug, Default)]
pub(super) struct Branches {
    made: Vec<f64>,
    next: usize,
    /// Any side will do.
    free: bool,
}

impl Branches {
    pub fn free() -> Self {
        Self {
            free: true,
            ..Self::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.made.is_empty()
    }

    pub fn rewind(&mut self) {
        self.next = 0;
    }

    /// The choice made here before, or else `now`.
    pub fn choose(&mut self, now: f64) -> f64 {
        if self.free {
            return now;
        }
        if self.next == self.made.len() {
            self.made.push(now);
        }
        self.next += 1;
        self.made[self.next - 1]
    }

    /// The size of a signed distance, on the side that the guesses show.
    pub fn unsigned<T: Real>(&mut self, signed: T) -> T {
        if self.free {
            signed.magnitude()
        } else {
            signed * self.choose(sign(signed.value() >= 0.0))
        }
    }
}

pub(super) fn wrong_kind<T: Real>(name: &str, needs: &str, given: &Curve<T>) -> Diagnostic {
    Diagnostic::new(
        Code::Type,
        format!("`{name}` needs {needs}, but was given {}", given.noun()),
    )
}

pub fn feature<T: Real>(curve: &Curve<T>, feature: Feature) -> Option<Xy<T>> {
    match feature {
        Feature::Start => Some(curve.start),
        Feature::End => Some(curve.end),
        Feature::Mid => Some(curve.mid()),
        Feature::Centre => curve.centre(),
        Feature::StartDirection | Feature::EndDirection => (!curve.is_point())
            .then(|| curve.heading(curve.tip(feature == Feature::EndDirection).0)),
    }
}

pub(super) fn direction<T: Real>(name: &str, line: &Curve<T>) -> Result<Xy<T>, Diagnostic> {
    line.along().ok_or_else(|| wrong_kind(name, "a line", line))
}

pub(super) fn radius<T: Real>(name: &str, circle: &Curve<T>) -> Result<T, Diagnostic> {
    circle
        .radius()
        .ok_or_else(|| wrong_kind(name, "a circle or an arc", circle))
}

pub(super) fn length<T: Real>(name: &str, curve: &Curve<T>) -> Result<T, Diagnostic> {
    if curve.is_point() {
        Err(wrong_kind(name, "a curve", curve))
    } else {
        Ok(curve.length())
    }
}

pub(super) fn measure<T: Real>(
    quantity: Quantity,
    of: &[&Curve<T>],
    branches: &mut Branches,
) -> Result<T, Diagnostic> {
    let name = quantity.name();
    let a = of[0];
    let b = of[of.len() - 1];
    match quantity {
        Quantity::X(which) | Quantity::Y(which) => {
            let point = feature(a, which).ok_or_else(|| {
                Diagnostic::new(Code::Type, format!("{} has no `.{name}`", a.noun()))
                    .help("`.mid` is the point half way along it")
            })?;
            Ok(if quantity == Quantity::X(which) {
                point.x
            } else {
                point.y
            })
        }
        Quantity::Length => length(name, a),
        Quantity::Radius => radius(name, a),
        Quantity::Angle => {
            let angle = direction(name, a)?.angle_to(direction(name, b)?);
            // Rounding must not turn a half turn into its negative.
            Ok(
                if angle.value() < HALF_TURN_ROUNDING - std::f64::consts::PI {
                    angle + std::f64::consts::TAU
                } else {
                    angle
                },
            )
        }
        Quantity::Distance => Ok(distance(a, b, None, branches)),
        Quantity::Offset => match (a.radius(), b.radius()) {
            (Some(r), Some(s)) => Ok(branches.unsigned(r - s)),
            _ if a.along().is_some() && b.along().is_some() => Ok(distance(a, b, None, branches)),
            _ => {
                let gaps = gaps_along(a, b, branches)?;
                Ok(branches.unsigned(gaps[gaps.len() / 2]))
            }
        },
        Quantity::Area | Quantity::Clearance | Quantity::LandmarkX(_) | Quantity::LandmarkY(_) => {
            Err(wrong_kind(name, "a selection", a))
        }
    }
}

/// The signed distances from one curve to evenly spread points of the other, which is the shorter.
/// One of them is neither a line nor a circle.
pub(super) fn gaps_along<T: Real>(
    a: &Curve<T>,
    b: &Curve<T>,
    branches: &mut Branches,
) -> Result<Vec<T>, Diagnostic> {
    if a.is_point() || b.is_point() || a.is_simple() && b.is_simple() {
        let message = format!(
            "{} cannot keep a constant distance from {}",
            b.noun(),
            a.noun()
        );
        return Err(Diagnostic::new(Code::Type, message)
            .help("`distance(a, b)` is the gap where they are nearest"));
    }
    // A line or a circle has no ends here, and so is never the shorter.
    let is_a_shorter = b.is_simple() || !a.is_simple() && a.plain().length() < b.plain().length();
    let [short, long] = if branches.choose(sign(is_a_shorter)) > 0.0 {
        [a, b]
    } else {
        [b, a]
    };
    let count = GAPS_PER_SPAN * short.weight().max(long.weight()).max(4);
    let gap = |i: usize| {
        long.side(
            short.point(short.from + (short.to - short.from) * ((i as f64 + 0.5) / count as f64)),
        )
    };
    Ok((0..count).map(gap).collect())
}

/// The gap between two elements, negative where curves overlap. Between lines it is taken at the
/// middle of `b`.
pub(super) fn distance<T: Real>(
    a: &Curve<T>,
    b: &Curve<T>,
    near: Option<Xy>,
    branches: &mut Branches,
) -> T {
    match (a.radius().zip(a.centre()), b.radius().zip(b.centre())) {
        _ if a.is_point() && b.is_point() => (b.start - a.start).norm(),
        _ if a.is_point() => branches.unsigned(b.side(a.start)),
        _ if b.is_point() => branches.unsigned(a.side(b.start)),
        (Some((r, c)), Some((s, d))) => {
            let span = (d - c).norm();
            let shown = near.map_or(span.value() < r.value().max(s.value()), |near| {
                (near - c.plain()).dot(near - d.plain()) > 0.0
            });
            match (branches.free, branches.choose(sign(shown)) > 0.0) {
                (true, _) => (span - r - s).binary(Binary::Max, (r - s).magnitude() - span),
                (false, true) => branches.unsigned(r - s) - span,
                (false, false) => span - r - s,
            }
        }
        (None, Some((radius, centre))) if a.is_simple() => {
            branches.unsigned(a.side(centre)) - radius
        }
        (Some((radius, centre)), None) if b.is_simple() => {
            branches.unsigned(b.side(centre)) - radius
        }
        _ if a.is_simple() && b.is_simple() => branches.unsigned(a.side(b.mid())),
        _ if a.is_simple() => free_form_gap(b, a, near),
        _ => free_form_gap(a, b, near),
    }
}

/// The gap at a common normal. There it does not change along `a`, so the place on `a` can be taken
/// as given.
fn free_form_gap<T: Real>(a: &Curve<T>, b: &Curve<T>, near: Option<Xy>) -> T {
    let plain_a = a.plain();
    let plain_b = b.plain();
    let [s, t] = common_normal(&plain_a, &plain_b, near);
    let side = b.side(a.point(T::of(s))).iterated();
    let alignment = plain_a.heading(s).dot(plain_b.heading(t));
    if alignment.abs() < ALIGNED {
        return side.magnitude();
    }
    // The gap counts towards the side to which `a` bends away from `b`.
    let bend_of_b = plain_b.curvature(t) / (1.0 - plain_b.curvature(t) * side.value());
    side * sign(plain_a.curvature(s) * alignment >= bend_of_b)
}
