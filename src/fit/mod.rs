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

// Each group imports only from the groups above it.
mod options;
mod progress;
mod solver;

mod goal;
mod report;
mod target;

mod appearance;
mod distance;
mod merge;
mod steps;

mod height;
mod quad;
mod triangle;

mod driver;

mod pieces;

use std::ops::ControlFlow;

use crate::Result;
use crate::mesh::Mesh;
use crate::scan::Scan;
use driver::fit_mesh;
pub(crate) use driver::flat_distances;
pub use options::{Kind, Options};
pub(crate) use pieces::fit_scans;
use progress::Monitor;
pub use progress::Progress;
pub use report::{Distances, Fit, Report};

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
        .map(Fit::worded)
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
