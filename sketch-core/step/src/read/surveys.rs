//! Reads the measures of whole selections: the items that are reached by way of curve sets.

use super::Reader;
use super::values::Free;
use crate::entity::{Entity, Read};
use sketch_base::diagnostic::Code;
use sketch_base::number::Binary;
use sketch_engine::model::{Element, Landmark};

impl<'d> Reader<'d> {
    /// Reads `selection` if it is a survey.
    pub(super) fn survey(&mut self, selection: Entity<'d>) -> Option<Read<()>> {
        let reached = selection.members("indirectly_picked_items");
        let is_measured =
            |item: &Entity| item.is_any(&["cartesian_point", "value_representation_item"]);
        if reached.is_empty() || !reached.iter().all(is_measured) {
            return None;
        }
        let picked = selection.members("picked_items");
        picked
            .first()
            .filter(|first| first.is("geometric_curve_set"))?;
        Some(self.take_survey(selection, &picked, reached))
    }

    fn take_survey(
        &mut self,
        selection: Entity<'d>,
        picked: &[Entity<'d>],
        mut reached: Vec<Entity<'d>>,
    ) -> Read<()> {
        let mut of = Vec::new();
        for &item in picked {
            of.push(match item.is("geometric_curve_set") {
                true => Element::Curves(self.selected_set(item)?),
                false => Element::Point(self.located(item, Free::Exact)?),
            });
        }
        let unclear = || {
            selection.fault(
                Code::Skipped,
                "it is unclear what this measures of its curves",
            )
        };
        let landmarks: &[Landmark] = match (&of[..], &reached[..]) {
            (_, [value]) if value.is("value_representation_item") => {
                let (size, unit) = match &of[..] {
                    [Element::Curves(curves)] => {
                        (self.draft.area(curves.clone()), self.length * self.length)
                    }
                    [Element::Curves(a), Element::Curves(b)] => {
                        (self.draft.clearance([a.clone(), b.clone()]), self.length)
                    }
                    _ => return Err(unclear()),
                };
                let in_file_units = self.draft.with(size, Binary::Div, unit);
                self.values
                    .surveys
                    .insert((value.id(), "value_component", None), in_file_units);
                return Ok(());
            }
            ([_], [_]) => &[Landmark::Centroid],
            ([_], [first, second]) => {
                if first.reals("coordinates")? > second.reals("coordinates")? {
                    reached.reverse();
                }
                &[Landmark::Min, Landmark::Max]
            }
            ([_, Element::Curves(_)] | [_, Element::Curves(_), Element::Point(_)], [_]) => {
                &[Landmark::Crossing]
            }
            _ => return Err(unclear()),
        };
        for (&landmark, item) in landmarks.iter().zip(reached) {
            let point = self.draft.landmark(landmark, of.clone());
            let key = |axis| (item.id(), "coordinates", Some(axis));
            self.values
                .surveys
                .extend([(key(0), point.x), (key(1), point.y)]);
        }
        Ok(())
    }
}
