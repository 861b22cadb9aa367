//! What a sketch has in space: its plane, its imported geometry and its constraints there.

use super::brep::Topology;
use super::{Contexts, Export};
use sketch_engine::model::{External, Fragment, Import, ImportKind, Piece};
use sketch_geometry::space::SpaceCurve;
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
    /// The sketch's plane, and what was imported into it.
    pub(super) fn placement(&mut self, neutral: Id, contexts: Contexts) {
        let model = self.model;
        if model.plane.is_none() && model.imports.is_empty() {
            return;
        }
        let mut bindings = Vec::new();
        let target = self.plane_axes(model.plane.as_ref(), &mut bindings);
        self.copies.own_axes = Some(target);
        let origin = self.lone_origin(contexts);
        let repositioned = self.repositioned(neutral, origin, target);
        let mut items = vec![repositioned];
        let mut variational = self.assign_outside(bindings);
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
            let positioned = self.positioned(repositioned, basis);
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
}
