//! Drills holes in any material.
//!
//! Where a stack cannot do it, each hole is a tool for the kernel. A coarse mesh says whether a hole
//! meets material, and whether it starts on a flat face. Only where the mesh leaves doubt is the
//! kernel asked for the material in the hole's way.

use std::f64::consts::TAU;

use sketch_geometry::space::Xyz;
use sketch_geometry::stack::{Boolean, Drill, Stack, StackFlaw};
use sketch_geometry::{Curve, Xy};

use crate::fault::{Fault, Flaw, Work};
use crate::material::{Material, if_stack};
use crate::rim::{SAME_ANGLE, plane_of};

/// The mesh is within this share of the solid's size from its faces.
const CHORD: f64 = 3e-4;

/// A hole's circle is taken for a polygon of this many sides.
const SIDES: usize = 48;

/// A solid, as the drill sees it. A *level* is a height towards the side that the drill comes from.
struct Survey<'a> {
    material: &'a Material,
    drill: &'a Drill,
    /// In the drill's plane, with levels for heights.
    triangles: Vec<[Xyz; 3]>,
    /// The levels of the flat faces that face the drill.
    flats: Vec<f64>,
    chord: f64,
}

/// The part of a convex polygon at which `room` is not negative.
fn clipped(polygon: &[Xyz], room: impl Fn(Xyz) -> f64) -> Vec<Xyz> {
    let mut kept = Vec::new();
    for (&own, &next) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let [here, there] = [own, next].map(&room);
        kept.extend((here >= 0.0).then_some(own));
        kept.extend((here * there < 0.0).then(|| own.lerp(&next, here / (here - there))));
    }
    kept
}

impl<'a> Survey<'a> {
    fn new(material: &'a Material, drill: &'a Drill, work: &mut Work) -> Result<Self, Fault> {
        let made = material.made(work)?;
        let chord = CHORD * material.extent().size();
        let mesh = made.mesh(chord, &mut work.budget)?;
        let level = |point: Xyz| drill.side() * drill.frame.height(point);
        let corner = |vertex: u32| {
            let point = mesh.vertices()[vertex as usize].coords;
            crate::ramp::raised(drill.frame.flat(point - drill.frame.origin), level(point))
        };
        let brep = made.brep(&mut work.budget)?;
        let planes = brep.faces().filter_map(plane_of).filter(|plane| {
            (plane.normal - drill.frame.normal * drill.side()).norm() <= SAME_ANGLE
        });
        Ok(Self {
            material,
            drill,
            triangles: mesh
                .triangles()
                .iter()
                .map(|triangle| triangle.map(corner))
                .collect(),
            flats: planes.map(|plane| level(plane.origin)).collect(),
            chord,
        })
    }

    /// The levels of the corners of the mesh within about `radius` of `centre`.
    fn levels(&self, centre: Xy, radius: f64) -> impl Iterator<Item = f64> {
        let is_near = move |triangle: &&[Xyz; 3]| {
            let is_beyond = |side: fn(&Xyz) -> f64, bound: f64| {
                triangle.iter().all(|corner| side(corner) > bound + radius)
            };
            !(is_beyond(|p| p.x, centre.x)
                || is_beyond(|p| -p.x, -centre.x)
                || is_beyond(|p| p.y, centre.y)
                || is_beyond(|p| -p.y, -centre.y))
        };
        self.triangles
            .iter()
            .filter(is_near)
            .flat_map(move |triangle| {
                let outwards =
                    (0..SIDES).map(|side| Xy::at_angle(TAU * side as f64 / SIDES as f64));
                let inside = outwards.fold(triangle.to_vec(), |polygon, out| {
                    clipped(&polygon, |p| radius - (Xy::new(p.x, p.y) - centre).dot(out))
                });
                inside.into_iter().map(|corner| corner.z)
            })
    }

    /// The levels within a circle that lies well inside one of `radius`.
    fn levels_inside(&self, centre: Xy, radius: f64) -> impl Iterator<Item = f64> {
        self.levels(
            centre,
            radius * libm::cos(TAU / 2.0 / SIDES as f64) - 2.0 * self.chord,
        )
    }

    /// The highest level of the material in `tool`, by the kernel.
    fn highest_in(&self, tool: Stack, centre: Xy, work: &mut Work) -> Result<f64, Fault> {
        let common = Material::of_boolean(
            Boolean::Intersection,
            vec![self.material.clone(), tool.into()],
            None,
        );
        match common
            .made(work)
            .and_then(|made| made.heights(&self.drill.frame, &mut work.budget))
        {
            Ok([low, high]) => Ok(if self.drill.is_reversed { -low } else { high }),
            Err(fault) if fault.is_final() => Err(fault),
            Err(Fault {
                flaw: Flaw::Empty, ..
            }) => Err(StackFlaw::Missed(centre).into()),
            Err(_) => Err(Flaw::UnknownStart(self.drill.frame.point(centre)).into()),
        }
    }

    /// The level of the first material that the hole at `centre` meets, and whether that is flat.
    fn start(&self, centre: Xy, span: [f64; 2], work: &mut Work) -> Result<(f64, bool), Fault> {
        let radius = self.drill.widest();
        let inner = self.levels_inside(centre, radius).reduce(f64::max);
        let outer = self
            .levels(centre, radius + 2.0 * self.chord)
            .reduce(f64::max)
            .ok_or(StackFlaw::Missed(centre))?;
        let tolerance = self.material.tolerance();
        let is_at = |flat: f64| {
            [inner, Some(outer)]
                .iter()
                .all(|top| top.is_some_and(|top| (top - flat).abs() <= tolerance))
        };
        if let Some(&flat) = self.flats.iter().find(|&&flat| is_at(flat)) {
            return Ok((flat, true));
        }
        // A plain hole that goes through is the same from wherever it starts.
        if inner.is_some() && self.drill.depth.is_none() && self.drill.mouth.is_none() {
            return Ok((outer + 2.0 * self.chord, false));
        }
        let probe = Stack::prism(
            [Curve::circle(centre, radius)],
            self.drill.frame,
            span,
            tolerance,
        );
        let level = self.highest_in(probe, centre, work)?;
        Ok((
            level,
            self.flats
                .iter()
                .any(|flat| (flat - level).abs() <= tolerance),
        ))
    }

    /// Whether the mesh shows material in a hole between these heights.
    fn surely_meets(&self, centre: Xy, ends: [f64; 2]) -> bool {
        let [top, bottom] = ends.map(|end| end * self.drill.side());
        let on_axis = |triangle: &[Xyz; 3]| {
            // The line lies a little off the axis, so that it passes through no edge.
            let line = centre + Xy::new(0.31, 0.17) * self.drill.radius;
            let [a, b, c] = triangle.map(|corner| Xy::new(corner.x, corner.y) - line);
            let shares = [b.cross(c), c.cross(a), a.cross(b)];
            let is_hit =
                shares.iter().all(|&share| share > 0.0) || shares.iter().all(|&share| share < 0.0);
            is_hit.then(|| {
                (0..3)
                    .map(|corner| shares[corner] * triangle[corner].z)
                    .sum::<f64>()
                    / shares.iter().sum::<f64>()
            })
        };
        let mut crossings: Vec<f64> = self.triangles.iter().filter_map(on_axis).collect();
        crossings.sort_by(f64::total_cmp);
        crossings
            .as_chunks::<2>()
            .0
            .iter()
            .any(|&[low, high]| high.min(top) - low.max(bottom) > 2.0 * self.chord)
    }
}

impl Material {
    /// The solid with a hole at each of `centres`, and the heights at which each of those starts
    /// and ends.
    pub fn drilled(
        &self,
        drill: &Drill,
        centres: &[Xy],
        work: &mut Work,
    ) -> Result<(Self, Vec<[f64; 2]>), Fault> {
        if let Some(own) = self.stack() {
            let outcome = own.drilled(drill, centres, &mut work.budget);
            if let Some((drilled, ends)) =
                if_stack(outcome, |(drilled, _)| drilled, &mut work.budget)?
            {
                return Ok((drilled.into(), ends));
            }
        }
        work.need_kernel()?;
        let survey = Survey::new(self, drill, work)?;
        let tolerance = self.tolerance();
        // A tool that ends in the open is easier on the kernel than one that only touches a face.
        let extent = self.extent().within(&drill.frame);
        let margin = extent.size() / 16.0;
        let span = [extent.0[0].z - margin, extent.0[1].z + margin];
        let mut tools = Vec::new();
        let mut all_ends = Vec::new();
        for &centre in centres {
            work.budget.spend(survey.triangles.len())?;
            let (start, is_flush) = match drill.from {
                Some(from) => (from, true),
                None => survey
                    .start(centre, span, work)
                    .map(|(level, is_flat)| (level * drill.side(), is_flat))?,
            };
            let ends = drill.ends(start, span[usize::from(drill.is_reversed)], tolerance);
            let mut tool = drill.tool(centre, ends, tolerance);
            if drill.from.is_some() && !survey.surely_meets(centre, ends) {
                survey.highest_in(tool.clone(), centre, work)?;
            }
            if !is_flush {
                let above = start + drill.side() * margin;
                let lead = Stack::prism(
                    [Curve::circle(centre, drill.widest())],
                    drill.frame,
                    [start.min(above), start.max(above)],
                    tolerance,
                );
                tool = tool.combined(Boolean::Union, &[&lead], &mut work.budget)?;
            }
            tools.push(Self::from(tool));
            all_ends.push(ends);
        }
        let operands: Vec<&Self> = [self].into_iter().chain(&tools).collect();
        Ok((
            Self::put_off(Boolean::Difference, &operands, work)?,
            all_ends,
        ))
    }
}
