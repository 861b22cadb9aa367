//! Writes surfaces.

use super::Geometry;
use sketch_geometry::surface::Surface;
use sketch_part21::writer::Id;

impl Geometry<'_> {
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
