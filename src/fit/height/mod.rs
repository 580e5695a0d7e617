//! Fits a height grid with one regular net, which is C² at every seam.
//!
//! The net's lines run along x and y, closer where the ground is rough, and only its heights are
//! solved for. The cage rule is C² however the lines are spaced. Patches with no data are left
//! out, so the edge of the data is followed in steps. A line crosses the whole grid: one cliff
//! adds patches to the plain beside it.

mod axis;
mod facets;
mod samples;

mod net;

mod solve;

mod refine;

use glam::DVec3;

use super::goal::Goal;
use super::options::Options;
use super::progress::Monitor;
use super::report::{Distances, Fit};
use crate::design::{Cage, CageRule};
use crate::message::Notes;
use crate::scan::HeightGrid;
use crate::surface::{Bounds, Domain, Shape};
use crate::{Error, Result};
use axis::Rule;
use refine::Search;
use samples::Samples;

/// The default tolerance as a share of the relief. One of the diagonal would flatten a plain.
const DEFAULT_SHARE: f64 = 0.01;
/// How far the surface may reach past the data, as a share of the diagonal.
const OVERHANG: f64 = 0.005;
/// Far more than a mesh's budget, since this solve is linear in time.
const MOST_PATCHES: usize = 1_000_000;
/// The share of the tolerance that the net may use. The rest is for rounding, and for the chords of
/// a tessellation.
const USABLE: f64 = 0.94;

pub(super) fn fit(grid: &HeightGrid, options: &Options, monitor: &mut Monitor) -> Result<Fit> {
    options.check()?;
    let samples = Samples::new(grid.cropped()?);
    let grid = &samples.grid;
    let bounds = Bounds::of(samples.grid.points());
    let diagonal = bounds.diagonal();
    let goal = Goal::new(options, diagonal)?;
    let asked = options.distance_allowed(diagonal)?;
    let by_relief = (DEFAULT_SHARE * (bounds.max.z - bounds.min.z)).max(1e-9 * diagonal);
    let aim = asked.or(goal.tolerance.map(|share| by_relief.min(share * diagonal)));
    let default_budget = if asked.is_some() { MOST_PATCHES } else { goal.budget };
    let search = Search {
        samples: &samples,
        rules: rules(options.shape)?,
        tolerance: aim.map(|tolerance| USABLE * tolerance),
        overhang: (OVERHANG * diagonal).max(1.5 * grid.step.max_element()),
        budget: options.patches.unwrap_or(default_budget).min(MOST_PATCHES),
    };
    let (net, heights) = search.run(monitor)?;

    monitor.step("measuring", 1.0)?;
    let precision = aim.map_or(f64::INFINITY, |tolerance| 1e-3 * tolerance).min(1e-7 * diagonal);
    let design = net.design(&heights.values, options.shape, precision)?;
    let model = design.build()?;
    let to_surface = Distances::of(net.errors(&heights.values, &model));
    let to_scan = Distances::of(facets::distances_from(&model, grid));
    let mut notes = Notes::default();
    notes.push("one regular net; distances are from the grid's samples, and to its triangles");
    notes.extend(Goal::note_limit(options, MOST_PATCHES));
    if asked.is_some_and(|allowed| to_scan.max > allowed) {
        notes.push(format!(
            "the tolerance is for the samples; between them the surface is up to {:.2} from the triangles",
            to_scan.max
        ));
    }
    let overhang = (0..samples.filled.len()).map(|at| net.overhang_at(at)).fold(0.0, f64::max);
    if overhang > 0.0 {
        notes.push(format!("the surface covers cells with no data up to {overhang:.2} from any"));
    }
    let mut fit = Fit::new((design, model), diagonal, options, [to_surface, to_scan])?;
    (fit.report.messages, fit.report.is_of_samples) = (notes, true);
    Ok(fit)
}

fn rules(shape: Shape) -> Result<[Rule; 2]> {
    let Domain::Quad(along_x, along_y) = shape.domain() else {
        return Err(Error::invalid("a regular net cannot have the triangle basis"));
    };
    let one_quad = Cage::new(vec![DVec3::ZERO; 4], vec![[0, 1, 2, 3]], shape);
    let [x, y] = CageRule::new(&one_quad)?.ratios_for(shape)?;
    Ok([Rule { basis: along_x, ratio: x }, Rule { basis: along_y, ratio: y }])
}
