//! The JSON format: a model, under a version number.

use sketch_base::diagnostic::{Code, Diagnostic, Result};
use sketch_engine::model::Model;
use sketch_engine::built::Built;
use serde::{Deserialize, Serialize};

const FORMAT: &str = "sketch-dsl";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Envelope<S> {
    format: String,
    version: u32,
    sketch: S,
}

impl<S> Envelope<S> {
    fn check(&self) -> std::result::Result<(), Diagnostic> {
        match (self.format.as_str(), self.version) {
            (FORMAT, 1..=VERSION) => Ok(()),
            (FORMAT, version) => {
                let message = format!(
                    "the file has version {version} of the format, and this program reads up to version {VERSION}"
                );
                Err(Diagnostic::new(Code::File, message).help("use a newer sketch-dsl"))
            }
            (other, _) => {
                Err(Diagnostic::new(Code::Empty, format!("the file holds JSON in the format `{other}`, not a sketch")))
            }
        }
    }
}

impl Envelope<Model> {
    fn build(self) -> Result<Built> {
        self.check()?;
        self.sketch
            .validate()
            .map_err(|problem| Diagnostic::new(Code::File, format!("the sketch in this file is damaged: {problem}")))?;
        Ok(Built::new(self.sketch, None, Vec::new()))
    }
}

/// One line for each parameter, expression, command and constraint, so that files compare well.
pub fn write(sketch: &Built) -> String {
    let compact = serde_json::to_string(&stored(sketch)).expect("a model has only string keys");
    let (mut text, mut depth, mut in_string, mut is_escaped) =
        (String::with_capacity(compact.len() * 5 / 4), 0usize, false, false);
    let mut chars = compact.chars().peekable();
    while let Some(c) = chars.next() {
        let is_syntax = !in_string;
        (in_string, is_escaped) = (in_string != (c == '"' && !is_escaped), in_string && c == '\\' && !is_escaped);
        let closes = is_syntax && matches!(c, ']' | '}');
        if closes && depth <= 3 && !text.ends_with(['[', '{']) {
            text += &format!("\n{}", "  ".repeat(depth - 1));
        }
        depth = depth + usize::from(is_syntax && matches!(c, '[' | '{')) - usize::from(closes);
        text.push(c);
        if is_syntax && depth <= 3 && matches!(c, '[' | '{' | ',') && !matches!(chars.peek(), Some(']' | '}')) {
            text += &format!("\n{}", "  ".repeat(depth));
        }
    }
    text + "\n"
}

/// Reads a file of any version, and builds its sketch.
pub fn read(text: &str) -> Result<Built> {
    let text = text.trim_end_matches(['\0', '\u{1a}', ' ', '\n', '\t']);
    let fault = |code, error: serde_json::Error| {
        Diagnostic::new(code, format!("the JSON cannot be read: {error}")).on_line(error.line().max(1) as u32)
    };
    // The version is read first, since it says how to read the rest.
    let head: Envelope<serde::de::IgnoredAny> = serde_json::from_str(text).map_err(|error| match error.is_data() {
        true => Diagnostic::new(Code::Empty, format!("the file holds JSON, but not a sketch: {error}"))
            .help("`sketch build -o part.json` writes one; a report cannot be read"),
        false => fault(Code::Syntax, error),
    })?;
    head.check()?;
    serde_json::from_str::<Envelope<Model>>(text).map_err(|error| fault(Code::Syntax, error))?.build()
}

/// The whole parametric sketch, as the JSON format holds it.
pub fn stored(sketch: &Built) -> impl Serialize {
    Envelope { format: FORMAT.into(), version: VERSION, sketch: &sketch.model }
}

/// Builds what [`stored`] gave.
pub fn deserialize<'de, D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Built, D::Error> {
    Envelope::<Model>::deserialize(deserializer)?.build().map_err(serde::de::Error::custom)
}
