//! The mesh that layouts are traced on, and the size of patch wanted at each of its vertices.

use glam::DVec2;
use rayon::prelude::*;

use super::atlas::{Aligned, Atlas};
use super::bending::{Tensor, squared_curvature};
use super::cells::Cells;
use super::directions::directions;
use super::lattice::Lattice;
use super::polygons::quadrangulate;
use super::sizes::{Scale, grade, reconcile};
use super::{Layout, crumples};
use crate::Result;
use crate::fit::options::Goal;
use crate::fit::progress::Monitor;
use crate::fit::target::{Probe, Target};
use crate::mesh::{Decimation, Manifold, decimate, refine};

/// What a fit has shown about one place.
#[derive(Clone, Copy, Debug)]
pub(in crate::fit::quad) struct Advice {
    /// What the size of its patches should be multiplied by.
    pub factor: f64,
    pub is_tangled: bool,
}

/// The scan, without the detail that no patch will follow.
pub(in crate::fit::quad) struct Guide {
    mesh: Manifold,
    scale: Scale,
    /// What the size that suits the curvature is multiplied by, at each vertex.
    zoom: Vec<f64>,
}

impl Guide {
    pub fn new(target: &Target, scale: Scale) -> Self {
        /// Even a piece smaller than the smallest patch gets this many, so that it can be round.
        const FEWEST_PATCHES: f64 = 40.0;
        let mut mesh = target.mesh.clone();
        let limits = Decimation {
            vertices: 0,
            error: scale.moderate / 50.0,
            longest_edge: scale.largest / 3.0,
            evenness: 1e-3,
            roundness: 0.4,
        };
        decimate(&mut mesh, limits);
        let zoom = |area: f64| ((area / FEWEST_PATCHES).sqrt() / scale.smallest()).min(1.0);
        let zoom = piece_areas(&mesh).into_iter().map(zoom).collect();
        let mut guide = Self { mesh, scale, zoom };
        guide.refine(vec![scale.largest / 2.5; guide.zoom.len()]);
        guide.iron(|_| true);
        guide
    }

    /// Takes the `advice` for each vertex.
    pub fn revise(&mut self, advice: impl Fn(Probe) -> Advice + Sync) {
        let probe = |v| Probe { position: self.mesh.point(v), normal: self.mesh.normal(v) };
        let vertices = (0..self.zoom.len() as u32).into_par_iter();
        let advice: Vec<_> = vertices.map(|vertex| advice(probe(vertex))).collect();
        self.zoom.iter_mut().zip(&advice).for_each(|(zoom, advice)| *zoom *= advice.factor);
        self.iron(|vertex| advice[vertex].is_tangled);
    }

    fn iron(&mut self, is_wanted: impl Fn(usize) -> bool) {
        // All of a tiny piece is sharply bent, and ironing would shrink it to a point.
        let (most, areas) = (self.scale.moderate / 4.0, piece_areas(&self.mesh));
        let is_allowed = |vertex: usize| is_wanted(vertex) && areas[vertex] > 30.0 * most * most;
        let reach = |vertex: u32| if is_allowed(vertex as usize) { most } else { 0.0 };
        crumples::iron(&mut self.mesh, reach);
    }

    /// A layout of the wanted sizes, scaled to use nearly all of the budget if they would exceed
    /// it or there is no tolerance. It is over the budget only if the topology needs more.
    pub fn lay_out(&mut self, goal: Goal, monitor: &mut Monitor) -> Result<Layout> {
        const STAGE: &str = "laying out the cage";
        monitor.step(STAGE, 0.03)?;
        let (budget, must_spend) = (goal.budget as f64, goal.tolerance.is_none());
        self.resolve(budget, must_spend);
        let fields = self.fields();
        let aim = if must_spend { budget } else { fields.count().min(budget) };
        // Where rows end, cells are lost: nearly a tenth of them.
        let mut stretch = (0.92 * fields.count() / aim).sqrt();
        // The most within the budget, or else the fewest.
        let merit = |count: f64| if count <= budget { count } else { -count };
        let mut best = (f64::NEG_INFINITY, Layout::default());
        for attempt in 1..=12 {
            monitor.step(STAGE, 0.01)?;
            let layout = fields.lay_out(&self.mesh, stretch);
            let count = layout.quads.len() as f64;
            if merit(count) > best.0 {
                best = (merit(count), layout);
            }
            if best.0 > if must_spend && attempt < 4 { 0.98 * aim } else { 0.0 } {
                break;
            }
            stretch *= (count / (aim * (1.0 - 0.01 * f64::from(attempt)))).sqrt();
        }
        Ok(best.1)
    }

    /// Scales the sizes roughly to the budget, and makes the mesh fine enough for them.
    fn resolve(&mut self, budget: f64, must_spend: bool) {
        /// How much longer than wide a patch is, on average.
        const ASPECT: f64 = 1.4;
        let (atlas, bending) = self.bending();
        let sizes = self.least_sizes(&atlas, &bending);
        let squares: f64 = atlas.areas.iter().zip(sizes).map(|(area, s)| area / (s * s)).sum();
        let factor = (squares / ASPECT / budget).sqrt();
        if must_spend || factor > 1.0 {
            self.zoom.iter_mut().for_each(|zoom| *zoom *= factor);
        }
        self.refine(self.least_sizes(&atlas, &bending));
    }

    /// Splits the edges that are longer than these sizes.
    fn refine(&mut self, sizes: Vec<f64>) {
        let pairs = sizes.into_iter().zip(&self.zoom);
        let mut values: Vec<_> = pairs.map(|(size, &zoom)| DVec2::new(size, zoom)).collect();
        refine(&mut self.mesh, &mut values, |value| value.x, |_, _, [a, b]| a.midpoint(*b));
        self.zoom = values.into_iter().map(|value| value.y).collect();
    }

    fn bending(&self) -> (Atlas, Vec<Tensor>) {
        let atlas = Atlas::new(&self.mesh);
        let bending = squared_curvature(&self.mesh, &atlas, self.scale.moderate);
        (atlas, bending)
    }

    fn size(&self, vertex: usize, squared_curvature: f64) -> f64 {
        self.zoom[vertex] * self.scale.size(squared_curvature)
    }

    /// The size along the direction that curves most.
    fn least_sizes(&self, atlas: &Atlas, bending: &[Tensor]) -> Vec<f64> {
        let greatest = bending.iter().map(|tensor| tensor.mean + tensor.spread.length());
        let mut sizes: Vec<_> = greatest.enumerate().map(|(v, k)| self.size(v, k)).collect();
        let steps: Vec<_> = atlas.links.iter().map(|link| (link.ends, link.length)).collect();
        grade(&mut sizes, &steps);
        sizes
    }

    fn fields(&self) -> Fields {
        let (atlas, bending) = self.bending();
        let axes = directions(&atlas, &bending, &self.least_sizes(&atlas, &bending));
        let aligned = atlas.align(&axes);
        let wanted = axes.iter().zip(bending).enumerate().map(|(vertex, (&axis, tensor))| {
            DVec2::from([axis, axis.perp()].map(|arm| self.size(vertex, tensor.along(arm))))
        });
        Fields { sizes: reconcile(&atlas, &aligned, wanted.collect()), atlas, aligned }
    }
}

/// For each vertex, the area of its component.
fn piece_areas(mesh: &Manifold) -> Vec<f64> {
    let pieces = mesh.pieces();
    let mut areas = vec![0.0; pieces.len()];
    mesh.vertices().for_each(|v| areas[pieces[v as usize] as usize] += mesh.vertex_area(v));
    pieces.into_iter().map(|piece| areas[piece as usize]).collect()
}

/// The directions and sizes of the patches.
struct Fields {
    atlas: Atlas,
    aligned: Vec<Aligned>,
    sizes: Vec<DVec2>,
}

impl Fields {
    fn count(&self) -> f64 {
        let areas = self.atlas.areas.iter();
        areas.zip(&self.sizes).map(|(area, size)| area / size.element_product()).sum()
    }

    fn lay_out(&self, mesh: &Manifold, stretch: f64) -> Layout {
        // A cell of the lattice becomes two patches each way.
        let spacing: Vec<_> = self.sizes.iter().map(|&size| 2.0 * stretch * size).collect();
        let lattice = Lattice::new(&self.atlas, &self.aligned, &spacing);
        quadrangulate(mesh, &Cells::new(mesh, &self.atlas, &lattice, &self.sizes))
    }
}
