//! The sketch language: its parser, and its lowering to a model.

mod ast;
pub mod dimension;
pub mod forms;
mod lexer;
mod lower;
mod parser;

mod program;
mod rust_value;
pub mod source;
mod unparse;

pub use lexer::{Token, TokenKind};
pub use program::{Compiled, Listing, Program};
pub use rust_value::{RustValue, ToRustValue};
pub use unparse::literal;

use sketch_base::diagnostic::{Diagnostic, Error};

use crate::built::Built;

/// What the macro needs to know of its body.
#[derive(Debug)]
pub struct Checked {
    /// The text to hand to [`Program::embedded`].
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
    let lowered = lower::lower(
        &program,
        lower::Inputs {
            compile_time: true,
            ..Default::default()
        },
    );
    diagnostics.extend(Built::from_draft(lowered.draft).solved.diagnostics);
    Checked {
        program: serde_json::to_string(&program).expect("a program has no maps"),
        part: program.part.as_ref().map(|(_, span)| span.0 as usize),
        description: program.description.clone(),
        fields: lowered.declared,
        diagnostics: Error::check(diagnostics).unwrap_or_else(Error::into_diagnostics),
    }
}
