//! Axis-aligned boxes.

use crate::Xy;

/// Points count as the same within this share of the size of what they belong to.
const RELATIVE_TOLERANCE: f64 = 1e-9;

/// The share of a coordinate that a few roundings may lose. It matters for a small shape far from
/// the origin.
pub(crate) const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// An axis-aligned box. The default is empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The corner with the least coordinates.
    pub low: Xy,
    /// The corner with the greatest.
    pub high: Xy,
}

impl Default for Bounds {
    #[inline]
    fn default() -> Self {
        Self {
            low: Xy::new(f64::INFINITY, f64::INFINITY),
            high: Xy::new(f64::NEG_INFINITY, f64::NEG_INFINITY),
        }
    }
}

impl Bounds {
    /// The smallest box that holds `points`.
    pub fn around(points: impl IntoIterator<Item = Xy>) -> Self {
        points.into_iter().fold(Self::default(), Self::with)
    }

    /// The smallest box that holds this one and `point`.
    #[inline]
    pub fn with(self, point: Xy) -> Self {
        self.union(Self {
            low: point,
            high: point,
        })
    }

    /// The smallest box that holds both.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        // Unlike `f64::min` these are one instruction each. They too pass over a NaN in `other`.
        let lower = |own: f64, other: f64| if other < own { other } else { own };
        let higher = |own: f64, other: f64| if other > own { other } else { own };
        Self {
            low: Xy {
                x: lower(self.low.x, other.low.x),
                y: lower(self.low.y, other.low.y),
            },
            high: Xy {
                x: higher(self.high.x, other.high.x),
                y: higher(self.high.y, other.high.y),
            },
        }
    }

    /// The box with each side moved out by `margin`.
    #[inline]
    pub fn grown(self, margin: f64) -> Self {
        Self {
            low: self.low - Xy::new(margin, margin),
            high: self.high + Xy::new(margin, margin),
        }
    }

    /// Whether it holds no point.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.low.x > self.high.x
    }

    /// Whether the two have a point in common.
    #[inline]
    pub fn meets(self, other: Self) -> bool {
        // All four are worked out, since a branch on each could not be foreseen.
        (self.low.x <= other.high.x)
            & (other.low.x <= self.high.x)
            & (self.low.y <= other.high.y)
            & (other.low.y <= self.high.y)
    }

    /// Whether `point` is inside it or on its edge.
    #[inline]
    pub fn holds(self, point: Xy) -> bool {
        self.meets(Self {
            low: point,
            high: point,
        })
    }

    /// The centre.
    #[inline]
    pub fn middle(self) -> Xy {
        self.low.midway(self.high)
    }

    /// The diagonal.
    #[inline]
    pub fn size(self) -> f64 {
        if self.is_empty() {
            0.0
        } else {
            self.low.gap(self.high)
        }
    }

    /// How far apart two points within these bounds may be and still count as the same.
    #[inline]
    pub fn tolerance(self) -> f64 {
        self.tolerance_at(self.size())
    }

    /// The same, for points of something within these bounds that has a `size` of its own.
    #[inline]
    pub fn tolerance_at(self, size: f64) -> f64 {
        if self.is_empty() {
            return 0.0;
        }
        let low = self.low.x.abs().max(self.low.y.abs());
        let reach = low.max(self.high.x.abs()).max(self.high.y.abs());
        RELATIVE_TOLERANCE * size + ROUNDING * reach
    }
}

impl FromIterator<Bounds> for Bounds {
    fn from_iter<I: IntoIterator<Item = Bounds>>(parts: I) -> Self {
        parts.into_iter().fold(Self::default(), Self::union)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::xy;

    #[test]
    fn the_empty_box_adds_nothing_to_a_union() {
        let bounds = Bounds::around([xy(1.0, 6.0), xy(4.0, 2.0)]);
        assert_eq!(bounds.union(Bounds::default()), bounds);
        assert_eq!((bounds.size(), Bounds::default().size()), (5.0, 0.0));
    }

    #[test]
    fn the_tolerance_of_a_small_distant_box_exceeds_its_rounding() {
        let far: f64 = 1e12;
        let bounds = Bounds::around([xy(far, 0.0), xy(far, 1.0)]);
        assert!(bounds.tolerance() > far.next_up() - far);
    }
}
