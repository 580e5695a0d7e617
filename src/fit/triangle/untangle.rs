//! Starts afresh where patches have crumpled: small steps cannot get past a twist.

use super::layout::Layout;
use crate::fit::crumples::middle_of_ring;
use crate::mesh::{Manifold, NONE};

impl Layout {
    /// Simplifies and relaxes the mesh at the triangles with these corners, and forgets the
    /// patches round them.
    pub fn untangle(&mut self, knots: &[[u32; 3]]) {
        let mesh = &mut self.mesh;
        let mut is_knot = vec![false; mesh.points.len()];
        let mut is_merged = is_knot.clone();
        for corners in knots {
            let kept = merge_nearest(mesh, *corners, &mut is_merged);
            corners.iter().chain(&kept).for_each(|&vertex| is_knot[vertex as usize] = true);
        }
        let centres: Vec<u32> = mesh.vertices().filter(|&v| is_knot[v as usize]).collect();
        let free = centres.iter().filter(|&&v| mesh.feature_neighbours(v).next().is_none());
        for (vertex, middle) in free.map(|&v| (v, middle_of_ring(mesh, v))).collect::<Vec<_>>() {
            mesh.points[vertex as usize] = mesh.point(vertex).midpoint(middle);
        }
        centres.iter().flat_map(|&v| mesh.neighbours(v)).for_each(|v| is_knot[v as usize] = true);
        self.tangents.retain(|[from, _], _| !is_knot[*from as usize]);
        self.centres.retain(|corners, _| !corners.iter().any(|&v| is_knot[v as usize]));
        self.compact();
    }

    fn compact(&mut self) {
        let mut numbers = vec![NONE; self.mesh.points.len()];
        self.mesh.vertices().zip(0..).for_each(|(old, new)| numbers[old as usize] = new);
        let number = |old: u32| numbers[old as usize];
        self.tangents = self.tangents.drain().map(|(ends, t)| (ends.map(number), t)).collect();
        self.centres = self.centres.drain().map(|(corners, c)| (corners.map(number), c)).collect();
        self.vertices = self.mesh.vertices().map(|old| self.vertices[old as usize]).collect();
        self.mesh.compact();
    }
}

/// Collapses the shortest edge at `corners` that can go, and returns the vertex that stays. No
/// vertex is merged twice.
fn merge_nearest(mesh: &mut Manifold, corners: [u32; 3], is_merged: &mut [bool]) -> Option<u32> {
    if corners.iter().any(|&corner| is_merged[corner as usize]) {
        return None;
    }
    let (kept, edge) = (corners.iter().flat_map(|&corner| mesh.spokes(corner)))
        .filter(|&(kept, edge)| !is_merged[kept as usize] && mesh.can_collapse(edge, kept))
        .min_by_key(|&(_, edge)| mesh.vector(edge).length().to_bits())?;
    let [a, b] = mesh.ends(edge);
    if mesh.feature_neighbours(kept).next().is_none() {
        mesh.points[kept as usize] = mesh.point(a).midpoint(mesh.point(b));
    }
    mesh.collapse(edge, kept);
    (is_merged[a as usize], is_merged[b as usize]) = (true, true);
    Some(kept)
}
