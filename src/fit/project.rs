//! The closest point of a model: found on a coarse tessellation, then corrected on the patch.

use glam::{DVec2, DVec3, Vec3};
use rayon::prelude::*;

use super::descent::{Tangents, descend};
use super::target::{Probe, facing_penalty};
use crate::mesh::{Bvh, Hit, Mesh, area_vector};
use crate::surface::{Model, Outline, Shape};

/// A point of a model.
#[derive(Clone, Copy, Debug)]
pub(super) struct Foot {
    pub patch: usize,
    pub at: DVec2,
    /// To the point that it is the foot of.
    pub gap: Vec3,
    pub normal: Vec3,
}

impl Foot {
    pub fn distance(&self) -> f64 {
        self.gap.as_dvec3().length()
    }
}

/// A model of all quads or all triangles, prepared for closest-point queries.
pub(super) struct Projector<'a> {
    model: &'a Model,
    /// The same for every patch.
    grid: Grid,
    normals: Vec<Vec3>,
    bvh: Bvh,
}

impl<'a> Projector<'a> {
    pub fn new(model: &'a Model, segments: u32) -> Self {
        let (grid, patches) = (Grid::new(model.patches()[0].shape(), segments), model.patches());
        let mut vertices = vec![DVec3::ZERO; patches.len() * grid.nodes.len()];
        vertices.par_chunks_mut(grid.nodes.len()).enumerate().for_each(|(patch, vertices)| {
            let net = model.net(patch);
            vertices.iter_mut().zip(&grid.nodes).for_each(|(point, &at)| *point = net.position(at));
        });
        let firsts = (0..patches.len()).map(|patch| (patch * grid.nodes.len()) as u32);
        let triangles =
            firsts.flat_map(|first| grid.cells.iter().map(move |c| c.map(|n| first + n)));
        let mesh = Mesh::new(vertices, triangles.collect());
        let normal = |triangle| area_vector(mesh.corners(triangle)).normalize_or_zero().as_vec3();
        let normals = (0..mesh.triangles.len()).into_par_iter().map(normal).collect();
        Self { bvh: Bvh::new(&mesh), model, grid, normals }
    }

    /// Where the tessellation passes through itself: each patch, with a point and its normal there.
    pub fn crossings(&self) -> Vec<[(usize, Probe); 2]> {
        let side = |triangle: usize, position| {
            let normal = self.normals[triangle];
            (triangle / self.grid.cells.len(), Probe { position, normal })
        };
        let crossings = self.bvh.crossings().into_iter();
        crossings.map(|found| found.triangles.map(|t| side(t, found.position))).collect()
    }

    /// Where a probe's `foot` on a slightly different surface has gone, unless that is another
    /// patch or faces away.
    pub fn follow(&self, foot: Foot, probe: Probe) -> Option<Foot> {
        let net = self.model.net(foot.patch);
        let sample = net.sample(foot.at);
        let (gap, normal) = (probe.position - sample.position, sample.du.cross(sample.dv));
        let step = Tangents::from(sample).in_parameters(gap);
        let (at, normal) = (foot.at + step, normal.normalize_or_zero());
        let is_near = step.length_squared() < 0.04 && !is_on_side(net.shape, at);
        (is_near && facing_penalty(normal.as_vec3(), probe.normal, 1.0) == 0.0).then(|| Foot {
            at,
            gap: (normal * gap.dot(normal)).as_vec3(),
            normal: normal.as_vec3(),
            ..foot
        })
    }

    pub fn closest(&self, point: DVec3) -> Option<Foot> {
        self.closest_by(point, |_| 0.0)
    }

    /// As `closest`, but what faces away from the probe counts as `detour` further off.
    pub fn closest_facing(&self, probe: Probe, detour: f64) -> Option<Foot> {
        let penalty = |t: usize| facing_penalty(self.normals[t], probe.normal, detour);
        self.closest_by(probe.position, penalty)
    }

    fn closest_by(&self, point: DVec3, penalty: impl Fn(usize) -> f64) -> Option<Foot> {
        let mut best = self.correct(self.bvh.closest_by(point, &penalty)?, point);
        // Seams curve and the tessellation's edges do not: a foot on one may belong across it.
        // At a vertex, it may belong to any of the patches there.
        let mut tried = [best.patch; 6];
        for attempt in 1..tried.len() {
            let shape = self.model.patches()[best.patch].shape();
            let is_at_corner = shape.corners().iter().any(|corner| corner.distance(best.at) < 0.1);
            if !is_on_side(shape, best.at) || attempt > 2 && !is_at_corner {
                break;
            }
            let is_tried = |triangle: usize| tried.contains(&(triangle / self.grid.cells.len()));
            let elsewhere = |t: usize| if is_tried(t) { f64::INFINITY } else { penalty(t) };
            let Some(hit) = self.bvh.closest_by(point, elsewhere) else { break };
            let foot = self.correct(hit, point);
            tried[attempt] = foot.patch;
            if foot.distance() < best.distance() {
                best = foot;
            }
        }
        Some(best)
    }

    /// From a point of the tessellation to the surface itself.
    fn correct(&self, hit: Hit, point: DVec3) -> Foot {
        let (patch, cell) =
            (hit.triangle / self.grid.cells.len(), hit.triangle % self.grid.cells.len());
        let [a, b, c] = self.grid.cells[cell].map(|node| self.grid.nodes[node as usize]);
        let start = hit.weights.x * a + hit.weights.y * b + hit.weights.z * c;
        let net = self.model.net(patch);
        let moved = |from: DVec2, step: DVec2| {
            let to = clamp(net.shape, from + step);
            (to, to - from)
        };
        let (at, Tangents { position, du, dv }) =
            descend(start, point, |at| net.sample(at).into(), moved);
        let normal = du.cross(dv).normalize_or_zero().as_vec3();
        Foot { patch, at, gap: (point - position).as_vec3(), normal }
    }
}

fn is_on_side(shape: Shape, at: DVec2) -> bool {
    let furthest = match shape.outline() {
        Outline::Quad => at.max_element(),
        Outline::Triangle => at.element_sum(),
    };
    at.min_element() < 1e-9 || furthest > 1.0 - 1e-9
}

fn clamp(shape: Shape, at: DVec2) -> DVec2 {
    let excess = match shape.outline() {
        Outline::Quad => 0.0,
        Outline::Triangle => (at.element_sum() - 1.0).max(0.0),
    };
    (at - excess / 2.0).clamp(DVec2::ZERO, DVec2::ONE)
}

/// A regular tessellation of a patch's domain.
pub(super) struct Grid {
    pub nodes: Vec<DVec2>,
    pub cells: Vec<[u32; 3]>,
}

impl Grid {
    pub fn new(shape: Shape, segments: u32) -> Self {
        let places: Vec<_> = shape.outline().nodes(segments).map(|[i, j]| (i, j)).collect();
        let node = |place| places.binary_search(&place).ok().map(|node| node as u32);
        let halves = places.iter().flat_map(|&(i, j)| {
            [[(i, j), (i + 1, j), (i, j + 1)], [(i + 1, j), (i + 1, j + 1), (i, j + 1)]]
        });
        Self {
            nodes: shape.outline().grid(segments).collect(),
            cells: halves.filter_map(|[a, b, c]| Some([node(a)?, node(b)?, node(c)?])).collect(),
        }
    }

    /// Points that cover the inside of the domain evenly.
    pub fn centres(shape: Shape, segments: u32) -> Vec<DVec2> {
        let Self { nodes, cells } = Self::new(shape, segments);
        let corners = cells.iter().map(|cell| cell.map(|node| nodes[node as usize]));
        match shape.outline() {
            Outline::Quad => corners.step_by(2).map(|[_, b, c]| b.midpoint(c)).collect(),
            Outline::Triangle => corners.map(|[a, b, c]| (a + b + c) / 3.0).collect(),
        }
    }
}
