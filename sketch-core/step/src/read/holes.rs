//! Reads the holes that are selected by way of one sketch of their centres.

use super::Reader;
use super::values::Free;
use crate::entity::{Entity, Read};
use crate::shapes::frame;
use sketch_base::diagnostic::Code;
use sketch_base::number::Binary;
use sketch_engine::draft::Inspect;
use sketch_engine::model::{Holes, Mouth, Node, Scalar, SolidFeature};

/// What a hole's own attributes say.
#[derive(PartialEq)]
struct Bore {
    radius: Scalar,
    depth: Option<Scalar>,
    mouth: Option<Mouth>,
}

impl<'d> Reader<'d> {
    fn bore(&mut self, hole: Entity<'d>) -> Read<Bore> {
        let count = hole.list("segment_radii").count();
        let cones = hole.members("conical_transitions");
        let is_blind = !hole.is("solid_with_through_depression");
        let is_flat = hole.get("fillet_radius").as_f64() == Some(0.0);
        let is_at_mouth = |cone: &Entity| cone.get("transition_number").as_f64() == Some(1.0);
        if !matches!((count, cones.len()), (1, 0 | 1) | (2, 0))
            || is_blind && !is_flat
            || !cones.iter().all(is_at_mouth)
        {
            let fault = hole.fault(Code::Type, "this kind of hole is not read");
            return Err(fault.help("a hole goes through or has a flat bottom, and may have one counterbore or one countersink"));
        }

        let mut segment = |attribute, place| self.scalar(hole, attribute, Some(place), Free::Exact);
        let radius = segment("segment_radii", count - 1)?;
        let last = is_blind
            .then(|| segment("segment_depths", count - 1))
            .transpose()?;
        if count == 2 {
            let (wide, first) = (segment("segment_radii", 0)?, segment("segment_depths", 0)?);
            let whole = last.map(|rest| match *self.draft.model.node(rest) {
                Node::Binary(Binary::Sub, whole, part) if part == first => whole,
                _ => self.draft.binary(Binary::Add, first, rest),
            });
            return Ok(Bore {
                radius,
                depth: whole,
                mouth: Some(Mouth::Counterbore {
                    radius: wide,
                    depth: first,
                }),
            });
        }
        let mut countersink = |cone: &Entity<'d>| {
            let [radius, angle] = ["cone_base_radius", "cone_apex_angle"]
                .map(|name| self.scalar(*cone, name, None, Free::Exact));
            Ok(Mouth::Countersink {
                radius: radius?,
                angle: angle?,
            })
        };
        let mouth: Read<Option<Mouth>> = cones.first().map(&mut countersink).transpose();
        Ok(Bore {
            radius,
            depth: last,
            mouth: mouth?,
        })
    }

    /// `given` has the repositioned sketch of the centres, and the height of the start if any.
    pub(super) fn holes(
        &mut self,
        selection: Entity<'d>,
        given: &[Entity<'d>],
        holes: &[Entity<'d>],
    ) -> Read<()> {
        let sketch = given[0];
        let points = sketch
            .entity("mapping_source")?
            .entity("mapped_representation")?
            .entities("items")?;
        if points.len() != holes.len() {
            return Err(selection.fault(Code::Rule, "its sketch must have one point for each hole"));
        }
        let base = self.solid(holes[0].entity("base_solid")?, 0)?;
        let is_kept = |(_, hole): &(Entity, Entity)| !self.solids.suppressed.contains(&hole.id());
        let kept: Vec<(Entity, Entity)> = points
            .into_iter()
            .zip(holes.iter().copied())
            .filter(is_kept)
            .collect();
        let (Some(solid), Some(&(_, first))) = (base, kept.first()) else {
            self.solids
                .known
                .extend(holes.iter().map(|hole| (hole.id(), base)));
            return Ok(());
        };

        let plane = frame(sketch.entity("mapping_target")?)?;
        let bore = self.bore(first)?;
        let mut centres = Vec::new();
        for (point, hole) in kept {
            let centre = *centres.push_mut(self.located(point, Free::Exact)?);
            let stated =
                plane.flat(frame(hole.entity("placing")?)?.origin - plane.origin) * self.length;
            if stated.gap(self.draft.replay().xy(centre)) > self.ties.matcher.tolerance {
                self.warn_once(hole.fault(
                    Code::Dialect,
                    "its placing is not over its point in the sketch, and that point is used",
                ));
            }
            if self.bore(hole)? != bore {
                let message = format!(
                    "its sizes are not followed: the holes of one sketch are all as {first} is"
                );
                self.warn_once(
                    hole.fault(Code::Skipped, message)
                        .help("give every one the same"),
                );
            }
        }
        let drilled = Holes {
            centres,
            on: self.laid_on(sketch)?,
            radius: bore.radius,
            depth: bore.depth,
            from: given
                .get(1)
                .map(|&from| self.scalar(from, "value_component", None, Free::Exact))
                .transpose()?,
            mouth: bore.mouth,
            is_reversed: frame(first.entity("placing")?)?.normal.dot(&plane.normal) < 0.0,
        };
        let result = self.add_solid(SolidFeature::Holes(solid, Box::new(drilled)), first);
        self.solids
            .known
            .extend(holes.iter().map(|hole| (hole.id(), Some(result))));
        Ok(())
    }
}
