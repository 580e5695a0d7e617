//! Starts afresh where patches have crumpled: small steps cannot get past a twist.

use super::layout::Layout;
use crate::fit::crumples::middle_of_ring;
use crate::mesh::{Manifold, NONE};

impl Layout {
    /// Simplifies the mesh at the triangles with these corners, relaxes it there and for some
    /// `rings` further, and forgets the patches round that.
    pub fn untangle(&mut self, knots: &[[u32; 3]], rings: usize) {
        let mesh = &mut self.mesh;
        let mut is_knot = vec![false; mesh.points.len()];
        let mut is_merged = is_knot.clone();
        for corners in knots {
            let kept = merge_nearest(mesh, *corners, &mut is_merged);
            corners.iter().chain(&kept).for_each(|&vertex| is_knot[vertex as usize] = true);
        }
        let is_knot = (0..rings).fold(is_knot, |is_knot, _| widened(mesh, is_knot));
        let live = mesh.vertices().filter(|&vertex| is_knot[vertex as usize]);
        let free: Vec<_> =
            live.filter(|&v| rings > 0 || mesh.feature_neighbours(v).next().is_none()).collect();
        for _ in 0..=3 * rings {
            let middles: Vec<_> = free.iter().map(|&vertex| middle_of_ring(mesh, vertex)).collect();
            for (&vertex, middle) in free.iter().zip(middles) {
                mesh.points[vertex as usize] = mesh.point(vertex).midpoint(middle);
            }
        }
        let is_knot = widened(mesh, is_knot);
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

pub(super) fn picked(is_picked: &[bool]) -> impl Iterator<Item = u32> {
    (0..is_picked.len() as u32).filter(|&vertex| is_picked[vertex as usize])
}

/// The picked vertices and their neighbours.
pub(super) fn widened(mesh: &Manifold, is_picked: Vec<bool>) -> Vec<bool> {
    let mut wider = is_picked.clone();
    picked(&is_picked).flat_map(|v| mesh.neighbours(v)).for_each(|v| wider[v as usize] = true);
    wider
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
