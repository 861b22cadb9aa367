//! Hands a B-rep to the kernel, as the text of a STEP file.
//!
//! The kernel wants each edge's curve in the parameters of its faces, and an edge of no length at
//! each pole. Its reader of STEP works those out, and is its only way in that does.

use sketch_geometry::ConicKind;
use sketch_geometry::brep::{Brep, Face};
use sketch_geometry::space::{Frame, SpaceCurve, Xyz};
use sketch_geometry::surface::Surface;
use sketch_part21::writer::{Derived, Encode, Enum, Id, Typed, Writer, knot_runs};

use super::stand_ins::{StandIns, stand_in};

const UNSPECIFIED: Enum = Enum("unspecified");

struct Handover<'a> {
    out: Writer<'a>,
    brep: &'a Brep,
    stand_ins: StandIns,
}

/// A file whose solids are the bodies of `brep`.
pub(super) fn as_step(brep: &Brep) -> (String, StandIns) {
    let mut text = Vec::new();
    let out = Writer::new(
        &mut text,
        &[
            ("file_description", &([""], "2;1")),
            ("file_name", &("", "", [""], [""], "", "", "")),
            ("file_schema", &(["AUTOMOTIVE_DESIGN"],)),
        ],
    );
    let mut handover = Handover {
        out,
        brep,
        stand_ins: Vec::new(),
    };
    let solids = handover.solids();
    let context = handover.context();
    handover
        .out
        .add("advanced_brep_shape_representation", ("", solids, context));
    let Handover { out, stand_ins, .. } = handover;
    out.finish().expect("a vector takes any bytes");
    (String::from_utf8_lossy(&text).into_owned(), stand_ins)
}

impl Handover<'_> {
    fn context(&mut self) -> Id {
        let mut unit = |kind, prefix: Option<Enum>, name| {
            self.out.complex(&mut [
                (kind, &()),
                ("named_unit", &(Derived,)),
                ("si_unit", &(prefix, Enum(name))),
            ])
        };
        let units = [
            unit("length_unit", Some(Enum("milli")), "metre"),
            unit("plane_angle_unit", None, "radian"),
        ];
        let uncertainty = self.out.add(
            "uncertainty_measure_with_unit",
            (Typed("length_measure", super::TOLERANCE), units[0], "", ""),
        );
        self.out.complex(&mut [
            ("geometric_representation_context", &(3i64,)),
            ("global_uncertainty_assigned_context", &([uncertainty],)),
            ("global_unit_assigned_context", &(units,)),
            ("representation_context", &("", "")),
        ])
    }

    fn solids(&mut self) -> Vec<Id> {
        let brep = self.brep;
        let mut vertices = Vec::new();
        for &at in &brep.vertices {
            let point = self.point(at);
            vertices.push(self.out.add("vertex_point", ("", point)));
        }
        let mut edges = Vec::new();
        for (curve, [start, end]) in &brep.edges {
            let curve = self.curve(curve);
            edges.push(self.out.add(
                "edge_curve",
                ("", vertices[*start], vertices[*end], curve, true),
            ));
        }
        let mut solids = Vec::new();
        for body in &brep.bodies {
            let mut shells = Vec::new();
            for faces in body {
                let faces: Vec<Id> = faces.iter().map(|face| self.face(face, &edges)).collect();
                let shell = self.out.add("closed_shell", ("", faces));
                shells.push(if shells.is_empty() {
                    shell
                } else {
                    self.out
                        .add("oriented_closed_shell", ("", Derived, shell, false))
                });
            }
            solids.push(match shells[1..] {
                [] => self.out.add("manifold_solid_brep", ("", shells[0])),
                ref voids => self.out.add("brep_with_voids", ("", shells[0], voids)),
            });
        }
        solids
    }

    fn face(&mut self, face: &Face, edges: &[Id]) -> Id {
        let mut bounds = Vec::new();
        for bound in &face.bounds {
            let pass = |&(edge, is_forward): &(usize, bool)| {
                self.out.add(
                    "oriented_edge",
                    ("", Derived, Derived, edges[edge], is_forward),
                )
            };
            let passes: Vec<Id> = bound.iter().map(pass).collect();
            let ring = self.out.add("edge_loop", ("", passes));
            bounds.push(self.out.add("face_bound", ("", ring, true)));
        }
        let (surface, keeps_side) = self.in_kernel_terms(face);
        let surface = self.surface(&surface);
        self.out.add(
            "advanced_face",
            ("", bounds, surface, face.same_sense == keeps_side),
        )
    }

    /// A face's surface in the form that serves the kernel best, and whether it has the same normal.
    fn in_kernel_terms(&mut self, face: &Face) -> (Surface, bool) {
        let edges = || {
            face.bounds
                .iter()
                .flatten()
                .map(|&(edge, _)| &self.brep.edges[edge].0)
        };
        match face.surface {
            // It has a surface of its own for the wall on an ellipse.
            Surface::Extrusion {
                ref curve,
                direction,
            } => {
                let up = Xyz::from(direction);
                let is_ellipse = |edge: &&SpaceCurve| {
                    matches!(
                        edge,
                        SpaceCurve::Conic {
                            kind: ConicKind::Ellipse,
                            ..
                        }
                    )
                };
                let Some((ellipse, plane)) = edges()
                    .find(is_ellipse)
                    .and_then(|edge| Some((edge, edge.own_plane()?)))
                else {
                    return (face.surface.clone(), true);
                };
                let track = curve.track();
                let [point, velocity] = track.jet(track.range().0);
                let turn = (point - plane.origin).cross(&velocity).dot(&up);
                (
                    Surface::Extrusion {
                        curve: ellipse.clone(),
                        direction,
                    },
                    turn * plane.normal.dot(&up) > 0.0,
                )
            }
            _ => match stand_in(face, self.brep) {
                Some(spline) => (
                    self.stand_ins
                        .push_mut((spline, face.surface.clone()))
                        .0
                        .clone(),
                    true,
                ),
                None => (face.surface.clone(), true),
            },
        }
    }

    fn point(&mut self, at: impl Into<[f64; 3]>) -> Id {
        self.out.add("cartesian_point", ("", at.into()))
    }

    fn direction(&mut self, along: Xyz) -> Id {
        self.out.add("direction", ("", along.as_slice()))
    }

    fn vector(&mut self, along: Xyz) -> Id {
        let direction = self.direction(along);
        self.out.add("vector", ("", direction, 1.0))
    }

    fn axes(&mut self, frame: &Frame) -> Id {
        let parts = (
            "",
            self.point(frame.origin),
            self.direction(frame.normal),
            self.direction(frame.x),
        );
        self.out.add("axis2_placement_3d", parts)
    }

    fn curve(&mut self, curve: &SpaceCurve) -> Id {
        match curve {
            SpaceCurve::Line(start, end) => {
                let parts = (
                    "",
                    self.point(*start),
                    self.vector(Xyz::from(*end) - Xyz::from(*start)),
                );
                self.out.add("line", parts)
            }
            SpaceCurve::Spline {
                degree,
                knots,
                points,
                weights,
            } => {
                let weights = weights.clone().unwrap_or_else(|| vec![1.0; points.len()]);
                let points: Vec<Id> = points.iter().map(|&point| self.point(point)).collect();
                let (repeats, knots) = knot_runs(knots);
                self.out.complex(&mut [
                    (
                        "b_spline_curve",
                        &(*degree as i64, points, UNSPECIFIED, false, false),
                    ),
                    ("b_spline_curve_with_knots", &(repeats, knots, UNSPECIFIED)),
                    ("rational_b_spline_curve", &(weights,)),
                    ("representation_item", &("",)),
                ])
            }
            SpaceCurve::Conic { .. } | SpaceCurve::Point(_) | SpaceCurve::Offset { .. } => {
                self.ellipse(curve)
            }
        }
    }

    fn ellipse(&mut self, curve: &SpaceCurve) -> Id {
        let plane = curve
            .own_plane()
            .expect("an edge is a line, an ellipse or a spline");
        if let Some(radius) = curve.radius(&plane) {
            let axes = self.axes(&plane);
            return self.out.add("circle", ("", axes, radius));
        }
        let flat = curve
            .flattened(&plane)
            .and_then(|flat| flat.conic())
            .expect("a conic is one in its own plane");
        let (conic, _) = flat.principal();
        let axes = self.axes(&Frame::facing(
            plane.origin,
            plane.normal,
            Some(plane.vector(conic.u)),
        ));
        self.out
            .add("ellipse", ("", axes, conic.u.norm(), conic.v.norm()))
    }

    fn surface(&mut self, surface: &Surface) -> Id {
        let mut placed = |entity, frame, sizes: &[f64]| {
            let axes = self.axes(frame);
            let mut attributes: Vec<&dyn Encode> = vec![&"", &axes];
            attributes.extend(sizes.iter().map(|size| size as &dyn Encode));
            self.out.add(entity, attributes)
        };
        match surface {
            Surface::Plane(frame) => placed("plane", frame, &[]),
            Surface::Cylinder { frame, radius } => placed("cylindrical_surface", frame, &[*radius]),
            Surface::Cone {
                frame,
                radius,
                half_angle,
            } => placed("conical_surface", frame, &[*radius, *half_angle]),
            Surface::Sphere { frame, radius } => placed("spherical_surface", frame, &[*radius]),
            Surface::Torus {
                frame,
                major,
                minor,
            } => placed("toroidal_surface", frame, &[*major, *minor]),
            Surface::Extrusion { curve, direction } => {
                let parts = ("", self.curve(curve), self.vector((*direction).into()));
                self.out.add("surface_of_linear_extrusion", parts)
            }
            Surface::Revolution { .. } => unreachable!("a spline stands for it"),
            Surface::Spline {
                degrees,
                knots,
                points,
                weights,
            } => {
                let weights = weights
                    .clone()
                    .unwrap_or_else(|| vec![vec![1.0; points[0].len()]; points.len()]);
                let points: Vec<Vec<Id>> = points
                    .iter()
                    .map(|row| row.iter().map(|&point| self.point(point)).collect())
                    .collect();
                let [u, v] = knots.each_ref().map(|knots| knot_runs(knots));
                self.out.complex(&mut [
                    (
                        "b_spline_surface",
                        &(
                            degrees[0] as i64,
                            degrees[1] as i64,
                            points,
                            UNSPECIFIED,
                            false,
                            false,
                            false,
                        ),
                    ),
                    (
                        "b_spline_surface_with_knots",
                        &(u.0, v.0, u.1, v.1, UNSPECIFIED),
                    ),
                    ("rational_b_spline_surface", &(weights,)),
                    ("representation_item", &("",)),
                ])
            }
        }
    }
}
