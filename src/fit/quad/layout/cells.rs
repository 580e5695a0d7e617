//! Shrinks the vertices round each point of the lattice to one.
//!
//! This is done by edge collapses that each keep the topology, so whatever the lattice is like,
//! the coarse mesh has the scan's components, handles and boundaries. A tube or a hole smaller
//! than a cell simply keeps a few more vertices.

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;

use super::atlas::Atlas;
use super::curvature::Line;
use super::lattice::Lattice;
use super::quads::key;
use super::sectors::{FLAT, Sectors, corner_angle};
use crate::mesh::{Manifold, previous};
use crate::util::disjoint::DisjointSets;

/// A coarse triangle mesh, each of whose vertices stands for a cell of the fine one.
pub(super) struct Cells {
    /// Its vertices and triangles keep their numbers in the fine mesh.
    pub mesh: Manifold,
    /// For each fine vertex, the one that stands for its cell.
    pub owners: Vec<u32>,
    pub sectors: Sectors,
    borders: Borders,
}

type Borders = FxHashMap<[u32; 2], Border>;

/// Where two cells meet.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Border {
    /// Its length in cells, if they are neighbours along an axis: about 0 across a diagonal.
    pub contact: f64,
    /// A point of the surface between the two.
    pub middle: Mean,
}

/// A weighted mean of points.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mean(DVec3, f64);

impl Mean {
    pub fn add(&mut self, point: DVec3, weight: f64) {
        *self = Self(self.0 + weight * point, self.1 + weight);
    }

    pub fn value(self) -> DVec3 {
        self.0 / self.1
    }
}

impl Cells {
    pub fn new(fine: &Manifold, atlas: &Atlas, lattice: &Lattice, sizes: &[DVec2]) -> Self {
        let ranks =
            fine.vertices().map(|v| rank(fine, v, lattice.offsets[v as usize], sizes[v as usize]));
        let ranks: Vec<f64> = ranks.collect();
        let mut merger = Merger {
            sectors: Sectors::new(fine, |vertex| ranks[vertex as usize] < CORNER),
            mesh: fine.clone(),
            merged: DisjointSets::new(fine.points.len()),
            areas: lattice.areas.clone(),
            ranks,
        };
        merger.merge_cells(atlas, lattice);
        for _ in 0..3 {
            let borders = find_borders(fine, atlas, lattice, &merger.owners());
            merger.merge_scraps(&borders);
        }
        let (owners, mut mesh) = (merger.owners(), merger.mesh);
        centre_vertices(&mut mesh, lattice, &owners);
        Self {
            borders: find_borders(fine, atlas, lattice, &owners),
            mesh,
            owners,
            sectors: merger.sectors,
        }
    }

    pub fn border(&self, edge: u32) -> Border {
        self.borders[&key(self.mesh.ends(edge))]
    }
}

/// Ranks below this are of corners: where features meet, end or turn by over 70°.
const CORNER: f64 = -2.0;

/// The lowest in a cell survives: a corner of a feature line, or else the most central.
fn rank(mesh: &Manifold, vertex: u32, offset: DVec2, size: DVec2) -> f64 {
    /// In radians. A line that turns by less is no more important than a straight one.
    const STRAIGHT: f64 = 0.7;
    let is_free = mesh.feature_neighbours(vertex).next().is_none();
    let importance = match Line::at(mesh, vertex, 0.5 * size.min_element()) {
        Some(line) => 1.0 + 2.0 * (line.turn() - STRAIGHT).max(0.0),
        None if is_free => 0.0,
        None => 10.0,
    };
    offset.length_squared() - importance
}

struct Merger {
    mesh: Manifold,
    sectors: Sectors,
    merged: DisjointSets,
    areas: Vec<f64>,
    ranks: Vec<f64>,
}

impl Merger {
    /// For each fine vertex, the one that it has been merged into.
    fn owners(&self) -> Vec<u32> {
        let names = self.merged.clone().into_names();
        let mut survivors = names.clone();
        self.mesh.vertices().for_each(|vertex| survivors[names[vertex as usize] as usize] = vertex);
        names.into_iter().map(|name| survivors[name as usize]).collect()
    }

    fn merge_cells(&mut self, atlas: &Atlas, lattice: &Lattice) {
        let mut cells = DisjointSets::new(self.ranks.len());
        for (link, _) in atlas.links.iter().zip(&lattice.jumps).filter(|l| *l.1 == DVec2::ZERO) {
            cells.unite(link.ends[0] as u32, link.ends[1] as u32);
        }
        let cells = cells.into_names();
        let mut waiting: Vec<u32> = self.mesh.vertices().collect();
        waiting.sort_by(|&a, &b| self.ranks[b as usize].total_cmp(&self.ranks[a as usize]));
        // A vertex may be cut off from the better ones of its cell until others have gone.
        loop {
            let before = waiting.len();
            waiting.retain(|&vertex| {
                let rank = |vertex: u32| self.ranks[vertex as usize];
                let mut spokes: Vec<_> = self.mesh.spokes(vertex).collect();
                spokes.retain(|&(other, _)| cells[other as usize] == cells[vertex as usize]);
                spokes.sort_by(|a, b| rank(a.0).total_cmp(&rank(b.0)));
                spokes.retain(|&(other, _)| rank(other) <= rank(vertex));
                !self.merge_into_any(vertex, spokes)
            });
            if waiting.len() == before {
                return;
            }
        }
    }

    /// Merges the cells that are too small to deserve a vertex, and those that would leave a
    /// patch with a flat corner.
    fn merge_scraps(&mut self, borders: &Borders) {
        /// In cells.
        const SMALLEST: f64 = 0.4;
        let mut vertices: Vec<u32> = self.mesh.vertices().collect();
        vertices.sort_by(|&a, &b| self.areas[a as usize].total_cmp(&self.areas[b as usize]));
        for vertex in vertices {
            let mesh = &self.mesh;
            let share = if mesh.is_on_boundary(vertex) { 0.5 } else { 1.0 };
            let is_corner = self.ranks[vertex as usize] < CORNER;
            let is_small = self.areas[vertex as usize] < SMALLEST * share && !is_corner;
            let is_flat_ear = mesh.outgoing(vertex).any(|half| {
                let sides = [half, previous(half)];
                sides.iter().all(|&side| mesh.is_feature(side)) && corner_angle(mesh, half) > FLAT
            });
            if is_small || is_flat_ear {
                let contact = |other| borders.get(&key([vertex, other])).map_or(0.0, |b| b.contact);
                let mut spokes: Vec<_> = mesh.spokes(vertex).collect();
                spokes.sort_by(|a, b| contact(b.0).total_cmp(&contact(a.0)));
                self.merge_into_any(vertex, spokes);
            }
        }
    }

    fn merge_into_any(&mut self, vertex: u32, spokes: Vec<(u32, u32)>) -> bool {
        let choice = spokes.into_iter().find(|&(other, edge)| {
            self.mesh.can_collapse(edge, other) && self.sectors.allow(&self.mesh, edge)
        });
        if let Some((other, edge)) = choice {
            self.sectors.hand_over(&self.mesh, edge, other);
            self.mesh.collapse(edge, other);
            self.merged.unite(other, vertex);
            self.areas[other as usize] += self.areas[vertex as usize];
        }
        choice.is_some()
    }
}

/// A weight that falls off away from a line or a point of the lattice, but never to zero.
fn nearness(squared_distance: f64) -> f64 {
    /// In cells, squared: the weight is 1/e a quarter of a cell away.
    const REACH: f64 = 0.06;
    (-squared_distance / REACH).exp()
}

fn find_borders(fine: &Manifold, atlas: &Atlas, lattice: &Lattice, owners: &[u32]) -> Borders {
    let mut borders = Borders::default();
    for (index, link) in atlas.links.iter().enumerate() {
        let cells = link.ends.map(|end| owners[end]);
        if cells[0] == cells[1] {
            continue;
        }
        let (step, jump) = (lattice.steps[index], lattice.jumps[index]);
        let [a, b] = link.ends.map(|end| fine.points[end]);
        let border = borders.entry(key(cells)).or_default();
        let (mut share, mut weight) = (0.5, 1e-9);
        if jump.length_squared() == 1.0 {
            let start = lattice.offsets[link.ends[0]];
            share = ((0.5 - start.dot(jump)) / step.dot(jump).max(1e-9)).clamp(0.0, 1.0);
            let area = link.ends.iter().map(|&end| lattice.areas[end]).sum::<f64>() / 2.0;
            let width = area.sqrt().min(0.5) / 2.0;
            weight += width * nearness((start + share * step).perp_dot(jump).powi(2));
            border.contact += width;
        }
        // The middle of a coarse feature lies on the fine one.
        border.middle.add(a.lerp(b, share), if link.is_feature { 1e6 } else { weight });
    }
    borders
}

/// Moves each vertex that is on no feature to its cell's point of the lattice.
fn centre_vertices(mesh: &mut Manifold, lattice: &Lattice, owners: &[u32]) {
    let mut centres = vec![Mean::default(); owners.len()];
    for (vertex, &owner) in owners.iter().enumerate() {
        let weight = lattice.areas[vertex] * nearness(lattice.offsets[vertex].length_squared());
        centres[owner as usize].add(mesh.points[vertex], weight);
    }
    let free = mesh.vertices().filter(|&vertex| mesh.feature_neighbours(vertex).next().is_none());
    for vertex in free.collect::<Vec<_>>() {
        mesh.points[vertex as usize] = centres[vertex as usize].value();
    }
}
