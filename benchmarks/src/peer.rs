//! A problem stated for ezpz, in the form that suits it best.

use crate::neutral::{Constraint as Stated, Problem, Values};
use ezpz::datatypes::inputs::{
    DatumCircle, DatumCircularArc, DatumDistance, DatumLineSegment as Line, DatumPoint,
};
use ezpz::datatypes::{Angle, AngleKind};
use ezpz::{CircleSide, Config, Constraint, ConstraintRequest, LineSide};
use std::collections::HashMap;
use std::time::Instant;

pub struct Peer<'a> {
    problem: &'a Problem,
    guesses: Vec<f64>,
    points: HashMap<&'a str, DatumPoint>,
    /// The radius of each circle, and of each arc whose radius a constraint needs as an unknown.
    radii: HashMap<&'a str, DatumDistance>,
    /// For each point, another that it coincides with.
    merged: HashMap<&'a str, &'a str>,
    /// The points that constraints put on each curve.
    held: HashMap<&'a str, Vec<&'a str>>,
    constraints: Vec<Constraint>,
}

impl<'a> Peer<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let (points, radii, merged, held) = Default::default();
        let mut peer = Self {
            problem,
            guesses: Vec::new(),
            points,
            radii,
            merged,
            held,
            constraints: Vec::new(),
        };
        for (name, &[x, y]) in &problem.guess.points {
            let point = DatumPoint::new_xy(peer.unknown(x), peer.unknown(y));
            peer.points.insert(name, point);
        }
        for (name, &radius) in &problem.guess.radii {
            let radius = DatumDistance::new(peer.unknown(radius));
            peer.radii.insert(name, radius);
        }
        for (name, curve) in problem.lines.iter().chain(&problem.arcs) {
            peer.held.insert(name, vec![&curve.start, &curve.end]);
        }
        for arc in problem.arcs.values() {
            let [center, start, end] =
                [&arc.centre, &arc.start, &arc.end].map(|name| peer.points[name.as_str()]);
            peer.constraints
                .push(Constraint::Arc(DatumCircularArc { center, start, end }));
        }
        for Stated { kind, of, .. } in &problem.constraints {
            match kind.as_str() {
                "coincident" if peer.root(&of[0]) != peer.root(&of[1]) => {
                    _ = peer.merged.insert(peer.root(&of[0]), peer.root(&of[1]))
                }
                "on" | "midpoint" => peer.held.entry(&of[1]).or_default().push(&of[0]),
                _ => {}
            }
        }
        for stated in &problem.constraints {
            let constraints = peer.translate(stated);
            peer.constraints.extend(constraints);
        }
        peer
    }

    fn unknown(&mut self, guess: f64) -> u32 {
        self.guesses.push(guess);
        self.guesses.len() as u32 - 1
    }

    fn root(&self, point: &'a str) -> &'a str {
        std::iter::successors(Some(point), |point| self.merged.get(point).copied())
            .last()
            .unwrap()
    }

    fn at(&self, point: DatumPoint) -> [f64; 2] {
        [point.x_id, point.y_id].map(|id| self.guesses[id as usize])
    }

    fn line(&self, name: &str) -> Option<Line> {
        self.problem
            .lines
            .get(name)
            .map(|line| Line::new(self.points[&*line.start], self.points[&*line.end]))
    }

    fn centre(&self, name: &str) -> DatumPoint {
        self.points[self
            .problem
            .circles
            .get(name)
            .or(self.problem.arcs.get(name))
            .map_or(name, |curve| &curve.centre)]
    }

    fn spoke(&self, name: &str) -> Option<Line> {
        self.problem
            .arcs
            .get(name)
            .map(|arc| Line::new(self.centre(name), self.points[&*arc.start]))
    }

    fn circle(&mut self, name: &'a str) -> DatumCircle {
        if let Some(Line { p0, p1, .. }) =
            self.spoke(name).filter(|_| !self.radii.contains_key(name))
        {
            let from = self.at(p0);
            let to = self.at(p1);
            let radius = DatumDistance::new(self.unknown((to[0] - from[0]).hypot(to[1] - from[1])));
            self.constraints
                .push(Constraint::DistanceVar(p0, p1, radius));
            self.radii.insert(name, radius);
        }
        DatumCircle {
            center: self.centre(name),
            radius: self.radii[name],
        }
    }

    /// Tangency at a joint is an angle: as a distance it would lose rank there.
    fn tangent(&mut self, a: &'a str, b: &'a str) -> Constraint {
        let (a, b) = if self.line(b).is_some() {
            (b, a)
        } else {
            (a, b)
        };
        let on = |curve| self.held.get(curve).into_iter().flatten();
        let joint = on(b)
            .find(|p| on(a).any(|q| self.root(p) == self.root(q)))
            .map(|point| self.points[point]);
        let spoke = |curve, joint| Line::new(self.centre(curve), joint);
        match (self.line(a), joint) {
            (Some(line), Some(joint)) => {
                Constraint::LinesAtAngle(line, spoke(b, joint), AngleKind::Perpendicular)
            }
            (None, Some(joint)) => {
                Constraint::LinesAtAngle(spoke(a, joint), spoke(b, joint), AngleKind::Parallel)
            }
            (Some(line), None) => {
                Constraint::LineTangentToCircle(line, self.circle(b), LineSide::Undefined)
            }
            (None, None) => Constraint::CircleTangentToCircle(
                self.circle(a),
                self.circle(b),
                CircleSide::Undefined,
            ),
        }
    }

    /// The distance has the sign of the side that the guesses show.
    fn off_line(&self, point: DatumPoint, line: Line, distance: f64) -> Constraint {
        let [p, a, b] = [point, line.p0, line.p1].map(|point| self.at(point));
        let left = (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
        Constraint::PointLineDistance(point, line, distance.copysign(left))
    }

    fn translate(&mut self, Stated { kind, of, value }: &'a Stated) -> Vec<Constraint> {
        use Constraint::*;
        let a = of[0].as_str();
        let b = of[of.len() - 1].as_str();
        let value = value.unwrap_or(0.0);
        let p = self.points.get(a).copied();
        let q = self.points.get(b).copied();
        let span = self.line(a).or(p.zip(q).map(|(p, q)| Line::new(p, q)));
        vec![match (kind.as_str(), p, span, self.line(b)) {
            ("fixed", Some(p), ..) => {
                return vec![Fixed(p.x_id, self.at(p)[0]), Fixed(p.y_id, self.at(p)[1])];
            }
            ("coincident" | "concentric", ..) => PointsCoincident(self.centre(a), self.centre(b)),
            ("horizontal", _, Some(span), _) => Horizontal(span),
            ("vertical", _, Some(span), _) => Vertical(span),
            ("distance_x", _, Some(span), _) => HorizontalDistance(span.p1, span.p0, value),
            ("distance_y", _, Some(span), _) => VerticalDistance(span.p1, span.p0, value),
            ("length", _, Some(span), _) | ("distance", _, Some(span), None) => {
                Distance(span.p0, span.p1, value)
            }
            ("on" | "distance", Some(p), _, Some(line)) => self.off_line(p, line, value),
            ("distance", _, Some(first), Some(second)) => self.off_line(second.p0, first, value),
            ("collinear", _, Some(first), Some(second)) => {
                return [second.p0, second.p1]
                    .map(|end| self.off_line(end, first, 0.0))
                    .into();
            }
            ("on", Some(p), ..) => DistanceVar(self.centre(b), p, self.circle(b).radius),
            ("midpoint", Some(p), _, Some(line)) => Midpoint(line, p),
            ("symmetric", Some(p), _, Some(line)) => Symmetric(line, p, self.points[&*of[1]]),
            ("parallel", _, Some(first), Some(second)) => {
                LinesAtAngle(first, second, AngleKind::Parallel)
            }
            ("perpendicular", _, Some(first), Some(second)) => {
                LinesAtAngle(first, second, AngleKind::Perpendicular)
            }
            ("angle", _, Some(first), Some(second)) => {
                LinesAtAngle(first, second, AngleKind::Other(Angle::from_degrees(value)))
            }
            ("equal_length", _, Some(first), Some(second)) => LinesEqualLength(first, second),
            ("tangent", ..) => self.tangent(a, b),
            ("radius", ..) => match self.spoke(a) {
                Some(spoke) => Distance(spoke.p0, spoke.p1, value),
                None => CircleRadius(self.circle(a), value),
            },
            ("equal_radius", ..) => match self.spoke(a).zip(self.spoke(b)) {
                Some((first, second)) => LinesEqualLength(first, second),
                None => ScalarEqual(self.circle(a).radius.id, self.circle(b).radius.id),
            },
            _ => panic!("ezpz is given no form of {kind}{of:?}"),
        }]
    }

    /// The seconds that its `solve` takes, and its answer if it claims to have one.
    pub fn solve(&self) -> (f64, Option<Values>) {
        let requests: Vec<_> = self
            .constraints
            .iter()
            .copied()
            .map(ConstraintRequest::highest_priority)
            .collect();
        let guesses = (0..).zip(self.guesses.iter().copied()).collect();
        let began = Instant::now();
        let outcome = ezpz::solve(&requests, guesses, Config::default());
        let seconds = began.elapsed().as_secs_f64();
        let answer = outcome
            .ok()
            .filter(|outcome| outcome.is_satisfied())
            .map(|outcome| {
                let (value, mut answer) = (
                    |id: u32| outcome.final_values()[id as usize],
                    self.problem.guess.clone(),
                );
                answer.points.iter_mut().for_each(|(name, at)| {
                    *at = [self.points[&**name].x_id, self.points[&**name].y_id].map(value)
                });
                answer
                    .radii
                    .iter_mut()
                    .for_each(|(name, radius)| *radius = value(self.radii[&**name].id));
                answer
            });
        (seconds, answer)
    }
}
