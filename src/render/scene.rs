//! What there is to draw, held on the GPU.

use glam::{DVec2, DVec3};

use super::analysis::{self, Distances, SeamMarks};
use super::bindings::TABLE_COUNT;
use super::detail::{Surface, Table};
use super::layers::{CurveLayer, ScanLayer, check_scan};
use super::space::Space;
use super::{Camera, Shading, Style, legend};
use crate::curve::Curve;
use crate::gpu::Gpu;
use crate::mesh::Mesh;
use crate::surface::{Bounds, Model};
use crate::{Error, Result};

/// A model, a scan and curves, any of which may be absent.
///
/// Positions are resolved to about 1e-7 of the size of whatever the scene was made of, wherever
/// that lies.
pub struct Scene {
    gpu: Gpu,
    pub(super) space: Space,
    pub(super) model: Option<ModelLayer>,
    pub(super) scan: Option<ScanLayer>,
    pub(super) curves: CurveLayer,
}

pub(super) struct ModelLayer {
    pub surface: Surface,
    pub seam_marks: Option<SeamMarks>,
    distances: Option<Distances>,
    /// Bound in place of a measurement that was not made.
    zeros: Table,
    curvature_limits: [f64; 2],
    /// Points of the surface and of its net, for framing.
    samples: Vec<DVec3>,
    control_points: Vec<DVec3>,
}

impl ModelLayer {
    fn new(gpu: &Gpu, model: &Model, space: Space) -> Result<Self> {
        let mut layer = Self {
            surface: Surface::new(gpu, model, space)?,
            seam_marks: None,
            distances: None,
            zeros: Table::new::<u32>(gpu, "zeros", 1)?,
            curvature_limits: analysis::curvature_limits(model, space),
            samples: Vec::new(),
            control_points: Vec::new(),
        };
        layer.sample(model);
        Ok(layer)
    }

    fn sample(&mut self, model: &Model) {
        const SAMPLES: usize = 10_000;
        let position = |(patch, at)| model.net(patch).position(at);
        self.samples = analysis::spread_samples(model, SAMPLES).map(position).collect();
        let patches = model.patches().iter().step_by(model.patches().len().div_ceil(SAMPLES));
        let indices = patches.flat_map(|patch| patch.indices());
        self.control_points = indices.map(|&index| model.points()[index as usize]).collect();
    }

    pub fn tables(&self) -> [&wgpu::TextureView; TABLE_COUNT] {
        let [patches, corners, order, clusters] = self.surface.tables();
        let distances = self.distances.as_ref().map_or(&self.zeros, |distances| &distances.table);
        let seams = self.seam_marks.as_ref().map_or(&self.zeros, |marks| &marks.table);
        [patches, corners, order, clusters, distances, seams].map(|table| &table.view)
    }
}

impl Scene {
    /// A scene of a model.
    ///
    /// # Errors
    ///
    /// If the adapter cannot hold it. Any adapter with the memory holds 3,700,000 patches.
    pub fn of_model(gpu: &Gpu, model: &Model) -> Result<Self> {
        let mut scene = Self::empty(gpu, model.control_bounds());
        scene.model = Some(gpu.checked(|| ModelLayer::new(gpu, model, scene.space))?);
        Ok(scene)
    }

    /// A scene of a scan: its triangles, or its points if it has none.
    pub fn of_scan(gpu: &Gpu, scan: &Mesh) -> Result<Self> {
        let mut scene = Self::empty(gpu, Bounds::of(scan.vertices.iter().copied()));
        scene.set_scan(scan)?;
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

    fn empty(gpu: &Gpu, bounds: Bounds) -> Self {
        let space = Space::around(bounds);
        Self { gpu: gpu.clone(), space, model: None, scan: None, curves: CurveLayer::default() }
    }

    /// Replaces the scan. Beside a model it is drawn only as [`Style::overlay`].
    pub fn set_scan(&mut self, scan: &Mesh) -> Result<()> {
        check_scan(scan)?;
        self.scan = Some(self.gpu.checked(|| Ok(ScanLayer::new(&self.gpu, scan, self.space)))?);
        Ok(())
    }

    /// Replaces the curves.
    pub fn set_curves(&mut self, curves: &[Curve]) -> Result<()> {
        self.curves = self.gpu.checked(|| Ok(CurveLayer::new(&self.gpu, curves, self.space)))?;
        Ok(())
    }

    /// Measures the continuity of every seam of the scene's `model`, for [`Style::seams`].
    pub fn classify_seams(&mut self, model: &Model) -> Result<()> {
        let layer = layer_of(&mut self.model, model)?;
        if layer.seam_marks.is_none() {
            let measure = || SeamMarks::measure(&self.gpu, model, self.space, &layer.surface.seams);
            layer.seam_marks = Some(self.gpu.checked(measure)?);
        }
        Ok(())
    }

    /// Measures how far the scene's `model` is from `scan`, for [`Shading::Distance`].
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
            layer.surface.update(gpu, model, space, &changed)?;
            if let Some(distances) = &mut layer.distances {
                distances.update(gpu, model, space, &changed);
            }
            if let Some(marks) = &mut layer.seam_marks {
                let touched = layer.surface.with_neighbours(model, &changed);
                marks.update(gpu, model, space, &layer.surface.seams, &touched);
            }
            layer.sample(model);
            Ok(())
        })
    }

    /// `camera`, looking the same way, from where all that `style` shows fills a picture of `size`.
    pub fn framed(&self, camera: Camera, style: &Style, size: [u32; 2]) -> Camera {
        const SHARE: f64 = 0.9;
        let points: Vec<DVec3> = self.samples(style.control_net, style.overlay).copied().collect();
        let beside =
            if self.legends(style).is_empty() { 0.0 } else { legend::share_of_width(size) };
        let share = DVec2::new(SHARE * (1.0 - beside), SHARE);
        let mut camera = camera.framing(&points, size, share);
        camera.target += camera.axes().x_axis * beside * camera.distance * camera.spread(size).x;
        camera
    }

    /// The diagonal of what the scene was made of.
    pub(crate) fn size(&self) -> f64 {
        2.0 * self.space.radius
    }

    fn samples(&self, with_nets: bool, with_overlay: bool) -> impl Iterator<Item = &DVec3> {
        let (model, curves) = (self.model.as_ref(), &self.curves);
        let parts = [
            model.map(|model| &model.samples),
            model.map(|model| &model.control_points).filter(|_| with_nets),
            Some(&curves.samples),
            Some(&curves.control_points).filter(|_| with_nets),
            self.scan
                .as_ref()
                .map(|scan| &scan.samples)
                .filter(|_| with_overlay || model.is_none()),
        ];
        parts.into_iter().flatten().flatten()
    }

    /// A distance from the middle of scene space that nothing comes near to.
    pub(super) fn reach(&self) -> f64 {
        let farthest = self
            .samples(true, true)
            .map(|p| p.distance_squared(self.space.centre))
            .fold(0.0, f64::max);
        2.0 * (farthest.sqrt() / self.space.radius).max(1.0)
    }

    pub(super) fn distances(&self) -> Option<&Distances> {
        self.model.as_ref()?.distances.as_ref()
    }

    pub(crate) fn has_distances(&self) -> bool {
        self.distances().is_some()
    }

    /// The values at the ends of the colour scale, if `style` shows one.
    pub(crate) fn range(&self, style: &Style) -> Option<[f64; 2]> {
        let [mean, gaussian] = self.model.as_ref()?.curvature_limits;
        let automatic = match style.shading {
            Shading::MeanCurvature => [-mean, mean],
            Shading::GaussianCurvature => [-gaussian, gaussian],
            Shading::Distance => [0.0, self.distances()?.limit],
            _ => return None,
        };
        Some(style.range.unwrap_or(automatic))
    }

    pub(super) fn range_in_space(&self, style: &Style) -> [f32; 2] {
        let power_of_length = match style.shading {
            Shading::MeanCurvature => -1,
            Shading::GaussianCurvature => -2,
            _ => 1,
        };
        let unit = self.space.radius.powi(power_of_length);
        self.range(style).map_or([0.0, 1.0], |range| range.map(|end| (end / unit) as f32))
    }
}

/// The layer that was made of `model`.
fn layer_of<'a>(layer: &'a mut Option<ModelLayer>, model: &Model) -> Result<&'a mut ModelLayer> {
    let matches =
        |layer: &&mut ModelLayer| layer.surface.patch_count as usize == model.patches().len();
    layer.as_mut().filter(matches).ok_or_else(|| Error::invalid("this is not the scene's model"))
}
