//! The equations by which an element is what a point or a curve traces as it slides or turns.
//!
//! What the profile must be for that, such as parallel to the axis, is stated against the line of
//! the sweep. So none of the equations follows from the others.

use sketch_base::number::Real;

use super::contacts::Shape;
use crate::model::SpatialKind as Kind;
use crate::replay::residuals::EquationBuilder;

impl EquationBuilder<'_> {
    pub(super) fn swept_along(
        &mut self,
        swept: &Shape,
        profile: &Shape,
        line: &Shape,
    ) -> Option<()> {
        match (swept.kind, profile.kind) {
            (Kind::Line, Kind::Point) | (Kind::Plane, Kind::Line) => {
                self.side_by_side(swept, line);
                self.incident(profile, swept)
            }
            (Kind::Cylinder, Kind::Circle) => {
                self.same_direction(profile.axis, line.axis);
                self.same_direction(swept.axis, line.axis);
                self.on_axis(profile.origin, swept);
                self.length(swept.sizes[0] - profile.sizes[0]);
                Some(())
            }
            _ => None,
        }
    }

    pub(super) fn swept_about(
        &mut self,
        swept: &Shape,
        profile: &Shape,
        line: &Shape,
    ) -> Option<()> {
        let reach = line.reach(profile.origin);
        match (swept.kind, profile.kind) {
            (Kind::Circle, Kind::Point) => self.length(swept.height(profile.origin)),
            (Kind::Plane, Kind::Line) => {
                self.angle(profile.axis.dot(line.axis));
                self.length(swept.height(profile.origin));
            }
            (Kind::Cylinder, Kind::Line) => self.same_direction(profile.axis, line.axis),
            (Kind::Cone, Kind::Line) => self.cone_from(swept, profile, line),
            (Kind::Sphere, Kind::Circle) => {
                self.angle(profile.axis.dot(line.axis));
                self.on_axis(profile.origin, line);
                self.length(line.height(swept.origin) - line.height(profile.origin));
                self.length(swept.sizes[0] - profile.sizes[0]);
            }
            (Kind::Torus, Kind::Circle) => {
                self.incident(
                    line,
                    &Shape {
                        kind: Kind::Plane,
                        ..*profile
                    },
                );
                self.length(swept.height(profile.origin));
                self.length(swept.sizes[1] - profile.sizes[0]);
            }
            _ => return None,
        }
        if matches!(swept.kind, Kind::Circle | Kind::Cylinder | Kind::Torus) {
            self.length(swept.sizes[0] - reach);
        }
        self.coaxial(swept, line)
    }

    /// The profile meets the axis in the apex, at the cone's half angle.
    fn cone_from(&mut self, cone: &Shape, profile: &Shape, line: &Shape) {
        let across = profile.axis.cross(line.axis);
        let (sine, cosine) = (
            across.norm(),
            self.branches.unsigned(profile.axis.dot(line.axis)),
        );
        let normal = if sine.value() == 0.0 {
            line.axis.across()[0]
        } else {
            across.unit()
        };
        self.length((profile.origin - line.origin).dot(normal));
        self.length(
            (cone.origin - profile.origin)
                .cross(profile.axis)
                .dot(normal),
        );
        self.angle(sine.angle_over(cosine) - cone.sizes[0]);
    }
}
