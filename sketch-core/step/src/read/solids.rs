//! Reads the history of a part that is made of solids.
//!
//! A selection says what its features were made from. The reader follows that, and reports a
//! feature whose own attributes say something else.

use super::Reader;
use super::values::Free;
use crate::entity::{Document, Entity, Read};
use crate::shapes::{direction, frame};
use sketch_base::collections::{Map, Set};
use sketch_base::diagnostic::Code;
use sketch_base::limits::Limits;
use sketch_base::number::{Binary, Unary, apart};
use sketch_engine::draft::Inspect;
use sketch_engine::model::{
    Blend, CurveRef, Edges, Plane, Profile, Scalar, SolidFeature, SolidQuantity, SolidRef,
};
use sketch_geometry::space::Frame;
use sketch_part21::Value;

/// What is known of the solids as they are read.
#[derive(Default)]
pub(super) struct Solids {
    /// The step that used up each curve set.
    pub discards: Map<u64, u32>,
    /// By the origin of each profile's sketch: the step that used up its curves, and its axis.
    profiles: Map<u64, (u32, Option<CurveRef>)>,
    /// The placement of the sketch's own plane.
    pub own_axes: Option<u64>,
    /// What each instance stands for. `None` where all of it is suppressed.
    pub known: Map<u64, Option<SolidRef>>,
    pub suppressed: Set<u64>,
}

impl Solids {
    /// Whether the file has no profile, and so at most sweeps the whole sketch.
    pub fn is_whole_sweep(&self) -> bool {
        self.profiles.is_empty()
    }
}

fn is_solid(entity: Entity) -> bool {
    entity.is_any(&["solid_model", "boolean_result"])
}

fn is_value(entity: &Entity) -> bool {
    entity.is("value_representation_item")
}

/// The sequence that sweeps faces, if the file has one.
pub(super) fn solid_sequence<'d>(document: &'d Document<'d>) -> Option<Entity<'d>> {
    let sweeps = |sequence: &Entity| {
        sequence
            .members("elements")
            .iter()
            .any(|element| element.is("swept_face_solid"))
    };
    document
        .all("procedural_representation_sequence")
        .find(sweeps)
}

impl<'d> Reader<'d> {
    /// Reads `selection` if it says that some curves are a profile.
    pub(super) fn profile_selection(&mut self, selection: Entity<'d>) -> Option<Read<()>> {
        let [origin] = selection.members("indirectly_picked_items")[..] else {
            return None;
        };
        let picked = selection.members("picked_items");
        let &step = self
            .solids
            .discards
            .get(&picked.first()?.id())
            .filter(|_| origin.is("axis2_placement_2d"))?;
        let axis = picked
            .get(1)
            .map(|&line| self.made(selection, line))
            .transpose();
        Some(axis.map(|axis| _ = self.solids.profiles.insert(origin.id(), (step, axis))))
    }

    /// Reads the history in space, if it has features of its own, and the density.
    pub(super) fn solids(&mut self) -> Read<()> {
        let Some(sequence) = solid_sequence(self.document) else {
            return Ok(());
        };
        self.solids.suppressed = sequence
            .members("suppressed_items")
            .into_iter()
            .map(Entity::id)
            .collect();
        let mut part = None;
        for element in sequence.entities("elements")? {
            self.draft.locate(element.place());
            let picked = element.members("picked_items");
            let reached = element.members("indirectly_picked_items");
            match (&picked[..], &reached[..]) {
                (&[density], []) if is_value(&density) => {
                    let density = self.scalar(density, "value_component", None, Free::Exact)?;
                    self.draft.density(density);
                }
                _ if self.solids.is_whole_sweep() => {}
                ([], _) => _ = self.solid(element, 0)?,
                (_, []) => part = Some(picked),
                (&[solid], &[value]) if is_value(&value) => self.solid_measure(solid, value)?,
                (_, [first, ..]) if first.is("swept_face_solid") => {
                    self.swept(element, picked[0], &reached)?
                }
                (_, [first, ..]) if first.is("solid_with_stepped_round_hole") => {
                    self.holes(element, &picked, &reached)?
                }
                (_, &[blend]) if blend.is("edge_blended_solid") => self.blend(blend, &picked)?,
                (_, &[replica]) if replica.is("solid_replica") => {
                    self.turned_or_mirrored(replica, &picked)?
                }
                _ => self.warn_once(element.fault(
                    Code::Skipped,
                    "it is unclear what this selects, so it is left out",
                )),
            }
        }
        self.mark_part(part)
    }

    /// Leaves only the `selected` solids, or else those that no feature takes.
    fn mark_part(&mut self, selected: Option<Vec<Entity<'d>>>) -> Read<()> {
        let Some(selected) = selected else {
            return Ok(());
        };
        let mut left = Set::default();
        for solid in selected {
            left.extend(self.solid(solid, 0)?);
        }
        for (step, index) in self.draft.model.solids.iter_mut().zip(0..) {
            step.is_used_up = !left.contains(&SolidRef(index));
        }
        Ok(())
    }

    /// Adds the step that `entity` stands for.
    pub(super) fn add_solid(&mut self, feature: SolidFeature, entity: Entity<'d>) -> SolidRef {
        self.draft.locate(entity.place());
        let solid = self.draft.solid(feature);
        self.draft.model.solids[solid.index()].name = entity.name();
        solid
    }

    /// The solid that `entity` stands for. Its step is added unless it has been.
    pub(super) fn solid(&mut self, entity: Entity<'d>, depth: usize) -> Read<Option<SolidRef>> {
        if let Some(&known) = self.solids.known.get(&entity.id()) {
            return Ok(known);
        }
        if depth >= Limits::current().nesting {
            return Err(Limits::current()
                .too_deep("solids nest")
                .at([entity.place()]));
        }
        let base = [
            "first_operand",
            "parent_solid",
            "base_solid",
            "tree_root_expression",
        ]
        .into_iter()
        .find_map(|name| entity.link(name));
        let solid = match base {
            Some(base)
                if entity.is("csg_solid") || self.solids.suppressed.contains(&entity.id()) =>
            {
                self.solid(base, depth + 1)?
            }
            Some(_) if entity.is("boolean_result") => self.boolean_of_solids(entity, depth + 1)?,
            Some(parent) if entity.is("solid_replica") => {
                self.translated(entity, parent, depth + 1)?
            }
            _ => {
                let what = if is_solid(entity) {
                    "no selection says what this solid is made from"
                } else {
                    "this is no solid"
                };
                return Err(entity
                    .fault(Code::Type, what)
                    .help("keep the selection that stands before it in the history"));
            }
        };
        self.solids.known.insert(entity.id(), solid);
        Ok(solid)
    }

    fn boolean_of_solids(&mut self, result: Entity<'d>, depth: usize) -> Read<Option<SolidRef>> {
        let [first, second] = [
            result.entity("first_operand")?,
            result.entity("second_operand")?,
        ];
        let operator = super::areas::operator_of(result)?;
        let feature = if operator == "union" {
            let is_step = |id: u64| {
                self.solids.known.contains_key(&id) || self.solids.suppressed.contains(&id)
            };
            let mut solids = Vec::new();
            for item in super::areas::united(first, second, is_step)? {
                solids.extend(self.solid(item, depth)?);
            }
            solids.dedup();
            match solids[..] {
                [] => return Ok(None),
                // The faces of one profile are one step.
                [only] if first != second => {
                    self.draft.model.solids[only.index()].name = result.name();
                    return Ok(Some(only));
                }
                _ => SolidFeature::Union(solids),
            }
        } else if second.is("half_space_solid") {
            let Some(solid) = self.solid(first, depth)? else {
                return Ok(None);
            };
            let mut plane = self.plane_of(second.entity("base_surface")?.entity("position")?)?;
            if second.flag("agreement_flag")? == (operator == "intersection") {
                plane.normal = plane.normal.map(|part| self.draft.unary(Unary::Neg, part));
            }
            SolidFeature::Split(solid, plane)
        } else {
            match (self.solid(first, depth)?, self.solid(second, depth)?) {
                (Some(first), Some(second)) if operator == "difference" => {
                    SolidFeature::Difference([first, second])
                }
                (Some(first), Some(second)) => SolidFeature::Intersection([first, second]),
                (first, _) => return Ok(first),
            }
        };
        Ok(Some(self.add_solid(feature, result)))
    }

    fn translated(
        &mut self,
        replica: Entity<'d>,
        parent: Entity<'d>,
        depth: usize,
    ) -> Read<Option<SolidRef>> {
        let operator = replica.entity("transformation")?;
        if ["axis1", "axis2", "axis3", "scale"]
            .iter()
            .any(|name| operator.has(name))
        {
            let fault = replica.fault(Code::Type, "it turns or scales, and no selection says how");
            return Err(fault.help("keep the selection that stands before it in the history"));
        }
        let by = self.vector(operator.entity("local_origin")?, "coordinates")?;
        Ok(self
            .solid(parent, depth)?
            .map(|solid| self.add_solid(SolidFeature::Translate(solid, by), replica)))
    }

    fn turned_or_mirrored(&mut self, replica: Entity<'d>, given: &[Entity<'d>]) -> Read<()> {
        let parent = self.solid(replica.entity("parent_solid")?, 0)?;
        let Some(solid) = parent.filter(|_| !self.solids.suppressed.contains(&replica.id())) else {
            self.solids.known.insert(replica.id(), parent);
            return Ok(());
        };
        let feature = match *given {
            [axis, angle] => SolidFeature::Rotate {
                solid,
                through: self.vector(axis.entity("location")?, "coordinates")?,
                along: self.vector(axis.entity("axis")?, "direction_ratios")?,
                angle: self.scalar(angle, "value_component", None, Free::Exact)?,
            },
            _ => SolidFeature::Mirror(solid, self.plane_of(given[0])?),
        };
        let moved = self.add_solid(feature, replica);
        self.solids.known.insert(replica.id(), Some(moved));
        Ok(())
    }

    /// `given` is what picked its edges.
    fn blend(&mut self, blended: Entity<'d>, given: &[Entity<'d>]) -> Read<()> {
        let base = self.solid(blended.entity("base_solid")?, 0)?;
        let Some(solid) = base.filter(|_| !self.solids.suppressed.contains(&blended.id())) else {
            self.solids.known.insert(blended.id(), base);
            return Ok(());
        };
        let edges = match *given {
            [solid] if is_solid(solid) => Edges::All,
            [way] if way.is("direction") => match direction(way)?.z {
                1.0 => Edges::Top,
                -1.0 => Edges::Bottom,
                _ => {
                    return Err(way.fault(
                        Code::Type,
                        "the direction that picks the edges of a blend must be +z or -z",
                    ));
                }
            },
            _ => Edges::Near(
                given
                    .iter()
                    .map(|&point| self.vector(point, "coordinates"))
                    .collect::<Read<_>>()?,
            ),
        };
        let is_round = blended.is("solid_with_constant_radius_edge_blend");
        let size = self.scalar(
            blended,
            if is_round {
                "radius"
            } else {
                "offset_distance"
            },
            None,
            Free::Exact,
        )?;
        let result = self.add_solid(
            SolidFeature::Blend(
                solid,
                Blend {
                    size,
                    is_round,
                    edges,
                },
            ),
            blended,
        );
        self.solids.known.insert(blended.id(), Some(result));
        Ok(())
    }

    fn solid_measure(&mut self, solid: Entity<'d>, value: Entity<'d>) -> Read<()> {
        let is_count = matches!(value.get("value_component"), Value::Typed(measure) if measure.name.eq_ignore_ascii_case("count_measure"));
        let (quantity, unit) = if is_count {
            (SolidQuantity::Bodies, 1.0)
        } else {
            (SolidQuantity::Volume, self.length.powi(3))
        };
        let measure = match self.solid(solid, 0)? {
            Some(solid) => self.draft.measure_solid(quantity, solid),
            None => self.draft.constant(0.0),
        };
        let in_file_units = self.draft.with(measure, Binary::Div, unit);
        self.values
            .surveys
            .insert((value.id(), "value_component", None), in_file_units);
        Ok(())
    }

    /// The plane that a repositioned `sketch` lies on. `None` if that is the sketch's own.
    pub(super) fn laid_on(&mut self, sketch: Entity<'d>) -> Read<Option<Plane>> {
        let target = sketch.entity("mapping_target")?;
        if self.solids.own_axes == Some(target.id()) {
            return Ok(None);
        }
        let plane = self.plane_of(target)?;
        let model = &self.draft.model;
        let is_xy = model.is_fixed_at(&plane, Frame::default());
        Ok((!is_xy || model.plane.is_some()).then_some(plane))
    }

    /// The values of one swept face: its start if it has one, its end or its angle, and its taper.
    fn extent(&mut self, face: Entity<'d>) -> Read<(Option<Scalar>, Scalar, Option<Scalar>)> {
        let mut scalar = |attribute| self.scalar(face, attribute, None, Free::Exact);
        if face.is("revolved_face_solid") {
            return Ok((None, scalar("angle")?, None));
        }
        let depth = scalar("depth")?;
        if !face.is("extruded_face_solid_with_trim_conditions") {
            return Ok((None, depth, None));
        }
        let ends = [
            scalar("first_trim_condition")?,
            scalar("second_trim_condition")?,
        ];
        let taper = face
            .is("extruded_face_solid_with_draft_angle")
            .then(|| scalar("draft_angle"))
            .transpose()?;
        if taper.is_some() && ends[1] == depth && self.draft.model.constant(ends[0]) == Some(0.0) {
            return Ok((None, depth, taper));
        }
        let [from, to, depth] = [ends[0], ends[1], depth].map(|value| self.draft.value(value));
        if ((to - from).abs() - depth).abs() > self.ties.matcher.tolerance {
            let [depth, used] = apart(depth, (to - from).abs());
            let message =
                format!("its depth of {depth} is not followed: its trim conditions give {used}");
            self.warnings
                .push(face.fault(Code::Dialect, message).help("change those"));
        }
        Ok((Some(ends[0]), ends[1], taper))
    }

    /// The one step that sweeps all the `faces` of a repositioned `sketch`.
    fn swept(
        &mut self,
        selection: Entity<'d>,
        sketch: Entity<'d>,
        faces: &[Entity<'d>],
    ) -> Read<()> {
        let origin = sketch.entity("mapping_source")?.entity("mapping_origin")?;
        let unexplained = || {
            selection.fault(
                Code::Name,
                "the history of the curves does not make its profile",
            )
        };
        let (step, axis) = self
            .solids
            .profiles
            .get(&origin.id())
            .cloned()
            .ok_or_else(unexplained)?;
        let Some(&first) = faces
            .iter()
            .find(|face| !self.solids.suppressed.contains(&face.id()))
        else {
            self.solids
                .known
                .extend(faces.iter().map(|face| (face.id(), None)));
            return Ok(());
        };

        let extent @ (from, amount, taper) = self.extent(first)?;
        for &other in faces.iter().filter(|&&other| other != first) {
            if self.solids.suppressed.contains(&other.id())
                || other.kind() != first.kind()
                || self.extent(other)? != extent
            {
                let message =
                    format!("it is not followed: all faces of a profile are swept as {first} is");
                self.warn_once(
                    other
                        .fault(Code::Skipped, message)
                        .help("give every face the same"),
                );
            }
        }
        let profile = Profile {
            step,
            on: self.laid_on(sketch)?,
        };
        let feature =
            match axis {
                Some(axis) if first.is("revolved_face_solid") => SolidFeature::Revolve {
                    profile,
                    axis,
                    angle: amount,
                },
                None if first.is("extruded_face_solid") => {
                    self.check_direction(first, sketch)?;
                    SolidFeature::Extrude {
                        profile,
                        from,
                        to: amount,
                        taper,
                    }
                }
                _ => return Err(first.fault(
                    Code::Type,
                    "a revolution's profile is selected with its axis, and an extrusion's without",
                )),
            };
        let solid = self.add_solid(feature, first);
        self.solids
            .known
            .extend(faces.iter().map(|face| (face.id(), Some(solid))));
        Ok(())
    }

    fn check_direction(&mut self, face: Entity<'d>, sketch: Entity<'d>) -> Read<()> {
        let normal = frame(sketch.entity("mapping_target")?)?.normal;
        if direction(face.entity("extruded_direction")?)?.dot(&normal)
            < 1.0 - super::sweep::SAME_DIRECTION
        {
            self.warn_once(face.fault(
                Code::Skipped,
                "its direction is not followed: a profile is swept along its plane's normal",
            ));
        }
        Ok(())
    }
}
