//! What a sketch has in space: its plane, its sweep, its imported geometry and its constraints
//! there.

use super::brep::{Topology, WrittenSolid};
use super::expressions::{Attribute, component};
use super::terms::Term;
use super::{Contexts, Export};
use crate::Schema;
use sketch_engine::model::{External, Fragment, Import, ImportKind, Piece, Sweep};
use sketch_geometry::solid::Motion;
use sketch_geometry::space::{Frame, SpaceCurve};
use sketch_geometry::{Curve, Xy};
use sketch_part21::writer::{Derived, Encode, Enum, Id, Unset};

/// One instance of a [`Fragment`], and the numbers that its fellows have.
struct Kept<'a>(&'a [Piece], &'a [Id]);

impl Encode for Kept<'_> {
    fn encode(&self, out: &mut Vec<u8>) {
        let is_complex = self.0[0] == Piece::Open(String::new());
        let mut depth = 0;
        let mut follows = false;
        for piece in self.0 {
            // The records of a complex instance have no commas between them.
            out.extend(
                (follows && *piece != Piece::Close && !(is_complex && depth == 1)).then_some(b','),
            );
            follows = !matches!(piece, Piece::Open(_));
            match piece {
                Piece::Open(name) => {
                    depth += 1;
                    out.extend(name.bytes().chain([b'(']));
                }
                Piece::Close => {
                    depth -= 1;
                    out.push(b')');
                }
                Piece::Reference(index) => self.1[*index].encode(out),
                Piece::Real(real) => real.encode(out),
                Piece::Integer(integer) => integer.encode(out),
                Piece::Text(text) => text.encode(out),
                Piece::Enumeration(name) => Enum(name).encode(out),
                Piece::Unset => Unset.encode(out),
                Piece::Derived => Derived.encode(out),
            }
        }
    }
}

impl Export<'_> {
    /// Assigns terms to attributes in another representation than the sketch's, and gives the items
    /// for that one.
    fn assign_outside(&mut self, attributes: Vec<(Attribute, Term)>) -> Vec<Id> {
        let mut items = Vec::new();
        let mut sources = sketch_base::collections::Map::default();
        for (attribute, term) in attributes {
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

    /// The sketch's plane, and what was imported into it.
    pub(super) fn placement(&mut self, neutral: Id, contexts: Contexts) {
        let model = self.model;
        let replay = &self.built.solved.replay;
        if model.plane.is_none() && model.imports.is_empty() {
            return;
        }
        let vectors = model
            .plane
            .as_ref()
            .map_or(Frame::default().into(), |plane| {
                plane.vectors(|scalar| replay.value(scalar))
            });
        let location = self.out.add("cartesian_point", ("", vectors[0]));
        let normal = self.out.add("direction", ("", vectors[1]));
        // A placement without an x axis chooses one as a plane without one does.
        let has_x_axis = model
            .plane
            .as_ref()
            .is_none_or(|plane| plane.x_axis.is_some());
        let x_axis = has_x_axis.then(|| self.out.add("direction", ("", vectors[2])));
        let target = self
            .out
            .add("axis2_placement_3d", ("", location, normal, x_axis));
        let ids: Vec<Id> = [location, normal].into_iter().chain(x_axis).collect();
        let (origin, _) = self.out.placement(Xy::default(), Xy::new(1.0, 0.0), None);
        self.out
            .add("representation", ("", [origin], contexts.flat));
        let map = self.out.add("representation_map", (origin, neutral));
        let repositioned = self
            .out
            .add("repositioned_neutral_sketch", ("", map, target));

        let scalars = model
            .plane
            .iter()
            .filter(|_| self.schema == Schema::Full)
            .flat_map(|plane| plane.scalars().enumerate());
        let attributes = scalars
            .map(|(index, scalar)| {
                (
                    component(ids[index / 3], index >= 3, index % 3),
                    self.terms.of(scalar),
                )
            })
            .collect();
        let mut items = vec![repositioned];
        let mut variational = self.assign_outside(attributes);
        if !model.imports.is_empty() {
            // Any curve of the plane can tell the plane.
            let basis = self
                .out
                .curve(
                    "",
                    &Curve::circle(Xy::default(), 1.0),
                    Some(&self.built.frame),
                )
                .id;
            let positioned = self.out.add("positioned_sketch", ("", basis, ()));
            self.out.add(
                "implicit_explicit_positioned_sketch_relationship",
                ("", Unset, repositioned, positioned),
            );
            items.push(positioned);
            model
                .imports
                .iter()
                .for_each(|import| self.import(import, positioned, &mut items, &mut variational));
        }
        let representation = self.out.add("representation", ("", &items, contexts.space));
        self.wrap(representation, &items, &variational, contexts.space);
    }

    fn import(
        &mut self,
        import: &Import,
        sketch: Id,
        items: &mut Vec<Id>,
        variational: &mut Vec<Id>,
    ) {
        let external = match &import.external {
            External::Curve(curve) => self.out.space_curve("", curve).id,
            External::Surface(surface) => self.out.surface(surface),
            External::Foreign(fragment) => *self
                .fragment(fragment)
                .last()
                .expect("a fragment has its item"),
            External::Solid(brep) => {
                // One attribute must hold the whole model, and only a surface model can have
                // several outer shells.
                match &Topology::new(brep.clone()).shells(&mut self.out)[..] {
                    [shells] => super::brep::body("", shells, &mut self.out),
                    bodies => self
                        .out
                        .add("shell_based_surface_model", ("", bodies.concat())),
                }
            }
        };
        let direction = self.out.direction(import.direction, 3);
        for made in &import.results {
            let Some(version) = super::terms::version(self.store, made, made.step + 1) else {
                continue;
            };
            let curve = &self.store.versions[version].curve;
            let is_projected_point = import.kind == ImportKind::Projection
                && matches!(import.external, External::Curve(SpaceCurve::Point(_)));
            let (entity, has_direction) = match (import.kind, &import.external) {
                _ if is_projected_point => ("planar_projection_point", true),
                (ImportKind::Intersection, External::Curve(_)) => {
                    ("planar_intersection_point", false)
                }
                (ImportKind::Intersection, External::Foreign(_)) if curve.is_point() => {
                    ("planar_intersection_point", false)
                }
                _ if curve.is_point() => {
                    self.skip(
                        "an imported curve that is only a point is written without its source"
                            .into(),
                    );
                    continue;
                }
                (ImportKind::Projection, _) => ("projected_curve", true),
                (ImportKind::Intersection, _) => ("intersection_curve", false),
                (ImportKind::Section, _) => ("model_intersection_curve", false),
                (ImportKind::Silhouette, _) => ("silhouette_curve", true),
            };
            let computed = self.out.curve("", curve, Some(&self.built.frame)).id;
            let attributes: [&dyn Encode; 5] = [&"", &sketch, &computed, &external, &direction];
            let implicit = self.out.add(
                &format!("implicit_{entity}"),
                &attributes[..4 + usize::from(has_direction)],
            );
            // An auxiliary item must be the reference of a constraint.
            variational.extend([
                implicit,
                self.out.add(
                    "incidence_geometric_constraint",
                    ("", Unset, [computed], [implicit], ()),
                ),
            ]);
            items.push(computed);
        }
    }

    fn fragment(&mut self, fragment: &Fragment) -> Vec<Id> {
        let ids: Vec<Id> = fragment.0.iter().map(|_| self.out.reserve()).collect();
        fragment
            .0
            .iter()
            .zip(&ids)
            .for_each(|(pieces, &id)| self.out.put(id, "", &Kept(pieces, &ids)));
        ids
    }

    pub(super) fn space_constraints(&mut self) {
        let kept = &self.model.space_constraints;
        if !kept.is_empty() {
            let ids = self.fragment(&kept.instances);
            let items: Vec<Id> = kept.elements.iter().map(|&index| ids[index]).collect();
            let constraints: Vec<Id> = kept
                .constraints
                .iter()
                .map(|constraint| ids[constraint.instance])
                .collect();
            let representation = self
                .out
                .add("representation", ("", &items, ids[kept.context]));
            self.wrap(representation, &items, &constraints, ids[kept.context]);
        }
    }

    /// The history of the solid: one swept face for each body.
    pub(super) fn sweep(&mut self, mut written: WrittenSolid, contexts: Contexts) {
        let (Some(solid), Some(sweep)) = (&self.built.solid, &self.model.sweep) else {
            return;
        };
        if let Sweep::Revolve { axis, .. } = sweep
            && let Some(version) = super::terms::version(self.store, axis, self.store.now())
        {
            // The axis is the unbounded line, which is selected by way of the sketch's own.
            let line = self.copy(version);
            let selection = self.selection(&[line.id], &[line.basis]);
            self.copies.tail.push(selection);
        }
        let term = self.terms.of(sweep.amount());
        let (entity, attribute, way) = match solid.motion {
            Motion::Extrude(_) => (
                "extruded_face_solid",
                "GEOMETRIC_MODEL_SCHEMA.EXTRUDED_FACE_SOLID.DEPTH",
                self.out.direction(solid.frame.normal.into(), 3),
            ),
            Motion::Revolve(_) => (
                "revolved_face_solid",
                "GEOMETRIC_MODEL_SCHEMA.REVOLVED_FACE_SOLID.ANGLE",
                self.out.axis(solid.frame.origin, solid.frame.x),
            ),
        };
        let faces = written.topology.profiles(&mut self.out);
        let swept: Vec<Id> = faces
            .into_iter()
            .map(|face| {
                self.out
                    .add(entity, ("", face, way, self.terms.value(term)))
            })
            .collect();
        self.procedural(&swept, written.representation, contexts.space);
        let variational = self.assign_outside(
            swept
                .into_iter()
                .map(|id| ((id, attribute.into()), term))
                .collect(),
        );
        self.wrap(
            written.representation,
            &written.items,
            &variational,
            contexts.space,
        );
    }
}
