//! Writes surfaces.

use super::Geometry;
use sketch_geometry::surface::Surface;
use sketch_part21::writer::{Encode, Enum, Id, knot_runs};

impl Geometry<'_> {
    fn spline_surface(
        &mut self,
        degrees: [usize; 2],
        knots: &[Vec<f64>; 2],
        points: &[Vec<[f64; 3]>],
        weights: Option<&Vec<Vec<f64>>>,
    ) -> Id {
        let net: Vec<Vec<Id>> = points
            .iter()
            .map(|row| row.iter().map(|&point| self.space_point(point)).collect())
            .collect();
        let [u, v] = knots.each_ref().map(|knots| knot_runs(knots));
        let [unspecified, unknown] = [Enum("unspecified"), Enum("u")];
        let [u_degree, v_degree] = degrees.map(|degree| degree as i64);
        let Some(weights) = weights else {
            let attributes: [&dyn Encode; 13] = [
                &"",
                &u_degree,
                &v_degree,
                &net,
                &unspecified,
                &unknown,
                &unknown,
                &unknown,
                &u.0,
                &v.0,
                &u.1,
                &v.1,
                &unspecified,
            ];
            return self.add("b_spline_surface_with_knots", &attributes[..]);
        };
        self.complex(&mut [
            ("bounded_surface", &()),
            (
                "b_spline_surface",
                &(
                    u_degree,
                    v_degree,
                    net,
                    &unspecified,
                    &unknown,
                    &unknown,
                    &unknown,
                ),
            ),
            (
                "b_spline_surface_with_knots",
                &(u.0, v.0, u.1, v.1, &unspecified),
            ),
            ("geometric_representation_item", &()),
            ("rational_b_spline_surface", &(weights,)),
            ("representation_item", &("",)),
            ("surface", &()),
        ])
    }

    pub fn surface(&mut self, surface: &Surface) -> Id {
        let (entity, frame, sizes) = match *surface {
            Surface::Plane(frame) => ("plane", frame, [None; 2]),
            Surface::Cylinder { frame, radius } => {
                ("cylindrical_surface", frame, [Some(radius), None])
            }
            Surface::Cone {
                frame,
                radius,
                half_angle,
            } => ("conical_surface", frame, [radius, half_angle].map(Some)),
            Surface::Sphere { frame, radius } => ("spherical_surface", frame, [Some(radius), None]),
            // Where the tube reaches past the axis, a face lies on its outer part.
            Surface::Torus {
                frame,
                major,
                minor,
            } if major < minor => {
                let position = self.axes(&frame);
                return self.add(
                    "degenerate_toroidal_surface",
                    ("", position, major, minor, true),
                );
            }
            Surface::Torus {
                frame,
                major,
                minor,
            } => ("toroidal_surface", frame, [major, minor].map(Some)),
            Surface::Extrusion {
                ref curve,
                direction,
            } => {
                let curve = self.edge_geometry(curve);
                let vector = self.vector(direction, 3);
                return self.add("surface_of_linear_extrusion", ("", curve, vector));
            }
            Surface::Spline {
                degrees,
                ref knots,
                ref points,
                ref weights,
            } => return self.spline_surface(degrees, knots, points, weights.as_ref()),
            Surface::Revolution { ref curve, frame } => {
                let curve = self.edge_geometry(curve);
                let axis = self.axis(frame.origin, frame.normal);
                return self.add("surface_of_revolution", ("", curve, axis));
            }
        };
        let position = if matches!(surface, Surface::Cylinder { .. }) {
            self.shared_axes(&frame).0
        } else {
            self.axes(&frame)
        };
        self.placed(entity, "", position, sizes)
    }
}
