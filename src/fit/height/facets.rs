//! A height grid as flat triangles, two to a cell, and how far a surface is from them.

use glam::{DVec2, DVec3, I64Vec2};
use rayon::prelude::*;

use crate::mesh::distance_to_triangle;
use crate::scan::HeightGrid;
use crate::surface::Model;

/// The distances to the triangles from points of `model` that are at most half a cell apart.
/// Points over no triangle are left out: the report gives the overhang by itself.
pub(super) fn distances_from(model: &Model, grid: &HeightGrid) -> Vec<f64> {
    let of_patch = |patch: usize| {
        let net = model.net(patch);
        let cells = (net.offsets[15].truncate() / grid.step).abs();
        let [across, up] = (2.0 * cells).ceil().max(DVec2::splat(4.0)).to_array();
        let places = (0..=across as u32).flat_map(move |i| {
            (0..=up as u32).map(move |j| DVec2::new(f64::from(i) / across, f64::from(j) / up))
        });
        places.filter_map(move |at| distance(grid, net.position(at)))
    };
    (0..model.patches().len()).into_par_iter().flat_map_iter(of_patch).collect()
}

fn distance(grid: &HeightGrid, point: DVec3) -> Option<f64> {
    /// In cells. A nearer triangle than those searched is a cliff's, and only lowers the figure.
    const WIDEST_SEARCH: f64 = 3.0;
    let place = (point.truncate() - grid.origin) / grid.step;
    let last = DVec2::from(grid.size.map(|samples| samples as f64 - 2.0));
    let cell_at = |place: DVec2| place.clamp(DVec2::ZERO, last).as_i64vec2();
    let to_cell = |cell: I64Vec2| {
        let [a, b, c, d] = corners(grid, cell)?;
        Some(distance_to_triangle(point, [a, b, c]).min(distance_to_triangle(point, [a, c, d])))
    };
    let own = to_cell(cell_at(place))?;
    let reach = (own / grid.step).min(DVec2::splat(WIDEST_SEARCH));
    let (low, high) = (cell_at(place - reach), cell_at(place + reach));
    let near = (low.x..=high.x).flat_map(|x| (low.y..=high.y).map(move |y| I64Vec2::new(x, y)));
    Some(near.filter(|&cell| cell != cell_at(place)).filter_map(to_cell).fold(own, f64::min))
}

/// Anticlockwise, if all four have data.
fn corners(grid: &HeightGrid, cell: I64Vec2) -> Option<[DVec3; 4]> {
    let corners = [[0, 0], [1, 0], [1, 1], [0, 1]].map(|offset| {
        let at = cell + I64Vec2::from(offset);
        let height = grid.heights[at.y as usize * grid.size[0] + at.x as usize];
        (grid.origin + grid.step * at.as_dvec2()).extend(height)
    });
    corners.iter().all(|corner| corner.is_finite()).then_some(corners)
}
