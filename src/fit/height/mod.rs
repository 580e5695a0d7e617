//! Fits a height grid with one regular net, which is C² at every seam.
//!
//! The net is even in x and y, and only its heights are solved for. Bisection finds the
//! coarsest net that comes within the tolerance of every sample.
//! Patches with no sample are left out, so the edge of the data is followed to within
//! a patch. An even net is as fine on a plain as its roughest cliff needs.

mod axis;
mod net;

use glam::DVec3;

use super::deviation::Distances;
use super::options::Goal;
use super::progress::Monitor;
use super::{Fit, Options, Report};
use crate::design::{Cage, CageRule};
use crate::scan::HeightGrid;
use crate::surface::{Bounds, Domain};
use crate::{Error, Result};
use axis::Axis;
use net::{Net, fill_gaps};

/// The default tolerance as a share of the relief. One of the diagonal would flatten a plain.
const DEFAULT_SHARE: f64 = 0.01;
/// Far more than a mesh's budget, since this solve is linear in time.
const MOST_PATCHES: usize = 1_000_000;

pub(super) fn fit(grid: &HeightGrid, options: &Options, monitor: &mut Monitor) -> Result<Fit> {
    options.check()?;
    let grid = &grid.cropped()?;
    let bounds = Bounds::of(grid.points());
    let diagonal = bounds.diagonal();
    let goal = Goal::new(options, diagonal)?;
    let asked = options.tolerance.map(|tolerance| tolerance.distance(diagonal)).transpose()?;
    let by_relief = (DEFAULT_SHARE * (bounds.max.z - bounds.min.z)).max(1e-9 * diagonal);
    let aim = asked.or(goal.tolerance.map(|share| by_relief.min(share * diagonal)));
    let budget =
        options.patches.unwrap_or(if asked.is_some() { MOST_PATCHES } else { goal.budget });

    let net_of = nets(grid, options)?;
    let sizes = grid.size[0].max(grid.size[1]);
    let too_many = |size| Ok(net_of(size).patch_count() > budget.min(MOST_PATCHES));
    let mut size = first_where(2, sizes, too_many)? - 1;
    let filled = fill_gaps(grid);
    // Rounding takes a little of the tolerance.
    let (precision, aim) =
        (aim.map_or(f64::INFINITY, |t| 1e-4 * t).min(1e-7 * diagonal), aim.map(|t| 0.998 * t));
    if let Some(tolerance) = aim {
        size = first_where(1, size, |size| {
            monitor.step("sizing the net", 0.15)?;
            Ok(net_of(size).solve(&filled, aim).error <= tolerance)
        })?;
    }

    monitor.step("measuring", 1.0)?;
    let net = net_of(size);
    let heights = net.solve(&filled, aim);
    let design = net.design(&heights, options.shape, precision)?;
    let model = design.build()?;
    let errors = Distances::of(net.errors(&heights, &model));
    let report = Report {
        diagonal,
        tolerance: asked,
        to_surface: errors,
        to_scan: errors,
        repairs: Default::default(),
        notes: vec!["one regular net; distances are measured at the grid's samples".into()],
    };
    Ok(Fit { design, model, report })
}

/// The net with a given number of patches along the grid's longer side.
fn nets<'a>(grid: &'a HeightGrid, options: &Options) -> Result<impl Fn(usize) -> Net<'a>> {
    let Domain::Quad(along_x, along_y) = options.shape.domain() else {
        return Err(Error::invalid("a regular net cannot have the triangle basis"));
    };
    let one_quad = Cage::new(vec![DVec3::ZERO; 4], vec![[0, 1, 2, 3]], options.shape);
    let ratios = CageRule::new(&one_quad)?.ratios_for(options.shape)?;
    let longest = grid.size[0].max(grid.size[1]) - 1;
    Ok(move |size: usize| {
        let axis = |axis: usize| {
            let (samples, basis) = (grid.size[axis], [along_x, along_y][axis]);
            Axis::new(samples, (size * (samples - 1)).div_ceil(longest), basis, ratios[axis])
        };
        Net::new(grid, [axis(0), axis(1)])
    })
}

/// By bisection, the first number from `low` that passes a test; `high` if none below it does.
fn first_where(
    mut low: usize,
    mut high: usize,
    mut test: impl FnMut(usize) -> Result<bool>,
) -> Result<usize> {
    while low < high {
        let middle = low.midpoint(high);
        if test(middle)? {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    Ok(high)
}
