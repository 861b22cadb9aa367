//! Adds solids to a model.

use super::Draft;
use crate::model::{
    CurveRef, DiscardCurves, Node, Plane, Profile, Scalar, Selection, SolidFeature, SolidMeasure,
    SolidQuantity, SolidRef, SolidStep, Triple,
};
use sketch_base::collections::Map;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;
use sketch_base::number::Binary;

/// A point is on a plane within this share of its distance from that plane's origin.
const ON_PLANE: f64 = 1e-9;

/// A solid takes about as much memory as this many curves, even if it has only one.
const SOLID_WEIGHT: f64 = 10.0;

/// What a draft knows of its solids besides their steps.
#[derive(Clone, Debug, Default)]
pub(super) struct Solids {
    /// The latest state of each solid that has been moved in place.
    moved: Map<SolidRef, SolidRef>,
    is_measured: bool,
}

impl Solids {
    pub fn of(model: &crate::model::Model) -> Self {
        Self {
            is_measured: model.measures_solids(),
            ..Self::default()
        }
    }
}

impl Draft {
    /// The error for a sketch that has both kinds of solid.
    pub(super) fn refuse_both_kinds(&mut self) {
        let message =
            "a sketch is either swept whole or made of solids, and this one would be both";
        let help = "give every `extrude` and `revolve` its area, as in `extrude(a, depth: 5)`";
        self.fault(Diagnostic::new(Code::Type, message).help(help));
        self.unknown_curve();
    }

    /// A solid is measured where the sketch's plane puts it, so that cannot come later.
    pub(super) fn refuse_plane_after_measure(&mut self) -> bool {
        if self.solids.is_measured {
            let fault = Diagnostic::new(
                Code::Geometry,
                "a solid has already been measured on the xy plane",
            );
            self.fault(fault.help("move `plane` before it"));
        }
        self.solids.is_measured
    }

    /// Uses up the curves of an area, to lay it on a plane.
    pub fn profile(&mut self, curves: Selection, on: Option<Plane>) -> Profile {
        Profile {
            step: self.command(DiscardCurves { curves }).step,
            on,
        }
    }

    /// `plane`, with its normal towards `point`.
    pub fn facing(&mut self, plane: Plane, point: Triple) -> Result<Plane, Diagnostic> {
        let away = self.partwise(Binary::Sub, point, plane.origin);
        let [height, size, scale] =
            [[away, plane.normal], [away; 2], [plane.normal; 2]].map(|[a, b]| self.dot(a, b));
        let side = match [height, size, scale].map(|scalar| self.model.constant(scalar)) {
            [Some(height), Some(size), Some(scale)]
                if height.abs() <= ON_PLANE * (size * scale).sqrt() =>
            {
                let fault = Diagnostic::new(
                    Code::Geometry,
                    "this point lies on the plane, so it shows no side",
                );
                return Err(fault.help("move it into the part to keep"));
            }
            [Some(height), ..] => self.constant(height.signum()),
            _ => height,
        };
        Ok(Plane {
            normal: self.times(plane.normal, side),
            ..plane
        })
    }

    /// Checks a pattern of so many `instances`, after which the model would have so many `solids`.
    pub fn check_pattern(instances: f64, solids: f64) -> Result<(), Diagnostic> {
        if instances < 1.0 {
            let message = format!("a pattern needs at least 1 instance, but has {instances}");
            return Err(Diagnostic::new(Code::Rule, message).help("give 1 or more"));
        }
        let limits = Limits::current();
        match solids * SOLID_WEIGHT {
            curves if curves > limits.curves as f64 => Err(limits.too_many_curves(curves)),
            _ => Ok(()),
        }
    }

    /// Adds a step, which uses up nothing.
    pub fn add_solid(&mut self, feature: SolidFeature) -> SolidRef {
        if self.model.sweep.take().is_some() {
            self.refuse_both_kinds();
        }
        let is_used_up = self.measuring_from.is_some();
        self.model.solids.push(SolidStep {
            feature,
            is_used_up,
            name: String::new(),
            origin: self.origin,
        });
        SolidRef(self.model.solids.len() as u32 - 1)
    }

    /// Adds a step that uses up its operands.
    pub fn solid(&mut self, feature: SolidFeature) -> SolidRef {
        feature
            .operands()
            .iter()
            .for_each(|&operand| self.use_up(operand));
        self.add_solid(feature)
    }

    /// Between a measure's brackets nothing is used up.
    pub fn use_up(&mut self, solid: SolidRef) {
        self.model.solids[solid.index()].is_used_up |= self.measuring_from.is_none();
    }

    /// A solid about which nothing is known.
    pub fn unknown_solid(&mut self) -> SolidRef {
        let curves: CurveRef = self.unknown_curve();
        let profile = self.profile(curves.into(), None);
        let to = self.unknown();
        self.add_solid(SolidFeature::Extrude {
            profile,
            from: None,
            to,
            taper: None,
        })
    }

    /// The state that the solid which was made as `first` is in now.
    pub fn latest(&self, first: SolidRef) -> SolidRef {
        self.solids.moved.get(&first).copied().unwrap_or(first)
    }

    /// Moves the solid that was made as `first`, or a copy of it. `feature` is given its state.
    pub fn move_solid(
        &mut self,
        first: SolidRef,
        is_copy: bool,
        feature: impl FnOnce(SolidRef) -> SolidFeature,
    ) -> SolidRef {
        let before = self.latest(first);
        let moved = self.add_solid(feature(before));
        if is_copy || self.measuring_from.is_some() {
            return moved;
        }
        let old = &mut self.model.solids[before.index()];
        let was_used_up = std::mem::replace(&mut old.is_used_up, true);
        self.model.solids[moved.index()].is_used_up = was_used_up;
        self.solids.moved.insert(first, moved);
        first
    }

    pub fn measure_solid(&mut self, quantity: SolidQuantity, solid: SolidRef) -> Scalar {
        self.solids.is_measured = true;
        self.node(Node::Solid(SolidMeasure {
            quantity,
            solid,
            after: self.now(),
        }))
    }

    /// Whether an equation between these sides is refused, since the solver cannot follow a solid.
    pub(super) fn refuse_solving_for_solids(&mut self, sides: [Scalar; 2]) -> bool {
        let measures = self
            .model
            .solid_measures_in(sides.into_iter().filter(|_| self.solids.is_measured));
        if let Some(measure) = measures.first() {
            let message = format!(
                "`{}` can be checked, but not solved for",
                measure.quantity.name()
            );
            self.fault(
                Diagnostic::new(Code::Type, message)
                    .help("write `require` before this, or solve for an `area`"),
            );
            self.unknown_constraint();
        }
        !measures.is_empty()
    }

    /// Sets the density, in g/cm³.
    pub fn density(&mut self, density: Scalar) {
        self.once(self.model.density.is_some(), "a density");
        (self.model.density, self.model.density_origin) = (Some(density), self.origin);
    }
}
