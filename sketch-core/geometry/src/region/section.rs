//! Section properties, as integrals round the boundary by Green's theorem.
//!
//! They are taken about a point near the area, so that a section far from the origin loses no
//! digits when they are moved to its centroid.

use crate::{Basis, Curve, Xy};
use nalgebra::Point2;
use sketch_base::units::Angle;

/// A moment below this share of the polar moment is the error of the quadrature.
const NOISE: f64 = 1e-13;

/// The closed form for an arc that sweeps fewer radians would lose digits, as its centre is far away.
const FLAT_SWEEP: f64 = 0.5;

/// The properties of a sketch's area, in its unit. They are exact but for rounding, to about 1e-12.
///
/// `Sketch::section` gives it.
///
/// ```
/// # use sketch_geometry::region::Section;
/// /// How far the tip of a cantilever sags under a load.
/// fn deflection(section: &Section, length: f64, load: f64, modulus: f64) -> f64 {
///     load * length.powi(3) / (3.0 * modulus * section.ixx)
/// }
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// The area, less its holes.
    pub area: f64,
    /// The length of the boundary, holes included.
    pub perimeter: f64,
    /// The centre of area.
    pub centroid: Point2<f64>,
    /// The second moment about the centroid's x axis, ∫y² dA.
    pub ixx: f64,
    /// The second moment about the centroid's y axis, ∫x² dA.
    pub iyy: f64,
    /// The product of area about the centroid, ∫xy dA.
    pub ixy: f64,
    /// The largest and the smallest second moment about any axis through the centroid.
    pub principal_moments: [f64; 2],
    /// The direction of the axis with the largest second moment, in (-90deg, 90deg].
    pub principal_axis: Angle,
}

/// The integrals of 1, x, y, x², y² and xy over an area, measured from `about`.
#[derive(Clone, Copy, Debug)]
pub struct Moments {
    about: Xy,
    sums: [f64; 6],
}

impl Moments {
    /// The moments of what lies to the left of a closed `boundary`; negative if it runs clockwise.
    pub(crate) fn of(boundary: &[Curve], about: Xy) -> Self {
        let mut moments = Self {
            about,
            sums: [0.0; 6],
        };
        let mut at = boundary.last().map_or(about, |last| last.end);
        for curve in boundary {
            // A tolerated gap is bridged, or its error would grow with its distance from `about`.
            moments.add_line(at, curve.start);
            at = curve.end;
            match curve.basis {
                Basis::Point | Basis::Line { .. } => moments.add_line(curve.start, curve.end),
                Basis::Circle {
                    centre,
                    radius,
                    turn,
                    ..
                } if curve.to - curve.from > FLAT_SWEEP => {
                    let sweep = (curve.to - curve.from) * turn;
                    moments.add_line(curve.start, centre);
                    moments.add(&Self::of_sector(
                        centre,
                        radius,
                        sweep,
                        [curve.start, curve.end],
                    ));
                    moments.add_line(centre, curve.end);
                }
                _ => moments.add_by_quadrature(curve),
            }
        }
        moments
    }

    /// The moments of a sector, whose `sweep` is negative if it runs clockwise.
    fn of_sector(centre: Xy, radius: f64, sweep: f64, [start, end]: [Xy; 2]) -> Self {
        let (a, b) = (start - centre, end - centre);
        let square = radius * radius;
        let skew = b.x * b.y - a.x * a.y;
        let terms = [
            sweep / 2.0,
            (b.y - a.y) / 3.0,
            (a.x - b.x) / 3.0,
            (square * sweep + skew) / 8.0,
            (square * sweep - skew) / 8.0,
            (b.y * b.y - a.y * a.y) / 8.0,
        ];
        Self {
            about: centre,
            sums: terms.map(|term| square * term),
        }
    }

    fn add_terms(&mut self, terms: [f64; 6], factor: f64) {
        for (sum, term) in self.sums.iter_mut().zip(terms) {
            *sum += term * factor;
        }
    }

    /// Adds the triangle between `about` and a line.
    fn add_line(&mut self, start: Xy, end: Xy) {
        if start == end {
            return;
        }
        let (p, q) = (start - self.about, end - self.about);
        let sum = p + q;
        let terms = [
            6.0,
            2.0 * sum.x,
            2.0 * sum.y,
            sum.x * sum.x - p.x * q.x,
            sum.y * sum.y - p.y * q.y,
            (sum.x * sum.y + p.x * p.y + q.x * q.y) / 2.0,
        ];
        self.add_terms(terms, p.cross(end - start) / 12.0);
    }

    /// Adds the thin triangles between `about` and each bit of a curve.
    fn add_by_quadrature(&mut self, curve: &Curve) {
        // The ends may have been moved off the basis to meet their neighbours.
        self.add_line(curve.start, curve.point(curve.from));
        self.add_line(curve.point(curve.to), curve.end);
        for &[low, high] in curve.breaks().array_windows() {
            for (share, weight) in curve.area_rule(low, high) {
                let [point, velocity, _] = curve.jet(low + share * (high - low));
                let away @ Xy { x, y } = point - self.about;
                let terms = [0.5, x / 3.0, y / 3.0, x * x / 4.0, y * y / 4.0, x * y / 4.0];
                self.add_terms(terms, away.cross(velocity) * weight * (high - low));
            }
        }
    }

    /// Adds moments that may be about another point, by the parallel axis theorem.
    pub(crate) fn add(&mut self, other: &Self) {
        let [area, x, y, xx, yy, xy] = other.sums;
        let shift = other.about - self.about;
        let terms = [
            area,
            x + shift.x * area,
            y + shift.y * area,
            xx + shift.x * (2.0 * x + shift.x * area),
            yy + shift.y * (2.0 * y + shift.y * area),
            xy + shift.x * y + shift.y * x + shift.x * shift.y * area,
        ];
        self.add_terms(terms, 1.0);
    }

    /// The area.
    pub fn area(&self) -> f64 {
        self.sums[0]
    }

    /// The centre of area.
    pub fn centroid(&self) -> Xy {
        self.about + Xy::new(self.sums[1], self.sums[2]) / self.area()
    }

    /// The properties about the centroid. The principal ones come from Mohr's circle.
    pub fn section(&self, perimeter: f64) -> Section {
        let [area, x, y, xx, yy, xy] = self.sums;
        let ixx = yy - y * y / area;
        let iyy = xx - x * x / area;
        // A symmetric section must not get a principal axis from its rounding.
        let cleared = |moment: f64| {
            if moment.abs() <= NOISE * (xx + yy) {
                0.0
            } else {
                moment
            }
        };
        let ixy = cleared(xy - x * y / area);
        let mohr = Xy::new(cleared(ixx - iyy) / 2.0, 0.0 - ixy);
        Section {
            area,
            perimeter,
            centroid: self.centroid().to_point(),
            ixx,
            iyy,
            ixy,
            principal_moments: [1.0, -1.0].map(|side| (ixx + iyy) / 2.0 + side * mohr.norm()),
            principal_axis: Angle::radians(libm::atan2(mohr.y, mohr.x) / 2.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, assert_near, rectangle, xy};
    use std::f64::consts::PI;

    #[test]
    fn a_rectangle_has_the_moments_of_the_tables() {
        let moments = Moments::of(&rectangle(xy(1.0, 2.0), xy(5.0, 5.0)), xy(0.0, 0.0));
        let section = moments.section(14.0);
        assert_near(moments.centroid(), xy(3.0, 3.5), 1e-13);
        assert_close(section.ixx, 4.0 * 27.0 / 12.0, 1e-12);
        assert_close(section.iyy, 3.0 * 64.0 / 12.0, 1e-12);
        assert_eq!(section.ixy, 0.0);
    }

    #[test]
    fn a_turned_ellipse_has_its_principal_axes() {
        let major = Xy::at_angle(0.5);
        let ellipse = Curve::ellipse(xy(1.0, 2.0), major * 3.0, major.left() * 2.0);
        let section = Moments::of(&[ellipse], xy(0.0, 0.0)).section(0.0);
        assert_close(section.principal_moments[0], PI * 27.0 * 2.0 / 4.0, 1e-11);
        assert_close(section.principal_moments[1], PI * 3.0 * 8.0 / 4.0, 1e-11);
        assert_close(section.principal_axis.to_radians(), 0.5 - PI / 2.0, 1e-12);
    }

    #[test]
    fn the_closed_form_of_an_arc_agrees_with_quadrature() {
        let arc = Curve::circle(xy(1.0, 2.0), 3.0)
            .between(0.4, 4.4)
            .reversed();
        let mut pieces = arc.parted(
            (1..16)
                .map(|step| arc.from + f64::from(step) / 4.0)
                .collect(),
            0.0,
        );
        let chord = Curve::line(arc.end, arc.start);
        pieces.push(chord.clone());
        let integrated = Moments::of(&pieces, xy(0.0, 0.0));
        let exact = Moments::of(&[arc, chord], xy(0.0, 0.0));
        for (found, expected) in integrated.sums.into_iter().zip(exact.sums) {
            assert_close(found, expected, 1e-11);
        }
    }
}
