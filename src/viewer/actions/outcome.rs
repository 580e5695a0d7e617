//! Taking in what a task has made.

use std::sync::Arc;

use crate::viewer::app::App;
use crate::viewer::document::scan_file::ScanFile;
use crate::viewer::document::{Document, Subject};
use crate::viewer::stage::Stage;
use crate::viewer::task::Latest;
use crate::viewer::tools::export::ExportSettings;
use crate::viewer::work::{Outcome, Uploaded};
use crate::{Result, Tolerance};

impl App {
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
                self.take_document(*document, is_reload);
                self.show(scene, stage);
            }
            Outcome::Compared(scan, scene) => {
                self.take_scan(scan);
                self.document.iter_mut().for_each(|open| open.contents.subject = Subject::Model);
                self.style.overlay = true;
                self.show(scene, stage);
            }
            Outcome::SeriesRead(scan) => {
                self.take_scan(scan);
                self.look(self.camera);
                self.show(None, None);
            }
            Outcome::Fitted(editor, scene, summary) => {
                if let Some(Document { contents, is_new, .. }) = &mut self.document {
                    (contents.editor, contents.subject, *is_new) =
                        (Some(editor), Subject::Model, true);
                }
                self.tell(&summary.sentence, summary.has_fault);
                (self.fit_summary, self.part_checks) = (Some(summary), Vec::new());
                self.show(scene, stage);
            }
            Outcome::Exported(exported) => self.tell(exported.summary, exported.has_fault),
        }
    }

    fn take_document(&mut self, document: Document, is_reload: bool) {
        let verb = if is_reload { "Reloaded" } else { "Opened" };
        self.inform(format_args!("{verb} {}", document.path.display()));
        let had_scan = self.scan().map(Arc::as_ptr);
        let scan = self.document.insert(document).contents.scan.clone();
        if !is_reload || had_scan != scan.as_ref().map(Arc::as_ptr) {
            self.selection = scan.map(|file| file.selection.clone()).unwrap_or_default();
        }
        (self.preview, self.fit_summary) = (Latest::default(), None);
        if is_reload {
            return;
        }
        self.document.iter().for_each(|document| self.recent.add(&document.path));
        self.style.range = self.launch.style.range.filter(|_| self.generation == 0);
        (self.part_checks, self.ruler, self.section) = Default::default();
        // A length means something else in another file.
        self.fit.tolerance.take_if(|tolerance| matches!(tolerance, Tolerance::Absolute(_)));
        self.export = ExportSettings { kind: self.export.kind, ..Default::default() };
        self.facts = Latest::default();
        self.look(self.first_view());
        self.tell_notes();
    }

    fn take_scan(&mut self, scan: Arc<ScanFile>) {
        (self.selection, self.preview) = (scan.selection.clone(), Latest::default());
        self.document.iter_mut().for_each(|document| document.set_scan(Some(scan.clone())));
        self.tell_notes();
    }

    /// Starts afresh with what the document now holds.
    fn show(&mut self, scene: Uploaded, stage: Option<&mut Stage>) {
        let model = self.editor().and_then(|editor| editor.model());
        let parts = model.map_or(0, |model| model.parts().len());
        if self.part_checks.len() != parts {
            self.part_checks = vec![true; parts];
        }
        (self.picked, self.rebuild) = (None, None);
        (self.generation, self.revision) = (self.generation + 1, self.revision + 1);
        if let Some(stage) = stage {
            stage.show(scene.map(|scene| *scene));
        }
    }

    /// Shows what was assumed or left out in reading the scan.
    fn tell_notes(&mut self) {
        if let Some(notes) = self.scan().and_then(|file| file.notes()) {
            self.inform(notes);
        }
    }
}
