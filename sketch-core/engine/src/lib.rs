//! The engine of `sketch-dsl`: it turns a program into a model, and a model into solved curves. It
//! knows no file format, so the `sketch!` macro needs nothing else.
//!
//! Programs depend on `sketch-dsl`. This crate's interface may change in any release.

#![allow(
    missing_docs,
    missing_debug_implementations,
    reason = "most of what is public here is so only for the other crates"
)]

// Each module uses only those listed before it; the workspace's `tests/suite/layers.rs` holds them
// to that.
pub mod model;

pub mod replay;

pub mod draft;

pub mod built;

pub mod import;

pub mod family;

pub mod lang;
