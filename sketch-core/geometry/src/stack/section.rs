//! Cuts a stack with a plane that lies across its sweep, or along it.
//!
//! The half space beyond such a plane is a stack itself, as far as the solid reaches. A section is
//! made of the faces that their common part has in the plane.

use super::placing::within_one_turn;
use super::{Boolean, Border, Column, Cone, Course, Limit, SAME_ANGLE, Stack, StackFlaw};
use crate::area::{Edge, Overlay};
use crate::space::{Frame, Xyz};
use crate::{Affine, Basis, Budget, Conic, ConicKind, Curve, Xy};
use std::f64::consts::{PI, TAU};

/// A plane in a stack's coordinates. The side that its normal points to is kept.
#[derive(Clone, Copy)]
enum Cut {
    /// The plan at a height, and whether what is above it is kept.
    Level(f64, bool),
    /// Through the axis. The half turn from this angle on is kept.
    Meridian(f64),
    /// What a line of the plan sweeps: a point of it, and its direction. The left side is kept.
    Line(Xy, Xy),
}

/// The map that takes the coordinates of `from` to those of their shadow on `to`.
fn between(from: &Frame, to: &Frame) -> Affine {
    Affine::new(
        to.flat(from.x),
        to.flat(from.y),
        to.flat(from.origin - to.origin),
    )
}

impl Stack {
    fn cut_by(&self, plane: &Frame) -> Result<Cut, StackFlaw> {
        let frame = &self.sweep.frame;
        let slope = frame.flat(plane.normal);
        let rise = frame.normal.dot(&plane.normal);
        let offset = plane.height(frame.origin);
        let line = |across: Xy| Cut::Line(across * -offset, -across.left());
        match self.sweep.course {
            Course::Straight if slope.norm() <= SAME_ANGLE => {
                Ok(Cut::Level(-offset / rise, rise > 0.0))
            }
            Course::Straight if rise.abs() <= SAME_ANGLE => Ok(line(slope)),
            Course::Round if slope.y.hypot(rise) <= SAME_ANGLE => {
                Ok(line(Xy::new(slope.x.signum(), 0.0)))
            }
            Course::Round if slope.x.abs() <= SAME_ANGLE && offset.abs() <= self.tolerance => {
                Ok(Cut::Meridian(libm::atan2(-slope.y, rise)))
            }
            Course::Straight | Course::Round => Err(StackFlaw::Askew),
        }
    }

    /// What is kept of the space round the solid.
    fn half_space(&self, cut: Cut) -> Self {
        let bounds = self.plan_bounds();
        let size = bounds.size();
        let [low, high] = self.span();
        let heights = match cut {
            Cut::Level(height, true) => vec![[height, high.max(height) + size].map(Limit::Flat)],
            Cut::Level(height, false) => vec![[low.min(height) - size, height].map(Limit::Flat)],
            Cut::Meridian(angle) => within_one_turn([angle, angle + PI]),
            Cut::Line(..) => vec![[low, high].map(Limit::Flat)],
        };
        let (on, along) = match cut {
            Cut::Line(on, along) => (on, along),
            Cut::Level(..) | Cut::Meridian(_) => {
                (bounds.low - Xy::new(0.0, size), Xy::new(1.0, 0.0))
            }
        };
        let away = bounds.middle() - on;
        let foot = on + along * away.dot(along);
        let reach = along * size;
        let rise = along.left() * (size + along.cross(away).abs());
        let corners = [
            foot - reach,
            foot + reach,
            foot + reach + rise,
            foot - reach + rise,
            foot - reach,
        ];
        let outline = corners.array_windows().map(|&[p, q]| Curve::line(p, q));
        Self::uniform(self.sweep, outline, heights, self.tolerance)
    }

    /// The part on the side of `plane` that its normal points to.
    pub fn beyond(&self, plane: &Frame, budget: &mut Budget) -> Result<Self, StackFlaw> {
        self.combined(
            Boolean::Intersection,
            &[&self.half_space(self.cut_by(plane)?)],
            budget,
        )
    }

    /// The outline of the cells whose columns `is_taken` accepts, with those on its left.
    fn outline(&self, is_taken: impl Fn(&Column) -> bool) -> Vec<Curve> {
        let taken: Vec<bool> = self.columns.iter().map(is_taken).collect();
        let directed = |border: &Border| match border
            .sides
            .map(|side| side.is_some_and(|column| taken[column]))
        {
            [true, false] => Some(border.curve.clone()),
            [false, true] => Some(border.curve.reversed()),
            [true, true] | [false, false] => None,
        };
        self.borders.iter().filter_map(directed).collect()
    }

    /// The outline of the flat faces at a height, in the coordinates of `plane`. They are `tops`,
    /// or else bottoms.
    fn caps(&self, height: f64, are_tops: bool, plane: &Frame) -> Vec<Curve> {
        let is_there = |own: f64| match self.sweep.course {
            Course::Straight => (own - height).abs() <= self.tolerance,
            Course::Round => ((own - height + PI).rem_euclid(TAU) - PI).abs() <= 2.0 * SAME_ANGLE,
        };
        let has_cap = |range: &[Limit; 2]| matches!(range[usize::from(are_tops)], Limit::Flat(own) if is_there(own));
        let map = between(&self.sweep.frame_at(height), plane);
        let outline = self.outline(|column| column.iter().any(has_cap));
        outline
            .iter()
            .filter_map(|curve| curve.transformed(&map))
            .collect()
    }

    /// The outline of the walls on a line of the plan, in the coordinates of `plane`.
    fn walls(&self, on: Xy, along: Xy, plane: &Frame) -> Vec<Curve> {
        let is_on_line = |point: Xy| along.cross(point - on).abs() <= self.tolerance;
        let mut outline = Vec::new();
        for Border { curve, sides } in &self.borders {
            if curve.along().is_some() && is_on_line(curve.start) && is_on_line(curve.end) {
                let mut stretch = [curve.start, curve.end].map(|end| (end - on).dot(along));
                stretch.sort_by(f64::total_cmp);
                for &range in sides
                    .iter()
                    .flatten()
                    .flat_map(|&column| &self.columns[column])
                {
                    outline.extend(self.wall(on, along, stretch, range));
                }
            }
        }
        let frame = self.sweep.frame;
        let (origin, x, y) = match self.sweep.course {
            Course::Straight => (frame.point(on), frame.vector(along), frame.normal),
            Course::Round => (frame.point(on), frame.y, frame.normal),
        };
        let map = between(
            &Frame {
                origin,
                x,
                y,
                normal: x.cross(&y),
            },
            plane,
        );
        outline
            .iter()
            .filter_map(|curve| curve.transformed(&map))
            .collect()
    }

    /// The loop round one range over one stretch of a line. Its coordinates are the distance along
    /// that line and the height, or for a revolution those of the plane square to the axis.
    fn wall(&self, on: Xy, along: Xy, stretch: [f64; 2], range: [Limit; 2]) -> Vec<Curve> {
        let [first, second] = match (self.sweep.course, range) {
            (Course::Round, [Limit::Flat(from), Limit::Flat(to)]) => stretch.map(|distance| {
                let circle = Curve::circle(Xy::default(), distance.abs());
                Curve::on(circle.basis, from, to)
            }),
            _ => range.map(|limit| match limit {
                Limit::Flat(height) => {
                    Curve::line(Xy::new(stretch[0], height), Xy::new(stretch[1], height))
                }
                Limit::Cone(cone) => self.cones[cone].section(on, along, stretch, self.tolerance),
            }),
        };
        let [up, down] = [
            Curve::line(first.end, second.end),
            Curve::line(second.start, first.start),
        ];
        let mut sides = vec![first, up, second.reversed(), down];
        sides.retain(|side| side.length() > self.tolerance);
        sides
    }

    fn filled(&self, outline: Vec<Curve>, budget: &mut Budget) -> Result<Vec<Curve>, StackFlaw> {
        let edges: Vec<Edge> = outline.into_iter().map(Edge::from).collect();
        let mut overlay = Overlay {
            tolerance: self.tolerance,
            budget: *budget,
        };
        let area = overlay.filled(&edges);
        *budget = overlay.budget;
        Ok(area?
            .loops
            .into_iter()
            .flatten()
            .map(|edge| edge.curve)
            .collect())
    }

    /// The outline of its section by `plane`, in that plane's coordinates. Where a face lies in the
    /// plane, the material just above it counts, and if there is none, that just below.
    pub fn section(&self, plane: &Frame, budget: &mut Budget) -> Result<Vec<Curve>, StackFlaw> {
        let turned_over = Frame {
            y: -plane.y,
            normal: -plane.normal,
            ..*plane
        };
        for side in [plane, &turned_over] {
            let kept = self.beyond(side, budget)?;
            let outline = match self.cut_by(side)? {
                Cut::Level(height, keeps_above) => kept.caps(height, !keeps_above, plane),
                Cut::Meridian(angle) => [
                    kept.caps(angle, false, plane),
                    kept.caps(angle + PI, true, plane),
                ]
                .concat(),
                Cut::Line(on, along) => kept.walls(on, along, plane),
            };
            if !outline.is_empty() {
                return self.filled(outline, budget);
            }
        }
        Ok(Vec::new())
    }

    /// The outline of its shadow along the unit vector `view`, and the plane that this is in.
    pub fn shadow(&self, view: Xyz, budget: &mut Budget) -> Result<(Vec<Curve>, Frame), StackFlaw> {
        if self.sweep.is_round() || self.sweep.frame.flat(view).norm() > SAME_ANGLE {
            return Err(StackFlaw::Askew);
        }
        Ok((
            self.filled(self.outline(|_| true), budget)?,
            self.sweep.frame,
        ))
    }

    /// The plane that shows it best: through the axis of revolutions, or under extrusions. If it is
    /// parallel to one of `usual`, it has that one's axes.
    pub fn base_plane(&self, usual: &[Frame]) -> Frame {
        let own = self.sweep.frame;
        let is_parallel = |plane: &&Frame| plane.normal.cross(&own.normal).norm() <= SAME_ANGLE;
        let plane = *usual.iter().find(is_parallel).unwrap_or(&own);
        let on_it = match self.sweep.course {
            Course::Round => own.origin,
            Course::Straight => {
                let is_upside_down = plane.normal.dot(&own.normal) < 0.0;
                self.sweep
                    .frame_at(self.span()[usize::from(is_upside_down)])
                    .origin
            }
        };
        Frame {
            origin: plane.origin + plane.normal * plane.height(on_it),
            ..plane
        }
    }
}

impl Cone {
    /// Its height over a stretch of a line, by the distance along that line: a hyperbola, unless
    /// the line meets the axis.
    fn section(&self, on: Xy, along: Xy, stretch: [f64; 2], tolerance: f64) -> Curve {
        let foot = (self.centre - on).dot(along);
        let aside = along.cross(self.centre - on).abs();
        if aside <= tolerance {
            let [start, end] = stretch.map(|at| Xy::new(at, self.height_at((at - foot).abs())));
            return Curve::line(start, end);
        }
        let hyperbola = Conic {
            kind: ConicKind::Hyperbola,
            origin: Xy::new(foot, self.height_at(0.0)),
            u: Xy::new(0.0, aside * self.slope()),
            v: Xy::new(aside, 0.0),
        };
        let [from, to] = stretch.map(|at| libm::asinh((at - foot) / aside));
        Curve::on(Basis::Conic(hyperbola), from, to)
    }
}
