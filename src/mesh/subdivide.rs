//! Loop subdivision, for a mesh whose facets stand for a smooth surface.

use glam::DVec3;

use super::{Manifold, Mesh};

/// A mesh of at least `triangles` triangles on a smooth surface near the vertices of `mesh`,
/// which must be compact. Open edges become smooth curves.
pub(crate) fn subdivide(mut mesh: Manifold, triangles: usize) -> Manifold {
    /// Subdivision shrinks a shape, so its vertices are first pushed out. Making up for all of
    /// the shrinking would leave ripples.
    const PUSH: f64 = 0.3;
    mesh.points = mesh.vertices().map(|v| mesh.point(v).lerp(relaxed(&mesh, v), -PUSH)).collect();
    while mesh.half_edge_slots() / 3 < triangles {
        mesh = subdivide_once(&mesh);
    }
    mesh
}

fn subdivide_once(mesh: &Manifold) -> Manifold {
    let mut vertices: Vec<_> = mesh.vertices().map(|vertex| relaxed(mesh, vertex)).collect();
    let mut middles = vec![0; mesh.half_edge_slots()];
    for edge in mesh.edges() {
        let [a, b] = mesh.ends(edge).map(|end| mesh.point(end));
        let wings =
            mesh.twin(edge).map(|twin| [edge, twin].map(|half| mesh.point(mesh.apex(half))));
        mesh.halves(edge).for_each(|half| middles[half as usize] = vertices.len() as u32);
        vertices
            .push(wings.map_or(a.midpoint(b), |[c, d]| a.midpoint(b).lerp(c.midpoint(d), 0.25)));
    }
    let triangles = mesh.triangles().flat_map(|triangle| {
        let [a, b, c] = mesh.triangle(triangle);
        let [ab, bc, ca] = [0, 1, 2].map(|side| middles[3 * triangle as usize + side]);
        [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
    });
    super::repair::connect(Mesh::new(vertices, triangles.collect()), &mut Default::default())
}

/// Where Loop's rule, with Warren's weights, moves a vertex.
fn relaxed(mesh: &Manifold, vertex: u32) -> DVec3 {
    let (ring, share): (Vec<_>, _) = if mesh.is_on_boundary(vertex) {
        (mesh.feature_neighbours(vertex).collect(), 0.25)
    } else {
        (mesh.neighbours(vertex).collect(), 0.375)
    };
    let share = if ring.len() == 3 { 0.5625 } else { share };
    let mean = ring.iter().map(|&other| mesh.point(other)).sum::<DVec3>() / ring.len() as f64;
    mesh.point(vertex).lerp(mean, share)
}
