//! Which shapes a file has, and how they are placed in each other.
//!
//! Representations that are related without a transformation are one shape, and are joined into a
//! group. A relationship with a transformation makes one group the child of another. A group that
//! nothing places is a top.

use crate::entity::{Document, Entity, Read};
use crate::shapes::{Units, transformation};
use sketch_base::collections::{Map, Partition};
use sketch_geometry::space::SpaceMap;

/// Representations that are one shape, in one set of coordinates.
#[derive(Default)]
pub(super) struct Group<'d> {
    pub members: Vec<Entity<'d>>,
    /// Other groups placed in this one, by maps between lengths in the result's unit.
    pub children: Vec<(usize, SpaceMap)>,
    pub is_placed: bool,
    pub is_product: bool,
}

impl Group<'_> {
    pub fn is_top(&self) -> bool {
        !self.is_placed && !self.members.is_empty()
    }

    pub fn is_wireframe(&self) -> bool {
        self.members.iter().any(|member| {
            member.kind().contains("wireframe")
                || member.is("geometrically_bounded_wireframe_shape_representation")
        })
    }
}

pub(super) struct Assembly<'d> {
    /// One for each representation. Where several are joined, one group has them all and the others
    /// are empty.
    pub groups: Vec<Group<'d>>,
    group_of: Map<u64, usize>,
    /// Millimetres in the result's unit.
    mm: f64,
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
    let shape = definition
        .link("definition")
        .filter(|shape| shape.is("product_definition_shape"))?;
    shape
        .link("definition")
        .filter(|product| product.is("product_definition"))
}

/// The product definition of the assembly in which a part is used.
fn assembly_of(usage: Entity) -> Option<Entity> {
    let occurrence = usage
        .link("represented_product_relation")?
        .link("definition")?;
    occurrence.link("relating_product_definition")
}

impl<'d> Assembly<'d> {
    pub fn new(document: &'d Document<'d>, mm: f64) -> Read<Self> {
        let shapes: Vec<Entity> = document
            .all("representation")
            .filter(|&representation| is_shape(representation))
            .collect();
        let mut this = Self {
            groups: shapes.iter().map(|_| Group::default()).collect(),
            group_of: shapes.iter().map(|shape| shape.id()).zip(0..).collect(),
            mm,
        };
        this.join_related(document);
        for shape in shapes {
            this.add_member(shape);
        }
        let parents = this.mark_products(document);
        for link in document.all("representation_relationship_with_transformation") {
            this.add_child(link, parents.get(&link.id()).copied())?;
        }
        Ok(this)
    }

    pub fn group_of(&self, representation: Entity) -> Option<usize> {
        self.group_of.get(&representation.id()).copied()
    }

    /// The map of a placement in `owner`, between lengths in the result's unit.
    pub fn placed(&self, placement: Entity, owner: Entity) -> Read<SpaceMap> {
        let map = transformation(placement)?;
        let scale = Units::of(owner)?.mm / self.mm;
        Ok(SpaceMap {
            shift: map.shift * scale,
            ..map
        })
    }

    /// The groups that a relationship joins.
    fn ends(&self, link: Entity) -> Option<[usize; 2]> {
        let first = self.group_of(link.link("rep_1")?)?;
        let second = self.group_of(link.link("rep_2")?)?;
        Some([first, second])
    }

    fn join_related(&mut self, document: &Document) {
        let mut partition = Partition::new(self.groups.len());
        for link in document.all("shape_representation_relationship") {
            if !link.has("transformation_operator")
                && let Some([first, second]) = self.ends(link)
            {
                partition.join(first, second);
            }
        }
        for group in self.group_of.values_mut() {
            *group = partition.root(*group);
        }
    }

    /// Puts a representation in its group, and marks those that its mapped items place.
    fn add_member(&mut self, shape: Entity<'d>) {
        self.groups[self.group_of[&shape.id()]].members.push(shape);
        for item in shape.members("items") {
            if let Some(source) = item.link("mapping_source")
                && let Some(mapped) = source.link("mapped_representation")
                && let Some(group) = self.group_of(mapped)
            {
                self.groups[group].is_placed = true;
            }
        }
    }

    /// Marks the groups that are shapes of products. Gives the group of the assembly, for each
    /// relationship that places a part in one.
    fn mark_products(&mut self, document: &Document) -> Map<u64, usize> {
        let mut products = Map::default();
        for definition in document.all("shape_definition_representation") {
            if let Some(product) = product_of(definition)
                && let Some(shape) = definition.link("used_representation")
                && let Some(group) = self.group_of(shape)
            {
                self.groups[group].is_product = true;
                products.insert(product.id(), group);
            }
        }
        let usages = document.all("context_dependent_shape_representation");
        let parent = |usage: Entity| {
            let link = usage.link("representation_relation")?;
            let group = products.get(&assembly_of(usage)?.id())?;
            Some((link.id(), *group))
        };
        usages.filter_map(parent).collect()
    }

    /// Writers give the part and its assembly in either order, so the product structure says which
    /// is the `parent`.
    fn add_child(&mut self, link: Entity, parent: Option<usize>) -> Read<()> {
        let Some([first, second]) = self.ends(link) else {
            return Ok(());
        };
        let operator = link.entity("transformation_operator")?;
        let map = if operator.is("item_defined_transformation") {
            let placed = |item, owner| self.placed(operator.entity(item)?, link.entity(owner)?);
            let to = placed("transform_item_2", "rep_2")?;
            let from = placed("transform_item_1", "rep_1")?;
            to.after(&from.undone())
        } else {
            self.placed(operator, link.entity("rep_2")?)?
        };
        let is_reversed = parent == Some(first) && first != second;
        let (child, parent, map) = if is_reversed {
            (second, first, map.undone())
        } else {
            (first, second, map)
        };
        self.groups[child].is_placed = true;
        self.groups[parent].children.push((child, map));
        Ok(())
    }
}
