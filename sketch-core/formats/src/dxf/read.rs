//! Collects the curves of model space, through its blocks.
//!
//! An insert places a block, which may hold inserts itself, so a small file can describe a vast
//! drawing. A first walk therefore only counts, and visits each block once. The second makes the
//! curves, and composes the maps of the inserts on its way down.

use super::codes::{self, IN_PAPER_SPACE, KIND, LAYER, NAME, POINT};
use super::tags::{self, Object};
use super::{CONSTRUCTION_LAYER, UNITS_IN_MM, entities};
use nalgebra::Matrix3;
use sketch_base::diagnostic::{Code, Diagnostic, Result};
use sketch_base::limits::Limits;
use sketch_base::units::Unit;
use sketch_engine::built::Built;
use sketch_engine::draft::drawing::{self, Item};
use sketch_engine::draft::{Draft, Inspect};
use sketch_geometry::space::{SpaceCurve, SpaceMap, Xyz};
use sketch_geometry::{Bounds, Curve, Xy};
use std::collections::{BTreeMap, HashMap};

/// Exporters round coordinates, so ends this share of the drawing's size apart may be meant to
/// meet.
const ROUNDING: f64 = 1e-6;

/// The list of what was left out gives no more of a kind's name than this, since a damaged one may
/// be of any length.
const KIND_CHARS: usize = 32;

type Read<T> = std::result::Result<T, Diagnostic>;

#[derive(Default)]
struct Drawing<'a> {
    /// Each block's base point and objects, by its name in upper case.
    blocks: HashMap<String, (Xyz, &'a [Object<'a>])>,
    /// How many curves and inserts each block that has been counted comes to.
    sizes: HashMap<String, f64>,
    items: Vec<Item>,
    /// How many entities of each kind were passed over.
    left_out: BTreeMap<String, usize>,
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
            let Some(&(_, inner)) = self.blocks.get(&name) else {
                return Err(object.fault(Code::Name, format!("the file has no block `{name}`")));
            };
            if !self.sizes.contains_key(&name) {
                open.push(name.clone());
                let size = self.size(inner, open)?;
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

    /// Adds the curves of `objects`, placed by `map`. They lie `depth` inserts deep.
    fn collect(
        &mut self,
        objects: &'a [Object<'a>],
        map: &SpaceMap,
        in_construction: bool,
        depth: usize,
    ) -> Read<()> {
        for (entity, vertices) in with_followers(objects) {
            // What is on layer 0 of a block takes the layer of its insert.
            let layer = entity.text(LAYER);
            let construction = layer.eq_ignore_ascii_case(CONSTRUCTION_LAYER)
                || in_construction && matches!(layer, "0" | "");
            if entity.number(IN_PAPER_SPACE, 0.0)? != 0.0 {
                self.leave_out("in paper space".into());
            } else if entity.is("INSERT") {
                self.insert(entity, map, construction, depth)?;
            } else {
                for curve in self.curves(entity, vertices)? {
                    let curve = curve.mapped(map);
                    curve
                        .validate()
                        .map_err(|problem| entity.fault(Code::Geometry, problem))?;
                    self.items.push(Item {
                        name: String::new(),
                        curve,
                        construction,
                    });
                }
            }
        }
        Ok(())
    }

    /// An entity that cannot be read as curves gives none, and is counted as left out.
    fn curves(&mut self, entity: Object, vertices: &[Object]) -> Read<Vec<SpaceCurve>> {
        let kind = match entities::curves(entity, vertices) {
            Ok(Some(curves)) => return Ok(curves),
            Ok(None) => entity.kind().chars().take(KIND_CHARS).collect(),
            Err(fault) if fault.is_error() => return Err(fault),
            Err(_) => format!("{} without control points", entity.kind()),
        };
        self.leave_out(kind);
        Ok(Vec::new())
    }

    fn leave_out(&mut self, kind: String) {
        *self.left_out.entry(kind).or_default() += 1;
    }

    /// A block is scaled about its base point, moved to its cell of the array, turned, and put in
    /// the insert's plane.
    fn insert(
        &mut self,
        insert: Object<'a>,
        map: &SpaceMap,
        construction: bool,
        depth: usize,
    ) -> Read<()> {
        use codes::insert::{COLUMN_SPACING, ROTATION, ROW_SPACING, X_SCALE, Y_SCALE, Z_SCALE};
        let (base, objects) = self.blocks[&insert.text(NAME).to_uppercase()];
        let [columns, rows] = array(insert)?;
        let limits = Limits::current();
        if depth >= limits.nesting {
            return Err(limits.too_deep("blocks nest").on_line(insert.line()));
        }
        let Xy { x: cos, y: sin } = Xy::at_angle(insert.number(ROTATION, 0.0)?.to_radians());
        let turned = SpaceMap {
            linear: Matrix3::new(cos, -sin, 0.0, sin, cos, 0.0, 0.0, 0.0, 1.0),
            shift: insert.point(POINT)?,
        };
        let plane = entities::plane(insert, 0.0)?;
        let placed = map.after(&plane.to_map()).after(&turned);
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
            self.collect(objects, &placed.after(&in_cell), construction, depth + 1)?;
        }
        Ok(())
    }

    /// Notes the blocks, and gives the millimetres in the drawing's unit and the objects of each
    /// `ENTITIES` section.
    fn sections(&mut self, objects: &'a [Object<'a>]) -> Read<(f64, Vec<&'a [Object<'a>]>)> {
        let mut mm = 1.0;
        let mut model_space = Vec::new();
        for section in objects.split_inclusive(|object| object.is("ENDSEC")) {
            let [head, content @ .., end] = section else {
                return Err(cut_short(section));
            };
            if !end.is("ENDSEC") || !head.is("SECTION") {
                return Err(cut_short(section));
            }
            match head.text(NAME).to_ascii_uppercase().as_str() {
                "HEADER" => mm = unit_in_mm(*head)?.unwrap_or(mm),
                "BLOCKS" => {
                    for block in content.split(|object| object.is("ENDBLK")) {
                        let [start, inner @ ..] = block else { continue };
                        let name = start.text(NAME).to_uppercase();
                        self.blocks.insert(name, (start.point(POINT)?, inner));
                    }
                }
                "ENTITIES" => model_space.push(content),
                _ => {}
            }
        }
        Ok((mm, model_space))
    }
}

/// The millimetres in the unit that the header names, if it names one.
fn unit_in_mm(header: Object) -> Read<Option<f64>> {
    let Some([_, unit]) = header
        .0
        .windows(2)
        .find(|pair| pair[0].value == "$INSUNITS")
    else {
        return Ok(None);
    };
    match UNITS_IN_MM.get(unit.number()? as usize) {
        Some(&mm) if !unit.value.starts_with('-') => Ok(Some(mm)),
        _ => {
            let message = format!("`$INSUNITS` is {}, which is no unit", unit.value);
            Err(Diagnostic::new(Code::Unit, message).on_line(unit.line))
        }
    }
}

/// The uncertainty that closes the drawing's outlines, if they need one and one will do.
fn uncertainty(draft: &mut Draft) -> f64 {
    let replay = draft.replay();
    let drawn = replay.store.live().filter(|version| {
        !version.curve.is_point() && !replay.store.slots[version.slot].construction
    });
    let curves: Vec<&Curve> = drawn.map(|version| &version.curve).collect();
    let size = curves
        .iter()
        .map(|curve| curve.bounds())
        .collect::<Bounds>()
        .size();
    // One digit is enough, and reads better in the files that state it.
    let wide = format!("{:.0e}", ROUNDING * size).parse().unwrap_or(0.0);
    let closes = |tolerance| {
        sketch_geometry::region::chains(&curves, tolerance)
            .iter()
            .all(|chain| chain.closed)
    };
    if !closes(replay.tolerance()) && closes(wide) {
        wide
    } else {
        0.0
    }
}

/// Reads the curves of model space as a sketch.
pub fn read(bytes: &[u8]) -> Result<Built> {
    let text = tags::text(bytes)?;
    let tags = tags::tags(&text)?;
    let runs = tags.chunk_by(|_, next| next.code != KIND);
    let objects: Vec<Object> = runs.filter(|run| run[0].code == KIND).map(Object).collect();
    let mut drawing = Drawing::default();
    let (mm, model_space) = drawing.sections(&objects)?;
    let (unit, factor) = Unit::for_file(mm);
    for objects in model_space {
        drawing.size(objects, &mut Vec::new())?;
        drawing.collect(objects, &SpaceMap::scaling(factor), false, 0)?;
    }
    let rest = drawing
        .left_out
        .iter()
        .map(|(kind, count)| format!("{count} {kind}"))
        .collect::<Vec<_>>()
        .join(", ");
    if drawing.items.is_empty() {
        let held = if rest.is_empty() {
            "no entities"
        } else {
            &rest
        };
        let message = format!("the drawing has no curves; it holds {held}");
        return Err(Diagnostic::new(Code::Empty, message).into());
    }
    let mut warnings = Vec::new();
    if !rest.is_empty() {
        let message = format!("only the curves of model space are read; left out: {rest}");
        warnings.push(Diagnostic::new(Code::Skipped, message));
    }
    let mut draft = Draft::new(None);
    draft.model.unit = unit;
    drawing::add(&mut draft, drawing.items, &mut warnings);
    draft.model.uncertainty = uncertainty(&mut draft);
    draft.diagnostics.extend(warnings);
    Ok(Built::from_draft(draft))
}

fn cut_short(section: &[Object]) -> Diagnostic {
    let fault = match section {
        [head, ..] if !head.is("SECTION") => {
            let found = tags::excerpt(head.kind());
            Diagnostic::new(Code::Syntax, format!("expected `SECTION`, found `{found}`"))
        }
        _ => Diagnostic::new(Code::Syntax, "this section has no `ENDSEC`")
            .help("the file may have been cut short"),
    };
    fault.on_line(section.first().map_or(1, |head| head.line()))
}
