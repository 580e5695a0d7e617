//! A model's colours on the GPU: a word for each patch, and an atlas of the painted ones.
//!
//! The word is the patch's [`Tile`](atlas::Tile), or its part's colour, or 0 if it has neither.

mod atlas;
mod borders;

use super::image::Image;
use crate::Result;
use crate::gpu::Gpu;
use crate::render::detail::{Surface, Table};
use crate::render::view::style::Colors;
use crate::surface::Model;
use atlas::Atlas;

/// The marks of a word that is a tile, and of one that is a colour.
pub(crate) const HAS_TILE: u32 = 1 << 31;
const HAS_COLOUR: u32 = 1 << 24;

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
        let atlas = model.paint().and_then(|paint| Atlas::new(model, paint)).map(|mut atlas| {
            borders::join(&mut atlas, model, &surface.seams, surface.corners_of_patches());
            for (look, tile) in looks.iter_mut().zip(&atlas.tiles) {
                *look = tile.map_or(*look, |tile| HAS_TILE | tile.packed());
            }
            Image::new(gpu, atlas.size, &atlas.texels)
        });
        let colors = if atlas.is_some() { Colors::Sampled } else { Colors::Flat };
        Ok(Some(Self { colors, looks: Table::of(gpu, "colours of patches", &looks)?, atlas }))
    }
}
