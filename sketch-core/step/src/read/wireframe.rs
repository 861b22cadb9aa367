//! Collects the free curves of a file's shape, through its assemblies and mapped items.

use sketch_base::collections::{Map, Partition, Set};
use sketch_base::diagnostic::{Code, Diagnostic};
use crate::entity::{Document, Entity, Read};
use crate::shapes::Units;
use crate::shapes::{Shapes, transformation};
use sketch_geometry::space::{SpaceCurve, SpaceMap};
use sketch_base::limits::Limits;
use std::collections::BTreeMap;

/// Representations that are one shape, in one set of coordinates.
#[derive(Default)]
struct Group<'d> {
    members: Vec<Entity<'d>>,
    /// Other groups placed in this one, by maps between lengths in the result's unit.
    children: Vec<(usize, SpaceMap)>,
    is_placed: bool,
    is_product: bool,
}

pub(super) struct Wireframe {
    /// Millimetres in the unit of the curves.
    pub mm: f64,
    pub curves: Vec<(String, SpaceCurve)>,
    /// The kinds of item that were passed over, with the instances of each.
    pub left_out: BTreeMap<&'static str, Set<u64>>,
    pub warnings: Vec<Diagnostic>,
    pub uncertainty: f64,
    weight: usize,
}

pub(super) struct Collector<'d> {
    groups: Vec<Group<'d>>,
    group_of: Map<u64, usize>,
    found: Wireframe,
    /// While curves are only being counted: how many each shape that has been walked comes to, and its work.
    sizes: Option<Map<u64, [usize; 2]>>,
    /// Whether the count passed over a shape that is placed again.
    has_repeats: bool,
}

fn is_shape(representation: Entity) -> bool {
    representation.is("shape_representation")
        && !representation.is_any(&[
            "procedural_representation",
            "variational_representation",
            "neutral_sketch_representation",
        ])
}

/// The product definition whose shape a definition gives.
fn product_of(definition: Entity) -> Option<Entity> {
    definition
        .link("definition")
        .filter(|shape| shape.is("product_definition_shape"))?
        .link("definition")
        .filter(|product| product.is("product_definition"))
}

impl<'d> Collector<'d> {
    pub fn new(document: &'d Document<'d>, mm: f64) -> Read<Self> {
        let shapes: Vec<Entity> =
            document.all("representation").filter(|&representation| is_shape(representation)).collect();
        let mut group_of: Map<u64, usize> =
            shapes.iter().enumerate().map(|(index, shape)| (shape.id(), index)).collect();
        let ends = |link: Entity, groups: &Map<u64, usize>| {
            Some([*groups.get(&link.link("rep_1")?.id())?, *groups.get(&link.link("rep_2")?.id())?])
        };
        let mut partition = Partition::new(shapes.len());
        for link in
            document.all("shape_representation_relationship").filter(|link| !link.has("transformation_operator"))
        {
            ends(link, &group_of).into_iter().for_each(|[a, b]| partition.join(a, b));
        }
        group_of.values_mut().for_each(|group| *group = partition.root(*group));
        let found = Wireframe {
            mm,
            curves: Vec::new(),
            left_out: BTreeMap::new(),
            warnings: Vec::new(),
            uncertainty: 0.0,
            weight: 0,
        };
        let mut this = Self {
            groups: shapes.iter().map(|_| Group::default()).collect(),
            group_of,
            found,
            sizes: None,
            has_repeats: false,
        };
        for shape in shapes {
            this.groups[this.group_of[&shape.id()]].members.push(shape);
            for mapped in shape
                .members("items")
                .into_iter()
                .filter_map(|item| item.link("mapping_source")?.link("mapped_representation"))
            {
                this.group_of.get(&mapped.id()).into_iter().for_each(|&group| this.groups[group].is_placed = true);
            }
        }
        let mut products = Map::default();
        for definition in document.all("shape_definition_representation") {
            if let Some((product, &group)) = product_of(definition)
                .zip(definition.link("used_representation").and_then(|shape| this.group_of.get(&shape.id())))
            {
                this.groups[group].is_product = true;
                products.insert(product.id(), group);
            }
        }
        // The assembly structure says which end is the part, since writers give the two in either order.
        let parent_of = |usage: Entity| {
            products
                .get(
                    &usage
                        .link("represented_product_relation")?
                        .link("definition")?
                        .link("relating_product_definition")?
                        .id(),
                )
                .copied()
        };
        let usages = document.all("context_dependent_shape_representation");
        let parents: Map<u64, usize> =
            usages.filter_map(|usage| Some((usage.link("representation_relation")?.id(), parent_of(usage)?))).collect();
        for link in document.all("representation_relationship_with_transformation") {
            let Some([first, second]) = ends(link, &this.group_of) else { continue };
            let (operator, is_reversed) =
                (link.entity("transformation_operator")?, parents.get(&link.id()) == Some(&first) && first != second);
            let map = match operator.is("item_defined_transformation") {
                true => {
                    let [from, to] = [("transform_item_1", "rep_1"), ("transform_item_2", "rep_2")]
                        .map(|(item, owner)| this.placed(operator.entity(item)?, link.entity(owner)?));
                    to?.after(&from?.undone())
                }
                false => this.placed(operator, link.entity("rep_2")?)?,
            };
            let (child, parent, map) = if is_reversed { (second, first, map.undone()) } else { (first, second, map) };
            this.groups[child].is_placed = true;
            this.groups[parent].children.push((child, map));
        }
        Ok(this)
    }

    /// The map of a placement in `owner`, between lengths in the result's unit.
    fn placed(&self, placement: Entity, owner: Entity) -> Read<SpaceMap> {
        let map = transformation(placement)?;
        Ok(SpaceMap { shift: map.shift * (Units::of(owner)?.mm / self.found.mm), ..map })
    }

    /// The representation whose unit the result should have: that of the top product.
    pub fn top(document: &'d Document<'d>) -> Read<Option<Entity<'d>>> {
        let this = Self::new(document, 1.0)?;
        let tops = this.groups.iter().filter(|group| !group.is_placed && !group.members.is_empty());
        Ok(tops.clone().find(|group| group.is_product).or(tops.clone().next()).map(|group| group.members[0]))
    }

    /// The curves of every top product; or, if those have none, of the wireframes that belong to no product.
    pub fn everything(self) -> Read<Wireframe> {
        self.counted_first(Self::tops)
    }

    /// A few instances can place a shape billions of times, so the first walk enters each shape only once.
    fn counted_first(mut self, walk: impl Fn(&mut Self, &mut Shapes) -> Read<()>) -> Read<Wireframe> {
        self.sizes = Some(Map::default());
        walk(&mut self, &mut Shapes::new(1.0))?;
        if self.has_repeats {
            (self.sizes, self.found.weight) = (None, 0);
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
        let before = [self.found.weight, shapes.work];
        if let Some(&[weight, work]) = self.sizes.as_ref().and_then(|sizes| sizes.get(&shape.id())) {
            (self.has_repeats, shapes.work) = (true, shapes.work.saturating_add(work));
            return self.count(shape, weight).and_then(|()| shapes.nested(shape, |_| Ok(())));
        }
        shapes.nested(shape, |shapes| walk(self, shapes))?;
        let size = [self.found.weight - before[0], shapes.work - before[1]];
        self.sizes.iter_mut().for_each(|sizes| _ = sizes.insert(shape.id(), size));
        Ok(())
    }

    fn count(&mut self, item: Entity, weight: usize) -> Read<()> {
        self.found.weight = self.found.weight.saturating_add(weight);
        if self.found.weight > Limits::current().curves {
            return Err(Limits::current().too_many_curves(self.found.weight as f64).at([item.place()]));
        }
        Ok(())
    }

    fn tops(&mut self, shapes: &mut Shapes) -> Read<()> {
        let has_products = self.groups.iter().any(|group| group.is_product);
        for wanted in [true, false] {
            let is_wireframe = |group: &Group| {
                group.members.iter().any(|member| {
                    member.kind().contains("wireframe")
                        || member.is("geometrically_bounded_wireframe_shape_representation")
                })
            };
            let is_top = |group: &Group| {
                !group.is_placed
                    && !group.members.is_empty()
                    && group.is_product == wanted
                    && (wanted || !has_products || is_wireframe(group))
            };
            let tops: Vec<usize> = (0..self.groups.len())
                .filter(|&group| is_top(&self.groups[group]) && self.found.curves.is_empty())
                .collect();
            tops.into_iter().try_for_each(|group| self.group(group, &SpaceMap::scaling(1.0), shapes))?;
        }
        // A ring of assemblies has no top, and walking it reports that.
        if let Some(group) = self
            .groups
            .iter()
            .position(|group| !group.members.is_empty())
            .filter(|_| self.groups.iter().all(|group| group.is_placed || group.members.is_empty()))
        {
            self.group(group, &SpaceMap::scaling(1.0), shapes)?;
        }
        Ok(())
    }

    /// The curves of one representation.
    pub fn only(self, representation: Entity<'d>) -> Read<Wireframe> {
        self.counted_first(|this, shapes| {
            this.representation(representation, &SpaceMap::scaling(1.0), &mut Set::default(), shapes)
        })
    }

    fn group(&mut self, group: usize, map: &SpaceMap, shapes: &mut Shapes) -> Read<()> {
        self.enter(self.groups[group].members[0], shapes, |this, shapes| {
            let mut seen = Set::default();
            for member in this.groups[group].members.clone() {
                this.representation(member, map, &mut seen, shapes)?;
            }
            let children = this.groups[group].children.clone();
            children.into_iter().try_for_each(|(child, placement)| this.group(child, &map.after(&placement), shapes))
        })
    }

    fn representation(
        &mut self,
        representation: Entity<'d>,
        map: &SpaceMap,
        seen: &mut Set<u64>,
        shapes: &mut Shapes,
    ) -> Read<()> {
        let units = Units::of(representation)?;
        self.found.uncertainty = self.found.uncertainty.max(units.uncertainty / self.found.mm);
        let scaled = map.after(&SpaceMap::scaling(units.mm / self.found.mm));
        let mut pending: Vec<Entity> =
            representation.entities("items")?.into_iter().rev().filter(|item| !item.is("cartesian_point")).collect();
        while let Some(item) = pending.pop() {
            shapes.work += 1;
            let holder = ["elements", "ebwm_boundary", "ces_edges", "sbwm_boundary", "wire_shell_extent", "edge_list"]
                .into_iter()
                .find(|name| item.has(name));
            match holder {
                _ if !seen.insert(item.id())
                    || item.is_any(&[
                        "placement",
                        "repositioned_neutral_sketch",
                        "cartesian_transformation_operator",
                    ]) => {}
                Some(holder) => pending.extend(item.entities(holder)?.into_iter().rev()),
                None if item.is("oriented_edge") => pending.push(item.entity("edge_element")?),
                None if item.is("mapped_item") => {
                    let source = item.entity("mapping_source")?;
                    let (origin, mapped) = (source.entity("mapping_origin")?, source.entity("mapped_representation")?);
                    let inner = map
                        .after(&self.placed(item.entity("mapping_target")?, representation)?)
                        .after(&self.placed(origin, mapped)?.undone());
                    match self.group_of.get(&mapped.id()) {
                        Some(&group) => self.group(group, &inner, shapes)?,
                        None => self.enter(mapped, shapes, |this, shapes| {
                            this.representation(mapped, &inner, &mut Set::default(), shapes)
                        })?,
                    }
                }
                None if item.is_any(&["curve", "point", "edge_curve"]) => {
                    shapes.radians = units.radians;
                    self.add(item, shapes.curves(item), &scaled)?;
                }
                None => {
                    let kind = item.kind();
                    let noun = match () {
                        () if item.is("solid_model") || kind.contains("solid") || kind.contains("brep") => "solid",
                        () if kind.contains("surface")
                            || kind.contains("shell")
                            || kind.contains("face")
                            || item.is("surface") =>
                        {
                            "surface"
                        }
                        () => "other item",
                    };
                    self.found.left_out.entry(noun).or_default().insert(item.id());
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, item: Entity, curves: Read<Vec<SpaceCurve>>, map: &SpaceMap) -> Read<()> {
        let found = &mut self.found;
        match curves {
            Err(fault) if !fault.is_error() => {
                let unread = found.left_out.entry("curve").or_default();
                found.warnings.extend((unread.insert(item.id()) && unread.len() <= 5).then_some(fault));
            }
            curves => {
                let (name, curves) = (item.name(), curves?);
                self.count(item, curves.iter().map(SpaceCurve::weight).sum())?;
                let is_whole = curves.len() == 1 || name.is_empty();
                for (index, curve) in curves.iter().map(|curve| curve.mapped(map)).enumerate() {
                    curve.validate().map_err(|problem| item.fault(Code::Geometry, problem))?;
                    self.found.curves.push((if is_whole { name.clone() } else { format!("{name}[{index}]") }, curve));
                }
            }
        }
        Ok(())
    }
}
