//! The other files that a program uses, such as fonts. They are read once and kept with it.

use sketch_base::limits::Limits;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

/// The bytes of each file, or why it could not be read, by its path as the program writes it.
#[derive(Clone, Debug, Default)]
pub struct Files(Arc<BTreeMap<String, Result<Cow<'static, [u8]>, String>>>);

fn read(path: &Path) -> Result<Vec<u8>, String> {
    let metadata = std::fs::metadata(path).map_err(|error| error.to_string())?;
    // A device or a pipe may never end.
    if !metadata.is_file() {
        return Err("it is not a file".into());
    }
    if metadata.len() > Limits::current().file_bytes {
        return Err("it has more bytes than `Limits::file_bytes` allows".into());
    }
    std::fs::read(path).map_err(|error| error.to_string())
}

impl Files {
    /// Reads `paths`, which are relative to the file `source`.
    pub(super) fn beside<'a>(source: &Path, paths: impl Iterator<Item = &'a str>) -> Self {
        let mut files = BTreeMap::new();
        for path in paths {
            files
                .entry(path.into())
                .or_insert_with(|| read(&source.with_file_name("").join(path)).map(Cow::Owned));
        }
        Self(Arc::new(files))
    }

    /// Files that are in memory already.
    pub fn of(files: impl IntoIterator<Item = (String, Cow<'static, [u8]>)>) -> Self {
        Self(Arc::new(
            files
                .into_iter()
                .map(|(path, bytes)| (path, Ok(bytes)))
                .collect(),
        ))
    }

    pub(super) fn get(&self, path: &str) -> Option<Result<&[u8], &str>> {
        Some(self.0.get(path)?.as_deref().map_err(String::as_str))
    }

    /// Each file that could be read.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.0
            .iter()
            .filter_map(|(path, bytes)| Some((path.as_str(), bytes.as_deref().ok()?)))
    }
}
