//! How large a sketch is, and so how near two points must be to count as one.
//!
//! The tolerance is a share of the size of the curves concerned. What is far larger than those,
//! such as a long centreline, widens it only a little.

use super::Store;
use sketch_base::number::Real;
use sketch_geometry::{Bounds, Curve, Xy};

/// The most that the rest of a sketch widens the tolerance of some of its curves.
const WIDENING: f64 = 100.0;

/// With fewer versions than this, the shape is measured anew whenever curves leave it. With more,
/// only each time that their number has doubled, which keeps the cost linear.
const FEW_VERSIONS: usize = 1_000;

#[derive(Clone, Copy, Debug, Default)]
pub struct Scale {
    /// The bounds of everything that has been made.
    pub whole: Bounds,
    /// The same without drawn points, construction geometry and what is used up.
    pub(super) shape: Bounds,
    /// How many versions there were when the shape was last measured.
    measured_at: usize,
}

/// Rough bounds of a curve, which are quick to find.
pub(super) fn outline<T: Real>(curve: &Curve<T>) -> Bounds {
    let ends = Bounds::around([curve.start.plain(), curve.end.plain()]);
    if curve.closed {
        ends.with(curve.plain().halfway())
    } else {
        ends
    }
}

impl Scale {
    /// The scale of a sketch with these bounds.
    pub fn of(whole: Bounds, shape: Bounds) -> Self {
        Self {
            whole,
            shape,
            measured_at: 0,
        }
    }

    pub(super) fn add_point(&mut self, point: Xy) {
        self.whole = self.whole.with(point);
        self.shape = self.shape.with(point);
    }

    pub(super) fn add_curve<T: Real>(&mut self, curve: &Curve<T>) {
        let bounds = outline(curve);
        self.whole = self.whole.union(bounds);
        self.shape = self.shape.union(bounds);
    }

    /// Measures the shape anew, after curves have left it. It is at least that of `known`.
    pub(super) fn shrink<T: Real>(&mut self, store: &Store<T>, known: &Self) {
        let count = store.versions.len();
        if count < FEW_VERSIONS || count >= 2 * self.measured_at {
            let drawn = store.live().filter(|version| {
                !store.slots[version.slot].construction && !version.curve.is_point()
            });
            self.shape = drawn
                .map(|version| outline(&version.curve))
                .fold(known.shape, Bounds::union);
            self.measured_at = count;
        }
    }

    /// The size that the tolerance is a share of.
    #[inline]
    pub fn size(&self) -> f64 {
        if self.shape.is_empty() || self.shape == self.whole {
            self.whole.size()
        } else {
            self.whole.size().min(WIDENING * self.shape.size())
        }
    }

    #[inline]
    pub fn tolerance(&self) -> f64 {
        self.whole.tolerance_at(self.size())
    }

    /// The tolerance for some curves alone, which have that `size`.
    pub fn tolerance_for(&self, size: f64) -> f64 {
        self.whole
            .tolerance_at(self.whole.size().min(WIDENING * size))
    }
}
