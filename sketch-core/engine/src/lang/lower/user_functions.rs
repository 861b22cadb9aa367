//! `fn`: defines functions, and runs their calls.

use super::scope::Frame;
use super::value::{Spanned, Value};
use super::{COMPILE_TIME_CURVES, Lower};
use crate::lang::ast::{Argument, Call, Expression, Function, Id};
use crate::lang::dimension::Dimension;
use crate::lang::library;
use crate::lang::parser::functions::spelt;
use sketch_base::diagnostic::{Code, Diagnostic, Span, nearest_name};
use sketch_base::limits::Limits;
use std::rc::Rc;
use std::sync::Arc;

/// The expressions and blocks of all running calls may together nest this many times the limit
/// `nesting`.
const DEPTH_PER_CALL: usize = 6;

/// A call and the places that it leaves take about as much memory as this many expressions.
const CALL_WORK: usize = 16;

/// A function, and what it sees.
pub(super) struct UserFunction<'a> {
    pub definition: &'a Function,
    pub module: usize,
    /// The line on which it starts.
    line: u32,
    /// How many names and definitions its file had there.
    names: usize,
    definitions: usize,
    /// The values from outside that it names, in the program's own file.
    captured: Vec<Value>,
}

impl UserFunction<'_> {
    /// How a message shows it.
    fn usage(&self) -> String {
        let argument = |(name, default): &(String, Option<Id>)| {
            if default.is_some() {
                format!("{name}: …")
            } else {
                name.clone()
            }
        };
        format!(
            "{}({})",
            self.definition.name,
            Vec::from_iter(self.definition.arguments.iter().map(argument)).join(", ")
        )
    }

    /// The index of the call's argument for each of its own, or the fault and the argument that has
    /// it.
    fn assign(
        &self,
        arguments: &[Argument],
    ) -> Result<Vec<Option<usize>>, (String, Option<usize>)> {
        let Function {
            name,
            arguments: own,
            ..
        } = self.definition;
        let mut found = vec![None; own.len()];
        let mut positional = 0..own.len();
        for (index, Argument(key, ..)) in arguments.iter().enumerate() {
            let place = match key {
                Some(key) => own
                    .iter()
                    .position(|(own, _)| spelt(own) == *key)
                    .ok_or_else(|| {
                        let nearest = nearest_name(key, own.iter().map(|(own, _)| own.as_str()));
                        format!(
                            "`{name}` has no argument `{key}:`{}",
                            nearest
                                .map_or(String::new(), |nearest| format!(", but has `{nearest}:`"))
                        )
                    }),
                None => positional
                    .next()
                    .ok_or_else(|| format!("this is one argument more than `{name}` takes")),
            };
            let place = place.map_err(|message| (message, Some(index)))?;
            if found[place].replace(index).is_some() {
                return Err((format!("`{}` is given twice", own[place].0), Some(index)));
            }
        }
        match own
            .iter()
            .zip(&found)
            .find(|((_, default), found)| default.is_none() && found.is_none())
        {
            Some(((missing, _), _)) => {
                Err((format!("this call of `{name}` lacks `{missing}`"), None))
            }
            None => Ok(found),
        }
    }
}

impl<'a> Lower<'a> {
    pub(super) fn add_function(&mut self, function: Rc<UserFunction<'a>>) {
        let module = self.module_mut();
        let name = function.definition.name.as_str();
        module
            .functions
            .entry(name)
            .or_default()
            .push((module.definitions, function));
        module.definitions += 1;
    }

    pub(super) fn define(&mut self, definition: &'a Function, span: Span) {
        let module = self.frame.module;
        let earlier = self
            .user_function(&definition.name)
            .filter(|earlier| earlier.module == module);
        if let Some(earlier) = earlier {
            let message = format!(
                "there is already a function `{}`, on line {}",
                definition.name, earlier.line
            );
            self.fault(
                span,
                Diagnostic::new(Code::Name, message)
                    .help("rename one, or give one function arguments with defaults"),
            );
        }
        let mut function = UserFunction {
            definition,
            module,
            line: self.frame.line,
            names: self.name_count(),
            definitions: self.module().definitions + 1,
            captured: Vec::new(),
        };
        // Its mistakes are found even if nothing calls it. The library's have been.
        if let Some(body) = definition
            .body
            .filter(|_| !self.module().key.starts_with(library::FOLDER))
        {
            let touched = self.rehearsed(|this| {
                for (name, default) in &definition.arguments {
                    default
                        .iter()
                        .for_each(|&default| _ = this.evaluate(default));
                    this.bind(name, Value::Unknown);
                }
                this.control(body, true);
            });
            function.captured = if module == 0 { touched } else { Vec::new() };
        }
        self.add_function(Rc::new(function));
    }

    /// The function `name` that is seen from here.
    pub(super) fn user_function(&self, name: &str) -> Option<Rc<UserFunction<'a>>> {
        let all = self.module().functions.get(name)?;
        let earlier = all
            .iter()
            .rfind(|(index, _)| *index < self.frame.definitions);
        // Two functions may call each other, but a later one hides no built-in from an earlier one.
        let found = earlier.or_else(|| all.first().filter(|_| !super::calls::is_built_in(name)));
        found.map(|(_, function)| function.clone())
    }

    /// Runs a call that stands as a statement. Its value may be dropped if it has done something.
    pub(super) fn perform_call(
        &mut self,
        function: &UserFunction<'a>,
        call: &Call,
        span: Span,
    ) -> Value {
        let done = |this: &Self| (this.draft.now(), this.draft.model.constraints.len());
        let before = done(self);
        match self.call_function(function, call, span, false) {
            Value::Number(..) | Value::Pair(..) if done(self) != before => Value::Nothing,
            value => value,
        }
    }

    /// Unless its value is `wanted`, a last comparison in the function is an equation.
    pub(super) fn call_function(
        &mut self,
        function: &UserFunction<'a>,
        call: &Call,
        span: Span,
        wanted: bool,
    ) -> Value {
        let mut values: Vec<Value> = call
            .2
            .iter()
            .map(|argument| self.argument(argument).0)
            .collect();
        let body = function.definition.body;
        let found = body.and_then(|_| {
            function
                .assign(&call.2)
                .map_err(|(message, index)| {
                    let fault = Diagnostic::new(Code::Type, message)
                        .help(format!("write `{}`", function.usage()));
                    self.fault(index.map_or(span, |index| call.2[index].2), fault)
                })
                .ok()
        });
        let Some((body, found)) = body
            .zip(found)
            .filter(|_| self.rehearsal.depth == 0 && self.may_call(&call.0, span))
        else {
            values.extend(function.captured.iter().cloned());
            if self.rehearsal.depth > 0 {
                self.rehearsal
                    .touched
                    .extend(function.captured.iter().cloned());
            } else {
                self.abandon(&values);
            }
            return Value::Unknown;
        };

        let module = &self.modules[function.module];
        let frame = Frame {
            syntax: module.syntax,
            module: function.module,
            line: function.line,
            hidden_names: function.names..module.names.len(),
            definitions: function.definitions,
            caller: Some(Arc::new(self.place(span))),
            calls: self.frame.calls + 1,
            unit: self.unit_of(function.module),
            is_choosing: false,
        };
        let changes_unit = frame.unit != self.frame.unit;
        if changes_unit {
            values = values
                .iter()
                .map(|value| self.at_true_size(value))
                .collect();
        }
        let outer = std::mem::replace(&mut self.frame, frame);
        for ((name, default), found) in function.definition.arguments.iter().zip(found) {
            let value = found
                .map(|index| values[index].clone())
                .or_else(|| default.map(|default| self.evaluate(default)));
            self.bind(name, value.unwrap_or(Value::Unknown));
        }
        let value = self.run_body(body, wanted);
        let value = if changes_unit {
            self.at_true_size(&value)
        } else {
            value
        };
        self.unbind(self.frame.hidden_names.end);
        self.frame = outer;
        value
    }

    fn run_body(&mut self, body: Id, wanted: bool) -> Value {
        let (Expression::Block(statements, is_open), _) = self.expression(body) else {
            return Value::Unknown;
        };
        let Some((last, others)) = statements.split_last() else {
            return Value::Nothing;
        };
        for statement in others {
            let value = self.statement(statement, false);
            self.check_used(statement, &value);
        }
        self.statement(last, wanted && *is_open)
    }

    /// Whether the limits allow one more call. Once they do not, no other is run either.
    fn may_call(&mut self, name: &str, span: Span) -> bool {
        let limits = Limits::current();
        self.effort.evaluated += 1;
        self.effort.work += CALL_WORK;
        let work = self.work_so_far();
        let fault = if self.effort.exhausted {
            return false;
        } else if self.frame.calls >= limits.nesting
            || self.effort.depth >= DEPTH_PER_CALL * limits.nesting
        {
            let fault = limits.too_deep(&format!("the calls of `{name}` nest"));
            let raise = fault.help.clone().unwrap_or_default();
            Some(fault.help(format!(
                "a function that calls itself needs an `if` that ends it; {raise}"
            )))
        } else if self.draft.now() as usize > limits.curves {
            Some(limits.too_many_curves(self.draft.now().into()))
        } else if work > limits.work {
            Some(limits.too_much_work(&format!("calling `{name}` so often")))
        } else if self.inputs.compile_time
            && work > crate::replay::WORK_PER_CURVE * COMPILE_TIME_CURVES
        {
            None
        } else {
            return true;
        };
        fault
            .into_iter()
            .for_each(|fault| _ = self.fault(span, fault));
        self.effort.exhausted = true;
        false
    }

    /// `value` with each point in it as two lengths, so that a file with another unit takes it for
    /// the same point.
    fn at_true_size(&mut self, value: &Value) -> Value {
        match value {
            Value::Pair(_, dimensions)
                if dimensions.iter().all(|dimension| dimension.is_length()) =>
            {
                Value::Pair(
                    self.point(&Spanned(value.clone(), Span::default())),
                    [Dimension::LENGTH; 2],
                )
            }
            Value::List(items, _) if self.may_go_on() => {
                Value::list(items.iter().map(|item| self.at_true_size(item)))
            }
            _ => value.clone(),
        }
    }
}
