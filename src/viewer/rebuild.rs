//! Keeping the scene in step with the document, without holding up the window.
//!
//! An edit of a few patches is made and uploaded at once. Anything longer runs on another thread,
//! on a copy of the design and into a new scene, and both replace the old ones when it is done.
//! Meanwhile the camera moves, and commands that need the design wait their turn.

use std::sync::Arc;

use super::app::App;
use super::document::{Contents, Document};
use super::stage::Stage;
use super::task::Task;
use crate::Result;
use crate::design::{Changed, Edit, Editor};
use crate::gpu::Gpu;
use crate::render::{Scene, Shading, Style};

/// The most patches that are built and uploaded between two frames: a few milliseconds' work.
const MOST_AT_ONCE: usize = 1000;

/// The distances of a whole model take about a second, so at once only this share is measured.
const MEASURED_SHARE: f64 = 0.02;

#[derive(Clone, Copy)]
pub(super) enum Change {
    Edit(Edit),
    Undo,
    Redo,
}

impl Change {
    fn make(self, editor: &mut Editor) -> Result<Changed> {
        match self {
            Self::Edit(edit) => editor.apply(edit),
            Self::Undo => Ok(editor.undo().unwrap_or_default()),
            Self::Redo => Ok(editor.redo().unwrap_or_default()),
        }
    }
}

pub(super) struct Rebuild {
    task: Task<Rebuilt>,
    pub change: Option<Change>,
}

struct Rebuilt {
    /// The design after the change, if there was one.
    edited: Option<(Arc<Editor>, Changed)>,
    /// `None` if the old scene can follow the change at once.
    scene: Option<Result<Scene>>,
}

impl Contents {
    /// Puts them on the GPU. `old` is a scene of the same contents before some edits.
    pub fn upload(&self, gpu: &Gpu, old: Option<&Scene>, style: &Style) -> Result<Scene> {
        let model = self.editor.as_ref().and_then(|editor| editor.model());
        let curves = self.editor.as_ref().map_or(&[][..], |editor| editor.curves());
        let scan = self.scan.as_ref().map(|file| &file.mesh);
        let mut scene = match (old, scan) {
            (Some(old), _) => old.remade(model, curves)?,
            (None, Some(scan)) if self.editor.is_none() => Scene::of_scan(gpu, scan)?,
            (None, _) => {
                let mut scene = Scene::of_design(gpu, model, curves)?;
                scan.map_or(Ok(()), |scan| scene.set_scan(scan)).map(|()| scene)?
            }
        };
        if let (None, Some(scan)) = (old, scan) {
            scene.thin_scan(scan)?;
        }
        if let (Some(model), Some(scan), Shading::Distance) = (model, scan, style.shading) {
            scene.measure_distance(model, scan)?;
        }
        if let (Some(model), true) = (model, style.seams) {
            scene.classify_seams(model)?;
        }
        Ok(scene)
    }
}

/// Whether `scene` can follow a change to `count` of the editor's patches between two frames.
fn is_quick(scene: &Scene, editor: &Editor, count: usize) -> bool {
    let all = editor.model().map_or(0, |model| model.patches().len());
    count <= MOST_AT_ONCE && (!scene.has_distances() || count as f64 <= MEASURED_SHARE * all as f64)
}

impl App {
    pub fn change(&mut self, change: Change, stage: &mut Stage) -> Result<()> {
        let Some(editor) = self.document.as_mut().and_then(|d| d.contents.editor.as_mut()) else {
            return Ok(());
        };
        // A point reaches few patches. How many any other change does is known only afterwards.
        let reach = match change {
            Change::Edit(Edit::Move { .. }) => 0,
            _ => editor.model().map_or(0, |model| model.patches().len()),
        };
        if stage.scene.as_ref().is_some_and(|scene| is_quick(scene, editor, reach)) {
            let changed = change.make(Arc::make_mut(editor))?;
            self.note(change);
            self.follow(&changed, stage)
        } else {
            self.start_rebuild(Some(change), stage);
            Ok(())
        }
    }

    fn note(&mut self, change: Change) {
        self.message = None;
        self.generation += u64::from(!matches!(change, Change::Edit(_)));
    }

    /// Brings the scene up to date with a design that has changed.
    fn follow(&mut self, changed: &Changed, stage: &mut Stage) -> Result<()> {
        let Some(editor) = self.editor() else { return Ok(()) };
        let scene = stage.scene.as_mut().and_then(Arc::get_mut);
        if let Some(scene) = scene.filter(|scene| is_quick(scene, editor, changed.patches.len())) {
            let model = editor.model().filter(|_| !changed.patches.is_empty());
            if model.map_or(Ok(true), |model| scene.update_locally(model, &changed.patches))? {
                scene.set_curves(editor.curves())?;
                stage.note_edit();
                return Ok(());
            }
        }
        self.start_rebuild(None, stage);
        Ok(())
    }

    /// Starts on a scene if there is none, or if it lacks a measurement that is to be shown.
    pub fn prepare(&mut self, stage: &Stage) {
        if self.style.shading == Shading::Distance && self.has_model() && !self.has_scan() {
            self.set_shading(Shading::Smooth);
        }
        let is_ready = stage.scene.as_ref().is_some_and(|s| s.showable(&self.style) == self.style);
        if !is_ready && self.rebuild.is_none() {
            self.start_rebuild(None, stage);
        }
    }

    fn start_rebuild(&mut self, change: Option<Change>, stage: &Stage) {
        let Some(Document { contents, path, .. }) = &self.document else { return };
        let (mut contents, path) = (contents.clone(), path.clone());
        let (gpu, old, style) = (stage.gpu.clone(), stage.scene.clone(), self.style);
        let task = Task::start("Building the scene".into(), move |_| {
            let make = |(change, editor): (Change, &mut Arc<Editor>)| {
                change.make(Arc::make_mut(editor)).map(|changed| (editor.clone(), changed))
            };
            let edited = change.zip(contents.editor.as_mut()).map(make).transpose()?;
            let is_small =
                old.as_ref().zip(edited.as_ref()).is_some_and(|(old, (editor, changed))| {
                    is_quick(old, editor, changed.patches.len())
                });
            let upload = || contents.upload(&gpu, old.as_deref(), &style);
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
        match result {
            Err(error) if stage.scene.is_none() && !is_change => return Err(error),
            // Otherwise the measurement that failed would be tried for ever.
            Err(_) => {
                self.style = stage.scene.as_ref().map_or(self.style, |s| s.showable(&self.style))
            }
            Ok(()) => {}
        }
        self.warn_of(result);
        Ok(true)
    }

    /// Waits for `rebuild`, and takes its design. Returns what changed, and its scene.
    pub fn finish_rebuild(&mut self, rebuild: Rebuild) -> Result<(Changed, Option<Result<Scene>>)> {
        let Rebuilt { edited, scene } = rebuild.task.finish()?;
        let (Some((editor, changed)), Some(document)) = (edited, &mut self.document) else {
            return Ok((Changed::default(), scene));
        };
        document.contents.editor = Some(editor);
        rebuild.change.into_iter().for_each(|change| self.note(change));
        Ok((changed, scene))
    }
}
