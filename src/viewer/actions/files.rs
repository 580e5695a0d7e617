//! Saving, watching the file, and the care that no edit is lost.

use std::path::{Path, PathBuf};

use crate::viewer::app::App;
use crate::viewer::document::Document;
use crate::viewer::input::command::{Command, Purpose};
use crate::viewer::input::question::Question;
use crate::viewer::stage::Stage;
use crate::viewer::task::Task;
use crate::{Error, Result, io};

impl App {
    /// Saves in place, or asks where. `then` follows only if the design was saved.
    pub fn save(&mut self, then: Option<Command>) -> Result<()> {
        match self.document.as_ref().filter(|document| document.can_save_in_place()) {
            Some(document) => self.save_as(&document.path.clone(), then)?,
            None => self.choose(Purpose::Save, then),
        }
        Ok(())
    }

    pub fn save_as(&mut self, path: &Path, then: Option<Command>) -> Result<()> {
        self.document.iter_mut().try_for_each(|document| document.save(path))?;
        self.recent.add(path);
        self.inform(format_args!("Saved {}", path.display()));
        then.into_iter().for_each(|command| self.ask(command));
        Ok(())
    }

    pub fn screenshot(&mut self, stage: &mut Stage) -> Result<()> {
        let picture = self.view(stage).map(|view| stage.picture(view)).transpose()?.flatten();
        let Some((picture, document)) = picture.zip(self.document.as_ref()) else { return Ok(()) };
        let path = unused_name(document, "", "png");
        io::write_bytes(&path, &picture.to_png()?)?;
        self.inform(format_args!("Saved {}", path.display()));
        Ok(())
    }

    /// Looks at the file. Returns whether there is anything new to show.
    pub fn tick(&mut self) -> bool {
        let is_idle = self.task.is_none() && self.rebuild.is_none() && self.question.is_none();
        match &mut self.document {
            Some(document) if is_idle => {
                if !document.has_changed_on_disk() {
                    return false;
                }
                if document.is_unsaved() {
                    self.question = Some(Question::ChangedOnDisk)
                } else {
                    self.reload()
                }
                true
            }
            _ => self.task.is_some(),
        }
    }

    /// Lets a file that is being written finish. If the window ended with edits that the user
    /// had no chance to save, keeps them in a new file, and fails with its name and with the
    /// error in `outcome`, or else with `cause`.
    pub fn close(&mut self, outcome: Result<()>, cause: &str) -> Result<()> {
        let written = self.task.take_if(|task| task.is_writing).map(Task::finish).transpose();
        if let Some(rebuild) = self.rebuild.take_if(|r| r.change.is_some() && !self.is_done) {
            // An edit that is refused changes nothing, and the scene is of no more use.
            drop(self.finish_rebuild(rebuild));
        }
        let Some(mut document) =
            self.document.take_if(|document| !self.is_done && document.is_unsaved())
        else {
            return outcome.and(written.map(drop));
        };
        let cause = outcome.err().map_or(cause.into(), |error| error.to_string());
        let path = unused_name(&document, "-recovered", "tsb");
        document
            .save(&path)
            .map_err(|error| error.at(format_args!("{cause}, and saving the edits failed")))?;
        Err(Error::invalid(format!("{cause}; the edits are in {}", path.display())))
    }
}

/// A numbered name beside the document that no file has.
fn unused_name(document: &Document, suffix: &str, extension: &str) -> PathBuf {
    let name = |number: u32| document.sibling(&format!("{suffix}-{number}.{extension}"));
    (1..u32::MAX).map(name).find(|path| !path.exists()).unwrap_or_else(|| name(0))
}
