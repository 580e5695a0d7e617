//! Writing a file so that a failure leaves the old one as it was, and nothing beside it.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use crate::{Error, ErrorKind, Result};

/// The temporary files being written. A signal runs no destructors, so its handler needs a list.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Lets `write` fill a temporary file, then renames it to `path`. Errors name `path`.
pub(crate) fn write_atomically<T>(
    path: &Path,
    write: impl FnOnce(&mut File) -> Result<T>,
) -> Result<T> {
    // Resolved, so that a symbolic link stays one.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&target).ok();
    let result = if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A pipe or a device cannot be replaced, and has no contents to protect.
        File::create(&target).map_err(Error::from).and_then(|mut file| write(&mut file))
    } else {
        replace(&target, existing.map(|existing| existing.permissions()), write)
    };
    result.map_err(|error| error.in_file(path))
}

/// [`write_atomically`] for contents that are already in memory.
pub(crate) fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    write_atomically(path, |file| Ok(file.write_all(bytes)?))
}

/// Removes every temporary file, and blocks any later write. For a process about to exit.
pub(crate) fn discard_unfinished_files() {
    let paths = unfinished();
    for path in paths.iter() {
        // Nothing more can be done about a file that will not go.
        let _ = fs::remove_file(path);
    }
    std::mem::forget(paths);
}

fn replace<T>(
    target: &Path,
    permissions: Option<fs::Permissions>,
    write: impl FnOnce(&mut File) -> Result<T>,
) -> Result<T> {
    let mut temporary = create_beside(target)?;
    let listed = temporary.path().to_owned();
    let result = write(temporary.as_file_mut()).and_then(|value| {
        if let Some(permissions) = permissions {
            temporary.as_file().set_permissions(permissions)?;
        }
        let _not_interrupted = unfinished();
        temporary.persist(target).map_err(|failure| failure.error)?;
        Ok(value)
    });
    unfinished().retain(|path| *path != listed);
    result
}

fn create_beside(target: &Path) -> Result<NamedTempFile> {
    let folder = target.parent().filter(|parent| !parent.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    let mut paths = unfinished();
    let temporary = tempfile::Builder::new()
        .prefix(".trigsurf-")
        // Created as any file is, so that it gets the usual permissions rather than private ones.
        .make_in(folder, |path| File::create_new(path))
        .map_err(|error| {
            let cause = format!("cannot write in {}: {}", folder.display(), error.kind());
            Error::new(ErrorKind::Io, cause)
        })?;
    paths.push(temporary.path().to_owned());
    Ok(temporary)
}
