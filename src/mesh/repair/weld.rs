//! Merges vertices at one place, and drops the triangles that say nothing new.

use glam::I64Vec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{EdgeList, Repairs};
use crate::mesh::Mesh;
use crate::surface::Bounds;
use crate::util::disjoint::DisjointSets;

/// Open edges closer than this share of the diagonal are a crack left by rounding.
const CRACK: f64 = 1e-6;

pub(super) fn weld(mesh: &Mesh, repairs: &mut Repairs) -> Mesh {
    let is_finite = |&t: &usize| mesh.corners(t).iter().all(|corner| corner.is_finite());
    let triangles = (0..mesh.triangles.len()).filter(is_finite).map(|t| mesh.triangles[t]);
    let mut welded = Mesh::new(mesh.vertices.clone(), triangles.collect());
    let before = used_vertices(&welded).len();
    let equal = equal_vertices(&welded);
    merge(&mut welded, equal);
    let near = vertices_across_cracks(&welded);
    merge(&mut welded, near);
    repairs.merged_vertices = before - used_vertices(&welded).len();
    repairs.degenerate_triangles = mesh.triangles.len() - welded.triangles.len();
    welded
}

pub(super) fn used_vertices(mesh: &Mesh) -> Vec<u32> {
    let mut used = vec![false; mesh.vertices.len()];
    mesh.triangles.as_flattened().iter().for_each(|&vertex| used[vertex as usize] = true);
    (0..used.len() as u32).filter(|&vertex| used[vertex as usize]).collect()
}

fn merge(mesh: &mut Mesh, mut groups: DisjointSets) {
    mesh.triangles.as_flattened_mut().iter_mut().for_each(|v| *v = groups.find(*v));
    mesh.triangles.retain(|[a, b, c]| a != b && b != c && c != a);
}

fn equal_vertices(mesh: &Mesh) -> DisjointSets {
    // Adding zero turns -0 into 0.
    let key = |vertex: u32| (mesh.vertices[vertex as usize] + 0.0).to_array().map(f64::to_bits);
    let mut order: Vec<_> = used_vertices(mesh).into_iter().map(|v| (key(v), v)).collect();
    order.par_sort_unstable();
    let mut groups = DisjointSets::new(mesh.vertices.len());
    for pair in order.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        groups.unite(pair[0].1, pair[1].1);
    }
    groups
}

fn vertices_across_cracks(mesh: &Mesh) -> DisjointSets {
    let edges = EdgeList::new(&mesh.triangles);
    let open: Vec<u32> = edges.edges().filter(|e| e.len() == 1).flat_map(|e| e[0].0).collect();
    let point = |vertex: u32| mesh.vertices[vertex as usize];
    let bounds = Bounds::of(open.iter().map(|&vertex| point(vertex)));
    let reach = CRACK * bounds.diagonal();
    // Two points within reach share a cell in at least one of four staggered grids.
    let mut groups = DisjointSets::new(mesh.vertices.len());
    for stagger in [0.0, 0.25, 0.5, 0.75] {
        let mut cells: FxHashMap<I64Vec3, u32> = FxHashMap::default();
        for &vertex in &open {
            let cell = ((point(vertex) - bounds.min) / (4.0 * reach) + stagger).as_i64vec3();
            let first = *cells.entry(cell).or_insert(vertex);
            if point(first).distance(point(vertex)) <= reach {
                groups.unite(first, vertex);
            }
        }
    }
    groups
}

/// Keeps one of the triangles on each set of corners, and none where shells touch face to face.
pub(super) fn drop_copies(mesh: &mut Mesh, repairs: &mut Repairs) {
    let sorted = |mut corners: [u32; 3]| {
        corners.sort_unstable();
        corners
    };
    let mut order: Vec<_> = mesh.triangles.iter().zip(0..).map(|(&t, n)| (sorted(t), n)).collect();
    order.par_sort_unstable();
    let winding = |triangle: usize| {
        let [a, b, c] = mesh.triangles[triangle];
        if (a < b) ^ (b < c) ^ (c < a) { -1 } else { 1 }
    };
    let mut kept = Vec::with_capacity(order.len());
    for copies in order.chunk_by(|a, b| a.0 == b.0) {
        let net: i32 = copies.iter().map(|copy| winding(copy.1)).sum();
        let majority = copies.iter().find(|copy| winding(copy.1) * net >= 0);
        kept.extend(majority.map(|copy| (copy.1, net == 0)));
    }
    kept.par_sort_unstable();
    let (triangles, two_sided): (Vec<_>, Vec<_>) =
        kept.into_iter().map(|(t, two_sided)| (mesh.triangles[t], two_sided)).unzip();
    let is_wall = find_walls(&triangles, &two_sided);
    mesh.triangles = triangles.into_iter().zip(&is_wall).filter(|t| !t.1).map(|t| t.0).collect();
    repairs.wall_triangles = 2 * (is_wall.len() - mesh.triangles.len());
    repairs.duplicate_triangles = order.len() - mesh.triangles.len() - repairs.wall_triangles;
}

/// A sheet of two-sided triangles is a wall if the other triangles close up without it. If not,
/// it is part of the surface, stored with both its faces.
fn find_walls(triangles: &[[u32; 3]], two_sided: &[bool]) -> Vec<bool> {
    if !two_sided.contains(&true) {
        return two_sided.to_vec();
    }
    let mut sheets = DisjointSets::new(triangles.len());
    let mut votes = Vec::new();
    for edge in EdgeList::new(triangles).edges() {
        let doubled = || edge.iter().map(|half| half.1 / 3).filter(|&t| two_sided[t as usize]);
        let Some(first) = doubled().next() else { continue };
        doubled().for_each(|other| _ = sheets.unite(first, other));
        match edge.len() - doubled().count() {
            0 => {}
            others => votes.push((first, if others % 2 == 0 { 1 } else { -1 })),
        }
    }
    let mut tally = vec![0; triangles.len()];
    votes.into_iter().for_each(|(triangle, vote)| tally[sheets.find(triangle) as usize] += vote);
    sheets.into_names().into_iter().map(|sheet| tally[sheet as usize] > 0).collect()
}

/// Drops the lone triangles that stand on a surface which is whole without them.
pub(super) fn drop_fins(mesh: &mut Mesh, repairs: &mut Repairs) {
    let mut sharers = vec![0; 3 * mesh.triangles.len()];
    for edge in EdgeList::new(&mesh.triangles).edges() {
        edge.iter().for_each(|half| sharers[half.1 as usize] = edge.len());
    }
    let is_fin = |sides: &[usize]| sides.contains(&1) && sides.contains(&3) && !sides.contains(&2);
    let kept = mesh.triangles.iter().zip(sharers.chunks(3)).filter(|entry| !is_fin(entry.1));
    let kept: Vec<_> = kept.map(|entry| *entry.0).collect();
    if !kept.is_empty() {
        repairs.fin_triangles = mesh.triangles.len() - kept.len();
        mesh.triangles = kept;
    }
}
