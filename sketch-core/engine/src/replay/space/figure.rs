//! Elements of space as numbers, and the distances and angles between them.
//!
//! A sphere is a point with a radius, and a cylinder a line with one. So most distances are those
//! between points, lines and planes, less the radii.

use std::f64::consts::FRAC_PI_2;

use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Binary, Real, short, sign};

use super::vector::Vector;
use crate::model::{Element, Measure, Quantity, Spatial, SpatialKind as Kind};
use crate::replay::measures::Branches;
use crate::replay::{Replay, ReplayResult};

/// Directions whose angle has a smaller sine than this are parallel.
const PARALLEL: f64 = 1e-7;

#[derive(Clone, Copy, Debug)]
pub(super) struct Figure<T> {
    pub kind: Kind,
    pub origin: Vector<T>,
    /// Of length one. It is +z where there is none.
    pub axis: Vector<T>,
    /// As [`Spatial::sizes`]. Those that it lacks are zero.
    pub sizes: [T; 2],
}

/// The error for a measure or a constraint that these elements cannot have.
pub(super) fn no_form<T>(name: &str, figures: &[Figure<T>]) -> Diagnostic {
    let nouns: Vec<&str> = figures.iter().map(|figure| figure.kind.noun()).collect();
    Diagnostic::new(Code::Type, format!("`{name}` has no form for {}", nouns.join(" and ")))
        .help(match name {
"horizontal" | "vertical" => "in space, write `parallel(a, xy)` or `parallel(a, z_axis)`",
_ => "state it for their centres or their axes; the manual's page on space lists what each form takes",
})
}

impl<T: Real> Replay<T> {
    fn figure(&self, spatial: &Spatial) -> ReplayResult<Figure<T>> {
        spatial
            .scalars()
            .try_for_each(|scalar| self.known(scalar).map(drop))?;
        let vector = |parts: crate::model::Triple| Vector(parts.map(|part| self.number(part)));
        let axis = spatial
            .direction
            .map_or(Vector([0.0, 0.0, 1.0].map(T::of)), vector);
        if axis.norm().value() == 0.0 {
            let fault = Diagnostic::new(
                Code::Rule,
                format!(
                    "the direction of {} cannot be (0, 0, 0) (ISO 10303-42, direction: WR1)",
                    spatial.kind.noun()
                ),
            );
            return Err(fault.help("a line needs two different points").into());
        }
        Ok(Figure {
            kind: spatial.kind,
            origin: vector(spatial.origin),
            axis: axis.unit(),
            sizes: [0, 1].map(|index| {
                spatial
                    .sizes
                    .get(index)
                    .map_or(T::of(0.0), |&size| self.number(size))
            }),
        })
    }

    pub(super) fn figures<'a>(
        &self,
        elements: impl IntoIterator<Item = &'a Element>,
    ) -> ReplayResult<Vec<Figure<T>>> {
        elements
            .into_iter()
            .filter_map(Element::spatial)
            .map(|spatial| self.figure(spatial))
            .collect()
    }

    /// The error for an element that has a size which no such element can have. The solver may pass
    /// through those, so this is asked only of its solution.
    pub(in crate::replay) fn misfit(&self, spatial: &Spatial) -> Option<Diagnostic> {
        let mut sizes = spatial.sizes.iter().map(|&size| self.value(size));
        let message = match spatial.kind {
            Kind::Cone => {
                let angle = sizes.find(|&angle| angle <= 0.0 || angle >= FRAC_PI_2)?;
                format!(
                    "a cone's half angle must be between 0deg and 90deg, but is {}deg",
                    short(angle.to_degrees())
                )
            }
            kind => format!(
                "the radius of {} must be positive, but is {}",
                kind.noun(),
                short(sizes.find(|&size| size <= self.tolerance())?)
            ),
        };
        Some(
            Diagnostic::new(Code::Rule, message + " (ISO 10303-42)")
                .help("change the values or the guesses that give it"),
        )
    }
}

impl<T: Real> Figure<T> {
    pub fn is_round(&self) -> bool {
        matches!(self.kind, Kind::Circle | Kind::Cylinder | Kind::Sphere)
    }

    /// Whether it is a point or a sphere.
    pub fn is_centred(&self) -> bool {
        !self.kind.has_direction()
    }

    /// Whether it is a line or a cylinder.
    pub fn is_straight(&self) -> bool {
        matches!(self.kind, Kind::Line | Kind::Cylinder)
    }

    /// How far `point` is along its axis.
    pub fn height(&self, point: Vector<T>) -> T {
        (point - self.origin).dot(self.axis)
    }

    /// How far `point` is from its axis.
    pub fn reach(&self, point: Vector<T>) -> T {
        let [x, y] = self
            .axis
            .across()
            .map(|across| across.dot(point - self.origin));
        x.binary(Binary::Hypot, y)
    }

    /// The distance of `point` from it. For a surface that is negative on the inside, or below.
    pub fn side(&self, point: Vector<T>) -> T {
        let [size, minor] = self.sizes;
        match self.kind {
            Kind::Point | Kind::Sphere => (point - self.origin).norm() - size,
            Kind::Line | Kind::Cylinder => self.reach(point) - size,
            Kind::Plane => self.height(point),
            Kind::Cone => self.reach(point) * size.cosine() - self.height(point) * size.sine(),
            Kind::Circle | Kind::Torus => {
                (self.reach(point) - size).binary(Binary::Hypot, self.height(point)) - minor
            }
        }
    }

    /// The distance of `point` from it, on the side that the guesses show.
    fn away(&self, point: Vector<T>, branches: &mut Branches) -> T {
        if self.kind.dimension() < 2 {
            self.side(point)
        } else {
            branches.unsigned(self.side(point))
        }
    }

    /// Whether it is a line or a plane that runs beside `other`, which is one too.
    pub fn is_parallel_to(&self, other: &Self) -> bool {
        let is_mixed = (self.kind == Kind::Plane) != (other.kind == Kind::Plane);
        let sine = if is_mixed {
            self.axis.dot(other.axis)
        } else {
            self.axis.cross(other.axis).norm()
        };
        sine.value().abs() <= PARALLEL
    }

    /// The gap between it and `other`, which is negative where round things overlap. `are_parallel`
    /// says how two axes are taken. Beside a plane, a line or a plane is taken at its origin.
    pub fn gap(&self, other: &Self, are_parallel: bool, branches: &mut Branches) -> Option<T> {
        let [own_radius, radius] = [self.sizes[0], other.sizes[0]];
        let is_nested = self.is_centred() && other.is_centred()
            || self.is_straight() && other.is_straight() && are_parallel;
        Some(match (self.kind, other.kind) {
            // The smaller may lie inside the larger.
            _ if is_nested => {
                match branches.choose(sign(own_radius.value() >= radius.value())) > 0.0 {
                    true => self.away(other.origin, branches) - radius,
                    false => other.away(self.origin, branches) - own_radius,
                }
            }
            _ if other.is_centred() => self.away(other.origin, branches) - radius,
            _ if self.is_straight() && other.is_straight() => {
                let normal = self.axis.cross(other.axis).unit();
                branches.unsigned((other.origin - self.origin).dot(normal)) - own_radius - radius
            }
            (Kind::Plane, Kind::Line | Kind::Plane | Kind::Cylinder) => {
                self.away(other.origin, branches) - radius
            }
            (Kind::Plane, Kind::Circle | Kind::Torus) => {
                self.away(other.origin, branches)
                    - radius * self.axis.cross(other.axis).norm()
                    - other.sizes[1]
            }
            (Kind::Plane, _) => return None,
            _ if self.is_centred() || other.kind == Kind::Plane => {
                return other.gap(self, are_parallel, branches);
            }
            _ => return None,
        })
    }

    /// Whether the two have a distance only if they are parallel.
    pub fn must_be_parallel_to(&self, other: &Self) -> bool {
        let is_endless = |figure: &Self| figure.is_straight() || figure.kind == Kind::Plane;
        is_endless(self) && is_endless(other) && [self.kind, other.kind].contains(&Kind::Plane)
    }

    /// The angle between two directions or two normals, up to a half turn. That between a line and
    /// a plane is at most a quarter turn.
    pub fn angle(&self, other: &Self, branches: &mut Branches) -> Option<T> {
        let [x, y] = self.axis.across().map(|across| across.dot(other.axis));
        let (sine, cosine) = (x.binary(Binary::Hypot, y), self.axis.dot(other.axis));
        match (self.kind, other.kind) {
            (Kind::Line, Kind::Line) | (Kind::Plane, Kind::Plane) => Some(sine.angle_over(cosine)),
            (Kind::Line, Kind::Plane) | (Kind::Plane, Kind::Line) => {
                Some(branches.unsigned(cosine.angle_over(sine)))
            }
            _ => None,
        }
    }
}

/// The value of a measure as an expression.
pub(in crate::replay) fn measure<T: Real>(replay: &Replay<T>, taken: &Measure) -> ReplayResult<T> {
    let figures = replay.figures(&taken.of)?;
    let branches = &mut Branches::free();
    let value = match (taken.quantity, &figures[..]) {
        (Quantity::Radius, [round]) => round.is_round().then_some(round.sizes[0]),
        (Quantity::Angle, [a, b]) => a.angle(b, branches),
        (Quantity::Distance, [a, b]) if a.must_be_parallel_to(b) && !a.is_parallel_to(b) => {
            Some(T::of(0.0).iterated())
        }
        (Quantity::Distance, [a, b]) => a.gap(b, a.is_parallel_to(b), branches),
        _ => None,
    };
    Ok(value.ok_or_else(|| no_form(taken.quantity.name(), &figures))?)
}
