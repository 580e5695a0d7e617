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

mod baseline;
mod deviation;
mod height;
mod options;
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

use crate::design::Design;
use crate::mesh::{Mesh, Repairs, Tidying, repair, subdivide};
use crate::scan::Scan;
use crate::surface::{Bounds, Model};
use crate::{Error, Result};
pub(crate) use baseline::flat_distances;
use deviation::Deviation;
pub use deviation::Distances;
use options::Goal;
pub use options::{Kind, Options};
use progress::Monitor;
pub use progress::Progress;
pub use report::Report;
use target::Target;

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
/// A missed tolerance is not an error: see [`Report::meets_tolerance`].
///
/// # Errors
///
/// If the mesh has no area or an index out of range, an option is out of range, or the budget is
/// too small for the mesh's topology.
pub fn fit(mesh: &Mesh, options: &Options) -> Result<Fit> {
    options.check()?;
    fit_mesh(mesh, options, &mut Monitor::new(&mut |_| ControlFlow::Continue(())))
}

/// As [`fit`], for any kind of scan. `listener` is told of each step, and may stop the work.
///
/// # Errors
///
/// As for [`fit`], and if the scan has no surface or the listener breaks.
pub fn fit_scan(
    scan: &Scan,
    options: &Options,
    mut listener: impl FnMut(Progress) -> ControlFlow<()>,
) -> Result<Fit> {
    let mut monitor = Monitor::new(&mut listener);
    options.check()?;
    if let Some(grid) = scan.heights().filter(|_| options.kind == Kind::Quad) {
        let mut fit = height::fit(grid, options, &mut monitor)?;
        fit.design.frame = scan.frame();
        return Ok(fit);
    }
    monitor.step("finding the surface", 0.03)?;
    let surface = scan.surface()?;
    let mut fit = fit_mesh(&surface.mesh, options, &mut monitor)?;
    fit.design.frame = scan.frame();
    fit.report.notes.splice(..0, surface.notes);
    Ok(fit)
}

fn fit_mesh(mesh: &Mesh, options: &Options, monitor: &mut Monitor) -> Result<Fit> {
    monitor.step("repairing the scan", 0.04)?;
    let Prepared { target, frame, repairs } = Prepared::new(mesh, options)?;
    let goal = Goal::new(options, frame.diagonal)?;
    let mut design = match options.kind {
        Kind::Quad => quad::fit(&target, goal, options.shape, monitor)?,
        Kind::Triangle => triangle::fit(&target, goal, monitor)?,
    };

    monitor.step("measuring", 1.0)?;
    frame.restore(&mut design);
    design.round(frame.diagonal * goal.tolerance.map_or(1e-6, |t| (1e-3 * t).min(1e-6)));
    let model = design.build()?;
    let unit_points = model.points().iter().map(|&point| frame.to_unit(point)).collect();
    let deviation =
        Deviation::measure(&target, &Model::new(unit_points, model.patches().to_vec())?);
    let report = Report {
        diagonal: frame.diagonal,
        tolerance: options.tolerance.map(|t| t.distance(frame.diagonal)).transpose()?,
        to_surface: deviation.to_surface.scaled(frame.diagonal),
        to_scan: deviation.to_scan.scaled(frame.diagonal),
        repairs,
        notes: Vec::from_iter(
            options
                .smooth
                .then(|| "smoothed by subdivision; distances are to the result".to_owned()),
        ),
    };
    Ok(Fit { design, model, report })
}

/// A mesh made ready to fit.
struct Prepared {
    target: Target,
    frame: Frame,
    repairs: Repairs,
}

impl Prepared {
    fn new(mesh: &Mesh, options: &Options) -> Result<Self> {
        /// Enough that a subdivided mesh's own facets are far below any likely tolerance.
        const SMOOTH_TRIANGLES: usize = 50_000;
        let used =
            mesh.triangles.as_flattened().iter().filter_map(|&v| mesh.vertices.get(v as usize));
        let stored = Bounds::of(used.copied().filter(|vertex| vertex.is_finite()));
        if stored.diagonal() > 0.0 {
            Frame::around(stored)?;
        }
        let tolerance = options.tolerance.map(|t| t.distance(stored.diagonal())).transpose()?;
        let tidying = Tidying { deepest_fill: tolerance.map_or(f64::INFINITY, |t| t / 2.0) };
        let (mut mesh, repairs) = repair(mesh, options.tidy.then_some(tidying))?;
        let frame = Frame::around(Bounds::of(mesh.points.iter().copied()))?;
        mesh.points.iter_mut().for_each(|point| *point = frame.to_unit(*point));
        if options.smooth {
            mesh = subdivide(mesh, SMOOTH_TRIANGLES);
        }
        Ok(Self {
            target: Target::new(mesh, options.sharp_angle.map(f64::to_radians)),
            frame,
            repairs,
        })
    }
}

/// Centres a scan and gives it a diagonal of 1, so that no constant depends on its units.
#[derive(Clone, Copy)]
struct Frame {
    centre: DVec3,
    diagonal: f64,
}

impl Frame {
    fn around(bounds: Bounds) -> Result<Self> {
        let diagonal = bounds.diagonal();
        if !(1e-25..1e25).contains(&diagonal) {
            return Err(Error::limit(format!("the scan is {diagonal:e} across; rescale it")));
        }
        Ok(Self { centre: bounds.centre(), diagonal })
    }

    fn to_unit(self, point: DVec3) -> DVec3 {
        (point - self.centre) / self.diagonal
    }

    fn restore(self, design: &mut Design) {
        let restore = |point: &mut DVec3| *point = self.centre + self.diagonal * *point;
        design.points.iter_mut().for_each(restore);
        for cage in &mut design.cages {
            cage.vertices.iter_mut().for_each(restore);
            cage.offsets.iter_mut().for_each(|offset| offset.by *= self.diagonal);
        }
    }
}
