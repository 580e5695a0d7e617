//! Fits quads: lays out a cage, fits it, and uses the errors to lay out a better one. Patches
//! that still miss the tolerance are then split.

mod feedback;
mod fitter;
mod layout;
mod network;
mod soundness;
mod thin_plate;
mod untangle;

use super::options::Goal;
use super::progress::Monitor;
use super::target::Target;
use super::terms::Pull;
use crate::Result;
use crate::design::Design;
use crate::surface::Shape;
use feedback::{NOTICEABLE, Trial};
use fitter::Fitter;
use layout::{Guide, Layout, Scale};

const MOST_LAYOUTS: usize = 4;
const MOST_MENDINGS: usize = 10;

pub(super) fn fit(
    target: &Target,
    goal: Goal,
    shape: Shape,
    monitor: &mut Monitor,
) -> Result<Design> {
    let scale = Scale::new(goal, target.area);
    let mut job = Job { target, goal, shape, scale, monitor };
    let trial = job.best_layout()?;
    let trial = job.polish(trial.fitter, 6, 1.0)?;
    let trial = job.mend(trial)?;
    let trial = job.smooth_seams(trial)?;
    Ok(Design { cages: vec![trial.fitter.network.to_cage()?], ..Design::default() })
}

struct Job<'a, 'b, 'c> {
    target: &'a Target,
    goal: Goal,
    shape: Shape,
    scale: Scale,
    monitor: &'b mut Monitor<'c>,
}

impl<'a> Job<'a, '_, '_> {
    fn best_layout(&mut self) -> Result<Trial<'a>> {
        self.monitor.step("simplifying the scan", 0.08)?;
        let mut guide = Guide::new(self.target, self.scale);
        let layout = guide.lay_out(self.goal, self.monitor)?;
        if self.is_over_budget(&layout) {
            return Err(self.goal.too_few_patches(layout.quads.len()));
        }
        let mut best = self.settle(layout)?;
        let mut latest = None;
        for round in 1..MOST_LAYOUTS {
            if !best.is_worth_redoing(round) {
                break;
            }
            latest.as_ref().unwrap_or(&best).resize(&mut guide, self.scale);
            let layout = guide.lay_out(self.goal, self.monitor)?;
            if self.is_over_budget(&layout) {
                break;
            }
            let trial = self.settle(layout)?;
            (best, latest) =
                if trial.cost() < best.cost() { (trial, None) } else { (best, Some(trial)) };
        }
        Ok(best)
    }

    fn is_over_budget(&self, layout: &Layout) -> bool {
        self.goal.is_budget_firm && layout.quads.len() > self.goal.budget
    }

    /// The distance beyond which a point pulls harder than in proportion.
    fn knee(&self) -> f64 {
        self.goal.tolerance.map_or(self.scale.moderate / 8.0, |t| 0.5 * t)
    }

    /// Brings a new layout on to the scan, stiffly at first.
    fn settle(&mut self, layout: Layout) -> Result<Trial<'a>> {
        let mut fitter = Fitter::new(self.target, layout, self.shape)?;
        for left in (0..4).rev() {
            self.monitor.step("fitting", 0.015)?;
            let damping = 0.015 * 2f64.powi(left);
            let fairing = 1e-4 * 3f64.powi(left);
            fitter.step(Pull { damping, knee: self.knee() * 2f64.powi(left) }, fairing)?;
        }
        // Pressing alone smooths a kink of a few degrees.
        fitter.free_kinks(8.0);
        self.polish(fitter, 3, 1.0)
    }

    /// With an `urgency` above 1, the largest distances count for more.
    fn polish(&mut self, mut fitter: Fitter<'a>, steps: usize, urgency: f64) -> Result<Trial<'a>> {
        let pull = Pull { damping: 0.003, knee: self.knee() / urgency };
        // Within a tolerance, closeness can be traded for a fairer surface.
        let fairing = if self.goal.tolerance.is_some() { 1.5e-4 / urgency.powi(2) } else { 1e-5 };
        for _ in 0..steps {
            self.monitor.step("smoothing the seams", 0.04)?;
            fitter.press_kinks();
            fitter.step(pull, fairing)?;
        }
        Ok(Trial::measure(fitter, self.goal))
    }

    /// If more than a few seams are still kinked, frees their control points and presses again.
    fn smooth_seams(&mut self, trial: Trial<'a>) -> Result<Trial<'a>> {
        const FEW: f64 = 0.008;
        if trial.kinked_share <= FEW {
            return Ok(trial);
        }
        let mut fitter = trial.fitter.clone();
        fitter.free_kinks(NOTICEABLE);
        let smoother = self.polish(fitter, 6, 1.0)?;
        let is_allowed =
            !self.goal.is_tolerance_firm || smoother.shortcoming() <= trial.shortcoming();
        Ok(if is_allowed && smoother.kinked_share < trial.kinked_share { smoother } else { trial })
    }

    /// Presses on, splitting patches where need be, until the tolerance is met or nothing helps.
    fn mend(&mut self, mut best: Trial<'a>) -> Result<Trial<'a>> {
        let mut latest: Option<Trial> = None;
        let mut failures = 0;
        for round in 0..MOST_MENDINGS {
            // A large cage is slow to fit, and gets fewer tries.
            let patience = (30_000 / best.count()).clamp(1, 3);
            if !self.goal.is_tolerance_firm || best.excess() <= 1.0 || failures >= patience {
                break;
            }
            let current = latest.as_ref().unwrap_or(&best);
            let is_close = current.excess() < 1.3 && round % 2 == 0;
            let trial = match current.split().filter(|_| !is_close) {
                Some(layout) => {
                    let settled = self.settle(layout)?;
                    self.polish(settled.fitter, 4, 1.5)?
                }
                None => self.polish(current.fitter.clone(), 4, 2.0)?,
            };
            let is_better = trial.shortcoming() < best.shortcoming();
            failures =
                if trial.shortcoming() < 0.97 * best.shortcoming() { 0 } else { failures + 1 };
            (best, latest) = if is_better { (trial, None) } else { (best, Some(trial)) };
        }
        Ok(best)
    }
}
