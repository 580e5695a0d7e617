//! Every patch's tile, and coarser levels of them, in one image.
//!
//! Level l has 2^l cells a side. A patch's levels lie in a row, from the coarsest on. Samples are
//! at the corners of cells and texels' centres, so filtering never reads a neighbouring tile.
//! This is the layout of Yuksel's *Mesh Color Textures* (2017).

mod borders;

use rayon::prelude::*;

use super::image::LONGEST_SIDE;
use crate::surface::{Model, Outline, Seams, Tiles, Value};

/// Where a patch's levels are.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tile {
    origin: [u16; 2],
    /// The last level that it has.
    pub finest: u8,
    /// The level of the patch's own samples. It is `finest`, unless the atlas lacks the room.
    pub own: u8,
}

impl Tile {
    /// As `shaders/draw/paint.wgsl` reads it.
    pub fn packed(self) -> u32 {
        u32::from(self.origin[0]) | u32::from(self.origin[1]) << 13 | u32::from(self.finest) << 26
    }

    /// The column and row of the sample that is `i` cells along u and `j` along v.
    fn place(self, level: u8, [i, j]: [u32; 2]) -> [u32; 2] {
        [u32::from(self.origin[0]) + start_of(level) + i, u32::from(self.origin[1]) + j]
    }
}

/// The width of all coarser levels.
fn start_of(level: u8) -> u32 {
    (1 << level) - 1 + u32::from(level)
}

pub(crate) struct Atlas<T> {
    pub size: [u32; 2],
    pub texels: Vec<T>,
    /// For each patch.
    pub tiles: Vec<Option<Tile>>,
}

/// A row of tiles of one size.
struct Shelf {
    height: u32,
    patches: Vec<usize>,
}

impl<T: Value> Atlas<T> {
    /// Leaves out the finest levels until the rest fit an image. `None` if there are no samples.
    /// `corners` numbers the corners of each patch, alike where they are shared.
    pub fn new(
        model: &Model,
        source: &Tiles<T>,
        seams: &Seams,
        corners: &[[u32; 4]],
    ) -> Option<Self> {
        let own = |patch| source.segments(patch).checked_ilog2().map(|level| level as u8);
        let own: Vec<_> = (0..model.patches().len()).map(own).collect();
        let finest = own.iter().flatten().copied().max()?;
        let (mut atlas, shelves) =
            (0..=finest).rev().find_map(|most| arrange(&own, most, LONGEST_SIDE))?;

        let [width, height] = atlas.size.map(|side| side as usize);
        atlas.texels = vec![T::default(); width * height];
        let (mut rest, tiles) = (&mut atlas.texels[..], &atlas.tiles);
        let rows = |shelf: &Shelf| rest.split_off_mut(..shelf.height as usize * width);
        let rows: Vec<_> = shelves.iter().filter_map(rows).collect();
        rows.into_par_iter().zip(&shelves).for_each(|(rows, shelf)| {
            for (patch, tile) in shelf.patches.iter().filter_map(|&k| Some((k, tiles[k]?))) {
                let outline = model.patches()[patch].shape().outline();
                fill(rows, width, tile, outline, source.samples(patch));
            }
        });
        borders::join(&mut atlas, model, seams, corners);
        Some(atlas)
    }

    fn index(&self, tile: Tile, level: u8, node: [u32; 2]) -> usize {
        let [x, y] = tile.place(level, node);
        (y * self.size[0] + x) as usize
    }

    pub fn get(&self, tile: Tile, level: u8, node: [u32; 2]) -> T {
        self.texels[self.index(tile, level, node)]
    }

    pub fn set(&mut self, tile: Tile, level: u8, node: [u32; 2], value: T) {
        let index = self.index(tile, level, node);
        self.texels[index] = value;
    }
}

/// An atlas with no texels yet, for patches of their `own` levels but none finer than `most`.
fn arrange<T>(own: &[Option<u8>], most: u8, side: u32) -> Option<(Atlas<T>, Vec<Shelf>)> {
    let (mut tiles, mut shelves, mut size) = (vec![None; own.len()], Vec::new(), [0; 2]);
    for finest in (0..=most).rev() {
        let is_member = |&patch: &usize| own[patch].is_some_and(|own| own.min(most) == finest);
        let members: Vec<usize> = (0..own.len()).filter(is_member).collect();
        let (width, height) = (start_of(finest + 1), (1 << finest) + 1);
        for patches in members.chunks((side / width).max(1) as usize) {
            let top = size[1];
            size = [size[0].max(width * patches.len() as u32), top + height];
            if size[0].max(size[1]) > side {
                return None;
            }
            for (k, &patch) in (0..).zip(patches) {
                let origin = [k * width, top].map(|coordinate| coordinate as u16);
                tiles[patch] = own[patch].map(|own| Tile { origin, finest, own });
            }
            shelves.push(Shelf { height, patches: patches.to_vec() });
        }
    }
    Some((Atlas { size, texels: Vec::new(), tiles }, shelves))
}

/// Writes a patch's levels into the `rows` of its shelf.
fn fill<T: Value>(rows: &mut [T], width: usize, tile: Tile, outline: Outline, samples: &[T]) {
    let mut linear: Vec<_> = samples.iter().map(|sample| sample.to_linear()).collect();
    for level in (0..=tile.own).rev() {
        let cells = 1 << level;
        for node in outline.nodes(cells).filter(|_| level <= tile.finest) {
            let (k, [x, _]) = ((node[0] * (cells + 1) + node[1]) as usize, tile.place(level, node));
            rows[node[1] as usize * width + x as usize] =
                if level == tile.own { samples[k] } else { T::from_linear(linear[k]) };
        }
        linear = halved::<T>(&linear, cells, outline);
    }
}

/// A grid of half the `cells`, by a tent filter. A sample on the border counts for the share of its
/// surroundings that is in the patch, so that the patch's mean stays what it was.
fn halved<T: Value>(linear: &[T::Real], cells: u32, outline: Outline) -> Vec<T::Real> {
    let (half, last) = (cells / 2, cells as i32);
    let mut coarse = vec![T::Real::default(); (half as usize + 1).pow(2)];
    let share = |to_border: i32| 0.5 + 0.5 * to_border.signum() as f32;
    for [i, j] in outline.nodes(half) {
        let (mut sum, mut weights) = (T::Real::default(), 0.0);
        for (along, across) in (-1..=1).flat_map(|a| (-1..=1).map(move |b| (a, b))) {
            let (u, v) = (2 * i as i32 + along, 2 * j as i32 + across);
            let inside = match outline {
                Outline::Quad => share(last - u) * share(last - v),
                Outline::Triangle => share(last - u - v),
            };
            let tent = ((2 - i32::abs(along)) * (2 - i32::abs(across))) as f32;
            let weight = inside * share(u) * share(v) * tent;
            if weight > 0.0 {
                sum = sum + linear[(u * (last + 1) + v) as usize] * weight;
                weights += weight;
            }
        }
        coarse[(i * (half + 1) + j) as usize] = sum / weights;
    }
    coarse
}
