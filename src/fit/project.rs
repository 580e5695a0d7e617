//! The closest point of a model: found on a coarse tessellation, then corrected on the patch.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::target::{Probe, facing_penalty};
use crate::mesh::{Bvh, Hit, Mesh, area_vector};
use crate::surface::{Model, Net, Sample, Shape};

/// A point of a model.
#[derive(Clone, Copy, Debug)]
pub(super) struct Foot {
    pub patch: usize,
    pub at: DVec2,
    pub distance: f64,
}

/// A model of all quads or all triangles, prepared for closest-point queries.
pub(super) struct Projector<'a> {
    nets: Vec<Net<'a>>,
    /// The same for every patch.
    grid: Grid,
    normals: Vec<DVec3>,
    bvh: Bvh,
}

impl<'a> Projector<'a> {
    pub fn new(model: &'a Model, segments: u32) -> Self {
        let nets: Vec<_> = (0..model.patches().len()).map(|patch| model.net(patch)).collect();
        let grid = Grid::new(nets[0].shape, segments);
        let vertices =
            nets.par_iter().flat_map_iter(|net| grid.nodes.iter().map(|&at| net.position(at)));
        let firsts = (0..nets.len()).map(|patch| (patch * grid.nodes.len()) as u32);
        let triangles =
            firsts.flat_map(|first| grid.cells.iter().map(move |c| c.map(|n| first + n)));
        let mesh = Mesh::new(vertices.collect(), triangles.collect());
        let normal = |triangle| area_vector(mesh.corners(triangle)).normalize_or_zero();
        let normals = (0..mesh.triangles.len()).map(normal).collect();
        Self { bvh: Bvh::new(&mesh), nets, grid, normals }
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
        let mut tried = [best.patch; 2];
        for attempt in 0..tried.len() {
            if !is_on_side(self.nets[best.patch].shape, best.at) {
                break;
            }
            let is_tried = |triangle: usize| tried.contains(&(triangle / self.grid.cells.len()));
            let elsewhere = |t: usize| if is_tried(t) { f64::INFINITY } else { penalty(t) };
            let Some(hit) = self.bvh.closest_by(point, elsewhere) else { break };
            let foot = self.correct(hit, point);
            tried[1 - attempt] = foot.patch;
            if foot.distance < best.distance {
                best = foot;
            }
        }
        Some(best)
    }

    /// Gauss-Newton steps from a point of the tessellation.
    fn correct(&self, hit: Hit, point: DVec3) -> Foot {
        let (patch, cell) =
            (hit.triangle / self.grid.cells.len(), hit.triangle % self.grid.cells.len());
        let [a, b, c] = self.grid.cells[cell].map(|node| self.grid.nodes[node as usize]);
        let mut at = hit.weights.x * a + hit.weights.y * b + hit.weights.z * c;
        let net = &self.nets[patch];
        let mut best = Foot { patch, at, distance: f64::INFINITY };
        for _ in 0..4 {
            let sample = net.sample(at);
            let distance = sample.position.distance(point);
            if distance >= best.distance {
                break;
            }
            best = Foot { patch, at, distance };
            at = clamp(net.shape, at + in_parameters(&sample, point - sample.position));
            if at.distance_squared(best.at) < 1e-7 {
                break;
            }
        }
        best
    }
}

/// The step in (u, v) that moves a point of a surface most nearly by `vector`.
#[inline]
pub(super) fn in_parameters(&Sample { du, dv, .. }: &Sample, vector: DVec3) -> DVec2 {
    let (e, f, g) = (du.dot(du), du.dot(dv), dv.dot(dv));
    let (along_u, along_v) = (du.dot(vector), dv.dot(vector));
    let step = DVec2::new(g * along_u - f * along_v, e * along_v - f * along_u) / (e * g - f * f);
    if step.is_finite() { step } else { DVec2::ZERO }
}

fn is_on_side(shape: Shape, at: DVec2) -> bool {
    let furthest = if shape.is_triangle() { at.element_sum() } else { at.max_element() };
    at.min_element() < 1e-9 || furthest > 1.0 - 1e-9
}

fn clamp(shape: Shape, at: DVec2) -> DVec2 {
    let excess = if shape.is_triangle() { (at.element_sum() - 1.0).max(0.0) } else { 0.0 };
    (at - excess / 2.0).clamp(DVec2::ZERO, DVec2::ONE)
}

/// A regular tessellation of a patch's domain.
pub(super) struct Grid {
    pub nodes: Vec<DVec2>,
    pub cells: Vec<[u32; 3]>,
}

impl Grid {
    pub fn new(shape: Shape, segments: u32) -> Self {
        let all = (0..=segments).flat_map(|i| (0..=segments).map(move |j| (i, j)));
        let places: Vec<_> =
            all.filter(|(i, j)| !shape.is_triangle() || i + j <= segments).collect();
        let node = |place| places.binary_search(&place).ok().map(|node| node as u32);
        let halves = places.iter().flat_map(|&(i, j)| {
            [[(i, j), (i + 1, j), (i, j + 1)], [(i + 1, j), (i + 1, j + 1), (i, j + 1)]]
        });
        let at = |&(i, j): &(u32, u32)| DVec2::new(i.into(), j.into()) / f64::from(segments);
        Self {
            nodes: places.iter().map(at).collect(),
            cells: halves.filter_map(|[a, b, c]| Some([node(a)?, node(b)?, node(c)?])).collect(),
        }
    }

    /// Points that cover the inside of the domain evenly.
    pub fn centres(shape: Shape, segments: u32) -> Vec<DVec2> {
        let Self { nodes, cells } = Self::new(shape, segments);
        let corners = cells.iter().map(|cell| cell.map(|node| nodes[node as usize]));
        if shape.is_triangle() {
            corners.map(|[a, b, c]| (a + b + c) / 3.0).collect()
        } else {
            corners.step_by(2).map(|[_, b, c]| b.midpoint(c)).collect()
        }
    }
}
