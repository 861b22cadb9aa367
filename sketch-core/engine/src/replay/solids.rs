//! Makes a model's solids in their order, and measures them.
//!
//! They are made on plain numbers, and only when one is measured or the sketch is solved. So the
//! solver seldom pays for them.

use super::solid_faults::{describe_solid, needs_kernel};
use super::{Blame, Replay, ReplayError, ReplayResult};
use crate::model::{
    CurveRef, Input, LARGEST_COORDINATE, Model, Plane, SolidFeature, SolidMeasure, SolidQuantity,
    SolidRef,
};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::Real;
use sketch_geometry::Budget;
use sketch_geometry::space::{Frame, SpaceCurve, Xyz};
use sketch_geometry::stack::StackFlaw;
use sketch_solids::{Boundary, Fault, Flaw, HAS_KERNEL, Material, Work};

/// What a step among the solids gave.
#[derive(Clone, Debug, Default)]
pub struct MadeSolid {
    /// `None` if it failed, or depends on something unknown.
    pub material: Option<Material>,
    /// The heights at which each of its holes starts and ends.
    pub holes: Vec<[f64; 2]>,
    /// The edges that it has blended, as they were before.
    pub edges: Vec<SpaceCurve>,
    /// Whether it is a difference that took nothing away.
    pub is_idle_cut: bool,
    pub guessed: bool,
}

/// The boundary of `material`, if that is pinched nowhere.
pub fn sound_boundary(material: &Material, work: &mut Work) -> Result<Boundary, Fault> {
    let boundary = material.boundary(work)?;
    boundary
        .pinch
        .map_or(Ok(boundary), |at| Err(StackFlaw::Pinched(at).into()))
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
            made.material = outcome
                .and_then(|material| self.admitted(model, material))
                .map_err(|error| {
                    if let ReplayError::Fault(fault, arguments) = error {
                        let place = model
                            .sources
                            .argument(step.origin, arguments)
                            .filter(|_| fault.places.is_empty());
                        self.report(fault.at(place), guessed);
                    }
                })
                .ok();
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
            operands().all(|operand| operand.material.is_some()) && !self.effort.is_spent;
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

    pub(super) fn material(&self, solid: SolidRef) -> ReplayResult<Material> {
        self.solids[solid.index()]
            .material
            .clone()
            .ok_or(ReplayError::Skipped)
    }

    /// What an operation for `step` may do. The compiler leaves the kernel to the program.
    pub fn allowance_for(&self, step: Option<SolidRef>, work: usize) -> Work {
        Work {
            budget: Budget::new(work),
            runs_kernel: HAS_KERNEL && !self.is_at_compile_time(),
            step: step.map(|step| step.0),
        }
    }

    /// The step that is being made.
    pub(super) fn next_solid(&self) -> SolidRef {
        SolidRef(self.solids.len() as u32)
    }

    /// Takes note that `solid` needs the kernel. That is an error where there is none.
    pub fn need_kernel(&mut self, model: &Model, solid: SolidRef) -> Result<(), Diagnostic> {
        let step = model.solid(solid);
        let fault = || needs_kernel(Some(&step.feature)).at(model.sources.place(step.origin));
        if self.is_at_compile_time() {
            self.kernel_need.get_or_insert_with(fault);
        } else if !HAS_KERNEL {
            return Err(fault());
        }
        Ok(())
    }

    /// `material`, if it can be the result of the step that is being made.
    fn admitted(&mut self, model: &Model, material: Material) -> ReplayResult<Material> {
        let solid = self.next_solid();
        if material.is_empty() {
            return Err(describe_solid(&Flaw::Empty, Some(&model.solid(solid).feature), "").into());
        }
        if material.stack().is_none() {
            self.need_kernel(model, solid)?;
        }
        Ok(material)
    }

    /// Does `operation` for `solid` within what is left of the budget, and counts what it takes.
    pub(super) fn with_budget<R>(
        &mut self,
        model: &Model,
        solid: SolidRef,
        operation: impl FnOnce(&mut Work) -> Result<R, Fault>,
    ) -> ReplayResult<R> {
        const WHAT: &str = "making this solid";
        let mut work = self.allowance_for(Some(solid), self.work_left());
        let outcome = operation(&mut work);
        self.spend(work.budget.spent(), WHAT)?;
        let Fault { flaw, step } = match outcome {
            Ok(result) => return Ok(result),
            Err(fault) => fault,
        };
        let culprit = model.solid(step.map_or(solid, SolidRef));
        let fault = describe_solid(&flaw, Some(&culprit.feature), WHAT);
        Err(match flaw {
            Flaw::NeedsKernel => {
                self.need_kernel(model, solid)?;
                self.effort.is_deferred = true;
                ReplayError::Skipped
            }
            _ if step.is_some() => fault.at(model.sources.place(culprit.origin)).into(),
            Flaw::Stack(StackFlaw::Missed(_)) | Flaw::UnknownStart(_) | Flaw::AmbiguousEdge(_) => {
                fault.blame(&["at"])
            }
            Flaw::FreeForm(_) | Flaw::WallsMeet(_) => fault.blame(&["taper"]),
            Flaw::BlendTooLarge(_) => fault.blame(&["radius", "length"]),
            _ => fault.into(),
        })
    }

    /// The solid must have been made.
    pub(super) fn measure_solid(
        &mut self,
        model: &Model,
        measure: SolidMeasure,
    ) -> ReplayResult<T> {
        let material = self.material(measure.solid)?;
        let measures = self
            .with_budget(model, measure.solid, |work| sound_boundary(&material, work))?
            .measures;
        let value = match measure.quantity {
            SolidQuantity::Volume => measures.volume,
            SolidQuantity::Bodies => measures.bodies as f64,
        };
        Ok(T::of(value).iterated())
    }
}
