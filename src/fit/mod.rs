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
mod deviation;
mod height;
mod matches;
mod options;
mod pinches;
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
use rustc_hash::FxHashMap;

use crate::design::{Design, count_folded};
use crate::mesh::{Manifold, Mesh, Repairs, Tidying, repair, subdivide};
use crate::scan::Scan;
use crate::surface::{Bounds, Model};
use crate::{Error, Result};
pub(crate) use baseline::flat_distances;
use deviation::Deviation;
pub use deviation::Distances;
use options::Goal;
pub use options::{Kind, Options};
use pinches::{Mended, mend_pinches};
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
    // One regular net has no creases, and its samples are not facets.
    let suits_a_net =
        options.kind == Kind::Quad && options.sharp_angle.is_none() && !options.smooth;
    if let Some(grid) = scan.heights().filter(|_| suits_a_net) {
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
    let Prepared { target, frame, repairs, notes } = Prepared::new(mesh, options)?;
    trace(format_args!("prepared"), 1);
    let goal = Goal::new(options, frame.diagonal)?;
    let mut design = match options.kind {
        Kind::Quad => quad::fit(&target, goal, options.shape, monitor)?,
        Kind::Triangle => triangle::fit(&target, goal, monitor)?,
    };

    monitor.step("measuring", 1.0)?;
    let precision = precision(&design, goal);
    move_points(&mut design, |point| frame.centre + frame.diagonal * point);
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
        repairs,
        notes,
    };
    trace(format_args!("measured"), 1);
    Ok(Fit { design, model, report })
}

/// What coordinates can be rounded to: far below both the tolerance and the shortest edge.
fn precision(design: &Design, goal: Goal) -> f64 {
    let length = |points: &[DVec3], a: u32, b: u32| points[a as usize].distance(points[b as usize]);
    let of_patches =
        design.patches.iter().map(|p| length(&design.points, p.indices()[0], p.indices()[3]));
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

fn knob(name: &str, default: f64) -> f64 {
    static ALL: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_owned(), v.parse().ok()?)))
            .collect()
    });
    ALL.iter().find(|entry| entry.0 == name).map_or(default, |entry| entry.1)
}

fn trace(text: std::fmt::Arguments, level: u8) {
    static START: std::sync::LazyLock<std::time::Instant> =
        std::sync::LazyLock::new(std::time::Instant::now);
    if knob("TRACE", 0.0) >= f64::from(level) {
        let stat = std::fs::read_to_string("/proc/self/stat").unwrap();
        let f: Vec<f64> = stat.split(' ').map(|x| x.parse().unwrap_or(0.0)).collect();
        eprintln!(
            "{:6.2} cpu {:6.2} {:5.0}MB {text}",
            START.elapsed().as_secs_f64(),
            (f[13] + f[14]) / 100.0,
            f[23] * 4096e-6
        );
    }
}

/// A mesh made ready to fit.
struct Prepared {
    target: Target,
    frame: Frame,
    repairs: Repairs,
    notes: Vec<String>,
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
        check_width(&mesh)?;
        let mut notes = Vec::new();
        if options.smooth {
            mesh = subdivide(mesh, SMOOTH_TRIANGLES);
            notes.push("smoothed by subdivision; distances are to the result".to_owned());
        }
        let mut target = Target::new(mesh, options.sharp_angle.map(f64::to_radians));
        if options.tidy && !target.crossings.is_empty() {
            let Mended { places, furthest: (distance, from) } =
                mend_pinches(&mut target.mesh, &target.crossings);
            if places > 0 {
                target = Target::new(target.mesh, None);
                notes.push(format!(
                    "untangled or smoothed over where it passes through itself (places: {places}); \
                     the furthest move is {:.2}% of the diagonal, from {}; distances are to the result",
                    100.0 * distance,
                    frame.describe(from)
                ));
            }
        }
        if let Some(crossing) = target.crossings.first() {
            let place = frame.describe(crossing.position);
            notes.push(format!("sheets cross, as at {place}, and are fitted as they lie"));
        }
        Ok(Self { target, frame, repairs, notes })
    }
}

/// Refuses a mesh that is a line for all practical purposes: it would take millions of patches.
fn check_width(mesh: &Manifold) -> Result<()> {
    const NARROWEST: f64 = 1e-5;
    let pieces = mesh.pieces();
    let mut bounds = FxHashMap::default();
    for (&piece, &point) in pieces.iter().zip(&mesh.points) {
        let bounds = bounds.entry(piece).or_insert(Bounds::EMPTY);
        *bounds = bounds.union(Bounds::of([point]));
    }
    let area: f64 = mesh.triangles().map(|triangle| mesh.area_vector(triangle).length()).sum();
    let width = area / bounds.values().map(|bounds| bounds.diagonal().powi(2)).sum::<f64>();
    if width < NARROWEST {
        let cause =
            format!("the scan is a line, not a surface: its width is {width:.0e} of its length");
        return Err(Error::invalid(cause));
    }
    Ok(())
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

    /// A point of the unit frame as a person would look it up in the scan.
    fn describe(self, point: DVec3) -> String {
        let DVec3 { x, y, z } = self.centre + self.diagonal * point;
        let places = (3.0 - self.diagonal.log10()).ceil().max(0.0) as usize;
        format!("({x:.places$}, {y:.places$}, {z:.places$})")
    }

    fn to_unit(self, point: DVec3) -> DVec3 {
        (point - self.centre) / self.diagonal
    }
}
