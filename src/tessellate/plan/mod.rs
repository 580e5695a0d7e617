//! Everything about a mesh but its coordinates.
//!
//! Planning runs in double precision, in this order:
//!
//! | step | decides |
//! |---|---|
//! | `tidy` | which way each patch faces |
//! | `rates` | how many segments each edge and each patch's inside gets |
//! | `normals` | where there are creases and poles, whose normals are pinned |
//! | `numbering` | who owns each vertex, and its index |
//! //!
//! Most steps pass over a patch that its cage knows to be smooth all round.
//!
//! What remains for a back end is two lists of independent jobs: [`Piece`]s, which are made of
//! straight [`Run`]s of samples, and [`Band`]s, which are made of [`Strip`]s of triangles.

mod grid;
mod normals;
mod numbering;
mod pattern;
mod rates;
mod samples;
mod span;
mod strip;
mod tidy;

use fearless_simd::Level;
use glam::DVec3;

use super::Options;
use crate::surface::{Attributes, Bounds, Choice, Model, Packed};
use crate::{Error, Result};
use normals::Normals;
use numbering::Numbering;
use rates::Rates;

pub(crate) use grid::{Band, Grid};
pub(crate) use normals::{Pin, Pins};
pub(crate) use pattern::{Pattern, Piece, Run};
pub(crate) use span::{Span, batches, total};
pub(crate) use strip::Strip;
pub(crate) use tidy::{Tidy, tidy};

/// The most vertices in one mesh. Its triangles can then be counted in 31 bits.
const MOST_VERTICES: u64 = 500_000_000;

/// The layout of a model's mesh, ready for a [`Tessellator`](super::Tessellator) to fill.
#[derive(Clone)]
pub struct Plan {
    origin: DVec3,
    error_bound: Option<f64>,
    /// Of the model that was planned, until the plan is updated.
    bounds: Option<Bounds>,
    pub(crate) remarks: Remarks,
    /// Of the model, to tell it from others whatever its coordinates.
    fingerprint: u64,
    pub(crate) choice: Choice,
    /// The parts and colours of the patches that are meshed, as they face here.
    pub(crate) attributes: Attributes,
    pub(crate) packed: Packed,
    /// One for each patch.
    pub(crate) grids: Vec<Grid>,
    pub(crate) patterns: Vec<Pattern>,
    /// In the order of their vertices.
    pub(crate) pieces: Vec<Piece>,
    /// In the order of their triangles.
    pub(crate) bands: Vec<Band>,
    pub(crate) pins: Pins,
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
        options.check_angles()?;
        let whole = model;
        let Tidy { model, seams, choice } = tidy(whole)?;
        let bounds = model.rough_bounds();
        let origin = origin_for(bounds);
        let gaps = rates::gaps(&model, &seams);
        let rates = Rates::new(&model, &seams, &gaps, options)?;
        let normals = Normals::survey(&model, &seams, options.crease_angle);
        let Numbering { grids, patterns, pieces, pins, originals } =
            Numbering::new(&model, &seams, &rates, &normals)?;
        let is_open = |&edge: &usize| seams.sides(edge).len() == 1 && !seams.is_collapsed(edge);
        let remarks = Remarks {
            flipped: choice.flipped(),
            dropped: whole.patches().len() - grids.len(),
            gap: gaps.into_iter().fold(0.0, f64::max),
            open_edges: (0..seams.edge_count()).filter(is_open).count(),
            tolerance: rates.tolerance,
        };
        let error_bound = rates.error_bound;
        // Their memory is then there to be used again, which is quicker than new memory.
        drop((seams, rates, normals));
        let mut plan = Self {
            origin,
            error_bound,
            bounds: Some(bounds),
            remarks,
            fingerprint: whole.fingerprint(),
            choice,
            attributes: model.attributes().clone(),
            packed: Packed::room_for(&model, 0..grids.len(), true),
            bands: grid::bands(&grids),
            grids,
            patterns,
            pieces,
            pins,
            originals,
        };
        plan.take_coordinates(Level::new(), whole);
        Ok(plan)
    }

    /// Makes this the plan of `model`, which is the model that it was made for with other
    /// coordinates or shape parameters, as a [`Rig`](crate::design::Rig) gives. That is several
    /// times quicker than planning again.
    ///
    /// The triangles, the vertices' indices and the origin stay as they were, so only the vertices
    /// need filling again. The rates and the creases stay too: there is no
    /// [error bound](Plan::error_bound) any more.
    ///
    /// # Errors
    ///
    /// If `model` has other patches or bases. The plan is then unchanged.
    pub fn update(&mut self, model: &Model) -> Result<()> {
        self.check_is_of(model)?;
        self.take_coordinates(Level::new(), model);
        (self.bounds, self.error_bound, self.remarks.tolerance) = (None, None, None);
        Ok(())
    }

    pub(super) fn take_coordinates(&mut self, level: Level, model: &Model) {
        let Self { choice, origin, .. } = self;
        self.packed.set(level, model, choice, *origin);
        self.pins.aim(model, choice);
    }

    fn check_is_of(&self, model: &Model) -> Result<()> {
        if model.fingerprint() != self.fingerprint {
            return Err(Error::invalid(
                "the plan is of another model: only coordinates and shape parameters may differ",
            ));
        }
        Ok(())
    }

    /// About the control points' box, in the model's coordinates.
    pub(crate) fn bounds(&self) -> Bounds {
        self.bounds.unwrap_or_else(|| {
            let Bounds { min, max } = self.packed.rough_bounds();
            Bounds { min: self.origin + min, max: self.origin + max }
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
