//! What there is to draw, held on the GPU.

mod analysis;
mod atlas;
mod cages;
pub(super) mod curves;
mod framing;
pub(super) mod image;
pub(super) mod legend;
pub(super) mod model;
pub(super) mod parts;
pub(super) mod scan;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::view::space::Space;
use crate::curve::Curve;
use crate::design::Design;
use crate::gpu::Gpu;
use crate::mesh::Mesh;
use crate::scan::{Appearance, Surface};
use crate::surface::{Bounds, Model};
use crate::{Error, Result};
use analysis::{Distances, SeamMarks};
use cages::CageLayer;
use curves::CurveLayer;
use model::ModelLayer;
use parts::Hiding;
use scan::{ScanLayer, check_scan};

/// A model, a scan and curves, any of which may be absent.
///
/// Positions are resolved to about 1e-7 of the size of whatever the scene was made of, wherever
/// that lies.
pub struct Scene {
    gpu: Gpu,
    pub(crate) space: Space,
    pub(crate) model: Option<ModelLayer>,
    pub(crate) scan: Option<ScanLayer>,
    pub(crate) curves: CurveLayer,
    hiding: Mutex<Hiding>,
}

impl Scene {
    /// A scene of a model.
    ///
    /// # Errors
    ///
    /// If the adapter cannot hold it. Any adapter with the memory holds 3,700,000 plain patches,
    /// or 2,200,000 corrected triangles.
    pub fn of_model(gpu: &Gpu, model: &Model) -> Result<Self> {
        let mut scene = Self::empty(gpu, model.control_bounds());
        scene.model = Some(gpu.checked(|| ModelLayer::new(gpu, model, scene.space, None))?);
        Ok(scene)
    }

    /// A scene of a scan: its triangles, or its points if it has none.
    pub fn of_scan(gpu: &Gpu, scan: &Mesh) -> Result<Self> {
        let mut scene = Self::empty(gpu, Bounds::of(scan.vertices.iter().copied()));
        scene.set_scan(scan)?;
        Ok(scene)
    }

    /// As [`Scene::of_scan`], with the scan's colours and parts.
    pub fn of_surface(gpu: &Gpu, surface: &Surface) -> Result<Self> {
        let mut scene = Self::empty(gpu, Bounds::of(surface.mesh.vertices.iter().copied()));
        scene.set_surface(surface)?;
        Ok(scene)
    }

    /// A scene of curves.
    pub fn of_curves(gpu: &Gpu, curves: &[Curve]) -> Result<Self> {
        let mut scene =
            Self::empty(gpu, Bounds::of(curves.iter().flat_map(Curve::points).copied()));
        scene.set_curves(curves)?;
        Ok(scene)
    }

    /// A scene of a model if there is one, and of curves.
    pub(crate) fn of_design(gpu: &Gpu, model: Option<&Model>, curves: &[Curve]) -> Result<Self> {
        let Some(model) = model else { return Self::of_curves(gpu, curves) };
        let mut scene = Self::of_model(gpu, model)?;
        scene.set_curves(curves)?;
        Ok(scene)
    }

    /// A new scene of the edited `model` and `curves`, with this one's scan and no measurements.
    pub(crate) fn remade(&self, model: Option<&Model>, curves: &[Curve]) -> Result<Self> {
        let (gpu, space) = (&self.gpu, self.space);
        let layer = |model| gpu.checked(|| ModelLayer::new(gpu, model, space, self.model.as_ref()));
        let (model, scan) = (model.map(layer).transpose()?, self.scan.clone());
        let mut scene = Self { space, model, scan, ..Self::empty(gpu, Bounds::EMPTY) };
        scene.set_curves(curves)?;
        Ok(scene)
    }

    fn empty(gpu: &Gpu, bounds: Bounds) -> Self {
        let space = Space::around(bounds);
        let (curves, hiding) = Default::default();
        Self { gpu: gpu.clone(), space, model: None, scan: None, curves, hiding }
    }

    /// Replaces the scan. Beside a model it is drawn only as
    /// [`Style::overlay`](crate::render::Style::overlay).
    pub fn set_scan(&mut self, scan: &Mesh) -> Result<()> {
        self.replace_scan(scan, Arc::default())
    }

    /// As [`Scene::set_scan`], with the scan's colours and parts.
    pub(crate) fn set_surface(&mut self, surface: &Surface) -> Result<()> {
        self.replace_scan(&surface.mesh, surface.appearance.clone())
    }

    fn replace_scan(&mut self, scan: &Mesh, appearance: Arc<Appearance>) -> Result<()> {
        check_scan(scan)?;
        let layer = || Ok(ScanLayer::new(&self.gpu, scan, appearance, self.space));
        self.scan = Some(self.gpu.checked(layer)?);
        Ok(())
    }

    /// Has the cages of the model's `design` drawn as the control net of their patches.
    pub(crate) fn set_cages(&mut self, design: &Design) -> Result<()> {
        if let Some(model) = self.model.as_mut().filter(|_| !design.cages.is_empty()) {
            model.cages = Some(self.gpu.checked(|| CageLayer::new(&self.gpu, design, self.space))?);
        }
        Ok(())
    }

    /// Follows an edit of that `design`, which `changed` some patches. They are in order.
    pub(crate) fn move_cages(&mut self, design: &Design, changed: &[u32]) {
        if let Some(cages) = self.model.as_mut().and_then(|model| model.cages.as_mut()) {
            cages.update(&self.gpu, design, self.space, changed);
        }
    }

    /// Hides those of [`Model::parts`] that are marked in `hidden`, and shows all others. Returns
    /// whether that changes anything.
    pub fn hide_parts(&self, hidden: &[bool]) -> bool {
        let mut hiding = self.hiding();
        let differs = hiding.model.replace(hidden);
        if let Some(model) = self.model.as_ref().filter(|_| differs) {
            model.hide(&self.gpu, &hiding.model);
        }
        differs
    }

    /// The same for the parts of the scan.
    pub(crate) fn hide_scan_parts(&self, hidden: &[bool]) -> bool {
        self.hiding().scan.replace(hidden)
    }

    pub(crate) fn hiding(&self) -> MutexGuard<'_, Hiding> {
        self.hiding.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds thinned copies of the scene's `scan`, for drafts.
    pub(crate) fn thin_scan(&mut self, scan: &Mesh) -> Result<()> {
        self.gpu.checked(|| {
            self.scan.iter_mut().for_each(|layer| layer.thin(&self.gpu, scan, self.space));
            Ok(())
        })
    }

    /// Replaces the curves.
    pub fn set_curves(&mut self, curves: &[Curve]) -> Result<()> {
        self.curves = self.gpu.checked(|| Ok(CurveLayer::new(&self.gpu, curves, self.space)))?;
        Ok(())
    }

    /// Measures the continuity of every seam of the scene's `model`, for
    /// [`Style::seams`](crate::render::Style::seams).
    pub fn classify_seams(&mut self, model: &Model) -> Result<()> {
        let layer = layer_of(&mut self.model, model)?;
        if layer.seam_marks.is_none() {
            let measure = || SeamMarks::measure(&self.gpu, model, self.space, &layer.surface.seams);
            layer.seam_marks = Some(self.gpu.checked(measure)?);
        }
        Ok(())
    }

    /// Measures how far the scene's `model` is from `scan`, for
    /// [`Shading::Distance`](crate::render::Shading::Distance).
    pub fn measure_distance(&mut self, model: &Model, scan: &Mesh) -> Result<()> {
        check_scan(scan)?;
        let layer = layer_of(&mut self.model, model)?;
        layer.distances =
            Some(self.gpu.checked(|| Distances::measure(&self.gpu, model, self.space, scan))?);
        Ok(())
    }

    /// Follows an edit of the scene's `model` that moved control points or changed shapes, but
    /// left every index as it was. Only the `changed` patches and their neighbours are uploaded,
    /// until the edits span tens of thousands of patches.
    pub fn update(&mut self, model: &Model, changed: &[u32]) -> Result<()> {
        let hidden = self.hiding().model.clone();
        let (gpu, space, layer) = (&self.gpu, self.space, layer_of(&mut self.model, model)?);
        let mut changed = changed.to_vec();
        changed.sort_unstable();
        match changed.last() {
            None => return Ok(()),
            Some(&last) if last >= layer.surface.patch_count => {
                return Err(Error::invalid(format!("there is no patch {last}")));
            }
            Some(_) => {}
        }
        gpu.checked(|| {
            if !layer.surface.update(gpu, model, space, &changed) {
                layer.surface.rebuild(gpu, model, space)?;
                layer.hide(gpu, &hidden);
            }
            layer.measure_again(gpu, model, space, &changed);
            Ok(())
        })
    }

    /// As [`Scene::update`], for patches that are in order. Returns false, with nothing done, if
    /// that would build the hierarchy again.
    pub(crate) fn update_locally(&mut self, model: &Model, changed: &[u32]) -> Result<bool> {
        let (gpu, space, layer) = (&self.gpu, self.space, layer_of(&mut self.model, model)?);
        gpu.checked(|| {
            let is_local = layer.surface.update(gpu, model, space, changed);
            if is_local {
                layer.measure_again(gpu, model, space, changed);
            }
            Ok(is_local)
        })
    }

    pub(crate) fn patch_count(&self) -> u32 {
        self.model.as_ref().map_or(0, |model| model.surface.patch_count)
    }

    pub(crate) fn is_on(&self, gpu: &Gpu) -> bool {
        self.gpu.device() == gpu.device()
    }
}

/// The layer that was made of `model`.
fn layer_of<'a>(layer: &'a mut Option<ModelLayer>, model: &Model) -> Result<&'a mut ModelLayer> {
    let matches =
        |layer: &&mut ModelLayer| layer.surface.patch_count as usize == model.patches().len();
    layer.as_mut().filter(matches).ok_or_else(|| Error::invalid("this is not the scene's model"))
}
