//! The records of the blended patches, as `shaders/blend.wgsl` reads them.
//!
//! The table starts with one texel of zeros, which is the record of no blend. Then comes a word
//! for each patch, the texel at which its record starts, and then the records.

use rayon::prelude::*;

use super::Table;
use super::record::{Record, centred};
use crate::Result;
use crate::gpu::Gpu;
use crate::render::view::space::Space;
use crate::surface::{Model, Texel, Turn};

/// What a model's blends need of a shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Blending {
    None,
    Smooth,
    /// Some [have edges](crate::surface::Blend::has_edges).
    WithEdges,
}

pub(super) struct BlendTable {
    pub table: Table,
    pub blending: Blending,
    /// For each patch, where its record starts and how long it is. Empty if none is blended.
    places: Vec<[u32; 2]>,
}

/// An edit changes a record's numbers, and not how many there are.
fn length(model: &Model, patch: usize) -> u32 {
    model.blends().of(patch).map_or(0, |blend| blend.texel_count() as u32)
}

impl BlendTable {
    /// With room for the records, which [`BlendTable::write`] fills.
    pub fn new(gpu: &Gpu, model: &Model) -> Result<Self> {
        let blends = model.blends();
        let blending = match blends.patches().any(|k| blends.of(k).is_some_and(|b| b.has_edges())) {
            _ if blends.is_empty() => Blending::None,
            false => Blending::Smooth,
            true => Blending::WithEdges,
        };
        let count = if blends.is_empty() { 0 } else { model.patches().len() };
        let lengths: Vec<u32> = (0..count).into_par_iter().map(|k| length(model, k)).collect();
        let mut end = 1 + count.div_ceil(4) as u32;
        let place = |length: u32| {
            end += length;
            [if length > 0 { end - length } else { 0 }, length]
        };
        let places: Vec<_> = lengths.into_iter().map(place).collect();
        let table = Table::new::<Texel>(gpu, "vectors of blends", end as usize)?;
        table.write(gpu, 4, &places.iter().map(|&[start, _]| start).collect::<Vec<_>>());
        Ok(Self { table, blending, places })
    }

    /// Whether there is room for what `patch` has now.
    pub fn fits(&self, model: &Model, patch: u32) -> bool {
        let room = self.places.get(patch as usize).map_or(0, |&[_, length]| length);
        length(model, patch as usize) == room
    }

    /// Writes the blends of the patches from `first` on, which have these `records`.
    pub fn write(&self, gpu: &Gpu, model: &Model, space: Space, first: usize, records: &[Record]) {
        let (mut start, mut texels) = (None, Vec::new());
        for (patch, record) in (first..).zip(records) {
            if let Some(blended) = model.blended(patch) {
                start.get_or_insert(self.places[patch][0] as usize);
                let points = centred(&model.net(patch), record.sphere, space);
                let done = texels.len();
                texels.resize(done + blended.blend.texel_count(), [0.0; 4]);
                let scale = space.radius.recip();
                blended.pack(|place| points[place], scale, Turn::None, &mut &mut texels[done..]);
            }
        }
        start.into_iter().for_each(|start| self.table.write(gpu, start, &texels));
    }
}
