//! What the work on other threads hands back to the window.

use std::sync::Arc;

use super::document::Document;
use super::export::Exported;
use super::fitting::FitSummary;
use super::scan_file::ScanFile;
use super::staged::Staged;
use super::task::Task;
use crate::Result;
use crate::design::{Changed, Edit, Editor};

/// The scene that a task has made, if it was started with a device.
pub(super) type Uploaded = Option<Box<Staged>>;

/// The result of a task that the user waits for.
pub(super) enum Outcome {
    Opened { document: Box<Document>, scene: Uploaded, is_reload: bool },
    Compared(Arc<ScanFile>, Uploaded),
    SeriesRead(Arc<ScanFile>),
    Fitted(Arc<Editor>, Uploaded, FitSummary),
    Exported(Exported),
}

#[derive(Clone, Copy)]
pub(super) enum Change {
    Edit(Edit),
    Undo,
    Redo,
}

impl Change {
    pub fn make(self, editor: &mut Editor) -> Result<Changed> {
        match self {
            Self::Edit(edit) => editor.apply(edit),
            Self::Undo => Ok(editor.undo().unwrap_or_default()),
            Self::Redo => Ok(editor.redo().unwrap_or_default()),
        }
    }
}

/// The making of a new scene, after a change to the design if there is one.
pub(super) struct Rebuild {
    pub task: Task<Rebuilt>,
    pub change: Option<Change>,
}

pub(super) struct Rebuilt {
    /// The design after the change, if there was one.
    pub edited: Option<(Arc<Editor>, Changed)>,
    /// `None` if the old scene can follow the change at once.
    pub scene: Option<Result<Staged>>,
}
