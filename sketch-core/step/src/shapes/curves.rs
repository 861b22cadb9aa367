//! Reads the curves of ISO 10303-42.
//!
//! Each becomes a [`Path`], which keeps the file's parameter, since another curve may trim it or be
//! made of it. Only the outermost is then taken apart into plain curves.

use super::path::{Extent, Path};
use super::{Shapes, direction, frame, transformation};
use crate::entity::{Entity, Read};
use sketch_base::diagnostic::Code;
use sketch_base::limits::Limits;
use sketch_geometry::space::{SpaceCurve, Xyz};
use sketch_geometry::{ConicKind, Xy};
use sketch_part21::Value;
use std::f64::consts::TAU;

/// Far above any real degree. It keeps a damaged one from asking for a vast list of knots.
const MAX_DEGREE: f64 = 1e3;
/// A trim's parameter and its point agree if they differ by this share of their size, which is only
/// rounding.
const TRIM_AGREEMENT: f64 = 1e-12;
/// A line's end is moved to its given point from within this share of its length. Writers round
/// directions.
const END_ROUNDING: f64 = 1e-6;

/// Where a curve is cut.
struct Trim {
    parameter: f64,
    /// The point that the file gives there.
    point: Option<Xyz>,
}

impl Shapes {
    /// A point, or the pieces of a curve. Pieces of no length are left out.
    pub fn curves(&mut self, entity: Entity) -> Read<Vec<SpaceCurve>> {
        let mut curves: Vec<SpaceCurve> = match entity.is("point") {
            true => vec![SpaceCurve::Point(self.point(entity)?.into())],
            false => self
                .bounded(entity)?
                .pieces
                .into_iter()
                .map(|piece| piece.curve)
                .collect(),
        };
        curves.retain(|curve| !matches!(curve, SpaceCurve::Line(p, q) if p == q));
        curves
            .iter()
            .try_for_each(SpaceCurve::validate)
            .map_err(|problem| entity.fault(Code::Geometry, problem))?;
        Ok(curves)
    }

    fn bounded(&mut self, entity: Entity) -> Read<Path> {
        let path = self.path(entity)?;
        match path.extent {
            Extent::Bounded | Extent::Periodic => Ok(path),
            Extent::Unbounded => Err(entity.fault(Code::Skipped, "this curve has no ends")),
        }
    }

    pub(super) fn path(&mut self, entity: Entity) -> Read<Path> {
        let path = self.nested(entity, |this| this.any_path(entity))?;
        self.work += path
            .pieces
            .iter()
            .map(|piece| piece.curve.weight())
            .sum::<usize>();
        Ok(path)
    }

    fn any_path(&mut self, entity: Entity) -> Read<Path> {
        match entity {
            _ if entity.is("trimmed_curve") => self.trimmed(entity),
            _ if entity.is("line") => self.line(entity),
            _ if entity.is("conic") => self.conic(entity),
            _ if entity.is("b_spline_curve") => self.spline(entity),
            _ if entity.is("polyline") => self.polyline(entity),
            _ if entity.is("composite_curve") => self.composite(entity),
            _ if entity.is_any(&["offset_curve_2d", "offset_curve_3d"]) => self.offset(entity),
            _ if entity.is("curve_replica") => self.replica(entity),
            _ if entity.is("surface_curve") => self.path(entity.entity("curve_3d")?),
            _ if entity.is("implicit_planar_curve") => {
                self.path(entity.entity("computed_representation")?)
            }
            _ if entity.is("edge_curve") => self.edge(entity),
            _ => Err(entity.fault(Code::Skipped, "this is no kind of curve that can be read")),
        }
    }

    fn points(&mut self, entity: Entity, attribute: &str) -> Read<Vec<[f64; 3]>> {
        let points = entity.entities(attribute)?.into_iter();
        points
            .map(|point| self.point(point).map(Into::into))
            .collect()
    }

    /// Its parameter counts lengths of its vector.
    fn line(&mut self, entity: Entity) -> Read<Path> {
        let start = self.point(entity.entity("pnt")?)?;
        let vector = entity.entity("dir")?;
        let magnitude = vector.positive("magnitude").unwrap_or(1.0);
        // A long piece keeps the direction exact far from the origin, and a power of two scales it
        // without rounding.
        let reach = libm::exp2(libm::log2(start.norm().max(1.0)).ceil());
        let end = start + direction(vector)? * reach;
        let piece = SpaceCurve::Line(start.into(), end.into());
        Ok(Path::of(piece, [0.0, reach / magnitude], Extent::Unbounded))
    }

    /// Its parameter counts segments.
    fn polyline(&mut self, entity: Entity) -> Read<Path> {
        let points = self.points(entity, "points")?;
        let segment = |pair: &[[f64; 3]]| (SpaceCurve::Line(pair[0], pair[1]), 1.0);
        Ok(Path::chain(points.windows(2).map(segment)))
    }

    /// Each segment takes up as much of the parameter as its own curve has, unless it states a
    /// length.
    fn composite(&mut self, entity: Entity) -> Read<Path> {
        let limits = Limits::current();
        let mut curves = Vec::new();
        for segment in entity.entities("segments")? {
            let parent = self.bounded(segment.entity("parent_curve")?)?;
            let [low, high] = parent.range();
            let stretch = segment
                .positive("param_length")
                .map_or(1.0, |length| length / (high - low));
            let pieces = if segment.flag("same_sense")? {
                parent.between(low, high)
            } else {
                parent.between(high, low)
            };
            curves.extend(
                pieces
                    .into_iter()
                    .map(|(curve, span)| (curve, span * stretch)),
            );
            if curves.len() > limits.curves {
                return Err(limits
                    .too_many_curves(curves.len() as f64)
                    .at([entity.place()]));
            }
        }
        Ok(Path::chain(curves))
    }

    fn offset(&mut self, entity: Entity) -> Read<Path> {
        let towards = entity
            .optional("ref_direction")?
            .map_or(Ok(Xyz::z()), direction)?;
        let basis = self.path(entity.entity("basis_curve")?)?;
        let offset = basis.offset(entity.real("distance")?, towards);
        let problem =
            "its direction is along its curve, or is not that of the offset that it offsets";
        offset.ok_or_else(|| entity.fault(Code::Skipped, problem))
    }

    fn replica(&mut self, entity: Entity) -> Read<Path> {
        let parent = self.path(entity.entity("parent_curve")?)?;
        let map = transformation(entity.entity("transformation")?)?;
        Ok(parent.mapped(&map))
    }

    /// The stretch of a curve between two vertices.
    fn edge(&mut self, entity: Entity) -> Read<Path> {
        let path = self.path(entity.entity("edge_geometry")?)?;
        let [start, end] = ["edge_start", "edge_end"].map(|end| self.point(entity.entity(end)?));
        let ends = [start?, end?];
        let [from, to] = ends.map(|end| path.nearest(end));
        let stretch = path.trimmed(from, to, entity.flag("same_sense")?);
        Ok(with_ends(stretch, ends.map(Some)))
    }

    fn conic(&self, entity: Entity) -> Read<Path> {
        let frame = frame(entity.entity("position")?)?;
        let size = |name| entity.positive(name);
        let (kind, a, b) = if entity.is("circle") {
            (ConicKind::Ellipse, size("radius")?, size("radius")?)
        } else if entity.is("ellipse") {
            (
                ConicKind::Ellipse,
                size("semi_axis_1")?,
                size("semi_axis_2")?,
            )
        } else if entity.is("hyperbola") {
            (
                ConicKind::Hyperbola,
                size("semi_axis")?,
                size("semi_imag_axis")?,
            )
        } else {
            let focal_distance = entity.real("focal_dist")?;
            (ConicKind::Parabola, focal_distance, 2.0 * focal_distance)
        };
        // The end of the piece, by our parameter and by the file's.
        let (to, end, extent) = match kind {
            ConicKind::Ellipse => (TAU, TAU / self.radians, Extent::Periodic),
            ConicKind::Parabola | ConicKind::Hyperbola => (1.0, 1.0, Extent::Unbounded),
        };
        let [u, v] = [Xy::new(a, 0.0), Xy::new(0.0, b)].map(|axis| frame.vector(axis).into());
        let piece = SpaceCurve::Conic {
            kind,
            origin: frame.origin.into(),
            u,
            v,
            from: 0.0,
            to,
        };
        Ok(Path::of(piece, [0.0, end], extent))
    }

    fn spline(&mut self, entity: Entity) -> Read<Path> {
        let degree = entity.positive("degree")?.min(MAX_DEGREE) as usize;
        let points = self.points(entity, "control_points_list")?;
        let knots = knots(entity, degree, points.len())?;
        let weights = entity
            .is("rational_b_spline_curve")
            .then(|| entity.reals("weights_data"))
            .transpose()?;
        // Weights of one change nothing. An empty list is kept, so that it is refused below.
        let weights = weights
            .filter(|weights| weights.is_empty() || weights.iter().any(|&weight| weight != 1.0));
        let curve = SpaceCurve::Spline {
            degree,
            knots,
            points,
            weights,
        };
        curve.validate().map_err(|problem| {
            entity.fault(Code::Rule, problem + " (ISO 10303-42, b_spline_curve)")
        })?;
        let (from, to) = curve.range();
        Ok(Path::of(
            curve.between(from, to),
            [from, to],
            Extent::Bounded,
        ))
    }

    fn trimmed(&mut self, entity: Entity) -> Read<Path> {
        let basis_curve = entity.entity("basis_curve")?;
        let basis = self.path(basis_curve)?;
        // Open CASCADE measures a parabola's parameter in its own way, so there only the points can
        // be trusted.
        let prefers_parameter =
            entity.says("master_representation", "parameter") && !basis_curve.is("parabola");
        let from = self.trim(entity, "trim_1", &basis, prefers_parameter)?;
        let to = self.trim(entity, "trim_2", &basis, prefers_parameter)?;
        let forward = entity.flag("sense_agreement")?;
        let stretch = basis.trimmed(from.parameter, to.parameter, forward);
        Ok(with_ends(stretch, [from.point, to.point]))
    }

    /// The attribute `name` holds a parameter, a point or both.
    fn trim(
        &mut self,
        entity: Entity,
        name: &str,
        basis: &Path,
        prefers_parameter: bool,
    ) -> Read<Trim> {
        let parameter = entity.list(name).find_map(Value::as_f64);
        let point = entity
            .members(name)
            .first()
            .map(|&point| self.point(point))
            .transpose()?;
        let agree = |t: f64, point: Xyz| {
            let slack = TRIM_AGREEMENT * (point.norm() + t.abs());
            basis
                .point(t)
                .is_some_and(|at| (at - point).norm() <= slack)
        };
        let parameter = match (parameter, point) {
            (Some(t), None) => t,
            // Where the two agree the parameter is the more exact, and tells a closed curve's start
            // from its end.
            (Some(t), Some(point)) if prefers_parameter || agree(t, point) => t,
            (_, Some(point)) => basis.nearest(point),
            (None, None) => {
                let message = format!("`{name}` must hold a point or a parameter");
                return Err(entity.fault(Code::Rule, message));
            }
        };
        Ok(Trim { parameter, point })
    }
}

/// The knots that a spline with so many control points states, or those that its kind implies.
fn knots(spline: Entity, degree: usize, points: usize) -> Read<Vec<f64>> {
    let count = points + degree + 1;
    if spline.is("b_spline_curve_with_knots") {
        let values = spline.reals("knots")?;
        let runs = values.into_iter().zip(spline.reals("knot_multiplicities")?);
        let knots = runs.flat_map(|(knot, times)| std::iter::repeat_n(knot, times as usize));
        // Too many stay too many, but a vast multiplicity takes no memory.
        return Ok(knots.take(2 * count).collect());
    }
    let uniform = (0..count).map(|i| i as f64 - degree as f64);
    if spline.is("uniform_curve") {
        Ok(uniform.collect())
    } else if spline.is("bezier_curve") {
        // Each knot stands `degree` times, and the first and the last once more.
        let inner = (0..count).map(|i| i.clamp(1, count.max(3) - 2) - 1);
        Ok(inner
            .map(|i| i.checked_div(degree).unwrap_or(0) as f64)
            .collect())
    } else {
        // A quasi-uniform curve is clamped at both ends.
        let spans = points.saturating_sub(degree) as f64;
        Ok(uniform.map(|knot| knot.clamp(0.0, spans)).collect())
    }
}

/// Ends a straight line exactly on its given points, where it differs from them only by rounding.
fn with_ends(mut path: Path, ends: [Option<Xyz>; 2]) -> Path {
    if let [piece] = &mut path.pieces[..]
        && let SpaceCurve::Line(p, q) = &mut piece.curve
    {
        let length = (Xyz::from(*q) - Xyz::from(*p)).norm();
        for (own, given) in [p, q].into_iter().zip(ends) {
            if let Some(given) = given
                && (given - Xyz::from(*own)).norm() <= END_ROUNDING * length
            {
                *own = given.into();
            }
        }
    }
    path
}
