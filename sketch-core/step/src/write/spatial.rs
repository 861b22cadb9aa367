//! The sketch's constraints in space, and their elements.
//!
//! They have a representation of their own, in the context of space, which is related to the
//! neutral sketch. Each value of an element is fixed, or is assigned from the sketch's parameters
//! and guesses, so both representations are one system of equations.

use sketch_base::collections::Map;
use sketch_engine::model::{
    Element, Geometric, Measure, Quantity, Relation, Spatial, SpatialKind as Kind, Triple,
};
use sketch_geometry::space::{Frame, Xyz};
use sketch_part21::writer::{Derived, Encode, Enum, Id, Unset};

use super::expressions::{Attribute, Expression};
use super::planes::Bindings;
use super::terms::Term;
use super::{Contexts, Export};
use crate::{Fold, SIZES_IN_SPACE};

/// What goes into the representation in space.
#[derive(Default)]
pub(super) struct InSpace {
    /// By their terms.
    elements: Map<Spatial, Id>,
    items: Vec<Id>,
    variational: Vec<Id>,
    bindings: Bindings,
    fixed: Vec<Attribute>,
}

impl InSpace {
    pub fn is_empty(&self) -> bool {
        self.variational.is_empty()
    }
}

impl Export<'_> {
    fn values(&self, terms: Triple) -> [f64; 3] {
        terms.map(|term| self.terms.value(term))
    }

    /// A point or a direction whose coordinates are terms.
    fn bound_triple(&mut self, name: &str, terms: Triple, is_direction: bool) -> Id {
        let mut bindings = Vec::new();
        let id = self.termed_vector(name, terms, is_direction, &mut bindings);
        self.in_space.bindings.append(&mut bindings);
        id
    }

    /// The instance of an element whose values are terms.
    fn spatial(&mut self, spatial: &Spatial) -> Id {
        if let Some(&known) = self.in_space.elements.get(spatial) {
            return known;
        }
        let origin = self.bound_triple("", spatial.origin, false);
        let direction = spatial
            .direction
            .map(|direction| self.bound_triple("", direction, true));
        let id = match SIZES_IN_SPACE.iter().find(|row| row.0 == spatial.kind) {
            Some(&(kind, entity, sizes)) => {
                let axes = self
                    .out
                    .add("axis2_placement_3d", ("", origin, direction, Unset));
                // A cone is placed at its apex, where its radius is zero.
                let values = (kind == Kind::Cone)
                    .then_some(0.0)
                    .into_iter()
                    .chain(spatial.sizes.iter().map(|&size| self.terms.value(size)));
                let values: Vec<f64> = values.collect();
                let mut attributes: Vec<&dyn Encode> = vec![&"", &axes];
                attributes.extend(values.iter().map(|value| value as &dyn Encode));
                let id = self.out.add(entity, attributes);
                let attribute = |size: &&str| {
                    (
                        id,
                        format!("GEOMETRY_SCHEMA.{entity}.{size}")
                            .to_uppercase()
                            .into(),
                    )
                };
                self.in_space.bindings.extend(
                    sizes
                        .iter()
                        .map(attribute)
                        .zip(spatial.sizes.iter().copied()),
                );
                id
            }
            None if spatial.kind == Kind::Line => {
                let vector = self.out.add("vector", ("", direction, 1.0));
                self.out.add("line", ("", origin, vector))
            }
            None => origin,
        };
        self.in_space.elements.insert(spatial.clone(), id);
        *self.in_space.items.push_mut(id)
    }

    fn spatials(&mut self, spatials: &[Spatial]) -> Vec<Id> {
        spatials
            .iter()
            .map(|spatial| self.spatial(spatial))
            .collect()
    }

    fn constraint_in_space(
        &mut self,
        entity: &str,
        constrained: &[Id],
        references: &[Id],
        own: &[&dyn Encode],
    ) -> Id {
        let id = self.add_constraint(entity, constrained, references, own);
        *self.in_space.variational.push_mut(id)
    }

    /// A dimension whose elements are terms, and the attribute that holds its value.
    fn dimension_in_space(&mut self, measure: &Measure, value: f64) -> Attribute {
        let of: Vec<Spatial> = measure
            .of
            .iter()
            .filter_map(Element::spatial)
            .cloned()
            .collect();
        let ids = self.spatials(&of);
        let [first, last] = [of[0].kind, of[of.len() - 1].kind];
        let value = value.max(0.0);
        let (entity, attribute, own): (_, _, Vec<&dyn Encode>) =
            match (measure.quantity, first.dimension()) {
                (Quantity::Radius, _) => ("rgc_with_dimension", "radius", vec![&value]),
                (Quantity::Angle, _) => ("agc_with_dimension", "angle", vec![&value]),
                _ if [first, last] == [Kind::Line; 2] => (
                    "skew_line_distance_geometric_constraint",
                    "distance",
                    vec![&value],
                ),
                (_, 0) => ("pdgc_with_dimension", "distance", vec![&value]),
                (_, 1) => ("cdgc_with_dimension", "distance", vec![&(), &value]),
                _ => ("sdgc_with_dimension", "distance", vec![&(), &value]),
            };
        let is_mixed =
            measure.quantity == Quantity::Distance && first.dimension() != last.dimension();
        let (constrained, references) = ids.split_at(if is_mixed || measure.directed {
            1
        } else {
            ids.len()
        });
        let id = self.constraint_in_space(entity, constrained, references, &own);
        // An element of another dimension can only be a reference, so that alone does not say that
        // it may not move.
        if is_mixed && measure.directed {
            self.out.add(
                "representation_item_relationship",
                ("directed", Unset, id, references[0]),
            );
        }
        (
            id,
            format!("EXPLICIT_GEOMETRIC_CONSTRAINT_SCHEMA.{entity}.{attribute}_VALUE")
                .to_uppercase()
                .into(),
        )
    }

    /// A dimension that sets `measure` to `value`.
    pub(super) fn driving_in_space(&mut self, measure: &Measure, value: Term) {
        let attribute = self.dimension_in_space(measure, self.terms.value(value));
        self.in_space.bindings.push((attribute, value));
    }

    /// A parameter of the sketch that a dimension in space gives its `value`.
    pub(super) fn driven_in_space(&mut self, measure: &Measure, value: f64) -> Expression {
        let value = if measure.quantity == Quantity::Angle {
            Fold::of(value).value(value)
        } else {
            value
        };
        let attribute = self.dimension_in_space(measure, value);
        let (parameter, source) = (
            self.derived_parameter(value),
            self.bound_parameter(&attribute, true),
        );
        let assignment = self.out.add(
            "free_form_assignment",
            ("", Unset, [parameter], [source], source),
        );
        self.variational.items.push(parameter);
        self.in_space
            .variational
            .extend([parameter, source, assignment]);
        Expression::variable(parameter)
    }

    pub(super) fn geometric_in_space(&mut self, geometric: &Geometric) {
        let termed =
            |element: &Element| Some(element.spatial()?.map(|scalar| self.terms.of(scalar)));
        let all: Vec<Spatial> = geometric.all().filter_map(termed).collect();
        let relation = geometric.relation;
        if let (Relation::Swept | Relation::SweptAbout, [swept, profile, line]) =
            (relation, &all[..])
        {
            return self.swept(swept, profile, line, relation == Relation::SweptAbout);
        }
        let ids = self.spatials(&all);
        let (constrained, references) = ids.split_at(geometric.elements.len());
        let entity = relation.shape().entity;
        match relation {
            Relation::Symmetric => {
                self.constraint_in_space(entity, constrained, &[], &[&references[0]])
            }
            Relation::Coincident | Relation::On | Relation::Collinear => {
                self.constraint_in_space(entity, constrained, references, &[&()])
            }
            Relation::Equidistant if all[0].kind != Kind::Point => {
                let entity = if all[0].kind.dimension() == 1 {
                    "curve_distance"
                } else {
                    "surface_distance"
                };
                self.constraint_in_space(entity, constrained, references, &[&()])
            }
            Relation::Tangent => {
                let has = |kind| all.iter().any(|spatial| spatial.kind == kind);
                let contact = match () {
                    () if all.iter().all(|spatial| spatial.kind == Kind::Plane) => {
                        "surface_contact"
                    }
                    () if has(Kind::Plane)
                        && (has(Kind::Line) || has(Kind::Cylinder) || has(Kind::Cone)) =>
                    {
                        "curve_contact"
                    }
                    () => "point_contact",
                };
                self.constraint_in_space(entity, constrained, references, &[&(), &Enum(contact)])
            }
            Relation::Smooth | Relation::SmoothCurvature => {
                let code = Enum(if relation == Relation::Smooth {
                    "cont_same_gradient"
                } else {
                    "cont_same_gradient_same_curvature"
                });
                // A patch must be bounded, though the constraint holds for the whole surface.
                let patch = |&surface: &Id| {
                    let bounded = self.out.add(
                        "rectangular_trimmed_surface",
                        ("", surface, 0.0, 1.0, 0.0, 1.0, true, true),
                    );
                    self.out
                        .add("surface_patch", (bounded, &code, &code, true, true))
                };
                let patches: Vec<Id> = constrained.iter().map(patch).collect();
                let set = *self
                    .in_space
                    .items
                    .push_mut(self.out.add("surface_patch_set", ("", patches)));
                self.constraint_in_space("surface_smoothness", &[set], &[], &[&code, &code])
            }
            _ => self.constraint_in_space(entity, constrained, references, &[]),
        };
    }

    fn swept(&mut self, swept: &Spatial, profile: &Spatial, line: &Spatial, turns: bool) {
        let [element, curve] = [swept, profile].map(|spatial| self.spatial(spatial));
        let along = line.direction.unwrap_or(line.origin);
        let mut way = self.bound_triple("", along, true);
        if turns {
            let origin = self.bound_triple("", line.origin, false);
            way = self.out.add("axis1_placement", ("", origin, way));
        }
        let (entity, sweep) = if profile.kind == Kind::Point {
            let [point, origin, along] =
                [profile.origin, line.origin, along].map(|terms| Xyz::from(self.values(terms)));
            let plane = if turns {
                Frame::facing(
                    point,
                    along.cross(&(origin - point)),
                    Some(along.cross(&along.cross(&(point - origin)))),
                )
            } else {
                Frame::facing(point, along, None)
            };
            let face = self.face_at(curve, &plane);
            (
                "swept_point_curve",
                self.out.add(
                    if turns {
                        "revolved_face_solid"
                    } else {
                        "extruded_face_solid"
                    },
                    ("", face, way, 1.0),
                ),
            )
        } else if turns {
            (
                "swept_curve_surface",
                self.out.add("surface_of_revolution", ("", curve, way)),
            )
        } else {
            let vector = self.out.add("vector", ("", way, 1.0));
            (
                "swept_curve_surface",
                self.out
                    .add("surface_of_linear_extrusion", ("", curve, vector)),
            )
        };
        self.in_space.items.push(sweep);
        self.constraint_in_space(entity, &[element], &[sweep], &[]);
    }

    /// The standard sweeps a point only as the vertex of a face. This is a disc whose one vertex is
    /// `point`, at the origin of `plane`.
    fn face_at(&mut self, point: Id, plane: &Frame) -> Id {
        let axes = self.out.axes(&Frame {
            origin: plane.origin - plane.x,
            ..*plane
        });
        let (circle, vertex) = (
            self.out.add("circle", ("", axes, 1.0)),
            self.out.add("vertex_point", ("", point)),
        );
        let edge = self
            .out
            .add("edge_curve", ("", vertex, vertex, circle, true));
        let pass = self
            .out
            .add("oriented_edge", ("", Derived, Derived, edge, true));
        let ring = self.out.add("edge_loop", ("", [pass]));
        let (bound, surface) = (
            self.out.add("face_outer_bound", ("", ring, true)),
            self.out.add("plane", ("", axes)),
        );
        self.out.add("face_surface", ("", [bound], surface, true))
    }

    /// Assigns the values in space that are waiting, and says whether there were any. That may take
    /// more measures in space, whose elements then wait in turn.
    pub(super) fn assign_in_space(&mut self) -> bool {
        let bindings = std::mem::take(&mut self.in_space.bindings);
        let had_any = !bindings.is_empty();
        for ((owner, name), _) in bindings
            .iter()
            .filter(|(_, term)| self.terms.is_constant(*term))
        {
            self.in_space.fixed.push((*owner, name.clone()));
        }
        let items = self.assign_outside(bindings);
        self.in_space.variational.extend(items);
        had_any
    }

    pub(super) fn named_triple(&mut self, name: &str, parts: Triple) {
        let point = self.bound_triple(name, parts.map(|part| self.terms.of(part)), false);
        self.in_space.items.push(point);
    }

    pub(super) fn close_space(&mut self, neutral: Id, contexts: Contexts) {
        let InSpace {
            items,
            mut variational,
            fixed,
            ..
        } = std::mem::take(&mut self.in_space);
        if items.is_empty() {
            return;
        }
        let mut listed = sketch_base::collections::Set::default();
        variational.retain(|&item| listed.insert(item));
        if !variational.is_empty() && !fixed.is_empty() {
            variational.push(self.fixed_set(&fixed));
        }
        let representation = self.out.add(
            "representation",
            ("geometry in space", &items, contexts.space),
        );
        self.out.add(
            "representation_relationship",
            ("space", Unset, representation, neutral),
        );
        self.wrap(representation, &items, &variational, contexts.space);
    }
}
