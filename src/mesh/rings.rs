//! The neighbours of each vertex of an oriented manifold mesh, packed for sweeping over.
//!
//! Half-edge 3t + k runs from corner k of triangle t to the next corner.

use super::{Mesh, next, previous};
use crate::util::groups::Groups;

pub(crate) struct Rings<'a> {
    corners: &'a [u32],
    /// The half-edges that leave each vertex, and where they lead.
    leaving: Groups,
    ends: Groups,
}

impl<'a> Rings<'a> {
    pub fn new(mesh: &'a Mesh) -> Self {
        let corners = mesh.triangles.as_flattened();
        let edges = corners.iter().zip(0..corners.len() as u32).rev();
        let leaving =
            Groups::new(mesh.vertices.len(), edges.map(|(&from, edge)| (from as usize, edge)));
        let ends = leaving.map(|edge| corners[next(edge) as usize]);
        Self { corners, leaving, ends }
    }

    pub fn from(&self, edge: u32) -> usize {
        self.corners[edge as usize] as usize
    }

    pub fn to(&self, edge: u32) -> usize {
        self.from(next(edge))
    }

    pub fn leaving(&self, vertex: usize) -> &[u32] {
        self.leaving.of(vertex)
    }

    /// One neighbour for each triangle at the vertex: all of them, except on a border.
    #[inline]
    pub fn around(&self, vertex: usize) -> &[u32] {
        self.ends.of(vertex)
    }

    /// The half-edge from one vertex to another.
    pub fn between(&self, from: usize, to: usize) -> Option<u32> {
        let place = self.around(from).iter().position(|&end| end as usize == to)?;
        Some(self.leaving(from)[place])
    }

    pub fn twin(&self, edge: u32) -> Option<u32> {
        self.between(self.to(edge), self.from(edge))
    }

    /// The two neighbours along the border, if the vertex is on one.
    pub fn along_border(&self, vertex: usize) -> Option<[u32; 2]> {
        let edges = || self.leaving(vertex).iter().copied();
        let behind = edges().map(|edge| self.corners[previous(edge) as usize]);
        let back = behind.clone().find(|other| !self.around(vertex).contains(other))?;
        let ahead = self.around(vertex).iter().find(|&&end| behind.clone().all(|v| v != end))?;
        Some([*ahead, back])
    }
}
