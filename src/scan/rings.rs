//! The neighbours of each vertex of an oriented manifold mesh, packed for sweeping over.
//!
//! Half-edge 3t + k runs from corner k of triangle t to the next corner.

use crate::mesh::{Mesh, next, previous};

pub(super) struct Rings<'a> {
    corners: &'a [u32],
    starts: Vec<u32>,
    /// The half-edges that leave each vertex, and where they lead.
    leaving: Vec<u32>,
    ends: Vec<u32>,
}

impl<'a> Rings<'a> {
    pub fn new(mesh: &'a Mesh) -> Self {
        let corners = mesh.triangles.as_flattened();
        let mut starts = vec![0; mesh.vertices.len() + 1];
        corners.iter().for_each(|&vertex| starts[vertex as usize] += 1);
        for vertex in 1..starts.len() {
            starts[vertex] += starts[vertex - 1];
        }
        let mut leaving = vec![0; corners.len()];
        for (&vertex, edge) in corners.iter().zip(0..) {
            starts[vertex as usize] -= 1;
            leaving[starts[vertex as usize] as usize] = edge;
        }
        let ends = leaving.iter().map(|&edge| corners[next(edge) as usize]).collect();
        Self { corners, starts, leaving, ends }
    }

    pub fn from(&self, edge: u32) -> usize {
        self.corners[edge as usize] as usize
    }

    pub fn to(&self, edge: u32) -> usize {
        self.from(next(edge))
    }

    pub fn leaving(&self, vertex: usize) -> &[u32] {
        &self.leaving[self.slots(vertex)]
    }

    /// One neighbour for each triangle at the vertex: all of them, except on a border.
    #[inline]
    pub fn around(&self, vertex: usize) -> &[u32] {
        &self.ends[self.slots(vertex)]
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

    #[inline]
    fn slots(&self, vertex: usize) -> std::ops::Range<usize> {
        self.starts[vertex] as usize..self.starts[vertex + 1] as usize
    }
}
