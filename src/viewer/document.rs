//! What is open: a design, a scan or both, and the file that it came from.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::{Flags, Input, Reader};
use crate::design::Editor;
use crate::mesh::Mesh;
use crate::render::Camera;
use crate::scan::Scan;
use crate::surface::Model;
use crate::{Error, Result, io};

pub(super) struct Document {
    pub path: PathBuf,
    pub flags: Flags,
    pub contents: Contents,
    /// Whether the design is a fit that no file holds yet.
    pub is_new: bool,
    /// The file as it was when last read or written, and as it was at the last look.
    known: Option<Stamp>,
    seen: Option<Stamp>,
}

/// A design, a scan or both. A clone shares them, for work on another thread.
#[derive(Clone, Default)]
pub(super) struct Contents {
    pub editor: Option<Arc<Editor>>,
    pub scan: Option<Arc<ScanFile>>,
}

pub(super) struct ScanFile {
    pub scan: Scan,
    /// What is drawn of it.
    pub mesh: Mesh,
    pub notes: Vec<String>,
}

type Stamp = (SystemTime, u64);

fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl ScanFile {
    pub fn read(reader: &Reader, path: &Path, flags: Flags) -> Result<Arc<Self>> {
        match reader(path, flags)? {
            Input::Scan(scan) => Self::new(scan),
            Input::Design(_) => Err(Error::invalid("this is a model, not a scan")),
        }
        .map_err(|error| error.in_file(path))
    }

    fn new(scan: Scan) -> Result<Arc<Self>> {
        let preview = scan.preview()?;
        let notes = [scan.notes(), &preview.notes].concat();
        Ok(Arc::new(Self { scan, mesh: preview.mesh, notes }))
    }
}

impl Document {
    pub fn read(reader: &Reader, path: &Path, flags: Flags) -> Result<Self> {
        // Taken first, so that a write during the read counts as a change.
        let known = stamp(path);
        let (editor, scan) = match reader(path, flags)? {
            Input::Design(design) => {
                Editor::new(design).map(|editor| (Some(Arc::new(editor)), None))
            }
            Input::Scan(scan) => ScanFile::new(scan).map(|scan| (None, Some(scan))),
        }
        .map_err(|error| error.in_file(path))?;
        let contents = Contents { editor, scan };
        Ok(Self { path: path.to_owned(), flags, contents, is_new: false, known, seen: known })
    }

    pub fn model(&self) -> Option<&Model> {
        self.contents.editor.as_ref()?.model()
    }

    pub fn has_edits(&self) -> bool {
        self.contents.editor.as_deref().is_some_and(Editor::is_modified)
    }

    pub fn is_unsaved(&self) -> bool {
        self.is_new || self.has_edits()
    }

    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// A name for a file made from this one: beside it, or for an example in the current folder.
    pub fn sibling(&self, ending: &str) -> PathBuf {
        let stem = io::model::example_name(&self.path)
            .map_or_else(|| self.path.with_extension(""), PathBuf::from);
        let mut name = stem.into_os_string();
        name.push(ending);
        name.into()
    }

    /// Whether the file is of a kind that can hold all of an edited design.
    pub fn can_save_in_place(&self) -> bool {
        let is_own_format = matches!(io::extension(&self.path).as_str(), "json" | "tsb" | "");
        is_own_format && !self.is_new && self.known.is_some()
    }

    /// Refuses to let `output` replace a file that is open, unless a model replaces a model.
    pub fn spare_inputs(&self, output: &Path, writes_model: bool) -> Result<()> {
        let own = Some(&self.path).filter(|path| !(writes_model && io::model::is_model(path)));
        let of_scan = self.contents.scan.iter().flat_map(|file| &file.scan.files);
        io::spare_inputs(output, own.into_iter().chain(of_scan))
    }

    pub fn save(&mut self, path: &Path) -> Result<()> {
        self.spare_inputs(path, true)?;
        let editor = self.contents.editor.as_mut().map(Arc::make_mut);
        let editor = editor.ok_or_else(|| Error::invalid("there is no model to save"))?;
        editor.end_gesture();
        io::model::write(path, editor.design())?;
        editor.mark_saved();
        // The file now holds what the flags did; applied again, they would undo later edits.
        (self.path, self.flags, self.is_new) = (path.to_owned(), Flags::Ignore, false);
        self.known = stamp(path);
        self.seen = self.known;
        Ok(())
    }

    /// Looks at the file. True once for each change, when two looks in a row find it the same,
    /// so that a file is not read while it is being written.
    pub fn has_changed_on_disk(&mut self) -> bool {
        let now = stamp(&self.path);
        let is_steady = std::mem::replace(&mut self.seen, now) == now;
        is_steady && now.is_some() && std::mem::replace(&mut self.known, now) != now
    }

    pub fn first_view(&self) -> Camera {
        match (&self.contents.editor, &self.contents.scan) {
            (Some(editor), _) if !self.is_new => {
                Camera::for_design(editor.model(), editor.curves()).in_frame(editor.design().frame)
            }
            (_, Some(file)) => Camera::for_scan(&file.scan),
            _ => Camera::default(),
        }
    }
}
