//! Bounded curves in space, in the form in which they are stored.

use super::frame::{SpaceMap, Xyz};
use super::track::{Track, stacked};
use crate::xy::LARGEST;
use crate::{Basis, Conic, ConicKind, Curve, Spline, Xy};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

/// An ellipse's range may pass a full turn by this many radians, which rounding can add.
const FULL_TURN_SLACK: f64 = 1e-9;

/// A hull takes one sample in this many, which still leaves several on each piece of a conic.
const HULL_STRIDE: usize = 3;

/// A point or a bounded curve in space.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SpaceCurve {
    /// A lone point.
    Point([f64; 3]),
    /// The straight line between two points, whose parameter runs from 0 to 1.
    Line([f64; 3], [f64; 3]),
    /// As a [`Conic`] is; a circle is an ellipse.
    Conic {
        /// See [`Conic::kind`].
        kind: ConicKind,
        /// See [`Conic::origin`].
        origin: [f64; 3],
        /// See [`Conic::u`].
        u: [f64; 3],
        /// See [`Conic::v`].
        v: [f64; 3],
        /// The parameter of the start.
        from: f64,
        /// The parameter of the end.
        to: f64,
    },
    /// As a [`Spline`] is, over its whole domain.
    Spline {
        /// The degree of its pieces.
        degree: usize,
        /// Every knot, repeats included.
        knots: Vec<f64>,
        /// The control points.
        points: Vec<[f64; 3]>,
        /// A positive weight for each control point; `None` if all are one.
        weights: Option<Vec<f64>>,
    },
    /// At `distance` from a conic or a spline, along the cross product of `direction` and the
    /// tangent.
    Offset {
        /// The curve that it runs beside.
        basis: Box<SpaceCurve>,
        /// How far it is from that.
        distance: f64,
        /// The normal of the plane in which the distance is taken.
        direction: [f64; 3],
    },
}

/// The first two coordinates, and the third, as points of two planes.
fn layers(p: [f64; 3]) -> [Xy; 2] {
    [Xy::new(p[0], p[1]), Xy::new(p[2], 0.0)]
}

impl SpaceCurve {
    /// Says what is wrong with data from outside.
    pub fn validate(&self) -> Result<(), String> {
        match self {
            Self::Spline {
                degree,
                knots,
                points,
                weights,
            } => {
                Spline::checked(
                    *degree,
                    knots.clone(),
                    vec![Xy::default(); points.len()],
                    weights.clone(),
                )?;
            }
            Self::Conic {
                kind,
                u,
                v,
                from,
                to,
                ..
            } => {
                let span = if *kind == ConicKind::Ellipse {
                    TAU + FULL_TURN_SLACK
                } else {
                    LARGEST
                };
                let has_range = from < to && to - from <= span;
                let has_axes = Xyz::from(*u).cross(&Xyz::from(*v)).norm() > 0.0;
                if !(has_range && has_axes) {
                    return Err("a conic needs two independent axes and a rising range".into());
                }
            }
            Self::Line(start, end) if start == end => {
                return Err("a line's ends must differ".into());
            }
            Self::Offset { basis, .. }
                if matches!(**basis, Self::Point(_) | Self::Offset { .. }) =>
            {
                return Err("only a line, a conic or a spline can be offset in space".into());
            }
            Self::Offset { basis, .. } => basis.validate()?,
            Self::Point(_) | Self::Line(..) => {}
        }
        let points = match self {
            // An ellipse stays within the sum of its axes, so it need not be sampled.
            &Self::Conic {
                kind: ConicKind::Ellipse,
                origin,
                u,
                v,
                from,
                ..
            } => {
                vec![
                    origin.into(),
                    Xyz::from(u).abs() + Xyz::from(v).abs(),
                    Xyz::repeat(from),
                ]
            }
            Self::Point(_)
            | Self::Line(..)
            | Self::Conic { .. }
            | Self::Spline { .. }
            | Self::Offset { .. } => self.hull(),
        };
        let sound = points.iter().all(|p| p.iter().all(|c| c.abs() < LARGEST));
        if sound {
            Ok(())
        } else {
            Err("a curve is too large, or too nearly degenerate, to compute".into())
        }
    }

    /// The curve's plan and its heights, as two plane curves over one parameter. An offset gives
    /// those of its basis.
    fn layers(&self) -> [Curve; 2] {
        [0, 1].map(|layer| {
            let flat = |p: &[f64; 3]| layers(*p)[layer];
            match self {
                Self::Point(p) => Curve::lone_point(flat(p)),
                Self::Line(p, q) => Curve::spline(Spline {
                    degree: 1,
                    knots: vec![0.0, 0.0, 1.0, 1.0],
                    points: vec![flat(p), flat(q)],
                    weights: None,
                }),
                Self::Conic {
                    kind,
                    origin,
                    u,
                    v,
                    from,
                    to,
                } => Curve::on(
                    Basis::Conic(Conic {
                        kind: *kind,
                        origin: flat(origin),
                        u: flat(u),
                        v: flat(v),
                    }),
                    *from,
                    *to,
                ),
                Self::Spline {
                    degree,
                    knots,
                    points,
                    weights,
                } => Curve::spline(Spline {
                    degree: *degree,
                    knots: knots.clone(),
                    points: points.iter().map(flat).collect(),
                    weights: weights.clone(),
                }),
                Self::Offset { basis, .. } => basis.layers()[layer].clone(),
            }
        })
    }

    /// The range of its own parameter.
    pub fn range(&self) -> (f64, f64) {
        match self {
            Self::Point(_) => (0.0, 0.0),
            Self::Line(..) => (0.0, 1.0),
            Self::Conic { from, to, .. } => (*from, *to),
            Self::Spline {
                degree,
                knots,
                points,
                ..
            } => (knots[*degree], knots[points.len()]),
            Self::Offset { basis, .. } => basis.range(),
        }
    }

    /// What it counts for against the limit on curves.
    pub fn weight(&self) -> usize {
        match self {
            Self::Spline { degree, points, .. } => points.len() - degree,
            Self::Offset { basis, .. } => basis.weight(),
            Self::Point(_) | Self::Line(..) | Self::Conic { .. } => 1,
        }
    }

    /// The curve in the form in which it can be evaluated.
    pub fn track(&self) -> Track {
        let offset = if let Self::Offset {
            distance,
            direction,
            ..
        } = self
        {
            Some((*distance, Xyz::from(*direction)))
        } else {
            None
        };
        Track::new(self.layers(), offset)
    }

    /// Points that span the curve: it lies in any plane that holds them.
    pub fn hull(&self) -> Vec<Xyz> {
        match self {
            Self::Point(p) => vec![(*p).into()],
            Self::Line(p, q) => vec![(*p).into(), (*q).into()],
            Self::Spline { points, .. } => points.iter().map(|&p| p.into()).collect(),
            Self::Conic { .. } | Self::Offset { .. } => {
                let track = self.track();
                track
                    .samples()
                    .into_iter()
                    .step_by(HULL_STRIDE)
                    .map(|t| track.point(t))
                    .collect()
            }
        }
    }

    /// The image under a map that keeps angles, or under any map if the curve is no offset.
    pub fn mapped(&self, map: &SpaceMap) -> Self {
        let point = |p: &[f64; 3]| map.point((*p).into()).into();
        let vector = |v: &[f64; 3]| (map.linear * Xyz::from(*v)).into();
        match self {
            Self::Point(p) => Self::Point(point(p)),
            Self::Line(p, q) => Self::Line(point(p), point(q)),
            &Self::Conic {
                kind,
                origin,
                u,
                v,
                from,
                to,
            } => Self::Conic {
                kind,
                origin: point(&origin),
                u: vector(&u),
                v: vector(&v),
                from,
                to,
            },
            Self::Spline {
                degree,
                knots,
                points,
                weights,
            } => Self::Spline {
                degree: *degree,
                knots: knots.clone(),
                points: points.iter().map(point).collect(),
                weights: weights.clone(),
            },
            Self::Offset {
                basis,
                distance,
                direction,
            } => {
                let distance = distance * libm::cbrt(map.linear.determinant());
                Self::Offset {
                    basis: Box::new(basis.mapped(map)),
                    distance,
                    direction: vector(direction),
                }
            }
        }
    }

    /// The stretch between two parameters, run through from the first to the second.
    pub fn between(&self, from: f64, to: f64) -> Self {
        match self {
            Self::Point(_) => self.clone(),
            Self::Line(p, q) => {
                let at = |t: f64| {
                    if t == 1.0 {
                        *q
                    } else {
                        (Xyz::from(*p) + (Xyz::from(*q) - Xyz::from(*p)) * t).into()
                    }
                };
                Self::Line(at(from), at(to))
            }
            &Self::Conic {
                kind, origin, u, v, ..
            } if from > to => Self::Conic {
                kind,
                origin,
                u,
                v: v.map(|c| -c),
                from: -from,
                to: -to,
            },
            &Self::Conic {
                kind, origin, u, v, ..
            } => Self::Conic {
                kind,
                origin,
                u,
                v,
                from,
                to,
            },
            Self::Spline { .. } => {
                let [plan, height] = self.layers().map(|layer| {
                    let part = Curve {
                        from: from.min(to),
                        to: from.max(to),
                        ..layer
                    }
                    .to_spline();
                    if from > to { part.reversed() } else { part }
                });
                let points = plan
                    .points
                    .iter()
                    .zip(height.points)
                    .map(|(&plan, height)| stacked(plan, height).into())
                    .collect();
                Self::Spline {
                    degree: plan.degree,
                    knots: plan.knots,
                    points,
                    weights: plan.weights,
                }
            }
            Self::Offset {
                basis,
                distance,
                direction,
            } => Self::Offset {
                basis: Box::new(basis.between(from, to)),
                distance: distance * (to - from).signum(),
                direction: *direction,
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// The twisted cubic `(t, t², t³)`.
    fn twisted() -> SpaceCurve {
        SpaceCurve::Spline {
            degree: 3,
            knots: vec![0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0],
            points: vec![
                [0.0; 3],
                [1.0 / 3.0, 0.0, 0.0],
                [2.0 / 3.0, 1.0 / 3.0, 0.0],
                [1.0; 3],
            ],
            weights: None,
        }
    }

    #[test]
    fn a_twisted_cubic_follows_its_formula() {
        let [point, velocity] = twisted().track().jet(0.5);
        assert_close((point - Xyz::new(0.5, 0.25, 0.125)).norm(), 0.0, 1e-15);
        assert_close((velocity - Xyz::new(1.0, 1.0, 0.75)).norm(), 0.0, 1e-15);
    }

    #[test]
    fn a_stretch_can_run_backwards() {
        let whole = twisted().track();
        let [start, end] = twisted().between(0.8, 0.2).track().ends();
        assert_close((start - whole.point(0.8)).norm(), 0.0, 1e-15);
        assert_close((end - whole.point(0.2)).norm(), 0.0, 1e-15);
    }

    #[test]
    fn an_offset_is_mirrored_with_its_basis() {
        let offset = SpaceCurve::Offset {
            basis: Box::new(twisted()),
            distance: 0.1,
            direction: [0.0, 0.0, 1.0],
        };
        let map = SpaceMap::scaling(-2.0);
        let image = offset.mapped(&map).track().point(0.4);
        assert_close(
            (image - map.point(offset.track().point(0.4))).norm(),
            0.0,
            1e-14,
        );
    }

    #[test]
    fn a_line_of_no_length_is_refused() {
        let refusal = SpaceCurve::Line([1.0; 3], [1.0; 3]).validate().unwrap_err();
        assert_eq!(refusal, "a line's ends must differ");
    }
}
