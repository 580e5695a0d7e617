//! The files that were last opened or saved, kept from one run to the next.

use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};
use std::{env, fs};

use crate::io;

const MOST: usize = 10;

/// Losing the list is no reason to trouble the user, so nothing here fails.
pub(crate) struct Recent {
    /// The latest first.
    paths: Vec<PathBuf>,
    file: Option<PathBuf>,
    writing: Option<JoinHandle<()>>,
}

impl Recent {
    pub fn load() -> Self {
        let file = state_folder().map(|folder| folder.join("trigsurf").join("recent.json"));
        Self { paths: file.as_deref().map(read).unwrap_or_default(), file, writing: None }
    }

    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    pub fn add(&mut self, path: &Path) {
        let is_file = io::model::example_name(path).is_none() && path.to_str().is_some();
        let Some(path) = std::path::absolute(path).ok().filter(|_| is_file) else { return };
        put_first(&mut self.paths, &path);
        self.update_file(move |paths| put_first(paths, &path));
    }

    pub fn clear(&mut self) {
        self.paths.clear();
        self.update_file(Vec::clear);
    }

    /// Reads the file again first, since another window may have added to it.
    fn update_file(&mut self, change: impl FnOnce(&mut Vec<PathBuf>) + Send + 'static) {
        let Some(file) = self.file.clone() else { return };
        let earlier = self.writing.take();
        self.writing = Some(thread::spawn(move || {
            let _ = earlier.map(JoinHandle::join);
            let mut paths = read(&file);
            change(&mut paths);
            let _ = file.parent().map(fs::create_dir_all);
            let _ = serde_json::to_vec_pretty(&paths).map(|json| io::write_bytes(&file, &json));
        }));
    }
}

impl Drop for Recent {
    fn drop(&mut self) {
        let _ = self.writing.take().map(JoinHandle::join);
    }
}

fn put_first(paths: &mut Vec<PathBuf>, path: &Path) {
    paths.retain(|other| other != path);
    paths.insert(0, path.to_owned());
    paths.truncate(MOST);
}

fn read(file: &Path) -> Vec<PathBuf> {
    let paths = fs::read(file).ok().and_then(|json| serde_json::from_slice::<Vec<_>>(&json).ok());
    paths.into_iter().flatten().take(MOST).collect()
}

fn state_folder() -> Option<PathBuf> {
    let named = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let usual =
        if cfg!(target_os = "macos") { "Library/Application Support" } else { ".local/state" };
    named("XDG_STATE_HOME")
        .or_else(|| named("LOCALAPPDATA").filter(|_| cfg!(windows)))
        .or_else(|| Some(env::home_dir()?.join(usual)))
}
