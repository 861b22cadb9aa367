//! The built-in files that `use "std/…";` names. They are written in the language.

use sketch_base::diagnostic::{Code, Diagnostic};

pub(super) const FOLDER: &str = "std/";

const FILES: [(&str, &str); 5] = [
    ("std/gears", include_str!("library/gears.sketch")),
    ("std/holes", include_str!("library/holes.sketch")),
    ("std/joints", include_str!("library/joints.sketch")),
    ("std/motors", include_str!("library/motors.sketch")),
    ("std/shafts", include_str!("library/shafts.sketch")),
];

pub(super) fn source(key: &str) -> Result<&'static str, Diagnostic> {
    let found = FILES.into_iter().find(|&(own, _)| own == key);
    found.map(|(_, text)| text).ok_or_else(|| {
        let keys = FILES.map(|(key, _)| key).join("`, `");
        Diagnostic::new(Code::File, format!("the library has no `{key}`")).help(format!(
            "it has `{keys}`; for a folder of your own, write `./{key}.sketch`"
        ))
    })
}

/// The file that has a function of this name.
pub(super) fn home_of(function: &str) -> Option<&'static str> {
    let heading = format!("\nfn {function}(");
    FILES
        .into_iter()
        .find(|(_, text)| text.contains(&heading))
        .map(|(key, _)| key)
}
