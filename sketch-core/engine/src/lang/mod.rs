//! The sketch language: its parser, and its lowering to a model.

mod ast;
pub mod dimension;
pub mod forms;
mod lexer;
mod lower;
mod parser;

mod rust_value;
pub mod source;

pub use lexer::{Token, TokenKind};
pub use rust_value::{RustValue, ToRustValue};

use sketch_base::diagnostic::{Code, Diagnostic, Error};
use crate::model::Value;
use crate::built::Built;

/// Builds the program that the macro embedded, with the values of its `#` expressions and of its parameters.
///
/// # Errors
/// The faults that depend on those values, at their places in `file`.
pub fn run(program: &str, file: &str, rust_values: &[RustValue], settings: &[(&str, Value)]) -> Result<Built, Error> {
    let program: ast::Program = serde_json::from_str(program)
        .map_err(|error| Diagnostic::new(Code::File, format!("the embedded sketch cannot be read: {error}")))?;
    let mut draft =
        lower::lower(&program, lower::Inputs { rust_values: Some(rust_values), settings, compile_time: false }).draft;
    let file = file.into();
    draft.model.sources.set_file(&file);
    Ok(Built::from_draft(draft))
}

/// What the macro needs to know of its body.
#[derive(Debug)]
pub struct Checked {
    /// The text to hand to [`run`].
    pub program: String,
    /// The index of the token that names the part.
    pub part: Option<usize>,
    /// The part's doc comment.
    pub description: String,
    /// The part's fields.
    pub fields: Vec<lower::Declared>,
    /// Their places count tokens.
    pub diagnostics: Vec<Diagnostic>,
}

pub use lower::{Declared, FieldDefault, FieldType};

/// Builds as much of a macro's body as does not depend on `#` values.
pub fn check(tokens: &[Token]) -> Checked {
    let (program, mut diagnostics) = parser::parse(tokens);
    let lowered = lower::lower(&program, lower::Inputs { rust_values: None, settings: &[], compile_time: true });
    diagnostics.extend(crate::built::Built::from_draft(lowered.draft).solved.diagnostics);
    Checked {
        program: serde_json::to_string(&program).expect("a program has no maps"),
        part: program.part.as_ref().map(|(_, span)| span.0 as usize),
        description: program.description.clone(),
        fields: lowered.declared,
        diagnostics: Error::check(diagnostics).unwrap_or_else(Error::into_diagnostics),
    }
}
