//! The document on the GPU: its scene, and the last frame drawn of it.

use glam::DVec2;

use super::document::Document;
use crate::Result;
use crate::design::Changed;
use crate::gpu::Gpu;
use crate::render::{Camera, Hit, Picture, Renderer, Scene, Shading, Statistics, Style};

/// All that a frame depends on, beside the scene.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct View {
    pub camera: Camera,
    pub style: Style,
    pub size: [u32; 2],
}

pub(super) struct Stage {
    pub gpu: Gpu,
    pub scene: Option<Scene>,
    pub statistics: Statistics,
    renderer: Renderer,
    /// The view whose triangles the renderer holds.
    drawn: Option<View>,
    is_edited: bool,
    is_counted: bool,
}

impl Stage {
    pub fn new(gpu: &Gpu, budget: u64) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            scene: None,
            statistics: Statistics::default(),
            renderer: Renderer::with_budget(gpu, budget)?,
            drawn: None,
            is_edited: false,
            is_counted: true,
        })
    }

    /// Replaces the scene. If that fails, the old one stays.
    pub fn show(&mut self, document: &Document) -> Result<()> {
        let scan = document.scan.as_ref().map(|file| &file.mesh);
        let scene = match &document.editor {
            Some(editor) => Scene::of_design(&self.gpu, editor.model(), editor.curves()).and_then(
                |mut scene| scan.map_or(Ok(()), |scan| scene.set_scan(scan)).map(|()| Some(scene)),
            ),
            None => scan.map(|scan| Scene::of_scan(&self.gpu, scan)).transpose(),
        };
        (self.scene, self.drawn) = (scene.map_err(|error| error.in_file(&document.path))?, None);
        Ok(())
    }

    pub fn follow_edit(&mut self, document: &Document, changed: &Changed) -> Result<()> {
        let (Some(scene), Some(editor)) = (&mut self.scene, &document.editor) else {
            return Ok(());
        };
        self.is_edited = true;
        if let Some(model) = editor.model() {
            scene.update(model, &changed.patches)?;
        }
        scene.set_curves(editor.curves())
    }

    /// Makes the measurements that `style` shows, and takes from it what cannot be shown.
    pub fn prepare(&mut self, document: &Document, style: &mut Style) -> Result<()> {
        let (Some(scene), Some(model)) = (&mut self.scene, document.model()) else { return Ok(()) };
        if style.shading == Shading::Distance && !scene.has_distances() {
            style.shading = Shading::Smooth;
            if let Some(file) = &document.scan {
                scene.measure_distance(model, &file.mesh)?;
                style.shading = Shading::Distance;
            }
        }
        if style.seams { scene.classify_seams(model) } else { Ok(()) }
    }

    /// Draws a frame, unless the last one would do. Returns where the new one is.
    pub fn draw(&mut self, view: View) -> Result<Option<&wgpu::TextureView>> {
        let Some(scene) =
            self.scene.as_ref().filter(|_| self.is_edited || self.drawn != Some(view))
        else {
            return Ok(None);
        };
        (self.drawn, self.is_edited, self.is_counted) = (Some(view), false, false);
        self.renderer.draw(scene, &view.camera, &view.style, view.size).map(Some)
    }

    /// Reads the last frame's statistics, unless that is done. Returns whether it was not.
    pub fn count(&mut self) -> Result<bool> {
        if std::mem::replace(&mut self.is_counted, true) {
            return Ok(false);
        }
        self.statistics = self.renderer.statistics()?;
        Ok(true)
    }

    /// What the user sees at `pixel`.
    pub fn pick(&mut self, pixel: DVec2) -> Result<Option<Hit>> {
        let Some((scene, view)) = self.scene.as_ref().zip(self.drawn) else { return Ok(None) };
        self.renderer.pick(scene, &view.camera, &view.style, pixel)
    }

    pub fn picture(&mut self, View { camera, style, size }: View) -> Result<Option<Picture>> {
        self.drawn = None;
        self.scene
            .as_ref()
            .map(|scene| self.renderer.picture(scene, &camera, &style, size))
            .transpose()
    }
}
