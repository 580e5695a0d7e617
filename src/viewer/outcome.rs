//! What a task hands back to the window, and taking it in.

use std::path::Path;

use super::app::App;
use super::document::{Contents, Document};
use super::stage::Stage;
use crate::render::Scene;
use crate::{Result, fit};

/// The result of a task.
pub(super) enum Outcome {
    Opened { document: Box<Document>, scene: Staged, is_reload: bool },
    Compared(Contents, Staged),
    Fitted(Contents, Staged, Box<fit::Report>),
    Exported(String),
}

/// The scene that a task has made, if it was started with a device.
pub(super) type Staged = Option<Box<Scene>>;

impl App {
    /// What a task calls to upload its result. If that fails, what is open stays.
    pub fn uploader(&self) -> impl Fn(&Contents, &Path) -> Result<Staged> + use<> {
        let (gpu, style) = (self.gpu.clone(), self.style);
        move |contents, path| {
            let scene = gpu.as_ref().map(|gpu| contents.upload(gpu, None, &style).map(Box::new));
            scene.transpose().map_err(|error| error.in_file(path))
        }
    }

    /// Takes the result of a task that has finished. Returns whether there was one.
    ///
    /// # Errors
    ///
    /// If the files of the command line cannot be read.
    pub fn collect_task(&mut self, stage: Option<&mut Stage>) -> Result<bool> {
        let Some(task) = self.task.take_if(|task| task.is_finished()) else { return Ok(false) };
        let is_first = task.is_first;
        match task.finish() {
            Ok(outcome) => self.accept(outcome, stage),
            Err(error) if is_first => return Err(error),
            Err(error) => self.warn_of(Err(error)),
        }
        if is_first {
            self.message = None;
            self.tell_notes();
        }
        Ok(true)
    }

    fn accept(&mut self, outcome: Outcome, stage: Option<&mut Stage>) {
        match outcome {
            Outcome::Opened { document, scene, is_reload } => {
                let verb = if is_reload { "Reloaded" } else { "Opened" };
                self.inform(format_args!("{verb} {}", document.path.display()));
                let contents = self.document.insert(*document).contents.clone();
                self.show(contents, scene, stage);
                if !is_reload {
                    self.style.range = self.launch.style.range.filter(|_| self.generation == 1);
                    self.look(self.first_view());
                    self.tell_notes();
                }
            }
            Outcome::Compared(contents, scene) => {
                self.show(contents, scene, stage);
                self.style.overlay = true;
                self.tell_notes();
            }
            Outcome::Fitted(contents, scene, report) => {
                self.show(contents, scene, stage);
                self.document.iter_mut().for_each(|document| document.is_new = true);
                self.tell_of_fit(&report);
            }
            Outcome::Exported(summary) => self.inform(summary),
        }
    }

    /// Replaces the document's contents, and their scene.
    fn show(&mut self, contents: Contents, scene: Staged, stage: Option<&mut Stage>) {
        if let Some(document) = &mut self.document {
            document.contents = contents;
        }
        (self.picked, self.generation, self.rebuild) = (None, self.generation + 1, None);
        if let Some(stage) = stage {
            stage.show(scene.map(|scene| *scene));
        }
    }

    /// Shows what was assumed or left out in reading the scan.
    fn tell_notes(&mut self) {
        let file = self.document.as_ref().and_then(|document| document.contents.scan.as_ref());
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
}
