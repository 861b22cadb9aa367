//! Warns of a part that can be built, but is probably not the one that was meant.

use super::Built;
use crate::model::{Command, CurveRef, Origin, SolidFeature, SolidQuantity, SolidRef};
use sketch_base::collections::Set;
use sketch_base::diagnostic::{Code, Diagnostic};

/// More warnings of one kind than this add nothing.
const MAX_UNUSED: usize = 8;

/// The operands whose material `feature` passes on where it lies.
fn stock(feature: &SolidFeature) -> &[SolidRef] {
    match feature {
        SolidFeature::Union(solids) => solids,
        SolidFeature::Difference(_) | SolidFeature::Holes(..) | SolidFeature::Blend(..) => {
            &feature.operands()[..1]
        }
        _ => &[],
    }
}

impl Built {
    pub(super) fn part_warnings(&self) -> impl Iterator<Item = Diagnostic> + use<> {
        self.loose_bodies()
            .into_iter()
            .chain(self.unused_curves())
            .chain(self.idle_areas())
            .chain(self.idle_solids())
    }

    /// A warning if the solid is in several pieces, and no requirement counts them.
    fn loose_bodies(&self) -> Option<Diagnostic> {
        let model = &self.model;
        let (count, origin, help) = match &self.solid {
            // A new warning would break a program that denies warnings.
            Some(_) if self.solved.replay.is_at_compile_time() => return None,
            Some(solid) => (
                solid.faces.len(),
                model.sweep_origin,
                "a loop outside the outline is a body and not a hole; if that is meant, write `let s = extrude(a, depth: d);` and `require bodies(s) ==",
            ),
            None if !self.is_made_of_solids() => return None,
            None => {
                let count = self.part().ok()?.boundary.measures.bodies;
                (
                    count,
                    model.solid(model.solids_left().last()?).origin,
                    "let the pieces overlap or share a face; if they are meant to be apart, write `require bodies(s) ==",
                )
            }
        };
        let conditions = model.requirements();
        let is_counted = || {
            model
                .solid_measures_in(conditions)
                .iter()
                .any(|measure| measure.quantity == SolidQuantity::Bodies)
        };
        (count > 1 && !is_counted()).then(|| {
            let fault = Diagnostic::new(
                Code::Bodies,
                format!("the part is in {count} separate pieces"),
            );
            fault
                .help(format!("{help} {count};`"))
                .at(self.place_of(origin))
        })
    }

    /// A warning for each statement that leaves a curve beside the solids.
    fn unused_curves(&self) -> Vec<Diagnostic> {
        let store = &self.solved.replay.store;
        let mut warnings: Vec<Diagnostic> = Vec::new();
        for curve in self.boundary().take_while(|_| self.is_made_of_solids()) {
            let place = self
                .place_of(self.model.history[store.slots[curve.slot].birth.step as usize].origin);
            let is_new = warnings
                .iter()
                .all(|warning| warning.places.first() != place.as_ref());
            if is_new && warnings.len() < MAX_UNUSED {
                let fault = Diagnostic::new(
                    Code::Unused,
                    format!(
                        "{} is in no solid, so the part does not have it",
                        curve.title()
                    ),
                );
                warnings.push(fault.help("extrude it, cut it from an area with `-`, or mark it with `construction(…)`").at(place));
            }
        }
        warnings
    }

    /// What tells one statement from another, however often each runs.
    fn statement_of(&self, origin: Origin) -> Option<(u32, std::ops::Range<usize>)> {
        self.place_of(origin).map(|place| (place.line, place.bytes))
    }

    /// For each operation on areas, whether all that comes of it is thrown away, as it is after a measure.
    fn discarded_steps(&self) -> Vec<bool> {
        let store = &self.solved.replay.store;
        let profiles: Set<u32> = self.model.profile_steps().collect();
        let mut is_discarded = vec![false; store.records.len()];
        for step in (0..store.now()).rev() {
            is_discarded[step as usize] = match self.model.command(step) {
                Command::DiscardCurves(_) => !profiles.contains(&step),
                command if command.gives_area() => {
                    let slots = store.slots_of(&CurveRef::whole(step).into(), step + 1);
                    slots.iter().all(|&slot| {
                        store.slots[slot]
                            .used_up
                            .is_some_and(|user| is_discarded[user as usize])
                    })
                }
                _ => false,
            };
        }
        is_discarded
    }

    /// A warning for each statement that subtracts an area which misses the other, and does so every
    /// time that it runs. What is only measured may well miss.
    fn idle_areas(&self) -> Vec<Diagnostic> {
        let records = &self.solved.replay.store.records;
        if !records.iter().any(|record| record.is_idle_cut) {
            return Vec::new();
        }
        let is_discarded = self.discarded_steps();
        let origin = |step: u32| self.model.history[step as usize].origin;
        let statement = |step: u32| self.statement_of(origin(step));

        let cuts = (0..records.len() as u32)
            .filter(|&step| matches!(self.model.command(step), Command::AreaDifference(_)));
        let (idle, busy): (Vec<u32>, Vec<u32>) = cuts
            .partition(|step| records[*step as usize].is_idle_cut && !is_discarded[*step as usize]);
        let mut passed_over: Set<_> = busy.into_iter().map(statement).collect();
        let origins = idle
            .into_iter()
            .filter(|&step| passed_over.insert(statement(step)))
            .map(origin);
        let warning = |origin| {
            Diagnostic::new(Code::Unused, "this takes nothing away, since the two areas do not overlap")
.help("see where each lies with `sketch watch`, or with its `.min` and `.max`; an inserted drawing keeps its own coordinates")
.at(self.place_of(origin))
        };
        origins.take(MAX_UNUSED).map(warning).collect()
    }

    /// For each solid, in how many ways it is reached from `roots` by way of `operands`.
    fn uses(
        &self,
        roots: impl Iterator<Item = SolidRef>,
        operands: fn(&SolidFeature) -> &[SolidRef],
    ) -> Vec<usize> {
        let mut uses = vec![0; self.model.solids.len()];
        roots.for_each(|root| uses[root.index()] += 1);
        for (index, step) in self.model.solids.iter().enumerate().rev() {
            if uses[index] > 0 {
                operands(&step.feature)
                    .iter()
                    .for_each(|operand| uses[operand.index()] += 1);
            }
        }
        uses
    }

    /// A warning for each statement that cuts, moves or unites solids to no effect.
    fn idle_solids(&self) -> Vec<Diagnostic> {
        if !self.is_made_of_solids() {
            return Vec::new();
        }
        let model = &self.model;
        let in_part = self.uses(model.solids_left(), SolidFeature::operands);
        let in_measures = self.uses(model.measured_solids(), SolidFeature::operands);
        let as_stock = self.uses(model.solids_left(), stock);

        let made = &self.solved.replay.solids;
        let cuts = model
            .solids
            .iter()
            .zip(made)
            .filter(|(step, _)| matches!(step.feature, SolidFeature::Difference(_)));
        let busy: Set<_> = cuts
            .filter(|(_, made)| !made.is_idle_cut)
            .map(|(step, _)| self.statement_of(step.origin))
            .collect();
        // In a loop, a cutter may well miss some of the solids.
        let is_idle = |index: usize| {
            made[index].is_idle_cut
                && !busy.contains(&self.statement_of(model.solids[index].origin))
        };

        let mut warnings: Vec<Diagnostic> = Vec::new();
        for (index, step) in model.solids.iter().enumerate() {
            let (message, help) = match step.feature.operands() {
                _ if in_part[index] > 0 && is_idle(index) => (
                    "this takes nothing away, since the two solids do not overlap",
                    "an extrusion rises from its plane: towards +z for `xy`, -y for `xz` and +x for `yz`; a pocket in a top face at `h` is `extrude(a, from: h - depth, to: h)`",
                ),
                [first, ..]
                    if step.feature.is_cut()
                        && as_stock[index] > 0
                        && as_stock[first.index()] > 1 =>
                {
                    (
                        "the part also has the solid that this cuts in another state, which fills the cut again",
                        "a cut gives a new solid, so go on from that: `let s = hole(s, …);` or `s - a - b`; `at:` takes a list of points",
                    )
                }
                [moved]
                    if step.feature.is_move()
                        && in_part[index] + in_measures[index] == 0
                        && in_part[moved.index()] > 0 =>
                {
                    (
                        "this move changes nothing, since its solid has been used up",
                        "move the solid that was made from it, or move it before it is used",
                    )
                }
                [first, second]
                    if first == second
                        && model.solid(*first).feature.is_move()
                        && in_part[index] > 0 =>
                {
                    (
                        "both operands are the same solid, since a move is made in place",
                        "give the move `copy: true`",
                    )
                }
                _ => continue,
            };
            let place = self.place_of(step.origin);
            let is_new = warnings
                .iter()
                .all(|warning| warning.places.first() != place.as_ref());
            if is_new && warnings.len() < MAX_UNUSED {
                warnings.push(Diagnostic::new(Code::Unused, message).help(help).at(place));
            }
        }
        warnings
    }
}
