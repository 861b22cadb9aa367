//! Files that released versions wrote still open, whole.

use crate::support::{files_under, in_project};
use serde_json::Value as Json;
use sketch_dsl::{Code, Sketch};
use std::path::Path;

/// Later versions may add keys, and round otherwise.
#[track_caller]
fn assert_holds(actual: &Json, expected: &Json, place: &str) {
    match (actual, expected) {
        (Json::Object(_), Json::Object(keys)) => keys
            .iter()
            .for_each(|(key, value)| assert_holds(&actual[key], value, &format!("{place}.{key}"))),
        (Json::Array(own), Json::Array(items)) if own.len() == items.len() => (0..own.len())
            .for_each(|index| {
                assert_holds(&own[index], &items[index], &format!("{place}[{index}]"))
            }),
        (Json::Number(own), Json::Number(number)) => {
            let [own, number] = [own, number].map(|number| number.as_f64().unwrap());
            assert!(
                (own - number).abs() <= 1e-7 * number.abs().max(1.0),
                "{place} is {own}, not {number}"
            );
        }
        _ => assert_eq!(actual, expected, "{place}"),
    }
}

fn assert_report(sketch: &Sketch, expected: &Json, keys: &[&str], path: &Path) {
    let report: Json = serde_json::from_str(&sketch.report().to_json()).unwrap();
    keys.iter().for_each(|&key| {
        assert_holds(
            &report[key],
            &expected[key],
            &format!("{}: {key}", path.display()),
        )
    });
}

#[test]
fn stored_files_open_whole_and_still_follow_their_parameters() {
    const SHAPE: [&str; 4] = ["unit", "length", "bounds", "area"];
    const WHOLE: [&str; 9] = [
        "name",
        "parameters",
        "values",
        "curves",
        "points",
        "section",
        "volume",
        "plane",
        "dof",
    ];
    const SOLID: [&str; 5] = ["surface", "mass", "centre_of_mass", "bodies", "faces"];
    let mut opened = 0;
    for reports in files_under(&in_project("tests/stored"), "reports") {
        if reports.ends_with("kernel.reports") && !cfg!(feature = "kernel") {
            continue;
        }
        let text = std::fs::read_to_string(&reports).unwrap();
        let expected: Vec<Json> = text
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect();
        for ending in [
            "sketch",
            "printed.sketch",
            "json",
            "model.json",
            "step",
            "ap242.step",
            "dxf",
        ] {
            let path = reports.with_extension(ending);
            if !path.exists() {
                continue;
            }
            let sketch = Sketch::open(&path).unwrap_or_else(|error| panic!("{error}"));
            opened += 1;
            if matches!(ending, "ap242.step" | "dxf") {
                assert_report(&sketch, &expected[0], &SHAPE, &path);
                continue;
            }
            assert!(
                sketch
                    .warnings()
                    .iter()
                    .all(|warning| warning.code == Code::Redundant),
                "{}",
                path.display()
            );
            let mut keys = [&SHAPE[..], &WHOLE].concat();
            keys.extend(SOLID.iter().filter(|&&key| expected[0].get(key).is_some()));
            // Printing gives names to things that had none.
            keys.retain(|key| ending != "printed.sketch" || !matches!(*key, "curves" | "values"));
            assert_report(&sketch, &expected[0], &keys, &path);
            for (first, changed) in sketch.parameters().iter().zip(&expected[1..]) {
                let value = changed["parameters"][first.name()].as_f64().unwrap();
                assert_report(
                    &sketch.with([(first.name(), value)]).unwrap(),
                    changed,
                    &keys,
                    &path,
                );
            }
        }
    }
    assert!(opened >= 43, "files are missing");
}

#[test]
fn stored_files_keep_what_no_report_shows() {
    for ending in ["json", "step"] {
        let open = |name: &str| {
            Sketch::open(in_project(&format!("tests/stored/1/{name}.{ending}"))).unwrap()
        };
        let turned = open("turned");
        let wire = open("wire");
        assert_eq!(turned.parameters()[0].description(), "How long it is.");
        assert!(open("plate").description().starts_with("Größe"));
        for (name, value) in [
            ("long", 4.0),
            ("bore", 0.3),
            ("wall", 0.2),
            ("grooves", 3.0),
        ] {
            assert_eq!(
                turned.with([(name, value)]).unwrap_err().code(),
                Code::Domain,
                "{name}"
            );
        }
        assert_eq!(
            open("everything")
                .commands()
                .filter_map(|command| command.entity())
                .collect::<std::collections::BTreeSet<_>>()
                .len(),
            35
        );
        assert_eq!(wire.space_constraints()[0].distance(), Some(5.0));
    }
}

#[test]
fn stored_programs_and_guards_still_decide_what_may_change() {
    let open = |name: &str| Sketch::open(in_project(&format!("tests/stored/2/{name}"))).unwrap();
    let program = open("program.json");
    let fewer = program.with([("count", 2)]).unwrap();
    let pad = std::f64::consts::PI * 3.175 * 3.175;
    assert!((fewer.area().unwrap() - program.area().unwrap() - pad).abs() < 1e-9);
    assert!(open("spool.json").requires_buildable());
    for (name, parameter, value, code) in [
        ("program.step", "count", 2.0, Code::Domain),
        ("program.model.json", "count", 2.0, Code::Domain),
        ("areas.json", "width", 88.0, Code::Domain),
        ("areas.step", "width", 88.0, Code::Require),
    ] {
        assert_eq!(
            open(name).with([(parameter, value)]).unwrap_err().code(),
            code,
            "{name}"
        );
    }
}
