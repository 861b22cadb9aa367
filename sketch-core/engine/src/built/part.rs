//! The solid that a sketch gives, whichever way it was made.

use super::{Built, COMPILE_TIME_WORK};
use crate::draft::Draft;
use crate::model::{CurveRef, Origin, SolidFeature, SolidRef};
use crate::replay::{describe_solid, sound_boundary};
use sketch_base::collections::{Map, Set};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;
use sketch_base::number::{short, short_point};
use sketch_geometry::mesh::Mesh;
use sketch_geometry::space::{Frame, Xyz};
use sketch_geometry::stack::{Boolean, Stack, StackFlaw};
use sketch_geometry::{Budget, Flaw as PlanFlaw};
use sketch_solids::{Boundary, Fault, Flaw, HAS_KERNEL, Material, Work};

/// A density in g/cm³ is this many times that in g/mm³.
const MM3_PER_CM3: f64 = 1000.0;

/// The material, and its boundary.
#[derive(Debug)]
pub struct Part {
    pub material: Material,
    pub boundary: Boundary,
}

/// The planes `xy`, `xz` and `yz`.
pub fn named_planes() -> [Frame; 3] {
    [
        (Xyz::z(), Xyz::x()),
        (-Xyz::y(), Xyz::x()),
        (Xyz::x(), Xyz::y()),
    ]
    .map(|(normal, x)| Frame::facing(Xyz::zeros(), normal, Some(x)))
}

/// What an operation on a finished part may do.
pub fn full_allowance() -> Work {
    Work {
        budget: Budget::new(Limits::current().work),
        runs_kernel: HAS_KERNEL,
        step: None,
    }
}

pub fn check_chord(chord: f64) -> Result<(), Diagnostic> {
    if chord > 0.0 && chord.is_finite() {
        return Ok(());
    }
    let message = format!("the chord error must be positive, but is {}", short(chord));
    Err(Diagnostic::new(Code::Rule, message).help("0.01mm suits most printers and cutters"))
}

impl Built {
    /// Whether it has a solid of either kind.
    pub fn has_solid(&self) -> bool {
        self.solid.is_some() || self.is_made_of_solids()
    }

    /// Whether its shape is the union of solids, and not its curves or their sweep.
    pub fn is_made_of_solids(&self) -> bool {
        self.solid.is_none() && self.part.get().is_some_and(Result::is_ok)
    }

    /// Its solid. That of a sketch which is swept whole is found only when it is asked for.
    pub fn part(&self) -> Result<&Part, Diagnostic> {
        let of_sweep = || {
            let none = || {
                Diagnostic::new(Code::Type, "the sketch has no solid")
                    .help("give it an `extrude` or a `revolve`")
            };
            let material = Material::from(Stack::of(self.solid.as_ref().ok_or_else(none)?));
            let boundary = material.boundary(&mut full_allowance());
            let boundary = boundary.map_err(|fault| {
                describe_solid(&fault.flaw, None, "finding the faces of the solid")
            })?;
            Ok(Part { material, boundary })
        };
        self.part
            .get_or_init(of_sweep)
            .as_ref()
            .map_err(Clone::clone)
    }

    pub fn volume(&self) -> Option<f64> {
        match &self.solid {
            Some(solid) => Some(solid.volume),
            None => Some(self.part().ok()?.boundary.measures.volume),
        }
    }

    /// In grams.
    pub fn mass(&self) -> Option<f64> {
        let density = self.solved.replay.value(self.model.density?);
        Some(density * self.volume()? * self.model.unit.in_mm().powi(3) / MM3_PER_CM3)
    }

    /// Triangles that are within `chord` of the true faces.
    pub fn mesh(&self, chord: f64) -> Result<Mesh, Diagnostic> {
        check_chord(chord)?;
        let most = Limits::current().curves;
        self.part()?
            .boundary
            .mesh(chord, most)
            .map_err(|fault| match fault.flaw {
                Flaw::Stack(StackFlaw::Plan(PlanFlaw::TooIntricate)) => {
                    let mut fault =
                        Limits::passed("the mesh would have too many vertices", "curves", most);
                    fault.help = fault
                        .help
                        .map(|help| format!("allow a larger chord error; {help}"));
                    fault
                }
                Flaw::Refused { .. } => Diagnostic::new(
                    Code::Geometry,
                    "the kernel cannot make a watertight mesh of this solid",
                )
                .help("try another chord error, or save it as STEP"),
                flaw => describe_solid(&flaw, None, "making the mesh"),
            })
    }

    /// Its section as a sketch of its own: by `plane`, or else by the one that shows it best.
    pub fn section(&self, plane: Option<Frame>) -> Result<Self, Diagnostic> {
        let part = self.part()?;
        let cut = |plane: Frame| {
            let curves = part.material.section(&plane, &mut full_allowance());
            curves.map_err(|fault| describe_solid(&fault.flaw, None, "cutting the solid"))
        };
        let [low, high] = part.boundary.measures.bounds;
        let level = |height: f64| Frame {
            origin: Xyz::z() * height,
            ..Frame::default()
        };
        let curves =
            match plane.or_else(|| Some(part.material.stack()?.base_plane(&named_planes()))) {
                Some(plane) => cut(plane)?,
                // A part that rests on a line or a point is drawn through its middle, or as near that as
                // the kernel can cut it.
                None => match cut(level(low.z))? {
                    base if base.is_empty() => {
                        let at = |share: f64| cut(level(low.z + (high.z - low.z) * share));
                        at(0.5).or_else(|_| at(0.51)).or_else(|_| at(0.47))?
                    }
                    base => base,
                },
            };
        if curves.is_empty() {
            let fault =
                Diagnostic::new(Code::Geometry, "the plane of the section misses the solid");
            let [low, high] = [low, high].map(short_point);
            return Err(fault.help(format!("the solid reaches from {low} to {high}")));
        }
        let mut draft = Draft::new(None);
        draft.model.name.clone_from(&self.model.name);
        draft.model.description.clone_from(&self.model.description);
        draft.model.unit = self.model.unit;
        curves.iter().for_each(|curve| _ = draft.explicit(curve));
        let section = Self::from_draft(draft);
        match section
            .solved
            .diagnostics
            .iter()
            .find(|fault| fault.is_error())
        {
            Some(fault) => Err(fault.clone()),
            None => Ok(section),
        }
    }

    /// The solid that each step gives the profile of. A sketch whose shape is not made of solids
    /// has no profiles to show.
    pub fn shown_profiles(&self) -> Map<u32, SolidRef> {
        match self.is_made_of_solids() {
            true => self.model.profile_users(),
            false => Map::default(),
        }
    }

    /// The slots of the curves that those profiles are made of.
    pub(super) fn profile_slots(&self) -> Set<usize> {
        let store = &self.solved.replay.store;
        let of_profile = |step: u32| store.slots_of(&CurveRef::whole(step).into(), step);
        self.shown_profiles()
            .into_keys()
            .flat_map(of_profile)
            .collect()
    }

    pub(super) fn place_of(&self, origin: Origin) -> Option<sketch_base::diagnostic::Place> {
        self.model.sources.place(origin)
    }

    /// Unites the solids that nothing has used up, and checks the result.
    pub(super) fn assemble(&mut self) -> Result<(), Diagnostic> {
        let replay = &self.solved.replay;
        let left: Vec<SolidRef> = self.model.solids_left().collect();
        let materials: Option<Vec<&Material>> = left
            .iter()
            .map(|solid| replay.solids[solid.index()].material.as_ref())
            .collect();
        let (Some(&last), Some(materials), true) = (left.last(), materials, self.is_whole()) else {
            return Ok(());
        };
        let is_at_compile_time = replay.is_at_compile_time();
        let mut work = replay.allowance_for(
            None,
            if is_at_compile_time {
                COMPILE_TIME_WORK
            } else {
                Limits::current().work
            },
        );
        let united = match materials[..] {
            [only] => Ok(only.clone()),
            _ => materials[0].combined(Boolean::Union, &materials[1..], &mut work),
        };
        let part = united.and_then(|material| {
            Ok(Part {
                boundary: sound_boundary(&material, &mut work)?,
                material,
            })
        });
        self.assembly_work = work.budget.spent();
        match part {
            Ok(part) => self.part = Ok(part).into(),
            Err(Fault {
                flaw: Flaw::NeedsKernel,
                ..
            }) => self.solved.replay.need_kernel(&self.model, last)?,
            Err(Fault {
                flaw: Flaw::Stack(StackFlaw::Plan(PlanFlaw::TooIntricate)),
                ..
            }) if is_at_compile_time => {}
            Err(Fault { flaw, step }) => {
                let culprit = self.first_with(&flaw, &mut work).or(step.map(SolidRef));
                let culprit = self.model.solid(culprit.unwrap_or(last));
                return Err(
                    describe_solid(&flaw, Some(&culprit.feature), "making the part")
                        .at(self.place_of(culprit.origin)),
                );
            }
        }
        Ok(())
    }

    /// The first stack that is pinched in the same place as the part is.
    fn first_with(&self, flaw: &Flaw, work: &mut Work) -> Option<SolidRef> {
        let Flaw::Stack(StackFlaw::Pinched(at)) = flaw else {
            return None;
        };
        let tolerance = self.solved.replay.tolerance();
        let mut has_it = |stack: &Stack| {
            let pinch = match stack.body(&mut work.budget) {
                Ok(body) => body.pinch,
                Err(StackFlaw::Pinched(own)) => Some(own),
                Err(_) => None,
            };
            pinch.is_some_and(|own| (own - at).norm() <= tolerance)
        };
        let index = self.solved.replay.solids.iter().position(|made| {
            made.material
                .as_ref()
                .and_then(Material::stack)
                .is_some_and(&mut has_it)
        })?;
        Some(SolidRef(index as u32))
    }

    pub(super) fn check_density(&self) -> Option<Diagnostic> {
        let density = self
            .solved
            .replay
            .value(self.model.density.filter(|_| self.has_solid())?);
        let message = format!(
            "the density must be positive and finite, but is {}",
            short(density)
        );
        let fault = Diagnostic::new(Code::Rule, message)
            .help("it is in g/cm³, so steel has `density 7.85;`");
        let is_wrong = density <= 0.0 || self.mass().is_some_and(f64::is_infinite);
        is_wrong.then(|| fault.at(self.place_of(self.model.density_origin)))
    }

    /// The circles that the holes of its solids have on their planes.
    pub fn hole_circles(&self) -> Vec<(sketch_geometry::Curve, Origin)> {
        let replay = &self.solved.replay;
        let mut circles = Vec::new();
        for step in &self.model.solids {
            let SolidFeature::Holes(_, holes) = &step.feature else {
                continue;
            };
            for radius in [holes.radius]
                .into_iter()
                .chain(holes.mouth.map(|mouth| mouth.radius()))
            {
                let each = holes.centres.iter().map(|&centre| {
                    sketch_geometry::Curve::circle(replay.xy(centre), replay.value(radius))
                });
                circles.extend(
                    each.filter(|circle| circle.is_sound())
                        .map(|circle| (circle, step.origin)),
                );
            }
        }
        circles
    }
}
