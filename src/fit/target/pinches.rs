//! Repairs the places where a sheet of the scan passes through itself.
//!
//! Two sheets can cross and each be smooth. But where a line of crossing ends, at a *pinch*, the
//! normal turns right round a single point, and any surface that follows the scan must fold. The
//! part between two pinches is inside out. If it is thin, as where lips meet, it is reflected,
//! which hardly changes the set of points. Any other is a flap, and is smoothed over.

use std::collections::BTreeSet;
use std::f64::consts::PI;

use glam::{DMat3, DVec3};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::flaps::middle_of_ring;
use crate::mesh::{Bvh, Crossing, Manifold};
use crate::surface::Bounds;
use crate::util::disjoint::DisjointSets;
use crate::util::median;

/// The widest flap, as a share of the diagonal: a scanner's spike is 1%, a mouth 10%.
const FLAP: f64 = 0.04;

/// What was done.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::fit) struct Untangled {
    pub places: usize,
    pub filled_holes: usize,
    /// The furthest that a vertex has moved, and where it was.
    pub furthest: (f64, DVec3),
}

/// The mesh must be compact, with a diagonal of 1. `crossings` are its own.
pub(in crate::fit) fn untangle_pinches(mesh: &mut Manifold, crossings: &[Crossing]) -> Untangled {
    let mut tangles = find_tangles(mesh, crossings);
    let filled_holes = fill_tears(mesh, &tangles);
    if filled_holes > 0 {
        tangles = find_tangles(mesh, &Bvh::new(&mesh.to_mesh()).crossings());
    }
    let (places, before) = (tangles.len(), mesh.points.clone());
    let has_buried = tangles.iter().any(|tangle| is_buried(mesh, &tangle.inside));
    let left = untangle(mesh, tangles.clone(), false);
    // A thin overlap is buried too, but is better reflected; so that is tried first.
    if left > 0 && has_buried {
        let reflected = std::mem::replace(&mut mesh.points, before.clone());
        if untangle(mesh, tangles, true) >= left {
            mesh.points = reflected;
        }
    }
    let moves = before.iter().zip(&mesh.points).map(|(&from, &to)| (from.distance(to), from));
    let furthest = moves.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    Untangled { places: if furthest.0 > 0.0 { places } else { 0 }, filled_holes, furthest }
}

/// Returns how many tangles are left. If it `drops_buried` parts, they are smoothed over at any size.
fn untangle(mesh: &mut Manifold, mut tangles: Vec<Tangle>, drops_buried: bool) -> usize {
    /// Reflecting can leave flaps, and so can smoothing too small a part.
    const ROUNDS: usize = 4;
    let before = mesh.points.clone();
    for round in 0..ROUNDS {
        if tangles.is_empty() {
            break;
        }
        for Tangle { rim, inside } in tangles {
            let is_hidden = drops_buried && is_buried(mesh, &inside);
            let is_wide = round == 0 && width(mesh, &inside) > FLAP && !is_hidden;
            let free =
                if is_hidden { FxHashSet::from_iter(inside.clone()) } else { FxHashSet::default() };
            let vertices =
                if is_wide { inside } else { with_stalk(mesh, [rim, inside].concat(), round / 2) };
            let old: Vec<_> = vertices.iter().map(|&vertex| mesh.point(vertex)).collect();
            if is_wide {
                reflect(mesh, &vertices)
            } else {
                smooth_over(mesh, &vertices)
            }
            // What takes a larger change than this is the scan's shape, not a slip of the scanner.
            let is_far = |v: &u32| mesh.point(*v).distance(before[*v as usize]) > FLAP / 2.0;
            if vertices.iter().any(|v| is_far(v) && !free.contains(v)) {
                vertices
                    .iter()
                    .zip(old)
                    .for_each(|(&vertex, old)| mesh.points[vertex as usize] = old);
            }
        }
        tangles = find_tangles(mesh, &Bvh::new(&mesh.to_mesh()).crossings());
    }
    tangles.len()
}

/// Closes the small holes in flaps, which would hold a membrane open, and counts them.
fn fill_tears(mesh: &mut Manifold, tangles: &[Tangle]) -> usize {
    let members = tangles.iter().flat_map(|tangle| tangle.rim.iter().chain(&tangle.inside));
    let near: FxHashSet<u32> = members.flat_map(|&vertex| mesh.neighbours(vertex)).collect();
    let mut rims = mesh.boundary_loops();
    rims.retain(|rim| {
        let vertices: Vec<_> = rim.iter().map(|&edge| mesh.from(edge)).collect();
        // A small piece's own outline is no tear: all of that piece is an island.
        let is_in_a_sheet = || {
            let around = with_islands(mesh, vertices.clone());
            around.iter().flat_map(|&v| mesh.neighbours(v)).any(|v| !around.contains(&v))
        };
        width(mesh, &vertices) < FLAP / 2.0
            && vertices.iter().any(|v| near.contains(v))
            && is_in_a_sheet()
    });
    for rim in &rims {
        let sum: DVec3 = rim.iter().map(|&edge| mesh.point(mesh.from(edge))).sum();
        mesh.fill(rim, sum / rim.len() as f64);
    }
    rims.len()
}

/// Whether a part of a closed mesh lies inside its solid, as where a tube bends more tightly than it
/// is thick. It is then no part of the shape. The winding number is that of a point on the surface,
/// which is a half for a point that can be seen.
fn is_buried(mesh: &Manifold, vertices: &[u32]) -> bool {
    let solid_angle = |point: DVec3, triangle: u32| {
        let [a, b, c] = mesh.corners(triangle).map(|corner| (corner - point).normalize_or_zero());
        2.0 * a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
    };
    let winding = |&vertex: &u32| {
        let others = mesh.triangles().filter(|&t| !mesh.triangle(t).contains(&vertex));
        others.map(|triangle| solid_angle(mesh.point(vertex), triangle)).sum::<f64>() / (4.0 * PI)
    };
    width(mesh, vertices) > FLAP
        && median(vertices.iter().step_by(vertices.len() / 5 + 1).map(winding)) > 1.0
}

fn width(mesh: &Manifold, vertices: &[u32]) -> f64 {
    Bounds::of(vertices.iter().map(|&vertex| mesh.point(vertex))).diagonal()
}

/// The vertices beside a line of crossing that has a pinch, and those that it cuts off.
#[derive(Clone, Default)]
struct Tangle {
    rim: Vec<u32>,
    inside: Vec<u32>,
}

fn find_tangles(mesh: &Manifold, crossings: &[Crossing]) -> Vec<Tangle> {
    let corners = |found: &Crossing| found.triangles.map(|t| mesh.triangle(t as u32));
    let shared = |[a, b]: [[u32; 3]; 2]| a.into_iter().find(|vertex| b.contains(vertex));
    let pinches: Vec<u32> = crossings.iter().map(corners).filter_map(shared).collect();
    if pinches.is_empty() {
        return Vec::new();
    }
    let (mut lines, mut is_cut) =
        (DisjointSets::new(mesh.points.len()), vec![false; mesh.half_edge_slots()]);
    for found in crossings {
        let all = corners(found);
        all.as_flattened().iter().for_each(|&vertex| _ = lines.unite(all[0][0], vertex));
        let edge = (3 * found.triangles[0] + found.side) as u32;
        mesh.halves(edge).for_each(|half| is_cut[half as usize] = true);
    }
    for (_, edge) in pinches.iter().flat_map(|&pinch| mesh.spokes(pinch)) {
        mesh.halves(edge).for_each(|half| is_cut[half as usize] = true);
    }
    let mut parts = DisjointSets::new(mesh.points.len());
    let whole = mesh.edges().filter(|&edge| !is_cut[edge as usize]);
    whole.for_each(|edge| _ = parts.unite(mesh.from(edge), mesh.to(edge)));
    let (lines, parts, pieces) = (lines.into_names(), parts.into_names(), mesh.pieces());
    let mut sizes = vec![[0usize; 2]; parts.len()];
    for (&part, &piece) in parts.iter().zip(&pieces) {
        sizes[part as usize][0] += 1;
        sizes[piece as usize][1] += 1;
    }
    let is_minor = |v: usize| 4 * sizes[parts[v] as usize][0] < sizes[pieces[v] as usize][1];

    let (mut tangles, mut of_line, mut of_part) =
        (vec![], FxHashMap::default(), FxHashMap::default());
    for pinch in pinches {
        of_line.entry(lines[pinch as usize]).or_insert_with(|| {
            tangles.push(Tangle::default());
            tangles.len() - 1
        });
    }
    for (vertex, &tangle) in
        lines.iter().enumerate().filter_map(|(v, l)| Some((v, of_line.get(l)?)))
    {
        match is_minor(vertex) {
            true => _ = of_part.entry(parts[vertex]).or_insert(tangle),
            false => tangles[tangle].rim.push(vertex as u32),
        }
    }
    for (vertex, part) in (0..).zip(&parts) {
        of_part.get(part).into_iter().for_each(|&tangle| tangles[tangle].inside.push(vertex));
    }
    tangles
}

/// Reflects each vertex in the plane that lies midway between the sheets round it.
fn reflect(mesh: &mut Manifold, vertices: &[u32]) {
    const MOST_COMPARED: usize = 5000;
    let describe = |&v: &u32| (mesh.point(v), mesh.normal(v), mesh.vertex_area(v));
    let stride = vertices.len().div_ceil(MOST_COMPARED);
    let all: Vec<_> = vertices.iter().step_by(stride).map(describe).collect();
    let reflected = |&vertex: &u32| {
        let (point, normal) = (mesh.point(vertex), mesh.normal(vertex));
        let opposite = all.iter().filter(|other| other.1.dot(normal) < 0.0);
        let gap = opposite.map(|other| other.0.distance(point)).fold(FLAP, f64::min);
        let spacing = (stride as f64 * mesh.vertex_area(vertex)).sqrt();
        let (mut middle, mut normals, mut total) = (DVec3::ZERO, DMat3::ZERO, 1e-300);
        for &(other, normal, area) in &all {
            let weight =
                area * (-other.distance_squared(point) / (2.0 * gap.max(spacing)).powi(2)).exp();
            normals +=
                DMat3::from_cols(normal * normal.x, normal * normal.y, normal * normal.z) * weight;
            (middle, total) = (middle + weight * (other - point), total + weight);
        }
        let across = (0..16).fold(normal + 0.01, |guess, _| (normals * guess).normalize_or_zero());
        point + 2.0 * across * across.dot(middle / total)
    };
    let points: Vec<_> = vertices.par_iter().map(reflected).collect();
    vertices.iter().zip(points).for_each(|(&vertex, point)| mesh.points[vertex as usize] = point);
}

/// The vertices, `rings` more round them, and the stalk that they stand on.
fn with_stalk(mesh: &Manifold, mut vertices: Vec<u32>, rings: usize) -> Vec<u32> {
    /// In radians: a stalk bends by more, and the skin round it by less.
    const STALK: f64 = 0.9;
    const MOST_STEPS: usize = 4;
    vertices = with_islands(mesh, vertices);
    for step in 0..rings + MOST_STEPS {
        let is_bent =
            |&vertex: &u32| mesh.outgoing(vertex).any(|edge| mesh.bend(edge).abs() > STALK);
        let near = vertices.iter().flat_map(|&vertex| mesh.neighbours(vertex));
        let mut wider: Vec<u32> = near.filter(|v| step < rings || is_bent(v)).collect();
        wider.extend(&vertices);
        let wider = with_islands(mesh, wider);
        if step < rings || width(mesh, &wider) < FLAP / 2.0 && is_in_a_disc(mesh, &wider) {
            vertices = wider;
        }
    }
    vertices
}

/// Spans a membrane over the vertices, unless they are a tube or a whole piece, which would shrink
/// to nothing.
fn smooth_over(mesh: &mut Manifold, vertices: &[u32]) {
    const SWEEPS: usize = 200;
    for _ in 0..if is_in_a_disc(mesh, vertices) { SWEEPS } else { 0 } {
        for &vertex in vertices {
            mesh.points[vertex as usize] = middle_of_ring(mesh, vertex);
        }
    }
}

/// The vertices, sorted, with the small parts of the mesh that they cut off, such as a spike's tip.
fn with_islands(mesh: &Manifold, vertices: Vec<u32>) -> Vec<u32> {
    const LARGEST: usize = 100;
    let mut all: BTreeSet<u32> = vertices.iter().copied().collect();
    let mut mainland = FxHashSet::default();
    for start in vertices.iter().flat_map(|&vertex| mesh.neighbours(vertex)) {
        let (mut island, mut waiting, mut is_small) = (BTreeSet::new(), vec![start], true);
        while let Some(vertex) = waiting.pop().filter(|_| is_small) {
            if !all.contains(&vertex) && island.insert(vertex) {
                waiting.extend(mesh.neighbours(vertex));
                let is_near = mesh.point(vertex).distance(mesh.point(start)) < FLAP;
                is_small = is_near && island.len() < LARGEST && !mainland.contains(&vertex);
            }
        }
        if is_small { all.extend(island) } else { mainland.extend(island) }
    }
    all.into_iter().collect()
}

/// Whether these sorted vertices make patches of the mesh that are neither bands nor whole pieces.
fn is_in_a_disc(mesh: &Manifold, vertices: &[u32]) -> bool {
    let is_in = |vertex: &u32| vertices.binary_search(vertex).is_ok();
    let neighbours = || vertices.iter().flat_map(|&vertex| mesh.neighbours(vertex));
    let spokes = vertices.iter().flat_map(|&vertex| mesh.outgoing(vertex));
    let corners = spokes.filter(|&half| mesh.triangle(half / 3).iter().all(is_in)).count();
    let has_no_band = vertices.len() + corners / 3 > neighbours().filter(is_in).count() / 2;
    has_no_band && !neighbours().all(|vertex| is_in(&vertex))
}
