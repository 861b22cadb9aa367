//! Gives the same material as another stack.
//!
//! A box is an extrusion along any of its edges, and a turned pin is both a revolution and an
//! extrusion. So stacks that run different ways can often be combined exactly after all.

use std::f64::consts::TAU;

use super::{Boolean, Course, Limit, SAME_ANGLE, Stack, StackFlaw, Sweep};
use crate::area::{Area, Edge, Overlay};
use crate::solid::turned;
use crate::space::{Frame, Xyz};
use crate::{Basis, Budget, Curve, Xy};

/// Each slice takes a section of the whole stack, so one with more slices is left as it is.
const MOST_SLICES: usize = 32;

impl Stack {
    /// Whether it can be combined with `other` as it is.
    pub fn runs_with(&self, other: &Self) -> bool {
        self.placing_along(other.sweep).is_some()
    }

    /// The same material as a stack that runs with `other`, if it can be one.
    pub fn recast(&self, other: &Self, budget: &mut Budget) -> Result<Option<Self>, StackFlaw> {
        match other.sweep.course {
            Course::Straight => self.as_slices(other.sweep.frame, budget),
            Course::Round => self.as_revolution(other.sweep, budget),
        }
    }

    /// The heights above `frame` between which its sections stay the same, if there are such.
    fn steps_above(&self, frame: &Frame) -> Option<Vec<f64>> {
        let own = &self.sweep.frame;
        let up = own.flat(frame.normal);
        let lies_in_plan = own.normal.dot(&frame.normal).abs() <= SAME_ANGLE;
        let is_square = |curve: &Curve| {
            curve
                .along()
                .is_some_and(|along| along.dot(up).abs().min(along.cross(up).abs()) <= SAME_ANGLE)
        };
        let is_stepped = lies_in_plan
            && (!self.sweep.is_round() || up.y.abs() <= SAME_ANGLE)
            && self.borders.iter().all(|border| is_square(&border.curve));
        if !is_stepped {
            return None;
        }
        let ends = self
            .borders
            .iter()
            .flat_map(|border| [border.curve.start, border.curve.end]);
        let mut heights: Vec<f64> = ends.map(|end| frame.height(own.point(end))).collect();
        heights.sort_by(f64::total_cmp);
        heights.dedup_by(|next, kept| *next - *kept <= self.tolerance);
        (heights.len() <= MOST_SLICES).then_some(heights)
    }

    fn as_slices(&self, frame: Frame, budget: &mut Budget) -> Result<Option<Self>, StackFlaw> {
        let mut slices = Vec::new();
        for &[low, high] in self.steps_above(&frame).unwrap_or_default().array_windows() {
            let middle = Frame {
                origin: frame.origin + frame.normal * low.midpoint(high),
                ..frame
            };
            slices.push(Self::prism(
                self.section(&middle, budget)?,
                frame,
                [low, high],
                self.tolerance,
            ));
        }
        let Some((first, others)) = slices.split_first() else {
            return Ok(None);
        };
        first
            .combined(Boolean::Union, &Vec::from_iter(others), budget)
            .map(Some)
    }

    fn as_revolution(&self, sweep: Sweep, budget: &mut Budget) -> Result<Option<Self>, StackFlaw> {
        let (own, axis) = (&self.sweep.frame, &sweep.frame);
        let is_on_axis = |point: Xyz| (point - axis.origin).cross(&axis.x).norm() <= self.tolerance;
        let is_ring = |curve: &Curve| {
            curve
                .radius()
                .and(curve.centre())
                .is_some_and(|centre| is_on_axis(own.point(centre)))
        };
        let is_turned = !self.sweep.is_round()
            && own.flat(axis.x).norm() <= SAME_ANGLE
            && self.borders.iter().all(|border| is_ring(&border.curve));
        if !is_turned {
            return Ok(None);
        }
        let edges = self.section(axis, budget)?.into_iter().map(Edge::from);
        let mut overlay = Overlay {
            tolerance: self.tolerance,
            budget: *budget,
        };
        let half = overlay.left_part(
            &Area {
                loops: vec![edges.collect()],
            },
            Xy::default(),
            Xy::new(1.0, 0.0),
        );
        *budget = overlay.budget;
        let outline = half?.loops.into_iter().flatten().map(|edge| edge.curve);
        Ok(Some(Self::uniform(
            sweep,
            outline,
            vec![[0.0, TAU].map(Limit::Flat)],
            self.tolerance,
        )))
    }

    /// The same material, with the seam of each face that goes all the way round turned by `angle`.
    pub fn with_seams_turned(&self, angle: f64) -> Self {
        if self.sweep.is_round() {
            let sweep = Sweep {
                frame: turned(&self.sweep.frame, angle),
                ..self.sweep
            };
            return self
                .along(sweep)
                .map_or_else(|_| self.clone(), std::borrow::Cow::into_owned);
        }
        let mut stack = self.clone();
        for border in stack
            .borders
            .iter_mut()
            .filter(|border| border.curve.closed)
        {
            if let Basis::Circle {
                centre,
                radius,
                axis,
                turn,
            } = border.curve.basis
            {
                let axis = axis.turned(Xy::at_angle(angle));
                border.curve = Curve::on(
                    Basis::Circle {
                        centre,
                        radius,
                        axis,
                        turn,
                    },
                    0.0,
                    TAU,
                )
                .into_closed();
            }
        }
        stack
    }
}
