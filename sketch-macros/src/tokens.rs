//! Flattens the macro's input into the tokens of the sketch language.

use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};
use sketch_engine::lang::{Token, TokenKind};
use std::iter::Peekable;

pub struct Entry {
    kind: TokenKind,
    pub text: String,
    /// Stable Rust cannot join spans, so both ends are kept.
    pub first: Span,
    pub last: Span,
}

#[derive(Default)]
pub struct Body {
    pub entries: Vec<Entry>,
    /// What follows each `#`, in order.
    pub rust_values: Vec<TokenTree>,
    /// The attributes and the visibility before `part`, for its struct.
    pub attributes: TokenStream,
    pub visibility: TokenStream,
    /// The `cfg`s among those attributes, which its `impl`s need too.
    pub conditions: TokenStream,
}

/// The trees of `stream`, out of the invisible groups that `macro_rules!` puts round what it passes
/// on.
fn unwrapped(stream: TokenStream) -> Vec<TokenTree> {
    let each = stream.into_iter().flat_map(|tree| match tree {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
            unwrapped(group.stream())
        }
        tree => vec![tree],
    });
    each.collect()
}

/// The text of a doc comment's string.
fn unquoted(literal: &str) -> String {
    let text = sketch_engine::lang::string(literal).and_then(Result::ok);
    text.unwrap_or_default().replace(['\r', '\0'], "")
}

impl Body {
    pub fn new(input: TokenStream) -> Self {
        let mut body = Self::default();
        body.flatten(input);
        body
    }

    /// The file that holds it, if that is on disk.
    pub fn source(&self) -> Option<std::path::PathBuf> {
        let span = self
            .entries
            .last()
            .map_or(Span::call_site(), |entry| entry.first);
        std::path::absolute(span.unwrap().local_file()?).ok()
    }

    /// Each token's extent is its own index.
    pub fn tokens(&self) -> Vec<Token<'_>> {
        let token = |(entry, index): (&'_ Entry, u32)| {
            (
                entry.kind,
                entry.first.unwrap().line() as u32,
                (index, index + 1),
            )
        };
        self.entries
            .iter()
            .zip(0..)
            .map(|pair| (token(pair), &pair.0.text))
            .map(|((kind, line, extent), text)| Token {
                kind,
                text,
                line,
                extent,
            })
            .collect()
    }

    fn push(&mut self, kind: TokenKind, text: impl Into<String>, first: Span, last: Span) {
        self.entries.push(Entry {
            kind,
            text: text.into(),
            first,
            last,
        });
    }

    fn is_at_start(&self) -> bool {
        self.entries
            .iter()
            .all(|entry| entry.kind == TokenKind::Doc)
    }

    fn flatten(&mut self, stream: TokenStream) {
        let mut trees = stream.into_iter().peekable();
        while let Some(tree) = trees.next() {
            let span = tree.span();
            match &tree {
                TokenTree::Group(group) => self.group(group),
                TokenTree::Ident(word) => {
                    if word == "pub" && self.is_at_start() {
                        let scope = trees.peek().filter(|next| matches!(next, TokenTree::Group(group) if group.delimiter() == Delimiter::Parenthesis));
                        self.visibility
                            .extend([&tree].into_iter().chain(scope).cloned());
                    }
                    self.push(TokenKind::Word, word.to_string(), span, span);
                }
                TokenTree::Literal(literal) => {
                    let text = literal.to_string();
                    let digits = text.trim_start_matches(['-', ' ']);
                    if digits != text {
                        self.push(TokenKind::Symbol, "-", span, span);
                    }
                    self.push(
                        if digits.starts_with(|c: char| c.is_ascii_digit()) {
                            TokenKind::Number
                        } else {
                            TokenKind::Other
                        },
                        digits,
                        span,
                        span,
                    );
                }
                TokenTree::Punct(hash) if hash.as_char() == '#' => {
                    self.after_hash(tree.clone(), &mut trees)
                }
                TokenTree::Punct(first) => {
                    let mut text = first.to_string();
                    let mut last = first.clone();
                    while let Some(TokenTree::Punct(next)) = trees
                        .peek()
                        .cloned()
                        .filter(|_| last.spacing() == Spacing::Joint)
                    {
                        if !["..", "..=", "==", "!=", "<=", ">=", "&&", "||"]
                            .contains(&format!("{text}{next}").as_str())
                        {
                            break;
                        }
                        (text, last) = (format!("{text}{next}"), next);
                        trees.next();
                    }
                    self.push(TokenKind::Symbol, text, span, last.span());
                }
            }
        }
    }

    fn group(&mut self, group: &Group) {
        let (open, close) = match group.delimiter() {
            Delimiter::Brace => ("{", "}"),
            Delimiter::Bracket => ("[", "]"),
            Delimiter::Parenthesis => ("(", ")"),
            // A passed-on expression keeps its precedence; a statement or a visibility needs no
            // brackets.
            Delimiter::None => match &unwrapped(group.stream())[..] {
                [] | [_] => return self.flatten(group.stream()),
                [TokenTree::Ident(word), ..] if word == "let" || word == "pub" || word == "for" => {
                    return self.flatten(group.stream());
                }
                _ => ("(", ")"),
            },
        };
        self.push(
            TokenKind::Symbol,
            open,
            group.span_open(),
            group.span_open(),
        );
        self.flatten(group.stream());
        self.push(
            TokenKind::Symbol,
            close,
            group.span_close(),
            group.span_close(),
        );
    }

    /// A doc comment, an attribute of the part, or a Rust value.
    fn after_hash(
        &mut self,
        hash: TokenTree,
        trees: &mut Peekable<impl Iterator<Item = TokenTree>>,
    ) {
        let bang =
            trees.next_if(|next| matches!(next, TokenTree::Punct(bang) if bang.as_char() == '!'));
        match trees.next_if(|next| matches!(next, TokenTree::Group(_) | TokenTree::Ident(_))) {
            Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Bracket => {
                match &unwrapped(group.stream())[..] {
                    [TokenTree::Ident(doc), _, TokenTree::Literal(text)] if doc == "doc" => self
                        .push(
                            TokenKind::Doc,
                            unquoted(&text.to_string()),
                            hash.span(),
                            group.span(),
                        ),
                    words if self.is_at_start() => {
                        let attribute = [hash, group.clone().into()];
                        if matches!(words, [TokenTree::Ident(name), ..] if name == "cfg") {
                            self.conditions.extend(attribute.clone());
                        }
                        self.attributes.extend(attribute);
                    }
                    _ => self.push(TokenKind::Other, "#[…]", hash.span(), group.span()),
                }
            }
            Some(value) if bang.is_some() => {
                self.push(TokenKind::Symbol, "#!", hash.span(), value.span())
            }
            Some(value) => {
                self.push(TokenKind::Rust, "#", hash.span(), value.span());
                self.rust_values.push(value);
            }
            None => self.push(TokenKind::Symbol, "#", hash.span(), hash.span()),
        }
    }
}
