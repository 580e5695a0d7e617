//! How a mesh is connected: its pieces, holes and nested shells.

use std::f64::consts::TAU;

use rustc_hash::FxHashMap;

use crate::mesh::{Mesh, area_vector, solid_angle};
use crate::message::{Message, Notes, Setting, message};
use crate::surface::Bounds;
use crate::util::disjoint::DisjointSets;
use crate::util::wording::counted;

/// The triangles of each piece. `names` gives one name to vertices that count as one.
fn pieces(mesh: &Mesh, names: impl Fn(u32) -> u32) -> Vec<Vec<usize>> {
    let mut sets = DisjointSets::new(mesh.vertices.len());
    for [a, b, c] in mesh.triangles.iter().map(|corners| corners.map(&names)) {
        sets.unite(a, b);
        sets.unite(a, c);
    }
    let (leaders, mut places, mut pieces) =
        (sets.into_names(), FxHashMap::default(), Vec::<Vec<_>>::new());
    for (triangle, corners) in mesh.triangles.iter().enumerate() {
        let place = *places.entry(leaders[names(corners[0]) as usize]).or_insert(pieces.len());
        pieces.resize_with(pieces.len().max(place + 1), Vec::new);
        pieces[place].push(triangle);
    }
    pieces
}

/// The triangles of the `count` pieces with the most area, if there are other pieces.
pub(super) fn largest(mesh: &Mesh, count: usize, notes: &mut Notes) -> Option<Vec<usize>> {
    let names = welded(mesh);
    let with_area = |piece: Vec<usize>| {
        (piece.iter().map(|&t| area_vector(mesh.corners(t)).length()).sum::<f64>(), piece)
    };
    let mut pieces: Vec<_> =
        pieces(mesh, |vertex| names[vertex as usize]).into_iter().map(with_area).collect();
    if pieces.len() <= count {
        return None;
    }
    pieces.sort_by(|a, b| b.0.total_cmp(&a.0));
    let area = |pieces: &[(f64, _)]| pieces.iter().map(|piece| piece.0).sum::<f64>();
    let (others, percent) = (
        counted(pieces.len() - count, "smaller piece"),
        100.0 * area(&pieces[count..]) / area(&pieces),
    );
    notes.push(format!("left out {others}, with {percent:.1}% of the area"));
    Some(pieces.drain(..count).flat_map(|piece| piece.1).collect())
}

/// The triangles of the piece that `triangle` is in.
pub(super) fn piece_of(mesh: &Mesh, triangle: usize) -> Vec<usize> {
    let names = welded(mesh);
    let mut pieces = pieces(mesh, |vertex| names[vertex as usize]).into_iter();
    pieces.find(|piece| piece.binary_search(&triangle).is_ok()).unwrap_or_default()
}

/// The mesh with one index for each position.
pub(crate) fn merged(mesh: &Mesh) -> Mesh {
    let names = welded(mesh);
    Mesh::new(
        mesh.vertices.clone(),
        mesh.triangles.iter().map(|t| t.map(|v| names[v as usize])).collect(),
    )
}

/// For each triangle of a [`merged`] mesh, whether its piece bounds a solid. Scans of solids have
/// small holes, so a piece does if its open edges are short for its size.
pub(super) fn in_solids(mesh: &Mesh) -> Vec<bool> {
    /// A hemisphere's rim is 2.5 times the root of its area.
    const LONGEST_RIM: f64 = 0.5;
    let mut is_solid = vec![false; mesh.triangles.len()];
    for piece in pieces(mesh, |vertex| vertex) {
        let edges = sorted_edges(piece.iter().map(|&triangle| mesh.triangles[triangle]));
        let open = edges.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1);
        let rim: f64 = open
            .map(|same| same[0].map(|end| mesh.vertices[end as usize]))
            .map(|[a, b]| a.distance(b))
            .sum();
        let area: f64 = piece.iter().map(|&t| area_vector(mesh.corners(t)).length()).sum();
        piece
            .into_iter()
            .for_each(|triangle| is_solid[triangle] = rim <= LONGEST_RIM * area.sqrt());
    }
    is_solid
}

/// The ends of each side of each triangle that has three different corners, the lesser first.
fn sorted_edges(triangles: impl Iterator<Item = [u32; 3]>) -> Vec<[u32; 2]> {
    let whole = triangles.filter(|[a, b, c]| a != b && b != c && c != a);
    let sides = whole.flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]);
    let mut edges = Vec::from_iter(sides.map(|[a, b]| [a.min(b), a.max(b)]));
    edges.sort_unstable();
    edges
}

/// A note if a shell lies inside another and faces the same way. A cavity's wall faces inward.
pub(super) fn note_nested(mesh: &Mesh) -> Option<Message> {
    /// The work grows with the number of pieces times the size of the mesh.
    const MOST_PIECES: usize = 16;
    let mut pieces = pieces(mesh, |vertex| vertex);
    pieces.sort_by_key(|piece| std::cmp::Reverse(piece.len()));
    pieces.truncate(if pieces.len() > 1 { MOST_PIECES } else { 0 });
    let corners = |piece: usize| pieces[piece].iter().map(|&triangle| mesh.corners(triangle));
    let boxes: Vec<Bounds> =
        (0..pieces.len()).map(|piece| Bounds::of(corners(piece).flatten())).collect();
    let is_doubled = |inner: usize| {
        let [a, b, c] = mesh.corners(pieces[inner][0]);
        let around = (0..pieces.len())
            .filter(|&outer| outer != inner && boxes[outer].union(boxes[inner]) == boxes[outer]);
        let winding: f64 =
            around.flat_map(corners).map(|other| solid_angle(other, (a + b + c) / 3.0)).sum();
        let volume: f64 = corners(inner).map(|own| area_vector(own).dot(own[0] - a)).sum();
        // An open sheet has next to no volume for its size.
        winding * volume.signum() > 1.5 * TAU
            && volume.abs() > 1e-2 * boxes[inner].diagonal().powi(3)
    };
    let count = (0..pieces.len()).filter(|&inner| is_doubled(inner)).count();
    (count > 0).then(|| {
        let found =
            format!("found {} inside another that faces the same way", counted(count, "shell"));
        message![
            found,
            ", so the volume there counts twice; ",
            Setting::SOLID,
            " 0 keeps only the outside"
        ]
    })
}

/// Counted as if vertices at one position were one, since formats split them at texture seams.
pub(crate) struct Defects {
    pub pieces: usize,
    /// The loops of edges that have one triangle. An open sheet's rim is one.
    pub holes: usize,
    /// The edges with more than two triangles.
    pub non_manifold_edges: usize,
}

impl Defects {
    pub fn of(mesh: &Mesh) -> Self {
        let welded = welded(mesh);
        let triangles = mesh.triangles.iter().map(|corners| corners.map(|v| welded[v as usize]));
        let edges = sorted_edges(triangles);
        let shared_by = || edges.chunk_by(|a, b| a == b).map(|same| (same[0], same.len()));
        let open: Vec<[u32; 2]> =
            shared_by().filter(|edge| edge.1 == 1).map(|edge| edge.0).collect();
        let (rim_vertices, rims) = vertices_and_parts(&open, welded.len());
        Self {
            pieces: vertices_and_parts(&edges, welded.len()).1,
            // Each edge beyond a spanning forest closes a loop, so holes that touch count apart.
            holes: open.len() + rims - rim_vertices,
            non_manifold_edges: shared_by().filter(|edge| edge.1 > 2).count(),
        }
    }
}

/// For each vertex, the first one at its position.
pub(super) fn welded(mesh: &Mesh) -> Vec<u32> {
    let mut first_at = FxHashMap::default();
    let first = |(&vertex, index)| *first_at.entry(super::position_key(vertex)).or_insert(index);
    mesh.vertices.iter().zip(0..).map(first).collect()
}

/// How many of `count` vertices the edges use, and how many connected parts they make.
fn vertices_and_parts(edges: &[[u32; 2]], count: usize) -> (usize, usize) {
    let (mut sets, mut is_used) = (DisjointSets::new(count), vec![false; count]);
    for &[a, b] in edges {
        sets.unite(a, b);
        (is_used[a as usize], is_used[b as usize]) = (true, true);
    }
    let names = sets.into_names();
    let used = || (0..count).filter(|&vertex| is_used[vertex]);
    (used().count(), used().filter(|&vertex| names[vertex] as usize == vertex).count())
}
