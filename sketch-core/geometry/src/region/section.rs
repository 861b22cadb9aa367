//! Section properties, as integrals round the boundary by Green's theorem.
//!
//! They are taken about a point near the area, so that a section far from the origin loses no
//! digits when they are moved to its centroid.

use crate::{Basis, Curve, Xy};
use nalgebra::Point2;
use sketch_base::units::Angle;
use std::f64::consts::PI;

/// A moment below this share of the polar moment is the error of the quadrature.
const NOISE: f64 = 1e-13;

/// The properties of a sketch's area, in its unit. They are exact but for rounding, to about 1e-12.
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
        let mut sums = [0.0; 6];
        // A tolerated gap is bridged, or its error would grow with its distance from `about`.
        let joints = boundary.iter().zip(boundary.iter().cycle().skip(1));
        let bridges: Vec<Curve> = joints
            .filter(|(before, after)| before.end.gap(after.start) > 0.0)
            .map(|(before, after)| Curve::line(before.end, after.start))
            .collect();
        for curve in boundary.iter().chain(&bridges) {
            // A whole circle has a closed form.
            if curve.closed
                && let Basis::Circle {
                    centre,
                    radius,
                    turn,
                    ..
                } = curve.basis
            {
                let Xy { x, y } = centre - about;
                let own = radius * radius / 4.0;
                let terms = [1.0, x, y, x * x + own, y * y + own, x * y];
                for (sum, term) in sums.iter_mut().zip(terms) {
                    *sum += term * turn * PI * radius * radius;
                }
                continue;
            }
            curve.integrate(|point, step| {
                let Xy { x, y } = point - about;
                // Each of these times x is its integrand's antiderivative by x.
                let terms = [1.0, x / 2.0, y, x * x / 3.0, y * y, x * y / 2.0];
                for (sum, term) in sums.iter_mut().zip(terms) {
                    *sum += term * x * step.y;
                }
            });
        }
        Self { about, sums }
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
        for (sum, term) in self.sums.iter_mut().zip(terms) {
            *sum += term;
        }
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
    fn the_closed_form_of_a_circle_agrees_with_quadrature() {
        let circle = Curve::circle(xy(1.0, 2.0), 3.0);
        let halves = circle.parted(vec![PI], 0.0);
        let integrated = Moments::of(&halves, xy(0.0, 0.0));
        let exact = Moments::of(&[circle], xy(0.0, 0.0));
        for (found, expected) in integrated.sums.into_iter().zip(exact.sums) {
            assert_close(found, expected, 1e-11);
        }
    }
}
