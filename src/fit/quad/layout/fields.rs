//! The directions, sizes and lattice over a guide mesh, and the layout that they make.
//!
//! A vertex can keep what it had in an earlier layout. The rest is then solved to meet it, and
//! the quads come out the same as before everywhere but there.

use glam::DVec2;

use super::atlas::{Aligned, Atlas, square};
use super::cells::Cells;
use super::curvature::Tensor;
use super::lattice::Lattice;
use super::phases::{Bond, synchronise};
use super::polygons::quadrangulate;
use super::quads::Layout;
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

/// The pull of a ridge and of a feature line, for each patch, against 1 for smoothness. Stronger
/// pulls bring more irregular vertices.
const CURVATURE_WEIGHT: f64 = 0.8;
const FEATURE_WEIGHT: f64 = 3.0;

/// One arm of the cross at each vertex, in a smooth field that follows ridges, valleys, boundaries
/// and creases. A cross is solved for as the fourth power of any of its arms.
fn directions(atlas: &Atlas, requests: &[Request]) -> Vec<DVec2> {
    let sizes: Vec<_> = requests.iter().map(|request| request.least).collect();
    let fourth = |z| square(square(z));
    let anchor = |vertex: usize| {
        // How much more a patch bends one way than the other, as a squared angle.
        let (spread, length) = requests[vertex].bending.spread.normalize_and_length();
        let strength = (2.0 * length * sizes[vertex].powi(2)).min(1.0);
        square(spread) * (CURVATURE_WEIGHT * strength * atlas.areas[vertex] / sizes[vertex].powi(2))
    };
    let mut anchors: Vec<_> = (0..sizes.len()).map(anchor).collect();
    for link in atlas.links.iter().filter(|link| link.is_feature) {
        for (end, heading) in link.ends.into_iter().zip(link.headings) {
            anchors[end] += fourth(heading) * (FEATURE_WEIGHT * link.length / sizes[end]);
        }
    }
    let bonds = atlas.links.iter().map(|link| {
        let [from, to] = link.ends.map(|end| end as u32);
        Bond { from, to, mirrored: false, rotation: link.weight * fourth(link.transport()) }
    });
    let kept: Vec<_> = requests.iter().map(|at| at.kept.map(|old| fourth(old.axis))).collect();
    let crosses = synchronise(bonds.collect(), anchors, &kept).into_iter().zip(requests);
    let arm = |cross: DVec2| DVec2::from_angle(cross.to_angle() / 4.0);
    crosses.map(|(cross, at)| at.kept.map_or_else(|| arm(cross), |old| old.axis)).collect()
}
