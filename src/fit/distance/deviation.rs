//! How far a model and its scan are from each other, both ways.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::domain::Grid;
use super::project::{Foot, Projector};
use crate::fit::report::Distances;
use crate::fit::target::{Probe, Target};
use crate::surface::Model;

/// About the fewest points that are measured on a surface, however few its patches.
const FEWEST_POINTS: usize = 20_000;

pub(in crate::fit) struct Deviation {
    /// From the scan's vertices; the largest is also sought inside large triangles.
    pub to_surface: Distances,
    /// From a grid on each patch; the largest is sought on a finer one.
    pub to_scan: Distances,
    pub patches: Vec<PatchError>,
}

/// The distances at one patch.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::fit) struct PatchError {
    /// The largest either way.
    pub max: f64,
    /// The rms from the patch to the scan.
    pub rms: f64,
    /// Of the scan's points that are nearest to this patch, the furthest, and its distance.
    pub worst: Option<(Probe, f64)>,
}

impl PatchError {
    /// Between the rms and the largest, so that a narrow peak counts too.
    pub fn typical(&self) -> f64 {
        self.rms + self.max / 3.0
    }
}

impl Deviation {
    pub fn measure(target: &Target, model: &Model) -> Self {
        Self::with_probes(target, model, 1, 16)
    }

    /// From about `density` of the scan's vertices for each patch, and so only roughly.
    pub fn estimate(target: &Target, model: &Model, density: usize) -> Self {
        let stride = (target.mesh.points.len() / (density * model.patches().len())) | 1;
        Self::with_probes(target, model, stride, density / 2)
    }

    /// With every `stride`th vertex, and `inner` points for each patch inside large triangles.
    fn with_probes(target: &Target, model: &Model, stride: usize, inner: usize) -> Self {
        let target = target.measured();
        let mut patches = vec![PatchError::default(); model.patches().len()];
        let to_scan = measure_to_scan(target, model, &mut patches);
        let count = (inner * patches.len()).max(FEWEST_POINTS);
        let mut inner = target.inner_probes(count);
        inner.extend(target.ridge_probes(count));
        let to_surface = measure_to_surface(target, model, stride, &inner, &mut patches);
        Self { to_surface, to_scan, patches }
    }

    /// The points of the scan that are furthest from the surface, at most one a patch.
    pub fn outliers(&self) -> impl Iterator<Item = Probe> {
        let worst = self.patches.iter().filter_map(|patch| patch.worst);
        worst.filter(|&(_, distance)| distance > self.to_surface.p99).map(|(probe, _)| probe)
    }

    /// The largest distance either way.
    pub fn max(&self) -> f64 {
        self.to_surface.max.max(self.to_scan.max)
    }
}

fn measure_to_surface(
    target: &Target,
    model: &Model,
    stride: usize,
    inner: &[Probe],
    patches: &mut [PatchError],
) -> Distances {
    let projector =
        Projector::new(model, (FEWEST_POINTS / patches.len()).isqrt().clamp(3, 16) as u32);
    let vertices = target.mesh.points.par_iter().step_by(stride);
    let vertex_count = vertices.len();
    let points = vertices.chain(inner.par_iter().map(|probe| &probe.position));
    let feet: Vec<Option<Foot>> = points.map(|&point| projector.closest(point)).collect();

    let mut furthest = vec![None; patches.len()];
    for (index, foot) in feet.iter().enumerate().filter_map(|(n, foot)| Some((n, (*foot)?))) {
        if furthest[foot.patch].is_none_or(|(_, distance)| foot.distance() > distance) {
            furthest[foot.patch] = Some((index, foot.distance()));
        }
    }
    let probe = |index: usize| match index.checked_sub(vertex_count) {
        Some(index) => inner[index],
        None => target.vertex_probe((stride * index) as u32),
    };
    for (patch, furthest) in patches.iter_mut().zip(&furthest) {
        patch.worst = furthest.map(|(index, distance)| (probe(index), distance));
        patch.max = patch.max.max(furthest.map_or(0.0, |far| far.1));
    }
    let at_vertices = feet[..vertex_count].iter().flatten().map(|foot| foot.distance());
    let max = furthest.iter().flatten().map(|far| far.1).fold(0.0, f64::max);
    Distances { max, ..Distances::of(at_vertices.collect()) }
}

fn measure_to_scan(target: &Target, model: &Model, patches: &mut [PatchError]) -> Distances {
    let shape = model.patches()[0].shape();
    let distance = |point: DVec3| {
        let hit = target.closest(point);
        hit.map_or(0.0, |hit| target.lifted(hit.triangle, hit.weights).distance(point))
    };
    let on_patch = |patch: usize, places: &[DVec2]| -> Vec<f64> {
        let net = model.net(patch);
        places.iter().map(|&at| distance(net.position(at))).collect()
    };
    let segments = (FEWEST_POINTS / 2 / patches.len()).isqrt().clamp(4, 32) as u32;
    let coarse = Grid::new(shape, segments).nodes;
    let all: Vec<_> = (0..patches.len()).into_par_iter().map(|p| on_patch(p, &coarse)).collect();
    let summary = Distances::of(all.concat());

    // Between the nodes the distance can be larger, though not by much.
    let fine = Grid::new(shape, 4 * segments).nodes;
    let suspect = summary.p99.max(0.5 * summary.max).min(0.75 * summary.max);
    patches.par_iter_mut().zip(all).enumerate().for_each(|(index, (patch, distances))| {
        Distances { rms: patch.rms, max: patch.max, .. } = Distances::of(distances);
        if patch.max > suspect {
            patch.max = Distances::of(on_patch(index, &fine)).max;
        }
    });
    Distances { max: patches.iter().map(|patch| patch.max).fold(0.0, f64::max), ..summary }
}
