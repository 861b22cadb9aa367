//! Tells whether a loop encloses a point, by counting where a level ray crosses it.
//!
//! A line counts with its lower end and without its upper one, so a ray through a vertex is counted
//! once. An arc counts as its chord does, and once more if the point lies between the two. Any other
//! curve is cut into stretches that only rise or only fall, which count as lines do.

use crate::{Basis, Bounds, BoxIndex, Curve, Xy};
use std::f64::consts::PI;

/// One halving for each bit of a parameter's fraction.
const BISECTIONS: usize = 52;

pub(super) struct Fence {
    stretches: Vec<Curve>,
    index: BoxIndex,
}

/// The box that holds the rays from all the points in `bounds`.
pub(crate) fn rays_from(bounds: Bounds) -> Bounds {
    Bounds {
        high: Xy::new(f64::MAX, bounds.high.y),
        ..bounds
    }
}

impl Fence {
    /// The curves may run either way, but must share their ends exactly. Those that no ray will
    /// meet may be left out.
    pub fn new(curves: impl Iterator<Item = Curve>) -> Self {
        let mut stretches = Vec::new();
        for curve in curves {
            if curve.is_simple() {
                stretches.push(curve);
                continue;
            }
            let mut turns = curve.turning_points(Xy::new(0.0, 1.0));
            turns.extend(curve.turning_points(Xy::new(1.0, 0.0)));
            turns.extend(curve.kinks());
            turns.sort_by(f64::total_cmp);
            let mut rest = curve.clone();
            for t in turns {
                let at = curve.point(t);
                stretches.push(rest.trimmed(true, t, at));
                rest = rest.trimmed(false, t, at);
            }
            stretches.push(rest);
        }
        let bounds = |stretch: &Curve| match stretch.is_simple() {
            true => stretch.bounds(),
            false => Bounds::around([stretch.start, stretch.end]),
        };
        Self {
            index: BoxIndex::new(stretches.iter().map(bounds)),
            stretches,
        }
    }

    /// `p` may not lie on the loop.
    pub fn encloses(&self, p: Xy) -> bool {
        let near = self.index.meeting(rays_from(Bounds::around([p])));
        let step = |stretch: &Curve| winding_step(stretch, [stretch.start, stretch.end], p);
        let total: i32 = near.map(|index| step(&self.stretches[index])).sum();
        total % 2 != 0
    }
}

/// Whether `p` is to the left of the line from `a` to `b`. One that is on it counts as a little
/// higher, and a very little further right.
fn is_left(a: Xy, b: Xy, p: Xy) -> bool {
    let chord = b - a;
    (chord.cross(p - a), chord.x, -chord.y) > (0.0, 0.0, 0.0)
}

/// How often a stretch from `a` to `b` crosses the ray from `p` along +x upwards, less how often it
/// does so downwards. Round a loop that adds up to the winding number.
pub(crate) fn winding_step(stretch: &Curve, [a, b]: [Xy; 2], p: Xy) -> i32 {
    let is_abreast = (a.y <= p.y) != (b.y <= p.y);
    let way = if a.y < b.y { 1 } else { -1 };
    let of_chord = way * i32::from(is_abreast && is_left(a, b, p) == (a.y < b.y));
    match stretch.basis {
        Basis::Point | Basis::Line { .. } => of_chord,
        Basis::Circle {
            centre,
            radius,
            turn,
            ..
        } => {
            let is_towards_arc = is_left(a, b, p) == (turn < 0.0);
            // The smaller segment lies in the circle on its chord. So a chord that is too short
            // to have a sure direction decides nothing far from it.
            let is_by_chord = (p - a).dot(p - b) < 0.0;
            let is_in_segment = p.gap(centre) < radius
                && match stretch.to - stretch.from <= PI {
                    true => is_towards_arc && is_by_chord,
                    false => is_towards_arc || !is_by_chord,
                };
            of_chord + turn as i32 * i32::from(is_in_segment)
        }
        Basis::Conic(_) | Basis::Spline(_) | Basis::Offset(..) => {
            let is_ahead = || a.x.min(b.x) > p.x || point_at_height(stretch, p.y).x > p.x;
            way * i32::from(is_abreast && is_ahead())
        }
    }
}

/// Where a stretch that only rises or only falls has the height `y`.
fn point_at_height(stretch: &Curve, y: f64) -> Xy {
    let (mut low, mut high) = (stretch.from, stretch.to);
    for _ in 0..BISECTIONS {
        let middle = (low + high) / 2.0;
        if (stretch.point(middle).y <= y) == (stretch.start.y <= y) {
            low = middle
        } else {
            high = middle
        }
    }
    stretch.point(low)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::xy;

    #[test]
    fn a_circle_in_any_pieces_encloses_the_points_of_its_disc() {
        // Whole numbers put many points level with a vertex, and on a chord.
        let rim = [
            (5, 0),
            (4, 3),
            (0, 5),
            (-3, 4),
            (-5, 0),
            (-4, -3),
            (0, -5),
            (3, -4),
        ]
        .map(|(x, y)| xy(x.into(), y.into()));
        let centre = xy(0.0, 0.0);
        for chosen in 1..256 {
            let stops: Vec<Xy> = (0..8)
                .filter(|bit| chosen >> bit & 1 == 1)
                .map(|bit| rim[bit])
                .collect();
            let arc = |place: usize| {
                let arc = match stops.len() {
                    1 => Curve::circle(centre, 5.0),
                    count => Curve::arc(centre, 5.0, stops[place], stops[(place + 1) % count], 1.0),
                };
                if place.is_multiple_of(3) {
                    arc.reversed()
                } else {
                    arc
                }
            };
            let fence = Fence::new((0..stops.len()).map(arc));
            for cell in 0..13 * 13 {
                let p = xy(f64::from(cell % 13 - 6), f64::from(cell / 13 - 6));
                assert!(
                    p.norm() == 5.0 || fence.encloses(p) == (p.norm() < 5.0),
                    "{p} in {chosen}"
                );
            }
        }
    }
}
