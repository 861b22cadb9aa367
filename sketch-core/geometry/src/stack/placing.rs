//! Moves a stack, and expresses it in the coordinates of another.

use super::{Border, Column, Cone, Course, Limit, SAME_ANGLE, Stack, StackFlaw, Sweep};
use crate::bounds::ROUNDING;
use crate::space::{Frame, SpaceMap};
use crate::{Affine, Xy};
use std::borrow::Cow;
use std::f64::consts::{PI, TAU};

/// A rising range of angles as ranges from 0 to a full turn. What is nearly a multiple of a half
/// turn becomes just that.
pub(super) fn within_one_turn([low, high]: [f64; 2]) -> Column {
    let snapped = |angle: f64| {
        let nearest = (angle / PI).round() * PI;
        if (angle - nearest).abs() <= SAME_ANGLE {
            nearest
        } else {
            angle
        }
    };
    let start = snapped(low.rem_euclid(TAU)) % TAU;
    let end = start + (high - low);
    let ranges = if snapped(end) <= TAU {
        vec![[start, snapped(end)]]
    } else {
        vec![[0.0, snapped(end - TAU)], [start, TAU]]
    };
    ranges
        .into_iter()
        .map(|range| range.map(Limit::Flat))
        .collect()
}

impl Stack {
    /// The same material in the coordinates of `sweep`. `plan` takes the plan there, and a height
    /// becomes `sense * height + shift`.
    fn restated(&self, sweep: Sweep, plan: &Affine, sense: f64, shift: f64) -> Self {
        let border = |Border {
                          curve,
                          sides: [left, right],
                      }: &Border| {
            let sides = if plan.sense() > 0.0 {
                [*left, *right]
            } else {
                [*right, *left]
            };
            Some(Border {
                curve: curve.transformed(plan)?,
                sides,
            })
        };
        let height = |height: f64| sense * height + shift;
        let range = |range: &[Limit; 2]| {
            let [low, high] = range.map(|limit| match limit {
                Limit::Flat(own) => Limit::Flat(height(own)),
                Limit::Cone(_) => limit,
            });
            match (
                sweep.course,
                if sense > 0.0 {
                    [low, high]
                } else {
                    [high, low]
                },
            ) {
                (Course::Round, [Limit::Flat(low), Limit::Flat(high)]) => {
                    within_one_turn([low, high])
                }
                (_, range) => vec![range],
            }
        };
        let cone = |cone: &Cone| Cone {
            centre: plan.point(cone.centre),
            heights: cone.heights.map(height),
            ..*cone
        };
        Self {
            sweep,
            borders: self.borders.iter().filter_map(border).collect(),
            columns: self
                .columns
                .iter()
                .map(|column| column.iter().flat_map(range).collect())
                .collect(),
            cones: self.cones.iter().map(cone).collect(),
            tolerance: self.tolerance,
            body: Default::default(),
        }
    }

    /// Its image under a map that keeps lengths.
    pub fn moved(&self, map: &SpaceMap) -> Self {
        let old = self.sweep.frame;
        let [x, y] = [old.x, old.y].map(|axis| map.linear * axis);
        let frame = Frame::facing(map.point(old.origin), x.cross(&y), Some(x));
        let sweep = Sweep {
            frame,
            ..self.sweep
        };
        // The frame stays right-handed, so a mirror image travels the other way from it.
        let sense = map.linear.determinant().signum();
        let mut moved = self.restated(sweep, &Affine::translation(Xy::default()), sense, 0.0);
        moved.tolerance = self.tolerance.max(ROUNDING * frame.origin.norm());
        moved
    }

    /// The same solid in a unit that is `factor` times smaller.
    pub fn scaled(&self, factor: f64) -> Self {
        let frame = Frame {
            origin: self.sweep.frame.origin * factor,
            ..self.sweep.frame
        };
        let plan = Affine::scaling(Xy::default(), factor, factor);
        let stretch = if self.sweep.is_round() { 1.0 } else { factor };
        let mut scaled = self.restated(
            Sweep {
                frame,
                ..self.sweep
            },
            &plan,
            stretch,
            0.0,
        );
        for cone in &mut scaled.cones {
            cone.radii = cone.radii.map(|radius| radius * factor);
        }
        scaled.tolerance *= factor;
        scaled
    }

    /// The same material in the coordinates of `sweep`, if that runs the same way.
    pub(super) fn along(&self, sweep: Sweep) -> Result<Cow<'_, Self>, StackFlaw> {
        if self.sweep.course == sweep.course && self.sweep.frame == sweep.frame {
            return Ok(Cow::Borrowed(self));
        }
        let (plan, sense, shift) = self.placing_along(sweep).ok_or(StackFlaw::Askew)?;
        Ok(Cow::Owned(self.restated(sweep, &plan, sense, shift)))
    }

    /// What [`Self::restated`] takes to go to `sweep`, if that runs the same way.
    pub(super) fn placing_along(&self, sweep: Sweep) -> Option<(Affine, f64, f64)> {
        let (own, new) = (self.sweep.frame, sweep.frame);
        let away = own.origin - new.origin;
        let is_on_axis = away.cross(&new.x).norm() <= self.tolerance + SAME_ANGLE * away.norm();
        match (self.sweep.course, sweep.course) {
            (Course::Straight, Course::Straight)
                if own.normal.cross(&new.normal).norm() <= SAME_ANGLE =>
            {
                let sense = own.normal.dot(&new.normal).signum();
                let x = new.flat(own.x).unit();
                Some((
                    Affine::new(x, x.left() * sense, new.flat(away)),
                    sense,
                    new.height(own.origin),
                ))
            }
            (Course::Round, Course::Round)
                if own.x.cross(&new.x).norm() <= SAME_ANGLE && is_on_axis =>
            {
                let sense = own.x.dot(&new.x).signum();
                let start = Xy::new(away.dot(&new.x), 0.0);
                let phase = libm::atan2(own.y.dot(&new.normal), own.y.dot(&new.y));
                Some((
                    Affine::new(Xy::new(sense, 0.0), Xy::new(0.0, 1.0), start),
                    sense,
                    phase,
                ))
            }
            _ => None,
        }
    }
}
