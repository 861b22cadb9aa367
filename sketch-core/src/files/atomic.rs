//! Replaces a file whole or not at all.

use sketch_base::diagnostic::{Code, Diagnostic, Result};
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

/// A file that is removed unless it has been renamed.
struct Temporary {
    path: PathBuf,
    is_renamed: bool,
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if !self.is_renamed {
            let _ = fs::remove_file(&self.path);
        }
    }
}

pub(super) fn replace<T>(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let name_it = |diagnostic: &mut Diagnostic| {
        if diagnostic.code == Code::File {
            diagnostic.message =
                format!("cannot write `{}`: {}", path.display(), diagnostic.message);
        }
    };
    match fs::symlink_metadata(path) {
        // A link keeps pointing where it did.
        Ok(link) if link.is_symlink() => {
            let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
            attempt(&target, fs::metadata(&target).ok(), write)
        }
        old => attempt(path, old.ok(), write),
    }
    .map_err(|error| error.map(name_it))
}

/// `old` describes the file that is at `path`, if there is one.
fn attempt<T>(
    path: &Path,
    old: Option<fs::Metadata>,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    static COUNT: AtomicU64 = AtomicU64::new(0);

    // A pipe or a device cannot be replaced, and has no old content to keep.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return write(&mut File::options().write(true).open(path)?);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(Diagnostic::new(Code::File, "the file is read-only").into());
    }
    let beside = path.with_file_name(format!(
        ".sketch-{}-{}.tmp",
        std::process::id(),
        COUNT.fetch_add(1, Ordering::Relaxed)
    ));
    let mut file = File::create(&beside)?;
    let mut temporary = Temporary {
        path: beside,
        is_renamed: false,
    };
    let result = write(&mut file)?;
    if let Some(old) = old {
        file.set_permissions(old.permissions())?;
        // The old content may go only once the new is on the disk, or a power cut could take both.
        file.sync_data()?;
    }
    drop(file);
    fs::rename(&temporary.path, path)?;
    temporary.is_renamed = true;
    Ok(result)
}
