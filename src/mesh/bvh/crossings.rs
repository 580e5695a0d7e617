//! Where a mesh passes through itself.

use glam::DVec3;
use rayon::prelude::*;

use super::Bvh;
use crate::surface::Bounds;

/// A side of one triangle that goes through another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossing {
    pub triangles: [usize; 2],
    /// Of the first: the one from this corner to the next.
    pub side: usize,
    pub position: DVec3,
}

impl Bvh {
    /// Every crossing. A side that only touches a triangle does not count.
    pub fn crossings(&self) -> Vec<Crossing> {
        let leaves = (0..self.tree().leaves).into_par_iter().with_min_len(256);
        leaves.flat_map_iter(|leaf| self.crossings_from(leaf)).collect()
    }

    /// Each pair of triangles that cross, once.
    pub fn crossing_pairs(&self) -> Vec<[usize; 2]> {
        let sorted = |Crossing { triangles: [a, b], .. }| [a.min(b), a.max(b)];
        let mut pairs = Vec::from_iter(self.crossings().into_iter().map(sorted));
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// Those of a leaf's triangles with later ones.
    fn crossings_from(&self, leaf: usize) -> Vec<Crossing> {
        let (tree, mut found) = (self.tree(), Vec::new());
        let corners = |at: usize| self.triangles[at].0.map(|v| self.vertices[v as usize]);
        let own = tree.leaves + leaf;
        let path = std::iter::successors(Some(own), |node| Some(node / 2).filter(|&n| n > 1));
        let later_siblings = path.filter(|node| node % 2 == 0).map(|node| node + 1);
        let mut stack: Vec<usize> = later_siblings.chain([own]).collect();
        while let Some(node) = stack.pop() {
            if !overlap(self.boxes[node], self.boxes[own]) {
                continue;
            }
            let Some(other) = node.checked_sub(tree.leaves) else {
                stack.extend([2 * node, 2 * node + 1]);
                continue;
            };
            for first in tree.of_leaf(leaf) {
                let (a, around) = (corners(first), Bounds::of(corners(first)));
                for second in tree.of_leaf(other).filter(|&second| second > first) {
                    let b = corners(second);
                    if !overlap(around, Bounds::of(b)) {
                        continue;
                    }
                    let [i, j] = [first, second].map(|at| self.triangles[at].1 as usize);
                    add_piercings([i, j], a, b, &mut found);
                    add_piercings([j, i], b, a, &mut found);
                }
            }
        }
        found
    }
}

fn overlap(a: Bounds, b: Bounds) -> bool {
    a.min.cmple(b.max).all() && b.min.cmple(a.max).all()
}

#[inline]
fn add_piercings(
    triangles: [usize; 2],
    own: [DVec3; 3],
    [a, b, c]: [DVec3; 3],
    found: &mut Vec<Crossing>,
) {
    /// Well above rounding, as a share of the triangle's size.
    const CLEAR: f64 = 1e-6;
    let normal = (b - a).cross(c - a);
    let heights = own.map(|corner| normal.dot(corner - a));
    let least = CLEAR * CLEAR * normal.length_squared() * a.distance_squared(b);
    for (side, end) in [(0, 1), (1, 2), (2, 0)] {
        let (from, to) = (heights[side], heights[end]);
        if (from * from).min(to * to).min(-from * to) > least {
            let position = own[side].lerp(own[end], from / (from - to));
            let is_inside = |(p, q): (DVec3, DVec3)| {
                (q - p).cross(position - p).dot(normal) > -CLEAR * normal.length_squared()
            };
            if [(a, b), (b, c), (c, a)].into_iter().all(is_inside) {
                found.push(Crossing { triangles, side, position });
            }
        }
    }
}
