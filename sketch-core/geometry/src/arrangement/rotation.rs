//! The order of the half-edges round each vertex.
//!
//! Edges that leave in clearly different directions are ordered by those. Tangent ones are ordered
//! by where they first leave a circle about the vertex. Edges do not cross, so any circle that they
//! all leave gives the true order, and the largest one gives it whatever the curvatures are.

use super::graph::Graph;
use crate::{Basis, Curve, Xy, roots};
use sketch_base::collections::Lists;
use sketch_base::number::sign;
use std::f64::consts::TAU;

/// Headings that differ by more than this many radians need no closer look.
const CLEAR_ANGLE: f64 = 1e-2;

/// The heading of an edge that reaches fewer tolerances than this may be spoilt by moving its ends.
const CLEAR_REACH: f64 = 1e3;

/// Points on a circle that are within this many tolerances of each other have no sure order.
const BLUR: f64 = 8.0;

/// A half-edge as it leaves its vertex.
struct Spoke {
    half: usize,
    edge: Curve,
    /// A distance from the vertex that it is sure to reach.
    reach: f64,
    /// Its direction, or that of its way out of a circle.
    angle: f64,
}

impl Spoke {
    fn new(graph: &Graph, half: usize) -> Self {
        let edge = graph.edge(half);
        let is_backward = half % 2 == 1;
        let (t, vertex) = edge.tip(is_backward);
        let heading = if is_backward {
            -edge.heading(t)
        } else {
            edge.heading(t)
        };
        let reach = edge
            .start
            .gap(edge.end)
            .max(vertex.gap(edge.point(edge.at_share(0.5))));
        Self {
            half,
            edge,
            reach,
            angle: libm::atan2(heading.y, heading.x),
        }
    }

    /// The way from the vertex to where it first leaves the circle of `radius`.
    fn exit(&self, radius: f64) -> Xy {
        let is_backward = self.half % 2 == 1;
        let (start, vertex) = self.edge.tip(is_backward);
        let excess = |t| self.edge.point(t).gap(vertex) - radius;
        let mut samples = self.edge.samples();
        if is_backward {
            samples.reverse();
        }
        let mut inside = (start, -radius);
        for t in samples.into_iter().skip(1) {
            let here = (t, excess(t));
            if here.1 >= 0.0 {
                return self.edge.point(roots::between(&excess, inside, here)) - vertex;
            }
            inside = here;
        }
        self.edge.point(self.edge.at_share(0.5)) - vertex
    }
}

/// Sorts spokes by their angles, starting after the widest opening.
fn sort_round(spokes: &mut [Spoke]) {
    spokes.sort_by(|a, b| a.angle.total_cmp(&b.angle));
    let count = spokes.len();
    let opening =
        |&i: &usize| (spokes[i].angle - spokes[(i + count - 1) % count].angle).rem_euclid(TAU);
    let first = (0..count)
        .max_by(|a, b| opening(a).total_cmp(&opening(b)))
        .unwrap_or(0);
    // Rounding can make the opening of spokes in one direction a whole turn, or nothing.
    let first = if spokes[count - 1].angle - spokes[0].angle < TAU / 2.0 {
        0
    } else {
        first
    };
    spokes[..first]
        .iter_mut()
        .for_each(|spoke| spoke.angle += TAU);
    spokes.rotate_left(first);
}

/// Orders spokes by their ways out of the largest circle that they all leave. Those that it cannot
/// tell apart are ordered again on a larger one, if they all reach that far.
fn sort_by_exits(spokes: &mut [Spoke], known_radius: f64, tolerance: f64) {
    let radius = spokes
        .iter()
        .map(|spoke| spoke.reach)
        .fold(f64::MAX, f64::min)
        / 2.0;
    if spokes.len() < 2 || radius <= 2.0 * known_radius {
        return;
    }
    for spoke in spokes.iter_mut() {
        let exit = spoke.exit(radius);
        spoke.angle = libm::atan2(exit.y, exit.x);
    }
    sort_round(spokes);
    let are_blurred = |a: &Spoke, b: &Spoke| (b.angle - a.angle) * radius <= BLUR * tolerance;
    for group in spokes.chunk_by_mut(are_blurred) {
        sort_by_exits(group, radius, tolerance);
    }
}

/// A number from -2 to 2 that rises with the direction in which a half-edge leaves, and no faster
/// than that does in radians. `None` unless it is a line or an arc that is clearly long enough.
fn bearing(graph: &Graph, half: usize) -> Option<f64> {
    let piece = graph.piece(half);
    let (heading, reach) = match graph.curves[piece.curve].basis {
        Basis::Line { along, .. } => (along, piece.to - piece.from),
        Basis::Circle {
            centre,
            radius,
            turn,
            ..
        } => {
            let vertex = graph.vertices[graph.origins[half]];
            (
                (vertex - centre).left() * turn,
                radius * (piece.to - piece.from).min(1.0),
            )
        }
        Basis::Point | Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => return None,
    };
    let Xy { x, y } = heading * sign(half == piece.half);
    (reach > 10.0 * CLEAR_REACH * graph.tolerance)
        .then(|| (1.0 - x / (x.abs() + y.abs())).copysign(y))
}

/// Sorts half-edges whose directions leave no doubt, which takes no trigonometry, and says whether
/// it did. `room` is working space.
fn sort_if_clear(graph: &Graph, halves: &mut [usize], room: &mut Vec<(f64, usize)>) -> bool {
    room.clear();
    room.extend(
        halves
            .iter()
            .map_while(|&half| Some((bearing(graph, half)?, half))),
    );
    if room.len() < halves.len() {
        return false;
    }
    room.sort_by(|a, b| a.0.total_cmp(&b.0));
    let is_clear = room.array_windows().all(|[a, b]| b.0 - a.0 > CLEAR_ANGLE)
        && room[0].0 + 4.0 - room[room.len() - 1].0 > CLEAR_ANGLE;
    if is_clear {
        halves
            .iter_mut()
            .zip(room)
            .for_each(|(half, sorted)| *half = sorted.1);
    }
    is_clear
}

/// The half-edges that leave each vertex, counter-clockwise.
pub(super) fn rotations(graph: &Graph) -> Lists<usize> {
    let mut rotations =
        Lists::grouped(graph.vertices.len(), graph.origins.iter().copied().zip(0..));
    let mut room = Vec::new();
    for vertex in 0..rotations.len() {
        let halves = rotations.list_mut(vertex);
        if halves.len() < 3 || sort_if_clear(graph, halves, &mut room) {
            continue;
        }
        let mut spokes: Vec<Spoke> = halves.iter().map(|&half| Spoke::new(graph, half)).collect();
        sort_round(&mut spokes);
        let are_long = spokes
            .iter()
            .all(|spoke| spoke.reach > CLEAR_REACH * graph.tolerance);
        let are_apart = spokes
            .array_windows()
            .all(|[a, b]| b.angle - a.angle > CLEAR_ANGLE);
        if !(are_long && are_apart) {
            sort_by_exits(&mut spokes, 0.0, graph.tolerance);
        }
        halves
            .iter_mut()
            .zip(spokes)
            .for_each(|(half, spoke)| *half = spoke.half);
    }
    rotations
}
