//! A loop of lines and arcs whose curves all move sideways by the same distance.
//!
//! Each curve keeps its direction or its centre, and ends where it meets its neighbours. So the
//! corners travel on the loop's straight skeleton.

use sketch_geometry::{Basis, Curve, Xy};

/// Headings whose unit vectors are closer than this are the same.
const SAME_HEADING: f64 = 1e-7;

/// A line or an arc, as it was before it moved.
#[derive(Clone, Debug)]
pub(crate) struct Wall(pub Curve);

/// How the end of one wall and the start of the next travel.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Corner {
    /// On a line: it is at `origin + step * offset`.
    Straight { origin: Xy, step: Xy },
    /// At that crossing of the two walls where the loop turns to the side of this sign.
    Curved { turn: f64 },
}

impl Wall {
    /// A line of no length yet.
    pub fn sprouting(at: Xy, along: Xy) -> Self {
        Self(Curve::on(Basis::Line { origin: at, along }, 0.0, 0.0))
    }

    /// Its centre, its radius and its turn, if it is an arc.
    fn circle(&self, offset: f64) -> Option<(Xy, f64, f64)> {
        let Basis::Circle {
            centre,
            radius,
            turn,
            ..
        } = self.0.basis
        else {
            return None;
        };
        Some((centre, radius - turn * offset, turn))
    }

    pub fn is_arc(&self) -> bool {
        self.0.radius().is_some()
    }

    /// Its direction where it passes `point`.
    pub fn heading(&self, point: Xy) -> Xy {
        match self.circle(0.0) {
            Some((centre, _, turn)) => (point - centre).unit().left() * turn,
            None => self.0.heading(self.0.from),
        }
    }

    /// The angle of an arc between two points, of which each is within a half turn of its old end.
    fn sweep(&self, centre: Xy, turn: f64, [start, end]: [Xy; 2]) -> f64 {
        let swing = |old: Xy, new: Xy| {
            turn * libm::atan2(
                (old - centre).cross(new - centre),
                (old - centre).dot(new - centre),
            )
        };
        self.0.to - self.0.from + swing(self.0.end, end) - swing(self.0.start, start)
    }

    /// Its length between two points. That is negative once they have passed each other.
    pub fn length(&self, offset: f64, ends @ [start, end]: [Xy; 2]) -> f64 {
        match self.circle(offset) {
            Some((_, radius, _)) if radius <= 0.0 => radius,
            Some((centre, radius, turn)) => radius * self.sweep(centre, turn, ends),
            None => (end - start).dot(self.heading(start)),
        }
    }

    /// Its curve between two points.
    pub fn between(&self, offset: f64, ends @ [start, end]: [Xy; 2]) -> Curve {
        let Some((centre, radius, turn)) = self.circle(offset) else {
            return Curve::line(start, end);
        };
        let circle = Basis::Circle {
            centre,
            radius,
            axis: (start - centre).unit(),
            turn,
        };
        Curve {
            start,
            end,
            closed: start == end,
            ..Curve::on(circle, 0.0, self.sweep(centre, turn, ends))
        }
    }

    /// The middle of the chord in which it crosses the circle of `other`, and that chord's
    /// direction.
    fn chord(&self, offset: f64, (centre, radius, _): (Xy, f64, f64)) -> (Xy, Xy) {
        let Some((own_centre, own_radius, _)) = self.circle(offset) else {
            let along = self.heading(centre);
            let on = self.0.start + along.left() * offset;
            return (on + along * (centre - on).dot(along), along);
        };
        let apart = own_centre - centre;
        let share = 0.5 + (radius * radius - own_radius * own_radius) / (2.0 * apart.dot(apart));
        (centre + apart * share, apart.unit().left())
    }
}

/// Whether a loop goes straight on from one heading to the other.
pub(crate) fn is_smooth(arriving: Xy, leaving: Xy) -> bool {
    arriving.gap(leaving) <= SAME_HEADING
}

impl Corner {
    /// The corner of two walls that meet at `point` when they have moved by `offset`. `None` if
    /// the second runs back along the first.
    pub fn new(walls: [&Wall; 2], point: Xy, offset: f64) -> Option<Self> {
        let [arriving, leaving] = walls.map(|wall| wall.heading(point));
        if is_smooth(arriving, -leaving) {
            return None;
        }
        if walls.iter().any(|wall| wall.is_arc()) && !is_smooth(arriving, leaving) {
            return Some(Self::Curved {
                turn: arriving.cross(leaving).signum(),
            });
        }
        let step = (arriving + leaving).left() / (1.0 + arriving.dot(leaving));
        Some(Self::Straight {
            origin: point - step * offset,
            step,
        })
    }

    /// Where it is. `None` if the walls no longer meet.
    pub fn at(&self, [before, after]: [&Wall; 2], offset: f64) -> Option<Xy> {
        let turn = match *self {
            Self::Straight { origin, step } => return Some(origin + step * offset),
            Self::Curved { turn } => turn,
        };
        let [arc, other] = if before.is_arc() {
            [before, after]
        } else {
            [after, before]
        };
        let circle @ (centre, radius, _) = arc.circle(offset)?;
        let (middle, along) = other.chord(offset, circle);
        let half = (radius * radius - (middle - centre).dot(middle - centre)).sqrt();
        let bend = |point: Xy| turn * before.heading(point).cross(after.heading(point));
        let [one, two] = [middle + along * half, middle - along * half];
        half.is_finite()
            .then(|| if bend(one) >= bend(two) { one } else { two })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_corner_of_a_half_disc_travels_on_a_parabola() {
        let [left, right] = [Xy::new(-5.0, 0.0), Xy::new(5.0, 0.0)];
        let walls = [
            Wall(Curve::line(left, right)),
            Wall(Curve::arc(Xy::default(), 5.0, right, left, 1.0)),
        ];
        let corner = Corner::new(walls.each_ref(), right, 0.0).unwrap();
        let moved = corner.at(walls.each_ref(), 2.0).unwrap();
        assert!(moved.gap(Xy::new(5f64.sqrt(), 2.0)) < 1e-14);
        assert_eq!(corner.at(walls.each_ref(), 2.6), None);
    }
}
