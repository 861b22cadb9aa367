//! Parses functions, `use`, and the settings of `insert`.

use super::{Parsed, Parser};
use crate::lang::ast::{Expression, Function, Id};
use crate::lang::lexer::{self, TokenKind};

/// A key or an argument's name in the spelling that the language keeps.
pub fn spelt(key: &str) -> String {
    key.trim_start_matches("r#")
        .replace("centered", "centred")
        .replace("center", "centre")
}

impl Parser<'_> {
    /// The text of a string, or what is wrong with it. `None` if the token is no string.
    pub(super) fn string(&self, ahead: usize) -> Option<Result<String, &'static str>> {
        lexer::string(
            self.ahead(ahead)
                .filter(|token| token.kind == TokenKind::Other)?
                .text,
        )
    }

    pub(super) fn path(&mut self) -> Parsed<String> {
        let text = self
            .string(0)
            .ok_or_else(|| self.expected("a path in double quotes"))?;
        let text = text.map_err(|problem| {
            self.fault(problem)
                .help("write a path with `/`, on every system")
        })?;
        self.at += 1;
        Ok(text)
    }

    /// What follows `fn`.
    pub(super) fn function(&mut self, description: String) -> Parsed<Function> {
        let name = self.name()?.0;
        self.expect("(")?;
        let mut names: Vec<String> = Vec::new();
        let arguments = self.separated(")", |parser| {
            if names.contains(&spelt(parser.text(0))) {
                return Err(parser
                    .fault("the function already has an argument of this name")
                    .help("rename one of the two"));
            }
            let name = parser.name()?.0;
            names.push(spelt(&name));
            let default = parser.eat("=").then(|| parser.expression()).transpose()?;
            Ok((name, default))
        })?;
        let body = Some(self.nested(Self::block)?);
        Ok(Function {
            name,
            description,
            arguments,
            body,
        })
    }

    /// `{ name: value, … }`
    pub(super) fn settings(&mut self) -> Parsed<Id> {
        let first = self.at;
        self.expect("{")?;
        let settings = self.separated("}", |parser| {
            let name = parser.name()?.0;
            parser.expect(":")?;
            Ok((name, parser.expression()?))
        })?;
        Ok(self.add(Expression::Settings(settings), first))
    }
}
