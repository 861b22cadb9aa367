//! Curves in space.

use super::measure::gauss;
use super::{Basis, Conic, ConicKind, Curve, Spline, Xy, roots};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

pub use super::frame::{Frame, SpaceMap, Xyz, unit};

/// A point or a bounded curve in space.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SpaceCurve {
    Point([f64; 3]),
    Line([f64; 3], [f64; 3]),
    /// As a [`Conic`] is; a circle is an ellipse.
    Conic {
        kind: ConicKind,
        origin: [f64; 3],
        u: [f64; 3],
        v: [f64; 3],
        from: f64,
        to: f64,
    },
    Spline {
        degree: usize,
        knots: Vec<f64>,
        points: Vec<[f64; 3]>,
        weights: Option<Vec<f64>>,
    },
    /// At `distance` from a conic or a spline, along the cross product of `direction` and the tangent.
    Offset {
        basis: Box<SpaceCurve>,
        distance: f64,
        direction: [f64; 3],
    },
}

/// The first two coordinates, and the third, as points of two planes.
fn layers(p: [f64; 3]) -> [Xy; 2] {
    [Xy::new(p[0], p[1]), Xy::new(p[2], 0.0)]
}

fn stacked(plan: Xy, height: Xy) -> Xyz {
    Xyz::new(plan.x, plan.y, height.x)
}

impl SpaceCurve {
    /// A curve of the plane `frame`.
    pub fn lifted(curve: &Curve, frame: &Frame) -> Self {
        let point = |p| frame.point(p).into();
        let vector = |v| frame.vector(v).into();
        match (&curve.basis, curve.conic()) {
            (Basis::Point, _) => Self::Point(point(curve.start)),
            (Basis::Line { .. }, _) => Self::Line(point(curve.start), point(curve.end)),
            (_, Some(c)) => Self::Conic {
                kind: c.kind,
                origin: point(c.origin),
                u: vector(c.u),
                v: vector(c.v),
                from: curve.from,
                to: curve.to,
            },
            (Basis::Offset(inner, distance), _) => {
                let basis =
                    Self::lifted(&Curve::on(inner.basis.clone(), curve.from, curve.to), frame);
                Self::Offset {
                    basis: Box::new(basis),
                    distance: *distance,
                    direction: frame.normal.into(),
                }
            }
            _ => {
                let Spline {
                    degree,
                    knots,
                    points,
                    weights,
                } = curve.to_spline();
                Self::Spline {
                    degree,
                    knots,
                    points: points.into_iter().map(point).collect(),
                    weights,
                }
            }
        }
    }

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
                    TAU + 1e-9
                } else {
                    1e60
                };
                if !(from < to
                    && to - from <= span
                    && Xyz::from(*u).cross(&Xyz::from(*v)).norm() > 0.0)
                {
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
            _ => {}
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
            _ => self.hull(),
        };
        let sound = points.iter().all(|p| p.iter().all(|c| c.abs() < 1e60));
        if sound {
            Ok(())
        } else {
            Err("a curve is too large, or too nearly degenerate, to compute".into())
        }
    }

    /// The curve's plan and its heights, as two plane curves over one parameter. An offset gives those of its basis.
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
            _ => 1,
        }
    }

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
        Track {
            layers: self.layers(),
            offset,
        }
    }

    /// Points that span the curve: it lies in any plane that holds them.
    pub fn hull(&self) -> Vec<Xyz> {
        match self {
            Self::Point(p) => vec![(*p).into()],
            Self::Line(p, q) => vec![(*p).into(), (*q).into()],
            Self::Spline { points, .. } => points.iter().map(|&p| p.into()).collect(),
            _ => {
                let track = self.track();
                track
                    .samples()
                    .into_iter()
                    .step_by(3)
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

    /// The radius of its shadow on `frame`, if that is a circle or an arc.
    pub fn radius(&self, frame: &Frame) -> Option<f64> {
        let &Self::Conic {
            kind: ConicKind::Ellipse,
            u,
            v,
            ..
        } = self
        else {
            return None;
        };
        let u = frame.flat(u.into());
        let v = frame.flat(v.into());
        Some(u.norm()).filter(|radius| u.left().times(u.cross(v).signum()).gap(v) <= 1e-12 * radius)
    }

    /// Its shadow on `frame`, cast along the normal. `None` for an offset curve that is not parallel to the plane.
    pub fn flattened(&self, frame: &Frame) -> Option<Curve> {
        let point = |p: &[f64; 3]| frame.flat(Xyz::from(*p) - frame.origin);
        let vector = |v: &[f64; 3]| frame.flat((*v).into());
        let curve = match self {
            Self::Point(p) => return Some(Curve::lone_point(point(p))),
            Self::Line(p, q) => return Some(Curve::line(point(p), point(q))),
            Self::Conic {
                kind,
                origin,
                u,
                v,
                from,
                to,
            } => {
                let centre = point(origin);
                let u = vector(u);
                let v = vector(v);
                let basis = match self.radius(frame) {
                    Some(radius) => Basis::Circle {
                        centre,
                        radius,
                        axis: u / radius,
                        turn: u.cross(v).signum(),
                    },
                    None => Basis::Conic(Conic {
                        kind: *kind,
                        origin: centre,
                        u,
                        v,
                    }),
                };
                Curve::on(basis, *from, *to)
            }
            Self::Spline {
                degree,
                knots,
                points,
                weights,
            } => Curve::spline(Spline {
                degree: *degree,
                knots: knots.clone(),
                points: points.iter().map(point).collect(),
                weights: weights.clone(),
            }),
            Self::Offset {
                basis,
                distance,
                direction,
            } => {
                let upright = unit((*direction).into())?.dot(&frame.normal);
                return (upright.abs() > 1.0 - 1e-12)
                    .then_some(basis.flattened(frame)?.offset(distance * upright.signum()));
            }
        };
        let closes = curve.start.gap(curve.end) <= 1e-9 * curve.start.gap(curve.halfway());
        Some(if closes { curve.into_closed() } else { curve })
    }

    /// A plane that holds the curve, if it is a conic.
    pub fn own_plane(&self) -> Option<Frame> {
        let Self::Conic { origin, u, v, .. } = self else {
            return None;
        };
        Frame::new(
            (*origin).into(),
            unit((*u).into())?.cross(&unit((*v).into())?),
            (*u).into(),
        )
    }
}

/// A [`SpaceCurve`], made ready to be evaluated.
pub struct Track {
    layers: [Curve; 2],
    offset: Option<(f64, Xyz)>,
}

impl Track {
    pub fn range(&self) -> (f64, f64) {
        (self.layers[0].from, self.layers[0].to)
    }

    /// The point at `t`, and its velocity.
    pub fn jet(&self, t: f64) -> [Xyz; 2] {
        let plan = self.layers[0].jet(t);
        let height = self.layers[1].jet(t);
        let [point, velocity, bend] = [0, 1, 2].map(|order| stacked(plan[order], height[order]));
        let Some((distance, direction)) = self.offset else {
            return [point, velocity];
        };
        let aside = direction.cross(&velocity);
        let change = direction.cross(&bend);
        let outward = aside / aside.norm();
        [
            point + outward * distance,
            velocity + (change - outward * outward.dot(&change)) * (distance / aside.norm()),
        ]
    }

    pub fn point(&self, t: f64) -> Xyz {
        self.jet(t)[0]
    }

    pub fn ends(&self) -> [Xyz; 2] {
        [self.point(self.range().0), self.point(self.range().1)]
    }

    pub fn samples(&self) -> Vec<f64> {
        self.layers[0].samples()
    }

    /// The parameters at which `f` of the point and the velocity is zero.
    pub fn zeros(&self, f: impl Fn([Xyz; 2]) -> f64) -> Vec<f64> {
        roots::all(&|t| f(self.jet(t)), &self.samples())
    }

    pub fn length(&self) -> f64 {
        let samples = self.samples();
        samples
            .windows(2)
            .flat_map(|w| gauss(w[0], w[1]))
            .map(|(t, weight)| weight * self.jet(t)[1].norm())
            .sum()
    }

    /// The ends, and the points at which a coordinate turns: a tight box holds these.
    pub fn extremes(&self) -> Vec<Xyz> {
        let turns = (0..3).flat_map(|axis| self.zeros(move |[_, velocity]| velocity[axis]));
        turns.map(|t| self.point(t)).chain(self.ends()).collect()
    }

    /// The parameter of the point nearest `p`.
    pub fn nearest(&self, p: Xyz) -> f64 {
        let (from, to) = self.range();
        let feet = self.zeros(|[point, velocity]| (point - p).dot(&velocity));
        sketch_base::collections::least([from, to].into_iter().chain(feet), |&t| {
            (self.point(t) - p).norm()
        })
        .unwrap_or(from)
    }
}

/// The plane that holds all of `curves` within `share` of their size. One that is level or
/// upright keeps the world's origin and axes as far as it can.
pub fn common_plane<'a>(curves: impl Iterator<Item = &'a SpaceCurve>, share: f64) -> Option<Frame> {
    let points: Vec<Xyz> = curves.flat_map(SpaceCurve::hull).collect();
    let first = *points.first()?;
    let furthest = |from: &dyn Fn(Xyz) -> f64| {
        sketch_base::collections::least(&points, |&&p| -from(p - first)).map(|p| p - first)
    };
    let span = furthest(&|away| away.norm())?;
    let normal = span.cross(&furthest(&|away| away.cross(&span).norm())?);
    let tolerance = share * span.norm() + 16.0 * f64::EPSILON * first.norm();
    let upward = if [normal.z, -normal.y, normal.x]
        .into_iter()
        .find(|c| c.abs() > 1e-9 * normal.norm())
        .is_some_and(|c| c < 0.0)
    {
        -normal
    } else {
        normal
    };
    let normals = [Xyz::z(), -Xyz::y(), Xyz::x(), upward, span.cross(&Xyz::z())]
        .into_iter()
        .filter_map(unit);
    let mut frames = normals.map(|normal| Frame::facing(normal * normal.dot(&first), normal, None));
    frames.find(|frame| points.iter().all(|&p| frame.height(p).abs() <= tolerance))
}
