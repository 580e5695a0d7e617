//! Cuts a surface back to the edge of its samples.
//!
//! Inside a scan the nearby samples lie all round a point; towards the edge their centroid moves
//! to one side. The cut follows a level of that offset, and spreads only from the surface's
//! border, so a chance gap among the samples never becomes a hole.

use glam::{DAffine3, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::neighbours::Neighbourhoods;
use crate::mesh::Mesh;
use crate::mesh::Rings;
use crate::util::disjoint::DisjointSets;

/// Enough samples for a random sampling to move the centroid by only 0.07 of their radius.
const SAMPLES: usize = 40;
/// The offset at the straight edge of an even sampling is 0.29 of the radius.
const EDGE: f64 = 0.33;
/// The vertices in a piece a few neighbourhoods wide.
const SCRAP: usize = 250;
/// In edges, which are about half a cell long on a cut. The outline of a scrap is longer.
const LONGEST_TEAR: usize = 100;

/// The mesh is in grid coordinates.
pub(super) fn trim(mesh: Mesh, near: &Neighbourhoods, to_world: DAffine3) -> Mesh {
    let rings = Rings::new(&mesh);
    let count = mesh.vertices.len();
    let mut pending: Vec<usize> = (0..count).filter(|&v| rings.along_border(v).is_some()).collect();
    if pending.is_empty() {
        return mesh;
    }
    let at_vertex = |&vertex: &DVec3| offset(near, to_world.transform_point3(vertex)) - EDGE;
    let mut beyond: Vec<f64> = mesh.vertices.par_iter().map(at_vertex).collect();
    for _ in 0..3 {
        let mean = |vertex: usize| {
            let ring = rings.around(vertex);
            ring.iter().map(|&other| beyond[other as usize]).sum::<f64>() / ring.len() as f64
        };
        beyond = (0..count).into_par_iter().map(mean).collect();
    }
    // The old border always goes: it is ragged, and may touch itself.
    let mut is_cut = vec![false; count];
    while let Some(vertex) = pending.pop() {
        if !std::mem::replace(&mut is_cut[vertex], true) {
            let ring = rings.around(vertex).iter().map(|&other| other as usize);
            pending.extend(ring.filter(|&other| beyond[other] > 0.0));
        }
    }
    cut_scraps(&mesh, &mut is_cut);
    let mut mesh = clip(&mesh, &is_cut, &beyond);
    let has_samples = |centre: DVec3| {
        let nearest = near.tree.nearest(to_world.transform_point3(centre), 1)[0];
        nearest.distance < near.radius(nearest.index)
    };
    close_tears(&mut mesh, has_samples);
    mesh
}

/// Closes the small holes that have samples in their middle. No data is missing there: the field
/// ran off a fold too tight for it, such as closed lips, and was trimmed.
fn close_tears(mesh: &mut Mesh, has_samples: impl Fn(DVec3) -> bool) {
    let (rings, count) = (Rings::new(mesh), mesh.vertices.len());
    let mut ahead: Vec<_> = (0..count).map(|v| rings.along_border(v).map(|ends| ends[0])).collect();
    for start in 0..count {
        let first = ahead[start].take();
        let rim: Vec<u32> = std::iter::successors(first, |&v| ahead[v as usize].take()).collect();
        let centre =
            rim.iter().map(|&v| mesh.vertices[v as usize]).sum::<DVec3>() / rim.len() as f64;
        // A sheet's own rim has more edges than the square root of its vertices; a hole has fewer.
        if (3..=LONGEST_TEAR.min(count.isqrt())).contains(&rim.len()) && has_samples(centre) {
            let hub = mesh.vertices.len() as u32;
            mesh.vertices.push(centre);
            let following = rim.iter().cycle().skip(1);
            mesh.triangles.extend(rim.iter().zip(following).map(|(&from, &to)| [to, from, hub]));
        }
    }
}

/// Cuts away the pieces that a chance clump of outliers or a fold leaves beside the surface.
fn cut_scraps(mesh: &Mesh, is_cut: &mut [bool]) {
    let mut pieces = DisjointSets::new(is_cut.len());
    for [a, b] in mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]) {
        if !is_cut[a as usize] && !is_cut[b as usize] {
            pieces.unite(a, b);
        }
    }
    let pieces = pieces.into_names();
    let mut sizes = vec![0; pieces.len()];
    pieces.iter().for_each(|&piece| sizes[piece as usize] += 1);
    let least = SCRAP.min(sizes.iter().max().map_or(0, |largest| largest / 20));
    for (is_cut, piece) in is_cut.iter_mut().zip(pieces) {
        *is_cut |= sizes[piece as usize] < least;
    }
}

/// How far to one side the nearby samples are, as a share of their radius.
fn offset(near: &Neighbourhoods, place: DVec3) -> f64 {
    let found = near.tree.nearest(place, SAMPLES);
    let sum: DVec3 =
        found.iter().map(|n| (near.samples[n.index].position - place) * n.falloff).sum();
    let total: f64 = found.iter().map(|neighbour| neighbour.falloff).sum();
    let normal = near.samples[found[0].index].normal;
    (sum - sum.dot(normal) * normal).length() / total / found[SAMPLES - 1].distance
}

/// Removes the cut vertices, and parts their edges where `beyond` passes zero.
fn clip(mesh: &Mesh, is_cut: &[bool], beyond: &[f64]) -> Mesh {
    let mut clipped = Mesh::default();
    let mut made: FxHashMap<(usize, usize), u32> = FxHashMap::default();
    let mut between = |kept: usize, cut: usize| {
        *made.entry((kept, cut)).or_insert_with(|| {
            let t = beyond[kept] / (beyond[kept] - beyond[cut].max(0.0));
            let t = if t.is_nan() { 0.5 } else { t.clamp(0.2, 0.9) };
            clipped.vertices.push(mesh.vertices[kept].lerp(mesh.vertices[cut], t));
            clipped.vertices.len() as u32 - 1
        })
    };
    let mut polygon = Vec::new();
    for &[a, b, c] in &mesh.triangles {
        polygon.clear();
        for [from, to] in [[a, b], [b, c], [c, a]].map(|edge| edge.map(|v| v as usize)) {
            match (is_cut[from], is_cut[to]) {
                (false, false) => polygon.push(between(from, from)),
                (false, true) => polygon.extend([between(from, from), between(from, to)]),
                (true, false) => polygon.push(between(to, from)),
                (true, true) => {}
            }
        }
        clipped.triangles.extend(polygon.array_windows().skip(1).map(|&[b, c]| [polygon[0], b, c]));
    }
    clipped
}
