//! Keeps the steps of a walk within the domain, and lets them slide along its edge.
//!
//! A step is measured in shares of each parameter's range. The domain is taken to be its box, cut by
//! the tangent plane of each assumption, and Dykstra's method finds its nearest point. What the
//! bending of an assumption leaves outside is then drawn back.

use super::axis::Axis;
use super::conditions::Assumptions;
use crate::model::Model;
use sketch_base::number::dot;
use sketch_geometry::Xy;

/// A walk stays this far inside each assumption, so that a strict one is met beyond all doubt.
const CLEARANCE: f64 = 1e-6;

/// The step of the differences that give an assumption's slope.
const NUDGE: f64 = 1e-7;

const PROJECTION_ROUNDS: usize = 40;

/// A step is lengthened this often to make up for what the edge of the domain takes from it.
const LENGTHENINGS: usize = 12;

/// No step needs to be longer than this before it is projected.
const LONGEST: f64 = 1e3;

/// So many corrections bring a step back over a bent edge, and then so many halvings of it.
const CORRECTIONS: usize = 6;
const HALVINGS: usize = 12;

pub(super) fn scaled(vector: &[f64], factor: f64) -> Vec<f64> {
    vector.iter().map(|part| part * factor).collect()
}

/// Values near `values` that meet the assumptions of `model`, if Newton's method finds any. Nothing
/// else would meet one that is an equation.
pub(super) fn drawn_inside(axes: &[Axis], mut values: Vec<f64>, model: &Model) -> Vec<f64> {
    let assumptions = Assumptions::of(model);
    for _ in (0..CORRECTIONS + HALVINGS).take_while(|_| !assumptions.is_empty()) {
        let Some(part) = assumptions.first_broken(&values) else {
            break;
        };
        let (miss, is_equation) = assumptions.miss(part, &values);
        let slope = |(index, axis): (usize, &Axis)| {
            let mut nudged = values.clone();
            nudged[index] += NUDGE * axis.width();
            let slope = (assumptions.miss(part, &nudged).0 - miss) / NUDGE;
            let is_rising = (slope > 0.0) == (miss <= 0.0);
            let is_blocked = values[index] == if is_rising { axis.high } else { axis.low };
            if axis.is_fine() && !is_blocked {
                slope
            } else {
                0.0
            }
        };
        let slopes = Vec::from_iter(axes.iter().enumerate().map(slope));
        let square = dot(&slopes, &slopes);
        let length = (if is_equation {
            0.0
        } else {
            CLEARANCE * square.sqrt()
        } - miss)
            / square;
        if !length.is_finite() {
            break;
        }
        for ((value, axis), slope) in values
            .iter_mut()
            .zip(axes)
            .zip(slopes)
            .filter(|(_, slope)| *slope != 0.0)
        {
            *value = axis.nearest(*value + length * slope * axis.width());
        }
    }
    values
}

/// The tangent plane of an assumption.
struct Wall {
    assumption: usize,
    /// A unit vector that points into the domain.
    normal: Vec<f64>,
    /// How fast the assumption's slack grows that way.
    steepness: f64,
    /// How far a step may go towards it.
    room: f64,
}

/// The domain as it is seen from one member.
pub(super) struct Surroundings<'a> {
    axes: &'a [Axis],
    values: &'a [f64],
    assumptions: Assumptions<'a>,
    walls: Vec<Wall>,
}

impl<'a> Surroundings<'a> {
    pub fn new(axes: &'a [Axis], values: &'a [f64], model: &'a Model) -> Self {
        let assumptions = Assumptions::of(model);
        let slacks = assumptions.slacks(values);
        let nudged = |(index, axis): (usize, &Axis)| {
            let mut moved = values.to_vec();
            moved[index] += if axis.is_fine() {
                NUDGE * axis.width()
            } else {
                0.0
            };
            assumptions.slacks(&moved)
        };
        let beside = Vec::from_iter(axes.iter().enumerate().map(nudged));
        let wall = |(assumption, &slack): (usize, &f64)| {
            let slopes = Vec::from_iter(
                beside
                    .iter()
                    .map(|slacks| (slacks[assumption] - slack) / NUDGE),
            );
            let steepness = dot(&slopes, &slopes).sqrt();
            (steepness.is_finite() && steepness > 0.0).then(|| Wall {
                assumption,
                normal: scaled(&slopes, 1.0 / steepness),
                steepness,
                room: (slack / steepness - CLEARANCE).max(0.0),
            })
        };
        let walls = slacks.iter().enumerate().filter_map(wall).collect();
        Self {
            axes,
            values,
            assumptions,
            walls,
        }
    }

    /// How far a step may go down and up along one axis.
    fn reach(&self, index: usize) -> [f64; 2] {
        let axis = &self.axes[index];
        match axis.is_fine() {
            true => [axis.low, axis.high].map(|end| (end - self.values[index]) / axis.width()),
            false => [0.0; 2],
        }
    }

    /// Whether a step that way along an axis would leave the box at once.
    pub fn is_blocked(&self, index: usize, way: f64) -> bool {
        self.reach(index)[usize::from(way > 0.0)] == 0.0
    }

    /// The most that a margin of these `slopes` falls within the box, if it is linear.
    pub fn greatest_fall(&self, slopes: &[f64]) -> f64 {
        let fall =
            |(index, slope): (usize, &f64)| -slope * self.reach(index)[usize::from(*slope < 0.0)];
        slopes.iter().enumerate().map(fall).sum()
    }

    /// The least length of `vector` within the box, if each parameter adds its share of `moves`. The
    /// method is coordinate descent.
    pub fn shortest(&self, mut vector: Xy, moves: &[Xy]) -> f64 {
        let mut step = vec![0.0; moves.len()];
        for _ in 0..CORRECTIONS {
            for (index, &along) in moves
                .iter()
                .enumerate()
                .filter(|(_, along)| along.dot(**along) > 0.0)
            {
                let [down, up] = self.reach(index);
                let best = (step[index] - vector.dot(along) / along.dot(along))
                    .max(down)
                    .min(up);
                vector = vector + along * (best - std::mem::replace(&mut step[index], best));
            }
        }
        vector.norm()
    }

    fn clamp(&self, step: &mut [f64]) {
        for (index, part) in step.iter_mut().enumerate() {
            let [down, up] = self.reach(index);
            *part = part.max(down).min(up);
        }
    }

    /// The allowed step that is nearest `wanted`.
    fn projected(&self, wanted: &[f64]) -> Vec<f64> {
        // Each wall pushes as hard as it must, with the box and the other walls as they stand.
        let mut pushes = vec![0.0; self.walls.len()];
        let mut free = wanted.to_vec();
        let mut step = free.clone();
        self.clamp(&mut step);
        for _ in 0..PROJECTION_ROUNDS {
            let mut largest: f64 = 0.0;
            for (wall, push) in self.walls.iter().zip(&mut pushes) {
                let more = (-wall.room - dot(&wall.normal, &step)).max(-*push);
                *push += more;
                largest = largest.max(more.abs());
                free.iter_mut()
                    .zip(&wall.normal)
                    .for_each(|(part, way)| *part += more * way);
                step.clone_from(&free);
                self.clamp(&mut step);
            }
            if largest < NUDGE * NUDGE {
                break;
            }
        }
        step
    }

    /// The step along `direction`, or along the edge that is in its way, at which a margin of these
    /// `slopes` has fallen by `fall`, or by as much as it can.
    pub fn step_down(&self, direction: &[f64], slopes: &[f64], fall: f64) -> Vec<f64> {
        let longest = LONGEST / dot(direction, direction).sqrt();
        let mut length = (fall / -dot(direction, slopes)).min(longest);
        let mut last = (0.0, 0.0);
        let mut step = self.projected(&scaled(direction, length));
        for _ in 0..LENGTHENINGS {
            let fallen = -dot(&step, slopes);
            let rate = (fallen - last.1) / (length - last.0);
            if fallen >= fall * (1.0 - f64::EPSILON.sqrt())
                || rate * longest <= NUDGE * fall
                || length >= longest
            {
                break;
            }
            last = (length, fallen);
            length = (length + (fall - fallen) / rate).min(longest);
            step = self.projected(&scaled(direction, length));
        }
        step
    }

    fn after(&self, step: &[f64]) -> Vec<f64> {
        let parts = self.axes.iter().zip(self.values).zip(step);
        parts
            .map(|((axis, &value), &share)| {
                if share == 0.0 {
                    value
                } else {
                    axis.nearest(value + share * axis.width())
                }
            })
            .collect()
    }

    /// The values that `step` leads to, or some near those that are in the domain.
    pub fn arrival(&self, step: &[f64]) -> Vec<f64> {
        let mut step = step.to_vec();
        for round in 0..CORRECTIONS + HALVINGS {
            self.clamp(&mut step);
            let slacks = self.assumptions.slacks(&self.after(&step));
            let depth = |wall: &Wall| slacks[wall.assumption] / wall.steepness;
            let Some(wall) = self
                .walls
                .iter()
                .find(|wall| depth(wall) < CLEARANCE.min(wall.room) / 2.0)
            else {
                break;
            };
            if round >= CORRECTIONS {
                step = scaled(&step, 0.5);
                continue;
            }
            let can_move = |(index, (&way, part)): (usize, (&f64, &f64))| {
                if self.reach(index)[usize::from(way > 0.0)] == *part {
                    0.0
                } else {
                    way
                }
            };
            let way = Vec::from_iter(wall.normal.iter().zip(&step).enumerate().map(can_move));
            let length = (CLEARANCE - depth(wall)) / dot(&way, &way).max(NUDGE);
            step.iter_mut()
                .zip(way)
                .for_each(|(part, way)| *part += length * way);
        }
        drawn_inside(self.axes, self.after(&step), self.assumptions.model)
    }

    /// The step that leads to `values`.
    pub fn step_to(&self, values: &[f64]) -> Vec<f64> {
        let parts = self.axes.iter().zip(self.values).zip(values);
        parts
            .map(|((axis, from), to)| {
                if to == from {
                    0.0
                } else {
                    (to - from) / axis.width()
                }
            })
            .collect()
    }
}
