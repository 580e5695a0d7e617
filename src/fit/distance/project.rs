//! The closest point of a model: found on a coarse tessellation, then corrected on the patch.

use glam::{DVec2, DVec3, Vec3};
use rayon::prelude::*;

use super::descent::{Tangents, descend};
use super::domain::{Grid, clamp, is_on_side};
use crate::fit::target::{Probe, facing_penalty};
use crate::mesh::{Bvh, Hit, Mesh, area_vector};
use crate::surface::Model;

/// A point of a model.
#[derive(Clone, Copy, Debug)]
pub(in crate::fit) struct Foot {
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
pub(in crate::fit) struct Projector<'a> {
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
        /// In the domain, squared. Any further, and one linear step is too rough.
        const LONGEST_STEP: f64 = 0.04;
        let net = self.model.net(foot.patch);
        let sample = net.sample(foot.at);
        let (gap, normal) = (probe.position - sample.position, sample.du.cross(sample.dv));
        let step = Tangents::from(sample).in_parameters(gap);
        let (at, normal) = (foot.at + step, normal.normalize_or_zero());
        let is_near = step.length_squared() < LONGEST_STEP && !is_on_side(net.shape, at);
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
        /// In the domain.
        const NEAR_CORNER: f64 = 0.1;
        let mut best = self.correct(self.bvh.closest_by(point, &penalty)?, point);
        // Seams curve and the tessellation's edges do not: a foot on one may belong across it.
        // At a vertex, it may belong to any of the patches there.
        let mut tried = [best.patch; 6];
        for attempt in 1..tried.len() {
            let shape = self.model.patches()[best.patch].shape();
            let is_at_corner =
                shape.corners().iter().any(|corner| corner.distance(best.at) < NEAR_CORNER);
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
