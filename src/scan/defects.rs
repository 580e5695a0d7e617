//! How far a mesh is from one closed surface.

use rustc_hash::FxHashMap;

use crate::mesh::Mesh;
use crate::util::disjoint::DisjointSets;

/// Counted as if vertices at one position were one, since formats split them at texture seams.
pub(crate) struct Defects {
    pub pieces: usize,
    /// The loops of edges that have one triangle. An open sheet's rim is one.
    pub holes: usize,
    /// The edges with more than two triangles.
    pub non_manifold_edges: usize,
}

impl Defects {
    pub fn of(mesh: &Mesh) -> Self {
        let welded = welded(mesh);
        let triangles = mesh.triangles.iter().map(|corners| corners.map(|v| welded[v as usize]));
        let triangles = triangles.filter(|[a, b, c]| a != b && b != c && c != a);
        let mut edges: Vec<[u32; 2]> = triangles
            .flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]])
            .map(|[a, b]| [a.min(b), a.max(b)])
            .collect();
        edges.sort_unstable();
        let shared_by = || edges.chunk_by(|a, b| a == b).map(|same| (same[0], same.len()));
        let open: Vec<[u32; 2]> =
            shared_by().filter(|edge| edge.1 == 1).map(|edge| edge.0).collect();
        let (rim_vertices, rims) = vertices_and_parts(&open, welded.len());
        Self {
            pieces: vertices_and_parts(&edges, welded.len()).1,
            // Each edge beyond a spanning forest closes a loop, so holes that touch count apart.
            holes: open.len() + rims - rim_vertices,
            non_manifold_edges: shared_by().filter(|edge| edge.1 > 2).count(),
        }
    }
}

/// For each vertex, the first one at its position.
pub(super) fn welded(mesh: &Mesh) -> Vec<u32> {
    let mut first_at = FxHashMap::default();
    let first = |(&vertex, index)| *first_at.entry(super::position_key(vertex)).or_insert(index);
    mesh.vertices.iter().zip(0..).map(first).collect()
}

/// How many of `count` vertices the edges use, and how many connected parts they make.
fn vertices_and_parts(edges: &[[u32; 2]], count: usize) -> (usize, usize) {
    let (mut sets, mut is_used) = (DisjointSets::new(count), vec![false; count]);
    for &[a, b] in edges {
        sets.unite(a, b);
        (is_used[a as usize], is_used[b as usize]) = (true, true);
    }
    let names = sets.into_names();
    let used = || (0..count).filter(|&vertex| is_used[vertex]);
    (used().count(), used().filter(|&vertex| names[vertex] as usize == vertex).count())
}
