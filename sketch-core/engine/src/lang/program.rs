//! A program that is kept beside the sketch which it built, so that any parameter can be changed
//! later.

use super::ast::Syntax;
use super::files::Content;
use super::lower::{self, Inputs};
use super::{Files, RustValue, unparse};
use crate::built::Built;
use crate::model::{Model, Value};
use serde::{Deserialize, Serialize, Serializer};
use sketch_base::diagnostic::Code;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A syntax tree, and all that it used. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Program {
    pub(super) syntax: Arc<Syntax>,
    /// The value of each `#` expression.
    pub(super) rust_values: Arc<[RustValue]>,
    /// The other files that it uses.
    pub files: Files,
    /// The file that its places are in, where that is known.
    pub file: Option<Arc<str>>,
    /// Whether the macro made it.
    pub(super) is_embedded: bool,
}

/// What the macro embeds: the syntax tree and the parsed files, so that a program needs no parser.
#[derive(Debug, Serialize, Deserialize)]
pub struct Embedded {
    pub(super) syntax: Arc<Syntax>,
    #[serde(serialize_with = "leave_out_faulty")]
    pub(super) contents: Arc<BTreeMap<String, Content>>,
}

fn leave_out_faulty<S: Serializer>(
    contents: &BTreeMap<String, Content>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let sound = contents
        .iter()
        .filter(|(_, content)| !matches!(content, Content::Faulty(_)));
    serializer.collect_map(sound)
}

/// A built sketch, and its program if it came from one.
#[derive(Debug)]
pub struct Compiled {
    pub built: Built,
    pub program: Option<Program>,
}

impl From<Built> for Compiled {
    fn from(built: Built) -> Self {
        Self {
            built,
            program: None,
        }
    }
}

/// A program as text, with every `#` value written out but for other sketches.
#[derive(Debug)]
pub struct Listing {
    pub text: String,
    /// The sketches that it uses, each with the name that follows its `#`.
    pub sketches: Vec<(String, Arc<Built>)>,
}

/// Lowering an expression takes about this many units of work.
const LOWERING_WORK: usize = 3;

/// One member of a program's family, built as the compiler builds it, and the work of lowering it.
pub(super) fn member(syntax: &Syntax, inputs: Inputs) -> (Built, usize) {
    let lowered = lower::lower(
        syntax,
        Inputs {
            compile_time: true,
            ..inputs
        },
    );
    (
        Built::from_draft(lowered.draft),
        LOWERING_WORK * lowered.evaluated,
    )
}

impl Program {
    /// The program that the macro embedded in `file`, with the bytes of the files that it uses.
    pub fn embedded(parsed: Embedded, file: &str, bytes: &[(&str, &'static [u8])]) -> Self {
        let bytes = bytes.iter().map(|&(key, bytes)| (key.into(), bytes.into()));
        Self {
            syntax: parsed.syntax,
            rust_values: Arc::default(),
            files: Files {
                bytes: Arc::new(bytes.collect()),
                contents: parsed.contents,
            },
            file: Some(file.into()),
            is_embedded: true,
        }
    }

    /// The same program with these values of its `#` expressions.
    pub fn given(&self, rust_values: &[RustValue]) -> Self {
        Self {
            rust_values: rust_values.into(),
            ..self.clone()
        }
    }

    /// Lowers it with these values for its parameters, and solves it.
    pub fn build(&self, settings: &[(&str, Value)]) -> Built {
        self.run(Inputs {
            settings,
            ..Inputs::new(&self.files)
        })
    }

    /// One member of its family, for a search.
    pub fn member(&self, settings: &[(&str, Value)]) -> (Built, usize) {
        member(
            &self.syntax,
            Inputs {
                settings,
                rust_values: Some(&self.rust_values),
                is_embedded: self.is_embedded,
                ..Inputs::new(&self.files)
            },
        )
    }

    /// Builds the program that has these values written in place of its defaults.
    pub fn build_with_defaults(&self, settings: &[(&str, Value)]) -> Built {
        self.run(Inputs {
            settings,
            settings_are_defaults: true,
            ..Inputs::new(&self.files)
        })
    }

    fn run(&self, inputs: Inputs) -> Built {
        let inputs = Inputs {
            rust_values: Some(&self.rust_values),
            is_embedded: self.is_embedded,

            ..inputs
        };
        let mut draft = lower::lower(&self.syntax, inputs).draft;
        if let Some(file) = &self.file {
            draft.model.sources.set_file(file);
            draft
                .diagnostics
                .iter_mut()
                .for_each(|fault| fault.set_file(file));
        }
        Built::from_draft(draft)
    }

    /// What the program gives for the values in `model`, which is otherwise that of `earlier`.
    ///
    /// While the guards hold, the model and its solution are used again. Otherwise it is lowered
    /// anew, as it is after any error, so that a fault is told just as the source tells it.
    pub fn rebuild(&self, earlier: &Built, model: Model) -> Built {
        let values = model.values();
        let is_final = |built: &Built| {
            !built.has_errors()
                || built
                    .solved
                    .diagnostics
                    .iter()
                    .any(|fault| fault.code == Code::Limit)
        };
        // What lowering warned of still holds.
        let warned = earlier
            .solved
            .diagnostics
            .iter()
            .filter(|warning| !warning.follows_values())
            .cloned();
        earlier
            .reused(model, warned.collect())
            .filter(is_final)
            .unwrap_or_else(|| {
                let parameters = earlier.model.parameters.iter().zip(values);
                self.build(&Vec::from_iter(parameters.map(|(parameter, value)| {
                    (parameter.name(), parameter.show(value))
                })))
            })
    }

    /// Its text, with `defaults` written in place of those parameters' own.
    pub fn listing(&self, defaults: &[(&str, Value)]) -> Listing {
        unparse::listing(&self.syntax, &self.rust_values, defaults)
    }
}
