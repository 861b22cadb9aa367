//! The parsed form of a sketch. It is flat, so that neither dropping nor serialising it recurses.

use sketch_base::diagnostic::Span;
use crate::model::Comparison;
use sketch_base::number::Binary;
use serde::{Deserialize, Serialize};

/// An index into [`Program::expressions`].
pub(super) type Id = u32;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Program {
    pub part: Option<(String, Span)>,
    pub description: String,
    pub expressions: Vec<(Expression, Span)>,
    pub statements: Vec<Statement>,
}

/// What a statement says, its first line, and its extent.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Statement(pub Action, pub u32, pub Span);

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Action {
    Units(String),
    Tolerance(Id),
    AllowRedundant,
    Param(Box<Param>),
    Let(Pattern, Id),
    Require(Id),
    Do(Id),
    /// It could not be parsed, but may have been meant to give these names.
    Broken(Vec<String>),
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Param {
    pub name: (String, Span),
    pub description: String,
    pub annotation: Option<(String, Span)>,
    pub default: Id,
    pub domain: Option<Id>,
    pub step: Option<Id>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Pattern {
    One(String),
    Several(Vec<String>),
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Expression {
    Number(f64, String),
    Name(String),
    /// The index of a `#` value, and its text.
    Rust(u32, String),
    Tuple(Vec<Id>),
    List(Vec<Id>),
    Prefix(Prefix, Id),
    Infix(Id, Infix, Id),
    /// The ends, and whether the second is included.
    Range(Option<Id>, Option<Id>, bool),
    Call(Call),
    Method(Id, Call),
    Field(Id, String),
    Index(Id, Id),
    For(Pattern, Id, Id),
    If(Id, Id, Option<Id>),
    /// The flag says that the last statement has no semicolon.
    Block(Vec<Statement>, bool),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Prefix {
    Minus,
    Not,
    Guess,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Infix {
    Binary(Binary),
    Compare(Comparison),
}

/// The name, its extent, and the arguments.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Call(pub String, pub Span, pub Vec<Argument>);

/// The key if it has one, the value, and the extent of both.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Argument(pub Option<String>, pub Id, pub Span);
