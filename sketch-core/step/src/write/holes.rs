//! Holes, as the stepped round holes of ISO 10303-111.
//!
//! The centres of one step are a neutral sketch of points. Its holes are selected by way of that
//! sketch, in the same order, and by way of the height of their start if that was given.

use super::Export;
use super::brep::Topology;
use super::solids::History;
use super::terms::Term;
use sketch_base::number::Binary;
use sketch_engine::model::{Holes, Mouth, SolidRef};
use sketch_geometry::solid::{Motion, Solid};
use sketch_geometry::space::Frame;
use sketch_geometry::{Curve, Xy};
use sketch_part21::writer::{Derived, Encode, Id};

const HOLE: &str = "SOLID_SHAPE_ELEMENT_SCHEMA.SOLID_WITH_STEPPED_ROUND_HOLE";
const CONE: &str = "SOLID_SHAPE_ELEMENT_SCHEMA.CONICAL_STEPPED_HOLE_TRANSITION";

impl Export<'_> {
    /// Drills `base` once for each centre, and gives the last result.
    pub(super) fn holes(
        &mut self,
        solid: SolidRef,
        mut base: Id,
        holes: &Holes,
        history: &mut History,
    ) -> Id {
        let replay = &self.built.solved.replay;
        let plane = replay
            .frame_on(self.model, holes.on.as_ref())
            .ok()
            .unwrap_or_default();
        let outward = if holes.is_reversed {
            -plane.normal
        } else {
            plane.normal
        };

        let mut points = Vec::new();
        let mut results = Vec::new();
        let mut seen = sketch_base::collections::Set::default();
        for (&centre, &[start, end]) in holes
            .centres
            .iter()
            .zip(&replay.solids[solid.index()].holes)
        {
            let point = self.located(self.terms.point(centre), false);
            if seen.insert(point) {
                let mouth = plane.point(replay.xy(centre)) + plane.normal * start;
                let name = &self.model.solid(solid).name;
                base = self.hole(
                    name,
                    base,
                    holes,
                    Frame::facing(mouth, outward, Some(plane.x)),
                    (end - start).abs(),
                    history,
                );
                points.push(point);
                results.push(base);
            }
        }
        // A parameter can only be bound to what the history of the curves uses.
        let selection = self.selection(&points, &[]);
        self.copies.tail.push(selection);

        let origin = self.lone_origin(history.contexts);
        let mut given = vec![self.laid(&points, "curves", origin, holes.on.as_ref(), history)];
        given.extend(
            holes
                .from
                .map(|from| self.value("", "length_measure", self.terms.of(from), history)),
        );
        history
            .elements
            .push(self.selection_with_values(&given, &results));
        history.elements.append(&mut results);
        base
    }

    /// The radius and the depth of each segment of a hole that is `length` long.
    fn segments(&mut self, holes: &Holes, length: f64) -> [Vec<Term>; 2] {
        let radius = self.terms.of(holes.radius);
        let depth = holes.depth.map(|depth| self.terms.of(depth));
        let Some(Mouth::Counterbore {
            radius: wide,
            depth: first,
        }) = holes.mouth
        else {
            return [
                vec![radius],
                vec![depth.unwrap_or_else(|| self.terms.constant(length))],
            ];
        };
        let first = self.terms.of(first);
        let rest = match depth {
            Some(depth) => self.terms.binary(Binary::Sub, depth, first),
            None => self.terms.constant(length - self.terms.value(first)),
        };
        [vec![self.terms.of(wide), radius], vec![first, rest]]
    }

    fn countersink(&mut self, radius: Term, angle: Term, history: &mut History) -> Id {
        let cone = self.out.add(
            "conical_stepped_hole_transition",
            ("", 1i64, self.terms.value(angle), self.terms.value(radius)),
        );
        for (attribute, term) in [("CONE_APEX_ANGLE", angle), ("CONE_BASE_RADIUS", radius)] {
            history
                .bindings
                .push(((cone, format!("{CONE}.{attribute}").into()), term));
        }
        cone
    }

    /// The disc by which a hole leaves the material, `length` below its `mouth`.
    fn exit_face(&mut self, mouth: Frame, radius: f64, length: f64) -> Vec<Id> {
        let disc = Solid {
            faces: vec![vec![vec![Curve::circle(Xy::default(), radius)]]],
            frame: Frame {
                origin: mouth.origin - mouth.normal * length,
                ..mouth
            },
            motion: Motion::Extrude(length),
            volume: 0.0,
            tolerance: 0.0,
        };
        Topology::new(disc.profiles()).profiles(&mut self.out)
    }

    /// One hole, which goes against the normal of `mouth`.
    fn hole(
        &mut self,
        name: &str,
        base: Id,
        holes: &Holes,
        mouth: Frame,
        length: f64,
        history: &mut History,
    ) -> Id {
        let placing = self.out.axes(&mouth);
        let terms = self.segments(holes, length);
        let [radii, depths] = terms
            .each_ref()
            .map(|terms| Vec::from_iter(terms.iter().map(|&term| self.terms.value(term))));
        let count = radii.len() as i64;
        let cone = match holes.mouth {
            Some(Mouth::Countersink { radius, angle }) => {
                Some(self.countersink(self.terms.of(radius), self.terms.of(angle), history))
            }
            Some(Mouth::Counterbore { .. }) | None => None,
        };

        let hole = if cone.is_none() && holes.depth.is_some() {
            let attributes: [&dyn Encode; 9] = [
                &name, &"", &base, &placing, &Derived, &count, &radii, &depths, &0.0,
            ];
            self.out
                .add("solid_with_flat_bottom_round_hole", &attributes[..])
        } else {
            let exits = (holes.depth.is_none())
                .then(|| (self.exit_face(mouth, radii[radii.len() - 1], length),));
            let cones = cone.map(|cone| ([cone],));
            let (item, modified, placed, stepped) =
                ((name,), ("", base), (placing,), (count, &radii, &depths));
            let mut records: Vec<(&str, &dyn Encode)> = vec![
                ("geometric_representation_item", &()),
                ("modified_solid", &modified),
                ("modified_solid_with_placed_configuration", &placed),
                ("representation_item", &item),
                ("solid_model", &()),
                ("solid_with_depression", &(Derived,)),
                ("solid_with_hole", &()),
                ("solid_with_stepped_round_hole", &stepped),
            ];
            records.push(match &exits {
                Some(exits) => ("solid_with_through_depression", exits),
                None => ("solid_with_flat_bottom_round_hole", &(0.0,)),
            });
            if let Some(cones) = &cones {
                records.push((
                    "solid_with_stepped_round_hole_and_conical_transitions",
                    cones,
                ));
            }
            self.out.complex(&mut records)
        };
        for (attribute, terms) in ["SEGMENT_RADII", "SEGMENT_DEPTHS"].into_iter().zip(terms) {
            let bound = |(term, place): (Term, usize)| {
                ((hole, format!("{HOLE}.{attribute}[{place}]").into()), term)
            };
            history
                .bindings
                .extend(terms.into_iter().zip(1..).map(bound));
        }
        hole
    }
}
