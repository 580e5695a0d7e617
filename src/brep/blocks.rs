//! Rectangular runs of patches, each of which becomes one face.
//!
//! Patches merge only across seams that are C¹ from end to end, so an irregular vertex is always a
//! corner of its blocks. The largest rectangle that fits into a corner of what is left goes first.

use std::collections::BinaryHeap;

use glam::DVec2;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::tile::{Sheet, Tile};
use crate::surface::Outline;

/// The most patches along a block. Each knot that one of them needs runs across the whole face.
const LONGEST: usize = 32;

#[derive(Clone, Debug)]
pub(super) struct Block {
    /// The tiles along u and along v.
    pub size: [usize; 2],
    /// With v running fastest.
    tiles: Vec<Tile>,
}

impl Block {
    pub fn single(patch: u32) -> Self {
        Self { size: [1; 2], tiles: vec![Tile { patch, turn: 0 }] }
    }

    pub fn tile(&self, [i, j]: [usize; 2]) -> Tile {
        self.tiles[i * self.size[1] + j]
    }

    pub fn places(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [width, height] = self.size;
        (0..width).flat_map(move |i| (0..height).map(move |j| [i, j]))
    }

    /// The places of the tiles along a side, in its direction.
    pub fn along(&self, side: usize) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [last_i, last_j] = self.size.map(|count| count - 1);
        let place = move |k| match side {
            0 => [k, 0],
            1 => [last_i, k],
            2 => [last_i - k, last_j],
            _ => [0, last_j - k],
        };
        (0..self.size[side % 2]).map(place)
    }
}

/// Blocks that cover the patches for which `is_wanted` holds.
pub(super) fn merge(sheet: Sheet, is_wanted: &[bool]) -> Vec<Block> {
    let edges = (0..sheet.seams.edge_count()).into_par_iter();
    let is_c1 = edges.map(|edge| is_c1(sheet, edge)).collect();
    let mut left = Left { sheet, is_c1, is_free: is_wanted.to_vec() };
    let (mut blocks, mut queue) = (Vec::new(), BinaryHeap::new());
    let patches = 0..is_wanted.len() as u32;
    queue.extend(patches.clone().flat_map(|patch| left.corners_of(patch)));
    for seed in patches {
        loop {
            // What is left may have no corner, as on a torus.
            let fresh = left.is_free[seed as usize].then_some((0, seed, 0));
            let Some((area, patch, turn)) = queue.pop().or(fresh) else { break };
            if !left.is_free[patch as usize] {
                continue;
            }
            let block = left.largest_from(Tile { patch, turn });
            if block.tiles.len() < area {
                queue.push((block.tiles.len(), patch, turn));
                continue;
            }
            block.tiles.iter().for_each(|tile| left.is_free[tile.patch as usize] = false);
            for side in 0..4 {
                let beside = block.along(side).filter_map(|at| left.next(block.tile(at), side));
                queue.extend(beside.flat_map(|tile| left.corners_of(tile.patch)));
            }
            blocks.push(block);
        }
    }
    blocks
}

/// Whether two quads on an edge have the same positions and derivatives all along it.
fn is_c1(sheet: Sheet, edge: usize) -> bool {
    let Some(pair) = sheet.pair(edge) else { return false };
    let nets = pair.map(|side| sheet.model.net(side.patch as usize));
    let agrees = |t: f64| {
        let [a, b] = [0, 1].map(|k| {
            let tile = Tile { patch: pair[k].patch, turn: pair[k].side };
            tile.node(&nets[k], DVec2::new([t, 1.0 - t][k], 0.0))
        });
        let close = 1e-6 * nets[0].size();
        (0..2).all(|axis| (a.slopes[axis] + b.slopes[axis]).length() <= close)
    };
    nets.iter().all(|net| net.shape.outline() == Outline::Quad)
        && [0.0, 0.3, 0.7, 1.0].into_iter().all(agrees)
}

/// The patches that no block has yet.
struct Left<'a> {
    sheet: Sheet<'a>,
    is_c1: Vec<bool>,
    is_free: Vec<bool>,
}

impl Left<'_> {
    /// The free tile that can merge across a side of `tile`, turned to lie as it does.
    fn next(&self, tile: Tile, side: usize) -> Option<Tile> {
        let (edge, reversed) = self.sheet.edge(tile, side).filter(|&(edge, _)| self.is_c1[edge])?;
        let other = self.sheet.pair(edge)?[usize::from(!reversed)];
        let turn = (usize::from(other.side) + 6 - side) % 4;
        self.is_free[other.patch as usize].then_some(Tile { patch: other.patch, turn: turn as u8 })
    }

    /// The turns of a patch that put it in a corner, as entries for the queue. Each claims the
    /// largest area, so that its true one is found before any block is taken.
    fn corners_of(&self, patch: u32) -> impl Iterator<Item = (usize, u32, u8)> {
        let turns = match self.sheet.outline(patch) {
            Outline::Quad => 0..4,
            Outline::Triangle => 0..1,
        };
        let is_corner = move |&turn: &u8| {
            let is_shut = |side| self.next(Tile { patch, turn }, side).is_none();
            self.is_free[patch as usize] && is_shut(0) && is_shut(3)
        };
        turns.filter(is_corner).map(move |turn| (usize::MAX, patch, turn))
    }

    /// The largest block that has `first` at its origin and does not touch itself.
    fn largest_from(&self, first: Tile) -> Block {
        let corner = |tile, k| self.sheet.corner(tile, k);
        let mut seen: FxHashSet<u32> = (0..4).map(|k| corner(first, k)).collect();
        // A corner is new unless its side to a known one is collapsed.
        let mut is_new = |tile, k: usize, known: [usize; 2]| {
            seen.insert(corner(tile, k))
                || known
                    .into_iter()
                    .any(|other| other != k && corner(tile, other) == corner(tile, k))
        };
        let mut columns: Vec<Vec<Tile>> = Vec::new();
        let mut foot = Some(first);
        while let Some(bottom) = foot.filter(|_| columns.len() < LONGEST) {
            let (mut column, before) = (vec![bottom], columns.last());
            while column.len() < before.map_or(LONGEST, Vec::len) {
                let fits = |&tile: &Tile| match before {
                    Some(before) => self.next(before[column.len()], 1) == Some(tile),
                    None => is_new(tile, 3, [0, 3]),
                };
                let above = self.next(column[column.len() - 1], 2).filter(fits);
                let Some(tile) = above.filter(|&tile| is_new(tile, 2, [1, 3])) else { break };
                column.push(tile);
            }
            columns.push(column);
            foot = self.next(bottom, 1).filter(|&t| is_new(t, 1, [0, 1]) && is_new(t, 2, [1, 3]));
        }
        let sizes = columns.iter().enumerate().map(|(i, column)| [i + 1, column.len()]);
        let size = sizes.max_by_key(|[width, height]| width * height).unwrap_or([1; 2]);
        let tiles = columns[..size[0]].iter().flat_map(|column| &column[..size[1]]);
        Block { size, tiles: tiles.copied().collect() }
    }
}
