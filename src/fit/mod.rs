//! Reconstructs a scan of any topology as smooth patches.
//!
//! ```
//! use trigsurf::fit::{Options, fit};
//! use trigsurf::{DVec3, Tolerance, mesh::Mesh};
//!
//! let corners = vec![DVec3::ZERO, DVec3::X, DVec3::new(1.0, 1.0, 0.2), DVec3::Y];
//! let scan = Mesh::new(corners, vec![[0, 1, 2], [0, 2, 3]]);
//! let mut options = Options::default();
//! options.tolerance = Some(Tolerance::Percent(1.0));
//!
//! let fit = fit(&scan, &options)?;
//! assert!(fit.report.meets_tolerance());
//! println!("{} patches", fit.model.patches().len());
//! # Ok::<(), trigsurf::Error>(())
//! ```

mod barrier;
mod baseline;
mod crumples;
mod descent;
mod deviation;
mod dress;
mod features;
mod height;
mod matches;
mod merge;
mod options;
mod pieces;
mod pinches;
mod prepare;
mod progress;
mod project;
mod quad;
mod report;
mod solver;
mod target;
mod terms;
mod triangle;

use std::ops::ControlFlow;

use glam::DVec3;

use crate::Result;
use crate::design::{Design, count_folded};
use crate::mesh::Mesh;
use crate::scan::Scan;
use crate::surface::{Model, Patch};
pub(crate) use baseline::flat_distances;
use deviation::Deviation;
pub use deviation::Distances;
use options::Goal;
pub use options::{Kind, Options};
pub(crate) use pieces::fit_scans;
use prepare::Prepared;
use progress::Monitor;
pub use progress::Progress;
pub use report::Report;

/// A fitted surface, and how good it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The surface in its compact and editable form: for quads, a cage.
    pub design: Design,
    /// The patches of `design`.
    pub model: Model,
    /// What was measured on `model`.
    pub report: Report,
}

/// Fits patches to a mesh, which may be dirty. The result is the same on any number of threads.
///
/// Neither a missed tolerance nor a fold that the budget forces is an error: see
/// [`Report::meets_tolerance`] and [`Report::folded_patches`].
///
/// # Errors
///
/// If the mesh has no area, is a mere line or has an index out of range, an option is out of range, or the budget is
/// too small for the mesh's topology.
pub fn fit(mesh: &Mesh, options: &Options) -> Result<Fit> {
    options.check()?;
    fit_mesh(mesh, options, None, &mut Monitor::new(&mut |_| ControlFlow::Continue(())))
}

/// As [`fit`], for any kind of scan. The model gets the scan's parts and colours. `listener` is
/// told of each step, and may stop the work.
///
/// # Errors
///
/// As for [`fit`], and if the scan has no surface or the listener breaks.
pub fn fit_scan(
    scan: &Scan,
    options: &Options,
    listener: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Fit> {
    fit_scans(&[scan], options, listener)
}

/// `whole` is the diagonal of the model that the mesh is one piece of, if there are others.
fn fit_mesh(
    mesh: &Mesh,
    options: &Options,
    whole: Option<f64>,
    monitor: &mut Monitor,
) -> Result<Fit> {
    monitor.step("repairing the scan", 0.04)?;
    let Prepared { target, frame, repairs, notes } = Prepared::new(mesh, options)?;
    let goal =
        Goal::new(options, frame.diagonal)?.in_larger(whole.map_or(1.0, |d| d / frame.diagonal));
    let mut design = match options.kind {
        Kind::Quad => quad::fit(&target, goal, options.shape, monitor)?,
        Kind::Triangle => triangle::fit(&target, goal, monitor)?,
    };

    monitor.step("measuring", 1.0)?;
    let precision = precision(&design, goal);
    move_points(&mut design, |point| frame.to_scan(point));
    design.round(frame.diagonal * precision);
    if !options.blend {
        design = design.to_plain()?;
    }
    let mut in_frame = design.clone();
    move_points(&mut in_frame, |point| frame.to_unit(point));
    let deviation = Deviation::measure(&target, &in_frame.build()?);
    let model = design.build()?;
    let report = Report {
        diagonal: frame.diagonal,
        tolerance: options.tolerance.map(|t| t.distance(frame.diagonal)).transpose()?,
        to_surface: deviation.to_surface.scaled(frame.diagonal),
        to_scan: deviation.to_scan.scaled(frame.diagonal),
        folded_patches: count_folded(&model),
        has_crossing_sheets: !target.crossings.is_empty(),
        repairs,
        notes,
        is_of_samples: false,
    };
    Ok(Fit { design, model, report })
}

/// What coordinates can be rounded to: far below both the tolerance and the shortest edge.
fn precision(design: &Design, goal: Goal) -> f64 {
    let length = |points: &[DVec3], a: u32, b: u32| points[a as usize].distance(points[b as usize]);
    // Triangles share a tangent plane at a vertex only as exactly as their points are stored.
    let side = |patch: &Patch| length(&design.points, patch.indices()[0], patch.indices()[3]);
    let of_patches = design.patches.iter().map(|patch| side(patch) / 100.0);
    let of_cages = design.cages.iter().map(|cage| {
        let sides = |&[a, b, _, d]: &[u32; 4]| {
            length(&cage.vertices, a, b).min(length(&cage.vertices, a, d))
        };
        cage.quads().iter().map(sides).fold(1.0, f64::min)
    });
    1e-3 * of_patches.chain(of_cages).chain(goal.tolerance).fold(1e-3, f64::min).max(1e-7)
}

fn move_points(design: &mut Design, to: impl Fn(DVec3) -> DVec3) {
    let in_cages = design.cages.iter_mut().flat_map(|cage| &mut cage.vertices);
    design.points.iter_mut().chain(in_cages).for_each(|point| *point = to(*point));
}
