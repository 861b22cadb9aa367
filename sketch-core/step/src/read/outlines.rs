//! Reads the fillets or chamfers that go round one outline as one step, which then follows a change
//! of its corners.
//!
//! ISO 10303-112 has a command only for one corner. A file of this project's selects the outline
//! before each of them. In any other file, a run of equal cuts that goes round one command's whole
//! result is taken for an outline.

use super::Reader;
use super::values::Free;
use crate::entity::{Entity, Read};
use sketch_base::collections::{Set, least};
use sketch_engine::draft::Inspect;
use sketch_engine::model::*;
use sketch_geometry::Xy;

/// One corner in the history: a selection, and the command that follows it.
#[derive(Clone, Copy)]
struct Cut<'d> {
    selection: Entity<'d>,
    command: Entity<'d>,
}

impl<'d> Cut<'d> {
    fn is_fillet(self) -> bool {
        self.command.is("create_fillet")
    }

    /// The copies of its two curves.
    fn curves(self) -> Vec<Entity<'d>> {
        let reached = self.selection.members("indirectly_picked_items");
        if reached.is_empty() {
            self.selection.members("picked_items")
        } else {
            reached
        }
    }
}

/// The cuts of one kind and one length that `elements` start with.
fn leading_cuts<'d>(elements: &[Entity<'d>]) -> impl Iterator<Item = Cut<'d>> {
    let cuts = elements.chunks_exact(2).map(|pair| Cut {
        selection: pair[0],
        command: pair[1],
    });
    let are_fillets = cuts.clone().next().is_some_and(Cut::is_fillet);
    cuts.take_while(move |cut| match are_fillets {
        true => cut.is_fillet() && cut.command.has("near_point"),
        false => cut.command.is("create_chamfer") && !cut.command.has("second_chamfer_length"),
    })
}

impl<'d> Reader<'d> {
    /// Reads an outline if `elements` start with one, and gives how many of them that took.
    pub(super) fn outline(&mut self, elements: &[Entity<'d>]) -> Read<usize> {
        let Some(first) = leading_cuts(elements).next() else {
            return Ok(0);
        };
        let cuts = match first.selection.members("picked_items")[..] {
            [set, ref points @ ..] if set.is("geometric_curve_set") => {
                self.selected_outline(set, points, elements)?
            }
            [copy, ..] if copy.is("curve") && !self.history.is_own_layout => {
                self.inferred_outline(copy, elements)?
            }
            _ => 0,
        };
        Ok(2 * cuts)
    }

    /// Reads the cuts of all corners of `set`, or of those nearest `points` if there are any. Where
    /// a cut has been edited or suppressed, this reads nothing, and each is then read by itself.
    fn selected_outline(
        &mut self,
        set: Entity<'d>,
        points: &[Entity<'d>],
        elements: &[Entity<'d>],
    ) -> Read<usize> {
        if !self.history.tried_sets.insert(set.id()) {
            return Ok(0);
        }
        let cuts: Vec<Cut> = leading_cuts(elements)
            .take_while(|cut| cut.selection.members("picked_items").first() == Some(&set))
            .collect();
        let outline = self.selected(set, &set.entities("elements")?, &Default::default())?;
        let points = points
            .iter()
            .map(|&point| self.located(point, Free::Exact))
            .collect::<Read<Vec<_>>>()?;
        let replay = self.draft.replay();
        let corners = replay.corners_of(&outline);
        let nearest = |&point: &Point| {
            least(0..corners.len(), |&index| {
                corners[index].1.gap(replay.xy(point))
            })
        };
        let chosen: Set<usize> = points.iter().filter_map(nearest).collect();
        let is_whole = cuts.len()
            == if points.is_empty() {
                corners.len()
            } else {
                chosen.len()
            };
        let Some(made) = is_whole
            .then(|| self.add_outline(outline, points, &cuts))
            .transpose()?
            .flatten()
        else {
            return Ok(0);
        };
        self.history.outlines.insert(set.id(), made);
        Ok(cuts.len())
    }

    fn inferred_outline(&mut self, first_copy: Entity<'d>, elements: &[Entity<'d>]) -> Read<usize> {
        let has_two = leading_cuts(elements).nth(1).is_some();
        let Some(version) = has_two
            .then(|| self.version_of(first_copy))
            .transpose()?
            .flatten()
        else {
            return Ok(0);
        };
        let slot = self.store().versions[version].slot;
        for list in self.addresses.lists_round(slot) {
            if !self.history.tried_outlines.insert(list.clone()) {
                continue;
            }
            let outline = Selection::Made(list);
            let corners = self.draft.replay().corners_of(&outline);
            let cuts: Vec<Cut> = leading_cuts(elements).take(corners.len()).collect();
            let goes_round = cuts.len() == corners.len().max(2)
                && cuts
                    .iter()
                    .zip(&corners)
                    .all(|(&cut, &(slots, at))| self.is_at_corner(cut, slots, at));
            if goes_round && self.add_outline(outline, Vec::new(), &cuts)?.is_some() {
                return Ok(cuts.len());
            }
        }
        Ok(0)
    }

    /// Whether `cut` is between the curves in `slots`, which meet `at` a point, and says no more
    /// than that.
    fn is_at_corner(&mut self, cut: Cut<'d>, slots: [usize; 2], at: Xy) -> bool {
        let copies = cut.selection.members("picked_items");
        let tolerance = self.ties.matcher.tolerance;
        let is_plain = copies.len() == 2
            && (!cut.is_fillet() || self.is_filler(cut.command, "near_point", at));
        is_plain
            && copies.into_iter().zip(slots).all(|(copy, slot)| {
                let middle = self
                    .flat_curves(copy)
                    .ok()
                    .and_then(|curves| Some(curves.first()?.halfway()));
                middle.is_some_and(|middle| {
                    self.store().latest(slot).curve.distance(middle) <= tolerance
                })
            })
    }

    /// The size and the trim option of a cut.
    fn settings(&mut self, cut: Cut<'d>) -> Read<[Scalar; 2]> {
        let size = if cut.is_fillet() {
            "radius"
        } else {
            "first_chamfer_length"
        };
        Ok([
            self.scalar(cut.command, size, None, Free::Guess)?,
            self.scalar(cut.command, "trim_option", None, Free::Exact)?,
        ])
    }

    /// Adds the step that makes `cuts`, unless they differ in their settings.
    fn add_outline(
        &mut self,
        outline: Selection,
        points: Vec<Point>,
        cuts: &[Cut<'d>],
    ) -> Read<Option<CurveRef>> {
        let settings @ [size, trim] = self.settings(cuts[0])?;
        for &cut in &cuts[1..] {
            if self.settings(cut)? != settings {
                return Ok(None);
            }
        }
        let command: Command = match (cuts[0].is_fillet(), points.is_empty()) {
            (true, true) => FilletCorners::new(outline, size, trim).into(),
            (false, true) => ChamferCorners::new(outline, size, trim).into(),
            (true, false) => {
                FilletSomeCorners::new(outline, size, trim, Corners::All, points).into()
            }
            (false, false) => {
                ChamferSomeCorners::new(outline, size, trim, Corners::All, points).into()
            }
        };
        let made = self.add(command, cuts[0].command);
        for (cut, record) in cuts
            .iter()
            .zip(self.store().records[made.step as usize].cuts.clone())
        {
            for (copy, version) in cut.curves().into_iter().zip(record.inputs) {
                self.tie(copy, version);
            }
            let slot = self.store().versions[record.versions.start].slot;
            let name = cut.command.name();
            self.names
                .labels
                .extend((!name.is_empty()).then_some((slot, name)));
        }
        Ok(Some(made))
    }
}
