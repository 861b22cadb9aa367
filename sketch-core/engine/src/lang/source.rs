//! Builds sketches from `.sketch` text, and from the `sketch!` blocks of a `.rs` file.

use super::ast::{Action, Expression, Syntax};
use super::lexer::{self, Token, TokenKind};
use super::lower::{self, Inputs};
use super::{Compiled, Files, Folder, Program, Reader, RustValue, ToRustValue, parser};
use crate::built::Built;
use crate::family::{self, Family};
use crate::model::Value;
use sketch_base::diagnostic::{Code, Diagnostic, Error, Place, Result, nearest_name};
use std::sync::Arc;

/// One sketch in a text.
pub struct Block {
    syntax: Arc<Syntax>,
    diagnostics: Vec<Diagnostic>,
    line: u32,
    files: Files,
}

impl Block {
    fn new(tokens: &[Token], line: u32) -> Self {
        let (syntax, diagnostics) = parser::parse(tokens);
        Self {
            syntax: Arc::new(syntax),
            diagnostics,
            line,
            files: Files::default(),
        }
    }

    /// Reads the files that it uses.
    pub fn read_files(&mut self, folder: Folder, reader: Reader) {
        self.files = Files::gather(&self.syntax, folder, reader);
    }

    /// The files that have been read for it.
    pub fn files(&self) -> &Files {
        &self.files
    }

    /// Its syntax tree, or its first fault. Only the program that the compiler runs has `#` values.
    pub(super) fn into_syntax(mut self) -> std::result::Result<Arc<Syntax>, Diagnostic> {
        if !self.diagnostics.is_empty() {
            return Err(self.diagnostics.remove(0));
        }
        if let Some((name, place)) = self.rust_values().next() {
            return Err(no_rust_value(name)
                .help("make it a `param`, or an argument of a function")
                .at([place]));
        }
        Ok(self.syntax)
    }

    /// The whole of `text`.
    pub fn whole(text: &str) -> Result<Self> {
        let tokens = lexer::tokens(text);
        if tokens.iter().all(|token| token.kind == TokenKind::Doc) {
            let message = if text.trim().is_empty() {
                "the file is empty"
            } else {
                "the file holds only comments"
            };
            return Err(Diagnostic::new(Code::Empty, message)
                .help("start with a line such as `circle((0, 0), radius: 5);`")
                .into());
        }
        Ok(Self::new(&tokens, 1))
    }

    /// A program that another file holds line by line, each with the place where it stands there.
    pub fn from_lines<'a>(lines: impl Iterator<Item = (&'a str, Place)>) -> Self {
        let mut tokens = Vec::new();
        for (text, place) in lines {
            let start = place.bytes.start as u32;
            let end = place.bytes.end as u32;
            let is_verbatim = place.bytes.len() == text.len();
            tokens.extend(lexer::tokens(text).into_iter().map(|token| {
                let extent = if is_verbatim {
                    (start + token.extent.0, start + token.extent.1)
                } else {
                    (start, end)
                };
                Token {
                    line: place.line,
                    extent,
                    ..token
                }
            }));
        }
        Self::new(&tokens, 1)
    }

    /// The `sketch!` blocks in Rust source.
    pub fn all_in_rust(text: &str) -> Result<Vec<Self>> {
        let tokens = lexer::tokens(text);
        let mut blocks = Vec::new();
        let mut template = None;
        let mut at = 0;
        let symbol = |index: usize| {
            tokens
                .get(index)
                .filter(|token| token.kind == TokenKind::Symbol)
                .map_or("", |token| token.text)
        };
        while at < tokens.len() {
            if !(tokens[at].kind == TokenKind::Word
                && tokens[at].text == "sketch"
                && symbol(at + 1) == "!"
                && matches!(symbol(at + 2), "{" | "(" | "["))
            {
                at += 1;
                continue;
            }
            let (open, close) = [("{", "}"), ("(", ")")]
                .into_iter()
                .find(|pair| pair.0 == symbol(at + 2))
                .unwrap_or(("[", "]"));
            let mut depth = 0;
            let end = (at + 2..tokens.len()).find(|&index| {
                depth += i32::from(symbol(index) == open) - i32::from(symbol(index) == close);
                depth == 0
            });
            let Some(end) = end else {
                let place = Place::new(tokens[at].line, tokens[at + 2].span());
                return Err(Diagnostic::new(
                    Code::Syntax,
                    format!("this `{open}` is never closed"),
                )
                .at([place])
                .into());
            };
            // A block inside `macro_rules!` is a template, and only the compiler can fill it in.
            if !(at..end).any(|index| symbol(index) == "$") {
                blocks.push(Self::new(&tokens[at + 3..end], tokens[at].line));
            } else {
                template.get_or_insert(tokens[at].line);
            }
            at = end;
        }
        if let Some(line) = template.filter(|_| blocks.is_empty()) {
            let fault = Diagnostic::new(
                Code::Empty,
                "the file's only `sketch!` blocks are templates inside `macro_rules!`",
            );
            return Err(fault
                .help("only the compiler can fill those in, so check them with `cargo check`")
                .on_line(line)
                .into());
        }
        if blocks.is_empty() {
            return Err(Diagnostic::new(
                Code::Empty,
                "the file holds Rust code, but no `sketch!` block",
            )
            .into());
        }
        Ok(blocks)
    }

    /// Only the part of the given name, if one is given.
    pub fn pick(mut blocks: Vec<Self>, part: Option<&str>) -> Result<Vec<Self>> {
        let Some(part) = part else { return Ok(blocks) };
        match blocks.iter().position(|block| block.name() == Some(part)) {
            Some(index) => Ok(vec![blocks.swap_remove(index)]),
            None => {
                let nearest = nearest_name(part, blocks.iter().filter_map(Self::name));
                let help = nearest.map_or_else(
                    || format!("it holds {}", titles(&blocks)),
                    |name| format!("did you mean `{name}`?"),
                );
                Err(
                    Diagnostic::new(Code::Name, format!("the file has no part `{part}`"))
                        .help(help)
                        .into(),
                )
            }
        }
    }

    /// The only block, or the only one that is a part.
    pub fn only(mut blocks: Vec<Self>) -> Result<Self> {
        if blocks.len() > 1 && blocks.iter().filter(|block| block.name().is_some()).count() != 1 {
            let fault = Diagnostic::new(
                Code::Name,
                format!("the file holds several sketches: {}", titles(&blocks)),
            );
            return Err(fault
                .help("name one with `part Name;`, and pick it with `--part Name`")
                .into());
        }
        Ok(blocks.swap_remove(
            blocks
                .iter()
                .position(|block| block.name().is_some())
                .unwrap_or(0),
        ))
    }

    fn name(&self) -> Option<&str> {
        self.syntax.part.as_ref().map(|(name, _)| name.as_str())
    }

    fn rust_values(&self) -> impl Iterator<Item = (&str, Place)> {
        self.syntax
            .expressions
            .iter()
            .filter_map(|(expression, span)| {
                let Expression::Rust(_, text) = expression else {
                    return None;
                };
                let statement = self
                    .syntax
                    .statements
                    .partition_point(|statement| statement.span.0 <= span.0)
                    .saturating_sub(1);
                Some((
                    &text[1..],
                    Place::new(
                        self.syntax
                            .statements
                            .get(statement)
                            .map_or(self.line, |statement| statement.line),
                        *span,
                    ),
                ))
            })
    }

    /// Whether `name` is a parameter or a `#name` of this sketch.
    fn takes(&self, name: &str) -> bool {
        let declares =
            |action: &Action| matches!(action, Action::Param(param) if param.name.0 == name);
        self.syntax
            .statements
            .iter()
            .any(|statement| declares(&statement.action))
            || self.rust_values().any(|(own, _)| own == name)
    }

    /// What is wrong with each block, as far as that does not depend on `#` values that `settings`
    /// do not give. With `every_family`, each is checked as if it had `require buildable`.
    pub fn check_all(
        blocks: Vec<Self>,
        settings: &[(&str, Value)],
        every_family: bool,
    ) -> Vec<Diagnostic> {
        let unknown = settings
            .iter()
            .filter(|(name, _)| !blocks.iter().any(|block| block.takes(name)));
        let mut found: Vec<_> = unknown
            .map(|(name, _)| {
                Diagnostic::new(
                    Code::Name,
                    format!("no sketch in the file has a parameter `{name}`"),
                )
            })
            .collect();
        for block in blocks {
            let own: Vec<_> = settings
                .iter()
                .copied()
                .filter(|(name, _)| block.takes(name))
                .collect();
            found.extend(block.check(&own, every_family));
        }
        found
    }

    fn check(self, settings: &[(&str, Value)], wants_family: bool) -> Vec<Diagnostic> {
        let (syntax, files) = (self.syntax.clone(), self.files.clone());
        let Compiled { mut built, program } = self.build(settings, true);
        if (wants_family || built.model.buildable.is_some()) && !built.has_errors() {
            let lowering = |settings: &[(&str, Value)]| match &program {
                Some(program) => program.member(settings),
                None => super::program::member(
                    &syntax,
                    Inputs {
                        settings,
                        ..Inputs::new(&files)
                    },
                ),
            };
            let coverage = Family::new(&built.model, Some(&lowering)).search(family::budget());
            built.solved.diagnostics.extend(coverage.diagnostic);
        }
        Error::check(built.solved.diagnostics).unwrap_or_else(Error::into_diagnostics)
    }

    /// `settings` may also give a `#name` its value. Without one that is an error, unless the
    /// sketch is only checked.
    pub fn build(self, settings: &[(&str, Value)], only_check: bool) -> Compiled {
        let setting = |name: &str| {
            settings
                .iter()
                .rev()
                .find(|(own, _)| *own == name)
                .map(|(_, value)| value.to_rust_value())
        };
        let is_parameter =
            |(name, _): &(&str, Value)| !self.rust_values().any(|(own, _)| own == *name);
        let parameters: Vec<_> = settings.iter().copied().filter(is_parameter).collect();
        self.build_with(&parameters, setting, only_check)
    }

    /// `rust_value` gives what follows each `#`, by its text.
    pub fn build_with(
        self,
        settings: &[(&str, Value)],
        rust_value: impl Fn(&str) -> Option<RustValue>,
        only_check: bool,
    ) -> Compiled {
        let given: Option<Vec<_>> = self
            .rust_values()
            .map(|(name, _)| rust_value(name))
            .collect();
        let inputs = Inputs {
            rust_values: given.as_deref(),
            settings,
            ..Inputs::new(&self.files)
        };
        let mut draft = lower::lower(&self.syntax, inputs).draft;
        let missing = self
            .rust_values()
            .filter(|(name, _)| !only_check && rust_value(name).is_none());
        draft
            .diagnostics
            .extend(missing.map(|(name, place)| no_rust_value(name).at([place])));
        draft.diagnostics.extend(self.diagnostics);
        let program = given.map(|values| Program {
            syntax: self.syntax,
            rust_values: values.into(),
            files: self.files,
            file: None,
            is_embedded: false,
        });
        Compiled {
            built: Built::from_draft(draft),
            program,
        }
    }
}

fn no_rust_value(name: &str) -> Diagnostic {
    let help = if name.starts_with('(') {
        "make it a `param`".into()
    } else {
        format!(
            "give it with `--set {name}=VALUE`, or make it a `param`; a comment starts with `//`"
        )
    };
    Diagnostic::new(
        Code::Name,
        format!("`#{name}` has a value only in a running Rust program"),
    )
    .help(help)
}

fn titles(blocks: &[Block]) -> String {
    let title = |block: &Block| {
        block.name().map_or_else(
            || format!("one on line {}", block.line),
            |name| format!("`{name}`"),
        )
    };
    blocks.iter().map(title).collect::<Vec<_>>().join(", ")
}
