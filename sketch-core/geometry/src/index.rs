//! An index of boxes, which finds those that meet a given one, or each other.
//!
//! Many boxes go into a packed Hilbert R-tree. The pairs that meet are found by descending it against
//! itself, which looks at each pair of nodes once. A few boxes are quicker to search one by one.

use crate::{Bounds, Xy};
use static_aabb2d_index::{AABB, StaticAABB2DIndex, StaticAABB2DIndexBuilder};
use std::ops::Range;

/// The children of each node of the tree.
const NODE_SIZE: usize = 8;

/// Enough for billions of boxes.
const MOST_LEVELS: usize = 12;

/// Up to this many boxes, a tree takes longer to build than it saves.
const FEW: usize = 40;

#[derive(Debug)]
pub(crate) enum BoxIndex {
    Few(Vec<Bounds>),
    Many(StaticAABB2DIndex<f64>),
}

impl BoxIndex {
    pub fn new(boxes: impl ExactSizeIterator<Item = Bounds>) -> Self {
        if boxes.len() <= FEW {
            return Self::Few(boxes.collect());
        }
        let mut builder = StaticAABB2DIndexBuilder::new_with_node_size(boxes.len(), NODE_SIZE);
        for Bounds { low, high } in boxes {
            builder.add(low.x, low.y, high.x, high.y);
        }
        Self::Many(
            builder
                .build()
                .expect("as many boxes were added as were announced"),
        )
    }

    /// The indices of the boxes that meet or touch the given one.
    pub fn meeting(&self, bounds: Bounds) -> impl Iterator<Item = usize> {
        let (few, mut many) = match self {
            Self::Few(boxes) => (&boxes[..], None),
            Self::Many(tree) => (&[][..], Some(Tree::of(tree).leaves_meeting(bounds))),
        };
        let mut places = 0..few.len();
        std::iter::from_fn(move || match &mut many {
            Some(many) => many.next(),
            None => places.find(|&place| few[place].meets(bounds)),
        })
    }

    /// Calls `visit` once with each two boxes that meet, the lower index first, until it fails.
    pub fn each_pair<E>(
        &self,
        visit: &mut impl FnMut(usize, usize) -> Result<(), E>,
    ) -> Result<(), E> {
        match self {
            Self::Few(boxes) => {
                for (second, &own) in boxes.iter().enumerate() {
                    for (first, other) in boxes[..second].iter().enumerate() {
                        if other.meets(own) {
                            visit(first, second)?;
                        }
                    }
                }
                Ok(())
            }
            Self::Many(tree) => {
                let tree = Tree::of(tree);
                tree.pairs_within(tree.level_ends.len() - 1, tree.boxes.len() - 1, visit)
            }
        }
    }
}

/// The nodes of a packed tree, level by level from the leaves up.
struct Tree<'a> {
    boxes: &'a [AABB<f64>],
    /// For a leaf its index, and for any other node its first child.
    links: &'a [usize],
    level_ends: &'a [usize],
}

/// Some of the children of one node.
#[derive(Clone, Copy, Default)]
struct Siblings {
    first: usize,
    /// A bit for each child, from `first` on.
    bits: u32,
}

impl Iterator for Siblings {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let node = self.first + self.bits.trailing_zeros() as usize;
        self.bits &= self.bits.checked_sub(1)?;
        Some(node)
    }
}

impl<'a> Tree<'a> {
    fn of(tree: &'a StaticAABB2DIndex<f64>) -> Self {
        Self {
            boxes: tree.all_boxes(),
            links: tree.all_box_indices(),
            level_ends: tree.level_bounds(),
        }
    }

    #[inline]
    fn bounds(&self, node: usize) -> Bounds {
        let own = &self.boxes[node];
        Bounds {
            low: Xy {
                x: own.min_x,
                y: own.min_y,
            },
            high: Xy {
                x: own.max_x,
                y: own.max_y,
            },
        }
    }

    #[inline]
    fn children(&self, level: usize, node: usize) -> Range<usize> {
        let first = self.links[node];
        first..self.level_ends[level - 1].min(first + NODE_SIZE)
    }

    /// Those of up to [`NODE_SIZE`] nodes that meet `bounds`.
    #[inline]
    fn meeting(&self, nodes: Range<usize>, bounds: Bounds) -> Siblings {
        let first = nodes.start;
        let mut bits = 0;
        for node in nodes {
            bits |= u32::from(self.bounds(node).meets(bounds)) << (node - first);
        }
        Siblings { first, bits }
    }

    fn leaves_meeting(self, bounds: Bounds) -> impl Iterator<Item = usize> + use<'a> {
        let top = self.level_ends.len() - 1;
        let mut waiting = [Siblings::default(); MOST_LEVELS];
        waiting[top] = Siblings {
            first: self.boxes.len() - 1,
            bits: 1,
        };
        let mut level = top;
        std::iter::from_fn(move || {
            loop {
                match waiting[level].next() {
                    Some(leaf) if level == 0 => return Some(self.links[leaf]),
                    Some(node) => {
                        waiting[level - 1] = self.meeting(self.children(level, node), bounds);
                        level -= 1;
                    }
                    None if level == top => return None,
                    None => level += 1,
                }
            }
        })
    }

    /// Visits the pairs of leaves that are both under `node`, which is no leaf.
    fn pairs_within<E>(
        &self,
        level: usize,
        node: usize,
        visit: &mut impl FnMut(usize, usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let children = self.children(level, node);
        for child in children.clone() {
            if level > 1 {
                self.pairs_within(level - 1, child, visit)?;
            }
            for other in self.meeting(child + 1..children.end, self.bounds(child)) {
                self.pairs_across(level - 1, [child, other], visit)?;
            }
        }
        Ok(())
    }

    /// Visits the pairs of leaves that have one under each of two nodes, which meet.
    fn pairs_across<E>(
        &self,
        level: usize,
        [a, b]: [usize; 2],
        visit: &mut impl FnMut(usize, usize) -> Result<(), E>,
    ) -> Result<(), E> {
        if level == 0 {
            let (a, b) = (self.links[a], self.links[b]);
            return visit(a.min(b), a.max(b));
        }
        for child in self.meeting(self.children(level, a), self.bounds(b)) {
            for other in self.meeting(self.children(level, b), self.bounds(child)) {
                self.pairs_across(level - 1, [child, other], visit)?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random_point;
    use sketch_base::number::Random;

    #[test]
    fn the_index_finds_what_a_search_of_every_box_finds() {
        let random = &mut Random(2);
        for count in [0, 1, FEW, FEW + 1, 64, 65, 600] {
            let boxes: Vec<Bounds> = (0..count)
                .map(|_| Bounds::around([random_point(random)]).grown(0.5))
                .collect();
            let index = BoxIndex::new(boxes.iter().copied());
            let mut expected = Vec::new();
            for (own, query) in boxes.iter().enumerate() {
                let meets = |&other: &usize| {
                    let apart = boxes[other].middle() - query.middle();
                    apart.x.abs().max(apart.y.abs()) <= 1.0
                };
                let mut found = Vec::from_iter(index.meeting(*query));
                found.sort_unstable();
                assert_eq!(found, Vec::from_iter((0..count).filter(meets)));
                expected.extend((own + 1..count).filter(meets).map(|other| (own, other)));
            }
            let mut pairs = Vec::new();
            let mut note = |a, b| {
                pairs.push((a, b));
                Ok::<(), ()>(())
            };
            index.each_pair(&mut note).unwrap();
            pairs.sort_unstable();
            assert_eq!(pairs, expected);
        }
    }
}
