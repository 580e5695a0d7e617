//! The layout of a quad cage over a scan.
//!
//! A guide mesh gets a field of directions, a size along each, and a lattice that follows both.
//! The lattice's cells are then collapsed, and the coarse mesh cut into quads.

mod atlas;
mod bending;
mod cells;
mod crumples;
mod directions;
mod lattice;
mod phases;
mod polygons;
mod sizes;
mod split;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::Result;
use crate::fit::knob;
use crate::fit::target::{Probe, Target};
use crate::mesh::{Decimation, Manifold, decimate, refine};
use atlas::{Aligned, Atlas};
use bending::{Tensor, squared_curvature};
use cells::Cells;
use lattice::Lattice;
pub(super) use sizes::Scale;
use sizes::{grade, reconcile};

/// Quads near the scan, with its topology.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pub vertices: Vec<DVec3>,
    pub quads: Vec<[u32; 4]>,
    pub creases: Vec<[u32; 2]>,
    /// Every edge joins a black vertex to a white one.
    is_black: Vec<bool>,
}

impl Layout {
    fn add_vertex(&mut self, position: DVec3, is_black: bool) -> u32 {
        self.vertices.push(position);
        self.is_black.push(is_black);
        self.vertices.len() as u32 - 1
    }
}

/// What a fit has shown about one place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Advice {
    /// What the size of its patches should be multiplied by.
    pub factor: f64,
    pub is_tangled: bool,
}

/// The scan, without the detail that no patch will follow, and with a wanted size everywhere.
pub(super) struct Guide {
    mesh: Manifold,
    scale: Scale,
    /// What the size that suits the curvature is multiplied by, at each vertex.
    zoom: Vec<f64>,
}

impl Guide {
    pub fn new(target: &Target, scale: Scale) -> Self {
        let mut mesh = target.mesh.clone();
        let limits = Decimation {
            vertices: 0,
            error: scale.moderate / knob("GERR", 50.0),
            longest_edge: scale.largest / 3.0,
            evenness: 1e-3,
            roundness: 0.4,
        };
        decimate(&mut mesh, limits);
        // Even a piece smaller than the smallest patch gets enough of them to be round.
        let zoom = |area: f64| ((area / 40.0).sqrt() / scale.smallest()).min(1.0);
        let mut guide =
            Self { zoom: piece_areas(&mesh).into_iter().map(zoom).collect(), mesh, scale };
        guide.refine(vec![scale.largest / 2.5; guide.zoom.len()]);
        guide.iron(|_| true);
        guide
    }

    /// Takes the `advice` for each vertex, which is given its position and normal.
    pub fn revise(&mut self, advice: impl Fn(Probe) -> Advice + Sync) {
        let probe = |v| Probe { position: self.mesh.point(v), normal: self.mesh.normal(v) };
        let advice: Vec<_> =
            (0..self.zoom.len() as u32).into_par_iter().map(|v| advice(probe(v))).collect();
        self.zoom.iter_mut().zip(&advice).for_each(|(zoom, advice)| *zoom *= advice.factor);
        self.iron(|vertex| advice[vertex].is_tangled);
    }

    fn iron(&mut self, is_wanted: impl Fn(usize) -> bool) {
        // All of a tiny piece is sharply bent, and ironing would shrink it to a point.
        let (reach, areas) = (self.scale.moderate / 4.0, piece_areas(&self.mesh));
        let is_allowed = |vertex: usize| is_wanted(vertex) && areas[vertex] > 30.0 * reach * reach;
        crumples::iron(
            &mut self.mesh,
            |vertex| if is_allowed(vertex as usize) { reach } else { 0.0 },
        );
    }

    /// A layout of the wanted sizes, scaled to use nearly all of `budget` if they would exceed it
    /// or if `spend` is set. It has more quads than that only if the topology needs them.
    pub fn lay_out(
        &mut self,
        budget: usize,
        spend: bool,
        mut proceed: impl FnMut() -> Result<()>,
    ) -> Result<Layout> {
        proceed()?;
        let (atlas, bending) = self.bending();
        let estimate = self.estimate_count(&atlas, &bending);
        if spend || estimate > budget as f64 {
            let factor = (estimate / budget as f64).sqrt();
            self.zoom.iter_mut().for_each(|zoom| *zoom *= factor);
        }
        self.refine(self.least_sizes(&atlas, &bending));
        let fields = self.fields();
        let wanted = fields.count();
        let aim = if spend { budget as f64 } else { wanted.min(budget as f64) };
        // Where rows end, cells are lost: about a tenth of them.
        let mut stretch = (0.92 * wanted / aim).sqrt();
        let mut best: Option<Layout> = None;
        for attempt in 1..=12 {
            proceed()?;
            let layout = fields.lay_out(&self.mesh, stretch);
            let count = layout.quads.len();
            if knob("V", 0.0) > 0.0 {
                eprintln!(
                    "  layout: guide {} est {estimate:.0} wanted {wanted:.0} str {stretch:.2} got {count}",
                    self.zoom.len()
                );
            }
            let merit = |count: usize| if count <= budget { count as i64 } else { -(count as i64) };
            best = best.filter(|best| merit(best.quads.len()) >= merit(count)).or(Some(layout));
            let kept = best.as_ref().map_or(0, |best| best.quads.len());
            if kept <= budget && (!spend || kept as f64 >= 0.98 * aim || attempt >= 4) {
                break;
            }
            stretch *= (count as f64 / (aim * (1.0 - 0.01 * f64::from(attempt)))).sqrt();
        }
        Ok(best.unwrap_or_default())
    }

    /// Splits the edges that are too long to resolve patches of these sizes.
    fn refine(&mut self, sizes: Vec<f64>) {
        let mut values: Vec<_> =
            sizes.into_iter().zip(&self.zoom).map(|(s, &z)| DVec2::new(s, z)).collect();
        let share = knob("EDGE", 1.0);
        refine(&mut self.mesh, &mut values, |value| share * value.x, |_, _, [a, b]| a.midpoint(*b));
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
        let least =
            |(v, tensor): (usize, &Tensor)| self.size(v, tensor.mean + tensor.spread.length());
        let mut sizes: Vec<_> = bending.iter().enumerate().map(least).collect();
        grade(&mut sizes, &atlas.links.iter().map(|l| (l.ends, l.length)).collect::<Vec<_>>());
        sizes
    }

    fn estimate_count(&self, atlas: &Atlas, bending: &[Tensor]) -> f64 {
        let least = self.least_sizes(atlas, bending);
        atlas.areas.iter().zip(least).map(|(area, size)| area / (1.4 * size * size)).sum()
    }

    fn fields(&self) -> Fields {
        let (atlas, bending) = self.bending();
        let axes = directions::directions(&atlas, &bending, &self.least_sizes(&atlas, &bending));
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
        self.atlas
            .areas
            .iter()
            .zip(&self.sizes)
            .map(|(area, size)| area / size.element_product())
            .sum()
    }

    fn lay_out(&self, mesh: &Manifold, stretch: f64) -> Layout {
        // A cell of the lattice becomes two patches each way.
        let spacing: Vec<_> = self.sizes.iter().map(|&size| 2.0 * stretch * size).collect();
        let lattice = Lattice::new(&self.atlas, &self.aligned, &spacing);
        polygons::quadrangulate(mesh, &Cells::new(mesh, &self.atlas, &lattice, &self.sizes))
    }
}
