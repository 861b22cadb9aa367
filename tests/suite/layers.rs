//! Cargo keeps the crates in order. Within the larger ones, the modules depend one way too.

use crate::support::{files_under, in_project};

#[test]
fn each_module_uses_only_those_listed_before_it() {
    for folder in [
        "sketch-core/src",
        "sketch-core/base/src",
        "sketch-core/engine/src",
    ] {
        assert_eq!(upward_uses(folder), [""; 0]);
    }
}

/// `Inspect` looks at values and leaves no guard, which only a reader of files may do.
#[test]
fn nothing_that_lowers_a_sketch_looks_at_values_unguarded() {
    let sources = ["sketch-core/src", "sketch-core/engine/src"]
        .map(|folder| files_under(&in_project(folder), "rs"));
    let mut inspecting: Vec<_> = sources
        .concat()
        .into_iter()
        .filter(|path| std::fs::read_to_string(path).unwrap().contains("Inspect"))
        .collect();
    let allowed = ["draft/decisions.rs", "draft/mod.rs", "draft/drawing/mod.rs"];
    inspecting.retain(|path| !allowed.iter().any(|own| path.ends_with(own)));
    assert_eq!(inspecting, [""; 0].map(std::path::PathBuf::from));
}

#[test]
fn the_engine_needs_no_file_format() {
    for manifest in [
        "sketch-core/engine/Cargo.toml",
        "sketch-core/solver/Cargo.toml",
    ] {
        let text = std::fs::read_to_string(in_project(manifest)).unwrap();
        let (_, dependencies) = text.split_once("[dependencies]").unwrap();
        for name in [
            "sketch-core",
            "sketch-formats",
            "sketch-part21",
            "sketch-step",
        ] {
            assert!(!dependencies.contains(name), "{manifest} names {name}");
        }
    }
}

fn upward_uses(folder: &str) -> Vec<String> {
    let root = in_project(folder);
    let listing = std::fs::read_to_string(root.join("lib.rs")).unwrap();
    let modules: Vec<&str> = listing
        .lines()
        .filter_map(|line| line.split_once("mod ")?.1.strip_suffix(';'))
        .collect();
    let rank = |name: &str| modules.iter().position(|module| *module == name);
    let mut upward = Vec::new();
    for path in files_under(&root, "rs")
        .into_iter()
        .filter(|path| !path.ends_with("tests.rs"))
    {
        let top = path
            .strip_prefix(&root)
            .unwrap()
            .iter()
            .next()
            .unwrap()
            .to_string_lossy()
            .replace(".rs", "");
        let Some(own) = rank(&top) else { continue };
        let text = std::fs::read_to_string(&path).unwrap();
        for rest in text
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"))
            .flat_map(|line| line.split("crate::").skip(1))
        {
            let used = rest
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
                .unwrap();
            if rank(used).is_none_or(|rank| rank > own) {
                upward.push(format!("{} uses {used}", path.display()));
            }
        }
    }
    upward
}
