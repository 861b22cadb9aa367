//! Collects the curves of model space, through its blocks.

use super::tags::{self, Object};
use super::{CONSTRUCTION_LAYER, UNITS_IN_MM, entities};
use sketch_base::diagnostic::{Code, Diagnostic, Result};
use sketch_engine::draft::{Draft, Inspect};
use sketch_engine::draft::drawing::{self, Item};
use sketch_geometry::space::{SpaceMap, Xyz};
use sketch_geometry::{Bounds, Curve, Xy};
use sketch_base::limits::Limits;
use sketch_engine::built::Built;
use sketch_base::units::Unit;
use nalgebra::Matrix3;
use std::collections::{BTreeMap, HashMap};

/// Exporters round coordinates, so ends this share of the drawing's size apart may be meant to meet.
const ROUNDING: f64 = 1e-6;

type Read<T> = std::result::Result<T, Diagnostic>;

struct Drawing<'a> {
    /// Each block's base point and objects, by its name in upper case.
    blocks: HashMap<String, (Xyz, &'a [Object<'a>])>,
    /// How many curves and inserts each block that has been counted comes to.
    sizes: HashMap<String, f64>,
    items: Vec<Item>,
    left_out: BTreeMap<String, usize>,
}

/// Each entity of model space or of a block, with the vertices or attributes that follow it.
fn with_followers<'a>(objects: &'a [Object<'a>]) -> impl Iterator<Item = (Object<'a>, &'a [Object<'a>])> {
    let runs = objects.chunk_by(|_, next| ["VERTEX", "ATTRIB", "SEQEND"].iter().any(|kind| next.is(kind)));
    runs.map(|run| (run[0], &run[1..1 + run[1..].iter().take_while(|follower| follower.is("VERTEX")).count()]))
}

/// The columns and rows of an insert.
fn array(insert: Object) -> Read<[f64; 2]> {
    Ok([insert.number(70, 1.0)?, insert.number(71, 1.0)?].map(|count| count.floor().max(1.0)))
}

impl<'a> Drawing<'a> {
    /// Counts what `objects` come to without making it, and refuses too much, too deep or circular.
    fn size(&mut self, objects: &'a [Object<'a>], open: &mut Vec<String>) -> Read<f64> {
        let (limits, mut total) = (Limits::current(), 0.0);
        for &object in objects {
            total += 1f64.max(object.all(10).count() as f64);
            let name = if object.is("INSERT") { object.text(2).to_uppercase() } else { continue };
            if open.contains(&name) {
                return Err(object.fault(Code::Rule, format!("the block `{name}` holds itself")));
            } else if open.len() >= limits.nesting {
                return Err(limits.too_deep("blocks nest").on_line(object.0[0].line));
            }
            let &(_, inner) = self
                .blocks
                .get(&name)
                .ok_or_else(|| object.fault(Code::Name, format!("the file has no block `{name}`")))?;
            if !self.sizes.contains_key(&name) {
                open.push(name.clone());
                let size = self.size(inner, open)?;
                self.sizes.extend(open.pop().map(|name| (name, size)));
            }
            total += array(object)?.into_iter().product::<f64>() * self.sizes[&name].max(1.0);
            if total > limits.curves as f64 {
                return Err(limits.too_many_curves(total).on_line(object.0[0].line));
            }
        }
        Ok(total)
    }

    fn collect(&mut self, objects: &'a [Object<'a>], map: &SpaceMap, outer_is_helper: bool, depth: usize) -> Read<()> {
        for (entity, vertices) in with_followers(objects) {
            // What is on layer 0 of a block takes the layer of its insert.
            let construction = entity.text(8).eq_ignore_ascii_case(CONSTRUCTION_LAYER)
                || outer_is_helper && matches!(entity.text(8), "0" | "");
            let found = match entity {
                _ if entity.number(67, 0.0)? != 0.0 => Err("in paper space".into()),
                _ if entity.is("INSERT") => {
                    self.insert(entity, map, construction, depth)?;
                    continue;
                }
                _ => match entities::curves(entity, vertices) {
                    Err(fault) if !fault.is_error() => Err(format!("{} without control points", entity.kind())),
                    curves => curves?.ok_or_else(|| entity.kind().chars().take(32).collect()),
                },
            };
            match found {
                Ok(curves) => {
                    for curve in curves.iter().map(|curve| curve.mapped(map)) {
                        curve.validate().map_err(|problem| entity.fault(Code::Geometry, problem))?;
                        self.items.push(Item { name: String::new(), curve, construction });
                    }
                }
                Err(kind) => *self.left_out.entry(kind).or_default() += 1,
            }
        }
        Ok(())
    }

    fn insert(&mut self, insert: Object<'a>, map: &SpaceMap, construction: bool, depth: usize) -> Read<()> {
        let ((base, objects), [columns, rows]) = (self.blocks[&insert.text(2).to_uppercase()], array(insert)?);
        if depth >= Limits::current().nesting {
            return Err(Limits::current().too_deep("blocks nest").on_line(insert.0[0].line));
        }
        let Xy { x: cos, y: sin } = Xy::at_angle(insert.number(50, 0.0)?.to_radians());
        let turned =
            SpaceMap { linear: Matrix3::new(cos, -sin, 0.0, sin, cos, 0.0, 0.0, 0.0, 1.0), shift: insert.point(10)? };
        let placed = map.after(&entities::plane(insert, 0.0)?.to_map()).after(&turned);
        let linear = Matrix3::from_diagonal(&Xyz::new(
            insert.number(41, 1.0)?,
            insert.number(42, 1.0)?,
            insert.number(43, 1.0)?,
        ));
        let spacing = [insert.number(44, 0.0)?, insert.number(45, 0.0)?];
        for index in (0..(columns * rows) as usize).map(|index| index as f64) {
            let shift =
                Xyz::new(index % columns * spacing[0], (index / columns).floor() * spacing[1], 0.0) - linear * base;
            self.collect(objects, &placed.after(&SpaceMap { linear, shift }), construction, depth + 1)?;
        }
        Ok(())
    }
}

/// The uncertainty that closes the drawing's outlines, if they need one and one will do.
fn uncertainty(draft: &mut Draft) -> f64 {
    let replay = draft.replay();
    let drawn = replay
        .store
        .live()
        .filter(|version| !version.curve.is_point() && !replay.store.slots[version.slot].construction);
    let curves: Vec<&Curve> = drawn.map(|version| &version.curve).collect();
    let size = curves.iter().map(|curve| curve.bounds()).collect::<Bounds>().size();
    let wide = format!("{:.0e}", ROUNDING * size).parse().unwrap_or(0.0);
    let closes = |tolerance| sketch_geometry::region::chains(&curves, tolerance).1.is_none();
    if !closes(replay.tolerance()) && closes(wide) { wide } else { 0.0 }
}

/// Reads the curves of model space as a sketch.
pub fn read(bytes: &[u8]) -> Result<Built> {
    let text = tags::text(bytes)?;
    let tags = tags::tags(&text)?;
    let objects: Vec<Object> =
        tags.chunk_by(|_, next| next.code != 0).map(Object).filter(|object| object.0[0].code == 0).collect();
    let mut drawing =
        Drawing { blocks: HashMap::new(), sizes: HashMap::new(), items: Vec::new(), left_out: BTreeMap::new() };
    let (mut mm, mut model_space) = (1.0, Vec::new());
    for section in objects.split_inclusive(|object| object.is("ENDSEC")) {
        let [head, content @ .., _] = section else { return Err(cut_short(section).into()) };
        if !section[section.len() - 1].is("ENDSEC") || !head.is("SECTION") {
            return Err(cut_short(section).into());
        }
        match head.text(2).to_ascii_uppercase().as_str() {
            "HEADER" => {
                if let Some([_, unit]) = head.0.windows(2).find(|pair| pair[0].value == "$INSUNITS") {
                    let known = UNITS_IN_MM.get(unit.number()? as usize).filter(|_| !unit.value.starts_with('-'));
                    mm = *known.ok_or_else(|| {
                        Diagnostic::new(Code::Unit, format!("`$INSUNITS` is {}, which is no unit", unit.value))
                            .on_line(unit.line)
                    })?;
                }
            }
            "BLOCKS" => {
                for block in content.split(|object| object.is("ENDBLK")).filter(|block| !block.is_empty()) {
                    drawing.blocks.insert(block[0].text(2).to_uppercase(), (block[0].point(10)?, &block[1..]));
                }
            }
            "ENTITIES" => model_space.push(content),
            _ => {}
        }
    }
    let (unit, factor) = Unit::for_file(mm);
    for objects in model_space {
        drawing.size(objects, &mut Vec::new())?;
        drawing.collect(objects, &SpaceMap::scaling(factor), false, 0)?;
    }
    let rest = drawing.left_out.iter().map(|(kind, count)| format!("{count} {kind}")).collect::<Vec<_>>().join(", ");
    if drawing.items.is_empty() {
        return Err(Diagnostic::new(
            Code::Empty,
            format!("the drawing has no curves; it holds {}", if rest.is_empty() { "no entities" } else { &rest }),
        )
        .into());
    }
    let (mut draft, mut warnings) = (
        Draft::new(None),
        Vec::from_iter((!rest.is_empty()).then(|| {
            Diagnostic::new(Code::Skipped, format!("only the curves of model space are read; left out: {rest}"))
        })),
    );
    draft.model.unit = unit;
    drawing::add(&mut draft, drawing.items, &mut warnings);
    draft.model.uncertainty = uncertainty(&mut draft);
    draft.diagnostics.extend(warnings);
    Ok(Built::from_draft(draft))
}

fn cut_short(section: &[Object]) -> Diagnostic {
    let fault = match section {
        [head, ..] if !head.is("SECTION") => Diagnostic::new(
            Code::Syntax,
            format!(
                "expected `SECTION`, found `{}`",
                head.kind().chars().take(24).flat_map(char::escape_debug).collect::<String>()
            ),
        ),
        _ => Diagnostic::new(Code::Syntax, "this section has no `ENDSEC`").help("the file may have been cut short"),
    };
    fault.on_line(section.first().map_or(1, |head| head.0[0].line))
}
