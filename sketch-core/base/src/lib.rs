//! What every crate of `sketch-dsl` shares: numbers, units, diagnostics and limits.
//!
//! Programs depend on `sketch-dsl`. This crate's interface may change in any release.

#![allow(
    missing_docs,
    missing_debug_implementations,
    reason = "most of what is public here is so only for the other crates"
)]

pub mod collections;
pub mod number;

pub mod diagnostic;
pub mod encoding;
pub mod limits;
pub mod threads;
pub mod units;
