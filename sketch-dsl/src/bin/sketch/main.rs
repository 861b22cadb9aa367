//! The `sketch` command.
//!
//! Each subcommand prints its own diagnostics, and gives back only whether it went without an
//! error. The exit status is 1 if not, and 2 for a wrong call.

mod arguments;
mod fixtures;
mod info;
mod render;
mod watch;

use arguments::{Arguments, Build, Command, Source};
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use render::report;
use sketch_dsl::{Coverage, Diagnostic, Error, Format, Input, Sketch};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Enough stack for a `nesting` limit far above the default. Only what is used takes memory.
const STACK_BYTES: usize = 256 << 20;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let limits = arguments.limits();
    let worker = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || limits.apply(|| run(arguments.command)));
    let went_well = match worker {
        Ok(worker) => worker.join().unwrap_or(false),
        // Where memory is rationed, the main thread's stack still serves the default limits.
        Err(_) => limits.apply(|| run(Arguments::parse().command)),
    };
    if went_well {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

/// Whether it went without an error.
fn run(command: Command) -> bool {
    match command {
        Command::Build(arguments) => build(&arguments),
        Command::Check { inputs, source } => all_succeed(&inputs, |path| check(path, &source)),
        Command::Info {
            inputs,
            source,
            json,
            timings,
        } => all_succeed(&inputs, |path| info::print(path, &source, json, timings)),
        Command::Fixtures(arguments) => fixtures::write(&arguments),
        Command::Watch {
            input,
            source,
            port,
        } => watch::serve(&input, &source, port),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "sketch", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    }
}

/// Goes on after a failure, so that every input is reported.
fn all_succeed(inputs: &[PathBuf], run: impl Fn(&Path) -> bool) -> bool {
    inputs.iter().filter(|path| !run(path)).count() == 0
}

/// Writes to standard output. A reader that has gone away, as `head` does, is no fault.
fn print(text: &str) -> bool {
    match std::io::stdout().lock().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            report(None, Error::from(error).diagnostics())
        }
        _ => true,
    }
}

fn open(path: &Path) -> Option<Input<'static>> {
    Input::open(path)
        .map_err(|error| report(None, error.diagnostics()))
        .ok()
}

fn check(path: &Path, source: &Source) -> bool {
    open(path).is_some_and(|input| report(Some(&input), &input.check(&source.options())))
}

fn build(arguments: &Build) -> bool {
    let Some(input) = open(&arguments.input) else {
        return false;
    };
    let is_input = |output: &PathBuf| is_same_file(output, &arguments.input);
    if input.format() == Format::Source && arguments.outputs.iter().any(is_input) {
        let message = "the output would replace its own source, and lose its comments and loops";
        Arguments::command()
            .error(ErrorKind::ArgumentConflict, message)
            .exit();
    }
    let writes = |format| {
        arguments
            .outputs
            .iter()
            .any(|output| Format::of(output) == Some(format))
    };
    let is_for_cutter = arguments.cut || arguments.kerf.is_some() || !arguments.engrave.is_empty();
    if is_for_cutter && !writes(Format::Dxf) && !writes(Format::Svg) {
        Arguments::command()
            .error(
                ErrorKind::ArgumentConflict,
                "`--cut`, `--kerf` and `--engrave` need an output that is a DXF or an SVG",
            )
            .exit();
    }
    let sketch = match input.build(&arguments.source.options()) {
        Ok(sketch) => sketch,
        Err(error) => {
            if arguments.annotate {
                save_pictures(&error, &arguments.outputs);
            }
            return report(Some(&input), error.diagnostics());
        }
    };
    if !report(
        Some(&input),
        &findings(&sketch, arguments.source.coverage(&sketch).as_ref()),
    ) {
        return false;
    }
    let options = arguments.options(sketch.unit());
    all_succeed(&arguments.outputs, |output| {
        report(None, &outcome(sketch.save_with(output, &options)))
    })
}

/// What the search of a sketch's family has to say, and the sketch's own warnings.
fn findings(sketch: &Sketch, coverage: Option<&Coverage>) -> Vec<Diagnostic> {
    let of_family = coverage.and_then(|coverage| coverage.diagnostic.as_ref());
    of_family
        .into_iter()
        .chain(sketch.warnings())
        .cloned()
        .collect()
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

/// Writes the picture of a failure, which shows what is in conflict, to each output that is an SVG.
fn save_pictures(failure: &Error, outputs: &[PathBuf]) {
    for output in outputs {
        if Format::of(output) == Some(Format::Svg)
            && let Some(picture) = failure.picture()
            && let Err(error) = sketch_dsl::__private::save_bytes(output, picture.as_bytes())
        {
            report(None, error.diagnostics());
        }
    }
}

/// The warnings of a success, or all that a failure says.
fn outcome(result: Result<Vec<Diagnostic>, Error>) -> Vec<Diagnostic> {
    result.unwrap_or_else(|error| error.diagnostics().into())
}
