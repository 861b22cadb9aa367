//! Points, curves and surfaces, in a sketch's plane or in space.
//!
//! This file has the points, directions and placements. Those that are equal to the bit are written
//! once and shared, which keeps files small and makes curves that meet refer to the same point.

mod curves;
mod surfaces;

pub(super) use curves::{Written, written_parameter};

use sketch_base::collections::{Map, map_for};
use sketch_geometry::Xy;
use sketch_geometry::space::{Frame, Xyz};
use sketch_part21::writer::{Id, Writer};

pub(super) struct Geometry<'w> {
    pub writer: Writer<'w>,
    /// Whether equal points in the plane are one instance, as equal points in space always are.
    pub shares_flat_points: bool,
    points: Map<Key, Id>,
    directions: Map<Key, Id>,
    /// The unit vector along each direction.
    vectors: Map<Id, Id>,
    /// The placements of circles and cylinders, by their point and directions.
    round_axes: Map<(Id, Id, Id), Id>,
}

/// The bits of two or three coordinates.
type Key = (u64, u64, u64);

fn key([x, y, z]: [f64; 3], dimension: usize) -> Key {
    // Adding zero gives -0 the bits of 0.
    let bits = |coordinate: f64| (coordinate + 0.0).to_bits();
    // No finite number has these bits, so a point of the plane differs from every point in space.
    let z = if dimension == 3 { bits(z) } else { u64::MAX };
    (bits(x), bits(y), z)
}

/// Where plane coordinates go: `None` leaves them as they are.
pub(super) type Space<'f> = Option<&'f Frame>;

/// Three coordinates, and how many of them count.
type Coordinates = ([f64; 3], usize);

fn coordinates(p: Xy, space: Space) -> Coordinates {
    space.map_or(([p.x, p.y, 0.0], 2), |frame| (frame.point(p).into(), 3))
}

impl<'w> Geometry<'w> {
    /// `curves` is about how many will be written.
    pub fn new(writer: Writer<'w>, curves: usize) -> Self {
        let points = map_for(4 * curves);
        let round_axes = map_for(2 * curves);
        Self {
            writer,
            shares_flat_points: false,
            points,
            directions: map_for(8),
            vectors: map_for(4),
            round_axes,
        }
    }

    pub fn new_point(&mut self, name: &str, coordinates: &[f64]) -> Id {
        self.add("cartesian_point", (name, coordinates))
    }

    fn point_at(&mut self, (at, dimension): Coordinates) -> Id {
        if dimension == 2 && !self.shares_flat_points {
            return self.new_point("", &at[..dimension]);
        }
        *self
            .points
            .entry(key(at, dimension))
            .or_insert_with(|| self.writer.add("cartesian_point", ("", &at[..dimension])))
    }

    pub fn point(&mut self, p: Xy, space: Space) -> Id {
        self.point_at(coordinates(p, space))
    }

    pub fn space_point(&mut self, p: impl Into<[f64; 3]>) -> Id {
        self.point_at((p.into(), 3))
    }

    /// The instance of a point of the plane, if a curve has one there to share.
    pub fn shared_point(&self, p: Xy) -> Option<Id> {
        self.points.get(&key([p.x, p.y, 0.0], 2)).copied()
    }

    pub fn direction(&mut self, v: [f64; 3], dimension: usize) -> Id {
        *self
            .directions
            .entry(key(v, dimension))
            .or_insert_with(|| self.writer.add("direction", ("", &v[..dimension])))
    }

    fn vector(&mut self, v: [f64; 3], dimension: usize) -> Id {
        let direction = self.direction(v, dimension);
        *self
            .vectors
            .entry(direction)
            .or_insert_with(|| self.writer.add("vector", ("", direction, 1.0)))
    }

    /// The origin, the normal and the x axis.
    fn parts_of(&mut self, frame: &Frame) -> (Id, Id, Id) {
        (
            self.space_point(frame.origin),
            self.direction(frame.normal.into(), 3),
            self.direction(frame.x.into(), 3),
        )
    }

    pub fn axes(&mut self, frame: &Frame) -> Id {
        let (origin, normal, x) = self.parts_of(frame);
        self.add("axis2_placement_3d", ("", origin, normal, x))
    }

    /// Axes that nothing is bound to, so that a hole's circles and its cylinder can share them; and
    /// their point.
    fn shared_axes(&mut self, frame: &Frame) -> (Id, Id) {
        let parts @ (origin, normal, x) = self.parts_of(frame);
        let write = || {
            self.writer
                .add("axis2_placement_3d", ("", origin, normal, x))
        };
        (*self.round_axes.entry(parts).or_insert_with(write), origin)
    }

    pub fn axis(&mut self, origin: Xyz, along: Xyz) -> Id {
        let origin = self.space_point(origin);
        let along = self.direction(along.into(), 3);
        self.add("axis1_placement", ("", origin, along))
    }

    /// A placement, and its point.
    pub fn placement(&mut self, origin: Xy, x: Xy, space: Space) -> (Id, Id) {
        let Some(frame) = space else {
            let point = self.point(origin, space);
            let x = self.direction([x.x, x.y, 0.0], 2);
            return (self.add("axis2_placement_2d", ("", point, x)), point);
        };
        self.shared_axes(&Frame {
            origin: frame.point(origin),
            x: frame.vector(x),
            ..*frame
        })
    }

    /// An entity that is a placement and up to two sizes.
    fn placed(&mut self, entity: &str, name: &str, position: Id, sizes: [Option<f64>; 2]) -> Id {
        match sizes {
            [Some(first), Some(second)] => self.add(entity, (name, position, first, second)),
            [Some(size), None] => self.add(entity, (name, position, size)),
            _ => self.add(entity, (name, position)),
        }
    }
}
