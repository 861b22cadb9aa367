//! Adds curves that are already known to a history.

use super::Draft;
use crate::model::*;
use sketch_geometry::space::Frame;
use sketch_geometry::{Affine, Basis, ConicKind, Curve, Xy};

impl Draft {
    /// Adds `curve` with exact values, by a command of the standard where one makes it.
    pub fn explicit(&mut self, curve: &Curve) -> CurveRef {
        self.explicit_with(
            curve,
            &mut |draft, at| draft.point(at.x, at.y),
            &mut Self::constant,
        )
    }

    /// As [`Self::explicit`], with the caller's own expressions for the points and the radius that
    /// define it.
    pub fn explicit_with(
        &mut self,
        curve: &Curve,
        point: &mut dyn FnMut(&mut Self, Xy) -> Point,
        length: &mut dyn FnMut(&mut Self, f64) -> Scalar,
    ) -> CurveRef {
        let command: Command = match &curve.basis {
            Basis::Point => ExplicitPoint {
                position: point(self, curve.start),
            }
            .into(),
            Basis::Line { .. } => CreateLineSegment2Points {
                start_point: point(self, curve.start),
                end_point: point(self, curve.end),
            }
            .into(),
            &Basis::Circle { centre, radius, .. } if curve.closed => CreateCircleCentrePoint {
                centre_point: point(self, centre),
                radius: length(self, radius),
            }
            .into(),
            &Basis::Circle { centre, turn, .. } => {
                let [centre_point, start_point, end_point] =
                    [centre, curve.start, curve.end].map(|at| point(self, at));
                let arc_rotation_direction = if turn > 0.0 { Turn::Ccw } else { Turn::Cw };
                CreateCircularArcCentreEnds {
                    centre_point,
                    start_point,
                    end_point,
                    arc_rotation_direction,
                }
                .into()
            }
            Basis::Conic(conic) if conic.kind == ConicKind::Parabola => {
                let [first_end_point, intermediate_point, second_end_point] =
                    [curve.start, curve.halfway(), curve.end].map(|at| point(self, at));
                CreateParabolicArc {
                    first_end_point,
                    intermediate_point,
                    second_end_point,
                }
                .into()
            }
            Basis::Conic(conic)
                if curve.closed && conic.principal().1 == 0.0 && curve.from == 0.0 =>
            {
                let [centre_point, first_point, second_point] =
                    [Xy::default(), conic.u, conic.v].map(|to| point(self, conic.origin + to));
                CreateEllipseCentrePoint {
                    centre_point,
                    first_point,
                    second_point,
                }
                .into()
            }
            Basis::Conic(conic) => {
                let (centre, [u, v]) = (
                    point(self, conic.origin),
                    [conic.u, conic.v].map(|axis| self.point(axis.x, axis.y)),
                );
                let [start, end] = [curve.from, curve.to].map(|t| self.constant(t));
                match conic.kind {
                    ConicKind::Ellipse => ExplicitEllipticalArc {
                        centre,
                        u,
                        v,
                        start,
                        end,
                    }
                    .into(),
                    _ => ExplicitHyperbola {
                        centre,
                        u,
                        v,
                        start,
                        end,
                    }
                    .into(),
                }
            }
            Basis::Spline(_) => {
                let spline = curve.to_spline();
                let control_points = spline.points.iter().map(|&at| point(self, at)).collect();
                let [knots, weights] = [spline.knots, spline.weights.unwrap_or_default()]
                    .map(|all| all.into_iter().map(|n| self.constant(n)).collect());
                ExplicitBSpline {
                    degree: self.constant(spline.degree as f64),
                    control_points,
                    knots,
                    weights,
                }
                .into()
            }
            Basis::Offset(inner, distance) => {
                // Adding the basis must not reverse it, as adding a whole ellipse may.
                let basis = Curve::on(inner.basis.clone(), curve.from, curve.to);
                ExplicitOffset {
                    basis_curve: self.explicit_with(&basis, point, length),
                    distance: self.constant(*distance),
                }
                .into()
            }
        };
        self.command(command)
    }

    /// Adds curves, each with whether it is construction geometry. They are scaled by `factor` and
    /// by `scale`, then turned about their origin, which then goes to `at`.
    pub fn insert<'a>(
        &mut self,
        curves: impl Iterator<Item = (&'a Curve, bool)>,
        factor: f64,
        at: Point,
        angle: Scalar,
        scale: Option<Scalar>,
    ) -> Selection {
        let scaling = Affine::scaling(Xy::default(), factor, factor);
        let mut items = Vec::new();
        for (curve, construction) in curves
            .filter_map(|(curve, construction)| Some((curve.transformed(&scaling)?, construction)))
        {
            let made = Selection::Made(self.explicit(&curve));
            if construction {
                self.construction(made.clone());
            }
            items.push(made);
        }
        let selection = Selection::List(items);
        let zero = self.point(0.0, 0.0);
        if let Some(scale) = scale {
            self.command(SketchTransformScale {
                selected_objects: selection.clone(),
                preserve_selected_objects: zero.x,
                scale_x: scale,
                scale_y: scale,
                fixed_point: zero,
            });
        }
        if angle != zero.x {
            self.command(SketchTransformRotate {
                selected_objects: selection.clone(),
                preserve_selected_objects: zero.x,
                rotation_angle: angle,
                rotation_centre: zero,
                objects_rotation_direction: Turn::Ccw,
            });
        }
        if at != zero {
            let selected_objects = selection.clone();
            let preserve_selected_objects = zero.x;
            self.command(SketchTransformTranslate {
                selected_objects,
                preserve_selected_objects,
                displacement_x: at.x,
                displacement_y: at.y,
            });
        }

        selection
    }

    pub fn place_on(&mut self, frame: &Frame) {
        let [origin, normal, x_axis] = <[[f64; 3]; 3]>::from(*frame)
            .map(|vector| vector.map(|component| self.constant(component)));
        self.plane(origin, normal, Some(x_axis));
    }
}
