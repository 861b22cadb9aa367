//! Fully constrained sketches of any size.

use crate::neutral::{Constraint, Curve, Problem};
use sketch_dsl::__private::Random;

pub type Family = fn(usize) -> Problem;

pub const ALL: [(&str, Family); 3] = [("islands", islands), ("chain", chain), ("truss", truss)];

struct Drawing {
    problem: Problem,
    random: Random,
    /// How far a guess may be from its place.
    noise: f64,
}

impl Drawing {
    fn new(noise: f64) -> Self {
        Self {
            problem: Problem::default(),
            random: Random(1),
            noise,
        }
    }

    fn point(&mut self, at: [f64; 2]) -> String {
        let name = format!("p{:06}", self.problem.guess.points.len());
        self.problem.size = self.problem.size.max(at[0].hypot(at[1]));
        self.problem.guess.points.insert(
            name.clone(),
            at.map(|c| c + self.random.between(-self.noise, self.noise)),
        );
        name
    }

    fn line(&mut self, ends: [[f64; 2]; 2]) -> (String, Curve) {
        let ([start, end], name) = (
            ends.map(|at| self.point(at)),
            format!("l{:06}", self.problem.lines.len()),
        );
        let curve = Curve {
            start,
            end,
            ..Curve::default()
        };
        self.problem.lines.insert(name.clone(), curve.clone());
        (name, curve)
    }

    fn arc(&mut self, points: [[f64; 2]; 3]) -> (String, Curve) {
        let ([centre, start, end], name) = (
            points.map(|at| self.point(at)),
            format!("a{:06}", self.problem.arcs.len()),
        );
        let curve = Curve { centre, start, end };
        self.problem.arcs.insert(name.clone(), curve.clone());
        (name, curve)
    }

    fn state(&mut self, kind: &str, of: &[&String], value: impl Into<Option<f64>>) {
        let of = of.iter().map(|name| name.to_string()).collect();
        self.problem.constraints.push(Constraint {
            kind: kind.into(),
            of,
            value: value.into(),
        });
    }

    fn fix(&mut self, point: &String, at: [f64; 2]) {
        self.problem.guess.points.insert(point.clone(), at);
        self.state("fixed", &[point], None);
    }
}

/// Separate rounded rectangles, of 40 unknowns each.
pub fn islands(unknowns: usize) -> Problem {
    let mut drawing = Drawing::new(0.4);
    let count = unknowns / 40;
    for index in 0..count {
        let [x, y] = [index % count.isqrt(), index / count.isqrt()].map(|step| 60.0 * step as f64);
        let [width, height, r] =
            [(20.0, 40.0), (15.0, 30.0), (4.0, 6.0)].map(|(a, b)| drawing.random.between(a, b));
        let centres = [
            [x, y],
            [x + width, y],
            [x + width, y + height],
            [x, y + height],
        ];
        let out = |corner: usize, side: usize| {
            let ([x, y], [dx, dy]) = (
                centres[corner % 4],
                [[-r, 0.0], [0.0, -r], [r, 0.0], [0.0, r]][side % 4],
            );
            [x + dx, y + dy]
        };
        let arcs = [0, 1, 2, 3].map(|i| drawing.arc([centres[i], out(i, i), out(i, i + 1)]));
        let sides = [0, 1, 2, 3].map(|i| drawing.line([out(i, i + 1), out(i + 1, i + 1)]));
        for (i, (side, ends)) in sides.iter().enumerate() {
            let before = &arcs[i];
            let after = &arcs[(i + 1) % 4];
            for (arc, joint) in [
                (&before.0, [&before.1.end, &ends.start]),
                (&after.0, [&ends.end, &after.1.start]),
            ] {
                drawing.state("coincident", &joint, None);
                drawing.state("tangent", &[side, arc], None);
            }
            drawing.state(["horizontal", "vertical"][i % 2], &[side], None);
        }
        arcs[1..]
            .iter()
            .for_each(|arc| drawing.state("equal_radius", &[&arcs[0].0, &arc.0], None));
        drawing.state("radius", &[&arcs[0].0], r);
        drawing.state(
            "distance_x",
            &[&sides[3].1.start, &sides[1].1.start],
            width + 2.0 * r,
        );
        drawing.state(
            "distance_y",
            &[&sides[0].1.start, &sides[2].1.start],
            height + 2.0 * r,
        );
        drawing.fix(&arcs[0].1.centre, centres[0]);
    }
    drawing.problem
}

/// A staircase in which each line has a length, and an angle to the one before.
pub fn chain(unknowns: usize) -> Problem {
    let mut drawing = Drawing::new(1.0);
    let mut at = [0.0, 0.0];
    let mut heading = 0.0;
    let mut last: Option<(String, Curve)> = None;
    for index in 0..unknowns / 4 {
        let [low, high] = if index % 2 == 1 {
            [60.0, 110.0]
        } else {
            [-15.0, 15.0]
        };
        let next: f64 = if index == 0 {
            0.0
        } else {
            drawing.random.between(low, high)
        };
        let length = drawing.random.between(10.0, 20.0);
        let end = [
            at[0] + length * next.to_radians().cos(),
            at[1] + length * next.to_radians().sin(),
        ];
        let line = drawing.line([at, end]);
        drawing.state("length", &[&line.0], length);
        if let Some(last) = &last {
            drawing.state("coincident", &[&last.1.end, &line.1.start], None);
            drawing.state("angle", &[&last.0, &line.0], next - heading);
        } else {
            drawing.fix(&line.1.start, at);
            drawing.state("horizontal", &[&line.0], None);
        }
        (at, heading, last) = (end, next, Some(line));
    }
    drawing.problem
}

/// A square grid of bars, braced along two edges: one block, in which no point can be placed before
/// the others.
pub fn truss(unknowns: usize) -> Problem {
    let mut drawing = Drawing::new(0.1);
    let side = (unknowns as f64 / 2.0).sqrt().round() as usize;
    let nodes: Vec<String> = (0..side * side)
        .map(|i| drawing.point([i % side, i / side].map(|c| 10.0 * c as f64)))
        .collect();
    for (i, node) in nodes.iter().enumerate() {
        let column = i % side;
        let row = i / side;
        for back in [(column > 0).then_some(1), (row > 0).then_some(side)]
            .into_iter()
            .flatten()
        {
            drawing.state("distance", &[&nodes[i - back], node], 10.0);
        }
        if column.min(row) == 1 {
            drawing.state(
                "distance",
                &[&nodes[i - side], &nodes[i - 1]],
                200f64.sqrt(),
            );
        }
    }
    drawing.fix(&nodes[0], [0.0, 0.0]);
    drawing.state(
        "distance_x",
        &[&nodes[0], &nodes[side * side - 1]],
        10.0 * (side - 1) as f64,
    );
    drawing.problem
}
