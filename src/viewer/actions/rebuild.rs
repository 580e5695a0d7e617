//! Keeping the scene in step with the document, without holding up the window.
//!
//! An edit of a few patches is made and uploaded at once. Anything longer runs on another thread,
//! on a copy of the design and into a new scene, and both replace the old ones when it is done.
//! Meanwhile the camera moves, and commands that need the design wait their turn.

use std::sync::Arc;

use crate::Result;
use crate::design::{Edit, Editor};
use crate::render::{Scene, Shading};
use crate::viewer::app::App;
use crate::viewer::document::Document;
use crate::viewer::stage::Stage;
use crate::viewer::stage::staged::Staged;
use crate::viewer::task::Task;
use crate::viewer::work::{Change, Rebuild, Rebuilt};

/// The most patches that are built and uploaded between two frames: a few milliseconds' work.
const MOST_AT_ONCE: usize = 1000;

/// The distances of a whole model take about a second, so at once only this share is measured.
const MEASURED_SHARE: f64 = 0.02;

/// Whether `scene` can follow a change to `count` of the editor's patches between two frames.
fn is_quick(scene: &Scene, editor: &Editor, count: usize) -> bool {
    let all = editor.model().map_or(0, |model| model.patches().len());
    count <= MOST_AT_ONCE && (!scene.has_distances() || count as f64 <= MEASURED_SHARE * all as f64)
}

impl App {
    pub fn change(&mut self, change: Change, stage: &mut Stage) -> Result<()> {
        let scene = self.current(stage).map(|staged| &*staged.scene);
        let Some(editor) = self.document.as_mut().and_then(|d| d.contents.editor.as_mut()) else {
            return Ok(());
        };
        // A point reaches few patches. How many any other change does is known only afterwards,
        // and a design that another thread is reading must be copied whole.
        let reach = match change {
            Change::Edit(Edit::Move { .. }) if Arc::strong_count(editor) == 1 => 0,
            _ => editor.model().map_or(0, |model| model.patches().len()),
        };
        if scene.is_some_and(|scene| is_quick(scene, editor, reach)) {
            let changed = change.make(Arc::make_mut(editor));
            let changed = changed.inspect_err(|_| self.generation += 1)?;
            self.note(change);
            self.follow(&changed, stage)
        } else {
            self.start_rebuild(Some(change), stage);
            Ok(())
        }
    }

    fn note(&mut self, change: Change) {
        (self.message, self.revision) = (None, self.revision + 1);
        self.generation += u64::from(!matches!(change, Change::Edit(_)));
    }

    /// What is on the stage, if that is what the document is to show.
    pub fn current<'a>(&self, stage: &'a Stage) -> Option<&'a Staged> {
        stage.staged.as_ref().filter(|staged| self.contents().is_some_and(|all| staged.is_of(all)))
    }

    /// Brings the scene up to date with a design that has changed.
    fn follow(&mut self, changed: &[u32], stage: &mut Stage) -> Result<()> {
        let Some(editor) = self.shown_editor() else { return Ok(()) };
        let is_current = self.current(stage).is_some();
        let staged = stage.staged.as_mut().filter(|_| is_current);
        let scene = staged.and_then(|staged| Arc::get_mut(&mut staged.scene));
        if let Some(scene) = scene.filter(|scene| is_quick(scene, editor, changed.len())) {
            let model = editor.model().filter(|_| !changed.is_empty());
            if model.map_or(Ok(true), |model| scene.update_locally(model, changed))? {
                scene.set_curves(editor.curves())?;
                scene.move_cages(editor.design(), changed);
                stage.note_edit();
                return Ok(());
            }
        }
        self.start_rebuild(None, stage);
        Ok(())
    }

    /// Starts on a scene if there is none of what is to be shown, or if it lacks a measurement.
    pub fn prepare(&mut self, stage: &Stage) {
        if self.style.shading == Shading::Distance
            && self.shown_model().is_some()
            && self.scan().is_none()
        {
            self.set_shading(Shading::Smooth);
        }
        let is_ready =
            self.current(stage).is_some_and(|s| s.scene.showable(&self.style) == self.style);
        if !is_ready && self.rebuild.is_none() {
            self.start_rebuild(None, stage);
        }
    }

    fn start_rebuild(&mut self, change: Option<Change>, stage: &Stage) {
        let Some(Document { contents, path, .. }) = &self.document else { return };
        let (mut contents, path) = (contents.clone(), path.clone());
        let (gpu, old, style) = (stage.gpu.clone(), stage.staged.clone(), self.style);
        let task = Task::start("Building the scene".into(), move |_| {
            let make = |(change, editor): (Change, &mut Arc<Editor>)| {
                change.make(Arc::make_mut(editor)).map(|changed| (editor.clone(), changed))
            };
            let edited = change.zip(contents.editor.as_mut()).map(make).transpose()?;
            let is_small =
                old.as_ref().zip(edited.as_ref()).is_some_and(|(old, (editor, changed))| {
                    is_quick(&old.scene, editor, changed.len())
                });
            let upload = || Staged::new(&gpu, &contents, old.as_ref(), &style);
            let scene = (!is_small).then(|| upload().map_err(|error| error.in_file(path)));
            Ok(Rebuilt { edited, scene })
        });
        self.rebuild = Some(Rebuild { task, change });
    }

    /// Takes the result of a rebuild that has finished. Returns whether there was one.
    ///
    /// # Errors
    ///
    /// If there is no scene, and none can be made.
    pub fn collect_rebuild(&mut self, stage: &mut Stage) -> Result<bool> {
        if self.rebuild.as_ref().is_some_and(|rebuild| rebuild.change.is_some()) {
            stage.keep_moving();
        }
        let Some(rebuild) = self.rebuild.take_if(|rebuild| rebuild.task.is_finished()) else {
            return Ok(false);
        };
        let is_change = rebuild.change.is_some();
        let result = self.finish_rebuild(rebuild).and_then(|(changed, scene)| match scene {
            Some(scene) => scene.map(|scene| stage.replace(scene)),
            None => self.follow(&changed, stage),
        });
        match (&result, &stage.staged) {
            (Err(error), None) if !is_change => return Err(error.clone()),
            (Err(_), staged) => {
                self.generation += 1;
                staged.iter().for_each(|staged| self.revert_to(staged));
            }
            (Ok(()), _) => {}
        }
        self.warn_of(result);
        Ok(true)
    }

    /// Goes back to what is on the stage. Otherwise what failed would be tried for ever.
    fn revert_to(&mut self, staged: &Staged) {
        self.style = staged.scene.showable(&self.style);
        if let Some(Document { contents, .. }) =
            self.document.as_mut().filter(|d| !staged.is_of(&d.contents))
        {
            (contents.subject, contents.scan) = (staged.subject, staged.scan.clone());
            self.selection =
                staged.scan.as_ref().map(|file| file.selection.clone()).unwrap_or_default();
            self.revision += 1;
        }
    }

    /// Waits for `rebuild`, and takes its design. Returns what changed, and its scene.
    pub fn finish_rebuild(
        &mut self,
        rebuild: Rebuild,
    ) -> Result<(Vec<u32>, Option<Result<Staged>>)> {
        let Rebuilt { edited, scene } = rebuild.task.finish()?;
        let (Some((editor, changed)), Some(document)) = (edited, &mut self.document) else {
            return Ok((Vec::new(), scene));
        };
        document.contents.editor = Some(editor);
        rebuild.change.into_iter().for_each(|change| self.note(change));
        Ok((changed, scene))
    }
}
