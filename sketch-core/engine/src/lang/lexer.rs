//! Splits text into the tokens that the compiler would hand to the macro. It knows enough of Rust
//! to skip the rest of a `.rs` file.

use sketch_base::diagnostic::Span;

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// A name or a keyword.
    Word,
    /// A number, with its suffix.
    Number,
    /// A bracket or an operator.
    Symbol,
    /// One line of a doc comment, without its slashes.
    Doc,
    /// A `#` and what follows it.
    Rust,
    /// Anything else, such as a string.
    Other,
}

/// One token of a sketch.
#[derive(Clone, Debug)]
pub struct Token<'a> {
    /// What it is.
    pub kind: TokenKind,
    /// How it is written.
    pub text: &'a str,
    /// Its line, from 1.
    pub line: u32,
    /// Its extent, in whatever the caller counts.
    pub extent: (u32, u32),
}

impl Token<'_> {
    pub(super) fn span(&self) -> Span {
        Span(self.extent.0, self.extent.1)
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The length of the run of characters at the start of `text` that pass `test`.
fn run(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|c| !test(c)).unwrap_or(text.len())
}

/// The length of a number's digits, without its suffix.
pub(super) fn digits(text: &str) -> usize {
    let is_digit = |byte: &u8| byte.is_ascii_digit() || *byte == b'_';
    let run_of_digits = |text: &str| text.bytes().take_while(is_digit).count();
    let mut end = run_of_digits(text);
    if let Some(rest) = text[end..]
        .strip_prefix('.')
        .filter(|rest| !rest.starts_with(|c: char| c == '.' || c == '_' || c.is_alphabetic()))
    {
        end += 1 + run_of_digits(rest);
    }
    if let Some(rest) = text[end..].strip_prefix(['e', 'E']) {
        let unsigned = rest.strip_prefix(['+', '-']).unwrap_or(rest);
        if unsigned.starts_with(|c: char| c.is_ascii_digit()) {
            end = text.len() - unsigned.len() + run_of_digits(unsigned);
        }
    }
    end
}

/// The length of the string or character literal at the start of `text`, if there is one.
fn quoted(text: &str) -> Option<usize> {
    let bare = text.strip_prefix(['b', 'c']).unwrap_or(text);
    let skipped = text.len() - bare.len();
    if let Some(raw) = bare.strip_prefix('r') {
        let hashes = run(raw, |c| c == '#');
        let body = raw[hashes..].strip_prefix('"')?;
        let closing = format!("\"{}", &raw[..hashes]);
        return Some(body.find(&closing).map_or(text.len(), |at| {
            text.len() - body.len() + at + closing.len()
        }));
    }
    let mut chars = bare.char_indices();
    let quote = chars
        .next()
        .map(|(_, c)| c)
        .filter(|&c| c == '"' || c == '\'')?;
    let is_lifetime =
        quote == '\'' && !bare[1..].starts_with('\\') && bare.chars().nth(2) != Some('\'');
    while let Some((at, c)) = chars.next().filter(|_| !is_lifetime) {
        if c == quote {
            return Some(skipped + at + 1);
        } else if c == '\\' {
            chars.next();
        }
    }
    (!is_lifetime).then_some(text.len())
}

/// The text of a string literal, or what is wrong with it. `None` if `literal` is no string.
pub fn string(literal: &str) -> Option<Result<String, &'static str>> {
    const ENDLESS: &str = "this string has no closing quote";
    if let Some(raw) = literal.strip_prefix('r') {
        let hashes = &raw[..run(raw, |c| c == '#')];
        let body = raw[hashes.len()..].strip_prefix('"')?;
        let text = body
            .strip_suffix(hashes)
            .and_then(|body| body.strip_suffix('"'));
        return Some(text.map(String::from).ok_or(ENDLESS));
    }
    let mut rest = literal.strip_prefix('"')?;
    let mut text = String::new();
    while let Some(at) = rest.find(['"', '\\']) {
        text += &rest[..at];
        let Some(escape) = rest[at..].strip_prefix('\\') else {
            return Some(Ok(text));
        };
        let Some((character, after)) = escaped(escape) else {
            return Some(Err("this string has an unknown escape"));
        };
        text.extend(character);
        rest = after;
    }
    Some(Err(ENDLESS))
}

/// What the text after a backslash stands for, and what follows that.
fn escaped(text: &str) -> Option<(Option<char>, &str)> {
    let coded =
        |digits: &str| char::from_u32(u32::from_str_radix(&digits.replace('_', ""), 16).ok()?);
    let first = text.chars().next()?;
    let rest = &text[first.len_utf8()..];
    let (character, rest) = match first {
        'n' => ('\n', rest),
        'r' => ('\r', rest),
        't' => ('\t', rest),
        '0' => ('\0', rest),
        '\\' | '"' | '\'' => (first, rest),
        'x' => (coded(rest.get(..2)?)?, &rest[2..]),
        'u' => {
            let (digits, rest) = rest.strip_prefix('{')?.split_once('}')?;
            (coded(digits)?, rest)
        }
        '\n' => return Some((None, rest.trim_start())),
        _ => return None,
    };
    Some((Some(character), rest))
}

/// The length of the nested block comment at the start of `text`; `None` if it never ends.
fn block_comment(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut depth = 0usize;
    let mut at = 0;
    loop {
        match bytes.get(at..at + 2)? {
            b"/*" => (depth, at) = (depth + 1, at + 2),
            b"*/" if depth == 1 => return Some(at + 2),
            b"*/" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
}

/// The length of the bracketed text at the start of `text`; `None` if it never closes.
fn bracketed(text: &str) -> Option<usize> {
    let mut depth = 0usize;
    let mut at = 0;
    loop {
        let c = text[at..].chars().next()?;
        at += quoted(&text[at..]).unwrap_or(c.len_utf8());
        match c {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth == 1 => return Some(at),
            ')' | ']' | '}' => depth -= 1,
            _ => {}
        }
    }
}

/// The kind and the length of the token at the start of `rest`; no kind for what is skipped.
fn next(rest: &str, first: char) -> (Option<TokenKind>, usize) {
    let after = &rest[first.len_utf8()..];
    match first {
        _ if first.is_whitespace() || matches!(first, '\u{feff}' | '\0' | '\u{1a}') => {
            (None, first.len_utf8())
        }
        '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' | ':' => (Some(TokenKind::Symbol), 1),
        '0'..='9' => {
            let digits = digits(rest);
            let suffix = run(&rest[digits..], is_word);
            (Some(TokenKind::Number), digits + suffix)
        }
        '/' if after.starts_with('/') => {
            let is_doc =
                rest.starts_with("///") && !rest.starts_with("////") || rest.starts_with("//!");
            (is_doc.then_some(TokenKind::Doc), run(rest, |c| c != '\n'))
        }
        '/' if after.starts_with('*') => block_comment(rest)
            .map_or((Some(TokenKind::Other), rest.len()), |length| {
                (None, length)
            }),
        '#' if after.starts_with(['(', '[']) => match bracketed(after) {
            Some(length) => (
                after.starts_with('(').then_some(TokenKind::Rust),
                1 + length,
            ),
            None => (Some(TokenKind::Other), rest.len()),
        },
        '#' if after.starts_with(is_word) => (Some(TokenKind::Rust), 1 + run(after, is_word)),
        _ => match matches!(first, '"' | '\'' | 'b' | 'c' | 'r')
            .then(|| quoted(rest))
            .flatten()
        {
            Some(length) => (Some(TokenKind::Other), length),
            None if rest.starts_with("r#") => (Some(TokenKind::Word), 2 + run(&rest[2..], is_word)),
            None if is_word(first) => (Some(TokenKind::Word), run(rest, is_word)),
            None => {
                let joined = ["..=", "..", "==", "!=", "<=", ">=", "&&", "||"]
                    .into_iter()
                    .find(|symbol| rest.starts_with(symbol));
                (
                    Some(TokenKind::Symbol),
                    joined.map_or(first.len_utf8(), str::len),
                )
            }
        },
    }
}

/// `text` has only `\n` for line ends.
pub(super) fn tokens(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut at = 0;
    let mut line = 1;
    while let Some(first) = text[at..].chars().next() {
        let (kind, length) = next(&text[at..], first);
        let whole = &text[at..at + length];
        if let Some(kind) = kind {
            let text = if kind == TokenKind::Doc {
                &whole[3..]
            } else {
                whole
            };
            tokens.push(Token {
                kind,
                text,
                line,
                extent: (at as u32, (at + length) as u32),
            });
        }
        line += whole.bytes().filter(|&byte| byte == b'\n').count() as u32;
        at += length;
    }
    tokens
}
