//! Flattens the places where a mesh doubles back on itself.
//!
//! Scanners leave tiny flaps and pleats that pass through each other. No smooth surface can
//! follow one, and a cage laid over one starts with a twist that fitting cannot undo.

use glam::DVec3;

use crate::mesh::{Manifold, next};

/// Moves the ends and wings of the edges that bend by over `sharpest` radians towards their
/// neighbours, each vertex by at most its `reach`.
pub(in crate::fit) fn flatten_flaps(
    mesh: &mut Manifold,
    sharpest: f64,
    reach: impl Fn(u32) -> f64,
) {
    const PASSES: usize = 40;
    /// The share of the way that a vertex goes in one pass. From a half, neighbours swap places.
    const STEP: f64 = 0.4;
    let start = mesh.points.clone();
    let is_flap = |mesh: &Manifold, edge| !mesh.is_sharp(edge) && mesh.bend(edge).abs() > sharpest;
    let mut edges: Vec<u32> = mesh.edges().collect();
    for _ in 0..PASSES {
        edges.retain(|&edge| is_flap(mesh, edge));
        let triangles = edges.iter().flat_map(|&edge| mesh.halves(edge)).map(|half| half / 3);
        let mut vertices: Vec<u32> = triangles.flat_map(|t| mesh.triangle(t)).collect();
        vertices.sort_unstable();
        vertices.dedup();
        for &vertex in &vertices {
            let origin = start[vertex as usize];
            let moved = mesh.point(vertex).lerp(middle_of_ring(mesh, vertex), STEP);
            mesh.points[vertex as usize] =
                origin + (moved - origin).clamp_length_max(reach(vertex));
        }
        let near = vertices.iter().flat_map(|&vertex| mesh.outgoing(vertex));
        edges = near.flat_map(|half| [half, next(half)]).collect();
    }
}

/// A vertex on a feature line keeps to the line.
pub(in crate::fit) fn middle_of_ring(mesh: &Manifold, vertex: u32) -> DVec3 {
    let mut ring: Vec<u32> = mesh.feature_neighbours(vertex).collect();
    if ring.is_empty() {
        ring.extend(mesh.neighbours(vertex));
    }
    ring.iter().map(|&other| mesh.point(other)).sum::<DVec3>() / ring.len() as f64
}
