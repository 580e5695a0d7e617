//! Fits ten-function triangles: simplifies the scan, fits a patch to each triangle, and splits
//! the patches that fit worst.

mod planes;
mod triangulation;

mod edits;
mod network;

mod energy;

mod shapes;

mod fitter;

mod survey;

use std::rc::Rc;

use super::goal::{Goal, Weights};
use super::progress::Monitor;
use super::steps::{Round, refine};
use super::target::Target;
use crate::Result;
use crate::design::Design;
use crate::surface::Model;
use fitter::Fitter;
use survey::Survey;

/// Triangles in the target's coordinates, which are G¹ if they are to `blend`.
pub(super) fn fit(
    target: &Target,
    goal: Goal,
    weights: Weights,
    blend: bool,
    monitor: &mut Monitor,
) -> Result<Design> {
    monitor.step("simplifying the scan", 0.1)?;
    let fitter = Fitter::new(target, goal, blend)?;
    let mut job = Job { fitter, goal, weights, monitor };
    // While the surface is far off, steps are shorter and it is stiffer.
    for caution in [3, 2, 1] {
        let (damping, far) =
            (weights.damping * 2f64.powi(caution), weights.far * 2f64.powi(caution));
        let bending = weights.bending * 3f64.powi(caution);
        job.monitor.step("fitting", 0.04)?;
        job.fitter.approach(Weights { damping, far, bending, ..weights })?;
    }
    if goal.spends_budget() {
        job.spend_budget()?;
    }
    job.polish("smoothing the seams")?;
    Ok(Design { blend_triangles: blend, ..job.refine()?.into() })
}

struct Job<'a, 'b, 'c> {
    fitter: Fitter<'a>,
    goal: Goal,
    weights: Weights,
    monitor: &'b mut Monitor<'c>,
}

impl Job<'_, '_, '_> {
    fn polish(&mut self, stage: &'static str) -> Result<()> {
        self.monitor.step(stage, 0.1)?;
        self.fitter.polish(self.weights)?;
        self.monitor.step("choosing shape parameters", 0.04)?;
        self.fitter.reshape(self.weights)?;
        self.monitor.step(stage, 0.1)?;
        self.fitter.polish(self.weights)
    }

    /// Splits what `survey` finds wanting while there are at most `allowed` patches, untangles
    /// what has crumpled, and fits the result: all of it, or only what `is_local` to the changes.
    fn rework(&mut self, survey: &Survey, allowed: usize, is_local: bool) -> Result<()> {
        let knots = self.corners_of(survey.tangled());
        self.fitter.edit(is_local, |layout| {
            layout.split_patches(&survey.worth_splitting(), allowed);
            layout.untangle(&knots, 0);
        })?;
        self.polish("refining")
    }

    fn corners_of(&self, patches: impl Iterator<Item = usize>) -> Vec<[u32; 3]> {
        patches.map(|patch| self.fitter.network.mesh.triangle(patch as u32)).collect()
    }

    /// Grows the layout in a few rounds, so that each split answers the errors that are left.
    fn spend_budget(&mut self) -> Result<()> {
        let (budget, mut last_count) = (self.goal.budget, 0);
        loop {
            let count = self.fitter.network.patch_count();
            if count + 1 >= budget || count <= last_count {
                return Ok(());
            }
            let growth = if 2 * count < budget { count / 2 } else { count / 5 };
            let survey = Survey::of(&mut self.fitter, self.goal);
            self.rework(&survey, budget.min(count + growth + 2), false)?;
            last_count = count;
        }
    }

    /// Reworks the surface until it has no faults or stops improving. Returns the best one seen.
    fn refine(&mut self) -> Result<Model> {
        const MOST_ROUNDS: usize = 18;
        const PATIENCE: usize = 4;
        /// What is still folded then is smoothed over, with one more ring after so many rounds.
        const ROUNDS_A_RING: usize = 6;
        let first = Rc::new(Survey::of(&mut self.fitter, self.goal));
        let mut fewest = first.faults().count();
        let trials = refine([Rc::clone(&first), first], MOST_ROUNDS, |[best, latest], idle| {
            if fewest == 0 || idle == PATIENCE {
                return Ok(None);
            }
            let count = self.fitter.network.patch_count();
            self.rework(latest, self.goal.budget, true)?;
            let trial = Survey::of(&mut self.fitter, self.goal);
            let faults = trial.faults();
            // A tenth more patches, or a tenth fewer faults.
            let is_progress = 10 * self.fitter.network.patch_count() > 11 * count
                || 10 * faults.count() < 9 * fewest;
            fewest = fewest.min(faults.count());
            Ok(Some(Round { trial, is_best: faults <= best.faults(), is_progress }))
        })?;
        let [best, _] = refine(trials, MOST_ROUNDS, |[best, latest], round| {
            if best.faults().folded == 0 {
                return Ok(None);
            }
            let knots = self.corners_of(latest.folded());
            self.fitter.edit(true, |layout| layout.untangle(&knots, 1 + round / ROUNDS_A_RING))?;
            self.polish("unfolding")?;
            let trial = Survey::of(&mut self.fitter, self.goal);
            Ok(Some(Round { is_best: trial.faults() <= best.faults(), is_progress: false, trial }))
        })?;
        Ok(best.model.clone())
    }
}
