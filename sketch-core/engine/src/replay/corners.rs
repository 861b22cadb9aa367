//! Fillets and chamfers, singly and round a whole outline.

use super::construction::Construction;
use super::cuts::{Plan, Size, Trimmed};
use super::operands::NoArea;
use super::outline::{Joints, NoOutline};
use super::rules::{ANGLE_TOLERANCE, no_solution};
use super::{Blame, CutRecord, ListKind, Output, ReplayError, ReplayResult, State};
use crate::model::*;
use sketch_base::collections::least;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Real, short, sign};
use sketch_geometry::corner::{Corner, Hint, NoCorner};
use sketch_geometry::{Bounds, Curve};

/// The corners of an outline that are to be cut: those of a kind, and of these the one nearest each
/// point if there are any.
#[derive(Clone, Copy)]
struct Choice<'a>(Corners, &'a [Point]);

const EVERY_CORNER: Choice = Choice(Corners::All, &[]);

impl<T: Real> Construction<'_, T> {
    fn hint(&self, near: Option<Point>, to_right: [Option<bool>; 2]) -> Hint {
        Hint {
            near: near.map(|near| self.xy(near).plain()),
            sides: to_right.map(|right| right.map(|right| sign(!right))),
        }
    }

    fn no_corner(&self, why: NoCorner) -> ReplayError {
        match why {
            NoCorner::Apart(gap) => self
                .broken(
                    "IP1",
                    format!(
                        "the curves neither cross nor share an end{}",
                        gap.map_or(String::new(), |gap| format!(
                            "; their nearest ends are {} apart",
                            short(gap)
                        ))
                    ),
                )
                .help("make them meet, or bridge them with `arc` and `tangent` constraints"),
            NoCorner::Smooth(at) => no_solution(
                format!("the curves meet smoothly at {at}, so there is no corner"),
                "leave this joint as it is",
            ),
            NoCorner::Ambiguous(at) => no_solution(
                format!("these curves make more than one corner, one of them at {at}"),
                "give `near:` a point inside the corner that is meant, off both curves",
            ),
        }
        .into()
    }

    fn corner_of_curves(&self, [a, b]: [&Curve; 2], hint: Hint) -> Result<Corner, NoCorner> {
        match Corner::find([a, b], hint, self.allowance()) {
            // A constraint may yet join the ends.
            Err(NoCorner::Apart(_) | NoCorner::Ambiguous(_))
                if self.is_provisional() && !a.closed && !b.closed =>
            {
                Corner::at_ends([a, b], Corner::closest_ends([a, b]).0)
            }
            found => found,
        }
    }

    /// Lines have a corner on their extensions too.
    fn corner_of_lines(&self, lines: [&Curve; 2], hint: Hint) -> Result<Corner, NoCorner> {
        match Corner::of_lines(lines, hint, self.allowance()) {
            Err(NoCorner::Ambiguous(_)) if self.is_provisional() => {
                Corner::at_ends(lines, Corner::closest_ends(lines).0)
            }
            found => found,
        }
    }

    pub(super) fn fillet(&mut self, c: &CreateFillet) -> ReplayResult<Output> {
        let pair = self.different([&c.first_curve, &c.second_curve])?;
        let radius = self.radius(c.radius)?;
        let a = pair[0].1.plain();
        let b = pair[1].1.plain();
        let hint = self.hint(
            c.near_point,
            [c.to_right_of_first_curve, c.to_right_of_second_curve],
        );
        let corner = self.corner_of_curves([&a, &b], hint);
        let trim = self.flag(c.trim_option)?;
        self.cut_one(pair, corner, Size::Radius(radius), trim)
    }

    pub(super) fn chamfer(&mut self, c: &CreateChamfer) -> ReplayResult<Output> {
        let pair = self.different([&c.first_line, &c.second_line])?;
        let a = pair[0].1.plain();
        let b = pair[1].1.plain();
        let directions = a.along().zip(b.along());
        if directions.is_some_and(|(u, v)| u.cross(v).abs() <= ANGLE_TOLERANCE) {
            return Err(self
                .broken("WR2", "the lines are parallel")
                .help("choose two lines that make a corner")
                .into());
        }
        let length = |length| self.positive(length, "the chamfer's length", &["length", "lengths"]);
        let lengths = [
            length(c.first_chamfer_length)?,
            length(c.second_chamfer_length.unwrap_or(c.first_chamfer_length))?,
        ];
        let hint = self.hint(
            c.near_point,
            [c.to_right_of_first_line, c.to_right_of_second_line],
        );
        let corner = match directions {
            Some(_) => self.corner_of_lines([&a, &b], hint),
            None => self.corner_of_curves([&a, &b], hint),
        };
        if let (None, None, Err(NoCorner::Ambiguous(at))) = (directions, c.near_point, &corner) {
            let message = format!(
                "a chamfer of {} and {} needs `near:`, since they make more than one corner, one of them at {at}",
                a.noun(),
                b.noun()
            );
            return Err(Diagnostic::new(Code::Type, message)
                .help("give `near:` a point inside the corner that is meant, off both curves")
                .into());
        }
        let trim = self.flag(c.trim_option)?;
        self.cut_one(pair, corner, Size::Lengths(lengths), trim)
    }

    fn cut_one(
        &mut self,
        pair: [(usize, Curve<T>); 2],
        corner: Result<Corner, NoCorner>,
        size: Size<T>,
        trim: bool,
    ) -> ReplayResult<Output> {
        let corner = corner.map_err(|why| self.no_corner(why))?;
        let (slots, curves) = pair.into_iter().unzip();
        let made = self.carry_out(
            &Plan {
                slots,
                curves,
                joints: Joints {
                    partners: Vec::new(),
                    corners: vec![([0, 1], corner)],
                },
                trim,
            },
            size,
        )?;
        Ok(Output::Curve(made[0]))
    }

    pub(super) fn fillet_corners(&mut self, c: &FilletCorners) -> ReplayResult<Output> {
        self.cut_outline(
            &c.outline,
            self.fillet_size(c.radius)?,
            c.trim_option,
            EVERY_CORNER,
        )
    }

    pub(super) fn chamfer_corners(&mut self, c: &ChamferCorners) -> ReplayResult<Output> {
        self.cut_outline(
            &c.outline,
            self.chamfer_size(c.length)?,
            c.trim_option,
            EVERY_CORNER,
        )
    }

    pub(super) fn fillet_some_corners(&mut self, c: &FilletSomeCorners) -> ReplayResult<Output> {
        self.cut_outline(
            &c.outline,
            self.fillet_size(c.radius)?,
            c.trim_option,
            Choice(c.only, &c.near_points),
        )
    }

    pub(super) fn chamfer_some_corners(&mut self, c: &ChamferSomeCorners) -> ReplayResult<Output> {
        self.cut_outline(
            &c.outline,
            self.chamfer_size(c.length)?,
            c.trim_option,
            Choice(c.only, &c.near_points),
        )
    }

    /// `None` for a radius of zero, which cuts nothing.
    fn fillet_size(&self, radius: Scalar) -> ReplayResult<Option<Size<T>>> {
        Ok(self
            .non_negative(
                radius,
                "the radius",
                "give it a value of zero or more",
                &["radius"],
            )?
            .map(Size::Radius))
    }

    fn chamfer_size(&self, length: Scalar) -> ReplayResult<Option<Size<T>>> {
        let length = self.non_negative(
            length,
            "the chamfer's length",
            "give it a value of zero or more",
            &["length"],
        )?;
        Ok(length.map(|length| Size::Lengths([length; 2])))
    }

    /// Leaves in `plan` only the corners that are chosen.
    fn choose(
        &mut self,
        plan: &mut Plan<T>,
        Choice(only, near_points): Choice,
    ) -> ReplayResult<()> {
        let corners = &mut plan.joints.corners;
        if only != Corners::All {
            let curves: Vec<Curve> = plan.curves.iter().map(Curve::plain).collect();
            let size = curves.iter().map(Curve::bounds).collect::<Bounds>().size();
            let curves = Vec::from_iter(&curves);
            let has_material_left = self.replay.with_overlay(size, |replay, overlay| {
                replay
                    .closing(size, overlay, |overlay| overlay.sides(&curves))
                    .map_err(NoArea::Flaw)
            })?;
            corners.retain(|(pair, corner)| {
                let is_convex = has_material_left[pair[0]] == (corner.sides[0] > 0.0);
                is_convex == (only == Corners::Convex)
            });
        }
        if near_points.is_empty() {
            return Ok(());
        }
        self.replay.spend(
            corners.len() * near_points.len() / 100,
            "finding the corners nearest these points",
        )?;
        let mut is_chosen = vec![false; corners.len()];
        for &point in near_points {
            let point = self.xy(point).plain();
            let nearest = least(0..corners.len(), |&index| corners[index].1.at.gap(point));
            let missing = || {
                no_solution(
                    format!("there is no corner to be nearest {point}"),
                    "leave out `at:`",
                )
                .blame(&["at"])
            };
            is_chosen[nearest.ok_or_else(missing)?] = true;
        }
        let mut is_chosen = is_chosen.into_iter();
        corners.retain(|_| is_chosen.next() == Some(true));
        Ok(())
    }

    fn no_outline(&self, why: NoOutline) -> ReplayError {
        match why {
            NoOutline::Unusable(error) => error,
            NoOutline::TooFewCurves => Diagnostic::new(
                Code::Type,
                "this form needs a list of curves that follow each other",
            )
            .help("for one corner, give its two curves")
            .into(),
            NoOutline::Gap { after, width } => {
                let message = format!(
                    "curves {after} and {} of the list do not meet; their ends are {} apart",
                    after + 1,
                    short(width)
                );
                self.broken("IP1", message)
                    .help("make them meet, or leave out a curve that joins no other")
                    .into()
            }
        }
    }

    fn cut_outline(
        &mut self,
        outline: &Selection,
        size: Option<Size<T>>,
        trim: Scalar,
        choice: Choice,
    ) -> ReplayResult<Output> {
        let trim = self.flag(trim)?;
        let found = self
            .replay
            .outline(outline, self.is_provisional())
            .map_err(|why| self.no_outline(why))?;
        let store = &mut self.replay.store;
        let curves = found
            .slots
            .iter()
            .map(|&slot| store.latest(slot).curve.clone())
            .collect();
        store.record().selected = found.listed;
        let mut plan = Plan {
            slots: found.slots,
            curves,
            joints: found.joints,
            trim,
        };
        self.choose(&mut plan, choice)?;
        let made = size.map_or(Ok(Vec::new()), |size| self.carry_out(&plan, size))?;
        let mut cuts = plan.joints.corners.iter().zip(made).peekable();
        let mut outline = Vec::new();
        for (index, &slot) in plan.slots.iter().enumerate() {
            if self.replay.store.latest(slot).state == State::Live {
                outline.push(Output::Curve(slot));
            }
            while let Some((_, cut)) = cuts.next_if(|((pair, _), _)| pair[0] == index) {
                outline.push(Output::Curve(cut));
            }
        }
        Ok(self.replay.store.new_list(ListKind::Outline, outline))
    }

    /// Makes the cuts, and gives their slots.
    fn carry_out(&mut self, plan: &Plan<T>, size: Size<T>) -> ReplayResult<Vec<usize>> {
        let tolerance = self.tolerance();
        let provisional = self.is_provisional();
        let cuts = plan.cut(size, tolerance, provisional).map_err(|index| {
            let message = format!(
                "a {} of {} does not fit the corner at {}",
                size.noun(),
                size.text(),
                plan.joints.corners[index].1.at
            );
            let help = match (!provisional)
                .then(|| plan.largest(size, tolerance))
                .flatten()
            {
                Some(largest) => format!("the largest that fits has {}", largest.text()),
                None => "there is no room for one of any size; make the curves longer".into(),
            };
            no_solution(message, help).blame(&["radius", "length", "lengths"])
        })?;
        self.replay.reserve(3.0 * cuts.len() as f64)?;
        let mut made = Vec::new();
        for Trimmed {
            cut,
            pair,
            corner,
            rest,
            room,
            passed,
        } in cuts
        {
            let slots = pair.map(|i| plan.slots[i]);
            let inputs = slots.map(|slot| self.replay.store.slots[slot].latest);
            let first = self.replay.store.versions.len();
            self.admit(&cut.curve)?;
            if let (true, Some(radius)) = (self.guessed, cut.curve.radius()) {
                self.replay
                    .for_solver
                    .extents
                    .push(sketch_solver::Extent::Radius(radius));
            }
            let slot = self.replay.store.add(cut.curve, Role::Cut, self.guessed);
            self.replay.store.slots[slot].construction = slots
                .iter()
                .all(|&slot| self.replay.store.slots[slot].construction);
            let [first_used_up, second_used_up] =
                slots.map(|slot| self.replay.store.slots[slot].used_up);
            self.replay.store.slots[slot].used_up = first_used_up.and(second_used_up);
            self.replay.store.join(slot, slots);
            for index in passed.into_iter().filter(|_| plan.trim) {
                self.replay.store.change(
                    plan.slots[index],
                    plan.curves[index].clone(),
                    State::Vanished,
                    self.guessed,
                );
            }
            for (slot, (curve, vanished)) in slots.into_iter().zip(rest) {
                if plan.trim && !self.replay.store.latest(slot).curve.closed {
                    self.replay.store.change(
                        slot,
                        curve,
                        if vanished {
                            State::Vanished
                        } else {
                            State::Live
                        },
                        self.guessed,
                    );
                }
            }
            let to_right = corner.sides.map(|side| side < 0.0);
            let versions = first..self.replay.store.versions.len();
            self.replay.store.record().cuts.push(CutRecord {
                inputs,
                to_right,
                corner: corner.at,
                room,
                versions,
            });
            made.push(slot);
        }
        Ok(made)
    }
}
