//! Replays a file's sequence of selections and commands.

use super::Reader;
use super::values::Free;
use sketch_base::collections::Set;
use sketch_base::diagnostic::Code;
use crate::entity::{Entity, Read, truth};
use sketch_geometry::{Curve, Xy};
use sketch_base::limits::Limits;
use sketch_engine::model::*;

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
            self.warn_once(sequence.fault(Code::Dialect, "`suppressed_items` must be a set, even if it is empty"));
        }
        open.push(sequence.id());
        let suppressed: Set<u64> = sequence.entities("suppressed_items")?.into_iter().map(Entity::id).collect();
        self.has_suppressed |= !suppressed.is_empty();
        for element in sequence.entities("elements")?.into_iter().filter(|element| !suppressed.contains(&element.id()))
        {
            self.shapes.work += 1;
            if element.is("procedural_representation_sequence") {
                self.flatten(element, elements, open)?
            } else {
                elements.push(element)
            }
        }
        self.suppressed.extend(suppressed);
        open.pop();
        Ok(())
    }

    pub(super) fn history(&mut self, elements: &[Entity<'d>]) -> Read<()> {
        let (mut rest, mut picks) = (elements, Picks::default());
        self.in_history = true;
        while let Some(&element) = rest.first() {
            self.draft.locate(element.place());
            let mut taken = 1;
            let outcome =
                if element.is("user_selected_elements") {
                    self.outline(rest).and_then(|count| {
                        taken = count.max(1);
                        if count == 0 { self.select(element, &mut picks) } else { Ok(()) }
                    })
                } else if element.is("explicit_constraint") {
                    self.warn_once(element.fault(
                        Code::Dialect,
                        "a constraint belongs in a variational representation, not in the history",
                    ));
                    self.constraints.push(element);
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
        self.in_history = false;
        Ok(())
    }

    fn select(&mut self, selection: Entity<'d>, picks: &mut Picks<'d>) -> Read<()> {
        let (picked, indirect) = (selection.entities("picked_items")?, selection.entities("indirectly_picked_items")?);
        if !selection.is("user_selected_shape_elements") {
            self.listed_values.extend(&picked);
        }
        for &item in picked.iter().filter(|item| item.is("curve")) {
            self.version_of(item)?;
        }
        for &item in &indirect {
            if item.is_any(&["cartesian_point", "direction"])
                && let [owner] = picked[..]
                && !owner.is("geometric_set")
            {
                self.likeliest(owner)?.map(|version| self.tie_feature(version, item)).transpose()?;
            } else {
                self.held.extend(picked.first().map(|first| (first.id(), item.id())));
            }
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

    /// Whether at most `count` instances refer to this one.
    pub(super) fn is_lone(&self, entity: Entity, count: u32) -> bool {
        self.use_counts.get(&entity.id()).is_none_or(|&uses| uses <= count)
    }

    /// The version of a command's input.
    fn input(&mut self, command: Entity<'d>, copy: Entity<'d>) -> Read<usize> {
        let code = if self.has_suppressed { Code::Skipped } else { Code::Name };
        self.likeliest(copy)?.ok_or_else(|| {
            command.fault(code, format!("it takes {copy}, which is no curve that the history has made by then"))
        })
    }

    fn made(&mut self, command: Entity<'d>, copy: Entity<'d>) -> Read<Made> {
        let version = self.input(command, copy)?;
        self.address(version).ok_or_else(|| {
            command.fault(Code::Name, format!("it takes {copy}, which came only with the curves that it joins"))
        })
    }

    fn selected(&mut self, user: Entity<'d>, items: &[Entity<'d>], implied: &Set<u64>) -> Read<Selection> {
        let (mut picked, mut brought) = (Vec::new(), Vec::new());
        for &item in items {
            let version = self.input(user, item)?;
            if implied.contains(&item.id()) || self.address(version).is_none() { &mut brought } else { &mut picked }
                .push(version);
        }
        Ok(self.selection_with(&picked, &brought))
    }

    pub(super) fn subsketch(&mut self, entity: Entity<'d>) -> Read<()> {
        self.subsketches.insert(entity.id());
        let selection = self.selected(entity, &entity.entities("subsketch_elements")?, &Set::default())?;
        self.draft.locate(entity.place());
        self.draft.constrain(Condition::Subsketch { selection, rigid: entity.is("rigid_subsketch") });
        Ok(())
    }

    pub(super) fn add(&mut self, command: impl Into<Command>, entity: Entity<'d>) -> Made {
        self.draft.locate(entity.place());
        let made = self.draft.command(command);
        self.note_results(&made);
        if let (Some(&sketch_engine::replay::Tree::Leaf(slot)), name) = (self.draft.tree(&made), entity.name()) {
            self.labels.extend((!name.is_empty() && !self.labels.contains_key(&slot)).then_some((slot, name)));
        }
        made
    }

    /// A command, or explicit geometry.
    fn step(&mut self, entity: Entity<'d>, picks: &Picks<'d>) -> Read<()> {
        let signature = entity.types().iter().find_map(|kind| Signature::of(kind.name));
        let command: Command = match signature {
            Some(_)
                if entity.is("create_fillet") && entity.instance.records().all(|record| record.values.len() == 5) =>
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
            None if entity.is("cartesian_point") => {
                ExplicitPoint::new(self.located(entity, Free::Guess)?).into()
            }
            None if entity.is("offset_curve_2d")
                && entity.link("basis_curve").is_some_and(|basis| picks.picked.contains(&basis)) =>
            {
                let basis_curve = self.made(entity, entity.entity("basis_curve")?)?;
                let mut distance = self.scalar(entity, "distance", None, Free::Exact)?;
                if self.draft.curve(&basis_curve).is_some_and(|curve| crate::written_sense(curve) < 0.0)
                {
                    distance = self.draft.unary(sketch_base::number::Unary::Neg, distance);
                }
                ExplicitOffset::new(basis_curve, distance).into()
            }
            None => return self.explicit(entity).map(drop),
        };
        let name = entity.name();
        let made = self.add(command, entity);
        self.command_names.extend((!name.is_empty()).then_some((made, name)));
        Ok(())
    }

    /// Adds exact curves that are the file's own.
    pub(super) fn explicit(&mut self, entity: Entity<'d>) -> Read<Vec<Made>> {
        let curves = self.flat_curves(entity)?;
        let made: Vec<Made> = curves.iter().map(|curve| self.exact_curve(curve)).collect();
        if let ([only], name) = (&made[..], entity.name())
            && let Some(&sketch_engine::replay::Tree::Leaf(slot)) = self.draft.tree(only)
        {
            self.labels.extend((!name.is_empty()).then_some((slot, name)));
        }
        Ok(made)
    }

    pub(super) fn exact_curve(&mut self, curve: &Curve) -> Made {
        let made = self.draft.explicit(curve);
        self.note_results(&made);
        made
    }

    /// A point that a command's selection lists but that is none of its attributes.
    fn extra_point(&mut self, entity: Entity<'d>, picks: &Picks<'d>) -> Read<Option<Point>> {
        extra_of(entity, picks, &self.versions).map(|point| self.located(point, Free::Exact)).transpose()
    }

    fn field(&mut self, entity: Entity<'d>, (name, kind): (&'static str, Kind), picks: &Picks<'d>) -> Read<Field> {
        Ok(match kind {
            Kind::Point if name == "division_point" => Field::Point(
                self.extra_point(entity, picks)?.map_or_else(|| self.located(entity.entity(name)?, Free::Exact), Ok)?,
            ),
            Kind::Point => Field::Point(self.located(entity.entity(name)?, Free::Guess)?),
            Kind::Direction => Field::Point(self.located(entity.entity(name)?, Free::Exact)?),
            Kind::Near => {
                Field::Point(self.located(entity.entity(name)?.entity("related_representation_item")?, Free::Exact)?)
            }
            Kind::Hint => Field::OptionalPoint(self.extra_point(entity, picks)?),
            Kind::Derived => {
                let aim =
                    extra_of(entity, picks, &self.versions).filter(|&aim| name == "start_point" && aims(entity, aim));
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
                entity.has(name).then(|| self.scalar(entity, name, None, Free::Guess)).transpose()?,
            ),
            Kind::Turn => Field::Turn(if entity.says(name, "cw") { Turn::Cw } else { Turn::Ccw }),
            Kind::Side => Field::Side(Some(entity.flag(name)?)),
            Kind::Curve => Field::Curve(self.made(entity, entity.entity(name)?)?),
            Kind::Selection => {
                Field::Selection(self.selected(entity, &entity.entity(name)?.entities("elements")?, &picks.indirect)?)
            }
            _ => Field::Scalar(self.scalar(entity, name, None, Free::Guess)?),
        })
    }

    /// The fillet of the standard's annex E: two curves, a radius and the trim option.
    fn short_fillet(&mut self, entity: Entity<'d>) -> Read<Command> {
        self.warn_once(entity.fault(
            Code::Dialect,
            "it has 5 attributes where the standard has 8; the corner was found from the curves",
        ));
        let values: Vec<_> = entity.instance.records().flat_map(|record| record.values.iter()).collect();
        let (Some(first), Some(second), Some(radius), Some(trim)) =
            (entity.resolve(values[1])?, entity.resolve(values[2])?, values[3].as_f64(), truth(values[4]))
        else {
            return Err(entity.fault(Code::Rule, "it needs two curves, a radius and a trim option"));
        };
        let (first_curve, second_curve) = (self.made(entity, first)?, self.made(entity, second)?);
        let (radius, trim_option) = (self.draft.constant(radius * self.length), self.draft.flag(trim));
        Ok(CreateFillet::new(first_curve, None, second_curve, None, radius, trim_option, None).into())
    }

    /// Reads a run of equal fillets or chamfers that go round one command's whole result as one step, which then
    /// follows a change of that result's count. Gives how many elements that took.
    fn outline(&mut self, elements: &[Entity<'d>]) -> Read<usize> {
        let (kind, size) = match elements.get(..4) {
            Some([_, a, _, b]) if a.is("create_fillet") && b.is("create_fillet") && a.has("near_point") => {
                ("create_fillet", "radius")
            }
            Some([_, a, _, b]) if a.is("create_chamfer") && b.is("create_chamfer") => {
                ("create_chamfer", "first_chamfer_length")
            }
            _ => return Ok(0),
        };
        let Some(version) = elements[0]
            .members("picked_items")
            .first()
            .filter(|first| first.is("curve"))
            .map(|&first| self.version_of(first))
            .transpose()?
            .flatten()
        else {
            return Ok(0);
        };
        let slot = self.store().versions[version].slot;
        for list in self.lists_round(slot) {
            if !self.tried_outlines.insert(list.clone()) {
                continue;
            }
            let (outline, tolerance) = (Selection::Made(list), self.matcher.tolerance);
            let corners = self.draft.replay().corners_of(&outline);
            let Some(run) = elements.get(..2 * corners.len()).filter(|run| run.len() >= 4) else { continue };
            let (mut settings, mut fits) = (Set::default(), true);
            for (pair, (slots, at)) in run.chunks(2).zip(&corners) {
                let (copies, cut) = (pair[0].members("picked_items"), pair[1]);
                fits = cut.is(kind)
                    && copies.len() == 2
                    && !cut.has("second_chamfer_length")
                    && (kind == "create_chamfer" || self.is_filler(cut, "near_point", *at));
                for (&copy, &slot) in copies.iter().zip(slots).filter(|_| fits).collect::<Vec<_>>() {
                    let middle = self.flat_curves(copy).ok().and_then(|curves| Some(curves.first()?.halfway()));
                    fits &= middle.is_some_and(|middle| self.store().latest(slot).curve.distance(middle) <= tolerance);
                }
                if !fits {
                    break;
                }
                settings.insert([
                    self.scalar(cut, size, None, Free::Guess)?,
                    self.scalar(cut, "trim_option", None, Free::Exact)?,
                ]);
            }
            let Some(&[size, trim_option]) = settings.iter().next().filter(|_| fits && settings.len() == 1) else {
                continue;
            };
            let command: Command = if kind == "create_fillet" {
                FilletCorners::new(outline, size, trim_option).into()
            } else {
                ChamferCorners::new(outline, size, trim_option).into()
            };
            let step = self.add(command, run[1]).step as usize;
            for (pair, cut) in run.chunks(2).zip(self.store().records[step].cuts.clone()) {
                pair[0]
                    .members("picked_items")
                    .into_iter()
                    .zip(cut.inputs)
                    .for_each(|(copy, version)| self.tie(copy, version));
                let (slot, name) = (self.store().versions[cut.versions.start].slot, pair[1].name());
                self.labels.extend((!name.is_empty()).then_some((slot, name)));
            }
            return Ok(run.len());
        }
        Ok(0)
    }
}

/// The last point picked for a command that is neither one of its attributes nor an earlier result.
fn extra_of<'d>(
    command: Entity<'d>,
    picks: &Picks<'d>,
    results: &sketch_base::collections::Map<u64, usize>,
) -> Option<Entity<'d>> {
    let own: Set<u64> = command.instance.references().collect();
    let is_extra =
        |item: &&Entity| item.is("cartesian_point") && !own.contains(&item.id()) && !results.contains_key(&item.id());
    picks.picked.iter().rfind(is_extra).copied()
}

/// Whether `aim` lies in the direction of a polygon's first vertex. Any other picked point is there for another reason.
fn aims(polygon: Entity, aim: Entity) -> bool {
    let at = |point: Option<Entity>| match point?.reals("coordinates").ok()?[..] {
        [x, y, ..] => Some(Xy::new(x, y)),
        _ => None,
    };
    let [Some(centre), Some(start), Some(aim)] =
        [polygon.link("centre_point"), polygon.link("start_point"), Some(aim)].map(at)
    else {
        return false;
    };
    (start - centre).unit().dot((aim - centre).unit()) > 1.0 - 1e-9
}
