//! The implicit surface of oriented samples, followed from cell to cell while samples are near.
//!
//! The field is a weighted mean of depths below the neighbours' planes. Each plane's normal is
//! taken half-way to the local mean, which makes it exact on a sphere: with the samples' own
//! normals, convex parts would swell.

use glam::{DAffine3, DVec3, IVec3};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::neighbours::{NEIGHBOURS, Neighbour, Neighbourhoods};
use crate::Result;
use crate::mesh::Mesh;
use crate::scan::isosurface::{FACES, Isosurface, corner_offset, is_inside};

#[derive(Clone, Copy, Default)]
struct Corner {
    depth: f32,
    /// Whether samples are close enough for the depth to mean something.
    supported: bool,
}

/// The surface in grid coordinates. It runs a little past the edge of the samples.
pub(super) fn surface(near: &Neighbourhoods, to_world: DAffine3) -> Result<Mesh> {
    let to_grid = to_world.inverse();
    let cell_of =
        |position| to_grid.transform_point3(position).floor().clamp_length_max(1e9).as_ivec3();
    let mut visited = FxHashSet::default();
    let mut front: Vec<IVec3> =
        near.samples.iter().map(|sample| cell_of(sample.position)).collect();
    let mut corners: FxHashMap<IVec3, Corner> = FxHashMap::default();
    let mut surface = Isosurface::default();
    while !front.is_empty() {
        front.retain(|&cell| visited.insert(cell));
        let all = front.iter().flat_map(|&cell| (0..8).map(move |at| cell + corner_offset(at)));
        let is_new = |at: &IVec3| {
            !corners.contains_key(at) && corners.insert(*at, Corner::default()).is_none()
        };
        let new: Vec<IVec3> = all.filter(is_new).collect();
        let evaluated = |at: IVec3| (at, evaluate(near, at, to_world));
        corners.par_extend(new.into_par_iter().map(evaluated));

        for cell in std::mem::take(&mut front) {
            let cube: [Corner; 8] = std::array::from_fn(|at| corners[&(cell + corner_offset(at))]);
            if cube.iter().any(|corner| corner.supported) {
                let depths = cube.map(|corner| corner.depth);
                surface.add_cube(cell, depths);
                front.extend(crossed_faces(depths).map(|outward| cell + outward));
            }
        }
        surface.check_size()?;
    }
    Ok(surface.into_mesh())
}

/// The steps to the cells into which the surface runs on.
fn crossed_faces(depths: [f32; 8]) -> impl Iterator<Item = IVec3> {
    let is_crossed = move |face: &usize| {
        FACES[*face].iter().any(|&at| is_inside(depths[at]) != is_inside(depths[FACES[*face][0]]))
    };
    (0..6).filter(is_crossed).map(|face| IVec3::AXES[face / 2] * if face % 2 == 0 { -1 } else { 1 })
}

fn evaluate(near: &Neighbourhoods, corner: IVec3, to_world: DAffine3) -> Corner {
    let (place, cell) = (to_world.transform_point3(corner.as_dvec3()), to_world.x_axis.x);
    let found = near.tree.nearest(place, NEIGHBOURS + 4);
    let normal = |neighbour: &Neighbour| near.samples[neighbour.index].normal;
    // The far side of a thin wall faces the other way, and must not count.
    let facing = found.iter().map(normal).find(|&normal| normal != DVec3::ZERO).unwrap_or_default();
    let weight = |neighbour: &Neighbour| {
        let same_side = (2.0 * normal(neighbour).dot(facing) + 1.0).clamp(0.0, 1.0);
        neighbour.falloff * near.samples[neighbour.index].weight * same_side
    };
    let mean_normal =
        found.iter().map(|n| normal(n) * weight(n)).sum::<DVec3>().normalize_or_zero();
    let depth = |neighbour: &Neighbour| {
        let halfway = (normal(neighbour) + mean_normal).normalize_or_zero();
        (near.samples[neighbour.index].position - place).dot(halfway) * weight(neighbour)
    };
    let depth = found.iter().map(depth).sum::<f64>() / found.iter().map(weight).sum::<f64>();
    let reach = near.radius(found[0].index).max(cell);
    Corner { depth: (depth / cell) as f32, supported: found[0].distance <= reach }
}
