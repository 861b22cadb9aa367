//! Recognises the syntax of other languages where parsing fails, and says how this one has it.

use super::Parser;
use crate::lang::lexer::TokenKind;

const FUNCTION: &str =
    "a function is written `fn name(a, b = 2) { … }`, and its last expression is its value";
const LOOP: &str = "a loop is written `for i in 0..n { … }`, `for x in 0..=9 step 3 { … }` or `for p in list { … }`";
const USE: &str =
    "write `use \"file.sketch\";` for a file's functions, or `insert(\"file.dxf\")` for its shape";
const OPERANDS: &str = "curves are arguments, as in `translate(circle(p, radius: 2), by: (5, 0))`, and areas are joined with `+`, `-` and `&`";

/// What to say of a statement that starts with this word, and cannot be parsed.
fn for_first_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "def" | "module" | "function" | "func" | "lambda" => FUNCTION,
        "import" | "from" | "include" | "use" | "mod" => USE,
        "var" | "const" | "static" | "float" | "double" | "int" => {
            "give a name with `let x = 5;`, or declare a parameter with `param x = 5;`"
        }
        "while" | "loop" => LOOP,
        "return" => "leave out `return`: the last expression of a function is its value",
        "with" => "there is no builder to open; each statement draws at once",
        "elif" => "write `else if`",
        "assert" | "assert_eq" => "write `require a < b;`",
        "echo" | "print" | "println" => {
            "name the value with a top-level `let`, and `sketch info` shows it"
        }
        "unit" => "write `units inch;`",
        _ => return None,
    })
}

impl Parser<'_> {
    /// The text of the token that lies `back` before the next one.
    fn behind(&self, back: usize) -> &str {
        self.at
            .checked_sub(back)
            .map_or("", |index| self.tokens[index].text)
    }

    /// Whether a call on an earlier line goes on in another language's way, so that no `;` is
    /// missing.
    pub(super) fn continues_as_elsewhere(&self) -> bool {
        matches!(self.text(0), "{" | "|") || self.foreign_statement().is_some()
    }

    /// The cure for whatever cannot be parsed at the next token.
    pub(super) fn hint(&self) -> Option<String> {
        let first = self
            .tokens
            .get(self.statement_start)
            .map_or("", |token| token.text);
        self.hint_after_number()
            .or_else(|| self.hint_for_statement(first).map(String::from))
            .or_else(|| self.hint_for_token())
    }

    /// The cure for the present statement if it is another language's, wherever in it parsing
    /// fails.
    pub(super) fn foreign_statement(&self) -> Option<&'static str> {
        let [first, second] = self.tokens.get(self.statement_start..)?.first_chunk()?;
        // Those words are names too.
        for_first_word(first.text)
            .filter(|_| !matches!(second.text, "." | "[" | "=" | "==" | "+" | "-"))
    }

    fn hint_after_number(&self) -> Option<String> {
        let number = &self.tokens[self.at.checked_sub(1)?];
        let number = (number.kind == TokenKind::Number).then_some(number.text)?;
        Some(match self.text(0) {
            "°" | "º" | "degrees" => format!("write `{number}deg`"),
            "," if self.is(1, TokenKind::Number) => format!(
                "write decimals with a point: `{number}.{}`",
                self.tokens[self.at + 1].text
            ),
            unit @ ("mm" | "cm" | "m" | "inch" | "deg" | "rad") => {
                format!("write the unit without a space: `{number}{unit}`")
            }
            "(" => format!("write `{number} * (…)`"),
            _ => return None,
        })
    }

    /// For mistakes that depend on the word with which their statement starts.
    fn hint_for_statement(&self, first: &str) -> Option<&'static str> {
        let taken = self.at.saturating_sub(self.statement_start);
        Some(match (first, self.text(0)) {
            ("fn", ":" | "-") => "arguments and results have no types: `fn name(a, b = 2) { … }`",
            ("fn", "=" | ";") => FUNCTION,
            ("let", ":") if taken == 2 => {
                "a name has no type, since its value shows that: `let r = 5mm;`"
            }
            ("for", "=" | ":" | ";") | ("for", ",") if taken <= 4 || self.sees(":") => LOOP,
            ("if" | "for", _) if self.behind(1) == ")" && self.is(0, TokenKind::Word) => {
                "the body needs braces: `{ … }`"
            }
            ("if", ":") => "the body needs braces: `if a < b { … } else { … }`",
            (_, "=") if taken == 1 => {
                "give a name with `let`, as in `let x = 5;`, and write an equation with `==`"
            }
            _ => return None,
        })
    }

    fn hint_for_token(&self) -> Option<String> {
        let next = self.ahead(0)?;
        let previous = self.behind(1);
        Some(match (next.text, previous) {
("=", _) if matches!(self.behind(2), "(" | ",") => {
let key = crate::lang::teaching::usual_key(previous);
return Some(format!("an argument is named with a colon, as in `{key}: …`"));
}
("=", "+" | "-" | "*" | "/") => "a value never changes; add up a loop with `sum(for i in 0..n { … })`, or give a new name, as in `let y = x + 1;`",
("=", _) => "an equation is written with `==`, a name is given with `let`, and an argument with `:`",
(".", _) if self.is(1, TokenKind::Number) => return Some(format!("write `0.{}`", self.tokens[self.at + 1].text)),
("#", _) => "comments start with `//`",
("#!", _) => "write `!#name`",
("^", _) | ("*", "*") => "write `pow(base, exponent)`",
("−" | "–", _) => "write a plain `-`",
("$", _) => "curves are exact, so there is no `$fn`; for flat sides, use `polygon(sides: n, …)`",
("?", _) => "write `if condition { a } else { b }`",
("if", _) => "a condition comes first: `if condition { a } else { b }`",
("for", _) => "a loop gives the list of its values: `for i in 0..n { … }`",
("and", _) => "write `&&`",
("or", _) => "write `||`",
(_, "not") => "write `!`",
("as", _) => "numbers have no types to convert between; `floor`, `ceil` and `round` give whole ones",
("|", _) if self.text(1) == ">" => "there are no pipes; a path is chained, as in `path(p).to(q).close()`, and anything else is an argument",
("|", _) if matches!(previous, "=" | "(") => FUNCTION,
("|", _) => "`+` unites areas, and `||` joins conditions",
(":", _) if self.text(1) == ":" => "Rust code needs a `#`, as in `#(f64::sqrt(2.0))`; the language has `sqrt`, `sin`, `pi` and others",
(":", _) => "a range is written `a..b`, or `a..=b step s` after `for`",
("!", _) if previous == "vec" => "a list is written `[a, b]`",
("@", _) => "a sketch has no settings or tags; write `units mm;`, and name things with `let`",
("{", ")") => OPERANDS,
(_, ")") if self.is(0, TokenKind::Word) && self.text(1) == "(" && matches!(self.tokens[self.statement_start].text, "translate" | "rotate" | "scale" | "mirror" | "offset" | "hull" | "linear_extrude" | "color") => OPERANDS,
(text, _) if text.starts_with('\'') => "a string is written in double quotes",
(keyword, "let" | "param") if crate::lang::forms::KEYWORDS.contains(&keyword) => "this word is a keyword; choose another name",
_ => return None,
}.into())
    }
}
