//! Reads the constraints in space that belong to the sketch, and that the solver so meets.

use sketch_base::diagnostic::Code;
use sketch_engine::draft::Inspect;
use sketch_engine::model::{
    Condition, Element, Geometric, Named, Quantity, Relation, Scalar, Spatial, SpatialKind as Kind,
};

use super::Reader;
use super::values::Free;
use crate::entity::{Document, Entity, Read};
use crate::{Fold, SIZES_IN_SPACE};

/// The items of the representation in space that is related to a neutral sketch, the variational
/// ones too.
pub(super) fn own_items<'d>(document: &'d Document<'d>) -> Vec<Entity<'d>> {
    let is_link = |link: &Entity| {
        link.kind() == "representation_relationship"
            && link
                .link("rep_2")
                .is_some_and(|sketch| sketch.is("neutral_sketch_representation"))
    };
    let related = document
        .all("representation_relationship")
        .filter(is_link)
        .filter_map(|link| link.link("rep_1"));
    let Some(result) = related
        .into_iter()
        .find(|own| own.kind() == "representation" && own.dimension() == Some(3.0))
    else {
        return Vec::new();
    };
    let mut wrappers = document.all("variational_current_representation_relationship");
    let wrapper = wrappers
        .find(|link| link.link("rep_2") == Some(result))
        .and_then(|link| link.link("rep_1"));
    wrapper.unwrap_or(result).members("items")
}

/// What a constraint measures and the attribute of its value, if it is a dimension.
fn dimension_of(constraint: Entity) -> Option<(Quantity, &'static str)> {
    let all = [
        (Quantity::Distance, "distance_value"),
        (Quantity::Angle, "angle_value"),
        (Quantity::Radius, "radius_value"),
    ];
    all.into_iter()
        .find(|(_, attribute)| constraint.has(attribute))
}

fn element(spatial: Spatial) -> Element {
    Element::Space(Box::new(spatial))
}

impl<'d> Reader<'d> {
    fn spatial(&mut self, entity: Entity<'d>) -> Read<Spatial> {
        if entity.is("cartesian_point") {
            return Ok(Spatial::point(self.vector(entity, "coordinates")?));
        }
        if entity.is("line") {
            let origin = self.vector(entity.entity("pnt")?, "coordinates")?;
            let direction = self.vector(
                entity.entity("dir")?.entity("orientation")?,
                "direction_ratios",
            )?;
            return Ok(Spatial::linear(Kind::Line, origin, direction));
        }
        let row = SIZES_IN_SPACE.iter().find(|row| entity.is(row.1));
        let is_off_apex =
            entity.is("conical_surface") && entity.get("radius").as_f64() != Some(0.0);
        let Some(&(kind, _, sizes)) = row.filter(|_| !is_off_apex) else {
            let fault = entity.fault(
                Code::Type,
                "a constraint in space cannot be solved for this",
            );
            return Err(fault.help("it takes points, lines, circles and elementary surfaces, and a cone must be placed at its apex"));
        };
        let axes = entity.entity("position")?;
        let origin = self.vector(axes.entity("location")?, "coordinates")?;
        let direction = match axes.link("axis") {
            _ if !kind.has_direction() => None,
            Some(axis) => Some(self.vector(axis, "direction_ratios")?),
            None => Some(self.draft.triple([0.0, 0.0, 1.0])),
        };
        let sizes = sizes
            .iter()
            .map(|size| self.scalar(entity, size, None, Free::Exact))
            .collect::<Read<_>>()?;
        Ok(Spatial {
            kind,
            origin,
            direction,
            sizes,
        })
    }

    fn spatials(&mut self, entities: Vec<Entity<'d>>) -> Read<Vec<Element>> {
        entities
            .into_iter()
            .map(|entity| self.spatial(entity).map(element))
            .collect()
    }

    fn measure_in_space(&mut self, dimension: Entity<'d>, quantity: Quantity) -> Read<Scalar> {
        let references = dimension.entities("reference_elements")?;
        let has_reference = !references.is_empty();
        let of =
            self.spatials([dimension.entities("constrained_elements")?, references].concat())?;
        if of.len() != quantity.element_count() {
            return Err(dimension.fault(
                Code::Type,
                format!(
                    "a dimension in space must have {} elements",
                    quantity.element_count()
                ),
            ));
        }
        let dimensions: Vec<usize> = of
            .iter()
            .filter_map(Element::spatial)
            .map(|spatial| spatial.kind.dimension())
            .collect();
        let is_mixed = quantity == Quantity::Distance && dimensions[0] != dimensions[1];
        let is_marked = || {
            self.document
                .all("representation_item_relationship")
                .any(|link| link.link("relating_representation_item") == Some(dimension))
        };
        let is_directed = has_reference && (!is_mixed || is_marked());
        self.draft.locate(dimension.place());
        Ok(self.draft.measure(quantity, of, is_directed))
    }

    /// The value of a dimension in space that only measures.
    pub(super) fn driven_in_space(&mut self, dimension: Entity<'d>) -> Read<Option<Scalar>> {
        let Some((quantity, _)) = dimension_of(dimension) else {
            return Ok(None);
        };
        let measure = self.measure_in_space(dimension, quantity)?;
        Ok(Some(if quantity == Quantity::Angle {
            Fold::of(self.draft.value(measure)).apply(&mut self.draft, measure)
        } else {
            measure
        }))
    }

    fn driving_in_space(
        &mut self,
        dimension: Entity<'d>,
        quantity: Quantity,
        attribute: &'static str,
    ) -> Read<()> {
        let parameter = self.values.bound.get(&(dimension.id(), attribute, None));
        if parameter.is_some_and(|parameter| !self.values.assigned.contains_key(&parameter.id())) {
            return Ok(());
        }
        let mut value = self.scalar(dimension, attribute, None, Free::Exact)?;
        let measure = self.measure_in_space(dimension, quantity)?;
        if quantity == Quantity::Angle {
            value = Fold::of(self.draft.value(measure)).undo(&mut self.draft, value);
        }
        self.draft.constrain(Condition::Equation(measure, value));
        Ok(())
    }

    /// The profile and the line of a sweep, and whether it turns about that line.
    fn sweep_in_space(&mut self, sweep: Entity<'d>) -> Read<(Vec<Element>, bool)> {
        let profile = match sweep.link("swept_face") {
            Some(face) => {
                let first = |owner: Entity<'d>, name| {
                    owner
                        .members(name)
                        .first()
                        .copied()
                        .ok_or_else(|| owner.fault(Code::Rule, format!("`{name}` is empty")))
                };
                let pass = first(first(face, "bounds")?.entity("bound")?, "edge_list")?;
                pass.entity("edge_element")?
                    .entity("edge_start")?
                    .entity("vertex_geometry")?
            }
            None => sweep.entity("swept_curve")?,
        };
        let axis = sweep.link("axis").or(sweep.link("axis_position"));
        let (origin, direction) = match (axis, sweep.link("extruded_direction")) {
            (Some(axis), _) => (
                self.vector(axis.entity("location")?, "coordinates")?,
                axis.entity("axis")?,
            ),
            (None, Some(direction)) => (self.draft.triple([0.0; 3]), direction),
            (None, None) => (
                self.draft.triple([0.0; 3]),
                sweep.entity("extrusion_axis")?.entity("orientation")?,
            ),
        };
        let line = Spatial::linear(
            Kind::Line,
            origin,
            self.vector(direction, "direction_ratios")?,
        );
        Ok((
            vec![element(self.spatial(profile)?), element(line)],
            axis.is_some(),
        ))
    }

    fn geometric_in_space(&mut self, constraint: Entity<'d>) -> Read<Geometric> {
        let mut constrained = constraint.entities("constrained_elements")?;
        let mut references = constraint.entities("reference_elements")?;
        let kind = constraint.kind();
        let relation = match (
            kind.trim_end_matches("_geometric_constraint"),
            &references[..],
        ) {
            ("swept_point_curve" | "swept_curve_surface", &[sweep]) => {
                let (references, turns) = self.sweep_in_space(sweep)?;
                let relation = if turns {
                    Relation::SweptAbout
                } else {
                    Relation::Swept
                };
                return Ok(Geometric::new(
                    relation,
                    self.spatials(constrained)?,
                    references,
                ));
            }
            ("surface_smoothness", _) => {
                let patches = constrained.iter().flat_map(|set| set.members("patches"));
                constrained = patches
                    .map(|patch| patch.entity("parent_surface")?.entity("basis_surface"))
                    .collect::<Read<_>>()?;
                let has_curvature =
                    constraint.says("u_smoothness", "cont_same_gradient_same_curvature");
                Some(if has_curvature {
                    Relation::SmoothCurvature
                } else {
                    Relation::Smooth
                })
            }
            ("symmetry", _) => {
                references = vec![constraint.entity("mirror_element")?];
                Some(Relation::Symmetric)
            }
            ("incidence", _) => Some(Relation::On),
            ("curve_distance" | "surface_distance", _) => Some(Relation::Equidistant),
            (family, _) => Relation::ALL
                .iter()
                .copied()
                .find(|relation| relation.shape().entity == family),
        };
        let relation = relation.ok_or_else(|| {
            constraint.fault(Code::Type, "a sketch has no such constraint in space")
        })?;
        Ok(Geometric::new(
            relation,
            self.spatials(constrained)?,
            self.spatials(references)?,
        ))
    }

    pub(super) fn constraints_in_space(&mut self) -> Read<()> {
        for item in own_items(self.document) {
            if item.is("cartesian_point") && !item.name().is_empty() {
                let parts = self.vector(item, "coordinates")?;
                self.draft.name(&item.name(), Named::Triple(parts));
            } else if let Some((quantity, attribute)) = dimension_of(item) {
                self.driving_in_space(item, quantity, attribute)?;
            } else if item.is("explicit_geometric_constraint") {
                let geometric = self.geometric_in_space(item)?;
                self.draft.locate(item.place());
                self.draft.relate(geometric);
            }
        }
        Ok(())
    }
}
