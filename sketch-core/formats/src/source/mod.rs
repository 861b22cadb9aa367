//! Prints a sketch as source text: as its program if it has one, and otherwise from its model.

mod commands;
mod constraints;
mod expressions;
mod names;
mod points;
mod printer;
mod runs;
mod solids;
mod space;

use sketch_base::diagnostic::{Code, Diagnostic, Result};
use sketch_engine::built::Built;
use sketch_engine::lang::Program;

/// Two solves of one sketch agree to this many times its tolerance.
const SAME_SOLUTION: f64 = 100.0;

/// The source of a sketch, whose present values are its defaults, and a warning for each thing that
/// it leaves out.
pub fn print(built: &Built, program: Option<&Program>) -> Result<(String, Vec<Diagnostic>)> {
    let why = match program.map(|program| listed(built, program)) {
        Some(Ok(text)) => return Ok((text, program.and_then(needed_files).into_iter().collect())),
        Some(Err(why)) => Some(why),
        None => None,
    };
    let (text, mut warnings) = printer::print(built)?;
    warnings.extend(why.map(|why| {
        Diagnostic::new(
            Code::Skipped,
            format!("the sketch is printed as the commands that it ran, because {why}"),
        )
        .help("JSON keeps the program as it is")
    }));
    Ok((text, warnings))
}

/// A warning if the program's text is not all that it needs.
fn needed_files(program: &Program) -> Option<Diagnostic> {
    let keys: Vec<&str> = program.files.iter().map(|(key, _)| key).collect();
    let message = format!(
        "the text needs these files beside it, which are not written: {}",
        keys.join(", ")
    );
    (!keys.is_empty())
        .then(|| Diagnostic::new(Code::Skipped, message).help("JSON keeps them with the program"))
}

/// The program's text, or why that would not give this sketch.
fn listed(built: &Built, program: &Program) -> std::result::Result<String, &'static str> {
    let settings = built.model.settings();
    let listing = program.listing(&settings);
    if !listing.sketches.is_empty() {
        return Err("its program brings in another sketch with `#`");
    }
    let has_guesses = !built.solved.replay.guesses().is_empty();
    if has_guesses
        && !settings.is_empty()
        && !solves_alike(built, &program.build_with_defaults(&settings))
    {
        return Err(
            "its program's guesses belong to other defaults, and would lead to another shape",
        );
    }
    Ok(listing
        .text
        .split_terminator('\n')
        .map(|line| without_controls(line) + "\n")
        .collect())
}

fn solves_alike(ours: &Built, theirs: &Built) -> bool {
    let slack = SAME_SOLUTION * ours.solved.replay.tolerance();
    let [a, b] = [ours, theirs].map(|built| built.solved.replay.guesses());
    !theirs.has_errors()
        && a.len() == b.len()
        && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= slack)
}

/// A line that is safe in a comment. The compiler refuses the controls that change the direction of
/// text there.
fn without_controls(line: &str) -> String {
    let is_control =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    line.replace(is_control, " ")
}
