//! The kernel, `arris`. A [`Solid`] is one of its bodies, which has passed both its check and ours.

// Each module uses only those listed before it, and the solid.
mod effort;

mod guard;

mod stand_ins;

mod handover;

mod export;

mod merging;

mod measures;

use arris::check::Level;
use arris::check::classify::{Classification, classify_point};
use arris::ops::{self, BlendReason, BooleanReason, InputReason, OpError, Reason};
use arris::topo::builder::{Assembly, Builder, FaceSpec};
use arris::topo::{Body, EntityId, Model};
use sketch_geometry::Budget;
use sketch_geometry::brep::Brep;
use sketch_geometry::space::{SpaceMap, Xyz};
use sketch_geometry::stack::{Boolean, StackFlaw};

use crate::fault::{Blend, Fault, Flaw, REFUSED};
use guard::guarded;
use merging::Merged;
use stand_ins::StandIns;

/// Within the kernel, points that are closer than this are the same.
const TOLERANCE: f64 = arris::math::Precision::DEFAULT.default_tolerance;

/// The kernel's tolerance suits parts of these sizes. Others are scaled for it.
const SIZES: std::ops::Range<f64> = 4.0..1024.0;

pub(crate) struct Solid {
    model: Model,
    body: Body,
    /// The kernel's lengths are this many times ours. It is a power of two, so no digit is lost.
    scale: f64,
    /// In our unit.
    merged: Merged,
    stand_ins: StandIns,
}

impl std::fmt::Debug for Solid {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.merged.brep.fmt(f)
    }
}

/// The kernel's reasons speak of its own entities, which would mean nothing to a user.
fn refused<E>(_: E) -> Fault {
    REFUSED.into()
}

fn scale_for(size: f64) -> f64 {
    if SIZES.contains(&size) {
        1.0
    } else {
        libm::exp2((libm::log2(SIZES.end / size) - 4.0).round())
    }
}

/// The shells of several bodies as one.
fn gathered(model: &mut Model, bodies: &[Body]) -> Result<Body, Fault> {
    if let [only] = bodies {
        return Ok(*only);
    }
    let mut assembly = Assembly::default();
    for &body in bodies {
        for shell in model.shells(body).map_err(refused)? {
            let faces = model.shell(shell.id).map_err(refused)?.faces().iter();
            assembly.shells.push(
                faces
                    .map(|face| FaceSpec::Keep(face.oriented_by(shell.orientation)))
                    .collect(),
            );
        }
    }
    let (builder, _) = Builder::assemble(model, TOLERANCE, assembly).map_err(refused)?;
    Ok(builder
        .finish(model, arris::topo::entity::BodyKind::Solid)
        .map_err(refused)?
        .body)
}

/// A point of a vertex or an edge, in the kernel's unit.
fn point_of(model: &Model, entity: EntityId) -> Option<Xyz> {
    match entity {
        EntityId::Vertex(vertex) => Some(model.vertex(vertex).ok()?.point().coords),
        EntityId::Edge(edge) => {
            let (curve, range) = model.edge(edge).ok()?.curve()?;
            Some(model.curve(curve).ok()?.point(range.midpoint()).coords)
        }
        EntityId::Face(_) | EntityId::Shell(_) | EntityId::Body(_) => None,
    }
}

/// Whether `point` is on the boundaries of several of `bodies`.
fn is_shared(model: &Model, bodies: &[Body], point: Xyz) -> bool {
    let is_on = |&&body: &&Body| {
        matches!(
            classify_point(model, body, point.into()),
            Ok(Classification::On(_))
        )
    };
    bodies.iter().filter(is_on).count() > 1
}

impl Solid {
    /// The solid that `brep` bounds. It is to be combined with others to a part of about `size`.
    pub fn new(brep: &Brep, size: f64, budget: &mut Budget) -> Result<Self, Fault> {
        let scale = scale_for(size);
        effort::charge_handling(brep, budget)?;
        // The kernel looks for each shell inside the others.
        if brep.bodies.iter().flatten().count() > 1 {
            effort::charge_comparing([brep], budget)?;
        }
        guarded(budget, |control| {
            let mut model = Model::default();
            let (text, stand_ins) = handover::as_step(&brep.mapped(&SpaceMap::scaling(scale)));
            let options = arris::io::step::ReadOptions {
                heal: arris::io::step::Heal::Off,
                ..Default::default()
            };
            let read =
                arris::io::step::read(&mut model, &text, &options, control).map_err(refused)?;
            let bodies: Result<Vec<Body>, _> = read
                .solids
                .into_iter()
                .map(|solid| solid.result.map(|read| read.body))
                .collect();
            let body = gathered(&mut model, &bodies.map_err(refused)?)?;
            Self::finished(model, body, scale, stand_ins)
        })
    }

    /// Checks a body, and merges its faces.
    fn finished(
        mut model: Model,
        body: Body,
        scale: f64,
        stand_ins: StandIns,
    ) -> Result<Self, Fault> {
        model.retain(&[body]).map_err(refused)?;
        let report = arris::check::check(&model, body, Level::Fast);
        if !report.is_ok() {
            return Err(refused(report));
        }
        let mut export = export::Export::new(&model, body).ok_or(REFUSED)?;
        for face in export.patches.iter_mut().map(|patch| &mut patch.face) {
            if let Some(original) = stand_ins::original(&face.surface, &stand_ins) {
                face.surface = original.clone();
            }
        }
        let mut merged = export.merged();
        merged.brep = merged.brep.mapped(&SpaceMap::scaling(1.0 / scale));
        if let Some(at) = merged.brep.leak() {
            return Err(Flaw::Refused {
                near: Some(at.into()),
            }
            .into());
        }
        if let Some(at) = merged.brep.pinch() {
            return Err(StackFlaw::Pinched(at.into()).into());
        }
        Ok(Self {
            model,
            body,
            scale,
            merged,
            stand_ins,
        })
    }

    /// Makes sure that no faces cross each other.
    pub fn check_fully(&self, budget: &mut Budget) -> Result<(), Fault> {
        effort::charge_full_check(self.brep(), budget)?;
        guarded(budget, |_| {
            let report = arris::check::check(&self.model, self.body, Level::Full);
            if report.is_ok() {
                Ok(())
            } else {
                Err(refused(report))
            }
        })
    }

    pub fn brep(&self) -> &Brep {
        &self.merged.brep
    }

    /// For each edge of its B-rep, whether the faces there meet at an angle.
    pub fn creases(&self) -> &[bool] {
        &self.merged.creases
    }

    /// Whether it can be combined as it is with those that are made for a part of `size`.
    pub fn suits(&self, size: f64) -> bool {
        self.scale == scale_for(size)
    }

    /// Combines it with the union of `others`. An intersection has just one of those.
    pub fn combined(
        &self,
        boolean: Boolean,
        others: &[&Self],
        budget: &mut Budget,
    ) -> Result<Self, Fault> {
        let operands = std::iter::once(self).chain(others.iter().copied());
        effort::charge_comparing(operands.map(Self::brep), budget)?;
        let result = guarded(budget, |control| {
            let (mut model, bodies) = self.beside(others)?;
            let outcome = match boolean {
                Boolean::Union => ops::fuse_many(&mut model, &bodies, control),
                Boolean::Difference => ops::cut_many(&mut model, self.body, &bodies[1..], control),
                Boolean::Intersection => ops::common(&mut model, self.body, bodies[1], control),
            };
            match outcome {
                Ok((body, _)) => {
                    let stand_ins = [self]
                        .iter()
                        .chain(others)
                        .flat_map(|solid| solid.stand_ins.clone())
                        .collect();
                    Self::finished(model, body, self.scale, stand_ins)?.if_meshed(control)
                }
                Err(OpError::Degenerate {
                    entities,
                    reason: Reason::Boolean(BooleanReason::TangentContact),
                }) => {
                    let found = ops::boolean::interferences_many(&model, &bodies, control)
                        .map_err(refused)?;
                    let is_named = |face| {
                        entities
                            .iter()
                            .any(|entity| entity.id == EntityId::Face(face))
                    };
                    let mut contacts = found.contacts.iter();
                    let contact = contacts.find(|contact| {
                        is_named(found.pairs[contact.pair].a)
                            && is_named(found.pairs[contact.pair].b)
                    });
                    Err(contact.map_or_else(
                        || REFUSED.into(),
                        |contact| StackFlaw::Pinched(contact.point.coords / self.scale).into(),
                    ))
                }
                Err(error) => Err(match self.fault(&model, error).flaw {
                    // The kernel also finds a pinch where it has only kept the wrong faces.
                    Flaw::Stack(StackFlaw::Pinched(at))
                        if !is_shared(&model, &bodies, at * self.scale) =>
                    {
                        REFUSED.into()
                    }
                    flaw => flaw.into(),
                }),
            }
        })?;
        effort::charge_handling(result.brep(), budget)?;
        Ok(result)
    }

    /// The points at which an edge of one of `solids` only touches a face of another.
    pub fn touches(solids: &[&Self], budget: &mut Budget) -> Result<Vec<Xyz>, Fault> {
        effort::charge_comparing(solids.iter().map(|solid| solid.brep()), budget)?;
        guarded(budget, |control| {
            let (model, bodies) = solids[0].beside(&solids[1..])?;
            let found =
                ops::boolean::interferences_many(&model, &bodies, control).map_err(refused)?;
            let touches = found
                .hits
                .iter()
                .filter(|hit| hit.tangent && hit.at_vertex.is_none());
            Ok(touches
                .map(|hit| hit.point.coords / solids[0].scale)
                .collect())
        })
    }

    /// One model that has it and `others`, and their bodies there.
    fn beside(&self, others: &[&Self]) -> Result<(Model, Vec<Body>), Fault> {
        let mut model = self.model.clone();
        let mut bodies = vec![self.body];
        for other in others {
            bodies.push(model.import(&other.model, other.body).map_err(refused)?.0);
        }
        Ok((model, bodies))
    }

    /// Blends these edges of its B-rep. It must have been made from that B-rep, and not by a boolean.
    pub fn blended(
        &self,
        edges: &[usize],
        blend: Blend,
        budget: &mut Budget,
    ) -> Result<Self, Fault> {
        let tracks: Vec<_> = edges
            .iter()
            .map(|&edge| self.brep().edges[edge].0.track())
            .collect();
        effort::charge_handling(self.brep(), budget)?;
        guarded(budget, |control| {
            let mut model = self.model.clone();
            let is_on = |point: Xyz| {
                tracks.iter().any(|track| {
                    (track.point(track.nearest(point)) - point).norm() * self.scale
                        <= 1e2 * TOLERANCE
                })
            };
            let mut picked = model.edges(self.body).map_err(refused)?;
            picked.retain(|edge| {
                point_of(&model, EntityId::Edge(edge.id))
                    .is_some_and(|middle| is_on(middle / self.scale))
            });
            let operation = if blend.is_round {
                ops::fillet
            } else {
                ops::chamfer
            };
            match operation(
                &mut model,
                self.body,
                &picked,
                blend.size * self.scale,
                control,
            ) {
                Ok((body, _)) => Self::finished(model, body, self.scale, self.stand_ins.clone())?
                    .if_meshed(control),
                Err(error) => Err(self.fault(&model, error)),
            }
        })
    }

    fn fault(&self, model: &Model, error: OpError) -> Fault {
        let (entities, reason) = match error {
            OpError::Degenerate { entities, reason } => (entities, Some(reason)),
            OpError::Unsupported { a, b } => (vec![a.1, b.1], None),
            _ => (Vec::new(), None),
        };
        // A vertex says more than an edge does.
        let mut ids: Vec<EntityId> = entities.iter().map(|entity| entity.id).collect();
        ids.sort_by_key(|id| !matches!(id, EntityId::Vertex(_)));
        let near = ids
            .into_iter()
            .find_map(|id| point_of(model, id))
            .map(|point| point / self.scale);
        Fault::from(match (reason, near) {
            (
                Some(
                    Reason::Boolean(BooleanReason::Empty)
                    | Reason::Input(InputReason::ZeroThickness),
                ),
                _,
            ) => Flaw::Empty,
            (Some(Reason::Input(InputReason::NonManifold)), Some(at)) => {
                Flaw::Stack(StackFlaw::Pinched(at))
            }
            (Some(Reason::Blend(BlendReason::TooLarge)), Some(at)) => Flaw::BlendTooLarge(at),
            (Some(Reason::Blend(_)), Some(at)) => Flaw::BlendCorner(at),
            _ => Flaw::Refused { near },
        })
    }
}
