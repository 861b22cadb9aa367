//! Affine maps of the plane.

use crate::Xy;
use sketch_base::number::Real;

/// Columns that are a quarter turn apart within this share of their length differ only by rounding.
const CONFORMAL: f64 = 1e-12;

/// A map of the plane that takes `from` to `to`, and the unit vectors to `columns`.
#[derive(Clone, Copy, Debug)]
pub struct Affine<T = f64> {
    from: Xy<T>,
    to: Xy<T>,
    /// `None` for a translation.
    columns: Option<[Xy<T>; 2]>,
    /// The factor on lengths, if the map keeps angles.
    pub similarity: Option<T>,
}

impl<T: Real> Affine<T> {
    /// The shift by a vector.
    pub fn translation(by: Xy<T>) -> Self {
        Self {
            from: Xy::of(0.0, 0.0),
            to: by,
            columns: None,
            similarity: Some(T::of(1.0)),
        }
    }

    /// The counter-clockwise turn by `angle` radians about a point.
    pub fn rotation(about: Xy<T>, angle: T) -> Self {
        let x = Xy::at_angle(angle);
        Self {
            from: about,
            to: about,
            columns: Some([x, x.left()]),
            similarity: Some(T::of(1.0)),
        }
    }

    /// The reflection in the line through `on` along the unit vector `along`.
    pub fn reflection(on: Xy<T>, along: Xy<T>) -> Self {
        let x = along.turned(along);
        Self {
            from: on,
            to: on,
            columns: Some([x, -x.left()]),
            similarity: Some(T::of(1.0)),
        }
    }

    /// The scaling about a point, by a factor along each axis.
    pub fn scaling(about: Xy<T>, x: T, y: T) -> Self {
        let columns = Some([Xy::new(x, T::of(0.0)), Xy::new(T::of(0.0), y)]);
        Self {
            from: about,
            to: about,
            columns,
            similarity: (x.value() == y.value()).then_some(x),
        }
    }

    /// The image of a displacement.
    pub fn vector(&self, v: Xy<T>) -> Xy<T> {
        self.columns.map_or(v, |[x, y]| x * v.x + y * v.y)
    }

    /// The image of a position.
    pub fn point(&self, p: Xy<T>) -> Xy<T> {
        if self.columns.is_none() {
            p + self.to
        } else {
            self.to + self.vector(p - self.from)
        }
    }

    /// 1 if the map keeps the sense of turning, else -1.
    pub(crate) fn sense(&self) -> f64 {
        self.columns
            .map_or(1.0, |[x, y]| x.plain().cross(y.plain()).signum())
    }
}

impl Affine {
    /// The map that takes the unit vectors to `x` and `y`, and (0, 0) to `origin`.
    pub fn new(x: Xy, y: Xy, origin: Xy) -> Self {
        let distortion = x.left().gap(y).min(x.left().gap(-y));
        let keeps_angles = distortion <= CONFORMAL * x.norm();
        Self {
            from: Xy::default(),
            to: origin,
            columns: Some([x, y]),
            similarity: keeps_angles.then(|| x.norm()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_near, xy};

    #[test]
    fn a_rotation_turns_about_its_centre() {
        let map = Affine::rotation(xy(1.0, 1.0), std::f64::consts::FRAC_PI_2);
        assert_eq!(map.point(xy(3.0, 1.0)), xy(1.0, 3.0));
    }

    #[test]
    fn a_reflection_in_a_diagonal_swaps_coordinates_and_sense() {
        let map = Affine::reflection(xy(2.0, 2.0), xy(1.0, 1.0).unit());
        assert_near(map.point(xy(5.0, -1.0)), xy(-1.0, 5.0), 1e-14);
        assert_eq!(map.sense(), -1.0);
    }

    #[test]
    fn only_a_map_that_keeps_angles_is_a_similarity() {
        let similarity = |y| Affine::new(xy(3.0, 4.0), y, xy(1.0, 2.0)).similarity;
        assert_eq!(similarity(xy(4.0, -3.0)), Some(5.0));
        assert_eq!(similarity(xy(0.0, 5.0)), None);
    }
}
