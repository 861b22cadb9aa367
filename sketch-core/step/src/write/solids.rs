//! The history of a solid, as the Boolean results of ISO 10303-42 and the features of ISO
//! 10303-111.
//!
//! Each profile is a neutral sketch of its own, whose origin the history of the curves selects by
//! way of those curves. A feature in space is selected by way of what it was given, so that a
//! reader follows the sketch and the values, and not their explicit copies.

use super::brep::{Topology, WrittenSolid};
use super::expressions::{VALUE, component};
use super::planes::Bindings;
use super::terms::Term;
use super::{Contexts, Export};
use sketch_base::number::Binary;
use sketch_engine::model::{
    CurveRef, Node, Plane, Profile, Scalar, SolidFeature, SolidQuantity, SolidRef, Sweep,
};
use sketch_engine::replay::{Replay, reflection, rotation};
use sketch_geometry::solid::{Motion, Solid};
use sketch_geometry::space::{Frame, SpaceMap};
use sketch_part21::writer::{Encode, Enum, Id, Typed, Unset};

const DEPTH: &str = "GEOMETRIC_MODEL_SCHEMA.EXTRUDED_FACE_SOLID.DEPTH";
const ANGLE: &str = "GEOMETRIC_MODEL_SCHEMA.REVOLVED_FACE_SOLID.ANGLE";
const DRAFT: &str = "SOLID_SHAPE_ELEMENT_SCHEMA.EXTRUDED_FACE_SOLID_WITH_DRAFT_ANGLE.DRAFT_ANGLE";
const TRIMS: [&str; 2] = [
    "SOLID_SHAPE_ELEMENT_SCHEMA.EXTRUDED_FACE_SOLID_WITH_TRIM_CONDITIONS.FIRST_TRIM_CONDITION",
    "SOLID_SHAPE_ELEMENT_SCHEMA.EXTRUDED_FACE_SOLID_WITH_TRIM_CONDITIONS.SECOND_TRIM_CONDITION",
];

/// A solid in the file.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub id: Id,
    /// A Boolean result is no solid model, and so cannot be the parent of a replica.
    pub is_model: bool,
}

/// The history in space, as it is collected.
pub(super) struct History {
    pub contexts: Contexts,
    pub elements: Vec<Id>,
    pub bindings: Bindings,
    /// Variational items that are not bindings.
    variational: Vec<Id>,
    /// The result of each step so far.
    pub items: Vec<Item>,
}

impl Export<'_> {
    /// What follows the step that used up the curves `set` of a profile: the selection of that
    /// profile's origin, by way of those curves and of the axis of a revolution.
    pub(super) fn profile_selection(&mut self, step: u32, set: Id) -> Option<Id> {
        let solid = *self.copies.profile_users.get(&step)?;
        let mut picked = vec![set];
        if let SolidFeature::Revolve { axis, .. } = &self.model.solid(solid).feature {
            picked.extend(
                super::terms::version(self.store, axis, step).map(|version| self.copy(version).id),
            );
        }
        let origin = self.sketch_origin();
        self.copies.origins.insert(step, origin);
        Some(self.selection(&picked, &[origin]))
    }

    /// Gives each measure of a solid a parameter of the sketch, which the history in space assigns.
    pub(super) fn solid_measures(&mut self) {
        for term in (0..self.terms.arena().expressions.len()).map(Scalar::at) {
            if let Node::Solid(measure) = *self.terms.arena().node(term) {
                let parameter = self.derived_parameter(self.terms.value(term));
                self.variational.items.push(parameter);
                self.variational
                    .expressions
                    .insert(term, super::expressions::Expression::variable(parameter));
                self.copies.solid_measures.push((measure, term, parameter));
            }
        }
    }

    /// The history of the solid, its result and its parameters.
    pub(super) fn solid_history(
        &mut self,
        mut written: WrittenSolid,
        neutral: Id,
        contexts: Contexts,
    ) {
        let mut history = History {
            contexts,
            elements: Vec::new(),
            bindings: Vec::new(),
            variational: Vec::new(),
            items: Vec::new(),
        };
        match &self.built.solid {
            Some(solid) => self.whole_sweep(solid, &mut written.topology, neutral, &mut history),
            None => self.features(&mut history),
        }
        if let Some(density) = self.model.density {
            let density = self.value(
                "density",
                "numeric_measure",
                self.terms.of(density),
                &mut history,
            );
            history
                .elements
                .push(self.selection_with_values(&[density], &[]));
        }
        self.procedural(&history.elements, written.representation, contexts.space);
        let mut variational = self.assign_outside(history.bindings);
        variational.append(&mut history.variational);
        let mut listed = sketch_base::collections::Set::default();
        variational.retain(|&item| listed.insert(item));
        self.wrap(
            written.representation,
            &written.items,
            &variational,
            contexts.space,
        );
    }

    /// An item in space that holds `term`.
    pub(super) fn value(
        &mut self,
        name: &str,
        measure: &'static str,
        term: Term,
        history: &mut History,
    ) -> Id {
        let item = self.out.add(
            "value_representation_item",
            (name, Typed(measure, self.terms.value(term))),
        );
        history.bindings.push(((item, VALUE.into()), term));
        item
    }

    /// The sweep of the whole sketch: one swept face for each body.
    fn whole_sweep(
        &mut self,
        solid: &Solid,
        topology: &mut Topology,
        neutral: Id,
        history: &mut History,
    ) {
        let Some(sweep) = &self.model.sweep else {
            return;
        };
        if let Sweep::Revolve { axis, .. } = sweep
            && let Some(version) = super::terms::version(self.store, axis, self.store.now())
        {
            // The axis is the unbounded line, which is selected by way of the sketch's own.
            let line = self.copy(version);
            let selection = self.selection(&[line.id], &[line.basis]);
            self.copies.tail.push(selection);
        }
        let (origin, target) = (self.lone_origin(history.contexts), self.own_axes());
        let sketch = self.repositioned(neutral, origin, target);
        let faces = topology.profiles(&mut self.out);
        let amount = self.terms.of(sweep.amount());
        let swept: Vec<Id> = faces
            .iter()
            .map(|&face| self.swept_face("", face, solid, amount, history))
            .collect();
        self.link(sketch, &faces, &swept, history);
    }

    fn swept_face(
        &mut self,
        name: &str,
        face: Id,
        solid: &Solid,
        amount: Term,
        history: &mut History,
    ) -> Id {
        let (entity, attribute, way) = match solid.motion {
            Motion::Extrude(_) => (
                "extruded_face_solid",
                DEPTH,
                self.out.direction(solid.frame.normal.into(), 3),
            ),
            Motion::Revolve(_) => (
                "revolved_face_solid",
                ANGLE,
                self.out.axis(solid.frame.origin, solid.frame.x),
            ),
        };
        let swept = self
            .out
            .add(entity, (name, face, way, self.terms.value(amount)));
        history.bindings.push(((swept, attribute.into()), amount));
        swept
    }

    /// An extrusion that has a start, a taper, or both.
    fn trimmed_extrusion(
        &mut self,
        name: &str,
        face: Id,
        frame: &Frame,
        (from, to, taper): (Option<Scalar>, Scalar, Option<Scalar>),
        history: &mut History,
    ) -> Id {
        let ends = [
            from.map(|from| self.terms.of(from))
                .unwrap_or_else(|| self.terms.constant(0.0)),
            self.terms.of(to),
        ];
        let depth = match from {
            None => ends[1],
            Some(_) => {
                let [rise, fall] =
                    [[ends[1], ends[0]], ends].map(|[a, b]| self.terms.binary(Binary::Sub, a, b));
                self.terms.binary(Binary::Max, rise, fall)
            }
        };
        let way = self.out.direction(frame.normal.into(), 3);
        let [first, second] = ends.map(|end| Typed("length_measure", self.terms.value(end)));
        let (blind, length) = (Enum("blind"), self.terms.value(depth));
        let taper = taper.map(|taper| self.terms.of(taper));
        let angle = taper.map(|taper| self.terms.value(taper));
        let mut attributes: Vec<&dyn Encode> = vec![
            &name, &face, &way, &length, &first, &second, &blind, &blind, &0.0, &0.0,
        ];
        attributes.extend(angle.iter().map(|angle| angle as &dyn Encode));
        let entity = if taper.is_some() {
            "extruded_face_solid_with_draft_angle"
        } else {
            "extruded_face_solid_with_trim_conditions"
        };
        let swept = self.out.add(entity, attributes);
        let attributes =
            [DEPTH, TRIMS[0], TRIMS[1], DRAFT].map(|attribute| (swept, attribute.into()));
        history.bindings.extend(
            attributes
                .into_iter()
                .zip([depth, ends[0], ends[1]].into_iter().chain(taper)),
        );
        swept
    }

    /// Lists the solids that `faces` sweep, after their selection by way of the faces' sketch.
    fn link(&mut self, sketch: Id, faces: &[Id], swept: &[Id], history: &mut History) {
        let mut picked = vec![sketch];
        picked.extend(faces.iter().map(|&face| self.positioned(sketch, face)));
        history.elements.push(self.selection(&picked, swept));
        history.elements.extend(swept);
    }

    /// A neutral sketch of `items`, laid on the plane `on`.
    pub(super) fn laid(
        &mut self,
        items: &[Id],
        semantics: &'static str,
        origin: Id,
        on: Option<&Plane>,
        history: &mut History,
    ) -> Id {
        let neutral = self.out.add(
            "neutral_sketch_representation",
            ("", items, history.contexts.flat, Enum(semantics)),
        );
        let target = match on {
            Some(_) => self.plane_axes(on, &mut history.bindings),
            None => self.own_axes(),
        };
        self.repositioned(neutral, origin, target)
    }

    fn features(&mut self, history: &mut History) {
        // Finding the faces of a profile counts as work, which must not change the sketch.
        let mut replay = self.built.solved.replay.with_fresh_budget();
        for solid in self.model.solid_refs() {
            let item = self.solid_feature(solid, &mut replay, history);
            history.items.push(item);
        }
        for (measure, term, parameter) in std::mem::take(&mut self.copies.solid_measures) {
            let kind = match measure.quantity {
                SolidQuantity::Volume => "volume_measure",
                SolidQuantity::Bodies => "count_measure",
            };
            let item = self.out.add(
                "value_representation_item",
                ("", Typed(kind, self.terms.value(term))),
            );
            history.elements.push(
                self.selection_with_values(&[history.items[measure.solid.index()].id], &[item]),
            );
            let source = self.bound_parameter(&(item, VALUE.into()), true);
            let assignment = self.out.add(
                "free_form_assignment",
                ("", Unset, [parameter], [source], source),
            );
            history.variational.extend([parameter, source, assignment]);
        }
        let part: Vec<Id> = self
            .model
            .solids_left()
            .map(|solid| history.items[solid.index()].id)
            .collect();
        history.elements.push(self.selection(&part, &[]));
    }

    fn solid_feature(
        &mut self,
        solid: SolidRef,
        replay: &mut Replay,
        history: &mut History,
    ) -> Item {
        let step = self.model.solid(solid);
        let name = step.name.as_str();
        let operands: Vec<Id> = step
            .feature
            .operands()
            .iter()
            .map(|operand| history.items[operand.index()].id)
            .collect();
        let result = match &step.feature {
            SolidFeature::Extrude { profile, .. } | SolidFeature::Revolve { profile, .. } => {
                match self.swept_profile(name, profile, &step.feature, replay, history)[..] {
                    [id] => return Item { id, is_model: true },
                    ref several => self.united("boolean_result", name, several),
                }
            }
            SolidFeature::Holes(_, holes) => {
                return Item {
                    id: self.holes(solid, operands[0], holes, history),
                    is_model: true,
                };
            }
            &SolidFeature::Translate(parent, _)
            | &SolidFeature::Mirror(parent, _)
            | &SolidFeature::Rotate { solid: parent, .. } => {
                return Item {
                    id: self.replica(name, history.items[parent.index()], &step.feature, history),
                    is_model: true,
                };
            }
            SolidFeature::Blend(_, blend) if replay.value(blend.size) != 0.0 => {
                return Item {
                    id: self.blend(solid, operands[0], blend, history),
                    is_model: true,
                };
            }
            SolidFeature::Union(_) | SolidFeature::Blend(..) if operands.len() == 1 => {
                self.united("boolean_result", name, &[operands[0]; 2])
            }
            SolidFeature::Union(_) | SolidFeature::Blend(..) => {
                self.united("boolean_result", name, &operands)
            }
            SolidFeature::Difference(_) => self.out.add(
                "boolean_result",
                (name, Enum("difference"), operands[0], operands[1]),
            ),
            SolidFeature::Intersection(_) => self.out.add(
                "boolean_result",
                (name, Enum("intersection"), operands[0], operands[1]),
            ),
            SolidFeature::Split(_, plane) => {
                let axes = self.plane_axes(Some(plane), &mut history.bindings);
                let surface = self.out.add("plane", ("", axes));
                // With this flag the material is on the side that the normal points to.
                let half = self.out.add("half_space_solid", ("", surface, false));
                self.out.add(
                    "boolean_result",
                    (name, Enum("intersection"), operands[0], half),
                )
            }
        };
        history.elements.push(result);
        Item {
            id: result,
            is_model: false,
        }
    }

    /// Sweeps each face of a profile.
    fn swept_profile(
        &mut self,
        name: &str,
        profile: &Profile,
        feature: &SolidFeature,
        replay: &mut Replay,
        history: &mut History,
    ) -> Vec<Id> {
        let solid = replay
            .swept(self.model, feature)
            .ok()
            .expect("a built sketch has every profile that it sweeps");
        let versions = super::freezing::live_versions(
            self.store,
            &CurveRef::whole(profile.step).into(),
            profile.step,
        );
        let curves: Vec<Id> = versions
            .into_iter()
            .map(|version| self.copy(version).id)
            .collect();
        let sketch = self.laid(
            &curves,
            "area",
            self.copies.origins[&profile.step],
            profile.on.as_ref(),
            history,
        );

        let faces = Topology::new(solid.profiles()).profiles(&mut self.out);
        let name = if faces.len() == 1 { name } else { "" };
        // A draft angle may not be zero.
        let taper = match *feature {
            SolidFeature::Extrude { taper, .. } => {
                taper.filter(|&taper| replay.value(taper) != 0.0)
            }
            _ => None,
        };
        let sweep = |&face: &Id| match *feature {
            SolidFeature::Extrude { from, to, .. } if from.or(taper).is_some() => {
                self.trimmed_extrusion(name, face, &solid.frame, (from, to, taper), history)
            }
            SolidFeature::Extrude { to: amount, .. }
            | SolidFeature::Revolve { angle: amount, .. } => {
                self.swept_face(name, face, &solid, self.terms.of(amount), history)
            }
            _ => face,
        };
        let swept: Vec<Id> = faces.iter().map(sweep).collect();
        self.link(sketch, &faces, &swept, history);
        swept
    }

    /// A moved copy of `parent`. A turn is selected by way of its axis and its angle, and a mirror
    /// image by way of its plane.
    fn replica(
        &mut self,
        name: &str,
        parent: Item,
        feature: &SolidFeature,
        history: &mut History,
    ) -> Id {
        let replay = &self.built.solved.replay;
        let (map, given) = match *feature {
            SolidFeature::Rotate {
                through,
                along,
                angle,
                ..
            } => {
                let [origin, way] =
                    [(through, false), (along, true)].map(|(parts, is_direction)| {
                        self.vector_in_space(parts, is_direction, &mut history.bindings)
                    });
                let axis = self.out.add("axis1_placement", ("", origin, way));
                let [through, along] =
                    [through, along].map(|vector| vector.map(|part| replay.value(part)));
                let item = self.value("", "plane_angle_measure", self.terms.of(angle), history);
                (
                    rotation(through, along, replay.value(angle)),
                    vec![axis, item],
                )
            }
            SolidFeature::Mirror(_, ref plane) => {
                let frame = replay.frame(plane).ok().flatten().unwrap_or_default();
                (
                    reflection(&frame),
                    vec![self.plane_axes(Some(plane), &mut history.bindings)],
                )
            }
            SolidFeature::Translate(_, by) => (
                SpaceMap {
                    shift: by.map(|shift| replay.value(shift)).into(),
                    ..SpaceMap::scaling(1.0)
                },
                Vec::new(),
            ),
            _ => (SpaceMap::scaling(1.0), Vec::new()),
        };
        let origin = self.out.new_point("", map.shift.as_slice());
        if let SolidFeature::Translate(_, by) = *feature {
            history.bindings.extend(
                (0..3).map(|axis| (component(origin, false, axis), self.terms.of(by[axis]))),
            );
        }
        let [x, y, z] = [0, 1, 2].map(|axis| {
            (!given.is_empty()).then(|| self.out.direction(map.linear.column(axis).into(), 3))
        });
        let operator = self.out.add(
            "cartesian_transformation_operator_3d",
            ("", "", Unset, x, y, origin, Unset, z),
        );
        let parent = if parent.is_model {
            parent.id
        } else {
            self.out.add("csg_solid", ("", parent.id))
        };
        let replica = self.out.add("solid_replica", (name, parent, operator));
        if !given.is_empty() {
            history
                .elements
                .push(self.selection_with_values(&given, &[replica]));
        }
        history.elements.push(replica);
        replica
    }
}
