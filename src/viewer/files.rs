//! The commands that read, write or fit, and the care that no edit is lost by them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::app::App;
use super::command::Command;
use super::document::{Contents, Document, ScanFile};
use super::outcome::Outcome;
use super::stage::Stage;
use super::task::Task;
use super::{Flags, Launch};
use crate::design::Editor;
use crate::fit::{self, Kind};
use crate::tessellate::{self, Plan, Tessellator};
use crate::{Error, Result, Tolerance, io};

/// As `trigsurf mesh` makes it.
const EXPORT_TOLERANCE: Tolerance = Tolerance::Percent(0.02);

/// What a file's name is asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Open,
    Compare,
    Save,
    Export,
}

impl Purpose {
    pub fn suits(self, app: &App) -> bool {
        match self {
            Self::Open => true,
            Self::Save => app.editor().is_some(),
            Self::Compare | Self::Export => app.has_model() && app.task.is_none(),
        }
    }
}

/// What the user must answer before anything else.
pub(super) enum Question {
    /// Whether to save before this command.
    Unsaved(Command),
    /// Whether to give up the edits for what another program wrote.
    ChangedOnDisk,
    /// A file's name as typed so far, and what to do once it is saved.
    Name { purpose: Purpose, path: String, then: Option<Command> },
}

#[derive(Default)]
pub(super) struct FitSettings {
    pub kind: Kind,
    /// In percent of the diagonal.
    pub tolerance: Option<f64>,
    pub patches: Option<usize>,
}

impl App {
    pub fn would_lose_work(&self, command: &Command) -> bool {
        self.document.as_ref().is_some_and(|document| match command {
            Command::Open(..) | Command::Reload | Command::Quit => document.is_unsaved(),
            Command::Fit => document.has_edits(),
            _ => false,
        })
    }

    pub fn choose(&mut self, purpose: Purpose, then: Option<Command>) {
        let path = self.document.as_ref().map_or_else(PathBuf::new, |document| match purpose {
            Purpose::Open | Purpose::Compare => document.path.with_file_name(""),
            Purpose::Save if document.is_new => document.sibling(".tsb"),
            Purpose::Save if document.can_save_in_place() => document.path.clone(),
            Purpose::Save => document.sibling(".json"),
            Purpose::Export => document.sibling("-mesh.obj"),
        });
        self.question =
            Some(Question::Name { purpose, path: path.to_string_lossy().into_owned(), then });
    }

    pub fn open(&mut self, path: PathBuf, flags: Flags) {
        self.read(path, flags, false);
    }

    pub fn reload(&mut self) {
        if let Some(document) = &self.document {
            self.read(document.path.clone(), document.flags, true);
        }
    }

    /// Reads the files of the command line.
    pub fn read_first(&mut self) {
        let Launch { input: Some(path), scan, reader, .. } = &self.launch else { return };
        let (path, scan, reader) = (path.clone(), scan.clone(), reader.clone());
        let mut task = Task::start(format!("Reading {}", path.display()), move |_| {
            let mut document = Box::new(Document::read(&reader, &path, Flags::Apply)?);
            if let (None, Some(scan)) = (&document.contents.scan, scan) {
                document.contents.scan = Some(ScanFile::read(&reader, &scan, Flags::Apply)?);
            }
            Ok(Outcome::Opened { document, scene: None, is_reload: false })
        });
        task.is_first = true;
        self.start(task);
    }

    fn read(&mut self, path: PathBuf, flags: Flags, is_reload: bool) {
        let (reader, upload) = (self.launch.reader.clone(), self.uploader());
        let kept =
            self.document.as_ref().filter(|_| is_reload).and_then(|d| d.contents.scan.clone());
        self.start(Task::start(format!("Reading {}", path.display()), move |_| {
            let mut document = Box::new(Document::read(&reader, &path, flags)?);
            document.contents.scan = document.contents.scan.or(kept);
            Ok(Outcome::Opened { scene: upload(&document.contents, &path)?, document, is_reload })
        }));
    }

    pub fn compare(&mut self, path: PathBuf) {
        let (reader, upload) = (self.launch.reader.clone(), self.uploader());
        let editor = self.document.as_ref().and_then(|document| document.contents.editor.clone());
        self.start(Task::start(format!("Reading {}", path.display()), move |_| {
            let scan = Some(ScanFile::read(&reader, &path, Flags::Ignore)?);
            let contents = Contents { editor, scan };
            upload(&contents, &path).map(|scene| Outcome::Compared(contents, scene))
        }));
    }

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
        self.inform(format_args!("Saved {}", path.display()));
        then.into_iter().for_each(|command| self.ask(command));
        Ok(())
    }

    pub fn export(&mut self, path: PathBuf) -> Result<()> {
        io::export::Format::of(&path)?;
        let Some(model) = self.document.as_ref().and_then(Document::model).cloned() else {
            return Ok(());
        };
        self.document.iter().try_for_each(|document| document.spare_inputs(&path, false))?;
        let frame = self.editor().map(|editor| editor.design().frame).unwrap_or_default();
        let mut task = Task::start(format!("Writing {}", path.display()), move |_| {
            let plan = Plan::new(&model, &tessellate::Options::tolerance(EXPORT_TOLERANCE))?;
            io::export::write_in_frame(&path, &plan, &Tessellator::cpu(), frame)?;
            Ok(Outcome::Exported(format!(
                "Wrote {} triangles to {}",
                plan.triangle_count(),
                path.display()
            )))
        });
        task.is_writing = true;
        self.start(task);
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

    pub fn start_fit(&mut self) {
        let Some(Document { contents: Contents { scan: Some(file), .. }, path, .. }) =
            &self.document
        else {
            return;
        };
        let (file, path, upload) = (file.clone(), path.clone(), self.uploader());
        let FitSettings { kind, tolerance, patches } = self.fit;
        let options = fit::Options {
            kind,
            tolerance: tolerance.map(Tolerance::Percent),
            patches,
            ..Default::default()
        };
        self.start(Task::start("Fitting".into(), move |link| {
            let fit = fit::fit_scan(&file.scan, &options, |progress| link.report(progress))?;
            let editor = Some(Arc::new(Editor::new(fit.design)?));
            let contents = Contents { editor, scan: Some(file) };
            let scene = upload(&contents, &path)?;
            Ok(Outcome::Fitted(contents, scene, Box::new(fit.report)))
        }));
    }

    fn start(&mut self, task: Task<Outcome>) {
        self.task.replace(task).into_iter().for_each(Task::cancel);
        self.message = None;
    }

    pub fn cancel(&mut self) {
        if let Some(task) = self.task.take_if(|task| !task.is_writing) {
            task.cancel();
            self.inform("Cancelled");
        }
    }

    /// Whether the design is about to be replaced, so that an edit now would be lost unasked.
    pub fn is_locked(&self) -> bool {
        self.task.as_ref().is_some_and(|task| !task.is_writing)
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
