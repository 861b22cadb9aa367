//! The manual's sketches build, and its pictures and its error are current. `UPDATE_DOCS=1` redraws
//! the pictures.

use crate::support::{built, files_under, gallery, in_project};
use sketch_dsl::{Format, Sketch, View, WriteOptions};
use std::collections::{BTreeMap, BTreeSet};
use std::fs::read_to_string;

/// Each `sketch` block of a page, under the name of the picture that follows it.
fn illustrated(page: &str) -> Vec<(String, String)> {
    let block = |rest: &str| {
        let (source, after) = rest
            .split_once("```\n\n![](pictures/")
            .expect("a picture follows each sketch");
        (
            after.split_once(".svg").unwrap().0.to_string(),
            source.to_string(),
        )
    };
    page.split("```sketch\n").skip(1).map(block).collect()
}

#[test]
fn pictures_are_current() {
    let pages = files_under(&in_project("docs"), "md")
        .into_iter()
        .map(|page| read_to_string(page).unwrap());
    let lacks_kernel = |source: &str| {
        !cfg!(feature = "kernel")
            && source
                .parse::<Sketch>()
                .is_err_and(|error| error.to_string().contains("`kernel`"))
    };
    let (passed_over, shown): (Vec<_>, Vec<_>) = pages
        .flat_map(|page| illustrated(&page))
        .partition(|(_, source)| lacks_kernel(source));
    let sketches: BTreeMap<_, _> = shown
        .into_iter()
        .map(|(name, source)| (name, built(&source)))
        .chain(
            gallery()
                .into_iter()
                .map(|(name, part)| match part.volume() {
                    Some(_) => (format!("{name}-iso"), part),
                    None => (name, part),
                }),
        )
        .collect();
    for (name, sketch) in &sketches {
        let path = in_project(&format!("docs/pictures/{name}.svg"));
        let options = match name.ends_with("-iso") {
            true => WriteOptions::new().view(View::Iso),
            false => WriteOptions::new().annotated(true),
        };
        let mut picture = Vec::new();
        sketch.write(Format::Svg, &mut picture, &options).unwrap();
        if std::env::var_os("UPDATE_DOCS").is_some() {
            std::fs::write(&path, &picture).unwrap();
        }
        assert!(
            std::fs::read(&path).is_ok_and(|stored| stored == picture),
            "{name}.svg is out of date"
        );
        assert_eq!(sketch.warnings().len(), 0, "{name}");
    }
    assert_eq!(
        files_under(&in_project("docs/pictures"), "svg").len(),
        sketches.len() + passed_over.len() + usize::from(!cfg!(feature = "kernel")),
        "a picture is not used"
    );
}

#[test]
fn the_examples_without_pictures_build_or_fail_as_they_say() {
    let mut count = 0;
    for page in files_under(&in_project("docs"), "md") {
        let text = read_to_string(&page).unwrap();
        for block in text.split("```sketch,").skip(1) {
            let (kind, rest) = block.split_once('\n').unwrap();
            let source = rest.split_once("```").unwrap().0;
            match kind {
                "example" => assert_eq!(built(source).warnings().len(), 0, "{source}"),
                "fails" => assert!(source.parse::<Sketch>().is_err(), "{source}"),
                _ => panic!("{} has a block of the kind {kind}", page.display()),
            }
            count += 1;
        }
    }
    assert!(count > 20);
}

#[test]
fn every_command_has_a_picture() {
    let shown = illustrated(&read_to_string(in_project("docs/commands.md")).unwrap());
    let shown: Vec<Sketch> = shown.iter().map(|(_, source)| built(source)).collect();
    let entities: BTreeSet<_> = shown
        .iter()
        .flat_map(Sketch::commands)
        .filter_map(|c| c.entity())
        .collect();
    assert_eq!(entities.len(), 35);
}

#[test]
fn quoted_files_are_current() {
    let text = |path| read_to_string(in_project(path)).unwrap();
    assert!(text("README.md").contains(&text("tests/ui/family_hub.stderr")));
    for (page, quoted) in [
        ("docs/laser-cut-box.md", "examples/finger_box.rs"),
        ("docs/printed-case.md", "examples/parts/tray.sketch"),
        ("docs/printed-case.md", "examples/sensor_case.rs"),
        ("docs/printed-case.md", "tests/design_rules/thin_post.rs"),
        (
            "docs/printed-case.md",
            "tests/design_rules/thin_post.stderr",
        ),
        ("docs/supplier-drawing.md", "examples/supplier_plate.rs"),
    ] {
        assert!(
            text(page).contains(&text(quoted)),
            "{page} does not quote {quoted}"
        );
    }
    let guide = text("docs/testing.md").replace("\n   ", "\n");
    assert!(
        guide.contains(&text("tests/design_rules/housing.rs"))
            && guide.contains(&text("tests/design_rules/too_thin.rs"))
    );
    assert!(text("docs/testing.md").contains(&text("tests/design_rules/sleeve.rs")));
    assert!(text("docs/families.md").contains(&text("tests/ui/family_fillet.stderr")));
}
