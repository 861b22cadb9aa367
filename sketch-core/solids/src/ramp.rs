//! The cross-section of a taper, a chamfer or a fillet, and the surfaces that it sweeps.

use std::f64::consts::FRAC_PI_2;

use sketch_geometry::solid::{extruded_surface, revolved_surface};
use sketch_geometry::space::{Frame, SpaceCurve, Xyz};
use sketch_geometry::surface::Surface;
use sketch_geometry::{Curve, Xy};

/// The way that an outline moves sideways as its height changes. A *share* of the way runs from 0
/// to 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ramp {
    /// How far the outline has moved to its left at the end.
    pub reach: f64,
    /// The height at the start and at the end.
    pub heights: [f64; 2],
    /// Whether it is a quarter circle, which starts upright and ends level.
    pub is_round: bool,
}

pub(crate) fn raised(point: Xy, height: f64) -> Xyz {
    Xyz::new(point.x, point.y, height)
}

impl Ramp {
    pub fn rise(&self) -> f64 {
        self.heights[1] - self.heights[0]
    }

    /// How far the outline has moved to its left.
    pub fn offset(&self, share: f64) -> f64 {
        self.reach
            * if self.is_round && share != 1.0 {
                1.0 - libm::cos(share * FRAC_PI_2)
            } else {
                share
            }
    }

    pub fn height(&self, share: f64) -> f64 {
        match share {
            1.0 => self.heights[1],
            _ if self.is_round => self.heights[0] + self.rise() * libm::sin(share * FRAC_PI_2),
            _ => self.heights[0] + self.rise() * share,
        }
    }

    /// The plane that the outline is in.
    pub fn level(&self, share: f64) -> Frame {
        Frame {
            origin: Xyz::z() * self.height(share),
            ..Frame::default()
        }
    }

    /// Its curve as far as `share`, in a plane where `place` puts an offset and a height.
    fn section(&self, share: f64, place: impl Fn(f64, f64) -> Xy) -> Curve {
        let [start, end] = [0.0, share].map(|share| place(self.offset(share), self.height(share)));
        if !self.is_round {
            return Curve::line(start, end);
        }
        let centre = place(self.reach, self.heights[0]);
        Curve::arc(
            centre,
            self.reach,
            start,
            end,
            (start - centre).cross(end - centre).signum(),
        )
    }

    /// The surface that a line or an arc sweeps as far as `share`, and whether its normal points
    /// out of the material.
    pub fn surface(&self, curve: &Curve, share: f64, tolerance: f64) -> (Surface, bool) {
        let heading = curve.heading(curve.from);
        let Some((centre, radius)) = curve.centre().zip(curve.radius()) else {
            let frame = Frame::facing(
                raised(curve.start, 0.0),
                raised(heading, 0.0),
                Some(raised(heading.left(), 0.0)),
            );
            let (surface, faces_right) = extruded_surface(&self.section(share, Xy::new), &frame);
            return (surface, !faces_right);
        };
        let outward = (curve.start - centre).unit();
        let turn = outward.cross(heading).signum();
        let frame = Frame::facing(
            raised(centre, 0.0),
            raised(outward.left(), 0.0),
            Some(Xyz::z()),
        );
        let section = self.section(share, |offset, height| {
            Xy::new(height, radius - turn * offset)
        });
        let (mut surface, faces_right) = revolved_surface(&section, &frame, tolerance);
        if let Surface::Revolution { curve, .. } = &mut surface {
            *curve = SpaceCurve::lifted(&Curve::spline(section.as_one_span()), &frame);
        }
        (surface, faces_right == (turn < 0.0))
    }
}
