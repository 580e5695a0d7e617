//! What the user must answer before anything else, in the window or in the system's file dialog.

use std::env;
use std::path::{Path, PathBuf, is_separator};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use rfd::{AsyncFileDialog, FileHandle};
use winit::window::Window;

use super::command::{Command, Purpose};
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

/// Elsewhere a dialog is a service of the desktop, which may be missing.
const IS_ALWAYS_THERE: bool = cfg!(any(windows, target_os = "macos"));

/// rfd gives nothing both for "cancelled" and for "there is no dialog". Nobody cancels this soon.
const TOO_SOON: Duration = Duration::from_millis(400);

pub(crate) enum Answer {
    Chosen(PathBuf),
    Cancelled,
    Unavailable,
}

pub(crate) struct Picker {
    /// False once it is known that the system has no dialog, or that the user wants none.
    pub is_available: bool,
    parent: Weak<Window>,
}

impl Picker {
    pub fn new() -> Self {
        let is_refused = env::var_os("TRIGSURF_DIALOGS").is_some_and(|kind| kind == "built-in");
        Self {
            is_available: !is_refused && (IS_ALWAYS_THERE || may_have_one()),
            parent: Weak::new(),
        }
    }

    pub fn set_parent(&mut self, window: &Arc<Window>) {
        self.parent = Arc::downgrade(window);
    }

    /// Opens a dialog at `start`, which is a file's name or ends in a separator.
    pub fn open(&self, purpose: Purpose, start: &Path) -> Option<Task<Answer>> {
        let parent = self.parent.upgrade().filter(|_| self.is_available)?;
        let start = start.to_string_lossy();
        let (folder, name) = split_folder(&start);
        let folder = std::path::absolute(Path::new(".").join(folder)).unwrap_or_default();
        let mut dialog = AsyncFileDialog::new().set_title(purpose.title()).set_parent(&*parent);
        // zenity would not start in a folder that does not exist.
        if folder.is_dir() {
            dialog = dialog.set_directory(folder);
        }
        Some(match purpose {
            // No filter, since DICOM files often have no extension.
            Purpose::Open | Purpose::Compare => wait_for(dialog.pick_file()),
            Purpose::OpenFolder => wait_for(dialog.pick_folder()),
            Purpose::Save | Purpose::Export => wait_for(dialog.set_file_name(name).save_file()),
        })
    }
}

/// The folder of a typed path, with its last separator, and what follows that.
pub(crate) fn split_folder(path: &str) -> (&str, &str) {
    path.split_at(path.rfind(is_separator).map_or(0, |place| place + 1))
}

fn wait_for(dialog: impl Future<Output = Option<FileHandle>> + Send + 'static) -> Task<Answer> {
    Task::start("Choosing a file".into(), move |_| {
        let start = Instant::now();
        Ok(match pollster::block_on(dialog) {
            Some(file) => Answer::Chosen(file.path().to_owned()),
            None if !IS_ALWAYS_THERE && start.elapsed() < TOO_SOON => Answer::Unavailable,
            None => Answer::Cancelled,
        })
    })
}

/// Whether there is a session bus on which to ask the desktop's portal, or else zenity.
fn may_have_one() -> bool {
    let holds = |variable, name: &str| {
        let folders = env::var_os(variable);
        folders.iter().flat_map(env::split_paths).any(|folder| folder.join(name).exists())
    };
    env::var_os("DBUS_SESSION_BUS_ADDRESS").is_some()
        || holds("XDG_RUNTIME_DIR", "bus")
        || holds("PATH", "zenity")
}
