//! The directions, sizes and lattice over a guide mesh, and the layout that they make.
//!
//! A vertex can keep what it had in an earlier layout. The rest is then solved to meet it, and
//! the quads come out the same as before everywhere but there.

use glam::DVec2;

use super::Layout;
use super::atlas::{Aligned, Atlas};
use super::bending::Tensor;
use super::cells::Cells;
use super::directions::directions;
use super::lattice::Lattice;
use super::polygons::quadrangulate;
use super::sizes::reconcile;
use crate::mesh::Manifold;

/// What one layout made of a vertex of the guide.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placement {
    pub axis: DVec2,
    /// Along the two axes, before any stretch.
    pub size: DVec2,
    pub phases: [DVec2; 2],
    /// The layout's vertex for its cell.
    pub cell: u32,
}

/// What is asked of a vertex of the guide.
#[derive(Clone, Copy, Debug)]
pub(super) struct Request {
    pub bending: Tensor,
    /// The size along the direction that curves most, and the most that this may be.
    pub least: f64,
    pub limit: f64,
    pub kept: Option<Placement>,
}

pub(super) struct Fields {
    atlas: Atlas,
    aligned: Vec<Aligned>,
    axes: Vec<DVec2>,
    sizes: Vec<DVec2>,
    kept_phases: Vec<Option<DVec2>>,
}

impl Fields {
    /// `size` gives that of a patch at a vertex, along a direction of some squared curvature.
    pub fn new(atlas: Atlas, requests: &[Request], size: impl Fn(usize, f64) -> f64) -> Self {
        let axes = directions(&atlas, requests);
        let aligned = atlas.align(&axes);
        let limited = |size: DVec2, limit: f64| size * (limit / size.min_element()).min(1.0);
        let wanted = axes.iter().zip(requests).enumerate().map(|(vertex, (&axis, request))| {
            let along = |arm| size(vertex, request.bending.along(arm));
            limited(DVec2::from([axis, axis.perp()].map(along)), request.limit)
        });
        let sizes = reconcile(&atlas, &aligned, wanted.collect()).into_iter().zip(requests);
        let sizes = sizes.map(|(size, at)| at.kept.map_or(limited(size, at.limit), |old| old.size));
        let phases = |at: &Request| [0, 1].map(|axis| at.kept.map(|old| old.phases[axis]));
        let kept_phases = requests.iter().flat_map(phases).collect();
        Self { sizes: sizes.collect(), atlas, aligned, axes, kept_phases }
    }

    /// About how many quads there will be with no stretch.
    pub fn count(&self) -> f64 {
        /// Where rows end, cells are lost.
        const YIELD: f64 = 0.92;
        let areas = self.atlas.areas.iter().zip(&self.sizes);
        YIELD * areas.map(|(area, size)| area / size.element_product()).sum::<f64>()
    }

    /// With every size multiplied by `stretch`.
    pub fn lay_out(&self, mesh: &Manifold, stretch: f64) -> (Layout, Vec<Placement>) {
        // A cell of the lattice becomes two patches each way.
        let spacing: Vec<_> = self.sizes.iter().map(|&size| 2.0 * stretch * size).collect();
        let lattice = Lattice::new(&self.atlas, &self.aligned, &spacing, &self.kept_phases);
        let cells = Cells::new(mesh, &self.atlas, &lattice, &self.sizes);
        let (layout, at_vertex) = quadrangulate(mesh, &cells);
        let placement = |vertex: usize| Placement {
            axis: self.axes[vertex],
            size: self.sizes[vertex],
            phases: [0, 1].map(|axis| lattice.phases[2 * vertex + axis]),
            cell: at_vertex[cells.owners[vertex] as usize],
        };
        (layout, (0..self.axes.len()).map(placement).collect())
    }
}
