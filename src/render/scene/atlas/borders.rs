//! Making the coarser levels of neighbouring patches agree where they meet.
//!
//! Each patch filters its border from its own side, so a seam takes the mean of its sides. Where a
//! patch has no finer samples than a level, those are what it shows, and its neighbours follow.

use super::{Atlas, Tile};
use crate::surface::{Model, Outline, Seams, Shape, Side, Value, past_diagonal};

pub(crate) fn join<T: Value>(
    atlas: &mut Atlas<T>,
    model: &Model,
    seams: &Seams,
    corners: &[[u32; 4]],
) {
    let shape = |patch: usize| model.patches()[patch].shape();
    let tiled: Vec<(usize, Tile)> = atlas
        .tiles
        .iter()
        .enumerate()
        .filter_map(|(patch, tile)| Some((patch, (*tile)?)))
        .collect();
    let corner_count = corners.as_flattened().iter().max().map_or(0, |&last| last as usize + 1);
    let is_filtered = |level: u8| tiled.iter().any(|(_, t)| level < t.own && level <= t.finest);
    let mut sides = Vec::new();
    for level in (0..).take_while(|&level| is_filtered(level)) {
        let uses = tiled.iter().flat_map(|&(patch, tile)| {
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
    for &(patch, tile) in &tiled {
        if shape(patch).outline() == Outline::Triangle {
            for level in 0..=tile.finest {
                for node in (1..=1 << level).map(|i| [i, (1 << level) + 1 - i]) {
                    let at = |node: [usize; 2]| atlas.get(tile, level, node.map(|k| k as u32));
                    atlas.set(tile, level, node.map(|k| k as u32), past_diagonal(node, at));
                }
            }
        }
    }
}

/// A side of a tiled patch.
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
    fn value<T: Value>(&self, atlas: &Atlas<T>, level: u8, step: u32) -> T {
        let own = level.min(self.tile.finest);
        let (before, steps) = (step >> (level - own), 1 << (level - own));
        let [a, b] = [before, (before + 1).min(1 << own)]
            .map(|k| atlas.get(self.tile, own, self.node(own, k)).to_real());
        T::from_real(T::lerp(a, b, (step % steps) as f32 / steps as f32))
    }
}

/// What the patches at one place say of its value.
#[derive(Clone, Copy, Default)]
struct Vote<T: Value> {
    sum: T::Real,
    count: f32,
    /// The value of one that is not filtered at this level.
    fixed: Option<T>,
}

impl<T: Value> Vote<T> {
    fn add(&mut self, atlas: &Atlas<T>, side: &Border, level: u8, step: u32) {
        let value = side.value(atlas, level, step);
        (self.sum, self.count) = (self.sum + value.to_linear(), self.count + 1.0);
        if level >= side.tile.own {
            self.fixed = Some(value);
        }
    }

    fn give(&self, atlas: &mut Atlas<T>, side: &Border, level: u8, step: u32) {
        if level < side.tile.own && level <= side.tile.finest {
            let value = self.fixed.unwrap_or_else(|| T::from_linear(self.sum / self.count));
            atlas.set(side.tile, level, side.node(level, step), value);
        }
    }
}
