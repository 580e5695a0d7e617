//! The layout of a quad cage over a scan.
//!
//! A guide mesh gets a field of directions, a size along each, and a lattice that follows both.
//! The lattice's cells are then collapsed, and the coarse mesh cut into quads.

mod atlas;
mod bending;
mod cells;
mod crumples;
mod directions;
mod guide;
mod lattice;
mod phases;
mod polygons;
mod sizes;
mod split;

use glam::DVec3;

pub(super) use guide::{Advice, Guide};
pub(super) use sizes::Scale;

/// Quads near the scan, with its topology.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pub vertices: Vec<DVec3>,
    pub quads: Vec<[u32; 4]>,
    pub creases: Vec<[u32; 2]>,
    /// Every edge joins a black vertex to a white one.
    is_black: Vec<bool>,
}

/// The two ends of an edge, whichever way it runs.
pub(super) fn key([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

impl Layout {
    /// For each vertex, whether it is a corner of any of `quads`.
    pub fn corners_of(&self, quads: impl Iterator<Item = usize>) -> Vec<bool> {
        let mut is_corner = vec![false; self.vertices.len()];
        quads.flat_map(|quad| self.quads[quad]).for_each(|v| is_corner[v as usize] = true);
        is_corner
    }

    /// Whether any corner of a quad is `picked`.
    pub fn touches(&self, quad: usize, picked: &[bool]) -> bool {
        self.quads[quad].iter().any(|&vertex| picked[vertex as usize])
    }

    fn add_vertex(&mut self, position: DVec3, is_black: bool) -> u32 {
        self.vertices.push(position);
        self.is_black.push(is_black);
        self.vertices.len() as u32 - 1
    }
}
