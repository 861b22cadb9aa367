//! Reads points, placements, curves and surfaces. Those of a plane lie at z = 0. The reader and the
//! checker both use it.

mod domain;
mod path;
mod units;

pub(super) use domain::domain;
pub(super) use units::Units;

use sketch_base::diagnostic::Code;
use crate::entity::{Entity, Read};
use sketch_geometry::space::{Frame, SpaceCurve, SpaceMap, Xyz, unit};
use sketch_geometry::surface::Surface;
use sketch_geometry::{ConicKind, Xy};
use sketch_base::limits::Limits;
use sketch_part21::Value;
use nalgebra::Matrix3;
use path::{Extent, Path};
use std::f64::consts::TAU;

/// Lengths stay in the file's unit.
pub(super) struct Shapes {
    /// Radians in the file's angle unit.
    pub radians: f64,
    /// Instances visited and curves made, against the limit: a few instances can describe a vast number.
    pub work: usize,
    /// The instances being read, outermost first.
    open: Vec<u64>,
}

fn triple(entity: Entity, attribute: &str) -> Read<Xyz> {
    match entity.reals(attribute)?[..] {
        [x] => Ok(Xyz::new(x, 0.0, 0.0)),
        [x, y] => Ok(Xyz::new(x, y, 0.0)),
        [x, y, z] => Ok(Xyz::new(x, y, z)),
        _ => Err(entity.fault(Code::Rule, format!("this must have from one to three `{attribute}`"))),
    }
}

pub(super) fn direction(entity: Entity) -> Read<Xyz> {
    let entity = if entity.is("vector") { entity.entity("orientation")? } else { entity };
    unit(triple(entity, "direction_ratios")?)
        .ok_or_else(|| entity.fault(Code::Rule, "a direction cannot be all zeros (ISO 10303-42, direction: WR1)"))
}

pub(super) fn frame(placement: Entity) -> Read<Frame> {
    let [axis, x] = ["axis", "ref_direction"].map(|name| placement.optional(name)?.map(direction).transpose());
    Ok(Frame::facing(triple(placement.entity("location")?, "coordinates")?, axis?.unwrap_or(Xyz::z()), x?))
}

/// The map of a placement or of a transformation operator.
pub(super) fn transformation(entity: Entity) -> Read<SpaceMap> {
    if !entity.is("cartesian_transformation_operator") {
        return Ok(frame(entity)?.to_map());
    }
    // Writers disagree on how many names come first, so a simple instance is read from its end.
    let is_spatial = entity.is("cartesian_transformation_operator_3d");
    let values: Vec<Value> = match entity.instance.records().next().filter(|_| !entity.instance.is_complex()) {
        Some(record) => {
            record.values.iter().skip(record.values.len().saturating_sub(4 + usize::from(is_spatial))).collect()
        }
        None => ["axis1", "axis2", "local_origin", "scale", "axis3"].map(|name| entity.get(name)).into(),
    };
    let value = |index: usize| values.get(index).copied().unwrap_or(Value::Unset);
    let [x, y, z] = [0, 1, 4].map(|index| entity.resolve(value(index))?.map(direction).transpose());
    let (x, y) = (x?, y?);
    let origin = entity.resolve(value(2))?.ok_or_else(|| entity.fault(Code::Rule, "`local_origin` must be a point"))?;
    let frame = Frame::facing(
        triple(origin, "coordinates")?,
        z?.unwrap_or(Xyz::z()),
        x.or(y.filter(|_| !is_spatial).map(|y| y.cross(&Xyz::z()))),
    );
    let scale = Some(value(3).as_f64().unwrap_or(1.0)).filter(|&scale| scale > 0.0);
    let scale = scale.ok_or_else(|| {
        entity.fault(Code::Rule, "the scale must be positive (ISO 10303-42, cartesian_transformation_operator: WR1)")
    })?;
    let y = if y.is_some_and(|y| y.dot(&frame.y) < 0.0) { -frame.y } else { frame.y };
    Ok(SpaceMap { linear: Matrix3::from_columns(&[frame.x, y, frame.normal]) * scale, shift: frame.origin })
}

impl Shapes {
    pub fn new(radians: f64) -> Self {
        Self { radians, work: 0, open: Vec::new() }
    }

    /// Runs `read` on an instance that may refer to others of its kind.
    pub fn nested<T>(&mut self, entity: Entity, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let limits = Limits::current();
        self.work += 1;
        if self.open.contains(&entity.id()) {
            return Err(entity.fault(Code::Rule, "it is defined by way of itself"));
        } else if self.open.len() >= limits.nesting {
            return Err(limits.too_deep("instances refer to each other").at([entity.place()]));
        } else if self.work > limits.work {
            return Err(limits.too_much_work("following these references").at([entity.place()]));
        }
        self.open.push(entity.id());
        let result = read(self);
        self.open.pop();
        result
    }

    /// Counts the work of a constraint that pairs each of some elements with each of some others.
    pub fn count_pairs(&mut self, entity: Entity, elements: usize, references: usize) -> Read<()> {
        self.work = self.work.saturating_add(elements.saturating_mul(references).saturating_mul(10));
        let limits = Limits::current();
        if self.work > limits.work {
            return Err(limits.too_much_work("pairing these elements").at([entity.place()]));
        }
        Ok(())
    }

    pub fn point(&mut self, entity: Entity) -> Read<Xyz> {
        if entity.is("cartesian_point") {
            return triple(entity, "coordinates");
        }
        self.nested(entity, |this| match entity {
            _ if entity.is("point_on_curve") => {
                let point = this.path(entity.entity("basis_curve")?)?.point(entity.real("point_parameter")?);
                point.ok_or_else(|| entity.fault(Code::Geometry, "its curve has no length"))
            }
            _ if entity.is("point_replica") => {
                Ok(transformation(entity.entity("transformation")?)?.point(this.point(entity.entity("parent_pt")?)?))
            }
            _ if entity.is("vertex_point") => this.point(entity.entity("vertex_geometry")?),
            _ if entity.is("implicit_point_on_plane") => this.point(entity.entity("computed_representation")?),
            _ => Err(entity.fault(Code::Skipped, "this is no kind of point that can be read")),
        })
    }

    /// A point, or the pieces of a curve. Pieces of no length are left out.
    pub fn curves(&mut self, entity: Entity) -> Read<Vec<SpaceCurve>> {
        let mut curves: Vec<SpaceCurve> = match entity.is("point") {
            true => vec![SpaceCurve::Point(self.point(entity)?.into())],
            false => self.bounded(entity)?.pieces.into_iter().map(|piece| piece.curve).collect(),
        };
        curves.retain(|curve| !matches!(curve, SpaceCurve::Line(p, q) if p == q));
        curves.iter().try_for_each(SpaceCurve::validate).map_err(|problem| entity.fault(Code::Geometry, problem))?;
        Ok(curves)
    }

    fn bounded(&mut self, entity: Entity) -> Read<Path> {
        Some(self.path(entity)?)
            .filter(|path| path.extent != Extent::Unbounded)
            .ok_or_else(|| entity.fault(Code::Skipped, "this curve has no ends"))
    }

    fn path(&mut self, entity: Entity) -> Read<Path> {
        let path = self.nested(entity, |this| this.any_path(entity))?;
        self.work += path.pieces.iter().map(|piece| piece.curve.weight()).sum::<usize>();
        Ok(path)
    }

    fn any_path(&mut self, entity: Entity) -> Read<Path> {
        Ok(match entity {
            _ if entity.is("trimmed_curve") => self.trimmed(entity)?,
            _ if entity.is("line") => {
                let (start, vector) = (self.point(entity.entity("pnt")?)?, entity.entity("dir")?);
                // A long piece keeps the direction exact far from the origin.
                let (magnitude, reach) =
                    (vector.positive("magnitude").unwrap_or(1.0), libm::exp2(libm::log2(start.norm().max(1.0)).ceil()));
                Path::of(
                    SpaceCurve::Line(start.into(), (start + direction(vector)? * reach).into()),
                    [0.0, reach / magnitude],
                    Extent::Unbounded,
                )
            }
            _ if entity.is("conic") => self.conic(entity)?,
            _ if entity.is("b_spline_curve") => self.spline(entity)?,
            _ if entity.is("polyline") => {
                let points = self.points(entity, "points")?;
                Path::chain(points.windows(2).map(|pair| (SpaceCurve::Line(pair[0], pair[1]), 1.0)))
            }
            _ if entity.is("composite_curve") => {
                let mut curves = Vec::new();
                for segment in entity.entities("segments")? {
                    let parent = self.bounded(segment.entity("parent_curve")?)?;
                    let [low, high] = parent.range();
                    let stretch = segment.positive("param_length").map_or(1.0, |length| length / (high - low));
                    let pieces =
                        if segment.flag("same_sense")? { parent.between(low, high) } else { parent.between(high, low) };
                    curves.extend(pieces.into_iter().map(|(curve, span)| (curve, span * stretch)));
                    if curves.len() > Limits::current().curves {
                        return Err(Limits::current().too_many_curves(curves.len() as f64).at([entity.place()]));
                    }
                }
                Path::chain(curves)
            }
            _ if entity.is_any(&["offset_curve_2d", "offset_curve_3d"]) => {
                let towards = entity.optional("ref_direction")?.map_or(Ok(Xyz::z()), direction)?;
                let offset = self.path(entity.entity("basis_curve")?)?.offset(entity.real("distance")?, towards);
                offset.ok_or_else(|| {
                    entity.fault(
                        Code::Skipped,
                        "its direction is along its curve, or is not that of the offset that it offsets",
                    )
                })?
            }
            _ if entity.is("curve_replica") => {
                self.path(entity.entity("parent_curve")?)?.mapped(&transformation(entity.entity("transformation")?)?)
            }
            _ if entity.is("surface_curve") => self.path(entity.entity("curve_3d")?)?,
            _ if entity.is("implicit_planar_curve") => self.path(entity.entity("computed_representation")?)?,
            _ if entity.is("edge_curve") => {
                let (path, [start, end]) = (
                    self.path(entity.entity("edge_geometry")?)?,
                    ["edge_start", "edge_end"].map(|end| self.point(entity.entity(end)?)),
                );
                let ends = [start?, end?];
                with_ends(
                    path.trimmed(path.nearest(ends[0]), path.nearest(ends[1]), entity.flag("same_sense")?),
                    ends.map(Some),
                )
            }
            _ => return Err(entity.fault(Code::Skipped, "this is no kind of curve that can be read")),
        })
    }

    fn points(&mut self, entity: Entity, attribute: &str) -> Read<Vec<[f64; 3]>> {
        entity.entities(attribute)?.into_iter().map(|point| self.point(point).map(Into::into)).collect()
    }

    fn conic(&self, entity: Entity) -> Read<Path> {
        let frame = frame(entity.entity("position")?)?;
        let (kind, a, b) = match entity {
            _ if entity.is("circle") => (ConicKind::Ellipse, entity.positive("radius")?, entity.positive("radius")?),
            _ if entity.is("ellipse") => {
                (ConicKind::Ellipse, entity.positive("semi_axis_1")?, entity.positive("semi_axis_2")?)
            }
            _ if entity.is("hyperbola") => {
                (ConicKind::Hyperbola, entity.positive("semi_axis")?, entity.positive("semi_imag_axis")?)
            }
            _ => (ConicKind::Parabola, entity.real("focal_dist")?, 2.0 * entity.real("focal_dist")?),
        };
        let (to, end, extent) = if kind == ConicKind::Ellipse {
            (TAU, TAU / self.radians, Extent::Periodic)
        } else {
            (1.0, 1.0, Extent::Unbounded)
        };
        let [u, v] = [Xy::new(a, 0.0), Xy::new(0.0, b)].map(|axis| frame.vector(axis).into());
        Ok(Path::of(SpaceCurve::Conic { kind, origin: frame.origin.into(), u, v, from: 0.0, to }, [0.0, end], extent))
    }

    fn spline(&mut self, entity: Entity) -> Read<Path> {
        let (degree, points) =
            (entity.positive("degree")?.min(1e3) as usize, self.points(entity, "control_points_list")?);
        let (count, spans) = (points.len() + degree + 1, points.len().saturating_sub(degree) as f64);
        let knots: Vec<f64> = match entity {
            _ if entity.is("b_spline_curve_with_knots") => {
                let runs = entity.reals("knots")?.into_iter().zip(entity.reals("knot_multiplicities")?);
                runs.flat_map(|(knot, times)| std::iter::repeat_n(knot, times as usize)).take(2 * count).collect()
            }
            _ if entity.is("uniform_curve") => (0..count).map(|i| i as f64 - degree as f64).collect(),
            _ if entity.is("bezier_curve") => {
                (0..count).map(|i| (i.clamp(1, count.max(3) - 2) - 1).checked_div(degree).unwrap_or(0) as f64).collect()
            }
            _ => (0..count).map(|i| (i as f64 - degree as f64).clamp(0.0, spans)).collect(),
        };
        let weights = entity.is("rational_b_spline_curve").then(|| entity.reals("weights_data")).transpose()?;
        let curve = SpaceCurve::Spline {
            degree,
            knots,
            points,
            weights: weights.filter(|weights| weights.is_empty() || weights.iter().any(|&weight| weight != 1.0)),
        };
        curve.validate().map_err(|problem| entity.fault(Code::Rule, problem + " (ISO 10303-42, b_spline_curve)"))?;
        let (from, to) = curve.range();
        Ok(Path::of(curve.between(from, to), [from, to], Extent::Bounded))
    }

    fn trimmed(&mut self, entity: Entity) -> Read<Path> {
        let basis = self.path(entity.entity("basis_curve")?)?;
        // Open CASCADE measures a parabola's parameter in its own way, so there only the points can be trusted.
        let prefers_parameter =
            entity.says("master_representation", "parameter") && !entity.entity("basis_curve")?.is("parabola");
        let mut trim = |name: &str| -> Read<(f64, Option<Xyz>)> {
            let parameter = entity.list(name).find_map(Value::as_f64);
            let point = entity.members(name).first().map(|&point| self.point(point)).transpose()?;
            let Some(point) = point.filter(|_| parameter.is_none() || !prefers_parameter) else {
                return Ok((
                    parameter.ok_or_else(|| {
                        entity.fault(Code::Rule, format!("`{name}` must hold a point or a parameter"))
                    })?,
                    point,
                ));
            };
            // Where the two agree the parameter is the more exact, and tells a closed curve's start from its end.
            let agrees =
                |t: &f64| basis.point(*t).is_some_and(|at| (at - point).norm() <= 1e-12 * (point.norm() + t.abs()));
            Ok((parameter.filter(agrees).unwrap_or_else(|| basis.nearest(point)), Some(point)))
        };
        let (from, to) = (trim("trim_1")?, trim("trim_2")?);
        Ok(with_ends(basis.trimmed(from.0, to.0, entity.flag("sense_agreement")?), [from.1, to.1]))
    }

    /// An elementary surface; `None` for any other.
    pub fn surface(&self, entity: Entity) -> Read<Option<Surface>> {
        if !entity.is("elementary_surface") {
            return Ok(None);
        }
        let frame = frame(entity.entity("position")?)?;
        let surface = match entity {
            _ if entity.is("cylindrical_surface") => Surface::Cylinder { frame, radius: entity.real("radius")? },
            _ if entity.is("spherical_surface") => Surface::Sphere { frame, radius: entity.real("radius")? },
            _ if entity.is("conical_surface") => Surface::Cone {
                frame,
                radius: entity.real("radius")?,
                half_angle: entity.real("semi_angle")? * self.radians,
            },
            _ if entity.is("toroidal_surface") => {
                Surface::Torus { frame, major: entity.real("major_radius")?, minor: entity.real("minor_radius")? }
            }
            _ => Surface::Plane(frame),
        };
        surface.validate().map_err(|problem| entity.fault(Code::Rule, problem))?;
        Ok(Some(surface))
    }
}

/// Ends a straight line exactly on its given points, where it differs from them only by rounding.
fn with_ends(mut path: Path, ends: [Option<Xyz>; 2]) -> Path {
    if let [piece] = &mut path.pieces[..]
        && let SpaceCurve::Line(p, q) = &mut piece.curve
    {
        let length = (Xyz::from(*q) - Xyz::from(*p)).norm();
        for (own, given) in [p, q].into_iter().zip(ends) {
            *own = given.filter(|given| (given - Xyz::from(*own)).norm() <= 1e-6 * length).map_or(*own, Into::into);
        }
    }
    path
}
