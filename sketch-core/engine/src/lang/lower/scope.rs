//! Names, and which of them a statement sees.
//!
//! Each file has a stack of names. A function sees those that the file had where the function
//! stands, and its own on top.

use super::Lower;
use super::modules::Constant;
use super::user_functions::UserFunction;
use super::value::{Spanned, Value};
use crate::lang::ast::{Action, Pattern, Syntax};
use crate::lang::teaching;
use crate::model::{Named, Selection};
use sketch_base::collections::Map;
use sketch_base::diagnostic::{Code, Diagnostic, OtherFile, Place, Span, nearest_name};
use sketch_base::units::Unit;
use smallvec::SmallVec;
use std::rc::Rc;
use std::sync::Arc;

/// A suggestion compares up to so many names, so only the first few mistakes get one.
const NAMES_COMPARED: usize = 10_000;
const FAULTS_WITH_SUGGESTIONS: usize = 20;

/// The latest names come and go with each turn and call. Up to so many are searched one by one, which
/// is quicker than to index them.
const UNINDEXED: usize = 6;

pub(super) enum Meaning {
    /// A value, and the depth of rehearsal at which it was given.
    Value(Value, usize),
    /// What a top-level name of a used file stands for. `None` if it is part of that file's
    /// drawing.
    Constant(Option<Constant>),
}

/// A file whose statements run.
pub(super) struct Module<'a> {
    pub syntax: &'a Syntax,
    pub unit: Unit,
    /// Its key among the program's files. The program's own is empty.
    pub key: String,
    /// `None` for the program's own.
    pub file: Option<Arc<OtherFile>>,
    /// Every name that is in force, in the order in which they were given.
    pub names: Vec<(&'a str, Meaning)>,
    /// The indices there of each name, rising. It lacks those from `indexed` on.
    indices: Map<&'a str, SmallVec<[usize; 2]>>,
    indexed: usize,
    /// The functions of each name, each with the index of the statement that gave it.
    pub functions: Map<&'a str, Vec<(usize, Rc<UserFunction<'a>>)>>,
    /// How many statements have given functions.
    pub definitions: usize,
    /// Whether its statements have all run.
    pub is_loaded: bool,
    /// Whether a file that it uses has failed, so that any function might have been meant.
    pub lacks_functions: bool,
}

impl<'a> Module<'a> {
    pub fn new(syntax: &'a Syntax, key: &str, file: Option<Arc<OtherFile>>) -> Self {
        Self {
            syntax,
            unit: syntax.unit(),
            key: key.into(),
            file,
            names: Vec::new(),
            indices: Map::default(),
            indexed: 0,
            functions: Map::default(),
            definitions: 0,
            is_loaded: false,
            lacks_functions: false,
        }
    }
}

/// The top level of a file, or one call of a function.
pub(super) struct Frame<'a> {
    pub syntax: &'a Syntax,
    pub module: usize,
    /// The first line of the innermost statement.
    pub line: u32,
    /// It sees the names before the first of these indices, and those from the second on.
    pub hidden_names: std::ops::Range<usize>,
    /// It sees the functions of so many definitions.
    pub definitions: usize,
    /// The call, the `use` or the `insert` that led here, in the program's own file.
    pub caller: Option<Arc<Place>>,
    /// How many calls led here.
    pub calls: usize,
    /// The file's unit of length, in that of the sketch.
    pub unit: f64,
    /// Whether it is in the condition of an `if` or a `for`.
    pub is_choosing: bool,
}

impl<'a> Frame<'a> {
    pub fn top(syntax: &'a Syntax, module: usize, caller: Option<Arc<Place>>) -> Self {
        Self {
            syntax,
            module,
            line: 1,
            hidden_names: 0..0,
            definitions: usize::MAX,
            caller,
            calls: 0,
            unit: 1.0,
            is_choosing: false,
        }
    }
}

/// Names are short, and most differ in their last letter, so this is quicker than `==`.
fn is_same_name(a: &str, b: &str) -> bool {
    a.len() == b.len() && a.bytes().rev().eq(b.bytes().rev())
}

impl<'a> Lower<'a> {
    pub(super) fn module(&self) -> &Module<'a> {
        &self.modules[self.frame.module]
    }

    pub(super) fn module_mut(&mut self) -> &mut Module<'a> {
        &mut self.modules[self.frame.module]
    }

    pub(super) fn name_count(&self) -> usize {
        self.module().names.len()
    }

    pub(super) fn bind(&mut self, name: &'a str, value: Value) {
        if name != "_" {
            let meaning = Meaning::Value(value, self.rehearsal.depth);
            let module = self.module_mut();
            module.names.push((name, meaning));
            if module.names.len() > module.indexed + UNINDEXED {
                let oldest = module.names[module.indexed].0;
                module
                    .indices
                    .entry(oldest)
                    .or_default()
                    .push(module.indexed);
                module.indexed += 1;
            }
        }
    }

    pub(super) fn bind_pattern(&mut self, pattern: &'a Pattern, value: Spanned) {
        match pattern {
            Pattern::One(name) => self.bind(name, value.0),
            Pattern::Several(names) => {
                let items = self.exactly(&value, names.len());
                names
                    .iter()
                    .zip(items)
                    .for_each(|(name, item)| self.bind(name, item.0));
            }
        }
    }

    /// Takes back the names given after the first `count`.
    pub(super) fn unbind(&mut self, count: usize) {
        let module = self.module_mut();
        while module.indexed > count {
            module.indexed -= 1;
            let name = module.names[module.indexed].0;
            module.indices.get_mut(name).and_then(SmallVec::pop);
        }
        module.names.truncate(count);
    }

    /// Makes the top-level names after the first `count` known to the built sketch.
    pub(super) fn publish_from(&mut self, count: usize) {
        for index in count..self.name_count() {
            let (name, Meaning::Value(value, _)) = &self.module().names[index] else {
                continue;
            };
            let (name, value) = (*name, value.clone());
            let named = match value {
                Value::Number(scalar, dimension) if dimension.is_angle() => {
                    Some(Named::Angle(scalar))
                }
                Value::Number(scalar, _) => Some(Named::Number(scalar)),
                Value::Solid(solid) => {
                    let solid = self.draft.latest(solid);
                    self.draft.model.solids[solid.index()].name = name.into();
                    None
                }
                Value::Pair(point, _) => Some(Named::Point(point)),
                Value::List(ref items, _)
                    if let [
                        Value::Number(x, a),
                        Value::Number(y, b),
                        Value::Number(z, c),
                    ] = items[..] =>
                {
                    [a, b, c]
                        .iter()
                        .all(|dimension| dimension.is_length())
                        .then_some(Named::Triple([x, y, z]))
                }
                _ => self.as_selection(&value).map(Named::Curves),
            };
            if let Some(named) = named.filter(
                |named| !matches!(named, Named::Curves(Selection::List(items)) if items.is_empty()),
            ) {
                self.draft.name(name, named);
            }
        }
    }

    /// The index of the innermost `name` that is seen from here.
    fn index_of(&self, name: &str) -> Option<usize> {
        let module = self.module();
        let is_seen = |index: &usize| !self.frame.hidden_names.contains(index);
        let latest = (module.indexed..module.names.len())
            .rfind(|index| is_same_name(module.names[*index].0, name) && is_seen(index));
        latest.or_else(|| module.indices.get(name)?.iter().copied().rfind(is_seen))
    }

    /// The value of `name`, if it was given before any of the running loops began.
    pub(super) fn value_before_loops(&self, name: &str) -> Option<&Value> {
        let (module, count) = self.before_loops?;
        let index = self.index_of(name)?;
        match &self.module().names[index].1 {
            Meaning::Value(value, _) if module == self.frame.module && index < count => Some(value),
            _ => None,
        }
    }

    pub(super) fn is_named(&self, name: &str) -> bool {
        self.index_of(name).is_some()
    }

    pub(super) fn look_up(&mut self, name: &str, span: Span) -> Value {
        let Some(index) = self.index_of(name) else {
            return self
                .located(span)
                .built_in(name)
                .unwrap_or_else(|| self.no_name(name, span));
        };
        match &self.modules[self.frame.module].names[index].1 {
            Meaning::Value(value, depth) if *depth == self.rehearsal.depth => value.clone(),
            &Meaning::Value(Value::Number(_, dimension), _) => {
                Value::Number(self.draft.unknown(), dimension)
            }
            Meaning::Value(value, depth) => {
                self.rehearsal
                    .touched
                    .extend((*depth == 0).then(|| value.clone()));
                Value::Unknown
            }
            Meaning::Constant(Some(constant)) => {
                constant.value(&mut self.draft, &mut self.effort.work)
            }
            Meaning::Constant(None) => {
                let message = format!(
                    "`{name}` is part of that file's own drawing, and `use` brings in only its functions"
                );
                self.fault(
                    span,
                    Diagnostic::new(Code::Name, message)
                        .help("make it inside the function, or pass it as an argument"),
                )
            }
        }
    }

    #[cold]
    fn no_name(&mut self, name: &str, span: Span) -> Value {
        let looked_at = if self.draft.diagnostics.len() < FAULTS_WITH_SUGGESTIONS {
            NAMES_COMPARED
        } else {
            0
        };
        let own = self.module().names.iter().enumerate().rev().take(looked_at);
        let seen = own
            .filter(|(index, _)| !self.frame.hidden_names.contains(index))
            .map(|(_, (name, _))| *name);
        let known = seen.chain([
            "pi",
            "ccw",
            "x_axis",
            "y_axis",
            "z_axis",
            "closed",
            "fully_constrained",
            "buildable",
        ]);
        let gives = |action: &Action| match action {
            Action::Let(Pattern::One(own), _) => own == name,
            Action::Param(param) => param.name.0 == name,
            _ => false,
        };
        let mut statements = self.frame.syntax.statements.iter().take(looked_at);
        let later = statements
            .find(|statement| statement.line > self.frame.line && gives(&statement.action));
        let help = if let Some(later) = later {
            format!(
                "it is given only on line {}; move that above this",
                later.line
            )
        } else if self.user_function(name).is_some() {
            format!("it is a function, so call it: `{name}(…)`")
        } else if let Some(help) = teaching::for_name(name) {
            help.into()
        } else if let Some(nearest) = nearest_name(name, known).filter(|&nearest| nearest != name) {
            format!("did you mean `{nearest}`?")
        } else if looked_at > 0 && self.frame.syntax.gives_within_a_block(name) {
            "a name ends with the block or the function that gives it; take it out as the value of that, or pass it as an argument".into()
        } else {
            format!(
                "give it a value with `let` or `param` before this; for a Rust variable, write `#{name}`"
            )
        };
        self.fault(
            span,
            Diagnostic::new(Code::Name, format!("there is nothing named `{name}`")).help(help),
        )
    }
}
