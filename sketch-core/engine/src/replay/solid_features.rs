//! What each feature of a solid makes, and the rules that its arguments must meet.

use super::solids::MadeSolid;
use super::{Blame, Replay, ReplayError, ReplayResult, describe};
use crate::model::{
    Blend, CurveRef, Edges, Element, Holes, LARGEST_COORDINATE, Model, Mouth, Profile, Scalar,
    Selection, SolidFeature, SolidRef,
};
use nalgebra::{Matrix3, Rotation3, Unit};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::number::{Real, short};
use sketch_geometry::region::Region;
use sketch_geometry::solid::Solid;
use sketch_geometry::space::{Frame, SpaceMap, Xyz, unit};
use sketch_geometry::stack::{self, Boolean, Drill, Stack};
use sketch_geometry::{Bounds, Curve};
use sketch_solids::{Material, Picks};
use std::f64::consts::PI;

/// The greatest taper, in radians.
const STEEPEST: f64 = 89.000_001 * PI / 180.0;

fn misfit(message: String, help: &str, arguments: &'static [&'static str]) -> ReplayError {
    Diagnostic::new(Code::Geometry, message)
        .help(help)
        .blame(arguments)
}

/// The turn by `angle` about the line through a point along a vector.
pub fn rotation(through: [f64; 3], along: [f64; 3], angle: f64) -> SpaceMap {
    let axis = Unit::new_unchecked(unit(along.into()).unwrap_or(Xyz::z()));
    let linear = Rotation3::from_axis_angle(&axis, angle).into_inner();
    SpaceMap {
        linear,
        shift: Xyz::from(through) - linear * Xyz::from(through),
    }
}

/// The reflection in a plane.
pub fn reflection(plane: &Frame) -> SpaceMap {
    let normal = plane.normal;
    SpaceMap {
        linear: Matrix3::identity() - normal * normal.transpose() * 2.0,
        shift: normal * (2.0 * plane.origin.dot(&normal)),
    }
}

impl<T: Real> Replay<T> {
    pub(super) fn make_solid(
        &mut self,
        model: &Model,
        feature: &SolidFeature,
        made: &mut MadeSolid,
    ) -> ReplayResult<Material> {
        let own = self.next_solid();
        match *feature {
            SolidFeature::Extrude {
                ref profile,
                from,
                to,
                taper,
            } => self.extrusion(model, profile, from, to, taper),
            SolidFeature::Revolve { .. } => Ok(Stack::of(&self.swept(model, feature)?).into()),
            SolidFeature::Translate(solid, by) => {
                let shift = by.map(|shift| self.value(shift)).into();
                self.moved(
                    solid,
                    &SpaceMap {
                        shift,
                        ..SpaceMap::scaling(1.0)
                    },
                )
            }
            SolidFeature::Rotate {
                solid,
                through,
                along,
                angle,
            } => {
                let [through, along] =
                    [through, along].map(|vector| vector.map(|part| self.value(part)));
                if unit(along.into()).is_none() {
                    return Err(misfit(
                        "the axis has no direction".into(),
                        "give its line two different points",
                        &["about"],
                    ));
                }
                self.moved(solid, &rotation(through, along, self.value(angle)))
            }
            SolidFeature::Mirror(solid, ref plane) => {
                self.moved(solid, &reflection(&self.frame_on(model, Some(plane))?))
            }
            SolidFeature::Union(ref solids) => self.combined(model, Boolean::Union, solids),
            SolidFeature::Intersection(ref solids) => {
                self.combined(model, Boolean::Intersection, solids)
            }
            SolidFeature::Difference([solid, tool]) => {
                let (material, tool) = (self.material(solid)?, self.material(tool)?);
                let (rest, took_some) =
                    self.with_budget(model, own, |work| material.cut(&tool, work))?;
                made.is_idle_cut = !took_some;
                Ok(rest)
            }
            SolidFeature::Split(solid, ref plane) => {
                let (material, plane) = (self.material(solid)?, self.frame_on(model, Some(plane))?);
                self.with_budget(model, own, |work| material.beyond(&plane, work))
            }
            SolidFeature::Holes(solid, ref holes) => {
                let (material, drill) = (self.material(solid)?, self.drill(model, holes)?);
                let centres: Vec<_> = holes
                    .centres
                    .iter()
                    .map(|&centre| self.xy(centre).plain())
                    .collect();
                self.check_in_range(centres.iter().flat_map(|centre| [centre.x, centre.y]))?;
                let drilled;
                (drilled, made.holes) =
                    self.with_budget(model, own, |work| material.drilled(&drill, &centres, work))?;
                Ok(drilled)
            }
            SolidFeature::Blend(solid, ref blend) => self.blended(model, solid, blend, made),
        }
    }

    fn blended(
        &mut self,
        model: &Model,
        solid: SolidRef,
        blend: &Blend,
        made: &mut MadeSolid,
    ) -> ReplayResult<Material> {
        let material = self.material(solid)?;
        let size = self.value(blend.size);
        if size == 0.0 {
            return Ok(material);
        }
        let what = if blend.is_round {
            "the radius"
        } else {
            "the length"
        };
        let size = self.positive_size(
            size,
            what,
            "give it a value above zero",
            &["radius", "length"],
        )?;
        let picks = match &blend.edges {
            Edges::All => Picks::All,
            Edges::Top => Picks::Furthest(Xyz::z()),
            Edges::Bottom => Picks::Furthest(-Xyz::z()),
            Edges::Near(points) => {
                self.check_in_range(points.iter().flatten().map(|&part| self.value(part)))?;
                Picks::Near(
                    points
                        .iter()
                        .map(|point| point.map(|part| self.value(part)).into())
                        .collect(),
                )
            }
        };
        let blend = sketch_solids::Blend {
            size,
            is_round: blend.is_round,
        };
        let blended;
        (blended, made.edges) = self.with_budget(model, self.next_solid(), |work| {
            material.blended(&picks, blend, work)
        })?;
        Ok(blended)
    }

    fn check_in_range(&self, lengths: impl IntoIterator<Item = f64>) -> ReplayResult<()> {
        if lengths
            .into_iter()
            .all(|length| length.abs() < LARGEST_COORDINATE)
        {
            return Ok(());
        }
        Err(misfit(
            "this solid is too large to compute".into(),
            "keep coordinates below 1e60",
            &[],
        ))
    }

    fn positive_size(
        &self,
        size: f64,
        what: &str,
        help: &str,
        arguments: &'static [&'static str],
    ) -> ReplayResult<f64> {
        self.check_in_range([size])?;
        if size > self.tolerance() {
            return Ok(size);
        }
        let message = format!(
            "{what} must be positive, but is {} (ISO 10303-42, positive_length_measure)",
            short(size)
        );
        let too_small = format!(
            "in a sketch of this size, lengths below {} count as zero",
            short(self.tolerance())
        );
        Err(Diagnostic::new(Code::Rule, message)
            .help(if size > 0.0 { &too_small } else { help })
            .blame(arguments))
    }

    /// The curves round a profile, with the material on their left, and their tolerance.
    fn outline_of(&mut self, profile: &Profile) -> ReplayResult<(Vec<Curve>, f64)> {
        let curves: Selection = CurveRef::whole(profile.step).into();
        let area = self.area(&curves, profile.step)?;
        let outline: Vec<Curve> = area.edges().map(|edge| edge.curve.plain()).collect();
        if outline.is_empty() {
            return Err(misfit(
                "there is no area here to sweep".into(),
                "give it a closed outline",
                &[],
            ));
        }
        let size = outline
            .iter()
            .map(super::scale::outline)
            .collect::<Bounds>()
            .size();
        Ok((outline, self.scale.tolerance_for(size)))
    }

    fn extrusion(
        &mut self,
        model: &Model,
        profile: &Profile,
        from: Option<Scalar>,
        to: Scalar,
        taper: Option<Scalar>,
    ) -> ReplayResult<Material> {
        let frame = self.frame_on(model, profile.on.as_ref())?;
        let (outline, tolerance) = self.outline_of(profile)?;
        let end = self.value(to);
        let start = from.map_or(0.0, |from| self.value(from));
        self.check_in_range([start, end])?;
        match from {
            None => self.positive_size(
                end,
                "the depth",
                &format!(
                    "to go the other way, write `to: {}`",
                    if end < 0.0 { short(end) } else { "-5".into() }
                ),
                &["depth"],
            )?,
            Some(_) => self.positive_size(
                (end - start).abs(),
                "the depth",
                "give `from:` and `to:` different values",
                &["to", "depth"],
            )?,
        };
        if let Some(angle) = taper
            .map(|taper| self.value(taper))
            .filter(|angle| (angle * (end - start)).abs() > tolerance || angle.abs() > STEEPEST)
        {
            if angle.abs() > STEEPEST {
                let message = format!(
                    "a taper must lie between -89deg and 89deg, but is {}deg",
                    short(angle.to_degrees())
                );
                return Err(misfit(
                    message,
                    "it is measured from the direction of the extrusion",
                    &["taper"],
                ));
            }
            let region = self.region_of(profile)?;
            return self.with_budget(model, self.next_solid(), |work| {
                Material::tapered(&region, &frame, [start, end], angle, work)
            });
        }
        let heights = [start.min(end), start.max(end)];
        let rounding = Bounds::around([sketch_geometry::Xy::new(start, end)]).tolerance_at(0.0);
        Ok(Stack::prism(outline, frame, heights, tolerance.max(rounding)).into())
    }

    /// A profile as faces, each with its holes.
    fn region_of(&mut self, profile: &Profile) -> ReplayResult<Region> {
        let (outline, tolerance) = self.outline_of(profile)?;
        self.spend(outline.len(), "making this solid")?;
        let region = Region::new(
            &Vec::from_iter(&outline),
            tolerance,
            sketch_base::limits::Limits::current().work,
        );
        region.map_err(|flaw| describe(&flaw).into())
    }

    /// The faces that `feature` sweeps, and how. An extrusion is taken to start on its plane.
    pub fn swept(&mut self, model: &Model, feature: &SolidFeature) -> ReplayResult<Solid> {
        let profile = feature.profile().ok_or(ReplayError::Skipped)?;
        let frame = self.frame_on(model, profile.on.as_ref())?;
        let region = self.region_of(profile)?;
        match *feature {
            SolidFeature::Revolve {
                ref axis, angle, ..
            } => {
                let axis = self
                    .element(&Element::Curve(axis.clone()), profile.step)?
                    .plain();
                Ok(Solid::revolved(&region, frame, &axis, self.value(angle))?)
            }
            SolidFeature::Extrude { from, to, .. } => {
                let depth = self.value(to) - from.map_or(0.0, |from| self.value(from));
                Ok(Solid::extruded(&region, frame, depth.abs())?)
            }
            _ => Err(ReplayError::Skipped),
        }
    }

    fn moved(&mut self, solid: SolidRef, map: &SpaceMap) -> ReplayResult<Material> {
        let material = self.material(solid)?;
        self.check_in_range(map.shift.iter().copied())?;
        self.reserve(material.weight() as f64)?;
        Ok(material.moved(map))
    }

    fn combined(
        &mut self,
        model: &Model,
        boolean: Boolean,
        solids: &[SolidRef],
    ) -> ReplayResult<Material> {
        let materials = solids
            .iter()
            .map(|&solid| self.material(solid))
            .collect::<ReplayResult<Vec<_>>>()?;
        let others = Vec::from_iter(&materials[1..]);
        self.with_budget(model, self.next_solid(), |work| {
            materials[0].combined(boolean, &others, work)
        })
    }

    fn drill(&self, model: &Model, holes: &Holes) -> ReplayResult<Drill> {
        let above_zero = "give it a value above zero";
        let radius = self.positive_size(
            2.0 * self.value(holes.radius),
            "the diameter",
            above_zero,
            &["diameter"],
        )? / 2.0;
        let upwards = "to drill the other way, write `reversed: true`";
        let depth = holes
            .depth
            .map(|depth| self.positive_size(self.value(depth), "the depth", upwards, &["depth"]))
            .transpose()?;
        let from = holes.from.map(|from| self.value(from));
        self.check_in_range(from)?;
        Ok(Drill {
            frame: self.frame_on(model, holes.on.as_ref())?,
            is_reversed: holes.is_reversed,
            radius,
            from,
            depth,
            mouth: holes
                .mouth
                .map(|mouth| self.mouth(mouth, radius, depth))
                .transpose()?,
        })
    }

    fn mouth(
        &self,
        mouth: Mouth,
        bore: f64,
        hole_depth: Option<f64>,
    ) -> ReplayResult<stack::Mouth> {
        const KEYS: &[&str] = &["counterbore", "countersink"];
        let (name, radius) = match mouth {
            Mouth::Counterbore { radius, .. } => (KEYS[0], self.value(radius)),
            Mouth::Countersink { radius, .. } => (KEYS[1], self.value(radius)),
        };
        self.check_in_range([radius])?;
        if radius <= bore + self.tolerance() {
            let message = format!(
                "a {name} of diameter {} is no wider than its hole",
                short(2.0 * radius)
            );
            return Err(misfit(
                message,
                &format!(
                    "its diameter comes first, and must be above {}",
                    short(2.0 * bore)
                ),
                KEYS,
            ));
        }
        let depth = match mouth {
            Mouth::Counterbore { depth, .. } => self.value(depth),
            Mouth::Countersink { angle, .. } => match self.value(angle) {
                angle if 0.0 < angle && angle < PI => (radius - bore) / libm::tan(angle / 2.0),
                angle => {
                    let message = format!(
                        "a countersink's angle must lie between 0deg and 180deg, but is {}deg",
                        short(angle.to_degrees())
                    );
                    return Err(misfit(message, "most screws have 90deg or 82deg", KEYS));
                }
            },
        };
        let depth = self.positive_size(
            depth,
            &format!("the depth of the {name}"),
            "give it a value above zero",
            KEYS,
        )?;
        if let Some(whole) = hole_depth.filter(|&whole| depth >= whole - self.tolerance()) {
            let message = format!(
                "the {name} is {} deep, and its hole only {}",
                short(depth),
                short(whole)
            );
            return Err(misfit(
                message,
                "a hole's `depth:` counts from its start, so make that larger",
                KEYS,
            ));
        }
        Ok(stack::Mouth {
            radius,
            depth,
            is_conical: matches!(mouth, Mouth::Countersink { .. }),
        })
    }
}
