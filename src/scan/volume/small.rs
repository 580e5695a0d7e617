//! Objects of so few voxels that the grid's facets would be their shape.
//!
//! Marching cubes cuts every convex corner off, which costs a large object nothing and one of 27
//! voxels a seventh of its volume. So the triangles are divided and smoothed further, and the
//! surface is then moved out until it holds what the voxels do.

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::mesh::{Mesh, area_vector};
use crate::scan::relax::relax;

/// About the triangles of a ball 16 voxels wide, which loses under 2% of its volume.
pub(super) const MOST_TRIANGLES: usize = 2500;
/// In the edges of the divided mesh.
const WAVELENGTH: f32 = 14.0;
/// In those edges, at each division.
const LEEWAY: f32 = 0.3;
/// In voxels: the surface must still pass between the centres.
const MOST_GROWTH: f64 = 0.3;

/// Rounds a closed mesh in grid coordinates, and gives it the volume of `voxels`.
pub(super) fn round(mesh: &mut Mesh, voxels: f64) {
    let mut scale = 1.0;
    while (1..=MOST_TRIANGLES).contains(&mesh.triangles.len()) && scale < 4.0 {
        divide(mesh);
        scale *= 2.0;
        relax(mesh, WAVELENGTH, |_, _| LEEWAY);
    }
    mesh.vertices.iter_mut().for_each(|vertex| *vertex /= scale);
    for _ in 0..3 {
        let (mut normals, mut area, mut volume) =
            (vec![DVec3::ZERO; mesh.vertices.len()], 0.0, 0.0);
        for (triangle, corners) in mesh.triangles.iter().enumerate() {
            let normal = area_vector(mesh.corners(triangle));
            corners.iter().for_each(|&vertex| normals[vertex as usize] += normal);
            area += normal.length();
            volume += normal.dot(mesh.corners(triangle)[0] - mesh.vertices[0]) / 3.0;
        }
        let growth = ((voxels - volume) / area).clamp(-MOST_GROWTH / 3.0, MOST_GROWTH / 3.0);
        mesh.vertices
            .iter_mut()
            .zip(normals)
            .for_each(|(vertex, normal)| *vertex += growth * normal.normalize_or_zero());
    }
}

/// Cuts each triangle into four, and doubles the coordinates, so that edges keep their length.
fn divide(mesh: &mut Mesh) {
    let Mesh { vertices, triangles } = mesh;
    vertices.iter_mut().for_each(|vertex| *vertex *= 2.0);
    let mut middles = FxHashMap::default();
    let mut middle = |a: u32, b: u32| {
        *middles.entry([a.min(b), a.max(b)]).or_insert_with(|| {
            vertices.push(vertices[a as usize].midpoint(vertices[b as usize]));
            vertices.len() as u32 - 1
        })
    };
    let quarters = |&[a, b, c]: &[u32; 3]| {
        let [ab, bc, ca] = [middle(a, b), middle(b, c), middle(c, a)];
        [[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]]
    };
    *triangles = triangles.iter().flat_map(quarters).collect();
}
