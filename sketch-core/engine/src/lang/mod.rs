//! The sketch language: its parser, and its lowering to a model.

mod ast;
pub mod dimension;
mod files;
pub mod forms;
mod lexer;
mod library;
mod lower;
mod parser;

mod program;
mod rust_value;
pub mod source;
mod teaching;
mod unparse;

pub use files::{Files, Folder, Reader};
pub use lexer::{Token, TokenKind, string};
pub use program::{Compiled, Embedded, Listing, Program};
pub use rust_value::{RustValue, ToRustValue};
pub use unparse::literal;

use sketch_base::diagnostic::{Diagnostic, Error};

use crate::built::Built;
use crate::family::{COMPILE_TIME_BUDGET, Family};
use crate::model::Value;
use lower::Inputs;
use std::sync::Arc;

/// What the macro needs to know of its body.
#[derive(Debug)]
pub struct Checked {
    /// What to hand to [`Program::embedded`].
    pub program: Embedded,
    /// The index of the token that names the part.
    pub part: Option<usize>,
    /// The part's doc comment.
    pub description: String,
    /// The part's fields.
    pub fields: Vec<lower::Declared>,
    /// The files that it uses.
    pub files: Files,
    /// Their places count tokens.
    pub diagnostics: Vec<Diagnostic>,
}

pub use lower::{Declared, FieldDefault, FieldType};

/// Builds as much of a macro's body as does not depend on `#` values, or on the kernel.
/// `has_kernel` says whether the program will have that.
pub fn check(tokens: &[Token], folder: Folder, reader: Reader, has_kernel: bool) -> Checked {
    let (program, mut diagnostics) = parser::parse(tokens);
    let files = Files::gather(&program, folder, reader);
    let lowered = lower::lower(
        &program,
        Inputs {
            compile_time: true,
            ..Inputs::new(&files)
        },
    );
    let built = Arc::new(Built::from_draft(lowered.draft));
    diagnostics.extend(built.solved.diagnostics.iter().cloned());
    diagnostics.extend(
        built
            .solved
            .replay
            .kernel_need
            .clone()
            .filter(|_| !has_kernel),
    );
    if built.model.buildable.is_some() && !diagnostics.iter().any(Diagnostic::is_error) {
        let lowering = |settings: &[(&str, Value)]| {
            program::member(
                &program,
                Inputs {
                    settings,
                    ..Inputs::new(&files)
                },
            )
        };
        let family = Family::in_compiler(built, &lowering, has_kernel);
        diagnostics.extend(family.search(COMPILE_TIME_BUDGET).diagnostic);
    }
    Checked {
        part: program.part.as_ref().map(|(_, span)| span.0 as usize),
        description: program.description.clone(),
        fields: lowered.declared,
        program: Embedded {
            syntax: Arc::new(program),
            contents: files.contents.clone(),
        },
        files,
        diagnostics: Error::check(diagnostics).unwrap_or_else(Error::into_diagnostics),
    }
}
