//! Builds sketches from `.sketch` text, and from the `sketch!` blocks of a `.rs` file.

use super::ast::{Action, Expression, Program};
use super::lexer::{self, Token, TokenKind};
use super::lower::{self, Inputs};
use super::{ToRustValue, parser};
use sketch_base::diagnostic::{Code, Diagnostic, Error, Place, Result, nearest_name};
use crate::model::Value;
use crate::built::Built;

/// One sketch in a text.
pub struct Block {
    program: Program,
    diagnostics: Vec<Diagnostic>,
    line: u32,
}

impl Block {
    fn new(tokens: &[Token], line: u32) -> Self {
        let (program, diagnostics) = parser::parse(tokens);
        Self { program, diagnostics, line }
    }

    /// The whole of `text`.
    pub fn whole(text: &str) -> Result<Self> {
        let tokens = lexer::tokens(text);
        if tokens.iter().all(|token| token.kind == TokenKind::Doc) {
            let message = if text.trim().is_empty() { "the file is empty" } else { "the file holds only comments" };
            return Err(Diagnostic::new(Code::Empty, message)
                .help("start with a line such as `circle((0, 0), radius: 5);`")
                .into());
        }
        Ok(Self::new(&tokens, 1))
    }

    /// The `sketch!` blocks in Rust source.
    pub fn all_in_rust(text: &str) -> Result<Vec<Self>> {
        let (tokens, mut blocks, mut at) = (lexer::tokens(text), Vec::new(), 0);
        let symbol = |index: usize| {
            tokens.get(index).filter(|token| token.kind == TokenKind::Symbol).map_or("", |token| token.text)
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
            let (open, close) =
                [("{", "}"), ("(", ")")].into_iter().find(|pair| pair.0 == symbol(at + 2)).unwrap_or(("[", "]"));
            let mut depth = 0;
            let end = (at + 2..tokens.len()).find(|&index| {
                depth += i32::from(symbol(index) == open) - i32::from(symbol(index) == close);
                depth == 0
            });
            let Some(end) = end else {
                let place = Place::new(tokens[at].line, tokens[at + 2].span());
                return Err(Diagnostic::new(Code::Syntax, format!("this `{open}` is never closed")).at([place]).into());
            };
            // A block inside `macro_rules!` is a template, and only the compiler can fill it in.
            if !(at..end).any(|index| symbol(index) == "$") {
                blocks.push(Self::new(&tokens[at + 3..end], tokens[at].line));
            }
            at = end;
        }
        if blocks.is_empty() {
            return Err(Diagnostic::new(Code::Empty, "the file holds Rust code, but no `sketch!` block").into());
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
                let help = nearest
                    .map_or_else(|| format!("it holds {}", titles(&blocks)), |name| format!("did you mean `{name}`?"));
                Err(Diagnostic::new(Code::Name, format!("the file has no part `{part}`")).help(help).into())
            }
        }
    }

    /// The only block, or the only one that is a part.
    pub fn only(mut blocks: Vec<Self>) -> Result<Self> {
        if blocks.len() > 1 && blocks.iter().filter(|block| block.name().is_some()).count() != 1 {
            let fault = Diagnostic::new(Code::Name, format!("the file holds several sketches: {}", titles(&blocks)));
            return Err(fault.help("name one with `part Name;`, and pick it with `--part Name`").into());
        }
        Ok(blocks.swap_remove(blocks.iter().position(|block| block.name().is_some()).unwrap_or(0)))
    }

    fn name(&self) -> Option<&str> {
        self.program.part.as_ref().map(|(name, _)| name.as_str())
    }

    fn rust_values(&self) -> impl Iterator<Item = (&str, Place)> {
        self.program.expressions.iter().filter_map(|(expression, span)| {
            let Expression::Rust(_, text) = expression else { return None };
            let statement =
                self.program.statements.partition_point(|statement| statement.2.0 <= span.0).saturating_sub(1);
            Some((
                &text[1..],
                Place::new(self.program.statements.get(statement).map_or(self.line, |statement| statement.1), *span),
            ))
        })
    }

    /// Whether `name` is a parameter or a `#name` of this sketch.
    fn takes(&self, name: &str) -> bool {
        let declares = |action: &Action| matches!(action, Action::Param(param) if param.name.0 == name);
        self.program.statements.iter().any(|statement| declares(&statement.0))
            || self.rust_values().any(|(own, _)| own == name)
    }

    /// What is wrong with each block, as far as that does not depend on `#` values that `settings` do not give.
    pub fn check_all(blocks: Vec<Self>, settings: &[(&str, Value)]) -> Vec<Diagnostic> {
        let unknown = settings.iter().filter(|(name, _)| !blocks.iter().any(|block| block.takes(name)));
        let mut found: Vec<_> = unknown
            .map(|(name, _)| Diagnostic::new(Code::Name, format!("no sketch in the file has a parameter `{name}`")))
            .collect();
        for block in blocks {
            let own: Vec<_> = settings.iter().copied().filter(|(name, _)| block.takes(name)).collect();
            found.extend(
                Error::check(block.build(&own, true).solved.diagnostics).unwrap_or_else(Error::into_diagnostics),
            );
        }
        found
    }

    /// `settings` may also give a `#name` its value. Without one that is an error, unless the sketch is only checked.
    pub fn build(self, settings: &[(&str, Value)], only_check: bool) -> Built {
        let setting =
            |name: &str| settings.iter().rev().find(|(own, _)| *own == name).map(|(_, value)| value.to_rust_value());
        let given: Option<Vec<_>> = self.rust_values().map(|(name, _)| setting(name)).collect();
        let parameters: Vec<_> =
            settings.iter().copied().filter(|(name, _)| !self.rust_values().any(|(own, _)| own == *name)).collect();
        let mut draft = lower::lower(
            &self.program,
            Inputs { rust_values: given.as_deref(), settings: &parameters, compile_time: false },
        )
        .draft;
        for (name, place) in self.rust_values().filter(|(name, _)| !only_check && setting(name).is_none()) {
            let help = if name.starts_with('(') {
                "make it a `param`".into()
            } else {
                format!("give it with `--set {name}=VALUE`, or make it a `param`")
            };
            draft.diagnostics.push(
                Diagnostic::new(Code::Name, format!("`#{name}` has a value only in a running Rust program"))
                    .help(help)
                    .at([place]),
            );
        }
        draft.diagnostics.extend(self.diagnostics);
        Built::from_draft(draft)
    }
}

fn titles(blocks: &[Block]) -> String {
    let title =
        |block: &Block| block.name().map_or_else(|| format!("one on line {}", block.line), |name| format!("`{name}`"));
    blocks.iter().map(title).collect::<Vec<_>>().join(", ")
}

