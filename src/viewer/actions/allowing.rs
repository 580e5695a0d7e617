//! Which commands can be carried out, and so which controls are enabled.

use crate::design::Editor;
use crate::viewer::app::App;
use crate::viewer::command::{Checking, Command, Purpose, Switch};

impl App {
    /// Whether the design is about to be replaced, so that an edit now would be lost unasked.
    pub fn is_locked(&self) -> bool {
        self.task.as_ref().is_some_and(|task| !task.is_writing)
    }

    /// Whether `command` can be carried out as things are.
    pub fn allows(&self, command: &Command) -> bool {
        let (is_idle, has_scan) = (self.task.is_none(), self.scan().is_some());
        let is_free = is_idle || self.is_locked();
        let has_model = self.editor().is_some_and(|editor| editor.model().is_some());
        let (shown, shows_model) = (self.shown_editor(), self.shown_model().is_some());
        match command {
            Command::Choose(Purpose::Compare | Purpose::Export) => has_model && is_idle,
            Command::Choose(Purpose::Save) | Command::Save => self.editor().is_some(),
            Command::Open(..) | Command::Series(_) => is_free,
            Command::Reload => is_free && self.document.is_some(),
            Command::Screenshot | Command::Toggle(Switch::Ruler) => self.document.is_some(),
            Command::Fit => has_scan && is_idle && !self.selection.is_empty(),
            Command::Edit(_) | Command::Undo | Command::Redo if self.is_locked() => false,
            Command::Undo => shown.is_some_and(Editor::can_undo),
            Command::Redo => shown.is_some_and(Editor::can_redo),
            Command::Check(Checking::OnlyPicked | Checking::NotPicked) => {
                self.picked.is_some_and(|picked| picked.row.is_some())
            }
            Command::SwapSubject => has_scan && self.editor().is_some(),
            Command::Toggle(Switch::Section) => has_model || has_scan,
            Command::Toggle(Switch::Overlay) => shows_model && has_scan,
            Command::Toggle(Switch::Seams | Switch::BackFaces) | Command::CycleShading => {
                shows_model
            }
            Command::Toggle(Switch::Net) => shown.is_some(),
            _ => true,
        }
    }
}
