//! The volume, the surface, the centroid and the bounds of a body.
//!
//! By the divergence theorem, the integrals over extrusions come from their caps alone, and those
//! over revolutions from their walls alone. The face of a countersink is a whole ring, which has
//! closed forms.

use super::Cone;
use super::faces::{Faces, Joint};
use super::facets::{Facet, Facets, Track};
use crate::space::Xyz;
use crate::{Bounds, Curve, Xy};
use sketch_base::collections::Map;
use std::f64::consts::{PI, TAU};

/// The measures of one or more bodies.
#[derive(Clone, Copy, Debug)]
pub struct Measures {
    /// The volume of the material.
    pub volume: f64,
    /// The area of all the faces, those of voids too.
    pub surface: f64,
    /// The centre of the volume.
    pub centroid: Xyz,
    /// The lowest and the highest corner of the tight box round it.
    pub bounds: [Xyz; 2],
    /// How many pieces it is in.
    pub bodies: usize,
    /// How many faces it has, where all that meet on one surface are one.
    pub faces: usize,
}

/// Integrals in the coordinates of a body's frame, measured from a point near the body.
#[derive(Default)]
struct Sums {
    volume: f64,
    moment: Xyz,
    surface: f64,
}

/// The part of a cone between two radii, which is one face.
struct Ring<'a> {
    cone: &'a Cone,
    radii: [f64; 2],
    is_top: bool,
}

impl Sums {
    /// Adds what lies between `about` and a ring, or takes it away if the ring is a bottom.
    fn add_ring(
        &mut self,
        Ring {
            cone,
            radii: [inner, outer],
            is_top,
        }: &Ring,
        about: Xyz,
    ) {
        let power = |n: i32| TAU * (outer.powi(n) - inner.powi(n)) / f64::from(n);
        // Its height is `apex + slope * radius`.
        let (apex, slope) = (cone.height_at(0.0) - about.z, cone.slope());
        let volume = apex * power(2) + slope * power(3);
        let lift =
            (apex * apex * power(2) + 2.0 * apex * slope * power(3) + slope * slope * power(4))
                / 2.0;
        let centre = cone.centre - Xy::new(about.x, about.y);
        let sign = if *is_top { 1.0 } else { -1.0 };
        self.volume += sign * volume;
        self.moment += Xyz::new(centre.x * volume, centre.y * volume, lift) * sign;
        self.surface += power(2) * slope.hypot(1.0);
    }

    /// Adds what lies between the axis and the wall that `curve` sweeps between two angles.
    fn add_round_wall(&mut self, curve: &Curve, [from, to]: [f64; 2], about: Xyz) {
        let outward = Xy::at_angle(from).left() - Xy::at_angle(to).left();
        curve.integrate(|Xy { x, y: radius }, step| {
            let volume = -radius * radius / 2.0 * step.x * (to - from);
            let reach = -radius * radius * radius / 3.0 * step.x;
            self.volume += volume;
            self.moment += Xyz::new((x - about.x) * volume, outward.x * reach, outward.y * reach);
            self.surface += radius * step.norm() * (to - from);
        });
    }
}

impl Facets {
    fn rings(&self, faces: &Faces) -> Vec<Ring<'_>> {
        let mut places: Map<usize, usize> = Map::default();
        let mut rings = Vec::new();
        for (side, _) in self
            .sides
            .iter()
            .zip(&faces.joints)
            .filter(|(_, joint)| **joint == Joint::Edge)
        {
            if let (Facet::Cap { height, is_top }, Track::Rim { half, .. }) =
                (self.facets[side.facet], side.track)
                && let Some((cone, radius)) = height.cone.zip(self.curves[half].radius())
            {
                let place = *places
                    .entry(faces.face_of[side.facet])
                    .or_insert(rings.len());
                if place == rings.len() {
                    rings.push(Ring {
                        cone: &self.cones[cone],
                        radii: [radius; 2],
                        is_top,
                    });
                }
                let [inner, outer] = rings[place].radii;
                rings[place].radii = [inner.min(radius), outer.max(radius)];
            }
        }
        rings
    }

    /// Each wall's curve, and its two heights.
    fn walls(&self) -> impl Iterator<Item = (&Curve, [f64; 2])> {
        self.facets.iter().filter_map(|facet| match *facet {
            Facet::Wall { half, ranks } => {
                Some((&self.curves[half], ranks.map(|rank| self.level(rank))))
            }
            Facet::Cap { .. } => None,
        })
    }

    fn sums(&self, faces: &Faces, rings: &[Ring], about: Xyz) -> Sums {
        let mut sums = Sums::default();
        for (side, _) in self
            .sides
            .iter()
            .zip(&faces.joints)
            .filter(|(_, joint)| **joint != Joint::Inner)
        {
            if let (Facet::Cap { height, is_top }, Track::Rim { half, .. }) =
                (self.facets[side.facet], side.track)
                && height.cone.is_none()
            {
                // The sides of a bottom run clockwise, so its area comes out negative.
                let (area, moment) = self.curves[half].swept(Xy::new(about.x, about.y));
                sums.surface += if is_top { area } else { -area };
                if !self.sweep.is_round() {
                    let height = self.level(height.rank) - about.z;
                    sums.volume += area * height;
                    sums.moment += Xyz::new(moment.x, moment.y, area * height / 2.0) * height;
                }
            }
        }
        for (curve, heights @ [low, high]) in self.walls() {
            match self.sweep.is_round() {
                true => sums.add_round_wall(curve, heights, about),
                false => sums.surface += curve.length() * (high - low),
            }
        }
        rings.iter().for_each(|ring| sums.add_ring(ring, about));
        sums
    }

    /// How far the body reaches along a unit vector.
    fn reach(&self, rings: &[Ring], towards: Xyz) -> f64 {
        let frame = &self.sweep.frame;
        let (flat, rise) = (frame.flat(towards), frame.normal.dot(&towards));
        let of_wall = |(curve, [low, high]): (&Curve, [f64; 2])| {
            if !self.sweep.is_round() {
                return curve.furthest(flat).dot(flat) + (rise * low).max(rise * high);
            }
            // No radius is negative, so the best angle is the same all along the curve.
            let facing = PI + libm::atan2(-rise, -flat.y);
            let angles = [low, high, facing.clamp(low, high)].into_iter();
            let outward = angles
                .map(|angle| Xy::at_angle(angle).dot(Xy::new(flat.y, rise)))
                .fold(f64::MIN, f64::max);
            let direction = Xy::new(flat.x, outward);
            curve.furthest(direction).dot(direction)
        };
        let of_rims = rings.iter().flat_map(|Ring { cone, radii, .. }| {
            radii.map(|radius| {
                cone.centre.dot(flat) + radius * flat.norm() + rise * cone.height_at(radius)
            })
        });
        frame.origin.dot(&towards)
            + self
                .walls()
                .map(of_wall)
                .chain(of_rims)
                .fold(f64::MIN, f64::max)
    }

    /// Whether the facets of one shell face inwards.
    pub(super) fn is_void(&self, shell: &[usize]) -> bool {
        let facets = shell.iter().map(|&facet| self.facets[facet]);
        if !self.sweep.is_round() {
            // Its lowest cap is then the top of the material below.
            let caps = facets.filter_map(|facet| match facet {
                Facet::Cap { height, is_top } => Some((height.rank, is_top)),
                Facet::Wall { .. } => None,
            });
            return caps.min().is_some_and(|(_, is_top)| is_top);
        }
        let mut sums = Sums::default();
        for facet in facets {
            if let Facet::Wall { half, ranks } = facet {
                sums.add_round_wall(
                    &self.curves[half],
                    ranks.map(|rank| self.level(rank)),
                    Xyz::zeros(),
                );
            }
        }
        sums.volume < 0.0
    }
}

impl Measures {
    pub(super) fn of(facets: &Facets, faces: &Faces, bodies: usize) -> Self {
        let near = Bounds::around(facets.vertices.iter().copied()).low;
        let about = match facets.sweep.is_round() {
            true => Xyz::new(near.x, 0.0, 0.0),
            false => Xyz::new(near.x, near.y, facets.levels[0]),
        };
        let rings = facets.rings(faces);
        let sums = facets.sums(faces, &rings, about);
        let corner = |side: f64| {
            Xyz::from_fn(|axis, _| side * facets.reach(&rings, Xyz::ith(axis, side)) + 0.0)
        };
        Self {
            volume: sums.volume,
            surface: sums.surface,
            centroid: facets
                .sweep
                .frame
                .to_map()
                .point(about + sums.moment / sums.volume),
            bounds: [corner(-1.0), corner(1.0)],
            bodies,
            faces: faces.count(),
        }
    }
}
