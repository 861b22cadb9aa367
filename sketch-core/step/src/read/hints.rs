//! Drops what a command's entity must state but its geometry gives anyway.

use super::Reader;
use crate::entity::Entity;
use sketch_base::number::sign;
use sketch_engine::draft::Inspect;
use sketch_engine::model::*;
use sketch_geometry::corner::{Corner, Hint};
use sketch_geometry::{Curve, Xy};

impl<'d> Reader<'d> {
    /// Whether a point is in the file only because its attribute must have a value, and is at
    /// `derived`.
    pub(super) fn is_filler(&self, entity: Entity<'d>, attribute: &str, derived: Xy) -> bool {
        entity.link(attribute).is_some_and(|point| {
            let at = [0, 1].map(|axis| {
                self.stated(point, "coordinates", Some(axis))
                    .unwrap_or(f64::NAN)
            });
            self.is_lone(point, 1)
                && !self.values.speaks_of(point)
                && Xy::new(at[0], at[1]).gap(derived) <= self.ties.matcher.tolerance
        })
    }

    /// Leaves out the sides and points that the geometry gives anyway, so that they follow it when
    /// it changes.
    pub(super) fn without_needless_hints(
        &mut self,
        mut command: Command,
        entity: Entity<'d>,
    ) -> Command {
        match &mut command {
            Command::CreateFillet(c) => {
                let sides = [
                    &mut c.to_right_of_first_curve,
                    &mut c.to_right_of_second_curve,
                ];
                self.simplify_corner(
                    entity,
                    [&c.first_curve, &c.second_curve],
                    sides,
                    &mut c.near_point,
                    Corner::find,
                );
            }
            Command::CreateChamfer(c)
                if [&c.first_line, &c.second_line].iter().all(|line| {
                    self.draft
                        .curve(line)
                        .is_some_and(|line| line.along().is_some())
                }) =>
            {
                let sides = [
                    &mut c.to_right_of_first_line,
                    &mut c.to_right_of_second_line,
                ];
                self.simplify_corner(
                    entity,
                    [&c.first_line, &c.second_line],
                    sides,
                    &mut c.near_point,
                    Corner::of_lines,
                );
            }
            Command::CreatePolygon(c) => {
                let replay = self.draft.replay();
                let start = c.start_point.unwrap_or(c.centre_point);
                let centre = replay.xy(c.centre_point);
                let start = replay.xy(start);
                c.start_point.take_if(|_| {
                    start.x > centre.x
                        && self.is_filler(
                            entity,
                            "start_point",
                            centre + Xy::new(centre.gap(start), 0.0),
                        )
                        && self.is_filler(entity, "start_point", start)
                });
            }
            Command::CreatePatternCircular(c) => {
                let now = self.draft.now();
                let store = self.store();
                let live = store
                    .slots_of(&c.selected_objects, now)
                    .into_iter()
                    .map(|slot| store.latest(slot))
                    .filter(|version| version.state == sketch_engine::replay::State::Live);
                let middle = live
                    .map(|version| version.curve.bounds())
                    .collect::<sketch_geometry::Bounds>()
                    .middle();
                c.reference_point
                    .take_if(|_| self.is_filler(entity, "reference_point", middle));
            }
            _ => {}
        }
        command
    }

    fn simplify_corner(
        &mut self,
        entity: Entity<'d>,
        curves: [&CurveRef; 2],
        sides: [&mut Option<bool>; 2],
        near: &mut Option<Point>,
        find: fn([&Curve; 2], Hint, f64) -> Result<Corner, sketch_geometry::corner::NoCorner>,
    ) {
        let [Some(a), Some(b)] = curves.map(|made| self.draft.curve(made).cloned()) else {
            return;
        };
        let replay = self.draft.replay();
        let tolerance = replay.allowance();
        let mut hint = Hint {
            near: near.map(|near| replay.xy(near)),
            sides: [*sides[0], *sides[1]].map(|side| side.map(|right| sign(!right))),
        };
        let Ok(meant) = find([&a, &b], hint, tolerance) else {
            return;
        };
        let agrees = |hint| {
            find([&a, &b], hint, tolerance).is_ok_and(|corner| {
                corner.legs == meant.legs && corner.at.gap(meant.at) <= tolerance
            })
        };
        if self.is_filler(entity, "near_point", meant.at) && agrees(Hint { near: None, ..hint }) {
            (*near, hint.near) = (None, None);
        }
        if agrees(Hint {
            sides: [None; 2],
            ..hint
        }) {
            sides.into_iter().for_each(|side| *side = None);
        }
    }
}
