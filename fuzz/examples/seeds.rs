//! Writes the fuzzers' first inputs into `corpus/` beside this package.

use sketch_dsl::fixtures::{broken_files, random_source};
use sketch_dsl::{Format, Schema, Sketch, WriteOptions};
use std::error::Error;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let put = |target: &str, name: &str, bytes: &[u8]| {
        let folder = package.join("corpus").join(target);
        std::fs::create_dir_all(&folder).and_then(|()| std::fs::write(folder.join(name), bytes))
    };
    let pages = [
        "commands",
        "areas",
        "solids",
        "functions",
        "language",
        "space",
        "drawings",
        "families",
        "saved",
    ]
    .map(|page| std::fs::read_to_string(package.join(format!("../docs/{page}.md"))));
    let manual: String = pages.into_iter().collect::<Result<_, _>>()?;
    let blocks = ["```sketch\n", "```sketch,example\n"].map(|fence| manual.split(fence).skip(1));
    let shown = blocks
        .into_iter()
        .flatten()
        .filter_map(|rest| Some(rest.split_once("```")?.0.to_string()));
    for (index, source) in shown.chain((0..60).map(random_source)).enumerate() {
        put("language", &index.to_string(), source.as_bytes())?;
        // The fuzzers have no kernel, so a part that needs it gives no files.
        let sketch = match source.parse::<Sketch>() {
            Err(error) if error.to_string().contains("feature `kernel`") => continue,
            built => built?,
        };
        let schema = [
            Schema::Full,
            Schema::Full,
            Schema::Ap242,
            Schema::Full,
            Schema::Ap214,
        ][index % 5];
        for (target, format) in [
            ("step", Format::Step),
            ("dxf", Format::Dxf),
            ("svg", Format::Svg),
            ("json", Format::Json),
        ] {
            let mut bytes = Vec::new();
            if sketch
                .write(format, &mut bytes, &WriteOptions::new().schema(schema))
                .is_ok()
            {
                put(target, &index.to_string(), &bytes)?;
            }
        }
    }
    for (index, file) in broken_files().iter().enumerate() {
        put("step", &format!("broken-{index}"), file.text.as_bytes())?;
    }
    let versions = package
        .join("../tests/stored")
        .read_dir()?
        .flatten()
        .map(|version| version.path());
    let folders = versions
        .chain(["../tests/suite/parts", "../examples/parts"].map(|folder| package.join(folder)));
    for entry in folders.flat_map(|folder| folder.read_dir()).flatten() {
        let path = entry?.path();
        let target = match Format::of(&path) {
            Some(Format::Source) => "language",
            Some(Format::Step) => "step",
            Some(Format::Dxf) => "dxf",
            Some(Format::Svg) => "svg",
            Some(Format::Json) => "json",
            _ => continue,
        };
        put(
            target,
            &path.file_name().unwrap_or_default().to_string_lossy(),
            &std::fs::read(&path)?,
        )?;
    }
    Ok(())
}
