//! Parses expressions, by precedence climbing.

use super::{Parsed, Parser};
use crate::lang::ast::*;
use crate::lang::lexer::{self, TokenKind};
use sketch_base::diagnostic::Place;
use sketch_base::limits::Limits;

fn infix(symbol: &str) -> Option<(Infix, u8)> {
    // Most values are followed by one of these.
    if matches!(symbol, "," | ")" | ";" | "]") {
        return None;
    }
    let op = Infix::all().find(|op| op.symbol() == symbol)?;
    Some((op, op.precedence()))
}

impl Parser<'_> {
    pub(super) fn add(&mut self, expression: Expression, first: usize) -> Id {
        self.syntax
            .expressions
            .push((expression, self.since(first)));
        self.syntax.expressions.len() as Id - 1
    }

    pub(super) fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<Id>) -> Parsed<Id> {
        if self.depth >= Limits::current().nesting {
            return Err(Limits::current()
                .too_deep("brackets and operators nest")
                .at([Place::new(self.line, self.since(self.at))]));
        }
        self.depth += 1;
        let parsed = parse(self)?;
        self.depth -= 1;
        Ok(parsed)
    }

    pub(super) fn expression(&mut self) -> Parsed<Id> {
        self.nested(|parser| {
            let (first, is_range) = (parser.at, |parser: &Self| {
                matches!(parser.text(0), ".." | "..=")
            });
            let from = (!is_range(parser)).then(|| parser.binary(0)).transpose()?;
            if let (Some(from), false) = (from, is_range(parser)) {
                return Ok(from);
            }
            let inclusive = parser.sees("..=");
            parser.at += 1;
            // `step` is a name here if no value can follow it.
            let is_step = parser.sees("step")
                && !matches!(parser.text(1), "{" | ";" | "+" | "*" | "/" | "if" | "step");
            let is_open = !inclusive
                && (parser.ahead(0).is_none()
                    || is_step
                    || matches!(parser.text(0), ";" | "{" | ")" | "]" | ","));
            let to = (!is_open).then(|| parser.binary(0)).transpose()?;
            Ok(parser.add(Expression::Range(from, to, inclusive), first))
        })
    }

    /// Operators that bind more tightly than `floor`.
    fn binary(&mut self, floor: u8) -> Parsed<Id> {
        let first = self.at;
        let mut left = self.prefixed()?;
        let mut compared = false;
        while let Some((op, power)) = infix(self.text(0)).filter(|&(_, power)| power > floor) {
            let compares = matches!(op, Infix::Compare(_));
            if std::mem::replace(&mut compared, compares) && compares {
                return Err(self
                    .fault("comparisons cannot be chained")
                    .help("write two, as in `a < b && b < c`"));
            }
            self.at += 1;
            let right = self.binary(power)?;
            left = self.add(Expression::Infix(left, op, right), first);
        }
        Ok(left)
    }

    fn prefixed(&mut self) -> Parsed<Id> {
        let first = self.at;
        if let Some(op) = [Prefix::Minus, Prefix::Not, Prefix::Guess]
            .into_iter()
            .find(|op| self.eat(op.symbol()))
        {
            let operand = self.nested(Self::prefixed)?;
            return Ok(self.add(Expression::Prefix(op, operand), first));
        }
        let mut id = self.primary()?;
        loop {
            let expression = if self.eat("[") {
                let index = self.expression()?;
                self.expect("]").map(|()| Expression::Index(id, index))?
            } else if self.eat(".") {
                let (name, span) = self.name().map_err(|fault| {
                    fault.help("a point has `.x` and `.y`, and a list is indexed as `[0]`")
                })?;
                if self.sees("(") {
                    Expression::Method(id, Call(name, span, self.arguments()?))
                } else {
                    Expression::Field(id, name)
                }
            } else {
                return Ok(id);
            };
            id = self.add(expression, first);
        }
    }

    fn arguments(&mut self) -> Parsed<Vec<Argument>> {
        self.expect("(")?;
        let mut after_key = false;
        self.separated(")", |parser| {
            let first = parser.at;
            let key = (parser.is(0, TokenKind::Word) && parser.text(1) == ":")
                .then(|| super::functions::spelt(parser.text(0)));
            if key.is_none()
                && after_key
                && parser.is(0, TokenKind::Number)
                && parser.tokens[first - 2].kind == TokenKind::Number
            {
                let decimal = format!(
                    "{}.{}",
                    parser.tokens[first - 2].text,
                    parser.tokens[first].text
                );
                return Err(parser
                    .fault("this looks like a decimal comma, which starts another argument")
                    .help(format!("write decimals with a point: `{decimal}`")));
            }
            after_key = key.is_some();
            parser.at += 2 * usize::from(after_key);
            let value = if key.as_deref() == Some("with") && parser.sees("{") {
                parser.nested(Self::settings)?
            } else {
                parser.expression()?
            };
            Ok(Argument(key, value, parser.since(first)))
        })
    }

    pub(super) fn block(&mut self) -> Parsed<Id> {
        let first = self.at;
        self.expect("{")?;
        let (statements, open) = self.statements();
        self.expect("}")?;
        Ok(self.add(Expression::Block(statements, open), first))
    }

    fn number(&self, text: &str) -> Parsed<Expression> {
        let radix = [("0x", 16), ("0o", 8), ("0b", 2)]
            .into_iter()
            .find_map(|(prefix, radix)| Some((text.strip_prefix(prefix)?, radix)));
        let (value, suffix) = match radix {
            Some((digits, radix)) => (
                u64::from_str_radix(&digits.replace('_', ""), radix)
                    .ok()
                    .map(|whole| whole as f64),
                "",
            ),
            None => {
                let (digits, suffix) = text.split_at(lexer::digits(text));
                let value = digits.parse().or_else(|_| digits.replace('_', "").parse());
                (value.ok(), suffix)
            }
        };
        let value = value
            .filter(|value: &f64| value.is_finite())
            .ok_or_else(|| self.fault(format!("`{text}` is not a finite number")))?;
        let is_rust_type = matches!(
            suffix,
            "f32" | "f64" | "i32" | "i64" | "u32" | "u64" | "usize"
        );
        Ok(Expression::Number(
            value,
            if is_rust_type {
                String::new()
            } else {
                suffix.into()
            },
        ))
    }

    pub(super) fn primary(&mut self) -> Parsed<Id> {
        let first = self.at;
        let token = self.ahead(0).ok_or_else(|| self.expected("a value"))?;
        let expression = if token.kind == TokenKind::Number {
            self.number(token.text).inspect(|_| self.at += 1)?
        } else if token.kind == TokenKind::Other
            && let Some(text) = lexer::string(token.text)
        {
            let text =
                text.map_err(|problem| self.fault(problem).help("a string is written as in Rust"))?;
            self.at += 1;
            Expression::Text(text)
        } else if token.kind == TokenKind::Rust {
            self.at += 1;
            let earlier = self
                .syntax
                .expressions
                .iter()
                .rev()
                .find_map(|(expression, _)| match expression {
                    Expression::Rust(index, _) => Some(index + 1),
                    _ => None,
                });
            Expression::Rust(earlier.unwrap_or(0), token.text.into())
        } else if self.eat("(") {
            match self.separated(")", Self::expression)? {
                items if items.len() == 1 => return Ok(items[0]),
                items => Expression::Tuple(items),
            }
        } else if self.eat("[") {
            Expression::List(self.separated("]", Self::expression)?)
        } else if self.eat("for") {
            let pattern = self.pattern()?;
            self.expect("in")?;
            let over = self.expression()?;
            let step = self.eat("step").then(|| self.expression()).transpose()?;
            let filter = self.eat("if").then(|| self.expression()).transpose()?;
            Expression::For(Box::new(Loop {
                pattern,
                over,
                step,
                filter,
                body: self.block()?,
            }))
        } else if self.eat("if") {
            let condition = self.expression()?;
            let then = self.block()?;
            let otherwise = self.eat("else").then(|| {
                if self.sees("if") {
                    self.nested(Self::primary)
                } else {
                    self.block()
                }
            });
            Expression::If(condition, then, otherwise.transpose()?)
        } else if self.eat("true") || self.eat("false") {
            Expression::Name(token.text.into())
        } else {
            let (name, span) = self.name().map_err(|_| self.expected("a value"))?;
            if self.sees("(") {
                Expression::Call(Call(name, span, self.arguments()?))
            } else {
                Expression::Name(name)
            }
        };
        Ok(self.add(expression, first))
    }
}
