//! Removes the handles that are too small for the data to have shown: pinholes through a thin
//! wall, and threads across a narrow gap. A fit would spend dozens of patches on each.
//!
//! Either is a short loop of edges that does not bound anything. Every edge gets a 64-bit mark
//! such that the marks of a loop cancel exactly when it does bound (a random cocycle, from a
//! tree and cotree). The mesh is cut along each short loop that remains, and both sides capped.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::rings::Rings;
use super::{Mesh, area_vector, next, previous};
use crate::util::disjoint::DisjointSets;

/// Loops that touch are cut in different rounds.
const ROUNDS: usize = 5;

/// Cuts the loops of at most `longest` edges, and returns how many there were.
pub(crate) fn remove_small_handles(mesh: &mut Mesh, longest: usize) -> usize {
    cut_handles(mesh, longest, |_, _, _| true)
}

/// The same, but spares a handle if the position and normal of every vertex round it `is_real`.
pub(crate) fn remove_handles_unless(
    mesh: &mut Mesh,
    longest: usize,
    is_real: impl Fn(DVec3, DVec3) -> bool,
) -> usize {
    cut_handles(mesh, longest, |mesh, rings, loops| {
        let is_real = |&vertex: &usize| {
            let areas =
                rings.leaving(vertex).iter().map(|&e| area_vector(mesh.corners(e as usize / 3)));
            is_real(mesh.vertices[vertex], areas.sum::<DVec3>().normalize_or_zero())
        };
        !loops.iter().any(|vertices| vertices.iter().all(is_real))
    })
}

/// Cuts a handle if it `is_junk`, given all the short loops that were found round it, the one with
/// the fewest edges first.
pub(super) fn cut_handles(
    mesh: &mut Mesh,
    longest: usize,
    is_junk: impl Fn(&Mesh, &Rings, &[&[usize]]) -> bool,
) -> usize {
    let mut removed = 0;
    let first_new = mesh.vertices.len();
    for _ in 0..ROUNDS {
        let rings = Rings::new(mesh);
        let cuts: Vec<Cut> =
            short_loops(&rings, mesh, longest, |loops| is_junk(mesh, &rings, loops))
                .into_iter()
                .map(|l| Cut::new(&rings, l))
                .collect();
        if cuts.is_empty() {
            break;
        }
        removed += cuts.len();
        cuts.iter().for_each(|cut| cut.apply(mesh));
    }
    if removed > 0 {
        retract(mesh, first_new);
    }
    removed
}

/// Loops that share no vertex, shortest first, and one to a handle.
fn short_loops(
    rings: &Rings,
    mesh: &Mesh,
    longest: usize,
    is_junk: impl Fn(&[&[usize]]) -> bool,
) -> Vec<Vec<usize>> {
    let marks = marks(rings, mesh);
    let is_marked = |&vertex: &usize| rings.leaving(vertex).iter().any(|&e| marks[e as usize] != 0);
    let starts = (0..mesh.vertices.len()).into_par_iter().filter(is_marked);
    let mut loops: Vec<_> =
        starts.filter_map(|start| loop_near(rings, &marks, start, longest)).collect();
    loops.sort_by_key(|(_, vertices)| vertices.len());
    let mut by_handle = FxHashMap::<u64, Vec<&[usize]>>::default();
    loops.iter().for_each(|(mark, vertices)| by_handle.entry(*mark).or_default().push(vertices));
    by_handle.retain(|_, loops| !is_junk(loops));
    let mut handles: FxHashSet<u64> = by_handle.into_keys().collect();
    let mut used = FxHashSet::default();
    loops.retain(|(mark, vertices)| {
        let is_free =
            |&vertex: &usize| !used.contains(&vertex) && rings.along_border(vertex).is_none();
        let keep = vertices.iter().all(is_free) && handles.insert(*mark);
        if keep {
            used.extend(vertices.iter().copied());
        }
        keep
    });
    loops.into_iter().map(|(_, vertices)| vertices).collect()
}

/// A mark for each half-edge, the same as its twin's.
fn marks(rings: &Rings, mesh: &Mesh) -> Vec<u64> {
    let edges = 0..3 * mesh.triangles.len() as u32;
    let twins: Vec<Option<u32>> = edges.clone().into_par_iter().map(|e| rings.twin(e)).collect();
    let entries = spanning_entries(&twins);
    let mut is_crossed = vec![false; twins.len()];
    entries.iter().flatten().for_each(|&edge| is_crossed[edge as usize] = true);

    // The edges left over, less a spanning tree and the borders, are two for each handle.
    let mut tree = DisjointSets::new(mesh.vertices.len());
    let mut joins = |edge: u32| tree.unite(rings.from(edge) as u32, rings.to(edge) as u32);
    edges.clone().filter(|&edge| twins[edge as usize].is_none()).for_each(|edge| _ = joins(edge));
    let mut marks = vec![0; twins.len()];
    for edge in edges.filter(|&edge| !is_crossed[edge as usize]) {
        if let Some(twin) = twins[edge as usize].filter(|&twin| edge < twin && !joins(edge)) {
            marks[edge as usize] = scramble(edge);
            marks[twin as usize] = scramble(edge);
        }
    }
    // From the leaves inwards, each triangle's entry cancels its other two edges.
    for &[entry, twin] in entries.iter().rev() {
        marks[entry as usize] = marks[next(entry) as usize] ^ marks[previous(entry) as usize];
        marks[twin as usize] = marks[entry as usize];
    }
    marks
}

/// The half-edge by which a breadth-first walk enters each triangle, with its twin.
fn spanning_entries(twins: &[Option<u32>]) -> Vec<[u32; 2]> {
    let mut seen = vec![false; twins.len() / 3];
    let mut entries: Vec<[u32; 2]> = Vec::new();
    let mut done = 0;
    for root in 0..seen.len() as u32 {
        let mut current = (!std::mem::replace(&mut seen[root as usize], true)).then_some(root);
        while let Some(triangle) = current {
            for edge in 3 * triangle..3 * triangle + 3 {
                let is_new = |twin: &u32| !std::mem::replace(&mut seen[*twin as usize / 3], true);
                entries.extend(twins[edge as usize].filter(is_new).map(|twin| [twin, edge]));
            }
            current = entries.get(done).map(|[entry, _]| entry / 3);
            done += usize::from(current.is_some());
        }
    }
    entries
}

/// SplitMix64's finaliser.
fn scramble(seed: u32) -> u64 {
    let mix = |bits: u64, shift: u32, by: u64| (bits ^ bits >> shift).wrapping_mul(by);
    mix(
        mix(mix(u64::from(seed) + 1, 63, 0x9E37_79B9_7F4A_7C15), 30, 0xBF58_476D_1CE4_E5B9),
        27,
        0x94D0_49BB_1331_11EB,
    )
}

/// The first short loop that a walk outwards from `start` closes, with its mark.
fn loop_near(
    rings: &Rings,
    marks: &[u64],
    start: usize,
    longest: usize,
) -> Option<(u64, Vec<usize>)> {
    // For each vertex reached: its parent, and the mark of the path to it.
    let mut reached = FxHashMap::from_iter([(start, (start, 0))]);
    let mut front = vec![start];
    for _ in 0..longest.div_ceil(2) {
        for vertex in std::mem::take(&mut front) {
            let so_far = reached[&vertex].1;
            for &edge in rings.leaving(vertex) {
                let (other, mark) = (rings.to(edge), so_far ^ marks[edge as usize]);
                let &mut (_, known) = reached.entry(other).or_insert_with(|| {
                    front.push(other);
                    (vertex, mark)
                });
                if known != mark {
                    let parent = |v: &usize| (*v != start).then(|| reached[v].0);
                    let path = |end| std::iter::successors(Some(end), parent).collect::<Vec<_>>();
                    return Some((known ^ mark, join(path(vertex), path(other))));
                }
            }
        }
    }
    None
}

/// The loop that two paths to one root make, without the part that they share.
fn join(mut a: Vec<usize>, mut b: Vec<usize>) -> Vec<usize> {
    let shared = a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count();
    a.truncate(a.len() + 1 - shared);
    b.truncate(b.len() - shared);
    a.extend(b.into_iter().rev());
    a
}

/// A loop, with the corners on its left at each of its vertices.
struct Cut(Vec<(usize, Vec<u32>)>);

impl Cut {
    fn new(rings: &Rings, path: Vec<usize>) -> Self {
        let n = path.len();
        let left_of = |at: usize| {
            let (behind, ahead) = (path[(at + n - 1) % n], path[(at + 1) % n]);
            let turn = |&edge: &u32| rings.twin(previous(edge)).filter(|&e| rings.to(e) != behind);
            (path[at], std::iter::successors(rings.between(path[at], ahead), turn).collect())
        };
        Self((0..n).map(left_of).collect())
    }

    fn apply(&self, mesh: &mut Mesh) {
        let (n, first_copy) = (self.0.len(), mesh.vertices.len() as u32);
        for (copy, (vertex, corners)) in (first_copy..).zip(&self.0) {
            mesh.vertices.push(mesh.vertices[*vertex]);
            corners
                .iter()
                .for_each(|&corner| mesh.triangles.as_flattened_mut()[corner as usize] = copy);
        }
        let centre = mesh.vertices[first_copy as usize..].iter().sum::<DVec3>() / n as f64;
        let hub = mesh.vertices.len() as u32;
        mesh.vertices.extend([centre; 2]);
        for (at, ahead) in (0..n).map(|at| (at, (at + 1) % n)) {
            mesh.triangles.push([first_copy + ahead as u32, first_copy + at as u32, hub]);
            mesh.triangles.push([self.0[at].0 as u32, self.0[ahead].0 as u32, hub + 1]);
        }
    }
}

/// Draws the stumps back into the surface, which also parts each pair of caps.
fn retract(mesh: &mut Mesh, first_new: usize) {
    let rings = Rings::new(mesh);
    let mut stumps: Vec<usize> = (first_new..mesh.vertices.len()).collect();
    stumps.extend(stumps.clone().into_iter().flat_map(|v| rings.around(v)).map(|&v| v as usize));
    stumps.retain(|&vertex| rings.along_border(vertex).is_none());
    stumps.sort_unstable();
    stumps.dedup();
    let mut points = mesh.vertices.clone();
    for &vertex in stumps.iter().cycle().take(3 * stumps.len()) {
        let ring = rings.around(vertex);
        points[vertex] =
            ring.iter().map(|&v| points[v as usize]).sum::<DVec3>() / ring.len() as f64;
    }
    mesh.vertices = points;
}
