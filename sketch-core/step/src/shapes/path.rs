//! A curve of a file with its own parameter, so that it can be trimmed.

use sketch_base::collections::least;
use sketch_geometry::ConicKind;
use sketch_geometry::space::{SpaceCurve, SpaceMap, Xyz, unit};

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
        match t {
            _ if t == self.range[1] => to,
            _ if [from, to] == self.range => t,
            _ => from + (to - from) * (t - self.range[0]) / (self.range[1] - self.range[0]),
        }
    }

    fn outer(&self, t: f64) -> f64 {
        let (from, to) = self.curve.range();
        self.range[0] + (self.range[1] - self.range[0]) * (t - from) / (to - from)
    }
}

#[derive(Clone)]
pub(super) struct Path {
    /// In order, each starting at the parameter at which the last one ends. Never empty, unless trimmed to nothing.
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
        SpaceCurve::Conic { kind, origin, u, v, .. } => {
            let [x, y] =
                [u, v].map(|axis| (p - Xyz::from(*origin)).dot(&Xyz::from(*axis)) / Xyz::from(*axis).norm_squared());
            match kind {
                ConicKind::Ellipse => libm::atan2(y, x),
                ConicKind::Parabola => y,
                ConicKind::Hyperbola => libm::asinh(y),
            }
        }
        SpaceCurve::Offset { basis, .. } => {
            curve.between(passing(basis, p) - 3.0, passing(basis, p) + 3.0).track().nearest(p)
        }
        _ => 0.0,
    }
}

impl Path {
    pub fn of(curve: SpaceCurve, range: [f64; 2], extent: Extent) -> Self {
        Self { pieces: vec![Piece { curve, range }], extent }
    }

    /// Bounded curves one after another, each taking up its own span of the parameter, from zero.
    pub fn chain(curves: impl IntoIterator<Item = (SpaceCurve, f64)>) -> Self {
        let pieces = curves.into_iter().scan(0.0, |reached, (curve, span)| {
            Some(Piece { curve, range: [std::mem::replace(reached, *reached + span), *reached] })
        });
        Self { pieces: pieces.collect(), extent: Extent::Bounded }
    }

    pub fn range(&self) -> [f64; 2] {
        self.pieces.first().zip(self.pieces.last()).map_or([0.0; 2], |(first, last)| [first.range[0], last.range[1]])
    }

    pub fn point(&self, t: f64) -> Option<Xyz> {
        let piece = self.pieces.get(self.pieces.partition_point(|piece| piece.range[1] < t)).or(self.pieces.last())?;
        Some(piece.curve.track().point(piece.own(t)))
    }

    pub fn nearest(&self, p: Xyz) -> f64 {
        let feet = self.pieces.iter().map(|piece| {
            let track = piece.curve.track();
            let t = if self.extent == Extent::Bounded { track.nearest(p) } else { passing(&piece.curve, p) };
            (piece.outer(t), (track.point(t) - p).norm())
        });
        least(feet, |foot| foot.1).map_or(0.0, |foot| foot.0)
    }

    /// The curves from `from` to `to`, each with its span of the parameter.
    pub fn between(&self, from: f64, to: f64) -> Vec<(SpaceCurve, f64)> {
        let (low, high) = (from.min(to), from.max(to));
        let cut = |piece: &Piece| {
            let (low, high) = if self.extent == Extent::Bounded {
                (low.max(piece.range[0]), high.min(piece.range[1]))
            } else {
                (low, high)
            };
            let [start, end] = if from < to { [low, high] } else { [high, low] }.map(|t| piece.own(t));
            (high - low > 1e-12 * (piece.range[1] - piece.range[0]))
                .then(|| (piece.curve.between(start, end), high - low))
        };
        let mut curves: Vec<_> = self.pieces.iter().filter_map(cut).collect();
        if from > to {
            curves.reverse();
        }
        curves
    }

    /// The stretch from `from` to `to`, going on round a closed curve in the direction that `forward` says.
    pub fn trimmed(&self, from: f64, to: f64, forward: bool) -> Self {
        let ([low, high], way) = (self.range(), sketch_base::number::sign(forward));
        let period = high - low;
        if self.extent == Extent::Periodic {
            let sweep = ((to - from) * way).rem_euclid(period);
            return Self::chain(
                self.between(from, from + way * if sweep.min(period - sweep) < 1e-9 * period { period } else { sweep }),
            );
        }
        let points = [low, (low + high) / 2.0, high].map(|t| self.point(t).unwrap_or_default());
        let is_closed =
            self.extent == Extent::Bounded && (points[2] - points[0]).norm() <= 1e-6 * (points[1] - points[0]).norm();
        if is_closed && (to - from) * way <= 1e-9 * period {
            let (seam_out, seam_in) = if forward { (high, low) } else { (low, high) };
            return Self::chain([self.between(from, seam_out), self.between(seam_in, to)].concat());
        }
        Self::chain(self.between(from, to))
    }

    pub fn mapped(mut self, map: &SpaceMap) -> Self {
        self.pieces.iter_mut().for_each(|piece| piece.curve = piece.curve.mapped(map));
        self
    }

    /// `None` where the offset has no direction, or is of an offset in another plane.
    pub fn offset(mut self, distance: f64, direction: Xyz) -> Option<Self> {
        let direction = unit(direction)?;
        for piece in &mut self.pieces {
            piece.curve = match piece.curve.clone() {
                SpaceCurve::Line(p, q) => {
                    let shift = unit(direction.cross(&(Xyz::from(q) - Xyz::from(p))))? * distance;
                    piece.curve.mapped(&SpaceMap { shift, ..SpaceMap::scaling(1.0) })
                }
                SpaceCurve::Offset { basis, distance: earlier, direction: own } => {
                    let alignment = unit(own.into())?.dot(&direction);
                    (alignment.abs() > 1.0 - 1e-12).then_some(SpaceCurve::Offset {
                        basis,
                        distance: earlier + distance * alignment.signum(),
                        direction: own,
                    })?
                }
                basis => SpaceCurve::Offset { basis: Box::new(basis), distance, direction: direction.into() },
            };
        }
        Some(self)
    }
}
