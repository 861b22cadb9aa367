//! Parses tokens, and goes on with the next statement after a mistake.

mod expressions;
pub(super) mod functions;
mod hints;

use super::ast::*;
use super::forms::KEYWORDS;
use super::lexer::{Token, TokenKind};
use sketch_base::diagnostic::{Code, Diagnostic, Place, Span};

type Parsed<T> = Result<T, Diagnostic>;

/// More mistakes than this are a sign that the text is no sketch at all.
const MAX_ERRORS: usize = 50;

struct Parser<'a> {
    tokens: &'a [Token<'a>],
    at: usize,
    syntax: Syntax,
    diagnostics: Vec<Diagnostic>,
    depth: usize,
    /// The first line of the innermost statement.
    line: u32,
    /// The index of its first token.
    statement_start: usize,
}

pub(super) fn parse(tokens: &[Token]) -> (Syntax, Vec<Diagnostic>) {
    let mut parser = Parser {
        tokens,
        at: 0,
        syntax: Syntax::default(),
        diagnostics: Vec::new(),
        depth: 0,
        line: 1,
        statement_start: 0,
    };
    parser.header();
    while parser.at < tokens.len() && parser.diagnostics.len() < MAX_ERRORS {
        let (statements, _) = parser.statements();
        parser.syntax.statements.extend(statements);
        if parser.sees("}") {
            parser
                .diagnostics
                .push(parser.fault("this `}` closes nothing"));
            parser.at += 1;
        }
    }
    (parser.syntax, parser.diagnostics)
}

impl<'a> Parser<'a> {
    fn ahead(&self, count: usize) -> Option<&'a Token<'a>> {
        self.tokens.get(self.at + count)
    }

    /// The text of a word or a symbol.
    #[inline]
    fn text(&self, ahead: usize) -> &'a str {
        self.ahead(ahead)
            .filter(|token| matches!(token.kind, TokenKind::Word | TokenKind::Symbol))
            .map_or("", |token| token.text)
    }

    fn is(&self, ahead: usize, kind: TokenKind) -> bool {
        self.ahead(ahead).is_some_and(|token| token.kind == kind)
    }

    #[inline]
    fn sees(&self, text: &str) -> bool {
        self.text(0) == text
    }

    #[inline]
    fn eat(&mut self, text: &str) -> bool {
        let seen = self.sees(text);
        self.at += usize::from(seen);
        seen
    }

    /// From the token at `first` to the last one taken.
    fn since(&self, first: usize) -> Span {
        let last = self.at.max(first + 1).min(self.tokens.len()) - 1;
        Span(
            self.tokens[first.min(last)].extent.0,
            self.tokens[last].extent.1,
        )
    }

    /// Whether a line without tokens lies before the next one.
    fn follows_gap(&self) -> bool {
        let before = self.at.checked_sub(1).map(|before| &self.tokens[before]);
        before
            .zip(self.ahead(0))
            .is_some_and(|(before, next)| next.line > before.line + 1)
    }

    /// A syntax error at the next token.
    fn fault(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Code::Syntax, message).at([Place::new(self.line, self.since(self.at))])
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let found = self.ahead(0).map_or("the end".into(), |token| {
            format!(
                "`{}`",
                token
                    .text
                    .chars()
                    .take(24)
                    .take_while(|&c| c != '\n')
                    .flat_map(char::escape_debug)
                    .collect::<String>()
                    .replace("\\\"", "\"")
                    .replace("\\'", "'")
            )
        });
        let fault = self.fault(format!("expected {what}, found {found}"));
        self.hint().into_iter().fold(fault, Diagnostic::help)
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{text}`")))
        }
    }

    fn name(&mut self) -> Parsed<(String, Span)> {
        let token = self
            .ahead(0)
            .filter(|token| token.kind == TokenKind::Word && !KEYWORDS.contains(&token.text));
        let token = token.ok_or_else(|| self.expected("a name"))?;
        self.at += 1;
        let name = token.text.strip_prefix("r#").unwrap_or(token.text);
        Ok((name.into(), token.span()))
    }

    /// What follows `allow`.
    fn allowance(&mut self) -> Parsed<Action> {
        if self.eat("redundant") {
            return Ok(Action::AllowRedundant);
        }
        match ALLOWABLE.into_iter().find(|code| self.eat(code.as_str())) {
            Some(code) => Ok(Action::Allow(code.as_str().into())),
            None => {
                Err(self
                    .expected("`redundant`, `unused`, `bodies`, `healed`, `skipped` or `dialect`"))
            }
        }
    }

    fn docs(&mut self) -> String {
        let first = self.at;
        while self.is(0, TokenKind::Doc) {
            self.at += 1;
        }
        let lines = self.tokens[first..self.at].iter().map(|token| {
            token
                .text
                .strip_prefix(' ')
                .unwrap_or(token.text)
                .trim_end()
        });
        lines.collect::<Vec<_>>().join("\n")
    }

    /// `[pub] part Name;`
    fn header(&mut self) {
        let description = self.docs();
        if self.eat("pub") && self.sees("(") {
            self.at += self.tokens[self.at..]
                .iter()
                .position(|token| token.text == ")")
                .map_or(0, |close| close + 1);
        }
        if !(self.sees("part") && self.is(1, TokenKind::Word)) {
            self.at = 0;
            return;
        }
        (self.line, self.syntax.description) = (self.tokens[self.at].line, description);
        self.at += 1;
        let outcome = self.name().and_then(|name| {
            self.syntax.part = Some(name);
            self.expect(";")
        });
        self.diagnostics.extend(outcome.err());
    }

    /// Statements up to a `}` or the end, and whether the last one has no semicolon.
    fn statements(&mut self) -> (Vec<Statement>, bool) {
        let mut statements = Vec::new();
        let mut open = false;
        let outer = (self.line, self.statement_start);
        loop {
            while self.eat(";") {}
            let starts_paragraph = self.follows_gap();
            let description = self.docs();
            let Some(token) = self
                .ahead(0)
                .filter(|_| !self.sees("}") && self.diagnostics.len() < MAX_ERRORS)
            else {
                break;
            };
            let first = self.at;
            let depth = self.depth;
            (self.line, self.statement_start) = (token.line, first);
            let action = self
                .action(description)
                .and_then(|action| self.ending(&action, first).map(|closed| (action, closed)));
            let (action, closed) = action.unwrap_or_else(|fault| {
                let fault = match self.foreign_statement() {
                    Some(help) => Diagnostic::new(
                        Code::Syntax,
                        format!("this language has no statement `{} …`", token.text),
                    )
                    .help(help)
                    .at([Place::new(token.line, token.span())]),
                    None => fault,
                };
                self.diagnostics.push(fault);
                self.depth = depth;
                (self.skip_statement(first), true)
            });
            open = !closed;
            statements.push(Statement {
                action,
                line: token.line,
                span: self.since(first),
                starts_paragraph,
            });
        }
        (self.line, self.statement_start) = outer;
        (statements, open)
    }

    /// Takes the semicolon, and says whether there was one.
    fn ending(&mut self, action: &Action, first: usize) -> Parsed<bool> {
        let is_block =
            matches!(action, Action::Do(_)) && matches!(self.tokens[first].text, "for" | "if");
        if self.eat(";") || matches!(action, Action::Function(_)) {
            return Ok(true);
        }
        match self.ahead(0) {
            Some(next) if !is_block && !self.sees("}") => {
                if next.line == self.tokens[self.at - 1].line || self.continues_as_elsewhere() {
                    return Err(self.expected("`;`"));
                }
                let place = Place::new(self.line, self.tokens[self.at - 1].span());
                self.diagnostics.push(
                    Diagnostic::new(Code::Syntax, "this statement has no `;`")
                        .help("add `;` after it")
                        .at([place]),
                );
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    /// Moves past the statement that starts at `first`.
    fn skip_statement(&mut self, first: usize) -> Action {
        let failed_at = self.at;
        let mut braces = 0usize;
        let line = self.tokens[first].line;
        if self.tokens[first].text == "#" {
            // It is most likely a comment, which ends with its line.
            self.at = first
                + self.tokens[first..]
                    .iter()
                    .take_while(|token| token.line == line)
                    .count();
            return Action::Broken(Vec::new());
        }
        let word = |ahead: usize| {
            self.tokens
                .get(first + ahead)
                .map_or("", |token| token.text)
        };
        let function = (matches!(word(0), "fn" | "def" | "module" | "function")
            && word(2) == "("
            && self.depth == 0)
            .then(|| word(1));
        // A name that was meant to be given draws no more errors.
        let assigned = (word(1) == "=").then(|| word(0).to_string());
        let declares = matches!(word(0), "let" | "param" | "var" | "const");
        let before_value = self.tokens[first + 1..]
            .iter()
            .take_while(|token| declares && !matches!(token.text, "=" | ";" | ":"));
        let names = before_value
            .filter(|token| token.kind == TokenKind::Word)
            .take(16)
            .map(|token| token.text.into())
            .chain(assigned)
            .collect();
        self.at = first;
        while self.at < self.tokens.len() {
            let text = self.text(0);
            let past = self.at >= failed_at;
            match text {
                "{" => braces += 1,
                "}" if braces == 0 => break,
                "}" => braces -= 1,
                "let" | "param" if past && braces == 0 && self.at > first => break,
                _ => {}
            }
            self.at += 1;
            if past && braces == 0 && (text == ";" || text == "}" && !self.sees("else")) {
                break;
            }
        }
        match function {
            Some(name) => Action::Function(Box::new(Function {
                name: name.into(),
                description: String::new(),
                arguments: Vec::new(),
                body: None,
            })),
            None => Action::Broken(names),
        }
    }

    /// Whether the `assume` that has just been taken starts a condition. It is no keyword, since
    /// older programs may have it as a name.
    fn starts_assumption(&self) -> bool {
        let declares = |[before, own]: &[Token; 2]| {
            own.text == "assume" && matches!(before.text, "let" | "param" | "for" | "(" | ",")
        };
        let is_name = || self.tokens[..self.at].array_windows().any(declares);
        self.is(0, TokenKind::Word) || self.is(0, TokenKind::Number) || !is_name()
    }

    fn action(&mut self, description: String) -> Parsed<Action> {
        let follows_word = self.is(1, TokenKind::Word);
        let keyword = self.text(0);
        let names_file = keyword == "use" && self.string(1).is_some();
        if self.depth > 0
            && (matches!(keyword, "param" | "units" | "fn") && follows_word || names_file)
        {
            return Err(self
                .fault(format!("`{keyword}` belongs at the top level"))
                .help("move it out of the braces"));
        }
        self.at += 1;
        Ok(match keyword {
            "units" if follows_word => Action::Units(self.name()?.0),
            "tolerance" if self.is(0, TokenKind::Number) => Action::Tolerance(self.expression()?),
            "density" if self.is(0, TokenKind::Number) || follows_word || self.sees("#") => {
                Action::Density(self.expression()?)
            }
            "allow" if follows_word => self.allowance()?,
            "param" if follows_word => Action::Param(Box::new(self.param(description)?)),
            "fn" if follows_word => Action::Function(Box::new(self.function(description)?)),
            "use" if names_file => Action::Use(self.path()?),
            "require" => Action::Require(self.expression()?),
            "assume" if self.starts_assumption() => Action::Assume(self.expression()?),
            "let" => {
                let pattern = self.pattern()?;
                self.expect("=")?;
                Action::Let(pattern, self.expression()?)
            }
            "part" | "pub" if follows_word => {
                self.at -= 1;
                return Err(self.fault(
                    "`part Name;` must be the first statement, and the only one of its kind",
                ));
            }
            _ => {
                self.at -= 1;
                // A block ends its statement, whatever follows.
                Action::Do(if matches!(keyword, "for" | "if") {
                    self.nested(Self::primary)?
                } else {
                    self.expression()?
                })
            }
        })
    }

    fn param(&mut self, description: String) -> Parsed<Param> {
        let name = self.name()?;
        let annotation = self.eat(":").then(|| self.name()).transpose()?;
        self.expect("=").map_err(|fault| {
            fault.help(format!(
                "a parameter needs a default: `param {} = 10;`",
                name.0
            ))
        })?;
        let default = self.expression()?;
        let domain = self.eat("in").then(|| self.expression()).transpose()?;
        let step = (domain.is_some() && self.eat("step"))
            .then(|| self.expression())
            .transpose()?;
        Ok(Param {
            name,
            description,
            annotation,
            default,
            domain,
            step,
        })
    }

    fn pattern(&mut self) -> Parsed<Pattern> {
        if self.sees("mut") && self.is(1, TokenKind::Word) {
            return Err(self
                .fault("names cannot be `mut`")
                .help("give the name again with another `let`"));
        }
        match [("(", ")"), ("[", "]")]
            .into_iter()
            .find(|(open, _)| self.eat(open))
        {
            Some((_, close)) => Ok(Pattern::Several(
                self.separated(close, |parser| Ok(parser.name()?.0))?,
            )),
            None => Ok(Pattern::One(self.name()?.0)),
        }
    }

    fn separated<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.sees(close) && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }
}
