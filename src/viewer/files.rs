//! The commands that read, write or fit, and the care that no edit is lost by them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Flags;
use super::app::App;
use super::command::Command;
use super::document::{Document, ScanFile};
use super::stage::Stage;
use super::task::Task;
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

/// The result of a task.
pub(super) enum Outcome {
    Opened { document: Box<Document>, is_reload: bool },
    Compared(Arc<ScanFile>),
    Fitted(Box<(Editor, fit::Report)>),
    Exported(String),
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

    fn read(&mut self, path: PathBuf, flags: Flags, is_reload: bool) {
        let reader = self.launch.reader.clone();
        self.start(Task::start(format!("Reading {}", path.display()), move |_| {
            Ok(Outcome::Opened {
                document: Box::new(Document::read(&reader, &path, flags)?),
                is_reload,
            })
        }));
    }

    pub fn compare(&mut self, path: PathBuf) {
        let reader = self.launch.reader.clone();
        self.start(Task::start(format!("Reading {}", path.display()), move |_| {
            ScanFile::read(&reader, &path, Flags::Ignore).map(Outcome::Compared)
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
        let picture = self.view(stage)?.map(|view| stage.picture(view)).transpose()?.flatten();
        let Some((picture, document)) = picture.zip(self.document.as_ref()) else { return Ok(()) };
        let path = unused_name(document, "", "png");
        io::write_bytes(&path, &picture.to_png()?)?;
        self.inform(format_args!("Saved {}", path.display()));
        Ok(())
    }

    pub fn start_fit(&mut self) {
        let Some(file) = self.document.as_ref().and_then(|document| document.scan.clone()) else {
            return;
        };
        let FitSettings { kind, tolerance, patches } = self.fit;
        let options = fit::Options {
            kind,
            tolerance: tolerance.map(Tolerance::Percent),
            patches,
            ..Default::default()
        };
        self.start(Task::start("Fitting".into(), move |link| {
            let fit = fit::fit_scan(&file.scan, &options, |progress| link.report(progress))?;
            Ok(Outcome::Fitted(Box::new((Editor::new(fit.design)?, fit.report))))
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

    /// Looks after the task and the file. Returns whether there is anything new to show.
    pub fn tick(&mut self, stage: &mut Stage) -> bool {
        if let Some(task) = self.task.take_if(|task| task.is_finished()) {
            let result = task.finish().and_then(|outcome| self.accept(outcome, stage));
            self.warn_of(result);
            return true;
        }
        let is_idle = self.task.is_none() && self.question.is_none();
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

    fn accept(&mut self, outcome: Outcome, stage: &mut Stage) -> Result<()> {
        match outcome {
            Outcome::Opened { document, is_reload } => self.replace(*document, is_reload, stage)?,
            Outcome::Compared(file) => {
                self.swap_in(stage, Some(file), |document| &mut document.scan)?;
                self.style.overlay = true;
                self.tell_notes();
            }
            Outcome::Fitted(fitted) => {
                let (editor, report) = *fitted;
                self.swap_in(stage, Some(editor), |document| &mut document.editor)?;
                self.document.iter_mut().for_each(|document| document.is_new = true);
                (self.picked, self.generation) = (None, self.generation + 1);
                self.tell_of_fit(&report);
            }
            Outcome::Exported(summary) => self.inform(summary),
        }
        Ok(())
    }

    fn replace(
        &mut self,
        mut document: Document,
        is_reload: bool,
        stage: &mut Stage,
    ) -> Result<()> {
        if is_reload && document.scan.is_none() {
            document.scan = self.document.as_ref().and_then(|old| old.scan.clone());
        }
        stage.show(&document)?;
        self.inform(format_args!(
            "{} {}",
            if is_reload { "Reloaded" } else { "Opened" },
            document.path.display()
        ));
        (self.document, self.picked, self.generation) = (Some(document), None, self.generation + 1);
        if !is_reload {
            self.style.range = None;
            self.look(self.first_view());
            self.tell_notes();
        }
        Ok(())
    }

    /// Replaces one part of the document, and puts it back if the result cannot be shown.
    fn swap_in<T>(
        &mut self,
        stage: &mut Stage,
        new: T,
        part: fn(&mut Document) -> &mut T,
    ) -> Result<()> {
        let Some(document) = &mut self.document else { return Ok(()) };
        let old = std::mem::replace(part(document), new);
        stage.show(document).inspect_err(|_| *part(document) = old)
    }

    /// Shows what was assumed or left out in reading the scan.
    pub fn tell_notes(&mut self) {
        let file = self.document.as_ref().and_then(|document| document.scan.as_ref());
        if let Some(file) = file.filter(|file| !file.notes.is_empty()) {
            self.inform(file.notes.join("; "));
        }
    }

    fn tell_of_fit(&mut self, report: &fit::Report) {
        let [rms, largest] =
            [report.to_surface.rms, report.largest_distance()].map(|d| 100.0 * d / report.diagonal);
        let figures =
            format!("rms {rms:.3}% and at most {largest:.3}% of the diagonal from the scan");
        if report.meets_tolerance() {
            self.inform(format_args!("Fitted: {figures}"));
        } else {
            self.warn(format_args!("The fit misses the tolerance: {figures}"));
        }
    }

    /// Lets a file that is being written finish. If the window ended with edits that the user
    /// had no chance to save, keeps them in a new file, and fails with its name.
    pub fn close(mut self, outcome: Result<()>) -> Result<()> {
        let written = self.task.take_if(|task| task.is_writing).map(Task::finish).transpose();
        let Some(mut document) =
            self.document.filter(|document| !self.is_done && document.is_unsaved())
        else {
            return outcome.and(written.map(drop));
        };
        let cause =
            outcome.err().map_or("the window was destroyed".into(), |error| error.to_string());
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
