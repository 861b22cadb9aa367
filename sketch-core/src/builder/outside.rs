//! The sketch's plane, the sweep of the whole sketch, other sketches, and exact geometry from space.

use super::{Arg, Builder, Curves, Number, Position, Rotation};
use crate::sketch::Sketch;
use nalgebra::{Point3, Vector3};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::units::Angle;
use sketch_engine::import::{self, Request, Source};
use sketch_engine::model::{External, Sweep};
use sketch_geometry::space::{Frame, SpaceCurve, unit};
use sketch_geometry::surface::Surface;
use sketch_geometry::{Curve, Xy};

/// Geometry in space that a sketch can refer to, in that sketch's unit. A whole [`Sketch`] converts
/// into one.
#[derive(Clone, Debug)]
pub struct Outside(Result<Source, String>);

impl From<&Sketch> for Outside {
    fn from(sketch: &Sketch) -> Self {
        Self(Ok(Source::Sketch(sketch.built.clone())))
    }
}

impl Outside {
    fn about(
        origin: Point3<f64>,
        axis: Vector3<f64>,
        make: impl FnOnce(Frame) -> External,
    ) -> Self {
        let frame = unit(axis)
            .map(|axis| Frame::facing(origin.coords, axis, None))
            .ok_or_else(|| "a direction cannot be (0, 0, 0)".to_string());
        Self(
            frame
                .and_then(|frame| make(frame).checked())
                .map(Source::External),
        )
    }

    /// A point.
    pub fn point(at: Point3<f64>) -> Self {
        Self::about(at, Vector3::z(), |_| {
            External::Curve(SpaceCurve::Point(at.into()))
        })
    }

    /// A line between two points.
    pub fn line(start: Point3<f64>, end: Point3<f64>) -> Self {
        Self::about(start, Vector3::z(), |_| {
            External::Curve(SpaceCurve::Line(start.into(), end.into()))
        })
    }

    /// A circle.
    pub fn circle(centre: Point3<f64>, normal: Vector3<f64>, radius: f64) -> Self {
        Self::about(centre, normal, |frame| {
            External::Curve(SpaceCurve::lifted(
                &Curve::circle(Xy::default(), radius.max(0.0)),
                &frame,
            ))
        })
    }

    /// An unbounded plane.
    pub fn plane(origin: Point3<f64>, normal: Vector3<f64>) -> Self {
        Self::about(origin, normal, |frame| {
            External::Surface(Surface::Plane(frame))
        })
    }

    /// An unbounded cylinder.
    pub fn cylinder(origin: Point3<f64>, axis: Vector3<f64>, radius: f64) -> Self {
        Self::about(origin, axis, |frame| {
            External::Surface(Surface::Cylinder { frame, radius })
        })
    }

    /// A cone that opens from its apex along its axis.
    pub fn cone(apex: Point3<f64>, axis: Vector3<f64>, half_angle: Angle) -> Self {
        Self::about(apex, axis, |frame| {
            External::Surface(Surface::Cone {
                frame,
                radius: 0.0,
                half_angle: half_angle.to_radians(),
            })
        })
    }

    /// A sphere.
    pub fn sphere(centre: Point3<f64>, radius: f64) -> Self {
        Self::about(centre, Vector3::z(), |frame| {
            External::Surface(Surface::Sphere { frame, radius })
        })
    }

    /// A torus.
    pub fn torus(centre: Point3<f64>, axis: Vector3<f64>, major: f64, minor: f64) -> Self {
        Self::about(centre, axis, |frame| {
            External::Surface(Surface::Torus {
                frame,
                major,
                minor,
            })
        })
    }
}

/// Placement and solids. Imported geometry is fixed construction geometry, computed once for the
/// plane given before it.
impl Builder {
    /// Places the sketch in space. Only the part of `x_axis` that lies in the plane counts.
    #[track_caller]
    pub fn plane(&self, origin: Point3<f64>, normal: Vector3<f64>, x_axis: Vector3<f64>) {
        let mut draft = self.draft();
        let [origin, normal, x_axis] = [origin.coords, normal, x_axis]
            .map(|vector| <[f64; 3]>::from(vector).map(|component| draft.constant(component)));
        draft.plane(origin, normal, Some(x_axis));
    }

    /// Makes the shape a solid: the sketch's area, swept along its plane's normal.
    #[track_caller]
    pub fn extrude<'b>(&'b self, depth: impl Arg<'b, Number<'b>>) {
        let depth = depth.take(self).scalar;
        self.draft().sweep(Sweep::Extrude { depth });
    }

    /// Makes the shape a solid: the sketch's area, turned about one of its lines by the right-hand
    /// rule.
    #[track_caller]
    pub fn revolve<'b>(
        &'b self,
        axis: impl Arg<'b, Curves<'b>>,
        angle: impl Arg<'b, Rotation<'b>>,
    ) {
        let axis = axis.take(self).one();
        let angle = angle.take(self).scalar;
        self.draft().sweep(Sweep::Revolve { axis, angle });
    }

    /// Adds the curves of another sketch as a rigid group, turned by `angle` and with its origin at
    /// `at`.
    #[track_caller]
    pub fn insert<'b>(
        &'b self,
        other: &Sketch,
        at: impl Arg<'b, Position<'b>>,
        angle: impl Arg<'b, Rotation<'b>>,
    ) -> Curves<'b> {
        let at = at.take(self).point();
        let angle = angle.take(self).scalar;
        Curves::new(
            self,
            import::insert(&mut self.draft(), &other.built, at, angle),
        )
    }

    #[track_caller]
    fn import(
        &self,
        outside: Outside,
        along: Option<Vector3<f64>>,
        request: impl FnOnce(Option<Vector3<f64>>) -> Request,
    ) -> Curves<'_> {
        let mut draft = self.draft();
        let along = along
            .map(|along| unit(along).ok_or_else(|| "a direction cannot be (0, 0, 0)".to_string()))
            .transpose();
        let selection = match along.and_then(|along| Ok((request(along), outside.0?))) {
            Ok((request, source)) => import::import(&mut draft, request, source),
            Err(problem) => {
                draft.fault(Diagnostic::new(Code::Rule, problem + " (ISO 10303-42)"));
                None
            }
        };
        Curves::new(
            self,
            selection.unwrap_or_else(|| draft.unknown_curve().into()),
        )
    }

    /// The shadow of a point, a curve or another sketch, cast along a direction or else along the
    /// plane's normal.
    #[track_caller]
    pub fn project(&self, outside: impl Into<Outside>, along: Option<Vector3<f64>>) -> Curves<'_> {
        self.import(outside.into(), along, Request::Project)
    }

    /// The list of points where curves pass through the plane, or of curves where a surface does.
    /// One without ends is drawn `reach` far each way.
    #[track_caller]
    pub fn intersect(&self, outside: impl Into<Outside>, reach: f64) -> Curves<'_> {
        self.import(outside.into(), None, |_| Request::Intersect(reach))
    }

    /// The curves where the plane cuts the solid of another sketch.
    #[track_caller]
    pub fn section(&self, solid: &Sketch) -> Curves<'_> {
        self.import(solid.into(), None, |_| Request::Section)
    }

    /// The outline of another sketch's solid, seen along a direction or else along the plane's
    /// normal.
    #[track_caller]
    pub fn silhouette(&self, solid: &Sketch, along: Option<Vector3<f64>>) -> Curves<'_> {
        self.import(solid.into(), along, Request::Silhouette)
    }
}
