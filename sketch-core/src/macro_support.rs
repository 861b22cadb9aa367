//! What the expansion of `sketch!` calls.

use crate::sketch::Sketch;
use sketch_base::diagnostic::Error;
use sketch_engine::lang::{Compiled, Program, RustValue, ToRustValue};
use sketch_engine::model::Value;

/// Builds the program that the macro embedded, with the values of its `#` expressions, the files
/// that it uses, and the values of its parameters.
///
/// # Errors
/// The faults that depend on those values, at their places in `file`.
pub fn run(
    program: &str,
    file: &str,
    rust_values: &[RustValue],
    files: &[(&str, &'static [u8])],
    settings: &[(&str, Value)],
) -> Result<Sketch, Error> {
    let program = Program::embedded(program, file, rust_values, files)?;
    Sketch::checked(Compiled {
        built: program.build(settings),
        program: Some(program),
    })
}

#[diagnostic::do_not_recommend]
impl ToRustValue for Sketch {
    fn to_rust_value(&self) -> RustValue {
        RustValue::Sketch(self.built.clone())
    }
}
