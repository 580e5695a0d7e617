//! Closed models of any size, to time.

use std::f64::consts::TAU;

use glam::DVec3;

use crate::surface::{Model, Patch, Seams, Shape};
use crate::{Error, Result};

/// More would not fit in the memory of a common computer.
const MOST_PATCHES: u32 = 4_000_000;

/// What a generated model is made of.
#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(crate) enum TorusKind {
    /// Cubic quads with one shape parameter.
    Quad,
    /// Cubic quads, no two with the same shape parameters.
    Varied,
    /// Ten-function triangles.
    Triangle,
    /// The same, corrected so that every seam is G¹.
    Corrected,
}

/// A torus of about `patch_count` patches, and at least nine.
pub(crate) fn torus(kind: TorusKind, patch_count: u32) -> Result<Model> {
    if patch_count > MOST_PATCHES {
        return Err(Error::limit(format!(
            "{patch_count} patches are over the limit of {MOST_PATCHES}"
        )));
    }
    let is_corrected = matches!(kind, TorusKind::Corrected);
    let cells = if is_corrected || matches!(kind, TorusKind::Triangle) {
        patch_count / 2
    } else {
        patch_count
    };
    let rows = (1 << (cells.max(1).ilog2() / 2)).max(3);
    let columns = (cells / rows).max(3);
    let (around, through) = (3 * columns, 3 * rows);
    let point = |index: u32| {
        let (sin_u, cos_u) = (TAU * f64::from(index / through) / f64::from(around)).sin_cos();
        let (sin_v, cos_v) = (TAU * f64::from(index % through) / f64::from(through)).sin_cos();
        DVec3::new((2.0 + cos_v) * cos_u, (2.0 + cos_v) * sin_u, sin_v)
    };

    let mut patches = Vec::new();
    for (column, row) in (0..columns).flat_map(|column| (0..rows).map(move |row| (column, row))) {
        let index = |place: u32| {
            (3 * column + place / 4) % around * through + (3 * row + place % 4) % through
        };
        let quad =
            |m| Patch::new(Shape::Cubic(m), &std::array::from_fn::<_, 16, _>(|k| index(k as u32)));
        match kind {
            TorusKind::Quad => patches.push(quad([0.2; 2])?),
            // m along u follows the column and m along v the row, so the seams stay closed.
            TorusKind::Varied => patches.push(quad(
                [(column, columns), (row, rows)]
                    .map(|(k, count)| 0.1 + 0.2 * f64::from(k) / f64::from(count)),
            )?),
            TorusKind::Triangle | TorusKind::Corrected => {
                for places in
                    [[0, 4, 8, 12, 13, 14, 15, 10, 5, 9], [0, 5, 10, 15, 11, 7, 3, 2, 1, 6]]
                {
                    patches.push(Patch::new(Shape::Triangle([0.1; 3]), &places.map(index))?);
                }
            }
        }
    }
    // A correction needs the points round each vertex in one plane.
    let in_plane = |index: u32| {
        let nearest = |k: u32, count: u32| (k + 1) / 3 * 3 % count;
        let vertex =
            point(nearest(index / through, around) * through + nearest(index % through, through));
        let normal = vertex - 2.0 * vertex.with_z(0.0).normalize();
        vertex + (point(index) - vertex).reject_from(normal)
    };
    let points = (0..around * through).map(|k| if is_corrected { in_plane(k) } else { point(k) });
    let mut model = Model::new(points.collect(), patches)?;
    if is_corrected {
        model.correct_triangles(&Seams::find(&model));
    }
    Ok(model)
}
