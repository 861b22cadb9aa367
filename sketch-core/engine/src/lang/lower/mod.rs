//! Runs a parsed program, and writes what it says into a [`Draft`].
//!
//! Nothing here stops at a mistake: it is reported, and an unknown value takes its place.

mod areas;
mod calls;
mod constraints;
mod control;
mod convert;
mod expressions;
mod foresight;
mod functions;
mod inserts;
mod lists;
mod mistakes;
mod modules;
mod moves;
mod operators;
mod order;
mod parameters;
mod requirements;
mod scope;
mod shorthands;
mod solids;
mod space;
mod spatial;
mod user_functions;
mod value;

pub use parameters::{Declared, FieldDefault, FieldType};

use super::ast::{Action, Expression, Id, Infix, Statement, Syntax};
use super::{Files, RustValue};
use crate::built::Built;
use crate::draft::Draft;
use crate::model::{self, Comparison};
use crate::replay::COMPILE_TIME_CURVES;
use scope::{Frame, Module};
use sketch_base::collections::{Map, Set};
use sketch_base::diagnostic::{Code, Diagnostic, Place, Span};
use sketch_base::limits::Limits;
use sketch_base::threads;
use sketch_base::units::Unit;
use std::sync::Arc;

use value::Value;

/// More mistakes than this add nothing.
const MAX_FAULTS: usize = 200;

/// How many of the latest mistakes a new one is compared with, to see whether a loop repeats it.
const RECENT_FAULTS: usize = 16;

/// The bytes of stack for each level that the limit `nesting` allows. Only what is used takes
/// memory.
const STACK_PER_LEVEL: usize = 512 << 10;
/// Just below the largest coordinate, so that a model with this tolerance is still valid.
const WIDEST_TOLERANCE: f64 = 1e59;

#[derive(Clone, Copy)]
pub(super) struct Inputs<'a> {
    /// `None` where the `#` values are not known.
    pub rust_values: Option<&'a [RustValue]>,
    pub settings: &'a [(&'a str, model::Value)],
    /// Whether the settings take the place of the defaults, as if they had been written there.
    pub settings_are_defaults: bool,
    pub compile_time: bool,
    /// Whether it is the macro's program, as that runs.
    pub is_embedded: bool,
    pub files: &'a Files,
    /// How another sketch came to this one, if it is inserted.
    pub insertion: Option<&'a inserts::Insertion>,
}

impl<'a> Inputs<'a> {
    pub fn new(files: &'a Files) -> Self {
        Self {
            rust_values: None,
            settings: &[],
            settings_are_defaults: false,
            compile_time: false,
            is_embedded: false,
            files,
            insertion: None,
        }
    }
}

pub(super) struct Lowered {
    pub draft: Draft,
    pub declared: Vec<Declared>,
    /// The expressions that were evaluated.
    pub evaluated: usize,
}

struct Lower<'a> {
    inputs: Inputs<'a>,
    draft: Draft,
    /// The sketch itself, and then each file that it uses.
    modules: Vec<Module<'a>>,
    /// Where it has got to.
    frame: Frame<'a>,
    declared: Vec<Declared>,
    effort: Effort,
    /// The module of the outermost running loop, and how many names that had before it.
    before_loops: Option<(usize, usize)>,
    rehearsal: Rehearsal,
    /// The sketches that have been built to be inserted, by their files and settings.
    inserted: Map<String, Arc<Built>>,
    order: order::Order,
}

/// What lowering has taken so far.
#[derive(Clone, Default)]
struct Effort {
    /// Expressions evaluated.
    evaluated: usize,
    /// What was done in blocks that another turn of a loop may not run.
    conditional: foresight::Yield,
    /// List items visited.
    work: usize,
    /// How deeply expressions and blocks nest now, through every call.
    depth: usize,
    /// Whether a limit or the budget has stopped loops and calls.
    exhausted: bool,
}

/// A block that does not run is rehearsed, to find its mistakes; see [`Lower::rehearse`].
#[derive(Clone, Default)]
struct Rehearsal {
    /// How many blocks round this one are only being rehearsed.
    depth: usize,
    /// The blocks that have been, each with its module.
    done: Set<(usize, Id)>,
    /// The curves from outside that a rehearsal has named.
    touched: Vec<Value>,
}

pub(super) fn lower(syntax: &Syntax, inputs: Inputs) -> Lowered {
    let has_functions = syntax
        .statements
        .iter()
        .any(|statement| matches!(statement.action, Action::Function(_)));
    // Calls and files nest deeper than the stack of an ordinary thread allows.
    if inputs.insertion.is_none() && (has_functions || !inputs.files.contents.is_empty()) {
        let bytes = STACK_PER_LEVEL.saturating_mul(Limits::current().nesting);
        return threads::with_stack(bytes, || lower_here(syntax, inputs));
    }
    lower_here(syntax, inputs)
}

fn lower_here(syntax: &Syntax, inputs: Inputs) -> Lowered {
    let insertion = inputs.insertion;
    let own = Module::new(
        syntax,
        insertion.map_or("", |insertion| &insertion.key),
        insertion.map(|insertion| insertion.file.clone()),
    );
    let mut lower = Lower {
        inputs,
        draft: Draft::new(inputs.compile_time.then_some(COMPILE_TIME_CURVES)),
        modules: vec![own],
        frame: Frame::top(
            syntax,
            0,
            insertion.map(|insertion| insertion.place.clone()),
        ),
        declared: Vec::new(),
        effort: Effort {
            evaluated: insertion.map_or(0, |insertion| insertion.evaluated),
            ..Effort::default()
        },
        before_loops: None,
        rehearsal: Rehearsal::default(),
        inserted: Map::default(),
        order: order::Order::default(),
    };
    lower.draft.model.name = syntax
        .part
        .as_ref()
        .map(|(name, _)| name.clone())
        .unwrap_or_default();
    lower.draft.model.description = syntax.description.clone();
    lower.draft.model.unit = syntax.unit();
    lower.check_units();
    for statement in &syntax.statements {
        let first_name = lower.name_count();
        let value = lower.statement(statement, false);
        lower.check_used(statement, &value);
        if matches!(statement.action, Action::Let(..)) {
            lower.publish_from(first_name);
        }
    }
    lower.check_settings();
    lower.check_order();
    Lowered {
        draft: lower.draft,
        declared: lower.declared,
        evaluated: lower.effort.evaluated,
    }
}

impl<'a> Lower<'a> {
    fn expression(&self, id: Id) -> &'a (Expression, Span) {
        &self.frame.syntax.expressions[id as usize]
    }

    /// Where `span` of the running statement is, with the calls that led there.
    fn place(&self, span: Span) -> Place {
        let Frame { line, caller, .. } = &self.frame;
        match (&self.module().file, caller) {
            (Some(file), Some(caller)) => Place::clone(caller).leading_to(file.clone(), *line),
            _ => Place::new(*line, span).called_from(caller.clone()),
        }
    }

    fn locate(&mut self, span: Span) {
        if !self.draft.is_for_counting() {
            self.draft.locate(self.place(span));
        }
    }

    fn located(&mut self, span: Span) -> &mut Self {
        self.locate(span);
        self
    }

    /// Reports a mistake, and gives the value that stands for its result.
    #[cold]
    fn fault(&mut self, span: Span, diagnostic: Diagnostic) -> Value {
        // A loop repeats its mistakes.
        let diagnostic = diagnostic.at([self.place(span)]);
        let is_repeat = self
            .draft
            .diagnostics
            .iter()
            .rev()
            .take(RECENT_FAULTS)
            .any(|earlier| earlier.places == diagnostic.places && earlier.is_error());
        if !is_repeat && self.draft.diagnostics.len() < MAX_FAULTS {
            self.draft.diagnostics.push(diagnostic);
        }
        self.draft.unknown();
        Value::Unknown
    }

    /// Stands for a statement that might have drawn or constrained anything.
    fn lose_track(&mut self) {
        self.draft.unknown_curve();
        self.draft.unknown_constraint();
    }

    /// The unit holds for the whole file, wherever it is stated.
    fn check_units(&mut self) {
        let stated = self.frame.syntax.statements.iter().filter_map(
            |Statement {
                 action, line, span, ..
             }| match action {
                Action::Units(name) => Some((name, *line, *span)),
                _ => None,
            },
        );
        for (index, (name, line, span)) in stated.enumerate() {
            self.frame.line = line;
            match Unit::named(name) {
                Some(_) if index == 0 => {}
                Some(_) => {
                    _ = self.fault(
                        span,
                        Diagnostic::new(Code::Unit, "the sketch already has a unit")
                            .help("keep one `units` statement"),
                    )
                }
                None => {
                    _ = self.fault(
                        span,
                        Diagnostic::new(Code::Unit, format!("`{name}` is not a unit of length"))
                            .help("write mm, cm, m or inch"),
                    )
                }
            }
        }
    }

    /// Runs a statement. If its value is `wanted`, a comparison gives that value and is no
    /// equation.
    fn statement(
        &mut self,
        Statement {
            action, line, span, ..
        }: &'a Statement,
        wanted: bool,
    ) -> Value {
        self.frame.line = *line;
        match action {
            Action::Units(_) => {}
            Action::AllowRedundant => self.draft.model.allow_redundant = true,
            Action::Allow(word) => self.allow(word, *span),
            Action::Tolerance(id) => {
                let length = self.spanned(*id);
                self.draft.model.uncertainty = self
                    .constant(&length, Self::length)
                    .unwrap_or(0.0)
                    .clamp(0.0, WIDEST_TOLERANCE);
            }
            Action::Density(id) => {
                let value = self.spanned(*id);
                let density = self.factor(&value);
                self.located(*span).draft.density(density);
            }
            Action::Param(param) => self.parameter(param),
            Action::Function(function) => self.define(function, *span),
            Action::Use(path) => self.use_file(path, *span),
            Action::Let(pattern, id) => {
                let value = self.spanned(*id);
                self.bind_pattern(pattern, value);
            }
            Action::Require(id) => self.require(*id, *span),
            Action::Assume(id) => self.assume(*id, *span),
            Action::Do(id) if wanted => return self.evaluate(*id),
            Action::Do(id) => return self.perform(*id),
            Action::Broken(names) => {
                names
                    .iter()
                    .for_each(|name| self.bind(name, Value::Unknown));
                self.lose_track();
                return Value::Unknown;
            }
        }
        Value::Nothing
    }

    /// Runs an expression that stands as a statement.
    fn perform(&mut self, id: Id) -> Value {
        match self.expression(id) {
            &(Expression::Infix(left, Infix::Compare(Comparison::Equal), right), span) => {
                self.equation(left, right, span)
            }
            (Expression::Call(call), span) if let Some(function) = self.user_function(&call.0) => {
                self.perform_call(&function, call, *span)
            }
            (Expression::Call(call), span) if call.0 == "parallel_offset" => {
                self.relation(call, *span)
            }
            (Expression::For(..) | Expression::If(..), _) => self.control(id, false),
            &(_, span) => {
                let value = self.evaluate(id);
                if matches!(value, Value::Space(_)) {
                    self.note_order(span, |order| &mut order.stray);
                }
                value
            }
        }
    }

    fn built_in(&mut self, name: &str) -> Option<Value> {
        Some(match name {
            "pi" => self.plain(model::Value::Number(std::f64::consts::PI)),
            "true" | "false" => self.plain(model::Value::Switch(name == "true")),
            "ccw" => Value::Turn(model::Turn::Ccw),
            "cw" => Value::Turn(model::Turn::Cw),
            "xy" => Value::Plane([[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]),
            "xz" => Value::Plane([[0.0, -1.0, 0.0], [1.0, 0.0, 0.0]]),
            "yz" => Value::Plane([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]),
            "x_axis" => Value::Curves(self.draft.axis(1.0, 0.0)),
            "y_axis" => Value::Curves(self.draft.axis(0.0, 1.0)),
            "z_axis" => {
                let [start, end] =
                    [[0.0; 3], [0.0, 0.0, 1.0]].map(|point| self.draft.triple(point));
                Value::Space(self.space_line(start, end).into())
            }
            _ => {
                let mut words = ["join", "ends", "only", "align"]
                    .into_iter()
                    .flat_map(model::words_of);
                Value::Word(words.find(|word| **word == name)?)
            }
        })
    }
}
