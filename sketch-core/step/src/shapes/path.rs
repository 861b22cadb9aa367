//! A curve of a file with its own parameter, so that it can be trimmed.
//!
//! STEP trims a curve by parameters that are not those of our curves: a polyline's counts its
//! segments, and a circle's is in the file's angle unit. A path is therefore a list of pieces, each
//! one of our curves with the range of the file's parameter that it takes up. Within a piece the
//! two parameters are related linearly.

use sketch_base::collections::least;
use sketch_geometry::ConicKind;
use sketch_geometry::space::{SpaceCurve, SpaceMap, Xyz, unit};

/// A cut that keeps no more than this share of a piece keeps only rounding.
const SLIVER: f64 = 1e-12;
/// Trims within this share of a period are the same place, and mean the whole of a closed curve.
const SAME_TRIM: f64 = 1e-9;
/// A curve is closed if its ends are within this share of the distance to its middle. Writers round
/// coordinates.
const CLOSING_GAP: f64 = 1e-6;
/// A point of an offset is sought this far each way from where its basis passes: nearly half an
/// ellipse.
const OFFSET_SEARCH: f64 = 3.0;
/// Two offsets add up if the cosine between their directions is this near to 1 or -1.
const SAME_DIRECTION: f64 = 1e-12;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extent {
    Bounded,
    /// A circle or an ellipse.
    Periodic,
    /// A line, a parabola or a hyperbola: its one piece stands for all of it.
    Unbounded,
}

/// A curve, and the file's parameters at its two ends.
#[derive(Clone)]
pub(super) struct Piece {
    pub curve: SpaceCurve,
    pub range: [f64; 2],
}

impl Piece {
    /// The curve's own parameter for the file's.
    fn own(&self, t: f64) -> f64 {
        let (from, to) = self.curve.range();
        let [low, high] = self.range;
        // The first two cases keep a parameter exact where the formula would round it.
        if t == high {
            to
        } else if [from, to] == self.range {
            t
        } else {
            from + (to - from) * (t - low) / (high - low)
        }
    }

    /// The file's parameter for the curve's own.
    fn outer(&self, t: f64) -> f64 {
        let (from, to) = self.curve.range();
        let [low, high] = self.range;
        low + (high - low) * (t - from) / (to - from)
    }
}

#[derive(Clone)]
pub(super) struct Path {
    /// In order, each starting at the parameter at which the last one ends. Never empty, unless
    /// trimmed to nothing.
    pub pieces: Vec<Piece>,
    pub extent: Extent,
}

/// The parameter at which an unbounded or periodic curve passes through `p`.
fn passing(curve: &SpaceCurve, p: Xyz) -> f64 {
    match curve {
        SpaceCurve::Line(start, end) => {
            let (start, step) = (Xyz::from(*start), Xyz::from(*end) - Xyz::from(*start));
            (p - start).dot(&step) / step.dot(&step)
        }
        SpaceCurve::Conic {
            kind, origin, u, v, ..
        } => {
            let spoke = p - Xyz::from(*origin);
            let [x, y] = [*u, *v]
                .map(Xyz::from)
                .map(|axis| spoke.dot(&axis) / axis.norm_squared());
            match kind {
                ConicKind::Ellipse => libm::atan2(y, x),
                ConicKind::Parabola => y,
                ConicKind::Hyperbola => libm::asinh(y),
            }
        }
        SpaceCurve::Offset { basis, .. } => {
            let t = passing(basis, p);
            let stretch = curve.between(t - OFFSET_SEARCH, t + OFFSET_SEARCH);
            stretch.track().nearest(p)
        }
        SpaceCurve::Point(_) | SpaceCurve::Spline { .. } => 0.0,
    }
}

impl Path {
    pub fn of(curve: SpaceCurve, range: [f64; 2], extent: Extent) -> Self {
        Self {
            pieces: vec![Piece { curve, range }],
            extent,
        }
    }

    /// Bounded curves one after another, each taking up its own span of the parameter, from zero.
    pub fn chain(curves: impl IntoIterator<Item = (SpaceCurve, f64)>) -> Self {
        let mut pieces = Vec::new();
        let mut reached = 0.0;
        for (curve, span) in curves {
            let range = [reached, reached + span];
            pieces.push(Piece { curve, range });
            reached += span;
        }
        Self {
            pieces,
            extent: Extent::Bounded,
        }
    }

    pub fn range(&self) -> [f64; 2] {
        match (self.pieces.first(), self.pieces.last()) {
            (Some(first), Some(last)) => [first.range[0], last.range[1]],
            _ => [0.0; 2],
        }
    }

    pub fn point(&self, t: f64) -> Option<Xyz> {
        let index = self.pieces.partition_point(|piece| piece.range[1] < t);
        let piece = self.pieces.get(index).or(self.pieces.last())?;
        Some(piece.curve.track().point(piece.own(t)))
    }

    /// The file's parameter of the point nearest `p`.
    pub fn nearest(&self, p: Xyz) -> f64 {
        let feet = self.pieces.iter().map(|piece| {
            let track = piece.curve.track();
            let t = match self.extent {
                Extent::Bounded => track.nearest(p),
                Extent::Periodic | Extent::Unbounded => passing(&piece.curve, p),
            };
            (piece.outer(t), (track.point(t) - p).norm())
        });
        least(feet, |&(_, distance)| distance).map_or(0.0, |(t, _)| t)
    }

    /// The curves from `from` to `to`, each with its span of the parameter.
    pub fn between(&self, from: f64, to: f64) -> Vec<(SpaceCurve, f64)> {
        let low = from.min(to);
        let high = from.max(to);
        let cut = |piece: &Piece| {
            let [first, last] = piece.range;
            let (low, high) = match self.extent {
                Extent::Bounded => (low.max(first), high.min(last)),
                Extent::Periodic | Extent::Unbounded => (low, high),
            };
            let ends = if from < to { [low, high] } else { [high, low] };
            let [start, end] = ends.map(|t| piece.own(t));
            let span = high - low;
            (span > SLIVER * (last - first)).then(|| (piece.curve.between(start, end), span))
        };
        let mut curves: Vec<_> = self.pieces.iter().filter_map(cut).collect();
        if from > to {
            curves.reverse();
        }
        curves
    }

    /// The stretch from `from` to `to`, going on round a closed curve in the direction that
    /// `forward` says.
    pub fn trimmed(&self, from: f64, to: f64, forward: bool) -> Self {
        let [low, high] = self.range();
        let way = sketch_base::number::sign(forward);
        let period = high - low;
        if self.extent == Extent::Periodic {
            let sweep = ((to - from) * way).rem_euclid(period);
            let is_whole = sweep.min(period - sweep) < SAME_TRIM * period;
            let sweep = if is_whole { period } else { sweep };
            return Self::chain(self.between(from, from + way * sweep));
        }
        let [start, middle, end] =
            [low, (low + high) / 2.0, high].map(|t| self.point(t).unwrap_or_default());
        let ends_meet = (end - start).norm() <= CLOSING_GAP * (middle - start).norm();
        let is_closed = self.extent == Extent::Bounded && ends_meet;
        let passes_seam = (to - from) * way <= SAME_TRIM * period;
        if is_closed && passes_seam {
            let (seam_out, seam_in) = if forward { (high, low) } else { (low, high) };
            return Self::chain([self.between(from, seam_out), self.between(seam_in, to)].concat());
        }
        Self::chain(self.between(from, to))
    }

    pub fn mapped(mut self, map: &SpaceMap) -> Self {
        self.pieces
            .iter_mut()
            .for_each(|piece| piece.curve = piece.curve.mapped(map));
        self
    }

    /// `None` where the offset has no direction, or is of an offset in another plane.
    pub fn offset(mut self, distance: f64, direction: Xyz) -> Option<Self> {
        let direction = unit(direction)?;
        for piece in &mut self.pieces {
            piece.curve = match piece.curve.clone() {
                SpaceCurve::Line(p, q) => {
                    let shift = unit(direction.cross(&(Xyz::from(q) - Xyz::from(p))))? * distance;
                    piece.curve.mapped(&SpaceMap {
                        shift,
                        ..SpaceMap::scaling(1.0)
                    })
                }
                SpaceCurve::Offset {
                    basis,
                    distance: earlier,
                    direction: own,
                } => {
                    let alignment = unit(own.into())?.dot(&direction);
                    (alignment.abs() > 1.0 - SAME_DIRECTION).then_some(SpaceCurve::Offset {
                        basis,
                        distance: earlier + distance * alignment.signum(),
                        direction: own,
                    })?
                }
                basis @ (SpaceCurve::Point(_)
                | SpaceCurve::Conic { .. }
                | SpaceCurve::Spline { .. }) => SpaceCurve::Offset {
                    basis: Box::new(basis),
                    distance,
                    direction: direction.into(),
                },
            };
        }
        Some(self)
    }
}
