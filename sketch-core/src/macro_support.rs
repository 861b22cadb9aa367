//! What the expansion of `sketch!` calls.

use crate::sketch::Sketch;
use sketch_base::diagnostic::Error;
use sketch_engine::lang::{self, RustValue, ToRustValue};
use sketch_engine::model::Value;

/// Builds the program that the macro embedded, with the values of its `#` expressions and of its parameters.
///
/// # Errors
/// The faults that depend on those values, at their places in `file`.
pub fn run(program: &str, file: &str, rust_values: &[RustValue], settings: &[(&str, Value)]) -> Result<Sketch, Error> {
    Sketch::checked(lang::run(program, file, rust_values, settings)?).map_err(|error| error.in_file(&file.into()))
}

#[diagnostic::do_not_recommend]
impl ToRustValue for Sketch {
    fn to_rust_value(&self) -> RustValue {
        RustValue::Sketch(self.0.clone())
    }
}
