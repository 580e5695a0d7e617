//! Makes quads of the coarse triangles.
//!
//! Dropping the diagonals of the lattice leaves mostly quads, with a triangle or a pentagon where
//! a row ends. Cutting every polygon at its centre and its edges' middles then leaves quads only.

use glam::DVec3;

use super::cells::{Cells, Mean};
use super::quads::Layout;
use super::sectors::{corner_angle, fewest_quads, ideal_quads};
use crate::mesh::{Manifold, NONE, next};
use crate::util::disjoint::DisjointSets;

/// Cells with less contact than this are surely across a diagonal.
const DIAGONAL: f64 = 0.15;

/// The quads, and their vertex for each of the coarse mesh's.
pub(super) fn quadrangulate(fine: &Manifold, cells: &Cells) -> (Layout, Vec<u32>) {
    let mut polygons = Polygons::new(cells);
    let mut edges: Vec<u32> = cells.mesh.edges().filter(|&e| !cells.mesh.is_feature(e)).collect();
    edges.sort_by_cached_key(|&edge| cells.border(edge).contact.to_bits());
    for &edge in edges.iter().take_while(|&&edge| cells.border(edge).contact < DIAGONAL) {
        if polygons.merged_sides(edge) == Some(4) {
            polygons.drop_edge(edge);
        }
    }
    for most_sides in [4, 5, 4, 5] {
        for &edge in &edges {
            if polygons.merged_sides(edge) == Some(most_sides)
                && polygons.gain(edge) > cells.border(edge).contact
            {
                polygons.drop_edge(edge);
            }
        }
    }
    polygons.subdivide(fine, cells)
}

/// A triangle mesh with some edges dropped.
struct Polygons<'a> {
    mesh: &'a Manifold,
    dropped: Vec<bool>,
    /// For each half-edge, the sector in which it starts.
    sector_of: Vec<u32>,
    sectors: Vec<Sector>,
}

/// The corners round a vertex from one feature to the next, or all the way round.
#[derive(Clone, Copy, Default)]
struct Sector {
    corners: i32,
    ideal: i32,
}

impl<'a> Polygons<'a> {
    fn new(Cells { mesh, sectors: fine, .. }: &'a Cells) -> Self {
        let slots = mesh.half_edge_slots();
        let mut groups = DisjointSets::new(slots);
        for half in mesh.half_edges().filter(|&half| !mesh.is_feature(half)) {
            mesh.twin(half).into_iter().for_each(|twin| _ = groups.unite(half, next(twin)));
        }
        let sector_of = groups.into_names();
        let (mut sectors, mut angles) =
            (vec![Sector { corners: 0, ideal: 4 }; slots], vec![0.0; slots]);
        for half in mesh.half_edges() {
            sectors[sector_of[half as usize] as usize].corners += 1;
            angles[sector_of[half as usize] as usize] += corner_angle(mesh, half);
        }
        for half in mesh.half_edges().filter(|&half| mesh.is_feature(half)) {
            let sector = sector_of[half as usize] as usize;
            sectors[sector].ideal = ideal_quads(fine.0[half as usize].max(angles[sector])) as i32;
        }
        Self { mesh, dropped: vec![false; slots], sector_of, sectors }
    }

    /// The sides of the polygon that `first` is a side of, in order.
    fn sides(&self, first: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(first), move |&side| {
            let mut onward = next(side);
            while self.dropped[onward as usize] {
                onward = next(self.mesh.twin(onward)?);
            }
            Some(onward).filter(|&onward| onward != first)
        })
    }

    fn sectors_at(&self, edge: u32) -> impl Iterator<Item = Sector> {
        self.mesh.halves(edge).map(|half| self.sectors[self.sector_of[half as usize] as usize])
    }

    /// How many sides a polygon would have without this edge, if it would be a sound one.
    fn merged_sides(&self, edge: u32) -> Option<usize> {
        let has_spare =
            |sector: Sector| sector.corners as usize > fewest_quads(sector.ideal as usize);
        if self.dropped[edge as usize] || !self.sectors_at(edge).all(has_spare) {
            return None;
        }
        let sides = self.mesh.halves(edge).flat_map(|half| self.sides(half).skip(1));
        let corners: Vec<u32> = sides.map(|side| self.mesh.from(side)).collect();
        let is_simple = (0..corners.len()).all(|n| !corners[..n].contains(&corners[n]));
        is_simple.then_some(corners.len())
    }

    /// How much more regular the quads would be without this edge.
    fn gain(&self, edge: u32) -> f64 {
        let [a, b] =
            [edge, self.mesh.twin(edge).unwrap_or(edge)].map(|h| self.sides(h).count() as i32);
        let of_polygons = (a - 4).pow(2) + (b - 4).pow(2) - (a + b - 6).pow(2);
        let of_vertices =
            self.sectors_at(edge).map(|sector| 2 * (sector.corners - sector.ideal) - 1);
        f64::from(of_polygons + of_vertices.sum::<i32>())
    }

    fn drop_edge(&mut self, edge: u32) {
        for half in self.mesh.halves(edge) {
            self.dropped[half as usize] = true;
            self.sectors[self.sector_of[half as usize] as usize].corners -= 1;
        }
    }

    fn subdivide(&self, fine: &Manifold, cells: &Cells) -> (Layout, Vec<u32>) {
        let mesh = self.mesh;
        let mut layout = Layout::default();
        let mut at_vertex = vec![NONE; mesh.points.len()];
        for vertex in mesh.vertices() {
            at_vertex[vertex as usize] = layout.add_vertex(mesh.point(vertex));
        }
        let mut on_edge = vec![NONE; self.dropped.len()];
        for edge in mesh.edges().filter(|&edge| !self.dropped[edge as usize]) {
            let middle = layout.add_vertex(cells.border(edge).middle.value());
            mesh.halves(edge).for_each(|half| on_edge[half as usize] = middle);
            if mesh.is_sharp(edge) {
                layout.creases.extend(mesh.ends(edge).map(|end| [at_vertex[end as usize], middle]));
            }
        }
        for first in mesh.half_edges().filter(|&half| !self.dropped[half as usize]) {
            let sides: Vec<u32> = self.sides(first).collect();
            if sides.iter().any(|&side| side < first) {
                continue;
            }
            // The coarse triangles are those of the fine mesh in which three cells meet.
            let mut centre = Mean::default();
            for &side in &sides {
                centre.add(fine.corners(side / 3).into_iter().sum::<DVec3>() / 3.0, 1.0);
                centre.add(layout.vertices[on_edge[side as usize] as usize], 1.0);
                centre.add(mesh.point(mesh.from(side)), -0.5);
            }
            let centre = layout.add_vertex(centre.value());
            for (&before, &side) in sides.iter().zip(sides.iter().cycle().skip(1)) {
                let corner = at_vertex[mesh.from(side) as usize];
                layout.quads.push([
                    corner,
                    on_edge[side as usize],
                    centre,
                    on_edge[before as usize],
                ]);
            }
        }
        (layout, at_vertex)
    }
}
