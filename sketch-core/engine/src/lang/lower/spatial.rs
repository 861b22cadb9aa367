//! Points, curves and surfaces in space: as values, and as the elements of constraints.

use std::rc::Rc;

use sketch_base::diagnostic::{Code, Diagnostic, Span};
use sketch_base::number::Binary;
use sketch_geometry::space::{Frame, SpaceCurve, Xyz, unit};
use sketch_geometry::surface::Surface;
use sketch_geometry::{Curve, Xy};

use super::Lower;
use super::calls::Arguments;
use super::value::{InSpace, Spanned, Value};
use crate::lang::dimension::Dimension;
use crate::model::{Element, External, Quantity, Scalar, Spatial, SpatialKind as Kind, Triple};

/// The exact geometry of `thing`, given the `value` of each expression.
fn exact(thing: &InSpace, value: impl Fn(Scalar) -> f64) -> Result<External, Diagnostic> {
    let InSpace { spatial, extra } = thing;
    let vector = |parts: Triple| Xyz::from(parts.map(&value));
    let broken = |problem: String| Diagnostic::new(Code::Rule, problem + " (ISO 10303-42)");
    let (origin, extra) = (vector(spatial.origin), extra.map(vector));
    if let (Kind::Line, Some(end)) = (spatial.kind, extra) {
        return External::Curve(SpaceCurve::Line(origin.into(), end.into()))
            .checked()
            .map_err(broken);
    }
    let no_direction = || {
        Diagnostic::new(
            Code::Rule,
            "a direction cannot be (0, 0, 0) (ISO 10303-42, direction: WR1)",
        )
    };
    let axis = unit(spatial.direction.map_or(Xyz::z(), vector)).ok_or_else(no_direction)?;
    let x_axis = extra
        .map(|x_axis| unit(x_axis).ok_or_else(no_direction))
        .transpose()?;
    if x_axis.is_some_and(|x_axis| Frame::new(origin, axis, x_axis).is_none()) {
        let message = "a plane's normal and x axis may not be parallel (ISO 10303-42, axis2_placement_3d: WR4)";
        return Err(
            Diagnostic::new(Code::Rule, message).help("give an `x_axis` that lies in the plane")
        );
    }
    let frame = Frame::facing(origin, axis, x_axis);
    let size = |index: usize| value(spatial.sizes[index]);
    let external = match spatial.kind {
        Kind::Point | Kind::Line => External::Curve(SpaceCurve::Point(origin.into())),
        Kind::Circle => External::Curve(SpaceCurve::lifted(
            &Curve::circle(Xy::default(), size(0).max(0.0)),
            &frame,
        )),
        Kind::Plane => External::Surface(Surface::Plane(frame)),
        Kind::Cylinder => External::Surface(Surface::Cylinder {
            frame,
            radius: size(0),
        }),
        Kind::Cone => External::Surface(Surface::Cone {
            frame,
            radius: 0.0,
            half_angle: size(0),
        }),
        Kind::Sphere => External::Surface(Surface::Sphere {
            frame,
            radius: size(0),
        }),
        Kind::Torus => External::Surface(Surface::Torus {
            frame,
            major: size(0),
            minor: size(1),
        }),
    };
    external.checked().map_err(broken)
}

impl Value {
    /// Whether it is in space, or lists something that is.
    pub(super) fn is_in_space(&self) -> bool {
        match self {
            Self::Space(_) | Self::Plane(_) => true,
            Self::List(items, _) => {
                self.is_triple() || items.first().is_some_and(Self::is_in_space)
            }
            _ => false,
        }
    }
}

impl Lower<'_> {
    pub(super) fn space_line(&mut self, start: Triple, end: Triple) -> InSpace {
        let direction = self.draft.partwise(Binary::Sub, end, start);
        InSpace {
            spatial: Spatial::linear(Kind::Line, start, direction),
            extra: Some(end),
        }
    }

    pub(super) fn in_space(&mut self, kind: Kind, a: &Arguments) -> Value {
        let origin = self.triple(a.get("o").or(a.get("c")).unwrap_or_else(|| &a["p"]));
        let thing = match a.get("q").map(|end| self.triple(end)) {
            Some(end) => self.space_line(origin, end),
            None => {
                let direction = a.get("n").map(|direction| self.triple(direction));
                let mut sizes: Vec<Scalar> = ["r", "major", "minor"]
                    .into_iter()
                    .filter_map(|key| Some(self.length(a.get(key)?)))
                    .collect();
                sizes.extend(a.get("a").map(|angle| self.angle(angle)));
                InSpace {
                    spatial: Spatial {
                        kind,
                        origin,
                        direction,
                        sizes,
                    },
                    extra: a.get("x").map(|x_axis| self.triple(x_axis)),
                }
            }
        };
        // One that can change is checked where it is used.
        let model = &self.draft.model;
        if thing
            .scalars()
            .all(|scalar| model.constant(scalar).is_some())
            && let Err(fault) = exact(&thing, |scalar| model.constant(scalar).unwrap_or(0.0))
        {
            return self.fault(a.span, fault);
        }
        Value::Space(Rc::new(thing))
    }

    /// The exact geometry of `thing`. The parameters in it are frozen.
    pub(super) fn external(&mut self, thing: &InSpace, span: Span) -> Option<External> {
        let values: Option<Vec<(Scalar, f64)>> = thing
            .scalars()
            .map(|scalar| Some((scalar, self.draft.decide(scalar).ok()?)))
            .collect();
        let values = values?;
        let value = |scalar| {
            values
                .iter()
                .find(|(own, _)| *own == scalar)
                .map_or(0.0, |&(_, value)| value)
        };
        exact(thing, value)
            .map_err(|fault| self.fault(span, fault))
            .ok()
    }

    pub(super) fn has_guess_in_space(&mut self, value: &Value) -> bool {
        match value {
            Value::Space(thing) => thing.scalars().any(|scalar| self.draft.holds_guess(scalar)),
            Value::List(items, _) => items.iter().any(
                |item| matches!(*item, Value::Number(part, _) if self.draft.holds_guess(part)),
            ),
            _ => false,
        }
    }

    /// The element of space that `value` is. `None` if it is unknown, or no such element.
    pub(super) fn spatial(&mut self, value: &Spanned) -> Option<Spatial> {
        let (kind, direction) = match &value.0 {
            Value::Space(thing) => return Some(thing.spatial.clone()),
            point if point.is_triple() => return Some(Spatial::point(self.triple(value))),
            Value::Plane([normal, _]) => (Kind::Plane, *normal),
            other if let Some(along) = self.named_axis(other) => (Kind::Line, along.into()),
            other => {
                if !self.is_unknown(other) {
                    self.mismatch(value, "an element of space");
                }
                return None;
            }
        };
        let [origin, direction] = [[0.0; 3], direction].map(|parts| self.draft.triple(parts));
        Some(Spatial::linear(kind, origin, direction))
    }

    /// Adds the elements of space that `value` is or lists, and says whether all are known.
    pub(super) fn spatials(&mut self, value: &Spanned, elements: &mut Vec<Element>) -> bool {
        match &value.0 {
            Value::List(items, _) if !value.0.is_triple() && self.may_go_on() => items
                .iter()
                .all(|item| self.spatials(&Spanned(item.clone(), value.1), elements)),
            _ => self
                .spatial(value)
                .map(|spatial| elements.push(Element::Space(Box::new(spatial))))
                .is_some(),
        }
    }

    pub(super) fn measure_in_space(
        &mut self,
        quantity: Quantity,
        given: &[&Spanned],
        is_directed: bool,
    ) -> Scalar {
        if let (Quantity::Length, Value::Space(thing)) = (quantity, &given[0].0)
            && let (Kind::Line, Some(end)) = (thing.spatial.kind, thing.extra)
        {
            let ends = [thing.spatial.origin, end]
                .map(|end| Element::Space(Box::new(Spatial::point(end))));
            return self.draft.measure(Quantity::Distance, ends.into(), false);
        }
        let of: Vec<Option<Element>> = given
            .iter()
            .map(|value| Some(Element::Space(Box::new(self.spatial(value)?))))
            .collect();
        match of.into_iter().collect() {
            Some(of) => self.draft.measure(quantity, of, is_directed),
            None => self.draft.unknown(),
        }
    }

    /// The point `.start`, `.end` or `.centre` of a curve or a surface in space.
    pub(super) fn point_of(thing: &InSpace, name: &str) -> Option<Value> {
        let point = match (thing.spatial.kind, name) {
            (Kind::Line, "start") | (Kind::Circle | Kind::Sphere | Kind::Torus, "centre") => {
                thing.spatial.origin
            }
            (Kind::Line, "end") => thing.extra?,
            _ => return None,
        };
        Some(Value::list(
            point.map(|part| Value::Number(part, Dimension::LENGTH)),
        ))
    }
}
