//! Planes in space, the sketches that are laid on them, and the values that are bound there.

use super::expressions::{Attribute, component};
use super::terms::Term;
use super::{Contexts, Export};
use sketch_base::collections::Map;
use sketch_engine::model::{Plane, Triple};
use sketch_geometry::Xy;
use sketch_geometry::space::Frame;
use sketch_part21::writer::{Id, Unset};

/// Attributes of items in space, each with its term.
pub(super) type Bindings = Vec<(Attribute, Term)>;

impl Export<'_> {
    /// Assigns terms to attributes in another representation than the sketch's, and gives the items
    /// for that one.
    pub(super) fn assign_outside(&mut self, bindings: Bindings) -> Vec<Id> {
        let mut items = Vec::new();
        let mut sources = Map::default();
        for (attribute, term) in bindings {
            if !self.terms.is_constant(term) {
                let source = *sources
                    .entry(term)
                    .or_insert_with(|| *items.push_mut(self.exported(term)));
                let target = self.bound_parameter(&attribute, false);
                items.extend([
                    target,
                    self.out.add(
                        "free_form_assignment",
                        ("", Unset, [target], [source], source),
                    ),
                ]);
            }
        }
        items
    }

    /// A point or a direction in space. Its expressions are added to `bindings`.
    pub(super) fn vector_in_space(
        &mut self,
        parts: Triple,
        is_direction: bool,
        bindings: &mut Bindings,
    ) -> Id {
        self.termed_vector(
            "",
            parts.map(|part| self.terms.of(part)),
            is_direction,
            bindings,
        )
    }

    /// As [`Self::vector_in_space`], for coordinates that are terms.
    pub(super) fn termed_vector(
        &mut self,
        name: &str,
        terms: Triple,
        is_direction: bool,
        bindings: &mut Bindings,
    ) -> Id {
        let entity = if is_direction {
            "direction"
        } else {
            "cartesian_point"
        };
        let id = self
            .out
            .add(entity, (name, terms.map(|term| self.terms.value(term))));
        bindings.extend((0..3).map(|axis| (component(id, is_direction, axis), terms[axis])));
        id
    }

    /// The placement of a plane, or of the xy plane. Its expressions are added to `bindings`.
    pub(super) fn plane_axes(&mut self, plane: Option<&Plane>, bindings: &mut Bindings) -> Id {
        let replay = &self.built.solved.replay;
        let vectors = plane.map_or(Frame::default().into(), |plane| {
            plane.vectors(|scalar| replay.value(scalar))
        });
        let location = self.out.add("cartesian_point", ("", vectors[0]));
        let normal = self.out.add("direction", ("", vectors[1]));
        // A placement without an x axis chooses one as a plane without one does.
        let has_x_axis = plane.is_none_or(|plane| plane.x_axis.is_some());
        let x_axis = has_x_axis.then(|| self.out.add("direction", ("", vectors[2])));
        let ids: Vec<Id> = [location, normal].into_iter().chain(x_axis).collect();
        let scalars = plane
            .into_iter()
            .filter(|_| self.schema == crate::Schema::Full)
            .flat_map(Plane::scalars);
        for (index, scalar) in scalars.enumerate() {
            bindings.push((
                component(ids[index / 3], index >= 3, index % 3),
                self.terms.of(scalar),
            ));
        }
        self.out
            .add("axis2_placement_3d", ("", location, normal, x_axis))
    }

    /// The placement of the sketch's own plane, which all that lies on it shares.
    pub(super) fn own_axes(&mut self) -> Id {
        let axes = self
            .copies
            .own_axes
            .unwrap_or_else(|| self.plane_axes(None, &mut Vec::new()));
        *self.copies.own_axes.insert(axes)
    }

    /// The origin of a sketch's coordinates.
    pub(super) fn sketch_origin(&mut self) -> Id {
        self.out.placement(Xy::default(), Xy::new(1.0, 0.0), None).0
    }

    /// An origin that no history selects, and which so needs a representation of its own.
    pub(super) fn lone_origin(&mut self, contexts: Contexts) -> Id {
        let origin = self.sketch_origin();
        self.out
            .add("representation", ("", [origin], contexts.flat));
        origin
    }

    /// A neutral sketch, with its `origin` laid on the placement `target`.
    pub(super) fn repositioned(&mut self, neutral: Id, origin: Id, target: Id) -> Id {
        let map = self.out.add("representation_map", (origin, neutral));
        self.out
            .add("repositioned_neutral_sketch", ("", map, target))
    }

    /// The explicit form of a `repositioned` sketch, whose curve or face is `basis`.
    pub(super) fn positioned(&mut self, repositioned: Id, basis: Id) -> Id {
        let positioned = self.out.add("positioned_sketch", ("", basis, ()));
        self.out.add(
            "implicit_explicit_positioned_sketch_relationship",
            ("", Unset, repositioned, positioned),
        );
        positioned
    }
}
