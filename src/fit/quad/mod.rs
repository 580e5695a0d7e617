//! Fits a blended cage of quads.
//!
//! A layout is first made sound, and no step of the fit may fold it. Its errors set the sizes of a
//! second layout. Wherever the better of the two is too far off or passes through itself, it is
//! laid out again finer, and the rest stays as it is.

mod creases;
mod fitter;
mod job;
mod layout;
mod network;
mod ripples;
mod tables;
mod trial;
mod untangle;

use super::options::Goal;
use super::progress::Monitor;
use super::target::Target;
use crate::Result;
use crate::design::Design;
use crate::surface::Shape;
use job::{BETWEEN_CUTS, CLOSEST, Job};
use network::Network;
use tables::Tables;
use untangle::{AT_ANY_COST, untangle};

/// A larger budget is laid out at a quarter of the count, and every quad then cut in four. That
/// is quicker, and leaves a quarter of the irregular vertices; but sizes change less freely.
const LARGEST_LAYOUT: usize = 16_000;

pub(super) fn fit(
    target: &Target,
    goal: Goal,
    shape: Shape,
    monitor: &mut Monitor,
) -> Result<Design> {
    let is_large =
        |cuts: &usize| goal.tolerance.is_none() && goal.budget >> (2 * cuts) > LARGEST_LAYOUT;
    let mut cuts = (0..).take_while(is_large).count();
    let mut job = Job { target, goal, tables: Tables::new(shape), strays: Vec::new(), monitor };
    let draft = loop {
        job.goal.budget = goal.budget >> (2 * cuts);
        match job.best_layout()? {
            draft if cuts > 0 && (job.is_over_budget(&draft) || draft.folded() > 0) => cuts -= 1,
            draft if job.is_over_budget(&draft) => {
                return Err(goal.too_few_patches(draft.network.count()));
            }
            draft => break draft,
        }
    };
    let mut network = if goal.tolerance.is_some() { job.mend(draft)? } else { draft.network };
    if goal.tolerance.is_none() && cuts == 0 {
        job.fit(&mut network, None, CLOSEST)?;
    }
    for left in (0..cuts).rev() {
        network = Network::new(network.layout.quartered(&network.model()), &mut job.tables)?;
        untangle(&mut network, AT_ANY_COST);
        job.fit(&mut network, None, if left > 0 { BETWEEN_CUTS } else { CLOSEST })?;
    }
    Ok(Design { cages: vec![network.to_cage()], ..Design::default() })
}
