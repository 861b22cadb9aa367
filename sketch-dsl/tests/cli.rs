//! The `sketch` command, run as users run it.

use serde_json::Value as Json;
use std::collections::BTreeMap;
use std::process::{Command, Output, Stdio};
use tempfile::TempDir;

const WASHER: &str = "part Washer;
param bore = 6 in 2..=30;
circle((0, 0), diameter: 20);
circle((0, 0), diameter: bore);
require bore < 20;
";

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.put("washer.sketch", WASHER);
        folder
    }

    fn put(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn get(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sketch"));
        command
            .args(arguments.split(' '))
            .current_dir(self.0.path())
            .env_remove("SOURCE_DATE_EPOCH");
        command
    }

    /// What it printed to both streams.
    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> [String; 2] {
        let Output {
            status: actual,
            stdout,
            stderr,
        } = self.command(arguments).output().unwrap();
        let printed = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(actual.code(), Some(status), "{printed:?}");
        printed
    }

    fn report(&self, arguments: &str) -> Json {
        serde_json::from_str(&self.run(&format!("info --json {arguments}"), 0)[0]).unwrap()
    }

    fn contents(&self, folder: &str) -> BTreeMap<String, String> {
        let names = self
            .0
            .path()
            .join(folder)
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap());
        names
            .map(|name| (name.clone(), self.get(&format!("{folder}/{name}"))))
            .collect()
    }
}

#[test]
fn setting_a_parameter_of_a_step_file_gives_what_the_source_would() {
    let folder = Folder::new();
    folder.run("build washer.sketch -o washer.STP -o washer.svg", 0);
    folder.run("build washer.STP --set bore=1cm -o edited.step", 0);
    folder.run("build washer.sketch --set bore=10 -o direct.step", 0);
    assert_eq!(folder.get("edited.step"), folder.get("direct.step"));
    assert!(
        (folder.report("edited.step")["area"].as_f64().unwrap() - 75.0 * std::f64::consts::PI)
            .abs()
            < 1e-9
    );
    assert!(folder.get("washer.svg").contains("mm\""));
}

#[test]
fn faults_give_1_and_wrong_calls_2() {
    let folder = Folder::new();
    let [_, message] = folder.run("check washer.sketch --set bore=25", 1);
    assert!(
        message.contains("error[require]") && message.contains("washer.sketch:5"),
        "{message}"
    );
    assert!(folder.run("check missing.sketch", 1)[1].contains("missing.sketch"));
    for call in [
        "build washer.sketch",
        "build washer.sketch -o part.png",
        "info washer.sketch --set bore",
    ] {
        folder.run(call, 2);
    }
}

#[test]
fn a_failed_input_has_its_line_of_json_and_overwrites_nothing() {
    let folder = Folder::new();
    folder.put("bad.sketch", "\ncircle((0, 0), radius: 0);");
    let [lines, _] = folder.run("info --json bad.sketch washer.sketch", 1);
    let reports: Vec<Json> = lines
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert_eq!(
        (
            &reports[0]["diagnostics"][0]["lines"][0],
            &reports[1]["name"]
        ),
        (&2.into(), &"Washer".into())
    );
    folder.put("old.step", "old");
    folder.run("build bad.sketch -o old.step", 1);
    assert_eq!(folder.get("old.step"), "old");
}

#[test]
fn a_part_is_picked_from_a_rust_file() {
    let folder = Folder::new();
    folder.put(
        "parts.rs",
        &format!("// sketch! {{ part No; }}\nsketch! {{ {WASHER} }}\nsketch! {{ part Pin; line((0, 0), (3, 4)); }}"),
    );
    assert_eq!(folder.report("parts.rs --part Pin")["length"], 5.0);
    assert!(folder.run("check parts.rs --part Pim", 1)[1].contains("Pin"));
}

#[test]
fn source_date_epoch_is_honoured() {
    let folder = Folder::new();
    assert!(
        folder
            .command("build washer.sketch -o a.step")
            .env("SOURCE_DATE_EPOCH", "86400")
            .output()
            .unwrap()
            .status
            .success()
    );
    assert!(folder.get("a.step").contains("1970-01-02T00:00:00"));
}

#[test]
fn a_limit_can_be_changed() {
    assert!(
        Folder::new().run("check washer.sketch --limit curves=1", 1)[1].contains("error[limit]")
    );
}

#[test]
fn fixtures_match_their_reports_and_list_what_cannot_be_built() {
    let folder = Folder::new();
    folder.run("fixtures washer.sketch --corners --out family", 0);
    let manifest: Json = serde_json::from_str(&folder.get("family/manifest.json")).unwrap();
    let [small, large] = &manifest["fixtures"].as_array().unwrap()[..] else {
        panic!("{manifest}")
    };
    let expected: Json =
        serde_json::from_str(&folder.get(&format!("family/{}", small["report"].as_str().unwrap())))
            .unwrap();
    assert_eq!(
        folder.report(&format!("family/{}", small["step"].as_str().unwrap()))["area"],
        expected["area"]
    );
    assert_eq!(
        (&large["step"], &large["diagnostics"][0]["code"]),
        (&Json::Null, &"require".into())
    );
}

#[test]
fn fixtures_do_not_depend_on_threads_or_shards() {
    let folder = Folder::new();
    for (index, kind) in ["washer.sketch --count 9", "--random --count 9", "--broken"]
        .into_iter()
        .enumerate()
    {
        for (out, how) in [
            ("one", "--jobs 1"),
            ("many", "--jobs 3"),
            ("shards", "--shard 1/2"),
            ("shards", "--shard 2/2"),
        ] {
            folder.run(
                &format!("fixtures {kind} --seed 4 --out {out}{index} {how}"),
                0,
            );
        }
        let [mut one, many, mut shards] =
            ["one", "many", "shards"].map(|out| folder.contents(&format!("{out}{index}")));
        assert!(one.len() > 9 && one == many);
        [&mut one, &mut shards]
            .into_iter()
            .for_each(|files| files.retain(|name, _| !name.starts_with("manifest")));
        assert!(one == shards);
    }
}

const PERFORATED: &str =
    "grid(circle((0, 0), radius: 1), rows: 150, columns: 150, spacing: (3, 3)); extrude(1);";

#[cfg(unix)]
#[test]
fn a_disk_that_fills_leaves_the_old_file_and_no_other() {
    let folder = Folder::new();
    for name in ["old.step", "old.dxf", "old.svg", "old.json"] {
        folder.put(name, "old");
        let before = folder.contents(".");
        // Past this limit a write fails as it does on a full disk.
        let script =
            format!("trap '' XFSZ; ulimit -f 0; exec \"$0\" build washer.sketch -o {name}");
        let mut shell = Command::new("sh");
        let output = shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_sketch")])
            .current_dir(folder.0.path())
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(
            String::from_utf8_lossy(&output.stderr).contains(&format!("cannot write `{name}`"))
        );
        assert_eq!(folder.contents("."), before);
    }
}

#[cfg(unix)]
#[test]
fn a_kill_in_the_middle_of_writing_leaves_the_old_file() {
    use std::os::unix::process::ExitStatusExt;
    let folder = Folder::new();
    folder.put("large.sketch", PERFORATED);
    folder.put("old.step", "old");
    // The system kills it at the write that passes this size, so there is no race with the end of
    // the writing.
    let script = "ulimit -c 0; ulimit -f 64; exec \"$0\" build large.sketch -o old.step";
    let status = Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_sketch")])
        .current_dir(folder.0.path())
        .status()
        .unwrap();
    assert!(status.signal().is_some(), "{status}");
    let files = folder.contents(".");
    let unfinished: Vec<_> = files.keys().filter(|name| name.ends_with(".tmp")).collect();
    assert_eq!(unfinished.len(), 1);
    assert!(files[unfinished[0]].starts_with("ISO-10303-21;"));
    assert_eq!(files["old.step"], "old");
}

#[test]
fn a_reader_that_goes_away_is_no_fault() {
    let folder = Folder::new();
    folder.put("large.sketch", PERFORATED);
    let mut child = folder
        .command("info --json large.sketch")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), &output.stderr[..]),
        (Some(0), &[][..])
    );
}

#[cfg(unix)]
#[test]
fn an_output_that_is_a_closed_pipe_is_an_error() {
    let folder = Folder::new();
    folder.put("large.sketch", PERFORATED);
    let pipe = folder.0.path().join("pipe.step");
    assert!(
        Command::new("mkfifo")
            .arg(&pipe)
            .status()
            .unwrap()
            .success()
    );
    let child = folder
        .command("build large.sketch -o pipe.step")
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(std::fs::File::open(pipe).unwrap());
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write `pipe.step`"));
}

const CUP: &str = "let wall = extrude(circle((0, 0), radius: 10), depth: 20);
hole(wall, at: (0, 0), diameter: 16, depth: 18);
";

#[test]
fn a_solid_is_drawn_by_its_section_or_from_a_side() {
    let folder = Folder::new();
    folder.put("cup.sketch", CUP);
    let drawn = |options: &str| {
        folder.run(&format!("build cup.sketch -o cup.dxf{options}"), 0);
        folder.report("cup.dxf")["area"].as_f64().unwrap()
    };
    let pi = std::f64::consts::PI;
    assert!((drawn("") - 100.0 * pi).abs() < 1e-9);
    assert!((drawn(" --section xy=1cm") - 36.0 * pi).abs() < 1e-9);
    assert!((drawn(" --section xz=0") - (400.0 - 16.0 * 18.0)).abs() < 1e-9);
    assert!(
        folder.run("build cup.sketch -o cup.dxf --section xy=30", 1)[1].contains("(10, 10, 20)")
    );
    folder.run("build cup.sketch -o cup.dxf --section z=3", 2);
    folder.run("build cup.sketch -o iso.svg --view iso", 0);
    folder.run("build cup.sketch -o front.svg --view front", 0);
    assert_ne!(folder.get("iso.svg"), folder.get("front.svg"));
    assert!(folder.run("build washer.sketch -o iso.svg --view iso", 1)[1].contains("extrude"));
}

#[test]
fn a_hundredth_of_the_chord_error_takes_ten_times_the_triangles() {
    let folder = Folder::new();
    folder.put("cup.sketch", CUP);
    let size = |chord: &str| {
        folder.run(&format!("build cup.sketch -o cup.stl --chord {chord}"), 0);
        folder.0.path().join("cup.stl").metadata().unwrap().len() as f64
    };
    assert!((8.0..12.0).contains(&(size("0.0001") / size("0.001cm"))));
    folder.run("build cup.sketch -o cup.stl --chord 0", 2);
}

#[test]
fn a_drawing_goes_to_the_cutter_in_one_call() {
    let folder = Folder::new();
    let outline = r#"<g id="cut"><path fill="none" stroke="red" d="M0 0H4V2H0V0.01"/></g>"#;
    folder.put(
        "in.svg",
        &format!(r#"<svg viewBox="0 0 9 9">{outline}<circle r="1"/></svg>"#),
    );
    let build = "build in.svg --layer cut --unit cm --kerf 2 --stroke red -o cut.dxf -o cut.svg";
    assert!(folder.run(build, 1)[1].contains("`--gap 0.01cm` closes it"));
    folder.run(&format!("{build} --gap 0.01cm"), 0);
    let area = folder.report("cut.dxf")["area"].as_f64().unwrap();
    assert!((area - (8.0 + 1.2 + 0.01 * std::f64::consts::PI)).abs() < 1e-9);
    assert!(folder.get("cut.svg").contains("#ff0000"));
    assert!(folder.run("info washer.sketch --layer cut", 1)[1].contains("is for a DXF or an SVG"));
    folder.run("build washer.sketch --kerf=-1 -o cut.dxf", 2);
}

#[test]
fn a_family_that_fails_is_not_written() {
    let folder = Folder::new();
    folder.run("check washer.sketch", 0);
    assert!(folder.run("check washer.sketch --domain", 1)[1].contains("`2..20`"));
    folder.put("all.sketch", &format!("{WASHER}require buildable;"));
    folder.run("build all.sketch -o all.step", 1);
    assert!(!folder.0.path().join("all.step").exists());
    let report: Json = serde_json::from_str(&folder.run("info --json all.sketch", 1)[0]).unwrap();
    assert_eq!(report["domain"]["counterexample"]["bore"], 30.0);
    assert_eq!(
        (&report["area"], &report["diagnostics"][0]["lines"][0]),
        (&Json::Null, &6.into())
    );

    folder.put(
        "both.rs",
        &format!(
            "sketch! {{ {WASHER} require buildable; point((#x, 0)); }} sketch! {{ point((0, 0)); }}"
        ),
    );
    assert!(folder.run("check both.rs", 1)[1].contains("--set bore=30"));
    folder.put(
        "all.sketch",
        &format!("{WASHER}assume bore < 19; require buildable;"),
    );
    assert!(folder.run("info all.sketch", 0)[0].contains("no proof"));
    assert!(
        folder.run("fixtures all.sketch --corners --out a", 0)[0]
            .ends_with("lists 1 fixtures; left out for breaking an `assume`: 1\n")
    );
    assert!(
        folder.run("fixtures washer.sketch --margins --out b", 0)[0]
            .contains("1 fixtures, and 1 that")
    );
}
