//! The equations by which two elements of space lie on each other, share an axis, or touch.
//!
//! Each relation has as many equations as it takes freedoms away, so that the solver's count of
//! those is right. A function that gives `None` has no form for its elements.

use sketch_base::number::Real;
use sketch_solver::Traced;

use super::figure::Figure;
use super::vector::Vector;
use crate::model::SpatialKind as Kind;
use crate::replay::residuals::EquationBuilder;

pub(super) type Shape = Figure<Traced>;

/// The two, with the one first whose kind comes first.
fn in_order<'a>(a: &'a Shape, b: &'a Shape) -> [&'a Shape; 2] {
    if a.kind <= b.kind { [a, b] } else { [b, a] }
}

fn is_exact(vector: Vector<Traced>) -> bool {
    vector.0.iter().all(|part| part.is_constant())
}

impl EquationBuilder<'_> {
    pub(super) fn same_point(&mut self, p: Vector<Traced>, q: Vector<Traced>) {
        (q - p).0.into_iter().for_each(|part| self.length(part));
    }

    /// Makes two unit vectors parallel, in either sense.
    pub(super) fn same_direction(&mut self, a: Vector<Traced>, b: Vector<Traced>) {
        let [steady, other] = if is_exact(b) { [b, a] } else { [a, b] };
        steady
            .across()
            .into_iter()
            .for_each(|across| self.angle(across.dot(other)));
    }

    pub(super) fn on_axis(&mut self, point: Vector<Traced>, figure: &Shape) {
        figure
            .axis
            .across()
            .into_iter()
            .for_each(|across| self.length(across.dot(point - figure.origin)));
    }

    /// Lines and planes are parallel as such, and other elements by their axes.
    pub(super) fn side_by_side(&mut self, a: &Shape, b: &Shape) {
        match (a.kind == Kind::Plane) == (b.kind == Kind::Plane) {
            true => self.same_direction(a.axis, b.axis),
            false => self.angle(a.axis.dot(b.axis)),
        }
    }

    /// A plane shares an axis by being square to it, and a point or a sphere by lying on it.
    pub(super) fn coaxial(&mut self, a: &Shape, b: &Shape) -> Option<()> {
        let has_axis = |figure: &Shape| !figure.is_centred() && figure.kind != Kind::Plane;
        let [axis, other] = if has_axis(b) && (!has_axis(a) || is_exact(b.axis)) {
            [b, a]
        } else {
            [a, b]
        };
        if axis.is_centred() && other.is_centred() {
            self.same_point(axis.origin, other.origin);
            return Some(());
        }
        if !has_axis(axis) {
            return None;
        }
        if !other.is_centred() {
            self.same_direction(axis.axis, other.axis);
        }
        if other.kind != Kind::Plane {
            self.on_axis(other.origin, axis);
        }
        Some(())
    }

    /// Makes two elements of one kind the same.
    fn identical(&mut self, a: &Shape, b: &Shape) {
        if a.kind.has_direction() {
            self.same_direction(a.axis, b.axis);
        }
        match a.kind {
            Kind::Line | Kind::Cylinder => self.on_axis(a.origin, b),
            Kind::Plane => self.length(b.height(a.origin)),
            Kind::Point | Kind::Circle | Kind::Cone | Kind::Sphere | Kind::Torus => {
                self.same_point(a.origin, b.origin)
            }
        }
        for index in 0..a.kind.size_count() {
            match a.kind {
                // A cone that opens the other way is another one.
                Kind::Cone => {
                    self.angle(a.sizes[0] * a.axis.dot(b.axis).value().signum() - b.sizes[0])
                }
                _ => self.length(a.sizes[index] - b.sizes[index]),
            }
        }
    }

    /// Puts all of the lesser element on the greater.
    pub(super) fn incident(&mut self, a: &Shape, b: &Shape) -> Option<()> {
        let [part, whole] = in_order(a, b);
        match (part.kind, whole.kind) {
            (own, other) if own == other => self.identical(part, whole),
            (Kind::Point, Kind::Line) => self.on_axis(part.origin, whole),
            (Kind::Point, Kind::Circle) => {
                self.length(whole.height(part.origin));
                self.length(whole.reach(part.origin) - whole.sizes[0]);
            }
            (Kind::Point, _) => self.length(whole.side(part.origin)),
            (Kind::Line, Kind::Plane | Kind::Cylinder) => {
                self.side_by_side(part, whole);
                self.length(whole.side(part.origin));
            }
            (Kind::Line, Kind::Cone) => {
                self.on_axis(whole.origin, part);
                let cosine = self.branches.unsigned(part.axis.dot(whole.axis));
                self.angle(cosine - whole.sizes[0].cosine());
            }
            (Kind::Circle, Kind::Plane) => self.identical(
                &Shape {
                    kind: Kind::Plane,
                    ..*part
                },
                whole,
            ),
            (Kind::Circle, _) => {
                self.coaxial(part, whole)?;
                self.length(whole.side(part.origin + part.axis.across()[0] * part.sizes[0]));
            }
            _ => return None,
        }
        Some(())
    }

    /// Their gap, after stating what it implies. `are_parallel` says that a constraint makes them so.
    pub(super) fn gap(&mut self, a: &Shape, b: &Shape, are_parallel: bool) -> Option<Traced> {
        if a.must_be_parallel_to(b) {
            let was_implied = std::mem::replace(&mut self.implied, true);
            self.side_by_side(a, b);
            self.implied = was_implied;
        }
        let may_turn = a.is_straight()
            && b.is_straight()
            && !are_parallel
            && !(is_exact(a.axis) && is_exact(b.axis));
        let gap = a.gap(b, are_parallel || a.is_parallel_to(b), &mut self.branches)?;
        // Two axes have another formula once they are parallel, or are so no longer.
        Some(if may_turn { gap.iterated() } else { gap })
    }

    pub(super) fn touching(&mut self, a: &Shape, b: &Shape, are_parallel: bool) -> Option<()> {
        let [first, second] = in_order(a, b);
        match (first.kind, second.kind) {
            (Kind::Point, _) => return None,
            (Kind::Line | Kind::Plane, Kind::Line | Kind::Plane) => {
                return self.incident(first, second);
            }
            (Kind::Line, Kind::Circle) => {
                self.incident(
                    first,
                    &Shape {
                        kind: Kind::Plane,
                        ..*second
                    },
                );
                let aside = self.branches.unsigned(
                    (first.origin - second.origin)
                        .cross(first.axis)
                        .dot(second.axis),
                );
                self.length(aside - second.sizes[0]);
            }
            (Kind::Plane, Kind::Cone) => {
                self.length(first.height(second.origin));
                let sine = self.branches.unsigned(first.axis.dot(second.axis));
                self.angle(sine - second.sizes[0].sine());
            }
            _ => {
                let gap = self.gap(first, second, are_parallel)?;
                self.length(gap);
            }
        }
        Some(())
    }

    /// Makes two surfaces touch along a whole curve where their kinds can, so that a face on one
    /// can go on smoothly in a face on the other.
    pub(super) fn smooth_surfaces(&mut self, a: &Shape, b: &Shape) -> Option<()> {
        let [first, second] = in_order(a, b);
        match (first.kind, second.kind) {
            (Kind::Point | Kind::Line | Kind::Circle, _) => return None,
            (Kind::Cylinder, Kind::Cylinder) => {
                self.same_direction(first.axis, second.axis);
                return self.touching(first, second, true);
            }
            (Kind::Cone, Kind::Cone) => return self.incident(first, second),
            (Kind::Cylinder, Kind::Sphere) => {
                self.coaxial(first, second)?;
                self.length(first.sizes[0] - second.sizes[0]);
            }
            (Kind::Cone, Kind::Sphere) => {
                self.coaxial(first, second)?;
                self.length(first.height(second.origin) * first.sizes[0].sine() - second.sizes[0]);
            }
            // In a plane through the axis, the tube is a circle that touches the other's profile.
            (_, Kind::Torus) => {
                self.coaxial(first, second)?;
                let tube = second.origin + second.axis.across()[0] * second.sizes[0];
                let away = self.branches.unsigned(first.side(tube));
                self.length(away - second.sizes[1]);
            }
            _ => return self.touching(first, second, false),
        }
        Some(())
    }
}
