//! Straight cuts through a solid's profile, and the faces that they sweep.

use sketch_geometry::space::{Frame, SpaceCurve};
use sketch_geometry::{Curve, Xy};
use sketch_geometry::solid::Solid;
use std::f64::consts::TAU;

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
        let is_level = [curve.start, curve.halfway(), curve.end].iter().all(|&p| self.height(p).abs() <= tolerance);
        curve.parted(
            if is_level && curve.along().is_some() {
                Vec::new()
            } else {
                curve.zeros(&|t| self.height(curve.point(t)))
            },
            tolerance,
        )
    }

    /// The pieces of closed loops that lie above the line, and the stretches of the line that close them again.
    pub fn keep_above(self, curves: &[Curve], tolerance: f64) -> (Vec<Curve>, Vec<[f64; 2]>) {
        let is_above = |piece: &Curve| {
            [0.3, 0.6]
                .iter()
                .any(|share| self.height(piece.point(piece.from + share * (piece.to - piece.from))) > tolerance)
        };
        let above: Vec<Curve> = curves.iter().flat_map(|curve| self.part(curve, tolerance)).filter(is_above).collect();
        let ends = above.iter().filter(|piece| !piece.closed).flat_map(|piece| [piece.start, piece.end]);
        let mut stops: Vec<f64> =
            ends.filter(|&end| self.height(end).abs() <= tolerance).map(|end| end.dot(self.across.left())).collect();
        stops.sort_by(f64::total_cmp);
        (above, merged(stops.chunks_exact(2).map(|pair| [pair[0], pair[1]]).collect(), tolerance))
    }

    /// The stretches of the line that lie in the area or on its boundary.
    pub fn within(self, curves: &[Curve], tolerance: f64) -> Vec<[f64; 2]> {
        let below = Self { across: -self.across, level: -self.level }.keep_above(curves, tolerance).1;
        merged(
            self.keep_above(curves, tolerance)
                .1
                .into_iter()
                .chain(below.into_iter().map(|[low, high]| [-high, -low]))
                .collect(),
            tolerance,
        )
    }
}

/// The union of intervals, without those of no length.
pub(super) fn merged(mut intervals: Vec<[f64; 2]>, tolerance: f64) -> Vec<[f64; 2]> {
    intervals.sort_by(|a, b| a[0].total_cmp(&b[0]));
    intervals.dedup_by(|next, kept| {
        let joins = next[0] <= kept[1] + tolerance;
        kept[1] = if joins { kept[1].max(next[1]) } else { kept[1] };
        joins
    });
    intervals.retain(|[low, high]| high - low > tolerance);
    intervals
}

/// The rectangle that a stretch of `line` sweeps.
pub(super) fn wall(solid: &Solid, line: Level, [low, high]: [f64; 2], depth: f64) -> [SpaceCurve; 4] {
    let corners = [(low, 0.0), (high, 0.0), (high, depth), (low, depth)]
        .map(|(along, up)| solid.frame.point(line.point(along)) + solid.frame.normal * up);
    [0, 1, 2, 3].map(|i| SpaceCurve::Line(corners[i].into(), corners[(i + 1) % 4].into()))
}

/// The ring, or the sector of one, that a radial stretch at `x` sweeps.
pub(super) fn annulus(solid: &Solid, x: f64, radii: [f64; 2], angle: f64) -> Vec<SpaceCurve> {
    let frame = Frame::facing(solid.frame.point(Xy::new(x, 0.0)), solid.frame.x, Some(solid.frame.y));
    let rims =
        radii.into_iter().filter(|&radius| radius > solid.tolerance).map(|radius| Curve::circle(Xy::default(), radius));
    let mut curves: Vec<Curve> =
        rims.map(|rim| if angle == TAU { rim } else { rim.trimmed(true, angle, rim.point(angle)) }).collect();
    let spokes = [0.0, angle].into_iter().filter(|_| angle < TAU).map(Xy::at_angle);
    curves.extend(spokes.map(|spoke| Curve::line(spoke * radii[0], spoke * radii[1])));
    curves.iter().map(|curve| SpaceCurve::lifted(curve, &frame)).collect()
}
