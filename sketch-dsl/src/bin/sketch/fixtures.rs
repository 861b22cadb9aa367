//! `sketch fixtures`

use crate::arguments::Fixtures;
use crate::render::report;
use serde_json::{Value as Json, json};
use sketch_dsl::__private::save_bytes;
use sketch_dsl::fixtures::{Family, broken_files, random_source};
use sketch_dsl::{Error, Format, Limits, Sketch, Value, WriteOptions};
use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

/// More files than this in one run are surely a mistake.
const MAX_FILES: usize = 10_000_000;

/// Writes the files of one fixture, and gives its entry in the manifest, or null if it has none.
type Make<'a> = &'a (dyn Fn(usize) -> Result<Json, Error> + Sync);

pub fn write(arguments: &Fixtures) -> bool {
    let save = |stem: &str, sketch: &Sketch| {
        let step = format!("{stem}.step");
        let expected = format!("{stem}.report.json");
        sketch.save_with(
            arguments.out.join(&step),
            &WriteOptions::new().schema(arguments.schema),
        )?;
        save_bytes(
            &arguments.out.join(&expected),
            (sketch.report().to_json() + "\n").as_bytes(),
        )?;
        Ok::<_, Error>(json!({ "step": step, "report": expected }))
    };
    if arguments.broken {
        let files = broken_files();
        return run(arguments, files.len(), &|index| {
            let file = &files[index];
            let name = format!(
                "{}-{}-{}.step",
                files[index].part, files[index].entity, files[index].rule
            );
            save_bytes(&arguments.out.join(&name), file.text.as_bytes())?;
            Ok(
                json!({ "step": name, "standard": format!("ISO 10303-{}", file.part), "entity": file.entity, "rule": file.rule, "fault": file.fault }),
            )
        });
    }
    let Some(path) = &arguments.input else {
        return run(arguments, arguments.count, &|index| {
            let source = random_source(
                arguments
                    .seed
                    .wrapping_mul(1 << 32 | 1)
                    .wrapping_add(index as u64),
            );
            let stem = format!("random-{index:05}");
            save_bytes(
                &arguments.out.join(format!("{stem}.sketch")),
                source.as_bytes(),
            )?;
            save(&stem, &source.parse()?)
        });
    };
    let Some(input) = crate::open(path) else {
        return false;
    };
    let Ok(base) = input
        .build(&arguments.source.options())
        .map_err(|error| report(Some(&input), error.diagnostics()))
    else {
        return false;
    };
    let is_source = matches!(input.format(), Format::Source | Format::Rust);
    // A parameter that is set, or that only the source could change, stays as it is.
    let varied = base.parameters().iter().filter(|own| {
        (base.has_program() || !own.is_frozen())
            && !arguments
                .source
                .settings
                .iter()
                .any(|(name, _)| name == own.name())
    });
    let family = match arguments.grid {
        _ if arguments.corners => Family::corners(varied),
        _ if arguments.margins => Family::margins(&base, varied),
        Some(steps) => Family::grid(varied, steps as usize),
        None => Family::samples(varied, arguments.count, arguments.seed),
    }
    .assumed_by(&base);
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    run(arguments, family.count(), &|index| {
        let member = family.member(index);
        if !family.holds(&member) {
            return Ok(Json::Null);
        }
        let built = if is_source {
            input.build(&arguments.source.options_with(&member.values))
        } else {
            member.build(&base)
        };
        let mut entry = match built {
            Ok(sketch) => save(&format!("{stem}-{index:05}"), &sketch)?,
            Err(error) => {
                json!({ "step": null, "report": null, "diagnostics": error.diagnostics() })
            }
        };
        let shown = |value: Value| {
            if let Value::Switch(on) = value {
                json!(on)
            } else {
                json!(value.as_f64())
            }
        };
        entry["parameters"] = member
            .values
            .into_iter()
            .map(|(name, value)| (name, shown(value)))
            .collect();
        Ok(entry)
    })
}

fn show_progress(done: usize, total: usize) {
    const WIDTH: usize = 30;
    if std::io::stderr().is_terminal() && (done * 100 / total != (done - 1) * 100 / total) {
        let filled = done * WIDTH / total;
        let _ = write!(
            std::io::stderr(),
            "\r[{}{}] {done}/{total}{}",
            "#".repeat(filled),
            "-".repeat(WIDTH - filled),
            if done == total { "\n" } else { "" }
        );
    }
}

/// Makes this shard's share of `count` fixtures on all threads, then writes its manifest.
fn run(arguments: &Fixtures, count: usize, make: Make) -> bool {
    let (shard, shards) = arguments.shard;
    let total = count.saturating_sub(shard - 1).div_ceil(shards);
    let fail = |why: String| report(None, Error::from(std::io::Error::other(why)).diagnostics());
    if total > MAX_FILES {
        return fail(format!(
            "this would write more than {MAX_FILES} fixtures; take fewer steps, or hold parameters with --set"
        ));
    }
    if let Err(error) = std::fs::create_dir_all(&arguments.out) {
        return fail(format!(
            "cannot make `{}`: {error}",
            arguments.out.display()
        ));
    }
    let next = AtomicUsize::new(0);
    let done = AtomicUsize::new(0);
    let has_failed = AtomicBool::new(false);
    let mut limits = Limits::current();
    let jobs = arguments
        .jobs
        .or(std::thread::available_parallelism().ok())
        .map_or(1, usize::from);
    // The jobs take the threads, so no build starts any of its own.
    let jobs = jobs
        .min(total)
        .min(std::mem::replace(&mut limits.threads, 1));
    let work = || {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&place| place < total && !has_failed.load(Ordering::Relaxed));
        let made = places.map(|place| shard - 1 + place * shards).map(|index| {
            let mut entry =
                make(index).inspect_err(|_| has_failed.store(true, Ordering::Relaxed))?;
            if !entry.is_null() {
                entry["index"] = index.into();
            }
            show_progress(done.fetch_add(1, Ordering::Relaxed) + 1, total);
            Ok((index, entry))
        });
        limits.apply(|| made.collect::<Result<Vec<_>, Error>>())
    };
    let results: Result<Vec<_>, Error> = std::thread::scope(|scope| {
        let helpers: Vec<_> = (1..jobs)
            .filter_map(|_| {
                std::thread::Builder::new()
                    .stack_size(crate::STACK_BYTES)
                    .spawn_scoped(scope, work)
                    .ok()
            })
            .collect();
        [work()]
            .into_iter()
            .chain(helpers.into_iter().map(|helper| {
                helper
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }))
            .collect()
    });
    let written = results.and_then(|results| {
        let mut entries = results.concat();
        entries.retain(|entry| !entry.1.is_null());
        entries.sort_by_key(|entry| entry.0);
        let listed = entries.len();
        let failed = entries.iter().filter(|(_, entry)| entry["step"].is_null()).count();
        let path = arguments.out.join(if shards == 1 { "manifest.json".into() } else { format!("manifest-{shard}-of-{shards}.json") });
        let manifest = json!({ "seed": arguments.seed, "count": count, "fixtures": entries.into_iter().map(|entry| entry.1).collect::<Vec<_>>() });
        save_bytes(&path, format!("{manifest:#}\n").as_bytes())?;
        let failures = if failed == 0 { String::new() } else { format!(", and {failed} that cannot be built") };
        let left_out = if listed == total { String::new() } else { format!("; left out for breaking an `assume`: {}", total - listed) };
        Ok(format!("{} lists {} fixtures{failures}{left_out}\n", path.display(), listed - failed))
    });
    written.map_or_else(
        |error| report(None, error.diagnostics()),
        |summary| crate::print(&summary),
    )
}
