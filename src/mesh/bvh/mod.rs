//! The closest point of a mesh, through a bounding volume hierarchy.
//!
//! The tree is complete and split at medians, so it needs no pointers: node n has children 2n
//! and 2n + 1, and the leaves share the reordered triangles evenly.

mod crossings;

use std::ops::Range;

use glam::{DVec3, Vec3};

use super::Mesh;
use crate::surface::Bounds;
pub(crate) use crossings::Crossing;

const LEAF_SIZE: usize = 4;

/// A mesh prepared for closest-point queries. A triangle may be a segment or a point.
#[derive(Clone)]
pub(crate) struct Bvh {
    vertices: Vec<DVec3>,
    /// Each triangle with its index in the mesh, in leaf order.
    triangles: Vec<([u32; 3], u32)>,
    boxes: Vec<Bounds>,
}

/// A point of a mesh, found for a query.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    pub triangle: usize,
    /// The weights of the triangle's corners.
    pub weights: DVec3,
    pub position: DVec3,
    pub distance: f64,
}

impl Bvh {
    /// The mesh's indices must be in range.
    pub fn new(mesh: &Mesh) -> Self {
        let origin = mesh.vertices.first().copied().unwrap_or_default();
        let centre = |t| (mesh.corners(t).into_iter().sum::<DVec3>() / 3.0 - origin).as_vec3();
        let mut order: Vec<_> = (0..mesh.triangles.len()).map(|t| (centre(t), t as u32)).collect();
        let leaves = order.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let tree = Leaves { leaves, triangles: order.len() };
        tree.partition(&mut order, 0..leaves);

        let triangles = order.iter().map(|&(_, t)| (mesh.triangles[t as usize], t)).collect();
        let mut bvh = Self { vertices: vec![], triangles, boxes: vec![Bounds::EMPTY; 2 * leaves] };
        bvh.refit(&mesh.vertices);
        bvh
    }

    /// Moves the vertices. Queries stay exact, and stay quick if the moves are small.
    pub fn refit(&mut self, vertices: &[DVec3]) {
        let tree @ Leaves { leaves, .. } = self.tree();
        for leaf in 0..leaves {
            let members = self.triangles[tree.of_leaf(leaf)].iter().flat_map(|member| member.0);
            self.boxes[leaves + leaf] = Bounds::of(members.map(|v| vertices[v as usize]));
        }
        for node in (1..leaves).rev() {
            self.boxes[node] = self.boxes[2 * node].union(self.boxes[2 * node + 1]);
        }
        vertices.clone_into(&mut self.vertices);
    }

    fn tree(&self) -> Leaves {
        Leaves { leaves: self.boxes.len() / 2, triangles: self.triangles.len() }
    }

    /// The closest point, unless the mesh is empty.
    pub fn closest(&self, point: DVec3) -> Option<Hit> {
        self.closest_by(point, |_| 0.0)
    }

    /// The point with the least squared distance plus its triangle's `penalty`, which must not
    /// be negative.
    pub fn closest_by(&self, point: DVec3, penalty: impl Fn(usize) -> f64) -> Option<Hit> {
        let tree @ Leaves { leaves, .. } = self.tree();
        let to_box = |node: usize| {
            let Bounds { min, max } = self.boxes[node];
            (node, (min - point).max(point - max).max(DVec3::ZERO).length_squared())
        };
        let (mut best, mut least) = (None, f64::INFINITY);
        let (mut stack, mut depth) = ([(1, 0.0); 34], 1);
        while depth > 0 {
            depth -= 1;
            let (node, bound) = stack[depth];
            if bound >= least {
                continue;
            }
            if node < leaves {
                let (a, b) = (to_box(2 * node), to_box(2 * node + 1));
                [stack[depth], stack[depth + 1]] = if a.1 < b.1 { [b, a] } else { [a, b] };
                depth += 2;
                continue;
            }
            for &(indices, triangle) in &self.triangles[tree.of_leaf(node - leaves)] {
                let [a, b, c] = indices.map(|vertex| self.vertices[vertex as usize]);
                let outside = (a.min(b).min(c) - point).max(point - a.max(b).max(c));
                if outside.max(DVec3::ZERO).length_squared() >= least {
                    continue;
                }
                let weights = closest_weights(b - a, c - a, point - a);
                let position = a + weights.y * (b - a) + weights.z * (c - a);
                let squared = position.distance_squared(point);
                if squared < least {
                    let cost = squared + penalty(triangle as usize);
                    if cost < least {
                        (best, least) = (Some((triangle as usize, weights, position)), cost);
                    }
                }
            }
        }
        let (triangle, weights, position) = best?;
        Some(Hit { triangle, weights, position, distance: position.distance(point) })
    }
}

#[derive(Clone, Copy)]
struct Leaves {
    leaves: usize,
    triangles: usize,
}

impl Leaves {
    #[inline]
    fn start(self, leaf: usize) -> usize {
        ((leaf as u64 * self.triangles as u64) >> self.leaves.trailing_zeros()) as usize
    }

    #[inline]
    fn of_leaf(self, leaf: usize) -> Range<usize> {
        self.start(leaf)..self.start(leaf + 1)
    }

    /// Orders the centres that belong to `leaves` by halving them along their longest axis.
    fn partition(self, centres: &mut [(Vec3, u32)], leaves: Range<usize>) {
        if leaves.len() < 2 {
            return;
        }
        let empty = (Vec3::INFINITY, Vec3::NEG_INFINITY);
        let (min, max) = centres.iter().fold(empty, |(min, max), c| (min.min(c.0), max.max(c.0)));
        let axis = (max - min).max_position();
        let middle = leaves.start.midpoint(leaves.end);
        let split = self.start(middle) - self.start(leaves.start);
        centres.select_nth_unstable_by(split, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        let (low, high) = centres.split_at_mut(split);
        let mut first = || self.partition(low, leaves.start..middle);
        let mut second = || self.partition(high, middle..leaves.end);
        if leaves.len() > 1024 {
            rayon::join(first, second);
        } else {
            first();
            second();
        }
    }
}

pub(crate) fn distance_to_triangle(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let weights = closest_weights(b - a, c - a, point - a);
    (weights.y * (b - a) + weights.z * (c - a)).distance(point - a)
}

/// The corner weights of the point of triangle (0, b, c) that is closest to `p`.
#[inline]
fn closest_weights(b: DVec3, c: DVec3, p: DVec3) -> DVec3 {
    let (bb, bc, cc, bp, cp) = (b.dot(b), b.dot(c), c.dot(c), b.dot(p), c.dot(p));
    let determinant = bb * cc - bc * bc;
    let (s, t) = (cc * bp - bc * cp, bb * cp - bc * bp);
    if s >= 0.0 && t >= 0.0 && s + t <= determinant && determinant > 1e-12 * bb * cc {
        return DVec3::new(determinant - s - t, s, t) / determinant;
    }
    let share = |along: f64, whole: f64| (along / whole.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    let across = share(cp - bp - bc + bb, bb - 2.0 * bc + cc);
    // The squared distance, less the |p|² that all candidates share.
    let rated =
        |s: f64, t: f64| (s * (s * bb + 2.0 * (t * bc - bp)) + t * (t * cc - 2.0 * cp), s, t);
    let nearer = |a: (f64, f64, f64), b: (f64, f64, f64)| if b.0 < a.0 { b } else { a };
    let on_spokes = nearer(rated(share(bp, bb), 0.0), rated(0.0, share(cp, cc)));
    let (_, s, t) = nearer(on_spokes, rated(1.0 - across, across));
    DVec3::new(1.0 - s - t, s, t)
}
