//! What people type when they come from other languages, and whether the message leads to the cure.

use crate::support::built;
use sketch_dsl::{Code, Sketch};

/// With `--nocapture` it prints each message, to be read as its author would.
#[test]
fn each_mistake_gets_one_error_that_names_its_cure() {
    let paragraphs = include_str!("mistakes.txt")
        .trim_end()
        .split("\n\n")
        .skip(1);
    let mut weak = Vec::new();
    for paragraph in paragraphs.filter(|paragraph| !paragraph.starts_with("## ")) {
        let (source, cure) = paragraph.rsplit_once('\n').unwrap();
        let error = source.parse::<Sketch>().map(drop).expect_err(source);
        println!("{source}\n{error}\n");
        let [only] = error.diagnostics() else {
            weak.push(format!("{source}\ngets several errors:\n{error}"));
            continue;
        };
        if !only.to_string().contains(cure) {
            weak.push(format!("{source}\ndoes not say {cure}:\n{error}"));
        }
    }
    assert!(weak.is_empty(), "{}", weak.join("\n\n"));
}

#[test]
fn what_holds_for_the_whole_sketch_warns_where_it_seems_not_to() {
    let [first, second] = ["circle((0, 0), radius: 9);", "circle((0, 0), radius: 1);"];
    for statement in ["extrude(5);", "plane(xz);", "units cm;"] {
        let sketch = built(&format!("{first}\n{statement}\n{second}"));
        let found: Vec<_> = sketch
            .warnings()
            .iter()
            .map(|warning| (warning.code, warning.lines()))
            .collect();
        assert_eq!(found, [(Code::Order, vec![2])], "{statement}");
        assert_eq!(sketch.curves().count(), 2);
    }
    let tidy = built(
        &format!("units cm; {first} plane(xz); extrude(5); construction({second});")
            .replace(";)", ")"),
    );
    assert!(tidy.warnings().is_empty());
    let compiled = sketch_dsl::sketch! { extrude(5); circle((0, 0), radius: 1); };
    assert!(compiled.unwrap().warnings().is_empty());
}
