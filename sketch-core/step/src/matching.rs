//! Finds the curve of a replay that an explicit copy stands for.

use sketch_base::collections::Map;
use sketch_engine::replay::{State, Store};
use sketch_geometry::{Bounds, Curve, Xy};
use std::ops::Range;

/// The versions of a replay, by where they lie.
pub(crate) struct Matcher {
    pub tolerance: f64,
    cells: Map<[i64; 2], Vec<usize>>,
    /// How many versions have been entered.
    entered: usize,
}

/// An odd share of the way across keeps apart the curves of a star or a fan, which have their
/// middle or an end in common.
const ANCHOR_SHARE: f64 = 0.382;

/// Keeps the cells of a sketch that has no size from having none either.
const LEAST_TOLERANCE: f64 = 1e-200;

/// A cell is this many tolerances wide, so that a search looks into few.
const CELL_SIZE: f64 = 4.0;

/// Mismatches that differ by less than this share of the tolerance are a tie.
pub(crate) const TIE: f64 = 1e-3;

/// A reader allows this many times a sketch's own tolerance, for the digits that other writers
/// drop.
pub(crate) const READING_SLACK: f64 = 100.0;

/// A point that does not depend on which way a curve runs, nor on where a closed one starts.
fn anchor(curve: &Curve) -> Xy {
    let ends = Bounds::around([curve.start, curve.end]);
    if curve.closed {
        curve.bounds().low
    } else {
        ends.low + (ends.high - ends.low) * ANCHOR_SHARE
    }
}

/// How far two curves are from being the same. Running the other way counts for `reversal`.
pub(crate) fn mismatch(a: &Curve, b: &Curve, reversal: f64) -> f64 {
    if a.is_point() != b.is_point() || a.closed != b.closed {
        return f64::INFINITY;
    }
    let ends = match a.closed {
        true => a
            .bounds()
            .low
            .gap(b.bounds().low)
            .max(a.bounds().high.gap(b.bounds().high)),
        false => a
            .start
            .gap(b.start)
            .max(a.end.gap(b.end))
            .min(a.start.gap(b.end).max(a.end.gap(b.start)) + reversal),
    };
    let shares: &[f64] = if a.is_simple() && b.is_simple() {
        &[0.4]
    } else {
        &[0.17, 0.4, 0.77]
    };
    shares
        .iter()
        .map(|share| b.distance(a.point(a.from + share * (a.to - a.from))))
        .fold(ends, f64::max)
}

impl Matcher {
    pub fn new(tolerance: f64) -> Self {
        Self {
            tolerance: tolerance.max(LEAST_TOLERANCE),
            cells: Map::default(),
            entered: 0,
        }
    }

    fn cell(&self, p: Xy) -> [i64; 2] {
        [p.x, p.y].map(|coordinate| (coordinate / (CELL_SIZE * self.tolerance)).floor() as i64)
    }

    /// The cells round the anchor of `curve`, each with its versions in rising order.
    fn near(&mut self, store: &Store, curve: &Curve) -> impl Iterator<Item = &[usize]> + use<'_> {
        for version in self.entered..store.versions.len() {
            self.cells
                .entry(self.cell(anchor(&store.versions[version].curve)))
                .or_default()
                .push(version);
        }
        self.entered = store.versions.len();
        let at = anchor(curve);
        let margin = Xy::new(self.tolerance, self.tolerance);
        let [low, high] = [at - margin, at + margin].map(|corner| self.cell(corner));
        let cells = (low[0]..=high[0])
            .take(3)
            .flat_map(move |x| (low[1]..=high[1]).take(3).map(move |y| [x, y]));
        cells.filter_map(|cell| self.cells.get(&cell).map(Vec::as_slice))
    }

    /// The last version in `among` of another curve that lies on `version`. Geometry cannot tell
    /// such twins apart.
    pub fn twin(&mut self, store: &Store, version: usize, among: Range<usize>) -> Option<usize> {
        let own = &store.versions[version];
        let tolerance = self.tolerance;
        let is_twin = |&&other: &&usize| {
            let other = &store.versions[other];
            other.slot != own.slot
                && other.state == State::Live
                && mismatch(&own.curve, &other.curve, 0.0) <= tolerance
        };
        let last_in = |cell: &[usize]| {
            let [from, to] =
                [among.start, among.end].map(|end| cell.partition_point(|&other| other < end));
            cell[from..to].iter().rfind(is_twin).copied()
        };
        self.near(store, &own.curve).filter_map(last_in).max()
    }

    /// The live versions that are `curve`, rising. Of several that differ, only the closest are
    /// given.
    pub fn find(&mut self, store: &Store, curve: &Curve) -> Vec<usize> {
        self.find_among(store, curve, |version| {
            store.versions[version].state == State::Live
                && store.slots[store.versions[version].slot].latest == version
        })
    }

    /// As [`Self::find`], among the versions that `wanted` accepts.
    pub fn find_among(
        &mut self,
        store: &Store,
        curve: &Curve,
        wanted: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let tolerance = self.tolerance;
        let near = self.near(store, curve).flatten().copied();
        let live = near.filter(|&version| wanted(version));
        let mut scored: Vec<(usize, f64)> = live
            .map(|version| {
                (
                    version,
                    mismatch(curve, &store.versions[version].curve, 0.5 * tolerance),
                )
            })
            .collect();
        let best = scored
            .iter()
            .map(|found| found.1)
            .fold(self.tolerance, f64::min);
        scored.retain(|found| found.1 <= self.tolerance.min(best + TIE * self.tolerance));
        scored.sort_by_key(|found| found.0);
        scored.into_iter().map(|found| found.0).collect()
    }
}
