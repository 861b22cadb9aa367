//! The surfaces that solids are bounded by.

use crate::space::{Frame, SpaceCurve, SpaceMap, Xyz};
use crate::xy::LARGEST;
use crate::{Spline, Xy};
use serde::{Deserialize, Serialize};

/// An unbounded surface. A frame's normal is its axis.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Surface {
    /// The plane of the frame.
    Plane(Frame),
    /// A circular cylinder.
    Cylinder {
        /// Its origin is on the axis.
        frame: Frame,
        /// The distance from the axis.
        radius: f64,
    },
    /// A circular cone that widens along its axis.
    Cone {
        /// Its origin is on the axis.
        frame: Frame,
        /// The radius at the frame's origin.
        radius: f64,
        /// The angle between the axis and the surface, in radians.
        half_angle: f64,
    },
    /// A sphere.
    Sphere {
        /// Its origin is the centre.
        frame: Frame,
        /// The distance from the centre.
        radius: f64,
    },
    /// A torus.
    Torus {
        /// Its origin is the centre.
        frame: Frame,
        /// The distance from the axis to the middle of the tube.
        major: f64,
        /// The radius of the tube.
        minor: f64,
    },
    /// What a curve sweeps as it slides.
    Extrusion {
        /// The curve that is swept.
        curve: SpaceCurve,
        /// The way that it slides.
        direction: [f64; 3],
    },
    /// What a curve sweeps as it turns.
    Revolution {
        /// The curve that is swept.
        curve: SpaceCurve,
        /// Its origin is on the axis.
        frame: Frame,
    },
    /// A B-spline surface.
    Spline {
        /// Its degree across the rows of `points`, and along them.
        degrees: [usize; 2],
        /// Every knot of each direction, repeats included.
        knots: [Vec<f64>; 2],
        /// The control points, in rows.
        points: Vec<Vec<[f64; 3]>>,
        /// A positive weight for each control point; `None` if all are one.
        weights: Option<Vec<Vec<f64>>>,
    },
}

impl Surface {
    /// Its image under a map that keeps angles, and whether the image's normal is the image of its
    /// normal.
    pub fn mapped(&self, map: &SpaceMap) -> (Self, bool) {
        let factor = map.linear.column(0).norm();
        let keeps_hand = map.linear.determinant() > 0.0;
        let moved = |frame: &Frame| {
            Frame::facing(
                map.point(frame.origin),
                map.linear * frame.normal,
                Some(map.linear * frame.x),
            )
        };
        let mut image = self.clone();
        match &mut image {
            Self::Plane(frame) => *frame = moved(frame),
            Self::Cylinder { frame, radius }
            | Self::Cone { frame, radius, .. }
            | Self::Sphere { frame, radius } => {
                *frame = moved(frame);
                *radius *= factor;
            }
            Self::Torus {
                frame,
                major,
                minor,
            } => {
                *frame = moved(frame);
                *major *= factor;
                *minor *= factor;
            }
            Self::Extrusion { curve, direction } => {
                *curve = curve.mapped(map);
                *direction = (map.linear * Xyz::from(*direction) / factor).into();
                return (image, keeps_hand);
            }
            // A mirror also reverses the turn, which makes up for the change of hand.
            Self::Revolution { curve, frame } => {
                *curve = curve.mapped(map);
                *frame = moved(frame);
            }
            Self::Spline { points, .. } => {
                points
                    .iter_mut()
                    .flatten()
                    .for_each(|point| *point = map.point((*point).into()).into());
                return (image, keeps_hand);
            }
        }
        (image, true)
    }

    /// Says what is wrong with data from outside.
    pub fn validate(&self) -> Result<(), String> {
        let is_length = |length: f64| length > 0.0 && length < LARGEST;
        let (frame, sound, demand) = match self {
            Self::Plane(frame) => (frame, true, ""),
            Self::Cylinder { frame, radius } | Self::Sphere { frame, radius } => {
                (frame, is_length(*radius), "a radius must be positive")
            }
            Self::Cone {
                frame,
                radius,
                half_angle,
            } => {
                let is_acute = 0.0 < *half_angle && *half_angle < std::f64::consts::FRAC_PI_2;
                (
                    frame,
                    is_acute && (0.0..LARGEST).contains(radius),
                    "a cone's half angle must be between 0deg and 90deg",
                )
            }
            Self::Torus {
                frame,
                major,
                minor,
            } => (
                frame,
                is_length(*major) && is_length(*minor),
                "a torus's radii must be positive",
            ),
            Self::Extrusion { curve, .. } | Self::Revolution { curve, .. } => {
                return curve.validate();
            }
            Self::Spline {
                degrees,
                knots,
                points,
                weights,
            } => {
                let row = |index: usize| SpaceCurve::Spline {
                    degree: degrees[1],
                    knots: knots[1].clone(),
                    points: points[index].clone(),
                    weights: weights
                        .as_ref()
                        .map(|rows| rows.get(index).cloned().unwrap_or_default()),
                };
                Spline::checked(
                    degrees[0],
                    knots[0].clone(),
                    vec![Xy::default(); points.len()],
                    None,
                )?;
                return (0..points.len()).try_for_each(|index| row(index).validate());
            }
        };
        if sound {
            SpaceCurve::Point(frame.origin.into()).validate()
        } else {
            Err(demand.into())
        }
    }
}
