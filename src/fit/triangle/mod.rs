//! Fits ten-function triangles: simplifies the scan, fits a patch to each triangle, and splits
//! the patches that fit worst.

mod bending;
mod energy;
mod fitter;
mod layout;
mod network;
mod planes;
mod seams;
mod shapes;
mod simplify;
mod split;
mod survey;
mod untangle;

use super::options::Goal;
use super::progress::Monitor;
use super::target::Target;
use super::terms::Pull;
use crate::Result;
use crate::design::Design;
use crate::surface::Model;
use energy::Weights;
use fitter::Fitter;
use layout::Layout;
use survey::Survey;

/// Plain patches, in the target's frame.
pub(super) fn fit(target: &Target, goal: Goal, monitor: &mut Monitor) -> Result<Design> {
    monitor.step("simplifying the scan", 0.1)?;
    let fitter = Fitter::new(target, &Layout::coarse(target, goal)?)?;
    let spacing = (target.area / goal.budget as f64).sqrt();
    let far = goal.tolerance.map_or(spacing / 10.0, |tolerance| 0.6 * tolerance);
    let mut job = Job { fitter, goal, far, monitor };
    for caution in [3, 2, 1] {
        job.monitor.step("fitting", 0.04)?;
        job.fitter.approach(job.weights(caution))?;
    }
    if goal.tolerance.is_none() {
        job.spend_budget()?;
    }
    job.polish("smoothing the seams")?;
    job.mend().map(Design::from)
}

struct Job<'a, 'b, 'c> {
    fitter: Fitter<'a>,
    goal: Goal,
    /// See [`Pull::far`].
    far: f64,
    monitor: &'b mut Monitor<'c>,
}

impl Job<'_, '_, '_> {
    /// With more `caution`, steps are shorter and the surface is stiffer.
    fn weights(&self, caution: i32) -> Weights {
        let factor = 2f64.powi(caution);
        Weights {
            pull: Pull { damping: 0.005 * factor, far: self.far * factor },
            bending: 2e-5 * 3f64.powi(caution),
            area_power: if self.goal.tolerance.is_some() { 0.3 } else { 0.8 },
        }
    }

    fn polish(&mut self, stage: &'static str) -> Result<()> {
        self.monitor.step(stage, 0.1)?;
        self.fitter.polish(self.weights(0))?;
        self.monitor.step("choosing shape parameters", 0.04)?;
        self.fitter.reshape(self.weights(0))?;
        self.monitor.step(stage, 0.1)?;
        self.fitter.polish(self.weights(0))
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
    fn mend(&mut self) -> Result<Model> {
        const MOST_ROUNDS: usize = 18;
        const PATIENCE: usize = 4;
        let mut survey = Survey::of(&mut self.fitter, self.goal);
        let (mut best, mut least) = (self.fitter.model.clone(), survey.faults());
        let (mut fewest, mut idle_rounds) = (least.count(), 0);
        for _ in 0..MOST_ROUNDS {
            if fewest == 0 || idle_rounds == PATIENCE {
                break;
            }
            let count = self.fitter.network.patch_count();
            self.rework(&survey, self.goal.budget, true)?;
            survey = Survey::of(&mut self.fitter, self.goal);
            let faults = survey.faults();
            if faults <= least {
                (best, least) = (self.fitter.model.clone(), faults);
            }
            let has_grown = 10 * self.fitter.network.patch_count() > 11 * count;
            let has_improved = 10 * faults.count() < 9 * fewest;
            idle_rounds = if has_grown || has_improved { 0 } else { idle_rounds + 1 };
            fewest = fewest.min(faults.count());
        }
        // What is still folded is smoothed over, ever more widely.
        for round in 0..MOST_ROUNDS {
            if least.folded == 0 {
                break;
            }
            let knots = self.corners_of(survey.folded());
            self.fitter.edit(true, |layout| layout.untangle(&knots, 1 + round / 6))?;
            self.polish("unfolding")?;
            survey = Survey::of(&mut self.fitter, self.goal);
            if survey.faults() <= least {
                (best, least) = (self.fitter.model.clone(), survey.faults());
            }
        }
        Ok(best)
    }
}
