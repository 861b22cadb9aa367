//! What every crate of `sketch-dsl` shares: numbers, units, diagnostics and limits.
//!
//! Programs depend on `sketch-dsl`. This crate's interface may change in any release.

// Each module uses only those listed before it.
pub mod collections;
pub mod number;

pub mod diagnostic;
pub mod encoding;
pub mod limits;
pub mod threads;
pub mod units;
