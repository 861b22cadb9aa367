//! Reads points, placements, curves and surfaces. Those of a plane lie at z = 0. The reader and the
//! checker both use it.

mod curves;
mod domain;
mod path;
mod units;

pub(super) use domain::domain;
pub(super) use units::Units;

use crate::entity::{Entity, Read};
use nalgebra::Matrix3;
use sketch_base::diagnostic::Code;
use sketch_base::limits::Limits;
use sketch_geometry::space::{Frame, SpaceMap, Xyz, unit};
use sketch_geometry::surface::Surface;
use sketch_part21::Value;

/// A pair of elements is counted as this many instances visited, since each pair is read and
/// measured anew.
const PAIR_WORK: usize = 10;

/// Lengths stay in the file's unit.
pub(super) struct Shapes {
    /// Radians in the file's angle unit.
    pub radians: f64,
    /// Instances visited and curves made, against the limit: a few instances can describe a vast
    /// number.
    pub work: usize,
    /// The instances being read, outermost first.
    open: Vec<u64>,
}

fn triple(entity: Entity, attribute: &str) -> Read<Xyz> {
    match entity.reals(attribute)?[..] {
        [x] => Ok(Xyz::new(x, 0.0, 0.0)),
        [x, y] => Ok(Xyz::new(x, y, 0.0)),
        [x, y, z] => Ok(Xyz::new(x, y, z)),
        _ => Err(entity.fault(
            Code::Rule,
            format!("this must have from one to three `{attribute}`"),
        )),
    }
}

pub(super) fn direction(entity: Entity) -> Read<Xyz> {
    let entity = if entity.is("vector") {
        entity.entity("orientation")?
    } else {
        entity
    };
    unit(triple(entity, "direction_ratios")?).ok_or_else(|| {
        entity.fault(
            Code::Rule,
            "a direction cannot be all zeros (ISO 10303-42, direction: WR1)",
        )
    })
}

pub(crate) fn frame(placement: Entity) -> Read<Frame> {
    let [axis, x] =
        ["axis", "ref_direction"].map(|name| placement.optional(name)?.map(direction).transpose());
    let origin = triple(placement.entity("location")?, "coordinates")?;
    Ok(Frame::facing(origin, axis?.unwrap_or(Xyz::z()), x?))
}

/// The map of a placement or of a transformation operator.
pub(super) fn transformation(entity: Entity) -> Read<SpaceMap> {
    if !entity.is("cartesian_transformation_operator") {
        return Ok(frame(entity)?.to_map());
    }
    let is_spatial = entity.is("cartesian_transformation_operator_3d");
    let [axis1, axis2, origin, scale, axis3] = operator_values(entity, is_spatial);
    let axis = |value| entity.resolve(value)?.map(direction).transpose();
    let x = axis(axis1)?;
    let y = axis(axis2)?;
    let Some(origin) = entity.resolve(origin)? else {
        return Err(entity.fault(Code::Rule, "`local_origin` must be a point"));
    };
    let origin = triple(origin, "coordinates")?;
    let z = axis(axis3)?.unwrap_or(Xyz::z());
    // In a plane, the second axis alone settles the first.
    let x_from_y = y.filter(|_| !is_spatial).map(|y| y.cross(&Xyz::z()));
    let frame = Frame::facing(origin, z, x.or(x_from_y));
    let scale = Some(scale.as_f64().unwrap_or(1.0)).filter(|&scale| scale > 0.0);
    let scale = scale.ok_or_else(|| {
        entity.fault(
            Code::Rule,
            "the scale must be positive (ISO 10303-42, cartesian_transformation_operator: WR1)",
        )
    })?;
    let is_mirrored = y.is_some_and(|y| y.dot(&frame.y) < 0.0);
    let y = if is_mirrored { -frame.y } else { frame.y };
    Ok(SpaceMap {
        linear: Matrix3::from_columns(&[frame.x, y, frame.normal]) * scale,
        shift: frame.origin,
    })
}

/// The attributes of a transformation operator that follow its names. One in a plane lacks the
/// last.
fn operator_values(operator: Entity, is_spatial: bool) -> [Value; 5] {
    let instance = operator.instance;
    let Some(record) = instance.records().next().filter(|_| !instance.is_complex()) else {
        return ["axis1", "axis2", "local_origin", "scale", "axis3"].map(|name| operator.get(name));
    };
    // Writers disagree on how many names come first, so a simple instance is read from its end.
    let count = if is_spatial { 5 } else { 4 };
    let names = record.values.len().saturating_sub(count);
    let mut values = record.values.iter().skip(names);
    std::array::from_fn(|_| values.next().unwrap_or(Value::Unset))
}

impl Shapes {
    pub fn new(radians: f64) -> Self {
        Self {
            radians,
            work: 0,
            open: Vec::new(),
        }
    }

    /// Runs `read` on an instance that may refer to others of its kind.
    pub fn nested<T>(
        &mut self,
        entity: Entity,
        read: impl FnOnce(&mut Self) -> Read<T>,
    ) -> Read<T> {
        let limits = Limits::current();
        self.work += 1;
        if self.open.contains(&entity.id()) {
            return Err(entity.fault(Code::Rule, "it is defined by way of itself"));
        } else if self.open.len() >= limits.nesting {
            return Err(limits
                .too_deep("instances refer to each other")
                .at([entity.place()]));
        } else if self.work > limits.work {
            return Err(limits
                .too_much_work("following these references")
                .at([entity.place()]));
        }
        self.open.push(entity.id());
        let result = read(self);
        self.open.pop();
        result
    }

    /// Counts the work of a constraint that pairs each of some elements with each of some others.
    pub fn count_pairs(&mut self, entity: Entity, elements: usize, references: usize) -> Read<()> {
        let pairs = elements.saturating_mul(references);
        self.work = self.work.saturating_add(pairs.saturating_mul(PAIR_WORK));
        let limits = Limits::current();
        if self.work > limits.work {
            return Err(limits
                .too_much_work("pairing these elements")
                .at([entity.place()]));
        }
        Ok(())
    }

    pub fn point(&mut self, entity: Entity) -> Read<Xyz> {
        if entity.is("cartesian_point") {
            return triple(entity, "coordinates");
        }
        self.nested(entity, |this| match entity {
            _ if entity.is("point_on_curve") => {
                let path = this.path(entity.entity("basis_curve")?)?;
                let point = path.point(entity.real("point_parameter")?);
                point.ok_or_else(|| entity.fault(Code::Geometry, "its curve has no length"))
            }
            _ if entity.is("point_replica") => {
                let map = transformation(entity.entity("transformation")?)?;
                let parent = this.point(entity.entity("parent_pt")?)?;
                Ok(map.point(parent))
            }
            _ if entity.is("vertex_point") => this.point(entity.entity("vertex_geometry")?),
            _ if entity.is("implicit_point_on_plane") => {
                this.point(entity.entity("computed_representation")?)
            }
            _ => Err(entity.fault(Code::Skipped, "this is no kind of point that can be read")),
        })
    }

    /// An elementary surface; `None` for any other.
    pub fn surface(&self, entity: Entity) -> Read<Option<Surface>> {
        if !entity.is("elementary_surface") {
            return Ok(None);
        }
        let frame = frame(entity.entity("position")?)?;
        let surface = match entity {
            _ if entity.is("cylindrical_surface") => Surface::Cylinder {
                frame,
                radius: entity.real("radius")?,
            },
            _ if entity.is("spherical_surface") => Surface::Sphere {
                frame,
                radius: entity.real("radius")?,
            },
            _ if entity.is("conical_surface") => Surface::Cone {
                frame,
                radius: entity.real("radius")?,
                half_angle: entity.real("semi_angle")? * self.radians,
            },
            _ if entity.is("toroidal_surface") => Surface::Torus {
                frame,
                major: entity.real("major_radius")?,
                minor: entity.real("minor_radius")?,
            },
            _ => Surface::Plane(frame),
        };
        surface
            .validate()
            .map_err(|problem| entity.fault(Code::Rule, problem))?;
        Ok(Some(surface))
    }
}
