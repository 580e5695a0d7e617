//! Making the coarser levels of neighbouring patches agree where they meet.
//!
//! Each patch filters its border from its own side, so a seam takes the mean of its sides. Where a
//! patch has no finer samples than a level, those are what it shows, and its neighbours follow.

use glam::Vec4;

use super::atlas::{Atlas, Tile};
use crate::render::view::palette::{from_light, to_light};
use crate::surface::colour::{from_vector, to_vector};
use crate::surface::{Model, Outline, Seams, Shape, Side};

/// `corners` numbers the corners of each patch, alike where they are shared.
pub(crate) fn join(atlas: &mut Atlas, model: &Model, seams: &Seams, corners: &[[u32; 4]]) {
    let shape = |patch: usize| model.patches()[patch].shape();
    let painted: Vec<(usize, Tile)> = atlas
        .tiles
        .iter()
        .enumerate()
        .filter_map(|(patch, tile)| Some((patch, (*tile)?)))
        .collect();
    let corner_count = corners.as_flattened().iter().max().map_or(0, |&last| last as usize + 1);
    let is_filtered = |level: u8| painted.iter().any(|(_, t)| level < t.own && level <= t.finest);
    let mut sides = Vec::new();
    for level in (0..).take_while(|&level| is_filtered(level)) {
        let uses = painted.iter().flat_map(|&(patch, tile)| {
            let shape = shape(patch);
            let side = move |k: usize| {
                let side = Side { patch: patch as u32, side: k as u8, reversed: false };
                (corners[patch][k], Border { tile, shape, side })
            };
            (0..shape.sides().len()).map(side)
        });
        let mut votes = vec![Vote::default(); corner_count];
        uses.clone().for_each(|(k, side)| votes[k as usize].add(atlas, &side, level, 0));
        uses.for_each(|(k, side)| votes[k as usize].give(atlas, &side, level, 0));

        for edge in (0..seams.edge_count()).filter(|_| level > 0) {
            sides.clear();
            sides.extend(seams.sides(edge).iter().filter_map(|&side| {
                let patch = side.patch as usize;
                Some(Border { tile: atlas.tiles[patch]?, shape: shape(patch), side })
            }));
            if sides.len() < 2 || sides.iter().all(|side| level > side.tile.finest) {
                continue;
            }
            for step in 1..1 << level {
                let mut vote = Vote::default();
                sides.iter().for_each(|side| vote.add(atlas, side, level, step));
                sides.iter().for_each(|side| vote.give(atlas, side, level, step));
            }
        }
    }
    for &(patch, tile) in &painted {
        if shape(patch).outline() == Outline::Triangle {
            (0..=tile.finest).for_each(|level| continue_past_diagonal(atlas, tile, level));
        }
    }
}

/// A side of a painted patch.
struct Border {
    tile: Tile,
    shape: Shape,
    side: Side,
}

impl Border {
    /// The sample that is `step` cells of `level` along it.
    fn node(&self, level: u8, step: u32) -> [u32; 2] {
        let cells = f64::from(1 << level);
        let at = self.side.place(self.shape, f64::from(step) / cells);
        (at * cells).round().as_uvec2().to_array()
    }

    /// What it shows there, from a coarser level if it lacks that one.
    fn colour(&self, atlas: &Atlas, level: u8, step: u32) -> [u8; 3] {
        let own = level.min(self.tile.finest);
        let (before, steps) = (step >> (level - own), 1 << (level - own));
        let [a, b] = [before, (before + 1).min(1 << own)]
            .map(|k| to_vector(atlas.get(self.tile, own, self.node(own, k))));
        from_vector(a.lerp(b, (step % steps) as f32 / steps as f32))
    }
}

/// What the patches at one place say of its colour.
#[derive(Clone, Copy, Default)]
struct Vote {
    /// The sum of their light, and their number.
    sum: Vec4,
    /// The colour of one that is not filtered at this level.
    fixed: Option<[u8; 3]>,
}

impl Vote {
    fn add(&mut self, atlas: &Atlas, side: &Border, level: u8, step: u32) {
        let colour = side.colour(atlas, level, step);
        self.sum += to_light(colour).extend(1.0);
        if level >= side.tile.own {
            self.fixed = Some(colour);
        }
    }

    fn give(&self, atlas: &mut Atlas, side: &Border, level: u8, step: u32) {
        if level < side.tile.own && level <= side.tile.finest {
            let colour = self.fixed.unwrap_or_else(|| from_light(self.sum.truncate() / self.sum.w));
            atlas.set(side.tile, level, side.node(level, step), colour);
        }
    }
}

/// Gives each cell on a triangle's diagonal the fourth sample with which bilinear filtering is
/// linear. The side's colour then depends on the side's samples alone.
fn continue_past_diagonal(atlas: &mut Atlas, tile: Tile, level: u8) {
    let cells = 1 << level;
    for (i, j) in (0..cells).zip((0..cells).rev()) {
        let [inner, a, b] =
            [[i, j], [i + 1, j], [i, j + 1]].map(|node| to_vector(atlas.get(tile, level, node)));
        atlas.set(tile, level, [i + 1, j + 1], from_vector(a + b - inner));
    }
}
