//! Writes a sketch as STEP, in the layout that `docs/step.md` describes.

mod areas;
mod blends;
mod brep;
mod constraints;
mod dimensions;
mod explicit;
mod expressions;
mod freezing;
mod geometry;
mod guards;
mod history;
mod holes;
mod parameters;
mod pcurves;
mod planes;
mod points;
mod product;
mod solids;
mod space;
mod spatial;
mod surveys;
mod terms;

use crate::matching::{Matcher, READING_SLACK};
use crate::{Options, Schema};
use expressions::Variational;
use geometry::{Geometry, Written};
use sketch_base::collections::{Map, Set, map_for};
use sketch_base::diagnostic::{Code, Diagnostic, Result};
use sketch_engine::built::Built;
use sketch_engine::model::{Condition, Model, SolidMeasure, SolidRef};
use sketch_engine::replay::Store;
use sketch_part21::writer::{Enum, Id, Unset, Writer};
use std::collections::BTreeMap;
use terms::Terms;

pub(super) use product::default_uncertainty;

struct Export<'a> {
    built: &'a Built,
    model: &'a Model,
    store: &'a Store,
    schema: Schema,
    out: Geometry<'a>,
    terms: Terms,
    variational: Variational,
    in_space: spatial::InSpace,
    copies: Copies,
    warnings: Vec<Diagnostic>,
}

/// The explicit copies of curves, and the selections that tell a reader what they are.
struct Copies {
    /// The copy of each version that has one.
    written: Map<usize, Written>,
    /// Finds the curves that lie on each other. Without a history that does not matter.
    matcher: Option<Matcher>,
    /// The versions that are selected right after the command that made them.
    introduced: Set<usize>,
    /// Those selections, and other elements of the history that go right after the command that
    /// made a version.
    follow_ups: BTreeMap<usize, Vec<Id>>,
    /// The curve set of each step that rounds a whole outline.
    outlines: Map<u32, Id>,
    /// The entity of each step that gives an area.
    areas: Map<u32, Id>,
    /// Elements of the history that go at its end.
    tail: Vec<Id>,
    /// The solid that each step's curves are the profile of, and the origin of that profile.
    profile_users: Map<u32, SolidRef>,
    origins: Map<u32, Id>,
    /// The placement of the sketch's own plane.
    own_axes: Option<Id>,
    /// Each measure of a solid, its term, and the parameter that stands for it.
    solid_measures: Vec<(SolidMeasure, terms::Term, Id)>,
}

/// The contexts of the sketch and of space, and their unit of length.
#[derive(Clone, Copy)]
struct Contexts {
    flat: Id,
    space: Id,
    length_unit: Id,
}

/// Writes a sketch, and gives a warning for each thing that the file leaves out.
pub fn write(
    sketch: &Built,
    sink: &mut dyn std::io::Write,
    options: &Options,
) -> Result<Vec<Diagnostic>> {
    let built = sketch;
    let schema = options.schema;
    let brep = brep::checked(sketch)?;
    let is_blank = brep.is_none()
        && sketch.is_planar()
        && built.elements().all(|curve| curve.is_construction());
    if is_blank && built.model.space_constraints.is_empty() {
        let what = if built.elements().next().is_some() {
            "only construction geometry"
        } else {
            "no curves"
        };
        return Err(Diagnostic::new(
            Code::Empty,
            format!("the sketch has {what}, so there is no shape to write as STEP"),
        )
        .into());
    }
    let has_history = schema == Schema::Full && sketch.is_planar() && !is_blank;
    let versions = built.solved.replay.store.versions.len();
    let mut export = Export {
        built,
        model: &built.model,
        store: &built.solved.replay.store,
        schema,
        out: Geometry::new(
            product::header(sink, sketch, options, has_history),
            versions,
        ),
        terms: if has_history {
            Terms::new(built, explicit::loses_constraints(built))
        } else {
            Terms::empty()
        },
        variational: Variational::default(),
        in_space: spatial::InSpace::default(),
        copies: Copies {
            written: map_for(versions),
            matcher: has_history
                .then(|| Matcher::new(READING_SLACK * built.solved.replay.tolerance())),
            introduced: Set::default(),
            follow_ups: BTreeMap::new(),
            outlines: Map::default(),
            areas: Map::default(),
            tail: Vec::new(),
            profile_users: built.shown_profiles(),
            origins: Map::default(),
            own_axes: None,
            solid_measures: Vec::new(),
        },
        warnings: Vec::new(),
    };
    let has_sketch = schema != Schema::Ap214 && sketch.is_planar() && !is_blank;
    let (definition, contexts) = export.product(has_sketch);
    // A wireframe beside a solid would show as stray curves.
    let wireframe = (!is_blank && brep.is_none()).then(|| export.wireframe(sketch, contexts));
    let solid = brep.map(|brep| export.solid(brep, contexts));
    let shape = solid
        .as_ref()
        .map(|solid| solid.representation)
        .or(wireframe)
        .unwrap_or_else(|| {
            let origin = export.out.axes(&Default::default());
            export.out.add(
                "shape_representation",
                (sketch.model.name.as_str(), [origin], contexts.space),
            )
        });
    export
        .out
        .add("shape_definition_representation", (definition, shape));
    if has_sketch {
        let neutral = export.out.reserve();
        export.out.add(
            "representation_relationship",
            ("sketch", Unset, neutral, shape),
        );
        export.sketch(neutral, solid, contexts);
    }
    if schema != Schema::Ap214 {
        export.space_constraints();
    }
    export.tell_omissions();
    export.out.writer.finish()?;
    Ok(export.warnings)
}

impl Export<'_> {
    fn skip(&mut self, message: String) {
        if !self
            .warnings
            .iter()
            .any(|warning| warning.message == message)
        {
            self.warnings.push(Diagnostic::new(Code::Skipped, message));
        }
    }

    /// The history, the constraints and the current result.
    fn sketch(&mut self, neutral: Id, solid: Option<brep::WrittenSolid>, contexts: Contexts) {
        let is_full = self.schema == Schema::Full;
        self.out.shares_flat_points = !is_full;
        let mut steps = Vec::new();
        if is_full {
            self.parameters();
            self.solid_measures();
            steps = self.commands(contexts);
            self.subsketches(neutral);
        }
        let finals: Vec<usize> = self
            .built
            .sketched()
            .map(|curve| self.store.slots[curve.slot].latest)
            .collect();
        let items: Vec<Id> = finals
            .into_iter()
            .map(|version| self.copy(version).id)
            .collect();
        self.constraints();
        if is_full {
            self.guards();
            self.freedom(neutral, contexts);
        }
        self.placement(neutral, contexts);
        if solid.is_some() {
            self.helpers(neutral, contexts);
        }
        if let Some(solid) = solid.filter(|_| is_full) {
            self.solid_history(solid, neutral, contexts);
        }
        let bounds_area = self.built.solid.is_some()
            || self.model.solids.is_empty()
                && self
                    .model
                    .constraints
                    .iter()
                    .any(|c| matches!(c.condition, Condition::Closed));
        let mut listed = Set::default();
        let items: Vec<Id> = items
            .into_iter()
            .filter(|&item| listed.insert(item))
            .collect();
        self.out.put(
            neutral,
            "neutral_sketch_representation",
            &(
                &self.model.name,
                &items,
                contexts.flat,
                Enum(if bounds_area { "area" } else { "curves" }),
            ),
        );
        if is_full {
            self.named_values();
            let elements = self.sequence(steps);
            self.procedural(&elements, neutral, contexts.flat);
        }
        let variational = self.close_variational();
        self.wrap(neutral, &items, &variational, contexts.flat);
        self.close_space(neutral, contexts);
    }

    /// Lists the construction geometry, where no wireframe shows which curves are not.
    fn helpers(&mut self, neutral: Id, contexts: Contexts) {
        let helpers = self
            .built
            .elements()
            .filter(|curve| curve.is_construction());
        let copies: Vec<Id> = helpers
            .map(|curve| self.copy(self.store.slots[curve.slot].latest).id)
            .collect();
        if !copies.is_empty() {
            let listed = self.out.add(
                "representation",
                ("construction geometry", copies, contexts.flat),
            );
            self.out.add(
                "representation_relationship",
                ("construction", Unset, neutral, listed),
            );
        }
    }

    /// Pairs a history with its result.
    fn procedural(&mut self, elements: &[Id], result: Id, context: Id) {
        let sequence = self.out.add(
            "procedural_shape_representation_sequence",
            (&self.model.name, elements, (), ""),
        );
        let history = self.out.add(
            "procedural_shape_representation",
            (&self.model.name, [sequence], context),
        );
        self.out.add(
            "explicit_procedural_shape_representation_relationship",
            ("", Unset, history, result),
        );
    }

    /// Wraps a current result with its parameters and constraints, if it has any.
    fn wrap(&mut self, result: Id, items: &[Id], variational: &[Id], context: Id) {
        if !variational.is_empty() {
            let wrapper = self.out.add(
                "variational_representation",
                (&self.model.name, [items, variational].concat(), context),
            );
            self.out.add(
                "variational_current_representation_relationship",
                ("", Unset, wrapper, result, result),
            );
        }
    }

    fn tell_omissions(&mut self) {
        let model = self.model;
        let is_ap214 = self.schema == Schema::Ap214;
        let has_helpers = self.built.elements().any(|curve| curve.is_construction());
        let left_out = [
            (!model.history.is_empty(), "the history"),
            (!model.parameters.is_empty(), "the parameters"),
            (
                is_ap214 && !(model.constraints.is_empty() && model.space_constraints.is_empty()),
                "the constraints",
            ),
            (is_ap214 && has_helpers, "the construction geometry"),
            (
                is_ap214 && !model.imports.is_empty(),
                "the sources of imported geometry",
            ),
        ];
        let left_out: Vec<&str> = left_out
            .into_iter()
            .filter(|part| part.0)
            .map(|part| part.1)
            .collect();
        if self.schema != Schema::Full && !left_out.is_empty() {
            let fault = Diagnostic::new(
                Code::Skipped,
                format!(
                    "an {} file leaves out {}",
                    self.schema.as_str().to_uppercase(),
                    left_out.join(", ")
                ),
            );
            self.warnings
                .insert(0, fault.help("the `full` schema keeps the whole sketch"));
        }
    }
}

impl<'a> std::ops::Deref for Geometry<'a> {
    type Target = Writer<'a>;
    fn deref(&self) -> &Writer<'a> {
        &self.writer
    }
}

impl std::ops::DerefMut for Geometry<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.writer
    }
}
