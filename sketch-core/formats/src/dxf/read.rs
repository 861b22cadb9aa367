//! Collects the curves of model space, through its blocks.
//!
//! An insert places a block, which may hold inserts itself, so a small file can describe a vast
//! drawing. A first walk therefore only counts, and visits each block once. The second makes the
//! curves, and composes the maps of the inserts on its way down.

use super::codes::{
    self, EXTENSION, IN_PAPER_SPACE, IS_INVISIBLE, KIND, LAYER, LINETYPE, NAME, POINT,
};
use super::sections::{Block, Sections, is_dashed};
use super::tags::{self, Object, unescaped};
use super::{CONSTRUCTION_LAYER, ENGRAVING_LAYER, entities, hatch};
use crate::omissions::Omissions;
use nalgebra::Matrix3;
use sketch_base::diagnostic::{Code, Diagnostic, Result};
use sketch_base::limits::Limits;
use sketch_base::units::Unit;
use sketch_engine::built::Built;
use sketch_engine::draft::drawing::{Item, Reading, quoted};
use sketch_geometry::Xy;
use sketch_geometry::space::{SpaceCurve, SpaceMap, Xyz};
use std::collections::{BTreeSet, HashMap};

/// The layer on which dimensions keep their points. It is never plotted.
const DEFPOINTS: &str = "DEFPOINTS";

/// The list of what was left out gives no more of a kind's name than this, since a damaged one may
/// be of any length.
const KIND_CHARS: usize = 32;

type Read<T> = std::result::Result<T, Diagnostic>;

struct Drawing<'a> {
    sections: &'a Sections<'a>,
    reading: &'a Reading,
    /// How many curves and inserts each block that has been counted comes to.
    sizes: HashMap<String, f64>,
    items: Vec<Item>,
    hatch_loops: usize,
    /// The layers that have entities, as the file spells them.
    layers: BTreeSet<&'a str>,
    omissions: Omissions,
    /// The warning for the first dashed entity that is part of the shape.
    dashed: Option<Diagnostic>,
}

/// What the entities of a block take from its insert.
#[derive(Clone, Copy)]
struct Placement<'a> {
    map: SpaceMap,
    layer: &'a str,
    linetype: &'a str,
    /// How many inserts lead here.
    depth: usize,
}

/// Each entity of model space or of a block, with the vertices that follow it.
fn with_followers<'a>(
    objects: &'a [Object<'a>],
) -> impl Iterator<Item = (Object<'a>, &'a [Object<'a>])> {
    let is_follower = |object: &Object| {
        ["VERTEX", "ATTRIB", "SEQEND"]
            .iter()
            .any(|kind| object.is(kind))
    };
    objects
        .chunk_by(move |_, next| is_follower(next))
        .map(|run| {
            let followers = &run[1..];
            let vertices = followers
                .iter()
                .take_while(|follower| follower.is("VERTEX"));
            (run[0], &followers[..vertices.count()])
        })
}

/// The columns and rows of an insert.
fn array(insert: Object) -> Read<[f64; 2]> {
    let columns = insert.number(codes::insert::COLUMNS, 1.0)?;
    let rows = insert.number(codes::insert::ROWS, 1.0)?;
    Ok([columns, rows].map(|count| count.floor().max(1.0)))
}

impl<'a> Drawing<'a> {
    /// Counts what `objects` come to without making it, and refuses too much, too deep or circular.
    /// `open` names the blocks that they lie in.
    fn size(&mut self, objects: &'a [Object<'a>], open: &mut Vec<String>) -> Read<f64> {
        let limits = Limits::current();
        let mut total = 0.0;
        for &object in objects {
            total += 1f64.max(object.all(POINT).count() as f64);
            if !object.is("INSERT") {
                continue;
            }
            let name = object.text(NAME).to_uppercase();
            if open.contains(&name) {
                return Err(object.fault(Code::Rule, format!("the block `{name}` holds itself")));
            } else if open.len() >= limits.nesting {
                return Err(limits.too_deep("blocks nest").on_line(object.line()));
            }
            let Some(block) = self.sections.blocks.get(&name) else {
                continue;
            };
            if !self.sizes.contains_key(&name) {
                open.push(name.clone());
                let size = self.size(block.objects, open)?;
                open.pop();
                self.sizes.insert(name.clone(), size);
            }
            let [columns, rows] = array(object)?;
            total += columns * rows * self.sizes[&name].max(1.0);
            if total > limits.curves as f64 {
                return Err(limits.too_many_curves(total).on_line(object.line()));
            }
        }
        Ok(total)
    }

    /// Adds the curves of `objects`.
    fn collect(&mut self, objects: &'a [Object<'a>], outer: Placement<'a>) -> Read<()> {
        for (entity, vertices) in with_followers(objects) {
            let own = self.placement(entity, outer);
            if entity.number(IN_PAPER_SPACE, 0.0)? != 0.0 {
                self.omissions.unread("in paper space");
            } else if !self.is_shown(entity, own.layer)? {
                continue;
            } else if entity.is("INSERT") {
                self.insert(entity, own)?;
            } else if entity.is("HATCH") {
                for curves in self.hatch(entity) {
                    self.hatch_loops += 1;
                    self.add(entity, curves, own, Some(self.hatch_loops))?;
                }
            } else {
                let curves = self.curves(entity, vertices)?;
                self.add(entity, curves, own, None)?;
            }
        }
        Ok(())
    }

    /// The layer and the line type of an entity, with those filled in that it leaves to others.
    fn placement(&self, entity: Object<'a>, outer: Placement<'a>) -> Placement<'a> {
        let layer = match entity.text(LAYER) {
            "0" | "" => outer.layer,
            own => own,
        };
        let linetype = match entity.text(LINETYPE) {
            own if own.eq_ignore_ascii_case("BYBLOCK") => outer.linetype,
            own if own.is_empty() || own.eq_ignore_ascii_case("BYLAYER") => self
                .sections
                .layers
                .get(&layer.to_uppercase())
                .map_or("", |layer| layer.linetype),
            own => own,
        };
        Placement {
            layer,
            linetype,
            ..outer
        }
    }

    /// Whether the author could see an entity, and its layer is wanted. A layer that is asked for by
    /// its name is read even if it is hidden.
    fn is_shown(&mut self, entity: Object, layer: &'a str) -> Read<bool> {
        self.layers.insert(layer);
        // The entities of a block have layers of their own, and only a frozen insert hides them all.
        let is_insert = entity.is("INSERT");
        let is_named = !self.reading.layers.is_empty() && self.reading.names(&unescaped(layer));
        if !(is_named || is_insert || self.reading.layers.is_empty()) {
            return Ok(false);
        }
        let state = self
            .sections
            .layers
            .get(&layer.to_uppercase())
            .copied()
            .unwrap_or_default();
        let on_layer =
            |why: &str| format!("on the layer {}, which {why}", quoted(&unescaped(layer)));
        let why = match state {
            _ if entity.number(IS_INVISIBLE, 0.0)? != 0.0 => "marked as invisible".into(),
            _ if is_named => return Ok(true),
            state if state.is_frozen => on_layer("is frozen"),
            _ if is_insert => return Ok(true),
            state if state.is_off => on_layer("is off"),
            _ if layer.eq_ignore_ascii_case(DEFPOINTS) => on_layer("is never plotted"),
            _ => return Ok(true),
        };
        self.omissions.unseen(why);
        Ok(false)
    }

    fn add(
        &mut self,
        entity: Object,
        curves: Vec<SpaceCurve>,
        own: Placement,
        hatch_loop: Option<usize>,
    ) -> Read<()> {
        let is_guide = hatch_loop.is_none() && self.sections.is_guide(own.linetype);
        let is_engraved = own.layer == ENGRAVING_LAYER && self.sections.is_ours();
        let construction =
            is_guide || is_engraved || own.layer.eq_ignore_ascii_case(CONSTRUCTION_LAYER);
        let is_edge = !construction && hatch_loop.is_none() && !curves.is_empty();
        if is_edge && self.dashed.is_none() && is_dashed(own.linetype) {
            let message = format!(
                "dashed curves, such as this one on the layer {}, are read as part of the outline",
                quoted(&unescaped(own.layer))
            );
            let help = "if they are hidden edges or bends, read only the other layers, with `--layer NAME`, or give them a centre line type";
            let warning = Diagnostic::new(Code::Dialect, message).help(help);
            self.dashed = Some(warning.on_line(entity.line()));
        }
        for curve in curves {
            let curve = curve.mapped(&own.map);
            curve
                .validate()
                .map_err(|problem| entity.fault(Code::Geometry, problem))?;
            self.items.push(Item {
                construction,
                hatch_loop,
                ..Item::new(curve)
            });
        }
        Ok(())
    }

    /// An entity that cannot be read as curves gives none, and is counted as left out.
    fn curves(&mut self, entity: Object, vertices: &[Object]) -> Read<Vec<SpaceCurve>> {
        match entities::curves(entity, vertices) {
            Ok(Some(curves)) => return Ok(curves),
            Ok(None) => self
                .omissions
                .unread(String::from_iter(entity.kind().chars().take(KIND_CHARS))),
            Err(fault) if fault.is_error() => return Err(fault),
            Err(_) => self
                .omissions
                .unread(format!("{} without control points", entity.kind())),
        }
        Ok(Vec::new())
    }

    /// A hatch seldom matters, so one that cannot be read is only named.
    fn hatch(&mut self, hatch: Object) -> Vec<Vec<SpaceCurve>> {
        hatch::loops(hatch).unwrap_or_else(|fault| {
            self.omissions.unread(format!(
                "on line {} that cannot be read ({})",
                hatch.line(),
                fault.message
            ));
            Vec::new()
        })
    }

    /// A block is scaled about its base point, moved to its cell of the array, turned, and put in
    /// the insert's plane.
    fn insert(&mut self, insert: Object<'a>, own: Placement<'a>) -> Read<()> {
        use codes::insert::{COLUMN_SPACING, ROTATION, ROW_SPACING, X_SCALE, Y_SCALE, Z_SCALE};
        let name = insert.text(NAME);
        let is_clipped = insert
            .all(EXTENSION)
            .any(|handle| self.sections.clips.contains(handle.value));
        let block = match self.sections.blocks.get(&name.to_uppercase()) {
            None => Err("which the file does not define"),
            Some(block) if block.is_external => Err("which is in another file"),
            Some(_) if is_clipped => Err("which is clipped"),
            Some(block) => Ok(block),
        };
        let &Block { base, objects, .. } = match block {
            Ok(block) => block,
            Err(why) => {
                self.omissions.unread(format!(
                    "INSERT of the block {}, {why}",
                    quoted(&unescaped(name))
                ));
                return Ok(());
            }
        };
        let [columns, rows] = array(insert)?;
        let limits = Limits::current();
        if own.depth >= limits.nesting {
            return Err(limits.too_deep("blocks nest").on_line(insert.line()));
        }
        let Xy { x: cos, y: sin } = Xy::at_angle(insert.number(ROTATION, 0.0)?.to_radians());
        let turned = SpaceMap {
            linear: Matrix3::new(cos, -sin, 0.0, sin, cos, 0.0, 0.0, 0.0, 1.0),
            shift: insert.point(POINT)?,
        };
        let plane = entities::plane(insert, 0.0)?;
        let placed = own.map.after(&plane.to_map()).after(&turned);
        let scales = Xyz::new(
            insert.number(X_SCALE, 1.0)?,
            insert.number(Y_SCALE, 1.0)?,
            insert.number(Z_SCALE, 1.0)?,
        );
        let linear = Matrix3::from_diagonal(&scales);
        let column_spacing = insert.number(COLUMN_SPACING, 0.0)?;
        let row_spacing = insert.number(ROW_SPACING, 0.0)?;
        for index in 0..(columns * rows) as usize {
            let column = index as f64 % columns;
            let row = (index as f64 / columns).floor();
            let cell = Xyz::new(column * column_spacing, row * row_spacing, 0.0);
            let in_cell = SpaceMap {
                linear,
                shift: cell - linear * base,
            };
            self.collect(
                objects,
                Placement {
                    map: placed.after(&in_cell),
                    depth: own.depth + 1,
                    ..own
                },
            )?;
        }
        Ok(())
    }
}

/// Reads the curves of model space as a sketch.
pub fn read(bytes: &[u8], reading: &Reading) -> Result<Built> {
    let text = tags::text(bytes)?;
    let tags = tags::tags(&text)?;
    let runs = tags.chunk_by(|_, next| next.code != KIND);
    let objects: Vec<Object> = runs.filter(|run| run[0].code == KIND).map(Object).collect();
    let sections = Sections::new(&objects)?;
    let mut warnings = sections.warnings.clone();
    warnings.extend(tags.iter().find(|tag| tag.has_decimal_comma()).map(|tag| {
        Diagnostic::new(
            Code::Dialect,
            "the file has decimal commas, which are read as points",
        )
        .on_line(tag.line)
    }));
    warnings.extend(reading.unit_warning(sections.mm, "in millimetres"));
    let (unit, factor) = Unit::for_file(
        sections
            .mm
            .unwrap_or(reading.unit.unwrap_or_default().in_mm()),
    );
    let mut drawing = Drawing {
        sections: &sections,
        reading,
        sizes: HashMap::new(),
        items: Vec::new(),
        hatch_loops: 0,
        layers: BTreeSet::new(),
        omissions: Omissions::default(),
        dashed: None,
    };
    for objects in &sections.model_space {
        drawing.size(objects, &mut Vec::new())?;
        drawing.collect(
            objects,
            Placement {
                map: SpaceMap::scaling(factor),
                layer: "0",
                linetype: "",
                depth: 0,
            },
        )?;
    }
    let mut layers = drawing.layers.into_iter().map(unescaped).collect();
    reading.check_layers(&layers)?;
    // Our own layers say nothing of frames or notes.
    if sections.is_ours() {
        layers.clear();
    }
    if drawing.items.is_empty() {
        return Err(drawing.omissions.empty().into());
    }
    warnings.extend(
        drawing
            .omissions
            .warnings("only the curves of model space are read"),
    );
    warnings.extend(drawing.dashed);
    // What we wrote is exact, so a gap or a double in it was meant.
    let gap = reading.gap.or(sections.is_ours().then_some(0.0));
    let reading = Reading {
        gap,
        ..reading.clone()
    };
    Ok(Built::of_drawing(
        drawing.items,
        unit,
        &layers,
        &reading,
        warnings,
    ))
}
