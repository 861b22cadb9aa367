//! Planes, solids, other sketches, and geometry imported from space.

use super::Lower;
use super::calls::Arguments;
use super::value::{Spanned, Value};
use crate::built::Built;
use crate::import::{self, Source};
use crate::lang::forms::InSpace;
use crate::model::{External, ImportKind, Scalar, Sweep};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::space::{Frame, SpaceCurve, Xyz, unit};
use sketch_geometry::surface::Surface;
use sketch_geometry::{Curve, Xy};
use std::f64::consts::TAU;
use std::rc::Rc;
use std::sync::Arc;

impl Lower<'_> {
    pub(super) fn extrude(&mut self, a: &Arguments) -> Value {
        let depth = self.length(&a["depth"]);
        self.draft.sweep(Sweep::Extrude { depth });
        Value::Nothing
    }

    pub(super) fn revolve(&mut self, a: &Arguments) -> Value {
        let angle = a
            .get("a")
            .map(|angle| self.angle(angle))
            .unwrap_or_else(|| self.draft.constant(TAU));
        let axis = self.curve(&a["line"]);
        self.draft.sweep(Sweep::Revolve { axis, angle });
        Value::Nothing
    }

    pub(super) fn in_space(&mut self, kind: InSpace, a: &Arguments) -> Value {
        match self.external(kind, a).map(External::checked) {
            Some(Ok(external)) => Value::Space(Rc::new(external)),
            Some(Err(problem)) => self.fault(
                a.span,
                Diagnostic::new(Code::Rule, problem + " (ISO 10303-42)"),
            ),
            None => Value::Unknown,
        }
    }

    fn triple(&mut self, value: &Spanned) -> [Scalar; 3] {
        let items = self.exactly(value, 3);
        [0, 1, 2].map(|axis| self.component(&items[axis]))
    }

    pub(super) fn vector(&mut self, value: &Spanned) -> Option<Xyz> {
        let items = self.exactly(value, 3);
        let [x, y, z] = [0, 1, 2].map(|axis| self.decided(&items[axis], Self::component));
        Some(Xyz::new(x?, y?, z?))
    }

    fn axis(&mut self, value: &Spanned) -> Option<Xyz> {
        unit(self.vector(value)?).or_else(|| {
            self.fault(
                value.1,
                Diagnostic::new(
                    Code::Rule,
                    "a direction cannot be (0, 0, 0) (ISO 10303-42, direction: WR1)",
                ),
            );
            None
        })
    }

    pub(super) fn plane(&mut self, a: &Arguments) -> crate::model::Plane {
        let constants = |this: &mut Self, vector: [f64; 3]| {
            vector.map(|component| this.draft.constant(component))
        };
        let origin = a
            .get("o")
            .map(|origin| self.triple(origin))
            .unwrap_or_else(|| constants(self, [0.0; 3]));
        let (normal, x_axis) = match a.get("name") {
            Some(&Spanned(Value::Plane([normal, x_axis]), _)) => {
                (constants(self, normal), Some(constants(self, x_axis)))
            }
            Some(other) => {
                self.mismatch(other, "`xy`, `xz` or `yz`");
                ([self.draft.unknown(); 3], None)
            }
            None => (
                self.triple(&a["n"]),
                a.get("x").map(|x_axis| self.triple(x_axis)),
            ),
        };
        self.draft.make_plane(origin, normal, x_axis)
    }

    fn sketch(&mut self, value: &Spanned) -> Option<Arc<Built>> {
        if let Value::Sketch(sketch) = &value.0 {
            return Some(sketch.clone());
        }
        self.mismatch(value, "a sketch, brought in with `#`");
        None
    }

    /// Every argument is looked at before one that is unknown ends this, so that all their mistakes
    /// are reported.
    fn external(&mut self, kind: InSpace, a: &Arguments) -> Option<External> {
        let [origin, end] =
            [a.get("o").or(a.get("c")).or(a.get("p")), a.get("q")].map(|point| self.vector(point?));
        let axis = a.get("n").map_or(Some(Xyz::z()), |axis| self.axis(axis));
        let [radius, major, minor] =
            ["r", "major", "minor"].map(|length| self.decided(a.get(length)?, Self::length));
        let half_angle = a
            .get("a")
            .and_then(|angle| self.decided(angle, Self::angle));
        let x_axis = a.get("x").map(|x_axis| self.axis(x_axis));
        if let Some(x_axis) = x_axis
            && Frame::new(origin?, axis?, x_axis?).is_none()
        {
            let fault = Diagnostic::new(
                Code::Rule,
                "a plane's normal and x axis may not be parallel (ISO 10303-42, axis2_placement_3d: WR4)",
            );
            self.fault(
                a["x"].1,
                fault.help("give an `x_axis` that lies in the plane"),
            );
            return None;
        }
        let frame = Frame::facing(origin?, axis?, x_axis.flatten());
        Some(match kind {
            InSpace::SpaceLine => External::Curve(SpaceCurve::Line(origin?.into(), end?.into())),
            InSpace::SpaceCircle => {
                let circle = Curve::circle(Xy::default(), radius?.max(0.0));
                External::Curve(SpaceCurve::lifted(&circle, &frame))
            }
            InSpace::Flat => External::Surface(Surface::Plane(frame)),
            InSpace::Cylinder => External::Surface(Surface::Cylinder {
                frame,
                radius: radius?,
            }),
            InSpace::Cone => External::Surface(Surface::Cone {
                frame,
                radius: 0.0,
                half_angle: half_angle?,
            }),
            InSpace::Sphere => External::Surface(Surface::Sphere {
                frame,
                radius: radius?,
            }),
            InSpace::Torus => External::Surface(Surface::Torus {
                frame,
                major: major?,
                minor: minor?,
            }),
        })
    }

    pub(super) fn import(&mut self, kind: ImportKind, a: &Arguments) -> Option<Value> {
        let along = a.get("d").map(|direction| self.axis(direction));
        let reach = a.get("r").map(|reach| self.decided(reach, Self::length));
        let source = match a.get("thing") {
            Some(Spanned(Value::Space(external), _)) => Source::External(External::clone(external)),
            Some(point @ Spanned(Value::List(..), _)) => Source::External(External::Curve(
                SpaceCurve::Point(self.vector(point)?.into()),
            )),
            Some(Spanned(Value::Sketch(sketch), _)) => Source::Sketch(sketch.clone()),
            Some(other) => {
                self.mismatch(
                    other,
                    "a point (x, y, z), a curve or a surface in space, or a sketch",
                );
                return None;
            }
            None => Source::Sketch(self.sketch(&a["other"])?),
        };
        let along = along.map_or(Some(None), |along| along.map(Some))?;
        let request = match kind {
            ImportKind::Projection => import::Request::Project(along),
            ImportKind::Intersection => {
                import::Request::Intersect(reach.unwrap_or(Some(import::DEFAULT_REACH))?)
            }
            ImportKind::Section => import::Request::Section,
            ImportKind::Silhouette => import::Request::Silhouette(along),
        };
        import::import(&mut self.draft, request, source).map(Value::from_selection)
    }
}
