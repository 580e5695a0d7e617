//! Everything about a mesh but its coordinates.
//!
//! Planning runs in double precision, in this order:
//!
//! | step | decides |
//! |---|---|
//! | `tidy` | which way each patch faces |
//! | `bound`, `rates` | how many segments each edge and each patch's inside gets |
//! | `normals` | where there are creases and poles |
//! | `numbering` | who owns each vertex, and its index |
//!
//! What remains for a back end is two lists of independent jobs: [`Piece`]s, which are made of
//! straight [`Run`]s of samples, and [`Band`]s, which are made of [`Strip`]s of triangles.

mod bound;
mod check;
mod grid;
mod normals;
mod numbering;
mod packed;
mod pattern;
mod rates;
mod span;
mod strip;
mod tidy;

use glam::DVec3;
use rayon::prelude::*;

pub(crate) use grid::{Band, Grid};
pub(crate) use numbering::Pin;
pub(crate) use packed::{Family, PackedNet};
pub(crate) use pattern::{Pattern, Piece, Run};
pub(crate) use span::{Span, batches, total};
pub(crate) use strip::Strip;

use super::Options;
use crate::surface::{Bounds, Model};
use crate::{Error, Result};
use normals::Normals;
use numbering::Numbering;
use rates::Rates;

/// The most vertices in one mesh. Its triangles can then be counted in 31 bits.
const MOST_VERTICES: u64 = 500_000_000;

/// The layout of a model's mesh, ready for a [`Tessellator`](super::Tessellator) to fill.
#[derive(Clone)]
pub struct Plan {
    origin: DVec3,
    error_bound: Option<f64>,
    /// The control points' box, in the model's coordinates.
    pub(crate) bounds: Bounds,
    pub(crate) remarks: Remarks,
    /// One for each patch.
    pub(crate) nets: Vec<PackedNet>,
    /// One for each patch.
    pub(crate) grids: Vec<Grid>,
    pub(crate) patterns: Vec<Pattern>,
    /// In the order of their vertices.
    pub(crate) pieces: Vec<Piece>,
    /// In the order of their triangles.
    pub(crate) bands: Vec<Band>,
    /// In the order of their vertices.
    pins: Vec<Pin>,
    /// The last vertices are copies made at creases: this is the original of each.
    pub(crate) originals: Vec<u32>,
}

/// What planning found that a user should hear of.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Remarks {
    /// Patches turned over to face as their neighbours do.
    pub flipped: usize,
    /// Patches left out because they are a point or a line.
    pub dropped: usize,
    /// The widest gap between patches that share an edge's control points but not its basis.
    pub gap: f64,
    /// Edges with one patch.
    pub open_edges: usize,
    /// The distance that a tolerance asked for.
    pub tolerance: Option<f64>,
}

impl Plan {
    /// Plans the mesh of `model`. A patch that faces against its neighbours is turned over.
    ///
    /// # Errors
    ///
    /// If the mesh would have more than 500,000,000 vertices, or an edge more than 16,384
    /// segments; if the tolerance is under 2e-6 of the diagonal; or if the model has no area.
    pub fn new(model: &Model, options: &Options) -> Result<Self> {
        if !(0.0..=180.0).contains(&options.crease_angle) {
            let angle = options.crease_angle;
            return Err(Error::invalid(format!("crease angle {angle} is outside 0 to 180")));
        }
        let tidy::Tidy { model, seams, flipped, dropped } = tidy::tidy(model)?;
        let bounds = model.control_bounds();
        let origin = origin_for(bounds);
        let gaps = bound::gaps(&model, &seams);
        let rates = Rates::new(&model, &seams, &gaps, options.detail)?;
        let normals = Normals::survey(&model, &seams, options.crease_angle);
        let Numbering { grids, patterns, pieces, pins, originals } =
            Numbering::new(&model, &seams, &rates, &normals)?;
        let is_open = |&edge: &usize| seams.sides(edge).len() == 1 && !seams.is_collapsed(edge);
        let patches = (0..grids.len()).into_par_iter();
        Ok(Self {
            origin,
            error_bound: rates.error_bound,
            bounds,
            remarks: Remarks {
                flipped,
                dropped,
                gap: gaps.into_iter().fold(0.0, f64::max),
                open_edges: (0..seams.edge_count()).filter(is_open).count(),
                tolerance: rates.tolerance,
            },
            nets: patches.map(|patch| PackedNet::new(&model.net(patch), origin)).collect(),
            bands: grid::bands(&grids),
            grids,
            patterns,
            pieces,
            pins,
            originals,
        })
    }

    /// The number of vertices, with the copies made at creases.
    pub fn vertex_count(&self) -> usize {
        self.pieces.last().map_or(0, |piece| piece.span().end as usize)
    }

    /// The number of triangles.
    pub fn triangle_count(&self) -> usize {
        self.bands.last().map_or(0, |band| band.span().end as usize)
    }

    /// The point that positions are relative to. It is zero unless the model lies far from zero,
    /// where single precision would lose its detail.
    pub fn origin(&self) -> DVec3 {
        self.origin
    }

    /// For a plan made to a tolerance, a distance that mesh and surface never exceed.
    ///
    /// It is above the tolerance only if two patches share an edge's control points but differ
    /// in its basis by about that much: the surface has a gap there, which the mesh closes.
    pub fn error_bound(&self) -> Option<f64> {
        self.error_bound
    }

    /// The pins among the vertices of `pieces`, numbered as if those pieces were the whole mesh.
    pub(crate) fn pins<'a>(&'a self, pieces: &'a [Piece]) -> impl Iterator<Item = Pin> + 'a {
        let mut done = 0;
        pieces.chunk_by(|a, b| a.span().end == b.first).flat_map(move |adjacent| {
            let (start, end) = (adjacent[0].first, adjacent[adjacent.len() - 1].span().end);
            let offset = done;
            done += end - start;
            let pins = &self.pins[self.pins.partition_point(|pin| pin.vertex < start)..];
            let within = pins.iter().take_while(move |pin| pin.vertex < end);
            within.map(move |pin| Pin { vertex: pin.vertex - start + offset, ..*pin })
        })
    }
}

impl std::fmt::Debug for Plan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Plan")
            .field("vertices", &self.vertex_count())
            .field("triangles", &self.triangle_count())
            .finish_non_exhaustive()
    }
}

/// Zero if that costs at most a bit or two of precision; otherwise a round point near the middle.
fn origin_for(bounds: Bounds) -> DVec3 {
    let (centre, diagonal) = (bounds.centre(), bounds.diagonal());
    if centre.length() <= 2.0 * diagonal {
        return DVec3::ZERO;
    }
    let step = 10_f64.powf(diagonal.log10().floor() - 1.0);
    (centre / step).round() * step
}

/// Refuses a mesh of `count` vertices if that is over the limit.
fn check_vertex_count(count: u64) -> Result<()> {
    if count <= MOST_VERTICES {
        return Ok(());
    }
    Err(Error::limit(format!(
        "the mesh would have {count} vertices, over the limit of {MOST_VERTICES}; \
         ask for fewer segments or a larger tolerance"
    )))
}
