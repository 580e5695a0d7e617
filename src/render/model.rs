//! A scene's model: its surface, and the measurements that are shown on it.

use std::sync::Arc;

use glam::DVec3;

use super::analysis::{self, Distances, SeamMarks};
use super::bindings::TABLE_COUNT;
use super::detail::{Surface, Table};
use super::space::Space;
use crate::Result;
use crate::gpu::Gpu;
use crate::surface::{Model, Seams};

pub(super) struct ModelLayer {
    pub surface: Surface,
    pub seam_marks: Option<SeamMarks>,
    pub distances: Option<Distances>,
    /// Bound in place of a measurement that was not made.
    zeros: Table,
    pub curvature_limits: [f64; 2],
    /// Points of the surface and of its net, for framing.
    pub samples: Vec<DVec3>,
    pub control_points: Vec<DVec3>,
}

impl ModelLayer {
    /// `before` is the layer of the same model before some edits, whose seams and scales stay.
    pub fn new(gpu: &Gpu, model: &Model, space: Space, before: Option<&Self>) -> Result<Self> {
        let (seams, curvature_limits) = match before {
            Some(layer) => (layer.surface.seams.clone(), layer.curvature_limits),
            None => (Arc::new(Seams::find(model)), analysis::curvature_limits(model, space)),
        };
        let mut layer = Self {
            surface: Surface::new(gpu, model, seams, space)?,
            seam_marks: None,
            distances: None,
            zeros: Table::new::<u32>(gpu, "zeros", 1)?,
            curvature_limits,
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

    /// Brings all but the surface up to date with the `changed` patches, which are in order.
    pub fn measure_again(&mut self, gpu: &Gpu, model: &Model, space: Space, changed: &[u32]) {
        if let Some(distances) = &mut self.distances {
            distances.update(gpu, model, space, changed);
        }
        if let Some(marks) = &mut self.seam_marks {
            let touched = self.surface.with_neighbours(model, changed);
            marks.update(gpu, model, space, &self.surface.seams, &touched);
        }
        self.sample(model);
    }

    pub fn tables(&self) -> [&wgpu::TextureView; TABLE_COUNT] {
        let [patches, corners, order, clusters, blends] = self.surface.tables();
        let distances = self.distances.as_ref().map_or(&self.zeros, |distances| &distances.table);
        let seams = self.seam_marks.as_ref().map_or(&self.zeros, |marks| &marks.table);
        [patches, corners, order, clusters, blends, distances, seams].map(|table| &table.view)
    }
}
