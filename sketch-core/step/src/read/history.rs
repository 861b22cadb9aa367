//! Replays a file's sequence of selections and commands.

use super::Reader;
use super::values::Free;
use crate::entity::{Entity, Read, truth};
use sketch_base::collections::{Map, Set};
use sketch_base::diagnostic::Code;
use sketch_base::limits::Limits;
use sketch_engine::draft::Inspect;
use sketch_engine::model::*;
use sketch_geometry::{Curve, Xy};

/// The cosine above which a picked point lies in the direction of a polygon's first vertex.
const SAME_AIM: f64 = 1.0 - 1e-9;

/// What is known of the history as it is read.
#[derive(Default)]
pub(super) struct History {
    /// Whether the file is laid out as this project lays it out now.
    pub is_own_layout: bool,
    pub is_running: bool,
    pub has_suppressed: bool,
    pub suppressed: Set<u64>,
    /// Whether it has marked any construction geometry itself.
    pub has_marks: bool,
    /// The step that rounds each curve set which is an outline.
    pub outlines: Map<u64, CurveRef>,
    /// The curve sets that have been tried as outlines.
    pub tried_sets: Set<u64>,
    /// The lists that fillets have been tried against, in a file that does not name its outlines.
    pub tried_outlines: Set<CurveRef>,
    /// What each area in the file stands for.
    pub areas: Map<u64, super::areas::Operand>,
    /// The fillets and chamfers in each curve set that only came with their two curves.
    pub implied: Map<u64, Set<u64>>,
}

/// What was selected since the last command.
#[derive(Default)]
pub(super) struct Picks<'d> {
    picked: Vec<Entity<'d>>,
    indirect: Set<u64>,
}

impl<'d> Reader<'d> {
    /// The elements of a sequence and of those in it, without what is suppressed.
    pub(super) fn flatten(
        &mut self,
        sequence: Entity<'d>,
        elements: &mut Vec<Entity<'d>>,
        open: &mut Vec<u64>,
    ) -> Read<()> {
        let limits = Limits::current();
        if open.contains(&sequence.id()) {
            return Err(sequence.fault(Code::Rule, "it holds itself"));
        } else if open.len() >= limits.nesting || self.shapes.work > limits.work {
            return Err(if open.len() >= limits.nesting {
                limits.too_deep("sequences nest")
            } else {
                limits.too_much_work("going through these sequences")
            }
            .at([sequence.place()]));
        } else if !sequence.has("suppressed_items") {
            self.warn_once(sequence.fault(
                Code::Dialect,
                "`suppressed_items` must be a set, even if it is empty",
            ));
        }
        open.push(sequence.id());
        let suppressed: Set<u64> = sequence
            .entities("suppressed_items")?
            .into_iter()
            .map(Entity::id)
            .collect();
        self.history.has_suppressed |= !suppressed.is_empty();
        for element in sequence
            .entities("elements")?
            .into_iter()
            .filter(|element| !suppressed.contains(&element.id()))
        {
            self.shapes.work += 1;
            if element.is("procedural_representation_sequence") && discarded(element).is_none() {
                self.flatten(element, elements, open)?
            } else {
                elements.push(element)
            }
        }
        self.history.suppressed.extend(suppressed);
        open.pop();
        Ok(())
    }

    pub(super) fn history(&mut self, elements: &[Entity<'d>]) -> Read<()> {
        let mut rest = elements;
        let mut picks = Picks::default();
        self.history.is_running = true;
        while let Some(&element) = rest.first() {
            self.draft.locate(element.place());
            let mut taken = 1;
            let outcome = if let Some(outcome) = self
                .area_selection(element)
                .or_else(|| self.survey(element))
                .or_else(|| self.profile_selection(element))
            {
                picks = Picks::default();
                outcome
            } else if element.is("user_selected_elements") {
                self.outline(rest).and_then(|count| {
                    taken = count.max(1);
                    if count == 0 {
                        self.select(element, &mut picks)
                    } else {
                        Ok(())
                    }
                })
            } else if element.is("explicit_constraint") {
                self.warn_once(element.fault(
                    Code::Dialect,
                    "a constraint belongs in a variational representation, not in the history",
                ));
                self.pending.constraints.push(element);
                Ok(())
            } else if element.is("subsketch") {
                self.subsketch(element)
            } else {
                self.step(element, &std::mem::take(&mut picks))
            };
            self.tolerate(outcome)?;
            // What follows a failed command cannot be told apart from what it spoilt.
            if !self.draft.replay().faults.is_empty() {
                break;
            }
            rest = &rest[taken..];
        }
        self.history.is_running = false;
        Ok(())
    }

    fn select(&mut self, selection: Entity<'d>, picks: &mut Picks<'d>) -> Read<()> {
        let picked = selection.entities("picked_items")?;
        let indirect = selection.entities("indirectly_picked_items")?;
        if !selection.is("user_selected_shape_elements") {
            self.names.listed_values.extend(&picked);
        }
        for &item in picked.iter().filter(|item| item.is("curve")) {
            self.version_of(item)?;
        }
        match picked[..] {
            [set]
                if set.is("geometric_curve_set")
                    && self.history.outlines.contains_key(&set.id()) =>
            {
                let outline = self.history.outlines[&set.id()].clone();
                self.draft.hold_outline(&outline);
            }
            [set] if set.is("geometric_curve_set") && self.is_mark(set) => {
                self.mark(set, &indirect)?
            }
            [set] if set.is("geometric_curve_set") => {
                let implied = indirect.iter().map(|item| item.id()).collect();
                self.history.implied.insert(set.id(), implied);
            }
            _ => {}
        }
        for &item in &indirect {
            self.reached(&picked, item)?;
        }
        // A drawn point is selected alone right after its command only to tell it from a twin.
        if let ([point], true) = (&picked[..], indirect.is_empty() && picks.picked.is_empty())
            && point.is("cartesian_point")
            && self.is_lone(*point, 2)
            && !self.values.speaks_of(*point)
        {
            self.version_of(*point)?;
        }
        *picks = Picks {
            picked: if picked.iter().all(|item| item.is("point")) {
                [std::mem::take(&mut picks.picked), picked].concat()
            } else {
                picked
            },
            indirect: indirect.into_iter().map(Entity::id).collect(),
        };
        Ok(())
    }

    /// Takes note of an item that was reached by way of the `picked` ones.
    fn reached(&mut self, picked: &[Entity<'d>], item: Entity<'d>) -> Read<()> {
        match *picked {
            [owner]
                if item.is_any(&["cartesian_point", "direction"]) && !owner.is("geometric_set") =>
            {
                if let Some(version) = self.likeliest(owner)? {
                    self.tie_feature(version, item)?;
                }
            }
            [line] if item.is("line") && line.link("basis_curve") == Some(item) => {
                self.pending.axis = self.likeliest(line)?
            }
            [a, b] if item.is("cartesian_point") && a.is("curve") && b.is("curve") => {
                self.pending
                    .near_points
                    .entry([a.id(), b.id()])
                    .or_default()
                    .push_back(item);
            }
            _ => self
                .pending
                .held
                .extend(picked.first().map(|first| (first.id(), item.id()))),
        }
        Ok(())
    }

    fn is_mark(&self, set: Entity) -> bool {
        self.history.is_own_layout
            && self.is_lone(set, 1)
            && !self.history.tried_sets.contains(&set.id())
    }

    /// A curve set that is selected, and that no command takes, is construction geometry from here
    /// on.
    fn mark(&mut self, set: Entity<'d>, implied: &[Entity<'d>]) -> Read<()> {
        let implied = implied.iter().map(|item| item.id()).collect();
        let selection = self.selected(set, &set.entities("elements")?, &implied)?;
        self.draft.construction(selection);
        self.history.has_marks = true;
        Ok(())
    }

    /// Whether at most `count` instances refer to this one.
    pub(super) fn is_lone(&self, entity: Entity, count: u32) -> bool {
        self.use_counts
            .get(&entity.id())
            .is_none_or(|&uses| uses <= count)
    }

    /// The version of a command's input.
    fn input(&mut self, command: Entity<'d>, copy: Entity<'d>) -> Read<usize> {
        let code = if self.history.has_suppressed {
            Code::Skipped
        } else {
            Code::Name
        };
        self.likeliest(copy)?.ok_or_else(|| {
            command.fault(
                code,
                format!("it takes {copy}, which is no curve that the history has made by then"),
            )
        })
    }

    pub(super) fn made(&mut self, command: Entity<'d>, copy: Entity<'d>) -> Read<CurveRef> {
        let version = self.input(command, copy)?;
        self.address(version).ok_or_else(|| {
            command.fault(
                Code::Name,
                format!("it takes {copy}, which came only with the curves that it joins"),
            )
        })
    }

    pub(super) fn selected(
        &mut self,
        user: Entity<'d>,
        items: &[Entity<'d>],
        implied: &Set<u64>,
    ) -> Read<Selection> {
        let mut picked = Vec::new();
        let mut brought = Vec::new();
        for &item in items {
            let version = self.input(user, item)?;
            let is_brought = implied.contains(&item.id()) || self.address(version).is_none();
            let slot = self.store().versions[version].slot;
            if is_brought {
                brought.push(slot)
            } else {
                picked.push(slot)
            }
        }
        let store = &self.draft.replay().store;
        Ok(self
            .addresses
            .selection(store, picked, &brought, store.now()))
    }

    /// The curves of a curve set.
    pub(super) fn selected_set(&mut self, set: Entity<'d>) -> Read<Selection> {
        let implied = self.history.implied.remove(&set.id()).unwrap_or_default();
        self.selected(set, &set.entities("elements")?, &implied)
    }

    pub(super) fn subsketch(&mut self, entity: Entity<'d>) -> Read<()> {
        self.pending.subsketches.insert(entity.id());
        let selection = self.selected(
            entity,
            &entity.entities("subsketch_elements")?,
            &Set::default(),
        )?;
        self.draft.locate(entity.place());
        self.draft.constrain(Condition::Subsketch {
            selection,
            rigid: entity.is("rigid_subsketch"),
        });
        Ok(())
    }

    pub(super) fn add(&mut self, command: impl Into<Command>, entity: Entity<'d>) -> CurveRef {
        self.draft.locate(entity.place());
        let made = self.draft.command(command);
        self.note_results(&made);
        if let (Some(slot), name) = (self.draft.slot_of(&made), entity.name()) {
            self.names.labels.extend(
                (!name.is_empty() && !self.names.labels.contains_key(&slot))
                    .then_some((slot, name)),
            );
        }
        made
    }

    /// A command, or explicit geometry.
    fn step(&mut self, entity: Entity<'d>, picks: &Picks<'d>) -> Read<()> {
        let signature = entity
            .types()
            .iter()
            .find_map(|kind| Signature::of(kind.name));
        let command: Command = match signature {
            Some(_)
                if entity.is("create_fillet")
                    && entity
                        .instance
                        .records()
                        .all(|record| record.values.len() == 5) =>
            {
                self.short_fillet(entity)?
            }
            Some(signature) => {
                let fields = signature
                    .attributes
                    .iter()
                    .map(|&attribute| self.field(entity, attribute, picks))
                    .collect::<Read<Vec<_>>>()?;
                let command = (signature.make)(&mut fields.into_iter())
                    .ok_or_else(|| entity.fault(Code::Rule, "its attributes do not fit"))?;
                self.without_needless_hints(command, entity)
            }
            None if super::areas::is_area(entity) => return self.area(entity, 0).map(drop),
            None if let Some(set) = discarded(entity) => {
                let curves = self.selected_set(set)?;
                self.solids.discards.insert(set.id(), self.draft.now());
                DiscardCurves::new(curves).into()
            }
            None if self.has_bound_control_points(entity) => self.b_spline(entity)?,
            None if entity.is("cartesian_point") => {
                ExplicitPoint::new(self.located(entity, Free::Guess)?).into()
            }
            None if entity.is("offset_curve_2d")
                && entity
                    .link("basis_curve")
                    .is_some_and(|basis| picks.picked.contains(&basis)) =>
            {
                let basis_curve = self.made(entity, entity.entity("basis_curve")?)?;
                let mut distance = self.scalar(entity, "distance", None, Free::Exact)?;
                if self
                    .draft
                    .curve(&basis_curve)
                    .is_some_and(|curve| crate::written_sense(curve) < 0.0)
                {
                    distance = self.draft.unary(sketch_base::number::Unary::Neg, distance);
                }
                ExplicitOffset::new(basis_curve, distance).into()
            }
            None => return self.explicit(entity).map(drop),
        };
        self.add_named(command, entity);
        Ok(())
    }

    /// Adds a command whose result has the name of `entity`.
    pub(super) fn add_named(&mut self, command: Command, entity: Entity<'d>) -> CurveRef {
        let name = entity.name();
        let made = self.add(command, entity);
        self.names
            .command_names
            .extend((!name.is_empty()).then(|| (made.clone(), name)));
        made
    }

    fn has_bound_control_points(&self, entity: Entity<'d>) -> bool {
        let is_bound = |point: &Entity| {
            self.values.speaks_of(*point) || self.ties.features.contains_key(&point.id())
        };
        entity.is("b_spline_curve_with_knots")
            && entity.members("control_points_list").iter().any(is_bound)
    }

    /// A B-spline whose control points follow their expressions.
    fn b_spline(&mut self, entity: Entity<'d>) -> Read<Command> {
        // This refuses knots that do not fit the points, before they are counted out.
        self.flat_curves(entity)?;
        let points = entity.entities("control_points_list")?.into_iter();
        let points = points
            .map(|point| self.located(point, Free::Exact))
            .collect::<Read<_>>()?;
        let runs = entity
            .reals("knots")?
            .into_iter()
            .zip(entity.reals("knot_multiplicities")?);
        let knots = runs.flat_map(|(knot, count)| std::iter::repeat_n(knot, count as usize));
        let knots = knots.map(|knot| self.draft.constant(knot)).collect();
        let weights = entity
            .reals("weights_data")?
            .into_iter()
            .map(|weight| self.draft.constant(weight))
            .collect();
        let degree = self.draft.constant(entity.real("degree")?);
        Ok(ExplicitBSpline::new(degree, points, knots, weights).into())
    }

    /// Adds exact curves that are the file's own.
    pub(super) fn explicit(&mut self, entity: Entity<'d>) -> Read<Vec<CurveRef>> {
        let curves = self.flat_curves(entity)?;
        let made: Vec<CurveRef> = curves.iter().map(|curve| self.exact_curve(curve)).collect();
        if let ([only], name) = (&made[..], entity.name())
            && let Some(slot) = self.draft.slot_of(only)
        {
            self.names
                .labels
                .extend((!name.is_empty()).then_some((slot, name)));
        }
        Ok(made)
    }

    pub(super) fn exact_curve(&mut self, curve: &Curve) -> CurveRef {
        let made = self.draft.explicit(curve);
        self.note_results(&made);
        made
    }

    /// A point that a command's selection lists but that is none of its attributes.
    fn extra_point(&mut self, entity: Entity<'d>, picks: &Picks<'d>) -> Read<Option<Point>> {
        extra_of(entity, picks, &self.ties.versions)
            .map(|point| self.located(point, Free::Exact))
            .transpose()
    }

    fn field(
        &mut self,
        entity: Entity<'d>,
        (name, kind): (&'static str, Kind),
        picks: &Picks<'d>,
    ) -> Read<Field> {
        Ok(match kind {
            Kind::Point if name == "division_point" => Field::Point(
                self.extra_point(entity, picks)?
                    .map_or_else(|| self.located(entity.entity(name)?, Free::Exact), Ok)?,
            ),
            Kind::Point => Field::Point(self.located(entity.entity(name)?, Free::Guess)?),
            Kind::Direction => Field::Point(self.located(entity.entity(name)?, Free::Exact)?),
            Kind::Near => Field::Point(self.located(
                entity.entity(name)?.entity("related_representation_item")?,
                Free::Exact,
            )?),
            Kind::Hint => Field::OptionalPoint(self.extra_point(entity, picks)?),
            Kind::Derived => {
                let aim = extra_of(entity, picks, &self.ties.versions)
                    .filter(|&aim| name == "start_point" && aims(entity, aim));
                let point = aim.map_or_else(|| entity.entity(name), Ok)?;
                Field::OptionalPoint(Some(self.located(point, Free::Exact)?))
            }
            Kind::Points => Field::Points(
                entity
                    .entities(name)?
                    .into_iter()
                    .map(|point| self.located(point, Free::Guess))
                    .collect::<Read<_>>()?,
            ),
            Kind::Flag if name == "circumscribed" => {
                Field::Scalar(self.draft.flag(entity.says("circle_type", "circumscribed")))
            }
            Kind::OptionalLength => Field::OptionalScalar(
                entity
                    .has(name)
                    .then(|| self.scalar(entity, name, None, Free::Guess))
                    .transpose()?,
            ),
            Kind::Turn => Field::Turn(if entity.says(name, "cw") {
                Turn::Cw
            } else {
                Turn::Ccw
            }),
            Kind::Side => Field::Side(Some(entity.flag(name)?)),
            Kind::Curve => Field::Curve(self.made(entity, entity.entity(name)?)?),
            Kind::Selection => Field::Selection(self.selected(
                entity,
                &entity.entity(name)?.entities("elements")?,
                &picks.indirect,
            )?),
            _ => Field::Scalar(self.scalar(entity, name, None, Free::Guess)?),
        })
    }

    /// The fillet of the standard's annex E: two curves, a radius and the trim option.
    fn short_fillet(&mut self, entity: Entity<'d>) -> Read<Command> {
        self.warn_once(entity.fault(
            Code::Dialect,
            "it has 5 attributes where the standard has 8; the corner was found from the curves",
        ));
        let values: Vec<_> = entity
            .instance
            .records()
            .flat_map(|record| record.values.iter())
            .collect();
        let (Some(first), Some(second), Some(radius), Some(trim)) = (
            entity.resolve(values[1])?,
            entity.resolve(values[2])?,
            values[3].as_f64(),
            truth(values[4]),
        ) else {
            return Err(entity.fault(
                Code::Rule,
                "it needs two curves, a radius and a trim option",
            ));
        };
        let first_curve = self.made(entity, first)?;
        let second_curve = self.made(entity, second)?;
        let radius = self.draft.constant(radius * self.length);
        let trim_option = self.draft.flag(trim);
        Ok(CreateFillet::new(
            first_curve,
            None,
            second_curve,
            None,
            radius,
            trim_option,
            None,
        )
        .into())
    }
}

/// The curve set that `sequence` takes out of the drawing, if all that it does is list and suppress
/// one.
fn discarded(sequence: Entity) -> Option<Entity> {
    let [set] = sequence.members("suppressed_items")[..] else {
        return None;
    };
    (set.kind() == "geometric_curve_set" && sequence.members("elements") == [set]).then_some(set)
}

/// The last point picked for a command that is neither one of its attributes nor an earlier result.
fn extra_of<'d>(
    command: Entity<'d>,
    picks: &Picks<'d>,
    results: &sketch_base::collections::Map<u64, usize>,
) -> Option<Entity<'d>> {
    let own: Set<u64> = command.instance.references().collect();
    let is_extra = |item: &&Entity| {
        item.is("cartesian_point") && !own.contains(&item.id()) && !results.contains_key(&item.id())
    };
    picks.picked.iter().rfind(is_extra).copied()
}

/// Whether `aim` lies in the direction of a polygon's first vertex. Any other picked point is there
/// for another reason.
fn aims(polygon: Entity, aim: Entity) -> bool {
    let at = |point: Option<Entity>| match point?.reals("coordinates").ok()?[..] {
        [x, y, ..] => Some(Xy::new(x, y)),
        _ => None,
    };
    let [Some(centre), Some(start), Some(aim)] = [
        polygon.link("centre_point"),
        polygon.link("start_point"),
        Some(aim),
    ]
    .map(at) else {
        return false;
    };
    (start - centre).unit().dot((aim - centre).unit()) > SAME_AIM
}
