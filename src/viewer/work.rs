//! Work that is waiting its turn, and what the work on other threads hands back to the window.

use std::collections::VecDeque;
use std::sync::Arc;

use super::document::Document;
use super::document::scan_file::ScanFile;
use super::input::command::Command;
use super::stage::staged::Staged;
use super::task::Task;
use super::tools::export::Exported;
use super::tools::fitting::FitSummary;
use crate::Result;
use crate::design::{Edit, Editor, ShapeChange};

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
    pub fn make(self, editor: &mut Editor) -> Result<Vec<u32>> {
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
    /// The design after the change, if there was one, and the patches that changed.
    pub edited: Option<(Arc<Editor>, Vec<u32>)>,
    /// `None` if the old scene can follow the change at once.
    pub scene: Option<Result<Staged>>,
}

#[derive(Default)]
pub(super) struct Queue {
    commands: VecDeque<Command>,
    is_in_gesture: bool,
}

impl Queue {
    /// Of the steps of a drag that are waiting, only the last is kept.
    pub fn push(&mut self, command: Command) {
        if let Command::Edit(edit) = &command {
            self.is_in_gesture = true;
            self.commands
                .pop_back_if(|last| matches!(last, Command::Edit(e) if overrides(edit, e)));
        }
        self.commands.push_back(command);
    }

    /// Makes the edits asked for so far one step to undo.
    pub fn end_gesture(&mut self) {
        if std::mem::take(&mut self.is_in_gesture) {
            self.push(Command::EndGesture);
        }
    }

    /// The first command that need not wait for `rebuild`.
    pub fn pop(&mut self, rebuild: Option<&Rebuild>) -> Option<Command> {
        let can_go = |(place, command): (usize, &Command)| match (rebuild, command) {
            (None, _) => true,
            (Some(rebuild), Command::Quit) => place == 0 && rebuild.change.is_none(),
            (Some(_), _) => command.is_of_the_view(),
        };
        self.commands.remove(self.commands.iter().enumerate().position(can_go)?)
    }
}

/// Whether `edit` sets all that `earlier` does, as the next step of one drag does.
fn overrides(edit: &Edit, earlier: &Edit) -> bool {
    let set =
        |c: &ShapeChange| [c.m.is_some(), c.lambda.is_some(), c.mu.is_some(), c.gamma.is_some()];
    match (edit, earlier) {
        (Edit::Move { handle: a, .. }, Edit::Move { handle: b, .. }) => a == b,
        (Edit::Join { join: a, .. }, Edit::Join { join: b, .. }) => a == b,
        (Edit::Shape { patch: a, change }, Edit::Shape { patch: b, change: old }) => {
            a == b && set(change) == set(old)
        }
        _ => false,
    }
}
