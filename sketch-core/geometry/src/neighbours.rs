//! Finds the points that lie within a tolerance of each other.
//!
//! The points are sorted along a slanted direction, so that near ones stand together. Drawings have
//! rows and columns, but seldom many points abreast on that slant. Where one has, a tree of boxes
//! is searched instead.

use crate::arrangement::OBLIQUE;
use crate::{Bounds, BoxIndex, Xy};

/// With so many points abreast, the tree is quicker.
const MOST_ABREAST: usize = 48;

struct Entry {
    along: f64,
    number: usize,
    at: Xy,
}

pub(crate) struct Neighbours {
    entries: Vec<Entry>,
    tolerance: f64,
    /// How far apart along the slant two neighbours may be.
    reach: f64,
    tree: Option<BoxIndex>,
    crowd: Vec<usize>,
}

impl Neighbours {
    /// Each point comes with a number of the caller's.
    pub fn new(points: impl Iterator<Item = (usize, Xy)>, tolerance: f64) -> Self {
        let mut entries = Vec::with_capacity(points.size_hint().1.unwrap_or(0));
        let mut furthest = 0.0f64;
        for (number, at) in points {
            furthest = furthest.max(at.x.abs() + at.y.abs());
            let along = at.dot(OBLIQUE);
            entries.push(Entry { along, number, at });
        }
        entries.sort_unstable_by(|a, b| a.along.total_cmp(&b.along));
        let reach = 2.0 * tolerance + 4.0 * f64::EPSILON * furthest;
        let is_abreast = |run: &[Entry]| run[MOST_ABREAST - 1].along - run[0].along <= reach;
        let tree = entries
            .windows(MOST_ABREAST)
            .any(is_abreast)
            .then(|| BoxIndex::new(entries.iter().map(|entry| Bounds::around([entry.at]))));
        Self {
            entries,
            tolerance,
            reach,
            tree,
            crowd: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// The number of the point at a `place` in its own order.
    pub fn number(&self, place: usize) -> usize {
        self.entries[place].number
    }

    /// The numbers, rising, of at most `most` points near the one at `place`, which is among them.
    pub fn crowd(&mut self, place: usize, most: usize) -> &[usize] {
        let own = &self.entries[place];
        self.crowd.clear();
        let mut has_room_after = |other: &Entry| {
            if other.at.gap(own.at) <= self.tolerance {
                self.crowd.push(other.number);
            }
            self.crowd.len() < most
        };
        if let Some(tree) = &self.tree {
            let around = Bounds::around([own.at]).grown(self.tolerance);
            tree.meeting(around)
                .all(|other| has_room_after(&self.entries[other]));
        } else {
            let is_in_reach = |other: &&Entry| (other.along - own.along).abs() <= self.reach;
            let before = self.entries[..place].iter().rev().take_while(is_in_reach);
            let after = self.entries[place..].iter().take_while(is_in_reach);
            after.chain(before).all(has_room_after);
        }
        self.crowd.sort_unstable();
        &self.crowd
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random_point;
    use sketch_base::number::Random;

    #[test]
    fn it_finds_what_a_search_of_every_point_finds() {
        let random = &mut Random(5);
        let scattered = Vec::from_iter((0..300).map(|_| random_point(random)));
        let abreast = Vec::from_iter((0..300).map(|i| OBLIQUE.left() * (0.02 * f64::from(i))));
        for (points, needs_tree) in [(scattered, false), (abreast, true)] {
            let tolerance = 0.1;
            let mut neighbours = Neighbours::new(points.iter().copied().enumerate(), tolerance);
            assert_eq!(neighbours.tree.is_some(), needs_tree);
            let mut pairs = 0;
            for place in 0..points.len() {
                let own = points[neighbours.number(place)];
                let near = (0..points.len()).filter(|&other| points[other].gap(own) <= tolerance);
                let crowd = neighbours.crowd(place, usize::MAX);
                assert_eq!(crowd, Vec::from_iter(near));
                pairs += crowd.len() - 1;
            }
            assert!(pairs > 0);
        }
    }
}
