//! Fits a blended cage of quads.
//!
//! A layout is first made sound, and no step of the fit may fold it. Its errors set the sizes of a
//! second layout. Wherever the better of the two is too far off or passes through itself, it is
//! laid out again finer, and the rest stays as it is.

mod layout;
mod tables;

mod network;

mod creases;
mod fairness;
mod untangle;

mod fitter;
mod trial;

mod job;

use super::goal::{Goal, Weights};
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
    weights: Weights,
    shape: Shape,
    monitor: &mut Monitor,
) -> Result<Design> {
    let mut job =
        Job { target, goal, weights, tables: Tables::new(shape), outliers: Vec::new(), monitor };
    let network = match goal.spends_budget() {
        true => spend_budget(&mut job)?,
        false => {
            let draft = job.best_layout()?;
            job.check_budget(&draft)?;
            job.refine(draft)?
        }
    };
    Ok(Design { cages: vec![network.to_cage()], ..Design::default() })
}

fn spend_budget(job: &mut Job) -> Result<Network> {
    let budget = job.goal.budget;
    let mut cuts = (0..).take_while(|cuts| budget >> (2 * cuts) > LARGEST_LAYOUT).count();
    let draft = loop {
        job.goal.budget = budget >> (2 * cuts);
        match job.best_layout()? {
            draft if cuts > 0 && (job.is_over_budget(&draft) || draft.folded() > 0) => cuts -= 1,
            draft => break draft,
        }
    };
    job.check_budget(&draft)?;
    let mut network = draft.network;
    if cuts == 0 {
        job.fit(&mut network, None, CLOSEST)?;
    }
    for left in (0..cuts).rev() {
        network = Network::new(network.layout.quartered(&network.model()), &mut job.tables)?;
        untangle(&mut network, AT_ANY_COST);
        job.fit(&mut network, None, if left > 0 { BETWEEN_CUTS } else { CLOSEST })?;
    }
    Ok(network)
}
