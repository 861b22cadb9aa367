//! Straight cuts through a solid's profile, and the faces that they sweep.
//!
//! An area is clipped by a line in two steps. Its curves are split where they cross the line, and
//! the pieces on one side are kept. The ends that this leaves on the line are then sorted along it
//! and paired, first with second and third with fourth, since the line enters and leaves the area
//! by turns.

use sketch_geometry::solid::Solid;
use sketch_geometry::space::{Frame, SpaceCurve};
use sketch_geometry::{Curve, Xy};
use std::f64::consts::TAU;

/// Where a piece is tried for its side of a line, as shares of its range. It may touch the line at
/// one of them.
const PROBES: [f64; 2] = [0.3, 0.6];

/// The line of the points whose product with the unit vector `across` is `level`.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub across: Xy,
    pub level: f64,
}

impl Level {
    pub fn height(self, p: Xy) -> f64 {
        p.dot(self.across) - self.level
    }

    pub fn point(self, along: f64) -> Xy {
        self.across * self.level + self.across.left() * along
    }

    /// `curve` in pieces that do not cross the line.
    pub fn part(self, curve: &Curve, tolerance: f64) -> Vec<Curve> {
        let probes = [curve.start, curve.halfway(), curve.end];
        let is_level = probes.iter().all(|&p| self.height(p).abs() <= tolerance);
        let crossings = if is_level && curve.along().is_some() {
            Vec::new()
        } else {
            curve.zeros(&|t| self.height(curve.point(t)))
        };
        curve.parted(crossings, tolerance)
    }

    /// The pieces of closed loops that lie above the line, and the stretches of the line that close
    /// them again.
    pub fn keep_above(self, curves: &[Curve], tolerance: f64) -> (Vec<Curve>, Vec<[f64; 2]>) {
        let is_above = |piece: &Curve| {
            let probe = |share: f64| piece.point(piece.from + share * (piece.to - piece.from));
            PROBES
                .into_iter()
                .any(|share| self.height(probe(share)) > tolerance)
        };
        let pieces = curves.iter().flat_map(|curve| self.part(curve, tolerance));
        let above: Vec<Curve> = pieces.filter(is_above).collect();
        let ends = above
            .iter()
            .filter(|piece| !piece.closed)
            .flat_map(|piece| [piece.start, piece.end]);
        let on_line = ends.filter(|&end| self.height(end).abs() <= tolerance);
        let mut stops: Vec<f64> = on_line.map(|end| end.dot(self.across.left())).collect();
        stops.sort_by(f64::total_cmp);
        let stretches = stops.chunks_exact(2).map(|pair| [pair[0], pair[1]]);
        (above, merged(stretches.collect(), tolerance))
    }

    /// The stretches of the line that lie in the area or on its boundary.
    pub fn within(self, curves: &[Curve], tolerance: f64) -> Vec<[f64; 2]> {
        // An edge along the line closes only the side that the area is on, so both sides are
        // clipped.
        let flipped = Self {
            across: -self.across,
            level: -self.level,
        };
        let (_, mut stretches) = self.keep_above(curves, tolerance);
        let (_, below) = flipped.keep_above(curves, tolerance);
        stretches.extend(below.into_iter().map(|[low, high]| [-high, -low]));
        merged(stretches, tolerance)
    }
}

/// The union of intervals, without those of no length.
pub(super) fn merged(mut intervals: Vec<[f64; 2]>, tolerance: f64) -> Vec<[f64; 2]> {
    intervals.sort_by(|a, b| a[0].total_cmp(&b[0]));
    intervals.dedup_by(|next, kept| {
        let joins = next[0] <= kept[1] + tolerance;
        if joins {
            kept[1] = kept[1].max(next[1]);
        }
        joins
    });
    intervals.retain(|[low, high]| high - low > tolerance);
    intervals
}

/// The rectangle that a stretch of `line` sweeps.
pub(super) fn wall(
    solid: &Solid,
    line: Level,
    [low, high]: [f64; 2],
    depth: f64,
) -> [SpaceCurve; 4] {
    let corners = [(low, 0.0), (high, 0.0), (high, depth), (low, depth)]
        .map(|(along, up)| solid.frame.point(line.point(along)) + solid.frame.normal * up);
    [0, 1, 2, 3].map(|i| SpaceCurve::Line(corners[i].into(), corners[(i + 1) % 4].into()))
}

/// The ring, or the sector of one, that a radial stretch at `x` sweeps.
pub(super) fn annulus(solid: &Solid, x: f64, radii: [f64; 2], angle: f64) -> Vec<SpaceCurve> {
    let centre = solid.frame.point(Xy::new(x, 0.0));
    let frame = Frame::facing(centre, solid.frame.x, Some(solid.frame.y));
    let rim = |radius: f64| {
        let circle = Curve::circle(Xy::default(), radius);
        if angle == TAU {
            circle
        } else {
            circle.trimmed(true, angle, circle.point(angle))
        }
    };
    let off_axis = radii.into_iter().filter(|&radius| radius > solid.tolerance);
    let mut curves: Vec<Curve> = off_axis.map(rim).collect();
    let spokes = [0.0, angle]
        .into_iter()
        .filter(|_| angle < TAU)
        .map(Xy::at_angle);
    curves.extend(spokes.map(|spoke| Curve::line(spoke * radii[0], spoke * radii[1])));
    curves
        .iter()
        .map(|curve| SpaceCurve::lifted(curve, &frame))
        .collect()
}
