//! `use`: runs another file in a draft that is thrown away, and keeps its functions and its
//! constants.

use super::Lower;
use super::scope::{Frame, Meaning, Module};
use super::value::InSpace;
use super::value::Value;
use crate::draft::Draft;
use crate::draft::drawing::Reading;
use crate::lang::ast::{Action, Syntax};
use crate::lang::dimension::Dimension;
use crate::lang::files::{self, Content};
use crate::lang::library;
use crate::model::Scalar;
use sketch_base::collections::Map;
use sketch_base::diagnostic::{Code, Diagnostic, Span};
use sketch_base::limits::Limits;
use std::sync::Arc;

/// Files may lead to each other only this share of the limit `nesting` deep, since each takes much
/// of the stack.
const NESTING_PER_FILE: usize = 4;

/// A value that belongs to no draft.
pub(super) enum Constant {
    Number(f64, Dimension),
    Switch(bool),
    Pair([f64; 2], [Dimension; 2]),
    List(Vec<Constant>),
    /// An element of space, and the value of each of its expressions.
    Space(InSpace, Map<Scalar, f64>),
    /// One that holds no expression, such as a string.
    Other(Value),
}

impl Constant {
    /// The value in `draft`. Each item of a list adds to `work`.
    pub fn value(&self, draft: &mut Draft, work: &mut usize) -> Value {
        *work += 1;
        match self {
            Self::Number(number, dimension) => Value::Number(draft.constant(*number), *dimension),
            Self::Switch(on) => Value::Switch(draft.flag(*on)),
            Self::Pair([x, y], dimensions) => Value::Pair(draft.point(*x, *y), *dimensions),
            Self::List(items) => Value::list(items.iter().map(|item| item.value(draft, work))),
            Self::Space(thing, values) => {
                Value::Space(thing.map(|scalar| draft.constant(values[&scalar])).into())
            }
            Self::Other(value) => value.clone(),
        }
    }
}

impl<'a> Lower<'a> {
    /// `None` if `value` holds curves or guesses.
    fn as_constant(&mut self, value: &Value) -> Option<Constant> {
        Some(match value {
            _ if !self.may_go_on() => return None,
            Value::Number(scalar, dimension) => {
                Constant::Number(self.draft.decide(*scalar).ok()?, *dimension)
            }
            Value::Switch(scalar) => Constant::Switch(self.draft.decide(*scalar).ok()? != 0.0),
            Value::Pair(point, dimensions) => Constant::Pair(
                [
                    self.draft.decide(point.x).ok()?,
                    self.draft.decide(point.y).ok()?,
                ],
                *dimensions,
            ),
            Value::List(items, _) => Constant::List(
                items
                    .iter()
                    .map(|item| self.as_constant(item))
                    .collect::<Option<_>>()?,
            ),
            Value::Curves(_)
            | Value::Path(_)
            | Value::Settings(_)
            | Value::Solid(_)
            | Value::Placed(_) => return None,
            Value::Space(thing) => {
                let values = thing
                    .scalars()
                    .map(|scalar| Some((scalar, self.draft.decide(scalar).ok()?)));
                Constant::Space(InSpace::clone(thing), values.collect::<Option<_>>()?)
            }
            other => Constant::Other(other.clone()),
        })
    }

    /// The keys of the files that have led here, and are still running.
    pub(super) fn open_files(&self) -> Vec<String> {
        let outer = self
            .inputs
            .insertion
            .iter()
            .flat_map(|insertion| &insertion.open_files);
        let own = self
            .modules
            .iter()
            .filter(|module| !module.is_loaded)
            .map(|module| &module.key);
        outer
            .chain(own)
            .filter(|key| !key.is_empty())
            .cloned()
            .collect()
    }

    /// The key and the content of the file at `path`, unless it cannot be entered from here.
    pub(super) fn enter(
        &self,
        path: &str,
        reading: &Reading,
    ) -> Result<(String, &'a Content), Diagnostic> {
        let key = files::key(&self.module().key, path);
        let open = self.open_files();
        if let Some(first) = open.iter().position(|own| *own == key) {
            let message = format!(
                "these files lead to each other without end: {} → {key}",
                open[first..].join(" → ")
            );
            return Err(Diagnostic::new(Code::File, message)
                .help("move what they share into a file of its own"));
        }
        let most = Limits::current().nesting / NESTING_PER_FILE;
        if open.len() >= most {
            return Err(Limits::passed(
                "files lead to each other too deeply",
                "nesting",
                most,
            ));
        }
        let content = self.inputs.files.content(&key, reading)?;
        Ok((key, content))
    }

    /// The unit of a module's bare lengths, in that of the sketch. The library takes its caller's.
    pub(super) fn unit_of(&self, module: usize) -> f64 {
        match &self.modules[module] {
            own if own.key.starts_with(library::FOLDER) => self.frame.unit,
            own => self.draft.model.unit.convert(1.0, own.unit),
        }
    }

    pub(super) fn use_file(&mut self, path: &str, span: Span) {
        let entered =
            self.enter(path, &Reading::default())
                .and_then(|(key, content)| match content {
                    Content::Source(syntax) => Ok((key, syntax)),
                    _ => Err(
                        Diagnostic::new(Code::File, format!("`{key}` has no functions"))
                            .help(format!("for its shape, write `insert({path:?})`")),
                    ),
                });
        let (key, syntax) = match entered {
            Ok(entered) => entered,
            Err(fault) => {
                self.fault(span, fault);
                self.module_mut().lacks_functions = true;
                return;
            }
        };
        let known = self.modules.iter().position(|module| module.key == key);
        let index = known.unwrap_or_else(|| self.load(&key, syntax, span));
        for statement in &syntax.statements {
            // What it uses itself stays its own, as does a function whose name starts with `_`.
            let Action::Function(function) = &statement.action else {
                continue;
            };
            let defined = self.modules[index]
                .functions
                .get(function.name.as_str())
                .into_iter()
                .flatten();
            let own = defined
                .rev()
                .map(|(_, own)| own)
                .find(|own| own.module == index && !function.name.starts_with('_'));
            if let Some(own) = own.cloned() {
                self.add_function(own);
            }
        }
    }

    /// Runs a file, and gives the index of its module.
    fn load(&mut self, key: &str, syntax: &'a Syntax, span: Span) -> usize {
        let index = self.modules.len();
        self.modules
            .push(Module::new(syntax, key, Some(self.inputs.files.shown(key))));
        let frame = Frame {
            unit: self.unit_of(index),
            ..Frame::top(syntax, index, Some(Arc::new(self.place(span))))
        };
        let mut scratch = Draft::new(
            self.inputs
                .compile_time
                .then_some(super::COMPILE_TIME_CURVES),
        );
        scratch.model.unit = self.draft.model.unit;
        let outer_frame = std::mem::replace(&mut self.frame, frame);
        let outer_draft = std::mem::replace(&mut self.draft, scratch);
        let outer_order = std::mem::take(&mut self.order);

        self.check_units();
        syntax
            .statements
            .iter()
            .for_each(|statement| _ = self.statement(statement, false));
        for name in 0..self.name_count() {
            if let Meaning::Value(value, _) = &self.module().names[name].1 {
                let constant = self.as_constant(&value.clone());
                self.module_mut().names[name].1 = Meaning::Constant(constant);
            }
        }
        self.module_mut().is_loaded = true;

        self.order = outer_order;
        self.frame = outer_frame;
        let mut found = std::mem::replace(&mut self.draft, outer_draft).diagnostics;
        // Whether its own drawing can be built does not matter here.
        found.retain(|fault| super::control::is_in_the_text(fault) || fault.code == Code::Limit);
        self.draft.diagnostics.extend(found);
        index
    }
}
