//! The history of a part that is made of solids. It follows that of the curves, and never changes
//! those.

use super::command::Inputs;
use super::{CurveRef, Input, Model, Node, Origin, Plane, Point, Scalar};
use serde::{Deserialize, Serialize};

/// The result of a step among a model's solids, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct SolidRef(pub u32);

impl SolidRef {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SolidStep {
    pub feature: SolidFeature,
    /// The part is the union of the solids that are not used up.
    pub is_used_up: bool,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    #[serde(skip)]
    pub origin: Origin,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum SolidFeature {
    /// Without `from` it starts on its plane, and `to` is a depth, which must be positive.
    Extrude {
        profile: Profile,
        from: Option<Scalar>,
        to: Scalar,
        /// The angle by which its walls lean inward as they leave the start.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        taper: Option<Scalar>,
    },
    Revolve {
        profile: Profile,
        axis: CurveRef,
        angle: Scalar,
    },
    Union(Vec<SolidRef>),
    Difference([SolidRef; 2]),
    Intersection([SolidRef; 2]),
    /// The part on the side that the plane's normal points to.
    Split(SolidRef, Plane),
    Holes(SolidRef, Box<Holes>),
    Blend(SolidRef, Blend),
    Translate(SolidRef, [Scalar; 3]),
    /// About the line through a point along a vector.
    Rotate {
        solid: SolidRef,
        through: [Scalar; 3],
        along: [Scalar; 3],
        angle: Scalar,
    },
    Mirror(SolidRef, Plane),
}

/// An area of the sketch, laid on a plane.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Profile {
    /// The step that used up its curves. They count as they were then.
    pub step: u32,
    /// Without one it lies on the sketch's plane.
    pub on: Option<Plane>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Holes {
    pub centres: Vec<Point>,
    pub on: Option<Plane>,
    pub radius: Scalar,
    /// Without one they go through.
    pub depth: Option<Scalar>,
    /// Without one each starts at the first material that it meets.
    pub from: Option<Scalar>,
    pub mouth: Option<Mouth>,
    pub is_reversed: bool,
}

/// A fillet or a chamfer of edges.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Blend {
    /// The radius of a fillet, or the length of a chamfer.
    pub size: Scalar,
    pub is_round: bool,
    pub edges: Edges,
}

/// Which of a solid's sharp edges are meant.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Edges {
    All,
    /// Those of its highest flat faces.
    Top,
    Bottom,
    /// The one nearest each point, and those that continue it smoothly.
    Near(Vec<[Scalar; 3]>),
}

/// The wider part at the start of a hole.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Mouth {
    Counterbore {
        radius: Scalar,
        depth: Scalar,
    },
    /// The angle is that between two opposite sides.
    Countersink {
        radius: Scalar,
        angle: Scalar,
    },
}

impl Mouth {
    pub fn radius(self) -> Scalar {
        let (Self::Counterbore { radius, .. } | Self::Countersink { radius, .. }) = self;
        radius
    }
}

/// A number taken from a solid. It can be taken once `after` steps have drawn their curves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SolidMeasure {
    pub quantity: SolidQuantity,
    pub solid: SolidRef,
    pub after: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SolidQuantity {
    Volume,
    Bodies,
}

impl SolidQuantity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Volume => "volume",
            Self::Bodies => "bodies",
        }
    }
}

impl SolidFeature {
    /// The solids that it is made from.
    pub fn operands(&self) -> &[SolidRef] {
        match self {
            Self::Extrude { .. } | Self::Revolve { .. } => &[],
            Self::Union(solids) => solids,
            Self::Difference(solids) | Self::Intersection(solids) => solids,
            Self::Split(solid, _)
            | Self::Holes(solid, _)
            | Self::Blend(solid, _)
            | Self::Translate(solid, _)
            | Self::Rotate { solid, .. }
            | Self::Mirror(solid, _) => std::slice::from_ref(solid),
        }
    }

    /// Whether it takes something away from its first operand.
    pub fn is_cut(&self) -> bool {
        matches!(
            self,
            Self::Difference(_) | Self::Holes(..) | Self::Blend(..)
        )
    }

    /// Whether it only puts a solid somewhere else.
    pub fn is_move(&self) -> bool {
        matches!(
            self,
            Self::Translate(..) | Self::Rotate { .. } | Self::Mirror(..)
        )
    }

    pub fn profile(&self) -> Option<&Profile> {
        match self {
            Self::Extrude { profile, .. } | Self::Revolve { profile, .. } => Some(profile),
            _ => None,
        }
    }

    /// Visits its expressions, and the axis of a revolution.
    pub fn each_input<'a>(&'a self, visit: &mut dyn FnMut(Input<'a>)) {
        let plane = match self {
            Self::Extrude {
                profile,
                from,
                to,
                taper,
            } => {
                taper.each(visit);
                from.each(visit);
                to.each(visit);
                profile.on.as_ref()
            }
            Self::Revolve {
                profile,
                axis,
                angle,
            } => {
                axis.each(visit);
                angle.each(visit);
                profile.on.as_ref()
            }
            Self::Holes(_, holes) => {
                holes.centres.each(visit);
                holes.radius.each(visit);
                holes.depth.each(visit);
                holes.from.each(visit);
                if let Some(
                    Mouth::Counterbore {
                        radius,
                        depth: size,
                    }
                    | Mouth::Countersink {
                        radius,
                        angle: size,
                    },
                ) = &holes.mouth
                {
                    radius.each(visit);
                    size.each(visit);
                }
                holes.on.as_ref()
            }
            Self::Blend(_, blend) => {
                blend.size.each(visit);
                if let Edges::Near(points) = &blend.edges {
                    points.iter().flatten().for_each(|part| part.each(visit));
                }
                None
            }
            Self::Translate(_, by) => return by.iter().for_each(|shift| shift.each(visit)),
            Self::Rotate {
                through,
                along,
                angle,
                ..
            } => {
                return through
                    .iter()
                    .chain(along)
                    .chain([angle])
                    .for_each(|part| part.each(visit));
            }
            Self::Split(_, plane) | Self::Mirror(_, plane) => Some(plane),
            Self::Union(_) | Self::Difference(_) | Self::Intersection(_) => None,
        };
        plane
            .into_iter()
            .flat_map(Plane::scalars)
            .map(Input::Scalar)
            .for_each(visit);
    }
}

impl Model {
    pub fn solid(&self, solid: SolidRef) -> &SolidStep {
        &self.solids[solid.index()]
    }

    pub fn solid_refs(&self) -> impl Iterator<Item = SolidRef> + use<> {
        (0..self.solids.len() as u32).map(SolidRef)
    }

    /// The solids that the part is the union of.
    pub fn solids_left(&self) -> impl Iterator<Item = SolidRef> {
        self.solid_refs()
            .filter(|&solid| !self.solid(solid).is_used_up)
    }

    /// Whether `plane` is made of constants, which are those of `frame`.
    pub fn is_fixed_at(&self, plane: &Plane, frame: sketch_geometry::space::Frame) -> bool {
        plane.vectors(|part| self.constant(part).unwrap_or(f64::NAN))
            == <[[f64; 3]; 3]>::from(frame)
    }

    /// The steps that used up the curves of profiles.
    pub fn profile_steps(&self) -> impl Iterator<Item = u32> {
        self.solids
            .iter()
            .filter_map(|step| Some(step.feature.profile()?.step))
    }

    /// The solid that each of those steps gives the profile of.
    pub fn profile_users(&self) -> sketch_base::collections::Map<u32, SolidRef> {
        let users = self.solids.iter().zip(0..);
        users
            .filter_map(|(step, index)| Some((step.feature.profile()?.step, SolidRef(index))))
            .collect()
    }

    /// The solid of each measure that is taken of one.
    pub fn measured_solids(&self) -> impl Iterator<Item = SolidRef> {
        self.expressions.iter().filter_map(|node| match node {
            Node::Solid(measure) => Some(measure.solid),
            _ => None,
        })
    }

    pub fn measures_solids(&self) -> bool {
        !self.solids.is_empty() && self.measured_solids().next().is_some()
    }

    /// Visits the inputs of every command, and then those of every solid.
    pub fn each_step_input<'a>(&'a self, visit: &mut dyn FnMut(Input<'a>)) {
        self.history
            .iter()
            .for_each(|step| step.command.each_input(visit));
        self.solids
            .iter()
            .for_each(|step| step.feature.each_input(visit));
    }

    /// The measures of solids that the value of any of `scalars` is worked out from.
    pub fn solid_measures_in(
        &self,
        scalars: impl IntoIterator<Item = Scalar>,
    ) -> Vec<SolidMeasure> {
        let mut pending: Vec<Scalar> = scalars
            .into_iter()
            .filter(|_| !self.solids.is_empty())
            .collect();
        let mut seen = sketch_base::collections::Set::default();
        let mut measures = Vec::new();
        while let Some(scalar) = pending.pop() {
            match self.node(scalar) {
                Node::Solid(measure) => measures.push(*measure),
                Node::Guess { .. } => {}
                node => pending.extend(
                    node.operands()
                        .into_iter()
                        .filter(|&operand| seen.insert(operand)),
                ),
            }
        }
        measures
    }

    /// Says what is wrong with the structure of the solids.
    pub(super) fn validate_solids(&self) -> Result<(), String> {
        // For each solid: how many expressions and steps it and all before it need.
        let mut needs: Vec<[usize; 2]> = Vec::with_capacity(self.solids.len());
        for (index, SolidStep { feature, .. }) in self.solids.iter().enumerate() {
            let [mut expressions, mut steps] = needs.last().copied().unwrap_or_default();
            let profile = feature.profile().map(|profile| profile.step as usize);
            let mut is_sound = feature
                .operands()
                .iter()
                .all(|operand| operand.index() < index);
            feature.each_input(&mut |input| match input {
                Input::Scalar(scalar) => expressions = expressions.max(scalar.index() + 1),
                Input::Curves(axis) => is_sound &= Some(axis.step as usize) < profile,
            });
            if let Some(step) = profile {
                is_sound &= matches!(
                    self.history.get(step),
                    Some(super::Step {
                        command: super::Command::DiscardCurves(_),
                        ..
                    })
                );
                steps = steps.max(step + 1);
            }
            is_sound &= match feature {
                SolidFeature::Union(solids) => !solids.is_empty(),
                SolidFeature::Holes(_, holes) => !holes.centres.is_empty(),
                SolidFeature::Blend(
                    _,
                    Blend {
                        edges: Edges::Near(points),
                        ..
                    },
                ) => !points.is_empty(),
                _ => true,
            };
            if !is_sound || expressions > self.expressions.len() || self.sweep.is_some() {
                return Err(format!(
                    "solid {index} refers to something that does not come before it"
                ));
            }
            needs.push([expressions, steps]);
        }
        for (index, node) in self.expressions.iter().enumerate() {
            let Node::Solid(measure) = node else { continue };
            let after = measure.after as usize;
            let plane = self
                .plane
                .iter()
                .flat_map(Plane::scalars)
                .map(Scalar::index)
                .max();
            let is_met =
                |&[expressions, steps]: &[usize; 2]| expressions <= index && steps <= after;
            if !needs.get(measure.solid.index()).is_some_and(is_met)
                || after > self.history.len()
                || plane >= Some(index)
            {
                return Err(format!(
                    "expression {index} measures a solid that does not come before it"
                ));
            }
        }
        match self.density {
            Some(density) if density.index() >= self.expressions.len() => {
                Err("the density is no expression of the sketch".into())
            }
            _ => Ok(()),
        }
    }
}
