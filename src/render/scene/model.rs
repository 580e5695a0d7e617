//! A scene's model: its surface, and the measurements that are shown on it.

use std::ops::Range;
use std::sync::Arc;

use super::analysis::{self, Distances, SeamMarks};
use super::cages::CageLayer;
use super::paint::PaintLayer;
use super::parts::{Hidden, Sample};
use crate::Result;
use crate::gpu::Gpu;
use crate::render::bindings::TABLE_COUNT;
use crate::render::detail::{Surface, Table, count_triangles};
use crate::render::view::space::Space;
use crate::surface::{Model, Part, Seams};

pub(crate) struct ModelLayer {
    pub surface: Surface,
    pub paint: Option<PaintLayer>,
    pub cages: Option<CageLayer>,
    /// The patches of each part, and how many of them are triangles.
    parts: Vec<(Range<usize>, usize)>,
    pub seam_marks: Option<SeamMarks>,
    pub distances: Option<Distances>,
    /// Bound in place of a table that was not made.
    zeros: Table,
    pub curvature_limits: [f64; 2],
    /// Points of the surface and of its net, for framing.
    pub samples: Vec<Sample>,
    pub control_points: Vec<Sample>,
}

impl ModelLayer {
    /// `before` is the layer of the same model before some edits, whose seams, scales and colours stay.
    pub fn new(gpu: &Gpu, model: &Model, space: Space, before: Option<&Self>) -> Result<Self> {
        let (seams, curvature_limits) = match before {
            Some(layer) => (layer.surface.seams.clone(), layer.curvature_limits),
            None => (Arc::new(Seams::find(model)), analysis::curvature_limits(model, space)),
        };
        let surface = Surface::new(gpu, model, seams, space)?;
        let part = |Part { patches, .. }: &Part| {
            (patches.clone(), count_triangles(&model.patches()[patches.clone()]))
        };
        let mut layer = Self {
            paint: match before {
                Some(layer) => layer.paint.clone(),
                None => PaintLayer::new(gpu, model, &surface)?,
            },
            surface,
            cages: None,
            parts: model.parts().iter().map(part).collect(),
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
        let position = |(patch, at)| (model.net(patch).position(at), model.part_of(patch));
        self.samples = analysis::spread_samples(model, SAMPLES).map(position).collect();
        let net = |patch: usize| {
            let (indices, part) = (model.patches()[patch].indices(), model.part_of(patch));
            indices.iter().map(move |&index| (model.points()[index as usize], part))
        };
        let count = model.patches().len();
        self.control_points = (0..count).step_by(count.div_ceil(SAMPLES)).flat_map(net).collect();
    }

    pub fn part_of(&self, patch: usize) -> Option<usize> {
        self.parts.iter().position(|(patches, _)| patches.contains(&patch))
    }

    fn hidden_parts(&self, hidden: &Hidden) -> impl Iterator<Item = &(Range<usize>, usize)> {
        self.parts.iter().enumerate().filter(|&(k, _)| hidden.has(Some(k))).map(|(_, part)| part)
    }

    pub fn hide(&self, gpu: &Gpu, hidden: &Hidden) {
        let mut is_hidden = vec![false; self.surface.patch_count as usize];
        self.hidden_parts(hidden).for_each(|(patches, _)| is_hidden[patches.clone()].fill(true));
        self.surface.hide(gpu, &is_hidden);
    }

    /// How many patches are shown, and how many of those are triangles.
    pub fn count_shown(&self, hidden: &Hidden) -> [u64; 2] {
        let all = [self.surface.patch_count, self.surface.triangle_count].map(u64::from);
        self.hidden_parts(hidden).fold(all, |[patches, triangles], (own, triangular)| {
            [patches - own.len() as u64, triangles - *triangular as u64]
        })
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
        let [patches, corners, order, clusters, blends, tints] = self.surface.tables();
        let looks = self.paint.as_ref().map_or(&self.zeros, |paint| &paint.looks);
        let cages = self.cages.as_ref().map_or(&self.zeros, |cages| &cages.table);
        let distances = self.distances.as_ref().map_or(&self.zeros, |distances| &distances.table);
        let seams = self.seam_marks.as_ref().map_or(&self.zeros, |marks| &marks.table);
        [patches, corners, order, clusters, blends, tints, looks, cages, distances, seams]
            .map(|table| &table.view)
    }
}
