//! What each command does.

use std::sync::Arc;

use crate::Result;
use crate::design::Editor;
use crate::render::{Camera, Up};
use crate::viewer::app::App;
use crate::viewer::document::Subject;
use crate::viewer::input::command::{Checking, Command, Purpose, Switch};
use crate::viewer::input::question::Question;
use crate::viewer::stage::Stage;
use crate::viewer::work::Change;

impl App {
    /// Carries out the queued commands that it can. Returns whether there were any.
    pub fn obey(&mut self, stage: &mut Stage) -> bool {
        let mut has_any = false;
        while let Some(command) = self.commands.pop(self.rebuild.as_ref()) {
            has_any = true;
            if !self.allows(&command) {
                continue;
            }
            if self.would_lose_work(&command) {
                self.question = Some(Question::Unsaved(command));
            } else {
                self.perform(command, stage);
            }
        }
        has_any
    }

    fn would_lose_work(&self, command: &Command) -> bool {
        self.document.as_ref().is_some_and(|document| match command {
            Command::Open(..) | Command::Reload | Command::Quit => document.is_unsaved(),
            Command::Fit => document.has_edits(),
            _ => false,
        })
    }

    /// Carries out `command`, whatever is lost by it.
    pub fn perform(&mut self, command: Command, stage: &mut Stage) {
        let result = self.try_perform(command, stage);
        self.warn_of(result);
    }

    fn try_perform(&mut self, command: Command, stage: &mut Stage) -> Result<()> {
        match command {
            Command::Choose(purpose) => self.choose(purpose, None),
            Command::Open(path, flags) => self.open(path, flags),
            Command::Compare(path) => self.compare(path),
            Command::Series(place) => self.read_series(place),
            Command::Reload => self.reload(),
            Command::Save => self.save(None)?,
            Command::SaveAs(path, then) => self.save_as(&path, then.map(|command| *command))?,
            Command::Export(path) => self.export(path)?,
            Command::Screenshot => self.screenshot(stage)?,
            Command::Quit => self.is_done = true,
            Command::Fit => self.start_fit(),
            Command::Cancel => self.cancel(),
            Command::Edit(edit) => self.change(Change::Edit(edit), stage)?,
            Command::EndGesture => {
                let editor = self.document.as_mut().and_then(|d| d.contents.editor.as_mut());
                editor.map(Arc::make_mut).into_iter().for_each(Editor::end_gesture);
            }
            Command::Undo => self.change(Change::Undo, stage)?,
            Command::Redo => self.change(Change::Redo, stage)?,
            Command::Check(checking) => {
                let row = self.picked.and_then(|picked| picked.row);
                checking.apply(self.checks(), row);
                if let Some(file) = self.scan().cloned() {
                    file.source.uncheck_empty(&mut self.selection);
                }
            }
            Command::SwapSubject => self.swap_subject(),
            Command::Escape => self.escape(),
            Command::ResetView => self.look(Camera { up: self.camera.up, ..self.first_view() }),
            Command::FitView => self.look(self.camera),
            Command::LookFrom(azimuth, elevation) => {
                self.look(Camera { azimuth, elevation, ..self.camera })
            }
            Command::CycleUp => {
                self.look(Camera { up: after(&Up::ALL, self.camera.up), ..self.camera })
            }
            Command::CycleShading => self.set_shading(after(&self.shadings(), self.style.shading)),
            Command::Toggle(switch) => self.toggle(switch),
        }
        Ok(())
    }

    fn toggle(&mut self, switch: Switch) {
        *self.switch(switch) ^= true;
        match switch {
            Switch::Ruler => self.ruler.ends.clear(),
            Switch::Section => self.section.cut = None,
            _ => {}
        }
    }

    fn swap_subject(&mut self) {
        let other = if self.subject() == Subject::Scan { Subject::Model } else { Subject::Scan };
        self.document.iter_mut().for_each(|document| document.contents.subject = other);
        self.picked = None;
    }

    fn escape(&mut self) {
        if self.shown.help {
            self.shown.help = false;
        } else if self.is_locked() {
            self.cancel();
        } else if self.message.take().is_some_and(|message| message.is_warning) {
            // The warning is all that goes.
        } else if self.ruler.is_on {
            self.toggle(Switch::Ruler);
        } else if self.picked.take().is_none() && self.section.is_on {
            self.toggle(Switch::Section);
        }
    }
}

/// The one after `current`, or the first.
fn after<T: Copy + PartialEq>(all: &[T], current: T) -> T {
    all[all.iter().position(|&item| item == current).map_or(0, |place| (place + 1) % all.len())]
}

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
