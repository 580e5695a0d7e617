//! Orients triangles alike and joins them edge to edge, cutting where no manifold can.

use glam::DVec3;

use super::weld::used_vertices;
use super::{EdgeList, Repairs};
use crate::mesh::{Manifold, Mesh, NONE, area_vector, previous};

pub(in crate::mesh) fn connect(mut mesh: Mesh, repairs: &mut Repairs) -> Manifold {
    let mut edges = EdgeList::new(&mesh.triangles);
    repairs.flipped_triangles = orient(&mut mesh, &edges);
    if repairs.flipped_triangles > 0 {
        edges = EdgeList::new(&mesh.triangles);
    }
    join(&mesh, &edges, repairs)
}

/// The mesh with the same half-edges, if it is an oriented manifold as it is.
pub(crate) fn connected(mesh: &Mesh) -> Option<Manifold> {
    let mut repairs = Repairs::default();
    Some(join(mesh, &EdgeList::new(&mesh.triangles), &mut repairs))
        .filter(|_| repairs.cut_edges == 0)
}

fn join(mesh: &Mesh, edges: &EdgeList, repairs: &mut Repairs) -> Manifold {
    let mut twins = vec![NONE; 3 * mesh.triangles.len()];
    let mut repeated = Vec::new();
    let origin = |half: u32| mesh.triangles.as_flattened()[half as usize];
    let mut link = |(a, b): (u32, u32)| (twins[a as usize], twins[b as usize]) = (b, a);
    for edge in edges.edges() {
        match *edge {
            [_] => {}
            [(_, a), (_, b)] if origin(a) != origin(b) => link((a, b)),
            _ => {
                repairs.cut_edges += 1;
                pair_round_edge(mesh, edge).into_iter().for_each(&mut link);
                repeated.push(edge);
            }
        }
    }
    let mut manifold = Manifold::from_twins(mesh, twins);
    repairs.split_vertices = manifold.points.len() - used_vertices(mesh).len();
    let suspects = repeated.iter().flat_map(|edge| edge.iter().map(|half| manifold.from(half.1)));
    for vertex in suspects.collect::<Vec<_>>() {
        part_parallel_edges(&mut manifold, vertex);
    }
    manifold
}

/// Makes each sheet face the way that most of its area does, and a closed mesh face outwards.
/// Returns how many triangles were turned.
fn orient(mesh: &mut Mesh, edges: &EdgeList) -> usize {
    let origins = mesh.triangles.as_flattened();
    // For each half-edge, the triangle across it and whether the two disagree.
    let mut across = vec![None; origins.len()];
    for edge in edges.edges() {
        if let [(_, a), (_, b)] = *edge {
            let disagree = origins[a as usize] == origins[b as usize];
            across[a as usize] = Some((b / 3, disagree));
            across[b as usize] = Some((a / 3, disagree));
        }
    }
    let centre = origins.first().map_or(DVec3::ZERO, |&vertex| mesh.vertices[vertex as usize]);
    let (mut turn, mut seen) = (vec![false; origins.len() / 3], vec![false; origins.len() / 3]);
    let mut sheet = Vec::new();
    for seed in 0..turn.len() {
        if std::mem::replace(&mut seen[seed], true) {
            continue;
        }
        sheet.push(seed);
        let (mut visited, mut agreeing_area) = (0, 0.0);
        while let Some(&triangle) = sheet.get(visited) {
            visited += 1;
            let area = area_vector(mesh.corners(triangle)).length();
            agreeing_area += if turn[triangle] { -area } else { area };
            for &(other, disagree) in across[3 * triangle..][..3].iter().flatten() {
                if !std::mem::replace(&mut seen[other as usize], true) {
                    turn[other as usize] = turn[triangle] ^ disagree;
                    sheet.push(other as usize);
                }
            }
        }
        sheet.drain(..).for_each(|triangle| turn[triangle] ^= agreeing_area < 0.0);
    }
    let cone = |t: usize| {
        let corners = mesh.corners(t);
        area_vector(corners).dot(corners[0] - centre) * if turn[t] { -1.0 } else { 1.0 }
    };
    let is_closed = edges.edges().all(|edge| edge.len() % 2 == 0);
    let is_inside_out = is_closed && (0..turn.len()).map(cone).sum::<f64>() < 0.0;
    let turned = mesh.triangles.iter_mut().zip(turn).filter(|&(_, turn)| turn != is_inside_out);
    turned.map(|(triangle, _)| triangle.swap(1, 2)).count()
}

/// Pairs the half-edges on one edge. With as many one way as the other, each pair encloses a
/// wedge of solid; if not, there is a fin, and the flattest pairs are the surface.
fn pair_round_edge(mesh: &Mesh, edge: &[([u32; 2], u32)]) -> Vec<(u32, u32)> {
    /// An edge with more triangles than this is no surface; it is left open.
    const MOST_SHEETS: usize = 16;
    let corners = mesh.triangles.as_flattened();
    let [start, end] = edge[0].0;
    let origin = mesh.vertices[start as usize];
    let axis = (mesh.vertices[end as usize] - origin).normalize_or(DVec3::Z);
    let angle = |half: u32| {
        let wing = mesh.vertices[corners[previous(half) as usize] as usize] - origin;
        let x = axis.any_orthonormal_vector();
        wing.dot(axis.cross(x)).atan2(wing.dot(x))
    };
    let halves = edge.iter().take(MOST_SHEETS).map(|entry| entry.1);
    let (forward, backward): (Vec<_>, Vec<_>) = halves.partition(|&h| corners[h as usize] == start);
    let cost = |&(a, b): &(u32, u32)| {
        let solid = (angle(a) - angle(b)).rem_euclid(std::f64::consts::TAU);
        if forward.len() == backward.len() { solid } else { (solid - std::f64::consts::PI).abs() }
    };
    let mut candidates: Vec<_> =
        forward.iter().flat_map(|&a| backward.iter().map(move |&b| (a, b))).collect();
    candidates.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    let mut pairs: Vec<(u32, u32)> = Vec::new();
    for (a, b) in candidates {
        if pairs.iter().all(|pair| pair.0 != a && pair.1 != b) {
            pairs.push((a, b));
        }
    }
    pairs
}

/// Where sheets still share both ends of an edge, gives all but one a midpoint.
fn part_parallel_edges(mesh: &mut Manifold, vertex: u32) {
    let repeated = |mesh: &Manifold| {
        let mut spokes: Vec<_> = mesh.spokes(vertex).collect();
        spokes.sort_unstable();
        spokes.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| pair[1])
    };
    for _ in 0..mesh.spokes(vertex).count() {
        let Some((other, edge)) = repeated(mesh) else { return };
        mesh.split(edge, mesh.point(vertex).midpoint(mesh.point(other)));
    }
}
