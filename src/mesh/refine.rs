//! Splits long edges and flips thin triangles, leaving the shape of the surface as it is.

use glam::DVec3;

use super::{Manifold, area_vector, roundness};

/// Splits edges until none is longer than `longest` allows for the mean of its ends' `values`.
/// Each new vertex gets `blend` of the two ends' values.
pub(crate) fn refine<T>(
    mesh: &mut Manifold,
    values: &mut Vec<T>,
    longest: impl Fn(&T) -> f64,
    blend: impl Fn(&Manifold, [u32; 2], [&T; 2]) -> T,
) {
    /// Each pass halves the edges, so this is reached only if flips and splits undo each other.
    const MOST_PASSES: usize = 24;
    for _ in 0..MOST_PASSES {
        flip_thin_triangles(mesh);
        let excess = |mesh: &Manifold, values: &[T], edge: u32| {
            let [a, b] = mesh.ends(edge).map(|end| longest(&values[end as usize]));
            mesh.vector(edge).length() / a.midpoint(b)
        };
        let mut long: Vec<u32> = mesh.edges().filter(|&e| excess(mesh, values, e) > 1.0).collect();
        if long.is_empty() {
            return;
        }
        long.sort_by_cached_key(|&edge| !mesh.vector(edge).length_squared().to_bits());
        for edge in long {
            if excess(mesh, values, edge) > 1.0 {
                let [a, b] = mesh.ends(edge);
                mesh.split(edge, mesh.point(a).midpoint(mesh.point(b)));
                values.push(blend(mesh, [a, b], [&values[a as usize], &values[b as usize]]));
            }
        }
    }
}

fn flip_thin_triangles(mesh: &mut Manifold) {
    for _ in 0..4 {
        let mut flipped = false;
        for edge in 0..mesh.half_edge_slots() as u32 {
            if mesh.is_live(edge) && flip_helps(mesh, edge) && mesh.can_flip(edge) {
                mesh.flip(edge);
                flipped = true;
            }
        }
        if !flipped {
            return;
        }
    }
}

/// Whether the edge fails Delaunay's test, and the other diagonal lies on nearly the same surface.
fn flip_helps(mesh: &Manifold, edge: u32) -> bool {
    const FLAT: f64 = 0.95;
    let Some(twin) = mesh.twin(edge).filter(|&twin| edge < twin) else { return false };
    let quad = [mesh.from(edge), mesh.to(edge), mesh.apex(edge), mesh.apex(twin)];
    let [a, b, c, d] = quad.map(|vertex| mesh.point(vertex));
    let cosine = |apex: DVec3| (a - apex).normalize_or_zero().dot((b - apex).normalize_or_zero());
    if cosine(c) + cosine(d) > -1e-3 {
        return false;
    }
    let (old, new) = ([[a, b, c], [b, a, d]], [[c, a, d], [d, b, c]]);
    let flatness = |pair: [_; 2]| {
        let [left, right] = pair.map(|corners| area_vector(corners).normalize_or_zero());
        left.dot(right)
    };
    let worst = |pair: [_; 2]| roundness(pair[0]).min(roundness(pair[1]));
    let is_sliver = worst(old) < 0.02 && worst(new) > worst(old);
    is_sliver || flatness(old) > FLAT && flatness(new) > FLAT
}
