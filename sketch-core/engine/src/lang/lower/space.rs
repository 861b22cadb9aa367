//! Planes, solids, other sketches, and geometry imported from space.

use super::Lower;
use super::calls::Arguments;
use super::value::{Spanned, Value};
use crate::built::Built;
use crate::import::{self, Source};
use crate::model::{External, ImportKind, Scalar, Sweep};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_geometry::space::{SpaceCurve, Xyz, unit};
use std::f64::consts::TAU;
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

    pub(super) fn triple(&mut self, value: &Spanned) -> [Scalar; 3] {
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

    /// Draws what is imported from an element that holds guesses, so that it follows them.
    fn follow(&mut self, kind: ImportKind, thing: &Spanned, a: &Arguments) -> Option<Value> {
        let spatial = self.spatial(thing)?;
        let along = a.get("d").map(|direction| self.triple(direction));
        let reach = a
            .get("r")
            .map(|reach| self.length(reach))
            .unwrap_or_else(|| self.draft.constant(import::DEFAULT_REACH));
        let (made, help) = match kind {
            ImportKind::Projection => (
                self.draft.follow_projection(&spatial, along),
                "`project` takes a point or a curve, and `intersect` a surface",
            ),
            _ => (
                self.draft.follow_intersection(&spatial, reach),
                "with guesses, `intersect` takes a line, a plane, a cylinder or a sphere",
            ),
        };
        let Some(made) = made else {
            let message = format!(
                "this cannot be done with {} that holds a guess",
                spatial.kind.noun()
            );
            self.fault(thing.1, Diagnostic::new(Code::Type, message).help(help));
            return None;
        };
        self.draft.construction(made.clone().into());
        let made = Value::Curves(made);
        Some(if kind == ImportKind::Projection {
            made
        } else {
            Value::list([made])
        })
    }

    pub(super) fn import(&mut self, kind: ImportKind, a: &Arguments) -> Option<Value> {
        if let Some(thing) = a
            .get("thing")
            .filter(|thing| self.has_guess_in_space(&thing.0))
        {
            return self.follow(kind, thing, a);
        }
        let along = a.get("d").map(|direction| self.axis(direction));
        let reach = a.get("r").map(|reach| self.decided(reach, Self::length));
        let source = match a.get("thing") {
            Some(Spanned(Value::Space(thing), span)) => {
                Source::External(self.external(thing, *span)?)
            }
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
