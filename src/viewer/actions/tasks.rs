//! Starting the work that the user waits for: reading, fitting and exporting.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::design::Editor;
use crate::viewer::app::App;
use crate::viewer::document::scan_file::ScanFile;
use crate::viewer::document::{Contents, Document, Subject};
use crate::viewer::input::command::Purpose;
use crate::viewer::launch::{Flags, Launch};
use crate::viewer::stage::staged::Staged;
use crate::viewer::task::Task;
use crate::viewer::tools::fitting::FitSummary;
use crate::viewer::work::{Outcome, Uploaded};
use crate::{Result, fit};

impl App {
    pub fn open(&mut self, path: PathBuf, flags: Flags) {
        let (reader, upload) = (self.launch.reader.clone(), self.uploader());
        self.start(Task::start(format!("Reading {}", path.display()), move |_| {
            let document = Box::new(Document::read(&reader, &path, flags)?);
            let scene = upload(&document.contents, &path)?;
            Ok(Outcome::Opened { scene, document, is_reload: false })
        }));
    }

    /// Reads the file again, and keeps the scan that it was compared with or what was chosen of it.
    pub fn reload(&mut self) {
        let Some(Document { path, flags, contents, .. }) = &self.document else { return };
        let (path, flags, old_scan) = (path.clone(), *flags, contents.scan.clone());
        let (reader, upload) = (self.launch.reader.clone(), self.uploader());
        let selection = self.selection.clone();
        self.start(Task::start(format!("Reading {}", path.display()), move |_| {
            let mut document = Box::new(Document::read(&reader, &path, flags)?);
            document.set_scan(match (document.contents.scan.clone(), old_scan) {
                (Some(new), Some(old)) => Some(new.chosen_as(&old, selection)),
                (new, old) => new.or(old),
            });
            Ok(Outcome::Opened {
                scene: upload(&document.contents, &path)?,
                document,
                is_reload: true,
            })
        }));
    }

    /// Reads the files of the command line.
    pub fn read_first(&mut self) {
        let Launch { input: Some(path), scan, reader, .. } = &self.launch else { return };
        let (path, scan, reader) = (path.clone(), scan.clone(), reader.clone());
        let mut task = Task::start(format!("Reading {}", path.display()), move |_| {
            let mut document = Box::new(Document::read(&reader, &path, Flags::Apply)?);
            if let (None, Some(scan)) = (&document.contents.scan, scan) {
                document.set_scan(Some(ScanFile::read(&reader, &scan, Flags::Apply)?));
            }
            Ok(Outcome::Opened { document, scene: None, is_reload: false })
        });
        task.is_first = true;
        self.start(task);
    }

    pub fn compare(&mut self, path: PathBuf) {
        let (reader, upload) = (self.launch.reader.clone(), self.uploader());
        let editor = self.contents().and_then(|contents| contents.editor.clone());
        self.start(Task::start(format!("Reading {}", path.display()), move |_| {
            let scan = ScanFile::read(&reader, &path, Flags::Ignore)?;
            let contents = Contents { editor, scan: Some(scan.clone()), subject: Subject::Model };
            upload(&contents, &path).map(|scene| Outcome::Compared(scan, scene))
        }));
    }

    pub fn read_series(&mut self, place: usize) {
        let Some(file) = self.scan().cloned() else { return };
        self.start(Task::start("Reading the series".into(), move |_| {
            file.with_series(place).map(Outcome::SeriesRead)
        }));
    }

    pub fn start_fit(&mut self) {
        let Some(file) = self.scan().cloned() else { return };
        let (selection, options, upload) =
            (self.selection.clone(), self.fit.options(), self.uploader());
        self.start(Task::start("Fitting".into(), move |link| {
            let scan = file.source.chosen(&selection)?;
            let fit = fit::fit_scan(&scan, &options, |progress| link.report(progress))?;
            let summary = FitSummary::of(&fit);
            let editor = Arc::new(Editor::new(fit.design)?);
            let (shown, scan) = (Some(editor.clone()), Some(file.clone()));
            let scene =
                upload(&Contents { editor: shown, scan, subject: Subject::Model }, &file.path)?;
            Ok(Outcome::Fitted(editor, scene, summary))
        }));
    }

    pub fn export(&mut self, path: PathBuf) -> Result<()> {
        self.check_name(Purpose::Export, &path)?;
        self.export.kind = self.export.kind.named_by(&path)?;
        let Some(editor) = self.contents().and_then(|contents| contents.editor.clone()) else {
            return Ok(());
        };
        let (settings, hidden) = (self.export, self.showing(Subject::Model).hidden);
        let mut task = Task::start(format!("Writing {}", path.display()), move |_| {
            settings.write(&editor, &hidden, &path).map(Outcome::Exported)
        });
        task.is_writing = true;
        self.start(task);
        Ok(())
    }

    pub fn cancel(&mut self) {
        if let Some(task) = self.task.take_if(|task| !task.is_writing) {
            task.cancel();
            self.inform("Cancelled");
        }
    }

    fn start(&mut self, task: Task<Outcome>) {
        self.task.replace(task).into_iter().for_each(Task::cancel);
        self.message = None;
    }

    /// What a task calls to upload its result. If that fails, what is open stays.
    fn uploader(&self) -> impl Fn(&Contents, &Path) -> Result<Uploaded> + use<> {
        let (gpu, style) = (self.gpu.clone(), self.style);
        move |contents, path| {
            let scene =
                gpu.as_ref().map(|gpu| Staged::new(gpu, contents, None, &style).map(Box::new));
            scene.transpose().map_err(|error| error.in_file(path))
        }
    }
}
