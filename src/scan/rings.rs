//! The neighbours of each vertex of an oriented manifold mesh.

use crate::mesh::Mesh;

pub(super) struct Rings {
    starts: Vec<u32>,
    /// For each triangle at a vertex, the corner after it.
    after: Vec<u32>,
    /// Likewise, the corner before it.
    before: Vec<u32>,
}

impl Rings {
    pub fn new(mesh: &Mesh) -> Self {
        let mut starts = vec![0; mesh.vertices.len() + 1];
        mesh.triangles.as_flattened().iter().for_each(|&vertex| starts[vertex as usize] += 1);
        for vertex in 1..starts.len() {
            starts[vertex] += starts[vertex - 1];
        }
        let mut after = vec![0; 3 * mesh.triangles.len()];
        let mut before = after.clone();
        for &[a, b, c] in &mesh.triangles {
            for [vertex, next, previous] in [[a, b, c], [b, c, a], [c, a, b]] {
                starts[vertex as usize] -= 1;
                let slot = starts[vertex as usize] as usize;
                (after[slot], before[slot]) = (next, previous);
            }
        }
        Self { starts, after, before }
    }

    /// One neighbour for each triangle at the vertex: all of them, except on a border.
    #[inline]
    pub fn around(&self, vertex: usize) -> &[u32] {
        &self.after[self.slots(vertex)]
    }

    /// The other two corners of each triangle at the vertex, anticlockwise.
    pub fn wedges(&self, vertex: usize) -> impl Iterator<Item = (usize, usize)> {
        self.slots(vertex).map(|slot| (self.after[slot] as usize, self.before[slot] as usize))
    }

    /// The two neighbours along the border, if the vertex is on one.
    pub fn along_border(&self, vertex: usize) -> Option<[u32; 2]> {
        let (after, before) = (self.around(vertex), &self.before[self.slots(vertex)]);
        let unmatched = |of: &[u32], among: &[u32]| of.iter().copied().find(|v| !among.contains(v));
        Some([unmatched(after, before)?, unmatched(before, after)?])
    }

    #[inline]
    fn slots(&self, vertex: usize) -> std::ops::Range<usize> {
        self.starts[vertex] as usize..self.starts[vertex + 1] as usize
    }
}
