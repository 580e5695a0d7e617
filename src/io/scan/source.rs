//! What every reader may need besides its bytes: the options, other files, and a listener.

use std::fs::File;
use std::path::{Component, Path, PathBuf};

use super::ReadOptions;
use crate::io::text::{self, quoted};
use crate::util::memory;
use crate::{Error, Result};

pub(super) struct Source<'a> {
    /// The file or folder that was asked for.
    pub path: &'a Path,
    pub options: &'a ReadOptions,
    /// Takes the share of the reading that is done.
    pub progress: &'a (dyn Fn(f64) + Sync),
    /// The files read so far, which no output may replace.
    pub files: Vec<PathBuf>,
}

impl<'a> Source<'a> {
    pub fn read(&mut self, path: &Path) -> Result<Vec<u8>> {
        self.files.push(path.to_owned());
        text::read_bytes(path)
    }

    /// A file that the header names. One from someone else must not be able to read any file on
    /// the machine, so the name may not leave the header's folder.
    pub fn read_beside(&mut self, name: &str) -> Result<Vec<u8>> {
        if !stays_inside(name) {
            let name = quoted(name);
            return Err(Error::invalid(format!("{name} is not a file in the header's folder")));
        }
        self.read(&self.path.with_file_name(name))
    }

    pub fn folder(&self) -> &'a Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// A material library or a texture in `folder` or below it. Such names are often written on
    /// another machine, so one that is not found is tried without its folders and in any letter case.
    pub fn find(&self, folder: &Path, name: &str) -> Result<PathBuf> {
        let path = name.trim_matches('"').replace('\\', "/");
        let last = path.rsplit('/').next().unwrap_or(&path);
        let in_any_case = |name: &str| {
            let wanted = folder.join(name);
            let entries = Path::new(".").join(wanted.parent()?).read_dir().ok()?;
            let mut names = entries.filter_map(|entry| Some(entry.ok()?.file_name()));
            let found = names.find(|found| found.eq_ignore_ascii_case(last))?;
            Some(wanted.with_file_name(found))
        };
        let names = [&path, last].into_iter().filter(|name| stays_inside(name));
        let exact = names.clone().map(|name| folder.join(name));
        exact.chain(names.filter_map(in_any_case)).find(|path| path.is_file()).ok_or_else(|| {
            Error::invalid(format!("there is no file {} in the scan's folder", quoted(name)))
        })
    }

    /// The file that differs from this one only in having one of `extensions`, in either case.
    pub fn companion(&self, extensions: &[&str]) -> Option<PathBuf> {
        let is_gzipped = crate::io::extension(self.path) == "gz";
        let plain = if is_gzipped { self.path.with_extension("") } else { self.path.to_owned() };
        let spellings =
            extensions.iter().flat_map(|&lower| [lower.to_owned(), lower.to_uppercase()]);
        spellings.map(|extension| plain.with_extension(extension)).find(|path| path.is_file())
    }

    /// The file whose name is this one's with `extension` added, as GDAL names them.
    pub fn sidecar(&self, extension: &str) -> Option<PathBuf> {
        Some(self.path.with_added_extension(extension)).filter(|path| path.is_file())
    }

    /// The text of a [companion](Self::companion), if there is one.
    pub fn companion_text(&mut self, extensions: &[&str]) -> Result<Option<String>> {
        let path = self
            .companion(extensions)
            .filter(|path| path.metadata().is_ok_and(|file| file.len() > 0));
        let read = |path: PathBuf| text::decode(self.read(&path)?).map_err(|e| e.in_file(path));
        path.map(read).transpose()
    }

    /// Reports now and then, from a loop over many small things.
    #[inline]
    pub fn count(&self, done: usize, all: usize) {
        if done.is_multiple_of(1 << 16) {
            (self.progress)(done as f64 / all as f64);
        }
    }
}

fn stays_inside(name: &str) -> bool {
    Path::new(name)
        .components()
        .all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
}

/// Up to `count` bytes from the start of a file. Of a pipe, nothing: looking would use them up.
pub(super) fn start_of(path: &Path, count: usize) -> Result<Vec<u8>> {
    if !path.is_file() {
        return Ok(Vec::new());
    }
    memory::read(File::open(path)?, count, count as u64, Error::from)
}
