//! Arithmetic in space, and the sketch's curves that follow elements there.
//!
//! What is imported from exact geometry is worked out once. From geometry that holds guesses it is
//! drawn by expressions, so that the solver moves it too.

use std::f64::consts::TAU;

use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Binary, Unary};

use super::Draft;
use crate::model::{
    CreateCircleCentrePoint, CreateLineSegment2Points, CurveRef, Element, ExplicitEllipticalArc,
    ExplicitPoint, Geometric, Node, Point, Relation, Scalar, Spatial, SpatialKind as Kind, Triple,
};

/// The sketch's plane. Its axes have length one.
struct Axes {
    origin: Triple,
    x: Triple,
    y: Triple,
    normal: Triple,
}

impl Draft {
    pub fn triple(&mut self, parts: [f64; 3]) -> Triple {
        parts.map(|part| self.constant(part))
    }

    /// `op` on each coordinate of the two.
    pub fn partwise(&mut self, op: Binary, a: Triple, b: Triple) -> Triple {
        [0, 1, 2].map(|axis| self.binary(op, a[axis], b[axis]))
    }

    /// A product that is a constant if either factor is zero, so that exact planes stay exact.
    fn product(&mut self, a: Scalar, b: Scalar) -> Scalar {
        [a, b]
            .into_iter()
            .find(|&factor| self.model.constant(factor) == Some(0.0))
            .unwrap_or_else(|| self.binary(Binary::Mul, a, b))
    }

    pub fn times(&mut self, vector: Triple, factor: Scalar) -> Triple {
        vector.map(|part| self.product(part, factor))
    }

    pub fn dot(&mut self, a: Triple, b: Triple) -> Scalar {
        let [x, y, z] = [0, 1, 2].map(|axis| self.product(a[axis], b[axis]));
        let flat = self.binary(Binary::Add, x, y);
        self.binary(Binary::Add, flat, z)
    }

    fn cross(&mut self, a: Triple, b: Triple) -> Triple {
        let [ahead, back] = [[1, 2], [2, 1]]
            .map(|[i, j]| [0, 1, 2].map(|axis| self.product(a[(axis + i) % 3], b[(axis + j) % 3])));
        self.partwise(Binary::Sub, ahead, back)
    }

    fn normalised(&mut self, vector: Triple) -> Triple {
        let square = self.dot(vector, vector);
        let length = self.unary(Unary::Sqrt, square);
        self.partwise(Binary::Div, vector, [length; 3])
    }

    /// The second point of a line: the one that its direction was worked out from, if any.
    pub fn end_of(&mut self, origin: Triple, direction: Triple) -> Triple {
        [0, 1, 2].map(|axis| match *self.model.node(direction[axis]) {
            Node::Binary(Binary::Sub, end, start) if start == origin[axis] => end,
            _ => self.binary(Binary::Add, origin[axis], direction[axis]),
        })
    }

    /// Adds a constraint in space, in the one form that it has.
    pub(super) fn relate_in_space(&mut self, mut geometric: Geometric) {
        if matches!(
            geometric.relation,
            Relation::Parallel | Relation::Perpendicular | Relation::EqualAngle
        ) {
            geometric
                .elements
                .iter_mut()
                .chain(&mut geometric.references)
                .for_each(make_linear);
        }
        if geometric.relation != Relation::Equidistant {
            return self.constrain(crate::model::Condition::Geometric(geometric));
        }
        // The standard's entities take at most two elements, which are of one dimension.
        let Geometric {
            elements,
            references,
            ..
        } = geometric;
        let dimension =
            |element: &Element| element.spatial().map(|spatial| spatial.kind.dimension());
        if elements
            .iter()
            .any(|element| dimension(element) != dimension(&elements[0]))
        {
            let fault = Diagnostic::new(
                Code::Type,
                "`equidistant` takes only points, only curves or only surfaces before `from:`",
            );
            self.fault(fault.help("write `distance(a, c) == distance(b, c)`"));
            return self.unknown_constraint();
        }
        let first = (references.len() > 1).then(|| (vec![elements[0].clone()], references.clone()));
        let others = elements[1..].iter().flat_map(|other| {
            references.iter().map(|reference| {
                (
                    vec![elements[0].clone(), other.clone()],
                    vec![reference.clone()],
                )
            })
        });
        for (elements, references) in first.into_iter().chain(others) {
            self.constrain(crate::model::Condition::Geometric(Geometric::new(
                Relation::Equidistant,
                elements,
                references,
            )));
        }
    }

    fn sketch_axes(&mut self) -> Axes {
        self.has_followers = true;
        let [zero, along_x, up] =
            [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]].map(|parts| self.triple(parts));
        let (origin, normal, x) = self
            .model
            .plane
            .as_ref()
            .map_or((zero, up, along_x), |plane| {
                (plane.origin, plane.normal, plane.x_axis.unwrap_or(along_x))
            });
        let normal = self.normalised(normal);
        let y = self.cross(normal, x);
        let y = self.normalised(y);
        Axes {
            origin,
            x: self.cross(y, normal),
            y,
            normal,
        }
    }

    /// The shadow of `vector` on the plane of `axes`, cast along `along`.
    fn shadow(&mut self, axes: &Axes, vector: Triple, along: Triple) -> Point {
        let [height, rise] = [vector, along].map(|vector| self.dot(vector, axes.normal));
        let slide = along.map(|part| self.binary(Binary::Div, part, rise));
        [axes.x, axes.y]
            .map(|axis| {
                let [own, lean] = [vector, slide].map(|vector| self.dot(vector, axis));
                let shift = self.product(lean, height);
                self.binary(Binary::Sub, own, shift)
            })
            .into()
    }

    /// The shadow of the circle of `radius` about `centre` that is square to `axis`.
    fn shadow_of_circle(
        &mut self,
        axes: &Axes,
        [centre, axis]: [Triple; 2],
        radius: Scalar,
        along: Triple,
    ) -> CurveRef {
        let centre = self.shadow(axes, centre, along);
        let level = self.cross(axes.normal, axis);
        if level
            .iter()
            .all(|&part| self.model.constant(part) == Some(0.0))
        {
            return self.command(CreateCircleCentrePoint {
                centre_point: centre,
                radius,
            });
        }
        let slope = self.cross(axis, level);
        let [u, v] = [level, slope].map(|direction| {
            let unit = self.normalised(direction);
            let spoke = self.times(unit, radius);
            self.shadow(axes, spoke, along)
        });
        let [start, end] = [0.0, TAU].map(|angle| self.constant(angle));
        self.command(ExplicitEllipticalArc {
            centre,
            u,
            v,
            start,
            end,
        })
    }

    /// The projection of a point or a curve. `None` for a surface.
    pub fn follow_projection(
        &mut self,
        spatial: &Spatial,
        along: Option<Triple>,
    ) -> Option<CurveRef> {
        let axes = self.sketch_axes();
        let along = along.unwrap_or(axes.normal);
        let origin = self.partwise(Binary::Sub, spatial.origin, axes.origin);
        let start = self.shadow(&axes, origin, along);
        Some(match spatial.kind {
            Kind::Point => self.command(ExplicitPoint { position: start }),
            Kind::Line => {
                let end = self.end_of(spatial.origin, spatial.direction?);
                let end = self.partwise(Binary::Sub, end, axes.origin);
                let end_point = self.shadow(&axes, end, along);
                self.command(CreateLineSegment2Points {
                    start_point: start,
                    end_point,
                })
            }
            Kind::Circle => {
                self.shadow_of_circle(&axes, [origin, spatial.direction?], spatial.sizes[0], along)
            }
            Kind::Plane | Kind::Cylinder | Kind::Cone | Kind::Sphere | Kind::Torus => return None,
        })
    }

    /// Where a line, a plane, a cylinder or a sphere meets the sketch's plane. A line of the result
    /// is drawn `reach` far each way.
    pub fn follow_intersection(&mut self, spatial: &Spatial, reach: Scalar) -> Option<CurveRef> {
        let axes = self.sketch_axes();
        let origin = self.partwise(Binary::Sub, spatial.origin, axes.origin);
        Some(match spatial.kind {
            Kind::Line => {
                let position = self.shadow(&axes, origin, spatial.direction?);
                self.command(ExplicitPoint { position })
            }
            Kind::Cylinder => self.shadow_of_circle(
                &axes,
                [origin, spatial.direction?],
                spatial.sizes[0],
                spatial.direction?,
            ),
            Kind::Sphere => {
                let height = self.dot(origin, axes.normal);
                let [outer, inner] = [spatial.sizes[0], height]
                    .map(|length| self.binary(Binary::Mul, length, length));
                let square = self.binary(Binary::Sub, outer, inner);
                let (centre_point, radius) = (
                    self.shadow(&axes, origin, axes.normal),
                    self.unary(Unary::Sqrt, square),
                );
                self.command(CreateCircleCentrePoint {
                    centre_point,
                    radius,
                })
            }
            Kind::Plane => {
                let level = self.cross(spatial.direction?, axes.normal);
                let (slope, level) = (
                    self.cross(spatial.direction?, level),
                    self.normalised(level),
                );
                let step = self.times(level, reach);
                let [start_point, end_point] = [Binary::Sub, Binary::Add].map(|op| {
                    let end = self.partwise(op, origin, step);
                    self.shadow(&axes, end, slope)
                });
                self.command(CreateLineSegment2Points {
                    start_point,
                    end_point,
                })
            }
            Kind::Point | Kind::Circle | Kind::Cone | Kind::Torus => return None,
        })
    }
}

/// Puts in place of an element of space what stands for it where only a direction matters.
pub(super) fn make_linear(element: &mut Element) {
    if let Element::Space(spatial) = element {
        **spatial = spatial.as_linear();
    }
}
