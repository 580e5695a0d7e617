//! What the user must answer before anything else.

use std::path::{Path, PathBuf};

use super::command::{Command, Purpose};
use super::picker::Answer;
use crate::viewer::task::Task;

pub(crate) enum Question {
    /// Whether to save before this command.
    Unsaved(Command),
    /// Whether to give up the edits for what another program wrote.
    ChangedOnDisk,
    Name(Naming),
}

/// The question of a file's name.
pub(crate) struct Naming {
    pub purpose: Purpose,
    /// As typed so far.
    pub typed: String,
    /// What to do once the file is saved.
    pub then: Option<Command>,
    /// The system's dialog, while it is open.
    pub native: Option<Task<Answer>>,
    /// What was typed when it was last not taken, and why it was not.
    pub objection: Option<(String, Objection)>,
}

#[derive(PartialEq)]
pub(crate) enum Objection {
    /// The same name again replaces the file.
    Exists,
    Refused(String),
}

impl Naming {
    /// The objection to what is typed now.
    pub fn objection(&self) -> Option<&Objection> {
        self.objection.as_ref().filter(|(typed, _)| *typed == self.typed).map(|(_, why)| why)
    }
}

/// A typed path, in which a first folder called `~` stands for the home folder, as in a shell.
pub(crate) fn expanded(typed: &str) -> PathBuf {
    match (Path::new(typed).strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => typed.into(),
    }
}
