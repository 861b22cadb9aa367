//! The syntax of ISO 10303-21, editions 1 to 3. It knows no schema.
//!
//! Programs depend on `sketch-dsl`. This crate's interface may change in any release.

// Each module uses only those listed before it.
mod cells;
mod text;

mod file;
mod scanner;

mod parser;
pub mod writer;

#[cfg(test)]
mod tests;

pub use file::{File, Instance, List, Record, Value};
pub use text::Text;
