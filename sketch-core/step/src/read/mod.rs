//! Reads STEP: a sketch's history, a constrained sketch without one, or any system's free curves.

mod areas;
mod constraints;
mod expressions;
mod hints;
mod history;
mod holes;
mod imports;

mod outlines;
mod parameters;
mod placement;
mod result;
mod selections;
mod solids;
pub(super) mod space;
mod spatial;
mod surveys;
mod sweep;
mod values;
mod wireframe;

use super::entity::{Document, Entity, Read};
use super::shapes::{Shapes, Units};
use crate::addresses::Addresses;
use sketch_base::collections::{Map, Set};
use sketch_base::diagnostic::{Code, Diagnostic, Result};
use sketch_base::units::Unit;
use sketch_engine::built::Built;
use sketch_engine::draft::Draft;
use sketch_engine::draft::Inspect;
use sketch_engine::draft::drawing;
use sketch_engine::draft::drawing::Reading;
use sketch_engine::model::{Condition, CurveRef};
use sketch_geometry::space::Frame;
use sketch_geometry::{Bounds, Curve, Xy};
use sketch_part21::File;
use std::collections::VecDeque;
use wireframe::Collector;

/// The share of a length that a change of unit may have rounded away.
const UNIT_ROUNDING: f64 = 1e-9;

/// A flat arc's ends are only as exact as this share of its radius, in a file that keeps few
/// digits.
const RADIUS_ROUNDING: f64 = 1e-7;

struct Reader<'d> {
    document: &'d Document<'d>,
    draft: Draft,
    shapes: Shapes,
    /// What takes the file's lengths to the sketch's unit.
    length: f64,
    warnings: Vec<Diagnostic>,
    /// How many instances refer to each one.
    use_counts: Map<u64, u32>,
    values: values::Values<'d>,
    history: history::History,
    ties: selections::Ties,
    addresses: Addresses,
    solids: solids::Solids,
    /// The items of the sketch's representation in space.
    in_space: Set<u64>,
    pending: Pending<'d>,
    names: Names<'d>,
}

/// What the history says that is of use only after it has run.
#[derive(Default)]
struct Pending<'d> {
    constraints: Vec<Entity<'d>>,
    /// The subsketches that the history lists, and so has read.
    subsketches: Set<u64>,
    /// Pairs of a point and a curve of which the curve was picked by way of the point.
    held: Set<(u64, u64)>,
    /// The `near` points of tangencies that have no reference, by their two curves.
    near_points: Map<[u64; 2], VecDeque<Entity<'d>>>,
    /// The version of the line that a revolution turns about.
    axis: Option<usize>,
}

/// What the sketch's names are made from.
#[derive(Default)]
struct Names<'d> {
    /// The name of each slot's copy.
    labels: Map<usize, String>,
    command_names: Vec<(CurveRef, String)>,
    named_points: Vec<Entity<'d>>,
    listed_values: Vec<Entity<'d>>,
    /// The value items that only tell a parameter's kind.
    kind_markers: Set<u64>,
}

/// Where a file keeps its sketch.
struct Layout<'d> {
    sequences: Vec<Entity<'d>>,
    /// The current result.
    result: Option<Entity<'d>>,
    /// The representation that gives the units.
    owner: Option<Entity<'d>>,
}

impl<'d> Layout<'d> {
    fn find(document: &'d Document<'d>, warnings: &mut Vec<Diagnostic>) -> Option<Self> {
        let draws = |sequence: &Entity| {
            sequence.members("elements").iter().any(|element| {
                element.is_any(&[
                    "sketch_command",
                    "curve",
                    "point",
                    "procedural_representation_sequence",
                ])
            })
        };
        let mut histories = document
            .all("procedural_representation")
            .filter(|history| history.members("items").iter().any(draws));
        if let Some(history) = histories.next() {
            warnings.extend(histories.next().map(|other| {
                other.fault(
                    Code::Skipped,
                    "the file has more sketches than one, and only the first is read",
                )
            }));
            let mut links = document
                .all("explicit_procedural_representation_relationship")
                .filter(|link| link.link("rep_1") == Some(history));
            return Some(Self {
                sequences: history.members("items"),
                result: links.find_map(|link| link.link("rep_2")),
                owner: Some(history),
            });
        }
        let inner: Set<u64> = document
            .all("procedural_representation_sequence")
            .flat_map(|sequence| sequence.members("elements"))
            .map(Entity::id)
            .collect();
        let sequences: Vec<Entity> = document
            .all("procedural_representation_sequence")
            .filter(|sequence| draws(sequence) && !inner.contains(&sequence.id()))
            .collect();
        let neutral = document
            .all("neutral_sketch_representation")
            .find(|sketch| !sketch.is("variational_representation"))
            .or_else(|| document.all("neutral_sketch_representation").next());
        if let Some(first) = sequences.first() {
            warnings.push(first.fault(
                Code::Dialect,
                "no procedural representation holds this history",
            ));
            return Some(Self {
                sequences,
                result: neutral,
                owner: neutral.or_else(|| document.all("representation").next()),
            });
        }
        // A sketch in space can be edited as it stands if it lies in the xy plane.
        let is_flat = |result: &Entity| {
            let mut shapes = Shapes::new(1.0);
            let curves: Vec<_> = items_of(*result)
                .into_iter()
                .flat_map(|item| shapes.curves(item).unwrap_or_default())
                .collect();
            !curves.is_empty()
                && curves
                    .iter()
                    .flat_map(|curve| curve.hull())
                    .all(|point| point.z == 0.0)
        };
        let results = document
            .all("variational_current_representation_relationship")
            .filter_map(|link| link.link("rep_2"));
        let result = neutral.or_else(|| {
            results
                .chain(document.all("variational_representation"))
                .find(is_flat)
        })?;
        Some(Self {
            sequences,
            result: Some(result),
            owner: Some(result),
        })
    }
}

/// The points and curves of a representation, out of their sets.
fn items_of(representation: Entity) -> Vec<Entity> {
    let items = representation
        .members("items")
        .into_iter()
        .flat_map(|item| {
            if item.is("geometric_set") && !item.is("sketch_command") {
                item.members("elements")
            } else {
                vec![item]
            }
        });
    items
        .filter(|item| {
            item.is_any(&["curve", "point"]) && !item.is("variational_representation_item")
        })
        .collect()
}

/// Reads a file. What only building finds is among the diagnostics of the result.
pub fn read(bytes: &[u8], reading: &Reading) -> Result<Built> {
    let file = File::parse(bytes)?;
    let document = Document::new(&file);
    let mut warnings = Vec::new();
    let sketch = match Layout::find(&document, &mut warnings) {
        _ if reading.wants_face => read_face(&document, reading),
        Some(layout) => read_sketch(&document, &layout, warnings),
        None => read_wireframe(&document, reading),
    };
    // What the replay finds is told of the instance that it came from.
    let name_instances = |diagnostic: &mut Diagnostic| {
        let instances: Vec<String> = diagnostic
            .places
            .iter()
            .filter_map(|place| place.instance)
            .take(8)
            .map(|id| format!("#{id}"))
            .collect();
        if !instances.is_empty() && !diagnostic.message.starts_with('#') {
            diagnostic.message = format!("{}: {}", instances.join(", "), diagnostic.message);
        }
    };
    let mut built = sketch.map_err(|error| error.map(name_instances))?;
    if built.has_errors() {
        built.solved.diagnostics.iter_mut().for_each(name_instances);
    }
    Ok(built)
}

fn has_own_layout(document: &Document) -> bool {
    let file_name = document
        .file
        .header()
        .find(|record| record.name.eq_ignore_ascii_case("file_name"));
    let is_ours = |value| matches!(value, sketch_part21::Value::String(text) if text.decode() == crate::PREPROCESSOR);
    file_name.is_some_and(|record| record.values.iter().any(is_ours))
}

fn start(document: &Document, units: Units) -> Read<(Draft, f64)> {
    let (mut draft, (unit, length)) = (Draft::new(None), Unit::for_file(units.mm));
    let product = document.all("product").next();
    draft.model.unit = unit;
    draft.model.name = product
        .map(|product| product.name())
        .filter(|name| name != "sketch")
        .unwrap_or_default();
    draft.model.description = product
        .map(|product| product.text("description"))
        .filter(|text| !text.trim().is_empty())
        .unwrap_or_default();
    draft.model.uncertainty = units.uncertainty / unit.in_mm();
    draft.model.space_constraints =
        space::space_constraints(document, unit.in_mm(), &mut draft.diagnostics)?;
    Ok((draft, length))
}

/// Builds the draft. An uncertainty that is no wider than the sketch's own is dropped, so that it
/// follows its size.
fn finish(draft: Draft, mut warnings: Vec<Diagnostic>, is_replayed: bool) -> Result<Built> {
    let mut built = match is_replayed {
        true => sketch_engine::built::Built::from_draft(draft),
        false => {
            let (model, _, faults) = draft.finish();
            sketch_engine::built::Built::new(model, faults)
        }
    };
    if built.model.uncertainty <= (1.0 + UNIT_ROUNDING) * super::write::default_uncertainty(&built)
    {
        built.model.uncertainty = 0.0;
    }
    built.solved.diagnostics.append(&mut warnings);
    Ok(built)
}

fn read_face<'d>(document: &'d Document<'d>, reading: &Reading) -> Result<Built> {
    let units = Collector::top(document)?
        .map(Units::of)
        .transpose()?
        .unwrap_or_default();
    let (mut draft, _) = start(document, units)?;
    draft.model.space_constraints = Default::default();
    let mut found = Collector::new(document, draft.model.unit.in_mm())?.largest_face()?;
    if found.curves.is_empty() {
        let fault = Diagnostic::new(Code::Empty, "the file has no flat face");
        return Err(fault
            .help("leave `--face` out to read a sketch or free curves")
            .into());
    }
    let edges: Vec<_> = found
        .curves
        .into_iter()
        .map(|(_, edge)| drawing::Item::new(edge))
        .collect();
    let gap = reading.gap_among(&edges, draft.model.unit);
    drawing::add(&mut draft, edges, gap, &mut found.warnings);
    draft.model.uncertainty = drawing::uncertainty(&mut draft);
    finish(draft, found.warnings, true)
}

fn read_wireframe<'d>(document: &'d Document<'d>, reading: &Reading) -> Result<Built> {
    let units = Collector::top(document)?
        .map(Units::of)
        .transpose()?
        .unwrap_or_default();
    let (mut draft, _) = start(document, units)?;
    let mut found = Collector::new(document, draft.model.unit.in_mm())?.everything()?;
    draft.model.uncertainty = found.uncertainty;
    let is_annotation = |entity: &Entity| {
        entity.instance.records().any(|record| {
            record.name.to_uppercase().starts_with("ANNOTATION_")
                && record.name.to_uppercase().ends_with("OCCURRENCE")
        })
    };
    found.left_out.insert(
        "annotation",
        document
            .entities()
            .filter(|entity| entity.is_partly_unknown())
            .filter(is_annotation)
            .map(Entity::id)
            .collect(),
    );
    let in_plane = document.all("explicit_constraint").filter(|constraint| {
        !space::SPACE_RELATIONS
            .iter()
            .any(|row| constraint.is(row.0))
    });
    found
        .left_out
        .insert("constraint", in_plane.map(Entity::id).collect());
    let counts = found
        .left_out
        .iter()
        .filter(|(_, ids)| !ids.is_empty())
        .map(|(noun, ids)| {
            format!(
                "{} {noun}{}",
                ids.len(),
                if ids.len() == 1 { "" } else { "s" }
            )
        });
    let rest = counts.collect::<Vec<_>>().join(", ");
    if !drawing::has_curves(found.curves.iter().map(|(_, curve)| curve))
        && draft.model.space_constraints.is_empty()
    {
        let holds = match (rest.is_empty(), found.curves.len()) {
            (false, _) => rest,
            (true, 0) => "no geometry".into(),
            (true, _) => "only points".into(),
        };
        let part = if draft.model.name.is_empty() {
            "it".into()
        } else {
            format!("`{}`", draft.model.name)
        };
        let mut fault = Diagnostic::new(
            Code::Empty,
            format!("the file has no sketch and no free curves; {part} holds {holds}"),
        );
        if document.all("face_surface").next().is_some() {
            fault = fault.help("`--face largest` reads its largest flat face, and so does `face: largest` in `insert`");
        }
        return Err(fault.into());
    }
    found.warnings.extend((!rest.is_empty()).then(|| {
        Diagnostic::new(
            Code::Skipped,
            format!("only the free curves are read; left out: {rest}"),
        )
    }));
    let curves = found
        .curves
        .into_iter()
        .map(|(name, curve)| drawing::Item {
            name,
            ..drawing::Item::new(curve)
        })
        .collect();
    // A wireframe need not bound an area, so it is healed only on request.
    let gap = reading
        .gap
        .map_or(0.0, |gap| gap / draft.model.unit.in_mm());
    let plane = drawing::add(&mut draft, curves, gap, &mut found.warnings);
    if let Some(plane) = plane.filter(|_| document.all("positioned_sketch").next().is_some()) {
        let mut reader = Reader::new(document, draft, units, Unit::for_file(units.mm).1)?;
        (0..reader.draft.now()).for_each(|step| reader.note_results(&CurveRef::whole(step)));
        reader.imports(&plane)?;
        found.warnings.append(&mut reader.warnings);
        draft = reader.draft;
    }
    finish(draft, found.warnings, true)
}

fn read_sketch<'d>(
    document: &'d Document<'d>,
    layout: &Layout<'d>,
    warnings: Vec<Diagnostic>,
) -> Result<Built> {
    let units = layout.owner.map(Units::of).transpose()?.unwrap_or_default();
    let (draft, length) = start(document, units)?;
    let mut reader = Reader {
        warnings,
        ..Reader::new(document, draft, units, length)?
    };
    if document.all("product").next().is_none() {
        reader.draft.model.name = layout
            .sequences
            .first()
            .or(layout.result.as_ref())
            .map(|named| named.name())
            .unwrap_or_default();
    }
    let stated = reader.sketch(layout)?;
    let Reader {
        draft,
        warnings,
        ties,
        values,
        ..
    } = reader;
    let tolerance = ties.matcher.tolerance;
    let mut sketch = finish(draft, warnings, false)?;
    if sketch.has_errors() {
        return Ok(sketch);
    }
    let differs = stated.and_then(|stated| result::difference(&sketch, &stated, tolerance));
    // A sketch that calls itself an area stays closed when it is changed, if it is closed now.
    let is_area = layout
        .result
        .is_some_and(|result| result.says("neutral_sketch_semantics", "area"))
        && !sketch.has_solid()
        && sketch.region().is_ok();
    let differs = differs.map(|differs| differs.at(layout.result.map(Entity::place)));
    let differs = differs.or_else(|| values.overridden(&sketch, tolerance));
    let miscounted = sweep::miscounted_bodies(document, &sketch);
    sketch
        .solved
        .diagnostics
        .extend(differs.into_iter().chain(miscounted));
    sketch
        .model
        .constraints
        .extend(is_area.then(|| sketch_engine::model::Constraint {
            condition: Condition::Closed,
            after: 0,
            origin: Default::default(),
        }));
    Ok(sketch)
}

impl<'d> Reader<'d> {
    fn new(document: &'d Document<'d>, draft: Draft, units: Units, length: f64) -> Read<Self> {
        let mut use_counts = Map::default();
        document
            .file
            .instances()
            .flat_map(|instance| instance.references())
            .for_each(|id| *use_counts.entry(id).or_insert(0) += 1);
        let flat = |point: Entity| {
            point
                .reals("coordinates")
                .ok()
                .filter(|at| at.len() == 2 || at.get(2) == Some(&0.0))
                .map(|at| Xy::new(at[0], at[1]) * length)
        };
        let radii = document
            .all("circle")
            .filter_map(|circle| circle.real("radius").ok())
            .map(|radius| radius * length);
        let bounds = Bounds::around(document.all("cartesian_point").filter_map(flat));
        let is_own_layout = has_own_layout(document);
        let stated = draft.model.uncertainty;
        let rounding = (crate::matching::READING_SLACK * bounds.tolerance())
            .max(RADIUS_ROUNDING * radii.fold(0.0, f64::max));
        // A file of this project's has all its digits, so what lies far away need not widen this.
        let most = if is_own_layout && stated > 0.0 {
            crate::matching::READING_SLACK * stated
        } else {
            f64::INFINITY
        };
        let tolerance = rounding.min(most).max(stated);
        Ok(Self {
            document,
            draft,
            shapes: Shapes::new(units.radians),
            length,
            warnings: Vec::new(),
            use_counts,
            values: values::Values::new(document)?,
            history: history::History {
                is_own_layout,
                ..Default::default()
            },
            ties: selections::Ties::new(tolerance),
            addresses: Addresses::default(),
            solids: solids::Solids::default(),
            in_space: spatial::own_items(document)
                .into_iter()
                .map(Entity::id)
                .collect(),
            pending: Pending::default(),
            names: Names::default(),
        })
    }

    /// Warns of the first instance with some oddity, and not of all the others.
    fn warn_once(&mut self, warning: Diagnostic) {
        let gist = |diagnostic: &Diagnostic| {
            diagnostic
                .message
                .split_once(": ")
                .map(|(_, gist)| gist.to_string())
        };
        if !self
            .warnings
            .iter()
            .take(64)
            .any(|earlier| gist(earlier) == gist(&warning))
        {
            self.warnings.push(warning);
        }
    }

    /// Takes a fault that is only a warning as one, and goes on.
    fn tolerate(&mut self, outcome: Read<()>) -> Read<()> {
        outcome.or_else(|fault| {
            if fault.is_error() {
                return Err(fault);
            }
            self.warnings.push(fault);
            Ok(())
        })
    }

    /// Reads the whole sketch into the draft, and gives the curves of the file's current result.
    fn sketch(&mut self, layout: &Layout<'d>) -> Read<Option<Vec<Curve>>> {
        let document = self.document;
        let items = layout.result.map_or(Vec::new(), items_of);
        self.parameters()?;
        let mut elements = Vec::new();
        layout
            .sequences
            .iter()
            .try_for_each(|&sequence| self.flatten(sequence, &mut elements, &mut Vec::new()))?;
        self.history(&elements)?;
        for &item in items.iter().filter(|_| layout.sequences.is_empty()) {
            let outcome = self.editable(item);
            self.tolerate(outcome)?;
        }
        if !self.draft.replay().faults.is_empty() {
            return Ok(None);
        }
        let stated = self.tie_result(&items)?;
        let plane: Frame = self.plane(layout.result)?;
        layout
            .result
            .map(|result| self.mark_construction(result, &items, &plane))
            .transpose()?;
        self.imports(&plane)?;
        self.solids()?;

        let wraps = |link: &Entity| layout.result.is_some() && link.link("rep_2") == layout.result;
        let wrapper = document
            .all("variational_current_representation_relationship")
            .find(wraps)
            .and_then(|link| link.link("rep_1"));
        let listed = wrapper
            .or(layout
                .result
                .filter(|result| result.is("variational_representation")))
            .map(|wrapper| wrapper.members("items"));
        let all = || {
            if document.all("variational_representation").next().is_none() {
                document.all("explicit_constraint").collect()
            } else {
                Vec::new()
            }
        };
        let in_plane = |item: &Entity| {
            item.is("explicit_constraint")
                && !space::SPACE_RELATIONS.iter().any(|row| item.is(row.0))
        };
        self.pending
            .constraints
            .extend(listed.unwrap_or_else(all).into_iter().filter(in_plane));
        self.all_constraints()?;
        self.constraints_in_space()?;
        for subsketch in document
            .all("subsketch")
            .filter(|subsketch| {
                !self.pending.subsketches.contains(&subsketch.id())
                    && !self.history.suppressed.contains(&subsketch.id())
            })
            .collect::<Vec<_>>()
        {
            let outcome = self.subsketch(subsketch);
            self.tolerate(outcome)?;
        }
        self.required_freedom(layout.result);
        let outcome = self.sweep(&plane);
        self.tolerate(outcome)?;
        self.named_values()?;
        self.equate_the_rest()?;
        self.name_curves();
        Ok(layout.result.map(|_| stated))
    }
}
