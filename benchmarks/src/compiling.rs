//! What the macro costs a user's build.

use crate::families;
use crate::measure::{best, once, output, within};
use std::path::Path;
use std::process::Command;

fn program(folder: &Path, dependencies: &str, main: &str) {
    std::fs::create_dir_all(folder.join("src")).unwrap();
    let manifest = format!(
        "[package]\nname = \"user\"\nedition = \"2024\"\n[dependencies]\n{dependencies}\n[workspace]\n"
    );
    std::fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    std::fs::write(folder.join("src/main.rs"), main).unwrap();
}

pub fn cargo(folder: &Path) -> Command {
    let mut command = Command::new("cargo");
    command.current_dir(folder).env_remove("CARGO_TARGET_DIR");
    command
}

pub fn run(scratch: &Path) {
    let ours = scratch.join("ours");
    let bare = scratch.join("bare");
    let dependency = format!(
        "sketch-dsl = {{ path = {:?} }}",
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../sketch-dsl")
    );
    let using =
        |sketch: &str| format!("fn main() {{ sketch_dsl::sketch! {{ {sketch} }}.unwrap(); }}");
    let one_line = "circle((0, 0), radius: 1);";
    program(&ours, &dependency, &using(one_line));
    let basics =
        "nalgebra = { version = \"0.35\", default-features = false, features = [\"libm-force\"] }
        serde = { version = \"1\", features = [\"derive\"] }\nsyn = \"3\"";
    program(&bare, basics, "fn main() {}");
    let clean = [&ours, &bare].map(|folder| {
        output(cargo(folder).arg("fetch"));
        // Cargo builds only path dependencies incrementally, which a user's is not.
        once(|| output(cargo(folder).arg("build").env("CARGO_INCREMENTAL", "0")))
    });
    within(
        "A clean debug build; nalgebra, serde and syn alone",
        clean,
        "s",
        2.0,
    );

    let problem = families::islands(160);
    let mut edits = 0;
    let checks = [problem.source(&problem.guess), one_line.into()].map(|sketch| {
        best(2.0, || {
            edits += 1;
            program(
                &ours,
                &dependency,
                &using(&format!("{sketch} point(({edits}, 0));")),
            );
            once(|| output(cargo(&ours).arg("check"))) * 1e3
        })
    });
    within(
        "`cargo check` after editing 220 statements; one",
        checks,
        "ms",
        2.0,
    );
    families(&ours, &dependency);
}

/// What `require buildable` adds to `cargo check`, for the part of the gallery where that is most.
fn families(folder: &Path, dependency: &str) {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../examples")
        .read_dir()
        .unwrap();
    let sources = examples.filter_map(|entry| std::fs::read_to_string(entry.unwrap().path()).ok());
    // Those that name other files cannot be moved.
    let sources = sources.filter(|source| !source.contains("\"parts/"));
    let added = |source: String| {
        let [with, without] =
            [source.clone(), source.replace("require buildable;", "")].map(|main| {
                best(0.0, || {
                    program(folder, dependency, &main);
                    once(|| output(cargo(folder).arg("check")))
                })
            });
        with - without
    };
    let most = sources.map(added).fold(0.0, f64::max);
    within(
        "What `require buildable` adds to `cargo check` at most; the allowance",
        [most, 1.0],
        "s",
        1.0,
    );
}

/// The seconds of processor time that the children of this process have used. It needs `/proc`.
fn children_time() -> f64 {
    let status = std::fs::read_to_string("/proc/self/stat").unwrap();
    let fields = status.rsplit_once(')').unwrap().1.split_whitespace();
    // They count hundredths of a second.
    fields
        .skip(13)
        .take(2)
        .map(|ticks| ticks.parse::<f64>().unwrap() / 100.0)
        .sum()
}

/// A clean optimised build of the command's source, with the workspace's profile and no kernel.
pub fn command(scratch: &Path) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let workspace = std::fs::read_to_string(root.join("Cargo.toml")).unwrap();
    let profile = &workspace[workspace.find("[profile.release]").unwrap()..];
    let folder = scratch.join("command");
    let dependencies = format!(
        r#"sketch-dsl = {{ path = {:?} }}
        annotate-snippets = "0.12"
        clap = {{ version = "4", features = ["derive"] }}
        clap_complete = "4"
        serde_json = {{ version = "1", features = ["preserve_order"] }}
        tiny_http = "0.12"
        [[bin]]
        name = "sketch"
        path = {:?}
        {profile}"#,
        root.join("sketch-dsl"),
        root.join("sketch-dsl/src/bin/sketch/main.rs"),
    );
    program(&folder, &dependencies, "");
    output(cargo(&folder).arg("fetch"));
    let before = children_time();
    output(cargo(&folder).args(["build", "--release", "--bin", "sketch"]));
    let minutes = (children_time() - before) / 60.0;
    within(
        "The optimised command without the kernel, in processor time; the allowance",
        [minutes, 4.5],
        "min",
        1.0,
    );
}
