//! Moves and patterns of solids, and the planes and axes that they take.

use super::Lower;
use super::calls::Arguments;
use super::value::{Spanned, Value};
use crate::draft::Draft;
use crate::lang::forms::Motion;
use crate::model::{Plane, Scalar, SolidFeature, SolidRef, SpatialKind, Triple, Turn};

use sketch_base::number::{Binary, Unary};
use sketch_geometry::space::Xyz;

/// Gives the step that moves a solid.
type Mover<'m> = &'m dyn Fn(SolidRef) -> SolidFeature;

impl Lower<'_> {
    pub(super) fn as_plane(&mut self, value: &Spanned) -> Plane {
        let (origin, normal, x_axis) = match &value.0 {
            Value::Placed(plane) => return Plane::clone(plane),
            Value::Plane([normal, x_axis]) => (
                self.draft.triple([0.0; 3]),
                self.draft.triple(*normal),
                Some(self.draft.triple(*x_axis)),
            ),
            Value::Space(thing)
                if let (SpatialKind::Plane, Some(normal)) =
                    (thing.spatial.kind, thing.spatial.direction) =>
            {
                (thing.spatial.origin, normal, thing.extra)
            }
            _ => {
                self.mismatch(value, "a plane");
                let unknown = [self.draft.unknown(); 3];
                (unknown, unknown, None)
            }
        };
        self.draft.make_plane(origin, normal, x_axis)
    }

    /// `plane`, with its normal towards `point`.
    pub(super) fn facing(&mut self, plane: &Spanned, point: &Spanned) -> Plane {
        let plane = self.as_plane(plane);
        let at = self.triple(point);
        self.draft
            .facing(plane.clone(), at)
            .unwrap_or_else(|fault| {
                self.fault(point.1, fault);
                Plane {
                    normal: [self.draft.unknown(); 3],
                    ..plane
                }
            })
    }

    /// The direction of `x_axis` or `y_axis`, if `value` is one of those.
    pub(super) fn named_axis(&self, value: &Value) -> Option<Xyz> {
        match value {
            Value::Curves(made) => self.draft.axis_direction(made),
            _ => None,
        }
    }

    /// A point of an axis in space, and its direction.
    fn space_axis(&mut self, value: &Spanned) -> Option<[Triple; 2]> {
        let is_line =
            matches!(&value.0, Value::Space(thing) if thing.spatial.kind == SpatialKind::Line);
        if !is_line && self.named_axis(&value.0).is_none() {
            self.mismatch(value, "an axis in space");
            return None;
        }
        let line = self.spatial(value)?;
        Some([line.origin, line.direction?])
    }

    /// Moves each solid that `value` is or lists, or a copy of it.
    fn move_each(&mut self, value: &Spanned, is_copy: bool, mover: Mover) -> Value {
        let mut solids = Vec::new();
        self.listed_solids(value, &mut solids);
        let mut seen = sketch_base::collections::Set::default();
        solids.retain(|&solid| is_copy || seen.insert(solid));
        self.effort.evaluated += solids.len();
        let moved: Vec<Value> = solids
            .into_iter()
            .map(|solid| Value::Solid(self.draft.move_solid(solid, is_copy, mover)))
            .collect();
        match (&value.0, &moved[..]) {
            _ if !is_copy && !self.draft.is_measuring() => value.0.clone(),
            (Value::Solid(_), [only]) => only.clone(),
            _ => Value::list(moved),
        }
    }

    /// Stands for a statement that might have moved the solids in `value`, or used them up.
    pub(super) fn abandon_solids(&mut self, value: &Value) {
        let unknown = self.draft.unknown();
        self.move_each(
            &Spanned(value.clone(), Default::default()),
            false,
            &|solid| SolidFeature::Translate(solid, [unknown; 3]),
        );
    }

    pub(super) fn move_solids(&mut self, motion: Motion, a: &Arguments) -> Value {
        let moved = match motion {
            Motion::Ring => self.ring_of_solids(a),
            Motion::Grid => self.grid_of_solids(a),
            Motion::Translate => {
                let by = ["dx", "dy", "dz"].map(|shift| self.length(&a[shift]));
                self.move_once(a, &|solid| SolidFeature::Translate(solid, by))
            }
            Motion::Rotate => {
                let angle = self.angle(&a["angle"]);
                let angle = self.signed(angle, &a["turn"]);
                self.space_axis(&a["axis"]).and_then(|[through, along]| {
                    self.move_once(a, &|solid| SolidFeature::Rotate {
                        solid,
                        through,
                        along,
                        angle,
                    })
                })
            }
            Motion::Mirror => {
                let plane = self.as_plane(&a["plane"]);
                self.move_once(a, &|solid| SolidFeature::Mirror(solid, plane.clone()))
            }
        };
        moved.unwrap_or_else(|| {
            self.abandon(std::slice::from_ref(&a["s"].0));
            Value::Unknown
        })
    }

    fn move_once(&mut self, a: &Arguments, mover: Mover) -> Option<Value> {
        let is_copy = self.decided(&a["copy"], Self::switch)? != 0.0;
        Some(self.move_each(&a["s"], is_copy, mover))
    }

    /// `size`, negated if `turn` is clockwise.
    fn signed(&mut self, size: Scalar, turn: &Spanned) -> Scalar {
        match (self.turn(turn), &turn.0) {
            (Turn::Cw, _) => self.draft.unary(Unary::Neg, size),
            (_, Value::Turn(_)) => size,
            _ => self.draft.unknown(),
        }
    }

    /// How many instances a pattern has one way. `others` is how many each of those stands for.
    fn instances(&mut self, count: &Spanned, others: f64) -> Option<usize> {
        let number = self.whole(count)?;
        let solids = others.max(1.0) * number + self.draft.model.solids.len() as f64;
        if let Err(fault) = Draft::check_pattern(number, solids) {
            self.fault(count.1, fault);
            return None;
        }
        (!self.inputs.compile_time || solids <= super::COMPILE_TIME_CURVES as f64)
            .then_some(number as usize)
    }

    fn solid_count(&mut self, value: &Spanned) -> f64 {
        let mut solids = Vec::new();
        self.listed_solids(value, &mut solids);
        solids.len() as f64
    }

    fn ring_of_solids(&mut self, a: &Arguments) -> Option<Value> {
        let axis = self.space_axis(&a["axis"]);
        let step = a.get("angle").map(|step| self.angle(step));
        let each = self.solid_count(&a["s"]);
        let count = self.instances(&a["n"], each)?;
        let [through, along] = axis?;
        let step =
            step.unwrap_or_else(|| self.draft.constant(std::f64::consts::TAU / count as f64));
        let mut instances = vec![a["s"].0.clone()];
        for index in 1..count {
            let angle = self.draft.with(step, Binary::Mul, index as f64);
            instances.push(
                self.move_each(&a["s"], true, &|solid| SolidFeature::Rotate {
                    solid,
                    through,
                    along,
                    angle,
                }),
            );
        }
        Some(self.list(instances, a.span))
    }

    fn grid_of_solids(&mut self, a: &Arguments) -> Option<Value> {
        let [along, across] = ["along", "across"].map(|spacing| self.length(&a[spacing]));
        let across = self.signed(across, &a["turn"]);
        let direction = a
            .get("d")
            .map(|direction| self.direction(direction))
            .unwrap_or_else(|| self.draft.point(1.0, 0.0));
        let direction = self.draft.unit(direction);
        let is_centred = self.decided(&a["centred"], Self::switch);
        let each = self.solid_count(&a["s"]);
        let rows = self.instances(&a["m"], each);
        let columns = self.instances(&a["n"], each * rows.unwrap_or(1) as f64)?;
        let (rows, is_centred) = (rows?, is_centred? != 0.0);

        let shift = |this: &mut Self, steps: [f64; 2]| {
            let own = [(along, steps[0]), (across, steps[1])].map(|(spacing, steps)| match steps {
                0.0 => this.draft.constant(0.0),
                _ => this.draft.with(spacing, Binary::Mul, steps),
            });
            let by = this.draft.turned(own.into(), direction);
            [by.x, by.y, this.draft.constant(0.0)]
        };
        let mut first = a["s"].clone();
        if is_centred {
            let by = shift(
                self,
                [columns, rows].map(|count| (1.0 - count as f64) / 2.0),
            );
            first.0 = self.move_each(&first, false, &|solid| SolidFeature::Translate(solid, by));
        }
        let mut instances = vec![first.0.clone()];
        for index in 1..rows * columns {
            let by = shift(
                self,
                [index % columns, index / columns].map(|steps| steps as f64),
            );
            instances
                .push(self.move_each(&first, true, &|solid| SolidFeature::Translate(solid, by)));
        }
        Some(self.list(instances, a.span))
    }
}
