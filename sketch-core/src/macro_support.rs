//! What the expansion of `sketch!` calls.

use crate::sketch::Sketch;
use sketch_base::diagnostic::Error;
use sketch_base::limits::Limits;
use sketch_engine::lang::{Compiled, Program, RustValue, ToRustValue};
use sketch_engine::model::Value;
use sketch_formats::json;
use std::sync::{Mutex, OnceLock, PoisonError};

/// A sketch that took more work is not kept, since its memory would never be given back.
const MOST_KEPT_WORK: usize = 200_000;

/// One use of the macro, as a static of the program.
#[derive(Debug)]
pub struct Site {
    text: &'static str,
    file: &'static str,
    /// The key and the bytes of each file that it uses.
    files: &'static [(&'static str, &'static [u8])],
    program: OnceLock<Program>,
    /// The latest member that was built, and the limits that it was built within. The next one
    /// uses its model and its solution again, and comes out as it would by itself.
    latest: Mutex<Option<(Sketch, Limits)>>,
}

impl Site {
    /// `text` is the program that the macro embedded in `file`.
    pub const fn new(
        text: &'static str,
        file: &'static str,
        files: &'static [(&'static str, &'static [u8])],
    ) -> Self {
        Self {
            text,
            file,
            files,
            program: OnceLock::new(),
            latest: Mutex::new(None),
        }
    }

    /// Builds the program with the values of its `#` expressions, and those of all its parameters.
    ///
    /// # Errors
    /// The faults that depend on those values, at their places in the file.
    pub fn build(
        &self,
        rust_values: &[RustValue],
        settings: &[(&str, Value)],
    ) -> Result<Sketch, Error> {
        if !rust_values.is_empty() || settings.is_empty() {
            return self.build_anew(rust_values, settings);
        }
        let limits = Limits::current();
        let latest = || self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let earlier = latest().clone().filter(|earlier| earlier.1 == limits);
        let reused = earlier.and_then(|(earlier, _)| {
            Some((earlier.model_with(settings.iter().copied()).ok()?, earlier))
        });
        let sketch = match reused {
            Some((model, earlier)) => earlier.rebuilt(model)?,
            None => self.build_anew(rust_values, settings)?,
        };
        if sketch.built.work() <= MOST_KEPT_WORK {
            *latest() = Some((sketch.clone(), limits));
        }
        Ok(sketch)
    }

    fn build_anew(
        &self,
        rust_values: &[RustValue],
        settings: &[(&str, Value)],
    ) -> Result<Sketch, Error> {
        let program = match self.program.get() {
            Some(program) => program,
            None => {
                let parsed = json::embedded(self.text)?;
                self.program
                    .get_or_init(|| Program::embedded(parsed, self.file, self.files))
            }
        };
        let program = program.given(rust_values);
        Sketch::checked(Compiled {
            built: program.build(settings),
            program: Some(program),
        })
    }
}

#[diagnostic::do_not_recommend]
impl ToRustValue for Sketch {
    fn to_rust_value(&self) -> RustValue {
        RustValue::Sketch(self.built.clone())
    }
}
