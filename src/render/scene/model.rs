//! A scene's model: its surface, its colours, and the measurements that are shown on it.

use std::sync::Arc;

use super::analysis::{self, Distances, SeamMarks};
use super::atlas::Atlas;
use super::cages::CageLayer;
use super::image::Image;
use super::parts::{Hidden, Sample};
use crate::Result;
use crate::gpu::Gpu;
use crate::render::bindings::TABLE_COUNT;
use crate::render::detail::{Surface, Table, count_triangles};
use crate::render::view::space::Space;
use crate::render::view::style::Colors;
use crate::surface::{Model, Part, Seams};

pub(crate) struct ModelLayer {
    pub surface: Surface,
    pub paint: Option<PaintLayer>,
    pub cages: Option<CageLayer>,
    pub parts: Vec<Part>,
    /// How many of each part's patches are triangles.
    triangles: Vec<usize>,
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
        let triangles = |part: &Part| count_triangles(&model.patches()[part.patches.clone()]);
        let mut layer = Self {
            paint: match before {
                Some(layer) => layer.paint.clone(),
                None => PaintLayer::new(gpu, model, &surface)?,
            },
            surface,
            cages: None,
            parts: model.parts().to_vec(),
            triangles: model.parts().iter().map(triangles).collect(),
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

    fn hidden_parts(&self, hidden: &Hidden) -> impl Iterator<Item = usize> {
        (0..self.parts.len()).filter(|&part| hidden.has(Some(part)))
    }

    pub fn hide(&self, gpu: &Gpu, hidden: &Hidden) {
        let mut is_hidden = vec![false; self.surface.patch_count as usize];
        self.hidden_parts(hidden).for_each(|k| is_hidden[self.parts[k].patches.clone()].fill(true));
        self.surface.hide(gpu, &is_hidden);
    }

    /// How many patches are shown, and how many of those are triangles.
    pub fn count_shown(&self, hidden: &Hidden) -> [u64; 2] {
        let all = [self.surface.patch_count, self.surface.triangle_count].map(u64::from);
        self.hidden_parts(hidden).fold(all, |[patches, triangles], k| {
            [patches - self.parts[k].patches.len() as u64, triangles - self.triangles[k] as u64]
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
        let [patches, nets, blends, corners, order, clusters, tints] = self.surface.tables();
        let looks = self.paint.as_ref().map_or(&self.zeros, |paint| &paint.looks);
        let cages = self.cages.as_ref().map_or(&self.zeros, |cages| &cages.table);
        let distances = self.distances.as_ref().map_or(&self.zeros, |distances| &distances.table);
        let seams = self.seam_marks.as_ref().map_or(&self.zeros, |marks| &marks.table);
        [patches, nets, blends, corners, order, clusters, tints, looks, cages, distances, seams]
            .map(|table| &table.view)
    }
}

/// The marks of a word that is a tile, and of one that is a colour.
pub(crate) const HAS_TILE: u32 = 1 << 31;
const HAS_COLOUR: u32 = 1 << 24;

/// A model's colours. Each patch has a word: its tile in the atlas, its part's colour, or 0.
#[derive(Clone)]
pub(crate) struct PaintLayer {
    pub colors: Colors,
    pub looks: Table,
    pub atlas: Option<Image>,
}

impl PaintLayer {
    /// `None` if `model`, of which `surface` was made, has no colours.
    pub fn new(gpu: &Gpu, model: &Model, surface: &Surface) -> Result<Option<Self>> {
        if !model.attributes().has_colour() {
            return Ok(None);
        }
        let mut looks = vec![0; model.patches().len()];
        for part in model.parts() {
            let word = |[r, g, b]: [u8; 3]| HAS_COLOUR | u32::from_le_bytes([r, g, b, 0]);
            looks[part.patches.clone()].fill(part.colour.map_or(0, word));
        }
        let (seams, corners) = (&surface.seams, surface.corners_of_patches());
        let atlas =
            model.paint().and_then(|paint| Atlas::new(model, paint, seams, corners)).map(|atlas| {
                for (look, tile) in looks.iter_mut().zip(&atlas.tiles) {
                    *look = tile.map_or(*look, |tile| HAS_TILE | tile.packed());
                }
                Image::new(gpu, atlas.size, &atlas.texels)
            });
        let colors = if atlas.is_some() { Colors::Sampled } else { Colors::Flat };
        Ok(Some(Self { colors, looks: Table::of(gpu, "colours of patches", &looks)?, atlas }))
    }
}
