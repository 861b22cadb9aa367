//! Axis-aligned boxes, and an index of many.

use super::Xy;
use static_aabb2d_index::{StaticAABB2DIndex, StaticAABB2DIndexBuilder};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: Xy,
    pub high: Xy,
}

impl Default for Bounds {
    fn default() -> Self {
        Self {
            low: Xy::new(f64::INFINITY, f64::INFINITY),
            high: Xy::new(f64::NEG_INFINITY, f64::NEG_INFINITY),
        }
    }
}

impl Bounds {
    pub fn around(points: impl IntoIterator<Item = Xy>) -> Self {
        points.into_iter().fold(Self::default(), Self::with)
    }

    #[inline]
    pub fn with(self, point: Xy) -> Self {
        self.union(Self {
            low: point,
            high: point,
        })
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            low: Xy::new(self.low.x.min(other.low.x), self.low.y.min(other.low.y)),
            high: Xy::new(self.high.x.max(other.high.x), self.high.y.max(other.high.y)),
        }
    }

    pub fn grown(self, margin: f64) -> Self {
        Self {
            low: self.low - Xy::new(margin, margin),
            high: self.high + Xy::new(margin, margin),
        }
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.low.x > self.high.x
    }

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
        if self.is_empty() {
            return 0.0;
        }
        let reach = self
            .low
            .x
            .abs()
            .max(self.low.y.abs())
            .max(self.high.x.abs())
            .max(self.high.y.abs());
        1e-9 * self.size() + 16.0 * f64::EPSILON * reach
    }
}

impl FromIterator<Bounds> for Bounds {
    fn from_iter<I: IntoIterator<Item = Bounds>>(parts: I) -> Self {
        parts.into_iter().fold(Self::default(), Self::union)
    }
}

/// Finds the boxes that meet a given one.
#[derive(Debug)]
pub struct BoxIndex(StaticAABB2DIndex<f64>);

impl BoxIndex {
    pub fn new(boxes: impl ExactSizeIterator<Item = Bounds>) -> Self {
        let mut builder = StaticAABB2DIndexBuilder::new_with_node_size(boxes.len(), 8);
        for Bounds { low, high } in boxes {
            builder.add(low.x, low.y, high.x, high.y);
        }
        Self(
            builder
                .build()
                .expect("as many boxes were added as were announced"),
        )
    }

    pub fn each_meeting(&self, Bounds { low, high }: Bounds) -> impl Iterator<Item = usize> {
        self.0.query_iter(low.x, low.y, high.x, high.y)
    }

    /// As [`Self::meeting`], into `found`. `stack` is working space; with both kept, many queries allocate nothing.
    pub fn find(
        &self,
        Bounds { low, high }: Bounds,
        found: &mut Vec<usize>,
        stack: &mut Vec<usize>,
    ) {
        found.clear();
        self.0.visit_query_with_stack(
            low.x,
            low.y,
            high.x,
            high.y,
            &mut |index| found.push(index),
            stack,
        );
    }

    pub fn meeting(&self, Bounds { low, high }: Bounds) -> Vec<usize> {
        self.0.query(low.x, low.y, high.x, high.y)
    }
}
