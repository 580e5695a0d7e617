//! Putting a document on the GPU, with a record of what went there.

use std::sync::Arc;

use crate::Result;
use crate::gpu::Gpu;
use crate::render::{Scene, Shading, Style};
use crate::surface::Bounds;
use crate::viewer::document::scan_file::ScanFile;
use crate::viewer::document::{Contents, Subject};

/// A clone shares the scene, for the thread that makes the next.
#[derive(Clone)]
pub(crate) struct Staged {
    pub scene: Arc<Scene>,
    pub subject: Subject,
    /// The scan in the scene, which is only an overlay if the subject is the model.
    pub scan: Option<Arc<ScanFile>>,
    /// Of the subject's surface.
    pub bounds: Option<Bounds>,
}

impl Staged {
    /// `old` is of the same document, perhaps before some edits.
    pub fn new(gpu: &Gpu, contents: &Contents, old: Option<&Self>, style: &Style) -> Result<Self> {
        let editor = contents.shown_editor();
        let model = editor.and_then(|editor| editor.model());
        let curves = editor.map_or(&[][..], |editor| editor.curves());
        let scan = contents.scan.as_ref().map(|file| &file.surface);
        let old = old.filter(|old| old.has_scan_of(contents));
        let mut scene = match (old, scan) {
            (Some(old), _) => old.scene.remade(model, curves)?,
            (None, Some(scan)) if editor.is_none() => Scene::of_surface(gpu, scan)?,
            (None, _) => {
                let mut scene = Scene::of_design(gpu, model, curves)?;
                scan.map_or(Ok(()), |scan| scene.set_surface(scan)).map(|()| scene)?
            }
        };
        if let (None, Some(scan)) = (old, scan) {
            scene.thin_scan(&scan.mesh)?;
        }
        if let Some(editor) = editor {
            scene.set_cages(editor.design())?;
        }
        if let (Some(model), Some(scan), Shading::Distance) = (model, scan, style.shading) {
            scene.measure_distance(model, &scan.mesh)?;
        }
        if let (Some(model), true) = (model, style.seams) {
            scene.classify_seams(model)?;
        }
        let of_scan = || scan.map(|scan| Bounds::of(scan.mesh.vertices.iter().copied()));
        Ok(Self {
            scene: Arc::new(scene),
            subject: contents.subject,
            scan: contents.scan.clone(),
            bounds: model.map(|model| model.net_bounds()).or_else(of_scan),
        })
    }

    /// Whether it shows `contents`, edits apart.
    pub fn is_of(&self, contents: &Contents) -> bool {
        self.subject == contents.subject && self.has_scan_of(contents)
    }

    fn has_scan_of(&self, contents: &Contents) -> bool {
        self.scan.as_ref().map(Arc::as_ptr) == contents.scan.as_ref().map(Arc::as_ptr)
    }
}
