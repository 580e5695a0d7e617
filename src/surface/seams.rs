//! Which patches meet where. Two sides are one edge when they have the same four control points,
//! by index or by position, in either order.

use rustc_hash::FxHashMap;

use super::Model;
use super::weld::weld;

/// One side of one patch, numbered as in [`Shape::sides`](super::Shape::sides).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Side {
    pub patch: u32,
    pub side: u8,
    /// Whether it runs against its edge. The first side of an edge never does.
    pub reversed: bool,
}

/// The edges of a model, in order of first use, and the patch sides on each.
#[derive(Clone, Debug)]
pub(crate) struct Seams {
    welded: Vec<u32>,
    edge_points: Vec<[u32; 4]>,
    /// For each side of each patch: its edge, shifted left, and whether it is reversed.
    patch_edges: Vec<[u32; 4]>,
    /// The sides of edge e are `sides[starts[e]..starts[e + 1]]`, in patch order.
    starts: Vec<u32>,
    sides: Vec<Side>,
}

impl Seams {
    pub fn find(model: &Model) -> Self {
        let welded = weld(model);
        let patch_count = model.patches().len();
        let mut known = FxHashMap::with_capacity_and_hasher(2 * patch_count, Default::default());
        let mut edge_points = Vec::with_capacity(2 * patch_count);
        let mut patch_edges = vec![[0; 4]; patch_count];
        for (patch, edges) in model.patches().iter().zip(&mut patch_edges) {
            for (places, packed) in patch.shape().sides().iter().zip(edges) {
                let points = places.map(|place| welded[patch.indices()[place] as usize]);
                let [a, b, c, d] = points;
                let edge = *known.entry(points.min([d, c, b, a])).or_insert_with(|| {
                    edge_points.push(points);
                    edge_points.len() as u32 - 1
                });
                *packed = edge << 1 | u32::from(edge_points[edge as usize] != points);
            }
        }
        let mut seams = Self { welded, edge_points, patch_edges, starts: vec![], sides: vec![] };
        seams.group_sides(model);
        seams
    }

    fn group_sides(&mut self, model: &Model) {
        let all_sides = || {
            let patches = model.patches().iter().enumerate();
            patches.flat_map(|(p, patch)| (0..patch.shape().sides().len()).map(move |k| (p, k)))
        };
        let mut cursors = vec![0; self.edge_count() + 1];
        for (patch, side) in all_sides() {
            cursors[self.edge_of(patch, side).0 + 1] += 1;
        }
        for edge in 0..self.edge_count() {
            cursors[edge + 1] += cursors[edge];
        }
        self.starts = cursors.clone();
        self.sides = vec![Side::default(); cursors[self.edge_count()] as usize];
        for (patch, side) in all_sides() {
            let (edge, reversed) = self.edge_of(patch, side);
            self.sides[cursors[edge] as usize] =
                Side { patch: patch as u32, side: side as u8, reversed };
            cursors[edge] += 1;
        }
    }

    pub fn edge_count(&self) -> usize {
        self.edge_points.len()
    }

    /// The edge that a side lies on, and whether the side runs against it.
    #[inline]
    pub fn edge_of(&self, patch: usize, side: usize) -> (usize, bool) {
        let packed = self.patch_edges[patch][side];
        ((packed >> 1) as usize, packed & 1 == 1)
    }

    /// The sides on an edge: one on an open boundary, two on a seam, more where sheets meet.
    #[inline]
    pub fn sides(&self, edge: usize) -> &[Side] {
        &self.sides[self.starts[edge] as usize..self.starts[edge + 1] as usize]
    }

    /// The edge's control points, as [`Seams::welded`] gives them.
    #[inline]
    pub fn points(&self, edge: usize) -> [u32; 4] {
        self.edge_points[edge]
    }

    /// Whether the edge is a single point, as at a pole. Its sides are then not neighbours.
    #[inline]
    pub fn is_collapsed(&self, edge: usize) -> bool {
        let [a, b, c, d] = self.edge_points[edge];
        a == b && b == c && c == d
    }

    /// The control point that stands for every boundary point at this one's position.
    #[inline]
    pub fn welded(&self, point: u32) -> u32 {
        self.welded[point as usize]
    }
}
