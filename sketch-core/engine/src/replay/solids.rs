//! Makes a model's solids, each as a stack.
//!
//! They are made on plain numbers, and only when one is measured or the sketch is solved. So the
//! solver seldom pays for them.

use super::{Blame, Replay, ReplayError, ReplayResult, describe};
use crate::model::{
    CurveRef, Element, Holes, Input, LARGEST_COORDINATE, Model, Mouth, Plane, Profile, Scalar,
    Selection, SolidFeature, SolidMeasure, SolidQuantity, SolidRef,
};
use nalgebra::{Matrix3, Rotation3, Unit};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Real, short, short_point};
use sketch_geometry::region::Region;
use sketch_geometry::solid::Solid;
use sketch_geometry::space::{Frame, SpaceMap, Xyz, unit};
use sketch_geometry::stack::{self, Body, Boolean, Drill, Stack, StackFlaw};
use sketch_geometry::{Bounds, Budget, Curve};
use std::f64::consts::PI;
use std::sync::Arc;

/// What a step among the solids gave.
#[derive(Clone, Debug, Default)]
pub struct MadeSolid {
    /// `None` if it failed, or depends on something unknown.
    pub stack: Option<Arc<Stack>>,
    /// The heights at which each of its holes starts and ends.
    pub holes: Vec<[f64; 2]>,
    /// Whether it is a difference that took nothing away.
    pub is_idle_cut: bool,
    pub guessed: bool,
}

/// Puts into words why there is no solid.
pub fn describe_solid(flaw: &StackFlaw) -> Diagnostic {
    let (message, help) = match *flaw {
        StackFlaw::Plan(ref flaw) => return describe(flaw),
        StackFlaw::Askew => (
            "these solids and holes run neither along one direction nor about one axis".into(),
            "extrude and drill on parallel planes, or revolve everything about one line; a bore in a revolved part is drawn in its profile",
        ),
        StackFlaw::Countersink(at) => (
            format!(
                "a countersink runs into an edge, a wall or another countersink near {}",
                short_point(at)
            ),
            "its cone must stay whole round its axis: keep it clear of what cuts it there, or use a counterbore",
        ),
        StackFlaw::Pinched(at) => (
            format!(
                "the solid has no thickness at {}, where it only touches itself",
                short_point(at)
            ),
            "let the two sides overlap there, or move them apart",
        ),
        StackFlaw::Missed(at) => (
            format!("the hole at {at} meets no material"),
            "move it onto the solid; a hole goes down from `from:`, or up with `reversed: true`",
        ),
    };
    Diagnostic::new(Code::Geometry, message).help(help)
}

/// The boundary of `stack`, if that is pinched nowhere.
pub fn sound_body(stack: &Stack, budget: &mut Budget) -> Result<Body, StackFlaw> {
    let body = stack.body(budget)?;
    body.pinch
        .map_or(Ok(body), |at| Err(StackFlaw::Pinched(at)))
}

fn misfit(message: String, help: &str, arguments: &'static [&'static str]) -> ReplayError {
    Diagnostic::new(Code::Geometry, message)
        .help(help)
        .blame(arguments)
}

/// The turn by `angle` about the line through a point along a vector.
pub fn rotation(through: [f64; 3], along: [f64; 3], angle: f64) -> SpaceMap {
    let axis = Unit::new_unchecked(unit(along.into()).unwrap_or(Xyz::z()));
    let linear = Rotation3::from_axis_angle(&axis, angle).into_inner();
    SpaceMap {
        linear,
        shift: Xyz::from(through) - linear * Xyz::from(through),
    }
}

/// The reflection in a plane.
pub fn reflection(plane: &Frame) -> SpaceMap {
    let normal = plane.normal;
    SpaceMap {
        linear: Matrix3::identity() - normal * normal.transpose() * 2.0,
        shift: normal * (2.0 * plane.origin.dot(&normal)),
    }
}

impl<T: Real> Replay<T> {
    /// Where `plane` lies. `None` if that is not known.
    pub fn frame(&self, plane: &Plane) -> Result<Option<Frame>, Diagnostic> {
        let [origin, normal, x] = plane.vectors(|scalar| self.value(scalar)).map(Xyz::from);
        if (origin + normal + x).iter().any(|sum| sum.is_nan()) {
            return Ok(None);
        }
        Frame::new(origin, normal, x).filter(|_| origin.norm() < LARGEST_COORDINATE).map(Some).ok_or_else(|| {
            let message = "a plane's normal and x axis must have length, and may not be parallel (ISO 10303-42, axis2_placement_3d: WR4)";
            Diagnostic::new(Code::Rule, message).help("give an `x_axis` that lies in the plane")
        })
    }

    /// The plane that `on` names, or else the sketch's own.
    pub fn frame_on(&self, model: &Model, on: Option<&Plane>) -> ReplayResult<Frame> {
        let frame = match (on, &model.plane) {
            (Some(plane), _) => self.frame(plane).map_err(|fault| fault.blame(&["on"]))?,
            // A fault in the sketch's plane is told where that is given.
            (None, Some(plane)) => self.frame(plane).ok().flatten(),
            (None, None) => Some(Frame::default()),
        };
        frame.ok_or(ReplayError::Skipped)
    }

    /// Makes the first `count` solids, as far as they have not been.
    pub(super) fn make_solids(&mut self, model: &Model, count: usize) {
        for step in &model.solids[self.solids.len().min(count)..count] {
            let (guessed, is_known) = self.solid_inputs(&step.feature);
            let mut made = MadeSolid {
                guessed,
                ..MadeSolid::default()
            };
            let outcome = if is_known {
                self.make_solid(model, &step.feature, &mut made)
            } else {
                Err(ReplayError::Skipped)
            };
            let stack = outcome.map(Arc::new).map_err(|error| {
                if let ReplayError::Fault(fault, arguments) = error {
                    self.report(
                        fault.at(model.sources.argument(step.origin, arguments)),
                        guessed,
                    );
                }
            });
            made.stack = stack.ok();
            self.solids.push(made);
        }
    }

    /// Whether `feature` depends on a guess, and whether all that it needs is known.
    fn solid_inputs(&self, feature: &SolidFeature) -> (bool, bool) {
        let operands = || {
            feature
                .operands()
                .iter()
                .map(|operand| &self.solids[operand.index()])
        };
        let mut guessed = operands().any(|operand| operand.guessed);
        let mut is_known =
            operands().all(|operand| operand.stack.is_some()) && !self.effort.is_spent;
        let step = feature.profile().map_or(0, |profile| profile.step);
        feature.each_input(&mut |input| match input {
            Input::Scalar(scalar) => {
                guessed |= self.depends_on_guess(scalar);
                is_known &= !self.value(scalar).is_nan();
            }
            Input::Curves(axis) => guessed |= self.store.depends_on_guess(axis, step),
        });
        guessed |= feature.profile().is_some()
            && self.store.depends_on_guess(&CurveRef::whole(step), step);
        (guessed, is_known)
    }

    fn stack(&self, solid: SolidRef) -> ReplayResult<Arc<Stack>> {
        self.solids[solid.index()]
            .stack
            .clone()
            .ok_or(ReplayError::Skipped)
    }

    /// Does `work` within what is left of the budget, and counts what it takes.
    fn with_budget<R>(
        &mut self,
        work: impl FnOnce(&mut Budget) -> Result<R, StackFlaw>,
    ) -> ReplayResult<R> {
        let mut budget = Budget::new(self.work_left());
        let outcome = work(&mut budget);
        self.spend(budget.spent(), "making this solid")?;
        outcome.map_err(|flaw| match flaw {
            StackFlaw::Missed(_) => describe_solid(&flaw).blame(&["at"]),
            _ => describe_solid(&flaw).into(),
        })
    }

    fn make_solid(
        &mut self,
        model: &Model,
        feature: &SolidFeature,
        made: &mut MadeSolid,
    ) -> ReplayResult<Stack> {
        let (stack, why_empty, help) = match *feature {
            SolidFeature::Extrude {
                ref profile,
                from,
                to,
            } => return self.extrusion(model, profile, from, to),
            SolidFeature::Revolve { .. } => return Ok(Stack::of(&self.swept(model, feature)?)),
            SolidFeature::Translate(solid, by) => {
                let shift = by.map(|shift| self.value(shift)).into();
                return self.moved(
                    solid,
                    &SpaceMap {
                        shift,
                        ..SpaceMap::scaling(1.0)
                    },
                );
            }
            SolidFeature::Rotate {
                solid,
                through,
                along,
                angle,
            } => {
                return self.moved(solid, &rotation(through, along, self.value(angle)));
            }
            SolidFeature::Mirror(solid, ref plane) => {
                return self.moved(solid, &reflection(&self.frame_on(model, Some(plane))?));
            }
            SolidFeature::Union(ref solids) => (
                self.combined(Boolean::Union, solids)?,
                "it is too thin",
                "make it thicker",
            ),
            SolidFeature::Difference([solid, tool]) => {
                let (stack, tool) = (self.stack(solid)?, self.stack(tool)?);
                let (rest, took_some) = self.with_budget(|budget| stack.cut(&tool, budget))?;
                made.is_idle_cut = !took_some;
                (
                    rest,
                    "what is taken away covers all of it",
                    "make that smaller, or swap the two",
                )
            }
            SolidFeature::Intersection(ref solids) => (
                self.combined(Boolean::Intersection, solids)?,
                "the two do not overlap",
                "move them into each other; `+` gives both together",
            ),
            SolidFeature::Split(solid, ref plane) => (
                self.split(model, solid, plane)?,
                "none of it is on that side",
                "move the plane, or keep the other side",
            ),
            SolidFeature::Holes(solid, ref holes) => {
                let (stack, drill) = (self.stack(solid)?, self.drill(model, holes)?);
                let centres: Vec<_> = holes
                    .centres
                    .iter()
                    .map(|&centre| self.xy(centre).plain())
                    .collect();
                self.check_in_range(centres.iter().flat_map(|centre| [centre.x, centre.y]))?;
                let drilled;
                (drilled, made.holes) =
                    self.with_budget(|budget| stack.drilled(&drill, &centres, budget))?;
                (
                    drilled,
                    "the hole takes all of it away",
                    "make the hole smaller",
                )
            }
        };
        if stack.is_empty() {
            return Err(misfit(
                format!("the solid is empty: {why_empty}"),
                help,
                &[],
            ));
        }
        Ok(stack)
    }

    fn check_in_range(&self, lengths: impl IntoIterator<Item = f64>) -> ReplayResult<()> {
        if lengths
            .into_iter()
            .all(|length| length.abs() < LARGEST_COORDINATE)
        {
            return Ok(());
        }
        Err(misfit(
            "this solid is too large to compute".into(),
            "keep coordinates below 1e60",
            &[],
        ))
    }

    fn positive_size(
        &self,
        size: f64,
        what: &str,
        help: &str,
        arguments: &'static [&'static str],
    ) -> ReplayResult<f64> {
        self.check_in_range([size])?;
        if size > self.tolerance() {
            return Ok(size);
        }
        let message = format!(
            "{what} must be positive, but is {} (ISO 10303-42, positive_length_measure)",
            short(size)
        );
        let too_small = format!(
            "in a sketch of this size, lengths below {} count as zero",
            short(self.tolerance())
        );
        Err(Diagnostic::new(Code::Rule, message)
            .help(if size > 0.0 { &too_small } else { help })
            .blame(arguments))
    }

    /// The curves round a profile, with the material on their left, and their tolerance.
    fn outline_of(&mut self, profile: &Profile) -> ReplayResult<(Vec<Curve>, f64)> {
        let curves: Selection = CurveRef::whole(profile.step).into();
        let area = self.area(&curves, profile.step)?;
        let outline: Vec<Curve> = area.edges().map(|edge| edge.curve.plain()).collect();
        if outline.is_empty() {
            return Err(misfit(
                "there is no area here to sweep".into(),
                "give it a closed outline",
                &[],
            ));
        }
        let size = outline
            .iter()
            .map(super::scale::outline)
            .collect::<Bounds>()
            .size();
        Ok((outline, self.scale.tolerance_for(size)))
    }

    fn extrusion(
        &mut self,
        model: &Model,
        profile: &Profile,
        from: Option<Scalar>,
        to: Scalar,
    ) -> ReplayResult<Stack> {
        let frame = self.frame_on(model, profile.on.as_ref())?;
        let (outline, tolerance) = self.outline_of(profile)?;
        let end = self.value(to);
        let start = from.map_or(0.0, |from| self.value(from));
        self.check_in_range([start, end])?;
        match from {
            None => self.positive_size(
                end,
                "the depth",
                "to go the other way, write `to: -5`",
                &["depth"],
            )?,
            Some(_) => self.positive_size(
                (end - start).abs(),
                "the depth",
                "give `from:` and `to:` different values",
                &["to", "depth"],
            )?,
        };
        let heights = [start.min(end), start.max(end)];
        let rounding = Bounds::around([sketch_geometry::Xy::new(start, end)]).tolerance_at(0.0);
        Ok(Stack::prism(
            outline,
            frame,
            heights,
            tolerance.max(rounding),
        ))
    }

    /// A profile as faces, each with its holes.
    fn region_of(&mut self, profile: &Profile) -> ReplayResult<Region> {
        let (outline, tolerance) = self.outline_of(profile)?;
        self.spend(outline.len(), "making this solid")?;
        let region = Region::new(
            &Vec::from_iter(&outline),
            tolerance,
            sketch_base::limits::Limits::current().work,
        );
        region.map_err(|flaw| describe(&flaw).into())
    }

    /// The faces that `feature` sweeps, and how. An extrusion is taken to start on its plane.
    pub fn swept(&mut self, model: &Model, feature: &SolidFeature) -> ReplayResult<Solid> {
        let profile = feature.profile().ok_or(ReplayError::Skipped)?;
        let frame = self.frame_on(model, profile.on.as_ref())?;
        let region = self.region_of(profile)?;
        match *feature {
            SolidFeature::Revolve {
                ref axis, angle, ..
            } => {
                let axis = self
                    .element(&Element::Curve(axis.clone()), profile.step)?
                    .plain();
                Ok(Solid::revolved(&region, frame, &axis, self.value(angle))?)
            }
            SolidFeature::Extrude { from, to, .. } => {
                let depth = self.value(to) - from.map_or(0.0, |from| self.value(from));
                Ok(Solid::extruded(&region, frame, depth.abs())?)
            }
            _ => Err(ReplayError::Skipped),
        }
    }

    fn moved(&mut self, solid: SolidRef, map: &SpaceMap) -> ReplayResult<Stack> {
        let stack = self.stack(solid)?;
        self.check_in_range(map.shift.iter().copied())?;
        self.reserve(stack.weight() as f64)?;
        Ok(stack.moved(map))
    }

    fn combined(&mut self, boolean: Boolean, solids: &[SolidRef]) -> ReplayResult<Stack> {
        let stacks = solids
            .iter()
            .map(|&solid| self.stack(solid))
            .collect::<ReplayResult<Vec<_>>>()?;
        let others: Vec<&Stack> = stacks[1..].iter().map(AsRef::as_ref).collect();
        self.with_budget(|budget| stacks[0].combined(boolean, &others, budget))
    }

    fn split(&mut self, model: &Model, solid: SolidRef, plane: &Plane) -> ReplayResult<Stack> {
        let (stack, plane) = (self.stack(solid)?, self.frame_on(model, Some(plane))?);
        let kept = self.with_budget(|budget| match stack.beyond(&plane, budget) {
            Err(StackFlaw::Askew) => Ok(None),
            outcome => outcome.map(Some),
        })?;
        kept.ok_or_else(|| slanting_plane().blame(&["by"]))
    }

    fn drill(&self, model: &Model, holes: &Holes) -> ReplayResult<Drill> {
        let above_zero = "give it a value above zero";
        let radius = self.positive_size(
            2.0 * self.value(holes.radius),
            "the diameter",
            above_zero,
            &["diameter"],
        )? / 2.0;
        let upwards = "to drill the other way, write `reversed: true`";
        let depth = holes
            .depth
            .map(|depth| self.positive_size(self.value(depth), "the depth", upwards, &["depth"]))
            .transpose()?;
        let from = holes.from.map(|from| self.value(from));
        self.check_in_range(from)?;
        Ok(Drill {
            frame: self.frame_on(model, holes.on.as_ref())?,
            is_reversed: holes.is_reversed,
            radius,
            from,
            depth,
            mouth: holes
                .mouth
                .map(|mouth| self.mouth(mouth, radius, depth))
                .transpose()?,
        })
    }

    fn mouth(
        &self,
        mouth: Mouth,
        bore: f64,
        hole_depth: Option<f64>,
    ) -> ReplayResult<stack::Mouth> {
        const KEYS: &[&str] = &["counterbore", "countersink"];
        let (name, radius) = match mouth {
            Mouth::Counterbore { radius, .. } => (KEYS[0], self.value(radius)),
            Mouth::Countersink { radius, .. } => (KEYS[1], self.value(radius)),
        };
        self.check_in_range([radius])?;
        if radius <= bore + self.tolerance() {
            let message = format!(
                "a {name} of diameter {} is no wider than its hole",
                short(2.0 * radius)
            );
            return Err(misfit(
                message,
                &format!(
                    "its diameter comes first, and must be above {}",
                    short(2.0 * bore)
                ),
                KEYS,
            ));
        }
        let depth = match mouth {
            Mouth::Counterbore { depth, .. } => self.value(depth),
            Mouth::Countersink { angle, .. } => match self.value(angle) {
                angle if 0.0 < angle && angle < PI => (radius - bore) / libm::tan(angle / 2.0),
                angle => {
                    let message = format!(
                        "a countersink's angle must lie between 0deg and 180deg, but is {}deg",
                        short(angle.to_degrees())
                    );
                    return Err(misfit(message, "most screws have 90deg or 82deg", KEYS));
                }
            },
        };
        let depth = self.positive_size(
            depth,
            &format!("the depth of the {name}"),
            "give it a value above zero",
            KEYS,
        )?;
        if let Some(whole) = hole_depth.filter(|&whole| depth >= whole - self.tolerance()) {
            let message = format!(
                "the {name} is {} deep, and its hole only {}",
                short(depth),
                short(whole)
            );
            return Err(misfit(
                message,
                "a hole's `depth:` counts from its start, so make that larger",
                KEYS,
            ));
        }
        Ok(stack::Mouth {
            radius,
            depth,
            is_conical: matches!(mouth, Mouth::Countersink { .. }),
        })
    }

    /// The solid must have been made.
    pub(super) fn measure_solid(&mut self, measure: SolidMeasure) -> ReplayResult<T> {
        let stack = self.stack(measure.solid)?;
        let measures = self
            .with_budget(|budget| sound_body(&stack, budget))?
            .measures;
        let value = match measure.quantity {
            SolidQuantity::Volume => measures.volume,
            SolidQuantity::Bodies => measures.bodies as f64,
        };
        Ok(T::of(value).iterated())
    }
}

/// The error for a plane that a stack cannot be cut by.
pub fn slanting_plane() -> Diagnostic {
    Diagnostic::new(Code::Geometry, "the solid cannot be cut by this plane")
        .help("the plane must lie along the direction of extrusions or square to it; for revolutions it must contain their axis or be square to it")
}
