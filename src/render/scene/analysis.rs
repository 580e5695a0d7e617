//! Measurements of a model that the host makes for the shaders to show.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::Result;
use crate::design::measure_seam;
use crate::gpu::Gpu;
use crate::mesh::{Bvh, Mesh};
use crate::render::detail::Table;
use crate::render::view::space::Space;
use crate::surface::{Model, Outline, Sample, Seams, Shape};

/// About `count` parameter points, spread evenly over the patches.
pub(crate) fn spread_samples(model: &Model, count: usize) -> impl Iterator<Item = (usize, DVec2)> {
    let patches = model.patches();
    let cells = ((count / patches.len()) as f64).sqrt().clamp(1.0, 48.0) as u32;
    (0..patches.len())
        .step_by(patches.len().div_ceil(count))
        .flat_map(move |patch| grid(patches[patch].shape(), cells).map(move |at| (patch, at)))
}

/// The nodes of a square grid, row by row. Those beyond a triangle are drawn in to its side.
fn grid(shape: Shape, cells: u32) -> impl Iterator<Item = DVec2> {
    (0..=cells).flat_map(move |i| {
        (0..=cells).map(move |j| {
            let across = match shape.outline() {
                Outline::Quad => cells,
                Outline::Triangle => cells.max(i + j),
            };
            DVec2::new(i.into(), j.into()) / f64::from(across)
        })
    })
}

/// The ends of the colour scales for mean and for Gaussian curvature. They leave out the few
/// sharpest places, which would push all others to the middle.
pub(crate) fn curvature_limits(model: &Model, space: Space) -> [f64; 2] {
    let inside = |(patch, at): (usize, DVec2)| {
        let at = at.lerp(model.patches()[patch].shape().centre(), 0.3);
        model.evaluate(patch, at.x, at.y)
    };
    let samples: Vec<Sample> = spread_samples(model, 2000).map(inside).collect();
    let limit = |curvature: fn(&Sample) -> f64, share, least: f64| {
        round_up(quantile(samples.iter().map(|sample| curvature(sample).abs()), share).max(least))
    };
    [
        limit(Sample::mean_curvature, 0.92, 0.1 / space.radius),
        limit(Sample::gaussian_curvature, 0.85, 0.1 / space.radius.powi(2)),
    ]
}

/// The value that `share` of the finite values do not exceed.
fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    let rank = (share * values.len() as f64) as usize;
    if rank < values.len() { *values.select_nth_unstable_by(rank, f64::total_cmp).1 } else { 0.0 }
}

/// The next number that reads well at the end of a scale.
fn round_up(value: f64) -> f64 {
    let decade = 10f64.powf(value.log10().floor());
    let steps = [1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0].map(|step| step * decade);
    steps.into_iter().find(|&step| step >= 0.999 * value).unwrap_or(10.0 * decade)
}

/// The distance to a scan, on a grid over every patch.
pub(crate) struct Distances {
    pub table: Table,
    /// Along each side of a patch's grid.
    pub cells: u32,
    /// The end of the colour scale, in the model's units.
    pub limit: f64,
    scan: Bvh,
    values: Vec<f32>,
}

impl Distances {
    pub fn measure(gpu: &Gpu, model: &Model, space: Space, scan: &Mesh) -> Result<Self> {
        /// About a second's work, and several samples to a pixel of a whole view.
        const SAMPLES: usize = 500_000;
        let count = model.patches().len();
        let cells = ((SAMPLES / count) as f64).sqrt().clamp(2.0, 257.0) as u32 - 1;
        let scan = if scan.triangles.is_empty() {
            let dots = (0..scan.vertices.len() as u32).map(|point| [point; 3]);
            Bvh::new(&Mesh::new(scan.vertices.clone(), dots.collect()))
        } else {
            Bvh::new(scan)
        };
        let of_patch = |patch| distances(model, space, &scan, patch, cells);
        let values: Vec<f32> = (0..count).into_par_iter().flat_map_iter(of_patch).collect();
        let most = quantile(values.iter().map(|&value| value.into()), 0.995);
        let limit = round_up(most.max(1e-7) * space.radius);
        Ok(Self { table: Table::of(gpu, "distances", &values)?, cells, limit, scan, values })
    }

    /// Measures `patches` again. They must be in order.
    pub fn update(&mut self, gpu: &Gpu, model: &Model, space: Space, patches: &[u32]) {
        let nodes = (self.cells + 1).pow(2);
        let of_patch =
            |&patch: &u32| distances(model, space, &self.scan, patch as usize, self.cells);
        let values: Vec<f32> = patches.par_iter().flat_map_iter(of_patch).collect();
        let places: Vec<u32> =
            patches.iter().flat_map(|patch| patch * nodes..(patch + 1) * nodes).collect();
        for (&place, value) in places.iter().zip(values) {
            self.values[place as usize] = value;
        }
        self.table.write_changed(gpu, &self.values, &places);
    }
}

fn distances(
    model: &Model,
    space: Space,
    scan: &Bvh,
    patch: usize,
    cells: u32,
) -> impl Iterator<Item = f32> {
    let net = model.net(patch);
    let distance = move |point: DVec3| scan.closest(point).map_or(0.0, |hit| hit.distance);
    grid(net.shape, cells).map(move |at| (distance(net.position(at)) / space.radius) as f32)
}

/// For each side of each patch, its colour's place in [`SEAMS`](crate::render::view::palette::SEAMS).
pub(crate) struct SeamMarks {
    pub table: Table,
    marks: Vec<[u8; 4]>,
}

impl SeamMarks {
    /// The mark of a side with no neighbour. Those of the classes follow it.
    pub const OPEN: u8 = 1;

    pub fn measure(gpu: &Gpu, model: &Model, space: Space, seams: &Seams) -> Result<Self> {
        let of_edges: Vec<u8> = (0..seams.edge_count())
            .into_par_iter()
            .map(|edge| mark(model, space, seams, edge))
            .collect();
        let patches = 0..model.patches().len();
        let marks: Vec<_> =
            patches.map(|patch| sides(model, seams, patch, |edge| of_edges[edge])).collect();
        Ok(Self { table: Table::of(gpu, "seams", &marks)?, marks })
    }

    /// Measures the sides of `patches` again. They must be in order.
    pub fn update(
        &mut self,
        gpu: &Gpu,
        model: &Model,
        space: Space,
        seams: &Seams,
        patches: &[u32],
    ) {
        let of_patch = |&patch: &u32| {
            sides(model, seams, patch as usize, |edge| mark(model, space, seams, edge))
        };
        let marks: Vec<_> = patches.par_iter().map(of_patch).collect();
        for (&patch, marks) in patches.iter().zip(marks) {
            self.marks[patch as usize] = marks;
        }
        self.table.write_changed(gpu, &self.marks, patches);
    }

    pub fn contains(&self, mark: u8) -> bool {
        self.marks.as_flattened().contains(&mark)
    }
}

fn sides(model: &Model, seams: &Seams, patch: usize, mark: impl Fn(usize) -> u8) -> [u8; 4] {
    let count = model.patches()[patch].shape().sides().len();
    std::array::from_fn(|side| if side < count { mark(seams.edge_of(patch, side).0) } else { 0 })
}

fn mark(model: &Model, space: Space, seams: &Seams, edge: usize) -> u8 {
    match *seams.sides(edge) {
        _ if seams.is_collapsed(edge) => 0,
        [_] => SeamMarks::OPEN,
        [a, b] => {
            SeamMarks::OPEN
                + 1
                + measure_seam(model, edge as u32, [a, b], 2.0 * space.radius).class as u8
        }
        _ => 0,
    }
}
