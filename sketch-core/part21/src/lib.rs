//! The syntax of ISO 10303-21, editions 1 to 3. It knows no schema.

#![allow(
    missing_docs,
    missing_debug_implementations,
    reason = "most of what is public here is so only for the other crates"
)]

mod file;
mod parser;
mod scanner;
#[cfg(test)]
mod tests;
mod text;
pub mod writer;

pub use file::{File, Instance, List, Record, Value};
pub use text::Text;
