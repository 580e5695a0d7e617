//! Takes one mesh through a fit of either kind: repair, the patches, rounding and the report.

use glam::DVec3;
use rayon::prelude::*;

use super::distance::Deviation;
use super::goal::{Goal, Weights};
use super::options::{Kind, Options};
use super::progress::Monitor;
use super::report::{Distances, Fit};
use super::target::{Prepared, Target};
use super::{quad, triangle};
use crate::Result;
use crate::design::Design;
use crate::mesh::{Decimation, Mesh, decimate};
use crate::surface::Patch;

/// `whole` is the diagonal of the model that the mesh is one piece of, if there are others.
pub(super) fn fit_mesh(
    mesh: &Mesh,
    options: &Options,
    whole: Option<f64>,
    monitor: &mut Monitor,
) -> Result<Fit> {
    monitor.step("repairing the scan", 0.04)?;
    let mut prepared = Prepared::new(mesh, options)?;
    monitor.step("removing the noise", 0.02)?;
    let (noise, noisy_points) = prepared.denoise(options)?;
    let Prepared { mut target, unit, repairs, largest_repair, notes } = prepared;
    let goal =
        Goal::new(options, unit.diagonal)?.in_larger(whole.map_or(1.0, |d| d / unit.diagonal));
    let weights = Weights::new(options.kind, goal, target.area);
    let mut design = match options.kind {
        Kind::Quad => quad::fit(&target, goal, weights, options.shape, monitor)?,
        Kind::Triangle => triangle::fit(&target, goal, weights, options.blend, monitor)?,
    };

    monitor.step("measuring", 1.0)?;
    let precision = precision(&design, goal);
    move_points(&mut design, |point| unit.to_scan(point));
    design.round(unit.diagonal * precision);
    if !options.blend {
        design = design.to_plain()?;
    }
    let mut normalised = design.clone();
    move_points(&mut normalised, |point| unit.to_unit(point));
    if let Some(points) = noisy_points {
        target.move_to(points);
    }
    let deviation = Deviation::measure(&target, &normalised.build()?);
    let distances = [deviation.to_surface, deviation.to_scan].map(|d| d.scaled(unit.diagonal));
    let model = design.build()?;
    let mut fit = Fit::new((design, model), unit.diagonal, options, distances)?;
    fit.report.has_crossing_sheets = !target.crossings.is_empty();
    (fit.report.noise, fit.report.largest_repair) = (noise, largest_repair * unit.diagonal);
    (fit.report.repairs, fit.report.messages) = (repairs, notes);
    fit.report.messages.extend(Goal::note_limit(options, goal.budget));
    Ok(fit)
}

/// What coordinates can be rounded to: far below both the tolerance and the shortest edge.
fn precision(design: &Design, goal: Goal) -> f64 {
    /// The share of either that rounding may cost, and the range of the two that is heeded.
    const SHARE: f64 = 1e-3;
    const RANGE: [f64; 2] = [1e-7, 1e-3];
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
    SHARE * of_patches.chain(of_cages).chain(goal.tolerance).fold(RANGE[1], f64::min).max(RANGE[0])
}

fn move_points(design: &mut Design, to: impl Fn(DVec3) -> DVec3) {
    let in_cages = design.cages.iter_mut().flat_map(|cage| &mut cage.vertices);
    design.points.iter_mut().chain(in_cages).for_each(|point| *point = to(*point));
}

/// What a fit has to beat: the distances from `mesh` to its quadric decimation with `vertices`
/// vertices, and back.
pub(crate) fn flat_distances(
    mesh: &Mesh,
    options: &Options,
    vertices: usize,
) -> Result<[Distances; 2]> {
    let Prepared { target, unit, .. } = Prepared::new(mesh, options)?;
    let mut flat = target.mesh.clone();
    let unlimited = f64::INFINITY;
    let limits = Decimation {
        vertices,
        error: unlimited,
        longest_edge: unlimited,
        evenness: 1e-6,
        roundness: 0.05,
        sharpest: std::f64::consts::PI,
    };
    decimate(&mut flat, limits);
    let flat = Target::new(flat, None);
    let inside = flat.inner_probes(25 * vertices).into_iter().map(|probe| probe.position);
    let on_flat: Vec<_> = flat.mesh.points.iter().copied().chain(inside).collect();
    Ok([(&target.mesh.points, &flat), (&on_flat, &target)].map(|(points, other)| {
        let distances = points.par_iter().filter_map(|&point| Some(other.closest(point)?.distance));
        Distances::of(distances.collect()).scaled(unit.diagonal)
    }))
}
