//! What is open: a design, a scan or both, and the file that it came from.

pub(super) mod scan_file;
pub(super) mod selection;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::launch::{Flags, Input, Reader};
use crate::design::Editor;
use crate::render::Camera;
use crate::{Error, Frame, Result, io};
use scan_file::ScanFile;

pub(crate) struct Document {
    pub path: PathBuf,
    pub flags: Flags,
    pub contents: Contents,
    /// Whether the design is a fit that no file holds yet.
    pub is_new: bool,
    /// Every file that has been read for it.
    inputs: Vec<PathBuf>,
    /// The file as it was when last read or written, and as it was at the last look.
    known: Option<Stamp>,
    seen: Option<Stamp>,
}

/// A design, a scan or both. A clone shares them, for work on another thread.
#[derive(Clone, Default)]
pub(crate) struct Contents {
    pub editor: Option<Arc<Editor>>,
    pub scan: Option<Arc<ScanFile>>,
    pub subject: Subject,
}

/// Which of the two is shown.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Subject {
    #[default]
    Model,
    Scan,
}

type Stamp = (SystemTime, u64);

fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl Contents {
    /// The design, unless the scan is shown in its place.
    pub fn shown_editor(&self) -> Option<&Editor> {
        self.editor.as_deref().filter(|_| self.subject == Subject::Model)
    }
}

impl Document {
    pub fn read(reader: &Reader, path: &Path, flags: Flags) -> Result<Self> {
        // Taken first, so that a write during the read counts as a change.
        let known = stamp(path);
        let contents = match reader(path, flags)? {
            Input::Design(design) => {
                let editor = Editor::new(design).map_err(|error| error.in_file(path))?;
                Contents { editor: Some(Arc::new(editor)), scan: None, subject: Subject::Model }
            }
            Input::Scan(scan) => {
                let scan = Some(ScanFile::new(scan, path)?);
                Contents { editor: None, scan, subject: Subject::Scan }
            }
        };
        let (path, inputs) = (path.to_owned(), vec![path.to_owned()]);
        let mut document =
            Self { path, flags, contents, is_new: false, inputs, known, seen: known };
        document.note_scan();
        Ok(document)
    }

    pub fn set_scan(&mut self, scan: Option<Arc<ScanFile>>) {
        self.contents.scan = scan;
        self.note_scan();
    }

    fn note_scan(&mut self) {
        let of_scan = self.contents.scan.iter().flat_map(|file| &file.source.scan.files);
        self.inputs.extend(of_scan.cloned());
        self.inputs.sort();
        self.inputs.dedup();
    }

    /// What the coordinates of the subject mean.
    pub fn frame(&self) -> Frame {
        let of_scan = self.contents.scan.as_ref().map(|file| file.source.scan.frame());
        let of_design = self.contents.shown_editor().map(|editor| editor.design().frame);
        of_design.or(of_scan).unwrap_or_default()
    }

    pub fn has_edits(&self) -> bool {
        self.contents.editor.as_deref().is_some_and(Editor::is_modified)
    }

    pub fn is_unsaved(&self) -> bool {
        self.is_new || self.has_edits()
    }

    pub fn name(&self) -> String {
        self.named_path().file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The path, ending in a name even if it is a folder that was given as `.` or `..`.
    fn named_path(&self) -> PathBuf {
        let resolved = self.path.file_name().is_none().then(|| self.path.canonicalize().ok());
        resolved.flatten().unwrap_or_else(|| self.path.components().collect())
    }

    /// A name for a file made from this one: beside it, or for an example in the current folder.
    pub fn sibling(&self, ending: &str) -> PathBuf {
        let path = self.named_path();
        let stem = match io::model::example_name(&self.path) {
            Some(name) => name.into(),
            None if path.is_dir() => path,
            None if io::extension(&path) == "gz" => path.with_extension("").with_extension(""),
            None => path.with_extension(""),
        };
        let mut name = stem.into_os_string();
        name.push(ending);
        name.into()
    }

    /// Whether the file is of a kind that can hold all of an edited design.
    pub fn can_save_in_place(&self) -> bool {
        let is_own_format = matches!(io::extension(&self.path).as_str(), "json" | "tsb" | "");
        is_own_format && !self.is_new && self.known.is_some()
    }

    /// Refuses to let `output` replace a file that was read, unless a model replaces a model.
    pub fn spare_inputs(&self, output: &Path, writes_model: bool) -> Result<()> {
        let all = self.inputs.iter().chain([&self.path]);
        io::spare_inputs(output, all.filter(|path| !(writes_model && io::model::is_model(path))))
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
                let camera = Camera::for_design(editor.model(), editor.curves());
                let azimuth = camera.azimuth + io::model::example_azimuth(&self.path);
                Camera { azimuth, ..camera }.in_frame(editor.design().frame)
            }
            (_, Some(file)) => Camera::for_scan(&file.source.scan),
            _ => Camera::default(),
        }
    }
}
