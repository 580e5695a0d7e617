//! What a fit has to beat: flat triangles over the same number of points.

use rayon::prelude::*;

use super::target::Target;
use super::{Distances, Options, Prepared};
use crate::Result;
use crate::mesh::{Decimation, Mesh, decimate};

/// The distances from `mesh` to its quadric decimation with `vertices` vertices, and back.
pub(crate) fn flat_distances(
    mesh: &Mesh,
    options: &Options,
    vertices: usize,
) -> Result<[Distances; 2]> {
    let Prepared { target, frame, .. } = Prepared::new(mesh, options)?;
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
        Distances::of(distances.collect()).scaled(frame.diagonal)
    }))
}
