//! Axis-aligned boxes, and an index of many.

use crate::Xy;
use static_aabb2d_index::{StaticAABB2DIndex, StaticAABB2DIndexBuilder};

/// Points count as the same within this share of the size of what they belong to.
const RELATIVE_TOLERANCE: f64 = 1e-9;

/// The share of a coordinate that a few roundings may lose. It matters for a small shape far from
/// the origin.
pub(crate) const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The children of each node of the index's tree.
const NODE_SIZE: usize = 8;

/// An axis-aligned box. The default is empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The corner with the least coordinates.
    pub low: Xy,
    /// The corner with the greatest.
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
        Self {
            low: Xy::new(self.low.x.min(other.low.x), self.low.y.min(other.low.y)),
            high: Xy::new(self.high.x.max(other.high.x), self.high.y.max(other.high.y)),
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

/// A packed R-tree, which finds the boxes that meet a given one.
#[derive(Debug)]
pub(crate) struct BoxIndex(StaticAABB2DIndex<f64>);

impl BoxIndex {
    pub fn new(boxes: impl ExactSizeIterator<Item = Bounds>) -> Self {
        let mut builder = StaticAABB2DIndexBuilder::new_with_node_size(boxes.len(), NODE_SIZE);
        for Bounds { low, high } in boxes {
            builder.add(low.x, low.y, high.x, high.y);
        }
        Self(
            builder
                .build()
                .expect("as many boxes were added as were announced"),
        )
    }

    /// As [`Self::meeting`], one at a time.
    pub fn each_meeting(&self, Bounds { low, high }: Bounds) -> impl Iterator<Item = usize> {
        self.0.query_iter(low.x, low.y, high.x, high.y)
    }

    /// As [`Self::meeting`], into `found`. `stack` is working space; with both kept, many queries
    /// allocate nothing.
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

    /// The indices of the boxes that meet or touch the given one.
    pub fn meeting(&self, Bounds { low, high }: Bounds) -> Vec<usize> {
        self.0.query(low.x, low.y, high.x, high.y)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{random_point, xy};
    use sketch_base::number::Random;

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

    #[test]
    fn the_index_finds_what_a_search_of_every_box_finds() {
        let random = &mut Random(2);
        let boxes: Vec<Bounds> = (0..100)
            .map(|_| Bounds::around([random_point(random)]).grown(0.5))
            .collect();
        let index = BoxIndex::new(boxes.iter().copied());
        for query in &boxes {
            let meets = |&other: &usize| {
                let apart = boxes[other].middle() - query.middle();
                apart.x.abs().max(apart.y.abs()) <= 1.0
            };
            let mut found = index.meeting(*query);
            found.sort_unstable();
            assert_eq!(found, Vec::from_iter((0..boxes.len()).filter(meets)));
        }
    }
}
