//! Collects the free curves of a file's shape, through its assemblies and mapped items.
//!
//! The walk starts at the top shapes and composes the placements on its way down. A first walk
//! enters each shape once and only counts its repeats, so that too many curves are refused before
//! they are made. If nothing was repeated that walk has found everything; otherwise a second one
//! makes the copies.

mod assembly;
mod faces;

use crate::entity::{Document, Entity, Read};
use crate::shapes::{Shapes, Units};
use assembly::{Assembly, Group};
use faces::FlatFace;
use sketch_base::collections::{Map, Set};
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;
use sketch_geometry::space::{SpaceCurve, SpaceMap};
use std::collections::BTreeMap;

/// So many curves that cannot be read have a warning each. The rest are only counted.
const MAX_WARNINGS: usize = 5;

/// The attributes in which sets, wireframe models, shells and loops list what they hold.
const CONTENTS: [&str; 6] = [
    "elements",
    "ebwm_boundary",
    "ces_edges",
    "sbwm_boundary",
    "wire_shell_extent",
    "edge_list",
];

/// Items that draw nothing of their own, and so are not said to be left out.
const UNDRAWN: [&str; 3] = [
    "placement",
    "repositioned_neutral_sketch",
    "cartesian_transformation_operator",
];

pub(super) struct Wireframe {
    /// Millimetres in the unit of the curves.
    pub mm: f64,
    pub curves: Vec<(String, SpaceCurve)>,
    /// The kinds of item that were passed over, with the instances of each.
    pub left_out: BTreeMap<&'static str, Set<u64>>,
    pub warnings: Vec<Diagnostic>,
    pub uncertainty: f64,
    /// What the curves count for against the limit.
    weight: usize,
}

pub(super) struct Collector<'d> {
    assembly: Assembly<'d>,
    found: Wireframe,
    /// While curves are only being counted: how many each shape that has been walked comes to, and
    /// its work.
    sizes: Option<Map<u64, [usize; 2]>>,
    /// Whether the count passed over a shape that is placed again.
    has_repeats: bool,
    /// Whether it looks for the largest flat face, in place of curves.
    wants_face: bool,
    face: Option<FlatFace>,
}

/// What to call an item that is left out. The schema lacks most kinds of solid and surface, so
/// their names must tell.
fn noun(item: Entity) -> &'static str {
    let kind = item.kind();
    let mentions = |words: &[&str]| words.iter().any(|word| kind.contains(word));
    if item.is("solid_model") || mentions(&["solid", "brep"]) {
        "solid"
    } else if item.is("surface") || mentions(&["surface", "shell", "face"]) {
        "surface"
    } else {
        "other item"
    }
}

impl<'d> Collector<'d> {
    pub fn new(document: &'d Document<'d>, mm: f64) -> Read<Self> {
        let found = Wireframe {
            mm,
            curves: Vec::new(),
            left_out: BTreeMap::new(),
            warnings: Vec::new(),
            uncertainty: 0.0,
            weight: 0,
        };
        Ok(Self {
            assembly: Assembly::new(document, mm)?,
            found,
            sizes: None,
            has_repeats: false,
            wants_face: false,
            face: None,
        })
    }

    /// The representation whose unit the result should have: that of the top product.
    pub fn top(document: &'d Document<'d>) -> Read<Option<Entity<'d>>> {
        let assembly = Assembly::new(document, 1.0)?;
        let mut tops = assembly.groups.iter().filter(|group| group.is_top());
        let product = tops.clone().find(|group| group.is_product);
        Ok(product.or(tops.next()).map(|group| group.members[0]))
    }

    /// The curves of every top product; or, if those have none, of the wireframes that belong to no
    /// product.
    pub fn everything(self) -> Read<Wireframe> {
        self.counted_first(Self::tops)
    }

    /// The edges of the largest flat face of any solid or shell. Each shape is looked at only once.
    pub fn largest_face(mut self) -> Read<Wireframe> {
        (self.wants_face, self.sizes) = (true, Some(Map::default()));
        self.tops(&mut Shapes::new(1.0))?;
        let edges = self.face.into_iter().flat_map(FlatFace::into_curves);
        self.found.curves = edges.map(|edge| (String::new(), edge)).collect();
        Ok(self.found)
    }

    /// A few instances can place a shape billions of times, so the first walk enters each shape
    /// only once.
    fn counted_first(
        mut self,
        walk: impl Fn(&mut Self, &mut Shapes) -> Read<()>,
    ) -> Read<Wireframe> {
        self.sizes = Some(Map::default());
        walk(&mut self, &mut Shapes::new(1.0))?;
        if self.has_repeats {
            self.sizes = None;
            self.found.weight = 0;
            self.found.curves.clear();
            walk(&mut self, &mut Shapes::new(1.0))?;
        }
        Ok(self.found)
    }

    /// Walks a shape that is placed in another.
    fn enter(
        &mut self,
        shape: Entity,
        shapes: &mut Shapes,
        walk: impl FnOnce(&mut Self, &mut Shapes) -> Read<()>,
    ) -> Read<()> {
        if let Some(&[weight, work]) = self.sizes.as_ref().and_then(|sizes| sizes.get(&shape.id()))
        {
            self.has_repeats = true;
            shapes.work = shapes.work.saturating_add(work);
            self.count(shape, weight)?;
            // Entering it with nothing to do still applies the limits on depth and work.
            return shapes.nested(shape, |_| Ok(()));
        }
        let weight_before = self.found.weight;
        let work_before = shapes.work;
        shapes.nested(shape, |shapes| walk(self, shapes))?;
        if let Some(sizes) = &mut self.sizes {
            let size = [self.found.weight - weight_before, shapes.work - work_before];
            sizes.insert(shape.id(), size);
        }
        Ok(())
    }

    fn count(&mut self, item: Entity, weight: usize) -> Read<()> {
        self.found.weight = self.found.weight.saturating_add(weight);
        if self.found.weight > Limits::current().curves {
            return Err(Limits::current()
                .too_many_curves(self.found.weight as f64)
                .at([item.place()]));
        }
        Ok(())
    }

    fn tops(&mut self, shapes: &mut Shapes) -> Read<()> {
        let groups = &self.assembly.groups;
        let select = |wanted: &dyn Fn(&Group) -> bool| -> Vec<usize> {
            (0..groups.len())
                .filter(|&group| wanted(&groups[group]))
                .collect()
        };
        let has_products = groups.iter().any(|group| group.is_product);
        let products = select(&|group| group.is_top() && group.is_product);
        let others = select(&|group| {
            group.is_top() && !group.is_product && (!has_products || group.is_wireframe())
        });
        // A ring of assemblies has no top, and walking it reports that.
        let has_top = groups.iter().any(Group::is_top);
        let ring = groups
            .iter()
            .position(|group| !has_top && !group.members.is_empty());

        for tops in [products, others, Vec::from_iter(ring)] {
            if self.found.curves.is_empty() && self.face.is_none() {
                for group in tops {
                    self.group(group, &SpaceMap::scaling(1.0), shapes)?;
                }
            }
        }
        Ok(())
    }

    /// The curves of one representation.
    pub fn only(self, representation: Entity<'d>) -> Read<Wireframe> {
        self.counted_first(|this, shapes| {
            this.representation(
                representation,
                &SpaceMap::scaling(1.0),
                &mut Set::default(),
                shapes,
            )
        })
    }

    fn group(&mut self, group: usize, map: &SpaceMap, shapes: &mut Shapes) -> Read<()> {
        let first = self.assembly.groups[group].members[0];
        self.enter(first, shapes, |this, shapes| {
            let mut seen = Set::default();
            for member in this.assembly.groups[group].members.clone() {
                this.representation(member, map, &mut seen, shapes)?;
            }
            for (child, placement) in this.assembly.groups[group].children.clone() {
                this.group(child, &map.after(&placement), shapes)?;
            }
            Ok(())
        })
    }

    /// `seen` has the items that other members of its group have given.
    fn representation(
        &mut self,
        representation: Entity<'d>,
        map: &SpaceMap,
        seen: &mut Set<u64>,
        shapes: &mut Shapes,
    ) -> Read<()> {
        let units = Units::of(representation)?;
        self.found.uncertainty = self
            .found
            .uncertainty
            .max(units.uncertainty / self.found.mm);
        let scaled = map.after(&SpaceMap::scaling(units.mm / self.found.mm));
        // A point that is listed directly, and not in a set, is no part of the drawing.
        let mut pending: Vec<Entity> = representation
            .entities("items")?
            .into_iter()
            .rev()
            .filter(|item| !item.is("cartesian_point"))
            .collect();
        let mut flat_faces = Vec::new();
        while let Some(item) = pending.pop() {
            shapes.work += 1;
            if !seen.insert(item.id()) || item.is_any(&UNDRAWN) {
                continue;
            }
            if self.wants_face && !item.is("mapped_item") {
                shapes.radians = units.radians;
                pending.extend(item.uses().filter(|_| faces::holds_faces(item)));
                flat_faces.extend(self.flat_face(item, &scaled, shapes)?);
            } else if let Some(contents) = CONTENTS.into_iter().find(|name| item.has(name)) {
                pending.extend(item.entities(contents)?.into_iter().rev());
            } else if item.is("oriented_edge") {
                pending.push(item.entity("edge_element")?);
            } else if item.is("mapped_item") {
                self.mapped_item(item, representation, map, shapes)?;
            } else if item.is_any(&["curve", "point", "edge_curve"]) {
                shapes.radians = units.radians;
                match shapes.curves(item) {
                    Ok(curves) => self.add(item, &curves, &scaled)?,
                    Err(fault) if fault.is_error() => return Err(fault),
                    Err(warning) => self.leave_out_curve(item, warning),
                }
            } else {
                let left_out = self.found.left_out.entry(noun(item)).or_default();
                left_out.insert(item.id());
            }
        }
        for face in FlatFace::merged(&flat_faces) {
            if self.face.as_ref().is_none_or(|known| face.beats(known)) {
                self.face = Some(face);
            }
        }
        Ok(())
    }

    /// An item of `owner` that copies another representation, from a placement in that to one in
    /// `owner`.
    fn mapped_item(
        &mut self,
        item: Entity<'d>,
        owner: Entity,
        map: &SpaceMap,
        shapes: &mut Shapes,
    ) -> Read<()> {
        let source = item.entity("mapping_source")?;
        let origin = source.entity("mapping_origin")?;
        let mapped = source.entity("mapped_representation")?;
        let to = self
            .assembly
            .placed(item.entity("mapping_target")?, owner)?;
        let from = self.assembly.placed(origin, mapped)?;
        let inner = map.after(&to).after(&from.undone());
        match self.assembly.group_of(mapped) {
            Some(group) => self.group(group, &inner, shapes),
            None => self.enter(mapped, shapes, |this, shapes| {
                this.representation(mapped, &inner, &mut Set::default(), shapes)
            }),
        }
    }

    fn flat_face(
        &mut self,
        item: Entity,
        map: &SpaceMap,
        shapes: &mut Shapes,
    ) -> Read<Option<FlatFace>> {
        if !item.is("face_surface") {
            return Ok(None);
        }
        FlatFace::of(item, map, shapes).or_else(|fault| {
            if fault.is_error() {
                return Err(fault);
            }
            self.leave_out_curve(item, fault);
            Ok(None)
        })
    }

    fn leave_out_curve(&mut self, item: Entity, warning: Diagnostic) {
        let unread = self.found.left_out.entry("curve").or_default();
        if unread.insert(item.id()) && unread.len() <= MAX_WARNINGS {
            self.found.warnings.push(warning);
        }
    }

    /// The pieces of an item take its name, each with an index if there are several.
    fn add(&mut self, item: Entity, curves: &[SpaceCurve], map: &SpaceMap) -> Read<()> {
        let name = item.name();
        self.count(item, curves.iter().map(SpaceCurve::weight).sum())?;
        let needs_index = curves.len() > 1 && !name.is_empty();
        for (index, curve) in curves.iter().enumerate() {
            let curve = curve.mapped(map);
            curve
                .validate()
                .map_err(|problem| item.fault(Code::Geometry, problem))?;
            let name = if needs_index {
                format!("{name}[{index}]")
            } else {
                name.clone()
            };
            self.found.curves.push((name, curve));
        }
        Ok(())
    }
}
